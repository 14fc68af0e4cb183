"""Eigenvalues, determinants and the roots of a polynomial, for the evaluator (proofs/matrices.md)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import combinations
from typing import TYPE_CHECKING, Any, NamedTuple

from flint import acb, acb_mat, arb, arb_mat, ctx, fmpq, fmpq_mat, fmpq_poly

from ...core.interval import exact
from ...language.syntax import Tree
from ...limits import InputError
from ..finite import values
from ..finite.values import EXACT, OutOfWork, Table, Undefined, Unsettled, Value
from .linear import ORDER, Triangle, is_semidefinite
from .mirror import Mirror, square

if TYPE_CHECKING:
    from ..finite.walk import Code, Frame, Names, Walk

Rows = Sequence[Sequence[Value]]
USAGE = {
    "psd": ["A"],
    "det": ["A"],
    "eigmax": ["A", "A, B"],
    "eigmin": ["A", "A, B"],
    "eigabs": ["A, k"],
    "polyroots": ["[cn, ..., c0]"],
} | {name: ["z"] for name in ("abs", "re", "im", "conj")}


def read(walk: Walk, tree: Tree, names: Names) -> Code:
    """A call of one of the names in USAGE."""
    name = tree.words[0]
    counts = [1 if name == "polyroots" else 1 + usage.count(",") for usage in USAGE[name]]
    if len(tree.parts) not in counts:
        tree.fail("write " + " or ".join(f"{name}({usage})" for usage in USAGE[name]))
    args = [walk.formula(part, names) for part in tree.parts]

    def symmetric(index: int, frame: Frame) -> Triangle | None:
        rows = square(args[index](frame))
        are_alike = Mirror(
            walk.definitions, tree.parts[index], dict(zip(names, frame, strict=True))
        ).are_alike
        for j, i in combinations(range(len(rows)), 2):
            if (difference := rows[i][j] - rows[j][i]) == 0 or are_alike(i, j, difference):
                continue
            if 0 not in values.signs(difference):
                return None
            raise Unsettled("tie", f"{tree.parts[index].text[:200]} is not shown to be symmetric")
        return [row[: i + 1] for i, row in enumerate(rows)]

    def psd(frame: Frame) -> bool:
        return (lower := symmetric(0, frame)) is not None and _decided(_numbers(lower))

    def extreme(frame: Frame) -> Value:
        a, *b = (symmetric(index, frame) for index in range(len(args)))
        if a is None or None in b:
            raise Undefined(f"{name} needs a symmetric matrix: for any other, use eigabs")
        sign = 1 if name == "eigmax" else -1
        largest = getattr(walk, "largest_eigenvalue", largest_eigenvalue)  # a programme has its own
        return sign * largest([[sign * x for x in row] for row in a], *b)

    def eigabs(frame: Frame) -> Value:
        roots = by_modulus(_eigenvalues(_numbers(square(args[0](frame)))))
        return Table([root.modulus for root in reversed(roots)]).at(args[1](frame))

    def part(frame: Frame) -> Value:
        z = args[0](frame)
        if type(z) is Complex:
            return z.part(name)
        return walk.function(name)(z) if name == "abs" else z * int(name != "im")

    codes: dict[str, Code] = {
        "psd": psd,
        "det": lambda frame: values.trimmed(_matrix(_numbers(square(args[0](frame)))).det()),
        "eigmax": extreme,
        "eigmin": extreme,
        "eigabs": eigabs,
        "polyroots": lambda frame: polyroots(args[0](frame)),
    }
    inner = tree.parts[0]
    if name == "abs" and walk.is_call(inner, names, ["im"]):  # it is the same for conjugate roots
        code = walk.formula(inner.parts[0], names)
        return lambda frame: z.part("abs of im") if type(z := code(frame)) is Complex else part(frame)
    return codes.get(name, part)


def _numbers(rows: Rows) -> Rows:
    return [list(map(values.number, row)) for row in rows]


def _is_exact(rows: Rows) -> bool:
    return all(type(x) in EXACT for row in rows for x in row)


def _matrix(rows: Rows) -> Any:
    return fmpq_mat(rows) if _is_exact(rows) else arb_mat(rows)


def _full(lower: Triangle) -> Rows:
    return [[lower[max(i, j)][min(i, j)] for j in range(len(lower))] for i in range(len(lower))]


def _decided(lower: Triangle, definite: bool = False) -> bool:
    if (verdict := is_semidefinite(lower, definite)) is None:
        raise Unsettled("tie", "the least eigenvalue of a matrix cannot be told from 0")
    return verdict


# Symmetric matrices.


def largest_eigenvalue(a: Triangle, b: Triangle | None = None) -> Value:
    """It is at least xᵀAx / xᵀBx for any x, and at most t if tB − A is semidefinite."""
    a = _numbers(a)
    b = [[0] * i + [1] for i in range(len(a))] if b is None else _numbers(b)
    if len(a) != len(b) or not _decided(b, definite=True):
        raise Undefined("the second matrix must be positive definite, and as large as the first")

    def pencil(t: Value) -> Triangle:
        return [[t * y - x for x, y in zip(*rows, strict=True)] for rows in zip(a, b, strict=True)]

    balls = arb_mat(_full(a)), arb_mat(_full(b))
    x = _leading_vector(*balls)
    quotient = values.quotient(*((x.transpose() * matrix * x)[0, 0] for matrix in balls))
    size = sum(
        (abs(arb(a[i][i]) / b[i][i]) for i in range(len(a))), abs(quotient) + arb((1, -ctx.prec))
    ).upper()
    gap = quotient.rad() + size * arb((1, -2 * ctx.prec // 3))
    if _is_exact([*a, *b]) and size < 2**64:
        guess = values.rational(Fraction(exact((quotient + 1).mid()) - 1).limit_denominator(10**4))
        at_guess = pencil(guess)
        if abs(quotient - guess) < gap and fmpq_mat(_full(at_guess)).det() == 0 and is_semidefinite(at_guess):
            return guess
    for power in (0, 2, 6, 16):
        if is_semidefinite(pencil(top := (quotient + gap * 2**power).upper())):
            return quotient.union(top)
    raise Unsettled("precision", "an eigenvalue is not enclosed")


def _leading_vector(a: arb_mat, b: arb_mat) -> arb_mat:
    """A guess, from a high power of B⁻¹A + sI, where s makes every eigenvalue positive."""
    n = a.nrows()
    try:
        power = b.mid().solve(a.mid(), algorithm="approx").mid()
    except ZeroDivisionError:
        raise Unsettled("precision", "a matrix is too near a singular one") from None
    shift = 2 * sum(map(abs, power.entries())) + arb((1, -(10**6)))
    power += arb_mat([[shift * (i == j) for j in range(n)] for i in range(n)])
    for _ in range(ctx.prec):
        before = power
        power = before * before
        power = (power * (1 / sum(power[i, i] for i in range(n)))).mid()
        if all(abs(change) < arb((1, -3 * ctx.prec // 4)) for change in (power - before).entries()):
            break
    j = max(range(n), key=lambda i: power[i, i])
    return arb_mat([[power[i, j]] for i in range(n)])


# Complex roots.


class Root(NamedTuple):
    """A number that is one of the `options`, with its modulus. Any of them may be meant."""

    options: tuple[Value, ...]
    modulus: Value


class Complex:
    """A root that may not be real or is not alone with its modulus, or what arithmetic makes of some.

    It lies in one of the balls `options`.
    """

    def __init__(self, options: Sequence[acb], modulus: Value = None) -> None:
        self.options = options if len(options) <= 16 else [_union(options)]
        self.modulus = modulus
        self.key = self

    @property
    def comparable(self) -> Value:
        """Roots such as ±√2 are real, whichever is meant."""
        return self.part("re") if all(z.imag == 0 for z in self.options) else self

    def part(self, name: str) -> Value:
        match name:
            case "abs":
                return _union([abs(z) for z in self.options]) if self.modulus is None else self.modulus
            case "re":
                return _union([z.real for z in self.options])
            case "im":
                return _union([z.imag for z in self.options])
            case "abs of im":
                return _union([abs(z.imag) for z in self.options])
            case "conj":
                return Complex([z.conjugate() for z in self.options], self.modulus)
        raise KeyError(name)

    def _joined(self, other: Value, operation: Callable[[acb, Value], acb]) -> Complex:
        others = other.options if type(other) is Complex else [values.number(other)]
        return Complex([operation(z, w) for z in self.options for w in others])

    def __add__(self, other: Value) -> Complex:
        return self._joined(other, lambda z, w: z + w)

    def __mul__(self, other: Value) -> Complex:
        return self._joined(other, lambda z, w: z * w)

    def __sub__(self, other: Value) -> Complex:
        return self._joined(other, lambda z, w: z - w)

    def __rsub__(self, other: Value) -> Complex:
        return self._joined(other, lambda z, w: w - z)

    def __neg__(self) -> Complex:
        return Complex([-z for z in self.options], self.modulus)

    def __pow__(self, n: int) -> Complex:
        modulus = None if self.modulus is None else values.power(self.modulus, n)
        return Complex([z**n for z in self.options], modulus)

    __radd__ = __add__
    __rmul__ = __mul__


def _union(balls: Sequence[Any]) -> Any:
    total, *others = balls
    for ball in others:
        total = total.union(ball)
    if not total.is_finite():
        raise Unsettled("precision", "a value is not shown to be finite")
    return total


def polyroots(coefficients: Value) -> Table:
    if type(coefficients) is not Table or len(coefficients.items) < 2:
        raise InputError("write polyroots([cn, ..., c0]), with at least two coefficients")
    if len(coefficients.items) > ORDER + 1:
        raise OutOfWork(f"a polynomial is over the limit of degree {ORDER}")
    lead, *rest = map(values.number, coefficients.items)
    if lead == 0:
        raise Undefined("the first coefficient of polyroots is 0")
    if _is_exact([[lead, *rest]]):
        roots = _exact_roots(fmpq_poly([*reversed(rest), lead]))
    else:
        shifts = [[int(i == j) for j in range(len(rest))] for i in range(len(rest) - 1)]
        roots = _eigenvalues([[values.quotient(-c, lead) for c in rest], *shifts])
    return Table([_as_value(root) for root in by_modulus(roots)])


def _as_value(root: Root) -> Value:
    if len(root.options) == 1 and type(root.options[0]) is not acb:
        return root.options[0]
    return Complex(list(map(acb, root.options)), root.modulus)


def _eigenvalues(rows: Rows) -> list[Root]:
    if _is_exact(rows):
        return _exact_roots(fmpq_mat(rows).charpoly())
    with suppress(ValueError):
        balls = acb_mat(rows).eig(multiple=True)
        if all(z.is_finite() for z in balls):
            return [Root((z.real if _is_mirrored(z, z.conjugate(), balls) else z,), abs(z)) for z in balls]
    raise Unsettled("precision", "the eigenvalues or roots are not told apart")


def _exact_roots(polynomial: fmpq_poly) -> list[Root]:
    found = []
    for factor, multiplicity in polynomial.factor()[1]:
        if factor.degree() == 1:
            found += [Root((x := -factor[0] / factor[1],), abs(x))] * multiplicity
            continue
        isolated: Any = factor.complex_roots()
        balls = [z for z, _ in isolated]
        is_reciprocal = factor.coeffs() == factor.coeffs()[::-1]  # then 1/conj(z) is a root with z
        for z in balls:
            is_unit = is_reciprocal and _is_mirrored(z, 1 / z.conjugate(), balls)
            found += [Root((z.real if z.imag == 0 else z,), 1 if is_unit else abs(z))] * multiplicity
    return found


def _is_mirrored(z: acb, image: acb, balls: Sequence[acb]) -> bool:
    """Whether a root is its own image, which is a root too: that can be no other."""
    return image.is_finite() and [other is z for other in balls if other.overlaps(image)] == [True]


def by_modulus(roots: Sequence[Root]) -> list[Root]:
    """In each place, all the roots that may stand there. The k-th modulus lies between the k-th ends of the balls."""

    def ends(root: Root) -> tuple[fmpq, fmpq]:
        x = root.modulus
        if type(x) is arb and any(abs(end.man_exp()[1]) > 10**6 for end in (x.lower(), x.upper())):
            raise Unsettled("unsupported", "a root is too large, or too near 0")
        return (x, x) if type(x) in EXACT else (x.lower().fmpq(), x.upper().fmpq())

    known = [(root.options[0], *ends(root)) for root in roots]
    places = []
    for lo, hi in zip(sorted(lo for _, lo, _ in known), sorted(hi for _, _, hi in known), strict=True):
        options = {id(z): z for z, least, most in known if least <= hi and lo <= most}
        places.append(Root(tuple(options.values()), lo if lo == hi else arb(lo).union(arb(hi))))
    return places
