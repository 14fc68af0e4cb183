"""The search in Arb, for the few boxes that binary64 cannot settle: small margins, and singular edges."""

import struct
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from itertools import product

from flint import arb, ctx

from ..trusted import limits
from ..trusted.core import graph, tree
from ..trusted.core.bound import Bounder
from ..trusted.core.forms import TOTAL, VOID
from ..trusted.core.interval import INF, ZERO, exact
from ..trusted.core.point import on_box
from ..trusted.core.region import Box, Region, halves
from ..trusted.limits import InputError
from ..trusted.theories import edge
from .bisection import Point, written
from .bisection import centre as middle
from .derive.recognise import simplest

DEEPEST = 400  # halvings of one side
SINGULAR_DEPTH = 64  # of a box that still holds an undefined point, and is far from closing
BUDGET = 150_000  # bounds, for one region
TIE_BUDGET = 8_000  # bounds, for one box on which the objective is all but 0
EDGE_BUDGET = 3_000  # expansions that fail, for one region
EDGE_PATIENCE = 16  # failures in a row at one edge, after which it is tried on one box in four


class Obstacle(Exception):
    """A box that does not close: "above" the target at its centre, a "tie", "singular", or "hard"."""

    def __init__(self, kind: str, box: Box, point: Point) -> None:
        self.kind, self.box, self.point, self.region = kind, box, point, 0


def centre(box: Box, dimension: int) -> Point:
    return middle(box[:dimension])


class Precise:
    def __init__(self, region: Region, tick: Callable[[], None]) -> None:
        self.region, self.tick, self.spent, self.failed_edges = region, tick, 0, 0
        self.bounders: dict[int, Bounder] = {}
        self.misses = Counter[tuple[int, Fraction]]()  # boxes at each edge since it last closed one
        # It is shown each box before that is halved, and may raise.
        self.inspect: Callable[[Box], None] = lambda box: None
        self.used = [i for i in range(region.dimension) if graph.coordinate(i) in region.steps]

    def _bound(self, box: Box, precision: int) -> arb:
        self.spent += 1
        with ctx.workprec(precision):
            if precision not in self.bounders:
                self.bounders[precision] = Bounder(self.region)
            best = INF
            for bound in self.bounders[precision].bounds(box):
                if (best := min(best, bound)) < ZERO:
                    break
            return best

    def _closes(self, bound: arb) -> bool:
        return bool(bound < ZERO or (bound == ZERO and not self.region.objective.strict))

    def subtree(self, box: Box, precision: int = 128) -> bytes:
        """A tree for the box, or an Obstacle. The worse half goes first, to meet a tie soon."""
        grown: dict[Box, bytes | int] = {}
        patience = self.spent + TIE_BUDGET
        pending = [(box, self._bound(box, precision), precision)]
        while pending:
            part, bound, precision = pending.pop()
            if self._closes(bound):
                grown[part] = struct.pack(">BH", tree.PRECISE, precision)
            elif leaf := self.edge_leaf(part):
                grown[part] = leaf
            else:
                self.tick()
                self.inspect(part)
                if (
                    self.spent > patience and bound < 2.0**-60
                ):  # beside a tie, margins can vanish along a ridge
                    raise Obstacle("tie", part, centre(part, self.region.dimension))
                precision = self._precision(part, bound, precision)
                grown[part], scored = self._halve(part, bound, precision)
                pending += sorted(((*half, precision) for half in scored), key=lambda entry: entry[1])
        return written(grown, box)

    def _singular(self, box: Box, precision: int) -> bool:
        self._bound(box, precision)
        return any(z.definedness != TOTAL for z in self.bounders[precision].nodes.values)

    def _at(self, speck: Box, precision: int) -> tuple[arb, arb]:
        """On a tiny box: a lower bound if it is certainly feasible and defined, and an upper bound."""
        upper, nodes = self._bound(speck, precision), self.bounders[precision].nodes
        goal = nodes[self.region.objective.node]
        admissible = goal.definedness == TOTAL and all(
            nodes[c.node].hi <= ZERO for c in self.region.constraints
        )
        return goal.lo if admissible else -INF, upper

    def _precision(self, box: Box, bound: arb, precision: int) -> int:
        """Enough to settle the box's centre, which must not be a counterexample."""
        d, depths = self.region.dimension, [k.bit_length() - 1 for k in box]
        if max(depths, default=0) >= DEEPEST or sum(depths) >= limits.TREE_DEPTH - 100:
            raise Obstacle("tie" if bound < 2.0**-60 else "singular", box, centre(box, d))
        if (
            max(depths, default=0) >= SINGULAR_DEPTH
            and not bound < 2.0**-20
            and self._singular(box, precision)
        ):
            raise Obstacle("singular", box, centre(box, d))
        if self.spent > BUDGET:
            raise Obstacle("hard", box, centre(box, d))
        while True:
            speck = tuple((2 * k + 1) << precision if i < d else k for i, k in enumerate(box))
            lower, upper = self._at(speck, precision)
            if lower > ZERO:
                raise Obstacle("above", box, centre(self._climb(speck, lower, precision), d))
            if self._closes(upper) and self.used:
                return max(precision, 64 * (2 + max(depths) // 32))
            if precision >= limits.PRECISION // 2 or self._closes(upper):
                if self._closes(upper):
                    return limits.PRECISION
                raise Obstacle("tie" if upper < 2.0**-60 else "singular", box, centre(box, d))
            precision *= 2

    def _climb(self, speck: Box, height: arb, precision: int) -> Box:
        """A compass search, for a maximum that is wanted to more digits than binary64 has."""
        step, moves = 2 ** (precision + 4), 0
        while step > 2 ** (precision // 4) and moves < 1000:
            for side, sign in product(self.used, (1, -1)):
                k = speck[side] + sign * step
                trial = (*speck[:side], k, *speck[side + 1 :])
                if (
                    k > 0
                    and k.bit_length() == speck[side].bit_length()
                    and (lower := self._at(trial, precision)[0]) > height
                ):
                    speck, height, moves = trial, lower, moves + 1
                    break
            else:
                step //= 4
        return speck

    def _halve(self, box: Box, bound: arb, precision: int) -> tuple[int, list[tuple[Box, arb]]]:
        switches = [i for i in range(self.region.dimension, len(box)) if box[i] == 1]
        sides = switches[:1] or sorted(self.used, key=lambda i: box[i].bit_length())
        if not sides:
            if self._closes(self._bound(box, limits.PRECISION)) and box:
                sides = [0]
            else:
                raise Obstacle("tie" if bound < INF else "singular", box, centre(box, self.region.dimension))
        trials = []
        for side in sides:  # the widest side that gains, or else the widest
            trials.append((side, [(half, self._bound(half, precision)) for half in halves(box, side)]))
            if not bound < INF or min(b for _, b in trials[-1][1]) < 0.9 * bound:
                return trials[-1]
        return trials[0]

    def edge_leaf(self, box: Box) -> bytes | None:
        """A leaf that expands the formula around a simple value of one variable, if one closes the box."""
        chart = self.region.chart
        if chart is None or self.failed_edges > EDGE_BUDGET:
            return None
        partial = [n for n in graph.walk(chart.formula) if n.op in ("div", "log", "xlogx", "power")]
        with ctx.workprec(128):
            for variable, (symbol, value) in enumerate(chart.values.items()):
                x = on_box(value, box)
                if value.fixed or not x.hi - x.lo < 0.9 or not abs(x.mid) < 2**60:
                    continue
                c = simplest(exact(x.lo), exact(x.hi))
                if max(abs(c.numerator), c.denominator) > 10**9:
                    continue
                try:
                    pinned = [graph.substitute(n, chart.values | {symbol: graph.lift(c)}) for n in partial]
                    if not any(on_box(n, box).definedness == VOID for n in pinned):
                        continue
                    self.misses[variable, c] += 1
                    if self.misses[variable, c] > EDGE_PATIENCE and self.misses[variable, c] % 4:
                        continue
                    if edge.closes(chart, box, variable, c, self.region.objective.strict):
                        del self.misses[variable, c]
                        return struct.pack(">BBqQ", tree.EDGE, variable, c.numerator, c.denominator)
                except InputError:
                    pass
                self.failed_edges += 1
        return None
