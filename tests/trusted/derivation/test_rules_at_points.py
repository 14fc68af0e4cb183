"""Signs, domains, zeros and expansions of random formulas, against mpmath at sample points."""

import random
from fractions import Fraction
from itertools import count

import mpmath
import pytest

from certify.trusted.core import graph, logic
from certify.trusted.core.logic import RELATIONS, Literal
from certify.trusted.language.scope import Scope
from certify.trusted.theories.derivation.expansion import Expansion
from certify.trusted.theories.derivation.goal import variable
from certify.trusted.theories.derivation.identity import Identity
from certify.trusted.theories.derivation.knowledge import Knowledge

pytestmark = pytest.mark.slow

X, Y = variable("v0"), variable("v1")
DIGITS = 80
NOISE = mpmath.mpf(10) ** -15  # far above the rounding error, even under a few roots
PLAIN = (
    "exp",
    "log",
    "sin",
    "cos",
    "atan",
    "asin",
    "acos",
    "sinh",
    "cosh",
    "tanh",
    "asinh",
    "acosh",
    "atanh",
)
FUNCTIONS = {name: getattr(mpmath, name) for name in (*PLAIN, "erf", "erfc", "log1p", "expm1", "floor")} | {
    "abs": abs,
    "cbrt": lambda a: mpmath.sign(a) * mpmath.cbrt(abs(a)),
    "sigmoid": lambda a: 1 / (1 + mpmath.exp(-a)),
    "xlogx": lambda a: a * mpmath.log(a),
    "xlogx0": lambda a: a * mpmath.log(a) if a else a,
    "erfcx": lambda a: mpmath.exp(a * a) * mpmath.erfc(a),
}
NAMES = [name for name in FUNCTIONS if name != "xlogx0"] + ["sqrt", "sqrt", "abs", "log", "exp"]


class Undefined(Exception):
    pass


class Unclear(Exception):
    """Rounding might decide the value."""


def real(q):
    return mpmath.mpf(q.numerator) / q.denominator


def value(node, at):
    if node not in at:
        try:
            z = _value(node, at)
        except ZeroDivisionError:
            raise Undefined from None
        if isinstance(z, mpmath.mpc) and abs(z.imag) < NOISE:
            raise Unclear
        if isinstance(z, mpmath.mpc) or not mpmath.isfinite(z):
            raise Undefined
        if abs(z) > 10**20:
            raise Unclear
        at[node] = z
    return at[node]


def _value(node, at):
    if node.op == "pick":
        return value(node.args[1 if value(node.args[0], at) else 2], at)
    args = [value(a, at) for a in node.args]
    if node.op not in ("sum", "mul") and any(0 < abs(a - mpmath.nint(a)) < NOISE for a in args):
        raise Unclear
    match node.op:
        case "const":
            return real(node.data)
        case "pi":
            return +mpmath.pi
        case "sum":
            return real(node.data[0]) + sum(real(k) * a for k, a in zip(node.data[1:], args, strict=True))
        case "mul":
            return args[0] * args[1]
        case "div":
            return args[0] / args[1]
        case "max":
            return max(args[:2])
        case "test":
            return mpmath.mpf(args[0] < 0 if node.data else args[0] <= 0)
        case "pow":
            return args[0] ** real(node.data)
    if abs(args[0]) > 10**4:
        raise Unclear
    return FUNCTIONS[node.op](args[0])


def text(rng, depth):
    if depth == 0:
        return rng.choice(["x", "x", "x", "y", "y", "(-x)", "1", "2", "(1/2)", "(1 - x)", "(x*y)", "(1/x)"])
    a, b = text(rng, depth - 1), text(rng, rng.randrange(depth))
    shapes = [f"({a} {op} {b})" for op in "+-*/"] + [f"{a}^{rng.choice(['2', '3', '(3/2)', '(1/3)'])}"]
    rare = rng.choice([f"max({a}, {b})", f"where({a} < {b}, {b}, {a})", a, a])
    return "(" + rng.choice([*shapes, rare, *(f"{rng.choice(NAMES)}({a})" for _ in range(5))]) + ")"


def read(formula):
    return graph.replace(
        Scope(("x", "y")).formula(formula).node, {graph.symbol("x"): X, graph.symbol("y"): Y}
    )


def situation(rng):
    """A point, and some facts that hold there."""
    at, facts = {}, []
    for v in (X, Y):
        q = Fraction(rng.choice([-10, -4, -3, -1, 0, 1, 2, 3, 4, 9]), 4)
        at[v] = real(q)
        for relation, side in ((">=", -1), ("<=", 1)):
            if rng.random() < 0.6:
                facts.append(Literal(v - q - side * Fraction(rng.randrange(4), 4), RELATIONS[relation]))
    node = read(text(rng, 1))
    if not 0 < abs(z := value(node, at)) < NOISE:
        facts.append(Literal(node, rng.choice([s for s in RELATIONS.values() if mpmath.sign(z) in s])))
    return at, facts


@pytest.mark.parametrize("seed", range(10, 15))
@mpmath.workdps(DIGITS)
def test_signs_and_domains_hold_at_points(seed, rounds=120):
    rng, compared = random.Random(seed), 0
    for _ in range(rounds):
        try:
            at, facts = situation(rng)
        except (Undefined, Unclear):
            continue
        known, node = Knowledge(facts), read(formula := text(rng, 3))
        try:
            z = value(node, at)
        except Undefined:
            assert not known.is_defined(node), (formula, at[X], at[Y])
        except Unclear:
            continue
        else:
            assert abs(z) < NOISE or mpmath.sign(z) in known.signs(node), (formula, at[X], at[Y])
            compared += 1
    assert compared > rounds // 4


@pytest.mark.parametrize("seed", range(20, 25))
@mpmath.workdps(DIGITS)
def test_normal_forms_keep_the_value(seed, rounds=70):
    rng, compared = random.Random(seed), 0
    for _ in range(rounds):
        try:
            at, facts = situation(rng)
            z = value(node := read(formula := text(rng, 3)), at)
        except (Undefined, Unclear):
            continue
        identity = Identity(Knowledge(facts), lambda _: [])
        assert abs(z) < NOISE or not identity.is_zero(node), (formula, at[X], at[Y])
        num, den = identity.normal(node)
        try:
            form = value(identity.formula(num) / identity.formula(den), at)
        except Unclear:
            continue
        assert abs(form - z) < NOISE * (1 + abs(z)), (formula, at[X], at[Y])
        compared += 1
    assert compared > rounds // 4


@pytest.mark.parametrize("seed", range(30, 35))
@mpmath.workdps(DIGITS)
def test_a_cofactor_can_take_the_formulas_sign(seed, rounds=30):
    """Each scale has its true value, and the unknown points of the remainders are left to intervals."""
    rng, compared = random.Random(seed), 0
    for _ in range(rounds):
        t, y = Fraction(1, rng.choice([4, 8, 32])), Fraction(rng.choice([-3, 0, 1, 4, 9]), 4)
        at = {X: real(t), Y: real(y)}
        try:
            z = value(node := read(formula := text(rng, 3)), at)
        except (Undefined, Unclear):
            continue
        facts = [Literal(X, logic.POSITIVE), Literal(X - t, RELATIONS["<="]), logic.defined(node)]
        facts += [Literal(Y - y, logic.ZERO_SIGN)] if rng.random() < 0.5 else []
        numbers = count(2)
        expansion = Expansion(
            X,
            rng.choice([1, 2, 3]),
            Identity(Knowledge(facts), lambda _: []),
            lambda letter, numbers=numbers: variable(f"{letter}{next(numbers)}"),
        )
        lead, cofactor = expansion.split(expansion.of(node))
        exact = {X: graph.lift(t), Y: graph.lift(y)}
        exact |= {s: graph.replace(expansion.written(order), exact) for order, s in expansion.scales.items()}
        for fact in expansion.facts:
            bound = graph.replace(fact.node, exact)
            assert Knowledge().signs(bound) & fact.signs, formula
        error = graph.replace(expansion.written(lead) * cofactor - node, exact)
        lo, hi, _ = Knowledge(expansion.facts).value(error)
        slack = 1e-15 * (1 + abs(float(z)))
        assert lo < slack and hi > -slack, (formula, t, y)
        compared += 1
    assert compared > rounds // 4
