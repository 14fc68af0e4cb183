"""Exact square roots, against mpmath at high precision."""

import random
import time
from fractions import Fraction
from unittest import mock

import mpmath
import pytest

from certify.trusted.language.scope import Scope
from certify.trusted.limits import InputError
from certify.trusted.theories.forecast import sizes
from certify.trusted.theories.forecast.surd import Surd, Tower


def surd(text: str, tower: Tower | None = None) -> Surd:
    return (tower or Tower()).number(Scope().constant(text))


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("sqrt(8)", "2*sqrt(2)"),
        ("sqrt(3 + 2*sqrt(2))", "1 + sqrt(2)"),
        ("sqrt(3 - 2*sqrt(2))", "sqrt(2) - 1"),
        ("sqrt(2)*sqrt(3)", "sqrt(6)"),
        ("sqrt(5 + 2*sqrt(6))", "sqrt(2) + sqrt(3)"),
        ("sqrt(2 + sqrt(3))", "(sqrt(6) + sqrt(2))/2"),
        ("sqrt(2 + sqrt(2))*sqrt(2 - sqrt(2))", "sqrt(2)"),
        ("sqrt(5 + 2*sqrt(5))*sqrt(5 - 2*sqrt(5))", "sqrt(5)"),
        ("sqrt((1 - sqrt(2))^2)", "sqrt(2) - 1"),
        ("sqrt(2*1009^2)", "1009*sqrt(2)"),
        ("2^(3/4)", "sqrt(sqrt(8))"),
        ("2^(-1/2)", "sqrt(1/2)"),
        ("sqrt(sqrt(8) - 2*sqrt(2))", "0"),
        ("((sqrt(5) - 1)/2)^5/4", "(5*sqrt(5) - 11)/8"),
    ],
)
def test_equal_numbers_are_equal_however_written(left: str, right: str) -> None:
    for first, second in ((left, right), (right, left)):
        tower = Tower()
        x, y = surd(first, tower), surd(second, tower)
        assert x == y == surd(second)
        assert hash(x) == hash(y) == hash(surd(second))
        assert x.compare(Scope().constant(second)) == 0
        assert x.compare(Scope().constant(f"{second} + 1e-900")) == -1
        assert x.compare(Scope().constant(f"{second} - 1e-900")) == 1


@pytest.mark.parametrize(
    "text",
    ["0", "-1", "31/1326", "(5*sqrt(5) - 11)/8", "(3 - sqrt(5))/4", "-sqrt(2)/2", "sqrt(1 + sqrt(2))"],
)
def test_text_is_tidy(text: str) -> None:
    assert str(surd(text)) == text


def test_text_takes_squares_out_and_reads_back_when_long() -> None:
    assert str(surd("sqrt(8/3)")) == "2*sqrt(6)/3"
    long = surd("(3^9000 + sqrt(2))/7^3000")
    assert surd(str(long)) == long


def random_number(rng: random.Random, roots: list[Surd], values: list[mpmath.mpf]) -> tuple[Surd, mpmath.mpf]:
    x, value = roots[0] * 0, mpmath.mpf(0)
    for _ in range(3):
        i, j, p, q = (
            rng.randrange(len(roots)),
            rng.randrange(len(roots)),
            rng.randint(-9, 9),
            rng.randint(1, 5),
        )
        x, value = x + roots[i] * roots[j] * Fraction(p, q), value + values[i] * values[j] * p / q
    return x, value


@pytest.mark.parametrize("seed", range(40))
def test_random_towers_agree_with_mpmath(seed: int) -> None:
    rng = random.Random(seed)
    with mpmath.workdps(200):
        roots, values = [Tower().lift(1)], [mpmath.mpf(1)]
        for _ in range(3):
            x, value = random_number(rng, roots, values)
            roots.append((x * x.sign() + 1).sqrt())
            values.append(mpmath.sqrt(abs(value) + 1))
        (x, u), (y, v) = random_number(rng, roots, values), random_number(rng, roots, values)
        cases = [
            (x + y, u + v),
            (x - y, u - v),
            (x * y, u * v),
            (x**3, u**3),
            (x / (y * y + 1), u / (v * v + 1)),
        ]
        for exact, value in cases:
            nearest = Fraction(int(mpmath.nint(value * 10**80)), 10**80)
            assert (exact - nearest + Fraction(1, 10**80)).sign() == 1
            assert (exact - nearest - Fraction(1, 10**80)).sign() == -1
    height = len(x.tower.radicands)
    assert (x * x).sqrt() == x * x.sign()
    assert len(x.tower.radicands) == height
    assert surd(str(x)) == x


@pytest.mark.parametrize(
    ("text", "cause"), [("pi", "pi"), ("exp(1)", "exp"), ("2^(1/3)", "this root"), ("2^sqrt(2)", "log")]
)
def test_other_numbers_are_refused_and_not_compared(text: str, cause: str) -> None:
    with pytest.raises(InputError, match=f"{cause} is not exact"):
        surd(text)
    assert surd("1").compare(Scope().constant(text)) is None


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1/0", "division by zero"),
        ("0/(sqrt(8) - 2*sqrt(2))", "division by zero"),
        ("0*sqrt(-1)", "negative"),
        ("sqrt(1 - sqrt(2))^2", "negative"),
    ],
)
def test_undefined_numbers_are_errors(text: str, cause: str) -> None:
    with pytest.raises(InputError, match=cause):
        surd(text)
    with pytest.raises(InputError, match=cause):
        surd("1").compare(Scope().constant(text))


DENSE = "(1 + sqrt(2 + sqrt(3 + sqrt(5 + sqrt(7)))))"


@pytest.mark.parametrize(
    "text",
    [
        "sqrt(2) + sqrt(3) + sqrt(5) + sqrt(7) + sqrt(11)",
        "2^(1/2^20)",
        "((1 + sqrt(2))^10000)^10000",
        f"({DENSE} + 9)^10000",
        " + ".join(f"sqrt(({DENSE} + {k})^20)" for k in range(300)),
        " + ".join(f"(1/({DENSE} + {k}*3^300))^0" for k in range(900)),
    ],
    ids=range(6),
)
def test_oversized_numbers_are_refused_quickly(text: str) -> None:
    start = time.process_time()
    with pytest.raises(InputError, match="over the limit"):
        surd(text)
    assert time.process_time() - start < 2


def test_comparing_leaves_the_tower_as_it_was() -> None:
    x = surd("sqrt(2)")
    assert [x.compare(Scope().constant(f"sqrt({p})")) for p in (3, 5, 7, 11, 13)] == [-1] * 5
    assert len(x.tower.radicands) == 1


def test_the_work_of_one_tower_is_limited() -> None:
    with mock.patch.object(sizes, "SURD_STEPS", 100):
        assert surd("sqrt(2)^2") == 2
        with pytest.raises(InputError, match="steps of exact arithmetic"):
            surd("(1 + sqrt(2))^1000")


@pytest.mark.parametrize(("exponent", "text"), [(-2, "3 - 2*sqrt(2)"), (0, "1"), (3, "7 + 5*sqrt(2)")])
def test_whole_powers(exponent: int, text: str) -> None:
    assert surd("1 + sqrt(2)") ** exponent == surd(text)
