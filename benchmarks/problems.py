"""How many problems of a set `certify` decides, and how quickly (docs/performance.md).

    python benchmarks/problems.py FILE.json [--seconds 15] [--only REGEX] [--twins]

The file has a list `problems`, each with `id`, `claim`, `truth`, and any of `vars`, `ints`, `where`, `let`
and `false_twin`. Each is a command of its own, so a time includes starting Python and the check in Arb.
Times are CPU seconds on one core, so that a busy machine changes little.
"""

import argparse
import json
import os
import re
import resource
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path


def timed(arguments, seconds, by_clock=False):
    """The command's JSON, its seconds and its peak megabytes.

    It gets that much CPU time on one core; or, `by_clock`, that much time on all cores.
    """

    def limit():
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))

    started, cores = time.monotonic(), f"--time-limit={seconds}" if by_clock else "--jobs=1"
    command = [sys.executable, "-m", "certify", *arguments, "--json", cores]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(command, cwd=folder, preexec_fn=None if by_clock else limit, **streams) as process,
    ):
        result = json.loads(
            process.stdout.read() or '{"verdict": "undecided", "message": "no answer in time"}'
        )
        usage = os.wait4(process.pid, 0)[2]
    taken = time.monotonic() - started if by_clock else usage.ru_utime + usage.ru_stime
    if taken >= seconds and result.get("verdict") == "undecided":  # it cannot tell who killed its job
        result["message"] = "no answer in time"
    return result, taken, usage.ru_maxrss / 1024


def warm_up():
    """Compile the search's arithmetic, which happens once for each installation."""
    timed(["upper", "--alpha=0.585", "--target=0.05", "--arithmetic=binary64"], 600)


def options(problem):
    named = [("var", "vars"), ("int", "ints"), ("let", "let")]
    pairs = [f"--{flag}={name}={text}" for flag, key in named for name, text in problem.get(key, {}).items()]
    return pairs + [f"--where={text}" for text in problem.get("where", [])]


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("file", type=Path)
    parser.add_argument("--seconds", type=int, default=15)
    parser.add_argument("--only", default="")
    parser.add_argument("--twins", action="store_true", help="run each problem's false twin in its place")
    given, counts = parser.parse_args(), Counter()
    warm_up()
    for problem in json.loads(given.file.read_text(encoding="utf-8"))["problems"]:
        claim = problem.get("false_twin" if given.twins else "claim")
        if not (claim and re.search(given.only, problem["id"])):
            continue
        result, seconds, megabytes = timed(["prove", claim, *options(problem)], given.seconds)
        right = "proved" if problem["truth"] and not given.twins else "refuted"
        verdict = result["verdict"]
        counts[
            grade := "right" if verdict == right else "WRONG" if verdict in ("proved", "refuted") else "open"
        ] += 1
        note = result["message"][:150] if grade == "open" else f"{result['leaves']:,} leaves"
        print(
            f"{problem['id']:<46}{grade:<6}{seconds:6.1f} s {megabytes:4.0f} MB  {note}",
            flush=True,
        )
    print(", ".join(f"{counts[grade]} {grade}" for grade in ("right", "open", "WRONG")))
    return 1 if counts["WRONG"] else 0


if __name__ == "__main__":
    sys.exit(main())
