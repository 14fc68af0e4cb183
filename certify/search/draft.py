"""A tree under construction: a log that only grows, so that it can be written out at any moment."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..binary64.layout import Integers
from ..trusted.core import tree
from ..trusted.core.region import Region
from .bisection import HOLE, read_unfinished


class _Entry(NamedTuple):
    """Nodes are numbered as they appear. The halves of parents[i] are first + 2i and first + 2i + 1."""

    parents: NDArray[np.int32]
    sides: NDArray[np.uint8]
    first: int
    closed: NDArray[np.bool_]  # of the halves
    subtrees: dict[int, bytes]  # of nodes that are neither halved here nor plain leaves


class Draft:
    """Starts from a written tree with holes. Those are the nodes 0, 1, ..., and `roots` are their boxes."""

    def __init__(self, region: Region, written: bytes = bytes([HOLE])) -> None:
        holes = [(at, box) for at, box, _ in read_unfinished(region, written) if written[at] == HOLE]
        self.written, self.places, self.roots = written, [at for at, _ in holes], [box for _, box in holes]
        self.log: list[_Entry] = []

    @property
    def is_blank(self) -> bool:
        return self.written == bytes([HOLE]) and not self.log

    @property
    def nodes(self) -> int:
        return self.log[-1].first + len(self.log[-1].closed) if self.log else len(self.roots)

    def halved(
        self, parents: Integers, sides: NDArray[np.uint8], closed: NDArray[np.bool_], hints: dict[int, bytes]
    ) -> int:
        """`hints` are by position among the halves. Returns the number of the first half."""
        first = self.nodes
        self.log.append(
            _Entry(parents.astype(np.int32), sides, first, closed, {first + i: h for i, h in hints.items()})
        )
        return first

    def graft(self, subtrees: dict[int, bytes]) -> None:
        if subtrees:
            self.log.append(
                _Entry(
                    np.zeros(0, np.int32), np.zeros(0, np.uint8), self.nodes, np.zeros(0, np.bool_), subtrees
                )
            )

    def __bytes__(self) -> bytes:
        size, symbol = np.ones(self.nodes, np.int32), np.full(self.nodes, HOLE, np.uint8)
        subtrees = {node: data for entry in self.log for node, data in entry.subtrees.items()}
        size[list(subtrees)] = [len(data) for data in subtrees.values()]
        for parents, sides, first, closed, _ in reversed(self.log):
            size[parents] += size[first : first + len(closed)].reshape(-1, 2).sum(axis=1, dtype=np.int32)
            symbol[parents] = sides + 1
            symbol[first : first + len(closed)][closed] = tree.PLAIN
        count, start = len(self.roots), np.zeros(self.nodes, np.int32)
        start[:count] = np.cumsum(size[:count]) - size[:count]
        for parents, _, first, closed, _ in self.log:
            lower = slice(first, first + len(closed), 2)
            start[lower] = start[parents] + 1
            start[first + 1 : first + len(closed) : 2] = start[lower] + size[lower]
        grown = bytearray(int(size[:count].sum()))
        np.frombuffer(grown, np.uint8)[start] = symbol
        for node, data in subtrees.items():
            grown[start[node] : start[node] + len(data)] = data
        pieces, after = [], 0
        for at, begin, length in zip(self.places, start[:count].tolist(), size[:count].tolist(), strict=True):
            pieces += [self.written[after:at], bytes(grown[begin : begin + length])]
            after = at + 1
        return b"".join(pieces) + self.written[after:]
