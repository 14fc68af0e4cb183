"""The options of one job, its clock and its workers."""

import functools
import logging
import math
import os
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, ParamSpec, TypedDict, TypeVar

from ..base.result import Result
from ..trusted import shape
from ..trusted.certificate import Certificate
from ..trusted.limits import InputError
from ..trusted.replay import ARB, Arithmetic, Batch, Map
from . import child
from .child import OutOfTime as OutOfTime
from .parent import Progress as Progress
from .parent import Stopped as Stopped
from .parent import supervise
from .workers import Eventually, Processes, Threads, Workers, cores

P = ParamSpec("P")
T = TypeVar("T")

MOST_JOBS = 1024


class Options(TypedDict, total=False):
    """The keyword arguments that every job takes; docs/python.md describes them."""

    output: str | os.PathLike[str] | None
    force: bool
    certificate: str | os.PathLike[str] | None
    arithmetic: str
    jobs: int | None
    time_limit: float | None
    memory_limit: float | None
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
    memory_limit: float | None = None  # in megabytes; by default, half of the machine's memory
    scheduler: str | None = None
    progress: Progress | None = None
    found: bytes | None = None  # a digest of what the output held when the job began
    own_name: bool = False  # the output is named after the request, so that no other request is stored there
    turn_ends: float = math.inf  # on the monotonic clock: then a search, but no check, gives way to others
    may_overrun: bool = True  # whether `lift_time_limit` does so
    witness: dict[str, str] | None = None  # a point that the user supplies
    started: float = field(default_factory=time.monotonic, init=False)

    def __post_init__(self) -> None:
        shape.choice(self.arithmetic, "arithmetic", "arb", "binary64")
        if self.jobs is not None and not 1 <= self.jobs <= MOST_JOBS:
            raise InputError(f"jobs must be from 1 to {MOST_JOBS}")
        if self.time_limit is not None and not 0 <= self.time_limit < math.inf:
            raise InputError("the time limit must be a number of seconds, 0 or more")
        if self.memory_limit is not None and not 0 < self.memory_limit < math.inf:
            raise InputError("the memory limit must be a positive number of megabytes")

    @staticmethod
    def of(options: Options) -> "Run":
        for key in options.keys() - Options.__optional_keys__:
            raise TypeError(f"unexpected keyword argument {key!r}")
        output, certificate = (
            None if p is None else Path(p) for p in (options.get("output"), options.get("certificate"))
        )
        return Run(**{**options, "output": output, "certificate": certificate})  # type: ignore[arg-type]

    def apart(self, work: Callable[["Run"], T], heard: Callable[[Any], None] = lambda news: None) -> T:
        """Do the work in a child process, within this run's limits. Raises Stopped if it is cut off.

        The work is given this run, and its result must be one that `pickle` can carry. `heard` is given whatever it
        passes to `child.tell` on the way. A job may itself do work apart, and goes on if that is cut off.
        """
        inner = replace(self, progress=self.progress and child.show_progress)
        inner.started = self.started
        return supervise(
            functools.partial(work, inner),
            seconds=self.time_limit,
            started=self.started,
            megabytes=self.memory_limit,
            progress=self.progress,
            heard=heard,
            solitary=bool(self.scheduler),
        )

    def verdict_apart(self, job: Callable[["Run"], Result]) -> Result:
        """As `apart`, for a job with a verdict. That is "undecided" if it is cut off."""
        try:
            return self.apart(job)
        except Stopped as stopped:
            return stopped.result

    @property
    def time_left(self) -> float:
        return math.inf if self.time_limit is None else self.time_limit - (time.monotonic() - self.started)

    def _advance(self, stage: str, fraction: float, leaves: int) -> None:
        if child.advance(stage, fraction, leaves) and self.progress:
            self.progress(stage, fraction, leaves)

    def tick(self, stage: str, fraction: float, leaves: int) -> None:
        """Report progress, and raise OutOfTime if the limit is past."""
        self._advance(stage, fraction, leaves)
        if self.time_left < 0 or (stage != "check" and time.monotonic() > self.turn_ends):
            raise OutOfTime(child.out_of_time(self.time_limit, child.status()))

    def lift_time_limit(self) -> None:
        """For the check of a search that an earlier run has finished. A check cannot be resumed, so the same
        command could otherwise never end."""
        if self.time_limit is not None and self.may_overrun:
            logging.getLogger("certify").warning("the search is complete; the check runs past the time limit")
            self.time_limit = None
            child.report(untimed=True)

    def workers(self, compiled: bool) -> Workers:
        if self.scheduler:
            from .cluster import Cluster

            return Cluster(self.scheduler)
        jobs = self.jobs or cores()
        return Workers() if jobs == 1 else Threads(jobs) if compiled else Processes(jobs)

    def workers_for_cases(self, count: int) -> Workers:
        if count <= 1:
            return Workers()
        others = functools.partial(self.workers, compiled=False)
        return others() if self.scheduler else Eventually(others)

    def leaves_by(self) -> Arithmetic:
        if self.arithmetic == "arb":
            return ARB
        from ..binary64.replay import BINARY64

        return BINARY64

    def checking(self, certificate: Certificate) -> Workers:
        if certificate.hints.cases:
            return self.workers_for_cases(certificate.hints.cases)
        small = sum(map(len, certificate.trees)) < 2048
        return Workers() if small else self.workers(compiled=self.arithmetic != "arb")

    def spread(self, workers: Workers, certificate: Certificate, shards: int = 1) -> Map:
        """The workers' map, with progress and the time limit."""
        expected = max(1, (certificate.hints.cases or sum(map(len, certificate.trees)) / 2) / shards)

        def run(prove: Callable[[Batch], int], batches: Iterable[Batch]) -> Iterator[int]:
            done = 0
            self._advance("check", 0.0, 0)
            for count in workers.map(prove, batches):
                if done:
                    self.tick("check", min(1.0, done / expected), done)
                done += count
                yield count

        return run


def limited(job: Callable[P, Result]) -> Callable[P, Result]:
    """Runs a function of the interface apart, within the limits among its options."""

    @functools.wraps(job)
    def held(*arguments: P.args, **keywords: P.kwargs) -> Result:
        if child.is_job():
            result = job(*arguments, **keywords)
            return replace(result, leaves=child.status().leaves) if result.reason == "time" else result
        options: Any = {key: keywords[key] for key in keywords.keys() & Options.__optional_keys__}
        keywords.pop("progress", None)
        return Run.of(options).verdict_apart(functools.partial(_call, held, arguments, keywords))

    return held


def _call(
    job: Callable[..., Result], arguments: tuple[Any, ...], keywords: dict[str, Any], run: Run
) -> Result:
    return job(*arguments, **keywords, progress=run.progress)
