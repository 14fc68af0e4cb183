"""The parts of the operators, each held to its own contract: branches, tails, primitives and complex values."""

from unittest import mock

import pytest
from flint import acb, arb, ctx

from certify.trusted.core import graph
from certify.trusted.core.forms import is_real
from certify.trusted.core.graph import lift
from certify.trusted.core.interval import INF
from certify.trusted.language.scope import Scope
from certify.trusted.limits import NotShown
from certify.trusted.theories.operators import (
    breaks,
    corners,
    enclose,
    holomorphic,
    inner,
    integrals,
    paths,
    unique,
    waves,
)
from certify.trusted.theories.operators.binding import BOUND, Body, degree, parameter
from certify.trusted.theories.operators.ends import BodyTails
from certify.trusted.theories.operators.evaluation import Evaluation, Work
from certify.trusted.theories.operators.exact import as_ball
from certify.trusted.theories.tails import UNITY, Tail
from certify.trusted.theories.wide import Wide


def formula(text):
    """Its bound variable is t, and its outer variable p."""
    node = Scope(("t", "p")).formula(text).node
    return graph.replace(node, {graph.symbol("t"): BOUND, graph.symbol("p"): parameter(0)})


def body(*texts):
    return Body(*(text and formula(text) for text in texts))


def evaluation(lo=1, hi=1, bits=8):
    """For p in [lo, hi]."""
    return Evaluation([(arb(lo), arb(hi))], Work(enclose._inner), bits, True)


def holds(z, value):
    """The value is a constant formula. Arb encloses it far more finely than anything that is tested."""
    with ctx.workprec(300):
        true = evaluation().constant(formula(value))
        assert is_real(true) and true.hi - true.lo < 2.0**-250
        lo, hi = (z.lower(), z.upper()) if isinstance(z, arb) else (z.lo, z.hi)
        return lo.is_finite() and hi.is_finite() and lo <= true.hi and true.lo <= hi


@pytest.mark.parametrize(
    ("text", "expected"),
    [("t/p", 1), ("t^2*(t + 1)/pi", 3), ("1/t", None), ("p/(1 + t)", None), ("t^2*t^-1", None)],
)
def test_a_quotient_is_a_polynomial_only_if_its_divisor_is_constant(text, expected):
    assert degree(formula(text)) == expected


@pytest.mark.parametrize(
    ("text", "a", "b", "branch"),
    [
        ("floor(t)", "1", "2", "1"),
        ("floor(t)", "1/2", "2", None),
        ("floor(t)", "1", "5/2", None),
        ("abs(t - 1)", "0", "1", "1 - t"),
        ("abs(t^2)", "0", "1", "t^2"),
        ("abs((t - 3)^2 - 1/4)", "0", "4", None),  # it dips below 0 between the midpoint and an end
        ("abs((t - 3)^2 - 1/4)", "4", "0", None),
        ("floor(t + 0*sqrt((t - 1/4)^2 - 1/100))", "0", "1", None),
    ],
)
def test_a_branch_is_written_out_only_if_it_is_taken_throughout(text, a, b, branch):
    assert breaks.resolved(evaluation(), formula(text), formula(a), formula(b)) is formula(branch or text)


@pytest.mark.parametrize(
    ("text", "lo", "hi", "expected"),
    [
        ("abs(t^2 - 2)", "-2", "2", ["-sqrt(2)", "sqrt(2)"]),
        ("abs(t^2 - t - 1)", "-2", "2", ["(1 - sqrt(5))/2", "(1 + sqrt(5))/2"]),
        ("abs(cos(t))", "0", "5", ["pi/2", "3*pi/2"]),
        ("floor(t)", "1/2", "7/2", ["1", "2", "3"]),
    ],
)
def test_the_breaks_of_a_formula_are_found(text, lo, hi, expected):
    here = evaluation()
    points = breaks.inner_points(here, body(text, lo, hi))
    assert all(holds(here.constant(x), value) for x, value in zip(points, expected, strict=True))


def test_a_range_from_minus_infinity_is_cut_at_a_kink():
    assert holds(integrals.integral(evaluation(), body("abs(t)*exp(t)", None, "1")), "2")


@pytest.mark.parametrize("ends", [(None, "0"), ("0", None)])
def test_an_infinite_range_has_no_corner(ends):
    assert corners.from_a_corner(evaluation(), body("integral(1/(t^2 + u), u, 0, 1)", *ends)) is None


@pytest.mark.parametrize("order", [1, -1])
def test_each_triangle_at_a_corner_must_converge(order):
    good, bad = body("1", "0", "1"), body("1/t", "0", "1")
    assert holds(integrals._by_an_equal(evaluation(), [good, good], good), "1")
    with pytest.raises(NotShown):
        integrals._by_an_equal(evaluation(), [good, bad][::order], good)


def test_a_wave_at_a_finite_end_is_integrated_by_parts():
    """With u = 1/(t − 1), it is the integral of sin(u)/u from 1 to ∞."""
    model = integrals.integral(evaluation(), body("sin(1/(t - 1))/(t - 1)", "1", "2"))
    assert model.lo < arb.pi() / 2 - arb(1).si() < model.hi < model.lo + 0.125


def test_the_derivative_of_an_integral_with_breaks_must_be_defined():
    def slope(lo, hi):
        source = formula("p*abs(t) + 0*sqrt(p)"), (parameter(0),)
        whole = body("abs(t)", "-1", "1")._replace(around=True, source=source)
        return integrals._derivative(evaluation(lo, hi), whole, [lift(0)])

    assert holds(slope(1, 2), "1")
    with pytest.raises(NotShown):
        slope(-1, 2)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_part_beyond_a_moving_end_is_added_with_outward_rounding(sign):
    here, tiny = evaluation(1, "inf"), arb(sign) / 2**100
    head, rest = here.interval(arb(1), arb(1)), here.interval(min(tiny, arb(0)), max(tiny, arb(0)))
    with (
        ctx.workprec(64),
        mock.patch.object(integrals, "integral", return_value=head),
        mock.patch.object(integrals, "_over", return_value=rest),
    ):
        model = integrals._far_reaching(here, body("t", "0", "p"))
    assert holds(model, "1") and holds(model, f"1 + {sign}/2^100")


def test_a_path_has_a_tail_only_if_its_direction_is_shown():
    piece = paths.Piece(paths.Path(lift(0), formula("1/16 + sqrt(p)/16")))
    tails, x = paths.near_end(evaluation(0, 1), formula("1 + t"), piece)
    assert holds(tails.range(x), "9/8")
    with pytest.raises(NotShown):
        paths.near_end(evaluation(-1, 1), formula("1 + t"), piece)


@pytest.mark.parametrize(("text", "values"), [("floor(2 - t)", "1"), ("floor(2 - 8*t)", "01")])
def test_a_floor_near_an_end_holds_each_of_its_values(text, values):
    z = BodyTails(evaluation(), arb(0.25)).values(formula(text))
    assert all(holds(z, value) for value in values)


@pytest.mark.parametrize("coefficient", [arb("nan"), arb(0, INF)], ids=["nan", "unbounded"])
def test_a_tail_with_an_unbounded_coefficient_has_no_total(coefficient):
    with pytest.raises(NotShown):
        BodyTails(evaluation(), arb(0.25)).accumulated(Tail({UNITY: coefficient}, {}), False)


@pytest.mark.parametrize(
    ("text", "at_the_width", "limit"),
    [
        ("integral(1/(1 + u^2), u, -1/t, inf)", "pi/2 + atan(2^20)", "pi"),
        ("integral(u, u, 1 + t, 2)", "2 - (1 + 2^-20)^2/2", "3/2"),
        ("integral(u, u, 2, 3 - t)", "(3 - 2^-20)^2/2 - 2", "5/2"),
    ],
)
def test_an_inner_integral_by_its_primitive_holds_its_values(text, at_the_width, limit):
    tails = BodyTails(evaluation(bits=16), arb(2.0**-20))
    z = tails.values(inner.by_primitive(tails, formula(text)))
    assert holds(z, at_the_width) and holds(z, limit) and z.hi - z.lo < 2.0**-10


@pytest.mark.parametrize(
    ("text", "is_sum", "value"),
    [
        ("t^-4", False, "1/(3*16^3)"),
        ("-t^-4", False, "-1/(3*16^3)"),
        ("t^(-4/3)", False, "3/16^(1/3)"),
        ("t^-2", True, "pi^2/6 - " + " - ".join(f"1/{k * k}" for k in range(1, 17))),
    ],
    ids=["positive", "negative", "irrational", "sum"],
)
def test_a_primitive_holds_its_total_from_the_start(text, is_sum, value):
    with ctx.workprec(64):
        tails = BodyTails(evaluation(bits=1), arb(0.25), length=8)
        primitive = inner._Primitive(tails, formula(text), [], is_sum)
        total = as_ball(tails.of(primitive.up_to(None)).terms[UNITY])
    assert primitive.start is lift(16) and holds(total, value)


def test_an_inner_sum_is_its_first_term_times_a_bounded_factor():
    """It is t/(1 − t), which is t times a number from 1 to 4/3."""
    tails = BodyTails(evaluation(), arb(0.25))
    z = tails.values(formula("sum(t^k, k, 1, inf)/t"))
    assert holds(z, "1") and holds(z, "4/3")


@pytest.mark.parametrize("p", [8, 16])
def test_the_mean_beside_a_wave_is_integrated_from_each_start(p):
    """The formula is the derivative of −1/t − cos(t)/(10³⁰·t). The wave is too small to hide the mean."""
    f = formula("1/t^2 + (sin(t)/t + cos(t)/t^2)/10^30")
    value, _ = waves.by_parts(evaluation(8, 16), f, parameter(0), False)
    assert holds(value, f"1/{p} + cos({p})/(10^30*{p})") and value.rad() < 0.04


@pytest.mark.parametrize("p", [1, 2])
def test_a_wave_holds_its_integral_for_each_amplitude(p):
    """The formula is the derivative of −p·cos(t)/t."""
    value, _ = waves.by_parts(evaluation(1, 2), formula("p*sin(t)/t + p*cos(t)/t^2"), lift(64), False)
    assert holds(value, f"{p}*cos(64)/64")


def continued(text):
    return holomorphic.Continuation(evaluation(), formula(text), arb(2.0**-30))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("t/cosh(p + 1)", "2/cosh(2)"),
        ("1/cosh(t)", "1/cosh(2)"),
        ("integral(exp(t*u), u, 0, 1)", "(e^2 - 1)/2"),
    ],
)
def test_a_continuation_is_the_formula_on_the_real_line(text, value):
    assert holds(continued(text)(acb(2)).real, value)


@pytest.mark.parametrize(
    ("text", "z"),
    [("where(t < 0, 1, 2)", acb(0)), ("abs(t)", acb(0)), ("t^p", acb(-2, arb(0, 0.25))), ("t^p", acb(-2))],
    ids=["jump", "kink", "across the cut", "on the cut"],
)
def test_a_continuation_has_no_value_where_it_may_not_be_analytic(text, z):
    assert continued(text)(acb(2)).is_finite() and not continued(text)(z).is_finite()


def test_an_exception_in_the_integrand_comes_out_of_arbs_integrator():
    with pytest.raises(ZeroDivisionError):
        holomorphic._by_arb(lambda z, analytic: 1 // 0, 0, 1, eval_limit=10)


@pytest.mark.parametrize(("a", "b"), [(-1, 0), (0, 1), (1, 2)])
def test_a_formula_that_falls_does_not_rise(a, b):
    arguments = evaluation(), formula("-t"), lift(a), lift(b)
    assert unique._rises(*arguments, -1) and not unique._rises(*arguments, 1)


def test_the_place_of_a_maximum_may_be_at_a_moving_end_or_inside():
    """It is min(p, 1)."""
    model = unique.argmax(evaluation(0.875, 1.125), body("-(t - 1)^2", "0", "p"))
    assert holds(model, "7/8") and holds(model, "1")


@pytest.mark.parametrize("inside", ["t < 1", "t > 0"])
def test_a_jump_at_an_end_may_tie_with_the_peak(inside):
    with pytest.raises(NotShown):
        unique.argmax(evaluation(), body(f"where({inside}, -(t - 1/3)^2, 0)", "0", "1"))


@pytest.mark.parametrize(
    ("exponent", "lo", "hi"), [(0.5, 2, INF), (2, 16, INF), (-0.5, 0, 0.5), (-1, 0, 0.25)]
)
def test_a_power_of_an_interval_without_an_upper_end(exponent, lo, hi):
    z = Wide(arb(4), INF) ** arb(exponent)
    assert lo - 2.0**-20 <= z.lo <= lo and hi <= z.hi <= hi + 2.0**-20
