"""The stored certificates. What one says is read first; it is checked when a verdict comes to rest on it."""

import hashlib
import logging
import os
import tempfile
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from ..base import files, numbers
from ..base.project import Project
from ..base.result import Reason, Result
from ..judge import verdicts
from ..kinds import implies, kind_of
from ..running.run import OutOfTime, Run
from ..trusted.certificate import Certificate, read_statement
from ..trusted.limits import InputError, Rejected
from ..trusted.statements.statement import Bound, Statement
from . import derived
from .exact import gives
from .quantities import Quantity, Source


class Unusable(Exception):
    """A certificate that a verdict needs did not pass its check, or ran out of time."""

    def __init__(self, result: Result) -> None:
        self.result = result


@dataclass(eq=False)
class Entry:
    path: Path
    certificate: Certificate
    own: bool  # whether it is in the folder of this claims file
    result: Result | None = None  # of its check


def _topics(statement: Statement) -> list[Hashable]:
    """A statement gives another only if they share one of these. The first is the most telling."""
    return kind_of(statement.data).topics(statement)


@contextmanager
def sole_search(folder: Path, run: Run) -> Iterator[None]:
    """Wait until no other audit searches for this folder, since both would store the same proofs."""
    from filelock import FileLock, Timeout

    # Unlike `files.lock`, this is held for long, so the system must free it after a kill. Its file then stays,
    # and so is not in the folder, whose files are committed.
    tag = hashlib.sha256(os.fsencode(f"{os.path.expanduser('~')} {os.path.realpath(folder)}")).hexdigest()[
        :16
    ]
    lock, told = FileLock(Path(tempfile.gettempdir(), f"certify-audit-{tag}.lock")), False
    while not lock.is_locked:
        try:
            lock.acquire(timeout=0.2)
        except Timeout:
            if not told:
                logging.getLogger("certify").warning(f"waiting for another audit in {files.name(folder)}")
            told = True
            run.tick("wait", 0.0, 0)
    try:
        yield
    finally:
        lock.release()


class Store:
    def __init__(
        self, folder: Path, others: Sequence[Path], project: Project, run: Callable[[str], Run]
    ) -> None:
        """`run` gives the options for one piece of work, from its label."""
        self.run, self.entries, self.unreadable = run, list[Entry](), list[str]()
        self._by_topic = defaultdict[Hashable, list[Entry]](list)  # so that no claim looks at every file
        self._offers: dict[tuple[Source, bool], list[Entry]] = {}
        self._folder, self._project = folder, project
        self._seen = set[Path]()  # the files that were looked at, with every link followed
        self._listed = set[str]()  # the names in the folder, when it was last looked at
        self.refresh()
        for place in others:
            self._read(place, own=False)

    def refresh(self) -> bool:
        """Read what is new in the folder, as when another audit is at work there. Returns whether any was."""
        before, folder = len(self.entries), self._folder
        try:
            names = set(os.listdir(folder))
        except OSError:  # it is one file, or is missing or unreadable
            self._read(folder, own=True)
        else:
            for name in sorted(names - self._listed):
                if self._is_inside(folder / name):
                    self._read(folder / name, own=True, named=False)
            self._listed = names
        return len(self.entries) > before

    def _is_inside(self, path: Path) -> bool:
        if path.name == ".git":
            return False
        if not path.is_symlink() or path in self._project:
            return True
        if ".json" in path.name:  # a certificate's name or a checkpoint's, which a search might write to
            self._project.require(path, path.name)
        logging.getLogger("certify").warning(
            f"{files.name(path)} leads out of the project, and is passed over"
        )
        return False

    def _read(self, place: Path, own: bool, named: bool = True) -> None:
        """A folder, or a file. One that is `named` is taken for a certificate, whatever its name ends in."""
        for path in files.files_below(place, self._is_inside) if place.exists() or not named else ():
            is_named = named and path == place
            wanted = is_named or (path.suffix == ".json" and not path.name.startswith("._"))
            if not wanted or (real := Path(os.path.realpath(path))) in self._seen:
                continue
            self._seen.add(real)
            try:
                self._file(Entry(path, files.load(path), own))
            except (InputError, Rejected) as error:
                if path.name.endswith(".cert.json") or (is_named and own):
                    self.unreadable.append(f"{files.name(path)} is damaged ({error})")
                    logging.getLogger("certify").warning(self.unreadable[-1])

    def _file(self, entry: Entry) -> None:
        self.entries.append(entry)
        for topic in _topics(entry.certificate.statement):
            self._by_topic[topic].append(entry)
        self._offers.clear()

    def add(self, path: Path, result: Result) -> None:
        """A certificate that the search has just written, and checked."""
        self._seen.add(Path(os.path.realpath(path)))
        self._file(Entry(path, files.load(path), True, result))

    def discard(self, path: Path | None) -> None:
        kept, self.entries = [entry for entry in self.entries if entry.path != path], []
        self._by_topic.clear()
        self._offers.clear()
        for entry in kept:
            self._file(entry)

    def offers(self, source: Source, side: bool) -> list[Entry]:
        """Those that say something of this side of the source, cheapest first."""
        if (source, side) not in self._offers:
            probe, mixture = source.probes.get(side), source.file and source.file.instances
            found: dict[Entry, None] = {}
            for index, topic in enumerate(_topics(probe) if probe else ()):
                for entry in self._by_topic.get(topic, ()):
                    certificate = entry.certificate
                    if (
                        probe
                        and certificate.hints.mixture == mixture
                        and implies(certificate.statement, probe)
                    ):
                        found[entry] = None
                # The folder's certificates on this very subject are all there is to say, on either side.
                if any(entry.own for entry in (found if index else self._by_topic.get(topic, ()))):
                    break
            self._offers[source, side] = sorted(
                found, key=lambda entry: sum(map(len, entry.certificate.trees))
            )
        return self._offers[source, side]

    def confirm(self, entry: Entry, asked: Statement) -> None:
        """Returns only if the checker accepts the certificate, and its statement gives the one asked for."""
        if entry.result is None:
            try:
                run = self.run(entry.path.name)
                run.tick("check", 0.0, 0)
                entry.result = verdicts.establish(entry.certificate, run, entry.path)
            except (Rejected, OutOfTime) as error:
                verdict = "rejected" if isinstance(error, Rejected) else "undecided"
                reason: Reason | None = None if isinstance(error, Rejected) else "time"
                message = f"{files.name(entry.path)}: {error}"
                entry.result = Result(verdict, "", certificate=entry.path, message=message, reason=reason)
        if not entry.result:
            raise Unusable(entry.result)
        if not implies(entry.certificate.statement, asked):
            raise RuntimeError(f"{entry.path} was taken for a proof of another statement")


@dataclass
class View:
    """The evidence as one claim sees it. Only `holds` and `establishes` give what may be believed."""

    store: Store
    shared: bool = True  # whether the other folders count
    used: dict[Entry, None] = field(default_factory=dict)

    def _offers(self, source: Source | None, side: bool) -> list[Entry]:
        return (
            [entry for entry in self.store.offers(source, side) if entry.own or self.shared] if source else []
        )

    def _tightest(self, source: Source | None, upper: bool) -> tuple[Bound, Entry] | None:
        best = None
        for entry in self._offers(source, upper) if source and source.topic["kind"] != "inequality" else ():
            own = next(bound for bound in entry.certificate.statement.bounds if bound.upper == upper)
            if best is None or (gives(own, best[0]) and not gives(best[0], own)):
                best = own, entry
        return best

    def promised(self, quantity: Quantity, upper: bool) -> Bound | None:
        """The tightest bound on that side that any certificate states, unchecked."""
        if quantity.constant:
            return Bound("<=" if upper else ">=", quantity.constant)
        if quantity.formula:
            spans = self._spans(quantity)
            ends = derived.enclosure(quantity.formula, spans) if spans else None
            return ends and ends[upper]
        best = self._tightest(quantity.side(upper), upper)
        return best and quantity.from_source(best[0])

    def _spans(self, quantity: Quantity) -> dict[str, tuple[Bound, Bound]] | None:
        """What is promised of each part, if each has both bounds."""
        spans = {}
        for name, part in quantity.parts.items():
            low, high = self.promised(part, False), self.promised(part, True)
            if not (low and high):
                return None
            spans[name] = low, high
        return spans

    def holds(self, quantity: Quantity, *bounds: Bound) -> bool:
        """Whether all these bounds are established. Nothing is checked unless all are promised."""
        if not all((own := self.promised(quantity, b.upper)) and gives(own, b) for b in bounds):
            return False
        if quantity.formula:
            spans = self._spans(quantity)
            return spans is not None and all(self.holds(quantity.parts[n], *spans[n]) for n in spans)
        for bound in () if quantity.constant else bounds:
            source = quantity.side(bound.upper)
            best = self._tightest(source, bound.upper)
            assert source and best
            self._use(best[1], read_statement(source.data(best[0])))
        return True

    def establishes(self, source: Source, holds: bool) -> bool:
        """For an inequality: whether it is established to hold, or to fail."""
        for entry in self._offers(source, holds)[:1]:
            self._use(entry, source.probes[holds])
            return True
        return False

    def _use(self, entry: Entry, asked: Statement) -> None:
        self.store.confirm(entry, asked)
        self.used[entry] = None

    def witness(self, quantity: Quantity, upper: bool) -> Result | None:
        """The check in use whose witness gives the bound on this side, if a witness is what gives it."""
        source = quantity.side(upper)
        best = self._tightest(source, upper)
        inner = source and upper == kind_of(source.topic).is_least
        return best[1].result if best and inner and best[1] in self.used else None

    def end(self, quantity: Quantity, upper: bool) -> str | None:
        """One end of the quantity's enclosure, if a certificate in use gives it."""
        best, own = self._tightest(quantity.side(upper), upper), self.promised(quantity, upper)
        parts = [self.end(part, side) for part in quantity.parts.values() for side in (False, True)]
        if own and (quantity.constant or (best and best[1] in self.used) or (parts and all(parts))):
            return numbers.outward(own.value.node, upper)
        return None
