(** From formulas to a program: one step for each distinct sub-formula, arguments first. *)

From Coq Require Import Reals Lra QArith Qreals List.
From Certify Require Import Intervals Formula Affine Forms Functions Enclosures.
Import ListNotations.
Open Scope R_scope.

Definition box := list itv.

(** The ranges of the offsets from the middle of a box. *)
Definition recentred (B : box) : list itv := map (fun Side => Side ⊖ point (middle Side)) B.

(** * Which steps are needed *)

Definition is_sum (e : formula) : bool := negb (listed (map snd (snd (as_sum e))) e).

(** The formulas that must be enclosed before [e] is. *)
Definition arguments (e : formula) : list formula :=
  if is_sum e then map snd (snd (as_sum e)) else
  match e with
  | Var _ | Int _ | Ratio _ | Pi => []
  | Unary _ a => [a]
  | Binary (Min | Max) a b => [a; b; Unary Abs (Binary Sub a b)]
  | Binary Power a b => [a; b; Unary Exp (Binary Mul b (Unary Ln a))]
  | Binary Share a b => [a; b; Binary Add a b]
  | Binary _ a b => [a; b]
  | Lerp p a b => [p; a; b]
  end.

(** Put [e] and all that it needs in front of [done]. [compile] checks the order, so this needs no proof. *)
Fixpoint schedule (depth : nat) (done : list formula) (e : formula) : list formula :=
  match depth with
  | O => done
  | S depth => if listed done e then done else e :: fold_left (schedule depth) (arguments e) done
  end.

Definition scheduled (es : list formula) : list formula := fold_left (schedule (200 * 200)) es [].

(** * The steps

    Positions and constants are worked out before the [fun], so once and not on every box. *)

Definition step := box -> list itv -> list enclosure -> enclosure.

Section Compile.
  Variable positives : list formula.  (** These are known to be positive. *)

  Definition sum_step (done : list formula) (s : sum) : step :=
    let C := rational (fst s) in
    let ls := map (fun '(k, e) => (position done e, rational k)) (snd s) in
    fun _ Ts env => sum_rule Ts env I.whole ls C.

  Definition unary_step (done : list formula) (op : unary) (a : formula) : step :=
    let i := position done a in
    let smooth F : step := fun _ Ts env => curve_rule Ts env F (precise F) i in
    match op with
    | Abs => fun _ Ts env => abs_rule Ts env i
    | Pow 2 => fun _ Ts env => square_rule Ts env i
    | Pow (S (S (S k))) => smooth (pow_curve k)
    | Sqrt => smooth sqrt_curve
    | Exp => smooth exp_curve
    | Ln => if listed positives a then fun _ Ts env => curve_rule Ts env ln_curve ln_of_positive i
            else smooth ln_curve
    | Sin => smooth sin_curve
    | Cos => smooth cos_curve
    | Atan => smooth atan_curve
    | Sigmoid => smooth sigmoid_curve
    | Neg | Pow (0 | 1) => fun _ _ _ => unknown  (* These are sums. *)
    end.

  Definition binary_step (done : list formula) (op : binary) (a b : formula) : step :=
    let i := position done a in
    let j := position done b in
    let k := position done (last (arguments (Binary op a b)) a) in
    match op with
    | Mul => if same a b then fun _ Ts env => square_rule Ts env i else fun _ Ts env => product_rule Ts env i j
    | Div => fun _ Ts env => division_rule Ts env i j
    | Min => fun _ Ts env => min_rule Ts env i j k
    | Max => fun _ Ts env => max_rule Ts env i j k
    | Power => fun _ Ts env => power_rule Ts env i j k
    | Share => if listed positives a &&& listed positives b then fun _ Ts env => share_rule Ts env i j k
               else fun _ Ts env => division_rule Ts env i k
    | Add | Sub => fun _ _ _ => unknown  (* These are sums. *)
    end.

  Definition step_for (done : list formula) (e : formula) : step :=
    if negb (forallb (listed done) (arguments e)) then fun _ _ _ => unknown else
    if is_sum e then sum_step done (as_sum e) else
    match e with
    | Var i => fun B Ts env =>
        match nth_error B i with Some Side => variable_rule Ts env i Side | None => unknown end
    | Pi => let pi := opaque (I.pi prec) in fun _ _ _ => pi
    | Unary op a => unary_step done op a
    | Binary op a b => binary_step done op a b
    | Lerp p a b =>
        let k := position done p in
        let i := position done a in
        let j := position done b in
        fun _ Ts env => lerp_rule Ts env k i j
    | Int _ | Ratio _ => fun _ _ _ => unknown  (* These are sums. *)
    end.

  (** Like the formulas and their enclosures, the steps are listed last first. *)
  Fixpoint compile (es : list formula) : list step :=
    match es with [] => [] | e :: done => step_for done e :: compile done end.
End Compile.

Fixpoint run (steps : list step) (B : box) (Ts : list itv) : list enclosure :=
  match steps with [] => [] | f :: steps => let env := run steps B Ts in f B Ts env :: env end.

(** * The program encloses every formula, at every point of the box *)

Fixpoint offsets_of (xs : list R) (B : box) : list R :=
  match xs, B with x :: xs, Side :: B => x - real (middle Side) :: offsets_of xs B | _, _ => [] end.

Section Point.
  Variables (positives : list formula) (xs : list R) (B : box).
  Hypothesis in_box : Forall2 inside xs B.
  Hypothesis are_positive : Forall (fun e => 0 < value xs e) positives.

  Let ts := offsets_of xs B.
  Let Ts := i1 :: recentred B.

  Lemma offsets_in : Forall2 inside ts (recentred B).
  Proof. unfold ts. clear - in_box. induction in_box; constructor; auto. enclose. Qed.

  Lemma one_and_offsets_in : Forall2 inside (1 :: ts) Ts.
  Proof. constructor; [enclose|exact offsets_in]. Qed.

  Lemma side_ok i Side : nth_error B i = Some Side ->
    nth i xs 0 ∈ Side /\ nth i ts 0 = nth i xs 0 - real (middle Side).
  Proof.
    unfold ts. clear - in_box. revert i. induction in_box as [|? ? ? ? ? ? IH]; intros [|i]; try discriminate.
    - now intros [= <-].
    - now apply IH.
  Qed.

  Lemma listed_holds done e : listed done e = true -> holds (map (value xs) done) (position done e) (value xs e).
  Proof. intro H. now apply map_nth_error, position_ok. Qed.

  Lemma listed_positive e : listed positives e = true -> 0 < value xs e.
  Proof. intro H. exact (proj1 (Forall_forall _ _) are_positive _ (listed_ok _ _ H)). Qed.

  Section Step.
    Variables (done : list formula) (env : list enclosure) (ds : list R).
    Hypothesis earlier : valid ts env (map (value xs) done) ds.

    Ltac by_rule lemma := eapply (lemma _ _ one_and_offsets_in _ _ _ earlier); eauto using listed_positive.
    Ltac by_curve described := by_rule curve_ok; [exact described|apply described].
    Ltac unpack H :=
      cbn [forallb] in H;
      repeat (let A := fresh "Argument" in apply andb_prop in H as [A H]; apply listed_holds in A).

    Lemma sum_step_ok s : forallb (listed done) (map snd (snd s)) = true ->
      encloses ts ds (sum_step done s B Ts env) (sum_value xs s).
    Proof.
      intro Listed. by_rule sum_ok; [|enclose]. destruct s as [c terms]. unfold sum_value. cbn [fst snd] in *.
      induction terms as [|[k e] terms IH]; cbn [map fold_right] in *; [constructor; enclose|].
      unpack Listed. constructor; [assumption|enclose|auto].
    Qed.

    Lemma unary_step_ok op a : holds (map (value xs) done) (position done a) (value xs a) ->
      encloses ts ds (unary_step positives done op a B Ts env) (unary_value op (value xs a)).
    Proof.
      intro Ha. destruct op as [| |[|[|[|k]]]| | | | | | |]; cbn [unary_step unary_value]; try apply unknown_ok.
      - by_rule abs_ok.
      - by_rule square_ok.
      - apply (curve_ok _ _ one_and_offsets_in _ _ _ earlier _ _ _ _ _ _ _ _ (pow_described k) Ha), pow_described.
      - by_curve sqrt_described.
      - by_curve exp_described.
      - destruct (listed positives a) eqn:Positive; [|by_curve ln_described].
        by_rule curve_ok; [exact ln_described|]. auto using ln_of_positive_in, listed_positive.
      - by_curve sin_described.
      - by_curve cos_described.
      - by_curve atan_described.
      - by_curve sigmoid_described.
    Qed.

    Lemma step_ok e : encloses ts ds (step_for positives done e B Ts env) (value xs e).
    Proof.
      unfold step_for. destruct (forallb _ _) eqn:Listed; [cbn [negb]|apply unknown_ok].
      unfold arguments in Listed. destruct (is_sum e) eqn:Sum; [rewrite <- as_sum_ok; now apply sum_step_ok|].
      destruct e as [i| | | |op a|op a b|p a b]; [|apply unknown_ok|apply unknown_ok| | | |].
      - destruct (nth_error B i) as [Side|] eqn:Found; [|apply unknown_ok].
        apply side_ok in Found as [? ?]. by_rule variable_ok.
      - apply opaque_ok, pi_in.
      - unpack Listed. now apply unary_step_ok.
      - unfold binary_step, arguments. rewrite Sum.
        destruct op; cbn [last value binary_value]; unpack Listed; try apply unknown_ok.
        + destruct (same a b) eqn:Same; [|by_rule product_ok].
          rewrite <- (same_ok _ _ Same). replace (_ * _) with (value xs a ^ 2) by ring. by_rule square_ok.
        + by_rule division_ok.
        + by_rule min_ok.
        + by_rule max_ok.
        + by_rule power_ok.
        + destruct (listed positives a &&& _) eqn:Positive; [|by_rule division_ok].
          apply both_true in Positive as [? ?]. by_rule share_ok.
      - unpack Listed. by_rule lerp_ok.
    Qed.
  End Step.

  Theorem run_ok es : exists ds, valid ts (run (compile positives es) B Ts) (map (value xs) es) ds.
  Proof.
    induction es as [|e done [ds IH]]; eexists; constructor; [exact IH|]. now apply step_ok.
  Qed.
End Point.
