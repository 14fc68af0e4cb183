"""Expansions beside a singular point hold the exact value, however close to it."""

import operator
import random
from fractions import Fraction
from itertools import product
from math import inf

import pointwise
import pytest
from flint import arb, ctx, fmpq

from certify.trusted.core import graph, point
from certify.trusted.core.region import Chart
from certify.trusted.functions import apply
from certify.trusted.language.scope import Scope
from certify.trusted.theories import edge
from certify.trusted.theories.wide import Wide

X, Y = graph.symbol("x"), graph.symbol("y")
VANISHING = [
    "x", "x", "-x", "x^2", "3*x^3", "x*y", "x - 5*x^2", "sqrt(abs(x))", "abs(x)^(3/2)", "x*log(abs(x))",
    "1/log(abs(x))", "x*log(abs(x))^2", "x^2*(y - 1/2)", "x + x^2 + x^3 + x^4 + x^5 + 90*x^6 - 900*x^7",
]  # fmt: skip
KEEPING = [  # each tends to 0 with its arguments
    "sin(@)", "1 - cos(@)", "exp(@) - 1", "log(1 + @)", "atan(@)", "asin(@)", "erf(@)", "sqrt(1 + @) - 1",
    "sigmoid(@) - 1/2", "acos(1/2 + @) - acos(1/2)", "1/(@ - 2) + 1/2", "max(@, #)", "min(@, #)", "abs(@)",
    "where(@ < 0, #, 2*@)", "where(@ <= #, @, -#)", "@*#", "@ + 2*#", "@*log(@)", "@^(2/3)", "@*sin(1/#)",
    "@*exp(y + #)", "@*where(y < 1/2, 1, -3)", "@*atan(1/#)", "@*log(2 + #)", "@*(3 + #)^(1/3)",
    "@*log(y*#)", "@*sqrt(y - 1/2)", "where(y < 1/2, @, sqrt(y - 1/2)*#)", "(y*@)^(1 + #)", "@*floor(1/#)*#",
    "gamma(@)*@ - 1", "erfcinv(1 + @)", "@*erfcinv(abs(#))", "acos(1 - abs(@))", "cbrt(@)", "xlogx(y*@)",
]  # fmt: skip
FINISHING = [
    "@/#",
    "@/#",
    "@/x",
    "@/x^2",
    "@*log(abs(#))",
    "log(@)/log(#)",
    "log(abs(@/#))",
    "1/(1 + @/#)",
    "@",
    "exp(-1/@)",
    "1/log(-log(abs(@)))",
]


def random_text(rng, depth, shapes=FINISHING):
    if depth < 0:
        return rng.choice(VANISHING)
    first, second = (random_text(rng, depth - rng.randint(1, 2), KEEPING) for _ in range(2))
    return rng.choice(shapes).replace("@", f"({first})").replace("#", f"({second})")


def parsed(text):
    return Scope(("x", "y")).formula(text).node


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_expansion_holds_the_values(seed):
    rng, finite = random.Random(seed), 0
    for _ in range(20):
        text, side, width = (
            random_text(rng, rng.randint(0, 2)),
            rng.choice([-1, 1, 1]),
            rng.choice([fmpq(7, 8), fmpq(1, 2), fmpq(1, 4), fmpq(1, 16), fmpq(1, 512)]),
        )
        formula = parsed(text)
        with ctx.workprec(128):
            near = graph.substitute(formula, {X: side * edge.DISTANCE, Y: graph.coordinate(0)})
            z = edge.beside(near, arb(width), (1,))
        xs = [side * width / k for k in (1, 2, 3, 8, 100, 2**40)]
        with ctx.workprec(400):
            for value in map(arb, exact_values(formula, xs)):
                assert not (z.lo.is_nan() or z.hi.is_nan() or value < z.lo or value > z.hi), (
                    text,
                    side,
                    width,
                )
                finite += z.rad.is_finite()
    assert finite > 20


def exact_values(formula, xs):
    root = graph.substitute(formula, {X: 2 * graph.coordinate(0) - 1, Y: graph.coordinate(1)})
    steps, ys = graph.walk(root), [fmpq(0), fmpq(5, 8), fmpq(1)]
    for place in ([(x + 1) / 2, y] for x in xs for y in ys):
        try:
            with pointwise.mp.workprec(700):
                value = pointwise.values(steps, place)[root]
        except pointwise.NoAnswer:
            continue
        if value is not None:
            yield value


def closes(text, lo, hi, centre=0, strict=True, box=(1, 1)):
    values = {X: Fraction(lo) + (Fraction(hi) - Fraction(lo)) * graph.coordinate(0), Y: graph.coordinate(1)}
    with ctx.workprec(128):
        return edge.closes(Chart(parsed(text), values), box, 0, Fraction(centre), strict)


@pytest.mark.parametrize(
    ("formula", "lo", "hi", "centre", "false_bound", "true_bound"),
    [
        ("sin(x)/x", "-1/8", "1/8", 0, "1 - 1e-30", "1.001"),
        ("-sin(x)/x", "-1/8", "1/64", 0, "-0.9974", "-0.997"),
        ("-sin(x)/x", "-1/64", "1/8", 0, "-0.9974", "-0.997"),
        ("(1 - cos(x))/x^2", "0", "1/16", 0, "0.5 - 1e-30", "0.501"),
        ("(x - sin(x))/x^3", "-1/16", "0", 0, "1/6 - 1e-30", "0.168"),
        ("-x*log(x)", "0", "1/2", 0, "0.3678", "0.368"),
        ("x*log(x)^2", "0", "1/2", 0, "0.5413", "0.542"),
        ("-1/log(x)", "0", "1/8", 0, "0.4808", "0.481"),
        ("log(x)/(x - 1)", "15/16", "17/16", 1, "1.0326", "1.04"),
        ("abs(x)/x", "-1/2", "1/2", 0, "0.99", "1.01"),
        ("-abs(x)/x", "-1/2", "1/2", 0, "0.99", "1.01"),
        ("sin(x*y)/x", "0", "1/8", 0, "0.999", "1.01"),
        ("where(x^2 > 0, sin(x)/x, 2)", "-1/8", "1/8", 0, "1.5", "2.01"),  # the centre alone is too high
        ("x^x", "0", "1/8", 0, "1 - 1e-30", "1.4"),
    ],
)
def test_each_side_and_the_centre_count(formula, lo, hi, centre, false_bound, true_bound):
    assert not closes(f"{formula} - ({false_bound})", lo, hi, centre)
    assert closes(f"{formula} - ({true_bound})", lo, hi, centre)


@pytest.mark.parametrize("text", ["abs(x)/x - 1", "where(x^2 > 0, -1, 0)"])
def test_a_tie_closes_only_where_it_is_allowed(text):
    assert closes(text, "-1/2", "1/2", strict=False)
    assert not closes(text, "-1/2", "1/2", strict=True)


@pytest.mark.parametrize(
    "text", ["x - 1.5", "log(x) - 0.1", "x*log(x)^2 - 0.6", "1/log(x) - 5", "x/log(x) - 5"]
)
def test_no_expansion_reaches_a_distance_of_one(text):
    assert not closes(text, 0, 2)


@pytest.mark.parametrize(
    "text",
    [
        "where(y < 1/2, x, -3*x)/x",
        "where(y < 2, x, -3*x)/x",
        "where(x*y < x/2, -3*x, x)/x",
        "abs(x*y - x/2)/x",
        "abs(x - 9*x^2)/x",
        "max(x*y, x/2)/x",
        "max(x, 9*x^2)/x",
        "x/(x*y - x/3)",
        "x/(x*y - x)",
        "sqrt(x*y - x/2)/sqrt(x)",
        "sqrt(9*x^2 - x)",
        "x*log(x)/x^(1/2)",
        "1/(1/log(x) + x)",
        "1/(log(x) + 1)*log(x)",
        "1/x",
        "-log(x)",
        "atan(1/x + x)",
        "exp(1/x - 1/x^2 + x)",
        "(exp(y - 9*x) - exp(y))/x",
        "(log(1/2 + y - x) - log(1/2 + y))/x",
        "asin(y - x)",
        "sqrt(y + x)",
        "(exp(-30*x) - 1)/x",
        "(exp(30*x) - 1)/x",
        "(log(1 - 7*x) + 7*x)/x^2",
        "log(1 - 9*x)/x",
    ],
)
def test_crowded_expansions_hold_the_values(text):
    """Coefficients that change sign, tests that stay open, and arguments that leave a domain."""
    with ctx.workprec(128):
        near = graph.substitute(parsed(text), {X: edge.DISTANCE, Y: graph.coordinate(0)})
        z = edge.beside(near, arb(1) / 8, (1,))
    values = list(exact_values(parsed(text), [fmpq(1, k) for k in (8, 9, 10, 30, 2**40)]))
    with ctx.workprec(400):
        assert values and not any(
            z.lo.is_nan() or z.hi.is_nan() or v < z.lo or v > z.hi for v in map(arb, values)
        )


@pytest.mark.parametrize("text", ["abs(x)/x", "x^2/abs(x)", "y*abs(x)/abs(x)"])
def test_crowded_positive_values_never_close(text):
    assert not closes(text, "0", "1/2", strict=False)


@pytest.mark.parametrize("formula", ["sin(x)/x*y*(1 - y)", "(sin(x*y) - x*y^2)/x", "(x*y - x*y^2)/sin(x)"])
def test_a_coefficient_is_bounded_to_second_order_in_the_other_variables(formula):
    """Stored leaves need this. Here y is within 1/256 of 1/2, so intervals alone would be off by 0.002."""
    box = (1, 256 + 128)
    assert closes(f"{formula} - 0.2501", 0, "1/1024", box=box)
    assert not closes(f"{formula} - 0.24999", 0, "1/1024", box=box)


@pytest.mark.parametrize("base", ["y/2", "max(0, y - 2)", "max(0, -x)", "abs(x*y)"])
@pytest.mark.parametrize("exponent", ["max(1, 1/x)", "max(1, 1/x^2)", "1 + abs(1/x)", "1/x"])
def test_a_power_of_a_base_that_may_be_zero_is_not_taken_for_positive(base, exponent):
    text = f"where(({base})^({exponent}) > 0, 0, 5)"
    assert not closes(f"{text} - 1", 0, "1/4")
    assert closes(f"{text} - 6", 0, "1/4")


def beside_zero(node):
    with ctx.workprec(128):
        return edge.beside(graph.substitute(node, {X: edge.DISTANCE}), arb(1) / 8, ())


@pytest.mark.parametrize(
    ("text", "lo", "hi"),
    [
        ("1/x", 7.99, inf),
        ("asin(x)/x", 0.99, 1.01),
        ("abs(x - x^2 + x^3)/x", 0.8, 1.1),
        ("max(x, x^2 - x^3)/x", 0.99, 1.01),
    ],
)
def test_the_leading_term_decides(text, lo, hi):
    z = beside_zero(parsed(text))
    assert lo <= z.lo <= z.hi <= hi


@pytest.mark.parametrize(
    ("argument", "divisor", "values"), [("x", "x*log(x)", [1]), ("x - 9*x^2", "x", [-0.24, -20])]
)
def test_xlogx_is_expanded_as_a_product(argument, divisor, values):
    z = beside_zero(graph.make("xlogx", parsed(argument)) / parsed(divisor))
    assert all(z.lo <= value <= z.hi for value in values)
    assert z.rad.is_finite() == (len(values) == 1)


ENDS = [-inf, -3, -0.25, 0, 0.5, 1, 7, inf]


@pytest.mark.parametrize("precision", [2, 5, 53])
def test_a_wide_coefficient_holds_the_values_inside_it(precision):
    spans = [(lo, hi) for lo, hi in product(ENDS, ENDS) if lo <= hi and lo < inf and hi > -inf]
    for first, second in product(spans, spans):
        x, y = (Wide(*map(arb, span)) for span in (first, second))
        cases = [operator.add, operator.mul, lambda a, _: abs(a)]
        if second[0] > 0:
            cases += [operator.truediv, lambda _, b: b.log(), lambda _, b: arb(3) / b]
            cases += [lambda _, b: b ** arb(-1.5), lambda _, b: b ** arb(0.25)]
        inside = [[arb(max(-1e9, min(1e9, end))) for end in span] for span in (first, second)]
        for operation in cases:
            with ctx.workprec(precision):
                z = operation(x, y)
            with ctx.workprec(200):
                values = [operation(a, b) for a, b in product(*inside)]
                assert z.lo <= z.hi and not any(v < z.lo or v > z.hi for v in values), (first, second)


@pytest.mark.parametrize(
    ("text", "most"), [("x*log(x*y)/sin(x)", -2), ("(x*log(x*y) + sin(x))/x", -1), ("(x*y)^(1 + x)/x", inf)]
)
def test_a_coefficient_may_be_unbounded_on_one_side(text, most):
    near = graph.substitute(parsed(text), {X: edge.DISTANCE, Y: graph.coordinate(0)})
    with ctx.workprec(128):
        z = edge.beside(near, arb(1) / 8, (1,))
    values = list(exact_values(parsed(text), [fmpq(1, 8), fmpq(1, 1000)]))
    assert values and z.hi <= most and not any(v < z.lo or v > z.hi for v in map(arb, values))


def test_what_does_not_vary_with_the_distance_is_enclosed_as_on_any_box():
    node = apply("atan", 3 * graph.coordinate(0))
    expanded, plain = edge.beside(node, arb(1) / 8, (1,)), point.on_box(node, (1,))
    assert [float(expanded.lo), float(expanded.hi)] == pytest.approx([float(plain.lo), float(plain.hi)])


def test_a_side_of_unknown_width_never_closes():
    chart = Chart(-X - 5, {X: apply("log", graph.coordinate(0))})
    assert not edge.closes(chart, (1,), 0, Fraction(0), True)
