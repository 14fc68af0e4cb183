"""Looking for feasible points of a goal, and for high ones, in floating point."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ...trusted.core import graph, logic
from ...trusted.core.graph import Node
from ...trusted.core.region import Condition
from ...trusted.theories.derivation.goal import variables_in
from ..climb import Peak, Terrain, polish, survey
from ..floats import Evaluator, Floats
from .state import State, Values
from .survey import Frame, Survey

INSIDE = 2.0**-50  # how far a point is kept from the ends of its range, which may be open


class Landscape(Terrain):
    """Without a height of its own, the height is the least margin of any inequality."""

    def __init__(self, state: State, height: Node | None = None) -> None:
        literals = [literal for _, literal in state.literals if literal.signs]
        self.frame = Frame(state, variables_in(*(own.node for own in literals), height or graph.lift(0)))
        placed = state.goal.placed(self.frame.variables)
        sides = [(own, sign) for own in literals for sign in (1, -1) if sign not in own.signs]
        constraints = [Condition(graph.substitute(sign * own.node, placed)) for own, sign in sides]
        self.equations = np.array([own.signs == logic.ZERO_SIGN for own, _ in sides], bool)
        self.own_height = height is not None
        domain = graph.linear([(1, height or 0), *((0, own.node) for own in literals)])
        super().__init__(len(placed), graph.substitute(domain, placed), constraints, {})

    def rate(self, points: Floats) -> tuple[Floats, Floats]:
        rows = self.evaluate(np.clip(points, INSIDE, 1 - INSIDE))
        height, excess = rows[0], rows[1:] - 1e-7 * self.equations[:, None]
        violation = np.clip(excess, 0, 1e300).sum(axis=0)
        if not self.own_height:
            height = height + np.clip(-excess[~self.equations], None, 0.01).min(axis=0, initial=0.01)
        undefined = ~np.isfinite(height) | np.isnan(violation)
        return np.where(undefined, -np.inf, height), np.where(undefined, np.inf, violation)

    def values_at(self, peak: Peak) -> Values:
        inside = Fraction(INSIDE)
        ts = (min(max(t, inside), 1 - inside) for t in peak.point)
        return {x: self.frame.value(x, t) for x, t in zip(self.frame.variables, ts, strict=True)}


def promising(state: State) -> Iterator[tuple[Values, bool]]:
    """Points at which the literals hold, or nearly hold; and whether they hold with room to spare."""
    land = Landscape(state)
    if not land.dimension:
        return
    peaks = survey(land, islands=6, generations=30)
    if peaks[0].height == -np.inf:
        violations = land.rate(np.array([peak.point for peak in peaks], float))[1]
        peaks = [polish(peaks[violations.argmin()], generations=150)]
    for peak in peaks[:3]:
        if land.rate(np.array([peak.point], float))[1][0] < 1e-9:
            yield land.values_at(peak), peak.height > 1e-9


def highest(state: State, height: Node, start: Values) -> Values:
    """A feasible point that is at least as high as the start, as far as floating point can tell."""
    land = Landscape(state, height)
    if not land.dimension:
        return start
    point = tuple(
        land.frame.coordinate(x, start[x]) if x in start else Fraction(1, 2) for x in land.frame.variables
    )
    peaks = [polish(peak) for peak in (survey(land)[0], Peak(-np.inf, land, point))]
    best = max(peaks, key=lambda peak: peak.height)
    return start | land.values_at(best) if best.height > -np.inf else start


def margins(box: Survey, points: Floats) -> Floats:
    """By how much all literals of a box hold at each point."""
    rows = Evaluator([-box.region.objective.node, *(c.node for c in box.region.constraints)])(points)
    return np.asarray(np.nan_to_num(-rows.max(axis=0), nan=-1))
