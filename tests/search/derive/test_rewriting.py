"""Claims that a student settles by squaring, by induction or by a derivative; each with a false twin."""

import pytest

import certify

WHOLE, POSITIVE = {"ints": {"n": "[1, inf)"}}, {"variables": {"x": "(0, inf)"}}
TRIANGLE = {"variables": {"p": "[0, 1]", "q": "[0, 1]"}, "where": ["p + q <= 1"]}
QUADRANT = {"variables": {"p": "[0, inf)", "q": "[0, inf)"}}
FEW = {"variables": {"x": "[0, 1]"}, "ints": {"n": "[1, 4]"}}
PAIRS = [
    ("p*q <= sqrt(p*(1 - p)*q*(1 - q))", "p*q <= 0.999*sqrt(p*(1 - p)*q*(1 - q))", TRIANGLE),
    ("p + q <= sqrt(2*(p^2 + q^2))", "p + q < sqrt(2*(p^2 + q^2))", QUADRANT),
    ("-2 <= sqrt(p)", "sqrt(p) <= -2", QUADRANT),
    ("log(log(x + 3)) <= log(x + 3)", "log(log(x + 3)) <= 0.3*log(x + 3)", POSITIVE),
    ("(1 - 3/(n + 2))^(n + 2) <= exp(-3)", "(1 - 3/(n + 2))^(n + 2) <= 0.049", WHOLE),
    ("sum(1/k, k, 1, n) <= 1 + log(n)", "sum(1/k, k, 1, n) < 1 + log(n)", WHOLE),
    ("sum(1/k, k, 1, n) > log(n + 1)", "sum(1/k, k, 1, n) > log(n) + 0.6", WHOLE),
    ("sum(1/k^2, k, 1, n) <= 2 - 1/n", "sum(1/k^2, k, 1, n) <= 1.64", WHOLE),
    ("sum(k^3, k, 1, n) = (n*(n + 1)/2)^2", "sum(k^3, k, 0, n - 1) = (n*(n + 1)/2)^2", WHOLE),
    ("sum(1/sqrt(k), k, 1, n) < 2*sqrt(n)", "sum(1/sqrt(k), k, 1, n) < 1.9*sqrt(n)", WHOLE),
    ("sum(1/k, k, n + 1, 2*n) >= 1/2", "sum(1/k, k, n + 1, 2*n) > 1/2", WHOLE),
    ("sum(1/(k*(k + 1)), k, 1, n) = n/(n + 1)", "sum(1/(k*(k + 1)), k, 1, n) <= 0.99", WHOLE),
    ("sum(2^k, k, 0, n) = 2^(n + 1) - 1", "sum(2^k, k, 1, n) = 2^(n + 1) - 1", WHOLE),
    ("sum(x^k/factorial(k), k, 0, 3) < exp(x)", "sum(x^k/factorial(k), k, 0, 3) + x^4/23 < exp(x)", POSITIVE),
    ("sum((-x)^k/k, k, 1, 5) < -log(1 + x)", "sum((-x)^k/k, k, 1, 4) < -log(1 + x)", POSITIVE),
    ("sum(binomial(n, k)*x^k, k, 0, n) = (1 + x)^n", "sum(binomial(n, k)*x^k, k, 0, n) = 1 + n*x", FEW),
    ("product(1 + x/k, k, 1, n) >= 1 + x", "product(1 + x/k, k, 1, n) > 1 + x", FEW),
    ("integral(exp(-t^2), t, 0, x) < x", "integral(exp(-t^2), t, 0, x) < 0.99*x", POSITIVE),
    ("integral(1/(1 + t^4), t, 0, x) < x", "integral(1/(1 + t^4), t, 0, x) > x", POSITIVE),
    ("integral(sqrt(1 + t^2), t, 0, x) > x^2/2", "integral(sqrt(1 + t^2), t, 0, x) > 0.51*x^2", POSITIVE),
    ("integral(exp(t^2), t, x, 2*x) > x", "integral(exp(t^2), t, x, 2*x) > 1.01*x", POSITIVE),
    ("sin(x)/x < 1.001", "sin(x)/x < 0.999", {"variables": {"x": "(-1, 1)"}, "where_defined": True}),
    (
        "1/(1 + 5*cos(t)) > 0.16",
        "1/(1 + 5*cos(t)) > 0.17",
        {"variables": {"t": "[0, acos(-1/5)]"}, "where_defined": True},
    ),
]


@pytest.mark.slow
@pytest.mark.parametrize(("true", "false", "domain"), PAIRS, ids=[pair[0] for pair in PAIRS])
def test_a_claim_is_proved_and_its_twin_is_refuted(true, false, domain):
    assert [certify.prove(claim, jobs=1, **domain).verdict for claim in (true, false)] == [
        "proved",
        "refuted",
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("claim", "domain"),
    [
        ("sum(1/(k - 70)^2, k, 1, n) > 0", WHOLE),  # a term has no value
        ("integral(1/(t - 70)^2, t, 0, x) > 0", POSITIVE),  # the end runs into a pole
        ("integral(1/t^2, t, 0, x) > -1", POSITIVE),  # it exists nowhere
        ("sum(x/(k - 3), k, 1, n) - sum(x/(k - 3), k, 1, n) <= 0", FEW),  # a term has no value
        ("sum(1, k, 2*n, 100) + 2*n <= 101", WHOLE),  # its ends cross
    ],
)
def test_a_claim_that_fails_further_on_is_not_proved(claim, domain):
    assert certify.prove(claim, jobs=1, time_limit=3, **domain).verdict != "proved"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("formula", "exact"),
    [("(1 + x^2/2)/(1 + x)", "sqrt(3) - 1"), ("x^3 - x^2/2 - x", "-(19 + 13*sqrt(13))/108")],
)
def test_an_extremum_at_an_algebraic_point_is_exact(formula, exact):
    found = certify.minimum(formula, {"x": (0, 1)}, jobs=1).details["exact"]
    assert certify.prove(f"{found} = {exact}", jobs=1)


@pytest.mark.slow
def test_a_point_outside_the_range_is_not_blamed():
    result = certify.prove("sum(x^k, k, 1, 70) > exp(-1/x)", {"x": "(0, 1)"}, jobs=1)
    assert (result.verdict, result.reason) == ("undecided", "tie")


@pytest.mark.slow
def test_a_negative_factor_is_not_called_undefined():
    result = certify.prove("product(x/k, k, 1, n) <= 2", {"x": (-1, 1)}, ints={"n": (1, 3)}, jobs=1)
    assert result.verdict == "undecided" and "the logarithms of product(x/k, k, 1, n)" in result.message
