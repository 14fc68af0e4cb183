"""Operators at so low an accuracy that single error terms decide, and on each side of each guard."""

import itertools
from fractions import Fraction
from unittest import mock

import mpmath
import pytest
from flint import arb, ctx

from certify.trusted import limits
from certify.trusted.core import forms, graph
from certify.trusted.language.scope import Scope
from certify.trusted.limits import NotShown
from certify.trusted.theories.operators import enclose, parts, supremum
from certify.trusted.theories.operators.binding import BOUND
from certify.trusted.theories.operators.evaluation import Evaluation, Model, OutOfWork, Work

mp = mpmath.mp.clone()
mp.dps = 30


def operator_in(text):
    node = Scope(("p",)).formula(text).node
    assert node.op in graph.OPERATORS and len(node.args) == 1
    return node


def on(node, lo, hi, bits, linear=True, precision=64, steps=20_000):
    """The enclosure for p in [lo, hi], or None if the operator is not shown to be defined."""
    with ctx.workprec(precision), mock.patch.object(limits, "OPERATOR_STEPS", steps):
        ends = arb(lo), arb(hi)
        try:
            found = enclose._find(node, [ends], Work(enclose._inner), bits, linear)
        except (NotShown, OutOfWork):
            return None
        return enclose._enclosure(found, [forms.coordinate(0, *ends)])


def whole_numbers(a, b):
    return range(int(mp.ceil(a)), int(mp.floor(b)) + 1)


VALUES = [
    ("integral(exp(p*t), t, 0, 3)", 1, 2, lambda p: (mp.exp(3 * p) - 1) / p),
    ("integral(-exp(p*t), t, 3, 0)", -2, -1, lambda p: (mp.exp(3 * p) - 1) / p),
    ("integral(p*t^4, t, -1, 1)", 1, 2, lambda p: 2 * p / 5),
    ("integral(p*abs(t), t, -1, 3)", -2, -1, lambda p: 5 * p),
    ("integral(abs(t - p)^3, t, 0, 1)", 0, 1, lambda p: (p**4 + (1 - p) ** 4) / 4),
    ("integral(where(t < p, 1, 0), t, 0, 1)", 0, 1, lambda p: p),
    ("integral(where(t < p, -1, 0), t, 0, 1)", 0, 1, lambda p: -p),
    ("integral(floor(t + p), t, 0, 1)", 0, 1, lambda p: p),
    ("integral(1, t, 0, p)", -1, 1, lambda p: p),
    ("integral(-1, t, p, 0)", -1, 2, lambda p: p),
    ("integral(t - 1/2, t, 0, p)", 0, 1, lambda p: (p * p - p) / 2),
    ("integral(t, t, p, 2*p)", -1, 1, lambda p: 3 * p * p / 2),
    ("integral(1/sqrt(t), t, 0, p)", 0, 1, lambda p: 2 * mp.sqrt(p)),
    ("integral(1/sqrt(t), t, p, 0)", 0, 1, lambda p: -2 * mp.sqrt(p)),
    ("integral(1/sqrt(-t), t, 0, p)", -1, 0, lambda p: -2 * mp.sqrt(-p)),
    ("integral(1/sqrt(t) - 3, t, 0, p)", 0, 1, lambda p: 2 * mp.sqrt(p) - 3 * p),
    ("integral(t^p, t, 0, 1/8)", -0.75, -0.25, lambda p: mp.mpf(8) ** (-p - 1) / (p + 1)),
    ("integral(-t^p, t, 1, inf)", -3, -2, lambda p: 1 / (p + 1)),
    ("integral(p*log(t), t, 0, 1/4)", 1, 2, lambda p: p * (mp.log(0.25) - 1) / 4),
    ("integral(p/(t*log(t)^2), t, 0, 1/4)", 1, 2, lambda p: p / mp.log(4)),
    ("integral(exp(p*t), t, -inf, 0)", 1, 2, lambda p: 1 / p),
    ("integral(1/(p^2 + t^2), t, -inf, inf)", 1, 2, lambda p: mp.pi / p),
    ("integral(integral(p*u, u, 0, t), t, 0, 2)", 1, 2, lambda p: 4 * p / 3),
    ("integral(maximum(p*t*u, u, 0, 1), t, 0, 2)", 1, 2, lambda p: 2 * p),
    ("integral(max(t, p)^2, t, 0, 2)", 0.5, 1.5, lambda p: p**3 + (8 - p**3) / 3),
    ("integral(where(t < 5 or t < 9, p*t^2, 0), t, 0, 1)", 1, 2, lambda p: p / 3),
    (
        "integral(p + abs(t - 0.3)*(t - 1/2)*(p - 1), t, 0, 1)",
        0,
        2,
        lambda p: p + (p - 1) * mp.mpf(71) / 1500,
    ),
    ("integral((p + 1)/(1 + t), t, 1, p + 3)", 0, 1, lambda p: (p + 1) * mp.log((p + 4) / 2)),
    ("integral(p*sin(1/t)/10^6 + p, t, 0, 1)", 1, 2, lambda p: p + p * (mp.sin(1) - mp.ci(1)) / 10**6),
    ("integral(p*sin(1/t), t, 0, 1/64)", 1, 2, lambda p: p * (mp.sin(64) / 64 - mp.ci(64))),
    ("integral(-p*sin(1/t), t, 0, 1/64)", 1, 2, lambda p: -p * (mp.sin(64) / 64 - mp.ci(64))),
    ("sum(p*cos(k)/2^k, k, 4, inf)", 1, 2, lambda p: p * ((mp.expj(1) / 2) ** 4 / (1 - mp.expj(1) / 2)).real),
    (
        "sum(-p*cos(k)/2^k, k, 4, inf)",
        1,
        2,
        lambda p: -p * ((mp.expj(1) / 2) ** 4 / (1 - mp.expj(1) / 2)).real,
    ),
    ("sum(p*k^4, k, -20, 40)", 1, 2, lambda p: p * sum(k**4 for k in range(-20, 41))),
    ("sum(abs(k - p), k, 0, 9)", 2, 6, lambda p: sum(abs(k - p) for k in range(10))),
    ("sum(1, k, 0, p)", -1.5, 6.5, lambda p: len(whole_numbers(0, p))),
    ("sum(-1, k, p, 3)", -2.5, 5.5, lambda p: -len(whole_numbers(p, 3))),
    ("sum(1, k, p, p + 1/2)", -0.25, 0.25, lambda p: len(whole_numbers(p, p + 0.5))),
    ("sum(1, k, -p, p)", 0, 4, lambda p: len(whole_numbers(-p, p))),
    ("sum(k, k, -3, p)", -4, 4, lambda p: sum(whole_numbers(-3, p))),
    ("sum(2^-k, k, p, inf)", -2, 6, lambda p: 2 ** (1 - mp.ceil(p))),
    ("sum(2^k, k, -inf, p)", -4, 4, lambda p: 2 ** (1 + mp.floor(p))),
    ("sum(k^-p, k, 4, inf)", 4, 12, lambda p: mp.zeta(p, 4)),
    ("sum(-k^-p, k, 5, inf)", 1.25, 1.5, lambda p: -mp.zeta(p, 5)),
    ("sum(p*k^2/2^k, k, 4, inf)", 1, 2, lambda p: p * mp.mpf(27) / 8),
    ("sum(p*(-1)^(k^2)/2^k, k, 0, 11)", 1, 2, lambda p: p * sum(mp.mpf(-0.5) ** k for k in range(12))),
    ("root(t - p, t, 0, 3)", 0, 3, lambda p: p),
    ("root(p - t^3, t, 1/2, 3)", 1, 8, mp.cbrt),
    ("root(exp(t) - p, t, -inf, inf)", 1, 5, mp.log),
    ("root(log(t) + p, t, 0, 9)", -1, 2, lambda p: mp.exp(-p)),
    ("root(t*p - 1, t, 0, 2/p)", 1, 2, lambda p: 1 / p),
    ("root(sinh(t - p), t, p - 1, p + 3)", 0, 0.5, lambda p: p),
    ("root(t + t^3 - p - p^3, t, -3, 2)", -1, 1, lambda p: p),
    ("maximum(p*t - t^2, t, 0, 1)", -1, 3, lambda p: max(0, p - 1, p**2 / 4 * (0 < p < 2))),
    ("maximum(-abs(t - p), t, 0, 1)", -0.5, 1.5, lambda p: min(0, p, 1 - p)),
    ("maximum(p*t, t, -1, 1)", -1, 1, abs),
    ("maximum(p*t^3, t, 0, 1)", 1, 2, lambda p: p),
    ("maximum(p - t^3, t, -1, 1)", 1, 2, lambda p: p + 1),
    ("maximum(p*(t - t^5), t, 0, 1)", 1, 2, lambda p: p * 4 * mp.mpf(5) ** -1.25),
    ("maximum(t, t, 0, p)", 0, 2, lambda p: p),
    ("maximum(p - 1/t, t, 1, inf)", 1, 2, lambda p: p),
    ("maximum(p + t*log(t), t, 0, 1/2)", 1, 2, lambda p: p),
    ("maximum(where(t > 0, log(t), p), t, 0, 1)", 1, 2, lambda p: p),
    ("maximum(-p*sqrt(t)*log(t), t, 0, 1)", 1, 2, lambda p: 2 * p / mp.e),
]


@pytest.mark.parametrize(("text", "lo", "hi", "truth"), VALUES, ids=[case[0] for case in VALUES])
def test_a_sharp_enclosure_holds_the_value(text, lo, hi, truth):
    node, shown = operator_in(text), 0
    boxes = [(0, 1), (0.25, 0.5), (0.6875, 0.71875), (0.375, 0.375)]
    efforts = [(1, True, 64), (2, False, 64), (6, True, 64), (8, True, 14)]
    for (a, b), (bits, linear, precision) in itertools.product(boxes, efforts):
        first, last = lo + a * (hi - lo), lo + b * (hi - lo)
        if z := on(node, first, last, bits, linear, precision, steps=2500):
            shown += 1
            for position in (-1, -0.5, 0, 0.75, 1):
                true = truth(mp.mpf(first + (last - first) * (1 + position) / 2))
                with ctx.workprec(200):
                    true = arb(str(mp.mpf(true))) + arb(0, 1e-22)
                    assert z.lo <= true.upper() and true.lower() <= z.hi, (first, last, bits)
                    assert true.overlaps(z.mid + z.form[0] + z.form[1] * position), (first, last, bits)
    assert shown >= 6


# On the first range of p the operator is defined. On each of the others it is not, for some p.
GUARDS = [
    ("integral(1, t, 0, sqrt(p))", (1, 2), (-1, 2)),
    ("integral(1, t, sqrt(p), 5)", (1, 2), (-1, 2)),
    ("integral(1/(t - p), t, 0, 1)", (2, 3), (0.5, 0.5), (1, 1), (0, 0), (1, 2)),
    ("integral(sqrt(t - p), t, 0, 1)", (-1, -1), (2**-20, 2**-20)),
    ("integral(t^p, t, 0, 1)", (-0.5, 0), (-1, -1), (-1, 0), (-2, -2)),
    ("integral(t^p, t, 1, inf)", (-3, -2), (-1, -1), (-2, -1)),
    ("integral(1/(t*log(t)^p), t, 2, inf)", None, (1, 1), (0.5, 2)),
    ("integral(p/(t*log(t)), t, 2, inf)", None, (1, 1)),
    ("integral(exp(p*t), t, 0, inf)", (-2, -1), (-1, 0)),
    ("integral(exp(p/t), t, 0, 1)", (-2, -1), (-1, 2**-30)),
    ("integral(log(t), t, 0, p)", (0, 1), (-(2**-20), 1)),
    ("integral(exp(-t)/t, t, 1, p)", (1, "inf"), (0, "inf")),
    ("integral(exp(-t)*(t - 2)/(t - 2), t, 1, p)", (2, "inf")),  # it lacks a value at one point only
    ("integral(exp(t)*(t + 2)/(t + 2), t, -1, p)", ("-inf", -2)),
    ("integral(exp(-t^2)/(t - 1), t, p, 2*p)", None, (0.5, "inf")),
    ("integral(exp(-t)*(t - 2)/(t - 2), t, p, inf)", (2, "inf"), (1.5, "inf")),
    ("integral(exp(-t)*(t - 2)/(t - 2), t, 1 + atan(p)*(2 - 2/p)^2, p)", None, (2, "inf")),
    ("integral(exp(t)*(t + 2)/(t + 2), t, -1 + atan(p)*(2 + 2/p)^2, p)", None, ("-inf", -2)),
    ("integral(1, t, 1 - p, p)", (0, 1), (0, "inf")),
    ("integral(1, t, 0, p)", (0, 1), (0, "inf"), ("-inf", 0)),
    ("sum(1, k, 0, sqrt(p))", (1, 2), (-1, 2)),
    ("sum(1, k, sqrt(p), 5)", (1, 2), (-1, 2)),
    ("sum(1/k, k, p, 5)", (0.5, 2), (0, 2), (-3, -3)),
    ("sum(1/k, k, -5, p)", (-2, -0.5), (-2, 0)),
    ("sum(k^p, k, 1, inf)", (-3, -2), (-1, -1), (-2, -1)),
    ("sum(p^k, k, 0, inf)", (-0.5, 0.5), (0.5, 1), (-1, -0.5)),
    ("sum(p^(k/2), k, 0, inf)", (0.25, 0.5), (-0.5, 0.5), (-0.5, -0.5)),
    ("sum((-1/2)^(k/2)*p, k, 0, 9)", None, (1, 1)),
    ("sum((-1/2)^(k + 1/2)*p, k, 0, 9)", None, (1, 1)),
    ("sum((-1/2)^(k^2/100)*p, k, 100, inf)", None, (1, 1)),
    ("sum((-1/2)^(k^2 + k/100)*p, k, 100, inf)", None, (1, 1)),
    ("sum((-1/2)^(k^2 + p), k, 100, inf)", None, (0.5, 0.5)),
    ("integral((-1/2)^(t^2)*p, t, 100, inf)", None, (1, 1)),
    ("sum(2^k/(k - p), k, -inf, 0)", (1, 2), (-100, -100), (-1, -1), (0, 0)),
    ("root(t - p, t, 0, 1)", (0, 1), (-(2**-30), 0.5), (0.5, 1 + 2**-30), (2, 2), (-1, -1)),
    ("root(p - t, t, 0, 1)", (0, 1), (-(2**-30), 0.5), (0.5, 1 + 2**-30)),
    ("root(t - 1, t, 0, sqrt(p) + 2)", (1, 2), (-1, 2)),
    ("root(t - 1 + 0*sqrt(p), t, sqrt(p), inf)", (0, 0.25), (-1, 0.25)),
    ("root(t - 1, t, 1, p)", (2, 3), (1, 1), (1, 2)),
    ("root(t + 0*sqrt(t - p), t, 0, 1)", (-1, -1), (0.25, 0.25)),
    ("root(t - 1, t, 2*p, 2 - 2*p)", (0, 0.25), (1, 1)),
    ("root(t^2 - 1, t, p, 2)", (0, 0), (-2, -2), (-1, -1)),
    ("root(t^3 - t - p, t, -3, 3)", (2, 2), (0, 0), (0, 2)),
    ("root((t - 1)*(t - p), t, 0, 2)", (3, 3), (0, 0), (2, 2), (1 + 2**-20, 1 + 2**-20)),
    ("root(1/(t - p), t, 0, 2)", None, (1, 1)),
    ("root(where(t < 1, -1, p), t, 0, 2)", None, (1, 1)),
    ("root(t*log(t) + p*0*t + p - 1, t, 0, 2)", None, (1 + 2**-10, 1 + 2**-10)),
    ("root(where(t > 0, log(t), p), t, 0, 2)", (-1, -1), (0, 0), (-1, 0)),
    ("root(t - 1 + 0*sqrt(t - p), t, 0, 2)", (-1, -1), (0.5, 0.5)),
    ("root(exp(-t) - p, t, 0, inf)", (0.5, 0.5), (0, 0), (0, 0.5)),
    ("maximum(t, t, 0, sqrt(p))", (1, 2), (-1, 2)),
    ("maximum(-t^2, t, sqrt(p), inf)", (1, 2), (-1, 2)),
    ("maximum(1, t, 0, sqrt(p) + 1)", (1, 2), (-1, 2)),
    ("maximum(1/(t - p)^2, t, 0, 1)", (2, 3), (0.3, 0.3)),
    ("maximum(t, t, 0, p)", (0, 1), (-(2**-30), 1), (-1, -1), (0, "inf")),
    ("maximum(1/(t - p), t, 0, 1)", (2, 3), (0, 0), (0.25, 0.25), (-1, 0)),
    ("maximum(sqrt(t - p), t, 0, 1)", (-1, 0), (2**-20, 2**-20)),
    ("maximum(sqrt(abs(t - 0.3) - p), t, 0, 1)", (-1, -1), (2**-10, 2**-10)),
    ("maximum(p*t, t, 0, inf)", (-2, -1), (-1, 2**-30)),
    ("maximum(p*log(t), t, 0, 1)", (1, 2), (-(2**-30), 1)),
    ("maximum(integral(u^(t + p), u, 0, 1), t, 0, 1)", (0, 0), (-1.5, -1.5)),
    ("integral(integral(u, u, 0, sqrt(t - p)), t, 0, 1)", (-1, -1), (0.5, 0.5)),
]


@pytest.mark.parametrize("case", GUARDS, ids=[case[0] for case in GUARDS])
def test_an_operator_is_refused_where_it_may_be_undefined(case):
    text, good, *bad = case
    node = operator_in(text)
    assert good is None or on(node, *good, 4)
    for ends in bad:
        assert not on(node, *ends, 4, steps=4000), ends


@pytest.mark.parametrize("text", ["integral(1/(t - p)^2, t, 0, 1)", "maximum(1/(t - p)^2, t, 0, 1)"])
@pytest.mark.parametrize("steps", [60, 200, 1000])
def test_work_that_runs_out_shows_nothing(text, steps):
    assert not on(operator_in(text), 0.3, 0.3, 8, steps=steps)


def test_an_inner_operator_is_in_doubt_if_one_outer_variable_is():
    node = Scope(("p", "q")).formula("integral(p + q, t, 0, 1)").node
    for gaps in itertools.product((forms.TOTAL, forms.PARTIAL), repeat=2):
        args = [forms.opaque(arb(1), arb(2), each) for each in gaps]
        assert enclose._inner(node, args, Work(enclose._inner), 8, True).definedness == max(gaps)


@pytest.mark.parametrize("bits", [2, 8, 30])
@pytest.mark.parametrize("radii", [(0.25, 0.25), (2.0**-10, 0.25), (0.25, 2.0**-10), (0, 2.0**-5)])
def test_two_outer_variables_of_unlike_widths(radii, bits):
    node = Scope(("p", "q")).formula("integral(exp(p*t) + q*t^2, t, 0, 1)").node
    ends = [(arb(1 - r), arb(1 + r)) for r in radii]
    found = enclose._find(node, ends, Work(enclose._inner), bits, True)
    z = enclose._enclosure(found, [forms.coordinate(i, *side) for i, side in enumerate(ends)])
    for corner in itertools.product((-1, 1), repeat=2):
        at = {a.data: arb(1 + r * s) for a, r, s in zip(node.args, radii, corner, strict=True)}
        true = at["p"].expm1() / at["p"] + at["q"] / 3
        assert true.overlaps(z.lo.union(z.hi))
        assert true.overlaps(z.mid + z.form[0] + z.form[1] * corner[0] + z.form[2] * corner[1])


# A body, a range of t on which it is the smooth formula that follows, and ranges on which it is not analytic.
BODIES = [
    ("max(t, 1 - t)", (0.625, 0.75), "t", (0.25, 0.75), (0.5, 0.5)),
    ("max(t, 1 - t)", (0.125, 0.25), "1 - t", (0.25, 0.5)),
    ("abs(t - 1)", (0.125, 0.25), "1 - t", (0.5, 1.5), (1, 1)),
    ("abs(t - 1)", (2, 3), "t - 1"),
    ("where(t < 5 or t < 9, t^2, t)", (1, 2), "t^2", (8, 10)),
    ("where(t < 5 or t < 9, t^2, t)", (6, 7), "t^2"),
    ("where(t < 5 or t < 9, t^2, t)", (10, 11), "t"),
    ("where(t > 5 and t > 9 or t < 20, t^2, t)", (1, 2), "t^2"),
    ("t*floor(t)", (2.25, 2.5), "2*t", (1.5, 2.5), (2, 2)),
    ("t^floor(pi)", (-2, -1), "t^3"),
    ("t^(floor(pi)/2)", (1, 2), "t^(3/2)", (-2, -1), (-1, 1)),
    ("(-2)^t", None, None, (2, 2), (0.25, 0.5)),
    ("integral(u^t, u, 0, 1)", (1, 1), "1/(t + 1)", (-2, -2)),
    ("erfinv(erf(t))", (0.5, 0.5), "t"),
]


@pytest.mark.parametrize("case", BODIES, ids=[case[0] for case in BODIES])
def test_a_body_has_a_series_only_where_it_is_analytic(case):
    def series(text, lo, hi, length=3):
        body = graph.replace(Scope(("t",)).formula(text).node, {graph.symbol("t"): BOUND})
        return Evaluation([], Work(enclose._inner), 20, True).series(
            graph.substitute(body, {}), arb(lo).union(hi), length
        )

    text, smooth, plain, *kinks = case
    if smooth:
        found, middle = series(text, *smooth), sum(smooth) / 2
        assert all(
            found[k].is_finite() and found[k].overlaps(series(plain, middle, middle)[k]) for k in range(3)
        )
    for ends in kinks:
        with pytest.raises((NotShown, OutOfWork)):
            series(text, *ends)


@pytest.mark.parametrize("sign", [-1, 0, 1])
def test_a_tail_has_a_sign_only_if_its_formula_has(sign):
    lo, hi = parts.from_tail(Evaluation([], Work(None), 8, True), arb(0, 1), sign)[0][:2]
    assert (lo < 0, hi > 0) == (sign <= 0, sign >= 0)


def test_the_centre_of_a_box_keeps_the_sides_that_are_not_wide():
    evaluation = Evaluation([(arb(1), arb(3)), (arb(1), arb(1 + 2.0**-20))], Work(None), 8, True)
    assert [(z.lo, z.hi) for z in evaluation.centre.parameters] == [(2, 2), (1, 1 + 2.0**-20)]


def test_a_model_less_a_tilt_is_bounded_at_both_ends():
    evaluation = Evaluation([(arb(-1), arb(1))], Work(None), 8, True)
    lo, hi = supremum._less_tilt(evaluation, Model(arb(5), arb(5), arb(5), [arb(0)]), [arb(1)])
    assert lo <= 4 and hi >= 6


@pytest.mark.parametrize("end", [0, 1])
def test_an_operator_in_a_derivative_needs_a_neighbourhood(end):
    node = operator_in("root(t - p, t, 0, 1)")
    around = graph.make("root", *node.args, data=node.data._replace(around=True))
    assert on(node, end, end, 8) and not on(around, end, end, 8) and on(around, 0.5, 0.5, 8)
    moved = graph.replace(around, {node.args[0]: Fraction(1, 2) * node.args[0]})
    assert moved.data == around.data
