(** Instances with two signals for each expert, and their two symmetries (../symmetries.md). *)

From Coq Require Import Reals Lra Psatz List.
From Paper Require Import Statements Sums RegretIdentity BinarySignals.
Open Scope R_scope.

(** Expert 1 sees signal 0 with the probabilities a1 and a2 in the two states. Expert 2 has b1 and b2. *)
Record instance := Instance { world_of :> world; a1 : R; a2 : R; b1 : R; b2 : R }.

Definition valid (i : instance) : Prop :=
  unknown_states i /\ 0 <= a2 i <= a1 i /\ a1 i <= 1 /\ 0 <= b2 i <= b1 i /\ b1 i <= 1.

Definition interior (i : instance) : Prop :=
  (0 < θ1 i < θ2 i /\ θ2 i < 1 /\ 0 < λ i < 1) /\ 0 < a2 i < a1 i /\ a1 i < 1 /\ 0 < b2 i < b1 i /\ b1 i < 1.

Definition regret_on f (i : instance) : R := distance f i (two (a1 i) (a2 i)) (two (b1 i) (b2 i)).

(** Lay open every definition that says where an instance lies. *)
Ltac coordinates :=
  unfold valid, interior, unknown_states, possible in *; cbn [world_of θ1 θ2 λ a1 a2 b1 b2 fst snd] in *.

(** * Exchanging the experts *)

Definition swap (i : instance) := Instance i (b1 i) (b2 i) (a1 i) (a2 i).

Lemma regret_swap f i : (forall x y, f x y = f y x) -> regret_on f (swap i) = regret_on f i.
Proof.
  intro Symmetric. unfold regret_on. rewrite distance_swap.
  apply sum_ext. intros s _. apply sum_ext. intros t _. unfold term. now rewrite Symmetric.
Qed.

(** * Exchanging the outcomes, and then the names of the states and of the signals *)

Definition mirror_world (w : world) := World (1 - θ2 w) (1 - θ1 w) (1 - λ w).
Definition mirror (i : instance) := Instance (mirror_world i) (1 - a2 i) (1 - a1 i) (1 - b2 i) (1 - b1 i).

Lemma mass_mirror w p q : mass (mirror_world w) (q, p) = mass w (p, q).
Proof. unfold mass, P1, P0. simpl. ring. Qed.

Lemma posterior_mirror w p q : mass w (p, q) <> 0 -> posterior (mirror_world w) (q, p) = 1 - posterior w (p, q).
Proof.
  intro Occurs. unfold posterior. fold (mass w (p, q)) (mass (mirror_world w) (q, p)). rewrite mass_mirror.
  replace (P1 (mirror_world w) _) with (mass w (p, q) - P1 w (p, q)) by (unfold mass, P1, P0; simpl; ring).
  now field.
Qed.

Section Mirror.
  Variable f : R -> R -> R.
  Hypothesis mirrored : forall x y, compatible x y -> f (1 - x) (1 - y) = 1 - f x y.

  Lemma term_mirror w p q p' q' : unknown_states w -> possible (p, q) -> possible (p', q') ->
    term f (mirror_world w) (q, p) (q', p') = term f w (p, q) (p', q').
  Proof.
    intros Hw Hs Ht. assert (Pair := pair_occurs w Hw _ _ Hs Ht). unfold term, both in *. cbn [fst snd] in *.
    rewrite mass_mirror. destruct (Req_dec (mass w (p * p', q * q')) 0) as [->|Occurs]; [ring|].
    destruct (Pair Occurs) as (? & ? & Compatible).
    rewrite !posterior_mirror, mirrored by (assumption || lra). ring.
  Qed.

  Lemma regret_mirror i : valid i -> regret_on f (mirror i) = regret_on f i.
  Proof.
    intro Valid. assert (Twice : forall x, 1 - (1 - x) = x) by (intro; ring).
    unfold regret_on, distance, two. cbn [sum fold_right mirror world_of a1 a2 b1 b2].
    rewrite !Twice, !term_mirror by (coordinates; lra). ring.
  Qed.
End Mirror.
