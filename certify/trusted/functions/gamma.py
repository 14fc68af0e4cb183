"""The gamma function, its relatives, and Riemann's zeta function."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial, reduce
from math import factorial, inf

from flint import acb, arb, arb_series, fmpq

from ..core import graph
from ..core.graph import Node, lift
from ..core.interval import INF, ONE, UNIT, ZERO
from ..core.records import Asymptotics, Domain, Function, apply, define, falls, rises
from ..core.series import SeriesFunction, series_length, whole
from .elementary import HALF, MACROS, PI, Macro

OFF_GAMMA_POLES = Domain(poles=(-inf, 0))


def _differentiated(f: SeriesFunction, order: int) -> SeriesFunction:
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


def _log_gamma(x: arb_series) -> arb_series:
    """log |Γ|."""
    if x[0] > ZERO:
        return x.lgamma()
    gamma = x.gamma()
    return (gamma if gamma[0] > ZERO else -gamma).log()


def _gamma_bottom() -> arb:
    """Holds the one zero of Γ′ above 0."""
    return arb("1.4616321449683623412626595423257213284682") + arb("1e-40") * UNIT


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


def _stirling(term: Callable[[int], Node], expansion: Asymptotics) -> Node:
    """Σ B(j)·term(j) over the even Bernoulli numbers. Of the last term that is taken, only a part counts."""
    last = 2 * (expansion.terms // 2 + 1)
    theta = expansion.theta()
    numbers = {j: Fraction(str(fmpq.bernoulli(j))) for j in range(2, last + 1, 2)}
    return graph.linear((b, theta * term(j) if j == last else term(j)) for j, b in numbers.items())


def _lgamma_far(x: Node, sign: int, expansion: Asymptotics) -> Node | None:
    if sign <= 0:
        return None
    series = _stirling(lambda j: x ** (1 - j) / (j * (j - 1)), expansion)
    return (x - HALF) * apply("log", x) - x + apply("log", 2 * PI) / 2 + series


def _polygamma_far(order: int, x: Node, sign: int, expansion: Asymptotics) -> Node | None:
    if sign <= 0 or order:
        return None
    return apply("log", x) - HALF * x**-1 - _stirling(lambda j: x**-j / j, expansion)


def _polygamma(order: int) -> Function:
    """The derivative of log |Γ| of order + 1. For x > 0 and order ≥ 1 it is ±order!·Σ (x + k)^(−order − 1)."""
    series = _differentiated(_log_gamma, order + 1)
    return Function(
        lambda x: ZERO if order and x == INF else series(arb_series([x], prec=1))[0],
        lambda x: apply("polygamma", x, order + 1),
        OFF_GAMMA_POLES,
        range=(0, inf) if order % 2 else (-inf, inf),
        public=False,
        slow=True,
        smooth=True,
        far=partial(_polygamma_far, order),
        near=((0, lambda x, _: apply("polygamma", x + 1, order) + factorial(order) * (-x) ** -(order + 1)),),
        bottom=falls if order % 2 else rises,
        series=series,
        steady=True,
    )


def _zeta(order: int) -> Function:
    """That derivative of ζ. For x > 1 it is Σ (−log k)^order·k^−x."""
    series = _differentiated(arb_series.zeta, order)
    return Function(
        lambda x: (ZERO if order else ONE) if x == INF else series(arb_series([x], prec=1))[0],
        lambda x: apply("zeta", x, order + 1),
        Domain(poles=(1, 1)),
        exact=lambda q: None if order else _exact_zeta(q),
        public=False,
        slow=True,
        bottom=rises if order % 2 else falls,
        series=series,
        steady=True,
    )


def _reciprocal_gamma(order: int) -> Function:
    """That derivative of 1/Γ, which is 0 at the poles of Γ."""
    series = _differentiated(arb_series.rgamma, order)
    return Function(
        lambda x: series(arb_series([x], prec=1))[0],
        lambda x: apply("rgamma", x, order + 1),
        exact=lambda q: None if order else _exact_rgamma(q),
        public=False,
        slow=True,
        far=lambda x, sign, _: apply("exp", -apply("lgamma", x)) if sign > 0 and not order else None,
        series=series,
    )


_RECORDS = {
    "gamma": Function(
        arb.gamma,
        lambda x: apply("gamma", x) * apply("polygamma", x, 0),
        OFF_GAMMA_POLES,
        exact=_exact_gamma,
        bottom=_gamma_bottom,
        series=arb_series.gamma,
        smooth=True,
        far=lambda x, sign, _: apply("exp", apply("lgamma", x)) if sign > 0 else None,
        near=((0, lambda x, _: apply("gamma", x + 1) / x),),
        holomorphic=acb.gamma,
    ),
    "lgamma": Function(  # log |Γ|
        lambda x: x.lgamma() if x > ZERO else abs(x.gamma()).log(),
        lambda x: apply("polygamma", x, 0),
        OFF_GAMMA_POLES,
        exact={1: 0, 2: 0}.get,
        bottom=_gamma_bottom,
        series=_log_gamma,
        steady=True,
        smooth=True,
        far=_lgamma_far,
        near=((0, lambda x, _: apply("lgamma", x + 1) - apply("log", apply("abs", x))),),
        holomorphic=lambda z: z.lgamma() if z.real > ZERO else acb("nan"),
    ),
}
define(_RECORDS, polygamma=_polygamma, zeta=_zeta, rgamma=_reciprocal_gamma)


def _binomial(n: Node, k: Node) -> Node:
    """Γ(n + 1)/(Γ(k + 1)·Γ(n − k + 1)), with 1/Γ = 0 at its poles. For a small whole k that is a polynomial."""
    top = apply("gamma", n + 1)
    if k.op == "const" and k.data in range(33):
        falling = reduce(Node.__mul__, (n - j for j in range(int(k.data))), lift(1))
        return falling / factorial(int(k.data)) + graph.zero_if_defined(top)
    return top * apply("rgamma", k + 1, 0) * apply("rgamma", n - k + 1, 0)


MACROS |= {
    "factorial": Macro(lambda n: apply("gamma", n + 1), ("n",)),
    "binomial": Macro(_binomial, ("n", "k")),
    "eulergamma": Macro(lambda: -apply("polygamma", lift(1), 0), ()),
    "digamma": Macro(lambda x: apply("polygamma", x, 0)),
    "zeta": Macro(lambda x: apply("zeta", x, 0)),
}
