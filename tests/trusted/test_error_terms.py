"""Each step of the binary64 kernel keeps its promise to the next, however its operations round.

A contract gives one function made-up inputs, and yields by how much its error terms exceed the errors.
What it calls is replaced, where that has slack which would hide a missing term. The inputs here are random;
test_sharp_cases.py gives the `check_` functions those that chance does not find.
"""

import math
from fractions import Fraction
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
import pytest
from adversary import ETA, INF, ZERO, Errors, Lane, U, array, attack, double, exact
from flint import arb, arb_series, ctx

from certify.binary64 import layout as at
from certify.binary64.program import _grid
from certify.trusted.core.records import function as function_record
from certify.trusted.theories.forecast.table import Table

DUST = 2**40 * ETA  # underflow that nothing multiplies; `finish` and `_upper` allow for it
SCALES = [-1060, -960, -600, -540, -60, -30, -4, 4, 30, 60, 480, 960]


def numbers(rng):
    """A source of doubles ≥ 0. A case has few scales and many zeros, so that one term decides it."""
    scales, zeros = [0, *rng.choices(SCALES, k=rng.choice([0, 1, 1, 2, 3]))], rng.choice([0, 0.3, 0.6, 0.8])
    return lambda zeros=zeros: (rng.random() >= zeros) * math.ldexp(rng.uniform(1, 2), rng.choice(scales))


def signed(rng, size):
    return lambda *zeros: rng.choice([-1, 1]) * size(*zeros)


def code(steps, edges, dimension=0, roots=(), numbers=(), weights=()):
    return at.Code(*map(np.array, (steps, numbers, edges, weights, roots)), None, dimension)


def finite(*values):
    return all(exact(value).is_finite() for value in values)


def put_interval(work, n, lo, hi):
    """Returns points of the interval to try."""
    lo, hi, mid = arb(lo), arb(hi), arb(0.5 * lo + 0.5 * hi)
    work.update({(n, at.LO): lo, (n, at.HI): hi, (n, at.MID): mid, (n, at.RAD): max(hi - mid, mid - lo)})
    return [lo, hi, mid]


def put_form(work, n, d, size, number):
    work.update(array({(n, at.FORM + i): number() for i in range(d + 1)} | {(n, at.ERROR): size()}))
    work[n, at.SIZE] = sum(abs(work[n, at.FORM + i]) for i in range(d + 1)) * (1 - (d + 1) * U)


def allowed(work, n, slopes, middle, radius):
    """How far off `finish` takes a rest or a core to be."""
    reach = sum(abs(slopes[0, p]) * work[p, at.RAD] for p in range(n) if slopes[0, p] != 0)
    return work[n, radius] * (1 + 4 * U) + 1.01 * U * abs(work[n, middle]) + 8 * U * reach + DUST


def linearised(work, n, slopes, points, f, bent=None):
    """Node n is f of the nodes before it. Its weight may be off by two roundings; see `upper`."""
    if not finite(work[n, at.REST], work[n, at.REST_RAD], *slopes.values()):
        return  # `finish` drops it
    first, second = (
        allowed(work, n, slopes, at.REST, at.REST_RAD),
        allowed(work, n, slopes, at.CORE, at.CORE_RAD),
    )
    for point in points:
        offsets = [x - work[p, at.MID] for p, x in enumerate(point)]
        if not finite(z := f(*point)):
            continue
        rest = z - sum(slopes[0, p] * offset for p, offset in enumerate(offsets))
        yield "above the rest", first - (rest - work[n, at.REST])
        yield "below the rest", first + (rest - work[n, at.REST])
        if bent and finite(work[n, at.BEND], second):
            curve = work[n, at.BEND] * bent(z - work[n, at.SHIFT], *offsets)
            yield "core", second + 2 * U * abs(curve) - abs(rest - curve - work[n, at.CORE])


def arguments(rng, count, low=-math.inf, high=math.inf):
    work, size, points = array(), numbers(rng), []
    if rng.random() < 0.05:
        size = lambda: rng.uniform(0, 1.7) * 2.0**1023  # noqa: E731
    for p in range(count):
        start = signed(rng, size)() if low < 0 else size()
        ends = [start, rng.choice([start + size(), start + size(), signed(rng, size)()])]
        points.append(put_interval(work, p, *sorted(min(max(x, low, -1.7e308), high, 1.7e308) for x in ends)))
    return work, points


OPERATIONS = {
    "mul": (2, lambda x, y: x * y, lambda _, x, y: x * y),
    "square": (1, lambda x: x * x, lambda _, x: x * x),
    "div": (2, lambda x, y: x / y, lambda z, _, y: z * y),
    "share": (2, lambda x, y: x / (x + y) if x >= 0 <= y else arb("nan"), lambda z, x, y: z * (x + y)),
    "lerp": (3, lambda p, x, y: x + p * (y - x), lambda _, p, x, y: p * (y - x)),
}


def operation(name, kernel, rng):
    low = 0 if name == "share" and rng.random() < 0.7 else -math.inf
    work, points = arguments(rng, OPERATIONS[name][0], low)
    if name == "lerp":
        points[0] = put_interval(work, 0, *sorted([p := rng.random(), rng.choice([p, p, 0, 1])]))
    return check_operation(kernel, name, work, points)


def check_operation(kernel, name, work, points):
    n, f, bent = OPERATIONS[name]
    if name == "share":
        points = [[*some, ZERO] if some[0] < 0 < some[1] else some for some in points]
    getattr(kernel, f"_{name}")(work, slopes := array(), n, 0, *range(n))
    yield from linearised(work, n, slopes, product(*points), f, bent)


def weighted_sum(kernel, rng):
    """The weights and the constant lie anywhere between two neighbouring doubles."""
    n, number = rng.choice([1, 2, 6]), signed(rng, numbers(rng))
    work, _ = arguments(rng, n)
    lows = [number(), *(rng.choice([1, rng.uniform(-2, 2)]) for _ in range(n))]
    lows = [k if 2.0**-700 < abs(k) < 2.0**700 else 0.0 for k in lows]
    highs = [rng.choice([k, math.nextafter(k, math.inf)]) if k else k for k in lows]
    return check_sum(kernel, work, lows, highs)


def check_sum(kernel, work, lows, highs):
    n, weights = len(lows) - 1, list(zip(lows, highs, strict=True))
    program = code(
        [(at.SUM, 0, n, 0)] * (n + 1),
        range(n),
        0,
        (),
        [(*weights[0], -math.inf, math.inf)] * (n + 1),
        weights[1:],
    )
    kernel._sum(program, work, slopes := array(), n)
    points = [[work[p, field] for p in range(n)] for field in (at.LO, at.HI)]
    for ks in (lows, highs):
        yield from linearised(
            work, n, slopes, points, lambda *xs, ks=ks: ks[0] + sum(map(arb.__mul__, xs, ks[1:]))
        )


def maximum(kernel, rng):
    work, (xs, ys) = arguments(rng, 2)
    low, high = xs[0] - ys[1], xs[1] - ys[0]
    work[2, at.LO], work[2, at.HI] = rng.choice([(low, high)] * 8 + [(-INF, high), (low, INF)])
    kernel._max(work, slopes := array(), 3, 0, 0, 1, 2)
    ties = [(x, x) for x in xs + ys if max(xs[0], ys[0]) <= x <= min(xs[1], ys[1])]
    yield from linearised(work, 3, slopes, [*product(xs, ys), *ties], max)


def finish(kernel, rng):
    n, d, size = rng.choice([1, 1, 2, 5]), rng.choice([1, 1, 5]), numbers(rng)
    work, number = array(), signed(rng, size)
    slopes = array({(0, p): number(0) for p in range(n)})
    for p in range(n):
        put_form(work, p, d, size, number)
        work[p, at.RAD] = arb(size())
    ends = sorted(rng.choice([number(), side * math.inf, side * math.inf]) for side in (-1, 1))
    fields = (at.LO, at.HI, at.REST, at.CORE, at.REST_RAD, at.CORE_RAD, at.BEND)
    values = [*ends, number(), number(), size(), size(), 1]
    if rng.random() < 0.05:
        values[rng.choice([2, 4])] = rng.choice([math.inf, math.nan, 1.7e308])
    work.update(array({(n, field): value for field, value in zip(fields, values, strict=True)}))
    return check_finish(kernel, work, slopes, d)


def check_finish(kernel, work, slopes, d):
    n, given, steep = len(slopes), work.copy(), slopes.copy()
    ends = [given[n, at.LO], given[n, at.HI]]
    kernel.finish(code([(at.SUM, 0, n, 0)] * (n + 1), range(n), d), work, slopes, n)

    lo, hi, mid, rad = (work[n, field] for field in (at.LO, at.HI, at.MID, at.RAD))
    form = [work[n, at.FORM + i] for i in range(d + 1)]
    assert lo <= hi and finite(mid, work[n, at.REST], work[n, at.SIZE], *form)
    assert rad + ETA >= max((hi - mid).mid(), (mid - lo).mid())
    if all(slope == 0 for slope in slopes.values()):
        assert [lo, hi] == ends and work[n, at.ERROR] == work[n, at.REST_RAD] == work[n, at.CORE_RAD] == rad
        assert all(x == 0 for x in (*form, work[n, at.REST], work[n, at.CORE], work[n, at.BEND]))
        return
    for name, middle, radius in (("rest", at.REST, at.REST_RAD), ("core", at.CORE, at.CORE_RAD)):
        moved = abs(work[n, middle] - (given[n, middle] - mid))
        yield name, work[n, radius] - allowed(given, n, steep, middle, radius) - moved
    true = [sum(steep[0, p] * work[p, at.FORM + i] for p in range(n)) for i in range(d + 1)]
    true[0] += given[n, at.REST]
    error = allowed(given, n, steep, at.REST, at.REST_RAD)
    error += sum(abs(steep[0, p]) * work[p, at.ERROR] for p in range(n))
    width = sum(map(abs, true[1:])) + error
    if lo != ends[0]:
        yield "lo", true[0] - width - lo
    if hi != ends[1]:
        yield "hi", hi - true[0] - width
    true[0] -= mid
    yield "form", work[n, at.ERROR] - error - sum(abs(a - b) for a, b in zip(form, true, strict=True))
    yield "size", work[n, at.SIZE] - sum(map(abs, form)) * (1 - (d + 1) * U)


def sweep(kernel, rng):
    """Node 0 is a variable, and each later node has one or two arguments."""
    count, size = rng.choice([1, 2, 3, 5]), numbers(rng)
    number, steps, edges = signed(rng, size), [(at.VAR, 0, 0, 0)], []
    for n in range(1, count):
        steps.append((at.SUM, len(edges), len(edges) + (arity := rng.randint(1, 2)), 0))
        edges += rng.choices(range(n), k=arity)
    roots = [count - 1, *rng.choices(range(count), k=rng.choice([0, 1, 4]))]
    work = array({(n, at.MID): number() for n in range(count)} | {(n, at.RAD): size() for n in range(count)})
    slopes = array({(0, edge): number(0.1) for edge in range(len(edges))})
    seeds = array({(0, k): -size(0.1) if k else 1 for k in range(len(roots))})
    return check_sweep(kernel, steps, edges, roots, work, slopes, seeds)


def check_sweep(kernel, steps, edges, roots, work, slopes, seeds):
    count = len(steps)
    work.update({(n, at.ADJOINT): arb(7) for n in range(count)})  # left from the boxes before
    matrix = array({(i, j): 7 for i in range(2) for j in range(2)})
    total, noise = map(
        exact, kernel._sweep(code(steps, edges, 1, [(n, 0) for n in roots]), work, slopes, seeds, matrix)
    )
    if not finite(total, noise):
        return
    missed = [work[n, at.ADJOINT] for n in range(count)]
    for k, n in enumerate(roots):
        missed[n] -= seeds[0, k]
        total -= seeds[0, k] * work[n, at.MID]
    for n, (_, first, last, _) in enumerate(steps):
        for edge in range(first, last):
            missed[edges[edge]] -= work[n, at.ADJOINT] * slopes[0, edge]
    yield (
        "noise",
        noise
        + DUST
        - abs(total)
        - sum(abs(a) * work[n, at.RAD] for n, a in enumerate(missed) if work[n, at.RAD] != 0),
    )
    assert matrix[0, 0] == matrix[1, 1] == 0


def factor(kernel, rng):
    """Node 3 has the arguments 0, 1 and 2. Each factor is a signed sum of nodes."""
    op, factors = rng.choice(
        [
            (at.MUL, ({0: 1}, {1: 1})),
            (at.EXP, ({0: 1}, {0: 1})),
            (at.DIV, ({3: 1}, {1: 1})),
            (at.SHARE, ({3: 1}, {0: 1, 1: 1})),
            (at.LERP, ({0: 1}, {2: 1, 1: -1})),
        ]
    )
    d, which, size, work, vectors = rng.choice([1, 3]), rng.randint(0, 1), numbers(rng), array(), array()
    number, signs = signed(rng, size), factors[which]
    for n in range(4):
        put_form(work, n, d, size, number)
    work.update(array({(3, at.MID): number(), (3, at.SHIFT): number()}))
    length, error = map(
        exact, kernel._factor(code([(op, 0, 3, 0)] * 4, range(3), d), work, 3, which, vectors)
    )
    true = [sum(sign * work[n, at.FORM + i] for n, sign in signs.items()) for i in range(d + 1)]
    true[0] += work[3, at.MID] - work[3, at.SHIFT] if 3 in signs else 0
    missed = sum(abs(vectors[which, i] - x) for i, x in enumerate(true))
    yield "error", error * (1 + 3 * U) + DUST - missed - sum(work[n, at.ERROR] for n in signs)
    yield "size", length - sum(abs(vectors[which, i]) for i in range(d + 1)) * (1 - (d + 1) * U)


def quadratic(matrix, t):
    return sum((matrix[i, j] * t[i] * t[j] for j in range(len(t)) for i in range(j + 1)), ZERO)


def peak(kernel, rng):
    """The bound is attained: at a corner if no product has a negative weight, or at the top of a dome."""
    d, size = rng.choice([1, 1, 2, 4]), numbers(rng)
    matrix, top = array({(i, j): size() for j in range(d + 1) for i in range(j + 1)}), [arb(1)] * (d + 1)
    for k in rng.sample(range(1, d + 1), rng.randint(0, d)):
        if rng.random() < 0.5:
            matrix[k, k] *= -rng.random()
        else:
            top[k], matrix[k, k] = arb(rng.random()), arb(-size(0))
            matrix.update({(min(i, k), max(i, k)): ZERO for i in range(d + 1) if i != k})
            matrix[0, k] = -2 * matrix[k, k] * top[k]
    matrix[0, 0] = rng.choice([matrix[0, 0], -matrix[0, 0], matrix[0, 0] - quadratic(matrix, top)])
    true = quadratic(matrix, top)
    yield "peak", exact(kernel._peak(matrix, d)) - true


class Term(NamedTuple):
    """What a node adds to the objective. Each factor is a form and its error."""

    adjoint: float = 1
    weight: float = 0
    rest: float = 0
    core: float = 0
    rest_rad: float = 0
    core_rad: float = 0
    factors: tuple = (([0, 0], 0),) * 2


def upper(kernel, rng):
    count, d, size = rng.choice([1, 1, 2, 12]), rng.choice([1, 1, 12]), numbers(rng)
    count, number = 1 if d > 1 else count, signed(rng, size)
    t, linear = [1, *rng.choices([-1, 1], k=d)], [0, *(number() for _ in range(d))]
    t = [1, *(math.copysign(1, c) for c in linear[1:])] if rng.random() < 0.7 else t
    constant, noise, order, terms = number(), size(), rng.choice([1, 2, 2]), []
    for _ in range(count):
        term = Term(number(0.1), number(0.2) if order == 2 else 0, number(), number(), size(), size())
        if term.weight != 0 and rng.random() < 0.8:
            term = term._replace(rest_rad=2.0**1000)  # so that the second order is the better
        terms.append(term._replace(factors=[([number() for _ in t], size()) for _ in "uv"]))
    return check_upper(kernel, terms, constant, noise, linear, t)


def check_upper(kernel, terms, constant=0, noise=0, linear=(0, 0), t=(1, 1)):
    """At one corner t, given the sweep and the factors. Each order's bound must hold if it is the one used."""
    count, d, work, factors, constant, noise = len(terms), len(t) - 1, array(), {}, arb(constant), arb(noise)
    first = constant + noise + sum(abs(c) * (1 + U) + ETA for c in map(arb, linear))
    second = (
        constant + noise + sum(c * s + abs(c) * U + ETA for c, s in zip(map(arb, linear), t, strict=True))
    )
    for n, term in enumerate(terms):
        a, weight, rest, core, rest_rad, core_rad = values = list(map(arb, term[:-1]))
        fields = (at.ADJOINT, at.BEND, at.REST, at.CORE, at.REST_RAD, at.CORE_RAD)
        work.update({(n, f): x for f, x in zip(fields, values, strict=True)})
        ranges = []
        for which, (form, error) in enumerate(term.factors):
            form, error = factors[n, which] = list(map(arb, form)), arb(error)
            middle = sum(map(arb.__mul__, form, t))
            ranges.append([middle - error * (1 + 3 * U), middle + error * (1 + 3 * U)])
        curve = max((a * weight * u * v).mid() for u, v in product(*ranges))
        first += (plain := a * rest + abs(a) * rest_rad)
        second += plain if weight == 0 else a * core + abs(a) * core_rad + curve + 2 * U * abs(curve)

    def swept(code, work, slopes, seeds, matrix):
        matrix.update(array({(0, i): c for i, c in enumerate(linear)}))
        return Lane(constant), Lane(noise)

    def copied(code, work, n, which, vectors):
        form, error = factors[n, which]
        vectors.update({(which, i): x for i, x in enumerate(form)})
        return Lane(sum(map(abs, form)) * (1 - (d + 1) * U)), Lane(error)

    kernel._sweep, kernel._factor, kernel._peak = swept, copied, lambda matrix, d: Lane(quadratic(matrix, t))
    bound = exact(kernel._upper(code([(at.MUL, 0, 0, 0)] * count, (), d), work, None, None, array(), array()))
    yield f"order {1 + any(term.weight for term in terms)}", bound - min(first.mid(), second.mid())


def power(e):
    e = Fraction(e)
    parity = int(e % 2) if e.denominator == 1 else 2
    return (
        at.POW,
        lambda x: x ** (int(e) if parity < 2 else arb(e.numerator) / e.denominator),
        float(e),
        parity,
    )


FUNCTIONS = {
    name: (at.OPERATIONS.index(name), lambda x, name=name: getattr(x, name)(), 0.0, 0)
    for name in ("exp", "log", "asin", "acos", "atan", "erf", "sin", "cos")
} | {
    "erfcinv": (at.ERFCINV, lambda x: function_record("erfcinv").series(x), 0.0, 0),
    "xlogx": (at.XLOGX, lambda x: x * x.log(), 0.0, 0),
    "sigmoid": (at.SIGMOID, lambda x: 1 / (1 + (-x).exp()), 0.0, 0),
    **{e: power(e) for e in ("3", "4", "1/2", "1/3", "10/3", "2.00000000001", "1.00000000001")},
}
CURVED = [name for name in FUNCTIONS if name not in ("sin", "cos")]


def taylor(f, x):
    """f and its first three derivatives; NaN where there are none."""
    with ctx.workprec(300):
        try:
            series = f(arb_series([x, 1], prec=4))
        except ValueError:
            return [arb("nan")] * 4
        return [series[k] * math.factorial(k) for k in range(4)]


def interval(rng, name):
    """In the function's domain: wide or narrow, near 0 or 1, or far out."""
    start = rng.choice([0, 1, 1, 8, 40, 700, 2.0**-30, 2.0**-600, 2.0**52]) * rng.uniform(-1, 1)
    width = rng.choice([1, 1, 2.0**-10, 2.0**-20, 2.0**-30, 2.0**-50]) * rng.uniform(0, 2) * (abs(start) or 1)
    ends = [start, rng.choice([start + width] * 5 + [-start * rng.random(), -start, start * 2.0**900])]
    if name in ("asin", "acos"):
        ends = [x if abs(x) < 1 else math.copysign(1 - 2.0 ** -rng.randint(1, 53), x) for x in ends]
    elif name == "erfcinv":
        ends = [abs(x) if abs(x) < 2 else 2 - 2.0 ** -rng.randint(0, 52) for x in ends]
    elif name in ("log", "xlogx") or FUNCTIONS[name][3] == 2:
        ends = map(abs, ends)
    return sorted(ends)


def value(kernel, rng):
    op, f, e, parity = FUNCTIONS[name := rng.choice(list(FUNCTIONS))]
    x = Lane(rng.choice(interval(rng, name)))
    y, error = kernel.value(op, x, e, parity)
    if finite(y) and (true := taylor(f, x.value)[0]).is_finite():
        lo, hi = map(exact, kernel.around(y, error))
        yield name, min(true - lo, hi - true, key=arb.mid) + true.rad()


def derivative(kernel, rng):
    return check_derivative(kernel, name := rng.choice(CURVED), rng.choice(interval(rng, name)))


def check_derivative(kernel, name, x):
    (op, f, e, parity), x = FUNCTIONS[name], Lane(x)
    slope, doubt = map(exact, kernel._derivative(op, x, kernel.value(op, x, e, parity)[0], 1, e))
    if op == at.POW and x == 0:
        assert slope == (0 if e > 1 else INF)
    elif finite(slope, doubt, true := taylor(f, x.value)[1]):
        yield name, doubt - abs(slope - true)


def third(kernel, rng):
    op, f, e, _ = FUNCTIONS[name := rng.choice(list(FUNCTIONS))]
    lo, hi = map(arb, interval(rng, name))
    most = exact(kernel.third(op, Lane(lo), Lane(hi), Lane(hi.exp().upper()), e))
    for x in (lo, hi, (lo + hi) / 2):
        if finite(most, true := taylor(f, x)[3]):
            yield name, (most + kernel.TINY) * (1 + kernel.ROUGH) - abs(true).lower()


def blurred(y, blur):
    """An answer whose error is all but as large as it says."""
    error = blur * abs(y.mid())
    return double(y + Errors.within(error * 0.999)), Lane(error)


def stray(kernel, rng):
    """Under f where it is convex, over it where it is concave, and around f at its turn, whatever the guess."""
    op, f, e, parity = FUNCTIONS[name := rng.choice(CURVED)]
    lo, hi = map(arb, interval(rng, name))
    x, m = (lo + (hi - lo) * rng.choice([0, 1, rng.random(), rng.random()])).mid(), (lo + hi) / 2
    slope = arb(float(taylor(f, x)[1])) * rng.choice([1, 1, 1, 0, 2])
    guess, touch = rng.choice([x, x, lo, hi, m]), kernel._touch
    blurs = rng.choices([0, 2.0**-20], k=2)
    kernel._touch = lambda *arguments: (Lane(abs(guess) if name == "4" else guess), touch(*arguments)[1])
    kernel.value = lambda op, x, e, parity: blurred(taylor(f, x.value)[0], blurs[0])
    kernel._derivative = lambda op, x, y, side, e: blurred(taylor(f, x.value)[1], blurs[1])
    if not finite(slope):
        return
    low, high = map(exact, kernel.stray(op, Lane(lo), Lane(hi), Lane(m), Lane(slope), e, parity))
    turn = arb(name == "erfcinv")
    for point in (lo, hi, x, m, turn) if lo < turn < hi else (lo, hi, x, m):
        y, _, curvature, _ = taylor(f, point)
        g, kink = y - slope * (point - m), point == turn and lo < turn < hi and name not in ("exp", "4")
        if curvature > 0 or kink:
            yield "under", g.upper() + DUST - low
        if curvature < 0 or kink:
            yield "over", high + DUST - g.lower()


def function(kernel, rng):
    name, work, blur = rng.choice(list(FUNCTIONS)), array(), rng.choice([0, 2.0**-20, 2.0**-45])
    put_interval(work, 0, *interval(rng, name))
    return check_function(kernel, name, work, blur)


def check_function(kernel, name, work, blur=0):
    (op, f, e, parity), lo, hi = FUNCTIONS[name], work[0, at.LO], work[0, at.HI]
    inner = [(lo + (hi - lo) * k / 26).mid() for k in (3, 5.5, 13, 20.5, 23)]

    def true(x):
        return taylor(f, x)[0].mid()

    def strayed(op, a, b, m, slope, e, parity):
        gaps = [(true(x) - slope.value * (x - m.value)).mid() for x in inner]
        return Lane(min(gaps)), Lane(max(gaps))

    kernel.value, kernel.stray = lambda op, x, e, parity: blurred(true(x.value), blur), strayed
    program = code([(op, 0, 1, parity)] * 2, [0], numbers=[(e, e, -math.inf, math.inf)] * 2)
    kernel._function(program, work, slopes := array(), 1, 0, 0)
    points = [(x,) for x in (lo, hi, *inner)]
    yield from linearised(work, 1, slopes, points, true, lambda _, x: x * x)


def table(kernel, rng):
    """One of the cells may be narrow, and the midpoints may lie far outside the table."""
    axes = [
        [Fraction(0), Fraction(1, 3), Fraction(1, 3) + Fraction(1, rng.choice([3, 10**6])), Fraction(1)]
        for _ in "xy"
    ]
    values = [[Fraction(rng.randint(0, 7), 7) for _ in range(4)] for _ in range(4)]
    grid = np.vectorize(Lane, [object])(_grid(Table(*axes, values, False)))
    sides = []
    for axis in axes:
        places = [
            0,
            1,
            rng.random(),
            *(float(axis[1] + (axis[2] - axis[1]) * rng.random()) for _ in range(3)),
        ]
        sides.append([*sorted(rng.choices(places, k=2)), rng.choice([0, 0.5, 2.0**40, -(2.0**40)])])
    lo, hi, s1, s2, low, high = map(
        exact, kernel.lookup(grid, False, *(list(map(Lane, side)) for side in sides))
    )
    for point in product(*(side[:2] for side in sides)):
        weights = [
            [
                max(0, min((x - a) / (b - a), (c - x) / (c - b)))
                for a, b, c in zip([-1, *axis], axis, [*axis[1:], 2], strict=False)
            ]
            for x, axis in zip(map(Fraction, point), axes, strict=True)
        ]
        z = sum(values[i][j] * weights[0][i] * weights[1][j] for i, j in product(range(4), repeat=2))
        z = arb(z.numerator) / z.denominator
        rest = z - s1 * (arb(point[0]) - sides[0][2]) - s2 * (arb(point[1]) - sides[1][2])
        yield from {"lo": z - lo, "hi": hi - z, "low": rest - low, "high": high - rest}.items()


CASES = {weighted_sum: 150, maximum: 200, finish: 400, sweep: 400, factor: 200, peak: 200, upper: 400}
CASES |= {value: 400, derivative: 400, third: 400, stray: 400, function: 400, table: 60}
CONTRACTS = {name: (partial(operation, name), 150) for name in OPERATIONS}
CONTRACTS |= {contract.__name__: (contract, cases) for contract, cases in CASES.items()}


@pytest.mark.slow
@pytest.mark.parametrize("name", CONTRACTS)
def test_contract(name):
    assert attack(*CONTRACTS[name])
