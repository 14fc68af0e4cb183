"""Each operation on every interval with ends in a small set, so that no tie and no infinity is left to chance."""

from fractions import Fraction
from itertools import combinations_with_replacement, product
from math import inf

import numpy as np
import pointwise
import pytest
import samples
from flint import arb, ctx

from certify.binary64 import layout
from certify.trusted.core import operations
from certify.trusted.core.enclose import operation
from certify.trusted.core.forms import TOTAL, VOID, coordinate, opaque
from certify.trusted.core.graph import make, walk
from certify.trusted.core.records import function
from certify.trusted.core.region import Condition, Region
from certify.trusted.core.unary import unary
from certify.trusted.functions.powers import real_power
from certify.trusted.theories.forecast.lookup import Lookup
from certify.trusted.theories.forecast.operations import enclose_share
from certify.trusted.theories.forecast.table import Table

X, Y = samples.unbounded(2)
ENDS = (-inf, -2.1, 0.0, 0.7, 1.0, inf)
OWN_ENDS = {
    "share": ENDS[2:5],
    "log0": ENDS[2:],
    "power": (-inf, -2.0, -0.5, 0.0, 0.5, 0.75, 3.0, inf),
    "power of an undefined base": (-1.0, 0.0, 0.5, 1.0, 2.0),
    "power with an undefined exponent": (-1.0, 0.0, 0.5, 1.0, 2.0),
    "floor": (-2.1, -2.0, 0.0, 0.5, 0.7, 1.0),
    "erfcinv": (-1.0, 0.0, 2.0**-1040, 2.0**-900, 0.7, 1.0, 1.5, 2.0, 3.0),
}
NODES = {
    "sum": X + Y,
    "sum of opposites": X / 3 - Y,
    "sum with a zero weight": make("sum", X, Y, data=(Fraction(0), Fraction(0), Fraction(1))),
    **{op: make(op, X, Y) for op in ("mul", "div", "share")},
    "max": make("max", X, Y, X - Y),
    "test strict": make("test", X, data=True),
    "test": make("test", X, data=False),
    "an undefined first argument": make("mul", make("log", X), Y),
    "pick": make("pick", make("test", X, data=True), make("log", Y), Y),
    **{f"pow {e}": X ** Fraction(e) for e in ("2", "3", "4", "1/2", "5/2")},
    **{op: make(op, X) for op in samples.FUNCTIONS},
    "power": real_power(X, Y),
    "power of an undefined base": real_power(make("log", X), Y),
    "power with an undefined exponent": real_power(X, make("log", Y)),
    "floor": make("floor", X),
    "erfcinv": make("erfcinv", X),
}


def in_arb(steps, boxes):
    computed = {node: operation(node) for node in steps if node.op != "var"}
    for box in boxes:
        found = {node: opaque(arb(lo), arb(hi)) for node, (lo, hi) in zip((X, Y), box, strict=True)}
        for node, compute in computed.items():
            found[node] = z = compute(*(found[a] for a in node.args))
        yield z.lo, z.hi, z.definedness


def in_binary64(steps, boxes):
    region = Region(2, Condition(steps[-1]))
    for start in range(0, len(boxes), 8):
        ends = np.array([[*box, *[(0, 1)] * region.switches] for box in boxes[start : start + 8]], float)
        z = samples.kernel_run(region, ends[:, :, 0], ends[:, :, 1])[2][
            region.steps.index(region.objective.node)
        ]
        yield from ((arb(z[layout.LO, i]), arb(z[layout.HI, i]), z[layout.GAPS, i]) for i in range(len(ends)))


ARB_ALONE = {"either": make("either", *(make("test", make("log", x), data=True) for x in (X, Y)))}


@pytest.mark.parametrize(
    ("name", "enclose"), [*product(NODES, [in_arb, in_binary64]), *product(ARB_ALONE, [in_arb])]
)
def test_every_pair_of_ends(name, enclose):
    steps = walk(root := (NODES | ARB_ALONE)[name])
    ends = OWN_ENDS.get(name, ENDS)
    sides = [(a, b) for a, b in combinations_with_replacement(ends, 2) if a < inf and b > -inf]
    boxes = list(product(sides, sides if Y in steps else [(0.0, 0.0)]))
    exact = {}
    for point, coin in product(product(ends, ends), (0, 1)):
        value = pointwise.values(steps, [x if abs(x) == inf else pointwise.rational(x) for x in point], coin)[
            root
        ]
        with ctx.workprec(400):
            exact.setdefault(point, []).append(None if value is None else arb(value))
    with ctx.workprec(20):
        found = list(enclose(steps, boxes))
    for box, (lo, hi, gaps) in zip(boxes, found, strict=True):
        for point in product(*([x for x in ends if a <= x <= b] for a, b in box)):
            for value in exact[point]:
                assert gaps != (TOTAL if value is None else VOID), (box, point)
                assert value is None or not (value < lo or value > hi or lo.is_nan() or hi.is_nan()), (
                    box,
                    point,
                )


def between(lo, hi):
    return opaque(arb(lo), arb(hi))


@pytest.mark.parametrize(("divisor", "ends"), [((0, 2), (0.5, inf)), ((-2, 0), (-inf, -0.5))])
def test_a_divisor_that_ends_at_zero_keeps_its_sign(divisor, ends):
    z = operations.divide(between(1, 1), between(*divisor))
    assert (float(z.lo), float(z.hi)) == ends


def test_a_share_of_intervals_that_reach_below_zero():
    """The arguments are never negative, but their enclosures may be."""
    ends = (-0.75, -0.25, 0.0, 0.5, 1.0)
    sides = [(a, b) for a, b in combinations_with_replacement(ends, 2) if b >= 0]
    for box in product(sides, sides):
        z = enclose_share(*(between(*side) for side in box))
        for x, y in product(*([t for t in ends if max(a, 0) <= t <= b] for a, b in box)):
            for value in [arb(x) / (x + y)] if x + y else [0, 1]:
                assert not (value < z.lo or value > z.hi), (box, x, y)


@pytest.mark.parametrize(("x", "y", "linear"), [(0, 0, False), (0.5, 0, True), (0, 0.5, True)])
def test_a_share_is_linearised_only_away_from_zero_in_zero(x, y, linear):
    assert bool(enclose_share(between(x, 1), between(y, 1)).links) == linear


@pytest.mark.parametrize("precision", [8, 12, 20, 64])
def test_the_bottom_of_a_function_is_rounded_down(precision):
    with ctx.workprec(precision):
        z = unary(function("xlogx", None), operations.WHOLE, between(0.125, 1))
    with ctx.workprec(400):
        assert z.lo < -arb(-1).exp()


def test_a_table_that_is_a_plane_has_that_planes_slopes():
    ends, quarter = (Fraction(0), Fraction(1)), Fraction(1, 4)
    lookup = Lookup(Table(ends, ends, ((0 * quarter, quarter), (2 * quarter, 3 * quarter)), False))
    assert [slope for slope, _ in lookup(between(0, 1), between(0.5, 1)).links] == [0.5, 0.25]


@pytest.mark.parametrize(("outcome", "taken"), [((0, 0.5), 3), ((0.5, 1), 2)])
def test_an_outcome_is_the_whole_number_in_its_interval(outcome, taken):
    z = operations.pick(between(*outcome), between(2, 2), between(3, 3))
    assert z.lo == z.hi == taken


@pytest.mark.parametrize("side", [(0.5, 1.5), (-1.5, -0.5), (0, 4), (-4, 0)])
@pytest.mark.parametrize("op", ["asin", "acos"])
def test_an_argument_that_leaves_the_domain_at_one_end(op, side):
    x = coordinate(0, *map(arb, side))
    z = unary(function(op, None), operations.WHOLE, x)
    for point in (arb(k) / 8 for k in range(-8, 9) if side[0] <= k / 8 <= side[1]):
        linear = sum(slope * (point - y.mid) for slope, y in z.links)
        assert (z.mid + linear + z.rest).overlaps(getattr(point, op)())


def test_the_second_order_allows_for_a_chord_that_is_not_known_exactly():
    """f is x², and its value at each end of [1, 3] is at the very rim of the ball that is given for it."""

    def blurred(x):
        return x * x + (x - 2) * arb(1 / 8, 1 / 8) if x == 1 or x == 3 else x * x

    x = coordinate(0, arb(1), arb(3))
    z = unary(function("pow", Fraction(2))._replace(value=blurred), operations.WHOLE, x)
    [(slope, _)], (weight, _, _, core) = z.links, z.bend
    for t in (arb(k) / 4 for k in range(-4, 5)):
        assert (z.mid + slope * t + weight * t * t + core).overlaps((2 + t) ** 2)


@pytest.mark.parametrize("enclose", [in_arb, in_binary64])
def test_powers_that_are_no_limits_are_doubted(enclose):
    """∞⁰ has no value, although each finite number to the power 0 has."""
    boxes = [((0, inf), (0, 0)), ((0, inf), (0, 1)), ((0, 1), (0, inf)), ((0, 2), (0, 1)), ((0, 2), (0, 0))]
    found = [gaps == TOTAL for _, _, gaps in enclose(walk(real_power(X, Y)), boxes)]
    assert found == [False, False, False, True, True]
