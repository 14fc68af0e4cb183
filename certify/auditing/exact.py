"""Comparing constants, and reading a number as it is printed."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from ..base import numbers
from ..base.outcome import NEGATED
from ..formats import misprints
from ..trusted import point
from ..trusted.derivation.witness import Witness
from ..trusted.forecast.surd import Tower
from ..trusted.graph import Node
from ..trusted.limits import InputError, Rejected, quote
from ..trusted.logic import RELATIONS, Literal
from ..trusted.region import Condition
from ..trusted.statement import Bound, Number, number

_WHOLE = r"(?:[0-9]{1,3}(?: [0-9]{3}){1,20}|[0-9]{1,60})"
_PRINTED = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<digits>{_WHOLE}?[.·](?:[0-9]{{3,5}} ){{0,20}}[0-9]{{1,100}}|{_WHOLE}\.?)"
    r" ?(?P<dots>\.\.\.|⋯|\\[lc]?dots)?"
    r"(?:[eE](?P<e>[-+]?[0-9]{1,3})"
    r"| ?(?:[×x*·⋅]|\\times|\\cdot) ?10 ?(?:\^|\*\*) ?[({]?(?P<power>[-+]?[0-9]{1,3})[)}]?)?"
    r" ?(?P<percent>\\?%)?"
)


def order(a: Node, b: Node) -> int | None:
    """The sign of a − b, or None if neither Arb nor the checker's exact tests can tell."""
    if a is b:
        return 0
    for sign, gap in ((-1, a - b), (1, b - a)):
        if point.holds(Condition(gap, True)):
            return sign
    with suppress(InputError):
        return Tower().number(a - b).sign()
    with suppress(Rejected):  # the zero test takes no power such as 0^π, which is written with log 0
        if Witness({}, 0, lambda _: ()).satisfies(Literal(a - b, RELATIONS["="])):
            return 0
    return None


def bound(relation: str, value: str | Fraction) -> Bound:
    return Bound(relation, number(value if isinstance(value, str) else numbers.formula(value)))


def negated(claimed: Bound) -> Bound:
    return Bound(NEGATED[claimed.relation], claimed.value)


def gives(own: Bound, asked: Bound) -> bool:
    """As `Bound.implies`, which cannot see that two surds are equal."""
    sign = order(own.value.node, asked.value.node) if own.upper == asked.upper else None
    if sign == 0:
        return "=" in asked.relation or "=" not in own.relation
    return sign == (-1 if asked.upper else 1)


def meets(value: Fraction, asked: Bound) -> bool:
    return point.holds(asked.condition(number(numbers.formula(value)).node))


def printed_number(text: str) -> Number:
    """A bound or an exact value, which may be a formula."""
    if (digits := Digits.match(text)) and digits.cut:
        raise InputError(
            f'{quote(text)} is not one number, since digits are left out: use is = "approximately"'
        )
    misprints.refuse(text)
    return number(str(digits) if digits and re.search(r"[0-9] [0-9]|x", text) else numbers.text(text))


@dataclass(frozen=True)
class Digits:
    """A decimal, with the place of its last printed digit: 0.0250 is 250 units of 10^-4."""

    units: int
    place: int
    cut: bool = False  # whether dots say that more digits follow

    @staticmethod
    def match(text: str) -> "Digits | None":
        """As papers print them: 0.0250, 6e-5, 3.7992…, 0.27%, 1.2×10⁻⁶ or 3.14159 26536."""
        text = re.sub(r"(?<=[0-9])([⁺⁻⁰¹²³⁴-⁹])", r"^\1", text.strip().strip("$"), count=1)
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-")
        if not (match := _PRINTED.fullmatch(re.sub(r"\\[,; ]", " ", text).strip())):
            return None
        digits = match["digits"].replace(" ", "").replace("·", ".")
        shift = int(match["e"] or match["power"] or 0) - (2 if match["percent"] else 0)
        whole, _, part = digits.partition(".")
        return Digits(int(f"{match['sign']}{whole}{part}"), shift - len(part), bool(match["dots"]))

    @staticmethod
    def read(text: str) -> "Digits":
        if (digits := Digits.match(text)) is None:
            misprints.refuse(text)
            raise InputError(
                f"{quote(text)} must be a decimal with the digits that are printed, such as 0.0250, 6e-5 or 2.5%"
            )
        return digits

    def __str__(self) -> str:
        return f"{Decimal(f'{self.units}e{self.place}'):{'f' if -30 < self.place <= 0 else 'e'}}"

    @property
    def unit(self) -> Fraction:
        return Fraction(10) ** self.place

    @property
    def value(self) -> Fraction:
        return self.units * self.unit

    def nearest(self, value: Fraction) -> "Digits":
        return Digits(round(value / self.unit), self.place)

    def directed(self, upward: bool) -> tuple[Bound, Bound]:
        """The values that give these digits when they are rounded up, or down."""
        return (self._off(">", -1), self._off("<=", 0)) if upward else (self._off(">=", 0), self._off("<", 1))

    def _off(self, relation: str, units: Fraction | int) -> Bound:
        return bound(relation, (self.units + units) * self.unit)

    @property
    def rounded(self) -> tuple[Bound, Bound]:
        """The values that round to these digits. A tie may round either way."""
        return self._off(">=", Fraction(-1, 2)), self._off("<=", Fraction(1, 2))

    @property
    def tolerated(self) -> tuple[Bound, Bound]:
        """Those, and the values that give these digits when cut short."""
        low, high = self.rounded
        return self._off(">", -1) if self.units <= 0 else low, self._off("<", 1) if self.units >= 0 else high
