"""A tabulated rule on a rectangle of reports, in Arb."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from itertools import pairwise
from operator import sub

from flint import arb, ctx

from ...core.forms import Enclosure, linearised, opaque
from ...core.interval import ONE, ZERO, ball, down, exact, up
from .table import Axis, Table


def _hull(values: Sequence[arb]) -> tuple[arb, arb]:
    return min(map(down, values)), max(map(up, values))  # a cell too narrow for the precision gives NaN


class _Cut:
    """The cells of an axis that a report meets."""

    def __init__(self, axis: Axis, nodes: list[arb], x: Enclosure) -> None:
        ends = [min(max(end, ZERO), ONE) for end in (x.lo, x.hi)]
        i, j = (min(bisect_right(axis, exact(end)), len(axis) - 1) - 1 for end in ends)
        self.inner = range(i + 1, j + 1)  # the nodes between the report's ends
        self.nodes, self.width = slice(i, j + 2), ends[1] - ends[0]
        self.weights = [
            (end - nodes[k]) / (nodes[k + 1] - nodes[k]) for end, k in zip(ends, (i, j), strict=True)
        ]
        self.offsets = [point - x.mid for point in (ends[0], *nodes[i + 1 : j + 1], ends[1])]

    def __call__(self, v: Sequence[arb]) -> list[arb]:
        """From values at those cells' nodes, to values at the report's ends and the nodes between."""
        s, t = self.weights
        return [v[0] + s * (v[1] - v[0]), *v[1:-1], v[-2] + t * (v[-1] - v[-2])]

    def edges(self, line: Callable[[int], Sequence[arb]]) -> list[list[arb]]:
        """The lines of values at the report's two ends, from those at the nodes."""
        cells = zip((self.nodes.start, self.nodes.stop - 2), self.weights, strict=True)
        return [
            [a + weight * (b - a) for a, b in zip(line(k), line(k + 1), strict=True)] for k, weight in cells
        ]

    def slope(self, rise: arb) -> arb:
        """Any exact number will do."""
        return (rise / (2 * self.width)).mid() if self.width > 2.0**-40 and rise.is_finite() else ZERO


class Lookup:
    """A rectangle can hold most of a large table, so its inner nodes are compared as whole numbers: each
    is the floor of a value times `scale`."""

    def __init__(self, table: Table) -> None:
        self.table, self.scale = table, 2**ctx.prec
        self.row = cache(lambda i: [ball(v) for v in table.values[i]])
        self.whole_row = cache(lambda i: self._whole(Fraction(1), table.values[i]))
        self.nodes = [[ball(x) for x in axis] for axis in (table.x1, table.x2)]
        self.borders = [[(a + b) / 2 for a, b in pairwise(axis)] for axis in (table.x1, table.x2)]

    def _whole(self, factor: Fraction, values: Sequence[Fraction]) -> list[int]:
        top, bottom = self.scale * factor.numerator, factor.denominator
        return [top * v.numerator // (bottom * v.denominator) for v in values]

    def _extremes(self, rows: range, columns: range, s: arb, t: arb) -> list[arb]:
        """Balls that hold the least and the greatest of value − s·x1 − t·x2 at these nodes, if there are any."""
        if not (rows and columns):
            return []
        across = slice(columns.start, columns.stop)
        plane, ends = self._whole(exact(t), self.table.x2[across]), list[int]()
        for i, shift in zip(rows, self._whole(exact(s), self.table.x1[rows.start : rows.stop]), strict=True):
            rests = list(map(sub, self.whole_row(i)[across], plane))
            ends += min(rests) - shift, max(rests) - shift
        slack = arb(0, 2)  # one floor was added and two were subtracted, so each is out by less than 2
        return [(end + slack) / self.scale for end in (min(ends), max(ends))]

    def __call__(self, x: Enclosure, y: Enclosure) -> Enclosure:
        definedness = max(x.definedness, y.definedness)
        if self.table.nearest:
            rows, columns = (
                slice(bisect_left(borders, exact(z.lo)), bisect_right(borders, exact(z.hi)) + 1)
                for borders, z in zip(self.borders, (x, y), strict=True)
            )
            block = [v for i in range(rows.start, rows.stop) for v in self.row(i)[columns]]
            return opaque(*_hull(block), definedness)
        # A bilinear function less a plane is extreme at corners of its cell, cut to the rectangle.
        first, second = _Cut(self.table.x1, self.nodes[0], x), _Cut(self.table.x2, self.nodes[1], y)
        top, bottom = map(second, first.edges(lambda i: self.row(i)[second.nodes]))
        left, right = second.edges(lambda j: [self.row(i)[j] for i in first.inner])
        rise, twist = bottom[-1] - top[0], bottom[0] - top[-1]
        s, t = first.slope(rise + twist), second.slope(rise - twist)
        downward, across = [s * offset for offset in first.offsets], [t * offset for offset in second.offsets]
        rests = [end + s * x.mid + t * y.mid for end in self._extremes(first.inner, second.inner, s, t)]
        for line, shift in ((top, downward[0]), (bottom, downward[-1])):
            rests += [v - p - shift for v, p in zip(line, across, strict=True)]
        for line, shift in ((left, across[0]), (right, across[-1])):
            rests += [v - p - shift for v, p in zip(line, downward[1:-1], strict=True)]
        inside = self._extremes(first.inner, second.inner, ZERO, ZERO)
        (lo, hi), (low, high) = _hull([*top, *bottom, *left, *right, *inside]), _hull(rests)
        return linearised(max(lo, ZERO), min(hi, ONE), definedness, low.union(high), ((s, x), (t, y)))
