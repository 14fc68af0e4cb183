"""The slopes of a line that stands for an expert (proofs/line.md), fitted on samples in floating point.

A point with the margin m costs about 1/m leaves. That is convex in the slope's coefficients, so Newton's method
finds the best for each cell. A cell is halved while a slope of its own for each point would save enough.
"""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ...binary64.layout import UPPER, Floats
from ...binary64.program import Program, corners
from ...trusted.core.graph import Node
from ...trusted.core.region import Box, Condition, Region
from ...trusted.limits import NotShown
from ...trusted.theories.forecast.lines import BASE, Line
from ..floats import Evaluator

# The points of a cell, about its middle: a lattice that is drawn towards the walls, and the corners.
LATTICE = (np.arange(31)[:, None] * (1, 7, 18) % 31 + 0.5) / 31
GRID = np.vstack([list(product((-1.0, 1.0), repeat=BASE)), np.cos(np.pi * LATTICE)])
MISSES = 8  # of those, the most that give way to points at which a slope has failed
EDGE = 1e-9  # how far the samples keep from the ends of a range, where a rule may be undefined
POSTERIORS = (1 - np.cos(np.linspace(0, np.pi, 25))) / 2
ZOOM = np.linspace(-1, 1, 7)  # a finer grid around a posterior
ZOOMS = 4  # one within the other; the height at the last is right to about 1e-8
LEAVES = 150.0  # in the unit box, if the margin were 1 everywhere
CELL = 20.0  # what one more cell costs the check, in leaves
STEEP = 0.05  # what a slope costs, so that it stays small where it hardly matters
NEWTON = 10  # steps
KEPT = 0.45  # of a point's best margin, the share that a good slope leaves


class Fitted(NamedTuple):
    cell: Box
    coefficients: Floats  # of 1 and of each coordinate
    is_good: bool
    side: int  # the best to halve


class Fitter:
    def __init__(self, line: Line, ceiling: Node, target: float) -> None:
        self.evaluate = Evaluator([ceiling, line.gap, *(c.node for c in line.constraints)], weighted=True)
        self.compiled = Program(Region(BASE + 1, Condition(ceiling), most_switches=0))
        self.target = target
        self.misses = np.zeros((0, BASE))  # points of the base at which a slope has failed

    def fit(self, cells: Sequence[Box]) -> list[Fitted]:
        lows, highs = corners(np.array(cells))
        middle, radius = (lows + highs) / 2, (highs - lows) / 2
        places = np.tile(GRID, (len(cells), 1, 1))
        offsets = (self.misses - middle[:, None]) / radius[:, None]
        for cell, near in enumerate(offsets):
            own = near[(abs(near) <= 1).all(axis=1)][-MISSES:]
            places[cell, len(GRID) - len(own) :] = own
        features = np.concatenate([np.ones((*places.shape[:2], 1)), places], axis=2)
        bases = middle[:, None] + radius[:, None] * places
        room, gap = self._samples(bases.reshape(-1, BASE))
        ideal, least, weight = (x.reshape(len(cells), -1) for x in _ideal(room, gap))
        room, gap = (x.reshape(len(cells), len(GRID), -1) for x in (room, gap))
        floor = KEPT * (room - ideal[..., None] * gap).min(axis=2, keepdims=True)

        local, step = _solved(features, weight, weight * ideal)[0], np.zeros((len(cells), BASE + 1))
        for _ in range(NEWTON):
            local = local + step
            margins = room - features @ local[..., None] * gap
            cost, first, second = _cost(margins, floor)
            curvature, force = (second * gap * gap).mean(axis=2), (first * gap).mean(axis=2)
            step = _solved(features, curvature, force)[0]
        excess = LEAVES * (2 * radius).prod(axis=1) * (cost.mean(axis=2) - least).mean(axis=1)
        is_good = (margins > floor).all(axis=(1, 2)) & (excess < CELL)

        # The side to halve is a wide one, whose halves gain much by one more step each.
        gains = np.zeros((len(cells), BASE))
        for side, half in product(range(BASE), (-1, 1)):
            share = (1 + half * places[..., side]) / 2
            gains[:, side] += _solved(features, share * curvature, share * force)[1]
        gradient = local[:, 1:] / radius
        coefficients = np.hstack([(local[:, 0] - (gradient * middle).sum(axis=1))[:, None], gradient])
        sides = np.argmax(gains * radius**2, axis=1)
        return list(map(Fitted, cells, coefficients, is_good.tolist(), sides.tolist()))

    def _at(self, bases: Floats, ys: Floats) -> tuple[Floats, Floats]:
        """The room below the target, and prior − y. A row is a point of the base."""
        points = np.hstack([bases.repeat(ys.shape[1], axis=0), ys.reshape(-1, 1)])
        height, gap, *constraints = self.evaluate(np.clip(points, EDGE, 1 - EDGE))
        # Where two walls meet, a report may jump. The slope must cover all that an enclosure allows there.
        seams = ((points == 0) | (points == 1)).sum(axis=1) > 1
        specks = (np.clip(points[seams] + way * EDGE, 0, 1) for way in (-1, 1))
        height[seams] = self.compiled.bounds(*specks)[0][:, UPPER]
        room = np.where(np.any([c > 0 for c in constraints], axis=0), 1.0, self.target - height)
        if not np.isfinite(room).all():
            raise NotShown
        return room.reshape(ys.shape), gap.reshape(ys.shape)

    def _samples(self, bases: Floats) -> tuple[Floats, Floats]:
        """On a grid of posteriors, and at the two that limit the slope from below and from above."""
        ys = np.tile(POSTERIORS, (len(bases), 1))
        room, gap = self._at(bases, ys)
        rooms, gaps = [room], [gap]
        rows = np.arange(len(bases))[:, None]
        for side in (-1, 1):
            near, near_room, near_gap, reach = ys, room, gap, 0.06
            for zooms in range(ZOOMS + 1):
                limit = np.where(side * near_gap > 0, near_room / (abs(near_gap) + 1e-300), np.inf)
                best = limit.argmin(axis=1)[:, None]
                if zooms < ZOOMS:
                    near = np.clip(near[rows, best] + reach * ZOOM, 0, 1)
                    near_room, near_gap = self._at(bases, near)
                    reach /= 4
            rooms.append(near_room[rows, best])
            gaps.append(near_gap[rows, best])
        return np.hstack(rooms), np.hstack(gaps)


def _cost(margins: Floats, floor: Floats) -> tuple[Floats, Floats, Floats]:
    """1/m, with its two derivatives. Below the floor it goes on as a parabola."""
    inverse = 1 / np.maximum(margins, floor)
    short = np.minimum(margins - floor, 0) * inverse
    square = inverse * inverse
    return inverse * (1 - short + short * short), square * (2 * short - 1), 2 * square * inverse


def _ideal(room: Floats, gap: Floats) -> tuple[Floats, Floats, Floats]:
    """For each point: its best slope, the cost there, and that cost's second derivative."""
    with np.errstate(divide="ignore", invalid="ignore"):
        lo = np.where(gap < 0, room / gap, -np.inf).max(axis=1)
        hi = np.where(gap > 0, room / gap, np.inf).min(axis=1)
    if not (lo < hi).all() or (room[gap == 0] <= 0).any():
        raise NotShown  # the claim fails, or all but fails
    lo, hi = np.maximum(lo, np.minimum(hi, 0) - 2), np.minimum(hi, np.maximum(lo, 0) + 2)
    for _ in range(7):
        slope = (lo + hi) / 2
        inverse = 1 / (room - slope[:, None] * gap)
        rises = (inverse * inverse * gap).sum(axis=1) + STEEP * slope > 0
        lo, hi = np.where(rises, lo, slope), np.where(rises, slope, hi)
    return slope, inverse.mean(axis=1), (2 * inverse**3 * gap * gap).mean(axis=1) + 1e-9


def _solved(features: Floats, curvature: Floats, force: Floats) -> tuple[Floats, Floats]:
    """Newton's step for each cell, and twice what it gains."""
    matrix = features.transpose(0, 2, 1) @ (curvature[..., None] * features)
    matrix += 1e-12 * matrix[:, :1, :1] * np.eye(BASE + 1)
    pull = (force[..., None] * features).sum(axis=1)
    step = np.linalg.solve(matrix, pull[..., None])[..., 0]
    return step, (step * pull).sum(axis=1)
