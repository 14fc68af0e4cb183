"""An undecided result says why, and truly."""

from pathlib import Path

import pytest

import certify

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("claim", "span", "reason"),
    [
        ("(cos(x) - x)^2*gamma(x + 1) + erf(cos(x) - x)^2 > 0", "[0, 1]", "tie"),
        ("1/x > -9", "[0, 1]", "undefined"),
        ("abs(zeta(1 + I*x)) > 0", "[-1, 1]", "singular"),
    ],
)
def test_the_reason_for_a_claim(claim, span, reason):
    result = certify.prove(claim, {"x": span})
    assert (result.verdict, result.reason, "tie" in result.message) == ("undecided", reason, reason == "tie")


@pytest.mark.parametrize(
    ("formula", "reason"),
    [("log(0)", "undefined"), ("sum(1/k, k, 1, inf)", "convergence"), ("exp(10^6)", "unsupported")],
)
def test_the_reason_for_a_constant(formula, reason):
    assert certify.value(formula).to_json()["reason"] == reason


def test_only_what_may_be_unbounded_is_called_so():
    large, unbounded = certify.maximum("exp(x)", {"x": (0, "10^10")}), certify.maximum("1/x", {"x": "(0, 1]"})
    assert large.reason == "precision" and "is bounded" in large.message
    assert unbounded.reason == "convergence" and "unbounded" in unbounded.message


def test_solve_advises_no_option_that_it_lacks(cli):
    Path("q.smt2").write_text(
        "(declare-const x Real)(assert (<= -1 x 1))(assert (< (* (/ 1 x) x) 0.5))(check-sat)"
    )
    result = cli("solve", "q.smt2", "--json").json
    assert result["reason"] == "undefined" and "assert" in result["message"] and "--" not in result["message"]


@pytest.mark.parametrize(
    ("claim", "span", "verdict"),
    [
        ("log(log(x)) <= log(x)", "[3, inf)", "proved"),
        ("sqrt(log(x)) <= log(x) + 1", "[3, inf)", "proved"),
        ("log(log(1/x)) <= 1/x", "(0, 1/3]", "proved"),
        ("log(log(x)) <= 0.36788*log(x)", "[3, inf)", "proved"),  # the best factor is 1/e
        ("log(log(x)) <= 0.36787*log(x)", "[3, inf)", "refuted"),
        ("integral(1/log(t), t, 2, x) > x/log(x)", "[2, inf)", "refuted"),
        ("integral(1/log(t), t, 2, x) > x/log(x)", "(2, inf)", "refuted"),
        ("integral(1/log(t), t, 2, x) > x/log(x)", "[20, inf)", "proved"),
    ],
)
def test_what_is_no_tie_is_decided(claim, span, verdict):
    assert certify.prove(claim, {"x": span}).verdict == verdict


@pytest.mark.parametrize(("missing", "verdict"), [(None, "proved"), (65, "refuted")])
def test_more_branches_than_a_box_has_constraints(missing, verdict):
    claim = " or ".join(f"abs(x - {k}) < 0.6" for k in range(70) if k != missing)
    assert certify.prove(claim, {"x": (0, 69)}, memory_limit=1000).verdict == verdict
