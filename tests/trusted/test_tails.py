"""Each operation on tails, by itself. Sums are cut short and coefficients are thin, so that each fold decides."""

import random
from fractions import Fraction

import mpmath
import pytest
from flint import arb, ctx

from certify.trusted.core import forms, graph, point
from certify.trusted.core.enclose import operation
from certify.trusted.core.interval import ball
from certify.trusted.language.scope import Scope
from certify.trusted.limits import NotShown
from certify.trusted.theories.operators.binding import BOUND, parameter
from certify.trusted.theories.operators.ends import BodyTails
from certify.trusted.theories.operators.evaluation import Evaluation, Work
from certify.trusted.theories.operators.exact import as_ball
from certify.trusted.theories.tails import LOG, UNITY, Tail

mp = mpmath.mp.clone()
WIDTHS = [Fraction(1, 4), Fraction(1, 16), Fraction(1, 1024)]
SMALL = [UNITY, UNITY, (0, 1), (0, 2), (Fraction(1, 2), -1), (1, -3), (1, 0), (1, 1), (2, 0)]
LARGE = [LOG, LOG, (0, Fraction(-1, 2)), (0, -2), (-1, 0), (Fraction(-1, 2), 1)]


def expansion(width, length, whole=False):
    found = BodyTails(Evaluation([], Work(None), 40, True), ball(width), whole)
    found.length = length
    return found


def terms(rng, orders, most):
    chosen = rng.sample(orders, rng.randint(1, most))
    return {order: arb(rng.choice([-3, -1, -0.25, 0.125, 0.5, 1, 1, 2])) for order in sorted(chosen)}


def tail(rng):
    return Tail(terms(rng, SMALL + LARGE[:5:2], 3), terms(rng, LARGE, 2) if rng.random() < 0.4 else {})


def summed(x, d):
    return sum(
        (as_ball(c) * ball(d) ** ball(k) * (-ball(d).log()) ** ball(-n) for (k, n), c in x.items()), arb(0)
    )


def value(x, d):
    return summed(x.terms, d) * summed(x.exponent, d).exp()


def points(width):
    return [width, width * Fraction(7, 8), width / 3, width / 50, width / 10**4]


OPERATIONS = {
    "add": (lambda e, x, y: e.add([x, y]), lambda a, b: a + b),
    "product": (lambda e, x, y: e.product(x, y), lambda a, b: a * b),
    "plain": (lambda e, x, y: Tail(e.plain(x), {}), lambda a, b: a),
    "cube": (lambda e, x, y: e.power(x, Fraction(3)), lambda a, b: a * a * a),
    "inverse": (lambda e, x, y: e.power(x, Fraction(-1)), lambda a, b: 1 / a),
    "root": (lambda e, x, y: e.power(x, Fraction(1, 2)), lambda a, b: a.sqrt()),
    "log": (lambda e, x, y: e.log(x), lambda a, b: a.log()),
    "exp": (lambda e, x, y: e.exp(x), lambda a, b: a.exp()),
}


@pytest.mark.parametrize("name", OPERATIONS)
def test_a_sharp_operation_holds_its_value(name):
    rng, seen, (operation, truth) = random.Random(name), 0, OPERATIONS[name]
    for _ in range(150):
        width, x, y = rng.choice(WIDTHS), tail(rng), tail(rng)
        try:
            result = operation(expansion(width, rng.choice([2, 3, 6])), x, y)
        except NotShown:
            continue
        seen += 1
        for d in points(width):
            true = truth(value(x, d), value(y, d))
            assert true.is_finite() or name == "exp", (x, d)
            assert value(result, d).overlaps(true), (x, y, d)
    assert seen > 30


def test_the_sharp_range_sign_and_rate_of_a_tail():
    rng = random.Random(1)
    for _ in range(300):
        width, x = rng.choice(WIDTHS), tail(rng)
        e = expansion(width, 6)
        z, sign, rate = e.range(x), e.sign(x), e.rate(x.exponent)
        for d in points(width):
            true = value(x, d)
            assert not (true < z.lo or true > z.hi or sign * true < 0), (x, d)
            assert rate is None or not summed(x.exponent, d) > ball(rate) * ball(d).log(), (x, d)


@pytest.mark.parametrize("whole", [False, True])
def test_the_sharp_total_of_one_term(whole):
    """In L, the integral of d^k·L^−n is an incomplete gamma function. The sum is a derivative of Hurwitz's zeta."""
    for k in (Fraction(3, 2), 2, 9) if whole else (Fraction(-1, 2), 0, 2):
        for n in (0, -1, -4) if whole else (0, -4, 1, Fraction(-1, 2)):
            s, m = (mp.mpf(q.numerator) / q.denominator for q in map(Fraction, (k, n)))
            true = (
                (-1) ** n * mp.zeta(s, 4, -n)
                if whole
                else (s + 1) ** (m - 1) * mp.gammainc(1 - m, (s + 1) * mp.log(4))
            )
            true = arb(float(true)) * arb(1, 1e-12)
            for x in Tail({(k, n): arb(-3)}, {}), Tail({(k - 1, n): arb(-3)}, {LOG: arb(-1)}):
                e = expansion(Fraction(1, 4), 6, whole)
                assert e.accumulated(x, False).overlaps(-3 * true), (k, n)
                assert all(e.accumulated(x, True).overlaps(part) for part in (-3 * true, arb(0))), (k, n)


@pytest.mark.parametrize(
    ("order", "whole"), [((-1, 0), False), ((-1, 1), False), ((-2, 5), False), ((1, 1), True), ((0, 2), True)]
)
def test_a_term_whose_total_diverges_is_refused(order, whole):
    with pytest.raises(NotShown):
        expansion(Fraction(1, 4), 6, whole).accumulated(Tail({order: arb(1)}, {}), False)


@pytest.mark.parametrize("width", [0, Fraction(-1, 8), Fraction(1, 2)])
def test_a_tail_is_at_most_a_quarter_wide(width):
    with pytest.raises(NotShown):
        expansion(width, 6)


def body(text, p):
    return graph.replace(
        Scope(("t", "p")).formula(text).node, {graph.symbol("t"): BOUND, graph.symbol("p"): p}
    )


def expanded(text, lo, hi):
    work = Work(lambda node, args, *_: operation(node)(*args))
    return BodyTails(Evaluation([(arb(lo), arb(hi))], work, 40, True), ball(WIDTHS[1])).of(
        body(text, parameter(0))
    )


# Each is defined for all small t > 0 and all p in the range, which hides a sign or an order.
HIDDEN = [
    ("max(p*t, t^2)", -1, 1),
    ("max(t^2, p*t)", -1, 1),
    ("max(-p*t, t^2)", -1, 1),
    ("max(p/t, 1/t^2 - 1/t^2*cos(t))", -1, 0),
    ("max(p/t, -1/(2*t))", -1, -0.25),
    ("where(p*t < t^2, 2/t, 3/t)", -1, 1),
    ("maximum(u/t^2, u, -3*t, -2*t)", 0, 0),
    ("abs(p/t^2 + 1/t + 1)", -0.0009765625, 0.0009765625),
    ("max(2 + p*t, 2) - 2", -1, 1),
    ("where(p*t < t^2, 3/t, 2/t)", -1, 1),
    ("abs(p*t + 5*t^2)", -1, 1),
    ("abs(p/t + 1)", -1, 1),
    ("integral(u, u, 1 + t, 1 + 2*t)", 0, 0),
    ("integral(u/t, u, -t, p*t)", -3, 1),
    ("maximum(u/t^2, u, 2*t, 3*t)", 0, 0),
    ("(p*sin(1/t)^2)^(1/t)", 0, 0.5),
    ("xlogx(p*t)", 1, 2),
    ("acos(p*t - 1)", 1, 2),
    ("acos(p*cos(t))", -1, 1),
    ("erfcinv(p*t)", 1, 2),
    ("erfcinv(2 - p*t)", 1, 2),
    ("erfcinv(t + p)", 0, 1.5),
    ("erfcinv(2 - t - p)", 0, 1.5),
    ("gamma(t + p)", 0, 2),
    ("lgamma(t + p)", 0, 2),
    ("erfc(p/t)", -1, 1),
    ("erfcx(p/t)", -1, 1),
    ("atan(p/t)", -1, 1),
    ("exp(t + p/t)", -1, 1),
    ("sin(t + exp(p/t))", -1, 1),
]


@pytest.mark.parametrize(("text", "lo", "hi"), HIDDEN)
def test_a_sharp_tail_holds_for_each_value_of_a_parameter(text, lo, hi):
    try:
        x = expanded(text, lo, hi)
    except NotShown:
        assert text.startswith(("erfcx", "erfcinv(t + p", "erfcinv(2 - t", "gamma", "lgamma"))
        return
    for p in {Fraction(lo), Fraction(hi), Fraction(lo + hi) / 2}:
        for d in points(WIDTHS[1])[::2]:
            with ctx.workprec(64):
                true = point.enclosure(graph.substitute(body(text, graph.lift(p)), {BOUND: graph.lift(d)}))
            assert true.definedness == forms.TOTAL and value(x, d).overlaps(true.lo.union(true.hi)), (p, d)


@pytest.mark.parametrize(
    ("text", "lo", "hi"),
    [
        *((f"{name}(p*t)", -1, 1) for name in ("log", "sqrt", "xlogx", "gamma", "lgamma", "erfcinv")),
        *((f"{name}(p/t)", -1, 1) for name in ("xlogx", "gamma", "lgamma", "digamma")),
        *((f"atan({part})", -1, 1) for part in ("1/(p*t)", "t/p", "sqrt(p) + 1/t", "(p*t)^t", "p^(1/t)")),
        ("atan(p^(-1/t))", 0, 0.5),
        ("atan(p^sin(1/t))", 0, 0.5),
        ("atan(sin(1/t)^(1/t))", 0, 0),
        ("atan(1/sin(1/t))", 0, 0),
        ("acos(1 + p*t)", -1, 1),
        ("maximum(u, u, t, p*t)", 0, 2),
        ("maximum(u, u, 2*t, t)", 0, 0),
        ("maximum(u, u, 1, t)", 0, 0),
        ("integral(u*t, u, t, inf)", 0, 0),
        ("integral(u*t, u, -inf, t)", 0, 0),
    ],
)
def test_a_body_that_may_be_undefined_has_no_tail(text, lo, hi):
    with pytest.raises(NotShown):
        expanded(text, lo, hi)


def test_zero_has_no_sign():
    e = expansion(WIDTHS[0], 6)
    assert e.sign(Tail({}, {})) == e.sign(Tail({UNITY: arb(0)}, {})) == 0


@pytest.mark.parametrize(
    ("text", "whole"),
    [("t^2 + 3*t", True), ("t/2", False), ("t + 1/2", False), ("sqrt(t)", False), ("t*p", False)],
)
def test_only_a_polynomial_with_whole_coefficients_is_whole(text, whole):
    node = body(text, parameter(0))
    assert expansion(WIDTHS[0], 6, True).is_whole(node) == whole
    assert not expansion(WIDTHS[0], 6, False).is_whole(node)
