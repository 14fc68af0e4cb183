"""From a statement to a candidate in the encoding finite/1."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ...base import numbers
from ...base.outcome import NEGATED, Candidate, GaveUp, Outcome, is_final, negation, out_of_time
from ...running.run import OutOfTime, Run
from ...trusted import limits
from ...trusted.core import graph
from ...trusted.limits import InputError, NotShown
from ...trusted.statements.domain import FINITE, OnDomain
from ...trusted.theories.finite.cases import Problem
from .sweep import Allowance, Found, Sweeps, gave_up, named

MODEST = Allowance(steps=2_000_000, encloses=False)  # for a first try at what a derivation may prove too
MODEST_CASES = 2**20
MANY_CASES = 10**7  # with more, a derivation is tried first
NO_GRAPH = (
    f"real variables cannot be gone through, and a search by trees takes at most {limits.VARIABLES} variables, "
    "and where_defined only with ranges of indices that are short and constant"
)


class _Stop(Exception):
    """With the outcome as its argument."""


class Search(Sweeps):
    def candidate(self, data: dict[str, Any], case: list[int] | None, everywhere: bool) -> Candidate:
        witnesses = [] if case is None else [named(self.problem, case)]
        proof = {"encoding": FINITE, "witnesses": witnesses, "cases": self.problem.count * everywhere}
        return replace(Candidate.of(data, proof), keep=self.keep, forget=self.forget)

    def settled(self, found: Found) -> Found:
        if found.doubts and found.failure is None:
            self.forget()
            raise _Stop(found.doubts[0])
        return found

    def counterexample(self, claim: str) -> list[int] | None:
        return self.settled(self.sweep(claim)).failure

    def inhabitant(self) -> list[int]:
        if (case := self.counterexample("0 = 1") if self.problem.statement.restricted else []) is None:
            self.forget()
            raise InputError("the region is empty: no point is in the ranges and meets the constraints")
        return case

    def prove(self) -> Outcome:
        data: dict[str, Any] = self.problem.statement.data | {"holds": True}
        if (case := self.counterexample(data["claim"])) is not None:
            return self.candidate(negation(data), case, everywhere=False)
        return self.candidate(data, self.inhabitant(), everywhere=True)

    def bound(self) -> Outcome:
        """Of an extremum. An inner bound is met somewhere unless its negation holds everywhere."""
        statement = self.problem.statement
        data, witness, everywhere = statement.data, None, False
        for relation, text in data["bounds"].items():
            is_outer = (relation[0] == "<") == (data["kind"] == "maximum")
            case = self.counterexample(
                f"{data['formula']} {relation if is_outer else NEGATED[relation]} {text}"
            )
            if is_outer and case is not None:
                return self.candidate(negation(data, relation), case, everywhere=False)
            if not is_outer and case is None:
                return self.candidate(negation(data, relation), self.inhabitant(), everywhere=True)
            witness, everywhere = witness if is_outer else case, everywhere or is_outer
        return self.candidate(data, self.inhabitant() if witness is None else witness, everywhere)

    def enclose(self, tolerance: Fraction) -> Outcome:
        data = self.problem.statement.data
        if (peak := self.settled(self.sweep(width=tolerance / 2)).peak) is None:
            raise InputError("the region is empty: no point is in the ranges and meets the constraints")
        lo, hi = (peak.lo, peak.hi) if data["kind"] == "maximum" else (-peak.hi, -peak.lo)
        if lo != hi or lo.denominator.bit_length() > 1_000:
            place = numbers.magnitude(tolerance) - 1
            lo, hi = numbers.to_place(lo, place, upward=False), numbers.to_place(hi, place, upward=True)
        bounds = {">=": numbers.formula(lo), "<=": numbers.formula(hi)}
        return self.candidate(data | {"bounds": bounds}, peak.case, everywhere=True)


def count_of(statement: OnDomain) -> float:
    try:
        return Problem(statement).count
    except NotShown:
        return float("inf")


def decide(
    statement: OnDomain, run: Run, by_cases: Callable[[Search], Outcome], by_graphs: Callable[[], Outcome]
) -> Outcome:
    """Evaluation and the searches on graphs each settle claims that the other cannot. The likelier goes first."""

    def evaluated(allowance: Allowance) -> Outcome:
        search = Search(statement, run, allowance)
        try:
            return by_cases(search)
        except _Stop as stop:
            return stop.args[0]  # type: ignore[no-any-return]
        except NotShown as failure:
            return gave_up(failure)
        except OutOfTime as error:
            return out_of_time(error, search.keep())

    if statement.integers != statement.spans.keys():
        return by_graphs() if statement.has_graph else GaveUp("unsupported", NO_GRAPH)
    count, lemmas = count_of(statement), statement.scope.lemmas
    if "finite" in lemmas and (count <= MANY_CASES or not statement.has_graph or _is_opaque(statement)):
        return evaluated(Allowance())
    is_likelier = "operators" in lemmas or len(statement.integers) > 2
    if is_likelier and count <= MODEST_CASES and is_final(first := evaluated(MODEST)):
        return first
    outcome = by_graphs()
    if is_final(outcome) or not isinstance(outcome, GaveUp) or count == float("inf"):
        return outcome
    if (statement.integers or outcome.reason == "tie") and is_final(second := evaluated(Allowance())):
        return second
    return outcome


def _is_opaque(statement: OnDomain) -> bool:
    sides = [*statement.sides, *(side for claim in statement.provisos for side in claim.sides)]
    return any(node.op == "evaluated" and not node.fixed for side in sides for node in graph.walk(side))
