import json
from fractions import Fraction
from pathlib import Path

import mpmath
import pytest

import certify

PUBLIC = json.loads((Path(__file__).parents[2] / "benchmarks" / "inequalities.json").read_text())
UNIT, SQUARE = {"x": (0, 1)}, {"x": (-2, 2), "y": (-2, 2)}


@pytest.mark.slow
@pytest.mark.parametrize("problem", PUBLIC, ids=lambda problem: problem["id"])
def test_public_problems(problem):
    claim = f"{problem['expr']} {problem['relation']} {problem['bound']}"
    domain = {"where": problem["constraints"], "where_defined": problem["where_defined"]}
    result = certify.prove(claim, problem["vars"], jobs=1, time_limit=600, **domain)
    assert result.verdict == ("proved" if problem["truth"] else "refuted")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("formula", "variables", "domain", "peak"),
    [
        ("sin(x) + cos(x)", {"x": (0, "pi")}, {}, "sqrt(2)"),
        ("x + y", SQUARE, {"where": ["x^2 + y^2 <= 1"]}, "sqrt(2)"),
        ("-x*log(x)", UNIT, {"where_defined": True}, "exp(-1)"),
        ("sin(x)/x", {"x": (-1, 2)}, {"where_defined": True}, "1"),
        ("(1 - cos(x))/x^2", {"x": (-1, 2)}, {"where_defined": True}, "1/2"),
        ("-x^x", UNIT, {"where_defined": True}, "-exp(-exp(-1))"),
        ("x*y", {"x": (0, 1), "y": ("pi", "pi")}, {}, "pi"),
        ("sqrt(0.09 - x^2)", {"x": ("0.1", "0.3")}, {}, "sqrt(0.08)"),
        ("where(x + y < 1, x + 2*y, 0)", {"x": (0, 1), "y": (0, "0.7")}, {}, "1.7"),
        ("sqrt(1 - x^2 - y^2) + x", SQUARE, {"where": ["x^2 + y^2 <= 1", "x <= 0.5"]}, "sqrt(0.75) + 0.5"),
        ("log(x) - 2*x", {"x": (-1, 2)}, {"where": ["x > 0"]}, "-log(2) - 1"),
    ],
)
def test_just_above_and_just_below_the_maximum(formula, variables, domain, peak):
    assert certify.prove(f"{formula} < {peak} + 1e-6", variables, **domain).verdict == "proved"
    assert certify.prove(f"{formula} < {peak} - 1e-6", variables, **domain).verdict == "refuted"


def test_a_margin_below_binary64_is_settled_in_arb():
    for arithmetic in ("arb", "binary64"):
        assert certify.prove("sin(x) + cos(x) < sqrt(2) + 1e-30", {"x": (0, 3)}, arithmetic=arithmetic)
    assert certify.prove("sin(x) + cos(x) < sqrt(2) - 1e-30", {"x": (0, 3)}).verdict == "refuted"


def test_strict_and_weak_comparisons_differ():
    assert certify.prove("x^2 <= 1", UNIT).verdict == "proved"
    assert certify.prove("x^2 < 1", UNIT).witness == {"x": "1"}
    assert certify.prove("-1 < x^2 <= 1 < 2 + x", UNIT).verdict == "proved"
    assert certify.prove("0 < x^2 <= 1", UNIT).witness == {"x": "0"}


@pytest.mark.slow
def test_a_tie_in_a_chain_is_enclosed_where_all_of_the_chain_is_defined():
    result = certify.prove("-sqrt(x) - 1 < x^2 <= pi^2", {"x": (-5, "pi")}, where_defined=True)
    assert result.verdict == "undecided" and "maximum of x^2" in repr(result)
    assert Fraction("9.8696") < Fraction(result.lower) <= Fraction(result.upper) < Fraction("9.8697")


def test_a_tie_is_undecided_and_enclosed():
    result = certify.prove("1 - (x - cos(x))^2 < 1", {"x": (0, 3)})
    assert result.verdict == "undecided"
    assert "tie" in result.message and "x = 0.739085" in result.message
    assert (
        1 - Fraction(1, 10**8)
        < Fraction(result.lower)
        <= 1
        <= Fraction(result.upper)
        < 1 + Fraction(1, 10**8)
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("claim", "where", "named"),
    [
        ("x + sqrt(x - 1/2) < 9", [], "sqrt(x - 1/2)"),
        ("x*log(x) < 1", [], "log(x)"),
        ("0*(1/(x - 1/3)) < 1", [], "1/(x - 1/3)"),
        ("log(x) < 1", ["x >= 0"], "log(x)"),
        ("sqrt(x - 1/2) < 1", ["x >= 0.49"], "sqrt(x - 1/2)"),
        ("sqrt(x - 1/2) < 1", ["x <= 1/2"], "sqrt(x - 1/2)"),
    ],
)
def test_an_undefined_point_is_named(claim, where, named):
    result = certify.prove(claim, UNIT, where=where)
    assert result.verdict == "undecided"
    assert result.message.startswith(named) and "x = " in result.message
    assert "defined" in certify.prove(claim, UNIT, where=where, where_defined=True).statement


@pytest.mark.parametrize(
    ("claim", "domain"), [("x < 2", {"where": ["x >= 2"]}), ("sqrt(x - 2) < 1", {"where_defined": True})]
)
def test_an_empty_region_is_an_error(claim, domain):
    with pytest.raises(certify.InputError, match="empty"):
        certify.prove(claim, UNIT, **domain)


@pytest.mark.slow
@pytest.mark.parametrize("tolerance", ["1e-3", "1e-9", "1e-25"])
def test_enclosures_hold_the_extremum_and_meet_the_tolerance(tolerance):
    with mpmath.workdps(50):
        for job, sign in ((certify.maximum, 1), (certify.minimum, -1)):
            result = job(f"{sign}*x*exp(-x)*y", {"x": (0, 3), "y": (0, 1)}, tolerance)
            assert result.verdict == "proved"
            assert mpmath.mpf(result.lower) <= sign / mpmath.e <= mpmath.mpf(result.upper)
            assert Fraction(result.upper) - Fraction(result.lower) <= Fraction(tolerance)


def test_an_unbounded_formula_is_undecided():
    result = certify.maximum("1/x", UNIT, where_defined=True)
    assert (result.verdict, result.upper) == ("undecided", None)


def test_sixteen_variables():
    variables = {f"x{i}": (-1, 2) for i in range(16)}
    formula = " + ".join(f"x{i}*(1 - x{i})" for i in range(16))
    assert certify.prove(f"{formula} < 4.0001", variables).verdict == "proved"
    assert certify.prove(f"{formula} < 3.9999", variables).verdict == "refuted"
