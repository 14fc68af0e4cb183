"""What some facts plainly imply, by interval arithmetic and the rules of signs.

Every answer is about a point where the facts hold. An answer about a formula's value also supposes that
the formula is defined there.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from flint import arb, ctx

from ...core import graph, logic
from ...core.enclose import operation
from ...core.forms import opaque
from ...core.graph import Node, lift
from ...core.interval import INF, NEG_INF, ZERO, ball, down, up
from ...core.logic import ANY_SIGN, NEGATIVE, POSITIVE, Literal, Logic, Signs
from ...core.records import function, is_function
from ...limits import NotShown, Rejected

SIGN_BITS = 256
ARITHMETIC = ("sum", "mul", "div", "max", "test")


def needed(node: Node) -> tuple[Node, ...]:
    """Arguments that are defined wherever the node is."""
    if node.op == "log0":
        raise Rejected("a derivation is about real numbers, and an expanded power may hold an infinite one")
    if node.op in (*ARITHMETIC, "power") or is_function(node.op):
        return node.args
    return node.args[:1] if node.op == "pick" else ()


def evaluated(root: Node, done: Iterable[Node] = ()) -> Iterator[Node]:
    """The root and all that it needs, each after its arguments. It does not go below a node in `done`."""
    seen, stack = set[Node](), [(root, False)]
    while stack:
        node, ready = stack.pop()
        if ready:
            yield node
        elif node not in seen and node not in done:
            seen.add(node)
            stack += [(node, True), *((a, False) for a in reversed(needed(node)))]


def outside(node: Node) -> Logic:
    """A condition that holds wherever the node is undefined although all that it needs is defined."""
    match node.op, node.args:
        case "const" | "big" | "pi" | "real" | "sum" | "mul" | "max" | "test", _:
            return logic.some_of([])
        case "div", (_, b):
            return Literal(b, logic.ZERO_SIGN)
        case "power", (a, b):
            negative = logic.all_of([Literal(a, NEGATIVE), logic.undefined(node)])
            return logic.some_of(
                [negative, logic.all_of([Literal(a, logic.ZERO_SIGN), Literal(b, NEGATIVE)])]
            )
        case "pick", (outcome, yes, no):
            taken = ((Literal(outcome, POSITIVE), yes), (Literal(outcome, logic.ZERO_SIGN), no))
            return logic.some_of(logic.all_of([fact, logic.undefined(branch)]) for fact, branch in taken)
        case "either", (p, q):
            not_passed = [Literal(outcome, logic.ZERO_SIGN, lax=True) for outcome in (p, q)]
            return logic.all_of([*not_passed, logic.some_of(map(logic.undefined, (p, q)))])
        case op, (a,) if is_function(op):
            lo, hi, has_lo, has_hi, poles = function(op, node.data).domain
            parts: list[Logic] = []
            if not isinstance(lo, float):
                parts.append(Literal(a - lo, logic.RELATIONS["<" if has_lo else "<="]))
            if not isinstance(hi, float):
                parts.append(Literal(a - hi, logic.RELATIONS[">" if has_hi else ">="]))
            if poles:
                ends = zip(poles, (">=", "<="), strict=True)
                among = [
                    Literal(a - end, logic.RELATIONS[r]) for end, r in ends if not isinstance(end, float)
                ]
                parts.append(logic.all_of([*among, logic.undefined(node)]))
            return logic.some_of(parts)
    return logic.undefined(node)


class Value(NamedTuple):
    """lo ≤ value ≤ hi. If lo > hi, no point is left."""

    lo: arb
    hi: arb
    nonzero: bool

    @property
    def signs(self) -> Signs:
        possible = {-1: self.lo < ZERO, 0: self.lo <= ZERO <= self.hi and not self.nonzero, 1: self.hi > ZERO}
        return frozenset(sign for sign in possible if possible[sign] and self.lo <= self.hi)


def _varying(node: Node) -> dict[Node, Fraction]:
    """The k of each term that varies in the node, where it is not 0."""
    return {term: k for term, k in graph.terms(node)[1].items() if k and not term.fixed}


def _constant(node: Node) -> Node:
    """What the node is besides those terms."""
    constant, weights = graph.terms(node)
    return graph.linear([(1, constant), *((k, term) for term, k in weights.items() if term.fixed and k)])


@lru_cache(maxsize=1024)
def _proportion(node: Node, other: Node) -> tuple[Node, Fraction] | None:
    """For formulas with the same varying terms: a constant c and a ratio such that node − c = ratio·other."""
    theirs = _varying(other)
    ratio, *others = {k / theirs[term] for term, k in _varying(node).items()}
    return None if others else (_constant(node) - ratio * _constant(other), ratio)


class Knowledge:
    def __init__(self, facts: Iterable[Logic] = ()) -> None:
        self.facts = defaultdict[frozenset[Node], list[Literal]](list)  # by the terms that vary in them
        self.values: dict[Node, Value] = {}
        self.domains: dict[Node, bool] = {}  # whether a node is known to be defined
        for fact in facts:
            if isinstance(fact, Literal) and not fact.lax:
                self.assume(fact)

    def assume(self, fact: Literal) -> None:
        """Add a literal that is not lax."""
        self.domains |= dict.fromkeys(evaluated(fact.node), True)
        if varying := _varying(fact.node):
            self.facts[frozenset(varying)].append(fact)

    def signs(self, node: Node) -> Signs:
        return self.value(node).signs

    def is_defined(self, root: Node) -> bool:
        """True only if it certainly is."""
        for node in evaluated(root, self.domains):
            self.domains[node] = False  # until it is shown, so that no argument runs in a circle
            arguments = all(self.domains[a] for a in needed(node))
            self.domains[node] = node.total or (arguments and self.excludes(outside(node)))
            if not self.domains[node] and self.closed_form(node):
                self.domains[node] = all(map(self.is_defined, node.args))
        return self.domains[root]

    def closed_form(self, node: Node) -> Node | None:
        """Of a limit. If there is one, the node is defined and equal to it wherever its arguments are defined."""
        if (find := graph.OPERATIONS[node.op].closed_form) is None:
            return None
        try:
            return find(node, [self.value(a)[:2] for a in node.args])
        except NotShown:
            return None

    def excludes(self, condition: Logic) -> bool:
        """True only if the condition certainly does not hold."""
        if isinstance(condition, Literal):
            wrong_sign = not condition.signs or not condition.signs & self.signs(condition.node)
            return wrong_sign and (not condition.lax or self.is_defined(condition.node))
        return (any if isinstance(condition, logic.All) else all)(map(self.excludes, condition.parts))

    def bounds(self, node: Node) -> Iterator[tuple[Node, Signs]]:
        """From each fact on the same varying terms: a constant c, with the signs that node − c may have."""
        for fact in self.facts.get(frozenset(_varying(node)), ()):
            if found := _proportion(node, fact.node):
                c, ratio = found
                yield c, fact.signs if ratio > 0 else logic.opposite(fact.signs)

    def value(self, root: Node) -> Value:
        with ctx.workprec(SIGN_BITS):
            for node in evaluated(root, self.values):
                self.values[node] = self._narrowed(node, self._computed(node))
        return self.values[root]

    def _computed(self, node: Node) -> Value:
        """From the values of the node's arguments."""
        lo, hi = down(ball(node.lo)), up(ball(node.hi))
        if node.op in ("const", "big", "pi", "pick", "either", *ARITHMETIC) or is_function(node.op):
            args = [self.value(a) for a in node.args]
            z = operation(node)(*(opaque(min(a.lo, a.hi), max(a.lo, a.hi)) for a in args))
            lo, hi = max(lo, z.lo), min(hi, z.hi)
        elif node.op == "power" and -1 not in self.signs(node.args[0]):
            return Value(ZERO, INF, 0 not in self.signs(node.args[0]))
        if node.op == "sum":  # terms of one sign cannot cancel
            scaled = [(k, self.signs(a)) for k, a in zip(node.data, (lift(1), *node.args), strict=True) if k]
            terms = [signs if k > 0 else logic.opposite(signs) for k, signs in scaled]
            alike = not frozenset().union(*terms) >= (NEGATIVE | POSITIVE)
            return Value(lo, hi, alike and any(0 not in signs for signs in terms))
        if node.op in ("mul", "div"):
            factors = node.args[:1] if node.op == "div" else node.args
            return Value(lo, hi, all(0 not in self.signs(a) for a in factors))
        if is_function(node.op) and (zeros := function(node.op, node.data).zeros) is not None:
            return Value(lo, hi, all(0 not in self.signs(node.args[0] - zero) for zero in zeros))
        if node.op == "test":  # exact signs can say more than rounded ends
            passing, signs = logic.RELATIONS["<" if node.data else "<="], self.signs(node.args[0])
            return Value(arb(signs <= passing), arb(bool(signs & passing)), False)
        return Value(lo, hi, False)

    def _narrowed(self, node: Node, value: Value) -> Value:
        lo, hi, nonzero = value
        for constant, signs in self.bounds(node):
            c = self.value(constant) if signs != ANY_SIGN else Value(NEG_INF, INF, False)
            lo = lo if -1 in signs else max(lo, c.lo)
            hi = hi if 1 in signs else min(hi, c.hi)
            nonzero |= (c.signs == logic.ZERO_SIGN and 0 not in signs) or not signs
        return Value(lo, hi, nonzero)
