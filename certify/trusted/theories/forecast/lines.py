"""The encoding lines/1: a line stands for an expert of whom a face asks nothing (proofs/line.md).

Regret is the mean of some R(y) over that expert's posterior y, and the mean of y is the prior. So regret is
within a bound if R(y) + s·(prior − y) is, for every y. The slope s is a hint, and may depend on all but y.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import count
from typing import NamedTuple

from ... import shape
from ...core import graph, tree
from ...core.graph import Node, coordinate
from ...core.region import Box, Condition, Region
from ...limits import Rejected
from ...statements.statement import Bound
from . import faces, model
from .model import ONE, ZERO, Instance

BASE = 3  # coordinates, on which the slope may depend; the posterior comes after them
UNIT = Fraction(1, 2**32)  # of a slope's coefficients
LARGEST = 2**52  # of those, in that unit
MOST_CELLS = 4_000  # of one face

Cell = tuple[Box, Sequence[int]]  # a part of the base, and the coefficients of 1 and of each coordinate there


class Line(NamedTuple):
    """A face on which one expert has a single posterior. The instance's regret is then R(y)."""

    instance: Instance
    gap: Node  # prior − y
    constraints: list[Condition]

    def regions(self, ceiling: Node, bound: Bound, cells: Sequence[Cell]) -> Iterator[Region]:
        excess, strict = bound.condition(ceiling)  # the bound is an upper one
        basis = (ONE, *map(coordinate, range(BASE)))
        for box, coefficients in cells:
            slope = graph.linear((UNIT * n, t) for n, t in zip(coefficients, basis, strict=True))
            region = Region(BASE + 1, Condition(excess + slope * self.gap, strict), self.constraints)
            region.root = (*box, *region.root[BASE:])
            yield region


def has_line(face: str) -> bool:
    """The faces 12 and 21 hold a number of each expert."""
    return face[:2] not in ("12", "21")


def line(face: str) -> Line:
    """The line is expert 2, unless the face holds one of that expert's numbers."""
    zero, one, halve_prior, _ = faces.read_name(face)
    line_is_first = "2" in face
    names = ("theta1", "theta2", "prior", *(("b", "rb") if line_is_first else ("a", "ra")))
    index = count()
    theta1, theta2, prior, a, r = (
        ZERO if name == zero else ONE if name == one else coordinate(next(index)) for name in names
    )
    prior = prior / 2 if halve_prior else prior
    y = coordinate(BASE)
    instance = model.given_posteriors(theta1, theta2, prior, faces.expert(a, r), [y])
    if line_is_first:
        pairs = [pair._replace(first=pair.second, second=pair.first) for pair in instance.pairs]
        instance = instance._replace(pairs=pairs)
    return Line(instance, prior - y, [] if theta1.fixed or theta2.fixed else [Condition(theta1 - theta2)])


def read_cells(steps: Sequence[Sequence[object]], listed: Sequence[str]) -> dict[str, list[Cell]]:
    """For each face that a step names, cells that cover its base. A step is ["line", face, tree, slopes]."""
    waiting = {face[:2]: face for face in listed if has_line(face)}
    cells = {}
    for step in steps:
        match step:
            case ["line", str(name), halvings, slopes] if name in waiting:
                cells[waiting.pop(name)] = _cells(halvings, slopes)
            case _:
                raise Rejected("each step must give a line to another face, and to one that can have it")
    return cells


def _cells(halvings: object, slopes: object) -> list[Cell]:
    sides = shape.listed(halvings, int, "a line's tree", 2 * MOST_CELLS)
    rows = shape.listed(slopes, list, "a line's slopes", MOST_CELLS)
    if not all(0 <= side <= BASE for side in sides):
        raise Rejected("a line's tree may halve only what the slope depends on")
    boxes = [box for box, _ in tree.leaves(Region(BASE, Condition(ZERO)), bytes(sides))]
    coefficients = [shape.listed(row, int, "a slope", BASE + 1) for row in rows]
    if len(boxes) != len(rows) or not all(
        len(row) > BASE and max(map(abs, row)) < LARGEST for row in coefficients
    ):
        raise Rejected("a line needs one slope for each cell, with four coefficients below 2^52")
    return list(zip(boxes, coefficients, strict=True))
