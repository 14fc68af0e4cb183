(** Quicker enclosures of exp and ln, for narrow arguments.

    They are good to about 1e-11, and cost an eighth as much as the Interval library's. *)

From Coq Require Import Reals Floats Lra.
From Interval Require Import Tactic.
From Certify Require Import Intervals.
Open Scope R_scope.

(** * exp x = (exp (x/256))^256, with a Taylor polynomial for the small argument *)

Definition taylor (y : R) : R :=
  1 + y * (1 + y * (1/2 + y * (1/6 + y * (1/24 + y * (1/120 + y * (1/720 + y * (1/5040))))))).

Definition itaylor : itv -> itv :=
  let c3 := fraction 1 6 in let c4 := fraction 1 24 in let c5 := fraction 1 120 in
  let c6 := fraction 1 720 in let c7 := fraction 1 5040 in
  fun Y => i1 ⊕ Y ⊗ (i1 ⊕ Y ⊗ (one_half ⊕ Y ⊗ (c3 ⊕ Y ⊗ (c4 ⊕ Y ⊗ (c5 ⊕ Y ⊗ (c6 ⊕ Y ⊗ c7)))))).

Definition taylor_error := hull (fraction (-1) 100000000000000) (fraction 1 100000000000000).
Definition taylor_reach := fraction 1 16.
Definition shrink := fraction 1 256.

Lemma taylor_in y Y : y ∈ Y -> Rabs y < 1/16 -> exp y ∈ itaylor Y ⊕ taylor_error.
Proof.
  intros Hy Small%Rabs_def2. replace (exp y) with (taylor y + (exp y - taylor y)) by ring.
  apply add_in; unfold taylor.
  - unfold itaylor. cbv zeta. enclose.
  - eapply hull_in; [enclose|enclose|left].
    assert (Range : -1/16 <= y <= 1/16) by lra. clear - Range.
    interval with (i_taylor y, i_degree 10, i_prec 80).
Qed.

Lemma squared_in n x X : exp x ∈ X -> exp (2 ^ n * x) ∈ Nat.iter n isqr X.
Proof.
  intro H. induction n as [|n IH]; [now rewrite Rmult_1_l|].
  eapply eq_in; [apply sqr_in, IH|]. simpl. rewrite Rmult_1_r, <- exp_plus. f_equal. ring.
Qed.

Definition fast_exp (X : itv) : itv :=
  let Y := X ⊗ shrink in
  if less (I.abs Y) taylor_reach then Nat.iter 8 isqr (itaylor Y ⊕ taylor_error) else I.exp prec X.

Lemma fast_exp_in x X : x ∈ X -> exp x ∈ fast_exp X.
Proof.
  intro H. unfold fast_exp. cbv zeta. destruct (less _ _) eqn:Small; [learn Small|enclose].
  replace x with (2 ^ 8 * (x * (1/256))) by (simpl; lra).
  apply squared_in, taylor_in; [enclose|exact Small].
Qed.

(** * ln x = y + ln u for u = x / exp y, where y is a guess; and 1 - 1/u <= ln u <= u - 1 *)

Definition guess_ln (x : guess) : guess :=
  (let (mantissa, exponent) := frshiftexp x in
   let m := mantissa * 0x1.6a09e667f3bcdp+0 (* the square root of 2 *) in
   let z := (m - 1) / (m + 1) in
   let w := z * z in
   (of_uint63 exponent - 2101.5) * 0x1.62e42fefa39efp-1 (* ln 2 *)
   + 2 * z * (1 + w * (1/3 + w * (1/5 + w * (1/7 + w / 9)))))%float.

Definition fast_ln (X : itv) : itv :=
  if positive X then
    let Y := point (guess_ln (lo X)) in
    let U := X ⊘ fast_exp Y in
    Y ⊕ hull (i1 ⊖ i1 ⊘ U) (U ⊖ i1)
  else I.ln prec X.

Lemma ln_below_tangent x : 0 < x -> ln x <= x - 1.
Proof. intro H. generalize (exp_ineq1_le (ln x)). rewrite exp_ln; lra. Qed.

Lemma fast_ln_in x X : x ∈ X -> ln x ∈ fast_ln X.
Proof.
  intro H. unfold fast_ln. destruct (positive X) eqn:Positive; [learn Positive|enclose].
  generalize (guess_ln (lo X)). intro g. cbv zeta.
  assert (Hexp := fast_exp_in _ _ (point_in g)). assert (Pexp := exp_pos (real g)).
  assert (Pu : 0 < x / exp (real g)) by now apply Rdiv_lt_0_compat.
  replace (ln x) with (real g + ln (x / exp (real g)))
    by (unfold Rdiv; rewrite ln_mult, ln_Rinv, ln_exp; auto with real; ring).
  enclose. eapply hull_in; [enclose|enclose|left].
  generalize (ln_below_tangent _ Pu) (ln_below_tangent _ (Rinv_0_lt_compat _ Pu)).
  rewrite ln_Rinv by exact Pu. lra.
Qed.

Global Opaque fast_exp fast_ln.
