"""Bessel functions of real order, and sinc (proofs/special-functions.md).

J and I are (x/2)^ν times an entire function, which has the record.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from math import ceil, comb, factorial, inf, prod

from flint import arb, arb_series

from ..core import graph
from ..core.graph import Node, lift
from ..core.interval import INF, UNIT, ZERO, ball, down, up
from ..core.records import Asymptotics, Domain, Function, apply, define, falls
from . import parameters
from .elementary import HALF, PI
from .parameters import Parametric
from .taylor import Coefficients, about_midpoint, between_ends, composed

POSITIVE = Domain(0, has_lo=False)


def _hyp0f1(b: Fraction) -> Coefficients:
    """Of F(b, w) = Σ wⁿ/(n!·Γ(b + n)), whose derivative is F(b + 1, w)."""

    def at(w: arb, k: int) -> arb:
        return w.hypgeom_0f1(ball(b + k), regularized=True) / factorial(k)

    def rough(w: arb, k: int) -> arb:
        """For b + k ≥ 1/2, |F| is at most its value at max(w, 0)."""
        return at(max(up(w), ZERO), k) * UNIT if b + k >= HALF else at(w, k)

    return about_midpoint(lambda w, n: [at(w, k) for k in range(n)], rough)


def _hankel(nu: Fraction, k: int) -> Fraction:
    """The coefficient of x⁻ᵏ in the asymptotic series."""
    return Fraction(prod(4 * nu**2 - (2 * j - 1) ** 2 for j in range(1, k + 1)), factorial(k) * 8**k)


def _cut_off(terms: list[Node], expansion: Asymptotics) -> Node:
    """A series whose error is a part of the first term that is left out, which is the last of these."""
    return graph.linear((1, term) for term in terms[:-1]) + expansion.theta() * terms[-1]


def _wave(nu: Fraction, x: Node, sign: int, expansion: Asymptotics, second_kind: bool = False) -> Node | None:
    """Hankel's form of J or of Y, for x > 0."""
    if sign <= 0:
        return None
    count = max(ceil(abs(nu) / 2), expansion.terms // 2, 1)
    p, q = (
        _cut_off(
            [(-1) ** k * _hankel(nu, 2 * k + odd) * x ** -(2 * k + odd) for k in range(count + 1)], expansion
        )
        for odd in (0, 1)
    )
    phase = x - (nu / 2 + Fraction(1, 4)) * PI
    cos, sin = apply("cos", phase), apply("sin", phase)
    return (lift(2) / PI) ** HALF * x**-HALF * (p * sin + q * cos if second_kind else p * cos - q * sin)


def _entire(name: str, sign: int, nu: Fraction) -> Function:
    """F(ν + 1, sign·x²/4), which is J(ν, x) or I(ν, x) over (x/2)^ν."""
    outer = composed(_hyp0f1(nu + 1))

    def series(x: arb_series) -> arb_series:
        return outer(x * x * arb(sign / 4))

    def far(x: Node, side: int, expansion: Asymptotics) -> Node | None:
        wave = _wave(nu, side * x, abs(side), expansion) if sign < 0 else None
        return wave and wave * (side * x / 2) ** -nu

    return Function(
        lambda x: _hyp0f1(nu + 1)(x * x * arb(sign / 4), 1)[0],
        lambda x: sign * x / 2 * apply(name, x, nu + 1),
        public=False,
        slow=True,
        exact=lambda q: Fraction(1, factorial(int(nu))) if q == 0 and nu % 1 == 0 and nu >= 0 else None,
        parity=1,
        smooth=True,
        far=far,
        series=series,
    )


def _by_orders(value: Callable[[arb, arb], arb], nu: Fraction, signs: tuple[int, int]) -> Coefficients:
    """For a function with 2·f′(ν) = signs[0]·f(ν − 1) + signs[1]·f(ν + 1)."""

    def at_point(x: arb, n: int) -> list[arb]:
        orders = {j: value(x, ball(nu + j)) for j in range(1 - n, n)}
        return [
            sum(
                (comb(k, j) * signs[0] ** (k - j) * signs[1] ** j * orders[2 * j - k] for j in range(k + 1)),
                ZERO,
            )
            / (2**k * factorial(k))
            for k in range(n)
        ]

    return at_point


def _second_kind(nu: Fraction) -> Function:
    def rough(x: arb, k: int) -> arb:
        """J² + Y² falls as x > 0 rises, and rises with |ν|."""
        j, y = (f(down(x), ball(abs(nu) + k)) for f in (arb.bessel_j, arb.bessel_y))
        return (abs(j) + abs(y)) * UNIT / factorial(k) if x > ZERO else arb.nan()

    coefficients = about_midpoint(_by_orders(arb.bessel_y, nu, (1, -1)), rough)
    return Function(
        lambda x: coefficients(x, 1)[0],
        lambda x: (apply("bessely", x, nu - 1) - apply("bessely", x, nu + 1)) / 2,
        POSITIVE,
        public=False,
        slow=True,
        smooth=True,
        far=partial(_wave, nu, second_kind=True),
        series=composed(coefficients),
    )


def _macdonald(nu: Fraction) -> Function:
    """K is the integral of exp(−x·cosh t)·cosh(νt) over t > 0."""
    coefficients = between_ends(_by_orders(arb.bessel_k, nu, (-1, -1)))

    def far(x: Node, sign: int, expansion: Asymptotics) -> Node | None:
        if sign <= 0:
            return None
        terms = [_hankel(nu, k) * x**-k for k in range(max(ceil(abs(nu)), expansion.terms) + 1)]
        return (PI / 2) ** HALF * x**-HALF * apply("exp", -x) * _cut_off(terms, expansion)

    return Function(
        lambda x: ZERO if x == INF else coefficients(x, 1)[0],
        lambda x: -(apply("besselk", x, nu - 1) + apply("besselk", x, nu + 1)) / 2,
        POSITIVE,
        public=False,
        slow=True,
        range=(0, inf),
        zeros=(),
        smooth=True,
        far=far,
        bottom=falls,
        series=composed(coefficients),
    )


_SINC = Function(  # √π/2 times F(3/2, −x²/4)
    arb.sinc,
    lambda x: -(PI**HALF) / 4 * x * apply("scaled_j", x, 1 + HALF),
    range=(-1, 1),
    exact={0: 1}.get,
    parity=1,
    smooth=True,
    far=lambda x, sign, _: apply("sin", x) / x if sign else None,
    series=lambda x: composed(_hyp0f1(1 + HALF))(x * x * arb(-0.25)) * (arb.const_sqrt_pi() / 2),
)
define(
    {"sinc": _SINC},
    scaled_j=partial(_entire, "scaled_j", -1),
    scaled_i=partial(_entire, "scaled_i", 1),
    bessely=_second_kind,
    besselk=_macdonald,
)


def _first_kind(name: str, sign: int, nu: Fraction, x: Node) -> Node:
    if nu < 0 and nu.denominator == 1:
        return _first_kind(name, sign, -nu, x) * (sign if nu % 2 else 1)
    return (x / 2) ** nu * apply(name, x, nu)


def _is_positive(nu: arb, x: arb) -> bool:
    return bool(x > ZERO)


parameters.define(
    {
        name: Parametric(("nu", "x"), formula, partial(lambda f, nu, x: f(x, nu), value), _is_positive)
        for name, formula, value in (
            ("besselj", partial(_first_kind, "scaled_j", -1), arb.bessel_j),
            ("besseli", partial(_first_kind, "scaled_i", 1), arb.bessel_i),
            ("bessely", lambda nu, x: apply("bessely", x, nu), arb.bessel_y),
            ("besselk", lambda nu, x: apply("besselk", x, nu), arb.bessel_k),
        )
    }
)
