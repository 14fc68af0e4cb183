"""Each operation on every interval with ends in a small set, so that no tie and no infinity is left to chance."""

from fractions import Fraction
from itertools import combinations_with_replacement, product
from math import inf

import numpy as np
import pointwise
import pytest
import samples
from flint import arb, ctx

from certify.binary64 import layout
from certify.trusted.enclose import operation
from certify.trusted.forms import TOTAL, VOID, opaque
from certify.trusted.graph import make, walk
from certify.trusted.region import Condition, Region

X, Y = samples.unbounded(2)
ENDS = (-inf, -2.1, 0.0, 0.7, 1.0, inf)
NODES = {
    "sum": X + Y,
    "sum of opposites": X / 3 - Y,
    "sum with a zero weight": make("sum", X, Y, data=(Fraction(0), Fraction(0), Fraction(1))),
    **{op: make(op, X, Y) for op in ("mul", "div", "share")},
    "max": make("max", X, Y, X - Y),
    "test strict": make("test", X, data=True),
    "test": make("test", X, data=False),
    "an undefined first argument": make("mul", make("log", X), Y),
    "pick": make("pick", make("test", X, data=True), make("log", Y), Y),
    **{f"pow {e}": X ** Fraction(e) for e in ("2", "3", "4", "1/2", "5/2")},
    **{op: make(op, X) for op in samples.FUNCTIONS},
}


def in_arb(steps, boxes):
    operations = {node: operation(node) for node in steps if node.op != "var"}
    for box in boxes:
        found = {node: opaque(arb(lo), arb(hi)) for node, (lo, hi) in zip((X, Y), box, strict=True)}
        for node, compute in operations.items():
            found[node] = z = compute(*(found[a] for a in node.args))
        yield z.lo, z.hi, z.gaps


def in_binary64(steps, boxes):
    region = Region(2, Condition(steps[-1]))
    for start in range(0, len(boxes), 8):
        ends = np.array([[*box, *[(0, 1)] * region.switches] for box in boxes[start : start + 8]], float)
        z = samples.kernel_run(region, ends[:, :, 0], ends[:, :, 1])[2][
            region.steps.index(region.objective.node)
        ]
        yield from ((arb(z[layout.LO, i]), arb(z[layout.HI, i]), z[layout.GAPS, i]) for i in range(len(ends)))


@pytest.mark.parametrize("enclose", [in_arb, in_binary64])
@pytest.mark.parametrize("name", NODES)
def test_every_pair_of_ends(name, enclose):
    steps = walk(root := NODES[name])
    ends = {"share": ENDS[2:5], "log0": ENDS[2:]}.get(name, ENDS)
    sides = [(a, b) for a, b in combinations_with_replacement(ends, 2) if a < inf and b > -inf]
    boxes = list(product(sides, sides if Y in steps else [(0.0, 0.0)]))
    exact = {}
    for point, coin in product(product(ends, ends), (0, 1)):
        value = pointwise.values(steps, [x if abs(x) == inf else pointwise.rational(x) for x in point], coin)[
            root
        ]
        with ctx.workprec(400):
            exact.setdefault(point, []).append(None if value is None else arb(value))
    with ctx.workprec(20):
        found = list(enclose(steps, boxes))
    for box, (lo, hi, gaps) in zip(boxes, found, strict=True):
        for point in product(*([x for x in ends if a <= x <= b] for a, b in box)):
            for value in exact[point]:
                assert gaps != (TOTAL if value is None else VOID), (box, point)
                assert value is None or not (value < lo or value > hi or lo.is_nan() or hi.is_nan()), (
                    box,
                    point,
                )
