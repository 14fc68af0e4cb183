"""A close look at a point where no box closes: a tie, a singularity, or infinity."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial

from flint import ctx

from ...trusted.core import graph, logic, point
from ...trusted.core.forms import TOTAL
from ...trusted.core.graph import Node, lift
from ...trusted.core.logic import Literal
from ...trusted.theories.derivation.goal import variable, variables_in
from .algebra import THREE_WAYS, UNFIT, tidy
from .state import Continuation, Proof, Searcher, Spot, State, is_unknown
from .survey import Survey, generic
from .text import write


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
                trials = [self.moved({x: survey.value(x, t)}) for t in places]
                if all(map(self.tight, trials)):
                    self.spot = trials[0]
                    break
            else:
                essential.append(x)
        return essential

    def tight(self, spot: Spot) -> bool:
        """Whether there is trouble at the spot, though the literals do not simply hold there."""
        return self.survey.troubled(spot) and not self.survey.roomy()

    def moved(self, values: dict[Node, Fraction]) -> Spot:
        exact = {x: c for x, c in self.spot.exact.items() if x not in values}
        infinite = {x: sign for x, sign in self.spot.infinite.items() if x not in values}
        return Spot(self.spot.values | values, exact | {x: lift(v) for x, v in values.items()}, infinite)

    def is_tie(self) -> bool:
        """Whether some literal's formula is 0 at the spot, or tends to 0 on the way there."""
        return any(self._vanishes(node) for node in {own.node for _, own, _ in self.survey.chosen})

    def _vanishes(self, node: Node) -> bool:
        z = self.survey.around(node, self.spot)
        if z.definedness == TOTAL and z.hi - z.lo < 1e-3:
            return z.holds_zero() or bool(abs(z.mid) < 1e-6)
        sizes = []
        for bits in (16, 48):
            values = {}
            for x in variables_in(node):
                values[x] = at = self.spot.values.get(x, Fraction(0))
                if x in self.spot.infinite:
                    values[x] = Fraction(self.spot.infinite[x] * 2**bits)
                elif x in self.essential:
                    values[x] = at + Fraction(1 if self.survey.coordinate(x, at) < 0.5 else -1, 2**bits)
            with suppress(*UNFIT), ctx.workprec(self.survey.precision):
                z = point.enclosure(graph.substitute(node, {x: lift(v) for x, v in values.items()}))
                if z.definedness == TOTAL:
                    sizes.append(abs(z.mid) + z.rad)
        return len(sizes) == 2 and bool(sizes[1] < 1e-6 or sizes[1] < 0.7 * sizes[0] < 1)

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

    @cached_property
    def active_constraints(self) -> list[Node]:
        _, *others = dict.fromkeys(own.node for _, own, _ in self.survey.chosen)
        return [node for node in others if self.survey.is_active(node, self.spot)]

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

    def within(self, state: State, variables: Sequence[Node], bits: int, then: Continuation) -> Proof:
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


def place(state: State, literal: Literal) -> int:
    return next((index for index, own in state.literals if own.node is literal.node), -1)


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


def poles(survey: Survey, spot: Spot) -> Iterator[Node]:
    """Each divisor that vanishes at the spot, and whose sign beside it is not known."""
    for node in graph.walk(*(literal.node for _, literal in survey.state.telling)):
        if node.op == "div" and not spot.infinite:
            divisor = node.args[1]
            if {-1, 1} <= survey.state.goal.known.signs(divisor) and survey.is_active(divisor, spot):
                yield divisor
