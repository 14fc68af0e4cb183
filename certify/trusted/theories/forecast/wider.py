"""Limits that only format version 2 sees: of entropies, of probits, and of weighted means of the reports
(proofs/rule-limits.md)."""

from math import prod

from flint import fmpq_mpoly

from ...core import graph, point
from ...core.graph import Node, lift
from ...core.region import Condition
from ...functions import apply
from .algebra import CUBE, X1, X2, Algebra, Ratio, is_linear, number
from .operations import lerp, share

# A rule with none of these operations has nothing to gain here.
OPERATIONS = {"div", "xlogx", "xlogx0", "erfc", "erfcinv"}


class WiderAlgebra(Algebra):
    """It knows more signs, and the functions of a normal law. It keeps u·log u whole, as that has a limit at 0."""

    def __init__(self) -> None:
        super().__init__()
        self.signs: dict[Node, int] = {}

    def sign(self, root: Node) -> int:
        """1 or −1 only if the formula is defined, and has that sign, on all of the open cube. Otherwise 0."""
        for node in graph.walk(root):
            if node not in self.signs:
                self.signs[node] = _sign(node, [self.signs[a] for a in node.args])
        return self.signs[root]

    def _normal(self, node: Node, args: list[Ratio]) -> Ratio:
        match node.op, node.args:
            case "xlogx" | "xlogx0", (u,) if is_linear(u) and u.lo >= 0:
                return self.kernel(apply("xlogx0", u), *args)
            case "div", (_, b) if self.sign(b):
                return args[0] / args[1]
            case "erfc", (a,):
                return number(1) - self._signed("erf", a, -1)
            case "erfcinv", (u,) if _lies_within(u, 2):  # erfcinv(u) = −erfcinv(2 − u)
                if (args[0] - number(1)).negative():
                    return -self.kernel(apply("erfcinv", 2 - u), number(2) - args[0])
                return self.kernel(node, *args)
        return super()._normal(node, args)

    def continued(self, node: Node) -> Node | None:
        """A formula that equals the node on a dense part of the cube and shows its limits, if one is known."""
        if node.total:
            return None
        form = self.normal(node)
        return apply("erfcinv0", node.args[0]) if node.op == "erfcinv" else self._weighted_mean(form)

    def _weighted_mean(self, f: Ratio) -> Node | None:
        """The f that is (q·x1 + p·x2)/(p + q), as lerp(share(p, q), x1, x2).

        Each weight must be a function of one report, and positive unless that is 0 or 1. So the share is 0/0
        only where x1 = x2, and makes no difference there; or at the reports (0, 1) and (1, 0), which never occur.
        """
        odds = (f - self.normal(X1)) / (self.normal(X2) - f)
        weights = [self._factored(odds.num), self._factored(odds.den)]
        reports = [[x for x in graph.walk(weight) if x in CUBE] for weight in weights]
        if reports not in ([[X1], [X2]], [[X2], [X1]]) or not all(weight.total for weight in weights):
            return None
        if self.sign(weights[0]) * self.sign(weights[1]) != 1:
            return None
        p, q = (graph.maximum(self.sign(weight) * weight, lift(0)) for weight in weights)
        return lerp(share(p, q), X1, X2)

    def _factored(self, polynomial: fmpq_mpoly) -> Node:
        content, factors = polynomial.factor()
        constant = self.formula(polynomial.context().constant(content))
        return prod((self.formula(factor) ** int(n) for factor, n in factors), start=constant)


def _sign(node: Node, signs: list[int]) -> int:
    """As `WiderAlgebra.sign`, given the signs of the node's arguments."""
    if node.total and (node.lo > 0 or node.hi < 0):
        return 1 if node.lo > 0 else -1
    if node.fixed:
        return next((s for s in (1, -1) if point.holds(Condition(-s * node, strict=True))), 0)
    if is_linear(node):  # it is not constant, so it is extreme only on the cube's faces
        return 1 if node.lo >= 0 else -1 if node.hi <= 0 else 0
    match node.op:
        case "sum":
            constant, *weights = node.data
            for s in (1, -1):
                if s * constant >= 0 and all(s * k * t > 0 for k, t in zip(weights, signs, strict=True)):
                    return s
        case "mul" | "div":
            return signs[0] * signs[1]
        case "pow" if signs[0] > 0:
            return 1
        case "pow" if signs[0] < 0 and node.data.denominator == 1:
            return -1 if node.data % 2 else 1
        case "exp" | "sigmoid" if node.total or signs[0]:
            return 1
        case "log" | "xlogx" | "xlogx0" if _lies_within(node.args[0], 1):
            return -1
    return 0


def _lies_within(node: Node, top: int) -> bool:
    """True only if the node is linear, and lies strictly between 0 and `top` on the open cube."""
    return is_linear(node) and node.lo >= 0 and node.hi <= top
