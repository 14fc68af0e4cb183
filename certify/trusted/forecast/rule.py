"""A rule, written so that intervals see its limits, and its symmetries (proofs/rule-limits.md).

The paper's formulas are 0/0 or ∞ − ∞ at reports that have full weight. Each rewrite here keeps a tame
formula's normal form, and uses log0, the logarithm that is −∞ at 0, only on what is never negative.
Evaluation marks ∞ − ∞, 0·∞ and ∞/∞ as undefined, so a value that it does give is the limit.
"""

from collections import defaultdict
from contextlib import suppress
from fractions import Fraction

from .. import graph
from ..graph import Node, apply, lift, substitute
from .algebra import CUBE, MU, ONE, X1, X2, Algebra, Product, Ratio, Untame
from .table import Table

# The model has better formulas for these than the rule could write.
LOGIT = {x: graph.symbol(f"logit {x.data}") for x in CUBE}
EVIDENCE = {x: graph.symbol(f"evidence {x.data}") for x in (X1, X2)}  # logit x − logit μ
LIFTED_TESTS, LARGEST = 3, 500


class Forecast:
    """`formula` is in X1, X2, MU, LOGIT and EVIDENCE. A symmetry is claimed only where it is shown."""

    def __init__(self, rule: Node | Table) -> None:
        self.swaps = self.mirrors = False
        if isinstance(rule, Table):
            self.formula = graph.make("table", X1, X2, data=rule)
            self.swaps, self.mirrors = rule.swapped() == rule, rule.mirrored() == rule
            return
        if len(graph.walk(rule)) <= LARGEST:
            algebra, rule = Algebra(), _switches_first(rule, LIFTED_TESTS)
            with suppress(Untame):
                form = _piecewise(algebra, rule)
                self.swaps = _piecewise(algebra, substitute(rule, {X1: X2, X2: X1})) == form
                self.mirrors = _piecewise(algebra, substitute(rule, {x: 1 - x for x in CUBE})) == ONE - form
            image: dict[Node, Node] = {}
            for node in graph.walk(rule):
                image[node] = graph.rebuild(node, [image[a] for a in node.args])
                with suppress(Untame):
                    image[node] = _rewrite(algebra, node, image) or image[node]
            rule = image[rule]
        self.formula = graph.settle(rule)

    @property
    def switches(self) -> bool:
        return any(node.op == "test" for node in graph.walk(self.formula))


def _switches_first(rule: Node, depth: int) -> Node:
    """The same rule, with the choice between branches made before anything is computed."""
    test = next((node for node in graph.walk(rule) if node.op == "test" and node.total), None)
    if test is None or depth == 0:
        return rule
    yes, no = (_switches_first(substitute(rule, {test: lift(outcome)}), depth - 1) for outcome in (1, 0))
    return graph.pick(test, yes, no)


def _piecewise(algebra: Algebra, rule: Node, depth: int = 8) -> Ratio:
    """A normal form for a choice between tame formulas. Each outcome is an unknown."""
    if rule.op != "pick" or not rule.args[0].total or depth == 0:
        return algebra.normal(rule)
    test, yes, no = rule.args
    if algebra.normal(test.args[0]).negative():  # c < 0 is the opposite of −c ≤ 0
        test, yes, no = graph.make("test", -test.args[0], data=not test.data), no, yes
    passed = algebra.kernel(test, algebra.normal(test.args[0]))
    return passed * _piecewise(algebra, yes, depth - 1) + (ONE - passed) * _piecewise(algebra, no, depth - 1)


def _rewrite(algebra: Algebra, node: Node, image: dict[Node, Node]) -> Node | None:
    if node.total:
        return None
    if node.op == "sum":  # gather the logarithms, so that their infinities cancel
        constant, weights = graph.terms(node)
        logs = {term: k for term, k in weights.items() if term.op == "log"}
        base = algebra.logarithm(algebra.normal(graph.linear((k, term) for term, k in logs.items())))
        if logs and base is not None:
            rest = graph.linear((k, image[term]) for term, k in weights.items() if term not in logs)
            return _log(base) + rest + constant
    form = algebra.normal(node)
    if node.op == "log" and (base := algebra.logarithm(form)) is not None:
        return _log(base)
    parts = [algebra.formula(form.num), algebra.formula(form.den)]
    if form.den.is_one() and parts[0].total:
        return parts[0]
    if (odds := algebra.product(form / (ONE - form))) is not None:
        return apply("sigmoid", _log(odds))
    if (base := algebra.product(form)) is not None:
        return apply("exp", _log(base))
    if node.op == "div" and all(part.total for part in parts):
        below = algebra.normal(node.args[1])
        if not all(a.total for a in node.args) or below.num.total_degree() > form.den.total_degree():
            return parts[0] / parts[1]  # a compound fraction cleared, or a common factor cancelled
    return None


def _log(product: Product) -> Node:
    """The logarithm of a product of powers, with what cancels at the cube's corners cancelled."""
    powers = defaultdict(Fraction, product)
    parts: list[tuple[Fraction, Node]] = []
    for base, e in product.items():
        edges = {x if k > 0 else 1 - x: abs(k) for x, k in graph.terms(base)[1].items()}
        if len(edges) == 2 and base.lo == 0 and all(powers[edge] * e < 0 for edge in edges):
            # base = a·u + b·v = u·v/h, where h = u·share(b·v, a·u)/b is continuous and 0 at the corner.
            (u, a), (v, b) = sorted(edges.items(), key=lambda edge: graph.walk(edge[0])[0].data)
            parts.append((-e, apply("log0", u * graph.share(b / a * v, u) / b)))
            powers[u], powers[v], powers[base] = powers[u] + e, powers[v] + e, Fraction(0)
    logits = dict.fromkeys(CUBE, Fraction(0))
    for x in CUBE:
        if powers[x] * powers[1 - x] < 0:
            logits[x] = min(powers[x], -powers[1 - x], key=abs)
            powers[x], powers[1 - x] = powers[x] - logits[x], powers[1 - x] + logits[x]
    if logits[MU]:
        parts += [
            (sum(logits.values(), Fraction(0)), LOGIT[MU]),
            *((logits[x], EVIDENCE[x]) for x in (X1, X2)),
        ]
    else:
        parts += [(logits[x], LOGIT[x]) for x in (X1, X2)]
    parts += [(e, apply("log0", base)) for base, e in powers.items()]
    return graph.linear((k, node) for k, node in parts if k)
