"""What a goal makes of its facts, and what it knows from them: all that follows plainly, and nothing else."""

import pytest
from goals import V0, V1, goal, node

from certify.trusted.core import graph, logic
from certify.trusted.core.logic import RELATIONS, Literal
from certify.trusted.functions import apply
from certify.trusted.limits import Rejected
from certify.trusted.theories.derivation.goal import bounded_variable
from certify.trusted.theories.derivation.knowledge import Knowledge


@pytest.mark.parametrize(
    ("text", "facts", "relation"),
    [
        ("v0^v1", ["v0 >= 0"], ">="),
        ("v0^v1", ["v0 > 0"], ">"),
        ("v0^v1", [], None),
        ("log(v0)", ["v0 >= 1"], ">="),
        ("log(v0)", ["v0 > 1"], ">"),
        ("v0 - v1", ["v0 > 0", "v1 <= 0"], ">"),
        ("v0 + v1", ["v0 > 0", "v1 <= 0"], None),
        ("v0*v1", ["v0 > 0", "v1 >= 0"], ">="),
        ("v0*v1", ["v0 >= 0", "v1 > 0"], ">="),
        ("v0*v1", ["v0 > 0", "v1 > 0"], ">"),
        ("v0/v1", ["v0 >= 0", "v1 > 0"], ">="),
        ("v0 - 3", ["v0 < pi"], None),
        ("v0 - pi", ["v0 < 3"], "<"),
        ("v0 - 4", ["v0 < pi"], "<"),
        ("pi - v0", ["2*v0 < 2*pi"], ">"),
        ("v0 + v1", ["v0 + 2*v1 > 0"], None),
        ("v0", ["v0 + 0*log(v1) > 0"], ">"),
    ],
)
def test_signs(text, facts, relation):
    assert goal(*facts).known.signs(node(text)) == RELATIONS.get(relation, logic.ANY_SIGN)


def test_facts_that_leave_no_point_leave_no_sign():
    assert goal("v0 >= 2", "v0 <= 1").known.signs(V0) == logic.NO_SIGN
    assert goal("v0 >= 1", "v0 <= -1").known.signs(V0) == logic.NO_SIGN


def test_only_a_firm_literal_is_knowledge():
    known = goal("v1 > 0 or v1 < -1", lax=["log(v0) > 0"]).known
    assert not known.is_defined(node("log(v0)")) and known.signs(V1) == logic.ANY_SIGN


def test_a_choice_that_is_defined_shows_only_that_its_condition_is():
    known = goal("where(log(v0) > 0, 1/v1, 1/v2) > 0").known
    assert [known.is_defined(node(text)) for text in ("log(v0)", "1/v1", "1/v2")] == [True, False, False]


def test_a_logarithm_that_may_be_infinite_has_no_place_in_a_derivation():
    with pytest.raises(Rejected, match="real numbers"):
        Knowledge().is_defined(apply("log0", V0))


def test_a_bound_on_a_variable_is_firm_and_holds_nothing_else_that_varies():
    below = RELATIONS["<"]
    assert bounded_variable(Literal(node("2*v0 - pi"), below)) is V0
    for fact in (Literal(V0, below, lax=True), Literal(node("exp(v0) - 1"), below), Literal(V0 + V1, below)):
        assert bounded_variable(fact) is None


@pytest.mark.parametrize("second_lax", [False, True])
@pytest.mark.parametrize("first_lax", [False, True])
@pytest.mark.parametrize("turn", [1, -1])
def test_two_literals_on_one_formula_become_one(first_lax, second_lax, turn):
    log = node("log(v0)")
    first = Literal(log, RELATIONS[">="], first_lax)
    second = Literal(turn * log, RELATIONS["<=" if turn > 0 else ">="], second_lax)
    assert goal().having([first, second]).facts == (Literal(log, logic.ZERO_SIGN, first_lax and second_lax),)


def test_that_a_formula_is_defined_is_a_fact_unless_it_always_is():
    facts = [logic.defined(node(text)) for text in ("log(v0)", "exp(v0)")]
    assert goal().having(facts).facts == (facts[0],)


@pytest.mark.parametrize(
    ("facts", "middle"), [(["1 <= v0 <= 5"], 3), (["v0 >= 1"], 2), (["v0 <= 5"], 4), ([], 0)]
)
def test_a_variable_is_placed_between_its_ends(facts, middle):
    placed = goal(*facts).placed([V0])[V0]
    halfway = graph.substitute(placed, {graph.coordinate(0): node("1/2")})
    plain = graph.replace(
        halfway, {part: part.args[0] for part in graph.walk(halfway) if part.op == "restrict"}
    )
    assert plain is graph.lift(middle)
