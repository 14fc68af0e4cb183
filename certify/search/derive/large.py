"""Boxes that take long: those with many leaves, which go to the compiled search, and those with costly leaves.

Their work is kept in a checkpoint.
"""

import hashlib
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from ...running import child
from ...running.run import Run
from ...trusted.core import graph
from ...trusted.core.region import Region
from ..bisection import Bisection, is_compiled
from ..checkpoint import Checkpoint
from .state import Stuck
from .survey import Halt, Survey

if TYPE_CHECKING:
    from ..draft import Draft

SAVE_EVERY = 10.0  # seconds
LIMITED = 30_000  # leaves, for a box that belongs to a close look at a tie


def _outline(steps: Sequence[graph.Node]) -> list[tuple[str, str, list[int]]]:
    def datum(node: graph.Node) -> object:
        if node.op in graph.OPERATORS:
            return [
                _outline(graph.walk(part)) if isinstance(part, graph.Node) else part for part in node.data[:4]
            ]
        return node.data

    index = {node: i for i, node in enumerate(steps)}
    return [(node.op, str(datum(node)), [index[a] for a in node.args]) for node in steps]


def fingerprint(region: Region) -> str:
    """Only a name: a tree that is resumed under a wrong one fails its check."""
    index = {node: i for i, node in enumerate(region.steps)}
    conditions = [(index[node], strict) for node, strict in (region.objective, *region.constraints)]
    return hashlib.sha256(repr((_outline(region.steps), conditions)).encode()).hexdigest()[:16]


class LargeBoxes:
    """The steps of a derivation are quickly found again, so a checkpoint holds only these trees."""

    def __init__(self, data: dict[str, Any], run: Run, request: dict[str, Any] | None = None) -> None:
        self.data, self.run, self.allowed = data, run, True
        self.looked: set[object] = set()  # the goals that were searched for a witness in floating point
        self.checkpoint = Checkpoint(
            run.output, (request or {"statement": data}) | {"encoding": "derivation/1"}
        )
        saved = self.checkpoint.load()
        self.written = dict(zip(saved.proof.get("regions", []), saved.trees, strict=False)) if saved else {}
        self.drafts: dict[str, Draft] = {}
        self.bisections: dict[str, Bisection] = {}
        self.saved = time.monotonic()
        self.finished = bool(saved and saved.proof.get("finished"))
        if self.finished:
            run.lift_time_limit()

    def save(self) -> None:
        with child.while_("saving"):
            trees = self.written | {name: bytes(draft) for name, draft in self.drafts.items()}
            trees |= {name: bisection.written() for name, bisection in self.bisections.items()}
            if trees or self.finished:
                proof = {"encoding": "derivation/1", "regions": list(trees), "finished": self.finished}
                self.checkpoint.save(self.data, proof, [*trees.values()])
        self.saved = time.monotonic()

    def _save_now_and_then(self) -> None:
        if time.monotonic() - self.saved > SAVE_EVERY:
            self.save()

    def bisect(self, survey: Survey, budget: int, tick: Callable[[], None]) -> bytes | None:
        """As `Survey.grow`. Where the compiled search cannot take over, this tree is the work to keep."""
        if self.checkpoint.path is None or self.suits(survey):
            return survey.grow(budget, tick)
        name = fingerprint(survey.region)
        if name in self.written and self.bisections.get(name) is not survey.bisection:
            survey.bisection.resume(self.written[name])
        self.bisections[name] = survey.bisection

        def saving_tick() -> None:
            self._save_now_and_then()
            tick()

        try:
            return survey.grow(budget, saving_tick)
        except Halt:
            del self.bisections[name]
            raise

    @staticmethod
    def suits(survey: Survey) -> bool:
        """Whether the compiled bounds have all of its operations."""
        return all(map(is_compiled, survey.region.steps))

    def grow(self, survey: Survey, limited: bool) -> bytes:
        """Raises Halt where it meets trouble."""
        from ..draft import Draft
        from ..floats import Floats
        from ..growth import Growth
        from ..precise import Obstacle

        region, name = survey.region, fingerprint(survey.region)
        draft = Draft(region, self.written[name]) if name in self.written else Draft(region)
        self.drafts[name] = draft

        def tick(growth: Growth) -> None:
            self._save_now_and_then()
            if limited and growth.leaves > LIMITED:
                raise Stuck("hard", survey.state)
            self.run.tick("search", growth.done, growth.leaves)

        def lookout(points: Floats) -> None:
            from .climbing import margins

            if len(points) and (room := margins(survey, points)).max() > 0:
                spot = survey.spot_at([Fraction(t) for t in points[room.argmax()]])
                if survey.troubled(spot) and survey.roomy():
                    raise Halt(spot, feasible=True)

        growth = Growth(region, 0, draft, tick)
        growth.precise.inspect = survey.watch
        try:
            with replace(self.run, scheduler=None).workers(compiled=True) as workers:
                growth.grow(workers, lookout, remote=False)
        except (Obstacle, Halt, Stuck) as trouble:
            del self.drafts[name]
            if not isinstance(trouble, Obstacle):
                raise
            survey.inspect(trouble.box, last=trouble.kind != "hard")
            raise Stuck("hard", survey.state, survey.spot_at(trouble.point)) from None
        return bytes(draft)
