"""A statement's own names as syntax trees, and what each of them depends on."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cache, lru_cache
from hashlib import sha256
from itertools import product
from math import prod
from typing import TYPE_CHECKING, NamedTuple

from flint import fmpq

from ... import functions, limits
from ...language import syntax
from ...language.syntax import BINDERS, FINITE_FORMS, LOOPS, MATRIX_FORMS, Tree
from ...limits import InputError, quote
from .values import Table, Value

if TYPE_CHECKING:
    from ...language.scope import Scope

ENTRIES = 1_000_000  # of one list of numbers, of one matrix, and of all indexed variables together
SHOWN = 200  # characters; a longer list of numbers is shown by its size and its digest
_DATUM = r"-?[0-9]{1,999}+(?:/[1-9][0-9]{0,999}+|(?:\.[0-9]{1,999}+)?(?:[eE][-+]?[0-9]{1,4}+)?)"
_ROW = rf"\[ ?{_DATUM}(?: ?, ?{_DATUM})*+ ?\]"
DATA = re.compile(rf"{_ROW}|\[ ?{_ROW}(?: ?, ?{_ROW})*+ ?\]")  # a list of plain numbers, or of rows of them


def literal(text: str) -> int | fmpq:
    """A decimal, or a fraction of whole numbers, whose form has been checked."""
    top, _, bottom = text.strip().partition("/")
    digits, _, exponent = top.lower().partition("e")
    if len(top) > limits.DIGITS or abs(int(exponent or 0)) > limits.EXPONENT:
        raise InputError(f"{quote(text)} is over the limit of {limits.DIGITS:,} digits, or its exponent")
    units, _, decimals = digits.partition(".")
    place = int(exponent or 0) - len(decimals)
    value = fmpq(int(units + decimals) * 10 ** max(place, 0), int(bottom or 1) * 10 ** max(-place, 0))
    return int(value.p) if value.q == 1 else value


@lru_cache(maxsize=16)
def _data(text: str) -> Table:
    """Of a text that fits DATA. Such a list needs no syntax tree, so it may be long."""
    limits.at_most(ENTRIES, text.count(",") + 1, "numbers in a list")
    rows = [Table(list(map(literal, row.split(",")))) for row in re.findall(r"\[([^][]*)\]", text)]
    return Table(rows) if text.count("[") > 1 else rows[0]


class Variable(NamedTuple):
    """A declaration such as n or r[1..10][0..3]. A plain variable has no axes, and one entry."""

    name: str
    axes: Sequence[range]

    @staticmethod
    def of(key: str) -> Variable:
        ends = re.findall(r"\[(-?[0-9]+)\.\.(-?[0-9]+)\]", key)
        axes = [range(int(first), int(last) + 1) for first, last in ends]
        if not all(axes):
            raise InputError(f"the indices of {quote(key)} must go up")
        return Variable(key.partition("[")[0], axes)

    @property
    def size(self) -> int:
        return prod(map(len, self.axes))

    def entries(self) -> list[str]:
        return [self.name + "".join(f"[{k}]" for k in index) for index in product(*self.axes)]

    def filled(self, values: Iterator[Value], axis: int = 0) -> Value:
        """Its value, from those of its entries in order."""
        if axis == len(self.axes):
            return next(values)
        return Table([self.filled(values, axis + 1) for _ in self.axes[axis]], self.axes[axis].start)


class Definitions:
    """`let` holds the functions, and the named formulas as functions with no parameters."""

    def __init__(
        self, scope: type[Scope], variables: tuple[str, ...], let: tuple[tuple[str, str], ...]
    ) -> None:
        self.given = (scope, variables, let)
        self.new_scope: Callable[[], Scope] = lambda: scope(variables, dict(let))
        self.variables = {variable.name: variable for variable in map(Variable.of, variables)}
        self.size = sum(variable.size for variable in self.variables.values())
        limits.at_most(ENTRIES, self.size, "variables")
        heads = [(*syntax.signature(key), text) for key, text in let]
        self.own = {*self.variables, *(name for name, _, _ in heads)}
        data = {name: text for name, parameters, text in heads if not parameters and DATA.fullmatch(text)}
        self.data = {name: _data(text) for name, text in data.items()}
        heads = [head for head in heads if head[0] not in data]
        limits.at_most(limits.FORMULA_LENGTH, sum(len(text) for *_, text in heads), "characters of formula")
        self.let = {name: (parameters, self.parse(text, parameters)) for name, parameters, text in heads}
        self.texts = {name: body.text for name, (_, body) in self.let.items()}
        self.texts |= {name: _shown(text, self.data[name]) for name, text in data.items()}
        self.mentioned: dict[str, frozenset[str]] = {}
        self.reach, self.varied = cache(self._reach), cache(self._varied)
        for name, (parameters, body) in self.let.items():
            if self.is_recursive(name) and not (parameters and {"where", *LOOPS, "sum"} & self.reach(name)):
                raise InputError(f"{name} is defined in terms of itself, with no case that ends it")
            self.refuse_capture(body, parameters)

    def __reduce__(self) -> tuple[type[Definitions], tuple[object, ...]]:
        """An audit sends its claims from one process to another."""
        return Definitions, self.given

    def parse(self, text: str, parameters: Sequence[str] = ()) -> Tree:
        return syntax.parse(text, lambda name: name in parameters or name in self.own)

    def binds(self, tree: Tree) -> tuple[str, ...]:
        """The names that a call binds in its first argument. They are its next arguments."""
        if tree.kind != "call" or tree.words[0] in self.own:
            return ()
        count = 2 if tree.words[0] == "matrix" else 1 if tree.words[0] in (*BINDERS, *LOOPS) else 0
        return tuple(part.text for part in tree.parts[1 : 1 + count])

    def free(self, tree: Tree) -> frozenset[str]:
        """The names that a tree uses and does not bind, with "[" if it has a list or an index."""
        if tree.text not in self.mentioned:
            bound = self.binds(tree)
            parts = [self.free(part) for part in (*tree.parts[:1], *tree.parts[1 + len(bound) :])]
            parts[:1] = [first.difference(bound) for first in parts[:1]]
            word = (
                tree.words if tree.kind in ("name", "call") else "[" if tree.kind in ("list", "index") else ""
            )
            self.mentioned[tree.text] = frozenset(word).union(*parts)
        return self.mentioned[tree.text]

    def _reach(self, name: str) -> frozenset[str]:
        """The names that a definition uses, by itself or through others."""
        found: set[str] = set()
        pending = [name]
        while pending:
            if (other := pending.pop()) in self.let:
                parameters, body = self.let[other]
                pending += (new := self.free(body).difference(parameters, found))
                found |= new
        return frozenset(found)

    def needs(self, tree: Tree, local: Collection[str] = ()) -> frozenset[str]:
        """Every name but the local ones on which the value of a tree depends."""
        names = self.free(tree).difference(local)
        return names.union(*map(self.reach, names))

    def is_of_roots(self, tree: Tree, local: Collection[str]) -> bool:
        """Whether a call takes a part of a complex number that comes from `polyroots`."""
        is_part = tree.kind == "call" and tree.words[0] in {"abs", "re", "im", "conj"} - self.own - {*local}
        return is_part and "polyroots" in self.needs(tree, local) - self.own

    def is_recursive(self, name: str) -> bool:
        return name in self.reach(name)

    def is_finite(self, names: Collection[str]) -> bool:
        """Whether any of the names belongs to this theory."""
        return any(
            name in self.data
            or self.is_recursive(name)
            or (name in self.variables and self.variables[name].axes)
            or (name not in self.own and name in ("[", *FINITE_FORMS))
            for name in names
        )

    def lemmas(self, tree: Tree, local: Collection[str]) -> list[str]:
        """The pages of proofs/ on which the value of a tree may rest."""
        names = self.needs(tree, local) - self.own - {"[", "sum", "min", "max", "where", *FINITE_FORMS}
        found = ["operators"] * bool(names & {*BINDERS, "inf"}) + ["derivatives"] * ("diff" in names)
        found += ["complex"] * ("I" in names)
        macros = filter(None, map(functions.built_in, sorted(names - {*BINDERS, "inf", "diff"})))
        found += ["matrices"] * bool({*MATRIX_FORMS} & (self.needs(tree, local) - self.own))
        return ["finite", *found, *(macro.lemma for macro in macros if macro.lemma)]

    def refuse_capture(self, tree: Tree, local: Sequence[str] = (), bound: Sequence[str] = ()) -> None:
        """A definition keeps its own x. Where another x is bound, a reader would take it for that one.

        Nor may a function differentiate in a variable on which an argument depends.
        """
        if tree.kind in ("name", "call") and (name := tree.words[0]) not in (*local, *bound):
            for x in self.reach(name).intersection(bound, self.variables):
                advice = f"define {name}({x}), or rename one"
                tree.fail(f"{name} uses the outer {x}, not the one that is bound here: {advice}")
            given = (x for part in tree.parts for x in self.needs(part, (*local, *bound)))
            for x in sorted(self.varied(name).intersection(given)) if self.varied(name) else ():
                advice = f"make {x} a parameter too"
                tree.fail(f"an argument depends on {x}, so it is unclear what varies in {name}: {advice}")
        inner = (*bound, *self.binds(tree), *self._differentiates(tree).intersection(local))
        for index, part in enumerate(tree.parts):
            self.refuse_capture(part, local, bound if index else inner)

    def _differentiates(self, tree: Tree) -> set[str]:
        """The x of diff(f, x). If it is a local name, it is bound anew in f."""
        is_diff = tree.kind == "call" and tree.words[0] == "diff" and "diff" not in self.own
        return {part.text for part in tree.parts[1:2] if is_diff}

    def _varied(self, name: str) -> frozenset[str]:
        """The variables in which a function differentiates, itself or through those that it hands a parameter to.

        An argument is evaluated before the call, so such a derivative would take it for a constant.
        """
        found: set[str] = set()
        seen: set[str] = set()
        pending = [name] if "diff" in self.reach(name) else []
        while pending:
            if (other := pending.pop()) not in seen and other in self.let:
                seen.add(other)
                parameters, body = self.let[other]
                for part, local in self._parts(body, parameters):
                    found |= {x.partition("[")[0] for x in self._differentiates(part)}.difference(local)
                    if part.kind == "call" and not self.free(part).isdisjoint(parameters):
                        pending.append(part.words[0])
        return frozenset(found.intersection(self.variables))

    def _parts(self, tree: Tree, local: Sequence[str]) -> Iterator[tuple[Tree, Sequence[str]]]:
        """The tree and all those in it, each with the local names around it."""
        yield tree, local
        for index, part in enumerate(tree.parts):
            yield from self._parts(part, local if index else (*local, *self.binds(tree)))


def _shown(text: str, table: Table) -> str:
    plain = text.replace(" ", "").replace(",", ", ")
    if len(plain) <= SHOWN:
        return plain
    rows = f" in {len(table.items):,} rows" if type(table.items[0]) is Table else ""
    return f"a list of {text.count(',') + 1:,} numbers{rows} (sha256:{sha256(plain.encode()).hexdigest()})"


_remembered: Callable[..., Definitions] = lru_cache(maxsize=16)(Definitions)


def definitions_of(scope: Scope) -> Definitions:
    """The same object for the same names, as long as it is remembered."""
    return _remembered(type(scope), tuple(sorted(scope.declared)), tuple(sorted(scope.let.items())))
