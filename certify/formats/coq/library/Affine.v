(** A formula as a rational constant plus rational multiples of other formulas.

    The checker bounds such a sum in one step, and its constants are multiplied out exactly. *)

From Coq Require Import Reals Lra QArith Qreals List.
From Certify Require Import Formula.
Import ListNotations.
Open Scope R_scope.

Definition sum := (Q * list (Q * formula))%type.

Definition sum_value (xs : list R) (s : sum) : R :=
  fold_right (fun '(k, e) rest => Q2R k * value xs e + rest) (Q2R (fst s)) (snd s).

Definition single (e : formula) : sum := (0%Q, [(1%Q, e)]).
Definition added (s t : sum) : sum := (Qred (fst s + fst t), snd s ++ snd t).
Definition scaled (c : Q) (s : sum) : sum := (Qred (c * fst s), map (fun '(k, e) => (Qred (c * k), e)) (snd s)).

Fixpoint as_sum (e : formula) : sum :=
  match e with
  | Int n => (inject_Z n, [])
  | Ratio q => (Qred q, [])
  | Unary Neg a => scaled (-1) (as_sum a)
  | Unary (Pow 0) a => (1%Q, [])
  | Unary (Pow 1) a => as_sum a
  | Unary (Pow n) a =>
      match as_sum a with (c, []) => (Nat.iter n (Qmult c) 1%Q, []) | _ => single e end
  | Binary Add a b => added (as_sum a) (as_sum b)
  | Binary Sub a b => added (as_sum a) (scaled (-1) (as_sum b))
  | Binary Mul a b =>
      match as_sum a, as_sum b with
      | (c, []), s | s, (c, []) => scaled c s
      | _, _ => single e
      end
  | Binary Div a b => match as_sum b with (c, []) => scaled (/ c) (as_sum a) | _ => single e end
  | _ => single e
  end.

Lemma Q2R_reduced q : Q2R (Qred q) = Q2R q.
Proof. apply Qeq_eqR, Qred_correct. Qed.

Lemma Q2R_inverse q : Q2R (/ q) = / Q2R q.
Proof.
  destruct (Qeq_dec q 0) as [Zero|Nonzero]; [|now apply Q2R_inv].
  rewrite (Qeq_eqR _ _ Zero), (Qeq_eqR _ 0) by now rewrite Zero.
  now rewrite RMicromega.Q2R_0, Rinv_0.
Qed.

Lemma Q2R_power q n : Q2R (Nat.iter n (Qmult q) 1%Q) = Q2R q ^ n.
Proof. induction n as [|n IH]; simpl; [lra|]. rewrite Q2R_mult. now f_equal. Qed.

Section Point.
  Variable xs : list R.

  Lemma constant_ok c : sum_value xs (c, []) = Q2R c.
  Proof. reflexivity. Qed.

  Lemma single_ok e : sum_value xs (single e) = value xs e.
  Proof. unfold sum_value. simpl. lra. Qed.

  Lemma added_ok s t : sum_value xs (added s t) = sum_value xs s + sum_value xs t.
  Proof.
    destruct s as [c s], t as [d t]. unfold sum_value, added. cbn [fst snd].
    rewrite Q2R_reduced, Q2R_plus.
    induction s as [|[k e] s IH]; simpl; [|lra].
    induction t as [|[k e] t IH]; simpl; lra.
  Qed.

  Lemma scaled_ok c s : sum_value xs (scaled c s) = Q2R c * sum_value xs s.
  Proof.
    destruct s as [d s]. unfold sum_value, scaled. cbn [fst snd].
    induction s as [|[k e] s IH]; cbn [map fold_right]; rewrite ?IH, Q2R_reduced, Q2R_mult; ring.
  Qed.

  Theorem as_sum_ok e : sum_value xs (as_sum e) = value xs e.
  Proof.
    induction e as [|n|q| |op a IH|op a IHa b IHb|]; try apply single_ok.
    - cbn [as_sum value]. rewrite constant_ok. unfold Q2R. simpl. lra.
    - apply Q2R_reduced.
    - destruct op as [| |[|[|n]]| | | | | | |]; try apply single_ok; cbn [as_sum].
      + rewrite scaled_ok, IH. simpl. lra.
      + rewrite constant_ok. simpl. lra.
      + rewrite IH. simpl. ring.
      + destruct (as_sum a) as [c [|]]; [|apply single_ok].
        rewrite constant_ok in *. now rewrite Q2R_power, IH.
    - destruct op; try apply single_ok; cbn [as_sum].
      + now rewrite added_ok, IHa, IHb.
      + rewrite added_ok, scaled_ok, IHa, IHb. simpl. lra.
      + destruct (as_sum a) as [c [|]], (as_sum b) as [d [|]]; try apply single_ok;
          rewrite scaled_ok; cbn [value binary_value]; rewrite <- IHa, <- IHb, !constant_ok; ring.
      + destruct (as_sum b) as [c [|]]; [|apply single_ok].
        rewrite constant_ok in IHb. rewrite scaled_ok, Q2R_inverse, IHa, IHb. apply Rmult_comm.
  Qed.
End Point.
