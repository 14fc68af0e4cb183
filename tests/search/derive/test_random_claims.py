"""Random claims in the whole language: no proved one fails at a sampled point, and no witness is disputed."""

import os
import random
from collections import Counter
from fractions import Fraction
from itertools import product

import mpmath
import pytest

import certify

ROUNDS = int(os.environ.get("CERTIFY_ROUNDS", "1"))
mp = mpmath.mp.clone()
mp.dps = 60
TIE = mp.mpf(10) ** -40  # the oracle has no opinion on what is closer than this, unless it is exactly equal


class Undefined(Exception):
    pass


class Unclear(Exception):
    pass


def within(test, f):
    def value(*args):
        if not test(*args):
            raise Undefined
        return f(*args)

    return value


def small(x):
    if abs(x) > 200:
        raise Unclear
    return x


def entropy(p):
    return -sum(q * mp.log(q) for q in (p, 1 - p) if q)


UNARY = {
    **{
        name: lambda x, name=name: getattr(mp, name)(small(x))
        for name in ("exp", "sin", "sinh", "cosh", "expm1", "erfc")
    },
    **{name: getattr(mp, name) for name in ("atan", "tanh", "asinh", "floor", "ceil", "sign")},
    "abs": abs,
    "cbrt": lambda x: mp.sign(x) * mp.cbrt(abs(x)),
    "normcdf": lambda x: mp.ncdf(small(x)),
    "normpdf": lambda x: mp.npdf(small(x)),
    "log": within(lambda x: x > 0, mp.log),
    "log10": within(lambda x: x > 0, mp.log10),
    "log1p": within(lambda x: x > -1, mp.log1p),
    "sqrt": within(lambda x: x >= 0, mp.sqrt),
    "atanh": within(lambda x: abs(x) < 1, mp.atanh),
    "acosh": within(lambda x: x >= 1, mp.acosh),
    "xlogx": within(lambda x: x >= 0, lambda x: x and x * mp.log(x)),
    "entropy": within(lambda x: 0 <= x <= 1, entropy),
    "gamma": within(lambda x: x > 0 or x % 1, lambda x: mp.gamma(small(x))),
    "h": lambda x: x / (1 + x * x),
}
BINARY = [
    *[("({} + {})", lambda a, b: a + b), ("({} - {})", lambda a, b: a - b), ("({}*{})", lambda a, b: a * b)]
    * 3,
    ("({}/{})", within(lambda a, b: b, lambda a, b: a / b)),
    ("max({}, {})", max),
    ("atan2({}, {})", within(lambda a, b: a or b, mp.atan2)),
    (
        "({}^{})",
        within(lambda a, b: a > 0 or (a == 0 <= b) or (a < 0 and b % 1 == 0), lambda a, b: a ** small(b)),
    ),
]
RELATIONS = {"<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1), "!=": (-1, 1)}
RANGES = {
    "[0,1]": "0 1/1024 1/4 1/2 7/8 1",
    "(0,1)": "1/1048576 1/4 1/2 1023/1024",
    "[1,inf)": "1 5/4 2 7 64",
    "(0,inf)": "1/1024 1/2 1 3 32",
    "(-inf,inf)": "-32 -1 -1/4 0 1/2 1 16",
    "[-1,2)": "-1 -1/2 0 1 511/256",
}


def formula(rng, depth, names):
    """Its text, and its value at a point."""
    if depth <= 0:
        atom = rng.choice([*names, *names, "1", "2", "0.5"])
        return atom, lambda at: at[atom] if atom in at else mp.mpf(atom)
    (a, f), (b, g) = formula(rng, depth - 1, names), formula(rng, depth - 2, names)
    if (kind := rng.random()) < 0.45:
        name = rng.choice(list(UNARY))
        return f"{name}({a})", lambda at: UNARY[name](f(at))
    if kind < 0.95:
        shape, operation = rng.choice(BINARY)
        return shape.format(a, b), lambda at: operation(f(at), g(at))
    text, truth = claim(rng, 1, names, 0)
    return f"where({text}, {a}, {b})", lambda at: within(
        lambda t: t is not None, lambda t: (f if t else g)(at)
    )(truth(at))


def claim(rng, depth, names, size=2):
    """Its text, and True, False or None at a point."""
    if depth <= 0 or rng.random() < 0.5:
        (a, f), (b, g), relation = (
            formula(rng, size, names),
            formula(rng, rng.randint(0, size), names),
            rng.choice(list(RELATIONS)),
        )

        def truth(at):
            try:
                gap = f(at) - g(at)
            except Undefined:
                return None
            if abs(gap) < TIE and size:
                raise Unclear
            return int(mp.sign(gap)) in RELATIONS[relation]

        return f"{a} {relation} {b}", truth
    (a, p), (b, q), word = (
        claim(rng, depth - 1, names, size),
        claim(rng, 0, names, size),
        rng.choice(["or", "or", "and", "not"]),
    )
    if word == "not":
        return f"not ({a})", lambda at: None if p(at) is None else not p(at)
    deciding = word == "or"
    return (
        f"({a}) {word} ({b})",
        lambda at: (
            deciding if deciding in (p(at), q(at)) else None if None in (p(at), q(at)) else not deciding
        ),
    )


def real(text):
    return mp.mpf(Fraction(text).numerator) / Fraction(text).denominator


def opinion(truth, at):
    try:
        return truth(at)
    except Unclear:
        return "unclear"


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6 * ROUNDS))
def test_verdicts_on_random_claims_stand(seed):
    rng, seen = random.Random(seed), Counter()
    while seen.total() < 12:
        spans = {name: rng.choice(list(RANGES)) for name in "xy"[: rng.choice([1, 1, 2])]}
        whole = {name: span for name, span in spans.items() if span != "(0,1)" and rng.random() < 0.2}
        (text, truth), (proviso, allows) = claim(rng, 2, list(spans)), claim(rng, 0, list(spans), 1)
        where = [proviso] if rng.random() < 0.3 else []
        grids = [
            [real(t) for t in RANGES[span].split() if name not in whole or "/" not in t]
            for name, span in spans.items()
        ]
        points = [dict(zip(spans, values, strict=True)) for values in product(*grids)]
        points = [at for at in points if not where or opinion(allows, at) in (True, None)]
        opinions = [opinion(truth, at) for at in points]
        if 4 * sum(o not in (True, "unclear") for o in opinions) >= max(1, len(points)) or not points:
            continue  # too plainly false to be a test
        reals = {name: span for name, span in spans.items() if name not in whole}
        try:
            result = certify.prove(
                text, reals, ints=whole, where=where, let={"h(p)": "p/(1 + p^2)"}, jobs=1, time_limit=2
            )
        except certify.InputError as error:
            assert "empty" in str(error) and not any(opinion(allows, at) is True for at in points), (
                text,
                spans,
                where,
            )
            continue
        if result.verdict == "proved":
            assert set(opinions) <= {True, "unclear"}, (text, spans, whole, where)
        if result.verdict == "refuted" and all(
            set(t) <= set("0123456789./-") for t in result.witness.values()
        ):
            at = {name: real(t) for name, t in result.witness.items()}
            exactly = all(Fraction(t).denominator.bit_count() == 1 for t in result.witness.values())
            assert opinion(truth, at) in (False, "unclear") or not exactly, (text, spans, whole, where)
        seen[result.verdict] += 1
    assert seen["proved"] >= 2
