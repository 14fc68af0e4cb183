"""The MPS format, free or in fixed columns."""

import re
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from math import inf

from ...trusted.limits import InputError, quote
from .model import Column, Constraint, End, Model, Terms, bound, decimal

SENSES = {"MAX": "maximum", "MIN": "minimum"}
SECTIONS = ("ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
HEADINGS = ("NAME", "OBJSENSE", "OBJSENCE", "OBJNAME")  # before the rows; a value may follow on the same line
NONLINEAR = (
    "QUADOBJ",
    "QMATRIX",
    "QSECTION",
    "QCMATRIX",
    "CSECTION",
    "SOS",
    "INDICATORS",
    "GENCONS",
    "PWLOBJ",
)
FIELDS = re.compile(r" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12}) *")
VALUED, BARE = ("UP", "LO", "FX", "LI", "UI"), ("FR", "MI", "PL", "BV")


def read(lines: Sequence[str]) -> Model:
    reader = _Reader()
    entries = list(reader.entries(lines))
    # Only in fixed columns can a name hold a space. Then a line has more words than its section allows.
    is_fixed = any(
        len(line.split()) not in {"ROWS": (2,), "COLUMNS": (3, 5)}[section]
        for _, section, line in entries
        if section in ("ROWS", "COLUMNS")
    )
    actions: dict[str, Callable[[list[str]], None]] = {
        "OBJSENSE": reader.sense,
        "OBJSENCE": reader.sense,
        "OBJNAME": reader.objective_name,
        "ROWS": reader.row,
        "COLUMNS": reader.column,
        "RHS": lambda words: reader.side(words, "RHS"),
        "RANGES": lambda words: reader.side(words, "RANGES"),
        "BOUNDS": reader.bound,
    }
    for number, section, line in entries:
        try:
            if section not in actions:
                raise InputError(f"{quote(line.strip())} stands outside the sections of an MPS file")
            actions[section](_fixed(line) if is_fixed and section in SECTIONS else line.split())
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    return reader.finished()


def _fixed(line: str) -> list[str]:
    if not (match := FIELDS.fullmatch(line.ljust(61))):
        raise InputError(
            "a line of ROWS or COLUMNS has a word too many or too few, and this is not in fixed columns"
        )
    return [field.strip() for field in match.groups() if field.strip()]


def _plain(number: str) -> str:
    """Fortran writes 1.5D+2."""
    return re.sub(r"(?<=[0-9.])[dD](?=[-+]?[0-9])", "e", number)


class _Reader:
    def __init__(self) -> None:
        self.model = Model()
        self.objective: str | None = None
        self.rows: dict[str, tuple[str, Terms]] = {}  # the type of each, and its terms
        self.sides: dict[str, dict[str, End]] = {"RHS": {}, "RANGES": {}}
        self.sets: dict[str, str] = {}  # the name of the one set of values in a section
        self.is_marked = False

    def entries(self, lines: Sequence[str]) -> Iterator[tuple[int, str, str]]:
        """Each line of data, with its number and its section."""
        section = ""
        for number, line in enumerate(lines, 1):
            if line.strip().upper().startswith("*SENSE:MAX"):  # as PuLP writes it
                yield number, "OBJSENSE", "MAX"
            if section in ("COLUMNS", "RHS", "RANGES") and re.fullmatch(
                r"\s+\*.*(?:[0-9]\.?|')", line.rstrip()
            ):
                raise InputError(
                    f"line {number}: this may be a comment or an entry: put * in the first column, or change the name"
                )
            if not line.strip() or line.lstrip().startswith("*"):
                continue
            first, *rest = line.upper().split()
            if section == "ENDATA":
                raise InputError(f"line {number}: there is more after ENDATA")
            if first in NONLINEAR and len(rest) < 2:
                raise InputError(f"line {number}: {first} is not part of a linear programme")
            if first in SECTIONS and not rest:
                section = first
            elif first in HEADINGS and section not in SECTIONS:
                section = first
                if rest and first != "NAME":
                    yield number, section, line.split(maxsplit=1)[1]
            else:
                yield number, section, line.rstrip()
        if section != "ENDATA":
            raise InputError("ENDATA is missing: the file is cut short, or is no MPS file")

    def sense(self, words: list[str]) -> None:
        match = re.fullmatch(r"(MAX|MIN)(IMI[SZ]E)?", " ".join(words).upper())
        if not match or self.model.kind not in (None, SENSES[match[1]]):
            raise InputError("OBJSENSE must be one of MAX and MIN")
        self.model.kind = SENSES[match[1]]

    def objective_name(self, words: list[str]) -> None:
        self.objective = " ".join(words)

    def row(self, words: list[str]) -> None:
        if len(words) != 2 or (kind := words[0].upper()) not in ("N", "L", "G", "E"):
            raise InputError("a row is one of N, L, G and E, and then its name")
        if words[1] in self.rows:
            raise InputError(f"there are two rows {quote(words[1])}")
        self.rows[words[1]] = kind, {}
        if kind == "N" and self.objective is None:
            self.objective = words[1]

    def _pairs(self, words: list[str]) -> Iterator[tuple[str, str]]:
        if len(words) not in (2, 4):
            raise InputError("expected one or two rows, each with a number")
        for name, number in zip(words[::2], words[1::2], strict=True):
            if name not in self.rows:
                raise InputError(f"there is no row {quote(name)}")
            yield name, _plain(number)

    def column(self, words: list[str]) -> None:
        if len(words) == 3 and words[1] == "'MARKER'":
            if words[2] != ("'INTEND'" if self.is_marked else "'INTORG'"):
                raise InputError("markers are 'INTORG' and 'INTEND', in turn")
            self.is_marked = not self.is_marked
            return
        for name, number in self._pairs(words[1:]):
            if (
                self.model.columns.setdefault(words[0], Column(is_whole=self.is_marked)).is_whole
                != self.is_marked
            ):
                raise InputError(f"{quote(words[0])} stands both inside and outside the markers")
            if words[0] in (terms := self.rows[name][1]):
                raise InputError(f"{quote(words[0])} has two entries in the row {quote(name)}")
            terms[words[0]] = decimal(number)

    def _one_set(self, section: str, name: str) -> None:
        if self.sets.setdefault(section, name) != name:
            raise InputError(
                f"{section} has two sets of values, {quote(self.sets[section])} and {quote(name)}"
            )

    def side(self, words: list[str], section: str) -> None:
        self._one_set(section, words.pop(0) if len(words) % 2 else "")
        for name, number in self._pairs(words):
            if name in self.sides[section]:
                raise InputError(f"the row {quote(name)} has two values in {section}")
            self.sides[section][name] = decimal(number) if self.rows[name][0] == "N" else bound(number)

    def bound(self, words: list[str]) -> None:
        kind, *names = words
        if (kind := kind.upper()) not in (*VALUED, *BARE):
            raise InputError(f"a bound is one of {', '.join((*VALUED, *BARE))}, not {quote(kind)}")
        value = bound(_plain(names.pop())) if len(names) > (1 if kind in VALUED else 2) else None
        if len(names) not in (1, 2) or (value is None and kind in VALUED):
            raise InputError("a bound has its type, the name of its set, its variable and its value")
        self._one_set("BOUNDS", "".join(names[:-1]))
        if (column := self.model.columns.get(names[-1])) is None:
            raise InputError(f"there is no variable {quote(names[-1])}")
        lo = {"LO": value, "LI": value, "FX": value, "FR": -inf, "MI": -inf, "BV": Fraction(0)}.get(kind)
        hi = {"UP": value, "UI": value, "FX": value, "FR": inf, "PL": inf, "BV": Fraction(1)}.get(kind)
        if any(None not in pair and pair[0] != pair[1] for pair in ((lo, column.lo), (hi, column.hi))):
            raise InputError(f"{quote(names[-1])} has two different bounds on one side")
        column.lo = column.lo if lo is None else lo
        column.hi = column.hi if hi is None else hi
        column.is_whole |= kind in ("LI", "UI", "BV")

    def finished(self) -> Model:
        for name, column in self.model.columns.items():
            if column.is_whole and column.lo is None and column.hi is None:
                raise InputError(
                    f"the whole variable {quote(name)} has no bound, and some solvers then take it to be 0 or 1: "
                    "give it BV, UP or PL"
                )
        if self.objective is not None:
            if self.rows.get(self.objective, "?")[0] != "N":
                raise InputError(f"the objective {quote(self.objective)} is no row of the type N")
            self.model.objective = self.rows[self.objective][1]
            self.model.constant = -Fraction(self.sides["RHS"].get(self.objective, 0))
        for name, (kind, terms) in self.rows.items():
            side = self.sides["RHS"].get(name, Fraction(0))
            width = self.sides["RANGES"].get(name)
            if width is None:
                lo, hi = -inf if kind == "L" else side, inf if kind == "G" else side
            elif abs(side) == inf:
                raise InputError(f"the row {quote(name)} has a range around an infinite value")
            elif kind == "L" or (kind == "E" and width < 0):
                lo, hi = side - max(width, -width), side
            else:
                lo, hi = side, side + max(width, -width)
            if kind != "N":
                self.model.constraints.append(Constraint(terms, lo, hi))
        return self.model
