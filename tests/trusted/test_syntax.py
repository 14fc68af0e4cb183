import re
import sys
from fractions import Fraction
from functools import partial
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

import certify
from certify import InputError
from certify.base import numbers
from certify.trusted import limits
from certify.trusted.core import graph, point
from certify.trusted.language.scope import Scope
from certify.trusted.statements.statement import read_bounds


def read(text):
    return Scope(("x", "x1", "alpha", "lambda")).formula(text)


@pytest.mark.parametrize(
    ("pasted", "plain"),
    [
        ("x ** 2", "x^2"),
        ("ln( x )", "log(x)"),
        ("arctan(x)", "atan(x)"),
        ("−x·π", "-x*pi"),
        ("α×x_1+λ", "alpha*x1 + lambda"),
        ("x₁\u00a0÷ 2", "x1/2"),
        ("where(x≤1,1,2)", "where(x <= 1, 1, 2)"),
    ],
)
def test_pasted_text_is_echoed_as_parsed(pasted, plain):
    assert read(pasted) == read(plain)
    assert read(pasted).text == plain


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.585", Fraction(117, 200)),
        ("1e-4", Fraction(1, 10_000)),
        ("2^-33", Fraction(1, 2**33)),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("1/2*4", 2),
        ("1 - 2 - 3", -4),
        ("0.1 + 0.2", Fraction(3, 10)),
        ("sqrt(9/4)", Fraction(3, 2)),
        ("(9/4)^(3/2)", Fraction(27, 8)),
        ("where(1 < 2 < 2, 5, max(1, 7, 3))", 7),
    ],
)
def test_numbers_are_exact(text, value):
    assert Scope().constant(text) is graph.lift(value)


def test_the_root_of_a_square_too_long_to_fold_keeps_its_exponent():
    lo, hi = numbers.enclosure(Scope().constant("1.0201^(9999/2)"))
    assert lo <= Fraction(101, 100) ** 9999 <= hi < 10**44


@pytest.mark.parametrize(
    ("text", "column", "fix"),
    [
        ("2x", 2, "2*x"),
        ("sin^2 x", 7, "sin(x)^2"),
        (r"\frac{1}{2}", 1, "(a)/(b)"),
        ("0,5", 2, "decimal point"),
        ("|x|", 1, "abs(x)"),
        ("2*(x = 1)", 4, "a comparison cannot stand here"),
        ("1 + inf", 5, "end of a range"),
        ("(x + 1", 7, "')'"),
        ("sech(x)", 1, "unknown name"),
        ("__import__('os')", 12, "expected a number"),
    ],
)
def test_a_mistake_is_placed_and_its_fix_shown(text, column, fix):
    with pytest.raises(InputError, match=f"column {column} .*{re.escape(fix)}"):
        read(text)


def test_definitions_come_in_any_order_but_not_in_a_circle():
    assert Scope((), {"a": "b + 1", "b": "2"}).constant("a") is graph.lift(3)
    with pytest.raises(InputError, match="in terms of itself"):
        certify.prove("a < 1", {}, let={"a": "b", "b": "a"})


@given(st.fractions(), st.integers(1, 20))
def test_decimals_round_the_way_that_is_asked(q, digits):
    low, high = (Fraction(numbers.decimal(q, upward, digits)) for upward in (False, True))
    assert low <= q <= high
    assert high - low <= abs(q) / 10 ** (digits - 1)
    assert Scope().constant(numbers.literal(q)) is graph.lift(q)


@pytest.mark.parametrize(
    ("text", "usage"),
    [
        ("sin(x, 1)", "sin(x)"),
        ("max(x)", "max(a, b, ...)"),
        ("min(x)", "min(a, b, ...)"),
        ("where(x < 1, 2)", "where(a < b, then, otherwise)"),
        ("where(x < 1, 2, 3, 4)", "where(a < b, then, otherwise)"),
    ],
)
def test_no_argument_is_ignored_or_made_up(text, usage):
    with pytest.raises(InputError, match=re.escape(f"write {usage}")):
        read(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("sech(x)", "known here: abs, acos"),
        ("y + 1", "known here: x, x1"),
        ("1 + " * 20 + "$", "'" + ("1 + " * 20)[-30:] + "▸$'"),
    ],
    ids=["functions", "variables", "place"],
)
def test_a_message_shows_what_is_near(text, words):
    with pytest.raises(InputError, match=re.escape(words)):
        read(text)


@pytest.mark.parametrize(
    ("limit", "size", "within", "past"),
    [
        ("FORMULA_LENGTH", 20, "a", "a + a + a"),
        ("NESTING", 3, "((x))", "(((x)))"),
        ("WORK", 20, "sin(a)", "sin(a)*cos(a)*exp(a)"),
        ("EXPONENT", 5, "1e5", "1e6"),
        ("EXPONENT", 5, "1E-5", "1E-6"),
    ],
)
def test_each_limit_of_the_parser_is_kept(limit, size, within, past):
    def parse(text):
        return Scope(("x", "y", "z"), {"a": "x + y + z + 1"}).formula(text)

    with mock.patch.object(limits, limit, size):
        parse(within)
        with pytest.raises(InputError, match="over the limit"):
            parse(past)


def test_a_negative_power_of_zero_is_read_and_undefined():
    assert numbers.enclosure(Scope().constant("0^-1")) is None


def test_operations_are_kept_innermost_first_with_their_text():
    scope = Scope(("x",))
    scope.formula("log(1/x)^2 + 1")
    assert [operation.text for operation in scope.operations] == ["1/x", "log(1/x)", "log(1/x)^2"]


@pytest.mark.parametrize(
    ("let", "message"),
    [
        ({"f(u, u)": "u"}, "a parameter twice"),
        ({"f(u)": "f(u) + 1"}, "in terms of itself"),
        ({"f(u)": "g(u)", "g(u)": "f(u)"}, "in terms of itself"),
        ({"f(u)": "u + nothing"}, "unknown name"),
    ],
)
def test_a_mistake_in_a_function_shows_even_if_it_is_never_called(let, message):
    with pytest.raises(InputError, match=message):
        Scope(("x",), let)


def test_own_names_hide_the_words_of_the_language():
    scope = Scope(("x", "e", "not"))
    x, e = (scope.known[name].node for name in ("x", "e"))
    assert scope.formula("e^2").node is e**2
    assert scope.claim("not < x").sides == [scope.known["not"].node, x]
    with pytest.raises(InputError, match="a name of your own"):
        scope.refuse_own_names("e")


def test_a_definition_is_not_read_with_a_bound_variable_of_the_same_name():
    scope = Scope(("x",), {"c": "x + 1", "f(u)": "u*x"})
    for text in ("integral(c, x, 0, 1)", "integral(f(2), x, 0, 1)"):
        with pytest.raises(InputError, match="uses the outer x"):
            scope.formula(text)


def test_each_bound_variable_is_its_own():
    nested = Scope().constant("sum(sum(j, k, 1, 2), j, 1, 3)")
    assert nested is not Scope().constant("sum(sum(k, k, 1, 2), j, 1, 3)")


def test_an_argument_that_only_one_branch_uses_is_still_needed():
    scope = Scope(("x",), {"f(u, v)": "where(u < 0, v, 1)"})
    assert scope.formula("f(x, log(x))").node is not scope.formula("where(x < 0, log(x), 1)").node


def test_a_call_is_undefined_where_an_argument_in_the_other_branch_is():
    scope = Scope((), {"f(u, v)": "where(u < 0, v, 1)"})
    found = [point.holds(point.defined(scope.constant(f"f(pi - 3, log({x}))"))) for x in ("pi", "3 - pi")]
    assert found == [True, False]


@pytest.mark.parametrize(
    ("text", "sides"),
    [
        ("(where(x < 1, 2, 3)) < 4", 2),
        ("(x < 1)", 2),
        ("(not (x < 1)) or (x + 1)*2 < 3", 4),
        ("((x) < 1)", 2),
    ],
)
def test_a_bracket_opens_a_claim_only_if_it_holds_a_comparison_of_its_own(text, sides):
    assert len(Scope(("x",)).claim(text).sides) == sides


def test_a_constant_in_any_bound_may_not_use_own_names():
    for bounds in ({"<": "e"}, {"<": "e", ">": "0"}, {">": "0", "<": "e"}):
        with pytest.raises(InputError, match="a name of your own"):
            read_bounds(bounds, Scope(("e",)))


def test_a_constant_operator_that_a_function_needs_adds_no_part():
    """Stored derivations number the parts."""
    scope = Scope(("x",), {"h(p)": "p^2*x", "g(p)": "where(x < 0, p, 1)"})
    area = "integral(exp(t^2), t, 0, 1)"
    assert scope.formula(f"h({area})").node is scope.formula(f"{area}^2*x").node
    assert scope.formula(f"g({area})").node is scope.formula(f"where(x < 0, {area}, 1) + 0*{area}").node


def test_nesting_that_outgrows_the_stack_is_an_input_error(request):
    request.addfinalizer(partial(sys.setrecursionlimit, sys.getrecursionlimit()))
    sys.setrecursionlimit(1000)  # a search in this process may have raised it
    with pytest.raises(InputError, match="nested too deeply"):
        Scope(("x",)).formula("where(x < 1 or x < 2 and x < 1 + 2*" * 98 + "x" + ", 1, 2)" * 98)


def test_a_bound_variable_may_be_named_not():
    assert Scope().formula("sum(not - 1, not, 1, 3)").node is Scope().formula("sum(k - 1, k, 1, 3)").node
