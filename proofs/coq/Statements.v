(** What is proved, from the definitions of "Prior-Agnostic Robust Forecast Aggregation".

    This file uses Coq's standard library alone. Theorems.v proves the four statements at its end. *)

From Coq Require Import Reals List.
Open Scope R_scope.

Definition sum {A} (l : list A) (f : A -> R) : R := fold_right (fun a rest => f a + rest) 0 l.

(** * Conditionally independent information structures *)

(** In the state θ the outcome is 1 with probability θ. The state θ2 has the prior probability λ. *)
Record world := World { θ1 : R; θ2 : R; λ : R }.

Definition unknown_states (w : world) : Prop := 0 <= θ1 w <= θ2 w /\ θ2 w <= 1 /\ 0 <= λ w <= 1.
Definition known_states (w : world) : Prop := θ1 w = 0 /\ θ2 w = 1 /\ 0 <= λ w <= 1.

(** A signal is given by its probabilities in the states θ1 and θ2. An expert has any finite number. *)
Definition signal := (R * R)%type.
Definition expert (E : list signal) : Prop :=
  Forall (fun s => 0 <= fst s /\ 0 <= snd s) E /\ sum E fst = 1 /\ sum E snd = 1.

(** Given the state, the two experts' signals are independent. *)
Definition both (s t : signal) : signal := (fst s * fst t, snd s * snd t).

(** P(signal, outcome 1), P(signal, outcome 0), and P(outcome 1 | signal). A signal of probability 0
    gets Coq's 0/0 as its posterior, and the weight 0 in every expectation. *)
Definition P1 (w : world) (s : signal) : R := (1 - λ w) * θ1 w * fst s + λ w * θ2 w * snd s.
Definition P0 (w : world) (s : signal) : R := (1 - λ w) * (1 - θ1 w) * fst s + λ w * (1 - θ2 w) * snd s.
Definition posterior (w : world) (s : signal) : R := P1 w s / (P1 w s + P0 w s).

(** * Regret *)

(** The expected squared loss of a forecast that depends on the two signals. *)
Definition loss (w : world) (A B : list signal) (forecast : signal -> signal -> R) : R :=
  sum A (fun s => sum B (fun t =>
    P1 w (both s t) * (forecast s t - 1) ^ 2 + P0 w (both s t) * (forecast s t - 0) ^ 2)).

(** The rule f sees the two reports. The omniscient aggregator sees the signals and knows the model. *)
Definition regret (f : R -> R -> R) (w : world) (A B : list signal) : R :=
  loss w A B (fun s t => f (posterior w s) (posterior w t)) - loss w A B (fun s t => posterior w (both s t)).

Definition regret_at_most (states : world -> Prop) f (c : R) : Prop :=
  forall w A B, states w -> expert A -> expert B -> regret f w A B <= c.

Definition regret_at_least (states : world -> Prop) f (c : R) : Prop :=
  exists w A B, states w /\ expert A /\ expert B /\ regret f w A B >= c.

(** * Rules *)

Definition aggregator (f : R -> R -> R) : Prop := forall x y, 0 <= x <= 1 -> 0 <= y <= 1 -> 0 <= f x y <= 1.

(** The paper's formula, with its limit where a report is 0 or 1. It has none at (0, 1) and (1, 0),
    so f may be anything there. *)
Definition log_odds (α : R) (f : R -> R -> R) : Prop :=
  (forall x y, 0 < x < 1 -> 0 < y < 1 -> f x y = 1 / (1 + Rpower ((1 - x) / x) α * Rpower ((1 - y) / y) α)) /\
  (forall x, 0 <= x < 1 -> f x 0 = 0 /\ f 0 x = 0) /\
  (forall x, 0 < x <= 1 -> f x 1 = 1 /\ f 1 x = 1).

(** * The statements *)

(** The paper's upper bound for unknown states. *)
Definition Headline : Prop :=
  forall f, log_odds 0.585 f -> regret_at_most unknown_states f 0.025512.

(** It is not vacuous: there is such a rule, and the bound is nearly reached. *)
Definition Headline_is_sharp : Prop :=
  (exists f, aggregator f /\ log_odds 0.585 f) /\
  forall f, log_odds 0.585 f -> regret_at_least unknown_states f 0.0255117.

(** The paper's lower bound for unknown states. *)
Definition Lower_bound : Prop :=
  forall f, regret_at_least unknown_states f (31 / 1326).

(** For known states, the minimax regret is exactly the known lower bound. The paper leaves this open. *)
Definition Known_states_minimax : Prop :=
  let G := (5 * sqrt 5 - 11) / 8 in
  (forall f, regret_at_least known_states f G) /\
  (exists f, aggregator f /\ regret_at_most known_states f G).
