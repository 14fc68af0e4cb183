(** What the checker knows of each smooth function: one record, and one lemma that it is right. *)

From Coq Require Import Reals Lra Psatz.
From Coquelicot Require Import Coquelicot.
From Certify Require Import Intervals Formula FastExp Interpolation.
Open Scope R_scope.

Record curve := {
  smooth_from : itv -> bool;  (** Has f three derivatives from this point upwards? *)
  precise : itv -> itv;  (** f on any interval *)
  quick : itv -> itv;  (** f on a narrow interval, perhaps to fewer digits *)
  between : itv -> itv -> itv -> itv;  (** f on [a, b], given that interval, f a and f b *)
  second : itv -> itv -> itv;  (** the second derivative at x, given x and f x *)
  third : itv -> itv -> itv;  (** the third, likewise *)
  off_chord : itv -> itv -> itv -> itv
    (** f x - slope * (x - m), given the chord's middle m, its slope, and its height there *)
}.

Record describes (F : curve) (f f1 f2 f3 : R -> R) : Prop := {
  precise_ok : forall x X, x ∈ X -> f x ∈ precise F X;
  quick_ok : forall x X, x ∈ X -> f x ∈ quick F X;
  smooth_ok : forall a A b, a ∈ A -> smooth_from F A = true ->
    derives f f1 a b /\ derives f1 f2 a b /\ derives f2 f3 a b;
  between_ok : forall a A x b X FA FB, a ∈ A -> smooth_from F A = true -> a <= x <= b ->
    x ∈ X -> f a ∈ FA -> f b ∈ FB -> f x ∈ between F X FA FB;
  derivatives_ok : forall x X Y, x ∈ X -> f x ∈ Y -> f2 x ∈ second F X Y /\ f3 x ∈ third F X Y;
  off_chord_ok : forall m r x A M S H, m - r ∈ A -> smooth_from F A = true -> m - r < x < m + r ->
    let slope := (f (m + r) - f (m - r)) / (2 * r) in
    m ∈ M -> slope ∈ S -> (f (m - r) + f (m + r)) / 2 ∈ H -> f x - slope * (x - m) ∈ off_chord F M S H
}.

Definition everywhere (_ : itv) := true.
Definition monotone (_ FA FB : itv) := hull FA FB.
Definition no_more (_ _ _ : itv) := I.whole.

Lemma monotone_ok (f : R -> R) a x b X FA FB : (forall u v, a <= u -> u < v -> f u < f v) ->
  a <= x <= b -> f a ∈ FA -> f b ∈ FB -> f x ∈ monotone X FA FB.
Proof.
  intros Rises Hx Ha Hb. apply (hull_in _ _ _ _ _ Ha Hb). left.
  assert (Weakly : forall u v, a <= u <= v -> f u <= f v) by (intros u v [? [?| ->]]; auto with real).
  split; apply Weakly; lra.
Qed.

Ltac fields F := split; cbn [F smooth_from precise quick between second third off_chord].
Ltac three_derivatives := split; [|split]; intros x Hx.

(** * exp, which lies above its tangents *)

Definition exp_curve := {|
  smooth_from := everywhere; precise := I.exp prec; quick := fast_exp; between := monotone;
  second _ Y := Y; third _ Y := Y;
  off_chord M S _ := above (S ⊗ (i1 ⊕ M ⊖ fast_ln S)) |}.

Lemma exp_described : describes exp_curve exp exp exp exp.
Proof.
  fields exp_curve; auto using exp_in, fast_exp_in.
  - intros. three_derivatives; apply is_derive_exp.
  - intros. eapply monotone_ok; eauto using exp_increasing.
  - intros m r x A M S H _ _ Hx. set (s := _ / (2 * r)). intros Hm Hs _.
    assert (0 < s) by (apply Rdiv_lt_0_compat; generalize (exp_increasing (m - r) (m + r)); lra).
    assert (Hln := fast_ln_in _ _ Hs). eapply above_in; [enclose|].
    replace (exp x) with (s * exp (x - ln s))
      by (unfold Rminus; rewrite exp_plus, exp_Ropp, exp_ln by assumption; field; lra).
    generalize (exp_ineq1_le (x - ln s)). nra.
Qed.

(** * ln, which lies above its chords and below its tangents *)

Definition ln_curve := {|
  smooth_from := positive; precise := I.ln prec; quick := fast_ln; between := monotone;
  second X _ := I.neg (isqr (i1 ⊘ X));
  third X _ := i2 ⊗ (i1 ⊘ X) ⊗ isqr (i1 ⊘ X);
  off_chord M S H := I.meet (above H) (below (S ⊗ M ⊖ i1 ⊖ fast_ln S)) |}.

Lemma ln_described :
  describes ln_curve ln (fun x => 1 / x) (fun x => - (1 / x) ^ 2) (fun x => 2 * (1 / x) * (1 / x) ^ 2).
Proof.
  fields ln_curve; auto using ln_in, fast_ln_in.
  - intros a A b Ha P. learn P. three_derivatives; auto_derive; try lra; field; lra.
  - intros a A x b X FA FB Ha P **. learn P. eapply monotone_ok; eauto. intros. apply ln_increasing; lra.
  - split; enclose.
  - intros m r x A M S H Ha P Hx. learn P.
    destruct (chord_error ln (fun x => 1 / x) (fun x => - (1 / x) ^ 2) m r x) as (c & _ & Error);
      try (intros y Hy; auto_derive; try lra; field; lra); [exact Hx|].
    set (s := _ / (2 * r)) in *. intros Hm Hs Hh. apply meet_in.
    + eapply above_in; [enclose|]. rewrite Error.
      assert (0 <= (1 / c) ^ 2 * (r ^ 2 - (x - m) ^ 2)) by (apply Rmult_le_pos; [apply pow2_ge_0|nra]). lra.
    + assert (0 < s) by (apply Rdiv_lt_0_compat; generalize (ln_increasing (m - r) (m + r)); lra).
      assert (Hln := fast_ln_in _ _ Hs). eapply below_in; [enclose|].
      generalize (ln_below_tangent (s * x)). rewrite ln_mult; nra.
Qed.

(** The logarithm of a number that is known to be positive, though its interval may reach 0. *)
Definition ln_of_positive (X : itv) : itv :=
  if positive X then I.ln prec X else
  let Top := point (just_above (hi X)) in
  if less X Top then below (fast_ln Top) else I.whole.

Lemma ln_of_positive_in x X : 0 < x -> x ∈ X -> ln x ∈ ln_of_positive X.
Proof.
  intros P Hx. unfold ln_of_positive. destruct (positive X); [enclose|].
  cbv zeta. destruct (less _ _) eqn:Top; [learn Top|enclose].
  eapply below_in; [apply fast_ln_in, point_in|]. left. now apply ln_increasing.
Qed.

(** * sigmoid, whose derivatives are polynomials in its value *)

Definition quarter := fraction 1 4.
Definition twelfth := fraction 1 12.
Definition twenty_fourth := fraction 1 24.

Definition sigmoid_curve := {|
  smooth_from := everywhere; between := monotone; off_chord := no_more;
  precise X := i1 ⊘ (i1 ⊕ I.exp prec (I.neg X));
  quick X := i1 ⊘ (i1 ⊕ fast_exp (I.neg X));
  second _ Y := (quarter ⊖ isqr (Y ⊖ one_half)) ⊗ (i1 ⊖ i2 ⊗ Y);
  third _ Y := twenty_fourth ⊖ i6 ⊗ isqr (quarter ⊖ isqr (Y ⊖ one_half) ⊖ twelfth) |}.

Lemma sigmoid_described :
  let slope x := 1/4 - (sigmoid x - 1/2) ^ 2 in
  describes sigmoid_curve sigmoid slope
    (fun x => slope x * (1 - 2 * sigmoid x)) (fun x => 1/24 - 6 * (slope x - 1/12) ^ 2).
Proof.
  cbv beta zeta. fields sigmoid_curve; intros; try apply whole_in.
  - unfold sigmoid. enclose.
  - unfold sigmoid. enclose. apply fast_exp_in. enclose.
  - unfold sigmoid. three_derivatives; assert (P := exp_pos (- x));
      (auto_derive; [repeat split; lra|field; lra]).
  - eapply monotone_ok; eauto. intros u v _ Less. unfold sigmoid, Rdiv. rewrite !Rmult_1_l.
    generalize (exp_pos (- v)) (exp_increasing (- v) (- u)). intros. apply Rinv_lt_contravar; nra.
  - split; enclose.
Qed.

(** * sqrt *)

Definition sqrt_curve := {|
  smooth_from := positive; precise := I.sqrt prec; quick := I.sqrt prec;
  between := monotone; off_chord := no_more;
  second _ Y := minus_one ⊘ (i4 ⊗ ipow Y 3);
  third _ Y := integer 3 ⊘ (integer 8 ⊗ ipow Y 5) |}.

Lemma sqrt_described : describes sqrt_curve sqrt
  (fun x => 1 / (2 * sqrt x)) (fun x => -1 / (4 * sqrt x ^ 3)) (fun x => 3 / (8 * sqrt x ^ 5)).
Proof.
  fields sqrt_curve; auto using sqrt_in; try (intros; apply whole_in).
  - intros a A b Ha P. learn P.
    three_derivatives; assert (Root : 0 < sqrt x) by (apply sqrt_lt_R0; lra);
      (auto_derive; [repeat split; try lra; apply Rgt_not_eq; repeat apply Rmult_lt_0_compat; lra|field; lra]).
  - intros a A x b X FA FB Ha P **. learn P. eapply monotone_ok; eauto. intros. apply sqrt_lt_1_alt. lra.
  - split; enclose.
Qed.

(** * atan *)

Definition atan_curve := {|
  smooth_from := everywhere; precise := I.atan prec; quick := I.atan prec;
  between := monotone; off_chord := no_more;
  second X _ := I.neg (i2 ⊗ X) ⊘ isqr (i1 ⊕ isqr X);
  third X _ := (i6 ⊗ isqr X ⊖ i2) ⊘ ipow (i1 ⊕ isqr X) 3 |}.

Lemma atan_described : describes atan_curve atan (fun x => 1 / (1 + x ^ 2))
  (fun x => - (2 * x) / (1 + x ^ 2) ^ 2) (fun x => (6 * x ^ 2 - 2) / (1 + x ^ 2) ^ 3).
Proof.
  fields atan_curve; auto using atan_in; intros; try apply whole_in.
  - three_derivatives; (auto_derive; [repeat split; nra|field; nra]).
  - eapply monotone_ok; eauto using atan_increasing.
  - split; enclose.
Qed.

(** * sin and cos *)

Definition sin_curve := {|
  smooth_from := everywhere; precise := I.sin prec; quick := I.sin prec; off_chord := no_more;
  between X _ _ := I.sin prec X; second _ Y := I.neg Y; third X _ := I.neg (I.cos prec X) |}.

Lemma sin_described : describes sin_curve sin cos (fun x => - sin x) (fun x => - cos x).
Proof.
  fields sin_curve; auto using sin_in; intros; try apply whole_in.
  - three_derivatives; (auto_derive; [easy|ring]).
  - split; enclose.
Qed.

Definition cos_curve := {|
  smooth_from := everywhere; precise := I.cos prec; quick := I.cos prec; off_chord := no_more;
  between X _ _ := I.cos prec X; second _ Y := I.neg Y; third X _ := I.sin prec X |}.

Lemma cos_described : describes cos_curve cos (fun x => - sin x) (fun x => - cos x) sin.
Proof.
  fields cos_curve; auto using cos_in; intros; try apply whole_in.
  - three_derivatives; (auto_derive; [easy|ring]).
  - split; enclose.
Qed.

(** * The power x ^ (3 + k) *)

Definition natural (n : nat) : itv := integer (Z.of_nat n).

Lemma natural_in n : INR n ∈ natural n.
Proof. rewrite INR_IZR_INZ. apply integer_in. Qed.

Definition pow_curve (k : nat) := {|
  smooth_from := everywhere; off_chord := no_more;
  precise X := ipow X (3 + k); quick X := ipow X (3 + k); between X _ _ := ipow X (3 + k);
  second X _ := natural (3 + k) ⊗ (natural (2 + k) ⊗ ipow X (1 + k));
  third X _ := natural (3 + k) ⊗ (natural (2 + k) ⊗ (natural (1 + k) ⊗ ipow X k)) |}.

Lemma pow_described k : describes (pow_curve k) (fun x => x ^ (3 + k))
  (fun x => INR (3 + k) * x ^ (2 + k))
  (fun x => INR (3 + k) * (INR (2 + k) * x ^ (1 + k)))
  (fun x => INR (3 + k) * (INR (2 + k) * (INR (1 + k) * x ^ k))).
Proof.
  fields pow_curve; auto using pow_in; intros; try apply whole_in.
  - three_derivatives; [|apply is_derive_scal|do 2 apply is_derive_scal];
      apply is_derive_Reals, derivable_pt_lim_pow.
  - split; enclose; apply natural_in.
Qed.
