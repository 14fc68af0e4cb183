"""Workers on a Dask cluster. Dask runs a lost worker's tasks again elsewhere."""

import pickle
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ..base.result import needs_extra
from ..trusted import __version__
from ..trusted.limits import InputError, quote
from . import child
from .workers import A, B, Pool, WorkerLost, WorkerUnfit

PATIENCE = 60  # seconds that a cluster may have no worker
POLL = 0.25  # seconds
NO_WORKER = "the Dask cluster has no worker"

_one_at_a_time = threading.Lock()


def perform(call: bytes) -> tuple[str, Any]:
    """On a worker. Its threads take turns, since they share python-flint's precision and length of series."""
    with _one_at_a_time:
        digits = sys.get_int_max_str_digits()
        sys.set_int_max_str_digits(child.DIGITS)
        try:
            function, item = pickle.loads(call)
            return "done", function(item)
        except Exception as error:
            return "raised", error
        finally:
            sys.set_int_max_str_digits(digits)


def _task() -> Callable[[str, bytes], tuple[str, Any]]:
    """A local function is sent as its code, so it runs even where certify is missing, and can say so."""

    def answer(release: str, call: bytes) -> tuple[str, Any]:
        import importlib

        try:
            found = importlib.import_module("certify").__version__
            if found != release:
                return "unfit", f"has certify {found}, and this is {release}: install the same release on all"
            cluster = importlib.import_module("certify.running.cluster")
        except Exception as error:
            return "unfit", f"cannot load certify ({type(error).__name__}: {error}): install it on all"
        outcome: tuple[str, Any] = cluster.perform(call)
        return outcome

    return answer


class Cluster(Pool):
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise needs_extra("--scheduler needs Dask", "dask[distributed]") from None
        child.report(hindrance=f"no Dask scheduler answers at {quote(address)}")
        try:
            self.client: Any = Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"no Dask scheduler answers at {quote(address)}: {quote(str(error), 120)}"
            ) from None
        self.size = max(2, self._threads())

    def _threads(self) -> int:
        try:
            count = sum(self.client.nthreads(callback_timeout=5).values())
        except Exception:  # Dask raises many kinds once it has lost its connection
            raise _lost() from None
        child.report(hindrance="" if count else NO_WORKER)
        return int(count)

    def submit(self, function: Callable[[A], B], item: A) -> Any:
        call = pickle.dumps((function, item))  # as bytes, Dask does not search the item for tasks of its own
        try:
            return self.client.submit(_task(), __version__, call, pure=False)
        except Exception:
            raise _lost() from None

    def result(self, future: Any) -> Any:
        from distributed import KilledWorker
        from distributed.client import FutureCancelledError

        staffed = time.monotonic()
        try:
            while True:
                with suppress(TimeoutError):
                    state, answer = future.result(timeout=POLL)
                    break
                if self.client.status != "running":
                    raise _lost()
                staffed = time.monotonic() if self._threads() else staffed
                if time.monotonic() - staffed > PATIENCE:
                    raise WorkerLost(f"{NO_WORKER}, after {PATIENCE} seconds")
        except KilledWorker as error:
            raise WorkerLost(f"the Dask cluster lost a task: {quote(str(error), 120)}") from None
        except (FutureCancelledError, OSError):
            raise _lost() from None
        if state == "unfit":
            raise WorkerUnfit(f"a Dask worker {answer}")
        if state == "raised":
            raise answer
        return answer

    def close(self) -> None:
        with suppress(Exception):
            self.client.close(timeout=POLL)


def _lost() -> WorkerLost:
    return WorkerLost("the connection to the Dask scheduler was lost; the same command resumes a search")
