"""Going through all the cases of a statement: on all cores, with progress, and from where a stopped run left off."""

import json
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from flint import arb

from ...base.outcome import LEAVE_OUT, GaveUp
from ...running.run import OutOfTime, Run
from ...running.workers import WorkerLost
from ...trusted import limits
from ...trusted.certificate import canonical, read_statement
from ...trusted.limits import NotShown
from ...trusted.statements.domain import FINITE, OnDomain
from ...trusted.theories.finite import values
from ...trusted.theories.finite.cases import Problem
from ...trusted.theories.finite.evaluator import Evaluator
from ...trusted.theories.finite.values import Undefined, Unsettled, Value
from ...trusted.theories.finite.walk import STEPS
from ..checkpoint import Checkpoint

DOUBTS = 10  # cases that are not settled, after which the search for a counterexample ends
SAVE_SECONDS = 30


class Allowance(NamedTuple):
    steps: int = STEPS
    encloses: bool = True
    ties: bool = False


class Question(NamedTuple):
    """Whether a claim holds in every case; or, with a `width`, how high the statement's formula goes."""

    statement: str  # as JSON
    allowance: Allowance
    claim: str = ""
    width: Fraction | None = None


class Peak(NamedTuple):
    """Of the formula, or of its negative for a minimum: it is at least `lo` in this case, and never above `hi`."""

    lo: Any
    hi: Any
    case: list[int]


@dataclass
class Found:
    done: int = 0  # cases
    failure: list[int] | None = None  # the first in which the claim is certainly false
    peak: Peak | None = None
    doubts: list[GaveUp] = field(default_factory=list)

    @property
    def is_over(self) -> bool:
        is_stuck = len(self.doubts) >= DOUBTS or any(doubt.reason == "work" for doubt in self.doubts)
        return self.failure is not None or is_stuck

    def rise(self, peak: Peak | None) -> None:
        if peak and self.peak:
            best = peak if peak.lo > self.peak.lo else self.peak
            peak = Peak(best.lo, max(peak.hi, self.peak.hi), best.case)
        self.peak = peak or self.peak


@lru_cache(maxsize=4)
def problem_of(statement: str, allowance: Allowance) -> Problem:
    read = read_statement(json.loads(statement))
    assert isinstance(read, OnDomain)
    return Problem(read, *allowance)


def named(problem: Problem, case: list[int]) -> dict[str, str]:
    names = [entry for variable in problem.variables for entry in variable.entries()]
    return dict(zip(names, map(str, case), strict=True))


def gave_up(failure: NotShown, point: dict[str, str] | None = None) -> GaveUp:
    place = ", ".join(f"{name} = {value}" for name, value in (point or {}).items())[:300]
    advice = LEAVE_OUT if place and isinstance(failure, Undefined) else ""
    reason: Any = failure.reason if isinstance(failure, Unsettled) else "work"
    return GaveUp(reason, f"{failure}, at {place}{advice}" if place else str(failure))


def height(problem: Problem, width: Fraction, walk: Evaluator) -> tuple[Value, Value] | None:
    """Bounds on the formula, or on its negative for a minimum. None if the case is outside the domain."""
    if not problem.is_inside(problem.moving, walk):
        return None
    value = values.number(walk.formula(problem.subject)(()))
    value = value if problem.statement.data["kind"] == "maximum" else -value
    if not abs(arb(value)) < arb((1, limits.NUMBER_BITS // 2)):
        raise Unsettled("unsupported", "the value is too large to write down")
    if type(value) is not arb:
        return value, value
    if not 2 * value.rad() < values.rational(width):
        raise Unsettled("precision", "the limits on precision and work allow no narrower enclosure")
    value += arb(
        0, value.rad() / 8 + arb(values.rational(width)) / 2**20
    )  # so that each end is a strict bound
    return value.lower().fmpq(), value.upper().fmpq()


def _failures(problem: Problem, claim: str, numbers: range) -> Found:
    found, tree = Found(len(numbers)), problem.definitions.parse(claim)
    while not found.is_over and (exception := problem.exception(tree, numbers)):
        number, doubt = exception
        if doubt:
            found.doubts.append(gave_up(doubt, named(problem, problem.entries(number))))
        else:
            found.failure = problem.entries(number)
        numbers = range(number + 1, numbers.stop)
    return found


def _heights(problem: Problem, width: Fraction, numbers: range) -> Found:
    found, question = Found(len(numbers)), partial(height, problem, width)
    for number, point in zip(numbers, problem.points(numbers), strict=True):
        try:
            if ends := problem.settle(point, question):
                found.rise(Peak(*ends, problem.entries(number)))
        except NotShown as doubt:
            found.doubts.append(gave_up(doubt, named(problem, problem.entries(number))))
            return Found(doubts=found.doubts)
    if found.peak:  # a number of FLINT's is not sent to another process
        found.peak = Peak(values.fraction(found.peak.lo), values.fraction(found.peak.hi), found.peak.case)
    return found


def scan(question: Question, numbers: range) -> Found:
    problem = problem_of(question.statement, question.allowance)
    if question.width:
        return _heights(problem, question.width, numbers)
    return _failures(problem, question.claim, numbers)


class Sweeps:
    """All those that one request needs. Each has its own checkpoint."""

    def __init__(self, statement: OnDomain, run: Run, allowance: Allowance) -> None:
        self.run, self.allowance = run, allowance
        self.statement = canonical(statement.data)
        self.problem = problem_of(self.statement, allowance)
        self.progress: list[tuple[Checkpoint, Found]] = []

    def keep(self) -> Path | None:
        path = None
        for checkpoint, found in self.progress:
            if found.done and not found.doubts and found.failure is None:
                peak = found.peak and [str(found.peak.lo), str(found.peak.hi), found.peak.case]
                proof = {"encoding": FINITE, "cases": found.done, "peak": peak}
                checkpoint.save(self.problem.statement.data, proof, [])
            path = checkpoint.path if checkpoint.written else path
        return path

    def forget(self) -> None:
        for checkpoint, _ in self.progress:
            checkpoint.discard()

    def _resumed(self, checkpoint: Checkpoint) -> Found:
        if (saved := checkpoint.load()) is None:
            return Found()
        try:
            found = Found(range(self.problem.count + 1).index(saved.proof["cases"]))
            if peak := saved.proof["peak"]:
                found.peak = Peak(Fraction(peak[0]), Fraction(peak[1]), list(map(int, peak[2])))
        except (ValueError, TypeError, LookupError, ZeroDivisionError):
            raise checkpoint.unusable("it is damaged") from None
        if found.done == self.problem.count:
            self.run.lift_time_limit()
        return found

    def _shares(self, start: int) -> Iterator[range]:
        count = self.problem.count
        size = max(1, min(4096, count // 256))
        return (range(first, min(count, first + size)) for first in range(start, count, size))

    def sweep(self, claim: str = "", width: Fraction | None = None) -> Found:
        request = {
            "statement": self.problem.statement.data,
            "claim": claim,
            "width": str(width),
            "ties": self.allowance.ties,
        }
        checkpoint = Checkpoint(self.run.output, request | {"encoding": FINITE})
        found, saved = self._resumed(checkpoint), time.monotonic()
        self.progress.append((checkpoint, found))
        question, count = Question(self.statement, self.allowance, claim, width), self.problem.count
        try:
            with self.run.workers_for_cases(count) as workers:
                for share in workers.map(partial(scan, question), self._shares(found.done)):
                    found.failure = share.failure
                    found.doubts += share.doubts
                    found.rise(share.peak)
                    found.done += share.done
                    if found.is_over or found.done == count or (width and found.doubts):
                        break
                    self.run.tick("search", found.done / count, found.done)
                    if time.monotonic() - saved > SAVE_SECONDS:
                        self.keep()
                        saved = time.monotonic()
        except (OutOfTime, KeyboardInterrupt, WorkerLost):
            self.keep()
            raise
        return found
