"""From a statement to its verdict: by replaying a certificate, or by a search and then the judge."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

from .base import files, numbers
from .base.numbers import Number
from .base.outcome import negations
from .base.result import Result
from .judge import door, verdicts
from .kinds import kind_of
from .running import child, output
from .running.run import Options, Run
from .trusted.certificate import read_statement
from .trusted.limits import InputError, Rejected
from .trusted.statements.statement import Statement, number


def constant(value: Number, what: str) -> str:
    try:
        number(numbers.text(value))
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
    return numbers.text(value)


def decide(
    data: dict[str, Any],
    words: str,
    options: Options,
    whole_box: bool = False,
    witness: dict[str, str] | None = None,
) -> Result:
    """`words` go into the name of the certificate, if the output is a folder."""
    run, statement = replace(Run.of(options), witness=witness), read_statement(data)
    child.report(statement=str(statement))
    if not run.certificate:
        run = output.named(run, f"{words} whole box" if whole_box else words, data)
        return _searched(statement, data, run, whole_box)
    result = verdicts.replay(run.certificate, run, statement)
    if whole_box and "extreme-states" in result.assumptions:
        cause = (
            "the certificate rests on the extreme-state lemma, which a proof on the whole box does without"
        )
        return Result("rejected", result.statement, certificate=run.certificate, message=cause)
    return result


def searched(data: dict[str, Any], run: Run) -> Result:
    """Search for a proof or a refutation, and have it judged."""
    return _searched(read_statement(data), data, run, whole_box=False)


def _searched(statement: Statement, data: dict[str, Any], run: Run, whole_box: bool) -> Result:
    started = time.monotonic()
    from .search.decide import decide

    guard(run, statement)
    return door.decide(data, decide(statement, run, whole_box), run, started)


def searched_apart(data: dict[str, Any], run: Run) -> Result:
    """As `searched`, in a process of its own. The caller goes on if that runs out of time or memory."""
    return run.verdict_apart(partial(searched, data))


def is_refutation(path: Path) -> bool:
    """Whether a stored certificate says that a claim is false."""
    with suppress(Rejected):
        return files.load(path).statement.data.get("holds") is False
    return False


def guard(run: Run, asked: Statement) -> None:
    """Refuse an output that holds anything but the statement, a negation, or one about a member of its family."""

    def outcomes() -> Iterator[Statement]:
        yield asked
        yield from map(read_statement, negations(asked.data) if "for_all" not in asked.data else ())
        with suppress(Rejected):
            if run.output and kind_of(asked.data).member(asked, old := files.load(run.output).statement):
                yield old

    output.guard(run, outcomes())


def enclose(
    topic: dict[str, Any],
    tolerance: Number,
    words: str,
    options: Options,
    witness: dict[str, str] | None = None,
) -> Result:
    """Bound the quantity of a statement that has no bounds yet, from both sides."""
    started = time.monotonic()
    run = replace(Run.of(options), witness=witness)
    width = numbers.approximate(constant(tolerance, "the tolerance"))
    digits = 900 if topic.get("vars") == {} and "ints" not in topic else 100  # a constant needs no search
    if not Fraction(1, 10**digits) <= width <= 10**100:
        raise InputError(f"the tolerance must be positive, from 1e-{digits} to 1e100")
    child.report(statement=door.request(topic, width))
    if run.certificate:
        return stored_enclosure(run.certificate, topic, width, run)
    from .search.decide import enclose

    output.guard(output.named(run, words, [topic, str(width)]), [], topic)
    return door.enclose(topic, width, enclose(topic, width, run), run, started)


def stored_enclosure(path: Path, topic: dict[str, Any], width: Fraction, run: Run) -> Result:
    try:
        stored = files.load(path).statement
    except Rejected:
        return verdicts.replay(path, run)
    return verdicts.replay(path, run, read_statement(door.enclosure(topic, stored, width)))
