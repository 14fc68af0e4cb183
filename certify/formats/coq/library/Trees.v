(** Subdivision trees, and how they are written down.

    A tree is only a hint: [Checker.check_sound] holds for every tree, so nothing here needs a proof. *)

From Coq Require Import ZArith Floats Uint63 List.
Import ListNotations.

Inductive tree :=
  | Leaf (multipliers : list float)  (** one for each constraint, or fewer *)
  | Halve (side : nat) (lower upper : tree)
  | Damaged.  (** It proves nothing. *)

(** The tokens are in reverse preorder. 0 is padding, 1 is a leaf, 2 is a leaf with the next list
    of multipliers, and 3 + k halves the side k. *)
Definition push (state : list tree * list (list float)) (token : nat) :=
  match token, state with
  | 0, ([], _) => state
  | 1, (stack, hints) => (Leaf [] :: stack, hints)
  | 2, (stack, multipliers :: hints) => (Leaf multipliers :: stack, hints)
  | S (S (S side)), (lower :: upper :: stack, hints) => (Halve side lower upper :: stack, hints)
  | _, (stack, hints) => (Damaged :: stack, hints)
  end.

(** A word holds nine tokens of seven bits, the first in the lowest. *)
Fixpoint tokens (count : nat) (word : int) : list nat :=
  match count with
  | O => []
  | S count => Z.to_nat (to_Z (word land 127)) :: tokens count (word >> 7)
  end%uint63.

(** Both lists come in chunks, since Coq's parser cannot take a long one. *)
Definition unpack (words : list (list int)) (hints : list (list (list float))) : tree :=
  match fold_left (fun state word => fold_left push (tokens 9 word) state) (concat words) ([], concat hints) with
  | ([t], []) => t
  | _ => Damaged
  end.

(** No subdivision: the checker does all its own halving. *)
Definition no_tree := Leaf [].
