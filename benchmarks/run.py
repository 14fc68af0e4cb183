"""Measure certify beside release 1.1.0 and its peers, in one run. It prints Markdown tables.

python benchmarks/run.py                  everything
python benchmarks/run.py --quick          the parts headline and small
python benchmarks/run.py PART ...         some of: headline small theorems figure scaling inequalities peers
"""

import argparse
import compileall
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import threading
import time
import timeit
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from pathlib import Path
from statistics import median
from typing import Any

import psutil
from flint import arb

HERE = Path(__file__).resolve().parent
RELEASE = "8c1cc4d"  # the commit of release 1.1.0
THEOREMS = {
    "unknown states, 0.0256": "--alpha 0.585 --target 0.0256",
    "known states, 0.0226": "--alpha 0.5168 --target 0.0226 --states known",
    "known prior mean, 0.0228": "--alpha 0.656089 --gamma 0.498268 --target 0.0228",
}
ALPHAS = {  # with the headline's margin
    "alpha = 0.5, 0.0296": "--alpha 0.5 --target 0.0296",
    "alpha = 0.62, 0.02596": "--alpha 0.62 --target 0.02596",
    "alpha = 0.7, 0.02826": "--alpha 0.7 --target 0.02826",
}
HEADLINE = next(iter(THEOREMS))
SMALL = ("prove", "x*(1 - x) < 0.26", "--var=x=0:1")
FIGURE_2 = [*(k / 20 for k in range(21)), 0.48, 0.51, 0.516, 0.517, 0.518, 0.52, 0.53]  # its values of alpha
BINARY64 = ("--arithmetic", "binary64")
LEAST_PEER_SECONDS = 2.0
Measured = dict[str, Any]


def multiplication() -> float:
    """Nanoseconds for one python-flint multiplication: the unit in which to compare machines."""
    times = timeit.repeat("a * b", globals={"a": arb(1) / 3, "b": arb(2) / 7}, number=100_000, repeat=21)
    return sorted(times)[10] * 1e4


@dataclass(frozen=True)
class Version:
    """A source tree of certify, with its own cache of compiled code."""

    name: str
    source: Path
    cache: Path

    @property
    def environment(self) -> dict[str, str]:
        return os.environ | {"PYTHONPATH": str(self.source), "CERTIFY_CACHE": str(self.cache)}

    def __call__(self, *arguments: object) -> Measured:
        """The command's JSON, with its wall time, its CPU time and the peak memory of its largest process."""
        command = [sys.executable, "-m", "certify", *map(str, arguments), "--json"]
        peaks, cpu, ended = [0], dict[int, float](), threading.Event()

        def watch() -> None:
            while not ended.wait(0.1):
                with suppress(psutil.Error):
                    for worker in psutil.Process(process.pid).children(recursive=True):
                        peaks.append(worker.memory_info().rss)
                        cpu[worker.pid] = sum(worker.cpu_times()[:2])
                    peaks.append(psutil.Process(process.pid).memory_info().rss)

        with tempfile.TemporaryFile() as output:
            started = time.monotonic()
            process = subprocess.Popen(
                command, cwd=self.source, env=self.environment, stdout=output, stderr=subprocess.DEVNULL
            )
            threading.Thread(target=watch, daemon=True).start()
            _, process.returncode, usage = os.wait4(process.pid, 0)
            wall = time.monotonic() - started
            ended.set()
            output.seek(0)
            result = json.load(output)
        result = result.get("results", [result])[0]
        used = max(usage.ru_utime + usage.ru_stime, sum(cpu.values()))
        return {**result, **result["seconds"], "wall": wall, "cpu": used, "MB": round(max(peaks) / 2**20)}


def row(*cells: object) -> None:
    shown = (
        f"{c:.2f}" if isinstance(c, float) else f"{c:,}" if isinstance(c, int) else str(c) for c in cells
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
    if answer["verdict"] in ("holds", "fails"):
        return f"{answer['verdict']}, {answer['seconds']:.2f} s"
    return str(answer["verdict"])


def peers(statement: dict[str, Any], seconds: float) -> list[str]:
    """Each on a core of its own, with that much CPU time."""
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(lambda solver: peer(solver, statement, seconds), ("maingo", "scip")))


def inequality_problems() -> list[tuple[dict[str, Any], list[str], dict[str, Any]]]:
    """Each problem, the arguments that pose it, and its statement."""
    found = []
    for problem in json.loads((HERE / "inequalities.json").read_text()):
        claim = f"{problem['expr']} {problem['relation']} {problem['bound']}"
        arguments = ["prove", claim, "--time-limit=300"]
        arguments += [f"--var={name}={lo}:{hi}" for name, (lo, hi) in problem["vars"].items()]
        arguments += [f"--where={c}" for c in problem["constraints"]]
        if problem["where_defined"]:
            arguments.append("--where-defined")
        statement = {"kind": "inequality", "claim": claim, "holds": True, "vars": problem["vars"]}
        statement |= {"where": problem["constraints"], "where_defined": problem["where_defined"]}
        found.append((problem, arguments, statement))
    return found


class Benchmark:
    """Each public method is a part."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.files = folder, 0

    def _fresh(self) -> Path:
        self.files += 1
        return self.folder / f"{self.files}.cert.json"

    def _warmed(self, version: Version) -> Version:
        """With its bytecode, as pip would install it, and with its compiled bounds."""
        compileall.compile_dir(version.source / "certify", quiet=1)
        version("upper", "--rule=average", "--target=0.063", *BINARY64, "--output", self._fresh())
        return version

    @cached_property
    def now(self) -> Version:
        return self._warmed(Version("now", HERE.parent, self.folder / "cache"))

    @cached_property
    def before(self) -> Version:
        archive = subprocess.run(["git", "archive", RELEASE, "certify"], cwd=HERE.parent, capture_output=True)
        if archive.returncode:
            sys.exit(f"release 1.1.0 is read from the commit {RELEASE}: {archive.stderr.decode().strip()}")
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extraction_filter = getattr(tarfile, "data_filter", None)
            files.extractall(self.folder / "release")
        return self._warmed(Version("1.1.0", self.folder / "release", self.folder / "release-cache"))

    def _theorems(self, names: list[str]) -> None:
        heading(
            "Theorem", "Release", "Leaves", "KB", "Search s", "Arb check s", "Whole command s", "CPU s",
            "binary64 check s", "Peak MB", "Multiplication ns", "Times as fast",
        )  # fmt: skip
        for name in names:
            walls = []
            for version in (self.before, self.now):
                unit, path = multiplication(), self._fresh()
                r = version("upper", *(THEOREMS | ALPHAS)[name].split(), "--output", path)
                assert r["verdict"] == "proved", r
                walls.append(r["wall"])
                row(
                    name, version.name, r["leaves"], path.stat().st_size // 1000, r["search"], r["check"],
                    r["wall"], r["cpu"], version("check", path, *BINARY64)["check"], r["MB"],
                    round((unit + multiplication()) / 2), walls[0] / walls[-1],
                )  # fmt: skip

    def headline(self) -> None:
        self._theorems([HEADLINE])

    def theorems(self) -> None:
        """All but the headline."""
        self._theorems([name for name in THEOREMS | ALPHAS if name != HEADLINE])

    def small(self) -> None:
        """The median of 21 runs, taken in turns. The present code has an empty cache."""
        proof = [sys.executable, "-m", "certify", *SMALL]
        commands = {
            "import flint, click": ([sys.executable, "-c", "import flint, click"], self.now),
            "1.1.0": (proof, self.before),
            "now": (proof, replace(self.now, cache=self.folder / "empty")),
        }
        times = {name: list[float]() for name in commands}
        for _, (name, (command, version)) in product(range(21), commands.items()):
            with tempfile.TemporaryDirectory() as folder:
                started = time.monotonic()
                subprocess.run(command, cwd=folder, env=version.environment, capture_output=True, check=True)
                times[name].append(time.monotonic() - started)
        heading("Small proof", "Whole command ms", "Times the import")
        for name, taken in times.items():
            row(name, round(1000 * median(taken)), median(taken) / median(times["import flint, click"]))

    def figure(self) -> None:
        """Log-odds with known states, bounded within 1e-6 of its worst case."""
        heading("alpha", "Lower", "Upper", "Leaves", "Whole command s")
        for alpha in sorted(FIGURE_2):
            r = self.now(
                "regret", "--alpha", alpha, "--states=known", "--tolerance=1e-6", "--output", self._fresh()
            )
            assert r["verdict"] == "proved", r
            row(str(alpha), r["lower"], r["upper"], r["leaves"], r["wall"])

    def scaling(self) -> None:
        """The whole box is searched in full; its Arb check is sampled by one shard in sixteen."""
        heading("Run", "Leaves", "Seconds", "µs a leaf", "Peak MB")

        def report(name: str, stage: str, *arguments: object) -> None:
            r = self.now(*arguments)
            assert r["verdict"] in ("proved", "partial"), r
            row(name, r["leaves"], r[stage], round(r[stage] / r["leaves"] * 1e6), r["MB"])

        upper, path, whole = ("upper", *THEOREMS[HEADLINE].split(), *BINARY64), self._fresh(), self._fresh()
        report("headline, search", "search", *upper, "--output", path)
        for jobs in (1, 2):
            report(f"headline, Arb check, --jobs {jobs}", "check", "check", path, "--jobs", jobs)
        report("whole box, search", "search", *upper, "--whole-box", "--output", whole)
        report(
            "whole box, Arb check of 1/16", "check", "check", whole, "--shard=1/16", "--receipts", self.folder
        )

    def inequalities(self) -> None:
        """Whole commands, each the quicker of two runs."""
        heading("Problem", "Grade", "Verdict", "Leaves", "1.1.0 s", "Now s", "Now / 1.1.0", "Peak MB")
        for problem, arguments, _ in inequality_problems():
            old, new = (
                min(
                    (version(*arguments, "--output", self._fresh()) for _ in range(2)),
                    key=lambda r: r["wall"],
                )
                for version in (self.before, self.now)
            )
            assert new["verdict"] in ("undecided", "proved" if problem["truth"] else "refuted"), new
            row(
                problem["id"], problem["difficulty"], new["verdict"], new["leaves"], old["wall"], new["wall"],
                new["wall"] / old["wall"], new["MB"],
            )  # fmt: skip

    def peers(self) -> None:
        """They get the CPU time that certify took."""
        heading("Problem", "Verdict", "CPU s", "MAiNGO", "SCIP")
        for problem, arguments, statement in inequality_problems():
            r = self.now(*arguments, "--output", self._fresh())
            row(problem["id"], r["verdict"], r["cpu"], *peers(statement, r["cpu"]))
        for name, options in THEOREMS.items():
            r = self.now("upper", *options.split(), "--output", path := self._fresh())
            row(name, r["verdict"], r["cpu"], *peers(json.loads(path.read_text())["statement"], r["cpu"]))


PARTS = ("headline", "small", "theorems", "figure", "scaling", "inequalities", "peers")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART")
    parser.add_argument("--quick", action="store_true")
    asked = parser.parse_args()
    if unknown := sorted(set(asked.parts) - set(PARTS)):
        parser.error(f"no part is named {', '.join(unknown)}")
    parts = [*(PARTS[:2] if asked.quick else ()), *asked.parts] or PARTS
    with tempfile.TemporaryDirectory() as name:
        benchmark = Benchmark(Path(name))
        for part in dict.fromkeys(parts):
            getattr(benchmark, part)()


if __name__ == "__main__":
    main()
