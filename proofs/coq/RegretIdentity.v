(** Regret is the mean squared distance from the Bayes forecast (../regret-identity.md). *)

From Coq Require Import Reals Lra Psatz List.
From Paper Require Import Statements Sums.
Import ListNotations.
Open Scope R_scope.

Definition possible (s : signal) : Prop := 0 <= fst s /\ 0 <= snd s.

(** The probability of a signal, or of a pair. *)
Definition mass (w : world) (s : signal) : R := P1 w s + P0 w s.

Definition term (f : R -> R -> R) (w : world) (s t : signal) : R :=
  mass w (both s t) * (f (posterior w s) (posterior w t) - posterior w (both s t)) ^ 2.

Definition distance f w (A B : list signal) : R := sum A (fun s => sum B (term f w s)).

(** The expert whose signal 0 has the probabilities p1 and p2. *)
Definition two (p1 p2 : R) : list signal := [(p1, p2); (1 - p1, 1 - p2)].

Lemma two_expert p1 p2 : 0 <= p1 <= 1 -> 0 <= p2 <= 1 -> expert (two p1 p2).
Proof. split; [repeat (apply Forall_cons; [simpl; lra|]); constructor|simpl; lra]. Qed.

Lemma expert_possible E s : expert E -> In s E -> possible s.
Proof. intros [All _]. now apply Forall_forall. Qed.

Lemma both_possible s t : possible s -> possible t -> possible (both s t).
Proof. unfold possible. simpl. nra. Qed.

Lemma both_comm s t : both s t = both t s.
Proof. unfold both. f_equal; ring. Qed.

Lemma known_is_unknown w : known_states w -> unknown_states w.
Proof. unfold known_states, unknown_states. lra. Qed.

Lemma quotient_in_unit p q : 0 <= p -> 0 <= q -> 0 <= p / (p + q) <= 1.
Proof.
  intros. destruct (Req_dec (p + q) 0) as [->|Nonzero]; [unfold Rdiv; rewrite Rinv_0; lra|].
  assert (p / (p + q) * (p + q) = p) by now field. nra.
Qed.

(** The pairs of reports that can occur together: all but (0, 1) and (1, 0). *)
Definition compatible (x y : R) : Prop :=
  0 <= x <= 1 /\ 0 <= y <= 1 /\ (0 < x /\ 0 < y \/ x < 1 /\ y < 1).

Section World.
  Variable w : world.
  Hypothesis Hw : unknown_states w.

  Lemma joint_nonneg s : possible s -> 0 <= P1 w s /\ 0 <= P0 w s.
  Proof.
    destruct Hw as (? & ? & ?). intros [? ?]. unfold P1, P0.
    split; apply Rplus_le_le_0_compat; repeat apply Rmult_le_pos; lra.
  Qed.

  Lemma term_nonneg f s t : possible s -> possible t -> 0 <= term f w s t.
  Proof.
    intros Hs Ht. apply Rmult_le_pos; [|apply pow2_ge_0].
    generalize (joint_nonneg _ (both_possible _ _ Hs Ht)). unfold mass. lra.
  Qed.

  Theorem regret_identity f A B : expert A -> expert B -> regret f w A B = distance f w A B.
  Proof.
    intros HA HB. unfold regret, loss, distance. rewrite <- sum_minus. apply sum_ext. intros s Hs.
    rewrite <- sum_minus. apply sum_ext. intros t Ht.
    destruct (joint_nonneg (both s t)) as [Hp Hq]; [eauto using both_possible, expert_possible|].
    unfold term, mass. generalize (f (posterior w s) (posterior w t)). intro forecast. unfold posterior.
    set (p := P1 _ _) in *. set (q := P0 _ _) in *.
    destruct (Req_dec (p + q) 0); [|now field]. generalize (p / (p + q)). intro.
    replace p with 0 by lra. replace q with 0 by lra. ring.
  Qed.

  (** An outcome that can occur with a pair of signals can occur with each. *)
  Lemma joint_of_pair s t : possible s -> possible t ->
    (0 < P1 w (both s t) -> 0 < P1 w s) /\ (0 < P0 w (both s t) -> 0 < P0 w s).
  Proof.
    assert (Both : forall p q x y, 0 <= p -> 0 <= q -> 0 < p * x + q * y -> 0 < p + q).
    { intros p q x y [?| <-] [?| <-]; lra. }
    destruct Hw as (? & ? & ?). intros [? ?] _. unfold P1, P0. simpl. rewrite <- !Rmult_assoc.
    split; apply Both; repeat apply Rmult_le_pos; lra.
  Qed.

  Lemma posterior_sides s : possible s ->
    0 <= posterior w s <= 1 /\ (0 < P1 w s -> 0 < posterior w s) /\ (0 < P0 w s -> posterior w s < 1).
  Proof.
    intros [Hp Hq]%joint_nonneg. unfold posterior. set (p := P1 w s) in *. set (q := P0 w s) in *.
    split; [now apply quotient_in_unit|].
    split; intro; assert (p / (p + q) * (p + q) = p) by (field; lra); nra.
  Qed.

  Lemma pair_occurs s t : possible s -> possible t -> mass w (both s t) <> 0 ->
    0 < mass w s /\ 0 < mass w t /\ compatible (posterior w s) (posterior w t).
  Proof.
    intros Hs Ht.
    generalize (joint_of_pair s t Hs Ht) (joint_of_pair t s Ht Hs) (posterior_sides s Hs) (posterior_sides t Ht).
    generalize (joint_nonneg _ Hs) (joint_nonneg _ Ht) (joint_nonneg _ (both_possible _ _ Hs Ht)).
    rewrite (both_comm t s). unfold mass, compatible. intros.
    assert (0 < P1 w (both s t) \/ 0 < P0 w (both s t)) as [|] by lra; lra.
  Qed.

  (** So a rule's values at (0, 1) and (1, 0) do not matter. *)
  Lemma distance_ext f g A B : expert A -> expert B ->
    (forall x y, compatible x y -> f x y = g x y) -> distance f w A B = distance g w A B.
  Proof.
    intros HA HB Same. apply sum_ext. intros s Hs. apply sum_ext. intros t Ht. unfold term.
    destruct (Req_dec (mass w (both s t)) 0) as [->|Occurs]; [ring|].
    rewrite Same; [reflexivity|]. apply pair_occurs; eauto using expert_possible.
  Qed.
End World.
