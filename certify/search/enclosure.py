"""Enclosing a regret, a maximum or a minimum from both sides."""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ..base import numbers
from ..base.outcome import Candidate, GaveUp, Outcome
from ..kinds import kind_of
from ..running.run import OutOfTime, Run
from ..trusted.core.region import Condition
from ..trusted.statements.inequality import Extremum, OnDomain
from .bisection import is_compiled
from .climb import Peak, summit
from .derive import claims
from .domain import inhabitant
from .forest import Forest
from .job import GENERAL, Above, Job
from .precise import Obstacle
from .subject import Witness, subject_of

RAISES = 300  # of the target, before the quantity is taken to be unbounded; a doubling counts for many


class _Enclosure(Job):
    """The target is the best witness's height plus the tolerance. A leaf stays closed when it rises."""

    def __init__(self, data: dict[str, Any], tolerance: Fraction, run: Run) -> None:
        self.topic = {key: value for key, value in data.items() if key != "bounds"}
        subject = subject_of(self.topic | {"bounds": {">=" if kind_of(data).is_least else "<=": "0"}})
        super().__init__(subject, run, {"enclose": self.topic, "tolerance": str(tolerance)})
        self.tolerance, self.place = tolerance, numbers.magnitude(tolerance)
        self.witness: Witness = {}
        self.lower: Fraction | None = None

    def height(self, witness: Witness) -> Fraction | None:
        return self.subject.height(witness, 70 + 4 * max(0, -self.place))

    def best(self, peak: Peak) -> tuple[Fraction, Witness] | None:
        """The shortest witness that is nearly as high as the peak, or else the highest."""
        best, level = None, peak.height - numbers.as_float(self.tolerance) / 50
        for witness in self.subject.witnesses(peak, level):
            if (height := self.height(witness)) is not None:
                if height >= level > -math.inf and level < peak.height:
                    return height, witness
                best = (height, witness) if best is None or height > best[0] else best
        return best

    def above(self, peak: Peak) -> Witness | None:
        best = self.best(peak)
        return (
            best[1]
            if best and self.lower is not None and best[0] > self.lower + self.tolerance / 20
            else None
        )

    def adopt(self, witness: Witness) -> dict[str, Any] | None:
        """The statement that encloses the quantity from this witness."""
        if (height := self.height(witness)) is None:
            return None
        self.witness, self.lower = witness, numbers.to_place(height, self.place - 3, upward=False)
        for place in (self.place, self.place - 1):  # the fewest digits that leave half of the tolerance
            upper = numbers.to_place(self.lower + self.tolerance, place, upward=False)
            if upper - height >= self.tolerance / 2:
                break
        self.target, (low, high) = (
            numbers.as_float(upper),
            sorted(self.subject.sign * end for end in (self.lower, upper)),
        )
        return self.topic | {"bounds": {">=": numbers.formula(low), "<=": numbers.formula(high)}}

    def partly(self, outcome: GaveUp) -> GaveUp:
        """With the side that the witness does certify."""
        if self.lower is None:
            return outcome
        sign = self.subject.sign
        data = self.topic | {"bounds": {">=" if sign > 0 else "<=": numbers.formula(sign * self.lower)}}
        return replace(outcome, lesser=Candidate.of(data, {"witnesses": [self.witness]}))

    def _start(self) -> Witness | None:
        peak = summit(self.subject.terrains)
        best = self.best(peak) if peak.height > -math.inf else None
        own = self.height(self.run.witness) if self.run.witness else None
        if own is not None and (not best or own >= best[0]):
            return self.run.witness
        if best:
            return best[1]
        if isinstance(self.subject.statement, OnDomain):
            return inhabitant(self.subject, peak, self.run)
        return next(self.subject.witnesses(peak, -math.inf))

    def decide(self) -> Outcome:
        try:
            forest = self.resumed()
            witness = next(iter(forest.proof.get("witnesses", [])), None) if forest else self._start()
            raises = 0
            while raises < RAISES:
                if witness is None or (statement := self.adopt(witness)) is None:
                    return GaveUp(
                        "undefined",
                        "no point was found that is certainly in the region, with the formula defined",
                    )
                if (self.lower or 0) >= self.subject.infinite:
                    return self.partly(GaveUp("singular", "the quantity seems to be infinite"))
                if not self.subject.proof:
                    return self.partly(GaveUp("unsupported", GENERAL))
                if forest:
                    forest = Forest(statement, self.subject.proof | {"witnesses": [witness]}, forest.trees)
                else:
                    forest = self.begun(statement, [witness])
                try:
                    self.grow(forest)
                    return self.harvest(forest)
                except Above as found:
                    witness, before = found.witness, abs(self.lower or Fraction(0))
                    raises += RAISES // 5 if (self.height(witness) or 0) > 2 * before + 1 else 1
            return self.partly(claims.ever_higher(self.subject.statement, self.subject.sign))
        except Obstacle as obstacle:
            self.checkpoint.discard()
            if (
                obstacle.kind == "above" and abs(self.lower or Fraction(0)) > claims.HUGE
            ):  # beyond what binary64 can climb to
                return self.partly(claims.ever_higher(self.subject.statement, self.subject.sign))
            return self.partly(self.subject.explain(obstacle))
        except OutOfTime as error:
            return self.partly(self.out_of_time(error))


def enclose_by_trees(data: dict[str, Any], tolerance: Fraction, run: Run) -> Outcome:
    return _Enclosure(data, tolerance, run).decide()


def enclose_extremum(topic: dict[str, Any], job: Extremum, tolerance: Fraction, run: Run) -> Outcome:
    if not (job.plain and all(map(is_compiled, job.region(Condition(job.formula)).steps))):
        return claims.enclose(topic, tolerance, run)
    found = enclose_by_trees(topic, tolerance, run)
    if isinstance(found, Candidate):
        with suppress(OutOfTime):
            if exact := claims.exact_extremum(topic, found.proof["witnesses"][0], tolerance / 50, run):
                return replace(exact, keep=found.keep, forget=found.forget)
        return found
    if found.reason in ("time", "convergence"):
        return found
    other = claims.enclose(topic, tolerance, run)
    return other if isinstance(other, Candidate) or other.reason == "convergence" else found
