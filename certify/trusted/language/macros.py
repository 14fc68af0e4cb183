"""What each built-in name in a formula stands for: a record of functions.py, or a formula in those."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial, reduce
from math import factorial, log
from typing import NamedTuple

from ..core import graph
from ..core.graph import Node, apply, lift
from ..functions import FUNCTIONS, binormal

HALF = Fraction(1, 2)
PI, E, ROOT_2 = graph.make("pi"), apply("exp", lift(1)), lift(2) ** HALF


class Macro(NamedTuple):
    build: Callable[..., Node]
    arguments: str = "x"  # as the user is told to write them
    version: int = 2  # the first format version that has it
    lemma: str = ""  # a page of proofs/ on which its bounds rest


def _logarithm(x: Node, base: Node) -> Node:
    """It is exact where x is a whole power of a rational base, so that floor(log10(1000)) is known."""
    if x.op == base.op == "const" and x.data > 0 and base.data > 0:
        size, unit = (log(q.numerator) - log(q.denominator) for q in (x.data, base.data))
        guess = round(size / unit) if unit else 0
        if (
            unit
            and abs(guess) <= graph.bits(x.data) // (graph.bits(base.data) - 1)
            and base.data**guess == x.data
        ):
            return lift(guess)
    return apply("log", x) / apply("log", base)


def _sign(x: Node) -> Node:
    return graph.pick(graph.test(x, True), lift(-1), graph.pick(graph.test(x, False), lift(0), lift(1)))


def _atan2(y: Node, x: Node) -> Node:
    """The angle of the point (x, y), in (−π, π]. At distance d from 0, tan(angle/2) = y/(d + x)."""
    is_root = x.op == "pow" and x.data == HALF
    distance = ((x.args[0] if is_root else x**2) + y**2) ** HALF
    right, left = (2 * apply("atan", y / (distance + side * x)) for side in (1, -1))
    if x.lo >= 0:
        return right
    return graph.pick(graph.test(x, True), graph.pick(graph.test(y, True), -PI, PI) - left, right)


def _binomial(n: Node, k: Node) -> Node:
    """Γ(n + 1)/(Γ(k + 1)·Γ(n − k + 1)), with 1/Γ = 0 at its poles. For a small whole k that is a polynomial."""
    top = apply("gamma", n + 1)
    if k.op == "const" and k.data in range(33):
        falling = reduce(Node.__mul__, (n - j for j in range(int(k.data))), lift(1))
        return falling / factorial(int(k.data)) + graph.zero_if_defined(top)
    return top * apply("rgamma", k + 1, 0) * apply("rgamma", n - k + 1, 0)


CONSTANTS = {"pi": Macro(lambda: PI, "", 1), "e": Macro(lambda: E, "")}

# By name and number of arguments.
CALLS: dict[tuple[str, int], Macro] = {
    **{(name, 1): Macro(partial(apply, name), "x", f.written) for name, f in FUNCTIONS.items() if f.written},
    # FROZEN, as in functions.py.
    ("sqrt", 1): Macro(lambda x: x**HALF, version=1),
    ("tan", 1): Macro(lambda x: apply("sin", x) / apply("cos", x), version=1),
    ("log2", 1): Macro(lambda x: apply("log", x) / apply("log", lift(2)), version=1),
    ("logit", 1): Macro(lambda x: apply("log", x) - apply("log", 1 - x), version=1),
    # Version 2.
    ("log", 2): Macro(_logarithm, "x, base"),
    ("log10", 1): Macro(lambda x: _logarithm(x, lift(10))),
    ("pow", 2): Macro(lambda a, b: a**b.data if b.op == "const" else graph.make("power", a, b), "x, y"),
    ("ceil", 1): Macro(lambda x: -apply("floor", -x)),
    ("sign", 1): Macro(_sign),
    ("factorial", 1): Macro(lambda n: apply("gamma", n + 1), "n"),
    ("binomial", 2): Macro(_binomial, "n, k"),
    ("xlogx", 1): Macro(partial(apply, "xlogx0")),
    ("entropy", 1): Macro(lambda p: -apply("xlogx0", p) - apply("xlogx0", 1 - p), "p"),
    ("normpdf", 1): Macro(binormal.normpdf),
    ("normcdf", 1): Macro(binormal.normcdf),
    ("binormcdf", 3): Macro(binormal.binormcdf, "a, b, r", lemma="binormal"),
    ("atan2", 2): Macro(_atan2, "y, x"),
    ("probit", 1): Macro(lambda p: -ROOT_2 * apply("erfcinv", 2 * p), "p"),
    ("digamma", 1): Macro(lambda x: apply("polygamma", x, 0)),
    ("zeta", 1): Macro(lambda x: apply("zeta", x, 0)),
    ("lambertw", 1): Macro(lambda x: apply("lambertw_e", E * x)),
}
