"""A plan for a goal whose facts are polynomials, found in exact arithmetic and with no box (docs/method.md).

The variables get values one after another, each meeting the facts in which it is the last. If all do, that is
a witness. If no value is left for x, a few facts clash. An identity shows why, given the signs that some
polynomials in the earlier variables have at the sample. So the plan splits on those signs: the sample's own
case is closed, and each other case needs another sample.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import islice, permutations
from typing import NamedTuple

from flint import fmpq_mpoly

from ...trusted.core import logic
from ...trusted.core.logic import (
    ANY_SIGN,
    NEGATIVE,
    POSITIVE,
    RELATIONS,
    ZERO_SIGN,
    Literal,
    Logic,
    Signs,
    Some,
)
from ...trusted.limits import NotShown
from .polynomials import Cells, Polynomial, Ring, Sample, rational, small

ORDERS = 6  # of the variables
SMALL = 6  # ends of a plan; checking a larger one costs more than trying the other orders
DEEPEST = 150  # splits, one below the other
NONZERO, NONNEGATIVE = RELATIONS["!="], RELATIONS[">="]

Product = Sequence[tuple[fmpq_mpoly, int]]  # of powers
Used = frozenset[Polynomial | Some]  # the facts that a plan needs


class Clash(NamedTuple):
    """scale·polynomial = Σ terms, and the signs of their factors rule out the fact about the polynomial."""

    used: Used
    polynomial: Polynomial
    scale: Product
    terms: Sequence[Product]


class Empty(NamedTuple):
    """The facts about one polynomial leave it no sign."""

    used: Used


class Split(NamedTuple):
    used: Used
    polynomial: Polynomial
    sides: Sequence[tuple[Signs, "Plan"]]


class Cases(NamedTuple):
    used: Used
    fact: Some
    plans: Sequence["Plan"]


Plan = Clash | Empty | Split | Cases


class Facts(NamedTuple):
    signs: Mapping[Polynomial, Signs]
    choices: Sequence[Some] = ()
    depth: int = 0

    def of(self, polynomial: Polynomial) -> Signs:
        return self.signs.get(polynomial, ANY_SIGN)

    def given(self, polynomial: Polynomial, signs: Signs) -> "Facts":
        return Facts({**self.signs, polynomial: self.of(polynomial) & signs}, self.choices, self.depth + 1)


Then = Callable[[Facts], Plan]


class Satisfied(Exception):
    """The facts hold at the sample; or nearly, where it has a rational in place of an irrational root."""

    def __init__(self, sample: Sample, exactly: bool = True) -> None:
        self.sample = sample
        self.exactly = exactly


def plan(ring: Ring, facts: Sequence[Logic], work: int) -> Plan:
    """Raises Satisfied, or NotShown. Half of the work that is left goes to each order of the variables."""
    polynomials = [ring.fact(literal)[0] for fact in facts for literal in logic.literals(fact)]
    nearly = None
    plans: list[Plan] = []
    for order in islice(_orders(polynomials, len(ring.names)), ORDERS):
        planner = Planner(ring, order, share := work // 2)
        try:
            plans.append(planner.refute(planner.assuming(Facts({}), facts)))
            if size(plans[-1]) <= SMALL:
                break
        except Satisfied as satisfied:
            if all(planner.holds(fact, satisfied.sample) for fact in facts):
                raise
            nearly = nearly or Satisfied(satisfied.sample, exactly=False)
        except NotShown:
            pass
        work -= share - max(0, planner.work)
    if not plans:
        raise nearly or NotShown
    return min(plans, key=size)


def size(plan: Plan) -> int:
    match plan:
        case Split():
            return sum(size(own) for _, own in plan.sides)
        case Cases():
            return sum(map(size, plan.plans))
    return 1


def _orders(polynomials: Sequence[Polynomial], count: int) -> Iterator[Sequence[int]]:
    """The last variable is the first to be eliminated, which is easiest if its degree is low."""

    def difficulty(x: int) -> tuple[int, int]:
        having = [p for p in polynomials if p.degrees[x]]
        return max((p.degrees[x] for p in having), default=0), sum(len(p.own) for p in having)

    yield from permutations(sorted(range(count), key=difficulty, reverse=True))


class Planner:
    def __init__(self, ring: Ring, order: Sequence[int], work: int) -> None:
        self.ring = ring
        self.order = order
        self.work = work  # what is left, counted in terms of the polynomials that are looked at

    def assuming(self, facts: Facts, more: Sequence[Logic]) -> Facts:
        for fact in more:
            if isinstance(fact, Literal):
                facts = facts.given(*self.ring.fact(fact))._replace(depth=facts.depth)
            elif isinstance(fact, Some):
                facts = facts._replace(choices=[*facts.choices, fact])
        return facts

    def refute(self, facts: Facts) -> Plan:
        if facts.depth > DEEPEST:
            raise NotShown
        levels: dict[int, dict[Polynomial, Signs]] = {x: {} for x in self.order}
        for p, signs in facts.signs.items():
            variables = [x for x in self.order if p.degrees[x]]
            if not signs or not (variables or self.ring.sign_at(p.own, {}) in signs):
                return Empty(frozenset([p]))
            if variables:
                levels[variables[-1]][p] = signs
        sample: Sample = {}
        for x, own in levels.items():
            self.work -= sum(10 + len(p.own) + p.degrees[x] ** 2 for p in own)
            if self.work < 0:
                raise NotShown
            cells = Cells(self.ring, own, x, sample)
            if not (free := cells.common(list(own))):
                return self._explain(facts, x, sample, cells)
            sample[x] = rational(cells.simplest(free))
        broken = [fact for fact in facts.choices if not self.holds(fact, sample)]
        if not broken:
            raise Satisfied(sample)
        return self._cases(facts, min(broken, key=lambda fact: len(fact.parts)))

    def holds(self, fact: Logic, sample: Sample) -> bool:
        if isinstance(fact, Literal):
            self.work -= 2
            p, signs = self.ring.fact(fact)
            return self.ring.sign_at(p.own, sample) in signs
        return (any if isinstance(fact, Some) else all)(self.holds(part, sample) for part in fact.parts)

    # Branching. A case whose plan does not use what the case adds has a plan for all of them.

    def _cases(self, facts: Facts, fact: Some) -> Plan:
        others = Facts(facts.signs, [own for own in facts.choices if own != fact], facts.depth + 1)
        plans = []
        for added in map(logic.conjuncts, fact.parts):
            plans.append(self.refute(self.assuming(others, added)))
            if plans[-1].used.isdisjoint(
                self.ring.fact(a)[0] if isinstance(a, Literal) else a for a in added
            ):
                return plans[-1]
        return Cases(frozenset([fact]).union(*(own.used for own in plans)), fact, plans)

    def _split(self, facts: Facts, p: Polynomial, *sides: tuple[Signs, Then]) -> Plan:
        possible = [then for signs, then in sides if signs & facts.of(p)]
        if len(possible) == 1:
            return possible[0](facts)
        plans: list[tuple[Signs, Plan]] = []
        for signs, then in sides:
            found = then(facts.given(p, signs)) if signs & facts.of(p) else Empty(frozenset([p]))
            if p not in found.used:
                return found
            plans.append((signs, found))
        return Split(frozenset().union(*(own.used for _, own in plans)), p, plans)

    def _cut(self, facts: Facts, p: Polynomial, *sides: Signs) -> Plan:
        """Each side starts afresh."""
        if sum(bool(signs & facts.of(p)) for signs in sides) < 2:
            raise NotShown
        return self._split(facts, p, *((signs, self.refute) for signs in sides))

    def _provided(self, wanted: Sequence[tuple[fmpq_mpoly, Signs]], found: Plan, facts: Facts) -> Plan:
        """That plan where each polynomial has the signs that are wanted of it, and new ones elsewhere."""
        if not wanted:
            return found
        (own, signs), *rest = wanted
        if own.is_constant():
            return self._provided(rest, found, facts)
        p, scale = self.ring.monic(own)
        signs = signs if scale > 0 else logic.opposite(signs)
        if not signs & facts.of(p):
            raise NotShown  # the sample is only near a root
        sides = (ANY_SIGN - signs, self.refute), (signs, partial(self._provided, rest, found))
        return self._split(facts, p, *sides)

    def _clash(self, p: Polynomial, scale: Product, terms: Sequence[Product]) -> Clash:
        factors = [own for product in (scale, *terms) for own, n in product if n and not own.is_constant()]
        return Clash(frozenset([p, *(self.ring.monic(own)[0] for own in factors)]), p, scale, terms)

    # Why no value is left for a variable.

    def _explain(self, facts: Facts, x: int, sample: Sample, cells: Cells) -> Plan:
        core = sorted(cells.holds, key=lambda p: (p.is_irreducible, -p.degrees[x], -len(p.own)))
        for p in list(core):
            if not cells.common(fewer := [q for q in core if q is not p]):
                core = fewer
        for p in core:
            if not p.is_irreducible:
                return self._by_factors(p, facts)
            if not self.ring.sign_at(p.coefficients(x)[-1], sample):
                return self._by_lower_degree(facts, p, x)
            if facts.of(p) == NONZERO:
                return self._cut(facts, p, NEGATIVE, NONNEGATIVE)
        p, *others = core
        if not others and p.degrees[x] == 2:
            return self._by_square(facts, p, x, sample)
        bounds = [h for h in others if h.degrees[x] == 1]
        if bounds and bounds == others and (found := self._by_bounds(facts, p, bounds, x, sample)):
            return found
        bounds = [h for h in cells.holds if h.degrees[x] == 1 and h.is_irreducible]
        if not cells.common(bounds):
            raise NotShown
        divider = self.ring.context.gen(x) - rational(cells.divider(core, bounds))
        return self._cut(facts, self.ring.monic(divider)[0], RELATIONS["<="], POSITIVE)

    def _by_factors(self, p: Polynomial, facts: Facts) -> Plan:
        """Split on the signs of its factors, until they decide the fact about it."""

        def signs_of(powers: Sequence[tuple[Polynomial, int]]) -> Signs:
            signs = POSITIVE
            for factor, n in powers:
                signs = frozenset(a * b**n for a in signs for b in facts.of(factor))
            return signs

        if not signs_of(p.factors) & facts.of(p):
            return self._clash(p, [], [[(factor.own, n) for factor, n in p.factors]])
        if signs_of(p.factors) <= facts.of(p):
            return self.refute(facts)
        (factor, n), *others = [power for power in p.factors if len(signs_of([power])) > 1]
        sides = [NONZERO, ZERO_SIGN] if n % 2 == 0 else [POSITIVE, NEGATIVE, ZERO_SIGN]
        if not others:
            (rest,) = signs_of([power for power in p.factors if power[0] is not factor])
            allowed = frozenset(s for s in ANY_SIGN if rest * s**n in facts.of(p))
            sides = [allowed, ANY_SIGN - allowed]
        return self._split(facts, factor, *((signs, partial(self._by_factors, p)) for signs in sides))

    def _by_lower_degree(self, facts: Facts, p: Polynomial, x: int) -> Plan:
        """Where its leading coefficient is 0, the rest of it has its sign."""
        lead, variable = p.coefficients(x)[-1], self.ring.context.gen(x)
        rest = p.own - lead * variable ** p.degrees[x]
        clash = self._clash(p, [], [[(rest, 1)], [(lead, 1), (variable, p.degrees[x])]])
        lower, scale = self.ring.monic(rest)
        signs = facts.of(p) if scale > 0 else logic.opposite(facts.of(p))

        def vanishing(facts: Facts) -> Plan:
            if rest.is_constant():
                return clash
            others = [NEGATIVE, POSITIVE] if signs == ZERO_SIGN else [ANY_SIGN - signs]
            return self._split(
                facts, lower, (signs, self.refute), *((own, lambda _: clash) for own in others)
            )

        return self._split(facts, self.ring.monic(lead)[0], (NONZERO, self.refute), (ZERO_SIGN, vanishing))

    def _by_square(self, facts: Facts, p: Polynomial, x: int, sample: Sample) -> Plan:
        """4a·(a·x² + b·x + c) = (2a·x + b)² + (4a·c − b²)."""
        c, b, a = p.coefficients(x)
        rest = 4 * a * c - b * b
        wanted = [
            (a, frozenset([self.ring.sign_at(a, sample)])),
            (rest, POSITIVE if 0 in facts.of(p) else NONNEGATIVE),
        ]
        square = [(2 * a * self.ring.context.gen(x) + b, 2)]
        return self._provided(wanted, self._clash(p, [(4 * a, 1)], [square, [(rest, 1)]]), facts)

    def _by_bounds(
        self, facts: Facts, p: Polynomial, bounds: Sequence[Polynomial], x: int, sample: Sample
    ) -> Plan | None:
        """Write Wᵈ·p as Σ cₖ·uᵏ·vᵈ⁻ᵏ, for bounds u = a·x + b ≥ 0 and v = f − e·x ≥ 0, and W = e·u + a·v.

        That is Bernstein's form. A bound that is missing is 1, which gives Taylor's form at the other. It shows a
        clash if W is positive and all the cₖ have one sign.
        """
        ring, d = self.ring, p.degrees[x]
        zero, one = ring.context.constant(0), ring.context.constant(1)
        ends = {
            1: (one, zero, one, POSITIVE),
            -1: (one, zero, one, POSITIVE),
        }  # by the way in which each rises
        for h in bounds:
            constant, slope = h.coefficients(x)
            turn = -1 if -1 in facts.of(h) else 1
            signs = facts.of(h) if turn > 0 else logic.opposite(facts.of(h))
            rise = ring.sign_at(turn * slope, sample)
            ends[rise] = turn * h.own, rise * turn * slope, turn * constant, signs
        (u, a, b, u_signs), (v, e, f, v_signs) = ends[1], ends[-1]
        width = e * b + a * f
        if ring.sign_at(width, sample) > 0:
            cs = _homogeneous(p.coefficients(x), (-b, f), (a, e))
            live = [k for k in range(d + 1) if (k == 0 or 1 in u_signs) and (k == d or 1 in v_signs)]
            firm = [k for k in live if (k == 0 or 0 not in u_signs) and (k == d or 0 not in v_signs)]
            at_sample = {k: ring.sign_at(cs[k], sample) for k in live}
            for side in {1, -1} - facts.of(p):
                if -side in at_sample.values():
                    continue
                wanted = {k: frozenset([side, 0]) for k in live}
                if 0 in facts.of(p):
                    strict = [k for k in firm if at_sample[k]]
                    if not strict:
                        break
                    wanted[min(strict, key=lambda k: len(cs[k]))] = frozenset([side])
                terms = [[(cs[k], 1), (u, k), (v, d - k)] for k in range(d + 1) if cs[k]]
                signs_wanted = [(width, POSITIVE), *((cs[k], wanted[k]) for k in live)]
                return self._provided(signs_wanted, self._clash(p, [(width, d)], terms), facts)
            else:
                return None
        for h in bounds:  # it may come down to the very end of the interval
            if len(facts.of(h)) > 1:
                return self._cut(facts, h, facts.of(h) - ZERO_SIGN, ANY_SIGN - (facts.of(h) - ZERO_SIGN))
        return None


def _homogeneous(
    coefficients: Sequence[fmpq_mpoly],
    above: tuple[fmpq_mpoly, fmpq_mpoly],
    below: tuple[fmpq_mpoly, fmpq_mpoly],
) -> list[fmpq_mpoly]:
    """The coefficients of Σ cⱼ·aboveʲ·belowᵈ⁻ʲ, where `above` and `below` are those of two linear functions."""

    def times(series: list[fmpq_mpoly], linear: tuple[fmpq_mpoly, fmpq_mpoly]) -> list[fmpq_mpoly]:
        zero = 0 * linear[0]
        return [
            small(a * linear[0] + b * linear[1])
            for a, b in zip([*series, zero], [zero, *series], strict=True)
        ]

    total, power = [coefficients[-1]], [coefficients[-1] ** 0]
    for c in reversed(coefficients[:-1]):
        power = times(power, below)
        total = [a + c * b for a, b in zip(times(total, above), power, strict=True)]
    return total
