"""A worker process: it answers pickled calls on its standard input, and ends as soon as that pipe closes."""

import gc
import os
import pickle
import sys
import threading
from collections.abc import Callable
from queue import SimpleQueue
from typing import Any

from .deadline import DIGITS

GC_THRESHOLD = 100_000  # enclosures come and go by the million, and form no cycles

Call = tuple[Callable[[Any], Any], Any]


def _listen(calls: "SimpleQueue[Call]") -> None:
    """It reads while a call is being answered, and so notices at once that the parent has gone."""
    try:
        while True:
            calls.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def main() -> None:
    calls = SimpleQueue[Call]()
    threading.Thread(target=_listen, args=(calls,), daemon=True).start()
    gc.set_threshold(GC_THRESHOLD)
    sys.set_int_max_str_digits(DIGITS)
    try:
        while True:
            function, argument = calls.get()
            try:
                answer = (True, function(argument))
            except Exception as error:
                answer = (False, error)
            pickle.dump(answer, sys.stdout.buffer)
            sys.stdout.buffer.flush()
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
