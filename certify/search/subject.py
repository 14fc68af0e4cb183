"""A statement as the search sees it: heights to climb, and witnesses to round."""

import random
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any

from ..base import numbers
from ..trusted import graph, point
from ..trusted.certificate import canonical, read_hints, read_statement
from ..trusted.forecast import faces, model
from ..trusted.forecast.regret import Regret
from ..trusted.graph import Node
from ..trusted.kinds.inequality import Extremum, Inequality, OnDomain
from ..trusted.limits import InputError
from ..trusted.region import Condition
from .climb import Peak, Terrain, inland

Witness = dict[str, str]


def witnessed(data: dict[str, Any], witness: Witness) -> bool:
    """Whether the witness does all that the statement needs of one."""
    try:
        hints = read_hints({"witnesses": [witness]})
        return all(point.holds(fact) for fact, _ in read_statement(data).obligations(hints).facts)
    except InputError:
        return False


def _general_terrain(statement: Regret) -> Terrain:
    t = [graph.coordinate(i) for i in range(7)]
    chances = [(1 - t[0]) * (1 - t[1]), (1 - t[0]) * t[1], t[0] * (1 - t[2]), t[0] * t[2]]
    regret = model.general(list(zip(chances, t[3:], strict=True))).regret(statement.forecast)
    values = dict(zip(faces.PARAMETERS["general"].split(), chances + t[3:], strict=True))
    return Terrain(7, regret, [], values, weighted=True)


class Subject:
    """The height is the regret, the formula (negated for a minimum), or by how much a comparison fails."""

    def __init__(self, data: dict[str, Any], whole_box: bool = False) -> None:
        statement = read_statement(data)
        assert isinstance(statement, Regret | OnDomain)
        self.data, self.statement, self.whole_box = data, statement, whole_box
        self.sign = -1 if data["kind"] == "minimum" else 1

    @cached_property
    def proof(self) -> dict[str, Any]:
        """The hints for a proof by trees. There is no encoding if none is known."""
        if not isinstance(self.statement, Regret):
            return {"encoding": "box/1"}
        if self.statement.forecast.formula.fixed:
            return {"encoding": "constant/1"}
        return self._faces if self.statement.setting.signals != "general" else {}

    @cached_property
    def _faces(self) -> dict[str, Any]:
        assert isinstance(self.statement, Regret)
        rule, blackwell = self.statement.forecast, self.statement.setting.signals == "blackwell"
        encoding = "blackwell/1" if blackwell else "whole-box/1" if self.whole_box else "extreme-states/1"
        return {"encoding": encoding, "symmetries": ["swap"] * rule.swaps + ["mirror"] * rule.mirrors}

    @cached_property
    def terrains(self) -> list[Terrain]:
        """In the order of the proof's regions, but for a constant rule."""
        s = self.statement
        if isinstance(s, Regret):
            if s.setting.signals == "general":
                return [_general_terrain(s)]
            found, _ = s.faces(read_hints(self._faces))
            return [
                Terrain(f.dimension, f.instance.regret(s.forecast), f.constraints, f.values, True)
                for f in found
            ]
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
        assert isinstance(s, Inequality | Extremum)
        if isinstance(s, Extremum):
            return [self.sign * s.formula]
        return [
            graph.linear([(1, link.node), *((0, side) for side in s.sides[2:] and s.sides)])
            for link in s.links
        ]

    def height(self, witness: Witness, bits: int = 70) -> Fraction | None:
        """A certified lower bound on the height at a witness, if that is certainly admissible."""
        try:
            if isinstance(self.statement, Regret):
                regret, facts = self.statement.at(witness)
                heights = [regret]
            else:
                values, facts = self.statement.at(witness)
                heights = [graph.substitute(height, values) for height in self._heights]
        except InputError:
            return None
        if not all(point.holds(fact) for fact, _ in facts):
            return None
        return max((ends[0] for h in heights if (ends := numbers.enclosure(h, bits))), default=None)

    def witnesses(self, peak: Peak, level: float) -> Iterator[Witness]:
        """Exact points near a peak, shortest first. The last ones give up height down to the level."""
        seen = set()
        for witness in self._near(peak, level):
            if (key := canonical(witness)) not in seen:
                seen.add(key)
                yield witness

    def _near(self, peak: Peak, level: float) -> Iterator[Witness]:
        nodes = _values_at(peak)
        exact = {name: (numbers.enclosure(node, 400) or (Fraction(0),))[0] for name, node in nodes.items()}
        yield from self._rounded(exact)
        if isinstance(self.statement, OnDomain):  # an end of a range may be irrational
            ends = {
                n: e.text
                for n, pair in self.statement.ranges.ends.items()
                for e in pair
                if e.node is nodes[n]
            }
            for witness in self._rounded(exact) if ends else ():
                yield witness | ends
        if peak.terrain.constraints and peak.height > level:
            nodes = _values_at(inland(peak, level))
            yield from self._rounded(
                {n: (numbers.enclosure(x) or (Fraction(0),))[0] for n, x in nodes.items()}
            )
        rng = random.Random(0)  # the peak may sit on a jump, where the side matters
        for digits in (9, 10, 11, 12, 13, 14) * 3:
            step = Fraction(1, 10**digits)
            yield self._tidy(
                {n: round(x / step + rng.randint(-3, 3) * (x % 1 != 0)) * step for n, x in exact.items()}
            )

    def _rounded(self, exact: dict[str, Fraction]) -> Iterator[Witness]:
        for digits in (*range(1, 18), 25, 40, 80, 160):
            yield self._tidy({name: Fraction(round(x * 10**digits), 10**digits) for name, x in exact.items()})
            if digits in (2, 4, 6):
                yield self._tidy({name: x.limit_denominator(10**digits) for name, x in exact.items()})
        yield self._tidy({name: Fraction(numbers.decimal(x, digits=17)) for name, x in exact.items()})
        yield self._tidy(exact)

    def _tidy(self, values: dict[str, Fraction]) -> Witness:
        if isinstance(self.statement, OnDomain):
            for name, (lo, hi) in self.statement.ranges.ends.items():
                values[name] = max(values[name], lo.node.data) if lo.node.op == "const" else values[name]
                values[name] = min(values[name], hi.node.data) if hi.node.op == "const" else values[name]
        elif "p11" in values:
            largest = max(("p00", "p01", "p10", "p11"), key=values.__getitem__)
            values[largest] += 1 - sum(p for name, p in values.items() if name[0] == "p")
        return {name: numbers.literal(x) for name, x in values.items()}


def _values_at(peak: Peak) -> dict[str, Node]:
    place = {graph.coordinate(i): graph.lift(t) for i, t in enumerate(peak.point)}
    return {name: graph.substitute(node, place) for name, node in peak.terrain.values.items()}
