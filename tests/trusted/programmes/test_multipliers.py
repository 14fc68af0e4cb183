"""Forged multipliers, Gram matrices and witnesses are rejected, however small the error."""

import json
from copy import deepcopy
from fractions import Fraction
from pathlib import Path

import pytest
from goals import goal

from certify.base import files
from certify.trusted.certificate import read_certificate
from certify.trusted.check import check
from certify.trusted.limits import Rejected
from certify.trusted.theories.derivation import steps

CORPUS = Path(__file__).parents[2] / "corpus" / "v3"
REAL, TINY = "(-inf, inf)", Fraction(1, 10**30)


def accepted(statement, proof):
    try:
        return bool(check(read_certificate(files.certificate_bytes(statement, proof))))
    except Rejected:
        return False


def claim(text, where, multipliers, span=REAL, witness=("0", "0"), key="vars", **more):
    statement = {"kind": "inequality", "claim": text, "holds": True, "vars": {}, "where": where} | more
    refutation = multipliers if "split" in multipliers else {"multipliers": multipliers}
    proof = {
        "encoding": "programme/1",
        "witnesses": [dict(zip("xy", witness, strict=True))],
        "refutations": [refutation],
    }
    return accepted(statement | {key: {"x": span, "y": span}}, proof)


def test_multipliers_must_cancel_an_unbounded_variable_exactly():
    where = ["x + y <= 1", "x - y <= 1"]
    right = {"2*x > 2": "1", "1 >= x + y": "1", "1 >= x - y": "1"}
    assert claim("2*x <= 2", where, right)
    for name in ("1 >= x + y", "1 >= x - y"):
        for error in (TINY, -TINY):
            assert not claim("2*x <= 2", where, right | {name: str(1 + error)})
    loose = {"2*x > 3": "1", "1 >= x + y": str(1 + TINY), "1 >= x - y": "1"}
    assert claim("2*x <= 3", where, loose, span="[-5, 5]")
    assert not claim("2*x <= 3", where, loose, span="(-inf, 5]")


def test_a_strict_claim_fails_at_the_optimum():
    assert not claim("x + y < 1", ["x + y <= 1"], {"x + y >= 1": "1", "1 >= x + y": "1"})
    assert claim("x + y < 1", ["x + y < 1"], {"x + y >= 1": "1", "1 > x + y": "1"})
    assert not claim("x + y <= 0", ["x + y <= 1"], {})


def test_a_supremum_is_not_below_what_is_approached():
    def bounded(relation, name):
        statement = {"kind": "maximum", "formula": "x + y", "bounds": {relation: "1"}, "where": ["x + y < 1"]}
        refutation = {"multipliers": {f"the formula {name} its bound": "1", "1 > x + y": "1"}}
        proof = {"encoding": "programme/1", "witnesses": [{"x": "0", "y": "0"}], "refutations": [refutation]}
        return accepted(statement | {"vars": {"x": REAL, "y": REAL}}, proof)

    assert bounded("<=", ">") and not bounded("<", ">=")


def test_only_an_equation_takes_a_negative_multiplier():
    assert claim("x + y <= 1", ["x + y = 0"], {"x + y > 1": "1", "x + y = 0": "-1"})
    assert not claim("x + y <= 1", ["x + y >= 0"], {"x + y > 1": "1", "x + y >= 0": "-1"})


def test_an_infeasible_programme_has_no_witness():
    where = ["x + y <= 0", f"x + y >= {TINY}"]
    assert not claim("x <= 1", where, {"0 >= x + y": "1", f"x + y >= {TINY}": "1"})


def test_a_witness_gives_a_maximum_its_true_value():
    where, multipliers = ["max(x, y) >= 1", "x + y <= 5"], {"x + y > 5": "1", "5 >= x + y": "1"}
    assert claim("x + y <= 5", where, multipliers, witness=("1", "0"))
    assert not claim("x + y <= 5", where, multipliers, witness=(str(1 - TINY), "0"))


def test_equal_balls_do_not_share_an_unknown():
    let = {"f(c)": "max(x - c, 0)"}
    statement = {"kind": "inequality", "holds": True, "vars": {"x": REAL}, "let": let}
    proof = {"encoding": "programme/1"}
    assert accepted(statement | {"claim": "f(3) <= f(3)"}, proof)
    assert not accepted(statement | {"claim": "f(pi + 1e-200) >= f(pi + 2e-200 - 2e-200)"}, proof)


def test_a_skipped_formula_may_leave_no_point_where_all_are_defined():
    where, multipliers = ["x + y <= 1", "1 < 2 or x < 1/0"], {"x + y > 1": "1", "1 >= x + y": "1"}
    assert claim("x + y <= 1", where, multipliers)
    assert not claim("x + y <= 1", where, multipliers, where_defined=True)


def test_only_a_whole_variable_is_split():
    below = {"multipliers": {"x > 0": "1", "0 >= x": "1"}}
    above = {"multipliers": {"x >= 1": "2", "1 >= 2*x": "1"}}
    split = {"split": "x", "at": 0, "below": below, "above": above}
    assert claim("x <= 0", ["2*x <= 1"], split, key="ints")
    assert not claim("x <= 0", ["2*x <= 1"], split)
    assert not claim("x <= 0", ["2*x <= 1"], split, key="ints", witness=("1/2", "0"))


@pytest.mark.parametrize(("off", "is_right"), [(Fraction(-1), True), (-1 - TINY, False)])
def test_the_multipliers_of_a_matrix_are_semidefinite(off, is_right):
    name = "psd([[x, 1], [1, y]]), entry "
    multipliers = {"2 > x + y": "1", name + "1, 1": "1", name + "2, 2": "1", name + "2, 1": str(off)}
    assert claim("x + y >= 2", ["psd([[x, 1], [1, y]])"], multipliers, witness=("1", "1")) == is_right


def test_a_solved_witness_must_lie_in_its_range():
    where, multipliers = ["pi*x = 1", "y <= 1"], {"y > 1": "1", "1 >= y": "1"}
    assert claim("y <= 1", where, multipliers, witness=("[0.31, 0.32]", "0"))
    assert not claim("y <= 1", where, multipliers, witness=("[0.32, 0.33]", "0"))
    assert not claim("y <= 1", [*where, "2*x = 1"], multipliers, witness=("[0, 1]", "0"))
    assert not claim("y <= 1", [*where, "x <= 0.318"], multipliers, witness=("[0.31, 0.32]", "0"))


@pytest.mark.parametrize("path", sorted(CORPUS.glob("programme-*")), ids=lambda path: path.name)
def test_a_stored_proof_needs_each_refutation_and_proves_no_false_bound(path):
    content = json.loads(path.read_text())
    statement, proof = content["statement"], content["proof"]
    assert accepted(statement, proof)
    assert not accepted(statement, proof | {"refutations": []})
    assert not accepted(statement, proof | {"refutations": proof["refutations"] * 2})
    if bounds := statement.get("bounds"):
        assert not accepted(statement | {"bounds": {"<=": f"{bounds['>=']} - 1e-30"}}, proof)


def closes(own, *terms):
    try:
        return steps.take(own, ["squares", *terms], lambda _: ()) == []
    except Rejected:
        return False


def test_a_gram_matrix_must_fit_exactly_and_be_semidefinite():
    square = {"factors": [], "basis": ["v0", "v1"], "gram": [["1"], ["-1", "1"]]}
    own, fact = goal("v0^2 + v1^2 < 2*v0*v1"), {"factors": ["2*v0*v1 - v0^2 - v1^2"]}
    assert closes(own, square, fact)
    forged = deepcopy(square)
    forged["gram"][0][0] = str(1 + TINY)
    assert not closes(own, forged, fact)
    forged = square | {"gram": [["1"], [str(-1 - TINY), "1"]]}
    k = 2 + 2 * TINY
    assert not closes(goal(f"v0^2 + v1^2 < {k}*v0*v1"), forged, {"factors": [f"{k}*v0*v1 - v0^2 - v1^2"]})
    assert not closes(goal("v0^2 + v1^2 <= 2*v0*v1"), square, fact)


def test_a_multiplier_may_neither_vanish_nor_be_negative():
    vanishing = [{"factors": ["v0^2", "v1"]}, {"factors": ["-v1*v0^2"]}]
    assert closes(goal("v1 > 0", "v1*v0^2 <= 0", "v0 > 0"), *vanishing)
    assert not closes(goal("v1 > 0", "v1*v0^2 <= 0"), *vanishing)
    assert not closes(goal("v1 > 0"), {"factors": ["v1"]}, {"factors": ["-1", "v1"]})
    assert not closes(goal("v1 > 0"), {"factors": ["v1"]}, {"factors": ["v0", "-v1/v0"]})
    assert not closes(goal("v0 = 0"), {"factors": ["1"]}, {"factors": ["v0", "-1/v0"]})
