"""Large programmes, in CPU time: python benchmarks/programmes.py (docs/performance.md has the figures)."""

import json
import random
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import highspy


def facility_location(k):
    """From "Greedy facility location algorithms analyzed using dual fitting with factor-revealing LP"."""
    variables = ["f", f"a[1..{k}]", f"d[1..{k}]", f"r[1..{k}][1..{k}]"]
    constraints = [
        f"f + sum(d[i], i, 1, {k}) = 1",
        f"all(a[i] <= a[i + 1], i, 1, {k - 1})",
        f"all(all(r[j][i] >= r[j][i + 1], j, 1, i - 1), i, 2, {k - 1})",
        f"all(all(a[i] <= r[j][i] + d[i] + d[j], j, 1, i - 1), i, 2, {k})",
        f"all(sum(max(r[j][i] - d[j], 0), j, 1, i - 1) + sum(max(a[i] - d[j], 0), j, i, {k}) <= f, i, 1, {k})",
    ]
    options = [*(f"--var={name}=[0,inf)" for name in variables), *(f"--where={text}" for text in constraints)]
    return ["maximum", f"sum(a[i], i, 1, {k})", *options]


def highs_alone(k):
    """The same programme, with a variable for each maximum. The time is that of the solver's run."""
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    f, a, d = solver.addVariable(), solver.addVariables(k), solver.addVariables(k)
    r = {(j, i): solver.addVariable() for i in range(k) for j in range(i)}
    solver.addConstr(f + sum(d) == 1)
    for i in range(k):
        offers = solver.addVariables(k)
        solver.addConstr(sum(offers) <= f)
        for j in range(k):
            solver.addConstr(offers[j] >= (r[j, i] if j < i else a[i]) - d[j])
        for j in range(i):
            solver.addConstr(a[i] <= r[j, i] + d[i] + d[j])
            if i + 1 < k:
                solver.addConstr(r[j, i] >= r[j, i + 1])
        if i + 1 < k:
            solver.addConstr(a[i] <= a[i + 1])
    started = time.process_time()
    solver.maximize(sum(a))
    return time.process_time() - started, solver.getObjectiveValue()


def path(n):
    """The heaviest independent set of a path, with as many constraints as variables."""
    formula = f"sum((1 + mod(i^2, 7))*x[i], i, 1, {n})"
    return [
        "maximum",
        formula,
        f"--var=x[1..{n}]=[0,inf)",
        f"--where=all(x[i] + x[i + 1] <= 1, i, 1, {n - 1})",
    ]


def dense(n, folder):
    """An LP file with random decimals. Its optimum has about 3n digits."""
    rng = random.Random(0)
    rows = [" + ".join(f"{rng.randint(1, 999) / 100} x{j}" for j in range(n)) for _ in range(n + 1)]
    text = "\n".join(["Maximize", rows[0], "Subject To", *(f"{row} <= 100" for row in rows[1:]), "End"])
    (file := folder / "dense.lp").write_text(text)
    return ["solve", str(file)]


def timed(*arguments):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, "-m", "certify", *arguments, "--json", "--jobs=1"]
    result = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return result, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, after.ru_maxrss / 1024


def main():
    seconds, value = highs_alone(50)
    print(f"HiGHS alone on facility location, k = 50: {value:.9f} in {seconds:.1f} s", flush=True)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        jobs = {  # by rising memory, since only the peak of all processes so far is known
            "dense, 200 by 200": dense(200, folder),
            "facility location, k = 50": facility_location(50),
            "path, 100,000 variables": path(100_000),
        }
        for number, (title, arguments) in enumerate(jobs.items()):
            result, seconds, megabytes = timed(*arguments, f"--output={folder / f'{number}.json'}")
            replay, replay_seconds, _ = timed("check", str(folder / f"{number}.json"))
            print(
                f"{title}: {result['verdict']}, {result['lower']}, {'exact' if 'exact' in result else 'enclosed'}, "
                f"{seconds:.1f} s, {megabytes:.0f} MB; replay {replay['verdict']} in {replay_seconds:.1f} s",
                flush=True,
            )


if __name__ == "__main__":
    main()
