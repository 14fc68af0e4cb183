(** The headline, given a bound on the formulas of Faces.v. Theorems.v supplies the replays. *)

From Coq Require Import Reals Lra Psatz List.
From Certify Require Import Formula.
From Paper Require Import Statements RegretIdentity BinarySignals Instances LogOdds Limits ExtremeStates Faces Bridges.
Import ListNotations.
Open Scope R_scope.

(** * Known states: one informed expert suffices

    The rule gives the same forecast if one expert sees both signals and the other sees nothing. *)

Definition jointly (p1 p2 q1 q2 : R) : list signal := flat_map (fun s => map (both s) (two q1 q2)) (two p1 p2).

Lemma jointly_expert p1 p2 q1 q2 : 0 <= p1 <= 1 -> 0 <= p2 <= 1 -> 0 <= q1 <= 1 -> 0 <= q2 <= 1 ->
  expert (jointly p1 p2 q1 q2).
Proof. split; [repeat (apply Forall_cons; [simpl; split; nra|]); constructor|simpl; lra]. Qed.

Lemma one_informed_term α p s t : let w := World 0 1 p in 0 < p < 1 -> possible s -> possible t ->
  term (pool α) w s t = term (pool α) w (1 - 0, 1 - 0) (both s t).
Proof.
  intros w Hp Hs Ht. unfold term.
  replace (both (1 - 0, 1 - 0) (both s t)) with (both s t) by (unfold both; simpl; f_equal; ring).
  replace (posterior w (1 - 0, 1 - 0)) with p by (unfold posterior, P1, P0; simpl; field; lra).
  destruct (Req_dec (mass w (both s t)) 0) as [->|Occurs]; [ring|]. unfold w. now rewrite pool_known_states.
Qed.

Lemma one_informed α p p1 p2 q1 q2 : let i := Instance (World 0 1 p) p1 p2 q1 q2 in valid i -> 0 < p < 1 ->
  regret_on (pool α) i = distance (pool α) i (two 0 0) (jointly p1 p2 q1 q2).
Proof.
  intros i Valid Hp. subst i.
  assert (Never : forall f w t, term f w (0, 0) t = 0) by (intros; unfold term, mass, P1, P0; simpl; ring).
  unfold regret_on, distance, jointly, two. cbn [sum fold_right flat_map map app world_of a1 a2 b1 b2].
  rewrite !Never, <- !one_informed_term by (coordinates; lra). ring.
Qed.

(** * From three open faces to every instance *)

Lemma as_ratio q1 q2 : 0 < q2 < q1 -> exists r, 0 < r < 1 /\ q2 = q1 * r.
Proof. intro. exists (q2 / q1). assert (q2 = q1 * (q2 / q1)) by (field; lra). split; [nra|assumption]. Qed.

Section FromFaces.
  Variable c : R.
  Hypothesis open10 : forall θ p a b r, 0 < θ < 1 -> 0 < p < 1 -> 0 < a < 1 -> 0 < b < 1 -> 0 < r < 1 ->
    face10 θ p a b r <= c.
  Hypothesis open11 : forall low high p b r,
    0 < low < 1 -> 0 < high < 1 -> 0 < p < 1/2 -> 0 < b < 1 -> 0 < r < 1 -> low <= high -> face11 low high p b r <= c.
  Hypothesis open21 : forall low high p r b,
    0 < low < 1 -> 0 < high < 1 -> 0 < p < 1/2 -> 0 < r < 1 -> 0 < b < 1 -> low <= high -> face21 low high p r b <= c.

  Definition bounded (i : instance) : Prop := regret_on rule i <= c.

  (** Approach the instance from the point j inside its face. *)
  Ltac approach j :=
    apply (bound_in_the_limit _ _ _ j); [lra|assumption|coordinates; lra|];
    intros e He; unfold towards; coordinates;
    repeat match goal with |- context [lerp e ?x ?x] => replace (lerp e x x) with x by (unfold lerp; ring) end.
  Ltac strictly_inside := unfold lerp; repeat split; nra.

  Lemma closed10 i : valid i -> θ2 i = 1 -> a2 i = 0 -> bounded i.
  Proof.
    destruct i as [[θ high p] a a' b b']. cbn [world_of θ2 a2]. intros Valid -> ->.
    approach (Instance (World (1/2) 1 (1/2)) (1/2) 0 (1/2) (1/4)).
    destruct (as_ratio (lerp e b (1/2)) (lerp e b' (1/4))) as (r & ? & ->); [strictly_inside|].
    rewrite face10_is_regret; [apply open10|..]; strictly_inside.
  Qed.

  Lemma half11 i : valid i -> a1 i = 1 -> a2 i = 0 -> λ i <= 1/2 -> bounded i.
  Proof.
    destruct i as [[low high p] a a' b b']. cbn [world_of λ a1 a2]. intros Valid -> -> Half.
    approach (Instance (World (1/2) (1/2) (1/4)) 1 0 (1/2) (1/4)).
    destruct (as_ratio (lerp e b (1/2)) (lerp e b' (1/4))) as (r & ? & ->); [strictly_inside|].
    rewrite face11_is_regret; [apply open11|..]; strictly_inside.
  Qed.

  Lemma half21 i : valid i -> a1 i = 1 -> b2 i = 0 -> λ i <= 1/2 -> bounded i.
  Proof.
    destruct i as [[low high p] a r b b']. cbn [world_of λ a1 b2]. intros Valid -> -> Half.
    approach (Instance (World (1/2) (1/2) (1/4)) 1 (1/2) (1/2) 0).
    rewrite face21_is_regret; [apply open21|..]; strictly_inside.
  Qed.

  Lemma by_swap i : bounded (swap i) -> bounded i.
  Proof. unfold bounded. now rewrite regret_swap by apply pool_swap. Qed.

  Lemma by_mirror i : valid i -> bounded (mirror i) -> bounded i.
  Proof. intro. unfold bounded. now rewrite regret_mirror by auto using pool_mirror. Qed.

  Ltac image := unfold mirror, mirror_world, swap; coordinates; lra.

  Lemma closed11 i : valid i -> a1 i = 1 -> a2 i = 0 -> bounded i.
  Proof.
    intros. destruct (Rle_dec (λ i) (1/2)); [now apply half11|]. apply by_mirror, half11; image.
  Qed.

  Lemma closed21 i : valid i -> a1 i = 1 -> b2 i = 0 -> bounded i.
  Proof.
    intros. destruct (Rle_dec (λ i) (1/2)); [now apply half21|]. apply by_mirror, by_swap, half21; image.
  Qed.

  (** The face 00 needs no tree: an expert who sees nothing puts the instance on the face 10. *)
  Lemma closed00 i : valid i -> 0 < λ i < 1 -> θ1 i = 0 -> θ2 i = 1 -> bounded i.
  Proof.
    destruct i as [[low high p] a a' b b']. cbn [world_of θ1 θ2 λ]. intros Valid Hp -> ->.
    unfold bounded. rewrite one_informed by assumption.
    apply second_expert_binary; [|apply jointly_expert; coordinates; lra].
    intros q1 q2 ? ?. apply (closed10 (Instance (World 0 1 p) 0 0 q1 q2)); coordinates; lra.
  Qed.

  Lemma nine_faces i : valid i -> 0 < λ i < 1 -> on_a_face i -> bounded i.
  Proof.
    intros Valid Prior [[Low|[Low|Low]] [High|[High|High]]].
    - now apply closed00.
    - apply by_mirror, closed10; image.
    - apply by_mirror, by_swap, closed10; image.
    - now apply closed10.
    - now apply closed11.
    - apply by_swap, closed21; image.
    - apply by_swap, closed10; image.
    - now apply closed21.
    - apply by_swap, closed11; image.
  Qed.

  Lemma every_instance i : valid i -> bounded i.
  Proof.
    intro Valid. approach (Instance (World (1/4) (1/2) (1/2)) (1/2) (1/4) (1/2) (1/4)).
    set (inner := Instance _ _ _ _ _).
    destruct (extreme_states rule inner) as (j & ? & ? & ? & Worse); [unfold inner; coordinates; strictly_inside|].
    eapply Rle_trans; [exact Worse|now apply nine_faces].
  Qed.

  Theorem upper_bound f : log_odds 0.585 f -> regret_at_most unknown_states f c.
  Proof.
    intros Hf w A B Hw HA HB.
    rewrite regret_identity, (distance_ext w Hw f rule) by auto using log_odds_is_pool.
    apply first_expert_binary; [intros p1 p2 ? ?|exact HA]. apply second_expert_binary; [intros q1 q2 ? ?|exact HB].
    apply (every_instance (Instance w p1 p2 q1 q2)). coordinates. lra.
  Qed.
End FromFaces.
