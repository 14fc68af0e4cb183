"""The gate that all of a user's formula text passes before the trusted parser (docs/notation.md).

Plain text comes out as it went in. Anything else is split into tokens (`typed`, or `latex` and `display`), put
in its brackets (`brackets`), parsed (`grammar`, with `symbols`, `functions` and `operators`), and printed in
the plain language (`tree`). Only known forms are read, and a form with two readings is refused.

Nothing here is trusted: a certificate holds the result, and each verdict shows it.
"""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING

from ...trusted.language import syntax
from ...trusted.limits import InputError
from .source import Ambiguous, Reading, UnknownSymbol

if TYPE_CHECKING:
    from .reader import Reader

__all__ = ["Ambiguous", "Notation", "Reading", "UnknownSymbol", "plain"]

SHORT = 200  # characters
_DECIMAL = re.compile(r"-?[0-9]+(?:\.[0-9]*)?")
_SIMPLE = re.compile(r"[ A-Za-z0-9.()+\-*/^<>=]*")
_EVERYDAY = {"exp", "log", "sqrt", "abs", "sin", "cos", "tan", "atan"}


class Notation:
    """Reads formulas among the user's own names, which hide any that are built in.

    `defined` holds the keys of `let`, such as "c" and "h(p)". If it is `let` itself, the lists in it are known.
    """

    def __init__(self, variables: Iterable[str] = (), defined: Iterable[str] = ()) -> None:
        self._variables = tuple(variables)
        self._defined = dict(defined) if isinstance(defined, Mapping) else dict.fromkeys(defined, "")
        self._parameters: tuple[str, ...] = ()
        self._letters: dict[str, str] = {}

    def _reader(self) -> "Reader":
        from .names import Names  # a simple formula does without all of these
        from .reader import Reader

        names = Names.declared(self._variables, self._defined).with_parameters(self._parameters)
        return Reader(names, self._letters)

    @property
    def own(self) -> frozenset[str]:
        heads = (re.split(r"[(\[]", key)[0] for key in (*self._variables, *self._defined))
        return frozenset(syntax.plain(name.strip()) for name in heads)

    def with_variables(self, names: Iterable[str]) -> "Notation":
        wider = Notation([*self._variables, *names], self._defined)
        wider._letters = self._letters
        return wider

    def with_parameters(self, names: Iterable[str]) -> "Notation":
        """For the formula of a function. Its parameters are variables too, but may be lists."""
        wider = self.with_variables(parameters := tuple(names))
        wider._parameters = parameters
        return wider

    def plain(self, text: str) -> str:
        """The formula in the plain language. An unknown name is left for the trusted parser to report."""
        is_decimal = _DECIMAL.fullmatch(text)  # tables have these by the million
        return text if is_decimal or self._is_simple(text) else self._reader().plain(text)

    def read(self, text: str) -> Reading:
        """As `plain`, with the unknown symbols as data. The text has a meaning only if there are none."""
        return self._reader().read(text)

    def _is_simple(self, text: str) -> bool:
        """True only if it is plain: arithmetic on decimals, on variables, and on the everyday functions."""

        def is_simple(tree: syntax.Tree) -> bool:
            match tree.kind:
                case "number":
                    return bool(_DECIMAL.fullmatch(tree.text))
                case "name":
                    return tree.text in self._variables
                case "signed" if tree.words[0] == "+":  # (x)^+ is a positive part
                    return False
                case "call" if tree.words[0] not in _EVERYDAY:
                    return False
            return tree.kind not in ("and", "or", "not") and all(map(is_simple, tree.parts))

        if len(text) <= SHORT and _SIMPLE.fullmatch(text) and not _EVERYDAY & self.own:
            with suppress(InputError):
                tree = syntax.parse(text)
                return tree.text.replace(" ", "") == text.replace(" ", "") and is_simple(tree)
        return False

    def definitions(self, let: Mapping[str, str]) -> dict[str, str]:
        """In a function's formula, its arguments are variables too."""
        return {
            key: self.with_parameters(re.findall(r"\w+", key)[1:]).plain(text) for key, text in let.items()
        }


def plain(text: str, variables: Iterable[str] = (), defined: Iterable[str] = ()) -> str:
    """The formula in the plain language. Raises InputError if it is ambiguous."""
    return Notation(variables, defined).plain(text)
