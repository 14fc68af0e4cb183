"""G(a, b, r) = P(X ≤ a, Y ≤ b), for standard normals of correlation r. proofs/binormal.md has the formulas.

A node has nine arguments: a, b, r and then their six products. To second order G is linear in those
nine, so the products' own quadratic terms give it a second order too.
"""

from fractions import Fraction

from flint import acb, arb, ctx

from ..core import graph
from ..core.forms import PARTIAL, TOTAL, VOID, Enclosure, linearised, opaque
from ..core.graph import Node, Operation, lift
from ..core.interval import HALF, INF, NEG_INF, ONE, UNIT, ZERO, down, up
from .elementary import MACROS, Macro
from .normal import normcdf, normpdf

PAIRS = ((0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2))


def binormcdf(a: Node, b: Node, r: Node) -> Node:
    if r is lift(0):
        return normcdf(a) * normcdf(b)
    if r is lift(1):
        return normcdf(graph.minimum(a, b))
    if r is lift(-1):
        return graph.maximum(normcdf(a) - normcdf(-b), lift(0))
    x = a, b, r
    return graph.make("binormcdf", *x, *(x[i] * x[j] for i, j in PAIRS))


def partials(node: Node) -> list[tuple[Node, Node]]:
    """Each of a, b and r with G's derivative in it. They are defined only for |r| < 1, where G is analytic."""
    a, b, r = node.args[:3]
    spread = (1 - r**2) ** Fraction(1, 2)
    return [
        (a, normpdf(a) * normcdf((b - r * a) / spread)),
        (b, normpdf(b) * normcdf((a - r * b) / spread)),
        (r, normpdf(a) * normpdf((b - r * a) / spread) / spread),
    ]


def _cdf(x: arb) -> arb:
    return ONE if x == INF else ZERO if x == NEG_INF else (-x * HALF.sqrt()).erfc() * HALF


def _pdf(x: arb) -> arb:
    return (-x * x * HALF).exp() / (2 * arb.pi()).sqrt()


def value(a: arb, b: arb, r: arb, tolerance: arb) -> arb:
    """Holds G, for exact numbers; a and b may be infinite. The tolerance affects only the width."""
    if r == ZERO or not (a.is_finite() and b.is_finite()):
        return _cdf(a) * _cdf(b)
    if r == ONE:
        return _cdf(min(a, b))
    if r == -ONE:
        return (_cdf(a) - _cdf(-b)).max(ZERO)
    u, v = (acb(-x * x / 8) for x in ((a + b, a - b) if r > ZERO else (a - b, a + b)))

    def density(s: acb, analytic: bool) -> acb:
        """Its singular points, 0 and ±i, are zeros of a divisor. A ball with one gives no finite value."""
        square = s * s
        return ((1 + square) * (u + v / square)).exp() / (1 + square)

    start = ((1 - abs(r)) / (1 + abs(r))).sqrt()
    try:
        integral = acb.integral(density, start, 1, abs_tol=tolerance).real / arb.pi()
    except SystemError as error:  # python-flint wraps whatever interrupts `density`, such as Ctrl-C
        cause: BaseException = error
        while cause.__cause__:
            cause = cause.__cause__
        raise cause from None
    return _cdf(a) * _cdf(b) + (integral if r > ZERO else -integral)


def _derivatives(a: arb, b: arb, r: arb) -> tuple[list[arb], list[arb]]:
    """The gradient, and the coefficients of the PAIRS in Taylor's formula, for |r| < 1."""
    spread = ((1 - r) * (1 + r)).sqrt()
    p, q = (b - r * a) / spread, (a - r * b) / spread
    da, db, dr = _pdf(a) * _cdf(p), _pdf(b) * _cdf(q), _pdf(a) * _pdf(p) / spread
    squares = [-a * da - r * dr, -b * db - r * dr, dr * (r + p * q) / (spread * spread)]
    return [da, db, dr], [*(x * HALF for x in squares), dr, -dr * q / spread, -dr * p / spread]


def enclose(*args: Enclosure) -> Enclosure:
    """G rises in each of a, b and r, so two corners give its range. Taylor's formula gives the rest."""
    a, b, r = x = args[:3]
    inside = VOID if r.lo > ONE or r.hi < -ONE else PARTIAL if r.lo < -ONE or r.hi > ONE else TOTAL
    definedness, floor = max(a.definedness, b.definedness, r.definedness, inside), arb((1, -ctx.prec))
    value_, links, error, reach = (
        _taylor(args, floor) if r.lo > -ONE and r.hi < ONE else (ZERO, [], INF, ZERO)
    )
    lo, hi = ZERO, ONE
    if not 4 * error < reach:
        tolerance = floor.max(min(ONE, sum(up(y.rad) for y in x)) * 2.0**-24)
        corners = (a.lo, b.lo, r.lo), (a.hi, b.hi, r.hi)
        low, high = (value(s, t, min(max(rho, -ONE), ONE), tolerance) for s, t, rho in corners)
        lo, hi = max(down(low), ZERO), min(up(high), ONE)
    if not 2 * error < hi - lo:
        return opaque(lo, hi, definedness)
    return linearised(lo, hi, definedness, value_, links)


def _taylor(args: tuple[Enclosure, ...], floor: arb) -> tuple[arb, list[tuple[arb, Enclosure]], arb, arb]:
    """A value and links for `linearised`, the error that the value holds, and the size of the linear part.

    With c an exact centre and d = x − c: G = G(c) + Σ gᵢ·dᵢ + Σ hᵢⱼ·dᵢ·dⱼ, for the h of a point in the box.
    """
    x, products = args[:3], args[3:]
    if any(y.unbounded() for y in args):
        return ZERO, [], INF, ZERO
    c = [min(max(y.mid.mid(), y.lo), y.hi) for y in x]
    d = [(y.lo - centre).union(y.hi - centre) for y, centre in zip(x, c, strict=True)]
    gradient, second = _derivatives(*c)[0], _derivatives(*(y.lo.union(y.hi) for y in x))[1]
    rest = sum((h - h.mid()) * d[i] * d[j] for h, (i, j) in zip(second, PAIRS, strict=True)) * UNIT
    reach = sum(abs(g) * y.rad for g, y in zip(gradient, x, strict=True)) + ZERO
    if not (rest.is_finite() and reach.is_finite() and rest.rad() < HALF):
        return ZERO, [], INF, ZERO
    total = value(c[0], c[1], c[2], floor.max(rest.rad() / 256)) + rest
    total += sum(g * (y.mid - centre) for g, y, centre in zip(gradient, x, c, strict=True))
    links = []
    for h, (i, j), product in zip((h.mid() for h in second), PAIRS, products, strict=True):
        # dᵢ·dⱼ = xᵢ·xⱼ − cⱼ·xᵢ − cᵢ·xⱼ + cᵢ·cⱼ
        total += h * (product.mid - c[j] * x[i].mid - c[i] * x[j].mid + c[i] * c[j])
        gradient[i] -= h * c[j]
        gradient[j] -= h * c[i]
        links.append((h, product))
    return total, [*zip(gradient, x, strict=True), *links], total.rad(), reach


graph.OPERATIONS["binormcdf"] = Operation(
    total=lambda node: graph.total_arguments(node) and node.args[2].lo >= -1 and node.args[2].hi <= 1,
    range=lambda node: (0, 1),
    rebuild=lambda _, args: binormcdf(*args[:3]),
    enclose=lambda _: enclose,
    partials=partials,
)
MACROS["binormcdf"] = Macro(binormcdf, ("a", "b", "r"), lemma="binormal")
