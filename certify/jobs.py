"""From a statement to its verdict: by replaying a certificate, or by a search and then the judge."""

from fractions import Fraction
from pathlib import Path
from typing import Any

from .base import files, numbers
from .base.numbers import Number
from .base.result import Result
from .judge import verdicts
from .running import output
from .running.run import Options, Run
from .trusted.certificate import read_statement
from .trusted.limits import InputError, Rejected
from .trusted.statement import number


def constant(value: Number, what: str) -> str:
    try:
        number(numbers.text(value))
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
    return numbers.text(value)


def decide(data: dict[str, Any], words: str, options: Options, whole_box: bool = False) -> Result:
    run, statement = Run.of(options), read_statement(data)
    if run.certificate:
        result = verdicts.replay(run.certificate, run, statement)
        if whole_box and "extreme-states" in result.assumptions:
            cause = "the certificate rests on the extreme-state lemma, which a proof on the whole box does without"
            return Result("rejected", result.statement, certificate=run.certificate, message=cause)
        return result
    from .search.decide import decide

    result = decide(data, output.named(run, words + " whole box" * whole_box, data), whole_box)
    return verdicts.answering(data, result)


def enclose(topic: dict[str, Any], tolerance: Number, words: str, options: Options) -> Result:
    run, width = Run.of(options), numbers.approximate(constant(tolerance, "the tolerance"))
    if not Fraction(1, 10**100) <= width <= 10**100:
        raise InputError("the tolerance must be positive, from 1e-100 to 1e100")
    read_statement(topic | {"bounds": {"<=": "0"}})
    if run.certificate:
        return stored_enclosure(run.certificate, topic, width, run)
    from .search.enclosure import enclose

    return enclose(topic, width, output.named(run, words, [topic, str(width)]))


def stored_enclosure(path: Path, topic: dict[str, Any], width: Fraction, run: Run) -> Result:
    try:
        bounds = files.load(path).statement.bounds
    except Rejected:
        return verdicts.replay(path, run)
    low = bounds[0].value.text if len(bounds) == 2 else "0"
    return verdicts.replay(
        path, run, read_statement(topic | {"bounds": {">=": low, "<=": f"{low} + {width}"}})
    )
