"""A function of one variable on one box: its domain, its range, its chord and its parabola.

Throughout, the argument x lies in [a, b] = m ± r.
"""

from fractions import Fraction
from functools import lru_cache

from flint import arb

from ..limits import NotShown
from .forms import PARTIAL, TOTAL, VOID, Enclosure, linearised, opaque, second_order
from .interval import HALF, INF, NEG_INF, ONE, UNIT, ZERO, ball, down, up
from .operations import Range
from .records import Domain, Function

HUGE = arb(2**32)  # the finite end of an interval for a value that is infinite
CUBIC = ball(Fraction("0.0642"))  # above max |(t+1)·t·(t−1)|/3! on [−1, 1], which is 1/(9√3)
ANY = arb(0, INF)


def unary(f: Function, known: Range, x: Enclosure) -> Enclosure:
    """Encloses f(x) at the points of the box where it is defined."""
    start, end = _ends(f.domain)
    definedness = max(x.definedness, _definedness(f, start, end, x))
    a, b = min(max(x.lo, start), end), min(max(x.hi, start), end)
    fa, fb = f.value(a), f.value(b)
    taylor = _taylor(f, a, b) if f.third is None else []
    lo, hi = _range(f, a, b, fa, fb, taylor)
    lo, hi = max(lo, known[0]), min(hi, known[1])
    if f.staircase:
        return _staircase(lo, hi, definedness, x)

    steepness, chord, r = (fb - fa) / (b - a), (fa + fb) * HALF, x.rad
    if not (a == x.lo and b == x.hi and steepness.is_finite() and r.is_finite()):
        return opaque(lo, hi, definedness)
    slope = steepness.mid()
    tilt = steepness.rad() * r * UNIT  # of the chord against the line with that slope
    value = chord + tilt  # will hold f(x) − slope·(x − m), as it does at a and at b
    if f.at_slope is not None:  # elsewhere that is extreme only where f′ is the slope
        for point in f.at_slope(slope):
            if not (point < a or point > b):
                value = value.union(f.value(point) - slope * (point - x.mid))
    elif f.crest is not None:  # f − chord = −f″(ξ)·(x − a)(b − x)/2, and f″ = −f
        value += min(lo, ZERO).union(max(hi, ZERO)) * (r * r * HALF)
    else:
        value -= taylor[2].union(ZERO) * (r * r)
        if not value.rad() < hi - lo:
            return opaque(lo, hi, definedness)
    z = linearised(lo, hi, definedness, value, [(slope, x)])

    # The parabola through the values at a, m and b, with the error of interpolation.
    third = 6 * abs(taylor[3]) if f.third is None else f.third(a, b)
    error = third * r * r * r * CUBIC
    if error < value.rad():
        centre = f.value(x.mid)
        return second_order(z, (chord - centre) / (r * r), x.form, x.form, centre + tilt + error * UNIT)
    return z


@lru_cache(maxsize=64)
def _ends(domain: Domain) -> Range:
    """They are small whole numbers or infinite, and so exact at any precision."""
    start, end = ball(domain.lo), ball(domain.hi)
    assert start.is_exact() and end.is_exact()
    return start, end


def _definedness(f: Function, start: arb, end: arb, x: Enclosure) -> int:
    """Whether x lies in f's domain."""
    domain = f.domain
    if f.clips:
        return TOTAL
    if (x.unbounded() and f.bottom is None) or (x.lo == NEG_INF and domain.poles):
        return PARTIAL  # only where f is monotone is it known to have a limit at ±∞
    if (x.hi < start if domain.has_lo else x.hi <= start) or (x.lo > end if domain.has_hi else x.lo >= end):
        return VOID
    if (x.lo < start if domain.has_lo else x.lo <= start) or (x.hi > end if domain.has_hi else x.hi >= end):
        return PARTIAL
    if domain.meets_pole(x.lo, x.hi):
        return VOID if x.lo == x.hi and x.lo.is_integer() else PARTIAL
    return TOTAL


def _taylor(f: Function, a: arb, b: arb) -> list[arb]:
    """f⁽ᵏ⁾/k! on [a, b], for k up to 3. A ball that is not finite says nothing."""
    if f.derivative is None:
        return [ANY] * 4
    from .series import coefficients  # only some special functions need it

    try:
        return coefficients(f, a, b, 4)
    except NotShown:
        return [ANY] * 4


def _range(f: Function, a: arb, b: arb, fa: arb, fb: arb, taylor: list[arb]) -> Range:
    """Of f on [a, b], given its values at the ends."""
    least, most = min(down(fa), down(fb)), max(up(fa), up(fb))
    if f.crest is not None:
        turns = (a / (2 * arb.pi())).union(b / (2 * arb.pi())) - ball(f.crest)
        if not turns.is_finite():
            return -ONE, ONE
        return -ONE if (turns - HALF).contains_integer() else least, ONE if turns.contains_integer() else most
    if f.bottom is not None and a >= f.domain.last_pole():
        bottom = f.bottom()
        if f.clips and a == b and a in _ends(f.domain) and a.is_finite():  # f is infinite there
            at_start, rises = a == _ends(f.domain)[0], a >= bottom
            return (NEG_INF, -HUGE) if at_start == rises else (HUGE, INF)
        if a >= bottom:
            return down(fa), up(fb)
        if b <= bottom:
            return down(fb), up(fa)
        return down(f.value(bottom)), most
    if not taylor:
        return NEG_INF, INF
    if taylor[1] > ZERO or taylor[1] < ZERO:
        return least, most
    return down(taylor[0]), up(taylor[0])


def _staircase(lo: arb, hi: arb, definedness: int, x: Enclosure) -> Enclosure:
    """Such a function is constant on the box, or else lies in x − [0, 1]."""
    if lo == hi:
        return opaque(lo, hi, definedness)
    return linearised(lo, hi, definedness, x.mid - HALF + HALF * UNIT, [(ONE, x)])
