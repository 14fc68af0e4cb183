"""All the trees of one proof: growing them in turn, and saving them on the way."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..base.outcome import Candidate
from ..running import child
from ..running.run import Run
from ..trusted.certificate import canonical
from ..trusted.replay import obligations
from . import small
from .checkpoint import Checkpoint
from .draft import Draft
from .floats import Floats
from .precise import Obstacle

if TYPE_CHECKING:
    from .growth import Growth

SAVE_EVERY = 10.0  # seconds


class Forest:
    def __init__(
        self, statement: dict[str, Any], proof: dict[str, Any], written: Sequence[bytes] = ()
    ) -> None:
        self.statement, self.proof = statement, proof
        self.source = canonical([statement, proof])
        found = obligations(self.source).regions
        self.drafts = (
            [Draft(r, t) for r, t in zip(found, written, strict=True)] if written else list(map(Draft, found))
        )

    @property
    def trees(self) -> list[bytes]:
        return [bytes(draft) for draft in self.drafts]

    def save(self, checkpoint: Checkpoint) -> None:
        with child.while_("saving"):
            checkpoint.save(self.statement, self.proof, self.trees)

    def candidate(self, checkpoint: Checkpoint) -> Candidate:
        """Of a forest that is complete."""

        def keep() -> Path | None:
            self.save(checkpoint)
            return checkpoint.path

        found = Candidate.of(self.statement, self.proof, self.trees)
        return replace(found, keep=keep, forget=checkpoint.discard)

    def grow(self, run: Run, checkpoint: Checkpoint, lookout: Callable[[int, Floats], None]) -> None:
        saved, finished = time.monotonic(), 0
        unfinished = [index for index, draft in enumerate(self.drafts) if draft.roots]

        def tick(growth: "Growth") -> None:
            nonlocal saved
            if time.monotonic() - saved > SAVE_EVERY:
                self.save(checkpoint)
                saved = time.monotonic()
            done = (unfinished.index(growth.index) + growth.done) / len(unfinished)
            run.tick("search", done, finished + growth.leaves)

        if self.statement["kind"] in ("maximum", "minimum") and all(draft.is_blank for draft in self.drafts):
            found = [small.tree(region, run) for region in obligations(self.source).regions]
            if all(found):
                self.drafts = [
                    Draft(r, t)
                    for r, t in zip(obligations(self.source).regions, filter(None, found), strict=True)
                ]
                return
        from .growth import Growth

        with run.workers(compiled=True) as workers:
            for index in unfinished:
                growth = Growth(self.source, index, self.drafts[index], tick)
                try:
                    growth.grow(workers, partial(lookout, index), remote=bool(run.scheduler))
                except Obstacle as obstacle:
                    obstacle.region = index
                    raise
                finished += growth.leaves
