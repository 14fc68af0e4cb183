"""A statement's domain: which are plain, which may be empty, which are the same, and how each is printed."""

import pytest

from certify.kinds import implies
from certify.trusted.certificate import read_statement
from certify.trusted.limits import InputError, Rejected
from certify.trusted.statements.statement import Hints

CLAIM = {"kind": "inequality", "claim": "x < 2", "holds": True, "vars": {"x": ["0", "1"]}}
WHOLE = {"vars": {}, "ints": {"x": ["0", "1"]}}
OPEN = {"vars": {"x": "(0, 1]"}}
EITHER = {"where": ["x < 1/4 or x > 3/4"]}


def claim(**change):
    return read_statement(CLAIM | change)


@pytest.mark.parametrize("holds", [True, False])
@pytest.mark.parametrize("change", [WHOLE, OPEN, EITHER, {"claim": "x < 2 or x > 3"}, {"claim": "x != 2"}])
def test_only_a_plain_statement_has_a_proof_by_boxes(change, holds):
    assert claim().plain
    with pytest.raises(Rejected, match="needs a derivation"):
        claim(**change, holds=holds).obligations(Hints("box/1", witnesses=[{"x": "1/2"}]))


@pytest.mark.parametrize(("span", "restricted"), [("(0, 1)", False), ("[x, 1]", True), ("[0, x]", True)])
def test_a_range_with_a_moving_end_may_be_empty(span, restricted):
    assert claim(vars=CLAIM["vars"] | {"y": span}).restricted == restricted


@pytest.mark.parametrize(
    ("span", "cause"),
    [
        *((span, "empty") for span in ("(1, 1]", "[1, 1)", "(2, 1)")),
        *((span, "undefined") for span in ("(asin(pi), inf)", "(-inf, asin(pi))")),
    ],
)
def test_a_range_that_is_empty_or_undefined_is_refused(span, cause):
    assert claim(vars={"x": "[1, 1]"})
    with pytest.raises(InputError, match=cause):
        claim(vars={"x": span})


@pytest.mark.parametrize(
    ("body", "exact"),
    [
        ("x^2*exp(x)", True),
        ("x*abs(x)", False),
        ("x^1.5 + x", False),
        ("x*abs(y)", True),
        ("x*sqrt(y)", True),
    ],
)
def test_where_defined_needs_the_exact_domain_of_a_derivative(body, exact):
    change = {"claim": f"diff({body}, x) < 99", "vars": {name: ["0", "1"] for name in "xy"}}
    assert claim(**change)
    if exact:
        assert claim(**change, where_defined=True)
    else:
        with pytest.raises(InputError, match="kink"):
            claim(**change, where_defined=True)


@pytest.mark.parametrize(
    ("change", "text"),
    [
        (WHOLE, "whole x in [0, 1]"),
        (EITHER, "x in [0, 1] such that x < 1/4 or x > 3/4"),
        ({"where": ["x < 1/4 or x > 3/4", "x > 0"]}, "x in [0, 1] such that (x < 1/4 or x > 3/4) and x > 0"),
        (OPEN | {"where_defined": True}, "x in (0, 1] such that the formulas are defined"),
    ],
)
def test_a_domain_in_words(change, text):
    assert claim(**change).domain == text


def test_a_claim_carries_over_only_to_the_same_domain():
    changes = [{}, WHOLE, OPEN, EITHER, {"vars": {"x": "[0, 1)"}}, {"vars": {"x": "(0, inf)"}}]
    changes += [{"vars": OPEN["vars"] | {"y": "(-inf, inf)"}}, {"where": ["x < 1/8 or x > 3/4"]}]
    for holds in (True, False):
        for own in changes:
            for other in changes:
                assert implies(claim(**own, holds=holds), claim(**other, holds=holds)) == (own is other)


def test_an_extremum_refutes_no_claim():
    maximum = {"kind": "maximum", "formula": "x", "bounds": {"<=": "1"}, "vars": CLAIM["vars"]}
    assert implies(read_statement(maximum), claim()) and not implies(
        read_statement(maximum), claim(holds=False)
    )


def test_a_witness_lies_where_the_formulas_are_defined():
    statement = claim(**OPEN, claim="0*log(x - 1/2) + x > 0", where_defined=True)
    assert statement.obligations(Hints("derivation/1", witnesses=[{"x": "1"}], steps=[["signs"]]))
    with pytest.raises(Rejected, match="witness"):
        statement.obligations(Hints("derivation/1", witnesses=[{"x": "1/4"}], steps=[["signs"]]))


@pytest.mark.parametrize("span", ["[0, pi/4]", "[pi/8, 1]", "[0, inf)", "[0, 1/2 + 0*log(-pi)]"])
def test_a_range_in_a_witness_has_rational_ends(span):
    with pytest.raises((Rejected, InputError), match=r"rational ends|undefined"):
        claim(claim="x > 9", holds=False).obligations(Hints("derivation/1", witnesses=[{"x": span}]))


def test_a_derivation_names_the_lemmas_of_its_witness_and_its_steps():
    def lemmas(statement, **hints):
        return statement.obligations(Hints("derivation/1", **hints)).lemmas

    false = claim(claim="x > 9", holds=False, where=["2*x = 1"])
    assert lemmas(false, witnesses=[{"x": "1/2"}]) == ["derivation", "zero-test"]
    assert "solution-box" in lemmas(false, witnesses=[{"x": "[0, 1]"}])
    assert lemmas(claim(), steps=[["signs"]]) == ["derivation"]
    assert lemmas(claim(), steps=[["factor", 2, "1", "v0 - 2"], ["signs"]]) == ["derivation", "zero-test"]


def test_a_statement_prints_its_functions():
    assert "f(u) = u/2" in str(claim(claim="f(x) < 2", let={"f(u)": "u/2"}))
