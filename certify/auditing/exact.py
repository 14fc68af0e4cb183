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
from ..formats.notation.source import is_math
from ..formats.notation.typed import refuse_multiple_of_e
from ..trusted.core import point
from ..trusted.core.graph import Node
from ..trusted.core.logic import RELATIONS, Literal, Logic
from ..trusted.core.region import Condition
from ..trusted.limits import InputError, Rejected, quote
from ..trusted.statements.statement import Bound, Number, number
from ..trusted.theories.derivation.witness import Witness
from ..trusted.theories.forecast.surd import Tower

NEAR = Fraction(1, 100)  # of the value: digits that were cut short, and have no dots, must be this near to it
_WHOLE = r"(?:[0-9]{1,3}(?: [0-9]{3}){1,20}|[0-9]{1,60})"
_PRINTED = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<digits>{_WHOLE}?[.·](?:[0-9]{{3,5}} ){{0,20}}[0-9]{{1,100}}|{_WHOLE}\.?)"
    r" ?(?P<dots>\.\.\.|⋯|\\[lc]?dots)?"
    r"(?:[eE](?P<e>[-+]?[0-9]{1,3})"
    r"| ?(?:[×x*·⋅]|\\times|\\cdot) ?10 ?(?:\^|\*\*) ?[({]?(?P<power>[-+]?[0-9]{1,3})[)}]?)?"
    r" ?(?P<percent>\\?%)?"
)


def _flat(text: str) -> str:
    return unicodedata.normalize("NFKC", text)


def order(a: Node, b: Node) -> int | None:
    """The sign of a − b, or None if neither Arb nor the checker's exact tests can tell."""
    if a is b:
        return 0
    for sign, gap in ((-1, a - b), (1, b - a)):
        if point.holds(Condition(gap, True)):
            return sign
    with suppress(InputError):
        return Tower().number(a - b).sign()
    return 0 if holds(Literal(a - b, RELATIONS["="])) else None


def holds(fact: Logic) -> bool:
    """Whether a claim about constants is certainly true."""
    with suppress(Rejected):  # the zero test takes no power such as 0^π, which is written with log 0
        return Witness({}, 0, lambda _: ()).satisfies(fact)
    return False


def bound(relation: str, value: str | Fraction) -> Bound:
    return Bound(relation, number(value if isinstance(value, str) else numbers.formula(value)))


def negated(claimed: Bound) -> Bound:
    return Bound(NEGATED[claimed.relation], claimed.value)


def gives(own: Bound, asked: Bound) -> bool:
    """As `kinds.bounds.gives`, which cannot see that two surds are equal."""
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
    if digits and is_math(text):
        refuse_multiple_of_e(text)  # tables print $5e-3$ for 0.005
    misprints.refuse(text)
    return number(str(digits) if digits and re.search(r"[0-9] [0-9]|x", text) else numbers.text(text))


@dataclass(frozen=True)
class Digits:
    """A decimal, with the place of its last printed digit: 0.0250 is 250 units of 10^-4."""

    units: int
    place: int
    cut: bool = False  # whether dots say that more digits follow
    minus: bool = False  # whether it has that sign, as -0.000 has

    @staticmethod
    def match(text: str) -> "Digits | None":
        """As papers print them: 0.0250, 6e-5, 3.7992…, 0.27%, 1.2×10⁻⁶ or 3.14159 26536."""
        text = re.sub(
            r"(?<=10)([⁺⁻]?[⁰¹²³⁴-⁹]+)", lambda m: f"^{_flat(m[0])}", text.strip().strip("$"), count=1
        )
        if any(c.isdigit() and not c.isdecimal() for c in text):  # 0.0₄12 may stand for 0.000012
            return None
        text = _flat(text).replace("−", "-").replace("–", "-")
        if not (match := _PRINTED.fullmatch(re.sub(r"\\[,; ]", " ", text).strip())):
            return None
        digits = match["digits"].replace(" ", "").replace("·", ".")
        shift = int(match["e"] or match["power"] or 0) - (2 if match["percent"] else 0)
        whole, _, part = digits.partition(".")
        return Digits(
            int(f"{match['sign']}{whole}{part}"), shift - len(part), bool(match["dots"]), match["sign"] == "-"
        )

    @staticmethod
    def read(text: str) -> "Digits":
        if (digits := Digits.match(text)) is None:
            misprints.refuse(text)
            raise InputError(
                f"{quote(text)} must be a decimal with the digits that are printed, such as 0.0250, 6e-5 or 2.5%"
            )
        return digits

    def __str__(self) -> str:
        number = Decimal(f"{'-' * self.minus}{abs(self.units)}e{self.place}")
        return f"{number:{'f' if -30 < self.place <= 0 else 'e'}}"

    @property
    def shown(self) -> str:
        """With its dots."""
        digits, e, exponent = str(self).partition("e")
        return f"{digits}{'…' * self.cut}{e}{exponent}"

    @property
    def unit(self) -> Fraction:
        return Fraction(10) ** self.place

    @property
    def value(self) -> Fraction:
        return self.units * self.unit

    def nearest(self, value: Fraction) -> "Digits":
        units = round(value / self.unit)
        return Digits(units, self.place, minus=units < 0)

    def directed(self, upward: bool) -> tuple[Bound, Bound]:
        """The values that give these digits when they are rounded up, or down."""
        return (self._off(">", -1), self._off("<=", 0)) if upward else (self._off(">=", 0), self._off("<", 1))

    def _off(self, relation: str, units: Fraction | int) -> Bound:
        return bound(relation, (self.units + units) * self.unit)

    @property
    def rounded(self) -> tuple[Bound, Bound]:
        """The values that round to these digits. A tie may round either way."""
        negative_zero = self.minus and not self.units
        return self._off(">=", Fraction(-1, 2)), self._off("<=", 0 if negative_zero else Fraction(1, 2))

    @property
    def tolerated(self) -> tuple[Bound, Bound]:
        """Those, and the values that give these digits when cut short: all of them if dots follow, and else
        those that the digits are near to."""
        low, high = self.rounded
        near = abs(self.units) * NEAR / (1 - NEAR)  # the units by which such a value may be further from 0
        if self.cut or near >= 1:
            return (self._off(">", -1), high) if self.minus else (low, self._off("<", 1))
        if near > Fraction(1, 2):
            return (self._off(">=", -near), high) if self.minus else (low, self._off("<=", near))
        return low, high

    @property
    def spans(self) -> dict[tuple[Bound, Bound], str]:
        """Where a value may lie, the narrowest first, with what to say if no more is known."""
        unsure = "rounded or truncated"
        return {self.rounded: unsure * self.cut} | (
            {self.tolerated: unsure} if self.tolerated != self.rounded else {}
        )
