"""Enclosing a formula that has no variable: there is nothing to search for but enough bits."""

from fractions import Fraction
from typing import Any

from flint import arb, ctx

from ..base import numbers
from ..base.outcome import Candidate, GaveUp, Outcome
from ..running.run import Run
from ..trusted.core import graph, point, tree
from ..trusted.core.forms import PARTIAL, TOTAL, VOID, Enclosure, is_real
from ..trusted.core.graph import OPERATORS, Node
from ..trusted.core.interval import ZERO, exact
from ..trusted.limits import NUMBER_BITS, PRECISION
from ..trusted.statements.domain import BOX
from ..trusted.statements.inequality import Extremum
from .undefined import why_undefined

LARGEST = arb((1, NUMBER_BITS // 2))


def enclose(topic: dict[str, Any], statement: Extremum, tolerance: Fraction, run: Run) -> Outcome:
    node = graph.substitute(statement.formula, {})
    place = numbers.magnitude(tolerance)
    best = None
    for precision, z in point.ladder(node):
        if z.definedness == VOID:
            break
        if z.definedness != TOTAL or z.unbounded():
            continue
        if not abs(z.mid) < LARGEST:
            return GaveUp("unsupported", "the value is too large to write down")
        lo, hi = _widened(z, place - 1, precision)
        if hi - lo <= tolerance:
            return _candidate(topic, lo, hi, precision)
        if best is None or z.rad < best[1].rad:
            best = precision, z
    if best is None and z.definedness == PARTIAL and (found := _at_an_edge(topic, node, place, run)):
        return found
    if best is None:
        return why_undefined(statement.scope.operations, {}) or GaveUp(
            "singular", "the value is not shown to be finite"
        )
    precision, z = best
    lesser = _candidate(
        topic, *_widened(z, numbers.magnitude(exact(z.rad.upper()) or tolerance), precision), precision
    )
    return GaveUp(
        "precision",
        "the limits on precision and work allow no narrower enclosure; widen the tolerance",
        lesser,
    )


def _at_an_edge(topic: dict[str, Any], node: Node, place: int, run: Run) -> Candidate | None:
    """An argument may be exactly at the edge of its function's domain, which only a derivation can show."""
    if any(part.op in (*OPERATORS, "log0") for part in graph.walk(node)):
        return None
    from ..trusted.theories.derivation.identity import Identity
    from ..trusted.theories.derivation.knowledge import Knowledge
    from .derive import claims

    precision = min(PRECISION, 128 - 4 * min(0, place))
    with ctx.workprec(precision):
        z = point.enclosure(Identity(Knowledge(), lambda bases: []).shorter(node))
    if not (is_real(z) and abs(z.mid) < LARGEST):
        return None
    lo, hi = _widened(z, place - 1, precision)
    lo, hi = lo - Fraction(10) ** (place - 1), hi + Fraction(10) ** (place - 1)
    if hi - lo > Fraction(10) ** place:
        return None
    found = claims.bound(topic | {"bounds": {">=": numbers.formula(lo), "<=": numbers.formula(hi)}}, run)
    return found if isinstance(found, Candidate) else None


def _widened(z: Enclosure, place: int, precision: int) -> tuple[Fraction, Fraction]:
    """Multiples of 10^place around it. Unless it is exactly one, they leave room for the checker's rounding."""
    with ctx.workprec(NUMBER_BITS):
        lo, hi = (end * 10**-place if place < 0 else end / 10**place for end in (z.lo, z.hi))
        room = ZERO if lo == hi and lo.is_integer() else hi - lo + abs(lo) * arb((1, 4 - precision))
        ends = (lo - room).lower().floor(), (hi + room).upper().ceil()
    return exact(ends[0]) * Fraction(10) ** place, exact(ends[1]) * Fraction(10) ** place


def _candidate(topic: dict[str, Any], lo: Fraction, hi: Fraction, precision: int) -> Candidate:
    bounds = {">=": numbers.formula(lo), "<=": numbers.formula(hi)}
    leaf = bytes([tree.PRECISE]) + precision.to_bytes(2)
    return Candidate.of(topic | {"bounds": bounds}, {"encoding": BOX, "witnesses": [{}]}, [leaf])
