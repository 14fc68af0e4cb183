"""Which search a statement gets. The ones that load NumPy or compile anything come last."""

from fractions import Fraction
from functools import cache, partial
from pkgutil import resolve_name
from typing import Any

from ..base.outcome import Candidate, Outcome, is_final
from ..kinds import kind_of
from ..running.run import Run
from ..trusted.certificate import read_statement
from ..trusted.statements.inequality import Extremum, Inequality, OnDomain
from ..trusted.statements.statement import Statement
from . import constant, small
from .small import Needs


def decide(statement: Statement, run: Run, whole_box: bool = False) -> Outcome:
    """A candidate for a statement, or for its negation."""
    outcome: Outcome = resolve_name(kind_of(statement.data).search)(statement, run, whole_box)
    return outcome


def _may_be_evaluated(statement: OnDomain) -> bool:
    """If not, the finite theory is not even loaded."""
    has_no_reals = statement.integers == statement.spans.keys()
    return not statement.has_graph or (has_no_reals and bool(statement.integers or statement.scope.lemmas))


def inequality(statement: Inequality, run: Run, _: bool) -> Outcome:
    if not _may_be_evaluated(statement):
        return _inequality(statement, run)
    from .finite import claims

    return claims.decide(statement, run, claims.Search.prove, partial(_inequality, statement, run))


def _inequality(statement: Inequality, run: Run) -> Outcome:
    data = statement.data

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


def extremum(statement: Extremum, run: Run, _: bool) -> Outcome:
    if not _may_be_evaluated(statement):
        return _extremum(statement, run)
    from .finite import claims

    return claims.decide(statement, run, claims.Search.bound, partial(_extremum, statement, run))


def _extremum(statement: Extremum, run: Run) -> Outcome:
    from . import trees
    from .derive import claims

    by_derivation = cache(partial(claims.bound, statement.data, run))
    return trees.decide(statement.data, run, False, by_derivation) if statement.plain else by_derivation()


def regret(statement: Statement, run: Run, whole_box: bool) -> Outcome:
    from . import trees

    if statement.data.get("for_all"):
        from .forecast.cover import cover

        return cover(statement.data, run)
    if list(statement.data["bounds"]) == ["<="] and not whole_box:
        from .forecast import chord

        if is_final(tie := chord.prove(statement.data, run)):
            return tie
    return trees.decide(statement.data, run, whole_box, None)


def enclose(topic: dict[str, Any], tolerance: Fraction, run: Run) -> Outcome:
    """Bound a regret, a maximum or a minimum from both sides."""
    statement = read_statement(topic | {"bounds": {"<=": "0"}})
    by_graphs = partial(_enclose, topic, statement, tolerance, run)
    if not (isinstance(statement, Extremum) and _may_be_evaluated(statement)):
        return by_graphs()
    from .finite import claims

    return claims.decide(statement, run, lambda search: search.enclose(tolerance), by_graphs)


def _enclose(topic: dict[str, Any], statement: Statement, tolerance: Fraction, run: Run) -> Outcome:
    if isinstance(statement, Extremum) and not (statement.spans or statement.restricted):
        return constant.enclose(topic, statement, tolerance)
    from . import enclosure

    if isinstance(statement, Extremum):
        return enclosure.enclose_extremum(topic, statement, tolerance, run)
    return enclosure.enclose_by_trees(topic, tolerance, run)
