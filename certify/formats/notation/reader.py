"""From a text to its reading: split it, see whether it is plain, and else parse it."""

from dataclasses import dataclass

from ...trusted import limits
from . import display, lists, plainness, spellings, typed
from .grammar import Parser
from .names import Names
from .source import Ambiguous, Reading, Source, UnknownSymbol, is_latex
from .tokens import Row


@dataclass(frozen=True)
class Reader:
    names: Names
    letters: dict[str, str]  # for each plain name, its letter in the LaTeX read so far

    def plain(self, text: str) -> str:
        """The formula in the plain language. An unknown name is left for the trusted parser to report."""
        if numbers := lists.of_numbers(text):
            return numbers
        source, tokens = self._split(text)
        if plainness.is_plain(tokens, source, self.names):
            return text
        reading = self._parse(source, tokens)
        for name in sorted(reading.unknown):
            if name == "I" or Names().is_built_in(name):  # the printed name would pass for the built-in one
                raise UnknownSymbol(f"the symbol {name} has no value here: declare it, or define it with let")
        return reading.text

    def read(self, text: str) -> Reading:
        """As `plain`, with the unknown symbols as data. The text has a meaning only if there are none."""
        source, tokens = self._split(text)
        is_plain = plainness.is_plain(tokens, source, self.names)
        reading = self._parse(source, tokens, is_plain)
        return Reading(text, reading.unknown, reading.bare_log) if is_plain else reading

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
            if is_greek and self.letters.setdefault(name, letter) != letter:
                raise Ambiguous(
                    f"\\{letter} is ambiguous: \\{self.letters[name]} in another formula is also read as {name}; "
                    "write them alike, or declare both"
                )
        return Reading(str(node), frozenset(source.unknown), source.has_bare_log)
