"""Square systems of equations. Dividing by what may vanish would make them singular, so they are halved as they are."""

from contextlib import suppress

from ...trusted.core import graph
from ...trusted.core.graph import Node, lift
from ...trusted.core.logic import ZERO_SIGN, Literal
from ...trusted.theories.derivation.goal import variables_in
from ...trusted.theories.derivation.steps import Step
from . import algebra
from .state import Searcher, State

TRIED = "square system"


def equations(state: State) -> list[tuple[int, Literal]]:
    return [(i, own) for i, own in state.literals if own.signs == ZERO_SIGN and not own.node.fixed]


def is_square(state: State) -> bool:
    """As many equations as variables, of which none simply gives a variable's value."""
    found = [own for _, own in equations(state)]
    variables = variables_in(*(own.node for _, own in state.literals))
    if (
        TRIED in state.tried
        or not len(found) == len(variables) > 1
        or state.goal.integers.intersection(variables)
    ):
        return False
    return not any(own.lax or any(n == 1 for _, n in algebra.eliminations(state, own)) for own in found)


def collecting(prover: Searcher, state: State) -> tuple[State, Step] | None:
    """A step that writes an equation by the powers of a variable with an infinite range, so that ∞ − ∞ is avoided."""
    for index, literal in equations(state):
        endless = [x for x in variables_in(literal.node) if None in state.goal.ends(x)]
        if len(endless) == 1 and (TRIED, index) not in state.tried:
            with suppress(*algebra.UNFIT):
                for x, coefficients, below in algebra.polynomials(prover, state, literal.node):
                    if x is endless[0] and below is lift(1):
                        prover.take(
                            state, step := algebra.factor_step(index, below, _horner(x, coefficients))
                        )
                        return state.having_tried((TRIED, index)), step
    return None


def _horner(x: Node, coefficients: list[Node]) -> Node:
    first, *others = coefficients
    return graph.linear([(1, first), (1, x * _horner(x, others))]) if others else first
