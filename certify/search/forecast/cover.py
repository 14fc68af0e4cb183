"""A lower bound on the regret for every choice of a rule's parameters.

The proof is a few instances, and a tree over the parameters: in each leaf one of the instances has
regret above the target. They are found by exchange: take the parameters that do best on the instances
so far, and add that rule's worst instance.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np

from ...base import numbers
from ...base.outcome import Candidate, GaveUp, Outcome, negation, out_of_time
from ...running.run import OutOfTime, Run
from ...trusted.core import graph, point
from ...trusted.limits import Rejected
from ...trusted.theories.forecast.regret import Regret
from .. import trees
from ..checkpoint import Checkpoint
from ..climb import Peak, polish
from ..floats import Floats
from ..forest import Forest
from ..precise import Obstacle
from ..subject import Subject, Witness
from .family import Adversary, Family, Parameters, Pool

ROUNDS = 200  # of exchange; each adds an instance
TIE = 1e-13  # regrets closer than this are not told apart in floating point


class _Gap(Exception):
    """A point of the parameter box that the instances do not cover."""

    def __init__(self, at: Floats) -> None:
        self.at = at


class _Stuck(Exception):
    """It holds a reason and a message."""


def _listing(parameters: Parameters) -> str:
    return ", ".join(f"{name} = {value}" for name, value in parameters.items())


def _inward(witness: Witness, known_states: bool) -> Iterator[Witness]:
    """The instance, and then ones beside it with no report of 0 or 1.

    A rule with symbolic parameters is not rewritten, so the checker may not see its limit at such a report.
    """
    yield witness
    movable = {"a1", "a2", "b1", "b2", "prior"} if known_states and "prior" in witness else None
    movable = movable or {name for name in witness if name == "prior" or name[0] in "tyzq"}
    for digits in (6, 9, 12, 20, 40, 100):
        gap = Fraction(1, 10**digits)
        yield witness | {
            name: numbers.literal(min(max(Fraction(witness[name]), gap), 1 - gap)) for name in sorted(movable)
        }


class _Cover:
    def __init__(self, data: dict[str, Any], run: Run) -> None:
        self.data, self.run = data, run
        self.statement, self.family = Regret(data), Family(data)
        self.bound = self.statement.bounds[0]
        self.target = numbers.as_float(numbers.approximate(self.bound.value.text))
        self.adversary, self.pool = Adversary(self.family), Pool(self.family, harsh=False)
        self.witnesses: list[Witness] = []
        self.checkpoint = Checkpoint(run.output, {"statement": data, "encoding": "cover/1"})

    def solve(self) -> Candidate:
        forest, at, floor = self._resumed(), np.full(self.family.dimension, 0.5), -np.inf
        for done in range(ROUNDS):
            if forest:
                try:
                    return self._prove(forest)
                except _Gap as gap:
                    forest, at, floor = None, gap.at, -np.inf
            self.run.tick("search", done / (done + 10), 0)
            parameters = self.family.parameters(at)
            climb = self.adversary.climb(parameters)
            peak = polish(climb.peaks[0], generations=150)
            secured = floor > (peak.height + self.target) / 2 > self.target  # half of the margin
            witness = None if secured else self._witness(climb.subject, peak, at)
            if witness is None and floor > self.target - TIE:
                forest, floor = self._forest(floor), -np.inf
                continue
            if witness is None and -np.inf < peak.height < self.target + TIE:
                found = self._refute(at, peak.height)
                if isinstance(found, Candidate):
                    return found
                witness = self._usable([found], at, self.target)
            if witness is None:
                raise _Stuck(
                    "tie",
                    f"no instance gives a bound at {_listing(parameters)}: the rule may be undefined there, "
                    "or the bound a tie; lower the target, or leave that out of the range",
                )
            self._add(witness)
            at, floor = self.pool.lowest()
        raise _Stuck(
            "work", f"{ROUNDS} rounds did not cover the range; lower the target, or narrow the range"
        )

    def _add(self, witness: Witness) -> None:
        self.witnesses.append(witness)
        self.pool.add_witness(witness)

    def _resumed(self) -> Forest | None:
        if (saved := self.checkpoint.load()) is None:
            return None
        try:
            forest = Forest(self.data, saved.proof, saved.trees)
        except (ValueError, Rejected) as error:
            raise self.checkpoint.unusable(str(error)) from None
        for witness in saved.proof["witnesses"]:
            self._add(witness)
        return forest

    def _witness(self, subject: Subject, peak: Peak, at: Floats) -> Witness | None:
        """A short instance near the peak, with most of its margin, or else with any."""
        if peak.height < self.target - TIE:
            return None
        for level in max(self.target, peak.height - (peak.height - self.target) / 50), self.target:
            near = (w for w in subject.witnesses(peak, level) if max(map(len, w.values())) < 20)
            high = (w for w in near if (subject.height(w) or 0) >= level - TIE)
            if witness := self._usable(islice(high, 6), at, level):
                return witness
        return None

    def _usable(self, candidates: Iterable[Witness], at: Floats, level: float) -> Witness | None:
        """A new instance near one of these that the checker sees to be above the level at the point."""
        place = {graph.coordinate(i): graph.lift(Fraction(t)) for i, t in enumerate(at)}
        for candidate in candidates:
            for witness in _inward(candidate, self.statement.setting.states == "known"):
                regret, facts = self.statement.at(witness)
                regret = graph.substitute(regret, place)
                if (
                    witness not in self.witnesses
                    and not any(n.op == "log" and n.args[0] is graph.lift(0) for n in graph.walk(regret))
                    and all(point.holds(fact) for fact, _ in facts)
                    and point.holds(self.bound.condition(regret))
                    and (numbers.enclosure(regret) or (0,))[0] >= level - TIE
                ):
                    return witness
        return None

    def _forest(self, floor: float) -> Forest:
        """On few of the instances. The early ones mostly turn out to be spare."""
        kept = list(range(len(self.witnesses)))
        for index in kept.copy():
            self.run.tick("search", 0.9, 0)
            rest = [i for i in kept if i != index]
            if rest and self.pool.only(rest).lowest(60)[1] > (floor + self.target) / 2:
                kept = rest
        self.pool, self.witnesses = self.pool.only(kept), [self.witnesses[i] for i in kept]
        return Forest(self.data, {"encoding": "cover/1", "witnesses": list(self.witnesses)})

    def _lookout(self, _: int, points: Floats) -> None:
        if len(points) and (worst := self.pool.worst(points)).min() < self.target - TIE:
            raise _Gap(points[worst.argmin()])

    def _prove(self, forest: Forest) -> Candidate:
        try:
            forest.grow(self.run, self.checkpoint, self._lookout)
        except (OutOfTime, KeyboardInterrupt):
            forest.save(self.checkpoint)
            raise
        except Obstacle as obstacle:
            at = np.array(obstacle.point, float)
            if obstacle.kind == "above":
                raise _Gap(at) from None
            cause = "the bound is a tie" if obstacle.kind == "tie" else "the regret could not be bounded"
            raise _Stuck(
                "tie" if obstacle.kind == "tie" else "work",
                f"{cause} near {_listing(self.family.parameters(at, 6))}; lower the target, or leave that out",
            ) from None
        return forest.candidate(self.checkpoint)

    def _refute(self, at: Floats, height: float) -> Candidate | Witness:
        """A proof that a rule near the point does better; or failing that, an instance against it."""
        for digits in range(1, 13):
            self.run.tick("search", 0.9, 0)
            parameters = self.family.parameters(at, digits)
            level, place = height + max(0, self.target - height) / 4, self.family.point(parameters)
            if self.pool.worst(place[None])[0] <= level and (
                self.adversary.climb(parameters).peaks[0].height <= level
            ):
                break
        opposite = self.family.member(parameters) | {
            "bounds": negation(self.data, self.bound.relation)["bounds"]
        }
        found = trees.decide(opposite, self.run)
        if isinstance(found, GaveUp):
            raise _Stuck(
                found.reason,
                f"{_listing(parameters)} seems to do better, but that is not proved: {found.message}",
            )
        if found.statement == opposite:
            self.checkpoint.discard()
            return found
        found.forget()
        return dict(found.proof["witnesses"][0])


def cover(data: dict[str, Any], run: Run) -> Outcome:
    """A candidate for a lower bound on the regret for all values of the parameters in `for_all`, or against it."""
    job = _Cover(data, run)
    try:
        return job.solve()
    except _Stuck as stuck:
        job.checkpoint.discard()
        return GaveUp(*stuck.args)
    except OutOfTime as error:
        return out_of_time(error, job.checkpoint.path if job.checkpoint.written else None)
