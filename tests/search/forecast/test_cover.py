"""Lower bounds for all values of a parameter."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import certify
from certify.base import files
from certify.forecast.tuning import tune

STORED = Path(__file__).parents[3] / "certificates"
ALPHA = {"alpha": (0, 1)}
QUICK = {"jobs": 1, "states": "known"}
CONSTANT = {"c": (0, 1)}  # the rule f = c has regret max(c, 1 − c)², which is least at 1/2


@pytest.fixture(scope="module")
def covered(tmp_path_factory):
    path = tmp_path_factory.mktemp("cover") / "c.cert.json"
    return tune("c", CONSTANT, no_better_than="0.2499", output=path, **QUICK)


def test_just_below_the_least_regret_is_proved_with_an_instance_for_each_side(covered):
    assert (covered.verdict, covered.arithmetic, covered.lower) == ("proved", "arb", "0.2499")
    assert covered.statement.startswith("for all c in [0, 1]")
    assert len(covered.details["witnesses"]) == 2
    assert certify.check(covered.certificate, arithmetic="binary64", jobs=1)


@pytest.mark.parametrize("dropped", [0, 1])
def test_each_instance_is_needed(covered, dropped, tmp_path):
    content = json.loads(covered.certificate.read_text())
    del content["proof"]["witnesses"][dropped]
    (path := tmp_path / "less.json").write_text(json.dumps(content))
    assert certify.check(path, jobs=1).verdict == "rejected"


def test_just_above_is_refuted_by_a_proof_about_one_rule(tmp_path):
    for _ in range(2):  # the second run finds its own refutation in place
        result = tune("c", CONSTANT, no_better_than="0.2501", output=tmp_path / "r.json", **QUICK)
        assert (result.verdict, result.details.get("parameters")) == ("refuted", {"c": "0.5"}), result.message
    assert result.claim.startswith("for all c") and result.statement.startswith("Reg(f) < 0.2501")
    assert certify.check(result.certificate, jobs=1).statement == result.statement


@pytest.mark.slow
def test_a_narrow_dip_is_not_missed():
    rule = "0.9 - 0.4*exp(-(10^6*(c - 0.3141592))^2)"
    assert tune(rule, CONSTANT, no_better_than="0.5", **QUICK).verdict == "refuted"


def test_a_stored_cover_serves_narrower_ranges_and_lower_bounds_only(covered):
    def verdict(ends, bound):
        return tune("c", {"c": ends}, no_better_than=bound, certificate=covered.certificate, **QUICK).verdict

    assert verdict(("1/4", 1), "0.2") == "proved"
    assert verdict((0, 2), "0.2") == verdict((0, 1), "0.24995") == "rejected"


def test_a_rule_that_is_undefined_at_certain_reports():
    """With a small weight, the worst instances have reports of 0 and 1, and 0·logit(0) has no value."""
    assert tune("log-odds", {"alpha": (0, "0.1")}, no_better_than="0.1", **QUICK)


def test_a_range_of_one_point_and_an_irrational_end():
    assert tune("c + d", {"c": ("sqrt(1/2)", 1), "d": (0, 0)}, no_better_than="0.49", **QUICK)
    assert tune("c", {"c": ("0.9", "0.9")}, no_better_than="0.8", **QUICK)


@pytest.mark.slow
def test_a_tie_is_never_refuted():
    assert tune("c", {"c": (0, "0.9")}, no_better_than="1/4", **QUICK).verdict in ("proved", "undecided")


def test_a_value_at_which_the_rule_is_undefined_is_named():
    result = tune("x1/c", CONSTANT, no_better_than="0.01", **QUICK)
    assert result.verdict == "undecided" and "c = 0" in result.message


def test_no_time_is_undecided_and_writes_nothing(tmp_path):
    result = tune("log-odds", ALPHA, no_better_than="0.02", time_limit=0, output=tmp_path, **QUICK)
    assert result.verdict == "undecided" and "time limit" in result.message
    assert not list(tmp_path.iterdir())


def test_another_certificate_is_not_replaced(covered):
    with pytest.raises(certify.InputError, match="another statement"):
        tune("c", CONSTANT, no_better_than="0.1", output=covered.certificate, **QUICK)


def test_no_alpha_gets_below_the_stored_bound():
    path = STORED / "no-better-alpha.cert.json"
    assert tune("log-odds", ALPHA, no_better_than="0.025511", certificate=path, jobs=1).arithmetic == "arb"
    assert tune("log-odds", ALPHA, no_better_than="0.025512", certificate=path).verdict == "rejected"


def test_the_stored_minimax_bound_is_the_mixtures(tmp_path):
    mixture, path = STORED.parent / "proofs/minimax/unknown-states.toml", STORED / "minimax-lower.cert.json"
    bound = files.load(path).statement.bounds[0].value.text
    assert Fraction(bound) > Fraction("0.0233788") > Fraction(31, 1326)
    fresh = files.load(certify.lower(mixture, bound, output=tmp_path).certificate).content
    assert certify.check(path) and files.load(path).content | {"version": fresh["version"]} == fresh
