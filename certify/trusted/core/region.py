"""What the engine proves: `objective` < 0 at every feasible point of a unit box."""

from collections.abc import Sequence
from typing import NamedTuple

from . import graph, operations
from .graph import Node, Operation, total_arguments

SWITCHES = 12  # the tests after these are decided by intervals alone

# A sub-box, one number a coordinate: 1 is [0, 1], and the halves of k are 2k and 2k + 1.
Box = tuple[int, ...]

# The test a, whose outcome the switch `data` names.
graph.OPERATIONS["case"] = Operation(total_arguments, lambda node: (0, 1))
# The value of a where it is defined, and whatever suits the proof elsewhere.
graph.OPERATIONS["restrict"] = Operation(total_arguments, enclose=lambda _: operations.restrict)


class Condition(NamedTuple):
    """`node` is defined and negative, or else zero where not `strict`."""

    node: Node
    strict: bool = False


class Chart(NamedTuple):
    """A claim that need only hold where it is defined: its `formula`, and each symbol's value on the box."""

    formula: Node
    values: dict[Node, Node]


class Region:
    """The objective must hold at each point where no constraint is defined and violated.

    Each test in the formulas gets a further coordinate, a *switch*. Its lower half takes the points
    that pass the test and its upper half the others, so each half knows the outcome and gains a
    constraint. A point where the test is undefined belongs to both, and stays undefined in both.
    """

    def __init__(
        self,
        dimension: int,
        objective: Condition,
        constraints: Sequence[Condition] = (),
        chart: Chart | None = None,
        most_switches: int = SWITCHES,
    ) -> None:
        self.dimension, self.chart, self.switches = dimension, chart, 0
        self.original = (objective, *constraints)
        image: dict[Node, Node] = {}
        outcomes = []
        for node in graph.walk(*(c.node for c in self.original)):
            args = [image[a] for a in node.args]
            image[node] = node if tuple(args) == node.args else graph.rebuild(node, args)
            if any(_defines(constraint, node) for constraint in constraints):
                image[node] = graph.make("restrict", image[node])
            if node.op == image[node].op == "test" and not node.fixed and self.switches < most_switches:
                image[node] = graph.make("case", image[node], data=dimension + self.switches)
                outcomes.append(Condition(graph.pick(image[node], args[0], -args[0])))
                self.switches += 1
        self.objective, *self.constraints = [Condition(image[n], s) for n, s in self.original] + outcomes
        self.steps = graph.walk(self.objective.node, *(c.node for c in self.constraints))
        self.root: Box = (1,) * (dimension + self.switches)


def _defines(constraint: Condition, node: Node) -> bool:
    """Whether the node is defined wherever the constraint holds, as √a is where a ≥ 0."""
    if node.total or node.op not in ("pow", "log", "xlogx", "div") or not all(a.total for a in node.args):
        return False
    factor = graph.ratio(node.args[-1], constraint.node)
    return factor is not None and factor < 0 and (constraint.strict or node.op == "pow")


def halves(box: Box, side: int) -> tuple[Box, Box]:
    before, k, after = box[:side], 2 * box[side], box[side + 1 :]
    return (*before, k, *after), (*before, k + 1, *after)


def restrict(condition: Condition, undefined: int) -> Condition:
    """The condition, taken to hold (−1) or to fail (+1) where its formula is undefined."""
    if condition.node.total:
        return condition
    return Condition(-undefined * graph.make("restrict", -undefined * condition.node), condition.strict)
