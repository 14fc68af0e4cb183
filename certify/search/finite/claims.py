"""From a statement to a candidate in the encoding finite/1."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from ...base import numbers
from ...base.outcome import NEGATED, Candidate, GaveUp, Outcome, is_final, negation, out_of_time
from ...kinds.finite import first_failure
from ...running.run import OutOfTime, Run
from ...trusted import limits
from ...trusted.certificate import read_hints
from ...trusted.core import graph
from ...trusted.limits import InputError, NotShown, Rejected
from ...trusted.statements.domain import DERIVATIONS, FINITE, OnDomain
from ...trusted.theories.finite import values
from ...trusted.theories.finite.cases import ZERO_TEST, Problem
from .sweep import Allowance, Found, Sweeps, gave_up, height, named

FULL = Allowance()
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
    def candidate(
        self, data: dict[str, Any], case: list[int] | dict[str, str], everywhere: bool
    ) -> Candidate:
        witness = case if isinstance(case, dict) else named(self.problem, case)
        proof = {"encoding": FINITE, "witnesses": [witness], "cases": everywhere and self.problem.count}
        proof["steps"] = [ZERO_TEST] * self.allowance.ties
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

    def _users_point(self) -> dict[str, str]:
        witness, problem = self.run.witness, self.problem
        assert witness is not None
        for proviso in problem.provisos:
            if details := first_failure(problem.statement, witness, proviso.text):
                raise InputError(f"the witness breaks a constraint: {_failing(details)}")
        if not problem.shows(witness, None):
            raise InputError("the witness is outside the ranges, or a formula is undefined there")
        return witness

    def confirm(self) -> Outcome:
        """That the claim `not (C)` is false at the user's point, which is to say that C is true there."""
        witness, problem = self._users_point(), self.problem
        if not problem.shows(witness, problem.subject, truth=False):
            details = first_failure(problem.statement, witness, problem.subject.parts[0].text)
            raise InputError(
                f"the witness does not meet the claim{': ' + _failing(details) if details else ''}"
            )
        return self.candidate(problem.statement.data, witness, everywhere=False)

    def reach(self, tolerance: Fraction) -> Outcome:
        """The bound on an extremum that the user's point gives."""
        witness, data = self._users_point(), self.problem.statement.data
        ends = self.problem.settle(
            self.problem.witness(witness), partial(height, self.problem, tolerance / 100)
        )
        assert ends
        reached = numbers.to_place(values.fraction(ends[0]), numbers.magnitude(tolerance) - 3, upward=False)
        bounds = {">=": reached} if data["kind"] == "maximum" else {"<=": -reached}
        texts = {relation: numbers.formula(bound) for relation, bound in bounds.items()}
        return self.candidate(data | {"bounds": texts}, witness, everywhere=False)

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


def _failing(details: dict[str, Any]) -> str:
    indices = ", ".join(f"{name} = {k}" for name, k in details["fails_at"].items())
    return f"{details['fails']} fails{' at ' + indices if indices else ''}"


def count_of(statement: OnDomain) -> float:
    try:
        return Problem(statement).count
    except NotShown:
        return float("inf")


def evaluate(
    statement: OnDomain, run: Run, by_cases: Callable[[Search], Outcome], allowance: Allowance = FULL
) -> Outcome:
    """The zero test is asked only after a tie, since a verdict that uses it rests on it."""
    search = Search(statement, run, allowance)
    try:
        return by_cases(search)
    except _Stop as stop:
        outcome: GaveUp = stop.args[0]
    except NotShown as failure:
        outcome = gave_up(failure)
    except OutOfTime as error:
        return out_of_time(error, search.keep())
    if outcome.reason == "tie" and not allowance.ties:
        return evaluate(statement, run, by_cases, allowance._replace(ties=True))
    return outcome


def confirm(statement: OnDomain, run: Run) -> Outcome:
    """At the user's point. One that is irrational and meets an equation needs the witness of a derivation."""
    outcome = evaluate(statement, run, Search.confirm)
    if isinstance(outcome, GaveUp) and outcome.reason == "tie":
        proof = {"encoding": DERIVATIONS[-1], "witnesses": [run.witness]}
        with suppress(InputError, Rejected):
            statement.obligations(read_hints(proof))
            return Candidate.of(statement.data, proof)
    return outcome


def with_users_bound(outcome: Outcome, own: Candidate) -> Outcome:
    """An enclosure that is not finished keeps the bound that the user's point gives, if the search has no better."""
    if isinstance(outcome, Candidate):
        return outcome
    ((relation, text),) = own.statement["bounds"].items()
    rival = outcome.lesser and outcome.lesser.statement.get("bounds", {}).get(relation)
    if rival and (numbers.approximate(rival) >= numbers.approximate(text)) == (relation == ">="):
        return outcome
    return replace(outcome, lesser=own)


def decide(
    statement: OnDomain, run: Run, by_cases: Callable[[Search], Outcome], by_graphs: Callable[[], Outcome]
) -> Outcome:
    """Evaluation and the searches on graphs each settle claims that the other cannot. The likelier goes first."""

    evaluated = partial(evaluate, statement, run, by_cases)
    if statement.integers != statement.spans.keys():
        return by_graphs() if statement.has_graph else GaveUp("unsupported", NO_GRAPH)
    count, lemmas = count_of(statement), statement.scope.lemmas
    if "finite" in lemmas and (count <= MANY_CASES or not statement.has_graph or _is_opaque(statement)):
        return evaluated(FULL)
    is_likelier = "operators" in lemmas or len(statement.integers) > 2
    if is_likelier and count <= MODEST_CASES and is_final(first := evaluated(MODEST)):
        return first
    outcome = by_graphs()
    is_refuted = isinstance(outcome, Candidate) and outcome.statement.get("holds") is False
    if (
        is_refuted and not is_likelier and 1 < count <= MODEST_CASES
    ):  # evaluation names the first case that fails
        return first if isinstance(first := evaluated(MODEST), Candidate) else outcome
    if is_final(outcome) or not isinstance(outcome, GaveUp) or count == float("inf"):
        return outcome
    if (statement.integers or outcome.reason == "tie") and is_final(second := evaluated(FULL)):
        return second
    return outcome


def _is_opaque(statement: OnDomain) -> bool:
    sides = [*statement.sides, *(side for claim in statement.provisos for side in claim.sides)]
    return any(node.op == "evaluated" and not node.fixed for side in sides for node in graph.walk(side))
