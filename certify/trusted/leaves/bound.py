"""Upper bounds on a region's objective over one box, from cheap to dear (docs/method.md)."""

from collections.abc import Iterator, Sequence

from flint import arb, arb_mat, arb_poly

from ..enclose import Encloser
from ..forms import TOTAL
from ..interval import HALF, NEG_INF, ONE, UNIT, ZERO, up
from ..region import Box, Region


class Bounder:
    """Tied to the working precision at which it was made."""

    def __init__(self, region: Region) -> None:
        self.region, self.nodes = region, Encloser(region.steps)
        self.coordinates = [node for node in region.steps if node.op == "var"]

    def closes(self, box: Box, multipliers: Sequence[float] = ()) -> bool:
        strict = self.region.objective.strict
        return any(bound < ZERO or (bound == ZERO and not strict) for bound in self.bounds(box, multipliers))

    def bounds(self, box: Box, multipliers: Sequence[float] = ()) -> Iterator[arb]:
        """Each bounds the objective on the box's feasible part, and shows that it is defined there."""
        nodes, size = self.nodes, self.region.dimension + 1
        nodes.move(box)
        constraints = [(nodes[node], strict) for node, strict in self.region.constraints]
        if any(g.gaps == TOTAL and (g.lo > ZERO or (g.lo == ZERO and strict)) for g, strict in constraints):
            yield NEG_INF
        goal = nodes[self.region.objective.node]
        if goal.gaps != TOTAL:
            return
        yield goal.hi

        # Where each g ≤ 0, the objective is at most objective − Σ multiplier·g, for multipliers ≥ 0.
        pairs = zip(multipliers, constraints, strict=False)
        seeds = [(ONE, goal), *((-arb(m), g) for m, (g, _) in pairs if m > 0 and g.gaps == TOTAL)]
        for z in nodes.values:
            z.adjoint = None
        common = ZERO
        for seed, z in seeds:
            z.adjoint, common = seed if z.adjoint is None else z.adjoint + seed, common + seed * z.mid

        # Substitute for each z̃, last node first, until only the coordinates and the rests remain.
        rests, bends = ZERO, []
        for z in reversed(nodes.values):
            if (adjoint := z.adjoint) is None:
                continue
            for slope, y in z.links:
                y.adjoint = adjoint * slope if y.adjoint is None else y.adjoint + adjoint * slope
            if z.bend is None:
                common += adjoint * z.rest
            else:
                rests += adjoint * z.rest
                bends.append((adjoint, z.bend))
        linear = arb_poly([])
        for z in (nodes[node] for node in self.coordinates):
            linear += z.form * (ZERO if z.adjoint is None else z.adjoint)
        yield up(common + rests + linear(UNIT))

        # The second order keeps the products in the rests. They add up to one quadratic form in (1, t).
        padding = [ZERO] * size
        left, right = [ONE, *padding[1:]], (linear.coeffs() + padding)[:size]
        for adjoint, (weight, u, v, core) in bends:
            common += adjoint * core
            left += ((u * (adjoint * weight)).coeffs() + padding)[:size]
            right += (v.coeffs() + padding)[:size]
        count = len(bends) + 1
        yield up(
            common + peak((arb_mat(count, size, left).transpose() * arb_mat(count, size, right)).tolist())
        )


def peak(matrix: list[list[arb]]) -> arb:
    """Its upper end bounds Σ matrix[i][j]·t_i·t_j, for t_0 = 1 and the other t in [−1, 1].

    For |t| ≤ 1, p > 0 and p ≥ −a:  a·t² + b·t ≤ (a + p) + b²/4p. This removes one t at a time.
    """
    q = [[row[j] + matrix[j][i] for j in range(i)] + [row[i]] for i, row in enumerate(matrix)]
    total = sum((entry.rad() for row in q for entry in row), ZERO)
    q = [[entry.mid() for entry in row] for row in q]
    while len(q) > 1:
        *b, a = q.pop()
        p = up((-a).max(sum(map(abs, b), ZERO) * HALF))  # 0 only if b is 0 and a ≥ 0
        total += a + p
        if p > ZERO:
            for i, row in enumerate(q):
                factor = b[i] / (2 * p)
                for j in range(i):
                    row[j] += factor * b[j]
                row[i] += factor * b[i] * HALF
    return total + q[0][0]
