"""From a statement to a candidate in the encoding programme/1. Each part is tried on the checker's own code."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from math import lcm
from typing import Any, NamedTuple

from flint import arb, ctx, fmpq

from ...base import numbers
from ...base.outcome import NEGATED, Candidate, GaveUp, Infeasible, Outcome, negation, out_of_time
from ...running.run import OutOfTime, Run
from ...trusted.limits import InputError, NotShown, Rejected
from ...trusted.statements.domain import PROGRAMME, OnDomain
from ...trusted.statements.statement import Bound, number
from ...trusted.theories.finite import values
from ...trusted.theories.programmes.linear import ONE, Linear, combination, rational, value_at
from ...trusted.theories.programmes.multipliers import Programme, halves
from ...trusted.theories.programmes.reading import PRECISION, Case, Row, linear
from .optimum import Attempt, attempts, refutation
from .simplex import Point, slope

Witness = dict[str, str]
Proof = dict[str, Any]
ROOM = "the room"  # an unknown that no user can name: by how much the constraints at stake are met
CASES = 5_000  # that are solved, for one statement
FEW_CASES = 1_000  # with more, a derivation is the better way, since it drops many at once
SHOWN = 8  # terms of a contradiction or a ray, in a message
EXACT_BITS = 6_000  # of an optimum that is stated exactly
FAR = 10**300  # along a ray


class _Stop(Exception):
    """With the outcome as its argument."""


class Settled(NamedTuple):
    """A point in one of some cases, or else a refutation of each."""

    witness: Witness | None
    refutations: list[Proof]


class Search:
    def __init__(self, statement: OnDomain, run: Run) -> None:
        self.statement, self.run = statement, run
        self.programme = Programme(statement)
        self.given = {constraint.name for case in self.programme.domain for constraint in case}
        self.solved = 0
        self.seen: list[Witness] = []  # points that may lie in the domain

    def tick(self) -> None:
        self.run.tick("search", 0.0, 0)

    def whole(self, case: Case) -> Case:
        return [*self.programme.reader.facts, *case]

    def witness(self, attempt: Attempt, point: Point) -> Witness:
        witness = {name: str(point.get(name, 0)) for name in self.programme.names}
        unit = fmpq(1, 10 ** (attempt.bits // 5))
        for name in filter(witness.__contains__, attempt.unsettled):
            reach = unit * (1 + abs(point[name]).floor())
            middle = (point[name] / unit).floor() * unit
            witness[name] = f"[{middle - 2 * reach}, {middle + 2 * reach}]"
        return witness

    def admits(self, cases: Sequence[Case], witness: Witness) -> bool:
        with suppress(Rejected, NotShown, InputError):
            return self.programme.admits(cases, witness)
        return False

    def refuted(self, case: Case, multipliers: Point | None, bits: int, with_margin: bool) -> Proof | None:
        if multipliers is not None:
            with suppress(Rejected, NotShown, InputError):
                self.programme.refute(
                    case, proof := refutation(self.whole(case), multipliers, bits), with_margin
                )
                return proof
        return None

    def settle(self, cases: Sequence[Case], with_margin: bool = False) -> Settled:
        if len(cases) > (FEW_CASES if self.statement.has_graph else CASES):
            raise _Stop(GaveUp("work", f"the programme falls into {len(cases):,} cases, which is too many"))
        proofs = []
        for case in cases:
            if (found := self._settle(case, with_margin)).witness is not None:
                return found
            proofs += found.refutations
        return Settled(None, proofs)

    def _settle(self, case: Case, with_margin: bool) -> Settled:
        for attempt in self._roomiest(case):
            if attempt.point is not None:
                self.seen[1:] = [witness := self.witness(attempt, attempt.point)]
                if attempt.point.get(ROOM, 0) >= 0 and self.admits([case], witness):
                    return Settled(witness, [])
            if (proof := self.refuted(case, attempt.multipliers, attempt.bits, with_margin)) is not None:
                return Settled(None, [proof])
            if split := self._split(attempt):
                witness_inside, proofs = self.settle([[*case, half] for half in halves(*split)], with_margin)
                fields = dict(zip(("split", "at", "below", "above"), (*split, *proofs), strict=False))
                return Settled(witness_inside, [fields] if proofs else [])
        raise _Stop(self.stuck())

    def _split(self, attempt: Attempt) -> tuple[str, int] | None:
        """The whole variable that is farthest from a whole value, and the one below it."""
        point = attempt.point or {}
        gaps = {
            name: min(x - x.floor(), x.ceil() - x) for name in self.programme.wholes if (x := point.get(name))
        }
        if not any(gaps.values()):
            return None
        name = max(gaps, key=gaps.__getitem__)
        return name, int(point[name].floor())

    def _attempts(self, objective: Linear, case: Case) -> Iterator[Attempt]:
        self.solved += 1
        if self.solved > CASES:
            raise _Stop(GaveUp("work", f"the programme falls into more than {CASES:,} cases"))
        return attempts(objective, self.whole(case), self.tick)

    def _roomiest(self, case: Case) -> Iterator[Attempt]:
        """First with room in what is claimed, and in the strict constraints. At a tie, in those alone."""
        rows = [row for row in case if isinstance(row, Row) and row.relation != "="]
        strict = frozenset(row.name for row in rows if row.relation == ">")
        for soft in dict.fromkeys(
            [strict.union(row.name for row in rows if row.name not in self.given), strict]
        ):
            eased = [
                c._replace(form=c.form | {ROOM: -1}) if isinstance(c, Row) and c.name in soft else c
                for c in case
            ]
            yield from self._attempts({ROOM: 1}, [*eased, Row(ROOM, {ONE: 1, ROOM: -1}, ">=")])

    def stuck(self) -> GaveUp:
        cause = "the optimum cannot be told from the bound; leave a wider margin"
        if self.programme.reader.meanings:
            cause += (
                ", and keep each max, min, abs and eigenvalue on the side that makes the programme convex"
            )
        return GaveUp("tie", cause)

    def inhabitant(self) -> Witness | None:
        if not self.statement.restricted:
            return None
        for witness in self.seen:
            if self.admits(self.programme.domain, witness):
                return witness
        found = self.settle(self.programme.domain)
        if found.witness is None:
            raise Infeasible(_infeasible(found.refutations))
        return found.witness

    def candidate(self, data: dict[str, Any], witness: Witness | None, proofs: list[Proof]) -> Candidate:
        witnesses = [] if witness is None else [witness]
        return Candidate.of(data, {"encoding": PROGRAMME, "witnesses": witnesses, "refutations": proofs})

    def prove(self) -> Outcome:
        data = self.statement.data | {"holds": True}
        witness, proofs = self.settle(self.programme.meeting(None, False))
        if witness is not None:
            return self.candidate(negation(data), witness, [])
        return self.candidate(data, self.inhabitant(), proofs)

    def bound(self) -> Outcome:
        """Of an extremum. An inner bound is met somewhere unless its negation holds everywhere."""
        data, inner = self.statement.data, None
        proofs: list[Proof] = []
        for bound in self.statement.bounds:
            is_outer = bound.upper == (data["kind"] == "maximum")
            outer = bound if is_outer else bound._replace(relation=NEGATED[bound.relation])
            found = self.settle(self.programme.meeting(outer, False), "=" not in outer.relation)
            if (found.witness is None) != is_outer:
                witness = found.witness or self.inhabitant()
                return self.candidate(negation(data, bound.relation), witness, found.refutations)
            inner, proofs = inner or found.witness, proofs or found.refutations
        return self.candidate(data, inner or self.inhabitant(), proofs)

    # Enclosing an optimum. Heights are values of the formula, or of its negative for a minimum.

    def height(self, witness: Witness) -> fmpq:
        point: dict[str, Any] = {}
        for name, text in witness.items():
            lo, _, hi = text.strip("[]").partition(", ")
            point[name] = arb(rational(lo)).union(arb(rational(hi))) if hi else rational(lo)
        for name, meaning in self.programme.reader.meanings.items():
            point[name] = meaning(point)
        value = value_at(self.objective, point)
        return value.lower().fmpq() if type(value) is arb else fmpq(value)

    def enclose(self, tolerance: Fraction) -> Outcome:
        self.sign = 1 if self.statement.data["kind"] == "maximum" else -1
        self.objective = combination([(self.sign, linear(self.programme.objective))])
        slack = values.rational(tolerance) * fmpq(1)
        tops = [top for case in self.programme.domain if (top := self._branched(case, slack))]
        if not tops:
            self.inhabitant()
            return self.stuck()
        lower, witness = max(((top.lower, top.witness) for top in tops), key=lambda pair: pair[0])
        upper = max(top.upper for top in tops)
        low, high = values.fraction(lower), values.fraction(upper)
        if lower != upper or lower.height_bits() > EXACT_BITS or any(top.attempt.bits for top in tops):
            place = numbers.magnitude(tolerance) - 1
            low = numbers.to_place(low - tolerance / 100, place, upward=False)
            high = numbers.to_place(high + tolerance / 100, place, upward=True)
        texts = [numbers.formula(x) for x in sorted((self.sign * low, self.sign * high))]
        outer = Bound("<=", number(texts[1])) if self.sign > 0 else Bound(">=", number(texts[0]))
        known = {id(top.case): top.attempt for top in tops}
        proofs = []
        for inside, case in zip(self.programme.domain, self.programme.meeting(outer, False), strict=False):
            proof = None
            if (attempt := known.get(id(inside))) and attempt.multipliers is not None:
                proof = self.refuted(
                    case, {**attempt.multipliers, case[-1].name: fmpq(1)}, attempt.bits, False
                )
            proofs += [proof] if proof is not None else self.settle([case]).refutations
        return self.candidate(
            self.statement.data | {"bounds": {">=": texts[0], "<=": texts[1]}}, witness, proofs
        )

    def _branched(self, case: Case, tolerance: fmpq) -> "_Top | None":
        """Branch and bound, if there are whole variables."""
        if not self.programme.wholes:
            return self._top(case, tolerance)
        best, pending = None, [case]
        while pending:
            attempt = next(self._attempts(self.objective, part := pending.pop()))
            if attempt.ray is not None and (inner := self.settle([part]).witness):
                self._refuse_unbounded(part, attempt, inner)
            if attempt.point is None or (best and attempt.cap is not None and attempt.cap <= best.lower):
                continue
            if split := self._split(attempt):
                pending += ([*part, half] for half in halves(*split))
            elif (top := self._top(part, tolerance)) and (best is None or top.lower > best.lower):
                best = top
        return best

    def _top(self, case: Case, tolerance: fmpq) -> "_Top | None":
        """None if the case is empty."""
        inner = None
        is_open = any(isinstance(row, Row) and row.relation == ">" for row in case)
        if is_open and (inner := self.settle([case]).witness) is None:
            return None
        best = None
        for attempt in self._attempts(self.objective, case):
            if attempt.point is None:
                if self.refuted(case, attempt.multipliers, attempt.bits, False) is None:
                    continue
                return None
            if attempt.ray is not None:
                self._refuse_unbounded(case, attempt, inner)
            if attempt.cap is None or (witness := self._admitted(case, attempt, inner, tolerance)) is None:
                continue
            top = _Top(self.height(witness), attempt.cap, witness, attempt, case)
            if best is None or top.upper - top.lower < best.upper - best.lower:
                best = top
            if attempt.bits and 2 * (top.upper - top.lower) < tolerance:
                break
        if best is None:
            raise _Stop(self.stuck())
        if 4 * (best.upper - best.lower) > 3 * tolerance:
            ends = sorted(values.fraction(self.sign * x) for x in (best.lower, best.upper))
            found = f"{numbers.decimal(ends[0])} to {numbers.decimal(ends[1], upward=True)}"
            if self.programme.reader.meanings:
                raise _Stop(self.stuck())
            raise _Stop(
                GaveUp("precision", f"the solver narrows the optimum only from {found}; widen the tolerance")
            )
        return best

    def _admitted(
        self, case: Case, attempt: Attempt, inner: Witness | None, tolerance: fmpq
    ) -> Witness | None:
        """An optimum on a strict constraint is approached from a point inside."""
        assert attempt.point is not None
        if self.admits([case], witness := self.witness(attempt, attempt.point)):
            return witness
        if inner is None or attempt.unsettled:
            return None
        share = fmpq(
            1, 10 ** len(str((4 + 4 * abs(self.height(witness) - self.height(inner)) / tolerance).ceil()))
        )
        near = {
            name: rational(x) + share * (rational(inner[name]) - rational(x)) for name, x in witness.items()
        }
        return witness if self.admits([case], witness := self.witness(attempt, near)) else None

    def _refuse_unbounded(self, case: Case, attempt: Attempt, inner: Witness | None) -> None:
        """A `max` on the wrong side makes a ray that is none of the statement's, so a far point is tried."""
        assert attempt.point is not None and attempt.ray is not None
        names = self.programme.names
        start = inner or self.witness(Attempt(), attempt.point)
        if any(text.startswith("[") for text in start.values()):
            return
        ray = {name: attempt.ray[name] for name in names if attempt.ray.get(name)}
        if self.programme.wholes:
            scale = lcm(*(int(x.q) for x in ray.values()))
            ray = {name: scale * x for name, x in ray.items()}
        far = {name: str(rational(start[name]) + FAR * ray.get(name, 0)) for name in names}
        is_inside = self.admits([case], start) and self.admits([case], far)
        gain = FAR * value_at(slope(self.objective), defaultdict(fmpq, attempt.ray))
        if is_inside and 2 * (self.height(far) - self.height(start)) > gain > 0:
            direction = {name: str(x) for name, x in ray.items()}
            way = "rises" if self.sign > 0 else "falls"
            raise _Stop(
                GaveUp(
                    "convergence",
                    f"the programme is unbounded: the formula {way} without end from the feasible point "
                    f"{_listed(start, ' = ')}, in the direction {_listed(direction, ': ')}",
                    details={"programme": "unbounded", "point": start, "ray": direction},
                )
            )


class _Top(NamedTuple):
    """The height in one case is at least `lower` at the witness, and nowhere above `upper`."""

    lower: fmpq
    upper: fmpq
    witness: Witness
    attempt: Attempt
    case: Case


def _listed(texts: dict[str, str], joint: str) -> str:
    shown = [f"{name}{joint}{x[:40]}{'...' * (len(x) > 40)}" for name, x in list(texts.items())[:SHOWN]]
    return f"({'; '.join(shown)}{f'; and {len(texts) - SHOWN:,} more' * (len(texts) > SHOWN)})"


def _infeasible(proofs: Sequence[Proof]) -> str:
    message = "the region is empty: no point is in the ranges and meets the constraints. The programme is infeasible"
    if len(proofs) != 1 or "split" in proofs[0]:
        return message
    return f"{message}, as these multiples add up to a contradiction: {_listed(proofs[0]['multipliers'], ', times ')}"


def decide(statement: OnDomain, run: Run, work: Callable[[Search], Outcome]) -> Outcome | None:
    """None if the statement is no programme."""
    try:
        with ctx.workprec(PRECISION):
            return work(Search(statement, run))
    except _Stop as stop:
        return stop.args[0]  # type: ignore[no-any-return]
    except values.OutOfWork as failure:
        return GaveUp("work", str(failure))
    except RecursionError:
        return GaveUp("work", "the whole variables are split too deeply: give them narrower ranges")
    except NotShown:
        return None
    except OutOfTime as error:
        return out_of_time(error, None)
