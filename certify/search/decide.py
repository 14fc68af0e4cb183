"""Which search a statement gets. The ones that load NumPy or compile anything come last."""

from fractions import Fraction
from functools import cache
from typing import Any

from ..base.outcome import Candidate, Outcome, is_final
from ..running.run import Run
from ..trusted.certificate import read_statement
from ..trusted.kinds.inequality import Extremum, Inequality, OnDomain
from ..trusted.statement import Statement
from . import constant, small
from .small import Needs


def decide(
    data: dict[str, Any], run: Run, whole_box: bool = False, statement: Statement | None = None
) -> Outcome:
    """A candidate for a statement about one rule's regret, an extremum or an inequality, or for its negation.

    `statement` is the data as read, if the caller has it.
    """
    statement = statement or read_statement(data)

    @cache
    def by_derivation() -> Outcome:
        from .derive import claims

        return claims.prove(data, run) if isinstance(statement, Inequality) else claims.bound(data, run)

    if data["kind"] == "regret" and list(data["bounds"]) == ["<="] and not whole_box:
        from .forecast import chord

        if is_final(tie := chord.prove(data, run)):
            return tie
    if isinstance(statement, OnDomain) and not statement.plain:
        return by_derivation()
    if isinstance(statement, Inequality) and statement.holds and not small.is_under_way(data, run):
        match small.prove(statement, run):
            case Candidate() as found:
                return found
            case Needs.DERIVATION:
                return by_derivation()
            case Needs.DERIVATION_FIRST if is_final(by_derivation()):
                return by_derivation()
    from . import trees

    return trees.decide(data, run, whole_box, by_derivation if isinstance(statement, OnDomain) else None)


def enclose(topic: dict[str, Any], tolerance: Fraction, run: Run) -> Outcome:
    """Bound a regret, a maximum or a minimum from both sides."""
    statement = read_statement(topic | {"bounds": {"<=": "0"}})
    if isinstance(statement, Extremum) and not (statement.spans or statement.restricted):
        return constant.enclose(topic, statement, tolerance)
    from . import enclosure

    if isinstance(statement, Extremum):
        return enclosure.enclose_extremum(topic, statement, tolerance, run)
    return enclosure.enclose_by_trees(topic, tolerance, run)
