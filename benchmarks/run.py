"""Measure certify, and its peers in the same run:  python benchmarks/run.py [PART ...]

The parts are theorems, scaling, inequalities and peers; by default, all. It prints Markdown tables.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
import timeit
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
from flint import arb

HERE = Path(__file__).parent
THEOREMS = {
    "unknown states, 0.0256": "--alpha 0.585 --target 0.0256",
    "known states, 0.0226": "--alpha 0.5168 --target 0.0226 --states known",
    "known prior mean, 0.0228": "--alpha 0.656089 --gamma 0.498268 --target 0.0228",
}
LEAST_PEER_SECONDS = 2.0
Measured = dict[str, Any]


def multiplication() -> float:
    """Nanoseconds for one python-flint multiplication: the unit in which to compare machines."""
    times = timeit.repeat("a * b", globals={"a": arb(1) / 3, "b": arb(2) / 7}, number=100_000, repeat=21)
    return sorted(times)[10] * 1e4


def certify(*arguments: object) -> Measured:
    """The command's JSON, with its wall time, its CPU time and the peak memory of its largest process."""
    before, started, peak = resource.getrusage(resource.RUSAGE_CHILDREN), time.monotonic(), 0
    with tempfile.TemporaryFile() as output:
        command = [sys.executable, "-m", "certify", *map(str, arguments), "--json"]
        process = psutil.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        while True:
            with suppress(psutil.Error):
                peak = max(peak, *(p.memory_info().rss for p in [process, *process.children()]))
            with suppress(psutil.TimeoutExpired):
                process.wait(0.25)
                break
        output.seek(0)
        result = json.load(output)
    after, result = resource.getrusage(resource.RUSAGE_CHILDREN), result.get("results", [result])[0]
    cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return {**result, **result["seconds"], "wall": time.monotonic() - started, "cpu": cpu, "MB": peak / 2**20}


def row(*cells: object) -> None:
    shown = (
        f"{c:.1f}" if isinstance(c, float) else f"{c:,}" if isinstance(c, int) else str(c) for c in cells
    )
    print("| " + " | ".join(shown) + " |", flush=True)


def heading(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def peer(solver: str, statement: dict[str, Any], seconds: float) -> str:
    seconds = max(seconds, LEAST_PEER_SECONDS)
    command = [sys.executable, str(HERE / "peers.py"), solver, str(seconds)]
    try:
        done = subprocess.run(
            command, input=json.dumps(statement), capture_output=True, text=True, timeout=2 * seconds + 20
        )
        answer = json.loads(done.stdout)
    except (subprocess.TimeoutExpired, ValueError):
        return "no answer"
    if answer["verdict"] == "open":
        return f"open, bound {answer['bound']:.3g}" if statement["kind"] == "regret" else "open"
    return (
        f"{answer['verdict']}, {answer['seconds']:.2f} s"
        if answer["verdict"] in ("holds", "fails")
        else answer["verdict"]
    )


def peers(statement: dict[str, Any], seconds: float) -> list[str]:
    """Each on a core of its own, with that much CPU time."""
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(lambda solver: peer(solver, statement, seconds), ("maingo", "scip")))


def theorems(folder: Path) -> dict[str, Measured]:
    heading(
        "Theorem",
        "Leaves",
        "KB",
        "Search s",
        "Arb check s",
        "binary64 check s",
        "Peak MB",
        "Multiplication ns",
    )
    results = {}
    for name, arguments in THEOREMS.items():
        unit, path = multiplication(), folder / f"{len(results)}.cert.json"
        r = results[name] = certify("upper", *arguments.split(), "--output", path)
        assert r["verdict"] == "proved", r
        fast = certify("check", path, "--arithmetic", "binary64")["check"]
        size, unit = path.stat().st_size // 1000, (unit + multiplication()) / 2
        row(name, r["leaves"], size, r["search"], r["check"], f"{fast:.2f}", round(r["MB"]), round(unit))
    return results


def scaling(folder: Path) -> None:
    """The whole box is searched in full; its Arb check is sampled by one shard in sixteen."""
    heading("Run", "Leaves", "Seconds", "µs a leaf", "Peak MB")

    def report(name: str, r: Measured, stage: str) -> None:
        assert r["verdict"] in ("proved", "partial"), r
        row(name, r["leaves"], r[stage], r[stage] / r["leaves"] * 1e6, round(r["MB"]))

    headline, whole = next(iter(THEOREMS.values())).split(), folder / "whole.cert.json"
    path, fast = folder / "scaling.cert.json", ("--arithmetic", "binary64")
    report("headline, search", certify("upper", *headline, *fast, "--output", path), "search")
    for jobs in (1, 2):
        report(f"headline, Arb check, --jobs {jobs}", certify("check", path, "--jobs", jobs), "check")
    report(
        "whole box, search", certify("upper", *headline, "--whole-box", *fast, "--output", whole), "search"
    )
    report(
        "whole box, Arb check of 1/16",
        certify("check", whole, "--shard", "1/16", "--receipts", folder),
        "check",
    )


def inequalities(folder: Path, with_peers: bool) -> None:
    heading(
        "Problem",
        "Grade",
        "Verdict",
        "Leaves",
        "Search s",
        "Check s",
        "Wall s",
        "Peak MB",
        *["MAiNGO", "SCIP"] * with_peers,
    )
    for problem in json.loads((HERE / "inequalities.json").read_text()):
        arguments = [f"{problem['expr']} {problem['relation']} {problem['bound']}"]
        arguments += [f"--var={name}={lo}:{hi}" for name, (lo, hi) in problem["vars"].items()]
        arguments += [f"--where={c}" for c in problem["constraints"]] + ["--where-defined"] * problem[
            "where_defined"
        ]
        r = certify(
            "prove", *arguments, "--time-limit", 300, "--output", folder / f"{problem['id']}.cert.json"
        )
        assert r["verdict"] in ("undecided", "proved" if problem["truth"] else "refuted"), r
        statement = {"kind": "inequality", "claim": arguments[0], "holds": True, "vars": problem["vars"]}
        statement |= {"where": problem["constraints"], "where_defined": problem["where_defined"]}
        others = peers(statement, r["cpu"]) if with_peers else []
        row(
            problem["id"],
            problem["difficulty"],
            r["verdict"],
            r["leaves"],
            r["search"],
            r["check"],
            r["wall"],
            round(r["MB"]),
            *others,
        )


def main() -> None:
    parts = set(sys.argv[1:]) or {"theorems", "scaling", "inequalities", "peers"}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        certify("prove", "x < 2", "--var=x=0:1", "--output", folder / "warm.cert.json")
        results = theorems(folder) if "theorems" in parts else {}
        if "scaling" in parts:
            scaling(folder)
        if "inequalities" in parts:
            inequalities(folder, "peers" in parts)
        if results and "peers" in parts:
            heading("Theorem", "CPU seconds", "MAiNGO", "SCIP")
            for title, r in results.items():
                statement = json.loads(Path(r["certificate"]).read_text())["statement"]
                row(title, r["cpu"], *peers(statement, r["cpu"]))


if __name__ == "__main__":
    main()
