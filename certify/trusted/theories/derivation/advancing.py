"""How a formula changes as one variable advances, where that moves the ends of its sums or integrals
(proofs/derivation.md)."""

from dataclasses import replace
from fractions import Fraction
from math import ceil, floor

from ...core import graph
from ...core.graph import Node, lift
from ...core.logic import NEGATIVE, POSITIVE, ZERO_SIGN, Literal
from ...limits import Rejected
from .. import calculus
from ..operators.binding import BOUND, opened
from .goal import Goal

UNROLLED = 64  # terms of a sum


def along(goal: Goal, x: Node) -> list[Goal]:
    """The literal on g is the one inequality that has x in an end of a sum, if x is whole, or else of an integral."""
    is_whole, start = x in goal.integers, goal.ends(x)[0]
    literals = [
        fact
        for fact in goal.facts
        if isinstance(fact, Literal) and len(fact.signs - ZERO_SIGN) == 1
        if accumulations(fact.node, x, "summation" if is_whole else "integral")
    ]
    if len(literals) != 1:
        raise Rejected("there is not exactly one inequality with that variable in an operator's end")
    if start is None or (is_whole and not (start.op == "const" and start.data.denominator == 1)):
        raise Rejected("the variable has no start")
    ((node, signs, _),) = literals
    g = -node if 1 in signs else node
    gain = difference(g, x, start) if is_whole else slope(g, x)
    whole_way = replace(goal.across([x]), integers=goal.integers)
    on_the_way = [whole_way.given(Literal(gain, NEGATIVE, lax=True))]
    first = NEGATIVE | (signs & ZERO_SIGN)
    if 0 in signs and not is_whole and goal.known.signs(x - start) == POSITIVE:  # g may rise from 0
        first = NEGATIVE
        on_the_way.append(whole_way.given(Literal(x - start, POSITIVE), Literal(gain, ZERO_SIGN)))
    at_first = Literal(at_start(g, x, start), first, lax=True)
    return [whole_way.replacing({x: start}, at_first), *on_the_way]


def accumulations(g: Node, x: Node, op: str) -> dict[Node, Fraction]:
    """The terms of g that are such an operator, and that have x in their ends alone; with their weights."""
    return {
        term: k
        for term, k in graph.terms(g)[1].items()
        if term.op == op and not term.data.around and x in term.args
        if x not in graph.walk(opened(term, BOUND)[0])
    }


def _rest(g: Node, terms: dict[Node, Fraction]) -> Node:
    constant, weights = graph.terms(g)
    return graph.linear((k, term) for term, k in weights.items() if term not in terms) + constant


def slope(g: Node, x: Node) -> Node:
    """If this is defined on an interval, and g is at one point of it, then g has this derivative on all of it."""
    integrals = accumulations(g, x, "integral")
    parts = [(Fraction(1), calculus.derivative(_rest(g, integrals), x))]
    for node, k in integrals.items():
        f, lo, hi = opened(node, BOUND)
        analytic = f + graph.zero_if_defined(calculus.derivative(f, BOUND))
        for sign, end in ((-1, lo), (1, hi)):
            if end is not None and x in graph.walk(end):
                parts.append((sign * k, calculus.derivative(end, x) * graph.replace(analytic, {BOUND: end})))
    return graph.linear(parts)


def _stride(end: Node, n: Node) -> int:
    """The m of an end m·n + c."""
    constant, weights = graph.terms(end)
    m = weights.get(n, Fraction(0))
    if weights.keys() - {n} or constant.denominator != 1 or m not in range(UNROLLED):
        raise Rejected("an end of a sum is not m*n + c, for whole numbers m >= 0 and c")
    return int(m)


def difference(g: Node, n: Node, start: Node) -> Node:
    """For whole n ≥ start: if this and g are defined at n, then g at n + 1 is their sum."""
    sums = accumulations(g, n, "summation")
    rest = _rest(g, sums)
    parts = [(Fraction(1), graph.replace(rest, {n: n + 1})), (Fraction(-1), rest)]
    for node, k in sums.items():
        f, lo, hi = opened(node, BOUND)
        if lo is None:
            raise Rejected("a sum has no first term")
        lost = [lo + j for j in range(_stride(lo, n))]
        gained = [] if hi is None else [hi + j + 1 for j in range(_stride(hi, n))]
        if hi is not None and (len(gained) < len(lost) or graph.replace(hi + 1 - lo, {n: start}).data < 0):
            raise Rejected("the ends of a sum may cross")
        for sign, places in ((-1, lost), (1, gained)):
            parts += [(sign * k, graph.replace(f, {BOUND: place})) for place in places]
    return graph.linear(parts)


def at_start(g: Node, x: Node, start: Node) -> Node:
    """With an integral over one point taken as 0, and a short sum written out, so that a tie can be seen."""
    constant, weights = graph.terms(graph.replace(g, {x: start}))
    return graph.linear((k, _written_out(term) or term) for term, k in weights.items()) + constant


def _written_out(node: Node) -> Node | None:
    if node.op != "integral" or node.data.around:
        return unrolled(node)
    f, lo, hi = opened(node, BOUND)
    if lo is None or lo is not hi:
        return None
    return graph.zero_if_defined(graph.replace(f, {BOUND: lo})) + graph.zero_if_defined(lo)


def unrolled(node: Node) -> Node | None:
    """A short sum between rational ends, as its terms. That has the same value and the same domain."""
    if node.op != "summation" or node.data.around:
        return None
    f, lo, hi = opened(node, BOUND)
    if not (lo and hi and lo.op == hi.op == "const" and hi.data - lo.data <= UNROLLED):
        return None
    places = range(ceil(lo.data), floor(hi.data) + 1)
    return graph.linear((1, graph.replace(f, {BOUND: lift(j)})) for j in places)
