"""The faces and their formulas, against the paper's definition of regret."""

import random
from fractions import Fraction as F
from itertools import combinations, product

import numpy as np
import oracle
import pytest
from flint import ctx

from certify.base import numbers
from certify.binary64 import layout
from certify.binary64.program import Program, corners
from certify.forecast.rules import Rule, regret_topic
from certify.trusted.core import graph, point
from certify.trusted.core.bound import Bounder
from certify.trusted.core.interval import exact
from certify.trusted.functions import apply
from certify.trusted.language.scope import Scope
from certify.trusted.statements.statement import Hints
from certify.trusted.theories import edge
from certify.trusted.theories.forecast import faces, model
from certify.trusted.theories.forecast.regret import Regret

SLACK = 1e-40  # for the oracle's way of taking limits
RULES = pytest.mark.parametrize(
    ("name", "params", "rule"), oracle.RULES, ids=["-".join([n, *p]) for n, p, _ in oracle.RULES]
)
SYMMETRIES = list(product((False, True), repeat=2))


def statement(name, params, states="unknown", signals="independent"):
    return Regret(regret_topic(Rule(name, params), states, signals) | {"bounds": {"<": "0"}})


def chance(rng):
    return rng.choice([F(0), F(1), *(F(rng.randint(1, 96), 97) for _ in range(5))])


def parameters(face, place):
    """Of the instance at a place in the face's box, or None if that breaks a constraint."""
    values = {graph.coordinate(i): graph.lift(t) for i, t in enumerate(place)}
    if all(graph.substitute(c.node, values).data <= 0 for c in face.constraints):
        return {name: graph.substitute(node, values).data for name, node in face.values.items()}
    return None


def box_with_instance(rng, face, signals):
    """A third of the sides touch 0 or 1, and half of the coordinates are at an end of their side."""
    while True:
        box, place, scale = [], [], rng.choice((1, 4, 9))
        for _ in range(face.dimension):
            cells = 2 ** rng.randint(scale, scale + 2)
            cell = rng.choice([0, cells - 1, *(rng.randrange(cells) for _ in range(4))])
            box.append(cells + cell)
            place.append((cell + rng.choice([0, 1, F(1, 3), F(5, 7)])) / F(cells))
        values = parameters(face, place)
        if values and 0 < oracle.posterior(law := oracle.LAWS[signals](**values)) < 1:
            return tuple(box), law


@pytest.mark.slow
@RULES
@pytest.mark.parametrize(
    ("states", "signals", "encoding"),
    [
        ("unknown", "independent", "extreme-states/1"),
        ("unknown", "independent", "whole-box/1"),
        ("known", "independent", "extreme-states/1"),
        ("unknown", "blackwell", "blackwell/1"),
    ],
)
def test_bounds_are_above_the_regret(name, params, rule, states, signals, encoding):
    rng, claim, tight = random.Random(name + encoding + states), statement(name, params, states, signals), 0
    shown = ["swap"] * claim.forecast.swaps + ["mirror"] * claim.forecast.mirrors
    for hints in (Hints(encoding), Hints(encoding, shown)):
        for face, region in zip(claim.faces(hints)[0], claim.obligations(hints).regions, strict=True):
            compiled, halves = Program(region), list(product((2, 3), repeat=region.switches))
            with ctx.workprec(64):
                bounder = Bounder(region)
                for _ in range(6):
                    box, law = box_with_instance(rng, face, signals)
                    truth, whole = oracle.regret(rule, law), box + (1,) * region.switches
                    boxes = np.array([whole, *(box + half for half in halves)])
                    fast = compiled.bounds(*corners(boxes))[0][:, layout.UPPER]
                    in_arb = [float(bound) * (1 + 1e-15) for bound in bounder.bounds(whole)]
                    assert in_arb, "the regret is defined everywhere"
                    for bound in (*in_arb, fast[0], fast[1:].max()):
                        assert float(bound) >= truth - SLACK, (box, law)
                    tight += max(min(in_arb), fast[0]) < truth + 0.01
    assert tight, "every bound was too loose to fail"


def random_witness(rng, states, signals):
    values = {name: chance(rng) for name in faces.PARAMETERS[signals].split()}
    if signals == "blackwell":
        return values | {"informed": F(rng.randint(1, 2))}
    if signals == "general":
        values["p00"] += F(1, 9)
        total = sum(p for name, p in values.items() if name[0] == "p")
        return {name: p / total if name[0] == "p" else p for name, p in values.items()}
    low, high = (F(0), F(1)) if states == "known" else sorted((values["theta1"], values["theta2"]))
    return values | {"theta1": low, "theta2": high}


@pytest.mark.slow
@RULES
@pytest.mark.parametrize("signals", oracle.LAWS)
@pytest.mark.parametrize("states", ["unknown", "known"])
def test_a_witness_has_the_regret_of_the_definition(name, params, rule, states, signals):
    rng, claim = random.Random(name + states + signals), statement(name, params, states, signals)
    for _ in range(12):
        values = random_witness(rng, states, signals)
        law = oracle.LAWS[signals](**values)
        regret, facts = claim.at({key: str(x) for key, x in values.items()})
        assert all(point.holds(fact) for fact, _ in facts)
        if 0 < oracle.posterior(law) < 1:
            lo, hi = numbers.enclosure(regret)
            assert oracle.real(lo) - SLACK <= oracle.regret(rule, law) <= oracle.real(hi) + SLACK, values
            assert hi - lo < 1e-15, values


@pytest.mark.parametrize(
    ("states", "signals", "change"),
    [
        ("unknown", "independent", {"a2": "1.01"}),
        ("unknown", "independent", {"prior": "-0.01"}),
        ("known", "independent", {"theta1": "0.01"}),
        ("known", "independent", {"theta2": "0.99"}),
        ("unknown", "blackwell", {"informed": "1.5"}),
        ("unknown", "blackwell", {"z2": "2"}),
        ("unknown", "general", {"p00": "0"}),
    ],
)
def test_a_witness_outside_the_class_fails_a_fact(states, signals, change):
    witness = {key: str(x) for key, x in random_witness(random.Random(1), states, signals).items()}
    _, facts = statement("average", {}, states, signals).at(witness | change)
    assert not all(point.holds(fact) for fact, _ in facts)


@pytest.mark.parametrize(
    ("rule", "informed", "expected"), [("x1", 1, 0), ("x2", 1, F(1, 4)), ("x1", 2, F(1, 4)), ("x2", 2, 0)]
)
def test_only_following_the_informed_expert_has_no_regret(rule, informed, expected):
    """That expert sees the outcome of a fair coin, and the other sees nothing."""
    values = f"{informed} 0 0 1 1/2 0 1 1/2".split()
    witness = dict(zip(faces.PARAMETERS["blackwell"].split(), values, strict=True))
    regret, _ = statement(rule, {}, signals="blackwell").at(witness)
    assert regret is graph.lift(expected)


def rule_with(swap, mirror):
    """A rule of the prior mean with these symmetries, and no other."""
    tilt, shift = F(not swap, 5), F(not mirror, 9)
    return lambda x1, x2, mu: (x1 + x2) / 2 + (x1 + x2 - 2 * mu) ** 3 + tilt * (x1 - mu) + shift


def extreme_instances(values):
    """The same reports and prior mean, with the states moved as far out or in as they can go."""
    law = oracle.independent(**values)
    mu, lows = oracle.posterior(law), [oracle.posterior(law, first=0), oracle.posterior(law, second=0)]
    highs = [oracle.posterior(law, first=1), oracle.posterior(law, second=1)]
    for theta1, theta2 in product((F(0), min(lows)), (F(1), max(highs))):
        moved = {"theta1": theta1, "theta2": theta2, "prior": (mu - theta1) / (theta2 - theta1)}
        for expert, low, high in zip("ab", lows, highs, strict=True):
            p = (high - mu) / (high - low)
            moved[f"{expert}1"] = p * (theta2 - low) / (theta2 - mu)
            moved[f"{expert}2"] = p * (low - theta1) / (mu - theta1)
        yield moved


def orbit(v, swap, mirror):
    found = [v]
    if mirror:
        images = {"theta1": "theta2", "theta2": "theta1", "prior": "prior"}
        images |= {"a1": "a2", "a2": "a1", "b1": "b2", "b2": "b1"}
        found.append({name: 1 - v[image] for name, image in images.items()})
    if swap:
        found += [w | {"a1": w["b1"], "a2": w["b2"], "b1": w["a1"], "b2": w["a2"]} for w in found]
    return found


def lies_on(face, v):
    if any(node.op == "const" and node.data != v[name] for name, node in face.values.items()):
        return False
    for stretch in (1, 2):
        place = (v["theta1"], v["theta2"], stretch * v["prior"])
        place += (v["a1"], v["a2"] / v["a1"], v["b1"], v["b2"] / v["b1"])
        if any(max(t) <= 1 and parameters(face, t) == v for t in combinations(place, face.dimension)):
            return True
    return False


def generic_instance(rng, known=False):
    low, high, prior, a2, a1, b2, b1 = (
        x for size in (2, 1, 2, 2) for x in sorted(F(k, 97) for k in rng.sample(range(1, 97), size))
    )
    states = {"theta1": F(0), "theta2": F(1)} if known else {"theta1": low, "theta2": high}
    return states | {"prior": prior, "a1": a1, "a2": a2, "b1": b1, "b2": b2}


@pytest.mark.slow
@pytest.mark.parametrize(("swap", "mirror"), SYMMETRIES)
def test_every_instance_is_dominated_on_the_faces_kept(swap, mirror):
    rng, rule = random.Random(2), rule_with(swap, mirror)
    kept, used = faces.extreme_faces(False, swap, mirror), set()
    assert len(kept) == {(False, False): 9, (True, False): 5, (False, True): 6, (True, True): 4}[swap, mirror]
    for _ in range(25):
        values, regrets = generic_instance(rng), []
        for moved in extreme_instances(values):
            index, image = next(
                (i, w) for w in orbit(moved, swap, mirror) for i, face in enumerate(kept) if lies_on(face, w)
            )
            used.add(index)
            regrets.append(oracle.regret(rule, oracle.independent(**image)))
        assert max(regrets) >= oracle.regret(rule, oracle.independent(**values)) - SLACK
    assert len(used) == len(kept)


@pytest.mark.slow
@pytest.mark.parametrize(("swap", "mirror"), SYMMETRIES)
@pytest.mark.parametrize("known", [False, True])
def test_a_single_box_holds_an_image_of_every_instance(known, swap, mirror):
    rng, rule = random.Random(3), rule_with(swap, mirror)
    [face] = (
        faces.extreme_faces(True, swap, mirror) if known else [faces.independent_face("", "", mirror, swap)]
    )
    for _ in range(20):
        values = generic_instance(rng, known)
        image = next(w for w in orbit(values, swap, mirror) if lies_on(face, w))
        own, other = (oracle.regret(rule, oracle.independent(**v)) for v in (values, image))
        assert abs(own - other) < SLACK


@pytest.mark.parametrize(("swap", "mirror"), SYMMETRIES)
def test_the_blackwell_faces_hold_an_image_of_every_pair_of_splits(swap, mirror):
    rng, rule, kept = random.Random(4), rule_with(swap, mirror), faces.blackwell_faces(True, swap, mirror)
    for _ in range(20):
        weight, *ends = (F(rng.randint(1, 96), 97) for _ in range(7))
        splits, informed = [(*sorted(ends[i : i + 2]), ends[i + 2]) for i in (0, 3)], rng.randint(1, 2)
        truth = oracle.regret(rule, oracle.blackwell(informed, weight, *splits[0], *splits[1]))
        if mirror and splits[0][2] > F(1, 2):
            splits = [(1 - z, 1 - y, 1 - p) for y, z, p in splits]
        place = (*splits[0][:2], splits[0][2] * (1 + mirror), *splits[1], weight)
        found = [oracle.regret(rule, oracle.blackwell(**parameters(face, place))) for face in kept]
        assert min(abs(regret - truth) for regret in found) < SLACK


@pytest.mark.parametrize("zero", ["", "theta1", "ra", "rb"])
@pytest.mark.parametrize("one", ["", "theta2", "a", "b"])
def test_a_face_has_the_law_that_its_parameters_name(zero, one):
    face = faces.independent_face(zero, one, False, False)
    place = [F(k, 13) for k in (1, 2, 3, 5, 7, 8, 11)]
    values = {graph.coordinate(i): graph.lift(t) for i, t in enumerate(place)}
    v = {name: graph.substitute(node, values).data for name, node in face.values.items()}
    first, second = ([(v[f"{e}1"], v[f"{e}2"]), (1 - v[f"{e}1"], 1 - v[f"{e}2"])] for e in "ab")
    assert [graph.substitute(pair.weight, values).data for pair in face.instance.pairs] == [
        (1 - v["prior"]) * a1 * b1 + v["prior"] * a2 * b2 for (a1, a2), (b1, b2) in product(first, second)
    ]


def forecast_at(rule, values):
    """The enclosure of the forecast for the first pair of signals."""
    claim = Regret(regret_topic(rule, knows="prior-mean") | {"bounds": {"<": "0"}})
    given = (graph.lift(F(text)) for text in values.split())
    named = dict(zip(faces.PARAMETERS["independent"].split(), given, strict=True))
    instance, _ = faces.witnessed(claim.setting, named)
    return numbers.enclosure(instance.forecast(claim.forecast, instance.pairs[0]))


@pytest.mark.parametrize(
    ("rule", "ends"),
    [
        ("sigmoid(2*logit(x1) + logit(x2))", (0, 0)),
        ("sigmoid(-2*logit(x1) - logit(x2))", (1, 1)),
        ("sigmoid(2*logit(x1) - logit(x2))", (0, 1)),
        ("sigmoid(logit(x1) - 2*logit(x2))", (0, 1)),
    ],
)
def test_two_reports_of_zero_need_not_tend_to_it_alike(rule, ends):
    assert forecast_at(rule, "0 1 1/2 1 0 1 0") == pytest.approx(ends, abs=1e-15)


@pytest.mark.parametrize(("j", "k"), list(product((-1, 0, 2), repeat=2)))
def test_infinite_terms_add_up_only_with_one_sign(j, k):
    node, infinite = j * graph.symbol("a") + k * graph.symbol("b"), apply("log0", model.ZERO)
    total = apply("sigmoid", model._sum(node, [infinite, infinite]))
    assert (numbers.enclosure(total) is not None) == (j * k > 0)


def test_evidence_at_a_certain_prior_counts_only_for_a_rule_with_no_switch():
    """As mu tends to 0, the instances on the way are all in the other branch."""
    smooth, certain = "sigmoid(logit(x1) - logit(mu))", "0 1 0 1/2 1/2 1/2 1/2"
    assert forecast_at(smooth, certain) == pytest.approx((0.5, 0.5), abs=1e-15)
    assert forecast_at(f"where(mu <= 0, {smooth}, mu)", certain) == (0, 1)


def test_on_a_face_evidence_counts_up_to_a_certain_prior():
    rule = "where(mu < 1/2, sigmoid(logit(x1) - logit(mu)), mu)"
    claim = Regret(regret_topic(rule, knows="prior-mean") | {"bounds": {"<": "0"}})
    [face] = faces.extreme_faces(True, False, False)
    box = (64, 96, 96, 96, 96)  # the prior is about 0, and the rest about 1/2
    with ctx.workprec(64):
        z = edge.on_box(face.instance.forecast(claim.forecast, face.instance.pairs[0]), box)
    assert 0.3 < exact(z.lo) <= F(1, 3) < exact(z.hi) < 0.4 and z.hi > 0.334


@pytest.mark.parametrize(
    ("text", "factors"),
    [("x*y", ["x", "y"]), ("x*(y - 1/2)", ["x*(y - 1/2)"]), ("(x - 1/2)*(y - 1/2)", ["(x - 1/2)*(y - 1/2)"])],
)
def test_a_logarithm_is_split_only_into_factors_that_are_never_negative(text, factors):
    def read(text):
        values = {graph.symbol(name): graph.coordinate(i) for i, name in enumerate("xy")}
        return graph.substitute(Scope(("x", "y")).formula(text).node, values)

    assert graph.terms(model._log(read(text))) == (0, {apply("log0", read(f)): 1 for f in factors})
