(** Finite sums. *)

From Coq Require Import Reals Lra List.
From Paper Require Import Statements.
Open Scope R_scope.

Section Sums.
  Context {A : Type} (l : list A).

  Lemma sum_le f g : (forall a, In a l -> f a <= g a) -> sum l f <= sum l g.
  Proof. induction l; simpl; intro H; [lra|]. apply Rplus_le_compat; auto. Qed.

  Lemma sum_ext f g : (forall a, In a l -> f a = g a) -> sum l f = sum l g.
  Proof. intro H. apply Rle_antisym; apply sum_le; intros a Ha; rewrite (H a Ha); lra. Qed.

  Lemma sum_scale k f : sum l (fun a => k * f a) = k * sum l f.
  Proof. induction l; simpl; nra. Qed.

  Lemma sum_plus f g : sum l (fun a => f a + g a) = sum l f + sum l g.
  Proof. induction l; simpl; lra. Qed.

  Lemma sum_minus f g : sum l (fun a => f a - g a) = sum l f - sum l g.
  Proof. induction l; simpl; lra. Qed.
End Sums.

Lemma sum_swap {A B} (l : list A) (m : list B) f :
  sum l (fun a => sum m (f a)) = sum m (fun b => sum l (fun a => f a b)).
Proof.
  induction l as [|a l IH]; simpl.
  - induction m; simpl; lra.
  - now rewrite sum_plus, IH.
Qed.

Lemma sum_likelihoods E j k : expert E -> sum E (fun s => j * fst s + k * snd s) = j + k.
Proof. intros (_ & First & Second). rewrite sum_plus, !sum_scale, First, Second. ring. Qed.
