"""Tuning a rule's parameters."""

import json
from fractions import Fraction

import pytest

import certify
from certify.cli.main import run
from certify.forecast.tuning import family_topic, tune
from certify.running.run import Run
from certify.search.forecast.exchange import Exchange
from certify.search.forecast.family import Family

QUICK = {"jobs": 1, "states": "known", "arithmetic": "binary64"}
CONSTANT = {"c": (0, "0.9")}  # the rule f = c has regret max(c, 1 − c)²


@pytest.mark.slow
def test_the_papers_alpha_is_found(tmp_path, capsys):
    command = "tune --rule log-odds --free alpha=0:1 --tolerance 1e-2 --arithmetic binary64 --jobs 1 --json"
    assert run([*command.split(), "--output", str(tmp_path / "a.json")]) == 0
    result = json.loads(capsys.readouterr().out)
    alpha = result["parameters"]["alpha"]
    assert abs(float(alpha) - 0.5847) < 0.001 and len(alpha) <= 6
    assert f"alpha = {alpha}," in result["statement"] and "does not show" in result["message"]
    assert float(result["lower"]) <= float(result["estimate"]) < 0.025512


def test_two_parameters_are_fitted_together():
    """With general signals no rule beats 1/4, and at x1 = 1/2 that needs a + b = 1/2."""
    topic = family_topic(
        "a + b + 4*(a - b)*(x1 - 1/2)^2", {"a": (0, 1), "b": ("0.25", 1)}, {"signals": "general"}
    )
    search = Exchange(Family(topic), Run(), 1e-7)
    best = search.shorten(search.minimise())
    assert search.settled and best.regret == pytest.approx(0.25, abs=1e-6)
    assert sum(map(Fraction, best.parameters.values())) == Fraction(1, 2)


def test_a_best_value_at_the_end_of_the_range_stays_inside_it():
    result = tune("c", {"c": (0, "1/3")}, "1e-3", **QUICK)
    assert result and result.details["parameters"] == {"c": "1/3"}


@pytest.mark.parametrize(("target", "verdict"), [("0.2501", "proved"), ("0.2499", "refuted")])
def test_a_target_is_about_the_tuned_rule(target, verdict):
    result = tune("c", CONSTANT, target=target, **QUICK)
    assert (result.verdict, result.details["parameters"]) == (verdict, {"c": "0.5"})
    assert "for all" not in result.statement


def test_a_certificate_is_replayed_only_for_parameters_in_range(tmp_path):
    path = tmp_path / "c.json"
    assert certify.upper(certify.Rule("c", {"c": "0.6"}), "0.37", output=path, **QUICK)
    replayed = tune("c", CONSTANT, target="0.4", certificate=path, **QUICK)
    assert replayed and replayed.details["parameters"] == {"c": "0.6"}
    assert tune("c", CONSTANT, target="0.3", certificate=path, **QUICK).verdict == "rejected"
    assert tune("c", {"c": (0, "0.5")}, target="0.4", certificate=path, **QUICK).verdict == "rejected"
    assert tune("1 - c", CONSTANT, target="0.4", certificate=path, **QUICK).verdict == "rejected"


def test_out_of_time_certifies_nothing(tmp_path):
    result = tune("log-odds", {"alpha": (0, 1)}, time_limit=0, output=tmp_path, **QUICK)
    assert (result.verdict, result.upper) == ("undecided", None) and "time limit" in result.message
    assert not list(tmp_path.iterdir())


def test_an_occupied_output_is_refused_before_the_search(tmp_path):
    (path := tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(certify.InputError, match="not a certificate"):
        tune("c", CONSTANT, output=path, progress=lambda *_: pytest.fail("the search began"))
    assert path.read_text() == "mine"


@pytest.mark.parametrize(
    ("rule", "free", "keywords", "cause"),
    [
        ("c", {}, {}, "--free"),
        ("c", {"c": (1, 0)}, {}, "empty"),
        ("c", {"c": (1, 1)}, {}, "nothing to tune"),
        ("c", {"c": 1}, {}, "a pair"),
        ("c", {"c": (0, 1), "d": (0, 1)}, {}, "does not depend on d"),
        ("x1", {"x1": (0, 1)}, {}, "told to the rule"),
        ("log-odds", {"alpha": (0, 2)}, {}, r"must lie in \[0, 1\]"),
        ("log-odds", {"beta": (0, 1)}, {}, "no parameter beta"),
        (certify.Rule("c", {"c": 1}), CONSTANT, {}, "also be given a value"),
        ("c", CONSTANT, {"tolerance": 0}, "positive"),
        ("c", CONSTANT, {"target": "x"}, "the target"),
        ("c", CONSTANT, {"target": 1, "no_better_than": 0}, "only one"),
    ],
)
def test_bad_input_is_named(rule, free, keywords, cause):
    with pytest.raises(certify.InputError, match=cause):
        tune(rule, free, **keywords)
