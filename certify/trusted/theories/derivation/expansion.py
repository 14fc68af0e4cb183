"""A formula near t = 0, as a power of t times what is left (proofs/expansion.md).

For t > 0 and L = −log t, each node is written as a finite sum of terms

    coefficient · exp(−a/t² − b/t) · t^k · L^−n.

That is an identity at every point where the facts hold, not an approximation. A coefficient is a formula,
and may depend on t: small terms and Taylor remainders are folded into the last coefficient, and a node that
has no expansion is a coefficient itself. A remainder is taken at an unknown point, which is a new variable.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction
from math import trunc
from typing import NamedTuple

from flint import arb, ctx

from ...core import graph, logic
from ...core.graph import Node, lift
from ...core.interval import INF, ZERO, ball, exact, up
from ...core.logic import NEGATIVE, POSITIVE, Literal
from ...core.records import Function, function, is_function
from ...functions import apply
from ..calculus import Taylor
from .identity import Identity
from .knowledge import SIGN_BITS, evaluated

HALF, ONE = Fraction(1, 2), lift(1)
TINY, HUGE = arb(2.0**-200), arb(2.0**200)  # beyond these, an exact bound would be too long to keep
IGNORED_IN_EDITION_1 = ("floor", "rgamma", "erfinv", "erfcinv")  # derivation/1 did without their asymptotics
_ARGUMENT = graph.make("real", data="argument")


class Order(NamedTuple):
    """Of a term. The larger of two orders is the smaller term, as t → 0."""

    a: Fraction = Fraction(0)
    b: Fraction = Fraction(0)
    k: Fraction = Fraction(0)
    n: Fraction = Fraction(0)

    def plus(self, other: "Order", times: Fraction | int = 1) -> "Order":
        return Order(
            *(mine + times * theirs if theirs else mine for mine, theirs in zip(self, other, strict=True))
        )


Series = dict[Order, Node]  # in rising order
UNITY, LINEAR = Order(), Order(k=Fraction(1))
# The terms that make up the logarithm of a term: −a/t² − b/t − k·L.
EXPONENTS = {"a": Order(k=Fraction(-2)), "b": Order(k=Fraction(-1)), "k": Order(n=Fraction(-1))}


def _peak(rate: Fraction, power: Fraction, start: arb) -> arb:
    """The greatest exp(−rate·u)·u^power for u ≥ start > 0, if rate > 0, or rate = 0 > power."""
    u = start.max(ball(power / rate)) if rate else start
    return up((ball(power) * u.log() - ball(rate) * u).exp())


class Expansion:
    """`fresh` makes a new variable, named with a letter. What is known of the new variables is gathered in `facts`."""

    def __init__(
        self, t: Node, terms: int, identity: Identity, fresh: Callable[[str], Node], edition: int = 2
    ) -> None:
        self.t = t
        self.terms = terms
        self.identity = identity
        self.fresh = fresh
        self.ignored = IGNORED_IN_EDITION_1 if edition == 1 else ()
        self.known = identity.known
        self.facts: list[Literal] = []
        self.series: dict[Node, Series] = {t: {LINEAR: ONE}}
        self.scales: dict[Order, Node] = {}
        self.width = self.known.value(t).hi
        self.narrow = bool(self.width < 0.36)  # so that L > 1

    def cofactor(self, node: Node) -> Node:
        """A formula that has the node's sign, being the node over a positive term."""
        return self.split(self.trimmed(self.of(node)))[1]

    def of(self, root: Node) -> Series:
        for node in evaluated(root, self.series):
            if node not in self.series:
                found = self._expand(node) if node.op != "pick" else None
                self.series[node] = self.total([(UNITY, node)]) if found is None else found
        return self.series[root]

    def _unknown(self, letter: str, top: arb) -> Node:
        """A new variable in (0, top]."""
        u = self.fresh(letter)
        facts = [Literal(u, POSITIVE)]
        if top < HUGE:
            with ctx.workprec(20):
                facts.append(Literal(u - exact(up(max(top, TINY))), logic.RELATIONS["<="]))
        for fact in facts:
            self.known.assume(fact)
        self.facts += facts
        return u

    def theta(self) -> Node:
        return self._unknown("u", arb(1))

    def sign_of(self, node: Node) -> int:
        return {POSITIVE: 1, NEGATIVE: -1}.get(self.known.signs(node), 0)

    # Sums of terms.

    def small(self, order: Order) -> Node:
        """The term of an order that is at least UNITY. All but a power of t is a new variable."""
        if order.k > 0 and order.n >= 0 and (rest := order._replace(k=Fraction(0))) >= UNITY:
            return self.t**order.k * self.small(rest)
        if order != UNITY and order not in self.scales:
            with ctx.workprec(SIGN_BITS):
                self.scales[order] = self._unknown("s", self._greatest(order))
        return self.scales.get(order, ONE)

    def _greatest(self, order: Order) -> arb:
        a, b, k, n = order
        if not (a or b):
            return _peak(k, -n, -self.width.log())
        start = exact((1 / max(self.width, TINY)).lower()) if self.width < HUGE else Fraction(0)  # of u = 1/t
        rate = a * start + b  # a·u² + b·u ≥ rate·u; and 1 < L < u, if L occurs
        return _peak(rate, max(Fraction(0), -n) - k, ball(start)) if rate > 0 and start > 0 else INF

    def written(self, order: Order) -> Node:
        """The term of any order, as a formula in t."""
        a, b, k, n = order
        exponent = _plain(-a * self.t**-2 - b * self.t**-1)
        return apply("exp", exponent) * _plain(self.t**k) * _plain((-apply("log", self.t)) ** -n)

    def fold(self, terms: Iterable[tuple[Order, Node]], unit: Order) -> Node:
        """The coefficient that writes terms of the unit's order or above as one term of that order."""
        return graph.linear((1, c * self.small(order.plus(unit, -1))) for order, c in terms)

    def total(self, terms: Iterable[tuple[Order, Node]]) -> Series:
        grouped: dict[Order, list[tuple[int, Node]]] = {}
        for order, c in terms:
            grouped.setdefault(order, []).append((1, c))
        sums = ((order, _plain(graph.linear(grouped[order]))) for order in sorted(grouped))
        kept = [(order, c) for order, c in sums if c is not lift(0)]
        if len(kept) > self.terms:
            last = kept[self.terms - 1][0]
            kept[self.terms - 1 :] = [(last, self.fold(kept[self.terms - 1 :], last))]
        return dict(kept)

    def trimmed(self, x: Series) -> Series:
        """Without the leading terms that are exactly 0, and with the first of the others in a short form."""
        terms = list(x.items())
        for index, (order, c) in enumerate(terms):
            if not self.identity.is_zero(c) and (short := self._shorter(c)) is not lift(0):
                return {order: short} | dict(terms[index + 1 :])
        return {}

    def _shorter(self, c: Node) -> Node:
        """What holds t is left alone, since its form is what keeps it bounded."""
        return c if self.t in graph.walk(c) else self.identity.shorter(c)

    def split(self, x: Series) -> tuple[Order, Node]:
        """x as one term, of the order of its first."""
        lead = min(x, default=UNITY)
        return lead, self.fold(x.items(), lead)

    def product(self, x: Series, y: Series) -> Series:
        return self.total((i.plus(j), a * b) for i, a in x.items() for j, b in y.items())

    def polynomial(self, coefficients: list[Node], u: Series) -> Series:
        result: Series = {}
        for c in reversed(coefficients):
            result = self.total([*self.product(result, u).items(), (UNITY, c)])
        return result

    # Operations. Each returns None if it has no expansion.

    def _expand(self, node: Node) -> Series | None:
        if not (node.op in ("sum", "mul", "div", "max") or is_function(node.op)):
            return None
        args = [self.series[a] for a in node.args]
        if all(x.get(UNITY) is a or a is lift(0) for x, a in zip(args, node.args, strict=True)):
            return None  # it does not depend on t, or not in a way that could be expanded
        match node.op, args:
            case "sum", _:
                scaled = (
                    (o, k * c) for k, x in zip(node.data[1:], args, strict=True) if k for o, c in x.items()
                )
                return self.total([(UNITY, lift(node.data[0])), *scaled])
            case "mul", [x, y]:
                return self.product(x, y)
            case "div", [x, y]:
                return self.product(x, self._power(y, Fraction(-1)))
            case "max", _:
                a, b, difference = node.args
                return self.of((a + b + apply("abs", difference)) / 2)
            case "pow", [x] if node.data.denominator == 1 and node.data <= 64:
                half = self.of(node.args[0] ** (node.data // 2))
                return self.product(self.product(half, half), x if node.data % 2 else {UNITY: ONE})
            case "pow", [x]:
                return self._power(x, node.data)
        return self._function(node, self.trimmed(args[0]))

    def _function(self, node: Node, x: Series) -> Series | None:
        (a,), (lead, cofactor), record = node.args, self.split(x), function(node.op, node.data)
        signs = self.known.signs(cofactor)
        if node.op in self.ignored:
            record = record._replace(far=lambda *_: None, near=())
        if node.op == "abs":
            return {lead: apply("abs", cofactor)} if {-1, 1} <= signs else self.of(-a if -1 in signs else a)
        if node.op == "cbrt" and not {-1, 1} <= signs:
            return self.of(-((-a) ** Fraction(1, 3)) if -1 in signs else a ** Fraction(1, 3))
        if node.op == "exp":
            return self._exp(x)
        if node.op == "log":
            return self._log(x)
        if node.op in ("xlogx", "xlogx0") and x:
            return self._xlogx(x, node.op)
        if lead < UNITY:
            equal = record.far(a, min(signs), self) if signs in (NEGATIVE, POSITIVE) else None
        elif self._is_inner(node, c := x.get(UNITY, lift(0))):
            return self._taylor(graph.rebuild(node, [_ARGUMENT]), x)
        else:
            equal = self._at_edge(record, a, c)
        if equal is None and record.formula:
            equal = record.formula(a)
        if equal is not None:
            return self.of(equal)
        return {UNITY: graph.rebuild(node, [self.fold(x.items(), UNITY)])} if lead >= UNITY else None

    def _is_inner(self, node: Node, c: Node) -> bool:
        """Whether the function is analytic from c up to its argument, where it is defined and continuous."""
        record = function(node.op, node.data)
        lo, hi, _, _, poles = record.domain
        gaps = [] if isinstance(lo, float) else [c - lo]
        gaps += [] if isinstance(hi, float) else [hi - c]
        if poles:
            if isinstance(poles[1], float):
                return False
            gaps += [c - poles[1], node.args[0] - poles[1]]
        return record.analytic and all(self.known.signs(gap) == POSITIVE for gap in gaps)

    def _taylor(self, f: Node, x: Series) -> Series:
        """f(c + u) for a u that tends to 0, with Lagrange's remainder. f is a formula in _ARGUMENT."""
        c, u = x.get(UNITY, lift(0)), {order: a for order, a in x.items() if order != UNITY}
        if not u:
            return self.total([(UNITY, graph.replace(f, {_ARGUMENT: c}))])
        theta, taylor = self.theta(), Taylor(_ARGUMENT)
        self.facts.append(Literal(theta - 1, NEGATIVE))
        *head, last = (taylor.coefficient(f, k) for k in range(self.terms + 1))
        remainder = graph.replace(last, {_ARGUMENT: c + theta * self.fold(u.items(), UNITY)})
        return self.polynomial([*graph.replace_all(head, {_ARGUMENT: c}), remainder], u)

    def _relative(self, x: Series) -> Series:
        """1 + u, for x = c·term·(1 + u)."""
        (lead, c), *rest = x.items()
        return {UNITY: ONE} | {order.plus(lead, -1): self._shorter(a / c) for order, a in rest}

    def _power(self, x: Series, e: Fraction) -> Series:
        x = self.trimmed(x)
        lead, cofactor = self.split(x)
        order, signs = UNITY.plus(lead, e), self.known.signs(x.get(lead, lift(0)))
        if e == -1 and x and 0 not in signs:  # 1/(1 + u) = 1 − u + … ± u^N/(1 + u)
            u = {order: -a for order, a in self._relative(x).items() if order != UNITY}
            return self.product(
                {order: ONE / x[lead]}, self.polynomial([*[ONE] * self.terms, x[lead] / cofactor], u)
            )
        if signs == POSITIVE:
            return self.product({order: x[lead] ** e}, self._taylor(_ARGUMENT**e, self._relative(x)))
        return self.total([(order, cofactor**e)])

    def _log_of_term(self, order: Order) -> Series | None:
        if order.n or (order.k and not self.narrow):
            return None
        return self.total((term, lift(-getattr(order, name))) for name, term in EXPONENTS.items())

    def _log(self, x: Series) -> Series | None:
        lead, cofactor = self.split(x)
        if (large := self._log_of_term(lead)) is None:
            return None
        if self.known.signs(x.get(lead, lift(0))) != POSITIVE:
            return self.total([*large.items(), (UNITY, apply("log", cofactor))])
        rest = self._taylor(apply("log", _ARGUMENT), self._relative(x))
        return self.total([*large.items(), (UNITY, apply("log", x[lead])), *rest.items()])

    def _xlogx(self, x: Series, op: str) -> Series | None:
        """With x = term·c, it is x·log(term) + term·(c·log c), also where c is 0."""
        lead, cofactor = self.split(x)
        if (large := self._log_of_term(lead)) is None:
            return None
        if self.known.signs(x[lead]) != POSITIVE:
            return self.total([*self.product(x, large).items(), (lead, apply(op, cofactor))])
        c = {order.plus(lead, -1): a for order, a in x.items()}
        rest = self.product({lead: ONE}, self._taylor(graph.make(op, _ARGUMENT), c))
        return self.total([*self.product(x, large).items(), *rest.items()])

    def _exp(self, x: Series) -> Series:
        """A rational multiple of 1/t², 1/t or L moves into the order. What else is large stays a coefficient."""
        large, rates = {order: c for order, c in x.items() if order < UNITY}, {}
        for name, term in EXPONENTS.items():
            c = self._shorter(large.get(term, lift(0)))
            rate = c.data if c.op == "const" else self._part_of(c)
            rates[name], large[term] = -rate, c - rate
        left = self.trimmed(self.total(large.items()))
        factor = ONE
        if left:
            lead, cofactor = self.split(left)
            factor = apply("exp", self.written(lead) * cofactor)
        rest = self._taylor(apply("exp", _ARGUMENT), {order: c for order, c in x.items() if order >= UNITY})
        return self.product({Order(**rates): factor}, rest)

    def _part_of(self, c: Node) -> Fraction:
        """A short rational between 0 and c. Any number would be sound."""
        form = self.known.value(c)
        nearest = form.lo if form.lo > ZERO else form.hi if form.hi < ZERO else ZERO
        return (
            Fraction(trunc(exact(nearest) * 1024), 1024) if 2.0**-20 < abs(nearest) < 2.0**20 else Fraction(0)
        )

    def _at_edge(self, record: Function, a: Node, c: Node) -> Node | None:
        """An equal formula that has an expansion, for an argument that tends to c."""
        return next((near(a, self) for end, near in record.near if self.identity.is_zero(c - end)), None)


def _plain(node: Node) -> Node:
    """Without its terms of weight 0. They only say what is defined, and here everything is."""
    constant, weights = graph.terms(node)
    if all(weights.values()):
        return node
    return graph.linear([(1, constant), *((k, term) for term, k in weights.items() if k)])
