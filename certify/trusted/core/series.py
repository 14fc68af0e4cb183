"""Taylor series in Arb. A series around a ball holds the series around each point of that ball.

Each function here raises NotShown unless the formula is shown to be analytic on the whole ball.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import lru_cache

from flint import arb, arb_series, ctx

from ..limits import NotShown
from . import graph
from .graph import Node
from .interval import ZERO, ball, down, up
from .records import Function, function, is_function

SeriesFunction = Callable[[arb_series], arb_series]


@contextmanager
def series_length(length: int) -> Iterator[None]:
    """Arb cuts every power series to one length, which belongs to the caller."""
    before, ctx.cap = ctx.cap, length
    try:
        yield
    finally:
        ctx.cap = before


def whole(series: arb_series, length: int) -> arb_series:
    """Arb reads a term past the end of a series as 0, so one that came out short is refused."""
    if series.prec < length:
        raise NotShown
    return series


def coefficients(f: Function, lo: arb, hi: arb, length: int) -> list[arb]:
    """The first coefficients f⁽ᵏ⁾(x)/k!, for every x in [lo, hi]."""
    with series_length(length):
        if f.steady and lo > f.domain.last_pole() and lo < hi:
            left, right = (compose(f, arb_series([end, 1], prec=length)) for end in (lo, hi))
            return [f.value(lo.union(hi)), *(left[k].union(right[k]) for k in range(1, length))]
        series = compose(f, arb_series([lo.union(hi), 1], prec=length))
    return [series[k] for k in range(length)]


def compose(f: Function, x: arb_series) -> arb_series:
    """f(x), as long as x. Call it within `series_length`."""
    start, domain = x[0], f.domain
    inside = start.is_finite() and start > ball(domain.lo) and start < ball(domain.hi)
    if f.derivative is None or not inside or domain.meets_pole(down(start), up(start)):
        raise NotShown
    if x.prec == 1:
        return arb_series([f.value(start)], prec=1)
    if f.series is None:  # f(x)′ = f′(x)·x′, and each round asks for one term fewer
        steps = _derivative_steps(f)
        shorter = arb_series(x.coeffs()[: x.prec - 1], prec=x.prec - 1)
        slope = expand(steps, {_ARGUMENT: shorter}, x.prec - 1)[steps[-1]]
        return whole((slope * x.derivative()).integral() + f.value(start), x.prec)
    try:
        return whole(f.series(x), x.prec)
    except (ValueError, ZeroDivisionError):  # a divisor's ball holds 0
        raise NotShown from None


_ARGUMENT = graph.symbol("the argument")


@lru_cache(maxsize=256)
def _derivative_steps(f: Function) -> list[Node]:
    assert f.derivative is not None
    return graph.walk(f.derivative(_ARGUMENT))


def expand(steps: Sequence[Node], given: Mapping[Node, arb_series], length: int) -> dict[Node, arb_series]:
    """The series of each step, from those given. Call it within `series_length`."""
    found = dict(given)
    for node in steps:
        if node not in found:
            found[node] = whole(step(node, [found[a] for a in node.args], length), length)
    return found


def step(node: Node, args: list[arb_series], length: int) -> arb_series:
    """The series of one node, from those of its arguments."""
    match node.op, args:
        case "const" | "big", _:
            return arb_series([ball(node.data)], prec=length)
        case "pi", _:
            return arb_series([arb.pi()], prec=length)
        case "sum", _:
            scaled = (x * ball(k) for k, x in zip(node.data[1:], args, strict=True))
            return sum(scaled, arb_series([ball(node.data[0])], prec=length))
        case "mul", [x, y]:
            return x * y
        case "div", [x, y] if y[0] > ZERO or y[0] < ZERO:
            return x * y.inv()
        case "pow", [x] if node.data == 2:
            return x * x
        case "abs", [x] if x[0] > ZERO or x[0] < ZERO:
            return x if x[0] > ZERO else -x
        case op, [x] if is_function(op):
            return compose(function(op, node.data), x)
    raise NotShown
