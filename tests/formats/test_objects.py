"""Objects of SymPy, NumPy and mpmath are read with their own meaning, or refused."""

import random
import struct
import subprocess
import sys
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from sympy import Integral, Rational, Sum
from sympy.abc import k, n, t, x, y

import certify
from certify.base import numbers
from certify.formats.notation import symbolic
from certify.formats.notation.objects import Objects
from certify.trusted.language.scope import Scope

e, pi, gamma, beta, imaginary = sp.symbols("e pi gamma beta I")
f = sp.Function("f")


def assert_agrees(expression, point, must_have_a_value=False):
    """Where the text has a value, SymPy has the same."""
    objects = Objects(let=point)
    scope = Scope((), {name: numbers.text(value) for name, value in objects.let.items()})
    text = objects.text(expression)
    ends = numbers.enclosure(scope.constant(text), 60)
    assert ends or not must_have_a_value, text
    if ends:
        theirs = sp.N(
            expression.subs(point).doit().replace(sp.erfcinv, lambda z: sp.erfinv(1 - z)), 30, chop=1e-25
        )
        assert theirs.is_real and abs(theirs - Rational(ends[0])) < 1e-12 * (1 + abs(theirs)), (text, point)
    return bool(ends)


@pytest.mark.parametrize(("name", "count"), symbolic.FUNCTIONS)
def test_each_function_has_sympys_value(name, count):
    symbols, chance = sp.symbols(f"a:{count}"), random.Random(name)
    values = [Rational(n, 7) for n in (-17, -9, -3, 0, 2, 5, 7, 11, 21)]
    points = (
        [[value] for value in values] if count == 1 else [chance.choices(values, k=count) for _ in range(8)]
    )
    points += [[3, Rational(2, 3)]] * (count == 2) + [[2, 3, Rational(1, 5), Rational(1, 2)]] * (count == 4)
    if name == "hermite":
        points = [[degree, value] for degree in (0, 3) for value in values]
    expression = getattr(sp, name)(
        *symbols, **({} if name in ("Heaviside", "betainc", "betainc_regularized") else {"evaluate": False})
    )
    assert sum(assert_agrees(expression, dict(zip(symbols, point, strict=True))) for point in points)


def test_random_arithmetic_keeps_its_grouping():
    chance = random.Random(1)

    def grown(depth):
        if not depth:
            return chance.choice(
                [x, y, Rational(-2, 3), sp.Integer(3), sp.Float("-0.25"), sp.E, sp.S.NegativeOne]
            )
        kind, evaluate = chance.choice([sp.Add, sp.Mul, sp.Pow, sp.Mod]), chance.random() < 0.5
        second = chance.choice([-1, -2, 2, Rational(-1, 2), y]) if kind is sp.Pow else grown(depth - 1)
        if kind is sp.Mod:
            return -sp.acot(grown(depth - 1), evaluate=False)
        return kind(grown(depth - 1), second, evaluate=evaluate)

    agreed = 0
    for _ in range(120):
        try:
            agreed += assert_agrees(grown(3), {x: Rational(5, 7), y: Rational(-3, 2)})
        except certify.InputError as error:  # SymPy has made it complex or infinite
            assert "real" in str(error) or "Infinity" in str(error)
    assert agreed > 70


@pytest.mark.parametrize(
    "expression",
    [
        sp.log(x + 9, 3),
        sp.real_root(x, 3),
        sp.real_root(sp.Abs(x), 4) + sp.GoldenRatio,
        sp.Max(x, 1, y) - sp.Min(x, y),
        sp.Piecewise((x, (x < 0) & (y > 1)), (2, sp.Eq(x, 2) | (y < 0)), (y, True)),
        sp.Piecewise((1, sp.Xor(x > 0, y > 0)), (2, sp.Implies(x > 1, y > 9)), (3, True)),
        sp.digamma(y) + sp.hyper([1, 2], [4], x / 9) + sp.hyper([2], [3], x),
        Integral(x * t, (t, y, x)) + Integral(x, (x, 0, x)),
        Integral(t * k * x, (t, 0, k), (k, 0, y)),
        Integral(sp.exp(-pi) * sp.pi, (pi, 0, sp.oo)),
        sp.Abs(sp.exp(sp.I * x) + y, evaluate=False) + sp.im(1 / (x + sp.I), evaluate=False),
        sp.Product(k + 9, (k, 1, n)),
        Sum(k**2, (k, 1, n)),
        Sum(k * t, (k, 2, t), (t, -2, n)),
    ],
    ids=str,
)
def test_forms_with_conventions_of_their_own(expression):
    for point in ({x: -8, y: 3, n: -3}, {x: 2, y: Rational(1, 2), n: 4}):
        assert_agrees(expression, point, must_have_a_value=True)


def test_what_is_complex_or_missing_has_no_value():
    for expression in (sp.cbrt(x), sp.loggamma(x), sp.Piecewise((1, x > 0))):
        assert not assert_agrees(expression, {x: Rational(-3, 2)})


@pytest.mark.parametrize(
    ("expression", "at"),
    [
        (sp.acot(x), 0),
        (sp.li(x), 0),
        (sp.binomial(x, 2), -2),
        (sp.uppergamma(x, 1), 0),
        (sp.polylog(x, 2, evaluate=False), 0),
    ],
    ids=str,
)
def test_where_defined_never_drops_a_point_at_which_sympy_has_a_value(expression, at):
    assert expression.subs(x, at).is_real or sp.N(expression.subs(x, at)).is_real
    assert not assert_agrees(expression, {x: at})
    for claim, let in [(sp.Lt(expression, 9, evaluate=False), {}), ("y < 9", {y: expression})]:
        with pytest.raises(certify.InputError, match="where_defined does not go with SymPy's"):
            certify.prove(claim, {x: (-3, 3)}, let=let, where_defined=True)


def test_a_sum_that_cannot_run_backwards_stays_one_sum():
    harmonic = Sum(1 / k, (k, 1, n))
    assert Objects(ints={n: (1, sp.oo)}).text(harmonic) == "sum(1/k, k, 1, n)"
    assert Objects(ints={n: "[-1, 5]"}).text(harmonic) == "sum(1/k, k, 1, n) - sum(1/k, k, n + 1, 0)"


def test_a_symbol_is_never_taken_for_the_built_in_of_its_name():
    mixed = e * sp.E + pi**2 * sp.pi + sp.gamma(gamma) * imaginary + sp.beta(beta, e)
    assert_agrees(mixed, {e: 2, pi: 3, gamma: 5, beta: 7, imaginary: 11}, must_have_a_value=True)
    for symbol in (e, pi, imaginary):
        with pytest.raises(certify.InputError, match="has no value here"):
            numbers.text(symbol + 1)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (lambda x: x, "Python function"),
        (sp.pi > 3, "already made"),
        (x == y, "Python has made"),
        (sp.Function("sin")(x), "has no value here"),
        (type("sin", (sp.Function,), {})(x), "no counterpart"),
        (sp.zeta(x, 2), "no counterpart"),
        (sp.LambertW(x, -1), "no counterpart"),
        (sp.Symbol("x + 1") * 2, "cannot be a name"),
        (x - sp.Symbol("x", positive=True), "two different"),
        (x - sp.Dummy("x"), "two different"),
        (Integral(x, x), "both of its ends"),
        (Sum(k, (k, 1, x)), "must be whole"),
        (sp.floor(x), "hides"),
        (mpmath.pi, "rounded"),
        (mpmath.mpf(2) ** 10**9, "limit"),
        (mpmath.mpc(1, 2), "not a number"),
        (np.True_, "not a number"),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_what_is_refused(given, cause):
    with pytest.raises(certify.InputError, match=cause):
        Objects({x: (0, 1), "floor": (0, 1)}).text(given)


def test_a_float_of_any_library_is_its_shortest_decimal():
    chance = random.Random(2)
    doubles = [
        struct.unpack("d", struct.pack("Q", chance.randrange(2**53, 2**63 - 2**52)))[0] for _ in range(20)
    ]
    for double in (*doubles, 0.1, -0.585, 1e23, 2.0**-44, 2.0**70, 100.0, 0.0):
        for given in (mpmath.mpf(double), sp.Float(double), np.float64(double)):
            with mpmath.workprec(53):
                assert Fraction(numbers.written(given)) == Fraction(repr(double))
    long = "0.1234567890123456789012345678901"
    with mpmath.workdps(40):
        assert numbers.written(mpmath.mpf(long)) == numbers.written(sp.Float(long, 40)) == long
    given = np.float32(0.1), np.int64(2**63 - 1), np.uint8(7), -mpmath.inf, Rational(-1, 3)
    assert list(map(numbers.written, given)) == ["0.1", str(2**63 - 1), "7", "-inf", "-1/3"]


@pytest.mark.slow
def test_the_interface_takes_objects_throughout(tmp_path):
    let, box = (
        {f(t): t * sp.exp(-t), e: Rational(1, 2)},
        {x: np.array([0, 5]), y: sp.Interval.Lopen(0, x + 1)},
    )
    result = certify.prove(f(x) < e + y, box, let=let, where=x < 4, jobs=1)
    assert result and "y in (0, x + 1] such that x < 4" in result.statement
    assert certify.prove(e > 2, {e: (np.int64(1), mpmath.mpf(3))}, jobs=1).verdict == "refuted"
    assert certify.prove(sp.Derivative(x**3, x, 2) < 7, {x: (0, 1)}, output=tmp_path / "a.json", jobs=1)
    certify.assert_proves(
        tmp_path / "a.json", "true", inequality=sp.Derivative(x**3, x, 2) < 7, vars={x: (0, 1)}
    )
    assert certify.value(Sum(1 / k**2, (k, 1, sp.oo)), sp.Float("1e-6")).lower.startswith("1.64493")
    assert certify.Rule(sp.Symbol("x1") * y, {y: 1}) == certify.Rule("x1*y", {"y": 1})
    for call in (certify.prove, certify.maximum):
        with pytest.raises(certify.InputError, match="Python function"):
            call(lambda x: x < 1, {"x": (0, 1)})


def test_no_library_is_imported():
    script = "import certify.api, sys; certify.api._posed(0.5); print({'sympy', 'mpmath', 'numpy'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
