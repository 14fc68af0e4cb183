"""Which names a quantity's formulas use, directly or through definitions."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from ..base.tomlfile import Table
from ..formats.notation import Notation
from ..trusted.limits import InputError
from ..trusted.macros import CONSTANTS
from ..trusted.syntax import FUNCTIONS, plain

FORMULAS = ("value", "maximum", "minimum", "inequality", "formula", "rule")
RANGES = ("vars", "ints")


def head(key: str) -> str:
    """Of a definition: h for "h(p)"."""
    return plain(key.partition("(")[0].strip())


def mentioned(text: str) -> set[str]:
    return set(map(plain, re.findall(r"[\d.]+(?:[eE][-+−]?\d+)?|\w+", text)))


def misread(text: str, own: set[str]) -> set[str]:
    """Those of the user's names that pass for built-ins, in any spelling, if the text is read without them."""
    read, meant = mentioned(text), set[str]()
    with suppress(InputError):  # it is reported where the formula is read
        read = mentioned(Notation().plain(text))
        meant = mentioned(Notation(defined=own).plain(text))
    return own & ((read & {*CONSTANTS, *FUNCTIONS}) | (meant - read))


def variables(quantity: Table) -> list[str]:
    return [name for key in RANGES for name in quantity.table(key, optional=True)]


def texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from texts(item)


def used(quantity: Table, let: Mapping[str, str], more: Iterable[str] = ()) -> set[str]:
    """The names in the quantity's formulas, ranges and constraints, and in the definitions that those use."""
    notation = Notation(variables(quantity), [*let, *more])
    meanings = {head(key): (key, text) for key, text in let.items()}
    waiting = [("", text) for key in (*FORMULAS, *RANGES, "where") for text in texts(quantity.data.get(key))]
    seen = set[str]()
    while waiting:
        key, text = waiting.pop()
        with suppress(InputError):  # it is reported where the formula is read
            text = notation.definitions({key: text})[key]
        found = mentioned(text) - mentioned(key.partition("(")[2]) - seen
        waiting += [meanings[name] for name in found & meanings.keys()]
        seen |= found
    return seen
