"""Why a claim is undecided, and the note from which a replay knows that it was never decided."""

import json
import logging
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, get_args

from ..base import files, numbers
from ..base.outcome import LEAVE_OUT
from ..base.project import Project
from ..base.result import Reason, Result
from ..trusted.limits import InputError
from . import turns
from .claims import ClaimsFile
from .findings import Finding
from .quantities import Quantity, Source
from .relations import Guess, Relation

FORMAT = "certify-undecided"
LATE = "the time limit ran out; the same command resumes"
INTERRUPTED = "the audit was interrupted; the same command resumes"


def undecided(reason: Reason, message: str) -> Result:
    return Result("undecided", "", message=message, reason=reason)


def of_search(result: Result, source: Source, relation: Relation) -> Result:
    """What the single command says, with advice that suits a claims file, and the part of the claim that it is about."""
    message = result.message.replace(LEAVE_OUT, "; narrow the range, or add where_defined = true")
    if result.reason in ("time", "memory", "work") and (costly := turns.costly_parts(source)):
        message += f"; the costly part is {costly[-1]}"
    if len({each for quantity in relation.quantities for each in turns.sources(quantity)}) > 1:
        message = f"for the {source.label}: {message}"
    return replace(result, message=message)


def impasse(relation: Relation, guess: Guess, unknown: Mapping[Source, Result]) -> Result:
    """Why a claim is open although no proof for it has failed. `unknown` says why a source has no estimate."""
    for source in (source for quantity in relation.quantities for source in turns.sources(quantity)):
        if source in unknown:
            return of_search(unknown[source], source, relation)
        if source.topic["kind"] == "inequality":  # of a strict shape, where only the weak inequality holds
            return undecided("tie", f"a tie: the two sides of {source.topic['claim']} meet at some point")
    for quantity in relation.quantities:
        if lack := _without_value(quantity, guess):
            return undecided(*lack)
    quantity, *others = relation.quantities
    value = guess(quantity, False)
    about = f", which is about {numbers.decimal(value, digits=10)}," if value is not None else ""
    how = "at any precision that was tried" if quantity.constant else "by the estimates that guide the search"
    rival = others[0].label if others else "what is claimed of it"
    return undecided(
        "tie", f"a tie: {quantity.label}{about} cannot be told from {rival} {how}; leave a margin"
    )


def _without_value(quantity: Quantity, guess: Guess) -> tuple[Reason, str] | None:
    if quantity.low and not quantity.high:
        return "unsupported", f"only a 'rule' can bound the {quantity.label} from above, and none is named"
    if guess(quantity, False) is not None:
        return None
    if quantity.constant:
        return "unsupported", f"{quantity.label} is too large to write down"
    for part in quantity.parts.values():
        if unknown := _without_value(part, guess):
            return unknown
    if quantity.formula:
        return (
            "undefined",
            f"{quantity.phrase[0]} is undefined, or too large, near the values of its quantities",
        )
    return "work", f"the search found no point at which to bound {quantity.label}"


class Note(NamedTuple):
    statement: str
    reason: Reason
    message: str


class Notes:
    """The claims that the last search left undecided, by their ids. They are kept beside the certificates.

    A note proves nothing. It only lets a replay say "undecided", with the cause, where it would say "rejected".
    """

    def __init__(self, file: ClaimsFile, project: Project) -> None:
        self.path = file.folder / f"{file.path.stem}.undecided"
        self.notes: dict[str, Note] = {}
        self.is_ours = self.path in project and not self.path.is_symlink()
        if self.is_ours and self.path.exists():
            try:
                self.notes = _read(self.path)
            except (InputError, ValueError, TypeError, LookupError, AttributeError, RecursionError):
                self.is_ours = False

    def get(self, identifier: str, relation: Relation) -> Note | None:
        note = self.notes.get(identifier)
        return note if note and note.statement == str(relation) else None

    def update(self, findings: Sequence[Finding], is_whole: bool) -> None:
        """`is_whole` says that these are all of the file's claims."""
        audited = {finding.id for finding in findings}
        notes = {name: note for name, note in self.notes.items() if not is_whole and name not in audited}
        for finding in findings:
            if finding.reason:
                message = "the search ran out of time" if finding.reason == "time" else finding.message
                notes[finding.id] = Note(str(finding.claim.relation), finding.reason, message)
        if notes == self.notes:
            return
        try:
            self._write(notes)
        except (InputError, OSError) as error:
            logging.getLogger("certify").warning(f"the list of undecided claims is not kept: {error}")

    def _write(self, notes: dict[str, Note]) -> None:
        if not self.is_ours:
            raise InputError(f"{files.name(self.path)} is something else; move it away")
        if notes:
            claims = {name: note._asdict() for name, note in notes.items()}
            files.ensure_folder(self.path.parent)
            files.write(self.path, f"{json.dumps({'format': FORMAT, 'claims': claims}, indent=2)}\n".encode())
        else:
            with suppress(FileNotFoundError):
                self.path.unlink()


def _read(path: Path) -> dict[str, Note]:
    content = json.loads(files.read_bytes(path))
    notes = {name: Note(**fields) for name, fields in content["claims"].items()}
    is_sound = all(n.reason in get_args(Reason) and isinstance(n.message, str) for n in notes.values())
    if content["format"] != FORMAT or not is_sound:
        raise ValueError(path)
    return notes
