"""Proving or refuting a statement by one tree for each region, grown on the compiled bounds."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ..base import numbers
from ..base.outcome import Candidate, GaveUp, Outcome, is_final, negation
from ..running.run import OutOfTime, Run
from ..trusted.statements.inequality import Inequality, OnDomain
from .climb import Peak, summit
from .domain import as_extremum, inhabitant
from .enclosure import enclose_by_trees
from .job import GENERAL, Above, Job
from .precise import Obstacle
from .subject import Subject, Witness, subject_of, witnessed

Otherwise = Callable[[], Outcome] | None  # another search, for when the trees meet an obstacle


class _Claim(Job):
    """A statement that needs trees, and perhaps a witness for its other bound or for its domain."""

    def __init__(self, subject: Subject, run: Run, otherwise: Otherwise = None) -> None:
        super().__init__(subject, run, {"statement": subject.data})
        self.otherwise = otherwise
        outer = [b for b in subject.statement.bounds if b.upper == (subject.sign > 0)]
        self.opposite = negation(subject.data, outer[0].relation if outer else "")
        self.target = (
            subject.sign * numbers.as_float(numbers.approximate(outer[0].value.text)) if outer else 0.0
        )

    def above(self, peak: Peak) -> Witness | None:
        """Short, but with most of the peak's margin if that costs few digits."""
        first, level = None, self.target + 0.9 * (peak.height - self.target)
        for witness in self.subject.witnesses(peak, self.target):
            if first and max(map(len, witness.values()), default=0) > 10:
                break
            if witnessed(self.opposite, witness):
                first = first or witness
                if (self.subject.height(witness) or 0) >= level:
                    return witness
        return first

    def decide(self, witnesses: list[Witness], peak: Peak | None = None) -> Outcome:
        try:
            forest = self.resumed()
            if forest is None or forest.statement != self.subject.data:
                peak = peak or summit(self.subject.terrains)
                high = peak.height > self.target - 1e-9 * (1 + abs(self.target))
                if (high or self.subject.infinite < math.inf) and (witness := self.above(peak)):
                    raise Above(witness)
                tight = abs(peak.height - self.target) < 1e-13 * (1 + abs(self.target))
                if tight and self.otherwise and is_final(other := self.otherwise()):
                    return other
                if not self.subject.proof:
                    return GaveUp(
                        "unsupported", f"{GENERAL}, and no instance was found that refutes the claim"
                    )
                if (
                    isinstance(self.subject.statement, OnDomain)
                    and self.subject.statement.restricted
                    and not witnesses
                ):
                    if (inside := inhabitant(self.subject, peak, self.run)) is None:
                        assert self.otherwise
                        return self.otherwise()
                    witnesses = [inside]
                forest = self.begun(self.subject.data, witnesses)
            forest.statement = self.subject.data  # a checkpoint may list the same names in another order
            self.grow(forest)
            return self.harvest(forest)
        except Above as found:
            refutation = Candidate.of(self.opposite, {"witnesses": [found.witness]})
            return replace(refutation, forget=self.checkpoint.discard)
        except Obstacle as obstacle:
            self.checkpoint.discard()
            last = self.otherwise() if self.otherwise else None
            if last and is_final(last):
                return last
            near = self._enclosure(obstacle.region) if obstacle.kind in ("tie", "hard") else None
            if isinstance(last, GaveUp) and obstacle.kind == "tie" and last.reason == "tie":
                return replace(last, lesser=near)
            return replace(self.subject.explain(obstacle), lesser=near)
        except OutOfTime as error:
            return self.out_of_time(error)

    def _enclosure(self, region: int) -> Candidate | None:
        """Of the quantity that could not be bounded, as far as a few seconds go."""
        data, statement = self.subject.data, self.subject.statement
        if isinstance(statement, Inequality):
            data = as_extremum(statement, region)
        tolerance = Fraction(1, 10**9 if isinstance(statement, OnDomain) else 10**6)
        near = enclose_by_trees(
            data,
            tolerance,
            replace(self.run, output=None, time_limit=max(0.0, min(10.0, self.run.time_left))),
        )
        return near if isinstance(near, Candidate) else near.lesser


def decide(data: dict[str, Any], run: Run, whole_box: bool = False, otherwise: Otherwise = None) -> Outcome:
    """A candidate for a statement about one rule's regret, an extremum or an inequality, or for its negation."""
    subject = subject_of(data, whole_box)
    bounds = subject.statement.bounds
    inner = [b for b in bounds if b.upper != (subject.sign > 0)]
    if not inner and data.get("holds", True):
        return _Claim(subject, run, otherwise).decide([])

    # A witness is wanted: look for it as a counterexample to the opposite claim.
    opposite = _Claim(
        subject_of(negation(data, inner[0].relation if inner else ""), whole_box), run, otherwise
    )
    peak = summit(subject.terrains)
    witness = opposite.above(peak) if peak.height > -math.inf else None
    if witness is None:
        found = opposite.decide([], peak)
        if (
            not isinstance(found, Candidate)
            or found.statement != opposite.opposite
            or "encoding" in found.proof
        ):
            return found
        found.forget()
        witness = found.proof["witnesses"][0]
    if len(bounds) < 2:
        return Candidate.of(data, {"witnesses": [witness]})
    return _Claim(subject, run, otherwise).decide([witness], peak)
