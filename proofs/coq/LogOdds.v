(** One formula for the log-odds rule that holds at the edges too, and what follows from it. *)

From Coq Require Import Reals Lra Psatz.
From Certify Require Import Formula.
From Paper Require Import Statements RegretIdentity.
Open Scope R_scope.

Definition pool (α x y : R) : R := share (power (x * y) α) (power ((1 - x) * (1 - y)) α).

Lemma power_nonneg x α : 0 <= power x α.
Proof. unfold power. destruct Rlt_dec; [left; apply exp_pos|lra]. Qed.

Lemma power_of_positive x α : 0 < x -> power x α = Rpower x α.
Proof. unfold power. now destruct Rlt_dec. Qed.

Lemma power_pos x α : 0 < x -> 0 < power x α.
Proof. intro. rewrite power_of_positive by assumption. apply exp_pos. Qed.

Lemma power_of_zero x α : x = 0 -> power x α = 0.
Proof. unfold power. destruct Rlt_dec; lra. Qed.

Lemma power_scaled k x α : 0 < k -> power (k * x) α = power k α * power x α.
Proof.
  intro. unfold power. repeat destruct Rlt_dec; try (exfalso; nra); [|ring].
  symmetry. now apply Rpower_mult_distr.
Qed.

Section Rule.
  Variable α : R.

  Lemma pool_denominator x y : compatible x y -> 0 < power (x * y) α + power ((1 - x) * (1 - y)) α.
  Proof.
    generalize (power_nonneg (x * y) α) (power_nonneg ((1 - x) * (1 - y)) α). intros ? ? (_ & _ & [[? ?]|[? ?]]).
    - assert (0 < power (x * y) α) by (apply power_pos; nra). lra.
    - assert (0 < power ((1 - x) * (1 - y)) α) by (apply power_pos; nra). lra.
  Qed.

  Lemma pool_in_unit x y : 0 <= pool α x y <= 1.
  Proof. apply quotient_in_unit; apply power_nonneg. Qed.

  Lemma pool_swap x y : pool α x y = pool α y x.
  Proof. unfold pool. now rewrite (Rmult_comm x), (Rmult_comm (1 - x)). Qed.

  Lemma pool_mirror x y : compatible x y -> pool α (1 - x) (1 - y) = 1 - pool α x y.
  Proof.
    intros Positive%pool_denominator. unfold pool, share.
    replace ((1 - (1 - x)) * (1 - (1 - y))) with (x * y) by ring. field. lra.
  Qed.

  (** The rule sees only the product of the two reports' odds. *)
  Lemma pool_by_odds k p q x y : 0 < k -> x * y = k * p -> (1 - x) * (1 - y) = k * q ->
    pool α x y = share (power p α) (power q α).
  Proof.
    intros Hk Hp Hq. unfold pool, share, Rdiv. rewrite Hp, Hq, !power_scaled by exact Hk.
    rewrite <- Rmult_plus_distr_l, Rinv_mult. generalize (/ (power p α + power q α)) (power_pos k α Hk).
    intros. field. lra.
  Qed.

  Lemma pool_inside x y : 0 < x < 1 -> 0 < y < 1 ->
    pool α x y = 1 / (1 + Rpower ((1 - x) / x) α * Rpower ((1 - y) / y) α).
  Proof.
    intros. assert (0 < (1 - x) / x /\ 0 < (1 - y) / y) as [? ?] by (split; apply Rdiv_lt_0_compat; lra).
    rewrite (pool_by_odds (x * y) 1 ((1 - x) / x * ((1 - y) / y))); [|nra|ring|field; lra].
    rewrite power_scaled, !power_of_positive by lra.
    unfold Rpower at 1. now rewrite ln_1, Rmult_0_r, exp_0.
  Qed.

  Theorem pool_is_log_odds : log_odds α (pool α).
  Proof.
    split; [exact pool_inside|]. split; intros x Hx; rewrite (pool_swap _ x); unfold pool, share.
    - rewrite (power_of_zero (x * 0)) by ring. lra.
    - rewrite (power_of_zero ((1 - x) * _)) by ring. assert (0 < power (x * 1) α) by (apply power_pos; lra).
      split; field; lra.
  Qed.

  Theorem log_odds_is_pool f x y : log_odds α f -> compatible x y -> f x y = pool α x y.
  Proof.
    intros (Inside & Zero & One). destruct pool_is_log_odds as (Inside' & Zero' & One'). unfold compatible. intro.
    assert (x = 0 /\ y < 1 \/ y = 0 /\ x < 1 \/ x = 1 /\ 0 < y \/ y = 1 /\ 0 < x \/ 0 < x < 1 /\ 0 < y < 1)
      as [[-> ?]|[[-> ?]|[[-> ?]|[[-> ?]|[? ?]]]]] by lra.
    - generalize (Zero y) (Zero' y). lra.
    - generalize (Zero x) (Zero' x). lra.
    - generalize (One y) (One' y). lra.
    - generalize (One x) (One' x). lra.
    - now rewrite Inside, Inside'.
  Qed.

  (** The report after the signal s has the log-odds L. *)
  Definition has_logit (w : world) (s : signal) (L : R) : Prop := 0 < P0 w s /\ P1 w s = exp L * P0 w s.

  Lemma pool_logits w s t L M : has_logit w s L -> has_logit w t M ->
    pool α (posterior w s) (posterior w t) = sigmoid (α * (L + M)).
  Proof.
    assert (Odds : forall s L, has_logit w s L ->
              0 < posterior w s < 1 /\ (1 - posterior w s) / posterior w s = exp (- L)).
    { intros u K [? Ratio]. assert (0 < exp K) by apply exp_pos.
      assert (Value : posterior w u * (exp K + 1) = exp K) by (unfold posterior; rewrite Ratio; field; nra).
      split; [nra|]. unfold posterior. rewrite Ratio, exp_Ropp. field. repeat split; nra. }
    intros [? Hs]%Odds [? Ht]%Odds. rewrite pool_inside, Hs, Ht by assumption.
    unfold Rpower, sigmoid. rewrite !ln_exp, <- exp_plus. do 3 f_equal. ring.
  Qed.

  (** With known states, the two reports' odds multiply to those of the prior and the Bayes forecast. *)
  Lemma pool_known_states p s t : let w := World 0 1 p in
    0 < p < 1 -> possible s -> possible t -> mass w (both s t) <> 0 ->
    pool α (posterior w s) (posterior w t) = pool α p (posterior w (both s t)).
  Proof.
    intros w Hp Hs Ht Occurs. assert (Hw : unknown_states w) by (unfold unknown_states; simpl; lra).
    destruct (pair_occurs w Hw s t Hs Ht Occurs) as (Ms & Mt & _).
    assert (Mb : 0 < mass w (both s t)).
    { generalize (joint_nonneg w Hw _ (both_possible _ _ Hs Ht)). unfold mass in *. lra. }
    apply (pool_by_odds (mass w (both s t) / (mass w s * mass w t))); [apply Rdiv_lt_0_compat; nra| |];
      unfold posterior, mass, P1, P0 in *; simpl in *; field; lra.
  Qed.
End Rule.
