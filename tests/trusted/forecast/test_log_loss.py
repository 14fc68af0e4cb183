"""Regret under log loss, against its definition in mpmath."""

import json
import random
from fractions import Fraction as F

import numpy as np
import oracle
import pytest
from flint import ctx
from oracle import mp, real
from test_model import box_with_instance, random_witness

import certify
from certify import Rule
from certify.base import numbers
from certify.binary64 import layout
from certify.binary64.program import Program, corners
from certify.forecast.rules import regret_topic
from certify.trusted.certificate import read_statement
from certify.trusted.core import graph, point
from certify.trusted.core.bound import Bounder
from certify.trusted.statements.statement import Hints
from certify.trusted.theories.forecast import faces, losses

SLACK = 1e-40
LOG_ODDS = Rule("log-odds", {"alpha": "0.6241"})
RULES = {
    "sigmoid(0.6681*(logit(x1) + logit(x2)))": oracle.log_odds("0.6681"),
    "sigmoid(0.3*logit(x1) + 1.2*logit(x2) - 1/2 + log(3))": lambda x1, x2, mu: mp.sigmoid(
        real(F(3, 10)) * mp.log(real(x1 / (1 - x1)))
        + real(F(6, 5)) * mp.log(real(x2 / (1 - x2)))
        - 0.5
        + mp.log(3)
    ),
    "(x1 + x2)/2": oracle.average,
    "(x2 + 3*mu)/4": lambda x1, x2, mu: (x2 + 3 * mu) / 4,
    "sigmoid(4*(x1 + x2 - 1) - mu)": lambda x1, x2, mu: mp.sigmoid(real(4 * (x1 + x2 - 1) - mu)),
}
ENCODINGS = ["pairs/1", "informed/1", "extreme-states/1", "whole-box/1", "blackwell/2"]


def statement(rule, signals="independent", **bounds):
    topic = regret_topic(rule, signals=signals, knows="prior-mean", loss="log")
    return read_statement(topic | {"bounds": bounds or {"<": "0"}})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "encoding"),
    [(t, e) for i, t in enumerate(RULES) for e in ENCODINGS if e != "informed/1" or i == 0],
)
def test_bounds_on_boxes_are_above_the_regret(text, encoding):
    signals = "blackwell" if "blackwell" in encoding else "independent"
    rng, claim, hints, tight = random.Random(text + encoding), statement(text, signals), Hints(encoding), 0
    found = claim.faces(hints)[0]
    for face, region in zip(found, claim.obligations(hints).regions, strict=True):
        compiled = Program(region)
        with ctx.workprec(64):
            bounder = Bounder(region)
            for _ in range(36 // len(found)):
                box, law = box_with_instance(rng, face, signals)
                truth, in_arb = oracle.log_regret(RULES[text], law), list(map(float, bounder.bounds(box)))
                fast = float(compiled.bounds(*corners(np.array([box])))[0][0, layout.UPPER])
                assert all(bound * (1 + 1e-15) >= truth - SLACK for bound in (*in_arb, fast)), (box, law)
                tight += max(min(in_arb, default=mp.inf), fast) < truth + 0.01
    assert tight, "every bound was too loose to fail"


@pytest.mark.slow
@pytest.mark.parametrize("signals", oracle.LAWS)
@pytest.mark.parametrize("text", RULES)
def test_a_witness_and_the_formula_for_boxes_have_the_regret_of_the_definition(text, signals):
    rng, claim, compared = random.Random(text), statement(text, signals), 0
    for _ in range(8):
        values = random_witness(rng, "unknown", signals)
        if 0 < oracle.posterior(law := oracle.LAWS[signals](**values)) < 1:
            instance, _ = faces.witnessed(claim.setting, {name: graph.lift(x) for name, x in values.items()})
            truth = oracle.log_regret(RULES[text], law)
            lo, hi = numbers.enclosure(claim.loss.regret(instance, claim.forecast))
            assert real(lo) - SLACK <= truth <= real(hi) + SLACK and hi - lo < 1e-15
            lo, hi = numbers.enclosure(claim.loss.ceiling(instance, claim.forecast))
            assert truth - SLACK <= real(hi) < truth + 1e-11
            compared += 1
    assert compared > 3


@pytest.mark.parametrize(
    "text",
    ["x1^2", "1 - x1", "x1*x2", "(x1 + x2)/2 - 1e-30", "sigmoid(logit(x1) - logit(x2))", "sigmoid(-logit(x1) - logit(x2))",
     "sigmoid(logit(x1) + logit(x2) + x1)", "sigmoid(logit(x1) + logit(x2) + log(-1))", "x1/(x1 + x2)",
     "sigmoid(logit(x2) - logit(x1))", "sigmoid(2*logit(x1))", "sigmoid(2*logit(x2))", "x1/2 + sqrt(x2 - 1/2)/4 + 1/8",
     "sigmoid(logit(x1) + logit(x2) + asin(pi))", "(1 + x1)/2 + x2/2", "x1*x2/2"],
)  # fmt: skip
def test_a_rule_of_neither_form_gets_the_divergence_itself(text):
    claim = statement(text)
    instance = claim.faces(Hints("pairs/1"))[0][0].instance
    assert claim.loss.ceiling(instance, claim.forecast) is claim.loss.regret(instance, claim.forecast)


def test_the_floor_is_made_up_for():
    """The rule k·x loses most by the floor where x = TINY/(k·e)."""
    k, x = losses.LEAST_SHARE, losses.TINY / losses.LEAST_SHARE / F(2718, 1000)
    claim = statement(f"x1/{1 / k}")
    values = dict.fromkeys(["prior", "a1", "a2", "b1", "b2"], F(1)) | {"theta1": x, "theta2": x}
    instance, _ = faces.witnessed(claim.setting, {name: graph.lift(t) for name, t in values.items()})
    floored, regret, ceiling = (
        numbers.enclosure(f(instance, claim.forecast))[0]
        for f in (losses.floored, claim.loss.regret, claim.loss.ceiling)
    )
    assert floored < regret < ceiling


@pytest.mark.parametrize("seed", range(10))
def test_moving_the_states_to_a_corner_never_lowers_the_regret(seed):
    """extreme-states, with the reports and their probabilities held fixed."""
    rng, rule = random.Random(seed), lambda x1, x2, mu: (1 + x1 + 2 * x2 * mu + (x1 > mu)) / 6
    theta1, *lows, mu, high1, high2, theta2 = sorted(F(k, 97) for k in rng.sample(range(1, 97), 7))

    def regret(low, high):
        chances = []
        for x, y in zip(lows, (high2, high1), strict=True):
            chances += [(y - mu) / (y - x) * (other - x) / (other - mu) for other in (high, low)]
        return oracle.log_regret(rule, oracle.independent(low, high, (mu - low) / (high - low), *chances))

    assert regret(theta1, theta2) <= max(regret(a, b) for a in (F(0), lows[0]) for b in (high2, F(1)))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "setting", "true", "false"),
    [
        (LOG_ODDS, {"states": "known"}, "0.0514608", "0.0514607"),
        ("average", {"signals": "blackwell"}, "0.28769", "0.28768"),
        ("1/4", {"signals": "general"}, "log(4) + 1e-9", "log(4) - 1e-9"),
    ],
)
def test_a_bound_just_above_the_truth_is_proved_and_one_just_below_is_refuted(rule, setting, true, false):
    results = [certify.upper(rule, target, loss="log", jobs=1, **setting) for target in (true, false)]
    assert [r.verdict for r in results] == ["proved", "refuted"]
    assert all("log-loss" in r.assumptions and "under log loss" in r.statement for r in results)


@pytest.mark.slow
def test_a_certificate_for_one_loss_never_passes_for_the_other(tmp_path):
    for own, other in (("square", "log"), ("log", "square")):
        path, asked = tmp_path / f"{own}.cert.json", {"states": "known", "jobs": 1}
        assert certify.upper(LOG_ODDS, "0.06", loss=own, output=path, **asked)
        assert certify.upper(LOG_ODDS, "0.06", loss=own, certificate=path, **asked)
        assert certify.upper(LOG_ODDS, "0.06", loss=other, certificate=path, **asked).verdict == "rejected"
    path = tmp_path / "a.cert.json"
    assert certify.upper(LOG_ODDS, "0.04", states="known", jobs=1, output=path)
    content = json.loads(path.read_text())
    assert "loss" not in content["statement"]
    path.write_text(json.dumps(content | {"statement": content["statement"] | {"loss": "log"}}))
    assert certify.check(path, jobs=1).verdict == "rejected"


@pytest.mark.slow
def test_a_rule_that_rules_out_a_possible_outcome_has_infinite_regret():
    refuted = certify.upper("minimax", "999", loss="log", jobs=1)
    enclosed = certify.regret("minimax", loss="log", jobs=1)
    instance = {"mu": "1/4", "reports1": "1/4", "reports2": "1/4"}
    given = certify.evaluate("max(0, 4*x1 - 2)", instance, states="known", loss="log")
    assert [r.verdict for r in (refuted, enclosed, given)] == ["refuted", "undecided", "proved"]
    for result in (refuted, enclosed, given):
        assert result.details["infinite"] and "the regret is infinite" in result.message
        assert result.witness and result.upper is None


def test_a_tiny_forecast_is_not_called_zero():
    instance = {"mu": "1/4", "reports1": "1/4", "reports2": "1/4"}
    assert "infinite" not in certify.evaluate("sigmoid(-10^10)", instance, states="known", loss="log").details


def test_a_certain_outcome_may_be_forecast_as_certain():
    instance = {"mu": "1/4", "reports1": (0, 1), "reports2": "1/4"}
    result = certify.evaluate(LOG_ODDS, instance, states="known", loss="log")
    assert result and F(result.upper) < 1e-15 and "infinite" not in result.details


def test_a_mixture_has_the_regret_of_its_best_reply(root, tmp_path):
    path = root / "proofs/prior-agnostic/mixtures/general.toml"
    stored = tmp_path / "m.cert.json"
    assert certify.lower(path, "log(2) - 1e-30", loss="log", output=stored)
    assert certify.lower(path, "log(2) + 1e-30", loss="log").verdict == "undecided"
    assert certify.lower(path, "0.2", loss="log", certificate=stored)
    assert certify.lower(path, "0.2", certificate=stored).verdict == "rejected"


def test_an_unknown_loss_is_refused():
    with pytest.raises(certify.InputError, match="loss must be one of square, log"):
        certify.upper("average", 1, loss="hinge")


@pytest.mark.parametrize(
    ("inside", "pooled"),
    [
        ("logit(x1) + logit(x2) + pi", True),
        ("logit(x1) + logit(x2) + mu", False),
        ("logit(x1) + logit(x2) + sqrt(3 - pi)", False),
        ("logit(x2)", False),
        ("logit(x1)", False),
        ("logit(x1) - logit(x2)", False),
    ],
)
def test_the_pooled_form_needs_positive_weights_and_a_real_constant(inside, pooled):
    assert (losses._log_odds(statement(f"sigmoid({inside})").forecast) is not None) == pooled


@pytest.mark.parametrize(
    ("loss", "bound", "holds"),
    [("square", "9/400", True), ("square", "0.03", False), ("log", "0.03", True), ("log", "0.2", False)],
)
def test_a_rational_bound_on_a_mixture_is_held_against_its_own_loss(loss, bound, holds):
    known = {"weight": "1/2", "states": ["0", "1"]}
    mixture = [
        known
        | {"prior": ["4/5", "1/5"], "expert1": [["1"], ["1"]], "expert2": [["15/16", "1/16"], ["0", "1"]]},
        known
        | {"prior": ["1/5", "4/5"], "expert1": [["1", "0"], ["1/16", "15/16"]], "expert2": [["1"], ["1"]]},
    ]
    topic = {"kind": "minimax", "states": "known", "signals": "independent", "knows": "reports", "loss": loss}
    [(fact, _)] = (
        read_statement(topic | {"bounds": {">=": bound}})
        .obligations(Hints("mixture/1", mixture=mixture))
        .facts
    )
    assert point.holds(fact) == holds
