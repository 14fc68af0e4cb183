"""A tabulated rule on a rectangle of reports, in Arb."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import chain, pairwise

from flint import arb

from ..forms import Enclosure, linearised, opaque
from ..interval import ONE, ZERO, ball, down, exact, up
from .table import Axis, Table


def _hull(values: Sequence[arb]) -> tuple[arb, arb]:
    return min(map(down, values)), max(map(up, values))  # a cell too narrow for the precision gives NaN


class _Cut:
    """The cells of an axis that a report meets."""

    def __init__(self, axis: Axis, nodes: list[arb], x: Enclosure) -> None:
        ends = [min(max(end, ZERO), ONE) for end in (x.lo, x.hi)]
        i, j = (min(bisect_right(axis, exact(end)), len(axis) - 1) - 1 for end in ends)
        self.nodes, self.width = slice(i, j + 2), ends[1] - ends[0]
        self.weights = [
            (end - nodes[k]) / (nodes[k + 1] - nodes[k]) for end, k in zip(ends, (i, j), strict=True)
        ]
        self.offsets = [point - x.mid for point in (ends[0], *nodes[i + 1 : j + 1], ends[1])]

    def __call__(self, v: Sequence[arb]) -> list[arb]:
        """From values at those cells' nodes, to values at the report's ends and the nodes between."""
        s, t = self.weights
        return [v[0] + s * (v[1] - v[0]), *v[1:-1], v[-2] + t * (v[-1] - v[-2])]

    def slope(self, rise: arb) -> arb:
        """Any exact number will do."""
        return (rise / (2 * self.width)).mid() if self.width > 2.0**-40 else ZERO


class Lookup:
    def __init__(self, table: Table) -> None:
        self.table, self.values = table, [[ball(v) for v in row] for row in table.values]
        self.nodes = [[ball(x) for x in axis] for axis in (table.x1, table.x2)]
        self.borders = [[(a + b) / 2 for a, b in pairwise(axis)] for axis in (table.x1, table.x2)]

    def __call__(self, x: Enclosure, y: Enclosure) -> Enclosure:
        gaps = max(x.gaps, y.gaps)
        if self.table.nearest:
            rows, columns = (
                slice(bisect_left(borders, exact(z.lo)), bisect_right(borders, exact(z.hi)) + 1)
                for borders, z in zip(self.borders, (x, y), strict=True)
            )
            return opaque(*_hull([v for row in self.values[rows] for v in row[columns]]), gaps)
        # A bilinear function less a plane is extreme at corners of its cell, cut to the rectangle.
        first, second = _Cut(self.table.x1, self.nodes[0], x), _Cut(self.table.x2, self.nodes[1], y)
        block = [second(row[second.nodes]) for row in self.values[first.nodes]]
        lines = [first(column) for column in zip(*block, strict=True)]  # lines[j][i]
        rise, twist = lines[-1][-1] - lines[0][0], lines[0][-1] - lines[-1][0]
        s, t = first.slope(rise + twist), second.slope(rise - twist)
        plane = [s * offset for offset in first.offsets]
        rests: list[arb] = []
        for line, offset in zip(lines, second.offsets, strict=True):
            rests += [end - t * offset for end in _hull([v - p for v, p in zip(line, plane, strict=True)])]
        (lo, hi), (low, high) = _hull(list(chain(*lines))), _hull(rests)
        return linearised(max(lo, ZERO), min(hi, ONE), gaps, low.union(high), ((s, x), (t, y)))
