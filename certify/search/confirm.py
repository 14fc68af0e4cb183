"""Where the compiled bounds only approximate a function, a box counts as closed once Arb has closed it."""

import sys
from functools import lru_cache

import numpy as np
from flint import ctx

from ..binary64.layout import UPPER, Floats, Integers
from ..binary64.program import ARB_LOCK, Program
from ..trusted.core.bound import Bounder
from ..trusted.core.interval import INF, ZERO
from ..trusted.core.region import Region
from ..trusted.core.tree import LeafHint


@lru_cache(maxsize=2)
def _bounder(region: Region) -> Bounder:
    return Bounder(region)


def confirm(compiled: Program, sides: Integers, results: Floats, multipliers: Floats) -> None:
    """Open again, in `results`, each closed box that Arb does not close with its multipliers."""
    if compiled.rigorous:
        return
    with ARB_LOCK, ctx.workprec(LeafHint().precision):
        bounder = _bounder(compiled.region)
        for row in np.flatnonzero(compiled.closed(results)):
            best = INF
            for bound in bounder.bounds(tuple(sides[row].tolist()), multipliers[row].astype("f4").tolist()):
                if (best := min(best, bound)) < ZERO:
                    break
            if not (best < ZERO or (best == ZERO and not compiled.strict)):
                results[row, UPPER], multipliers[row] = max(float(best), sys.float_info.min), 0
