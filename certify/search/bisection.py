"""Branch and bound in Arb alone, one box at a time. It starts at once, and it is quick to meet trouble."""

import struct
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import arb, ctx

from ..trusted import limits
from ..trusted.core import graph, tree
from ..trusted.core.bound import Bounder
from ..trusted.core.forms import TOTAL, Enclosure
from ..trusted.core.interval import INF, ZERO
from ..trusted.core.records import is_function
from ..trusted.core.region import Box, Region, halves
from ..trusted.limits import InputError
from . import exclusion

QUICK_OPERATIONS = {
    "const",
    "big",
    "pi",
    "var",
    "real",
    "sum",
    "mul",
    "div",
    "max",
    "test",
    "pick",
    "either",
    "case",
}
QUICK_OPERATIONS |= {"restrict", "extend", "power"}
COSTLY = 300  # what any other operation, such as an integral, counts for
HOLE = 252  # in a checkpoint, a box that is still open; no certificate has this byte
Point = tuple[Fraction, ...]  # in the unit box


def is_costly(node: graph.Node) -> bool:
    return node.op not in QUICK_OPERATIONS and not is_function(node.op)


def cost(nodes: Sequence[graph.Node]) -> int:
    """Of one evaluation, in units of about ten microseconds."""
    return 10 + sum(COSTLY if is_costly(n) else 1 for n in nodes if not n.fixed)


def is_compiled(node: graph.Node) -> bool:
    """Whether the compiled search has a form of the operation. It takes any constant from Arb."""
    if node.fixed:
        return True
    return node.op in (QUICK_OPERATIONS - {"either"}) | {"binormcdf"} or is_function(node.op)


def depth(side: int) -> int:
    return side.bit_length() - 1


def centre(box: Box) -> Point:
    return tuple(Fraction(2 * k + 1, 2 ** k.bit_length()) - 1 for k in box)


def read_unfinished(region: Region, data: bytes) -> Iterator[tuple[int, Box, int]]:
    """The place, the box and the size in bytes of each node of a tree that may have holes."""
    sizes, pending, at = tree.leaf_sizes(region) | {tree.PLAIN: 1, HOLE: 1}, [region.root], 0
    while pending and at < len(data) and len(pending) <= limits.TREE_DEPTH:
        box, symbol = pending.pop(), data[at]
        if 0 < symbol <= len(box):
            pending += reversed(halves(box, symbol - 1))
        elif symbol not in sizes:
            break
        yield at, box, sizes.get(symbol, 1)
        at += sizes.get(symbol, 1)
    if pending or at != len(data):
        raise InputError("a tree is damaged")


class Open(NamedTuple):
    box: Box
    bound: arb


class Bisection:
    """Grows one tree, the worse half first. The `lazy` sides are halved only where that clearly helps.

    If `combined`, a leaf may have both a precision and multipliers, which format version 1 lacks.
    `equations` are those of a square system, as `exclusion.multipliers` takes them.
    """

    def __init__(
        self,
        region: Region,
        lazy: Collection[int] = (),
        combined: bool = True,
        root: Box | None = None,
        equations: Sequence[tuple[int, int]] = (),
    ) -> None:
        self.region, self.lazy, self.combined = region, lazy, combined
        self.equations = equations
        self.root = region.root if root is None else root
        self.cost, self.spent = cost(region.steps), 0
        self.costly = any(map(is_costly, region.steps))
        self.used = [i for i in range(region.dimension) if graph.coordinate(i) in region.steps]
        self.bounders: dict[int, Bounder] = {}
        self.grown: dict[Box, bytes | int] = {}  # a leaf's bytes, or the side that is halved
        self.pending: list[Open] = []
        self._place([self.assess(self.root)])

    def depth(self, box: Box) -> int:
        return max((depth(box[i]) for i in self.used), default=0)

    def precision(self, box: Box) -> int:
        deep = self.depth(box)
        return 64 if deep < (24 if self.costly else 9) else 128 if deep < 36 else 256 if deep < 100 else 512

    def bounder(self, precision: int) -> Bounder:
        if precision not in self.bounders:
            with ctx.workprec(precision):
                self.bounders[precision] = Bounder(self.region)
        return self.bounders[precision]

    def _least(self, box: Box, precision: int, multipliers: Sequence[float] = ()) -> arb:
        self.spent += self.cost
        best = INF
        for bound in self.bounder(precision).bounds(box, multipliers):
            if self.closes(best := min(best, bound)):
                break
        return best

    def closes(self, bound: arb) -> bool:
        return bool(bound < ZERO or (bound == ZERO and not self.region.objective.strict))

    def assess(self, box: Box, precision: int | None = None) -> tuple[Open, bytes | None]:
        """The box with its bound, and its leaf if it closes."""
        precision = precision or self.precision(box)
        precise = b"" if precision == 64 else struct.pack(">H", precision)
        with ctx.workprec(precision):
            if self.closes(bound := self._least(box, precision)):
                return Open(box, bound), bytes([tree.PRECISE]) + precise if precise else bytes([tree.PLAIN])
            goal, constraints = self.enclosures(precision)
            found = exclusion.multipliers(goal, constraints, self.equations) if self.equations else []
            if (self.combined or not precise) and any(
                found := found or _multipliers(goal, constraints, self.region.dimension)
            ):
                packed = struct.pack(f">{len(found)}f", *found)
                bound = min(bound, self._least(box, precision, struct.unpack(f">{len(found)}f", packed)))
                if self.closes(bound):
                    return Open(box, bound), bytes(
                        [tree.BOTH if precise else tree.MULTIPLIERS]
                    ) + precise + packed
        return Open(box, bound), None

    def enclosures(self, precision: int) -> tuple[Enclosure, list[Enclosure]]:
        """Of the objective and the constraints, on the box that was last assessed at that precision."""
        nodes = self.bounder(precision).nodes
        return nodes[self.region.objective.node], [nodes[c.node] for c in self.region.constraints]

    def _place(self, assessed: Sequence[tuple[Open, bytes | None]]) -> None:
        for entry, leaf in sorted(assessed, key=lambda pair: pair[0].bound):
            if leaf is None:
                self.pending.append(entry)
            else:
                self.grown[entry.box] = leaf

    def step(self) -> None:
        """Halve the newest open box."""
        box, bound = self.pending.pop()
        if not self.used and len(box) == self.region.dimension:
            self._sharpen(Open(box, bound))
            return
        switches = [i for i in range(self.region.dimension, len(box)) if box[i] == 1]
        sides = sorted(self.used, key=lambda i: depth(box[i]) + (6 if i in self.lazy else 0))
        trials = []
        for side in switches[:1] or sides[:6] or [self.region.dimension]:
            assessed = [self.assess(half) for half in halves(box, side)]
            left = sum(_share(entry.bound, bound) for entry, leaf in assessed if leaf is None)
            starved = depth(box[side]) - depth(box[sides[0]]) if side in sides else 0
            trials.append((left + 0.04 * max(0, starved), side, assessed))
            if trials[-1][0] < 0.95:
                break
        best = min(trials, key=lambda trial: trial[0])
        _, self.grown[box], assessed = best if best[0] < 1.85 else trials[0]
        self._place(assessed)

    def _sharpen(self, entry: Open) -> None:
        """A constant can only be helped by more bits."""
        is_false = self.costly and self.enclosures(self.precision(entry.box))[0].lo > ZERO
        for precision in () if is_false else (128, 256, 512) if self.costly else (256, 1024, 4096):
            if leaf := self.assess(entry.box, precision)[1]:
                self.grown[entry.box] = leaf
                return
            if self.enclosures(precision)[0].lo > ZERO:
                break
        self.pending.append(entry)

    def grow(self, budget: int, watch: Callable[[Box], None]) -> bytes | None:
        """The tree, or None once the budget is spent. `watch` sees each box before it is halved, and may raise."""
        while self.pending and self.spent < budget:
            before = self.pending[-1]
            watch(before.box)
            self.step()
            if self.pending and self.pending[-1] is not before and self.pending[-1].box == before.box:
                return None
        return None if self.pending else self.written()

    def resume(self, written: bytes) -> None:
        """Go on from a tree with holes."""
        holes = []
        for at, box, size in read_unfinished(self.region, written):
            if written[at] == HOLE:
                holes.append(box)
            else:
                is_halved = 0 < written[at] <= len(box)
                self.grown[box] = written[at] - 1 if is_halved else written[at : at + size]
        self.pending = []
        self._place([self.assess(box) for box in holes])

    def written(self) -> bytes:
        """With a hole for each box that is still open."""
        return written(self.grown, self.root)


def written(grown: Mapping[Box, bytes | int], root: Box) -> bytes:
    """A tree, from each box's leaf or the side that is halved. Any other box is a hole."""
    pieces, stack = [], [root]
    while stack:
        entry = grown.get(box := stack.pop(), bytes([HOLE]))
        if isinstance(entry, bytes):
            pieces.append(entry)
        else:
            pieces.append(bytes([entry + 1]))
            stack += reversed(halves(box, entry))
    return b"".join(pieces)


def _share(after: arb, before: arb) -> float:
    """Roughly how much of a box's work is left in one half."""
    if not before < INF:
        return 0.5 if after < INF else 1.0
    return 0.3 + 0.7 * min(1.0, float(after / before)) if after < INF and before > ZERO else 1.0


def _multipliers(goal: Enclosure, constraints: Sequence[Enclosure], dimension: int) -> list[float]:
    """Those that make the affine bound on goal − Σ m·g least, found one at a time."""

    def affine(z: Enclosure) -> tuple[float, list[float]]:
        rest, *slopes = [*z.form.coeffs(), *[ZERO] * (dimension + 1)][: dimension + 1]
        return float(z.mid + rest.mid()), list(map(float, slopes))

    found = [0.0] * len(constraints)
    rows = {
        j: affine(g)
        for j, g in enumerate(constraints)
        if g.definedness == TOTAL and g.hi > ZERO and g.rad < 1e30
    }
    if not rows or goal.definedness != TOTAL or not goal.rad < 1e30:
        return found
    slopes = affine(goal)[1]
    for j in [*rows] * min(len(rows), 4):
        middle, row = rows[j]
        free = [s + found[j] * r for s, r in zip(slopes, row, strict=True)]
        kinks = [0.0, *(s / r for s, r in zip(free, row, strict=True) if r and 1e-30 < s / r < 1e30)]
        found[j] = min(
            kinks, key=lambda m: sum(abs(s - m * r) for s, r in zip(free, row, strict=True)) - m * middle
        )
        slopes = [s - found[j] * r for s, r in zip(free, row, strict=True)]
    return found
