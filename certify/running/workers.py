"""One interface to threads, processes and a Dask cluster: an ordered, lazy map."""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, Self, TypeVar

from flint import ctx

from ..trusted.limits import InputError, quote

A = TypeVar("A")
B = TypeVar("B")
ATTEMPTS = 3
PATIENCE = 60  # seconds that a cluster may have no worker


class WorkerLost(RuntimeError):
    """Workers kept dying, or the cluster went away."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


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


class _Pool(Workers):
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


class Threads(_Pool):
    """For compiled code, which releases the interpreter's lock."""

    def __init__(self, size: int) -> None:
        self.size, self.pool = size, ThreadPoolExecutor(size)
        self.precision = ctx.prec

    def submit(self, function: Callable[[A], B], item: A) -> Any:
        return self.pool.submit(function, item)

    def close(self) -> None:
        self.pool.shutdown(cancel_futures=True)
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
                    [sys.executable, "-P", "-m", "certify.running.worker", str(os.getpid())],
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
        super().close()
        for child in self.children.values():
            _reap(child)


def _reap(child: "subprocess.Popen[bytes]") -> None:
    child.kill()
    child.wait()
    for pipe in filter(None, (child.stdin, child.stdout)):
        with suppress(OSError):
            pipe.close()


class Cluster(_Pool):
    """Dask runs a lost worker's tasks again elsewhere."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask: install certify with its 'dask' extra") from None
        try:
            self.client: Any = Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"no Dask scheduler answers at {quote(address)}: {quote(str(error), 120)}"
            ) from None
        self.size = max(2, sum(self.client.nthreads().values()))

    def submit(self, function: Callable[[A], B], item: A) -> Any:
        # As bytes, Dask does not search the item for tasks of its own.
        return self.client.submit(_unpickled, pickle.dumps((function, item)), pure=False)

    def result(self, future: Any) -> Any:
        from distributed import KilledWorker
        from distributed.client import FutureCancelledError

        staffed = time.monotonic()
        try:
            while time.monotonic() - staffed < PATIENCE:
                with suppress(TimeoutError):
                    succeeded, answer = future.result(timeout=2)
                    break
                staffed = time.monotonic() if self.client.nthreads() else staffed
            else:
                raise WorkerLost(f"the Dask cluster has had no worker for {PATIENCE} seconds")
        except (KilledWorker, FutureCancelledError, OSError) as error:
            raise WorkerLost(f"the Dask cluster lost a task: {quote(str(error), 120)}") from None
        if succeeded:
            return answer
        raise answer

    def close(self) -> None:
        self.client.close()


def _unpickled(call: bytes) -> tuple[bool, Any]:
    function, item = pickle.loads(call)
    try:
        return True, function(item)
    except Exception as error:
        return False, error
