"""Coverage-guided fuzzing of the parsers and the certificate reader (docs/testing.md).

    python tools/fuzz.py FOLDER [--minutes 30] [--target formula]

One process runs at a time, on a copy of the package, and fuzzing goes on past a finding. FOLDER
gets the corpus, the findings and summary.json. The exit code is 1 if anything was found.
"""

import argparse
import json
import os
import random
import re
import resource
import shutil
import subprocess
import sys
import time
import traceback
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TARGETS = ("formula", "certificate", "pasted", "smtlib", "mps", "lp", "paper", "claims", "data")
ROUND_SECONDS, INPUT_SECONDS, MEGABYTES, INPUT_BYTES = 300, 10, 1024, 4096


def work(folder: Path, name: str, seconds: int) -> None:
    """Become a libFuzzer process. It ends at the time limit, or at a hang or a memory blow-up."""
    import atheris

    with atheris.instrument_imports(
        include=[
            "certify.trusted",
            "certify.formats",
            "certify.paper",
            "certify.scanning",
            "certify.auditing",
            "certify.base",
        ]
    ):
        import fuzzing

    target, seeds = fuzzing.TARGETS[name]
    corpus, findings, words = folder / name, folder / "findings", folder / "dictionary"
    corpus.mkdir(exist_ok=True)
    for i, seed in enumerate(seeds):
        (corpus / f"seed-{i}").write_bytes(seed)
    words.write_text(
        "".join('"\\x' + t.encode().hex(" ").replace(" ", "\\x") + '"\n' for t in fuzzing.TOKENS)
    )

    def run(data: bytes) -> None:
        try:
            target(data)
        except Exception as error:  # keep the shortest input for each place that raises
            place = traceback.extract_tb(error.__traceback__)[-1]
            path = findings / f"{name}-{type(error).__name__}-{Path(place.filename).stem}-{place.name}"
            if not path.exists() or len(data) < path.stat().st_size:
                path.write_bytes(data)
                path.with_suffix(".txt").write_text(traceback.format_exc(limit=-12), errors="replace")

    def mutate(data: bytes, size: int, seed: int) -> bytes:
        changed = fuzzing.mutated_certificate(
            random.Random(seed), data, lambda b: atheris.Mutate(b, len(b) + 40)
        )
        return changed[:size]

    flags = {
        "max_total_time": seconds,
        "timeout": INPUT_SECONDS,
        "rss_limit_mb": MEGABYTES,
        "max_len": INPUT_BYTES,
        "dict": words,
        "artifact_prefix": findings / f"{name}-",
        "print_final_stats": 1,
    }
    arguments = ["fuzz", str(corpus), *(f"-{flag}={value}" for flag, value in flags.items())]
    atheris.Setup(arguments, run, **({"custom_mutator": mutate} if name == "certificate" else {}))
    atheris.Fuzz()


def one_round(folder: Path, name: str, seconds: int) -> dict[str, float]:
    copy = folder / "copy"
    shutil.rmtree(copy, ignore_errors=True)
    for part in ("certify", "tests", "tools"):
        shutil.copytree(ROOT / part, copy / part, ignore=shutil.ignore_patterns("__pycache__"))
    command = [sys.executable, copy / "tools/fuzz.py", folder, "--target", name, "--work", str(seconds)]
    environment = os.environ | {"PYTHONPATH": f"{copy}{os.pathsep}{copy / 'tests'}"}
    start, before, log = (
        time.monotonic(),
        resource.getrusage(resource.RUSAGE_CHILDREN),
        folder / f"{name}.log",
    )
    with log.open("wb") as output:
        subprocess.run(command, env=environment, stdout=output, stderr=output, check=False)
    after, text = resource.getrusage(resource.RUSAGE_CHILDREN), log.read_text(errors="replace")
    if not (counts := re.findall(r"(?:number_of_executed_units: |^#)(\d+)", text, re.MULTILINE)):
        sys.exit(f"the fuzzer did not start: see {log}")
    return {
        "wall_seconds": time.monotonic() - start,
        "cpu_seconds": after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime,
        "executions": max(map(int, counts)),
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--minutes", type=float, default=30, help="of CPU time, for each target")
    parser.add_argument("--target", choices=TARGETS)
    parser.add_argument("--work", type=int, help=argparse.SUPPRESS)
    options = parser.parse_args()
    folder, budget = options.folder.resolve(), 60 * options.minutes
    (folder / "findings").mkdir(parents=True, exist_ok=True)
    if options.work:
        work(folder, options.target, options.work)
    names = [options.target] if options.target else TARGETS
    totals = {name: {"wall_seconds": 0.0, "cpu_seconds": 0.0, "executions": 0} for name in names}
    while (spent := min((totals[name]["cpu_seconds"], name) for name in names))[0] < budget:
        seconds, name = int(min(ROUND_SECONDS, budget - spent[0] + 1)), spent[1]
        for key, value in one_round(folder, name, seconds).items():
            totals[name][key] = round(totals[name][key] + value, 1)
        (folder / "summary.json").write_text(json.dumps(totals, indent=2))
        print(name, totals[name], flush=True)
    findings = sorted(
        p for p in (folder / "findings").iterdir() if not p.suffix and "slow-unit" not in p.name
    )
    print(f"{len(findings)} findings", *findings, sep="\n")
    return int(bool(findings))


if __name__ == "__main__":
    sys.exit(main())
