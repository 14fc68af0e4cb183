"""A piece of an integral, by Arb's own integrator. That needs the formula's values on complex balls.

Each value here is finite only if the formula is analytic on the whole ball, and is the real formula on its real
points. Every other value is NaN, which Arb takes for "not analytic".
"""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from operator import mul
from typing import Any

from flint import acb, arb

from ...core import graph
from ...core.forms import is_real
from ...core.graph import Node, lift
from ...core.interval import ONE, ZERO, ball, down, up
from ...core.records import Function, function, is_function
from ...limits import NotShown
from .binding import BOUND, opened
from .evaluation import Evaluation

NAN = acb("nan", "nan")
Complex = Callable[..., acb]


def _finite(z: acb) -> acb:
    return z if z.is_finite() else NAN


def _by_sign(z: acb, negative: acb, positive: acb) -> acb:
    return negative if z.real < ZERO else positive if z.real > ZERO else NAN


def _floor(z: acb) -> acb:
    return acb(z.real.floor()) if z.is_finite() and not z.real.contains_integer() else NAN


def _function(f: Function, holomorphic: Complex) -> Complex:
    lo, hi = ball(f.domain.lo), ball(f.domain.hi)
    if not (lo.is_finite() or hi.is_finite()):
        return lambda z: _finite(holomorphic(z)) if z.is_finite() else NAN
    return lambda z: _finite(holomorphic(z)) if z.is_finite() and lo < z.real < hi else NAN


def _linear(constant: acb, weights: list[arb], *terms: acb) -> acb:
    return sum(map(mul, terms, weights), constant)


def _power(a: acb, b: acb) -> acb:
    return _finite((b * a.log()).exp()) if a.is_finite() and b.is_finite() and a.real > ZERO else NAN


_OPERATIONS: dict[str, Complex] = {
    "mul": mul,
    "div": lambda a, b: _finite(a / b),
    "power": _power,
    "abs": lambda z: _by_sign(z, -z, z),
    "max": lambda a, b, difference: _by_sign(difference, b, a),
    "test": lambda z: _by_sign(z, acb(1), acb(0)),
    "pick": lambda outcome, yes, no: yes if outcome == 1 else no if outcome == 0 else NAN,
    "either": lambda p, q: p + q - p * q,
    "floor": _floor,
}


@lru_cache(maxsize=256)
def _with_reciprocals(root: Node) -> Node:
    """With a/uⁿ as a·(1/u)ⁿ. On a wide ball, a power is far more likely to hold 0 than its base is."""
    image: dict[Node, Node] = {}
    for node in graph.walk(root):
        image[node] = graph.rebuild_as_read(node, args := [image[a] for a in node.args])
        if node.op == "div" and (power := args[1]).op == "pow":
            image[node] = args[0] * (lift(1) / power.args[0]) ** power.data
    return image[root]


def _operation(node: Node) -> Complex:
    if node.op == "sum":
        constant, *weights = map(ball, node.data)
        return partial(_linear, acb(constant), weights)
    if node.op in _OPERATIONS:
        return _OPERATIONS[node.op]
    if is_function(node.op) and (f := function(node.op, node.data)).holomorphic:
        return _function(f, f.holomorphic)
    raise NotShown


def _by_arb(f: Callable[[acb, bool], acb], lo: arb | int, hi: arb | int, **options: Any) -> acb:
    """An exception must not pass through Arb, so it is raised when Arb has returned."""
    raised: list[BaseException] = []

    def guarded(z: acb, analytic: bool) -> acb:
        try:
            return NAN if raised else f(z, analytic)
        except BaseException as error:
            raised.append(error)
            return NAN

    total: acb = acb.integral(guarded, lo, hi, **options)
    if raised:
        raise raised[0]
    return total


class Continuation:
    """A formula as a function of some complex variables. It raises NotShown if an operation has no complex form."""

    def __init__(
        self, evaluation: Evaluation, root: Node, accuracy: arb, variables: tuple[Node, ...] = (BOUND,)
    ) -> None:
        self.evaluation = evaluation
        self.accuracy = accuracy  # the relative error to aim at in an inner integral
        self.nested = False
        root = _with_reciprocals(root)
        moving = dict.fromkeys(variables)
        for node in graph.walk(root):
            if any(a in moving for a in node.args):
                moving[node] = None
        constants = [a for node in moving for a in node.args if a not in moving]
        constants += [] if root in moving else [root]
        self.constants = [self._constant(node) for node in constants]
        place = {node: i for i, node in enumerate([*constants, *moving])}
        self.root = place[root]
        steps = (self._step(node, variables) for node in [*moving][len(variables) :])
        self.steps = [(compute, [place[a] for a in args]) for compute, args in steps]
        self.cost = 1 + len(self.steps) // 12

    def _step(self, node: Node, variables: tuple[Node, ...]) -> tuple[Complex, Sequence[Node]]:
        """How a node is computed, and from which others."""
        match node.op, node.args:
            case "integral", _:
                return self._integral(node, variables), variables
            case "div", (a, b) if b.op == "cosh" and BOUND in graph.walk(b):  # it may be huge
                return lambda y, z: _finite(y * z.sech()) if z.is_finite() else NAN, (a, *b.args)
        return _operation(node), node.args

    def _constant(self, node: Node) -> acb:
        z = self.evaluation.constant(node)
        return acb(z.lo.union(z.hi)) if is_real(z) else NAN

    def _integral(self, node: Node, variables: tuple[Node, ...]) -> Complex:
        """Over a finite range, the integral of a formula that is analytic in all its variables is so too."""
        w = graph.symbol(f"complex variable {len(variables)}")
        f, a, b = opened(node, w)
        if a is None or b is None or node.data.around:
            raise NotShown
        scaled = (b - a) * graph.replace(f, {w: a + (b - a) * w})
        g = Continuation(self.evaluation, scaled, self.accuracy, (*variables, w))
        self.nested = True

        def value(*outer: acb) -> acb:
            width = min(ONE / 4, max(up(z.rad()) for z in outer))  # more accuracy than it leaves is wasted
            tolerance = max(width, self.accuracy)
            most = 100 if width > 2**-20 else 2000
            total = _by_arb(lambda z, _: g(*outer, z), 0, 1, rel_tol=tolerance, abs_tol=ZERO, eval_limit=most)
            return _finite(total)

        return value

    def __call__(self, *variables: acb) -> acb:
        self.evaluation.work.spend(self.cost)
        values = [*self.constants, *variables]
        for compute, arguments in self.steps:
            values.append(compute(*[values[i] for i in arguments]))
        return values[self.root]


def integrate(
    evaluation: Evaluation, f: Node, lo: arb, hi: arb, tolerance: arb, size: arb
) -> tuple[arb, bool]:
    """The integral of a formula that is real on [lo, hi], and whether Arb had the work that it asked for.

    The error to aim at, and a bound on the integral's size, decide only how much is computed.
    """
    accuracy = arb((1, -evaluation.bits - 8))
    continuation = Continuation(evaluation, f, max(accuracy, min(down(tolerance / size), ONE / 256)))
    most = min(
        1 + max(0, evaluation.work.left) // (4 * continuation.cost), 2000 if continuation.nested else 10**5
    )
    calls = 0

    def value(z: acb, analytic: bool) -> acb:
        nonlocal calls
        calls += 1
        y = continuation(z)
        if y.is_finite() or analytic or continuation.nested or not z.imag.is_zero():
            return y
        real = evaluation.enclose(f, max(lo, down(z.real)), min(hi, up(z.real)))  # as at a kink
        return acb(real.lo.union(real.hi)) if is_real(real) else NAN

    if not (middle := value(acb(lo + (hi - lo) * 0.375), False)).is_finite():
        raise NotShown
    tolerance = max(tolerance, up(middle.rad() * (hi - lo)))
    total = _by_arb(
        value, lo, hi, rel_tol=accuracy, abs_tol=tolerance, eval_limit=most, depth_limit=most, use_heap=True
    )
    if not total.is_finite():
        raise NotShown
    return total.real, calls < most
