"""The functions of one variable, and the facts about each that the bounds rely on."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb

from .interval import HALF, INF, NEG_INF, ONE, ZERO, ball


class Function(NamedTuple):
    value: Callable[[Any], Any]  # of a ball, or of a power series
    touch: Callable[[arb], Sequence[arb]] | None  # holds each x where f′(x) is the slope, or f has a kink
    third: Callable[[arb, arb], arb]  # at least |f‴| on [lo, hi]
    bottom: arb = NEG_INF  # f falls up to here, and rises after
    start: arb = NEG_INF  # the closure of the domain
    end: arb = INF


def _both(x: arb) -> tuple[arb, arb]:
    return x, -x


def near(lo: arb, hi: arb) -> arb:
    """The least |x| on [lo, hi]."""
    return lo if lo > ZERO else hi.neg(exact=True) if hi < ZERO else ZERO


def far(lo: arb, hi: arb) -> arb:
    return max(lo.neg(exact=True), hi)


def _root(x: arb) -> arb:
    """Holds √y for each y ≥ 0 in x."""
    return x.nonnegative_part().sqrt()


def _sigmoid_touch(slope: arb) -> tuple[arb, arb]:
    root = _root(1 - 4 * slope)  # σ′ = σ(1 − σ) = slope at σ = (1 ± root)/2
    return _both(((1 + root) * (1 + root) / (4 * slope)).log())


def _sigmoid_third(lo: arb, hi: arb) -> arb:
    small = (-near(lo, hi)).exp()  # σ‴ = σ′(1 − 6σ′), and 0 < σ′ ≤ 1/4
    return (small / ((1 + small) * (1 + small))).min(ONE / 8)


def _asin_third(lo: arb, hi: arb) -> arb:
    return (1 + 2 * far(lo, hi) ** 2) / (1 - far(lo, hi) ** 2).sqrt() ** 5


def _erf_slope() -> arb:
    return 2 / arb.pi().sqrt()


def _power(exponent: Fraction) -> Function:
    whole, e = exponent.denominator == 1, ball(exponent)
    inverse, factor = 1 / ball(exponent - 1), abs(ball(exponent * (exponent - 1) * (exponent - 2)))
    return Function(
        (lambda x: x.sqrt()) if 2 * exponent == 1 else (lambda x: x ** (int(exponent) if whole else e)),
        lambda slope: _both(abs(slope / e) ** inverse),
        lambda lo, hi: factor * (far if exponent >= 3 else near)(lo, hi) ** (e - 3),
        bottom=ZERO if exponent % 2 == 0 else NEG_INF,
        start=NEG_INF if whole else ZERO,
    )


def function(op: str, data: Any) -> Function:
    """At the working precision. Sine and cosine have no `touch`: they use f″ = −f instead."""
    match op:
        case "pow":
            return _power(data)
        case "abs":
            return Function(abs, lambda slope: [ZERO], lambda lo, hi: INF, bottom=ZERO)
        case "exp":
            return Function(lambda x: x.exp(), lambda slope: [slope.log()], lambda lo, hi: hi.exp())
        case "log" | "log0":
            return Function(
                lambda x: x.log(), lambda slope: [1 / slope], lambda lo, hi: 2 / lo**3, start=ZERO
            )
        case "xlogx":
            return Function(
                lambda x: ZERO if x == ZERO else x * x.log(),
                lambda slope: [(slope - 1).exp()],
                lambda lo, hi: 1 / lo**2,
                bottom=(-ONE).exp(),
                start=ZERO,
            )
        case "sigmoid":
            return Function(lambda x: 1 / (1 + (-x).exp()), _sigmoid_touch, _sigmoid_third)
        case "asin" | "acos":
            return Function(
                lambda x: x.asin() if op == "asin" else x.acos(),
                lambda slope: _both(_root(1 - 1 / (slope * slope))),
                _asin_third,
                bottom=NEG_INF if op == "asin" else INF,
                start=-ONE,
                end=ONE,
            )
        case "atan":
            return Function(
                lambda x: x.atan(),
                lambda slope: _both(_root(1 / slope - 1)),
                lambda lo, hi: (6 / (1 + near(lo, hi) ** 2) ** 2).min(arb(2)),
            )
        case "erf":
            return Function(
                lambda x: x.erf(),
                lambda slope: _both(_root((_erf_slope() / slope).log())),
                lambda lo, hi: (
                    _erf_slope() * ((4 * far(lo, hi) ** 2 + 2) / (near(lo, hi) ** 2).exp()).min(arb(2))
                ),
            )
        case "sin" | "cos":
            return Function(lambda x: x.sin() if op == "sin" else x.cos(), None, lambda lo, hi: ONE)
    raise AssertionError(f"no function {op}")


def crests(op: str, lo: arb, hi: arb) -> tuple[bool, bool]:
    """Whether a sine or a cosine may reach −1, and 1, on [lo, hi]."""
    turns = (lo / (2 * arb.pi())).union(hi / (2 * arb.pi())) - (HALF * HALF if op == "sin" else ZERO)
    unknown = not turns.is_finite()
    return unknown or (turns - HALF).contains_integer(), unknown or turns.contains_integer()
