"""What is known of one node on one box: an interval and an affine form, each tightening the other.

Write z̃ for a node's value less the midpoint of its interval. Each statement below holds at every
point of the box where the node is defined. A ball stands for some real number in it.
"""

from collections.abc import Sequence

from flint import arb, arb_poly

from .interval import HALF, INF, ONE, UNIT, ZERO, down, up

TOTAL, PARTIAL, VOID = range(3)  # defined on all of the box; perhaps not; nowhere
Bend = tuple[arb, arb_poly, arb_poly, arb]

# Each power of t stands for its own coordinate.
# So t − tᵏ must be given all of [−2, 2], although as a polynomial it never reaches 2 on [−1, 1].
assert all(arb_poly([0, 1, *[0] * gap, -1])(UNIT).contains(end) for gap in range(64) for end in (2, -2))


class Enclosure:
    """lo ≤ z ≤ hi, and `mid` and `rad` hold that interval's midpoint and radius.

    first order     z̃ = Σ slope·ỹ over the (slope, y) in `links`, + `rest`
    second order    rest = weight·u·v + core, if there is a `bend` (weight, u, v, core), for forms u, v
    affine form     z̃ = form[0] + Σ form[i]·t_i, where t in [−1, 1]^d is the position in the box

    A form is kept as a polynomial only so that Arb scales, adds and bounds it in one call each. That
    needs Arb to take each power of the ball [−1, 1] for all of [−1, 1], which is asserted below.
    """

    __slots__ = ("adjoint", "bend", "definedness", "form", "hi", "links", "lo", "mid", "rad", "rest")
    lo: arb
    hi: arb
    mid: arb
    rad: arb
    definedness: int  # one of those three; the greater is the worse
    links: Sequence[tuple[arb, "Enclosure"]]
    rest: arb
    bend: Bend | None
    form: arb_poly
    adjoint: arb | None  # room for `bound` to work in

    def unbounded(self) -> bool:
        return not self.rad.is_finite()

    def holds_zero(self) -> bool:
        return self.lo <= ZERO <= self.hi


def opaque(lo: arb, hi: arb, definedness: int = TOTAL) -> Enclosure:
    """A node known by its interval alone."""
    z = Enclosure()
    z.lo, z.hi, z.definedness, z.mid, z.rad = lo, hi, definedness, (lo + hi) * HALF, (hi - lo) * HALF
    z.links, z.rest, z.bend, z.adjoint = (), z.rad * UNIT if z.rad.is_finite() else arb(0, INF), None, None
    z.form = arb_poly([z.rest])
    return z


def number(value: arb) -> Enclosure:
    return opaque(down(value), up(value))


def coordinate(index: int, lo: arb, hi: arb) -> Enclosure:
    z = opaque(lo, hi)
    z.rest, z.form = ZERO, arb_poly([z.rad]).left_shift(index + 1)
    return z


def linearised(
    lo: arb, hi: arb, definedness: int, value: arb, links: Sequence[tuple[arb, Enclosure]]
) -> Enclosure:
    """The node z = value + Σ slope·ỹ, which is known to lie in [lo, hi]. Where that says nothing, it has no links."""
    factor = arb_poly()  # a product of polynomials takes half the time of a polynomial times a ball
    factor[0], y = links[0]
    form = y.form * factor
    for slope, y in links[1:]:
        factor[0] = slope
        form += y.form if slope is ONE else y.form * factor
    span = form(UNIT) + value
    if not span.is_finite():
        return opaque(lo, hi, definedness)
    low, high = span.lower(), span.upper()
    z = Enclosure()
    z.lo = lo = low if low > lo else lo
    z.hi = hi = high if high < hi else hi
    z.mid = mid = (lo + hi) * HALF
    z.rad = hi - mid
    z.rest = rest = value - mid
    form[0] += rest  # this polynomial is new, so no other enclosure changes
    z.definedness, z.links, z.form = definedness, links, form
    z.bend = z.adjoint = None
    return z


def same(x: Enclosure, definedness: int) -> Enclosure:
    """A node that equals x wherever it is defined."""
    if x.unbounded():
        return opaque(x.lo, x.hi, definedness)
    z = Enclosure()
    z.lo, z.hi, z.mid, z.rad, z.form = x.lo, x.hi, x.mid, x.rad, x.form
    z.definedness, z.links, z.rest = definedness, [(ONE, x)], ZERO
    z.bend = z.adjoint = None
    return z


def second_order(z: Enclosure, weight: arb, u: arb_poly, v: arb_poly, core: arb) -> Enclosure:
    """Add that the `value` given to `linearised` is weight·u·v + core."""
    if z.links:
        z.bend = weight, u, v, core - z.mid
    return z


def is_real(z: Enclosure) -> bool:
    """Whether it is certainly defined, and bounded."""
    return z.definedness == TOTAL and not z.unbounded()


def sign_of(z: Enclosure) -> int:
    """1 or −1 if it is certainly defined with that sign, and else 0."""
    return 0 if z.definedness != TOTAL else 1 if z.lo > ZERO else -1 if z.hi < ZERO else 0
