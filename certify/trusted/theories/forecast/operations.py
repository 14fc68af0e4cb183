"""The operations that only the forecasting model has, each with its constructor and its enclosure."""

from ...core import graph
from ...core.forms import TOTAL, Enclosure, linearised, opaque, same, second_order
from ...core.graph import Node, Operation, lift, make, maximum, minimum, total_arguments
from ...core.interval import HALF, ONE, UNIT, ZERO, down, up
from .lookup import Lookup
from .table import Table


def share(a: Node, b: Node) -> Node:
    """a/(a + b), for a, b ≥ 0. At 0/0 it is some number in [0, 1]."""
    if a is lift(0) or b is lift(0):
        return lift(0 if a is lift(0) else 1)
    return a / (a + b) if a.op == b.op == "const" else make("share", a, b)


def lerp(p: Node, a: Node, b: Node) -> Node:
    """(1 − p)·a + p·b, for p in [0, 1]."""
    if p.op == "const" or a.op == b.op == "const" or a is b or a is lift(0):
        return (1 - p) * a + p * b if p.op == "const" else a + p * (b - a)
    return (1 - p) * a if b is lift(0) else make("lerp", p, a, b)


def settle(a: Node, reports: tuple[Node, ...] = ()) -> Node:
    """A forecast: clipped to [0, 1], and anywhere in it where undefined.

    There it is no function of `a`, so only forecasts from the same `reports` may be one node.
    """
    a = minimum(maximum(a, lift(0)), lift(1))
    return a if a.total else make("settle", a, data=reports)


def tabulated(table: Table, x1: Node, x2: Node) -> Node:
    """The table's forecast, for reports in [0, 1]."""
    if x1.op == x2.op == "const":
        return lift(table.at(x1.data, x2.data))
    return make("table", x1, x2, data=table)


def enclose_share(x: Enclosure, y: Enclosure) -> Enclosure:
    """As `divide`, for z·(x + y) = x with x, y ≥ 0. It rises with x and falls with y."""
    definedness = max(x.definedness, y.definedness)
    lo = max(down(x.lo / (x.lo + y.hi)), ZERO) if x.lo > ZERO else ZERO
    hi = min(up(x.hi / (x.hi + y.lo)), ONE) if y.lo > ZERO else ONE
    if not (x.lo > ZERO or y.lo > ZERO):
        return opaque(lo, hi, definedness)
    z0, inverse = (lo + hi) * HALF, 1 / (x.mid + y.mid)
    centre, error = x.mid * inverse, (hi - z0) * (x.rad + y.rad) * inverse
    z = linearised(lo, hi, definedness, centre + error * UNIT, (((1 - z0) * inverse, x), (-z0 * inverse, y)))
    return second_order(z, -inverse, z.form + (z.mid - z0), x.form + y.form, centre)


def enclose_lerp(p: Enclosure, x: Enclosure, y: Enclosure) -> Enclosure:
    """(1 − p)·x + p·y rises with x and with y, and is linear in p. Its one product is p̃·(ỹ − x̃)."""
    s, t = p.lo if x.lo < y.lo else p.hi, p.lo if x.hi > y.hi else p.hi
    lo = max(down((ONE - s) * x.lo + s * y.lo), min(x.lo, y.lo))
    hi = min(up((ONE - t) * x.hi + t * y.hi), max(x.hi, y.hi))
    step = y.mid - x.mid
    centre, links = x.mid + p.mid * step, ((step, p), (ONE - p.mid, x), (p.mid, y))
    z = linearised(
        lo,
        hi,
        max(p.definedness, x.definedness, y.definedness),
        centre + p.rad * (x.rad + y.rad) * UNIT,
        links,
    )
    return second_order(z, ONE, p.form, y.form - x.form, centre)


def enclose_settle(x: Enclosure) -> Enclosure:
    return same(x, TOTAL) if x.definedness == TOTAL else opaque(ZERO, ONE)


graph.OPERATIONS |= {
    "share": Operation(
        total_arguments, lambda _: (0, 1), lambda _, args: share(*args), lambda _: enclose_share
    ),
    "lerp": Operation(
        total_arguments, graph.hull_of_branches, lambda _, args: lerp(*args), lambda _: enclose_lerp
    ),
    "settle": Operation(
        lambda _: True,
        lambda _: (0, 1),
        lambda node, args: settle(args[0], node.data),
        lambda _: enclose_settle,
    ),
    "table": Operation(
        total_arguments,
        lambda _: (0, 1),
        lambda node, args: tabulated(node.data, *args),
        lambda node: Lookup(node.data),
    ),
}
