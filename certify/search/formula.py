"""An inequality or an extremum on a closed box, as the search sees it."""

from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from flint import ctx

from ..base.outcome import LEAVE_OUT, GaveUp
from ..trusted.core import graph
from ..trusted.core.forms import TOTAL, VOID
from ..trusted.core.graph import Node
from ..trusted.core.point import on_box
from ..trusted.core.region import Condition
from ..trusted.statements.inequality import Extremum, Inequality
from .climb import Terrain
from .floats import Evaluator
from .precise import Obstacle
from .subject import Subject, Witness, shown
from .undefined import why_undefined


class FormulaSubject(Subject):
    """The height is the formula (negated for a minimum), or by how much a comparison fails."""

    statement: Inequality | Extremum

    @cached_property
    def proof(self) -> dict[str, Any]:
        return {"encoding": "box/1"}

    @cached_property
    def terrains(self) -> list[Terrain]:
        s = self.statement
        values = s.ranges.values
        constraints = [Condition(graph.substitute(node, values), strict) for node, strict in s.constraints]
        named = {name: values[graph.symbol(name)] for name in s.ranges.ends}
        return [
            Terrain(s.ranges.dimension, graph.substitute(h, values), constraints, named)
            for h in self._heights
        ]

    @cached_property
    def _heights(self) -> list[Node]:
        s = self.statement
        if isinstance(s, Extremum):
            return [self.sign * s.formula]
        return [s.guarded(link.node) for link in s.links]

    def at(self, witness: Witness) -> tuple[list[Node], list[tuple[Condition, str]]]:
        values, facts = self.statement.at(witness)
        return [graph.substitute(height, values) for height in self._heights], facts

    def admitted(self, values: dict[str, Fraction]) -> dict[str, Fraction]:
        for name, (lo, hi) in self.statement.ranges.ends.items():
            values[name] = max(values[name], lo.node.data) if lo.node.op == "const" else values[name]
            values[name] = min(values[name], hi.node.data) if hi.node.op == "const" else values[name]
        return values

    def exact_ends(self, values: dict[str, Node]) -> Witness:
        ranges = self.statement.ranges.ends.items()
        return {name: end.text for name, ends in ranges for end in ends if end.node is values[name]}

    def locate(self, obstacle: Obstacle) -> tuple[str, GaveUp | None]:
        statement = self.statement
        names = list(statement.ranges.ends)
        values = Evaluator([statement.ranges.values[graph.symbol(n)] for n in names])(
            np.array([obstacle.point], float)
        )
        place = (
            ", ".join(f"{name} = {shown(x)}" for name, x in zip(names, values[:, 0], strict=True))
            or "every point"
        )
        if "operators" in statement.scope.lemmas and (cause := why_undefined(statement.scope.operations, {})):
            return place, cause
        with ctx.workprec(128):
            for operation in statement.scope.operations if obstacle.kind == "singular" else ():
                if not graph.symbols(operation.node) <= {*names}:  # in a definition, of its arguments
                    continue
                gaps = on_box(
                    graph.substitute(operation.node, statement.ranges.values), obstacle.box
                ).definedness
                if gaps != TOTAL and statement.where_defined:
                    return place, GaveUp(
                        "singular",
                        f"{operation.text} is singular near {place}, and no bound was found there; narrow the range",
                    )
                if gaps != TOTAL:
                    problem = "is undefined at" if gaps == VOID else "may be undefined near"
                    return place, GaveUp("undefined", f"{operation.text} {problem} {place}{LEAVE_OUT}")
        return place, None
