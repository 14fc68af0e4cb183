"""Integrals and sums. The range is cut into parts, and the part that is known least well is cut again.

A part is enclosed by Taylor's formula where the body is analytic, by its affine form where that is only
bounded, and by its tail at a singular or an infinite end. So each part converges absolutely.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, TypeVar

from flint import arb, fmpq, fmpq_poly

from ...core import graph
from ...core.forms import TOTAL, VOID, Enclosure, is_real, opaque, sign_of
from ...core.graph import OPERATORS, Node, lift
from ...core.interval import HALF, INF, NEG_INF, UNIT, ZERO, down, exact, up
from ...limits import NotShown
from .binding import BOUND, Body, depth, derivative, parameter
from .ends import BodyTails
from .evaluation import Evaluation, Model, OutOfWork, dyadic, moving_steps
from .paths import Path, Piece, along, closest, near_end, paths, singular_end

T = TypeVar("T")
LARGE = arb((1, 8000))  # of an end of a range


class Part(NamedTuple):
    model: Model
    error: arb  # how much of the model's spread finer cuts could remove; ∞ if nothing is known
    cut: Callable[[], list["Part"]]  # into parts, or none if it cannot be cut
    failure: Callable[[], str]


def _total(evaluation: Evaluation, parts: list[Part]) -> Model:
    """Cut until the errors are small, or the work is spent; then add up."""
    try:
        while chosen := _to_cut(evaluation, parts):
            for i in reversed(chosen):
                if not (finer := parts[i].cut()) and parts[i].error == INF:
                    raise NotShown(parts[i].failure())
                parts[i : i + 1] = finer or [parts[i]._replace(error=ZERO)]
    except OutOfWork:
        if any(part.error == INF for part in parts):
            raise
    models = [part.model for part in parts]
    return Model(
        down(sum((model.lo for model in models), ZERO)),
        up(sum((model.hi for model in models), ZERO)),
        sum((model.value for model in models), ZERO),
        [sum((model.slopes[i] for model in models), ZERO) for i in range(len(evaluation.wide))],
    )


def _to_cut(evaluation: Evaluation, parts: list[Part]) -> list[int]:
    evaluation.work.spend(1 + len(parts) // 8)
    errors = [part.error for part in parts]
    if INF in errors:
        return [errors.index(INF)]
    error = sum(errors, ZERO)
    size = sum((part.model.value.abs_lower() for part in parts), ZERO)
    lasting = sum((evaluation.spread(*part.model[2:]) for part in parts), ZERO) - error
    if not error > (size * arb((1, -evaluation.bits))).max(lasting / 4):
        return []
    worst = max(errors)
    return [i for i, e in enumerate(errors) if 16 * e >= worst]


class _Block(NamedTuple):
    """An interval, or the whole numbers in it: its ends, and the moments of its measure about its midpoint."""

    lo: arb
    hi: arb
    moment: Callable[[int], arb]  # of an even order; the odd ones are 0


def _bounded(evaluation: Evaluation, f: Node, block: _Block, z: Enclosure, some: bool) -> tuple[Model, arb]:
    """The model and the error of a part on which f is real, with enclosure z.

    With `some`, the model holds the total over any subset of the block.
    """
    size = block.moment(0)
    middle = (block.lo + block.hi) * HALF
    lo, hi = down(size * z.lo), up(size * z.hi)
    if some:
        lo, hi = min(lo, ZERO), max(hi, ZERO)
        rough = Model(lo, hi, lo.union(hi), [ZERO] * len(evaluation.wide))
    else:  # the bound variable's term has mean 0, but for the variation of its coefficient
        value = z.mid + z.form[0] + z.form[1].rad() * UNIT
        rough = Model(lo, hi, size * value, [size * slope for slope in evaluation.model(z).slopes])
    if block.lo == block.hi:
        return rough, ZERO
    if not some and (smooth := _smooth(evaluation, f, block)) and smooth[2] < evaluation.spread(*rough[2:]):
        return Model(lo, hi, smooth[0], smooth[1]), smooth[2]
    centre = evaluation.enclose(f, down(middle), up(middle))
    if not is_real(centre):  # as for (−1)^k, between whole numbers
        return rough, up(evaluation.spread(*rough[2:]))
    if some:
        return rough, max(ZERO, up(size * (z.rad - centre.rad)))
    return rough, max(
        ZERO, up(evaluation.spread(*rough[2:]) - size * evaluation.spread(*evaluation.model(centre)[2:]))
    )


def _smooth(evaluation: Evaluation, f: Node, block: _Block) -> tuple[arb, list[arb], arb] | None:
    """The total at the parameters' midpoint, that of each derivative in them, and the error of Taylor's formula."""
    order = min(2 * (evaluation.bits // 4 + 1), _greatest_order(f))
    try:
        value, error = _taylor(evaluation.centre, f, block, order)
        slopes = []
        for i, radius in zip(evaluation.wide, evaluation.radii, strict=True):
            slope, remainder = _taylor(evaluation, derivative(f, parameter(i)), block, 2 * (order // 4) or 2)
            slopes.append(slope)
            error += remainder * radius
    except NotShown:
        return None
    return (value, slopes, up(error)) if evaluation.spread(value, slopes).is_finite() else None


@lru_cache(maxsize=256)
def _greatest_order(f: Node) -> int:
    """Each order costs a further integral, if the bound variable is in an inner operator's formula."""
    inner = [node for node in moving_steps(f) if node.op in OPERATORS]
    for node in inner:
        moved = {parameter(i) for i, a in enumerate(node.args) if a in moving_steps(f)}
        if node.op == "root" or moved.intersection(graph.walk(node.data.formula)):
            return 8 if depth(node) == 1 else 2
    return 24 if inner else 200


def _taylor(evaluation: Evaluation, f: Node, block: _Block, order: int) -> tuple[arb, arb]:
    """The total of f, and the radius of its remainder. The order is even, so the remainder's weight is positive."""
    remainder = evaluation.series(f, block.lo.union(block.hi), order + 1)[order] * block.moment(order)
    at = evaluation.series(f, (block.lo + block.hi) * HALF, order - 1)
    return sum((at[k] * block.moment(k) for k in range(0, order, 2)), remainder), remainder.rad()


def _unknown(evaluation: Evaluation) -> tuple[Model, arb]:
    return Model(NEG_INF, INF, arb(0, INF), [ZERO] * len(evaluation.wide)), INF


def _from_tail(evaluation: Evaluation, value: arb, sign: int) -> tuple[Model, arb]:
    lo, hi = max(down(value), ZERO if sign > 0 else NEG_INF), min(up(value), ZERO if sign < 0 else INF)
    return Model(lo, hi, value, [ZERO] * len(evaluation.wide)), value.rad()


def integral(evaluation: Evaluation, body: Body) -> Model:
    f, a, b, _ = body
    if any(evaluation.constant(end).definedness != TOTAL for end in body.parts[1:]):
        raise NotShown("an end of its range is not shown to be defined")
    if any(evaluation.constant(end).unbounded() for end in body.parts[1:]):
        return _far_reaching(evaluation, body)
    if a is None or b is None or not evaluation.constant(b - a).holds_zero():
        return _over(evaluation, body, some=False)
    try:
        model = _over(evaluation, body, some=False)
    except (NotShown, OutOfWork):
        return _short(evaluation, f, a, b)
    with suppress(
        NotShown, OutOfWork
    ):  # this keeps the sign, as of the integral of sin t from 0 to a small x
        short = _short(evaluation, f, a, b)
        model = model._replace(lo=max(model.lo, short.lo), hi=min(model.hi, short.hi))
    return model


def _interval(evaluation: Evaluation, lo: arb, hi: arb) -> Model:
    return Model(lo, hi, lo.union(hi), [ZERO] * len(evaluation.wide))


def _number(end: arb) -> Node:
    """An end of an interval, exactly."""
    if not (end == ZERO or 1 / LARGE < abs(end) < LARGE):
        raise NotShown("an end of its range is too large, or too small")
    return lift(exact(end))


def _short(evaluation: Evaluation, f: Node, a: Node, b: Node) -> Model:
    """Where the ends may meet, as in the integral of log t from 0 to x. The range lies within that from the
    end that moves less to one of the other end's bounds."""
    if evaluation.constant(a).rad > evaluation.constant(b).rad:
        return _short(evaluation, -f, b, a)
    lo = hi = ZERO
    for end in map(_number, (evaluation.constant(b).lo, evaluation.constant(b).hi)):
        length = evaluation.constant(end - a)
        if not length.lo == length.hi == ZERO:
            model = _over(evaluation, Body(f, a, end), some=True)
            lo, hi = min(lo, model.lo), max(hi, model.hi)
    return _interval(evaluation, lo, hi)


def _far_reaching(evaluation: Evaluation, body: Body) -> Model:
    """Where an end may be any number beyond some c: the integral up to c, and that over a part of the rest."""
    f, a, b, _ = body
    if b is None or not evaluation.constant(b).unbounded():  # t → −t makes it the upper end
        assert a is not None
        return _far_reaching(
            evaluation, Body(graph.replace(f, {BOUND: -BOUND}), None if b is None else -b, -a)
        )
    if a is not None and evaluation.constant(a).unbounded():
        raise NotShown("the ends of its range are not shown to be finite")
    if evaluation.constant(b).lo > NEG_INF:
        c = _number(evaluation.constant(b).lo)
        rest = _over(evaluation, Body(f, c, None), some=True)
        is_inner = a is None or not evaluation.constant(a - c).lo >= ZERO
    else:
        c = _number(evaluation.constant(b).hi)
        rest = _over(evaluation, Body(-f, None, c), some=True)
        is_inner = a is not None and not evaluation.constant(a - c).hi <= ZERO
    if is_inner and not is_real(
        evaluation.constant(graph.replace(f, {BOUND: c}))
    ):  # both parts are open at c
        raise NotShown("its formula is not shown to be defined where its moving end starts")
    evaluation.bits = min(
        evaluation.asked, 16 + 2 * int(c.data).bit_length()
    )  # the end's width no longer limits them
    head = integral(evaluation, Body(f, a, c))
    span = evaluation.span(head.value, head.slopes)
    return _interval(
        evaluation, down(max(head.lo, down(span)) + rest.lo), up(min(head.hi, up(span)) + rest.hi)
    )


def _over(evaluation: Evaluation, body: Body, some: bool) -> Model:
    first, last = paths(body)
    weight = first.step if body.lo and body.hi else lift(1)  # dt/ds, with the sign of the range's direction
    return _total(
        evaluation, [_on_piece(evaluation, body.formula, weight, some, Piece(path)) for path in (first, last)]
    )


@lru_cache(maxsize=1024)
def _integrand(f: Node, weight: Node, path: Path) -> Node:
    return along(f, path) / BOUND**2 if path.far else weight * along(f, path)


def _on_piece(evaluation: Evaluation, f: Node, weight: Node, some: bool, piece: Piece) -> Part:
    """The part of an integral on one piece of a path."""

    def moment(order: int) -> arb:
        return 2 * dyadic((piece.hi - piece.lo) / 2) ** (order + 1) / (order + 1)

    def tail(piece: Piece) -> tuple[Model, arb]:
        if not (
            direction := sign_of(evaluation.constant(weight))
        ):  # rounding can hide it, yet show the path's own
            raise NotShown
        expansion, x = near_end(evaluation, f, piece)
        if piece.path.far:
            x = expansion.product(x, expansion.of(BOUND**-2))
        return _from_tail(
            evaluation, direction * expansion.accumulated(x, some), direction * expansion.sign(x)
        )

    def failure() -> str:
        if piece.lo == 0 and evaluation.enclose(g, *piece.at(Fraction(1, 1024)).ends).definedness != VOID:
            return f"it is not shown to converge absolutely {piece.where(evaluation)}{evaluation.work.cause}"
        return f"its formula is not shown to be defined and bounded {piece.where(evaluation)}{evaluation.work.cause}"

    g = _integrand(f, weight, piece.path)
    z = evaluation.enclose(g, *piece.ends)
    halves = piece.halves()
    if is_real(z):
        model, error = _bounded(evaluation, g, _Block(*piece.ends, moment), z, some)
    elif singular_end(evaluation, g, piece):
        model, error, worth_cutting = _try_tail(evaluation, tail, piece, piece._replace(hi=closest()))
        halves = halves if worth_cutting else []
    else:
        model, error = _unknown(evaluation)
        halves = halves if is_real(evaluation.enclose(g, *piece.middle.ends)) else []
    return Part(
        model, error, lambda: [_on_piece(evaluation, f, weight, some, half) for half in halves], failure
    )


def _try_tail(
    evaluation: Evaluation, tail: Callable[[T], tuple[Model, arb]], here: T, last: T
) -> tuple[Model, arb, bool]:
    """A tail's model and error. If it has none, whether it would have one after as many cuts as are allowed."""
    try:
        return *tail(here), True
    except NotShown:
        try:
            return *_unknown(evaluation), bool(tail(last))
        except NotShown:
            return *_unknown(evaluation), False


def summation(evaluation: Evaluation, body: Body) -> Model:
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
    return _total(evaluation, [part for run in runs for part in _runs(evaluation, body.formula, *run)])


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

    def tail(start: int) -> tuple[Model, arb]:
        expansion = BodyTails(evaluation, 1 / arb(max(start, 1)), whole=True)
        x = expansion.of(f)
        return _from_tail(evaluation, expansion.accumulated(x, some), expansion.sign(x))

    def failure() -> str:
        if last == first:
            return f"its term at {mirror * first} is not shown to be defined{evaluation.work.cause}"
        return f"it is not shown to converge absolutely{evaluation.work.cause}"

    if last is None:
        model, error, worth_cutting = _try_tail(evaluation, tail, first, closest().denominator)
        split = max(4, 2 * first)
        halves = (
            [(first, split - 1), (split, None)] if worth_cutting and split < closest().denominator else []
        )
    else:
        count = last - first + 1
        split = (first + last + 1) // 2
        halves = [(first, split - 1), (split, last)] if count > 1 else []
        z = evaluation.enclose(f, arb(first), arb(last))
        block = _Block(arb(first), arb(last), moment)
        model, error = _bounded(evaluation, f, block, z, some) if is_real(z) else _unknown(evaluation)
    return Part(
        model, error, lambda: [_terms(evaluation, f, some, *half, mirror) for half in halves], failure
    )
