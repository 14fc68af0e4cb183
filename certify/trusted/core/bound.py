"""Upper bounds on a region's objective over one box (docs/method.md)."""

from collections.abc import Iterator, Sequence

from flint import arb, arb_mat, arb_poly

from .enclose import Encloser
from .forms import TOTAL, Bend, Enclosure
from .interval import HALF, NEG_INF, ONE, UNIT, ZERO, up
from .region import Box, Region

Curved = tuple[arb, arb, Bend]  # a node's adjoint, its rest, and that rest as a product
Product = tuple[arb, arb_poly, arb_poly]  # weight·u·v, for affine forms u and v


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
        nodes = self.nodes
        nodes.move(box)
        constraints = [(nodes[node], strict) for node, strict in self.region.constraints]
        if any(
            g.definedness == TOTAL and (g.lo > ZERO or (g.lo == ZERO and strict)) for g, strict in constraints
        ):
            yield NEG_INF
        goal = nodes[self.region.objective.node]
        if goal.definedness != TOTAL:
            return
        yield goal.hi

        # Where each g ≤ 0, the objective is at most objective − Σ multiplier·g, for multipliers ≥ 0.
        pairs = zip(multipliers, constraints, strict=False)
        seeds = [(ONE, goal), *((-arb(m), g) for m, (g, _) in pairs if m > 0 and g.definedness == TOTAL)]
        common, curved = sweep(nodes.values, seeds)
        linear = arb_poly()
        for z in (nodes[node] for node in self.coordinates):
            linear += z.form * (ZERO if z.adjoint is None else z.adjoint)

        # The second order keeps the products in the rests. They add up to one quadratic form in (1, t).
        cores, products = ZERO, [(ONE, arb_poly([ONE]), linear)]
        for adjoint, _, (weight, u, v, core) in curved:
            cores += adjoint * core
            products.append((adjoint * weight, u, v))
        yield up(common + cores + peak(quadratic(products, self.region.dimension + 1)))

        # The first order bounds each rest alone. It is seldom the better one.
        yield up(sum((adjoint * rest for adjoint, rest, _ in curved), common) + linear(UNIT))


def sweep(nodes: Sequence[Enclosure], seeds: Sequence[tuple[arb, Enclosure]]) -> tuple[arb, list[Curved]]:
    """Substitute for each z̃ in Σ seed·z, last node first, until only the coordinates and the rests remain.

    A node's `adjoint` is then the weight of its rest, or of itself if it is a coordinate. Returns the sum
    of the constants and of the weighted rests that have no bend, and a list of those that have one.
    """
    for z in nodes:
        z.adjoint = None
    common, curved = ZERO, []
    for seed, z in seeds:
        z.adjoint = seed if z.adjoint is None else z.adjoint + seed
        common += seed * z.mid
    for z in reversed(nodes):
        if (adjoint := z.adjoint) is None:
            continue
        for slope, y in z.links:
            part = adjoint if slope is ONE else adjoint * slope
            y.adjoint = part if y.adjoint is None else y.adjoint + part
        if z.bend is None:
            common += adjoint * z.rest
        else:
            curved.append((adjoint, z.rest, z.bend))
    return common, curved


def quadratic(products: Sequence[Product], size: int) -> list[list[arb]]:
    """The matrix whose entry (i, j) is Σ weight·u[i]·v[j]."""
    left, right = arb_mat(size, len(products)), arb_mat(len(products), size)
    for k, (weight, u, v) in enumerate(products):
        for i in range(len(u)):
            left[i, k] = weight * u[i]
        for j in range(len(v)):
            right[k, j] = v[j]
    matrix: list[list[arb]] = (left * right).tolist()
    return matrix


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
            twice = p + p
            for i, row in enumerate(q):
                factor = b[i] / twice
                for j in range(i):
                    row[j] += factor * b[j]
                row[i] += factor * b[i] * HALF
    return total + q[0][0]
