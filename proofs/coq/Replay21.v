(** Coq's kernel replays the stored tree of the face 21. *)

From Coq Require Import Reals.
From Paper Require Import Faces Hints21.
Open Scope R_scope.

Lemma face21_bound θ1 θ2 λ r b :
  0 < θ1 < 1 -> 0 < θ2 < 1 -> 0 < λ < 1/2 -> 0 < r < 1 -> 0 < b < 1 -> θ1 <= θ2 ->
  face21 θ1 θ2 λ r b <= 0.025512.
Proof. intros. replay_inside stored_tree. Qed.
