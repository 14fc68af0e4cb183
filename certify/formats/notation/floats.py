"""The decimal that a binary float of any precision stands for."""

import math
from decimal import Decimal
from fractions import Fraction

from ...trusted import limits
from ...trusted.limits import InputError

_INFINITE = {-456: "inf", -789: "-inf"}  # mpmath's exponents for them


def shown(number: Decimal) -> str:
    if not number.is_finite():
        return str(float(number))
    return f"{number:f}" if -7 < number.adjusted() < 21 else f"{number:e}"


def shortest(parts: tuple[int, int, int, int], precision: int) -> str:
    """Of those that round to it at that precision, the shortest, as Python prints a float.

    `parts` are mpmath's, which SymPy uses too: the sign, an odd mantissa, its power of two, and its bits.
    """
    sign, mantissa, exponent, bits = map(int, parts)
    if not mantissa:
        if exponent and exponent not in _INFINITE:
            raise InputError("nan is not a number")
        return _INFINITE.get(exponent, "0")
    precision = max(precision, bits)
    limits.at_most(limits.NUMBER_BITS // 2, abs(exponent + bits) + precision, "bits of a float")
    value = mantissa * Fraction(2) ** exponent
    above = Fraction(2) ** (exponent + bits - precision - 1)  # half of the way to the next float
    below = above / 2 if mantissa == 1 else above
    takes_ties = bits < precision  # they round to an even mantissa
    place = math.ceil((exponent + bits) * math.log10(2))
    while True:
        unit = Fraction(10) ** place
        for units in (round(value / unit), math.ceil(value / unit)):
            error = units * unit - value
            if -below < error < above or (takes_ties and error in (-below, above)):
                return shown(Decimal(f"{'-' * sign}{units}e{place}"))
        place -= 1
