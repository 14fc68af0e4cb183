"""What a search hands to the judge. Neither outcome is a verdict, and nothing in one is believed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..trusted.limits import InputError
from . import files
from .result import Reason

LEAVE_OUT = (
    "; narrow the range, or add --where-defined"  # the advice after a point where a formula has no value
)
NEGATED = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}


class Infeasible(InputError):
    """A programme's constraints contradict each other."""


def negation(data: dict[str, Any], relation: str = "") -> dict[str, Any]:
    """Of an inequality, or of the one bound with that relation."""
    if data["kind"] == "inequality":
        return data | {"holds": not data["holds"]}
    return data | {"bounds": {NEGATED[relation]: data["bounds"][relation]}}


def negations(data: dict[str, Any]) -> list[dict[str, Any]]:
    """Each of these statements refutes the given one."""
    return [negation(data, relation) for relation in data.get("bounds", [""])]


@dataclass(frozen=True)
class Candidate:
    """The bytes of a certificate that nobody has checked.

    `keep` saves the search's work, if the check does not finish, and returns where it went. `forget`
    removes that work once it has served.
    """

    raw: bytes
    statement: dict[str, Any] = field(default_factory=dict)  # for the search's own use, as is `proof`
    proof: dict[str, Any] = field(default_factory=dict)
    keep: Callable[[], Path | None] = lambda: None
    forget: Callable[[], None] = lambda: None

    @staticmethod
    def of(statement: dict[str, Any], proof: dict[str, Any], trees: Sequence[bytes] = ()) -> "Candidate":
        return Candidate(files.certificate_bytes(statement, proof, trees), statement, proof)


@dataclass(frozen=True)
class GaveUp:
    """`lesser` may certify something short of what was asked, such as one side of an enclosure."""

    reason: Reason
    message: str
    lesser: Candidate | None = None
    checkpoint: Path | None = None
    details: dict[str, Any] = field(default_factory=dict)


Outcome = Candidate | GaveUp


def out_of_time(cause: object, checkpoint: Path | None) -> GaveUp:
    message = f"{cause}; the same command resumes from {checkpoint}" if checkpoint else str(cause)
    return GaveUp("time", message, checkpoint=checkpoint)


def is_final(outcome: Outcome) -> bool:
    """Whether there is no point in trying another search."""
    return isinstance(outcome, Candidate) or outcome.reason == "time"
