"""The real or the imaginary part of a derivative of ζ or of Γ, as a function of the two parts of its argument."""

from collections.abc import Callable
from functools import lru_cache, partial
from math import factorial
from typing import NamedTuple

from flint import acb, acb_series, arb, ctx

from ...core import graph
from ...core.forms import PARTIAL, TOTAL, Enclosure, is_real, linearised, opaque
from ...core.graph import Node
from ...core.interval import INF, NEG_INF, UNIT, down, up
from ...core.series import series_length
from ...limits import NotShown
from .pairs import Pair

# Arb's result on a ball is finite only if the ball holds no pole.
FUNCTIONS: dict[str, Callable[[acb_series], acb_series]] = {
    "zeta": acb_series.zeta,
    "gamma": acb_series.gamma,
}


class Part(NamedTuple):
    name: str
    order: int  # of the derivative
    imaginary: bool


def call(name: str, z: Pair, order: int = 0) -> Pair:
    re, im = (
        graph.make("part", z.re, z.im, data=Part(name, order, imaginary)) for imaginary in (False, True)
    )
    return Pair(re, im)


@lru_cache(maxsize=16)
def _taylor(name: str, order: int, ends: tuple[arb, ...], precision: int) -> tuple[acb, acb, acb, acb]:
    """For f the derivative of that order: a centre c, f(c), f′(c), and f″/2 on the whole rectangle."""
    rectangle = acb(ends[0].union(ends[1]), ends[2].union(ends[3]))
    with series_length(order + 3):
        at, around = (
            FUNCTIONS[name](acb_series([z, 1], prec=order + 3)) for z in (rectangle.mid(), rectangle)
        )
    if min(at.prec, around.prec) < order + 3:
        raise NotShown
    value, slope = (at[order + k] * factorial(order + k) for k in (0, 1))
    return rectangle.mid(), value, slope, around[order + 2] * factorial(order + 2) / 2


def _enclose(part: Part, x: Enclosure, y: Enclosure) -> Enclosure:
    """f(c + d) = f(c) + f′(c)·d + h·d², where h is a mean of f″/2 along the way, and so lies in its rectangle."""
    if not (is_real(x) and is_real(y)):
        return opaque(NEG_INF, INF, PARTIAL)
    centre, value, slope, bend = _taylor(part.name, part.order, (x.lo, x.hi, y.lo, y.hi), ctx.prec)
    if not all(z.is_finite() for z in (value, slope, bend)):
        return opaque(NEG_INF, INF, PARTIAL)
    offset = acb(x.mid, y.mid) - centre
    d = offset + acb(x.rad * UNIT, y.rad * UNIT)
    rest = value + slope * offset + bend * d * d
    if part.imaginary:
        middle, links = rest.imag, [(slope.imag, x), (slope.real, y)]
    else:
        middle, links = rest.real, [(slope.real, x), (-slope.imag, y)]
    span = sum((k * z.rad * UNIT for k, z in links), middle)
    return linearised(down(span), up(span), TOTAL, middle, links)


def _partials(node: Node) -> list[tuple[Node, Node]]:
    """By the equations of Cauchy and Riemann."""
    (x, y), part = node.args, node.data
    slope = call(part.name, Pair(x, y), part.order + 1)
    return [(x, slope.im), (y, slope.re)] if part.imaginary else [(x, slope.re), (y, -slope.im)]


graph.OPERATIONS["part"] = graph.Operation(
    total=lambda node: False, enclose=lambda node: partial(_enclose, node.data), partials=_partials
)
