"""Hypergeometric functions, complete elliptic integrals and orthogonal polynomials (proofs/special-functions.md)."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from math import factorial, prod

from flint import arb, fmpq_poly, fmpz_poly

from ..core import graph
from ..core.graph import Node
from ..core.interval import ONE, ZERO, ball
from ..core.records import Domain, Function, apply, define, falls, rises
from . import parameters
from .elementary import HALF, MACROS, PI, Macro
from .parameters import UNDEFINED, Parametric, undefined_at
from .taylor import about_midpoint, between_ends, composed

Parameters = tuple[Fraction, ...]  # the upper ones, and then the lower one


def _factor(given: Parameters, k: int) -> Fraction:
    """The k-th derivative is this, times the function with each parameter raised by k."""
    *upper, lower = given
    return prod((prod(a + j for a in upper) / (lower + j) for j in range(k)), start=Fraction(1))


def _coefficient(given: Parameters, x: arb, k: int) -> arb:
    raised = [ball(p + k) for p in given]
    if len(given) == 2:
        return x.hypgeom_1f1(raised[0], raised[1]) * ball(_factor(given, k) / factorial(k))
    a, b, c = given
    if x == ONE and c - k > a + b:  # Gauss's sum
        value = raised[2].gamma() * ball(c - k - a - b).gamma() * ball(c - a).rgamma() * ball(c - b).rgamma()
    else:  # Arb has to be told which differences are whole numbers, as its balls cannot show it
        whole = {"ab": a - b, "ac": a - c, "bc": b - c, "abc": a + b - c}
        value = x.hypgeom_2f1(
            raised[0], raised[1], raised[2], **{key: q.denominator == 1 for key, q in whole.items()}
        )
    return value * ball(_factor(given, k) / factorial(k))


def _hypergeometric(given: Parameters) -> Function:
    """₁F₁ or ₂F₁. Where Euler's integral applies, each derivative keeps its sign, which is that of its factor."""
    *upper, lower = given

    def at_point(x: arb, n: int) -> list[arb]:
        return [_coefficient(given, x, k) for k in range(n)]

    def derivative(x: Node) -> Node:
        slope = _factor(given, 1) * apply("hypergeometric", x, tuple(p + 1 for p in given))
        return slope + undefined_at(1, x) if len(upper) == 2 else slope

    is_monotone = any(0 < a < lower for a in upper)
    coefficients = (
        between_ends(at_point) if is_monotone else about_midpoint(at_point, partial(_coefficient, given))
    )
    return Function(
        lambda x: coefficients(x, 1)[0],
        derivative,
        Domain() if len(upper) == 1 else Domain(hi=1, has_hi=lower > sum(upper)),
        public=False,
        slow=True,
        exact={0: 1}.get,
        bottom=(rises if _factor(given, 1) >= 0 else falls) if is_monotone else None,
        series=composed(coefficients),
    )


define({}, hypergeometric=_hypergeometric)


def _formula(*arguments: Fraction | Node) -> Node:
    *given, x = arguments
    assert isinstance(x, Node) and isinstance(given[-1], Fraction)
    is_pole = given[-1] <= 0 and given[-1].denominator == 1
    return UNDEFINED if is_pole else apply("hypergeometric", x, tuple(given))


def _is_no_pole(c: arb) -> bool:
    return bool(c > ZERO or not c.contains_integer())


def _polynomial(family: Callable[[int], fmpz_poly | fmpq_poly], n: Fraction, x: Node) -> Node | None:
    if n.denominator != 1 or not 0 <= n <= 200:
        return None
    coefficients = (Fraction(str(c)) for c in family(int(n)).coeffs())
    return graph.linear((c, x**k) for k, c in enumerate(coefficients) if c)


def _hermite(n: int) -> fmpz_poly:
    previous, current, x = fmpz_poly([]), fmpz_poly([1]), fmpz_poly([0, 1])
    for k in range(n):
        previous, current = current, 2 * x * current - 2 * k * previous
    return current


def _has_degree(n: arb, x: arb) -> bool:
    """Any other degree than a whole one needs x > −1."""
    return bool(n.is_integer() or x > -ONE)


parameters.define(
    {
        "hyp1f1": Parametric(
            ("a", "b", "x"), _formula, lambda a, b, x: x.hypgeom_1f1(a, b), lambda a, b, x: _is_no_pole(b)
        ),
        "hyp2f1": Parametric(
            ("a", "b", "c", "x"),
            _formula,
            lambda a, b, c, x: x.hypgeom_2f1(a, b, c),
            lambda a, b, c, x: _is_no_pole(c) and x < ONE,
        ),
        "hermite": Parametric(
            ("n", "x"), partial(_polynomial, _hermite), lambda n, x: x.hermite_h(n), lambda n, x: True
        ),
        "legendre": Parametric(
            ("n", "x"), partial(_polynomial, fmpq_poly.legendre_p), lambda n, x: x.legendre_p(n), _has_degree
        ),
        "chebyshev": Parametric(
            ("n", "x"),
            partial(_polynomial, fmpz_poly.chebyshev_t),
            lambda n, x: x.chebyshev_t(n),
            _has_degree,
        ),
    }
)
MACROS |= {
    "ellipk": Macro(lambda m: PI / 2 * _formula(HALF, HALF, Fraction(1), m), ("m",), "special-functions"),
    "ellipe": Macro(lambda m: PI / 2 * _formula(-HALF, HALF, Fraction(1), m), ("m",), "special-functions"),
}
