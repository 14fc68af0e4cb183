(** The checker, and the theorem that it is sound: [check_sound], at the end of this file. *)

From Coq Require Import Reals Floats Lra Psatz List Bool.
From Certify Require Import Intervals Formula Forms Enclosures Program Trees.
Import ListNotations.
Open Scope R_scope.

(** * One box *)

(** The sweep rewrites a combination of the z~ in terms of earlier ones, last step first, until only
    the remainders are left. So terms cancel that the enclosures had to bound one by one.
    At second order it keeps the products in the remainders, and they add up to one quadratic form. *)
Inductive order := First | Second.

Definition remainder (o : order) (A : itv) (e : enclosure) : list form :=
  match o with
  | First => [scale A (rest e)]
  | Second => plus_rows [scale A (core e)] (times (scale A (left e)) (right e))
  end.

Fixpoint spread (A : itv) (ls : multiples) (weights : form) : form :=
  match ls with [] => weights | (k, C) :: ls => add_at k (A ⊗ C) (spread A ls weights) end.

Fixpoint sweep (o : order) (env : list enclosure) (weights : form) (q : list form) : list form :=
  match env, weights with
  | e :: env, A :: weights => sweep o env (spread A (links e) weights) (plus_rows (remainder o A e) q)
  | _, _ => q
  end.

(** Where each constraint g is at most 0, the goal is at most  goal - sum of |multiplier| * g. *)
Fixpoint penalty (constraints : list nat) (multipliers : list guess) : multiples :=
  match constraints, multipliers with
  | k :: constraints, m :: multipliers => (k, I.neg (I.abs (point m))) :: penalty constraints multipliers
  | _, _ => []
  end.

(** Is the goal negative wherever on the box the constraints are at most 0? The cheap tests come first. *)
Definition closes (steps : list step) (goal : nat) (constraints : list nat) (multipliers : list guess) (B : box) :=
  let Offsets := recentred B in
  let env := run steps B (i1 :: Offsets) in
  if existsb (fun k => positive (range (get env k))) constraints then true else
  if negative (range (get env goal)) then true else
  let e := sum_rule (i1 :: Offsets) env I.whole ((goal, i1) :: penalty constraints multipliers) i0 in
  let by_sweep o := always_negative Offsets (sweep o (e :: env) [i1] [[mid e]]) in
  if negative (range e) then true else
  if by_sweep Second then true else by_sweep First.

Lemma spread_ok ds a A weights x ls s :
  a ∈ A -> linear weights ds x -> combines ds ls s -> linear (spread A ls weights) ds (x + a * s).
Proof.
  intros Ha Hx. induction 1 as [|k c C ls s Hc _ IH]; cbn [spread].
  - eapply linear_eq; [exact Hx|ring].
  - eapply linear_eq; [apply add_at_ok; [enclose|exact IH]|ring].
Qed.

Lemma sweep_ok o ts env zs ds : valid ts env zs ds -> forall weights q x y,
  linear weights ds x -> quadratic q (1 :: ts) y -> quadratic (sweep o env weights q) (1 :: ts) (x + y).
Proof.
  induction 1 as [|e env z zs ds _ IH (_ & s & c & u & v & Links & Rest & Core & Left & Right & Product)];
    intros weights q x y Hx Hy.
  { now rewrite (linear_nowhere _ _ Hx), Rplus_0_l. }
  destruct weights as [|A weights]; [simpl in Hx; subst; now rewrite Rplus_0_l|].
  destruct Hx as (a & others & Ha & Hx & ->). cbn [sweep hd tl] in *.
  assert (Remainder : quadratic (remainder o A e) (1 :: ts) (a * (z - real (centre e) - s))).
  { destruct o; [now apply quadratic_linear, scale_ok|]. eapply quadratic_eq.
    - apply plus_rows_ok; [apply quadratic_linear|apply times_ok]; eauto using scale_ok.
    - rewrite Product. ring. }
  eapply quadratic_eq; [apply IH; [eapply spread_ok|apply plus_rows_ok]; eassumption|ring].
Qed.

Lemma penalty_ok zs constraints : Forall (fun k => exists g, holds zs k g /\ g <= 0) constraints ->
  forall multipliers, exists s, 0 <= s /\ adds_up zs i0 (penalty constraints multipliers) s.
Proof.
  assert (Nothing : exists s, 0 <= s /\ adds_up zs i0 [] s) by (exists 0; split; [lra|constructor; enclose]).
  induction 1 as [|k constraints (g & Hg & Feasible) _ IH]; intros [|m multipliers]; try exact Nothing.
  destruct (IH multipliers) as (s & ? & ?).
  exists (- Rabs (real m) * g + s). split; [generalize (Rabs_pos (real m)); nra|].
  constructor; [assumption|enclose|assumption].
Qed.

Lemma closes_ok positives es goal constraints multipliers B xs z :
  Forall2 inside xs B -> Forall (fun e => 0 < value xs e) positives ->
  Forall (fun k => exists g, holds (map (value xs) es) k g /\ g <= 0) constraints ->
  holds (map (value xs) es) goal z ->
  closes (compile positives es) goal constraints multipliers B = true -> z < 0.
Proof.
  intros InBox Positives Feasible Goal. unfold closes. cbv zeta.
  destruct (run_ok _ _ _ InBox Positives es) as (ds & Valid). set (env := run _ _ _) in *. clearbody env.
  assert (Range : forall k g, holds (map (value xs) es) k g -> g ∈ range (get env k))
    by (intros k g Hg; apply (holds_bounds _ _ _ _ Valid _ _ Hg)).

  destruct (existsb _ _) eqn:Infeasible.
  { apply existsb_exists in Infeasible as (k & Hk & Test).
    destruct (proj1 (Forall_forall _ _) Feasible _ Hk) as (g & Hg%Range & ?). learn Test. lra. }
  destruct (negative (range (get env goal))) eqn:ByRange; [eauto using negative_ok|].

  destruct (penalty_ok _ _ Feasible multipliers) as (s & Nonnegative & Penalty).
  set (e := sum_rule _ _ _ _ _).
  assert (Penalised : encloses (offsets_of xs B) ds e (1 * z + s)).
  { eapply (sum_ok _ _ (one_and_offsets_in _ _ InBox) _ _ _ Valid); [|reflexivity|enclose].
    constructor; [exact Goal|enclose|exact Penalty]. }
  clearbody e. destruct (negative (range e)) eqn:ByPenalty.
  { generalize (negative_ok _ _ ByPenalty (proj1 (proj1 Penalised))). lra. }

  assert (BySweep : forall o, always_negative (recentred B) (sweep o (e :: env) [i1] [[mid e]]) = true -> z < 0).
  { intros o Test. eapply (always_negative_ok _ _ (offsets_in _ _ InBox)) in Test; cycle 1.
    - eapply sweep_ok; [constructor; eassumption| |apply quadratic_linear, linear_constant, point_in].
      eapply linear_cons; [enclose|apply linear_nil|reflexivity].
    - cbn [hd] in Test. lra. }
  destruct (always_negative _ (sweep Second _ _ _)) eqn:Test; eauto.
Qed.

(** * A tree of boxes *)

Fixpoint halves (k : nat) (B : box) : option (box * box) :=
  match B, k with
  | [], _ => None
  | Side :: B, O => let (Lower, Upper) := I.bisect Side in Some (Lower :: B, Upper :: B)
  | Side :: B, S k => option_map (fun '(Lower, Upper) => (Side :: Lower, Side :: Upper)) (halves k B)
  end.

Lemma halves_ok xs B : Forall2 inside xs B ->
  forall k Lower Upper, halves k B = Some (Lower, Upper) -> Forall2 inside xs Lower \/ Forall2 inside xs Upper.
Proof.
  induction 1 as [|x Side xs B Hx Hxs IH]; intros [|k] Lower Upper; try discriminate; cbn [halves].
  - generalize (I.bisect_correct _ _ Hx). destruct (I.bisect Side). intros [?|?] [= <- <-]; auto.
  - destruct (halves k B) as [[L U]|] eqn:Rest; [|discriminate]. intros [= <- <-]. destruct (IH _ _ _ Rest); auto.
Qed.

Section Walk.
  Variable closed : list guess -> box -> bool.
  Variable side_to_halve : box -> nat.

  (** A leaf that does not close may be halved further, to a depth of [spare]. *)
  Fixpoint finish (spare : nat) (multipliers : list guess) (B : box) : bool :=
    if closed multipliers B then true else
    match spare, halves (side_to_halve B) B with
    | S spare, Some (Lower, Upper) => finish spare multipliers Lower &&& finish spare multipliers Upper
    | _, _ => false
    end.

  Fixpoint walk (spare : nat) (t : tree) (B : box) : bool :=
    match t with
    | Leaf multipliers => finish spare multipliers B
    | Halve k lower upper =>
        match halves k B with
        | Some (Lower, Upper) => walk spare lower Lower &&& walk spare upper Upper
        | None => false
        end
    | Damaged => false
    end.

  (** Every point of the box lies in some box that closed. *)
  Variable xs : list R.
  Let covered := exists multipliers B, Forall2 inside xs B /\ closed multipliers B = true.

  Lemma finish_ok spare multipliers : forall B, finish spare multipliers B = true -> Forall2 inside xs B -> covered.
  Proof.
    induction spare as [|spare IH]; intro B; cbn [finish];
      (destruct (closed multipliers B) eqn:Closed; [now exists multipliers, B|]); [discriminate|].
    destruct (halves _ B) as [[Lower Upper]|] eqn:Halves; [|discriminate].
    intros Both InBox. apply both_true in Both as [? ?].
    destruct (halves_ok _ _ InBox _ _ _ Halves); eauto.
  Qed.

  Lemma walk_ok spare t : forall B, walk spare t B = true -> Forall2 inside xs B -> covered.
  Proof.
    induction t as [multipliers|k lower IHlower upper IHupper|]; intro B; cbn [walk];
      [apply finish_ok| |discriminate].
    destruct (halves k B) as [[Lower Upper]|] eqn:Halves; [|discriminate].
    intros Both InBox. apply both_true in Both as [? ?].
    destruct (halves_ok _ _ InBox _ _ _ Halves); eauto.
  Qed.
End Walk.

(** The side to halve is the widest, relative to the whole box, among those that matter. *)
Definition side_scales (es : list formula) (Root : box) : list guess :=
  map (fun '(i, Side) => if listed es (Var i) &&& negb (thin Side) then 1 / width Side else 0)%float
    (combine (seq 0 (length Root)) Root).

Fixpoint widest (scales : list guess) (B : box) (k best : nat) (record : guess) : nat :=
  match scales, B with
  | s :: scales, Side :: B =>
      let w := (s * width Side)%float in
      if (record * 0x1.04p0 <? w)%float then widest scales B (S k) k w else widest scales B (S k) best record
  | _, _ => best
  end.

(** * A whole problem *)

Inductive comparison := Less (a b : formula) | AtMost (a b : formula) | More (a b : formula) | AtLeast (a b : formula).

Definition is_true_at (xs : list R) (c : comparison) : Prop :=
  match c with
  | Less a b => value xs a < value xs b
  | AtMost a b => value xs a <= value xs b
  | More a b => value xs a > value xs b
  | AtLeast a b => value xs a >= value xs b
  end.

(** The side that should be smaller, less the other. *)
Definition excess (c : comparison) : formula :=
  match c with Less a b | AtMost a b => Binary Sub a b | More a b | AtLeast a b => Binary Sub b a end.

Record problem := {
  ranges : list (formula * formula);  (** the two ends of each variable, as constants *)
  constraints : list comparison;
  positives : list formula;  (** known to be positive; they let [ln] and [share] come up to a singular edge *)
  goal : comparison
}.

Definition enclose_constant (e : formula) : itv :=
  let es := scheduled [e] in
  if listed es e then range (get (run (compile [] es) [] [i1]) (position es e)) else I.whole.

(** An integer stays exact, so that an edge at 0 or 1 is the box's edge too. *)
Definition enclose_end (e : formula) : itv := match e with Int n => integer n | _ => enclose_constant e end.

Definition check (P : problem) (spare : nat) (t : tree) : bool :=
  let wanted := map excess (goal P :: constraints P) in
  let es := scheduled wanted in
  let Root := map (fun '(a, b) => hull (enclose_end a) (enclose_end b)) (ranges P) in
  let scales := side_scales es Root in
  let steps := compile (positives P) es in
  let closed := closes steps (position es (excess (goal P))) (map (fun c => position es (excess c)) (constraints P)) in
  forallb (listed es) wanted &&& walk closed (fun B => widest scales B 0 0 0%float) spare t Root.

Lemma enclose_end_ok e : value [] e ∈ enclose_end e.
Proof.
  assert (Any : value [] e ∈ enclose_constant e).
  { unfold enclose_constant. cbv zeta. generalize (scheduled [e]). intro es.
    destruct (listed es e) eqn:Listed; [|enclose].
    destruct (run_ok [] [] [] (Forall2_nil _) (Forall_nil _) es) as (ds & Valid).
    apply (holds_bounds _ _ _ _ Valid _ _ (listed_holds _ _ _ Listed)). }
  destruct e; try exact Any. apply integer_in.
Qed.

Theorem check_sound P spare t : check P spare t = true -> forall xs,
  Forall2 (fun x ends => value [] (fst ends) <= x <= value [] (snd ends)) xs (ranges P) ->
  Forall (is_true_at xs) (constraints P) ->
  Forall (fun e => 0 < value xs e) (positives P) ->
  is_true_at xs (goal P).
Proof.
  unfold check. cbv zeta. generalize (scheduled (map excess (goal P :: constraints P))).
  intros es Checked xs InRanges Feasible Positives. apply both_true in Checked as [Listed Walked].
  rewrite forallb_forall in Listed.
  apply (walk_ok _ _ xs) in Walked; cycle 1.
  { clear - InRanges. induction InRanges as [|x [a b]]; constructor; trivial.
    eapply hull_in; [apply enclose_end_ok|apply enclose_end_ok|auto]. }
  destruct Walked as (multipliers & B & InBox & Closed).
  apply (closes_ok _ _ _ _ _ _ xs (value xs (excess (goal P)))) in Closed; try assumption.
  - destruct (goal P); simpl in *; lra.
  - apply Forall_map. rewrite Forall_forall in *. intros c Hc. exists (value xs (excess c)). split.
    + apply listed_holds, Listed, in_map, in_cons, Hc.
    + apply Feasible in Hc. destruct c; simpl in *; lra.
  - apply listed_holds, Listed, in_eq.
Qed.
