(** Inside each face, its formula in Faces.v is the regret of the log-odds rule. *)

From Coq Require Import Reals Lra Psatz List.
From Certify Require Import Formula.
From Paper Require Import Statements RegretIdentity Instances LogOdds Faces.
Open Scope R_scope.

Notation rule := (pool 0.585).

Lemma term_by_logits w s t L M : has_logit w s L -> has_logit w t M ->
  term rule w s t = mass w (both s t) * (pooled L M - posterior w (both s t)) ^ 2.
Proof. intros Hs Ht. unfold term. now rewrite (pool_logits _ _ _ _ _ _ Hs Ht). Qed.

Lemma exp_minus x y : exp (x - y) = exp x / exp y.
Proof. unfold Rminus. now rewrite exp_plus, exp_Ropp. Qed.

Ltac drop_zeros :=
  rewrite ?Rminus_0_r, ?(Rminus_diag_eq 1 1), ?Rmult_0_r, ?Rmult_0_l, ?Rplus_0_r, ?Rplus_0_l by reflexivity.
Ltac nonzero := repeat split; apply Rgt_not_eq; unfold Rgt; positivity.

Ltac check_logit :=
  unfold has_logit, P1, P0, sure_logit, signal_logit; cbn [θ1 θ2 λ fst snd]; split;
  [ drop_zeros; positivity
  | rewrite !exp_minus, !exp_ln by positivity; unfold lerp; field; nonzero ].

(** Name the log-odds of the signals, which the face's formula defines first. *)
Ltac by_logits w A0 A1 B0 B1 :=
  unfold regret_on, distance, two; cbn [sum fold_right world_of a1 a2 b1 b2];
  lazymatch goal with |- term _ _ ?s0 ?t0 + _ + (_ + (term _ _ ?s1 ?t1 + 0) + 0) = _ =>
    assert (has_logit w s0 A0 /\ has_logit w s1 A1 /\ has_logit w t0 B0 /\ has_logit w t1 B1) as (? & ? & ? & ?)
      by (split; [|split; [|split]]; unfold A0, A1, B0, B1; check_logit)
  end;
  erewrite !term_by_logits by eassumption; clearbody A0 A1 B0 B1.

(** [field] does not finish on a whole regret, so it is given one pair of signals at a time. *)
Lemma four_pairs p q r s p' q' r' s' total :
  total = p' + q' + r' + s' -> p = p' -> q = q' -> r = r' -> s = s' -> p + (q + 0) + (r + (s + 0) + 0) = total.
Proof. lra. Qed.

Ltac one_pair := unfold pair_loss, lerp, share, posterior, mass, P1, P0, both; cbn [θ1 θ2 λ fst snd]; field; nonzero.

(** Put a face's four log-odds into the context, as they are. *)
Ltac open_face :=
  cbv beta delta [face10 face11 face21];
  lazymatch goal with |- ?l = let A0 := ?a0 in let A1 := ?a1 in let B0 := ?b0 in let B1 := ?b1 in @?body A0 A1 B0 B1 =>
    change (let A0 := a0 in let A1 := a1 in let B0 := b0 in let B1 := b1 in l = body A0 A1 B0 B1); cbv beta
  end.

Lemma face10_is_regret θ p a b r : 0 < θ < 1 -> 0 < p < 1 -> 0 < a < 1 -> 0 < b < 1 -> 0 < r < 1 ->
  regret_on rule (Instance (World θ 1 p) a 0 b (b * r)) = face10 θ p a b r.
Proof.
  intros. assert (0 < 1 - b * r) by nra. open_face. intros A0 A1 B0 B1. by_logits (World θ 1 p) A0 A1 B0 B1.
  eapply four_pairs; [reflexivity|one_pair..].
Qed.

Lemma face11_is_regret low high p b r : 0 < low < 1 -> 0 < high < 1 -> 0 < p < 1 -> 0 < b < 1 -> 0 < r < 1 ->
  regret_on rule (Instance (World low high p) 1 0 b (b * r)) = face11 low high p b r.
Proof.
  intros. assert (0 < 1 - b * r) by nra. open_face. intros A0 A1 B0 B1. by_logits (World low high p) A0 A1 B0 B1.
  eapply four_pairs; [reflexivity|one_pair..].
Qed.

Lemma face21_is_regret low high p r b : 0 < low < 1 -> 0 < high < 1 -> 0 < p < 1 -> 0 < r < 1 -> 0 < b < 1 ->
  regret_on rule (Instance (World low high p) 1 r b 0) = face21 low high p r b.
Proof.
  intros. open_face. intros A0 A1 B0 B1. by_logits (World low high p) A0 A1 B0 B1.
  (* The two revealing signals never occur together. *)
  rewrite <- (Rplus_0_r (_ + pair_loss _ _ _ _ _ _)).
  eapply four_pairs; [reflexivity|one_pair|one_pair| |one_pair].
  unfold mass, P1, P0. simpl. ring.
Qed.
