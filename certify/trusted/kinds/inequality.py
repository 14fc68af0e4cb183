"""Statements about any formula on a box: inequalities, and bounds on a maximum or a minimum."""

from collections.abc import Sequence
from typing import Any

from .. import graph, limits, point, shape
from ..graph import Node, substitute
from ..limits import Rejected
from ..region import Chart, Condition, Region, restrict
from ..statement import (
    Bound,
    Hints,
    Number,
    Obligations,
    Ranges,
    Statement,
    between,
    definitions,
    one_witness,
    read_bounds,
    read_witness,
    variable_names,
)
from ..syntax import Scope

DOMAIN_KEYS = "let where where_defined"


class OnDomain(Statement):
    """`sides` are the formulas that must be defined, and `goals` the conditions claimed at every point."""

    sides: Sequence[Node]
    goals: Sequence[Condition]

    def __init__(self, data: dict[str, Any]) -> None:
        self.data, names = data, variable_names(data["vars"])
        self.scope = Scope(tuple(names), shape.texts(data.get("let", {}), "let"))
        self.ranges = Ranges(names, self.scope)
        self.where_defined = shape.typed(data.get("where_defined", False), bool, "where_defined")
        claims = [
            self.scope.claim(c) for c in shape.listed(data.get("where", []), str, "where", limits.CONSTRAINTS)
        ]
        self.constraints = [Condition(a - b, strict) for links, _ in claims for a, b, strict in links]
        limits.at_most(limits.CONSTRAINTS, len(self.constraints), "constraints")
        self.restricted = self.where_defined or bool(claims)
        provisos = [text for _, text in claims] + ["the formulas are defined"] * self.where_defined
        self.domain = f"{self.ranges}{' such that ' * self.restricted}{' and '.join(provisos)}" or "points"

    def at(self, witness: dict[str, str]) -> tuple[dict[Node, Node], list[tuple[Condition, str]]]:
        """The witness's values, and the facts that put it in the domain."""
        read = read_witness(witness, " ".join(self.ranges.ends))
        values, facts = {graph.symbol(name): x for name, x in read.items()}, []
        for name, (lo, hi) in self.ranges.ends.items():
            gaps = [a - b for a, b in ((lo.node, read[name]), (read[name], hi.node)) if a is not b]
            facts += [(Condition(gap), f"the witness is outside the range of {name}") for gap in gaps]
        for node, strict in self.constraints:
            facts.append((Condition(substitute(node, values), strict), "the witness breaks a constraint"))
        facts += [
            (point.defined(substitute(side, values)), "a formula is undefined at the witness")
            for side in self.sides
        ]
        return values, facts

    def region(self, goal: Condition) -> Region:
        values, chart = self.ranges.values, None
        constraints = [Condition(substitute(node, values), strict) for node, strict in self.constraints]
        objective = Condition(substitute(goal.node, values), goal.strict)
        if self.where_defined:
            chart = Chart(
                graph.linear([(1, goal.node), *((0, side) for side in self.sides[2:] and self.sides)]), values
            )
            objective = restrict(Condition(substitute(chart.formula, values), goal.strict), -1)
            constraints = [restrict(constraint, 1) for constraint in constraints]
        return Region(self.ranges.dimension, objective, constraints, chart)

    def universal(self, hints: Hints) -> Obligations:
        """The goals hold everywhere, and "everywhere" is not nowhere."""
        if self.goals and hints.encoding != "box/1":
            raise Rejected(f"the encoding {limits.quote(hints.encoding)} does not fit the statement")
        facts = self.at(one_witness(hints))[1] if self.restricted else []
        return Obligations(facts, [self.region(goal) for goal in self.goals])

    def same_domain(self, other: "OnDomain") -> bool:
        same_box = self.ranges.includes(other.ranges) and other.ranges.includes(self.ranges)
        same_rest = (
            set(self.constraints) == set(other.constraints) and self.where_defined == other.where_defined
        )
        return (
            same_box
            and same_rest
            and (not self.where_defined or _varying(self.sides) == _varying(other.sides))
        )

    def covers(self, other: "OnDomain") -> bool:
        """Whether these goals give the other's: on the same domain, or on a part of a plain box."""
        part = not self.restricted and not other.restricted and self.ranges.includes(other.ranges)
        return (part or self.same_domain(other)) and all(
            any(_as_bound(own)[0] == terms and _as_bound(own)[1].implies(bound) for own in self.goals)
            for terms, bound in map(_as_bound, other.goals)
        )


def _varying(sides: Sequence[Node]) -> set[Node]:
    return {side for side in sides if not side.fixed}


def _as_bound(goal: Condition) -> tuple[dict[Node, object], Bound]:
    """The goal as: a sum of terms that vary < a constant."""
    constant, weights = graph.terms(goal.node)
    fixed = graph.linear([(-1, constant), *((-k, term) for term, k in weights.items() if term.fixed)])
    varying: dict[Node, object] = {term: k for term, k in weights.items() if not term.fixed}
    return varying, Bound("<" if goal.strict else "<=", Number(substitute(fixed, {}), ""))


class Inequality(OnDomain):
    """A chain of comparisons holds at every point; or, if not `holds`, it fails at some point."""

    def __init__(self, data: dict[str, Any]) -> None:
        super().__init__(shape.record(data, "the statement", "kind claim holds vars", DOMAIN_KEYS))
        links, self.text = self.scope.claim(shape.typed(data["claim"], str, "the claim"))
        self.holds = shape.typed(data["holds"], bool, "holds")
        self.links = [Condition(a - b, strict) for a, b, strict in links]
        self.sides = [side for link in links for side in link[:2]]
        self.goals = self.links if self.holds else []

    def __str__(self) -> str:
        return f"{self.text} {'for all' if self.holds else 'is false for some'} {self.domain}{definitions(self.scope)}"

    def obligations(self, hints: Hints) -> Obligations:
        if self.holds:
            return self.universal(hints)
        values, facts = self.at(one_witness(hints))
        failures = [Condition(-substitute(node, values), not strict) for node, strict in self.links]
        failure = next(filter(point.holds, failures), failures[0])
        return Obligations([*facts, (failure, "the claim is not shown to fail at the witness")])

    def implies(self, other: Statement) -> bool:
        if not isinstance(other, Inequality):
            return False
        if self.holds:
            return other.holds and self.covers(other)
        return not other.holds and self.links == other.links and self.same_domain(other)


class Extremum(OnDomain):
    """Bounds on the supremum or the infimum of a formula. Trees give the outer one, a witness the inner."""

    def __init__(self, data: dict[str, Any]) -> None:
        super().__init__(shape.record(data, "the statement", "kind formula bounds vars", DOMAIN_KEYS))
        self.formula, self.text = self.scope.formula(shape.typed(data["formula"], str, "the formula"))
        self.bounds, self.sides = read_bounds(data["bounds"]), [self.formula]
        self.inner = [bound for bound in self.bounds if bound.upper != (data["kind"] == "maximum")]
        self.goals = [bound.condition(self.formula) for bound in self.bounds if bound not in self.inner]

    def __str__(self) -> str:
        name = "supremum" if self.data["kind"] == "maximum" else "infimum"
        return f"{between('M', self.bounds)}, for the {name} M of {self.text} over {self.domain}{definitions(self.scope)}"

    def obligations(self, hints: Hints) -> Obligations:
        todo = self.universal(hints)
        for bound in self.inner:
            values, facts = self.at(one_witness(hints))
            todo.facts += [
                *facts,
                (bound.condition(substitute(self.formula, values)), "the witness falls short"),
            ]
        return todo

    def implies(self, other: Statement) -> bool:
        if isinstance(other, Inequality):
            return other.holds and self.covers(other)
        return (
            isinstance(other, Extremum)
            and (self.data["kind"], self.formula) == (other.data["kind"], other.formula)
            and self.same_domain(other)
            and all(map(self.tighter, other.bounds))
        )
