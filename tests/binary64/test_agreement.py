"""The two arithmetics give the same bound, to rounding. CERTIFY_BOXES sets how many boxes are tried.

Arb keeps a radius to 30 bits, and either arithmetic loses its last digits to the largest number on
the way, so "to rounding" is relative to the widths and the sizes of the nodes.
"""

import os
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
import samples
from flint import ctx
from fuzzing import CERTIFICATES

from certify.binary64 import layout as at
from certify.binary64.program import Program
from certify.trusted.certificate import read_statement
from certify.trusted.core import graph
from certify.trusted.core.bound import Bounder
from certify.trusted.core.region import Condition, Region
from certify.trusted.statements.statement import Hints
from certify.trusted.theories.forecast.operations import lerp, share

BOXES = int(os.environ.get("CERTIFY_BOXES", "4000"))
FAMILIES = [
    *samples.OPERATIONS,
    *(f"{kind}{i}" for kind in ("composite", "constrained", "regret") for i in range(4)),
]
RULES = [
    "sigmoid(0.585*(logit(x1) + logit(x2)))",
    "(x1 + x2)/2",
    "x1*x2/(x1*x2 + (1 - x1)*(1 - x2))",
    "max(x1, x2)",
]


def regions(rng, family):
    if family.startswith("regret"):
        data = CERTIFICATES[4].content["statement"] | {
            "rule": RULES[int(family[-1])],
            "states": "unknown",
            "let": {},
        }
        faces = read_statement(data).obligations(Hints("extreme-states/1")).regions
        while True:
            yield rng.choice(faces)
    while True:
        if family.startswith("constrained"):
            yield samples.constrained(rng, rng.randint(1, 3))
            continue
        if family.startswith("composite"):
            node = samples.composite(rng, dimension := rng.randint(1, 4), rng.randint(2, 6))
        else:
            node, dimension = samples.operation(rng, family, "plain")
        yield Region(dimension, Condition(rng.choice([-1, 1]) * node))


def comparisons(family, count):
    """For each box: the two bounds, the rounding allowed between them, and where it was."""
    rng = random.Random(family)
    for _, region in zip(range(0, count, 8), regions(rng, family), strict=False):
        boxes = [samples.box(rng, region) for _ in range(8)]
        results, multipliers, work, _ = samples.kernel_run(region, *samples.corners(boxes))
        with np.errstate(all="ignore"):
            weight = np.maximum(np.abs(work[:, at.ADJOINT]), 1)
            if (
                family == "erfcinv0"
            ):  # where it is unbounded it has no adjoint, but is steep at its finite end
                z = work[region.steps.index(node := next(n for n in region.steps if n.op == family))]
                steepness = np.exp(np.minimum(z[at.LO] ** 2, z[at.HI] ** 2))
                weight[region.steps.index(node.args[0])] *= np.where(np.isfinite(z[at.RAD]), 1, steepness)
            noise = weight * np.array(
                [2.0**-22 * work[:, at.RAD], 2.0**-41 * work[:, at.LO], 2.0**-41 * work[:, at.HI]]
            )
        allowed = np.where(np.isfinite(noise), np.abs(noise), 0).sum(axis=(0, 1)) + 1e-200
        with ctx.workprec(64):
            bounder = Bounder(region)
            bounds = [
                float(min(bounder.bounds(box, m.tolist()), default=np.inf))
                for box, m in zip(boxes, multipliers, strict=True)
            ]
        yield from zip(
            bounds,
            results[:, at.UPPER].tolist(),
            allowed.tolist(),
            [(region, box) for box in boxes],
            strict=True,
        )


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_bounds_agree(family, record_property):
    seen = Counter()
    for in_arb, in_binary64, allowed, _ in comparisons(family, BOXES // len(FAMILIES)):
        agree = in_arb == in_binary64 or abs(in_arb - in_binary64) <= allowed
        seen["agree" if agree else "arb is tighter" if in_arb < in_binary64 else "binary64 is tighter"] += 1
    record_property("boxes", dict(seen))
    # Arb may be tighter, rarely: it does not underflow. The other way round, it could not replay a leaf.
    assert not seen["binary64 is tighter"] and seen["arb is tighter"] <= seen.total() // 1000, seen


def crowded(shape):
    """Few nodes, but each kind of second-order term, with factors that are themselves inexact."""
    x, y, z = map(graph.coordinate, range(3))
    u, v, line = (
        x * y + z + 1,
        y * z + x / 3,
        [Condition(x + y - 1), Condition(z - x * y - Fraction(1, 3), True)],
    )
    objectives = {
        "product": u * v - 3 * x - 2 * z - y,
        "quotient": v / u - x / 3 - y / 4,
        "share": share(u, v) + x / 5 + y / 5,
        "lerp": lerp(x * z, u, v) - z / 2,
        "constrained": x + y + z - x * z,
    }
    return Region(3, Condition(objectives[shape]), line * (shape == "constrained"))


@pytest.mark.parametrize("shape", ["product", "quotient", "share", "lerp", "constrained"])
def test_crowded_formulas_agree(shape):
    region, boxes = (
        crowded(shape),
        [(1, 1, 1), (2, 3, 2), (3, 3, 2), (5, 6, 5), (6, 5, 6), (12, 11, 12), (3, 2, 1), (2, 2, 3)],
    )
    boxes += [(2, 2, 7), (24, 23, 24), (5, 6, 6)]
    for given in (None, np.arange(len(boxes) * len(region.constraints)).reshape(len(boxes), -1) % 5 / 4):
        results, multipliers = Program(region).bounds(
            *samples.corners(boxes), None if given is None else given.copy()
        )
        assert given is None or (multipliers == given).all()
        with ctx.workprec(64):
            bounder = Bounder(region)
            bounds = [
                float(min(bounder.bounds(box, m))) for box, m in zip(boxes, multipliers.tolist(), strict=True)
            ]
        assert results[:, at.UPPER].tolist() == pytest.approx(bounds, abs=1e-7)


def test_crowded_functions_agree():
    """Node by node: the interval, and the remainders of both orders."""
    t = graph.coordinate(0)
    x, positive = Fraction(13, 8) * t - Fraction(2, 3), t + Fraction(1, 5)
    terms = [
        graph.make(f, positive if "log" in f or "inv" in f else x * (1 if f[:2] in ("as", "ac") else 3))
        for f in samples.FUNCTIONS
    ]
    terms += [x**3, x**4, positive ** Fraction(1, 3), positive ** Fraction(7, 2), graph.maximum(x, t * t - x)]
    boxes = [(1,), (2,), (3,), (4,), (5,), (7,), (11,), (22,)]
    region = Region(1, Condition(sum(terms)))
    work = samples.kernel_run(region, *samples.corners(boxes))[2]
    with ctx.workprec(64):
        nodes = Bounder(region).nodes
        for lane, box in enumerate(boxes):
            nodes.move(box)
            for node in terms:
                z, fields = nodes[node], work[region.steps.index(node), :, lane]
                core = z.bend[3] if z.bend else z.rest
                expected = [z.lo, z.hi, z.definedness, z.rest.mid(), z.rest.rad(), core.rad()]
                found = fields[[at.LO, at.HI, at.GAPS, at.REST, at.REST_RAD, at.CORE_RAD]].tolist()
                assert found == pytest.approx(list(map(float, expected)), rel=1e-6, abs=1e-7), (node.op, box)
