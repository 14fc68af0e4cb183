"""A supremum. It is at most the greatest bound on any piece of the range, and at least the value at any point."""

from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from ...core.forms import VOID, is_real
from ...core.graph import OPERATORS, Node, lift
from ...core.interval import HALF, INF, NEG_INF, ZERO, down, far, up
from ...limits import NotShown
from .binding import Body
from .evaluation import Evaluation, Model, OutOfWork, moving_steps
from .paths import Piece, along, at_end, check_ends, closest, near_end, paths, singular_end


class _Bound(NamedTuple):
    piece: Piece
    whole: Model | None  # of f on the piece, if it is shown to be defined and bounded above there
    middle: Model  # of f at the piece's midpoint


def highest(evaluation: Evaluation, body: Body) -> tuple[list[_Bound], Model, arb]:
    """The pieces on which f may be as high as at the best point; that point's value; and a lower bound on the supremum."""
    check_ends(evaluation, body, least_length=0)
    f = body.formula
    pieces = [Piece(path) for path in paths(body)]
    bounds = [_bound(evaluation, f, piece) for piece in pieces]
    ends = [
        evaluation.enclose(along(f, p.path), *p.at(Fraction(s)).ends)
        for p in pieces
        for s in (0, 1)
        if s or not p.path.far
    ]
    points = [*(evaluation.model(z) for z in ends if is_real(z)), *(bound.middle for bound in bounds)]
    best = max(points, key=_height)
    least = max(point.lo for point in points)
    size = max(far(point.lo, point.hi) for point in points)
    try:
        while chosen := _to_cut(evaluation, bounds, best, size):
            for i in reversed(chosen):
                if not (halves := bounds[i].piece.halves()):
                    raise NotShown(
                        f"its formula is not shown to be defined and bounded {bounds[i].piece.where(evaluation)}"
                    )
                bounds[i : i + 1] = finer = [_bound(evaluation, f, half) for half in halves]
                best = max(best, *(bound.middle for bound in finer), key=_height)
                least = max(least, *(bound.middle.lo for bound in finer))
            bounds = [bound for bound in bounds if bound.whole is None or bound.whole.hi >= least]
    except OutOfWork:
        if any(bound.whole is None for bound in bounds):
            raise
    return [bound for bound in bounds if bound.whole and bound.whole.hi >= least], best, least


def highest_pieces(evaluation: Evaluation, body: Body) -> list[Piece]:
    """Short pieces, outside which f is below some value that it takes."""
    bounds, _, least = highest(evaluation, body)
    pending = [bound.piece for bound in bounds]
    found = []
    while pending:
        piece = pending.pop()
        if piece.hi - piece.lo < Fraction(1, 64) or not piece.halves():
            found.append(piece)
            continue
        finer = (_bound(evaluation, body.formula, half) for half in piece.halves())
        pending += [half for half, whole, _ in finer if not (whole and whole.hi < least)]
    return found


def supremum(evaluation: Evaluation, body: Body) -> Model:
    bounds, best, least = highest(evaluation, body)
    models = [bound.whole for bound in bounds if bound.whole]
    slopes = _tilt(best)
    top = max(_less_tilt(evaluation, model, slopes)[1] for model in models)
    return Model(
        least, max(model.hi for model in models), _less_tilt(evaluation, best, slopes)[0].union(top), slopes
    )


def _height(point: Model) -> arb:
    return point.value.mid()


def _tilt(best: Model) -> list[arb]:
    """The slopes for the result. Any would be sound."""
    return [slope.mid() if slope.is_finite() else ZERO for slope in best.slopes]


def _less_tilt(evaluation: Evaluation, model: Model, slopes: list[arb]) -> tuple[arb, arb]:
    """Bounds on the model, less Σ slope·(parameter − its midpoint)."""
    affine = evaluation.span(
        model.value, [own - slope for own, slope in zip(model.slopes, slopes, strict=True)]
    )
    reach = evaluation.span(ZERO, slopes)
    return max(down(affine), down(model.lo + reach)), min(up(affine), up(model.hi + reach))


def _to_cut(evaluation: Evaluation, bounds: list[_Bound], best: Model, size: arb) -> list[int]:
    """The pieces whose bound is well above the best point, and could come down by a good part of that."""
    evaluation.work.spend(1 + len(bounds) // 2)
    slopes = _tilt(best)
    gains = {}
    floor = _less_tilt(evaluation, best, slopes)[0]
    tolerance = abs(floor).max(size * arb((1, -evaluation.bits // 2))) * arb((1, -evaluation.bits))
    for i, (piece, whole, middle) in enumerate(bounds):
        if whole is None:
            return [i]
        top = _less_tilt(evaluation, whole, slopes)[1]
        if (
            top - floor > tolerance
            and 4 * (top - _less_tilt(evaluation, middle, slopes)[1]) > top - floor
            and piece.halves()
        ):
            gains[i] = up(top - floor)
    return [i for i, gain in gains.items() if 4 * gain >= max(gains.values())]


def _bound(evaluation: Evaluation, f: Node, piece: Piece) -> _Bound:
    g = along(f, piece.path)
    middle = evaluation.enclose(g, *piece.middle.ends)
    z = evaluation.enclose(g, *piece.ends)
    if not is_real(middle):
        raise NotShown(
            f"its formula is not shown to be defined {piece.middle.where(evaluation)}{evaluation.work.cause}"
        )
    whole = evaluation.model(z) if is_real(z) else None
    if whole and not evaluation.wide:
        whole = whole._replace(hi=min(whole.hi, _top_by_taylor(evaluation, g, piece)))
    if whole and evaluation.narrow and piece.lo == 0 and piece.hi < Fraction(1, 256):  # as for x^x at 0
        whole = whole._replace(hi=min(whole.hi, _top_at_end(evaluation, f, piece)))
    if whole is None and singular_end(evaluation, g, piece):
        if (top := _top_at_end(evaluation, f, piece)) < INF:
            whole = Model(NEG_INF, top, arb(0, INF), [ZERO] * len(evaluation.wide))
        elif _top_at_end(evaluation, f, piece._replace(hi=closest())) == INF:
            raise NotShown(f"it is not shown to be finite {piece.where(evaluation)}{evaluation.work.cause}")
    return _Bound(piece, whole, evaluation.model(middle))


def _top_by_taylor(evaluation: Evaluation, g: Node, piece: Piece) -> arb:
    """An upper bound, or ∞. Where much cancels in g, it is far better than that of the affine form."""
    lo, hi = piece.ends
    order = min(12, 2 * (evaluation.bits // 8 + 1))
    if any(node.op in OPERATORS for node in moving_steps(g)):
        return INF  # it would cost more than it saves
    try:
        last = evaluation.series(g, lo.union(hi), order + 1)[order]
        at = evaluation.series(g, (lo + hi) * HALF, order)
    except NotShown:
        return INF
    terms = (c * ((hi - lo) * HALF) ** k for k, c in enumerate([*(at[k] for k in range(order)), last]))
    return up(next(terms) + sum(abs(term) if k % 2 else term.max(ZERO) for k, term in enumerate(terms, 1)))


def _top_at_end(evaluation: Evaluation, f: Node, piece: Piece) -> arb:
    """An upper bound on a first piece, or ∞. A finite end counts, unless f is certainly undefined there."""
    try:
        expansion, x = near_end(evaluation, f, piece)
    except NotShown:
        return INF
    end = at_end(evaluation, f, piece.path)
    top = expansion.range(x).hi
    if top == ZERO and x.exponent and expansion.sign(x) < 0:  # it may fall too fast for any power
        with suppress(NotShown):
            size = expansion.product(x, expansion.of(lift(-1)))
            top = min(top, up(-1 / expansion.range(expansion.power(size, Fraction(-1))).hi))
    return max(top, NEG_INF if piece.path.far or end.definedness == VOID else end.hi)
