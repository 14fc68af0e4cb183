"""The tails of operators, used at an edge. They know exponentials and the asymptotics of each function."""

from flint import arb

from ..core import graph
from ..core.enclose import operation
from ..core.forms import Enclosure, opaque
from ..core.graph import Node
from ..core.interval import ONE, ZERO
from ..core.point import on_box
from ..core.region import Box
from .tails import UNITY, Tail, Tails
from .wide import Wide


class EdgeTails(Tails):
    """Every node is taken for defined. So a tail or a range holds only at the points where its node is."""

    share = Wide(ZERO, ONE)

    def __init__(self, distance: Node, width: arb, box: Box) -> None:
        super().__init__(distance, width, length=6)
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
