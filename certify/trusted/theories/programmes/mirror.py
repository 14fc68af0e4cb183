"""Whether a matrix is square, and symmetric. Two equal balls may hold different numbers, so formulas are compared."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

from flint import arb

from ...core.graph import Node, lift
from ...language.syntax import Tree
from ...limits import InputError, NotShown
from ..finite import values
from ..finite.definitions import Definitions
from ..finite.values import EXACT, OutOfWork, Table, Value
from .linear import ORDER

if TYPE_CHECKING:
    from ...language.scope import Scope


def square(value: Value) -> Sequence[Sequence[Value]]:
    rows: Sequence[Value] = value.items if type(value) is Table else [None]
    if any(
        type(row) is not Table or len(row.items) != len(rows) or Table in map(type, row.items) for row in rows
    ):
        raise InputError("a square matrix is needed here, such as [[1, 2], [2, 3]] or matrix(f, i, j, n)")
    if len(rows) > ORDER:
        raise OutOfWork(f"a matrix is over the limit of {ORDER} rows")
    return [row.items for row in rows]


class Mirror:
    """For the matrix that a tree gives, with these values of its local names."""

    def __init__(self, definitions: Definitions, tree: Tree, local: Mapping[str, Value]) -> None:
        self.definitions, self.tree, self.local = definitions, tree, local
        while (
            self.tree.kind == "name"
            and self.tree.text in definitions.let
            and self.tree.text not in self.local
        ):
            self.tree, self.local = definitions.let[self.tree.text][1], {}

    def are_alike(self, i: int, j: int, difference: Value) -> bool:
        """True only if the entries (i, j) and (j, i), which have values, are equal. They count from 0."""
        parts = getattr(difference, "terms", {"": difference}).values()
        if not all(type(x) is arb and x.contains(0) for x in parts):
            return False
        with suppress(NotShown, InputError):
            a, b = self._entry(i, j), self._entry(j, i)
            if not self._scope.exact_domains:  # a graph says nothing of an entry where it has no value itself
                return False
            if a is b:
                return True
            from ..derivation.identity import Identity
            from ..derivation.knowledge import Knowledge

            return Identity(Knowledge(), lambda _: ()).is_zero(a - b)
        return False

    @cached_property
    def _scope(self) -> Scope:
        return self.definitions.new_scope()

    @cached_property
    def _nodes(self) -> dict[str, Any]:
        def node(value: Value) -> Any:
            if type(value) is Table:
                return Table(list(map(node, value.items)), value.first)
            return lift(values.fraction(value)) if type(value) in EXACT else self._scope.dummy()

        return {name: node(value) for name, value in self.local.items()}

    @cached_property
    def _rows(self) -> Sequence[Sequence[Node]]:
        return square(self._written_out(self.tree, self._nodes))

    def _entry(self, i: int, j: int) -> Node:
        """Those of a `matrix` are built one at a time, so that it may be large."""
        if len(bound := self.definitions.binds(self.tree)) < 2:
            return self._rows[i][j]
        local = self._nodes | {bound[0]: lift(i + 1), bound[1]: lift(j + 1)}
        return self._written_out(self.tree.parts[0], local)  # type: ignore[no-any-return]

    def _written_out(self, tree: Tree, local: dict[str, Any]) -> Any:
        self._scope.notice("[")
        assert self._scope.finite
        return self._scope.finite.written_out(self._scope.builder(local), tree)
