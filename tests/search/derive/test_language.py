"""Claims as papers state them: domains, logic, equations and functions, with the traps of each."""

import pytest

import certify

LINE, HALF_LINE = {"x": "(-inf,inf)"}, {"x": "[0,inf)"}


def verdict(claim, variables=None, **options):
    return certify.prove(claim, variables, jobs=1, time_limit=300, **options).verdict


TRUE = [
    ("x > 0", {"x": "(0,1]"}, {}),
    ("exp(x) > 0", LINE, {}),
    ("x^2*exp(-x) < 0.5414", HALF_LINE, {}),
    ("x*normcdf(-x) < 0.17", LINE, {}),
    ("2*t/(pi*(1 - cos(t))) > 0.87856", {"t": "(0,pi]"}, {}),
    ("2/pi*(2*pi - 3*t)/(1 + 3*cos(t)) > 0.79607", {"t": "[0,acos(-1/3))"}, {}),
    ("y/x > y", {"x": "[3/2,inf)", "y": "(-inf,-3]"}, {}),
    ("x*y < 0.2501", {"x": (0, 1), "y": "[0,1 - x]"}, {}),
    ("x*y < 0.2501", {"x": (0, 1), "y": (0, "1 - x")}, {}),
    ("n*(n - 1) >= 0", {}, {"ints": {"n": "(-inf,inf)"}}),
    ("2^n >= n^2", {}, {"ints": {"n": "[4,inf)"}}),
    ("x^n <= x", {"x": (0, 1)}, {"ints": {"n": (1, 3)}}),
    ("x <= 0 or log(x) < x", LINE, {}),
    ("log(x) < x or x <= 0", LINE, {}),
    ("not (x > 1 and x^2 < 1)", LINE, {}),
    ("x^2 != -1e-30", LINE, {}),
    ("where(1/x > 2 or x = 0, 5, 0) == 5", {"x": "[0,1/2)"}, {}),
    ("x*y^2 < 1.001", {"x": (0, 10), "y": (0, 10)}, {"where": "x + 2*y = 3"}),
    ("x + y < 1.4143", LINE | {"y": "(-inf,inf)"}, {"where": "x^2 + y^2 = 1"}),
    (
        "x + y < 1.3",
        {"x": (0, 2), "y": (0, 2)},
        {"where": "exp(x*y) + x^3 + y + sin(y) + x = 3.1 - cos(x + y)/9"},
    ),
    ("sin(x)/x < 1.1", {"x": (0, 1)}, {"where": "x > 0"}),
    ("0 <= min(max(x, -2), 2)/x <= 1", {"x": (-5, 5)}, {"where": "x != 0"}),
    (
        "-0.01 <= where(b > a, (x - a)/(b - a), 0) <= 1.01",
        dict.fromkeys("xab", (0, 1)),
        {"where": "0 <= a <= x <= b <= 1"},
    ),
    (
        "2*x*(-x + tanh(y)) + 2*y*(-y - tanh(x)/2) < 0",
        LINE | {"y": "(-inf,inf)"},
        {"where": "0.09 <= x^2 + y^2 <= 4"},
    ),
    ("3.178 < 1/(4*Q(sqrt(2))) < 3.179", None, {"let": {"Q(x)": "normcdf(-x)"}}),
    ("f(x + 1) = x + 1 + 2*x", {"x": (0, 1)}, {"let": {"f(x)": "x + c", "c": "2*x"}}),
    ("f(y, x) = y - x", {"x": (0, 1), "y": (0, 1)}, {"let": {"f(x, y)": "x - y"}}),
    ("D(3) = 6", None, {"let": {"D(x)": "diff(x^2, x)"}}),
    ("diff(sin(x)/x, x) < 0", {"x": "(0,pi]"}, {}),
    ("diff(u, x, 2) = 6*x", {"x": (0, 1)}, {"let": {"u": "x^3"}}),
    ("gamma + e + not < 3.1", dict.fromkeys(("gamma", "e", "not"), (0, 1)), {}),
    ("x - 1 < floor(x) <= x", {"x": (-2, 2)}, {}),
]
FALSE = [
    ("x < 10^400", HALF_LINE, {}),
    ("exp(-x) > 10^-999", HALF_LINE, {}),
    ("sin(x) < 0.999999", {"x": "[10^6,inf)"}, {}),
    ("x^2*exp(-x) < 0.5413", HALF_LINE, {}),
    ("x > 10^-99", {"x": "(0,1]"}, {}),
    ("x*y < 0.25", {"x": (0, 1), "y": "[0,1 - x]"}, {}),
    ("n^2 - 20001*n + 100010000 > 0", {}, {"ints": {"n": "[1,inf)"}}),
    ("n*(n - 1) >= 0", {"n": "(-inf,inf)"}, {}),
    ("2^n >= n^2", {}, {"ints": {"n": "[3,inf)"}}),
    ("x < 0 or x > 1e-20", LINE, {}),
    ("x^2 != 2", LINE, {}),
    ("x != cos(x)", LINE, {}),
    ("sin(x) < 1", {"x": (0, 3)}, {}),
    ("x + y < 1.4142", LINE | {"y": "(-inf,inf)"}, {"where": "x^2 + y^2 = 1"}),
    (
        "x + y < 0.9",
        {"x": (0, 2), "y": (0, 2)},
        {"where": "exp(x*y) + x^3 + y + sin(y) + x = 3.1 - cos(x + y)/9"},
    ),
    ("where(1/x > 2 or x = 0, 5, 0) < 1", {"x": (-1, 0)}, {"where_defined": True}),
    ("exp(x) >= 1 + x + 10^-40*x", {"x": (-1, 1)}, {}),
    ("x^2 + y^4 >= 2.000001*x*y^2", {"x": (-1, 1), "y": (-1, 1)}, {}),
]
UNDEFINED = [
    ("log(x) < x", HALF_LINE, {}),
    ("h(1/x) > 0", LINE, {"let": {"h(p)": "1"}}),
    ("x < 0 or log(x) < x", LINE, {}),
    ("not (1/x = 0)", LINE, {}),
    ("1/(n - 5) < 2", {}, {"ints": {"n": "[0,inf)"}}),
    ("tan(x)^2 >= 0", HALF_LINE, {}),
    ("diff(abs(x), x) < 2", {"x": (-1, 1)}, {}),
    ("diff(floor(x), x) < 1", {"x": (0, 2)}, {}),
    ("diff(sqrt(x)^4, x) < 9", {"x": (0, 2)}, {}),
]


@pytest.mark.slow
@pytest.mark.parametrize(("claim", "variables", "options"), TRUE, ids=[case[0] for case in TRUE])
def test_true_claims(claim, variables, options):
    assert verdict(claim, variables, **options) == "proved"


@pytest.mark.slow
@pytest.mark.parametrize(("claim", "variables", "options"), FALSE, ids=[case[0] for case in FALSE])
def test_false_claims(claim, variables, options):
    assert verdict(claim, variables, **options) == "refuted"


@pytest.mark.slow
@pytest.mark.parametrize(("claim", "variables", "options"), UNDEFINED, ids=[case[0] for case in UNDEFINED])
def test_claims_that_are_undefined_somewhere(claim, variables, options):
    assert verdict(claim, variables, **options) == "undecided"


@pytest.mark.parametrize(
    ("variables", "options", "cause"),
    [
        ({"x": "(1,1]"}, {}, "empty"),
        ({"x": "[inf,1]"}, {}, "empty"),
        ({}, {"ints": {"x": "(0,1)"}}, "empty"),
        (LINE, {"where": "x^2 = -1e-30"}, "empty"),
        ({"y": (0, 1), "x": "[2,y]"}, {}, "empty"),
        ({"x": "[0,y]", "y": (0, 1)}, {}, "given before it"),
        ({"x": "[0,1,5]"}, {}, "two ends"),
        (LINE, {"ints": {"x": (0, 1)}}, "one range"),
        (LINE, {"let": {"f(a)": "g(a)", "g(a)": "f(a)"}}, "in terms of itself"),
        (LINE, {"let": {"f": "x"}, "where": "integral(f, x, 0, 1) > 0"}, "outer x"),
        (LINE, {"let": {"f(a)": "a*x"}, "where": "integral(f(x), x, 0, 1) > 0"}, "outer x"),
        (LINE, {"let": {"f(a, a)": "a"}}, "twice"),
        (LINE, {"let": {"f(a)": "a"}, "where": "f(1, 2) > 0"}, r"write f\(a\)"),
        (LINE, {"where": "diff(x*abs(x), x) > 0", "where_defined": True}, "kink"),
    ],
)
def test_mistakes_are_named(variables, options, cause):
    with pytest.raises(certify.InputError, match=cause):
        certify.prove("x < 1", variables, **options)


def test_the_statement_says_what_was_proved(cli):
    outcome = cli(
        "prove",
        "x < n or h(x) > 0",
        "--var=x=(0,n]",
        "--int=n=1:inf",
        "--let=h(p)=p^2",
        "--where=x < 1 or x > 2",
        "--where=n != 3",
        "--json",
    )
    assert outcome.json["statement"] == (
        "x < n or h(x) > 0 for all x in (0, n], whole n in [1, inf) such that (x < 1 or x > 2) and n != 3, with h(p) = p^2"
    )


def test_a_stored_proof_serves_only_its_own_domain(tmp_path):
    certify.prove("x > 0", {"x": "(0,1]"}, output=(path := tmp_path / "open.json"))
    certify.prove("n*(n - 1) >= 0", ints={"n": (0, 9)}, output=(whole := tmp_path / "whole.json"))
    assert certify.prove("x > 0", {"x": "(0, 1]"}, certificate=path)
    assert certify.prove("x > 0", {"x": (0, 1)}, certificate=path).verdict == "rejected"
    assert certify.prove("x > 0 and x < 0", {"x": "(0,1]"}, certificate=path).verdict == "rejected"
    assert certify.prove("n*(n - 1) >= 0", {"n": (0, 9)}, certificate=whole).verdict == "rejected"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("job", "formula", "variables", "options", "exact"),
    [
        (certify.maximum, "x^2*exp(-x)", HALF_LINE, {}, "4/e^2"),
        (certify.maximum, "x*y^2", {"x": (0, 10), "y": (0, 10)}, {"where": "x + 2*y = 3"}, "1"),
        (certify.minimum, "x + 1/x", {"x": "(0,inf)"}, {}, "2"),
        (certify.maximum, "sin(x) + cos(x)", {"x": (0, 3)}, {}, "sqrt(2)"),
        (certify.maximum, "n^2/2^n", {}, {"ints": {"n": "[0,inf)"}}, "9/8"),
    ],
)
def test_extrema_with_a_closed_form_are_exact(job, formula, variables, options, exact):
    result = job(formula, variables, jobs=1, **options)
    assert result and certify.prove(f"{result.details['exact']} = {exact}")


def test_a_supremum_that_is_not_attained_is_enclosed():
    result = certify.maximum("x/(1 + x)", HALF_LINE, "1e-6")
    assert result and float(result.lower) < 1 <= float(result.upper) and "exact" not in result.details


@pytest.mark.parametrize(
    ("job", "formula", "ends"), [(certify.maximum, "x^2", "0:inf"), (certify.minimum, "-1/x", "(0,1]")]
)
def test_an_unbounded_formula_is_called_so(job, formula, ends):
    result = job(formula, {"x": ends})
    assert result.verdict == "undecided" and "unbounded" in result.message


def test_where_defined_warns_when_it_leaves_out_a_part_with_volume():
    gone = certify.prove("log(x - 0.99)*0 + x > 0.98", {"x": (0, 1)}, where_defined=True)
    assert gone and "undefined on about 9" in gone.message
    assert certify.prove("sin(x)/x < 2", {"x": (0, 1)}, where_defined=True).message == ""
    assert certify.prove("sqrt(x) < 2", {"x": (-1, 1)}, where="x >= 0", where_defined=True).message == ""


def test_a_long_chain_of_divisions_gets_a_verdict():
    assert verdict(f"x*(log(x){'/pi' * 1100}) < 1", {"x": (1, 2)}) == "proved"


def test_a_small_proof_loads_neither_numba_nor_numpy(spawn):
    script = "import sys; from certify.cli.main import run; run(sys.argv[1:]); print({'numpy', 'numba'} & {*sys.modules})"
    lines = (
        spawn("prove", "x*(1 - x) < 0.26", "--var=x=0:1", python=("-c", script)).communicate()[0].splitlines()
    )
    assert lines[0].startswith("PROVED") and lines[-1] == "set()"
