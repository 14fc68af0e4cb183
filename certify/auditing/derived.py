"""A formula in other quantities: its bounds follow from theirs, by interval arithmetic in Arb."""

from collections.abc import Mapping
from fractions import Fraction

from flint import ctx

from ..base import numbers
from ..trusted.core import graph
from ..trusted.core.enclose import Encloser
from ..trusted.core.forms import TOTAL
from ..trusted.core.graph import Node
from ..trusted.core.interval import exact
from ..trusted.statements.statement import Bound
from .exact import bound

Spans = Mapping[str, tuple[Bound, Bound]]  # between which each name lies


def enclosure(formula: Node, spans: Spans) -> tuple[Bound, Bound] | None:
    """A lower and an upper bound that hold wherever the names lie in their spans. None unless the formula is
    certainly defined on all of those."""
    values = {
        graph.symbol(name): lo.value.node + (hi.value.node - lo.value.node) * graph.coordinate(index)
        for index, (name, (lo, hi)) in enumerate(spans.items())
    }
    node = graph.substitute(formula, values)
    with ctx.workprec(192):
        nodes = Encloser(graph.walk(node))
        nodes.move((1,) * len(spans))
    z = nodes[node]
    if z.definedness != TOTAL or not all(end == 0 or 1e-300 < abs(end) < 1e300 for end in (z.lo, z.hi)):
        return None
    low, high = numbers.decimal(exact(z.lo), False, 50), numbers.decimal(exact(z.hi), True, 50)
    return bound(">=", low), bound("<=", high)


def around(value: Fraction, digits: int) -> tuple[Bound, Bound]:
    """Short bounds on both sides of a value, which agree with it in about that many digits."""
    place = (numbers.magnitude(value) if value else 0) - digits
    margin = Fraction(10) ** place
    low, high = numbers.to_place(value - margin, place, False), numbers.to_place(value + margin, place, True)
    return bound(">=", low), bound("<=", high)
