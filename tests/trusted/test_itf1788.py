"""The IEEE 1788 test vectors of the ITF1788 suite, read from the folder that CERTIFY_ITF1788 names.

The standard clips an input to the domain, where we flag it, and gives the tightest interval of doubles.
"""

import math
import os
import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import samples
from flint import arb, ctx

from certify.binary64 import layout
from certify.trusted.core import graph
from certify.trusted.core.enclose import Encloser
from certify.trusted.core.forms import TOTAL, VOID, coordinate
from certify.trusted.core.region import Condition, Region
from certify.trusted.language.scope import Scope

FOLDER = os.environ.get("CERTIFY_ITF1788")
pytestmark = pytest.mark.skipif(not FOLDER, reason="CERTIFY_ITF1788 is not set")

FORMULAS = {
    **{f: f"{f}(x)" for f in ["sqrt", "exp", "log", "log2", "sin", "cos", "tan", "asin", "acos", "atan", "abs"]},
    "pos": "+x", "neg": "-x", "add": "x + y", "sub": "x - y", "mul": "x*y", "div": "x/y", "recip": "1/x",
    "sqr": "x^2", "fma": "x*y + z", "pown": "x^({})", "pow": "x^y", "exp2": "2^x", "exp10": "10^x",
    "log10": "log(x)/log(10)", "min": "min(x, y)", "max": "max(x, y)",
}  # fmt: skip
COMPOUND = ("tan", "pow")  # built from several operations, so sound but not tight


def double(text):
    return float.fromhex(text) if "x" in text.lower() else float(text)


def interval(text):
    named = {"empty": None, "entire": (-math.inf, math.inf)}
    return named[text] if text in named else tuple(map(double, text.split(",")))


@cache
def vectors(name):
    """(inputs, a whole exponent, result). We have no decorated intervals, and no empty input."""
    text = "".join(path.read_text() for path in sorted(Path(FOLDER).glob("*.itl")))
    block = re.search(rf"testcase minimal_{name}_test {{(.*?)}}", text, re.DOTALL)[1]
    found = []
    for arguments, result in re.findall(rf"^\s*{name} (.*?)\s*=\s*\[(.*?)\];", block, re.MULTILINE):
        inputs = [interval(ends) for ends in re.findall(r"\[(.*?)\]", arguments)]
        found += [(inputs, arguments.rpartition("]")[2], interval(result))] * all(inputs)
    return found


def region(formula):
    free = dict(zip(map(graph.symbol, "xyz"), samples.unbounded(3), strict=True))
    return Region(3, Condition(graph.substitute(Scope(tuple("xyz")).formula(formula).node, free)))


def in_arb(region, inputs):
    class Given(Encloser):
        def _coordinate(self, side):
            return coordinate(side, *map(arb, inputs[side]))

    nodes = Given(region.steps)
    nodes.move(region.root)
    z = nodes[region.objective.node]
    return z.lo, z.hi, z.definedness


def in_binary64(region, inputs):
    ends = np.array([*inputs, *[(0.0, 1.0)] * 9][: len(region.root)]).T
    z = samples.kernel_run(region, ends[:1], ends[1:])[2][region.steps.index(region.objective.node), :, 0]
    return arb(z[layout.LO]), arb(z[layout.HI]), z[layout.GAPS]


def defined_throughout(name, inputs, exponent):
    (a, b), (c, d) = inputs[0], inputs[-1]
    if name in ("div", "recip") or (name == "pown" and int(exponent) < 0):
        return c > 0 or d < 0
    if name == "tan":  # no odd multiple of π/2 lies inside
        return b - a < 4 and arb(a).cos() * arb(b).cos() > 0
    if name.startswith("log"):
        return a > 0
    if name == "pow":  # unlike the standard's, ours has 0⁰ = 1, and whole powers of negative numbers
        return a > 0 or (a == 0 <= c) or (c == d and c % 1 == 0 and (c >= 0 or b < 0))
    inside = -1 <= a <= b <= 1
    return {"sqrt": a >= 0, "asin": inside, "acos": inside}.get(name, True)


@pytest.mark.slow
@pytest.mark.parametrize("enclose", [in_arb, in_binary64])
@pytest.mark.parametrize("name", FORMULAS)
def test_vectors(name, enclose, record_property):
    tight = 0
    for vector in vectors(name):
        inputs, exponent, expected = vector
        with ctx.workprec(64):
            lo, hi, gaps = enclose(region(FORMULAS[name].format(exponent)), inputs)
        assert gaps != TOTAL or defined_throughout(name, inputs, exponent), vector
        if expected is None:
            continue
        low, high = expected
        assert gaps != VOID, vector
        if enclose is in_arb:  # it has more digits than a double
            assert lo <= math.nextafter(low, math.inf) and hi >= math.nextafter(high, -math.inf), vector
        else:
            assert lo <= low and hi >= high, vector
        if gaps == TOTAL and all(abs(end) < 1e300 for ends in (*inputs, expected) for end in ends):
            slack = max(-low, high) * 1e-11 + (1e-17 if name in ("sin", "cos") else 1e-260)
            close = lo >= low - slack and hi <= high + slack
            assert close or name in COMPOUND, vector
            tight += close
    assert tight >= 2
    record_property("vectors", len(vectors(name)))
