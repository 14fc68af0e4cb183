"""The facts of a goal as polynomials with signs, and where on a line such facts hold."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import cast

from flint import acb, ctx, fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from ...trusted.core import graph, logic
from ...trusted.core.graph import Node
from ...trusted.core.interval import exact
from ...trusted.core.logic import Literal, Signs
from ...trusted.limits import NotShown
from . import recognise

MOST_TERMS = 300  # of one polynomial
HIGHEST_DEGREE = 48
MOST_BITS = 2_000  # of a coefficient

Sample = dict[int, fmpq]  # the values of some variables, by their numbers


def sign(value: fmpq) -> int:
    return (value > 0) - (value < 0)


def rational(value: Fraction) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


class Polynomial:
    """It is 0, or its leading coefficient is 1. Its ring makes each only once."""

    def __init__(self, ring: "Ring", own: fmpq_mpoly, text: str) -> None:
        self.ring = ring
        self.own = own
        self.text = text
        self.degrees = [max(0, int(degree)) for degree in own.degrees()]

    @cached_property
    def factors(self) -> list[tuple["Polynomial", int]]:
        """The smallest comes first."""
        found = [(self.ring.monic(factor)[0], int(n)) for factor, n in self.own.factor()[1]]
        return sorted(found, key=lambda pair: (pair[0].own.total_degree(), len(pair[0].own), pair[0].text))

    @property
    def is_irreducible(self) -> bool:
        return self.factors == [(self, 1)]

    def coefficients(self, x: int) -> list[fmpq_mpoly]:
        """Of the powers of one variable, from the constant up."""
        found, left = [], self.own
        for _ in range(self.degrees[x] + 1):
            found.append(left.subs({x: 0}))
            left = (left - found[-1]) / self.ring.context.gen(x)
        return found

    def along(self, x: int, sample: Sample) -> fmpq_poly:
        """With the sample's values for the other variables."""
        terms = {int(powers[x]): c for powers, c in self.own.subs(sample).terms()}  # type: ignore[arg-type]
        return fmpq_poly([terms.get(n, 0) for n in range(self.degrees[x] + 1)])


class Ring:
    """The polynomials in a goal's variables. It raises NotShown at any other formula, and at a large one."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = list(names)
        self.context = fmpq_mpoly_ctx.get(tuple(names), "deglex")
        self.expanded: dict[Node, fmpq_mpoly] = {}
        self.made: dict[str, Polynomial] = {}
        self.roots: dict[str, list[tuple[Fraction, Fraction]]] = {}

    def monic(self, own: fmpq_mpoly) -> tuple[Polynomial, fmpq]:
        """The p and k with own = k·p."""
        scale = own.leading_coefficient() if own else fmpq(1)
        if (text := str(own := small(own / scale))) not in self.made:
            self.made[text] = Polynomial(self, own, text)
        return self.made[text], scale

    def of(self, node: Node) -> tuple[Polynomial, fmpq]:
        for part in () if node in self.expanded else graph.walk(node):
            if part not in self.expanded:
                self.expanded[part] = small(self._expanded(part, [self.expanded[a] for a in part.args]))
        return self.monic(self.expanded[node])

    def fact(self, literal: Literal) -> tuple[Polynomial, Signs]:
        polynomial, scale = self.of(literal.node)
        return polynomial, literal.signs if scale > 0 else logic.opposite(literal.signs)

    def _expanded(self, node: Node, args: list[fmpq_mpoly]) -> fmpq_mpoly:
        match node.op:
            case "const":
                return self.context.constant(rational(node.data))
            case "real":
                return self.context.gen(self.names.index(node.data))
            case "sum":
                constant, *weights = map(rational, node.data)
                return sum(
                    (k * a for k, a in zip(weights, args, strict=True)), self.context.constant(constant)
                )
            case "mul":
                return args[0] * args[1]
            case "pow" if node.data.denominator == 1 and 0 < node.data <= HIGHEST_DEGREE:
                power = args[0]
                for _ in range(int(node.data) - 1):
                    power = small(power * args[0])
                return power
        raise NotShown

    def sign_at(self, own: fmpq_mpoly, sample: Sample) -> int:
        """The sample has each variable that matters."""
        return sign(own(*(sample.get(x, fmpq(0)) for x in range(len(self.names)))))

    def complex_roots(self, irreducible: fmpq_poly) -> list[tuple[Fraction, Fraction]]:
        """The real part and the size of the imaginary part of each. Only a rational root is exact."""
        if irreducible.degree() == 1:
            return [(fraction(-irreducible[0] / irreducible[1]), Fraction(0))]
        if (key := str(irreducible)) not in self.roots:
            with ctx.workprec(100):
                roots = [root for root, _ in cast(list[tuple[acb, int]], irreducible.complex_roots())]
                self.roots[key] = [(exact(z.real.mid()), abs(exact(z.imag.mid()))) for z in roots]
        return self.roots[key]


def small(own: fmpq_mpoly) -> fmpq_mpoly:
    if len(own) > MOST_TERMS or own.total_degree() > HIGHEST_DEGREE:
        raise NotShown
    if any(c.height_bits() > MOST_BITS for c in own.coeffs()):
        raise NotShown
    return own


def between(lo: Fraction | None, hi: Fraction | None) -> Fraction:
    """A simple number well inside an interval. None is infinite."""
    if lo is not None and hi is not None:
        return recognise.simplest(lo + (hi - lo) / 8, hi - (hi - lo) / 8)
    if lo is not None:
        return Fraction(max(0, lo // 1 + 1))
    return Fraction(0 if hi is None else min(0, -(-hi // 1) - 1))


class Cells:
    """The line of one variable, cut at the real roots of some polynomials, so that each has one sign on each cell.

    The cells with even numbers are open intervals, and the others are the roots.
    """

    def __init__(self, ring: Ring, facts: Mapping[Polynomial, Signs], x: int, sample: Sample) -> None:
        along = {p: p.along(x, sample) for p in facts}
        self.factors = {p: [factor for factor, _ in own.factor()[1]] for p, own in along.items()}
        self.roots = {p: [z for f in self.factors[p] for z in ring.complex_roots(f)] for p in facts}
        real = {p: {re for re, im in roots if not im} for p, roots in self.roots.items()}
        self.cuts = sorted(set[Fraction]().union(*real.values()))
        inner = [between(*ends) for ends in pairwise([None, *self.cuts, None])]
        self.points = [*(t for pair in zip(inner, self.cuts, strict=False) for t in pair), inner[-1]]
        self.holds: dict[Polynomial, set[int]] = {}
        for p, own in along.items():
            signs = [sign(own(rational(t))) for t in inner]
            self.holds[p] = {
                cell
                for cell, t in enumerate(self.points)
                if (0 if t in real[p] else signs[cell // 2]) in facts[p]
            }

    def common(self, polynomials: Sequence[Polynomial]) -> set[int]:
        """The cells on which the facts about all of these hold."""
        return set(range(len(self.points))).intersection(*(self.holds[p] for p in polynomials))

    def simplest(self, cells: set[int]) -> Fraction:
        """An open cell leaves the later variables more room."""
        return self.points[min(cells, key=lambda cell: (cell % 2, graph.bits(self.points[cell]), -cell))]

    def divider(self, curved: Sequence[Polynomial], bounds: Sequence[Polynomial]) -> Fraction:
        """Where to cut the interval that the bounds leave: between real roots, or else beside a complex one."""
        cells = self.common(bounds)
        first, last = min(cells), max(cells)
        lo = self.points[first - 1 + first % 2] if first else None
        hi = self.points[last + 1 - last % 2] if last < len(self.points) - 1 else None
        roots = {z for p in curved for z in self.roots[p]}
        inside = sorted((im, re) for re, im in roots if (lo is None or lo < re) and (hi is None or re < hi))
        real = [re for im, re in inside if not im]
        if len(real) > 1:
            return between(real[len(real) // 2 - 1], real[len(real) // 2])
        for im, re in inside[len(real) :]:
            reach = min([im, *(abs(end - re) for end in (lo, hi) if end is not None)]) / 4
            return recognise.simplest(re - reach, re + reach)
        return between(lo, hi)
