"""Ties that derivatives settle: a convex formula lies above its tangent, and a monotone one is extreme on a face."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

from flint import arb_mat, ctx

from ...trusted.core import graph
from ...trusted.core.graph import Node, lift
from ...trusted.core.interval import ZERO, ball
from ...trusted.core.logic import Literal
from ...trusted.theories import calculus
from ...trusted.theories.derivation.goal import variables_in
from . import recognise
from .algebra import factored, transcendental
from .closeup import Closeup, place
from .state import Proof, Spent, State, Stuck
from .survey import generic
from .text import write

SAMPLES = 24


def by_convexity(near: Closeup) -> Proof | None:
    spot, (_, literal, sign) = near.spot, near.survey.chosen[0]
    variables = near.survey.variables
    if len(variables) < 2 or near.essential != variables or not spot.exact.keys() >= {*variables}:
        return None
    g, at = sign * literal.node, {x: spot.exact[x] for x in variables}
    added: list[tuple[Literal, Node]] = []  # a constraint, with its Lagrange multiplier
    for node in near.active_constraints[:1]:
        slopes = [graph.replace_all([calculus.derivative(f, x) for f in (g, node)], at) for x in variables]
        inner = [pair for x, pair in zip(variables, slopes, strict=True) if at[x] not in near.survey.ends[x]]
        if pair := max(inner, key=lambda pair: abs(recognise.value(pair[1]) or Fraction(0)), default=None):
            multiplier = near.prover.identity(near.state, g).shorter(-pair[0] / pair[1])
            added = [(next(own for _, own, _ in near.survey.chosen if own.node is node), multiplier)]
    if not _is_convex(near, graph.linear([(1, g), *((1, m * own.node) for own, m in added)]), at):
        return None
    centre = [text for x in variables for text in (x.data, write(at[x]))]

    def flatten(state: State, index: int) -> Proof:
        pivots = [lambda own: near.prover.quickly(replace(own, relaxed=True))] * len(variables)
        return near.prover.apply(
            state, ["tangent", index, *centre], *pivots, lambda own: [replace(own, relaxed=True)]
        )

    def inner_part(state: State) -> Proof:
        index = place(state, literal)
        for constraint, m in added:
            return near.prover.apply(
                state, ["add", index, place(state, constraint), write(m)], partial(flatten, index=index)
            )
        return flatten(state, index)

    for bits in (1, 2, 3, 4, 5, 6, 8, 10, 14):
        try:
            return near.within(near.state, variables, bits, inner_part)
        except Spent:
            raise
        except Stuck:
            continue
    return None


def _is_convex(near: Closeup, g: Node, at: dict[Node, Node]) -> bool:
    """Strictly, at that point; and with a tangent plane that is level in each variable not at an end."""
    gradient = [calculus.derivative(g, x) for x in at]
    slopes = [recognise.value(slope, 100) for slope in graph.replace_all(gradient, at)]
    if any(
        s is None or (abs(s) > 1e-20 and at[x] not in near.survey.ends[x])
        for x, s in zip(at, slopes, strict=True)
    ):
        return False
    rows = [graph.replace_all([calculus.derivative(slope, y) for y in at], at) for slope in gradient]
    hessian = [[recognise.value(entry, 100) for entry in row] for row in rows]
    if any(entry is None for row in hessian for entry in row):
        return False
    with ctx.workprec(200):
        minors = (
            arb_mat([[ball(e or 0) for e in row[:n]] for row in hessian[:n]]) for n in range(1, len(at) + 1)
        )
        return all(minor.det() > 1e-20 for minor in minors)


def by_monotonicity(near: Closeup) -> Proof | None:
    _, literal, sign = near.survey.chosen[0]
    if len(near.essential) < 2 or len(literal.signs - {0}) != 1 or near.spot.infinite:
        return None
    for x in near.essential:
        if (
            x in variables_in(*near.active_constraints)
            or (end := near.spot.exact.get(x)) is None
            or end not in near.survey.ends[x]
        ):
            continue
        direction = 1 if end is near.survey.ends[x][1] else -1
        gain = near.survey.around(
            -sign * direction * calculus.derivative(literal.node, x), near.spot, loosely=True
        )
        if gain.definedness or not gain.lo > ZERO:
            continue

        def inner(state: State, x: Node = x, end: Node = end, direction: int = direction) -> Proof:
            index = place(state, literal)
            along = partial(lambda own: near.prover.quickly(replace(own, relaxed=True)))
            return near.prover.apply(
                state,
                ["monotone", index, x.data, direction],
                along,
                lambda own: [replace(own.moved({x: end}), relaxed=True)],
            )

        for bits in (None, 2, 4, 8):
            with suppress(Stuck):
                return (
                    inner(near.state)
                    if bits is None
                    else near.within(near.state, near.essential, bits, inner)
                )
    return None


def by_differentiating(near: Closeup) -> Proof | None:
    """Where a derivative is algebraic and seems to have one sign throughout, prove that, and go to the face."""
    survey, (index, literal, sign) = near.survey, near.survey.chosen[0]
    if (
        len(survey.variables) < 2
        or len(literal.signs - {0}) != 1
        or near.state.relaxed
        or not transcendental(literal.node)
    ):
        return None
    for x in survey.variables:
        slope = sign * calculus.derivative(literal.node, x)
        if transcendental(slope) and transcendental(factored(near.prover, near.state, slope).rest):
            continue
        values = []
        for trial in range(SAMPLES):
            ts = [generic(i, trial) ** (1 + trial % 3 * 2) for i in range(len(survey.variables))]
            at = {
                y: lift(survey.value(y, 1 - t if trial >> i & 1 else t))
                for i, (y, t) in enumerate(zip(survey.variables, ts, strict=True))
            }
            values.append(recognise.value(graph.replace(slope, at), 60))
        for direction, end in zip((-1, 1), survey.ends[x], strict=True):
            if end is None or any(value is None or direction * value > 0 for value in values):
                continue
            state = replace(near.state, closeups=near.state.closeups + 1)
            try:
                face = partial(
                    lambda to, own: near.prover.solve(replace(own.moved(to), relaxed=True)), {x: end}
                )
                return near.prover.apply(
                    state,
                    ["monotone", index, x.data, direction],
                    lambda own: near.prover.solve(replace(own, relaxed=True)),
                    face,
                )
            except Spent:
                raise
            except Stuck:
                continue
    return None
