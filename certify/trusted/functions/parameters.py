"""Functions with parameters, such as the order of a Bessel function.

With rational parameters such a function is one of its last argument, and has a record. Until then it is a
`parametric` node, which is enclosed by Arb's balls alone, and has no derivative.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from math import inf
from typing import NamedTuple

from flint import arb

from ..core import graph
from ..core.forms import PARTIAL, TOTAL, Enclosure, number, opaque
from ..core.graph import Node, Operation
from .elementary import MACROS, Macro

LARGEST = 1_000  # of a parameter that gets a record
UNDEFINED = graph.make("div", graph.lift(1), graph.lift(0))


def undefined_at(end: int, x: Node) -> Node:
    """0 elsewhere. A derivative must be undefined at an end of the domain, though its formula may have a value."""
    return graph.zero_if_defined(graph.lift(1) / (x - end))


class Parametric(NamedTuple):
    arguments: tuple[str, ...]
    formula: Callable[..., Node | None]  # from rational parameters and the last argument, if there is one
    value: Callable[..., arb]  # from balls
    inside: Callable[..., bool]  # true only if it is defined on all of those balls


_PARAMETRIC: dict[str, Parametric] = {}


def define(functions: dict[str, Parametric]) -> None:
    _PARAMETRIC.update(functions)
    for name, f in functions.items():
        MACROS[name] = Macro(partial(_call, name), f.arguments, lemma="special-functions")


def _call(name: str, *args: Node) -> Node:
    *parameters, x = args
    formula = None
    if all(p.op == "const" and abs(p.data) <= LARGEST for p in parameters):
        formula = _PARAMETRIC[name].formula(*(Fraction(p.data) for p in parameters), x)
    return formula or graph.make("parametric", *args, data=name)


def _enclose(f: Parametric, *args: Enclosure) -> Enclosure:
    balls = [z.lo.union(z.hi) for z in args]
    if all(z.definedness == TOTAL and not z.unbounded() for z in args) and f.inside(*balls):
        value = f.value(*balls)
        if value.is_finite():
            return number(value)
    return opaque(arb(-inf), arb(inf), PARTIAL)


def _rebuild(node: Node, args: Sequence[Node]) -> Node:
    return _call(node.data, *args)


graph.OPERATIONS["parametric"] = Operation(
    total=lambda node: False, rebuild=_rebuild, enclose=lambda node: partial(_enclose, _PARAMETRIC[node.data])
)
