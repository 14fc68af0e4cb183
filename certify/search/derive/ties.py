"""Steps that look closely at a point where no box closes: a tie, a singularity, or infinity.

The variables that matter there are moved so that the point lies at t = 0. With one such variable, the literals
are expanded in it. With several, the largest is t and each other one is t·w, which spreads the point out
into a face. What is left has the leading power of t divided out, and is a goal like any other.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import combinations

from flint import arb_mat, ctx

from ...trusted import calculus, graph, logic, point
from ...trusted.derivation.goal import variable, variables_in
from ...trusted.forms import TOTAL, Enclosure
from ...trusted.graph import Node, lift
from ...trusted.interval import ZERO, ball
from ...trusted.logic import POSITIVE, Literal
from . import recognise
from .algebra import THREE_WAYS, UNFIT, tidy, zero_sets
from .state import Continuation, Proof, Searcher, Spent, Spot, State, Stuck, is_unknown, later
from .survey import Survey, generic
from .text import write

LENGTHS = (2, 4, 6, 9, 13, 18)  # of an expansion
# How far the close look reaches, and how many more terms it takes than the tie's order needs.
ATTEMPTS = ((2, 0), (2, 1), (4, 2), (8, 1), (16, 0), (32, 0), (64, 0), (200, 0))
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
        essential, survey = [], self.survey
        for index, x in enumerate(survey.variables):
            if is_unknown(x):
                continue
            here, far = survey.coordinate(x, self.spot.values[x]), [generic(index, n) for n in (0, 1)]
            close = [here + (t if here < 0.5 else -t) / 64 for t in far]
            for places in (far,) if x in self.spot.infinite else (far, close):
                trials = [self._moved({x: survey.value(x, t)}) for t in places]
                if all(map(self._tight, trials)):
                    self.spot = trials[0]
                    break
            else:
                essential.append(x)
        return essential

    def _tight(self, spot: Spot) -> bool:
        """Whether there is trouble at the spot, though the literals do not simply hold there."""
        return self.survey.troubled(spot) and not self.survey.roomy()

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
            for tactic in (
                self._by_scaling,
                self._by_convexity,
                self._along_line,
                self._by_monotonicity,
                self._along_curve,
                self._by_expansion,
            ):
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
        return None

    def _along_curve(self) -> Proof | None:
        """Ties fill a curve on which a derivative is 0; or the tie lies on the boundary of a constraint."""
        survey, objective = self.survey, self.survey.chosen[0][1].node
        if len(self.essential) < 2 or len(graph.walk(objective)) > 200:
            return None
        for y in self.essential:
            for x, curve in zero_sets(self.prover, self.state, calculus.derivative(objective, y)):
                if x in self.essential and not curve.fixed and self._is_tight_along(x, curve):
                    return self._straightened(x, curve)
        for node in self._active_constraints:
            for x, edge in zero_sets(self.prover, self.state, node):
                inner = x in self.essential and x not in self.spot.infinite
                if inner and 1e-9 < survey.coordinate(x, self.spot.values[x]) < 1 - 1e-9:
                    return self._straightened(x, edge)
        return None

    def _is_tight_along(self, x: Node, curve: Node) -> bool:
        others, trials = variables_in(curve), []
        for n in range(8):
            at = {y: self.survey.value(y, generic(i, n)) for i, y in enumerate(others)}
            value = recognise.value(graph.replace(curve, {y: lift(v) for y, v in at.items()}))
            if value is not None and 0 < self.survey.coordinate(x, value) < 1:
                trials.append(at | {x: value})
        return bool(trials) and all(self._tight(self._moved(at)) for at in trials[:2])

    @cached_property
    def _active_constraints(self) -> list[Node]:
        _, *others = dict.fromkeys(own.node for _, own, _ in self.survey.chosen)
        return [node for node in others if self.survey.is_active(node, self.spot)]

    # A formula that is convex near a regular point lies above its tangent plane.

    def _by_convexity(self) -> Proof | None:
        spot, (_, literal, sign) = self.spot, self.survey.chosen[0]
        variables = self.survey.variables
        if len(variables) < 2 or self.essential != variables or not spot.exact.keys() >= {*variables}:
            return None
        g, at = sign * literal.node, {x: spot.exact[x] for x in variables}
        added: list[tuple[Literal, Node]] = []  # a constraint, with its Lagrange multiplier
        for node in self._active_constraints[:1]:
            slopes = [
                graph.replace_all([calculus.derivative(f, x) for f in (g, node)], at) for x in variables
            ]
            inner = [
                pair for x, pair in zip(variables, slopes, strict=True) if at[x] not in self.survey.ends[x]
            ]
            if pair := max(
                inner, key=lambda pair: abs(recognise.value(pair[1]) or Fraction(0)), default=None
            ):
                multiplier = self.prover.identity(self.state, g).shorter(-pair[0] / pair[1])
                added = [(next(own for _, own, _ in self.survey.chosen if own.node is node), multiplier)]
        if not self._is_convex(graph.linear([(1, g), *((1, m * own.node) for own, m in added)]), at):
            return None
        centre = [text for x in variables for text in (x.data, write(at[x]))]

        def flatten(state: State, index: int) -> Proof:
            pivots = [lambda own: self.prover.quickly(replace(own, relaxed=True))] * len(variables)
            return self.prover.apply(
                state, ["tangent", index, *centre], *pivots, lambda own: [replace(own, relaxed=True)]
            )

        def inner_part(state: State) -> Proof:
            index = _place(state, literal)
            for constraint, m in added:
                return self.prover.apply(
                    state, ["add", index, _place(state, constraint), write(m)], partial(flatten, index=index)
                )
            return flatten(state, index)

        for bits in (1, 2, 3, 4, 5, 6, 8, 10, 14):
            try:
                return self._within(self.state, variables, bits, inner_part)
            except Spent:
                raise
            except Stuck:
                continue
        return None

    def _is_convex(self, g: Node, at: dict[Node, Node]) -> bool:
        """Strictly, at that point; and with a tangent plane that is level in each variable not at an end."""
        gradient = [calculus.derivative(g, x) for x in at]
        slopes = [recognise.value(slope, 100) for slope in graph.replace_all(gradient, at)]
        if any(
            s is None or (abs(s) > 1e-20 and at[x] not in self.survey.ends[x])
            for x, s in zip(at, slopes, strict=True)
        ):
            return False
        rows = [graph.replace_all([calculus.derivative(slope, y) for y in at], at) for slope in gradient]
        hessian = [[recognise.value(entry, 100) for entry in row] for row in rows]
        if any(entry is None for row in hessian for entry in row):
            return False
        with ctx.workprec(200):
            minors = (
                arb_mat([[ball(e or 0) for e in row[:n]] for row in hessian[:n]])
                for n in range(1, len(at) + 1)
            )
            return all(minor.det() > 1e-20 for minor in minors)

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
                x in variables_in(*self._active_constraints)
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
                index = _place(state, literal)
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
        if (
            len(self.essential) == 1
            and ("expanded", *self.essential) in self.state.tried
            and self.spot.exact.get(self.essential[0]) is lift(0)
        ):
            raise Stuck("feasible", self.state, self.spot)  # the expansion above was too short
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
            if self._is_regular(state, literal.node, t):
                continue
            if (length := self._length(state, index, literal, t)) is None:
                continue

            def go_on(own: State) -> Proof:
                new = {lit.node for _, lit in own.literals if lit not in state.goal.facts}
                return self._expanded(replace(own.having_tried(("expanded", t)), relaxed=True), t, done | new)

            return self.prover.apply(state, ["expand", index, t.data, length], go_on)
        if not done and len(self.essential) == 1:
            raise Stuck("tie", self.state, self.spot, self.kind)
        try:
            return self.prover.solve(state)
        except Stuck as stuck:
            if stuck.kind == "feasible" and stuck.spot:
                self._probe_inward(stuck, t)
            raise

    def _length(self, state: State, index: int, literal: Literal, t: Node) -> int | None:
        """Enough terms to reach one that is not 0, if expanding the literal changes it."""
        before = None
        for position, length in enumerate(LENGTHS):
            (after,) = self.prover.take(state, ["expand", index, t.data, length])
            fresh = [own.node for _, own in after.literals if own not in state.goal.facts]
            if after.goal.facts == state.goal.facts:
                return None
            if all(self._is_settled(after, node, t) for node in fresh) or fresh == before:
                cheap = len(variables_in(literal.node)) == 1  # its coefficients are constants
                return LENGTHS[min(position + self.extra + cheap, len(LENGTHS) - 1)]
            before = fresh
        return LENGTHS[1]

    def _near_zero(self, state: State, node: Node, t: Node, where: Node) -> Enclosure:
        """The node with t at a tiny multiple of `where`, each remainder's point anywhere, and nothing else special."""
        variables, values = variables_in(node), {}
        placed = state.goal.placed(variables)
        for index, x in enumerate(variables):
            if x is t or x.data[0] == "s":
                values[x] = where / 2**60
            elif is_unknown(x):
                values[x] = graph.coordinate(index + 1)
            else:
                values[x] = graph.substitute(placed[x], {graph.coordinate(index): lift(generic(index))})
        with ctx.workprec(256):
            return point.enclosure(graph.substitute(node, values), len(variables) + 1)

    def _is_regular(self, state: State, node: Node, t: Node) -> bool:
        """Whether the node is defined at t = 0, and is not 0 there."""
        z = self._near_zero(state, node, t, graph.coordinate(0))
        return z.gaps == TOTAL and not z.holds_zero() and not z.unbounded()

    def _is_settled(self, state: State, node: Node, t: Node) -> bool:
        """Whether the sign of an expansion near t = 0 is that of an exact term, whatever the remainders are."""
        z = self._near_zero(state, node, t, lift(1))
        return z.gaps == TOTAL and not z.holds_zero()

    def _probe_inward(self, stuck: Stuck, t: Node) -> None:
        """The statement may fail very near the point."""
        assert stuck.spot
        for bits in _doubling(4, 4096):
            self.prover.probe_exactly(stuck.state, stuck.spot.values | {t: Fraction(1, 2**bits)})


def _difference(state: State, a: Node, b: Node) -> tuple[int, int]:
    """The place of the fact that a ≤ b, and 1 if its formula is a − b, or −1 if that is b − a."""
    for index, own in state.literals:
        for sign in (1, -1):
            if graph.terms(own.node) == (Fraction(0), {a: Fraction(sign), b: Fraction(-sign)}):
                return index, sign
    return -1, 1


def _place(state: State, literal: Literal) -> int:
    return next((index for index, own in state.literals if own.node is literal.node), -1)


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
