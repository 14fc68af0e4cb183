"""Constants: formulas with no variable left."""

from collections.abc import Iterator

from flint import ctx

from .. import limits
from . import graph
from .enclose import Encloser
from .forms import TOTAL, VOID, Enclosure
from .graph import Node
from .interval import ZERO
from .region import Box, Condition


def on_box(node: Node, box: Box) -> Enclosure:
    """At the working precision."""
    nodes = Encloser(graph.walk(node))
    nodes.move(box)
    return nodes[node]


def enclosure(node: Node, dimension: int = 0) -> Enclosure:
    """On the whole unit box."""
    return on_box(node, (1,) * dimension)


def ladder(node: Node, dimension: int = 0) -> Iterator[tuple[int, Enclosure]]:
    """Enclosures at ever higher precision, up to the limit. An operator's work is limited too, so with
    one the rungs are closer, and they end when an enclosure is no narrower than the last."""
    costly = any(part.op in graph.OPERATORS for part in graph.walk(node))
    precision, last = 64, None
    while precision <= limits.PRECISION:
        with ctx.workprec(precision):
            z = enclosure(node, dimension)
        yield precision, z
        if costly and precision > 128 and last is not None and not z.rad < last.rad:
            return
        precision, last = precision * (2 if costly else 4), z


def enclosures(node: Node, dimension: int = 0) -> Iterator[Enclosure]:
    return (z for _, z in ladder(node, dimension))


def holds(condition: Condition) -> bool:
    """True only if it certainly does."""
    for z in enclosures(condition.node):
        if z.definedness == TOTAL and (z.hi < ZERO or (z.hi == ZERO and not condition.strict)):
            return True
        if z.definedness == VOID or z.lo > ZERO:
            break
    return False


def defined(node: Node) -> Condition:
    return Condition(graph.zero_if_defined(node))


def at_most(a: Node, b: Node) -> bool:
    return a is b or holds(Condition(a - b))
