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
from .arms import Arm, Piece, along, arms, closest, near_end, singular_end
from .binding import BOUND, Body, depth, derivative, parameter
from .ends import BodyTails
from .site import Model, OutOfWork, Site, dyadic, moving_steps

T = TypeVar("T")
LARGE = arb((1, 8000))  # of an end of a range


class Part(NamedTuple):
    model: Model
    error: arb  # how much of the model's spread finer cuts could remove; ∞ if nothing is known
    cut: Callable[[], list["Part"]]  # into parts, or none if it cannot be cut
    failure: Callable[[], str]


def _total(site: Site, parts: list[Part]) -> Model:
    """Cut until the errors are small, or the work is spent; then add up."""
    try:
        while chosen := _to_cut(site, parts):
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
        [sum((model.slopes[i] for model in models), ZERO) for i in range(len(site.wide))],
    )


def _to_cut(site: Site, parts: list[Part]) -> list[int]:
    site.work.spend(1 + len(parts) // 8)
    errors = [part.error for part in parts]
    if INF in errors:
        return [errors.index(INF)]
    error, size = sum(errors, ZERO), sum((part.model.value.abs_lower() for part in parts), ZERO)
    lasting = sum((site.spread(*part.model[2:]) for part in parts), ZERO) - error
    if not error > (size * arb((1, -site.bits))).max(lasting / 4):
        return []
    worst = max(errors)
    return [i for i, e in enumerate(errors) if 16 * e >= worst]


class _Block(NamedTuple):
    """An interval, or the whole numbers in it: its ends, and the moments of its measure about its midpoint."""

    lo: arb
    hi: arb
    moment: Callable[[int], arb]  # of an even order; the odd ones are 0


def _bounded(site: Site, f: Node, block: _Block, z: Enclosure, some: bool) -> tuple[Model, arb]:
    """The model and the error of a part on which f is real, with enclosure z.

    With `some`, the model holds the total over any subset of the block.
    """
    size, middle = block.moment(0), (block.lo + block.hi) * HALF
    lo, hi = down(size * z.lo), up(size * z.hi)
    if some:
        lo, hi = min(lo, ZERO), max(hi, ZERO)
        rough = Model(lo, hi, lo.union(hi), [ZERO] * len(site.wide))
    else:  # the bound variable's term has mean 0, but for the variation of its coefficient
        value = z.mid + z.form[0] + z.form[1].rad() * UNIT
        rough = Model(lo, hi, size * value, [size * slope for slope in site.model(z).slopes])
    if block.lo == block.hi:
        return rough, ZERO
    if not some and (smooth := _smooth(site, f, block)) and smooth[2] < site.spread(*rough[2:]):
        return Model(lo, hi, smooth[0], smooth[1]), smooth[2]
    centre = site.enclose(f, down(middle), up(middle))
    if not is_real(centre):  # as for (−1)^k, between whole numbers
        return rough, up(site.spread(*rough[2:]))
    if some:
        return rough, max(ZERO, up(size * (z.rad - centre.rad)))
    return rough, max(ZERO, up(site.spread(*rough[2:]) - size * site.spread(*site.model(centre)[2:])))


def _smooth(site: Site, f: Node, block: _Block) -> tuple[arb, list[arb], arb] | None:
    """The total at the parameters' midpoint, that of each derivative in them, and the error of Taylor's formula."""
    order = min(2 * (site.bits // 4 + 1), _greatest_order(f))
    try:
        value, error = _taylor(site.centre, f, block, order)
        slopes = []
        for i, radius in zip(site.wide, site.radii, strict=True):
            slope, remainder = _taylor(site, derivative(f, parameter(i)), block, 2 * (order // 4) or 2)
            slopes.append(slope)
            error += remainder * radius
    except NotShown:
        return None
    return (value, slopes, up(error)) if site.spread(value, slopes).is_finite() else None


@lru_cache(maxsize=256)
def _greatest_order(f: Node) -> int:
    """Each order costs a further integral, if the bound variable is in an inner operator's formula."""
    inner = [node for node in moving_steps(f) if node.op in OPERATORS]
    for node in inner:
        moved = {parameter(i) for i, a in enumerate(node.args) if a in moving_steps(f)}
        if node.op == "root" or moved.intersection(graph.walk(node.data.formula)):
            return 8 if depth(node) == 1 else 2
    return 24 if inner else 200


def _taylor(site: Site, f: Node, block: _Block, order: int) -> tuple[arb, arb]:
    """The total of f, and the radius of its remainder. The order is even, so the remainder's weight is positive."""
    remainder = site.series(f, block.lo.union(block.hi), order + 1)[order] * block.moment(order)
    at = site.series(f, (block.lo + block.hi) * HALF, order - 1)
    return sum((at[k] * block.moment(k) for k in range(0, order, 2)), remainder), remainder.rad()


def _unknown(site: Site) -> tuple[Model, arb]:
    return Model(NEG_INF, INF, arb(0, INF), [ZERO] * len(site.wide)), INF


def _from_tail(site: Site, value: arb, sign: int) -> tuple[Model, arb]:
    lo, hi = max(down(value), ZERO if sign > 0 else NEG_INF), min(up(value), ZERO if sign < 0 else INF)
    return Model(lo, hi, value, [ZERO] * len(site.wide)), value.rad()


def integral(site: Site, body: Body) -> Model:
    f, a, b, _ = body
    if any(site.still(end).definedness != TOTAL for end in body.parts[1:]):
        raise NotShown("an end of its range is not shown to be defined")
    if any(site.still(end).unbounded() for end in body.parts[1:]):
        return _far_reaching(site, body)
    if a is None or b is None or not site.still(b - a).holds_zero():
        return _over(site, body, some=False)
    try:
        model = _over(site, body, some=False)
    except (NotShown, OutOfWork):
        return _short(site, f, a, b)
    with suppress(
        NotShown, OutOfWork
    ):  # this keeps the sign, as of the integral of sin t from 0 to a small x
        short = _short(site, f, a, b)
        model = model._replace(lo=max(model.lo, short.lo), hi=min(model.hi, short.hi))
    return model


def _interval(site: Site, lo: arb, hi: arb) -> Model:
    return Model(lo, hi, lo.union(hi), [ZERO] * len(site.wide))


def _number(end: arb) -> Node:
    """An end of an interval, exactly."""
    if not (end == ZERO or 1 / LARGE < abs(end) < LARGE):
        raise NotShown("an end of its range is too large, or too small")
    return lift(exact(end))


def _short(site: Site, f: Node, a: Node, b: Node) -> Model:
    """Where the ends may meet, as in the integral of log t from 0 to x. The range lies within that from the
    end that moves less to one of the other end's bounds."""
    if site.still(a).rad > site.still(b).rad:
        return _short(site, -f, b, a)
    lo = hi = ZERO
    for end in map(_number, (site.still(b).lo, site.still(b).hi)):
        length = site.still(end - a)
        if not length.lo == length.hi == ZERO:
            model = _over(site, Body(f, a, end), some=True)
            lo, hi = min(lo, model.lo), max(hi, model.hi)
    return _interval(site, lo, hi)


def _far_reaching(site: Site, body: Body) -> Model:
    """Where an end may be any number beyond some c: the integral up to c, and that over a part of the rest."""
    f, a, b, _ = body
    if b is None or not site.still(b).unbounded():  # t → −t makes it the upper end
        assert a is not None
        return _far_reaching(site, Body(graph.replace(f, {BOUND: -BOUND}), None if b is None else -b, -a))
    if a is not None and site.still(a).unbounded():
        raise NotShown("the ends of its range are not shown to be finite")
    if site.still(b).lo > NEG_INF:
        c = _number(site.still(b).lo)
        rest = _over(site, Body(f, c, None), some=True)
        is_inner = a is None or not site.still(a - c).lo >= ZERO
    else:
        c = _number(site.still(b).hi)
        rest = _over(site, Body(-f, None, c), some=True)
        is_inner = a is not None and not site.still(a - c).hi <= ZERO
    if is_inner and not is_real(site.still(graph.replace(f, {BOUND: c}))):  # both parts are open at c
        raise NotShown("its formula is not shown to be defined where its moving end starts")
    site.bits = min(site.asked, 16 + 2 * int(c.data).bit_length())  # the end's width no longer limits them
    head = integral(site, Body(f, a, c))
    span = site.span(head.value, head.slopes)
    return _interval(site, down(max(head.lo, down(span)) + rest.lo), up(min(head.hi, up(span)) + rest.hi))


def _over(site: Site, body: Body, some: bool) -> Model:
    first, last = arms(body)
    weight = first.step if body.lo and body.hi else lift(1)  # dt/ds, with the sign of the range's direction
    return _total(site, [_stretch(site, body.formula, weight, some, Piece(arm)) for arm in (first, last)])


@lru_cache(maxsize=1024)
def _integrand(f: Node, weight: Node, arm: Arm) -> Node:
    return along(f, arm) / BOUND**2 if arm.far else weight * along(f, arm)


def _stretch(site: Site, f: Node, weight: Node, some: bool, piece: Piece) -> Part:
    """The part of an integral on one piece of an arm."""

    def moment(order: int) -> arb:
        return 2 * dyadic((piece.hi - piece.lo) / 2) ** (order + 1) / (order + 1)

    def tail(piece: Piece) -> tuple[Model, arb]:
        if not (direction := sign_of(site.still(weight))):  # rounding can hide it, yet show the arm's own
            raise NotShown
        expansion, x = near_end(site, f, piece)
        if piece.arm.far:
            x = expansion.product(x, expansion.of(BOUND**-2))
        return _from_tail(site, direction * expansion.accumulated(x, some), direction * expansion.sign(x))

    def failure() -> str:
        if piece.lo == 0 and site.enclose(g, *piece.at(Fraction(1, 1024)).ends).definedness != VOID:
            return f"it is not shown to converge absolutely {piece.where(site)}{site.work.cause}"
        return f"its formula is not shown to be defined and bounded {piece.where(site)}{site.work.cause}"

    g = _integrand(f, weight, piece.arm)
    z, halves = site.enclose(g, *piece.ends), piece.halves()
    if is_real(z):
        model, error = _bounded(site, g, _Block(*piece.ends, moment), z, some)
    elif singular_end(site, g, piece):
        model, error, hope = _tail_or_hope(site, tail, piece, piece._replace(hi=closest()))
        halves = halves if hope else []
    else:
        model, error = _unknown(site)
        halves = halves if is_real(site.enclose(g, *piece.middle.ends)) else []
    return Part(model, error, lambda: [_stretch(site, f, weight, some, half) for half in halves], failure)


def _tail_or_hope(
    site: Site, tail: Callable[[T], tuple[Model, arb]], here: T, last: T
) -> tuple[Model, arb, bool]:
    """A tail's model and error. If it has none, whether it would have one after as many cuts as are allowed."""
    try:
        return *tail(here), True
    except NotShown:
        try:
            return *_unknown(site), bool(tail(last))
        except NotShown:
            return *_unknown(site), False


def summation(site: Site, body: Body) -> Model:
    """Over the whole numbers between the ends. Those that are between them only for some values of the
    parameters count as any subset."""
    a = site.still(body.lo) if body.lo else opaque(NEG_INF, NEG_INF)
    b = site.still(body.hi) if body.hi else opaque(INF, INF)
    if max(a.definedness, b.definedness) != TOTAL:
        raise NotShown("an end of its range is not shown to be defined")
    first, last = -_floor(a.lo.neg(exact=True)), _floor(b.hi)
    sure_first, sure_last = -_floor(a.hi.neg(exact=True)), _floor(b.lo)
    runs = [(first, sure_first - 1, True), (sure_first, sure_last, False), (sure_last + 1, last, True)]
    if not _holds_numbers(sure_first, sure_last):
        runs = [(first, last, True)]
    return _total(site, [part for run in runs for part in _runs(site, body.formula, *run)])


Whole = int | float  # the only floats are ±∞


def _floor(end: arb) -> Whole:
    if not end.is_finite():
        return float(end)
    if not abs(end) < LARGE:
        raise NotShown("an end of its range is too large")
    return math.floor(exact(end)) if abs(end) > HALF else -1 if end < ZERO else 0


def _holds_numbers(first: Whole, last: Whole) -> bool:
    return first <= last and first < math.inf and last > -math.inf


def _runs(site: Site, f: Node, first: Whole, last: Whole, some: bool) -> Sequence[Part]:
    if not _holds_numbers(first, last):
        return []
    if isinstance(first, int):
        return [_terms(site, f, some, first, last if isinstance(last, int) else None)]
    mirrored = _terms(site, graph.replace(f, {BOUND: -BOUND}), some, int(-min(last, -1)), None, -1)
    return [mirrored, *_runs(site, f, 0, last, some)]


def _terms(site: Site, f: Node, some: bool, first: int, last: int | None, mirror: int = 1) -> Part:
    """The part of a sum from first to last, or to infinity."""

    def moment(order: int) -> arb:
        """The sum of x^order over x = −r, 1 − r, …, r is 2·B(r + 1)/(order + 1), with Bernoulli's polynomial."""
        return arb(2 * fmpq_poly.bernoulli_poly(order + 1)(fmpq(count + 1, 2)) / (order + 1))

    def tail(start: int) -> tuple[Model, arb]:
        expansion = BodyTails(site, 1 / arb(max(start, 1)), whole=True)
        x = expansion.of(f)
        return _from_tail(site, expansion.accumulated(x, some), expansion.sign(x))

    def failure() -> str:
        if last == first:
            return f"its term at {mirror * first} is not shown to be defined{site.work.cause}"
        return f"it is not shown to converge absolutely{site.work.cause}"

    if last is None:
        model, error, hope = _tail_or_hope(site, tail, first, closest().denominator)
        split = max(4, 2 * first)
        halves = [(first, split - 1), (split, None)] if hope and split < closest().denominator else []
    else:
        count, split = last - first + 1, (first + last + 1) // 2
        halves = [(first, split - 1), (split, last)] if count > 1 else []
        z = site.enclose(f, arb(first), arb(last))
        block = _Block(arb(first), arb(last), moment)
        model, error = _bounded(site, f, block, z, some) if is_real(z) else _unknown(site)
    return Part(model, error, lambda: [_terms(site, f, some, *half, mirror) for half in halves], failure)
