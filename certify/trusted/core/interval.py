"""Ends of intervals in Arb. An end is an exact number or ±∞, never NaN.

Balls suit wide intervals badly, so operations work on the ends and round them outward. Every
comparison with NaN or between overlapping balls is false: act only on a comparison that is true.
"""

from fractions import Fraction
from typing import Protocol

from flint import arb, fmpq

End = Fraction | int | float  # exact; the only floats are ±inf

ZERO, HALF, ONE, INF = arb(0), arb(0.5), arb(1), arb("inf")
NEG_INF = -INF
UNIT = arb(0, 1)  # holds [−1, 1]


def ball(value: End) -> arb:
    return arb(value) if isinstance(value, float) else arb(fmpq(value.numerator, value.denominator))


def exact(end: arb) -> Fraction:
    mantissa, exponent = end.man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


class Ball(Protocol):
    def lower(self) -> arb: ...

    def upper(self) -> arb: ...


def down(x: Ball) -> arb:
    """A lower end for whatever x holds."""
    end = x.lower()
    return end if end < INF else NEG_INF


def up(x: Ball) -> arb:
    end = x.upper()
    return end if end > NEG_INF else INF


def times(a: arb, b: arb) -> arb:
    """The product of two ends, with 0·∞ = 0. It is never NaN."""
    return ZERO if a == ZERO or b == ZERO else a * b


def over(a: arb, b: arb) -> arb:
    """The quotient of two ends, for b ≥ 0, with 0/0 = a/∞ = 0."""
    if a == ZERO or b == INF:
        return ZERO
    return a / b if b > ZERO else a * INF


def near(lo: arb, hi: arb) -> arb:
    """The least |x| on [lo, hi]."""
    return lo if lo > ZERO else hi.neg(exact=True) if hi < ZERO else ZERO


def far(lo: arb, hi: arb) -> arb:
    """The greatest |x| on [lo, hi]."""
    return max(lo.neg(exact=True), hi)


def whole_number_in(lo: arb, hi: arb) -> bool:
    """False only if [lo, hi] holds no whole number."""
    return not (lo > hi or lo.ceil() > hi)
