"""Guesses at the exact point where an extremum is reached."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from ...trusted.core import graph
from ...trusted.core.graph import Node, lift
from ...trusted.functions import apply
from ...trusted.statements.inequality import Extremum
from ...trusted.statements.statement import number
from ...trusted.theories import calculus
from ..bisection import is_costly
from . import recognise
from .algebra import UNFIT
from .witnesses import Witness, newton

MOST_VARIABLES = 4
LARGEST = 200  # nodes of a formula


def points(statement: Extremum, witness: Witness) -> Iterator[dict[str, Node]]:
    """A stationary point that is recognised by its digits comes first, as that is no accident."""
    with suppress(*UNFIT):
        simple = {name: _simple(text, statement, name) for name, text in witness.items()}
        with suppress(*UNFIT):
            yield from _stationary(statement, witness, simple)
        yield simple


def _stationary(statement: Extremum, witness: Witness, simple: dict[str, Node]) -> Iterator[dict[str, Node]]:
    """The variables that lie at no end of their range move to where the gradient is 0."""
    start = {name: recognise.value(number(text).node) or Fraction(0) for name, text in witness.items()}
    held = {}
    for name, x in simple.items():
        span = statement.spans[name]
        at_end = any(end and end.node is x for end in (span.lo, span.hi))
        if name in statement.integers or (at_end and abs((recognise.value(x) or 0) - start[name]) < 1e-4):
            held[graph.symbol(name)] = x
    values = {graph.symbol(name): x for name, x in start.items() if graph.symbol(name) not in held}
    formula = graph.replace(statement.formula, held)
    nodes = [node for node in graph.walk(formula) if node.op != "name"]
    if not 0 < len(values) <= MOST_VARIABLES or len(nodes) > LARGEST or any(map(is_costly, nodes)):
        return
    gradient = [calculus.derivative(formula, x) for x in values]
    hessian = [[calculus.derivative(slope, x) for x in values] for slope in gradient]
    if newton(gradient, hessian, list(values), values):
        forms = {
            x.data: next(recognise.closed_forms(v, Fraction(1, 2**120)), None) for x, v in values.items()
        }
        if None not in forms.values():
            yield {name: forms.get(name) or x for name, x in simple.items()}


def _simple(text: str, statement: Extremum, name: str) -> Node:
    """A simple constant within about 1e-4 of a witness's value."""
    node = number(text).node
    if node.op != "const" or node.data.denominator <= 100:
        return node
    x, span = node.data, statement.spans[name]
    ends = [end.node for end in (span.lo, span.hi) if end and end.node.fixed]
    guesses = [
        *ends,
        lift(x.limit_denominator(60)),
        lift((x / Fraction(355, 113)).limit_denominator(12)) * recognise.PI,
    ]
    guesses += [
        (1 if x > 0 else -1) * lift((x * x).limit_denominator(30)) ** recognise.HALF,
        apply("exp", lift(1)),
        apply("exp", lift(-1)),
    ]
    return min(guesses, key=lambda guess: abs((recognise.value(guess) or 0) - x))
