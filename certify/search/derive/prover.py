"""Which step to try on a goal, and when."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction
from itertools import chain, product, zip_longest
from typing import NamedTuple

from ...running.run import Run
from ...trusted.core import graph
from ...trusted.core.forms import TOTAL
from ...trusted.core.logic import Some
from ...trusted.theories.derivation import steps
from ...trusted.theories.derivation.goal import Goal, variables_in
from ...trusted.theories.derivation.identity import Identity
from ...trusted.theories.derivation.knowledge import Knowledge
from ...trusted.theories.derivation.steps import Step
from . import algebra, descent, recognise, rewriting, squares, systems, ties
from .closeup import Closeup, kinks, poles
from .large import LargeBoxes
from .state import Continuation, Found, Line, Proof, Spent, Spot, State, Stuck, Values, Way
from .survey import Halt, Survey
from .text import write
from .witnesses import Witness, Witnesses, inner_value

# Work is counted as in `bisection.cost`, so that no result depends on the speed of the machine.
GLANCE, QUICK, PATIENT = 4_000, 40_000, 400_000  # for one box
CLOSEUPS = 4_000_000  # for all the close looks at ties
DESCENTS = 400_000  # for all the tries of descent.py
SYSTEMS = 20_000_000  # for all the trees of one square system
DEEPEST = 120  # steps, one below the other
HALVINGS = 10  # of each range, to leave fewer literals that matter
MANY = 3  # variables, from which on sums of squares are tried before a large tree or a close look
SQUARES = 3  # goals on which they may fail
CASES = ("abs", "max", "test", "floor", "power")


class Halving(NamedTuple):
    """Among what is tried: the halving of a range, by its number."""

    number: int


class Prover:
    """`improve` may turn a feasible point into a better one, and `pick` chooses among the witnesses near it."""

    def __init__(self, witnesses: Witnesses, run: Run, large: LargeBoxes, patience: int = CLOSEUPS) -> None:
        self.witnesses, self.run, self.large, self.patience = witnesses, run, large, patience
        self.spent = self.leaves = self.inside = 0
        self.for_descents = min(DESCENTS, patience // 4)
        self.taken: dict[tuple[object, ...], list[State]] = {}
        self.unsquared: set[Goal] = set()  # for which no sum of squares was found
        self.improve: Callable[[State, Values], Values] = lambda _, values: values
        self.pick: Callable[[State, Values, Spot | None], Witness | None] = self._first

    def _first(self, state: State, values: Values, spot: Spot | None) -> Witness | None:
        return next(self.witnesses.near(state, values, spot and spot.exact), None)

    def tick(self) -> None:
        self.run.tick("search", self.leaves / (self.leaves + 1000), self.leaves)

    def charge(self, state: State, work: int) -> None:
        if self.inside:
            self.spent += work
            if self.spent > self.patience:
                raise Spent("hard", state)

    def identity(self, state: State, node: graph.Node) -> Identity:
        """For a literal's formula. It knows the other facts alone, or every literal would be its own factor."""
        others = (fact for fact in state.goal.facts if getattr(fact, "node", None) is not node)
        return Identity(Knowledge(others), self.witnesses.logarithms)

    def probe(self, state: State, values: Values, spot: Spot | None = None) -> None:
        """Raises Found if there is a witness near the point."""
        if (witness := self.pick(state, values, spot)) is not None:
            raise Found(witness)

    def probe_exactly(self, state: State, values: Values) -> None:
        """As `probe`, but only if the point itself is a witness. That is quickly seen."""
        if self.witnesses.is_witness(state, values):
            self.probe(state, values)

    def take(self, state: State, step: Step) -> list[State]:
        """The checker's own step."""
        if (key := (state.goal, repr(step))) not in self.taken:
            self.tick()
            goals = steps.take(state.goal, step, self.witnesses.logarithms)
            assert isinstance(goals, list)
            if len(self.taken) > 20:
                self.taken.clear()
            self.taken[key] = [replace(state, goal=goal) for goal in goals]
            self.charge(
                state,
                sum(10 * len(graph.walk(*(own.node for _, own in s.literals))) for s in self.taken[key]),
            )
        return [replace(state, goal=own.goal, depth=state.depth + 1) for own in self.taken[key]]

    def apply(self, state: State, step: Step, *then: Continuation) -> Proof:
        """Take a step, and go on with each of its goals. If one is stuck, the others may still yield a witness."""
        proof: Proof = [Line(step)]
        failure = None
        for own, go_on in zip_longest(self.take(state, step), then, fillvalue=self.solve):
            assert isinstance(own, State) and callable(go_on)
            try:
                proof += (
                    [Line(["signs"])] if any(map(own.goal.known.excludes, own.goal.facts)) else go_on(own)
                )
            except Stuck as stuck:
                if self.inside or isinstance(stuck, Spent):
                    raise
                failure, self.patience = failure or stuck, min(self.patience, self.spent + PATIENT)
                self.large.allowed = False
        if failure:
            raise failure
        return proof

    def complete(self, proof: Proof) -> Proof:
        return [line for part in proof for line in (self.solve(part) if isinstance(part, State) else [part])]

    def quickly(self, state: State) -> Proof:
        """By one small tree, or not at all."""
        survey = Survey(state)
        with suppress(Halt):
            if survey.chosen and (tree := self._grow(survey, QUICK)) is not None:
                return [Line(survey.step, tree)]
        raise Stuck("hard", state)

    def _grow(self, survey: Survey, budget: int) -> bytes | None:
        before = survey.bisection.spent
        try:
            return self.large.bisect(survey, budget, self.tick)
        finally:
            self.leaves += survey.boxes
            self.charge(survey.state, survey.bisection.spent - before)

    def solve(self, state: State) -> Proof:
        """Raises Found or Stuck, unless the goal is proved."""
        try:
            return self._solve(state)
        except algebra.UNFIT:  # a formula on the way has outgrown a limit
            raise Stuck("hard", state) from None

    def _solve(self, state: State) -> Proof:
        goal = state.goal
        if any(map(goal.known.excludes, goal.facts)):
            return [Line(["signs"])]
        if state.depth > DEEPEST:
            raise Stuck("hard", state)
        if any(node.op in CASES for node in goal.parts) and self.take(state, ["simplify"])[0].goal != goal:
            return self.apply(state, ["simplify"])
        choices = {
            i: sum(not goal.known.excludes(p) for p in f.parts)
            for i, f in enumerate(goal.facts)
            if isinstance(f, Some)
        }
        if 1 in choices.values():
            return self.apply(state, ["cases", min(choices, key=choices.__getitem__)])
        if not self.inside and systems.is_square(state):
            state = state.having_tried(systems.TRIED)
            with self._apart():
                return self._by_exclusion(state)
        if (proof := algebra.solve_equation(self, state)) is not None:
            return proof
        if not choices:
            advanced = self._descend(state, rewriting.advances(self, state))
            return self.complete(advanced) if advanced else self._by_box(state)
        survey = Survey(state)
        with suppress(Halt):
            if survey.chosen and (tree := self._grow(survey, GLANCE // 4)) is not None:
                return [Line(survey.step, tree)]
        return self.apply(state, ["cases", min(choices, key=choices.__getitem__)])

    @contextmanager
    def _apart(self) -> Iterator[None]:
        """For a try that ends where it is first stuck, and leaves the others their work."""
        spent, patience = self.spent, self.patience
        self.inside, self.patience = 1, spent + min(SYSTEMS, 10 * patience)
        try:
            with suppress(Stuck):
                yield
        finally:
            self.inside, self.spent, self.patience = 0, spent, patience

    def _by_exclusion(self, state: State) -> Proof:
        """Of a square system: one tree for each case."""
        if collecting := systems.collecting(self, state):
            return self.apply(*collecting, self._by_exclusion)
        for index, fact in enumerate(state.goal.facts):
            if isinstance(fact, Some):
                return self.apply(state, ["cases", index], *[self._by_exclusion] * len(fact.parts))
        survey = Survey(state)
        try:
            if survey.chosen and (tree := self._grow(survey, self.patience - self.spent)) is not None:
                return [Line(survey.step, tree)]
        except Halt as halt:
            if not halt.spot.infinite:
                self.probe(state, halt.spot.values, halt.spot)
        raise Stuck("hard", state)

    def _by_box(self, state: State) -> Proof:
        survey = Survey(state)
        if not survey.chosen:
            return self._at_trouble(survey, Halt(Spot({}, {}, {}), feasible=True))
        try:
            tree = self._grow(survey, GLANCE)
            if tree is None and (proof := rewriting.by_unrolling(self, state)):
                return proof
            if tree is None and state.relaxed:
                tree = self._grow(survey, QUICK)
            if tree is None:
                self._look_around(survey, dive=True)
            if tree is None:
                tree = self._grow(survey, QUICK if self.large.suits(survey) else PATIENT)
            if tree is None and len(survey.variables) >= MANY and (proof := self._by_squares(state)):
                return proof
            if tree is None:
                tree = self._large(survey)
        except Halt as halt:
            trouble = halt
        else:
            return [Line(survey.step, tree)]
        return self._at_trouble(survey, trouble)

    def _look_around(self, survey: Survey, dive: bool = False) -> None:
        """Search in floating point. Raises Found if that leads to a witness; and with `dive`, Halt at a tie."""
        from .climbing import promising

        state = survey.state
        if state.goal in self.large.looked or survey.bisection.costly:
            return
        self.large.looked.add(state.goal)
        for values, roomy in promising(state):
            if roomy or not state.relaxed:
                self.probe(state, self.improve(state, values))
            if dive:
                survey.dive(values, QUICK)

    def _probe_faces(self, survey: Survey) -> None:
        """Trouble in one place may hide a face on which the statement fails, and which floating point has missed."""
        inner = {x: recognise.value(inner_value(survey.state, x)) or Fraction(0) for x in survey.variables}
        for x, inward in product(
            survey.variables[:4], (Fraction(0), Fraction(1, 1000))
        ):  # an end may be open
            for end in survey.near[x]:
                if end is not None:
                    self.probe_exactly(survey.state, inner | {x: end + inward * (inner[x] - end)})

    def _halved(self, survey: Survey) -> Proof:
        """For a goal with more literals than a box can take. On half of a range, fewer of them matter."""
        state = survey.state
        halvings = sum(isinstance(key, Halving) for key in state.tried)
        if not survey.variables or halvings > HALVINGS * len(survey.variables):
            raise Stuck("hard", state)
        x = survey.variables[halvings % len(survey.variables)]
        middle = recognise.simplest(survey.value(x, Fraction(2, 5)), survey.value(x, Fraction(3, 5)))
        return self.apply(state.having_tried(Halving(halvings)), ["split", write(x - middle), "<=", ">="])

    def _large(self, survey: Survey) -> bytes:
        if not self.large.allowed:
            raise Stuck("hard", survey.state)
        if self.large.suits(survey):
            return self.large.grow(survey, limited=bool(self.inside))
        tree = self._grow(survey, 4 * PATIENT if self.inside else 2**62)
        if tree is None:
            raise Stuck("hard", survey.state)
        return tree

    def _split(self, state: State, node: graph.Node, ways: Sequence[str]) -> Proof | None:
        if (key := ("split", node, ways)) in state.tried:
            return None
        try:
            self.take(
                state,
                step := [
                    "split",
                    state.goal.parts.index(node) if node in state.goal.parts else write(node),
                    *ways,
                ],
            )
        except algebra.UNFIT:
            return None
        return self.apply(state.having_tried(key), step)

    def _at_trouble(self, survey: Survey, halt: Halt) -> Proof:
        state, spot = survey.state, halt.spot
        if (proof := algebra.by_identity(self, state)) is not None:
            return proof
        if not spot.infinite:
            self.probe(state, self.improve(state, spot.values) if halt.feasible else spot.values, spot)
        elif survey.bisection.costly:  # floating point does not look far out for these
            for size in (10, 10**3, 10**6, 10**12):
                self.probe(
                    state, spot.values | {x: Fraction(sign * size) for x, sign in spot.infinite.items()}
                )
        if proof := rewriting.by_unrolling(self, state):
            return proof
        if survey.chosen and not state.relaxed:
            self._look_around(survey)
            if (spot.infinite or survey.bisection.costly) and not state.closeups:
                self._probe_faces(survey)
        if survey.crowded:
            return self._halved(survey)
        others = variables_in(*(own.node for _, own in state.literals))
        inner = {
            x: recognise.value(inner_value(state, x)) or Fraction(0) for x in others if x not in spot.values
        }
        spot = spot._replace(values=inner | spot.values)

        for node in poles(survey, spot) if self.witnesses.statement.where_defined else ():
            if ("divisor", node) not in state.tried:
                with suppress(*algebra.UNFIT):
                    return self.apply(state.having_tried(("divisor", node)), ["divisor", write(node)])
        if len(survey.variables) >= MANY and not halt.feasible and (proof := self._by_squares(state)):
            return proof
        for node, ways in self._cases(survey, spot, halt.feasible):
            if (proof := self._split(state, node, ways)) is not None:
                return proof
        for index, literal in state.literals:
            untried = literal.lax and (key := ("define", literal)) not in state.tried
            if untried and (not literal.signs or survey.around(literal.node, spot).definedness != TOTAL):
                return self.apply(state.having_tried(key), ["define", index])
        if halt.feasible:
            raise Stuck("feasible", state, spot)
        for index, literal in dict.fromkeys((index, literal) for index, literal, _ in survey.chosen):
            if not survey.bisection.costly and survey.is_active(literal.node, spot):
                singular = bool(spot.infinite) or survey.around(literal.node, spot).definedness != TOTAL
                if (proof := algebra.by_factors(self, state, index, literal, singular)) is not None:
                    return proof
        calculus = chain(descent.ways(self, survey), rewriting.squarings(self, survey))
        try:
            return self._descend(state, calculus) or self._closely(survey, spot)
        except Stuck:
            if proof := self._by_squares(state):
                return proof
            raise

    def _by_squares(self, state: State) -> Proof | None:
        if self.inside or len(self.unsquared) >= SQUARES or state.goal in self.unsquared:
            return None
        if not squares.is_algebraic(state):
            return None
        self.unsquared.add(state.goal)
        if proof := squares.prove(self, state, self.tick):
            self.unsquared.remove(state.goal)
        return proof

    def _descend(self, state: State, ways: Iterator[Way]) -> Proof | None:
        """These have a budget of their own, so that a close look at the tie loses nothing if they fail."""
        if state.descents:
            return descent.first_that_works(ways)
        if self.inside or state.closeups or self.for_descents <= 0:
            return None
        spent, patience, allowed = self.spent, self.patience, self.large.allowed
        self.inside, self.patience, self.large.allowed = 1, spent + self.for_descents, False
        try:
            return descent.first_that_works(ways)
        except Spent:
            return None
        finally:
            self.for_descents -= self.spent - spent
            self.inside, self.spent, self.patience, self.large.allowed = 0, spent, patience, allowed

    def _cases(
        self, survey: Survey, spot: Spot, feasible: bool
    ) -> Iterator[tuple[graph.Node, Sequence[str]]]:
        """The formulas whose sign it may help to know at the spot, with the cases to tell apart."""
        wholes = [x for x in survey.variables if x in survey.state.goal.integers and x not in spot.infinite]
        if wholes and not feasible:
            essential = Closeup(self, survey, spot).essential
            few = [
                x
                for x, (lo, hi) in survey.near.items()
                if lo is not None and hi is not None and hi - lo <= rewriting.FEW
            ]
            wholes = [x for x in wholes if x in essential or x in few]
        yield from ((x - round(spot.values[x]), algebra.THREE_WAYS) for x in wholes)
        yield from kinks(survey, spot)
        yield from ((x, ("<=", ">=")) for x in spot.infinite if survey.ends[x] == (None, None))

    def _closely(self, survey: Survey, spot: Spot) -> Proof:
        closeup = Closeup(self, survey, spot)
        self.inside += 1
        try:
            proof = ties.prove(closeup)
        except Stuck as stuck:
            if not isinstance(stuck, Spent) and stuck.kind != "tie":
                raise
            kind = "tie" if self.inside > 1 or closeup.is_tie() else "singular"
            if isinstance(stuck, Spent):
                raise Spent(kind, survey.state, spot, closeup.kind) from None
            stuck.kind = kind
            raise
        finally:
            self.inside -= 1
        return self.complete(proof)
