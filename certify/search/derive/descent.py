"""Ties that first-year calculus settles on the whole domain: take logarithms, and minimise over one variable.

If the derivative in x has one sign on each side of some curve, the formula is least on that curve. That leaves
the derivative's sign, and a goal with one variable fewer. Samples choose the curve; the steps then prove it.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

from ...trusted.core import graph
from ...trusted.core.graph import Node, lift
from ...trusted.core.logic import POSITIVE, RELATIONS, Literal
from ...trusted.functions import apply
from ...trusted.theories import calculus
from ...trusted.theories.derivation.goal import variables_in
from . import recognise
from .algebra import THREE_WAYS, UNFIT, factor_step, transcendental, zero_sets
from .closeup import change, place
from .state import LOGARITHM, Proof, Searcher, Spent, State, Stuck, Way
from .survey import Survey, generic
from .text import write

SAMPLES = 24
NOISE = Fraction(1, 2**50)  # a sample that is smaller counts as 0
LARGEST = 150  # nodes of a formula
MOST_VARIABLES = 4
DEEPEST = 4  # descents, one within the other

Point = dict[Node, Node]


def ways(prover: Searcher, survey: Survey) -> Iterator[Way]:
    """Each is worth a try. It gives a complete proof, or raises Stuck."""
    index, literal, sign = max(survey.chosen, key=lambda entry: len(graph.walk(entry[1].node)))
    nodes, state = [node for node in graph.walk(literal.node) if not node.fixed], survey.state
    has_root = any(node.op == "pow" and node.data.denominator > 1 for node in nodes)
    is_plain = not literal.lax and len(literal.signs - {0}) == 1 and not survey.bisection.costly
    if not (is_plain and len(nodes) <= LARGEST and state.descents < DEEPEST):
        return
    several = 1 < len(survey.variables) <= MOST_VARIABLES and (has_root or transcendental(literal.node))
    state = replace(state, descents=state.descents + 1)
    for node in nodes:  # what stands in the way of the rest
        if several and node.op == "power" and state.goal.known.signs(node.args[0]) == RELATIONS[">="]:
            yield partial(prover.apply, state, ["split", write(node.args[0]), *THREE_WAYS])
            return
        if node.op == "rgamma" and state.goal.known.signs(node.args[0]) == POSITIVE:  # it is written 1/gamma
            yield partial(prover.apply, state, factor_step(index, lift(1), literal.node))
            return
    terms = _exponentials(state, literal.node) if LOGARITHM not in state.tried else []
    by_logarithms = [partial(_by_logarithms, prover, state, literal, *term) for term in terms[:1]]
    constant, weights = graph.terms(literal.node)
    two_terms = sum(map(bool, (constant, *weights.values()))) <= 2
    is_tower = two_terms and any(_is_tower(state, term) for _, term in terms)
    if is_tower:
        yield from by_logarithms
    if several:
        yield from _descents(prover, survey, state, literal, sign)
        yield from () if is_tower else by_logarithms


def first_that_works(ways: Iterator[Way]) -> Proof | None:
    with suppress(*UNFIT):
        for way in ways:
            try:
                return way()
            except Spent:
                raise
            except (Stuck, *UNFIT):
                continue
    return None


# Minimising over one variable.


def _descents(prover: Searcher, survey: Survey, state: State, literal: Literal, sign: int) -> Iterator[Way]:
    """The aim is that g, the literal's formula with that sign, is positive or 0."""
    g, points = sign * literal.node, list(_samples(survey))
    slopes = {x: calculus.derivative(g, x) for x in variables_in(g)}
    order = sorted(
        slopes,
        key=lambda x: (transcendental(slopes[x]), ("descent", x) in state.tried, len(graph.walk(slopes[x]))),
    )
    rises = {x: [_sign(slopes[x], at) for at in points] for x in order}
    constraints = [own for _, own, _ in survey.chosen if own is not literal]
    inside = [i for i, at in enumerate(points) if all(_sign(c.node, at) in c.signs for c in constraints)]

    def holds_on(x: Node, curve: Node) -> bool:
        least = graph.replace(g, {x: curve})
        return all(_sign(least, points[i]) in (0, 1) for i in inside)

    for x in order:
        for direction, end in zip((-1, 1), survey.ends[x], strict=True):
            if end is not None and {*rises[x]} <= {0, -direction} and holds_on(x, end):
                yield partial(_to_end, prover, literal, x, direction, state)
    vanishing = [*(slopes[x] for x in order), *(c.node for c in constraints)]
    for x, curve in dict.fromkeys(_curves(prover, state, vanishing, order)) if len(inside) > 3 else ():
        falls_to_it = all(rises[x][i] in {0, _sign(x - curve, points[i])} - {None} for i in inside)
        if curve not in survey.ends[x] and falls_to_it and holds_on(x, curve):
            yield partial(_to_curve, prover, literal, x, curve, state)


def _samples(survey: Survey) -> Iterator[Point]:
    """Many lie near an end of a range."""
    for trial in range(SAMPLES):
        ts = [generic(i, trial) ** (1 + trial % 3) for i in range(len(survey.variables))]
        yield {
            x: lift(survey.value(x, 1 - t if trial >> i & 1 else t))
            for i, (x, t) in enumerate(zip(survey.variables, ts, strict=True))
        }


def _sign(node: Node, at: Point) -> int | None:
    value = recognise.value(graph.replace(node, at), 60)
    return None if value is None else (value > NOISE) - (value < -NOISE)


def _curves(
    prover: Searcher, state: State, nodes: list[Node], variables: list[Node]
) -> Iterator[tuple[Node, Node]]:
    """Where one of the nodes is 0, where two variables are equal, and where one is 0 or 1."""
    for node in nodes:
        yield from ((x, curve) for x, curve in zero_sets(prover, state, node) if x in variables)
    yield from ((x, other) for x in variables for other in (*variables, lift(0), lift(1)) if other is not x)


def _to_end(prover: Searcher, literal: Literal, x: Node, direction: int, state: State) -> Proof:
    """The state's literal is least at that end of the range of x."""
    end = state.goal.ends(x)[direction > 0]
    if end is None:
        raise Stuck("hard", state)
    state = replace(state, relaxed=True, tried=state.tried - {LOGARITHM} | {("descent", x)})
    step = ["monotone", place(state, literal), x.data, direction]
    return prover.apply(state, step, prover.solve, lambda own: prover.solve(own.moved({x: end})))


def _to_curve(prover: Searcher, literal: Literal, x: Node, curve: Node, state: State) -> Proof:
    """On each side, the new variable is 0 on the curve: the distance from it, or the part of the way to the end."""

    def descend(old: Callable[[Node], Node], own: State, t: Node) -> Proof:
        return _to_end(prover, literal._replace(node=graph.replace(literal.node, {x: old(t)})), t, -1, own)

    def side(direction: int, own: State) -> Proof:
        end, known = own.goal.ends(x)[direction > 0], own.goal.known
        if curve.fixed:
            return _to_end(prover, literal, x, -direction, own)
        unit = lift(direction) if end is None else end - curve
        if known.signs(direction * unit) != POSITIVE:
            step = ["split", write(direction * unit), "<=", ">"]
            return prover.apply(own, step, prover.solve, partial(side, direction))

        def old(t: Node) -> Node:
            return curve + unit * t

        return change(prover, own, x, (x - curve) / unit, old, partial(descend, old))

    if not state.goal.known.is_defined(curve):
        raise Stuck("hard", state)
    step = ["split", write(x - curve), *THREE_WAYS]
    return prover.apply(state, step, partial(side, -1), prover.solve, partial(side, 1))


# Taking logarithms.


def _exponentials(state: State, node: Node) -> list[tuple[Fraction, Node]]:
    """The terms that are positive, and whose logarithm is a simpler formula. The largest comes first."""
    found = [
        (k, term)
        for term, k in graph.terms(node)[1].items()
        if k and state.goal.known.signs(term) == POSITIVE
        if any(part.op in ("exp", "gamma") and not part.fixed for part in _factors(state, term))
    ]
    return sorted(found, key=lambda pair: -len(graph.walk(pair[1])))


def _is_tower(state: State, term: Node) -> bool:
    """Whether it has a factor such as x^x or Γ(x), which grows too fast for an expansion."""
    bases = [base for base in _factors(state, term) if not base.fixed]
    exponents = graph.walk(*(base for base in bases if base.op == "exp"))
    return any(base.op == "gamma" for base in bases) or any(
        part.op in ("log", "xlogx") and not part.fixed for part in exponents
    )


def _factors(state: State, node: Node) -> dict[Node, Fraction]:
    """A positive formula as a product of powers of positive ones."""
    constant, weights = graph.terms(node)
    parts: list[tuple[Node, Fraction]] = []
    if node.op == "sum" and not constant and len(weights) == 1:
        parts = [(part, Fraction(1)) for term, k in weights.items() for part in (term, lift(k))]
    elif node.op in ("mul", "div"):
        parts = [(node.args[0], Fraction(1)), (node.args[1], Fraction(1 if node.op == "mul" else -1))]
    elif node.op == "pow":
        parts = [(node.args[0], node.data)]
    if not parts or any(state.goal.known.signs(part) != POSITIVE for part, _ in parts):
        return {node: Fraction(1)}
    powers: dict[Node, Fraction] = {}
    for part, e in parts:
        for base, n in _factors(state, part).items():
            powers[base] = powers.get(base, Fraction(0)) + e * n
    return powers


def _log(state: State, node: Node) -> Node:
    def of(base: Node) -> Node:
        if base.op == "gamma" and not base.fixed:
            return apply("lgamma", base.args[0])
        return base.args[0] if base.op == "exp" else apply("log", base)

    return graph.linear((e, of(base)) for base, e in _factors(state, node).items() if e)


def _by_logarithms(prover: Searcher, state: State, literal: Literal, k: Fraction, term: Node) -> Proof:
    """The formula is sign·(a − b), with b = |k|·term. Where a > 0, a − b is b·expm1(log a − log b)."""
    sign, b = -1 if k > 0 else 1, abs(k) * term
    constant, weights = graph.terms(literal.node)
    a = sign * (graph.linear((w, part) for part, w in weights.items() if w and part is not term) + constant)
    sides = ("<", ">=") if (0 in literal.signs) == (sign in literal.signs) else ("<=", ">")

    def positive(own: State) -> Proof:
        gap = _log(own, a) - _log(own, b)
        step = factor_step(place(own, literal), sign * b, apply("expm1", gap))
        split = ["split", write(gap), *sides]
        return prover.apply(own.having_tried(LOGARITHM), step, lambda last: prover.apply(last, split))

    def otherwise(own: State) -> Proof:
        return prover.solve(replace(own, descents=DEEPEST))

    if state.goal.known.signs(a) == POSITIVE:
        return positive(state)
    return prover.apply(state, ["split", write(a), "<=", ">"], otherwise, positive)
