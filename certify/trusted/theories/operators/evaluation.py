"""One evaluation of one operator, for outer variables in a box: its body's enclosures and Taylor series."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from flint import arb, arb_series, ctx

from ... import limits
from ...core import graph, series
from ...core.enclose import operation
from ...core.forms import Enclosure, coordinate, is_real, opaque
from ...core.graph import OPERATORS, Compute, Node
from ...core.interval import ONE, UNIT, ZERO, down, up
from ...core.records import function, is_function
from ...core.series import series_length
from ...limits import NotShown
from .. import calculus
from .binding import BOUND, parameter
from .exact import vanishes


class OutOfWork(Exception):
    """Unlike NotShown, it leaves no room to try another method."""


class Model(NamedTuple):
    """A number that lies in [lo, hi], and in value + Σ slope·(wide parameter − its midpoint)."""

    lo: arb
    hi: arb
    value: arb
    slopes: Sequence[arb]


class Work:
    """What is left for one outermost operator, with all that is inside it."""

    def __init__(self, inner: Callable[[Node, Sequence[Enclosure], "Work", int, bool], Enclosure]) -> None:
        self.left = limits.OPERATOR_STEPS
        self.left_for_arb = limits.OPERATOR_STEPS  # its integrator cannot starve the methods that follow it
        self.at_a_point = False  # whether the outermost operator's own parameters are as good as a point
        self.found: dict[object, Any] = {}  # what the latest inner operators came to
        self.inner = inner
        self.cause = ""

    @contextmanager
    def for_arb(self) -> Iterator[None]:
        left, self.left = self.left, self.left_for_arb
        try:
            yield
        except OutOfWork:
            raise NotShown from None
        finally:
            self.left_for_arb, self.left = self.left, left

    def spend(self, steps: int) -> None:
        self.left -= steps * (1 + ctx.prec // 2048)
        if self.left < 0:
            raise OutOfWork(f"it needs more than the limit of {limits.OPERATOR_STEPS:,} steps")


class _Program(NamedTuple):
    constant: list[tuple[Node, Compute]]
    moving: list[tuple[Node, Compute]]  # the steps that depend on the bound variable
    root: Node
    cost: int  # of the moving steps


@lru_cache(maxsize=1024)
def moving_steps(root: Node) -> dict[Node, None]:
    """The nodes that depend on the bound variable, each after its arguments."""
    found: dict[Node, None] = {BOUND: None}
    for node in graph.walk(root):
        if any(a in found for a in node.args):
            found[node] = None
    return found


@lru_cache(maxsize=1024)
def _program(formula: Node, precision: int) -> _Program:
    root = graph.substitute(formula, {})
    moving = moving_steps(root)
    steps = [node for node in graph.walk(root) if node.op != "name"]
    return _Program(
        [(node, operation(node)) for node in steps if node not in moving],
        [(node, operation(node)) for node in steps if node in moving],
        root,
        _cost(root, precision),
    )


@lru_cache(maxsize=1024)
def _cost(root: Node, precision: int) -> int:
    """In steps. Some functions are an iteration or a quadrature in themselves."""

    def is_slow(node: Node) -> bool:
        return node.op == "binormcdf" or (is_function(node.op) and function(node.op, node.data).slow)

    return sum(precision // 4 if is_slow(node) else 1 for node in moving_steps(root))


def dyadic(q: Fraction | int) -> arb:
    """Exactly, whatever the precision."""
    return arb((q.numerator, 1 - q.denominator.bit_length()))


class Evaluation:
    """`bits` is the relative accuracy to aim for. It decides how much is computed, never what is true.

    Affine forms have the bound variable as their first coordinate, and then each `wide` parameter.
    """

    def __init__(self, ranges: Sequence[tuple[arb, arb]], work: Work, bits: int, linear: bool) -> None:
        self.parameters = [opaque(lo, hi) for lo, hi in ranges]
        self.work = work
        widths = [up(p.rad / (1 + abs(p.mid))) for p in self.parameters]
        self.asked = bits
        self.wide = [i for i, w in enumerate(widths) if linear and arb((1, -bits)) < w < arb("inf")]
        for side, i in enumerate(self.wide, 1):
            self.parameters[i] = coordinate(side, *ranges[i])
        width = min(ONE, max(widths, default=ZERO))  # more accuracy than it leaves would be wasted
        self.bits = bits if width == ZERO else min(bits, 4 + (1 + linear) * -_exponent(width))
        self.narrow = bool(width <= arb((1, -bits)))  # each parameter is as good as a point
        self.exact = (
            self.narrow
        )  # whether a tail's coefficients are tested for 0, which is slow on a wide box
        self.has_tails = False
        self.uncut = False  # whether the formula must be defined inside the range, and |f| have a total
        self.radii = [self.parameters[i].rad for i in self.wide]
        self.values = {parameter(i): p for i, p in enumerate(self.parameters)}

    @cached_property
    def centre(self) -> "Evaluation":
        """With each wide parameter at its midpoint."""
        if not self.wide:
            return self
        ranges = [
            (down(p.mid), up(p.mid)) if i in self.wide else (p.lo, p.hi)
            for i, p in enumerate(self.parameters)
        ]
        return Evaluation(ranges, self.work, self.bits, False)

    def apply(self, node: Node, compute: Compute, args: list[Enclosure], linear: bool) -> Enclosure:
        if node.op in OPERATORS and args:
            return self.work.inner(node, args, self.work, self.bits + 2, linear)
        return compute(*args)

    def _prepared(self, formula: Node) -> _Program:
        """With each part that is without the bound variable enclosed in `values`."""
        program = _program(formula, ctx.prec)
        values = self.values
        for node, compute in program.constant:
            if node not in values:
                self.work.spend(1)
                values[node] = self.apply(node, compute, [values[a] for a in node.args], True)
        return program

    def constant(self, formula: Node) -> Enclosure:
        """Of a formula without the bound variable."""
        return self.values[self._prepared(formula).root]

    def enclose(self, formula: Node, lo: arb, hi: arb) -> Enclosure:
        """For the bound variable in [lo, hi]."""
        program = self._prepared(formula)
        values = self.values | {BOUND: coordinate(0, lo, hi)}
        self.work.spend(2 + program.cost)
        for node, compute in program.moving:
            values[node] = self.apply(node, compute, [values[a] for a in node.args], True)
        return values[program.root]

    def model(self, z: Enclosure) -> Model:
        """At any one value of the bound variable."""
        slopes = [z.form[side] / radius for side, radius in enumerate(self.radii, 2)]
        return Model(z.lo, z.hi, z.mid + z.form[0] + z.form[1] * UNIT, slopes)

    def interval(self, lo: arb, hi: arb) -> Model:
        return Model(lo, hi, lo.union(hi), [ZERO] * len(self.wide))

    def is_zero(self, formula: Node) -> bool:
        """True only if this formula without the bound variable is defined, and is 0."""
        z = self.constant(formula)
        return is_real(z) and z.holds_zero() and (z.lo == z.hi or vanishes(formula))

    def knows(self, formula: Node) -> bool:
        """Whether it has no symbol but the parameters."""
        return graph.symbols(formula) <= {parameter(i).data for i in range(len(self.parameters))}

    def spread(self, value: arb, slopes: Sequence[arb]) -> arb:
        """How far a model may be from a linear function of the parameters."""
        return sum((slope.rad() * r for slope, r in zip(slopes, self.radii, strict=True)), value.rad())

    def span(self, value: arb, slopes: Sequence[arb]) -> arb:
        """Holds all of a model's values."""
        return sum((slope * r * UNIT for slope, r in zip(slopes, self.radii, strict=True)), value)

    def series(self, formula: Node, at: arb, length: int) -> arb_series:
        """In the bound variable, around each point of the ball. It raises NotShown unless it is analytic there."""
        with series_length(length):
            return _Expander(self, at).of(formula, length)


def _exponent(x: arb) -> int:
    """About log₂ x, for an exact x > 0."""
    mantissa, exponent = x.man_exp()
    return int(exponent) + int(mantissa).bit_length() - 1


class _Expander:
    """Taylor series around one ball. A series is None where the node is not shown to be analytic."""

    def __init__(self, evaluation: Evaluation, at: arb) -> None:
        self.evaluation = evaluation
        self.at = at
        self.found: dict[tuple[Node, int], arb_series | None] = {}
        self.starts: dict[Node, Enclosure] = {}

    def of(self, root: Node, length: int) -> arb_series:
        steps = moving_steps(root)
        self.evaluation.work.spend(_cost(root, ctx.prec) * (1 + length * ctx.prec // 16384))
        for node in steps:
            if (node, length) not in self.found:
                try:
                    self.found[node, length] = series.whole(self._step(node, length), length)
                except NotShown:
                    self.found[node, length] = None
        return self._get(root, length)

    def _get(self, node: Node, length: int) -> arb_series:
        if (node, length) not in self.found:  # it does not depend on the bound variable
            z = self.evaluation.constant(node)
            self.found[node, length] = arb_series([z.lo.union(z.hi)], prec=length) if is_real(z) else None
        if (found := self.found[node, length]) is None:
            raise NotShown
        return found

    def _step(self, node: Node, length: int) -> arb_series:
        def get(a: Node) -> arb_series:
            return self._get(a, length)

        def negative(a: Node) -> bool:
            if not (get(a)[0] < ZERO or get(a)[0] > ZERO):
                raise NotShown
            return bool(get(a)[0] < ZERO)

        match node.op, node.args:
            case "name", _:
                return arb_series([self.at, 1], prec=length)
            case "max", (a, b, difference):
                return get(b if negative(difference) else a)
            case "test", (a,):
                return arb_series([int(negative(a))], prec=length)
            case "pick", (outcome, yes, no) if get(outcome)[0].is_exact():
                return get(yes if get(outcome)[0] > ZERO else no)
            case "either", (p, q):
                return get(p) + get(q) - get(p) * get(q)
            case "floor", (a,) if get(a)[0].is_finite() and not get(a)[0].contains_integer():
                return arb_series([get(a)[0].floor()], prec=length)
            case ("power", (a, b)) | ("extend", (_, b, a)):
                if not negative(a):
                    return (get(b) * get(a).log()).exp()
                if len(get(b)) <= 1 and get(b)[0].is_integer():
                    return (get(b) * (-get(a)).log()).exp() * get(b)[0].cos_pi()
                raise NotShown
            case op, _ if op in OPERATORS or op == "binormcdf":
                return self._by_partials(node, [get(a) for a in node.args], length)
            case op, _ if is_function(op) and function(op, node.data).series is None:
                self.evaluation.work.spend(
                    4 * length * (1 + length * ctx.prec // 16384)
                )  # it takes a round for each term
        return series.step(node, [get(a) for a in node.args], length)

    def _by_partials(self, node: Node, args: list[arb_series], length: int) -> arb_series:
        """node′ = Σ partial·argument′, and each round asks for one term fewer."""
        if node not in self.starts:
            balls = [opaque(down(x[0]), up(x[0])) for x in args]
            self.starts[node] = self.evaluation.apply(node, operation(node), balls, False)
        if not is_real(z := self.starts[node]):
            raise NotShown
        total = arb_series([z.lo.union(z.hi)], prec=length)
        try:
            partials = calculus.partials(node) if length > 1 else []
        except limits.InputError:
            raise NotShown from None
        for a, partial in partials:
            if a in moving_steps(node):
                total += (self.of(partial, length - 1) * self._get(a, length).derivative()).integral()
        return total
