"""From a plan for polynomials to the steps of a derivation. It needs only cases, split, factor and signs."""

from contextlib import suppress
from functools import partial

from flint import fmpq_mpoly

from ...trusted.core import graph, logic
from ...trusted.core.graph import Node
from ...trusted.core.logic import RELATIONS, Literal
from ...trusted.limits import NotShown
from ...trusted.theories.derivation.goal import variable
from ...trusted.theories.derivation.steps import Arguments
from . import elimination
from .algebra import UNFIT
from .elimination import Cases, Clash, Plan, Product, Satisfied, Split
from .polynomials import Polynomial, Ring, fraction
from .prover import Prover
from .state import Line, Proof, Spot, State

WORK = 16_000  # as `elimination.Planner` counts it; a fifth of a second at most
MOST_VARIABLES = 5  # with more, only a goal of degree 2 or less is tried
WRITTEN = {signs: relation for relation, signs in RELATIONS.items()}


def prove(prover: Prover, state: State) -> Proof | None:
    """Raises Found if there is a witness. None means that the goal is not for this method."""
    goal = state.goal
    if goal.integers or not goal.names:
        return None
    ring = Ring(goal.names)
    with suppress(*UNFIT):
        polynomials = [ring.fact(own)[0] for fact in goal.facts for own in logic.literals(fact)]
        if len(goal.names) > MOST_VARIABLES and any(p.own.total_degree() > 2 for p in polynomials):
            return None
        try:
            plan = elimination.plan(ring, goal.facts, WORK)
        except Satisfied as satisfied:
            values = {variable(goal.names[x]): fraction(value) for x, value in satisfied.sample.items()}
            exact = {x: graph.lift(value) for x, value in values.items()} if satisfied.exactly else {}
            prover.probe(state, values, Spot(values, exact, {}))
            return None
        return _Writer(prover, ring).enter(plan, state)
    return None


class _Writer:
    """The rules of signs know a polynomial only in the form in which a fact has it. So each has one form."""

    def __init__(self, prover: Prover, ring: Ring) -> None:
        self.prover = prover
        self.ring = ring
        self.nodes: dict[Polynomial, Node] = {}

    def _is_in_form(self, node: Node, p: Polynomial, state: State) -> bool:
        if p not in self.nodes:
            self.nodes[p] = Arguments(state.goal, [p.text], self.prover.witnesses.logarithms).formula()
        return graph.ratio(node, self.nodes[p]) in (1, -1) or node is self.nodes[p]

    def enter(self, plan: Plan, state: State) -> Proof:
        """Put the literals that the plan uses into form, and then follow it."""
        for index, fact in enumerate(state.goal.facts):
            if isinstance(fact, Literal):
                p, scale = self.ring.of(fact.node)
                if p in plan.used and not self._is_in_form(fact.node, p, state):
                    step = ["factor", index, str(scale), p.text]
                    return self.prover.apply(state, step, partial(self.enter, plan))
        return self.follow(plan, state)

    def follow(self, plan: Plan, state: State) -> Proof:
        facts = state.goal.facts
        match plan:
            case Cases(_, fact, plans) if fact in facts:
                thens = [partial(self.enter, own) for own in plans]
                return self.prover.apply(state, ["cases", facts.index(fact)], *thens)
            case Split(_, p, sides):
                step = ["split", p.text, *(WRITTEN[signs] for signs, _ in sides)]
                return self.prover.apply(state, step, *(partial(self.follow, own) for _, own in sides))
            case Clash():
                return self._clash(plan, state)
        return _closed(state)

    def _clash(self, clash: Clash, state: State) -> Proof:
        """A sum within a sum is merged into it, and its sign is lost. A factor π on each term keeps it whole."""
        for index, fact in enumerate(state.goal.facts):
            if isinstance(fact, Literal) and (found := self.ring.of(fact.node))[0] is clash.polynomial:
                factor = f"{found[1]}/({self._product(clash.scale)})"
                step = ["factor", index, factor, " + ".join(map(self._product, clash.terms))]
                return self.prover.apply(state, step, _closed)
        raise NotShown

    def _product(self, powers: Product) -> str:
        return "*".join(["pi", *(self._power(own, n) for own, n in powers if n)])

    def _power(self, own: fmpq_mpoly, n: int) -> str:
        p, scale = self.ring.monic(own)
        parts = [f"({scale**n})"] if scale**n != 1 else []
        return "*".join([*parts, f"({p.text})" + (f"^{n}" if n > 1 else "")])


def _closed(state: State) -> Proof:
    if not any(map(state.goal.known.excludes, state.goal.facts)):
        raise NotShown
    return [Line(["signs"])]
