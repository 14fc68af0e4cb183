"""The tokens that typed text and LaTeX are both split into."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

RELATIONS = ("<", "<=", "=", "!=", ">=", ">", "∈")
SIGNS = ("+", "-")
TIMES = ("*", "·", "×")
CONNECTIVES = ("and", "or", "not")

Kind = Literal[
    "number",
    "letter",  # one symbol, such as x or alpha
    "word",  # a name that is typed or set upright, such as sin or rate
    "run",  # letters of math mode that spell a known word
    "mark",  # a sign, a relation, a connective or punctuation
    "open",
    "close",
    "bar",  # a bar that does not say which side it is on
    "group",  # a pair of brackets, with one row. TeX's invisible braces are "{", and visible ones "\{"
    "sub",  # with one row
    "sup",  # with one row
    "accent",  # a hat, a prime or a typeface. It follows its letter
    "form",  # "frac", "binom" or "root", with a row for each part
    "operator",  # "integral", "sum", "sup" or "inf"
    "environment",  # with one row
    "end",  # stands for what lies beyond a row
]


class Space(IntEnum):
    """The space that a reader sees. In LaTeX, only a command makes one."""

    NONE = 0
    THIN = 1
    THICK = 2  # also a new line of typed text
    GAP = 3  # as between two formulas


@dataclass(frozen=True)
class Token:
    kind: Kind
    text: str
    start: int  # in the source
    end: int
    space: Space = Space.NONE  # before it
    rows: tuple[Row, ...] = ()
    closing: str = ""  # a group's bracket
    size: str = ""  # of a bar, such as "big"

    def is_mark(self, *texts: str) -> bool:
        return self.kind == "mark" and self.text in texts

    def is_group(self, *openings: str) -> bool:
        return self.kind == "group" and self.text in openings

    @property
    def inner(self) -> Row:
        return self.rows[0]

    @property
    def is_whole(self) -> bool:
        return self.kind == "number" and self.text.isdigit()

    @property
    def is_name(self) -> bool:
        return self.kind in ("letter", "word", "run")

    @property
    def is_script(self) -> bool:
        return self.kind in ("sub", "sup", "accent")

    @property
    def starts_operand(self) -> bool:
        return (
            self.is_name
            or self.kind in ("number", "open", "group", "form", "operator", "environment")
            or self.is_mark("√", "∛", "∜", "∞")
        )

    @property
    def ends_operand(self) -> bool:
        return (
            self.is_name
            or self.is_script
            or self.kind in ("number", "close", "group", "form", "environment")
            or self.is_mark("!", "%", "∞")
        )


Row = list[Token]
END = Token("end", "", 0, 0)


def at(row: Row, index: int) -> Token:
    return row[index] if 0 <= index < len(row) else END


def has_mark(row: Row, *texts: str) -> bool:
    return any(token.is_mark(*texts) for token in row)


def cut(row: Row, *marks: str) -> list[Row]:
    """The stretches between those marks."""
    parts: list[Row] = [[]]
    for token in row:
        if token.is_mark(*marks):
            parts.append([])
        else:
            parts[-1].append(token)
    return parts


def walk(row: Row) -> Iterator[Token]:
    """Every token at every depth, in no particular order."""
    waiting = list(row)
    while waiting:
        token = waiting.pop()
        yield token
        for inner in token.rows:
            waiting += inner


def is_whole_side(row: Row, start: int, stop: int) -> bool:
    """Whether that stretch is all of one side of a comparison."""
    beside = (at(row, start - 1), at(row, stop))
    return all(token.kind == "end" or token.is_mark(*RELATIONS, *CONNECTIVES) for token in beside)


def is_one_symbol(row: Row) -> bool:
    """Whether the row is a number, or a name with its subscript and accents."""
    is_atom = at(row, 0).is_name or at(row, 0).kind == "number"
    return is_atom and all(token.kind in ("sub", "accent") for token in row[1:])
