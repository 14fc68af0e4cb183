"""Random formulas under each operator. What is claimed must agree with the formula's values at points."""

import os
import random
from fractions import Fraction
from unittest import mock

import numpy as np
import pytest
from flint import arb, ctx

from certify.search.floats import Evaluator
from certify.trusted import limits
from certify.trusted.core import forms, graph, point
from certify.trusted.core.enclose import operation
from certify.trusted.core.interval import ball
from certify.trusted.language.scope import Scope
from certify.trusted.limits import InputError, NotShown
from certify.trusted.theories.operators.binding import BOUND, parameter
from certify.trusted.theories.operators.ends import BodyTails
from certify.trusted.theories.operators.evaluation import Evaluation, Work
from certify.trusted.theories.operators.exact import as_ball

SEED, ROUNDS = (int(os.environ.get(f"CERTIFY_{name}", 1)) for name in ("SEED", "ROUNDS"))
T, P = graph.symbol("t"), graph.symbol("p")
UNARY = [
    *(
        f"{name}(_)"
        for name in ("exp", "log", "sqrt", "abs", "sin", "cos", "atan", "erf", "erfc", "erfcx", "tanh")
    ),
    *(
        f"{name}(_)"
        for name in ("sigmoid", "floor", "cbrt", "xlogx", "acos", "asinh", "lgamma", "gamma", "digamma")
    ),
    *(
        "probit(_)",
        "erfinv(_)",
        "exp(-_)",
        "log(1+_)",
        "_^2",
        "_^3",
        "_^-1",
        "_^-1",
        "_^(-1/3)",
        "_^pi",
        "2^_",
        "(-_)",
    ),
]
BINARY = [*("_+_", "_-_", "_*_", "_/_") * 2, "_^_", "max(_,_)", "min(_,_)", "where(_<1/3,_,1)"]


def formula(rng, size, leaves=("t", "t", "t", "t", "p", "1", "2", "0.3")):
    if size == 0:
        return rng.choice(leaves)
    shape = rng.choice(UNARY if rng.random() < 0.55 else BINARY)
    while "_" in shape:
        shape = shape.replace("_", f"({formula(rng, rng.randrange(size), leaves)})", 1)
    return shape


def formulas(rng, count, *leaves):
    for _ in range(count * ROUNDS):
        text = formula(rng, rng.randint(2, 4), *leaves)
        try:
            yield text, Scope(("t", "p")).formula(text).node
        except InputError:
            continue


@pytest.mark.slow
@pytest.mark.parametrize("whole", [False, True])
def test_a_tail_holds_the_formula_and_shows_that_it_is_defined(whole):
    rng, seen = random.Random(SEED + whole), 0
    for text, node in formulas(rng, 300, ("t", "t", "t", "1/t", "1 - t", "p", "1", "2", "0.3")):
        lo, width = rng.choice([-1, 0, 0.5, 2]), Fraction(1, rng.choice([4, 16, 1024]))
        hi = lo + rng.choice([0, 0.25])
        with ctx.workprec(64):
            expansion = BodyTails(Evaluation([(arb(lo), arb(hi))], Work(None), 40, True), ball(width), whole)
            try:
                x = expansion.of(graph.replace(node, {T: BOUND, P: parameter(0)}))
            except NotShown:
                continue
            z, sign, seen = expansion.range(x), expansion.sign(x), seen + 1
        for d, p in ((width, lo), (width / 3, hi), (width / 37, lo)):
            with ctx.workprec(300):
                true = point.enclosure(
                    graph.substitute(node, {T: graph.lift(1 / d if whole else d), P: graph.lift(Fraction(p))})
                )
                assert true.definedness != forms.VOID, text
                if true.definedness == forms.TOTAL and not true.unbounded():
                    small = ball(d)
                    factor, exponent = (
                        sum(
                            (
                                as_ball(c) * small ** ball(k) * (-small.log()) ** ball(-n)
                                for (k, n), c in part.items()
                            ),
                            arb(0),
                        )
                        for part in x
                    )
                    assert (factor * exponent.exp()).overlaps(true.lo.union(true.hi)), text
                    assert z.lo <= true.hi and true.lo <= z.hi, text
                    assert sign == 0 or (true.hi > 0 if sign > 0 else true.lo < 0), text
    assert seen > 100


def on_grid(node, t, p):
    return Evaluator([graph.substitute(node, {})])(np.empty((len(t), 0)), {"t": t, "p": np.float64(p)})[0]


def by_grid(name, node, a, b, p):
    """A value from many points, and how far off it may be; or None if those do not tell."""
    if name == "sum":
        y = on_grid(node, np.arange(np.ceil(9 * a), np.floor(9 * b) + 1), p)
        return y.sum(), 1e-9 * abs(y).sum()
    t = a + (b - a) * (np.arange(1500) + 0.4871) / 1500
    y = on_grid(node, t, p)
    steps = abs(np.diff(y))
    if not np.isfinite(y).all() or steps.max() > 0.05 * abs(y).max():
        return None
    if name == "integral":
        return y.mean() * (b - a), steps.sum() * abs(b - a) / 700 + 1e-9 * abs(y).max()
    if name == "maximum":
        y = np.append(y, on_grid(node, np.array([a, b], float), p))
        return (y.max(), 4 * steps.max() + 1e-9 * abs(y).max()) if np.isfinite(y).all() else None
    changes = np.flatnonzero(y[:-1] * y[1:] < 0)
    return (t[changes[0]] if len(changes) == 1 else np.nan, (b - a) / 1000) if len(changes) else None


@pytest.mark.slow
@pytest.mark.parametrize("name", ["integral", "sum", "maximum", "root"])
def test_an_operator_on_a_box_holds_its_value_at_points(name):
    rng, seen = random.Random(f"{name}{SEED}"), 0
    for text, node in formulas(rng, 120 if name == "root" else 40):
        lo, radius, scale = (
            rng.choice([-1, 0, 0.5, 1.25]),
            rng.choice([0, 2.0**-12, 2.0**-4]),
            9 if name == "sum" else 1,
        )
        a, b = rng.choice([("0", "1"), ("1/8", "p"), ("p", "p + 2"), ("-1", "3/2"), ("1/4", "3/4")])
        operator = Scope(("p",)).formula(f"{name}({text} + 0*p, t, {scale}*({a}), {scale}*({b}))").node
        with ctx.workprec(32), mock.patch.object(limits, "OPERATOR_STEPS", 4000):
            z = operation(operator)(forms.coordinate(0, arb(lo), arb(lo + 2 * radius)))
        for position in (-1, 1) if z.definedness == forms.TOTAL else ():
            p = lo + radius * (1 + position)
            ends = [float(Scope((), {"p": repr(p)}).constant(end).data) for end in (a, b)]
            if (found := by_grid(name, node, *ends, p)) and not np.isinf(found[0]):
                near, seen = arb(float(found[0]), float(found[1]) + 1e-12), seen + 1
                assert near.is_finite() or name == "sum", (text, a, b, p)
                assert near.overlaps(z.lo.union(z.hi)), (text, a, b, p)
                assert near.overlaps(z.mid + z.form[0] + z.form[1] * position), (text, a, b, p)
    assert seen > 5
