"""Which part of a formula has no value at a point, and why."""

from flint import ctx

from ..base.outcome import GaveUp
from ..base.result import Reason
from ..trusted.core import graph, point
from ..trusted.core.forms import TOTAL, VOID
from ..trusted.core.graph import OPERATORS, Node
from ..trusted.language.scope import Formula
from ..trusted.limits import InputError

# Why an operator has no enclosure, where that is not simply that it lacks a value.
REASONS: dict[str, Reason] = dict.fromkeys(("integral", "summation", "limit"), "convergence")


def why_undefined(operations: list[Formula], there: dict[Node, Node]) -> GaveUp | None:
    """What the innermost operation that is not shown to be defined at a point lacks; or nothing."""
    for written in operations:
        try:
            node = graph.substitute(written.node, there)
        except InputError:  # the point is so far out that a power is over the limit
            continue
        with ctx.workprec(128):
            if not node.fixed or (gaps := point.enclosure(node).definedness) == TOTAL:
                continue
            for part in (part for part in graph.walk(node) if part.op in OPERATORS):
                from ..trusted.theories.operators.enclose import outcome

                if isinstance(found := outcome(part, [point.enclosure(a) for a in part.args]), str):
                    subject = "the sum of the logarithms of " * written.text.startswith("product(")
                    return GaveUp(REASONS.get(part.op, "undefined"), f"{subject}{written.text}: {found}")
        return GaveUp("undefined", f"{written.text} {'is undefined' if gaps == VOID else 'may be undefined'}")
    return None
