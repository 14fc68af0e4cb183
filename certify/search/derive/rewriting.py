"""What a student would do first: square a root, write a sum out or take it by induction, differentiate an integral."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

from ...trusted.core import graph
from ...trusted.core.graph import Node, lift
from ...trusted.core.logic import POSITIVE, Literal
from ...trusted.theories.derivation.goal import variables_in
from .algebra import UNFIT, factor_step
from .closeup import place
from .descent import DEEPEST
from .state import Proof, Searcher, State, Way
from .survey import Survey
from .text import write

FEW = 40  # whole values, which are then taken one by one
HEADS = (4, 32)  # how far from its start an increment may still have the wrong sign


def _below(state: State, key: object) -> State:
    return replace(state.having_tried(key), descents=state.descents + 1)


def squarings(prover: Searcher, survey: Survey) -> Iterator[Way]:
    """For a literal on a + k·r, where r ≥ 0 holds a square root that varies."""
    state = survey.state
    is_shallow = state.descents < DEEPEST
    for _, literal, _ in survey.chosen:
        roots = [
            (k, term)
            for term, k in graph.terms(literal.node)[1].items()
            if k and _has_root(term) and -1 not in state.goal.known.signs(term)
        ]
        if roots and is_shallow and not literal.lax and (key := ("squared", literal.node)) not in state.tried:
            k, root = max(roots, key=lambda pair: len(graph.walk(pair[1])))
            yield partial(_squared, prover, _below(state, key), literal, k, root)


def _has_root(node: Node) -> bool:
    """As a factor."""
    if node.op in ("mul", "div"):
        return any(map(_has_root, node.args))
    return node.op == "pow" and node.data.denominator == 2 and not node.fixed


def _square(node: Node) -> Node:
    match node.op, node.args:
        case "mul", (a, b):
            return _square(a) * _square(b)
        case "div", (a, b):
            return _square(a) / _square(b)
        case "pow", (a,):
            return a ** (2 * Fraction(node.data))
    return node**2


def _squared(prover: Searcher, state: State, literal: Literal, k: Fraction, root: Node) -> Proof:
    """The formula is ±(a − r) with r ≥ 0. Where a > 0, a − r is (a² − r²)/(a + r)."""
    sign = -1 if k > 0 else 1
    constant, weights = graph.terms(literal.node)
    a = sign * (graph.linear((w, term) for term, w in weights.items() if w and term is not root) + constant)

    def positive(own: State) -> Proof:
        factor = lift(sign) / (a + abs(k) * root)
        return prover.apply(own, factor_step(place(own, literal), factor, a**2 - k**2 * _square(root)))

    if state.goal.known.signs(a) == POSITIVE:
        return positive(state)
    return prover.apply(state, ["split", write(a), "<=", ">"], prover.solve, positive)


def by_unrolling(prover: Searcher, state: State) -> Proof | None:
    """The zero test and the expansions see into a sum only when it is written out.

    If its length depends on a whole variable with few values, those are taken one by one.
    """
    goal = state.goal
    sums = [node for node in goal.parts if node.op == "summation"]
    with suppress(*UNFIT):
        if sums and prover.take(state, ["unroll"])[0].goal != goal:
            return prover.apply(state, ["unroll"])
    for x in variables_in(*sums):
        lo, hi = goal.ends(x)
        if x in goal.integers and lo and hi and lo.op == hi.op == "const" and 0 < hi.data - lo.data <= FEW:
            return prover.apply(state, ["split", write(x - (lo.data + hi.data) // 2), "<=", ">"])
    return None


def advances(prover: Searcher, state: State) -> Iterator[Way]:
    """For a variable in the end of a sum or an integral."""

    def afterwards(head: State) -> Proof:
        return [replace(head, descents=state.descents)]

    moving = [
        term
        for _, literal in state.literals
        for term in graph.terms(literal.node)[1]
        if term.op in ("integral", "summation")
    ]
    for x in variables_in(*moving):
        start, end = state.goal.ends(x)
        if start is None or (key := ("advanced", x)) in state.tried:
            continue
        own = _below(state, key)
        yield partial(_advanced, prover, x, own)
        for head in HEADS if end is None else ():
            step = ["split", write(x - start - head), "<=", ">="]
            yield partial(prover.apply, own, step, afterwards, partial(_advanced, prover, x))


def _advanced(prover: Searcher, x: Node, state: State) -> Proof:
    start = state.goal.ends(x)[0]
    assert start is not None
    state = replace(state, relaxed=True)
    on_the_way = [prover.solve] * (len(prover.take(state, ["advance", x.data])) - 1)
    return prover.apply(
        state, ["advance", x.data], lambda own: prover.solve(own.moved({x: start})), *on_the_way
    )
