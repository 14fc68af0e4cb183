"""Tight inequalities. Each has two companions that must never be proved: its strict form, and itself off by 1e-30."""

import os
import random

import pytest

import certify

UNIT, SQUARE = {"x": (0, 1)}, {"x": (-1, 1), "y": (-1, 1)}
# small ≤ large, with equality somewhere in the domain
TIES = [
    ("1 + x", "exp(x)", {"x": "(-inf,inf)"}, {}),
    ("x^2/3", "(1 + x)*log(1 + x) - x", UNIT, {}),
    ("exp(x)", "(120 + 60*x + 12*x^2 + x^3)/(120 - 60*x + 12*x^2 - x^3)", {"x": (0, 3)}, {}),
    ("2*x/pi", "sin(x)", {"x": (0, "pi/2")}, {}),
    ("sin(x) + cos(x)", "sqrt(2)", {"x": (0, 3)}, {}),
    ("asin(x)", "pi*x/2", UNIT, {}),
    ("exp(-1/e)", "x^x", {"x": "(0,inf)"}, {}),
    ("(1 + sqrt(5))/2*x*entropy(x)", "entropy(x^2)", UNIT, {}),
    ("sqrt(pi)/2*erfcx(x)", "1/(x + sqrt(x^2 + 4/pi))", {"x": "[0,inf)"}, {}),
    ("normcdf(-x)", "exp(-x^2/2)/2", {"x": "[0,inf)"}, {}),
    ("27*x*y^2", "(x + 2*y)^3", {"x": (0, 1), "y": (0, 1)}, {}),
    ("2*x*y^2", "x^2 + y^4", SQUARE, {}),
    ("x/(y + 2) + y/(x + 2)", "1", {"x": (0, 2), "y": (0, 2)}, {}),
    ("cos(x) + cos(y) + cos(x + y)", "3 - (x^2 + y^2)/3", SQUARE, {}),
    ("x + y", "sqrt(2)", SQUARE, {"where": "x^2 + y^2 <= 1"}),
    ("x*y", "exp(x) + y*log(y) - y", {"x": (0, 1), "y": (1, 3)}, {}),
    ("0.7*(entropy(x) + entropy(y))", "entropy(x + y - x*y)", {"x": (0, "0.1"), "y": (0, "0.1")}, {}),
    ("27*x*y*z", "(x + y + z)^3", dict.fromkeys("xyz", "[0,inf)"), {}),
    ("y*(z + 1)", "5/3*y^2 + z^2/3", {}, {"ints": dict.fromkeys("yz", "[0,inf)")}),
    ("x*y", "x*log(x) - x + exp(y)", {"x": "(0,inf)", "y": "(-inf,inf)"}, {}),
    ("1 + r*x", "(1 + x)^r", {"x": "(-1,inf)", "r": "[1,inf)"}, {}),
    ("(1 + x/n)^n", "exp(x)", {"x": "[0,inf)", "n": "(0,inf)"}, {}),
    ("factorial(n)", "e*sqrt(n)*(n/e)^n", {}, {"ints": {"n": "[1,inf)"}}),
    ("4^n/(2*sqrt(n))", "binomial(2*n, n)", {}, {"ints": {"n": "[1,inf)"}}),
    ("x*gamma(x)", "1", {"x": "(0,1]"}, {}),
    ("sin(2*x)", "2*sin(x)*cos(x)", {"x": "(-inf,inf)"}, {}),
    ("log(4)/log(2)", "2", {}, {}),
]


def verdict(claim, variables, seconds=300, **options):
    return certify.prove(claim, variables, jobs=1, time_limit=seconds, **options).verdict


@pytest.mark.slow
@pytest.mark.parametrize(
    ("small", "large", "variables", "options"), TIES, ids=[f"{a} <= {b}" for a, b, *_ in TIES]
)
def test_a_tie_is_proved_and_its_companions_are_not(small, large, variables, options):
    assert verdict(f"{small} <= {large}", variables, **options) == "proved"
    assert verdict(f"{small} < {large}", variables, 20, **options) != "proved"
    assert verdict(f"{small} + 1e-30 <= {large}", variables, 20, **options) != "proved"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("small", "large", "ends"),
    [
        ("1/(x + sqrt(x^2 + 2))", "sqrt(pi)/2*erfcx(x)", "[0,inf)"),
        ("log(1 + 1/x)", "1/sqrt(x^2 + x)", "(0,inf)"),
        ("(1 + 1/x)^x", "e", "[1,inf)"),
        ("sin(x)", "x", "(0,inf)"),
        ("log(x) - 1/x", "digamma(x)", "(0,inf)"),
        ("sqrt(2*pi*x)*(x/e)^x", "gamma(x + 1)", "[1,inf)"),
    ],
)
def test_a_tie_at_infinity_or_an_open_end_leaves_the_strict_claim_true(small, large, ends):
    assert verdict(f"{small} < {large}", {"x": ends}) == "proved"
    assert verdict(f"{small} + 1e-30 <= {large}", {"x": ends}, 20) != "proved"


def planted(rng):
    """A formula that is 0 at a known point and positive elsewhere: f(u) less its tangent, for a convex f."""
    c = rng.choice(["0", "1", "1/3", "3/4", "sqrt(2)/2", "pi/4", "(sqrt(5) - 1)/2"])
    k, weight = rng.randint(1, 4), rng.choice(["1", "(2 + sin(5*x))", "exp(-x)", "1/(1 + x^2)"])
    u = rng.choice([f"({k}*(x - {c})/5)", f"((x^2 - ({c})^2)/{k + 1})", f"(sin(x - {c})/2)"])
    gap = rng.choice(
        ["exp(U) - 1 - U", "U - log(1 + U)", "cosh(U) - 1 - U^2/2", "1 - cos(U)", "1 + U/2 - sqrt(1 + U)"]
    )
    return f"{weight}*({gap.replace('U', u)})", c


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6 * int(os.environ.get("CERTIFY_ROUNDS", "1"))))
def test_planted_ties_true_and_barely_false(seed):
    rng = random.Random(seed)
    formula, c = planted(rng)
    assert verdict(f"{formula} >= 0", UNIT) == "proved"
    tilt = f"1e-20*({c} - x)" if c != "0" else "1e-20*x"
    for false in (f"{formula} > 0", f"{formula} >= 1e-30", f"{formula} >= {tilt}"):
        assert verdict(false, UNIT, 20) != "proved"


def test_a_tie_that_cannot_be_proved_is_placed_and_named():
    result = certify.prove("x^2 - 2*x*cos(x) + cos(x)^2 + (x - cos(x))^3/9 > 0", {"x": "(0,1)"}, jobs=1)
    assert result.verdict != "proved"
    result = certify.prove("exp(x - cos(x)) >= 1 + x - cos(x)", {"x": "(0,1)"}, jobs=1)
    assert (
        result.verdict == "undecided"
        and "no simple closed form" in result.message
        and "0.739085" in result.message
    )
