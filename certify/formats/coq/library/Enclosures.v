(** What is known about one sub-formula on one box, and the rule for each operation.

    Write z~ for a value z less its centre, which is a guess. An enclosure has three accounts of z~:
    - [offsets]: a linear form in the offsets from the middle of the box;
    - [links] and [rest]: a linear combination of the arguments' own z~, plus a remainder;
    - [links], [core], [left] and [right]: the same, with the remainder as core + left * right.
    The first gives a range at once. Checker.v builds tighter bounds from the other two. *)

From Coq Require Import Reals Floats Lra Psatz List.
From Certify Require Import Intervals Formula Forms Interpolation Functions.
Import ListNotations.
Open Scope R_scope.

(** Multiples of earlier enclosures, by their positions in the list of those, which has the newest first. *)
Definition multiples := list (nat * itv).

Record enclosure := {
  range : itv;
  centre : guess;
  deviation : itv;  (** the range of z~ *)
  offsets : form;
  links : multiples;
  rest : form;
  core : form;
  left : form;
  right : form
}.

Definition mid (e : enclosure) : itv := point (centre e).

(** An enclosure that knows a range and no more. The meet turns "undefined" into the whole line. *)
Definition opaque (Z : itv) : enclosure :=
  let Z := I.meet Z I.whole in
  let c := middle Z in
  let D := Z ⊖ point c in
  {| range := Z; centre := c; deviation := D; offsets := [D];
     links := []; rest := [D]; core := [D]; left := []; right := [] |}.

Definition unknown := opaque I.whole.
Definition get (env : list enclosure) (k : nat) : enclosure := nth k env unknown.

(** * The rules *)

Section Rules.
  Variable Ts : list itv.  (** 1, and the ranges of the offsets *)
  Variable env : list enclosure.

  Fixpoint substitute (ls : multiples) (f : form) : form :=
    match ls with [] => f | (k, C) :: ls => plus (scale C (offsets (get env k))) (substitute ls f) end.

  (** The enclosure of a z in [Z] with  z = ls + remainder  and  z = ls + c + u * v. *)
  Definition build (Z : itv) (ls : multiples) (remainder c u v : form) : enclosure :=
    let f := substitute ls remainder in
    let Span := span f Ts in
    if finite Span then
      let Z := I.meet Z Span in
      let m := middle Z in
      let shift := [I.neg (point m)] in
      {| range := Z; centre := m; deviation := Z ⊖ point m; offsets := plus f shift;
         links := ls; rest := plus remainder shift; core := plus c shift; left := u; right := v |}
    else opaque Z.

  Definition build_flat (Z : itv) (ls : multiples) (remainder : form) : enclosure :=
    build Z ls remainder remainder [] [].

  Definition variable_rule (i : nat) (Side : itv) : enclosure :=
    build_flat Side [] (add_at (S i) i1 [point (middle Side)]).

  Fixpoint weighted (part : enclosure -> itv) (ls : multiples) (C : itv) : itv :=
    match ls with [] => C | (k, K) :: ls => K ⊗ part (get env k) ⊕ weighted part ls C end.

  (** A constant plus multiples, which is also known to lie in [Z]. *)
  Definition sum_rule (Z : itv) (ls : multiples) (C : itv) : enclosure :=
    build_flat (I.meet Z (weighted range ls C)) ls [weighted mid ls C].

  Definition product_rule (i j : nat) : enclosure :=
    let x := get env i in
    let y := get env j in
    let C := mid x ⊗ mid y in
    build (range x ⊗ range y) [(i, mid y); (j, mid x)]
      [C ⊕ deviation x ⊗ deviation y] [C] (offsets x) (offsets y).

  Definition square_rule (i : nat) : enclosure :=
    let x := get env i in
    let C := isqr (mid x) in
    build (isqr (range x)) [(i, i2 ⊗ mid x)] [C ⊕ isqr (deviation x)] [C] (offsets x) (offsets x).

  (** z = x / y in [Z], for y <> 0. For any z0,  z * mid y = x - z0 * y~ - (z - z0) * y~. *)
  Definition quotient_rule (Z : itv) (i j : nat) : enclosure :=
    let x := get env i in
    let y := get env j in
    if positive (I.abs (mid y)) then
      let Z0 := point (middle Z) in
      let K := i1 ⊘ mid y in
      let ls := [(i, K); (j, I.neg (Z0 ⊗ K))] in
      let remainder := [(mid x ⊖ (Z ⊖ Z0) ⊗ deviation y) ⊗ K] in
      let z := build_flat Z ls remainder in
      build Z ls remainder [mid x ⊗ K] (scale (I.neg K) (plus (offsets z) [mid z ⊖ Z0])) (offsets y)
    else opaque Z.

  Definition division_rule (i j : nat) : enclosure :=
    let Y := range (get env j) in
    if positive (I.abs Y) then quotient_rule (range (get env i) ⊘ Y) i j else unknown.

  (** x / (x + y) for positive x and y, whose intervals may reach 0. It rises with x and falls with y. *)
  Definition share_range (X Y : itv) : itv :=
    let TopX := point (just_above (hi X)) in
    let TopY := point (just_above (hi Y)) in
    if less X TopX &&& less Y TopY then
      I.meet (hull i0 i1) (I.meet (below (TopX ⊘ (TopX ⊕ Y))) (above (i1 ⊖ TopY ⊘ (TopY ⊕ X))))
    else hull i0 i1.

  Definition share_rule (i j total : nat) : enclosure :=
    quotient_rule (share_range (range (get env i)) (range (get env j))) i total.

  (** [lerp p x y] is monotone in p, so it lies between its values at the ends. *)
  Definition lerp_range (P X Y : itv) : itv :=
    let L := point (just_below (lo P)) in
    let H := point (just_above (hi P)) in
    if less L P &&& less P H then hull ((i1 ⊖ L) ⊗ X ⊕ L ⊗ Y) ((i1 ⊖ H) ⊗ X ⊕ H ⊗ Y) else I.whole.

  Definition lerp_rule (k i j : nat) : enclosure :=
    let p := get env k in
    let x := get env i in
    let y := get env j in
    let Gap := mid y ⊖ mid x in
    let C := mid x ⊕ mid p ⊗ Gap in
    build (lerp_range (range p) (range x) (range y)) [(k, Gap); (i, i1 ⊖ mid p); (j, mid p)]
      [C ⊕ deviation p ⊗ (deviation y ⊖ deviation x)] [C]
      (offsets p) (plus (offsets y) (scale minus_one (offsets x))).

  (** Across the kink, |x| - s x is (1 - s) x or (-1 - s) x, and is not negative for |s| < 1. *)
  Definition abs_rule (i : nat) : enclosure :=
    let x := get env i in
    let X := range x in
    if positive X then sum_rule I.whole [(i, i1)] i0 else
    if negative X then sum_rule I.whole [(i, minus_one)] i0 else
    let S := point (0x1.fffffp-1 * (hi X + lo X) / width X)%float in
    if less (I.abs S) i1 then
      let Excess := I.meet (above i0) (hull ((i1 ⊖ S) ⊗ X) ((minus_one ⊖ S) ⊗ X)) in
      build_flat (I.abs X) [(i, S)] [S ⊗ mid x ⊕ Excess]
    else opaque (I.abs X).

  (** The larger of x and y is (x + y + |x - y|) / 2, and the smaller has a minus. *)
  Definition max_rule (i j distance : nat) : enclosure :=
    let X := range (get env i) in
    let Y := range (get env j) in
    sum_rule (I.meet (hull X Y) (I.meet (above X) (above Y)))
      [(i, one_half); (j, one_half); (distance, one_half)] i0.

  Definition min_rule (i j distance : nat) : enclosure :=
    let X := range (get env i) in
    let Y := range (get env j) in
    sum_rule (I.meet (hull X Y) (I.meet (below X) (below Y)))
      [(i, one_half); (j, one_half); (distance, I.neg one_half)] i0.

  (** [power x y], where [through_ln] encloses exp (y * ln x). *)
  Definition power_rule (i j through_ln : nat) : enclosure :=
    let X := range (get env i) in
    if positive X then sum_rule I.whole [(through_ln, i1)] i0
    else opaque (hull i0 (I.exp prec (range (get env j) ⊗ ln_of_positive X))).

  Definition cubic_constant := fraction 642 10000.

  (** A smooth function, by its chord over [m - r, m + r]. The parabola through three of its
      points is kept as well if it leaves less uncertain. Where the function is not smooth, or its
      argument is a constant, only the range that [crude] gives is kept. *)
  Definition curve_rule (F : curve) (crude : itv -> itv) (i : nat) : enclosure :=
    let x := get env i in
    let M := mid x in
    let radius := just_above (magnitude (deviation x)) in
    let Radius := point radius in
    let A := M ⊖ Radius in
    let B := M ⊕ Radius in
    if negb (thin (range x)) &&& less (I.abs (deviation x)) Radius &&& smooth_from F A then
      let f := if (radius <? 0x1p-10)%float then precise F else quick F in
      let FA := f A in
      let FB := f B in
      let FM := f M in
      let X := hull A B in
      let Y := between F X FA FB in
      let R2 := isqr Radius in
      let D2 := isqr (deviation x) in
      let Slope := (FB ⊖ FA) ⊘ (i2 ⊗ Radius) in
      let Height := (FA ⊕ FB) ⊘ i2 in
      let Bend := (Height ⊖ FM) ⊘ R2 in
      let Cubic := Radius ⊗ R2 ⊗ cubic_constant in
      let Core := FM ⊕ third F X Y ⊗ hull (I.neg Cubic) Cubic in
      let Rest := I.meet (I.meet (Height ⊕ second F X Y ⊘ i2 ⊗ (D2 ⊖ R2)) (Core ⊕ Bend ⊗ D2))
                         (off_chord F M Slope Height) in
      if (width Core <? width Rest)%float
      then build Y [(i, Slope)] [Rest] [Core] (scale Bend (offsets x)) (offsets x)
      else build_flat Y [(i, Slope)] [Rest]
    else opaque (crude (range x)).
End Rules.

(** * What an enclosure means, at one point of the box *)

(** [s] is a value of the multiples [ls] of the numbers [ds]. *)
Inductive combines (ds : list R) : multiples -> R -> Prop :=
  | combines_nil : combines ds [] 0
  | combines_cons k c C ls s : c ∈ C -> combines ds ls s -> combines ds ((k, C) :: ls) (c * nth k ds 0 + s).

Section Point.
  Variables (point_offsets : list R) (Ts : list itv).
  Let ts := 1 :: point_offsets.
  Hypothesis in_box : Forall2 inside ts Ts.

  Definition bounds (e : enclosure) (z : R) : Prop :=
    z ∈ range e /\ z - real (centre e) ∈ deviation e /\ linear (offsets e) ts (z - real (centre e)).

  (** [ds] lists z~ for the earlier enclosures. *)
  Definition encloses (ds : list R) (e : enclosure) (z : R) : Prop :=
    bounds e z /\
    exists s c u v, combines ds (links e) s /\ linear (rest e) ts (z - real (centre e) - s) /\
      linear (core e) ts c /\ linear (left e) ts u /\ linear (right e) ts v /\
      z - real (centre e) - s = c + u * v.

  (** Each of [env] encloses its value in [zs], and [ds] lists their z~. *)
  Inductive valid : list enclosure -> list R -> list R -> Prop :=
    | valid_nil : valid [] [] []
    | valid_cons e env z zs ds :
        valid env zs ds -> encloses ds e z -> valid (e :: env) (z :: zs) (z - real (centre e) :: ds).

  Lemma opaque_ok ds z Z : z ∈ Z -> encloses ds (opaque Z) z.
  Proof.
    intro H. apply (meet_in _ _ I.whole) in H; [|enclose].
    unfold opaque. set (Z' := I.meet _ _) in *. set (c := middle Z').
    assert (D : z - real c ∈ Z' ⊖ point c) by enclose.
    assert (L := linear_constant _ _ point_offsets D).
    split; [exact (conj H (conj D L))|].
    exists 0, (z - real c), 0, 0. cbn [links rest core left right centre]. rewrite Rminus_0_r.
    repeat (split; [assumption || constructor|]). ring.
  Qed.

  Lemma unknown_ok ds z : encloses ds unknown z.
  Proof. apply opaque_ok, whole_in. Qed.

  Variables (env : list enclosure) (zs ds : list R).
  Hypothesis earlier : valid env zs ds.

  (** The enclosure at position [k] is that of [z]. *)
  Definition holds (k : nat) (z : R) : Prop := nth_error zs k = Some z.

  Lemma holds_bounds k z : holds k z -> bounds (get env k) z /\ nth k ds 0 = z - real (centre (get env k)).
  Proof.
    unfold holds. revert k. induction earlier as [|? ? ? ? ? ? IH [? _]]; intros [|k]; try discriminate.
    - now intros [= <-].
    - now apply IH.
  Qed.

  Definition in_reach (ls : multiples) : Prop := Forall (fun l => exists z, holds (fst l) z) ls.

  Lemma substitute_ok f x ls s :
    linear f ts x -> in_reach ls -> combines ds ls s -> linear (substitute env ls f) ts (s + x).
  Proof.
    intros Hf Reach. induction 1 as [|k c C ls s Hc _ IH]; [now rewrite Rplus_0_l|].
    apply Forall_cons_iff in Reach as [[z Hz] Reach]. apply holds_bounds in Hz as ((_ & _ & L) & E).
    cbn [fst] in *. rewrite E, Rplus_assoc. apply plus_ok; auto using scale_ok.
  Qed.

  Lemma build_ok z Z ls remainder c u v s x c' u' v' :
    z ∈ Z -> in_reach ls -> combines ds ls s ->
    linear remainder ts x -> linear c ts c' -> linear u ts u' -> linear v ts v' ->
    z = s + x -> z = s + c' + u' * v' -> encloses ds (build Ts env Z ls remainder c u v) z.
  Proof.
    intros Hz Reach Hs Hx Hc Hu Hv First Second. unfold build.
    assert (L := substitute_ok _ _ _ _ Hx Reach Hs). rewrite <- First in L.
    destruct (finite _); [|now apply opaque_ok].
    assert (Hz' := meet_in _ _ _ Hz (span_ok _ _ _ _ in_box L)).
    set (Z' := I.meet _ _) in *. set (m := middle Z').
    assert (Shift : linear [I.neg (point m)] ts (- real m)) by (apply linear_constant; enclose).
    split; [split; [exact Hz'|split]|exists s, (c' + - real m), u', v'];
      cbn [deviation offsets links rest core left right centre].
    - enclose.
    - now apply plus_ok.
    - repeat split; auto using plus_ok; [|lra]. eapply linear_eq; [apply plus_ok; eassumption|lra].
  Qed.

  (** Bring in what is known about an argument. *)
  Ltac argument H :=
    let Range := fresh "Range" in let Deviation := fresh "Deviation" in
    let Offsets := fresh "Offsets" in let Link := fresh "Link" in
    destruct (holds_bounds _ _ H) as ((Range & Deviation & Offsets) & Link).

  (** Find the real numbers behind each interval and form of a rule, which leaves its algebra. *)
  Ltac behind :=
    lazymatch goal with
    | |- in_reach _ => try assumption; repeat (apply Forall_cons; [eexists; eassumption|]); apply Forall_nil
    | |- combines _ [] _ => apply combines_nil
    | |- combines _ (_ :: _) _ => apply combines_cons; behind
    | |- linear [] _ _ => apply linear_nil
    | |- linear [_] _ _ => apply linear_constant; behind
    | |- linear (scale _ _) _ _ => apply scale_ok; behind
    | |- linear (plus _ _) _ _ => apply plus_ok; behind
    | |- linear (add_at _ _ _) _ _ => apply add_at_ok; behind
    | |- _ ∈ _ => unfold mid; enclose
    | |- _ = _ => repeat match goal with Link : nth _ ds 0 = _ |- _ => rewrite Link; clear Link end
    | _ => try eassumption
    end.
  Ltac by_building := unfold build_flat; eapply build_ok; behind.

  Lemma variable_ok i x Side : x ∈ Side -> nth i point_offsets 0 = x - real (middle Side) ->
    encloses ds (variable_rule Ts env i Side) x.
  Proof. intros Hx Offset. unfold variable_rule. by_building; cbn [nth ts]; lra. Qed.

  (** [z] is a value of the constant [C] plus the multiples [ls] of the earlier values. *)
  Inductive adds_up (C : itv) : multiples -> R -> Prop :=
    | adds_constant c : c ∈ C -> adds_up C [] c
    | adds_term k x c K ls s : holds k x -> c ∈ K -> adds_up C ls s -> adds_up C ((k, K) :: ls) (c * x + s).

  Lemma sum_ok Z ls C s z : adds_up C ls s -> z = s -> z ∈ Z -> encloses ds (sum_rule Ts env Z ls C) z.
  Proof.
    intros Sum -> Hz.
    assert (s ∈ weighted env range ls C /\ in_reach ls /\
            exists l m, combines ds ls l /\ m ∈ weighted env mid ls C /\ s = l + m)
      as (Range & Reach & l & m & Links & Mid & Split).
    { clear Hz. induction Sum as [c Hc|k x c K ls s Hx Hc _ (? & ? & l & m & ? & ? & ->)]; cbn [weighted].
      - split; [exact Hc|]. split; [constructor|]. exists 0, c. split; [constructor|]. split; [exact Hc|ring].
      - argument Hx. split; [enclose|]. split; [constructor; eauto|].
        do 2 eexists. split; [constructor; eassumption|]. split; [unfold mid at 1; enclose|]. rewrite Link. ring. }
    unfold sum_rule, build_flat. eapply build_ok; try apply meet_in; try eassumption; behind; lra.
  Qed.

  Ltac by_adding :=
    eapply sum_ok; [repeat (eapply adds_term; [eassumption|enclose|]); apply adds_constant; enclose| |enclose].

  Lemma product_ok i j x y : holds i x -> holds j y -> encloses ds (product_rule Ts env i j) (x * y).
  Proof. intros Hx Hy. argument Hx. argument Hy. unfold product_rule. by_building; ring. Qed.

  Lemma square_ok i x : holds i x -> encloses ds (square_rule Ts env i) (x ^ 2).
  Proof. intros Hx. argument Hx. unfold square_rule. by_building; ring. Qed.

  Lemma quotient_ok Z i j x y : holds i x -> holds j y -> y <> 0 -> x / y ∈ Z ->
    encloses ds (quotient_rule Ts env Z i j) (x / y).
  Proof.
    intros Hx Hy Nonzero Hz. argument Hx. argument Hy. unfold quotient_rule. cbv zeta.
    destruct (positive _) eqn:Mid; [|now apply opaque_ok]. eapply nonzero_ok in Mid; [|apply point_in].
    set (flat := build_flat _ _ _ _ _).
    assert (Flat : encloses ds flat (x / y)) by (unfold flat; by_building; now field).
    destruct Flat as ((_ & _ & Flat) & _). clearbody flat. by_building; now field.
  Qed.

  Lemma division_ok i j x y : holds i x -> holds j y -> encloses ds (division_rule Ts env i j) (x / y).
  Proof.
    intros Hx Hy. argument Hx. argument Hy. unfold division_rule. cbv zeta.
    destruct (positive _) eqn:Nonzero; [|apply unknown_ok].
    apply quotient_ok; eauto using nonzero_ok. enclose.
  Qed.

  Lemma share_in x y X Y : 0 < x -> 0 < y -> x ∈ X -> y ∈ Y -> x / (x + y) ∈ share_range X Y.
  Proof.
    intros Px Py Hx Hy.
    assert (Other : forall a b, 0 < a -> 0 < b -> a / (a + b) = 1 - b / (b + a)) by (intros; field; lra).
    assert (Rises : forall a b c, 0 < a < c -> 0 < b -> a / (a + b) <= c / (c + b)).
    { intros a b c ? ?. rewrite (Other a), (Other c) by lra.
      assert (/ (b + c) <= / (b + a)) by (apply Rinv_le_contravar; lra). nra. }
    specialize (Other x y Px Py).
    assert (Unit : x / (x + y) ∈ hull i0 i1).
    { eapply hull_in; [enclose|enclose|]. generalize (Rdiv_lt_0_compat x (x + y)) (Rdiv_lt_0_compat y (y + x)). lra. }
    unfold share_range. cbv zeta. destruct (less X _) eqn:TopX; [learn TopX|exact Unit].
    destruct (less Y _) eqn:TopY; [learn TopY|exact Unit].
    apply meet_in; [exact Unit|apply meet_in].
    - eapply below_in; [enclose|]. apply Rises; lra.
    - eapply above_in; [enclose|]. generalize (Rises y x (real (just_above (hi Y)))). lra.
  Qed.

  Lemma share_ok i j total x y : holds i x -> holds j y -> holds total (x + y) -> 0 < x -> 0 < y ->
    encloses ds (share_rule Ts env i j total) (share x y).
  Proof. intros Hx Hy Hs Px Py. argument Hx. argument Hy. apply quotient_ok; auto using share_in. lra. Qed.

  Lemma lerp_in p x y P X Y : p ∈ P -> x ∈ X -> y ∈ Y -> lerp p x y ∈ lerp_range P X Y.
  Proof.
    intros. unfold lerp_range, lerp. cbv zeta.
    destruct (less _ P) eqn:Low; [learn Low|enclose]. destruct (less P _) eqn:High; [learn High|enclose].
    eapply hull_in; [enclose|enclose|]. destruct (Rle_dec x y); [apply or_introl|apply or_intror]; nra.
  Qed.

  Lemma lerp_ok k i j p x y : holds k p -> holds i x -> holds j y ->
    encloses ds (lerp_rule Ts env k i j) (lerp p x y).
  Proof.
    intros Hp Hx Hy. argument Hp. argument Hx. argument Hy. unfold lerp_rule.
    by_building; [now apply lerp_in| |]; unfold lerp; ring.
  Qed.

  Lemma abs_ok i x : holds i x -> encloses ds (abs_rule Ts env i) (Rabs x).
  Proof.
    intros Hx. argument Hx. unfold abs_rule. cbv zeta.
    destruct (positive _) eqn:Positive; [learn Positive; by_adding; rewrite Rabs_right; lra|].
    destruct (negative _) eqn:Negative; [learn Negative; by_adding; rewrite Rabs_left; lra|].
    set (s := (_ / _)%float). clearbody s.
    destruct (less _ _) eqn:Slope; [learn Slope; apply Rabs_def2 in Slope|apply opaque_ok; enclose].
    set (Excess := I.meet _ _). assert (Rabs x - real s * x ∈ Excess).
    { apply meet_in.
      - eapply above_in; [enclose|]. unfold Rabs. destruct (Rcase_abs x); nra.
      - apply hull_either. unfold Rabs.
        destruct (Rcase_abs x); [apply or_intror|apply or_introl]; enclose_equal; ring. }
    clearbody Excess. by_building; ring.
  Qed.

  Lemma max_ok i j distance x y : holds i x -> holds j y -> holds distance (Rabs (x - y)) ->
    encloses ds (max_rule Ts env i j distance) (Rmax x y).
  Proof.
    intros Hx Hy Hd. argument Hx. argument Hy. unfold max_rule. by_adding.
    - unfold Rmax, Rabs. destruct Rle_dec, Rcase_abs; lra.
    - repeat apply meet_in; eauto using above_in, Rmax_l, Rmax_r. apply hull_either, Rmax_case; auto.
  Qed.

  Lemma min_ok i j distance x y : holds i x -> holds j y -> holds distance (Rabs (x - y)) ->
    encloses ds (min_rule Ts env i j distance) (Rmin x y).
  Proof.
    intros Hx Hy Hd. argument Hx. argument Hy. unfold min_rule. by_adding.
    - unfold Rmin, Rabs. destruct Rle_dec, Rcase_abs; lra.
    - repeat apply meet_in; eauto using below_in, Rmin_l, Rmin_r. apply hull_either, Rmin_case; auto.
  Qed.

  Lemma power_ok i j through_ln x y : holds i x -> holds j y -> holds through_ln (exp (y * ln x)) ->
    encloses ds (power_rule Ts env i j through_ln) (power x y).
  Proof.
    intros Hx Hy He. argument Hx. argument Hy. unfold power_rule, power, Rpower. cbv zeta.
    destruct (positive _) eqn:Positive.
    - learn Positive. by_adding. destruct Rlt_dec; lra.
    - apply opaque_ok, hull_either. destruct Rlt_dec; [apply or_intror|apply or_introl]; enclose.
      now apply ln_of_positive_in.
  Qed.

  Lemma curve_ok F f f1 f2 f3 crude i x : describes F f f1 f2 f3 -> holds i x ->
    (forall X, x ∈ X -> f x ∈ crude X) -> encloses ds (curve_rule Ts env F crude i) (f x).
  Proof.
    intros Described Hx Crude. argument Hx. specialize (Crude _ Range). apply (opaque_ok ds) in Crude.
    unfold curve_rule. cbv zeta. set (radius := just_above _). clearbody radius.
    destruct (negb _); [|exact Crude].
    destruct (less _ _) eqn:Inside; [learn Inside|exact Crude].
    destruct (smooth_from _ _) eqn:Smooth; [clear Crude|exact Crude].
    set (at_point := if (radius <? _)%float then _ else _).
    assert (At : forall y Y, y ∈ Y -> f y ∈ at_point Y)
      by (unfold at_point; destruct (radius <? _)%float; apply Described).
    assert (Hm : real (centre (get env i)) ∈ mid (get env i)) by apply point_in.
    assert (Hr := point_in radius).
    set (m := real (centre _)) in *. set (M := mid _) in *.
    set (r := real radius) in *. set (Radius := point radius) in *. clearbody at_point m M r Radius.
    assert (Within : m - r < x < m + r) by (apply Rabs_def2 in Inside; lra).

    (* The function and its derivatives on [m - r, m + r]. *)
    assert (Ha : m - r ∈ M ⊖ Radius) by enclose. assert (Hb : m + r ∈ M ⊕ Radius) by enclose.
    assert (Fa := At _ _ Ha). assert (Fb := At _ _ Hb). assert (Fm := At _ _ Hm).
    set (X := hull (M ⊖ Radius) _). set (Y := between F X _ _).
    assert (InX : forall c, m - r <= c <= m + r -> c ∈ X) by (intros; eapply hull_in; eauto).
    assert (InY : forall c, m - r <= c <= m + r -> f c ∈ Y)
      by (intros c Hc; exact (between_ok _ _ _ _ _ Described _ _ _ _ _ _ _ Ha Smooth Hc (InX _ Hc) Fa Fb)).
    assert (Hy : f x ∈ Y) by (apply InY; lra).

    (* The two error formulas. *)
    destruct (smooth_ok _ _ _ _ _ Described _ _ (m + r) Ha Smooth) as (D1 & D2 & D3).
    destruct (chord_error _ _ _ _ _ _ D1 D2 Within) as (c2 & C2 & Chord).
    destruct (parabola_error _ _ _ _ _ _ _ D1 D2 D3 Within) as (c3 & C3 & Parabola).
    destruct (derivatives_ok _ _ _ _ _ Described _ _ _ (InX _ C2) (InY _ C2)) as (Second & _).
    destruct (derivatives_ok _ _ _ _ _ Described _ _ _ (InX _ C3) (InY _ C3)) as (_ & Third).
    clearbody X Y. set (Cubic := hull (I.neg _) _).
    assert (Hcubic : (x - m) * ((x - m) ^ 2 - r ^ 2) / 6 ∈ Cubic)
      by (eapply hull_in; [enclose|enclose|apply or_introl, cubic_bound; lra]).
    clearbody Cubic. set (Rest := I.meet _ _).
    assert (Hrest : f x - (f (m + r) - f (m - r)) / (2 * r) * (x - m) ∈ Rest).
    { apply meet_in; [apply meet_in|].
      - rewrite Chord. enclose.
      - enclose_equal. lra.
      - eapply (off_chord_ok _ _ _ _ _ Described); eauto; enclose. }
    clearbody Rest. destruct (width _ <? _)%float; by_building; lra.
  Qed.
End Point.
