(** Intervals of real numbers with binary64 ends, from the Interval library.

    The checker guesses in floats and checks in intervals. A bare float is always a guess: a centre,
    a radius, a pivot or a multiplier. It enters a proof only through [point_in], which holds for
    every float, so no rounding error is analysed anywhere. *)

From Coq Require Import Reals Floats Lra QArith Qreals.
From Interval Require Import Xreal Basic Sig Interval Primitive_ops Float Float_full.
Open Scope R_scope.

Module F := PrimitiveFloat.
Module I := FloatIntervalFull F.

Definition itv := I.type.
Definition guess := PrimFloat.float.
Definition prec := F.PtoP 53.

Definition inside (x : R) (X : itv) : Prop := contains (I.convert X) (Xreal x).
Infix "∈" := inside (at level 70).

Lemma eq_in x y X : x ∈ X -> x = y -> y ∈ X.
Proof. congruence. Qed.

(** Coq's division and logarithm are total. Where the library calls them undefined it returns an
    interval that holds everything, so the lemmas below need no side conditions. *)
Lemma undefined_in X x : contains (I.convert X) Xnan -> x ∈ X.
Proof. unfold inside. now destruct (I.convert X). Qed.

(** * Arithmetic

    [Eval cbv] inlines the library's functors, which saves a quarter of a replay. *)

Definition iadd : itv -> itv -> itv := Eval cbv in I.add prec.
Definition isub : itv -> itv -> itv := Eval cbv in I.sub prec.
Definition imul : itv -> itv -> itv := Eval cbv in I.mul prec.
Definition idiv : itv -> itv -> itv := Eval cbv in I.div prec.
Definition isqr : itv -> itv := Eval cbv in I.sqr prec.
Definition ipow (X : itv) (n : nat) : itv := I.power_int prec X (Z.of_nat n).

Infix "⊕" := iadd (at level 50, left associativity).
Infix "⊖" := isub (at level 50, left associativity).
Infix "⊗" := imul (at level 40, left associativity).
Infix "⊘" := idiv (at level 40, left associativity).

Lemma add_in x y X Y : x ∈ X -> y ∈ Y -> x + y ∈ X ⊕ Y.
Proof. exact (I.add_correct prec X Y (Xreal x) (Xreal y)). Qed.

Lemma sub_in x y X Y : x ∈ X -> y ∈ Y -> x - y ∈ X ⊖ Y.
Proof. exact (I.sub_correct prec X Y (Xreal x) (Xreal y)). Qed.

Lemma mul_in x y X Y : x ∈ X -> y ∈ Y -> x * y ∈ X ⊗ Y.
Proof. exact (I.mul_correct prec X Y (Xreal x) (Xreal y)). Qed.

Lemma div_in x y X Y : x ∈ X -> y ∈ Y -> x / y ∈ X ⊘ Y.
Proof.
  intros Hx Hy. generalize (I.div_correct prec _ _ _ _ Hx Hy).
  cbn [Xbind2]. unfold Xdiv'. destruct (is_zero y); auto using undefined_in.
Qed.

Lemma neg_in x X : x ∈ X -> - x ∈ I.neg X.
Proof. exact (I.neg_correct X (Xreal x)). Qed.

Lemma abs_in x X : x ∈ X -> Rabs x ∈ I.abs X.
Proof. exact (I.abs_correct X (Xreal x)). Qed.

Lemma sqr_in x X : x ∈ X -> x ^ 2 ∈ isqr X.
Proof. intro H. rewrite <- Rsqr_pow2. exact (I.sqr_correct prec X _ H). Qed.

Lemma pow_in x X n : x ∈ X -> x ^ n ∈ ipow X n.
Proof.
  intro H. generalize (I.power_int_correct prec (Z.of_nat n) _ _ H).
  destruct n; [easy|]. cbn [Z.of_nat Xpower_int Xbind Xpower_int']. now rewrite SuccNat2Pos.id_succ.
Qed.

(** * Elementary functions *)

Lemma sqrt_in x X : x ∈ X -> R_sqrt.sqrt x ∈ I.sqrt prec X.
Proof. exact (I.sqrt_correct prec X (Xreal x)). Qed.

Lemma exp_in x X : x ∈ X -> exp x ∈ I.exp prec X.
Proof. exact (I.exp_correct prec X (Xreal x)). Qed.

Lemma ln_in x X : x ∈ X -> ln x ∈ I.ln prec X.
Proof.
  intro H. generalize (I.ln_correct prec _ _ H).
  cbn [Xbind]. unfold Xln'. destruct (is_positive x); auto using undefined_in.
Qed.

Lemma sin_in x X : x ∈ X -> sin x ∈ I.sin prec X.
Proof. exact (I.sin_correct prec X (Xreal x)). Qed.

Lemma cos_in x X : x ∈ X -> cos x ∈ I.cos prec X.
Proof. exact (I.cos_correct prec X (Xreal x)). Qed.

Lemma atan_in x X : x ∈ X -> atan x ∈ I.atan prec X.
Proof. exact (I.atan_correct prec X (Xreal x)). Qed.

(** * Constants *)

Definition integer : Z -> itv := I.fromZ prec.
Definition fraction (n d : Z) : itv := integer n ⊘ integer d.
Definition rational (q : Q) : itv :=
  match Qden q with 1%positive => integer (Qnum q) | d => fraction (Qnum q) (Zpos d) end.

Lemma integer_in n : IZR n ∈ integer n.
Proof. apply I.fromZ_correct. Qed.

Lemma fraction_in n d : IZR n / IZR d ∈ fraction n d.
Proof. apply div_in; apply integer_in. Qed.

Lemma rational_in q : Q2R q ∈ rational q.
Proof.
  unfold rational, Q2R. destruct (Qden q); try apply fraction_in.
  rewrite Rinv_1, Rmult_1_r. apply integer_in.
Qed.

Lemma pi_in : PI ∈ I.pi prec.
Proof. apply I.pi_correct. Qed.

(** A named constant is computed once, and not on every box. *)
Definition i0 := integer 0.
Definition i1 := integer 1.
Definition i2 := integer 2.
Definition i4 := integer 4.
Definition i6 := integer 6.
Definition minus_one := integer (-1).
Definition one_half := fraction 1 2.

(** * Order *)

Definition below := I.lower_extent.
Definition above := I.upper_extent.
Definition hull := I.join.

Lemma whole_in x : x ∈ I.whole.
Proof. apply I.whole_correct. Qed.

Lemma meet_in x X Y : x ∈ X -> x ∈ Y -> x ∈ I.meet X Y.
Proof. apply I.meet_correct. Qed.

Lemma below_in x y Y : y ∈ Y -> x <= y -> x ∈ below Y.
Proof. apply I.lower_extent_correct. Qed.

Lemma above_in x y Y : y ∈ Y -> y <= x -> x ∈ above Y.
Proof. apply I.upper_extent_correct. Qed.

Lemma hull_either x X Y : x ∈ X \/ x ∈ Y -> x ∈ hull X Y.
Proof. apply I.join_correct. Qed.

Lemma hull_in x y z X Z : x ∈ X -> z ∈ Z -> x <= y <= z \/ z <= y <= x -> y ∈ hull X Z.
Proof.
  intros Hx Hz Between.
  assert (Hx' : x ∈ hull X Z) by (apply hull_either; auto).
  assert (Hz' : z ∈ hull X Z) by (apply hull_either; auto).
  destruct Between as [B|B].
  - exact (contains_connected _ _ _ Hx' Hz' _ B).
  - exact (contains_connected _ _ _ Hz' Hx' _ B).
Qed.

Definition negative (X : itv) : bool := match I.sign_strict X with Xlt => true | _ => false end.
Definition positive (X : itv) : bool := match I.sign_strict X with Xgt => true | _ => false end.
Definition less (X Y : itv) : bool := negative (X ⊖ Y).

Lemma negative_ok x X : negative X = true -> x ∈ X -> x < 0.
Proof.
  unfold negative. generalize (I.sign_strict_correct X).
  destruct (I.sign_strict X); try discriminate. intros Sign _ H. apply (Sign _ H).
Qed.

Lemma positive_ok x X : positive X = true -> x ∈ X -> 0 < x.
Proof.
  unfold positive. generalize (I.sign_strict_correct X).
  destruct (I.sign_strict X); try discriminate. intros Sign _ H. apply (Sign _ H).
Qed.

Lemma less_ok x y X Y : less X Y = true -> x ∈ X -> y ∈ Y -> x < y.
Proof. intros H Hx Hy. apply Rminus_lt, (negative_ok _ _ H). now apply sub_in. Qed.

Lemma nonzero_ok x X : positive (I.abs X) = true -> x ∈ X -> x <> 0.
Proof. intros H Hx ->. generalize (positive_ok _ _ H (abs_in _ _ Hx)). rewrite Rabs_R0. lra. Qed.

(** * Guesses *)

(** The real number that a float stands for, or 0 if it is not finite. *)
Definition real (g : guess) : R := proj_val (F.toX g).
Definition point (g : guess) : itv := if F.real g then Float.Ibnd g g else Float.Inan.

Lemma point_in g : real g ∈ point g.
Proof.
  unfold inside, point, real. destruct (F.real g) eqn:Finite; [|exact Logic.I].
  unfold I.convert.
  change I.F.valid_lb with F.valid_lb. change I.F.valid_ub with F.valid_ub. change I.F.toX with F.toX.
  rewrite F.valid_lb_correct, F.valid_ub_correct.
  assert (Class := Finite). rewrite F.classify_correct in Class. rewrite F.real_correct in Finite.
  destruct (F.classify g); try discriminate. destruct (F.toX g); try discriminate. simpl. lra.
Qed.

(** Nothing is proved about these. *)
Definition lo (X : itv) : guess := match X with Float.Ibnd l _ => l | _ => neg_infinity end.
Definition hi (X : itv) : guess := match X with Float.Ibnd _ h => h | _ => infinity end.
Definition width (X : itv) : guess := (hi X - lo X)%float.
Definition finite (X : itv) : bool := (width X <? infinity)%float.
Definition middle (X : itv) : guess := if finite X then (0.5 * (lo X + hi X))%float else 0%float.
Definition larger (a b : guess) : guess := if (a <? b)%float then b else a.
Definition magnitude (X : itv) : guess := larger (- lo X)%float (hi X).
Definition just_above (g : guess) : guess := (g + abs g * 0x1p-40 + 0x1p-200)%float.
Definition just_below (g : guess) : guess := (- just_above (- g))%float.
Definition thin (X : itv) : bool := (width X <=? magnitude X * 0x1p-44)%float.

(** * Automation

    [enclose] proves [x ∈ X] where [x] is written like [X]. If [x] is still unknown, it is found. *)

Ltac enclose_step :=
  match goal with
  | H : _ ∈ ?X |- _ ∈ ?X => exact H
  | |- _ ∈ _ ⊕ _ => apply add_in
  | |- _ ∈ _ ⊖ _ => apply sub_in
  | |- _ ∈ _ ⊗ _ => apply mul_in
  | |- _ ∈ _ ⊘ _ => apply div_in
  | |- _ ∈ isqr _ => apply sqr_in
  | |- _ ∈ ipow _ _ => apply pow_in
  | |- _ ∈ I.neg _ => apply neg_in
  | |- _ ∈ I.abs _ => apply abs_in
  | |- _ ∈ I.sqrt _ _ => apply sqrt_in
  | |- _ ∈ I.exp _ _ => apply exp_in
  | |- _ ∈ I.ln _ _ => apply ln_in
  | |- _ ∈ I.sin _ _ => apply sin_in
  | |- _ ∈ I.cos _ _ => apply cos_in
  | |- _ ∈ I.atan _ _ => apply atan_in
  | |- _ ∈ I.whole => apply whole_in
  | |- _ ∈ point _ => apply point_in
  | |- _ ∈ integer _ => apply integer_in
  | |- _ ∈ fraction _ _ => apply fraction_in
  | |- _ ∈ rational _ => apply rational_in
  | |- _ ∈ ?constant => is_const constant; unfold constant
  end.
Ltac enclose := repeat enclose_step.

(** The same, leaving the equation between what was found and what is wanted. *)
Ltac enclose_equal := eapply eq_in; [enclose|].

(** Turn a test on intervals that came out true into the fact about their members. *)
Ltac learn H :=
  lazymatch type of H with
  | less _ _ = true => eapply less_ok in H; [|enclose|enclose]
  | negative _ = true => eapply negative_ok in H; [|enclose]
  | positive _ = true => eapply positive_ok in H; [|enclose]
  end.

(** Unification must not try to run these. *)
Global Opaque iadd isub imul idiv isqr ipow I.sqrt I.exp I.ln I.sin I.cos I.atan I.meet I.whole.
