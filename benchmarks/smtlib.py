"""How many SMT-LIB files `certify solve` decides, beside z3 (docs/performance.md).

    python benchmarks/smtlib.py FOLDER [--seconds 5] [--every 1] [--only REGEX] [--clock | --together] [--no-z3]

Each file is a command of its own, so a time includes starting Python and the check in Arb. An answer is wrong
if it contradicts the file's `:status`, or z3. Our times are CPU seconds on one core, or with --clock elapsed
seconds on all. With --together, one command on one core takes all the files. The limit for each is then by
the clock, as z3's always is.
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
    modes = parser.add_mutually_exclusive_group()
    modes.add_argument("--clock", action="store_true")
    modes.add_argument("--together", action="store_true")
    parser.add_argument("--no-z3", action="store_true")
    given, counts, memory = parser.parse_args(), Counter(), 0
    warm_up()
    paths = [path for path in given.folder.resolve().rglob("*.smt2") if re.search(given.only, path.name)]
    paths = sorted(paths)[:: given.every]
    for group in [paths] if given.together else [[path] for path in paths]:
        limits = [f"--time-limit={given.seconds}"] * given.together
        output, seconds, megabytes = timed(
            ["solve", *map(str, group), *limits], given.seconds * len(group), given.clock
        )
        counts.update(seconds=seconds)
        memory = max(memory, megabytes)
        for path in group:
            own = [result for result in output.get("results", []) if result["file"] == str(path)]
            result = own[-1] if own else output
            answer, started = result.get("answer", "unknown"), time.process_time()
            peer = "unknown" if given.no_z3 else by_z3(path, given.seconds)
            stated = re.findall(r":status\s+(sat|unsat)", path.read_text(encoding="utf-8", errors="replace"))
            wrong = {"sat", "unsat"} <= {answer, peer, *stated[-1:]}
            decided = answer != "unknown" and (given.together or seconds <= given.seconds)
            counts.update(files=1, wrong=wrong, decided=decided, z3=peer != "unknown")
            counts.update(z3_seconds=time.process_time() - started)
            if wrong or not decided:
                print(
                    f"{path.name}: {'WRONG ' * wrong}{answer}. {result.get('message', '')[:100]}", flush=True
                )
    print(
        f"{counts['decided']} of {counts['files']} decided within {given.seconds:g} s, {counts['wrong']} wrong; "
        f"{counts['seconds']:.0f} s in all, at most {memory:.0f} MB. z3: {counts['z3']} in {counts['z3_seconds']:.0f} s"
    )
    return 1 if counts["wrong"] else 0


if __name__ == "__main__":
    sys.exit(main())
