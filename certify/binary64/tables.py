"""A tabulated rule on a rectangle of reports."""

from math import inf

from .compiler import compiled
from .layout import Floats
from .rounding import EPS

Side = tuple[float, float, float]  # lower end, upper end, midpoint


@compiled
def _cell(axis: Floats, x: float) -> int:
    """The last i before the end with axis[i] ≤ x. The nodes start at index 1."""
    low, high = 1, len(axis) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if axis[middle] <= x else (low, middle)
    return low


@compiled
def _bilinear(grid: Floats, i: int, j: int, x: float, y: float) -> float:
    s = (x - grid[i, 0]) / (grid[i + 1, 0] - grid[i, 0])
    t = (y - grid[0, j]) / (grid[0, j + 1] - grid[0, j])
    near = (1 - t) * grid[i, j] + t * grid[i, j + 1]
    return float((1 - s) * near + s * ((1 - t) * grid[i + 1, j] + t * grid[i + 1, j + 1]))


@compiled
def _nearest(axis: Floats, x: float, nudge: float) -> int:
    i = _cell(axis, x)
    return i + 1 if 2 * x + nudge > axis[i] + axis[i + 1] else i


@compiled
def lookup(
    grid: Floats, nearest: bool, first: Side, second: Side
) -> tuple[float, float, float, float, float, float]:
    """The range, two slopes, and the range of the table less the plane with those slopes.

    Both extremes are at corners of cells, cut to the rectangle. grid[0, 0] bounds the error from
    rounding the table's entries and from interpolating.
    """
    (a, b, mx), (c, d, my), noise = first, second, grid[0, 0]
    a, b, c, d = min(max(a, 0.0), 1.0), min(max(b, 0.0), 1.0), min(max(c, 0.0), 1.0), min(max(d, 0.0), 1.0)
    xs, ys = grid[:, 0], grid[0, :]
    lo, hi, low, high = inf, -inf, inf, -inf
    if nearest:
        for i in range(_nearest(xs, a, -8 * EPS), _nearest(xs, b, 8 * EPS) + 1):
            for j in range(_nearest(ys, c, -8 * EPS), _nearest(ys, d, 8 * EPS) + 1):
                lo, hi = min(lo, grid[i, j]), max(hi, grid[i, j])
        return max(lo - EPS, 0.0), min(hi + EPS, 1.0), 0.0, 0.0, -inf, inf
    i0, i1, j0, j1 = _cell(xs, a), _cell(xs, b), _cell(ys, c), _cell(ys, d)
    rise = _bilinear(grid, i1, j1, b, d) - _bilinear(grid, i0, j0, a, c)
    twist = _bilinear(grid, i1, j0, b, c) - _bilinear(grid, i0, j1, a, d)
    slope1 = (rise + twist) / (2 * (b - a)) if b - a > 2.0**-40 else 0.0
    slope2 = (rise - twist) / (2 * (d - c)) if d - c > 2.0**-40 else 0.0
    for i in range(i0, i1 + 2):
        x = min(max(xs[i], a), b)
        for j in range(j0, j1 + 2):
            y = min(max(ys[j], c), d)
            z = grid[i, j] if x == xs[i] and y == ys[j] else _bilinear(grid, min(i, i1), min(j, j1), x, y)
            rest = z - slope1 * (x - mx) - slope2 * (y - my)
            lo, hi, low, high = min(lo, z), max(hi, z), min(low, rest), max(high, rest)
    margin = noise + 4 * EPS * (
        1 + abs(slope1) * (abs(a - mx) + abs(b - mx)) + abs(slope2) * (abs(c - my) + abs(d - my))
    )
    return max(lo - noise, 0.0), min(hi + noise, 1.0), slope1, slope2, low - margin, high + margin
