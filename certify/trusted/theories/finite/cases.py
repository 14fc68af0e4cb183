"""The encoding finite/1: a statement is evaluated at its witness, and at each point of a finite domain.

A *case* is a point of the least box of whole numbers around the domain. Cases are numbered in the order of the
variables' names and indices, and the last of those changes fastest.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property, partial
from itertools import repeat
from math import prod
from typing import TYPE_CHECKING, Any, TypeVar

from flint import arb, ctx

from ... import shape
from ...core.logic import RELATIONS
from ...language.syntax import Tree
from ...limits import InputError, NotShown, Rejected
from ...statements.statement import Bound, Hints, Obligations, one_witness
from . import values
from .definitions import DATA, definitions_of, literal
from .evaluator import Effort, Evaluator
from .values import OutOfWork, Table, Undefined, Unsettled, Value
from .walk import STEPS, Code, every

if TYPE_CHECKING:
    from ...statements.domain import OnDomain

CASES = 10**10
EFFORTS = [Effort(precision) for precision in (64, 256, 1024, 4096)]
LONGER_HEADS = [Effort(96, 2**power) for power in (15, 18, 21, 24)]
ZERO_TEST = ["zero-test"]
CONNECTIVES = ("and", "or", "not", "all", "any")

T = TypeVar("T")
Point = (
    dict[str, Value] | Callable[[Evaluator], dict[str, Value]]
)  # the variables' values, or how to get them


class Problem:
    """A statement as syntax trees. The search may ask for fewer steps, or for no enclosures of operators.

    With `ties`, the zero test is asked about sides that cannot be told apart.
    """

    def __init__(
        self, statement: OnDomain, steps: int = STEPS, encloses: bool = True, ties: bool = False
    ) -> None:
        self.statement = statement
        self.definitions = known = definitions_of(statement.scope)
        self.subject = known.parse(statement.data.get("claim") or statement.data["formula"])
        self.provisos = [known.parse(text) for text in statement.data.get("where", [])]
        self.spans = {key.partition("[")[0]: span for key, span in statement.declared.items()}
        self.ends = {
            name: [end and known.parse(end.text) for end in span[:2]] for name, span in self.spans.items()
        }
        self.wholes = {name.partition("[")[0] for name in statement.integers}
        self.variables = [known.variables[name] for name in sorted(known.variables)]
        self.evaluator = cache(
            lambda effort: Evaluator(known, effort._replace(encloses=encloses, ties=ties), steps)
        )
        self.claims: dict[tuple[Evaluator, str], Code] = {}
        moving = [
            any(end and known.needs(end) & {*self.spans} for end in self.ends[name]) for name in self.spans
        ]
        self.moving = [name for name, moves in zip(self.spans, moving, strict=True) if moves]

    def settle(self, point: Point, question: Callable[[Evaluator], T]) -> T:
        """The answer at the first effort that gives one. Otherwise it raises what the last effort raised."""
        efforts = EFFORTS
        while True:
            walk = self.evaluator(efforts[0])
            try:
                with ctx.workprec(walk.effort.precision):
                    walk.begin(point if isinstance(point, dict) else point(walk))
                    return question(walk)
            except Unsettled as failure:
                efforts = LONGER_HEADS if walk.is_cut and walk.effort in EFFORTS else efforts[1:]
                if isinstance(failure, Undefined) or not efforts:
                    raise
            except RecursionError:
                raise OutOfWork("the definitions are nested too deeply") from None

    def code(self, claim: Tree, walk: Evaluator) -> Code:
        return self.claims.get(key := (walk, claim.text)) or self.claims.setdefault(key, walk.claim(claim))

    def holds(self, claim: Tree, walk: Evaluator) -> bool:
        return bool(self.code(claim, walk)(()))

    def meeting(self, bound: Bound) -> Tree:
        """The claim that an extremum's formula meets a bound, which has none of the user's names in it."""
        return self.definitions.parse(f"{self.subject.text} {bound.relation} {bound.value.text}")

    # The domain.

    def is_inside(self, ranges: Sequence[str], walk: Evaluator) -> bool:
        """Whether the point lies in those variables' ranges, and meets the constraints."""
        questions = [partial(self._is_within, name, side, walk) for name in ranges for side in (0, 1)]
        questions += [partial(self.holds, proviso, walk) for proviso in self.provisos]
        if self.statement.where_defined:
            ends = [end for name in ranges for end in self.ends[name] if end]
            questions += [partial(_is_defined, tree, walk) for tree in (*ends, *self.provisos, self.subject)]
        return every(questions)

    def _is_within(self, name: str, side: int, walk: Evaluator) -> bool:
        if (end := self.ends[name][side]) is None:
            return True
        signs = RELATIONS["><"[side] + "=" * self.spans[name][2 + side]]  # type: ignore[operator]
        value = walk.formula(end)(())
        return all(walk.compare(x, signs, value, end) for x in Table([walk.variables[name]]).entries())

    @cached_property
    def box(self) -> list[range]:
        """For each entry of each variable, whole numbers among which it lies. An end that uses other variables is
        evaluated with a ball for each of those, which holds all of its range."""
        found: dict[str, range] = {}
        balls: dict[str, Value] = {}
        for _round in self.variables:
            for name, _ in self.variables:
                lo, hi = self.ends[name]
                if name not in self.wholes or not (lo and hi):
                    raise Unsettled("unsupported", f"{name} takes infinitely many values")
                needs = (self.definitions.needs(lo) | self.definitions.needs(hi)) & {*self.spans}
                if name not in found and needs <= found.keys():
                    found[name] = span = self.settle(balls, partial(self._whole_range, name))
                    ball = arb(span.start).union(arb(span.stop - 1))
                    balls[name] = self.definitions.variables[name].filled(repeat(ball))
        if len(found) < len(self.variables):
            raise Unsettled("unsupported", "the ranges depend on each other")
        box = [found[variable.name] for variable in self.variables for _ in range(variable.size)]
        sizes = [max(0, side.stop - side.start) for side in box]
        if sum(size > 1 for size in sizes) > CASES.bit_length() or prod(sizes) > CASES:
            raise OutOfWork(f"the number of cases is over the limit of {CASES:,}")
        return box

    def _whole_range(self, name: str, walk: Evaluator) -> range:
        lo, hi = (walk.formula(end)(()) for end in self.ends[name] if end)
        if name in self.moving:
            return range(values.ceil(arb(lo).lower()), values.floor(arb(hi).upper()) + 1)
        _, _, has_lo, has_hi = self.spans[name]
        first = values.ceil(lo) if has_lo else values.floor(lo) + 1
        return range(first, values.floor(hi) + 1 if has_hi else values.ceil(hi))

    @property
    def count(self) -> int:
        return prod(map(len, self.box))

    def entries(self, number: int) -> list[int]:
        """Of the variables, in the case with that number."""
        found = []
        for side in reversed(self.box):
            number, digit = divmod(number, len(side))
            found.append(side[digit])
        return found[::-1]

    def point(self, entries: Sequence[Value]) -> dict[str, Value]:
        remaining = iter(entries)
        return {variable.name: variable.filled(remaining) for variable in self.variables}

    def points(self, numbers: range) -> Iterator[dict[str, Value]]:
        """Those of the cases in order. Mostly only the last variable changes."""
        name, axes = self.variables[-1] if self.variables else ("", True)
        point: dict[str, Value] = {}
        for number in numbers:
            if point and not axes and point[name] + 1 in self.box[-1]:
                point = {**point, name: point[name] + 1}
            else:
                point = self.point(self.entries(number))
            yield point

    def witness(self, witness: dict[str, str]) -> Point:
        names = [entry for variable in self.variables for entry in variable.entries()]
        shape.record(witness, "a witness", " ".join(names))
        entries: list[Any] = []
        for name in names:
            if DATA.fullmatch(f"[{witness[name]}]") and not {*",["} & {*witness[name]}:
                entries.append(literal(witness[name]))
            else:
                self.statement.scope.refuse_own_names(witness[name])
                entries.append(self.definitions.parse(witness[name]))
            if name.partition("[")[0] in self.wholes and type(entries[-1]) is not int:
                raise InputError(f"the witness's {name} is no whole number")

        def point(walk: Evaluator) -> dict[str, Value]:
            walk.begin({})
            return self.point(
                [values.number(walk.formula(x)(())) if isinstance(x, Tree) else x for x in entries]
            )

        return point

    # What is to be shown.

    def is_met(self, claim: Tree, walk: Evaluator) -> bool:
        """Whether the claim is true in this case, or the case lies outside the domain."""
        questions: list[Callable[[], bool]] = [
            lambda: not self.is_inside(self.moving, walk),
            partial(self.holds, claim, walk),
        ]
        return every(questions, decisive=True)

    def exception(self, claim: Tree, numbers: range) -> tuple[int, NotShown | None] | None:
        """The first case that is not shown to be met, with the cause; or with None, if the claim is false in it."""
        is_whole_box = not (self.moving or self.provisos or self.statement.where_defined)
        question = partial(self.holds if is_whole_box else self.is_met, claim)
        walk = self.evaluator(EFFORTS[0])
        at_once = partial(self.code(claim, walk), ()) if is_whole_box else partial(question, walk)
        with ctx.workprec(walk.effort.precision):
            for number, point in zip(numbers, self.points(numbers), strict=True):
                try:
                    try:
                        walk.begin(point)
                        is_met = at_once()
                    except (Unsettled, RecursionError):
                        is_met = self.settle(point, question)
                except NotShown as failure:
                    return number, failure
                if not is_met:
                    return number, None
        return None

    def prove(self, claim: Tree, numbers: range) -> None:
        if found := self.exception(claim, numbers):
            raise Rejected(f"in the case {self.entries(found[0])[:20]}, {found[1] or 'the claim is false'}")

    def shows(self, witness: dict[str, str], claim: Tree | None, truth: bool = True) -> bool:
        """Whether the witness lies in the domain, and gives the claim that truth value."""

        def question(walk: Evaluator) -> bool:
            return self.is_inside(list(self.spans), walk) and (not claim or self.holds(claim, walk) == truth)

        return self.settle(self.witness(witness), question)


def _is_defined(tree: Tree, walk: Evaluator) -> bool:
    """Whether a formula is, or each side of each comparison in a claim."""
    if "inf" in walk.definitions.free(tree) and walk.definitions.free(tree) & {"all", "any"}:
        raise OutOfWork("where_defined needs every case of a quantifier, so its range must be finite")
    try:
        for atom, names, frame in walk.instances(tree, (), (), CONNECTIVES):
            if walk.is_call(atom, names, ["isprime"]):
                walk.claim(atom, names)(frame)
            else:
                for side in atom.parts if atom.kind == "chain" else [atom]:
                    walk.formula(side, names)(frame)
    except Undefined:
        return False
    return True


def obligations(statement: OnDomain, hints: Hints) -> Obligations:
    """One claim holds in every case, of a domain that is not empty, and another is true or false at the witness."""
    if list(hints.steps) not in ([], [ZERO_TEST]):
        raise Rejected(f"the only step that cases may have is {ZERO_TEST}")
    problem = Problem(statement, ties=bool(hints.steps))
    holds = statement.data.get("holds", True)
    if statement.bounds:
        is_maximum = statement.data["kind"] == "maximum"
        claims = {bound.upper == is_maximum: problem.meeting(bound) for bound in statement.bounds}
        everywhere, somewhere = claims.get(True), claims.get(False)
    else:
        everywhere, somewhere = (problem.subject, None) if holds else (None, problem.subject)
    todo = Obligations(lemmas=[*{"finite": None} | statement.scope.lemmas, *ZERO_TEST * bool(hints.steps)])
    try:
        if (somewhere or statement.restricted) and not problem.shows(one_witness(hints), somewhere, holds):
            raise Rejected("the witness does not lie in the domain, or does not do there what it must")
        if everywhere:
            todo.cases = range(problem.count)
            todo.prove_cases = partial(problem.prove, everywhere)
    except NotShown as failure:
        raise Rejected(f"the statement cannot be evaluated: {failure}") from None
    if hints.cases != len(todo.cases):
        raise Rejected(f"the statement has {len(todo.cases):,} cases, not {hints.cases:,}")
    return todo
