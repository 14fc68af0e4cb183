(** Coq's kernel replays the stored tree of the face 11. *)

From Coq Require Import Reals.
From Paper Require Import Faces Hints11.
Open Scope R_scope.

Lemma face11_bound θ1 θ2 λ b r :
  0 < θ1 < 1 -> 0 < θ2 < 1 -> 0 < λ < 1/2 -> 0 < b < 1 -> 0 < r < 1 -> θ1 <= θ2 ->
  face11 θ1 θ2 λ b r <= 0.025512.
Proof. intros. replay_inside stored_tree. Qed.
