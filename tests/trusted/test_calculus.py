"""Derivatives as formulas, against mpmath's, and where they must be undefined."""

import mpmath
import pytest
from goals import V0, V1, node, oracle

from certify.base import numbers
from certify.trusted.core import graph
from certify.trusted.core.records import FUNCTIONS
from certify.trusted.theories import calculus

SMOOTH = [
    "v0^5/(1 + v0^2) - v1*v0",
    "sqrt(v0)*log(v0)*exp(-v0*v1)",
    "v0^v0 + v1^v0",
    "atan(sin(v0))/cos(v0)",
    "asin(v0) + acos(v0/2)*erf(v0)",
    "tanh(v0)*asinh(v0) + atanh(v0)*acosh(1 + v0)",
    "gamma(v0)*lgamma(v0) + digamma(v0)",
    "xlogx(v0)*sigmoid(v0) + erfcx(v0)",
    "abs(v0 - 1)*max(v0, v1)*floor(9*v0)",
]


def at(formula, x):
    return numbers.enclosure(graph.substitute(formula, {V0: node(x), V1: node("2")}), 150)


@pytest.mark.parametrize("order", [1, 2, 5])
@pytest.mark.parametrize("text", SMOOTH)
def test_derivatives_agree_with_mpmath(text, order):
    lo, _ = at(calculus.derivative(node(text), V0, order), "0.375")
    with mpmath.workdps(60):
        expected = mpmath.diff(lambda x: oracle(text, x, 2), mpmath.mpf(3) / 8, order)
        assert abs(mpmath.mpf(lo.numerator) / lo.denominator - expected) < 1e-25 * (1 + abs(expected))


@pytest.mark.parametrize(
    ("text", "x"),
    [
        *(
            (text, "0")
            for text in ("abs(v0)", "v0*abs(v0)", "sqrt(v0)", "v0^1.5", "cbrt(v0)", "xlogx(v0)", "v0^v1")
        ),
        *(
            (text, "1")
            for text in ("floor(v0)", "asin(v0)", "acosh(v0)", "max(v0, 1)", "where(v0 < 1, 0, 0*v1 + 1)")
        ),
        ("where(v0 <= 1 or log(v1) > 1, v0, 2)", "1"),
        ("sign(v0 - v1)", "2"),
        *((text, "0") for text in ("gammainc(1, v0)", "gammainc(3/2, v0^2)", "betainc(2, 3, v0)")),
        *((text, "1") for text in ("betainc(2, 3, v0)", "hyp2f1(1, 1, 7/2, v0)", "polylog(3, v0)")),
        ("v0 + 0*log(v0)", "-1"),
        ("v0 + log(1 - v1)", "1"),
    ],
)
def test_no_derivative_at_a_kink_a_jump_or_an_edge(text, x):
    assert at(calculus.derivative(node(text), V0), x) is None


def test_a_kink_in_another_variable_does_no_harm():
    assert at(calculus.derivative(node("v0*abs(v1 - 2) + sqrt(v1 - 2)"), V0), "1") == (0, 0)


def test_each_function_without_a_derivative_is_marked_as_not_analytic():
    assert all(record.derivative or not record.analytic for record in FUNCTIONS.values())
