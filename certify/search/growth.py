"""Branch and bound on one region, in rounds. A round halves the newest open boxes, on all workers."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..binary64.layout import SINGULAR, UPPER, Floats, Integers
from ..binary64.program import DEEPEST, Program, corners, program
from ..running.workers import Workers
from ..trusted import limits
from ..trusted.core import tree
from ..trusted.core.region import Region
from .confirm import confirm
from .draft import Draft
from .precise import Obstacle, Precise, centre
from .split import Boxes, assess, depths, exhausted, halve, halve_task, needed

TASK = 1024  # boxes
ROUND = 16  # tasks, on one machine; a fixed number, so that counterexamples do not depend on --jobs
BEAM = 8


def multiplier_hints(multipliers: Floats) -> dict[int, bytes]:
    rows = np.flatnonzero(multipliers.any(axis=1))
    return {int(i): bytes([tree.MULTIPLIERS]) + multipliers[i].astype(">f4").tobytes() for i in rows}


class Growth:
    """`tick` is told of each advance, and may raise to stop. `done` estimates the fraction of the work."""

    def __init__(
        self, source: str | Region, index: int, draft: Draft, tick: Callable[["Growth"], None]
    ) -> None:
        """The region is given itself, or is named as in `replay.Batch`, so that other processes can find it."""
        self.source, self.index, self.draft = source, index, draft
        self.tick: Callable[[], None] = lambda: tick(self)
        self.compiled = program(source, index) if isinstance(source, str) else Program(source)
        self.region = self.compiled.region
        self.precise = Precise(self.region, self.tick)
        self.stack: list[tuple[Integers, Boxes]] = []
        self.lookout: Callable[[Floats], None] = lambda points: None
        self.leaves = 0

    @property
    def done(self) -> float:
        waiting = sum(boxes.count for _, boxes in self.stack)
        return self.leaves / max(1, self.leaves + 8 * waiting)

    def grow(self, workers: Workers, lookout: Callable[[Floats], None], remote: bool) -> None:
        """Close every box, or raise an Obstacle. `lookout` is shown the most suspect points."""
        self.lookout = lookout
        self._plant()
        rounds, tasks = 0, max(ROUND, 4 * workers.size) if remote else ROUND
        while self.stack:
            numbers, boxes = self._take(tasks * TASK)
            rounds += 1
            if rounds == 1 or rounds % 32 == 0:
                self._dive(boxes)
            self._watch(boxes[np.argsort(-boxes.results[:, UPPER], kind="stable")[:: 1 + boxes.count // 256]])
            numbers, boxes = self._settle_in_arb(numbers, boxes)
            size = min(TASK, max(128, -(-boxes.count // workers.size)))
            parts = [slice(i, i + size) for i in range(0, boxes.count, size)]
            spread = workers.map if len(parts) > 1 else map
            if isinstance(self.source, str):
                answers = spread(halve_task, [(self.source, self.index, boxes[part]) for part in parts])
            else:
                answers = spread(partial(halve, self.compiled), [boxes[part] for part in parts])
            for part, (sides, halves, multipliers) in zip(parts, answers, strict=True):
                closed = self.compiled.closed(halves.results)
                first = self.draft.halved(numbers[part], sides, closed, multiplier_hints(multipliers))
                self._push(first + np.flatnonzero(~closed), halves[~closed])
                self.leaves += int(closed.sum())
            if self.draft.nodes > limits.TREE_BYTES // 2:
                box = tuple(boxes.sides[0].tolist())
                raise Obstacle("hard", box, centre(box, self.region.dimension))
            self.tick()

    def _plant(self) -> None:
        roots = self.draft.roots
        shallow = [i for i, box in enumerate(roots) if max(box, default=0) < 2 ** (DEEPEST + 1)]
        self.draft.graft(
            {i: self.precise.subtree(roots[i]) for i in sorted({*range(len(roots))} - {*shallow})}
        )
        sides = np.array([roots[i] for i in shallow], np.int64).reshape(len(shallow), self.compiled.sides)
        boxes, multipliers = assess(self.compiled, sides)
        multipliers = needed(self.compiled, boxes, multipliers)
        confirm(self.compiled, sides, boxes.results, multipliers)
        closed, hints = self.compiled.closed(boxes.results), multiplier_hints(multipliers)
        self.draft.graft({shallow[i]: hints.get(int(i), bytes([tree.PLAIN])) for i in np.flatnonzero(closed)})
        self._push(np.array(shallow, np.int64)[~closed], boxes[~closed])

    def _push(self, numbers: Integers, boxes: Boxes) -> None:
        if boxes.count:
            self.stack.append((numbers, boxes))

    def _take(self, most: int) -> tuple[Integers, Boxes]:
        taken, count = list[tuple[Integers, Boxes]](), 0
        while self.stack and count < most:
            taken.insert(0, self.stack.pop())
            count += len(taken[0][0])
        numbers, boxes = np.concatenate([n for n, _ in taken]), Boxes.joined([b for _, b in taken])
        self._push(numbers[:-most], boxes[:-most])
        return numbers[-most:], boxes[-most:]

    def _watch(self, boxes: Boxes) -> None:
        lows, highs = corners(boxes.sides[:, : self.region.dimension])
        self.lookout((lows + highs) / 2)

    def _settle_in_arb(self, numbers: Integers, boxes: Boxes) -> tuple[Integers, Boxes]:
        """Graft what only Arb can do, and return the other boxes."""
        rest = ~exhausted(self.compiled, boxes)
        for i in np.flatnonzero(~rest):
            self.draft.graft({int(numbers[i]): self.precise.subtree(tuple(boxes.sides[i].tolist()))})
        if self.region.chart:
            for i in np.flatnonzero(rest & (boxes.results[:, SINGULAR] > 0))[:200]:
                if leaf := self.precise.edge_leaf(tuple(boxes.sides[i].tolist())):
                    self.draft.graft({int(numbers[i]): leaf})
                    rest[i] = False
        return numbers[rest], boxes[rest]

    def _dive(self, boxes: Boxes) -> None:
        """Follow the worst boxes to the bottom. A tie or a singularity along a ridge would otherwise
        show only after the whole ridge had been split up. Nothing is kept."""
        path = []
        while boxes.count:
            order = np.lexsort((-depths(boxes.sides).sum(axis=1), -boxes.results[:, UPPER]))
            boxes = boxes[order[:BEAM]]
            path.append(boxes)
            spent = exhausted(self.compiled, boxes)
            if spent.any():
                self._watch(Boxes.joined(path))
                self.precise.subtree(tuple(boxes.sides[spent.argmax()].tolist()))
                return
            if self.region.chart and len(path) % 4 == 0:
                singular = boxes.results[:, SINGULAR] > 0
                boxes = boxes[
                    [
                        not (s and self.precise.edge_leaf(tuple(b)))
                        for s, b in zip(singular, boxes.sides.tolist(), strict=True)
                    ]
                ]
            if boxes.count:
                halves = halve(self.compiled, boxes).halves
                boxes = halves[~self.compiled.closed(halves.results)]
        self._watch(Boxes.joined(path))
