"""The error function, its inverse, and the normal law."""

from collections.abc import Callable
from math import inf

from flint import acb, arb, arb_series, ctx

from ..core.graph import Node, lift
from ..core.interval import far, near
from ..core.records import Asymptotics, Domain, Function, apply, both, define, falls, rises
from ..core.series import SeriesFunction, whole
from .elementary import HALF, MACROS, PI, ZERO_AT_ZERO, Macro, reciprocal, root

ROOT_PI = PI**HALF
ROOT_2 = lift(2) ** HALF


def _erf_at_slope(slope: arb) -> tuple[arb, arb]:
    return both(root((2 / arb.const_sqrt_pi() / abs(slope)).log()))


def _erf_third(lo: arb, hi: arb) -> arb:
    return 2 / arb.const_sqrt_pi() * ((4 * far(lo, hi) ** 2 + 2) / (near(lo, hi) ** 2).exp()).min(arb(2))


def _erfcx(x: arb) -> arb:
    """exp(x²)·erfc(x), which for x > 0 is U(1/2, 1/2, x²)/√π. That has no cancellation far out."""
    if x > 1000:
        return (x * x).hypgeom_u(0.5, 0.5) / arb.const_sqrt_pi()
    with ctx.workprec(ctx.prec + 24):
        return (x * x).exp() * x.erfc()


def _inverse(f: SeriesFunction, start: Callable[[arb], arb]) -> SeriesFunction:
    """The series of the inverse of f, whose value is `start`."""

    def series(x: arb_series) -> arb_series:
        y = start(x[0])
        if len(x) <= 1:
            return arb_series([y], prec=x.prec)
        around = whole(f(arb_series([y, 1], prec=x.prec)), x.prec)
        change = arb_series([0, *around.coeffs()[1:]], prec=x.prec)
        return change.reversion()(arb_series([0, *x.coeffs()[1:]], prec=x.prec)) + y

    return series


def _inverse_erf_third(y: arb) -> arb:
    """The third derivative of the inverse of erf, where that inverse is y. It rises with |y|."""
    slope = arb.const_sqrt_pi() * (y * y).exp() / 2
    return (2 + 8 * y * y) * slope * slope * slope


def _erfc_far(x: Node, sign: int, _: Asymptotics) -> Node | None:
    if sign > 0:
        return apply("exp", -(x**2)) * apply("erfcx", x)
    return 2 - apply("erfc", -x) if sign < 0 else None


def _erfcx_far(x: Node, sign: int, expansion: Asymptotics) -> Node | None:
    """The error of the asymptotic series is a part of the first term that is left out."""
    if sign <= 0:
        return None
    series = expansion.theta()
    for j in reversed(range(expansion.terms)):
        series = 1 - (j + HALF) * x**-2 * series
    return series / (x * ROOT_PI)


def _erfcinv_near_0(x: Node, expansion: Asymptotics) -> Node | None:
    """For y > 0, erfc y ≤ exp(−y²)."""
    return expansion.theta() * (-apply("log", x)) ** HALF if expansion.sign_of(x - 1) < 0 else None


_ERFCINV = Function(
    arb.erfcinv,
    lambda x: -ROOT_PI * apply("exp", apply("erfcinv", x) ** 2) / 2,
    Domain(0, 2, has_lo=False, has_hi=False),
    exact={1: 0}.get,
    bottom=falls,
    at_slope=lambda slope: [y.erfc() for y in _erf_at_slope(1 / slope)],
    third=lambda lo, hi: _inverse_erf_third(lo.min(2 - hi).erfcinv()),
    series=_inverse(arb_series.erfc, arb.erfcinv),
)
_RECORDS = {
    "erf": Function(
        arb.erf,
        lambda x: 2 * apply("exp", -(x**2)) / ROOT_PI,
        range=(-1, 1),
        exact=ZERO_AT_ZERO,
        bottom=rises,
        at_slope=_erf_at_slope,
        third=_erf_third,
        series=arb_series.erf,
        zeros=(0,),
        parity=-1,
        smooth=True,
        far=lambda x, sign, _: sign * (1 - apply("erfc", sign * x)) if sign else None,
        holomorphic=acb.erf,
    ),
    "erfc": Function(
        arb.erfc,
        lambda x: -2 * apply("exp", -(x**2)) / ROOT_PI,
        range=(0, 2),
        exact={0: 1}.get,
        formula=lambda x: 1 - apply("erf", x),
        bottom=falls,
        at_slope=_erf_at_slope,
        third=_erf_third,
        series=arb_series.erfc,
        zeros=(),
        smooth=True,
        far=_erfc_far,
        holomorphic=acb.erfc,
    ),
    "erfcx": Function(
        _erfcx,
        lambda x: 2 * x * apply("erfcx", x) - 2 * reciprocal(ROOT_PI),
        range=(0, inf),
        exact={0: 1}.get,
        formula=lambda x: apply("exp", x**2) * (1 - apply("erf", x)),
        bottom=falls,
        steady=True,  # it is 2/√π times the integral of exp(−t² − 2xt) over t > 0
        zeros=(),
        smooth=True,
        far=_erfcx_far,
        holomorphic=lambda z: (z * z).exp() * z.erfc(),
    ),
    "erfinv": Function(
        arb.erfinv,
        lambda x: ROOT_PI * apply("exp", apply("erfinv", x) ** 2) / 2,
        Domain(-1, 1, has_lo=False, has_hi=False),
        exact=ZERO_AT_ZERO,
        bottom=rises,
        at_slope=lambda slope: both(_erf_at_slope(1 / slope)[0].erf()),
        third=lambda lo, hi: _inverse_erf_third(far(lo, hi).erfinv()),
        series=_inverse(arb_series.erf, arb.erfinv),
        slow=True,
        near=tuple((end, lambda x, _: apply("erfcinv", 1 - x)) for end in (1, -1)),
    ),
    "erfcinv": _ERFCINV._replace(
        slow=True, near=((0, _erfcinv_near_0), (2, lambda x, _: -apply("erfcinv", 2 - x)))
    ),
    "erfcinv0": _ERFCINV._replace(public=False, clips=True),  # +∞ at 0, and −∞ at 2
}
define(_RECORDS)


def normcdf(x: Node) -> Node:
    return apply("erfc", -x / ROOT_2) / 2


def normpdf(x: Node) -> Node:
    return apply("exp", -(x**2) / 2) / (2 * PI) ** HALF


MACROS |= {
    "normpdf": Macro(normpdf),
    "normcdf": Macro(normcdf),
    "probit": Macro(lambda p: -ROOT_2 * apply("erfcinv", 2 * p), ("p",)),
}
