"""Expansions beside a singular point hold the exact value, however close to it."""

import random
from fractions import Fraction
from itertools import product
from math import inf
from unittest import mock

import pointwise
import pytest
from flint import arb, arb_series, ctx, fmpq

from certify.trusted.core import graph
from certify.trusted.core.forms import opaque
from certify.trusted.core.region import Chart
from certify.trusted.functions import function
from certify.trusted.language.syntax import Scope
from certify.trusted.theories import edge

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
            fmpq(1, 2 ** rng.choice([1, 2, 4, 9])),
        )
        formula = parsed(text)
        with ctx.workprec(128):
            near = graph.substitute(formula, {X: side * edge._T, Y: graph.coordinate(0)})
            z = edge.Expansion(arb(width)).evaluate(near, (1,))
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
    steps, ys = graph.walk(root), [fmpq(0), fmpq(1)]
    for point in ([(x + 1) / 2, y] for x in xs for y in ys):
        try:
            with pointwise.mp.workprec(700):
                value = pointwise.values(steps, point)[root]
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
        z = edge.Expansion(arb(1) / 8).evaluate(
            graph.substitute(parsed(text), {X: edge._T, Y: graph.coordinate(0)}), (1,)
        )
    values = list(exact_values(parsed(text), [fmpq(1, k) for k in (8, 9, 10, 30, 2**40)]))
    with ctx.workprec(400):
        assert values and not any(
            z.lo.is_nan() or z.hi.is_nan() or v < z.lo or v > z.hi for v in map(arb, values)
        )


@pytest.mark.parametrize("text", ["abs(x)/x", "x^2/abs(x)", "y*abs(x)/abs(x)"])
def test_crowded_positive_values_never_close(text):
    assert not closes(text, "0", "1/2", strict=False)


def beside_zero(node):
    with ctx.workprec(128):
        return edge.Expansion(arb(1) / 8).evaluate(graph.substitute(node, {X: edge._T}), ())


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


@pytest.mark.parametrize("precision", range(2, 12))
def test_the_size_of_a_growing_term_is_rounded_down(precision):
    for width, k, n in product((fmpq(1, 2**j) for j in range(1, 9)), (0, 1, 2), (1, 2)):
        with ctx.workprec(precision):
            expansion, order = edge.Expansion(arb(width)), (Fraction(k), Fraction(n))
            small, large = expansion.size(order), expansion.size(edge.UNITY, order)
        with ctx.workprec(400):
            assert not small.hi < arb(width) ** k / (-arb(width).log()) ** n
            assert not large.lo * small.hi > 1


@pytest.mark.parametrize(("outcome", "taken"), [((0, 0.5), "no"), ((0.5, 1), "yes")])
def test_an_expanded_outcome_is_the_whole_number_in_its_interval(outcome, taken):
    branches = {"yes": {edge.UNITY: opaque(arb(2), arb(2))}, "no": {}}
    series = [{edge.UNITY: opaque(*map(arb, outcome))}, *branches.values()]
    assert edge.Expansion(arb(1) / 8).expand(parsed("where(x < 0, 2, 0)"), series) is branches[taken]


def term(k, lo, hi):
    """The series with one term, c·t^k, for a c in [lo, hi]."""
    return {(Fraction(k), Fraction(0)): opaque(arb(lo), arb(hi))}


@pytest.mark.parametrize("short_at_the_centre", [False, True])
def test_a_series_that_arb_cuts_short_is_not_used(short_at_the_centre):
    """Its missing coefficients would read as 0, and Lagrange's remainder would be lost."""

    def cut_short(x):
        return arb_series(x.exp().coeffs(), prec=2 if x[0].is_exact() == short_at_the_centre else x.prec)

    expansion, t = edge.Expansion(arb(1) / 8), term(1, 1, 1)
    assert expansion.taylor("exp", None, t)
    with mock.patch.object(edge, "function", return_value=function("exp", None)._replace(series=cut_short)):
        assert expansion.taylor("exp", None, t) is None


@pytest.mark.parametrize(
    ("op", "exponent", "argument"),
    [
        ("sin", None, term(1, 0, inf)),
        ("exp", None, term(0, -inf, 0) | term(1, 1, 1)),
        ("log", None, term(0, 1, 1) | term(1, -9, -9)),
        ("log", None, {}),
        ("pow", Fraction(1, 2), term(0, 1, 1) | term(1, -9, -9)),
        ("pow", Fraction(35, 2), {}),
    ],
)
def test_no_taylor_series_is_taken_where_the_function_may_be_singular(op, exponent, argument):
    assert edge.Expansion(arb(1) / 8).taylor(op, exponent, argument) is None


@pytest.mark.parametrize(
    ("coefficient", "root", "inverse"),
    [
        ((1, 2), True, True),
        ((0, 1), False, False),
        ((-1, 1), False, False),
        ((-1, 0), False, False),
        ((-2, -1), False, True),
    ],
)
def test_a_power_is_expanded_only_if_the_leading_sign_allows_it(coefficient, root, inverse):
    expansion, x = edge.Expansion(arb(1) / 8), term(1, *coefficient)
    expanded = [expansion.power(x, e) is not None for e in (None, Fraction(1, 2), Fraction(-1))]
    assert expanded == [root, root, inverse]


def test_what_does_not_vary_with_the_distance_is_enclosed_as_on_any_box():
    node = graph.apply("atan", 3 * graph.coordinate(0))
    expanded, plain = edge.Expansion(arb(1) / 8).evaluate(node, (1,)), edge.on_box(node, (1,))
    assert [float(expanded.lo), float(expanded.hi)] == pytest.approx([float(plain.lo), float(plain.hi)])


def test_a_side_of_unknown_width_never_closes():
    chart = Chart(-X - 5, {X: graph.apply("log", graph.coordinate(0))})
    assert not edge.closes(chart, (1,), 0, Fraction(0), True)
