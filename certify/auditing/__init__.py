"""Auditing a paper from a claims file (docs/audit.md).

keys         every key of the file, and where it may stand
claims       reads the file
places       where a claim is in the paper
citations    what the paper's source must print for a claim
coverage     looks for that, and for the numbers that no claim covers
subjects     a quantity's table, gathered from names, rows and shared definitions
names        what each name in its formulas means
quantities   what a claim is about
assertions   reads what is claimed of it
relations    which bounds settle that
shapes       the same for monotonicity, convexity and where a maximum lies
derived      bounds on a formula in other quantities
best         the rivals of a parameter that is claimed to be the best
evidence     the stored certificates, each checked when a verdict comes to rest on it
planner      the search for missing bounds; the only module here that loads `certify.search`
turns        the order of the searches, and the time that each may take
causes       why a claim is undecided
engine       joins these into findings
grades       how far off a refuted claim is
reports      the findings, written out
"""

import os
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from ..base import numbers
from ..base.project import Project
from ..base.tomlfile import Table
from ..formats.notation.objects import Objects, is_binary
from ..running.run import Progress, Run, Stopped
from ..trusted.limits import InputError
from . import engine
from .claims import read_claim
from .findings import Audit


def audit(
    claims: str | os.PathLike[str],
    *,
    replay: bool = False,
    only: str | Sequence[str] = (),
    allow: Sequence[str | os.PathLike[str]] = (),
    source: str | os.PathLike[str] | None = None,
    arithmetic: str = "arb",
    jobs: int | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Audit:
    """Give a verdict on each claim in a claims file. With `replay`, nothing is searched for or written."""
    run = Run(
        arithmetic=arithmetic,
        jobs=jobs,
        time_limit=time_limit,
        memory_limit=memory_limit,
        scheduler=scheduler,
        progress=progress,
    )
    project = Project.around(Path(claims).parent, [allow] if isinstance(allow, str | os.PathLike) else allow)
    ids = [only] if isinstance(only, str) else only
    return engine.audit(Path(claims), project, run, replay, ids, None if source is None else Path(source))


def assert_proves(
    certificate: str | os.PathLike[str],
    relation: str,
    value: numbers.Number | None = None,
    /,
    *,
    arithmetic: str = "arb",
    jobs: int | None = None,
    **quantity: Any,
) -> None:
    """For a test: replay the certificate, and raise AssertionError unless it proves this claim.

    `relation`, `value` and `quantity` are a claim's `is`, `printed` and `of` (docs/audit.md).
    """
    __tracebackhide__ = True
    if relation in ("approximately", "best") and is_binary(value):
        raise InputError(f"a float has no trailing zeros: write {value} as a string, with each printed digit")
    fields: dict[str, Any] = {"id": "claim", "is": relation, "of": quantity}
    fields |= {} if value is None else {"printed": value}
    run = Run(arithmetic=arithmetic, jobs=jobs)
    try:
        failure = run.apart(partial(_failure, Path(certificate), _as_written(fields, Objects())))
    except Stopped as stopped:
        failure = f"{certificate} was not replayed: {stopped}"
    if failure:
        raise AssertionError(failure)


def _failure(certificate: Path, fields: dict[str, Any], run: Run) -> str | None:
    finding = engine.replay_one(read_claim(Table("assert_proves", fields)), certificate, run)
    if finding.verdict == "proved" and finding.evidence:
        return None
    cause = finding.message or "the claim makes no use of it"
    return f"{certificate} does not prove that {finding.statement}: {cause}"


def _as_written(value: Any, objects: Objects) -> Any:
    """As the reader of a TOML file would give it, with each number and formula as text."""
    if isinstance(value, Mapping):
        table = objects.keyed(value)
        if table.keys() & {"vars", "ints", "let"}:  # a quantity, whose formulas may use these names
            objects = Objects(
                table.get("vars"), table.get("ints"), table.get("let"), bool(table.get("where_defined"))
            )
            table |= {
                key: objects.spans(objects.keyed(table[key])) for key in ("vars", "ints") if key in table
            }
            table |= {"let": objects.definitions()} if "let" in table else {}
        return {key: _as_written(item, objects) for key, item in table.items()}
    if isinstance(value, list | tuple):
        return [_as_written(item, objects) for item in value]
    if isinstance(value, bool):
        return value
    return os.fspath(value) if isinstance(value, Path) else objects.text(value)
