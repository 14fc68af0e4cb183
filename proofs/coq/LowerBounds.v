(** Instances on which rules do badly. *)

From Coq Require Import Reals Lra Psatz List.
From Interval Require Import Tactic.
From Paper Require Import Statements RegretIdentity.
Import ListNotations.
Open Scope R_scope.

(** * The log-odds rule comes within 3e-7 of its bound *)

Theorem log_odds_witness f : log_odds 0.585 f -> regret_at_least unknown_states f 0.0255117.
Proof.
  intros (Formula & _). exists (World 0.21097 1 0.56739), (two 0.74133 0), (two 0.74133 0).
  split; [unfold unknown_states; simpl; lra|]. do 2 (split; [apply two_expert; lra|]).
  unfold regret, loss, two, posterior, P1, P0, both. cbn [sum fold_right θ1 θ2 λ fst snd].
  rewrite !Formula by (split; interval). unfold Rpower. interval with (i_prec 60).
Qed.

(** * No rule does well on both of two instances that give it the same reports *)

Lemma term_is f w s t m x y b : m = mass w (both s t) -> x = posterior w s -> y = posterior w t ->
  b = posterior w (both s t) -> term f w s t = m * (f x y - b) ^ 2.
Proof. now intros -> -> -> ->. Qed.

Ltac by_bayes := unfold mass, posterior, P1, P0, both; cbn [θ1 θ2 λ fst snd]; field; try (repeat split; nra).

Lemma worse_of_two (states : world -> Prop) f c w A B w' A' B' : (forall w, states w -> unknown_states w) ->
  states w -> states w' -> expert A -> expert B -> expert A' -> expert B' ->
  distance f w A B + distance f w' A' B' >= 2 * c -> regret_at_least states f c.
Proof.
  intros. destruct (Rle_dec c (distance f w A B)); [exists w, A, B|exists w', A', B'];
    rewrite regret_identity by auto; repeat (split; [assumption|]); lra.
Qed.

(** The paper's two structures. In both, each expert reports 1/6 or 5/6. *)
Theorem unknown_states_lower_bound f : regret_at_least unknown_states f (31 / 1326).
Proof.
  set (w := World 0 (5/6) (1/2)). set (w' := World (1/6) 1 (1/2)).
  apply (worse_of_two _ _ _ w (two 1 (1/4)) (two 1 (1/4)) w' (two (3/4) 0) (two (3/4) 0));
    trivial; try (apply two_expert; lra); try (unfold unknown_states; simpl; lra).
  unfold distance, two, w, w'. cbn [sum fold_right].
  rewrite (term_is _ _ (1, _) (1, _) (17/32) (1/6) (1/6) (5/102)),
          (term_is _ _ (1, _) _ (3/32) (1/6) (5/6) (5/6)),
          (term_is _ _ _ (1, _) (3/32) (5/6) (1/6) (5/6)),
          (term_is _ _ (1 - 1, _) _ (9/32) (5/6) (5/6) (5/6)),
          (term_is _ _ (3/4, _) (3/4, _) (9/32) (1/6) (1/6) (1/6)),
          (term_is _ _ (3/4, _) _ (3/32) (1/6) (5/6) (1/6)),
          (term_is _ _ _ (3/4, _) (3/32) (5/6) (1/6) (1/6)),
          (term_is _ _ _ _ (17/32) (5/6) (5/6) (97/102)) by by_bayes.
  (* The best replies are 7/78, 1/2, 1/2 and 71/78. *)
  generalize (pow2_ge_0 (f (1/6) (1/6) - 7/78)) (pow2_ge_0 (f (1/6) (5/6) - 1/2))
             (pow2_ge_0 (f (5/6) (1/6) - 1/2)) (pow2_ge_0 (f (5/6) (5/6) - 71/78)).
  lra.
Qed.

(** The reports (x, 1 - x) do not show which expert is the informed one. *)
Lemma who_is_informed f x : 0 < x < 1/2 -> regret_at_least known_states f (x / (1 - x) * (1/2 - x) ^ 2).
Proof.
  intro Hx. set (m := x / (1 - x)).
  assert (Hm : 0 < m < 1) by (assert (m * (1 - x) = x) by (unfold m; field; lra); nra).
  assert (Hq : 0 < m ^ 2 < 1) by nra.
  apply (worse_of_two _ _ _ (World 0 1 x) (two 1 1) (two (m ^ 2) 1) (World 0 1 (1 - x)) (two 1 (m ^ 2)) (two 1 1));
    try exact known_is_unknown; try (apply two_expert; lra); try (unfold known_states; simpl; lra).
  assert (First : forall w p1 p2 q1 q2, unknown_states w ->
            0 <= p1 <= 1 /\ 0 <= p2 <= 1 /\ 0 <= q1 <= 1 /\ 0 <= q2 <= 1 ->
            term f w (p1, p2) (q1, q2) <= distance f w (two p1 p2) (two q1 q2)).
  { intros w p1 p2 q1 q2 Hw ?. unfold distance, two. cbn [sum fold_right].
    assert (Others := fun s t => term_nonneg w Hw f s t). unfold possible in Others.
    generalize (Others (p1, p2) (1 - q1, 1 - q2)) (Others (1 - p1, 1 - p2) (q1, q2))
               (Others (1 - p1, 1 - p2) (1 - q1, 1 - q2)).
    cbn [fst snd]. lra. }
  eapply Rle_ge, Rle_trans; [|apply Rplus_le_compat; apply First; unfold unknown_states; cbn [θ1 θ2 λ]; lra].
  rewrite (term_is _ _ (1, 1) _ m x (1 - x) (1 - x)), (term_is _ _ _ _ m x (1 - x) x) by (unfold m; by_bayes).
  generalize (pow2_ge_0 (f x (1 - x) - 1/2)). clearbody m. clear - Hm. nra.
Qed.

Theorem known_states_lower_bound f : regret_at_least known_states f ((5 * sqrt 5 - 11) / 8).
Proof.
  assert (Root : sqrt 5 * sqrt 5 = 5) by (apply sqrt_sqrt; lra). assert (2 < sqrt 5 < 3) by (split; interval).
  set (x := (3 - sqrt 5) / 4).
  replace ((5 * sqrt 5 - 11) / 8) with (x / (1 - x) * (1/2 - x) ^ 2) by (unfold x; field [Root]; lra).
  apply who_is_informed. unfold x. lra.
Qed.
