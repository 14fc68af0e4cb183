"""Which search a statement gets. The ones that load NumPy or compile anything come last."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial
from operator import methodcaller
from pkgutil import resolve_name
from typing import Any

from ..base.outcome import Candidate, GaveUp, Outcome, is_final
from ..kinds import kind_of
from ..running.run import Run
from ..trusted.certificate import read_statement
from ..trusted.core import graph
from ..trusted.statements.inequality import Extremum, Inequality, OnDomain
from ..trusted.statements.statement import Statement
from . import constant, small
from .small import Needs

FEW_CASES = 2**20  # of whole variables, which are then gone through
LINEAR = ("name", "sum", "max", "abs")  # and so are products with constants


def decide(statement: Statement, run: Run, whole_box: bool = False) -> Outcome:
    """A candidate for a statement, or for its negation."""
    outcome: Outcome = resolve_name(kind_of(statement.data).search)(statement, run, whole_box)
    return outcome


def _may_be_evaluated(statement: OnDomain) -> bool:
    """If not, the finite theory is not even loaded."""
    has_no_reals = statement.integers == statement.spans.keys()
    return not statement.has_graph or (has_no_reals and bool(statement.integers or statement.scope.lemmas))


def _may_be_programme(statement: OnDomain) -> bool:
    """Trees and derivations keep the statements that are too small to gain by it."""
    if statement.integers == statement.spans.keys():
        if len(statement.spans) + ("finite" in statement.scope.lemmas) < 3 and statement.has_graph:
            return False
        from .finite import claims

        if claims.count_of(statement) <= FEW_CASES:
            return False
    if "finite" in statement.scope.lemmas:
        return True
    if len(statement.spans) + bool(statement.provisos) - statement.plain < 3:
        return False
    sides = [*statement.sides, *(side for claim in statement.provisos for side in claim.sides)]
    return all(
        node.fixed or node.op in LINEAR or (node.op in ("mul", "div") and any(a.fixed for a in node.args))
        for side in sides
        for node in graph.walk(side)
    )


def _as_programme(
    statement: OnDomain, run: Run, work: Callable[[Any], Outcome], otherwise: Callable[[], Outcome]
) -> Outcome:
    if not _may_be_programme(statement):
        return otherwise()
    from .programmes import claims

    if (outcome := claims.decide(statement, run, work)) is None:
        return otherwise()
    if isinstance(outcome, Candidate) or outcome.reason in ("time", "convergence", "precision"):
        return outcome
    has_another_way = statement.has_graph or statement.integers == statement.spans.keys()
    return other if has_another_way and is_final(other := otherwise()) else outcome


def inequality(statement: Inequality, run: Run, _: bool) -> Outcome:
    if run.witness is not None:
        return _any_inequality(statement, run)
    return _as_programme(statement, run, methodcaller("prove"), partial(_any_inequality, statement, run))


def _any_inequality(statement: Inequality, run: Run) -> Outcome:
    if run.witness is None and not _may_be_evaluated(statement):
        return by_graphs(statement, run)
    from .finite import claims

    if run.witness is not None:
        return claims.confirm(statement, run)
    return claims.decide(statement, run, claims.Search.prove, partial(by_graphs, statement, run))


def by_graphs(statement: Inequality, run: Run) -> Outcome:
    """By trees or by a derivation."""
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
    return _as_programme(statement, run, methodcaller("bound"), partial(_any_extremum, statement, run))


def _any_extremum(statement: Extremum, run: Run) -> Outcome:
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
    otherwise = partial(_enclose_any, topic, statement, tolerance, run)
    if not isinstance(statement, Extremum):
        return otherwise()
    return _as_programme(statement, run, methodcaller("enclose", tolerance), otherwise)


def _enclose_any(topic: dict[str, Any], statement: Statement, tolerance: Fraction, run: Run) -> Outcome:
    otherwise = partial(_enclose, topic, statement, tolerance, run)
    if not (isinstance(statement, Extremum) and (run.witness or _may_be_evaluated(statement))):
        return otherwise()
    from .finite import claims

    own = claims.evaluate(statement, run, lambda search: search.reach(tolerance)) if run.witness else None
    if isinstance(own, GaveUp):
        return own
    outcome = claims.decide(statement, run, lambda search: search.enclose(tolerance), otherwise)
    return claims.with_users_bound(outcome, own) if own else outcome


def _enclose(topic: dict[str, Any], statement: Statement, tolerance: Fraction, run: Run) -> Outcome:
    if isinstance(statement, Extremum) and not (statement.spans or statement.restricted):
        return constant.enclose(topic, statement, tolerance, run)
    from . import enclosure

    if isinstance(statement, Extremum):
        return enclosure.enclose_extremum(topic, statement, tolerance, run)
    return enclosure.enclose_by_trees(topic, tolerance, run)
