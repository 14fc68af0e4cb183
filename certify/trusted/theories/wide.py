"""An interval that mixes with Arb's balls. It suits wide values better, and one of its ends may be infinite."""

from dataclasses import dataclass

from flint import arb

from ..core.interval import INF, ONE, ZERO, down, far, near, over, times, up


@dataclass(frozen=True)
class Wide:
    """Some real number from lo to hi. A method that a ball has too means what it does there."""

    lo: arb
    hi: arb

    def lower(self) -> arb:
        return self.lo

    def upper(self) -> arb:
        return self.hi

    def is_zero(self) -> bool:
        return bool(self.lo == self.hi == ZERO)

    def is_finite(self) -> bool:
        """The number is so, whatever its bounds are."""
        return True

    def __gt__(self, end: arb) -> bool:
        return bool(self.lo > end)

    def __lt__(self, end: arb) -> bool:
        return bool(self.hi < end)

    def __abs__(self) -> "Wide":
        return Wide(near(self.lo, self.hi), far(self.lo, self.hi))

    def __add__(self, other: "Wide | arb") -> "Wide":
        return Wide(down(self.lo + down(other)), up(self.hi + up(other)))

    def __mul__(self, other: "Wide | arb") -> "Wide":
        return _hull([times(a, b) for a in (self.lo, self.hi) for b in (down(other), up(other))])

    __radd__ = __add__
    __rmul__ = __mul__

    # A divisor, a base and the argument of a logarithm must be positive, and an exponent not 0.

    def __truediv__(self, other: "Wide | arb") -> "Wide":
        return self * _hull([over(ONE, down(other)), over(ONE, up(other))])

    def __rtruediv__(self, other: arb) -> "Wide":
        return Wide(down(other), up(other)) / self

    def __pow__(self, exponent: arb) -> "Wide":
        if self.hi == INF:
            return (
                Wide(down(self.lo**exponent), INF) if exponent > ZERO else Wide(ZERO, up(self.lo**exponent))
            )
        powers = self.lo**exponent, self.hi**exponent
        return Wide(min(map(down, powers)), max(map(up, powers)))

    def log(self) -> "Wide":
        return Wide(down(self.lo.log()), up(self.hi.log()))


def _hull(corners: list[arb]) -> Wide:
    """Of products or quotients of ends, which are never NaN."""
    return Wide(min(map(arb.lower, corners)), max(map(arb.upper, corners)))
