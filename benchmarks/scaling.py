"""How CPU time and memory grow with ten times the claims, a table's nodes, a mixture's instances, or a paper's pages.

python benchmarks/scaling.py [claims] [replay] [table] [mixture] [scan]
"""

import os
import subprocess
import sys
import tempfile
from fractions import Fraction
from pathlib import Path


def claims(count: int) -> list[str]:
    """A third each of constants, inequalities and maxima, no two of which share a certificate."""
    kinds = [
        'value = "sqrt({n})", is = "<", printed = "{n}.5"',
        'inequality = "x*(1 - x)/{n} < 0.3", vars.x = [0, 1]',
        'maximum = "x*exp(-x)/{n}", vars.x = [0, 5], is = "<", printed = "0.4/{n}"',
    ]
    rows = (f'{{ id = "{n}", {kinds[n % 3].format(n=n)} }},\n' for n in range(1, count + 1))
    Path("claims.toml").write_text(f"claim = [\n{''.join(rows)}]\n")
    return ["audit", "claims.toml", "--report=audit.html"]


def replay(count: int) -> list[str]:
    measure(arguments := claims(count))
    return [*arguments, "--replay"]


def table(nodes: int) -> list[str]:
    """Of the average."""
    side = round(nodes**0.5)
    axis = [i / (side - 1) for i in range(side)]
    lines = [",".join(["", *(f"{y:.6f}" for y in axis)])]
    lines += [",".join([f"{x:.6f}", *(f"{(x + y) / 2:.6f}" for y in axis)]) for x in axis]
    Path("rule.csv").write_text("\n".join(lines))
    return ["upper", "--rule=rule.csv", "--target=0.11", "--arithmetic=binary64"]


def mixture(count: int) -> list[str]:
    """Instances with different priors, in which both experts report 0.2 or 0.8."""
    parts = ['[setting]\nstates = "known"\nsignals = "independent"\nknows = "reports"\n']
    for index in range(count):
        mean = Fraction(3000 + 7 * index, 10000)
        low = (Fraction("0.8") - mean) / Fraction("0.6")  # the chance of the lower report
        chances = low * Fraction("0.8") / (1 - mean), low * Fraction("0.2") / mean
        expert = [[str(p), str(1 - p)] for p in chances]
        parts.append(f'[[instance]]\nweight = "1/{count}"\nstates = [0, 1]\nprior = ["{1 - mean}", "{mean}"]')
        parts.append(f"expert1 = {expert}\nexpert2 = {expert}\n")
    Path("mixture.toml").write_text("\n".join(parts))
    return ["lower", "mixture.toml"]


def scan(sections: int) -> list[str]:
    """Each section has 20 kB of algebra, ten fractions with their digits, and ten numbers to be left."""
    algebra = (
        "By Lemma 2.1 we have $\\norm{x_k} \\le C N^{1/2 + \\eps}$ for all $k \\ge 1$, as was claimed. " * 22
    )
    parts = [r"\newcommand{\norm}[1]{\left\|#1\right\|} \newcommand{\eps}{\varepsilon}"]
    for n in range(10 * sections):
        parts += [r"\section{More}"] * (n % 10 == 0)
        parts.append(
            rf"{algebra} So $\frac{{{n + 1}}}{{{n + 7}}} \approx {(n + 1) / (n + 7):.6f}$, and $A < {n}.5$."
        )
    Path("paper.tex").write_text("\n\n".join(parts))
    return ["scan", "paper.tex", "--output=claims.toml"]


def measure(arguments: list[str]) -> tuple[float, float]:
    """CPU seconds, and peak megabytes on Linux."""
    command = [sys.executable, "-m", "certify", *arguments, "--jobs=1"]
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    if status:
        raise SystemExit(f"{' '.join(arguments)} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    for case, usual in ((claims, 100), (replay, 100), (table, 10_000), (mixture, 20), (scan, 20)):
        for size in (usual, 10 * usual) if case.__name__ in (sys.argv[1:] or [case.__name__]) else ():
            with tempfile.TemporaryDirectory() as folder:
                os.chdir(folder)
                seconds, megabytes = measure(case(size))
                os.chdir("..")
            print(f"{case.__name__:8}{size:>8,}{seconds:8.1f} s{megabytes:7.0f} MB", flush=True)


if __name__ == "__main__":
    main()
