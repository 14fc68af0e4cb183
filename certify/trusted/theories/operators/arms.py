"""A range, as two arms that begin at its ends and meet inside it. Each is measured by s in [0, 1].

Only s = 0 may be singular. There the arm's own distance from its end is small, with all its digits.
"""

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from flint import arb, ctx

from ...core import graph
from ...core.forms import Enclosure, is_real, sign_of
from ...core.graph import Node, lift
from ...core.interval import ZERO
from ...functions import apply
from ...limits import NotShown
from ..tails import Tail
from .binding import BOUND, Body
from .ends import BodyTails
from .site import Site, dyadic

ONE, PI = lift(1), graph.make("pi")


class Arm(NamedTuple):
    """The point origin + step·s; or, if `far`, the point origin + step/s with a step of ±1."""

    origin: Node
    step: Node
    far: bool = False

    @property
    def place(self) -> Node:
        return self.origin + (self.step / BOUND if self.far else self.step * BOUND)


def arms(body: Body) -> tuple[Arm, Arm]:
    """The one from the lower end, and the one from the upper end."""
    a, b = body.lo, body.hi
    if a is not None and b is not None:
        return Arm(a, (b - a) / 2), Arm(b, (a - b) / 2)
    if a is not None:
        return Arm(a, ONE), Arm(a, ONE, far=True)
    if b is not None:
        return Arm(b, -ONE, far=True), Arm(b, -ONE)
    return Arm(ONE, -ONE, far=True), Arm(-ONE, ONE, far=True)


@lru_cache(maxsize=1024)
def along(formula: Node, arm: Arm) -> Node:
    """The formula, with s as its bound variable."""
    return graph.replace(formula, {BOUND: arm.place})


def check_ends(site: Site, body: Body, least_length: int | None = None) -> None:
    """The finite ends are defined. With `least_length` 0 they are in order, and with 1 strictly so."""
    if not all(is_real(site.still(end)) for end in body.parts[1:]):
        raise NotShown("an end of its range is not shown to be defined and finite")
    if least_length is not None and body.lo is not None and body.hi is not None:
        length = site.still(body.hi - body.lo).lo
        if not (length > ZERO if least_length else length >= ZERO):
            raise NotShown("the ends of its range are not shown to be in rising order")


class Piece(NamedTuple):
    """The part lo ≤ s ≤ hi of an arm."""

    arm: Arm
    lo: Fraction = Fraction(0)
    hi: Fraction = Fraction(1)

    @property
    def ends(self) -> tuple[arb, arb]:
        return dyadic(self.lo), dyadic(self.hi)

    @property
    def middle(self) -> "Piece":
        return self.at((self.lo + self.hi) / 2)

    def at(self, s: Fraction) -> "Piece":
        return Piece(self.arm, s, s)

    def halves(self) -> list["Piece"]:
        """There are none if the working precision could not tell them apart."""
        if (self.hi - self.lo) * 2 ** (ctx.prec - 8) <= self.hi or self.hi <= closest():
            return []
        return [self._replace(hi=self.middle.lo), self._replace(lo=self.middle.lo)]

    def where(self, site: Site) -> str:
        if self.lo == 0 and self.arm.far:
            return "towards infinity" if self.arm.step is ONE else "towards minus infinity"
        place = site.enclose(self.arm.place, *(self.at(self.lo) if self.lo == 0 else self.middle).ends)
        return f"near {round(float(place.mid), 12) + 0:.6g}"


def closest() -> Fraction:
    """The least s to which an arm is ever cut."""
    return Fraction(1, 2 ** (8 * ctx.prec))


def singular_end(site: Site, g: Node, piece: Piece) -> bool:
    """Whether this is a first piece on which no cut would show that g, a formula in s, is real."""
    return piece.lo == 0 and (piece.arm.far or not is_real(site.enclose(g, ZERO, dyadic(closest()))))


def at_end(site: Site, formula: Node, arm: Arm) -> Enclosure:
    """At the end itself, which must be finite."""
    return site.enclose(_from_end(formula, arm), ZERO, ZERO)


def near_end(site: Site, formula: Node, piece: Piece) -> tuple[BodyTails, Tail]:
    """The formula on a first piece, but for s = 0, in powers of the distance |step|·s. It raises NotShown."""
    step = site.still(piece.arm.step)
    if not sign_of(step):
        raise NotShown
    expansion = BodyTails(site, abs(step.lo.union(step.hi)) * dyadic(piece.hi))
    return expansion, expansion.of(_from_end(formula, piece.arm._replace(step=lift(sign_of(step)))))


@lru_cache(maxsize=256)
def _from_end(formula: Node, arm: Arm) -> Node:
    """With quarter turns taken out of sines and cosines, so that sin(π − s) is seen to be 0 at s = 0."""
    image: dict[Node, Node] = {}
    for node in graph.walk(root := along(formula, arm)):
        args = [image[a] for a in node.args]
        image[node] = graph.rebuild_as_read(node, args)
        if node.op == "mul" and PI in args:  # π·(c + x) = c·π + π·x
            other = args[1] if args[0] is PI else args[0]
            constant = graph.terms(other)[0]
            image[node] = constant * PI + PI * (other - constant)
        if node.op in ("sin", "cos") and (quarters := 2 * graph.terms(args[0])[1].get(PI, 0)) % 1 == 0:
            rest, turn = args[0] - PI * quarters / 2, (quarters + (node.op == "cos")) % 4
            wave = apply("cos" if turn % 2 else "sin", rest)
            image[node] = -wave if turn >= 2 else wave
    return image[root]
