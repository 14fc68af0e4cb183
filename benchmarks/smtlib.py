"""How many SMT-LIB files `certify solve` decides, beside z3 (docs/performance.md).

    python benchmarks/smtlib.py FOLDER [--seconds 5] [--every 1] [--only REGEX] [--clock] [--no-z3]

Each file is a command of its own, so a time includes starting Python and the check in Arb. An answer is wrong
if it contradicts the file's `:status`, or z3. Our times are CPU seconds on one core, or with --clock elapsed
seconds on all. z3's limit is always by the clock.
"""

import argparse
import re
import sys
import time
from collections import Counter
from pathlib import Path

from problems import timed, warm_up


def by_z3(path, seconds):
    import z3

    solver = z3.Solver()
    solver.set("timeout", int(1000 * seconds))
    try:
        solver.from_file(str(path))
    except z3.Z3Exception:  # it lacks dReal's functions
        return "unknown"
    return str(solver.check())


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=int, default=5)
    parser.add_argument("--every", type=int, default=1, help="take only every n-th file")
    parser.add_argument("--only", default="", help="take only the files whose names match")
    parser.add_argument("--clock", action="store_true")
    parser.add_argument("--no-z3", action="store_true")
    given, counts, memory = parser.parse_args(), Counter(), 0
    warm_up()
    paths = [path for path in given.folder.resolve().rglob("*.smt2") if re.search(given.only, path.name)]
    for path in sorted(paths)[:: given.every]:
        result, seconds, megabytes = timed(["solve", str(path)], given.seconds, given.clock)
        answer, started = result.get("answer", "unknown"), time.process_time()
        peer = "unknown" if given.no_z3 else by_z3(path, given.seconds)
        stated = re.findall(r":status\s+(sat|unsat)", path.read_text(encoding="utf-8", errors="replace"))
        wrong = {"sat", "unsat"} <= {answer, peer, *stated}
        decided = answer != "unknown" and seconds <= given.seconds
        counts.update(files=1, wrong=wrong, decided=decided, z3=peer != "unknown")
        counts.update(seconds=seconds, z3_seconds=time.process_time() - started)
        memory = max(memory, megabytes)
        if wrong or not decided:
            print(
                f"{path.name}: {'WRONG ' if wrong else ''}{answer}, {seconds:.1f} s. {result['message'][:100]}",
                flush=True,
            )
    print(
        f"{counts['decided']} of {counts['files']} decided within {given.seconds:g} s, {counts['wrong']} wrong; "
        f"{counts['seconds']:.0f} s in all, at most {memory:.0f} MB. z3: {counts['z3']} in {counts['z3_seconds']:.0f} s"
    )
    return 1 if counts["wrong"] else 0


if __name__ == "__main__":
    sys.exit(main())
