"""The exact zero test sees these identities, and nothing that is merely near one."""

import pytest
from goals import V0, V1, V2, goal, node

from certify.search.derive.recognise import Logarithms
from certify.trusted.core import graph, point
from certify.trusted.functions import apply
from certify.trusted.theories.derivation import identity
from certify.trusted.theories.derivation.identity import Identity

PHI = "((sqrt(5) - 1)/2)"
IDENTITIES = [
    ("(v0 + 2*v1)^3 - 27*v0*v1^2 - (v0 - v1)^2*(v0 + 8*v1)", []),
    ("1/(v0 - 1) - 1/(v0 + 1) - 2/(v0^2 - 1)", []),
    ("sqrt(3 + 2*sqrt(2)) - 1 - sqrt(2)", []),
    ("sqrt(6) - sqrt(2)*sqrt(3)", []),
    ("8^(1/3) - 2", []),
    ("sqrt(v0^2) - v0", ["v0 >= 0"]),
    ("sqrt(v0^2) + v0", ["v0 <= 0"]),
    ("sqrt(v0^2) - abs(v0)", []),
    ("sqrt(v0^2*(1 + v1^2)) - v0*sqrt(1 + v1^2)", ["v0 > 0"]),
    ("max(v0, v1) + min(v0, v1) - v0 - v1", []),
    ("log(4)/log(2) - 2", []),
    ("log(v0*v1) - log(v0) - log(v1)", ["v0 > 0", "v1 > 0"]),
    ("log(v0*v1) - log(-v0) - log(-v1)", ["v0 < 0", "v1 < 0"]),
    (f"log(1 - {PHI}) - 2*log({PHI})", []),
    (f"entropy({PHI}^2) - entropy({PHI})", []),
    ("exp(v0 + v1) - exp(v0)*exp(v1)", []),
    ("exp(v0/2)^2 - exp(v0)", []),
    ("exp(3*log(v0)) - v0^3", []),
    ("log(exp(v0)) - v0", []),
    ("cosh(v0)^2 - sinh(v0)^2 - 1", []),
    ("tanh(v0)*cosh(v0) - sinh(v0)", []),
    ("sigmoid(v0) + sigmoid(-v0) - 1", []),
    ("sin(2*v0) - 2*sin(v0)*cos(v0)", []),
    ("cos(v0 - v1) - cos(v0)*cos(v1) - sin(v0)*sin(v1)", []),
    ("sin(pi - v0) - sin(v0)", []),
    *(
        (f"sin({k}*pi/6) - ({s})", [])
        for k, s in [(1, "1/2"), (4, "sqrt(3)/2"), (7, "-1/2"), (-3, "-1"), (11, "-1/2")]
    ),
    ("cos(3*pi/4) + sqrt(2)/2", []),
    ("1 + 3*cos(acos(-1/3))", []),
    ("sin(atan(v0)) - v0/sqrt(1 + v0^2)", []),
    ("4*atan(1) - pi", []),
    ("acos(-1/2) - 2*pi/3", []),
    ("erf(v0) + erf(-v0)", []),
    ("exp(v0 + 1/v0) - exp(v0)*exp(1/v0)", []),
    ("log(gamma(v0)) - lgamma(v0)", ["v0 > 0"]),
    ("binomial(2*v0, v0)*gamma(v0 + 1)^2 - gamma(2*v0 + 1)", ["v0 > 0"]),
    ("lgamma(4) - log(6)", []),
    ("3*atan(-sqrt(3)) + pi", []),
    ("asin(sqrt(2)^2 - 2 + sqrt(3)^2 - 3 + sin(pi))", []),
    ("atan(v0 - v1) + atan(v1 - v0)", []),
    ("erf(v0*(v1 + 1)) - erf(v0*v1 + v0)", []),
    ("2*log(1 + sqrt(v0)*sqrt(v0) - 1) - 4*log(sqrt(v0))", ["v0 > 0"]),
    ("sqrt(v0*v1*v2^2) - sqrt(v0*v1)*v2", ["v2 > 0"]),
    ("sin(pi/5)^2 + cos(pi/5)^2 - 1", []),
    ("normcdf(v0) + normcdf(-v0) - 1", []),
]
NOT_IDENTITIES = [
    ("sqrt(v0^2) - v0", []),
    ("sqrt(v0^2) - v0", ["v0 >= -1e-30"]),
    ("sqrt(3 - 2*sqrt(2)) - 1 + sqrt(2)", []),
    ("sqrt(v0*v1)^2 - abs(v0)*v1", ["v0 <= 0"]),
    ("(v0^2)^(1/4) - sqrt(-v0) + sqrt(abs(v0)) - sqrt(v0 + 2*abs(v0)) + 1e-40*v0", []),
    ("asin(sin(v0)) - v0", []),
    ("atan(tan(v0)) - v0", []),
    ("acos(v0) - acos(-v0)", []),
    ("cos(asin(v0)) + sqrt(1 - v0^2)", []),
    ("abs(v0 - v1) - v0 + v1", ["v0 > 0", "v1 > 0"]),
    ("exp(v0*v1) - exp(v0)*exp(v1)", []),
    ("exp(lgamma(v0)) - gamma(v0)", []),
    ("cos(asin(v0)/2) - sqrt(1 - v0^2)", []),
    ("sin(atan(v0)/2) - v0/sqrt(1 + v0^2)", []),
    ("sin(asin(v0)*13) - v0", []),
    ("v0*(atan(-1/2) + pi/6)", []),
    ("v0*(asin(-1/sqrt(3)) + pi/6)", []),
    ("v0*(diff(binomial(2*v1, v1), v1) - binomial(2*v1, v1))", ["v1 > 0"]),
    ("where(v0 < 0, 1, 0) - where(v0 <= 0, 1, 0)", []),
]


def is_zero(text, facts, relations=None):
    return Identity(goal(*facts).known, relations or Logarithms()).is_zero(node(text))


@pytest.mark.parametrize(("text", "facts"), IDENTITIES)
def test_identities(text, facts):
    assert is_zero(text, facts)
    for nudge in ("1e-300", "-1e-300", "1e-300*v2", "1e-300*pi"):
        assert not is_zero(f"{text} + {nudge}", facts)


@pytest.mark.parametrize(("text", "facts"), NOT_IDENTITIES)
def test_what_only_looks_like_one(text, facts):
    assert not is_zero(text, facts)


def test_a_relation_between_logarithms_is_verified_before_it_is_used():
    assert not is_zero(
        "log(1 + sqrt(2)) - log(1 + sqrt(2) + 1e-200)", [], lambda _: [[1, -1], [1, 1], [0, 0]]
    )
    assert not is_zero(f"log(1 - {PHI}) - 2*log({PHI})", [], lambda _: [])


def test_a_long_quotient_is_given_up_before_it_is_written_out():
    """In full it has 10⁹ terms."""
    text = "exp(1/(v0 + v1 + v2 + atan(v0) + atan(v1) + atan(v2))*atan(v2)^200)"
    assert not is_zero(f"{text} - 1", [])
    assert is_zero(f"({text} + 1)^2 - {text}^2 - 2*{text} - 1", [])


def test_a_false_relation_between_logarithms_is_not_used():
    assert not is_zero("v0*(log(1 + sqrt(2)) - log(1 + sqrt(3)))", [], lambda _: [[1, -1]])


@pytest.mark.parametrize("text", ["sqrt(v0*v1*v2^2)", "sqrt(v0*v1*v2)"])
def test_a_root_keeps_its_domain_where_a_factor_is_zero(text):
    """At v2 = 0 the product v0*v1 may be negative, so it may not get a root of its own."""
    identity = Identity(goal("v2 >= 0").known, Logarithms())
    identity.normal(node(text))
    at = {V0: node("-1"), V1: node("1"), V2: node("0")}
    assert all(point.holds(point.defined(graph.substitute(kernel, at))) for kernel in identity.kernels)


def test_a_derivative_of_the_reciprocal_gamma_function_is_not_that_function():
    identity = Identity(goal("v0 > 0").known, Logarithms())
    assert identity.is_zero(apply("rgamma", V0, 0) * node("gamma(v0)") - 1)
    assert not identity.is_zero(apply("rgamma", V0, 1) * node("gamma(v0)") - 1)


@pytest.mark.parametrize(
    "text",
    [
        "(1 + v0 + v1 + v2 + atan(v0))^15*(1 + atan(v1) + atan(v2) + asin(v0) + erf(v0))^15",
        "(1 + sqrt(1 + (v0 + v1 + v2 + atan(v0) + atan(v1) + atan(v2))^7 + erf(v0)))^199",
        "*".join(f"({f}({v})^20 - 1)" for f in ("atan", "erf", "asin") for v in ("v0", "v1", "v2")).join("()")
        + "*(1/("
        + "*".join(f"({f}({v}) - 1)" for f in ("atan", "erf", "asin") for v in ("v0", "v1", "v2"))
        + "))",
    ],
    ids=["product", "remainder", "quotient"],
)
def test_work_far_past_the_limits_is_refused_before_it_starts(text, monkeypatch):
    def watched(p):
        assert len(p) < 2 * identity.WORK
        return within_limits(p)

    within_limits = identity._within_limits
    monkeypatch.setattr(identity, "_within_limits", watched)
    assert not is_zero(f"{text} - 1", [])
