"""The guards of the evaluator, each at an input that needs it."""

from fractions import Fraction
from hashlib import sha256

import pytest
from flint import arb, ctx, fmpq

from certify.trusted.core import graph, point
from certify.trusted.language.scope import Scope
from certify.trusted.limits import InputError
from certify.trusted.theories.finite import evaluator, values
from certify.trusted.theories.finite.definitions import definitions_of
from certify.trusted.theories.finite.evaluator import Effort, Evaluator
from certify.trusted.theories.finite.values import Table, Undefined, Unsettled


def evaluated(text, is_claim=False, head=60, **local):
    walk = Evaluator(definitions_of(Scope()), Effort(64, head))
    with ctx.workprec(64):
        code = (walk.claim if is_claim else walk.formula)(walk.definitions.parse(text), tuple(local))
        return code(tuple(local.values()))


def test_a_function_with_no_shortcut_is_enclosed_on_all_of_a_ball():
    value = evaluated("cbrt(x)", x=arb(1).union(arb(8)))
    assert value.contains(1) and value.contains(2)


def test_two_equal_balls_may_hold_different_numbers():
    nodes, ball = evaluator._Graph(), arb(2, 1)
    difference = nodes.value(nodes.node(ball) - nodes.node(ball), "x - y")
    assert arb(difference).contains(2) and arb(difference).contains(-2)


def test_a_ball_of_a_huge_size_becomes_no_graph():
    with pytest.raises(Unsettled, match="too large"):
        evaluator._Graph().node(arb((1, 10**6)))


def test_a_record_gives_a_value_only_inside_its_domain():
    assert evaluator._by_record("asin", fmpq(1, 2)).overlaps(arb.pi() / 6)
    assert evaluator._by_record("asin", -2) is None


def test_an_infinite_product_has_no_factor_before_its_first():
    value = evaluated("product(1 - 1/k^2, k, 200, inf)")
    with ctx.workprec(256):
        assert value.contains(fmpq(199, 200)) and value.rad() < 1e-4


@pytest.mark.parametrize(
    ("body", "neutral", "weight", "term"),
    [
        ("mangoldt(k)/k^2", "0", "mangoldt", "1/k^2"),
        ("3*mangoldt(k)/k^2", "0", "mangoldt", "1*3/k^2"),
        ("k/mangoldt(k)", "0", "", "k/mangoldt(k)"),
        ("mangoldt(k)/k^2", "1", "", "mangoldt(k)/k^2"),
    ],
)
def test_mangoldt_is_a_weight_only_as_a_factor_in_a_sum(body, neutral, weight, term):
    walk = Evaluator(definitions_of(Scope()), Effort(64))
    found, tree = walk._over_primes(walk.definitions.parse(body), ("k",), neutral)
    assert (found, tree.text) == (weight, term)


def test_a_ball_that_is_not_finite_is_no_value():
    for ball in (arb.nan(), arb(0, arb.pos_inf())):
        with pytest.raises(Unsettled):
            values.finite(ball)


def test_only_0_has_the_root_0():
    assert evaluated("0^(1/2)") == 0
    with pytest.raises(Undefined):
        evaluated("(-4)^(1/2)")
    with pytest.raises(Unsettled):
        evaluated("x^(1/2)", x=arb(0, 1))


def test_a_root_of_a_huge_degree_is_a_ball():
    assert evaluated("2^(1/10^30)").overlaps((arb(2).log() / 10**30).exp())


def test_a_long_power_is_a_ball():
    with ctx.workprec(64):
        power = values.power(1000, 1000)
    assert type(power) is arb and power.contains(10**3000)


def test_a_polynomial_has_no_huge_power():
    with ctx.workprec(64), pytest.raises(Unsettled):
        values.power(evaluator.POLYNOMIALS.gen(0), 10**6)


def test_a_binomial_coefficient_of_a_negative_number_is_not_taken_for_0():
    assert values.SHORTCUTS["binomial"](-1, 2) in (None, 1)


@pytest.mark.parametrize("text", ["log(0)", "log(0, 2)", "log2(0)"])
def test_0_has_no_logarithm(text):
    with pytest.raises(Undefined):
        evaluated(text)


@pytest.mark.parametrize(
    ("text", "value"),
    [("mod(2^-1, 5)", fmpq(1, 2)), ("mod(2^3, 5/2)", fmpq(1, 2)), ("mod(2^(10^20), 3)", 1)],
)
def test_the_remainder_of_a_power_is_that_of_a_real_number(text, value):
    assert evaluated(text) == value


@pytest.mark.parametrize(
    "claim", ["isprime(2, 4)", "all(isprime(3), isprime, 1, 2)", "all(any(k > 0, k, 1, 2), any, 1, 2)"]
)
def test_a_built_in_claim_needs_its_own_name_and_arguments(claim):
    with pytest.raises(InputError):
        evaluated(claim, is_claim=True)


def form_on_unit_range(text, **local):
    """Of one `evaluated` node, with x from 0 to 1."""
    scope = Scope(("x",))
    scope.notice("[")
    node = scope.finite._evaluated(scope.builder(local), scope.finite.definitions.parse(text), is_claim=False)
    with ctx.workprec(64):
        return point.enclosure(graph.substitute(node, {graph.symbol("x"): graph.coordinate(0)}), 1)


def test_a_form_that_is_not_written_out_is_enclosed_on_the_whole_range():
    z = form_on_unit_range("sum(c*k*x, k, 1, 3)", c=graph.lift(Fraction(1, 2)))
    assert -1 < z.lo <= 0 and 3 <= z.hi < 4


def test_a_form_that_is_not_written_out_takes_no_list():
    with pytest.raises(InputError, match="too large for a list"):
        form_on_unit_range("c[1]*x", c=Table([graph.lift(1)]))


def test_a_variable_belongs_to_the_theory_only_with_indices():
    definitions = definitions_of(Scope(("x", "r[1..2]")))
    assert definitions.is_finite(["r"]) and not definitions.is_finite(["x"])


def test_a_long_list_is_shown_by_its_size_and_its_digest():
    row = str(list(range(100)))
    let = {"a": "[1,2]", "b": row, "c": f"[{row}, {row}]"}
    digests = {name: sha256(text.encode()).hexdigest() for name, text in let.items()}
    assert definitions_of(Scope((), let)).texts == {
        "a": "[1, 2]",
        "b": f"a list of 100 numbers (sha256:{digests['b']})",
        "c": f"a list of 200 numbers in 2 rows (sha256:{digests['c']})",
    }
