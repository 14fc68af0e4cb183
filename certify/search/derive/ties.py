"""The ways to deal with a tie, in the order in which they are tried."""

from collections.abc import Callable
from contextlib import suppress

from . import lines, slopes
from .algebra import UNFIT
from .closeup import Closeup
from .expanding import Expander
from .state import Proof, Stuck

MOST_CLOSEUPS = 6  # one within the other

# Each returns None where it does not apply.
TACTICS: list[Callable[[Closeup], Proof | None]] = [
    lines.by_scaling,
    slopes.by_convexity,
    lines.along_line,
    slopes.by_differentiating,
    slopes.by_monotonicity,
    lines.along_curve,
    lambda near: Expander(near).prove(),
    lines.by_logarithm,
]


def prove(near: Closeup) -> Proof:
    """The part of a proof that is near the spot."""
    for tactic in TACTICS if near.state.closeups < MOST_CLOSEUPS else ():
        with suppress(*UNFIT):
            if (proof := tactic(near)) is not None:
                return proof
    raise Stuck("tie", near.state, near.spot, near.kind)
