"""What integrals and sums share. The range is cut into parts, and the part that is known least well is cut again.

A part is enclosed by Taylor's formula where the body is analytic, by its affine form where that is only bounded,
and by its tail at a singular or an infinite end.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple, TypeVar

from flint import arb

from ...core import graph
from ...core.forms import Enclosure, is_real
from ...core.graph import OPERATORS, Node
from ...core.interval import HALF, INF, NEG_INF, UNIT, ZERO, down, up
from ...limits import NotShown
from .binding import BOUND, alternates, depth, derivative, parameter
from .evaluation import Evaluation, Model, OutOfWork, moving_steps

T = TypeVar("T")
Bounded = tuple[Model, arb]  # with its error


class Part(NamedTuple):
    model: Model
    error: arb  # how much of the model's spread finer cuts could remove; ∞ if nothing is known
    cut: Callable[
        [arb], list["Part"]
    ]  # into parts, or none if it cannot be cut; given an error that would do
    failure: Callable[[], str]


def total(evaluation: Evaluation, parts: list[Part]) -> Model:
    """Cut until the errors are small, or the work is spent; then add up."""
    try:
        while True:
            chosen, tolerance = _to_cut(evaluation, parts)
            if not chosen:
                break
            for i in reversed(chosen):
                if not (finer := parts[i].cut(tolerance / 256)) and parts[i].error == INF:
                    raise NotShown(parts[i].failure())
                parts[i : i + 1] = finer or [parts[i]._replace(error=ZERO)]
    except OutOfWork:
        if any(part.error == INF for part in parts):
            raise
    return added(evaluation, [part.model for part in parts])


def added(evaluation: Evaluation, models: list[Model]) -> Model:
    return Model(
        down(sum((model.lo for model in models), ZERO)),
        up(sum((model.hi for model in models), ZERO)),
        sum((model.value for model in models), ZERO),
        [sum((model.slopes[i] for model in models), ZERO) for i in range(len(evaluation.wide))],
    )


def _to_cut(evaluation: Evaluation, parts: list[Part]) -> tuple[list[int], arb]:
    """The parts that are known least well, and the error that is aimed at."""
    evaluation.work.spend(1 + len(parts) // 8)
    errors = [part.error for part in parts]
    if INF in errors:
        return [errors.index(INF)], ZERO
    error = sum(errors, ZERO)
    aim = sum((part.model.value.abs_lower() for part in parts), ZERO) * arb((1, -evaluation.bits))
    lasting = sum((evaluation.spread(*part.model[2:]) for part in parts), ZERO) - error
    if not error > aim.max(lasting / 4):
        return [], aim
    worst = max(errors)
    return [i for i, e in enumerate(errors) if 16 * e >= worst], up(aim)


class Block(NamedTuple):
    """An interval, or the whole numbers in it: its ends, and the moments of its measure about its midpoint."""

    lo: arb
    hi: arb
    moment: Callable[[int], arb]  # of an even order; the odd ones are 0


def bounded(
    evaluation: Evaluation, f: Node, block: Block, z: Enclosure, some: bool, taylor: bool = True
) -> Bounded:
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
    if (
        taylor
        and not some
        and (smooth := _smooth(evaluation, f, block))
        and smooth[2] < evaluation.spread(*rough[2:])
    ):
        return Model(lo, hi, smooth[0], smooth[1]), smooth[2]
    centre = evaluation.enclose(f, down(middle), up(middle))
    if not is_real(centre):  # as for (−1)^k, between whole numbers
        return rough, up(evaluation.spread(*rough[2:]))
    if some:
        return rough, max(ZERO, up(size * (z.rad - centre.rad)))
    return rough, max(
        ZERO, up(evaluation.spread(*rough[2:]) - size * evaluation.spread(*evaluation.model(centre)[2:]))
    )


def _smooth(evaluation: Evaluation, f: Node, block: Block) -> tuple[arb, list[arb], arb] | None:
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


def _taylor(evaluation: Evaluation, f: Node, block: Block, order: int) -> tuple[arb, arb]:
    """The total of f, and the radius of its remainder. The order is even, so the remainder's weight is positive."""
    remainder = evaluation.series(f, block.lo.union(block.hi), order + 1)[order] * block.moment(order)
    middle = evaluation.series(f, (block.lo + block.hi) * HALF, order - 1)
    return sum((middle[k] * block.moment(k) for k in range(0, order, 2)), remainder), remainder.rad()


def unknown(evaluation: Evaluation) -> Bounded:
    return Model(NEG_INF, INF, arb(0, INF), [ZERO] * len(evaluation.wide)), INF


def from_tail(evaluation: Evaluation, value: arb, sign: int) -> Bounded:
    lo, hi = max(down(value), ZERO if sign > 0 else NEG_INF), min(up(value), ZERO if sign < 0 else INF)
    return Model(lo, hi, value, [ZERO] * len(evaluation.wide)), value.rad()


def best_tail(
    evaluation: Evaluation, absolutely: Callable[[], Bounded], some: bool, f: Node, start: Node, whole: bool
) -> Bounded:
    """By its expansion; or by parts, if f oscillates from the start to ∞ and that is better."""
    may_oscillate = any(node.op in ("sin", "cos") or alternates(node, BOUND) for node in moving_steps(f))
    if some or evaluation.uncut or not may_oscillate:
        return absolutely()
    found = unknown(evaluation)
    with suppress(NotShown):
        found = absolutely()
    if evaluation.narrow or found[1] == INF:
        from .waves import by_parts  # loaded only for a formula that may oscillate

        with suppress(NotShown):
            value, error = by_parts(evaluation, f, start, whole)
            if value.rad() < found[1]:
                found = from_tail(evaluation, value, 0)[0], error
    if found[1] == INF:
        raise NotShown
    return found


def try_tail(
    evaluation: Evaluation, tail: Callable[[T], Bounded], here: T, last: T
) -> tuple[Model, arb, bool]:
    """A tail's model and error. If it has none, whether it would have one after as many cuts as are allowed."""
    try:
        return *tail(here), True
    except NotShown:
        try:
            return *unknown(evaluation), bool(tail(last))
        except NotShown:
            return *unknown(evaluation), False
