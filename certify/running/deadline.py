"""A time limit that holds wherever a job is, with no help from the code that it runs.

A job with a limit runs on a thread of its own, while its caller watches the clock.

1. At the limit, code that reports progress raises `OutOfTime` itself (`Run.tick`).
2. A moment later the watcher raises it in the job's thread, as Ctrl-C would, and again until the job ends.
   The job's handlers save its checkpoint, and are not disturbed while they do.
3. A job that cannot be reached, because it is in compiled code or in an import, is left behind, and the caller
   gets "undecided". It is stopped as soon as it can be reached.

The watcher itself cannot run during a call that keeps Python's lock. The command line has cli/sentry.py for that.
Stopping can only keep a verdict from being made: nothing that makes one catches `OutOfTime`.
"""

import ctypes
import functools
import math
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from dataclasses import dataclass, replace
from typing import Any, ParamSpec, TypeVar

from ..base.result import Result

P = ParamSpec("P")
T = TypeVar("T")

POLL = 0.02  # seconds, as are the next five
GRACE = 0.25  # before the job is interrupted, and between interruptions
LEAST = 1.5  # that any job has, so that even with a limit of 0 it gets to where it can save its work
LOADING = 5.0  # that a job with a limit below a second may spend on imports besides
PATIENCE = 0.75  # after the first interruption is due, before the job is left behind
SAVING = 30.0  # the same, while it is saving its work
DIGITS = 100_000  # of a whole number that Python will print or read; its default is below our own limits

# An exception raised from outside could leave these with a lock held, or half loaded, or be printed and ignored.
_FRAGILE = (
    "importlib",
    "threading",
    "concurrent",
    "logging",
    "subprocess",
    "numba",
    "distributed",
    "rich",
    "weakref",
)


@dataclass
class Deadline:
    """The limit of the job in hand, and what it has told of itself."""

    seconds: float
    end: float  # when it is to be interrupted
    lifted: bool = False
    statement: str = ""
    stage: str = ""
    fraction: float = 0.0
    leaves: int = 0
    hindrance: str = ""  # what the job is waiting for

    @property
    def overdue(self) -> float:
        return -math.inf if self.lifted else time.monotonic() - self.end

    def resume(self) -> None:
        """Once the work for which the limit was lifted is done."""
        if self.lifted:
            self.end, self.lifted = max(self.end, time.monotonic()), False

    def __str__(self) -> str:
        place = f", {min(self.fraction, 0.99):.0%} into the {self.stage}" if self.stage else ""
        return f"the time limit of {self.seconds:g} s ran out{place}{self.hindrance and '; '}{self.hindrance}"


# Each is told, again and again, when the job in hand must have ended even if its watcher cannot run.
LISTENERS: list[Callable[[Deadline, float], None]] = []
_current = ContextVar[Deadline | None]("deadline", default=None)


def current() -> Deadline:
    """The job's own, or else one that never comes."""
    return _current.get() or Deadline(math.inf, math.inf)


class OutOfTime(BaseException):
    """Like KeyboardInterrupt, it passes any handler that is meant for errors."""

    def __init__(self, message: str = "") -> None:
        super().__init__(message or str(current()))


def check() -> None:
    """For a loop that waits for another thread or process, where it would not be interrupted."""
    if current().overdue > 0:
        raise OutOfTime


@contextmanager
def long_numbers() -> Iterator[None]:
    before = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(before and max(before, DIGITS))
    try:
        yield
    finally:
        sys.set_int_max_str_digits(before)


def _modules(thread: threading.Thread) -> list[str]:
    """The packages that a thread is in, innermost first."""
    frame = sys._current_frames().get(thread.ident or 0)
    frames = traceback.walk_stack(frame) if frame else ()
    return [str(frame.f_globals.get("__name__")).partition(".")[0] for frame, _ in frames]


def interrupt(thread: threading.Thread) -> bool:
    """Raise OutOfTime in another thread, when it next runs Python, unless that is not safe now."""
    modules = _modules(thread)
    while modules and modules[-1] in ("threading", "concurrent"):  # where every thread starts
        modules.pop()
    if not modules or any(module in _FRAGILE for module in modules):
        return False
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread.ident or 0), ctypes.py_object(OutOfTime))
    return True


def _is_saving(thread: threading.Thread) -> bool:
    """Whether it is handling its interruption."""
    handled: Any = sys._current_exceptions().get(thread.ident or 0)
    return isinstance(handled[1] if isinstance(handled, tuple) else handled, OutOfTime)


def _stop(thread: threading.Thread, due: Callable[[], bool]) -> None:
    """Interrupt the thread whenever that is due, until it ends."""
    last = -math.inf
    while thread.is_alive():
        if _is_saving(thread) or (due() and time.monotonic() - last > GRACE and interrupt(thread)):
            last = time.monotonic()
        thread.join(POLL)


def within(seconds: float | None, work: Callable[[], T], instead: Callable[[Deadline], T]) -> T:
    """The result of the work; or, if the time runs out and the work has no answer to that, of `instead`."""
    if seconds is None or not 0 <= seconds < math.inf or _current.get():  # `Run` refuses a bad limit
        with long_numbers():
            return work()
    end = time.monotonic() + max(seconds + GRACE, LEAST)
    deadline, context, outcome = Deadline(seconds, end), copy_context(), Future[T]()
    context.run(_current.set, deadline)

    def run() -> None:
        try:
            outcome.set_result(context.run(work))
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=run, name="certify job", daemon=True)

    def due() -> bool:
        return deadline.overdue > 0 and not outcome.done()

    with long_numbers():
        _announce(deadline, deadline.end)
        thread.start()
        threading.Thread(target=_stop, args=(thread, due), daemon=True).start()
        try:
            _wait(thread, outcome, deadline, LOADING if seconds < 1 else 0.0)
        except KeyboardInterrupt:  # the job stops as at its limit, and so saves its work
            deadline.end, deadline.lifted = time.monotonic(), False
            _wait(thread, outcome, deadline, 0.0)
            raise
        if outcome.done():
            _announce(deadline, math.inf)
        if outcome.done() and not isinstance(outcome.exception(), OutOfTime):
            return outcome.result()
        if {"numba", "llvmlite"} & {*_modules(thread)}:
            deadline.hindrance = (
                "code was being compiled, which one run without a limit does for all later ones"
            )
        return instead(deadline)


def _announce(deadline: Deadline, due: float) -> None:
    for listener in LISTENERS:
        listener(deadline, math.inf if deadline.lifted else due)


def _wait(thread: threading.Thread, outcome: "Future[T]", deadline: Deadline, loading: float) -> None:
    saved = -math.inf  # how overdue the job was when it was last seen saving
    latest, before = deadline.end + loading, time.monotonic()
    while not wait([outcome], POLL).done:
        step, before = time.monotonic() - before, time.monotonic()
        if deadline.end < latest and "importlib" in _modules(thread):
            deadline.end += step
        saved = deadline.overdue if _is_saving(thread) else saved
        _announce(deadline, deadline.end + (SAVING if _is_saving(thread) else 0))
        if deadline.overdue > min(SAVING, max(PATIENCE, saved + GRACE)):
            return


def left_behind() -> bool:
    """Whether a job that overran still holds a thread, which Python might wait for on its way out."""
    return any(thread.name.startswith("certify") for thread in threading.enumerate())


def limited(job: Callable[P, Result]) -> Callable[P, Result]:
    """Holds a job to its keyword argument `time_limit`."""

    def undecided(deadline: Deadline) -> Result:
        return Result("undecided", deadline.statement, message=str(deadline), leaves=deadline.leaves)

    def counted(*arguments: P.args, **options: P.kwargs) -> Result:
        result, deadline = job(*arguments, **options), current()
        late = isinstance(result, Result) and result.verdict == "undecided" and "time limit" in result.message
        return replace(result, leaves=result.leaves or deadline.leaves) if late else result

    @functools.wraps(job)
    def held(*arguments: P.args, **options: P.kwargs) -> Result:
        seconds: Any = options.get("time_limit")
        return within(seconds, functools.partial(counted, *arguments, **options), undecided)

    return held
