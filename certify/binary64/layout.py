"""How the kernel's arrays are laid out."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]

OPERATIONS = (
    *("const", "var", "sum", "mul", "square", "div", "share", "lerp"),
    *("max", "test", "case", "pick", "settle", "restrict", "table", "extend", "floor"),
    *("pow", "abs", "exp", "log", "log0", "xlogx", "sigmoid", "asin", "acos", "atan", "erf", "sin", "cos"),
    *("erfcinv", "erfcinv0"),
)
CONST, VAR, SUM, MUL, SQUARE, DIV, SHARE, LERP, MAXIMUM, TEST, CASE, PICK, SETTLE, RESTRICT, TABLE = range(15)
EXTEND, STAIRS = 15, 16
POW, ABS, EXP, LOG, LOG0, XLOGX, SIGMOID, ASIN, ACOS, ATAN, ERF, SIN, COS = range(17, 30)
ERFCINV, ERFCINV0 = 30, 31

# Columns of `steps`. A node's arguments are edges[FIRST:LAST]; DATUM is a coordinate, a flag or an exponent's parity.
OP, FIRST, LAST, DATUM = range(4)
# Columns of `numbers`: a constant or an exponent, rounded down and up, and the node's static range.
LOW, HIGH, FLOOR, CEILING = range(4)

# Fields of work[node], each across the lanes. With z the node's value and t in [−1, 1]^d the position:
LO, HI, MID, RAD = range(4)  # z ∈ [LO, HI] ⊆ MID ± RAD
GAPS = 4  # 0: defined on all of the box; 1: perhaps not; 2: nowhere
REST, REST_RAD = 5, 6  # z − MID ∈ Σ slope·(argument − its MID) + REST ± REST_RAD
BEND, CORE, CORE_RAD, SHIFT = range(7, 11)  # that rest ∈ BEND·u·v + CORE ± CORE_RAD; see `bound._factor`
ADJOINT, ERROR, SIZE = range(11, 14)
FORM = 14  # z − MID ∈ FORM[0] + Σ FORM[i]·t_i ± ERROR, and SIZE ≈ Σ |FORM[i]|

# Columns of the kernel's result.
UPPER, LOWER = 0, 1  # of the objective
UNDECIDED = 2  # one bit for each switch whose test the box leaves open
SINGULAR = 3  # the greatest GAPS of any node


class Code(NamedTuple):
    steps: Integers
    numbers: Floats
    edges: Integers
    weights: Floats  # of a sum's edges, rounded down and up
    roots: Integers  # the objective and the constraints: node, strict
    grid: Floats  # a table, with x2 along row 0 and x1 down column 0
    dimension: int
