"""The encoding programme/1: multipliers show that constraints have no common point (proofs/programmes.md)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property, reduce
from typing import TYPE_CHECKING

from flint import ctx

from ... import shape
from ...core.logic import ANY_SIGN, RELATIONS
from ...limits import NotShown, Rejected, quote
from ...statements.statement import Bound, Hints, Obligations, one_witness
from ..finite import values
from ..finite.cases import Problem
from ..finite.values import Table
from .linear import ONE, Linear, Number, combination, is_semidefinite, rational, solved, value_at
from .reading import PRECISION, Block, Case, Reader, Row, both

if TYPE_CHECKING:
    from ...statements.domain import OnDomain


class Programme:
    """To be used at the reader's precision. It raises NotShown if the statement is no programme."""

    def __init__(self, statement: OnDomain) -> None:
        if statement.where_defined:
            raise NotShown("where_defined speaks of formulas that a programme may skip")
        self.problem = problem = Problem(statement)
        self.reader = reader = Reader(problem.definitions)
        self.names = [name for variable in problem.variables for name in variable.entries()]
        self.wholes = [name for name in self.names if name.partition("[")[0] in problem.wholes]
        conditions = [reader.cases(proviso, True) for proviso in problem.provisos]
        for variable in problem.variables:
            entries = list(
                zip(variable.entries(), Table([reader.variables[variable.name]]).entries(), strict=True)
            )
            span = problem.spans[variable.name]
            for end, relation, is_closed in zip(problem.ends[variable.name], "><", span[2:], strict=True):
                if end:
                    side = end.text, reader.formula(end)(())
                    signs = RELATIONS[relation + "=" if is_closed else relation]
                    conditions += (reader.compared(entry, signs, side) for entry in entries)
        self.domain = both(conditions)

    @cached_property
    def objective(self) -> values.Value:
        return self.reader.formula(self.problem.subject)(())

    def meeting(self, bound: Bound | None, truth: bool) -> list[Case]:
        """The points of the domain at which the claim, or the bound on the formula, has that truth value."""
        if bound is None:
            return both([self.domain, self.reader.cases(self.problem.subject, truth)])
        value = self.reader.formula(self.problem.definitions.parse(bound.value.text))(())
        signs = RELATIONS[bound.relation] if truth else ANY_SIGN - RELATIONS[bound.relation]
        return both(
            [self.domain, self.reader.compared(("the formula", self.objective), signs, ("its bound", value))]
        )

    def refute(self, case: Case, proof: object, with_margin: bool) -> None:
        """Raises Rejected unless no point lies in the case. A whole variable may be split between two values."""
        if "split" not in shape.typed(proof, dict, "a refutation"):
            return contradict([*self.reader.facts, *case], proof, with_margin)
        fields = shape.record(proof, "a split", "split at below above")
        if shape.typed(fields["split"], str, "the variable of a split") not in self.wholes:
            raise Rejected("only a whole variable can be split")
        below, above = halves(fields["split"], shape.typed(fields["at"], int, "the place of a split"))
        self.refute([*case, below], fields["below"], with_margin)
        self.refute([*case, above], fields["above"], with_margin)

    def admits(self, cases: Sequence[Case], witness: Mapping[str, str]) -> bool:
        """Whether a point certainly lies in one of the cases. A variable with a range is solved for."""
        shape.record(witness, "a witness", " ".join(self.names))
        ranges = {
            name: text[1:-1].partition(", ")[::2] for name, text in witness.items() if text.startswith("[")
        }
        given = {
            name: rational(ranges[name][0] if name in ranges else text) for name, text in witness.items()
        }
        if any(name in ranges or given[name].q != 1 for name in self.wholes):
            raise Rejected("a whole variable of the witness is no whole number")
        for case in cases:
            rows = [row for row in case if isinstance(row, Row)]
            equations = [
                row.form for row in rows if row.relation == "=" and any(x in ranges for x in row.form)
            ]
            if len(equations) != len(ranges) or any(
                x != ONE and x not in given for f in equations for x in f
            ):
                continue
            point = given | solved(equations, list(ranges), given)
            for name, meaning in self.reader.meanings.items():
                point[name] = meaning(point)
            met = set(map(id, equations))
            if all(rational(lo) < point[name] < rational(hi) for name, (lo, hi) in ranges.items()) and all(
                (isinstance(part, Row) and id(part.form) in met and part.relation == "=")
                or _holds(part, point)
                for part in case
            ):
                return True
        return False


def halves(name: str, k: int) -> tuple[Row, Row]:
    below = Row(f"{k} >= {name}", combination([(-1, {name: 1}), (k, {ONE: 1})]), ">=")
    above = Row(f"{name} >= {k + 1}", combination([(1, {name: 1}), (-k - 1, {ONE: 1})]), ">=")
    return below, above


def _holds(constraint: Row | Block, point: Mapping[str, Number]) -> bool:
    if isinstance(constraint, Block):
        return bool(is_semidefinite([[value_at(form, point) for form in row] for row in constraint.lower]))
    return values.signs(value_at(constraint.form, point)) <= RELATIONS[constraint.relation]


def weighted_forms(case: Case) -> dict[str, Linear]:
    """What each multiplier multiplies. An entry below the diagonal stands for two."""
    forms = {row.name: row.form for row in case if isinstance(row, Row)}
    for block in case:
        for i, row in enumerate(block.lower) if isinstance(block, Block) else ():
            forms |= {block.entry(i, j): combination([(1 + (i != j), f)]) for j, f in enumerate(row)}  # type: ignore[union-attr]
    return forms


def contradict(case: Case, proof: object, with_margin: bool) -> None:
    """Raises Rejected unless no point meets the constraints; nor, `with_margin`, comes ever closer to that.

    The sum of the multiples is at least 0 at such a point. But the bounds on single unknowns keep it below 0.
    """
    fields = shape.record(proof, "a refutation", "multipliers", "cancel")
    case = list({constraint.name: constraint for constraint in case}.values())
    forms = weighted_forms(case)
    weights: dict[str, Number] = {
        name: rational(y) for name, y in shape.typed(fields["multipliers"], dict, "multipliers").items()
    }
    cancel = shape.texts(fields.get("cancel", {}), "cancel")
    for name in (weights.keys() - forms.keys()) | ({*cancel.values()} - weights.keys()):
        raise Rejected(f"there is no constraint or multiplier {quote(name, 200)}")
    if ONE in cancel:
        raise Rejected("only an unknown can be cancelled")
    columns = [{name: k for name in weights if (k := forms[name].get(x)) is not None} for x in cancel]
    weights |= solved(columns, list(cancel.values()), weights)

    is_strict = False
    for constraint in case:
        if isinstance(constraint, Block):
            size = range(len(constraint.lower))
            if not is_semidefinite(
                [[weights.get(constraint.entry(i, j), 0) for j in range(i + 1)] for i in size]
            ):
                raise Rejected(f"the multipliers of {quote(constraint.name, 200)} are not semidefinite")
        elif constraint.relation != "=":
            if not (y := weights.get(constraint.name, 0)) >= 0:
                raise Rejected(f"the multiplier of {quote(constraint.name, 200)} is negative")
            is_strict |= constraint.relation == ">" and y > 0

    total = combination((y, forms[name]) for name, y in weights.items())
    highest, ends = total.pop(ONE, 0), bounds(case)
    for name, k in total.items():
        if name not in cancel:
            sides = [side for side in (-1, 1) if not side * k <= 0]  # on which k·x may rise
            if not all(ends[name, side] for side in sides):
                raise Rejected(f"the multiples leave a term in {quote(name, 200)}, which has no bound")
            highest += reduce(values.larger, (k * ends[name, side][-1] for side in sides))
    if not (highest < 0 or (highest <= 0 and is_strict and not with_margin)):
        raise Rejected("the multiples of the constraints do not contradict each other")


def bounds(case: Case) -> defaultdict[tuple[str, int], list[Number]]:
    """For an unknown and a side, −1 or 1, the bounds that constraints on it alone put there, tightest last."""
    ends = defaultdict[tuple[str, int], list[Number]](list)
    for row in case:
        if isinstance(row, Row) and len(row.form) == 1 + (ONE in row.form):
            name = max(row.form)
            if (k := row.form[name]) > 0 or k < 0:
                for side in (-1, 1) if row.relation == "=" else (-1 if k > 0 else 1,):
                    known, end = ends[name, side], values.quotient(-row.form.get(ONE, 0), k)
                    if not known or side * end < side * known[-1]:
                        known.append(end)
    return ends


def obligations(statement: OnDomain, hints: Hints) -> Obligations:
    """Each case in which the statement would fail is refuted, and the witness lies where it must."""
    outer = inner = None
    for bound in statement.bounds:
        if bound.upper == (statement.data["kind"] == "maximum"):
            outer = bound
        else:
            inner = bound
    holds = statement.data.get("holds")
    try:
        with ctx.workprec(PRECISION):
            programme = Programme(statement)
            failing = programme.meeting(outer, False) if holds or outer else []
            if len(failing) != len(hints.refutations):
                raise Rejected(
                    f"the statement needs {len(failing):,} refutations, not {len(hints.refutations):,}"
                )
            for case, proof in zip(failing, hints.refutations, strict=True):
                programme.refute(case, proof, with_margin=outer is not None and "=" not in outer.relation)
            if inner or holds is False or statement.restricted:
                wanted = (
                    programme.meeting(inner, bool(inner)) if inner or holds is False else programme.domain
                )
                if not programme.admits(wanted, one_witness(hints)):
                    raise Rejected(
                        "the witness is not shown to lie in the domain, and to do there what it must"
                    )
    except NotShown as failure:
        raise Rejected(f"the statement is not checked as a programme: {failure}") from None
    return Obligations(lemmas=list(dict.fromkeys(["programmes", "finite", *statement.scope.lemmas])))
