"""Formulas at many points at once, in plain floating point. NaN means undefined."""

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache, partial
from statistics import NormalDist
from typing import Any, TypeAlias

import numpy as np
from flint import arb
from numpy.typing import NDArray

from ..base.numbers import as_float
from ..trusted.core import graph, point
from ..trusted.core.enclose import operation
from ..trusted.core.forms import TOTAL, number
from ..trusted.core.graph import Node
from ..trusted.core.records import Function, function, is_function
from ..trusted.theories.forecast.table import Table

Floats: TypeAlias = NDArray[np.float64]


def _float(value: Fraction | float) -> np.float64:
    return np.float64(as_float(value))


def _log(x: Floats) -> Any:
    return np.where(x > 0, np.log(x), np.nan)


def _weighted(a: Floats, b: Floats) -> Any:
    return np.where((a == 0) | (b == 0), 0.0, a * b)


def _binormcdf(a: Floats, b: Floats, r: Floats, *products: Floats) -> Any:
    """By Gauss's rule over the angle from 0 to asin r, with its points drawn towards the far end."""
    places, weights = (np.reshape(x, (-1, 1)) for x in _GAUSS)
    angle, gap = np.asin(r), (1 - places) / 2
    rho = np.sin(angle * (1 - gap**3))
    exponent = (a + b) ** 2 / (4 + 4 * rho + 1e-300) + (a - b) ** 2 / (4 - 4 * rho + 1e-300)
    integral = angle * (3 * gap**2 * weights * np.exp(-exponent)).sum(axis=0) / (4 * math.pi)
    return _erfc(-a / 2**0.5) * _erfc(-b / 2**0.5) / 4 + integral


def _erfcinv(x: float) -> float:
    return -_NORMAL.inv_cdf(x / 2) / 2**0.5 if 0 < x / 2 < 1 else math.nan


_GAUSS, _NORMAL = np.polynomial.legendre.leggauss(48), NormalDist()
_erfc = np.vectorize(math.erfc, otypes=[float])
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "mul": np.multiply,
    "div": lambda a, b: np.where(b == 0, np.nan, a / b),
    "share": lambda a, b: np.where(a > 0, a / (a + b), 0.0),
    "lerp": lambda p, a, b: _weighted(1 - p, a) + _weighted(p, b),
    "max": lambda a, b, _: np.maximum(a, b),
    "pick": lambda s, a, b: np.where(s > 0, a, b) + 0 * s,
    "extend": lambda usual, b, a: np.where((a <= 0) & (b % 1 == 0) & ((a < 0) | (b == 0)), a**b, usual),
    "either": lambda p, q: np.where((p > 0) | (q > 0), 1.0, p + q),
    "settle": lambda a: a,
    "restrict": lambda a: a,
    "log": _log,
    "log0": lambda a: np.log(np.maximum(a, 0)),
    "xlogx": lambda a: a * _log(a),
    "sigmoid": lambda a: 1 / (1 + np.exp(-a)),
    "erf": np.vectorize(math.erf, otypes=[float]),
    "xlogx0": lambda a: np.where(a == 0, 0.0, a * _log(a)),
    "erfc": _erfc,
    "erfcinv": np.vectorize(_erfcinv, otypes=[float]),
    "erfcinv0": np.vectorize(
        lambda x: math.inf if x <= 0 else -math.inf if x >= 2 else _erfcinv(x), otypes=[float]
    ),
    "binormcdf": _binormcdf,
    "log1p": lambda a: np.where(a > -1, np.log1p(a), np.nan),
    "atanh": lambda a: np.where(abs(a) < 1, np.atanh(a), np.nan),
    **{name: getattr(np, name) for name in ("exp", "sin", "cos", "asin", "acos", "atan", "abs", "floor")},
    **{name: getattr(np, name) for name in ("expm1", "sinh", "cosh", "tanh", "asinh", "acosh", "cbrt")},
}


@lru_cache(maxsize=2)
def _lookup(table: Table) -> Callable[[Floats, Floats], Any]:
    axes, values = [np.array(axis, float) for axis in (table.x1, table.x2)], np.array(table.values, float)

    def locate(axis: Floats, x: Floats) -> tuple[Any, Any]:
        i = np.clip(np.searchsorted(axis, x, "right") - 1, 0, len(axis) - 2)
        t = (x - axis[i]) / (axis[i + 1] - axis[i])
        return i, 1.0 * (t > 0.5) if table.nearest else t

    def at(x1: Floats, x2: Floats) -> Any:
        (i, s), (j, t) = locate(axes[0], x1), locate(axes[1], x2)
        rows = [(1 - t) * values[k, j] + t * values[k, j + 1] for k in (i, i + 1)]
        return (1 - s) * rows[0] + s * rows[1]

    return at


def _operation(node: Node, weighted: bool) -> Callable[..., Any]:
    match node.op:
        case "const" | "big" | "pi":
            value = _float(math.pi if node.op == "pi" else node.data)
            return lambda: value
        case "sum":
            constant, *weights = map(_float, node.data)
            return lambda *terms: _clip(sum(map(np.multiply, weights, terms), constant), node)
        case "pow":
            exponent = float(node.data)
            return lambda a: a**exponent
        case "test":
            return lambda a: np.where(np.isnan(a), np.nan, a < 0 if node.data else a <= 0)
        case "table":
            return _lookup(node.data)
        case op if op in graph.OPERATORS:
            from .quadrature import estimate  # it evaluates the body with this module

            return partial(estimate, node) if node.args else partial(np.float64, _constant(node))
    if node.op not in _FUNCTIONS and is_function(node.op):
        return np.vectorize(partial(_by_arb, function(node.op, node.data)), otypes=[float])
    if node.op not in _FUNCTIONS:
        return np.vectorize(partial(_by_enclosure, operation(node)), otypes=[float])
    return _weighted if weighted and node.op == "mul" else _FUNCTIONS[node.op]


def _constant(node: Node) -> float:
    z = next(point.enclosures(node))
    return float(z.mid) if z.definedness == TOTAL else math.nan


def _by_arb(f: Function, x: float) -> float:
    """Any function that has a record, but slowly."""
    return float(f.value(arb(float(x)))) if f.domain.lo <= x <= f.domain.hi else math.nan


def _by_enclosure(compute: graph.Compute, *args: float) -> float:
    """Any operation at all, more slowly still."""
    if not all(map(math.isfinite, args)):
        return math.nan
    z = compute(*(number(arb(float(x))) for x in args))
    return float(z.mid) if z.definedness == TOTAL else math.nan


def _clip(x: Any, node: Node) -> Any:
    """Rounding must not take 1 − x below 0, where its logarithm or root would be undefined."""
    return np.maximum(x, 0) if node.lo == 0 else np.minimum(x, 0) if node.hi == 0 else x


class Evaluator:
    """If `weighted`, 0 times an undefined value is 0, as for a pair of signals that never occurs."""

    def __init__(self, roots: Sequence[Node], weighted: bool = False) -> None:
        self.steps = graph.walk(*roots)
        index = {node: i for i, node in enumerate(self.steps)}
        self.roots = [index[root] for root in roots]
        self.plan = [
            (
                node,
                None if node.op in ("var", "name") else _operation(node, weighted),
                [index[a] for a in node.args],
            )
            for node in self.steps
        ]

    def __call__(self, points: Floats, symbols: Mapping[str, Any] | None = None) -> Floats:
        """One row for each root, and one column for each row of `points`."""
        values: list[Any] = []
        with np.errstate(all="ignore"):
            for node, compute, arguments in self.plan:
                if compute:
                    values.append(compute(*[values[i] for i in arguments]))
                else:
                    values.append(points[:, node.data] if node.op == "var" else (symbols or {})[node.data])
        return np.array([np.broadcast_to(values[i], len(points)) for i in self.roots]).reshape(
            len(self.roots), len(points)
        )
