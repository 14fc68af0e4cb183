"""Finite claims against plain Python loops over python-flint, and how their cost grows. It prints CPU time and peak memory.

python benchmarks/finite.py [loops] [growth]

Each figure is for a whole process. Ours includes the search, the check and writing the certificate. The matrix and the
circles come from the file that is named by CLAIMS, by default ../shared/wider-claims.json, and are skipped without it.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

CLAIMS = Path(os.environ.get("CLAIMS", Path(__file__).parents[2] / "shared/wider-claims.json")).resolve()
LOOPS = {
    "rs-psi": """
from flint import arb, fmpq, fmpz
total, slope = arb(0), fmpq(103883, 100000)
for n in range(1, 100001):
    if len(factors := fmpz(n).factor()) == 1:
        total += arb(factors[0][0]).log()
    assert total < slope * n
""",
    "spencer-17": """
import flint, itertools, json, sys
A = json.loads(sys.argv[1])
for s in itertools.product((0, 1), repeat=17):
    assert max(abs(sum(A[i][j] * (2 * s[j] - 1) for j in range(17))) for i in range(17)) >= 7
""",
    "ae-circles": """
import json, sys
from fractions import Fraction
from flint import fmpq
C = json.loads(sys.argv[1], parse_float=lambda text: fmpq(*Fraction(text).as_integer_ratio()))
assert sum(r for _, _, r in C) > fmpq(2635, 1000)
assert all(r <= x <= 1 - r and r <= y <= 1 - r for x, y, r in C)
assert all((x - u) ** 2 + (y - v) ** 2 >= (r + s) ** 2 for i, (x, y, r) in enumerate(C) for u, v, s in C[:i])
""",
}
FIBONACCI = "--let=F(n)=where(n <= 2, 1, F(n - 1) + F(n - 2))"


def measure(*arguments: str) -> tuple[float, float]:
    """CPU seconds, and peak megabytes on Linux."""
    process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{' '.join(arguments)[:200]} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def prove(*arguments: str) -> tuple[float, float]:
    return measure("-m", "certify", "prove", *arguments, "--jobs=1")


def loops() -> None:
    for problem in json.loads(CLAIMS.read_text())["problems"] if CLAIMS.exists() else ():
        if problem["id"] in LOOPS:
            let, ints = problem.get("let", {}), problem.get("ints", {})
            options = [
                *(f"--let={k}={v}" for k, v in let.items()),
                *(f"--int={k}={v}" for k, v in ints.items()),
            ]
            seconds, megabytes = prove(problem["claim"], *options)
            plain, _ = measure("-c", LOOPS[problem["id"]], *let.values())
            print(
                f"{problem['id']:14}{seconds:7.2f} s{megabytes:6.0f} MB; a loop {plain:.2f} s; ratio {seconds / plain:.1f}"
            )


def running_sum(size: int) -> list[str]:
    return ["sum(1/k, k, 1, n) < log(n) + 1.01", f"--int=n=1:{size}"]


def recursion(size: int) -> list[str]:
    return [f"log(F({size})) > 0.48*{size}", FIBONACCI]


def data(size: int) -> list[str]:
    Path("a.csv").write_text("\n".join(f"{k}.{k % 997}" for k in range(size)))
    return [f"all(a[k] < a[k + 1], k, 1, {size - 1})", "--data=a=a.csv"]


def growth() -> None:
    for case in (running_sum, recursion, data):
        for size in (10_000, 100_000):
            seconds, megabytes = prove(*case(size))
            print(f"{case.__name__:14}{size:>9,}{seconds:7.2f} s{megabytes:6.0f} MB", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for part in (loops, growth):
            if part.__name__ in (sys.argv[1:] or [part.__name__]):
                part()
        os.chdir("..")
