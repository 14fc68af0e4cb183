"""Numbers that are known by a formula as well as by a ball, so that 1/3 − 1/3 is seen to be 0."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, partial
from operator import add, mul, truediv
from typing import Any

from flint import arb

from ...core import graph
from ...core.graph import Node, lift
from ...core.interval import ONE, ZERO, ball, exact
from ...functions import apply
from ...limits import InputError, NotShown, Rejected
from .binding import opened

LARGE = arb((1, 8000))  # beyond this, or below its reciprocal, a number is not written out


@lru_cache(maxsize=4096)
def vanishes(formula: Node) -> bool:
    """True only if it is 0 wherever it is defined (proofs/zero-test.md). A root makes its own formula 0."""
    weights = [k for k in graph.terms(formula)[1].values() if k]
    if not weights:
        return graph.terms(formula)[0] == 0
    from ..derivation.identity import Identity  # loaded only where terms may cancel
    from ..derivation.knowledge import Knowledge, evaluated

    try:
        zeros = [opened(node, node)[0] for node in evaluated(formula) if node.op == "root"]
        equals = [formula, *(formula + sign * zero for zero in zeros for sign in (1, -1))]
        return any(map(Identity(Knowledge(), lambda bases: []).is_zero, equals))
    except (InputError, Rejected):
        return False


def can_be_written(x: arb) -> bool:
    return x.is_exact() and bool(x == ZERO or 1 / LARGE < abs(x) < LARGE)


class Exact:
    """A coefficient that does not vary with the point. Its formula is built only when it is asked for.

    It mixes with balls. A ball that is more than one number may vary, and so may whatever is made from it.
    """

    __slots__ = ("ball", "build", "built", "parts")

    def __init__(self, value: arb, build: Callable[..., Node], *parts: "Exact") -> None:
        self.ball = value
        self.build = build  # from the formulas of the parts
        self.parts = parts
        self.built: Node | None = None

    def formula(self) -> Node:
        pending = [self]
        while self.built is None:
            if missing := [part for part in pending[-1].parts if part.built is None]:
                pending += missing
                continue
            last = pending.pop()
            try:
                last.built = last.built or last.build(*(part.built for part in last.parts))
            except InputError:
                raise NotShown("a coefficient of its expansion is too large a formula") from None
        return self.built

    def settled(self) -> "Exact | arb":
        """Itself; or 0, if it is shown to be that."""
        try:
            return ZERO if self.ball.is_zero() or (0 in self.ball and vanishes(self.formula())) else self
        except NotShown:
            return self

    def lower(self) -> arb:
        return self.ball.lower()

    def upper(self) -> arb:
        return self.ball.upper()

    def is_zero(self) -> bool:
        return self.ball.is_zero()

    def is_finite(self) -> bool:
        return self.ball.is_finite()

    def __gt__(self, end: arb) -> bool:
        return bool(self.ball > end)

    def __lt__(self, end: arb) -> bool:
        return bool(self.ball < end)

    def __abs__(self) -> "Exact":
        return Exact(abs(self.ball), graph.absolute, self)

    def __add__(self, other: "Exact | arb") -> "Exact | arb":
        if other is ZERO:
            return self
        total = _combined(add, self, other)
        return total.settled() if isinstance(total, Exact) else total

    def __mul__(self, other: "Exact | arb") -> "Exact | arb":
        return self if other is ONE else _combined(mul, self, other)

    __radd__ = __add__
    __rmul__ = __mul__

    # A divisor, a base and the argument of a logarithm must be positive, and an exponent rational.

    def __truediv__(self, other: "Exact | arb") -> "Exact | arb":
        return _combined(truediv, self, other)

    def __rtruediv__(self, other: arb) -> "Exact | arb":
        return _combined(truediv, other, self)

    def __pow__(self, exponent: "Exact | arb") -> "Exact | arb":
        return _combined(_power, self, exponent)

    def __rpow__(self, base: arb) -> "Exact | arb":
        return _combined(_power, base, self)

    def log(self) -> "Exact":
        return Exact(self.ball.log(), partial(apply, "log"), self)


def rational(q: Fraction | int) -> Exact:
    return Exact(ball(q), partial(lift, q))


def as_exact(x: Exact | arb) -> Exact | None:
    """None if the coefficient may vary with the point."""
    if isinstance(x, Exact):
        return x
    return Exact(x, lambda: lift(exact(x))) if can_be_written(x) else None


def as_ball(x: Exact | arb) -> arb:
    return x.ball if isinstance(x, Exact) else x


def _power(base: Any, exponent: Any) -> Any:
    return base ** (exponent.data if isinstance(exponent, Node) else exponent)


def _combined(operation: Callable[[Any, Any], Any], x: Exact | arb, y: Exact | arb) -> Exact | arb:
    value: arb = operation(as_ball(x), as_ball(y))
    a, b = as_exact(x), as_exact(y)
    return Exact(value, operation, a, b) if a and b else value
