"""A formula near a singular or an infinite point, in powers of the distance d to it (proofs/operators.md).

For 0 < d ≤ width < 1 and L = −log d, each node is written as

    (Σ coefficient·d^k·L^−n) · exp(Σ coefficient·d^k·L^−n).

A coefficient may vary with the point, inside its ball. So nothing is ever dropped: small terms and Taylor
remainders are folded into coefficients. The exponent holds only terms that grow as d → 0.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb

from ..core import graph
from ..core.forms import PARTIAL, TOTAL, Enclosure, is_real, opaque, sign_of
from ..core.graph import OPERATORS, Node, lift
from ..core.interval import HALF, INF, NEG_INF, ONE, UNIT, ZERO, ball, down, exact, far, up
from ..core.operations import WHOLE, multiply
from ..core.records import function, is_function
from ..core.series import coefficients
from ..core.unary import unary
from ..limits import NotShown

Order = tuple[Fraction | int, Fraction | int]  # (k, n). The larger of two orders is the smaller term.
Coefficient = Any  # a ball; or what mixes with balls, as the `Wide` and the `Exact` of subclasses do
Terms = dict[Order, Coefficient]
UNITY: Order = (0, 0)
LOG: Order = (0, -1)
SHARE = HALF + HALF * UNIT  # holds [0, 1]
_NOTHING = opaque(NEG_INF, INF, PARTIAL)
REWRITES = 12  # one inside another


class Tail(NamedTuple):
    terms: Terms
    exponent: Terms


def _plus(a: Order, b: Order, times: Fraction | int = 1) -> Order:
    k, n = (x if x.denominator > 1 else int(x) for x in (a[0] + times * b[0], a[1] + times * b[1]))
    return k, n  # whole numbers are faster than fractions


def _scaled(x: Terms, factor: Coefficient) -> Iterable[tuple[Order, Coefficient]]:
    return ((order, factor * c) for order, c in x.items())


class Tails(ABC):
    """The variable is d; or, with `whole`, the whole number 1/d. A sum keeps at most `length` terms.

    A node gets a tail only if `outer` and `operate` take all that it needs for defined.
    """

    terms = 2  # of an asymptotic series
    share: Coefficient = SHARE

    def __init__(self, variable: Node, width: arb, length: int, whole: bool = False) -> None:
        if not ZERO < width < ONE:
            raise NotShown
        self.variable = variable
        self.length = length
        self.whole = whole
        self.start = -width.log()  # of L
        self.least = down(self.start)
        self.sizes: Terms = {UNITY: ONE}
        self.found: dict[Node, Tail | None] = {variable: Tail({(-1 if whole else 1, 0): self.number(1)}, {})}
        self.ranges: dict[Node, Enclosure] = {}  # of nodes that are shown to be defined
        self.equal: dict[Node, Node] = {}  # a function, and the formula through which it was expanded
        self.moving = {variable}  # the nodes that depend on d
        self.depth = 0

    @abstractmethod
    def outer(self, node: Node) -> Enclosure:
        """Of a formula that does not depend on d."""

    @abstractmethod
    def operate(self, node: Node, args: list[Enclosure]) -> Enclosure:
        """Of a node, from those of its arguments."""

    def coefficient(self, z: Enclosure) -> Coefficient | None:
        return z.lo.union(z.hi) if is_real(z) else None

    def number(self, q: Fraction | int) -> Coefficient:
        return ball(q)

    def constant(self, node: Node) -> Coefficient | None:
        """Of a formula that does not depend on d."""
        return self.coefficient(self.outer(node))

    def series(self, op: str, data: Any, c: Coefficient) -> list[Coefficient]:
        """A function's Taylor coefficients at c."""
        return coefficients(function(op, data), down(c), up(c), self.length)

    def spend(self, steps: int) -> None:  # noqa: B027
        """A subclass may limit the work."""

    def sign_of(self, node: Node) -> int:
        return self.sign(self.of(node)) or sign_of(self._range_of(node))

    def theta(self) -> Node:
        """A new symbol, for some number in [0, 1] that may vary with the point."""
        theta = self.unknown(self.share)
        self.ranges[theta] = opaque(ZERO, ONE)
        return theta

    def unknown(self, c: Coefficient) -> Node:
        """A new symbol, for a coefficient."""
        symbol = graph.symbol(f"unknown {len(self.moving)}")
        self.moving.add(symbol)
        self.found[symbol] = Tail({UNITY: c}, {})
        return symbol

    # Sums of terms.

    def peak(self, k: arb, n: arb) -> arb:
        """At least d^k·L^−n, for k > 0 or k = 0 ≤ n. As e^(−kL)·L^−n, it rises only up to L = −n/k."""
        top = self.least.max(-n / k) if n < ZERO else self.least
        return up((-k * top - n * top.log()).exp())

    def size(self, order: Order) -> Coefficient:
        """Holds the term of an order that is at least UNITY; and 0, unless it is UNITY."""
        if order not in self.sizes:
            self.sizes[order] = self.share * self.peak(ball(order[0]), ball(order[1]))
        return self.sizes[order]

    def fold(self, x: Terms, unit: Order) -> Coefficient:
        """The one coefficient that writes x as a term of the unit's order, which is at most any of x's."""
        return sum((c * self.size(_plus(order, unit, -1)) for order, c in x.items()), ZERO)

    def total(self, *parts: Iterable[tuple[Order, Coefficient]]) -> Terms:
        x: Terms = {}
        terms = [term for part in parts for term in part]
        for order, c in terms:
            x[order] = x[order] + c if order in x else c
        self.spend(1 + len(terms) // 6)
        orders = sorted(order for order, c in x.items() if not c.is_zero())
        if len(orders) > self.length:
            x[orders[self.length - 1]] = self.fold(
                {o: x[o] for o in orders[self.length - 1 :]}, orders[self.length - 1]
            )
        return {order: x[order] for order in orders[: self.length]}

    def times(self, x: Terms, y: Terms) -> Terms:
        return self.total((_plus(i, j), a * b) for i, a in x.items() for j, b in y.items())

    def taylor(self, op: str, data: Any, x: Terms) -> Terms:
        """f(c + u) for a bounded x = c + u, with Lagrange's remainder."""
        c, u = x.get(UNITY, ZERO), {order: a for order, a in x.items() if order != UNITY}
        hull = c + self.fold(u, UNITY)
        at = self.series(op, data, c)
        between = coefficients(function(op, data), down(hull), up(hull), self.length)
        result: Terms = {UNITY: between[-1]}
        for coefficient in reversed(at[:-1]):
            result = self.total(self.times(result, u).items(), [(UNITY, coefficient)])
        return result

    def rate(self, exponent: Terms) -> Fraction | None:
        """A ρ with exp(exponent) ≤ d^ρ, which is to say exponent ≤ −ρ·L."""
        lead = min([LOG, *exponent])
        c = up(self.fold(exponent, lead))
        if lead != LOG and not c < ZERO:
            return None
        rate = min(down(-c / up(self.size(_plus(LOG, lead, -1)))), arb(2**40))
        return exact(down((1024 * rate).floor())) / 1024 if rate > -(2**40) else None

    def plain(self, x: Tail) -> Terms:
        """With the exponential bounded by a power of d."""
        if not x.exponent:
            return x.terms
        if (rate := self.rate(x.exponent)) is None:
            raise NotShown
        return self.times(x.terms, {_plus(UNITY, (rate, 0)): self.share})

    # What is read off a tail.

    def sign(self, x: Tail) -> int:
        """1 or −1 if x has that sign throughout, and else 0."""
        lead = self.fold(x.terms, min(x.terms, default=UNITY))
        return 1 if lead > ZERO else -1 if lead < ZERO else 0

    def range(self, x: Tail) -> Enclosure:
        lo, hi = ZERO if self.sign(x) > 0 else NEG_INF, ZERO if self.sign(x) < 0 else INF
        try:
            terms = self.plain(x)
        except NotShown:
            return opaque(lo, hi)
        c, rest = terms.get(UNITY, ZERO), {order: a for order, a in terms.items() if order != UNITY}
        lead = min(rest, default=UNITY)
        if lead < UNITY:
            size = opaque(down(1 / up(self.size(_plus(UNITY, lead, -1)))), INF)
        else:
            size = opaque(ZERO, up(self.size(lead)))
        factor = self.fold(rest, lead)
        z = multiply(opaque(down(factor), up(factor)), size)
        return opaque(max(lo, down(c + z.lo)), min(hi, up(c + z.hi)))

    # Operations.

    def add(self, parts: list[Tail]) -> Tail:
        """The parts are written over one exponential: the one against which the others are smallest."""
        parts = [x for x in parts if x.terms]
        best: tuple[Fraction, Terms, list[Tail]] | None = None
        for common in {id(x.exponent): x.exponent for x in [*parts, Tail({}, {})]}.values():
            over = [
                Tail(
                    x.terms,
                    {} if x.exponent is common else self.total(x.exponent.items(), _scaled(common, -ONE)),
                )
                for x in parts
            ]
            rates = [self.rate(x.exponent) for x in over]
            worst = min([Fraction(0), *(rate for rate in rates if rate is not None)])
            if None not in rates and (best is None or worst > best[0]):
                best = worst, common, over
            if best and best[0] == 0:
                break
        if best is None:
            raise NotShown
        return Tail(self.total(*(self.plain(x).items() for x in best[2])), best[1])

    def product(self, x: Tail, y: Tail) -> Tail:
        both = self.total(x.exponent.items(), y.exponent.items()) if x.exponent and y.exponent else None
        return Tail(self.times(x.terms, y.terms), x.exponent or y.exponent if both is None else both)

    def _relative(self, x: Tail) -> tuple[Order, Coefficient, Terms]:
        """x = c·term·(1 + u)·exp(exponent), with c > 0 and 1 + u > 0: the term's order, c, and 1 + u."""
        if self.sign(x) <= 0 or not (c := x.terms[lead := min(x.terms)]) > ZERO:
            raise NotShown
        return (
            lead,
            c,
            {_plus(order, lead, -1): ONE if order == lead else a / c for order, a in x.terms.items()},
        )

    def power(self, x: Tail, e: Fraction) -> Tail:
        if e.denominator == 1 and e > 0:
            half = self.power(self.product(x, x), Fraction(e // 2)) if e > 1 else Tail({UNITY: ONE}, {})
            return self.product(half, x) if e % 2 else half
        lead, c, rest = self._relative(x)
        terms = self.times({_plus(UNITY, lead, e): c ** self.number(e)}, self.taylor("pow", e, rest))
        return Tail(terms, self.total(_scaled(x.exponent, self.number(e))))

    def log(self, x: Tail) -> Tail:
        (k, n), c, rest = self._relative(x)
        if n and not self.least > ONE:
            raise NotShown
        log_of_log = _plus(UNITY, LOG, Fraction(1, 8)), -3 * ball(n) * self.share  # 0 ≤ log L ≤ (8/e)·L^(1/8)
        head: list[tuple[Order, Coefficient]] = [(UNITY, c.log()), (LOG, self.number(-k)), log_of_log]
        return Tail(self.total(x.exponent.items(), head, self.taylor("log", None, rest).items()), {})

    def exp(self, x: Tail) -> Tail:
        if x.exponent and self.rate(x.exponent) is None and self.sign(x) < 0:  # exp(E) ≥ E
            return self.product(
                Tail({UNITY: self.share}, {}), self.exp(Tail(self.times(x.terms, x.exponent), {}))
            )
        terms = self.plain(x)
        large = {order: c for order, c in terms.items() if order < UNITY}
        rest = self.taylor("exp", None, {order: c for order, c in terms.items() if order >= UNITY})
        if LOG in large and (k := self.as_power(large[LOG])):
            rest = self.times(rest, {_plus(UNITY, (-k, 0)): ONE})
            del large[LOG]
        return Tail(rest, large)

    def as_power(self, c: Coefficient) -> Fraction | None:
        """The coefficient as a short rational, if it is shown to be one."""
        return exact(c) if isinstance(c, arb) and (1024 * c).is_integer() and abs(c) < 2**20 else None

    # Formulas.

    def of(self, root: Node) -> Tail:
        """It raises NotShown unless the formula is shown to be defined for 0 < d ≤ width."""
        if self.depth == REWRITES:
            raise NotShown
        self.depth += 1
        for node in graph.walk(root):
            if node not in self.found and any(a in self.moving for a in node.args):
                self.moving.add(node)
                self.found[node] = self._attempt(node)
        self.depth -= 1
        return self._get(root)

    def values(self, root: Node) -> Enclosure:
        """An interval for a formula that is shown to be defined, though it may have no tail."""
        with suppress(NotShown):
            self.of(root)
        return self._range_of(root)

    def _get(self, node: Node) -> Tail:
        if node not in self.found:  # it does not depend on the bound variable
            self.found[node] = self._constant(self.constant(node))
        if (found := self.found[node]) is None:
            raise NotShown
        return found

    def _constant(self, c: Coefficient | None) -> Tail | None:
        return None if c is None else Tail(self.total([(UNITY, c)]), {})

    def _range_of(self, node: Node) -> Enclosure:
        """It raises NotShown unless the node is shown to be defined."""
        if node not in self.ranges:
            z = self.range(self._get(node)) if node in self.moving else self.outer(node)
            if z.definedness != TOTAL:
                raise NotShown
            self.ranges[node] = z
        return self.ranges[node]

    def _attempt(self, node: Node) -> Tail | None:
        """By the node's own rule; or as one coefficient, if only interval arithmetic shows that it is bounded."""
        try:
            x: Tail | None = self._expand(node)
        except NotShown:
            x = None
        if x is None or any(not c.is_finite() for part in x for c in part.values()):
            if (z := self._interval(node)).definedness == TOTAL:
                self.ranges[node] = opaque(z.lo, z.hi)
            return self._constant(self.coefficient(z))
        own, z = self.range(x), _NOTHING if node.op in OPERATORS else self._interval(node)
        self.ranges[node] = opaque(max(own.lo, z.lo), min(own.hi, z.hi))
        return self._constant(self.coefficient(z)) if own.unbounded() and is_real(z) else x

    def _interval(self, node: Node) -> Enclosure:
        """An argument may be unbounded, but it is finite at each point. So 0·∞, ∞ − ∞ and sin ∞ do not occur."""
        try:
            args = [self._range_of(a) for a in node.args]
        except NotShown:
            return _NOTHING
        if node.op == "power":
            exponent = multiply(args[1], unary(function("log"), WHOLE, args[0]))
            z = unary(function("exp"), (ZERO, INF), exponent)
            return opaque(z.lo, z.hi) if args[0].lo > ZERO else _NOTHING
        z = self.operate(node, args)
        defined = node.op in ("sum", "mul", "sin", "cos") or (node.op == "div" and sign_of(args[1]))
        return opaque(z.lo, z.hi) if defined else z

    def _expand(self, node: Node) -> Tail:
        get = self._get
        match node.op, node.args:
            case "sum", terms if any(a in self.equal for a in terms):  # so that π/2 − atan x cancels exactly
                return self.of(graph.rebuild(node, [self.equal.get(a, a) for a in terms]))
            case "sum", _:
                parts = zip(node.data[1:], map(get, node.args), strict=True)
                scaled = [Tail(self.total(_scaled(x.terms, self.number(k))), x.exponent) for k, x in parts]
                return self.add([*scaled, get(lift(node.data[0]))])
            case "mul", (a, b):
                return self.product(get(a), get(b))
            case "div", (a, b) if self.sign(get(b)) < 0:
                return self.of(-a * graph.make("div", lift(1), -b))
            case "div", (a, b):
                return self.product(get(a), self.power(get(b), Fraction(-1)))
            case "pow", (a,):
                return self.power(get(a), node.data)
            case "exp", (a,):
                return self.exp(get(a))
            case "log" | "log0", (a,):
                return self.log(get(a))
            case ("power", (a, b)) | ("extend", (_, b, a)):
                return self._real_power(a, b)
            case "abs", (a,) if not self.sign(x := get(a)) and x.terms:
                c = self.fold(x.terms, lead := min(x.terms))
                return Tail({lead: abs(c)}, x.exponent)
            case "abs", (a,):
                return self.of(self.sign(get(a)) * a)
            case "max", (a, b, difference):
                sign = self.sign(get(difference))
                return self.of(a if sign > 0 else b if sign < 0 else self._between(a, b))
            case "test", (a,) if self.sign(get(a)):
                return get(lift(int(self.sign(get(a)) < 0)))
            case "pick", (outcome, yes, no):
                z = self._range_of(outcome)
                return self.of(yes if z.lo > ZERO else no if z.hi < ONE else self._between(yes, no))
            case op, (a,) if is_function(op):
                return self._function(node, a)
        raise NotShown

    def _between(self, a: Node, b: Node) -> Node:
        theta = self.theta()
        return theta * a + (1 - theta) * b

    def _real_power(self, a: Node, b: Node) -> Tail:
        if a is lift(-1) and self.is_whole(b):
            return Tail({UNITY: UNIT}, {})
        if self.sign(self._get(a)) > 0:
            return self.exp(self.product(self._get(b), self.log(self._get(a))))
        base = self._range_of(a)
        if self.sign(self._get(b)) <= 0 or base.unbounded() or not (base.lo >= ZERO or self.is_whole(b)):
            raise NotShown
        log_of_size = Tail({UNITY: up(far(base.lo, base.hi).max(arb((1, -64))).log())}, {})
        return self.product(Tail({UNITY: UNIT}, {}), self.exp(self.product(self._get(b), log_of_size)))

    def is_whole(self, root: Node) -> bool:
        """True only if it is a polynomial with whole coefficients, in a bound variable that is whole."""
        for node in graph.walk(root):
            numbers = node.data if node.op == "sum" else [node.data] if node.op in ("const", "pow") else None
            if not (
                node.op == "mul"
                or (node is self.variable and self.whole)
                or (numbers and all(q % 1 == 0 for q in numbers))
            ):
                return False
        return True

    def _function(self, node: Node, a: Node) -> Tail:
        x, f = self._get(a), function(node.op, node.data)
        z = self.range(x)
        if z.unbounded() or min(terms := self.plain(x), default=UNITY) < UNITY:
            equal = f.far(a, self.sign(x), self)
        else:
            try:
                return Tail(self.taylor(node.op, node.data, terms), {})
            except NotShown:
                beside = (
                    near for end, near in f.near if z.lo <= end <= z.hi or end - 1 < z.lo <= z.hi < end + 1
                )
                equal = next((near(a, self) for near in beside), None)
        if equal is None and f.formula:
            equal = f.formula(a)
        if equal is None:
            raise NotShown
        x = self.of(equal)
        self.equal[node] = equal
        return x
