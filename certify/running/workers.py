"""One interface to threads, processes and (in `cluster`) Dask: an ordered, lazy map. It is used within a job."""

import os
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Self, TypeVar

from flint import ctx

from . import child

A = TypeVar("A")
B = TypeVar("B")
ATTEMPTS = 3
ALONE_SECONDS = 1


class WorkerLost(RuntimeError):
    """Workers kept dying, or the cluster went away."""


class WorkerUnfit(WorkerLost):
    """A worker lacks this release. It is no InputError, which in a check would reject the certificate."""


def cores() -> int:
    import loky

    return int(loky.cpu_count())


class Workers:
    """This process alone. Subclasses spread the calls."""

    size = 1

    def map(self, function: Callable[[A], B], items: Iterable[A]) -> Iterator[B]:
        return map(function, items)

    def close(self) -> None:
        """Stop all work at once."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Eventually(Workers):
    """For work whose cost is not known: this process does it, until that has taken longer than others need to start."""

    def __init__(self, others: Callable[[], Workers]) -> None:
        self.others = others
        self.started = Workers()

    def map(self, function: Callable[[A], B], items: Iterable[A]) -> Iterator[B]:
        remaining, end = iter(items), time.monotonic() + ALONE_SECONDS
        for item in remaining:
            yield function(item)
            if time.monotonic() > end:
                self.started = self.others()
                yield from self.started.map(function, remaining)

    def close(self) -> None:
        self.started.close()


class Pool(Workers):
    def submit(self, function: Callable[[A], B], item: A) -> Any:
        raise NotImplementedError

    def result(self, future: Any) -> Any:
        return future.result()

    def map(self, function: Callable[[A], B], items: Iterable[A]) -> Iterator[B]:
        running: deque[Any] = deque()
        for item in items:
            running.append(self.submit(function, item))
            if len(running) > 4 * self.size:
                yield self.result(running.popleft())
        while running:
            yield self.result(running.popleft())


class Threads(Pool):
    """For compiled code, which releases the interpreter's lock."""

    def __init__(self, size: int) -> None:
        from concurrent.futures import ThreadPoolExecutor

        self.size = size
        self.pool = ThreadPoolExecutor(size)
        self.precision = ctx.prec

    def submit(self, function: Callable[[A], B], item: A) -> Any:
        return self.pool.submit(function, item)

    def close(self) -> None:
        self.pool.shutdown(cancel_futures=True)
        ctx.prec = self.precision  # a thread that outlasts a failure puts back the precision that it found


class Processes(Pool):
    """When a worker dies, so does its pool. The calls that it had not answered go to a new one."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.pool = self._new_pool()
        self.pool.submit(int)  # so that they start while the first task is made

    def _new_pool(self) -> Any:
        from loky import ProcessPoolExecutor

        return ProcessPoolExecutor(self.size, initializer=child.settle_in, initargs=(os.getpid(),))

    def submit(self, function: Callable[[A], B], item: A) -> Any:
        from loky import BrokenProcessPool

        try:
            return self.pool.submit(function, item), function, item
        except BrokenProcessPool:
            self.close()
            self.pool = self._new_pool()
            return self.pool.submit(function, item), function, item

    def result(self, future: Any) -> Any:
        from loky import BrokenProcessPool

        for _ in range(ATTEMPTS):
            answer, function, item = future
            try:
                return answer.result()
            except BrokenProcessPool:
                future = self.submit(function, item)
        raise WorkerLost(
            f"a worker process died {ATTEMPTS} times on one task; the machine may be out of memory"
        )

    def close(self) -> None:
        self.pool.shutdown(kill_workers=True)
