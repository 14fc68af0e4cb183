(** The worst case lies on nine faces, whatever the rule (../extreme-states.md).

    Hold the prior mean μ, the reports and their probabilities fixed, and move the states to
    μ - 1/u and μ + 1/v. Regret is convex in u and in v, so it is largest at a corner. *)

From Coq Require Import Reals Lra Psatz List.
From Certify Require Import Formula.
From Paper Require Import Statements RegretIdentity Instances.
Open Scope R_scope.

(** * Convexity *)

Definition convex_on (a b : R) (φ : R -> R) : Prop :=
  forall t, 0 <= t <= 1 -> φ (lerp t a b) <= lerp t (φ a) (φ b).

Lemma best_end φ a b x : a <= x <= b -> convex_on a b φ -> exists y, (y = a \/ y = b) /\ φ x <= φ y.
Proof.
  intros Hx Convex. destruct (Req_dec a b); [exists x; lra|].
  set (t := (x - a) / (b - a)). assert (Ht : t * (b - a) = x - a) by (unfold t; field; lra).
  assert (Unit : 0 <= t <= 1) by nra. specialize (Convex t Unit).
  replace (lerp t a b) with x in Convex by (unfold lerp; lra). unfold lerp in Convex.
  destruct (Rle_dec (φ a) (φ b)); [exists b|exists a]; split; auto; nra.
Qed.

(** y^2 / W is the largest of its tangent planes, even where W and y are 0. *)
Definition in_domain (y W : R) : Prop := 0 <= W /\ (W = 0 -> y = 0).

Lemma above_tangent y W k : in_domain y W -> 2 * k * y - k ^ 2 * W <= y ^ 2 / W.
Proof.
  intros [[Positive| <-] Zero]; [|rewrite Zero by reflexivity; lra].
  replace (y ^ 2 / W) with (2 * k * y - k ^ 2 * W + (y - k * W) ^ 2 * / W) by (field; lra).
  generalize (pow2_ge_0 (y - k * W)) (Rinv_0_lt_compat _ Positive). nra.
Qed.

Lemma quotient_convex t y W y' W' : 0 <= t <= 1 -> in_domain y W -> in_domain y' W' ->
  lerp t y y' ^ 2 / lerp t W W' <= lerp t (y ^ 2 / W) (y' ^ 2 / W').
Proof.
  intros Ht H H'. set (N := lerp t y y'). set (D := lerp t W W').
  replace (N ^ 2 / D) with (2 * (N / D) * N - (N / D) ^ 2 * D)
    by (destruct (Req_dec D 0) as [->|]; [unfold Rdiv; rewrite Rinv_0; ring|now field]).
  generalize (N / D). intro k. generalize (above_tangent y W k H) (above_tangent y' W' k H').
  unfold N, D, lerp. nra.
Qed.

(** * One pair of signals, with the reports μ + d and μ + e and the forecast μ + g *)

Definition weight (d e u v : R) : R := 1 + d * e * u * v.
Definition miss (g d e u v : R) : R := weight d e u v * g - (d + e + d * e * (u - v)).
Definition pair_regret (g d e u v : R) : R := miss g d e u v ^ 2 / weight d e u v.

(** The report μ + d lies between the states. *)
Definition between (d u v : R) : Prop := 0 < u /\ 0 < v /\ 0 <= 1 - d * v /\ 0 <= 1 + d * u.

Lemma pair_in_domain g d e u v : between d u v -> between e u v -> in_domain (miss g d e u v) (weight d e u v).
Proof.
  intros (Hu & Hv & ? & ?) (_ & _ & ? & ?).
  set (low := (1 - d * v) * (1 - e * v)). set (high := (1 + d * u) * (1 + e * u)).
  assert (0 <= low /\ 0 <= high) as [Low High] by (split; now apply Rmult_le_pos).
  assert (Weight : (u + v) * weight d e u v = u * low + v * high) by (unfold weight, low, high; ring).
  assert (Miss : (u + v) * miss g d e u v = (u + v) * weight d e u v * g - (high - low))
    by (unfold miss, low, high; ring).
  clearbody low high. clear - Hu Hv Low High Weight Miss. split; [nra|]. intro Zero. rewrite Zero in *.
  assert (low = 0 /\ high = 0) as [-> ->] by nra. nra.
Qed.

Lemma pair_convex g d e u v u' v' t : 0 <= t <= 1 -> u = u' \/ v = v' ->
  between d u v -> between e u v -> between d u' v' -> between e u' v' ->
  pair_regret g d e (lerp t u u') (lerp t v v') <= lerp t (pair_regret g d e u v) (pair_regret g d e u' v').
Proof.
  intros Ht Parallel **. eapply Rle_trans; [right|apply quotient_convex; auto using pair_in_domain].
  unfold pair_regret. f_equal; [f_equal|]; unfold miss, weight, lerp; destruct Parallel as [<-| <-]; ring.
Qed.

Section Moving.
  Variables (f : R -> R -> R) (μ : R).

  Definition moved_world (u v : R) := World (μ - 1 / u) (μ + 1 / v) (v / (u + v)).

  (** The signal with probability p and report μ + d. *)
  Definition moved_signal (p d u v : R) : signal := (p * (1 - d * v), p * (1 + d * u)).

  Lemma moved_term p d q e u v : 0 < u -> 0 < v -> 0 < p -> 0 < q ->
    term f (moved_world u v) (moved_signal p d u v) (moved_signal q e u v)
    = p * q * pair_regret (f (μ + d) (μ + e) - μ) d e u v.
  Proof.
    intros Hu Hv Hp Hq. set (w := moved_world u v). unfold term.
    assert (Report : forall p d, 0 < p -> posterior w (moved_signal p d u v) = μ + d).
    { intros r c Hr. unfold posterior. replace (_ + P0 _ _) with r; unfold P1, P0; simpl; field; lra. }
    rewrite !Report by assumption. set (s := both _ _). unfold posterior. fold (mass w s).
    replace (mass w s) with (p * q * weight d e u v) by (unfold mass, P1, P0, weight; simpl; field; lra).
    replace (P1 w s) with (p * q * (μ * weight d e u v + (d + e + d * e * (u - v))))
      by (unfold P1, weight; simpl; field; lra).
    unfold pair_regret, miss. destruct (Req_dec (weight d e u v) 0) as [->|].
    - unfold Rdiv. rewrite Rinv_0. ring.
    - field. lra.
  Qed.

  (** * The whole instance. Expert 1 reports μ - x or μ + y, and expert 2 reports μ - x' or μ + y'. *)

  Variables x y x' y' : R.
  Hypothesis spread : 0 < x /\ 0 < y /\ 0 < x' /\ 0 < y'.

  Definition moved (u v : R) : instance :=
    Instance (moved_world u v)
      (y / (x + y) * (1 + x * v)) (y / (x + y) * (1 - x * u))
      (y' / (x' + y') * (1 + x' * v)) (y' / (x' + y') * (1 - x' * u)).

  Definition allowed (u v : R) : Prop := 0 < u /\ 0 < v /\ x * u <= 1 /\ x' * u <= 1 /\ y * v <= 1 /\ y' * v <= 1.

  Lemma moved_expert d e u v : 0 < d + e ->
    two (e / (d + e) * (1 + d * v)) (e / (d + e) * (1 - d * u))
    = moved_signal (e / (d + e)) (- d) u v :: moved_signal (d / (d + e)) e u v :: nil.
  Proof. intro. unfold two, moved_signal. apply f_equal2; [|apply f_equal2; trivial]; apply f_equal2; field; lra. Qed.

  Lemma moved_convex u v u' v' t : 0 <= t <= 1 -> u = u' \/ v = v' -> allowed u v -> allowed u' v' ->
    regret_on f (moved (lerp t u u') (lerp t v v')) <= lerp t (regret_on f (moved u v)) (regret_on f (moved u' v')).
  Proof.
    intros Ht Parallel Here There.
    assert (Between : forall u v, allowed u v ->
              between (- x) u v /\ between y u v /\ between (- x') u v /\ between y' u v).
    { clear - spread. unfold allowed, between. intros u v H. repeat split; try lra; nra. }
    assert (0 < u /\ 0 < v /\ 0 < u' /\ 0 < v') as (Hu & Hv & Hu' & Hv') by (unfold allowed in *; lra).
    assert (0 < lerp t u u' /\ 0 < lerp t v v') as [? ?] by (unfold lerp; split; nra).
    apply Between in Here as (? & ? & ? & ?), There as (? & ? & ? & ?).
    unfold regret_on, distance. cbn [moved world_of a1 a2 b1 b2]. rewrite !moved_expert by lra.
    cbn [sum fold_right]. rewrite !moved_term by (assumption || apply Rdiv_lt_0_compat; lra).
    assert (Plus : forall a b c a' b' c', a <= lerp t b c -> a' <= lerp t b' c' -> a + a' <= lerp t (b + b') (c + c'))
      by (unfold lerp; intros; lra).
    assert (Times : forall k a b c, 0 < k -> a <= lerp t b c -> k * a <= lerp t (k * b) (k * c))
      by (clear; unfold lerp; intros; nra).
    repeat lazymatch goal with
           | |- _ + _ <= _ => apply Plus
           | |- 0 <= _ => unfold lerp; lra
           | |- _ * _ <= _ => apply Times; [apply Rmult_lt_0_compat; apply Rdiv_lt_0_compat; lra|now apply pair_convex]
           end.
  Qed.

  Lemma moved_valid u v : allowed u v -> 1 / u <= μ <= 1 - 1 / v -> valid (moved u v) /\ 0 < λ (moved u v) < 1.
  Proof.
    intros (Hu & Hv & ?) States.
    assert (Expert : forall x y, 0 < x -> 0 < y -> x * u <= 1 -> y * v <= 1 ->
              0 <= y / (x + y) * (1 - x * u) <= y / (x + y) * (1 + x * v) /\ y / (x + y) * (1 + x * v) <= 1).
    { clear - Hu Hv. intros d e Hd He Low High.
      assert (0 < e / (d + e) /\ 0 < d / (d + e)) as [P Q] by (split; apply Rdiv_lt_0_compat; lra).
      split; [split; [nra|apply Rmult_le_compat_l; nra]|].
      replace (_ * _) with (1 - d / (d + e) * (1 - e * v)) by (field; lra). nra. }
    generalize (Expert x y) (Expert x' y').
    generalize (Rdiv_lt_0_compat 1 u) (Rdiv_lt_0_compat 1 v) (Rdiv_lt_0_compat v (u + v)) (Rdiv_lt_0_compat u (u + v)).
    assert (v / (u + v) = 1 - u / (u + v)) by (field; lra).
    unfold moved, moved_world. coordinates. intros. repeat split; lra.
  Qed.

  Definition on_a_face (i : instance) : Prop :=
    (θ1 i = 0 \/ a2 i = 0 \/ b2 i = 0) /\ (θ2 i = 1 \/ a1 i = 1 \/ b1 i = 1).

  (** How far one state can move: outwards to the distance [room], and inwards to the furthest report. *)
  Lemma reach room z z' u : 0 < z -> 0 < z' -> 0 < u -> 1 / u <= room -> z * u <= 1 -> z' * u <= 1 ->
    exists outer inner, outer <= u <= inner /\ 1 / outer = room /\ (z * inner = 1 \/ z' * inner = 1) /\
      forall u', outer <= u' <= inner -> 0 < u' /\ 1 / u' <= room /\ z * u' <= 1 /\ z' * u' <= 1.
  Proof.
    clear. intros Hz Hz' Hu Room Lz Lz'. assert (Pu : 0 < 1 / u) by (apply Rdiv_lt_0_compat; lra).
    exists (1 / room), (1 / Rmax z z').
    assert (Far : z <= Rmax z z' /\ z' <= Rmax z z' /\ (Rmax z z' = z \/ Rmax z z' = z'))
      by (unfold Rmax; destruct Rle_dec; lra).
    set (far := Rmax z z') in *.
    assert (Eu : 1 / u * u = 1) by (field; lra).
    assert (Er : 1 / room * room = 1) by (field; lra).
    assert (Ef : 1 / far * far = 1) by (field; lra).
    assert (0 < 1 / room /\ 0 < 1 / far) as [Pr Pf] by (split; apply Rdiv_lt_0_compat; lra).
    assert (Lf : far * u <= 1) by (destruct Far as (_ & _ & [->| ->]); assumption).
    split; [split; nra|]. split; [field; lra|]. split; [destruct Far as (_ & _ & [Is|Is]); rewrite <- Is; lra|].
    intros u' Hu'. assert (1 / u' * u' = 1) by (field; lra). assert (far * u' <= 1) by nra.
    destruct Far as (? & ? & _). assert (1 <= room * u') by nra. repeat split; nra.
  Qed.

  Lemma best_corner u v : allowed u v -> 1 / u <= μ <= 1 - 1 / v ->
    exists j, valid j /\ 0 < λ j < 1 /\ on_a_face j /\ regret_on f (moved u v) <= regret_on f j.
  Proof.
    unfold allowed. intros Allowed States.
    destruct (reach μ x x' u) as (u0 & u1 & Hu & U0 & U1 & Us); try lra.
    destruct (reach (1 - μ) y y' v) as (v0 & v1 & Hv & V0 & V1 & Vs); try lra.
    assert (Inside : forall u v, u0 <= u <= u1 -> v0 <= v <= v1 -> allowed u v /\ 1 / u <= μ <= 1 - 1 / v).
    { intros a b Ha%Us Hb%Vs. unfold allowed. lra. }
    assert (Still : forall t z, lerp t z z = z) by (intros; unfold lerp; ring).
    destruct (best_end (fun u => regret_on f (moved u v)) _ _ _ Hu) as (u' & Eu & First).
    { intros t Ht. rewrite <- (Still t v) at 1. apply moved_convex; auto; apply Inside; lra. }
    destruct (best_end (fun v => regret_on f (moved u' v)) _ _ _ Hv) as (v' & Ev & Second).
    { intros t Ht. rewrite <- (Still t u') at 1. apply moved_convex; auto; apply Inside; lra. }
    exists (moved u' v'). destruct (moved_valid u' v') as [Valid Prior]; try (apply Inside; lra).
    repeat (split; [assumption|]). split; [|lra]. split; cbn [moved moved_world world_of θ1 θ2 a1 a2 b1 b2].
    - destruct Eu as [->| ->]; [lra|]. destruct U1 as [->| ->]; lra.
    - assert (Full : forall x y, 0 < x + y -> y * v1 = 1 -> y / (x + y) * (1 + x * v1) = 1).
      { clear. intros d e ? One. replace (_ * _) with (1 - d / (d + e) * (1 - e * v1)) by (field; lra).
        rewrite One. ring. }
      destruct Ev as [->| ->]; [lra|]. right. destruct V1; [left|right]; apply Full; lra.
  Qed.
End Moving.

(** * Every interior instance is one of these *)

Lemma expert_as_moved u v p1 p2 : 0 < u -> 0 < v -> 0 < p2 < p1 -> p1 < 1 ->
  exists x y, 0 < x /\ 0 < y /\ x * u <= 1 /\ y * v <= 1 /\
    p1 = y / (x + y) * (1 + x * v) /\ p2 = y / (x + y) * (1 - x * u).
Proof.
  intros Hu Hv Hp Hp1.
  assert (0 < u * p1 + v * p2 /\ 0 < u * (1 - p1) + v * (1 - p2)) as [D0 D1] by (split; nra).
  exists ((p1 - p2) / (u * p1 + v * p2)), ((p1 - p2) / (u * (1 - p1) + v * (1 - p2))).
  assert (AtMost : forall n d k, 0 < d -> n * k <= d -> n / d * k <= 1).
  { intros n d k ? ?. apply Rmult_le_reg_r with d; [assumption|]. replace (_ * d) with (n * k) by (field; lra). lra. }
  assert (0 < (p1 - p2) * (u + v)) by nra.
  repeat split; try (apply Rdiv_lt_0_compat; lra); try (apply AtMost; nra); field; repeat split; lra.
Qed.

Theorem extreme_states f i : interior i ->
  exists j, valid j /\ 0 < λ j < 1 /\ on_a_face j /\ regret_on f i <= regret_on f j.
Proof.
  destruct i as [[low high p] p1 p2 q1 q2]. intro Interior. unfold interior in Interior. simpl in Interior.
  set (μ := lerp p low high). set (u := 1 / (p * (high - low))). set (v := 1 / ((1 - p) * (high - low))).
  assert (0 < u /\ 0 < v) as [Hu Hv] by (split; apply Rdiv_lt_0_compat; try apply Rmult_lt_0_compat; lra).
  assert (low = μ - 1 / u /\ high = μ + 1 / v /\ p = v / (u + v)) as (Low & High & Prior)
    by (unfold μ, u, v, lerp; repeat split; field; lra).
  clearbody μ u v.
  destruct (expert_as_moved u v p1 p2) as (x & y & ? & ? & ? & ? & E1 & E2); try lra.
  destruct (expert_as_moved u v q1 q2) as (x' & y' & ? & ? & ? & ? & E3 & E4); try lra.
  replace (Instance _ _ _ _ _) with (moved μ x y x' y' u v) by (unfold moved, moved_world; congruence).
  apply best_corner; unfold allowed; lra.
Qed.
