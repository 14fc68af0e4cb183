"""When one bound, or one box, plainly gives another."""

from ..trusted.core import graph, point
from ..trusted.core.region import Condition
from ..trusted.statements.statement import Bound, Ranges, Statement


def gives(own: Bound, other: Bound) -> bool:
    gap, strict = other.condition(own.value.node)
    if own.value.node is other.value.node:
        gap = graph.lift(0)
    return own.upper == other.upper and point.holds(Condition(gap, strict and "=" in own.relation))


def is_tighter(statement: Statement, bound: Bound) -> bool:
    return any(gives(own, bound) for own in statement.bounds)


def includes(box: Ranges, other: Ranges) -> bool:
    return box.ends.keys() == other.ends.keys() and all(
        point.at_most(lo.node, other.ends[name][0].node) and point.at_most(other.ends[name][1].node, hi.node)
        for name, (lo, hi) in box.ends.items()
    )
