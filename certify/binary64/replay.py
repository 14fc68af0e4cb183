"""Proving a certificate's leaves on the compiled bounds. What they leave open goes to Arb."""

from itertools import chain

import numpy as np

from ..trusted.core import tree
from ..trusted.replay import Arithmetic, Batch, prove_in_arb
from .program import ARB_LOCK, DEEPEST, corners, program

# See `functions.LIBRARY_ERROR`.
ASSUMPTION = (
    "binary64: IEEE 754 arithmetic, and the platform's exp, log, pow, sin, cos, asin, acos, atan, erf and erfc "
    "have a relative error of at most 2^-49, which allows 8 ulps (sin and cos: plus 2^-70)"
)


def prove(batch: Batch) -> int:
    if batch.cases:
        with ARB_LOCK:
            return prove_in_arb(batch)
    compiled, count = program(batch.source, batch.region), len(batch.leaves)
    if not compiled.rigorous:
        with ARB_LOCK:
            return prove_in_arb(batch)
    boxes, hints = zip(*batch.leaves, strict=True)
    try:
        sides = np.fromiter(chain.from_iterable(boxes), np.int64).reshape(count, compiled.sides)
    except OverflowError:
        sides = np.array([[min(k, 2**62) for k in box] for box in boxes], np.int64)
    exact = (sides < 2 ** (DEEPEST + 1)).all(axis=1)
    multipliers = np.zeros((count, compiled.constraints))
    for i in [i for i, hint in enumerate(hints) if hint]:
        if hints[i][0] == tree.MULTIPLIERS:
            multipliers[i] = np.frombuffer(hints[i], ">f4", offset=1)
        else:
            exact[i] = False
    exact &= ((multipliers >= 0) & (multipliers < np.inf)).all(axis=1)
    proved = exact & compiled.closed(compiled.bounds(*corners(sides), multipliers)[0])
    if proved.all():
        return count
    with ARB_LOCK:
        return int(proved.sum()) + prove_in_arb(
            batch._replace(leaves=[batch.leaves[i] for i in np.flatnonzero(~proved).tolist()])
        )


BINARY64 = Arithmetic("binary64", (ASSUMPTION,), prove)
