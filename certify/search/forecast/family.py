"""A rule with free parameters, and a pool of instances on which to try many parameter values at once.

A *point* is a choice of the parameters, in the coordinates of the unit box that `Ranges` gives them.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ...base import numbers
from ...trusted.core import graph, point
from ...trusted.core.graph import Node
from ...trusted.limits import InputError
from ...trusted.statements.statement import number, read_witness
from ...trusted.theories.forecast import faces
from ...trusted.theories.forecast.regret import Regret
from ..climb import Peak, Terrain, evolve, survey
from ..floats import Evaluator, Floats
from ..subject import Subject, Witness
from .mixture import divergence
from .subject import RegretSubject

Parameters = dict[str, str]
EDGE = 1e-15  # reports are kept this far from 0 and 1, in place of taking the rule's limit
REMEMBERED = 8  # peaks of each terrain, from which the next climb starts


class Family:
    """The rules that a statement with `for_all` ranges over. Its bounds are ignored."""

    def __init__(self, data: dict[str, Any]) -> None:
        self.statement = Regret(data | {"bounds": {">=": "0"}})
        self.topic = {key: value for key, value in data.items() if key not in ("bounds", "for_all")}
        self.ends, self.dimension = self.statement.free.ends, self.statement.free.dimension
        self.names = [name for name, (lo, hi) in sorted(self.ends.items()) if lo.node is not hi.node]
        self.lo, self.hi = (
            np.array([numbers.as_float(_value(self.ends[name][side].node)) for name in self.names])
            for side in (0, 1)
        )
        if not isinstance(self.statement.rule, Node):
            raise InputError("a table has no parameters")
        held = {graph.symbol(name): lo.node for name, (lo, _) in self.ends.items() if name not in self.names}
        self._rule = Evaluator([graph.substitute(self.statement.rule, held)])

    def values(self, points: Floats) -> Floats:
        return np.asarray(self.lo + points * (self.hi - self.lo))

    def parameters(self, at: Floats, digits: int = 12) -> Parameters:
        """Each is an end of its range, or a decimal in it, with the range cut into about 10^digits steps."""
        found = {name: lo.text for name, (lo, _) in self.ends.items()}
        for name, t, value, width in zip(self.names, at, self.values(at), self.hi - self.lo, strict=True):
            unit = Fraction(10) ** (numbers.magnitude(Fraction(width or 1)) - digits)
            near, (lo, hi) = graph.lift(round(Fraction(value) / unit) * unit), self.ends[name]
            if t > 1 - 1e-12 or not point.at_most(near, hi.node):
                found[name] = hi.text
            elif t > 1e-12 and point.at_most(lo.node, near):
                found[name] = numbers.literal(near.data)
        return found

    def point(self, parameters: Parameters) -> Floats:
        values = [float(_value(number(parameters[name], self.statement.scope).node)) for name in self.names]
        return np.asarray(np.clip((values - self.lo) / np.maximum(self.hi - self.lo, 1e-300), 0, 1))

    def member(self, parameters: Parameters) -> dict[str, Any]:
        """A statement about one of the rules, but for its bounds."""
        return self.topic | {"let": parameters | self.topic.get("let", {})}

    def forecasts(self, points: Floats, reports: Floats) -> Floats:
        """One row for each point, and one column for each row (x1, x2, mu) of `reports`."""
        values = np.repeat(self.values(points), len(reports), axis=0)
        inside = np.tile(np.clip(reports, EDGE, 1 - EDGE), (len(points), 1))
        raw = self._rule(inside, dict(zip(self.names, values.T, strict=True)))[0]
        return np.asarray(np.clip(raw, 0, 1).reshape(len(points), len(reports)))


def _value(node: Node) -> Fraction:
    if (ends := numbers.enclosure(node)) is None:
        raise InputError("the range of a parameter is too large")
    return ends[0]


class Pool:
    """rows[instance, pair of signals] is (x1, x2, mu, weight, Bayes forecast).

    Where a rule is undefined, it is charged the greatest loss if `harsh`, and else none.
    """

    def __init__(self, family: Family, harsh: bool) -> None:
        self.family, self.harsh, self.rows = family, harsh, np.zeros((0, 4, 5))

    def _add(self, values: dict[str, Node], points: Floats) -> None:
        instance, _ = faces.witnessed(self.family.statement.setting, values)
        roots = [
            x for p in instance.pairs for x in (p.first.x, p.second.x, instance.mean.x, p.weight, p.bayes)
        ]
        self.rows = np.concatenate([self.rows, np.nan_to_num(Evaluator(roots)(points).T.reshape(-1, 4, 5))])

    def add_points(self, terrain: Terrain, points: Floats) -> None:
        self._add(terrain.values, points[terrain.rate(points)[1] == 0])

    def add_witness(self, witness: Witness) -> None:
        names = faces.PARAMETERS[self.family.statement.setting.signals]
        self._add(read_witness(witness, names), np.zeros((1, 0)))

    def only(self, instances: Iterable[int]) -> "Pool":
        part = Pool(self.family, self.harsh)
        part.rows = self.rows[list(instances)]
        return part

    def regrets(self, points: Floats) -> Floats:
        """One row for each point, and one column for each instance."""
        pairs = self.rows.reshape(-1, 5)
        weight, bayes = pairs[:, 3], pairs[:, 4]
        forecasts, loss = self.family.forecasts(points, pairs[:, :3]), self.family.topic.get("loss", "square")
        forecasts = np.where(np.isnan(forecasts), bayes < 0.5 if self.harsh else bayes, forecasts)
        return np.asarray(
            (weight * divergence(loss, bayes, forecasts)).reshape(len(points), -1, 4).sum(axis=2)
        )

    def worst(self, points: Floats) -> Floats:
        return np.asarray(self.regrets(points).max(axis=1, initial=0))

    def lowest(self, generations: int = 150) -> tuple[Floats, float]:
        """The point with the least worst regret that a global search finds, and that regret."""
        d, rng = self.family.dimension, np.random.default_rng(0)
        people = np.clip(rng.uniform(-0.05, 1.05, (4, 12 + 4 * min(d, 8), d)), 0, 1)
        points, heights = evolve(lambda p: (-self.worst(p), np.zeros(len(p))), people, generations)
        return points[heights.argmax()], float(-heights.max())


class Climb(NamedTuple):
    subject: Subject
    peaks: Sequence[Peak]  # highest first


class Adversary:
    """Finds the bad instances of one rule after another, starting from those of the rules before."""

    def __init__(self, family: Family) -> None:
        self.family, self.rng = family, np.random.default_rng(0)
        self.memory: dict[tuple[Node, ...], Floats] = {}

    def subject(self, parameters: Parameters) -> Subject:
        return RegretSubject(self.family.member(parameters) | {"bounds": {"<=": "0"}})

    def climb(self, parameters: Parameters, islands: int = 8) -> Climb:
        subject = self.subject(parameters)
        rough = [(terrain, self._starts(terrain, islands)) for terrain in subject.terrains]
        top = max(terrain.rate(starts)[0].max() for terrain, starts in rough)
        peaks = [peak for terrain, starts in rough for peak in self._refine(terrain, starts, top)]
        return Climb(subject, sorted(peaks, key=lambda peak: -peak.height))

    def _starts(self, terrain: Terrain, islands: int) -> Floats:
        fresh = np.array([peak.point for peak in survey(terrain, islands, 25)], float)
        return np.concatenate([self.memory.get(tuple(terrain.values.values()), fresh[:0]), fresh])

    def _refine(self, terrain: Terrain, starts: Floats, top: float) -> list[Peak]:
        """Each start gets a small island of its own, so that distinct local maxima stay distinct."""
        starts = _distinct(starts, terrain.rate(starts)[0], 12)
        people = np.clip(
            starts[:, None] + 0.02 * self.rng.normal(size=(len(starts), 24, starts.shape[1])), 0, 1
        )
        people[:, 0] = starts
        points, heights = evolve(
            terrain.rate, people, 100 if terrain.rate(starts)[0].max() > 0.9 * top else 15
        )
        self.memory[tuple(terrain.values.values())] = _distinct(points, heights, REMEMBERED)
        return [
            Peak(float(h), terrain, tuple(map(Fraction, p))) for p, h in zip(points, heights, strict=True)
        ]


def _distinct(points: Floats, heights: Floats, most: int) -> Floats:
    """The highest points that are not close to a higher one."""
    kept: list[Floats] = []
    for candidate in points[np.argsort(-heights, kind="stable")]:
        if all(np.abs(candidate - other).max() > 0.03 for other in kept):
            kept.append(candidate)
    return np.array(kept[:most])
