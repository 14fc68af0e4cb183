"""Proving leaves in Arb. A batch carries its statement, so any process can rebuild the region from it."""

import json
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from flint import ctx

from .certificate import read_hints, read_statement
from .core.bound import Bounder
from .core.graph import OPERATORS
from .core.region import Box, Region, halves
from .core.tree import Leaf, LeafHint, read_hint
from .limits import Rejected
from .statements.statement import Obligations

SPARE_BOXES = 64  # how many more boxes the checker may spend on a leaf that does not close as it is


class Batch(NamedTuple):
    source: str  # JSON: the statement, and the proof without its trees
    region: int
    leaves: Sequence[Leaf]
    cases: range = range(0)  # in place of leaves


class Arithmetic(NamedTuple):
    """`prove` returns the number of leaves or cases in a batch once it has proved them all, or raises Rejected."""

    name: str
    assumptions: tuple[str, ...]
    prove: Callable[[Batch], int]


@lru_cache(maxsize=4)
def obligations(source: str) -> Obligations:
    statement, proof = json.loads(source)
    return read_statement(statement).obligations(read_hints(proof))


class Prover:
    def __init__(self, region: Region) -> None:
        self.region, self.bounders = region, dict[int, Bounder]()

    def closes(self, box: Box, hint: LeafHint) -> bool:
        with ctx.workprec(hint.precision):
            if hint.edge and self.region.chart:
                from .theories import edge  # loaded only for the leaves that ask for it

                if edge.closes(self.region.chart, box, *hint.edge, self.region.objective.strict):
                    return True
            if hint.precision not in self.bounders:
                self.bounders = {hint.precision: Bounder(self.region)}  # one at a time: they can be large
            return self.bounders[hint.precision].closes(box, hint.multipliers)

    def proves(self, leaf: Box, hint: LeafHint) -> bool:
        """Halving the widest side a few more times absorbs what the two arithmetics round differently."""
        pending = [leaf]
        for _ in range(1 + SPARE_BOXES):
            if not self.closes(box := pending.pop(), hint):
                if self.region.dimension == 0:  # an operator's last digits vary with the method
                    has_operator = any(node.op in OPERATORS for node in self.region.steps)
                    return has_operator and self.closes(box, hint._replace(precision=2 * hint.precision))
                pending += halves(box, box.index(min(box[: self.region.dimension])))
            if not pending:
                return True
        return False


def prove_in_arb(batch: Batch) -> int:
    todo = obligations(batch.source)
    if todo.prove_cases:
        todo.prove_cases(batch.cases)
        return len(batch.cases)
    region = todo.regions[batch.region]
    prover = Prover(region)
    for box, raw in batch.leaves:
        if not prover.proves(box, read_hint(region, raw)):
            raise Rejected(f"a leaf of tree {batch.region + 1} does not establish the bound")
    return len(batch.leaves)


ARB = Arithmetic("arb", (), prove_in_arb)
Map = Callable[[Callable[[Batch], int], Iterable[Batch]], Iterable[int]]
