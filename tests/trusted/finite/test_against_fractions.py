"""Random finite forms have the values that Python's own fractions give them: evaluated, and written out as graphs."""

import math
import random
from fractions import Fraction

import pytest
from flint import arb, ctx

from certify.trusted.core import graph, logic, point
from certify.trusted.core.forms import TOTAL, VOID
from certify.trusted.language.scope import Scope
from certify.trusted.theories.finite import values
from certify.trusted.theories.finite.definitions import definitions_of
from certify.trusted.theories.finite.evaluator import Effort, Evaluator

A = [Fraction(3), Fraction(-1, 2), Fraction(0), Fraction(2)]
M = [[1, 2], [-3, 4]]
LET = {
    "a": "[3, -0.5, 0, 2]",
    "M": "[[1, 2], [-3, 4]]",
    "f(k, y)": "where(k <= 0 or k > 5, y + n, k*f(k - 1, y) - 1)",
    "g(v)": "v[2]",
}
RELATIONS = {"<": "__lt__", "<=": "__le__", "=": "__eq__", "!=": "__ne__", ">=": "__ge__", ">": "__gt__"}
LOOPS = {"sum": sum, "product": math.prod, "maxover": max, "minover": min}
UNDEFINED = (ZeroDivisionError, ValueError)


def whole(x, first=-math.inf, last=math.inf):
    if x != int(x) or not first <= x <= last:
        raise ValueError
    return int(x)


def f(k, y, n):
    return y + n if k <= 0 or k > 5 else k * f(k - 1, y, n) - 1


def three_valued(questions, decisive):
    answers = []
    for question in questions:
        try:
            answers.append(question())
        except UNDEFINED:
            answers.append(None)
    if decisive not in answers and None in answers:
        raise ValueError
    return decisive if decisive in answers else not decisive


def span(rng, names):
    (lo, first), (hi, last) = (
        rng.choice([small(rng, names), small(rng, names), ("1", lambda e: 1)]) for _ in "ab"
    )
    return f"{lo}, {hi}", lambda e: map(Fraction, range(math.ceil(first(e)), math.floor(last(e)) + 1))


def small(rng, names):
    if rng.random() < 0.5:
        return (name := rng.choice(names)), lambda e: e[name]
    number = Fraction(rng.choice(["0", "1", "2", "2", "3", "4", "3/2"]))
    return f"({number})", lambda e: number


def formula(rng, names, depth):
    """Its text, and its value as a function of the names' values."""
    if depth == 0:
        return small(rng, names)
    (s, x), (t, y) = (formula(rng, names, rng.randrange(depth)) for _ in "xy")
    k = rng.choice("ijn")
    (body, term), (ends, indices) = formula(rng, [*names, k], depth - 1), span(rng, names)
    (condition, holds), loop = claim(rng, names, depth - 1), rng.choice([*LOOPS])
    over = (
        f"{loop}({body}, {k}, {ends})",
        lambda e: Fraction(LOOPS[loop]([term(e | {k: i}) for i in indices(e)])),
    )
    return rng.choice(
        [
            *[over] * 5,
            (f"({s} + {t})", lambda e: x(e) + y(e)),
            (f"({s} - 2*{t})", lambda e: x(e) - 2 * y(e)),
            (f"({s}*{t})", lambda e: x(e) * y(e)),
            (f"({s}/{t})", lambda e: x(e) / y(e)),
            (f"({s}^2)", lambda e: x(e) ** 2),
            (f"max({s}, {t})", lambda e: max(x(e), y(e))),
            (f"a[{s}]", lambda e: A[whole(x(e), 1, 4) - 1]),
            (f"a[floor({s}) + 1]", lambda e: A[whole(math.floor(x(e)), 0, 3)]),
            (f"s[{s}]", lambda e: e["s"][whole(x(e), 0, 2)]),
            (f"M[2][{s}]", lambda e: Fraction(M[1][whole(x(e), 1, 2) - 1])),
            (f"g([{s}, {t}])", lambda e: [x(e), y(e)][1]),
            (f"mod({s}, {t})", lambda e: x(e) % y(e)),
            (f"gcd({s}, {t})", lambda e: Fraction(math.gcd(whole(x(e)), whole(y(e))))),
            (f"f({s}, {t})", lambda e: f(x(e), y(e), e["outer"])),
            (f"where({condition}, {s}, {t})", lambda e: x(e) if holds(e) else y(e)),
        ]
    )


def claim(rng, names, depth):
    (s, x), (t, y) = (formula(rng, names, rng.randint(0, depth)) for _ in "xy")
    relation = rng.choice([*RELATIONS])
    plain = f"{s} {relation} {t}", lambda e: getattr(x(e), RELATIONS[relation])(y(e))
    if depth == 0:
        return plain
    k, is_any = rng.choice("ijn"), rng.random() < 0.5
    (body, inner), (ends, indices) = claim(rng, [*names, k], depth - 1), span(rng, names)
    over = (
        f"{'any' if is_any else 'all'}({body}, {k}, {ends})",
        lambda e: three_valued([lambda i=i: inner(e | {k: i}) for i in indices(e)], is_any),
    )
    both = (
        f"({over[0]} {'or' if is_any else 'and'} not {plain[0]})",
        lambda e: three_valued([lambda: over[1](e), lambda: not plain[1](e)], is_any),
    )
    return rng.choice([plain, over, over, both, (f"isprime({s})", lambda e: whole(x(e)) in PRIMES)])


PRIMES = {n for n in range(2, 5000) if all(n % d for d in range(2, math.isqrt(n) + 1))}


@pytest.mark.parametrize("seed", range(6))
def test_values_and_domains(seed):
    rng, outcomes = random.Random(seed), []
    while len(outcomes) < 200:
        is_claim = rng.random() < 0.4
        text, expected = claim(rng, ["n"], 2) if is_claim else formula(rng, ["n"], 3)
        scope = Scope(("n", "s[0..2]"), LET)
        try:
            node = logic.outcome(scope.claim(text).truth) if is_claim else scope.formula(text).node
        except ValueError as error:
            assert "uses the outer n" in str(error)
            continue
        walk = Evaluator(definitions_of(scope), Effort(256))
        code = (walk.claim if is_claim else walk.formula)(walk.definitions.parse(text))
        for n in (1, 3, 2, 2):  # the same walk serves each case, with all that it remembers
            s = [Fraction(rng.randint(0, 3)) for _ in range(3)]
            try:
                truth = Fraction(expected({"n": Fraction(n), "outer": n, "s": s}))
            except UNDEFINED:
                truth = None
            outcomes.append(truth)
            there = {graph.symbol(f"s[{i}]"): graph.lift(x) for i, x in enumerate(s)}
            with ctx.workprec(256):
                walk.begin({"n": n, "s": values.Table(list(map(int, s)), 0)})
                try:
                    assert values.fraction(code(()) + 0) == truth, text
                except values.Undefined:
                    assert truth is None, text
                z = point.enclosure(graph.substitute(node, there | {graph.symbol("n"): graph.lift(n)}))
            if truth is None:
                assert z.definedness != TOTAL, text
            else:
                assert z.definedness != VOID or not scope.exact_domains, text
                assert z.definedness != TOTAL or z.lo.union(z.hi).overlaps(arb(values.rational(truth))), text
    assert 20 < outcomes.count(None) < 160
