"""Bounds beside a point x = c where a formula is undefined, such as sin(x)/x at 0 (docs/method.md).

On each side, put x = c ± t for 0 < t ≤ width, and L = −log t. A node is then a finite sum of terms
coefficient·t^k·L^−n. A coefficient may vary with the point, inside its enclosure, so nothing is ever
dropped: small terms and Taylor remainders are folded into coefficients. Only values are bounded here,
at the points where they are defined.

FROZEN: a coefficient has an affine form in the other variables, and stored leaves close only with bounds that tight.
"""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import reduce

from flint import arb

from ..core import graph
from ..core.enclose import operation
from ..core.forms import VOID, Enclosure, number, opaque
from ..core.graph import Node
from ..core.interval import INF, NEG_INF, ONE, ZERO, ball, down, up
from ..core.operations import WHOLE, combine, divide, multiply
from ..core.point import on_box
from ..core.records import function, is_function
from ..core.region import Box, Chart
from ..core.series import coefficients
from ..core.unary import unary
from ..limits import NotShown

Order = tuple[Fraction, Fraction]  # (k, n). The larger of two orders is the smaller term, as t → 0.
Series = dict[Order, Enclosure]
UNITY: Order = (Fraction(0), Fraction(0))
LENGTH = 6
DISTANCE = graph.symbol("the distance from the edge")


def _add(x: Enclosure, y: Enclosure) -> Enclosure:
    return combine(WHOLE, ZERO, (ONE, ONE), x, y)


class Expansion:
    def __init__(self, width: arb) -> None:
        self.least = -width.log()  # of L, which is above 0

    def size(self, order: Order, unit: Order = UNITY) -> Enclosure:
        """The range of the term of this order over the term of the unit's."""
        k, n = order[0] - unit[0], order[1] - unit[1]
        if (k, n) <= UNITY:
            return number(ONE) if (k, n) == UNITY else opaque(down(1 / self.size(unit, order).hi), INF)
        top = self.least.max(ball(-n / k)) if k else self.least  # e^(−kL)·L^−n rises only up to L = −n/k
        return opaque(ZERO, up((-ball(k) * top - ball(n) * top.log()).exp()))

    def fold(self, x: Series, unit: Order) -> Enclosure:
        """The one coefficient that writes x as a term of the unit's order."""
        return reduce(_add, (multiply(c, self.size(order, unit)) for order, c in x.items()), number(ZERO))

    def range(self, x: Series) -> Enclosure:
        lead = min(x, default=UNITY)
        return multiply(self.fold(x, lead), self.size(lead))

    def total(self, terms: list[tuple[Order, Enclosure]]) -> Series:
        x: Series = {}
        for order, c in terms:
            x[order] = _add(x[order], c) if order in x else c
        orders = sorted(order for order, c in x.items() if not c.lo == c.hi == ZERO)
        if len(orders) > LENGTH:
            x[orders[LENGTH - 1]] = self.fold({o: x[o] for o in orders[LENGTH - 1 :]}, orders[LENGTH - 1])
        return {order: x[order] for order in orders[:LENGTH]}

    def product(self, x: Series, y: Series) -> Series:
        return self.total(
            [((j + k, m + n), multiply(a, b)) for (j, m), a in x.items() for (k, n), b in y.items()]
        )

    def taylor(self, op: str, data: object, x: Series) -> Series | None:
        """f(c + u) for a u that tends to 0, with Lagrange's remainder."""
        if min(x, default=UNITY) < UNITY:
            return None
        c, u = x.get(UNITY, number(ZERO)), {order: a for order, a in x.items() if order != UNITY}
        whole, f = self.range(x), function(op, data)
        try:
            at = coefficients(f, c.lo, c.hi, LENGTH)
            between = coefficients(f, min(c.lo, whole.lo), max(c.hi, whole.hi), LENGTH)
        except NotShown:
            return None
        result = {UNITY: number(between[LENGTH - 1])}
        for j in reversed(range(LENGTH - 1)):
            result = self.total([*self.product(result, u).items(), (UNITY, number(at[j]))])
        return result

    def power(self, x: Series, e: Fraction | None) -> Series | None:
        """x^e, or log x for None, by x = c·t^k·L^−n·(1 + u)."""
        k, n = lead = min(x, default=UNITY)
        if not x or not (x[lead].lo > ZERO or (e == -1 and x[lead].hi < ZERO)) or (e is None and n):
            return None
        c, op = x[lead], "log" if e is None else "pow"
        u = {(j - k, m - n): divide(a, c) for (j, m), a in x.items() if (j, m) != lead}
        base = u | {UNITY: number(ONE)}
        if not self.range(base).lo > ZERO or (rest := self.taylor(op, e, base)) is None:
            return None
        first = divide(number(ONE), c) if e == -1 else unary(function(op, e), WHOLE, c)
        if e is None:
            return self.total(
                [*rest.items(), (UNITY, first), ((Fraction(0), Fraction(-1)), number(ball(-k)))]
            )
        return self.product({(k * e, n * e): first}, rest)

    def expand(self, node: Node, args: list[Series]) -> Series | None:
        lead = self.fold(args[-1], min(args[-1], default=UNITY))  # has the sign of the last argument
        match node.op, args:
            case "sum", _:
                weights = [number(ball(k)) for k in node.data]
                scaled = [
                    (o, multiply(k, c)) for k, x in zip(weights[1:], args, strict=True) for o, c in x.items()
                ]
                return self.total([(UNITY, weights[0]), *scaled])
            case "mul", [x, y]:
                return self.product(x, y)
            case "div", [x, y]:
                return (inverse := self.power(y, Fraction(-1))) and self.product(x, inverse)
            case "pow", [x] if node.data in range(17):
                return reduce(self.product, [x] * int(node.data))
            case "pow", [x]:
                return self.power(x, node.data)
            case "log" | "log0", [x]:
                return self.power(x, None)
            case "xlogx" | "xlogx0", [x]:
                return (log := self.power(x, None)) and self.product(x, log)
            case "abs", [x] if not lead.holds_zero():
                return x if lead.lo > ZERO else self.product(x, {UNITY: number(-ONE)})
            case "max", [x, y, _] if not lead.holds_zero():
                return x if lead.lo > ZERO else y
            case "test", _:
                return {UNITY: operation(node)(lead)}
            case "pick", [outcome, yes, no] if self.range(outcome).lo > ZERO or self.range(outcome).hi < ONE:
                return yes if self.range(outcome).lo > ZERO else no
            case "extend", [usual, _, _] if lead.lo > ZERO:
                return usual
            case op, [x] if is_function(op):
                return self.taylor(op, node.data, x)
        return None

    def evaluate(self, root: Node, box: Box) -> Enclosure:
        values: dict[Node, Series] = {DISTANCE: {(Fraction(1), Fraction(0)): number(ONE)}}
        for node in graph.walk(root):
            if node.op == "var":
                values[node] = {UNITY: on_box(node, box)}
            elif node is not DISTANCE:
                args = [values[a] for a in node.args]
                series = self.expand(node, args) if any(set(x) - {UNITY} for x in args) else None
                values[node] = (
                    self.total([(UNITY, operation(node)(*map(self.range, args)))])
                    if series is None
                    else series
                )
        return self.range(values[root])


def beside(
    formula: Node, width: arb, box: Box, suffices: Callable[[Enclosure], bool] = lambda z: False
) -> Enclosure:
    """Holds the formula's values for 0 < DISTANCE ≤ width, wherever it has one."""
    if not width < ONE:
        return opaque(NEG_INF, INF)
    z = Expansion(width).evaluate(formula, box)
    if not suffices(z):
        from .edge_tails import EdgeTails  # they know more kinds of term, but only intervals as coefficients

        with suppress(NotShown):
            other = EdgeTails(DISTANCE, width, box).values(formula)
            return opaque(max(z.lo, other.lo), min(z.hi, other.hi))
    return z


def closes(chart: Chart, box: Box, variable: int, centre: Fraction, strict: bool) -> bool:
    """Whether the chart's formula is negative wherever it is defined in the box."""

    def negative(z: Enclosure) -> bool:
        return z.hi < ZERO or (z.hi == ZERO and not strict)

    symbol = list(chart.values)[variable]
    offset = on_box(chart.values[symbol] - centre, box)
    for side, width in ((1, offset.hi), (-1, up(-offset.lo))):
        if width > ZERO:
            formula = graph.substitute(chart.formula, chart.values | {symbol: centre + side * DISTANCE})
            if not negative(beside(formula, width, box, negative)):
                return False
    at_centre = on_box(graph.substitute(chart.formula, chart.values | {symbol: graph.lift(centre)}), box)
    return at_centre.definedness == VOID or negative(at_centre)
