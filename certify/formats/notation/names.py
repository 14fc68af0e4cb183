"""Which names are the user's own, and which built-in function or constant any other stands for."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from ...trusted.language import scope, syntax
from .. import vocabulary
from . import spellings
from .tokens import Token

CONSTANTS = ("pi", "e", "inf")
BINDERS = scope.BINDERS


def spelt(name: str) -> str:
    """As the plain language spells it: x1 for x_1, alpha for α, and log for ln."""
    return syntax.plain(name.strip())


def is_plain_function(name: str) -> bool:
    return spelt(name) in vocabulary.FUNCTIONS


@dataclass(frozen=True)
class Names:
    variables: frozenset[str] = frozenset()
    own: frozenset[str] = frozenset()  # the variables and the definitions
    written: frozenset[str] = frozenset()  # the definitions, as the user spelt them

    @staticmethod
    def declared(variables: Iterable[str], defined: Iterable[str]) -> Names:
        heads = frozenset(key.partition("(")[0].strip() for key in defined)
        return Names(own=frozenset(map(spelt, heads)), written=heads).with_variables(variables)

    def with_variables(self, names: Iterable[str]) -> Names:
        more = set(map(spelt, names))
        return replace(self, variables=self.variables | more, own=self.own | more) if more else self

    def owns(self, name: str) -> bool:
        """A user who defines `log` has not thereby defined `ln`, though the plain language spells them alike."""
        if name == "ln" and "log" in self.written:
            return False
        return spelt(name) in self.own

    def knows(self, name: str) -> bool:
        return self.owns(name) or name in CONSTANTS

    def function(self, token: Token) -> str | None:
        """The built-in function that the token stands for, if any."""
        if not token.is_name or self.owns(token.text):
            return None
        if token.kind == "letter":
            return spellings.LETTER_FUNCTIONS.get(token.text)
        written = re.sub(spellings.LIBRARY, "", token.text)
        name = spelt(written.lower())
        if written != token.text and name in ("minimum", "maximum"):
            return name[:3]  # of two numbers, not over a range
        name = spellings.FUNCTIONS.get(name, name)
        if name in spellings.UNIVERSAL or name in spellings.QUOTIENTS:
            return name
        return name if name == token.text and name in vocabulary.FUNCTIONS else spellings.EXACT.get(written)

    def foreign_constant(self, word: str) -> str | None:
        """The constant that another system means by the word, as with Pi and np.e."""
        if self.owns(word):
            return None
        written = re.sub(spellings.LIBRARY, "", word)
        if written != word and written.lower() in CONSTANTS:
            return written.lower()
        return spellings.CONSTANTS.get(written)

    def is_built_in(self, word: str) -> bool:
        return bool(self.function(Token("word", word, 0, 0)) or self.foreign_constant(word))
