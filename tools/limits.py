"""Time the command line's refusal of input past each limit, with its address space capped at 1 GB.

    python tools/limits.py [LIMIT ...]

The exit code is 1 unless each input is refused, by its cause, within 2 s of CPU time.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
import oversized

SECONDS, MEMORY = 2, 10**9


def cpu_seconds():
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def refused(name, words, arguments, folder):
    start, before = time.monotonic(), cpu_seconds()
    run = subprocess.run(
        [sys.executable, "-m", "certify", *arguments, "--jobs", "1"],
        cwd=folder,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY)),
    )
    cpu, said = cpu_seconds() - before, " ".join((run.stdout + run.stderr).split())
    good = run.returncode in (2, 4) and words in said and "Traceback" not in said and cpu <= SECONDS
    times = f"{cpu:5.2f} s CPU {time.monotonic() - start:6.2f} s elapsed"
    print(
        f"{name:<15}{arguments[0]:<6} exit {run.returncode} {times}  {'ok' if good else 'FAILED: ' + said[-150:]}"
    )
    return good


def main():
    outcomes = []
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or oversized.CERTIFICATES:
            make, words = oversized.CERTIFICATES[name]
            Path(folder, "large.cert.json").write_bytes(make())
            outcomes.append(refused(name, words, ["check", "large.cert.json"], folder))
            if name in oversized.FORMULAS:
                claim = f"{oversized.FORMULAS[name][0]} < 2"
                outcomes.append(refused(name, words, ["prove", claim, "--var", "x=0:1"], folder))
    return int(not all(outcomes))


if __name__ == "__main__":
    sys.exit(main())
