"""A range, as two paths that begin at its ends and meet inside it. Each is measured by s in [0, 1].

Only s = 0 may be singular. There the path's own distance from its end is small, with all its digits.
"""

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from flint import arb, ctx

from ...core import graph
from ...core.forms import Enclosure, is_real, sign_of
from ...core.graph import Node, lift
from ...core.interval import ZERO
from ...limits import NotShown
from ..tails import Tail
from .binding import BOUND, Body
from .ends import BodyTails
from .evaluation import Evaluation, dyadic

ONE = lift(1)


class Path(NamedTuple):
    """The point origin + step·s; or, if `far`, the point origin + step/s with a step of ±1."""

    origin: Node
    step: Node
    far: bool = False

    @property
    def place(self) -> Node:
        return self.origin + (self.step / BOUND if self.far else self.step * BOUND)


def paths(body: Body) -> tuple[Path, Path]:
    """The one from the lower end, and the one from the upper end."""
    a = body.lo
    b = body.hi
    if a is not None and b is not None:
        return Path(a, (b - a) / 2), Path(b, (a - b) / 2)
    if a is not None:
        return Path(a, ONE), Path(a, ONE, far=True)
    if b is not None:
        return Path(b, -ONE, far=True), Path(b, -ONE)
    return Path(ONE, -ONE, far=True), Path(-ONE, ONE, far=True)


@lru_cache(maxsize=1024)
def along(formula: Node, path: Path) -> Node:
    """The formula, with s as its bound variable."""
    return graph.replace(formula, {BOUND: path.place})


def check_ends(evaluation: Evaluation, body: Body, least_length: int | None = None) -> None:
    """The finite ends are defined. With `least_length` 0 they are in order, and with 1 strictly so."""
    if not all(is_real(evaluation.constant(end)) for end in body.parts[1:]):
        raise NotShown("an end of its range is not shown to be defined and finite")
    if least_length is not None and body.lo is not None and body.hi is not None:
        length = evaluation.constant(body.hi - body.lo).lo
        if not (length > ZERO if least_length else length >= ZERO):
            raise NotShown("the ends of its range are not shown to be in rising order")


class Piece(NamedTuple):
    """The part lo ≤ s ≤ hi of a path."""

    path: Path
    lo: Fraction = Fraction(0)
    hi: Fraction = Fraction(1)

    @property
    def ends(self) -> tuple[arb, arb]:
        return dyadic(self.lo), dyadic(self.hi)

    @property
    def middle(self) -> "Piece":
        return self.at((self.lo + self.hi) / 2)

    def at(self, s: Fraction) -> "Piece":
        return Piece(self.path, s, s)

    def halves(self) -> list["Piece"]:
        """There are none if the working precision could not tell them apart."""
        if (self.hi - self.lo) * 2 ** (ctx.prec - 8) <= self.hi or self.hi <= closest():
            return []
        return [self._replace(hi=self.middle.lo), self._replace(lo=self.middle.lo)]

    def where(self, evaluation: Evaluation) -> str:
        if self.lo == 0 and self.path.far:
            return "towards infinity" if self.path.step is ONE else "towards minus infinity"
        place = evaluation.enclose(self.path.place, *(self.at(self.lo) if self.lo == 0 else self.middle).ends)
        return f"near {round(float(place.mid), 12) + 0:.6g}"


def closest() -> Fraction:
    """The least s to which a path is ever cut."""
    return Fraction(1, 2 ** (8 * ctx.prec))


def singular_end(evaluation: Evaluation, g: Node, piece: Piece) -> bool:
    """Whether this is a first piece on which no cut would show that g, a formula in s, is real."""
    return piece.lo == 0 and (piece.path.far or not is_real(evaluation.enclose(g, ZERO, dyadic(closest()))))


def at_end(evaluation: Evaluation, formula: Node, path: Path) -> Enclosure:
    """At the end itself, which must be finite. A part that is exactly 0 there, as sin π is, counts as 0."""
    image = {BOUND: path.origin}
    for node in graph.walk(formula):
        if node is not BOUND:
            part = graph.rebuild_as_read(node, [image[a] for a in node.args])
            image[node] = lift(0) if part.args and evaluation.is_zero(part) else part
    return evaluation.constant(image[formula])


def near_end(evaluation: Evaluation, formula: Node, piece: Piece) -> tuple[BodyTails, Tail]:
    """The formula on a first piece, but for s = 0, in powers of the distance |step|·s. It raises NotShown."""
    step = evaluation.constant(piece.path.step)
    if not sign_of(step):
        raise NotShown
    expansion = BodyTails(evaluation, abs(step.lo.union(step.hi)) * dyadic(piece.hi))
    return expansion, expansion.of(along(formula, piece.path._replace(step=lift(sign_of(step)))))
