"""Showing that some point satisfies a condition (proofs/solution-box.md).

A witness gives each variable a constant formula, or a small range. With ranges, as many equations as there
are ranges must have a common solution in that box, and the rest of the condition must hold on all of it.
"""

from collections.abc import Mapping, Sequence

from flint import arb, arb_mat, ctx

from ...core import graph, logic, point
from ...core.forms import TOTAL, VOID
from ...core.graph import Node, lift
from ...core.interval import HALF, UNIT, ZERO
from ...core.logic import Literal, Logic
from ...core.records import function, is_function
from .. import calculus
from .identity import Identity, Relations
from .knowledge import Knowledge, Value

KRAWCZYK_BITS = 256


class Witness:
    """`values` are formulas in the coordinates of a unit box, which has one for each range."""

    def __init__(self, values: Mapping[Node, Node], dimension: int, relations: Relations) -> None:
        self.values, self.dimension, self.relations = values, dimension, relations

    def satisfies(self, condition: Logic) -> bool:
        """True only if some point of the box certainly does."""
        equations = self._equations(condition)
        return equations is not None and (not equations or self._solvable(list(dict.fromkeys(equations))))

    def _equations(self, condition: Logic) -> list[Node] | None:
        """Formulas such that the condition holds wherever on the box they are all 0, or None."""
        if isinstance(condition, Literal):
            return self._for_literal(graph.replace(condition.node, self.values), condition.signs)
        found = [self._equations(part) for part in condition.parts]
        possible = [equations for equations in found if equations is not None]
        if isinstance(condition, logic.Some):
            return min(possible, key=len, default=None)
        return [f for equations in possible for f in equations] if len(possible) == len(found) else None

    def _for_literal(self, node: Node, signs: logic.Signs) -> list[Node] | None:
        for z in point.enclosures(graph.substitute(node, {}), self.dimension):
            possible = Value(z.lo, z.hi, False).signs
            if z.definedness == VOID or not possible & signs:
                return None
            if z.definedness == TOTAL and possible <= signs:
                return []
            if z.definedness == TOTAL and node.fixed and Identity(Knowledge(), self.relations).is_zero(node):
                return [] if 0 in signs else None
        if node.fixed and (settled := self.at_edges(node)) is not node:
            return self._for_literal(settled, signs)
        if node.fixed or 0 not in signs:
            return None
        return [node if next((k for k in graph.terms(node)[1].values() if k), 1) > 0 else -node]

    def at_edges(self, constant: Node) -> Node:
        """With the first argument that is exactly an end of its function's domain written as that number."""
        for node in graph.walk(constant):
            if is_function(node.op) and (a := node.args[0]).op != "const":
                ends = [end for end in function(node.op, node.data).domain[:2] if not isinstance(end, float)]
                for end in ends:
                    is_equal = Identity(Knowledge(), self.relations).is_zero(a - end)
                    if is_equal and point.holds(point.defined(graph.substitute(a, {}))):
                        return graph.replace(constant, {a: lift(end)})
        return constant

    def _solvable(self, equations: Sequence[Node]) -> bool:
        """Krawczyk's test: t ↦ t − C·f(t) maps the box into its interior, for a C near the Jacobian's inverse."""
        size, ts = self.dimension, [graph.coordinate(i) for i in range(self.dimension)]
        if len(equations) != size:
            return False
        middle = dict.fromkeys(ts, lift(1) / 2)
        with ctx.workprec(KRAWCZYK_BITS):
            at_middle = arb_mat([[self._ball(graph.substitute(f, middle))] for f in equations])
            jacobian = arb_mat([[self._ball(calculus.derivative(f, t)) for t in ts] for f in equations])
            try:
                inverse = jacobian.mid().inv().mid()
            except ZeroDivisionError:
                return False
            identity = arb_mat([[int(i == j) for j in range(size)] for i in range(size)])
            moved = (identity - inverse * jacobian) * arb_mat([[UNIT * HALF]] * size) - inverse * at_middle
            return all(abs(offset) < HALF for offset in moved.entries())

    def _ball(self, node: Node) -> arb:
        """Holds the node's values on the box. It is NaN unless the node is defined on all of it."""
        z = point.enclosure(graph.substitute(node, {}), self.dimension)
        return z.lo.union(z.hi) if z.definedness == TOTAL else ZERO / ZERO
