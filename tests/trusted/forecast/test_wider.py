"""The limits and symmetries that only version 2 sees, against the formula as written."""

from fractions import Fraction as F
from itertools import product

import oracle
import pytest
from oracle import mp
from test_rule_forms import forecast, holds, value

import certify
from certify.forecast.rules import regret_topic
from certify.trusted.certificate import read_statement
from certify.trusted.core import graph
from certify.trusted.language.scope import Scope
from certify.trusted.statements.statement import Hints
from certify.trusted.theories.forecast.algebra import CUBE
from certify.trusted.theories.forecast.wider import WiderAlgebra

NAMES = {name: getattr(mp, name) for name in ("sqrt", "exp", "log")} | {
    "log2": lambda x: mp.log(x, 2),
    "entropy": lambda x: -x * mp.log(x) - (1 - x) * mp.log(1 - x),
    "normcdf": mp.ncdf,
    "probit": lambda x: mp.sqrt(2) * mp.erfinv(2 * x - 1),
}
WRITTEN_OUT = "(-x*log(x) - (1 - x)*log(1 - x))"


def mean(weight):
    first, second = (weight.replace("x", x).replace(f"e{x}p", "exp") for x in ("x1", "x2"))
    return f"({second}*x1 + {first}*x2)/({first} + {second})"


SYMMETRIC = [
    mean("entropy(x)"),
    mean(WRITTEN_OUT),
    mean(WRITTEN_OUT.replace("log", "log2")),
    mean("(1/entropy(x))"),
    mean("entropy(x)^2"),
    mean("(x*(1 - x))"),
    "normcdf(0.6125*(probit(x1) + probit(x2)))",
]


def truth(text, place):
    return eval(
        text.replace("^", "**"), NAMES | dict(zip(("x1", "x2"), map(oracle.real, place), strict=True))
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "text", [*SYMMETRIC, "(x1^2 + x2^2)/(x1 + x2)", "(sqrt(x1)*x2 + 3*(1 - x2)*x1)/(sqrt(x1) + 3*(1 - x2))"]
)
def test_the_rule_has_its_value_or_its_limit_at_all_reports_that_occur(text):
    rule = forecast(text)
    assert rule.mirrors == (text in SYMMETRIC) and rule.swaps == ("sqrt" not in text)
    for place in product((F(0), F(2, 7), F(1)), (F(0), F(5, 11), F(1))):
        if sorted(place) != [0, 1]:
            ends = value(rule, (*place, F(1, 3)))
            assert ends[1] - ends[0] < 1e-15
            for speeds in ((1, 1), (2, 1), (1, 2)):
                near = [
                    abs(t - F(1, 10 ** (100 * k))) if t in (0, 1) else t
                    for t, k in zip(place, speeds, strict=True)
                ]
                assert holds(ends, truth(text, near)), (place, speeds)


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("((x2 - 1/4)^2*x1 + (x1 - 1/2)^2*x2)/((x1 - 1/2)^2 + (x2 - 1/4)^2)", "1/2 1/4 1/2"),
        ("(x1*x1 - x2*x2*2)/(x1 - 2*x2)", "0 0 1/2"),  # the weights have different signs
        ("(x1*x1 + mu*x2)/(x1 + mu)", "0 1/2 0"),
        ("(x1*x1 + x1*x2*x2)/(x1 + x1*x2) + 0*log(x1 - 1/2)", "1/4 1/4 1/2"),
        ("entropy(x1)/(entropy(x1) + entropy(x2))", "0 0 1/2"),
        ("normcdf(probit(x1) - probit(x2))", "0 0 1/2"),
        ("normcdf(probit(2*x1 - 1/2))", "1/8 1/2 1/2"),
        ("(xlogx(x1 - 1/2) + 1)/(xlogx(x1 - 1/2) + 1)*x2", "1/4 1/2 1/2"),
    ],
)
def test_no_value_is_given_where_there_is_no_limit(text, place):
    assert value(forecast(text), map(F, place.split())) == (0, 1)


@pytest.mark.parametrize(
    ("text", "sign"),
    [
        ("entropy(x1)/log(2)", 1),
        ("log(x1)*(x2 - 1)", 1),
        ("log(x1)^3 - mu", -1),
        ("log(x1)^2", 1),
        ("log(2*x1)", 0),
        ("log(x1) + 1", 0),
        ("x1 - x2", 0),
        ("(x1 - 1/2)^2", 0),
        ("sqrt(log(x1))", 0),
        ("exp(log(x1 - 1/2))", 0),
        ("1 + sqrt(x1 - 1/2)", 0),
        ("x1 + 0*log(x2 - 1/2)", 0),
        ("x1*(pi - 4)", -1),
        ("x1 - 1/2", 0),
        ("-x1", -1),
        ("1 + x1", 1),
        ("-1 - x1", -1),
        ("-x1^2*(x2 - 1/2)^2", 0),
        ("log(x1^2*(x2 - 1/2)^2)", 0),
        ("x1*(sqrt(2)^2 - 2)", 0),
    ],
)
def test_a_sign_is_claimed_only_if_it_holds_on_the_whole_open_cube(text, sign):
    node = Scope(("x1", "x2", "mu")).formula(text).node
    node = graph.substitute(node, dict(zip(map(graph.symbol, ("x1", "x2", "mu")), CUBE, strict=True)))
    assert WiderAlgebra().sign(node) == sign


def test_the_encodings_of_version_1_keep_their_rewriting():
    claim = read_statement(regret_topic(mean(WRITTEN_OUT)) | {"bounds": {"<": "1"}})
    for encoding, new in (("extreme-states/1", False), ("pairs/1", True)):
        steps = claim.obligations(Hints(encoding)).regions[0].steps
        assert any(node.op == "xlogx0" for node in steps) == new


@pytest.mark.slow
def test_a_rule_that_is_0_over_0_at_a_corner_is_bounded():
    result = certify.regret(mean(WRITTEN_OUT), "1e-3", signals="blackwell", jobs=1)
    law = oracle.blackwell(**{name: F(x) for name, x in result.witness.items()})
    at_witness = oracle.regret(lambda x1, x2, mu: truth(mean(WRITTEN_OUT), (x1, x2)), law)
    assert result and abs(at_witness - oracle.real(F(result.lower))) < 1e-12
