"""Exact real numbers made from the rationals by + − × ÷ and square roots (proofs/mixture-bound.md).

A `Tower` is a chain of fields ℚ = K₀ ⊂ K₁ ⊂ …, with Kₙ = Kₙ₋₁(√rₙ). A root is adjoined only if the tower
does not hold it yet, so each number of Kₙ is a + b·√rₙ for exactly one pair a, b in Kₙ₋₁.
"""

from __future__ import annotations

from fractions import Fraction
from math import isqrt, lcm

from flint import fmpq

from ... import limits
from ...core.graph import Node, walk
from ...limits import InputError, at_most
from . import sizes


class Undefined(InputError):
    """The formula has no value."""


class Tower:
    """The square roots of one computation, and the work that it has done."""

    def __init__(self) -> None:
        self.radicands: dict[int, Surd] = {}  # n → rₙ
        self.steps = 0

    def rational(self, q: fmpq) -> Surd:
        """All arithmetic ends here, so this is where it is limited."""
        bits = q.height_bits()
        self.steps += 1 + bits // 128
        at_most(limits.NUMBER_BITS, bits, "bits in an exact number")
        at_most(sizes.SURD_STEPS, self.steps, "steps of exact arithmetic")
        return Surd(self, 0, q)

    def lift(self, x: Operand) -> Surd:
        """The same number, in this tower."""
        if isinstance(x, Surd) and x.tower is self:
            return x
        if not isinstance(x, Surd):
            return self.rational(fmpq(x.numerator, x.denominator))
        if isinstance(x.parts, fmpq):
            return self.rational(x.parts)
        a, b, r = map(self.lift, (*x.parts, x.tower.radicands[x.level]))
        return a + b * r.sqrt()

    def number(self, constant: Node) -> Surd:
        """The value of a constant formula."""
        values: dict[Node, Surd] = {}
        for node in walk(constant):
            match node.op, [values[a] for a in node.args]:
                case "const" | "big", _:
                    x = self.lift(node.data)
                case "sum", args:
                    x = sum(
                        (a * k for a, k in zip(args, node.data[1:], strict=True)), self.lift(node.data[0])
                    )
                case "mul", (a, b):
                    x = a * b
                case "div", (a, b):
                    x = a / b
                case "pow", (x,) if node.data.denominator.bit_count() == 1:
                    for _ in range(node.data.denominator.bit_length() - 1):
                        x = x.sqrt()
                    x **= node.data.numerator
                case op, _:
                    what = {"pow": "this root", "test": "where", "max": "min or max"}.get(op, op)
                    raise InputError(
                        f"{what} is not exact here: use rationals, + - * /, whole powers and sqrt"
                    )
            values[node] = x
        return values[constant]


class Surd:
    """A rational at level 0. At level n, a + b·√rₙ with `parts` a and b ≠ 0 of lower levels."""

    __slots__ = ("level", "parts", "tower")

    def __init__(self, tower: Tower, level: int, parts: fmpq | tuple[Surd, Surd]) -> None:
        self.tower, self.level, self.parts = tower, level, parts

    def _split(self, n: int) -> tuple[Surd, Surd]:
        """a and b with self = a + b·√rₙ, for n ≥ level."""
        return self.parts if self.level == n and isinstance(self.parts, tuple) else (self, self.tower.lift(0))

    def _join(self, b: Surd, n: int) -> Surd:
        """self + b·√rₙ, for self and b below level n."""
        return Surd(self.tower, n, (self, b)) if b else self

    def __bool__(self) -> bool:
        return self.level > 0 or self.parts != 0

    def __add__(self, other: Operand) -> Surd:
        y = self.tower.lift(other)
        if isinstance(self.parts, fmpq) and isinstance(y.parts, fmpq):
            return self.tower.rational(self.parts + y.parts)
        n = max(self.level, y.level)
        (a, b), (c, d) = self._split(n), y._split(n)
        return (a + c)._join(b + d, n)

    def __mul__(self, other: Operand) -> Surd:
        y = self.tower.lift(other)
        if isinstance(self.parts, fmpq) and isinstance(y.parts, fmpq):
            return self.tower.rational(self.parts * y.parts)
        if self.level < y.level:
            return y * self
        n, (a, b) = self.level, self._split(self.level)
        if y.level < n:
            return (a * y)._join(b * y, n)
        c, d = y._split(n)
        return (a * c + b * d * self.tower.radicands[n])._join(a * d + b * c, n)

    def __sub__(self, other: Operand) -> Surd:
        return self + self.tower.lift(other) * -1

    def __truediv__(self, other: Operand) -> Surd:
        y = self.tower.lift(other)
        if not y:
            raise Undefined("division by zero")
        if isinstance(y.parts, fmpq):
            return self * self.tower.rational(1 / y.parts)
        a, b = y.parts
        return self * a._join(b * -1, y.level) / y._norm()

    def __pow__(self, exponent: int) -> Surd:
        result = self.tower.lift(1)
        for bit in f"{abs(exponent):b}":
            result = result * result * (self if bit == "1" else 1)
        return result if exponent >= 0 else self.tower.lift(1) / result

    def _norm(self) -> Surd:
        """(a + b·√r)·(a − b·√r), which is of a lower level."""
        a, b = self._split(self.level)
        return a * a - b * b * self.tower.radicands[self.level]

    def sign(self) -> int:
        if isinstance(self.parts, fmpq):
            return (self.parts > 0) - (self.parts < 0)
        a, b = (part.sign() for part in self.parts)
        return b if a in (0, b) else a * self._norm().sign()  # the norm is positive where |a| > |b|·√r

    def _root_in(self, n: int) -> Surd | None:
        """A square root in Kₙ, of either sign, if there is one. Solves (c + d·√r)² = a + b·√r."""
        if n == 0:
            assert isinstance(self.parts, fmpq)
            root = fmpq(isqrt(abs(int(self.parts.p))), isqrt(int(self.parts.q)))
            return self.tower.rational(root) if root * root == self.parts else None
        a, b = self._split(n)
        if not b:  # 2·c·d = 0
            if (c := a._root_in(n - 1)) is not None:
                return c
            d = (a / self.tower.radicands[n])._root_in(n - 1)
            return None if d is None else self.tower.lift(0)._join(d, n)
        if (s := self._norm()._root_in(n - 1)) is not None:  # s = ±(c² − d²·r), and a = c² + d²·r
            for twice in (a + s, a - s):
                if c := (twice / 2)._root_in(n - 1):
                    return c._join(b / (c * 2), n)
        return None

    def sqrt(self) -> Surd:
        if self.sign() < 0:
            raise Undefined("the square root of a negative number")
        n = len(self.tower.radicands)
        if (root := self._root_in(n)) is not None:
            return root * root.sign()
        at_most(sizes.SQUARE_ROOTS, n + 1, "independent square roots")
        scale = Fraction(1)  # √x = scale·√(x/scale²); any positive scale is right, and this one reads best
        if isinstance(self.parts, fmpq):
            whole, scale = int(self.parts.p * self.parts.q), Fraction(1, int(self.parts.q))
            for k in range(2, 100):
                while whole % k**2 == 0:
                    whole, scale = whole // k**2, scale * k
        self.tower.radicands[n + 1] = self / scale**2
        return self.tower.lift(0)._join(self.tower.lift(scale), n + 1)

    def compare(self, constant: Node) -> int | None:
        """The sign of self − constant. None if the constant is no surd, or the two are over a limit."""
        tower = Tower()
        try:
            return (tower.lift(self) - tower.number(constant)).sign()
        except Undefined:
            raise
        except InputError:
            return None

    def __eq__(self, other: object) -> bool:
        return not self - other if isinstance(other, Operand) else NotImplemented

    def __hash__(self) -> int:
        """Of the rational term: that is the mean of the number's conjugates, so the same in any tower."""
        return hash(self.parts if isinstance(self.parts, fmpq) else self.parts[0])

    def _terms(self) -> list[tuple[fmpq, list[str]]]:
        """The number as a sum of rationals times products of roots."""
        if isinstance(self.parts, fmpq):
            return [(self.parts, [])] if self else []
        (a, b), root = self.parts, f"sqrt({self.tower.radicands[self.level]})"
        return a._terms() + [(q, [*roots, root]) for q, roots in b._terms()]

    def __repr__(self) -> str:
        terms = sorted(self._terms(), key=lambda term: term[0] < 0)
        denominator, text = lcm(*(int(q.q) for q, _ in terms)), ""
        for q, roots in terms:
            k = int(abs(q * denominator).p)
            text += (" - " if q < 0 else " + ") + "*".join(
                roots if roots and k == 1 else [_digits(k), *roots]
            )
        text = "-" + text[3:] if text.startswith(" -") else text[3:] or "0"
        if denominator == 1:
            return text
        return f"({text})/{_digits(denominator)}" if len(terms) > 1 else f"{text}/{_digits(denominator)}"


Operand = Surd | Fraction | int


def _digits(k: int) -> str:
    """A whole number, in pieces that the parser accepts."""
    high, low = divmod(k, 10**limits.DIGITS)
    return f"({_digits(high)}*1e{limits.DIGITS} + {low})" if high else str(low)
