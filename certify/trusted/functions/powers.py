"""a^b, for an exponent that is not seen to be a rational.

A `power` node is a^b as it was read. `graph.substitute` expands it into exp and log. Those lack the points
where a ≤ 0 and b is a whole number, so an `extend` node adds them.
"""

from fractions import Fraction
from math import inf

from .. import limits
from ..core import graph
from ..core.forms import PARTIAL, TOTAL, VOID, Enclosure, opaque, same
from ..core.graph import Node, Operation, make, pick, test
from ..core.interval import INF, NEG_INF, ONE, ZERO, exact, far, near, up, whole_number_in
from ..core.operations import WHOLE, divide
from ..core.records import apply, function
from ..core.unary import unary


def power(a: Node, b: Node) -> Node:
    return a**b.data if b.op == "const" else make("power", a, b)


def real_power(a: Node, b: Node) -> Node:
    """a^b, defined where a > 0, where a = 0 ≤ b, and where a < 0 and b is a whole number.

    That depends on the values alone, so it makes no difference whether b is seen to be a rational.
    """
    usual = apply("exp", b * apply("log", a))
    if a.lo <= 0 and a is not b:
        usual = pick(test(-b, True), apply("exp", 2 * b * apply("log0", a ** Fraction(1, 2))), usual)
    return _extend(usual, b, a)


def _extend(usual: Node, b: Node, a: Node) -> Node:
    """a^b, from a formula for it that may lack the points where a ≤ 0 and b is a whole number."""
    if a.lo > 0 or (a.lo == 0 and a is not b and (b.lo > 0 or b.hi < 0)):
        return usual
    if b.op == "const" and abs(b.data) <= limits.EXPONENT**2:
        return a**b.data if b.data.denominator == 1 else usual
    return make("extend", usual, b, a)


def _partials(node: Node, a: Node, b: Node) -> list[tuple[Node, Node]]:
    log = apply("log", a)
    return [(a, b * node / a + graph.zero_if_defined(log)), (b, node * log)]


def extend(usual: Enclosure, b: Enclosure, a: Enclosure) -> Enclosure:
    """`usual` is a^b where a > 0 or a = 0 < b. The other points with a value have a ≤ 0 and a whole b."""
    definedness = max(a.definedness, b.definedness)
    if a.lo > ZERO or not whole_number_in(b.lo, b.hi) or definedness == VOID:
        return same(usual, usual.definedness)
    if b.holds_zero() and (a.unbounded() or b.unbounded()):
        definedness = max(definedness, PARTIAL)  # ∞⁰ and 1^∞ are no limits
    if b.lo == b.hi and b.lo.is_integer() and abs(b.lo) < limits.EXPONENT**2:
        return _whole_power(a, exact(b.lo), definedness)
    if a.lo == ZERO:  # only 0⁰ = 1 is missing
        if not b.holds_zero():
            return same(usual, usual.definedness)
        definedness = max(definedness, TOTAL if b.lo == ZERO else PARTIAL)
        return opaque(min(usual.lo, ONE), max(usual.hi, ONE), definedness)
    # |a|^b is monotone in |a| and in b, so it is greatest at a corner.
    sizes = near(a.lo, a.hi), far(a.lo, a.hi)
    most = max(ONE if x == ZERO <= y else up(x**y) for x in sizes for y in (b.lo, b.hi))
    return opaque(most.neg(exact=True) if most < INF else NEG_INF, most, PARTIAL)


def _whole_power(a: Enclosure, n: Fraction, definedness: int) -> Enclosure:
    if n == 0:
        return opaque(ONE, ONE, definedness)
    if n > 0:
        z = same(a, definedness) if n == 1 else unary(function("pow", n), WHOLE, a)
        z.definedness = max(z.definedness, definedness)
        return z
    z = divide(opaque(ONE, ONE), _whole_power(a, -n, definedness))
    return opaque(z.lo, z.hi, z.definedness)  # its links would lead to no node


graph.OPERATIONS |= {
    "power": Operation(
        total=lambda node: graph.total_arguments(node) and node.args[0].lo > 0,
        rebuild=lambda _, args: real_power(*args),
        partials=lambda node: _partials(node, *node.args),
    ),
    "extend": Operation(  # its arguments are the usual formula, b and a
        total=lambda node: False,
        range=lambda node: (0 if node.args[2].lo >= 0 else -inf, inf),
        rebuild=lambda _, args: _extend(*args),
        enclose=lambda _: extend,
        partials=lambda node: _partials(node, node.args[2], node.args[1]),
    ),
}
