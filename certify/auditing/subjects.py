"""A claim's quantities, gathered from their names, a table's rows and the file's shared definitions."""

from collections.abc import Mapping, Set
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from ..base import numbers
from ..base.project import Project
from ..base.tomlfile import Place, Table
from ..formats.notation import Notation
from ..formats.notation.source import is_math
from ..trusted.language.syntax import plain
from ..trusted.limits import InputError, quote
from ..trusted.statements.statement import number
from . import keys, names
from .exact import Digits
from .names import FileNames, Resolved, Resolver
from .quantities import Quantity, read_quantity

MOST_PARTS = 100  # quantities that one uses, counted as often as they are reached


def merged(*tables: Table) -> Table:
    """Later tables override earlier ones, key by key and at any depth. Each value keeps its line."""
    place, lines = tables[-1].place, dict[Place, int]()

    def put(into: dict[str, Any], table: Table, values: dict[str, Any], *keys: str) -> None:
        for key, value in values.items():
            lines[(*place, *keys, key)] = table.line(*keys, key)
            if isinstance(value, dict):
                into[key] = into[key] if isinstance(into.get(key), dict) else {}
                put(into[key], table, value, *keys, key)
            else:
                into[key] = value

    data: dict[str, Any] = {}
    for table in tables:
        put(data, table, table.data)
    return Table(tables[-1].file, data, place, lines | {place: tables[-1].line()})


def without(table: Table, *keys: str) -> Table:
    return replace(table, data={key: value for key, value in table.data.items() if key not in keys})


def made(data: dict[str, Any], table: Table, *keys: str | int) -> Table:
    """A table that the file implies at that place."""
    return replace(table, data=data, place=(*table.place, *keys))


def _renamed(table: Table, old: str, new: str) -> Table:
    if old not in table:
        return table
    if new in table:
        table.fail(f"{quote(old)} and {quote(new)} do not go together", old)
    table = merged(table)
    table.lines[(*table.place, new)] = table.line(old)
    return replace(table, data=without(table, old).data | {new: table.data[old]})


def given(file: FileNames, table: Table, key: str) -> Table:
    """A quantity's table, given in place or by name."""
    if not isinstance(table.data.get(key), str):
        return _renamed(table.table(key), "constraints", "where")
    if not file.named.data:
        table.fail(f"no quantity is named {quote(table.text(key))}: name one under [quantity.NAME]", key)
    name = table.text(key) if table.text(key) in file.named else table.choice(key, file.named)
    return _renamed(file.named.table(name), "constraints", "where")


class Subject(NamedTuple):
    resolved: Resolved
    located: bool  # whether the claim is about where the quantity is reached

    @property
    def table(self) -> Table:
        return self.resolved.table

    @property
    def kind(self) -> str:
        return keys.kind_of(self.table)


class Subjects:
    """Reads the quantities of one claim. For a point of a curve, `varied` is the name that it sets, and to what."""

    def __init__(self, file: FileNames, project: Project, varied: Mapping[str, str]) -> None:
        self.file, self.project, self.varied = file, project, varied
        self.resolver = Resolver(file, varied)
        self.defined = list[tuple[Table, str]]()  # each name that the quantities define, with its table
        self.used = set[Place]()  # of those that their formulas use
        self.reached = 0  # parts

    def inherited(self, layers: list[Table], claim: Table, key: str) -> Subject:
        """A quantity through the layers: a name replaces what came before, and a table adds to it."""
        tables, name = list[Table](), ""
        for layer in (layer for layer in layers if key in layer):
            if isinstance(layer.data[key], str):
                tables, name = [], layer.text(key)
            tables.append(given(self.file, layer, key))
        located = self._is_located(tables)
        own = {name for table in tables for name in names.own(table)}
        tables = [part for table in tables for part in self._extremum(table, own)]
        if sum("where" in table for table in tables) > 1:
            tables[-1].fail("the table has constraints too: list them all in each row instead", "where")
        whole = self._at_point(merged(*tables) if tables else claim.table(key))
        resolved = self.resolver.resolve(whole, name)
        self.read_constants(whole, whole, *(k for k in keys.CONSTANTS if k != "instance" or "rule" in whole))
        holders = [table.table(holder, optional=True) for table in tables for holder in keys.HOLDERS]
        self.defined += [(holder, name) for holder in holders for name in holder]
        self.used |= {
            (*h.place, name) for h in holders for name in h if names.head(name) in resolved.mentions
        }
        reached = self.varied.keys() & resolved.mentions - _ranging(whole)  # in whichever quantity it was set
        self.used |= {(*holder.place, name) for holder, name in self.defined if names.head(name) in reached}
        return Subject(resolved, located)

    def is_rule(self, layers: list[Table]) -> bool:
        return any("rule" in given(self.file, layer, "of") for layer in layers if "of" in layer)

    def _is_located(self, tables: list[Table]) -> bool:
        """Refuses the keys that an `argmax` would pass over."""
        first = next((i for i, table in enumerate(tables) if table.data.keys() & keys.LOCATIONS), None)
        if first is None:
            return False
        for index, table in enumerate(tables):
            if "minus" in table:
                table.fail("'minus' does not go with an 'argmax' or 'argmin': add it to 'printed'", "minus")
            if index > first:
                keys.refuse_others(table, (*keys.LOCATIONS.values(),), (), "the table's 'argmax' or 'argmin'")
        return True

    def _extremum(self, table: Table, own: set[str]) -> list[Table]:
        """In place of an `argmax`, which is a formula or the name of a maximum, that maximum."""
        for key, kind in keys.LOCATIONS.items():
            is_name = (
                key in table and table.text(key) in self.file.named and plain(table.text(key)) not in own
            )
            if is_name and not names.variables(table):
                if kind not in (named := given(self.file, table, key)):
                    table.fail(f"the quantity {quote(table.text(key))} is not a {kind}", key)
                return [named, without(table, key)]
            table = _renamed(table, key, kind)
        return [table]

    def _at_point(self, quantity: Table) -> Table:
        """With the curve's value for its name, wherever the quantity gives that name a value of its own."""
        data = dict(quantity.data)
        for holder in (holder for holder in ("let", "params") if holder in quantity):
            data[holder] = {
                key: text if plain(key) in _ranging(quantity) else self.varied.get(plain(key), text)
                for key, text in quantity.mapping(holder).items()
            }
        for value in self.varied.values():
            self.read_constants(quantity, made({"points": value}, quantity), "points")
            with quantity.blame():
                number(numbers.text(value))
        return replace(quantity, data=data)

    def read_constants(self, quantity: Table, table: Table, *constants: str) -> None:
        """Those under these keys are read without the user's names, so an e there would be Euler's."""
        own = names.own(quantity) | self.file.hiding
        for key in constants:
            for text in names.texts(table.data.get(key)):
                for name in sorted(names.misread(text, own)):
                    table.fail(
                        f"{quote(key)} cannot use your own {name}, which hides the built-in: rename it", key
                    )
                if not Digits.match(text) or (key != "printed" and is_math(text)):
                    with suppress(InputError):  # it is reported where the constant is read
                        self.resolver.readings.read(Notation(), text)

    def quantity(
        self, subject: Subject, path: tuple[str, ...] = (), hidden: Set[str] = frozenset()
    ) -> Quantity:
        """`path` has the quantities that this one is a part of, and `hidden` the names that those define."""
        table, parts = subject.table, {}
        if subject.kind == "formula":
            table.fail(
                "a 'formula' goes with a shape, such as is = \"increasing\"; or give a 'value'", "formula"
            )
        own = names.own(table) - subject.resolved.borrowed - self.varied.keys()
        for name, key in sorted(subject.resolved.parts.items()):
            self.reached += 1
            if name in path:
                table.fail(f"the quantity {quote(key)} is defined in terms of itself", "value")
            if self.reached > MOST_PARTS:
                table.fail(f"the quantity {quote(key)} is over the limit of {MOST_PARTS} parts", "value")
            part = self.inherited([made({"of": key}, table)], table, "of")
            if part.located or part.kind == "inequality":
                table.fail(f"the quantity {quote(key)} has no value that a formula can use", "value")
            for other in sorted(part.resolved.borrowed & (own | hidden)):
                table.fail(
                    f"the quantity {quote(key)} uses the file's {other}, and not this claim's: rename one, "
                    f"or write that quantity out with its own {other}",
                    "value",
                )
            parts[name] = self.quantity(part, (*path, name), own | hidden)
        return read_quantity(table, self.project, parts)


def _ranging(quantity: Table) -> set[str]:
    """The names that range over many values."""
    return {plain(name) for key in (*keys.RANGES, "free") for name in quantity.table(key, optional=True)}
