(** Coq's kernel replays the stored tree of the face 10. *)

From Coq Require Import Reals.
From Paper Require Import Faces Hints10.
Open Scope R_scope.

Lemma face10_bound θ λ a b r :
  0 < θ < 1 -> 0 < λ < 1 -> 0 < a < 1 -> 0 < b < 1 -> 0 < r < 1 ->
  face10 θ λ a b r <= 0.025512.
Proof. intros. replay_inside stored_tree. Qed.
