"""Which operation encloses which kind of node."""

from collections.abc import Callable
from functools import partial

from flint import arb

from ..functions import binormal, function, powers
from . import operations
from .forms import Enclosure, opaque
from .graph import OPERATORS, Node
from .interval import ONE, ball, down, up
from .unary import unary

Operation = Callable[..., Enclosure]
_PLAIN: dict[str, Operation] = {
    "mul": operations.multiply,
    "div": operations.divide,
    "share": operations.share,
    "lerp": operations.lerp,
    "max": operations.maximum,
    "extend": powers.extend,
    "binormcdf": binormal.enclose,
    "pick": operations.pick,
    "either": operations.either,
    "settle": operations.settle,
    "restrict": operations.restrict,
}


def number(value: arb) -> Enclosure:
    return opaque(down(value), up(value))


def operation(node: Node) -> Operation:
    """From the enclosures of the node's arguments to its own. It raises for an unknown operation."""
    known = down(ball(node.lo)), up(ball(node.hi))
    match node.op:
        case "const" | "big" | "pi":
            return partial(number, arb.pi() if node.op == "pi" else ball(node.data))
        case "sum":
            constant, *weights = (ONE if k == 1 else ball(k) for k in node.data)
            return partial(operations.combine, known, constant, weights)
        case "pow" if node.data == 2:
            return operations.square
        case "test":
            return partial(operations.test, node.data)
        case "table":
            from ..theories.forecast.lookup import Lookup  # the model is loaded only for its own kinds

            return Lookup(node.data)
        case op if op in OPERATORS:
            from ..theories.operators.enclose import enclose  # it calls this function for its body

            return partial(enclose, node)
    return _PLAIN.get(node.op) or partial(unary, function(node.op, node.data), known)
