"""Goals of polynomials: the plan's verdicts against exact points, and its steps before the checker."""

import random
from fractions import Fraction as F
from itertools import product

import pytest

from certify.running.run import Run
from certify.search.derive import claims
from certify.search.derive.prover import Prover
from certify.trusted.certificate import read_certificate
from certify.trusted.check import check

LINE = "(-inf, inf)"


@pytest.fixture
def is_true(monkeypatch):
    """By elimination alone. Either answer is checked."""

    def decide(claim, names):
        data = {"kind": "inequality", "claim": claim, "holds": True, "vars": dict.fromkeys(names, LINE)}
        return check(read_certificate(claims.prove(data, Run()).raw)).statement.data["holds"]

    monkeypatch.setattr(Prover, "solve", lambda *_: pytest.fail("it needed another method"))
    return decide


@pytest.mark.parametrize(
    ("claim", "names", "nudged"),
    [
        ("y*(2 + 2*d - y) <= 1 + d*(2 + d) + x^2 - {}", "dxy", "a square"),
        ("x^2 + x*y + y^2 + z^2 > {} or (x = 0 and y = 0 and z = 0)", "xyz", "a definite form"),
        ("y*(3*x - y + x*y^2) <= 3 - {} or x <= -1 or y >= 1 or y <= x", "xy", "ties at two corners"),
        ("x^3 - 2*x - 1 - {0} <= 0 or 2*x^3 - 4*x - 2 + 10*{0} > 40*{0}", "x", "one polynomial twice"),
        ("x*y != 1 or x + y >= 2 + {} or x < 0", "xy", "an equation"),
        ("x^6 - 3*x^2 + 2 >= {}", "x", "double roots"),
        ("a*x + b != 0 or a != 0 or b^2 >= {0} and b = 0", "abx", "a leading coefficient that is 0"),
    ],
)
def test_a_claim_at_its_limit_and_just_past_it(is_true, claim, names, nudged):
    assert is_true(claim.format("0"), names)
    assert not is_true(claim.format("1e-9"), names)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_random_systems(is_true, seed):
    rng = random.Random(seed)

    def polynomial():
        return " + ".join(f"({rng.randint(-3, 3)})*{m}" for m in rng.sample(["1", "x", "y", "x*y", "x*x"], 3))

    system = " and ".join(f"{polynomial()} {rng.choice(['<', '<=', '>', '>='])} 0" for _ in range(5))
    grid = [F(k, 3) for k in range(-9, 10)]
    has_point = any(eval(system, {"x": x, "y": y}) for x, y in product(grid, grid))
    assert not (is_true(f"not ({system})", "xy") and has_point)
