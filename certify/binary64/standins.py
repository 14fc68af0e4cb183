"""Formulas in the kernel's operations, for the nodes that it lacks.

An identity, such as a record's `formula`, gives bounds that are proofs. The others here only approximate,
to eight digits or more. They guide the search, which has Arb confirm each leaf, and never take part in a replay.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, reduce
from typing import NamedTuple

import numpy as np
from flint import arb, ctx, fmpq
from numpy.polynomial import Chebyshev, chebyshev, legendre

from ..trusted.core import graph
from ..trusted.core.graph import Node, lift
from ..trusted.core.records import function, is_function
from ..trusted.functions import apply
from .layout import OPERATIONS

SHIFT = 8  # steps of a recurrence, which take the argument to where an asymptotic series is accurate
BERNOULLI = [Fraction(int(b.p), int(b.q)) for b in map(fmpq.bernoulli, range(2, 14, 2))]
HALF = Fraction(1, 2)
_KERNEL = {*OPERATIONS, "big", "pi", "xlogx0"}


class Lowered(NamedTuple):
    image: dict[Node, Node]  # a node with no stand-in is its own image
    exact: bool  # whether every image is the same function as its node


def lowered(steps: Sequence[Node]) -> Lowered:
    image, exact = dict[Node, Node](), True
    for node in steps:
        args = [image[a] for a in node.args]
        if node.op == "sum" and tuple(args) != node.args:
            args = _distinct(args)
        same = node if tuple(args) == node.args else graph.make(node.op, *args, data=node.data)
        if node.op in _KERNEL or node.fixed:  # `Program` has Arb enclose any other constant
            image[node] = same
        elif (approximation := _approximation(node, args)) is not None:
            image[node], exact = approximation, False
        elif node.op == "erfinv":
            image[node] = apply("erfcinv", 1 - args[0])
        elif is_function(node.op) and (formula := function(node.op, node.data).formula):
            image[node] = formula(args[0])
        else:
            image[node] = same
    return Lowered(image, exact)


def _distinct(terms: list[Node]) -> list[Node]:
    """A sum's terms must differ, or `graph.terms` loses one; but log1p(x) and log(1 + x) have one image.

    A repeat becomes 1·term. Collecting like terms instead could cancel two infinities.
    """
    found = dict[Node, None]()
    for term in terms:
        while term in found:
            term = graph.make("sum", term, data=(Fraction(0), Fraction(1)))
        found[term] = None
    return list(found)


def _approximation(node: Node, args: list[Node]) -> Node | None:
    """None where none is known for the argument's static range."""
    match node.op, args:
        case "binormcdf", [a, b, r, *_]:
            return _binormcdf(a, b, r)
        case "erfcx", [x] if x.lo >= -1 or x.hi > 3:
            return _erfcx(x)
        case "lambertw_e", [x]:
            return _lambertw(x)
        case "zeta", [x] if node.data == 0 and not _far_left(x):
            return _zeta(x)
        case "lgamma", [x] if not _far_left(x):
            return _stirling(x + SHIFT) - graph.linear((1, _log_size(x + k)) for k in range(SHIFT))
        case "gamma", [x] if x.lo >= 0:
            logs = graph.linear((1, apply("log", x + k)) for k in range(SHIFT))
            return apply("exp", _stirling(x + SHIFT) - logs)
        case "gamma", [x] if not _far_left(x):
            return apply("exp", _stirling(x + SHIFT)) / _rising(x)
        case "rgamma", [x] if node.data == 0 and not _far_left(x):
            return apply("exp", -_stirling(x + SHIFT)) * _rising(x)
        case "polygamma", [x] if not _far_left(x):
            return _polygamma(x, node.data)
    return None


def _far_left(x: Node) -> bool:
    """A static range that is not known at all is taken to be harmless."""
    return -math.inf < x.lo < -4


def _number(x: float) -> Fraction:
    return Fraction(float(x))


@cache
def _fit(f: Callable[[arb], arb], lo: float, hi: float, degree: int) -> list[Fraction]:
    """The coefficients of Chebyshev's interpolant, in the variable that takes [lo, hi] to [−1, 1]."""
    with ctx.workprec(256):
        fit = Chebyshev.interpolate(np.vectorize(lambda t: float(f(arb(float(t))))), degree, (lo, hi))
    return [_number(c) for c in chebyshev.cheb2poly(fit.coef)]


def _fitted(f: Callable[[arb], arb], t: Node, lo: float, hi: float, degree: int) -> Node:
    """About f(t) for t in [lo, hi], and f(hi) after that."""
    u = graph.minimum((2 * t - _number(lo + hi)) / _number(hi - lo), lift(1))
    constant, *weights = _fit(f, lo, hi, degree)
    return graph.linear((c, u**k) for k, c in enumerate(weights, 1)) + constant


def _scaled_erfcx(t: arb) -> arb:
    return function("erfcx").value(-1 / t - 4) / -t


def _erfcx(x: Node) -> Node:
    t = lift(-1) / (graph.maximum(x, lift(-1)) + 4)
    right = -t * _fitted(_scaled_erfcx, t, -1 / 3, 0, 18)
    if x.lo >= -1:
        return right
    return graph.pick(graph.test(x, True), apply("exp", x**2) * (1 - apply("erf", x)), right)


def _lambertw_ratio(t: arb) -> arb:
    size = t.expm1()
    return (function("lambertw_e").value(size.expm1() ** 2 - 1) + 1) / size


def _lambertw(x: Node) -> Node:
    size = apply("log", 1 + (1 + x) ** HALF)
    return size * _fitted(_lambertw_ratio, apply("log", 1 + size), 0, 3, 24) - 1


def _rising(x: Node) -> Node:
    return reduce(Node.__mul__, (x + k for k in range(SHIFT)))


def _log_size(x: Node) -> Node:
    return apply("log", apply("abs", x))


def _stirling(x: Node) -> Node:
    inverse = lift(1) / x
    tail = graph.linear(
        (b / (2 * k * (2 * k - 1)), inverse ** (2 * k - 1)) for k, b in enumerate(BERNOULLI, 1)
    )
    return apply("xlogx", x) - apply("log", x) / 2 - x + _number(math.log(2 * math.pi) / 2) + tail


def _polygamma(x: Node, n: int) -> Node:
    """Stirling's series, differentiated n + 1 times."""
    inverse, factorial = lift(1) / (x + SHIFT), math.factorial
    total = factorial(n - 1) * inverse**n if n else -apply("log", x + SHIFT)
    total += factorial(n) * HALF * inverse ** (n + 1)
    for k, b in enumerate(BERNOULLI, 1):
        total += b * factorial(2 * k + n - 1) / factorial(2 * k) * inverse ** (2 * k + n)
    total += graph.linear((factorial(n), (x + k) ** -(n + 1)) for k in range(SHIFT))
    return total if n % 2 else -total


def _zeta(x: Node) -> Node:
    """By the Euler–Maclaurin formula."""
    *head, last = (apply("exp", -_number(math.log(k)) * x) for k in range(1, SHIFT + 1))
    tail, rising = lift(SHIFT) / (x - 1) + HALF, x
    for k, b in enumerate(BERNOULLI, 1):
        tail += b / (math.factorial(2 * k) * SHIFT ** (2 * k - 1)) * rising
        rising *= (x + 2 * k - 1) * (x + 2 * k)
    return graph.linear((1, term) for term in head) + last * tail


def _binormcdf(a: Node, b: Node, r: Node) -> Node:
    """Gauss's rule for the integral over the angle, from 0 to asin r. It has fewer digits as |r| nears 1."""
    angle, u, v, total = apply("asin", r), (a + b) ** 2 / 4, (a - b) ** 2 / 4, lift(0)
    for place, weight in zip(*legendre.leggauss(8), strict=True):
        rho = apply("sin", _number((1 + place) / 2) * angle)
        total += _number(weight / (4 * math.pi)) * apply("exp", -u / (1 + rho) - v / (1 - rho))
    first, second = ((1 + apply("erf", _number(0.5**0.5) * x)) / 2 for x in (a, b))
    return first * second + angle * total
