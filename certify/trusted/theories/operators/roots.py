"""A root. Along its range the formula is shown to have one sign, then to be strictly monotone, and then to
have the other sign. So it has exactly one zero, which Newton's method then encloses."""

from itertools import groupby
from typing import NamedTuple

from flint import arb

from ...core.forms import TOTAL, VOID, Enclosure, is_real, opaque, sign_of
from ...core.graph import Node
from ...core.interval import HALF, ZERO, down, far, up
from ...core.operations import divide
from ...limits import NotShown
from .arms import Piece, along, arms, at_end, check_ends, closest, near_end, singular_end
from .binding import BOUND, Body, derivative
from .site import Model, OutOfWork, Site


class _Stretch(NamedTuple):
    """A piece on which f has the sign; or, if that is 0, on which f′ is in `slope`, and is never 0."""

    piece: Piece
    sign: int
    slope: Enclosure | None = None

    @property
    def kind(self) -> tuple[int, int]:
        return self.sign, sign_of(self.slope) if self.slope else 0


def root(site: Site, body: Body) -> Model:
    check_ends(site, body, least_length=1)
    f, (first, last) = body.formula, arms(body)
    stretches = _classify(site, f, Piece(first)) + _classify(site, f, Piece(last))[::-1]
    run = [stretch for stretch in stretches if stretch.slope]
    kinds = [kind for kind, _ in groupby(stretch.kind for stretch in stretches)]
    if not run:
        raise NotShown("its formula has no zero in the range")
    rising = run[0].kind[1]
    if kinds[0] == (0, rising) and _at_most_zero(rising, at_end(site, f, first)):
        kinds.insert(0, (-rising, 0))
    if kinds[-1] == (0, rising) and _at_most_zero(-rising, at_end(site, f, last)):
        kinds.append((rising, 0))
    if kinds != [(-rising, 0), (0, rising), (rising, 0)]:
        places = dict.fromkeys(stretch.piece.middle.where(site) for stretch in (run[0], run[-1]))
        raise NotShown(f"its formula is not shown to have exactly one zero; look {' and '.join(places)}")
    return _newton(site, f, run)


def _at_most_zero(factor: int, z: Enclosure) -> bool:
    return z.definedness == TOTAL and bool(z.hi <= ZERO if factor > 0 else z.lo >= ZERO)


def _classify(site: Site, f: Node, arm: Piece) -> list[_Stretch]:
    """Stretches that make up the arm, in order of s."""
    found, pending = [], [arm]
    g, slope = along(f, arm.arm), along(derivative(f, BOUND), arm.arm)
    while pending:
        piece = pending.pop()
        z = site.enclose(g, *piece.ends)
        singular = not is_real(z) and singular_end(site, g, piece)
        if sign := _sign_at_end(site, f, piece) if singular else sign_of(z):
            found.append(_Stretch(piece, sign))
        elif is_real(z) and is_real(steepness := site.enclose(slope, *piece.ends)) and sign_of(steepness):
            before, after = (sign_of(site.enclose(g, end, end)) for end in piece.ends)
            found.append(_Stretch(piece, before) if before == after != 0 else _Stretch(piece, 0, steepness))
        elif singular and not _sign_at_end(site, f, piece._replace(hi=closest())):
            raise NotShown(
                f"its formula is not shown to keep away from 0 {piece.where(site)}{site.work.cause}"
            )
        else:
            middle, halves = site.enclose(g, *piece.middle.ends), piece.halves()
            if not is_real(middle) or not (halves or is_real(z)):
                raise NotShown(
                    f"its formula is not shown to be defined {piece.middle.where(site)}{site.work.cause}"
                )
            if not halves or not (sign_of(middle) or sign_of(site.enclose(slope, *piece.middle.ends))):
                raise NotShown(
                    f"its zero is not shown to be simple and the only one {piece.middle.where(site)}"
                )
            pending += reversed(halves)
    return found


def _sign_at_end(site: Site, f: Node, piece: Piece) -> int:
    """The sign of f on a first piece but for its end, if that end is no zero; and else 0."""
    try:
        expansion, x = near_end(site, f, piece)
    except NotShown:
        return 0
    end = at_end(site, f, piece.arm)
    return expansion.sign(x) if piece.arm.far or end.definedness == VOID or not end.holds_zero() else 0


def _newton(site: Site, f: Node, run: list[_Stretch]) -> Model:
    """By the mean value theorem, root = m − f(m)/f′(ξ) for some ξ between the two."""
    places = [site.enclose(piece.arm.place, end, end) for piece, _, _ in run for end in piece.ends]
    lo, hi = min(z.lo for z in places), max(z.hi for z in places)
    inside = min(z.hi for z in places), max(z.lo for z in places)  # the run holds this, for all parameters
    slopes = [stretch.slope for stretch in run if stretch.slope]
    on_run = opaque(min(z.lo for z in slopes), max(z.hi for z in slopes))
    model, start = Model(lo, hi, lo.union(hi), [ZERO] * len(site.wide)), hi - lo
    try:
        while hi - lo > far(lo, hi).max(start * arb((1, -site.bits))) * arb((1, -site.bits)):
            m = min(max(((lo + hi) * HALF).mid(), lo), hi)
            y, here = site.enclose(f, m, m), site.enclose(derivative(f, BOUND), lo, hi)
            known = [on_run] if inside[0] <= m <= inside[1] else []
            known += [here] if is_real(here) else []
            if not (known and is_real(y)):
                break
            slope = opaque(max(z.lo for z in known), min(z.hi for z in known))
            if not sign_of(slope):
                break
            step, width, at, inverse = (
                divide(y, slope),
                hi - lo,
                site.model(y),
                (1 / slope.lo).union(1 / slope.hi),
            )
            lo, hi = max(lo, down(m - step.hi)), min(hi, up(m - step.lo))
            model = Model(lo, hi, m - at.value * inverse, [-a * inverse for a in at.slopes])
            if not hi - lo < 0.75 * width:
                break
    except OutOfWork:
        pass
    return model
