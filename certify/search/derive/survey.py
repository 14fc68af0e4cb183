"""One box for a goal: its tree, or else the point where no tree can close."""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import combinations

from flint import ctx

from ...trusted import limits
from ...trusted.core import graph, point
from ...trusted.core.forms import TOTAL, Enclosure
from ...trusted.core.graph import Node
from ...trusted.core.interval import ZERO
from ...trusted.core.logic import ZERO_SIGN
from ...trusted.core.region import Box
from ...trusted.theories.derivation.goal import variables_in
from ...trusted.theories.derivation.steps import Step
from ..bisection import Bisection, centre, depth
from . import recognise
from .state import Spot, State, Values, is_unknown

SAMPLES = 12  # points at which the literals are compared, to choose the objective
RECOGNISABLE = 40  # the depth at which a point has enough digits to be recognised
MILESTONES = (2, 4, 7, 11, 16, 24, RECOGNISABLE + 8, 80)


def generic(index: int, trial: int = 0) -> Fraction:
    """A number in (0, 1) with nothing special about it."""
    return Fraction(int((0.1 + 0.8 * (math.sqrt(2 + 3.7 * index) * (trial + 1.37) % 1)) * 2**20) | 1, 2**20)


class Halt(Exception):
    """Halving cannot close the box around this spot. If `feasible`, the literals hold there with room to spare."""

    def __init__(self, spot: Spot, feasible: bool = False) -> None:
        self.spot, self.feasible = spot, feasible


class Frame:
    """Between some variables of a goal and their coordinates, as `Goal.placed` has them."""

    def __init__(self, state: State, variables: list[Node]) -> None:
        self.state, self.variables = state, variables
        self.ends = {x: state.goal.ends(x) for x in variables}
        self.near = {
            x: [recognise.value(end, 400) if end else None for end in ends] for x, ends in self.ends.items()
        }

    def value(self, x: Node, t: Fraction) -> Fraction:
        lo, hi = self.near[x]
        if lo is not None and hi is not None:
            return lo + (hi - lo) * t
        t = min(max(t, Fraction(1, 2**200)), 1 - Fraction(1, 2**200))
        if lo is not None:
            return lo + t / (1 - t)
        return 1 / (1 - t) - 1 / t if hi is None else hi - (1 - t) / t

    def coordinate(self, x: Node, value: Fraction) -> Fraction:
        lo, hi = self.near[x]
        if lo is not None and hi is not None:
            t = (value - lo) / (hi - lo) if hi != lo else Fraction(0)
        elif lo is not None:
            t = 1 - 1 / (1 + max(Fraction(0), value - lo))
        elif hi is not None:
            t = 1 / (1 + max(Fraction(0), hi - value))
        else:
            root = Fraction(math.isqrt(int((4 + value * value) * 4**300)), 2**300)
            t = 2 / (2 - value + root)
        return min(max(t, Fraction(0)), Fraction(1))


def _may_have(state: State, node: Node, sign: int) -> bool:
    """False if the formula certainly has the opposite sign on all of the goal's ranges."""
    variables = variables_in(node)
    with ctx.workprec(64):
        z = point.enclosure(graph.substitute(-sign * node, state.goal.placed(variables)), len(variables))
    return not (z.definedness == TOTAL and z.lo > ZERO)


class Survey(Frame):
    def __init__(self, state: State) -> None:
        self.chosen = [
            (index, literal, sign)
            for index, literal in state.telling
            for sign in ((1, -1) if literal.signs else (1,))
            if sign not in literal.signs
        ]
        if len(self.chosen) > limits.CONSTRAINTS:
            self.chosen = [entry for entry in self.chosen if _may_have(state, entry[1].node, entry[2])]
        self.crowded = len(self.chosen) > limits.CONSTRAINTS  # some that matter are left out
        self.chosen.sort(key=lambda entry: -len(graph.walk(entry[1].node)))
        del self.chosen[limits.CONSTRAINTS :]
        super().__init__(state, variables_in(*(literal.node for _, literal, _ in self.chosen)))
        self.deepest = self.boxes = 0
        self.tested: set[Box] = set()
        self.speck_depth, self.precision = 150, 512
        if self.chosen:
            self._build()
            if len(self.chosen) > 1 and self.bisection.pending and (best := self._most_telling()):
                self.chosen.insert(0, self.chosen.pop(best))
                self._build()

    def _build(self) -> None:
        self.region = self.state.goal.region([(literal, sign) for _, literal, sign in self.chosen])
        lazy = [i for i, x in enumerate(self.variables) if is_unknown(x)]
        pairs = combinations(enumerate(self.chosen), 2)
        equations = [(i, j) for (i, a), (j, b) in pairs if a[0] == b[0] and a[1].signs == ZERO_SIGN]
        is_square = len(equations) == len(self.variables) > 1
        self.bisection = Bisection(self.region, lazy, equations=equations if is_square else ())
        self.speck_depth = 44 if self.bisection.costly else 150
        self.precision = 128 if self.bisection.costly else 512

    def _most_telling(self) -> int:
        """The literal that is most often alone in ruling a point out. It gets the sharpest bounds."""
        scores = [0.0] * len(self.chosen)
        for trial in range(SAMPLES):
            self.bisection.assess(
                tuple(2**30 + int(generic(i, trial) * 2**30) for i in range(self.region.dimension)), 64
            )
            goal, constraints = self.bisection.enclosures(64)
            failing = [
                i for i, fails in enumerate([goal.hi < ZERO, *(g.lo > ZERO for g in constraints)]) if fails
            ]
            for i in failing:
                scores[i] += len(graph.walk(self.chosen[i][1].node)) / len(failing) ** 2
        return max(range(len(scores)), key=scores.__getitem__)

    @property
    def step(self) -> Step:
        return ["box", *(n for index, _, sign in self.chosen for n in (index, sign))]

    def spot_at(self, ts: Sequence[Fraction]) -> Spot:
        """With what lies at an end of its range made exact."""
        spot = Spot({x: self.value(x, t) for x, t in zip(self.variables, ts, strict=True)}, {}, {})
        for x, t in zip(self.variables, ts, strict=True):
            if t in (0, 1) and (end := self.ends[x][int(t)]):
                spot.exact[x] = end
            elif t in (0, 1):
                spot.infinite[x] = 1 if t else -1
        return spot

    def speck(self, spot: Spot, lean: Values | None = None) -> Box:
        """A tiny box that holds the spot. If that lies between two, the one on the side of `lean`."""
        sides, cells = [], 2**self.speck_depth
        for x in self.variables:
            t = Fraction(spot.infinite[x] > 0) if x in spot.infinite else self.coordinate(x, spot.values[x])
            below = lean is not None and lean[x] < spot.values[x]
            cell = math.ceil(t * cells) - 1 if below else math.floor(t * cells)
            sides.append(cells + min(max(cell, 0), cells - 1))
        return tuple(sides)

    def troubled(self, spot: Spot, lean: Values | None = None) -> bool:
        """Whether even a tiny box there stays open."""
        return self.bisection.assess(self.speck(spot, lean), self.precision)[1] is None

    def roomy(self) -> bool:
        """Whether all literals hold on the box that was last tested for trouble."""
        goal, constraints = self.bisection.enclosures(self.precision)
        return bool(goal.lo > ZERO and all(g.hi < ZERO for g in constraints))

    def around(self, node: Node, spot: Spot, loosely: bool = False) -> Enclosure:
        """The node on a small box around the spot."""
        size = Fraction(
            1, 2 ** (self.speck_depth - 8 if spot.exact.keys() >= spot.values.keys() and not loosely else 36)
        )
        values = {}
        for i, x in enumerate(variables_in(node)):
            t = graph.coordinate(i)
            if x in spot.infinite:
                values[x] = spot.infinite[x] * graph.make("restrict", graph.lift(1 / size) / t)
            else:
                middle = Fraction(round(spot.values.get(x, 0) * 2**256), 2**256)
                values[x] = middle + size * max(1, abs(round(middle))) * (2 * t - 1)
        with ctx.workprec(self.precision):
            return point.enclosure(graph.substitute(node, values), len(values))

    def is_active(self, node: Node, spot: Spot) -> bool:
        """Whether the node is 0 or singular at the spot."""
        z = self.around(node, spot)
        return z.definedness != TOTAL or z.holds_zero()

    # Watching the tree grow.

    def grow(self, budget: int, tick: Callable[[], None]) -> bytes | None:
        """Raises Halt where it meets trouble."""
        tree = self.bisection.grow(budget, lambda box: self.watch(box, tick))
        if tree is None and not self.bisection.used:
            spot = self.spot_at(centre(self.region.root))
            self.precision = max(self.bisection.bounders)
            raise Halt(spot, self.roomy())
        return tree

    def watch(self, box: Box, tick: Callable[[], None] = lambda: None) -> None:
        """Inspect a box now and then, and when it is deeper than any before."""
        tick()
        self.boxes += 1
        deep = self.bisection.depth(box)
        record = any(self.deepest < milestone <= deep for milestone in MILESTONES)
        self.deepest = max(self.deepest, deep)
        if record or (self.boxes % 64 == 0 and deep > 3) or deep > self.limit:
            self.inspect(box)

    def dive(self, values: Values, budget: int) -> None:
        """Raises Halt if there is trouble very near this point, which floating point cannot tell from a tie."""
        speck = self.speck(Spot(values, {}, {}))
        boxes = [tuple(k >> (self.speck_depth - deep) for k in speck) for deep in (5, 9, 14, 20)]
        for box in boxes:
            self.inspect(box)
        self.deepest = 20
        Bisection(self.region, self.bisection.lazy, root=boxes[-1]).grow(budget, self.watch)

    @cached_property
    def limit(self) -> int:
        real = sum(not is_unknown(x) for x in self.variables)
        return 36 if self.bisection.costly else 120 if real <= 2 else RECOGNISABLE + 16

    def inspect(self, box: Box, last: bool = False) -> None:
        """Raises Halt if the box's centre is feasible, or if a simple point nearby is troubled."""
        middle = self.spot_at(centre(box))
        for spot in (middle, *self._simple_spots(box)):
            if (speck := self.speck(spot, middle.values)) not in self.tested:
                self.tested.add(speck)
                if self.troubled(spot, middle.values) and (self.roomy() or spot is not middle):
                    raise Halt(spot, self.roomy() and not spot.infinite)
        if last or self.bisection.depth(box) > self.limit:
            raise Halt(middle._replace(exact=self._recognised(box).exact))

    def _simple_spots(self, box: Box) -> Iterator[Spot]:
        for reach in (2, 16):
            widths = [
                Fraction(reach, 2 ** depth(k))
                if depth(k) > 2 * (reach > 2)
                else Fraction(1, 2 ** (depth(k) + 1))
                for k in box
            ]
            spans = [(t - w, t + w) for t, w in zip(centre(box), widths, strict=True)]
            ends = [
                Fraction(t > 0.5) if (lo <= 0 and t <= 0.5) or (hi >= 1 and t > 0.5) else None
                for t, (lo, hi) in zip(centre(box), spans, strict=True)
            ]
            spot = self.spot_at([t if end is None else end for t, end in zip(centre(box), ends, strict=True)])
            for x, end, (lo, hi) in zip(self.variables, ends, spans, strict=True):
                if end is None:
                    spot.values[x] = recognise.simplest(*sorted((self.value(x, lo), self.value(x, hi))))
                    spot.exact[x] = graph.lift(spot.values[x])
            yield spot
        if self.bisection.depth(box) >= RECOGNISABLE - 8:
            yield self._recognised(box)

    def _recognised(self, box: Box) -> Spot:
        """Each coordinate that has a closed form, in that form."""
        finest = Fraction(8, 2 ** self.bisection.depth(box))
        errors = [max(Fraction(4, 2 ** depth(k)), finest) for k in box]
        ts = [
            Fraction(0) if t < e < 1e-6 else Fraction(1) if 1 - t < e < 1e-6 else t
            for t, e in zip(centre(box), errors, strict=True)
        ]
        spot = self.spot_at(ts)
        for x, t, error in zip(self.variables, ts, errors, strict=True):
            if 0 < t < 1 and error < 1e-6:
                blur = abs(self.value(x, t + error) - self.value(x, t - error))
                for form in recognise.closed_forms(spot.values[x], blur, self._constants) if blur else ():
                    if (exact := recognise.value(form, 400)) is not None:
                        spot.exact[x], spot.values[x] = form, exact
                        break
        return spot

    @cached_property
    def _constants(self) -> list[Node]:
        """The irrational numbers in the goal, of which a tie may be made."""
        nodes = graph.walk(*(literal.node for _, literal, _ in self.chosen))
        found = {
            a: None for n in nodes if not n.fixed for a in n.args if a.fixed and a.op not in ("const", "pi")
        }
        return [] if self.bisection.costly else list(found)[:4]
