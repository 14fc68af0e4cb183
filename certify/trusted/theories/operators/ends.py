"""An operator's body near a singular or an infinite end of its range."""

from flint import arb

from ...core import graph
from ...core.enclose import operation
from ...core.forms import Enclosure
from ...core.graph import Node
from ...core.interval import ONE, UNIT, ZERO, ball, down, up
from ...limits import NotShown
from ..tails import LOG, SHARE, Coefficient, Tail, Tails
from .binding import BOUND, parameter
from .evaluation import Evaluation


class BodyTails(Tails):
    """A node that has a tail here is shown to be defined."""

    def __init__(self, evaluation: Evaluation, width: arb, whole: bool = False) -> None:
        if not width <= 0.25:
            raise NotShown
        super().__init__(BOUND, width, min(16, 5 + evaluation.bits // 32), whole)
        self.evaluation = evaluation

    def outer(self, node: Node) -> Enclosure:
        return self.evaluation.constant(node)

    def operate(self, node: Node, args: list[Enclosure]) -> Enclosure:
        return self.evaluation.apply(node, operation(node), args, False)

    def spend(self, steps: int) -> None:
        self.evaluation.work.spend(steps)

    def _expand(self, node: Node) -> Tail:
        if node.op in ("integral", "supremum") and node.data.lo and node.data.hi and not node.data.around:
            return self._mean_value(node)
        return super()._expand(node)

    def _mean_value(self, node: Node) -> Tail:
        """The mean and the supremum of a body lie among the bounds on its values."""
        outer = {parameter(i): a for i, a in enumerate(node.args)}
        lo, hi = graph.replace_all([node.data.lo, node.data.hi], outer)
        value = graph.replace(node.data.formula, outer | {BOUND: lo + self.theta() * (hi - lo)})
        if node.op == "supremum" and self.sign(self.of(hi - lo)) <= 0:
            raise NotShown
        return self.of(value if node.op == "supremum" else (hi - lo) * value)

    def accumulated(self, x: Tail, absolute: bool) -> arb:
        """The integral of x over d, or its sum over 1/d if `whole`. It raises NotShown unless that converges
        absolutely. With `absolute`, the ball holds that over any part of the range too."""
        exact_power = list(x.exponent) == [LOG]  # exp(c·L) = d^−c
        growth = x.exponent.get(LOG, ZERO)
        assert isinstance(growth, arb)  # as all coefficients here are
        total: Coefficient = ZERO
        for (k, n), c in (x.terms if exact_power else self.plain(x)).items():
            power = ball(k) - growth if exact_power else ball(k)
            mass = self._mass(power - 1 if self.whole else power + 1, ball(n))
            if self.whole:  # the term has one peak at most, so its sum is within that of its integral
                mass += self.peak(down(power), ball(n)) * UNIT
            total += c * mass * (SHARE if absolute else ONE)
        if not (isinstance(total, arb) and total.is_finite()):
            raise NotShown
        return total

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
