"""Enclose every node of a graph on a box, in Arb at the working precision."""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from itertools import groupby
from operator import itemgetter, or_
from typing import NamedTuple

from flint import arb

from . import graph, operations
from .forms import Enclosure, coordinate, opaque
from .graph import Compute, Node
from .interval import HALF, ONE, ZERO
from .records import function, is_function
from .region import Box
from .unary import unary

REMEMBERED = 8_000  # enclosures; more would fall out of the processor's cache


def operation(node: Node) -> Compute:
    """From the enclosures of the node's arguments to its own."""
    if node.op == "pow" and node.data == 2:
        return operations.square
    if is_function(node.op):
        return partial(unary, function(node.op, node.data), graph.static_ends(node))
    return graph.OPERATIONS[node.op].enclose(node)


def ends(k: int) -> tuple[arb, arb]:
    """The side numbered k (see `region.Box`), exactly."""
    depth = k.bit_length() - 1
    return arb((k - 2**depth, -depth)), arb((k + 1 - 2**depth, -depth))


class Group(NamedTuple):
    """The nodes that depend on exactly the same sides. Their enclosures are `values[place]`."""

    sides: int  # as a bit mask
    key: Callable[[Box], object]  # those sides of a box
    place: slice
    steps: list[tuple[Compute, list[int]]]  # for each node, its operation and where its arguments are
    memory: dict[object, list[Enclosure]]


class Encloser:
    """Boxes often agree on some sides, so each group's enclosures are remembered by its own sides.

    All are forgotten at once, so the links of an enclosure in `values` always lead to earlier ones in it.
    """

    def __init__(self, steps: Sequence[Node]) -> None:
        readers: dict[str, Compute] = {"var": self._coordinate, "case": self._case}
        sides: dict[Node, int] = {}
        for node in steps:
            own = 1 << node.data if node.op in readers else 0
            sides[node] = reduce(or_, (sides[a] for a in node.args), own)
        ordered = sorted(steps, key=sides.__getitem__)  # an argument has no more sides, so it stays ahead
        self.index = {node: i for i, node in enumerate(ordered)}
        self.values: list[Enclosure] = [opaque(ZERO, ZERO)] * len(steps)
        self.groups: list[Group] = []
        for mask, members in groupby(ordered, key=sides.__getitem__):
            nodes = list(members)
            plan = [
                (
                    partial(readers[node.op], node.data) if node.op in readers else operation(node),
                    [self.index[a] for a in node.args],
                )
                for node in nodes
            ]
            key = itemgetter(*(i for i in range(mask.bit_length()) if mask >> i & 1)) if mask else len
            start = self.index[nodes[0]]
            self.groups.append(Group(mask, key, slice(start, start + len(nodes)), plan, {}))
        self.box: Box = ()
        self.room = -1  # for more enclosures in the groups' memories; none are there yet

    def _coordinate(self, side: int) -> Enclosure:
        return coordinate(side, *ends(self.box[side]))

    def _case(self, side: int, test: Enclosure) -> Enclosure:
        lo, hi = ends(self.box[side])
        named = (ONE, ONE) if hi <= HALF else (ZERO, ZERO) if lo >= HALF else (test.lo, test.hi)
        return opaque(*named, test.definedness)

    def move(self, box: Box) -> None:
        """Make `values` the enclosures on this box."""
        afresh = self.room < 0
        if afresh:
            for group in self.groups:
                group.memory.clear()
        changed = sum(1 << i for i, (old, new) in enumerate(zip(self.box, box, strict=False)) if old != new)
        room = REMEMBERED if afresh else self.room
        self.box, self.room, values = box, -1, self.values  # start afresh if this call is interrupted
        for sides, key, place, steps, memory in self.groups:
            if not (sides & changed or afresh):
                continue
            if (remembered := memory.get(part := key(box))) is not None:
                values[place] = remembered
                continue
            for i, (compute, arguments) in enumerate(steps, place.start):
                values[i] = compute(*[values[j] for j in arguments])
            if sides.bit_count() < len(box):
                memory[part] = values[place]
                room -= len(steps)
        self.room = room

    def __getitem__(self, node: Node) -> Enclosure:
        return self.values[self.index[node]]
