"""The functions of one variable. Each has one record, which holds all that is believed about it.

The parser, the static ranges, the enclosures and the derivatives take their facts from here. Functions
that are only short for other formulas are in macros.py.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from math import factorial, floor, inf
from typing import Any, NamedTuple

from flint import arb, arb_series, fmpq

from ..core import graph  # graph reads the records in turn, so neither uses the other on import
from ..core.interval import INF, NEG_INF, ONE, ZERO, End, ball, far, near
from . import special  # graph reads the records in turn, so neither uses the other on import

HALF = Fraction(1, 2)


class Domain(NamedTuple):
    """An interval, less the whole numbers from `poles[0]` to `poles[1]`. An infinite end counts as included."""

    lo: End = -inf
    hi: End = inf
    has_lo: bool = True
    has_hi: bool = True
    poles: tuple[End, End] | None = None

    def covers(self, lo: End, hi: End) -> bool:
        """True only if it holds all of [lo, hi]."""
        above = lo > self.lo or (lo == self.lo and self.has_lo)
        below = hi < self.hi or (hi == self.hi and self.has_hi)
        return above and below and (self.poles is None or lo > self.poles[1] or hi < self.poles[0])


def _unknown(q: Fraction) -> Fraction | int | None:
    return None


class Function(NamedTuple):
    """Only the first two fields are needed. The others may be left unsaid, at the cost of looser bounds;
    but `domain` and `continuous` must be given unless the function is continuous on the whole line."""

    value: Callable[[arb], arb]  # at an end of the domain, ±∞ included, it is the limit or NaN
    derivative: Callable[[graph.Node], graph.Node] | None  # inside the domain; None if f has kinks or jumps
    domain: Domain = Domain()
    continuous: bool = True  # on the domain
    analytic: bool = True  # inside the domain
    range: tuple[End, End] = (-inf, inf)
    exact: Callable[[Any], Fraction | int | None] = _unknown  # the value at a rational, if known to be one
    written: int | None = 2  # the first format version whose formulas may name it; None if none may
    formula: Callable[[graph.Node], graph.Node] | None = None  # the same value and domain, by version 1's

    # What makes its enclosures tight. Where a fact is missing, unary.py uses the Taylor series instead.
    bottom: Callable[[], arb] | None = None  # right of any poles, f falls up to here and rises after
    crest: Fraction | None = None  # f(x) = cos(x − 2π·crest)
    at_slope: Callable[[arb], Sequence[arb]] | None = None  # holds each x where f′(x) is the slope, or a kink
    third: Callable[[arb, arb], arb] | None = None  # at least |f‴| on [lo, hi]
    series: Callable[[arb_series], arb_series] | None = None  # if None, series.py integrates `derivative`
    steady: bool = False  # right of any poles, each derivative of order 1 or more is monotone
    clips: bool = False  # an argument outside the domain counts as its nearest end, where f is its limit


POSITIVE, NONNEGATIVE, UNIT_BALL = Domain(0, has_lo=False), Domain(0), Domain(-1, 1)
OFF_GAMMA_POLES = Domain(poles=(-inf, 0))
ODD = {0: 0}.get


def _rises() -> arb:
    return NEG_INF


def _falls() -> arb:
    return INF


def _of(name: str, x: graph.Node, order: int | None = None) -> graph.Node:
    return graph.apply(name, x, order)


def _over(x: graph.Node) -> graph.Node:
    return graph.lift(1) / x


def _positive_part(x: graph.Node) -> graph.Node:
    return graph.maximum(x, graph.lift(0))


def _root_pi() -> graph.Node:
    return graph.make("pi") ** HALF


def _both(x: arb) -> tuple[arb, arb]:
    return x, -x


def _root(x: arb) -> arb:
    """Holds √y for each y ≥ 0 in x."""
    return x.nonnegative_part().sqrt()


def _sigmoid_at_slope(slope: arb) -> tuple[arb, arb]:
    root = _root(1 - 4 * slope)  # σ′ = σ(1 − σ) = slope at σ = (1 ± root)/2
    return _both(((1 + root) * (1 + root) / (4 * slope)).log())


def _sigmoid_third(lo: arb, hi: arb) -> arb:
    small = (-near(lo, hi)).exp()  # σ‴ = σ′(1 − 6σ′), and 0 < σ′ ≤ 1/4
    return (small / ((1 + small) * (1 + small))).min(ONE / 8)


def _asin_at_slope(slope: arb) -> tuple[arb, arb]:
    return _both(_root(1 - 1 / (slope * slope)))


def _asin_third(lo: arb, hi: arb) -> arb:
    return (1 + 2 * far(lo, hi) ** 2) / (1 - far(lo, hi) ** 2).sqrt() ** 5


def _erf_at_slope(slope: arb) -> tuple[arb, arb]:
    return _both(_root((2 / arb.const_sqrt_pi() / abs(slope)).log()))


def _erf_third(lo: arb, hi: arb) -> arb:
    return 2 / arb.const_sqrt_pi() * ((4 * far(lo, hi) ** 2 + 2) / (near(lo, hi) ** 2).exp()).min(arb(2))


def _acosh(x: arb) -> arb:
    """Holds acosh y for each y ≥ 1 in x."""
    return _root(x * x - 1).asinh()


def _exact_cbrt(q: Fraction) -> Fraction | None:
    size = fmpq(abs(q.numerator), q.denominator)
    root = Fraction(int(size.p.root(3)), int(size.q.root(3)))
    return (root if q > 0 else -root) if root**3 == abs(q) else None


def _exact_gamma(q: Fraction) -> int | None:
    return factorial(int(q) - 1) if q.denominator == 1 and 1 <= q <= 1001 else None


def _exact_rgamma(q: Fraction) -> Fraction | int | None:
    if q.denominator == 1 and q <= 0:
        return 0
    return Fraction(1, gamma) if (gamma := _exact_gamma(q)) else None


def _exact_zeta(q: Fraction) -> Fraction | None:
    """ζ(−n) = (−1)ⁿ·B(n + 1)/(n + 1), for the Bernoulli numbers B."""
    if q.denominator != 1 or not -100 <= q <= 0:
        return None
    n = -int(q)
    bernoulli = fmpq.bernoulli(n + 1)
    return Fraction((-1) ** n * int(bernoulli.p), (n + 1) * int(bernoulli.q))


_LOG = Function(
    arb.log,
    _over,
    POSITIVE,
    exact={1: 0}.get,
    written=1,
    bottom=_rises,
    at_slope=lambda slope: [1 / slope],
    third=lambda lo, hi: 2 / lo**3,
    series=arb_series.log,
)
_XLOGX = Function(
    lambda x: ZERO if x == ZERO else x * x.log(),
    lambda x: _of("log", x) + 1,
    POSITIVE,
    exact={1: 0}.get,
    written=None,
    bottom=lambda: (-ONE).exp(),
    at_slope=lambda slope: [(slope - 1).exp()],
    third=lambda lo, hi: 1 / lo**2,
    series=lambda x: x * x.log(),
)
_ERFCINV = Function(
    arb.erfcinv,
    lambda x: -_root_pi() * _of("exp", _of("erfcinv", x) ** 2) / 2,
    Domain(0, 2, has_lo=False, has_hi=False),
    exact={1: 0}.get,
    bottom=_falls,
    at_slope=lambda slope: [y.erfc() for y in _erf_at_slope(1 / slope)],
    third=lambda lo, hi: special.inverse_erf_third(lo.min(2 - hi).erfcinv()),
    series=special.inverse(arb_series.erfc, arb.erfcinv),
)

# FROZEN: the `domain`, `range` and `exact` of these decide what a formula of format version 1 simplifies
# to, and so what a stored tree means. Even a true improvement, such as a sharper range for atan, would
# make the checker reject valid certificates.
VERSION_1 = {
    "abs": Function(
        abs,
        None,
        analytic=False,
        range=(0, inf),
        written=1,
        bottom=lambda: ZERO,
        at_slope=lambda slope: [ZERO],
    ),
    "exp": Function(
        arb.exp,
        lambda x: _of("exp", x),
        range=(0, inf),
        exact={0: 1}.get,
        written=1,
        bottom=_rises,
        at_slope=lambda slope: [slope.log()],
        third=lambda lo, hi: hi.exp(),
        series=arb_series.exp,
    ),
    "log": _LOG,
    "log0": _LOG._replace(written=None, clips=True),  # −∞ at 0
    "xlogx": _XLOGX,  # x·log x, so undefined at 0
    "sigmoid": Function(
        lambda x: 1 / (1 + (-x).exp()),
        lambda x: _of("sigmoid", x) * (1 - _of("sigmoid", x)),
        range=(0, 1),
        exact={0: HALF}.get,
        written=1,
        bottom=_rises,
        at_slope=_sigmoid_at_slope,
        third=_sigmoid_third,
        series=lambda x: 1 / (1 + (-x).exp()),
    ),
    "asin": Function(
        arb.asin,
        lambda x: (1 - x**2) ** -HALF,
        UNIT_BALL,
        range=(-2, 2),
        exact=ODD,
        written=1,
        bottom=_rises,
        at_slope=_asin_at_slope,
        third=_asin_third,
        series=arb_series.asin,
    ),
    "acos": Function(
        arb.acos,
        lambda x: -((1 - x**2) ** -HALF),
        UNIT_BALL,
        range=(0, 4),
        exact={1: 0}.get,
        written=1,
        bottom=_falls,
        at_slope=_asin_at_slope,
        third=_asin_third,
        series=arb_series.acos,
    ),
    "atan": Function(
        arb.atan,
        lambda x: _over(1 + x**2),
        range=(-2, 2),
        exact=ODD,
        written=1,
        bottom=_rises,
        at_slope=lambda slope: _both(_root(1 / slope - 1)),
        third=lambda lo, hi: (6 / (1 + near(lo, hi) ** 2) ** 2).min(arb(2)),
        series=arb_series.atan,
    ),
    "erf": Function(
        arb.erf,
        lambda x: 2 * _of("exp", -(x**2)) / _root_pi(),
        range=(-1, 1),
        exact=ODD,
        written=1,
        bottom=_rises,
        at_slope=_erf_at_slope,
        third=_erf_third,
        series=arb_series.erf,
    ),
    "sin": Function(
        arb.sin,
        lambda x: _of("cos", x),
        range=(-1, 1),
        exact=ODD,
        written=1,
        crest=Fraction(1, 4),
        third=lambda lo, hi: ONE,
        series=arb_series.sin,
    ),
    "cos": Function(
        arb.cos,
        lambda x: -_of("sin", x),
        range=(-1, 1),
        exact={0: 1}.get,
        written=1,
        crest=Fraction(0),
        third=lambda lo, hi: ONE,
        series=arb_series.cos,
    ),
}

FUNCTIONS = VERSION_1 | {
    "xlogx0": _XLOGX._replace(domain=NONNEGATIVE, range=(-HALF, inf), exact={0: 0, 1: 0}.get),
    "log1p": Function(
        arb.log1p,
        lambda x: _over(1 + x),
        Domain(-1, has_lo=False),
        exact={0: 0}.get,
        formula=lambda x: _of("log", 1 + x),
        bottom=_rises,
        at_slope=lambda slope: [1 / slope - 1],
        third=lambda lo, hi: 2 / (1 + lo) ** 3,
    ),
    "expm1": Function(
        arb.expm1,
        lambda x: _of("exp", x),
        range=(-1, inf),
        exact={0: 0}.get,
        formula=lambda x: _of("exp", x) - 1,
        bottom=_rises,
        at_slope=lambda slope: [slope.log()],
        third=lambda lo, hi: hi.exp(),
    ),
    "sinh": Function(
        arb.sinh,
        lambda x: _of("cosh", x),
        exact=ODD,
        formula=lambda x: (_of("exp", x) - _of("exp", -x)) / 2,
        bottom=_rises,
        at_slope=lambda slope: _both(_acosh(slope)),
        third=lambda lo, hi: far(lo, hi).cosh(),
        series=lambda x: (x.exp() - (-x).exp()) / 2,
    ),
    "cosh": Function(
        arb.cosh,
        lambda x: _of("sinh", x),
        range=(1, inf),
        exact={0: 1}.get,
        formula=lambda x: (_of("exp", x) + _of("exp", -x)) / 2,
        bottom=lambda: ZERO,
        at_slope=lambda slope: [slope.asinh()],
        third=lambda lo, hi: far(lo, hi).sinh(),
        series=lambda x: (x.exp() + (-x).exp()) / 2,
    ),
    "tanh": Function(
        arb.tanh,
        lambda x: 1 - _of("tanh", x) ** 2,
        range=(-1, 1),
        exact=ODD,
        formula=lambda x: 2 * _of("sigmoid", 2 * x) - 1,
        bottom=_rises,
        at_slope=lambda slope: _both(_acosh(slope.rsqrt())),
        third=lambda lo, hi: 16 * _sigmoid_third(2 * lo, 2 * hi),
    ),
    "asinh": Function(
        arb.asinh,
        lambda x: (1 + x**2) ** -HALF,
        exact=ODD,
        formula=lambda x: _of("log", x + (1 + x**2) ** HALF),
        bottom=_rises,
        at_slope=lambda slope: _both(_root(1 / (slope * slope) - 1)),
        third=lambda lo, hi: (2 * (1 + near(lo, hi) ** 2).rsqrt() ** 3).min(ONE),
    ),
    "acosh": Function(
        arb.acosh,
        lambda x: (x**2 - 1) ** -HALF,
        Domain(1),
        range=(0, inf),
        exact={1: 0}.get,
        formula=lambda x: _of("log", x + (x - 1) ** HALF * (x + 1) ** HALF),
        bottom=_rises,
        at_slope=lambda slope: [(1 + 1 / (slope * slope)).sqrt()],
        third=lambda lo, hi: (2 * lo * lo + 1) * (lo * lo - 1).rsqrt() ** 5,
    ),
    "atanh": Function(
        arb.atanh,
        lambda x: _over(1 - x**2),
        Domain(-1, 1, has_lo=False, has_hi=False),
        exact=ODD,
        formula=lambda x: (_of("log", 1 + x) - _of("log", 1 - x)) / 2,
        bottom=_rises,
        at_slope=lambda slope: _both(_root(1 - 1 / slope)),
        third=lambda lo, hi: (2 + 6 * far(lo, hi) ** 2) / (1 - far(lo, hi) ** 2) ** 3,
    ),
    "cbrt": Function(
        special.cbrt,
        lambda x: _over(3 * _of("cbrt", x) ** 2),  # undefined at 0, where there is no derivative
        analytic=False,
        exact=_exact_cbrt,
        formula=lambda x: _positive_part(x) ** Fraction(1, 3) - _positive_part(-x) ** Fraction(1, 3),
        bottom=_rises,
        at_slope=lambda slope: [ZERO, *_both((3 * slope).rsqrt() ** 3)],
        third=lambda lo, hi: INF if lo <= ZERO <= hi else 10 / (27 * special.cbrt(near(lo, hi)) ** 8),
    ),
    "floor": Function(arb.floor, None, continuous=False, analytic=False, exact=floor, bottom=_rises),
    "erfc": Function(
        arb.erfc,
        lambda x: -2 * _of("exp", -(x**2)) / _root_pi(),
        range=(0, 2),
        exact={0: 1}.get,
        formula=lambda x: 1 - _of("erf", x),
        bottom=_falls,
        at_slope=_erf_at_slope,
        third=_erf_third,
        series=arb_series.erfc,
    ),
    "erfcx": Function(
        special.erfcx,
        lambda x: 2 * x * _of("erfcx", x) - 2 * _over(_root_pi()),
        range=(0, inf),
        exact={0: 1}.get,
        formula=lambda x: _of("exp", x**2) * (1 - _of("erf", x)),
        bottom=_falls,
        steady=True,  # it is 2/√π times the integral of exp(−t² − 2xt) over t > 0
    ),
    "erfinv": Function(
        arb.erfinv,
        lambda x: _root_pi() * _of("exp", _of("erfinv", x) ** 2) / 2,
        Domain(-1, 1, has_lo=False, has_hi=False),
        exact=ODD,
        bottom=_rises,
        at_slope=lambda slope: _both(_erf_at_slope(1 / slope)[0].erf()),
        third=lambda lo, hi: special.inverse_erf_third(far(lo, hi).erfinv()),
        series=special.inverse(arb_series.erf, arb.erfinv),
    ),
    "erfcinv": _ERFCINV,
    "erfcinv0": _ERFCINV._replace(written=None, clips=True),  # +∞ at 0, and −∞ at 2
    "gamma": Function(
        arb.gamma,
        lambda x: _of("gamma", x) * _of("polygamma", x, 0),
        OFF_GAMMA_POLES,
        exact=_exact_gamma,
        bottom=special.gamma_bottom,
        series=arb_series.gamma,
    ),
    "lgamma": Function(  # log |Γ|
        lambda x: x.lgamma() if x > ZERO else abs(x.gamma()).log(),
        lambda x: _of("polygamma", x, 0),
        OFF_GAMMA_POLES,
        exact={1: 0, 2: 0}.get,
        bottom=special.gamma_bottom,
        series=special.log_gamma,
        steady=True,
    ),
    "lambertw_e": Function(  # W(x/e), so that the domain has a rational end
        lambda x: -ONE if x == -ONE else (x / arb.const_e()).lambertw(),
        lambda x: _of("exp", -1 - _of("lambertw_e", x)) / (1 + _of("lambertw_e", x)),
        Domain(-1),
        range=(-1, inf),
        exact={-1: -1, 0: 0}.get,
        written=None,
        bottom=_rises,
        series=lambda x: (x / arb.const_e()).lambertw(),
        steady=True,  # W′ is completely monotone
    ),
}


def _power(exponent: Fraction) -> Function:
    """x^exponent. graph.py has its static range and its exact values, which depend on the argument's."""
    whole = exponent.denominator == 1

    def value(x: Any) -> Any:
        return x.sqrt() if exponent == HALF else x ** (int(exponent) if whole else ball(exponent))

    def third(lo: arb, hi: arb) -> arb:
        factor = abs(ball(exponent * (exponent - 1) * (exponent - 2)))
        return factor * (far if exponent >= 3 else near)(lo, hi) ** (ball(exponent) - 3)

    return Function(
        value,
        lambda x: exponent * x ** (exponent - 1),
        Domain() if whole else NONNEGATIVE,
        written=None,
        bottom=(lambda: ZERO) if exponent % 2 == 0 else _rises,
        at_slope=lambda slope: _both(abs(slope / ball(exponent)) ** (1 / ball(exponent - 1))),
        third=third,
        series=value,
    )


def _polygamma(order: int) -> Function:
    """The derivative of log |Γ| of order + 1. For x > 0 and order ≥ 1 it is ±order!·Σ (x + k)^(−order − 1)."""
    series = special.differentiated(special.log_gamma, order + 1)
    return Function(
        lambda x: ZERO if order and x == INF else series(arb_series([x], prec=1))[0],
        lambda x: _of("polygamma", x, order + 1),
        OFF_GAMMA_POLES,
        range=(0, inf) if order % 2 else (-inf, inf),
        written=None,
        bottom=_falls if order % 2 else _rises,
        series=series,
        steady=True,
    )


def _zeta(order: int) -> Function:
    """That derivative of ζ. For x > 1 it is Σ (−log k)^order·k^−x."""
    series = special.differentiated(arb_series.zeta, order)
    return Function(
        lambda x: (ZERO if order else ONE) if x == INF else series(arb_series([x], prec=1))[0],
        lambda x: _of("zeta", x, order + 1),
        Domain(poles=(1, 1)),
        exact=_unknown if order else _exact_zeta,
        written=None,
        bottom=_rises if order % 2 else _falls,
        series=series,
        steady=True,
    )


def _reciprocal_gamma(order: int) -> Function:
    """That derivative of 1/Γ, which is 0 at the poles of Γ."""
    series = special.differentiated(arb_series.rgamma, order)
    return Function(
        lambda x: series(arb_series([x], prec=1))[0],
        lambda x: _of("rgamma", x, order + 1),
        exact=_unknown if order else _exact_rgamma,
        written=None,
        series=series,
    )


# Functions with a parameter, which a node keeps in its `data`.
FAMILIES: dict[str, Callable[[Any], Function]] = {
    "pow": _power,
    "polygamma": _polygamma,
    "zeta": _zeta,
    "rgamma": _reciprocal_gamma,
}


def is_function(op: str) -> bool:
    return op in FUNCTIONS or op in FAMILIES


@lru_cache(maxsize=1024)
def function(op: str, data: Any = None) -> Function:
    """The record for a node. It raises KeyError for any other operation."""
    return FAMILIES[op](data) if op in FAMILIES else FUNCTIONS[op]
