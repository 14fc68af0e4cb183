"""The claims file (docs/audit.md). A mistake in one claim becomes that claim's verdict."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..base.tomlfile import Place, Table, read_toml
from ..trusted import limits
from ..trusted.limits import InputError, quote
from ..trusted.statement import Bound, number
from ..trusted.syntax import plain
from .best import read_best
from .exact import Digits
from .quantities import HOLDERS, kind_of, read_family, read_quantity, used_names
from .relations import Approximately, Bounded, Compared, Exactly, Holds, Relation

MOST_CLAIMS = 10_000
BOUNDS = {"at most": "<=", "below": "<", "at least": ">=", "above": ">"}
SIGNS = {"approximately": "≈", "exactly": "=", "at most": "≤", "below": "<", "at least": "≥", "above": ">"}
KINDS = ("approximately", "exactly", *BOUNDS, "best", "true", "unchecked")
EXPECTED = ("proved", "refuted", "consistent", "unsupported", "undecided", "unchecked")
KEYS = (
    "id",
    "where",
    "text",
    "of",
    "is",
    "printed",
    "than",
    "vary",
    "among",
    "reason",
    "expect",
    "rounds_to",
)


@dataclass(frozen=True)
class Curve:
    id: str
    where: str
    text: str
    vary: str


@dataclass(frozen=True)
class Claim:
    """With no `relation`, it is either unchecked or, if `faulty`, unreadable; `reason` says why."""

    id: str
    where: str
    text: str
    printed: str | None
    expect: str
    line: int
    relation: Relation | None = None
    reason: str = ""
    faulty: bool = False
    curve: Curve | None = None
    x: str | None = None  # on the curve
    sign: str = ""  # to show before the printed number
    rounds_to: str | None = None  # the right digits, if the file expects some

    @property
    def expectation(self) -> str:
        return f"{self.expect}, rounding to {self.rounds_to}" if self.rounds_to else self.expect


@dataclass(frozen=True)
class ClaimsFile:
    path: Path
    title: str
    folder: Path  # where its certificates are kept
    others: list[Path] = field(default_factory=list)  # where certificates are also looked for
    claims: list[Claim] = field(default_factory=list)


def _merged(*tables: Table) -> Table:
    """Later tables override earlier ones, key by key and at any depth. Each value keeps its line."""
    place, lines = tables[-1].place, dict[Place, int]()

    def put(into: dict[str, Any], table: Table, values: dict[str, Any], *keys: str) -> None:
        for key, value in values.items():
            lines[(*place, *keys, key)] = table.line(*keys, key)
            if isinstance(value, dict):
                into[key] = into[key] if isinstance(into.get(key), dict) else {}
                put(into[key], table, value, *keys, key)
            else:
                into[key] = value

    data: dict[str, Any] = {}
    for table in tables:
        put(data, table, table.data)
    return Table(tables[-1].file, data, place, lines | {place: tables[-1].line()})


def _without(table: Table, *keys: str) -> Table:
    return replace(table, data={key: value for key, value in table.data.items() if key not in keys})


def _made(data: dict[str, Any], table: Table, *keys: str | int) -> Table:
    """A table that the file implies at that place."""
    return replace(table, data=data, place=(*table.place, *keys))


class _Reader:
    def __init__(self, file: Table, folder: Path) -> None:
        self.named, self.folder = file.table("quantity", optional=True), folder
        self.used = set[Place]()  # of the names that some claim's formulas use
        self.defined = list[tuple[Table, str]]()  # the names of the claim that is being read
        self.names = dict[str, list[tuple[Table, str]]]()  # those of each claim, by its id

    def subject(self, table: Table, key: str) -> Table:
        """A quantity's table, given in place or by name."""
        if not isinstance(table.data.get(key), str):
            return table.table(key)
        if not self.named.data:
            table.fail(f"no quantity is named {quote(table.text(key))}: name one under [quantity.NAME]", key)
        return self.named.table(table.choice(key, self.named))

    def inherited(self, layers: list[Table], claim: Table, key: str) -> Table:
        """A quantity through the layers: a name replaces what came before, and a table adds to it."""
        subjects: list[Table] = []
        for layer in (layer for layer in layers if key in layer):
            subjects = [*subjects * (not isinstance(layer.data[key], str)), self.subject(layer, key)]
        if sum("where" in subject for subject in subjects) > 1:
            subjects[-1].fail("the table has constraints too: list them all in each row instead", "where")
        whole = _merged(*subjects) if subjects else claim.table(key)
        tables = [subject.table(holder, optional=True) for subject in subjects for holder in HOLDERS]
        defined = [(names, name) for names in tables for name in names]
        used = used_names([name for _, name in defined], whole)
        self.defined += defined
        self.used |= {(*names.place, name) for names, name in defined if name in used}
        return whole

    def relation(self, layers: list[Table], claim: Table, kind: str) -> Relation:
        subject = self.inherited(layers, claim, "of")
        unused = {"best": [], "true": ["printed", "vary", "among"]}.get(kind, ["vary", "among"])
        for key in [*unused, "reason", *["than"] * (kind not in BOUNDS)]:
            if key in claim:
                claim.fail(f'{quote(key)} does not go with is = "{kind}"', key)
        if (kind == "true") != (kind_of(subject) == "inequality"):
            claim.fail('is = "true" goes with an inequality, and an inequality with nothing else', "is")
        if kind == "best":
            if kind_of(subject) != "rule" or "instance" in subject or "minus" in subject:
                claim.fail('is = "best" is about the worst-case regret of a rule', "is")
            with claim.blame("printed"):
                return read_best(claim, read_family(subject, self.folder))
        quantity = read_quantity(subject, self.folder)
        if kind == "true":
            return Holds(quantity)
        if "than" in claim:
            if "printed" in claim:
                claim.fail("'than' takes the place of 'printed': give one of them", "printed")
            if kind_of(other := self.inherited(layers, claim, "than")) == "inequality":
                claim.fail("an inequality has no value to compare with", "than")
            return Compared(quantity, BOUNDS[kind], read_quantity(other, self.folder))
        printed = claim.text("printed")
        with claim.blame("printed"):
            if kind == "approximately":
                return Approximately(quantity, Digits.read(printed))
            if kind == "exactly":
                return Exactly(quantity, number(printed))
            return Bounded(quantity, Bound(BOUNDS[kind], number(printed)))

    def claim(self, layers: list[Table], name: str) -> Claim:
        table = _merged(*(_without(layer, "of") for layer in layers))
        where, text, printed = (_shown(table, key) for key in ("where", "text", "printed"))
        claim = Claim(name, where, text, printed or None, "proved", table.line())
        self.defined = self.names.setdefault(name, [])
        try:
            for layer in layers:
                layer.only(*KEYS)
            if not layers[-1].text("id").strip():
                table.fail("'id' is empty", "id")
            table.text("where"), table.text("text", "")
            if table.data.get("is") is True:
                table.data["is"] = "true"
            kind = table.choice("is", KINDS)
            expect = table.choice("expect", EXPECTED, "unchecked" if kind == "unchecked" else "proved")
            if "rounds_to" in table:
                if kind != "approximately":
                    table.fail(f"'rounds_to' does not go with is = \"{kind}\"", "rounds_to")
                with table.blame("rounds_to"):
                    claim = replace(claim, rounds_to=str(Digits.read(table.text("rounds_to"))))
            if kind == "unchecked":
                return replace(claim, expect=expect, reason=table.text("reason"))
            relation = self.relation(layers, table, kind)
            sign = f"best {table.text('vary')}" if kind == "best" else SIGNS.get(kind, "")
            return replace(claim, expect=expect, relation=relation, sign=sign)
        except InputError as error:
            return replace(claim, reason=str(error), faulty=True)

    def vetted(self, claim: Claim) -> Claim:
        """Once all are read: a name that no claim uses is likely a slip, which would change this one."""
        try:
            for names, name in self.names[claim.id] if claim.relation else ():
                if (*names.place, name) not in self.used:
                    names.fail(f"no formula of the quantity uses {quote(name)}", name)
        except InputError as error:
            return replace(claim, relation=None, reason=str(error), faulty=True)
        return claim

    def table(self, table: Table) -> Iterator[Claim]:
        table.text("id")
        for row in table.tables("rows"):
            yield self.claim([_without(table, "rows"), row], f"{table.text('id')}/{_identifier(row)}")

    def curve(self, table: Table) -> Iterator[Claim]:
        table.only("id", "where", "text", "of", "vary", "points", "expect", "rounds_to")
        curve = Curve(table.text("id"), table.text("where"), table.text("text", ""), table.text("vary"))
        points, expect = table.array("points", 2), table.table("expect", optional=True)
        expect.only(*EXPECTED)
        expected = {x: verdict for verdict in expect for x in expect.texts(verdict)}
        written = {point[0] for point in points if point}
        for x in expected.keys() - written:
            expect.fail(f"the curve has no point written as {quote(x)}", expected[x])
        right = table.array("rounds_to", 2, [])
        for index, pair in enumerate(right):
            if len(pair) != 2 or pair[0] not in written:
                table.fail("an entry is [x, right digits], with x as in 'points'", "rounds_to", index)
        digits = dict(right)
        subject = self.subject(table, "of")
        if any(
            plain(curve.vary) in map(plain, subject.table(key, optional=True)) for key in ("free", "vars")
        ):
            table.fail(f"{quote(curve.vary)} has a range, so a curve cannot set it", "vary")
        holder = "params" if "rule" in subject else "let"
        for index, point in enumerate(points):
            if len(point) != 2:
                table.fail("a point is [x, printed value]", "points", index)
            x, printed = point
            row = {"id": x, "is": "approximately", "printed": printed, "expect": expected.get(x, "proved")}
            row |= {"rounds_to": digits[x]} if x in digits else {}
            layers = [
                _without(table, "vary", "points", "expect", "rounds_to"),
                _made(row | {"of": {holder: {curve.vary: x}}}, table, "points", index),
            ]
            yield replace(self.claim(layers, f"{curve.id}/{x}"), text="", curve=curve, x=x)

    def section(self, kind: str, table: Table) -> list[Claim]:
        if kind == "claim":
            return [self.claim([table], _identifier(table))]
        try:
            with table.blame():
                limits.at_most(
                    MOST_CLAIMS, sum(len(v) for v in table.data.values() if isinstance(v, list)), "rows"
                )
            return list(self.table(table) if kind == "table" else self.curve(table))
        except InputError as error:
            where = _shown(table, "where")
            return [
                Claim(_identifier(table), where, "", None, "proved", table.line(), None, str(error), True)
            ]


def _shown(table: Table, key: str) -> str:
    with suppress(InputError):
        return table.text(key, "")
    return ""


def _identifier(table: Table) -> str:
    return _shown(table, "id").strip() or f"line-{table.line()}"


def read_claim(table: Table) -> Claim:
    """One that stands in no file. A mistake in it is raised."""
    reader = _Reader(table, Path())
    claim = reader.vetted(reader.claim([table], _identifier(table)))
    if claim.relation is None:
        raise InputError(claim.reason.replace(", line 1:", ":", 1))
    return claim


def read_claims(path: Path) -> ClaimsFile:
    file, folder = read_toml(path), path.parent
    file.only("version", "title", "certificates", "also_in", "quantity", "claim", "table", "curve")
    reader, claims, lines = _Reader(file, folder), [], dict[str, int]()
    sections = [(kind, t) for kind in ("claim", "table", "curve") for t in file.tables(kind, optional=True)]
    for kind, table in sorted(sections, key=lambda section: section[1].line()):
        for claim in reader.section(kind, table):
            if claim.id in lines:
                twice = (
                    f"{file.file}, line {claim.line}: line {lines[claim.id]} has the id {quote(claim.id)} too"
                )
                claim = replace(claim, relation=None, reason=twice, faulty=True)
            lines.setdefault(claim.id, claim.line)
            claims.append(claim)
        with table.blame():
            limits.at_most(MOST_CLAIMS, len(claims), "claims")
    if not claims:
        file.fail("the file has no claim: add a [[claim]], a [[table]] or a [[curve]]")
    places = [file.text("certificates", "certificates"), *file.texts("also_in", [])]
    if any("\0" in place for place in places):
        file.fail("a folder's name holds a null character", "certificates")
    own, *others = (_tidy(folder / place) for place in places)
    return ClaimsFile(path, file.text("title", path.name), own, others, list(map(reader.vetted, claims)))


def _tidy(path: Path) -> Path:
    """Without "..", unless a link would make that another place."""
    short = Path(os.path.normpath(path))
    return short if os.path.realpath(short) == os.path.realpath(path) else path
