"""Which search a statement gets. The ones that load NumPy or compile anything come last."""

from functools import cache
from typing import Any

from ..base.outcome import Candidate, Outcome, is_final
from ..running.run import Run
from ..trusted.certificate import read_statement
from ..trusted.statements.inequality import Inequality, OnDomain
from . import small
from .small import Needs


def decide(data: dict[str, Any], run: Run, whole_box: bool = False) -> Outcome:
    """A candidate for a statement about one rule's regret, an extremum or an inequality, or for its negation."""
    statement = read_statement(data)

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
