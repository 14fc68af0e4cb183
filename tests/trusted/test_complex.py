"""Complex values against mpmath, and the ways in which they could give a false proof."""

import random

import mpmath
import pytest
from flint import arb

import certify
from certify.trusted.core import graph, point
from certify.trusted.core.forms import PARTIAL, is_real, opaque
from certify.trusted.language.scope import Scope
from certify.trusted.limits import InputError
from certify.trusted.theories.complex import holomorphic

NAMES = {"I": mpmath.j, "exp": mpmath.exp, "conj": mpmath.conj, "zeta": mpmath.zeta, "gamma": mpmath.gamma}


def verdict(claim, variables=None, **options):
    return certify.prove(claim, variables or {}, jobs=1, time_limit=20, **options).verdict


def random_formula(rng, depth):
    """Its text, and its value by mpmath."""
    if not depth:
        a, b = rng.randint(1, 9), rng.choice([-7, -3, 2, 5])
        return f"({a}/4 + I*({b})/4)", mpmath.mpc(a, b) / 4
    (a, x), (b, y) = random_formula(rng, depth - 1), random_formula(rng, 0)
    n, name = rng.randint(-3, 4), rng.choice(["exp", "conj", "zeta", "gamma"])
    choices = [
        (f"({a} + {b})", lambda: x + y),
        (f"({a}*{b})", lambda: x * y),
        (f"({a}/{b})", lambda: x / y),
        (f"({a}^({n}))", lambda: x**n),
        (f"({b}^({a}/9))", lambda: y ** (x / 9)),
        (f"(2^(-{a}/9))", lambda: 2 ** (-x / 9)),
        (f"{name}({a}/9)", lambda: NAMES[name](x / 9)),
    ]
    text, value = rng.choice(choices)
    return text, value()


@pytest.mark.parametrize("seed", range(30))
def test_random_values_agree_with_mpmath(seed):
    text, z = random_formula(random.Random(seed), 2)
    for part, value in [("re", z.real), ("im", z.imag), ("abs", abs(z))]:
        below, above = (float(value + sign * 1e-9 * (1 + abs(z))) for sign in (-1, 1))
        assert verdict(f"{below!r} < {part}({text}) < {above!r}") == "proved"


@pytest.mark.parametrize(
    ("formula", "variables", "below", "above"),
    [
        ("abs(1 + exp(I*x))", {"x": "[1, 7]"}, "1.999", "2.001"),
        ("abs(gamma(1 + I*x))^2", {"x": "[1, 3]"}, "0.2720", "0.2721"),  # πx/sinh(πx)
        ("-im(zeta(2 + I*x))", {"x": "[1, 1.5]"}, "0.4375", "0.4376"),
        ("im(integral(exp(I*t), t, 0, pi))", {}, "1.999999", "2.000001"),
        ("re(integral(conj(exp(I*t))*exp(I*t), t, 0, 1))", {}, "0.999999", "1.000001"),
        ("abs(sum(exp(I*k), k, 1, 10))", {}, "2.0001", "2.0002"),
        ("abs(product(1 + I/k, k, 1, 2))^2", {}, "2.499999", "2.500001"),
        ("maxover(abs(1 + I*k), k, 1, 5)", {}, "5.0990", "5.0991"),
        ("im(where(x < 1/2, I*x, 1 - I))", {"x": "[0, 1]"}, "0.499", "0.501"),
        ("im((-1 + 0*I)^(1/2 + 0*I))", {}, "0.999999", "1.000001"),
    ],
)
def test_bounds_just_above_and_just_below_the_truth(formula, variables, below, above):
    assert verdict(f"{formula} < {above}", variables) == "proved"
    assert verdict(f"{formula} < {below}", variables) == "refuted"


@pytest.mark.parametrize(
    ("claim", "let"),
    [
        ("I < 1", {}),
        ("(x + I)^2 >= -5", {}),
        ("sqrt(I) >= 0", {}),
        ("max(I, 1) >= 1", {}),
        ("integral(1, t, 0, I) < 2", {}),
        ("where(I < 1, 1, 2) > 0", {}),
        ("z >= 0", {"z": "x + I"}),
        ("g(x + I) >= 0", {"g(z)": "z^2"}),
        ("g(x + I)^2 >= 0", {"g(z)": "diff(z^2, z)"}),
        ("g(x + I) >= 0", {"g(z)": "maxover(z^2, k, 1, 2)"}),
        ("abs(f(3)) < 3", {"f(n)": "where(n = 0, 1, I*f(n - 1))"}),
    ],
)
def test_a_value_that_is_not_real_is_refused_where_a_real_one_is_needed(claim, let):
    with pytest.raises(certify.InputError, match="a real value is needed"):
        certify.prove(claim, {"x": "[0, 1]"}, let=let)


@pytest.mark.parametrize(
    "claim", ["re(1/(x*I))", "re(1 + I*log(x))", "abs((I/x)^0)", "abs(f(I/x))", "abs((x*I)^(1 + I))"]
)
def test_a_part_is_undefined_wherever_the_value_is(claim):
    scope = Scope(("x",), {"f(z)": "I"})
    for x, is_defined in [(0, False), (1, True)]:
        side = graph.substitute(scope.formula(claim).node, {graph.symbol("x"): graph.lift(x)})
        assert is_real(point.enclosure(side)) == is_defined


def test_where_defined_never_drops_a_power_of_zero():
    for claim in ("abs((I*x)^n) > 0", "abs((I*x)^(1/2)) > 0"):  # each is false at x = 0
        with pytest.raises(certify.InputError, match="base may be 0"):
            certify.prove(claim, {"x": "[0, 1]"}, ints={"n": (1, 3)}, where_defined=True)
    scope = Scope(("x",))
    scope.formula("abs((1 + I*x)^(1/2)) + abs((I*x)^2)")
    assert scope.exact_domains


def test_a_name_of_your_own_hides_the_unit():
    assert verdict("I^2 < 0") == "proved"
    assert verdict("I^2 < 0", {"I": "[0, 1]"}) == "refuted"
    assert verdict("sum(I, I, 1, 3) = 6") == "proved"


def test_the_verdict_names_the_lemma():
    assert "complex" in certify.prove("abs(2 + I) < 3", {}).assumptions


def test_a_pasted_letter_is_never_taken_for_the_unit():
    with pytest.raises(certify.InputError, match="symbol I has no value"):
        certify.prove(r"\left|I\right| \le 1", {})


@pytest.mark.parametrize(("name", "pole"), [("zeta", 1), ("gamma", 0)])
def test_a_rectangle_with_a_pole_off_its_centre_is_not_all_in_the_domain(name, pole):
    x, y = opaque(arb(pole - 0.125), arb(pole + 0.375)), opaque(arb(-0.125), arb(0.125))
    assert holomorphic._enclose(holomorphic.Part(name, 0, False), x, y).definedness == PARTIAL


def test_a_connective_is_no_call_of_a_complex_function_of_that_name():
    with pytest.raises(certify.InputError):
        Scope((), {"or(t)": "I*t"}).formula("re(1 or 2)")


ROOTS = {"f(w)": "w^(1/2)", "g(w)": "im(w^(1/2))"}


@pytest.mark.parametrize(
    ("claim", "z"),
    [
        ("im(z^(1/2)) < 0.1", "x + 0*I"),
        ("im((x + z)^(1/2)) < 0.1", "0*I"),
        ("im(f(x + I*z)) < 0.1", "0"),
        ("re(x^z) > 0", "1 + I*(x + 1)"),  # at x = −1, it is (−1)¹
    ],
)
def test_where_defined_does_not_leave_out_a_power_that_has_a_value(claim, z):
    with pytest.raises(InputError, match="where_defined does not go with"):
        verdict(claim, {"x": "[-1, 1]"}, let=ROOTS | {"z": z}, where_defined=True)


@pytest.mark.parametrize(
    "claim", ["all(re(f(-4 + I*k)) > 0.1, k, n, n)", "all(re(k^(1 + I*k)) > 0, k, n, n)"]
)
def test_where_defined_does_not_leave_out_a_case_in_which_a_complex_value_is_real(claim):
    assert verdict(claim, ints={"n": (0, 1)}, let=ROOTS, where_defined=True) != "proved"


def test_where_defined_does_not_leave_out_a_complex_argument_within_a_list():
    let = ROOTS | {"z": "x + 0*x*I"}
    assert verdict("[g(z), 1][1] < 0.1", {"x": "[-1, 1]"}, let=let, where_defined=True) != "proved"


def test_where_defined_goes_with_a_function_of_a_complex_value():
    let = {"g(w)": "re(1/w)", "h(t)": "g(t + I*t)"}
    assert verdict("h(x)^2 + log(x + 2) > 0", {"x": "[1, 2]"}, let=let, where_defined=True) == "proved"


@pytest.mark.parametrize(
    ("claim", "let"),
    [
        ("m(x) + n(x + 0*I) < 1", {}),
        ("c + m(z) < 1", {"c": "m(x)", "z": "x + 0*I"}),
        ("c + k(z) < 1", {"k(w)": "m(w) + 0*z", "c": "k(x)", "z": "x + 0*I"}),
        ("[m(x), m(z)][2] < 1", {"z": "x + 0*x*I"}),
    ],
)
def test_a_call_with_a_real_argument_does_not_stand_for_one_with_a_complex_argument(claim, let):
    """For a negative w, the end t = 0 is left out if w is real, and gives at least 2 if w is complex."""
    let = let | {"m(w)": "maximum(where(t > 0, 0, abs(w^(1/2))), t, 0, 1)", "n(w)": "m(w)"}
    assert certify.prove(claim, {"x": "[-5, -4]"}, let=let, jobs=1, time_limit=1).verdict != "proved"
