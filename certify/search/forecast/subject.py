"""A statement about a rule's regret, as the search sees it."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, partial
from itertools import accumulate, zip_longest
from typing import Any, cast

import numpy as np
from flint import ctx

from ...base import numbers
from ...base.outcome import GaveUp
from ...running.run import Run
from ...trusted.certificate import read_hints
from ...trusted.core import graph
from ...trusted.core.graph import Node
from ...trusted.core.point import on_box
from ...trusted.core.region import Condition
from ...trusted.limits import NotShown
from ...trusted.statements.statement import Hints, read_bounds
from ...trusted.theories.forecast import faces, lines, losses, model
from ...trusted.theories.forecast.regret import Regret
from ..bisection import HOLE
from ..climb import Terrain
from ..floats import Evaluator
from ..precise import Obstacle
from ..subject import Subject, Witness, shown

EARLIER = dict.fromkeys(["lines/1", "informed/1", "pairs/1"], "extreme-states/1") | {
    "blackwell/2": "blackwell/1"
}
HUGE = 1000  # under log loss, a regret of this much stands for an infinite one


def _height(statement: Regret, instance: model.Instance) -> Node:
    """The regret, but finite, so that the search can climb to where it is not."""
    if isinstance(statement.loss, losses.LogLoss):
        return losses.floored(instance, statement.forecast)
    return statement.loss.regret(instance, statement.forecast)


def _general_terrain(statement: Regret) -> Terrain:
    t = [graph.coordinate(i) for i in range(7)]
    chances = [(1 - t[0]) * (1 - t[1]), (1 - t[0]) * t[1], t[0] * (1 - t[2]), t[0] * t[2]]
    regret = _height(statement, model.general(list(zip(chances, t[3:], strict=True))))
    values = dict(zip(faces.PARAMETERS["general"].split(), chances + t[3:], strict=True))
    return Terrain(7, regret, [], values, weighted=True)


class RegretSubject(Subject):
    """The height is the regret."""

    statement: Regret

    def __init__(self, data: dict[str, Any], whole_box: bool = False) -> None:
        super().__init__(data, whole_box)
        if isinstance(self.statement.loss, losses.LogLoss):
            self.infinite = HUGE

    @cached_property
    def proof(self) -> dict[str, Any]:
        if self.statement.forecast.formula.fixed and self.statement.first_forecast.formula.fixed:
            return {"encoding": "constant/1"}
        return self._faces if self.statement.setting.signals != "general" else {}

    @cached_property
    def _faces(self) -> dict[str, Any]:
        s = self.statement
        if s.setting.signals == "blackwell":
            encoding = "blackwell/2"
        elif self.whole_box:
            encoding = "whole-box/1"
        else:
            encoding = "informed/1" if s.forecast.adds_logits else "pairs/1"
        rule = s.forecast_for(Hints(encoding))
        shown = {"swap": rule.swaps, "mirror": rule.mirrors}
        return {"encoding": encoding, "symmetries": [name for name in shown if shown[name]]}

    @property
    def method(self) -> str | None:
        encoding = self.proof.get("encoding", "")
        return EARLIER.get(encoding, encoding) or None

    def resume(self, proof: dict[str, Any]) -> None:
        if self.proof.get("encoding") in EARLIER:
            self.proof = self._faces = {key: proof[key] for key in (*self._faces, "steps") if key in proof}
            vars(self).pop("terrains", None)

    def planted(self, data: dict[str, Any], run: Run) -> Sequence[bytes]:
        """A line stands for an expert on each face where slopes are found. Those faces are then complete."""
        s = self.statement
        if self.proof["encoding"] not in ("informed/1", "pairs/1"):
            return ()
        if s.uses_mean and s.forecast.formula.op == "settle":
            return ()  # it has no value where μ is 0 or 1, and no slope makes up for that
        run.tick("search", 0, 0)
        from .lines import Planter  # it loads the compiled bounds

        bound = read_bounds(data["bounds"])[-1]
        target = numbers.as_float(numbers.approximate(bound.value.text))
        hints = read_hints(self.proof)
        steps, trees = list[list[object]](), list[bytes]()
        for face, name in zip_longest(s.faces(hints)[0], s.face_names(hints)):
            own = [bytes([HOLE])]
            if name and lines.has_line(name) and face.dimension > lines.BASE + 1:
                line = lines.line(name)
                ceiling = s.loss.ceiling(line.instance, s.forecast)
                with suppress(NotShown):
                    halvings, slopes, own = Planter(
                        line, ceiling, bound, target, partial(run.tick, "search", 0)
                    ).plant()
                    steps.append(["line", name[:2], halvings, slopes])
            trees += own
        if steps:
            self.proof = self._faces = self.proof | {"encoding": "lines/1", "steps": steps}
        return trees

    def terrain_of(self, region: int) -> int:
        """A face with a line has a region for each cell."""
        hints = read_hints(self.proof)
        cells = {step[1]: len(cast(list[object], step[3])) for step in hints.steps}
        sizes = [cells.get(name[:2], 1) for name in self.statement.face_names(hints)] if cells else []
        return bisect_right(list(accumulate(sizes)), region) if cells else region

    @cached_property
    def terrains(self) -> list[Terrain]:
        s = self.statement
        if s.setting.signals == "general":
            return [_general_terrain(s)]
        found, _ = s.faces(read_hints(self._faces))
        return [Terrain(f.dimension, _height(s, f.instance), f.constraints, f.values, True) for f in found]

    def at(self, witness: Witness) -> tuple[list[Node], list[tuple[Condition, str]]]:
        regret, facts = self.statement.at(witness)
        return [graph.minimum(regret, graph.lift(HUGE)) if self.infinite < math.inf else regret], facts

    def admitted(self, values: dict[str, Fraction]) -> dict[str, Fraction]:
        if "p11" in values:
            largest = max(("p00", "p01", "p10", "p11"), key=values.__getitem__)
            values[largest] += 1 - sum(p for name, p in values.items() if name[0] == "p")
        return values

    def locate(self, obstacle: Obstacle) -> tuple[str, GaveUp | None]:
        statement = self.statement
        if self.proof["encoding"] == "constant/1":
            undefined = "the rule is undefined, so the bound must cover every forecast"
            return (
                "an outcome that is certain",
                GaveUp("undefined", undefined) if statement.forecast.formula.op == "settle" else None,
            )
        instance = statement.faces(read_hints(self.proof))[0][self.terrain_of(obstacle.region)].instance
        rows, point = [], np.array([obstacle.point], float)
        for pair in instance.pairs:
            weight, x1, x2, mu = Evaluator([pair.weight, pair.first.x, pair.second.x, instance.mean.x])(
                point
            )[:, 0]
            with ctx.workprec(128):
                doubt = float(on_box(instance.forecast(statement.forecast, pair), obstacle.box).rad)
            rows.append((weight * doubt, weight, f"x1 = {shown(x1)}, x2 = {shown(x2)}", shown(mu)))
        if obstacle.kind == "singular" and self.infinite < math.inf:
            return "", GaveUp(
                "unsupported",
                "under log loss, the bound needs a log-odds rule without mu, a weighted mean of the reports, or a "
                "formula that is defined everywhere and stays away from 0 and 1; try (x1 + 1e-9)/(1 + 2e-9) for x1, "
                "and likewise for x2 and mu",
            )
        if obstacle.kind != "singular":
            reports = "; ".join(dict.fromkeys(text for _, weight, text, _ in rows if weight > 1e-9))
            return f"the instance with prior mean {rows[0][3]} and reports {reports}", None
        _, _, reports, mean = max(rows)
        place = f"the reports {reports} (prior mean {mean})"
        return place, GaveUp(
            "singular",
            f"the search is stuck near {place}. The rule is undefined or jumps there, or has a limit that "
            "intervals cannot see, so the bound must cover every forecast; give its value there with where(...)",
        )
