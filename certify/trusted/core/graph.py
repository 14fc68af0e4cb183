"""Formulas as graphs with exact coefficients. Equal nodes are one object.

Each kind of node has one `Operation`. Those of arithmetic are at the end of this file. Any other is added by
the module that makes such nodes. The constructors simplify only where the value *and the set on which it is
defined* stay the same.

FROZEN: a stored tree's sides and hints follow from what its formulas simplify to. So the static ranges and the
simplifications of a released operation may never change, even for the better.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import partial, reduce
from math import inf, isqrt
from typing import Any, NamedTuple, NoReturn
from weakref import WeakValueDictionary

from flint import arb

from .. import limits
from . import operations
from .forms import Enclosure, number
from .interval import ONE, ball, down, up
from .interval import End as End

OPERATORS = ("integral", "summation", "root", "supremum", "argmax", "limit")  # they bind a variable
Compute = Callable[..., Enclosure]  # from the enclosures of a node's arguments to its own


class Node:
    """`lo` and `hi` bound its values on the unit box. If `total`, it is a real number on all of that box.
    If `fixed`, it has no variable."""

    __slots__ = ("__weakref__", "args", "data", "fixed", "hi", "lo", "op", "total")

    def __init__(self, op: str, args: tuple[Node, ...], data: Any) -> None:
        self.op, self.args, self.data = op, args, data
        ends = OPERATIONS[op].range(self)
        self.lo, self.hi = ends if op in ("const", "big") else _coarse(*ends)
        self.total: bool = OPERATIONS[op].total(self)
        self.fixed: bool = op not in ("name", "var", "real") and all(a.fixed for a in args)

    def __add__(self, other: Operand) -> Node:
        return linear([(1, self), (1, other)])

    def __sub__(self, other: Operand) -> Node:
        return linear([(1, self), (-1, other)])

    def __rsub__(self, other: Operand) -> Node:
        return linear([(1, other), (-1, self)])

    def __neg__(self) -> Node:
        return linear([(-1, self)])

    def __mul__(self, other: Operand) -> Node:
        return _product(self, lift(other))

    def __truediv__(self, other: Operand) -> Node:
        return _quotient(self, lift(other))

    def __pow__(self, exponent: Fraction | int) -> Node:
        return _power(self, Fraction(exponent))

    __radd__ = __add__
    __rmul__ = __mul__


def total_arguments(node: Node) -> bool:
    return all(a.total for a in node.args)


def _lacking(node: Node) -> NoReturn:
    raise KeyError(node.op)


class Operation(NamedTuple):
    """All that is believed about one kind of node. A function of one variable gets its own from records.py."""

    total: Callable[[Node], bool]  # true only if the node is defined on the whole unit box
    range: Callable[[Node], tuple[End, End]] = lambda node: (-inf, inf)
    rebuild: Callable[[Node, Sequence[Node]], Node] = lambda node, args: make(node.op, *args, data=node.data)
    enclose: Callable[[Node], Compute] = _lacking  # at the working precision
    # Each argument, with the derivative in it. That is defined only where the node is analytic.
    partials: Callable[[Node], Sequence[tuple[Node, Node]]] | None = None
    times: Callable[[Node, Node], Node | None] = lambda a, node: None  # a better formula for a·node
    closed_form: Callable[[Node, Sequence[tuple[arb, arb]]], Node] | None = (
        None  # given its arguments' ranges
    )


Operand = Node | Fraction | int
_nodes: WeakValueDictionary[tuple[str, tuple[Node, ...], Any], Node] = WeakValueDictionary()


def make(op: str, *args: Node, data: Any = None) -> Node:
    return _nodes.get((op, args, data)) or _nodes.setdefault((op, args, data), Node(op, args, data))


def bits(q: Fraction | int) -> int:
    return max(q.numerator.bit_length(), q.denominator.bit_length())


def _coarse(lo: End, hi: End) -> tuple[End, End]:
    """Of an end with many digits, keep only the sign."""
    if not isinstance(lo, float) and bits(lo) > 512:
        lo = 0 if lo > 0 else -inf
    if not isinstance(hi, float) and bits(hi) > 512:
        hi = 0 if hi < 0 else inf
    return lo, hi


def _times(a: End, b: End) -> End:
    if isinstance(a, float) or isinstance(b, float):
        return 0 if a == 0 or b == 0 else inf if (a > 0) == (b > 0) else -inf
    return a * b


def _add(ends: list[End]) -> End:
    """The sum of ends that are not infinite in opposite directions, without rounding any to a float."""
    infinite = [end for end in ends if isinstance(end, float)]
    return infinite[0] if infinite else sum(ends)


def _sum_range(node: Node) -> tuple[End, End]:
    scaled = zip(node.data[1:], node.args, strict=True)
    ends = [_coarse(*sorted((_times(k, a.lo), _times(k, a.hi)))) for k, a in scaled]
    return _add([node.data[0], *(lo for lo, _ in ends)]), _add([node.data[0], *(hi for _, hi in ends)])


def _product_range(a: Node, lo: End, hi: End) -> tuple[End, End]:
    corners = [_times(x, y) for x in (a.lo, a.hi) for y in (lo, hi)]
    return min(corners), max(corners)


def _quotient_range(node: Node) -> tuple[End, End]:
    a, b = node.args
    if not (b.lo >= 0 and b.hi > 0):
        return -inf, inf
    return _product_range(a, *(inf if y == 0 else 0 if y == inf else 1 / Fraction(y) for y in (b.hi, b.lo)))


def _size_range(a: Node) -> tuple[End, End]:
    return max(0, a.lo, -a.hi), max(-a.lo, a.hi)


def _power_range(node: Node) -> tuple[End, End]:
    (a,), e = node.args, node.data
    lo, hi = (a.lo, a.hi) if e % 2 == 1 else _size_range(a)
    if e.denominator == 1 and e <= 16:
        return lo**e.numerator, hi**e.numerator
    return (0 if lo >= 0 else -inf), (1 if hi <= 1 else inf)


def hull_of_branches(node: Node) -> tuple[End, End]:
    _, a, b = node.args
    return min(a.lo, b.lo), max(a.hi, b.hi)


def static_ends(node: Node) -> operations.Range:
    return down(ball(node.lo)), up(ball(node.hi))


def lift(value: Operand) -> Node:
    if isinstance(value, Node):
        return value
    return make("const" if bits(value) <= limits.NUMBER_BITS else "big", data=Fraction(value))


def terms(node: Node) -> tuple[Fraction, dict[Node, Fraction]]:
    """The node as c + Σ k·term."""
    if node.op == "const":
        return node.data, {}
    if node.op == "sum":
        return node.data[0], dict(zip(node.args, node.data[1:], strict=True))
    return Fraction(0), {node: Fraction(1)}


def linear(parts: Iterable[tuple[Fraction | int, Operand]]) -> Node:
    constant, weights = Fraction(0), dict[Node, Fraction]()
    for scale, part in parts:
        c, ks = terms(lift(part))
        constant = _bounded(constant + scale * c) if c else constant
        for term, k in ks.items():
            weights[term] = _bounded(weights[term] + scale * k if term in weights else scale * k)
    weights = {term: k for term, k in weights.items() if k or not term.total}  # 0·log(x) needs x > 0
    if not weights:
        return lift(constant)
    if constant == 0 and list(weights.values()) == [1]:
        return next(iter(weights))
    limits.at_most(limits.TERMS, len(weights), "terms in one sum")
    return make("sum", *weights, data=(constant, *weights.values()))


def zero_if_defined(node: Node) -> Node:
    """Adding this to a formula keeps its value, and makes it undefined wherever the node is."""
    return linear([(0, node)])


def _bounded(q: Fraction) -> Fraction:
    limits.at_most(8 * limits.NUMBER_BITS, bits(q), "bits in a coefficient")
    return q


def _factor(node: Node) -> tuple[Fraction, Node]:
    """The node as k·rest, with k ≠ 0."""
    if node.op == "sum" and len(node.args) == 1 and node.data[0] == 0 and node.data[1]:
        return node.data[1], node.args[0]
    return Fraction(1), node


def _product(a: Node, b: Node) -> Node:
    if a.op == "const" or b.op == "const":
        return linear([(a.data, b) if a.op == "const" else (b.data, a)])
    (j, a), (k, b) = _factor(a), _factor(b)
    return linear([(j * k, a**2 if a is b else _absorbed(a, b) or _absorbed(b, a) or make("mul", a, b))])


def _absorbed(a: Node, b: Node) -> Node | None:
    """a·b, if b is some node over constants, and that node's operation has a better formula for a product."""
    divisors = []
    while b.op == "div" and b.args[1].fixed:
        b, divisor = b.args
        divisors.append(divisor)
    product = OPERATIONS[b.op].times(a, b)
    return product and reduce(_quotient, reversed(divisors), product)


def ratio(a: Node, b: Node) -> Fraction | None:
    """The k with a = k·b, if both are total and their terms show it."""
    weights = terms(a)[1]
    for term, j in terms(b)[1].items():
        if j and term in weights:
            return weights[term] / j if a - weights[term] / j * b is lift(0) else None
    return None


def _quotient(a: Node, b: Node) -> Node:
    if b.op == "const" and b.data:
        return linear([(1 / b.data, a)])
    if a is lift(0) and b.total and (b.lo > 0 or b.hi < 0):
        return a
    return make("div", a, b)


def _is_modest(e: Fraction) -> bool:
    return max(abs(e), 1 / abs(e) if e else 0) <= limits.EXPONENT**2


def _power(a: Node, e: Fraction) -> Node:
    if not _is_modest(e):
        raise limits.InputError("an exponent is over the limit")
    if e <= 0:
        return lift(1) / a**-e if e else zero_if_defined(a) + 1
    if e == 1:
        return a
    if a.op == "const":
        base = a.data
        if base in (0, 1):
            return a
        if e.denominator == 2 and base > 0:
            root = Fraction(isqrt(base.numerator), isqrt(base.denominator))
            if root * root == base:
                return _power(lift(root), 2 * e)
        if e.denominator == 1 and bits(base) * e <= 2 * limits.NUMBER_BITS:
            return lift(base**e.numerator)
    return make("pow", a, data=e)


def absolute(a: Node) -> Node:
    if a.lo >= 0 or a.hi <= 0:
        return a if a.lo >= 0 else -a
    return make("abs", a)


def maximum(a: Node, b: Node) -> Node:
    if a.lo >= b.hi and b.total:
        return a
    if b.lo >= a.hi and a.total:
        return b
    return make("max", a, b, a - b)


def minimum(a: Node, b: Node) -> Node:
    return -maximum(-a, -b)


def test(a: Node, strict: bool) -> Node:
    if a.total and (a.hi < 0 or (a.hi == 0 and not strict)):
        return lift(1)
    if a.total and (a.lo > 0 or (a.lo == 0 and strict)):
        return lift(0)
    return make("test", a, data=strict)


def pick(outcome: Node, yes: Node, no: Node) -> Node:
    if outcome.op == "const":
        return yes if outcome.data else no
    return make("pick", outcome, yes, no)


def either(p: Node, q: Node) -> Node:
    """Of two outcomes, each 0 or 1 where it is defined."""
    if p.total or q.total:
        return pick(p, lift(1), q) if p.total else pick(q, lift(1), p)
    return make("either", p, q)


def rebuild(node: Node, args: Sequence[Node]) -> Node:
    """The node's operation on other arguments."""
    return OPERATIONS[node.op].rebuild(node, args)


def walk(*roots: Node) -> list[Node]:
    """Every node below the roots once: depth first, left to right, each after its arguments."""
    done: dict[Node, None] = {}
    stack = [(root, False) for root in reversed(roots)]
    while stack:
        node, ready = stack.pop()
        if ready:
            done[node] = None
        elif node not in done:
            stack += [(node, True), *((a, False) for a in reversed(node.args))]
    limits.at_most(limits.NODES, len(done), "operations in a formula")
    return list(done)


def substitute(root: Node, values: Mapping[Node, Node]) -> Node:
    """Replace nodes, all at once. What replaces a coordinate must lie in [0, 1] wherever it is used."""
    image: dict[Node, Node] = {}
    for node in walk(root):
        image[node] = values.get(node) or rebuild(node, [image[a] for a in node.args])
    return image[root]


def rebuild_as_read(node: Node, args: list[Node]) -> Node:
    """As `rebuild`, but a power stays one node unless its exponent is a rational within the limit."""
    if node.op != "power":
        return node if tuple(args) == node.args else rebuild(node, args)
    base, exponent = args
    is_plain = exponent.op == "const" and _is_modest(exponent.data)
    return base**exponent.data if is_plain else make(node.op, base, exponent)


def replace_all(roots: Sequence[Node], values: Mapping[Node, Node]) -> list[Node]:
    """As `substitute`, but it does not expand powers."""
    image = dict(values)
    for node in walk(*roots):
        if node not in image:
            image[node] = rebuild_as_read(node, [image[a] for a in node.args])
    return [image[root] for root in roots]


def replace(root: Node, values: Mapping[Node, Node]) -> Node:
    return replace_all([root], values)[0]


def symbol(name: str) -> Node:
    return make("name", data=name)


def coordinate(index: int) -> Node:
    return make("var", data=index)


def symbols(*roots: Node) -> set[str]:
    return {node.data for node in walk(*roots) if node.op == "name"}


def _constant(enclosure: Callable[[Node], arb]) -> Operation:
    return Operation(
        total=lambda node: True,
        range=lambda node: (node.data, node.data),
        rebuild=lambda node, _: node,
        enclose=lambda node: partial(number, enclosure(node)),
    )


def _enclose_sum(node: Node) -> Compute:
    constant, *weights = (ONE if k == 1 else ball(k) for k in node.data)
    return partial(operations.combine, static_ends(node), constant, weights)


OPERATIONS: dict[str, Operation] = {
    "const": _constant(lambda node: ball(node.data)),  # a rational
    "big": _constant(lambda node: ball(node.data)),  # one that is too long to fold further
    "pi": _constant(lambda node: arb.pi())._replace(range=lambda node: (3, 4)),
    "name": Operation(lambda node: False),  # a symbol, which is still to be replaced
    "var": Operation(lambda node: True, lambda node: (0, 1)),  # a coordinate of the unit box
    "real": Operation(lambda node: True),  # a variable that may be any real number
    "sum": Operation(  # data[0] + Σ data[i + 1]·args[i]
        total_arguments,
        _sum_range,
        lambda node, args: linear([(1, node.data[0]), *zip(node.data[1:], args, strict=True)]),
        _enclose_sum,
    ),
    "mul": Operation(
        total_arguments,
        lambda node: _product_range(node.args[0], node.args[1].lo, node.args[1].hi),
        lambda _, args: _product(*args),
        lambda _: operations.multiply,
    ),
    "div": Operation(
        lambda node: total_arguments(node) and (node.args[1].lo > 0 or node.args[1].hi < 0),
        _quotient_range,
        lambda _, args: _quotient(*args),
        lambda _: operations.divide,
    ),
    "pow": Operation(  # a^data, for a rational data > 0; it needs a ≥ 0 unless data is whole
        lambda node: total_arguments(node) and (node.data.denominator == 1 or node.args[0].lo >= 0),
        _power_range,
        lambda node, args: _power(args[0], node.data),
    ),
    "abs": Operation(total_arguments, lambda node: _size_range(*node.args), lambda _, args: absolute(*args)),
    "max": Operation(  # of a and b; its third argument is a − b
        total_arguments,
        lambda node: (max(a.lo for a in node.args[:2]), max(a.hi for a in node.args[:2])),
        lambda _, args: maximum(*args[:2]),
        lambda _: operations.maximum,
    ),
    "test": Operation(  # 1 if a < 0, or if a = 0 and not data; else 0
        total_arguments,
        lambda node: (0, 1),
        lambda node, args: test(args[0], node.data),
        lambda node: partial(operations.test, node.data),
    ),
    "pick": Operation(  # b if a is 1, and c if a is 0; the other branch need not be defined
        total_arguments, hull_of_branches, lambda _, args: pick(*args), lambda _: operations.pick
    ),
    "either": Operation(  # 1 if a or b is 1, though the other be undefined; 0 if both are 0
        total_arguments, lambda node: (0, 1), lambda _, args: either(*args), lambda _: operations.either
    ),
}
