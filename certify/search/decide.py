"""Which search a statement gets. The ones that load NumPy or compile anything come last."""

from typing import Any

from ..base.outcome import Candidate, GaveUp, Outcome
from ..running.run import Run
from ..trusted.certificate import read_statement
from ..trusted.kinds.inequality import Inequality, OnDomain
from . import small
from .derive import claims


def decide(data: dict[str, Any], run: Run, whole_box: bool = False) -> Outcome:
    """A candidate for a statement about one rule's regret, an extremum or an inequality, or for its negation."""
    statement = read_statement(data)

    def by_trees() -> Outcome:
        from . import trees

        return trees.decide(data, run, whole_box, by_derivation if isinstance(statement, OnDomain) else None)

    def by_derivation() -> Outcome:
        if not attempts:
            attempts.append(
                claims.prove(data, run) if isinstance(statement, Inequality) else claims.bound(data, run)
            )
        return attempts[0]

    attempts: list[Outcome] = []
    if data["kind"] == "regret" and list(data["bounds"]) == ["<="] and not whole_box:
        from .forecast import chord

        tie = chord.prove(data, run)
        if not isinstance(tie, GaveUp) or tie.timed_out:
            return tie
    if isinstance(statement, OnDomain) and not statement.plain:
        return by_derivation()
    if isinstance(statement, Inequality) and statement.holds and not small.is_under_way(data, run):
        found = small.prove(statement, run)
        if isinstance(found, Candidate):
            return found
        if found == "trouble":
            derived = by_derivation()
            if not isinstance(derived, GaveUp) or derived.timed_out:
                return derived
        if found == "costly":
            return by_derivation()
    return by_trees()
