(** For known states, one rule has regret at most G = (5 sqrt 5 - 11) / 8, which no rule beats.

    Let g be the log-odds rule with α = 1/2, and s = 2 g - 1. The rule f has 2 f - 1 = s + s^3 (1 - s^2) / 4.
    With the prior μ, the Bayes forecast is a function B of g, and has the mean μ. So it is enough
    that for some β, and every g,
        (f - B)^2 <= G ((1 - β) B / μ + β (1 - B) / (1 - μ)),
    since the right side has the mean G. The checker proves this, but for the one point where it is
    an equality. Near that point it is a quadratic form, whose coefficients the checker bounds. *)

From Coq Require Import Reals Lra Psatz List.
From Certify Require Import Formula Trees Tactics.
From Paper Require Import Statements Sums RegretIdentity LogOdds.
Open Scope R_scope.

Definition G : R := (5 * sqrt 5 - 11) / 8.

Definition stretch (g : R) : R := 1 + (2 * g - 1) ^ 3 * (1 - g) / 2.
Definition shaped (g : R) : R := g * stretch g.
Definition minimax_rule (x y : R) : R := shaped (pool (1/2) x y).

Lemma shaped_formula g : let s := 2 * g - 1 in 2 * shaped g - 1 = s + s ^ 3 * (1 - s ^ 2) / 4.
Proof. unfold shaped, stretch. cbv zeta. field. Qed.

Lemma shaped_mirror g : shaped (1 - g) = 1 - shaped g.
Proof. unfold shaped, stretch. field. Qed.

Lemma minimax_rule_is_aggregator : aggregator minimax_rule.
Proof.
  assert (Positive : forall g, 0 <= g <= 1 -> 0 < stretch g) by (intros; unfold stretch; certify no_tree).
  assert (Low : forall g, 0 <= g <= 1 -> 0 <= shaped g) by (intros g Hg; apply Positive in Hg as ?; unfold shaped; nra).
  intros x y _ _. unfold minimax_rule. generalize (pool_in_unit (1/2) x y). generalize (pool (1/2) x y).
  intros g Hg. generalize (Low g) (Low (1 - g)). rewrite shaped_mirror. lra.
Qed.

Lemma G_positive : 0 < G.
Proof. unfold G. certify no_tree. Qed.

(** * The inequality at one pair of signals *)

Definition bayes (μ g : R) : R := share (g ^ 2 * (1 - μ)) ((1 - g) ^ 2 * μ).
Definition scale (μ g : R) : R := g ^ 2 * (1 - μ) + (1 - g) ^ 2 * μ.

Definition majorised (μ β g : R) : Prop :=
  (shaped g - bayes μ g) ^ 2 <= G * ((1 - β) * bayes μ g / μ + β * (1 - bayes μ g) / (1 - μ)).

(** ** For μ from 1/4 to 1/2 there is a margin *)

Definition tilt (μ : R) : R := (μ - 1/4) * (6 * μ - 1) + (2 - 4 * μ) / 100.

Lemma large_prior μ g : 1/4 <= μ <= 1/2 -> 0 <= g <= 1 -> majorised μ (tilt μ) g.
Proof. intros. unfold majorised, tilt, bayes, shaped, stretch, G. certify no_tree. Qed.

(** ** For smaller μ take β = 0, and divide by B *)

Definition ratio (μ g : R) : R := stretch g ^ 2 * scale μ g / (1 - μ) - 2 * shaped g + bayes μ g.

Lemma away_from_the_tie μ g : 0 <= μ <= 1/4 -> 0 <= g <= 1 -> (μ - 0.191) ^ 2 + (g - 1/2) ^ 2 >= 0.0009 ->
  known_positive (g ^ 2 * (1 - μ)) -> known_positive ((1 - g) ^ 2 * μ) -> μ * ratio μ g <= G.
Proof. intros. unfold ratio, scale, bayes, shaped, stretch, G. certify no_tree. Qed.

(** The tie is at n = φ and s = 0, in the coordinates n = 1 - 2 μ and s = 2 g - 1. *)
Definition φ : R := (sqrt 5 - 1) / 2.
Definition tie_nn (n : R) : R := n + 2 * φ - 1.
Definition tie_ns (n : R) : R := 2 * n * (4 * G + 2 - n - φ).
Definition tie_ss (n s : R) : R :=
  let j := 1 + s * (1 - s) * (1 + s ^ 2 + 2 * s * n) / 4 in
  4 * G * (1 + n) - (1 - n) * ((1 - n - s * j) ^ 2 - 2 * n * j).

Lemma tie_is_definite n s : 0.55 <= n <= 0.68 -> -0.06 <= s <= 0.06 ->
  0 < tie_nn n /\ tie_ns n ^ 2 < 4 * tie_nn n * tie_ss n s.
Proof. intros. unfold tie_nn, tie_ns, tie_ss, φ, G. cbv zeta. split; certify no_tree. Qed.

Lemma tie_expansion μ g : μ < 1 -> 0 < scale μ g -> let n := 1 - 2 * μ in let s := 2 * g - 1 in
  (G - μ * ratio μ g) * (32 * (1 - μ) * scale μ g)
  = tie_nn n * (n - φ) ^ 2 + tie_ns n * (n - φ) * s + tie_ss n s * s ^ 2.
Proof.
  assert (Root : sqrt 5 * sqrt 5 = 5) by (apply sqrt_sqrt; lra).
  unfold tie_nn, tie_ns, tie_ss, ratio, scale, bayes, share, shaped, stretch, φ, G. intros.
  cbv zeta. field [Root]. lra.
Qed.

Lemma definite_form a b c x y : 0 < a -> b ^ 2 < 4 * a * c -> 0 <= a * x ^ 2 + b * x * y + c * y ^ 2.
Proof.
  intros Ha Definite. apply Rmult_le_reg_l with (4 * a); [lra|].
  generalize (pow2_ge_0 (2 * a * x + b * y)) (Rmult_le_pos (4 * a * c - b ^ 2) _ ltac:(lra) (pow2_ge_0 y)). lra.
Qed.

Lemma small_prior μ g : 0 < μ <= 1/4 -> 0 <= g <= 1 -> majorised μ 0 g.
Proof.
  intros Hμ Hg. unfold majorised.
  assert (g = 0 \/ g = 1 \/ 0 < g < 1) as [->|[->|Inside]] by lra.
  - replace (bayes μ 0) with 0 by (unfold bayes, share; field; lra). unfold shaped. lra.
  - replace (bayes μ 1) with 1 by (unfold bayes, share; field; lra).
    generalize G_positive (Rinv_0_lt_compat μ (proj1 Hμ)). unfold shaped, stretch. nra.
  - assert (0 < g ^ 2 * (1 - μ) /\ 0 < (1 - g) ^ 2 * μ) as [P Q] by (split; apply Rmult_lt_0_compat; nra).
    assert (Scale : 0 < scale μ g) by (unfold scale; lra).
    assert (Bound : μ * ratio μ g <= G).
    { destruct (Rge_dec ((μ - 0.191) ^ 2 + (g - 1/2) ^ 2) 0.0009) as [Far|Near].
      - apply away_from_the_tie; trivial. lra.
      - clear P Q. generalize (pow2_ge_0 (μ - 0.191)) (pow2_ge_0 (g - 1/2)). intros.
        destruct (tie_is_definite (1 - 2 * μ) (2 * g - 1)) as [Ha Definite]; try (clear Scale; split; nra).
        generalize (definite_form _ _ _ (1 - 2 * μ - φ) (2 * g - 1) Ha Definite).
        rewrite <- tie_expansion by lra. assert (Factor : 0 < 32 * (1 - μ) * scale μ g) by (clear - Hμ Scale; nra).
        clear - Factor. nra. }
    replace (_ ^ 2) with (μ * ratio μ g * (bayes μ g / μ))
      by (unfold ratio, scale, bayes, share, shaped; field; lra).
    assert (Weight : 0 < bayes μ g / μ) by (repeat apply Rdiv_lt_0_compat; lra).
    clear - Bound Weight. nra.
Qed.

(** ** The mirror image gives μ above 1/2 *)

Lemma scale_positive μ g : 0 < μ < 1 -> 0 < scale μ g.
Proof.
  intro. replace (scale μ g) with ((g - μ) ^ 2 + μ * (1 - μ)) by (unfold scale; ring).
  generalize (pow2_ge_0 (g - μ)). nra.
Qed.

Lemma every_prior μ : 0 < μ < 1 -> exists β, forall g, 0 <= g <= 1 -> majorised μ β g.
Proof.
  assert (Half : forall μ, 0 < μ <= 1/2 -> exists β, forall g, 0 <= g <= 1 -> majorised μ β g).
  { intros p ?. destruct (Rle_dec p (1/4)); [exists 0|exists (tilt p)]; intros;
      [apply small_prior|apply large_prior]; lra. }
  intro Hμ. destruct (Rle_dec μ (1/2)); [apply Half; lra|].
  destruct (Half (1 - μ)) as [β Mirror]; [lra|]. exists (1 - β). intros g Hg.
  specialize (Mirror (1 - g) ltac:(lra)). unfold majorised in *.
  replace (bayes (1 - μ) (1 - g)) with (1 - bayes μ g) in Mirror
    by (generalize (scale_positive μ g Hμ); unfold scale, bayes, share; intro; field; lra).
  rewrite shaped_mirror in Mirror. replace (1 - (1 - μ)) with μ in Mirror by ring. lra.
Qed.

(** * From pairs of signals to regret *)

Lemma power_half_squared x : 0 <= x -> power x (1/2) ^ 2 = x.
Proof.
  intros [Positive| <-]; [|rewrite power_of_zero by reflexivity; ring].
  rewrite power_of_positive by exact Positive. replace (1/2) with (/ 2) by lra.
  rewrite Rpower_sqrt by exact Positive. apply pow2_sqrt. lra.
Qed.

Lemma bayes_from_pool μ B : 0 < μ < 1 -> 0 <= B <= 1 -> bayes μ (pool (1/2) μ B) = B.
Proof.
  intros Hμ HB. assert (Total := pool_denominator (1/2) μ B ltac:(unfold compatible; lra)).
  assert (Hp := power_half_squared (μ * B) ltac:(nra)).
  assert (Hq := power_half_squared ((1 - μ) * (1 - B)) ltac:(nra)).
  unfold pool, bayes. set (p := power (μ * B) _) in *. set (q := power ((1 - μ) * _) _) in *.
  replace (share p q ^ 2) with (p ^ 2 / (p + q) ^ 2) by (unfold share; field; lra).
  replace ((1 - share p q) ^ 2) with (q ^ 2 / (p + q) ^ 2) by (unfold share; field; lra).
  rewrite Hp, Hq. unfold share. field. split; nra.
Qed.

(** A sure outcome is forecast exactly. *)
Lemma sure_term μ s t : μ = 0 \/ μ = 1 -> possible s -> possible t -> term minimax_rule (World 0 1 μ) s t = 0.
Proof.
  intros Sure Hs Ht. set (w := World 0 1 μ). assert (Hw : unknown_states w) by (unfold unknown_states; simpl; lra).
  unfold term. destruct (Req_dec (mass w (both s t)) 0) as [->|Occurs]; [ring|].
  destruct (pair_occurs w Hw s t Hs Ht Occurs) as (? & ? & _).
  assert (Report : forall u, mass w u <> 0 -> posterior w u = μ).
  { intro u. unfold mass, posterior, P1, P0. simpl. destruct Sure as [->| ->]; intro; field; lra. }
  rewrite !Report by lra. unfold minimax_rule. destruct (pool_is_log_odds (1/2)) as (_ & Zero & One).
  destruct Sure as [->| ->]; [rewrite (proj1 (Zero 0 ltac:(lra)))|rewrite (proj1 (One 1 ltac:(lra)))];
    unfold shaped, stretch; field.
Qed.

Lemma term_bound μ : 0 <= μ <= 1 -> exists β, forall s t, possible s -> possible t ->
  term minimax_rule (World 0 1 μ) s t <= G * β * fst s * fst t + G * (1 - β) * snd s * snd t.
Proof.
  intro. assert ((μ = 0 \/ μ = 1) \/ 0 < μ < 1) as [Sure|Hμ] by lra.
  { exists 0. intros s t Hs Ht. rewrite sure_term by assumption.
    generalize G_positive (proj2 (both_possible s t Hs Ht)). simpl. nra. }
  destruct (every_prior μ Hμ) as [β Majorised]. exists β. intros s t Hs Ht.
  assert (Hw : unknown_states (World 0 1 μ)) by (unfold unknown_states; simpl; lra).
  assert (Pair := both_possible s t Hs Ht).
  rewrite !(Rmult_assoc (G * _)). change (fst s * fst t) with (fst (both s t)).
  change (snd s * snd t) with (snd (both s t)).
  unfold term, minimax_rule. destruct (Req_dec (mass (World 0 1 μ) (both s t)) 0) as [Never|Occurs].
  - rewrite Never. revert Never Pair. generalize (both s t). intros [p q].
    unfold mass, P1, P0, possible. cbn [θ1 θ2 λ fst snd].
    intros. assert (p = 0 /\ q = 0) as [-> ->] by (split; nra). lra.
  - rewrite pool_known_states by assumption. set (u := both s t) in *.
    specialize (Majorised _ (pool_in_unit (1/2) μ (posterior (World 0 1 μ) u))). unfold majorised in Majorised.
    rewrite bayes_from_pool in Majorised by (assumption || now apply posterior_sides).
    eapply Rle_trans; [apply Rmult_le_compat_l; [|exact Majorised]|right].
    + generalize (joint_nonneg _ Hw _ Pair). unfold mass. lra.
    + clearbody u. clear Majorised. unfold mass, posterior, P1, P0 in *. cbn [θ1 θ2 λ] in *. field. lra.
Qed.

Theorem known_states_upper_bound : regret_at_most known_states minimax_rule G.
Proof.
  intros w A B Known HA HB. rewrite regret_identity by auto using known_is_unknown.
  destruct w as [low high μ], Known as (Low & High & Hμ). simpl in Low, High, Hμ. subst low high.
  destruct (term_bound μ Hμ) as [β Bound].
  replace G with (G * β + G * (1 - β)) by ring. rewrite <- (sum_likelihoods A) by exact HA.
  apply sum_le. intros s Hs. rewrite <- (sum_likelihoods B) by exact HB.
  apply sum_le. intros t Ht. eauto using expert_possible.
Qed.
