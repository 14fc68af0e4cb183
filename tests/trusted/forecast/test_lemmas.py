"""The algebra of each lemma in proofs/, checked exactly: as polynomial identities, or in fractions."""

import random
import re
from fractions import Fraction as F
from itertools import product
from pathlib import Path

import oracle
import pytest
from flint import fmpq_mpoly_ctx

from certify.forecast.rules import regret_topic
from certify.trusted.certificate import read_certificate
from certify.trusted.check import check
from certify.trusted.core import graph
from certify.trusted.statements.statement import Hints
from certify.trusted.theories.derivation import derived
from certify.trusted.theories.forecast import faces, mixture
from certify.trusted.theories.forecast.losses import LOSSES
from certify.trusted.theories.forecast.operations import share
from certify.trusted.theories.forecast.regret import Regret

ROOT = Path(__file__).parents[3]


def unknowns(count):
    return fmpq_mpoly_ctx.get(("v", count), "lex").gens()


def lerp(p, y, z):
    return (1 - p) * y + p * z


def rough_rule(x1, x2, mu):
    """Neither continuous nor symmetric."""
    return (x1 + 2 * x2 * mu + (x1 > mu)) / 4


def exact_regret(law):
    pairs = [(i, j, law[i, j, 0] + law[i, j, 1]) for i, j, outcome in law if outcome]
    told = [
        (oracle.posterior(law, first=i), oracle.posterior(law, second=j), i, j, w) for i, j, w in pairs if w
    ]
    mu = oracle.posterior(law)
    return sum(w * (rough_rule(x, y, mu) - oracle.posterior(law, i, j)) ** 2 for x, y, i, j, w in told)


def distribution(rng, size):
    weights = [rng.randint(1, 9) for _ in range(size)]
    return [F(w, sum(weights)) for w in weights]


def two_point_laws(points, chances):
    """The mixture of binary-signals.md, as (weight, {index: probability})."""
    m = sum(p * y for p, y in zip(chances, points, strict=True))
    spread = sum(p * (m - y) for p, y in zip(chances, points, strict=True) if y < m)
    laws = [(chances[i], {i: F(1)}) for i, y in enumerate(points) if y == m]
    for (i, y), (k, z) in product(enumerate(points), repeat=2):
        if y < m < z:
            laws.append(
                (chances[i] * chances[k] * (z - y) / spread, {i: (z - m) / (z - y), k: (m - y) / (z - y)})
            )
    return laws


def test_regret_identity():
    f, b = unknowns(2)
    assert lerp(b, f**2, (f - 1) ** 2) - lerp(b, b**2, (b - 1) ** 2) == (f - b) ** 2


def test_second_form_of_a_pairs_loss():
    f, prior, l1, l2, theta1, theta2 = unknowns(6)
    weight, mass = (
        lerp(prior, l1, l2),
        lerp(prior, l1 * theta1, l2 * theta2),
    )  # the Bayes forecast is their quotient
    assert lerp(prior, l1 * (f - theta1), l2 * (f - theta2)) == weight * f - mass


@pytest.mark.parametrize("points", [(0, 1, 2), (1, 1, 1), (0, 0, 5, 2, 7), (3, 1, 4, 1, 5, 9)])
def test_two_points_suffice(points):
    for chances in ([F(1, len(points))] * len(points), distribution(random.Random(0), len(points))):
        laws, mean = two_point_laws(points, chances), sum(p * y for p, y in zip(chances, points, strict=True))
        assert all(sum(p * points[i] for i, p in law.items()) == mean for _, law in laws)
        assert all(sum(law.values()) == 1 and weight > 0 for weight, law in laws)
        assert [sum(w * law.get(i, 0) for w, law in laws) for i in range(len(points))] == chances


@pytest.mark.parametrize("seed", range(5))
def test_regret_is_a_mixture_of_binary_experts_regrets(seed):
    rng = random.Random(seed)
    points, chances = [F(rng.randint(0, 9), 9) for _ in range(5)], distribution(rng, 5)
    prior, other = (
        sum(p * y for p, y in zip(chances, points, strict=True)),
        [distribution(rng, 3) for _ in "12"],
    )

    def regret(expert):
        law = {}
        for (i, p), j, outcome in product(expert.items(), range(3), (0, 1)):
            states = zip((F(1, 7), F(5, 6)), (1 - points[i], points[i]), other, strict=True)
            law[i, j, outcome] = sum(
                p * y * seen[j] * lerp(outcome, 1 - theta, theta) for theta, y, seen in states
            )
        assert oracle.posterior(law) == lerp(prior, F(1, 7), F(5, 6))
        return exact_regret(law)

    assert regret(dict(enumerate(chances))) == sum(
        w * regret(law) for w, law in two_point_laws(points, chances)
    )


def test_weight_and_mass_are_affine_in_each_state():
    """Each side is multiplied by s + t. The states are μ − 1/s and μ + 1/t, and the prior is t/(s + t)."""
    s, t, d, e = unknowns(4)
    first, second = (1 - d * t) * (1 - e * t), (1 + d * s) * (1 + e * s)
    assert s * first + t * second == (s + t) * (1 + d * e * s * t)
    assert second - first == (s + t) * (d + e + d * e * (s - t))
    assert s * (1 - d * t) + t * (1 + d * s) == s + t  # one signal keeps its probability
    assert (1 + d * s) - (1 - d * t) == (s + t) * d  # and its report


def test_a_square_over_a_weight_is_convex():
    a, y, z, w, v = unknowns(5)
    gap = lerp(a, z**2 * w, y**2 * v) * lerp(a, v, w) - lerp(a, z, y) ** 2 * w * v
    assert gap == a * (1 - a) * (y * v - z * w) ** 2


def test_the_symmetries_permute_the_law():
    theta1, theta2, prior, a1, a2, b1, b2 = unknowns(7)

    def law(theta1, theta2, prior, a1, a2, b1, b2, i, j, outcome):
        first = lerp(i, a1, 1 - a1) * lerp(j, b1, 1 - b1) * lerp(outcome, 1 - theta1, theta1)
        return lerp(
            prior, first, lerp(i, a2, 1 - a2) * lerp(j, b2, 1 - b2) * lerp(outcome, 1 - theta2, theta2)
        )

    for i, j, outcome in product((0, 1), repeat=3):
        own = law(theta1, theta2, prior, a1, a2, b1, b2, i, j, outcome)
        assert own == law(theta1, theta2, prior, b1, b2, a1, a2, j, i, outcome)
        assert own == law(*(1 - x for x in (theta2, theta1, prior, a2, a1, b2, b1, i, j, outcome)))
    assert lerp(1 - prior, 1 - theta2, 1 - theta1) == 1 - lerp(prior, theta1, theta2)  # a mirrored split


@pytest.mark.parametrize(
    ("row", "swap", "mirror"),
    [("none", False, False), ("swap", True, False), ("mirror", False, True), ("both", True, True)],
)
def test_the_table_of_faces_is_the_codes(row, swap, mirror):
    def label(face):
        v, zero, one = face.values, graph.lift(0), graph.lift(1)
        i, j = [v["theta1"], v["a2"], v["b2"]].index(zero), [v["theta2"], v["a1"], v["b1"]].index(one)
        ordered = len(face.constraints) - (i > 0 and j > 0)
        return f"{i}{j}" + " ½" * (v["prior"].hi < 1) + " ≤" * ordered

    listed = ", ".join(map(label, faces.extreme_faces(False, swap, mirror)))
    assert f"| {row} | {listed} |" in (ROOT / "proofs/symmetries.md").read_text("utf-8")


@pytest.mark.parametrize("seed", range(5))
def test_blackwell_regret_is_a_mixture_of_pairs_of_splits(seed):
    rng = random.Random(seed)
    reports, chances = [F(k, 11) for k in rng.sample(range(12), 4)], distribution(rng, 4)
    garbling = [distribution(rng, 3) for _ in reports]
    law = {
        (i, j, outcome): chances[i] * garbling[i][j] * lerp(outcome, 1 - reports[i], reports[i])
        for i, j, outcome in product(range(4), range(3), (0, 1))
    }
    weights, splits = [], []
    for j in range(3):
        column = [chances[i] * garbling[i][j] for i in range(4)]
        for w, ends in two_point_laws(reports, [p / sum(column) for p in column]):
            low, high = min(ends, key=reports.__getitem__), max(ends, key=reports.__getitem__)
            weights.append(w * sum(column))
            splits.append((reports[low], reports[high], ends[high]))
    total = 0
    for w, pair in two_point_laws([lerp(p, y, z) for y, z, p in splits], weights):
        k, n = min(pair), max(pair)
        total += w * exact_regret(oracle.blackwell(1, pair[n], *splits[k], *splits[n]))
    assert total == exact_regret(law)


def test_a_constant_rule_is_worst_at_an_end():
    c, t = unknowns(2)
    assert lerp(t, c**2, (1 - c) ** 2) - (c - t) ** 2 == t * (1 - t)


def test_the_corner_identity():
    rng = random.Random(0)
    for _ in range(20):
        a, b, u, v = (F(rng.randint(1, 99), 37) for _ in range(4))
        h = u * share(graph.lift(b * v / a), graph.lift(u)).data / b
        assert a * u + b * v == u * v / h


@pytest.mark.parametrize("signals", oracle.LAWS)
def test_the_models_logits_and_evidence(signals):
    def odds(node):
        """The exponential of a sum of logarithms of rationals."""
        constant, logs = graph.terms(node)
        assert constant == 0 and all(log.op == "log0" for log in logs)
        result = F(1)
        for log, k in logs.items():
            result *= log.args[0].data ** k
        return result

    rng, setting = (
        random.Random(1),
        Regret(regret_topic("half", signals=signals) | {"bounds": {"<": "1"}}).setting,
    )
    for _ in range(10):
        values = {name: F(rng.randint(1, 22), 23) for name in faces.PARAMETERS[signals].split()}
        values |= {"informed": F(1)} | dict(
            zip(("p00", "p01", "p10", "p11"), distribution(rng, 4), strict=True)
        )
        instance, _ = faces.witnessed(setting, {name: graph.lift(x) for name, x in values.items()})
        for belief in (instance.mean, *(b for pair in instance.pairs for b in (pair.first, pair.second))):
            assert odds(belief.logit) == belief.x.data / (1 - belief.x.data)
            assert odds(belief.logit) == odds(instance.mean.logit) * odds(belief.evidence)


def test_every_lemma_that_a_verdict_can_name_has_a_proof():
    named = {"chord", "line", mixture.LEMMA, *(loss.lemma for loss in LOSSES.values())}
    for rule, signals, encoding in [
        ("average", "independent", "extreme-states/1"),
        ("average", "independent", "whole-box/1"),
        ("bayes", "independent", "informed/1"),
        ("average", "blackwell", "blackwell/1"),
        ("half", "general", "constant/1"),
    ]:
        claim = Regret(regret_topic(rule, signals=signals) | {"bounds": {"<": "1"}})
        named |= set(claim.obligations(Hints(encoding, ["swap"])).lemmas)
    encodings = set(
        re.findall(
            r'"([a-z-]+/\d+)"', (ROOT / "certify/trusted/theories/forecast/regret.py").read_text("utf-8")
        )
    )
    assert encodings - {"blackwell/2", "chord/1", "lines/1"} == {
        f"{name}/1"
        for name in ("extreme-states", "whole-box", "pairs", "informed", "blackwell", "constant", "cover")
    }
    listed = re.findall(r"^\| \[`(.+?)`\]\(\1\.md\)", (ROOT / "proofs/README.md").read_text("utf-8"), re.M)
    general = {"derivation", "solution-box", "operators", "binormal", "special-functions", "complex"}
    general = general.union(["finite", "matrices"], *derived.LEMMAS.values())
    assert named | general == set(listed)
    for name in listed:
        assert (ROOT / f"proofs/{name}.md").read_text("utf-8").startswith(f"# Lemma `{name}`")


def test_the_certificate_in_the_specification_is_valid():
    text = (ROOT / "docs/certificates.md").read_text("utf-8")
    certificate = read_certificate(re.search(r"```json\n(.*?)```", text, re.S)[1].encode())
    assert certificate.trees == [bytes([1, 0, 0])]
    assert check(certificate).leaves == 2
