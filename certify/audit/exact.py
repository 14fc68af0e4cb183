"""Comparing constants, and reading a number as it is printed."""

import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from ..base import numbers
from ..base.outcome import NEGATED
from ..trusted import point
from ..trusted.forecast.surd import Tower
from ..trusted.graph import Node
from ..trusted.limits import InputError, quote
from ..trusted.region import Condition
from ..trusted.statement import Bound, number


def order(a: Node, b: Node) -> int | None:
    """The sign of a − b, or None if neither Arb nor exact arithmetic can tell."""
    if a is b:
        return 0
    for sign, gap in ((-1, a - b), (1, b - a)):
        if point.holds(Condition(gap, True)):
            return sign
    try:
        return Tower().number(a - b).sign()
    except InputError:
        return None


def bound(relation: str, value: str | Fraction) -> Bound:
    return Bound(relation, number(value if isinstance(value, str) else numbers.literal(value)))


def negated(claimed: Bound) -> Bound:
    return Bound(NEGATED[claimed.relation], claimed.value)


def gives(own: Bound, asked: Bound) -> bool:
    """As `Bound.implies`, which cannot see that two surds are equal."""
    sign = order(own.value.node, asked.value.node) if own.upper == asked.upper else None
    if sign == 0:
        return "=" in asked.relation or "=" not in own.relation
    return sign == (-1 if asked.upper else 1)


def meets(value: Fraction, asked: Bound) -> bool:
    return point.holds(asked.condition(number(numbers.literal(value)).node))


@dataclass(frozen=True)
class Digits:
    """A decimal, with the place of its last printed digit: 0.0250 is 250 units of 10^-4."""

    units: int
    place: int

    @staticmethod
    def read(text: str) -> "Digits":
        plain = text.strip().replace("−", "-")
        if not re.fullmatch(r"[-+]?([0-9]{1,60}\.?[0-9]{0,60}|\.[0-9]{1,60})([eE][-+]?[0-9]{1,2})?", plain):
            raise InputError(
                f"{quote(text)} must be a decimal with the digits that are printed, such as 0.0250 or 6e-5"
            )
        place = int(Decimal(plain).as_tuple().exponent)
        return Digits(int(Fraction(Decimal(plain)) / Fraction(10) ** place), place)

    def __str__(self) -> str:
        return f"{Decimal(f'{self.units}e{self.place}'):{'f' if self.place <= 0 else 'e'}}"

    def nearest(self, value: Fraction) -> "Digits":
        return Digits(round(value / Fraction(10) ** self.place), self.place)

    def _off(self, relation: str, units: Fraction | int) -> Bound:
        return bound(relation, (self.units + units) * Fraction(10) ** self.place)

    @property
    def rounded(self) -> tuple[Bound, Bound]:
        """The values that round to these digits. A tie may round either way."""
        return self._off(">=", Fraction(-1, 2)), self._off("<=", Fraction(1, 2))

    @property
    def tolerated(self) -> tuple[Bound, Bound]:
        """Those, and the values that give these digits when cut short."""
        low, high = self.rounded
        return self._off(">", -1) if self.units <= 0 else low, self._off("<", 1) if self.units >= 0 else high
