"""The cells, the slopes and the trees of a face on which a line stands for an expert (proofs/line.md).

A face has a hundred cells or more, with small trees. So many grow together, on one compiled formula in which
the slope's coefficients are further coordinates.
"""

from collections.abc import Callable
from itertools import compress
from typing import NamedTuple

import numpy as np

from ...binary64.layout import LOWER, Floats, Integers
from ...binary64.program import Program, corners
from ...trusted.core import graph, tree
from ...trusted.core.graph import Node, coordinate
from ...trusted.core.region import Box, Region, halves
from ...trusted.limits import NotShown
from ...trusted.statements.statement import Bound
from ...trusted.theories.forecast.lines import BASE, MOST_CELLS, UNIT, Line
from .. import split
from ..bisection import written
from ..growth import multiplier_hints
from .slopes import Fitted, Fitter

NUMBERS = 2**20  # a box's last side is this, plus the number of its cell
STEEPEST = 2**10  # of a coefficient
DEEPEST_CELL = 14  # halvings of one side
DEEPEST_BOX = 40
CROWD = 3_000  # boxes in one cell's tree, beyond which the cell is halved
TOGETHER = 128  # cells
WASTE = 30_000  # boxes in trees that were given up, besides as many as were kept


class Lined(NamedTuple):
    """As a certificate has them."""

    halvings: list[int]
    slopes: list[list[int]]
    trees: list[bytes]


class _Sloped(Program):
    """To `split` it is the face's program, with one more side that is never halved."""

    def __init__(self, line: Line, ceiling: Node, bound: Bound) -> None:
        super().__init__(Region(BASE + 1, bound.condition(ceiling + line.gap), line.constraints))
        self.sides += 1
        constant, *weights = (STEEPEST * (2 * coordinate(BASE + 1 + i) - 1) for i in range(BASE + 1))
        slope = graph.linear([(1, constant), *((1, k * coordinate(i)) for i, k in enumerate(weights))])
        objective = bound.condition(ceiling + slope * line.gap)
        self.whole = Program(Region(2 * (BASE + 1), objective, line.constraints))
        self.coefficients: Floats = np.zeros((0, BASE + 1))

    def bounds(self, lows: Floats, highs: Floats, multipliers: Floats | None = None) -> tuple[Floats, Floats]:
        own = (1 + self.coefficients[(lows[:, -1] * NUMBERS).astype(np.int64)] / STEEPEST) / 2
        lows, highs = (np.hstack([x[:, : BASE + 1], own, x[:, BASE + 1 : -1]]) for x in (lows, highs))
        return self.whole.bounds(lows, highs, multipliers)


class Planter:
    """`tick` is told how many leaves there are, and may raise to stop."""

    def __init__(
        self, line: Line, ceiling: Node, bound: Bound, target: float, tick: Callable[[int], None]
    ) -> None:
        self.fitter = Fitter(line, ceiling, target)
        self.compiled = _Sloped(line, ceiling, bound)
        self.tick = tick
        self.halved: dict[Box, int] = {}  # cells, each with its side
        self.planted: dict[Box, tuple[list[int], bytes]] = {}  # the others, each with its slope and its tree
        self.kept = self.wasted = 0  # boxes

    def plant(self) -> Lined:
        """Raises NotShown if no slopes are found, as when the claim is false or the rule is singular."""
        if not (self.compiled.usable and self.compiled.rigorous):
            raise NotShown
        pending: list[Box] = [(1,) * BASE]
        good: list[Fitted] = []
        while pending or good:
            if pending and len(good) < TOGETHER:
                fitted = self.fitter.fit(pending[-TOGETHER:])
                good += [own for own in fitted if own.is_good]
                pending[-TOGETHER:] = self._halve([own for own in fitted if not own.is_good])
            else:
                pending += self._halve(self._grow(good))
                good = []
            self.tick(self.kept // 2)
        return self._lined()

    def _lined(self) -> Lined:
        lined = Lined([], [], [])
        stack: list[Box] = [(1,) * BASE]
        while stack:
            if (cell := stack.pop()) in self.halved:
                lined.halvings.append(self.halved[cell] + 1)
                stack += reversed(halves(cell, self.halved[cell]))
            else:
                lined.halvings.append(tree.PLAIN)
                lined.slopes.append(self.planted[cell][0])
                lined.trees.append(self.planted[cell][1])
        return lined

    def _halve(self, cells: list[Fitted]) -> list[Box]:
        self.halved |= {own.cell: own.side for own in cells}
        too_deep = any(own.cell[own.side] >> DEEPEST_CELL for own in cells)
        if too_deep or len(self.halved) >= MOST_CELLS or self.wasted > WASTE + self.kept:
            raise NotShown
        return [half for own in cells for half in halves(own.cell, own.side)]

    def _grow(self, cells: list[Fitted]) -> list[Fitted]:
        """Returns the cells whose slope fails between the samples, each with its widest side."""
        compiled = self.compiled
        whole = np.round(np.clip([own.coefficients for own in cells], -STEEPEST, STEEPEST) / float(UNIT))
        compiled.coefficients = np.asarray(whole * float(UNIT), np.float64)
        rest = (1,) * (compiled.sides - BASE - 1)
        roots = [(*own.cell, *rest, NUMBERS + number) for number, own in enumerate(cells)]
        boxes, multipliers = split.assess(compiled, np.array(roots))
        grown: dict[Box, bytes | int] = {}
        sizes = np.zeros(len(cells), np.int64)
        failed = np.zeros(len(cells), np.bool_)
        while boxes.count:
            closed, hints = compiled.closed(boxes.results), multiplier_hints(multipliers)
            for row, box in zip(np.flatnonzero(closed).tolist(), boxes.sides[closed].tolist(), strict=True):
                grown[tuple(box)] = hints.get(row, bytes([tree.PLAIN]))
            sizes += np.bincount(boxes.sides[:, -1] - NUMBERS, minlength=len(cells))
            boxes = boxes[~closed]
            failed[self._hopeless(boxes)] = True
            failed |= sizes > CROWD
            boxes = boxes[~failed[boxes.sides[:, -1] - NUMBERS]]
            if boxes.count:
                sides, halved, multipliers = split.halve(compiled, boxes)
                grown.update(zip(map(tuple, boxes.sides.tolist()), sides.tolist(), strict=True))
                boxes = halved
            self.tick((self.kept + int(sizes.sum())) // 2)
        for number in np.flatnonzero(~failed):
            slope = whole[number].astype(np.int64).tolist()
            self.planted[cells[number].cell] = slope, written(grown, roots[number])
        self.kept += int(sizes[~failed].sum())
        self.wasted += int(sizes[failed].sum())
        return [own._replace(side=own.cell.index(min(own.cell))) for own in compress(cells, failed)]

    def _hopeless(self, boxes: split.Boxes) -> Integers:
        """The cells in which one of these boxes is too deep, or is above the target. The next fit is told where."""
        numbers = boxes.sides[:, -1] - NUMBERS
        above = split.at_centres(self.compiled, boxes)[:, LOWER] > 0
        firsts = np.unique(numbers[above], return_index=True)[1]
        lows, highs = corners(boxes.sides[above][firsts, :BASE])
        self.fitter.misses = np.vstack([self.fitter.misses, (lows + highs) / 2])
        return np.asarray(numbers[above | (boxes.sides.max(axis=1) >> DEEPEST_BOX > 0)])
