"""A supremum. It is at most the greatest bound on any piece of the range, and at least the value at any point."""

from fractions import Fraction
from typing import NamedTuple

from flint import arb

from ...core.forms import VOID, is_real
from ...core.graph import OPERATORS, Node
from ...core.interval import HALF, INF, NEG_INF, ZERO, down, far, up
from ...limits import NotShown
from .arms import Piece, along, arms, at_end, check_ends, closest, near_end, singular_end
from .binding import Body
from .site import Model, OutOfWork, Site, moving_steps


class _Bound(NamedTuple):
    piece: Piece
    whole: Model | None  # of f on the piece, if it is shown to be defined and bounded above there
    middle: Model  # of f at the piece's midpoint


def supremum(site: Site, body: Body) -> Model:
    check_ends(site, body, least_length=0)
    f, pieces = body.formula, [Piece(arm) for arm in arms(body)]
    bounds = [_bound(site, f, piece) for piece in pieces]
    ends = [
        site.enclose(along(f, p.arm), *p.at(Fraction(s)).ends)
        for p in pieces
        for s in (0, 1)
        if s or not p.arm.far
    ]
    points = [*(site.model(z) for z in ends if is_real(z)), *(bound.middle for bound in bounds)]
    best, least = max(points, key=_height), max(point.lo for point in points)
    size = max(far(point.lo, point.hi) for point in points)
    try:
        while chosen := _to_cut(site, bounds, best, size):
            for i in reversed(chosen):
                if not (halves := bounds[i].piece.halves()):
                    raise NotShown(
                        f"its formula is not shown to be defined and bounded {bounds[i].piece.where(site)}"
                    )
                bounds[i : i + 1] = finer = [_bound(site, f, half) for half in halves]
                best = max(best, *(bound.middle for bound in finer), key=_height)
                least = max(least, *(bound.middle.lo for bound in finer))
            bounds = [bound for bound in bounds if bound.whole is None or bound.whole.hi >= least]
    except OutOfWork:
        if any(bound.whole is None for bound in bounds):
            raise
    models, slopes = [bound.whole for bound in bounds if bound.whole], _tilt(best)
    top = max(_less_tilt(site, model, slopes)[1] for model in models)
    return Model(
        least, max(model.hi for model in models), _less_tilt(site, best, slopes)[0].union(top), slopes
    )


def _height(point: Model) -> arb:
    return point.value.mid()


def _tilt(best: Model) -> list[arb]:
    """The slopes for the result. Any would be sound."""
    return [slope.mid() if slope.is_finite() else ZERO for slope in best.slopes]


def _less_tilt(site: Site, model: Model, slopes: list[arb]) -> tuple[arb, arb]:
    """Bounds on the model, less Σ slope·(parameter − its midpoint)."""
    affine = site.span(model.value, [own - slope for own, slope in zip(model.slopes, slopes, strict=True)])
    reach = site.span(ZERO, slopes)
    return max(down(affine), down(model.lo + reach)), min(up(affine), up(model.hi + reach))


def _to_cut(site: Site, bounds: list[_Bound], best: Model, size: arb) -> list[int]:
    """The pieces whose bound is well above the best point, and could come down by a good part of that."""
    site.work.spend(1 + len(bounds) // 2)
    slopes, gains = _tilt(best), {}
    floor = _less_tilt(site, best, slopes)[0]
    tolerance = abs(floor).max(size * arb((1, -site.bits // 2))) * arb((1, -site.bits))
    for i, (piece, whole, middle) in enumerate(bounds):
        if whole is None:
            return [i]
        top = _less_tilt(site, whole, slopes)[1]
        if (
            top - floor > tolerance
            and 4 * (top - _less_tilt(site, middle, slopes)[1]) > top - floor
            and piece.halves()
        ):
            gains[i] = up(top - floor)
    return [i for i, gain in gains.items() if 4 * gain >= max(gains.values())]


def _bound(site: Site, f: Node, piece: Piece) -> _Bound:
    g = along(f, piece.arm)
    middle, z = site.enclose(g, *piece.middle.ends), site.enclose(g, *piece.ends)
    if not is_real(middle):
        raise NotShown(f"its formula is not shown to be defined {piece.middle.where(site)}{site.work.cause}")
    whole = site.model(z) if is_real(z) else None
    if whole and not site.wide:
        whole = whole._replace(hi=min(whole.hi, _top_by_taylor(site, g, piece)))
    if whole is None and singular_end(site, g, piece):
        if (top := _top_at_end(site, f, piece)) < INF:
            whole = Model(NEG_INF, top, arb(0, INF), [ZERO] * len(site.wide))
        elif _top_at_end(site, f, piece._replace(hi=closest())) == INF:
            raise NotShown(f"it is not shown to be finite {piece.where(site)}{site.work.cause}")
    return _Bound(piece, whole, site.model(middle))


def _top_by_taylor(site: Site, g: Node, piece: Piece) -> arb:
    """An upper bound, or ∞. Where much cancels in g, it is far better than that of the affine form."""
    (lo, hi), order = piece.ends, min(12, 2 * (site.bits // 8 + 1))
    if any(node.op in OPERATORS for node in moving_steps(g)):
        return INF  # it would cost more than it saves
    try:
        last, at = site.series(g, lo.union(hi), order + 1)[order], site.series(g, (lo + hi) * HALF, order)
    except NotShown:
        return INF
    terms = (c * ((hi - lo) * HALF) ** k for k, c in enumerate([*(at[k] for k in range(order)), last]))
    return up(next(terms) + sum(abs(term) if k % 2 else term.max(ZERO) for k, term in enumerate(terms, 1)))


def _top_at_end(site: Site, f: Node, piece: Piece) -> arb:
    """An upper bound on a first piece, or ∞. A finite end counts, unless f is certainly undefined there."""
    try:
        expansion, x = near_end(site, f, piece)
    except NotShown:
        return INF
    end = at_end(site, f, piece.arm)
    return max(expansion.range(x).hi, NEG_INF if piece.arm.far or end.definedness == VOID else end.hi)
