"""Corners of the two arithmetics where a bound is easily wrong, each with the right value."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
from flint import ctx

from certify.binary64.layout import LOWER, UPPER
from certify.binary64.program import Program
from certify.trusted.core import graph, point
from certify.trusted.core.bound import Bounder
from certify.trusted.core.enclose import ends
from certify.trusted.core.interval import exact
from certify.trusted.core.region import Chart, Condition, Region
from certify.trusted.functions import apply
from certify.trusted.theories import edge
from certify.trusted.theories.forecast.operations import share
from certify.trusted.theories.forecast.table import Table

X, Y = graph.coordinate(0), graph.coordinate(1)
ZERO, ONE = Fraction(0), Fraction(1)


def in_binary64(node, dimension=1):
    """The compiled bounds on the node over the unit box."""
    compiled = Program(Region(dimension, Condition(node)))
    results = compiled.bounds(np.zeros((1, dimension)), np.ones((1, dimension)))[0]
    return float(results[0, LOWER]), float(results[0, UPPER])


def level(value):
    return Table((ZERO, ONE), (ZERO, ONE), ((value, value), (value, value)), False)


@pytest.mark.parametrize("make", [lambda a, b: a / (a + b), share], ids=["div", "share"])
def test_a_slope_that_underflows_is_not_lost(make):
    huge = 10**180  # the quotient's slope in its denominator is about 10^-360
    lower, upper = in_binary64(huge * make(graph.lift(1), huge * (1 + X)))
    assert lower <= Fraction(huge, 1 + 2 * huge)
    assert upper >= Fraction(huge, 1 + huge)


def test_an_exponent_that_rounds_to_a_half_is_not_a_square_root():
    lower, upper = in_binary64(graph.lift(2**1000) ** (Fraction(1, 2) + Fraction(1, 2**55)))
    with mpmath.workprec(200):
        assert lower <= mpmath.mpf(2) ** (500 + mpmath.mpf(1000) / 2**55) <= upper


def test_two_tables_are_not_taken_for_one():
    high, low = (graph.make("table", X, Y, data=level(value)) for value in (ONE, ZERO))
    lower, upper = in_binary64(high - low, 2)
    assert lower <= 1 <= upper


def test_a_cell_narrower_than_the_precision_keeps_its_values():
    axis = (ZERO, 1 - Fraction(1, 10**30), ONE)
    table = Table(axis, (ZERO, ONE), ((ZERO, ZERO), (ZERO, ZERO), (ONE, ONE)), False)
    with ctx.workprec(64):
        region = Region(2, Condition(graph.make("table", X, Y, data=table)))
        bounds = list(Bounder(region).bounds(region.root))
    assert table.at(ONE, ZERO) == 1
    assert bounds and all(bound >= 1 for bound in bounds)


def test_a_sigmoid_too_wide_to_expand_is_no_error():
    x = graph.symbol("x")
    steep = apply("sigmoid", -400 * x) * (x / x)  # tends to 1/2
    with ctx.workprec(128):
        assert edge.closes(Chart(steep - 2, {x: X}), (2,), 0, ZERO, True)
        assert not edge.closes(Chart(steep - Fraction(49, 100), {x: X}), (2,), 0, ZERO, True)


@pytest.mark.parametrize("cap", [0, 1, 3, 10])
def test_an_expansion_ignores_the_callers_series_length(cap, monkeypatch):
    x = graph.symbol("x")
    ratio = (apply("exp", x) - 1 - x) / x**2  # rises from 1/2
    monkeypatch.setattr(ctx, "cap", cap)
    with ctx.workprec(128):
        assert edge.closes(Chart(ratio - Fraction(6, 10), {x: X}), (16,), 0, ZERO, False)
        assert not edge.closes(Chart(ratio - Fraction(1, 2), {x: X}), (16,), 0, ZERO, False)
    assert ctx.cap == cap


def test_a_very_deep_side_has_exact_ends():
    with ctx.workprec(64):
        lo, hi = ends(2**2001 - 3)
    assert (exact(lo), exact(hi)) == (1 - Fraction(3, 2**2000), 1 - Fraction(2, 2**2000))


def test_zero_times_infinity_is_not_defined():
    assert not point.holds(point.defined(apply("log0", graph.lift(0))))
