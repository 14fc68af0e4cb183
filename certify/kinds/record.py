"""The record of a kind of statement, and the evidence that a result shows."""

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple

from ..base import numbers
from ..base.result import Result
from ..trusted import limits
from ..trusted.core.graph import Node
from ..trusted.statements.statement import Statement, read_witness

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
    if text.startswith("[") or len(text) > limits.DIGITS:
        return text
    if re.fullmatch(r"-?[0-9]+(/[1-9][0-9]*)?", text):  # a programme has these by the thousand
        return numbers.literal(Fraction(text))
    value = read_witness({"x": text}, "x")["x"]
    return numbers.literal(value.data) if value.op == "const" else " ".join(text.split())


def stated(statement: Statement, quantity: str) -> Evidence:
    found = Evidence({"quantity": quantity})
    for bound in statement.bounds:
        found = found.at_most(bound.value.node) if bound.upper else found.at_least(bound.value.node)
    return found


class Kind(NamedTuple):
    """The first argument of each function is a statement of this kind."""

    implies: Callable[[Any, Statement], bool]  # true only if the other is the same, or plainly weaker
    topics: Callable[[Any], list[Hashable]]  # it implies only what shares one; the first tells the most
    evidence: Callable[[Any, Sequence[Witness]], Evidence]  # what follows, once it is established
    # The result for a stronger statement, without what is true of that one's quantity alone.
    weakened: Callable[[Any, Statement, Result], Result] = lambda asked, stored, result: result
    # If the other statement is about one member of a family that this one is about: that member's parameters,
    # and this statement for it alone.
    member: Callable[[Any, Statement], tuple[dict[str, str], dict[str, Any]] | None] = lambda family, other: (
        None
    )
    warning: Callable[[Any], str] = lambda statement: ""
    is_least: bool = False  # its quantity is an infimum, so a witness bounds that from above
    # The search is named here and not imported, so that a check loads none of it.
    search: str = ""  # from a statement, a `Run` and `whole_box` to an outcome
    subject: str = ""  # the class that gives a search by trees its regions and its witnesses
