"""Sums of squares, for goals whose facts are polynomials, or quotients of them, in variables and square roots."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import combinations, combinations_with_replacement
from math import comb, prod
from operator import add
from typing import Any, NamedTuple

from flint import fmpq_mpoly

from ...trusted.core import graph
from ...trusted.core.graph import Node, lift
from ...trusted.core.logic import NEGATIVE, POSITIVE, ZERO_SIGN, Literal
from ...trusted.theories.derivation.goal import variables_in
from ...trusted.theories.derivation.identity import KERNELS, RING, Identity, Ratio
from ...trusted.theories.derivation.knowledge import Knowledge
from ...trusted.theories.programmes.linear import ONE, Linear
from .algebra import UNFIT
from .state import Proof, Searcher, State, Stuck
from .text import write

Exponents = tuple[int, ...]
ALGEBRAIC = ("const", "real", "sum", "mul", "div", "pow")
PRODUCTS = 400  # of facts, in one identity
SIZE = 250_000  # of one semidefinite programme: the sum over its matrices of their entries, squared
THINNING = 300_000  # terms that are looked at, in one round of thinning out the bases
MONOMIALS = 3_000  # of one basis, before it is thinned out


class Fact(NamedTuple):
    """The product of the factors is the polynomial. It is positive, not negative, or 0, as `signs` says."""

    factors: tuple[Node, ...]
    polynomial: fmpq_mpoly
    signs: frozenset[int]

    @property
    def degree(self) -> int:
        return int(self.polynomial.total_degree())


def is_algebraic(state: State) -> bool:
    """Whether the goal is worth a try."""
    if any(own.lax for _, own in state.telling):
        return False
    nodes = graph.walk(*(own.node for _, own in state.telling))
    return bool(nodes) and all(
        node.op in ALGEBRAIC and (node.op != "pow" or node.data.denominator <= 2) for node in nodes
    )


def prove(prover: Searcher, state: State, tick: Callable[[], None]) -> Proof | None:
    """With ever higher degrees. A multiplier that is 0 at the origin takes a case of its own there."""
    with suppress(*UNFIT, OverflowError):  # a higher degree would be larger still
        system = System(state)
        for raised in range(5):
            facts, norm = system.raised(raised)
            if (terms := system.identity(facts, system.degree + raised, tick)) is None:
                continue
            step = ["squares", *terms]
            if norm is None or state.goal.known.signs(norm) == POSITIVE:
                return prover.apply(state, step)
            with suppress(Stuck):
                origin = partial(_at_origin, prover, variables_in(norm))
                return prover.apply(
                    state, ["split", write(norm), ">", "<="], partial(prover.apply, step=step), origin
                )
    return None


def _at_origin(prover: Searcher, variables: Sequence[Node], state: State) -> Proof:
    if not variables:
        return prover.solve(state)
    others = partial(_at_origin, prover, variables[1:])
    return prover.apply(state, ["split", write(variables[0]), "=", "<", ">"], others)


class System:
    """A goal's facts as polynomials in the kernels of the zero test."""

    def __init__(self, state: State) -> None:
        self.known = state.goal.known
        self.algebra = Identity(Knowledge(), lambda _: ())
        literals = [fact for fact in state.goal.facts if isinstance(fact, Literal) and not fact.lax]
        self.facts = [fact for own in literals if (fact := self._cleared(own)) and fact.degree > 0]
        self.size = len(self.algebra.kernels)
        self.unknowns = [RING.gen(KERNELS - 1 - i) for i in range(self.size)]
        # A kernel's radicand is multiplied out. Only as the facts write it is the root known to be defined.
        roots = [node for node in graph.walk(*(own.node for own in literals)) if node.op == "pow"]
        self.as_written = {
            kernel: root
            for kernel, unknown in zip(self.algebra.kernels, self.unknowns, strict=True)
            for root in roots
            if self.algebra.forms.get(root) == Ratio(unknown)
        }
        for i, (n, power) in self.algebra.roots.items():  # the zero test knows these equations
            self.facts.append(Fact((), self.unknowns[i] ** n - power, ZERO_SIGN))
            self.facts.append(self._signed(self._formula(self.unknowns[i]), self.unknowns[i]))
        self.degree = max((fact.degree for fact in self.facts), default=0)
        self.is_homogeneous = all(len({*map(sum, fact.polynomial.monoms())}) == 1 for fact in self.facts)

    def _formula(self, polynomial: fmpq_mpoly) -> Node:
        return graph.replace(self.algebra.formula(polynomial), self.as_written)

    def _signed(self, node: Node, polynomial: fmpq_mpoly) -> Fact:
        return Fact(
            (node,), polynomial, POSITIVE if self.known.signs(node) == POSITIVE else POSITIVE | ZERO_SIGN
        )

    def _cleared(self, literal: Literal) -> Fact | None:
        """The literal, times what its denominator needs to be a polynomial of the same sign."""
        node, signs, _ = literal
        if signs >= NEGATIVE | POSITIVE or not signs:
            return None
        node = -node if -1 in signs else node
        signs = frozenset(map(abs, signs))
        polynomial, denominator = self.algebra.normal(node)
        content, powers = denominator.factor()
        factors, polynomial = [node], polynomial / content
        for base, n in powers:
            formula = self.algebra.formula(base)
            possible = self.known.signs(formula)
            if n % 2 and possible >= NEGATIVE | POSITIVE:
                n, polynomial = n + 1, polynomial * base
            elif n % 2 and -1 in possible:
                formula, polynomial = -formula, -polynomial
            factors.append(formula ** int(n))
            signs |= ZERO_SIGN & self.known.signs(factors[-1])
        return Fact(tuple(factors), polynomial, signs)

    def raised(self, degrees: int) -> tuple[list[Fact], Node | None]:
        """With a power of a norm as one more fact, for a multiplier. The norm is returned if it needs a case."""
        pairs = [
            (x, own) for x, own in zip(self.algebra.kernels, self.unknowns, strict=True) if x.op == "real"
        ]
        power = 1 if all(-1 not in self.known.signs(x) for x, _ in pairs) else 2
        if not degrees or degrees % power:
            return self.facts, None
        constant = int(not self.is_homogeneous)
        norm = graph.linear([(constant, lift(1)), *((1, x**power) for x, _ in pairs)])
        polynomial = sum((own**power for _, own in pairs), RING.constant(constant)) ** (degrees // power)
        return [*self.facts, Fact((norm,) * (degrees // power), polynomial, POSITIVE)], norm

    def _terms(self, polynomial: fmpq_mpoly) -> list[tuple[Exponents, Any]]:
        return [(tuple(map(int, powers[::-1][: self.size])), k) for powers, k in polynomial.terms()]

    def _monomials(self, degree: int, is_exact: bool) -> list[Exponents]:
        if comb(self.size + degree - is_exact, degree) > MONOMIALS:
            raise OverflowError
        choices = combinations_with_replacement(range(self.size + (not is_exact)), degree)
        return [tuple(map(choice.count, range(self.size))) for choice in choices]

    def _text(self, polynomial: dict[Exponents, Any]) -> str:
        padded = {(0,) * (KERNELS - self.size) + powers[::-1]: k for powers, k in polynomial.items()}
        return write(self._formula(RING.from_dict(padded)))

    def _products(self, facts: Sequence[Fact], degree: int) -> Iterator[Fact]:
        """Of different inequalities, as many at a time as there is room for."""
        inequalities = [fact for fact in facts if fact.signs != ZERO_SIGN]
        for size in range(min(degree, len(inequalities)) + 1):
            if size > 1 and comb(len(inequalities), size) > PRODUCTS:
                return
            for chosen in combinations(inequalities, size):
                if sum(fact.degree for fact in chosen) <= degree:
                    yield Fact(
                        tuple(factor for fact in chosen for factor in fact.factors),
                        prod((fact.polynomial for fact in chosen), start=RING.constant(1)),
                        POSITIVE.union(*(fact.signs for fact in chosen)),
                    )

    def identity(self, facts: Sequence[Fact], degree: int, tick: Callable[[], None]) -> list[Any] | None:
        """The terms of the step, if there are any of that degree. Raises OverflowError if that is far too large."""
        exact = self.is_homogeneous
        products = list(self._products(facts, degree))
        powers_of_facts = [
            Fact(fact.factors * n, fact.polynomial**n, fact.signs)
            for fact in facts
            for n in range(2, degree // fact.degree + 1)
        ]
        positive = [
            p
            for p in (*products, *powers_of_facts)
            if p.signs == POSITIVE and (p.degree == degree or not exact)
        ]
        zeros = [fact for fact in facts if fact.signs == ZERO_SIGN]
        multiples = [self._monomials(degree - fact.degree, exact) for fact in zeros]
        even = [p for p in products if not (exact and (degree - p.degree) % 2)]
        grams = [
            (p, basis)
            for p in even
            for basis in self._classes(self._monomials((degree - p.degree) // 2, exact), facts)
        ]

        columns: dict[str, list[tuple[Exponents, Any]]] = {}  # the polynomial that each unknown multiplies
        for n, p in enumerate(positive):
            columns[f"c{n}"] = self._terms(p.polynomial)
        for n, (fact, basis) in enumerate(zip(zeros, multiples, strict=True)):
            for i, powers in enumerate(basis):
                columns[f"z{n} {i}"] = _shifted(self._terms(fact.polynomial), powers, 1)
        if sum(comb(len(basis) + 1, 2) * len(p.polynomial) for p, basis in grams) > THINNING:
            raise OverflowError
        grams = _thinned([(p, self._terms(p.polynomial), basis) for p, basis in grams], columns)
        if (size := sum(comb(len(basis) + 1, 2) ** 2 for _, basis in grams)) > 2 * SIZE:
            raise OverflowError
        if not positive or size > SIZE:
            return None
        matrices: list[list[list[Linear]]] = [[[{f"c{n}": 1}]] for n in range(len(positive))]
        for n, (p, basis) in enumerate(grams):
            terms = self._terms(p.polynomial)
            matrices.append([[{f"q{n} {i} {j}": 1} for j in range(i + 1)] for i in range(len(basis))])
            for j, i in combinations_with_replacement(range(len(basis)), 2):
                columns[f"q{n} {i} {j}"] = _shifted(terms, tuple(map(add, basis[i], basis[j])), 1 + (i != j))
        equations = defaultdict[Exponents, Linear](dict)
        for name, terms in columns.items():
            for powers, k in terms:
                equations[powers][name] = k
        scale = {ONE: -1} | {f"c{n}": 1 for n in range(len(positive))}

        from ..programmes.cones import Cone  # it loads Clarabel

        if (found := Cone([*equations.values(), scale], matrices, tick).interior()) is None:
            return None
        step: list[Any] = [
            {"factors": [str(found[f"c{n}"]), *map(write, p.factors)]}
            for n, p in enumerate(positive)
            if found[f"c{n}"]
        ]
        for n, (fact, basis) in enumerate(zip(zeros, multiples, strict=True)):
            multiple = {powers: k for i, powers in enumerate(basis) if (k := found[f"z{n} {i}"])}
            if multiple and fact.factors:
                step.append({"factors": [self._text(multiple), *map(write, fact.factors)]})
        for n, (p, basis) in enumerate(grams):
            if used := [i for i in range(len(basis)) if found[f"q{n} {i} {i}"]]:
                step.append(
                    {
                        "factors": list(map(write, p.factors)),
                        "basis": [self._text({basis[i]: 1}) for i in used],
                        "gram": [[str(found[f"q{n} {i} {j}"]) for j in used if j <= i] for i in used],
                    }
                )
        return step

    def _classes(self, basis: Sequence[Exponents], facts: Sequence[Fact]) -> list[list[Exponents]]:
        """If a change of signs keeps every fact, then monomials that it tells apart need share no square."""
        span: list[int] = []

        def residue(powers: Exponents) -> int:
            bits = sum(n % 2 << i for i, n in enumerate(powers))
            for other in span:
                bits = min(bits, bits ^ other)
            return bits

        for fact in facts:
            for powers, _ in self._terms(fact.polynomial):
                span += filter(None, [residue(powers)])
        classes = defaultdict[int, list[Exponents]](list)
        for powers in basis:
            classes[residue(powers)].append(powers)
        return list(classes.values())


def _shifted(
    terms: Sequence[tuple[Exponents, Any]], by: Exponents, factor: int
) -> list[tuple[Exponents, Any]]:
    return [(tuple(map(add, powers, by)), factor * k) for powers, k in terms]


def _thinned(
    grams: list[tuple[Fact, list[tuple[Exponents, Any]], list[Exponents]]],
    others: dict[str, list[tuple[Exponents, Any]]],
) -> list[tuple[Fact, list[Exponents]]]:
    """Without each monomial of a basis whose square has a term that nothing could cancel."""
    while True:
        signs = defaultdict[Exponents, set[bool]](set)  # that the terms with each monomial may have
        for name, terms in others.items():
            for powers, k in terms:
                signs[powers] |= {k > 0} if name.startswith("c") else {True, False}
        for _, terms, basis in grams:
            for a, b in combinations_with_replacement(basis, 2):
                for powers, k in _shifted(terms, tuple(map(add, a, b)), 1):
                    signs[powers] |= {k > 0} if a == b else {True, False}
        before = sum(len(basis) for *_, basis in grams)
        for _, terms, basis in grams:
            squares = [_shifted(terms, tuple(map(add, a, a)), 1) for a in basis]
            basis[:] = [
                a for a, own in zip(basis, squares, strict=True) if all(len(signs[m]) > 1 for m, _ in own)
            ]
        if sum(len(basis) for *_, basis in grams) == before:
            return [(p, basis) for p, _, basis in grams if basis]
