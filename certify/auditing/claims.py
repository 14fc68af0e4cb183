"""The claims file (docs/audit.md). A mistake in one claim becomes that claim's verdict."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..base.project import Project
from ..base.result import cause
from ..base.tomlfile import Place, Table, read_toml
from ..formats.data import as_definitions
from ..trusted import limits
from ..trusted.language.syntax import plain
from ..trusted.limits import InputError, quote
from . import assertions, keys, places
from .citations import Citation, Citations, Coverage, Origin
from .exact import Digits
from .names import FileNames
from .relations import Relation
from .subjects import Subjects, given, made, merged, without

VERSION = 3  # of the file
MOST_CLAIMS = 10_000
EXPECTED = ("proved", "refuted", "consistent", "unsupported", "undecided", "unchecked")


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
    readings: tuple[tuple[str, str], ...] = ()  # each pasted formula, with what it was read as
    citation: Citation = field(default_factory=Citation)  # what the paper must print
    row: str = ""  # its own id, if it is in a table
    origin: Origin | None = None  # where it does, if its source was read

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
    source: str | None = None  # the paper's own file, as the claims file names it
    coverage: Coverage | None = None  # once that is read
    is_scanned: bool = False  # whether a scan wrote the claims, so that the file may hold others too


def _with_subject(layer: Table) -> Table:
    """With a quantity's keys moved under `of`, if they stand in the claim itself."""
    own = {key: value for key, value in layer.data.items() if key in keys.DIRECT}
    if "of" in layer or not own:
        return layer
    lines = {(*layer.place, "of", key): layer.line(key) for key in own} | {layer.place: layer.line()}
    lines |= {(*layer.place, key): layer.line(key) for key in layer}
    return replace(layer, data=without(layer, *own).data | {"of": own}, lines=lines)


class _Reader:
    def __init__(self, file: Table, project: Project) -> None:
        self.file, self.project = FileNames(file), project
        self.citations = Citations(self.file)
        self.defined = dict[str, list[tuple[Table, str]]]()  # the names that each claim defines, by its id
        self.used = set[Place]()  # of those that some claim's formulas use

    def claim(self, layers: list[Table], name: str, varied: Mapping[str, str] | None = None) -> Claim:
        layers = list(map(_with_subject, layers))
        table = merged(*(without(layer, "of") for layer in layers))
        place, text = _shown(table, "place") or _shown(table, "where"), _shown(table, "text")
        claim = Claim(name, place, text, _shown(table, "printed") or None, "proved", table.line())
        subjects = Subjects(self.file, self.project, varied or {})
        self.defined.setdefault(name, subjects.defined)
        try:
            claim = replace(claim, main=table.flag("main", False))
            for layer in layers:
                layer.only(*keys.CLAIM)
            if not layers[-1].text("id").strip():
                table.fail("'id' is empty", "id")
            places.read_place(table), table.text("text", "")
            kind = assertions.kind_of(table, any("of" in layer for layer in layers))
            claim = replace(claim, citation=self.citations.read(layers, table, kind))
            expect = table.choice("expect", EXPECTED, "unchecked" if kind == "unchecked" else "proved")
            if "rounds_to" in table:
                with table.blame("rounds_to"):
                    claim = replace(claim, rounds_to=str(Digits.read(table.text("rounds_to"))))
            if kind == "unchecked":
                keys.refuse_others(table, keys.COMPANIONS, keys.RELATIONS[kind], 'is = "unchecked"')
                return replace(claim, expect=expect, reason=table.text("reason"))
            relation = assertions.read(subjects, layers, table, kind)
            sign = f"best {table.text('vary', '')}" if kind == "best" else assertions.SIGNS.get(kind, "")
            printed = " and ".join(table.texts("printed")) if kind.endswith("between") else claim.printed
            readings = tuple(subjects.resolver.readings.items())
            return replace(
                claim, expect=expect, relation=relation, sign=sign, printed=printed, readings=readings
            )
        except Exception as error:  # one claim never ends the rest
            return replace(claim, reason=cause(error), faulty=True)
        finally:
            self.used |= subjects.used

    def vetted(self, claim: Claim) -> Claim:
        """Once all are read: a name that no claim uses is likely a slip, which would change this one."""
        try:
            for names, name in self.defined[claim.id] if claim.relation else ():
                if (*names.place, name) not in self.used:
                    names.fail(f"no formula of the quantity uses {quote(name)}", name)
        except InputError as error:
            return replace(claim, relation=None, reason=str(error), faulty=True)
        return claim

    def table(self, table: Table) -> Iterator[Claim]:
        table.text("id")
        if not table.tables("rows"):
            table.fail("the table has no rows", "rows")
        for row in table.tables("rows"):
            claim = self.claim([without(table, "rows"), row], f"{table.text('id')}/{_identifier(row)}")
            yield replace(claim, row=_identifier(row))

    def curve(self, table: Table) -> Iterator[Claim]:
        table.only(*keys.CURVE)
        is_aside = "is" in table and table.choice("is", ["unchecked"])
        vary = table.text("vary", "x") if is_aside else table.text("vary")
        curve = Curve(table.text("id"), places.read_place(table), table.text("text", ""), vary)
        points, expect = table.array("points", 2), table.table("expect", optional=True)
        if not points:
            table.fail("the curve has no points", "points")
        expect.only(*EXPECTED)
        expected = {x: verdict for verdict in expect for x in expect.texts(verdict)}
        if len(expected) < sum(len({*expect.texts(verdict)}) for verdict in expect):
            expect.fail("a point is expected to have two verdicts")
        written = {point[0] for point in points if point}
        for x in expected.keys() - written:
            expect.fail(f"the curve has no point written as {quote(x)}", expected[x])
        right = table.array("rounds_to", 2, [])
        for index, pair in enumerate(right):
            if len(pair) != 2 or pair[0] not in written:
                table.fail("an entry is [x, right digits], with x as in 'points'", "rounds_to", index)
        digits = dict(right)
        if len(digits) < len(right):
            table.fail("a point has two entries", "rounds_to")
        subject = made({}, table) if is_aside else given(self.file, table, "of")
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
            row = {"id": x, "printed": printed} if is_aside else row
            layers = [
                without(table, "vary", "points", "expect", "rounds_to"),
                made(row | {"of": {holder: {curve.vary: x}}}, table, "points", index),
            ]
            claim = self.claim(layers, f"{curve.id}/{x}", {plain(curve.vary.strip()): x})
            yield replace(claim, text="", curve=curve, x=x)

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
    reader = _Reader(table, Project(Path()))
    claim = reader.vetted(reader.claim([table], _identifier(table)))
    if claim.relation is None:
        raise InputError(claim.reason.replace(", line 1:", ":", 1))
    return claim


def read_claims(path: Path, project: Project) -> ClaimsFile:
    if path.is_file():
        project.require(path, path.name)
    return claims_in(read_toml(path, version=VERSION), path, project)


def _with_data(table: Table, project: Project) -> Table:
    """With each `data`, of the file or of a quantity or a claim in it, read into the `let` beside it."""
    changed = dict(table.data)
    if not table.place:
        named = table.table("quantity", optional=True)
        is_table = {name: isinstance(value, dict) for name, value in named.data.items()}
        inner = {name: _with_data(named.table(name), project).data for name in named if is_table[name]}
        changed |= {"quantity": named.data | inner} if inner else {}
        for kind in (kind for kind in keys.SECTIONS if kind in table):
            changed[kind] = [_with_data(section, project).data for section in table.tables(kind)]
    return as_definitions(replace(table, data=changed), project.path)


def claims_in(file: Table, path: Path, project: Project, may_be_empty: bool = False) -> ClaimsFile:
    file = _with_data(file, project)
    file.only(*keys.FILE)
    reader, claims, lines = _Reader(file, project), [], dict[str, int]()
    sections = [(kind, t) for kind in keys.SECTIONS for t in file.tables(kind, optional=True)]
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
    if not (claims or may_be_empty):
        file.fail("the file has no claim: add a [[claim]], a [[table]] or a [[curve]]")
    with file.blame("certificates"):
        own = project.path(file.text("certificates", "certificates"))
    with file.blame("also_in"):
        others = list(map(project.path, file.texts("also_in", [])))
    authors = (
        [file.text("authors")] if isinstance(file.data.get("authors"), str) else file.texts("authors", [])
    )
    claims, title = list(map(reader.vetted, claims)), file.text("title", path.name)
    address, source = file.text("address", ""), file.text("source", None)
    return ClaimsFile(path, title, own, others, claims, tuple(authors), address, source)
