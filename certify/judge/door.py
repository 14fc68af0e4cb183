"""The one way from a search to a verdict.

A candidate is read from its bytes and checked. It answers "proved" if its theorem gives what was asked,
and "refuted" if it gives a negation of that. Whatever else a search hands in is "undecided".
"""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from ..base import numbers
from ..base.outcome import Candidate, GaveUp, Outcome, negations, out_of_time
from ..base.result import Result
from ..kinds import implies, kind_of
from ..running import output
from ..running.run import OutOfTime, Run
from ..trusted.certificate import read_certificate, read_statement
from ..trusted.limits import InputError, Rejected
from ..trusted.statements.statement import Statement
from . import verdicts

DOMAIN = ("vars", "ints", "let", "where", "where_defined")
LESSER_SECONDS = 10

# From a theorem's result to the result for the question, or None if the theorem is beside the point.
Answering = Callable[[Result], Result]
Answer = Callable[[Statement], Answering | None]


def _gives(own: Statement, data: dict[str, Any]) -> bool:
    return own.data == data or implies(own, read_statement(data))


def decide(data: dict[str, Any], outcome: Outcome, run: Run, started: float) -> Result:
    """The verdict on a statement. `started` is when the search for it began."""
    asked = read_statement(data)

    def refuting(own: Statement, claim: dict[str, Any], **details: object) -> Answering | None:
        opposite = next((negation for negation in negations(claim) if _gives(own, negation)), None)
        if opposite is None:
            return None

        def refuted(result: Result) -> Result:
            if own.data != opposite:
                result = verdicts.weakened(result, own, read_statement(opposite))
            return replace(result, verdict="refuted", claim=str(asked), details=result.details | details)

        return refuted

    def answer(own: Statement) -> Answering | None:
        if own.data == data:
            return lambda result: replace(result, statement=str(asked))
        if implies(own, asked):
            return lambda result: verdicts.weakened(result, own, asked)
        if member := kind_of(data).member(asked, own):  # one rule refutes a bound for all of them
            return refuting(own, member[1], parameters=member[0])
        return refuting(own, data)

    return _verdict(str(asked), data, answer, outcome, run, started)


def of_certificate(result: Result) -> Result:
    """A refutation, seen as the proof of the negation that it is. Any other result stays as it is."""
    return replace(result, verdict="proved", claim=None) if result.verdict == "refuted" else result


def as_refutation(result: Result, data: dict[str, Any]) -> Result:
    """The result for the negation of a statement, as one for the statement."""
    refutes = result and result.statement in (str(read_statement(opposite)) for opposite in negations(data))
    return replace(result, verdict="refuted", claim=str(read_statement(data))) if refutes else result


def enclosure(topic: dict[str, Any], own: Statement, width: Fraction) -> dict[str, Any]:
    """The statement that encloses the quantity to that width, from another statement's lower bound."""
    low = own.bounds[0].value.text if len(own.bounds) == 2 else "0"
    return topic | {"bounds": {">=": low, "<=": f"{low} + {width}"}}


def to_width(result: Result, own: Statement, width: Fraction) -> Result:
    """An exact value is shown with as many digits as were asked for."""
    if "exact" not in result.details or not (result.lower and result.upper):
        return result
    if Fraction(result.upper) - Fraction(result.lower) <= width:
        return result
    size = max(abs(Fraction(result.lower)), abs(Fraction(result.upper)))
    digits, value = numbers.magnitude(size / width) + 4, own.bounds[0].value.node
    return replace(
        result, lower=numbers.outward(value, False, digits), upper=numbers.outward(value, True, digits)
    )


def request(topic: dict[str, Any], width: Fraction) -> str:
    """The request to enclose a quantity, in words."""
    before, after = str(read_statement(topic | {"bounds": {"<=": "0"}})).split(" <= 0", 1)
    return f"{before} to within {numbers.decimal(width)}{after}"


def enclose(topic: dict[str, Any], width: Fraction, outcome: Outcome, run: Run, started: float) -> Result:
    """The verdict on a request to enclose a quantity to that width."""

    def answer(own: Statement) -> Answering | None:
        return partial(to_width, own=own, width=width) if _gives(own, enclosure(topic, own, width)) else None

    return _verdict(request(topic, width), topic, answer, outcome, run, started)


def _verdict(
    asked: str, topic: dict[str, Any], answer: Answer, outcome: Outcome, run: Run, started: float
) -> Result:
    searched = time.monotonic() - started
    if isinstance(outcome, Candidate):
        try:
            if run.time_limit is not None:  # the check may have to be killed
                outcome.keep()
            result = _checked(outcome, answer, run)
            return replace(result, seconds=result.seconds | {"search": searched})
        except Rejected as error:
            outcome.forget()
            outcome = GaveUp("precision", f"the checker did not accept the search's certificate ({error})")
        except OutOfTime as error:
            outcome = out_of_time(error, outcome.keep())
    if not isinstance(outcome, GaveUp):
        raise TypeError(f"a search returned a {type(outcome).__name__}")
    seconds = {"search": searched, "check": 0.0}
    result = Result("undecided", asked, message=outcome.message, reason=outcome.reason, seconds=seconds)
    result = replace(result, details=outcome.details)
    if outcome.reason == "time":
        result = replace(result, details={"checkpoint": outcome.checkpoint and str(outcome.checkpoint)})
    return _with_lesser(result, topic, outcome.lesser) if outcome.lesser else result


def _checked(candidate: Candidate, answer: Answer, run: Run) -> Result:
    """Check the very bytes that are then written."""
    try:
        certificate = read_certificate(candidate.raw)
    except InputError as error:
        raise Rejected(str(error)) from None
    if (answering := answer(certificate.statement)) is None:
        raise Rejected(f"it answers another question: {certificate.statement}")
    try:
        result = verdicts.establish(certificate, run, run.output)
        note = output.store(run, certificate.statement, candidate.raw)
    except (Rejected, OutOfTime):
        raise
    except BaseException:
        candidate.keep()
        raise
    candidate.forget()
    return answering(replace(result, message="; ".join(filter(None, [result.message, note]))))


def _with_lesser(result: Result, topic: dict[str, Any], lesser: Candidate) -> Result:
    """An undecided result, with the bounds that a lesser certificate does establish, and of what."""
    with suppress(InputError, Rejected, OutOfTime):
        certificate = read_certificate(lesser.raw)
        own = certificate.statement.data
        if "bounds" not in own:
            return result
        known = verdicts.establish(certificate, Run(time_limit=LESSER_SECONDS))
        details = known.details | result.details
        if own | {"bounds": None} != topic | {"bounds": None}:
            on_domain = all(own.get(key) == topic.get(key) for key in DOMAIN) and "formula" in own
            if not on_domain or topic["kind"] != "inequality":  # else the bounds would pass for its own
                return result
            details["enclosed"] = f"{own['kind']} of {own['formula']}"
            known = replace(known, witness=None)
        return replace(result, lower=known.lower, upper=known.upper, witness=known.witness, details=details)
    return result
