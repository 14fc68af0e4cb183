"""The exact zero test. It may fail to see a zero, but it never claims a false one (proofs/zero-test.md).

Fix a point where the facts hold and where every formula given to this test is defined. A formula's *normal
form* is a quotient of polynomials in *kernels*: variables, π, roots, logarithms and so on. At that point the
denominator is not 0, and the quotient is the formula's value. Whatever has no better form is a kernel itself.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import reduce
from math import comb, prod
from operator import add, mul
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from ... import limits
from ...core import graph
from ...core.graph import Node, lift
from ...core.logic import POSITIVE
from ...core.records import function, is_function
from ...functions import apply
from ...limits import NotShown
from .knowledge import Knowledge, evaluated

KERNELS, TERMS, DEGREE = 64, 4_000, 200
WORK = 10**6  # machine words that one product or quotient may need
SMALL = 60  # nodes of a formula that is worth shortening
RING = fmpq_mpoly_ctx.get(
    ("k", KERNELS), "lex"
)  # kernels are taken from the back, so the newest ranks highest
HALF, PI = Fraction(1, 2), graph.make("pi")
# sin(q·π), for the q in [0, 1/2] that papers use.
SINES = {
    Fraction(0): lift(0),
    Fraction(1, 6): lift(HALF),
    Fraction(1, 4): lift(2) ** HALF / 2,
    Fraction(1, 3): lift(3) ** HALF / 2,
    HALF: lift(1),
}

# Whole numbers n that may satisfy Π base^n = 1, for these positive constants. Each is verified before use.
Relations = Callable[[Sequence[Node]], Sequence[Sequence[int]]]


class Ratio(NamedTuple):
    num: fmpq_mpoly
    den: fmpq_mpoly = RING.constant(1)


def _fraction(q: fmpq) -> Fraction:
    return Fraction(int(q.p), int(q.q))


def _within_limits(p: fmpq_mpoly) -> fmpq_mpoly:
    if (
        len(p) > TERMS
        or p.total_degree() > DEGREE
        or p.leading_coefficient().height_bits() > limits.NUMBER_BITS
    ):
        raise NotShown
    return p


def _monomials(degrees: Sequence[int], total: int) -> int:
    """At least how many there are with at most these degrees in each kernel, and in all."""
    used = [int(degree) for degree in degrees if degree > 0]
    return min(prod(degree + 1 for degree in used), comb(len(used) + max(0, int(total)), len(used)))


def _times(p: fmpq_mpoly, q: fmpq_mpoly) -> fmpq_mpoly:
    """A product that could be far past the limits is refused before it is computed."""
    if len(p) * len(q) > TERMS:
        dense = _monomials([*map(add, p.degrees(), q.degrees())], p.total_degree() + q.total_degree())
        words = 1 + sum(max(k.height_bits() for k in factor.coeffs()) for factor in (p, q)) // 512
        if min(len(p) * len(q), dense) * words > WORK:
            raise NotShown
    return p * q


def _common_factor(p: fmpq_mpoly, q: fmpq_mpoly) -> fmpq_mpoly:
    """Dividing it out can make a short polynomial dense, in the kernels that both have."""
    if min(len(p), len(q)) > 1:
        shared = [max(m, n) - 1 if m and n else 0 for m, n in zip(p.degrees(), q.degrees(), strict=True)]
        if _monomials(shared, max(p.total_degree(), q.total_degree())) > 10 * WORK:
            raise NotShown
    return p.gcd(q)


def _divided(num: fmpq_mpoly, den: fmpq_mpoly) -> tuple[fmpq_mpoly, fmpq_mpoly]:
    """As `divmod`, but within limits at each step: short polynomials can have a quotient of 10⁹ terms."""
    whole, head = RING.constant(0), RING.from_dict({den.monomial(0): den.leading_coefficient()})
    while not (part := num // head).is_zero():
        whole, num = _within_limits(whole + part), _within_limits(num - _times(part, den))
    return whole, num


def _number(q: Fraction | int) -> Ratio:
    return Ratio(RING.constant(fmpq(q.numerator, q.denominator)))


class Identity:
    def __init__(self, known: Knowledge, relations: Relations) -> None:
        self.known, self.relations = known, relations
        self.kernels: list[Node] = []  # what each stands for; the i-th is RING's i-th from the back
        self.roots: dict[int, tuple[int, fmpq_mpoly]] = {}  # for a kernel k: n and p with k^n = p
        self.forms: dict[Node, Ratio] = {}
        self.logarithms: list[Node] = []  # the constants whose logarithms are kernels

    def is_zero(self, node: Node) -> bool:
        if node.op == "const" or 0 not in self.known.signs(node):
            return node is lift(0)
        try:
            return self._vanishes(self.normal(node).num)
        except NotShown:
            return False

    def shorter(self, node: Node) -> Node:
        """An equal formula that is defined too: the normal form, if the node is small and that is smaller."""
        if 1 < (size := len(graph.walk(node))) <= SMALL:
            with suppress(NotShown):
                num, den = self.normal(node)
                if (
                    len(num) + len(den) < size
                    and len(graph.walk(form := self.formula(num) / self.formula(den))) < size
                ):
                    return form
        return node

    def _vanishes(self, p: fmpq_mpoly) -> bool:
        """With k² known, a + b·k is 0 if (a + b·k)·(a − b·k) is, and a − b·k is not."""
        while not p.is_zero():
            squares = [i for i, (n, _) in self.roots.items() if n == 2 and p.degrees()[-1 - i]]
            if not squares or not (formula := self.formula(p)).fixed or 0 not in self.known.signs(formula):
                return False
            conjugate = 2 * p.subs({KERNELS - 1 - max(squares): 0}) - p
            if 0 in self.known.signs(self.formula(conjugate)):
                return False
            p = self._reduced(_times(p, conjugate))
        return True

    # Arithmetic on normal forms.

    def _reduced(self, p: fmpq_mpoly) -> fmpq_mpoly:
        for i in sorted(self.roots, reverse=True):
            n, power = self.roots[i]
            _within_limits(p)
            while p.degrees()[-1 - i] >= n:
                high, low = divmod(p, RING.gen(KERNELS - 1 - i) ** n)
                p = low + _times(high, power)
        return _within_limits(p)

    def _ratio(self, num: fmpq_mpoly, den: fmpq_mpoly) -> Ratio:
        num, den = self._reduced(num), self._reduced(den)
        if den.is_zero():
            raise NotShown  # no point is left at which the formula is defined
        common = _common_factor(num, den) * den.leading_coefficient()
        return Ratio(num / common, den / common)

    def _add(self, a: Ratio, b: Ratio) -> Ratio:
        common = _common_factor(a.den, b.den)
        for_a, for_b = b.den / common, a.den / common
        return self._ratio(_times(a.num, for_a) + _times(b.num, for_b), _times(a.den, for_a))

    def _multiply(self, a: Ratio, b: Ratio) -> Ratio:
        return self._ratio(_times(a.num, b.num), _times(a.den, b.den))

    def _power(self, a: Ratio, n: int) -> Ratio:
        if n > DEGREE:
            raise NotShown
        return reduce(self._multiply, [a] * n)

    def formula(self, p: fmpq_mpoly) -> Node:
        if len(p) > 900:
            raise NotShown
        return graph.linear((k, monomial) for monomial, k in self._terms(p))

    def _terms(self, p: fmpq_mpoly) -> list[tuple[Node, Fraction]]:
        def monomial(degrees: Sequence[int]) -> Node:
            powers = zip(self.kernels, reversed(degrees), strict=False)
            return reduce(mul, (kernel ** int(n) for kernel, n in powers if n), lift(1))

        return [(monomial(degrees), _fraction(k)) for degrees, k in p.terms()]

    # From formulas to normal forms.

    def normal(self, root: Node) -> Ratio:
        for node in evaluated(root, self.forms):
            if node not in self.forms:
                try:
                    self.forms[node] = self._normal(node)
                except NotShown:
                    self.forms[node] = self._new(node)
        return self.forms[root]

    def _new(self, node: Node, root: tuple[int, fmpq_mpoly] | None = None) -> Ratio:
        if len(self.kernels) == KERNELS:
            raise NotShown
        if root:
            self.roots[len(self.kernels)] = root
        self.kernels.append(node)
        self.forms[node] = Ratio(RING.gen(KERNELS - len(self.kernels)))
        return self.forms[node]

    def _kernel(
        self, op: str, a: Node, data: object = None, root: tuple[int, fmpq_mpoly] | None = None
    ) -> Ratio:
        """One kernel serves for equal arguments."""
        for i, kernel in enumerate(self.kernels.copy()):
            if (kernel.op, kernel.data) == (op, data) and self.is_zero(kernel.args[0] - a):
                return Ratio(RING.gen(KERNELS - 1 - i))
        return self._new(graph.make(op, a, data=data), root)

    def _normal(self, node: Node) -> Ratio:
        match node.op, node.args:
            case "const", _:
                return _number(node.data)
            case "sum", terms:
                scaled = (
                    self._multiply(_number(k), self.forms[a])
                    for k, a in zip(node.data[1:], terms, strict=True)
                )
                return reduce(self._add, scaled, _number(node.data[0]))
            case "mul", (a, b):
                return self._multiply(self.forms[a], self.forms[b])
            case "div", (a, b):
                return self._multiply(self.forms[a], Ratio(self.forms[b].den, self.forms[b].num))
            case "max", (a, b, difference):
                return self.normal((a + b + apply("abs", difference)) / 2)
            case "pow", (a,) if node.data.denominator == 1:
                return self._power(self.forms[a], int(node.data))
            case op, (a,) if is_function(op):
                return self._function(node, a)
            case _ if closed_form := self.known.closed_form(node):
                return self.normal(closed_form)
        return self._new(node)

    def _function(self, node: Node, a: Node) -> Ratio:
        (num, den), record = self.forms[a], function(node.op, node.data)
        if a.op != "const" and num.is_constant() and den.is_constant():
            return self.normal(graph.rebuild(node, [self.formula(num)]))
        if record.formula:
            return self.normal(record.formula(a))
        match node.op:
            case "pow":
                return self._root(a, node.data)
            case "log":
                return self._log(a)
            case "exp":
                return self._exp(a)
            case "sin" | "cos":
                return self._circle(a)[node.op == "sin"]
            case "sigmoid":
                return self.normal(lift(1) / (1 + apply("exp", -a)))
            case "gamma" | "rgamma" if not (node.data or a.fixed) and self.known.signs(a) == POSITIVE:
                return self.normal(apply("exp", (1 if node.op == "gamma" else -1) * apply("lgamma", a)))
            case "lgamma" if a.op == "const" and a.data > 0:
                return self.normal(apply("log", apply("gamma", a)))
            case "acos":
                return self.normal(PI / 2 - apply("asin", a))
            case "xlogx" | "xlogx0" if node.op == "xlogx" or 0 not in self.known.signs(a):
                return self._multiply(self.forms[a], self.normal(apply("log", a)))
            case "abs" if len(signs := self.known.signs(a) - {0}) < 2:
                return self.normal(min(signs, default=0) * a)
            case _ if record.parity and num.leading_coefficient() < 0:
                return self.normal(record.parity * apply(node.op, -a, node.data))
            case "abs":
                return self._kernel(
                    "abs", a, root=(2, self._reduced(_times(num, num))) if den.is_one() else None
                )
            case "asin" | "atan" if a.fixed:
                for q in SINES:
                    angle = q * PI
                    if self.is_zero(a * (apply("cos", angle) if node.op == "atan" else 1) - SINES[q]):
                        return self.normal(angle)
                    if self.is_zero(a * (apply("cos", angle) if node.op == "atan" else 1) + SINES[q]):
                        return self.normal(-angle)
        return self._kernel(node.op, a, node.data)

    def _factors(self, a: Node) -> list[tuple[Node, int]]:
        """For a ≥ 0, a product of powers that equals it, with each base ≥ 0, and > 0 if a is."""
        form, scale = self.normal(a), Fraction(1)
        factors = []
        for polynomial, direction in ((form.num, 1), (form.den, -1)):
            content, found = polynomial.factor()
            scale *= _fraction(content) ** direction
            factors += [(self.formula(factor), direction * int(n)) for factor, n in found]
        signs = {base: self.known.signs(base) for base, _ in factors}
        unsure = [(base, n) for base, n in factors if {-1, 1} <= signs[base] and n % 2]
        if not scale or (
            unsure and any(0 in signs[base] and n > 0 for base, n in factors if (base, n) not in unsure)
        ):
            return [(a, 1)]  # where another factor is 0, nothing shows the sign of the unsure ones
        bases = []
        for base, n in factors:
            if (base, n) in unsure:
                continue
            if 1 not in signs[base] and n % 2:
                scale = -scale
            if -1 not in signs[base]:
                bases.append((base, n))
            elif 1 not in signs[base]:
                bases.append((-base, n))
            else:  # it may have either sign, and n is even
                bases.append((apply("abs", base), n))
        if unsure:
            bases.append((prod((base**n for base, n in unsure), start=lift(1 if scale > 0 else -1)), 1))
        elif scale < 0:
            return [(a, 1)]
        return bases + _primes(abs(scale))

    def _root(self, a: Node, exponent: Fraction) -> Ratio:
        result = _number(1)
        for base, n in self._factors(a):
            whole, part = divmod(abs(n * exponent), 1)
            form = self.normal(base**whole)
            if part:
                num, den = self.normal(base)
                relation = (part.denominator, num) if den.is_one() else None
                root = self._kernel("pow", base, Fraction(1, part.denominator), relation)
                form = self._multiply(form, self._power(root, part.numerator))
            result = self._multiply(result, form if n > 0 else Ratio(form.den, form.num))
        return result

    def _log(self, a: Node) -> Ratio:
        result = _number(0)
        for base, n in self._factors(a):
            if base.op == "exp":
                form = self.normal(base.args[0])
            elif base.op == "pow" and base.data.denominator > 1:
                form = self.normal(base.data * apply("log", base.args[0]))
            else:
                form = self._log_of_constant(base) if base.fixed else self._kernel("log", base)
            result = self._add(result, self._multiply(_number(n), form))
        return result

    def _log_of_constant(self, a: Node) -> Ratio:
        """If Π base^n = 1, then Σ n·log(base) = 0, which gives the new logarithm from the earlier ones."""
        if a not in self.logarithms:
            bases = [*self.logarithms, a]
            for ns in self.relations(bases):
                fits = len(ns) == len(bases) and ns[-1] and max(map(abs, ns)) <= DEGREE
                if fits and self.is_zero(
                    prod((b**n for b, n in zip(bases, ns, strict=True)), start=lift(1)) - 1
                ):
                    shares = zip(bases[:-1], ns, strict=False)
                    logs = (
                        self._multiply(_number(Fraction(-n, ns[-1])), self._kernel("log", b))
                        for b, n in shares
                    )
                    return reduce(self._add, logs, _number(0))
            self.logarithms.append(a)
        return self._kernel("log", a)

    def _addends(self, a: Node) -> list[tuple[Node, Fraction]]:
        """The argument as Σ k·term, with the same terms for any multiple of it."""
        num, den = self.normal(a)
        whole, rest = _divided(num, den)
        if rest.is_zero():
            return self._terms(whole)
        k = rest.leading_coefficient()
        return [*self._terms(whole), (self.formula(rest / k) / self.formula(den), _fraction(k))]

    def _exp(self, a: Node) -> Ratio:
        result = _number(1)
        for term, k in self._addends(a):
            if term.op == "log":
                form = self.normal(term.args[0] ** abs(k))
            elif abs(k.numerator) > 32 or k.denominator > 32:
                form = self._kernel("exp", abs(k) * term)
            else:
                form = self._kernel("exp", term)
                if k.denominator > 1:
                    base = self.formula(form.num)
                    form = self._kernel("pow", base, Fraction(1, k.denominator), (k.denominator, form.num))
                form = self._power(form, abs(k.numerator))
            result = self._multiply(result, form if k > 0 else Ratio(form.den, form.num))
        return result

    def _circle(self, a: Node) -> tuple[Ratio, Ratio]:
        """The cosine and the sine, by the addition formulas."""
        cos, sin = _number(1), _number(0)
        for term, k in self._addends(a):
            times = abs(k.numerator) if term is not PI and abs(k.numerator) <= 12 else 1
            c, s = self._turn(term, abs(k) / times)
            s = self._multiply(s, _number(1 if k > 0 else -1))
            for _ in range(times):
                lost = self._multiply(_number(-1), self._multiply(sin, s))
                cos, sin = (
                    self._add(self._multiply(cos, c), lost),
                    self._add(self._multiply(sin, c), self._multiply(cos, s)),
                )
        return cos, sin

    def _turn(self, term: Node, k: Fraction) -> tuple[Ratio, Ratio]:
        """The cosine and the sine of k·term."""
        if term is PI and k % HALF in SINES:
            cos, sin = SINES[HALF - k % HALF], SINES[k % HALF]
            for _ in range(k // HALF % 4):
                cos, sin = -sin, cos
        elif term.op == "asin" and k == 1:
            cos, sin = (1 - term.args[0] ** 2) ** HALF, term.args[0]
        elif term.op == "atan" and k == 1:
            cos = (1 + term.args[0] ** 2) ** -HALF
            sin = term.args[0] * cos
        else:
            sine = self._kernel("sin", k * term)
            return self._kernel("cos", k * term, root=(2, 1 - sine.num**2)), sine
        return self.normal(cos), self.normal(sin)


def _primes(q: Fraction) -> list[tuple[Node, int]]:
    """A positive rational as a product of powers: of small primes, and of what those leave."""
    powers: dict[int, int] = {}
    for whole, direction in ((q.numerator, 1), (q.denominator, -1)):
        for p in range(2, 100):
            while whole % p == 0:
                whole, powers[p] = whole // p, powers.get(p, 0) + direction
        powers[whole] = direction
    return [(lift(base), n) for base, n in powers.items() if base > 1]
