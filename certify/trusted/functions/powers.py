"""a^b for an exponent that is not seen to be a rational, where a ≤ 0 and b may be a whole number."""

from fractions import Fraction

from .. import limits
from ..core.forms import PARTIAL, TOTAL, VOID, Enclosure, opaque
from ..core.interval import INF, NEG_INF, ONE, ZERO, exact, far, near, up, whole_number_in
from ..core.operations import WHOLE, divide, same
from ..core.unary import unary
from . import function


def extend(usual: Enclosure, b: Enclosure, a: Enclosure) -> Enclosure:
    """`usual` is a^b where a > 0 or a = 0 < b. The other points with a value have a ≤ 0 and a whole b."""
    gaps = max(a.gaps, b.gaps)
    if a.lo > ZERO or not whole_number_in(b.lo, b.hi) or gaps == VOID:
        return same(usual, usual.gaps)
    if b.holds_zero() and (a.unbounded() or b.unbounded()):
        gaps = max(gaps, PARTIAL)  # ∞⁰ and 1^∞ are no limits
    if b.lo == b.hi and b.lo.is_integer() and abs(b.lo) < limits.EXPONENT**2:
        return _whole_power(a, exact(b.lo), gaps)
    if a.lo == ZERO:  # only 0⁰ = 1 is missing
        if not b.holds_zero():
            return same(usual, usual.gaps)
        gaps = max(gaps, TOTAL if b.lo == ZERO else PARTIAL)
        return opaque(min(usual.lo, ONE), max(usual.hi, ONE), gaps)
    # |a|^b is monotone in |a| and in b, so it is greatest at a corner.
    sizes = near(a.lo, a.hi), far(a.lo, a.hi)
    most = max(ONE if x == ZERO <= y else up(x**y) for x in sizes for y in (b.lo, b.hi))
    return opaque(most.neg(exact=True) if most < INF else NEG_INF, most, PARTIAL)


def _whole_power(a: Enclosure, n: Fraction, gaps: int) -> Enclosure:
    if n == 0:
        return opaque(ONE, ONE, gaps)
    if n > 0:
        z = same(a, gaps) if n == 1 else unary(function("pow", n), WHOLE, a)
        z.gaps = max(z.gaps, gaps)
        return z
    z = divide(opaque(ONE, ONE), _whole_power(a, -n, gaps))
    return opaque(z.lo, z.hi, z.gaps)  # its links would lead to no node
