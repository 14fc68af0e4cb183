"""Small problems on a closed box, in Arb alone and within a fixed budget, so that nothing has to be compiled."""

from contextlib import suppress
from enum import Enum, auto
from itertools import product
from typing import Any

from ..base import numbers
from ..base.outcome import Candidate
from ..running.run import OutOfTime, Run
from ..trusted.core import logic, point
from ..trusted.core.region import Region
from ..trusted.statements.domain import BOX
from ..trusted.statements.inequality import Inequality
from .bisection import Bisection, is_compiled
from .checkpoint import Checkpoint
from .derive import recognise

BUDGET = 10_000  # in the units of `bisection.cost`; about a tenth of a second


class Needs(Enum):
    """The search that a problem needs, if it is not small."""

    TREES = auto()  # it is only large
    DERIVATION_FIRST = auto()  # it has a tie or a singularity
    DERIVATION = auto()  # it has no variable, or operations that the compiled bounds lack


def is_under_way(data: dict[str, Any], run: Run) -> bool:
    path = Checkpoint(run.output, {"statement": data, "encoding": BOX}).path
    return bool(path and path.exists())


def tree(region: Region, run: Run) -> bytes | None:
    with suppress(OutOfTime):  # the larger search meets the limit too, and leaves a checkpoint
        return Bisection(region, combined=False).grow(BUDGET, lambda _: run.tick("search", 0, 0))
    return None


def prove(statement: Inequality, run: Run) -> Candidate | Needs:
    regions = [statement.region(goal) for goal in statement.goals]
    constant = "operators" in statement.scope.lemmas and not statement.ranges.dimension
    if constant or not all(is_compiled(node) for region in regions for node in region.steps):
        return Needs.DERIVATION
    trees = []
    for index, region in enumerate(regions):
        if (found := tree(region, run)) is None:
            if not statement.ranges.dimension:
                return Needs.DERIVATION
            troubled = not statement.where_defined and _is_troubled(statement, index)
            return Needs.DERIVATION_FIRST if troubled else Needs.TREES
        trees.append(found)
    if not statement.restricted:
        return Candidate.of(statement.data, {"encoding": BOX}, trees)
    for witness in _simple_points(statement):
        if all(point.holds(fact) for fact, _ in statement.at(witness)[1]):
            return Candidate.of(statement.data, {"encoding": BOX, "witnesses": [witness]}, trees)
    return Needs.TREES


def _simple_points(statement: Inequality) -> list[dict[str, str]]:
    choices = []
    for ends in statement.ranges.ends.values():
        lo, hi = (numbers.enclosure(end.node) for end in ends)
        if lo is None or hi is None or lo[1] >= hi[0]:
            choices.append([ends[0].text])
        else:
            fifth = (hi[0] - lo[1]) / 5
            spans = [(lo[1] + k * fifth, lo[1] + (k + 1) * fifth) for k in (2, 0, 4)]
            choices.append([numbers.formula(recognise.simplest(*span)) for span in spans])
    points = zip(range(27), product(*choices), strict=False)
    return [dict(zip(statement.ranges.ends, texts, strict=True)) for _, texts in points]


def _is_troubled(statement: Inequality, link: int) -> bool:
    """Whether a quick look finds a point where one comparison is tight or singular, but not plainly false."""
    from ..trusted.theories.derivation import derived
    from .derive.state import State
    from .derive.survey import Halt, Survey

    literal = logic.conjuncts(statement.truth)[link]
    survey = Survey(State(derived.against(statement, literal), {}))
    try:
        if survey.chosen:
            survey.grow(BUDGET // 2, lambda: None)
    except Halt as halt:
        return not halt.feasible
    return False
