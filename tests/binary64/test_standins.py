"""Functions that the kernel lacks: their stand-ins guide the search, and only identities serve in a replay."""

import math
import platform
import subprocess
import sys
from fractions import Fraction
from unittest import mock

import numpy as np
import pytest

import certify
from certify.binary64 import compiler, standins
from certify.binary64.program import Program, rounds_as_assumed
from certify.search.floats import Evaluator
from certify.trusted.core import graph
from certify.trusted.core.region import Condition, Region
from certify.trusted.language.scope import Scope


def on(text, lo, hi):
    value = Fraction(lo) + Fraction(hi - lo) * graph.coordinate(0)
    return graph.substitute(Scope(("x",)).formula(text).node, {graph.symbol("x"): value})


APPROXIMATE = [
    ("erfcx(x)", -3, 50),
    ("lambertw(x)", -0.36, 100),
    ("zeta(x)", -3, 20),
    ("lgamma(x)", -3, 30),
    ("gamma(x)", -3, 5),
    ("gamma(x)", 0, 5),
    ("binomial(7, x)", -1, 7),
    ("digamma(x)", -3, 9),
    ("binormcdf(x, 0.3 - x/2, x/4)", -3, 3),
]
EXACT = [(text, -2, 2) for text in ("tanh(x)", "cbrt(x)", "floor(x)", "entropy(x)", "atan2(x, x - 1)")]
EXACT += [("erfinv(x)", -0.9999, 0.9999), ("probit(x)", 0, 1)]
# Terms of a sum that have one image.
EXACT += [
    ("log1p(log1p(x) + log(1 + x))", 0, 1),
    ("tanh(erfinv(x) - 3*erfcinv(1 - x))", -0.9, 0.9),
    ("log1p(log1p(log1p(x)) + log(1 + log1p(x)) + log1p(log(1 + x)))", 0, 1),
]


@pytest.mark.parametrize(("text", "lo", "hi"), APPROXIMATE + EXACT)
def test_a_stand_in_is_close_and_is_rigorous_only_if_exact(text, lo, hi):
    node = on(text, lo, hi)
    true, found = Evaluator([node, standins.lowered(graph.walk(node)).image[node]])(
        np.arange(0.5, 97)[:, None] / 97
    )
    assert found == pytest.approx(true, rel=1e-7, abs=1e-7, nan_ok=True)
    compiled = Program(Region(1, Condition(node)))
    assert compiled.usable and compiled.rigorous == ((text, lo, hi) in EXACT)


def test_a_constant_that_the_kernel_lacks_comes_from_arb():
    node = on("x + zeta(3) + integral(t^2, t, 0, 3)", 0, 1)
    compiled = Program(Region(1, Condition(node)))
    upper, lower = compiled.bounds(np.zeros((1, 1)), np.ones((1, 1)))[0][0, :2]
    assert compiled.rigorous and 10.2020569 < lower < 10.2020569032 and 11.2020569031 < upper < 11.202057
    assert not Program(Region(1, Condition(on("x + integral(1/t, t, 0, 1)", 0, 1)))).usable


def test_what_has_no_stand_in_is_declined():
    assert not Program(Region(1, Condition(on("zeta(x)", -20, -10)))).usable


def test_atan2_is_the_angle_in_every_quadrant():
    points = np.array([(y, x) for y in (-2, 0, 1) for x in (-1, 0, 3)], float)
    node = graph.substitute(Scope(("y", "x")).formula("atan2(y, x)").node, {})
    found = Evaluator([node])(points, {"y": points[:, 0], "x": points[:, 1]})[0]
    assert found == pytest.approx([math.atan2(y, x) if x or y else math.nan for y, x in points], nan_ok=True)


@pytest.mark.slow
@pytest.mark.parametrize("arithmetic", ["arb", "binary64"])
@pytest.mark.parametrize(
    ("formula", "lo", "hi", "below", "above"),
    [
        ("-gamma(x)", "0.5", 4, "-0.88560320", "-0.88560319"),
        ("entropy(x)", 0, 1, "0.6931471", "0.6931472"),
        ("tanh(x) - x/2", -1, 3, "0.266419", "0.266420"),
        ("x*erfcx(x) - x/100", 0, 20, "0.5082", "0.5090"),
        ("x - floor(x) - x^2/9", 0, 3, "0.8888", "0.8889"),
        ("probit(x) - 4*x", "0.01", "0.7", "-1.63409", "-1.63408"),
        ("cbrt(x) - x", -1, 2, "0.3849", "0.38491"),
        ("-x^x", 0, 1, "-0.69221", "-0.6922"),
    ],
)
def test_just_above_and_just_below_the_maximum(formula, lo, hi, below, above, arithmetic):
    verdicts = [
        certify.prove(
            f"{formula} < {bound}", {"x": (lo, hi)}, jobs=1, arithmetic=arithmetic, time_limit=60
        ).verdict
        for bound in (below, above)
    ]
    assert verdicts == ["refuted", "proved"]


@pytest.mark.slow
def test_a_stand_in_that_is_wrong_proves_nothing():
    with mock.patch.object(standins, "_lambertw", lambda x: 0 * x):
        claim = "lambertw(x)*exp(-1e8*(x - 0.7123)^2) < 0.4"
        assert (
            certify.prove(claim, {"x": (0, 2)}, jobs=1, arithmetic="binary64", time_limit=20).verdict
            != "proved"
        )


SET_MODE = """
import ctypes, struct, sys
import certify
from certify.binary64.program import rounds_as_assumed
library, state = ctypes.CDLL("libm.so.6"), ctypes.create_string_buffer(32)
library.fegetenv(state)
struct.pack_into("I", state, 28, struct.unpack_from("I", state, 28)[0] | int(sys.argv[1]))
library.fesetenv(state)
claim = "(1e-310/(x + 1))*exp(400 + x)*exp(400 - x) < 1"
print(rounds_as_assumed(), certify.prove(claim, {"x": (0, 1)}, jobs=1, arithmetic="binary64").verdict)
"""


@pytest.mark.slow
@pytest.mark.skipif((platform.libc_ver()[0], platform.machine()) != ("glibc", "x86_64"), reason="sets MXCSR")
@pytest.mark.parametrize("bits", [0x8040, 0x8000, 0x40, 0x2000, 0x4000, 0x6000], ids=hex)
def test_flushed_subnormals_and_other_rounding_modes_are_noticed(bits):
    """0x8040 is what loading a library built with -ffast-math sets."""
    assert rounds_as_assumed()
    done = subprocess.run(
        [sys.executable, "-c", SET_MODE, str(bits)], capture_output=True, text=True, check=True
    )
    assert done.stdout.split() in (["False", "refuted"], ["False", "undecided"])


def double(x):
    x[0] *= 2


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage", [lambda b: b[: len(b) // 2], lambda b: b[:-900] + bytes(900)], ids=["cut", "zeroed"]
)
def test_a_damaged_cache_is_built_again_once(suffix, damage, tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("CERTIFY_CACHE", str(tmp_path))

    def compiles():
        caplog.clear()
        compiler.entry_point(double, "(float64[::1],)")(x := np.ones(1))
        assert x[0] == 2
        return "compiling" in caplog.text

    assert [compiles(), compiles()] == [True, False]
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert [compiles(), compiles()] == [True, False]


@pytest.mark.parametrize(
    ("text", "usable"),
    [
        ("1e-200*x + 1", True),
        ("1e-300*x + 1", False),
        ("x + 1e300", False),
        ("x^(2 + 1e-9)", True),
        ("x^(2 + 1e-20)", False),
        ("x^(1/2 + 1e-20)", False),
        ("x*gamma(100.5)", True),
        ("x*erfcx(-30)", False),
        ("x*integral(1e-300*t, t, 0, 1)", False),
        ("x*integral(1e300*t, t, 0, 1)", False),
    ],
)
def test_numbers_that_doubles_cannot_stand_for_are_declined(text, usable):
    compiled = Program(Region(1, Condition(on(text, 0, 1))))
    assert (compiled.usable and compiled.rigorous) == usable


def test_a_program_is_rigorous_only_while_rounding_is_as_assumed():
    region = Region(1, Condition(on("x/3", 0, 1)))
    before = Program(region)
    with mock.patch("certify.binary64.program.rounds_as_assumed", lambda: False):
        during = Program(region)
        assert not before.rigorous
    assert before.rigorous and not during.rigorous


def test_a_constant_from_arb_keeps_both_ends_of_a_wide_enclosure():
    node = on("x*gamma(1/(sqrt(10^12 + 1) - 10^6)/10^6)", 1, 2)  # Γ(2 + 5·10⁻¹³)
    upper, lower = Program(Region(1, Condition(node))).bounds(np.zeros((1, 1)), np.ones((1, 1)))[0][0, :2]
    assert lower < 1 - 1e-10 and upper > 2 + 1e-10
