"""A worker process: it answers pickled calls from its parent, and ends when its parent does."""

import gc
import os
import pickle
import sys
import threading
import time

GC_THRESHOLD = 100_000  # enclosures come and go by the million, and form no cycles


def _watch(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)


def main() -> None:
    threading.Thread(target=_watch, args=(int(sys.argv[1]),), daemon=True).start()
    gc.set_threshold(GC_THRESHOLD)
    try:
        while True:
            function, argument = pickle.load(sys.stdin.buffer)
            try:
                answer = (True, function(argument))
            except Exception as error:
                answer = (False, error)
            pickle.dump(answer, sys.stdout.buffer)
            sys.stdout.buffer.flush()
    except (EOFError, OSError, pickle.UnpicklingError):
        os._exit(0)


if __name__ == "__main__":
    main()
