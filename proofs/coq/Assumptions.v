(** All that the four theorems take for granted. The Makefile compares it with assumptions.txt. *)

From Paper Require Import Theorems.

Definition everything := (headline, headline_is_sharp, lower_bound, known_states_minimax).
Print Assumptions everything.
