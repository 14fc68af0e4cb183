"""Lagrange multipliers for one box, from the linear programme of its affine forms.

This is a search: any non-negative multipliers give a sound bound.
"""

from math import inf

import numpy as np

from .compiler import compiled
from .layout import ERROR, FORM, GAPS, HI, MID, SIZE, Code, Floats


@compiled
def _pivot(table: Floats, rows: int, d: int, row: int, column: int) -> None:
    pivot = table[row, column]
    for j in range(d + 1):
        table[row, j] /= -pivot
    table[row, column] = 1 / pivot
    for i in range(rows):
        factor = table[i, column]
        if i != row and factor != 0:
            table[i, column] = 0.0
            for j in range(d + 1):
                table[i, j] += factor * table[row, j]


@compiled
def choose(code: Code, work: Floats, lane: int, table: Floats, found: Floats) -> None:
    """The dual simplex method, from the corner of the box that the objective prefers.

    Row 0 is the loss in the objective, and each other row a slack that must not be negative: of a
    constraint, or of the far side of the box. Column 0 holds values. The last column and the last
    row name the constraint, if any, that each row and column stands for.
    """
    d, goal, names = code.dimension, code.roots[0, 0], len(table) - 1
    rows = 1
    for k in range(1, len(code.roots)):
        c = code.roots[k, 0]
        found[k - 1] = 0.0
        if work[c, GAPS, lane] == 0 and work[c, HI, lane] > 0 and work[c, SIZE, lane] > 0:
            scale = 1 / work[c, SIZE, lane]
            slack = work[c, ERROR, lane] - work[c, MID, lane] - work[c, FORM, lane]
            for j in range(1, d + 1):
                slope = (
                    work[c, FORM + j, lane] if work[goal, FORM + j, lane] >= 0 else -work[c, FORM + j, lane]
                )
                table[rows, j] = slope * scale
                slack -= slope
            table[rows, 0], table[rows, d + 1] = slack * scale, k
            rows += 1
    if rows == 1:
        return
    table[0, 0] = 0.0
    for j in range(1, d + 1):
        table[0, j], table[names, j] = abs(work[goal, FORM + j, lane]), 0
        for i in range(d + 2):
            table[rows, i] = 0.0
        table[rows, 0], table[rows, j] = 2.0, -1.0
        rows += 1

    for _ in range(4 * rows):
        row = 1
        for i in range(2, rows):
            row = i if table[i, 0] < table[row, 0] else row
        if not table[row, 0] < -1e-9:
            break
        column, step = 0, inf
        for j in range(1, d + 1):
            if table[row, j] > 1e-9 and table[0, j] / table[row, j] < step:
                column, step = j, table[0, j] / table[row, j]
        if column == 0:  # no feasible point: go along the ray until the bound is well below 0
            step = (
                4
                * (abs(work[goal, HI, lane]) + work[goal, SIZE, lane] + work[goal, ERROR, lane])
                / -table[row, 0]
            )
            for j in range(1, d + 1):
                table[0, j] -= step * table[row, j]
            if table[row, d + 1] > 0:
                found[int(table[row, d + 1]) - 1] = step
            break
        _pivot(table, rows, d, row, column)
        table[row, d + 1], table[names, column] = table[names, column], table[row, d + 1]

    for j in range(1, d + 1):
        if table[names, j] > 0:
            found[int(table[names, j]) - 1] = table[0, j]
    for k in range(1, len(code.roots)):  # a certificate stores binary32
        weight = found[k - 1] / work[code.roots[k, 0], SIZE, lane]
        found[k - 1] = np.float32(weight) if 0 < weight < 1e38 else 0.0
