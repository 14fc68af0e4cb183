"""The bounds and the witness that a result shows. Each follows from a statement that is established."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from ..base import numbers
from ..trusted.core import graph, point
from ..trusted.core.graph import Node
from ..trusted.statements.inequality import Extremum, Inequality, OnDomain
from ..trusted.statements.statement import Hints, Statement, number, read_witness
from ..trusted.theories.derivation import derived
from ..trusted.theories.forecast.minimax import Minimax
from ..trusted.theories.forecast.regret import Regret
from .forecast import instance_details

Witness = dict[str, str]


@dataclass(frozen=True)
class Evidence:
    """lower ≤ quantity ≤ upper, as decimals. `details` names the quantity."""

    details: dict[str, Any] = field(default_factory=dict)
    lower: str | None = None
    upper: str | None = None
    witness: Witness | None = None

    def at_least(self, value: Node) -> "Evidence":
        ends = filter(None, (numbers.outward(value, upward=False), self.lower))
        return replace(self, lower=max(ends, key=Fraction, default=None))

    def at_most(self, value: Node) -> "Evidence":
        ends = filter(None, (numbers.outward(value, upward=True), self.upper))
        return replace(self, upper=min(ends, key=Fraction, default=None))

    def shown_by(self, witness: Witness) -> "Evidence":
        return replace(self, witness={name: _tidy(text) for name, text in witness.items()})


def _tidy(text: str) -> str:
    if text.startswith("["):
        return text
    value = read_witness({"x": text}, "x")["x"]
    return numbers.literal(value.data) if value.op == "const" else " ".join(text.split())


def _stated(statement: Statement, quantity: str) -> Evidence:
    found = Evidence({"quantity": quantity})
    for bound in statement.bounds:
        found = found.at_most(bound.value.node) if bound.upper else found.at_least(bound.value.node)
    return found


def _of_regret(statement: Regret, witnesses: Sequence[Witness]) -> Evidence:
    found, from_below = _stated(statement, "regret"), not statement.bounds[0].upper
    if statement.instance:
        witness = statement.instance
    elif statement.free.ends:
        return replace(found, details=found.details | {"witnesses": list(witnesses)})
    elif from_below:
        witness = witnesses[0]
    else:
        return found
    found = replace(found, details=found.details | instance_details(statement, witness))
    return found.at_least(statement.at(witness)[0]).shown_by(witness) if from_below else found


def _at(statement: OnDomain, node: Node, witness: Witness) -> Node:
    """It is no constant if the witness gives a range."""
    return graph.substitute(graph.replace(node, derived.located(statement, witness, Hints()).values), {})


def _rational(statement: Extremum, witness: Witness) -> Witness | None:
    """On a plain box, programs expect a witness to be rational but for the ends of ranges. So an exact point
    that is not gives way to one beside it, if that is admissible too."""
    if any(text.startswith("[") for text in witness.values()):
        return None
    near = dict(witness)
    for name, (lo, hi) in statement.ranges.ends.items():
        if (node := number(witness[name]).node) not in (lo.node, hi.node) and node.op != "const":
            near[name] = numbers.outward(node, False, 25) or witness[name]
    return near if near != witness and all(point.holds(fact) for fact, _ in statement.at(near)[1]) else None


def _of_extremum(statement: Extremum, witnesses: Sequence[Witness]) -> Evidence:
    found = _stated(statement, statement.data["kind"] if statement.spans else "value")
    if not statement.inner:
        return found
    if len(statement.bounds) == 2 and statement.bounds[0].value.node is statement.bounds[1].value.node:
        found = replace(found, details=found.details | {"exact": statement.bounds[0].value.text})
    witness = witnesses[0]
    if statement.plain and (rational := _rational(statement, witness)):
        found, witness = replace(found, details=found.details | {"exact_at": witness}), rational
    if (value := _at(statement, statement.formula, witness)).fixed:
        found = found.at_least(value) if statement.data["kind"] == "maximum" else found.at_most(value)
    return found.shown_by(witness)


def _of_true_claim(statement: Inequality) -> Evidence:
    """If all that varies is one formula between constants, those constants."""
    found = Evidence({"quantity": "value"})
    if statement.links and len({side for side in statement.sides if not side.fixed}) == 1:
        for small, large in zip(statement.sides[::2], statement.sides[1::2], strict=True):
            if small.fixed and not large.fixed:
                found = found.at_least(graph.substitute(small, {}))
            elif large.fixed and not small.fixed:
                found = found.at_most(graph.substitute(large, {}))
    return found


def _of_false_claim(statement: Inequality, witness: Witness) -> Evidence:
    """For one comparison, the value at the witness: of the side that varies, or of small − large."""
    found = Evidence({"quantity": "value"}).shown_by(witness)
    if len(statement.links) != 1:
        return found
    small, large = statement.sides
    from_above = small.fixed and not large.fixed
    value = _at(statement, large if from_above else small if large.fixed else small - large, witness)
    if not value.fixed:
        return found
    return found.at_most(value) if from_above else found.at_least(value)


def evidence(statement: Statement, witnesses: Sequence[Witness]) -> Evidence:
    match statement:
        case Regret():
            return _of_regret(statement, witnesses)
        case Minimax():
            return _stated(statement, "regret")
        case Extremum():
            return _of_extremum(statement, witnesses)
        case Inequality():
            return _of_true_claim(statement) if statement.holds else _of_false_claim(statement, witnesses[0])
    raise TypeError(f"no evidence is known for a {type(statement).__name__}")
