"""A region, translated for the compiled kernel."""

import math
import sys
import threading
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

import numpy as np
from flint import ctx
from numpy.typing import NDArray

from ..trusted.core import point
from ..trusted.core.forms import TOTAL
from ..trusted.core.graph import End, Node, coordinate, walk
from ..trusted.core.interval import exact
from ..trusted.core.region import Region
from ..trusted.core.tree import LeafHint
from ..trusted.replay import obligations
from ..trusted.theories.forecast.table import Table
from . import layout
from .lanes import WIDTH
from .layout import Code, Floats, Integers
from .rounding import EPS, MAX
from .standins import lowered

DEEPEST = 52  # halvings of one side; a narrower box has no exact ends in binary64
ARB_LOCK = threading.RLock()  # Arb has one precision for all threads


def kernel() -> Callable[..., None]:
    from .loaded import KERNEL

    return KERNEL


def outward(value: End) -> tuple[float, float]:
    """The nearest doubles below and above."""
    if isinstance(value, float):
        return value, value
    near = float(max(-MAX, min(MAX, value)))
    below, above = math.nextafter(near, -math.inf), math.nextafter(near, math.inf)
    return near if near <= value else below, near if near >= value else above


def _constant(node: Node) -> tuple[float, float] | None:
    """By Arb, at the precision of a plain leaf. None unless it is certainly defined, and of an ordinary size."""
    with ctx.workprec(LeafHint().precision):
        z = point.enclosure(node)
    if z.definedness != TOTAL or not all(end == 0 or 2.0**-700 < abs(end) < 2.0**700 for end in (z.lo, z.hi)):
        return None
    return outward(exact(z.lo))[0], outward(exact(z.hi))[1]


def corners(boxes: Integers) -> tuple[Floats, Floats]:
    """The ends of boxes given as in `region.Box`, each halved at most DEEPEST times."""
    fraction, exponent = np.frexp(boxes.astype(np.float64))
    lows = 2 * fraction - 1
    return lows, lows + np.ldexp(2.0, -exponent)


def _grid(table: Table) -> Floats:
    rows = [[0, *table.x2], *([x, *row] for x, row in zip(table.x1, table.values, strict=True))]
    grid = np.array(rows, dtype=np.float64)
    narrowest = min(b - a for axis in (table.x1, table.x2) for a, b in pairwise(axis))
    grid[0, 0] = 16 * EPS / max(float(narrowest), EPS)  # the table's slope is at most 1/narrowest
    return grid


def _room(*shape: int) -> Floats:
    """Zeros across the lanes, aligned to a cache line."""
    size = math.prod(shape) * WIDTH
    raw = np.zeros(size + 8)
    skip = -raw.ctypes.data % 64 // 8
    return raw[skip : skip + size].reshape(*shape, WIDTH)


def rounds_as_assumed(one: float = 1.0, least: float = sys.float_info.min) -> bool:
    """Whether this thread keeps subnormals and rounds to nearest. Any library that is loaded may change that."""
    return (
        least / 4 * 4 == least and one + EPS / 4 == one and one + 3 * EPS / 4 > one and -one - EPS / 4 == -one
    )


class Program:
    """`usable` is false if doubles cannot stand for a number or a table, or an operation is lacking. Arb then
    does all. Otherwise the bounds can guide a search, but they are proofs only if `rigorous`."""

    def __init__(self, region: Region) -> None:
        self.region, self.dimension = region, region.dimension
        self.sides, self.constraints = len(region.root), len(region.constraints)
        image, identical = lowered(region.steps)
        self._exact = identical and rounds_as_assumed()
        conditions = [(image[node], strict) for node, strict in (region.objective, *region.constraints)]
        nodes = walk(*(node for node, _ in conditions))
        self.strict = region.objective.strict
        self.usable = len({node.data for node in region.steps if node.op == "table"}) <= 1
        self.used = np.array([coordinate(i) in region.steps for i in range(region.dimension)], np.bool_)
        index = {node: i for i, node in enumerate(nodes)}
        steps, numbers, weights = [], [], list[tuple[float, float]]()
        edges: list[int] = []
        grid = np.zeros((1, 1))
        for node in nodes:
            op, datum, number = self._translate(node)
            steps.append((layout.OPERATIONS.index(op), len(edges), len(edges) + len(node.args), datum))
            numbers.append((*number, outward(node.lo)[0], outward(node.hi)[1]))
            edges += [index[a] for a in node.args]
            weights += [self._close(k) for k in node.data[1:]] if op == "sum" else [(0, 0)] * len(node.args)
            if op == "table":
                grid = _grid(node.data)
                self.usable &= bool(grid[0, 0] < 1e-3)
        roots = [(index[node], strict) for node, strict in conditions]
        self.code = Code(
            np.array(steps, np.int64), np.array(numbers, np.float64), np.array([*edges, 0, 0, 0], np.int64),
            np.array([*weights, (0, 0)], np.float64), np.array(roots, np.int64), grid, region.dimension,
        )  # fmt: skip

    @property
    def rigorous(self) -> bool:
        return self._exact and rounds_as_assumed()

    def _close(self, value: Fraction) -> tuple[float, float]:
        self.usable &= value == 0 or 2.0**-700 < abs(value) < 2.0**700
        return outward(value)

    def _translate(self, node: Node) -> tuple[str, int, tuple[float, float]]:
        match node.op:
            case "const" | "big":
                return "const", 0, outward(node.data)
            case "pi":
                return "const", 0, (math.pi, math.nextafter(math.pi, 4))
            case "sum":
                return "sum", 0, self._close(node.data[0])
            case "pow":
                self.usable &= node.data.denominator == 1 or abs(node.data - round(node.data)) > 1e-12
                self.usable &= 2 * node.data == 1 or float(node.data) != 0.5  # 0.5 means the square root
                parity = int(node.data % 2) if node.data.denominator == 1 else 2
                return "square" if node.data == 2 else "pow", parity, (float(node.data),) * 2
            case "table":
                return "table", node.data.nearest, (0, 0)
            case "xlogx0":
                return "xlogx", 1, (0, 0)
            case "settle":
                return "settle", 0, (0, 0)
        if node.op not in layout.OPERATIONS and node.fixed and (ends := _constant(node)):
            return "const", 0, ends
        if node.op not in layout.OPERATIONS:
            self.usable = False
            return "const", 0, (-math.inf, math.inf)
        return node.op, int(node.data or 0), (0, 0)

    def closed(self, results: Floats) -> NDArray[np.bool_]:
        return results[:, layout.UPPER] < 0 if self.strict else results[:, layout.UPPER] <= 0

    def bounds(self, lows: Floats, highs: Floats, multipliers: Floats | None = None) -> tuple[Floats, Floats]:
        """One row of results a box (see `layout`), and the multipliers used: those given, or good ones."""
        search, count, d = multipliers is None, len(lows), self.dimension
        if multipliers is None:
            multipliers = np.zeros((count, self.constraints))
        results = np.zeros((count, 4))
        if not self.usable:
            results[:, layout.UPPER], results[:, layout.LOWER] = math.inf, -math.inf
            return results, multipliers
        kernel()(
            self.code, np.ascontiguousarray(lows), np.ascontiguousarray(highs), multipliers, search, results,
            _room(len(self.code.steps), layout.FORM + d + 1), _room(1, len(self.code.edges)), _room(self.sides, 2),
            _room(1, self.constraints + 1), _room(d + 1, d + 1), _room(2, d + 1),
            np.zeros((self.constraints + d + 2, d + 2)),
        )  # fmt: skip
        return results, multipliers


@lru_cache(maxsize=32)
def program(source: str, region: int) -> Program:
    """For a region named as in `replay.Batch`."""
    with ARB_LOCK:
        return Program(obligations(source).regions[region])
