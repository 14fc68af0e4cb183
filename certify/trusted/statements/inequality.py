"""Statements about any formula: claims that hold at every point, and bounds on a maximum or a minimum."""

from typing import Any

from .. import shape
from ..core import graph, logic, point
from ..core.graph import substitute
from ..core.logic import Literal
from ..core.region import Condition
from ..language.syntax import parse
from ..limits import Rejected
from .domain import DERIVATIONS, DOMAIN_KEYS
from .domain import OnDomain as OnDomain
from .statement import Bound, Hints, Obligations, as_read, between, definitions, one_witness, read_bounds


class Inequality(OnDomain):
    """A claim is defined and true at every point; or, if not `holds`, it is defined and false at some point."""

    def __init__(self, data: dict[str, Any]) -> None:
        super().__init__(shape.record(data, "the statement", "kind claim holds vars", DOMAIN_KEYS))
        claim = shape.typed(data["claim"], str, "the claim")
        self.truth, self.sides, links, self.text = self.scope.claim(claim)
        self.holds = shape.typed(data["holds"], bool, "holds")
        self.links = [Condition(a - b, strict) for a, b, strict in links or ()]  # none, unless it is a chain
        self.goals = self.links if self.holds else []
        self.plain = self.plain and bool(links)
        self.refuse_unclear_domain()

    def __str__(self) -> str:
        if self.spans and not self.holds and (tree := parse(self.text, self.scope.hides)).kind == "not":
            return f"{tree.parts[0].text} for some {self.domain}{definitions(self.scope)}"
        if self.spans or self.restricted:
            verdict = f" for all {self.domain}" if self.holds else f" is false for some {self.domain}"
        else:
            verdict = "" if self.holds else " is false"
        text = self.text if self.holds or isinstance(self.truth, Literal) or self.links else f"({self.text})"
        return f"{text}{verdict}{definitions(self.scope)}"

    def of_graphs(self, hints: Hints) -> Obligations:
        if hints.encoding in DERIVATIONS:
            from ..theories.derivation import derived  # loaded only for the certificates that have one

            if self.holds:
                return derived.obligations(self, hints, self.truth, None)
            return derived.obligations(self, hints, None, logic.false(self.truth))
        if self.holds:
            return self.universal(hints)
        self.require_plain(hints)
        values, facts = self.at(one_witness(hints))
        failures = [Condition(-substitute(node, values), not strict) for node, strict in self.links]
        failure = next(filter(point.holds, failures), failures[0])
        facts.append((failure, "the claim is not shown to fail at the witness"))
        return Obligations(facts, [], list(self.scope.lemmas))


class Extremum(OnDomain):
    """Bounds on the supremum or the infimum of a formula. Trees give the outer one, a witness the inner."""

    def __init__(self, data: dict[str, Any]) -> None:
        super().__init__(shape.record(data, "the statement", "kind formula bounds vars", DOMAIN_KEYS))
        self.formula, self.text = self.scope.formula(shape.typed(data["formula"], str, "the formula"))
        self.bounds, self.sides = read_bounds(data["bounds"], self.scope), [self.formula]
        self.inner = [bound for bound in self.bounds if bound.upper != (data["kind"] == "maximum")]
        self.goals = [bound.condition(self.formula) for bound in self.bounds if bound not in self.inner]
        self.refuse_unclear_domain()

    def meets(self, bound: Bound) -> Literal:
        return Literal(self.formula - as_read(bound.value), logic.RELATIONS[bound.relation])

    def __str__(self) -> str:
        if not (self.spans or self.restricted):
            return f"{between(self.text, self.bounds)}{definitions(self.scope)}"
        name = "supremum" if self.data["kind"] == "maximum" else "infimum"
        quantity = f"the {name} M of {self.text} over {self.domain}"
        if self.leaves_points_out:
            quantity += ", leaving out any point where it is undefined"
        return f"{between('M', self.bounds)}, for {quantity}{definitions(self.scope)}"

    @property
    def leaves_points_out(self) -> bool:
        """A witness says nothing of other points. Only an outer bound shows that the formula is defined there."""
        if self.goals or self.where_defined:
            return False
        anywhere = {graph.symbol(name): graph.make("real", data=name) for name in self.spans}
        return not substitute(self.formula, anywhere | self.ranges.values).total

    def of_graphs(self, hints: Hints) -> Obligations:
        if hints.encoding in DERIVATIONS:
            from ..theories.derivation import derived  # loaded only for the certificates that have one

            if any(goal.strict for goal in self.goals):  # f < c everywhere leaves open that sup f = c
                raise Rejected("a derivation gives no strict bound on a supremum or an infimum")
            outer = next((self.meets(bound) for bound in self.bounds if bound not in self.inner), None)
            return derived.obligations(self, hints, outer, self.meets(self.inner[0]) if self.inner else None)
        todo = self.universal(hints)
        for bound in self.inner:
            values, facts = self.at(one_witness(hints))
            reached = bound.condition(substitute(self.formula, values))
            todo.facts += [*facts, (reached, "the witness falls short")]
        return todo
