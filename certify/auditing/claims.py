"""The claims file (docs/audit.md). A mistake in one claim becomes that claim's verdict."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..base.result import cause
from ..base.tomlfile import Table, read_toml
from ..trusted import limits
from ..trusted.limits import InputError, quote
from ..trusted.syntax import plain
from . import assertions, quantities
from .exact import Digits
from .relations import Relation
from .subjects import Subjects, made, merged, without

MOST_CLAIMS = 10_000
EXPECTED = ("proved", "refuted", "consistent", "unsupported", "undecided", "unchecked")
KEYS = ("id", "place", "where", "text", "main", "of", "is", *assertions.KEYS, "expect", "rounds_to")
# The keys of a quantity that may stand in the claim itself, in place of `of`.
DIRECT = {
    *("argmax", "argmin", "constraints"),
    *(key for kind, keys in quantities.KEYS.items() for key in (kind, *keys)),
} - {"where"}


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
    main: bool = False  # whether it is one of the paper's main results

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
    authors: tuple[str, ...] = ()
    address: str = ""  # where the paper is to be found


def _with_subject(layer: Table) -> Table:
    """With a quantity's keys moved under `of`, if they stand in the claim itself."""
    own = {key: value for key, value in layer.data.items() if key in DIRECT}
    if "of" in layer or not own:
        return layer
    lines = {(*layer.place, "of", key): layer.line(key) for key in own} | {layer.place: layer.line()}
    lines |= {(*layer.place, key): layer.line(key) for key in layer}
    return replace(layer, data=without(layer, *own).data | {"of": own}, lines=lines)


def _place(table: Table) -> str:
    """Where a claim is in the paper. `where` is the older name of the key."""
    if "place" in table and "where" in table:
        table.fail(
            "'place' and 'where' both give the place: put constraints under 'constraints', in 'of'", "where"
        )
    if isinstance(table.data.get("where"), list):
        table.fail(assertions.MISPLACED, "where")
    return table.text("place", table.text("where", ""))


class _Reader:
    def __init__(self, file: Table, folder: Path) -> None:
        self.subjects = Subjects(file, folder)
        self.names = dict[str, list[tuple[Table, str]]]()  # those that each claim defines, by its id

    def claim(self, layers: list[Table], name: str) -> Claim:
        layers = list(map(_with_subject, layers))
        table = merged(*(without(layer, "of") for layer in layers))
        place, text = _shown(table, "place") or _shown(table, "where"), _shown(table, "text")
        claim = Claim(name, place, text, _shown(table, "printed") or None, "proved", table.line())
        self.subjects.defined = self.names.setdefault(name, [])
        try:
            claim = replace(claim, main=table.flag("main", False))
            for layer in layers:
                layer.only(*KEYS)
            if not layers[-1].text("id").strip():
                table.fail("'id' is empty", "id")
            _place(table), table.text("text", "")
            kind = assertions.kind_of(table, any("of" in layer for layer in layers))
            expect = table.choice("expect", EXPECTED, "unchecked" if kind == "unchecked" else "proved")
            if "rounds_to" in table:
                if kind != "approximately":
                    table.fail(f"'rounds_to' does not go with is = \"{kind}\"", "rounds_to")
                with table.blame("rounds_to"):
                    claim = replace(claim, rounds_to=str(Digits.read(table.text("rounds_to"))))
            if kind == "unchecked":
                return replace(claim, expect=expect, reason=table.text("reason"))
            relation = assertions.read(self.subjects, layers, table, kind)
            sign = f"best {table.text('vary', '')}" if kind == "best" else assertions.SIGNS.get(kind, "")
            printed = " and ".join(table.texts("printed")) if kind.endswith("between") else claim.printed
            return replace(claim, expect=expect, relation=relation, sign=sign, printed=printed)
        except Exception as error:  # one claim never ends the rest
            return replace(claim, reason=cause(error), faulty=True)

    def vetted(self, claim: Claim) -> Claim:
        """Once all are read: a name that no claim uses is likely a slip, which would change this one."""
        try:
            for names, name in self.names[claim.id] if claim.relation else ():
                if (*names.place, name) not in self.subjects.used:
                    names.fail(f"no formula of the quantity uses {quote(name)}", name)
        except InputError as error:
            return replace(claim, relation=None, reason=str(error), faulty=True)
        return claim

    def table(self, table: Table) -> Iterator[Claim]:
        table.text("id")
        for row in table.tables("rows"):
            yield self.claim([without(table, "rows"), row], f"{table.text('id')}/{_identifier(row)}")

    def curve(self, table: Table) -> Iterator[Claim]:
        table.only("id", "place", "where", "text", "main", "of", "vary", "points", "expect", "rounds_to")
        curve = Curve(table.text("id"), _place(table), table.text("text", ""), table.text("vary"))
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
        subject = self.subjects.given(table, "of")
        if any(
            plain(curve.vary) in map(plain, subject.table(key, optional=True))
            for key in ("free", "vars", "ints")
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
                without(table, "vary", "points", "expect", "rounds_to"),
                made(row | {"of": {holder: {curve.vary: x}}}, table, "points", index),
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
            where = _shown(table, "place") or _shown(table, "where")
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
    file, folder = read_toml(path, version=2), path.parent
    file.only(
        "version",
        "title",
        "authors",
        "address",
        "certificates",
        "also_in",
        "let",
        "quantity",
        "claim",
        "table",
        "curve",
    )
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
    authors = (
        [file.text("authors")] if isinstance(file.data.get("authors"), str) else file.texts("authors", [])
    )
    claims, title = list(map(reader.vetted, claims)), file.text("title", path.name)
    return ClaimsFile(path, title, own, others, claims, tuple(authors), file.text("address", ""))


def _tidy(path: Path) -> Path:
    """Without "..", unless a link would make that another place."""
    short = Path(os.path.normpath(path))
    return short if os.path.realpath(short) == os.path.realpath(path) else path
