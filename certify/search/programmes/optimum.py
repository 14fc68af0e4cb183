"""A point and multipliers for one objective, in the form that a certificate has them.

Irrational coefficients are rounded. The point then keeps a little clear of their constraints, and the multipliers lean
a little on the bounds of their unknowns. Where there is an equation or no bound, the checker solves for some of them.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from flint import arb, fmpq

from ...trusted.theories.programmes.linear import ONE, Linear, Number, combination, value_at
from ...trusted.theories.programmes.multipliers import bounds, weighted_forms
from ...trusted.theories.programmes.reading import Block, Case, Row
from .simplex import Optimum, Point, Tick, maximise, slope
from .sparse import independent, transposed

BITS = (64, 160)  # to which irrational coefficients are rounded, in turn
SIMPLE = 10**4  # the largest denominator that is guessed for the optimum of a semidefinite programme


@dataclass
class Attempt(Optimum):
    """The point's `unsettled` unknowns are only near those that solve its equations."""

    unsettled: Sequence[str] = ()
    bits: int = 0


def _has_ball(form: Linear) -> bool:
    return arb in map(type, form.values())


def _rounded(form: Linear, bits: int) -> Linear:
    def rounded(k: Number) -> Number:
        if type(k) is not arb:
            return k
        if k.contains(0):
            return 0
        mantissa, exponent = map(int, k.mid().man_exp())
        cut = max(0, mantissa.bit_length() - bits)
        return (mantissa >> cut) * fmpq(2) ** max(-(10**4), min(10**4, exponent + cut))

    return combination([(1, {name: rounded(k) for name, k in form.items()})])


def attempts(objective: Linear, case: Case, tick: Tick) -> Iterator[Attempt]:
    """Ever more costly ones. None of them is sure to pass the checker."""
    case = list({constraint.name: constraint for constraint in case}.values())
    forms = weighted_forms(case)
    if not any(map(_has_ball, (objective, *forms.values()))):
        yield from (Attempt(**vars(found)) for found in _optima(objective, case, tick))
        return
    ends = bounds(case)
    inexact = {x for form in (objective, *forms.values()) for x, k in slope(form).items() if type(k) is arb}
    if any(not (ends[x, -1] or ends[x, 1]) for x in inexact):  # solving for multipliers disturbs the others
        inexact = {
            x for form in (objective, *forms.values()) if len(slope(form)) > 1 for x in slope(form)
        } | inexact
    leaning = {x: 1 if ends[x, -1] else -1 for x in sorted(inexact) if bool(ends[x, -1]) != bool(ends[x, 1])}
    equations = {c.name: c.form for c in case if isinstance(c, Row) and c.relation == "="}
    for bits in BITS:
        margin = fmpq(1, 2 ** (3 * bits // 4))
        near: Case = [
            c._replace(form=_rounded(c.form, bits))
            if isinstance(c, Row)
            else c._replace(lower=[[_rounded(form, bits) for form in row] for row in c.lower])
            for c in case
        ]
        has_ranges = any(map(_has_ball, equations.values()))
        tighter: Case = [
            c._replace(
                form=combination(
                    [(1, c.form), (-margin * max(map(abs, c.form.values()), default=1), {ONE: 1})]
                )
            )
            if isinstance(c, Row)
            and c.relation != "="
            and (_has_ball(forms[c.name]) or (has_ranges and len(slope(c.form)) > 1))
            else c
            for c in near
        ]
        aim = _rounded(objective, bits)
        inside = next(_optima(aim, tighter, tick))
        outside = next(_optima(combination([(1, aim), (margin, leaning)]), near, tick))
        unsettled = []
        if has_ranges and (point := inside.point):
            loose = {x for x, y in point.items() if not any(end == y for end in (*ends[x, -1], *ends[x, 1]))}
            columns = transposed({name: _rounded(form, bits) for name, form in equations.items()})
            unsettled = independent({x: column for x, column in columns.items() if x in loose})
        yield Attempt(inside.point, outside.multipliers, outside.cap, inside.ray, unsettled, bits)


def _optima(objective: Linear, case: Case, tick: Tick) -> Iterator[Optimum]:
    rows = [constraint for constraint in case if isinstance(constraint, Row)]
    if len(rows) == len(case):
        return iter([maximise(objective, rows, tick)])
    return _semidefinite(
        objective, rows, [constraint for constraint in case if isinstance(constraint, Block)], tick
    )


def _semidefinite(objective: Linear, rows: list[Row], blocks: list[Block], tick: Tick) -> Iterator[Optimum]:
    """Near the optimum from both sides; and then at it, if it seems to be a simple fraction."""
    from .cones import Cone, Matrix, simplest  # it loads Clarabel

    equations = [row.form for row in rows if row.relation == "="]
    signed = [row for row in rows if row.relation != "="]
    matrices: list[Matrix] = [*([[row.form]] for row in signed), *(block.lower for block in blocks)]
    columns = transposed({ONE: objective} | weighted_forms([*rows, *blocks]))
    cap = columns.pop(ONE, {})
    weights: list[Matrix] = [[[{row.name: 1}]] for row in signed]
    weights += (
        [[{block.entry(i, j): 1} for j in range(i + 1)] for i in range(len(block.lower))] for block in blocks
    )

    primal = Cone(equations, matrices, tick)
    if (inside := primal.interior()) is None:
        conflict = [*map(slope, columns.values()), slope(cap) | {ONE: 1}]
        yield Optimum(multipliers=Cone(conflict, weights, tick).interior())
        return
    dual = Cone(list(columns.values()), weights, tick)
    if dual.interior() is None:
        slopes: list[Matrix] = [[list(map(slope, row)) for row in matrix] for matrix in matrices]
        ray = Cone([*map(slope, equations), slope(objective) | {ONE: -1}], slopes, tick).interior()
        yield Optimum(primal.near_highest(objective) if ray is None else inside, ray=ray)
        return
    point = primal.near_highest(objective)
    multipliers = dual.near_highest(combination([(-1, cap)]))
    lower, upper = value_at(objective, point), value_at(cap, multipliers)
    yield Optimum(point, multipliers, upper)
    if (guess := simplest(lower, upper)).q <= SIMPLE and (upper - lower) * guess.q**2 * 100 < 1:
        at_guess = [combination([(1, form), (-guess, {ONE: 1})]) for form in (objective, cap)]
        point = Cone([*equations, at_guess[0]], matrices, tick).interior() or point
        multipliers = Cone([*columns.values(), at_guess[1]], weights, tick).interior() or multipliers
        yield Optimum(point, multipliers, value_at(cap, multipliers))


def refutation(case: Case, multipliers: Point, bits: int) -> dict[str, Any]:
    """Without the multiplier of an unknown's one bound, which the checker supplies."""
    forms = weighted_forms(case)
    weights = {name: y for name, y in multipliers.items() if y and name in forms}
    single = {
        row.name: (max(row.form), row.relation)
        for row in case
        if isinstance(row, Row) and row.name in weights and len(slope(row.form)) == 1
    }
    counts = Counter(x for x, _ in single.values())
    for name, (x, relation) in single.items():
        if counts[x] == 1 and relation != ">":
            del weights[name]
    proof: dict[str, Any] = {"multipliers": {name: str(y) for name, y in weights.items()}}
    if bits:  # what is left of these unknowns is a rounding error, which no bound is sure to take up
        ends, left = bounds(case), combination((y, forms[name]) for name, y in weights.items())
        loose = {
            x: type(left.get(x)) is arb
            for name in weights
            for x in slope(forms[name])
            if not (ends[x, -1] and ends[x, 1]) and abs(left.get(x, 0)) < fmpq(1, 2 ** (3 * bits // 4 + 1))
        }
        if any(loose.values()):
            parts = {name: {x: k for x, k in forms[name].items() if x in loose} for name in weights}
            rows = independent({name: _rounded(form, bits) for name, form in parts.items()})
            proof["cancel"] = dict(zip(loose, rows, strict=False))
    return proof
