"""Formulas as graphs with exact coefficients. Equal nodes are one object.

The constructors simplify only where the value *and the set on which it is defined* stay the same.

FROZEN: a stored tree's sides and hints follow from what its formulas simplify to. So for the operations
of format version 1, the static ranges and the simplifications here may never change, even for the better.

    const, big, pi     a rational; one too long to fold further; π
    name, var          a symbol still to be replaced; a coordinate of the unit box
    real               a variable of a derivation, which may be any real number
    sum                data[0] + Σ data[i+1]·args[i]
    mul, div           a·b, a/b
    pow                a^data, for a rational data > 0; a ≥ 0 unless data is an integer
    power              a^b, until `substitute` expands it
    extend             c^b, which is a wherever c > 0 or c = 0 < b (powers.py)
    exp, log, ...      see functions.py
    binormcdf          see binormal.py
    integral, ...      see operators/binding.py
    max                max(a, b); its third argument is a − b
    test               1 if a < 0 (a ≤ 0 unless data), else 0
    pick               b if a is 1, c if a is 0; the other branch need not be defined
    either             1 if a or b is 1, though the other be undefined; 0 if both are 0
    case               the test a, whose outcome the coordinate b names (region.py)
    share              a/(a+b) for a, b ≥ 0; some number in [0, 1] at 0/0
    lerp               (1−a)·b + a·c, for a in [0, 1]
    settle             a, which lies in [0, 1], where it is defined; any number in [0, 1] elsewhere
    restrict           a where it is defined; whatever suits the proof elsewhere
    table              data(a, b), for a, b in [0, 1] (table.py)
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from math import inf, isqrt
from typing import Any
from weakref import WeakValueDictionary

from .. import functions, limits
from .interval import End as End

OPERATORS = ("integral", "summation", "root", "supremum")

# Bounds that hold for any argument. Those of a function are in its record.
RANGES: dict[str, tuple[End, End]] = {
    **dict.fromkeys(("var", "test", "either", "case", "share", "settle", "table", "binormcdf"), (0, 1)),
    **dict.fromkeys(("name", "real", "div", "power", "restrict", *OPERATORS), (-inf, inf)),
    "pi": (3, 4),
}

# Operations that are defined wherever their arguments are.
EVERYWHERE = {"const", "big", "pi", "var", "real", "sum", "mul", "max", "test", "pick", "either", "case"}
EVERYWHERE |= {"share", "lerp", "settle", "restrict", "table"}


class Node:
    """`lo` and `hi` bound its values on the unit box. If `total`, it is a real number on all of it."""

    __slots__ = ("__weakref__", "args", "data", "fixed", "hi", "lo", "op", "total")

    lo: End
    hi: End

    def __init__(self, op: str, args: tuple[Node, ...], data: Any) -> None:
        self.op, self.args, self.data = op, args, data
        self.lo, self.hi = (data, data) if op in ("const", "big") else _coarse(*_range(op, args, data))
        self.total: bool = op == "settle" or (all(a.total for a in args) and _in_domain(op, args, data))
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


def _range(op: str, args: tuple[Node, ...], data: Any) -> tuple[End, End]:
    match op, args:
        case "sum", _:
            scaled = zip(data[1:], args, strict=True)
            ends = [_coarse(*sorted((_times(k, a.lo), _times(k, a.hi)))) for k, a in scaled]
            return _add([data[0], *(e[0] for e in ends)]), _add([data[0], *(e[1] for e in ends)])
        case "mul", (a, b):
            corners = [_times(x, y) for x in (a.lo, a.hi) for y in (b.lo, b.hi)]
            return min(corners), max(corners)
        case "div", (a, b) if b.lo >= 0 and b.hi > 0:
            inverse = [inf if y == 0 else 0 if y == inf else 1 / Fraction(y) for y in (b.lo, b.hi)]
            corners = [_times(x, y) for x in (a.lo, a.hi) for y in inverse]
            return min(corners), max(corners)
        case "abs", (a,):
            return max(0, a.lo, -a.hi), max(-a.lo, a.hi)
        case "pow", (a,):
            lo, hi = (a.lo, a.hi) if data % 2 == 1 else _range("abs", args, None)
            if data.denominator == 1 and data <= 16:
                return lo**data.numerator, hi**data.numerator
            return (0 if lo >= 0 else -inf), (1 if hi <= 1 else inf)
        case "max", (a, b, _):
            return max(a.lo, b.lo), max(a.hi, b.hi)
        case "pick" | "lerp", (_, a, b):
            return min(a.lo, b.lo), max(a.hi, b.hi)
        case "extend", (_, _, base):
            return (0 if base.lo >= 0 else -inf), inf
    return RANGES[op] if op in RANGES else functions.function(op, data).range


def _in_domain(op: str, args: tuple[Node, ...], data: Any) -> bool:
    """True only if the operation is defined at all values of its arguments. It raises for an unknown one."""
    match op:
        case "name" | "extend":
            return False
        case _ if op in OPERATORS:
            return False
        case "div":
            return args[1].lo > 0 or args[1].hi < 0
        case "power":
            return args[0].lo > 0
        case "binormcdf":
            return args[2].lo >= -1 and args[2].hi <= 1
    return op in EVERYWHERE or functions.function(op, data).domain.covers(args[0].lo, args[0].hi)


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
        constant = _bounded(constant + scale * c)
        for term, k in ks.items():
            weights[term] = _bounded(weights.get(term, 0) + scale * k)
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
    return linear([(j * k, a**2 if a is b else _entropy(a, b) or _entropy(b, a) or make("mul", a, b))])


def _entropy(a: Node, b: Node) -> Node | None:
    """a·b written with xlogx(u) = u·log(u), if b holds the logarithm of a multiple u of a."""
    divisors = []
    while b.op == "div" and b.args[1].fixed:
        b, divisor = b.args
        divisors.append(divisor)
    if divisors:
        inner = _entropy(a, b)
        return inner and reduce(_quotient, reversed(divisors), inner)
    if b.op != "log" or a.fixed:
        return None
    u, divisors = b.args[0], []
    while u.op == "div" and min(u.args[0].lo, u.args[1].lo) >= 0:  # log(u/v) = log u − log v
        u, divisor = u.args
        divisors.append(divisor)
        if apply("log", u).op != "log":
            return None
    if not (k := ratio(a, u)):
        return None
    return reduce(lambda node, v: node - a * apply("log", v), reversed(divisors), k * apply("xlogx", u))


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
        return _power(a, b.data) if b.data.denominator == 1 else usual
    return make("extend", usual, b, a)


def apply(function: str, a: Node, data: Any = None) -> Node:
    """A function of functions.py, with its parameter if it has one."""
    if function == "abs" and (a.lo >= 0 or a.hi <= 0):
        return a if a.lo >= 0 else -a
    if a.op == "const" and (value := functions.function(function, data).exact(a.data)) is not None:
        return lift(value)
    return make(function, a, data=data)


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


def share(a: Node, b: Node) -> Node:
    if a is lift(0) or b is lift(0):  # at 0/0 any value will do
        return lift(0 if a is lift(0) else 1)
    return a / (a + b) if a.op == b.op == "const" else make("share", a, b)


def lerp(p: Node, a: Node, b: Node) -> Node:
    if p.op == "const" or a.op == b.op == "const" or a is b or a is lift(0):
        return (1 - p) * a + p * b if p.op == "const" else a + p * (b - a)
    return (1 - p) * a if b is lift(0) else make("lerp", p, a, b)


def settle(a: Node, told: tuple[Node, ...] = ()) -> Node:
    """A forecast: clipped to [0, 1], and anywhere in it where undefined.

    There it is no function of `a`, so only forecasts that were `told` the same may be one node.
    """
    a = minimum(maximum(a, lift(0)), lift(1))
    return a if a.total else make("settle", a, data=told)


def rebuild(node: Node, args: list[Node]) -> Node:
    """The node's operation on other arguments."""
    match node.op:
        case "sum":
            return linear([(1, node.data[0]), *zip(node.data[1:], args, strict=True)])
        case "pow":
            return _power(args[0], node.data)
        case "test":
            return test(args[0], node.data)
        case "max":
            return maximum(args[0], args[1])
        case "settle":
            return settle(args[0], node.data)
        case "table" if args[0].op == args[1].op == "const":
            return lift(node.data.at(args[0].data, args[1].data))
        case "table" | "case" | "restrict":
            return make(node.op, *args, data=node.data)
        case "binormcdf":
            from ..functions.binormal import binormcdf  # it is built on this module

            return binormcdf(*args[:3])
        case op if op in OPERATORS:
            from ..theories.operators.binding import rebind  # likewise

            return rebind(node, args)
        case op if op in _CONSTRUCTORS:
            return _CONSTRUCTORS[op](*args)
    return apply(node.op, args[0], node.data) if args else node


_CONSTRUCTORS: dict[str, Callable[..., Node]] = {
    "mul": _product,
    "div": _quotient,
    "power": real_power,
    "extend": _extend,
    "pick": pick,
    "either": either,
    "share": share,
    "lerp": lerp,
}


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
    return base**exponent.data if is_plain else make("power", base, exponent)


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
