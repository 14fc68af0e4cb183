"""Breaks, waves, corners, limits and places of extrema: their values, their traps, and their lemmas' algebra."""

import random
from fractions import Fraction
from unittest import mock

import mpmath
import pytest
import sympy
from flint import acb, arb, ctx

import certify
from certify.formats.layout import layout
from certify.trusted import limits
from certify.trusted.core import forms, graph, point, records
from certify.trusted.core.enclose import operation
from certify.trusted.functions import all_built_in
from certify.trusted.language.scope import Scope
from certify.trusted.theories.operators import inner
from certify.trusted.theories.operators.binding import BOUND, derivative
from certify.trusted.theories.operators.evaluation import Evaluation, Work
from certify.trusted.theories.operators.exact import vanishes
from certify.trusted.theories.operators.holomorphic import Continuation
from certify.trusted.theories.operators.waves import by_parts

mp = mpmath.mp.clone()
mp.dps = 25


def enclosure(text, precision=64):
    with ctx.workprec(precision):
        return point.enclosure(Scope().constant(text))


def body(text):
    return graph.replace(Scope(("t",)).formula(text).node, {graph.symbol("t"): BOUND})


def assert_holds(z, value, width, text=""):
    with ctx.workprec(200):
        assert z.definedness == forms.TOTAL and value.is_finite(), text
        assert z.lo.union(z.hi).overlaps(value) and z.hi - z.lo < width, text


VALUES = {
    "integral(1/cosh(10*(x - 0.2))^2 + 1/cosh(1000*(x - 0.6))^2, x, 0, 1)": "(tanh(8) + tanh(2))/10 + 1/500",
    "integral(atan(2*t/(1 - t^2)), t, 0, 2)": "4*atan(2) - log(5) - pi",
    "integral(1/sqrt(abs(t)), t, 1, -1)": "-4",
    "integral(log(abs(sin(t))), t, 0, 2*pi)": "-2*pi*log(2)",
    "integral(log(t)/(t^2 - 1), t, 0, inf)": "pi^2/4",
    "integral((exp(t) + 1)/sqrt(abs(exp(t) + t - 2)), t, 0, 1)": "2 + 2*sqrt(e - 1)",
    "integral(ceil(x), x, 0, 100)": "5050",
    "integral(floor(t^2), t, 0, 2)": "5 - sqrt(2) - sqrt(3)",
    "integral(sin(t)/t, t, -inf, inf)": "pi",
    "integral(sin(3*t)^2/t^2, t, 0, inf)": "3*pi/2",
    "integral(cos(t^2), t, 0, inf)": "sqrt(pi/8)",
    "integral(sin(1/t)/t, t, 0, inf)": "pi/2",
    "integral((cos(t) - cos(2*t))/t, t, 0, inf)": "log(2)",
    "integral(integral(1/sqrt(x^2 + y^2), y, 0, 1), x, 0, 1)": "2*asinh(1)",
    "integral(integral(1/(1 - x*y), y, 0, 1), x, 0, 1)": "pi^2/6",
    "integral(integral(exp(-t^2), t, x, inf), x, 0, inf)": "1/2",
    "integral(integral(exp(-x^2 - y^2), y, 0, inf), x, 0, inf)": "pi/4",
    "sum(1/(3*k + 1) - 1/(3*k + 2), k, 0, inf)": "pi/sqrt(27)",
    "sum((-1)^(k + 1)/k, k, 1, inf)": "log(2)",
    "sum((-1)^k/(2*k + 1), k, -inf, inf)": "pi/2",
    "sum((-1)^(k + 1)*log(1 + 1/k), k, 1, inf)": "log(pi/2)",
    "sum(cos(k*pi/10)/k^2, k, 1, inf)": "pi^2*(1/6 - 1/20 + 1/400)",
    "sum(cos(pi*k)^2/k^2, k, 1, inf)": "pi^2/6",
    "sum(sum(1/j, j, 1, k)/k^3, k, 1, inf)": "pi^4/72",
    "sum(sum(1/j^2, j, k, inf)/k, k, 1, inf)": "2*zeta(3)",
    "root(integral(min(x, y), x, 0, 1) - 1/4, y, 0.1, 0.8)": "1 - 1/sqrt(2)",
    "root(integral(where(x < y, 2, 0), x, 0, 1) - y - 1/3, y, 0.1, 0.8)": "1/3",
    "root(x^2 - 2*x + 1, x, -4, 4)": "1",
    "root(x - sin(x), x, -1, 2)": "0",
    "root(1 + cos(x), x, 0, 4)": "pi",
    "minimum(2*t/(pi*(1 - cos(t))), t, 0, pi)": "2/(pi*sin(root(tan(t/2) - t, t, 2, 3)))",
    "maximum((exp(t/3) - 1 - t/3)/t^2, t, 0, 1)": "exp(1/3) - 4/3",
    "argmax(x*exp(-x^2), x, 0, 5)": "1/sqrt(2)",
    "argmax(sin(x), x, -4, 6)": "pi/2",
    "argmax(cos(x), x, 0, 1)": "0",
    "argmax(where(x < 1, x, 2 - x), x, 0, 3)": "1",
    "argmin(abs(x - 1/3), x, 0, 1)": "1/3",
    "argmin(x^x, x, 0, inf)": "1/e",
    "limit((tan(x) - sin(x))/x^3, x, 0)": "1/2",
    "limit((x^2 - 2)/(x - sqrt(2)), x, sqrt(2))": "2*sqrt(2)",
    "limit(sqrt(x^2 + x) + x, x, -inf)": "-1/2",
    "limit(factorial(n)*e^n/n^(n + 1/2), n, inf)": "sqrt(2*pi)",
    "limit(sum(1/k, k, 1, n) - log(n), n, inf)": "-digamma(1)",
    "limit(sum(1/k, k, n, 2*n), n, inf)": "log(2)",
    "limit(integral(sin(t^2), t, 0, x)/x^3, x, 0)": "1/3",
    "limit(integral(exp(-t^2), t, -inf, x), x, inf)": "sqrt(pi)",
    "limitbelow(floor(x), x, 1)": "0",
    "limitabove(abs(x)/x, x, 0)": "1",
}


@pytest.mark.slow
@pytest.mark.parametrize("text", VALUES)
def test_a_textbook_value(text):
    true = enclosure(VALUES[text], 128)
    is_nested = sum(map(text.count, ("integral(", "sum(", "root("))) > 1
    assert_holds(enclosure(text), true.lo.union(true.hi), 1e-5 if is_nested else 1e-10)


NO_VALUE = [
    *("integral(1/t, t, -1, 1)", "integral(tan(t), t, 0, pi)", "integral(sin(t), t, 0, inf)"),
    *("integral(sin(t)^2/t, t, 1, inf)", "integral(abs(sin(t))/t, t, 1, inf)", "integral(t*cos(t^2), t, 1, inf)"),
    *("integral(sin(log(t))/t, t, 1, inf)", "integral(sin(t)/(sqrt(t) + sin(t)), t, 4, inf)"),
    *("integral(sin(t)*sin(t + 1)/t, t, 1, inf)", "integral(0/sin(t), t, 1, inf)", "integral(1/floor(t), t, 0, 2)"),
    *("integral(integral(1/(x^2 + y^2), y, 0, 1), x, 0, 1)", "integral(integral(1/t^2, t, x, inf), x, 1, inf)"),
    *("sum((-1)^k, k, 0, inf)", "sum(cos(k), k, 0, inf)", "sum(cos(2*pi*k)/k, k, 1, inf)"),
    *("sum((-1)^k*cos(pi*k)/k, k, 1, inf)", "sum((-1)^k*k/(k + 1), k, 1, inf)", "sum((-1)^k/(k - 9), k, 1, inf)"),
    *("sum((-1)^k/(sqrt(k) + (-1)^k), k, 2, inf)", "sum(sum(1/j, j, 1, k)/k, k, 1, inf)"),
    *("sum(1/(3*k + 1) - (1 + 10^-30)/(3*k + 2), k, 0, inf)", "sum(sum(x^-k, k, 0, inf), x, 2, inf)"),
    *("limit(sin(x), x, inf)", "limit(abs(x)/x, x, 0)", "limit(sin(pi*n), n, inf)", "limit(sqrt(x), x, 0)"),
    *("limit(1 + sin(x)/10^99, x, inf)", "limit(x*sin(1/x)/sin(1/x), x, 0)", "limit(log(log(x)), x, inf)"),
    *("limit(floor(x), x, 1)", "limit(sum(1/k, k, 1, n), n, inf)", "limit(integral(sin(t), t, 0, x), x, inf)"),
    *("limit(x, x, log(0))", "limit(sign(x)/10^99, x, 0)", "limit(integral(sin(log(t))/t, t, 1, x), x, inf)"),
    *("argmax(sin(x), x, 0, 10)", "argmax(-(x^2 - 1)^2, x, -2, 2)", "argmax(min(x, 1), x, 0, 2)"),
    *("argmax(1 - 1/x, x, 1, inf)", "argmax(sin(x)/x, x, 0, 1)", "argmax(x - floor(x), x, 0, 1)"),
    *("argmax(where(x < 1, x, 0), x, 0, 2)", "argmax(x^2, x, -1, 1)", "argmax(x, x, 1, 0)"),
    *("root(x^2 + 10^-40, x, -1, 1)", "root(x^2*(x - 1), x, -1, 1)", "root(x^3/x, x, -1, 1)"),
]  # fmt: skip


@pytest.mark.parametrize("text", NO_VALUE)
def test_what_has_no_value_gets_none(text):
    with mock.patch.object(limits, "OPERATOR_STEPS", 30_000):
        assert enclosure(text).definedness == forms.PARTIAL


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("x*(1/(x + y))^3 - y*(1/(y + x))^3", "1/2"),
        ("1/(4*x + 5*y)^2 - 1/(4*y + 5*x)^2", "log(5/4)/20"),
        ("(1/(x + 2*y))^3 - (1/(y + 2*x))^3", None),
    ],
)
def test_the_two_triangles_at_a_corner_do_not_cancel(formula, value):
    with mock.patch.object(limits, "OPERATOR_STEPS", 30_000):
        z = enclosure(f"integral(integral({formula}, y, 0, 1), x, 0, 1)")
    if z.definedness != forms.PARTIAL:
        assert value, "it diverges"
        true = enclosure(value)
        assert_holds(z, true.lo.union(true.hi), 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("limit(integral(n*x^(n - 1), x, 0, 1), n, inf)", 1),  # under the integral, the limit is 0
        ("limit(sum(1/n, k, 1, n), n, inf)", 1),
        ("integral(integral((x^2 - y^2)/(x^2 + y^2)^2, y, 0, 1), x, 0, 1)", 0.7853981633974483),
        ("sum(sum(where(j = k, 1, where(j = k + 1, -1, 0)), k, 1, inf), j, 1, inf)", 1),  # swapped, it is 0
    ],
)
def test_no_two_passages_to_a_limit_are_swapped(text, value):
    with mock.patch.object(limits, "OPERATOR_STEPS", 30_000):
        z = enclosure(text)
    assert z.definedness == forms.PARTIAL or z.lo - 1e-15 <= value <= z.hi + 1e-15


def on_box(text, lo, hi):
    with ctx.workprec(64):
        return operation(Scope(("p",)).formula(text).node)(forms.coordinate(0, arb(lo), arb(hi)))


def drawn(rng):
    """A formula in p, and mpmath's value."""
    k, q = rng.randint(1, 3), Fraction(rng.randint(3, 9), 10)
    c = mp.mpf(q.numerator) / q.denominator
    return [
        (f"integral(abs(t - p)^(-{q}), t, 0, 2)", lambda p: (p ** (1 - c) + (2 - p) ** (1 - c)) / (1 - c)),
        (f"integral(log(abs(t - p)), t, 1/2, {k + 1})", lambda p: mp.quad(lambda t: mp.log(abs(t - p)), [0.5, p, k + 1])),
        (f"integral(sin({k}*t + p)/t^({q}), t, 1, inf)", lambda p: (mp.expj(p) * mp.expint(c, -1j * k)).imag),
        (f"sum((-1)^n/(n + p)^({q}), n, 0, inf)", lambda p: (mp.zeta(c, p / 2) - mp.zeta(c, p / 2 + 0.5)) / 2**c),
        (f"sum(cos({k}*n + p)/n, n, 1, inf)", lambda p: -(mp.expj(p) * mp.log(1 - mp.expj(k))).real),
        (f"diff(integral(where(t < p, exp({k}*t), {q}), t, 0, 2), p)", lambda p: mp.exp(k * p) - c),
        (f"diff(integral(abs(t - p)*{q}, t, 0, 2*p + {k}), p, 2)", lambda p: 2 * c),
        (f"limit((1 + p*{q}/n)^({k}*n), n, inf)", lambda p: mp.exp(k * c * p)),
        (f"limit((cos(p*x) - cos({q}*x))/x^2, x, 0)", lambda p: (c * c - p * p) / 2),
        (f"argmax(x^{k}*exp(-p*x), x, 0, inf)", lambda p: k / p),
        (f"argmin(abs(x - p) + x*{q}/2, x, 0, 3)", lambda p: p),
        (f"root((x - p)^{k + 1}*(x + {q}), x, 0, 3)", lambda p: p),
    ]  # fmt: skip


@pytest.mark.slow
@pytest.mark.parametrize("form", range(12))
def test_each_form_on_a_random_box_holds_mpmaths_value(form):
    rng = random.Random(form)
    text, truth = drawn(rng)[form]
    node = Scope(("p",)).formula(text).node
    for width in (0, 2.0**-9):
        lo = rng.randint(40, 90) / 64
        p = Fraction(lo) + Fraction(width) * graph.coordinate(0)
        with ctx.workprec(40):
            z = point.enclosure(graph.substitute(node, {graph.symbol("p"): p}), 1)
        for position in (-1, 0.5, 1):
            true = arb(str(truth(mp.mpf(lo + width * (1 + position) / 2))), 1e-12)
            assert_holds(z, true, 0.2 if width else 1e-5, text)
            assert true.overlaps(z.mid + z.form[0] + z.form[1] * position), text


def test_a_singular_point_may_pass_an_end():
    z = on_box("integral(log(abs(t - p)), t, 0, 1)", -(2.0**-10), 2.0**-10)
    assert z.definedness == forms.TOTAL and -1.1 < z.lo < -1.007 and -0.993 < z.hi < -0.9


@pytest.mark.slow
@pytest.mark.parametrize(
    ("claim", "span", "verdict"),
    [
        ("limit(n*(1 - (1 - 1/n^2)^n) + (1 - 1/n^2)^n*p, n, inf) = 1 + p", "[0, 1]", "proved"),
        ("limit(n*(1 - (1 - 1/n^2)^n) + (1 - 1/n^2)^n*p, n, inf) > 1 + p", "[0, 1]", "refuted"),
        ("limit((1 + p/n)^n, n, inf) = exp(p)", "[-2, 2]", "proved"),
        ("limit((1 + p/n)^n, n, inf) = exp(p) + p^2/10^40", "[-2, 2]", "not proved"),
        ("limit(p^n, n, inf) = 0", "[1/2, 1]", "not proved"),
        ("limit(p*n/(1 + p*n), n, inf) = 1", "[0, 1]", "not proved"),
        ("argmax(p*t, t, -1, 1) > -2", "[-1, 1]", "not proved"),
        ("diff(integral(where(t < p, 1, 0), t, 0, 1), p) < 1/2", "[1/4, 3/4]", "refuted"),
        ("diff(integral(sin(p*t)/t, t, 0, inf), p) > -9", "[-1, 1]", "not proved"),
        ("integral(sin(p*t)/t, t, 0, inf) > 1", "[0, 1]", "not proved"),
    ],
)
def test_a_claim_with_a_parameter(claim, span, verdict):
    found = certify.prove(claim, {"p": span}, jobs=1, time_limit=2 if verdict == "not proved" else 60).verdict
    assert found != "proved" if verdict == "not proved" else found == verdict


@pytest.mark.slow
def test_where_defined_leaves_out_no_point_at_which_an_integral_converges():
    claim = "integral(sin(t - p)/(t - p), t, 0, 1) < 0.95"  # at p = 1/2 it is 0.986
    assert certify.prove(claim, {"p": "[0, 1]"}, where_defined=True, jobs=1).verdict == "refuted"


@pytest.mark.slow
def test_a_constant_at_the_edge_of_a_domain():
    result = certify.value("lambertw(-1/e)", jobs=1)
    assert result.verdict == "proved" and Fraction(result.lower) <= -1 <= Fraction(result.upper)
    assert certify.value("lambertw(-1/e - 10^-2000)", jobs=1).verdict == "undecided"


@pytest.mark.parametrize("start", [4, 7, 30])
@pytest.mark.parametrize(
    ("text", "whole", "truth"),
    [
        ("sin(t)/t", False, lambda a: mp.pi / 2 - mp.si(a)),
        ("cos(t^2)", False, lambda a: mp.sqrt(mp.pi / 2) * (0.5 - mp.fresnelc(a * mp.sqrt(2 / mp.pi)))),
        ("(-1)^t/t", True, lambda a: -mp.log(2) - mp.fsum(mp.mpf(-1) ** k / k for k in range(1, a))),
        ("sin(t)/t", True, lambda a: (mp.pi - 1) / 2 - mp.fsum(mp.sin(k) / k for k in range(1, a))),
    ],
)
def test_a_short_tail_by_parts_needs_its_remainder(text, whole, truth, start):
    value, error = by_parts(Evaluation([], Work(None), 30, True), body(text), graph.lift(start), whole)
    assert value.is_finite() and value.overlaps(arb(str(truth(start)), 1e-15)) and error < 1


@pytest.mark.parametrize(
    ("text", "centre", "radius"),
    [
        *((f"{name}(t)", 0.5, 0.75) for name in ("log", "sqrt", "abs", "cbrt", "floor", "asin", "lgamma", "gamma")),
        *(("atan(t)", 0, 1.25), ("asinh(t)", 0, 1.25), ("tanh(t)", 0, 2), ("t^t", 0.5, 0.75), ("log(t)", -2, 0)),
        *(("max(t, 1)", 0.5, 0.75), ("where(t < 1, t, 2)", 0.5, 0.75), ("sin(1/t)", 0, 0.25), ("0*log(t) + 1", -1, 0)),
    ],
)  # fmt: skip
def test_nothing_is_analytic_across_a_cut_or_a_kink(text, centre, radius):
    f = Continuation(Evaluation([], Work(None), 30, True), body(text), arb(0))
    assert not f(acb(arb(centre, radius), arb(0, radius))).is_finite()


def test_a_complex_form_continues_the_real_function():
    all_built_in()
    for name, f in records.FUNCTIONS.items():
        for x in (
            arb(q) for q in (-2.5, -0.75, 0.25, 1.5) if f.holomorphic and f.domain.lo < q < f.domain.hi
        ):
            y = f.holomorphic(acb(x))
            assert y.overlaps(acb(f.value(x))) if y.is_finite() else (name == "lgamma" and x < 0), name


def test_the_algebra_of_a_round_by_parts():
    t, step, phase = sympy.symbols("t omega phi")
    b, phi = sympy.Function("B")(t), sympy.Function("phi")(t)
    wave = b * phi.diff(t) * sympy.cos(phi) - b.diff(t) * sympy.cos(phi + sympy.pi / 2)
    assert sympy.expand((b * sympy.sin(phi)).diff(t) - wave) == 0
    change = sympy.sin(phase + step) - sympy.sin(phase - step)  # the step is half of omega
    assert sympy.expand_trig(change - 2 * sympy.sin(step) * sympy.cos(phase)).expand() == 0


def test_the_algebra_of_euler_and_maclaurin():
    t = sympy.Symbol("t")
    for g in (t**n for n in range(10)):
        weight = (sympy.bernoulli(6) - sympy.bernoulli(6, t)) / 720
        h = g + g.diff(t) / 2 + g.diff(t, 2) / 12 - g.diff(t, 4) / 720 + weight * g.diff(t, 6)
        assert sympy.integrate(sympy.expand(h), (t, 0, 1)) == 1
    assert weight.subs(t, 0) == 0 < weight.subs(t, sympy.S.Half) <= sympy.Rational(1, 15120)
    assert sympy.Poly(weight.diff(t), t).count_roots(0, 1) == 3  # so those are its extremes


@pytest.mark.parametrize("order", [(0, 0), (Fraction(1, 2), -2), (1, 1), (1, -1), (1, 2), (3, -3)])
def test_the_algebra_of_a_terms_antiderivative(order):
    term = BOUND ** -order[0] * body("log(t)") ** -order[1]
    assert vanishes(derivative(inner._antiderivative(order, BOUND), BOUND) - term)


@pytest.mark.parametrize(
    "text", ["limit(x, x)", "limit(x, x, 0, 1)", "limitabove(x, x, inf)", "argmax(x, x, 0)"]
)
def test_a_mistake_says_what_to_write(text):
    with pytest.raises(certify.InputError, match="write"):
        Scope().formula(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [("limitabove(x, x, 0)", "lim x → 0 + x"), ("argmin(x, x, 0, 1)", "argmin 0 ≤ x ≤ 1 x")],
)
def test_it_is_typeset(text, words):
    def texts(box):
        return [box.text] * bool(box.text) + [word for part in box.parts for word in texts(part)]

    assert texts(layout(text)) == words.split()
