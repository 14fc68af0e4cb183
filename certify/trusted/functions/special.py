"""Values and series that Arb does not offer directly, for the records in functions.py."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from flint import arb, arb_series, ctx

from ..core.interval import HALF, UNIT, ZERO, down, up

SeriesFunction = Callable[[arb_series], arb_series]


class NotSmooth(Exception):
    """The formula is not shown to be defined, with all its derivatives, on the whole ball."""


def whole(series: arb_series, length: int) -> arb_series:
    """Arb reads a term past the end of a series as 0, so one that came out short is refused."""
    if series.prec < length:
        raise NotSmooth
    return series


@contextmanager
def series_length(length: int) -> Iterator[None]:
    """Arb cuts every power series to one length, which belongs to the caller."""
    before, ctx.cap = ctx.cap, length
    try:
        yield
    finally:
        ctx.cap = before


def differentiated(f: SeriesFunction, order: int) -> SeriesFunction:
    """That derivative of f."""

    def series(x: arb_series) -> arb_series:
        with series_length(x.prec + order + 1):
            around = f(arb_series([x[0], 1], prec=x.prec + order + 1))
            for _ in range(order):
                around = around.derivative()
        whole(around, x.prec)
        if len(x) <= 1:  # Arb does not compose with a constant
            return arb_series([around[0]], prec=x.prec)
        return around(arb_series([0, *x.coeffs()[1:]], prec=x.prec))

    return series


def log_gamma(x: arb_series) -> arb_series:
    """log |Γ|."""
    if x[0] > ZERO:
        return x.lgamma()
    gamma = x.gamma()
    return (gamma if gamma[0] > ZERO else -gamma).log()


def gamma_bottom() -> arb:
    """Holds the one zero of Γ′ above 0."""
    return arb("1.4616321449683623412626595423257213284682") + arb("1e-40") * UNIT


def cbrt(x: arb) -> arb:
    """It is odd, and rises."""
    lo, hi = (ZERO if end == ZERO else end.sgn() * abs(end).root(3) for end in (down(x), up(x)))
    return lo.union(hi)


def erfcx(x: arb) -> arb:
    """exp(x²)·erfc(x), which for x > 0 is U(1/2, 1/2, x²)/√π. That has no cancellation far out."""
    if x > 1000:
        return (x * x).hypgeom_u(HALF, HALF) / arb.const_sqrt_pi()
    with ctx.workprec(ctx.prec + 24):
        return (x * x).exp() * x.erfc()


def inverse(f: SeriesFunction, start: Callable[[arb], arb]) -> SeriesFunction:
    """The series of the inverse of f, whose value is `start`."""

    def series(x: arb_series) -> arb_series:
        y = start(x[0])
        if len(x) <= 1:
            return arb_series([y], prec=x.prec)
        around = whole(f(arb_series([y, 1], prec=x.prec)), x.prec)
        change = arb_series([0, *around.coeffs()[1:]], prec=x.prec)
        return change.reversion()(arb_series([0, *x.coeffs()[1:]], prec=x.prec)) + y

    return series


def inverse_erf_third(y: arb) -> arb:
    """The third derivative of the inverse of erf, where that inverse is y. It rises with |y|."""
    slope = arb.const_sqrt_pi() * HALF * (y * y).exp()
    return (2 + 8 * y * y) * slope * slope * slope
