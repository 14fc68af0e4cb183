"""From a statement about a formula to a candidate, by a derivation."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from flint import ctx

from ...base import numbers
from ...base.outcome import LEAVE_OUT, NEGATED, Candidate, GaveUp, Outcome, negation, out_of_time
from ...running.run import OutOfTime, Run
from ...trusted.certificate import read_hints, read_statement
from ...trusted.core import graph, logic, point
from ...trusted.core.forms import TOTAL, VOID
from ...trusted.core.graph import Node, lift
from ...trusted.core.interval import exact
from ...trusted.core.logic import Logic
from ...trusted.limits import InputError, Rejected
from ...trusted.statements.domain import DERIVATIONS, OnDomain
from ...trusted.statements.inequality import Extremum, Inequality
from ...trusted.statements.statement import Bound, Statement, number
from ...trusted.theories.derivation import derived
from ...trusted.theories.derivation.goal import variable
from ..undefined import why_undefined
from . import algebra, closed, planned, recognise
from .large import LargeBoxes
from .prover import CLOSEUPS, Prover
from .state import Found, Line, Spot, State, Stuck, Values
from .survey import Frame, generic
from .text import write
from .witnesses import Witness, Witnesses, inner_value

NOWHERE, ANYWHERE = logic.some_of([]), logic.all_of([])
RAISES = 60  # of the best value so far, before the search gives up; a doubling counts for many
HUGE = 10**12  # a best value beyond this that goes on rising is not followed
DEEP_STACK = 4_000  # each step of a derivation takes about ten calls, one within the other
EXACT_PATIENCE = 150_000  # the work that may go into showing that an extremum has a closed form


class Search:
    """All the derivations that one statement needs."""

    def __init__(self, statement: OnDomain, run: Run, request: dict[str, Any] | None = None) -> None:
        self.statement, self.run = statement, run
        self.logarithms = recognise.Logarithms()
        self.large = LargeBoxes(statement.data, run, request)
        self.tune: Callable[[Prover], None] = lambda prover: None

    def derive(self, truth: Logic, patience: int = CLOSEUPS) -> list[Line]:
        """That the condition holds on the whole domain. Raises Found or Stuck otherwise."""
        prover = Prover(
            Witnesses(self.statement, logic.false(truth), self.logarithms), self.run, self.large, patience
        )
        self.tune(prover)
        back = {name: variable(f"v{i}") for i, name in enumerate(sorted(self.statement.spans))}
        state = State(
            derived.against(self.statement, truth), {name: back[name] for name in self.statement.spans}
        )
        sys.setrecursionlimit(max(sys.getrecursionlimit(), DEEP_STACK))
        proof = planned.prove(prover, state) if isinstance(self.statement, Inequality) else None
        return [line for line in proof or prover.solve(state) if isinstance(line, Line)]

    def inhabitant(self) -> Witness:
        try:
            self.derive(NOWHERE)
        except Found as found:
            return found.witness
        except Stuck as stuck:
            if (witness := self._any_point()) is None:
                raise Stuck("uninhabited", stuck.state) from None
            return witness
        causes = ["is in the ranges and meets the constraints"]
        if self.statement.where_defined:
            causes.append("has the formulas defined")
        raise InputError(f"the region is empty: no point {' and '.join(causes)}")

    def _any_point(self) -> Witness | None:
        """The simplest point of a range is often the very one where a formula is undefined."""
        names = sorted(self.statement.spans)
        variables = [variable(f"v{i}") for i in range(len(names))]
        state = State(derived.against(self.statement, NOWHERE), dict(zip(names, variables, strict=True)))
        frame, witnesses = Frame(state, variables), Witnesses(self.statement, ANYWHERE, self.logarithms)
        points = ({x: frame.value(x, generic(i, n)) for i, x in enumerate(variables)} for n in range(8))
        return next((witness for values in points for witness in witnesses.near(state, values)), None)

    def candidate(self, data: dict[str, Any], witness: Witness | None, lines: list[Line]) -> Candidate:
        """With no derivation, if a witness is all that it needs and enclosures can check that."""
        proof: dict[str, Any] = {"witnesses": [] if witness is None else [witness]}
        if lines or not _suffices(data, proof):
            steps = [line.step for line in lines]
            proof = {
                "encoding": DERIVATIONS[-1],
                **proof,
                "logarithms": self.logarithms.found,
                "steps": steps,
            }
        found = Candidate.of(data, proof, [line.tree for line in lines if line.tree is not None])

        def keep() -> Any:
            self.large.finished = True
            self.large.save()
            return self.large.checkpoint.path if self.large.checkpoint.written else None

        return replace(found, keep=keep, forget=self.large.checkpoint.discard)

    def outcome(self, work: Callable[[], Outcome]) -> Outcome:
        try:
            with self._keeping():
                return work()
        except Stuck as stuck:
            self.large.checkpoint.discard()
            return explain(self.statement, stuck)
        except RecursionError:
            return GaveUp("work", "a formula is nested too deeply for the search")
        except OutOfTime as error:
            return out_of_time(error, self.large.checkpoint.path if self.large.checkpoint.written else None)

    @contextmanager
    def _keeping(self) -> Iterator[None]:
        try:
            yield
        except (OutOfTime, KeyboardInterrupt):
            self.large.save()
            raise


def _suffices(data: dict[str, Any], proof: dict[str, Any]) -> bool:
    try:
        todo = read_statement(data).obligations(read_hints(proof))
    except (InputError, Rejected):
        return False
    return all(point.holds(fact) for fact, _ in todo.facts)


def prove(data: dict[str, Any], run: Run) -> Outcome:
    """A candidate for an inequality, or for its negation."""
    statement = Inequality(data | {"holds": True})
    search = Search(statement, run)

    def work() -> Outcome:
        inside = search.inhabitant() if statement.restricted else None
        try:
            return search.candidate(statement.data, inside, search.derive(statement.truth))
        except Found as found:
            return search.candidate(negation(statement.data), found.witness, [])

    return search.outcome(work)


class Summit(Search):
    """For a maximum, or for a minimum with its sign turned. `height` is certified at the best `witness` so far."""

    statement: Extremum

    def __init__(self, topic: dict[str, Any], run: Run, slack: Fraction, request: dict[str, Any]) -> None:
        self.topic = {key: value for key, value in topic.items() if key != "bounds"}
        super().__init__(Extremum(self.topic | {"bounds": {"<=": "0"}}), run, request)
        self.sign, self.slack = (1 if topic["kind"] == "maximum" else -1), slack
        self.inner, self.outer = (">=", "<=") if self.sign > 0 else ("<=", ">=")
        self.witness: Witness | None = None
        self.height, self.tune = Fraction(0), self._tune

    def _tune(self, prover: Prover) -> None:
        def formula(state: State) -> Node:
            return self.sign * graph.replace(
                self.statement.formula, {graph.symbol(n): x for n, x in state.back.items()}
            )

        def improve(state: State, values: Values) -> Values:
            from .climbing import highest

            return highest(state, formula(state), values)

        def pick(state: State, values: Values, spot: Spot | None) -> Witness | None:
            """The shortest that is nearly as high as any."""
            found = [
                (h, w)
                for w in prover.witnesses.near(state, values, spot and spot.exact)
                if (h := self.at(w)) is not None
            ]
            top = max((height for height, _ in found), default=0)
            return next((witness for height, witness in found if height >= top - self.slack), None)

        prover.improve, prover.pick = improve, pick

    def at(self, witness: Witness) -> Fraction | None:
        located = derived.located(self.statement, witness, read_hints({}))
        formula = graph.replace(self.statement.formula, located.values)
        if not self.statement.spans:  # a constant comes here only if it may be at the edge of a domain
            formula = located.at_edges(formula)
        node = self.sign * graph.substitute(formula, {})
        if not node.fixed:
            with ctx.workprec(256):
                z = point.enclosure(node, located.dimension)
            return exact(z.lo) if z.definedness == TOTAL and z.lo.is_finite() else None
        ends = numbers.enclosure(node, 70 + 4 * max(0, -numbers.magnitude(self.slack)))
        return ends and ends[0]

    def adopt(self, witness: Witness) -> None:
        if (height := self.at(witness)) is None:
            raise Stuck("uninhabited", State(derived.against(self.statement, NOWHERE), {}))
        self.witness, self.height = witness, height

    def start(self) -> None:
        """From a point of the domain where the formula is defined."""
        if self.run.witness and self.at(self.run.witness) is not None:
            self.adopt(self.run.witness)
            return
        if self.statement.restricted:
            self.inhabitant()
        try:
            self.derive(logic.Literal(self.statement.formula, logic.NO_SIGN))
        except Found as found:
            self.adopt(found.witness)
        else:
            raise InputError("the region is empty: no point has the formula defined")

    def text(self, height: Fraction) -> str:
        return numbers.formula(self.sign * height)

    def capped(self, text: str, patience: int = CLOSEUPS) -> list[Line]:
        return self.derive(self.statement.meets(Bound(self.outer, number(text))), patience)

    def stating(self, bounds: dict[str, str], lines: list[Line]) -> Candidate:
        return self.candidate(
            self.topic | {"bounds": dict(sorted(bounds.items(), reverse=True))}, self.witness, lines
        )

    def _exact_point(self) -> dict[str, Node] | None:
        """A point with a closed form near the witness, which is as good as the witness or better."""
        assert self.witness is not None
        for guess in closed.points(self.statement, self.witness):
            with suppress(*algebra.UNFIT):
                witness = {name: write(x) for name, x in guess.items()}
                if Witnesses(self.statement, ANYWHERE, self.logarithms).serves(witness):
                    height = self.at(witness)
                    if height is not None and height > self.height - self.slack / 10**6:
                        return guess
        return None

    def exactly(self) -> Candidate | None:
        """If the witness is near a point with a closed form, and the value there is the extremum."""
        with suppress(Found, Stuck, *algebra.UNFIT):
            if (nice := self._exact_point()) is not None:
                node = graph.replace(self.statement.formula, {graph.symbol(n): x for n, x in nice.items()})
                witness = {name: write(x) for name, x in nice.items()}
                self.statement.scope.refuse_own_names(text := write(node))
                self.large.allowed, self.tune = False, lambda prover: None
                try:
                    lines = self.capped(text, EXACT_PATIENCE)
                finally:
                    self.large.allowed, self.tune = True, self._tune
                self.witness = witness
                return self.stating({">=": text, "<=": text}, lines)
        return None

    def enclose(self, tolerance: Fraction) -> Outcome:
        self.start()
        place, raises = numbers.magnitude(tolerance), 0
        while raises < RAISES:
            if not raises and (at_once := self.exactly()):
                return at_once
            lower = numbers.to_place(self.height, place - 3, upward=False)
            for digits in (place, place - 1):  # the fewest that leave half of the tolerance
                if (
                    upper := numbers.to_place(lower + tolerance, digits, upward=False)
                ) - self.height >= tolerance / 2:
                    break
            try:
                lines = self.capped(self.text(upper))
                return (raises and self.exactly()) or self.stating(
                    {self.inner: self.text(lower), self.outer: self.text(upper)}, lines
                )
            except Found as found:
                self.adopt(found.witness)
                raises += RAISES // 3 if self.height > 2 * abs(lower) + 1 else 1
            except Stuck as stuck:
                if stuck.kind == "feasible" and (raises or self.height > HUGE):
                    break
                raise
            if self.height > HUGE and self.height > 2 * abs(lower):
                break
        return ever_higher(self.statement, self.sign)

    def lesser(self) -> Candidate | None:
        if self.witness is None:
            return None
        return self.stating({self.inner: numbers.decimal(self.sign * self.height, upward=self.sign < 0)}, [])

    def decide(self, bounds: dict[str, str]) -> Outcome:
        """A derivation gives no strict bound on a supremum, so it proves a weak one that is a little lower."""
        self.start()
        stated: dict[str, str] = {}
        lines: list[Line] = []
        for relation, text in sorted(bounds.items(), key=lambda bound: bound[0][0] != self.inner[0]):
            inner = relation[0] == self.inner[0]
            cap = NEGATED[relation] if inner else relation  # the outer bound that is at stake
            found = self._cap(cap, text)
            if (found is None) != inner:  # the claim fails
                return self.stating({NEGATED[relation]: text}, []) if found is None else self.stating(*found)
            stated |= {relation: text} if found is None else found[0]
            lines = lines if found is None else found[1]
        return self.stating(stated, lines)

    def _cap(self, relation: str, text: str) -> tuple[dict[str, str], list[Line]] | None:
        """A bound that gives this outer one, with its derivation; or None once the witness breaks it."""
        limit, broken = (
            self.sign * numbers.approximate(text),
            self.statement.meets(Bound(NEGATED[relation], number(text))),
        )
        for _ in range(RAISES):
            assert self.witness is not None
            breaking = Witnesses(self.statement, broken, self.logarithms)
            if breaking.serves(self.witness):
                return None
            nice = self._exact_point() if limit - self.height < (1 + abs(limit)) / 1000 else None
            if nice and breaking.serves(witness := {name: write(x) for name, x in nice.items()}):
                self.adopt(witness)
                return None
            level = text
            if "=" not in relation:
                if (gap := limit - self.height) < abs(limit) / 10**40 + Fraction(1, 10**60):
                    break
                level = self.text(numbers.to_place(limit - gap / 4, numbers.magnitude(gap) - 1, upward=False))
            try:
                return {self.outer: level}, self.capped(level)
            except Found as found:
                self.adopt(found.witness)
        raise Stuck(
            "tie", State(derived.against(self.statement, NOWHERE), {}), detail="in the supremum or infimum"
        )


def ever_higher(statement: Statement, sign: int) -> GaveUp:
    """Why there is no enclosure, when the best value so far never settles."""
    if isinstance(statement, Extremum) and _is_bounded(statement):
        return GaveUp(
            "precision", "the formula is bounded, but its values are too large to enclose to this tolerance"
        )
    way = "higher" if sign > 0 else "lower"
    return GaveUp("convergence", f"ever {way} values turn up: the formula seems to be unbounded")


def _is_bounded(statement: Extremum) -> bool:
    """Whether one enclosure on the whole of the ranges shows it."""
    goal = derived.against(statement, NOWHERE)
    variables = {graph.symbol(name): variable(f"v{i}") for i, name in enumerate(sorted(statement.spans))}
    with suppress(*algebra.UNFIT), ctx.workprec(128):
        node = graph.substitute(
            graph.replace(statement.formula, variables), goal.placed([*variables.values()])
        )
        z = point.enclosure(node, len(variables))
        return z.definedness == TOTAL and (statement.plain or (z.lo.is_finite() and z.hi.is_finite()))
    return False


def enclose(topic: dict[str, Any], tolerance: Fraction, run: Run) -> Outcome:
    summit = Summit(topic, run, tolerance / 50, {"enclose": topic, "tolerance": str(tolerance)})
    outcome = summit.outcome(lambda: summit.enclose(tolerance))
    return replace(outcome, lesser=summit.lesser()) if isinstance(outcome, GaveUp) else outcome


def exact_extremum(topic: dict[str, Any], witness: Witness, slack: Fraction, run: Run) -> Candidate | None:
    summit = Summit(topic, replace(run, output=None), slack, {})
    summit.adopt(witness)
    return summit.exactly()


def bound(data: dict[str, Any], run: Run) -> Outcome:
    """A candidate for bounds on an extremum, or against one of them."""
    summit = Summit(data, run, Fraction(1, 10**12), {"statement": data})
    return summit.outcome(lambda: summit.decide(data["bounds"]))


def explain(statement: OnDomain, stuck: Stuck) -> GaveUp:
    """Why a search stopped, and where, in the user's terms."""
    if stuck.kind == "uninhabited":
        return GaveUp(
            "undefined", "no point was found that certainly lies in the region, with the formulas defined"
        )
    values = _user_values(stuck)
    place = ", ".join(f"{name} = {_shown(x)}" for name, x in values.items())
    near = f" near {place}" if place else ""
    there = {graph.symbol(name): x for name, x in values.items()}
    may_lack_value = "operators" in statement.scope.lemmas and not _is_at_open_end(statement, there)
    if may_lack_value and (cause := why_undefined(statement.scope.operations, there)):
        return replace(cause, message=f"{cause.message}, for {place}") if place else cause
    if stuck.kind == "feasible":
        for operation in statement.scope.operations:
            with suppress(InputError), ctx.workprec(256):
                node = graph.substitute(operation.node, there)
                if (
                    node.fixed
                    and (gaps := point.enclosure(node).definedness) != TOTAL
                    and not statement.where_defined
                ):
                    problem = "is undefined" if gaps == VOID else "may be undefined"
                    return GaveUp(
                        "undefined", f"{operation.text} {problem}{near.replace('near', 'at')}{LEAVE_OUT}"
                    )
        if not stuck.state.relaxed:
            return GaveUp(
                "precision", f"the claim seems to fail{near}, but no exact point there could be certified"
            )
    if stuck.kind == "tie":
        return GaveUp(
            "tie",
            f"a tie {stuck.detail}:{near or ' here'}, the value cannot be told from the bound; leave a margin",
        )
    if stuck.kind == "singular":
        return GaveUp("singular", f"the search found no bound that holds{near}; narrow the range")
    return GaveUp("work", f"the search is stuck{near}; leave a wider margin, or narrow the ranges")


def _is_at_open_end(statement: OnDomain, there: dict[Node, Node]) -> bool:
    """Nothing needs a value there."""
    return any(
        end and not is_closed and graph.replace(end.node, there) is there.get(graph.symbol(name))
        for name, span in statement.spans.items()
        for end, is_closed in ((span.lo, span.has_lo), (span.hi, span.has_hi))
    )


def _user_values(stuck: Stuck) -> dict[str, Node]:
    if stuck.spot is None:
        return {}
    state, spot = stuck.state, stuck.spot
    values = {x: inner_value(state, x) for x in map(variable, state.goal.names)}
    values |= {x: lift(Fraction(round(v * 2**220), 2**220)) for x, v in spot.values.items()} | spot.exact
    return dict(zip(state.back, graph.replace_all([*state.back.values()], values), strict=True))


def _shown(node: Node) -> str:
    x = recognise.value(node, 60)
    if x is None or abs(x) > 10**50:
        return "-inf" if x and x < 0 else "inf"
    return f"{round(float(x), 12) + 0.0:.6g}"
