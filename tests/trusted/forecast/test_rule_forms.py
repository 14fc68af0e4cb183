"""A rule's rewritten formula has the rule's values and limits, and a symmetry is claimed only if it holds."""

import random
from fractions import Fraction as F
from itertools import product

import oracle
import pytest
from oracle import mp

from certify.base import numbers
from certify.forecast.rules import Rule, regret_topic
from certify.trusted.core import graph
from certify.trusted.functions import apply
from certify.trusted.theories.forecast.algebra import CUBE, MU, X1, X2
from certify.trusted.theories.forecast.regret import Regret
from certify.trusted.theories.forecast.rule import EVIDENCE, LOGIT, Forecast, _log, _switches_first
from certify.trusted.theories.forecast.table import Table

FUNCTIONS = {name: getattr(mp, name) for name in ("sqrt", "exp", "log", "sin", "cos", "atan", "sigmoid")}
FUNCTIONS |= {"logit": lambda x: mp.log(x / (1 - x)), "where": lambda test, a, b: a if test else b}
BAYES = "x1*x2*(1 - P)/(x1*x2*(1 - P) + (1 - x1)*(1 - x2)*P)"
PRECISION = (
    "(sqrt(1/(x1*(1 - x1)))*x1 + sqrt(1/(x2*(1 - x2)))*x2)/(sqrt(1/(x1*(1 - x1))) + sqrt(1/(x2*(1 - x2))))"
)
AS_PRINTED = [
    "(x1*x2)^0.585/((x1*x2)^0.585 + ((1 - x1)*(1 - x2))^0.585)",
    "x1^0.585*x2^0.585/(x1^0.585*x2^0.585 + (1 - x1)^0.585*(1 - x2)^0.585)",
    "1/(1 + exp(-0.585*log(x1/(1 - x1)) - 0.585*log(x2/(1 - x2))))",
    "sigmoid(0.656089*logit(x1) + 0.656089*logit(x2) - 0.498268*logit(mu))",
    BAYES.replace("P", "((x1 + x2)/2)"),
    BAYES.replace("P", "mu"),
    "(1 - (x1 + x2)/2)^0.6*x1*x2/((1 - (x1 + x2)/2)^0.6*x1*x2 + ((x1 + x2)/2)^0.6*(1 - x1)*(1 - x2))",
    f"where(abs(x1 - x2) > 0.4, {PRECISION}, {PRECISION.replace('sqrt', '')})",
]
CORNERS = ["x1*x2/(x1 + x2)", "x1*(1 - x2)/(2*x1 + 3*(1 - x2))", "x2*mu/(x2*mu + x2 + 5*mu)"]


def forecast(rule, params=None):
    topic = regret_topic(Rule(rule, params or {}), knows="prior-mean")
    return Regret(topic | {"bounds": {"<": "1"}}).forecast


def value(rule, place):
    """The enclosure of a rewritten rule. Each variable gets a 0 and a 1 of its own, so that none cancels."""
    values = {}
    for x, t in zip(CUBE, place, strict=True):
        nothing = graph.make("pow", graph.lift(0), data=F(3 + 2 * x.data))
        values[x] = t + nothing if t in (0, 1) else graph.lift(t)
        values[LOGIT[x]] = apply("log0", values[x]) - apply("log0", 1 - values[x])
    values |= {EVIDENCE[x]: values[LOGIT[x]] - values[LOGIT[MU]] for x in EVIDENCE}
    return numbers.enclosure(graph.substitute(rule.formula, values))


def truth(text, place):
    """What Python makes of one of this file's formulas. None where it is undefined."""
    names = FUNCTIONS | dict(zip(("x1", "x2", "mu"), map(oracle.real, place), strict=True))
    try:
        result = mp.mpmathify(eval(text.replace("^", "**"), names))
    except (ZeroDivisionError, TypeError):
        return None
    return min(max(result, 0), 1) if isinstance(result, mp.mpf) else None


def holds(ends, number):
    return oracle.real(ends[0]) - 1e-12 <= number <= oracle.real(ends[1]) + 1e-12


def random_formula(rng, depth):
    if depth == 0:
        return rng.choice(["x1", "x2", "mu", "(1 - x1)", "(1 - x2)", "(x1 + x2)", "(2 - x1 - x2)", "2"])
    shapes = ["(A*B)", "(A/B)", "(A/(A + B))", "(A + B)", "sqrt(A)", "(A^2)", "sigmoid(log(A) - 2*log(B))"]
    shapes += ["exp(log(A)/2)", "abs(A - B)", "max(A, B)", "atan(A)", "sigmoid(A*log(B))"]
    a, b = (random_formula(rng, rng.randrange(depth)) for _ in range(2))
    return rng.choice(shapes).replace("A", a).replace("B", b)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_rewriting_keeps_values_and_gives_only_true_limits(seed):
    rng, limits = random.Random(seed), 0
    for text in [*(AS_PRINTED + CORNERS)[seed::6], *(random_formula(rng, 3) for _ in range(20))]:
        rule = forecast(text)
        for place in product((F(0), F(2, 7), F(1)), (F(0), F(5, 11), F(1)), (F(0), F(6, 13))):
            ends = value(rule, place)
            for speeds in ((1, 1, 1), (2, 1, 1), (1, 2, 1), (1, 1, 2)):
                steps = (F(1, 10 ** (120 * speed)) for speed in speeds)
                near = [abs(t - step) if t in (0, 1) else t for t, step in zip(place, steps, strict=True)]
                expected = truth(text, near)
                assert expected is None or holds(ends, expected), (text, place, speeds)
            if 0 not in place and 1 not in place:
                assert truth(text, place) is None or ends[1] - ends[0] < 1e-15, text
            else:
                limits += ends[1] - ends[0] < 1e-15
    assert limits > 100


@pytest.mark.parametrize("text", AS_PRINTED)
def test_the_papers_formulas_work_as_printed(text):
    rule = forecast(text)
    assert rule.swaps and rule.mirrors
    for corner in (0, 1):
        lo, hi = value(rule, (F(corner), F(corner), F(1, 3)))
        assert corner - 1e-15 < lo <= hi < corner + 1e-15


@pytest.mark.parametrize(
    "text", ["x1/(x1 + x2)", "sigmoid(logit(x1) - logit(x2))", "x1*x2/(x1^2 + x2^2)", "(1 + sin(1/x1))/2"]
)
def test_no_value_is_given_where_there_is_no_limit(text):
    assert value(forecast(text), (F(0), F(0), F(1, 2))) == (0, 1)


@pytest.mark.parametrize(
    ("text", "swaps", "mirrors"),
    [
        ("0.4*x1 + 0.6*x2", False, True),
        ("(x1 + x2)/2 + 1e-30", True, False),
        ("(x1 + x2)/2 + 1e-30*x1", False, False),
        ("sigmoid(0.585*logit(x1) + 0.5851*logit(x2))", False, True),
        ("sigmoid(0.585*(logit(x1) + logit(x2)) - 0.001)", True, False),
        ("sqrt(x1*x2)", True, False),
        ("max(x1, x2)", True, False),
        ("(x1 + x2)/2 + abs(x1 - x2)/9", True, False),
        ("(x1 + x2)/2 + sin(x1 - x2)/9", False, True),
        ("(x1 + x2)/2 + cos(x1 - x2)/9", True, False),
        ("(x1 + x2)/2 + mu/9", True, False),
        ("where(x1 + x2 > 1, 0.8, 0.2)", True, False),  # only the line x1 + x2 = 1 breaks it
        ("where(x1 < x2, 0.3, 0.7)", False, False),
        ("where(x1 + x2 <= 0, 1, (x1 + x2)/2)", True, False),
        ("(x1 + x2)/2 + 0*log(x1 - 1/2)", False, False),  # only the domain breaks these
        ("(x1 + x2)/2 + sqrt(x1 - x2)^2 - (x1 - x2)", False, False),
        ("(x1 + x2)/2 + 0/(abs(x1 - 1/2) + x1 - 1/2)", False, False),
        ("(x1 + x2)/2 + 0/(sqrt(x1^2 + 2*x1 + 1) - x1 - 1)*x1 + 0*log(x2)", False, False),
    ],
)
def test_a_symmetry_is_found_only_where_it_holds(text, swaps, mirrors):
    rule = forecast(text)
    assert (rule.swaps, rule.mirrors) == (swaps, mirrors)


@pytest.mark.slow
def test_symmetries_claimed_for_random_formulas_hold():
    rng, claimed = random.Random(7), 0
    x1, x2, mu = place = F(2, 7), F(5, 11), F(6, 13)
    for _ in range(60):
        text = random_formula(rng, 2)
        swapped = text.replace("x1", "X").replace("x2", "x1").replace("X", "x2")
        mirrored = text.replace("x1", "(1 - x1)").replace("x2", "(1 - x2)").replace("mu", "(1 - mu)")
        for whole in (
            f"{text} + {swapped}",
            f"{text} - {swapped}",
            f"{text} - {mirrored}",
            f"{text} + {mirrored}",
        ):
            rule = forecast(whole := f"1/2 + atan({whole})/4")
            own = truth(whole, place)
            assert not rule.swaps or abs(truth(whole, (x2, x1, mu)) - own) < 1e-50, whole
            assert not rule.mirrors or abs(truth(whole, (1 - x1, 1 - x2, 1 - mu)) + own - 1) < 1e-50, whole
            claimed += rule.swaps + rule.mirrors
    assert claimed > 60


@pytest.mark.parametrize(("name", "params", "rule"), oracle.RULES, ids=[name for name, *_ in oracle.RULES])
def test_the_named_rules_have_their_symmetries(name, params, rule):
    found = forecast(name, params)
    assert (found.swaps, found.mirrors) == (True, name != "heuristic-prior")


def test_a_tables_symmetries_depend_on_its_axes_too():
    def symmetries(first, second, middle):
        values = ((F(0), F(1, 4), F(1, 2)), (F(1, 4), middle, F(3, 4)), (F(1, 2), F(3, 4), F(1)))
        rule = Forecast(Table((F(0), first, F(1)), (F(0), second, F(1)), values, False))
        return rule.swaps, rule.mirrors

    assert symmetries(F(1, 2), F(1, 2), F(1, 2)) == (True, True)
    assert symmetries(F(1, 2), F(1, 2), F(1, 3)) == (True, False)
    assert symmetries(F(1, 3), F(1, 3), F(1, 2)) == (True, False)
    assert symmetries(F(1, 3), F(1, 2), F(1, 2)) == (False, False)


@pytest.mark.parametrize(
    ("text", "place", "limit"),
    [
        ("x1*x2/(x1 + x2)", "0 0 1/2", "0"),
        ("x1/(x1 + x2)", "1/2 0 1/2", "1"),
        ("x1*x2/(x1 + x2 + mu)", "1/2 1/4 1/4", "1/8"),
        ("sqrt(x1)*x2/(mu*(x1 + x2 + 1))", "1/4 1/4 1/2", "1/6"),
        ("x1^2/(x1^2 + 1 - x1)/x2*x2", "1 0 1/2", "1"),
        ("x1^2/(1 - x1)", "1 0 1/2", "1"),
        ("(1 - x1)^2/x1", "0 0 1/2", "1"),
        ("sigmoid(log(x1*x2) - log(x1))", "0 1/2 1/2", "1/3"),
        ("sigmoid(log(x1*x2) - log(x1) + mu - 1/2)", "0 1/2 1/2", "1/3"),
        ("sigmoid(log(x1) + log(x2) + mu - 1/2)", "1/2 1/2 1/2", "1/5"),
        ("sigmoid(log(1 + x1^2) + log(x2))", "0 0 1/2", "0"),
        ("sigmoid(x2*log(x1))", "0 1/2 1/2", "0"),
        ("exp(x2*log(x1))", "0 1/2 1/2", "0"),
        ("(x1^2 + x1*x2^2)/(x1 + x1*x2^2)", "0 1/2 1/2", "1/5"),
        ("(1/x1 + x2^2)/(3/x1 + x2)", "0 1/2 1/2", "1/3"),
        ("(x2^2 + 1/x1)/(3 + x2^2)", "1/2 1 1/2", "3/4"),
        ("where(x1 < 1/2, 1/4, where(sqrt(x1 - 1/2) < x2, 0, 1))", "1/3 1/2 1/2", "1/4"),
        ("x1/(x1 + x2) + x2/(x1 + x2) - 1/2", "0 0 1/2", "1/2"),
        ("1/(1 + log(x1)^2)", "0 1/2 1/2", "0"),
        ("1/2 + 1/(1 + x2^2 + (x2 - 1/2)/x1)", "0 1/4 1/2", "1/2"),
        ("x1*x2*mu/(x1 + x2 + mu)", "1/2 1/2 1/2", "1/12"),
        ("x1^2/(x1 + x2)", "1/2 0 1/2", "1/2"),
    ],
)
def test_a_limit_is_found(text, place, limit):
    lo, hi = value(forecast(text), map(F, place.split()))
    assert lo <= F(limit) <= hi < lo + F(1, 10**15)


def test_log_odds_are_left_to_the_model():
    def supplied(text):
        return {node for node in graph.walk(forecast(text).formula) if node.op in ("name", "var")}

    assert supplied(BAYES.replace("P", "(1/2)")) == {LOGIT[x] for x in EVIDENCE}
    assert supplied(BAYES.replace("P", "mu")) == {LOGIT[MU], *EVIDENCE.values()}


def test_what_a_logit_leaves_over_is_infinite_only_in_the_same_direction():
    assert _log({X1: F(3), 1 - X1: F(-1)}) is LOGIT[X1] + 2 * apply("log0", X1)
    assert _log({X1: F(1), 1 - X1: F(-3)}) is LOGIT[X1] - 2 * apply("log0", 1 - X1)


def test_only_a_test_that_is_defined_everywhere_is_moved_to_the_front():
    total, partial = (graph.test(a, True) for a in (X1 - X2, apply("log", X1) + 1))
    assert _switches_first(MU * graph.pick(total, X1, X2), 1) is graph.pick(total, MU * X1, MU * X2)
    assert _switches_first(rule := MU * graph.pick(partial, X1, X2), 1) is rule


def test_a_rule_switches_only_if_it_has_a_condition():
    assert forecast("where(x1 < x2, x1, 1/2)").switches
    assert not forecast("max(x1, x2)").switches


def test_a_power_that_jumps_at_a_corner_is_not_taken_for_one_without_a_value():
    """0⁰ is 1, and exp(−0·log 0) has no limit. So only the second rule is its own mirror image."""
    mirrored = "1/2 + (atan(FIRST) - atan(exp(-(1 - x2)*log(1 - x1))))/4"
    rules = [forecast(mirrored.replace("FIRST", first)) for first in ("x1^(-x2)", "exp(-x2*log(x1))")]
    assert [rule.mirrors for rule in rules] == [False, True]
