"""binormcdf against a quadrature of its definition, which shares no formula with the checker's."""

import random
import sys
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from flint import arb, ctx

import certify
from certify.search.floats import Evaluator
from certify.trusted.core import graph
from certify.trusted.core.bound import Bounder
from certify.trusted.core.enclose import Encloser
from certify.trusted.core.forms import PARTIAL, TOTAL, VOID
from certify.trusted.core.region import Condition, Region
from certify.trusted.functions import binormal

COORDINATES = [graph.coordinate(i) for i in range(3)]
NODE = binormal.binormcdf(8 * COORDINATES[0] - 4, 8 * COORDINATES[1] - 4, 2 * COORDINATES[2] - 1)


def truth(a, b, r):
    mp = mpmath.fp
    if abs(r) == 1:
        return mp.ncdf(min(a, b)) if r > 0 else max(0, mp.ncdf(a) - mp.ncdf(-b))
    spread = (1 - r * r) ** 0.5
    cuts = [b / r + k * spread for k in (-8, -2, 0, 2, 8)] if r else []
    cuts = sorted(x for x in {*cuts, *range(-9, 5)} if -10 < x < a)
    return mp.quad(lambda x: mp.npdf(x) * mp.ncdf((b - r * x) / spread), [-10, *cuts, a])


@pytest.mark.slow
def test_bounds_of_every_order_hold_it_and_the_last_is_tight():
    rng = random.Random(1)
    for sign in (1, -1):
        for _ in range(40):
            depth = rng.choice([0, 2, 4, 6, 9])
            offsets = [rng.choice([0, 2**depth - 1, *rng.choices(range(2**depth), k=5)]) for _ in range(3)]
            lows = [Fraction(k, 2**depth) for k in offsets]
            tilt = [Fraction(rng.randint(-2, 2), 4) for _ in range(3)]
            objective = sign * NODE + graph.linear(zip(tilt, COORDINATES, strict=True))
            bounds = Bounder(Region(3, Condition(objective))).bounds(tuple(2**depth + k for k in offsets))
            best, heights = min(map(float, bounds)), []
            for corner in np.ndindex(2, 2, 2):
                t = [float(lo) + k / 2**depth for lo, k in zip(lows, corner, strict=True)]
                heights.append(
                    sign * truth(8 * t[0] - 4, 8 * t[1] - 4, 2 * t[2] - 1) + float(np.dot(tilt, t))
                )
            assert best >= max(heights) - 1e-12
            assert depth < 9 or abs(2 * lows[2] - 1) > 0.8 or best < max(heights) + 2e-5


@pytest.mark.parametrize("r", [-1, -1 + 2.0**-30, -0.7, 0, 0.3, 0.999, 1])
def test_values(r):
    for a, b in [(0.3, -1.2), (0.5, 0.5), (0.5, -0.5), (3, -3.5)]:
        value = binormal.value(arb(a), arb(b), arb(r), arb(2.0**-60))
        assert abs(value - truth(a, b, r)) < 1e-11
        point = np.array([[(a + 4) / 8, (b + 4) / 8, (r + 1) / 2]])
        assert Evaluator([NODE])(point)[0, 0] == pytest.approx(float(value), abs=1e-9)


def test_a_value_to_many_digits():
    with ctx.workprec(400):
        value = binormal.value(arb(0), arb(0), arb(0.5), arb(2) ** -400)
        assert abs(value - arb(1) / 3) < arb(2) ** -380


def test_the_derivatives():
    point, step = np.array([0.3, -0.8, 0.6]), 1e-5
    gradient, second = binormal._derivatives(*map(arb, point.tolist()))
    node = binormal.binormcdf(*map(graph.symbol, "abr"))
    formulas = Evaluator([d for _, d in binormal.partials(node)])(
        np.zeros((1, 0)), dict(zip("abr", point, strict=True))
    )
    for i, shift in enumerate(step * np.eye(3)):
        slope = (truth(*(point + shift)) - truth(*(point - shift))) / (2 * step)
        assert float(gradient[i]) == pytest.approx(slope) == formulas[i, 0]
    for h, (i, j) in zip(second, binormal.PAIRS, strict=True):
        after, before = (
            binormal._derivatives(*map(arb, (point + s * np.eye(3)[j]).tolist()))[0][i] for s in (step, -step)
        )
        assert float(h) * (2 if i == j else 1) == pytest.approx(float(after - before) / (2 * step))


@pytest.mark.parametrize(("side", "gaps"), [(1, PARTIAL), (4, TOTAL), (7, VOID)])
def test_the_correlation_lies_within_one(side, gaps):
    node = binormal.binormcdf(graph.lift(0), graph.lift(1), 2 * COORDINATES[0])
    nodes = Encloser(graph.walk(node))
    nodes.move((side,))
    assert nodes[node].definedness == gaps and not node.total


@pytest.mark.slow
@pytest.mark.parametrize(("bound", "verdict"), [("0.2501", "proved"), ("0.2499", "refuted")])
def test_the_covariance_of_two_events_is_at_most_a_quarter(bound, verdict):
    claim = f"binormcdf(a, a, r) - normcdf(a)^2 < {bound}"
    result = certify.prove(claim, {"a": (-3, 3), "r": (-1, 1)}, jobs=1)
    assert result.verdict == verdict and "binormal" in result.assumptions


def test_an_interruption_of_the_quadrature_comes_out_as_it_went_in():
    def interrupt(frame, event, argument):
        if frame.f_code.co_name == "density":
            raise KeyboardInterrupt

    before = sys.gettrace()
    sys.settrace(interrupt)
    try:
        with pytest.raises(KeyboardInterrupt):
            binormal.value(arb(1), arb(2), arb(0.5), arb(1e-15))
    finally:
        sys.settrace(before)


@pytest.mark.parametrize("radius", [2.0**-k for k in (1, 3, 5, 9)])
@pytest.mark.parametrize("centre", [(0.75, -0.5, 0.375), (-1.25, -0.75, -0.5), (0.5, 1.5, 0.5)])
def test_the_interval_and_each_linear_form_hold_it_at_the_corners(centre, radius):
    """The first-order form is held to the true values of all nine arguments, which leaves it no slack."""
    x = [Fraction(c - radius) + Fraction(2 * radius) * t for c, t in zip(centre, COORDINATES, strict=True)]
    nodes = Encloser(graph.walk(node := binormal.binormcdf(*x)))
    nodes.move((1, 1, 1))
    z = nodes[node]
    for corner in [*np.ndindex(2, 2, 2), (0.5, 0.5, 0.5)]:
        point = [arb(c + radius * (2 * k - 1)) for c, k in zip(centre, corner, strict=True)]
        true = binormal.value(*point, arb(2.0**-50))
        assert z.lo.union(z.hi).overlaps(true)
        arguments = [*point, *(point[i] * point[j] for i, j in binormal.PAIRS)]
        changes = (slope * (a - y.mid) for (slope, y), a in zip(z.links, arguments, strict=False))
        assert (z.mid + z.rest + sum(changes)).overlaps(true)
    assert radius > 0.1 or z.rest.rad() < 20 * radius**3


def test_a_correlation_of_one_and_infinite_ends_have_closed_forms():
    a, b = Fraction(1, 2), Fraction(-1, 4)
    for r in (-1, 0, 1):
        nodes = Encloser(graph.walk(node := binormal.binormcdf(*map(graph.lift, (a, b, r)))))
        nodes.move(())
        assert float(nodes[node].mid) == pytest.approx(truth(0.5, -0.25, r))
    for ends in ((arb("inf"), arb(1)), (arb(1), arb("inf"))):
        assert float(binormal.value(*ends, arb(0.5), arb(1e-15))) == pytest.approx(mpmath.fp.ncdf(1))


@pytest.mark.parametrize(("lo", "hi"), [(-2, 0), (0, 2), (-2, 2)])
def test_a_correlation_that_may_pass_one_leaves_it_partly_defined(lo, hi):
    node = binormal.binormcdf(graph.lift(1), graph.lift(1), lo + (hi - lo) * graph.coordinate(0))
    nodes = Encloser(graph.walk(node))
    nodes.move((1,))
    assert nodes[node].definedness == PARTIAL and not node.total
