"""A goal on the way to a derivation, and the ways in which its search can end."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, Protocol

from ...trusted.core import graph
from ...trusted.core.graph import Node
from ...trusted.core.logic import Literal
from ...trusted.theories.derivation.goal import Goal, bounded_variable
from ...trusted.theories.derivation.identity import Identity
from ...trusted.theories.derivation.knowledge import Knowledge
from ...trusted.theories.derivation.steps import Step

Values = dict[Node, Fraction]
LOGARITHM = "logarithm"  # among what is tried: a literal on expm1(h) only repeats one on h


@dataclass(frozen=True)
class State:
    """`back` gives the user's variables in terms of the goal's. `tried` is what must not be tried again below."""

    goal: Goal
    back: Mapping[str, Node]
    depth: int = 0
    closeups: int = 0  # how many ties lie above
    descents: int = 0  # how many of those in descent.py
    relaxed: bool = False  # whether the goal may be false although the statement is true
    tried: frozenset[object] = field(default_factory=frozenset)

    def moved(self, values: Mapping[Node, Node]) -> "State":
        return replace(
            self, back=dict(zip(self.back, graph.replace_all([*self.back.values()], values), strict=True))
        )

    def having_tried(self, *keys: object) -> "State":
        return replace(self, tried=self.tried.union(keys))

    @property
    def literals(self) -> list[tuple[int, Literal]]:
        """With their places among the facts. Bounds on one variable are left out."""
        return [
            (i, fact)
            for i, fact in enumerate(self.goal.facts)
            if isinstance(fact, Literal) and not bounded_variable(fact)
            if not (fact.node.op == "expm1" and LOGARITHM in self.tried)
        ]

    @cached_property
    def telling(self) -> list[tuple[int, Literal]]:
        """Those of the literals that do not plainly follow from the ranges."""
        ranges = Knowledge(fact for fact in self.goal.facts if bounded_variable(fact))
        return [(i, own) for i, own in self.literals if own.lax or not ranges.signs(own.node) <= own.signs]


def is_unknown(variable: Node) -> bool:
    """Whether an expansion made it, for a remainder or a scale."""
    return bool(variable.data[0] in "us")


class Line(NamedTuple):
    step: Step
    tree: bytes | None = None


Proof = list[Line | State]  # a State stands for a part that is still to be found
Continuation = Callable[[State], Proof]
Way = Callable[[], Proof]  # something to try, which raises Stuck if it fails


class Spot(NamedTuple):
    """A point of a goal. A variable at ±∞ is in `infinite`; one whose exact value is known is in `exact`."""

    values: Values
    exact: dict[Node, Node]
    infinite: dict[Node, int]


class Found(Exception):
    """A witness against the statement."""

    def __init__(self, witness: dict[str, str]) -> None:
        self.witness = witness


class Stuck(Exception):
    """`kind` is "feasible" (the facts seem to hold there), "undefined", "tie", "singular" or "hard"."""

    def __init__(self, kind: str, state: State, spot: Spot | None = None, detail: str = "") -> None:
        self.kind, self.state, self.spot, self.detail = kind, state, spot, detail


class Spent(Stuck):
    """The work allowed for ties has run out, so that nothing more is tried."""


class Searcher(Protocol):
    """What a tactic may ask of the prover."""

    def solve(self, state: State) -> Proof: ...

    def take(self, state: State, step: Step) -> list[State]: ...

    def apply(self, state: State, step: Step, *then: Continuation) -> Proof: ...

    def quickly(self, state: State) -> Proof: ...

    def identity(self, state: State, node: Node) -> Identity: ...

    def probe_exactly(self, state: State, values: Values) -> None: ...


def later(state: State) -> Proof:
    return [state]
