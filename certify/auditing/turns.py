"""Sharing an audit's time among its searches: the easy ones first, and then each in turn.

In each round, every search that is still open has one turn, which is longer than in the round before. At the end of
its turn a search saves its work and gives way. A check cannot be resumed, so only the time limit ends it.
"""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby

from ..running.run import Run
from ..trusted.core import graph
from ..trusted.statements.domain import OnDomain
from .claims import Claim
from .quantities import Quantity, Source

FIRST = 1.0  # seconds
GROWTH = 8
GLANCE = 1.0  # seconds that a scan gives to proving an equality, before it is content to find it consistent
PATIENCE = 8.0  # the same in an audit, for a constant with an integral or a sum
HASTE = 15  # seconds for all the searches of a scan that has no time limit, beyond a turn and a glance each
# A search cannot give way inside one long operation, so in the first round it is stopped soon after its turn. That
# is done only a few times, since the long operation may be the compilation that all the others need too.
OVERRUN = 1.25
STOPS = 3
FORECAST = 7  # the weight of a statement about forecasts


def weight(source: Source) -> int:
    """A rough guess at the cost of a search. Each variable counts, and counts for more beside an integral or a sum."""
    statement = source.probes[False]
    if not isinstance(statement, OnDomain):
        return FORECAST
    variables = len(statement.spans)
    return 2 + 4 * variables if costly_parts(source) else variables


def costly_parts(source: Source) -> list[str]:
    """Its integrals, sums and other operators, the innermost first."""
    statement = source.probes[False]
    operations = statement.scope.operations if isinstance(statement, OnDomain) else []
    return [operation.text for operation in operations if operation.node.op in graph.OPERATORS]


def glance(source: Source, is_hasty: bool) -> float | None:
    """The seconds for proving that it equals a value. Bounds on an infinite sum close in on that, and never end."""
    if is_hasty:
        return GLANCE
    statement = source.probes[False]
    is_constant = isinstance(statement, OnDomain) and not statement.spans
    return PATIENCE if is_constant and costly_parts(source) else None


def sources(quantity: Quantity) -> list[Source]:
    inner = (source for part in quantity.parts.values() for source in sources(part))
    return list(dict.fromkeys(filter(None, [quantity.low, quantity.high, *inner])))


def _claim_weight(claim: Claim) -> int:
    quantities = claim.relation.quantities if claim.relation else ()
    return max((weight(source) for quantity in quantities for source in sources(quantity)), default=-1)


def easy_first(claims: list[Claim]) -> list[Claim]:
    return sorted(claims, key=_claim_weight)


def tiers(claims: list[Claim]) -> list[list[Claim]]:
    """Claims of one weight are planned together, so that they share their certificates."""
    return [list(tier) for _, tier in groupby(easy_first(claims), _claim_weight)]


class Turns:
    def __init__(self) -> None:
        self.round = 0
        self.length = math.inf  # of a turn in this round
        self.stops = 0

    def next_round(self, waiting: int, time_left: float) -> None:
        """A search that is alone needs no turns."""
        share = max(FIRST, time_left / max(waiting, 1))
        self.length = min(FIRST * GROWTH**self.round, share) if waiting > 1 else math.inf
        self.round += 1

    @contextmanager
    def taken(self, run: Run, glance: float | None = None) -> Iterator[Run]:
        """The run, which is on the clock of the whole audit, limited to one turn."""
        run.turn_ends = time.monotonic() + self.length
        if glance:
            run.time_limit = min(glance, max(run.time_left / 2, 0))
            run.started = time.monotonic()
            yield run
            return
        allowed = OVERRUN * self.length
        is_watched = self.round == 1 and self.stops < STOPS and allowed < run.time_left
        if is_watched:
            run.started = time.monotonic()
            run.time_limit = allowed
        yield run
        self.stops += is_watched and run.time_left < 0
