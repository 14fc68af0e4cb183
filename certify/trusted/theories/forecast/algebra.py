"""Exact identities between formulas in x1, x2 and μ (proofs/rule-limits.md).

A formula is *tame* if it has no switch and is defined on a dense part of the open cube. Its normal
form is a quotient of polynomials in x1, x2, μ and *kernels*: logarithms, roots and other functions,
treated as unknowns. Two tame formulas with one normal form agree on a dense part of the cube, so
they have the same limits everywhere. Whatever is not seen to be tame raises `NotShown`.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from math import prod
from operator import mul

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from ...core import graph
from ...core.graph import Node, lift
from ...core.records import Domain, Function, function, is_function
from ...functions import apply
from ...limits import NotShown

RING = fmpq_mpoly_ctx.get(("k", 48), "lex")
CUBE = X1, X2, MU = [graph.coordinate(i) for i in range(3)]
TERMS, DEGREE = 400, 32  # larger polynomials are not worth their time

# Π base^exponent. Each base is positive on the open cube: a constant, or a linear function.
Product = dict[Node, Fraction]


@dataclass(frozen=True)
class Ratio:
    """num/den in lowest terms, with den monic."""

    num: fmpq_mpoly
    den: fmpq_mpoly

    @staticmethod
    def of(num: fmpq_mpoly, den: fmpq_mpoly) -> Ratio:
        if den.is_zero() or any(len(p) > TERMS or p.total_degree() > DEGREE for p in (num, den)):
            raise NotShown
        common = num.gcd(den) * den.leading_coefficient()
        return Ratio(num / common, den / common)

    def __add__(self, other: Ratio) -> Ratio:
        return Ratio.of(self.num * other.den + other.num * self.den, self.den * other.den)

    def __neg__(self) -> Ratio:
        return Ratio(-self.num, self.den)

    def __sub__(self, other: Ratio) -> Ratio:
        return self + -other

    def __mul__(self, other: Ratio) -> Ratio:
        return Ratio.of(self.num * other.num, self.den * other.den)

    def __truediv__(self, other: Ratio) -> Ratio:
        return Ratio.of(self.num * other.den, self.den * other.num)

    def __pow__(self, n: int) -> Ratio:
        if abs(n) > DEGREE:
            raise NotShown
        return reduce(mul, [self if n > 0 else ONE / self for _ in range(abs(n))], ONE)

    def negative(self) -> bool:
        """True of exactly one of r and −r, unless r is 0."""
        return self.num.leading_coefficient() < 0


def number(q: Fraction | int) -> Ratio:
    return Ratio(RING.constant(fmpq(q.numerator, q.denominator)), RING.constant(1))


def _exact(q: fmpq) -> Fraction:
    return Fraction(int(q.p), int(q.q))


ONE = number(1)


class Algebra:
    def __init__(self) -> None:
        self.generators: list[Node] = list(CUBE)  # what each unknown of RING stands for
        self.kernels: dict[tuple[str, object, str], int] = {}
        self.forms: dict[Node, Ratio | None] = {}
        self.positive: set[Node] = set()  # on the open cube

    def normal(self, root: Node) -> Ratio:
        for node in [] if root in self.forms else graph.walk(root):
            if node not in self.forms:
                self.forms[node] = None
                try:
                    self.forms[node] = self._normal(node, [self.normal(a) for a in node.args])
                except NotShown:
                    continue
                if self._is_positive(node):
                    self.positive.add(node)
        if (form := self.forms[root]) is None:
            raise NotShown
        return form

    def _is_positive(self, node: Node) -> bool:
        """True only if it is, on the open cube. A linear function that is never negative is 0 only on faces."""
        if node.lo > 0 or (node.lo >= 0 and is_linear(node)) or node.op in ("exp", "sigmoid"):
            return True
        if node.op == "sum" and (node.data[0] < 0 or min(node.data[1:]) <= 0):
            return False
        return node.op in ("sum", "mul", "div", "pow") and self.positive.issuperset(node.args)

    def _normal(self, node: Node, args: list[Ratio]) -> Ratio:
        match node.op, node.args:
            case "const", _:
                return number(node.data)
            case "var", _ if node in CUBE:
                return Ratio(RING.gen(node.data), ONE.den)
            case "sum", _:
                scaled = (number(k) * a for k, a in zip(node.data[1:], args, strict=True))
                return sum(scaled, number(node.data[0]))
            case "mul", _:
                return args[0] * args[1]
            case "div", (_, b) if b in self.positive or b.hi < 0 or not any(args[1].num.degrees()[3:]):
                return args[0] / args[1]
            case "pow", _ if node.data.denominator == 1:
                return args[0] ** int(node.data)
            case "pow", _ if (base := self.product(args[0])) is not None:
                return self._power(base, node.data)
            case "log" | "xlogx", _ if (base := self.product(args[0])) is not None:
                logs = (number(e) * self.kernel(apply("log", b), self.normal(b)) for b, e in base.items())
                return sum(logs, number(0)) * (args[0] if node.op == "xlogx" else ONE)
            case "extend", (_, b, a) if b.fixed or b is a:  # any other power may jump at 0⁰
                return args[0]  # which is tame, so it is defined and is the whole power
            case "exp", (a,):
                return self._exp(a)
            case "sigmoid", (a,):
                return ONE / (ONE + ONE / self._exp(a))
            case "max", (_, _, difference):
                return (args[0] + args[1] + self._signed("abs", difference, 1)) / number(2)
            case op, (a,) if is_function(op) and _is_symmetric(record := function(op, node.data)):
                return self._signed(op, a, record.parity)
            case "pi" | "pow" | "log" | "asin" | "acos", _ if node.total:
                return self.kernel(node, *args)
        raise NotShown

    def kernel(self, node: Node, *args: Ratio) -> Ratio:
        """The unknown that stands for the node's function of these arguments."""
        key = (node.op, node.data, str(args))
        if key not in self.kernels:
            if len(self.generators) == RING.nvars():
                raise NotShown
            self.kernels[key] = len(self.generators)
            self.generators.append(node)
        return Ratio(RING.gen(self.kernels[key]), ONE.den)

    def _signed(self, op: str, a: Node, parity: int) -> Ratio:
        if (form := self.normal(a)).negative():
            return number(parity) * self.kernel(graph.make(op, -a), -form)
        return self.kernel(graph.make(op, a), form)

    def _power(self, base: Product, exponent: Fraction) -> Ratio:
        result = ONE
        for b, e in base.items():
            whole, part = divmod(abs(e * exponent), 1)
            form = self.normal(b)
            factor = form**whole * (self.kernel(graph.make("pow", b, data=part), form) if part else ONE)
            result = result * factor if e * exponent > 0 else result / factor
        return result

    def _exp(self, a: Node) -> Ratio:
        form = self.normal(a)
        if (base := self.logarithm(form)) is not None:
            return self._power(base, Fraction(1))
        if form.negative():
            return ONE / self.kernel(graph.make("exp", -a), -form)
        return self.kernel(graph.make("exp", a), form)

    def formula(self, polynomial: fmpq_mpoly) -> Node:
        return graph.linear(
            (_exact(k), prod((g ** int(n) for g, n in zip(self.generators, ns, strict=False) if n), start=1))
            for ns, k in polynomial.terms()
        )

    def product(self, form: Ratio) -> Product | None:
        """The form as a product of powers, if it is one."""
        scale, powers = Fraction(1), defaultdict[Node, Fraction](Fraction)
        for polynomial, sign in ((form.num, 1), (form.den, -1)):
            content, factors = polynomial.factor()
            scale *= _exact(content) ** sign
            for factor, n in factors:
                base, e = self.formula(factor), Fraction(sign * int(n))
                if factor.total_degree() == 1 and base.op == "pow":
                    base, e = base.args[0], e * base.data
                elif base.hi <= 0:
                    base, scale = -base, scale * (-1) ** int(n)
                if not (base.lo >= 0 and is_linear(base)) and not (base.op == "const" and base.lo > 0):
                    return None
                powers[base] += e
        if scale <= 0 or graph.bits(scale) > 1000:
            return None
        powers[lift(max(scale, 1 / scale))] += 1 if scale > 1 else -1
        return {base: e for base, e in powers.items() if e and base is not lift(1)}

    def logarithm(self, form: Ratio) -> Product | None:
        """The product of powers whose logarithm the form is, if there is one."""
        powers = {}
        for log, k in graph.terms(self.formula(form.num))[1].items():
            base = self.product(self.normal(log.args[0])) if log.op == "log" else None
            if not base or base != {log.args[0]: 1}:
                return None
            powers[log.args[0]] = k
        plain = form.den.is_one() and all(sum(ns) == 1 for ns in form.num.monoms())
        return powers if plain else None


def _is_symmetric(f: Function) -> bool:
    """Whether it is even or odd, and is continuous on the whole line."""
    return bool(f.parity) and f.domain == Domain() and not f.staircase


def is_linear(node: Node) -> bool:
    """Whether the node is a linear function of x1, x2 and μ, and not a constant."""
    weights = graph.terms(node)[1]
    return bool(weights) and all(term in CUBE for term in weights)
