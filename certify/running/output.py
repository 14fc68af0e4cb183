"""Where a certificate goes. An existing file is never replaced by one for another statement unasked."""

import hashlib
import os
import re
from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from ..base import files
from ..kinds import implies
from ..trusted.certificate import canonical
from ..trusted.limits import InputError, Rejected
from ..trusted.statements.statement import Statement
from . import child
from .run import Run


def named(run: Run, words: str, request: object) -> Run:
    """If the output is a folder, a file in it: with a readable name, different for different requests."""
    if run.output is not None and os.path.isdir(run.output):
        slug = re.sub(r"[^A-Za-z0-9.]+", "-", words).strip("-.")[:70].rstrip("-.")
        run.output /= f"{slug}-{hashlib.sha256(canonical(request).encode()).hexdigest()[:6]}.cert.json"
        run.own_name = True
    return run


def _topic(data: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in data.items() if key not in ("bounds", "holds")}


def _content(path: Path) -> bytes:
    try:
        return hashlib.sha256(files.read_bytes(path)).digest()
    except InputError:
        return b""


def guard(run: Run, outcomes: Iterable[Statement], enclosing: dict[str, Any] | None = None) -> None:
    """Refuse, before any work, an output that holds anything but one of the job's possible outcomes.

    An enclosure of the same quantity may be replaced; `store` then says so if it differs.
    """
    if run.output is None:
        return
    files.ensure_writable(run.output)
    run.found = _content(run.output)
    if run.force or not run.output.exists() or run.output.stat().st_size == 0:
        return
    try:
        old = files.load(run.output).statement
    except Rejected:
        holds = "something that is not a certificate"
    else:
        if any(old.data == new.data or (implies(old, new) and implies(new, old)) for new in outcomes):
            return
        if enclosing and len(old.bounds) == 2 and _topic(old.data) == _topic(enclosing):
            return
        holds = f"a certificate for another statement ({old})"
    raise InputError(f"{files.name(run.output)} holds {holds}: choose another --output, or add --force")


def store(run: Run, statement: Statement, raw: bytes) -> str:
    """Write the certificate. Returns a note if it replaced one for another statement."""
    if run.output is None:
        return ""
    with child.while_("saving"), nullcontext() if run.own_name else files.lock(run.output):
        try:
            old = files.load(run.output).statement
        except (InputError, Rejected):
            old = statement
        if old.data != statement.data and run.found not in (None, _content(run.output)) and not run.force:
            raise InputError(
                f"another run has meanwhile written {files.name(run.output)}, for another statement ({old}): "
                "choose another --output, or add --force"
            )
        files.write(run.output, raw)
    return "" if old.data == statement.data else f"this replaced a certificate for: {old}"
