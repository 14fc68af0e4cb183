"""Derivatives and Taylor coefficients of formulas, as formulas (proofs/derivatives.md).

A coefficient of order 1 or more is defined only at points where each operation that depends on the variable
is analytic. So it is undefined at a kink, at a jump, and at the edge of a domain.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import factorial
from typing import TYPE_CHECKING

from .. import limits
from ..core import graph
from ..core.graph import Node, lift
from ..core.records import function, is_function
from ..functions import apply
from ..language.syntax import Tree

if TYPE_CHECKING:
    from ..language.scope import Builder


def nonzero(node: Node) -> Node:
    """0 where the node is defined and not 0, and undefined elsewhere."""
    return graph.zero_if_defined(lift(1) / node)


def partials(node: Node) -> Sequence[tuple[Node, Node]]:
    """Each argument that the node's value depends on, with the derivative in it."""
    match node.op, node.args:
        case "abs", (a,):
            return [(a, a / node)]
        case "floor", (a,):
            return [(a, nonzero(a - node))]
        case "test", (a,):
            return [(a, nonzero(a))]
        case "max", (a, b, difference):
            lead = difference / apply("abs", difference)
            return [(a, (1 + lead) / 2), (b, (1 - lead) / 2)]
        case "either", (p, q):
            return [(p, lift(0)), (q, lift(0))]
        case "pow", (a,) if node.data.denominator > 1:
            return [(a, node.data * node / a)]  # undefined at 0, which is the edge of the domain
        case op, _ if own := graph.OPERATIONS[op].partials:
            return own(node)
        case op, (a,) if is_function(op) and (derivative := function(op, node.data).derivative):
            return [(a, derivative(a))]
    raise limits.InputError(f"no derivative is known for {node.op}")


class Taylor:
    """The coefficients of formulas in powers of the change in one variable."""

    def __init__(self, variable: Node) -> None:
        self.known: dict[Node, list[Node]] = {variable: [variable, lift(1)]}
        self.moves = {variable: True}  # whether a node depends on the variable
        self.variable, self.work = variable, 0

    def coefficient(self, root: Node, order: int) -> Node:
        """The derivative of that order, over order!."""
        pending = [(root, order)]
        while pending:
            node, k = pending[-1]
            if self._has(node, k):
                pending.pop()
            elif missing := [need for need in self._needs(node, k) if not self._has(*need)]:
                pending += missing
            else:
                self.work += k
                limits.at_most(limits.CALCULUS_STEPS, self.work, "steps in finding derivatives")
                self.known[node].append(self._next(node, k))
        return self._get(root, order)

    def _has(self, node: Node, k: int) -> bool:
        if node not in self.moves:
            for part in graph.walk(node):
                self.moves.setdefault(part, any(self.moves[a] for a in part.args))
        return node is self.variable or not self.moves[node] or k < len(self.known.setdefault(node, [node]))

    def _get(self, node: Node, k: int) -> Node:
        known = self.known.get(node, [node])
        return known[k] if k < len(known) else lift(0)

    def _needs(self, node: Node, k: int) -> list[tuple[Node, int]]:
        if node.op in ("sum", "mul", "div", "pick"):
            return [(node, k - 1), *((a, k) for a in node.args)]
        moving = [(a, slope) for a, slope in partials(node) if self.moves[a]]
        return [(node, k - 1), *((a, k) for a, _ in moving), *((slope, k - 1) for _, slope in moving)]

    def _next(self, node: Node, k: int) -> Node:
        c = self._get
        match node.op, node.args:
            case "sum", terms:
                return graph.linear(zip(node.data[1:], (c(a, k) for a in terms), strict=True))
            case "mul", (a, b):
                return graph.linear((1, c(a, j) * c(b, k - j)) for j in range(k + 1))
            case "div", (a, b):  # a = node·b
                return (c(a, k) - graph.linear((1, c(b, j) * c(node, k - j)) for j in range(1, k + 1))) / b
            case "pick", (outcome, yes, no):  # the outcome's coefficient is 0, or undefined at a switch
                return graph.pick(outcome, c(yes, k), c(no, k)) + c(outcome, k)
        return graph.linear(  # node′ = Σ slope·a′
            (Fraction(j, k), c(a, j) * c(slope, k - j))
            for a, slope in partials(node)
            if self.moves[a]
            for j in range(1, k + 1)
        )


def derivative(formula: Node, variable: Node, order: int = 1) -> Node:
    """It is defined only where the formula is, and is analytic in the variable."""
    taylor = Taylor(variable)
    *lower, last = (taylor.coefficient(formula, k) for k in range(order + 1))
    return graph.linear([(factorial(order), last), *((0, c) for c in lower)])


def is_exact(formula: Node, variable: Node) -> bool:
    """True only if `derivative` is defined wherever the formula has one. That of x·|x| is not, at 0."""
    moves: dict[Node, bool] = {}
    for node in graph.walk(formula):
        moves[node] = node is variable or any(moves[a] for a in node.args)
    return all(
        not node.args
        or node.op in ("sum", "mul", "div")
        or (is_function(node.op) and function(node.op, node.data).smooth)
        for node, moving in moves.items()
        if moving
    )


def read(builder: "Builder", tree: Tree) -> Node:
    """diff(f, x) or diff(f, x, n). If x is a parameter, f is differentiated before x gets its value."""
    name, scope = tree.parts[1].text if len(tree.parts) in (2, 3) else "", builder.scope
    if name in builder.local:
        if not isinstance(value := builder.local[name], Node) or value.op == "pair":
            tree.fail(f"a real value is needed for {name}, since the derivative is taken in it")
        x = scope.dummy()
        formula = builder.binding(name, x).inner(tree.parts[0])
    elif name not in scope.variables:
        tree.fail("write diff(f, x) or diff(f, x, n), where x is a variable")
    elif not all(isinstance(value, Node) for value in builder.local.values()):
        tree.fail(f"an argument is a list, which may depend on {name}: make {name} a parameter too")
    elif (x := graph.symbol(name)) in graph.walk(*builder.local.values()):
        tree.fail(f"an argument depends on {name}, so it is unclear what varies: make {name} a parameter too")
    else:
        formula = builder.inner(tree.parts[0])
    order = builder.inner(tree.parts[2]) if tree.parts[2:] else lift(1)
    if order.op != "const" or order.data not in range(limits.DERIVATIVE + 1):
        tree.fail(f"the order of a derivative is a whole number, up to the limit of {limits.DERIVATIVE}")
    scope.lemmas["derivatives"] = None
    scope.exact_domains &= is_exact(formula, x)
    node = derivative(formula, x, int(order.data))
    return graph.replace(node, {x: builder.local[name]}) if name in builder.local else node
