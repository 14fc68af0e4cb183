"""The special functions as users call them, against mpmath: with rational, irrational and varying parameters."""

from fractions import Fraction

import mpmath
import pytest
from flint import arb, ctx

import certify
from certify.trusted import functions
from certify.trusted.core import forms, graph, point, records
from certify.trusted.functions import hypergeometric
from certify.trusted.language.scope import Scope

mp = mpmath.mp.clone()
mp.dps = 40
ORACLE = {
    **{name: getattr(mp, name) for name in dir(mp) if not name.startswith("_")},
    "chebyshev": mp.chebyt,
    "eulergamma": mp.euler,
    "gammainc": lambda s, x: mp.gammainc(s, 0, x, regularized=True),
    "betainc": lambda a, b, x: mp.betainc(a, b, 0, x, regularized=True),
}
ORDERS = ["0", "1", "-3", "0.5", "-2.25", "7.5", "pi"]
CALLS = [
    *(f"{name}(x)" for name in ["sec", "csc", "cot", "sinc", "ei", "li", "si", "ci", "ellipk", "ellipe"]),
    *(f"bessel{kind}({nu}, x)" for kind in "jyik" for nu in ORDERS),
    *(
        f"{name}({n}, x)"
        for name in ("hermite", "legendre", "chebyshev")
        for n in ("0", "1", "6", "2.5", "-2")
    ),
    *(f"polylog({s}, x)" for s in ("2", "1", "0", "-3", "0.5", "-1.5", "pi")),
    *(f"hyp1f1({a}, x)" for a in ("1, 2", "-3, 0.5", "2.5, -1.5", "pi, 2")),
    *(f"hyp2f1({a}, x)" for a in ("1, 1, 2", "-2, 3, 1.5", "2.5, 3.5, 0.25", "0.25, 0.5, pi")),
    *(f"gammainc({s}, x)" for s in ("0.5", "3", "pi")),
    *(f"betainc({a}, x)" for a in ("0.5, 0.5", "2, 3", "pi, 1")),
    "beta(x, 2.5)",
    "eulergamma*x",
    "besselj(x, 2)",
    "gammainc(x, 1)",
]


def enclosure(text, lo, hi):
    node = Scope(("x",)).formula(text).node
    x = Scope().constant(lo) + Scope().constant(f"{hi} - ({lo})") * graph.coordinate(0)
    with ctx.workprec(128):
        return point.enclosure(graph.substitute(node, {graph.symbol("x"): x}), 1)


@pytest.mark.parametrize("call", CALLS)
def test_a_value_is_that_of_mpmath(call):
    defined = 0
    for x, beyond in (("0.375", "0.4"), ("0.875", "0.9"), ("-0.625", "-0.5"), ("12.5", "13")):
        at, wide = enclosure(call, x, x), enclosure(call, x, beyond)
        if at.definedness == forms.TOTAL:
            true = eval(call, ORACLE | {"x": mp.mpf(x)})
            assert abs(mp.im(true)) < 1e-30
            with ctx.workprec(128):
                value, defined = arb(str(mp.re(true))), defined + 1
                slack = 1e-22 * (1 + abs(value))
                assert abs(at.mid - value) + at.rad < slack
                assert wide.lo < value + slack and value - slack < wide.hi
    assert defined >= 2


@pytest.mark.parametrize(
    "text",
    [
        *(
            "bessely(0, 0)",
            "besselk(1, -1)",
            "besselj(0.5, -1)",
            "besselj(-0.5, 0)",
            "ei(0)",
            "li(1)",
            "ci(-1)",
        ),
        *("hyp2f1(1, 1, 2, 1)", "hyp2f1(1, 1, 3, 2)", "hyp1f1(1, -2, 1)", "ellipk(1)", "polylog(2, 1.5)"),
        *("polylog(1, 1)", "gammainc(0, 1)", "gammainc(1, -1)", "betainc(1, 1, 2)", "betainc(-pi, 1, 0.5)"),
        *("csc(0)", "cot(0)", "hermite(0, log(-1))", "besselj(0, log(-1))", "legendre(0.5, -2)"),
    ],
)
def test_there_is_no_value_outside_a_domain(text):
    assert enclosure(text, "0", "0").definedness != forms.TOTAL


@pytest.mark.slow
@pytest.mark.parametrize(
    ("formula", "span", "below", "above"),
    [
        ("besselj(1, x)", "[0, 20]", "0.58186", "0.58187"),
        ("-besselj(0, x)", "[0, 30]", "0.40275", "0.40276"),
        ("bessely(0, x)", "[0.5, 12]", "0.52078", "0.52079"),
        ("x*besselk(0, x)", "[0.1, 6]", "0.46652", "0.46653"),
        ("besseli(1, x)*exp(-x)", "[0, 8]", "0.21909", "0.21910"),
        ("si(x)", "[0, inf)", "1.85193", "1.85194"),
        ("-sinc(x)", "(-inf, inf)", "0.21723", "0.21724"),
        ("ellipe(x) + x/2", "[0, 1]", "1.60", "1.61"),
        ("polylog(2, x)", "[-3, 1]", "1.64493", "1.64494"),
        ("gammainc(2, x) - x/4", "[0, 9]", "0.0955", "0.0957"),
        ("besselj(x, 3)", "[1, 3]", "0.48", "0.5"),
    ],
)
def test_a_bound_just_above_the_greatest_value_and_one_just_below(formula, span, below, above):
    verdicts = [
        certify.prove(f"{formula} < {bound}", {"x": span}, jobs=1).verdict for bound in (below, above)
    ]
    assert verdicts == ["refuted", "proved"]


def record(name, data):
    functions.all_built_in()  # loads the special functions
    return records.function(name, data)


def holds(ball, value):
    return ball.overlaps(arb(mp.nstr(value, 35)) * (1 + arb(0, 1e-30)))


def test_bessely_of_a_high_order_is_enclosed_at_the_steep_end_of_a_ball():
    with ctx.workprec(64):
        ball = record("bessely", Fraction(40)).value(arb(1.5, 0.5))
        assert holds(ball, mp.bessely(40, 1)) and holds(ball, mp.bessely(40, 2))


@pytest.mark.parametrize("k", [0, 1, 2])
@pytest.mark.parametrize("x", [-3, 0.875, 0.984375, 1])
@pytest.mark.parametrize("given", ["1/4 1/3 17/4", "1/3 1/4 17/4", "1/4 1 17/4"])
def test_the_taylor_coefficients_of_hyp2f1_up_to_1(given, x, k):
    given = tuple(map(Fraction, given.split()))
    a, b, c = (mp.mpf(p.numerator) / p.denominator for p in given)
    right = mp.rf(a, k) * mp.rf(b, k) / mp.rf(c, k) / mp.factorial(k) * mp.hyp2f1(a + k, b + k, c + k, x)
    with ctx.workprec(64):
        ball = hypergeometric._coefficient(given, arb(x), k)
        assert holds(ball, right) and ball.rad() < 1e-6


@pytest.mark.parametrize(("s", "order"), [("1/2", 0), ("2", 1), ("3/2", 2)])
def test_a_polylogarithm_that_diverges_at_1_has_no_finite_bound_there(s, order):
    assert not record("polylog", (Fraction(s), order)).value(arb(1)).is_finite()


def test_a_function_with_an_irrational_parameter_needs_its_argument_defined():
    assert enclosure("besselj(pi, 1 + sqrt(x))", "0", "0.01").definedness == forms.TOTAL
    assert enclosure("besselj(pi, 1 + sqrt(x))", "-0.01", "0.01").definedness != forms.TOTAL
