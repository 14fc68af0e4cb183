"""The answers to an SMT-LIB file: one job, and one certificate, for each check-sat (docs/smtlib.md)."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any, Unpack

from . import jobs
from .base import files
from .base.outcome import LEAVE_OUT, negation
from .base.result import Result
from .formats.smtlib import Question, read_smtlib
from .judge import door
from .running import output
from .running.run import Options, Run, limited
from .trusted.certificate import read_statement
from .trusted.limits import InputError

ANSWERS = {"proved": "unsat", "refuted": "sat"}
TOLERANCE = "1e-6"  # of an objective's optimum
UNSPECIFIED = (
    "; SMT-LIB leaves such a value open, so assert that the case does not arise, as in (distinct x 0)"
)


def results(path: Path, options: Options) -> Iterator[Result]:
    questions = read_smtlib(path)
    for number, question in enumerate(questions, 1):
        tag = f"-{number}" if len(questions) > 1 else ""
        words = f"solve {path.stem}{tag}"
        try:
            result = _decided(question, words, **_tagged(options, tag))
            if result.verdict == "refuted" and question.objectives:
                result = _with_optimum(result, question, words, _tagged(options, f"{tag}-optimum"))
        except InputError as error:
            if len(questions) == 1:
                raise
            result = Result("error", "", message=f"{files.name(path)}, line {question.line}: {error}")
        answer = ANSWERS.get(result.verdict, "unknown")
        yield replace(result, details=result.details | {"answer": answer, "line": question.line})


def _tagged(options: Options, tag: str) -> Options:
    """One file holds one certificate, so p.cert.json stands for p-1.cert.json, p-2.cert.json and so on."""
    tagged = options.copy()
    for key in ("output", "certificate"):
        given: Any = options.get(key)
        if given is not None and not (path := Path(given)).is_dir():
            stem, dot, ending = path.name.partition(".")
            tagged[key] = path.with_name(f"{stem}{tag}{dot}{ending}")
    return tagged


def _stored(options: Options, words: str, request: object) -> Options:
    """A folder of certificates has each under the name that a search gives it there."""
    given = options.get("certificate")
    if given is None:
        return options
    return {**options, "certificate": output.named(Run(output=Path(given)), words, request).output}


@limited
def _decided(question: Question, words: str, **options: Unpack[Options]) -> Result:
    try:
        read_statement(data := question.statement())
    except InputError as error:
        raise InputError(f"the assertions cannot be stated: {error}") from None
    options = _stored(options, words, data)
    stored = options.get("certificate")
    if stored is not None and jobs.is_refutation(Path(stored)):
        result = door.as_refutation(jobs.decide(negation(data), "", options), data)
    else:
        result = jobs.decide(data, words, options)
    if result.reason == "undefined":
        return replace(result, message=result.message.removesuffix(LEAVE_OUT) + UNSPECIFIED)
    if result.verdict == "refuted" and result.witness is not None:
        return replace(result, details=result.details | {"model": question.model(result.witness)})
    return result


@limited
def _enclosed(question: Question, words: str, **options: Unpack[Options]) -> Result:
    topic = question.extremum()
    return jobs.enclose(topic, TOLERANCE, words, _stored(options, words, [topic, str(Fraction(TOLERANCE))]))


def _with_optimum(result: Result, question: Question, words: str, options: Options) -> Result:
    """The assertions can hold, whatever becomes of the objective. The model is optimal only if it is enclosed."""
    optimum = _enclosed(question, f"{words} optimum", **options)
    if optimum.verdict == "rejected":
        return optimum
    details: dict[str, Any] = {"optimum": optimum.to_json()}
    if optimum and optimum.witness is not None:
        details["model"] = question.model(optimum.witness)
        note = f"the objective's {question.objectives[0][0]} lies in [{optimum.lower}, {optimum.upper}]"
        note += ", and later objectives are passed over" * (len(question.objectives) > 1)
    else:
        note = f"the model may not be optimal: {optimum.message}"
    return replace(result, message=note, details=result.details | details)
