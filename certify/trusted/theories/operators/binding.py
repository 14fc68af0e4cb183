"""An operator's node. Its arguments are the outer variables that it uses, and its `data` is a `Body`.

A body is closed: it speaks only of BOUND, and of `parameter(i)` for argument i. An operator inside a body
is closed in turn, so no substitution can reach its bound variable, and none is ever captured.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache, partial
from math import inf
from typing import NamedTuple

from ... import limits
from ...core import graph
from ...core.graph import OPERATORS, Node, lift
from .. import calculus

BOUND = graph.symbol("the bound variable")


class Body(NamedTuple):
    formula: Node
    lo: Node | None  # None is −∞
    hi: Node | None  # None is +∞
    around: bool = False  # it counts as defined only where it is so in a neighbourhood, by the same bounds

    @property
    def parts(self) -> list[Node]:
        return [part for part in (self.formula, self.lo, self.hi) if part is not None]

    def replaced(self, values: dict[Node, Node]) -> "Body":
        formula, lo, hi = (part and graph.replace(part, values) for part in (self.formula, self.lo, self.hi))
        assert formula is not None
        return Body(formula, lo, hi, self.around)


def parameter(index: int) -> Node:
    return graph.symbol(f"outer variable {index}")


def _variables(*roots: Node) -> list[Node]:
    return [node for node in graph.walk(*roots) if not node.args and not node.fixed]


def bind(op: str, variable: Node, body: Body) -> Node:
    """The operator over a variable that occurs nowhere but in the body's formula."""
    limits.at_most(limits.OPERATOR_NESTING, 1 + depth(*body.parts), "nesting of operators")
    outer = [node for node in _variables(*body.parts) if node is not variable]
    closed = body.replaced({variable: BOUND} | {node: parameter(i) for i, node in enumerate(outer)})
    return graph.make(op, *outer, data=closed)


@lru_cache(maxsize=1024)
def depth(*roots: Node) -> int:
    """Of the nesting of operators."""
    return max(
        (1 + depth(*node.data.parts) for node in graph.walk(*roots) if node.op in OPERATORS), default=0
    )


def rebind(node: Node, args: Sequence[Node]) -> Node:
    """The operator with formulas for its outer variables. They move into its body, as if written there.

    They stay outside one that is `around`, whose neighbourhood is that of its own arguments.
    """
    if tuple(args) == node.args or node.data.around:
        return graph.make(node.op, *args, data=node.data)
    outer = _variables(*args)
    inside = graph.replace_all(args, {variable: parameter(i) for i, variable in enumerate(outer)})
    return graph.make(
        node.op, *outer, data=node.data.replaced({parameter(i): x for i, x in enumerate(inside)})
    )


def summation(k: Node, body: Body) -> Node:
    """Terms with a sign (−c)^k are summed for even and for odd k apart, since each of those is smooth."""
    if not any(_alternates(node, k) for node in graph.walk(body.formula)):
        return bind("summation", k, body)
    total = lift(0)
    for parity in (0, 1):
        formula = graph.replace(body.formula, {k: 2 * k + parity})
        plain = {}
        for node in (node for node in graph.walk(formula) if _alternates(node, k)):
            base, exponent = node.args
            constant, weights = graph.terms(node.args[1])
            if weights[k] % 2 == 0:
                size = lift(1) if base is lift(-1) else graph.make(node.op, -base, exponent)
                plain[node] = -size if constant % 2 else size
        lo, hi = (end and (end - parity) / 2 for end in (body.lo, body.hi))
        total += bind("summation", k, Body(graph.replace(formula, plain), lo, hi))
    return total


def _alternates(node: Node, k: Node) -> bool:
    """Whether the node is a negative rational to the power m·k + n, for whole m and n."""
    if node.op != "power" or node.args[0].op != "const" or node.args[0].data >= 0:
        return False
    constant, weights = graph.terms(node.args[1])
    return list(weights) == [k] and constant.denominator == weights[k].denominator == 1


def operator(
    name: str, f: Node, t: Node, a: Node | float, b: Node | float, exact_domain: bool = True
) -> Node:
    """The operator that users call by this name. An end that is a float is ±∞.

    Unless the graph of f is defined wherever the user's formula is, a root or an extremum may not leave out an end.
    """
    if a == inf or b == -inf:
        if name == "integral" and a != b:
            return -operator(name, f, t, b, a)
        raise limits.InputError(f"the range of {name}(...) must go up: it cannot begin at inf or end at -inf")
    body = Body(f, a if isinstance(a, Node) else None, b if isinstance(b, Node) else None)
    at_ends = graph.linear((0, graph.replace(f, {t: end})) for end in body.parts[1:] if not exact_domain)
    match name:
        case "integral":
            return bind(name, t, body)
        case "sum":
            return summation(t, body)
        case "root":
            return bind(name, t, body) + at_ends
        case "maximum":
            return bind("supremum", t, body) + at_ends
        case "minimum":
            return -bind("supremum", t, body._replace(formula=-f)) + at_ends
    raise KeyError(name)


@lru_cache(maxsize=1024)
def derivative(formula: Node, variable: Node) -> Node:
    """As in calculus.py, but it is undefined everywhere if no rule gives it."""
    image: dict[Node, Node] = {}
    for node in graph.walk(formula):  # `restrict` changes nothing where its argument is defined
        args = [image[a] for a in node.args]
        image[node] = args[0] if node.op == "restrict" else graph.rebuild_as_read(node, args)
    try:
        return calculus.derivative(image[formula], variable)
    except limits.InputError:
        return graph.make("div", lift(1), lift(0))


@lru_cache(maxsize=1024)
def partials(node: Node) -> list[tuple[Node, Node]]:
    """Each argument, with the derivative in it. That is defined only where the lemma gives it."""
    outer = {parameter(i): a for i, a in enumerate(node.args)}
    inner = [parameter(i) for i in range(len(node.args))]
    return [(outer[p], graph.replace(_partial(node.op, node.data, inner, p), outer)) for p in inner]


def _partial(op: str, body: Body, parameters: list[Node], p: Node) -> Node:
    f = body.formula
    slope = derivative(body.formula, p)
    moving = [(sign, end) for sign, end in ((-1, body.lo), (1, body.hi)) if end and p in _variables(end)]
    if op == "root":  # f(root, p) = 0
        root = graph.make(op, *parameters, data=body._replace(around=True))
        return graph.replace(-slope / derivative(f, BOUND), {BOUND: root})
    if op == "supremum" or (op == "summation" and moving):
        raise limits.InputError("no derivative is known for a minimum, a maximum, or a sum with a moving end")
    parts: list[tuple[Fraction | int, Node]] = []
    if p in _variables(f):
        parts.append((1, graph.make(op, *parameters, data=Body(slope, body.lo, body.hi, around=True))))
    for sign, end in moving:  # Leibniz's rule, where f is analytic at that end
        analytic = f + graph.zero_if_defined(slope) + graph.zero_if_defined(derivative(f, BOUND))
        parts.append((sign, derivative(end, p) * graph.replace(analytic, {BOUND: end})))
    return graph.linear(parts)


def _enclose(node: Node) -> graph.Compute:
    from .enclose import enclose  # it encloses the body, which may hold operators in turn

    return partial(enclose, node)


graph.OPERATIONS |= dict.fromkeys(
    OPERATORS, graph.Operation(lambda node: False, rebuild=rebind, enclose=_enclose, partials=partials)
)
