"""The values of formulas. A number is exact, as an int or an fmpq, or else it is a finite ball that holds it.

Python's +, − and × serve for all three, and are exact unless a ball takes part. Every comparison of balls that
overlap is false, so the code acts only on a comparison that is true.
"""

from collections.abc import Hashable, Sequence
from fractions import Fraction
from functools import cached_property
from math import comb, factorial
from typing import Any, NoReturn

from flint import arb, ctx, fmpq, fmpz

from ...core.logic import ANY_SIGN, NEGATIVE, POSITIVE, ZERO_SIGN, Signs
from ...limits import InputError, NotShown

Value = Any  # a number, a `Table`, or a value of another theory that has +, − and ×
EXACT = (int, fmpq)
PRIME_BITS = 4_096


class Unsettled(NotShown):
    """No value was found at this effort. The `reason` is one of those that a result may have."""

    def __init__(self, reason: str, message: str) -> None:
        super().__init__(message)
        self.reason = reason


class Undefined(Unsettled):
    """There is certainly no value."""

    def __init__(self, message: str) -> None:
        super().__init__("undefined", message)


class OutOfWork(NotShown):
    """A limit is reached, and more precision would not help."""


class Table:
    """A list, or an indexed variable. The items of a matrix are its rows."""

    def __init__(self, items: Sequence[Value], first: int = 1) -> None:
        self.items = items
        self.first = first

    def at(self, index: Value) -> Value:
        k = index if type(index) is int else whole(index)
        if k is not None and 0 <= k - self.first < len(self.items):
            return self.items[k - self.first]
        last = self.first + len(self.items) - 1
        raise Undefined(f"the index {shown(index)} is not a whole number from {self.first} to {last}")

    def entries(self) -> list[Value]:
        return [x for item in self.items for x in (item.entries() if type(item) is Table else [item])]

    @cached_property
    def key(self) -> Hashable:
        return frozenset([(self.first, *map(key_of, self.items))])  # a frozenset keeps its hash

    def refuse(self, *_: object) -> NoReturn:
        raise InputError("a list stands where a number is needed: give it an index, as in a[k]")

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __neg__ = __abs__ = refuse


def listed(value: Value) -> Table:
    if type(value) is not Table:
        raise InputError("only a list takes an index: write a product with *, and a list of one as [x,]")
    return value


def key_of(value: Value) -> Hashable:
    """Equal keys mean the same exact value, or the same ball."""
    if type(value) is int:
        return value
    if type(value) is fmpq:
        return (value.p, value.q) if value.q != 1 else int(value.p)
    if type(value) is arb:
        return "ball", value.mid().man_exp(), value.rad().man_exp()
    return value.key if hasattr(value, "key") else str(value)


def shown(value: Value) -> str:
    return str(value) if type(value) in EXACT and bits(value) < 200 else arb(value).str(15, radius=False)


def rational(q: Fraction | int) -> int | fmpq:
    return q.numerator if q.denominator == 1 else fmpq(q.numerator, q.denominator)


def fraction(q: int | fmpq) -> Fraction:
    return Fraction(int(q.numerator), int(q.denominator))


def bits(q: int | fmpq) -> int:
    return q.bit_length() if isinstance(q, int) else q.height_bits()


def exact_bits() -> int:
    """Longer numbers give way to balls, so that the cost of a step stays bounded. It rises with the precision."""
    return ctx.prec * ctx.prec // 2


def trimmed(value: Value) -> Value:
    is_long = type(value) in EXACT and (size := bits(value)) > 64 and size > exact_bits()
    return arb(value) if is_long else value


def number(value: Value) -> Value:
    if type(value) is Table:
        value.refuse()
    if type(value) not in (int, fmpq, arb):
        raise Unsettled("unsupported", "this operation needs a number")
    return value


def plain(value: Value) -> Value:
    """A number, with an exact whole one as an int."""
    return int(value.p) if type(number(value)) is fmpq and value.q == 1 else value


def signs(x: Value) -> Signs:
    """Those that the number may have."""
    if number(x) > 0:
        return POSITIVE
    if x < 0:
        return NEGATIVE
    if x == 0:
        return ZERO_SIGN
    return ANY_SIGN - NEGATIVE if x >= 0 else ANY_SIGN - POSITIVE if x <= 0 else ANY_SIGN


def whole(x: Value) -> int | None:
    """The number as an int, or None if it is certainly not a whole number."""
    if type(number(x)) is not arb:
        return int(x.numerator) if x.denominator == 1 else None
    if not x.contains_integer():
        return None
    if x.is_exact():
        return floor(x)
    raise Unsettled("precision", f"it is not known whether {shown(x)} is a whole number")


def floor(x: Value) -> int:
    if type(number(x)) is not arb:
        return int(x.numerator // x.denominator)
    if abs(x) < arb((1, exact_bits())) and (below := x.floor().unique_fmpz()) is not None:
        return int(below)
    raise Unsettled("precision", f"the whole part of {shown(x)} is not known")


def ceil(x: Value) -> int:
    return -floor(-x)


def larger(a: Value, b: Value) -> Value:
    difference = number(a - b)
    return a if difference >= 0 else b if difference <= 0 else arb(a).max(arb(b))


def quotient(a: Value, b: Value) -> Value:
    if (possible := signs(b)) == ZERO_SIGN:
        raise Undefined("a divisor is 0")
    if 0 in possible:
        raise Unsettled("precision", "a divisor cannot be told from 0")
    return finite(a * (1 / b if type(b) is not int else fmpq(1, b)))


def finite(x: Value) -> Value:
    if type(x) is arb and not x.is_finite():
        raise Unsettled("precision", "a value is not shown to be finite")
    return x


def power(base: Value, exponent: Value) -> Value:
    """With the domain that docs/formulas.md gives it."""
    exponent = plain(exponent)
    if type(exponent) is not int and signs(base) == POSITIVE:
        if type(base) in EXACT and type(exponent) is fmpq and exponent.q <= bits(base):
            root = fmpq(*(fmpz(n).root(int(exponent.q)) for n in (base.numerator, base.denominator)))
            if root ** int(exponent.q) == base:
                return power(root, int(exponent.p))
        return 1 if base == 1 else finite(arb(base) ** arb(exponent))
    if type(exponent) is not int and signs(base) == ZERO_SIGN and signs(exponent) == POSITIVE:
        return 0
    if (n := whole(exponent)) is None:
        if signs(base) in (NEGATIVE, ZERO_SIGN):
            raise Undefined(f"{shown(base)} has no power {shown(exponent)}")
        raise Unsettled("precision", "the base of a power cannot be told from 0")
    if n < 0:
        return quotient(1, power(base, -n))
    if type(base) in EXACT and base in (0, 1, -1):
        return base ** min(n, 2 + n % 2)
    if type(base) in EXACT and bits(base) * n <= exact_bits():
        return base**n
    if type(base) is not Table and type(base) not in (int, fmpq, arb) and n <= exact_bits():
        return base**n
    ball = arb(number(base))
    return finite(ball**n if 0 not in signs(ball) else arb(0, 1) * ball.abs_upper() ** n) if n else 1


# Whole numbers.


def _whole_argument(x: Value, name: str) -> int:
    if (n := whole(x)) is None:
        raise Undefined(f"{name} needs whole numbers, not {shown(x)}")
    return n


def is_prime(x: Value) -> bool:
    """FLINT's `fmpz_is_prime` gives a proof either way, unlike its test for probable primes."""
    n = x if type(x) is int else _whole_argument(x, "isprime")
    if n.bit_length() > PRIME_BITS:
        raise OutOfWork(f"a number to be tested as a prime is over the limit of {PRIME_BITS:,} bits")
    return bool(fmpz(n).is_prime() == 1)


def prime_under(x: Value) -> int:
    """p if the number is a power of the prime p, and else 1. Von Mangoldt's function is its logarithm."""
    if (n := x if type(x) is int else _whole_argument(x, "mangoldt")) < 1:
        raise Undefined(f"mangoldt needs a positive number, not {shown(n)}")
    if is_prime(n):
        return n
    if not fmpz(n).is_perfect_power():
        return 1
    for degree in range(2, n.bit_length()):
        if (root := int(fmpz(n).root(degree))) ** degree == n:
            return prime_under(root)
    return 1


def mangoldt(x: Value) -> Value:
    return 0 if (p := prime_under(x)) == 1 else arb(p).log()


def gcd(a: Value, b: Value) -> int:
    return int(fmpz(_whole_argument(a, "gcd")).gcd(_whole_argument(b, "gcd")))


def mod(a: Value, b: Value) -> Value:
    return a % b if type(a) is type(b) is int and b else a - b * floor(quotient(a, b))


# Each of these gives the value at some arguments, quickly or exactly, and None at the others.


def _factorial(n: Value) -> int | None:
    return factorial(n) if type(n) is int and 0 <= n * n.bit_length() <= exact_bits() else None


def _binomial(n: Value, k: Value) -> int | None:
    if not (type(n) is type(k) is int and n >= 0):
        return None
    if not 0 <= k <= n:
        return 0
    return comb(n, k) if min(n, min(k, n - k) * n.bit_length()) <= exact_bits() else None


def _logarithm(x: Value, base: Value = None) -> Value:
    if not (x > 0 and (base is None or base > 1)):
        return None
    if base is None:
        return 0 if x == 1 else arb(x).log()
    ball = finite(arb(x).log() / arb(base).log())
    guess = ball.unique_fmpz() if type(x) in EXACT and type(base) in EXACT else None
    return int(guess) if guess is not None and power(base, int(guess)) == x else ball


SHORTCUTS: dict[str, Any] = {
    "abs": abs,
    "floor": floor,
    "ceil": ceil,
    "sqrt": lambda x: power(x, fmpq(1, 2)),
    "pow": power,
    "factorial": _factorial,
    "binomial": _binomial,
    "log": _logarithm,
    "log2": lambda x: _logarithm(x, 2),
    "log10": lambda x: _logarithm(x, 10),
    "gcd": gcd,
    "mod": mod,
    "mangoldt": mangoldt,
}
