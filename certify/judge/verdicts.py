"""From a certificate to a `Result`, through the checker. Nothing here loads the search."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from ..base import files, numbers
from ..base.result import Result
from ..running import output
from ..running.run import OutOfTime, Run
from ..trusted import graph
from ..trusted.certificate import Certificate, read_certificate, read_statement
from ..trusted.check import Theorem, check
from ..trusted.forecast import faces
from ..trusted.forecast.regret import Regret
from ..trusted.graph import Node
from ..trusted.kinds.inequality import Extremum, Inequality
from ..trusted.limits import Rejected
from ..trusted.statement import Statement, read_witness

NEGATED = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}


def negation(data: dict[str, Any], relation: str = "") -> dict[str, Any]:
    """Of an inequality, or of the one bound with that relation."""
    if data["kind"] == "inequality":
        return data | {"holds": not data["holds"]}
    return data | {"bounds": {NEGATED[relation]: data["bounds"][relation]}}


def answering(data: dict[str, Any], result: Result) -> Result:
    """The search's result, if what was checked is this statement, or for "refuted" its negation."""
    meant = {"proved": data, "refuted": negation(data, *data.get("bounds", ()))}.get(result.verdict)
    if meant and result.statement != str(read_statement(meant)):
        raise RuntimeError(f"the search answered another question: {result.statement}")
    return result


def instance_details(statement: Regret, witness: dict[str, str]) -> dict[str, Any]:
    """The instance as the paper gives one: its prior mean, and each expert's reports. Rounded for display."""

    def shown(node: Node) -> str | None:
        """None if it has no one value."""
        ends = numbers.enclosure(graph.substitute(node, statement.free.values))
        if ends is None or ends[1] - ends[0] > 1e-9:
            return None
        return numbers.decimal(Fraction(round((ends[0] + ends[1]) * 10**9 / 2), 10**9))

    values = read_witness(witness, faces.PARAMETERS[statement.setting.signals])
    instance, _ = faces.witnessed(statement.setting, values)
    pairs = [
        {
            "probability": shown(p.weight),
            "x1": shown(p.first.x),
            "x2": shown(p.second.x),
            "bayes": shown(p.bayes),
        }
        | {"forecast": shown(instance.forecast(statement.forecast, p))}
        for p in instance.pairs
        if p.weight is not graph.lift(0)
    ]
    pairs = [pair for pair in pairs if pair["x1"] and pair["x2"] and pair["bayes"]]
    reports = [sorted({str(pair[x]) for pair in pairs}, key=Fraction) for x in ("x1", "x2")]
    return {"instance": {"prior_mean": shown(instance.mean.x), "reports": reports, "pairs": pairs}}


def _evidence(statement: Statement, witnesses: Sequence[dict[str, str]]) -> dict[str, Any]:
    """What an established statement certifies of its quantity, and where."""
    ends = {b.upper: numbers.outward(b.value.node, b.upper) for b in statement.bounds}
    inner, value, details = False, None, {"quantity": "regret"}  # a witness gives the lower end, or the upper
    if isinstance(statement, Regret) and statement.instance:
        witnesses, details = [statement.instance], details | instance_details(statement, statement.instance)
        value = statement.at(statement.instance)[0] if False in ends else None
    elif isinstance(statement, Regret) and False in ends and not statement.free.ends:
        value, details = statement.at(witnesses[0])[0], details | instance_details(statement, witnesses[0])
    elif isinstance(statement, Extremum):
        inner, details = statement.data["kind"] == "minimum", {"quantity": statement.data["kind"]}
        value = (
            graph.substitute(statement.formula, statement.at(witnesses[0])[0]) if statement.inner else None
        )
    elif isinstance(statement, Inequality):
        varying, details = {side for side in statement.sides if not side.fixed}, {"quantity": "value"}
        for small, large in zip(statement.sides[::2], statement.sides[1::2], strict=True):
            if statement.holds and len(varying) == 1 and small.fixed != large.fixed:
                ends[large.fixed] = numbers.outward(
                    graph.substitute(large if large.fixed else small, {}), large.fixed
                )
        if not statement.holds:
            small, large = statement.sides[:2]
            inner = small.fixed and not large.fixed
            quantity = large if inner else small if large.fixed else small - large
            value = (
                graph.substitute(quantity, statement.at(witnesses[0])[0])
                if len(statement.links) == 1
                else None
            )
    if value is not None and (sharper := numbers.outward(value, inner)) is not None:
        stated = ends.get(inner)
        ends[inner] = (min if inner else max)(sharper, stated or sharper, key=Fraction)
    shown = value is not None or (isinstance(statement, Inequality) and not statement.holds)
    witness = {name: _fraction(text) for name, text in witnesses[0].items()} if shown else None
    return {"lower": ends.get(False), "upper": ends.get(True), "witness": witness, "details": details}


def _fraction(text: str) -> str:
    value = read_witness({"x": text}, "x")["x"]
    return numbers.literal(value.data) if value.op == "const" else " ".join(text.split())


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
        seconds={"search": 0.0, "check": seconds},
        **_evidence(certificate.statement, certificate.hints.witnesses),
    )


def establish(certificate: Certificate, run: Run, path: Path | None = None) -> Result:
    """Raises Rejected or OutOfTime unless the verdict is "proved"."""
    arithmetic = run.leaves_by()
    started = time.monotonic()
    with run.checking(certificate) as workers:
        theorem = check(certificate, arithmetic, run.spread(workers, certificate))
    return proved(theorem, certificate, path, time.monotonic() - started)


def conclude(
    statement: dict[str, Any], proof: dict[str, Any], trees: Sequence[bytes], run: Run, started: float
) -> Result:
    """Check the very bytes that are then written. `started` is when the search began."""
    raw = files.certificate_bytes(statement, proof, trees)
    searched, certificate = time.monotonic() - started, read_certificate(raw)
    result = establish(certificate, run, run.output)
    note = output.store(run, certificate.statement, raw)
    return replace(result, message=note, seconds=result.seconds | {"search": searched})


def _weakened(result: Result, stored: Statement, asked: Statement) -> Result:
    """Without the bounds and the witness that are true of the stored statement's quantity alone."""
    if isinstance(asked, Inequality) and asked.holds:
        return replace(result, **_evidence(asked, ()))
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
        if asked and not certificate.statement.implies(asked):
            raise Rejected(
                f"the certificate is for a statement that does not give this one: {certificate.statement}"
            )
        result = replace(verify(certificate), statement=text)
        return _weakened(result, certificate.statement, asked) if result and asked else result
    except Rejected as error:
        return Result("rejected", text, certificate=path, message=str(error))
    except OutOfTime as error:
        return Result("undecided", text, certificate=path, message=str(error))


def replay(path: Path, run: Run, asked: Statement | None = None) -> Result:
    return judge(path, lambda certificate: establish(certificate, run, path), asked)
