"""A double integral whose formula is singular at a corner. Duffy's substitution makes the corner an end."""

from fractions import Fraction
from itertools import product

from ...core import graph
from ...core.forms import VOID, is_real
from ...core.graph import Node, lift
from ...core.logic import POSITIVE, Literal
from ...limits import InputError, Rejected
from ..derivation.identity import Identity
from ..derivation.knowledge import Knowledge
from .binding import BOUND, Body, at, bind, opened
from .evaluation import Evaluation

U, V = graph.symbol("the first side"), graph.symbol("the second side")


def from_a_corner(evaluation: Evaluation, body: Body) -> tuple[Node, Node] | None:
    """A formula for each triangle, or None if there is no such corner.

    If each converges absolutely on the unit square, their integrals there add up to the body's.
    """
    constant, weights = graph.terms(body.formula)
    if constant or len(weights) != 1 or body.lo is None or body.hi is None:
        return None
    ((inner, weight),) = weights.items()
    if inner.op != "integral" or inner.data.around or not weight:
        return None
    f, lo, hi = opened(inner, V)
    if lo is None or hi is None:
        return None
    length = body.hi - body.lo
    square = weight * length * (hi - lo) * graph.replace(f, {V: lo + (hi - lo) * V})
    square = at(square, body.lo + length * U)
    half = lift(Fraction(1, 2))
    for u, v in product((U, 1 - U), (V, 1 - V)):
        g = _at(square, u, v)
        corner, *edges = (_at(g, *point) for point in ((lift(0), lift(0)), (lift(0), half), (half, lift(0))))
        if evaluation.constant(corner).definedness == VOID and all(
            map(is_real, map(evaluation.constant, edges))
        ):
            return U * _at(g, U, U * V), U * _at(g, U * V, U)
    return None


def _at(formula: Node, u: Node, v: Node) -> Node:
    return graph.replace(formula, {U: u, V: v})


def over_the_square(formula: Node) -> Body:
    inner = bind("integral", V, Body(formula, lift(0), lift(1), uncut=True))
    return Body(graph.replace(inner, {U: BOUND}), lift(0), lift(1))


def cancelled(formula: Node) -> Node:
    """Equal to it wherever it is defined inside the square. Often U cancels, and nothing is singular any more."""
    try:
        known = Knowledge(Literal(side, POSITIVE) for side in (U, V))
        return Identity(known, lambda bases: []).shorter(formula)
    except (InputError, Rejected):
        return formula
