"""The determinant and `psd` of a small matrix of formulas, written out for trees and derivations."""

from collections.abc import Callable
from functools import cache
from itertools import combinations

from ...core import graph, logic
from ...core.graph import Node, lift
from ...core.logic import RELATIONS, Literal, Logic
from ...limits import NotShown
from ..finite.values import Value
from .mirror import square

Indices = tuple[int, ...]
DETERMINANT, SEMIDEFINITE = 7, 4  # the most rows that are written out


def _minors(matrix: Value, most: int) -> tuple[Indices, Callable[[Indices, Indices], Node]]:
    if len(entries := square(matrix)) > most:
        raise NotShown

    @cache
    def minor(rows: Indices, columns: Indices) -> Node:
        """By Laplace's expansion along the first row."""
        terms = (
            ((-1) ** k, entries[rows[0]][j] * minor(rows[1:], columns[:k] + columns[k + 1 :]))
            for k, j in enumerate(columns)
        )
        return graph.linear(terms) if rows else lift(1)

    return tuple(range(len(entries))), minor


def determinant(matrix: Value) -> Node:
    indices, minor = _minors(matrix, DETERMINANT)
    return minor(indices, indices)


def semidefinite(matrix: Value) -> tuple[Logic, list[Node]]:
    """It is symmetric, and no principal minor is negative. Each entry is undefined wherever any of them is."""
    indices, minor = _minors(matrix, SEMIDEFINITE)
    mirrored = [(minor((i,), (j,)), minor((j,), (i,))) for i, j in combinations(indices, 2)]
    literals = [Literal(a - b, RELATIONS["="]) for a, b in mirrored if a is not b]
    for size in indices:
        literals += (
            Literal(minor(chosen, chosen), RELATIONS[">="]) for chosen in combinations(indices, size + 1)
        )
    return logic.all_of(literals), [literal.node for literal in literals]
