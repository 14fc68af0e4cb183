"""Each operation's interval and linearisation. docs/method.md derives the formulas."""

from math import inf

from .compiler import compiled, inlined
from .forms import ball, bend, centre, describe, finish, interval
from .functions import ROUGH, around, extremes, stray, third, value
from .lanes import WIDTH, Lanes, Mask, floor, get, larger, put, smaller, spread, where
from .layout import (
    ACOS,
    ASIN,
    CASE,
    CEILING,
    CONST,
    COS,
    DATUM,
    DIV,
    ERFCINV,
    ERFCINV0,
    ERROR,
    EXTEND,
    FIRST,
    FLOOR,
    FORM,
    GAPS,
    HI,
    HIGH,
    LAST,
    LERP,
    LO,
    LOG,
    LOG0,
    LOW,
    MAXIMUM,
    MID,
    MUL,
    OP,
    PICK,
    POW,
    RAD,
    REST,
    REST_RAD,
    RESTRICT,
    SETTLE,
    SHARE,
    SHIFT,
    SIN,
    SIZE,
    SQUARE,
    STAIRS,
    SUM,
    TABLE,
    TEST,
    VAR,
    XLOGX,
    Code,
    Floats,
)
from .rounding import EPS, TINY, add_down, add_up, div_down, div_up, mul_down, mul_up
from .tables import lookup


@inlined
def _mark(work: Floats, n: int, perhaps: Mask, certainly: Mask) -> None:
    """Note that the node may be undefined somewhere in the box, or is so everywhere."""
    put(work, n, GAPS, larger(get(work, n, GAPS), where(certainly, 2.0, where(perhaps, 1.0, 0.0))))


@inlined
def _doubt(work: Floats, n: int, perhaps: Mask) -> None:
    _mark(work, n, perhaps, perhaps & ~perhaps)


@inlined
def _unbounded(lo: Lanes, hi: Lanes) -> Mask:
    return (lo == -inf) | (hi == inf)


@inlined
def _holds_zero(lo: Lanes, hi: Lanes) -> Mask:
    return (lo <= 0) & (hi >= 0)


@inlined
def _plain(work: Floats, n: int, lo: Lanes, hi: Lanes) -> None:
    describe(work, n, lo, hi, spread(0.0), spread(inf))


@compiled
def _sum(code: Code, work: Floats, slopes: Floats, n: int) -> None:
    lo, hi = spread(code.numbers[n, LOW]), spread(code.numbers[n, HIGH])
    rest, mass = lo, abs(lo)
    first, last = code.steps[n, FIRST], code.steps[n, LAST]
    for edge in range(first, last):
        p, low, high = code.edges[edge], code.weights[edge, LOW], code.weights[edge, HIGH]
        a, b = interval(work, p)
        if low == 0:
            _doubt(work, n, _unbounded(a, b))  # 0·∞
        if low < 0:
            a, b, low, high = -b, -a, -high, -low
        if low != 1 or high != 1:
            a, b = mul_down(a, where(a < 0, high, low)), mul_up(b, where(b < 0, low, high))
        _doubt(work, n, ((lo == -inf) & (b == inf)) | ((hi == inf) & (a == -inf)))  # ∞ − ∞
        lo, hi = add_down(lo, a), add_up(hi, b)
        term = code.weights[edge, LOW] * get(work, p, MID)
        rest += term
        mass += abs(rest) + 3 * abs(term)
        put(slopes, 0, edge, code.weights[edge, LOW])
    lo, hi = larger(lo, code.numbers[n, FLOOR]), smaller(hi, code.numbers[n, CEILING])
    describe(work, n, lo, larger(hi, lo), rest, EPS * mass)


@compiled
def _mul(work: Floats, slopes: Floats, n: int, edge: int, x: int, y: int) -> None:
    (a, b), (c, d) = interval(work, x), interval(work, y)
    # Of the four products of ends, the signs leave two candidates for each extreme.
    lo = smaller(mul_down(a, where(a < 0, d, c)), mul_down(b, where(b < 0, d, c)))
    hi = larger(mul_up(a, where(a < 0, c, d)), mul_up(b, where(b < 0, c, d)))
    _doubt(work, n, (_holds_zero(a, b) & _unbounded(c, d)) | (_holds_zero(c, d) & _unbounded(a, b)))
    (mx, rx), (my, ry) = ball(work, x), ball(work, y)
    put(slopes, 0, edge, my)
    put(slopes, 0, edge + 1, mx)
    describe(work, n, lo, hi, mx * my, rx * ry)
    bend(work, n, spread(1.0), mx * my, spread(0.0))


@compiled
def _square(work: Floats, slopes: Floats, n: int, edge: int, x: int) -> None:
    (a, b), (m, r) = interval(work, x), ball(work, x)
    near, far = larger(larger(a, -b), 0.0), larger(-a, b)
    put(slopes, 0, edge, 2 * m)
    describe(work, n, mul_down(near, near), mul_up(far, far), m * m + 0.5 * r * r, 0.5 * r * r + EPS * m * m)
    bend(work, n, spread(1.0), m * m, spread(0.0))


@compiled
def _div(work: Floats, slopes: Floats, n: int, edge: int, x: int, y: int) -> None:
    (a, b), (c, d) = interval(work, x), interval(work, y)
    pole, void = _holds_zero(c, d), (c == 0) & (d == 0)
    _mark(work, n, pole | (_unbounded(a, b) & _unbounded(c, d)), void)
    flip = d <= 0
    a, b, c, d = where(flip, -b, a), where(flip, -a, b), where(flip, -d, c), where(flip, -c, d)
    lo = where((c < 0) | void, -inf, div_down(a, where(a < 0, c, d)))
    hi = where((c < 0) | void, inf, div_up(b, where(b < 0, d, c)))
    (mx, _), (my, ry), (z, rz) = ball(work, x), ball(work, y), centre(lo, hi)
    put(slopes, 0, edge, 1 / my)
    put(slopes, 0, edge + 1, -z / my)
    lost = TINY * ry  # z/my may underflow
    describe(work, n, lo, hi, mx / my, where(pole, inf, rz * (ry / abs(my)) + TINY * rz + lost))
    bend(work, n, -1 / my, mx / my, lost)
    put(work, n, SHIFT, z)


@compiled
def _share(work: Floats, slopes: Floats, n: int, edge: int, x: int, y: int) -> None:
    (a, b), (c, d) = interval(work, x), interval(work, y)
    a, b, c, d = larger(a, 0.0), larger(b, 0.0), larger(c, 0.0), larger(d, 0.0)
    lo = div_down(a, add_up(a, d))
    hi = where((c > 0) & (b < inf), smaller(div_up(b, add_down(b, c)), 1.0), 1.0)
    (mx, rx), (my, ry), (z, rz) = ball(work, x), ball(work, y), centre(lo, hi)
    total = mx + my
    put(slopes, 0, edge, (1 - z) / total)
    put(slopes, 0, edge + 1, -z / total)
    sound = (a + c > 0) & (mx >= 0) & (my >= 0) & (total < inf)
    rest = mx / total
    noise = EPS * rest + TINY * (rx + ry)  # the total is rounded, and the slopes may underflow
    describe(work, n, lo, hi, rest, where(sound, rz * ((rx + ry) / total) * (1 + EPS) + noise, inf))
    bend(work, n, -1 / total, rest, noise)
    put(work, n, SHIFT, z)


@inlined
def _mix_down(p: Lanes, a: Lanes, b: Lanes) -> Lanes:
    """(1 − p)·a + p·b, for p in [0, 1]."""
    rest = where(a < 0, add_up(spread(1.0), -p), add_down(spread(1.0), -p))
    return larger(add_down(mul_down(rest, a), mul_down(p, b)), smaller(a, b))


@compiled
def _lerp(work: Floats, slopes: Floats, n: int, edge: int, weight: int, x: int, y: int) -> None:
    (p, q), (a, b), (c, d) = interval(work, weight), interval(work, x), interval(work, y)
    p, q = smaller(larger(p, 0.0), 1.0), smaller(larger(q, 0.0), 1.0)
    lo, hi = _mix_down(where(a < c, p, q), a, c), -_mix_down(where(b > d, p, q), -b, -d)
    (mp, rp), (mx, rx), (my, ry) = ball(work, weight), ball(work, x), ball(work, y)
    put(slopes, 0, edge, my - mx)
    put(slopes, 0, edge + 1, 1 - mp)
    put(slopes, 0, edge + 2, mp)
    rest, noise = mx + mp * (my - mx), 2 * EPS * abs(mp * (my - mx))
    describe(work, n, lo, hi, rest, rp * (rx + ry) + noise)
    bend(work, n, spread(1.0), rest, noise)


@compiled
def _max(work: Floats, slopes: Floats, n: int, edge: int, x: int, y: int, difference: int) -> None:
    """max(x, y) = w·x + (1 − w)·y + a gap, which is at most (1 − w)·(x − y) or w·(y − x)."""
    (a, b), (c, d), (low, high) = interval(work, x), interval(work, y), interval(work, difference)
    put(work, n, GAPS, larger(get(work, x, GAPS), get(work, y, GAPS)))
    w = where(low >= 0, 1.0, where(high <= 0, 0.0, high / (high - low)))
    gap = where((low >= 0) | (high <= 0), 0.0, larger((1 - w) * high, -w * low))
    first, second = w * get(work, x, MID), (1 - w) * get(work, y, MID)
    put(slopes, 0, edge, w)
    put(slopes, 0, edge + 1, 1 - w)
    radius = 0.5 * gap + 3 * EPS * (abs(first) + abs(second) + gap)
    describe(work, n, larger(a, c), larger(b, d), first + second + 0.5 * gap, radius)


@compiled
def _pick(work: Floats, slopes: Floats, n: int, edge: int, outcome: int, x: int, y: int) -> None:
    yes, no = get(work, outcome, LO) > 0, get(work, outcome, HI) < 1
    (a, b), (c, d) = interval(work, x), interval(work, y)
    first, second = get(work, x, GAPS), get(work, y, GAPS)
    either = where(first == second, first, 1.0)
    put(work, n, GAPS, larger(get(work, outcome, GAPS), where(yes, first, where(no, second, either))))
    lo, hi = where(yes, a, where(no, c, smaller(a, c))), where(yes, b, where(no, d, larger(b, d)))
    put(slopes, 0, edge + 1, where(yes, 1.0, 0.0))
    put(slopes, 0, edge + 2, where(no, 1.0, 0.0))
    describe(work, n, lo, hi, where(yes, get(work, x, MID), get(work, y, MID)), where(yes | no, 0.0, inf))


@compiled
def _unless(
    work: Floats, slopes: Floats, n: int, edge: int, x: int, gone: Mask, low: float, high: float
) -> None:
    """The argument, or [low, high] where it is gone."""
    a, b = interval(work, x)
    put(work, n, GAPS, 0.0)
    put(slopes, 0, edge, 1.0)
    describe(work, n, where(gone, low, a), where(gone, high, b), get(work, x, MID), where(gone, inf, 0.0))


@compiled
def _floor(work: Floats, slopes: Floats, n: int, edge: int, x: int) -> None:
    """Where it is not constant, it lies in x − [0, 1]."""
    lo, hi = floor(get(work, x, LO)), floor(get(work, x, HI))
    put(slopes, 0, edge, 1.0)
    describe(work, n, lo, hi, get(work, x, MID) - 0.5, where(lo == hi, inf, 0.5))


@compiled
def _extend(work: Floats, slopes: Floats, n: int, edge: int, usual: int, b: int, a: int) -> None:
    """a^b is `usual`, unless a ≤ 0 and b is a whole number. Of those points, only 0⁰ = 1 is bounded here."""
    (lo, hi), (first, last), base = interval(work, usual), interval(work, b), get(work, a, LO)
    alike = (base > 0) | (floor(last) < first) | ((base == 0) & ((first > 0) | (last < 0)))
    lo = where(alike, lo, where(base == 0, smaller(lo, 1.0), -inf))
    hi = where(alike, hi, where(base == 0, larger(hi, 1.0), inf))
    doubt = where((base == 0) & (first == 0), 0.0, 1.0)
    doubt = where(_unbounded(base, get(work, a, HI)) | _unbounded(first, last), 1.0, doubt)  # ∞⁰ and 1^∞
    gaps = larger(larger(get(work, a, GAPS), get(work, b, GAPS)), doubt)
    put(work, n, GAPS, where(alike, get(work, usual, GAPS), gaps))
    put(slopes, 0, edge, where(alike, 1.0, 0.0))
    describe(work, n, lo, hi, get(work, usual, MID), where(alike, 0.0, inf))


@compiled
def _function(code: Code, work: Floats, slopes: Floats, n: int, edge: int, x: int) -> None:
    op, parity, e = code.steps[n, OP], code.steps[n, DATUM], code.numbers[n, LOW]
    (a, b), (m, r) = interval(work, x), ball(work, x)
    start, end = -inf, inf
    if op in (LOG, LOG0, XLOGX) or (op == POW and parity == 2):
        start = 0.0
    elif op in (ASIN, ACOS):
        start, end = -1.0, 1.0
    elif op in (ERFCINV, ERFCINV0):
        start, end = 0.0, 2.0
    outside = (a < start) | (b > end)
    if op == LOG or (op == XLOGX and parity == 0):  # for x·log x, the flag says that it is 0 at 0
        _mark(work, n, a <= 0, b <= 0)
    elif op == ERFCINV:
        _mark(work, n, (a <= 0) | (b >= 2), (b <= 0) | (a >= 2))
    elif op in (SIN, COS):
        _doubt(work, n, _unbounded(a, b))
    elif op not in (LOG0, ERFCINV0):
        _mark(work, n, outside, (b < start) | (a > end))
    a, b = smaller(larger(a, start), end), smaller(larger(b, start), end)

    (fa, error_a), (fb, error_b) = value(op, a, e, parity), value(op, b, e, parity)
    (la, ha), (lb, hb) = around(fa, error_a), around(fb, error_b)
    lo, hi = extremes(op, a, b, smaller(la, lb), larger(ha, hb), parity)
    lo, hi = larger(lo, code.numbers[n, FLOOR]), smaller(hi, code.numbers[n, CEILING])

    slope = (fb - fa) / (b - a)
    put(slopes, 0, edge, slope)
    ga, gb = fa - slope * (a - m), fb - slope * (b - m)
    noise = error_a + error_b + 2 * EPS * (abs(fa) + abs(fb))
    low, high = smaller(ga, gb) - noise, larger(ga, gb) + noise
    if op in (SIN, COS):  # f − chord = f(ξ)·(x − a)(b − x)/2, as f″ = −f
        depth = 0.5 * r * r * (1 + 8 * EPS)
        low, high = low + smaller(lo, 0.0) * depth, high + larger(hi, 0.0) * depth
    else:
        inner_low, inner_high = stray(op, a, b, m, slope, e, parity)
        low, high = smaller(inner_low, low), larger(inner_high, high)
    rest, radius = centre(low, high)
    sound = ~outside & (abs(slope) + noise + r < inf)
    describe(work, n, lo, larger(hi, lo), rest, where(sound, radius, inf))

    # h = f − slope·(x − m) − c·(x − m)² is nearly f(m) at a, m and b. So is the parabola through those
    # three points, and h is within |f‴|/6·|(x − a)(x − m)(x − b)| of it. m is central if r is not tiny.
    fm, error_m = value(op, m, e, parity)
    c = (0.5 * (ga + gb) - fm) / r / r
    miss = larger(abs(ga - c * (a - m) * (a - m) - fm), abs(gb - c * (b - m) * (b - m) - fm))
    miss += noise + error_m + 4 * EPS * (abs(fm) + abs(c * r * r))
    cubic = (third(op, a, b, hi, e) + TINY) * r * r * r * 0.0642 * (1 + ROUGH)
    better = (cubic + 2 * miss + error_m < radius) & (r > 2.0**-36 * abs(m)) & (r > 2.0**-200)
    bend(
        work,
        n,
        where(better, c, 0.0),
        where(better, fm, rest),
        where(better, cubic + 2 * miss + error_m, radius),
    )


@compiled
def _table(code: Code, work: Floats, slopes: Floats, n: int, edge: int, x: int, y: int) -> None:
    for lane in range(WIDTH):
        first = (work[x, LO, lane], work[x, HI, lane], work[x, MID, lane])
        second = (work[y, LO, lane], work[y, HI, lane], work[y, MID, lane])
        lo, hi, slope1, slope2, low, high = lookup(code.grid, code.steps[n, DATUM] == 1, first, second)
        work[n, LO, lane], work[n, HI, lane], work[n, REST, lane], work[n, REST_RAD, lane] = lo, hi, low, high
        slopes[0, edge, lane], slopes[0, edge + 1, lane] = slope1, slope2
    rest, radius = centre(get(work, n, REST), get(work, n, REST_RAD))
    describe(work, n, get(work, n, LO), get(work, n, HI), rest, radius)


@compiled
def _coordinate(code: Code, work: Floats, n: int, lo: Lanes, hi: Lanes) -> None:
    mid, rad = centre(lo, hi)
    describe(work, n, lo, hi, spread(0.0), spread(0.0))
    put(work, n, MID, mid)
    put(work, n, RAD, rad)
    put(work, n, ERROR, 0.0)
    put(work, n, SIZE, rad)
    for i in range(code.dimension + 1):
        put(work, n, FORM + i, 0.0)
    put(work, n, FORM + 1 + code.steps[n, DATUM], rad)


@compiled
def enclose(code: Code, work: Floats, slopes: Floats, box: Floats) -> None:
    """Enclose every node on the boxes box[coordinate, LO or HI, lane]."""
    for n in range(len(code.steps)):
        op, edge, last, datum = (
            code.steps[n, OP],
            code.steps[n, FIRST],
            code.steps[n, LAST],
            code.steps[n, DATUM],
        )
        x, y, z = code.edges[edge], code.edges[edge + 1], code.edges[edge + 2]  # the list is padded
        gaps = spread(0.0)
        for k in range(edge, last):
            gaps = larger(gaps, get(work, code.edges[k], GAPS))
            put(slopes, 0, k, 0.0)
        put(work, n, GAPS, gaps)
        if op == VAR:
            _coordinate(code, work, n, get(box, datum, LO), get(box, datum, HI))
            continue
        if op == CONST:
            _plain(work, n, spread(code.numbers[n, LOW]), spread(code.numbers[n, HIGH]))
        elif op == SUM:
            _sum(code, work, slopes, n)
        elif op == MUL:
            _mul(work, slopes, n, edge, x, y)
        elif op == SQUARE:
            _square(work, slopes, n, edge, x)
        elif op == DIV:
            _div(work, slopes, n, edge, x, y)
        elif op == SHARE:
            _share(work, slopes, n, edge, x, y)
        elif op == LERP:
            _lerp(work, slopes, n, edge, x, y, z)
        elif op == MAXIMUM:
            _max(work, slopes, n, edge, x, y, z)
        elif op == TEST:
            lo, hi = interval(work, x)
            yes, no = (hi < 0, lo >= 0) if datum else (hi <= 0, lo > 0)
            _plain(work, n, where(yes, 1.0, 0.0), where(no, 0.0, 1.0))
        elif op == CASE:
            (lo, hi), yes, no = interval(work, x), get(box, datum, HI) <= 0.5, get(box, datum, LO) >= 0.5
            _plain(work, n, where(yes, 1.0, where(no, 0.0, lo)), where(yes, 1.0, where(no, 0.0, hi)))
        elif op == PICK:
            _pick(work, slopes, n, edge, x, y, z)
        elif op == SETTLE:
            _unless(work, slopes, n, edge, x, gaps > 0, 0.0, 1.0)
        elif op == RESTRICT:
            _unless(work, slopes, n, edge, x, gaps > 1, -1.0, -1.0)
        elif op == TABLE:
            _table(code, work, slopes, n, edge, x, y)
        elif op == STAIRS:
            _floor(work, slopes, n, edge, x)
        elif op == EXTEND:
            _extend(work, slopes, n, edge, x, y, z)
        else:
            _function(code, work, slopes, n, edge, x)
        finish(code, work, slopes, n)
