"""What the binary64 arithmetic assumes of the platform, tried through the same calls that the kernel makes."""

import math
import random

import numba
import numpy as np
import pytest
from flint import arb, ctx

from certify.binary64 import lanes
from certify.binary64.functions import LIBRARY_ERROR, REDUCTION_ERROR
from certify.binary64.rounding import TINY

NAMES = ["exp", "log", "sin", "cos", "asin", "acos", "atan", "erf", "sqrt", "pow", "erfc", "fma"]


@numba.njit(error_model="numpy")
def library(given, found):
    for i in range(len(given)):
        x, y = lanes.get(given, i, 0), lanes.get(given, i, 1)
        lanes.put(found, i, 0, lanes.exp(x))
        lanes.put(found, i, 1, lanes.log(x))
        lanes.put(found, i, 2, lanes.sin(x))
        lanes.put(found, i, 3, lanes.cos(x))
        lanes.put(found, i, 4, lanes.asin(x))
        lanes.put(found, i, 5, lanes.acos(x))
        lanes.put(found, i, 6, lanes.atan(x))
        lanes.put(found, i, 7, lanes.erf(x))
        lanes.put(found, i, 8, lanes.sqrt(x))
        lanes.put(found, i, 9, lanes.power(x, y))
        lanes.put(found, i, 10, lanes.erfc(x))
        lanes.put(found, i, 11, lanes.fma(x, y, -(x * y)))


def awkward_double(rng):
    near_one = 1 + rng.choice([-1, 1]) * 2.0 ** -rng.randint(1, 53)
    any_size = math.ldexp(rng.random(), rng.randint(-1074, 1024))
    quarter_turn = rng.randrange(10 ** rng.randint(1, 15)) * math.pi / 2
    choices = [
        rng.random(),
        rng.random(),
        rng.uniform(0, rng.choice([7, 27])),
        rng.uniform(0, 750),
        near_one,
        any_size,
        quarter_turn,
    ]
    return rng.choice([-1, 1, 1]) * rng.choice(choices)


def nearest_to_quarter_turns():
    """For each exponent, the doubles that are closest to a multiple of π/2, by continued fractions."""
    for exponent in range(-52, 972):
        with ctx.workprec(1300):
            x = (2 * arb(2) ** exponent / arb.pi()).mid().fmpq()
        earlier, last = 0, 1
        while last < 2**53:
            if last > 2**48:
                yield math.ldexp(last, exponent)
            x = 1 / (x - x.floor())
            earlier, last = last, int(x.floor()) * last + earlier


def calls(name, count=6000):
    rng = random.Random(name)
    xs, ys = (
        [awkward_double(rng) for _ in range(count)],
        [rng.uniform(-3, rng.choice([3, 100])) for _ in range(count)],
    )
    if name in ("sin", "cos"):
        xs = [*nearest_to_quarter_turns(), *xs][:count]
    given = np.stack([np.reshape(column, (-1, lanes.WIDTH)) for column in (xs, ys)], axis=1)
    found = np.zeros((len(given), len(NAMES), lanes.WIDTH))
    library(given, found)
    return zip(xs, ys, found[:, NAMES.index(name)].ravel().tolist(), strict=True)


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES[:-1])
def test_library_error(name):
    compared = 0
    with ctx.workprec(1200 if name in ("sin", "cos") else 200):
        for x, y, found in calls(name):
            true = arb(x) ** arb(y) if name == "pow" else getattr(arb(x), name)()
            if true.is_finite() and abs(true) < 1e308:
                absolute = REDUCTION_ERROR if name in ("sin", "cos") and abs(x) > 1 else TINY / 2**100
                assert abs(found - true) <= LIBRARY_ERROR * abs(true) + absolute, (x, y)
                compared += 1
            elif true > 2 * arb(1e308):
                assert found == math.inf
    assert compared > 1000


def test_multiply_add_is_fused_only_on_request():
    with ctx.workprec(200):
        errors = [(arb(x) * y - x * y, found) for x, y, found in calls("fma") if 1e-200 < abs(x * y) < 1e300]
        assert all(error == found for error, found in errors)
    assert sum(found != 0 for _, found in errors) > 1000
