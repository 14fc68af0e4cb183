"""A function of one variable has one record, which holds all that is believed about it.

The parser, the static ranges, the enclosures, the derivatives, the rules of signs, the zero test and the
expansions take their facts from it. The records themselves are in functions/, but for the two that arithmetic needs.

FROZEN: a released record's `domain`, `range`, `exact` and symbolic facts decide what a stored proof means. Even a
true improvement, such as a sharper range for atan, would make the checker reject valid certificates.
"""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from math import inf
from typing import Any, NamedTuple, Protocol

from flint import acb, arb, arb_series, fmpq

from . import graph
from .graph import Node, Operation, lift
from .interval import INF, NEG_INF, ZERO, End, ball, far, near, whole_number_in


class Domain(NamedTuple):
    """An interval, less the whole numbers from `poles[0]` to `poles[1]`. An infinite end counts as included."""

    lo: End = -inf
    hi: End = inf
    has_lo: bool = True
    has_hi: bool = True
    poles: tuple[End, End] | None = None

    def covers(self, lo: End, hi: End) -> bool:
        """True only if it holds all of [lo, hi]."""
        above = lo > self.lo or (lo == self.lo and self.has_lo)
        below = hi < self.hi or (hi == self.hi and self.has_hi)
        return above and below and (self.poles is None or lo > self.poles[1] or hi < self.poles[0])

    def last_pole(self) -> arb:
        return ball(self.poles[1]) if self.poles else NEG_INF

    def meets_pole(self, lo: arb, hi: arb) -> bool:
        """False only if [lo, hi] holds no pole."""
        if self.poles is None:
            return False
        return whole_number_in(max(lo, ball(self.poles[0])), min(hi, ball(self.poles[1])))


class Asymptotics(Protocol):
    """What an expansion offers to a record, which writes its function as a formula that has an expansion."""

    @property
    def terms(self) -> int:
        """How many terms of an asymptotic series to keep."""

    def theta(self) -> Node:
        """A new unknown in (0, 1], which may vary with the point."""

    def sign_of(self, node: Node) -> int:
        """1 or −1 if the formula has that sign throughout, and else 0."""


class Function(NamedTuple):
    """Only the first two fields are needed. The others may be left unsaid, at the cost of looser bounds; but
    `domain`, `analytic` and `staircase` must be given unless the function is analytic on the whole line."""

    value: Callable[[arb], arb]  # at an end of the domain, ±∞ included, it is the limit or NaN
    derivative: Callable[[Node], Node] | None  # undefined at the domain's ends; None if f has kinks or jumps
    domain: Domain = Domain()
    analytic: bool = True  # inside the domain
    staircase: bool = (
        False  # f rises in steps, with 0 ≤ x − f(x) ≤ 1; any other f is continuous on its domain
    )
    public: bool = True  # a formula may call it by name
    slow: bool = False  # its value is an iteration or a quadrature in itself

    # Symbolic facts.
    range: tuple[End, End] = (-inf, inf)
    exact: Callable[[Any], Fraction | int | None] = lambda q: None  # its value at a rational, if that is one
    formula: Callable[[Node], Node] | None = None  # the same value and domain, by elementary functions
    zeros: tuple[int, ...] | None = None  # it has no others
    parity: int = 0  # if not 0, then f(−x) = parity·f(x)
    smooth: bool = False  # `derivative` is defined on all of the domain, which is open
    times: Callable[[Node, Node], Node | None] = lambda a, node: None  # a better formula for a·f(x)
    # Each gives a formula with the domain of f(x), and with its value for some choice of the unknowns; or None.
    # The first suits a large x, of the given sign, which is 0 if it is unknown. The others suit an x near that point.
    far: Callable[[Node, int, Asymptotics], Node | None] = lambda x, sign, expansion: None
    near: tuple[tuple[int, Callable[[Node, Asymptotics], Node | None]], ...] = ()

    # What makes its enclosures tight. Where a fact is missing, unary.py uses the Taylor series instead.
    bottom: Callable[[], arb] | None = None  # right of any poles, f falls up to here and rises after
    crest: Fraction | None = None  # f(x) = cos(x − 2π·crest)
    at_slope: Callable[[arb], Sequence[arb]] | None = None  # holds each x where f′(x) is the slope, or a kink
    third: Callable[[arb, arb], arb] | None = None  # at least |f‴| on [lo, hi]
    series: Callable[[arb_series], arb_series] | None = None  # if None, series.py integrates `derivative`
    # f on a complex ball whose real part is inside the domain. It is finite only if f is analytic on all of the ball.
    holomorphic: Callable[[acb], acb] | None = None
    steady: bool = False  # right of any poles, each derivative of order 1 or more is monotone
    clips: bool = False  # an argument outside the domain counts as its nearest end, where f is its limit


FUNCTIONS: dict[str, Function] = {}
FAMILIES: dict[str, Callable[[Any], Function]] = {}  # with a parameter, which a node keeps in its `data`


def is_function(op: str) -> bool:
    return op in FUNCTIONS or op in FAMILIES


@lru_cache(maxsize=1024)
def function(op: str, data: Any = None) -> Function:
    """The record for a node. It raises KeyError for any other operation."""
    return FAMILIES[op](data) if op in FAMILIES else FUNCTIONS[op]


def apply(name: str, a: Node, data: Any = None) -> Node:
    """A function whose record is loaded, with its parameter if it has one."""
    if name == "abs":
        return graph.absolute(a)
    if a.op == "const" and (value := function(name, data).exact(a.data)) is not None:
        return lift(value)
    return graph.make(name, a, data=data)


def define(functions: Mapping[str, Function], **families: Callable[[Any], Function]) -> None:
    def total(node: Node) -> bool:
        (a,) = node.args
        return a.total and function(node.op, node.data).domain.covers(a.lo, a.hi)

    FUNCTIONS.update(functions)
    FAMILIES.update(families)
    for name in (*functions, *families):
        graph.OPERATIONS[name] = Operation(
            total=total,
            range=lambda node: function(node.op, node.data).range,
            rebuild=lambda node, args: apply(node.op, args[0], node.data),
            times=lambda a, node: function(node.op, node.data).times(a, node),
        )


def rises() -> arb:
    return NEG_INF


def falls() -> arb:
    return INF


def both(x: arb) -> tuple[arb, arb]:
    return x, -x


def _power(exponent: Fraction) -> Function:
    """x^exponent. graph.py has its static range and its exact values, as for |x|."""
    whole = exponent.denominator == 1
    is_root = 2 * exponent == 1
    e = fmpq(exponent.numerator, exponent.denominator)  # a Fraction would take longer than Arb does

    def value(x: Any) -> Any:
        return x**exponent.numerator if whole else x.sqrt() if is_root else x ** arb(e)

    def third(lo: arb, hi: arb) -> arb:
        return abs(arb(e * (e - 1) * (e - 2))) * (far if e >= 3 else near)(lo, hi) ** (arb(e) - 3)

    return Function(
        value,
        lambda x: exponent * x ** (exponent - 1),
        Domain() if whole else Domain(0),
        public=False,
        zeros=(0,),
        smooth=whole,
        bottom=(lambda: ZERO) if exponent % 2 == 0 else rises,
        at_slope=lambda slope: both(abs(slope / arb(e)) ** (1 / arb(e - 1))),
        third=third,
        series=value,
        holomorphic=value,
    )


FAMILIES["pow"] = _power
FUNCTIONS["abs"] = Function(
    abs, None, analytic=False, zeros=(0,), parity=1, bottom=lambda: ZERO, at_slope=lambda slope: [ZERO]
)
