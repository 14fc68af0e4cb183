"""What a paper prints. Positions are offsets in the text of a sentence."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from typing import NamedTuple, NoReturn

from ..trusted.limits import InputError

EXCERPT = 150  # characters on each side of a number, where its sentence is long


class Spot(NamedTuple):
    """`file` starts from the folder of the paper's main file. A PDF has pages in place of lines."""

    file: str
    line: int | None
    page: int | None = None

    def __str__(self) -> str:
        return f"{self.file}, page {self.page}" if self.page else f"{self.file}, line {self.line}"

    def fail(self, problem: str) -> NoReturn:
        raise InputError(f"{self}: {problem}")

    def to_json(self) -> dict[str, str | int | None]:
        return {"file": self.file, "line": self.line} | ({"page": self.page} if self.page else {})


@dataclass(eq=False)
class Block:
    """A theorem, a proof, a figure or the like. Its name may be known only at its end."""

    kind: str
    name: str
    label: str = ""

    def __str__(self) -> str:
        return f"{self.name} [{self.label}]" if self.label and self.name.isalpha() else self.name


@dataclass(eq=False)
class Formula:
    sentence: Sentence
    start: int  # after the opening dollar
    end: int
    environment: str  # "" in a line of text
    veil: str = ""  # the command or conditional, unknown to us, that may keep it from being printed

    @property
    def text(self) -> str:
        return self.sentence.text[self.start : self.end]


@dataclass(eq=False)
class Sentence:
    """Or a heading, or a table's cell. Macros are expanded, and each formula stands between dollars."""

    section: str = ""
    blocks: tuple[Block, ...] = ()
    paragraph: int = 0
    lead: Sentence | None = None  # for an item of a list, the sentence that opens the list
    veil: str = ""  # as a formula's, if any of it has one
    text: str = ""
    starts: list[int] = field(default_factory=list)  # of each stretch that comes from one line
    spots: list[Spot] = field(default_factory=list)
    holes: list[int] = field(default_factory=list)  # where an unknown command may print something
    formulas: list[Formula] = field(default_factory=list)
    numbers: list[Number] = field(default_factory=list)

    @property
    def place(self) -> str:
        return ", ".join(filter(None, [self.section, *map(str, self.blocks)]))

    def spot(self, position: int) -> Spot:
        return self.spots[max(0, bisect_right(self.starts, position) - 1)]

    def numbers_in(self, start: int, end: int) -> list[Number]:
        first, last = (bisect_left(self.numbers, at, key=lambda number: number.start) for at in (start, end))
        return self.numbers[first:last]

    def formula_at(self, position: int) -> Formula | None:
        """The one that holds the position, its dollars included."""
        index = bisect_right(self.formulas, position + 1, key=lambda formula: formula.start) - 1
        return self.formulas[index] if index >= 0 and position <= self.formulas[index].end else None

    def excerpt(self, start: int, end: int, short: str) -> str:
        """The sentence around that stretch, with no formula cut. `short` stands for a formula that is too long."""
        middle = self.text[start:end]
        if own := self.formula_at(start):
            start, end = own.start - 1, own.end + 1
            is_short = end - start <= 2 * EXCERPT and not re.search(r"&|\\\\", own.text)
            middle = f"${own.text.strip()}$" if is_short else f"… ${short}$ …"
        first = max(0, start - EXCERPT)
        last = min(len(self.text), end + EXCERPT)
        if cut := self.formula_at(first - 1):
            first = cut.end + 1
        if cut := self.formula_at(last):
            last = cut.start - 1
        before, after = self.text[first:start], self.text[end:last]
        if first > 0:
            before = (
                "… " + before[before.find(" ") + 1 :]
                if "$" not in before.partition(" ")[0]
                else "… " + before
            )
        if last < len(self.text):
            after = (
                after[: after.rfind(" ") + 1] + "…" if "$" not in after.rpartition(" ")[2] else after + " …"
            )
        return " ".join(f"{before}{middle}{after}".replace("… …", "…").split())


@dataclass(eq=False)
class Number:
    sentence: Sentence
    start: int
    end: int
    printed: str  # as a claims file writes it, such as "-0.0694…" or "1.2×10^-6"
    is_subtracted: bool = False  # whether a minus stands before it that may not be its own

    @property
    def spot(self) -> Spot:
        return self.sentence.spot(self.start)

    @property
    def excerpt(self) -> str:
        return self.sentence.excerpt(self.start, self.end, self.sentence.text[self.start : self.end])


@dataclass(eq=False)
class Tabular:
    rows: list[list[list[Sentence]]] = field(default_factory=lambda: [[[]]])  # each a list of cells


@dataclass(eq=False)
class Series:
    """The points of one plot. Each is a sentence of two numbers, "(x, y)"."""

    points: list[Sentence] = field(default_factory=list)
    legend: str = ""


@dataclass
class Paper:
    name: str
    title: str = ""
    sentences: list[Sentence] = field(default_factory=list)
    tabulars: list[Tabular] = field(default_factory=list)
    series: list[Series] = field(default_factory=list)
    has_formulas: bool = True  # a PDF has none

    @property
    def numbers(self) -> list[Number]:
        """Each printed decimal."""
        return [number for sentence in self.sentences for number in sentence.numbers]
