"""Each operation's interval and linearisation, in Arb. docs/method.md derives the formulas.

The built-in min and max are used on ends only, which are exact and never NaN.
"""

from collections.abc import Sequence

from flint import arb

from .forms import PARTIAL, TOTAL, VOID, Enclosure, linearised, opaque, same, second_order
from .interval import HALF, INF, NEG_INF, ONE, UNIT, ZERO, down, far, near, over, times, up

Range = tuple[arb, arb]  # ends that a node is known never to pass
WHOLE = (NEG_INF, INF)


def combine(known: Range, constant: arb, weights: Sequence[arb], *terms: Enclosure) -> Enclosure:
    """constant + Σ weight·term. Each weight is certainly positive, certainly negative, or zero."""
    lo = hi = value = constant
    definedness, links = TOTAL, []
    for i, x in enumerate(terms):
        k = weights[i]
        if k is ONE:
            lo, hi, value = lo + x.lo, hi + x.hi, value + x.mid
        elif k > ZERO:
            lo, hi, value = lo + k * x.lo, hi + k * x.hi, value + k * x.mid
        elif k < ZERO:
            lo, hi, value = lo + k * x.hi, hi + k * x.lo, value + k * x.mid
        elif x.unbounded():
            definedness = max(definedness, PARTIAL)  # 0·∞
        if x.definedness > definedness:
            definedness = x.definedness
        links.append((k, x))
    if not value.is_finite():
        falls = {i for i, (k, x) in enumerate(links) if not (k * x.lo > NEG_INF and k * x.hi > NEG_INF)}
        rises = {i for i, (k, x) in enumerate(links) if not (k * x.lo < INF and k * x.hi < INF)}
        if falls and rises and len(falls | rises) > 1:
            definedness = max(definedness, PARTIAL)  # ∞ − ∞
    lo, hi, (least, most) = down(lo), up(hi), known
    return linearised(lo if lo > least else least, hi if hi < most else most, definedness, value, links)


def multiply(x: Enclosure, y: Enclosure) -> Enclosure:
    """x·y = m_x·m_y + m_y·x̃ + m_x·ỹ + x̃·ỹ."""
    a, b, c, d = x.lo, x.hi, y.lo, y.hi
    definedness = x.definedness if x.definedness > y.definedness else y.definedness
    centre = x.mid * y.mid
    if not centre.is_finite():
        if (x.holds_zero() and y.unbounded()) or (y.holds_zero() and x.unbounded()):
            definedness = max(definedness, PARTIAL)  # 0·∞
        corners = [times(p, q) for p in (a, b) for q in (c, d)]
        return opaque(min(map(arb.lower, corners)), max(map(arb.upper, corners)), definedness)
    if a >= ZERO:
        lo, hi = (c * (a if c >= ZERO else b)).lower(), (d * (b if d >= ZERO else a)).upper()
    else:
        corners = [a * c, a * d, b * c, b * d]
        lo, hi = min(map(arb.lower, corners)), max(map(arb.upper, corners))
    z = linearised(lo, hi, definedness, centre + x.rad * y.rad * UNIT, ((y.mid, x), (x.mid, y)))
    return second_order(z, ONE, x.form, y.form, centre)


def square(x: Enclosure) -> Enclosure:
    """x² = m² + 2m·x̃ + x̃²."""
    least, most, centre, half = near(x.lo, x.hi), far(x.lo, x.hi), x.mid * x.mid, x.rad * x.rad * HALF
    z = linearised(
        down(least * least), up(most * most), x.definedness, centre + half + half * UNIT, [(2 * x.mid, x)]
    )
    return second_order(z, ONE, x.form, x.form, centre)


def divide(x: Enclosure, y: Enclosure) -> Enclosure:
    """z·y = x gives z = (m_x + x̃ − z₀·ỹ − (z − z₀)·ỹ)/m_y, for any z₀."""
    doubtful = y.holds_zero() or (x.unbounded() and y.unbounded())
    definedness = max(
        x.definedness, y.definedness, VOID if y.lo == y.hi == ZERO else PARTIAL if doubtful else TOTAL
    )
    if y.lo < ZERO < y.hi or y.lo == y.hi == ZERO:
        return opaque(NEG_INF, INF, definedness)
    a, b, c, d = x.lo, x.hi, y.lo, y.hi
    if c < ZERO:
        a, b, c, d = (end.neg(exact=True) for end in (b, a, d, c))
    z = opaque(down(over(a, c if a < ZERO else d)), up(over(b, d if b < ZERO else c)), definedness)
    if doubtful:
        return z
    z0, inverse = z.mid, 1 / y.mid
    z = linearised(
        z.lo, z.hi, definedness, (x.mid + z.rad * y.rad * UNIT) * inverse, ((inverse, x), (-z0 * inverse, y))
    )
    return second_order(z, -inverse, z.form + (z.mid - z0), y.form, x.mid * inverse)


def maximum(x: Enclosure, y: Enclosure, difference: Enclosure) -> Enclosure:
    """For δ = x − y in [a, b] around 0 and w = b/(b − a): max(δ, 0) − w·δ lies in [0, −w·a]."""
    a, b = difference.lo, difference.hi
    lo, hi = max(x.lo, y.lo), max(x.hi, y.hi)
    definedness = max(x.definedness, y.definedness)
    if a >= ZERO or b <= ZERO:
        winner = x if a >= ZERO else y
        return linearised(lo, hi, definedness, winner.mid, [(ONE, winner)])
    w = b / (b - a)
    half = -w * a * HALF
    return linearised(
        lo, hi, definedness, w * x.mid + (1 - w) * y.mid + half + half * UNIT, ((w, x), (1 - w, y))
    )


def test(strict: bool, x: Enclosure) -> Enclosure:
    passes, fails = (x.hi < ZERO, x.lo >= ZERO) if strict else (x.hi <= ZERO, x.lo > ZERO)
    return opaque(ONE if passes else ZERO, ZERO if fails else ONE, x.definedness)


def pick(outcome: Enclosure, yes: Enclosure, no: Enclosure) -> Enclosure:
    if outcome.lo > ZERO or outcome.hi < ONE:
        taken = yes if outcome.lo > ZERO else no
        return same(taken, max(outcome.definedness, taken.definedness))
    definedness = yes.definedness if yes.definedness == no.definedness else PARTIAL
    return opaque(min(yes.lo, no.lo), max(yes.hi, no.hi), max(outcome.definedness, definedness))


def either(p: Enclosure, q: Enclosure) -> Enclosure:
    if any(outcome.definedness == TOTAL and outcome.lo > ZERO for outcome in (p, q)):
        return opaque(ONE, ONE)
    definedness = TOTAL if p.definedness == q.definedness == TOTAL else PARTIAL
    return opaque(ZERO, ZERO if p.hi < ONE and q.hi < ONE else ONE, definedness)


def restrict(x: Enclosure) -> Enclosure:
    return opaque(-ONE, -ONE) if x.definedness == VOID else same(x, TOTAL)
