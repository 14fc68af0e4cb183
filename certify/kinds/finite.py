"""What a result shows of a statement that was evaluated, such as the index at which it fails.

Nothing here bears on the verdict.
"""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial

from flint import arb

from ..base import numbers
from ..trusted.core.graph import lift
from ..trusted.limits import InputError, NotShown
from ..trusted.statements.domain import OnDomain
from ..trusted.statements.inequality import Extremum, Inequality
from ..trusted.theories.finite import values
from ..trusted.theories.finite.cases import Problem
from ..trusted.theories.finite.evaluator import Evaluator
from ..trusted.theories.finite.values import Unsettled
from .record import Evidence, Witness, stated


def first_failure(statement: OnDomain, witness: dict[str, str], claim: str) -> dict[str, object]:
    """The details that name the first part of a claim that is false at a point, and its indices."""
    problem = Problem(statement)
    with suppress(NotShown, InputError):
        return problem.settle(problem.witness(witness), partial(_first_failure, problem, claim))
    return {}


def _first_failure(problem: Problem, claim: str, walk: Evaluator) -> dict[str, object]:
    is_sure = True
    for tree, names, frame in walk.instances(problem.definitions.parse(claim), (), ()):
        try:
            if not walk.claim(tree, names)(frame):
                indices = {name: values.shown(k) for name, k in zip(names, frame, strict=True)}
                return {"fails": tree.text, "fails_at": indices}
        except Unsettled:
            is_sure = False
    if not is_sure:
        raise Unsettled("precision", "no part is certainly false")
    return {}


def failing_part(statement: OnDomain, witness: dict[str, str]) -> dict[str, object]:
    """As `first_failure`, for the statement's own claim, if it has parts."""
    problem = Problem(statement)
    has_parts = problem.subject.kind == "and" or problem.subject.words[:1] == ["all"]
    return first_failure(statement, witness, problem.subject.text) if has_parts else {}


def evidence(statement: OnDomain, witnesses: Sequence[Witness]) -> Evidence:
    """As the record of its kind gives it, but with the values from the evaluator. The graph may be far slower."""
    if not isinstance(statement, Inequality):
        found = stated(statement, statement.data["kind"] if statement.spans else "value")
        lower, upper = statement.bounds[0].value, statement.bounds[-1].value
        if len(statement.bounds) == 2 and lower.node is upper.node:
            found.details["exact"] = lower.text
        return found.shown_by(witnesses[0]) if isinstance(statement, Extremum) and statement.inner else found
    found = Evidence({"quantity": "value"})
    if statement.holds:
        return found
    found.details.update(failing_part(statement, witnesses[0]))
    if len(statement.links) == 1:
        problem = Problem(statement, encloses=False)
        with suppress(NotShown, InputError):  # a programme's witness may have ranges, or very long numbers
            found = problem.settle(problem.witness(witnesses[0]), partial(_with_value, found, problem))
    return found.shown_by(witnesses[0])


def _with_value(found: Evidence, problem: Problem, walk: Evaluator) -> Evidence:
    """Of the side that varies, or else of the one that was to be smaller, or of the difference."""
    chain = next(walk.instances(problem.subject, (), ()))[0]
    small, large = chain.parts[:: 1 if chain.words[0][0] == "<" else -1]
    is_small_fixed, is_large_fixed = (not walk.variables_of(side, ()) for side in (small, large))
    from_above = is_small_fixed and not is_large_fixed
    value = walk.formula(large if from_above else small)(())
    value -= 0 if is_small_fixed or is_large_fixed else walk.formula(large)(())
    if not (value == 0 or arb((1, -4096)) < abs(arb(value)) < arb((1, 4096))):
        return found
    end = value if type(value) is not arb else (value.upper() if from_above else value.lower()).fmpq()
    shown = lift(values.fraction(end))
    if type(value) is arb or values.bits(value) > 200:
        shown = lift(Fraction(numbers.decimal(shown.data, upward=from_above)))
    return found.at_most(shown) if from_above else found.at_least(shown)
