"""Export the true inequalities to Coq, beside Coq's `interval` tactic:  python benchmarks/coq.py [SECONDS]

Both get the same theorem, but `interval` need not show that the formulas are defined. It is tried in each of its
three modes, bisecting every variable, and its best time counts. Each try may use SECONDS of CPU time, by default 20.
It prints a Markdown table of CPU times, which include starting Coq and loading the libraries.
"""

import json
import re
import resource
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from math import ceil
from pathlib import Path

import certify
from certify.base import files
from certify.formats import coq
from certify.trusted.limits import InputError

HERE = Path(__file__).parent
MODES = {"bisection": "i_bisect", "derivative": "i_autodiff", "Taylor model": "i_taylor"}
HALVINGS_OF_A_VARIABLE = 30
PEER = """From Coq Require Import Reals.
From Interval Require Import Tactic.
From Certify Require Import Tactics.
Open Scope R_scope.
Theorem claim : {statement}.
Proof. intros. rewrite ?max_by_abs, ?min_by_abs. interval with ({settings}). Qed.
"""


def timed(command: Sequence[str], folder: Path, limit: float) -> float | str:
    """The CPU seconds that the command took, or why it did not succeed."""

    def spent() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    def restrict() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (ceil(limit), ceil(limit)))

    before = spent()
    code = subprocess.run(command, cwd=folder, capture_output=True, preexec_fn=restrict).returncode
    return spent() - before if code == 0 else "out of time" if code < 0 else "fails"


def peer(folder: Path, variables: Sequence[str], limit: float) -> str:
    source = (folder / "Claim.v").read_text()
    statement = source.partition("Theorem claim :")[2].partition(".\nProof.")[0]
    statement = re.sub(r"\(\* The formulas.*\*\)", "", statement, flags=re.S)
    times, failures = {}, set()
    for mode, parameter in MODES.items():
        settings = [f"i_bisect {name}" for name in variables]
        settings += [] if mode == "bisection" else [f"{parameter} {variables[0]}"]
        settings += [f"i_depth {HALVINGS_OF_A_VARIABLE * len(variables)}"]
        (folder / "Peer.v").write_text(PEER.format(statement=statement, settings=", ".join(settings)))
        outcome = timed(["coqc", "-Q", "Certify", "Certify", "Peer.v"], folder, min([limit, *times.values()]))
        if isinstance(outcome, str):
            failures.add(outcome)
        else:
            times[mode] = outcome
    best = min(times, key=times.__getitem__, default=None)
    return f"{times[best]:.1f} s, {best}" if best else max(failures)


def shown(outcome: float | str) -> str:
    return outcome if isinstance(outcome, str) else f"{outcome:.1f} s"


def main(limit: float) -> None:
    print("| Problem | Variables | Leaves | Export | `interval` |\n|---|---|---|---|---|")
    library, refused = None, []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for problem in json.loads((HERE / "inequalities.json").read_text()):
            if not problem["truth"]:
                continue
            result = certify.prove(
                f"{problem['expr']} {problem['relation']} {problem['bound']}",
                problem["vars"],
                where=problem["constraints"],
                where_defined=problem["where_defined"],
                output=folder / f"{problem['id']}.cert.json",
                arithmetic="binary64",
                jobs=1,
            )
            assert result.certificate
            try:
                coq.export(files.load(result.certificate), folder, force=True)
            except InputError as error:
                refused.append(f"`{problem['id']}`: {error}")
                continue
            library = library or timed(["make", "Certify/Tactics.vo"], folder, 600)
            ours, theirs = shown(timed(["make"], folder, 60)), peer(folder, list(problem["vars"]), limit)
            print(
                f"| `{problem['id']}` | {len(problem['vars'])} | {result.leaves:,} | {ours} | {theirs} |",
                flush=True,
            )
    print(f"\nCompiling the library, once for a folder: {shown(library or 'not done')}.", *refused, sep="\n")


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 20)
