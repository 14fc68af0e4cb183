(** Tactics that put a goal about real numbers to the checker. Coq checks what they build. *)

From Coq Require Import Reals Lra Psatz List.
From Interval Require Import Tactic.
From Certify Require Import Formula Trees Checker.
Import ListNotations.
Open Scope R_scope.

(** A hypothesis of this form joins the problem's [positives], and not its constraints. *)
Definition known_positive (x : R) : Prop := 0 < x.

(** * Reading a goal *)

Ltac index_of x xs :=
  lazymatch xs with
  | x :: _ => constr:(O)
  | _ :: ?xs => let i := index_of x xs in constr:(S i)
  | [] => fail "the checker cannot read" x
  end.

Ltac read xs t :=
  let one op a := let a := read xs a in constr:(Unary op a) in
  let two op a b := let a := read xs a in let b := read xs b in constr:(Binary op a b) in
  lazymatch t with
  | IZR ?n => constr:(Int n)
  | Q2R ?q => constr:(Ratio q)
  | PI => constr:(Pi)
  | ?a + ?b => two Formula.Add a b
  | ?a - ?b => two Sub a b
  | ?a * ?b => two Mul a b
  | ?a / ?b => two Div a b
  | Rmin ?a ?b => two Min a b
  | Rmax ?a ?b => two Max a b
  | power ?a ?b => two Power a b
  | share ?a ?b => two Share a b
  | - ?a => one Neg a
  | Rabs ?a => one Abs a
  | ?a ^ ?n => one (Pow n) a
  | sqrt ?a => one Sqrt a
  | exp ?a => one Exp a
  | ln ?a => one Ln a
  | sin ?a => one Sin a
  | cos ?a => one Cos a
  | atan ?a => one Atan a
  | sigmoid ?a => one Sigmoid a
  | lerp ?p ?a ?b => let p := read xs p in let a := read xs a in let b := read xs b in constr:(Lerp p a b)
  | _ => let i := index_of t xs in constr:(Var i)
  end.

Ltac read_comparison xs c :=
  let sides relation a b := let a := read xs a in let b := read xs b in constr:(relation a b) in
  lazymatch c with
  | ?a < ?b => sides Less a b
  | ?a <= ?b => sides AtMost a b
  | ?a > ?b => sides More a b
  | ?a >= ?b => sides AtLeast a b
  end.

Ltac read_variables statement :=
  lazymatch statement with
  | _ <= ?x <= _ -> ?rest => let xs := read_variables rest in constr:(x :: xs)
  | _ => constr:(@nil R)
  end.

(** The statement is a chain of implications. [rs], [cs] and [ps] collect its parts, last first. *)
Ltac read_problem xs statement rs cs ps :=
  lazymatch statement with
  | ?a <= _ <= ?b -> ?rest =>
      let a := read (@nil R) a in let b := read (@nil R) b in read_problem xs rest ((a, b) :: rs) cs ps
  | known_positive ?a -> ?rest => let a := read xs a in read_problem xs rest rs cs (a :: ps)
  | ?c -> ?rest => let c := read_comparison xs c in read_problem xs rest rs (c :: cs) ps
  | ?c => let c := read_comparison xs c in constr:(Build_problem (rev rs) (rev cs) (rev ps) c)
  end.

(** [check_sound], in the shape of that chain. *)
Definition implies (hypotheses : list Prop) (conclusion : Prop) : Prop :=
  fold_right (fun H C : Prop => H -> C) conclusion hypotheses.

Lemma implies_intro {A} (f : A -> Prop) l (C : Prop) : (Forall f l -> C) -> implies (map f l) C.
Proof. induction l; simpl; auto. Qed.

Theorem check_chain P spare t xs : check P spare t = true -> length xs = length (ranges P) ->
  implies (map (fun '(x, (a, b)) => value [] a <= x <= value [] b) (combine xs (ranges P)))
 (implies (map (is_true_at xs) (constraints P))
 (implies (map (fun e => known_positive (value xs e)) (positives P))
    (is_true_at xs (goal P)))).
Proof.
  intros Checked Length. apply implies_intro. intro InRanges. do 2 (apply implies_intro; intro).
  apply (check_sound _ _ _ Checked); try assumption.
  clear - Length InRanges. revert Length InRanges. generalize (ranges P).
  induction xs; intros [|[lo hi] rs] [=] InRanges; constructor; inversion InRanges; auto.
Qed.

(** * Proving a comparison on a box

    The hypotheses [a <= x <= b] give the variables and the other comparisons give the constraints,
    both in order. A leaf of [tree] may be halved [spare] times more. The kernel runs the checker, once. *)
Ltac replay spare tree :=
  repeat match goal with H : known_positive _ |- _ => revert H end;
  repeat match goal with H : ?relation _ _ |- _ =>
           lazymatch relation with Rlt => idtac | Rle => idtac | Rgt => idtac | Rge => idtac end; revert H
         end;
  repeat match goal with H : _ <= _ <= _ |- _ => revert H end;
  lazymatch goal with |- ?statement =>
    let xs := read_variables statement in
    let P := read_problem xs statement (@nil (formula * formula)) (@nil comparison) (@nil formula) in
    let Checked := fresh in
    assert (Checked : check P spare tree = true) by (clear; abstract vm_cast_no_check (eq_refl true));
    exact (check_chain P spare tree xs Checked eq_refl)
  end.

(** * Edges of domains

    Intervals cannot show [0 <= a] where a touches 0, as under a square root at its edge. Algebra may,
    with the help of a few facts about the functions in a. *)

Lemma pi_digits : 3.14159265358979 < PI < 3.1415926535898.
Proof. split; interval with (i_prec 60). Qed.

Lemma ln_sign x : 1 <= x -> 0 <= ln x.
Proof. rewrite <- ln_1. intros [?| <-]; [left; apply ln_increasing|]; lra. Qed.

Ltac note fact := let T := type of fact in lazymatch goal with _ : T |- _ => fail | _ => pose proof fact end.

Ltac note_functions :=
  repeat match goal with
         | |- context [sin ?x] => note (SIN_bound x)
         | |- context [cos ?x] => note (COS_bound x)
         | |- context [exp ?x] => note (exp_ineq1_le x)
         | |- context [Rabs ?x] => note (Rabs_pos x)
         | |- context [sqrt ?x] => note (sqrt_pos x)
         end.

Ltac by_algebra :=
  first [ lra | apply pow2_ge_0 | apply Rlt_le, exp_pos
        | apply Rplus_le_le_0_compat; by_algebra
        | apply Rmult_le_pos; by_algebra
        | apply pow_le; by_algebra
        | apply Rlt_le, Rinv_0_lt_compat; nra
        | apply ln_sign; nra
        | first [apply sin_ge_0 | apply cos_ge_0]; pose proof pi_digits; lra
        | note_functions; nra ].

(** * The steps of an exported proof *)

(** The goal is a comparison. *)
Ltac certify tree :=
  first [ replay 24%nat tree
        | fail 1 "The tree does not prove this comparison. It is false, or it has too little margin for"
                 "binary64 intervals, or the tree is damaged" ].

Lemma nonzero_by_abs x : 0 < Rabs x -> x <> 0.
Proof. unfold Rabs. destruct Rcase_abs; lra. Qed.

(** The goal says that an argument is in its function's domain. Most need little or no subdivision. *)
Ltac in_domain tree :=
  lazymatch goal with
  | |- _ \/ _ => first [left; in_domain tree | right; in_domain tree]
  | |- _ /\ _ => split; in_domain tree
  | |- ?a <> 0 =>
      first [ lra
            | apply nonzero_by_abs; in_domain tree
            | apply Rgt_not_eq; by_algebra | apply Rlt_not_eq; by_algebra ]
  | |- _ => first [lra | replay 4%nat no_tree | replay 24%nat tree | by_algebra]
  end.

(** The goal is [condition /\ rest]. Prove the condition, and keep it if it helps the checker. *)
Ltac defined tree :=
  lazymatch goal with |- ?condition /\ _ =>
    let H := fresh "Defined" in
    first [ assert (H : condition) by in_domain tree | fail 1 "Could not show that" condition ];
    split; [exact H|];
    lazymatch condition with 0 < ?a => change (known_positive a) in H | _ => clear H end
  end.

(** * Facts at a witness

    These compare constants. They may hold with equality, or need many digits. *)

Lemma max_by_abs x y : Rmax x y = (x + y + Rabs (x - y)) / 2.
Proof. unfold Rmax, Rabs. destruct Rle_dec, Rcase_abs; lra. Qed.

Lemma min_by_abs x y : Rmin x y = (x + y - Rabs (x - y)) / 2.
Proof. unfold Rmin, Rabs. destruct Rle_dec, Rcase_abs; lra. Qed.

Lemma power_positive x y : 0 < x -> power x y = exp (y * ln x).
Proof. unfold power. now destruct Rlt_dec. Qed.

Lemma power_zero x y : x = 0 -> power x y = 0.
Proof. unfold power. destruct Rlt_dec; lra. Qed.

Ltac by_digits := first [interval with (i_prec 100) | interval with (i_prec 1000)].

Ltac exactly :=
  rewrite ?exp_0, ?ln_1, ?sin_0, ?cos_0, ?sin_PI, ?cos_PI, ?sin_PI2, ?cos_PI2, ?atan_0, ?sqrt_0, ?sqrt_1;
  unfold Rabs; repeat destruct Rcase_abs; lra.

Ltac at_point :=
  lazymatch goal with
  | |- _ /\ _ => split; at_point
  | |- _ \/ _ => first [left; at_point | right; at_point]
  | |- _ =>
      rewrite ?max_by_abs, ?min_by_abs;
      repeat first [rewrite power_positive by at_point | rewrite power_zero by lra];
      first [lra | by_digits | exactly]
  end.
