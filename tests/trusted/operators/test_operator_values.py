"""Each operator against closed forms and against mpmath, as a constant and on boxes of its outer variable."""

import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from flint import arb, ctx, fmpq, fmpq_poly

from certify.search.floats import Evaluator
from certify.trusted.core import forms, graph, point
from certify.trusted.core.enclose import Encloser, operation
from certify.trusted.core.interval import ball
from certify.trusted.language.scope import Scope
from certify.trusted.theories.operators.binding import BOUND, depth
from certify.trusted.theories.operators.ends import BodyTails
from certify.trusted.theories.operators.evaluation import Evaluation, Work
from certify.trusted.theories.operators.exact import as_ball

mp = mpmath.mp.clone()
mp.dps = 30
P = graph.symbol("p")


def enclosure(text, precision=64):
    with ctx.workprec(precision):
        return point.enclosure(Scope().constant(text))


def assert_holds(z, value, width):
    """The value is a ball, or a number of mpmath's that is good to 18 digits."""
    with ctx.workprec(600):
        value = value if isinstance(value, arb) else arb(str(value)) * (1 + arb(0, 1e-18)) + arb(0, 1e-25)
        assert z.definedness == forms.TOTAL and value.is_finite() and z.lo.union(z.hi).overlaps(value)
        assert z.hi - z.lo <= width * (abs(value) if abs(value) > 0 else 1)


CLOSED_FORMS = [
    ("integral(t^2, t, 3, 0)", "-9"),
    ("integral(exp(-t^2), t, -inf, inf)", "sqrt(pi)"),
    ("integral(exp(t), t, 1, -inf)", "-e"),
    ("integral(sqrt(1 - t^2), t, -1, 1)", "pi/2"),
    ("integral(1/sqrt(1 - t^2), t, 1, 0)", "-pi/2"),
    ("integral(log(sin(t)), t, 0, pi)", "-pi*log(2)"),
    ("integral(log(cos(pi*t)), t, -1/2, 1/2)", "-log(2)"),
    ("integral(t^(pi - 4)*exp(-t), t, 0, inf)", "gamma(pi - 3)"),
    ("integral(t/(exp(t) - 1), t, 0, inf)", "pi^2/6"),
    ("integral(1/(t*log(t)^2), t, 2, inf)", "1/log(2)"),
    ("integral(log(t)^2/(1 + t^2), t, 0, inf)", "pi^3/8"),
    ("integral(exp(-t - exp(-t)), t, -inf, inf)", "1"),
    ("integral(normcdf(-t), t, 0, inf)", "1/sqrt(2*pi)"),
    ("integral(erfc(t), t, 30, inf)", "exp(-900)/sqrt(pi) - 30*erfc(30)"),
    ("integral(pi/2 - atan(t^2), t, 0, inf)", "pi/sqrt(2)"),
    ("integral(1/cosh(t), t, -inf, inf)", "pi"),
    ("integral(lgamma(t), t, 0, 1)", "log(2*pi)/2"),
    ("integral(abs(t - 1/3) + floor(3*t) + max(t, 0.7) + where(t < 0.1, 5, 0), t, 0, 1)", "5/18 + 2.245"),
    ("integral(exp(-(t - 1000)^2), t, 0, inf)", "sqrt(pi)"),
    ("integral(integral(x*exp(x*y), y, 0, 1), x, 0, 1)", "e - 2"),
    ("integral(integral(1/(1 + t), t, 0, t), t, 0, 1)", "2*log(2) - 1"),
    ("integral(root(x^2 - t, x, 0, 5), t, 1, 4)", "14/3"),
    ("sum(k, k, 0.5, 100.5) + sum(k, k, 3, 2)", "5050"),
    ("sum(1/k, k, 1, 10^9)", "digamma(10^9 + 1) - digamma(1)"),
    ("sum(1/k^pi, k, 1, inf)", "zeta(pi)"),
    ("sum(1/(k^2 + 1), k, -inf, inf)", "pi/tanh(pi)"),
    ("sum(2^k, k, -inf, -3)", "1/4"),
    ("sum((-1)^(k + 1)/k^2, k, 1, inf)", "pi^2/12"),
    ("sum((-2)^k/factorial(k), k, 0, inf)", "exp(-2)"),
    ("sum((-1)^(k^2)/2^k, k, 0, inf)", "2/3"),
    ("sum(1/k - log(1 + 1/k), k, 1, inf)", "-digamma(1)"),
    ("sum(binomial(20, k), k, 0, 20)", "2^20"),
    ("root(x^2 - 2, x, 0, 2)", "sqrt(2)"),
    ("root(1 - tan(x), x, 0, pi/2)", "pi/4"),
    ("root(log(x) - 20, x, 0, inf)", "exp(20)"),
    ("root(x*exp(x) - 3, x, -inf, inf)", "lambertw(3)"),
    ("root(x - 1, x, 0, 1) + root(x - 1, x, 1, 2)", "2"),
    ("root(integral(1/t, t, 1, x) - 1, x, 2, 3)", "e"),
    ("maximum(x^2*exp(-x), x, 0, inf)", "4/e^2"),
    ("maximum(sin(x)/x, x, 0, 10)", "1"),
    ("maximum(1 - 1/x, x, 1, inf)", "1"),
    ("minimum(x*log(x), x, 0, 1)", "-1/e"),
    ("minimum(x + 1/x, x, 0, inf)", "2"),
    ("maximum(where(x > 0, log(x), 7), x, 0, 1)", "7"),
    ("maximum(minimum((x - y)^2 + x*(1 - x) + y, y, 0, 1), x, 0, 1)", "3/4"),
]


@pytest.mark.slow
@pytest.mark.parametrize(("text", "value"), CLOSED_FORMS)
def test_closed_forms(text, value):
    exact = enclosure(value, 600)
    nested = depth(Scope().constant(text)) > 1
    assert_holds(enclosure(text), exact.lo.union(exact.hi), 1e-6 if nested else 1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("index", [1, 5, 8, 24, 32, 38])
def test_more_bits_give_more_digits(index):
    text, value = CLOSED_FORMS[index]
    exact = enclosure(value, 600)
    assert_holds(enclosure(text, 128), exact.lo.union(exact.hi), 1e-21)


def bisected(f):
    """The zero of a falling function in (0, e), to 20 digits however small it is."""
    return mp.exp(
        mp.findroot(lambda u: f(mp.exp(u)), (-40, 1), "bisect", tol=1e-50, maxsteps=200, verify=False)
    )


def planted(rng):
    """An operator with a kink, a spike, close roots or a singular end at a random place, and mpmath's value."""
    c, w, k = (Fraction(rng.randint(50, 950), 1000), Fraction(1, 10 ** rng.randint(2, 9)), rng.randint(1, 4))
    x, h, e = (mp.mpf(q.numerator) / q.denominator for q in (c, w, c - 1))
    return rng.choice(
        [
            lambda: (
                f"integral(abs(t - {c})*cos({k}*t), t, 0, 1)",
                mp.quad(lambda t: abs(t - x) * mp.cos(k * t), [0, x, 1]),
            ),
            lambda: (
                f"integral(({w})/(({w})^2 + (t - {c})^2), t, 0, 1)",
                mp.atan((1 - x) / h) + mp.atan(x / h),
            ),
            lambda: (
                f"integral(t^({c - 1})*exp(-{k}*t), t, 0, 2)",
                mp.gammainc(e + 1, 0, 2 * k) / k ** (e + 1),
            ),
            lambda: (
                f"integral(log(t)/({c} + t)^{k + 1}, t, 1, inf)",
                mp.quad(lambda t: mp.log(t) / (x + t) ** (k + 1), [1, 9, mp.inf]),
            ),
            lambda: (f"sum(1/(n + {c})^({k} + {c}), n, 0, inf)", mp.zeta(k + x, x)),
            lambda: (f"sum(({c})^n/n^{k}, n, 1, inf)", mp.polylog(k, x).real),
            lambda: (
                f"sum(abs(n - {1000 * c} - 1/3), n, 1, 1000)",
                mp.fsum(abs(n - 1000 * x - mp.mpf(1) / 3) for n in range(1, 1001)),
            ),
            lambda: (f"root((t - {c})*(t - {c + 2 * w}), t, {c + w}, 2)", x + 2 * h),
            lambda: (f"root(cos(t) - {k}*t^({c}), t, 0, 3)", bisected(lambda t: mp.cos(t) - k * t**x)),
            lambda: (f"maximum(max(t/2, 1 - abs(t - {c})/({w})) + {k}, t, 0, 1)", 1 + k),
            lambda: (f"minimum(t^({c})*log(t), t, 0, {k})", -1 / (mp.e * x)),
        ]
    )()


@pytest.mark.slow
def test_planted_kinks_spikes_close_roots_and_singular_ends():
    rng = random.Random(16)
    for _ in range(45):
        text, value = planted(rng)
        assert_holds(enclosure(text), value, 1e-6)


WITH_A_PARAMETER = [
    ("integral(exp(p*t)*t, t, 0, 1)", 0.5, 2.5, lambda p: (mp.exp(p) * (p - 1) + 1) / p**2),
    ("integral(abs(t - p), t, 0, 1)", 0, 1, lambda p: (p**2 + (1 - p) ** 2) / 2),
    ("integral(1/sqrt(p - t), t, 0, p)", 1, 3, lambda p: 2 * mp.sqrt(p)),
    ("integral(sin(t)/t, t, 0, p)", -2, 2, mp.si),
    ("integral(log(t), t, p, 0)", 0, 2, lambda p: p and p - p * mp.log(p)),
    ("integral(t^(p - 1)*exp(-t), t, 0, inf)", 0.5, 2.5, mp.gamma),
    ("integral(exp(-t^2), t, p, inf)", -1, 1, lambda p: mp.erfc(p) * mp.sqrt(mp.pi) / 2),
    ("sum(p^k/factorial(k), k, 0, inf)", -1, 1, mp.exp),
    ("sum(1/k^p, k, 1, inf)", 1.5, 3.5, mp.zeta),
    ("sum(k - 3, k, p, 2*p)", 0, 8, lambda p: sum(k - 3 for k in range(17) if p <= k <= 2 * p)),
    ("root(t*exp(t) - p, t, -1, p + 1)", 0, 4, lambda p: mp.lambertw(p).real),
    ("maximum(p*t - t^2, t, 0, 1)", -1, 3, lambda p: max(0, p - 1, p**2 / 4 * (0 < p < 2))),
    ("minimum(t + p/t, t, 0, inf)", 1, 3, lambda p: 2 * mp.sqrt(p)),
    ("minimum(cos(t), t, 0, p)", 0, 4, lambda p: mp.cos(min(p, mp.pi))),
    ("diff(integral(exp(-p*t)/(1 + t), t, 0, inf), p)", 1, 3, lambda p: mp.exp(p) * mp.e1(p) - 1 / p),
    (
        "diff(integral(sin(p*t), t, p, 2), p, 2)",
        1,
        3,
        lambda p: mp.diff(lambda q: (mp.cos(q * q) - mp.cos(2 * q)) / q, p, 2),
    ),
    ("diff(root(t^3 - p, t, 0, 5), p)", 1, 3, lambda p: mp.cbrt(p) / (3 * p)),
    ("diff(sum(p^k, k, 0, inf), p)", 0.25, 0.75, lambda p: 1 / (1 - p) ** 2),
]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "lo", "hi", "truth"), WITH_A_PARAMETER, ids=[case[0] for case in WITH_A_PARAMETER]
)
def test_the_interval_and_the_affine_form_hold_it_on_a_box(text, lo, hi, truth):
    value = Fraction(lo) + Fraction(hi - lo) * graph.coordinate(0)
    node, rng = graph.substitute(Scope(("p",)).formula(text).node, {P: value}), random.Random(text)
    nodes = Encloser(graph.walk(node))
    for level, k in [(2, 0), (3, 3), (4, 15), (6, rng.randrange(64)), (10, rng.randrange(300, 700) | 1)]:
        with ctx.workprec(64):
            nodes.move((2**level + k,))
        z = nodes[node]
        assert z.definedness == forms.TOTAL or level < 6
        for position in (-1, 1, 0.25) if z.definedness == forms.TOTAL else ():
            true = truth(lo + (hi - lo) * (k + mp.mpf(1 + position) / 2) / 2**level)
            affine = z.mid + z.form[0] + z.form[1] * position
            assert z.lo - 1e-13 <= float(true) <= z.hi + 1e-13 and (affine + arb(0, 1e-14)).contains(
                float(true)
            )
    assert z.form[0].rad() < 2e-3 * (1 + abs(z.mid))
    assert Evaluator([node])(np.array([[(k + 0.625) / 2**level]]))[0, 0] == pytest.approx(
        float(true), rel=1e-2, abs=1e-3
    )


@pytest.mark.parametrize(
    ("text", "ends", "least", "most"),
    [
        ("integral(exp(-t), t, 0, p)", (1, "inf"), 1 - mp.exp(-1), 1),
        ("integral(exp(t), t, 0, p)", ("-inf", -1), -1, mp.exp(-1) - 1),
        ("integral(exp(-t), t, p, inf)", (1, "inf"), 0, mp.exp(-1)),
        ("integral(exp(t), t, p, 1)", ("-inf", 0), mp.e - 1, mp.e),
        ("integral(exp(-p*t)/(1 + t^2), t, 0, inf)", (0, "inf"), 0, mp.pi / 2),
    ],
)
def test_an_outer_variable_that_is_unbounded(text, ends, least, most):
    with ctx.workprec(64):
        z = operation(Scope(("p",)).formula(text).node)(forms.opaque(*map(arb, ends)))
    assert (
        z.definedness == forms.TOTAL
        and least - 0.3 < float(z.lo) <= least
        and most <= float(z.hi) < most + 0.3
    )


def test_a_tail_is_not_dropped_when_rounding_hides_the_direction_of_the_range():
    """Summed in their own orders, a - b is seen to be negative, but b - a is not seen to be positive."""
    a, b = "2^50*floor(pi)", "(2^50*floor(pi + 1/10) + exp(-10*p))"
    text = f"integral(where(t - {a} > 0.9, ({b} - t)^-0.9999999, 0), t, {a}, {b})"
    with ctx.workprec(64):
        z = operation(Scope(("p",)).formula(text).node)(forms.coordinate(0, arb(0), arb(1)))
    assert z.hi > 9_999_000  # at p = 0 it is 10^7*0.1^(10^-7)


def test_the_moments_of_a_run_of_whole_numbers():
    for count in range(1, 9):
        for order in (0, 2, 4, 6):
            by_terms = sum((k - fmpq(count - 1, 2)) ** order for k in range(count))
            assert by_terms == 2 * fmpq_poly.bernoulli_poly(order + 1)(fmpq(count + 1, 2)) / (order + 1)


TAILS = [
    *("sin(t)/t", "(1 - cos(t))/t^2", "t^t", "log(-log(t))", "sqrt(t + t^2)*log(t)^2", "1/(exp(1/t) - 1)"),
    *("exp(-1/t^2)/t^5 + exp(-1/t)", "exp(-exp(1/t))", "t^pi + t^e", "abs(sin(1/t))*t", "max(sin(1/t), t)"),
    *("floor(1/t)*t", "floor(floor(1/t) + 1/2) - floor(1/t)", "atan(-1/t)", "acos(1 - t)", "gamma(t)", "lgamma(t)"),
    *("probit(t)", "erfinv(1 - t)", "erfinv(t - 1)", "erfcx(1/t)", "erf(-1/t)", "erfc(1/t)", "lgamma(1/t)", "gamma(1/t)"),
    *("digamma(1/t)", "tanh(1/t)", "asinh(-1/t)", "entropy(t)", "1/(t - 1/t)", "cbrt(-t)"),
    *("where(t < t^2, log(-1), t)", "integral(exp(u), u, 0, t)/t", "maximum(u - t, u, 0, t^2)"),
]  # fmt: skip


@pytest.mark.parametrize("text", TAILS)
def test_a_tail_is_an_identity(text):
    formula = graph.replace(Scope(("t",)).formula(text).node, {graph.symbol("t"): BOUND})
    with ctx.workprec(64):
        work = Work(lambda node, args, *_: operation(node)(*args))
        expansion = BodyTails(Evaluation([], work, 40, True), arb(1) / 8)
        x = expansion.of(formula)
        z, sign = expansion.range(x), expansion.sign(x)
    for d in (Fraction(1, 8), Fraction(2, 19), Fraction(3, 1000)):
        with ctx.workprec(256 if "(u" not in text else 64):
            true, small = (
                point.enclosure(graph.substitute(formula, {BOUND: graph.lift(d)})),
                arb(fmpq(*d.as_integer_ratio())),
            )
            factor, exponent = (
                sum(as_ball(c) * small ** ball(k) * (-small.log()) ** ball(-n) for (k, n), c in part.items())
                + arb(0)
                for part in x
            )
            assert (factor * exponent.exp()).overlaps(true.lo.union(true.hi)) and factor.is_finite()
            assert z.lo <= true.hi and true.lo <= z.hi and not sign * true.mid < 0
