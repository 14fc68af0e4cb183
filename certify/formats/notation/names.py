"""Which names are the user's own, and which built-in function or constant any other stands for."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache

from ...trusted.language import syntax
from .. import vocabulary
from . import spellings
from .tokens import Token

CONSTANTS = ("pi", "e", "eulergamma", "inf")
BINDERS = (*syntax.BINDERS, *syntax.LOOPS)
_ROW = r"\s*+\[[-+\d.eE/,\s]++\]\s*+"
_NUMBERS = re.compile(rf"{_ROW}|\s*+\[{_ROW}(?:,{_ROW})*+\]\s*+")


def spelt(name: str) -> str:
    """As the plain language spells it: x1 for x_1, alpha for α, and log for ln."""
    return syntax.plain(name.strip())


def is_plain_function(name: str) -> bool:
    return spelt(name) in vocabulary.FUNCTIONS


def _declared_axes(key: str) -> list[range]:
    return [range(int(a), int(b) + 1) for a, b in re.findall(r"(-?[0-9]{1,9}) *\.\. *(-?[0-9]{1,9})", key)]


@lru_cache(maxsize=64)
def _axes_of_list(text: str) -> list[range] | None:
    """None unless it is a list. Only a list of numbers, or of equal rows of them, shows its indices here."""
    if not re.match(r"\s*(\[[^,]*,|matrix\(|\[[-\d./ ]*\]$)", text):
        return None
    if not _NUMBERS.fullmatch(text) or re.search(r",\s*\]", text):
        return []
    widths = [row.count(",") + 1 for row in re.findall(r"\[([^][]*)\]", text)]
    sizes = widths if text.count("[") == 1 else [len(widths), *widths[: len(set(widths)) == 1]]
    return [range(1, size + 1) for size in sizes]


@dataclass(frozen=True)
class Names:
    variables: frozenset[str] = frozenset()
    own: frozenset[str] = frozenset()  # the variables and the definitions
    written: frozenset[str] = frozenset()  # the definitions, as the user spelt them
    functions: frozenset[str] = frozenset()  # the definitions that have parameters
    parameters: frozenset[str] = frozenset()  # of the function that is being defined; they are variables too
    lists: Mapping[str, list[range]] = field(
        default_factory=dict
    )  # with their indices, as far as they are known

    @staticmethod
    def declared(variables: Iterable[str], defined: Iterable[str]) -> Names:
        """An indexed variable counts as a list. So does a definition, if its text is given and is one."""
        texts = defined if isinstance(defined, Mapping) else dict.fromkeys(defined, "")
        keys = [*texts, *(variables := list(variables))]
        heads = frozenset(re.split(r"[(\[]", key)[0].strip() for key in keys if key in texts or "[" in key)
        lists = {
            spelt(key): axes for key, text in texts.items() if (axes := _axes_of_list(str(text))) is not None
        }
        lists |= {spelt(key.partition("[")[0]): _declared_axes(key) for key in keys if "[" in key}
        functions = frozenset(spelt(key.partition("(")[0]) for key in texts if "(" in key)
        names = Names(own=frozenset(map(spelt, heads)), written=heads, functions=functions, lists=lists)
        return names.with_variables(key for key in variables if "[" not in key)

    def with_parameters(self, names: Iterable[str]) -> Names:
        parameters = frozenset(map(spelt, names))
        return replace(self, parameters=parameters).with_variables(parameters)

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
