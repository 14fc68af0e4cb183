"""Arithmetic on complex values. A value is defined where both of its parts are."""

from dataclasses import dataclass
from fractions import Fraction

from ...core import graph
from ...core.graph import Node, lift
from ...functions import apply
from ...functions.further import atan2

HALF = Fraction(1, 2)


@dataclass(frozen=True)
class Pair:
    re: Node
    im: Node

    @staticmethod
    def real(x: Node) -> "Pair":
        return Pair(x, lift(0))

    def part(self, imaginary: bool) -> Node:
        """It is undefined wherever the other part is."""
        wanted, other = (self.im, self.re) if imaginary else (self.re, self.im)
        return wanted + graph.zero_if_defined(other)

    @property
    def is_real(self) -> bool:
        """True only if the imaginary part is 0 wherever it is defined."""
        constant, weights = graph.terms(self.im)
        return not constant and not any(weights.values())

    @property
    def norm(self) -> Node:
        return self.re**2 + self.im**2

    def conjugate(self) -> "Pair":
        return Pair(self.re, -self.im)

    def __neg__(self) -> "Pair":
        return Pair(-self.re, -self.im)

    def __add__(self, other: "Pair") -> "Pair":
        return Pair(self.re + other.re, self.im + other.im)

    def __mul__(self, other: "Pair") -> "Pair":
        return Pair(self.re * other.re - self.im * other.im, self.re * other.im + other.re * self.im)

    def __truediv__(self, other: "Pair") -> "Pair":
        if other.im is lift(0):
            return Pair(self.re / other.re, self.im if self.im is lift(0) else self.im / other.re)
        return self * other.conjugate() / Pair.real(other.norm)

    def __pow__(self, n: int) -> "Pair":
        if n < 0:
            return Pair.real(lift(1)) / self**-n
        if n <= 1:
            return self if n else Pair.real(1 + graph.zero_if_defined(self.part(False)))
        half = self ** (n // 2)
        return half * half * self if n % 2 else half * half

    def exp(self) -> "Pair":
        size = apply("exp", self.re)
        return Pair(size * apply("cos", self.im), size * apply("sin", self.im))

    def log(self) -> "Pair":
        """The principal one."""
        return Pair(apply("log", self.norm) / 2, atan2(self.im, self.re))
