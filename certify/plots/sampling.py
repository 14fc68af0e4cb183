"""A statement's formulas and its domain on a grid of points, in floating point."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from ..base import numbers
from ..search.floats import Evaluator, Floats
from ..trusted.core import graph, logic
from ..trusted.core.graph import Node
from ..trusted.core.logic import Logic
from ..trusted.limits import InputError
from ..trusted.statements.domain import OnDomain

REACH = 10.0  # of a picture, along an infinite range
Points = Mapping[str, Floats]


def constant(node: Node) -> float:
    try:
        ends = numbers.enclosure(graph.substitute(node, {}), 30)
    except InputError:
        return math.nan
    return numbers.as_float(ends[0]) if ends else math.nan


def is_quick(nodes: Sequence[Node]) -> bool:
    """Whether NumPy has a form of every operation."""
    try:
        Evaluator(nodes)
    except (KeyError, ValueError, NotImplementedError):
        return False
    return True


def values(node: Node, points: Points) -> Floats:
    """NaN where the formula is undefined."""
    count = len(next(iter(points.values())))
    if is_quick([node]):
        found = Evaluator([node])(np.zeros((count, 0)), points)[0].astype(float)
        return np.where(np.isfinite(found), found, np.nan)
    places = (
        {graph.symbol(name): graph.lift(Fraction(xs[i])) for name, xs in points.items()} for i in range(count)
    )
    return np.array([constant(graph.replace(node, place)) for place in places])


def holds(condition: Logic, points: Points) -> Floats:
    """1 or 0 at each point. An equation counts as holding, since a grid would miss its solutions."""
    if isinstance(condition, logic.Literal):
        if condition.signs == logic.ZERO_SIGN:
            return np.ones(len(next(iter(points.values()))))
        found = values(condition.node, points)
        return (np.isin(np.sign(found), list(condition.signs)) | (np.isnan(found) & condition.lax)).astype(
            float
        )
    every = isinstance(condition, logic.All)
    parts = [
        np.full(len(next(iter(points.values()))), float(every)),
        *(holds(p, points) for p in condition.parts),
    ]
    return np.asarray(np.min(parts, axis=0) if every else np.max(parts, axis=0))


def axes(statement: OnDomain, seen: Mapping[str, float], size: int) -> dict[str, Floats]:
    """For each variable, the values to draw. An infinite range is cut where it shows the point that is `seen`."""
    found: dict[str, Floats] = {}
    waiting = list(statement.spans.items())
    while waiting:
        name, span = waiting.pop(0)
        if any(graph.symbols(end.node) - found.keys() for end in (span.lo, span.hi) if end):
            waiting.append((name, span))
            continue
        earlier = {other: np.resize(xs, size) for other, xs in found.items()} or {name: np.zeros(1)}
        lo = float(np.nanmin(values(span.lo.node, earlier))) if span.lo else None
        hi = float(np.nanmax(values(span.hi.node, earlier))) if span.hi else None
        centre = lo if lo is not None else hi if hi is not None else 0.0
        reach = max(REACH, abs(centre), 1.5 * abs(seen.get(name, centre) - centre))
        lo, hi = centre - reach if lo is None else lo, centre + reach if hi is None else hi
        if not math.isfinite(hi - lo):
            raise InputError(f"the range of {name} is too large to draw")
        found[name] = np.linspace(lo, hi, size if hi > lo else 1)
        if name in statement.integers:
            found[name] = np.unique(np.round(found[name]))
    return found
