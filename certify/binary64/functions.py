"""Functions of one variable: their ranges, and how far they stray from a line and from a parabola."""

from math import e as EULER
from math import inf, pi

from . import lanes
from .compiler import compiled, inlined
from .lanes import Lanes, exp, floor, larger, log, power, smaller, some, spread, sqrt, where
from .layout import (
    ABS,
    ACOS,
    ASIN,
    ATAN,
    COS,
    ERF,
    ERFCINV,
    ERFCINV0,
    EXP,
    LOG,
    LOG0,
    POW,
    SIGMOID,
    SIN,
    XLOGX,
)
from .rounding import EPS, MAX, TINY

LIBRARY_ERROR = 2.0**-49  # assumed of the platform's functions, relative to the true value: 8 ulps or more
REDUCTION_ERROR = 2.0**-70  # and of sin and cos beyond ±1, absolutely, from reducing the argument
ROUGH = 2.0**-36  # covers the relative error of a derivative, or of a bound on one
ERF_SLOPE = 2 / pi**0.5
HUGE = 2.0**32  # the finite end of an interval for a value that is infinite, such as log0(0)


@compiled
def _inverse_erfc(t: Lanes) -> tuple[Lanes, Lanes]:
    """For t in [0, 1], a y ≥ 0 with erfc y nearly t, and a bound on both |y − z| and |y² − z²|, where erfc z = t.

    Newton's method only guesses y. For s ≥ 0, −log erfc s rises at a rate of at least 9/8 and at least 2s,
    so both distances are at most |log(erfc y/t)|.
    """
    y = sqrt(larger(-log(t * (2 - t)), 0.0))
    for _ in range(4):
        tail = lanes.erfc(y)
        y = larger(y + log(tail / t) * tail * exp(y * y) / ERF_SLOPE, 0.0)
    miss = abs(lanes.erfc(y) / t - 1) * (1 + ROUGH) + 2 * LIBRARY_ERROR
    found = (miss < ROUGH / 8) & (t > 2.0**-1000)  # erfc loses its relative accuracy where it underflows
    return where(t == 0, inf, y), where(t == 0, 0.0, where(found, miss, inf))


@compiled
def value(op: int, x: Lanes, e: float, parity: int) -> tuple[Lanes, Lanes]:
    """f(x) and a bound on its error. For a power, parity is 0 or 1 for a whole exponent, else 2."""
    relative, absolute, exact = spread(2 * LIBRARY_ERROR), spread(TINY), x == 0
    if op == POW:
        y = sqrt(x) if e == 0.5 else power(abs(x), e)
        y = where(x < 0, -y, y) if parity == 1 else y
        exact = exact | (abs(x) == 1)
        if parity == 2 and e != 0.5:  # the exponent itself is rounded, and |log y| < 750
            relative += 1500 * EPS
    elif op == ABS:
        y, exact = abs(x), x == x
    elif op == EXP:
        y = exp(x)
    elif op in (LOG, LOG0):
        y, exact = log(x), x == 1
    elif op == XLOGX:
        y, exact = where(exact, 0.0, x * log(x)), exact | (x == 1)
    elif op == SIGMOID:
        y = 1 / (1 + exp(-x))
    elif op == ASIN:
        y = lanes.asin(x)
    elif op == ACOS:
        y, exact = lanes.acos(x), x == 1
    elif op == ATAN:
        y = lanes.atan(x)
    elif op == ERF:
        y = lanes.erf(x)
    elif op in (ERFCINV, ERFCINV0):  # erfcinv(2 − x) = −erfcinv x, and 2 − x is exact for x ≥ 1
        y, absolute = _inverse_erfc(smaller(x, 2 - x))
        y, exact = where(x == 1, 0.0, where(x > 1, -y, y)), exact | (x == 1) | (x == 2)
    elif op in (SIN, COS):
        y = lanes.sin(x) if op == SIN else lanes.cos(x)
        absolute = where(abs(x) > 1, 2 * REDUCTION_ERROR, absolute)
    else:  # nothing is known of any other function
        return spread(0.0), spread(inf)
    return y, where(exact, 0.0, smaller(abs(y), MAX) * relative + absolute)


@inlined
def around(y: Lanes, error: Lanes) -> tuple[Lanes, Lanes]:
    """The error has room for this one more rounding. An overflow is above the largest double."""
    return smaller(y, MAX) - error, larger(y, -MAX) + error


@inlined
def _meets(lo: Lanes, hi: Lanes, phase: float) -> Lanes:
    """Whether [lo, hi] may hold a point (phase + k)·2π."""
    a, b = lo / (2 * pi) - phase, hi / (2 * pi) - phase
    return ~(floor(b + 4 * EPS * (abs(b) + 1)) < a - 4 * EPS * (abs(a) + 1))


@compiled
def extremes(op: int, lo: Lanes, hi: Lanes, low: Lanes, high: Lanes, parity: int) -> tuple[Lanes, Lanes]:
    """The range on [lo, hi], given the hull [low, high] of the values at its ends."""
    if op == ABS or (op == POW and parity == 0):
        low = where((lo < 0) & (hi > 0), 0.0, low)
    elif op == XLOGX:
        low = where((lo < 1 / EULER + EPS) & (hi > 1 / EULER - EPS), -1 / EULER - EPS, low)
    elif op in (SIN, COS):
        peak = 0.25 if op == SIN else 0.0
        return where(_meets(lo, hi, peak + 0.5), -1.0, low), where(_meets(lo, hi, peak), 1.0, high)
    elif op == LOG0:
        high = larger(high, -HUGE)
    elif op == ERFCINV0:
        low, high = smaller(low, HUGE), larger(high, -HUGE)
    return low, high


@inlined
def _turn(op: int) -> tuple[float, float]:
    """The one point where f may change its curvature, and f there."""
    if op in (ERFCINV, ERFCINV0):
        return 1.0, 0.0
    return 0.0, 0.5 if op == SIGMOID else pi / 2 if op == ACOS else 0.0


@compiled
def _touch(op: int, slope: Lanes, side: int, e: float, parity: int) -> tuple[Lanes, int]:
    """A guess at where f′ = slope on one side of its turn, and +1 or −1 as f is convex or concave there."""
    if op == POW:
        return side * power(abs(slope) / e, 1 / (e - 1)), (side if parity == 1 else 1 if e > 1 else -1)
    if op == EXP:
        return log(slope), 1
    if op in (LOG, LOG0):
        return 1 / slope, -1
    if op == XLOGX:
        return exp(slope - 1), 1
    if op == SIGMOID:
        root = sqrt(larger(1 - 4 * slope, 0.0))
        return side * log((1 + root) * (1 + root) / (4 * slope)), -side
    if op in (ASIN, ACOS):
        return side * sqrt(larger(1 - 1 / (slope * slope), 0.0)), (side if op == ASIN else -side)
    if op == ATAN:
        return side * sqrt(larger(1 / slope - 1, 0.0)), -side
    if op == ERF:
        return side * sqrt(larger(log(ERF_SLOPE / slope), 0.0)), -side
    if op in (ERFCINV, ERFCINV0):
        return lanes.erfc(-side * sqrt(larger(log(-slope * ERF_SLOPE), 0.0))), -side
    return spread(0.0), 1


@compiled
def _derivative(op: int, x: Lanes, y: Lanes, side: int, e: float) -> tuple[Lanes, Lanes]:
    """f′(x) where f(x) = y, and a bound on its error."""
    slack = spread(TINY)
    if op == POW:
        slope = where(x == 0, 0.0 if e > 1 else inf, e * y / x)
        slack = where(x == 0, 0.0, TINY * e / abs(x))
    elif op == EXP:
        slope = y
    elif op in (LOG, LOG0):
        slope = 1 / x
    elif op == XLOGX:
        slope, slack = log(x) + 1, spread(ROUGH)
    elif op == SIGMOID:
        slope, slack = y * (1 - y), 16 * LIBRARY_ERROR * y + TINY
    elif op in (ASIN, ACOS):
        slope = (1 if op == ASIN else -1) / sqrt((1 - x) * (1 + x))
    elif op == ATAN:
        slope = 1 / (1 + x * x)
    elif op == ERF:
        slope = ERF_SLOPE * exp(-x * x)
    elif op in (ERFCINV, ERFCINV0):
        slope = -exp(y * y) / ERF_SLOPE
    else:
        slope = spread(side)
    return slope, ROUGH * abs(slope) + slack


@compiled
def stray(
    op: int, lo: Lanes, hi: Lanes, m: Lanes, slope: Lanes, e: float, parity: int
) -> tuple[Lanes, Lanes]:
    """With its values at lo and hi, this interval holds g(x) = f(x) − slope·(x − m) on [lo, hi].

    On each side of its turn, f is convex or concave. A convex g lies under its chord and over any of its
    tangents, so the guess at the point of contact need not be right. NaN gives the whole line.
    """
    low, high, (turn, middle) = spread(inf), spread(-inf), _turn(op)
    for side in (-1, 1):
        if op in (EXP, LOG, LOG0, XLOGX) or (op == POW and parity != 1):  # one curvature throughout
            a, b, present = lo, hi, spread(side) > 0
        elif side < 0:
            a, b, present = lo, smaller(hi, turn), lo < turn
        else:
            a, b, present = larger(lo, turn), hi, hi >= turn
        if not some(present):
            continue
        guess, curvature = _touch(op, slope, side, e, parity)
        if op == POW and parity == 0:
            guess = where(slope < 0, -guess, guess)
        x = smaller(larger(guess, a), b)
        y, error = value(op, x, e, parity)
        tangent, doubt = _derivative(op, x, y, side, e)
        tilt = curvature * (tangent - slope)
        fall = larger(tilt * (x - a), tilt * (x - b)) + (doubt + 4 * EPS * abs(tilt)) * (b - a)
        g = y - slope * (x - m)
        error += 4 * EPS * (abs(y) + abs(slope * (x - m)) + fall)
        far = g - curvature * fall
        sound = abs(far) + error < inf
        low = where(present, where(sound, smaller(low, smaller(g, far) - error), -inf), low)
        high = where(present, where(sound, larger(high, larger(g, far) + error), inf), high)
    # The two sides' chords end at the turn, so the value there counts too.
    if not (op in (EXP, LOG, LOG0, XLOGX) or (op == POW and parity != 1)):
        g, crossed = middle + slope * (m - turn), (lo < turn) & (hi > turn)
        error = 2 * EPS * (middle + abs(slope * (m - turn)))
        low, high = (
            where(crossed, smaller(low, g - error), low),
            where(crossed, larger(high, g + error), high),
        )
    return low, high


@compiled
def third(op: int, lo: Lanes, hi: Lanes, top: Lanes, e: float) -> Lanes:
    """A bound on |f‴| on [lo, hi], where f ≤ top; to within ROUGH and TINY."""
    near, far = larger(larger(lo, -hi), 0.0), larger(-lo, hi)
    if op == POW:
        return (abs(e * (e - 1) * (e - 2)) + 16 * EPS * e * e * e + 16 * EPS * e) * power(
            far if e >= 3 else near, e - 3
        )
    if op == EXP:
        return top
    if op in (LOG, LOG0):
        return 2 / lo / lo / lo
    if op == XLOGX:
        return 1 / lo / lo
    if op == SIGMOID:  # |σ‴| ≤ σ′
        small = exp(-near)
        return smaller(small / ((1 + small) * (1 + small)), 0.125)
    if op in (ASIN, ACOS):
        gap = (1 - far) * (1 + far)
        return (1 + 2 * far * far) / (gap * gap * sqrt(gap))
    if op == ATAN:
        return smaller(6 / ((1 + near * near) * (1 + near * near)), 2.0)
    if op == ERF:
        return ERF_SLOPE * smaller((4 * far * far + 2) * (exp(-near * near) + TINY), 2.0)
    if op in (ERFCINV, ERFCINV0):  # it rises with |f|
        y, miss = _inverse_erfc(smaller(lo, 2 - hi))
        slope = exp(y * y) / ERF_SLOPE
        return where(miss < inf, (2 + 8 * y * y) * slope * slope * slope, inf)
    return spread(inf if op == ABS else 1.0)
