"""Changes of variable that make a line or a curve of ties parallel to an axis, or that tame a logarithm."""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import combinations

from ...trusted.core import graph
from ...trusted.core.graph import Node, lift
from ...trusted.functions import apply
from ...trusted.theories import calculus
from ...trusted.theories.derivation.goal import variables_in
from . import recognise
from .algebra import THREE_WAYS, zero_sets
from .closeup import Closeup, change
from .expanding import MOST_BLOWN_UP, Expander
from .state import Proof, State, later
from .survey import generic
from .text import write


def by_scaling(near: Closeup) -> Proof | None:
    """If each literal is homogeneous, the ratios of the variables are all that matters."""
    variables = near.survey.variables
    if (
        len(variables) < 2
        or len(variables) > MOST_BLOWN_UP
        or any(near.survey.ends[x][0] is not lift(0) for x in variables)
    ):
        return None
    for _, literal, _ in near.survey.chosen:
        ratios = []
        for trial in (0, 1):
            at = [{x: lift(k * generic(i, trial)) for i, x in enumerate(variables)} for k in (1, 2)]
            before, after = (recognise.value(graph.replace(literal.node, values), 100) for values in at)
            if not before or not after:
                return None
            ratios.append(after / before)
        if abs(ratios[0] - ratios[1]) > 1e-20:
            return None
    return Expander(near).blown_up(replace(near.state, closeups=near.state.closeups + 1), list(variables))


def along_line(near: Closeup) -> Proof | None:
    survey, values = near.survey, near.spot.values
    for y, x in combinations(near.essential, 2):
        slopes = [Fraction(k) for k in ("1", "-1", "2", "1/2", "-2", "-1/2", "3", "1/3")]
        lines = [(k, values[x] - k * values[y]) for k in slopes]
        if x in near.spot.infinite or y in near.spot.infinite:
            lines = [(k, Fraction(0)) for k in slopes]
        elif ns := recognise.relation([Fraction(1), values[y], values[x]], Fraction(1, 2**40)):
            lines.insert(0, (Fraction(-ns[1], ns[2]), Fraction(-ns[0], ns[2])))
        for k, c in lines:
            c = c.limit_denominator(1000)
            trials = [{y: v, x: k * v + c} for n in range(6) if (v := survey.value(y, generic(0, n)))]
            trials = [at for at in trials if 0 < survey.coordinate(x, at[x]) < 1][:2]
            if k and trials and all(near.tight(near.moved(at)) for at in trials):
                return _straightened(near, x, k * y + c)
    return None


def along_curve(near: Closeup) -> Proof | None:
    """Ties fill a curve on which a derivative is 0; or the tie lies on the boundary of a constraint."""
    survey, objective = near.survey, near.survey.chosen[0][1].node
    if len(near.essential) < 2 or len(graph.walk(objective)) > 200:
        return None
    for y in near.essential:
        for x, curve in zero_sets(near.prover, near.state, calculus.derivative(objective, y)):
            if x in near.essential and not curve.fixed and _is_tight_along(near, x, curve):
                return _straightened(near, x, curve)
    for node in near.active_constraints:
        for x, edge in zero_sets(near.prover, near.state, node):
            inner = x in near.essential and x not in near.spot.infinite
            if inner and 1e-9 < survey.coordinate(x, near.spot.values[x]) < 1 - 1e-9:
                return _straightened(near, x, edge)
    return None


def _is_tight_along(near: Closeup, x: Node, curve: Node) -> bool:
    others, trials = variables_in(curve), []
    for n in range(8):
        at = {y: near.survey.value(y, generic(i, n)) for i, y in enumerate(others)}
        value = recognise.value(graph.replace(curve, {y: lift(v) for y, v in at.items()}))
        if value is not None and 0 < near.survey.coordinate(x, value) < 1:
            trials.append(at | {x: value})
    return bool(trials) and all(near.tight(near.moved(at)) for at in trials[:2])


def _straightened(near: Closeup, x: Node, line: Node) -> Proof | None:
    """On each side of x = line, take the part of the way from there to the end of x's range as a variable."""
    if (key := ("line", x, line)) in near.state.tried:
        return None

    def side(end: Node | None, state: State) -> Proof:
        known = state.goal.known
        if end is not None and known.is_defined(line) and 0 not in known.signs(end - line):
            return change(
                near.prover,
                state,
                x,
                (x - line) / (end - line),
                lambda w: line + (end - line) * w,
                lambda own, _: [own],
            )
        return change(near.prover, state, x, x - line, lambda t: line + t, lambda own, _: [own])

    lo, hi = near.survey.ends[x]
    state = replace(near.state.having_tried(key), closeups=near.state.closeups + 1)
    return near.prover.apply(
        state, ["split", write(x - line), *THREE_WAYS], partial(side, lo), later, partial(side, hi)
    )


def by_logarithm(near: Closeup) -> Proof | None:
    """An expansion has no term for a logarithm's logarithm or root. With u = ±log x, those are log u and a root of u."""
    if len(near.essential) != 1 or not near.survey.chosen:
        return None
    (x,) = near.essential
    side = 1 if near.spot.infinite.get(x) == 1 else -1 if near.spot.exact.get(x) is lift(0) else 0
    parts = graph.walk(*(literal.node for _, literal, _ in near.survey.chosen))
    nested = any(
        node.op in ("log", "pow", "power")
        and any(a.op == "log" and not a.fixed for a in graph.walk(*node.args))
        for node in parts
    )
    if (
        not side
        or not nested
        or near.survey.bisection.costly
        or (key := "logarithmic scale") in near.state.tried
    ):
        return None

    def changed(state: State) -> Proof:
        new = side * apply("log", x)
        return change(
            near.prover,
            state,
            x,
            new,
            lambda u: apply("exp", side * u),
            lambda own, _: near.prover.solve(own),
        )

    return near.within(
        replace(near.state.having_tried(key), closeups=near.state.closeups + 1), [x], 4, changed
    )
