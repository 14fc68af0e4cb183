"""The encoding lines/1: its lemma in exact arithmetic, its formulas against the oracle, and forged slopes."""

import json
import random
from fractions import Fraction as F
from pathlib import Path

import oracle
import pytest
import sympy
from test_model import SLACK

import certify
from certify.base import files, numbers
from certify.forecast.rules import Rule, regret_topic
from certify.trusted.certificate import read_certificate
from certify.trusted.check import check
from certify.trusted.core import graph
from certify.trusted.limits import InputError, Rejected
from certify.trusted.statements.statement import Hints
from certify.trusted.theories.forecast import faces, lines
from certify.trusted.theories.forecast.regret import Regret

STORED = Path(__file__).parents[2] / "corpus" / "v3" / "regret-lines.cert.json"
LOPSIDED = (
    "(x1*(1 + x2)/2 + x2^2 + mu)/4 + 1/9",
    {},
    lambda x1, x2, mu: (x1 * (1 + x2) / 2 + x2**2 + mu) / 4 + F(1, 9),
)
RULES = [LOPSIDED, oracle.RULES[1]]
FREE = [face for face in faces.EXTREME_FACES[False, False].split() if lines.has_line(face)]


def test_the_pairs_and_the_mean_of_the_posteriors():
    theta1, theta2, prior, l1, l2, b1, b2 = sympy.symbols("theta1 theta2 prior l1 l2 b1 b2")
    mean = 0
    for k1, k2 in ((b1, b2), (1 - b1, 1 - b2)):
        p = (1 - prior) * k1 + prior * k2
        y = prior * k2 / p
        assert sympy.cancel(p * ((1 - y) * l1 + y * l2) - (1 - prior) * k1 * l1 - prior * k2 * l2) == 0
        yes = (1 - prior) * k1 * l1 * theta1 + prior * k2 * l2 * theta2
        assert sympy.cancel(p * ((1 - y) * l1 * theta1 + y * l2 * theta2) - yes) == 0
        mean += p * (prior - y)
    assert sympy.cancel(mean) == 0


@pytest.mark.parametrize("loss", ["square", "log"])
@pytest.mark.parametrize(("name", "params", "rule"), RULES, ids=["lopsided", "log-odds"])
@pytest.mark.parametrize("face", [*FREE, "00½≤", "11½", "22½"])
def test_regret_is_the_mean_of_the_tilted_formula(face, name, params, rule, loss):
    rng = random.Random(face + name)
    topic = regret_topic(Rule(name, params), "unknown", "independent")
    claim = Regret(topic | {"knows": "prior-mean", "loss": loss, "bounds": {"<": "0"}})
    theta1, theta2 = sorted(F(k, 97) for k in rng.sample(range(1, 97), 2))
    own = {"theta1": theta1, "theta2": theta2} | {
        k: F(rng.randint(1, 48), 97) for k in ("prior", "a", "ra", "b", "rb")
    }
    held = {faces.HELD_AT_0[face[0]]: F(0), faces.HELD_AT_1[face[1]]: F(1)}
    theta1, theta2, prior, a, ra, b, rb = (own | held).values()
    law = oracle.independent(theta1, theta2, prior, a, a * ra, b, b * rb)
    free, (k1, k2) = (("a", "ra"), (a, a * ra)) if "2" in face else (("b", "rb"), (b, b * rb))
    base = [2 * x if k == "prior" and "½" in face else x for k, x in own.items() if k not in (*held, *free)]

    line, cell = lines.line(face), ((1, 1, 1), [rng.randint(-(2**34), 2**34) for _ in range(4)])
    (region,) = line.regions(claim.loss.regret(line.instance, claim.forecast), claim.bounds[0], [cell])
    mean = 0
    for l1, l2 in ((k1, k2), (1 - k1, 1 - k2)):
        p = (1 - prior) * l1 + prior * l2
        at = {graph.coordinate(i): graph.lift(t) for i, t in enumerate([*base, prior * l2 / p])}
        assert all(graph.substitute(c.node, at).data <= 0 for c in line.constraints)
        mean += p * numbers.enclosure(graph.substitute(region.original[0].node, at), 200)[0]
    truth = (oracle.regret if loss == "square" else oracle.log_regret)(rule, law)
    assert abs(oracle.real(mean) - truth) < SLACK


def forged(change):
    content = json.loads(STORED.read_text())
    change(content, content["proof"]["steps"][0])
    return read_certificate(json.dumps(content).encode())


def without_a_cell(content, step):
    step[3].pop()
    content["proof"]["trees"].pop(len(step[3]))


FORGERIES = {
    "no slopes": lambda _, step: step.__setitem__(3, [[0] * 4 for _ in step[3]]),
    "opposite slopes": lambda _, step: step.__setitem__(3, [[-k for k in row] for row in step[3]]),
    "one steep slope": lambda _, step: step[3][-1].__setitem__(0, 2**40),
    "a slope in the posterior": lambda _, step: step[3][0].append(1),
    "a short slope": lambda _, step: step[3][0].pop(),
    "a float": lambda _, step: step[3][0].__setitem__(0, 0.5),
    "a huge slope": lambda _, step: step[3][0].__setitem__(0, 2**52),
    "a cell left out": without_a_cell,
    "a tree cut short": lambda _, step: step[2].pop(),
    "the posterior halved": lambda _, step: step[2].__setitem__(0, 4),
    "a face with no free expert": lambda _, step: step.__setitem__(1, "21"),
    "a face that is not listed": lambda _, step: step.__setitem__(1, "02"),
    "a face twice": lambda content, step: content["proof"]["steps"].append(step),
    "other signals": lambda content, _: content["statement"].update(signals="general"),
    "a false bound": lambda content, _: content["statement"].update(bounds={"<": "0.0624"}),
}


@pytest.mark.parametrize("forgery", FORGERIES)
def test_a_forged_line_is_rejected(forgery):
    with pytest.raises((Rejected, InputError)):
        check(forged(FORGERIES[forgery]))


def test_the_cells_cover_the_base_and_each_has_every_posterior():
    stored = files.load(STORED)
    (step, *_), regions = stored.hints.steps, stored.statement.obligations(stored.hints).regions
    roots = [region.root for region in regions[: len(step[3])]]
    assert len(roots) > 1 and all(root[3:] == (1,) for root in roots)
    assert sum(F(1, 2 ** sum(k.bit_length() - 1 for k in root)) for root in roots) == 1
    assert "line" not in stored.statement.obligations(Hints("lines/1")).lemmas


@pytest.mark.slow
def test_just_above_and_just_below_the_truth(tmp_path):
    """The average has the regret 1/16. No line proves less, even with the slopes that prove a little more."""
    path, options = tmp_path / "above.cert.json", {"states": "known", "jobs": 1, "arithmetic": "binary64"}
    above = certify.upper("average", "0.06251", output=path, **options)
    assert above.verdict == "proved" and "line" in above.assumptions
    assert certify.upper("average", "0.06249", **options).verdict == "refuted"
    path.write_text(path.read_text().replace("0.06251", "0.06249"))
    assert certify.check(path, jobs=1, arithmetic="binary64").verdict == "rejected"


@pytest.mark.slow
def test_a_checkpoint_keeps_its_lines(tmp_path, monkeypatch, caplog):
    from certify.search.growth import Growth

    def stop(*_, **__):
        raise certify.running.run.OutOfTime("stopped")

    path, options = tmp_path / "p.cert.json", {"jobs": 1, "arithmetic": "binary64"}
    with monkeypatch.context() as patch:
        patch.setattr(Growth, "grow", stop)
        assert certify.upper("average", "0.07", output=path, **options).reason == "time"
    assert "line" in certify.upper("average", "0.07", output=path, **options).assumptions
    assert "resuming" in caplog.text
