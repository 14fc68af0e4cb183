"""The gate that all of a user's formula text passes before the trusted parser (docs/notation.md).

Plain text comes out as it went in. Anything else is split into tokens (`typed`, or `latex` and `display`), put
in its brackets (`brackets`), parsed (`grammar`, with `symbols`, `functions` and `operators`), and printed in
the plain language (`tree`). Only known forms are read, and a form with two readings is refused.

Nothing here is trusted: a certificate holds the result, and each verdict shows it.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from ...trusted import limits
from . import display, plainness, spellings, typed
from .grammar import Parser
from .names import Names
from .source import Ambiguous, Source, UnknownSymbol, is_latex
from .tokens import Row

__all__ = ["Ambiguous", "Notation", "Reading", "UnknownSymbol", "plain"]

_DECIMAL = re.compile(r"-?[0-9]+\.?[0-9]*")


@dataclass(frozen=True)
class Reading:
    """A formula in the plain language, with what a program that must not guess needs to know about it."""

    text: str
    unknown: frozenset[str]  # the plain names of symbols that are neither the user's nor built in
    bare_log: bool  # whether a `log` with no base was taken to be natural; `ln` does not count


class Notation:
    """Reads formulas among the user's own names, which hide any that are built in.

    `defined` holds the keys of `let`, such as "c" and "h(p)".
    """

    def __init__(self, variables: Iterable[str] = (), defined: Iterable[str] = ()) -> None:
        self.names = Names.declared(variables, defined)
        self._letters: dict[str, str] = {}  # for each plain name, its letter in the LaTeX read so far

    @property
    def own(self) -> frozenset[str]:
        return self.names.own

    def with_variables(self, names: Iterable[str]) -> "Notation":
        wider = Notation()
        wider.names = self.names.with_variables(names)
        wider._letters = self._letters
        return wider

    def plain(self, text: str) -> str:
        """The formula in the plain language. An unknown name is left for the trusted parser to report."""
        if _DECIMAL.fullmatch(text):  # tables have these by the million
            return text
        source, tokens = self._split(text)
        if plainness.is_plain(tokens, source, self.names):
            return text
        reading = self._parse(source, tokens)
        for name in sorted(reading.unknown):
            if Names().is_built_in(name):  # the printed name would pass for the built-in one
                raise UnknownSymbol(f"the symbol {name} has no value here: declare it, or define it with let")
        return reading.text

    def read(self, text: str) -> Reading:
        """As `plain`, with the unknown symbols as data. The text has a meaning only if there are none."""
        source, tokens = self._split(text)
        is_plain = plainness.is_plain(tokens, source, self.names)
        reading = self._parse(source, tokens, is_plain)
        return Reading(text, reading.unknown, reading.bare_log) if is_plain else reading

    def definitions(self, let: Mapping[str, str]) -> dict[str, str]:
        """In a function's formula, its arguments are variables too."""
        return {
            key: self.with_variables(re.findall(r"\w+", key)[1:]).plain(text) for key, text in let.items()
        }

    def _split(self, text: str) -> tuple[Source, Row]:
        limits.at_most(limits.FORMULA_LENGTH, len(text), "characters of formula")
        source = Source(text)
        if not is_latex(text):
            return source, typed.split(source, self.names)
        from . import latex  # it loads pylatexenc

        return source, display.one_row(latex.split(source, self.names), source)

    def _parse(self, source: Source, tokens: Row, is_plain: bool = False) -> Reading:
        if not (is_plain or source.is_latex):
            typed.refuse_doubtful(tokens, source)
            tokens = display.unpunctuated(tokens)
        node = Parser(tokens, source, self.names).whole()
        for name, (kind, letter, *_) in source.symbols.items() if source.is_latex else ():
            is_greek = kind == "letter" and letter in {*spellings.VARIANTS, *spellings.VARIANTS.values()}
            if is_greek and self._letters.setdefault(name, letter) != letter:
                raise Ambiguous(
                    f"\\{letter} is ambiguous: \\{self._letters[name]} in another formula is also read as {name}; "
                    "write them alike, or declare both"
                )
        return Reading(str(node), frozenset(source.unknown), source.has_bare_log)


def plain(text: str, variables: Iterable[str] = (), defined: Iterable[str] = ()) -> str:
    """The formula in the plain language. Raises InputError if it is ambiguous."""
    return Notation(variables, defined).plain(text)
