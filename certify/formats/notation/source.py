"""The text that is being read: its mode, what has been learnt about it, and the ways to refuse it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple, NoReturn

from ...trusted import limits
from ...trusted.limits import InputError, quote
from .tokens import Token

NESTING = 50
_ITALIC = re.compile("[ℎ\U0001d434-\U0001d454\U0001d456-\U0001d467\U0001d6e2-\U0001d71b]")


class Reading(NamedTuple):
    """A formula in the plain language, with what a program that must not guess needs to know about it."""

    text: str
    unknown: frozenset[str]  # the plain names of symbols that are neither the user's nor built in
    bare_log: bool  # whether a `log` with no base was taken to be natural; `ln` does not count


class Ambiguous(InputError):
    """A mathematician could mean two things."""


class UnknownSymbol(InputError):
    """A command or a sign has no meaning here. It may be a paper's own macro."""


def is_latex(text: str) -> bool:
    return any(mark in text for mark in "\\${")


def is_italic(text: str) -> bool:
    """Whether it has one of Unicode's mathematical italic letters."""
    return bool(_ITALIC.search(text))


def is_math(text: str) -> bool:
    """Whether it is in math mode, where 2e-1 is not a number."""
    return is_latex(text) or is_italic(text)


def shown(text: str) -> str:
    return quote(text.strip()).replace("\\\\", "\\")


class Source:
    def __init__(self, text: str) -> None:
        self.text = text
        self.is_latex = is_latex(text)
        self.is_math = is_math(text)
        self.is_cell = text.lstrip().startswith("=")  # of a spreadsheet
        self.unknown: set[str] = set()
        self.has_bare_log = False
        self.symbols: dict[str, tuple[str, ...]] = {}  # for each plain name, the one symbol that has it
        self.depth = 0

    def excerpt(self, *tokens: Token) -> str:
        """From the first of the tokens to the last."""
        real = [token for token in tokens if token.kind != "end"]
        start = min((token.start for token in real), default=0)
        end = max((token.end for token in real), default=len(self.text))
        return shown(self.text[start:end])

    def refuse(self, problem: str, *tokens: Token) -> NoReturn:
        raise InputError(f"{self.excerpt(*tokens)} {problem}")

    def ambiguous(self, advice: str, *tokens: Token) -> NoReturn:
        raise Ambiguous(f"{self.excerpt(*tokens)} is ambiguous: {advice}")

    @contextmanager
    def deeper(self) -> Iterator[None]:
        self.depth += 1
        limits.at_most(NESTING, self.depth, "nesting of a pasted formula")
        yield
        self.depth -= 1
