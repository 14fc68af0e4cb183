"""What each name in a quantity's formulas means (docs/audit.md).

A name is the quantity's own, or else the file's, or else built in. Each formula is turned into the plain
language here, once and among all those names. Whatever reads it afterwards sees that text and no other.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from ..base.tomlfile import Table
from ..forecast.rules import NAMED
from ..formats import ranges
from ..formats.notation import Notation
from ..formats.vocabulary import CONSTANTS, FUNCTIONS
from ..trusted.language.syntax import BINDERS, LOOPS, Tree, identifier, parse, plain, signature
from ..trusted.limits import InputError, quote
from ..trusted.theories.forecast.bounded import REPORTS
from . import keys

_RESERVED = ("inf", "and", "or", "not")
_LETTERS = {plain(chr(code)) for code in range(ord("α"), ord("ω") + 1)}


def head(key: str) -> str:
    """Of a definition: h for "h(p)"."""
    return plain(re.split(r"[(\[]", key)[0].strip())


def _trees(text: str) -> list[Tree]:
    """Every part of a formula of the plain language. The word `not` may be a user's name, so it is read both ways."""
    trees = list[Tree]()
    if re.fullmatch(r"\[[-+0-9.e/, \[\]]*", text) and not re.search(r"(?<![0-9])e", text):  # data may be long
        return trees
    if "not" in text:
        with suppress(InputError):
            trees.append(parse(text, lambda name: True))
    try:
        trees.append(parse(text))
    except InputError:
        if not trees:
            raise
    for tree in trees:  # the list grows as it is read
        trees += tree.parts
    return trees


def mentioned(text: str) -> set[str]:
    """The names in a formula of the plain language, bound ones too. Raises InputError if it is no formula."""
    return {word for tree in _trees(text) for word in tree.words if word.isidentifier()}


def bound(text: str) -> set[str]:
    """Those of them that an operator binds."""
    calls = (tree for tree in _trees(text) if tree.kind == "call" and tree.words[0] in (*BINDERS, *LOOPS))
    return {index.text for tree in calls for index in tree.parts[1:2]}


def _called(text: str) -> set[str]:
    """Those of them that have arguments."""
    return {tree.words[0] for tree in _trees(text) if tree.kind == "call"}


def variables(quantity: Table) -> list[str]:
    return [name for key in keys.RANGES for name in quantity.table(key, optional=True)]


def own(quantity: Table) -> set[str]:
    """The names that a quantity defines."""
    tables = (quantity.table(key, optional=True) for key in (*keys.HOLDERS, "free"))
    return {head(name) for table in tables for name in table} | set(REPORTS if "rule" in quantity else ())


def is_tabulated(quantity: Table) -> bool:
    return quantity.text("rule", "").strip().lower().endswith((".csv", ".tsv", ".txt"))


def texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from texts(item)


def misread(text: str, names: set[str]) -> set[str]:
    """Those of the user's names that pass for built-ins, in any spelling, if the text is read without them."""
    try:
        read = mentioned(Notation().plain(text))
    except InputError:  # it is reported where the constant is read
        return set()
    meant = set[str]()
    with suppress(InputError):  # as when it spells a built-in that is hidden, which `read` holds
        meant = mentioned(Notation(defined=names).plain(text))
    return names & ((read & {*CONSTANTS, *FUNCTIONS}) | (meant - read))


class Readings(dict[str, str]):
    """Each formula that was pasted, with what it was read as."""

    def read(self, notation: Notation, text: str) -> str:
        result = notation.plain(text)
        if result.strip() != text.strip() or not text.isascii():
            self[text.strip()] = re.sub(r"\w+|\S", lambda word: plain(word[0]), result.strip())
        return result


class FileNames:
    """The names under `[let]` and `[quantity]`, by their plain spelling."""

    def __init__(self, file: Table) -> None:
        self.let, self.named = file.table("let", optional=True), file.table("quantity", optional=True)
        self.definitions = defaultdict[str, list[str]](list)
        self.quantities = defaultdict[str, list[str]](list)
        for key in file.mapping("let"):
            self.definitions[head(key)].append(key)
        for key, data in self.named.data.items():
            with suppress(InputError):  # one such as "best-known" is for `of` and `than` alone
                if identifier(key) not in _RESERVED and data != {"value": key}:
                    self.quantities[identifier(key)].append(key)
        # A quantity is no function, so one named sum leaves sum(...) alone. But gamma(1 - x) could be a product.
        self.functions = {name for name in self.quantities if name in FUNCTIONS and name not in _LETTERS}
        self.hiding = {*self.definitions, *(self.quantities.keys() - self.functions)}

    def quantity(self, name: str) -> str:
        """Its key. A name that the file defines twice is refused where it is used."""
        first, *others = self.quantities[name]
        if others or name in self.definitions:
            self.named.fail(f"the file gives {quote(name)} two meanings: rename one", first)
        return first


@dataclass
class Resolved:
    """A quantity's table in the plain language, whose `let` has those of the file's definitions that it uses."""

    table: Table
    mentions: set[str] = field(default_factory=set)  # every name that its value depends on
    borrowed: set[str] = field(default_factory=set)  # those of them that are the file's
    parts: dict[str, str] = field(
        default_factory=dict
    )  # the quantities that a `value` names, with their keys


@dataclass
class Resolver:
    """For one claim. If that is a point of a curve, `varied` holds the name that it sets, with its value."""

    file: FileNames
    varied: Mapping[str, str]
    readings: Readings = field(default_factory=Readings)

    def resolve(self, quantity: Table, name: str = "") -> Resolved:
        """`name` is the quantity's, if it has one. In its own formula, that name keeps its outer meaning."""
        kind, rule = keys.kind_of(quantity), quantity.text("rule", "").strip()
        if rule in NAMED and rule in self.file.definitions:
            quantity.fail(f"{rule} is a named rule, and [let] defines it too: rename yours", "rule")
        if rule in NAMED or is_tabulated(quantity):  # these refuse any name that they have no use for
            return Resolved(quantity, own(quantity))
        mine, outer = own(quantity), self.file.hiding
        itself = {plain(name)} & {*CONSTANTS, *FUNCTIONS, *self.file.definitions}
        outer = outer - (itself - self.file.definitions.keys())
        notation = self._notation(quantity, mine, outer)
        data, formulas = self._in_plain(quantity, notation)
        let: dict[str, str] = dict(data.get("let", {}))
        meanings = {head(key): key for key in let}
        found = Resolved(quantity)
        waiting = [name for text in formulas for name in self._free("", text)]
        while waiting:
            if (word := waiting.pop()) in found.mentions:
                continue
            found.mentions.add(word)
            added: dict[str, str] = {}
            if word in meanings:
                waiting += self._free(meanings[word], let[meanings[word]])
            elif word in mine:
                continue
            elif word in self.varied:
                self._refuse_capture(quantity, {word}, f"the quantity {quote(name)}")
                added = {word: self.varied[word]}
            elif word in self.file.quantities and word not in itself:
                found.borrowed.add(word)
                if kind == "value":
                    found.parts[word] = self.file.quantity(word)
                else:
                    added = {word: self._constant(self.file.quantity(word), quantity, kind, notation)}
            elif word in self.file.definitions:
                found.borrowed.add(word)
                added = {key: self._shared(key, quantity, notation) for key in self.file.definitions[word]}
            let |= added
            waiting += [name for key, text in added.items() for name in self._free(key, text)]
        order = [key for key in self.file.let if key in let and head(key) not in mine]
        let = {key: let[key] for key in order} | let
        found.table = replace(quantity, data=data | ({"let": let} if let else {}))
        return found

    def _notation(self, quantity: Table, mine: set[str], outer: set[str]) -> Notation:
        """It is told which names are lists and which are functions, so that it can read a[k] and a_k."""
        indexed = {head(key): key for key in variables(quantity) if "[" in key}
        let = quantity.mapping("let")
        shared = {key: self.file.let.text(key) for key in self.file.let if head(key) in outer - mine}
        defined = dict.fromkeys(mine | outer | {*self.varied}, "") | shared | let
        return Notation([indexed.get(name, name) for name in mine - set(map(head, let))], defined)

    def _free(self, key: str, text: str) -> list[str]:
        """The names that a definition takes from outside itself. With no key, those of a formula."""
        names = mentioned(text) - set(signature(key)[1] if key else ())
        for name in sorted(_called(text) & names & self.file.functions - self.file.definitions.keys()):
            names.remove(name)
        return sorted(names)

    def _in_plain(self, quantity: Table, notation: Notation) -> tuple[dict[str, Any], list[str]]:
        """Its data, and the formulas in it that are no definitions."""
        data, formulas = dict(quantity.data), list[str]()

        def read(text: str) -> str:
            formulas.append(self.readings.read(notation, text))
            mentioned(formulas[-1])  # so that a mistake is reported at its key
            return formulas[-1]

        def read_range(table: Table, name: str) -> str:
            given = table.text(name) if isinstance(table.data[name], str) else table.texts(name)
            with table.blame(name):
                *ends, brackets = ranges.split(name, given)
                infinite = [end for end in ends if ranges.INFINITE.fullmatch(end)]
                formulas.extend(end.lstrip("-−+ ") for end in infinite if end.lstrip("-−+ ").isidentifier())
                lo, hi = (end if end in infinite else read(end) for end in ends)
            return f"{brackets[0]}{lo}, {hi}{brackets[1]}"

        for key in quantity:
            with quantity.blame(key):
                if key in keys.FORMULAS or (key == "where" and isinstance(data[key], str)):
                    data[key] = read(quantity.text(key))
                elif key == "where":
                    data[key] = list(map(read, quantity.texts(key)))
                elif key in keys.RANGES:
                    data[key] = {name: read_range(quantity.table(key), name) for name in quantity.table(key)}
                elif key == "let":
                    data[key] = {
                        name: self._definition(name, text, notation)
                        for name, text in quantity.mapping(key).items()
                    }
        return data, formulas

    def _definition(self, key: str, text: str, notation: Notation) -> str:
        result = self.readings.read(notation.with_parameters(signature(key)[1]), text)
        mentioned(result)  # as above
        return result

    def _shared(self, key: str, quantity: Table, notation: Notation) -> str:
        """A definition under `[let]`. It may use the quantity's own names, but not in place of a built-in."""
        text = self.file.let.text(key)
        with self.file.let.blame(key):
            result = self._definition(key, text, notation)
            names = set(self._free(key, result))
        functions = set[str]()
        with suppress(InputError):  # it has no meaning without the quantity's names
            functions = _called(Notation(signature(key)[1], self.file.hiding).plain(text)) & FUNCTIONS
        self._refuse_capture(quantity, names & own(quantity), f"{key}, under [let],", functions)
        return result

    def _refuse_capture(
        self, quantity: Table, names: set[str], user: str, called: Iterable[str] = ()
    ) -> None:
        """The claim defines these names, and a formula elsewhere in the file would take them from it."""
        for name in sorted(names & {*CONSTANTS, *called} - self.file.hiding):
            quantity.fail(f"{user} may mean the built-in {name}, which this claim's {name} hides: rename it")

    def _constant(self, key: str, quantity: Table, kind: str, notation: Notation) -> str:
        """The formula of a quantity that is just a `value`, which then counts as a definition."""
        other = self.file.named.table(key)
        if other.data.keys() != {"value"}:
            quantity.fail(f"the quantity {quote(key)} can be used only in a 'value', or under 'than'", kind)
        inner = self.resolve(other, key)
        names = set(inner.mentions)
        for name in inner.table.mapping("let").keys() & {*self.file.let}:
            if head(name) in inner.borrowed:  # an a_k that is an item there may be a name here
                with suppress(InputError):  # it is reported where the definition is read
                    names.update(self._free(name, self._definition(name, self.file.let.text(name), notation)))
        for name in sorted(names & own(quantity) - self.varied.keys()):
            quantity.fail(
                f"the quantity {quote(key)} uses another {name} than this one does, so it can be used only "
                "in a 'value', or under 'than'",
                kind,
            )
        return inner.table.text("value")
