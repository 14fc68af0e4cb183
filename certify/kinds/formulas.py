"""The records of inequalities and of extrema."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

from ..base import numbers
from ..base.result import Result
from ..trusted.core import graph, logic, point
from ..trusted.core.graph import Node
from ..trusted.core.region import Condition
from ..trusted.statements.domain import OnDomain
from ..trusted.statements.inequality import Extremum, Inequality
from ..trusted.statements.statement import Bound, Hints, Number, Statement, number
from . import omissions
from .bounds import gives, includes, is_tighter
from .record import Evidence, Kind, Witness, stated

# What a statement implies.


def _same_domain(own: OnDomain, other: OnDomain) -> bool:
    if own.where_defined != other.where_defined:
        return False
    if not (own.plain and other.plain):
        same_variables = (own.spans.keys(), own.integers) == (other.spans.keys(), other.integers)
        return same_variables and {*logic.conjuncts(own.inside)} == {*logic.conjuncts(other.inside)}
    same_box = includes(own.ranges, other.ranges) and includes(other.ranges, own.ranges)
    same_sides = not own.where_defined or _varying(own.sides) == _varying(other.sides)
    return same_box and same_sides and set(own.constraints) == set(other.constraints)


def _varying(sides: Sequence[Node]) -> set[Node]:
    return {side for side in sides if not side.fixed}


def _terms(node: Node) -> Hashable:
    """Those that vary, with their weights."""
    return frozenset((term, k) for term, k in graph.terms(node)[1].items() if not term.fixed)


def _as_bound(goal: Condition) -> Bound:
    """The goal, as a bound on the sum of its terms that vary."""
    constant, weights = graph.terms(goal.node)
    fixed = graph.linear([(-1, constant), *((-k, term) for term, k in weights.items() if term.fixed)])
    return Bound("<" if goal.strict else "<=", Number(graph.substitute(fixed, {}), ""))


def _covers(own: OnDomain, other: OnDomain) -> bool:
    """Whether one's goals give the other's: on the same domain, or on a part of a plain box."""

    def follows(goal: Condition) -> bool:
        alike = (given for given in own.goals if _terms(given.node) == _terms(goal.node))
        return any(gives(_as_bound(given), _as_bound(goal)) for given in alike)

    boxes = own.plain and other.plain and not own.restricted and not other.restricted
    inside = (boxes and includes(own.ranges, other.ranges)) or _same_domain(own, other)
    return inside and bool(other.goals) and all(map(follows, other.goals))


def _is_comparable(own: OnDomain, other: Statement) -> bool:
    """The graph of a finite form may lack a value where the form has one. Then only the same text will do."""
    if not isinstance(other, OnDomain):
        return False
    if all(s.scope.exact_domains or "finite" not in s.scope.lemmas for s in (own, other)):
        return True
    return own.data | {"bounds": None} == other.data | {"bounds": None}


def _claim_implies(own: Inequality, other: Statement) -> bool:
    if not (isinstance(other, Inequality) and own.holds == other.holds and _is_comparable(own, other)):
        return False
    return (own.truth == other.truth and _same_domain(own, other)) or _covers(own, other)


def _extremum_implies(own: Extremum, other: Statement) -> bool:
    if not _is_comparable(own, other):
        return False
    if isinstance(other, Inequality):
        return other.holds and _covers(own, other)
    return (
        isinstance(other, Extremum)
        and (own.data["kind"], own.formula) == (other.data["kind"], other.formula)
        and _same_domain(own, other)
        and all(is_tighter(own, bound) for bound in other.bounds)
    )


def _exactly(subject: Hashable, statement: OnDomain) -> Hashable:
    """The same on the same domain, so that the rows of a table do not look at each other's certificates."""
    domain = frozenset(logic.conjuncts(statement.inside)), frozenset(statement.integers)
    return statement.data["kind"], subject, domain


def _claim_topics(statement: Inequality) -> list[Hashable]:
    links = (_terms(link.node) for link in statement.links)
    return [_exactly(statement.truth, statement), statement.truth, *links]


def _extremum_topics(statement: Extremum) -> list[Hashable]:
    formula = statement.formula
    return [_exactly(formula, statement), formula, _terms(formula), _terms(-formula)]


# What a result shows.


def _at(statement: OnDomain, node: Node, witness: Witness) -> Node:
    """It is no constant if the witness gives a range."""
    from ..trusted.theories.derivation import derived  # a plain claim that holds does without it

    return graph.substitute(graph.replace(node, derived.located(statement, witness, Hints()).values), {})


def _is_costly(statement: OnDomain) -> bool:
    """Whether the graph is no good way to a value at the witness."""
    return not statement.has_graph or {"finite", "operators"} <= statement.scope.lemmas.keys()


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
    found = stated(statement, statement.data["kind"] if statement.spans else "value")
    if not statement.inner:
        return found
    if len(statement.bounds) == 2 and statement.bounds[0].value.node is statement.bounds[1].value.node:
        found = replace(found, details=found.details | {"exact": statement.bounds[0].value.text})
    witness = witnesses[0]
    if _is_costly(statement):
        return found.shown_by(witness)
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
    if "finite" in statement.scope.lemmas:
        from .finite import failing_part  # the theory is loaded by now

        found.details.update(failing_part(statement, witness))
    if len(statement.links) != 1 or _is_costly(statement):
        return found
    small, large = statement.sides
    from_above = small.fixed and not large.fixed
    value = _at(statement, large if from_above else small if large.fixed else small - large, witness)
    if not value.fixed:
        return found
    return found.at_most(value) if from_above else found.at_least(value)


def _of_claim(statement: Inequality, witnesses: Sequence[Witness]) -> Evidence:
    return _of_true_claim(statement) if statement.holds else _of_false_claim(statement, witnesses[0])


def _weakened_claim(asked: Inequality, stored: Statement, result: Result) -> Result:
    """x + 1 < 2 is the claim x < 1, but its sides have other values."""
    if asked.data == stored.data:
        return result
    return replace(result, **vars(_of_claim(asked, [result.witness or {}])))


INEQUALITY = Kind(
    _claim_implies,
    _claim_topics,
    _of_claim,
    weakened=_weakened_claim,
    warning=omissions.warning,
    search="certify.search.decide:inequality",
    subject="certify.search.formula:FormulaSubject",
)
MAXIMUM = Kind(
    _extremum_implies,
    _extremum_topics,
    _of_extremum,
    warning=omissions.warning,
    search="certify.search.decide:extremum",
    subject="certify.search.formula:FormulaSubject",
)
MINIMUM = MAXIMUM._replace(is_least=True)
