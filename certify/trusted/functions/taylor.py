"""Series for the functions that Arb evaluates well only at a point (proofs/special-functions.md)."""

from collections.abc import Callable

from flint import arb, arb_poly, arb_series, ctx

from ..core.interval import ZERO, down, up
from ..core.series import SeriesFunction

Coefficients = Callable[[arb, int], list[arb]]  # the first n of f⁽ᵏ⁾(x)/k!
EXTRA = 10  # terms, which carry the coefficients from a ball's midpoint to all of it


def composed(coefficients: Coefficients) -> SeriesFunction:
    def series(x: arb_series) -> arb_series:
        around = arb_series(coefficients(x[0], x.prec), prec=x.prec)
        if len(x) <= 1:  # Arb does not compose with a constant
            return arb_series([around[0]], prec=x.prec)
        return around(arb_series([0, *x.coeffs()[1:]], prec=x.prec))

    return series


def between_ends(at_point: Coefficients) -> Coefficients:
    """For a function that is monotone with all its derivatives."""

    def coefficients(x: arb, n: int) -> list[arb]:
        if x.is_exact():
            return at_point(x, n)
        return [a.union(b) for a, b in zip(at_point(down(x), n), at_point(up(x), n), strict=True)]

    return coefficients


def about_midpoint(at_point: Coefficients, rough: Callable[[arb, int], arb]) -> Coefficients:
    """By Taylor's formula for each derivative. `rough` holds one coefficient on all of a ball, however loosely."""

    def coefficients(x: arb, n: int) -> list[arb]:
        if not x.is_finite():
            return [arb.nan()] * n
        length = n if x.is_exact() else n + (EXTRA if x.rad() > arb((1, -ctx.prec // 2)) else 2)
        with ctx.workprec(2 * ctx.prec + 30):  # their power series cancel much
            known = at_point(x.mid(), length)
        if x.is_exact():
            return known
        moved = arb_poly([*known, rough(x, length)])(arb_poly([arb(ZERO, x.rad()), 1]))
        return [moved[k] for k in range(n)]

    return coefficients
