"""An operator's node. Its arguments are the outer variables that it uses, and its `data` is a `Body`.

A body is closed: it speaks only of BOUND, and of `parameter(i)` for argument i. An operator inside a body
is closed in turn, so no substitution can reach its bound variable, and none is ever captured.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache, partial
from math import inf
from typing import NamedTuple

from flint import arb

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
    # An integral's derivative, with its ends held still: the first formula, and each variable that has varied.
    source: tuple[Node, tuple[Node, ...]] | None = None
    uncut: bool = (
        False  # it counts as defined only if its formula is so inside its range, and |f| has a total
    )

    @property
    def parts(self) -> list[Node]:
        return [part for part in (self.formula, self.lo, self.hi) if part is not None]

    def replaced(self, values: dict[Node, Node]) -> "Body":
        formula, lo, hi = (part and graph.replace(part, values) for part in (self.formula, self.lo, self.hi))
        assert formula is not None
        return self._replace(formula=formula, lo=lo, hi=hi)


def parameter(index: int) -> Node:
    return graph.symbol(f"outer variable {index}")


def at(formula: Node, point: Node) -> Node:
    return graph.replace(formula, {BOUND: point})


def opened(node: Node, variable: Node) -> tuple[Node, Node | None, Node | None]:
    """An operator's formula and ends, in its own arguments and in this bound variable."""
    body: Body = node.data.replaced({parameter(i): a for i, a in enumerate(node.args)} | {BOUND: variable})
    return body.formula, body.lo, body.hi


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
    """FROZEN: a sum whose terms have a sign (−c)^k is two nodes, and stored proofs count them.

    They are its even and its odd terms. But a series may converge although those do not, so it is kept whole,
    beside an empty sum.
    """
    halves = by_parity(k, body)
    if len(halves) > 1 and None in (body.lo, body.hi):
        halves = [
            body,
            body._replace(formula=graph.linear((0, part) for part in body.parts), lo=lift(1), hi=lift(0)),
        ]
    return graph.linear((1, bind("summation", k, half)) for half in halves)


def by_parity(k: Node, body: Body) -> list[Body]:
    """The sums over the even and the odd k, if the terms have a sign (−c)^k. Each of those is smooth."""
    if not any(alternates(node, k) for node in graph.walk(body.formula)):
        return [body]
    halves = []
    for parity in (0, 1):
        formula = graph.replace(body.formula, {k: 2 * k + parity})
        plain = {}
        for node in (node for node in graph.walk(formula) if alternates(node, k)):
            base, exponent = node.args
            constant, weights = graph.terms(exponent)
            if weights[k] % 2 == 0:
                size = lift(1) if base is lift(-1) else graph.make(node.op, -base, exponent)
                plain[node] = -size if constant % 2 else size
        lo, hi = (end and (end - parity) / 2 for end in (body.lo, body.hi))
        halves.append(Body(graph.replace(formula, plain), lo, hi))
    return halves


def alternates(node: Node, k: Node) -> bool:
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
        case "argmax":
            return bind("argmax", t, body) + at_ends
        case "argmin":
            return bind("argmax", t, body._replace(formula=-f)) + at_ends
    raise KeyError(name)


def limit(name: str, f: Node, t: Node, a: Node | float) -> Node:
    """Its body has a lower end if t comes from above, an upper end if from below, and neither if t → +∞."""
    if isinstance(a, Node):
        return bind(
            "limit", t, Body(f, None if name == "limitbelow" else a, None if name == "limitabove" else a)
        )
    if name == ("limitabove" if a == inf else "limitbelow"):
        raise limits.InputError(f"no number is {name.removeprefix('limit')} {a}: write limit(...)")
    return bind("limit", t, Body(f if a == inf else graph.replace(f, {t: -t}), None, None))


def degree(formula: Node, variable: Node = BOUND) -> int | None:
    """At least its degree, if it is written as a polynomial in the variable."""
    found = {variable: 1}
    for node in (node for node in graph.walk(formula) if any(a in found for a in node.args)):
        parts = [found.get(a, 0) for a in node.args]
        if node.op == "sum":
            found[node] = max(part if k else 0 for k, part in zip(node.data[1:], parts, strict=True))
        elif node.op == "mul" or (node.op == "div" and node.args[1] not in found):
            found[node] = sum(parts)
        elif node.op == "pow" and node.data.denominator == 1:
            found[node] = parts[0] * int(node.data)
        else:
            return None
    return found.get(formula, 0)


def polynomial(formula: Node, length: int, variable: Node = BOUND) -> list[Node]:
    """The first coefficients of a polynomial."""
    taylor = calculus.Taylor(variable)
    return [graph.replace(taylor.coefficient(formula, k), {variable: lift(0)}) for k in range(length)]


@lru_cache(maxsize=1024)
def derivative(formula: Node, variable: Node, order: int = 1) -> Node:
    """As in calculus.py, but it is undefined everywhere if no rule gives it."""
    image: dict[Node, Node] = {}
    for node in graph.walk(formula):  # `restrict` changes nothing where its argument is defined
        args = [image[a] for a in node.args]
        image[node] = args[0] if node.op == "restrict" else graph.rebuild_as_read(node, args)
    try:
        return calculus.derivative(image[formula], variable, order)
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
    if op not in ("integral", "summation") or (op == "summation" and moving):
        raise limits.InputError("no derivative is known for an extremum, a limit, or a sum with a moving end")
    parts: list[tuple[Fraction | int, Node]] = []
    if p in _variables(f):
        first, varied = body.source or (f, ())
        source = (first, (*varied, p)) if op == "integral" else None
        parts.append((1, graph.make(op, *parameters, data=Body(slope, body.lo, body.hi, True, source))))
    for sign, end in moving:  # Leibniz's rule, where f is analytic at that end
        analytic = f + graph.zero_if_defined(slope) + graph.zero_if_defined(derivative(f, BOUND))
        parts.append((sign, derivative(end, p) * graph.replace(analytic, {BOUND: end})))
    return graph.linear(parts)


def _enclose(node: Node) -> graph.Compute:
    from .enclose import enclose  # it encloses the body, which may hold operators in turn

    return partial(enclose, node)


def _closed_form(node: Node, ranges: Sequence[tuple[arb, arb]]) -> Node:
    from .enclose import closed_form

    return closed_form(node, ranges)


_OPERATION = graph.Operation(lambda node: False, rebuild=rebind, enclose=_enclose, partials=partials)
graph.OPERATIONS |= dict.fromkeys(OPERATORS, _OPERATION) | {
    "limit": _OPERATION._replace(closed_form=_closed_form)
}
