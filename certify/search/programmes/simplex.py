"""The exact optimum of a linear programme with rational data.

A *basis* is a set of as many constraints as unknowns, which fix a point. HiGHS finds one that is optimal to within its
tolerances. It is solved exactly, and if it falls short, the simplex method goes on from it in rationals.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

from flint import fmpq

from ...trusted.theories.programmes.linear import ONE, Linear, combination, value_at
from ...trusted.theories.programmes.reading import Row
from .sparse import Elimination, as_float, transposed

Point = Mapping[str, fmpq]
Tick = Callable[[], None]
SHORTFALL = "the shortfall"  # an unknown that no user can name


@dataclass
class Optimum:
    """The objective plus the multiples is the constant `cap`. If there is no point, the multiples alone are negative."""

    point: Point | None = None
    multipliers: Point | None = None
    cap: fmpq | None = None
    ray: Point | None = None  # along which the constraints stay met, and the objective rises


def slope(form: Linear) -> Linear:
    return {name: k for name, k in form.items() if name != ONE}


def maximise(objective: Linear, rows: Sequence[Row], tick: Tick) -> Optimum:
    """Over the closure of the region: a strict constraint counts as a weak one."""
    simplex = _Simplex(objective, rows, tick)
    if not simplex.start():
        return _without_optimum(objective, rows, tick) or simplex.finish()
    return simplex.finish()


def _exactly(objective: Linear, rows: Sequence[Row], tick: Tick) -> Optimum:
    simplex = _Simplex(objective, rows, tick)
    simplex.start()
    return simplex.finish()


def _without_optimum(objective: Linear, rows: Sequence[Row], tick: Tick) -> Optimum | None:
    """From two programmes that have one: of the least shortfall, and of the steepest ray."""
    sides = [(row, sign) for row in rows for sign in ((1, -1) if row.relation == "=" else (1,))]
    eased = [
        Row(str(i), combination([(sign, row.form), (1, {SHORTFALL: 1})]), ">=")
        for i, (row, sign) in enumerate(sides)
    ]
    least = _exactly({SHORTFALL: -1}, [*eased, Row(SHORTFALL, {SHORTFALL: 1}, ">=")], tick)
    assert least.point is not None and least.multipliers is not None
    if least.point[SHORTFALL] > 0:
        weights = (
            (least.multipliers.get(str(i), 0), {row.name: sign}) for i, (row, sign) in enumerate(sides)
        )
        return Optimum(multipliers=combination(weights))
    unit = Row(SHORTFALL, combination([(-1, slope(objective)), (1, {ONE: 1})]), ">=")
    steepest = _exactly(slope(objective), [*(row._replace(form=slope(row.form)) for row in rows), unit], tick)
    return Optimum(least.point, ray=steepest.point) if steepest.cap else None


class _Simplex:
    """Constraints are known by their places. A *pin* is a further one, which holds an unknown at 0 for a while."""

    def __init__(self, objective: Linear, rows: Sequence[Row], tick: Tick) -> None:
        self.objective, self.rows, self.tick = objective, rows, tick
        self.unknowns = list(
            dict.fromkeys(x for f in (objective, *(row.form for row in rows)) for x in slope(f))
        )
        self.forms = [*(row.form for row in rows), *({name: 1} for name in self.unknowns)]
        self.pins = range(len(rows), len(self.forms))
        self.basis = set(self.pins)

    def start(self) -> bool:
        """Take the basis of HiGHS, to which a constraint on one unknown is a bound. Returns whether it is optimal."""
        import highspy  # loaded only once a statement has turned out to be a programme

        place = {name: j for j, name in enumerate(self.unknowns)}
        ends: dict[tuple[str, int], tuple[fmpq, int]] = {}  # the tightest on each side, with its constraint
        general = []
        for i, row in enumerate(self.rows):
            if len(terms := slope(row.form)) != 1:
                general.append((i, terms))
                continue
            ((name, k),) = terms.items()
            end = fmpq(-1) * row.form.get(ONE, 0) / k
            for side in (-1, 1) if row.relation == "=" else (-1 if k > 0 else 1,):
                if (name, side) not in ends or side * end < side * ends[name, side][0]:
                    ends[name, side] = end, i
        scales = [fmpq(1) / max(map(abs, terms.values()), default=1) for _, terms in general]
        lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_ = len(place), len(general)
        cost = fmpq(-1) / max(map(abs, slope(self.objective).values()), default=1)
        lp.col_cost_ = [as_float(cost * self.objective.get(name, 0)) for name in place]
        lp.col_lower_, lp.col_upper_ = (
            [
                as_float(ends[name, side][0]) if (name, side) in ends else side * highspy.kHighsInf
                for name in place
            ]
            for side in (-1, 1)
        )
        lower = [as_float(-s * self.forms[i].get(ONE, 0)) for (i, _), s in zip(general, scales, strict=True)]
        lp.row_lower_ = lower
        lp.row_upper_ = [
            end if self.rows[i].relation == "=" else highspy.kHighsInf
            for (i, _), end in zip(general, lower, strict=True)
        ]
        lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        lp.a_matrix_.start_ = [0, *accumulate(len(terms) for _, terms in general)]
        lp.a_matrix_.index_ = [place[name] for _, terms in general for name in terms]
        lp.a_matrix_.value_ = [
            float(s * k) for (_, terms), s in zip(general, scales, strict=True) for k in terms.values()
        ]
        solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("threads", 1)
        solver.setOptionValue("small_matrix_value", 1e-12)
        solver.setOptionValue("primal_feasibility_tolerance", 1e-9)
        solver.setOptionValue("dual_feasibility_tolerance", 1e-9)
        solver.passModel(lp)
        self.tick()
        solver.run()
        found, state = solver.getBasis(), highspy.HighsBasisStatus
        if found.valid:
            basis = {i for (i, _), own in zip(general, found.row_status, strict=True) if own != state.kBasic}
            columns = zip(
                self.unknowns, self.pins, found.col_status, solver.getSolution().col_dual, strict=True
            )
            for name, pin, own, dual in columns:
                side = 1 if own == state.kUpper else -1
                if (name, 1) in ends and (name, -1) in ends and ends[name, 1][0] == ends[name, -1][0]:
                    side = 1 if dual < 0 else -1
                if own != state.kBasic:
                    basis.add(ends[name, side][1] if (name, side) in ends else pin)
            self.basis = basis if len(basis) == len(place) else self.basis
        statuses = highspy.HighsModelStatus
        return solver.getModelStatus() in (statuses.kOptimal, statuses.kModelEmpty)

    def _point(self) -> Point:
        vertex = Elimination((self.forms[i] for i in self.basis), self.tick)
        if len(vertex.pivots) < len(self.unknowns):  # the basis is singular after all
            self.basis = set(self.pins)
            return self._point()
        return vertex.solution({})

    def _weights(self, form: Linear) -> dict[int, fmpq]:
        """With which the forms of the basis cancel this one, but for a constant."""
        columns = transposed({ONE: form} | {str(i): self.forms[i] for i in self.basis})
        found = Elimination((columns[name] for name in self.unknowns), self.tick).solution({})
        return {i: found[str(i)] for i in sorted(self.basis)}

    def _is_equation(self, i: int) -> bool:
        return i not in self.pins and self.rows[i].relation == "="

    def _named(self, weights: Mapping[int, fmpq]) -> Point:
        return {self.rows[i].name: y for i, y in weights.items() if y}

    def finish(self) -> Optimum:
        """The dual method finds a point, and the primal one improves it. Both follow Bland's rule, and so end."""
        point = self._point()
        weights = self._weights(self.objective)
        held = {
            i: y if self._is_equation(i) else fmpq(0) if i in self.pins or y < 0 else y
            for i, y in weights.items()
        }
        while (broken := self._broken(point)) is not None:
            sign = 1 if value_at(self.forms[broken], point) < 0 else -1
            change = self._weights(combination([(sign, self.forms[broken])]))
            leaving = [
                (held[i] / abs(w), i not in self.pins, i)
                for i, w in change.items()
                if w and (i in self.pins or (w < 0 and not self._is_equation(i)))
            ]
            if not leaving:
                return Optimum(multipliers=self._named(change | {broken: fmpq(sign)}))
            step, _, out = min(leaving)
            held = {i: held[i] + step * w for i, w in change.items() if i != out} | {broken: sign * step}
            self._exchange(out, broken)
            point, weights = self._point(), {}
        while True:
            weights = weights or self._weights(self.objective)
            wrong = (
                i for i, y in weights.items() if (y if i in self.pins else y < 0 and not self._is_equation(i))
            )
            if (released := next(wrong, None)) is None:
                return Optimum(point, self._named(weights), fmpq(value_at(self.objective, point)))
            edge = (slope(self.forms[i]) | ({ONE: weights[i]} if i == released else {}) for i in self.basis)
            ray = Elimination(edge, self.tick).solution({})
            rates = ((i, value_at(slope(row.form), ray)) for i, row in enumerate(self.rows))
            blocking = [
                (value_at(self.forms[i], point) / abs(rate), i)
                for i, rate in rates
                if rate < 0 or (rate and self._is_equation(i))
            ]
            if not blocking:
                return Optimum(point, ray=ray)
            self._exchange(released, min(blocking)[1])
            point, weights = self._point(), {}

    def _broken(self, point: Point) -> int | None:
        for i, row in enumerate(self.rows):
            if (value := value_at(row.form, point)) < 0 or (value and row.relation == "="):
                return i
        return None

    def _exchange(self, out: int, entering: int) -> None:
        self.tick()
        self.basis = self.basis - {out} | {entering}
