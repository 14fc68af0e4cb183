"""A rule given by its values on a grid."""

from bisect import bisect_right
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from ... import limits
from ...limits import InputError
from . import sizes

Axis = tuple[Fraction, ...]


@dataclass(frozen=True)
class Table:
    """values[i][j] is the forecast at (x1[i], x2[j]).

    Midway between two nodes the lower one is nearest, though bounds on a box cover both.
    """

    x1: Axis
    x2: Axis
    values: tuple[Axis, ...] = field(hash=False)
    nearest: bool

    def __post_init__(self) -> None:
        for axis in (self.x1, self.x2):
            limits.at_most(sizes.TABLE_SIDE, len(axis), "nodes on a table's side")
            if len(axis) < 2 or axis[0] != 0 or axis[-1] != 1 or any(a >= b for a, b in pairwise(axis)):
                raise InputError("a table's reports must rise from 0 to 1")
        if len(self.values) != len(self.x1) or any(len(row) != len(self.x2) for row in self.values):
            raise InputError("a table needs one value for each pair of reports")
        if any(not 0 <= value.numerator <= value.denominator for row in self.values for value in row):
            raise InputError("a table's values must lie in [0, 1]")

    def at(self, x1: Fraction, x2: Fraction) -> Fraction:
        def weights(axis: Axis, x: Fraction) -> list[tuple[int, Fraction]]:
            i = min(bisect_right(axis, x), len(axis) - 1) - 1
            t = (x - axis[i]) / (axis[i + 1] - axis[i])
            t = Fraction(2 * t > 1) if self.nearest else t
            return [(i, 1 - t), (i + 1, t)]

        corners = [(u * v, i, j) for i, u in weights(self.x1, x1) for j, v in weights(self.x2, x2)]
        return Fraction(sum(weight * self.values[i][j] for weight, i, j in corners))

    @cached_property
    def symmetries(self) -> tuple[bool, bool]:
        """Whether it is unchanged by swapping the experts, and by the mirror."""
        return self.swapped() == self, self.mirrored() == self

    def swapped(self) -> "Table":
        return Table(self.x2, self.x1, tuple(zip(*self.values, strict=True)), self.nearest)

    def mirrored(self) -> "Table":
        def flip(axis: Axis) -> Axis:
            return tuple(1 - x for x in reversed(axis))

        return Table(flip(self.x1), flip(self.x2), tuple(map(flip, reversed(self.values))), self.nearest)
