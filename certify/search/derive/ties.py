"""Steps that look closely at a point where no box closes: a tie, a singularity, or infinity.

The variables that matter there are moved so that the point lies at t = 0. With one such variable, the literals
are expanded in it. With several, the largest is t and each other one is t·w, which spreads the point out
into a face. What is left has the leading power of t divided out, and is a goal like any other.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import combinations

from flint import ctx

from ...trusted import calculus, graph, logic, point
from ...trusted.derivation.goal import variable, variables_in
from ...trusted.forms import TOTAL
from ...trusted.graph import Node, lift
from ...trusted.interval import ZERO
from ...trusted.logic import POSITIVE, Literal
from . import recognise
from .algebra import THREE_WAYS, UNFIT, tidy
from .state import Continuation, Proof, Searcher, Spent, Spot, State, Stuck, is_unknown, later
from .survey import Survey, generic
from .text import write

LENGTHS = (4, 6, 9, 13, 18)  # of an expansion
# How far the close look reaches, and how many more terms it takes than the tie's order needs.
ATTEMPTS = ((2, 0), (2, 1), (4, 1), (8, 1), (16, 0), (32, 0), (64, 0), (200, 0))
MOST_CLOSEUPS = 6
MOST_BLOWN_UP = 4  # variables; the cases number n·2ⁿ

Local = Callable[[State, list[Node]], Proof]  # given the variables that are 0 at the point


def change(
    prover: Searcher,
    state: State,
    x: Node,
    new: Node,
    old: Callable[[Node], Node],
    then: Callable[[State, Node], Proof],
) -> Proof:
    """Put t = new and x = old(t)."""
    t = variable(f"v{len(state.goal.names)}")
    step = ["change", x.data, write(new), write(old(t))]
    return prover.apply(
        state.moved({x: old(t)}), step, lambda own: tidy(prover, own, lambda last: then(last, t))
    )


class Closeup:
    def __init__(self, prover: Searcher, survey: Survey, spot: Spot) -> None:
        self.prover, self.survey, self.state, self.spot = prover, survey, survey.state, spot
        self.extra = 0
        self.essential = self._essential()

    def _essential(self) -> list[Node]:
        """The variables that cannot move without ending the trouble. The others are moved to where nothing is special."""
        essential = []
        for index, x in enumerate(self.survey.variables):
            trials = [self._moved({x: self.survey.value(x, generic(index, n))}) for n in (0, 1)]
            if not is_unknown(x) and all(map(self._tight, trials)):
                self.spot = trials[0]
            elif not is_unknown(x):
                essential.append(x)
        return essential

    def _tight(self, spot: Spot) -> bool:
        return self.survey.troubled(spot)

    def _moved(self, values: dict[Node, Fraction]) -> Spot:
        exact = {x: c for x, c in self.spot.exact.items() if x not in values}
        infinite = {x: sign for x, sign in self.spot.infinite.items() if x not in values}
        return Spot(self.spot.values | values, exact | {x: lift(v) for x, v in values.items()}, infinite)

    @property
    def kind(self) -> str:
        if any(x in self.spot.infinite for x in self.essential):
            return "at infinity"
        if not self.essential:
            return "everywhere, as in an identity"
        if any(x not in self.spot.exact for x in self.essential):
            return (
                "along a curve, or at a point with no simple closed form"
                if len(self.essential) > 1
                else "at a point with no simple closed form"
            )
        real = [x for x in self.survey.variables if not is_unknown(x)]
        return "at a point" if len(self.essential) == len(real) else "along a line or a face"

    def prove(self) -> Proof:
        """The part of a proof that is near the spot."""
        if self.state.closeups < MOST_CLOSEUPS:
            for tactic in (self._by_scaling, self._along_line, self._by_monotonicity, self._by_expansion):
                with suppress(*UNFIT):
                    if (proof := tactic()) is not None:
                        return proof
        raise Stuck("tie", self.state, self.spot, self.kind)

    # Changes of variable that make a line of ties parallel to an axis.

    def _by_scaling(self) -> Proof | None:
        """If each literal is homogeneous, the ratios of the variables are all that matters."""
        variables = self.survey.variables
        if (
            len(variables) < 2
            or len(variables) > MOST_BLOWN_UP
            or any(self.survey.ends[x][0] is not lift(0) for x in variables)
        ):
            return None
        for _, literal, _ in self.survey.chosen:
            ratios = []
            for trial in (0, 1):
                at = [{x: lift(k * generic(i, trial)) for i, x in enumerate(variables)} for k in (1, 2)]
                before, after = (recognise.value(graph.replace(literal.node, values), 100) for values in at)
                if not before or not after:
                    return None
                ratios.append(after / before)
            if abs(ratios[0] - ratios[1]) > 1e-20:
                return None
        return self._blown_up(replace(self.state, closeups=self.state.closeups + 1), list(variables))

    def _along_line(self) -> Proof | None:
        survey, values = self.survey, self.spot.values
        for y, x in combinations(self.essential, 2):
            slopes = [Fraction(k) for k in ("1", "-1", "2", "1/2", "-2", "-1/2", "3", "1/3")]
            lines = [(k, values[x] - k * values[y]) for k in slopes]
            if x in self.spot.infinite or y in self.spot.infinite:
                lines = [(k, Fraction(0)) for k in slopes]
            elif ns := recognise.relation([Fraction(1), values[y], values[x]], Fraction(1, 2**40)):
                lines.insert(0, (Fraction(-ns[1], ns[2]), Fraction(-ns[0], ns[2])))
            for k, c in lines:
                c = c.limit_denominator(1000)
                trials = [{y: v, x: k * v + c} for n in range(6) if (v := survey.value(y, generic(0, n)))]
                trials = [at for at in trials if 0 < survey.coordinate(x, at[x]) < 1][:2]
                if k and trials and all(self._tight(self._moved(at)) for at in trials):
                    return self._straightened(x, k * y + c)
        for _, literal, _ in (
            survey.chosen[1:] if len(self.essential) > 1 else ()
        ):  # on a constraint's boundary
            for x in self.essential:
                k = graph.terms(literal.node)[1].get(x, Fraction(0))
                inner = x not in self.spot.infinite and 1e-9 < survey.coordinate(x, values[x]) < 1 - 1e-9
                if (
                    k
                    and inner
                    and x not in variables_in(edge := x - literal.node / k)
                    and survey.is_active(literal.node, self.spot)
                ):
                    return self._straightened(x, edge)
        return None

    def _straightened(self, x: Node, line: Node) -> Proof | None:
        """On each side of x = line, take the part of the way from there to the end of x's range as a variable."""
        if (key := ("line", x, line)) in self.state.tried:
            return None

        def side(end: Node | None, state: State) -> Proof:
            known = state.goal.known
            if end is not None and known.is_defined(line) and 0 not in known.signs(end - line):
                return change(
                    self.prover,
                    state,
                    x,
                    (x - line) / (end - line),
                    lambda w: line + (end - line) * w,
                    lambda own, _: [own],
                )
            return change(self.prover, state, x, x - line, lambda t: line + t, lambda own, _: [own])

        lo, hi = self.survey.ends[x]
        state = replace(self.state.having_tried(key), closeups=self.state.closeups + 1)
        return self.prover.apply(
            state, ["split", write(x - line), *THREE_WAYS], partial(side, lo), later, partial(side, hi)
        )

    # A derivative of one sign leads to a face.

    def _by_monotonicity(self) -> Proof | None:
        _, literal, sign = self.survey.chosen[0]
        if len(self.essential) < 2 or len(literal.signs - {0}) != 1 or self.spot.infinite:
            return None
        for x in self.essential:
            if (
                x in variables_in(*active)
                or (end := self.spot.exact.get(x)) is None
                or end not in self.survey.ends[x]
            ):
                continue
            direction = 1 if end is self.survey.ends[x][1] else -1
            gain = self.survey.around(
                -sign * direction * calculus.derivative(literal.node, x), self.spot, loosely=True
            )
            if gain.gaps or not gain.lo > ZERO:
                continue

            def inner(state: State, x: Node = x, end: Node = end, direction: int = direction) -> Proof:
                index = state.goal.facts.index(literal) if literal in state.goal.facts else -1
                along = partial(lambda own: self.prover.quickly(replace(own, relaxed=True)))
                return self.prover.apply(
                    state,
                    ["monotone", index, x.data, direction],
                    along,
                    lambda own: [replace(own.moved({x: end}), relaxed=True)],
                )

            for bits in (None, 2, 4, 8):
                with suppress(Stuck):
                    return (
                        inner(self.state)
                        if bits is None
                        else self._within(self.state, self.essential, bits, inner)
                    )
        return None

    # Expansions.

    def _by_expansion(self) -> Proof | None:
        located = all(x in self.spot.exact or x in self.spot.infinite for x in self.essential)
        if not located or not 0 < len(self.essential) <= MOST_BLOWN_UP:
            return None
        state, failure = replace(self.state, closeups=self.state.closeups + 1), None
        for bits, extra in ATTEMPTS[
            : len(ATTEMPTS) if len(self.essential) == 1 and not self.state.closeups else 5
        ]:
            self.extra = extra
            try:
                return self._within(
                    state, self.essential, bits, lambda own: self._centred(own, self.essential, [])
                )
            except Spent:
                raise
            except Stuck as stuck:
                failure = stuck
                if stuck.kind not in ("feasible", "hard") and (bits, extra) != ATTEMPTS[0]:
                    break
        if failure and failure.kind == "undefined":
            raise failure
        return None

    def _radius(self, bits: int) -> Fraction:
        widths = [
            hi - lo
            for x in self.essential
            for lo, hi in [self.survey.near[x]]
            if lo is not None and hi is not None
        ]
        radius = Fraction(1, 2**bits)
        while radius * 2 ** (bits - 1) > min(widths, default=1) > 0:
            radius /= 2
        return radius

    def _within(self, state: State, variables: Sequence[Node], bits: int, then: Continuation) -> Proof:
        """Cut a neighbourhood of the spot out of the goal. What lies outside is left for later."""
        radius, cuts = self._radius(bits), []
        for x in variables:
            if x in self.spot.infinite:
                side, finite = (
                    self.spot.infinite[x],
                    [abs(end) for end in self.survey.near[x] if end is not None],
                )
                far = 2 ** max(bits, int(max(finite, default=0)).bit_length() + bits - 1)
                cuts.append(far - side * x)
            elif x in self.spot.exact:
                cuts += [x - self.spot.exact[x] - radius, self.spot.exact[x] - radius - x]

        def cut(state: State, left: Sequence[Node]) -> Proof:
            if not left:
                return then(state)
            if 1 not in state.goal.known.signs(left[0]):
                return cut(state, left[1:])
            outside = partial(lambda own: [replace(own, closeups=self.state.closeups)])
            return self.prover.apply(
                state, ["split", write(left[0]), "<=", ">="], partial(cut, left=left[1:]), outside
            )

        return cut(state, cuts)

    def _centred(self, state: State, left: Sequence[Node], done: list[Node]) -> Proof:
        """Replace each variable by its distance from the spot, on each side."""
        if not left:
            return self._blown_up(state, done)
        x, prover = left[0], self.prover

        def go_on(own: State, t: Node) -> Proof:
            return self._centred(own, left[1:], [*done, t])

        if side := self.spot.infinite.get(x, 0):
            return change(prover, state, x, lift(side) / x, lambda t: lift(side) / t, go_on)
        c = self.spot.exact[x]

        def moved(side: int, own: State) -> Proof:
            if c is lift(0) and side > 0:
                return go_on(own, x)
            return change(prover, own, x, side * (x - c), lambda t: c + side * t, go_on)

        signs = state.goal.known.signs(x - c)
        if not {-1, 1} <= signs:
            return moved(-1 if -1 in signs else 1, state)
        return prover.apply(state, ["split", write(x - c), "<=", ">="], partial(moved, -1), partial(moved, 1))

    def _blown_up(self, state: State, ts: Sequence[Node], beaten: Sequence[Node] = ()) -> Proof:
        """Find out which of the variables, all at least 0, is the largest. The first is at least those `beaten`."""
        if len(ts) == 1:
            return self._scaled(state, ts[0], beaten)
        old, new, *rest = ts

        def overtaken(state: State, left: Sequence[Node]) -> Proof:
            if not left:
                return self._blown_up(state, [new, *rest], [*beaten, old])
            (first, _), (second, sign) = _difference(state, left[0], old), _difference(state, old, new)
            return self.prover.apply(
                state, ["add", first, second, str(sign)], partial(overtaken, left=left[1:])
            )

        stays = partial(self._blown_up, ts=[old, *rest], beaten=[*beaten, new])
        return self.prover.apply(
            state, ["split", write(new - old), "<=", ">="], stays, partial(overtaken, left=beaten)
        )

    def _scaled(self, state: State, t: Node, others: Sequence[Node]) -> Proof:
        """Write each other variable as a part of t, which is the largest."""
        prover, again = self.prover, partial(self._scaled, t=t, others=others)
        if state.goal.known.signs(t) != POSITIVE:
            return prover.apply(state, ["split", write(t), "<=", ">"], prover.solve, again)
        if others:
            return change(
                prover,
                state,
                others[0],
                others[0] / t,
                lambda w: t * w,
                lambda own, _: self._scaled(own, t, others[1:]),
            )
        return self._expanded(state, t, set())

    def _expanded(self, state: State, t: Node, done: set[Node]) -> Proof:
        """Expand each literal that is 0 or singular at t = 0."""
        for index, literal in state.telling:
            if (
                literal.lax
                or literal.node in done
                or literal.signs == logic.ANY_SIGN
                or t not in variables_in(literal.node)
            ):
                continue
            if self._is_settled(state, literal.node, t, regular=True):
                continue
            if (length := self._length(state, index, t)) is None:
                continue

            def go_on(own: State) -> Proof:
                new = {lit.node for _, lit in own.literals if lit not in state.goal.facts}
                return self._expanded(replace(own, relaxed=True), t, done | new)

            return self.prover.apply(state, ["expand", index, t.data, length], go_on)
        if not done and len(self.essential) == 1:
            raise Stuck("tie", self.state, self.spot, self.kind)
        try:
            return self.prover.solve(state)
        except Stuck as stuck:
            if stuck.kind == "feasible" and stuck.spot:
                self._probe_inward(stuck, t)
            raise

    def _length(self, state: State, index: int, t: Node) -> int | None:
        """Enough terms to reach one that is not 0, if expanding the literal changes it."""
        before = None
        for position, length in enumerate(LENGTHS):
            (after,) = self.prover.take(state, ["expand", index, t.data, length])
            fresh = [own.node for _, own in after.literals if own not in state.goal.facts]
            if after.goal.facts == state.goal.facts:
                return None
            if all(self._is_settled(after, node, t) for node in fresh) or fresh == before:
                return LENGTHS[min(position + self.extra, len(LENGTHS) - 1)]
            before = fresh
        return LENGTHS[0]

    def _is_settled(self, state: State, node: Node, t: Node, regular: bool = False) -> bool:
        """Whether the node has a limit other than 0 as t → 0, at a point where the other variables are nothing special."""
        variables, values = variables_in(node), {}
        placed = state.goal.placed(variables)
        for index, x in enumerate(variables):
            if x is t or x.data[0] == "s":
                values[x] = graph.coordinate(index) / 2**100
            else:
                at = {} if is_unknown(x) else {graph.coordinate(index): lift(generic(index))}
                values[x] = graph.substitute(placed[x], at)
        with ctx.workprec(256):
            z = point.enclosure(graph.substitute(node, values), len(variables))
        return not z.holds_zero() and (not regular or (z.gaps == TOTAL and not z.unbounded()))

    def _probe_inward(self, stuck: Stuck, t: Node) -> None:
        """The statement may fail very near the point."""
        assert stuck.spot
        for bits in _doubling(4, 4096):
            self.prover.probe_exactly(stuck.state, stuck.spot.values | {t: Fraction(1, 2**bits)})


def _difference(state: State, a: Node, b: Node) -> tuple[int, int]:
    """The place of the fact that a ≤ b, and 1 if its formula is a − b, or −1 if that is b − a."""
    for index, own in state.literals:
        for sign in (1, -1):
            if graph.terms(own.node) == (0, {a: sign, b: -sign}):
                return index, sign
    return -1, 1


def _doubling(first: int, last: int) -> Iterator[int]:
    while first <= last:
        yield first
        first *= 2


def kinks(survey: Survey, spot: Spot) -> Iterator[tuple[Node, Sequence[str]]]:
    """Each formula whose sign decides a case at the spot, innermost first, with the cases to tell apart."""
    known = survey.state.goal.known
    for node in graph.walk(*(literal.node for _, literal in survey.state.telling)):
        if node.op in ("abs", "max", "test", "power", "cbrt") and not node.fixed:
            a = node.args[-1] if node.op == "max" else node.args[0]
            ways = {"test": ("<", ">=") if node.data else ("<=", ">"), "power": THREE_WAYS}.get(
                node.op, ("<=", ">=")
            )
            undecided = not any(known.signs(a) <= logic.RELATIONS[way] for way in ways)
            if undecided and survey.is_active(a, spot):
                yield a, ways
        elif node.op == "floor" and not spot.infinite:
            z = survey.around(node.args[0], spot, loosely=True)
            if abs(z.mid) < 2**60:
                whole = round(float(z.mid))
                for step in (whole, whole + 1, whole - 1):
                    if {-1, 1} <= (signs := known.signs(node.args[0] - step)) or signs == logic.RELATIONS[
                        "<="
                    ]:
                        yield node.args[0] - step, ("<", ">=")
    for fact in survey.state.goal.facts:
        if isinstance(fact, Literal) and fact.signs == logic.RELATIONS["!="]:
            yield fact.node, ("<=", ">")
