"""Integrals. The range is cut at the formula's breaks, and each segment is two paths from its ends."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache, partial
from typing import NamedTuple

from flint import arb

from ...core import graph
from ...core.forms import TOTAL, VOID, is_real, sign_of
from ...core.graph import Node, lift
from ...core.interval import NEG_INF, ZERO, down, exact, far, up
from ...limits import NotShown
from .binding import BOUND, Body, at, bind, derivative
from .breaks import inner_points, is_below, segments
from .evaluation import Evaluation, Model, OutOfWork, dyadic, moving_steps
from .exact import can_be_written
from .parts import Block, Bounded, Part, added, best_tail, bounded, from_tail, total, try_tail, unknown
from .paths import Path, Piece, along, closest, near_end, paths, singular_end


def integral(evaluation: Evaluation, body: Body) -> Model:
    if any(evaluation.constant(end).definedness != TOTAL for end in body.parts[1:]):
        raise NotShown("an end of its range is not shown to be defined")
    if any(evaluation.constant(end).unbounded() for end in body.parts[1:]):
        return _far_reaching(evaluation, body)
    return _first_that_works(_attempts(evaluation, body))


def _first_that_works(attempts: Iterator[Callable[[], Model]]) -> Model:
    """If none does, the reason is that of the first."""
    failures = []
    for attempt in attempts:
        try:
            return attempt()
        except NotShown as failure:
            failures.append(failure)
    raise failures[0]


def _attempts(evaluation: Evaluation, body: Body) -> Iterator[Callable[[], Model]]:
    """FROZEN: on a wide outermost box the range is first tried whole, as stored proofs need those bounds."""
    whole = partial(_uncut, evaluation, body)
    if evaluation.uncut:
        if body.source and (points := inner_points(evaluation, Body(body.source[0], body.lo, body.hi))):
            yield partial(_derivative, evaluation, body, points)
        yield whole
        if body.source:
            first = Body(body.source[0], body.lo, body.hi)
            if (more := inner_points(evaluation, first, numerically=True)) and more != points:
                yield partial(_derivative, evaluation, body, more)
        return
    if any(node.op == "integral" for node in moving_steps(body.formula)):
        from . import corners  # loaded only for an operator inside another

        if triangles := corners.from_a_corner(evaluation, body):
            both = corners.over_the_square(corners.cancelled(triangles[0] + triangles[1]))
            yield partial(_by_an_equal, evaluation, [*map(corners.over_the_square, triangles)], both)
    is_frozen = not (evaluation.narrow or evaluation.work.at_a_point)
    if is_frozen:
        yield whole
    if body.lo and body.hi and is_below(evaluation, body.hi, body.lo):
        body = Body(-body.formula, body.hi, body.lo)
    if is_below(evaluation, body.lo, body.hi):
        points = inner_points(evaluation, body)
        cut = segments(evaluation, body, points)
        if points or cut[0].formula is not body.formula:
            yield partial(_over, evaluation, cut, False)
    if not is_frozen:
        yield whole
    if points := inner_points(evaluation, body, numerically=True):
        yield partial(_over, evaluation, segments(evaluation, body, points), False)
    if points := inner_points(evaluation, body, strictly=False):
        yield partial(_from_each, evaluation, body, points)


def _by_an_equal(evaluation: Evaluation, triangles: list[Body], equal: Body) -> Model:
    """Each triangle is shown to converge by itself, roughly, since in their sum two poles may cancel.

    The last integral has the value of that sum, and is easier.
    """
    bits, evaluation.bits = evaluation.bits, 1
    try:
        for triangle in triangles:
            _uncut(evaluation, triangle)
    finally:
        evaluation.bits = bits
    return _uncut(evaluation, equal)


def _from_each(evaluation: Evaluation, body: Body, points: list[Node]) -> Model:
    """Where a break may pass an end. Each segment is shifted, so that a break is at 0 and does not move."""
    parts = zip([points[0], *points], segments(evaluation, body, points), strict=True)
    shifted = [Body(at(f, c + BOUND), a and a - c, b and b - c) for c, (f, a, b, *_) in parts]
    return added(evaluation, [_uncut(evaluation, segment) for segment in shifted])


def _derivative(evaluation: Evaluation, body: Body, points: list[Node]) -> Model:
    """The derivative of the integral of f is that of its segments, whose ends may move with the breaks."""
    assert body.source is not None
    f, varied = body.source
    cut = segments(evaluation, Body(f, body.lo, body.hi), points)
    moving = [end for end in body.parts[1:] if not set(varied).isdisjoint(graph.walk(end))]
    held = {end: graph.symbol(f"end {i}") for i, end in enumerate(moving)}
    lo, hi = (end and held.get(end, end) for end in (body.lo, body.hi))
    cut[0] = cut[0]._replace(lo=lo)
    cut[-1] = cut[-1]._replace(hi=hi)
    joined = graph.linear((1, bind("integral", BOUND, segment)) for segment in cut)
    for p in varied:
        joined = derivative(joined, p)
    z = evaluation.constant(graph.replace(joined, {name: end for end, name in held.items()}))
    if not is_real(z):
        raise NotShown
    return evaluation.model(z)


def _uncut(evaluation: Evaluation, body: Body) -> Model:
    f, a, b = body[:3]
    if a is None or b is None or not evaluation.constant(b - a).holds_zero():
        return _over(evaluation, [body], some=False)
    try:
        model = _over(evaluation, [body], some=False)
    except (NotShown, OutOfWork):
        return _short(evaluation, f, a, b)
    # This keeps the sign, as of the integral of sin t from 0 to a small x.
    with suppress(NotShown, OutOfWork):
        short = _short(evaluation, f, a, b)
        model = model._replace(lo=max(model.lo, short.lo), hi=min(model.hi, short.hi))
    return model


def _number(end: arb) -> Node:
    """An end of an interval, exactly."""
    if not can_be_written(end):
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
            model = _over(evaluation, [Body(f, a, end)], some=True)
            lo, hi = min(lo, model.lo), max(hi, model.hi)
    return evaluation.interval(lo, hi)


def _far_reaching(evaluation: Evaluation, body: Body) -> Model:
    """Where an end may be any number beyond some c: the integral up to c, and that over a part of the rest."""
    f, a, b = body[:3]
    if b is None or not evaluation.constant(b).unbounded():  # t → −t makes it the upper end
        assert a is not None
        return _far_reaching(evaluation, Body(at(f, -BOUND), b and -b, -a))
    if a is not None and evaluation.constant(a).unbounded():
        raise NotShown("the ends of its range are not shown to be finite")
    if evaluation.constant(b).lo > NEG_INF:
        c = _number(evaluation.constant(b).lo)
        rest = _over(evaluation, [Body(f, c, None)], some=True)
    else:
        c = _number(evaluation.constant(b).hi)
        rest = _over(evaluation, [Body(-f, None, c)], some=True)
    if evaluation.uncut and not is_real(evaluation.constant(at(f, c))):  # both parts are open at c
        raise NotShown("its formula is not shown to be defined where its moving end starts")
    # The end's width no longer limits the accuracy.
    evaluation.bits = min(evaluation.asked, 16 + 2 * int(c.data).bit_length())
    head = integral(evaluation, Body(f, a, c))
    span = evaluation.span(head.value, head.slopes)
    lo = down(max(head.lo, down(span)) + rest.lo)
    hi = up(min(head.hi, up(span)) + rest.hi)
    return evaluation.interval(lo, hi)


def _over(evaluation: Evaluation, bodies: list[Body], some: bool) -> Model:
    parts = []
    for body in bodies:
        first, last = paths(body)
        weight = first.step if body.lo and body.hi else lift(1)
        integrand = _Integrand(evaluation, body.formula, weight, some, by_arb=evaluation.narrow and not some)
        parts += [integrand.on(Piece(first)), integrand.on(Piece(last))]
    return total(evaluation, parts)


@lru_cache(maxsize=1024)
def _along(f: Node, weight: Node, path: Path) -> Node:
    return along(f, path) / BOUND**2 if path.far else weight * along(f, path)


class _Integrand(NamedTuple):
    evaluation: Evaluation
    f: Node
    weight: Node  # dt/ds on a path that is not far, with the sign of the range's direction
    some: bool  # whether any subset of the range may be meant
    by_arb: bool

    def on(self, piece: Piece) -> Part:
        """The part of the integral on one piece of a path."""

        def moment(order: int) -> arb:
            return 2 * dyadic((piece.hi - piece.lo) / 2) ** (order + 1) / (order + 1)

        evaluation = self.evaluation
        g = _along(self.f, self.weight, piece.path)
        z = evaluation.enclose(g, *piece.ends)
        halves = piece.halves()
        failure = partial(self._failure, g, piece)
        if is_real(z):
            block = Block(*piece.ends, moment)
            model, error = bounded(evaluation, g, block, z, self.some, taylor=not self.by_arb)
            if self.by_arb:
                return Part(model, error, partial(self._by_arb, g, piece, model), failure)
        elif singular_end(evaluation, g, piece):
            model, error, worth_cutting = try_tail(
                evaluation, self._tail, piece, piece._replace(hi=closest())
            )
            halves = halves if worth_cutting else []
        else:
            model, error = unknown(evaluation)
            halves = halves if is_real(evaluation.enclose(g, *piece.middle.ends)) else []
        return Part(model, error, lambda _: [self.on(half) for half in halves], failure)

    def _by_arb(self, g: Node, piece: Piece, rough: Model, tolerance: arb) -> list[Part]:
        """Where Arb's integrator cannot finish, Taylor's formula takes over."""
        from . import holomorphic  # loaded only for an integral whose parameters are points

        with suppress(NotShown), self.evaluation.work.for_arb():
            size = far(rough.lo, rough.hi)
            value, is_finished = holomorphic.integrate(self.evaluation, g, *piece.ends, tolerance, size)
            if is_finished or value.rad() <= tolerance * 256:
                model = Model(max(rough.lo, down(value)), min(rough.hi, up(value)), value, [])
                return [Part(model, ZERO, lambda _: [], str)]
        return [self._replace(by_arb=False).on(piece)]

    def _tail(self, piece: Piece) -> Bounded:
        evaluation = self.evaluation
        direction = sign_of(evaluation.constant(self.weight))
        if not direction:  # rounding can hide it, yet show the path's own
            raise NotShown

        def absolutely() -> Bounded:
            expansion, x = near_end(evaluation, self.f, piece)
            if piece.path.far:
                x = expansion.product(x, expansion.of(BOUND**-2))
            value = direction * expansion.accumulated(x, self.some)
            return from_tail(evaluation, value, direction * expansion.sign(x))

        origin, step, is_far = piece.path  # with u = 1/s, the tail reaches to ∞
        g = (
            at(self.f, origin + step * BOUND)
            if is_far
            else self.weight * at(self.f, origin + step / BOUND) / BOUND**2
        )
        return best_tail(evaluation, absolutely, self.some, g, lift(1 / piece.hi), whole=False)

    def _failure(self, g: Node, piece: Piece) -> str:
        evaluation = self.evaluation
        place = f"{piece.where(evaluation)}{evaluation.work.cause}"
        if piece.lo == 0 and evaluation.enclose(g, *piece.at(Fraction(1, 1024)).ends).definedness != VOID:
            return f"it is not shown to converge{' absolutely' * (evaluation.uncut or self.some)} {place}"
        return f"its formula is not shown to be defined and bounded {place}"
