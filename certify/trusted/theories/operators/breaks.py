"""Where to cut a range: the points at which a formula may have a kink, a jump or no value.

Nothing rests on which points are found, since a range may be cut anywhere. Only `resolved` must be right.
"""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import islice, pairwise

from flint import arb, fmpq, fmpq_poly

from ...core import graph
from ...core.forms import is_real, sign_of
from ...core.graph import OPERATORS, Node, lift
from ...core.interval import INF, NEG_INF, ZERO, exact
from ...core.records import function, is_function
from ...functions import apply
from ...limits import InputError
from .binding import BOUND, Body, at, bind, degree, derivative, polynomial
from .evaluation import Evaluation, moving_steps
from .exact import vanishes

MOST = 1000  # points for one formula
PI = graph.make("pi")


class Finder:
    """It solves equations for the bound variable between two ends: in closed form, or `numerically` as a root."""

    def __init__(
        self, evaluation: Evaluation, a: Node | None, b: Node | None, numerically: bool = False
    ) -> None:
        self.ends = a, b
        self.numerically = numerically
        self.evaluation = evaluation
        self.lo = evaluation.constant(a).lo if a else NEG_INF
        self.hi = evaluation.constant(b).hi if b else INF

    def points(self, formula: Node, *equations: Node) -> list[Node]:
        """The formula's breaks, and the zeros of the equations, in rising order."""
        zeros = (point for u in equations for point in self._solve(u, lift(0)))
        breaks = (point for node in moving_steps(formula) for point in self._breaks(node))
        found: dict[Node, arb] = {}
        with suppress(InputError):  # a formula has grown too large
            for point in (point for points in (zeros, breaks) for point in islice(points, MOST)):
                if is_real(z := self.evaluation.constant(point)) and z.hi >= self.lo and z.lo <= self.hi:
                    found[point] = z.mid.mid()
        return sorted(found, key=found.__getitem__)

    def _breaks(self, node: Node) -> Iterator[Node]:
        levels: list[Fraction | int]
        match node.op, node.args:
            case ("div", (_, u)) | ("max", (_, _, u)) | ("abs" | "test" | "cbrt", (u,)) | ("power", (u, _)):
                levels = [0]
            case "floor", (u,):
                levels = [*self._whole_numbers(u)]
            case op, (u,) if is_function(op):
                domain = function(op, node.data).domain
                levels = [end for end in (domain.lo, domain.hi) if not isinstance(end, float)]
            case _:
                return
        for level in levels:
            yield from self._solve(u, lift(level))

    def _whole_numbers(self, u: Node) -> range:
        """Those among the values of u, or none if they are too many."""
        if not (self.lo.is_finite() and self.hi.is_finite()):
            return range(0)
        z = self.evaluation.enclose(u, self.lo, self.hi)
        if not (z.hi - z.lo < MOST and abs(z.mid) < 2**60):
            return range(0)
        return range(int(exact(z.lo.ceil())), int(exact(z.hi.floor())) + 1)

    def _solve(self, u: Node, level: Node) -> Iterator[Node]:
        """Points at which u may equal the level. Some may have no value."""
        moving = moving_steps(u)
        if u not in moving:
            return
        self.evaluation.work.spend(1)
        inner = [a for a in u.args if a in moving]
        match u.op, u.args:
            case _ if degree(u) == 1:
                constant, slope = polynomial(u, 2)
                yield (level - constant) / slope
            case "sum", _ if len(inner) == 1 and (k := graph.terms(u)[1][inner[0]]):
                rest = graph.replace(u, {inner[0]: lift(0)})
                yield from self._solve(inner[0], (level - rest) / k)
            case "mul", (a, b) if len(inner) == 1:
                yield from self._solve(inner[0], level / (b if a in moving else a))
            case "div", (a, b) if len(inner) == 1:
                yield from self._solve(inner[0], level * b if a in moving else a / level)
            case "mul" | "div", (a, b) if level is lift(0):
                yield from self._solve(a, level)
                yield from self._solve(b, level)
            case op, (a,) if is_function(op):
                for value in self._inverses(u, a, level):
                    yield from self._solve(a, value)
            case _ if 1 < (n := degree(u) or 0) <= 16:
                yield from _polynomial_roots(polynomial(u - level, n + 1))
            case _ if self.numerically:
                yield bind("root", BOUND, Body(u - level, *self.ends))

    def _inverses(self, node: Node, a: Node, level: Node) -> list[Node]:
        match node.op:
            case "pow" | "abs":
                size = graph.absolute(level) ** (1 / node.data) if node.op == "pow" else level
                return [size, -size]
            case "exp" | "log":
                return [apply("log" if node.op == "exp" else "exp", level)]
            case "sin" | "cos":
                angle = lift(0) if level is lift(1) else PI / 2 if level is lift(0) else apply("acos", level)
                angle = PI if level is lift(-1) else angle
                crest = PI / 2 if node.op == "sin" else lift(0)
                turns = {n + step for n in self._whole_numbers(a / PI) for step in (-1, 0, 1)} | {0}
                return [crest + n * PI + s * angle for n in sorted(turns) if n % 2 == 0 for s in (1, -1)]
        zeros = function(node.op, node.data).zeros or ()
        return [lift(zero) for zero in zeros if level is lift(0)]


def _polynomial_roots(coefficients: list[Node]) -> list[Node]:
    """Those of its linear and quadratic factors."""
    factors = [coefficients]
    if all(c.op == "const" for c in coefficients):
        p = fmpq_poly([fmpq(c.data.numerator, c.data.denominator) for c in coefficients])
        factors = [[lift(Fraction(int(c.p), int(c.q))) for c in q.coeffs()] for q, _ in p.factor()[1]]
    roots = [-c / b for c, b in (q for q in factors if len(q) == 2)]
    for c, b, a in (q for q in factors if len(q) == 3):
        discriminant = b**2 - 4 * a * c
        spread = lift(0) if vanishes(discriminant) else discriminant ** Fraction(1, 2)
        roots += [(-b - spread) / (2 * a), (-b + spread) / (2 * a)]
    return roots


def is_below(evaluation: Evaluation, a: Node | None, b: Node | None) -> bool:
    """True only if a < b. None is −∞ for a, and +∞ for b."""
    return a is None or b is None or sign_of(evaluation.constant(b - a)) > 0


def inner_points(
    evaluation: Evaluation, body: Body, strictly: bool = True, numerically: bool = False
) -> list[Node]:
    """Breaks that lie between the ends, in rising order. Unless `strictly`, they only may do so."""

    def precedes(a: Node | None, b: Node | None) -> bool:
        if a is None or b is None or strictly:
            return is_below(evaluation, a, b)
        return not (is_below(evaluation, b, a) or evaluation.is_zero(b - a))

    points = [body.lo]
    for point in Finder(evaluation, body.lo, body.hi, numerically).points(body.formula):
        if precedes(points[-1], point) and precedes(point, body.hi):
            points.append(point)
    return [point for point in points[1:] if point]


def segments(evaluation: Evaluation, body: Body, points: list[Node]) -> list[Body]:
    """Integrals that add up to the body's."""
    ends = pairwise([body.lo, *points, body.hi])
    return [
        Body(resolved(evaluation, body.formula, a, b) if a and b else body.formula, a, b) for a, b in ends
    ]


def resolved(evaluation: Evaluation, formula: Node, a: Node, b: Node) -> Node:
    """The formula with each branch written out that is taken from a to b, but at finitely many points."""
    image: dict[Node, Node] = {}
    for node in graph.walk(formula):
        args = [image[arg] for arg in node.args]
        image[node] = graph.rebuild_as_read(node, args)
        if node.op not in ("abs", "max", "test", "floor") or (u := args[-1]) not in moving_steps(u):
            continue
        if node.op == "floor":
            middle = evaluation.constant(at(u, (a + b) / 2))
            if is_real(middle) and abs(middle.mid) < 2**60:
                n = int(exact(middle.lo.floor()))
                if _sign(evaluation, u - n, a, b) > 0 > _sign(evaluation, u - n - 1, a, b):
                    image[node] = lift(n)
        elif sign := _sign(evaluation, u, a, b):
            if node.op == "max":
                image[node] = args[0] if sign > 0 else args[1]
            else:
                image[node] = sign * u if node.op == "abs" else lift(int(sign < 0))
    return image[formula]


def _sign(evaluation: Evaluation, u: Node, a: Node, b: Node) -> int:
    """The sign of u from a to b, but for finitely many zeros; or 0. It is analytic and monotone there."""
    sign = sign_of(evaluation.constant(at(u, (a + b) / 2)))
    if not sign or any(node.op in OPERATORS for node in moving_steps(u)):
        return 0
    first, last = evaluation.constant(a), evaluation.constant(b)
    slope = evaluation.enclose(derivative(u, BOUND), min(first.lo, last.lo), max(first.hi, last.hi))
    if not (is_real(slope) and (slope.lo >= ZERO or slope.hi <= ZERO)):
        return 0
    ends = at(u, a), at(u, b)
    agrees = all(sign_of(evaluation.constant(y)) == sign or evaluation.is_zero(y) for y in ends)
    return sign if agrees else 0
