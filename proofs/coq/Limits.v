(** A bound on the log-odds rule's regret passes to the limit, so open faces suffice.

    A pair of signals of probability 0 adds 0, which is the least that it can. Any other pair
    adds a continuous amount. *)

From Coq Require Import Reals Lra Psatz List.
From Coquelicot Require Import Coquelicot.
From Certify Require Import Formula.
From Paper Require Import Statements RegretIdentity Instances LogOdds.
Open Scope R_scope.

Lemma power_continuous α x : 0 < α -> 0 <= x -> continuity_pt (fun x => power x α) x.
Proof.
  intros Hα [Positive| <-].
  - apply continuity_pt_filterlim, (continuous_ext_loc (fun x => power x α) (fun x => exp (α * ln x))).
    + apply (filter_imp (fun y => 0 < y)); [|now apply open_gt]. intros. now rewrite power_of_positive.
    + apply @ex_derive_continuous. now auto_derive.
  - intros ε Hε. exists (exp (ln ε / α)). split; [apply exp_pos|]. intros y (_ & Near).
    simpl in *. unfold R_dist in *. rewrite (power_of_zero 0), Rminus_0_r in * by reflexivity.
    rewrite Rabs_pos_eq by apply power_nonneg. unfold power. destruct Rlt_dec as [Hy|]; [|exact Hε].
    rewrite Rabs_pos_eq in Near by lra. apply (ln_increasing _ _ Hy) in Near. rewrite ln_exp in Near.
    rewrite <- (exp_ln ε Hε). apply exp_increasing. replace (ln ε) with (α * (ln ε / α)) by (field; lra). nra.
Qed.

Definition tends (u : nat -> R) (x : R) : Prop := is_lim_seq u x.

Lemma tends_square u x : tends u x -> tends (fun n => u n ^ 2) (x ^ 2).
Proof. intro H. exact (is_lim_seq_mult' _ _ _ _ H (is_lim_seq_mult' _ _ _ _ H (is_lim_seq_const 1))). Qed.

Lemma tends_power α u x : 0 < α -> 0 <= x -> tends u x -> tends (fun n => power (u n) α) (power x α).
Proof. intros Hα Hx. apply (is_lim_seq_continuous (fun x => power x α)). now apply power_continuous. Qed.

(** Follow the shape of the limit. What is left says that no denominator is 0. *)
Ltac limits :=
  first [ assumption | exact (is_lim_seq_const _) |
    lazymatch goal with
    | |- tends _ (_ + _) => apply is_lim_seq_plus'; refold
    | |- tends _ (_ - _) => apply is_lim_seq_minus'; refold
    | |- tends _ (_ * _) => apply is_lim_seq_mult'; refold
    | |- tends _ (_ / _) => apply is_lim_seq_div'; [refold|refold|]
    | |- tends _ (_ ^ 2) => apply tends_square; limits
    | |- tends _ (power _ _) => apply tends_power; [| |limits]
    end ]
with refold := lazymatch goal with |- is_lim_seq ?u (Finite ?x) => change (tends u x); limits end.

(** The terms of [u] are at least those of a sequence that tends to x. *)
Definition stays_above (u : nat -> R) (x : R) : Prop := exists v, (forall n, v n <= u n) /\ tends v x.

Lemma stays_above_plus u v x y : stays_above u x -> stays_above v y -> stays_above (fun n => u n + v n) (x + y).
Proof.
  intros (u' & Hu & Lu) (v' & Hv & Lv). exists (fun n => u' n + v' n). split; [|limits].
  intro. now apply Rplus_le_compat.
Qed.

Lemma stays_above_constant x : stays_above (fun _ => x) x.
Proof. exists (fun _ => x). split; [intro; lra|limits]. Qed.

Section Term.
  Variables (α : R) (ws : nat -> world) (w : world).
  Hypothesis Hα : 0 < α.
  Hypotheses (Hws : forall n, unknown_states (ws n)) (Hw : unknown_states w).
  Hypothesis L1 : tends (fun n => θ1 (ws n)) (θ1 w).
  Hypothesis L2 : tends (fun n => θ2 (ws n)) (θ2 w).
  Hypothesis L3 : tends (fun n => λ (ws n)) (λ w).

  Definition signals_tend (ss : nat -> signal) (s : signal) : Prop :=
    tends (fun n => fst (ss n)) (fst s) /\ tends (fun n => snd (ss n)) (snd s).

  Lemma mass_tends ss s : signals_tend ss s -> tends (fun n => mass (ws n) (ss n)) (mass w s).
  Proof. intros [? ?]. unfold mass, P1, P0. limits. Qed.

  Lemma posterior_tends ss s : signals_tend ss s -> mass w s <> 0 ->
    tends (fun n => posterior (ws n) (ss n)) (posterior w s).
  Proof. intros [? ?] Occurs. unfold posterior, P1, P0. limits. exact Occurs. Qed.

  Lemma term_stays_above ss s ts t : signals_tend ss s -> signals_tend ts t ->
    (forall n, possible (ss n) /\ possible (ts n)) -> possible s -> possible t ->
    stays_above (fun n => term (pool α) (ws n) (ss n) (ts n)) (term (pool α) w s t).
  Proof.
    intros Ls Lt Possible Hs Ht. destruct (Req_dec (mass w (both s t)) 0) as [Never|Occurs].
    - exists (fun _ => 0). split; [intro n; apply term_nonneg; auto; apply Possible|].
      unfold term. rewrite Never, Rmult_0_l. limits.
    - eexists. split; [intro; apply Rle_refl|].
      destruct (pair_occurs w Hw s t Hs Ht Occurs) as (Ms & Mt & Compatible).
      assert (Lb : signals_tend (fun n => both (ss n) (ts n)) (both s t)) by (destruct Ls, Lt; split; simpl; limits).
      assert (Lmass := mass_tends _ _ Lb). assert (Lbayes := posterior_tends _ _ Lb Occurs).
      apply posterior_tends in Ls, Lt; try lra.
      assert (Denominator := pool_denominator α _ _ Compatible). destruct Compatible as (? & ? & _).
      unfold term, pool, share. limits; try assumption; try (apply Rmult_le_pos; lra). lra.
  Qed.
End Term.

(** The instance a fraction e of the way from i to j. *)
Definition towards (e : R) (i j : instance) : instance :=
  let mix (part : instance -> R) := lerp e (part i) (part j) in
  Instance (World (mix θ1) (mix θ2) (mix λ)) (mix a1) (mix a2) (mix b1) (mix b2).

Lemma towards_valid e i j : 0 < e < 1 -> valid i -> valid j -> valid (towards e i j).
Proof.
  intros He. unfold towards, lerp. coordinates. intros Hi Hj.
  assert (Keeps : forall x y x' y', x <= y -> x' <= y' -> (1 - e) * x + e * x' <= (1 - e) * y + e * y')
    by (intros; nra).
  assert (Low : forall y y', 0 <= y -> 0 <= y' -> 0 <= (1 - e) * y + e * y') by (intros; nra).
  assert (High : forall x x', x <= 1 -> x' <= 1 -> (1 - e) * x + e * x' <= 1) by (intros; nra).
  repeat split; first [apply Keeps | apply Low | apply High]; lra.
Qed.

Theorem bound_in_the_limit α c i j : 0 < α -> valid i -> valid j ->
  (forall e, 0 < e < 1 -> regret_on (pool α) (towards e i j) <= c) -> regret_on (pool α) i <= c.
Proof.
  intros Hα Hi Hj Bound. set (e n := (1 / 2) ^ S n).
  assert (He : forall n, 0 < e n < 1).
  { intro n. split; [apply pow_lt; lra|apply pow_lt_1_compat; [lra|apply Nat.lt_0_succ]]. }
  assert (Le : tends e 0).
  { apply (is_lim_seq_incr_1 (fun n => (1 / 2) ^ n)), is_lim_seq_geom. rewrite Rabs_pos_eq; lra. }
  clearbody e.
  assert (Lerp : forall x y, tends (fun n => lerp (e n) x y) x).
  { intros x y. replace x with (lerp 0 x y) at 1 by (unfold lerp; ring). unfold lerp. limits. }
  assert (Rest : forall x y, tends (fun n => 1 - lerp (e n) x y) (1 - x))
    by (intros x y; specialize (Lerp x y); limits).
  assert (Valid := fun n => towards_valid _ _ _ (He n) Hi Hj).
  assert (Above : stays_above (fun n => regret_on (pool α) (towards (e n) i j)) (regret_on (pool α) i)).
  { unfold regret_on, distance, two. cbn [sum fold_right].
    repeat lazymatch goal with
           | |- stays_above _ (_ + _) => apply stays_above_plus
           | |- stays_above _ 0 => apply stays_above_constant
           end.
    all: apply (term_stays_above α (fun n => towards (e n) i j) i Hα (fun n => proj1 (Valid n)) (proj1 Hi));
      try apply Lerp; try (split; simpl; auto; fail).
    all: try (intro n; specialize (Valid n)); unfold valid, possible in *; cbn [fst snd]; lra. }
  destruct Above as (v & Below & Limit).
  refine (is_lim_seq_le v (fun _ => c) _ c _ Limit (is_lim_seq_const c)).
  intro n. exact (Rle_trans _ _ _ (Below n) (Bound _ (He n))).
Qed.
