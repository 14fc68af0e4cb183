"""What a node says of itself is true, and the constructors keep a formula's value and domain."""

from fractions import Fraction as F
from itertools import count, product
from math import inf

import pointwise
import pytest
from flint import arb, ctx, fmpq

import certify
from certify.trusted import limits
from certify.trusted.core import graph, point
from certify.trusted.core.forms import TOTAL
from certify.trusted.core.graph import lift, make
from certify.trusted.functions import apply
from certify.trusted.language.scope import Scope
from certify.trusted.theories.forecast.operations import lerp, share
from certify.trusted.theories.forecast.table import Table

GRID = [fmpq(k, 4) for k in range(5)]
UNUSED = count(1000)


def fresh():
    """Two coordinates that no living node holds, so that all above them is built anew."""
    return graph.coordinate(next(UNUSED)), graph.coordinate(next(UNUSED))


def build(text, x, y):
    formula = Scope(("x", "y")).formula(text).node
    return graph.substitute(formula, {graph.symbol("x"): x, graph.symbol("y"): y})


def on_grid(node, x, y):
    steps = graph.walk(node)
    return [pointwise.values(steps, {x.data: s, y.data: t})[node] for s, t in product(GRID, GRID)]


@pytest.mark.parametrize(
    ("text", "lo", "hi", "total"),
    [
        ("x*y - 2*x", -2, 1, True),
        ("sin(x)", -1, 1, True),
        ("x/(1 + y)", 0, 1, True),
        ("x/y", 0, inf, False),
        ("(-1 - x)/y", -inf, -1, False),
        ("(1 + x)/(y - y)", -inf, inf, False),
        ("(x - 1/2)^3", F(-1, 8), F(1, 8), True),
        ("(x - 1/2)^4", 0, F(1, 16), True),
        ("(x - 1/2)^17", -inf, 1, True),
        ("(x - 1/2)^18", 0, 1, True),
        ("(2*x)^17", 0, inf, True),
        ("sqrt(x)", 0, 1, True),
        ("sqrt(x - 1/2)", 0, 1, False),
        ("max(x, y + 1/2)", F(1, 2), F(3, 2), True),
        ("where(x < 1/2, y, y + 2)", 0, 3, True),
        ("where(x < 1/2, y + 2, y)", 0, 3, True),
        ("(x - 2)*(y + 1)", -4, -1, True),
        ("(x + 1)*(y - 2)", -4, -1, True),
        ("(x + 1)*(y + 2)", 2, 6, True),
        ("abs(x - 1/4)", 0, F(3, 4), True),
        ("abs(x - 3/4)", 0, F(3, 4), True),
        ("(x + 1)^3", 1, 8, True),
    ],
)
def test_a_node_knows_its_range_and_whether_it_is_total(text, lo, hi, total):
    x, y = fresh()
    node = build(text, x, y)
    assert (node.lo, node.hi, node.total) == (lo, hi, total)
    values = on_grid(node, x, y)
    assert (None not in values) == total
    assert all(lo <= F(int(v.p), int(v.q)) <= hi for v in values if v is not None)


@pytest.mark.parametrize(
    ("function", "lo", "hi", "total"),
    [
        *(("asin", lo, hi, lo >= -1 and hi <= 1) for lo, hi in [(-1, 1), (0, 2), (-2, 0), (0, F(1, 2))]),
        *(("atanh", lo, hi, lo > -1 and hi < 1) for lo, hi in [(-1, 0), (0, 1), (0, F(1, 2))]),
        *(("gamma", lo, hi, lo > 0) for lo, hi in [(1, 2), (0, 1), (-2, -1)]),
    ],
)
def test_a_function_is_total_only_inside_its_domain(function, lo, hi, total):
    assert apply(function, lo + (hi - lo) * fresh()[0]).total == total


def test_an_unexpanded_power_is_total_only_for_a_positive_base():
    x, y = fresh()
    assert [make("power", x + k, y - 1).total for k in (1, 0, F(-1, 2))] == [True, False, False]


@pytest.mark.parametrize(
    ("base", "exponent", "values"),
    [
        ("x", "y", [1, 0, 1, 1]),
        ("x", "x", [1, 1, 1, 1]),
        ("x", "-y", [1, None, 1, 1]),
        ("-x", "y", [1, 0, 1, -1]),
    ],
)
def test_a_power_keeps_its_values_at_whole_exponents(base, exponent, values):
    x, y = fresh()
    node = build(f"({base})^({exponent})", x, y)
    for (s, t), value in zip(product((0, 1), repeat=2), values, strict=True):
        z = point.enclosure(graph.substitute(node, {x: lift(s), y: lift(t)}))
        assert (
            (z.definedness != TOTAL or z.unbounded())
            if value is None
            else z.definedness == TOTAL and abs(z.mid - value) + z.rad < 1e-15
        )


def test_only_a_formula_with_no_variable_is_fixed():
    (x, _), name = fresh(), graph.symbol(f"name {next(UNUSED)}")
    assert not any(node.fixed for node in (x, name, x + 1, apply("exp", name)))
    assert apply("exp", lift(next(UNUSED))).fixed


def test_a_symbol_may_stand_for_something_undefined():
    name = graph.symbol(f"name {next(UNUSED)}")
    assert not graph.substitute(name - name, {name: apply("log", lift(0))}).total


@pytest.mark.parametrize(
    "text",
    [
        "max(2, sqrt(x - 1/2))",
        "max(sqrt(x - 1/2), 2)",
        "min(-1, sqrt(x - 1/2))",
        "sqrt(x - 1/2)^0",
        "(0*sqrt(x - 1/2))*y",
        "0/(1 + sqrt(x - 1/2))",
        "where(sqrt(x - 1/2) < 2, 1, 1)",
    ],
)
def test_a_part_that_cannot_change_the_value_still_limits_the_domain(text):
    x, y = fresh()
    assert [v is not None for v in on_grid(build(text, x, y), x, y)] == [
        2 * s >= 1 for s, _ in product(GRID, GRID)
    ]


def test_only_a_factor_other_than_zero_is_taken_out():
    log = apply("log", fresh()[0])
    assert graph._factor(3 * log) == (3, log)
    assert graph._factor(0 * log) == (1, 0 * log)


def test_the_power_zero_is_one():
    x, _ = fresh()
    assert x**0 is lift(0) ** 0 is lift(1)


@pytest.mark.parametrize("p", ["x", "1/2 - x", "x - 1/2", "-x"])
@pytest.mark.parametrize("q", ["y", "y - 1/2", "-y"])
def test_a_product_with_the_logarithm_of_a_quotient(p, q):
    x, y = fresh()
    a, log = build(p, x, y), build(f"log(({p})/({q}))", x, y)
    for found, expected in zip(on_grid(a * log, x, y), on_grid(make("mul", a, log), x, y), strict=True):
        assert found is None if expected is None else abs(found - expected) < fmpq(1, 10**80)


def test_a_ratio_is_found_only_between_total_multiples():
    x, y = fresh()
    log = apply("log", x)
    assert graph.ratio(3 * x - 6 * y, 2 * y - x) == -3
    for a, b in [(x + 1, x), (x + y, x), (x, y), (log, log), (log, 0 * log)]:
        assert graph.ratio(a, b) is None


def test_a_mean_is_written_without_lerp_where_that_is_simpler():
    (x, y), (p, _), quarter = fresh(), fresh(), lift(F(1, 4))
    assert graph.terms(lerp(quarter, x, y)) == (0, {x: F(3, 4), y: F(1, 4)})
    assert graph.terms(lerp(p, quarter, lift(1))) == (F(1, 4), {p: F(3, 4)})
    assert lerp(p, x, x) is x
    assert lerp(p, lift(0), y) is p * y
    assert lerp(p, x, lift(0)) is (1 - p) * x
    assert lerp(p, x, y).op == lerp(p, x, quarter).op == lerp(p, quarter, y).op == "lerp"


def test_a_share_of_constants_is_exact():
    x, _ = fresh()
    assert share(lift(1), lift(3)) is lift(F(1, 4))
    assert share(x, lift(3)).op == share(lift(3), x).op == "share"


@pytest.mark.parametrize("held", [(), (0,), (1,), (0, 1)])
def test_a_table_is_looked_up_only_once_both_reports_are_known(held):
    reports, ends = fresh(), (F(0), F(1))
    node = make("table", *reports, data=Table(ends, ends, ((F(0), F(1, 4)), (F(1, 2), F(3, 4))), False))
    values = {reports[i]: lift(F(1, 3)) for i in held}
    found, plane = (graph.substitute(n, values) for n in (node, reports[0] / 2 + reports[1] / 4))
    assert on_grid(found, *reports) == on_grid(plane, *reports)
    assert (found.op == "const") == (len(held) == 2)


@pytest.mark.parametrize(
    ("base", "exponent", "value"),
    [
        ("2", "1e-16", "1.0000000000000000693147180559945"),
        ("2", "-1e-16", "0.9999999999999999306852819440055"),
        ("0", "1e-16", "0"),
        ("0", "-1e-16", None),
        ("-2", "1e-16", None),
        ("1 + 1e-12", "1e12", "2.7182818284576860944460591946142"),
        ("1 + 1e-12", "1e12 + 1/2", "2.7182818284590452353602876978"),
    ],
)
def test_an_exponent_that_gets_a_value_past_the_limit_stays_a_real_power(base, exponent, value):
    scope = Scope(("x", "y"))
    at = {graph.symbol("x"): scope.constant(base), graph.symbol("y"): scope.constant(exponent)}
    with ctx.workprec(200):
        z = point.enclosure(graph.substitute(graph.replace(scope.formula("x^y").node, at), {}))
        assert (z.definedness == TOTAL) == (value is not None)
        assert value is None or z.lo - 1e-24 < arb(value) < z.hi + 1e-24
        assert value in (None, "0") or z.rad < 1e-24


@pytest.mark.parametrize("y", ["1e-16", "1e12"])
def test_a_witness_may_give_such_an_exponent(y):
    box = {"x": (0.5, 1), "y": (y, f"2*{y}")}
    result = certify.prove("x^y < 1/2", box, jobs=1, output=None)
    assert result.verdict == "refuted" and float(result.lower) >= 0.5


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("turn", [1, -1])
def test_an_exponent_is_limited_in_both_directions(sign, turn):
    x, limit = Scope(("x",)).formula("x").node, limits.EXPONENT**2
    assert (x ** (sign * F(limit) ** turn)).op != "const"
    with pytest.raises(certify.InputError, match="exponent is over the limit"):
        x ** (sign * F(limit + 1) ** turn)
