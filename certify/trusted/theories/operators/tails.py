"""A body near a singular or an infinite end, where the bound variable is a small distance d.

For 0 < d ≤ width ≤ 1/4 and L = −log d, each node is shown to be defined, and is written as

    (Σ coefficient·d^k·L^−n) · exp(Σ coefficient·d^k·L^−n).

A coefficient may vary with the point, inside its ball. So nothing is ever dropped: small terms and Taylor
remainders are folded into coefficients. The exponent holds only terms that grow as d → 0.
"""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from ...core import graph
from ...core.dispatch import number, operation
from ...core.forms import PARTIAL, TOTAL, Enclosure, opaque
from ...core.graph import OPERATORS, Node, apply, lift
from ...core.interval import HALF, INF, NEG_INF, ONE, UNIT, ZERO, ball, down, exact, far, up
from ...core.operations import WHOLE, multiply
from ...core.series import NotSmooth, coefficients
from ...core.unary import unary
from ...functions import Function, function, is_function
from .binding import BOUND, parameter
from .site import Site, is_real, sign_of

Order = tuple[Fraction | int, Fraction | int]  # (k, n). The larger of two orders is the smaller term.
Terms = dict[Order, arb]
UNITY: Order = (0, 0)
LOG: Order = (0, -1)
SHARE = HALF + HALF * UNIT  # holds [0, 1]
_NOTHING = opaque(NEG_INF, INF, PARTIAL)
REWRITES = 12  # one inside another
ROOT_PI = graph.make("pi") ** Fraction(1, 2)


class Unknown(Exception):
    """The node is not shown to be defined, or has no expansion."""


class Tail(NamedTuple):
    terms: Terms
    exponent: Terms


def _plus(a: Order, b: Order, times: Fraction | int = 1) -> Order:
    k, n = a[0] + times * b[0], a[1] + times * b[1]
    return int(k) if k.denominator == 1 else k, int(
        n
    ) if n.denominator == 1 else n  # whole numbers are faster


def _scaled(x: Terms, factor: arb) -> Iterable[tuple[Order, arb]]:
    return ((order, factor * c) for order, c in x.items())


class Expansion:
    """With `whole`, the bound variable is instead the whole number 1/d."""

    def __init__(self, site: Site, width: arb, whole: bool = False) -> None:
        if not ZERO < width <= 0.25:
            raise Unknown
        self.site, self.whole, self.start = site, whole, -width.log()
        self.length = min(16, 5 + site.bits // 32)  # of a sum of terms
        self.least, self.sizes = down(self.start), {UNITY: ONE}  # of L, which is above 1
        self.found: dict[Node, Tail | None] = {BOUND: Tail({(-1 if whole else 1, 0): ONE}, {})}
        self.ranges: dict[Node, Enclosure] = {}  # of nodes that are shown to be defined
        self.equal: dict[Node, Node] = {}  # a function, and the formula through which it was expanded
        self.moving, self.depth = {BOUND}, 0

    def theta(self) -> Node:
        """A new symbol, for some number in [0, 1] that may vary with the point."""
        theta = graph.symbol(f"theta {len(self.moving)}")
        self.moving.add(theta)
        self.found[theta], self.ranges[theta] = Tail({UNITY: SHARE}, {}), opaque(ZERO, ONE)
        return theta

    # Sums of terms.

    def peak(self, k: arb, n: arb) -> arb:
        """At least d^k·L^−n, for k > 0 or k = 0 ≤ n. As e^(−kL)·L^−n, it rises only up to L = −n/k."""
        top = self.least.max(-n / k) if n < ZERO else self.least
        return up((-k * top - n * top.log()).exp())

    def size(self, order: Order) -> arb:
        """Holds the term of an order that is at least UNITY; and 0, unless it is UNITY."""
        if order not in self.sizes:
            self.sizes[order] = SHARE * self.peak(ball(order[0]), ball(order[1]))
        return self.sizes[order]

    def fold(self, x: Terms, unit: Order) -> arb:
        """The one coefficient that writes x as a term of the unit's order, which is at most any of x's."""
        return sum((c * self.size(_plus(order, unit, -1)) for order, c in x.items()), ZERO)

    def total(self, *parts: Iterable[tuple[Order, arb]]) -> Terms:
        x: Terms = {}
        terms = [term for part in parts for term in part]
        for order, c in terms:
            x[order] = x[order] + c if order in x else c
        self.site.work.spend(1 + len(terms) // 6)
        orders = sorted(order for order, c in x.items() if not c.is_zero())
        if len(orders) > self.length:
            x[orders[self.length - 1]] = self.fold(
                {o: x[o] for o in orders[self.length - 1 :]}, orders[self.length - 1]
            )
        return {order: x[order] for order in orders[: self.length]}

    def times(self, x: Terms, y: Terms) -> Terms:
        return self.total((_plus(i, j), a * b) for i, a in x.items() for j, b in y.items())

    def taylor(self, f: Function, x: Terms) -> Terms:
        """f(c + u) for a bounded x = c + u, with Lagrange's remainder."""
        c, u = x.get(UNITY, ZERO), {order: a for order, a in x.items() if order != UNITY}
        hull = c + self.fold(u, UNITY)
        try:
            at, between = (coefficients(f, down(y), up(y), self.length) for y in (c, hull))
        except NotSmooth:
            raise Unknown from None
        result = {UNITY: between[-1]}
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
            raise Unknown
        return self.times(x.terms, {_plus(UNITY, (rate, 0)): SHARE})

    # What is read off a tail.

    def sign(self, x: Tail) -> int:
        """1 or −1 if x has that sign throughout, and else 0."""
        lead = self.fold(x.terms, min(x.terms, default=UNITY))
        return 1 if lead > ZERO else -1 if lead < ZERO else 0

    def range(self, x: Tail) -> Enclosure:
        lo, hi = ZERO if self.sign(x) > 0 else NEG_INF, ZERO if self.sign(x) < 0 else INF
        try:
            terms = self.plain(x)
        except Unknown:
            return opaque(lo, hi)
        c, rest = terms.get(UNITY, ZERO), {order: a for order, a in terms.items() if order != UNITY}
        lead = min(rest, default=UNITY)
        if lead < UNITY:
            size = opaque(down(1 / up(self.size(_plus(UNITY, lead, -1)))), INF)
        else:
            size = opaque(ZERO, up(self.size(lead)))
        z = multiply(number(self.fold(rest, lead)), size)
        return opaque(max(lo, down(c + z.lo)), min(hi, up(c + z.hi)))

    def accumulated(self, x: Tail, absolute: bool) -> arb:
        """The integral of x over d, or its sum over 1/d if `whole`. It raises Unknown unless that converges
        absolutely. With `absolute`, the ball holds that over any part of the range too."""
        exact_power = list(x.exponent) == [LOG]  # exp(c·L) = d^−c
        total = ZERO
        for (k, n), c in (x.terms if exact_power else self.plain(x)).items():
            power = ball(k) - x.exponent[LOG] if exact_power else ball(k)
            mass = self._mass(power - 1 if self.whole else power + 1, ball(n))
            if self.whole:  # the term has one peak at most, so its sum is within that of its integral
                mass += self.peak(down(power), ball(n)) * UNIT
            total += c * mass * (SHARE if absolute else ONE)
        if not total.is_finite():
            raise Unknown
        return total

    def _mass(self, rate: arb, n: arb) -> arb:
        """The integral of e^(−rate·L)·L^−n from the first L on. It falls as the rate or the first L rises."""
        if rate.is_zero() and n > ONE:
            return self.start ** (1 - n) / (n - 1)
        if not down(rate) > ZERO:
            raise Unknown
        most, least = (
            (-r * first).exp() / r if n.is_zero() else first ** (1 - n) * (r * first).expint(n)
            for r, first in ((down(rate), self.least), (up(rate), up(self.start)))
        )
        return most.union(least)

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
            raise Unknown
        return Tail(self.total(*(self.plain(x).items() for x in best[2])), best[1])

    def product(self, x: Tail, y: Tail) -> Tail:
        both = self.total(x.exponent.items(), y.exponent.items()) if x.exponent and y.exponent else None
        return Tail(self.times(x.terms, y.terms), x.exponent or y.exponent if both is None else both)

    def _relative(self, x: Tail) -> tuple[Order, arb, Terms]:
        """x = c·term·(1 + u)·exp(exponent), with c > 0 and 1 + u > 0: the term's order, c, and 1 + u."""
        if self.sign(x) <= 0 or not (c := x.terms[lead := min(x.terms)]) > ZERO:
            raise Unknown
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
        terms = self.times({_plus(UNITY, lead, e): c ** ball(e)}, self.taylor(function("pow", e), rest))
        return Tail(terms, self.total(_scaled(x.exponent, ball(e))))

    def log(self, x: Tail) -> Tail:
        (k, n), c, rest = self._relative(x)
        log_of_log = _plus(UNITY, LOG, Fraction(1, 8)), -3 * ball(n) * SHARE  # 0 ≤ log L ≤ (8/e)·L^(1/8)
        head = [(UNITY, c.log()), (LOG, -ball(k)), log_of_log]
        return Tail(self.total(x.exponent.items(), head, self.taylor(function("log"), rest).items()), {})

    def exp(self, x: Tail) -> Tail:
        if x.exponent and self.rate(x.exponent) is None and self.sign(x) < 0:  # exp(E) ≥ E
            return self.product(Tail({UNITY: SHARE}, {}), self.exp(Tail(self.times(x.terms, x.exponent), {})))
        terms = self.plain(x)
        large = {order: c for order, c in terms.items() if order < UNITY}
        rest = self.taylor(function("exp"), {order: c for order, c in terms.items() if order >= UNITY})
        if LOG in large and (1024 * large[LOG]).is_integer() and abs(large[LOG]) < 2**20:
            rest = self.times(rest, {_plus(UNITY, (-exact(large.pop(LOG)), 0)): ONE})
        return Tail(rest, large)

    # Formulas.

    def of(self, root: Node) -> Tail:
        """It raises Unknown unless the formula is shown to be defined for 0 < d ≤ width."""
        if self.depth == REWRITES:
            raise Unknown
        self.depth += 1
        for node in graph.walk(root):
            if node not in self.found and any(a in self.moving for a in node.args):
                self.moving.add(node)
                self.found[node] = self._attempt(node)
        self.depth -= 1
        return self._get(root)

    def _get(self, node: Node) -> Tail:
        if node not in self.found:  # it does not depend on the bound variable
            self.found[node] = self._constant(self.site.still(node))
        if (found := self.found[node]) is None:
            raise Unknown
        return found

    def _constant(self, z: Enclosure) -> Tail | None:
        return Tail(self.total([(UNITY, z.lo.union(z.hi))]), {}) if is_real(z) else None

    def _range_of(self, node: Node) -> Enclosure:
        """It raises Unknown unless the node is shown to be defined."""
        if node not in self.ranges:
            z = self.range(self._get(node)) if node in self.moving else self.site.still(node)
            if z.gaps != TOTAL:
                raise Unknown
            self.ranges[node] = z
        return self.ranges[node]

    def _attempt(self, node: Node) -> Tail | None:
        """By the node's own rule; or as one coefficient, if only interval arithmetic shows that it is bounded."""
        try:
            x: Tail | None = self._expand(node)
        except Unknown:
            x = None
        if x is None or not all(c.is_finite() for part in x for c in part.values()):
            if (z := self._interval(node)).gaps == TOTAL:
                self.ranges[node] = opaque(z.lo, z.hi)
            return self._constant(z)
        own, z = self.range(x), _NOTHING if node.op in OPERATORS else self._interval(node)
        self.ranges[node] = opaque(max(own.lo, z.lo), min(own.hi, z.hi))
        return self._constant(z) if own.unbounded() and is_real(z) else x

    def _interval(self, node: Node) -> Enclosure:
        """An argument may be unbounded, but it is finite at each point. So 0·∞, ∞ − ∞ and sin ∞ do not occur."""
        try:
            args = [self._range_of(a) for a in node.args]
        except Unknown:
            return _NOTHING
        if node.op == "power":
            exponent = multiply(args[1], unary(function("log"), WHOLE, args[0]))
            z = unary(function("exp"), (ZERO, INF), exponent)
            return opaque(z.lo, z.hi) if args[0].lo > ZERO else _NOTHING
        z = self.site.apply(node, operation(node), args, False)
        defined = node.op in ("sum", "mul", "sin", "cos") or (node.op == "div" and sign_of(args[1]))
        return opaque(z.lo, z.hi) if defined else z

    def _expand(self, node: Node) -> Tail:
        get = self._get
        match node.op, node.args:
            case "sum", terms if any(a in self.equal for a in terms):  # so that π/2 − atan x cancels exactly
                return self.of(graph.rebuild(node, [self.equal.get(a, a) for a in terms]))
            case "sum", _:
                parts = zip(node.data[1:], map(get, node.args), strict=True)
                scaled = [Tail(self.total(_scaled(x.terms, ball(k))), x.exponent) for k, x in parts]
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
            case "log", (a,):
                return self.log(get(a))
            case ("power", (a, b)) | ("extend", (_, b, a)):
                return self._real_power(a, b)
            case "abs", (a,) if not self.sign(x := get(a)) and x.terms:
                return Tail({min(x.terms): abs(self.fold(x.terms, min(x.terms)))}, x.exponent)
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
            case "integral" | "supremum", _ if node.data.lo and node.data.hi and not node.data.around:
                return self._mean_value(node)
            case op, (a,) if is_function(op):
                return self._function(node, a)
        raise Unknown

    def _between(self, a: Node, b: Node) -> Node:
        theta = self.theta()
        return theta * a + (1 - theta) * b

    def _mean_value(self, node: Node) -> Tail:
        """The mean and the supremum of a body lie among the bounds on its values."""
        outer = {parameter(i): a for i, a in enumerate(node.args)}
        lo, hi = graph.replace_all([node.data.lo, node.data.hi], outer)
        value = graph.replace(node.data.formula, outer | {BOUND: lo + self.theta() * (hi - lo)})
        if node.op == "supremum" and self.sign(self.of(hi - lo)) <= 0:
            raise Unknown
        return self.of(value if node.op == "supremum" else (hi - lo) * value)

    def _real_power(self, a: Node, b: Node) -> Tail:
        if self.sign(self._get(a)) > 0:
            return self.exp(self.product(self._get(b), self.log(self._get(a))))
        base = self._range_of(a)
        if self.sign(self._get(b)) <= 0 or base.unbounded() or not (base.lo >= ZERO or self._is_whole(b)):
            raise Unknown
        log_of_size = Tail({UNITY: up(far(base.lo, base.hi).max(arb((1, -64))).log())}, {})
        return self.product(Tail({UNITY: UNIT}, {}), self.exp(self.product(self._get(b), log_of_size)))

    def _is_whole(self, root: Node) -> bool:
        """True only if it is a polynomial with whole coefficients, in a bound variable that is whole."""
        for node in graph.walk(root):
            numbers = node.data if node.op == "sum" else [node.data] if node.op in ("const", "pow") else None
            if not (
                node.op == "mul"
                or (node is BOUND and self.whole)
                or (numbers and all(q % 1 == 0 for q in numbers))
            ):
                return False
        return True

    def _function(self, node: Node, a: Node) -> Tail:
        x, f = self._get(a), function(node.op, node.data)
        z = self.range(x)
        if not z.unbounded() and min(terms := self.plain(x), default=UNITY) >= UNITY:
            try:
                return Tail(self.taylor(f, terms), {})
            except Unknown:
                equal = _at_edge(node, a, self.sign(x), z, self.theta())
        else:
            equal = _at_infinity(node, a, self.sign(x), self.theta())
        if equal is None and f.formula:
            equal = f.formula(a)
        if equal is None:
            raise Unknown
        x = self.of(equal)
        self.equal[node] = equal
        return x


def _at_edge(node: Node, a: Node, sign: int, z: Enclosure, theta: Node) -> Node | None:
    """An equal formula, for an argument in z that may be near an edge of the function's domain."""
    match node.op:
        case "xlogx" | "xlogx0" if sign > 0:
            return a * apply("log", a)
        case "acos" if z.lo > ZERO:
            return 2 * apply("asin", ((1 - a) / 2) ** Fraction(1, 2))
        case "gamma" if sign > 0 and z.hi < ONE:
            return apply("gamma", a + 1) / a
        case "lgamma" if sign > 0 and z.hi < ONE:
            return apply("lgamma", a + 1) - apply("log", a)
        case "erfinv":
            return apply("erfcinv", 1 - a)
        case "erfcinv" if z.lo > ONE:
            return -apply("erfcinv", 2 - a)
        case "erfcinv" if z.hi < ONE:  # erfc y ≤ exp(−y²) for y ≥ 0
            return theta * (-apply("log", a)) ** Fraction(1, 2)
    return None


def _at_infinity(node: Node, a: Node, sign: int, theta: Node) -> Node | None:
    """An equal formula, for an unbounded argument. A sign of 0 means that it is not known."""
    match node.op:
        case "floor":
            return a - theta
        case "sigmoid":
            return lift(1) / (1 + apply("exp", -a))
        case "atan" if sign:
            return sign * graph.make("pi") / 2 - apply("atan", lift(1) / a)
        case "asinh" if sign:
            return sign * apply("log", sign * a + (1 + a**2) ** Fraction(1, 2))
        case "erf" if sign:
            return sign * (1 - apply("erfc", sign * a))
        case "erfc" if sign:
            return apply("exp", -(a**2)) * apply("erfcx", a) if sign > 0 else 2 - apply("erfc", -a)
    if sign <= 0:
        return None
    match node.op, node.data:
        case "xlogx" | "xlogx0", _:
            return a * apply("log", a)
        case "erfcx", _:  # the error of each of these series is a part of the first term that is left out
            return (1 - a**-2 / 2 + theta * 3 * a**-4 / 4) / (ROOT_PI * a)
        case "lgamma", _:
            stirling = (a - Fraction(1, 2)) * apply("log", a) - a + apply("log", 2 * graph.make("pi")) / 2
            return stirling + a**-1 / 12 - theta * a**-3 / 360
        case "polygamma", 0:
            return apply("log", a) - a**-1 / 2 - theta * a**-2 / 12
        case "gamma", _:
            return apply("exp", apply("lgamma", a))
        case "rgamma", 0:
            return apply("exp", -apply("lgamma", a))
    return None
