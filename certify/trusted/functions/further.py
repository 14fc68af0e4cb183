"""Hyperbolic functions, cube roots, steps, angles, logarithms to any base, and Lambert's W."""

from fractions import Fraction
from math import floor, inf, log

from flint import acb, arb, fmpq

from ..core import graph
from ..core.graph import Node, lift
from ..core.interval import INF, ONE, ZERO, down, far, near, up
from ..core.records import Asymptotics, Domain, Function, apply, both, define, rises
from .elementary import HALF, MACROS, PI, ZERO_AT_ZERO, E, Macro, reciprocal, root, sigmoid_third
from .powers import power


def _positive_part(x: Node) -> Node:
    return graph.maximum(x, lift(0))


def _acosh(x: arb) -> arb:
    """Holds acosh y for each y ≥ 1 in x."""
    return root(x * x - 1).asinh()


def _cbrt(x: arb) -> arb:
    """It is odd, and rises."""
    lo, hi = (ZERO if end == ZERO else end.sgn() * abs(end).root(3) for end in (down(x), up(x)))
    return lo.union(hi)


def _exact_cbrt(q: Fraction) -> Fraction | None:
    size = fmpq(abs(q.numerator), q.denominator)
    size_root = Fraction(int(size.p.root(3)), int(size.q.root(3)))
    return (size_root if q > 0 else -size_root) if size_root**3 == abs(q) else None


def _asinh_far(x: Node, sign: int, _: Asymptotics) -> Node | None:
    return sign * apply("log", sign * x + (1 + x**2) ** HALF) if sign else None


_RECORDS = {
    "log1p": Function(
        arb.log1p,
        lambda x: reciprocal(1 + x),
        Domain(-1, has_lo=False),
        exact={0: 0}.get,
        formula=lambda x: apply("log", 1 + x),
        bottom=rises,
        at_slope=lambda slope: [1 / slope - 1],
        third=lambda lo, hi: 2 / (1 + lo) ** 3,
        zeros=(0,),
        smooth=True,
        holomorphic=acb.log1p,
    ),
    "expm1": Function(
        arb.expm1,
        lambda x: apply("exp", x),
        range=(-1, inf),
        exact={0: 0}.get,
        formula=lambda x: apply("exp", x) - 1,
        bottom=rises,
        at_slope=lambda slope: [slope.log()],
        third=lambda lo, hi: hi.exp(),
        zeros=(0,),
        smooth=True,
        holomorphic=acb.expm1,
    ),
    "sinh": Function(
        arb.sinh,
        lambda x: apply("cosh", x),
        exact=ZERO_AT_ZERO,
        formula=lambda x: (apply("exp", x) - apply("exp", -x)) / 2,
        bottom=rises,
        at_slope=lambda slope: both(_acosh(slope)),
        third=lambda lo, hi: far(lo, hi).cosh(),
        series=lambda x: (x.exp() - (-x).exp()) / 2,
        zeros=(0,),
        smooth=True,
        holomorphic=acb.sinh,
    ),
    "cosh": Function(
        arb.cosh,
        lambda x: apply("sinh", x),
        range=(1, inf),
        exact={0: 1}.get,
        formula=lambda x: (apply("exp", x) + apply("exp", -x)) / 2,
        bottom=lambda: ZERO,
        at_slope=lambda slope: [slope.asinh()],
        third=lambda lo, hi: far(lo, hi).sinh(),
        series=lambda x: (x.exp() + (-x).exp()) / 2,
        smooth=True,
        holomorphic=acb.cosh,
    ),
    "tanh": Function(
        arb.tanh,
        lambda x: 1 - apply("tanh", x) ** 2,
        range=(-1, 1),
        exact=ZERO_AT_ZERO,
        formula=lambda x: 2 * apply("sigmoid", 2 * x) - 1,
        bottom=rises,
        at_slope=lambda slope: both(_acosh(slope.rsqrt())),
        third=lambda lo, hi: 16 * sigmoid_third(2 * lo, 2 * hi),
        zeros=(0,),
        smooth=True,
        holomorphic=acb.tanh,
    ),
    "asinh": Function(
        arb.asinh,
        lambda x: (1 + x**2) ** -HALF,
        exact=ZERO_AT_ZERO,
        formula=lambda x: apply("log", x + (1 + x**2) ** HALF),
        bottom=rises,
        at_slope=lambda slope: both(root(1 / (slope * slope) - 1)),
        third=lambda lo, hi: (2 * (1 + near(lo, hi) ** 2).rsqrt() ** 3).min(ONE),
        zeros=(0,),
        smooth=True,
        far=_asinh_far,
        holomorphic=lambda z: z.asinh() if abs(z.imag) < ONE or abs(z.real) > ZERO else acb("nan"),
    ),
    "acosh": Function(
        arb.acosh,
        lambda x: (x**2 - 1) ** -HALF,
        Domain(1),
        range=(0, inf),
        exact={1: 0}.get,
        formula=lambda x: apply("log", x + (x - 1) ** HALF * (x + 1) ** HALF),
        bottom=rises,
        at_slope=lambda slope: [(1 + 1 / (slope * slope)).sqrt()],
        third=lambda lo, hi: (2 * lo * lo + 1) * (lo * lo - 1).rsqrt() ** 5,
        holomorphic=acb.acosh,
    ),
    "atanh": Function(
        arb.atanh,
        lambda x: reciprocal(1 - x**2),
        Domain(-1, 1, has_lo=False, has_hi=False),
        exact=ZERO_AT_ZERO,
        formula=lambda x: (apply("log", 1 + x) - apply("log", 1 - x)) / 2,
        bottom=rises,
        at_slope=lambda slope: both(root(1 - 1 / slope)),
        third=lambda lo, hi: (2 + 6 * far(lo, hi) ** 2) / (1 - far(lo, hi) ** 2) ** 3,
        zeros=(0,),
        smooth=True,
        holomorphic=acb.atanh,
    ),
    "cbrt": Function(
        _cbrt,
        lambda x: reciprocal(3 * apply("cbrt", x) ** 2),  # undefined at 0, where there is no derivative
        analytic=False,
        exact=_exact_cbrt,
        formula=lambda x: _positive_part(x) ** Fraction(1, 3) - _positive_part(-x) ** Fraction(1, 3),
        bottom=rises,
        at_slope=lambda slope: [ZERO, *both((3 * slope).rsqrt() ** 3)],
        third=lambda lo, hi: INF if lo <= ZERO <= hi else 10 / (27 * _cbrt(near(lo, hi)) ** 8),
        zeros=(0,),
        holomorphic=lambda z: z.root(3) if z.real > ZERO else -(-z).root(3) if z.real < ZERO else acb("nan"),
    ),
    "floor": Function(
        arb.floor,
        None,
        analytic=False,
        staircase=True,
        exact=floor,
        far=lambda x, _, expansion: x - 1 + expansion.theta(),
        bottom=rises,
    ),
    "lambertw_e": Function(  # W(x/e), so that the domain has a rational end
        lambda x: -ONE if x == -ONE else (x / arb.const_e()).lambertw(),
        lambda x: apply("exp", -1 - apply("lambertw_e", x)) / (1 + apply("lambertw_e", x)),
        Domain(-1),
        range=(-1, inf),
        exact={-1: -1, 0: 0}.get,
        public=False,
        bottom=rises,
        series=lambda x: (x / arb.const_e()).lambertw(),
        steady=True,  # W′ is completely monotone
        holomorphic=lambda z: (z / arb.const_e()).lambertw(),
    ),
}
define(_RECORDS)


def logarithm(x: Node, base: Node) -> Node:
    """It is exact where x is a whole power of a rational base, so that floor(log10(1000)) is known."""
    if x.op == base.op == "const" and x.data > 0 and base.data > 0:
        size, unit = (log(q.numerator) - log(q.denominator) for q in (x.data, base.data))
        guess = round(size / unit) if unit else 0
        if (
            unit
            and abs(guess) <= graph.bits(x.data) // (graph.bits(base.data) - 1)
            and base.data**guess == x.data
        ):
            return lift(guess)
    return apply("log", x) / apply("log", base)


def _sign(x: Node) -> Node:
    return graph.pick(graph.test(x, True), lift(-1), graph.pick(graph.test(x, False), lift(0), lift(1)))


def atan2(y: Node, x: Node) -> Node:
    """The angle of the point (x, y), in (−π, π]. At distance d from 0, tan(angle/2) = y/(d + x)."""
    is_root = x.op == "pow" and x.data == HALF
    distance = ((x.args[0] if is_root else x**2) + y**2) ** HALF
    right, left = (2 * apply("atan", y / (distance + side * x)) for side in (1, -1))
    if x.lo >= 0:
        return right
    return graph.pick(graph.test(x, True), graph.pick(graph.test(y, True), -PI, PI) - left, right)


MACROS |= {
    "log10": Macro(lambda x: logarithm(x, lift(10))),
    "pow": Macro(power, ("x", "y")),
    "sec": Macro(lambda x: reciprocal(apply("cos", x))),
    "csc": Macro(lambda x: reciprocal(apply("sin", x))),
    "cot": Macro(lambda x: apply("cos", x) / apply("sin", x)),
    "ceil": Macro(lambda x: -apply("floor", -x)),
    "sign": Macro(_sign),
    "atan2": Macro(atan2, ("y", "x")),
    "lambertw": Macro(lambda x: apply("lambertw_e", E * x)),
}
