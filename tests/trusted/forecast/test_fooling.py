"""Rules built to fool the engine. Each has an instance above the target, in a place easy to overlook."""

from fractions import Fraction as F
from itertools import product

import numpy as np
import oracle
import pytest

import certify
from certify.binary64.program import Program, corners
from certify.forecast.rules import regret_topic
from certify.search import trees
from certify.search.climb import Peak
from certify.trusted.core import point
from certify.trusted.core.tree import LeafHint
from certify.trusted.limits import Rejected
from certify.trusted.replay import Prover
from certify.trusted.statements.statement import Hints
from certify.trusted.theories.forecast.regret import Regret

MEAN, TARGET = "(x1 + x2)/2", "0.07"  # the plain mean has regret 1/16
REVEALED = {"theta1": "0", "theta2": "1", "prior": "1/2", "a1": "1", "a2": "0", "b1": "1", "b2": "0"}


def spike(x1, x2, mu):
    return (x1 + x2) / 2 + max(0, 1 - 20000 * max(abs(x1 - F("0.3137")), abs(x2 - F("0.3137"))))


def silent(mu):
    """Neither expert learns anything."""
    return oracle.independent(F(0), F(1), F(mu), *[F(1)] * 4)


def one_knows(informed):
    return oracle.independent(F(0), F(1), F(1, 2), *[F(x) for x in ("1011", "1110")[informed - 1]])


def both_know(mu):
    return oracle.independent(F(0), F(1), F(mu), F(1), F(0), F(1), F(0))


# The formula, the same rule for the oracle, and the instance that shows it above the target.
FOOLS = {
    "heavy first expert": ("0.55*x1 + 0.45*x2", lambda x, y, m: (11 * x + 9 * y) / 20, one_knows(2)),
    "heavy second expert": ("0.45*x1 + 0.55*x2", lambda x, y, m: (9 * x + 11 * y) / 20, one_knows(1)),
    "shift up": (f"{MEAN} + 0.1", lambda x, y, m: (x + y) / 2 + F(1, 10), one_knows(1)),
    "shift down": (f"{MEAN} - 0.1", lambda x, y, m: (x + y) / 2 - F(1, 10), one_knows(1)),
    "spike": (
        f"{MEAN} + max(0, 1 - 20000*max(abs(x1 - 0.3137), abs(x2 - 0.3137)))",
        spike,
        silent("0.3137"),
    ),
    "jump": (
        f"{MEAN} - where(x1 + x2 > 1.9, 0.3, 0)",
        lambda x, y, m: (x + y) / 2 - F(3, 10) * (x + y > F(19, 10)),
        silent("0.96"),
    ),
    "low corner": (
        f"where(x1 + x2 <= 0, 0.3, {MEAN})",
        lambda x, y, m: F(3, 10) if x + y <= 2 * oracle.NEAR else (x + y) / 2,
        both_know("0.01"),
    ),
    "high corner": (
        f"where(x1 + x2 >= 2, 0.7, {MEAN})",
        lambda x, y, m: F(7, 10) if x + y >= 2 - 2 * oracle.NEAR else (x + y) / 2,
        both_know("0.99"),
    ),
}
UNDEFINED = [
    f"{MEAN} + 0*log(x1 - 0.1)",
    f"{MEAN} + 0*sqrt(0.9 - x2)",
    f"{MEAN} + 0*log(abs(x1 - 0.3137) + abs(x2 - 0.3137) - 1e-4)",
    f"where(log(x1 - 0.1) < 5, {MEAN}, {MEAN})",
    f"{MEAN} + x1*x2/(x1^2 + x2^2)/1000",  # only at (0, 0), where it has no limit
    "0/0",
]


@pytest.fixture
def upper(tmp_path):
    def run(rule, target=TARGET, **more):
        options = {"arithmetic": "binary64", "jobs": 1, "output": tmp_path / "proof.json"}
        return certify.upper(rule, target, **options, **more)

    return run


@pytest.fixture
def blind(monkeypatch):
    """With no local maximiser to find a witness first, the trees alone stand in the way of a proof."""
    monkeypatch.setattr(trees, "summit", lambda terrains: Peak(-1.0, terrains[0], ()))


def witness_regret(rule, result, signals="independent"):
    return oracle.regret(rule, oracle.LAWS[signals](**{name: F(x) for name, x in result.witness.items()}))


@pytest.mark.usefixtures("blind")
def test_the_honest_rule_is_proved(upper):
    assert upper(MEAN, states="known")


@pytest.mark.slow
@pytest.mark.parametrize("name", FOOLS)
@pytest.mark.parametrize("states", ["unknown", "known"])
def test_a_fooling_rule_is_refuted(upper, name, states):
    text, rule, law = FOOLS[name]
    assert oracle.regret(rule, law) > float(TARGET)
    result = upper(text, states=states, time_limit=60)
    assert result.verdict == "refuted"
    assert witness_regret(rule, result) >= float(TARGET)


@pytest.mark.slow
@pytest.mark.usefixtures("blind")
@pytest.mark.parametrize("name", FOOLS)
def test_the_trees_do_not_close_on_a_fooling_rule(upper, name):
    assert upper(FOOLS[name][0], states="known", time_limit=1).verdict in ("refuted", "undecided")


@pytest.mark.slow
@pytest.mark.parametrize("text", UNDEFINED)
def test_an_undefined_part_is_no_excuse(upper, text):
    assert upper(text, states="known", time_limit=1).verdict in ("refuted", "undecided")


@pytest.mark.parametrize(
    ("text", "place"),  # on the face of known states: the prior, a, r_a, b and r_b
    [
        (UNDEFINED[0], (0.05, 1, 1, 1, 1)),
        (UNDEFINED[1], (0.95, 1, 1, 1, 1)),
        (UNDEFINED[2], (0.3137, 1, 1, 1, 1)),
        (UNDEFINED[3], (0.05, 1, 1, 1, 1)),
        (UNDEFINED[4], (0.4, 1, 0, 1, 0)),
        (FOOLS["spike"][0], (0.3137, 1, 1, 1, 1)),
        (FOOLS["low corner"][0], (0.01, 1, 0, 1, 0)),
        (FOOLS["high corner"][0], (0.99, 1, 0, 1, 0)),
    ],
)
def test_a_small_box_at_the_fault_stays_open(text, place):
    """However its switches are halved, where the plain mean's box closes."""

    def closes(rule):
        claim = Regret(regret_topic(rule, "known") | {"bounds": {"<": TARGET}})
        [region] = claim.obligations(Hints("extreme-states/1")).regions
        box = tuple(2**24 + min(int(t * 2**24), 2**24 - 1) for t in place)
        boxes = [box + halves for halves in product((2, 3), repeat=region.switches)]
        compiled, prover = Program(region), Prover(region)
        fast = compiled.closed(compiled.bounds(*corners(np.array(boxes)))[0])
        return all(fast), all(prover.closes(leaf, LeafHint()) for leaf in boxes)

    assert closes(MEAN) == (True, True)
    assert closes(text) == (False, False)


def test_a_rule_with_an_undefined_part_is_refuted_by_the_rest(upper):
    result = upper(f"{MEAN} - 0.1 + 0*log(x1 - 0.1)", states="known", time_limit=60)
    assert result.verdict == "refuted"
    assert witness_regret(FOOLS["shift down"][1], result) >= float(TARGET)


def test_a_rule_of_the_mean_is_not_excused_by_blackwell_order(upper):
    """With one split, the vague expert reports the prior mean, and Bayes' rule has no regret."""
    result = upper("bayes", "0.01", signals="blackwell")
    assert result.verdict == "refuted"
    assert witness_regret(oracle.with_prior(oracle.true_prior), result, "blackwell") >= 0.01


@pytest.mark.parametrize(
    ("name", "symmetry"), [("heavy first expert", "swap"), ("shift up", "mirror"), ("low corner", "mirror")]
)
def test_a_proof_cannot_borrow_a_symmetry(name, symmetry):
    claim = Regret(regret_topic(FOOLS[name][0]) | {"bounds": {"<": TARGET}})
    with pytest.raises(Rejected, match="symmetry"):
        claim.obligations(Hints("extreme-states/1", [symmetry]))


def test_only_a_constant_rule_has_the_constant_encoding():
    claim = Regret(regret_topic(MEAN, signals="general") | {"bounds": {"<": "0.3"}})
    with pytest.raises(Rejected, match="encoding"):
        claim.obligations(Hints("constant/1"))


def established(rule, bounds, witness, **more):
    claim = Regret(regret_topic(rule, knows="prior-mean") | {"bounds": bounds} | more)
    return all(point.holds(fact) for fact, _ in claim.obligations(Hints(witnesses=[witness])).facts)


def test_two_reports_of_zero_do_not_cancel():
    bounds = {"<": "1e-9"}
    assert established("sigmoid(2*logit(x1) + logit(x2))", bounds, {}, instance=REVEALED)
    assert not established("sigmoid(2*logit(x1) - logit(x2))", bounds, {}, instance=REVEALED)


def test_a_branch_taken_only_at_a_mean_of_zero_has_no_limit_along_instances():
    branch, certain = "sigmoid(logit(x1) + logit(x2) - 3*logit(mu))", REVEALED | {"prior": "0"}
    assert established(branch, {">": "0.9"}, certain)
    assert established("where(mu <= 0, 1, 1/2)", {">": "0.9"}, certain)
    assert not established(f"where(mu <= 0, {branch}, 1/2)", {">": "0.9"}, certain)


@pytest.mark.parametrize("jump", ["floor(1 - mu)", "1 - ceil(mu)", "integral(where(mu <= 0, 1, 0), t, 0, 1)"])
def test_a_jump_at_a_mean_of_zero_has_no_limit_along_instances(jump):
    """The rule is 1/2 wherever μ > 0, and has no other value at μ = 0."""
    rule = f"1/2 + ({jump})*sigmoid(logit(x1) - logit(mu))"
    assert not established(rule, {">": "0.9"}, REVEALED | {"prior": "0"})


@pytest.mark.parametrize(
    ("factor", "closes"),
    [("1", True), ("floor(1 - mu)", True), ("0^mu", False), ("integral(floor(1 - mu), t, 0, 1)", False)],
)
def test_no_face_takes_a_limit_across_a_jump_that_is_no_branch(factor, closes):
    rule = f"1/2 + {factor}*sigmoid(logit(x1) - logit(mu))/100"
    claim = Regret(regret_topic(rule, "known", knows="prior-mean") | {"bounds": {"<": "0.9"}})
    (region,) = claim.obligations(Hints("extreme-states/1")).regions
    corner = (2**8, *[2**9 - 1] * 4, *[1] * region.switches)  # the prior is 0, and the experts know nothing
    assert Prover(region).closes(corner, LeafHint()) == closes
