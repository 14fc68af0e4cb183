"""All that either arithmetic says of a node, and every bound, holds for the exact value at sampled points.

Each node is held to its own invariants, since a bound on the whole formula has slack that hides faults.
"""

import os
import random
from collections import Counter
from fractions import Fraction
from itertools import product

import numpy as np
import pointwise
import pytest
import samples
from flint import arb, ctx

from certify.binary64 import layout as at
from certify.trusted.core.bound import Bounder, peak
from certify.trusted.core.forms import TOTAL, VOID
from certify.trusted.core.graph import coordinate
from certify.trusted.core.records import FUNCTIONS, function
from certify.trusted.core.region import Condition, Region
from certify.trusted.core.series import coefficients

ROUNDS = int(os.environ.get("CERTIFY_ROUNDS", "1"))
FINE = 2400  # bits, enough to add any two doubles exactly
INF = arb("inf")


def within(lo, value, hi):
    """Only a certain miss counts, and NaN, which would hide one, is a miss too."""
    assert not (lo.is_nan() or value.is_nan() or hi.is_nan() or value < lo or value > hi), (lo, value, hi)


def check_interval(lo, hi, gaps, value):
    assert gaps != (TOTAL if value is None else VOID)
    if value is not None:
        within(lo, value, hi)
        assert lo < INF and hi > -INF


def affine(coefficients, position):
    return sum((c * t for c, t in zip(coefficients, position, strict=False)), arb(0))


class InArb:
    """At 12 bits as well as 64, where a rounding the wrong way is large enough to see."""

    def __init__(self, rng, region, boxes, multipliers):
        self.region, self.boxes, self.multipliers = region, boxes, multipliers
        self.precision, self.usable = rng.choice([12, 64]), True
        with ctx.workprec(self.precision):
            self.bounder = Bounder(region)

    def bounds(self, i):
        with ctx.workprec(self.precision):
            return list(self.bounder.bounds(self.boxes[i], self.multipliers[i]))

    def check(self, values, position):
        offsets = {}
        for node, value in values.items():
            z = self.bounder.nodes[node]
            check_interval(z.lo, z.hi, z.definedness, value)
            assert z.lo.is_exact() and z.hi.is_exact()
            if value is None or not (value.is_finite() and z.rad.is_finite()):
                continue
            offsets[id(z)] = offset = value - z.mid
            assert offset.overlaps(z.rad * arb(0, 1))
            assert affine(z.form.coeffs(), position).overlaps(offset)
            if node.op != "var" and all(id(y) in offsets for _, y in z.links):
                rest = offset - sum(slope * offsets[id(y)] for slope, y in z.links)
                assert rest.is_finite() and rest.overlaps(z.rest)
                if z.bend:
                    weight, u, v, core = z.bend
                    assert rest.overlaps(
                        weight * affine(u.coeffs(), position) * affine(v.coeffs(), position) + core
                    )


class InBinary64:
    def __init__(self, rng, region, boxes, multipliers):
        given = np.array(multipliers, float) if rng.random() < 0.5 else None
        self.region, self.usable = region, samples.kernel_run(region, *samples.corners(boxes), given)

    def bounds(self, i):
        results, multipliers, work, slopes = self.usable
        assert (multipliers[i] >= 0).all()
        self.work = [list(map(arb, fields)) for fields in work[:, :, i].tolist()]
        self.slopes = list(map(arb, slopes[0, :, i].tolist()))
        return [arb(results[i, at.UPPER])]

    def check(self, values, position):
        offsets, slopes = {}, iter(self.slopes)
        for (node, value), z in zip(values.items(), self.work, strict=True):
            links = [(slope, a) for a in node.args if (slope := next(slopes)) != 0]
            check_interval(z[at.LO], z[at.HI], z[at.GAPS], value)
            if value is None or not value.is_finite():
                continue
            offsets[node] = offset = value - z[at.MID]
            within(-z[at.RAD], offset, z[at.RAD])
            if node.op == "var":  # the position is in MID ± RAD, which may be a little wider than the side
                position = [offset / z[at.RAD] if i == node.data + 1 else t for i, t in enumerate(position)]
                continue
            within(-z[at.ERROR], offset - affine(z[at.FORM :], position), z[at.ERROR])
            if all(a in offsets for _, a in links):
                rest = offset - sum(slope * offsets[a] for slope, a in links)
                within(-z[at.REST_RAD], rest - z[at.REST], z[at.REST_RAD])
                if z[at.BEND] != 0:
                    curve = z[at.BEND] * self.product(
                        node.op, value - z[at.SHIFT], *map(offsets.get, node.args)
                    )
                    within(-z[at.CORE_RAD], rest - curve - z[at.CORE], z[at.CORE_RAD])

    @staticmethod
    def product(op, shifted, x, y=None, z=None):
        if op in ("div", "share"):
            return shifted * (y if op == "div" else x + y)
        return x * (y if op == "mul" else z - y if op == "lerp" else x)


def examine(rng, arithmetic, region, seen):
    boxes = [samples.box(rng, region) for _ in range(6)]
    multipliers = [[rng.choice([0, 1, 0.3, 7, 2.0**40]) for _ in region.constraints] for _ in boxes]
    subject = arithmetic(rng, region, boxes, multipliers)
    for i, box in enumerate(boxes if subject.usable else []):
        bounds = subject.bounds(i)
        for position, point in samples.points(rng, region, box):
            try:
                exact = pointwise.values(region.steps, point, rng.randint(0, 1))
            except pointwise.NoAnswer:
                continue
            with ctx.workprec(FINE):
                values = {node: None if value is None else arb(value) for node, value in exact.items()}
                subject.check(values, [arb(1), *map(arb, position)])
                limits = [(exact[node], strict) for node, strict in region.constraints]
                if any(g is not None and (g > 0 or (g == 0 and strict)) for g, strict in limits):
                    continue
                goal = values[region.objective.node]
                for bound in bounds:
                    within(-INF, INF if goal is None else goal, bound)
                    seen["finite"] += bound.is_finite()


def tilted(rng, node, dimension):
    """Often with its slope at the middle taken off, so that the second order decides the bound."""
    if rng.random() < 0.4:
        region, half = Region(dimension, Condition(node)), pointwise.ONE / 2
        for i in range(dimension):
            try:
                ends = [[half + s * (j == i) / pointwise.fmpq(64) for j in range(dimension)] for s in (-1, 1)]
                a, b = (
                    pointwise.values(region.steps, end + [None] * 9)[region.objective.node] for end in ends
                )
                node -= Fraction(float(32 * (b - a))) * coordinate(i)
            except (pointwise.NoAnswer, TypeError, OverflowError, ValueError):  # no slope to take off
                pass
    return rng.choice([-1, 1]) * node


both = pytest.mark.parametrize("arithmetic", [InArb, InBinary64])


@pytest.mark.slow
@both
@pytest.mark.parametrize("style", ["plain", "extreme", "singular"])
@pytest.mark.parametrize("name", samples.OPERATIONS)
def test_operation(name, style, arithmetic):
    rng, seen = random.Random(name + style), Counter()
    for _ in range(12 * ROUNDS):
        node, dimension = samples.operation(rng, name, style)
        region = Region(dimension, Condition(tilted(rng, node, dimension) if style == "plain" else node))
        examine(rng, arithmetic, region, seen)
    assert seen["finite"] > 20


@pytest.mark.slow
@both
@pytest.mark.parametrize("seed", range(8))
def test_composite(seed, arithmetic):
    rng, seen = random.Random(seed), Counter()
    for _ in range(6 * ROUNDS):
        dimension = rng.randint(1, 3)
        node = tilted(rng, samples.composite(rng, dimension, rng.randint(2, 5)), dimension)
        examine(rng, arithmetic, Region(dimension, Condition(node)), seen)
    assert seen["finite"] > 100


@pytest.mark.slow
@both
@pytest.mark.parametrize("seed", range(8))
def test_constraints_and_switches(seed, arithmetic):
    rng, seen = random.Random(seed), Counter()
    for _ in range(8 * ROUNDS):
        examine(rng, arithmetic, samples.constrained(rng, rng.randint(1, 2)), seen)
    assert seen["finite"] > 20


@pytest.mark.parametrize(
    "name", [*(name for name, f in FUNCTIONS.items() if f.third), "2.001", "1/3", "5", "4"]
)
def test_third_derivative_bounds(name):
    rng, f = (
        random.Random(name),
        function(*((name, None) if name.isidentifier() else ("pow", Fraction(name)))),
    )
    for _ in range(60):
        lo = arb(rng.uniform(max(float(f.domain.lo), -4), min(float(f.domain.hi), 4)))
        hi = arb(rng.uniform(float(lo), min(float(f.domain.hi), float(lo) + rng.choice([0.01, 1, 4]))))
        for x in (lo, hi, (lo + hi) / 2):
            third = 6 * coefficients(f, x, x, 4)[3]
            within(-f.third(lo, hi), third, f.third(lo, hi))


@pytest.mark.parametrize("size", [2, 3, 4])
def test_the_peak_of_a_quadratic_form(size):
    rng = random.Random(size)
    for _ in range(150):
        matrix = [
            [rng.choice([0, rng.randint(-9, 9), -9 * (i == j)]) for j in range(size)] for i in range(size)
        ]
        positions = np.array(list(product([1], *[np.linspace(-1, 1, 9)] * (size - 1))))
        highest = ((positions @ np.array(matrix)) * positions).sum(axis=1).max()
        assert peak([list(map(arb, row)) for row in matrix]).upper() >= highest


@both
@pytest.mark.parametrize("shape", ["twice", "the objective", "partly undefined", "two broken"])
def test_crowded_constraints(shape, arithmetic):
    x, y = map(coordinate, range(2))
    g, rng, seen = x + y - 1, random.Random(shape), Counter()
    limits = {
        "twice": [g, g],
        "the objective": [g],
        "partly undefined": [g + 0 * (1 - 2 * x * y) ** Fraction(1, 2)],
        "two broken": [x * (1 - x), y - x],
    }
    region = Region(
        2, Condition(g if shape == "the objective" else x + 2 * y), list(map(Condition, limits[shape]))
    )
    for _ in range(5):
        examine(rng, arithmetic, region, seen)
    assert seen["finite"]


@pytest.mark.parametrize("seed", range(2))
def test_crowded_memory_changes_no_bound(seed):
    rng = random.Random(seed)
    region = Region(
        3, Condition(samples.composite(rng, 3, 5) + coordinate(0) * coordinate(1) * coordinate(2))
    )
    boxes, used = [tuple(rng.choices([4, 5, 6], k=3)) for _ in range(20)], Bounder(region)
    assert all(list(used.bounds(box)) == list(Bounder(region).bounds(box)) for box in boxes)
