(** The regret of the log-odds rule inside three faces, as formulas that the checker bounds well.

    Bridges.v shows that they are the regret. The faces and their coordinates are those of
    ../extreme-states.md: a signal has the probabilities (b, b * r) in the two states, and the
    other signal has the rest. The trees of headline.cert.json were grown for these very formulas. *)

From Coq Require Import Reals Lra Psatz.
From Certify Require Import Formula Tactics.
Open Scope R_scope.

(** The rule's forecast, from the log-odds of the two reports. *)
Definition pooled (L M : R) : R := sigmoid (0.585 * (L + M)).

(** The log-odds of a signal that reveals the state, and of one with the likelihoods l1 and l2. *)
Definition sure_logit (θ : R) : R := ln θ - ln (1 - θ).
Definition signal_logit (θ1 θ2 λ l1 l2 : R) : R :=
  ln (lerp λ (θ1 * l1) (θ2 * l2)) - ln (lerp λ ((1 - θ1) * l1) ((1 - θ2) * l2)).

(** What a pair of signals with the likelihoods l1 and l2 adds to the regret of the forecast f. *)
Definition pair_loss (θ1 θ2 λ l1 l2 f : R) : R :=
  lerp λ (l1 * (f - θ1)) (l2 * (f - θ2)) * (f - lerp (share (λ * l2) ((1 - λ) * l1)) θ1 θ2).

(** The high state is 1, and expert 1's signal 0 reveals the low state θ. *)
Definition face10 (θ λ a b r : R) : R :=
  let A0 := sure_logit θ in
  let A1 := ln (lerp λ (θ * (1 - a)) 1) - ln (1 - λ) - ln (1 - θ) - ln (1 - a) in
  let B0 := ln (lerp λ θ r) - ln (1 - λ) - ln (1 - θ) in
  let B1 := ln (lerp λ (θ * (1 - b)) (1 - b * r)) - ln (1 - λ) - ln (1 - θ) - ln (1 - b) in
  a * b * (1 - λ) * (pooled A0 B0 - θ) ^ 2
  + a * ((1 - λ) * (1 - b)) * (pooled A0 B1 - θ) ^ 2
  + b * pair_loss θ 1 λ (1 - a) r (pooled A1 B0)
  + pair_loss θ 1 λ ((1 - a) * (1 - b)) (1 - b * r) (pooled A1 B1).

(** Expert 1 sees the state. *)
Definition face11 (θ1 θ2 λ b r : R) : R :=
  let A0 := sure_logit θ1 in
  let A1 := sure_logit θ2 in
  let B0 := signal_logit θ1 θ2 λ 1 r in
  let B1 := signal_logit θ1 θ2 λ (1 - b) (1 - b * r) in
  b * (1 - λ) * (pooled A0 B0 - θ1) ^ 2
  + (1 - λ) * (1 - b) * (pooled A0 B1 - θ1) ^ 2
  + b * (λ * r) * (pooled A1 B0 - θ2) ^ 2
  + λ * (1 - b * r) * (pooled A1 B1 - θ2) ^ 2.

(** Expert 2's signal 0 reveals the low state, and expert 1's signal 1 reveals the high one. *)
Definition face21 (θ1 θ2 λ r b : R) : R :=
  let A0 := signal_logit θ1 θ2 λ 1 r in
  let A1 := sure_logit θ2 in
  let B0 := sure_logit θ1 in
  let B1 := signal_logit θ1 θ2 λ (1 - b) 1 in
  b * (1 - λ) * (pooled A0 B0 - θ1) ^ 2
  + pair_loss θ1 θ2 λ (1 - b) r (pooled A0 B1)
  + (1 - r) * λ * (pooled A1 B1 - θ2) ^ 2.

(** * Replaying a tree on an open box *)

Ltac positivity :=
  unfold lerp;
  first [ lra | apply Rmult_lt_0_compat; positivity | apply Rplus_lt_0_compat; positivity
        | apply Rinv_0_lt_compat; positivity | nra ].

Ltac note_positive x :=
  lazymatch goal with
  | _ : known_positive x |- _ => fail
  | _ => assert (known_positive x) by (unfold known_positive; positivity)
  end.

(** Inside the box every argument of [ln] and [share] is positive. The checker is told so, and is
    given the closed box. *)
Ltac replay_inside tree :=
  cbv beta zeta delta [face10 face11 face21 pair_loss signal_logit sure_logit pooled];
  repeat match goal with
         | |- context [ln ?x] => note_positive x
         | |- context [share ?x _] => note_positive x
         | |- context [share _ ?y] => note_positive y
         end;
  repeat match reverse goal with H : ?a < ?x < ?b |- _ => assert (a <= x <= b) by lra; clear H end;
  certify tree.
