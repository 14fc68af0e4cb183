"""Between constants, fractions and decimal text, always rounding the way that is asked for."""

import math
from decimal import Decimal
from fractions import Fraction
from typing import SupportsFloat

from flint import arb

from ..formats.notation import Notation
from ..formats.notation.objects import Objects
from ..trusted import limits
from ..trusted.core import graph, point
from ..trusted.core.forms import TOTAL
from ..trusted.core.graph import Node
from ..trusted.core.interval import exact
from ..trusted.limits import InputError, quote
from ..trusted.statements.statement import number

Number = str | SupportsFloat  # a formula as text, or a number of Python, NumPy, mpmath or SymPy
_HUGE = 2**12_000
_PIECE = 900  # digits


def written(value: object, names: Notation | None = None) -> str:
    """A Python object as the text that it stands for. A SymPy expression may use the `names`."""
    if isinstance(value, str):
        return value.strip()
    objects = Objects()
    objects.names = names or objects.names
    return objects.text(value)


def text(value: Number, names: Notation | None = None) -> str:
    """A user's number or formula, in the plain language. Give the `names` that it may use, if there are any."""
    return (names or Notation()).plain(written(value, names))


def as_float(q: Fraction | float) -> float:
    """Without overflow."""
    return float(q) if -1e308 < q < 1e308 else 1e308 if q > 0 else -1e308


def _end(end: arb, upward: bool) -> Fraction | None:
    if not abs(end) < _HUGE:
        return None
    if abs(end) * _HUGE < 1:
        return Fraction((end > 0) if upward else -(end < 0), _HUGE // 2)
    return exact(end)


def enclosure(node: Node, bits: int = 70) -> tuple[Fraction, Fraction] | None:
    """Of a constant, to that relative accuracy if it can be had. None unless it is certainly defined."""
    if node.op == "const":
        return node.data, node.data
    if bits <= 70 and any(part.op in graph.OPERATORS for part in graph.walk(node)):
        bits = min(bits, 44)  # more would cost an operator many times what its proof did
    best = None
    for z in point.enclosures(node):
        lo, hi = _end(z.lo, False), _end(z.hi, True)
        if z.definedness == TOTAL and (z.lo > _HUGE or z.hi < -_HUGE):
            break
        if z.definedness == TOTAL and lo is not None and hi is not None:
            stalled, best = best and 2 * (hi - lo) > best[1] - best[0], (lo, hi)
            if stalled or (hi - lo) * 2**bits <= abs(lo):
                break
    return best


def approximate(formula: str) -> Fraction:
    """A constant formula's value: exact if rational, and else a little below."""
    ends = enclosure(number(formula).node, 200)
    if ends is None:
        raise InputError(f"{quote(formula)} is too large")
    return ends[0]


def magnitude(q: Fraction) -> int:
    """The power of ten of the leading digit."""
    guess = math.floor(math.log10(abs(q.numerator)) - math.log10(q.denominator)) + 1
    while Fraction(10) ** guess > abs(q):
        guess -= 1
    return guess


def to_place(q: Fraction, place: int, upward: bool) -> Fraction:
    """Round to a multiple of 10^place."""
    unit = Fraction(10) ** place
    return (math.ceil if upward else math.floor)(q / unit) * unit


def decimal(q: Fraction, upward: bool = False, digits: int = 15) -> str:
    """With at most that many significant digits."""
    if q == 0:
        return "0"
    place = magnitude(q) - digits + 1
    whole = int(to_place(q, place, upward) / Fraction(10) ** place)
    while whole % 10 == 0:
        whole, place = whole // 10, place + 1
    value = Decimal((whole < 0, tuple(map(int, str(abs(whole)))), place))
    return f"{value:f}" if -20 < magnitude(q) < 20 else f"{value:e}"


def matching(low: Fraction, high: Fraction, most: int, clear_of: Fraction | None = None) -> tuple[str, str]:
    """An enclosure, rounded outward after the digits in which its ends agree, and two more.

    Each end keeps from 2 to `most` significant digits. It keeps more if it would else reach `clear_of`.
    """

    def end(q: Fraction, upward: bool) -> str:
        digits = magnitude(q) - magnitude(high - low) + 2 if q and low < high else most
        digits = max(2, min(most, digits))
        if clear_of is not None and (q < clear_of if upward else q > clear_of):
            digits = max(digits, magnitude(q) - magnitude(q - clear_of) + 2) if q else digits
        return decimal(q, upward, digits)

    return end(low, False), end(high, True)


def literal(q: Fraction) -> str:
    """Exactly: as a decimal if it has one of moderate length, and else as a fraction."""
    if (
        10**18 % q.denominator == 0 and abs(q.numerator) < 10**18
    ):  # the usual case, which tables have by the million
        whole, rest = divmod(abs(q.numerator) * (10**18 // q.denominator), 10**18)
        return f"{'-' if q.numerator < 0 else ''}{whole}.{rest:018}".rstrip("0").rstrip(".")
    short = decimal(q, digits=950)
    return short if Fraction(short) == q else str(q)


def formula(q: Fraction) -> str:
    """As `literal`, but with a number that is over the parser's limit of digits written in pieces."""

    def pieces(whole: int) -> str:
        high, low = divmod(whole, 10**_PIECE)
        return f"({pieces(high)}*1e{_PIECE} + {low})" if high else str(low)

    if len(short := literal(q)) <= limits.DIGITS:
        return short
    return f"{'-' if q < 0 else ''}{pieces(abs(q.numerator))}/{pieces(q.denominator)}".removesuffix("/1")


def outward(node: Node, upward: bool, digits: int = 15) -> str | None:
    """A decimal on the safe side of a constant; the constant itself if it is a decimal."""
    if node.op == "const" and "/" not in (short := literal(node.data)) and len(short) <= limits.DIGITS:
        return short
    ends = enclosure(node, 4 * digits + 10)
    return ends and decimal(ends[upward], upward, digits)
