"""An operator's body near a singular or an infinite end of its range."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache, partial
from math import factorial
from typing import Any

from flint import arb, arb_series

from ...core import graph
from ...core.enclose import operation
from ...core.forms import Enclosure
from ...core.graph import Node, lift
from ...core.interval import ONE, UNIT, ZERO, ball, down, exact, up
from ...core.series import series_length, whole
from ...limits import InputError, NotShown
from .. import calculus
from ..tails import LOG, SHARE, Coefficient, Tail, Tails
from .binding import BOUND, at, opened
from .evaluation import Evaluation
from .exact import Exact, as_ball, as_exact, rational


@lru_cache(maxsize=1024)
def _taylor_coefficient(op: str, data: Any, order: int, c: Node) -> Node:
    return at(calculus.Taylor(BOUND).coefficient(graph.make(op, BOUND, data=data), order), c)


class BodyTails(Tails):
    """A node that has a tail here is shown to be defined. A coefficient that is `Exact` does not vary."""

    def __init__(self, evaluation: Evaluation, width: arb, whole: bool = False, length: int = 0) -> None:
        if not width <= 0.25:
            raise NotShown
        self.evaluation = evaluation
        evaluation.has_tails = True
        super().__init__(BOUND, width, length or min(16, 5 + evaluation.bits // 32), whole)
        self.width = width

    def number(self, q: Fraction | int) -> Coefficient:
        return rational(q) if self.evaluation.exact else ball(q)

    def constant(self, node: Node) -> Coefficient | None:
        value = super().constant(node)
        return Exact(value, lambda: node).settled() if self.evaluation.exact and value is not None else value

    def series(self, op: str, data: Any, c: Coefficient) -> list[Coefficient]:
        balls = super().series(op, data, c)
        if not self.evaluation.exact or (point := as_exact(c)) is None:
            return balls
        return [
            Exact(x, partial(_taylor_coefficient, op, data, k), point).settled() for k, x in enumerate(balls)
        ]

    def as_power(self, c: Coefficient) -> Fraction | None:
        return super().as_power(as_ball(c))

    def moves(self, formula: Node) -> bool:
        return not self.moving.isdisjoint(graph.walk(formula))

    def outer(self, node: Node) -> Enclosure:
        return self.evaluation.constant(node)

    def operate(self, node: Node, args: list[Enclosure]) -> Enclosure:
        return self.evaluation.apply(node, operation(node), args, False)

    def spend(self, steps: int) -> None:
        self.evaluation.work.spend(steps)

    def _expand(self, node: Node) -> Tail:
        if node.op in ("integral", "summation", "supremum") and not node.data.around:
            return self._operator(node)
        if node.op == "floor" and abs((z := self._range_of(a := node.args[0])).mid) < 2**20 and z.rad < 0.5:
            n = exact(z.hi.floor())  # the argument may tend to this, from either side
            if side := self.sign(self.of(a - n)):
                return self.of(lift(n if side > 0 else n - 1))
        return super()._expand(node)

    def _operator(self, node: Node) -> Tail:
        from . import inner  # loaded only for an operator inside another

        rules: list[Callable[[BodyTails, Node], Node]] = [BodyTails._mean_value]
        if node.op != "supremum":
            is_far = any(self.values(a).unbounded() for a in node.args)
            rules.insert(0 if is_far or self.evaluation.exact else 1, inner.by_primitive)
            rules.append(inner.by_first_term)
        for rule in rules:
            with suppress(NotShown, InputError):
                return self.of(rule(self, node))
        raise NotShown

    def _mean_value(self, node: Node) -> Node:
        """The mean and the supremum of a body lie among the bounds on its values."""
        _, lo, hi = opened(node, BOUND)
        if lo is None or hi is None or node.op == "summation":
            raise NotShown
        value = opened(node, lo + self.theta() * (hi - lo))[0]
        if node.op == "supremum" and self.sign(self.of(hi - lo)) <= 0:
            raise NotShown
        return value if node.op == "supremum" else (hi - lo) * value

    def accumulated(self, x: Tail, absolute: bool) -> arb:
        """The integral of x over d, or its sum over 1/d if `whole`. It raises NotShown unless that converges
        absolutely. With `absolute`, the ball holds that over any part of the range too."""
        exact_power = list(x.exponent) == [LOG]  # exp(c·L) = d^−c
        growth = as_ball(x.exponent[LOG]) if exact_power else ZERO
        total = ZERO
        for (k, n), c in (x.terms if exact_power else self.plain(x)).items():
            power = ball(k) - growth
            mass = self._sum(power, n) if self.whole else self._mass(power + 1, ball(n))
            total += as_ball(c) * mass * (SHARE if absolute else ONE)
        if not total.is_finite():
            raise NotShown
        return total

    def _sum(self, power: arb, n: Fraction | int) -> arb:
        """Of d^power·L^−n. It has one peak at most, so its sum is within that of its integral."""
        rough = self._mass(power - 1, ball(n)) + self.peak(down(power), ball(n)) * UNIT
        first = (1 / self.width).unique_fmpz()
        if not (self.evaluation.narrow and n in range(-8, 1) and ONE < power < 64 and first):
            return rough
        with series_length(length := 1 - int(n)):  # the sum is a derivative of Hurwitz's zeta function
            zeta = whole(arb_series([power, -1], prec=length).zeta(first), length)
        sharp = zeta[length - 1] * factorial(length - 1)
        return sharp if sharp.rad() < rough.rad() else rough

    def _mass(self, rate: arb, n: arb) -> arb:
        """The integral of e^(−rate·L)·L^−n from the first L on. It falls as the rate or the first L rises."""
        if rate.is_zero() and n > ONE:
            return self.start ** (1 - n) / (n - 1)
        if not down(rate) > ZERO:
            raise NotShown
        most, least = (
            (-r * first).exp() / r if n.is_zero() else first ** (1 - n) * (r * first).expint(n)
            for r, first in ((down(rate), self.least), (up(rate), up(self.start)))
        )
        return most.union(least)
