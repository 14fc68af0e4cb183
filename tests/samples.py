"""Seeded random graphs and boxes, and the compiled kernel's working for a test to read."""

from fractions import Fraction
from itertools import product
from unittest import mock

import numpy as np
from flint import fmpq

from certify.binary64 import program
from certify.trusted.core import graph
from certify.trusted.core.graph import coordinate, lift, make
from certify.trusted.core.region import Condition, Region
from certify.trusted.functions import apply
from certify.trusted.theories.forecast.operations import lerp, share
from certify.trusted.theories.forecast.table import Table

# Those that both arithmetics have.
FUNCTIONS = ["abs", "exp", "log", "log0", "xlogx", "sigmoid", "asin", "acos", "atan", "erf", "sin", "cos"]
FUNCTIONS += ["erfcinv", "erfcinv0"]
EXPONENTS = {
    "square": ["2"],
    "odd": ["3", "5", "17", "101"],
    "even": ["4", "6", "40"],
    "root": ["1/2", "1/2", "1/3", "0.585", "0.001"],
    "real": ["3/2", "5/2", "10/3", "2.001", "22/3"],
}
OPERATIONS = [
    "sum", "mul", "div", "share", "lerp", "max", "pick", "settle", "restrict", "bilinear", "nearest",
    *EXPONENTS, *FUNCTIONS,
]  # fmt: skip
HALF = Fraction(1, 2)


def number(rng, extreme=False):
    """A positive rational: short, a full double, or one that no double holds."""
    digits = rng.choice([rng.randint(1, 8), Fraction(rng.uniform(1, 8)), Fraction(rng.randint(7, 50), 7)])
    exponent = (
        rng.choice([-690, -530, -400, -200, -60, -30, 7, 8, 25, 55, 200, 510, 690])
        if extreme
        else rng.randint(-4, 0)
    )
    return digits * Fraction(2) ** exponent


def signed(rng, extreme=False):
    return rng.choice([-1, 1]) * number(rng, extreme)


def chance(rng, side):
    """A node in [0, 1]."""
    t, other = coordinate(side), coordinate(rng.randrange(side + 1))
    return rng.choice([t, t, t, 1 - t, t / 3 + Fraction(2, 7), t * other, 1 - t * (1 - other)])


def argument(rng, side, extreme=False, positive=False):
    """It often starts at 0, ends there, or crosses it."""
    t, width = chance(rng, side), number(rng, extreme and rng.random() < 0.8)
    start = rng.choice([0, number(rng), number(rng, extreme), width * number(rng)])
    if positive:
        return start + width * t
    return rng.choice([-1, 1]) * rng.choice(
        [start + width * t, width * (t - rng.choice([HALF, Fraction(1, 3)]))]
    )


def awkward(rng, side):
    """A node that is somewhere infinite, undefined, or past the range of a double."""
    t, tiny = chance(rng, side), argument(rng, side, True)
    choices = [
        apply("log0", t),
        apply("log0", t),
        apply("log", t - HALF),
        lift(1) / (t - HALF),
        lift(1) / t,
        (t - HALF) ** HALF,
    ]
    return rng.choice([-1, 1]) * rng.choice(
        [*choices, tiny * argument(rng, side, True), make("big", data=Fraction(3, 2**1070))]
    )


def table(rng, nearest):
    x1, x2 = (
        tuple(sorted({Fraction(k, n) for k in (0, n, *rng.sample(range(n), rng.randrange(4)))}))
        for n in rng.choices([8, 21], k=2)
    )
    return Table(x1, x2, tuple(tuple(Fraction(rng.randint(0, 7), 7) for _ in x2) for _ in x1), nearest)


def operation(rng, name, style):
    """The operation on arguments that are "plain", "extreme" in size, or "singular". With its dimension."""
    extreme, singular = style == "extreme", style == "singular"
    x, y, z = (
        awkward(rng, i) if singular and rng.random() < 0.7 else argument(rng, i, extreme)
        for i in (0, rng.choice([0, 1, 1]), 2)
    )
    if name in (
        "share",
        "lerp",
        "bilinear",
        "nearest",
    ):  # their arguments are finite, though perhaps undefined
        holes = [
            0 * (coordinate(i) - HALF) ** HALF if singular and rng.random() < 0.5 else 0 for i in range(3)
        ]
        if name == "share":
            return make(name, *(argument(rng, i, extreme, True) + holes[i] for i in (0, 1))), 2
        if name == "lerp":
            return make(
                name, chance(rng, 0) + holes[0], *(argument(rng, i, extreme) + holes[i] for i in (1, 2))
            ), 3
        return make(
            "table", *(chance(rng, i) + holes[i] for i in (0, 1)), data=table(rng, name == "nearest")
        ), 2
    match name:
        case "sum":
            weights = [rng.choice([1, -1, signed(rng), signed(rng), 0 if singular else 3]) for _ in range(3)]
            terms = [x, y, z] if singular else [x * y, y**2, coordinate(2)]
            return graph.linear(
                [(signed(rng, extreme), rng.choice([0, 1, make("pi")])), *zip(weights, terms, strict=True)]
            ), 3
        case "mul" | "div":
            return make(name, x, y), 2
        case "max":
            return make(name, x, y, x - y), 2
        case "pick":
            return make(name, make("test", x, data=rng.random() < 0.5), y, z), 3
        case "settle":
            return make(name, rng.choice([apply("sigmoid", x), chance(rng, 0) + 0 * x])), 1
        case "log0":
            return make(name, argument(rng, 0, extreme, True)), 1
        case "asin" | "acos" if rng.random() < 0.6 and not singular:
            x = rng.choice([-1, 1]) * (1 - rng.choice([1, 2]) * chance(rng, 0))
        case "erfcinv" | "erfcinv0" if rng.random() < 0.8 and not singular:
            x = min(number(rng, extreme), 2) * chance(rng, 0)
            x = rng.choice([x, 2 - x])
        case "log" | "xlogx" | "root" | "real" if rng.random() < 0.7 and not singular:
            x = argument(rng, 0, extreme, True)
        case "sin" | "cos" | "sigmoid" | "atan" | "erf" | "exp" if rng.random() < 0.4:
            x = 5 * x
    return (
        make("pow", x, data=Fraction(rng.choice(EXPONENTS[name]))) if name in EXPONENTS else make(name, x)
    ), 1


def composite(rng, dimension, size):
    """Operations piled on one another, so that they share their arguments."""
    pool = [argument(rng, i) for i in range(dimension)]
    for _ in range(size):
        x, y, z = pool[-1], rng.choice(pool), rng.choice(pool)
        p = rng.choice([chance(rng, rng.randrange(dimension)), apply("sigmoid", z)])
        choices = [
            x * y, x * y, x + signed(rng) * y, x**2, x**3, x / (y**2 + number(rng)), graph.maximum(x, y),
            share(p, x**2 + number(rng)), lerp(p, x, y), apply("log", x**2 + number(rng)),
            apply(rng.choice(["sin", "cos", "atan", "erf", "sigmoid", "abs"]), x), apply("exp", p) * x,
        ]  # fmt: skip
        pool.append(rng.choice(choices))
    return pool[-1] + signed(rng) * rng.choice(pool)


def constrained(rng, dimension):
    """A region with constraints, and often a switch."""
    objective = composite(rng, dimension, 2)
    if rng.random() < 0.5:
        test = make(
            "test",
            rng.choice([coordinate(0) - HALF, argument(rng, dimension - 1), awkward(rng, 0)]),
            data=rng.random() < 0.5,
        )
        objective = make("pick", test, objective, argument(rng, 0))
    limits = [
        chance(rng, dimension - 1) - HALF,
        HALF - coordinate(0),
        composite(rng, dimension, 1),
        awkward(rng, 0),
    ]
    constraints = [Condition(node, rng.random() < 0.5) for node in rng.sample(limits, rng.randint(1, 2))]
    return Region(dimension, Condition(objective), constraints)


def box(rng, region):
    """Wide or tiny, and often against an edge or the middle."""
    depths = rng.choice(
        [[0], [0, 1, 2], [1, 2, 3], [3, 4, 5], [8, 9], [16, 26], [35, 45, 50], [52], [0, 4, 30, 52]]
    )
    sides = []
    for depth in rng.choices(depths, k=region.dimension):
        n = 2**depth
        sides.append(n + rng.choice([0, n - 1, n // 2, (n - 1) // 2, *(rng.randrange(n) for _ in range(5))]))
    return (*sides, *(rng.randint(1, 3) for _ in range(region.switches)))


def points(rng, region, box):
    """Pairs of a position in [−1, 1]^d and its point: the corners, and places where errors peak."""
    d, inner = region.dimension, [fmpq(k, 26) for k in (-26, -23, -15, -7, 0, 7, 15, 23, 26)]
    positions = [(t,) for t in inner] if d == 1 else [*product([fmpq(-1), fmpq(1)], repeat=d)]
    positions += [(fmpq(0),) * d, *(rng.choices(inner, k=d) for _ in range(3))] * (d > 1)
    scales = [2 ** (k.bit_length() - 1) for k in box]
    outcomes = [{1: None, 2: 1, 3: 0}[k] for k in box[d:]]
    return [
        (t, [(k + (s + 1) / 2) / n - 1 for s, k, n in zip(t, box, scales, strict=False)] + outcomes)
        for t in positions
    ]


def kernel_run(region, lows, highs, multipliers=None):
    """`Program.bounds` on up to eight boxes: its results and multipliers, then its `work` and `slopes`."""
    compiled, spy = program.Program(region), mock.Mock(wraps=program.kernel())
    if not compiled.usable:
        return None
    with mock.patch.object(program, "kernel", lambda: spy):
        results, multipliers = compiled.bounds(lows, highs, multipliers)
    return results, multipliers, *spy.call_args.args[6:8]


def corners(boxes):
    return program.corners(np.array(boxes, np.int64))


def unbounded(count):
    """Coordinates that may take any real value, for boxes that are given by their ends."""
    nodes = [graph.Node("var", (), i) for i in range(count)]
    for node in nodes:
        node.lo, node.hi = -np.inf, np.inf
    return nodes
