"""On sub-boxes of every face, edges included, the bound is at least the regret from the paper's definition."""

import random

import pointwise
import pytest
import referee
import samples
from flint import arb, ctx, fmpq
from forging import NAMES, regret

from certify.binary64 import layout, program
from certify.trusted.certificate import read_statement
from certify.trusted.core import graph, point
from certify.trusted.core.bound import Bounder
from certify.trusted.statements.statement import Hints

RULES = {
    "log-odds": "sigmoid(0.585*(logit(x1) + logit(x2)))",
    "powers": "(x1*x2)^0.585/((x1*x2)^0.585 + ((1 - x1)*(1 - x2))^0.585)",
    "mean": "sigmoid(0.656*(logit(x1) + logit(x2)) - 0.498*logit(mu))",
    "bayes": "x1*x2*(1 - mu)/(x1*x2*(1 - mu) + (1 - x1)*(1 - x2)*mu)",
    "average-prior": "x1*x2*(2 - x1 - x2)/(x1*x2*(2 - x1 - x2) + (1 - x1)*(1 - x2)*(x1 + x2))",
    "harmonic": "x1*x2/(x1 + 3*x2)",
    "switch": "where(x1 + x2 <= 1, min(x1, x2)^2, 1.1*sqrt(x1*x2))",
    "lopsided": "2*x1 - x2*exp(-x1) + log((1 + x1)/(2 - x2))/3 + abs(x2 - x1)*atan(x1 - 1/2)",
}
ENCODINGS = {"extreme-states/1": "independent", "whole-box/1": "independent", "blackwell/1": "blackwell"}


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("name", RULES)
def test_bounds_hold_the_regret(name, encoding):
    rng, signals, hints, close = random.Random(name), ENCODINGS[encoding], Hints(encoding), 0
    statement = read_statement(regret(RULES[name], {"<": "0"}, signals, states="unknown", knows="prior-mean"))
    pairs = list(zip(statement.faces(hints)[0], statement.obligations(hints).regions, strict=True))
    for face, region in pairs:
        boxes = [
            samples.box(rng, region)[: region.dimension] + (1,) * region.switches
            for _ in range(40 // len(pairs))
        ]
        compiled = program.Program(region).bounds(*samples.corners(boxes))[0][:, layout.UPPER].tolist()
        with ctx.workprec(64):
            bounder = Bounder(region)
            bounds = [min(bounder.bounds(box), default=arb("inf")) for box in boxes]
        steps = graph.walk(*face.values.values(), *(c.node for c in face.constraints))
        for box, *found in zip(boxes, bounds, map(arb, compiled), strict=True):
            for _, corner in rng.sample(samples.points(rng, region, box), 3):
                nudge = rng.choice([0, fmpq(1, 2**120)])  # to where a rule with a limit is defined
                centre = samples.points(rng, region, box)[2**region.dimension][1]
                values = pointwise.values(
                    steps,
                    [t + nudge * (c - t) for t, c in zip(corner[: region.dimension], centre, strict=False)],
                )
                if any(values[c.node] > 0 for c in face.constraints):
                    continue
                try:
                    exact = referee.regret(
                        RULES[name],
                        {},
                        referee.cells(signals, {k: values[v] for k, v in face.values.items()}),
                    )
                except referee.Undefined:
                    continue
                with ctx.workprec(300):
                    assert all(arb(exact - referee.TIE) < bound for bound in found), box
                    close += all(bound < arb(exact) + 1e-4 for bound in found)
    assert close


@pytest.mark.slow
@pytest.mark.parametrize("signals", NAMES)
@pytest.mark.parametrize("name", RULES)
def test_a_witness_has_the_regret_of_the_definition(name, signals):
    rng, compared = random.Random(name), 0
    statement = read_statement(regret(RULES[name], {">": "0"}, signals, states="unknown", knows="prior-mean"))
    for _ in range(10):
        v = {
            key: fmpq(rng.choice([0, 16, *range(1, 16, 2), *range(1, 16)]), 16)
            for key in NAMES[signals].split()
        }
        if signals == "general":
            v |= {key: v[key] / (v["p00"] + v["p01"] + v["p10"] + v["p11"]) for key in v if key[0] == "p"}
        v |= {"informed": fmpq(rng.randint(1, 2))} if signals == "blackwell" else {}
        try:
            exact = referee.regret(RULES[name], {}, referee.cells(signals, v))
        except referee.Undefined:
            continue
        z = next(point.enclosures(statement.at({key: str(x) for key, x in v.items()})[0]))
        with ctx.workprec(300):
            assert z.lo < arb(exact + referee.TIE) and arb(exact - referee.TIE) < z.hi, v
        compared += z.rad < 1e-12
    assert compared
