"""A function of one variable on one box: its range, its chord and its parabola."""

from fractions import Fraction

from flint import arb

from .forms import PARTIAL, TOTAL, VOID, Enclosure, bent, linearised, opaque
from .functions import Function, crests
from .interval import HALF, ONE, UNIT, ZERO, ball, down, up
from .operations import Range

LOG_OF_ZERO = arb(-(2**32))  # an upper end for log0(0) = −∞
CUBIC = ball(Fraction("0.0642"))  # above max |(t+1)·t·(t−1)|/3! on [−1, 1], which is 1/(9√3)


def unary(op: str, f: Function, known: Range, x: Enclosure) -> Enclosure:
    if op in ("log", "xlogx"):
        gaps = TOTAL if x.lo > ZERO else PARTIAL if x.hi > ZERO else VOID
    elif x.lo < f.start or x.hi > f.end:
        gaps = TOTAL if op == "log0" else VOID if x.hi < f.start or x.lo > f.end else PARTIAL
    else:
        gaps = PARTIAL if f.touch is None and x.unbounded() else TOTAL
    a, b, gaps = min(max(x.lo, f.start), f.end), min(max(x.hi, f.start), f.end), max(gaps, x.gaps)
    fa, fb = f.value(a), f.value(b)

    if f.touch is None:
        trough, crest = crests(op, a, b)
        lo, hi = -ONE if trough else min(down(fa), down(fb)), ONE if crest else max(up(fa), up(fb))
    elif a >= f.bottom:
        lo, hi = down(fa), LOG_OF_ZERO if op == "log0" and b == ZERO else up(fb)
    elif b <= f.bottom:
        lo, hi = down(fb), up(fa)
    else:
        lo, hi = down(f.value(f.bottom)), max(up(fa), up(fb))
    lo, hi = max(lo, known[0]), min(hi, known[1])

    # f less a line is extreme at the ends, where it is on its chord, or where f′ is the line's slope.
    steepness, chord, r = (fb - fa) / (b - a), (fa + fb) * HALF, x.rad
    if not (a == x.lo and b == x.hi and steepness.is_finite() and r.is_finite()):
        return opaque(lo, hi, gaps)
    slope = steepness.mid()
    tilt = steepness.rad() * r * UNIT  # of the chord against that line
    value = chord + tilt
    if f.touch is None:  # f − chord = f(ξ)·(x − a)(b − x)/2
        value += min(lo, ZERO).union(max(hi, ZERO)) * (r * r * HALF)
    else:
        for point in f.touch(slope):
            if not (point < a or point > b):
                value = value.union(f.value(point) - slope * (point - x.mid))
    z = linearised(lo, hi, gaps, value, [(slope, x)])

    # The parabola through the values at a, the midpoint and b, with the error of interpolation.
    centre, error = f.value(x.mid), f.third(a, b) * r * r * r * CUBIC
    if error < value.rad():
        return bent(z, (chord - centre) / (r * r), x.form, x.form, centre + tilt + error * UNIT)
    return z
