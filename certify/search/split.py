"""Which side of a box to halve. The choice depends on the box alone, so a tree is the same on any workers."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..binary64.layout import LOWER, SINGULAR, UNDECIDED, UPPER, Floats, Integers
from ..binary64.program import DEEPEST, Program, corners, program
from .confirm import confirm


@dataclass(frozen=True)
class Boxes:
    sides: Integers  # one row a box, as in `region.Box`
    results: Floats  # of the kernel

    def __getitem__(self, rows: Any) -> "Boxes":
        return Boxes(self.sides[rows], self.results[rows])

    @property
    def count(self) -> int:
        return len(self.sides)

    @staticmethod
    def joined(parts: "list[Boxes]") -> "Boxes":
        return Boxes(np.concatenate([p.sides for p in parts]), np.concatenate([p.results for p in parts]))


class Halved(NamedTuple):
    side: NDArray[np.uint8]
    halves: Boxes  # the lower and the upper half of each box, in turn
    multipliers: Floats  # of each half, where it needs them to close


def depths(sides: Integers) -> NDArray[np.int32]:
    return np.frexp(sides.astype(np.float64))[1] - 1


def assess(compiled: Program, sides: Integers) -> tuple[Boxes, Floats]:
    results, multipliers = compiled.bounds(*corners(sides))
    return Boxes(sides, results), multipliers


def needed(compiled: Program, boxes: Boxes, multipliers: Floats) -> Floats:
    """The multipliers, less those of boxes that are open anyway or close without them."""
    rows = np.flatnonzero(compiled.closed(boxes.results) & multipliers.any(axis=1))
    kept = np.zeros_like(multipliers)
    if len(rows):
        rows = rows[~compiled.closed(compiled.bounds(*corners(boxes.sides[rows]), kept[rows])[0])]
        kept[rows] = multipliers[rows]
    return kept


def at_centres(compiled: Program, boxes: Boxes, scale: float = 0.0) -> Floats:
    """The kernel's results on the boxes shrunk to that scale."""
    (lows, highs), d = corners(boxes.sides), compiled.dimension
    middle, reach = (lows + highs)[:, :d] / 2, scale * (highs - lows)[:, :d] / 2
    lows[:, :d], highs[:, :d] = middle - reach, middle + reach
    return compiled.bounds(lows, highs, None if scale else np.zeros((boxes.count, compiled.constraints)))[0]


def halve(compiled: Program, boxes: Boxes) -> Halved:
    """Bound both halves for every side, and take the side that seems to leave the least work."""
    d, depth, excess = compiled.dimension, depths(boxes.sides), boxes.results[:, UPPER]
    allowed = depth < DEEPEST
    allowed[:, d:] = (
        boxes.results[:, UNDECIDED].astype(np.int64)[:, None] >> np.arange(compiled.sides - d) & 1
    )
    allowed[:, :d] &= compiled.used
    row, side = np.nonzero(allowed)
    trials = np.repeat(boxes.sides[row], 2, axis=0)
    trials[np.arange(len(trials)), side.repeat(2)] = (2 * boxes.sides[row, side, None] + (0, 1)).ravel()
    halves, multipliers = assess(compiled, trials)

    # The work left in a half goes with the height of its bound above the value at the box's centre.
    closed, before = compiled.closed(halves.results), excess[row].repeat(2)
    with np.errstate(all="ignore"):
        after = np.minimum(halves.results[:, UPPER], 2 * before)
        margin = np.maximum(-at_centres(compiled, boxes)[:, LOWER], 0.01 * excess)[row].repeat(2)
        unknown = np.where(after < np.inf, 0.5, 1.0)  # where the box, or its centre, has no finite bound
        ratio, work = (
            np.where(np.isfinite(r) & (before + margin < np.inf), r, unknown)
            for r in (after / before, (after + margin) / (before + margin))
        )
    ratio, work = (
        np.where(closed, 0, ratio).reshape(-1, 2),
        np.where(closed, 0, 0.75 + 9 * work).reshape(-1, 2).sum(axis=1),
    )
    free = np.where(allowed[:, :d], depth[:, :d], 2 * DEEPEST)
    narrowness = np.where(side < d, depth[row, side] - free.min(axis=1, initial=2 * DEEPEST)[row], 0)
    score, trial = np.full(allowed.shape, np.inf), np.zeros(allowed.shape, np.int64)
    score[row, side], trial[row, side] = work + 0.3 * narrowness, np.arange(len(row))

    everyone, best = np.arange(boxes.count), score.argmin(axis=1)
    if d:  # Greed starves the wide sides near a singular edge: where it gains little, take the widest.
        stalled = ratio[trial[everyone, best]].mean(axis=1) > 0.9
        best = np.where(stalled & (best < d), free.argmin(axis=1), best)
    chosen = (2 * trial[everyone, best, None] + (0, 1)).ravel()
    halves = halves[chosen]
    multipliers = needed(compiled, halves, multipliers[chosen])
    confirm(compiled, halves.sides, halves.results, multipliers)
    return Halved(best.astype(np.uint8), halves, multipliers)


def halve_task(task: tuple[str, int, Boxes]) -> Halved:
    source, region, boxes = task
    return halve(program(source, region), boxes)


def exhausted(compiled: Program, boxes: Boxes) -> NDArray[np.bool_]:
    """Where halving in binary64 cannot help: the box is as narrow as can be, a speck of it is no
    better, or rounding is all that is left."""
    d, excess = compiled.dimension, boxes.results[:, UPPER]
    depth = depths(boxes.sides)[:, :d][:, compiled.used]
    if not compiled.usable:
        return np.ones(boxes.count, np.bool_)
    spent = depth.max(axis=1, initial=0) >= DEEPEST if depth.size else boxes.results[:, UNDECIDED] == 0
    rows = np.flatnonzero(~spent & (depth.max(axis=1, initial=0) >= 10) & (excess < np.inf))
    if len(rows):
        speck = at_centres(compiled, boxes[rows], 2.0**-10)
        regular = (speck[:, SINGULAR] == 0) & (speck[:, UNDECIDED] == 0)
        centre = at_centres(compiled, boxes[rows])
        rounding = 256 * (centre[:, UPPER] - centre[:, LOWER])
        spent[rows] = regular & (excess[rows] <= np.maximum(2 * speck[:, UPPER], rounding))
    return np.asarray(spent)
