"""A warning for a statement from which `where_defined` takes more than a few singular points."""

import math
from fractions import Fraction

from flint import ctx

from ..base import numbers
from ..trusted.core import graph, logic, point
from ..trusted.core.forms import TOTAL, VOID
from ..trusted.core.graph import Node
from ..trusted.statements.inequality import OnDomain

SAMPLES = 200
GLANCE = 30  # samples, after which it stops if all are defined
WORK = 20_000  # operations enclosed, in all
SPECK = Fraction(1, 2**30)


def _sample(statement: OnDomain, number: int) -> dict[Node, Node] | None:
    """A tiny box in the ranges. The first few lie near the ends, and the others are spread evenly."""
    values: dict[Node, Node] = {}
    for _ in statement.spans:  # an end may use a variable that comes later
        for index, (name, span) in enumerate(statement.spans.items()):
            ends = [end and graph.substitute(end.node, values) for end in (span.lo, span.hi)]
            if graph.symbol(name) in values or not all(end is None or end.fixed for end in ends):
                continue
            t = Fraction(int((0.5 + number * math.sqrt(2 + 3.7 * index)) % 1 * 2**20) | 1, 2**20)
            t = (SPECK * 16, 1 - SPECK * 16)[number] if number < 2 else t
            lo, hi = ends
            if lo and hi:
                x = lo + (hi - lo) * t
            else:
                x = lo + t / (1 - t) if lo else hi - (1 - t) / t if hi else graph.lift(1 / (1 - t) - 1 / t)
            if (near := numbers.enclosure(x)) is None:
                return None
            values[graph.symbol(name)] = graph.lift(round(near[0])) if name in statement.integers else x
    return values if len(values) == len(statement.spans) else None


def warning(statement: OnDomain) -> str:
    """Empty, unless the formulas are found to be undefined on a whole box that the constraints allow."""
    if not statement.where_defined:
        return ""
    if not (statement.goals or statement.data.get("holds")):  # a witness alone leaves nothing out
        return ""
    sides = graph.linear(
        (0, side) for side in [*statement.sides, *(s for c in statement.provisos for s in c.sides)]
    )
    nodes = graph.walk(sides)
    if any(node.op in graph.OPERATORS for node in nodes):
        return ""
    inside = gone = 0
    with ctx.workprec(64):
        for number in range(min(SAMPLES, max(8, WORK // len(nodes)))):
            if inside >= GLANCE and not gone:
                break
            if (values := _sample(statement, number)) is None:
                continue
            if not any(_is_false(claim.truth, values) for claim in statement.provisos):
                reals = [x for x in values if x.data not in statement.integers]
                box = values | {x: values[x] + SPECK * graph.coordinate(i) for i, x in enumerate(reals)}
                inside += 1
                gone += point.enclosure(graph.substitute(sides, box), len(box)).definedness == VOID
    if not gone:
        return ""
    share = f"about {gone / inside:.0%}" if 50 * gone > inside else "a small part"
    return f"warning: the formulas are undefined on {share} of the sampled domain, of which this says nothing"


def _is_false(condition: logic.Logic, values: dict[Node, Node]) -> bool:
    if isinstance(condition, logic.Literal):
        z = point.enclosure(graph.substitute(condition.node, values))
        return (
            z.definedness == TOTAL and not z.holds_zero() and (1 if z.lo > 0 else -1) not in condition.signs
        )
    verdicts = [_is_false(part, values) for part in condition.parts]
    return any(verdicts) if isinstance(condition, logic.All) else all(verdicts)
