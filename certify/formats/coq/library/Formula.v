(** The formulas that the checker reads, and the real number that each one stands for. *)

From Coq Require Import Reals QArith Qreals List.
Open Scope R_scope.

(** A power with a real exponent. The standard [Rpower 0 y] is 1, so it will not do at a base of 0. *)
Definition power (x y : R) : R := if Rlt_dec 0 x then Rpower x y else 0.

(** These three are bounded more tightly as a whole than part by part. *)
Definition sigmoid (x : R) : R := 1 / (1 + exp (- x)).
Definition share (x y : R) : R := x / (x + y).
Definition lerp (p x y : R) : R := (1 - p) * x + p * y.

Inductive unary := Neg | Abs | Pow (n : nat) | Sqrt | Exp | Ln | Sin | Cos | Atan | Sigmoid.
Inductive binary := Add | Sub | Mul | Div | Min | Max | Power | Share.

Inductive formula :=
  | Var (i : nat)
  | Int (n : Z)
  | Ratio (q : Q)
  | Pi
  | Unary (op : unary) (a : formula)
  | Binary (op : binary) (a b : formula)
  | Lerp (p a b : formula).

Definition unary_value (op : unary) (x : R) : R :=
  match op with
  | Neg => - x | Abs => Rabs x | Pow n => x ^ n | Sqrt => sqrt x | Exp => exp x | Ln => ln x
  | Sin => sin x | Cos => cos x | Atan => atan x | Sigmoid => sigmoid x
  end.

Definition binary_value (op : binary) (x y : R) : R :=
  match op with
  | Add => x + y | Sub => x - y | Mul => x * y | Div => x / y
  | Min => Rmin x y | Max => Rmax x y | Power => power x y | Share => share x y
  end.

(** The value at the point [xs]. *)
Fixpoint value (xs : list R) (e : formula) : R :=
  match e with
  | Var i => nth i xs 0
  | Int n => IZR n
  | Ratio q => Q2R q
  | Pi => PI
  | Unary op a => unary_value op (value xs a)
  | Binary op a b => binary_value op (value xs a) (value xs b)
  | Lerp p a b => lerp (value xs p) (value xs a) (value xs b)
  end.

(** * Finding a formula in a list *)

(** The virtual machine evaluates both sides of [&&]. This stops at the first that is false. *)
Notation "a &&& b" := (if a then b else false) (at level 40, left associativity).

Lemma both_true (a b : bool) : a &&& b = true -> a = true /\ b = true.
Proof. now destruct a. Qed.

Scheme Equality for unary.
Scheme Equality for binary.

Fixpoint same (e f : formula) : bool :=
  match e, f with
  | Var i, Var j => Nat.eqb i j
  | Int m, Int n => Z.eqb m n
  | Ratio p, Ratio q => Z.eqb (Qnum p) (Qnum q) &&& Pos.eqb (Qden p) (Qden q)
  | Pi, Pi => true
  | Unary o a, Unary o' a' => unary_beq o o' &&& same a a'
  | Binary o a b, Binary o' a' b' => binary_beq o o' &&& same a a' &&& same b b'
  | Lerp p a b, Lerp p' a' b' => same p p' &&& same a a' &&& same b b'
  | _, _ => false
  end.

Lemma same_ok e : forall f, same e f = true -> e = f.
Proof.
  induction e as [| |[m d]| | | |]; intros [| |[m2 d2]| | | |] H; try discriminate; cbn [same Qnum Qden] in H;
    repeat (apply both_true in H as [H ?]); f_equal;
    auto using internal_unary_dec_bl, internal_binary_dec_bl.
  - now apply Nat.eqb_eq.
  - now apply Z.eqb_eq.
  - f_equal; [now apply Z.eqb_eq|now apply Pos.eqb_eq].
Qed.

Fixpoint listed (es : list formula) (e : formula) : bool :=
  match es with nil => false | f :: es => if same e f then true else listed es e end.

Fixpoint position (es : list formula) (e : formula) : nat :=
  match es with nil => O | f :: es => if same e f then O else S (position es e) end.

Lemma position_ok es e : listed es e = true -> nth_error es (position es e) = Some e.
Proof.
  induction es as [|f es IH]; [discriminate|]. cbn [listed position].
  destruct (same e f) eqn:Same; [|exact IH]. now rewrite (same_ok _ _ Same).
Qed.

Lemma listed_ok es e : listed es e = true -> In e es.
Proof. intro H. exact (nth_error_In _ _ (position_ok _ _ H)). Qed.
