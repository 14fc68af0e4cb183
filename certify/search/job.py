"""What proving a claim and enclosing a quantity share: growing trees, and looking out for high points."""

import math
import time
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ..base.outcome import Candidate, GaveUp, out_of_time
from ..running import child
from ..running.run import OutOfTime, Run
from ..running.workers import WorkerLost
from ..trusted.limits import Rejected
from .checkpoint import Checkpoint
from .climb import Peak, polish
from .floats import Floats
from .forest import Forest
from .precise import Obstacle
from .subject import Subject, Witness

FALSE_ALARMS = 20  # points that seem to be above the target and are not
GENERAL = "for general signals only a constant rule can be bounded from above"


class Above(Exception):
    """A witness whose height is above the target."""

    def __init__(self, witness: Witness) -> None:
        self.witness = witness


class Job:
    """A search by trees for the bound on the height from above. Subclasses say what a high point means."""

    def __init__(self, subject: Subject, run: Run, request: dict[str, Any]) -> None:
        self.subject, self.run, self.started = subject, run, time.monotonic()
        self.checkpoint = Checkpoint(run.output, request | {"encoding": subject.method})
        self.alarms, self.target = 0, 0.0

    def above(self, peak: Peak) -> Witness | None:
        """A witness near the peak that is certainly too high for the target."""
        raise NotImplementedError

    def resumed(self) -> Forest | None:
        if (saved := self.checkpoint.load()) is None:
            return None
        try:
            forest = Forest(saved.statement, saved.proof, saved.trees)
            self.subject.resume(saved.proof)
        except (ValueError, Rejected) as error:
            raise self.checkpoint.unusable(str(error)) from None
        if not any(draft.roots for draft in forest.drafts):
            self.run.lift_time_limit()
        elif all(draft.is_blank for draft in forest.drafts):
            with child.while_(
                "untimed"
            ):  # it may have been cut off here, and could otherwise never get further
                trees = self.subject.planted(forest.statement, replace(self.run, time_limit=None))
            if trees:
                return Forest(forest.statement, forest.proof | self.subject.proof, trees)
        return forest

    def begun(self, statement: dict[str, Any], witnesses: list[Witness]) -> Forest:
        """Planting cannot be resumed. If it is cut off, the checkpoint has blank trees, and the next run plants."""
        try:
            trees = self.subject.planted(statement, self.run)
        except (OutOfTime, KeyboardInterrupt):
            Forest(statement, self.subject.proof | {"witnesses": witnesses}).save(self.checkpoint)
            raise
        return Forest(statement, self.subject.proof | {"witnesses": witnesses}, trees)

    def _lookout(self, region: int, points: Floats) -> None:
        terrain = self.subject.terrains[self.subject.terrain_of(region)]
        if self.alarms < FALSE_ALARMS and points.shape[1] == terrain.dimension and len(points):
            height, violation = terrain.rate(points)
            best = int(np.argmax(np.where(violation == 0, height, -np.inf)))
            if violation[best] == 0 and height[best] > self.target:
                found = Peak(float(height[best]), terrain, tuple(map(Fraction, points[best])))
                if witness := self.above(polish(found)) or self.above(found):
                    raise Above(witness)
                self.alarms += 1

    def grow(self, forest: Forest) -> None:
        """Raises Above, Obstacle or OutOfTime unless every tree is complete."""
        try:
            forest.grow(self.run, self.checkpoint, self._lookout)
        except Obstacle as obstacle:
            terrain = self.subject.terrains[self.subject.terrain_of(obstacle.region)]
            if len(obstacle.point) == terrain.dimension and (
                witness := self.above(Peak(-math.inf, terrain, obstacle.point))
            ):
                raise Above(witness) from None
            raise
        except (OutOfTime, KeyboardInterrupt, WorkerLost):
            forest.save(self.checkpoint)
            raise

    def harvest(self, forest: Forest) -> Candidate:
        if time.monotonic() - self.started > 2:
            forest.save(self.checkpoint)
        return forest.candidate(self.checkpoint)

    def out_of_time(self, error: OutOfTime) -> GaveUp:
        return out_of_time(error, self.checkpoint.path if self.checkpoint.written else None)
