"""Expanding the literals at a point.

The variables that matter there are moved so that the point lies at t = 0. With one such variable, the literals
are expanded in it. With several, the largest is t and each other one is t·w, which spreads the point out
into a face. What is left has the leading power of t divided out, and is a goal like any other.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from flint import ctx

from ...trusted.core import graph, logic, point
from ...trusted.core.forms import TOTAL, Enclosure
from ...trusted.core.graph import Node, lift
from ...trusted.core.logic import POSITIVE, Literal
from ...trusted.theories.derivation.goal import variables_in
from .closeup import Closeup, change
from .state import Proof, Spent, State, Stuck, is_unknown
from .survey import generic
from .text import write

LENGTHS = (2, 4, 6, 9, 13, 18)  # of an expansion
# How far the close look reaches, and how many more terms it takes than the tie's order needs.
ATTEMPTS = ((2, 0), (2, 1), (4, 2), (8, 1), (16, 0), (32, 0), (64, 0), (200, 0))
MOST_BLOWN_UP = 4  # variables; the cases number n·2ⁿ


class Expander:
    def __init__(self, near: Closeup) -> None:
        self.near, self.prover, self.state = near, near.prover, near.state
        self.spot, self.essential = near.spot, near.essential
        self.extra = 0  # how many lengths to go beyond the first that will do

    def prove(self) -> Proof | None:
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
                return self.near.within(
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

    def _centred(self, state: State, left: Sequence[Node], done: list[Node]) -> Proof:
        """Replace each variable by its distance from the spot, on each side."""
        if not left:
            return self.blown_up(state, done)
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

    def blown_up(self, state: State, ts: Sequence[Node], beaten: Sequence[Node] = ()) -> Proof:
        """Find out which of the variables, all at least 0, is the largest. The first is at least those `beaten`."""
        if len(ts) == 1:
            return self._scaled(state, ts[0], beaten)
        old, new, *rest = ts

        def overtaken(state: State, left: Sequence[Node]) -> Proof:
            if not left:
                return self.blown_up(state, [new, *rest], [*beaten, old])
            (first, _), (second, sign) = _difference(state, left[0], old), _difference(state, old, new)
            return self.prover.apply(
                state, ["add", first, second, str(sign)], partial(overtaken, left=left[1:])
            )

        stays = partial(self.blown_up, ts=[old, *rest], beaten=[*beaten, new])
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
        has_power = any(node.op == "power" for node in state.goal.parts)
        if has_power and not done and self.prover.take(state, ["simplify"])[0].goal != state.goal:
            return self.prover.apply(state, ["simplify"], partial(self._expanded, t=t, done=done))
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
            raise Stuck("tie", self.state, self.spot, self.near.kind)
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
        return z.definedness == TOTAL and not z.holds_zero() and not z.unbounded()

    def _is_settled(self, state: State, node: Node, t: Node) -> bool:
        """Whether the sign of an expansion near t = 0 is that of an exact term, whatever the remainders are."""
        z = self._near_zero(state, node, t, lift(1))
        return z.definedness == TOTAL and not z.holds_zero()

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


def _doubling(first: int, last: int) -> Iterator[int]:
    while first <= last:
        yield first
        first *= 2
