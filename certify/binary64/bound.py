"""From enclosed nodes to a bound on the objective, at first and at second order."""

from math import inf

from .compiler import compiled, inlined
from .lanes import WIDTH, Lanes, get, larger, put, smaller, some, spread, where
from .layout import (
    ADJOINT,
    BEND,
    CASE,
    CORE,
    CORE_RAD,
    DATUM,
    DIV,
    ERROR,
    FIRST,
    FORM,
    GAPS,
    HI,
    LAST,
    LERP,
    LO,
    LOWER,
    MID,
    MUL,
    OP,
    RAD,
    REST,
    REST_RAD,
    SHARE,
    SHIFT,
    SINGULAR,
    SIZE,
    UNDECIDED,
    UPPER,
    VAR,
    Code,
    Floats,
)
from .multipliers import choose
from .operations import enclose
from .rounding import EPS, TINY, scaled


@compiled
def _sweep(code: Code, work: Floats, slopes: Floats, seeds: Floats, matrix: Floats) -> tuple[Lanes, Lanes]:
    """Write Σ seed·root as linear in the position, plus each node's rest times its adjoint.

    Leaves the linear part in row 0 of the matrix. Returns the constant part, and its rounding error.
    """
    total = noise = spread(0.0)
    for n in range(len(code.steps)):
        put(work, n, ADJOINT, 0.0)
    for i in range(code.dimension + 1):
        for j in range(code.dimension + 1):
            put(matrix, i, j, 0.0)
    for k in range(len(code.roots)):
        n, seed = code.roots[k, 0], get(seeds, 0, k)
        put(work, n, ADJOINT, get(work, n, ADJOINT) + seed)
        total += seed * get(work, n, MID)
        noise += (
            abs(total) + abs(seed * get(work, n, MID)) + scaled(abs(get(work, n, ADJOINT)), get(work, n, RAD))
        )
    for n in range(len(code.steps) - 1, -1, -1):
        adjoint = get(work, n, ADJOINT)
        if code.steps[n, OP] == VAR:
            put(matrix, 0, 1 + code.steps[n, DATUM], adjoint * get(work, n, RAD))
        for edge in range(code.steps[n, FIRST], code.steps[n, LAST]):
            p, slope = code.edges[edge], get(slopes, 0, edge)
            updated = get(work, p, ADJOINT) + adjoint * slope
            put(work, p, ADJOINT, updated)
            slip = abs(updated) + abs(adjoint * slope) + where((adjoint == 0) | (slope == 0), 0.0, TINY)
            noise += scaled(slip, get(work, p, RAD))
    return total, EPS * noise


@inlined
def _factor(code: Code, work: Floats, n: int, which: int, vectors: Floats) -> tuple[Lanes, Lanes]:
    """Copy the form of u (0) or v (1) in the node's term BEND·u·v. Returns its size and its error.

    With x, y, z the arguments less their midpoints, u·v is x·y for a product, x·(z − y) for lerp,
    (own value − SHIFT)·y for a quotient, (own value − SHIFT)·(x + y) for share, and else x².
    """
    op, edge = code.steps[n, OP], code.steps[n, FIRST]
    main, other, sign, shift = code.edges[edge], 0, 0.0, spread(0.0)
    if which == 0 and op in (DIV, SHARE):
        main, shift = n, get(work, n, MID) - get(work, n, SHIFT)
    elif which == 1 and op in (MUL, DIV):
        main = code.edges[edge + 1]
    elif which == 1 and op == SHARE:
        other, sign = code.edges[edge + 1], 1.0
    elif which == 1 and op == LERP:
        main, other, sign = code.edges[edge + 2], code.edges[edge + 1], -1.0
    error, size = get(work, main, ERROR), spread(0.0)
    mass = get(work, main, SIZE) + abs(shift)
    if sign != 0:
        error, mass = error + get(work, other, ERROR), mass + get(work, other, SIZE)
    for i in range(code.dimension + 1):
        entry = get(work, main, FORM + i) + sign * get(work, other, FORM + i) + shift
        put(vectors, which, i, entry)
        size, shift = size + abs(entry), spread(0.0)
    return size, error + 2 * EPS * mass


@compiled
def _peak(matrix: Floats, d: int) -> Lanes:
    """An upper bound on Σ matrix[i, j]·t_i·t_j over i ≤ j, for t_0 = 1 and the others in [−1, 1].

    For p > 0 and p ≥ −a, and |t| ≤ 1:  a·t² + b·t ≤ (a + p) + b²/4p. This removes one t at a time.
    """
    total = mass = spread(0.0)
    for k in range(d, 0, -1):
        reach = spread(0.0)
        for i in range(k):
            reach += abs(get(matrix, i, k))
        a = get(matrix, k, k)
        p = larger(-a, 0.5 * reach) + TINY
        total += a + p
        mass += abs(a) + reach + p
        for i in range(k):
            factor = get(matrix, i, k) / (2 * p)
            put(matrix, i, i, get(matrix, i, i) + 0.5 * factor * get(matrix, i, k))
            for j in range(i + 1, k):
                put(matrix, i, j, get(matrix, i, j) + factor * get(matrix, j, k))
    return total + get(matrix, 0, 0) + (4 * d + 8) * EPS * (mass + abs(get(matrix, 0, 0)))


@compiled
def _upper(code: Code, work: Floats, slopes: Floats, seeds: Floats, matrix: Floats, vectors: Floats) -> Lanes:
    """The better of the two orders' bounds on Σ seed·root, or ∞."""
    d = code.dimension
    constant, noise = _sweep(code, work, slopes, seeds, matrix)
    first = second = mass = spread(0.0)
    for i in range(1, d + 1):
        first += abs(get(matrix, 0, i))
    mass += first
    for n in range(len(code.steps)):
        adjoint, weight = get(work, n, ADJOINT), get(work, n, BEND)
        rest, radius = adjoint * get(work, n, REST), scaled(abs(adjoint), get(work, n, REST_RAD))
        first += rest + radius
        mass += abs(rest) + radius
        curved = ~(weight == 0) & ~(adjoint == 0)
        if not some(curved):
            second += rest + radius
            continue
        size_u, error_u = _factor(code, work, n, 0, vectors)
        size_v, error_v = _factor(code, work, n, 1, vectors)
        weight *= adjoint
        remainder = abs(adjoint) * get(work, n, CORE_RAD)
        remainder += abs(weight) * (error_u * (size_v + error_v) + size_u * error_v + TINY)
        remainder += TINY * (1 + size_u + error_u) * (1 + size_v + error_v)  # for products that underflow
        weight, core = where(curved, weight, 0.0), adjoint * get(work, n, CORE)
        second += where(curved, core + remainder, rest + radius)
        mass += where(curved, abs(core) + remainder + abs(weight) * size_u * size_v, 0.0)
        for i in range(d + 1):
            u, v = weight * get(vectors, 0, i), weight * get(vectors, 1, i)
            put(matrix, i, i, get(matrix, i, i) + u * get(vectors, 1, i))
            for j in range(i + 1, d + 1):
                put(matrix, i, j, get(matrix, i, j) + (u * get(vectors, 1, j) + v * get(vectors, 0, j)))
    second += _peak(matrix, d)
    noise += (len(code.steps) + 2 * d + 16) * EPS * mass + 2 * EPS * abs(constant) + TINY
    best = smaller(second, smaller(first, inf))
    return where(abs(constant) + abs(best) + noise < inf, constant + (best + 2 * noise), inf)


def bounds(
    code: Code, lows: Floats, highs: Floats, multipliers: Floats, search: bool, results: Floats,
    work: Floats, slopes: Floats, box: Floats, seeds: Floats, matrix: Floats, vectors: Floats, table: Floats,
) -> None:  # fmt: skip
    """Fill `results` for each box, with the given multipliers, or with new ones if `search`.

    UPPER bounds the objective on the feasible part: −∞ if there is none, ∞ if it may be undefined.
    The arrays after `results` are room to work in.
    """
    goal, count = code.roots[0, 0], len(lows)
    for start in range(0, count, WIDTH):
        for lane in range(WIDTH):
            row = min(start + lane, count - 1)
            for i in range(lows.shape[1]):
                box[i, LO, lane], box[i, HI, lane] = lows[row, i], highs[row, i]
        enclose(code, work, slopes, box)

        defined, empty = get(work, goal, GAPS) == 0, spread(0.0) > 0
        for k in range(1, len(code.roots)):
            lo, usable = get(work, code.roots[k, 0], LO), get(work, code.roots[k, 0], GAPS) == 0
            empty = empty | (usable & ((lo >= 0) if code.roots[k, 1] else (lo > 0)))
        put(seeds, 0, 0, 1.0)
        for lane in range(WIDTH):
            row = min(start + lane, count - 1)
            if search and row == start + lane:
                choose(code, work, lane, table, multipliers[row])
            for k in range(1, len(code.roots)):
                usable_here = work[code.roots[k, 0], GAPS, lane] == 0 and multipliers[row, k - 1] > 0
                seeds[0, k, lane] = -multipliers[row, k - 1] if usable_here else 0.0
        upper = smaller(_upper(code, work, slopes, seeds, matrix, vectors), get(work, goal, HI))
        put(vectors, 0, 0, where(empty, -inf, where(defined, upper, inf)))
        gaps = spread(0.0)
        for n in range(len(code.steps)):
            gaps = larger(gaps, get(work, n, GAPS))
        put(vectors, 1, 0, gaps)

        for lane in range(min(WIDTH, count - start)):
            results[start + lane, UPPER], results[start + lane, LOWER] = (
                vectors[0, 0, lane],
                work[goal, LO, lane],
            )
            results[start + lane, UNDECIDED], results[start + lane, SINGULAR] = 0, vectors[1, 0, lane]
        for n in range(len(code.steps)):
            for lane in range(min(WIDTH, count - start) if code.steps[n, OP] == CASE else 0):
                if work[n, LO, lane] < work[n, HI, lane]:
                    results[start + lane, UNDECIDED] += 1 << (code.steps[n, DATUM] - code.dimension)
