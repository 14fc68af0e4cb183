"""Normal forms and products of powers say only what is so (proofs/rule-limits.md)."""

from fractions import Fraction as F

import pytest

from certify.trusted.core import graph
from certify.trusted.language.scope import Scope
from certify.trusted.limits import NotShown
from certify.trusted.theories.forecast.algebra import CUBE, RING, Algebra, number
from certify.trusted.theories.forecast.bounded import REPORTS


def read(text):
    names = dict(zip(map(graph.symbol, REPORTS), CUBE, strict=True))
    return graph.substitute(Scope(REPORTS).formula(text).node, names)


def normal_forms(*texts):
    algebra = Algebra()
    return [algebra.normal(read(text)) for text in texts]


def seen_positive(text):
    algebra, node = Algebra(), read(text)
    algebra.normal(node)
    return node in algebra.positive


@pytest.mark.parametrize(
    "text", ["2", "x1", "1 - x1", "x1 + mu", "x1*x2 + mu", "x1/x2", "sqrt(x1)", "exp(-1/x1)", "1 + x1^2"]
)
def test_what_is_plainly_positive_on_the_open_cube(text):
    assert seen_positive(text)


@pytest.mark.parametrize(
    "text",
    [
        "0",
        "-x1",
        "x1 - 1/2",
        "x1*x2 - 1/2",
        "x1*x2 - mu",
        "0*log(1/x1)",
        "0*(1/x1)",
        "log(x1)",
        "sin(9*x1)",
        "x1*(x2 - 1/2)",
        "(x1 - x2)^2",
        "max(0, x1 - 1/2)",
        "max(0, x1 - 1/2) + max(0, x2 - 1/2)",
    ],
)
def test_what_is_zero_or_negative_somewhere_is_not_positive(text):
    assert not seen_positive(text)


@pytest.mark.parametrize(
    "text",
    [
        "1/(x1 - x1)",
        "1/((x1 + 1)^2 - x1^2 - 2*x1 - 1)",
        "1/max(0, x1 - 1/2)",
        "1/min(0, x1 - 1/2)",
        "1/(x1*max(0, x1 - 1/2))",
        "log(x1 - 1/2)",
        "log(-x1)",
        "log(0)",
        "log(x1*(x2 - 1/2))",
        "log(max(0, x1 - 1/2))",
        "sqrt(x1 - x2)",
        "asin(2*x1)",
    ],
)
def test_a_formula_that_is_undefined_on_an_open_set_is_not_tame(text):
    with pytest.raises(NotShown):
        normal_forms(text)


def test_what_is_not_tame_is_not_positive_whatever_its_range():
    algebra, node = Algebra(), read("(1 + x1)/max(0, x1 - 1/2)")
    with pytest.raises(NotShown):
        algebra.normal(node)
    assert node.lo > 0 and node not in algebra.positive


@pytest.mark.parametrize(
    "text",
    [
        "(x1 + x2 + mu + 1)^20",
        "x1^20*x2^20",
        "((x1 + 1)/(2*x1 + 2))^1000",
        " + ".join(f"sin({k + 1}*x1)" for k in range(RING.nvars())),
    ],
    ids=["terms", "degree", "exponent", "kernels"],
)
def test_too_large_a_formula_is_given_up(text):
    with pytest.raises(NotShown):
        normal_forms(text)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("(x1^2 - x2^2)/(x1 - x2)", "x1 + x2"),
        ("log(6*x1/x2)", "log(6) + log(x1) - log(x2)"),
        ("log(x1/3)", "log(x1) - log(3)"),
        ("sqrt(x1/3)*sqrt(3)", "sqrt(x1)"),
        ("exp(2*log(x1) - log(1 - x2))", "x1^2/(1 - x2)"),
        ("sigmoid(logit(x1))", "x1"),
        ("exp(x1 - x2)*exp(x2 - x1)", "1"),
        ("sin(x1 - x2)", "-sin(x2 - x1)"),
        ("max(x1, x2) + min(x1, x2)", "x1 + x2"),
    ],
)
def test_equal_formulas_have_one_normal_form(left, right):
    first, second = normal_forms(left, right)
    assert first == second


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("log(3*x1)", "log(x1)"),
        ("log(3*x1)", "log(x1/3)"),
        ("sqrt(3*x1)", "sqrt(x1)"),
        ("exp(log(x1)/x2)", "x1"),
        ("exp(log(x1) + 1)", "x1"),
        ("exp(log(x1)^2)", "x1"),
        ("sqrt((x1 - x2)^2)", "x1 - x2"),
        ("x1^(1/3)", "sqrt(x1)"),
    ],
)
def test_different_formulas_have_different_normal_forms(left, right):
    first, second = normal_forms(left, right)
    assert first != second


def test_of_a_form_and_its_opposite_one_is_negative():
    for form in normal_forms("2", "x1 - x2", "sin(x1)/(mu - 2)"):
        assert form.negative() != (-form).negative()
    assert [number(k).negative() for k in (-1, 0, 1)] == [True, False, False]


@pytest.mark.parametrize(
    ("text", "powers"),
    [
        ("1", {}),
        ("3*x1", {"3": 1, "x1": 1}),
        ("x1^2/(3 - 3*x2)", {"3": -1, "x1": 2, "1 - x2": -1}),
        ("(x1 - 1)*(x2 - 1)", {"1 - x1": 1, "1 - x2": 1}),
        ("sqrt(2)/(x1 + x2)^(1/3)", {"2": F(1, 2), "x1 + x2": F(-1, 3)}),
        ("sqrt(x1)^2*x2/x1", {"x2": 1}),
        ("0", None),
        ("-x1", None),
        ("x1 - x2", None),
        ("x1*x2 + mu", None),
        ("1 + x1^2", None),
        ("abs(x1 - x2)", None),
        ("x1 + abs(x1 - x2)", None),
    ],
)
def test_a_product_has_only_positive_constants_and_linear_functions(text, powers):
    algebra = Algebra()
    found = algebra.product(algebra.normal(read(text)))
    if powers is None:
        assert found is None
    else:  # the order of a sum's terms is free
        assert {frozen(base): e for base, e in found.items()} == {
            frozen(read(b)): e for b, e in powers.items()
        }


def test_a_root_of_zero_is_no_product():
    algebra, root = Algebra(), graph.make("pow", graph.lift(0), data=F(1, 2))
    assert algebra.product(algebra.normal(root)) is None


def frozen(node):
    constant, weights = graph.terms(node)
    return constant, frozenset(weights.items())
