"""Bounds beside a point x = c where a formula is undefined, such as sin(x)/x at 0 (docs/method.md)."""

from fractions import Fraction

from flint import arb

from ..core import graph
from ..core.enclose import operation
from ..core.forms import VOID, Enclosure, opaque
from ..core.graph import Node
from ..core.interval import INF, NEG_INF, ONE, ZERO, up
from ..core.point import on_box
from ..core.region import Box, Chart
from ..limits import NotShown
from .tails import UNITY, Tail, Tails
from .wide import Wide

DISTANCE = graph.symbol("the distance from the edge")


class EdgeTails(Tails):
    """Every node is taken for defined. So a tail or a range holds only at the points where its node is."""

    share = Wide(ZERO, ONE)

    def __init__(self, width: arb, box: Box) -> None:
        super().__init__(DISTANCE, width, length=6)
        self.box = box

    def coefficient(self, z: Enclosure) -> Wide:
        return Wide(z.lo, z.hi)

    def outer(self, node: Node) -> Enclosure:
        z = on_box(node, self.box)
        return opaque(z.lo, z.hi)

    def operate(self, node: Node, args: list[Enclosure]) -> Enclosure:
        z = operation(node)(*args)
        return opaque(z.lo, z.hi)

    def _expand(self, node: Node) -> Tail:
        """The exponential in a tail counts as positive. But 0^b is written exp(b·log0(0)), and that is 0."""
        x = super()._expand(node)
        if node.op == "exp" and x.exponent and any(map(self._may_be_infinite, graph.walk(node))):
            return self.product(Tail({UNITY: self.share}, {}), x)
        return x

    def _may_be_infinite(self, node: Node) -> bool:
        return node.op == "log0" and self.sign_of(node.args[0]) <= 0


def beside(formula: Node, width: arb, box: Box) -> Enclosure:
    """Holds the formula's values for 0 < DISTANCE ≤ width, wherever it has one."""
    try:
        return EdgeTails(width, box).values(formula)
    except NotShown:
        return opaque(NEG_INF, INF)


def closes(chart: Chart, box: Box, variable: int, centre: Fraction, strict: bool) -> bool:
    """Whether the chart's formula is negative wherever it is defined in the box."""

    def negative(z: Enclosure) -> bool:
        return z.hi < ZERO or (z.hi == ZERO and not strict)

    symbol = list(chart.values)[variable]
    offset = on_box(chart.values[symbol] - centre, box)
    for side, width in ((1, offset.hi), (-1, up(-offset.lo))):
        if width > ZERO:
            formula = graph.substitute(chart.formula, chart.values | {symbol: centre + side * DISTANCE})
            if not negative(beside(formula, width, box)):
                return False
    at_centre = on_box(graph.substitute(chart.formula, chart.values | {symbol: graph.lift(centre)}), box)
    return at_centre.definedness == VOID or negative(at_centre)
