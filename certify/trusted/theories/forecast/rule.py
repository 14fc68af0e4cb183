"""A rule, written so that intervals see its limits, and its symmetries (proofs/rule-limits.md).

The paper's formulas are 0/0 or ∞ − ∞ at reports that have full weight. Each rewrite here keeps a tame
formula's normal form, and uses log0, the logarithm that is −∞ at 0, only on what is never negative.
Evaluation marks ∞ − ∞, 0·∞ and ∞/∞ as undefined, so a value that it does give is the limit.
"""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import partial

from ...core import graph
from ...core.graph import Node, lift, substitute
from ...functions import apply
from ...limits import NotShown
from . import wider
from .algebra import CUBE, MU, ONE, X1, X2, Algebra, Product, Ratio
from .operations import settle, share, tabulated
from .table import Table

# The model has better formulas for these than the rule could write.
LOGIT = {x: graph.symbol(f"logit {x.data}") for x in CUBE}
EVIDENCE = {x: graph.symbol(f"evidence {x.data}") for x in (X1, X2)}  # logit x − logit μ
LIFTED_TESTS = 3  # how many tests are moved to the front; each doubles the formula
LARGEST = 500  # operations; a longer rule is evaluated as it is written

Logs = list[tuple[Fraction, Node]]  # Σ k·term
Rewrite = Callable[[Node, dict[Node, Node]], Node | None]


class Forecast:
    """`formula` is in X1, X2, MU, LOGIT and EVIDENCE. A symmetry is claimed only where it is shown.

    FROZEN: what version 1 makes of a rule may never change. Version 2 sees more limits and symmetries.
    """

    def __init__(self, rule: Node | Table, version: int = 2) -> None:
        self.swaps = self.mirrors = False
        if isinstance(rule, Table):
            self.formula = tabulated(rule, X1, X2)
            self.swaps, self.mirrors = rule.symmetries
            return
        if len(steps := graph.walk(rule)) <= LARGEST:
            algebras, rule = [Algebra()], _switches_first(rule, LIFTED_TESTS)
            rewrites: list[Rewrite] = [partial(_rewrite, algebras[0])]
            if version > 1 and any(node.op in wider.OPERATIONS for node in steps):
                algebras.append(more := wider.WiderAlgebra())
                rewrites = [lambda node, _: more.continued(node), *rewrites, partial(_rewrite, more)]
            for algebra in algebras:
                with suppress(NotShown):
                    form = _piecewise(algebra, rule)
                    self.swaps |= _piecewise(algebra, substitute(rule, {X1: X2, X2: X1})) == form
                    self.mirrors |= (
                        _piecewise(algebra, substitute(rule, {x: 1 - x for x in CUBE})) == ONE - form
                    )
            rule = _rewritten(rule, rewrites)
        self.formula = settle(rule)

    @property
    def switches(self) -> bool:
        """Whether it picks a branch. A floor has one for each whole number."""
        return any(node.op in ("test", "floor") for node in graph.walk(self.formula))

    @property
    def may_jump(self) -> bool:
        """Whether a branch may be discontinuous where it has a value: at 0⁰, or inside an operator."""
        return any(
            not (node.args[1] if node.op == "extend" else node).fixed
            for node in graph.walk(self.formula)
            if node.op in ("extend", *graph.OPERATORS)
        )

    @property
    def adds_logits(self) -> bool:
        """True only if the reports enter through logit x1 + logit x2 alone (proofs/informed-expert.md)."""
        for node in graph.walk(self.formula):
            weights = graph.terms(node)[1] if node.op == "sum" else {}
            for first, second in ((LOGIT[X1], LOGIT[X2]), (EVIDENCE[X1], EVIDENCE[X2])):
                alike = first in weights and second in weights and weights[first] == weights[second]
                if not alike and any(part in (first, second) for part in node.args):
                    return False
            if node in (X1, X2):
                return False
        return True


def _rewritten(rule: Node, rewrites: list[Rewrite]) -> Node:
    """From the inside out, each node is replaced by the first rewrite that applies to it."""
    image: dict[Node, Node] = {}
    for node in graph.walk(rule):
        image[node] = graph.rebuild(node, [image[a] for a in node.args])
        for rewrite in rewrites:
            with suppress(NotShown):
                if better := rewrite(node, image):
                    image[node] = better
                    break
    return image[rule]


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
    """A formula with the node's normal form that is undefined less often, if one is known.

    `image` holds the rewritten forms of the nodes below it.
    """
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
    """The logarithm of a product of powers, as a sum in which infinities cancel less often.

    Each step below moves some of the powers into `Logs` by one identity, so that at every stage
    Σ k·term + Σ e·log(base) is the product's logarithm on the open cube.
    """
    corners, rest = _take_corners(product)
    logits, rest = _take_logits(rest)
    parts = [*corners, *logits, *((e, apply("log0", base)) for base, e in rest.items())]
    return graph.linear((k, term) for k, term in parts if k)


def _take_corners(product: Product) -> tuple[Logs, Product]:
    """Where the product has u·v/(a·u + b·v), which is 0/0 at a corner, write h for that.

    h = u·share(b·v/a, u)/b equals it on the open cube, and is continuous and 0 at the corner.
    """
    logs: Logs = []
    rest = dict(product)
    for base, e in product.items():
        match _distances(base):
            case [(a, u), (b, v)] if rest.get(u, 0) * e < 0 and rest.get(v, 0) * e < 0:
                h = u * share(b / a * v, u) / b
                logs.append((-e, apply("log0", h)))  # base^e = h^−e·u^e·v^e
                rest[u] += e
                rest[v] += e
                del rest[base]
    return logs, rest


def _distances(base: Node) -> list[tuple[Fraction, Node]] | None:
    """The base as exactly Σ a·u, with each a > 0 and each u of the form x or 1 − x. None if it is not."""
    weights = graph.terms(base)[1]
    parts = [(abs(weights[x]), x if weights[x] > 0 else 1 - x) for x in CUBE if x in weights]
    return parts if graph.linear([*parts, (-1, base)]) is lift(0) else None


def _take_logits(product: Product) -> tuple[Logs, Product]:
    """Write (x/(1 − x))^k as k·logit x, for the k that uses up one of the two powers.

    If logit μ occurs, each logit x is written logit μ + evidence(x), so that those of μ cancel.
    """
    k = dict.fromkeys(CUBE, Fraction(0))
    rest = dict(product)
    for x in CUBE:
        if rest.get(x, 0) * rest.get(1 - x, 0) < 0:
            k[x] = min(rest[x], -rest[1 - x], key=abs)
            rest[x] -= k[x]
            rest[1 - x] += k[x]
    if k[MU]:
        return [(k[X1] + k[X2] + k[MU], LOGIT[MU]), (k[X1], EVIDENCE[X1]), (k[X2], EVIDENCE[X2])], rest
    return [(k[X1], LOGIT[X1]), (k[X2], LOGIT[X2])], rest
