"""The step that every operation ends with: make the node's affine form, and let it tighten the interval."""

from math import inf

from .compiler import compiled, inlined
from .lanes import Lanes, get, larger, put, smaller, spread, where
from .layout import (
    BEND,
    CORE,
    CORE_RAD,
    ERROR,
    FIRST,
    FORM,
    HI,
    LAST,
    LO,
    MID,
    RAD,
    REST,
    REST_RAD,
    SIZE,
    Code,
    Floats,
)
from .rounding import EPS, TINY, scaled


@inlined
def centre(lo: Lanes, hi: Lanes) -> tuple[Lanes, Lanes]:
    """A midpoint and a radius that cover [lo, hi]; (0, ∞) if it is unbounded."""
    mid = 0.5 * lo + 0.5 * hi
    mid = where(abs(mid) < inf, mid, 0.0)
    return mid, larger(hi - mid, mid - lo) * (1 + 2 * EPS)


@inlined
def interval(work: Floats, node: int) -> tuple[Lanes, Lanes]:
    return get(work, node, LO), get(work, node, HI)


@inlined
def ball(work: Floats, node: int) -> tuple[Lanes, Lanes]:
    return get(work, node, MID), get(work, node, RAD)


@inlined
def describe(work: Floats, n: int, lo: Lanes, hi: Lanes, rest: Lanes, radius: Lanes) -> None:
    """z ∈ [lo, hi], and z ∈ Σ slope·(argument − its MID) + rest ± radius. There is no second order yet."""
    put(work, n, LO, lo)
    put(work, n, HI, hi)
    put(work, n, REST, rest)
    put(work, n, REST_RAD, radius)
    put(work, n, BEND, 0.0)
    put(work, n, CORE, rest)
    put(work, n, CORE_RAD, radius)


@inlined
def bend(work: Floats, n: int, weight: Lanes, core: Lanes, radius: Lanes) -> None:
    """More exactly, that rest is weight·u·v + core ± radius."""
    put(work, n, BEND, weight)
    put(work, n, CORE, core)
    put(work, n, CORE_RAD, radius)


@compiled
def finish(code: Code, work: Floats, slopes: Floats, n: int) -> None:
    """Each slope may be off by eight roundings. The radii given must cover all other errors, a slope's
    underflow among them, but four roundings of their own, and one of the rest."""
    first, last, d = code.steps[n, FIRST], code.steps[n, LAST], code.dimension
    inherited = mass = reach = spread(0.0)
    for i in range(d + 1):
        put(work, n, FORM + i, 0.0)
    for edge in range(first, last):
        p, slope = code.edges[edge], get(slopes, 0, edge)
        inherited += scaled(abs(slope), get(work, p, ERROR))
        mass += abs(slope) * get(work, p, SIZE)
        reach += scaled(abs(slope), get(work, p, RAD))
        for i in range(d + 1):
            put(work, n, FORM + i, get(work, n, FORM + i) + slope * get(work, p, FORM + i))
    size = spread(0.0)
    for i in range(1, d + 1):
        size += abs(get(work, n, FORM + i))

    rest, offset = get(work, n, REST), get(work, n, FORM)
    noise = 5 * EPS * reach + EPS * abs(rest) + TINY
    radius = get(work, n, REST_RAD) * (1 + 4 * EPS) + noise
    error = inherited + radius
    error += (last - first + d + 8) * EPS * (error + mass) + 2 * EPS * abs(rest)

    lo, hi = interval(work, n)
    low, high = larger(rest + (offset - (size + error)), lo), smaller(rest + (offset + (size + error)), hi)
    keep = (abs(rest) + abs(offset) + size + error < inf) & (low <= high)  # else the interval stands alone
    lo, hi = where(keep, low, lo), where(keep, high, hi)
    mid, rad = centre(lo, hi)
    put(work, n, LO, lo)
    put(work, n, HI, hi)
    put(work, n, MID, mid)
    put(work, n, RAD, rad)

    rest, core = rest - mid, get(work, n, CORE) - mid
    offset += rest
    noise += EPS * (abs(core) + abs(get(work, n, CORE)))
    put(work, n, REST, where(keep, rest, 0.0))
    put(work, n, REST_RAD, where(keep, radius + EPS * abs(rest), rad))
    put(work, n, BEND, where(keep, get(work, n, BEND), 0.0))
    put(work, n, CORE, where(keep, core, 0.0))
    put(work, n, CORE_RAD, where(keep, get(work, n, CORE_RAD) * (1 + 8 * EPS) + noise, rad))
    put(work, n, ERROR, where(keep, error + EPS * (abs(rest) + abs(offset)), rad))
    put(work, n, SIZE, where(keep, size + abs(offset), 0.0))
    put(work, n, FORM, where(keep, offset, 0.0))
    for i in range(1, d + 1):
        put(work, n, FORM + i, where(keep, get(work, n, FORM + i), 0.0))
    for edge in range(first, last):
        put(slopes, 0, edge, where(keep, get(slopes, 0, edge), 0.0))
