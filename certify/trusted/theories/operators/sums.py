"""Sums. A part is a run of whole numbers."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from flint import arb, fmpq, fmpq_poly

from ...core import graph
from ...core.forms import TOTAL, is_real, opaque
from ...core.graph import OPERATORS, Node, lift
from ...core.interval import HALF, INF, NEG_INF, ZERO, exact
from ...limits import NotShown
from .binding import BOUND, Body, by_parity
from .ends import BodyTails
from .evaluation import Evaluation, Model, moving_steps
from .exact import LARGE
from .parts import Block, Bounded, Part, added, best_tail, bounded, from_tail, total, try_tail, unknown
from .paths import closest


def summation(evaluation: Evaluation, body: Body) -> Model:
    """Terms with a sign (−c)^k are summed for even and for odd k apart, if both sums converge."""
    if len(halves := by_parity(BOUND, body)) > 1:
        with suppress(NotShown):
            return added(evaluation, [_sum(evaluation, half) for half in halves])
    return _sum(evaluation, body)


def _sum(evaluation: Evaluation, body: Body) -> Model:
    """Over the whole numbers between the ends. Those that are between them only for some values of the
    parameters count as any subset."""
    a = evaluation.constant(body.lo) if body.lo else opaque(NEG_INF, NEG_INF)
    b = evaluation.constant(body.hi) if body.hi else opaque(INF, INF)
    if max(a.definedness, b.definedness) != TOTAL:
        raise NotShown("an end of its range is not shown to be defined")
    first, last = -_floor(a.lo.neg(exact=True)), _floor(b.hi)
    sure_first, sure_last = -_floor(a.hi.neg(exact=True)), _floor(b.lo)
    runs = [(first, sure_first - 1, True), (sure_first, sure_last, False), (sure_last + 1, last, True)]
    if not _holds_numbers(sure_first, sure_last):
        runs = [(first, last, True)]
    return total(evaluation, [part for run in runs for part in _runs(evaluation, body.formula, *run)])


Whole = int | float  # the only floats are ±∞


def _floor(end: arb) -> Whole:
    if not end.is_finite():
        return float(end)
    if not abs(end) < LARGE:
        raise NotShown("an end of its range is too large")
    return math.floor(exact(end)) if abs(end) > HALF else -1 if end < ZERO else 0


def _holds_numbers(first: Whole, last: Whole) -> bool:
    return first <= last and first < math.inf and last > -math.inf


def _runs(evaluation: Evaluation, f: Node, first: Whole, last: Whole, some: bool) -> Sequence[Part]:
    if not _holds_numbers(first, last):
        return []
    if isinstance(first, int):
        return [_terms(evaluation, f, some, first, last if isinstance(last, int) else None)]
    mirrored = _terms(evaluation, graph.replace(f, {BOUND: -BOUND}), some, int(-min(last, -1)), None, -1)
    return [mirrored, *_runs(evaluation, f, 0, last, some)]


def _terms(
    evaluation: Evaluation, f: Node, some: bool, first: int, last: int | None, mirror: int = 1
) -> Part:
    """The part of a sum from first to last, or to infinity."""

    def moment(order: int) -> arb:
        """The sum of x^order over x = −r, 1 − r, …, r is 2·B(r + 1)/(order + 1), with Bernoulli's polynomial."""
        return arb(2 * fmpq_poly.bernoulli_poly(order + 1)(fmpq(count + 1, 2)) / (order + 1))

    def absolutely(start: int) -> Bounded:
        is_dear = evaluation.narrow and any(node.op in OPERATORS for node in moving_steps(f))
        length = 10 if is_dear and evaluation.bits < 160 else 0  # a longer tail spares many inner sums
        expansion = BodyTails(evaluation, 1 / arb(max(start, 1)), whole=True, length=length)
        x = expansion.of(f)
        return from_tail(evaluation, expansion.accumulated(x, some), expansion.sign(x))

    def tail(start: int) -> Bounded:
        return best_tail(evaluation, partial(absolutely, start), some, f, lift(max(start, 1)), whole=True)

    def failure() -> str:
        if last == first:
            return f"its term at {mirror * first} is not shown to be defined{evaluation.work.cause}"
        return (
            f"it is not shown to converge{' absolutely' * (evaluation.uncut or some)}{evaluation.work.cause}"
        )

    if last is None:
        model, error, worth_cutting = try_tail(evaluation, tail, first, closest().denominator)
        split = max(4, 2 * first)
        halves = (
            [(first, split - 1), (split, None)] if worth_cutting and split < closest().denominator else []
        )
    else:
        count = last - first + 1
        split = (first + last + 1) // 2
        halves = [(first, split - 1), (split, last)] if count > 1 else []
        z = evaluation.enclose(f, arb(first), arb(last))
        block = Block(arb(first), arb(last), moment)
        model, error = bounded(evaluation, f, block, z, some) if is_real(z) else unknown(evaluation)
    return Part(
        model, error, lambda _: [_terms(evaluation, f, some, *half, mirror) for half in halves], failure
    )
