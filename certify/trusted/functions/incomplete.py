"""Functions that are integrals up to x, and the polylogarithm (proofs/special-functions.md)."""

from fractions import Fraction
from functools import partial
from math import factorial, floor, inf

from flint import arb, arb_series, ctx, fmpz

from ..core import graph
from ..core.graph import Node
from ..core.interval import INF, ONE, ZERO, ball, down, up
from ..core.records import Asymptotics, Domain, Function, apply, define, rises
from . import bessel, gamma, hypergeometric, parameters  # noqa: F401
from .elementary import MACROS, PI, ZERO_AT_ZERO, Macro
from .parameters import UNDEFINED, Parametric, undefined_at
from .taylor import between_ends, composed


def _gammainc(s: Fraction) -> Function:
    def at(x: arb) -> arb:
        return x.gamma_lower(ball(s), regularized=1)

    return Function(
        lambda x: ONE if x == INF else at(down(x)).union(at(up(x))),
        lambda x: x ** (s - 1) * apply("exp", -x) * apply("rgamma", graph.lift(s), 0) + undefined_at(0, x),
        Domain(0),
        public=False,
        range=(0, 1),
        exact=ZERO_AT_ZERO,
        zeros=(0,),
        near=((0, lambda x, _: _by_kummer(s, x)),),
        bottom=rises,
    )


def _by_kummer(s: Fraction, x: Node) -> Node:
    size = x**s * apply("rgamma", graph.lift(s + 1), 0) + graph.zero_if_defined(x ** Fraction(1, 2))
    return size * apply("hypergeometric", -x, (s, s + 1))


def _betainc(given: tuple[Fraction, Fraction]) -> Function:
    a, b = given

    def at(x: arb) -> arb:
        return x.beta_lower(ball(a), ball(b), regularized=1) if ZERO <= x <= ONE else arb.nan()

    def density(x: Node) -> Node:
        return x ** (a - 1) * (1 - x) ** (b - 1) / _beta(graph.lift(a), graph.lift(b))

    return Function(
        lambda x: at(down(x)).union(at(up(x))),
        lambda x: density(x) + undefined_at(0, x) + undefined_at(1, x),
        Domain(0, 1),
        public=False,
        range=(0, 1),
        exact={0: 0, 1: 1}.get,
        zeros=(0,),
        bottom=rises,
    )


def _beta(a: Node, b: Node) -> Node:
    return apply("gamma", a) * apply("gamma", b) * apply("rgamma", a + b, 0)


def _polylog(given: tuple[Fraction, int]) -> Function:
    """That derivative of Li(s, x), for s > 0. Each is positive from the first on."""
    s, order = given

    def derivative(x: arb, k: int) -> arb:
        """xᵏ·Li⁽ᵏ⁾(s, x) = Σ stirling1(k, j)·Li(s − j, x), which cancels much near 0."""
        if x == ZERO:
            return factorial(k) * arb(k) ** -ball(s) if k else ZERO
        if x == ONE:
            return ball(s).zeta() if s > 1 and not k else INF
        tiny = arb((1, -ctx.prec))
        if abs(x) < tiny:
            return derivative(-tiny, k).union(derivative(tiny, k))
        with ctx.workprec(ctx.prec * (k + 1 if abs(x) < 0.001 else 1) + 12 * k + 20):
            return sum((fmpz.stirling_s1(k, j) * x.polylog(ball(s - j)) for j in range(k + 1)), ZERO) / x**k

    coefficients = between_ends(lambda x, n: [derivative(x, order + k) / factorial(k) for k in range(n)])
    return Function(
        lambda x: coefficients(x, 1)[0],
        lambda x: apply("polylog", x, (s, order + 1)),
        Domain(hi=1, has_hi=s > 1 and not order),
        public=False,
        slow=True,
        exact=lambda q: None if q or order else 0,
        bottom=rises,
        series=composed(coefficients),
    )


def _auxiliary(x: Node, expansion: Asymptotics) -> tuple[Node, Node]:
    """The f and g with π/2 − si = f·cos + g·sin and ci = f·sin − g·cos, for x > 0."""
    return x**-1 - 2 * expansion.theta() * x**-3, x**-2 - 6 * expansion.theta() * x**-4


def _si_far(x: Node, sign: int, expansion: Asymptotics) -> Node | None:
    if not sign:
        return None
    f, g = _auxiliary(sign * x, expansion)
    return sign * (PI / 2 - f * apply("cos", x)) - g * apply("sin", x)


def _ci_far(x: Node, sign: int, expansion: Asymptotics) -> Node | None:
    if sign <= 0:
        return None
    f, g = _auxiliary(x, expansion)
    return f * apply("sin", x) - g * apply("cos", x)


_RECORDS = {
    "ei": Function(
        arb.ei,
        lambda x: apply("exp", x) / x,
        Domain(poles=(0, 0)),
        smooth=True,
        bottom=rises,
        series=arb_series.ei,
    ),
    "si": Function(
        arb.si,
        lambda x: apply("sinc", x),
        range=(-2, 2),
        exact=ZERO_AT_ZERO,
        zeros=(0,),
        parity=-1,
        smooth=True,
        far=_si_far,
    ),
    "ci": Function(
        arb.ci, lambda x: apply("cos", x) / x, bessel.POSITIVE, range=(-inf, 1), smooth=True, far=_ci_far
    ),
}
define(_RECORDS, gammainc=_gammainc, betainc=_betainc, polylog=_polylog)


def _polylog_formula(s: Fraction, x: Node) -> Node:
    """Li(s − m, x) = Σ stirling2(m, j)·xʲ·Li⁽ʲ⁾(s, x)."""
    m = 0 if s > 0 else floor(-s) + 1
    weights = {j: int(fmpz.stirling_s2(m, j)) for j in range(m + 1)}
    return graph.linear((k, x**j * apply("polylog", x, (s + m, j))) for j, k in weights.items() if k)


parameters.define(
    {
        "gammainc": Parametric(
            ("s", "x"),
            lambda s, x: apply("gammainc", x, s) if s > 0 else UNDEFINED,
            lambda s, x: x.gamma_lower(s, regularized=1),
            lambda s, x: s > ZERO and x >= ZERO,
        ),
        "betainc": Parametric(
            ("a", "b", "x"),
            lambda a, b, x: apply("betainc", x, (a, b)) if a > 0 and b > 0 else UNDEFINED,
            lambda a, b, x: x.beta_lower(a, b, regularized=1),
            lambda a, b, x: a > ZERO and b > ZERO and ZERO <= x <= ONE,
        ),
        "polylog": Parametric(("s", "x"), _polylog_formula, lambda s, x: x.polylog(s), lambda s, x: x < ONE),
    }
)
MACROS |= {name: Macro(partial(apply, name), lemma="special-functions") for name in ("si", "ci", "sinc")}
MACROS |= {"beta": Macro(_beta, ("a", "b")), "li": Macro(lambda x: apply("ei", apply("log", x)))}
