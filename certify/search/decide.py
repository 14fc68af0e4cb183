"""Proving or refuting a statement."""

import math
import time
from dataclasses import replace
from fractions import Fraction
from typing import Any

from .. import numbers, verdicts
from ..result import Result
from ..running import output
from ..running.run import OutOfTime, Run
from ..trusted.certificate import read_statement
from ..trusted.inequality import Inequality, OnDomain
from ..trusted.limits import InputError
from .climb import Peak, summit
from .explain import explain
from .forest import Forest
from .job import GENERAL, Above, Job
from .precise import Obstacle
from .subject import Subject, Witness, negation, witnessed


class _Claim(Job):
    """A statement that needs trees, and perhaps a witness for its other bound or for its domain."""

    def __init__(self, subject: Subject, run: Run) -> None:
        super().__init__(subject, run, {"statement": subject.data})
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

    def decide(self, witnesses: list[Witness], peak: Peak | None = None) -> Result:
        try:
            forest = self.resumed()
            if forest is None or forest.statement != self.subject.data:
                peak = peak or summit(self.subject.terrains)
                if peak.height > self.target - 1e-9 * (1 + abs(self.target)) and (
                    witness := self.above(peak)
                ):
                    raise Above(witness)
                if not self.subject.proof:
                    return self.undecided(f"{GENERAL}, and no instance was found that refutes the claim")
                if (
                    isinstance(self.subject.statement, OnDomain)
                    and self.subject.statement.restricted
                    and not witnesses
                ):
                    if (inside := inhabitant(self.subject, peak, self.run)) is None:
                        return self.undecided(
                            "no point was found that certainly lies in the region; is a constraint an equality?"
                        )
                    witnesses = [inside]
                forest = Forest(self.subject.data, self.subject.proof | {"witnesses": witnesses})
            self.grow(forest)
            return self.harvest(forest)
        except Above as found:
            result = self.conclude(self.opposite, {"witnesses": [found.witness]}, [])
            return replace(result, verdict="refuted", claim=self.asked)
        except Obstacle as obstacle:
            self.checkpoint.discard()
            result = self.undecided(explain(self.subject, obstacle))
            return (
                self._with_enclosure(result, obstacle.region) if obstacle.kind in ("tie", "hard") else result
            )
        except OutOfTime as error:
            return self.out_of_time(error)

    def _with_enclosure(self, result: Result, region: int) -> Result:
        data, statement = self.subject.data, self.subject.statement
        if isinstance(statement, Inequality):
            data = _as_extremum(statement, region)
        tolerance = Fraction(1, 10**9 if isinstance(statement, OnDomain) else 10**6)
        remaining = (
            math.inf
            if self.run.time_limit is None
            else self.run.time_limit - (time.monotonic() - self.run.started)
        )
        brief = replace(self.run, output=None, time_limit=max(0.0, min(10.0, remaining)))
        from .enclosure import enclose  # which builds on this module

        near = enclose(data, tolerance, brief)
        quantity = f"{data['kind']} of {data['formula']}" if "formula" in data else "regret"
        return replace(
            result,
            lower=near.lower,
            upper=near.upper,
            details={"quantity": data["kind"], "enclosed": quantity},
        )


def _sides(claim: str) -> list[str]:
    """The formulas and relations of a chain, as the parser spells it."""
    parts, depth = [""], 0
    for word in claim.split(" "):
        if depth == 0 and word in ("<", "<=", ">", ">="):
            parts += [word, ""]
        else:
            parts[-1] = f"{parts[-1]} {word}".strip()
            depth += word.count("(") - word.count(")")
    return parts


def _as_extremum(statement: Inequality, link: int) -> dict[str, Any]:
    left, relation, right = _sides(statement.text)[2 * link : 2 * link + 3]
    small, large = (left, right) if relation[0] == "<" else (right, left)
    data = {key: value for key, value in statement.data.items() if key not in ("claim", "holds")}
    if statement.sides[2 * link].fixed:
        return data | {"kind": "minimum", "formula": large}
    return data | {
        "kind": "maximum",
        "formula": small if statement.sides[2 * link + 1].fixed else f"{small} - ({large})",
    }


def inhabitant(subject: Subject, peak: Peak, run: Run) -> Witness | None:
    """A point of the domain. If the search proves that there is none, that is the user's error."""
    statement = subject.statement
    assert isinstance(statement, OnDomain)
    sides = _sides(statement.text)[::2]  # type: ignore[attr-defined]
    claim = " + ".join(f"0*({side})" for side in sides) if statement.where_defined else "0"
    data = {key: value for key, value in subject.data.items() if key not in ("formula", "bounds")}
    probe = _Claim(
        Subject(data | {"kind": "inequality", "claim": f"{claim} > 1", "holds": True}),
        replace(run, output=None),
    )
    if peak.height > -math.inf:
        for witness in subject.witnesses(peak._replace(height=math.inf), peak.height - 1 - abs(peak.height)):
            if subject.height(witness) is not None:
                return witness
    try:
        found = probe.above(summit(probe.subject.terrains))
        if found is None:
            dummy = dict.fromkeys(statement.ranges.ends, "0")
            probe.grow(Forest(probe.subject.data, probe.subject.proof | {"witnesses": [dummy]}))
    except Above as above:
        return above.witness
    except Obstacle:
        return None
    if found:
        return found
    nowhere = "the formulas are defined at no point of it" if statement.where_defined else ""
    cause = " or ".join(
        filter(None, ["no point meets the constraints" * bool(statement.constraints), nowhere])
    )
    raise InputError(f"the region is empty: {cause}")


def decide(data: dict[str, Any], run: Run, whole_box: bool = False) -> Result:
    """Prove or refute a statement about one rule's regret, an extremum, or an inequality."""
    started, subject = time.monotonic(), Subject(data, whole_box)
    statement = subject.statement
    negations = [negation(data, b.relation) for b in statement.bounds] or [negation(data)]
    output.guard(run, [statement, *map(read_statement, negations)])

    witnesses, peak = [], None
    inner = [b for b in statement.bounds if b.upper != (subject.sign > 0)]
    if inner or not data.get("holds", True):
        # A witness is wanted: look for it as a counterexample to the opposite claim.
        opposite = _Claim(Subject(negation(data, inner[0].relation if inner else ""), whole_box), run)
        peak = summit(subject.terrains)
        witness = opposite.above(peak) if peak.height > -math.inf else None
        if witness is None:
            result = opposite.decide([], peak)
            if result.verdict == "refuted" and len(statement.bounds) < 2:
                return replace(result, verdict="proved", claim=None)
            if result.verdict != "refuted":
                return (
                    replace(result, verdict="refuted", claim=str(statement))
                    if result
                    else replace(result, statement=str(statement))
                )
            witness = result.witness or {}
        if len(statement.bounds) < 2:
            return verdicts.conclude(data, {"witnesses": [witness]}, [], run, started)
        witnesses = [witness]
    job = _Claim(subject, run)
    job.started = started
    return job.decide(witnesses, peak)
