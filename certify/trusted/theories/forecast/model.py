"""An instance as formulas: its pairs of signals, and a rule's forecast on each (proofs/rule-limits.md)."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from ...core import graph
from ...core.graph import Node, lift
from ...functions import apply
from .algebra import MU, X1, X2
from .operations import lerp, settle, share
from .rule import EVIDENCE, LOGIT, Forecast

ZERO, ONE = lift(0), lift(1)

# A signal, or a pair of them, has probability scale·l1 in the state θ1 and scale·l2 in the state θ2.
Signal = tuple[Node, Node, Node]


class Belief(NamedTuple):
    """A probability x that the outcome is 1, with logit x, and with logit x − logit μ."""

    x: Node
    logit: Node
    evidence: Node


class Pair(NamedTuple):
    """A pair of signals: its probability, the two reports, and the Bayes forecast."""

    weight: Node
    first: Belief
    second: Belief
    bayes: Node
    likelihoods: Signal | None = None
    yes: Node | None = None  # weight·bayes, if it has a formula with no quotient


class Instance(NamedTuple):
    """With `chances`, the second half of the pairs has the first chance and the first half the rest, and
    so on within each half. A pair's `weight` is then what its loss counts for within its own part."""

    mean: Belief
    pairs: list[Pair]
    states: tuple[Node, Node] = (ZERO, ONE)
    prior: Node = ZERO  # of θ2, for the pairs that have likelihoods
    chances: Sequence[Node] = ()

    def forecast(self, rule: Forecast, pair: Pair, parameters: Mapping[Node, Node] = {}) -> Node:
        """The rule's forecast on that pair, or all of [0, 1] where its formula gives no value."""
        mu = self.mean.x
        beliefs = {X1: pair.first, X2: pair.second, MU: self.mean}
        # At μ = 0 or 1, evidence gives a limit along instances, which may all be in another branch, or
        # across a jump.
        doubtful = rule.may_jump or (mu.fixed and rule.switches)
        inside = graph.zero_if_defined(apply("log", mu * (1 - mu))) if doubtful else ZERO
        image = {x: beliefs[x].x for x in beliefs} | {LOGIT[x]: beliefs[x].logit for x in LOGIT}
        image |= {EVIDENCE[x]: beliefs[x].evidence + inside for x in EVIDENCE} | dict(parameters)
        for node in graph.walk(rule.formula):
            if node not in image:
                args = [image[a] for a in node.args]
                image[node] = _sum(node, args) if node.op == "sum" else graph.rebuild(node, args)
        f = image[rule.formula]
        return settle(f.args[0], (pair.first.x, pair.second.x, mu)) if f.op == "settle" else f

    def total(self, term: Callable[[Pair], Node]) -> Node:
        """The sum over the pairs of a term that has the pair's weight as a factor."""
        return _expected([ZERO if pair.weight is ZERO else term(pair) for pair in self.pairs], self.chances)


def _expected(losses: Sequence[Node], chances: Sequence[Node]) -> Node:
    if not chances:
        return graph.linear((1, loss) for loss in losses)
    half = len(losses) // 2
    return lerp(chances[0], _expected(losses[:half], chances[1:]), _expected(losses[half:], chances[1:]))


def _sum(node: Node, args: list[Node]) -> Node:
    """The sum on other arguments, undefined where a term that comes in with different signs is infinite.

    Two reports need not tend to 0 alike, so 2·t − t may be collected into t only where t is finite.
    """
    signs = defaultdict[Node, set[int]](set)
    for weight, argument in zip(node.data[1:], args, strict=True):
        for term, k in graph.terms(graph.linear([(weight, argument)]))[1].items():
            signs[term].add((k > 0) - (k < 0))
    mixed = [term for term in signs if len(signs[term]) > 1 and not term.total]
    return sum((graph.zero_if_defined(apply("sin", term)) for term in mixed), graph.rebuild(node, args))


def _log(p: Node) -> Node:
    """The logarithm of a probability, factor by factor."""
    split = p.op == "mul" and min(a.lo for a in p.args) >= 0
    return _log(p.args[0]) + _log(p.args[1]) if split else apply("log0", p)


def _belief(x: Node, evidence: Node = ZERO) -> Belief:
    return Belief(x, _log(x) - _log(1 - x), evidence)


def independent(theta1: Node, theta2: Node, prior: Node, *experts: Sequence[Signal]) -> Instance:
    def posterior(l1: Node, l2: Node) -> Node:
        return lerp(prior if l1 is l2 else share(prior * l2, (1 - prior) * l1), theta1, theta2)

    def belief(l1: Node, l2: Node) -> Belief:
        outcomes = ((theta1, theta2), (1 - theta1, 1 - theta2))  # P(outcome | state), for 1 and for 0
        joint = [_log(lerp(prior, p1 * l1, p2 * l2)) for p1, p2 in outcomes]
        given = [_log(lerp(share(prior * p2, (1 - prior) * p1), l1, l2)) for p1, p2 in outcomes]
        if l1 is ZERO or l2 is ZERO:  # the signal reveals the state
            return _belief(theta2 if l1 is ZERO else theta1, given[0] - given[1])
        return Belief(posterior(l1, l2), joint[0] - joint[1], given[0] - given[1])

    pairs = []
    for (a, a1, a2), (b, b1, b2) in product(*experts):
        scale, l1, l2 = a * b, a1 * b1, a2 * b2
        likelihoods = None if ZERO in (l1, l2) else (scale, l1, l2)
        pairs.append(
            Pair(scale * lerp(prior, l1, l2), belief(a1, a2), belief(b1, b2), posterior(l1, l2), likelihoods)
        )
    return Instance(belief(ONE, ONE), pairs, (theta1, theta2), prior)


def paired(theta1: Node, theta2: Node, prior: Node, *experts: tuple[Node, Node]) -> Instance:
    """An expert (r, a) has signals with likelihoods in the ratios 2 − r : r and 1 − a : 1 + a, so that a
    pair's loss depends on only one number of each expert (proofs/coordinates.md)."""
    signals = [[(ONE, 2 - r, r), (ONE, 1 - a, 1 + a)] for r, a in experts]
    instance = independent(theta1, theta2, prior, *signals)
    return instance._replace(chances=[share(1 - r, a) for r, a in experts])


def split(theta1: Node, theta2: Node, first: Sequence[Signal], y: Node, z: Node, p: Node) -> Instance:
    """Expert 2's posterior for θ2 is z with probability p, and else y (proofs/coordinates.md)."""
    return given_posteriors(theta1, theta2, lerp(p, y, z), first, [y, z])._replace(chances=[p])


def given_posteriors(
    theta1: Node, theta2: Node, prior: Node, first: Sequence[Signal], posteriors: Sequence[Node]
) -> Instance:
    """For each of expert 2's posteriors for θ2, its pairs with expert 1's signals, weighted as given that posterior."""
    mean = _belief(lerp(prior, theta1, theta2))

    def belief(x: Node, yes: Node, no: Node) -> Belief:
        """Of one who reports x, which is yes/(yes + no)."""
        logit = _log(yes) - _log(no)
        return Belief(x, logit, logit - mean.logit)

    def after(q: Node, l1: Node, l2: Node) -> Belief:
        """Of one who gives θ2 the probability q, and then sees a signal."""
        if l1 is ZERO or l2 is ZERO:  # it reveals the state
            x = theta2 if l1 is ZERO else theta1
            return belief(x, x, 1 - x)
        yes, no = (p1 * l1 * (1 - q) + p2 * l2 * q for p1, p2 in ((theta1, theta2), (1 - theta1, 1 - theta2)))
        return belief(lerp(q if l1 is l2 else share(q * l2, (1 - q) * l1), theta1, theta2), yes, no)

    pairs = []
    for q, (scale, l1, l2) in product(posteriors, first):
        weight = scale * lerp(q, l1, l2)
        yes = None if ZERO in (l1, l2) else scale * lerp(q, l1 * theta1, l2 * theta2)
        pairs.append(Pair(weight, after(prior, l1, l2), after(q, ONE, ONE), after(q, l1, l2).x, yes=yes))
    return Instance(mean, pairs)


Cell = tuple[Node, Node]  # a pair of signals: its probability, and the Bayes forecast


def _report(x: Node, cells: Sequence[Cell], signal: Sequence[int]) -> Belief:
    """The report x of an expert who learns that one of the cells numbered in `signal` occurred."""
    logs = []
    for masses in ([w * q for w, q in cells], [w * (1 - q) for w, q in cells]):
        inside = sum((m for i, m in enumerate(masses) if i in signal), ZERO)
        logs.append(_log(share(inside, sum((m for i, m in enumerate(masses) if i not in signal), ZERO))))
    return _belief(x, logs[0] - logs[1])


def blackwell(informed: int, weight: Node, splits: Sequence[Sequence[Node]]) -> Instance:
    """The last split applies with probability `weight`, else the first. In a split (y, z, p), the
    informed expert reports z with probability p and else y, and the other reports the mean of that."""
    means = [lerp(p, y, z) for y, z, p in splits]
    chances = zip((1 - weight, weight), splits, strict=False)
    cells = [cell for chance, (y, z, p) in chances for cell in ((chance * (1 - p), y), (chance * p, z))]
    pairs = []
    for i, (w, q) in enumerate(cells):
        sharp, vague = _report(q, cells, [i]), _report(means[i // 2], cells, [i, i ^ 1])
        pairs.append(Pair(w, sharp, vague, q) if informed == 1 else Pair(w, vague, sharp, q))
    return Instance(_belief(lerp(weight, means[0], means[-1])), pairs)


def general(cells: Sequence[Cell]) -> Instance:
    """The cells of the signal pairs 00, 01, 10 and 11."""

    def report(*signal: int) -> Belief:
        (v, p), (w, q) = (cells[i] for i in signal)
        return _report(lerp(share(w, v), p, q), cells, signal)

    pairs = [Pair(w, report(i & 2, i | 1), report(i & 1, i | 2), q) for i, (w, q) in enumerate(cells)]
    return Instance(_belief(sum((w * q for w, q in cells), ZERO)), pairs)
