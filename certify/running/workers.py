"""One interface to threads, processes and (in `cluster`) Dask: an ordered, lazy map."""

import math
import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from typing import Any, Self, TypeVar

from flint import ctx

from . import deadline

A = TypeVar("A")
B = TypeVar("B")
ATTEMPTS = 3
CGROUP = Path("/sys/fs/cgroup")


class WorkerLost(RuntimeError):
    """Workers kept dying, or the cluster went away."""


class WorkerUnfit(WorkerLost):
    """A worker lacks this release. It is no InputError, which in a check would reject the certificate."""


def _quota() -> float:
    """How many cores' worth of time a container may use, by either version of Linux's control groups."""
    for names in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            allowed, period = map(int, " ".join((CGROUP / name).read_text() for name in names).split())
            if allowed > 0 and period > 0:
                return allowed / period
    return math.inf


def cores() -> int:
    present = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return math.ceil(min(present, _quota()))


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


class Pool(Workers):
    def submit(self, function: Callable[[A], B], item: A) -> Any:
        raise NotImplementedError

    def result(self, future: Any) -> Any:
        while not wait([future], deadline.GRACE).done:
            deadline.check()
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
        self.size, self.threads = size, list[threading.Thread]()
        self.pool = ThreadPoolExecutor(
            size, "certify worker", lambda: self.threads.append(threading.current_thread())
        )
        self.precision = ctx.prec

    def submit(self, function: Callable[[A], B], item: A) -> Any:
        return self.pool.submit(function, item)

    def close(self) -> None:
        """After the time limit, a thread that is still in compiled code is left to end by itself."""
        self.pool.shutdown(wait=False, cancel_futures=True)
        for thread in self.threads:
            while thread.is_alive() and deadline.current().overdue < 0:
                thread.join(deadline.POLL)
        ctx.prec = self.precision  # a thread that outlasts a failure puts back the precision that it found


class Processes(Threads):
    """Each thread talks to a fresh interpreter. Unlike `multiprocessing`, that neither copies the
    caller nor runs its main script again, so it is safe from any program and with any start method."""

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self.children: dict[int, subprocess.Popen[bytes]] = {}
        self.lock, self.closed = threading.Lock(), False

    def submit(self, function: Callable[[A], B], item: A) -> Any:
        return self.pool.submit(self._call, function, item)

    def _child(self) -> "subprocess.Popen[bytes]":
        with self.lock:
            if self.closed:
                raise WorkerLost("the run has ended")
            if threading.get_ident() not in self.children:
                self.children[threading.get_ident()] = subprocess.Popen(
                    [sys.executable, "-P", "-m", "certify.running.worker"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
                    start_new_session=True,  # Ctrl-C is the parent's to handle
                )
            return self.children[threading.get_ident()]

    def _call(self, function: Callable[[A], B], item: A) -> Any:
        for _ in range(ATTEMPTS):
            child = self._child()
            assert child.stdin and child.stdout
            try:
                pickle.dump((function, item), child.stdin)
                child.stdin.flush()
                succeeded, answer = pickle.load(child.stdout)
            except (EOFError, OSError, pickle.UnpicklingError):
                with self.lock:
                    _reap(self.children.pop(threading.get_ident()))
                continue
            if succeeded:
                return answer
            raise answer
        raise WorkerLost(
            f"a worker process died {ATTEMPTS} times on one task; the machine may be out of memory"
        )

    def close(self) -> None:
        with self.lock:
            self.closed = True
            for child in self.children.values():
                child.kill()
                with suppress(OSError):  # where a launcher was killed, this is what ends the worker
                    assert child.stdin
                    child.stdin.close()
        super().close()
        for child in list(self.children.values()):
            _reap(child)


def _reap(child: "subprocess.Popen[bytes]") -> None:
    child.kill()
    child.wait()
    for pipe in filter(None, (child.stdin, child.stdout)):
        with suppress(OSError):
            pipe.close()
