"""The two losses: what each makes of an instance (proofs/regret-identity.md, proofs/log-loss.md).

Under either, regret is the mean of a divergence between the Bayes forecast and the rule's. The lemmas
that say which instances to look at hold for both, so the faces are the same.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from fractions import Fraction

from ...core import graph
from ...core.graph import Node, lift
from ...functions import apply
from .algebra import CUBE, X1, X2
from .model import ZERO, Instance, Pair
from .operations import lerp
from .rule import LOGIT, Forecast

TINY = Fraction(1, 2**70)
LEAST_SHARE = Fraction(1, 2**30)  # of a report, that a forecast must keep for TINY to serve as its floor


class Loss(ABC):
    phrase: str  # for a statement's text
    lemma: str

    @abstractmethod
    def divergence(self, bayes: Node, f: Node) -> Node:
        """The regret of the forecast f where the outcome is 1 with probability `bayes`."""

    def on_pair(self, instance: Instance, pair: Pair, f: Node) -> Node:
        return pair.weight * self.divergence(pair.bayes, f)

    def regret(self, instance: Instance, rule: Forecast, parameters: Mapping[Node, Node] = {}) -> Node:
        """Wherever this formula is defined, it is the regret."""
        return instance.total(
            lambda pair: self.on_pair(instance, pair, instance.forecast(rule, pair, parameters))
        )

    def ceiling(self, instance: Instance, rule: Forecast) -> Node:
        """A formula for boxes. Wherever it is defined, it is at least the regret."""
        return self.regret(instance, rule)


class SquareLoss(Loss):
    phrase, lemma = "", "regret-identity"

    def divergence(self, bayes: Node, f: Node) -> Node:
        return (f - bayes) ** 2

    def on_pair(self, instance: Instance, pair: Pair, f: Node) -> Node:
        """These two forms have the quotient `bayes` only once, so they are tighter."""
        if pair.yes is not None:
            return (pair.weight * f - pair.yes) * (f - pair.bayes)
        if pair.likelihoods is not None:
            (scale, l1, l2), (theta1, theta2) = pair.likelihoods, instance.states
            return scale * (lerp(instance.prior, l1 * (f - theta1), l2 * (f - theta2)) * (f - pair.bayes))
        return super().on_pair(instance, pair, f)


def entropy(p: Node) -> Node:
    return -apply("xlogx0", p) - apply("xlogx0", 1 - p)


class LogLoss(Loss):
    phrase, lemma = " under log loss", "log-loss"

    def divergence(self, bayes: Node, f: Node) -> Node:
        """It is +∞ where the forecast rules out an outcome that is possible."""
        outcomes = ((bayes, f), (1 - bayes, 1 - f))
        return -sum((p * apply("log0", q) for p, q in outcomes if p is not ZERO), entropy(bayes))

    def ceiling(self, instance: Instance, rule: Forecast) -> Node:
        """Reports come as near to 0 and 1 as you like, where intervals see 0·∞ in the divergence. Two kinds
        of rule have a formula that avoids it."""
        if (form := _log_odds(rule)) is not None:
            return instance.total(lambda pair: pair.weight * _pooled(pair, *form))
        if any(_keeps_a_share(rule.formula, x) for x in CUBE):
            return floored(instance, rule) + TINY / LEAST_SHARE
        return self.regret(instance, rule)


def _log_odds(rule: Forecast) -> tuple[Fraction, Fraction, Node] | None:
    """The α, β > 0 and the real constant c, if the rule is sigmoid(α·logit x1 + β·logit x2 + c)."""
    if rule.formula.op != "settle" or rule.formula.args[0].op != "sigmoid":
        return None
    constant, weights = graph.terms(rule.formula.args[0].args[0])
    alpha, beta = (weights.pop(LOGIT[x], Fraction(0)) for x in (X1, X2))
    c = graph.linear((k, term) for term, k in weights.items()) + constant
    return (alpha, beta, c) if alpha > 0 and beta > 0 and c.fixed and c.total else None


def _pooled(pair: Pair, alpha: Fraction, beta: Fraction, c: Node) -> Node:
    """Its mean over the pairs is at least the regret of that rule, since the reports are calibrated."""
    x1, x2, bayes = pair.first.x, pair.second.x, pair.bayes
    both = apply("exp", c) * (x1**alpha * x2**beta) + (1 - x1) ** alpha * (1 - x2) ** beta
    return apply("log", both + TINY) + alpha * entropy(x1) + beta * entropy(x2) - c * bayes - entropy(bayes)


def _keeps_a_share(f: Node, x: Node) -> bool:
    """True only if f ≥ LEAST_SHARE·x and 1 − f ≥ LEAST_SHARE·(1 − x), on the whole cube."""
    return f.total and all((q - LEAST_SHARE * p).lo >= 0 for p, q in ((x, f), (1 - x, 1 - f)))


def floored(instance: Instance, rule: Forecast) -> Node:
    """The regret under log loss, as if the forecast gave each outcome a probability of at least TINY."""

    def term(pair: Pair) -> Node:
        f = instance.forecast(rule, pair)
        no, yes = (apply("log", graph.maximum(q, lift(TINY))) for q in (1 - f, f))
        return pair.weight * (-lerp(pair.bayes, no, yes) - entropy(pair.bayes))

    return instance.total(term)


LOSSES: dict[str, Loss] = {"square": SquareLoss(), "log": LogLoss()}
