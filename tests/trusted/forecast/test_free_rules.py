"""Where a rule has no value, a bound covers every way to fill it in (proofs/rule-limits.md)."""

import random
from collections import defaultdict
from fractions import Fraction as F

import numpy as np
import oracle
import pytest
from flint import ctx
from forging import regret
from test_model import box_with_instance

import certify
from certify.binary64 import layout
from certify.binary64.program import Program, corners
from certify.trusted.certificate import read_statement
from certify.trusted.core import graph
from certify.trusted.core.bound import Bounder
from certify.trusted.statements.statement import Hints
from certify.trusted.theories.forecast import faces

# Each is x1 where it has a value, and its formula comes out alike at different points where it has none.
RULES = {
    "x1 + 0*sqrt(x1 - 3/4)": lambda x1, x2: x1 < F(3, 4),
    "x1 + 0*sqrt(x1*x2 - 1/2)": lambda x1, x2: x1 * x2 < F(1, 2),
    "where(x1 < 3/4, log(-1), x1)": lambda x1, x2: x1 < F(3, 4),
    "log(-1)": lambda x1, x2: True,
}


def worst_regret(free, law):
    cells = defaultdict(list)
    for (i, j, _), p in law.items():
        if p:
            reports = oracle.posterior(law, first=i), oracle.posterior(law, second=j)
            cells[reports].append((p, oracle.posterior(law, i, j)))
    return sum(
        max(sum(p * (f - bayes) ** 2 for p, bayes in alike) for f in ((0, 1) if free(x1, x2) else [x1]))
        for (x1, x2), alike in cells.items()
    )


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    ("states", "signals", "encoding"),
    [
        ("known", "independent", "extreme-states/1"),
        ("unknown", "independent", "extreme-states/1"),
        ("unknown", "blackwell", "blackwell/1"),
    ],
)
def test_each_bound_covers_the_worst_way(rule, states, signals, encoding):
    claim, hints = read_statement(regret(rule, {"<": "0"}, signals, states=states)), Hints(encoding)
    rng, found = random.Random(0), claim.faces(hints)[0]
    for face, region in zip(found, claim.obligations(hints).regions, strict=True):
        cases = [box_with_instance(rng, face, signals) for _ in range(45 // len(found))]
        boxes = [box + (1,) * region.switches for box, _ in cases]
        fast = Program(region).bounds(*corners(np.array(boxes)))[0][:, layout.UPPER]
        with ctx.workprec(64):
            bounder = Bounder(region)
            for box, (_, law), bound in zip(boxes, cases, fast, strict=True):
                assert (
                    float(min(bound, *map(float, bounder.bounds(box))))
                    >= worst_regret(RULES[rule], law) - 1e-15
                )


def test_forecasts_are_one_node_only_at_one_point():
    claim = read_statement(regret("log(-1)", {"<": "0"}, knows="prior-mean"))

    def forecasts(values):
        given = (graph.lift(F(text)) for text in values.split())
        named = dict(zip(faces.PARAMETERS["independent"].split(), given, strict=True))
        instance, _ = faces.witnessed(claim.setting, named)
        return [instance.forecast(claim.forecast, pair) for pair in instance.pairs]

    revealing, again, other_mean = (forecasts(f"0 1 {prior} 1 0 1 0") for prior in ("1/2", "1/2", "1/3"))
    assert revealing == again and len({*revealing, *other_mean}) == 8


@pytest.mark.slow
@pytest.mark.parametrize("arithmetic", ["arb", "binary64"])
@pytest.mark.parametrize(("target", "proved"), [("0.95", False), ("1.05", True)])
def test_search_counts_the_worst_way(target, proved, arithmetic):
    """Filled in with 1 − x2 where x1 is near ½, this rule has regret 1."""
    rule = "x1 + 0*sqrt((x1 - 1/2)^2 - 1/100)"
    assert bool(certify.upper(rule, target, signals="blackwell", arithmetic=arithmetic, jobs=1)) == proved


@pytest.mark.slow
@pytest.mark.parametrize("arithmetic", ["arb", "binary64"])
@pytest.mark.parametrize(
    "part", ["(-log(x1))^x2", "(1 - x2)^(-log(x1))", "zeta(-2 + log(x1))", "sin(log(x1))"]
)
def test_a_part_with_no_limit_at_infinity_leaves_the_rule_free(part, arithmetic):
    """None has a limit at the reports (0, 0), where a forecast of 1 has regret 1."""
    rule = f"1/2 + atan({part})/10"
    result = certify.upper(rule, "0.95", signals="blackwell", arithmetic=arithmetic, jobs=1, time_limit=5)
    assert result.verdict != "proved"


def test_no_forecast_is_shown_where_the_rule_has_none(cli):
    instance = ("theta1=0", "theta2=1", "mu=0.5", "reports1=0.25:0.75", "reports2=0.5")
    job = ("evaluate", "--rule", "sqrt(x1 - 1/2)", *instance, "--force")
    pairs = cli(*job, "--json").json["instance"]["pairs"]
    assert [(pair["x1"], pair["forecast"]) for pair in pairs] == [("0.25", None), ("0.75", "0.5")]
    assert "undefined" in cli(*job).out and "None" not in cli(*job).out
