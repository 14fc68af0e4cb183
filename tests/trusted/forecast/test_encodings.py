"""The encodings pairs/1 and informed/1: their lemmas in exact arithmetic, and their boxes against the oracle."""

import random
from fractions import Fraction as F
from itertools import product

import oracle
import pytest
from flint import ctx
from test_lemmas import two_point_laws
from test_model import SLACK, box_with_instance, chance, parameters, statement

import certify
from certify.base import files, numbers
from certify.trusted.core import graph
from certify.trusted.core.bound import Bounder
from certify.trusted.limits import Rejected
from certify.trusted.statements.statement import Hints
from certify.trusted.theories.forecast import faces

ADDING = [entry for entry in oracle.RULES if entry[0] in ("log-odds", "bayes", "kww-true-prior")]
OTHERS = [entry for entry in oracle.RULES if entry[0] in ("average-prior", "heuristic-prior")]
LOPSIDED = ("x1*(1 + x2)/2", {}, lambda x1, x2, mu: x1 * (1 + x2) / 2)
NOT_ADDING = "sigmoid((logit(x1) + logit(x2))*(0.5 + (x1 + x2 - 1)^2))"


def inner(rng):
    return F(rng.randint(1, 96), 97)


@pytest.mark.slow
@pytest.mark.parametrize("states", ["known", "unknown"])
@pytest.mark.parametrize(
    ("name", "params", "rule", "encoding"),
    [
        *((*entry, "informed/1") for entry in ADDING),
        *((*entry, "pairs/1") for entry in [*OTHERS, LOPSIDED, ADDING[1]]),
    ],
)
def test_a_face_has_the_regret_of_its_instance_and_bounds_above_it(name, params, rule, encoding, states):
    rng, claim = random.Random(name + states), statement(name, params, states)
    hints = Hints(encoding, ["mirror"] * claim.forecast.mirrors)
    for face, region in zip(claim.faces(hints)[0], claim.obligations(hints).regions, strict=True):
        with ctx.workprec(64):
            bounder = Bounder(region)
            for _ in range(5):
                box, law = box_with_instance(rng, face, "independent")
                bounds, truth = list(bounder.bounds(box + (1,) * region.switches)), oracle.regret(rule, law)
                assert bounds and all(float(bound) * (1 + 1e-15) >= truth - SLACK for bound in bounds)
        while not (values := parameters(face, place := [inner(rng) for _ in range(face.dimension)])):
            pass
        at = {graph.coordinate(i): graph.lift(t) for i, t in enumerate(place)}
        lo, hi = numbers.enclosure(graph.substitute(region.original[0].node, at))
        truth = oracle.regret(rule, oracle.independent(**values))
        assert hi - lo < 1e-15 and oracle.real(lo) - SLACK <= truth <= oracle.real(hi) + SLACK


@pytest.mark.parametrize("seed", range(20))
def test_pair_coordinates_reach_every_expert_and_keep_the_faces(seed):
    rng = random.Random(seed)
    a2, a1 = sorted(rng.sample([F(0), F(1), inner(rng), F(1, 3), F(3, 4)], 2))
    r, a = 2 * a2 / (a1 + a2), (a1 - a2) / (2 - a1 - a2)
    assert 0 <= r <= 1 and 0 <= a <= 1 and (r == 0) == (a2 == 0) and (a == 1) == (a1 == 1)
    found = parameters(faces.paired_face("theta1", "theta2", False, False), [F(1, 5), a, r, a, r])
    assert [found[name] for name in ("a1", "a2", "b1", "b2")] == [a1, a2, a1, a2]


@pytest.mark.parametrize("seed", range(10))
def test_posteriors_reach_every_instance_of_the_face_10(seed):
    rng = random.Random(seed)
    (b2, b1), (theta1, prior, a1) = sorted([inner(rng), inner(rng)]), (inner(rng) for _ in range(3))
    p = 1 - (1 - prior) * b1 - prior * b2
    found = parameters(faces.split_face(), [theta1, p, 1 - a1, prior * b2 / (1 - p), prior * (1 - b2) / p])
    assert list(found.values()) == [theta1, 1, prior, a1, 0, b1, b2]


def rough(x1, x2, mu):
    """A function of the product of the odds and of mu, with a jump."""
    pooled = x1 * x2 / (x1 * x2 + (1 - x1) * (1 - x2))
    return (pooled**2 + mu + (pooled > mu)) / 3


@pytest.mark.parametrize("seed", range(30))
def test_regret_is_a_mixture_of_the_regrets_with_one_informed_expert(seed):
    rng = random.Random(seed)
    law = oracle.independent(F(0), F(1), mu := inner(rng), *(chance(rng) for _ in range(4)))
    weights = {(i, j): w for i, j in product((0, 1), repeat=2) if (w := law[i, j, 0] + law[i, j, 1])}
    bayes, mixed = [oracle.posterior(law, *pair) for pair in weights], 0
    for weight, chances in two_point_laws(bayes, list(weights.values())):
        (low, _), (high, p) = (pick(chances.items(), key=lambda c: bayes[c[0]]) for pick in (min, max))
        values = parameters(faces.informed_face(1, False), [bayes[low], bayes[high], p])
        assert values["prior"] == mu
        mixed += oracle.real(weight) * oracle.regret(rough, oracle.independent(**values))
    assert abs(mixed - oracle.regret(rough, law)) < SLACK


@pytest.mark.parametrize(
    ("rule", "adds"),
    [
        ("sigmoid(0.585*logit(x1) + 0.585*logit(x2))", True),
        ("(x1*x2)^0.585/((x1*x2)^0.585 + ((1 - x1)*(1 - x2))^0.585)", True),
        ("1/2 + atan(logit(x1) + logit(x2))/pi", True),
        ("where(logit(x1) + logit(x2) < 0, 1/4, 3/4)", True),
        ("bayes", True),
        (NOT_ADDING, False),
        ("sigmoid(0.585*logit(x1) + 0.5851*logit(x2))", False),
        ("sigmoid(logit(x1) - logit(x2))", False),
        ("sigmoid(logit(x1))", False),
        ("sigmoid(logit(x1)*logit(x2))", False),
        ("sigmoid(max(logit(x1), logit(x2)))", False),
        ("sigmoid(logit(x1) + logit(x2) + 1e-30*log(x1))", False),
        ("sigmoid(logit(x1) + logit(x2)) + 0*sqrt(x1 - 1/2)", False),
        ("x1", False),
        ("average", False),
    ],
)
def test_a_rule_is_said_to_add_the_logits_only_if_it_does(rule, adds):
    assert statement(rule, {}).forecast.adds_logits == adds


def test_the_evidences_must_have_equal_weights_too():
    def adds(weight):
        rule = f"sigmoid(logit(x1) + {weight}*logit(x2) - logit(mu))"
        return type(claim := statement("bayes", {}))(claim.data | {"rule": rule}).forecast.adds_logits

    assert adds(1) and not adds(2)


@pytest.mark.slow
def test_the_lemma_is_not_granted_to_a_rule_without_its_form(tmp_path, monkeypatch):
    """With one informed expert this rule stays below 0.023, but its regret is 0.02305."""
    path, options = tmp_path / "forged.cert.json", {"states": "known", "jobs": 1}
    assert certify.upper(NOT_ADDING, "0.023", **options).verdict == "refuted"
    with monkeypatch.context() as lie:
        lie.setattr(type(statement("bayes", {}).forecast), "adds_logits", True)
        assert certify.upper(NOT_ADDING, "0.023", output=path, **options).verdict == "proved"
    assert files.load(path).hints.encoding == "informed/1"
    result = certify.check(path, jobs=1)
    assert result.verdict == "rejected" and "logit(x1) + logit(x2)" in result.message


def test_the_encoding_is_refused_before_any_leaf_is_read():
    with pytest.raises(Rejected, match=r"logit\(x1\) \+ logit\(x2\)"):
        statement(NOT_ADDING, {}).obligations(Hints("informed/1"))
