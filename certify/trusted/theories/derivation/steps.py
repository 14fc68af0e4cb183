"""The steps of a derivation (docs/certificates.md; proofs/derivation.md proves each).

A step turns a goal into a list of goals. If some point satisfies the facts of the first, then some point
satisfies the facts of one of the others. So the first is true if they all are.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from math import floor

from ... import limits, shape
from ...core import graph, logic
from ...core.graph import Node, lift
from ...core.interval import exact
from ...core.logic import ANY_SIGN, NEGATIVE, POSITIVE, RELATIONS, ZERO_SIGN, Literal, Logic, Some
from ...core.region import Region
from ...functions import apply
from ...language.scope import Scope
from ...limits import Rejected, quote
from .. import calculus
from .expansion import Expansion
from .goal import Goal, variable
from .identity import Identity, Relations
from .knowledge import Knowledge, evaluated, needed, outside

Step = Sequence[object]  # its name, and then its arguments


def _require(condition: object, failure: str) -> None:
    if not condition:
        raise Rejected(failure)


class Arguments:
    """Reads the arguments of one step, in turn."""

    def __init__(self, goal: Goal, values: Sequence[object], relations: Relations) -> None:
        self.goal, self.left, self.relations = goal, list(reversed(values)), relations

    def _take(self, kind: type[shape.T]) -> shape.T:
        _require(self.left, "an argument is missing")
        return shape.typed(self.left.pop(), kind, "an argument")

    def rest(self) -> list[object]:
        return [self.left.pop() for _ in range(len(self.left))]

    def whole(self, choices: Sequence[int]) -> int:
        _require((value := self._take(int)) in choices, "an argument is out of range")
        return value

    def signs(self) -> logic.Signs:
        return RELATIONS[shape.choice(self._take(str), "a relation", *RELATIONS)]

    def literal(self) -> tuple[int, Literal]:
        fact = self.goal.facts[index := self.whole(range(len(self.goal.facts)))]
        if not isinstance(fact, Literal):
            raise Rejected("the fact is no literal")
        return index, fact

    def firm_literal(self) -> tuple[int, Literal]:
        index, literal = self.literal()
        _require(not literal.lax, "the fact's formula is not known to be defined")
        return index, literal

    def inequality(self) -> tuple[int, Node, logic.Signs]:
        """A literal, turned to say g < 0 or g ≤ 0, unless g is undefined: its place, g, and those signs."""
        index, (node, signs, _) = self.literal()
        _require(len(signs - ZERO_SIGN) == 1, "the fact is no inequality")
        return (index, -node, logic.opposite(signs)) if 1 in signs else (index, node, signs)

    def variable(self) -> Node:
        return variable(shape.choice(self._take(str), "a variable", *self.goal.names))

    def formula(self, *more: str) -> Node:
        """It is written out, or is the number of a part of the facts."""
        if self.left and isinstance(self.left[-1], int):
            return self.goal.parts[self.whole(range(len(self.goal.parts)))]
        return self.written(self._take(str), *more)

    def written(self, text: str, *more: str) -> Node:
        names = (*self.goal.names, *more)
        node = Scope(names).formula(text).node
        return graph.replace(node, {graph.symbol(name): variable(name) for name in names})


def signs(goal: Goal, _: Arguments) -> list[Goal]:
    """The rules of signs exclude one of the facts."""
    _require(any(map(goal.known.excludes, goal.facts)), "no fact is plainly false")
    return []


def cases(goal: Goal, args: Arguments) -> list[Goal]:
    """One part of a disjunction holds."""
    fact = goal.facts[index := args.whole(range(len(goal.facts)))]
    if not isinstance(fact, Some):
        raise Rejected("the fact is no disjunction")
    return [goal.instead(index, part) for part in fact.parts]


def split(goal: Goal, args: Arguments) -> list[Goal]:
    """A formula is undefined, or has some sign."""
    node, sides = args.formula(), []
    while args.left:
        sides.append(args.signs())
    _require(frozenset().union(*sides) == ANY_SIGN, "the relations leave out a sign")
    return [goal.given(Literal(node, side, lax=True)) for side in sides]


def define(goal: Goal, args: Arguments) -> list[Goal]:
    """A lax literal's formula is defined; or some part of it is not, although all that the part needs is."""
    index, literal = args.literal()
    goals = [goal.instead(index, literal._replace(lax=False))]
    for node in evaluated(literal.node):
        if not (goal.known.is_defined(node) or goal.known.excludes(gap := outside(node))):
            goals.append(goal.instead(index, gap, *map(logic.defined, needed(node))))
    return goals


def divisor(goal: Goal, args: Arguments) -> list[Goal]:
    """A formula that is defined does not divide by 0."""
    node = args.formula()
    firm = [fact.node for fact in goal.facts if isinstance(fact, Literal) and not fact.lax]
    quotients = [part for formula in firm for part in evaluated(formula) if part.op == "div"]
    _require(any(part.args[1] is node for part in quotients), "no formula that is defined divides by that")
    return [goal.given(Literal(node, RELATIONS["!="]))]


def _rewritten(goal: Goal, equal: Callable[[Node, list[Node]], Node | None]) -> Goal:
    """`equal` is given a part and its rewritten arguments. What it returns must have the part's value and domain."""
    image: dict[Node, Node] = {}

    def simpler(literal: Literal) -> Logic:
        for node in graph.walk(literal.node):
            if node not in image:
                args = [image[a] for a in node.args]
                image[node] = equal(node, args) or graph.rebuild_as_read(node, args)
        return literal._replace(node=image[literal.node])

    return goal.having(logic.mapped(fact, simpler) for fact in goal.facts)


def unroll(goal: Goal, _: Arguments) -> list[Goal]:
    """Each short sum is written out."""
    from .advancing import unrolled  # it loads the operators

    return [_rewritten(goal, lambda node, _: unrolled(node))]


def simplify(goal: Goal, _: Arguments) -> list[Goal]:
    """Each kink, jump and power whose case is known takes that case."""
    return [_rewritten(goal, lambda node, args: _known_case(goal, node, args))]


def _known_case(goal: Goal, node: Node, args: list[Node]) -> Node | None:
    known = goal.known
    match node.op, node.args:
        case "abs", (a,) if not {-1, 1} <= known.signs(a):
            return -args[0] if -1 in known.signs(a) else args[0]
        case "max", (_, _, gap) if not {-1, 1} <= known.signs(gap) and known.is_defined(gap):
            return args[1] if -1 in known.signs(gap) else args[0]
        case "test", (a,) if len(known.signs(node)) == 1 and known.is_defined(a):
            return lift(min(known.signs(node)))
        case "floor", (a,) if (least := known.value(a).lo).is_finite() and abs(least) < 2**64:
            whole = floor(exact(least)) if abs(least) > 2.0**-64 else -1 if least < 0 else 0
            return whole + graph.zero_if_defined(args[0]) if known.signs(a - whole - 1) == NEGATIVE else None
        case "power", (a, _) if known.signs(a) == POSITIVE:
            return apply("exp", args[1] * apply("log", args[0]))
        case "power", (a, b) if known.signs(a) == ZERO_SIGN and known.signs(b) == POSITIVE:
            return graph.zero_if_defined(args[0]) + graph.zero_if_defined(args[1])
    return None


def factor(goal: Goal, args: Arguments) -> list[Goal]:
    """A literal's formula is m·g, and m has one sign, so the literal holds of g."""
    (index, literal), m, g = args.firm_literal(), args.formula(), args.formula()
    sign, others = goal.known.signs(m), Knowledge(goal.facts[:index] + goal.facts[index + 1 :])
    _require(
        goal.known.is_defined(m) and sign in (POSITIVE, NEGATIVE), "the factor is not known to have one sign"
    )
    _require(
        Identity(others, args.relations).is_zero(literal.node - m * g),
        "the product is not seen to equal the formula",
    )
    kept = literal.signs if sign == POSITIVE else logic.opposite(literal.signs)
    return [goal.instead(index, Literal(g, kept, lax=not goal.known.is_defined(g)))]


def solve(goal: Goal, args: Arguments) -> list[Goal]:
    """From k·xⁿ + rest = 0: x is an n-th root of −rest/k."""
    (index, literal), x, n = args.firm_literal(), args.variable(), args.whole(range(1, 65))
    k = graph.terms(literal.node)[1].get(x**n, 0)
    _require(literal.signs == ZERO_SIGN and k, "the fact is no equation with that power of the variable")
    power, rest = x**n - literal.node / k, replace(goal, facts=goal.facts[:index] + goal.facts[index + 1 :])
    if n == 1:
        return [rest.replacing({x: power}, logic.defined(power))]
    goals = []
    for sign in (1, -1):
        size = sign**n * power  # |x|ⁿ, if x has that sign
        root = size ** Fraction(1, n)
        goals.append(rest.replacing({x: sign * root}, Literal(size, RELATIONS[">="]), logic.defined(root)))
    return goals


def change(goal: Goal, args: Arguments) -> list[Goal]:
    """Name a formula's value as a new variable, and write an old variable in terms of it."""
    name = f"v{len(goal.names)}"
    x, new, old = args.variable(), args.formula(), args.formula(name)
    there_and_back = graph.replace(old, {variable(name): new})
    _require(
        goal.known.is_defined(new) and goal.known.is_defined(there_and_back), "a formula may be undefined"
    )
    _require(
        Identity(goal.known, args.relations).is_zero(there_and_back - x),
        "the two formulas are not seen to undo each other",
    )
    wider = replace(goal, names=(*goal.names, name))
    return [wider.replacing({x: old}, Literal(variable(name), goal.known.signs(new)))]


def add(goal: Goal, args: Arguments) -> list[Goal]:
    """From g ≤ 0 and m·h ≤ 0 follows g + m·h ≤ 0, and likewise for g < 0."""
    (index, g, relation), (_, other), m = args.inequality(), args.firm_literal(), args.formula()
    products = {a * b for a in goal.known.signs(m) for b in other.signs}
    _require(goal.known.is_defined(m) and 1 not in products, "the multiple is not known to be at most 0")
    total = Literal(g + m * other.node, relation, lax=not goal.known.is_defined(g))
    return [goal.instead(index, total)]


def monotone(goal: Goal, args: Arguments) -> list[Goal]:
    """Moving x to one end of its range keeps g ≤ 0 true, unless g rises somewhere on the way."""
    (_, g, relation), x, direction = args.inequality(), args.variable(), args.whole((-1, 1))
    if (end := goal.ends(x)[direction > 0]) is None:
        raise Rejected("the variable has no end on that side")
    rises = Literal(direction * calculus.derivative(g, x), POSITIVE, lax=True)
    far, on_the_way = goal.ends(x)[direction < 0], [rises]
    if far is not None and 0 not in goal.known.signs(x - far):  # the way leads away from an open end
        on_the_way.append(Literal(direction * (x - far), POSITIVE))
    return [goal.across([x], *on_the_way), goal.across([x], Literal(g, relation)).replacing({x: end})]


def advance(goal: Goal, args: Arguments) -> list[Goal]:
    """If g ≤ 0 somewhere, then it is so where x starts, or g falls on the way."""
    from .advancing import along  # it loads the operators

    return along(goal, args.variable())


def tangent(goal: Goal, args: Arguments) -> list[Goal]:
    """A convex g lies above its tangent plane at a point c, so g ≤ 0 holds of that plane too.

    It is convex on the box of the variables unless, somewhere there, a pivot of its Hessian is not positive.
    """
    (index, g, relation), c = args.inequality(), dict[Node, Node]()
    while args.left or not c:
        x = args.variable()
        c[x], (lo, hi) = args.formula(), goal.ends(x)
        gaps = [gap for gap in (lo and c[x] - lo, hi and hi - c[x]) if gap]
        inside = (
            c[x].fixed
            and goal.known.is_defined(c[x])
            and all(-1 not in goal.known.signs(gap) for gap in gaps)
        )
        _require(inside, "the point is not known to lie in the box")
    gradient = [calculus.derivative(g, x) for x in c]
    rows = [[calculus.derivative(slope, y) for y in list(c)[: i + 1]] for i, slope in enumerate(gradient)]
    pivots = []
    while rows:  # Gaussian elimination on the lower triangle, from its last row up
        *last, pivot = rows.pop()
        rows = [
            [entry - last[i] * last[j] / pivot for j, entry in enumerate(row)] for i, row in enumerate(rows)
        ]
        pivots.append(Literal(pivot, RELATIONS["<="], lax=True))
    value, *slopes = graph.replace_all([g, *gradient], c)
    plane = graph.linear([(1, value), *((1, slope * (x - c[x])) for x, slope in zip(c, slopes, strict=True))])
    return [*(goal.across(list(c), flat) for flat in pivots), goal.instead(index, Literal(plane, relation))]


def expand(goal: Goal, args: Arguments) -> list[Goal]:
    """For t > 0, a literal holds of its formula with the leading term in t divided out."""
    (index, literal), t, length = args.firm_literal(), args.variable(), args.whole(range(1, 41))
    known, names = Knowledge(goal.facts), list(goal.names)  # its own, as it learns of the new variables
    _require(known.signs(t) == POSITIVE, "the variable is not known to be positive")

    def fresh(letter: str) -> Node:
        names.append(f"{letter}{len(names)}")
        return variable(names[-1])

    expansion = Expansion(t, length, Identity(known, args.relations), fresh, goal.edition)
    smaller = Literal(expansion.cofactor(literal.node), literal.signs)
    return [
        replace(goal, names=tuple(names)).having(
            [*goal.facts[:index], smaller, *goal.facts[index + 1 :], *expansion.facts]
        )
    ]


def squares(goal: Goal, args: Arguments) -> list[Goal]:
    """Terms that cannot be negative, one of which is positive, add up to 0."""
    from .squares import contradict  # loaded only for the derivations that have this step

    contradict(goal.known, args.rest(), args.written, args.relations)
    return []


def box(goal: Goal, args: Arguments) -> Region:
    """Some of the literals, each with a sign that it rules out. A tree shows that they never hold together."""
    chosen: list[tuple[Literal, int]] = []
    while args.left or not chosen:
        (_, literal), sign = args.literal(), args.whole((-1, 1))
        _require(sign not in literal.signs, "the fact does not rule out that sign")
        chosen.append((literal, sign))
    limits.at_most(limits.CONSTRAINTS + 1, len(chosen), "literals in a box")
    region = goal.region(chosen)
    limits.at_most(limits.SIDES, region.dimension, "variables in a box")
    return region


STEPS: dict[str, Callable[[Goal, Arguments], list[Goal] | Region]] = {
    rule.__name__: rule
    for rule in (signs, cases, split, define, simplify, factor, solve, change, add, monotone, tangent, expand)
} | {"box": box, "advance": advance, "divisor": divisor, "squares": squares, "unroll": unroll}


def take(goal: Goal, step: Step, relations: Relations) -> list[Goal] | Region:
    name = shape.choice(step[0] if step else None, "a step", *STEPS)
    args = Arguments(goal, step[1:], relations)
    result = STEPS[name](goal, args)
    _require(not args.left, "it has too many arguments")
    return result


def regions(goal: Goal, steps: Sequence[Step], relations: Relations) -> list[Region]:
    """The goal is true if these regions hold. The steps are in preorder: each takes the next open goal."""
    pending, found = [goal], []
    for number, step in enumerate(steps, 1):
        _require(pending, "the derivation goes on after it is complete")
        try:
            result = take(pending.pop(), step, relations)
        except Rejected as error:
            raise Rejected(f"step {number} of the derivation, {quote(step[0])}, fails: {error}") from None
        if isinstance(result, Region):
            found.append(result)
        else:
            pending += reversed(result)
    _require(not pending, "the derivation ends before it is complete")
    return found
