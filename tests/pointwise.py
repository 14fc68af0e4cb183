"""The value of a formula at a point, by code that shares nothing with either arithmetic.

Rational operations are exact, and the others are mpmath's at 320 bits or more. A value is an `fmpq`, ±inf,
or None where the formula is undefined.
"""

from fractions import Fraction
from math import inf

import mpmath
from flint import fmpq

mp = mpmath.mp.clone()
mp.prec = 320
ZERO, ONE = fmpq(0), fmpq(1)
LARGEST_BITS = 6000


class NoAnswer(Exception):
    """The value is too long to write down, or the point is not one that the box speaks for."""


def rational(x):
    return x if isinstance(x, fmpq) else fmpq(*x.as_integer_ratio())


def _mpf(x):
    if isinstance(x, float):
        return mp.mpf(x)
    return mp.fdiv(int(x.p), int(x.q), prec=mp.prec + x.height_bits())


def _exact(y):
    if mp.isinf(y):
        return float(y)
    sign, mantissa, exponent, _ = y._mpf_
    if abs(exponent) > LARGEST_BITS:
        raise NoAnswer
    return (-1) ** sign * int(mantissa) * fmpq(2) ** int(exponent)


def sign(x):
    return (x > 0) - (x < 0)


def less(a, b):
    return (
        (a if isinstance(a, float) else 0) < (b if isinstance(b, float) else 0) if infinite(a, b) else a < b
    )


def infinite(*values):
    return float in map(type, values)


def add(*terms):
    if any(term is None for term in terms):
        return None
    ends = {term for term in terms if isinstance(term, float)}
    return sum(terms, ZERO) if not ends else ends.pop() if len(ends) == 1 else None


def multiply(a, b):
    if infinite(a, b):
        return sign(a) * sign(b) * inf if a and b else None
    return a * b


def divide(a, b):
    if isinstance(b, float):
        return None if isinstance(a, float) else ZERO
    return multiply(a, 1 / b) if b else None


def power(a, e):
    if e <= 0:
        base = power(a, -e) if e else ONE
        return None if base is None else divide(ONE, base)
    if e.q != 1 and a < 0:
        return None
    if isinstance(a, float):
        return a if e.q == 1 and e.p % 2 else inf
    if e.q == 1 and a.height_bits() * e.p < LARGEST_BITS:
        return a ** int(e.p)
    if e.q == 2 and a.p.is_square() and a.q.is_square():
        return power(fmpq(a.p.isqrt(), a.q.isqrt()), 2 * e)
    return _exact(mp.power(_mpf(a), _mpf(e)))


def _off_poles(f):
    return lambda x: None if x <= 0 and x == int(x) else f(x)


def _erfcinv(x):
    """By Newton's method on log erfc, which is concave. mpmath's erfinv loses the tail."""
    if x > 1:
        return -_erfcinv(2 - x)
    if x > 0.01:
        return mp.erfinv(1 - x)
    y = mp.sqrt(-mp.log(x))
    for bits in (*[64] * 7, 128, 256, 450):
        with mp.workprec(bits):
            y += mp.log((tail := mp.erfc(y)) / x) * tail * mp.exp(y * y) * mp.sqrt(mp.pi) / 2
    return y


def _polygamma(order, x):
    return (
        mp.psi(order, x)
        if x > 0
        else mp.psi(order, x + (n := int(-x) + 1))
        - sum((-1) ** order * mp.factorial(order) / (x + k) ** (order + 1) for k in range(n))
    )


# The functions of format version 2, on mpmath's finite numbers. None means undefined.
LATER = {
    **{name: getattr(mp, name) for name in ("expm1", "sinh", "cosh", "tanh", "asinh", "floor", "erfc")},
    "xlogx0": lambda x: None if x < 0 else x and x * mp.log(x),
    "log1p": lambda x: mp.log1p(x) if x > -1 else None,
    "acosh": lambda x: mp.acosh(x) if x >= 1 else None,
    "atanh": lambda x: mp.atanh(x) if abs(x) < 1 else None,
    "cbrt": lambda x: mp.sign(x) * mp.cbrt(abs(x)),
    "erfcx": lambda x: mp.exp(x * x) * mp.erfc(x),
    "erfinv": lambda x: None if abs(x) >= 1 else mp.erfinv(x) if abs(x) < 0.9 else _erfcinv(1 - x),
    "erfcinv": lambda x: _erfcinv(x) if 0 < x < 2 else None,
    "erfcinv0": lambda x: mp.inf if x <= 0 else -mp.inf if x >= 2 else _erfcinv(x),
    "sinc": mp.sinc,
    "si": mp.si,
    "ci": lambda x: mp.ci(x) if x > 0 else None,
    "ei": lambda x: mp.ei(x) if x else None,
    "gamma": _off_poles(mp.gamma),
    "lgamma": _off_poles(lambda x: mp.loggamma(x).real),
    "lambertw_e": lambda x: None if x < -1 else x if x == -1 else mp.lambertw(x / mp.e).real,
}
FAMILIES = {
    "polygamma": lambda order: _off_poles(lambda x: _polygamma(order, x)),
    "zeta": lambda order: lambda x: None if x == 1 else mp.zeta(x, derivative=order),
    "rgamma": lambda order: lambda x: mp.diff(mp.rgamma, x, order) if order else mp.rgamma(x),
    "scaled_j": lambda nu: lambda x: _scaled(mp.besselj, _real(nu), x),
    "scaled_i": lambda nu: lambda x: _scaled(mp.besseli, _real(nu), x),
    "bessely": lambda nu: lambda x: mp.bessely(_real(nu), x) if x > 0 else None,
    "besselk": lambda nu: lambda x: mp.besselk(_real(nu), x) if x > 0 else None,
    "hypergeometric": lambda given: lambda x: _hypergeometric(given, x),
    "gammainc": lambda s: lambda x: mp.gammainc(_real(s), 0, x, regularized=True) if x >= 0 else None,
    "betainc": lambda ab: (
        lambda x: mp.betainc(*map(_real, ab), 0, x, regularized=True) if 0 <= x <= 1 else None
    ),
    "polylog": lambda given: lambda x: _polylog(*given, x),
}
SAMPLES = {  # of each family's parameter
    **dict.fromkeys(("polygamma", "zeta", "rgamma"), (0, 1, 2)),
    **dict.fromkeys(("scaled_j", "scaled_i"), (Fraction(0), Fraction(-7, 3), Fraction(5))),
    **dict.fromkeys(("bessely", "besselk"), (Fraction(-1, 3), Fraction(5, 2))),
    "hypergeometric": [
        tuple(map(Fraction, text.split())) for text in ("1/2 4/3", "-7/2 -1/3", "-1/2 1/3 1", "7/3 5/2 3/4")
    ],
    "gammainc": (Fraction(1, 3), Fraction(4)),
    "betainc": ((Fraction(1, 2), Fraction(7, 3)),),
    "polylog": ((Fraction(2), 0), (Fraction(3), 1)),
}


def _real(q):
    return mp.mpf(q.numerator) / q.denominator


def _scaled(bessel, nu, x):
    return bessel(nu, abs(x)) / (abs(x) / 2) ** nu if x else mp.rgamma(nu + 1)


def _hypergeometric(given, x):
    *upper, lower = given
    if len(upper) == 2 and (x > 1 or (x == 1 and lower <= sum(upper))):
        return None
    return mp.re((mp.hyp1f1, mp.hyp2f1)[len(upper) - 1](*map(_real, given), x))


def _polylog(s, order, x):
    if x > 1 or (x == 1 and order):
        return None
    return mp.re(mp.polylog(int(s) - order, x)) / x**order if x else mp.mpf(order)


def function(name, x, data=None):
    if name in LATER or name in FAMILIES:
        if infinite(x) and name == "erfc":
            return fmpq(1 - sign(x))
        if infinite(x) and name.startswith("erfcinv"):
            return None if name == "erfcinv" else -x
        if infinite(x):
            raise NoAnswer
        with mp.extraprec(3 * min(x.height_bits(), 400)):
            y = (LATER[name] if name in LATER else FAMILIES[name](data))(_mpf(x))
        return None if y is None else _exact(y)
    if name == "abs":
        return abs(x)
    if name in ("log", "xlogx") and x <= 0:
        return None
    if (name in ("asin", "acos") and abs(x) > 1) or (name in ("sin", "cos") and infinite(x)):
        return None
    if name == "xlogx":
        return multiply(x, function("log", x))
    if name == "sigmoid":
        return divide(ONE, add(ONE, function("exp", -x)))
    if name in ("exp", "erf") and not infinite(x) and abs(x) > LARGEST_BITS:
        if name == "exp":
            raise NoAnswer
        return fmpq(sign(x))
    smallness = 0 if infinite(x) or name.startswith("log") else x.q.bit_length() - x.p.bit_length()
    with mp.extraprec(3 * max(0, smallness)):  # Arb can tell sin x from x
        return _exact(getattr(mp, name.removesuffix("0"))(_mpf(x)))


def tabulated(table, x, y, coin):
    def weights(nodes, x):
        nodes = [rational(node) for node in nodes]
        i = max(i for i, node in enumerate(nodes[:-1]) if node <= x)
        t = (x - nodes[i]) / (nodes[i + 1] - nodes[i])
        t = fmpq(int(coin if 2 * t == 1 else 2 * t > 1)) if table.nearest else t
        return (i, 1 - t), (i + 1, t)

    return sum(
        u * v * rational(table.values[i][j]) for i, u in weights(table.x1, x) for j, v in weights(table.x2, y)
    )


def _operate(node, args, point, coin):
    if node.op == "pick":
        return None if args[0] is None else args[1] if args[0] else args[2]
    if node.op == "either":
        return ONE if any(args) else None if any(a is None for a in args) else args[0]
    if node.op == "extend":
        usual, b, a = args
        whole = a is not None and b is not None and not infinite(b) and b.q == 1
        return power(a, b) if whole and (b or not infinite(a)) else usual
    if node.op == "max":
        args = args[:2]
    if any(a is None for a in args):
        if node.op == "restrict":
            raise NoAnswer
        return fmpq(coin) if node.op == "settle" else None
    match node.op, args:
        case "const" | "big", _:
            return rational(node.data)
        case "pi", _:
            return _exact(+mp.pi)
        case "var", _:
            return point[node.data]
        case "sum", _:
            constant, *weights = map(rational, node.data)
            return add(constant, *map(multiply, weights, args))
        case "mul", _:
            return multiply(*args)
        case "div", _:
            return divide(*args)
        case "pow", [a]:
            return power(a, rational(node.data))
        case "max", [a, b]:
            return b if less(a, b) else a
        case "test", [a]:
            return fmpq(int(a < 0 if node.data else a <= 0))
        case "case", [a]:
            if point[node.data] not in (None, a):
                raise NoAnswer
            return a
        case "share", [a, b]:
            return a / (a + b) if a + b else fmpq(coin)
        case "lerp", [p, a, b]:
            return (1 - p) * a + p * b
        case "settle" | "restrict", [a]:
            return a
        case "table", [a, b]:
            return tabulated(node.data, a, b, coin)
    return function(node.op, *args, node.data)


def values(steps, point, coin=0):
    """Each node's value. A switch's entry in `point` is the outcome that the box names, or None.

    Where an operation may take any value in [0, 1], it takes `coin`.
    """
    found = {}
    for node in steps:
        found[node] = _operate(node, [found[a] for a in node.args], point, coin)
    return found
