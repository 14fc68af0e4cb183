"""The options of one job, its clock and its workers."""

import math
import os
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypedDict

from ..trusted import shape
from ..trusted.certificate import Certificate
from ..trusted.limits import InputError
from ..trusted.replay import ARB, Arithmetic, Batch, Map
from . import deadline
from .deadline import OutOfTime as OutOfTime
from .workers import Processes, Threads, Workers, cores

MOST_JOBS = 1024

# Called with the stage ("search" or "check"), the fraction done, and the leaves so far.
Progress = Callable[[str, float, int], None]


class Options(TypedDict, total=False):
    """The keyword arguments that every job takes; docs/python.md describes them."""

    output: str | os.PathLike[str] | None
    force: bool
    certificate: str | os.PathLike[str] | None
    arithmetic: str
    jobs: int | None
    time_limit: float | None
    scheduler: str | None
    progress: Progress | None


@dataclass
class Run:
    output: Path | None = None
    force: bool = False
    certificate: Path | None = None
    arithmetic: str = "arb"
    jobs: int | None = None
    time_limit: float | None = None
    scheduler: str | None = None
    progress: Progress | None = None
    found: bytes | None = None  # a digest of what the output held when the job began
    started: float = field(default_factory=time.monotonic, init=False)

    def __post_init__(self) -> None:
        shape.choice(self.arithmetic, "arithmetic", "arb", "binary64")
        if self.jobs is not None and not 1 <= self.jobs <= MOST_JOBS:
            raise InputError(f"jobs must be from 1 to {MOST_JOBS}")
        if self.time_limit is not None and not 0 <= self.time_limit < math.inf:
            raise InputError("the time limit must be a number of seconds, 0 or more")

    @staticmethod
    def of(options: Options) -> "Run":
        for key in options.keys() - Options.__optional_keys__:
            raise TypeError(f"unexpected keyword argument {key!r}")
        output, certificate = (
            None if p is None else Path(p) for p in (options.get("output"), options.get("certificate"))
        )
        return Run(**{**options, "output": output, "certificate": certificate})  # type: ignore[arg-type]

    def tick(self, stage: str, fraction: float, leaves: int) -> None:
        clock = deadline.current()
        clock.stage, clock.fraction, clock.leaves = stage, fraction, leaves or clock.leaves
        if self.progress:
            self.progress(stage, fraction, leaves)
        if self.time_limit is not None and time.monotonic() - self.started > self.time_limit:
            raise OutOfTime(str(replace(clock, seconds=self.time_limit)))
        deadline.check()

    def lift_time_limit(self) -> None:
        """For work that cannot be resumed, and that the same command could otherwise never finish."""
        self.time_limit, deadline.current().lifted = None, True

    def workers(self, compiled: bool) -> Workers:
        jobs = self.jobs or cores()
        if self.scheduler:
            from .cluster import Cluster

            return Cluster(self.scheduler)
        return Workers() if jobs == 1 else Threads(jobs) if compiled else Processes(jobs)

    def leaves_by(self) -> Arithmetic:
        if self.arithmetic == "arb":
            return ARB
        from ..binary64.replay import BINARY64

        return BINARY64

    def checking(self, certificate: Certificate) -> Workers:
        small = sum(map(len, certificate.trees)) < 2048
        return Workers() if small else self.workers(compiled=self.arithmetic != "arb")

    def spread(self, workers: Workers, certificate: Certificate, shards: int = 1) -> Map:
        """The workers' map, with progress and the time limit."""
        expected = max(1, sum(map(len, certificate.trees)) / 2 / shards)

        def run(prove: Callable[[Batch], int], batches: Iterable[Batch]) -> Iterator[int]:
            done, clock = 0, deadline.current()
            clock.stage, clock.fraction = "check", 0.0
            if self.progress:
                self.progress("check", 0.0, 0)
            for count in workers.map(prove, batches):
                if done:
                    self.tick("check", min(1.0, done / expected), done)
                done += count
                yield count

        return run
