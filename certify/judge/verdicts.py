"""From a certificate to a `Result`, through the checker. Nothing here loads the search."""

import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ..base import files
from ..base.result import Result
from ..kinds import implies, kind_of
from ..running import child
from ..running.run import OutOfTime, Run
from ..trusted.certificate import Certificate
from ..trusted.check import Theorem, check
from ..trusted.limits import Rejected
from ..trusted.replay import ARB
from ..trusted.statements.domain import FINITE, PROGRAMME
from ..trusted.statements.statement import Statement


def proved(theorem: Theorem, certificate: Certificate, path: Path | None, seconds: float) -> Result:
    """The one place that turns a theorem into the verdict "proved"."""
    kind = kind_of(theorem.statement.data)
    if certificate.hints.encoding in (FINITE, PROGRAMME):
        from ..kinds import finite  # loaded only with its theory

        kind = kind._replace(evidence=finite.evidence)
    return Result(
        "proved",
        str(theorem.statement),
        leaves=theorem.leaves,
        arithmetic=theorem.arithmetic,
        assumptions=theorem.assumptions,
        certificate=path,
        digest=theorem.digest,
        message=kind.warning(theorem.statement),
        seconds={"search": 0.0, "check": seconds},
        **vars(kind.evidence(theorem.statement, certificate.hints.witnesses)),
    )


def establish(certificate: Certificate, run: Run, path: Path | None = None) -> Result:
    """Raises Rejected or OutOfTime unless the verdict is "proved"."""
    arithmetic = ARB if certificate.hints.cases else run.leaves_by()
    started = time.monotonic()
    with run.checking(certificate) as workers:
        theorem = check(certificate, arithmetic, run.spread(workers, certificate))
    return proved(theorem, certificate, path, time.monotonic() - started)


def weakened(result: Result, stored: Statement, asked: Statement) -> Result:
    """Without the bounds and the witness that are true of the stored statement's quantity alone."""
    return kind_of(asked.data).weakened(asked, stored, replace(result, statement=str(asked)))


def judge(path: Path, verify: Callable[[Certificate], Result], asked: Statement | None = None) -> Result:
    """The verdict on a file. If a statement is asked for, the file must give that one or a stronger one."""
    text = str(asked or "")
    try:
        certificate = files.load(path)
        text = text or str(certificate.statement)
        child.report(statement=text)
        if asked and not implies(certificate.statement, asked):
            raise Rejected(
                f"the certificate is for a statement that does not give this one: {certificate.statement}"
            )
        result = verify(certificate)
        return weakened(result, certificate.statement, asked) if result and asked else result
    except Rejected as error:
        return Result("rejected", text, certificate=path, message=str(error))
    except OutOfTime as error:
        return Result("undecided", text, certificate=path, message=str(error), reason="time")


def replay(path: Path, run: Run, asked: Statement | None = None) -> Result:
    return judge(path, lambda certificate: establish(certificate, run, path), asked)
