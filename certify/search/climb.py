"""Looking for the highest point: differential evolution on separate islands, all in one array."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from ..trusted.core.graph import Node
from ..trusted.core.region import Condition
from .floats import Evaluator, Floats

Point = tuple[Fraction, ...]  # in the unit box
Rating = Callable[[Floats], tuple[Floats, Floats]]  # of points: height, and how far from feasible


@dataclass
class Terrain:
    """A height on the unit box. `values` turns a point into the numbers of a witness."""

    dimension: int
    height: Node
    constraints: Sequence[Condition]
    values: dict[str, Node]
    weighted: bool = False

    @cached_property
    def evaluate(self) -> Evaluator:
        return Evaluator([self.height, *(c.node for c in self.constraints)], self.weighted)

    def rate(self, points: Floats) -> tuple[Floats, Floats]:
        height, *constraints = self.evaluate(points)
        violation = np.zeros(len(points))
        for values, (_, strict) in zip(constraints, self.constraints, strict=True):
            violation += np.minimum(np.maximum(values, 0), 1e300) + 1e-300 * ((values == 0) & strict)
        undefined = ~np.isfinite(height) | np.isnan(violation)
        return np.where(undefined, -np.inf, height), np.where(undefined, np.inf, violation)


class Peak(NamedTuple):
    height: float  # −∞ if the point is not feasible
    terrain: Terrain
    point: Point


def evolve(rate: Rating, people: Floats, generations: int) -> tuple[Floats, Floats]:
    """Improve people[island, member]. Returns each island's best point, and its height if feasible."""
    rng = np.random.default_rng(0)
    islands, size, d = people.shape
    rows = np.arange(islands)[:, None]
    height, violation = (x.reshape(islands, size) for x in rate(people.reshape(islands * size, d)))
    for generation in range(generations):
        order = np.lexsort((-height, violation))
        leaders = order[rows, rng.integers(0, size // 4, (islands, size))]
        a, b = (people[rows, rng.integers(0, size, (islands, size))] for _ in range(2))
        trial = people + rng.uniform(0.4, 1, (islands, size, 1)) * (people[rows, leaders] - people + a - b)
        trial = np.clip(np.where(rng.random(people.shape) < 0.95, trial, people), 0, 1)
        new_height, new_violation = (x.reshape(islands, size) for x in rate(trial.reshape(islands * size, d)))
        better = (new_violation < violation) | ((new_violation == violation) & (new_height >= height))
        people = np.where(better[..., None], trial, people)
        height, violation = np.where(better, new_height, height), np.where(better, new_violation, violation)
        level = np.isclose(height.max(axis=1), height.min(axis=1), rtol=1e-14, atol=0) & (
            violation.max(axis=1) == 0
        )
        if generation > 10 and (level | (np.ptp(people, axis=1).max(axis=1, initial=0) < 1e-13)).all():
            break
    best = np.lexsort((-height, violation))[:, :1]
    return people[rows, best][:, 0], np.where(violation == 0, height, -np.inf)[rows, best][:, 0]


def _peaks(terrain: Terrain, points: Floats, heights: Floats) -> list[Peak]:
    return [
        Peak(float(heights[i]), terrain, tuple(map(Fraction, points[i])))
        for i in np.argsort(-heights, kind="stable")
    ]


def survey(terrain: Terrain, islands: int = 12, generations: int = 60) -> list[Peak]:
    """Rough local maxima, highest first. Worst cases like faces and corners, so many samples lie on them."""
    d, rng = terrain.dimension, np.random.default_rng(0)
    size = 16 + 4 * min(d, 8)
    samples = np.clip(rng.uniform(-0.12, 1.12, (islands, 8 * size, d)), 0, 1)
    height, violation = (x.reshape(islands, -1) for x in terrain.rate(samples.reshape(islands * 8 * size, d)))
    people = samples[np.arange(islands)[:, None], np.lexsort((-height, violation))[:, :size]]
    if d <= 10:
        lattice = np.array(list(product((0, 0.5, 1) if d <= 7 else (0, 1), repeat=d)), float)
        height, violation = terrain.rate(lattice)
        people[0, -1] = lattice[np.lexsort((-height, violation))[0]]
    return _peaks(terrain, *evolve(terrain.rate, people, generations))


def polish(peak: Peak, rate: Rating | None = None, generations: int = 400) -> Peak:
    """Climb from a point, starting at several scales around it."""
    d, rng = peak.terrain.dimension, np.random.default_rng(0)
    start = np.array(peak.point, float)
    scales = np.array([1e-1, 1e-2, 1e-4, 1e-7])[:, None, None]
    people = np.clip(start + scales * rng.normal(size=(4, 16 + 6 * min(d, 8), d)), 0, 1)
    people[:, 0] = start
    return _peaks(peak.terrain, *evolve(rate or peak.terrain.rate, people, generations))[0]


def summit(terrains: Sequence[Terrain]) -> Peak:
    """The highest point found on any terrain."""
    rough = sorted((survey(terrain)[0] for terrain in terrains), key=lambda peak: -peak.height)
    close = [
        peak
        for peak in rough[:3]
        if peak is rough[0] or peak.height > rough[0].height - 1e-3 * abs(rough[0].height)
    ]
    return max(map(polish, close), key=lambda peak: peak.height)


def inland(peak: Peak, level: float) -> Peak:
    """A point nearby that is above the level with room to spare, and well inside the constraints."""

    def room(points: Floats) -> tuple[Floats, Floats]:
        height, *constraints = peak.terrain.evaluate(points)
        least = np.min([height - level, *(-c for c in constraints)], axis=0)
        return np.where(np.isfinite(least), least, -np.inf), np.zeros(len(points))

    return polish(peak, room)._replace(height=level)
