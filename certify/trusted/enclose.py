"""Enclose every node of a graph on a box, in Arb at the working precision."""

from collections.abc import Callable, Sequence
from functools import partial

from flint import arb

from . import operations
from .forms import Enclosure, coordinate, opaque
from .functions import function
from .graph import Node
from .interval import HALF, ONE, ZERO, ball, down, up
from .lookup import Lookup
from .region import Box

Operation = Callable[..., Enclosure]
_PLAIN: dict[str, Operation] = {
    "mul": operations.multiply,
    "div": operations.divide,
    "share": operations.share,
    "lerp": operations.lerp,
    "max": operations.maximum,
    "pick": operations.pick,
    "settle": operations.settle,
    "restrict": operations.restrict,
}


def number(value: arb) -> Enclosure:
    return opaque(down(value), up(value))


def operation(node: Node) -> Operation:
    """From the enclosures of the node's arguments to its own."""
    known = down(ball(node.lo)), up(ball(node.hi))
    match node.op:
        case "const" | "big" | "pi":
            return partial(number, arb.pi() if node.op == "pi" else ball(node.data))
        case "sum":
            return partial(operations.combine, known, ball(node.data[0]), [ball(k) for k in node.data[1:]])
        case "pow" if node.data == 2:
            return operations.square
        case "test":
            return partial(operations.test, node.data)
        case "table":
            return Lookup(node.data)
    return _PLAIN.get(node.op) or partial(operations.unary, node.op, function(node.op, node.data), known)


def ends(k: int) -> tuple[arb, arb]:
    """The side numbered k (see `region.Box`), exactly."""
    depth = k.bit_length() - 1
    return arb((k - 2**depth, -depth)), arb((k + 1 - 2**depth, -depth))


class Encloser:
    """From one box to the next, it recomputes only the nodes that depend on a side that changed."""

    def __init__(self, steps: Sequence[Node]) -> None:
        self.index = {node: i for i, node in enumerate(steps)}
        self.box: Box = ()
        self.values: list[Enclosure] = [opaque(ZERO, ZERO)] * len(steps)
        self.plan: list[tuple[int, int, Operation, list[int]]] = []
        readers: dict[str, Operation] = {"var": self._coordinate, "case": self._case}
        for i, node in enumerate(steps):
            arguments = [self.index[a] for a in node.args]
            reads_box = readers.get(node.op)
            sides = 1 | (2 << node.data if reads_box else 0)  # bit 0 stands for starting afresh
            for j in arguments:
                sides |= self.plan[j][1]
            self.plan.append(
                (i, sides, partial(reads_box, node.data) if reads_box else operation(node), arguments)
            )
        self.fresh = True

    def _coordinate(self, side: int) -> Enclosure:
        return coordinate(side, *ends(self.box[side]))

    def _case(self, side: int, test: Enclosure) -> Enclosure:
        lo, hi = ends(self.box[side])
        named = (ONE, ONE) if hi <= HALF else (ZERO, ZERO) if lo >= HALF else (test.lo, test.hi)
        return opaque(*named, test.gaps)

    def move(self, box: Box) -> None:
        changed = -1 if self.fresh else sum(2 << i for i, k in enumerate(box) if k != self.box[i])
        self.box, self.fresh, values = box, True, self.values
        for i, sides, compute, arguments in self.plan:
            if sides & changed:
                values[i] = compute(*[values[j] for j in arguments])
        self.fresh = False  # only now, so that an interrupted move leaves nothing stale

    def __getitem__(self, node: Node) -> Enclosure:
        return self.values[self.index[node]]
