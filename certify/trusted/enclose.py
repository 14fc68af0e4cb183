"""Enclose every node of a graph on a box, in Arb at the working precision."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from flint import arb

from .dispatch import Operation, operation
from .forms import Enclosure, coordinate, opaque
from .graph import Node
from .interval import HALF, ONE, ZERO
from .region import Box

REMEMBERED = 8_000  # enclosures; more would fall out of the processor's cache


def ends(k: int) -> tuple[arb, arb]:
    """The side numbered k (see `region.Box`), exactly."""
    depth = k.bit_length() - 1
    return arb((k - 2**depth, -depth)), arb((k + 1 - 2**depth, -depth))


class Encloser:
    """Nodes that depend on the same sides form a group. Boxes often agree on some sides, so a group's
    enclosures are remembered by those. All are forgotten at once, so links always lead into `values`."""

    def __init__(self, steps: Sequence[Node]) -> None:
        self.index = {node: i for i, node in enumerate(steps)}
        self.box: Box = ()
        self.values: list[Enclosure] = [opaque(ZERO, ZERO)] * len(steps)
        self.memory: dict[tuple[int, ...], list[Enclosure]] = {}
        readers: dict[str, Operation] = {"var": self._coordinate, "case": self._case}
        sides: dict[Node, frozenset[int]] = {}
        groups = defaultdict[frozenset[int], list[tuple[int, Operation, list[int]]]](list)
        for i, node in enumerate(steps):
            sides[node] = frozenset([node.data] * (node.op in readers)).union(*(sides[a] for a in node.args))
            compute = partial(readers[node.op], node.data) if node.op in readers else operation(node)
            groups[sides[node]].append((i, compute, [self.index[a] for a in node.args]))
        self.groups = sorted(groups.items(), key=lambda group: len(group[0]))  # arguments come first
        self.room = REMEMBERED

    def _coordinate(self, side: int) -> Enclosure:
        return coordinate(side, *ends(self.box[side]))

    def _case(self, side: int, test: Enclosure) -> Enclosure:
        lo, hi = ends(self.box[side])
        named = (ONE, ONE) if hi <= HALF else (ZERO, ZERO) if lo >= HALF else (test.lo, test.hi)
        return opaque(*named, test.gaps)

    def move(self, box: Box) -> None:
        if self.room < 0:
            self.memory, self.room = {}, REMEMBERED
        self.box, values = box, self.values
        for number, (sides, members) in enumerate(self.groups):
            key = (number, *[box[side] for side in sides])
            if key in self.memory:
                for (i, _, _), z in zip(members, self.memory[key], strict=True):
                    values[i] = z
                continue
            for i, compute, arguments in members:
                values[i] = compute(*[values[j] for j in arguments])
            if len(sides) < len(box):
                self.memory[key] = [values[i] for i, _, _ in members]
                self.room -= len(members)

    def __getitem__(self, node: Node) -> Enclosure:
        return self.values[self.index[node]]
