"""A table's enclosure on a rectangle, against exact interpolation at every node inside it and on its edges."""

import random
from fractions import Fraction as F
from itertools import product

import pytest
from flint import arb

from certify.trusted.core.forms import coordinate
from certify.trusted.core.interval import ball
from certify.trusted.theories.forecast.lookup import Lookup
from certify.trusted.theories.forecast.table import Table

AXIS = tuple(F(k, 4) for k in range(5))
ENDS = [F(1, 8), F(7, 8)]


def interpolated(values, x, y):
    hats = [[max(0, 1 - 4 * abs(t - node)) for node in AXIS] for t in (x, y)]
    return sum(hats[0][i] * hats[1][j] * values[i][j] for i, j in product(range(5), repeat=2))


@pytest.mark.parametrize("bump", [F(1, 8), F(-1, 8)])
@pytest.mark.parametrize("place", product(range(5), repeat=2), ids=str)
def test_a_bump_on_a_tilted_plane_is_held_wherever_it_lies(place, bump):
    rng = random.Random(str(place))
    s, t = (rng.choice([-1, 1]) * F(rng.randint(2, 5), 16) for _ in "st")
    values = tuple(
        tuple(
            F(1, 2) + s * (x - F(1, 2)) + t * (y - F(1, 2)) + bump * ((i, j) == place)
            for j, y in enumerate(AXIS)
        )
        for i, x in enumerate(AXIS)
    )
    z = Lookup(Table(AXIS, AXIS, values, False))(*(coordinate(side, *map(ball, ENDS)) for side in (0, 1)))
    for x, y in product([*ENDS, *AXIS[1:-1]], repeat=2):
        true, (u, v) = ball(interpolated(values, x, y)), (ball((w - F(1, 2)) * F(8, 3)) for w in (x, y))
        assert z.lo.union(z.hi).overlaps(true)
        assert (z.mid + z.form[0] + z.form[1] * u + z.form[2] * v).overlaps(true)
    assert z.form[0].rad() < arb(0.07)
