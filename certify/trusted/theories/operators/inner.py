"""An inner integral or sum near a singular end of the outer range, written as a formula that has a tail."""

from __future__ import annotations

from fractions import Fraction
from itertools import count
from math import perm
from typing import TYPE_CHECKING

from flint import arb

from ...core import graph
from ...core.forms import is_real
from ...core.graph import Node, lift
from ...core.interval import NEG_INF, ZERO, exact
from ...functions import apply
from ...limits import NotShown
from ..tails import UNITY, Order, Terms
from .binding import BOUND, Body, at, bind, degree, derivative, opened, polynomial
from .exact import Exact, as_ball, as_exact

if TYPE_CHECKING:
    from .ends import BodyTails

INNER = graph.symbol("the inner variable")
STEEPEST = 32  # a higher power of the distance counts as a part of this one
_names = count()


def by_primitive(tails: BodyTails, node: Node) -> Node:
    """Where only the ends move, and tend to infinity; or to one point, for an integral."""
    f, a, b = opened(node, INNER)
    if tails.moves(f):
        raise NotShown
    f = graph.replace(f, {INNER: BOUND})
    if any(end and tails.moves(end) and tails.values(end).lo == NEG_INF for end in (a, b)):
        f, a, b = at(f, -BOUND), b and -b, a and -a
    if a is None:  # the part below 0 is a constant
        below = bind(node.op, BOUND, Body(f, None, lift(-1 if node.op == "summation" else 0)))
        return below + _between(tails, node.op, f, lift(0), b)
    return _between(tails, node.op, f, a, b)


def _between(tails: BodyTails, op: str, f: Node, a: Node, b: Node | None) -> Node:
    if op == "summation":  # over the whole numbers in (a, b]
        a = a - 1 if tails.is_whole(a) else -apply("floor", -a) - 1
        b = b if b is None or tails.is_whole(b) else apply("floor", b)
        if b is not None and tails.sign_of(b - a) <= 0:
            raise NotShown
    moving = [end for end in (a, b) if end and tails.moves(end)]
    if op == "integral" and not tails.values(moving[0]).unbounded():
        return _near_a_point(tails, f, a, b, moving[0])
    primitive = _Primitive(tails, f, moving, op == "summation")

    def up_to(end: Node | None) -> Node:
        if end is None or tails.moves(end):
            return primitive.up_to(end)
        if op == "integral":
            return bind("integral", BOUND, Body(f, primitive.start, end))
        if not tails.outer(end - primitive.start).hi <= ZERO:
            raise NotShown
        return -bind("summation", BOUND, Body(f, end + 1, primitive.start))

    return up_to(b) - up_to(a)


def _near_a_point(tails: BodyTails, f: Node, a: Node, b: Node | None, moving: Node) -> Node:
    """An end tends to c from one side. There t = c + side/u, and u tends to ∞."""
    if (limit := as_exact(tails.plain(tails.of(moving)).get(UNITY, ZERO))) is None:
        raise NotShown
    c = limit.formula()
    if not (tails.evaluation.knows(c) and (side := tails.sign_of(moving - c))):
        raise NotShown
    far = {end: lift(side) / (end - c) for end in (a, b) if end and tails.moves(end)}
    primitive = _Primitive(tails, -side * at(f, c + side * BOUND**-1) * BOUND**-2, [*far.values()], False)

    def up_to(end: Node | None) -> Node:
        if end in far or (end and tails.evaluation.is_zero(end - c)):
            return primitive.up_to(far.get(end) if end else None)
        return bind("integral", BOUND, Body(f, c + lift(side) / primitive.start, end))

    return up_to(b) - up_to(a)


class _Primitive:
    """The integral of f from a whole number `start` up to a large end; or its sum, without the term at `start`."""

    def __init__(self, tails: BodyTails, f: Node, ends: list[Node], is_sum: bool) -> None:
        least = min([arb((1, 4 + tails.evaluation.bits // 4)), *(tails.values(end).lo for end in ends)])
        if not least >= 4:
            raise NotShown
        self.tails = tails
        self.start = lift(exact(least.floor()))
        own = type(tails)(tails.evaluation, 1 / least.floor(), length=tails.length)
        if is_sum:  # Euler and Maclaurin
            d1, d2, d4, d6 = (derivative(f, BOUND, order) for order in (1, 2, 4, 6))
            f += d1 / 2 + d2 / 12 - d4 / 720 + own.theta() * d6 / 15120
        self.terms: Terms = {}
        for (k, n), c in own.plain(own.of(at(f, BOUND**-1))).items():
            order = (min(k, STEEPEST), n)
            self.terms[order] = self.terms.get(order, ZERO) + c * own.size((k - order[0], 0))
        total = ZERO  # of the terms that converge, from the start to ∞
        for order, c in self.terms.items():
            if _converges(order):
                z = tails.outer(_antiderivative(order, self.start))
                total -= as_ball(c) * z.lo.union(z.hi)
        name = graph.symbol(f"constant of integration {next(_names)}")
        self.total = tails.unknown(Exact(total, lambda: name))

    def up_to(self, end: Node | None) -> Node:
        """None is +∞."""
        if end is None and not all(map(_converges, self.terms)):
            raise NotShown
        value = self.total
        for order, c in self.terms.items() if end else ():
            assert end is not None
            before = lift(0) if _converges(order) else _antiderivative(order, self.start)
            value += self.tails.unknown(c) * (_antiderivative(order, end) - before)
        return value


def _converges(order: Order) -> bool:
    return order > (1, 1)


def _antiderivative(order: Order, t: Node) -> Node:
    """Of t^−k·(log t)^−n. It tends to 0 if the integral converges."""
    k, n = order
    log = apply("log", t)
    if k == 1:
        return apply("log", log) if n == 1 else log ** (1 - n) / Fraction(1 - n)
    if n > 0 or n % 1:
        raise NotShown
    m = -int(n)
    return t ** (1 - k) * graph.linear(
        (-perm(m, i) / Fraction(k - 1) ** (i + 1), log ** (m - i) if i < m else 1) for i in range(m + 1)
    )


def by_first_term(tails: BodyTails, node: Node) -> Node:
    """For a range from a fixed end to ∞. What can be is taken out as a factor, and the rest must be bounded."""
    f, a, b = opened(node, INNER)
    if a is None or b is not None or tails.moves(a):
        raise NotShown
    if node.op == "summation":
        a = -apply("floor", -a)
    outside, inside = _factors(graph.replace(f, {INNER: a + INNER}))
    steps = [part for part in graph.walk(inside) if _is_inner(part)]
    outer = dict.fromkeys(arg for part in steps for arg in part.args if not (_is_inner(arg) or arg.fixed))
    names = {arg: graph.symbol(f"bounded part {i}") for i, arg in enumerate(outer)}
    rest = bind(node.op, INNER, Body(graph.replace(inside, names), lift(0), None))
    ranges = {name: tails.values(arg) for arg, name in names.items()}
    if not is_real(z := tails.operate(rest, [ranges[name] for name in rest.args])):
        raise NotShown
    return outside * tails.unknown(z.lo.union(z.hi))


def separated(formula: Node) -> Node:
    """Equal to the formula wherever it is itself defined. Where the outer variable is in an inner operator's
    formula only as a factor, that is taken out."""
    image: dict[Node, Node] = {}
    for node in graph.walk(formula):
        image[node] = part = graph.rebuild_as_read(node, [image[a] for a in node.args])
        if part.op in ("integral", "summation") and not (part.data.around or part.data.uncut):
            f, a, b = opened(part, INNER)
            outside, inside = _factors(f)
            if BOUND in graph.walk(f) and BOUND not in graph.walk(inside):
                image[node] = outside * bind(part.op, INNER, Body(inside, a, b))
    return image[formula]


def _is_inner(node: Node) -> bool:
    return INNER in graph.walk(node)


def _factors(node: Node) -> tuple[Node, Node]:
    """Two formulas with the node for their product, if both are defined. The first is without the inner variable."""
    if not _is_inner(node):
        return node, lift(1)
    match node.op, node.args:
        case "sum", (a,) if node.data[0] == 0:
            outside, inside = _factors(a)
            return node.data[1] * outside, inside
        case "mul" | "div", (a, b):
            outside, inside = (
                graph.rebuild(node, pair) for pair in zip(_factors(a), _factors(b), strict=True)
            )
            return outside, inside
        case "exp", (u,) if degree(u, INNER) == 1:
            first, ratio = (apply("exp", c) for c in polynomial(u, 2, INNER))
            return first, graph.make("power", ratio, INNER)
        case "exp", (u,):
            constant, weights = graph.terms(u)
            outer = graph.linear([(1, constant), *((k, a) for a, k in weights.items() if not _is_inner(a))])
            return apply("exp", outer), apply(
                "exp", graph.linear((k, a) for a, k in weights.items() if _is_inner(a))
            )
        case "power", (base, u) if not _is_inner(base) and not (base.fixed and base.lo < 0):
            return _factors(apply("exp", u * apply("log", base)))
    return lift(1), node
