(** The four statements of Statements.v, proved. *)

From Coq Require Import Reals.
From Paper Require Import Replay10 Replay11 Replay21.
From Paper Require Import Statements LogOdds UpperBound LowerBounds KnownStates.

Theorem headline : Statements.Headline.
Proof. exact (upper_bound _ face10_bound face11_bound face21_bound). Qed.

Theorem headline_is_sharp : Statements.Headline_is_sharp.
Proof.
  split; [|exact log_odds_witness]. eexists. split; [|apply pool_is_log_odds]. intros x y _ _. apply pool_in_unit.
Qed.

Theorem lower_bound : Statements.Lower_bound.
Proof. exact unknown_states_lower_bound. Qed.

Theorem known_states_minimax : Statements.Known_states_minimax.
Proof.
  split; [exact known_states_lower_bound|].
  exists minimax_rule. exact (conj minimax_rule_is_aggregator known_states_upper_bound).
Qed.
