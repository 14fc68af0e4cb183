"""The operators at many points at once, in plain floating point. These guesses only guide the search."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from ..trusted.core import graph
from ..trusted.core.graph import Node
from ..trusted.theories.operators.binding import BOUND, Body, parameter
from .floats import Evaluator, Floats

CHUNK = 2**16  # evaluations of a body at once
TERMS = 100  # of a sum that are added one by one; an integral stands for the rest
GRID, ROUNDS = 32, 7  # each round of a supremum or a root narrows its bracket to two cells or one

# The tanh–sinh rule on (0, 1): each point's distance from 0 and from 1, and its weight.
_STEPS = np.arange(-20, 21) * 0.16
_FROM_LEFT, _FROM_RIGHT = (1 / (1 + np.exp(sign * np.pi * np.sinh(_STEPS))) for sign in (-1, 1))
_WEIGHTS = 0.16 * np.pi * np.cosh(_STEPS) * _FROM_LEFT * _FROM_RIGHT

Function = Callable[
    [Floats], Floats
]  # one row for each point, and one column for each value of the bound variable


@lru_cache(maxsize=64)
def _evaluator(formula: Node) -> Evaluator:
    return Evaluator([graph.substitute(formula, {})])


def estimate(node: Node, *args: Any) -> Any:
    outer = np.stack(np.broadcast_arrays(*map(np.atleast_1d, args)), axis=1)
    rows = CHUNK // max(TERMS, len(_STEPS))
    return np.concatenate(
        [_estimate(node.op, node.data, outer[i : i + rows]) for i in range(0, len(outer) or 1, rows)]
    )


def _estimate(op: str, body: Body, outer: Floats) -> Any:
    def values(formula: Node, t: Floats) -> Floats:
        symbols = {parameter(i).data: np.repeat(x, t.shape[1]) for i, x in enumerate(outer.T)}
        return _evaluator(formula)(np.empty((t.size, 0)), symbols | {BOUND.data: t.ravel()}).reshape(t.shape)

    column = np.zeros((len(outer), 1))
    a, b = (
        values(end, column) if end else column + far for end, far in ((body.lo, -np.inf), (body.hi, np.inf))
    )
    if op == "limit":
        return _limit(lambda t: values(body.formula, t), a, b)
    return _METHODS[op](lambda t: values(body.formula, t), a, b)


def _place(a: Floats, b: Floats, u: Floats, v: Floats) -> tuple[Any, Any]:
    """The point of the range at u = 1 − v in [0, 1], and its derivative in u."""
    cases = [np.isfinite(a + b) | np.isnan(a) | np.isnan(b), np.isfinite(a), np.isfinite(b)]
    return (
        np.select(
            cases, [np.where(u < v, a + (b - a) * u, b - (b - a) * v), a + u / v, b - v / u], u / v - v / u
        ),
        np.select(cases, [b - a + 0 * u, v**-2, u**-2], u**-2 + v**-2),
    )


def _integral(f: Function, a: Floats, b: Floats) -> Any:
    t, speed = _place(a, b, _FROM_LEFT, _FROM_RIGHT)
    terms = f(t) * speed * _WEIGHTS
    outermost = np.minimum(_FROM_LEFT, _FROM_RIGHT) < 1e-2  # rounding or overflow may spoil these
    total = np.where(outermost & ~np.isfinite(terms), 0, terms).sum(axis=1)
    return np.where((a == b)[:, 0], 0, total)


def _summation(f: Function, a: Floats, b: Floats) -> Any:
    a, b = np.ceil(a), np.floor(b)
    if np.isneginf(a).any():
        return _summation(lambda k: f(-k), np.maximum(-b, 1), -a) + _summation(f, np.zeros_like(b), b)
    k = a + np.arange(TERMS)
    total = np.where(k > b, 0, f(k)).sum(axis=1)
    if not (b >= a + TERMS).any():
        return total
    return total + np.nan_to_num(_integral(f, a + TERMS - 0.5, np.maximum(b, a + TERMS - 1) + 0.5))


def _narrow(
    f: Function, a: Floats, b: Floats, bracket: Callable[[Floats], tuple[Any, Any]]
) -> tuple[Any, Any]:
    """The last grid and f on it. `bracket` gives the columns between which to look next."""
    lo, hi = np.zeros_like(a), np.ones_like(a)
    for _ in range(ROUNDS):
        u = np.clip(lo + (hi - lo) * np.linspace(0, 1, GRID + 1), 1e-15, 1 - 1e-15)
        y = f(t := _place(a, b, u, 1 - u)[0])
        lo, hi = (np.take_along_axis(u, np.clip(i, 0, GRID)[:, None], axis=1) for i in bracket(y))
    return t, y


def _highest(f: Function, a: Floats, b: Floats) -> tuple[Any, Any]:
    """The place of the greatest value, and that value."""

    def around_best(y: Floats) -> tuple[Any, Any]:
        best = np.where(np.isnan(y), -np.inf, y).argmax(axis=1)
        return best - 1, best + 1

    t, y = _narrow(f, a, b, around_best)
    best = np.arange(len(t)), around_best(y)[0] + 1
    is_defined = (a <= b)[:, 0] & ~np.isnan(y[best])
    return np.where(is_defined, t[best], np.nan), np.where(is_defined, y[best], np.nan)


def _limit(f: Function, a: Floats, b: Floats) -> Any:
    """The value at the distance where it changes least: further in, rounding spoils it."""
    d = 2.0 ** -np.arange(6, 30)
    y = f(np.select([np.isfinite(a), np.isfinite(b)], [a + d, b - d], 1 / d))
    extrapolated = 2 * y[:, 1:] - y[:, :-1]
    change = np.nan_to_num(abs(np.diff(extrapolated)), nan=np.inf) + 1e-15 / d[2:] ** 2
    return extrapolated[np.arange(len(y)), change.argmin(axis=1)]


def _root(f: Function, a: Floats, b: Floats) -> Any:
    def changes(y: Floats) -> Any:
        return np.sign(y[:, :-1]) * np.sign(y[:, 1:]) <= 0

    def around_change(y: Floats) -> tuple[Any, Any]:
        first = changes(y).argmax(axis=1)
        return first, first + 1

    t, y = _narrow(f, a, b, around_change)
    return np.where(changes(y).any(axis=1), t[np.arange(len(t)), around_change(y)[0]], np.nan)


_METHODS: dict[str, Callable[[Function, Floats, Floats], Any]] = {
    "integral": _integral,
    "summation": _summation,
    "supremum": lambda f, a, b: _highest(f, a, b)[1],
    "argmax": lambda f, a, b: _highest(f, a, b)[0],
    "root": _root,
}
