"""A goal: the claim that no point satisfies all of some facts. And the box in which such a point would lie."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import ceil, floor
from typing import Self

from ...core import graph, logic
from ...core.graph import Node, lift
from ...core.logic import ANY_SIGN, RELATIONS, Literal, Logic
from ...core.region import Condition, Region, restrict
from .knowledge import Knowledge, evaluated

Ends = tuple[Node | None, Node | None]  # None is infinite


def variable(name: str) -> Node:
    return graph.make("real", data=name)


def variables_in(*roots: Node) -> list[Node]:
    """In the order in which they were introduced."""
    return sorted((node for node in graph.walk(*roots) if node.op == "real"), key=lambda v: int(v.data[1:]))


def bounded_variable(fact: Logic) -> Node | None:
    """The x of a literal that says no more than how x compares with a constant."""
    if isinstance(fact, Literal) and not fact.lax:
        varying = [term for term in graph.terms(fact.node)[1] if not term.fixed]
        if len(varying) == 1 and varying[0].op == "real":
            return varying[0]
    return None


@dataclass(frozen=True)
class Goal:
    """The variables are `names`. Those in `integers` take whole values, and the others any real ones."""

    names: tuple[str, ...]
    integers: frozenset[Node] = frozenset()
    facts: tuple[Logic, ...] = ()
    edition: int = 1  # the n of the encoding derivation/n, which says how much a step knows

    @cached_property
    def known(self) -> Knowledge:
        return Knowledge(self.facts)

    @cached_property
    def parts(self) -> list[Node]:
        """Every part of every formula in the facts, once, and after its own parts."""
        return graph.walk(*(literal.node for fact in self.facts for literal in logic.literals(fact)))

    def having(self, facts: Iterable[Logic]) -> Self:
        """With these facts in place of its own, each in its strongest form. That loses no point, and adds none."""
        flat = [part for fact in facts for part in logic.conjuncts(fact)]
        while True:
            goal = replace(self, facts=_merged(map(self._rounded, flat)))
            before, flat = flat, [logic.mapped(fact, goal._firm) for fact in goal.facts]
            if flat == before:
                return goal

    def given(self, *facts: Logic) -> Self:
        return self.having([*self.facts, *facts])

    def instead(self, index: int, *facts: Logic) -> Self:
        return self.having([*self.facts[:index], *facts, *self.facts[index + 1 :]])

    def replacing(self, values: Mapping[Node, Node], *more: Logic) -> Self:
        """With formulas in place of variables. Each must be defined, and equal its variable."""
        nodes = [literal.node for fact in self.facts for literal in logic.literals(fact)]
        image = dict(zip(nodes, graph.replace_all(nodes, values), strict=True))
        moved = (logic.mapped(fact, lambda own: own._replace(node=image[own.node])) for fact in self.facts)
        return self.having([*moved, *more])

    def _firm(self, literal: Literal) -> Literal:
        return literal._replace(lax=False) if literal.lax and self.known.is_defined(literal.node) else literal

    def _rounded(self, fact: Logic) -> Logic:
        """A rational bound on a whole number is a whole bound."""
        x = bounded_variable(fact)
        if not (isinstance(fact, Literal) and x in self.integers and x):
            return fact
        constant, weights = graph.terms(fact.node)
        if len(weights) > 1:
            return fact
        end, signs = -constant / weights[x], fact.signs if weights[x] > 0 else logic.opposite(fact.signs)
        if signs in (RELATIONS["<"], RELATIONS["<="]):
            return Literal(x - (floor(end) if 0 in signs else ceil(end) - 1), RELATIONS["<="])
        if signs in (RELATIONS[">"], RELATIONS[">="]):
            return Literal(x - (ceil(end) if 0 in signs else floor(end) + 1), RELATIONS[">="])
        return fact if end.denominator == 1 else Literal(x - end, signs - {0})

    def ends(self, x: Node) -> Ends:
        """The tightest constants that the facts put below and above a variable."""
        bounds, value = list(self.known.bounds(x)), self.known.value
        lo = max((c for c, signs in bounds if -1 not in signs), key=lambda c: value(c).lo, default=None)
        hi = min((c for c, signs in bounds if 1 not in signs), key=lambda c: value(c).hi, default=None)
        return lo, hi

    def across(self, variables: Sequence[Node], *more: Logic) -> Self:
        """These variables take all real values between their ends. Facts that do not speak of them stay."""
        kept = [
            f
            for f in self.facts
            if not {*variables} & {*variables_in(*(own.node for own in logic.literals(f)))}
        ]
        for x in variables:
            kept += [
                Literal(x - end, RELATIONS[r])
                for end, r in zip(self.ends(x), (">=", "<="), strict=True)
                if end
            ]
        return replace(self, integers=self.integers.difference(variables)).having([*kept, *more])

    def placed(self, variables: Sequence[Node]) -> dict[Node, Node]:
        """Each variable as a formula in its own coordinate, which takes all values between its ends."""
        values = {}
        for index, x in enumerate(variables):
            (lo, hi), t = self.ends(x), graph.coordinate(index)
            rising, falling = (graph.make("restrict", lift(1) / gap) - 1 for gap in (1 - t, t))
            if lo is not None and hi is not None:
                values[x] = lo + (hi - lo) * t
            elif lo is not None:
                values[x] = lo + rising
            else:
                values[x] = rising - falling if hi is None else hi - falling
        return values

    def region(self, chosen: Sequence[tuple[Literal, int]]) -> Region:
        """A region that holds only if no point satisfies the facts.

        Each literal comes with a sign that it rules out. The objective is that the first literal fails.
        """
        variables = variables_in(*(literal.node for literal, _ in chosen))
        image = self.placed(variables)
        lax = {node for literal, _ in chosen if literal.lax for node in evaluated(literal.node)}
        for node in graph.walk(*(literal.node for literal, _ in chosen)):
            if node not in image:
                image[node] = mapped = graph.rebuild(node, [image[a] for a in node.args])
                partial = node in lax and not mapped.total and node.op not in ("sum", "mul")
                if partial and self.known.is_defined(node):  # at each point that matters
                    image[node] = graph.make("restrict", mapped)
        conditions = []
        for literal, sign in chosen:
            g = (
                sign * image[literal.node]
                if literal.signs
                else graph.zero_if_defined(image[literal.node]) + 1
            )
            condition = Condition(graph.substitute(g, {}), strict=0 not in literal.signs)
            conditions.append(condition if literal.lax else restrict(condition, undefined=1))
        (g, strict), *constraints = conditions
        return Region(len(variables), Condition(-g, not strict), constraints, most_switches=0)


def _merged(facts: Iterable[Logic]) -> tuple[Logic, ...]:
    """Literals on one formula, or on it and its negative, become one, in the place of the first."""
    kept: dict[object, Logic] = {}
    for fact in facts:
        if not isinstance(fact, Literal):
            kept.setdefault(fact, fact)
            continue
        if fact.signs == ANY_SIGN and (fact.lax or fact.node.total):
            continue
        key, signs = _key(fact.node, 1), fact.signs
        if _key(fact.node, -1) in kept and key not in kept:
            key, signs = _key(fact.node, -1), logic.opposite(signs)
        old = kept.setdefault(key, fact)
        assert isinstance(old, Literal)
        kept[key] = Literal(old.node, old.signs & signs, old.lax and fact.lax)
    return tuple(kept.values())


@lru_cache(maxsize=1024)
def _key(node: Node, sign: int) -> object:
    constant, weights = graph.terms(node if sign > 0 else -node)
    return constant, frozenset(weights.items())
