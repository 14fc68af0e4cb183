"""A shape that holds although the derivative vanishes, or does not exist, at a few points (proofs/derivatives.md)."""

from fractions import Fraction
from itertools import pairwise

from ..base import numbers
from ..trusted.core import graph
from ..trusted.core.graph import Node
from ..trusted.core.records import function, is_function
from ..trusted.statements.inequality import Extremum


def _is_continuous(node: Node) -> bool:
    """True only if the operation is continuous on its domain."""
    if is_function(node.op):
        return not function(node.op, node.data).staircase
    return node.fixed or node.op in ("name", "sum", "mul", "div", "max")


def _kinks(formula: Node, x: Node) -> set[Fraction]:
    """Where a linear argument of abs, max or a root is 0."""
    found = set()
    for node in graph.walk(formula):
        if node.op in ("abs", "max", "cbrt", "pow"):
            constant, weights = graph.terms(node.args[-1])
            if list(weights) == [x] and weights[x] and not (node.op == "pow" and node.data.denominator == 1):
                found.add(-constant / weights[x])
    return found


def _between(lo: Fraction | None, hi: Fraction | None) -> Fraction:
    """A point strictly between, at which nothing special is likely to happen."""
    if lo is not None and hi is not None:
        return lo + (hi - lo) * Fraction(41, 100)
    return lo + Fraction(41, 100) if lo is not None else (hi or 0) - Fraction(41, 100)


def allowing(statement: Extremum, name: str, derivative: str, sign: str, order: int, is_strict: bool) -> str:
    """A claim that gives the shape of the statement's formula; or nothing, if that formula may jump.

    The formula is defined. Its derivative has the weak sign but at the ends, and for order 1 at the kinks. For a
    strict shape, it has the strict sign at one point of each piece between those.
    """
    if not all(map(_is_continuous, graph.walk(statement.formula))):
        return ""
    span, inner = statement.spans[name], list[Fraction | None]()
    for end, side in ((span.lo, 1), (span.hi, 0)):
        enclosure = end and numbers.enclosure(graph.substitute(end.node, {}))
        if end and not enclosure:
            return ""
        inner.append(enclosure[side] if enclosure else None)
    lo, hi = inner
    if lo is not None and hi is not None and not lo < hi:
        return ""
    kinks = sorted(_kinks(statement.formula, graph.symbol(name))) if order == 1 else []
    kinks = [x for x in kinks if (lo is None or lo < x) and (hi is None or x < hi)]
    ends = [
        end.text for end, is_closed in ((span.lo, span.has_lo), (span.hi, span.has_hi)) if end and is_closed
    ]
    ways = [f"{derivative} {sign}= 0", *(f"{name} = {x}" for x in (*ends, *kinks))]
    parts = [f"0*({statement.text}) = 0", f"({' or '.join(ways)})"]
    if is_strict:
        parts += [
            f"({name} != {_between(*piece)} or {derivative} {sign} 0)" for piece in pairwise([lo, *kinks, hi])
        ]
    return " and ".join(parts)
