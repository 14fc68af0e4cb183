"""Points that are singled out by the signs on each side: a zero that is not simple, and the place of a maximum."""

from contextlib import suppress
from fractions import Fraction

from ...core.forms import VOID, is_real, sign_of
from ...core.graph import Node, lift
from ...core.interval import ZERO
from ...limits import NotShown
from .binding import BOUND, Body, at, derivative
from .breaks import Finder, is_below
from .evaluation import Evaluation, Model
from .exact import vanishes
from .limit import one_sided
from .paths import Path, Piece, along, at_end, check_ends, closest, near_end, paths
from .roots import simple_root
from .supremum import highest_pieces


def sign_between(evaluation: Evaluation, f: Node, a: Node | None, b: Node | None) -> int:
    """1 or −1 if a < b and f has that sign strictly between them, and else 0."""
    if not is_below(evaluation, a, b):
        return 0
    pending = [Piece(path) for path in paths(Body(f, a, b))]
    sign = sign_of(evaluation.enclose(along(f, pending[0].path), *pending[0].middle.ends))
    while pending and sign:
        piece = pending.pop()
        g = along(f, piece.path)
        if sign_of(evaluation.enclose(g, *piece.ends)) == sign:
            continue
        if piece.lo == 0 and _sign_of_tail(evaluation, f, piece) == sign:
            continue
        if piece.lo == 0 and _sign_of_tail(evaluation, f, piece._replace(hi=closest())) != sign:
            return 0
        if sign_of(evaluation.enclose(g, *piece.middle.ends)) != sign or not piece.halves():
            return 0
        pending += piece.halves()
    return sign


def _sign_of_tail(evaluation: Evaluation, f: Node, piece: Piece) -> int:
    try:
        expansion, x = near_end(evaluation, f, piece)
    except NotShown:
        return 0
    return expansion.sign(x)


def _candidates(evaluation: Evaluation, f: Node, a: Node | None, b: Node | None) -> list[Node]:
    """Where f has a break, or it or an early derivative a zero in closed form. Nothing rests on the choice."""
    found = Finder(evaluation, a, b).points(f, *(derivative(f, BOUND, order) for order in range(4)))
    return [*found, *(end for end in (a, b, lift(0)) if end and end not in found)]


def multiple_root(evaluation: Evaluation, body: Body) -> Model | None:
    """The only zero, if it has a closed form. It need not be simple."""
    check_ends(evaluation, body, least_length=1)
    for c in _candidates(evaluation, *body[:3]):
        if evaluation.is_zero(at(body.formula, c)) and _has_no_other_zero(evaluation, body, c):
            return evaluation.model(evaluation.constant(c))
    return None


def _has_no_other_zero(evaluation: Evaluation, body: Body, c: Node) -> bool:
    f, a, b = body[:3]

    def is_clear(lo: Node | None, hi: Node | None, outward: Path) -> bool:
        if lo and hi and evaluation.is_zero(hi - lo):
            return True
        if not outward.far and (z := at_end(evaluation, f, outward)).definedness != VOID and z.holds_zero():
            return False
        return bool(sign_between(evaluation, f, lo, hi))

    first, last = paths(body)
    return is_real(evaluation.constant(c)) and is_clear(a, c, first) and is_clear(c, b, last)


def argmax(evaluation: Evaluation, body: Body) -> Model:
    """The highest points lie in some [a, b] within the range. There f must rise and then fall."""
    f = body.formula
    a, b = _hull(body, highest_pieces(evaluation, body))
    slope = derivative(f, BOUND)
    lo, hi = evaluation.constant(a).lo, evaluation.constant(b).hi
    if sign_of(evaluation.constant(at(slope, a))) > 0 > sign_of(evaluation.constant(at(slope, b))):
        with suppress(NotShown):
            return simple_root(evaluation, Body(slope, a, b))
    for c in _candidates(evaluation, f, a, b):
        if _rises(evaluation, f, a, c, 1) and _rises(evaluation, f, c, b, -1):
            return evaluation.model(evaluation.constant(c))
    bend = evaluation.enclose(derivative(f, BOUND, 2), lo, hi)
    if is_real(bend) and bend.hi < ZERO:
        return evaluation.interval(lo, hi)
    places = dict.fromkeys(f"{round(float(end), 12) + 0:.6g}" for end in (lo, hi))
    raise NotShown(f"exactly one point is not shown to attain the extremum; look near {' and '.join(places)}")


def _hull(body: Body, pieces: list[Piece]) -> tuple[Node, Node]:
    """The least and the greatest point of the pieces."""
    first, last = paths(body)
    # The range is measured from 0 to 2: by s on the first path, and by 2 − s on the last.
    ends = [s if piece.path == first else 2 - s for piece in pieces for s in (piece.lo, piece.hi)]

    def place(position: Fraction) -> Node:
        path, s = (first, position) if position <= 1 else (last, 2 - position)
        if path.far and s == 0:
            raise NotShown("the extremum is not shown to be attained at a finite point")
        return at(path.place, lift(s))

    return place(min(ends)), place(max(ends))


def _rises(evaluation: Evaluation, f: Node, a: Node, b: Node, sign: int) -> bool:
    """True only if a ≤ b, and sign·f is defined and strictly rises on [a, b]."""
    if not all(is_real(evaluation.constant(y)) for y in (a, b, at(f, a), at(f, b))):
        return False
    if evaluation.is_zero(b - a):
        return True
    if sign_between(evaluation, derivative(f, BOUND), a, b) != sign:
        return False
    return _is_continuous(evaluation, f, a, 1) and _is_continuous(evaluation, f, b, -1)


def _is_continuous(evaluation: Evaluation, f: Node, c: Node, side: int) -> bool:
    """At a point where f is defined, from one side."""
    if is_real(evaluation.constant(at(derivative(f, BOUND), c))):
        return True
    try:
        return vanishes(one_sided(evaluation, f, c + side * BOUND).formula() - at(f, c))
    except NotShown:
        return False
