"""Directed rounding from round-to-nearest. An exact sum stays exact, so 1 − 1 is 0 and not −10⁻¹⁶;
so does an exact product or quotient, above SAFE.

An interval's lower end is never +∞ or NaN, and its upper end never −∞ or NaN.
"""

import sys
from math import inf

from .compiler import inlined
from .lanes import Lanes, fma, smaller, where

EPS = 2.0**-52  # twice the relative error of one operation
TINY = 2.0**-900  # far more than one underflow loses, until it is multiplied
SAFE = 2.0**-800  # above this, the error of a product or a quotient is itself a double
MAX = sys.float_info.max


@inlined
def down(x: Lanes) -> Lanes:
    """Below every number that rounds to x, which must not be NaN."""
    x = smaller(x, MAX)
    return x - (abs(x) * EPS + TINY)


@inlined
def add_down(a: Lanes, b: Lanes) -> Lanes:
    total = a + b
    rest = total - a
    error = (a - (total - rest)) + (b - rest)  # exact, by Knuth's two-sum; NaN on overflow
    return where(error >= 0, total, down(total))


@inlined
def add_up(a: Lanes, b: Lanes) -> Lanes:
    return -add_down(-a, -b)


@inlined
def mul_down(a: Lanes, b: Lanes) -> Lanes:
    """With 0·∞ = 0, as for the ends of intervals."""
    product = a * b
    fine = (fma(a, b, -product) >= 0) & (abs(product) > SAFE)
    lowered = where(fine, product, down(product))
    return where((a == 0) | (b == 0) | ((product > 0) & (lowered < 0)), 0.0, lowered)


@inlined
def mul_up(a: Lanes, b: Lanes) -> Lanes:
    return -mul_down(-a, b)


@inlined
def div_down(a: Lanes, b: Lanes) -> Lanes:
    """For b ≥ 0, with 0/0 = 0 and a/∞ = 0."""
    quotient = a / abs(b)
    fine = (fma(-quotient, b, a) >= 0) & (abs(a) > SAFE) & (abs(quotient) > SAFE)
    lowered = where(fine, quotient, down(quotient))
    return where((a == 0) | (b == inf) | ((a > 0) & (lowered < 0)), 0.0, lowered)


@inlined
def div_up(a: Lanes, b: Lanes) -> Lanes:
    return -div_down(-a, b)


@inlined
def scaled(weight: Lanes, size: Lanes) -> Lanes:
    """weight·size, but 0 where the weight is 0, whatever the size."""
    return where(weight == 0, 0.0, weight * size)
