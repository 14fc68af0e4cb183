"""Linear algebra on numbers that are exact, or are balls. Only a comparison that is true is acted on."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from flint import arb, arb_mat, fmpq

from ... import limits, shape
from ...limits import InputError, NotShown, quote

Number = Any  # an int, an fmpq or an arb
Linear = dict[str, Number]  # the coefficient of each unknown, and under ONE the constant. None is exactly 0.
Triangle = Sequence[Sequence[Number]]  # of a symmetric matrix: each row, up to the diagonal

ONE = ""
DIGITS = 100_000  # of a number in a proof
ORDER = 500  # of a matrix


def rational(value: object) -> fmpq:
    text = shape.typed(value, str, "a number")
    limits.at_most(DIGITS, len(text), "digits of a number")
    if not (match := re.fullmatch(r"(-?[0-9]+)(?:/([1-9][0-9]*)|\.([0-9]+))?", text)):
        raise InputError(f"{quote(text)} is no whole number, fraction or decimal")
    units, denominator, decimals = match.groups("")
    return fmpq(units + decimals) / fmpq(denominator or "1") / fmpq(10) ** len(decimals)


def combination(multiples: Iterable[tuple[Number, Linear]]) -> Linear:
    total: Linear = {}
    for factor, form in multiples:
        for name, k in form.items():
            total[name] = total.get(name, 0) + factor * k
    return {name: k for name, k in total.items() if not k == 0}  # noqa: SIM201 (a ball may be neither)


def value_at(form: Linear, point: Mapping[str, Number]) -> Number:
    return sum(k if name == ONE else k * point[name] for name, k in form.items())


def solved(
    equations: Sequence[Linear], unknowns: Sequence[str], point: Mapping[str, Number]
) -> dict[str, arb]:
    """Balls that hold values of the unknowns at which the forms are 0, if the rest of the point stays."""
    limits.at_most(4 * ORDER, len(unknowns), "unknowns of a square system")
    if len(equations) != len(unknowns) or len({*unknowns}) != len(unknowns):
        raise NotShown("there are not as many equations as unknowns")
    if not unknowns:
        return {}
    matrix = arb_mat([[form.get(name, 0) for name in unknowns] for form in equations])
    try:
        moves = matrix.solve(arb_mat([[value_at(form, point)] for form in equations])).entries()
    except ZeroDivisionError:
        raise NotShown("the equations are not shown to have a solution") from None
    return {name: point[name] - move for name, move in zip(unknowns, moves, strict=True)}


def is_semidefinite(lower: Triangle, definite: bool = False) -> bool | None:
    """None if the balls are too wide to tell. They are tried first, as exact entries grow long."""
    limits.at_most(ORDER, len(lower), "rows of a matrix")
    verdict = _eliminated([[arb(x) for x in row] for row in lower], definite)
    return (
        _eliminated([[x * fmpq(1) for x in row] for row in lower], definite) if verdict is None else verdict
    )


def _eliminated(rows: list[list[Number]], definite: bool) -> bool | None:
    """The factorisation LDLᵀ, from the last row up. A pivot may be 0 only if the rest of its row is."""
    while rows:
        *last, pivot = rows.pop()
        if pivot > 0:
            for i, entry in enumerate(last):
                if not (ratio := entry / pivot) == 0:  # noqa: SIM201
                    rows[i] = [x - ratio * y for x, y in zip(rows[i], last, strict=False)]
        elif pivot < 0 or (pivot == 0 and (definite or any(x < 0 or x > 0 for x in last))):
            return False
        elif not (pivot == 0 and all(x == 0 for x in last)):
            return None
    return True
