"""The formulas of a sentence as a reader sees them, which is not always as its dollars divide it.

Authors write "$\\sqrt2$ = 1.414" and "89/1282 = 0.0694…", which are one comparison each. They also write
"3 times $1/4 = 0.75$", whose left side begins before the dollar.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from .model import Formula, Sentence
from .numerals import NUMERAL

_RELATION = r"(?:[=<>≈≤≥]|\\(?:approx|simeq|[lg]eq?)(?![a-z]))"
_OPERATOR = rf"(?:{_RELATION}|[-+*/^_(]|\\(?:times|cdot|pm)(?![a-z]))"
_FILLER = r"(?:\s|&|\{\}|\\[,;! ]|\\q?quad)*"
_IN_TEXT = re.compile(rf"[0-9]+/[0-9]+(?![0-9.]*[0-9/])|[=≈]|(?:(?<=[ =≈$])[-−])?{NUMERAL.pattern}")
# Text that makes a formula beside it part of a longer expression.
_GOES_ON_BEFORE = re.compile(
    r"(?:[+*/×·−^=<>√0-9]|(?<!-)-|\b(?:times|plus|minus|over|twice|half|(?:multipli|divid)ed by|sin|cos|tan|log|ln|exp|"
    r"double|triple|thrice|negative|(?:sum|product|difference|quotient|ratio|mean|average) of \S+ (?:and|to|with)|"
    r"(?:half|third|quarter|root|square|cube|log|logarithm|sine|cosine|inverse|reciprocal|percent)s? of)|% of)\s?$"
    r"|[A-Za-z)]$|[A-Za-z0-9]\($|(?<![^ (])(?:--|–)$",
    re.IGNORECASE,
)
MORE_WORDS = re.compile(
    r"\s*\(?(?:in )?(?:times|plus|minus|over|(?:multipli|divid)ed|squared|cubed|per|percent|percentage|degrees?|"
    r"hundred|thousand|[mb]illion|trillion|bits?|bytes?|(?:kilo|mega|giga|centi|milli|micro|nano)[a-z]+|"
    r"seconds?|minutes?|hours?|days?|weeks?|months?|years?|cents|(?:with )?remainder|and an? (?:half|third|quarter))\b"
)
_SHORT_WORDS = (
    "a all also an and are as at be both but by can does each even for from had has have here i if iff in into is it "
    "its just lies may more must no nor not now of on once one only or see so such than that the then this thus to too "
    "upon used via was we were when will with yet"
)
_GOES_ON_AFTER = re.compile(
    r"[A-Za-z]|[,'’][0-9]|\s?(?:[+*/×·−^%°‰±0-9]|-(?![-a-z])|(?:--|–|to |of )\s?\$?[0-9])"
    rf"|\s(?!(?i:{_SHORT_WORDS.replace(' ', '|')})\b)[^\W\d_]{{1,4}}\b"  # any other short word may be a unit
)
_PREPOSITION = re.compile(
    r"\b(?:at|of|for|in|to|with|on|from|after)\s$"
)  # as in "the value at $1/2$ = 0.479"
_LEFT_OPEN = re.compile(rf"\w{_FILLER}(?:[-+/]|\\times|\\cdot){_FILLER}\$$")
_CONTINUING = re.compile(rf"\${_FILLER}(?:\+|\\times|\\cdot(?!s))")


class Run(NamedTuple):
    formula: Formula
    is_open_before: bool  # whether its first side may begin earlier
    is_open_after: bool


class _Piece(NamedTuple):
    """A formula, or a number or a relation in the text. Its ends include any dollars."""

    start: int
    end: int
    text: str
    formula: Formula | None = None

    @property
    def is_display(self) -> bool:
        return bool(self.formula and self.formula.environment)

    def begins_with(self, pattern: str) -> bool:
        return bool(re.match(_FILLER + pattern, self.text[:60]))

    def ends_with(self, pattern: str) -> bool:
        return bool(re.search(f"{pattern}{_FILLER}$", self.text[-30:]))


def _pieces(sentence: Sentence) -> Iterator[_Piece]:
    position = 0
    for formula in [*sentence.formulas, None]:
        end = formula.start - 1 if formula else len(sentence.text)
        yield from (
            _Piece(*match.span(), match[0]) for match in _IN_TEXT.finditer(sentence.text, position, end)
        )
        if formula:
            position = formula.end + 1
            yield _Piece(end, position, formula.text, formula)


def _are_adjacent(sentence: Sentence, left: _Piece, right: _Piece) -> bool:
    return not sentence.text[left.end : right.start].strip()


def _may_be_one(sentence: Sentence, left: _Piece, right: _Piece) -> bool:
    if not _are_adjacent(sentence, left, right) or left.ends_with(r"(?<!\\)(?<!\.)[,;.]"):
        return False
    is_inline = not (left.is_display or right.is_display)
    return is_inline or left.ends_with(_OPERATOR) or right.begins_with(_OPERATOR)


def _run(sentence: Sentence, pieces: list[_Piece]) -> Formula | None:
    first, last = pieces[0], pieces[-1]
    if len(pieces) == 1:
        return first.formula
    if not any(piece.formula or "/" in piece.text for piece in pieces):
        return None
    return Formula(
        sentence, first.start + bool(first.formula), last.end - bool(last.formula), "", sentence.veil
    )


def _has_hole(sentence: Sentence, start: int, end: int) -> bool:
    """Whether an unknown command stands in that stretch, or beside it."""
    start -= sentence.text[start - 1 : start] == " "
    end += sentence.text[end : end + 1] in (" ", "")
    return bisect_left(sentence.holes, start) < bisect_right(sentence.holes, end)


def formulas_of(sentence: Sentence, previous: str, following: str) -> Iterator[Run]:
    """The sentences beside it matter where a formula is spread over the cells of a table."""
    groups: list[list[_Piece]] = []
    for piece in _pieces(sentence) if sentence.formulas or sentence.numbers else ():
        last = groups[-1][-1] if groups else None
        if (
            last
            and _are_adjacent(sentence, last, piece)
            and not (last.is_display or piece.is_display)
            and (last.ends_with(_RELATION) or piece.begins_with(_RELATION))
        ):
            groups[-1].append(piece)
        else:
            groups.append([piece])
    for index, pieces in enumerate(groups):
        if not (formula := _run(sentence, pieces)):
            continue
        first, last = pieces[0], pieces[-1]
        before = sentence.text[max(0, first.start - 60) : first.start]
        is_open_before = (
            _GOES_ON_BEFORE.search(before + " " * first.is_display)
            or (index > 0 and _may_be_one(sentence, groups[index - 1][-1], first))
            or (not first.start and _LEFT_OPEN.search(previous[-30:]))
            or (len(pieces) > 1 and _PREPOSITION.search(before))
            or (not first.is_display and _has_hole(sentence, first.start, first.start))
        )
        is_open_after = (
            MORE_WORDS.match(sentence.text, last.end)
            or (not last.is_display and _GOES_ON_AFTER.match(sentence.text, last.end))
            or (not last.is_display and _has_hole(sentence, first.end, last.end))
            or (index + 1 < len(groups) and _may_be_one(sentence, last, groups[index + 1][0]))
        )
        is_continued = last.end == len(sentence.text) and _CONTINUING.match(following)
        yield Run(formula, bool(is_open_before), bool(is_open_after or is_continued))
