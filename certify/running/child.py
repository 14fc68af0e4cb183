"""A job's own side of its process. `parent` starts the process, watches it and ends it.

The job tells its parent where it stands, so that there is something to say if it has to be killed. Outside
such a process, as in a test that calls a search directly, nobody listens and nothing here has any effect.
"""

import copyreg
import ctypes
import faulthandler
import gc
import logging
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, NoReturn

from flint import ctx

from ..trusted.core import graph
from ..trusted.limits import InputError

DIGITS = 100_000  # of a whole number that Python will print or read; its default is below our own limits
GC_THRESHOLD = 100_000  # enclosures come and go by the million, and form no cycles
INTERVAL = 0.1  # seconds between reports of progress
STOP = getattr(signal, "SIGUSR1", None)  # asks a job to save its work and end; Windows has no such signal
GO_ON, HALT = b".", b"!"  # the answers to a report of progress
PR_SET_PDEATHSIG = 1
prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None


@dataclass(frozen=True)
class Status:
    statement: str = ""
    stage: str = ""
    fraction: float = 0.0
    leaves: int = 0
    hindrance: str = ""  # what the job is waiting for
    saving: bool = False  # it is writing its work to a file, and is not to be disturbed
    untimed: bool = False  # the time limit does not hold for what it is doing
    delegating: bool = False  # it waits for a job of its own, which it holds to the limits itself

    def explain(self, cause: str) -> str:
        place = f", {min(self.fraction, 0.99):.0%} into the {self.stage}" if self.stage else ""
        return f"{cause}{place}{self.hindrance and '; '}{self.hindrance}"


class OutOfTime(BaseException):
    """Like KeyboardInterrupt, it passes any handler that is meant for errors. Nothing that makes a verdict
    catches it, so it can only keep one from being made."""


def out_of_time(seconds: float | None, status: Status) -> str:
    return status.explain(
        "the job was stopped" if seconds is None else f"the time limit of {round(seconds, 2):g} s ran out"
    )


class _Link:
    """The two pipes to the parent."""

    def __init__(self, reading: int, writing: int, seconds: float | None) -> None:
        self.reading = reading
        self.stream = os.fdopen(writing, "wb")
        self.seconds = seconds
        self.status = Status()
        self.reported = time.monotonic()
        self.lock = threading.Lock()
        self.stopped = False

    def send(self, kind: str, content: object) -> None:
        message = pickle.dumps((kind, content))
        with self.lock:
            self.stream.write(message)
            self.stream.flush()

    def stop(self, *_: object) -> None:
        """Once, so that the job can wind up. The parent asks again if this is a bad moment."""
        if not (self.stopped or self.status.saving or self.lock.locked()):
            self.stopped = True
            raise OutOfTime(out_of_time(self.seconds, self.status))


_link: _Link | None = None


def is_job() -> bool:
    return _link is not None


def status() -> Status:
    return _link.status if _link else Status()


def report(**changes: Any) -> None:
    """Tell the parent of a change in the status."""
    if _link and (new := replace(_link.status, **changes)) != _link.status:
        _link.status = new
        _link.send("status", new)


def advance(stage: str, fraction: float, leaves: int) -> bool:
    """Report progress, if there is enough of it since the last report. Returns whether there was."""
    if _link is None:
        return True
    last, now = _link.status, time.monotonic()
    if stage == last.stage and leaves <= 2 * last.leaves and now - _link.reported < INTERVAL:
        return False
    _link.reported = now
    report(stage=stage, fraction=fraction, leaves=leaves or last.leaves, hindrance="")
    return True


@contextmanager
def while_(activity: str) -> Iterator[None]:
    """Set one of the status's flags for a while."""
    before = getattr(status(), activity)
    report(**{activity: True})
    try:
        yield
    finally:
        report(**{activity: before})


def _node(op: str, args: tuple[graph.Node, ...], data: object) -> graph.Node:
    return graph.make(op, *args, data=data)


copyreg.pickle(
    graph.Node, lambda node: (_node, (node.op, node.args, node.data))
)  # equal nodes are one object


def tell(news: object) -> None:
    """Hand the caller a part of the result, which it then has whatever becomes of the job."""
    if _link:
        _link.send("news", news)


def show_progress(stage: str, fraction: float, leaves: int) -> None:
    """Wait while the caller's own function is called."""
    if _link:
        _link.send("progress", (stage, fraction, leaves))
        if os.read(_link.reading, 1) != GO_ON:
            _link.stop()


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if _link:
            _link.send("note", (record.levelno, record.getMessage()))
            report(hindrance=getattr(record, "hindrance", _link.status.hindrance))


def settle_in(parent: int) -> None:
    """Set up the process of a job or of a worker. It ends when its parent does, however that ends."""
    if prctl:  # the kernel acts even while FLINT keeps Python's lock
        prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
    if not prctl or os.getppid() != parent:  # the parent has gone already, or a launcher stands between
        threading.Thread(target=_follow, args=(parent,), daemon=True).start()
    gc.set_threshold(GC_THRESHOLD)
    sys.set_int_max_str_digits(DIGITS)


def _follow(parent: int) -> None:
    import psutil

    try:
        psutil.Process(parent).wait()
    finally:
        os._exit(1)


def _detach() -> None:
    """From the settings, streams and handlers that a fork copies."""
    gc.freeze()
    ctx.default()
    faulthandler.disable()
    sys.stdout = sys.stderr = open(2, "w", 1, "utf-8", "backslashreplace", closefd=False)  # noqa: SIM115
    logging.getLogger().handlers = []
    logging.getLogger("certify").handlers = [_Notes()]
    signal.set_wakeup_fd(-1)
    if STOP:  # these reach a whole group of processes, and are the parent's to answer
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)


def serve(
    work: Callable[[], object], seconds: float | None, parent: int, reading: int, writing: int
) -> NoReturn:
    """Do the work, send the parent what came of it, and end the process."""
    global _link
    try:
        _link = link = _Link(reading, writing, seconds)
        _detach()
        settle_in(parent)
        known = len(sys.modules)
        try:
            if STOP:
                signal.signal(STOP, link.stop)
            link.send("status", link.status)  # from now on it can be asked to stop
            outcome = "result", work()
            link.stopped = True
        except BaseException as error:
            link.stopped = True
            if isinstance(error, Exception) and not isinstance(error, InputError):
                error.add_note(f"In the job's process:\n{traceback.format_exc()}")
            # Dask makes `pickle` follow these, and they can be deeper than it can go.
            error.__traceback__ = error.__context__ = error.__cause__ = None
            outcome = "error", error
        link.send("loaded", list(islice(reversed(sys.modules), max(0, len(sys.modules) - known))))
        link.send(*outcome)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(0)


def main() -> NoReturn:
    """In a fresh interpreter. The work comes on standard input, and the messages go to standard output."""
    reading, writing = os.dup(0), os.dup(1)
    work, seconds, parent = pickle.load(sys.stdin.buffer)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    serve(work, seconds, parent, reading, writing)
