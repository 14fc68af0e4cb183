"""Steps that solve equations, and that take factors of known sign out of a literal."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from math import prod
from typing import NamedTuple

from ...trusted.core import graph, logic
from ...trusted.core.graph import Node, lift
from ...trusted.core.logic import NEGATIVE, POSITIVE, Literal
from ...trusted.limits import InputError, NotShown, Rejected
from ...trusted.theories.derivation.goal import bounded_variable, variable, variables_in
from ...trusted.theories.derivation.identity import KERNELS
from ...trusted.theories.derivation.steps import Step
from ..bisection import is_costly
from . import recognise
from .state import Continuation, Proof, Searcher, State, is_unknown
from .survey import Frame, generic
from .text import Unwritable, write

THREE_WAYS = ("<", "=", ">")
UNFIT = (
    Unwritable,
    NotShown,
    InputError,
    Rejected,
)  # a step that cannot be written, or that the checker refuses
SMALL = 60  # nodes of a literal that is tidied unasked


class Factored(NamedTuple):
    """A formula as signed·Π base^n, where `signed` is known to be positive or negative, and no base is."""

    signed: Node
    powers: list[tuple[Node, int]]
    removed: int  # how many factors that vary went into `signed`
    algebraic: bool  # whether it is an algebraic function of the variables

    @property
    def rest(self) -> Node:
        above = prod((base**n for base, n in self.powers if n > 0), start=lift(1))
        return above / prod((base**-n for base, n in self.powers if n < 0), start=lift(1))


def transcendental(root: Node) -> int:
    """How many functions that vary it has, but for powers. Terms of weight 0 do not count."""
    seen, pending = set[Node](), [root]
    while pending:
        if (node := pending.pop()) not in seen and not node.fixed:
            seen.add(node)
            pending += [a for a, k in graph.terms(node)[1].items() if k] if node.op == "sum" else node.args
    return sum(node.op not in ("real", "sum", "mul", "div", "pow") for node in seen)


def factored(prover: Searcher, state: State, node: Node) -> Factored:
    identity = prover.identity(state, node)
    if identity.is_zero(node):
        return Factored(lift(1), [(lift(0), 1)], 1, True)
    signed, powers, removed = lift(1), [], 0
    for polynomial, direction in zip(identity.normal(node), (1, -1), strict=True):
        content, factors = polynomial.factor()
        signed *= Fraction(int(content.p), int(content.q)) ** direction
        for factor, n in factors:
            base = identity.formula(factor)
            if identity.known.signs(base) in (POSITIVE, NEGATIVE):
                signed = signed * base ** int(n) if direction > 0 else signed / base ** int(n)
                removed += not base.fixed
            else:
                powers.append((base, direction * int(n)))
    return Factored(signed, powers, removed, not any(transcendental(base) for base, _ in powers))


def factor_step(index: int, signed: Node, rest: Node) -> Step:
    return ["factor", index, write(signed), write(rest)]


def tidy(prover: Searcher, state: State, then: Continuation) -> Proof:
    """Turn each small literal that comes down to a bound on one variable into that bound."""
    for index, literal in state.telling:
        if (
            not literal.lax
            and (key := ("tidy", literal.node)) not in state.tried
            and len(graph.walk(literal.node)) <= SMALL
        ):
            state, step = state.having_tried(key), None
            with suppress(*UNFIT):
                form = factored(prover, state, literal.node)
                if form.rest.op == "const" or bounded_variable(literal._replace(node=form.rest)):
                    prover.take(state, trial := factor_step(index, form.signed, form.rest))
                    step = trial
            if step:
                return prover.apply(state, step, partial(tidy, prover, then=then))
    return then(state)


def by_factors(prover: Searcher, state: State, index: int, literal: Literal, singular: bool) -> Proof | None:
    """Write a literal as a product, if it is one; and then take the sign of each factor in turn."""
    key = ("factors", literal.node)
    if literal.lax or key in state.tried:
        return None
    if any(map(is_unknown, variables_in(literal.node))) and not (
        singular and len(graph.walk(literal.node)) < 300
    ):
        return None
    try:
        form = factored(prover, state, literal.node)
        above = [(base, n) for base, n in form.powers if n > 0]
        product = len(above) != 1 or above[0][1] > 1 or above[0][0].fixed
        cleared = form.removed and (
            form.algebraic or len(graph.walk(form.rest)) < len(graph.walk(literal.node))
        )
        if not (product or (cleared and singular) or (cleared and len(graph.walk(form.rest)) < 30)):
            return None
        first = min(
            (base for base, _ in form.powers), key=lambda base: len(graph.walk(base)), default=lift(0)
        )
        prover.take(state, step := factor_step(index, form.signed, form.rest))
        split = ["split", write(first), *THREE_WAYS]
    except UNFIT:
        return None

    def then(state: State) -> Proof:
        return prover.apply(state, split) if len(form.powers) > 1 or product else prover.solve(state)

    again = (
        [("factors", form.rest)] if form.rest.fixed and len(form.powers) == 1 else []
    )  # it would only flip
    return prover.apply(state.having_tried(key, *again), step, then)


def by_identity(prover: Searcher, state: State) -> Proof | None:
    """If a literal's formula is 0 at a point with nothing special about it, it may be 0 everywhere."""
    for index, literal in state.telling:
        is_dear = any(is_costly(node) and node.op != "limit" for node in graph.walk(literal.node))
        if literal.lax or 0 in literal.signs or is_dear:  # a limit has a closed form
            continue
        with suppress(*UNFIT):
            frame = Frame(state, variables_in(literal.node))
            at = {x: lift(frame.value(x, generic(i))) for i, x in enumerate(frame.variables)}
            value = recognise.value(graph.replace(literal.node, at), 100)
            if value is not None and abs(value) < 1e-30:
                return prover.apply(state, ["factor", index, "1", "0"])
    return None


def eliminations(state: State, literal: Literal) -> Iterator[tuple[Node, int]]:
    """Each x and n for which the literal is k·xⁿ + rest = 0, with no x in the rest."""
    weights = graph.terms(literal.node)[1]
    for term, k in weights.items():
        whole = term.op == "pow" and term.data.denominator == 1 and term.data <= 64
        x, n = (term.args[0], int(term.data)) if whole else (term, 1)
        others = variables_in(literal.node - k * term) if k and x.op == "real" else [x]
        if x not in others and (x not in state.goal.integers or not others):
            yield x, n


def solve_equation(prover: Searcher, state: State) -> Proof | None:
    """Eliminate one variable by one equation."""
    equations = [
        (i, f)
        for i, f in enumerate(state.goal.facts)
        if isinstance(f, Literal) and f.signs == logic.ZERO_SIGN
    ]
    equations = [(index, literal) for index, literal in equations if not literal.node.fixed]
    firm = [(index, literal) for index, literal in equations if not literal.lax]

    def awkwardness(option: tuple[int, Literal, Node, int]) -> tuple[bool, bool, int, int]:
        _, literal, x, n = option
        uses = sum(x in node.args for _, other in state.literals for node in graph.walk(other.node))
        return (
            n > 1,
            len(variables_in(literal.node)) > 1,
            sum(end is not None for end in state.goal.ends(x)),
            uses,
        )

    options = [(index, literal, x, n) for index, literal in firm for x, n in eliminations(state, literal)]
    if options:
        index, literal, x, n = min(options, key=awkwardness)
        power = x**n - literal.node / graph.terms(literal.node)[1][x**n]
        roots = [power] if n == 1 else [sign * (sign**n * power) ** Fraction(1, n) for sign in (1, -1)]
        moves = [partial(lambda root, own: prover.solve(own.moved({x: root})), root) for root in roots]
        return prover.apply(state, ["solve", index, x.data, n], *moves)
    for index, literal in firm:
        untried = ("equation", literal.node) not in state.tried and len(graph.walk(literal.node)) < 400
        if untried and (proof := _rearranged(prover, state, index, literal)) is not None:
            return proof
    for index, literal in equations:
        if literal.lax:
            return prover.apply(state, ["define", index])
    return None


class Polynomial(NamedTuple):
    """An equation as Σ coefficients[i]·xⁱ / below = 0."""

    x: Node
    coefficients: list[Node]
    below: Node

    @property
    def is_pure(self) -> bool:
        return all(c is lift(0) for c in self.coefficients[1:-1])


def _solvable(prover: Searcher, state: State, node: Node) -> Iterator[Polynomial]:
    """Those with just two terms, or of degree 2."""
    for found in polynomials(prover, state, node):
        if found.is_pure or (len(found.coefficients) == 3 and found.coefficients[2].fixed):
            yield found


def polynomials(prover: Searcher, state: State, node: Node) -> Iterator[Polynomial]:
    identity = prover.identity(state, node)
    num, den = identity.normal(node)
    for i, x in enumerate(identity.kernels):
        place, others = KERNELS - 1 - i, [k for k in identity.kernels if k is not x]
        degree = int(num.degrees()[place])
        if x.op == "real" and degree and x not in state.goal.integers and x not in variables_in(*others):
            coefficients, left = [], num
            for _ in range(degree + 1):
                coefficients.append(identity.formula(left.subs({place: 0})))
                left = (left - left.subs({place: 0})) / num.context().gen(place)
            yield Polynomial(x, coefficients, identity.formula(den))


def zero_sets(prover: Searcher, state: State, node: Node) -> Iterator[tuple[Node, Node]]:
    """Some x and curve such that the node is 0 where x = curve."""
    with suppress(*UNFIT):
        for base, n in factored(prover, state, node).powers:
            for x, coefficients, _ in _solvable(prover, state, base) if n > 0 else ():
                if len(coefficients) == 2:
                    yield x, -coefficients[0] / coefficients[1]


def _rearranged(prover: Searcher, state: State, index: int, literal: Literal) -> Proof | None:
    """Bring an equation into factors, or a step nearer to the form xⁿ + rest = 0."""
    if (proof := by_factors(prover, state, index, literal, singular=False)) is not None:
        return proof

    def unsure(node: Node) -> bool:
        return state.goal.known.signs(node) not in (POSITIVE, NEGATIVE)

    def awkwardness(option: Polynomial) -> tuple[bool, int, int]:
        return (
            unsure(option.coefficients[-1]),
            len(option.coefficients),
            len(graph.walk(option.coefficients[-1])),
        )

    options = []
    with suppress(*UNFIT):
        options = sorted(_solvable(prover, state, literal.node), key=awkwardness)
    for option in options:
        (x, coefficients, below), lead = option, option.coefficients[-1]
        after, step = state.having_tried(("equation", literal.node)), list[object]()
        trial: Step
        with suppress(*UNFIT):
            if part := next(filter(unsure, (lead, below)), None):
                if ("split", part) in state.tried:
                    continue
                after, trial = state.having_tried(("split", part)), ["split", write(part), *THREE_WAYS]
            elif option.is_pure:
                power = x ** (len(coefficients) - 1)
                trial = factor_step(index, lead / below, power + coefficients[0] / lead)
            else:  # complete the square
                shift, new = coefficients[1] / (2 * lead), variable(f"v{len(state.goal.names)}")
                after, trial = (
                    after.moved({x: new - shift}),
                    ["change", x.data, write(x + shift), write(new - shift)],
                )
            prover.take(state, trial)
            step = [*trial]
        if step:
            return prover.apply(after, step)
    return None
