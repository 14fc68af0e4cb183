"""Looking for a hard mixture: two instances that the aggregator cannot tell apart on some pairs of reports.

An instance is given by its states, its prior mean and two reports for each expert. The first report of an
expert is the same in both instances, and the second may be. The formulas here take arrays of floats for the
search, and arrays of fractions for the mixture that is written.
"""

from collections.abc import Callable
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ...base import numbers
from ...trusted.theories.forecast.setting import Setting
from ..climb import evolve
from ..floats import Floats

Array = Any
Pattern = tuple[bool, bool]  # for each expert, whether the second report is shared too
DIMENSION = 15
STATES = slice(9, 13)  # these coordinates move each state from 0 or 1 to the nearest report
SLACK = 1e-10  # the most regret that is given up for shorter numbers


class Instance(NamedTuple):
    weight: Array
    states: tuple[Array, Array]
    mean: Array
    reports: tuple[tuple[Array, Array], tuple[Array, Array]]
    coupling: Array  # for general signals: from 0, as unlike as can be in θ1 and as alike in θ2, to 1


def _ratio(a: Array, b: Array, otherwise: Fraction) -> Array:
    default: Array = otherwise if np.asarray(b).dtype == object else float(otherwise)
    return np.where(b == 0, default, a / np.where(b == 0, 1, b))


def _masses(instance: Instance, expert: int) -> list[list[Array]]:
    """P(state k, the expert sees i), by k and i. Two equal reports are equally likely."""
    (theta1, theta2), (x, y) = instance.states, instance.reports[expert]
    second = _ratio(instance.mean - x, y - x, Fraction(1, 2))
    chances = (1 - second, second)
    high = [
        p * _ratio(report - theta1, theta2 - theta1, Fraction(0))
        for p, report in zip(chances, (x, y), strict=True)
    ]
    return [[p - q for p, q in zip(chances, high, strict=True)], high]


def law(instance: Instance, signals: str) -> list[list[list[Array]]]:
    """P(state k, expert 1 sees i, expert 2 sees j), by k, i and j. It has negative entries if there is none."""
    first, second = _masses(instance, 0), _masses(instance, 1)
    joint = []
    for k, ((a0, a1), (b0, b1)) in enumerate(zip(first, second, strict=True)):
        if signals == "independent":
            both = _ratio(a1 * b1, a0 + a1, Fraction(0))
        elif signals == "general":
            least, most = np.maximum(a1 - b0, 0 * a1), np.minimum(a1, b1)
            both = least + (instance.coupling if k == 0 else 1 - instance.coupling) * (most - least)
        else:
            both = _garbled(instance, first, second, k)
        joint.append([[a0 - b1 + both, b1 - both], [a1 - both, both]])
    return joint


def _garbled(instance: Instance, first: list[list[Array]], second: list[list[Array]], k: int) -> Array:
    """P(state k, both see 1), where the expert with the closer reports sees a garbling of the other's signal."""

    def given(sharp: int, own: list[list[Array]], other: list[list[Array]]) -> Array:
        (x, y), seen = instance.reports[sharp], other[0][1] + other[1][1]
        both = seen * _ratio(instance.reports[1 - sharp][1] - x, y - x, Fraction(1, 2))
        return both * _ratio(own[k][1], own[0][1] + own[1][1], Fraction(0))

    spreads = [abs(y - x) for x, y in instance.reports]
    return np.where(spreads[0] >= spreads[1], given(0, first, second), given(1, second, first))


def _decode(points: Floats, pattern: Pattern, setting: Setting) -> tuple[list[Instance], Floats]:
    """The two instances at each point of the unit box, and how far they are from existing."""
    t = list(points.T)
    reports = [
        ((t[0], t[1]), (t[2], t[3])),
        ((t[0], t[1] if pattern[0] else t[4]), (t[2], t[3] if pattern[1] else t[5])),
    ]
    lows, highs = np.min(reports, axis=2), np.max(reports, axis=2)  # by instance, expert and point
    least, most, place = lows.max(axis=1), highs.min(axis=1), np.array(t[6:8])  # of the prior mean
    if setting.knows != "reports":
        least, most, place = least.max(axis=0), most.min(axis=0), place[[0, 0]]
    means = np.clip(least + place * (most - least), least, most)
    violation = np.maximum(least - most, 0).reshape(-1, len(points)).sum(axis=0)
    if setting.signals == "blackwell":  # one expert's reports lie between the other's
        overlap = (lows[:, 0] - lows[:, 1]) * (highs[:, 0] - highs[:, 1])
        violation = violation + np.maximum(overlap, 0).sum(axis=0)
    free, instances = float(setting.states == "unknown"), []
    for n, weight in enumerate((t[8], 1 - t[8])):
        theta1, top = free * t[9 + n] * lows[n].min(axis=0), highs[n].max(axis=0)
        theta2 = np.maximum(1 - free * t[11 + n] * (1 - top), top)
        instances.append(Instance(weight, (theta1, theta2), means[n], reports[n], t[13 + n]))
    return instances, violation


def _regret(instances: list[Instance], pattern: Pattern, signals: str, loss: str) -> Floats:
    """Of the best reply, on the pairs of reports that the pattern shares."""
    laws, total = [law(instance, signals) for instance in instances], 0.0
    for i, j in product(*(range(1 + shared) for shared in pattern)):
        masses, forecasts = [], []
        for instance, joint in zip(instances, laws, strict=True):
            v, u = (np.maximum(joint[k][i][j], 0) for k in (0, 1))
            masses.append(instance.weight * (v + u))
            forecasts.append(_ratio(v * instance.states[0] + u * instance.states[1], v + u, Fraction(0)))
        reply = _ratio(masses[0] * forecasts[0] + masses[1] * forecasts[1], sum(masses), Fraction(0))
        total += sum(m * divergence(loss, b, reply) for m, b in zip(masses, forecasts, strict=True))
    return np.asarray(total)


def divergence(loss: str, bayes: Floats, f: Floats) -> Floats:
    if loss == "square":
        return (f - bayes) ** 2
    pairs = ((bayes, f), (1 - bayes, 1 - f))
    return np.asarray(sum(p * np.log(np.maximum(p, 1e-300) / np.maximum(q, 1e-15)) for p, q in pairs))


def _mapped(instances: list[Instance], change: Callable[[Array], Array]) -> list[Instance]:
    def each(value: Any) -> Any:
        return tuple(map(each, value)) if isinstance(value, tuple) else change(value)

    first, second = (Instance(*each(tuple(instance))) for instance in instances)
    return [first, second._replace(weight=1 - first.weight)]


def _rounded(instances: list[Instance], digits: int) -> list[Instance]:
    """Rounding keeps the order of numbers, so reports that coincide still do, and lie where they must."""
    return _mapped(instances, lambda x: np.array([round(Fraction(x[0]), digits)], object))


def _written(instance: Instance, name: str, signals: str) -> dict[str, Any]:
    """As a mixture file has it."""

    def text(value: Any) -> Any:
        return (
            [text(x) for x in value]
            if isinstance(value, tuple | list)
            else numbers.literal(Fraction(value[0]))
        )

    head = {"name": name, "weight": text(instance.weight), "states": text(instance.states)}
    if signals == "independent":
        lists = [[instance.mean] if instance.mean in pair else sorted(pair) for pair in instance.reports]
        return head | {
            "prior_mean": text(instance.mean),
            "reports1": text(lists[0]),
            "reports2": text(lists[1]),
        }
    joint = law(instance, signals)
    prior = [sum(p for row in matrix for p in row) for matrix in joint]
    given = [
        [[_ratio(p, total, Fraction(1, 4)) for p in row] for row in matrix]
        for matrix, total in zip(joint, prior, strict=True)
    ]
    return head | {"prior": text(prior), "joint": text(given)}


class _Found(NamedTuple):
    regret: float
    pattern: Pattern
    point: Floats


def _climb(pattern: Pattern, setting: Setting, loss: str, tick: Callable[[], None]) -> _Found:
    def rate(points: Floats) -> tuple[Floats, Floats]:
        tick()
        instances, violation = _decode(points, pattern, setting)
        with np.errstate(all="ignore"):
            return np.nan_to_num(_regret(instances, pattern, setting.signals, loss)), violation

    rng = np.random.default_rng(0)
    people = np.clip(rng.uniform(-0.1, 1.1, (64, 50, DIMENSION)), 0, 1)
    people[:, :, STATES] = np.array(4 * list(product((0, 1), repeat=4)))[:, None]  # each island on one face
    points, heights = evolve(rate, people, 200)
    for scale in (0.1, 0.01, 0.001):
        points = points[np.argsort(-heights, kind="stable")[:8]]
        people = np.clip(points[:, None] + scale * rng.normal(size=(len(points), 60, DIMENSION)), 0, 1)
        people[:, 0] = points
        points, heights = evolve(rate, people, 300)
    return _Found(float(heights.max()), pattern, points[heights.argmax()])


def hard_mixture(setting: Setting, loss: str, tick: Callable[[], None]) -> list[dict[str, Any]]:
    """The instances of the hardest mixture found, with the fewest digits that keep nearly all of its regret."""
    patterns = (
        [(True, True)] if setting.knows == "marginals" else [(True, True), (True, False), (False, False)]
    )
    climbs = [_climb(pattern, setting, loss, tick) for pattern in patterns]
    best = next(c for c in climbs if c.regret >= max(other.regret for other in climbs) - SLACK)
    instances, _ = _decode(best.point[None], best.pattern, setting)
    for digits in range(1, 16):
        exact = _rounded(instances, digits)
        floats = _mapped(exact, lambda x: x.astype(float))
        if _regret(floats, best.pattern, setting.signals, loss)[0] >= best.regret - SLACK:
            break
    return [_written(instance, name, setting.signals) for instance, name in zip(exact, "AB", strict=True)]
