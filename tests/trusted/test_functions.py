"""Every function's record, against mpmath: in far tails, at the ends of its domain and at its poles."""

import random
from fractions import Fraction
from itertools import combinations_with_replacement, pairwise
from math import inf

import numpy as np
import pointwise
import pytest
from flint import arb, arb_series, ctx, fmpq

import certify
from certify.binary64 import layout
from certify.search.floats import Evaluator
from certify.trusted.core import forms, graph
from certify.trusted.core.enclose import operation
from certify.trusted.core.graph import coordinate, lift, make
from certify.trusted.core.point import enclosures
from certify.trusted.core.records import FAMILIES, FUNCTIONS, function
from certify.trusted.core.series import coefficients
from certify.trusted.functions import normal
from certify.trusted.language.scope import Scope
from certify.trusted.limits import InputError, NotShown

RECORDS = [
    *((name, None) for name, f in FUNCTIONS.items() if not f.clips),
    *((name, data) for name, samples in pointwise.SAMPLES.items() for data in samples),
]
each = pytest.mark.parametrize(("name", "data"), RECORDS, ids=lambda part: str(part))
X = graph.symbol("x")
LANDMARKS = [-40, -6, -2, -1, -0.5, 0, 0.375, 1, 1.4609375, 2, 3, 9, 27, 50]


def truth(name, data, x):
    try:
        return pointwise.function(name, x, data)
    except pointwise.NoAnswer:
        return "too long"


def holds(ball, value):
    """Whether a ball holds mpmath's value, which is good to 300 bits."""
    with ctx.workprec(2000):
        return ball.is_finite() and ball.overlaps(arb(value) * (1 + arb(0, 2.0**-280)))


def intervals(rng, count):
    for _ in range(count):
        mark, width = rng.choice(LANDMARKS), rng.choice([2.0**-40, 2.0**-12, 2.0**-5, 0.25, 1, 8])
        lo = mark + width * rng.choice([-1, -0.5, 0, 0, 0.25, -1.25])
        yield lo, lo + width * rng.choice([1, 1, 1, 0])


def test_all_lists_of_functions_agree():
    compiled = {*layout.OPERATIONS[layout.POW :]}
    assert {*FUNCTIONS} - compiled <= {*pointwise.LATER} <= {*FUNCTIONS}
    assert {*FAMILIES} == {"pow", *pointwise.FAMILIES} == {"pow", *pointwise.SAMPLES}
    for f in FUNCTIONS.values():
        assert not f.formula or {n.op for n in graph.walk(f.formula(X))} <= {"name", *layout.OPERATIONS}


def test_no_default_branch_guesses_what_an_operation_is():
    with pytest.raises(KeyError):
        make("sech", coordinate(0))
    stray = graph.Node("exp", (coordinate(0),), None)
    stray.op = "sech"
    for reader in (operation, lambda node: Evaluator([node]), lambda node: graph.rebuild(node, [lift(1)])):
        with pytest.raises(KeyError):
            reader(stray)


@each
@pytest.mark.slow
def test_the_range_the_chord_and_the_parabola_hold_the_function(name, data):
    rng, bends = random.Random(name), 0
    for lo, hi in intervals(rng, 12 if name in FAMILIES else 60):
        with ctx.workprec(rng.choice([64, 64, 128])):
            x = forms.coordinate(0, arb(lo), arb(hi))
            z = operation(make(name, X, data=data))(x)
        bends += z.bend is not None
        for share in (0, 1, fmpq(1, 2), fmpq(rng.randrange(64), 64)):
            at = pointwise.rational(lo) + share * pointwise.rational(hi - lo)
            if (y := truth(name, data, at)) is None:
                assert z.definedness != forms.TOTAL, (lo, hi)
            elif not isinstance(y, str):
                assert z.definedness != forms.VOID, (lo, hi)
                with ctx.workprec(2000):
                    slack, t = abs(arb(y)) * 2.0**-280, arb(at) - x.mid
                    assert z.lo <= y + slack and y - slack <= z.hi, (lo, hi)
                    line = z.mid + sum(slope * t for slope, _ in z.links)
                    assert not z.links or holds(line + z.rest, y), (lo, hi)
                    assert not z.bend or holds(line + z.bend[0] * t * t + z.bend[3], y), (lo, hi)
    assert bends or function(name, data).derivative is None


@pytest.mark.parametrize(("name", "at", "sign"), [("log0", 0, -1), ("erfcinv0", 0, 1), ("erfcinv0", 2, -1)])
def test_a_function_that_clips_is_infinite_at_the_end_of_its_domain(name, at, sign):
    for other in (at, 1):
        z = operation(make(name, X))(forms.opaque(*sorted([arb(at), arb(other)])))
        near, far = (z.lo, z.hi)[::sign]
        assert (
            z.definedness == forms.TOTAL
            and far == sign * inf
            and near == (sign * 2**32 if other == at else 0)
        )


@each
def test_an_infinite_end(name, data):
    for lo, hi in [(-inf, inf), (-inf, -3), (-inf, 0.5), (0, inf), (1, inf), (1.25, inf), (5, inf)]:
        z = operation(make(name, X, data=data))(forms.opaque(arb(lo), arb(hi)))
        for at in (fmpq(k, 4) for k in (-41, -13, -1, 1, 5, 6, 21, 90) if lo <= k / 4 <= hi):
            y = truth(name, data, at)
            assert z.definedness != forms.TOTAL if y is None else z.lo <= y <= z.hi


@each
def test_the_derivative_the_series_and_the_formula_are_the_functions(name, data):
    f, points = function(name, data), np.array([-2.4, -0.7, -0.2, 0.3, 0.8, 1.3, 2.6, 5.5])
    values = lambda node, shift=0.0: Evaluator([node])(points[:, None], {"x": points + shift})[0]  # noqa: E731
    node = make(name, X, data=data)
    true = [truth(name, data, pointwise.rational(x)) for x in points.tolist()]
    assert values(node) == pytest.approx([np.nan if y is None else float(y) for y in true], nan_ok=True)
    if f.formula:
        assert values(f.formula(X)) == pytest.approx(
            values(node), nan_ok=True, rel=1e-2 if name[:3] == "erf" else 1e-9
        )
    if f.derivative:
        slopes = (values(node, 1e-6) - values(node, -1e-6)) / 2e-6
        inside = ~np.isnan(slopes)
        assert values(f.derivative(X))[inside] == pytest.approx(slopes[inside], rel=1e-5, abs=1e-8)
        for x, y in zip(points[inside], values(node, 1e-3)[inside], strict=True):
            terms = coefficients(f, arb(x), arb(x), 8)
            assert sum(float(c) * 1e-3**k for k, c in enumerate(terms)) == pytest.approx(y, rel=1e-11)


@each
def test_a_series_on_an_interval_holds_those_at_its_points(name, data):
    f = function(name, data)
    for lo, hi in intervals(random.Random(name), 15):
        try:
            wide = coefficients(f, arb(lo), arb(hi), 6)
            with ctx.workprec(200):
                sharp = coefficients(f, *[arb(lo) + arb(hi - lo) / 4] * 2, 6)
        except NotShown:
            continue
        assert all(c.overlaps(s) for c, s in zip(wide, sharp, strict=True)), (lo, hi)


@each
def test_exact_values_and_static_ranges(name, data):
    f = function(name, data)
    for q in map(Fraction, ["-8/27", -3, -2, -1, 0, "1/2", 1, 2, 5, 8]):
        y = truth(name, data, pointwise.rational(q))
        assert f.exact(q) is None or float(y) == pytest.approx(f.exact(q), abs=1e-80)
        assert y is None or f.range[0] <= float(y) <= f.range[1]
        assert y is not None or not f.domain.covers(q, q)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("normcdf(-40)", "3.6558935409150297e-350"),
        ("erfc(1000)", "1.8600370486323233e-434298"),
        ("erfcx(1e30)", "5.6418958354775628e-31"),
        ("probit(1e-300)", "-37.047096299361199"),
        ("erfinv(1e-300)", "8.8622692545275801e-301"),
        ("expm1(1e-300) + log1p(1e-300) + tanh(1e-300)", "3e-300"),
        ("asinh(-1e300)", "-691.46867507877365"),
        ("lambertw(e) + log(8, 2) + log10(1000) + pow(2, 3) + cbrt(-8)", "13"),
        ("binomial(10, 3) + binomial(3, 5) + binomial(50, 49) + factorial(4)", "194"),
        ("ceil(pi) + floor(-pi) + sign(-3) + sign(0) + floor(log10(1000))", "2"),
        ("entropy(1/2) + entropy(0) + entropy(1) + xlogx(0)", "0.69314718055994531"),
        ("log10(1001) + log(3, 2)", "4.5853965782004748"),
        ("atan2(1, pi^3) + atan2(1, pi^(1/3)) + atan2(1, sqrt(pi))", "1.1449903322797047"),
        ("binomial(pi, 3) + binomial(pi, 1/2) + binomial(40, 35)", "658011.36095029684"),
        ("normpdf(1)", "0.24197072451914335"),
        ("zeta(2) + digamma(1) + lgamma(-1/2)", "2.33323052543134"),
    ],
)
def test_values_keep_their_relative_accuracy(text, value):
    scope = Scope()
    z = next(enclosures(scope.constant(text)))
    assert z.definedness == forms.TOTAL
    assert all(abs(end / arb(value) - 1) < 1e-11 for end in (z.lo, z.hi))


def test_the_series_of_an_inverse_undoes_that_of_its_function():
    x = arb_series([0.5, 1], prec=4)
    found = normal._inverse(arb_series.erf, arb.erfinv)(x).erf()
    assert all(abs(found[k] - x[k]) < 1e-9 for k in range(4))


@pytest.mark.parametrize("text", ["log(4, -2)", "log(4, 0)", "log(1, 1)", "log(-8, 2)", "binomial(-1, 2)"])
def test_a_macro_is_undefined_where_its_formula_is(text):
    assert next(enclosures(Scope().constant(text))).definedness != forms.TOTAL


@pytest.mark.parametrize(
    ("name", "data", "lo", "hi"),
    [
        *(("asin", None, *ends) for ends in [(0.5, 1), (-1, 0), (1, 2)]),
        *(("gamma", None, *ends) for ends in [(-0.5, 0.5), (-1.25, -0.75), (-2, -1.5), (-2.5, -2)]),
        *(("polygamma", 0, *ends) for ends in [(-0.5, 0.5), (-1.25, -0.75), (-2.5, 3)]),
        ("zeta", 0, 0.5, 1.5),
        ("erfinv", None, 0.5, 1),
    ],
)
def test_there_is_no_series_across_a_pole_or_an_end(name, data, lo, hi):
    with pytest.raises(NotShown):
        coefficients(function(name, data), arb(lo), arb(hi), 3)
    assert name == "asin" or not function(name, data).domain.covers(Fraction(lo), Fraction(hi))


@each
def test_an_interval_between_landmarks_holds_the_values_inside_it(name, data):
    marks = [-2.5, -1.75, -1.25, -1, -0.5, 0, 0.5, 1, 1.25, 2, 3]
    compute = operation(make(name, X, data=data))
    true = {x: truth(name, data, pointwise.rational(x)) for x in (marks if not data else marks[1::3])}
    for lo, hi in combinations_with_replacement(true, 2):
        z = compute(forms.opaque(arb(lo), arb(hi)))
        for y in (y for x, y in true.items() if lo <= x <= hi):
            assert z.definedness != (forms.TOTAL if y is None else forms.VOID), (lo, hi)
            with ctx.workprec(400):
                assert y is None or z.lo - 1e-30 <= y <= z.hi + 1e-30, (lo, hi)


@pytest.mark.parametrize("name", ["gamma", "entropy", "e", "pi", "exp", "min"])
def test_a_users_name_hides_a_built_in_one(name):
    for scope in (Scope((name,)), Scope((), {name: "3"})):
        assert scope.formula(f"{name} + 1").node is scope.known[name].node + 1
        with pytest.raises(InputError):
            scope.formula(f"{name}(2)")


@pytest.mark.slow
@pytest.mark.parametrize(
    "exponent", ["where(pi > 3, 3, 1)", "where(pi > 2, 3, 1)", "log2(8)", "sqrt(9)", "y", "y + z"]
)
def test_a_power_means_the_same_however_its_exponent_is_written(exponent):
    ranges = {"x": (-1, 1), "y": (3, 3), "z": (-0.5, 0.5)}
    result = certify.prove(f"x^({exponent}) >= 0", ranges, where_defined=True, time_limit=1, jobs=1)
    assert result.verdict != "proved"


def test_a_power_holds_its_values_at_whole_exponents():
    marks = [-3, -2, -1.5, -1, 0, 0.5, 1, 2, 3]
    sides = [*pairwise(marks), *((x, x) for x in marks), (-3, 3), (0, 2)]
    node = graph.substitute(make("power", X, graph.symbol("y")), {})
    for base in sides:
        for exponent in sides:
            found = {X: forms.opaque(*map(arb, base)), graph.symbol("y"): forms.opaque(*map(arb, exponent))}
            for step in (step for step in graph.walk(node) if step not in found):
                found[step] = operation(step)(*(found[a] for a in step.args))
            z = found[node]
            for a, b in (
                (a, b) for a in map(pointwise.rational, base) for b in map(pointwise.rational, exponent)
            ):
                y = pointwise.power(a, b)
                assert (
                    z.definedness != forms.TOTAL
                    if y is None
                    else z.definedness != forms.VOID and z.lo <= y <= z.hi
                )
