(** Linear and quadratic forms with interval coefficients.

    Everything is said at one point [ts]. A coefficient is some real number in its interval, and
    may be another at another point. Missing coefficients are 0. In use, [ts] is 1 followed by the
    offsets from the middle of a box, so the first coefficient is a constant term. *)

From Coq Require Import Reals Floats Lra Psatz List.
From Certify Require Import Intervals.
Import ListNotations.
Open Scope R_scope.

(** * Linear forms *)

Definition form := list itv.

(** [z] is a value of the form [f] at [ts]. *)
Fixpoint linear (f : form) (ts : list R) (z : R) : Prop :=
  match f with
  | [] => z = 0
  | C :: f => exists c rest, c ∈ C /\ linear f (tl ts) rest /\ z = c * hd 0 ts + rest
  end.

Fixpoint plus (f g : form) : form :=
  match f, g with
  | A :: f, B :: g => (A ⊕ B) :: plus f g
  | [], _ => g
  | _, [] => f
  end.

Fixpoint scale (K : itv) (f : form) : form :=
  match f with [] => [] | A :: f => (K ⊗ A) :: scale K f end.

(** Add [V] to the coefficient numbered [n]. *)
Fixpoint add_at (n : nat) (V : itv) (f : form) : form :=
  match n, f with
  | O, [] => [V]
  | O, A :: f => (A ⊕ V) :: f
  | S n, [] => i0 :: add_at n V []
  | S n, A :: f => A :: add_at n V f
  end.

Fixpoint span (f : form) (Ts : list itv) : itv :=
  match f with [] => i0 | C :: f => C ⊗ hd i0 Ts ⊕ span f (tl Ts) end.

Lemma linear_eq f ts x y : linear f ts x -> x = y -> linear f ts y.
Proof. congruence. Qed.

Lemma linear_nil ts : linear [] ts 0.
Proof. reflexivity. Qed.

Lemma linear_cons c C f ts rest z :
  c ∈ C -> linear f (tl ts) rest -> z = c * hd 0 ts + rest -> linear (C :: f) ts z.
Proof. simpl; eauto. Qed.

Lemma linear_constant c C ts : c ∈ C -> linear [C] (1 :: ts) c.
Proof. intro. eapply linear_cons; [eassumption|apply linear_nil|simpl; ring]. Qed.

Lemma linear_split f ts z : linear f ts z ->
  exists c rest, c ∈ hd i0 f /\ linear (tl f) (tl ts) rest /\ z = c * hd 0 ts + rest.
Proof. destruct f; auto. intros ->. exists 0, 0. split; [apply integer_in|]. split; [reflexivity|ring]. Qed.

Lemma linear_nowhere f : forall z, linear f [] z -> z = 0.
Proof. induction f as [|C f IH]; auto. intros z (c & r & _ & H & ->). rewrite (IH _ H). simpl. ring. Qed.

Lemma plus_ok f : forall g ts x y, linear f ts x -> linear g ts y -> linear (plus f g) ts (x + y).
Proof.
  induction f as [|A f IH]; intros g ts x y Hx Hy.
  - simpl in Hx. subst. now rewrite Rplus_0_l.
  - destruct g as [|B g]; [simpl in Hy; subst; now rewrite Rplus_0_r|].
    destruct Hx as (a & r & ? & ? & ->), Hy as (b & s & ? & ? & ->).
    eapply linear_cons; [enclose|eauto|ring].
Qed.

Lemma scale_ok k K f : k ∈ K -> forall ts x, linear f ts x -> linear (scale K f) ts (k * x).
Proof.
  intro. induction f; intros ts x Hx; [simpl in *; subst; ring|].
  destruct Hx as (c & r & ? & ? & ->). eapply linear_cons; [enclose|eauto|ring].
Qed.

Lemma add_at_ok v V n : v ∈ V ->
  forall f ts x, linear f ts x -> linear (add_at n V f) ts (x + v * nth n ts 0).
Proof.
  assert (Tail : forall n (ts : list R), nth n (tl ts) 0 = nth (S n) ts 0) by now intros [|] [|].
  intro. induction n as [|n IH]; intros [|C f] ts x Hx; cbn [add_at].
  - simpl in Hx. subst. eapply linear_cons; [enclose|apply linear_nil|destruct ts; simpl; ring].
  - destruct Hx as (c & r & ? & ? & ->). eapply linear_cons; [enclose|eauto|destruct ts; simpl; ring].
  - simpl in Hx. subst. eapply linear_cons; [enclose|apply IH, linear_nil|rewrite Tail; ring].
  - destruct Hx as (c & r & ? & ? & ->). eapply linear_cons; [enclose|eauto|rewrite Tail; ring].
Qed.

Lemma span_ok f : forall ts Ts z, Forall2 inside ts Ts -> linear f ts z -> z ∈ span f Ts.
Proof.
  induction f; intros ts Ts z HT Hz; [simpl in Hz; subst; apply integer_in|].
  destruct Hz as (c & r & ? & ? & ->). cbn [span]. destruct HT; cbn [hd tl] in *; enclose; eauto.
Qed.

(** * Quadratic forms

    Row i holds the coefficients of t_i * t_j for j >= i. *)

Fixpoint quadratic (q : list form) (ts : list R) (z : R) : Prop :=
  match q with
  | [] => z = 0
  | row :: q => exists l rest, linear row ts l /\ quadratic q (tl ts) rest /\ z = hd 0 ts * l + rest
  end.

Fixpoint plus_rows (p q : list form) : list form :=
  match p, q with
  | f :: p, g :: q => plus f g :: plus_rows p q
  | [], _ => q
  | _, [] => p
  end.

Fixpoint times (u v : form) : list form :=
  match u, v with
  | A :: u, B :: v => ((A ⊗ B) :: plus (scale A v) (scale B u)) :: times u v
  | _, _ => []
  end.

Lemma quadratic_eq q ts x y : quadratic q ts x -> x = y -> quadratic q ts y.
Proof. congruence. Qed.

Lemma quadratic_cons row q ts l rest z :
  linear row ts l -> quadratic q (tl ts) rest -> z = hd 0 ts * l + rest -> quadratic (row :: q) ts z.
Proof. simpl; eauto. Qed.

Lemma quadratic_linear f ts z : linear f (1 :: ts) z -> quadratic [f] (1 :: ts) z.
Proof. intro. eapply quadratic_cons; [eassumption|reflexivity|simpl; ring]. Qed.

Lemma quadratic_split q ts z : quadratic q ts z ->
  exists l rest, linear (hd [] q) ts l /\ quadratic (tl q) (tl ts) rest /\ z = hd 0 ts * l + rest.
Proof. destruct q; auto. intros ->. exists 0, 0. repeat split. ring. Qed.

Lemma quadratic_nowhere q : forall z, quadratic q [] z -> z = 0.
Proof. induction q as [|f q IH]; auto. intros z (l & r & _ & H & ->). rewrite (IH _ H). simpl. ring. Qed.

Lemma plus_rows_ok p : forall q ts x y,
  quadratic p ts x -> quadratic q ts y -> quadratic (plus_rows p q) ts (x + y).
Proof.
  induction p as [|f p IH]; intros q ts x y Hx Hy.
  - simpl in Hx. subst. now rewrite Rplus_0_l.
  - destruct q as [|g q]; [simpl in Hy; subst; now rewrite Rplus_0_r|].
    destruct Hx as (a & r & ? & ? & ->), Hy as (b & s & ? & ? & ->).
    eapply quadratic_cons; [eapply plus_ok; eauto|eauto|ring].
Qed.

Lemma times_ok u : forall v ts x y, linear u ts x -> linear v ts y -> quadratic (times u v) ts (x * y).
Proof.
  induction u as [|A u IH]; intros v ts x y Hx Hy; [simpl in *; subst; ring|].
  destruct v as [|B v]; [simpl in Hy; subst; simpl; ring|].
  destruct Hx as (a & r & ? & ? & ->), Hy as (b & s & ? & ? & ->).
  eapply quadratic_cons; [|eauto|].
  - eapply linear_cons; [enclose|apply plus_ok; apply scale_ok; eassumption|reflexivity].
  - ring.
Qed.

(** * Is a quadratic form negative on a box?

    For any p > 0,  a t^2 + b t <= (a + p) t^2 + b^2 / 4p.  Here b is linear in the other
    variables, and t^2 is bounded by its range, so this removes the variable t. *)

Lemma complete_square a b p t : 0 < p -> a * t ^ 2 + b * t <= (a + p) * t ^ 2 + 1 / (4 * p) * b * b.
Proof.
  intro P.
  replace ((a + p) * t ^ 2 + _) with (a * t ^ 2 + b * t + (2 * p * t - b) ^ 2 * / (4 * p)) by (field; lra).
  assert (0 < / (4 * p)) by (apply Rinv_0_lt_compat; lra).
  generalize (pow2_ge_0 (2 * p * t - b)). nra.
Qed.

Definition pivot (A : itv) (b : form) (T : itv) (Ts : list itv) : guess :=
  just_above (larger (- hi A) (magnitude (span b (i1 :: Ts)) / (2 * just_above (magnitude T))))%float.

Fixpoint always_negative (Ts : list itv) (q : list form) : bool :=
  match Ts with
  | [] => negative (hd i0 (hd [] q))
  | T :: Ts =>
      let row_1 := hd [] q in
      let row_t := hd [] (tl q) in
      let A := hd i0 row_t in
      let b := hd i0 (tl row_1) :: tl row_t in
      let P := point (pivot A b T Ts) in
      let others := ((hd i0 row_1 ⊕ (A ⊕ P) ⊗ isqr T) :: tl (tl row_1)) :: tl (tl q) in
      if positive P then always_negative Ts (plus_rows others (times (scale (i1 ⊘ (i4 ⊗ P)) b) b))
      else false
  end.

Theorem always_negative_ok ts Ts : Forall2 inside ts Ts ->
  forall q z, quadratic q (1 :: ts) z -> always_negative Ts q = true -> z < 0.
Proof.
  induction 1 as [|t T ts Ts Ht _ IH]; intros q z Hq; cbn [always_negative];
    apply quadratic_split in Hq as (? & ? & Row1 & Hq & ->);
    apply linear_split in Row1 as (c & ? & Hc & Row1 & ->); cbn [hd tl] in Row1, Hq.
  - intro Test. learn Test. rewrite (linear_nowhere _ _ Row1), (quadratic_nowhere _ _ Hq). simpl. lra.
  - cbv zeta. set (g := pivot _ _ _ _). clearbody g.
    destruct (positive _) eqn:Pivot; [learn Pivot|discriminate]. intro Test.
    apply quadratic_split in Hq as (? & ? & RowT & Hq & ->).
    apply linear_split in Row1 as (b0 & ? & Hb0 & Row1 & ->).
    apply linear_split in RowT as (a & b1 & Ha & RowT & ->).
    assert (Hb : linear (hd i0 (tl (hd [] q)) :: tl (hd [] (tl q))) (1 :: ts) (b0 + b1))
      by (eapply linear_cons; eauto; simpl; ring).
    eapply IH in Test; cycle 1.
    { apply plus_rows_ok.
      - eapply quadratic_cons; [|exact Hq|reflexivity]. eapply linear_cons; [enclose|exact Row1|reflexivity].
      - apply times_ok; [apply scale_ok; [enclose|]|]; exact Hb. }
    cbn [hd] in *. generalize (complete_square a (b0 + b1) _ t Pivot). lra.
Qed.
