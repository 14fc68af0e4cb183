"""Bounds that the worst case meets exactly."""

import json
import random
from fractions import Fraction as F

import oracle
import pytest
from oracle import mp, real

import certify
from certify.base import numbers
from certify.forecast.rules import Rule, regret_topic
from certify.trusted.core import graph, point
from certify.trusted.limits import Rejected
from certify.trusted.statements.statement import Hints
from certify.trusted.theories.forecast import chord
from certify.trusted.theories.forecast.regret import Regret

GOLDEN = "(5*sqrt(5) - 11)/8"
KNOWN, BLACKWELL = {"states": "known"}, {"signals": "blackwell"}


def statement(rule, setting, relation="<=", target="1/7"):
    return Regret(regret_topic(rule, **setting) | {"bounds": {relation: target}})


def minimax_exact(x1, x2, mu):
    s = mp.tanh(mp.log(real(x1 * x2 / (1 - x1) / (1 - x2))) / 4)
    return (1 + s + s**3 * (1 - s**2) / 4) / 2


@pytest.mark.parametrize(
    ("rule", "setting", "function"),
    [
        ("minimax-exact", KNOWN, minimax_exact),
        ("bayes", KNOWN, oracle.with_prior(oracle.true_prior)),
        (Rule("log-odds", {"alpha": "1", "gamma": "1/2"}), KNOWN, oracle.log_odds(1, "1/2")),
        ("precision", BLACKWELL, oracle.precision),
        ("average", BLACKWELL, oracle.average),
    ],
)
def test_the_derived_formula_is_a_positive_multiple_of_the_lemmas(rule, setting, function):
    rng, excess = random.Random(0), chord.excess(statement(rule, setting))
    for _ in range(8):
        g, m = F(rng.randint(1, 96), 97), F(rng.randint(1, 44), 89)
        d = g**2 * (1 - m) + (1 - g) ** 2 * m
        b, scale = (g**2 * (1 - m) / d, (d / g) ** 2) if setting is KNOWN else (g, F(1))
        lo, hi = numbers.enclosure(graph.substitute(excess, {chord.B: graph.lift(g), chord.M: graph.lift(m)}))
        truth = real(scale) * (real(m) * (real(function(b, m, m)) - real(b)) ** 2 - real(b / 7))
        assert real(lo) - 1e-40 <= truth <= real(hi) + 1e-40 and hi - lo < 1e-15


@pytest.mark.parametrize(
    ("rule", "setting", "relation"),
    [
        ("minimax-exact", KNOWN, "<"),
        ("minimax-exact", KNOWN, ">="),
        ("minimax-exact", {}, "<="),
        ("minimax-exact", KNOWN | {"signals": "general"}, "<="),
        ("minimax-exact", KNOWN | {"loss": "log"}, "<="),
        ("minimax-known-states", KNOWN, "<="),
        ("precision", KNOWN, "<="),
        ("sigmoid(logit(x1) + logit(x2) - 1)", KNOWN, "<="),
        ("where(abs(logit(x1) + logit(x2)) < 1, 1/2, sigmoid(logit(x1) + logit(x2)))", KNOWN, "<="),
        ("x1", BLACKWELL, "<="),
        ("x1*x2", BLACKWELL, "<="),
        ("bayes", BLACKWELL, "<="),
        ("sigmoid(logit(x1) + logit(x2))", BLACKWELL, "<="),
    ],
)
def test_the_lemma_is_refused_where_it_does_not_fit(rule, setting, relation):
    with pytest.raises(Rejected, match="chord/1"):
        chord.excess(statement(rule, setting, relation))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "target", "other_cut"), [("minimax-exact", GOLDEN, "1/2"), ("bayes", "0", "1/4")]
)
def test_a_tie_is_proved_and_gives_neither_the_strict_bound_nor_a_lower_one(
    tmp_path, rule, target, other_cut
):
    stored, path = tmp_path / "tie.cert.json", tmp_path / "forged.cert.json"
    result = certify.upper(rule, target, at_most=True, output=stored, jobs=1, **KNOWN)
    assert result and "chord" in result.assumptions
    content = json.loads(stored.read_text())
    _, *steps = content["proof"]["steps"]
    for key, change in [
        ("statement", {"bounds": {"<": target}}),
        ("statement", {"bounds": {"<=": f"{target} - 1e-30"}}),
        ("proof", {"steps": [["cut", "0"], *steps]}),
        ("proof", {"steps": [["cut", other_cut], *steps]}),
        ("proof", {"steps": steps}),
    ]:
        path.write_text(json.dumps(content | {key: content[key] | change}))
        assert certify.check(path, jobs=1).verdict == "rejected", change


@pytest.mark.slow
def test_what_is_just_below_the_tie_is_refuted():
    assert (
        certify.upper("minimax-exact", f"{GOLDEN} - 1e-25", at_most=True, jobs=1, **KNOWN).verdict
        == "refuted"
    )


@pytest.mark.parametrize("cut", ["0", "-1/4", "3/4"])
def test_the_cut_lies_in_the_first_half(cut):
    with pytest.raises(Rejected, match="must be a cut"):
        chord.obligations(
            statement("bayes", KNOWN, target="0"), Hints("chord/1", steps=[["cut", cut], ["signs"]])
        )


def test_under_blackwell_order_the_loss_where_both_reports_are_0_is_a_fact_of_its_own():
    claim, steps = statement("(x1 + x2 + 1)/4", BLACKWELL, target="1/17"), [["cut", "1/2"], ["box", 4, -1]]
    facts = chord.obligations(claim, Hints("chord/1", steps=steps)).facts
    assert [point.holds(fact) for fact, _ in facts] == [False]  # that loss is 1/16


def test_under_blackwell_order_the_rule_may_not_use_the_prior_mean():
    with pytest.raises(Rejected, match="needs the square loss, a symmetric rule"):
        chord.excess(statement("(x1 + x2 + mu)/3", BLACKWELL | {"knows": "prior-mean"}))
