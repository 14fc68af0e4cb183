"""Subdivision trees, in preorder (docs/certificates.md). A tree names sides to halve, and no box."""

import struct
from collections.abc import Iterator
from fractions import Fraction
from math import inf
from typing import NamedTuple

from .. import limits
from ..limits import Rejected
from .region import Box, Region, halves

# The bytes 1, 2, ... halve the first side, the second, ... The others begin a leaf.
PLAIN, BOTH, EDGE, PRECISE, MULTIPLIERS = 0, 251, 253, 254, 255
Leaf = tuple[Box, bytes]  # with its hint, which is empty for a plain leaf


def leaf_sizes(region: Region) -> dict[int, int]:
    multipliers = 4 * len(region.constraints)
    return {PRECISE: 3, MULTIPLIERS: 1 + multipliers, BOTH: 3 + multipliers, EDGE: 18}


def leaves(region: Region, tree: bytes) -> Iterator[Leaf]:
    """Boxes that cover the root box, provided that the iteration runs to its end."""
    sizes = leaf_sizes(region)
    sides, pending, at, end = len(region.root), [(region.root, 0)], 0, len(tree)
    while pending:
        box, depth = pending.pop()
        while at < end and 0 < tree[at] <= sides:
            box, upper = halves(box, tree[at] - 1)
            at, depth = at + 1, depth + 1
            pending.append((upper, depth))
            if depth > limits.TREE_DEPTH:
                raise Rejected(f"a tree is deeper than the limit of {limits.TREE_DEPTH:,}")
        if at < end and tree[at] == PLAIN:
            at += 1
            yield box, b""
        elif at < end and tree[at] not in sizes:
            raise Rejected("a tree halves a side that its box does not have")
        elif at < end and at + sizes[tree[at]] <= end:
            start, at = at, at + sizes[tree[at]]
            yield box, tree[start:at]
        else:
            raise Rejected("a tree ends before it covers its box")
    if at != end:
        raise Rejected("a tree goes on after it has covered its box")


class LeafHint(NamedTuple):
    precision: int = 64
    multipliers: tuple[float, ...] = ()
    edge: tuple[int, Fraction] | None = None  # a variable, and the centre to expand it at


def read_hint(region: Region, raw: bytes) -> LeafHint:
    if not raw:
        return LeafHint()
    if raw[0] == PRECISE and 64 <= int.from_bytes(raw[1:]) <= limits.PRECISION:
        return LeafHint(precision=int.from_bytes(raw[1:]))
    if raw[0] == MULTIPLIERS:
        multipliers = struct.unpack(f">{len(region.constraints)}f", raw[1:])
        if all(0 <= m < inf for m in multipliers):
            return LeafHint(multipliers=multipliers)
    if raw[0] == BOTH:
        precise = read_hint(region, bytes([PRECISE]) + raw[1:3])
        return precise._replace(multipliers=read_hint(region, bytes([MULTIPLIERS]) + raw[3:]).multipliers)
    if raw[0] == EDGE and region.chart:
        variable, numerator, denominator = struct.unpack(">BqQ", raw[1:])
        if variable < len(region.chart.values) and denominator:
            return LeafHint(precision=128, edge=(variable, Fraction(numerator, denominator)))
    raise Rejected("a leaf has a hint that is out of range")
