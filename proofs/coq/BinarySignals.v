(** Two signals for each expert suffice, whatever the rule (../binary-signals.md).

    Regret is a sum, over one expert's signals, of a function φ that is homogeneous of degree 1.
    If that sum is at most c for all experts with two signals, then one linear function with the
    total c lies above φ at every signal of any given expert. *)

From Coq Require Import Reals Lra Psatz List.
From Paper Require Import Statements Sums RegretIdentity.
Import ListNotations.
Open Scope R_scope.

Definition scaled (k : R) (s : signal) : signal := (k * fst s, k * snd s).

Lemma separate {A} (l : list A) (Low High : A -> Prop) (g : A -> R) :
  (forall a, Low a \/ ~ Low a) -> (forall a, High a \/ ~ High a) ->
  (forall a b, In a l -> In b l -> Low a -> High b -> g a <= g b) ->
  exists k, forall a, In a l -> (Low a -> g a <= k) /\ (High a -> k <= g a).
Proof.
  intros IsLow IsHigh Ordered.
  assert (Floor : exists k, forall b, In b l -> k <= g b).
  { clear. induction l as [|a l [k IH]]; [now exists 0|]. exists (Rmin (g a) k).
    intros b [<-|Hb]; eauto using Rmin_l, Rle_trans, Rmin_r. }
  assert (Raise : forall m, incl m l ->
    exists k, (forall a, In a m -> Low a -> g a <= k) /\ (forall b, In b l -> High b -> k <= g b)).
  { induction m as [|a m IH]; intro Part; [destruct Floor as [k ?]; exists k; now split; auto|].
    apply incl_cons_inv in Part as [Ha Part]. destruct (IH Part) as (k & Above & Below).
    destruct (IsLow a); [exists (Rmax (g a) k)|exists k]; split; auto using Rmax_lub.
    - intros b [<-|Hb] ?; eauto using Rmax_l, Rle_trans, Rmax_r.
    - intros b [<-|Hb] ?; [contradiction|auto]. }
  destruct (Raise l (incl_refl l)) as (k & ? & ?). exists k. auto.
Qed.

Section OneExpert.
  Variables (φ : signal -> R) (c : R).
  Hypothesis homogeneous : forall k s, φ (scaled k s) = k * φ s.
  Hypothesis for_two : forall p1 p2, 0 <= p2 <= p1 -> p1 <= 1 -> sum (two p1 p2) φ <= c.

  Lemma for_pair s t : possible s -> possible t -> fst s + fst t = 1 -> snd s + snd t = 1 -> φ s + φ t <= c.
  Proof.
    destruct s as [s1 s2], t as [t1 t2]. unfold possible. simpl. intros.
    generalize (for_two s1 s2) (for_two t1 t2). simpl.
    replace (1 - s1) with t1 by lra. replace (1 - s2) with t2 by lra.
    replace (1 - t1) with s1 by lra. replace (1 - t2) with s2 by lra. lra.
  Qed.

  (** Two signals that together are as likely in one state as in the other are a multiple of an expert. *)
  Lemma balanced s t : possible s -> possible t -> fst s + fst t = snd s + snd t ->
    φ s + φ t <= c * (fst s + fst t).
  Proof.
    unfold possible. intros Hs Ht Balance. remember (fst s + fst t) as total.
    assert (0 < total \/ total = 0) as [Positive|Zero] by lra.
    - assert (Inverse : 0 < / total /\ / total * total = 1) by (split; [auto with real|field; lra]).
      assert (Pair : φ (scaled (/ total) s) + φ (scaled (/ total) t) <= c)
        by (apply for_pair; unfold possible; simpl; nra).
      rewrite !homogeneous in Pair.
      replace (φ s + φ t) with ((/ total * φ s + / total * φ t) * total) by (field; lra). nra.
    - replace s with (scaled 0 s) by (destruct s; unfold scaled; simpl in *; f_equal; lra).
      replace t with (scaled 0 t) by (destruct t; unfold scaled; simpl in *; f_equal; lra).
      rewrite !homogeneous, Zero. lra.
  Qed.

  Lemma two_suffice E : expert E -> sum E φ <= c.
  Proof.
    intro HE. set (slope s := (φ s - c * fst s) / (snd s - fst s)).
    assert (Slope : forall s, fst s <> snd s -> φ s = c * fst s + slope s * (snd s - fst s))
      by (intros; unfold slope; field; lra).
    clearbody slope.
    destruct (separate E (fun s => fst s < snd s) (fun s => snd s < fst s) slope) as [k Line];
      try (intro; lra).
    - intros s t Hs Ht Up Down. apply (expert_possible _ _ HE) in Hs, Ht.
      assert (Mix := balanced (scaled (fst t - snd t) s) (scaled (snd s - fst s) t)).
      rewrite !homogeneous, (Slope s), (Slope t) in Mix by lra. unfold possible in *. simpl in Mix.
      apply Rmult_le_reg_r with ((snd s - fst s) * (fst t - snd t)); [nra|].
      specialize (Mix ltac:(nra) ltac:(nra) ltac:(ring)). lra.
    - replace c with (c - k + k) by ring. rewrite <- (sum_likelihoods E) by exact HE.
      apply sum_le. intros s Hs. specialize (Line s Hs). apply (expert_possible _ _ HE) in Hs.
      destruct (Req_dec (fst s) (snd s)) as [Equal|Unequal].
      + generalize (balanced s s Hs Hs). rewrite <- Equal. lra.
      + rewrite (Slope s Unequal). destruct Line as [Up Down].
        destruct (Rdichotomy _ _ Unequal) as [Sign|Sign]; [specialize (Up Sign)|specialize (Down Sign)]; nra.
  Qed.
End OneExpert.

Lemma posterior_scaled w k s : k <> 0 -> posterior w (scaled k s) = posterior w s.
Proof.
  intro. unfold posterior.
  replace (P1 w (scaled k s)) with (k * P1 w s) by (unfold P1; simpl; ring).
  replace (P0 w (scaled k s)) with (k * P0 w s) by (unfold P0; simpl; ring).
  unfold Rdiv. rewrite <- Rmult_plus_distr_l, Rinv_mult. generalize (/ (P1 w s + P0 w s)). intro. now field.
Qed.

Lemma term_scaled f w k s t : term f w (scaled k s) t = k * term f w s t.
Proof.
  unfold term. replace (both (scaled k s) t) with (scaled k (both s t)) by (unfold both, scaled; simpl; f_equal; ring).
  replace (mass w (scaled k _)) with (k * mass w (both s t)) by (unfold mass, P1, P0; simpl; ring).
  destruct (Req_dec k 0) as [->|Nonzero]; [|rewrite !posterior_scaled by exact Nonzero]; ring.
Qed.

Lemma distance_swap f w A B : distance f w A B = distance (fun x y => f y x) w B A.
Proof.
  unfold distance. rewrite sum_swap. apply sum_ext. intros t _. apply sum_ext. intros s _.
  unfold term. now rewrite both_comm.
Qed.

Theorem first_expert_binary f w B c :
  (forall p1 p2, 0 <= p2 <= p1 -> p1 <= 1 -> distance f w (two p1 p2) B <= c) ->
  forall A, expert A -> distance f w A B <= c.
Proof.
  apply two_suffice. intros k s. rewrite <- sum_scale. apply sum_ext. intros t _. apply term_scaled.
Qed.

Theorem second_expert_binary f w A c :
  (forall p1 p2, 0 <= p2 <= p1 -> p1 <= 1 -> distance f w A (two p1 p2) <= c) ->
  forall B, expert B -> distance f w A B <= c.
Proof.
  intros Binary B HB. rewrite distance_swap. apply first_expert_binary; [|exact HB].
  intros. rewrite <- distance_swap. auto.
Qed.
