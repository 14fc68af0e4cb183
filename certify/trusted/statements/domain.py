"""What inequalities and extrema share: variables with their ranges, constraints, and the two ways to a proof.

A *plain* statement has closed constant ranges, and only inequalities that all hold. It can be proved by one
tree for each comparison (the encoding box/1). Any statement can be proved by a derivation.
"""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

from .. import limits, shape
from ..core import graph, logic, point
from ..core.graph import Node, substitute
from ..core.logic import RELATIONS, Literal, Logic
from ..core.region import Chart, Condition, Region, restrict
from ..language.scope import Scope, Span
from ..language.syntax import declaration
from ..limits import InputError, Rejected, quote
from .statement import Hints, Obligations, Ranges, Statement, one_witness, read_witness, variable_names

DOMAIN_KEYS = "ints let where where_defined"
BOX = "box/1"
FINITE = "finite/1"
PROGRAMME = "programme/1"
DERIVATIONS = ("derivation/1", "derivation/2")


class OnDomain(Statement):
    """`sides` are the formulas that must be defined. In a plain statement, `goals` are claimed at every point."""

    sides: Sequence[Node]
    goals: Sequence[Condition]

    def __init__(self, data: dict[str, Any]) -> None:
        self.data = data
        reals, wholes = (shape.typed(data.get(key, {}), dict, key) for key in ("vars", "ints"))
        given = {declaration(name): ends for name, ends in (*reals.items(), *wholes.items())}
        if len({key.partition("[")[0] for key in given}) < len(reals) + len(wholes):
            raise InputError("a variable needs exactly one range")
        limits.at_most(limits.VARIABLES, len(given), "variables")
        self.scope = Scope(tuple(given), shape.texts(data.get("let", {}), "let"))
        self.integers = {name for key in wholes for name in self.scope.entries(declaration(key))}
        pairs = variable_names({key: ends for key, ends in given.items() if not isinstance(ends, str)})
        # Of a plain statement, these are all of its ranges.
        self.ranges = Ranges({x: pairs[key] for key in pairs for x in self.scope.entries(key)}, self.scope)
        self.declared = {key: self._span(key, ends) for key, ends in given.items()}
        self.spans = {name: span for key, span in self.declared.items() for name in self.scope.entries(key)}
        self.where_defined = shape.typed(data.get("where_defined", False), bool, "where_defined")
        texts = shape.listed(data.get("where", []), str, "where", limits.CONSTRAINTS)
        self.provisos = [self.scope.claim(text) for text in texts]
        self.constraints = [Condition(a - b, strict) for c in self.provisos for a, b, strict in c.links or ()]
        limits.at_most(limits.CONSTRAINTS, len(self.constraints), "constraints")
        self.plain = not wholes and len(pairs) == len(given) and all(c.links for c in self.provisos)
        ends = [end.node for span in self.spans.values() for end in (span.lo, span.hi) if end]
        # Whether the domain might be empty.
        self.restricted = any((self.where_defined, self.provisos, wholes, *(not e.fixed for e in ends)))

    def _span(self, name: str, ends: object) -> Span:
        if not isinstance(ends, str):
            first, last = self.ranges.ends[self.scope.entries(name)[0]]
            return Span(self.scope.formula(first.text), self.scope.formula(last.text))
        span = self.scope.span(ends)
        lo, hi = (end and substitute(end.node, {}) for end in (span.lo, span.hi))
        for end in filter(None, (lo, hi)):
            if end.fixed and not point.holds(point.defined(end)):
                raise InputError(f"an end of the range of {name} is undefined, or too large")
        strict = not (span.has_lo and span.has_hi)
        if lo and hi and lo.fixed and hi.fixed and not point.holds(Condition(lo - hi, strict)):
            raise InputError(f"the range of {name} is empty: {span}")
        return span

    @property
    def domain(self) -> str:
        """In words."""
        ranges = [
            f"{'whole ' * (self.scope.entries(key)[0] in self.integers)}{key} in {span}"
            for key, span in self.declared.items()
        ]
        several = len(self.provisos) + self.where_defined > 1
        provisos = [
            f"({c.text})" if several and isinstance(c.truth, logic.Some) else c.text for c in self.provisos
        ]
        if self.where_defined:
            provisos.append("the formulas are defined")
        return " such that ".join(filter(None, [", ".join(ranges) or "points", " and ".join(provisos)]))

    def refuse_unclear_domain(self) -> None:
        """To be called once all formulas are read."""
        is_finite = "finite" in self.scope.lemmas  # then `has_graph` says so, and the cases can be evaluated
        if self.where_defined and not (self.scope.exact_domains or is_finite):
            raise InputError(
                "where_defined does not go with the derivative of a formula that has a kink, a root or a jump, "
                "or with a complex power whose base may be 0 or negative: use a constraint in its place"
            )

    @property
    def has_graph(self) -> bool:
        """Whether the graphs say all that the statement does, so that a tree or a derivation can prove it."""
        is_written_out = not any(".." in name for name in self.spans)
        return is_written_out and (self.scope.exact_domains or not self.where_defined)

    def obligations(self, hints: Hints) -> Obligations:
        if hints.encoding == FINITE:
            from ..theories.finite import cases  # loaded only for the certificates that have them

            return cases.obligations(self, hints)
        if hints.encoding == PROGRAMME:
            from ..theories.programmes import multipliers

            return multipliers.obligations(self, hints)
        if not self.has_graph:
            raise Rejected(f"the encoding {quote(hints.encoding)} does not fit the statement")
        return self.of_graphs(hints)

    @abstractmethod
    def of_graphs(self, hints: Hints) -> Obligations: ...

    @property
    def inside(self) -> Logic:
        """Holds where the ranges and the constraints are defined and met."""
        facts: list[Logic] = []
        for name, (lo, hi, has_lo, has_hi) in sorted(self.spans.items(), key=lambda item: item[0]):
            if lo:
                facts.append(Literal(graph.symbol(name) - lo.node, RELATIONS[">=" if has_lo else ">"]))
            if hi:
                facts.append(Literal(graph.symbol(name) - hi.node, RELATIONS["<=" if has_hi else "<"]))
        facts += [claim.truth for claim in self.provisos]
        if self.where_defined:
            facts += map(logic.defined, [*(side for c in self.provisos for side in c.sides), *self.sides])
        return logic.all_of(facts)

    # Plain statements.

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

    def guarded(self, node: Node) -> Node:
        """The same value, but undefined wherever another side of a chain is."""
        others = self.sides if len(self.sides) > 2 else ()
        return graph.linear([(1, node), *((0, side) for side in others)])

    def region(self, goal: Condition) -> Region:
        values, chart = self.ranges.values, None
        constraints = [Condition(substitute(node, values), strict) for node, strict in self.constraints]
        objective = Condition(substitute(goal.node, values), goal.strict)
        if self.where_defined:
            chart = Chart(self.guarded(goal.node), values)
            objective = restrict(Condition(substitute(chart.formula, values), goal.strict), -1)
            constraints = [restrict(constraint, 1) for constraint in constraints]
        return Region(self.ranges.dimension, objective, constraints, chart)

    def universal(self, hints: Hints) -> Obligations:
        """The goals hold everywhere, and "everywhere" is not nowhere."""
        self.require_plain(hints)
        if self.goals and hints.encoding != BOX:
            raise Rejected(f"the encoding {quote(hints.encoding)} does not fit the statement")
        facts = self.at(one_witness(hints))[1] if self.restricted else []
        return Obligations(facts, [self.region(goal) for goal in self.goals], list(self.scope.lemmas))

    def require_plain(self, hints: Hints) -> None:
        if not self.plain:
            raise Rejected(f"the statement needs a derivation, not the encoding {quote(hints.encoding)}")
