"""Random formulas on random boxes: no proved bound is below a sampled value, and no witness is disputed."""

import os
import random
from collections import Counter
from contextlib import suppress
from itertools import product

import pointwise
import pytest
import referee
from flint import fmpq

import certify
from certify.trusted.core import graph
from certify.trusted.language.scope import Scope
from certify.trusted.theories.forecast import operations

ROUNDS = int(os.environ.get("CERTIFY_ROUNDS", "1"))
ATOMS = [
    "x",
    "x",
    "x",
    "y",
    "y",
    "-x",
    "(1 - x)",
    "(x - y)",
    "0",
    "1",
    "2",
    "4",
    "0.3",
    "(-1/3)",
    "(9/4)",
    "pi",
]
SHAPES = [
    "exp(@)", "log(@)", "sin(@)", "cos(@)", "asin(@)", "acos(@)", "atan(@)", "erf(@)", "abs(@)", "sigmoid(@)",
    "sqrt(@)", "tan(@)", "log2(@)", "logit(@)",
    *(f"(@)^({e})" for e in ["0", "1", "2", "2", "3", "4", "17", "18", "-1", "-2", "1/2", "3/2", "-1/2", "0.585", "y", "x"]),
    *["(@ + #)", "(@ - #)", "(@)*(#)", "(@)/(#)"] * 4,
    *["max(@, #)", "min(@, #)", "where(@ < #, x, @)", "where(@ >= 0, #, y)", "where(0 < x <= 1/2, @, #)"] * 2,
    "(@ - (@))", "(@)*(@)", "(@)^(@ + 0*x)", "(2*@)*log(3*(@))", "(@)*log((@)/(#))", "(@)*log2(@)",
    "(@ + 1)*log(@)", "0/(@)",
]  # fmt: skip
LATER_SHAPES = [
    *(
        f"{name}(@)"
        for name in ("log10", "log1p", "expm1", "cbrt", "sinh", "cosh", "tanh", "asinh", "acosh", "atanh")
    ),
    *(f"{name}(@)" for name in ("xlogx", "entropy", "erfc", "erfcx", "erfinv", "normcdf", "probit")),
    *(f"{name}(@)" for name in ("gamma", "lgamma", "factorial", "digamma", "zeta")),
    *(f"{name}(x - 2*y)*(@)" for name in ("floor", "ceil", "sign")),  # rounding must not decide a jump
]
ENDS = ["-2", "-1", "-1/2", "0", "0", "0", "0.1", "1/2", "1", "1", "3"]
TRICKY = [  # each is one condition away from a simplification
    "max(2, sigmoid(log(x)))", "max(sigmoid(log(x)), 2)", "where(sigmoid(log(x)) < 2, 1, 0)",
    "where(sigmoid(log(x)) > 2, 1, 0)", "where(x^2 <= 0, 1, 2)", "x*log(x/y)", "x*(log(x)/y)", "(0*log(x))*y",
    "x*4^(1/3)", "(x^2)^(y^2 + 1)", "x^17", "y/x^2", "y/(x - x)^2",
]  # fmt: skip


def formula(rng, depth):
    if depth <= 0:
        return rng.choice(ATOMS)
    first, second = formula(rng, depth - 1), formula(rng, depth - rng.randint(1, 2))
    shapes = LATER_SHAPES if depth == 1 and rng.random() < 0.25 else SHAPES
    return rng.choice(shapes).replace("@", first).replace("#", second)


def ranges(rng):
    return {name: sorted(rng.sample(ENDS, 2), key=referee.value) for name in "xy"}


@pytest.mark.slow
@pytest.mark.parametrize("seed", [*range(20), *TRICKY])
def test_a_graph_means_what_its_text_does(seed):
    """Simplifying keeps the value and the domain, and a node's static range and totality are true."""
    rng, compared = random.Random(seed), 0
    for _ in range(20 if seed in TRICKY else 60 * ROUNDS):
        text, box = (
            formula(rng, rng.randint(1, 3)),
            {n: [referee.value(e) for e in r] for n, r in ranges(rng).items()},
        )
        text = seed if seed in TRICKY else text
        try:
            scope = Scope(("x", "y"))
            sides = [scope.formula(f"{lo} + ({hi - lo})*{name}").node for name, (lo, hi) in box.items()]
            root = graph.substitute(
                scope.formula(text).node, dict(zip(map(graph.symbol, box), sides, strict=True))
            )
        except certify.InputError:  # over a limit
            continue
        steps = graph.walk(
            graph.substitute(root, {graph.symbol(n): graph.coordinate(i) for i, n in enumerate(box)})
        )
        for t in (
            [fmpq(k, 6) for k in pair] for pair in [(0, 0), (0, 6), (6, 0), (6, 6), (3, 3), (2, 5), (4, 1)]
        ):
            point = {name: lo + (hi - lo) * s for (name, (lo, hi)), s in zip(box.items(), t, strict=True)}
            with suppress(pointwise.NoAnswer):
                found, expected = pointwise.values(steps, t), None
                with suppress(referee.Undefined):
                    expected = referee.value(text, point)
                if any(v and not 1e-60 < abs(float(v)) < 1e30 for v in found.values()):
                    continue  # rounding may decide a test or a domain
                for node, v in found.items():
                    assert (
                        not node.total if v is None else node.lo - 1e-9 <= float(v) + abs(float(v)) * 1e-9
                    ), text
                    assert v is None or float(v) - abs(float(v)) * 1e-9 <= node.hi + 1e-9, text
                got = found[steps[-1]]
                assert got is expected is None or abs(got - expected) < (1 + abs(got)) / 10**40, (text, point)
                compared += got is not None or seed in TRICKY
    assert compared > 100


@pytest.mark.parametrize(("op", "arity"), [("lerp", 3), ("share", 2)])
def test_crowded_constructors_keep_the_value(op, arity):
    pool = [graph.lift(0), graph.lift(1) / 3, graph.lift(1), graph.coordinate(0), graph.coordinate(1)]
    for args in product(pool, repeat=arity):
        built, plain = getattr(operations, op)(*args), graph.make(op, *args)
        found = pointwise.values(graph.walk(built, plain), [fmpq(2, 7), fmpq(3, 5)])
        assert found[built] == found[plain]


def problem(rng):
    """A formula with its domain, and its largest value on a grid."""
    while True:
        text, domain = (
            f"{formula(rng, rng.randint(1, 3))} + x*y/8",
            {"vars": ranges(rng), "where_defined": rng.random() < 0.3},
        )
        domain["where"] = [f"{formula(rng, 1)} <= x + 1/2"] * (rng.random() < 0.3)
        with suppress(pointwise.NoAnswer, referee.Undefined):
            values = [
                v
                for p in referee.grid(domain["vars"], 6)
                if (v := referee.on_domain(domain, text, p)) is not None
            ]
            if values and max(map(abs, values)) < 1000:
                return text, domain, max(values)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_verdicts_stand(seed, tmp_path, monkeypatch, record_property):
    monkeypatch.chdir(tmp_path)
    rng, seen = random.Random(seed), Counter()
    for _ in range(5 * ROUNDS):
        text, domain, highest = problem(rng)
        options = {"arithmetic": ("arb", "binary64")[seed % 2], "jobs": 1, "time_limit": 2, "output": None}
        options |= {"where": domain["where"], "where_defined": domain["where_defined"]}
        bound = f"{float(highest) + rng.choice([-0.1, -1e-9, 1e-3, 0.1]):.12f}"
        result = certify.prove(claim := f"{text} < {bound}", domain["vars"], **options)
        if result.verdict == "proved":
            assert highest < referee.value(bound), (claim, domain)
        if result.verdict == "refuted":
            assert referee.on_domain(domain, claim, referee.numbers(result.witness)) is False, (claim, domain)
        seen[result.verdict] += 1
        if enclosure := certify.maximum(text, domain["vars"], "1e-3", **options):
            reached = referee.on_domain(domain, text, referee.numbers(enclosure.witness))
            assert referee.value(enclosure.lower) - referee.TIE <= reached, (text, domain)
            assert max(highest, reached) <= referee.value(enclosure.upper) + referee.TIE, (text, domain)
        seen[f"maximum {enclosure.verdict}"] += 1
    record_property("verdicts", dict(seen))
    assert seen["proved"] + seen["refuted"] >= 2 and seen["maximum proved"] and not seen["rejected"]
