"""The answer for a programme from a file. Each of the three has a statement and a certificate of its own."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ... import jobs
from ...base import files
from ...base.numbers import Number
from ...base.outcome import Infeasible, negation
from ...base.result import Result
from ...running.run import Options
from ...trusted.limits import InputError, Rejected
from . import read_model
from .model import Model


def solve(path: Path, tolerance: Number, options: Options, kind: str | None = None) -> Result:
    """`kind` is the direction that a command asks for, which the file must not contradict."""
    model = read_model(path)
    if kind and model.kind not in (None, kind):
        raise InputError(f"{files.name(path)} asks for the {model.kind}, not the {kind}")
    model.kind = kind or model.kind
    words, holds = f"solve {path.stem}", None
    if stored := options.get("certificate"):
        with suppress(Rejected):
            holds = files.load(Path(stored)).statement.data.get("holds")
    if holds is None:
        try:
            result = jobs.enclose(model.optimum(), tolerance, words, options)
        except Infeasible:
            holds = True
        else:
            if result.details.get("programme") != "unbounded":
                return _answered(result, "optimal", model)
    if holds:
        return _answered(jobs.decide(model.infeasibility(), words, options), "infeasible", model)
    return _answered(jobs.decide(negation(model.boundedness()), words, options), "unbounded", model)


def _answered(result: Result, answer: str, model: Model) -> Result:
    details: dict[str, Any] = {"answer": answer if result else "unknown"}
    if result and result.witness:
        details["model"] = model.values(result.witness)
        details |= {"ray": model.values(result.witness, "d")} if answer == "unbounded" else {}
    return replace(result, details=result.details | details)
