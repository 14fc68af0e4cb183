"""Each step keeps every point of its goal, and a derivation that is wrong or incomplete is rejected."""

import json
import random
from fractions import Fraction

import pytest
from goals import NAMES, goal, node

import certify
from certify.base import files
from certify.trusted.core import graph, logic, point
from certify.trusted.core.forms import TOTAL
from certify.trusted.limits import InputError, Rejected
from certify.trusted.theories.derivation import steps
from certify.trusted.theories.derivation.goal import variable


def take(start, *step):
    return steps.take(start, step, lambda _: [])


def may_hold(fact, values):
    """False only if the fact certainly fails at the point."""
    if not isinstance(fact, logic.Literal):
        return (all if isinstance(fact, logic.All) else any)(may_hold(part, values) for part in fact.parts)
    z = point.enclosure(graph.substitute(fact.node, values))
    if z.definedness != TOTAL:
        return fact.lax or z.definedness != 2
    return any(
        test for sign, test in ((-1, z.lo < 0), (0, z.holds_zero()), (1, z.hi > 0)) if sign in fact.signs
    )


GRID = [Fraction(k, 2) for k in range(-6, 7)]
KEEPING = [  # a goal and a step that brings in no variable
    (goal("v0 < -1 or v1 > 1 or v0*v1 = 1"), ["cases", 0]),
    (goal("v0 + v1 > 0"), ["split", "log(v0) - v1", "<", "=", ">"]),
    (goal("v0 + v1 > 0", integers=["v0"]), ["split", "3*v0 - 2", "<=", ">"]),
    (goal(lax=["sqrt(v0)/v1 + asin(v1) + v0^v1 + gamma(v1) < -9"]), ["define", 0]),
    (goal(lax=["where(v0 > 0, 1/v1, log(v1)) > 9"]), ["define", 0]),
    (goal(lax=["where(log(v0) > 0 or 1/v1 > 0, 0, 0) > 9"]), ["define", 0]),
    (
        goal("abs(v0) + max(v0, v1) + where(v1 > 0, 1, v0) + floor(v1/4) < 3", "v0 <= 0", "0 < v1 <= 3"),
        ["simplify"],
    ),
    (goal(lax=["max(5, -sqrt(v0)) < 0"]), ["simplify"]),
    (goal(lax=["where(sqrt(v0) + 1 > 0, 1, 2) < 0"]), ["simplify"]),
    (goal("v0^v1 > 1/2", "v0 = 0", "v1 >= 0"), ["simplify"]),
    (goal("v0^v1 > 1/2", "v1 > 0"), ["simplify"]),
    (goal("sum(v0^k*v1, k, 0, 3) > sum((-1)^k*k*v1, k, -3/2, 7/2)"), ["unroll"]),
    (goal(lax=["sum((-1)^k/(v0 - k), k, 1, 2) + sum(log(v1), k, 3, 2) > 9"]), ["unroll"]),
    (goal("v0*v1 - v0 > 0", "v0 < 0"), ["factor", 0, "v0", "1 - v1"]),
    (goal("v0*v1 - v0 > 0", "v0 < 0"), ["factor", 0, "v0", "(1 - v1)*v1/v1"]),
    (goal("v0^2 - v1 = 0", "v0 + v1 < 5"), ["solve", 0, "v0", 2]),
    (goal("v0^3 + v1 = 0", "v0 + v1 < 5"), ["solve", 0, "v0", 3]),
    (goal("2*v0 + v1 = 1", "v0*v1 < 1"), ["solve", 0, "v0", 1]),
    (goal("v0*v1 > 1", "v0 + v1 >= 0"), ["add", 0, 1, "3"]),
    (goal("v0 + v1^2 < 1", "0 <= v0 <= 2"), ["monotone", 0, "v0", -1]),
    (goal("v0^2 + v0*v1 + v1^2 <= 2", "-2 <= v0 <= 2"), ["tangent", 0, "v0", "1", "v1", "1/2"]),
]


@pytest.mark.parametrize(("start", "step"), KEEPING, ids=[step[0] for _, step in KEEPING])
def test_a_step_keeps_every_point(start, step):
    after, kept = take(start, *step), 0
    for x in GRID:
        for y in GRID:
            values = {variable("v0"): graph.lift(x), variable("v1"): graph.lift(y)}
            if (x.denominator == 1 or not start.integers) and all(may_hold(f, values) for f in start.facts):
                assert any(all(may_hold(f, values) for f in own.facts) for own in after), (x, y)
                kept += 1
    assert kept


@pytest.mark.parametrize(
    ("start", "step"),
    [
        (goal("v0 >= 0", "v0 <= 0"), ["signs"]),
        (goal(lax=["sqrt(v0) < -1"]), ["signs"]),
        (goal("0 < v0 < 1", "v0*v1 > 0"), ["signs"]),
        (goal("0 < v0 <= 1", integers=["v0"]), ["signs"]),
        (goal("v0 > 0"), ["cases", 0]),
        (goal("v0 > 0"), ["split", "v1", "<", ">"]),
        (goal("v0*v1 <= 0", "v0 >= 0"), ["factor", 0, "v0", "v1"]),
        (goal("v0*v1 < 0", "v0 > 0"), ["factor", 0, "v0", "v1 + 1e-99"]),
        (goal("v0*v1 < 0"), ["factor", 0, "exp(sqrt(v0))", "v0*v1/exp(sqrt(v0))"]),
        (goal(lax=["log(v0) - log(v0) > 0"]), ["factor", 0, "1", "0"]),
        (goal("v0 + v1 <= 0"), ["solve", 0, "v0", 1]),
        (goal("v0^2 + v1 = 0"), ["solve", 0, "v0", 1]),
        (goal("v0 >= 0"), ["change", "v0", "1/v0", "1/v3"]),
        (goal("v0 > -1"), ["change", "v0", "v0^2", "sqrt(v3)"]),
        (goal("v0 > -1"), ["change", "v0", "log(v0)", "v0"]),
        (goal("v0 > -1"), ["change", "v0", "v0", "v3^2/v3"]),
        (goal("v0*v1 > 1", "v0 + v1 >= 0"), ["add", 0, 1, "-3"]),
        (goal("v0*v1 > 1", "v0 + v1 >= 0"), ["add", 0, 1, "sqrt(v2)"]),
        (goal("v0*v1 > 1", "v0 + v1 >= 0"), ["add", 0, 1]),
        (goal("v0^2 + v1 < 1"), ["tangent", 0, "v0", "v1"]),
        (goal("v0^2 + v1 < 1"), ["tangent", 0, "v0", "asin(pi)"]),
        (goal("v0 + v1 < 1", "v0 <= 2"), ["monotone", 0, "v0", -1]),
        (goal("v0*v1 = 1", "0 <= v0"), ["monotone", 0, "v0", -1]),
        (goal("v0^2 + v1 < 1", "0 <= v0 <= 2"), ["tangent", 0, "v0", "3"]),
        (goal("v0^2 + v1 < 1", "0 <= v0 <= 2"), ["tangent", 0, "v0", "v1"]),
        (goal("sin(v0) < 0", "v0 >= 0"), ["expand", 0, "v0", 4]),
        (goal("v0 > 0", lax=["log(v1)*v0 < 0"]), ["expand", 1, "v0", 4]),
        (goal("v0*v1 <= 0"), ["box", 0, -1]),
        (goal("v0*v1 <= 0"), ["box"]),
        (goal("v0*v1 <= 0"), ["box", -1, 1]),
        (goal("v0*v1 <= 0"), ["box", False, True]),
        (goal("v0*v1 <= 0"), ["simplify", 1]),
        (goal("v0*v1 <= 0"), ["admit"]),
        (goal("v0*v1 <= 0"), []),
    ],
)
def test_a_step_that_does_not_apply_is_refused(start, step):
    with pytest.raises((Rejected, InputError)):
        take(start, *step)


def test_monotonicity_is_asked_of_all_reals_between_two_whole_numbers():
    along, _ = take(goal("sin(pi*v0) + v0 < 0", "0 <= v0 <= 5", integers=["v0"]), "monotone", 0, "v0", -1)
    assert not along.integers


@pytest.mark.parametrize(("far", "counts"), [("v0 <= 2", True), ("v0 < 2", False)])
def test_monotonicity_is_asked_at_the_far_end_only_if_that_is_in_the_range(far, counts):
    along, _ = take(goal("1/(2 - v0) + v1 < 0", "0 <= v0", far), "monotone", 0, "v0", -1)
    assert (
        all(may_hold(fact, {variable("v0"): node("2"), variable("v1"): node("0")}) for fact in along.facts)
        == counts
    )


def test_a_positive_power_of_zero_is_zero():
    (after,) = take(goal("v0^v1 > v2", "v0 = 0", "v1 > 0"), "simplify")
    assert after.facts[0] == goal("0 > v2").facts[0]


def test_a_change_of_variable_keeps_the_point():
    (after,) = take(goal("v0 > 0", "v0*v1 > 2"), "change", "v0", "1/v0", "1/v3")
    values = {variable("v3"): node("1/4"), variable("v1"): node("1")}
    assert after.names == (*NAMES, "v3") and all(may_hold(fact, values) for fact in after.facts)


def checked(tmp_path, statement, proof, trees=()):
    (tmp_path / "c.json").write_bytes(
        files.certificate_bytes(statement, {"encoding": "derivation/1"} | proof, trees)
    )
    return certify.check(tmp_path / "c.json", jobs=1).verdict


@pytest.mark.slow
def test_a_damaged_derivation_of_a_false_claim_is_never_accepted(tmp_path):
    true = "entropy(x) >= 4*log(2)*x*(1 - x)"
    assert certify.prove(true, {"x": (0, 1)}, output=tmp_path / "true.json", jobs=1)
    content, rng = json.loads((tmp_path / "true.json").read_text()), random.Random(0)
    assert len(content["proof"]["steps"]) > 10
    for attempt in range(32):
        forged = json.loads(json.dumps(content))
        own = forged["proof"]["steps"]
        match attempt % 4:
            case 0:
                forged["statement"]["claim"] = true + rng.choice([" + 1e-30", " + 1e-60*x", " + 1e-9*x^9"])
                own[rng.randrange(len(own))] = rng.choice([*own, ["signs"]]) if attempt > 12 else own[0]
            case 1:
                forged["statement"]["claim"] = true.replace(">=", ">")
                del own[rng.randrange(len(own)) :]
            case 2:
                own.append(["signs"])
            case 3:
                del forged["proof"]["trees"][rng.randrange(len(forged["proof"]["trees"]))]
        (tmp_path / "forged.json").write_text(json.dumps(forged))
        assert certify.check(tmp_path / "forged.json", jobs=1).verdict == "rejected"


CIRCLE = {
    "kind": "inequality",
    "claim": "x > 0.6",
    "holds": False,
    "vars": {"x": ["0", "1"], "y": ["0", "1"]},
}


@pytest.mark.parametrize(
    ("where", "witness", "verdict"),
    [
        ("x^2 + y^2 = 1", {"x": "0.6", "y": "0.8"}, "proved"),
        ("x^2 + y^2 = 1", {"x": "0.5", "y": "sqrt(3)/2"}, "proved"),
        ("x^2 + y^2 = 1", {"x": "0.5", "y": "[0.866, 0.867]"}, "proved"),
        ("x^2 + y^2 = 1", {"x": "0.5", "y": "0.8660254037844386467637231707529361834714"}, "rejected"),
        ("x^2 + y^2 = 1", {"x": "0.5", "y": "[0.86602540379, 0.867]"}, "rejected"),
        ("x^2 + y^2 = 1", {"x": "[0.59, 0.61]", "y": "0.8"}, "rejected"),
        ("x^2 + y^2 = 1 and y = 2*x", {"x": "[0.447, 0.448]", "y": "[0.894, 0.895]"}, "proved"),
        ("x^2 + y^2 = 1 and y = 2*x", {"x": "0.4472", "y": "[0.894, 0.895]"}, "rejected"),
        ("(y - 0.5)^2 + 1e-40 = 0", {"x": "0", "y": "[0.4999, 0.5001]"}, "rejected"),
        ("y + where(y < 0.5, -0.501, -0.499) = 0", {"x": "0", "y": "[0.4, 0.6]"}, "rejected"),
        ("y + 0*log(0.45 - y) = 0.5", {"x": "0", "y": "[0.4, 0.6]"}, "rejected"),
        ("y = 1.001", {"x": "0", "y": "[0.9, 1.1]"}, "rejected"),
    ],
)
def test_a_witness_on_an_equation_is_exact_or_a_box_that_holds_a_solution(tmp_path, where, witness, verdict):
    assert checked(tmp_path, CIRCLE | {"where": [where]}, {"witnesses": [witness]}) == verdict


def test_a_witness_for_a_whole_variable_is_whole(tmp_path):
    statement = {
        "kind": "inequality",
        "claim": "n*(n - 1) >= 0",
        "holds": False,
        "vars": {},
        "ints": {"n": ["0", "1"]},
    }
    assert {checked(tmp_path, statement, {"witnesses": [{"n": n}]}) for n in ("1/2", "[0.4, 0.6]")} == {
        "rejected"
    }


def test_a_claim_on_an_empty_domain_is_not_accepted(tmp_path):
    statement = CIRCLE | {"holds": True, "where": ["x > 2"]}
    assert (
        checked(tmp_path, statement, {"steps": [["signs"]], "witnesses": [{"x": "1", "y": "1"}]})
        == "rejected"
    )


def test_a_bound_at_each_point_is_no_strict_bound_on_the_supremum(tmp_path):
    statement = {"kind": "maximum", "formula": "x", "vars": {"x": "(0, 1)"}}
    verdicts = [
        checked(tmp_path, statement | {"bounds": {r: "1"}}, {"steps": [["signs"]]}) for r in ("<=", "<")
    ]
    assert verdicts == ["proved", "rejected"]


def test_a_statement_that_is_not_plain_has_no_plain_proof(tmp_path):
    statement = {"kind": "inequality", "claim": "x < 2 and x > 5", "holds": True, "vars": {"x": ["0", "1"]}}
    assert checked(tmp_path, statement, {"encoding": "box/1"}) == "rejected"


@pytest.mark.parametrize(
    ("text", "integers"),
    [
        ("sum(1/k, k, 1, v0) - v0/2 < 0", ["v0"]),
        ("3*sum(k^2, k, v0 + 1, 3*v0) - sum(1/(k + v1), k, 0, v0 - 1) > 5", ["v0"]),
        ("sum(1/k^2, k, 2*v0, inf) + sum(v0*k, k, 1, v0) <= 1", ["v0"]),
    ],
)
def test_the_gain_of_a_sum_is_its_difference(text, integers):
    start = goal(text, "v0 >= 1", integers=integers)
    x, (g, signs, _) = variable("v0"), start.facts[0]
    g = -g if 1 in signs else g
    first, later = (own.facts[-1].node for own in take(start, "advance", "v0"))

    def at(formula, n):
        z = point.enclosure(graph.substitute(formula, {x: graph.lift(n), variable("v1"): graph.lift(2)}))
        return float(z.mid)

    assert at(first, 0) == pytest.approx(at(g, 1))
    assert [at(later, n) for n in (1, 2, 7)] == pytest.approx([at(g, n + 1) - at(g, n) for n in (1, 2, 7)])


@pytest.mark.parametrize(
    ("start", "step"),
    [
        (goal("sum(1/k, k, 1, v0) < 0", integers=["v0"]), ["advance", "v0"]),
        (goal("sum(1/k, k, 1, v0) < 0", "v0 >= 1"), ["advance", "v0"]),
        (goal("sum(1/k, k, 1, v0) = 0", "v0 >= 1", integers=["v0"]), ["advance", "v0"]),
        (goal("sum(k, k, 5, v0) < 0", "v0 >= 1", integers=["v0"]), ["advance", "v0"]),
        (goal("sum(k, k, 2*v0, v0 + 9) < 0", "v0 >= 1", integers=["v0"]), ["advance", "v0"]),
        (goal("sum(k, k, 1, v0/2) < 0", "v0 >= 1", integers=["v0"]), ["advance", "v0"]),
        (goal("sum(k, k, 1, v0 + v1) < 0", "v0 >= 1", integers=["v0"]), ["advance", "v0"]),
        (goal("integral(t*v0, t, 0, v0) < 0", "v0 >= 1"), ["advance", "v0"]),
        (goal(lax=["1/v0 > 1"]), ["divisor", "v0"]),
        (goal("where(v1 > 0, 1/v0, 2) > 1"), ["divisor", "v0"]),
        (goal("v0/v1 > 1"), ["divisor", "v0"]),
    ],
)
def test_a_step_whose_lemma_does_not_apply_is_rejected(start, step):
    with pytest.raises(Rejected):
        take(start, *step)


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("sum(k*v0, k, 1, 3)", "6*v0"),
        ("sum(k*v0, k, 1/2, 7/2)", "6*v0"),
        ("sum((-1)^k*k*v0, k, -1, 4)", "3*v0"),
        ("v0 + sum(log(v0), k, 3, 2)", "v0"),
        ("sum(v0, k, 0, 64)", "65*v0"),
        ("sum(v0, k, 0, 65)", None),
        ("sum(k, k, 0, v0)", None),
        ("sum(v0/2^k, k, 0, inf)", None),
        ("integral(v0*k, k, 0, 3)", None),
    ],
)
def test_only_a_short_sum_is_written_out(text, terms):
    assert take(goal(f"{text} > 1"), "unroll") == [goal(f"{terms or text} > 1")]
