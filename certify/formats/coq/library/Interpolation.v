(** How far a smooth function on [m - r, m + r] is from its chord, and from its parabola. *)

From Coq Require Import Reals Lra Psatz.
From Coquelicot Require Import Coquelicot.
Open Scope R_scope.

Definition derives (f f' : R -> R) (a b : R) : Prop := forall x, a <= x <= b -> is_derive f x (f' x).

(** * Rolle's theorem, for two, three and four zeros *)

Lemma rolle2 f f1 a b x y : derives f f1 a b -> a <= x -> x < y -> y <= b ->
  f x = 0 -> f y = 0 -> exists c, x < c < y /\ f1 c = 0.
Proof.
  intros D ? Less ? Zx Zy. destruct (MVT_cor2 f f1 x y Less) as (c & Mean & Hc).
  - intros. apply is_derive_Reals, D. lra.
  - exists c. split; [exact Hc|]. rewrite Zx, Zy in Mean. nra.
Qed.

Lemma rolle3 f f1 f2 a b x y z : derives f f1 a b -> derives f1 f2 a b -> a <= x < y /\ y < z <= b ->
  f x = 0 -> f y = 0 -> f z = 0 -> exists c, a <= c <= b /\ f2 c = 0.
Proof.
  intros.
  destruct (rolle2 f f1 a b x y) as (u & ? & ?); auto; try lra.
  destruct (rolle2 f f1 a b y z) as (v & ? & ?); auto; try lra.
  destruct (rolle2 f1 f2 a b u v) as (c & ? & ?); auto; try lra.
  exists c. lra.
Qed.

Lemma rolle4 f f1 f2 f3 a b x y : derives f f1 a b -> derives f1 f2 a b -> derives f2 f3 a b ->
  a < x < y /\ y < b -> f a = 0 -> f x = 0 -> f y = 0 -> f b = 0 -> exists c, a <= c <= b /\ f3 c = 0.
Proof.
  intros.
  destruct (rolle2 f f1 a b a x) as (u & ? & ?); auto; try lra.
  destruct (rolle2 f f1 a b x y) as (v & ? & ?); auto; try lra.
  destruct (rolle2 f f1 a b y b) as (w & ? & ?); auto; try lra.
  apply (rolle3 f1 f2 f3 a b u v w); auto; lra.
Qed.

(** * The two error formulas

    Each subtracts from f the polynomial that also agrees with it at x, and counts zeros. *)

Definition minus_cubic (f : R -> R) (m c0 c1 c2 c3 y : R) : R :=
  f y - (c0 + c1 * (y - m) + c2 * (y - m) ^ 2 + c3 * (y - m) ^ 3).

Lemma minus_cubic_derives f f' a b m c0 c1 c2 c3 : derives f f' a b ->
  derives (minus_cubic f m c0 c1 c2 c3) (minus_cubic f' m c1 (2 * c2) (3 * c3) 0) a b.
Proof. intros D x Hx. apply @is_derive_minus; [now apply D|]. auto_derive; [easy|ring]. Qed.

Section Around.
  Variables (f f1 f2 f3 : R -> R) (m r x : R).
  Hypothesis D1 : derives f f1 (m - r) (m + r).
  Hypothesis D2 : derives f1 f2 (m - r) (m + r).
  Hypothesis D3 : derives f2 f3 (m - r) (m + r).
  Hypothesis Hx : m - r < x < m + r.

  Let d := x - m.
  Let slope := (f (m + r) - f (m - r)) / (2 * r).
  Let height := (f (m - r) + f (m + r)) / 2.
  Let bend := (height - f m) / r ^ 2.

  Lemma chord_error : exists c, m - r <= c <= m + r /\
    f x - slope * d = height + f2 c / 2 * (d ^ 2 - r ^ 2).
  Proof.
    assert (Inside : d ^ 2 - r ^ 2 <> 0) by (unfold d; nra).
    set (k := (f x - slope * d - height) / (d ^ 2 - r ^ 2)).
    edestruct (rolle3 (minus_cubic f m (height - k * r ^ 2) slope k 0)) with (x := m - r) (y := x) (z := m + r)
      as (c & Hc & Zero).
    1, 2: apply minus_cubic_derives; eassumption.
    all: unfold minus_cubic in *; fold d.
    - lra.
    - unfold height, slope. field. lra.
    - unfold k. now field.
    - unfold height, slope. field. lra.
    - exists c. split; [exact Hc|]. replace (f2 c) with (2 * k) by lra. unfold k. now field.
  Qed.

  Lemma parabola_error : exists c, m - r <= c <= m + r /\
    f x - slope * d = f m + bend * d ^ 2 + f3 c * (d * (d ^ 2 - r ^ 2) / 6).
  Proof.
    destruct (Req_dec x m) as [Centre|Off].
    { exists m. split; [lra|]. unfold d. rewrite Centre. field. }
    assert (Inside : d ^ 2 - r ^ 2 <> 0 /\ d <> 0) by (unfold d; split; nra).
    set (k := (f x - slope * d - f m - bend * d ^ 2) / (d * (d ^ 2 - r ^ 2))).
    set (g := minus_cubic f m (f m) (slope - k * r ^ 2) bend k).
    assert (g (m - r) = 0 /\ g m = 0 /\ g (m + r) = 0) as (Zl & Zm & Zr)
      by (unfold g, minus_cubic, bend, height, slope; repeat split; field; lra).
    assert (Zx : g x = 0) by (unfold g, minus_cubic, k; fold d; now field).
    edestruct (rolle4 g) with (x := Rmin x m) (y := Rmax x m) as (c & Hc & Zero).
    1, 2, 3: apply minus_cubic_derives; eassumption.
    1-5: unfold Rmin, Rmax; destruct (Rle_dec x m); lra.
    exists c. split; [exact Hc|]. unfold minus_cubic in Zero.
    replace (f3 c) with (6 * k) by lra. unfold k. now field.
  Qed.
End Around.

(** The last factor of [parabola_error] is largest at d = r / sqrt 3, where it is 0.06415 r^3. *)
Lemma cubic_bound d r : - r <= d <= r ->
  - (r * r ^ 2 * (642 / 10000)) <= d * (d ^ 2 - r ^ 2) / 6 <= r * r ^ 2 * (642 / 10000).
Proof.
  assert (One_side : forall e, - r <= e <= r -> e * (r ^ 2 - e ^ 2) / 6 <= r * r ^ 2 * (642 / 10000)).
  { intros e He.
    assert (Square : forall a b, 0 <= b -> 0 <= a ^ 2 * b) by (intros a b; apply Rmult_le_pos, pow2_ge_0).
    generalize (Square (e - 0.57735 * r) (e + 1.1547 * r)) (Square r (r - e)) (Square r r). lra. }
  intro H. generalize (One_side d) (One_side (- d)). lra.
Qed.
