"""The exponential, the logarithm and the circular functions. These records are always loaded."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial, reduce
from math import inf
from typing import NamedTuple

from flint import acb, arb, arb_series

from ..core import graph
from ..core.graph import Node, lift
from ..core.interval import ONE, ZERO, far, near
from ..core.records import Asymptotics, Domain, Function, apply, both, define, falls, rises

HALF = Fraction(1, 2)
PI = graph.make("pi")
ZERO_AT_ZERO = {0: 0}.get


def reciprocal(x: Node) -> Node:
    return lift(1) / x


def root(x: arb) -> arb:
    """Holds √y for each y ≥ 0 in x."""
    return x.nonnegative_part().sqrt()


def _times_log(a: Node, log: Node) -> Node | None:
    """a·log(u) written with xlogx(u) = u·log(u), if a is a multiple of u, or of its numerator."""
    if a.fixed:
        return None
    u, divisors = log.args[0], []
    while u.op == "div" and min(u.args[0].lo, u.args[1].lo) >= 0:  # log(u/v) = log u − log v
        u, divisor = u.args
        divisors.append(divisor)
        if apply("log", u).op != "log":
            return None
    if not (k := graph.ratio(a, u)):
        return None
    return reduce(lambda node, v: node - a * apply("log", v), reversed(divisors), k * apply("xlogx", u))


def _xlogx_as_product(x: Node, expansion: Asymptotics) -> Node | None:
    return x * apply("log", x) if expansion.sign_of(x) > 0 else None


def _asin_near(end: int, x: Node, _: Asymptotics) -> Node:
    return end * (PI / 2 - 2 * apply("asin", ((1 - end * x) / 2) ** HALF))


def _acos_near(end: int, x: Node, expansion: Asymptotics) -> Node:
    return PI / 2 - _asin_near(end, x, expansion)


def _sigmoid_at_slope(slope: arb) -> tuple[arb, arb]:
    spread = root(1 - 4 * slope)  # σ′ = σ(1 − σ) = slope at σ = (1 ± spread)/2
    return both(((1 + spread) * (1 + spread) / (4 * slope)).log())


def sigmoid_third(lo: arb, hi: arb) -> arb:
    small = (-near(lo, hi)).exp()  # σ‴ = σ′(1 − 6σ′), and 0 < σ′ ≤ 1/4
    return (small / ((1 + small) * (1 + small))).min(ONE / 8)


def _asin_at_slope(slope: arb) -> tuple[arb, arb]:
    return both(root(1 - 1 / (slope * slope)))


def _asin_third(lo: arb, hi: arb) -> arb:
    return (1 + 2 * far(lo, hi) ** 2) / (1 - far(lo, hi) ** 2).sqrt() ** 5


_LOG = Function(
    arb.log,
    reciprocal,
    Domain(0, has_lo=False),
    exact={1: 0}.get,
    bottom=rises,
    at_slope=lambda slope: [1 / slope],
    third=lambda lo, hi: 2 / lo**3,
    series=arb_series.log,
    holomorphic=acb.log,
)
_XLOGX = Function(
    lambda x: ZERO if x == ZERO else x * x.log(),
    lambda x: apply("log", x) + 1,
    Domain(0, has_lo=False),
    exact={1: 0}.get,
    public=False,
    bottom=lambda: (-ONE).exp(),
    at_slope=lambda slope: [(slope - 1).exp()],
    third=lambda lo, hi: 1 / lo**2,
    series=lambda x: x * x.log(),
    far=lambda x, _, expansion: _xlogx_as_product(x, expansion),
    near=((0, _xlogx_as_product),),
    holomorphic=lambda z: z * z.log(),
)
_RECORDS = {
    "exp": Function(
        arb.exp,
        lambda x: apply("exp", x),
        range=(0, inf),
        exact={0: 1}.get,
        bottom=rises,
        at_slope=lambda slope: [slope.log()],
        third=lambda lo, hi: hi.exp(),
        series=arb_series.exp,
        zeros=(),
        smooth=True,
        holomorphic=acb.exp,
    ),
    "log": _LOG._replace(zeros=(1,), smooth=True, times=_times_log),
    "log0": _LOG._replace(public=False, clips=True),  # −∞ at 0
    "xlogx": _XLOGX,  # x·log x, so undefined at 0
    "xlogx0": _XLOGX._replace(domain=Domain(0), range=(-HALF, inf), exact={0: 0, 1: 0}.get),  # and 0 at 0
    "sigmoid": Function(
        lambda x: 1 / (1 + (-x).exp()),
        lambda x: apply("sigmoid", x) * (1 - apply("sigmoid", x)),
        range=(0, 1),
        exact={0: HALF}.get,
        bottom=rises,
        at_slope=_sigmoid_at_slope,
        third=sigmoid_third,
        series=lambda x: 1 / (1 + (-x).exp()),
        zeros=(),
        smooth=True,
        far=lambda x, *_: reciprocal(1 + apply("exp", -x)),
        holomorphic=lambda z: 1 / (1 + (-z).exp()),
    ),
    "asin": Function(
        arb.asin,
        lambda x: (1 - x**2) ** -HALF,
        Domain(-1, 1),
        range=(-2, 2),
        exact=ZERO_AT_ZERO,
        bottom=rises,
        at_slope=_asin_at_slope,
        third=_asin_third,
        series=arb_series.asin,
        zeros=(0,),
        parity=-1,
        near=tuple((end, partial(_asin_near, end)) for end in (1, -1)),
        holomorphic=acb.asin,
    ),
    "acos": Function(
        arb.acos,
        lambda x: -((1 - x**2) ** -HALF),
        Domain(-1, 1),
        range=(0, 4),
        exact={1: 0}.get,
        bottom=falls,
        at_slope=_asin_at_slope,
        third=_asin_third,
        series=arb_series.acos,
        near=tuple((end, partial(_acos_near, end)) for end in (1, -1)),
        holomorphic=acb.acos,
    ),
    "atan": Function(
        arb.atan,
        lambda x: reciprocal(1 + x**2),
        range=(-2, 2),
        exact=ZERO_AT_ZERO,
        bottom=rises,
        at_slope=lambda slope: both(root(1 / slope - 1)),
        third=lambda lo, hi: (6 / (1 + near(lo, hi) ** 2) ** 2).min(arb(2)),
        series=arb_series.atan,
        zeros=(0,),
        parity=-1,
        smooth=True,
        far=lambda x, sign, _: sign * PI / 2 - apply("atan", reciprocal(x)) if sign else None,
        holomorphic=lambda z: z.atan() if abs(z.imag) < ONE or abs(z.real) > ZERO else acb("nan"),
    ),
    "sin": Function(
        arb.sin,
        lambda x: apply("cos", x),
        range=(-1, 1),
        exact=ZERO_AT_ZERO,
        crest=Fraction(1, 4),
        third=lambda lo, hi: ONE,
        series=arb_series.sin,
        parity=-1,
        smooth=True,
        holomorphic=acb.sin,
    ),
    "cos": Function(
        arb.cos,
        lambda x: -apply("sin", x),
        range=(-1, 1),
        exact={0: 1}.get,
        crest=Fraction(0),
        third=lambda lo, hi: ONE,
        series=arb_series.cos,
        parity=1,
        smooth=True,
        holomorphic=acb.cos,
    ),
}
define(_RECORDS)


class Macro(NamedTuple):
    """A name that is only short for a formula."""

    build: Callable[..., Node]
    arguments: tuple[str, ...] = ("x",)  # as the user is told to write them; a constant has none
    lemma: str = ""  # a page of proofs/ on which its bounds rest


E = apply("exp", lift(1))
MACROS = {
    "pi": Macro(lambda: PI, ()),
    "e": Macro(lambda: E, ()),
    "sqrt": Macro(lambda x: x**HALF),
    "tan": Macro(lambda x: apply("sin", x) / apply("cos", x)),
    "log2": Macro(lambda x: apply("log", x) / apply("log", lift(2))),
    "logit": Macro(lambda x: apply("log", x) - apply("log", 1 - x)),
    "xlogx": Macro(partial(apply, "xlogx0")),
    "entropy": Macro(lambda p: -apply("xlogx0", p) - apply("xlogx0", 1 - p), ("p",)),
}
