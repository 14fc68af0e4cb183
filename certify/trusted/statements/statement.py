"""What every kind of statement has in common (docs/certificates.md)."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple

from .. import limits, shape
from ..core import graph, point
from ..core.graph import Node
from ..core.region import Condition, Region
from ..language.scope import Scope
from ..language.syntax import declaration
from ..limits import InputError, Rejected, quote


@dataclass(frozen=True)
class Hints:
    """All of a proof but its trees. Nothing here is believed."""

    encoding: str = "none"
    symmetries: Sequence[str] = ()
    witnesses: Sequence[dict[str, str]] = ()
    mixture: Any = None
    steps: Sequence[Sequence[object]] = ()  # of a derivation
    logarithms: Sequence[Sequence[int]] = ()  # relations for the zero test to try
    cases: int = 0  # how many points a finite domain has
    refutations: Sequence[object] = ()  # of the cases of a programme


@dataclass
class Obligations:
    """A statement is true if each fact holds, each region's objective holds on it, and each case is proved."""

    facts: list[tuple[Condition, str]] = field(default_factory=list)  # each with what its failure means
    regions: list[Region] = field(default_factory=list)
    lemmas: list[str] = field(default_factory=list)
    cases: range = range(0)
    prove_cases: Callable[[range], None] | None = None  # it raises Rejected unless it proves them all


class Number(NamedTuple):
    node: Node
    text: str
    lemmas: tuple[str, ...] = ()  # on which its value rests


def number(text: str, scope: Scope | None = None) -> Number:
    scope = scope or Scope()
    node = scope.constant(text)
    if not point.holds(point.defined(node)):
        raise InputError(f"{quote(text)} is undefined, or too large")
    return Number(node, scope.formula(text).text, tuple(scope.lemmas))


def as_read(constant: Number, scope: Scope | None = None) -> Node:
    """With its powers not expanded, as a derivation needs them: an expanded 0^b has an infinite part."""
    return (scope or Scope()).formula(constant.text).node


class Bound(NamedTuple):
    """quantity < value, quantity <= value, and so on."""

    relation: str
    value: Number

    @property
    def upper(self) -> bool:
        return self.relation[0] == "<"

    def condition(self, quantity: Node) -> Condition:
        excess = quantity - self.value.node
        return Condition(excess if self.upper else -excess, "=" not in self.relation)


def read_bounds(value: object, scope: Scope | None = None) -> list[Bound]:
    fields = shape.texts(shape.record(value, "bounds", "", "> >= < <="), "bounds")
    for text in fields.values():
        (scope or Scope()).refuse_own_names(text)
    bounds = [Bound(relation, number(fields[relation])) for relation in sorted(fields, reverse=True)]
    if not bounds or len({bound.upper for bound in bounds}) < len(bounds):
        raise InputError("bounds must hold a lower bound, an upper bound, or one of each")
    return bounds


def between(quantity: str, bounds: Sequence[Bound]) -> str:
    *lower, last = bounds
    before = "".join(f"{b.value.text} {b.relation.replace('>', '<')} " for b in lower)
    return f"{before}{quantity} {last.relation} {last.value.text}"


def variable_names(value: object) -> dict[str, tuple[str, str]]:
    ranges = {}
    for name, ends in shape.typed(value, dict, "the variables").items():
        if declaration(name) in ranges or len(shape.listed(ends, str, f"the ends of {quote(name)}", 2)) != 2:
            raise InputError(f"{quote(name)} needs exactly one range, with two ends")
        ranges[declaration(name)] = (ends[0], ends[1])
        limits.at_most(limits.VARIABLES, len(ranges), "variables")
    return ranges


class Ranges:
    """Closed ranges of variables. In order of name, each that is not one point has a coordinate."""

    def __init__(self, texts: dict[str, tuple[str, str]], scope: Scope) -> None:
        self.ends = {name: (number(lo, scope), number(hi, scope)) for name, (lo, hi) in texts.items()}
        self.values: dict[Node, Node] = {}
        index = count()
        for name, (lo, hi) in sorted(self.ends.items(), key=lambda item: item[0]):
            if not point.at_most(lo.node, hi.node):
                raise InputError(f"the range of {name} is empty: {lo.text} is not at most {hi.text}")
            width = (
                graph.lift(0) if lo.node is hi.node else (hi.node - lo.node) * graph.coordinate(next(index))
            )
            self.values[graph.symbol(name)] = lo.node + width
        self.dimension = next(index)

    def __str__(self) -> str:
        return ", ".join(f"{name} in [{lo.text}, {hi.text}]" for name, (lo, hi) in self.ends.items())


def read_witness(witness: dict[str, str], names: str) -> dict[str, Node]:
    return {name: number(text).node for name, text in shape.record(witness, "a witness", names).items()}


def one_witness(hints: Hints) -> dict[str, str]:
    if len(hints.witnesses) != 1:
        raise Rejected("the statement needs exactly one witness")
    return hints.witnesses[0]


def definitions(scope: Scope) -> str:
    """The named sub-formulas, parameters and functions, for a statement's text."""
    named = [f"{name} = {scope.known[name].text}" for name in scope.named]
    named += [f"{name}({', '.join(f.parameters)}) = {f.body.text}" for name, f in scope.functions.items()]
    named += scope.finite.texts() if scope.finite else []
    return ", with " + ", ".join(named) if named else ""


class Statement(ABC):
    """Built from its JSON form alone, which `data` keeps."""

    data: dict[str, Any]
    bounds: Sequence[Bound] = ()

    @abstractmethod
    def __str__(self) -> str: ...

    @abstractmethod
    def obligations(self, hints: Hints) -> Obligations: ...
