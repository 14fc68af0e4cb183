"""Running a job in a child process, which is held to its limits and is gone when the call returns.

At its time limit a job stops by itself, when it next reports progress, and saves its work. If it does not, it is
asked to by a signal. If that does not reach it either, as in one long call into FLINT, it is killed. A job that
outgrows its memory is killed at once. The caller's process does no arithmetic, so python-flint's settings, which
all threads share, neither matter nor change.
"""

import logging
import math
import os
import pickle
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from queue import Empty, SimpleQueue
from typing import IO, Any, TypeVar

from ..base.result import Reason, Result
from . import child
from .child import OutOfTime, Status

T = TypeVar("T")
Progress = Callable[[str, float, int], None]  # is given the stage, the fraction done, and the leaves so far

POLL = 0.05  # seconds, as are the next three
GRACE = 0.25  # after its limit, before a job is asked to stop
PATIENCE = 0.75  # after that, before it is killed
LEAST = 1.5  # before any job is asked, so that even with a limit of 0 it gets to where it can save its work
MEGABYTE = 2**20
WORTH_KEEPING = ("certify", "charset_normalizer", "cloudpickle", "filelock", "pylatexenc", "scipy")

_loaded: list[str] = []  # modules that a job had to import, and that the next one can inherit


class Stopped(Exception):
    """A job was ended before it had a result. `result` is the verdict "undecided" that says why."""

    def __init__(self, reason: Reason, message: str, status: Status) -> None:
        super().__init__(reason, message, status)
        self.result = Result(
            "undecided", status.statement, message=message, leaves=status.leaves, reason=reason
        )

    def __str__(self) -> str:
        return self.result.message


class _Fork:
    """A copy of this process. It has as much of the interface of `subprocess.Popen` as is needed here."""

    def __init__(self, work: Callable[[], object], seconds: float | None) -> None:
        parent = os.getpid()
        orders, messages, noise = os.pipe(), os.pipe(), os.pipe()
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # see `_may_fork`
            self.pid = os.fork()
        if self.pid == 0:
            os.dup2(noise[1], 1)
            os.dup2(noise[1], 2)
            child.serve(work, seconds, parent, orders[0], messages[1])
        for end in (orders[0], messages[1], noise[1]):
            os.close(end)
        self.stdin = os.fdopen(orders[1], "wb")
        self.stdout = os.fdopen(messages[0], "rb")
        self.stderr = os.fdopen(noise[0], "rb")

    def send_signal(self, number: int) -> None:
        with suppress(ProcessLookupError):
            os.kill(self.pid, number)

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)

    def wait(self) -> int:
        with suppress(ChildProcessError):  # the caller has its children reaped for it
            return os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        return 0


def _spawn(work: Callable[[], object], seconds: float | None) -> Any:
    """A fresh interpreter, which does not run the caller's main script again."""
    from subprocess import PIPE, Popen

    import cloudpickle

    request = cloudpickle.dumps((work, seconds, os.getpid()))
    process = Popen(
        [sys.executable, "-P", "-c", f"from {child.__name__} import main; main()"],
        stdin=PIPE,
        stdout=PIPE,
        stderr=PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
    )
    _write(process.stdin, request)
    return process


def _may_fork(solitary: bool) -> bool:
    """A fork copies no other thread, so a lock that one holds would never be released in the child.

    Daemon threads, such as a notebook's, only serve the main one, and hold no lock that a job needs. A `solitary`
    job uses a library with threads of its own. The linear algebra of macOS, which NumPy loads, allows no fork.
    """
    if not hasattr(os, "fork") or (sys.platform != "linux" and "numpy" in sys.modules):
        return False
    others = [thread for thread in threading.enumerate() if thread is not threading.current_thread()]
    return all(thread.daemon and not solitary for thread in others)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Put off Ctrl-C and its kin, which could otherwise leave a process half started or half ended."""
    is_main = threading.current_thread() is threading.main_thread()  # no other thread gets signals
    numbers = filter(None, (signal.SIGINT, signal.SIGTERM, child.STOP)) if is_main else ()
    caught: list[int] = []
    handlers = {
        number: signal.signal(number, lambda number, _: caught.append(number))
        for number in numbers
        if callable(signal.getsignal(number))
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for first in caught[:1]:
            signal.raise_signal(first)


def _write(stream: IO[bytes] | None, data: bytes) -> None:
    """If the child has died, that shows when its messages end."""
    assert stream
    with suppress(OSError):
        stream.write(data)
        stream.flush()


class _Job:
    def __init__(self, process: Any, seconds: float | None, started: float, megabytes: float | None) -> None:
        self.process = process
        self.seconds = seconds
        self.megabytes = megabytes
        self.status: Status | None = None
        self.interrupted = False
        self.stop_at = (
            math.inf if seconds is None else max(started + seconds + GRACE, time.monotonic() + LEAST)
        )
        self.weigh_at = time.monotonic() + 4 * POLL
        self.messages = SimpleQueue[tuple[str, Any]]()
        self.noise = b""
        self.readers = [threading.Thread(target=read, daemon=True) for read in (self._listen, self._overhear)]
        for reader in self.readers:
            reader.start()

    def _listen(self) -> None:
        try:
            while True:
                kind, content = pickle.load(self.process.stdout)
                if kind == "status":
                    self.status = content
                else:
                    self.messages.put((kind, content))
        except (EOFError, pickle.UnpicklingError):
            self.messages.put(("ended", None))
        except Exception as error:
            self.messages.put(("error", error))

    def _overhear(self) -> None:
        """What libraries print. This ends only when all the processes that the job has started have ended."""
        while chunk := self.process.stderr.read1():
            self.noise = (self.noise + chunk)[-(2**16) :]

    def _receive(self, heard: Callable[[Any], None]) -> tuple[str, Any]:
        """The next message. News is handed on before Ctrl-C can come between."""
        with _uninterrupted():
            try:
                kind, content = self.messages.get(timeout=POLL)
            except Empty:
                return "nothing", None
            if kind == "news":
                heard(content)
        return kind, content

    def wait(self, progress: Progress | None, heard: Callable[[Any], None]) -> tuple[str, Any]:
        """For the job's last message. What the caller's two functions raise is raised here."""
        while True:
            kind, content = self._receive(heard)
            match kind:
                case "note":
                    logging.getLogger("certify").log(*content)
                case "progress":
                    if progress:
                        progress(*content)
                    _write(self.process.stdin, child.GO_ON)
                case "loaded":
                    _loaded[:] = [name for name in content if name.startswith(WORTH_KEEPING)]
                case "result" | "error" | "ended":
                    return kind, content
            if self.messages.empty() and (stopped := self._overdue() or self._overweight()):
                return "error", stopped

    def _overdue(self) -> Stopped | None:
        status, now = self.status or Status(), time.monotonic()
        if (status.untimed or status.delegating) and not self.interrupted:
            self.stop_at = max(self.stop_at, now + PATIENCE)
        elif status.saving or status.delegating:
            self.stop_at = max(self.stop_at, now - POLL)
        if now >= self.stop_at and self.status and child.STOP:
            self.process.send_signal(child.STOP)
        if now > self.stop_at + PATIENCE:
            return Stopped("time", child.out_of_time(self.seconds, status), status)
        return None

    def _overweight(self) -> Stopped | None:
        """The job and its workers count together. What a fork shares with the caller does not count."""
        status, now = self.status or Status(), time.monotonic()
        if now < self.weigh_at or status.delegating:
            return None
        import psutil

        limit = self.megabytes or psutil.virtual_memory().total // 2 // MEGABYTE
        used = -psutil.Process().memory_info().rss if isinstance(self.process, _Fork) else 0
        with suppress(psutil.Error):
            job = psutil.Process(self.process.pid)
            for process in (job, *job.children(recursive=True)):
                used += process.memory_info().rss
        self.weigh_at = now + max(POLL, 20 * min(POLL, time.monotonic() - now))
        if used > limit * MEGABYTE:
            return Stopped("memory", status.explain(f"the memory limit of {limit:g} MB was reached"), status)
        return None

    def interrupt(self, heard: Callable[[Any], None]) -> None:
        """The job stops as at its time limit, and so saves its work. No news that it has sent is lost."""
        self.interrupted, self.stop_at = True, time.monotonic()
        _write(self.process.stdin, child.HALT)
        self.wait(None, heard)

    def end(self) -> int:
        self.process.kill()
        code: int = self.process.wait()
        for reader in self.readers:
            reader.join()
        for stream in (self.process.stdin, self.process.stdout, self.process.stderr):
            with suppress(OSError):
                stream.close()
        if self.noise and os.environ.get("CERTIFY_DEBUG"):
            print(self.noise.decode(errors="replace"), end="", file=sys.stderr)
        return code

    def death(self, code: int) -> Exception:
        """FLINT aborts when it gets no memory, and a system that has none left kills its largest process."""
        status, words = self.status or Status(), " ".join(self.noise.decode(errors="replace").split())[-200:]
        if code < 0 and signal.Signals(-code).name in ("SIGABRT", "SIGKILL"):
            cause = status.explain("the job was aborted, most likely for lack of memory")
            return Stopped("memory", f"{cause} ({words})" if words else cause, status)
        return RuntimeError(f"the job's process ended with the code {code}: {words}")


def supervise(
    work: Callable[[], T],
    *,
    seconds: float | None,
    started: float,
    megabytes: float | None,
    progress: Progress | None,
    heard: Callable[[Any], None],
    solitary: bool,
) -> T:
    """Return what the work returns, or raise what it raises. Raises Stopped if it does neither within its limits."""
    forks = _may_fork(solitary)
    while forks and _loaded:
        import_module(_loaded.pop())
    job = None
    with child.while_("delegating"):
        try:
            with _uninterrupted():
                job = _Job((_Fork if forks else _spawn)(work, seconds), seconds, started, megabytes)
            kind, content = job.wait(progress, heard)
        except BaseException:
            if job:
                job.interrupt(heard)
            raise
        finally:
            with _uninterrupted():
                code = job.end() if job else 0
    status = job.status or Status()
    if kind == "ended":
        raise job.death(code)
    if isinstance(content, OutOfTime):
        raise Stopped("time", str(content), status)
    if isinstance(content, MemoryError):
        raise Stopped("memory", status.explain("the system gave the job no more memory"), status)
    if kind == "error":
        raise content
    result: T = content
    return result
