"""Claims with operators: what must never be proved, what the note says, and how they are read."""

import json
from fractions import Fraction
from unittest import mock

import pytest
from flint import ctx

import certify
from certify.trusted import limits
from certify.trusted.core import forms, graph, point
from certify.trusted.language.scope import Scope
from certify.trusted.limits import InputError

UNDEFINED = [
    ("integral(1/x, x, -1, 1)", "not shown to converge near 0"),
    ("integral(1/x, x, 1, inf)", "not shown to converge towards infinity"),
    ("integral(1/x, x, 0, 1)", "not shown to converge near 0"),
    ("integral(1/(x*log(x)), x, 2, inf)", "converge"),
    ("integral(1/x^2 + 1e-300/x, x, 1, inf)", "converge"),
    ("integral(exp(-x) + exp(x - 1e30), x, 0, inf)", "converge"),
    ("integral(x/(1 + x^2), x, -inf, inf)", "towards minus infinity"),
    ("integral(sqrt(x), x, -1, 1)", "not shown to be defined and bounded near -1"),
    ("integral(sqrt((x - 0.3)^2 - 1e-30), x, 0, 1)", "defined and bounded near 0.3"),
    ("integral(0*log(5 - x), x, 0, inf)", "not shown"),
    ("integral(1, x, 0, log(0))", "log(0) is undefined"),
    ("integral(integral(1/(x - y), y, 0, 3), x, 1, 2)", "for the integral inside it"),
    ("sum(1/k, k, 1, inf)", "not shown to converge"),
    ("sum(2^-k + where(k > 1e12, 1/k, 0), k, 1, inf)", "converge"),
    ("sum(1/(k - 123456)^2, k, 1, inf)", "its term at 123456"),
    ("sum(1/(k + 7)^2, k, -inf, 0)", "its term at -7"),
    ("sum((-1/2)^(k/2), k, 1, inf)", "not shown"),
    ("root(x^2 - 1, x, -2, 2)", "exactly one zero"),
    ("root(x^2 - 1, x, -1, 1)", "exactly one zero"),
    ("root(x^3 - x/10^20, x, -1, 1)", "exactly one zero"),
    ("root((x - 1/2)*(x - 3)^2, x, 0, 4)", "simple and the only one near 3"),
    ("root(1/x, x, -1, 1)", "not shown to be defined near 0"),
    ("root(sign(x - 1/3) + 1/2, x, 0, 1)", "near 0.333333"),
    ("root(exp(-x), x, 0, inf)", "no zero"),
    ("root(x - 1 - 1e-40, x, 0, 1)", "zero"),
    ("root(where(x > 0, log(x), 0), x, 0, 2)", "near 0"),
    ("root((x - 1)*(1e30 - x), x, 0, inf)", "exactly one zero"),
    ("maximum(1/x, x, 0, 1)", "not shown to be finite near 0"),
    ("maximum(x*1e-99, x, 0, inf)", "not shown to be finite towards infinity"),
    ("minimum(log(x), x, -1, 1)", "not shown to be defined"),
    ("minimum(x, x, 1, 0)", "rising order"),
]


@pytest.mark.slow
@pytest.mark.parametrize(("text", "words"), UNDEFINED)
def test_what_is_undefined_has_no_value_and_the_note_says_why(text, words):
    assert all(z.definedness == forms.PARTIAL for z in point.enclosures(Scope().constant(text)))
    result = certify.value(text, jobs=1)
    assert result.verdict == "undecided" and words in result.message


@pytest.mark.slow
@pytest.mark.parametrize(
    ("claim", "variables", "options"),
    [
        ("integral(1/x, x, -1, 1) < 1", {}, {}),
        ("sum(1/k, k, 1, inf) < 10^9", {}, {}),
        ("integral(1e12*exp(-1e24*(x - 0.3)^2), x, 0, 1) < 1", {}, {}),
        ("integral(t^p, t, 0, 1) < 1e9", {"p": (-1, 1)}, {}),
        ("root(t^2 - p, t, -1, 2) > -2", {"p": (0, 4)}, {}),
        ("integral(1/t, t, p, 1) < 1", {"p": (0, 1)}, {"where_defined": True}),
        # The range is cut where its moving end starts, and the integral diverges just there.
        ("integral(exp(-t)/(t - 1), t, 0, x) < 5", {"x": "[1,inf)"}, {}),
        ("integral(exp(t)/(t + 1), t, x, 0) < 5", {"x": "(-inf,-1]"}, {}),
        ("integral(exp(t)/(t + 1), t, 0, x) < 5", {"x": "(-inf,-1]"}, {}),
        ("integral(exp(-t^2)/t, t, -inf, x) < 5", {"x": "[0,inf)"}, {}),
        # The integral is p, but the integral of the derivative is 0 at p = 0.
        ("diff(integral(p^3*exp(-p^2*t), t, 0, inf), p) < 1/2", {"p": (0, 0)}, {}),
        ("diff(integral(abs(p)*t, t, 0, 1), p) < 9", {"p": (-1, 1)}, {}),
        ("diff(integral(sign(t), t, -1, p), p) < 9", {"p": (-1, 1)}, {}),
        ("minimum(sign(diff(t*abs(t), t)), t, 0, 1) > 1/2", {}, {}),
    ],
)
def test_traps(claim, variables, options):
    assert certify.prove(claim, variables, jobs=1, time_limit=2, **options).verdict != "proved"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("formula", "lo", "hi", "below", "above"),
    [
        ("integral(sin(t)/t, t, 0, x)", 0, 10, "1.8519", "1.852"),
        ("root(t^3 + t - x, t, -5, 5) - x/4", 0, 4, "0.49999", "0.50001"),
        ("minimum((t - x)^2 + t, t, -2, 2) - x^2", -1, 1, "-0.00001", "0.00001"),
        ("sum(x^k/k^2, k, 1, inf) - x^4*9", 0, "0.9", "0.255", "0.256"),
    ],
)
def test_just_above_and_just_below_the_maximum(formula, lo, hi, below, above):
    results = [certify.prove(f"{formula} < {bound}", {"x": (lo, hi)}, jobs=1) for bound in (below, above)]
    assert [result.verdict for result in results] == ["refuted", "proved"]
    assert all("operators" in result.assumptions for result in results)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("formula", "domain", "below", "above"),
    [
        ("integral(exp(-t^2), t, 0, x)", {"variables": {"x": "[0,inf)"}}, "0.886", "0.887"),
        ("integral(1/(1 + t^2), t, x, 1)", {"variables": {"x": "(-inf,0]"}}, "2.35", "2.36"),
        ("integral(exp(-t)/sqrt(t), t, 0, x)", {"variables": {"x": "[1,inf)"}}, "1.77", "1.78"),
        ("sum(1/k^2, k, 1, n)", {"ints": {"n": "[1,inf)"}}, "1.644", "1.645"),
    ],
)
def test_an_end_that_goes_to_infinity(formula, domain, below, above):
    verdicts = [certify.prove(f"{formula} < {bound}", jobs=1, **domain).verdict for bound in (below, above)]
    assert verdicts == ["refuted", "proved"]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("integral(F(t), t, 0, 1)", Fraction(1, 4)),  # F's own t does not capture this one
        ("integral(c*t, t, 0, 1)", Fraction(7, 2)),  # c is the outer t
        ("integral(t, t, 0, t)", Fraction(49, 2)),
        ("sum(sum(k, k, 1, k), k, 1, 3)", 10),
        ("sum(e + pi, e, 1, 2) - 2*pi", 3),
        ("F(F(4))", 1),
    ],
)
def test_a_bound_variable_hides_others_and_captures_none(text, value):
    scope = Scope((), {"t": "7", "c": "t", "F(x)": "integral(x*t, t, 0, 1)"})
    z = next(point.enclosures(scope.constant(text)))
    assert z.definedness == forms.TOTAL and abs(z.mid - float(value)) + z.rad < 1e-9


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("integral(x, 0, 1)", "write integral(f, t, a, b)"),
        ("integral(t, t, 0)", "write integral(f, t, a, b)"),
        ("maximum(1, 2)", "write maximum(f, t, a, b)"),
        ("sum(k)", "write sum(f, t, a, b)"),
        ("sum(k, k, 1,", "expected"),
        ("sum(k, k, 1, -", "expected"),
        ("integral(t, t, 0, t)", "unknown name"),
        ("integral(t, t, 0, 1, 2)", "write integral(f, t, a, b)"),
        ("sum(k, k, inf, 1)", "must go up"),
        ("integral(t, t, inf, inf)", "must go up"),
        ("integral(" * 6 + "t" + ", t, 0, 1)" * 6, "nesting of operators"),
        ("diff(maximum(t*x, t, 0, 1), x)", "no derivative is known"),
    ],
)
def test_mistakes(text, words):
    with pytest.raises(InputError) as error:
        Scope(("x",)).formula(text)
    assert words in str(error.value)


def test_work_is_limited_and_what_is_left_is_still_true():
    node = Scope().constant("integral(abs(sin(5000*t)), t, 0, pi)")
    for steps, total in ((3, False), (3000, True)):
        with mock.patch.object(limits, "OPERATOR_STEPS", steps), ctx.workprec(65 + total):
            z = point.enclosure(node)
        assert (z.definedness == forms.TOTAL) == total and z.lo < 1.9999 and z.hi > 2.0001


def test_equal_operators_are_one_node_whatever_their_variable_is_called():
    first, second = (Scope(("x",)).formula(f"integral(x*{t}, {t}, 0, x)").node for t in "tu")
    assert first is second and first.args == (graph.symbol("x"),)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("formula", "tolerance", "digits"),
    [
        ("4*integral(1/(1 + t^2), t, 0, 1)", "1e-40", "3.14159265358979323846264338327950288419"),
        ("-1/4", "1e-9", "-0.25"),
        ("1/3", "1e-800", "0." + "3" * 790),
        ("1e30*e", "1e20", "2.718281828"),
    ],
)
def test_value(formula, tolerance, digits, cli, tmp_path):
    path = tmp_path / "value.cert.json"
    done = cli("value", "--tolerance", tolerance, "--output", path, "--json", "--", formula)
    result = json.loads(done.out)
    lower, upper = (Fraction(result[key]) for key in ("lower", "upper"))
    assert done.code == 0 and 0 <= upper - lower <= Fraction(tolerance)
    assert result["lower"].startswith(digits) or result["lower"].startswith(digits.replace(".", ""))
    assert certify.check(path).verdict == "proved"
    assert certify.value(formula, tolerance, certificate=path).verdict == "proved"
    assert certify.value(f"{formula} + 1", tolerance, certificate=path).verdict == "rejected"


@pytest.mark.slow
@pytest.mark.parametrize("name", ["functions", "special-functions", "operators", "value"])
def test_a_stored_certificate_replays(name, root):
    assert certify.check(root / "tests" / "corpus" / "v2" / f"{name}.cert.json", jobs=1).verdict == "proved"
