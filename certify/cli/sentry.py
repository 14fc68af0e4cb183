"""The last resort of --time-limit: a process that ends the command if one call into a library never returns.

FLINT keeps Python's lock while it computes, so no thread can act. The sentry hears from the command's watcher
(running/deadline.py) many times a second. If that falls silent past the limit, the sentry prints the verdict
"undecided" in the command's place, and ends it.
"""

import ctypes
import json
import math
import os
import signal
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from select import select

from ..base.result import EXIT_CODES, Result
from ..running import deadline
from . import display

SILENCE = 0.75  # seconds


def _verdict(result: Result, arguments: Sequence[str]) -> None:
    """As near to what the command prints as can be had."""
    if "--json" in arguments:
        own: dict[str, dict[str, object]] = {
            "check": {"results": [result.to_json()]},
            "solve": {"answer": "unknown"},
        }
        display.print_json(result.to_json() | own.get(arguments[0], {}))
    elif arguments[0] == "solve":
        print("unknown")
    else:
        display.report(result, False)
    sys.stdout.flush()


def _watch(pipe: int, arguments: Sequence[str]) -> bool:
    """Returns when the command has ended, or is to be ended: True in that case."""
    due, message, statement, unread = math.inf, "", "", b""
    while True:
        if select([pipe], [], [], SILENCE)[0]:
            if not (chunk := os.read(pipe, 2**16)):
                return False
            *lines, unread = (unread + chunk).split(b"\n")
            if lines:
                due, message, statement = json.loads(lines[-1])
        elif time.monotonic() > due:
            with suppress(OSError):
                _verdict(
                    Result("undecided", statement, message=f"{message}, in one long operation"), arguments
                )
            return True


def post(arguments: Sequence[str]) -> None:
    """To be called before any thread is started. It does nothing without a time limit, or without fork."""
    if not hasattr(os, "fork") or not any(argument.startswith("--time-limit") for argument in arguments):
        return
    command, (reading, writing) = os.getpid(), os.pipe()
    if os.fork() == 0:
        try:
            os.close(writing)
            if _watch(reading, arguments) and os.getppid() == command:
                os.kill(command, signal.SIGQUIT)
        finally:
            os._exit(0)
    os.close(reading)
    # No handler in Python could run. C's own _exit serves: it is given the signal's number as the exit code.
    assert EXIT_CODES["undecided"] == signal.SIGQUIT
    libc = ctypes.CDLL(None)
    libc.signal(int(signal.SIGQUIT), libc._exit)

    def tell(clock: deadline.Deadline, due: float) -> None:
        with suppress(OSError):
            os.write(writing, json.dumps([due, str(clock), clock.statement[:2000]]).encode() + b"\n")

    deadline.LISTENERS.append(tell)
