"""Whole proofs about the named rules, against values from floating-point search."""

from fractions import Fraction

import pytest

import certify
from certify import Rule

FAST = {"arithmetic": "binary64"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "setting", "true", "false"),
    [
        (Rule("log-odds", {"alpha": "0.585"}), {}, "0.025512", "0.025511"),
        (Rule("log-odds", {"alpha": "0.5168"}), {"states": "known"}, "0.022599", "0.022598"),
        (Rule("log-odds", {"alpha": "0.656089", "gamma": "0.498268"}), {}, "0.022763", "0.022762"),
        (Rule("1/(1 + ((1-x1)/x1)^α·((1-x2)/x2)^α)", {"α": "0.585"}), {}, "0.025512", "0.025511"),
    ],
)
def test_the_theorems_hold_and_fail_one_unit_below(rule, setting, true, false):
    proof = certify.upper(rule, true, **setting, **FAST)
    assert proof.verdict == "proved" and proof.leaves <= 500_000
    refutation = certify.upper(rule, false, **setting)
    assert refutation.verdict == "refuted"
    assert Fraction(false) <= Fraction(refutation.lower) < Fraction(true)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "setting", "tolerance", "value"),
    [
        ("average", {}, "1e-5", "1/16"),
        ("average-prior", {}, "1e-5", "0.0310667280111"),
        ("prior-mean", {}, "1e-5", "1/4"),
        ("precision", {"signals": "blackwell"}, "1e-9", "0.022542485937369"),
        ("half", {"signals": "general"}, "1e-9", "1/4"),
        (Rule("log-odds", {"alpha": 0}), {}, "1e-5", "1/4"),
    ],
)
def test_enclosures(rule, setting, tolerance, value):
    result = certify.regret(rule, tolerance, **setting, **FAST)
    assert result.verdict == "proved"
    assert Fraction(result.lower) <= Fraction(value) <= Fraction(result.upper)
    assert Fraction(result.upper) - Fraction(result.lower) <= Fraction(tolerance)


def test_general_signals_bound_only_a_constant_from_above():
    assert certify.upper("half", "1/4", signals="general", at_most=True).verdict == "proved"
    assert certify.upper("half", "1/4", signals="general").verdict == "refuted"
    assert certify.upper("average", "0.24", signals="general").verdict == "refuted"
    result = certify.regret("average", signals="general")
    assert (result.verdict, result.upper) == ("undecided", None)
    assert Fraction(result.lower) > Fraction("0.2499") and "constant rule" in result.message


@pytest.mark.slow
def test_a_target_equal_to_the_worst_case():
    assert certify.upper("average", "1/16").verdict == "refuted"
    tie = certify.upper("average", "1/16", at_most=True, **FAST)
    assert tie.verdict == "undecided" and "tie" in tie.message
    assert tie.lower is None or Fraction(tie.lower) <= Fraction(1, 16)  # the enclosure gets a few seconds


@pytest.mark.slow
def test_a_stuck_search_says_where_in_terms_of_the_reports():
    result = certify.upper("(x1 + x2)/2 + 0.001*x1*(1 - x1)*(x1 - x2)/abs(x1 - x2)", "0.1", **FAST)
    assert result.verdict == "undecided"
    assert "stuck near the reports x1 = " in result.message


@pytest.mark.slow
def test_the_new_rules_are_the_functions_that_the_docs_state():
    let = {"s": "x1 + x2 - 1", "S": "s^2", "D": "(x1 - x2)^2"}
    typed = {
        "minimax": "(1 + s*(1.098 + 8.3108*S - 2.9593*S^2 + 1.7026*D^2)"
        "/(1 + 5.4432*S - 0.8324*D - 10.4403*S*D + 2.2798*D^3))/2",
        "tempered": "sigmoid((logit(x1) + logit(x2))*(0.4701 + 16.077*S)/(1 + 22.8691*S))",
    }
    instance = {"theta1": 0.1, "theta2": 0.9, "mu": 0.4, "reports1": (0.2, 0.7), "reports2": (0.15, 0.88)}
    for name, formula in typed.items():
        assert (
            certify.evaluate(name, instance).lower == certify.evaluate(Rule(formula, let=let), instance).lower
        )


def test_an_instance_by_reports_is_the_instance_by_signals():
    by_reports = {
        "theta1": 0,
        "theta2": "5/6",
        "mu": "5/12",
        "reports1": ("1/6", "5/6"),
        "reports2": ("5/6", "1/6"),
    }
    result = certify.evaluate("average", by_reports)
    signals = {
        "theta1": "0",
        "theta2": "5/6",
        "prior": "0.5",
        "a1": "1",
        "a2": "0.25",
        "b1": "1",
        "b2": "0.25",
    }
    exact = (
        Fraction(17, 32) * (Fraction(1, 6) - Fraction(5, 102)) ** 2 + Fraction(6, 32) * Fraction(1, 3) ** 2
    )
    assert result.witness == signals
    assert Fraction(result.lower) <= exact <= Fraction(result.upper) < exact + Fraction(1, 10**14)


def test_an_instance_gives_each_number_once():
    with pytest.raises(certify.InputError, match="repeats a name"):
        certify.evaluate(
            "half", {"mu": 0.3, "prior_mean": 0.5, "reports1": 0.5, "reports2": 0.5}, states="known"
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "target", "verdict"),
    [
        ("2*x1*x2/(x1 + x2 + 1.01^100)", "0.3", "refuted"),
        ("1/2 - x1*x2/(x1 + x2 + 2^600)", "0.26", "proved"),
    ],
)
def test_a_long_constant_in_a_denominator_is_not_lost(rule, target, verdict):
    assert certify.upper(rule, target, **FAST).verdict == verdict
