"""From a promising point of a goal to an exact witness for the statement."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import islice
from math import inf

from flint import arb, arb_mat, ctx

from ...base import numbers
from ...trusted.core import graph, logic, point
from ...trusted.core.forms import TOTAL, VOID
from ...trusted.core.graph import Node, lift
from ...trusted.core.interval import ball, exact
from ...trusted.core.logic import Logic
from ...trusted.limits import InputError, Rejected
from ...trusted.statements.domain import OnDomain
from ...trusted.statements.statement import Hints
from ...trusted.theories import calculus
from ...trusted.theories.derivation import derived
from ...trusted.theories.derivation.goal import variables_in
from ..bisection import is_costly
from . import recognise
from .state import State, Values
from .text import Unwritable, number, write

Witness = dict[str, str]
Choice = Callable[[Fraction], Fraction]
NEWTON_BITS = 160
TINY, NEARLY = 1e-300, 1e-7  # by how little a condition can fail; and by how much, if rounding is to mend it


def _decimals(x: Fraction, digits: int) -> Fraction:
    return Fraction(round(x * 10**digits), 10**digits)


def rounded(x: Fraction, digits: int) -> Fraction:
    """To that many decimals; or to that many significant digits, if it is small."""
    place = Fraction(10) ** (min(0, numbers.magnitude(x) + 1) - digits) if x else 1
    return round(x / place) * Fraction(place)


def inner_value(state: State, x: Node) -> Node:
    """Some simple value in the variable's range."""
    ends = state.goal.ends(x)
    lo, hi = (recognise.value(end) if end else None for end in ends)
    if lo is not None and hi is not None:
        if ends[0] and lo >= hi:
            return ends[0]
        margin = 0 if x in state.goal.integers else (hi - lo) / 4
        return lift(recognise.simplest(lo + margin, hi - margin))
    return lift(0 if lo is None and hi is None else round(lo) + 2 if lo is not None else round(hi or 0) - 2)


class Witnesses:
    """`wanted` is what a witness must satisfy, besides lying in the statement's domain."""

    def __init__(self, statement: OnDomain, wanted: Logic, logarithms: recognise.Logarithms) -> None:
        self.statement, self.logarithms = statement, logarithms
        self.condition = logic.all_of([statement.inside, wanted])
        self.seen: set[tuple[str, ...]] = set()
        equations = [lit.node for lit in logic.literals(self.condition) if lit.signs == logic.ZERO_SIGN]
        self.equations = list(dict.fromkeys(equations))

    def serves(self, witness: Witness) -> bool:
        try:
            located = derived.located(self.statement, witness, Hints())
            located.relations = self.logarithms
            return located.satisfies(self.condition)
        except (InputError, Rejected):
            return False

    def near(self, state: State, values: Values, exact: dict[Node, Node] | None = None) -> Iterator[Witness]:
        """Those that serve, shortest first."""
        for candidate in self._candidates(state, values, exact or {}):
            key = tuple(candidate.values())
            if key not in self.seen:
                self.seen.add(key)
                if self.serves(candidate):
                    yield candidate

    def is_witness(self, state: State, values: Values) -> bool:
        with suppress(InputError):
            return self._slack(self.condition, self._users(state, values, lambda x: x, {})) <= 0
        return False

    def _slack(self, condition: Logic, users: dict[str, Node]) -> float:
        """Roughly by how much the condition fails there: 0 if it holds, and infinite if it is undefined."""
        if not isinstance(condition, logic.Literal):
            slacks = (self._slack(part, users) for part in condition.parts)
            return max(slacks, default=0) if isinstance(condition, logic.All) else min(slacks, default=inf)
        node = graph.replace(condition.node, {graph.symbol(name): x for name, x in users.items()})
        node = graph.substitute(node, {})
        for z in islice(point.enclosures(node), 1 if any(map(is_costly, graph.walk(node))) else 3):
            if z.definedness == VOID or not z.holds_zero():
                break
        if z.definedness == VOID:
            return inf
        if z.definedness != TOTAL or z.holds_zero():
            return 0 if z.definedness == TOTAL and 0 in condition.signs else TINY
        if (1 if z.lo > 0 else -1) in condition.signs:
            return 0
        return max(TINY, float(abs(z.mid)) / (1 + 1e6 * (condition.signs == logic.ZERO_SIGN)))

    def _users(
        self, state: State, values: Values, choice: Choice, fixed: dict[Node, Node]
    ) -> dict[str, Node]:
        """The user's variables at a point of the goal, with its values rounded by `choice`."""
        chosen = {x: lift(round(v) if x in state.goal.integers else choice(v)) for x, v in values.items()}
        rest = {x: inner_value(state, x) for x in variables_in(*state.back.values()) if x not in values}
        return dict(
            zip(state.back, graph.replace_all([*state.back.values()], chosen | rest | fixed), strict=True)
        )

    def _candidates(self, state: State, values: Values, exact: dict[Node, Node]) -> Iterator[Witness]:
        users = partial(self._users, state, values)
        try:
            if (
                min(self._slack(self.condition, users(lambda x: rounded(x, 90), own)) for own in (exact, {}))
                > NEARLY
            ):
                return
        except InputError:
            return
        choices: list[Choice] = []
        for digits in (0, 1, 2, 3, 4, 6, 8, 10, 13, 17, 25, 40, 80):
            choices += [partial(_decimals, digits=digits), partial(rounded, digits=digits)]
            if digits in (1, 2, 4):
                choices.append(partial(Fraction.limit_denominator, max_denominator=10**digits))
        for choice in choices:
            for fixed in (exact, {}) if exact else ({},):
                with suppress(Unwritable, InputError):
                    yield {name: write(node) for name, node in users(choice, fixed).items()}
        if self.equations:
            with suppress(InputError):
                start = {
                    name: recognise.value(node) for name, node in users(lambda x: rounded(x, 30), {}).items()
                }
                if None not in start.values():
                    yield from self._on_equations(
                        {graph.symbol(n): x or Fraction(0) for n, x in start.items()}
                    )

    def _on_equations(self, start: Values) -> Iterator[Witness]:
        """Round some variables, solve the equations for the others, and give those small ranges."""
        movable = [x for x in start if x.data not in self.statement.integers]
        near = [
            f for f in self.equations if abs(_at(f, start)) < ball(1 + max(map(abs, start.values()))) / 100
        ]
        slopes = [[calculus.derivative(f, x) for x in movable] for f in near]
        room = [self._room(x, start[x]) for x in movable]
        pivots = _pivots(
            [[float(_at(s, start)) * float(r) for s, r in zip(row, room, strict=True)] for row in slopes]
        )
        for digits in (2, 4, 8, 16) if pivots else ():
            unknowns = [movable[j] for _, j in pivots]
            values = {
                x: v if x in unknowns else Fraction(round(v * 10**digits), 10**digits)
                for x, v in start.items()
            }
            jacobian = [[slopes[i][j] for _, j in pivots] for i, _ in pivots]
            if not newton([near[i] for i, _ in pivots], jacobian, unknowns, values):
                continue
            yield {
                x.data: number(v.limit_denominator(10**9) if x in unknowns else v) for x, v in values.items()
            }
            for places in (12, 30):
                texts = {x.data: number(v) for x, v in values.items() if x not in unknowns}
                for x in unknowns:
                    middle, unit = round(values[x] * 10**places), Fraction(1, 10**places)
                    texts[x.data] = f"[{number((middle - 2) * unit)}, {number((middle + 2) * unit)}]"
                yield {name: texts[name] for name in self.statement.spans}

    def _room(self, x: Node, value: Fraction) -> Fraction:
        """How far the variable can move within its range, up to 1."""
        span = self.statement.spans[x.data]
        ends = [recognise.value(end.node) for end in (span.lo, span.hi) if end and end.node.fixed]
        return min([Fraction(1), *(abs(end - value) + Fraction(1, 10**9) for end in ends if end is not None)])


def _at(node: Node, values: Values) -> arb:
    """NaN where it is undefined."""
    with ctx.workprec(2 * NEWTON_BITS):
        z = point.enclosure(graph.substitute(node, {x: lift(v) for x, v in values.items()}))
    return z.mid.mid() if z.definedness == TOTAL else arb("nan")


def _pivots(matrix: list[list[float]]) -> list[tuple[int, int]]:
    """Rows and columns of a square part that is as large and as far from singular as elimination finds."""
    pivots: list[tuple[int, int]] = []
    while entries := [
        (abs(v), i, j) for i, row in enumerate(matrix) for j, v in enumerate(row) if abs(v) > 1e-14
    ]:
        _, i, j = max(entries)
        pivots.append((i, j))
        top = matrix[i]
        matrix = [
            [0.0 if k == j or row is top else v - row[j] / top[j] * top[k] for k, v in enumerate(row)]
            for row in matrix
        ]
    return pivots


def newton(
    equations: Sequence[Node], jacobian: list[list[Node]], unknowns: Sequence[Node], values: Values
) -> bool:
    """Moves the unknowns to a solution, if it finds one."""
    for _ in range(12):
        with ctx.workprec(2 * NEWTON_BITS):
            matrix = arb_mat([[_at(slope, values) for slope in row] for row in jacobian])
            step = matrix.solve(arb_mat([[_at(f, values)] for f in equations]), nonstop=True).entries()
            if not all(abs(move) < 1e9 for move in step):
                return False
            for x, move in zip(unknowns, step, strict=True):
                values[x] = Fraction(
                    round(values[x] * 2**NEWTON_BITS) - int(exact((move * 2**NEWTON_BITS).mid().floor())),
                    2**NEWTON_BITS,
                )
            if all(abs(move) < 2.0**-130 for move in step):
                return True
    return False
