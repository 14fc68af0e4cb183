"""Each rewrite keeps the value of the formula as written, at exact points.

The constants lie on both sides of each size at which the code changes its way: 512 bits for a node's static
bounds, 1,000 for the scale of a product, and 16,384 for folding. The formula as written is evaluated by plain
ball arithmetic, with no graph.
"""

import operator
import random
from fractions import Fraction as F
from math import inf

import pytest
from flint import arb, ctx, fmpq

from certify.trusted.certificate import read_statement
from certify.trusted.core import graph
from certify.trusted.core.enclose import Encloser
from certify.trusted.core.forms import TOTAL, VOID
from certify.trusted.functions import apply
from certify.trusted.limits import InputError
from certify.trusted.theories.forecast.operations import lerp, share

SIZES = [4, 510, 514, 998, 1002, 16_380, 16_390]


class Undefined(Exception):
    pass


class TooClose(Exception):
    """Balls cannot tell on which side of a switch, or of a domain's end, the point lies."""


def ball(q):
    return arb(fmpq(q.numerator, q.denominator))


def positive(x):
    if not (x > 0 or x <= 0):
        raise TooClose
    return x > 0


def given(condition, value):
    if not condition:
        raise Undefined
    return value


def enclosure(node):
    nodes = Encloser(graph.walk(node))
    nodes.move(())
    return nodes[node]


def meets(z, value):
    return value.is_finite() and not (z.hi < value or z.lo > value)


# Each constructor, and what it stands for.
CONSTRUCTORS = [
    (operator.add, operator.add),
    (operator.sub, operator.sub),
    (operator.mul, operator.mul),
    (operator.truediv, lambda a, b: given(positive(abs(b)), a / b)),
    (graph.maximum, arb.max),
    (graph.minimum, arb.min),
    (lambda a, b: a * apply("log", a * b), lambda a, b: given(positive(a * b), a * (a * b).log())),
    (
        lambda a, b: a * apply("log", a / b),
        lambda a, b: given(positive(a * b), a * (a / b).log()),
    ),
    (lambda a, b: apply("abs", a - b), lambda a, b: abs(a - b)),
    (lambda a, b: (a - b) ** F(1, 2), lambda a, b: given(not positive(b - a), (a - b).sqrt())),
    (lambda a, b: (a - b) ** 3, lambda a, b: (a - b) * (a - b) * (a - b)),
    (lambda a, b: a**-2 + b**0, lambda a, b: given(positive(abs(a)), 1 / (a * a) + 1)),
    (lambda a, b: graph.pick(graph.test(a - b, True), a, -b), lambda a, b: a if positive(b - a) else -b),
    (lambda a, b: graph.pick(graph.test(a - b, False), a, -b), lambda a, b: -b if positive(a - b) else a),
    (
        lambda a, b: lerp(share(a * a + 1, b * b), a, b),
        lambda a, b: a + (b - a) * (a * a + 1) / (a * a + 1 + b * b),
    ),
]


def constant(rng, size):
    """Huge, tiny, or near 1, with about that many bits."""
    return rng.choice([F(2**size), F(1, 2**size), 1 + F(1, 2**size), F(2 ** (size // 2)), F(3, 4)])


def formula(rng, size, depth):
    """A node, and the function of a point that it was built to be."""
    if depth == 0:
        if rng.random() < 0.5:
            i = rng.randrange(2)
            return graph.coordinate(i), lambda point: ball(point[i])
        c = rng.choice([1, 1, -1]) * constant(rng, size)
        return graph.lift(c), lambda point: ball(c)
    build, meaning = rng.choice(CONSTRUCTORS)
    (a, f), (b, g) = (formula(rng, size, rng.randrange(depth)) for _ in range(2))
    return build(a, b), lambda point: meaning(f(point), g(point))


@pytest.mark.slow
@pytest.mark.parametrize("size", SIZES)
def test_the_constructors_keep_the_value_the_domain_and_true_bounds(size):
    rng, compared = random.Random(size), 0
    for _ in range(120 if size < 2000 else 30):
        point = [F(rng.choice([0, 3, 5, 8]), 8) for _ in range(2)]
        with ctx.workprec(3 * size + 100):
            try:
                node, written = formula(rng, size, 3)
                z = enclosure(
                    graph.substitute(node, {graph.coordinate(i): graph.lift(t) for i, t in enumerate(point)})
                )
                value = written(point)
            except (InputError, TooClose):
                continue
            except Undefined:
                assert z.definedness != TOTAL and not node.total
                continue
            if value.is_finite():
                assert z.definedness != VOID and meets(z, value)
                assert node.lo == -inf or not ball(F(node.lo)) > value
                assert node.hi == inf or not ball(F(node.hi)) < value
                compared += 1
    assert compared >= 12


# Between them these reach each branch of the rule's rewriting. U and V are reports or their complements.
RULES = [
    "U*V/(U + V + C)",
    "U*V/(C*U + V)",
    "U*V/(C*(D*U) + V + D)",
    "1/2 - U*V/(U + V + C)",
    "U*V/(U*V + C*(1 - U)*(1 - V))",
    "U*V*(1 - mu)/(U*V*(1 - mu) + C*(D*(1 - U))*(1 - V)*mu)",
    "sigmoid(log(U) + log(V) - log(U + V + C))",
    "sigmoid(log(C*U) - log(D*(1 - U)) + V)",
    "exp(log(U*V)/2 - log(U + C*V + D))",
    "sqrt(C*U)*V/(sqrt(C*U) + D*V)/2",
    "(C*U^2 + U*V)/(D*U + U*V)/4",
    "(1/U + C)/(3/U + D*V)",
    "where(U + C < V + D, U/(U + C*V), V/(V + D))",
]
FUNCTIONS = {
    "log": arb.log,
    "exp": arb.exp,
    "sqrt": arb.sqrt,
    "sigmoid": lambda x: 1 / (1 + (-x).exp()),
    "where": lambda test, a, b: a if test else b,
}


def statement(rule, **more):
    setting = {"states": "unknown", "signals": "independent", "knows": "prior-mean"}
    return read_statement({"kind": "regret", "rule": rule, "bounds": {"<": "1"}} | setting | more)


def rewritten(rule, place):
    """The enclosure of the rewritten rule at a point of the open cube."""
    logits = [apply("log", graph.lift(t / (1 - t))) for t in place]
    values = {}
    for i, t in enumerate(place):
        values[graph.coordinate(i)] = graph.lift(t)
        values[graph.symbol(f"logit {i}")] = logits[i]
        values[graph.symbol(f"evidence {i}")] = logits[i] - logits[2]
    return enclosure(graph.substitute(statement(rule).forecast.formula, values))


@pytest.mark.slow
@pytest.mark.parametrize("size", SIZES)
def test_a_rewritten_rule_has_the_value_of_the_rule_as_written(size):
    rng, compared = random.Random(size), 0
    bits = min(size, 16_380)  # no longer number can be typed, but C*(D*U) has a longer coefficient
    huge = f"(2^{bits // 2}*2^{bits - bits // 2})"
    for text in RULES * (4 if size < 2000 else 1):
        for name, x in zip("UV", rng.sample(["x1", "x2"], 2), strict=True):
            text = text.replace(name, rng.choice([x, f"(1 - {x})"]))
        for name in "CD":
            text = text.replace(name, rng.choice([huge, f"(1/{huge})", f"(1 + 1/{huge})", "3"]))
        place = [F(rng.randrange(1, 16, 2), 16), F(rng.randrange(1, 32, 2), 32), F(5, 64)]
        with ctx.workprec(2 * size + 100):
            try:
                z = rewritten(text, place)
            except InputError:
                continue
            names = FUNCTIONS | dict(zip(("x1", "x2", "mu"), map(ball, place), strict=True))
            value = eval(
                text.replace("(2^", "(two^").replace("*2^", "*two^").replace("^", "**"),
                names | {"two": arb(2)},
            )
            assert meets(z, value.max(arb(0)).min(arb(1))), text
            compared += z.hi - z.lo < 1e-20
    assert compared >= 8


@pytest.mark.parametrize("factor", ["1", "2^9000"])
def test_infinities_of_two_reports_never_cancel_however_long_their_coefficients(factor):
    rule = f"{factor}*({factor}*(2*log(x1) - log(x2)))"
    revealing = {"theta1": "0", "theta2": "1", "prior": "1/2", "a1": "1", "a2": "0", "b1": "1", "b2": "0"}
    z = enclosure(statement(rule).at(revealing)[0])
    assert z.hi - z.lo >= 0.5  # the rule is free at the reports (0, 0), which have probability 1/2
