"""Which search a statement gets. The ones that load NumPy or compile anything come last."""

from functools import cache, partial
from pkgutil import resolve_name
from typing import Any

from ..base.outcome import Candidate, Outcome, is_final
from ..kinds import kind_of
from ..running.run import Run
from ..trusted.statements.inequality import Extremum, Inequality
from . import small
from .small import Needs


def decide(data: dict[str, Any], run: Run, whole_box: bool = False) -> Outcome:
    """A candidate for a statement, or for its negation."""
    outcome: Outcome = resolve_name(kind_of(data).search)(data, run, whole_box)
    return outcome


def inequality(data: dict[str, Any], run: Run, _: bool) -> Outcome:
    statement = Inequality(data)

    @cache
    def by_derivation() -> Outcome:
        from .derive import claims

        return claims.prove(data, run)

    if not statement.plain:
        return by_derivation()
    if statement.holds and not small.is_under_way(data, run):
        match small.prove(statement, run):
            case Candidate() as found:
                return found
            case Needs.DERIVATION:
                return by_derivation()
            case Needs.DERIVATION_FIRST if is_final(by_derivation()):
                return by_derivation()
    from . import trees

    return trees.decide(data, run, False, by_derivation)


def extremum(data: dict[str, Any], run: Run, _: bool) -> Outcome:
    from . import trees
    from .derive import claims

    by_derivation = cache(partial(claims.bound, data, run))
    return trees.decide(data, run, False, by_derivation) if Extremum(data).plain else by_derivation()


def regret(data: dict[str, Any], run: Run, whole_box: bool) -> Outcome:
    from . import trees

    if list(data["bounds"]) == ["<="] and not whole_box:
        from .forecast import chord

        if is_final(tie := chord.prove(data, run)):
            return tie
    return trees.decide(data, run, whole_box, None)
