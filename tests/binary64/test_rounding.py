"""Directed rounding in binary64, seen through the interval of one operation on exact inputs."""

import math
import random
from fractions import Fraction
from operator import add, mul, truediv

import numpy as np
import pointwise
import pytest
import samples
from flint import arb, ctx

from certify.binary64 import layout
from certify.binary64.program import Program, outward
from certify.trusted.core import graph
from certify.trusted.core.region import Condition, Region
from certify.trusted.functions import apply
from certify.trusted.theories.forecast.table import Table

LARGEST = 1.7976931348623157e308


def double(rng):
    exponent = rng.choice([0, 0, 0, 1, 60, -60, -500, -540, -570, -1000, -1060, -1073, 520, 1023])
    return rng.choice([-1, 1]) * rng.choice(
        [math.ldexp(rng.uniform(0.5, 1), exponent)] * 6 + [2.0**exponent, 3.0, 0.0, LARGEST]
    )


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("operation", [add, mul, truediv])
def test_one_operation(operation, seed):
    rng, region = random.Random(seed), Region(2, Condition(operation(*samples.unbounded(2))))
    for _ in range(40):
        inputs = np.array([[double(rng), double(rng) or 1.0] for _ in range(8)])
        work = samples.kernel_run(region, inputs, inputs)[2][-1]
        for (a, b), lo, hi in zip(
            inputs.tolist(), work[layout.LO].tolist(), work[layout.HI].tolist(), strict=True
        ):
            exact = operation(Fraction(a), Fraction(b))
            assert lo <= exact <= hi, (a, b)
            if all(x == 0 or 1e-200 < abs(x) < 1e200 for x in (a, b, exact)):
                assert hi - lo <= (0 if exact == float(exact) else 4 * math.ulp(float(exact))), (a, b)


@pytest.mark.parametrize(
    "value", ["1/3", "-1/3", "1/10", "-1/10", "1e400", "-1e400", "1e-400", "-1e-400", "3/4", "0"]
)
def test_a_rational_lies_between_neighbouring_doubles(value):
    lo, hi = outward(exact := Fraction(value))
    assert lo == exact == hi or (lo < exact < hi == math.nextafter(lo, math.inf))


def crowded_table(digits):
    axis = (Fraction(0), Fraction(1, 3), Fraction(1, 3) + Fraction(1, 10**digits), Fraction(1))
    return graph.make("table", *[graph.coordinate(0)] * 2, data=Table(axis, axis, ((0,) * 4,) * 4, False))


@pytest.mark.parametrize(
    "node",
    [
        graph.coordinate(0) * 2**800,
        graph.coordinate(0) / 2**1100,
        graph.coordinate(0) ** Fraction(10**20 + 1, 10**20),
        graph.coordinate(0) ** Fraction(10**20 + 1, 2 * 10**20),
        *map(crowded_table, (20, 400)),
    ],
)
def test_what_doubles_cannot_hold_has_no_bound(node):
    compiled = Program(Region(1, Condition(-node - 1)))
    assert not compiled.closed(compiled.bounds(*samples.corners([(1,)]))[0]).any()


@pytest.mark.parametrize("scale", [1.0, 2.0**-20, 2.0**-45])
@pytest.mark.parametrize("degree", [1, 2])
def test_a_bound_that_is_attained_is_rounded_up(degree, scale):
    """Terms cancel, so intervals are of no use; and the maximum is at a corner, so the forms have no slack."""
    rng, (x, y) = random.Random(degree), map(graph.coordinate, range(2))
    for _ in range(4):
        a, b, c, d = (Fraction(rng.uniform(1, 2)) for _ in range(4))
        hidden = graph.make("restrict", a * x + b * y + c)
        top = d * (hidden**2 if degree == 2 else hidden) - Fraction(rng.uniform(0.9, 1)) * d * (a * x + b * y)
        region = Region(2, Condition(top - rng.choice([0, d * c**degree])))
        lows = np.array([[rng.randrange(int(1 / scale)) * scale for _ in "xy"] for _ in range(16)])
        bounds = Program(region).bounds(lows, lows + scale)[0][:, layout.UPPER].tolist()
        for corner, bound in zip((lows + scale).tolist(), bounds, strict=True):
            exact = pointwise.values(region.steps, list(map(pointwise.rational, corner)))[
                region.objective.node
            ]
            assert exact <= pointwise.rational(bound)


def test_crowded_functions_round_outward_at_awkward_points():
    """A rounded exponent, the foot of x·log x, and where the library's cosine is furthest out."""
    x = samples.unbounded(1)[0]
    points = np.array(
        [[1e300], [1e-300], [1 / math.e], [1424428998574701 / 8], [205097628711448.4], [0.3], [2.0], [7.0]]
    )
    for node in (
        x ** Fraction(1, 3),
        x ** Fraction(999, 1000),
        *(graph.make(f, x) for f in ("xlogx", "cos", "log")),
    ):
        work = samples.kernel_run(Region(1, Condition(node)), points, points)[2][-1]
        for point, lo, hi in zip(
            points.tolist(), work[layout.LO].tolist(), work[layout.HI].tolist(), strict=True
        ):
            exact = pointwise.values([x, node], [pointwise.rational(point[0])])[node]
            assert pointwise.rational(lo) <= exact <= pointwise.rational(hi), (node.op, point)


def intervals(node, lows, highs):
    """The node's interval on each of up to eight boxes."""
    region = Region(len(lows[0]), Condition(node))
    work = samples.kernel_run(region, np.array(lows, float), np.array(highs, float))[2][-1]
    return list(zip(work[layout.LO].tolist(), work[layout.HI].tolist(), strict=True))[: len(lows)]


@pytest.mark.parametrize("weight", [1 + Fraction(1, 2**60), 1 - Fraction(1, 2**60), Fraction(1, 3)])
def test_a_weight_that_no_double_holds(weight):
    points = [[1.0], [-1.0], [3.0], [-3.0]]
    found = intervals(weight * samples.unbounded(1)[0], points, points)
    assert all(lo <= weight * int(x) <= hi for (x,), (lo, hi) in zip(points, found, strict=True))


def test_a_mixture_of_two_ends_rounds_outward():
    rng, node = random.Random(0), graph.make("lerp", *samples.unbounded(3))
    for _ in range(10):
        points = [[rng.random() / 7, rng.choice([-1, 1]), rng.choice([-2, 0, 2])] for _ in range(8)]
        for (p, a, b), (lo, hi) in zip(points, intervals(node, points, points), strict=True):
            assert lo <= a + Fraction(p) * (b - a) <= hi


def test_a_share_of_an_unbounded_part_can_be_all():
    node = graph.make("share", *samples.unbounded(2))
    [(lo, hi)] = intervals(node, [[1.0, 1.0]], [[math.inf, 1.0]])
    assert lo <= 0.5 and hi == 1


@pytest.mark.parametrize(
    ("name", "turns", "top"), [("cos", 0, 1), ("cos", 1, -1), ("sin", 0.5, 1), ("sin", 1.5, -1)]
)
def test_a_crest_between_two_neighbouring_doubles_is_found(name, turns, top):
    rng, node = random.Random(0), graph.make(name, *samples.unbounded(1))
    for _ in range(20):
        with ctx.workprec(200):
            crests = [arb.pi() * (arb(turns) + 2 * rng.randrange(-(2**48), 2**48)) for _ in range(8)]
            lows, highs = zip(*(outward(Fraction(str(x.mid().fmpq()))) for x in crests), strict=True)
        for lo, hi in intervals(node, np.c_[lows], np.c_[highs]):
            assert lo <= top <= hi


def test_a_box_gets_its_own_bounds_wherever_it_stands_in_a_batch():
    x, y = map(graph.coordinate, range(2))
    compiled = Program(Region(2, Condition(x * y - x), [Condition(Fraction(1, 2) - x - y)]))
    boxes = [(8 + i % 8, 4 + i % 3) for i in range(21)]
    multipliers = np.arange(21.0).reshape(21, 1) / 8
    together = compiled.bounds(*samples.corners(boxes), multipliers)[0]
    for i, box in enumerate(boxes):
        assert (compiled.bounds(*samples.corners([box]), multipliers[i : i + 1])[0] == together[i]).all()
        (a, b), (c, d) = (ends[0] for ends in samples.corners([box]))
        assert together[i, layout.LOWER] <= min(a * b - a, c * b - c, a * d - a)


def test_a_box_gets_its_own_flags_and_multipliers_wherever_it_stands_in_a_batch():
    x, y = map(graph.coordinate, range(2))
    objective = graph.pick(graph.test(x - Fraction(5, 16), True), x + y, x * y)
    constraints = [Condition(x + y - Fraction(1, 2)), Condition(apply("log", y) - 1)]
    compiled = Program(Region(2, Condition(objective), constraints))
    boxes = [(8 + i % 7, 4 + i % 3, 1) for i in range(17)]
    together, multipliers = compiled.bounds(*samples.corners(boxes))
    assert together[:, layout.UNDECIDED].tolist() == [box[0] == 10 for box in boxes]
    assert together[:, layout.SINGULAR].tolist() == [box[1] == 4 for box in boxes]
    assert multipliers[8:].any()
    for box, found in zip(boxes, multipliers, strict=True):
        assert (compiled.bounds(*samples.corners([box]))[1] == found).all()


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize("q", [Fraction(50, 97), Fraction(51, 97)])
def test_the_nearest_node_counts_however_the_nodes_round(q, side):
    """In doubles, the point midway between p and q moves past the double below it, or the one above."""
    p = Fraction(26, 97)
    values = tuple(tuple(Fraction((i, j)[side], 4) for j in range(4)) for i in range(4))
    table = Table(axis := (Fraction(0), p, q, Fraction(1)), axis, values, True)
    node = graph.make("table", *map(graph.coordinate, range(2)), data=table)
    points = [[x, x] for x in outward((p + q) / 2)]
    below, above = intervals(node, points, points)
    assert below[0] <= 1 / 4 and above[1] >= 1 / 2
