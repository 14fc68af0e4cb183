"""From a certificate to a `Result`, through the checker. Nothing here loads the search."""

import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ..base import files
from ..base.result import Result
from ..running import child
from ..running.run import OutOfTime, Run
from ..trusted.certificate import Certificate
from ..trusted.check import Theorem, check
from ..trusted.limits import Rejected
from ..trusted.statements.inequality import Inequality
from ..trusted.statements.statement import Statement
from ..trusted.theories.forecast.regret import Regret
from . import omissions
from .evidence import evidence


def proved(theorem: Theorem, certificate: Certificate, path: Path | None, seconds: float) -> Result:
    """The one place that turns a theorem into the verdict "proved"."""
    return Result(
        "proved",
        str(theorem.statement),
        leaves=theorem.leaves,
        arithmetic=theorem.arithmetic,
        assumptions=theorem.assumptions,
        certificate=path,
        digest=theorem.digest,
        message=omissions.warning(theorem.statement),
        seconds={"search": 0.0, "check": seconds},
        **vars(evidence(theorem.statement, certificate.hints.witnesses)),
    )


def establish(certificate: Certificate, run: Run, path: Path | None = None) -> Result:
    """Raises Rejected or OutOfTime unless the verdict is "proved"."""
    arithmetic = run.leaves_by()
    started = time.monotonic()
    with run.checking(certificate) as workers:
        theorem = check(certificate, arithmetic, run.spread(workers, certificate))
    return proved(theorem, certificate, path, time.monotonic() - started)


def weakened(result: Result, stored: Statement, asked: Statement) -> Result:
    """Without the bounds and the witness that are true of the stored statement's quantity alone."""
    result = replace(result, statement=str(asked))
    if isinstance(asked, Inequality):  # x + 1 < 2 is the claim x < 1, but its sides have other values
        return replace(result, **vars(evidence(asked, [result.witness or {}])))
    if isinstance(stored, Regret) and isinstance(asked, Regret) and not asked.instance:
        if not asked.setting.includes(stored.setting):
            return replace(result, lower=None, witness=None, details={"quantity": "regret"})
        if not stored.setting.includes(asked.setting):
            return replace(result, upper=None)
    return result


def judge(path: Path, verify: Callable[[Certificate], Result], asked: Statement | None = None) -> Result:
    """The verdict on a file. If a statement is asked for, the file must give that one or a stronger one."""
    text = str(asked or "")
    try:
        certificate = files.load(path)
        text = text or str(certificate.statement)
        child.report(statement=text)
        if asked and not certificate.statement.implies(asked):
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
