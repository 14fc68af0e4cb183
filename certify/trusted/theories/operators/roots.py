"""A root. Along its range the formula is shown to have one sign, then to be strictly monotone, and then to
have the other sign. So it has exactly one zero, which Newton's method then encloses."""

from itertools import groupby
from typing import NamedTuple

from flint import arb

from ...core.forms import TOTAL, VOID, Enclosure, is_real, opaque, sign_of
from ...core.graph import OPERATORS, Node
from ...core.interval import HALF, ZERO, down, far, up
from ...core.operations import divide
from ...limits import NotShown
from .binding import BOUND, Body, derivative
from .evaluation import Evaluation, Model, OutOfWork, moving_steps
from .paths import Path, Piece, along, at_end, check_ends, closest, near_end, paths, singular_end


class _Classified(NamedTuple):
    """A piece on which f has the sign; or, if that is 0, on which f′ is in `slope`, and is never 0."""

    piece: Piece
    sign: int
    slope: Enclosure | None = None

    @property
    def kind(self) -> tuple[int, int]:
        return self.sign, sign_of(self.slope) if self.slope else 0


def simple_root(evaluation: Evaluation, body: Body) -> Model:
    check_ends(evaluation, body, least_length=1)
    f = body.formula
    first, last = paths(body)
    classified = _classify(evaluation, f, first) + _classify(evaluation, f, last)[::-1]
    run = [part for part in classified if part.slope]
    kinds = [kind for kind, _ in groupby(part.kind for part in classified)]
    if not run:
        raise NotShown("its formula has no zero in the range")
    rising = run[0].kind[1]
    if kinds[0] == (0, rising) and _at_most_zero(rising, at_end(evaluation, f, first)):
        kinds.insert(0, (-rising, 0))
    if kinds[-1] == (0, rising) and _at_most_zero(-rising, at_end(evaluation, f, last)):
        kinds.append((rising, 0))
    if kinds != [(-rising, 0), (0, rising), (rising, 0)]:
        places = dict.fromkeys(part.piece.middle.where(evaluation) for part in (run[0], run[-1]))
        raise NotShown(f"its formula is not shown to have exactly one zero; look {' and '.join(places)}")
    return _newton(evaluation, f, run)


def _at_most_zero(factor: int, z: Enclosure) -> bool:
    return z.definedness == TOTAL and bool(z.hi <= ZERO if factor > 0 else z.lo >= ZERO)


def _classify(evaluation: Evaluation, f: Node, path: Path) -> list[_Classified]:
    """Pieces that make up the path, in order of s."""
    found = []
    pending = [Piece(path)]
    g = along(f, path)
    slope = along(derivative(f, BOUND), path)
    while pending:
        piece = pending.pop()
        z = evaluation.enclose(g, *piece.ends)
        singular = not is_real(z) and singular_end(evaluation, g, piece)
        if sign := _sign_at_end(evaluation, f, piece) if singular else sign_of(z):
            found.append(_Classified(piece, sign))
        elif (
            is_real(z) and is_real(steepness := evaluation.enclose(slope, *piece.ends)) and sign_of(steepness)
        ):
            before, after = (sign_of(evaluation.enclose(g, end, end)) for end in piece.ends)
            found.append(
                _Classified(piece, before) if before == after != 0 else _Classified(piece, 0, steepness)
            )
        elif singular and not _sign_at_end(evaluation, f, piece._replace(hi=closest())):
            raise NotShown(
                f"its formula is not shown to keep away from 0 {piece.where(evaluation)}{evaluation.work.cause}"
            )
        else:
            middle = evaluation.enclose(g, *piece.middle.ends)
            halves = piece.halves()
            if not is_real(middle) or not (halves or is_real(z)):
                raise NotShown(
                    f"its formula is not shown to be defined {piece.middle.where(evaluation)}{evaluation.work.cause}"
                )
            if not halves or not (sign_of(middle) or sign_of(evaluation.enclose(slope, *piece.middle.ends))):
                raise NotShown(
                    f"its zero is not shown to be simple and the only one {piece.middle.where(evaluation)}"
                )
            pending += reversed(halves)
    return found


def _sign_at_end(evaluation: Evaluation, f: Node, piece: Piece) -> int:
    """The sign of f on a first piece but for its end, if that end is no zero; and else 0."""
    try:
        expansion, x = near_end(evaluation, f, piece)
    except NotShown:
        return 0
    end = at_end(evaluation, f, piece.path)
    return expansion.sign(x) if piece.path.far or end.definedness == VOID or not end.holds_zero() else 0


def _newton(evaluation: Evaluation, f: Node, run: list[_Classified]) -> Model:
    """By the mean value theorem, root = m − f(m)/f′(ξ) for some ξ between the two."""
    places = [evaluation.enclose(piece.path.place, end, end) for piece, _, _ in run for end in piece.ends]
    lo, hi = min(z.lo for z in places), max(z.hi for z in places)
    inside = min(z.hi for z in places), max(z.lo for z in places)  # the run holds this, for all parameters
    slopes = [part.slope for part in run if part.slope]
    on_run = opaque(min(z.lo for z in slopes), max(z.hi for z in slopes))
    model = Model(lo, hi, lo.union(hi), [ZERO] * len(evaluation.wide))
    start = hi - lo
    is_dear = evaluation.narrow and any(node.op in OPERATORS for node in moving_steps(f))
    here: Enclosure | None = None
    try:
        while hi - lo > far(lo, hi).max(start * arb((1, -evaluation.bits))) * arb((1, -evaluation.bits)):
            m = min(max(((lo + hi) * HALF).mid(), lo), hi)
            y = evaluation.enclose(f, m, m)
            if not (is_dear and here and is_real(here) and 256 * here.rad < abs(here.mid)):
                here = evaluation.enclose(
                    derivative(f, BOUND), lo, hi
                )  # it holds for each later interval too
            assert here is not None
            known = [on_run] if inside[0] <= m <= inside[1] else []
            known += [here] if is_real(here) else []
            if not (known and is_real(y)):
                break
            slope = opaque(max(z.lo for z in known), min(z.hi for z in known))
            if not sign_of(slope):
                break
            step = divide(y, slope)
            width = hi - lo
            at = evaluation.model(y)
            inverse = (1 / slope.lo).union(1 / slope.hi)
            lo, hi = max(lo, down(m - step.hi)), min(hi, up(m - step.lo))
            model = Model(lo, hi, m - at.value * inverse, [-a * inverse for a in at.slopes])
            if not hi - lo < 0.75 * width:
                break
    except OutOfWork:
        pass
    return model
