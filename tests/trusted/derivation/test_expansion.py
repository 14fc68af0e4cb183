"""An expansion is an identity: for some values of its new variables, it is the formula over its first term."""

from fractions import Fraction
from itertools import count

import mpmath
import pytest
from flint import ctx
from goals import V0, V1, goal, node, oracle

from certify.trusted.core import graph, point
from certify.trusted.core.interval import exact
from certify.trusted.theories.derivation import steps
from certify.trusted.theories.derivation.expansion import Expansion
from certify.trusted.theories.derivation.goal import variable, variables_in
from certify.trusted.theories.derivation.identity import Identity
from certify.trusted.theories.derivation.knowledge import Knowledge

# A formula in v0 > 0 and v1, and its first term.
CASES = [
    ("exp(v0) - 1 - v0", "v0^2"),
    ("sin(v0) - v0 + v0^3/6", "v0^5"),
    ("log(1 + v0*v1) - v0*v1", "v0^2"),
    ("1/sin(v0) - 1/v0", "v0"),
    ("sqrt(v0 + v0^2) - sqrt(v0)", "v0^1.5"),
    ("xlogx(v0) + xlogx(1 - v0)", "-v0*log(v0)"),
    ("xlogx(v0*(v1 - 1))", "-v0*log(v0)"),
    ("v0 + 1/log(v0)", "-1/log(v0)"),
    ("exp(-1/v0)/v0^3 + v0", "v0"),
    ("exp(-1/v0^2)/v0 + exp(-1/v0)", "exp(-1/v0)"),
    ("exp(-pi/v0)*v1 + v0^4", "v0^4"),
    ("cosh(1/v0) - v1/v0^5", "exp(1/v0)"),
    ("1 - tanh(1/v0)", "exp(-2/v0)"),
    ("atan(1/v0) - pi/2", "v0"),
    ("atan(-1/v0) + pi/2", "v0"),
    ("asinh(-1/v0)", "-log(v0)"),
    ("acos(1 - v0)", "sqrt(v0)"),
    ("asin(v0 - 1) + pi/2", "sqrt(v0)"),
    ("sqrt(pi)*erfcx(1/v0) - v0", "v0^3"),
    ("erf(-1/v0) + 1", "v0*exp(-1/v0^2)"),
    ("asin(1 - v0) - pi/2", "sqrt(v0)"),
    ("lgamma(1/v0) + (1/v0 - 0.5)*log(v0) + 1/v0 - log(2*pi)/2", "v0"),
    ("digamma(1/v0) + log(v0) + v0/2", "v0^2"),
    ("gamma(1 + v0) - 1", "v0"),
    ("gamma(v0) - 1/v0", "1"),
    ("gamma(-v0)", "1/v0"),
    ("lgamma(v0) + log(v0)", "v0"),
    ("digamma(v0) + 1/v0", "1"),
    ("abs(v0*(v1 - 1.5)) + v0^2", "v0"),
    ("sin(1/v0)*v0 + 2*v0", "v0"),
]


def real(end):
    return mpmath.mpf(exact(end).numerator) / exact(end).denominator


@pytest.mark.slow
@pytest.mark.parametrize("length", [2, 5])
@pytest.mark.parametrize(("text", "term"), CASES)
def test_the_formula_over_its_first_term_lies_in_the_expansion(text, term, length):
    start = goal(f"{text} != 0", "0 < v0 <= 1/4", "1 <= v1 <= 2")
    (after,) = steps.take(start, ["expand", 0, "v0", length + 4 * (length > 2)], lambda _: [])
    unknowns = [x for x in variables_in(after.facts[0].node) if x not in (V0, V1)]
    for t in ("1/4", "1/16", "1/1024"):
        with mpmath.workdps(300), ctx.workprec(300):
            at = (mpmath.mpf(1) / Fraction(t).denominator, 1.25)
            values = after.placed(unknowns) | {V0: node(t), V1: node("1.25")}
            z = point.enclosure(graph.substitute(after.facts[0].node, values), len(unknowns))
            if length > 2 and not (text.startswith("erf(") and t == "1/1024") and "tanh" not in text:
                ratio, slack = oracle(text, *at) / oracle(term, *at), mpmath.mpf(10) ** -40
                assert z.rad.is_finite() and real(z.lo) - slack <= ratio <= real(z.hi) + slack
            sign = mpmath.sign(
                oracle(text, *at)
            )  # a short one may have another first term, but has the same sign
            assert z.hi > 0 if sign > 0 else z.lo < 0 if sign < 0 else z.rad.is_finite()


@pytest.mark.parametrize("x", ["0.01", "0.5", "1", "3", "20"])
def test_the_asymptotic_series_envelop_their_functions(x):
    with mpmath.workdps(80):
        x = mpmath.mpf(x)
        stirling = mpmath.loggamma(x) - (x - 0.5) * mpmath.log(x) + x - mpmath.log(2 * mpmath.pi) / 2
        series = [
            (stirling, [mpmath.bernoulli(j) / (j * (j - 1) * x ** (j - 1)) for j in range(2, 20, 2)]),
            (
                mpmath.log(x) - 1 / (2 * x) - mpmath.digamma(x),
                [mpmath.bernoulli(j) / (j * x**j) for j in range(2, 20, 2)],
            ),
            (oracle("sqrt(pi)*v0*erfcx(v0)", x), [mpmath.rf(0.5, j) * (-(x**-2)) ** j for j in range(9)]),
        ]
        for value, terms in series:
            assert all(0 < (value - sum(terms[:n])) / terms[n] < 1 for n in range(len(terms)))


# Each is beside a case that has a rule of its own, or at the edge of one.
EDGES = [
    *("erfc(-1/v0)", "gamma(1/v0)", "gamma(v1/8 - 1/v0)", "digamma(v1/8 - 1/v0)", "erfcx(-1/v0)", "erfcx(1/v0)"),
    *("diff(digamma(v1/v0), v1)", "gamma(v0 - 1)", "gamma(v0 - 1/2)", "digamma(v0 - 2)", "gamma(v1 - 1 - 3*v0)"),
    *("floor(1 - v0)", "floor(1/v0)", "asin(1 - v0)", "atanh(1 - v0)", "sin(1/v0)", "cbrt(v0*(v1 - 3/2))"),
    *("1 - v0*log(v0)", "1 - v0/log(v0)", "1 - v0*log(v0)^3", "1 - exp(-1/v0)*log(v0)^3", "1 + v0*exp(-1/v0)"),
    *("1 + exp(1/v0 - 1/v0^2)", "1 + exp(9/v0 - 1/v0^2)", "1 + exp(-1/v0)/v0^9", "xlogx(v0 - v0*v1/v1)"),
    *("lgamma(v1/8 - 1/v0)", "diff(digamma(v1 + 1/v0), v1)", "zeta(1 + v0)", "zeta(v0 + 1/2)", "zeta(v1 - 1/2 + v0)"),
    *("zeta(1/2 + 3*v0)", "zeta(3/2 - 3*v0)"),
    *("(1 + v0)^65", "(1 - v0)^3", "log(v0 + v0^2)", "exp(-pi/v0) + v0", "exp(-v1/v0) + v0", "exp(v1/v0)"),
]  # fmt: skip


@pytest.mark.parametrize("length", [1, 3])
@pytest.mark.parametrize("text", EDGES)
def test_an_expansion_is_defined_and_holds_the_formula(text, length):
    start, numbers = goal(f"{text} != 9", "0 < v0 <= 1/4", "1 <= v1 <= 2"), count(3)
    identity = Identity(Knowledge(start.facts), lambda _: [])
    expansion = Expansion(V0, length, identity, lambda letter: variable(f"{letter}{next(numbers)}"))
    lead, cofactor = expansion.split(expansion.of(node(text)))
    for t in ("1/4", "2/19"):
        at = {V0: node(t), V1: node("1.3")}
        at |= {s: graph.replace(expansion.written(order), at) for order, s in expansion.scales.items()}
        assert all(Knowledge().signs(graph.replace(fact.node, at)) & fact.signs for fact in expansion.facts)
        true, found = (graph.replace(f, at) for f in (node(text), expansion.written(lead) * cofactor))
        known = Knowledge(fact for fact in expansion.facts if not graph.replace(fact.node, at).fixed)
        assert known.is_defined(found) >= known.is_defined(true) and 0 in known.signs(found - true)
