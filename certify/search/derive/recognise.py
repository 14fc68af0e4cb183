"""The exact number behind an approximate one. These are guesses, and the checker believes none of them."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from flint import ctx, fmpz_mat

from ...base import numbers
from ...trusted.core import graph, point
from ...trusted.core.graph import Node, lift
from ...trusted.core.interval import exact
from ...trusted.functions import apply

PI, HALF = graph.make("pi"), Fraction(1, 2)


def value(node: Node, bits: int = 200) -> Fraction | None:
    """Of a constant, to about that many bits."""
    ends = numbers.enclosure(graph.substitute(node, {}), bits)
    return ends and (ends[0] + ends[1]) / 2


def simplest(lo: Fraction, hi: Fraction) -> Fraction:
    """The fraction in [lo, hi] with the least denominator."""
    wholes = []
    while math.ceil(lo) > hi:
        wholes.append(math.floor(lo))
        lo, hi = 1 / (hi % 1), 1 / (lo % 1)
    found = Fraction(min(max(0, math.ceil(lo)), math.floor(hi)))
    for whole in reversed(wholes):
        found = whole + 1 / found
    return found


def relation(values: Sequence[Fraction], error: Fraction) -> list[int] | None:
    """Small whole numbers n, with the last not 0, such that Σ n·value is about 0, and more nearly so than by chance."""
    size = len(values)
    rows = [[int(i == j) for j in range(size)] + [round(x / error)] for i, x in enumerate(values)]
    room = (1 / error).numerator.bit_length() - (1 / error).denominator.bit_length()
    for *ns, rest in ([int(n) for n in row] for row in fmpz_mat(rows).lll().tolist()):
        largest = max(map(abs, ns))
        if (
            ns[-1]
            and abs(rest) <= 16 * size * largest
            and sum(abs(n).bit_length() + 1 for n in ns) < 0.6 * room
        ):
            return ns
    return None


def closed_forms(x: Fraction, error: Fraction, constants: Sequence[Node] = ()) -> Iterator[Node]:
    """Constant formulas that are within the error of x, and are much shorter than its digits."""
    if ns := relation([Fraction(1), x], error):
        yield lift(Fraction(-ns[0], ns[1]))
        return
    yield from _algebraic(x, error)
    for constant in [PI, *constants]:
        if (c := value(constant)) and (ns := relation([Fraction(1), c, x], error)):
            yield -(ns[0] + ns[1] * constant) / ns[2]
    if 1e-3 < abs(x) < 30:
        inverses = [("exp", "log"), ("log", "exp"), ("cos", "acos"), ("tan", "atan")]
        for forth, back in inverses:
            image = apply("sin", lift(x)) / apply("cos", lift(x)) if forth == "tan" else apply(forth, lift(x))
            if (y := value(image)) is not None:
                blur = error * 4 * max(Fraction(1), y * y, 1 / abs(x))
                rational = relation([Fraction(1), y], blur)
                for inner in [lift(Fraction(-rational[0], rational[1]))] if rational else _algebraic(y, blur):
                    if (again := value(guess := apply(back, inner))) is not None and abs(
                        again - x
                    ) < 64 * blur:
                        yield guess


def _algebraic(x: Fraction, error: Fraction) -> Iterator[Node]:
    """A root of a quadratic in x or in x², or a root of a rational."""
    for n in (1, 2):
        y, blur = x**n, error * 8 * max(Fraction(1), abs(x)) ** (2 * n - 1)
        if (ns := relation([Fraction(1), y, y * y], blur)) and (square := ns[1] ** 2 - 4 * ns[0] * ns[2]) > 0:
            side = 1 if 2 * ns[2] * y + ns[1] > 0 else -1
            outer = max(k for k in range(1, 200) if square % (k * k) == 0)
            root = (side * outer * lift(square // outer**2) ** HALF - ns[1]) / (2 * ns[2])
            yield root if n == 1 else (1 if x > 0 else -1) * root**HALF
            return
    for n in (3, 5, 6):
        if ns := relation([Fraction(1), abs(x) ** n], error * 8 * max(Fraction(1), abs(x)) ** n):
            yield (1 if x > 0 else -1) * lift(abs(Fraction(ns[0], ns[1]))) ** Fraction(1, n)
            return


class Logarithms:
    """Finds relations between the logarithms of constants, and keeps them for the certificate."""

    def __init__(self) -> None:
        self.found: list[list[int]] = []
        self.seen: dict[tuple[Node, ...], list[list[int]]] = {}

    def __call__(self, bases: Sequence[Node]) -> list[list[int]]:
        key = tuple(bases)
        if key not in self.seen:
            self.seen[key] = []
            if 1 < len(bases) <= 12 and any(base.op != "const" or base.data > 100 for base in bases):
                with ctx.workprec(400):
                    logs = [point.enclosure(graph.substitute(apply("log", base), {})).mid for base in bases]
                if all(x.is_finite() for x in logs):
                    ns = relation([exact(x.mid()) for x in logs], Fraction(1, 2**300))
                    self.seen[key] = [ns] if ns else []
            self.found += [ns for ns in self.seen[key] if ns not in self.found]
        return self.seen[key]
