"""A quantity's table, gathered from its name, a table's rows and the file's shared definitions."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from ..base.tomlfile import Place, Table
from ..forecast.rules import NAMED
from ..trusted.limits import quote
from ..trusted.syntax import plain
from . import names
from .quantities import HOLDERS, Quantity, kind_of, read_quantity, used_names

LOCATIONS = {"argmax": "maximum", "argmin": "minimum"}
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


class Subjects:
    def __init__(self, file: Table, folder: Path) -> None:
        self.file, self.folder = file, folder
        self.named, self.shared = file.table("quantity", optional=True), file.mapping("let")
        self.used = set[Place]()  # of the names that some claim's formulas use
        self.defined = list[tuple[Table, str]]()  # the names of the claim that is being read

    def given(self, table: Table, key: str) -> Table:
        """A quantity's table, given in place or by name."""
        if not isinstance(table.data.get(key), str):
            return _renamed(table.table(key), "constraints", "where")
        if not self.named.data:
            table.fail(f"no quantity is named {quote(table.text(key))}: name one under [quantity.NAME]", key)
        name = table.text(key) if table.text(key) in self.named else table.choice(key, self.named)
        return _renamed(self.named.table(name), "constraints", "where")

    def inherited(self, layers: list[Table], claim: Table, key: str) -> tuple[Table, bool]:
        """A quantity through the layers: a name replaces what came before, and a table adds to it.

        Also returns whether the claim is about where that quantity is reached.
        """
        subjects: list[Table] = []
        for layer in (layer for layer in layers if key in layer):
            kept = [] if isinstance(layer.data[key], str) else subjects
            subjects = [*kept, self.given(layer, key)]
        located = any(key in subject for subject in subjects for key in LOCATIONS)
        subjects = [part for subject in subjects for part in self._extremum(subject)]
        if sum("where" in subject for subject in subjects) > 1:
            subjects[-1].fail("the table has constraints too: list them all in each row instead", "where")
        whole = self._completed(merged(*subjects) if subjects else claim.table(key))
        self.refuse_hidden(whole, whole, "minus", "params", "free", *["instance"] * ("rule" in whole))
        tables = [subject.table(holder, optional=True) for subject in subjects for holder in HOLDERS]
        defined = [(table, name) for table in tables for name in table]
        used = used_names(whole, [name for _, name in defined])
        self.defined += defined
        self.used |= {(*table.place, name) for table, name in defined if name in used}
        return whole, located

    def refuse_hidden(self, subject: Table, table: Table, *keys: str) -> None:
        """The constants under these keys are read without the user's names, so an e there would be Euler's."""
        own = {*self._own_names(subject), *map(names.head, self.shared)}
        for key in keys:
            hidden = (name for text in names.texts(table.data.get(key)) for name in names.misread(text, own))
            for name in sorted(hidden):
                table.fail(
                    f"{quote(key)} cannot use your own {name}, which hides the built-in: rename it", key
                )

    def _extremum(self, subject: Table) -> list[Table]:
        """In place of an `argmax`, which is a formula or the name of a maximum, that maximum."""
        for key, kind in LOCATIONS.items():
            if key in subject and subject.text(key) in self.named and not names.variables(subject):
                if kind not in (named := self.given(subject, key)):
                    subject.fail(f"the quantity {quote(subject.text(key))} is not a {kind}", key)
                return [named, without(subject, key)]
            subject = _renamed(subject, key, kind)
        return [subject]

    def _own_names(self, subject: Table) -> set[str]:
        return {
            names.head(name) for holder in (*HOLDERS, "free") for name in subject.table(holder, optional=True)
        }

    def _completed(self, subject: Table) -> Table:
        """With those of the file's definitions that it uses and does not hide.

        Outside a `value`, a quantity that is one constant formula counts as such a definition, unless a name
        in it is hidden.
        """
        kind, rule = kind_of(subject), subject.text("rule", "").strip()
        if rule in NAMED or rule.lower().endswith((".csv", ".tsv", ".txt")):
            return subject
        own, let = self._own_names(subject), subject.mapping("let")
        own |= {"x1", "x2", "mu"} if rule else set()
        pool = {key: text for key, text in self.shared.items() if names.head(key) not in own}
        used = names.used(subject, pool | let)
        for name in self._parts(subject, used - set(map(names.head, pool))) if kind != "value" else ():
            other = self.named.table(name)
            if other.data.keys() == {"value"} and not own & names.used(other, self.shared):
                pool[name] = other.text("value")
        used = names.used(subject, pool | let)
        shared = {key: text for key, text in pool.items() if names.head(key) in used}
        return merged(made({"let": shared}, self.file), subject) if shared else subject

    def _parts(self, subject: Table, used: set[str]) -> list[str]:
        """The quantities among those names. One that is named like a built-in constant is not meant."""
        free = used - self._own_names(subject) - {"pi", "e", "inf"}
        text = " ".join([*subject.mapping("let").values(), *(subject.text(k, "") for k in names.FORMULAS)])
        return sorted(name for name in free if name in self.named and f"{name}(" not in text)

    def quantity(
        self, subject: Table, path: tuple[str, ...] = (), reached: list[str] | None = None
    ) -> Quantity:
        kind, parts = kind_of(subject), {}
        reached = [] if reached is None else reached
        if kind == "formula":
            subject.fail(
                "a 'formula' goes with a shape, such as is = \"increasing\"; or give a 'value'", kind
            )
        typed = kind in ("value", "maximum", "minimum", "inequality")
        for name in self._parts(subject, names.used(subject, subject.mapping("let"))) if typed else ():
            if kind != "value":
                subject.fail(
                    f"the quantity {quote(name)} can be used only in a 'value', or under 'than'", kind
                )
            if name in path or len(reached) >= MOST_PARTS:
                problem = (
                    "is defined in terms of itself"
                    if name in path
                    else f"is over the limit of {MOST_PARTS} parts"
                )
                subject.fail(f"the quantity {quote(name)} {problem}", kind)
            reached.append(name)
            part, located = self.inherited([made({"of": name}, subject)], subject, "of")
            if located or kind_of(part) == "inequality":
                subject.fail(f"the quantity {quote(name)} has no value that a formula can use", kind)
            parts[plain(name)] = self.quantity(part, (*path, name), reached)
        return read_quantity(subject, self.folder, parts)
