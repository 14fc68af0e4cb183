"""Textbook claims, each with a false twin just beside it."""

import json
from fractions import Fraction

import pytest

import certify

REAL, POSITIVE = "(-inf,inf)", "[0,inf)"
PETERSEN = {
    "U": "[1, 1, 1, 1, 2, 2, 2, 3, 3, 4]",
    "V": "[2, 3, 4, 5, 3, 4, 5, 4, 5, 5]",
    "A": "matrix(where(U[i] != U[j] and U[i] != V[j] and V[i] != U[j] and V[i] != V[j], 1, 0), i, j, 10)",
}
PENTAGON = {
    "variables": {"X[1..5][1..5]": REAL},
    "where": ["psd(X)", "sum(X[i][i], i, 1, 5) = 1", "all(X[i][mod(i, 5) + 1] = 0, i, 1, 5)"],
}
THETA = "sum(sum(X[i][j], j, 1, 5), i, 1, 5)"
TRANSPORT = {
    "variables": {"x[1..2][1..3]": POSITIVE},
    "let": {"d": "[[2.5, 1.7, 1.8], [2.5, 1.8, 1.4]]", "supply": "[350, 600]", "demand": "[325, 300, 275]"},
    "where": [
        "all(sum(x[i][j], j, 1, 3) <= supply[i], i, 1, 2)",
        "all(sum(x[i][j], i, 1, 2) >= demand[j], j, 1, 3)",
    ],
}
FREIGHT = "0.09*sum(sum(d[i][j]*x[i][j], j, 1, 3), i, 1, 2)"
CHEBYSHEV = {
    "variables": {"a[0..2]": REAL, "t": REAL},
    "where": ["all(abs(exp(k/10) - sum(a[j]*(k/10)^j, j, 0, 2)) <= t, k, 0, 10)"],
}
FEJER = {
    "variables": {"a[1..2]": REAL},
    "where": ["all(1 + sum(a[j]*cos(j*k/20), j, 1, 2) >= 0, k, 0, 63)"],
}
KNAPSACK = {
    "ints": {"n[1..4]": POSITIVE},
    "where": ["5*n[1] + 7*n[2] + 4*n[3] + 3*n[4] <= 14"],
}
MEAN = {
    "variables": {"p[1..8]": POSITIVE},
    "where": ["sum(p[i], i, 1, 8) = 1", "sum(log(i)*p[i], i, 1, 8) = 1"],
}


def over(names, span, *where):
    return {"variables": dict.fromkeys(names, span), "where": where}


# The claim with a gap, what fills it truly, what fills it falsely, and the domain.
CLAIMS = {
    "transport": (FREIGHT + " >= {}", "153.675", "153.675 + 1e-30", TRANSPORT),
    "klee-minty": (
        "sum(2^(8 - j)*x[j], j, 1, 8) {} 5^8", "<=", "<",
        over(["x[1..8]"], POSITIVE, "all(sum(2^(i - j + 1)*x[j], j, 1, i - 1) + x[i] <= 5^i, i, 1, 8)"),
    ),
    "beale": (
        "3*a/4 - 150*b + c/50 - 6*d {} 1/20", "<=", "<",
        over("abcd", POSITIVE, "a/4 - 60*b - c/25 + 9*d <= 0", "a/2 - 90*b - c/50 + 3*d <= 0", "c <= 1"),
    ),
    "game": (
        "minover(sum(A[i][j]*p[i], i, 1, 2), j, 1, 2) {} 1/7", "<=", "<",
        over(["p[1..2]"], POSITIVE, "p[1] + p[2] = 1") | {"let": {"A": "[[3, -1], [-2, 1]]"}},
    ),
    "median": ("sum(abs(x[1] - k^2), k, 1, 5) {} 36", ">=", ">", over(["x[1..1]"], REAL)),
    "open": ("a + b + c + d {}", "< 1", "< 1 - 1e-40", over("abcd", "(0,inf)", "a + 2*b + 3*c + d <= 1")),
    "cases": ("a + b + c <= {}", "5", "4.999", over("abc", "[0,2]", "a <= 1 or b <= 1/2")),
    "balance": (
        "sum(x[i]*exp(-i/20), i, 1, 20) < {}", "0.9512295", "0.9512294",
        over(["x[1..20]"], POSITIVE, "sum(x[i], i, 1, 20) <= 1"),
    ),
    "best parabola": ("t > {}", "0.0085", "0.0088", CHEBYSHEV),
    "cosines": ("a[1] < {}", "1.415", "1.414", FEJER),
    "mean": ("sum(i*p[i], i, 1, 8) < {}", "4.36629", "4.36628", MEAN),
    "knapsack": ("8*n[1] + 11*n[2] + 6*n[3] + 4*n[4] {} 22", "<=", "<", KNAPSACK),
    "theta": (THETA + " < {}", "2.236068", "2.236067", PENTAGON),
    "correlations": (
        "X[1][2] + X[2][3] + X[1][3] {} -3/2", ">=", ">",
        over(["X[1..3][1..3]"], REAL, "psd(X)", "all(X[i][i] = 1, i, 1, 3)"),
    ),
    "tsirelson": (
        "X[1][3] + X[1][4] + X[2][3] - X[2][4] < {}", "2.828428", "2.828427",
        over(["X[1..4][1..4]"], REAL, "psd(X)", "all(X[i][i] = 1, i, 1, 4)"),
    ),
    "pencil": ("eigmax([[x, 1, 0], [1, y, 1], [0, 1, -x - y]]) > {}", "1.33", "1.42", over("xy", REAL)),
    "irrational block": ("x + y > {}", "2.82842", "2.82843", over("xy", REAL, "psd([[x, sqrt(2)], [sqrt(2), y]])")),
    "hilbert": ("eigmin(matrix(1/(i + j - 1), i, j, 10)) > {}", "1.0931e-13", "1.0932e-13", {}),
    "hilbert's determinant": ("det(matrix(1/(i + j - 1), i, j, 5)) = 1/{}", "266716800000", "266716800001", {}),
    "petersen": ("eigmin(A) {} -2 and eigabs(A, 2) = 2 and eigmax(A) = 3", "=", ">", {"let": PETERSEN}),
    "kernel": ("psd(matrix(exp(-abs(i - j)) - where(i = j, {}, 0), i, j, 12))", "0.46", "0.47", {}),
    "gram": ("eigmax(matrix(sin(i)*sin(j) + 1/sqrt(i + j), i, j, 6)) < {}", "4", "3", {}),
    "leslie": ("eigabs([[0, 1, 1], [1, 0, 0], [0, 1, 0]], 1) < {}", "1.324718", "1.324717", {}),
    "computed": ("eigabs([[cos(1), -sin(1)], [sin(1), 2]], 2) > {}", "1.3", "1.4", {}),
    "salem": (
        "all(abs(R[i]) = 1, i, {}, 3)", "2", "1", {"let": {"R": "polyroots([1, -1, -1, -1, 1])"}},
    ),
    "hurwitz": ("all(re(polyroots([1, 2, 3, {}])[i]) < 0, i, 1, 3)", "5.99", "2*pi", {}),
    "vandermonde": (
        "det(matrix([a, b, c][i]^(j - 1), i, j, 3)) = (b - a)*(c - a)*{}", "(c - b)", "(b - c)", over("abc", REAL),
    ),
    "family": ("psd([[1, x, x], [x, 1, x], [x, x, {}]])", "1", "0.99", over("x", "[-1/2,1]")),
    "cauchy": (
        "(a^2 + b^2 + c^2)*(x^2 + y^2 + z^2) >= {}*(a*x + b*y + c*z)^2", "1", "1.001", over("abcxyz", REAL),
    ),
    "means": ("a^4 + b^4 + c^4 + d^4 >= {}*a*b*c*d", "4", "4.001", over("abcd", REAL)),
    "cirtoaje": ("(a^2 + b^2 + c^2)^2 >= {}*(a^3*b + b^3*c + c^3*a)", "3", "3.001", over("abc", REAL)),
    "motzkin": ("x^4*y^2 + x^2*y^4 + z^6 >= {}*x^2*y^2*z^2", "3", "3.001", over("xyz", REAL)),
    "schur": ("a^3 + b^3 + c^3 + {}*a*b*c >= a*b*(a + b) + b*c*(b + c) + c*a*(c + a)", "3", "2.999", over("abc", POSITIVE)),
    "shapiro": ("a/(b + c) + b/(c + d) + c/(d + a) + d/(a + b) >= {}", "2", "2.001", over("abcd", "(0,inf)")),
    "spheres": ("a*x + b*y + c*z <= {}", "1", "0.999", over("abcxyz", REAL, "a^2 + b^2 + c^2 = 1", "x^2 + y^2 + z^2 = 1")),
    "minkowski": (
        "sqrt(a^2 + b^2) + sqrt(x^2 + y^2) >= {}*sqrt((a + x)^2 + (b + y)^2)", "1", "1.001", over("abxy", REAL),
    ),
    "indexed": ("{}*sum(x[i]^2, i, 1, 8) >= sum(x[i], i, 1, 8)^2", "8", "7.9", over(["x[1..8]"], REAL)),
    "system": (
        "0.7 < x < {}", "0.76817", "0.76816", over("xy", "[-4,4]", "x = cos(y) + x*y/10^20", "x*y + y = sin(x) + x*y"),
    ),
}  # fmt: skip


@pytest.mark.slow
@pytest.mark.parametrize("name", CLAIMS)
def test_a_claim_and_its_twin(name):
    claim, true, false, domain = CLAIMS[name]
    results = [certify.prove(claim.format(gap), **domain, time_limit=60, jobs=1) for gap in (true, false)]
    assert [result.verdict for result in results] == ["proved", "refuted"], results


@pytest.mark.slow
@pytest.mark.parametrize(
    ("job", "formula", "domain", "exact"),
    [
        (certify.minimum, FREIGHT, TRANSPORT, "153.675"),
        (certify.maximum, "8*n[1] + 11*n[2] + 6*n[3] + 4*n[4]", KNAPSACK, "22"),
        (certify.maximum, "a + b + c", CLAIMS["cases"][3], "5"),
        (certify.minimum, "X[1][2] + X[2][3] + X[1][3]", CLAIMS["correlations"][3], "-1.5"),
        (certify.maximum, "minover(sum(A[i][j]*p[i], i, 1, 2), j, 1, 2)", CLAIMS["game"][3], "1/7"),
    ],
)
def test_a_rational_optimum_is_exact(job, formula, domain, exact):
    result = job(formula, **domain, jobs=1)
    assert result.details["exact"] == exact and "programmes" in result.assumptions


@pytest.mark.slow
@pytest.mark.parametrize(
    ("formula", "domain", "tolerance", "value"),
    [
        (THETA, PENTAGON, "1e-7", "2.2360679774997896964"),
        ("sum(i*p[i], i, 1, 8)", MEAN, "1e-20", "4.366288428740914617173157589004"),
        (
            "sum(x[i]*exp(-i/20), i, 1, 20)",
            CLAIMS["balance"][3],
            "1e-25",
            "0.951229424500714009091425319779652",
        ),
        ("a + b + c + d", CLAIMS["open"][3], "1e-12", "1"),
    ],
)
def test_any_other_is_enclosed(formula, domain, tolerance, value, tmp_path):
    result = certify.maximum(formula, tolerance=tolerance, **domain, jobs=1, output=tmp_path / "own.json")
    assert result and "exact" not in result.details, result
    bounds = json.loads(result.certificate.read_text())["statement"]["bounds"]
    lower, upper = Fraction(bounds[">="]), Fraction(bounds["<="])
    assert lower <= Fraction(value) <= upper <= lower + Fraction(tolerance)


@pytest.mark.slow
@pytest.mark.parametrize(
    "domain",
    [
        over("abcd", POSITIVE, "a + b + c + d <= 1", "a + b >= 1 + 1e-30"),
        over("abcd", POSITIVE, "a + b + c + d < 1", "a + b >= 1"),
        over("ab", REAL, "psd([[a, 2], [2, b]])", "a + b <= 3"),
        {"ints": {"n[1..3]": "[0,1000]"}, "where": ["2*n[1] + 2*n[2] = 1 + 0*n[3]"]},
    ],
)
def test_an_infeasible_programme_has_no_optimum_and_proves_nothing(domain):
    name = "n[1]" if "ints" in domain else "a"
    for job, text in ((certify.maximum, name), (certify.prove, f"{name} <= 2000")):
        with pytest.raises(certify.InputError, match=r"region is empty.*infeasible"):
            job(text, **domain, jobs=1)


@pytest.mark.slow
@pytest.mark.parametrize(
    "domain",
    [
        over("abcd", POSITIVE, "b + c + d <= 1", "a <= 1e30*b + 1e-30*c + a"),
        over("abc", POSITIVE, "1e-30*a <= b + c"),
        over("ab", REAL, "psd([[a, 2], [2, b]])"),
    ],
)
def test_an_unbounded_programme_has_a_ray(domain):
    result = certify.maximum("a", **domain, jobs=1)
    assert (result.verdict, result.details["programme"]) == ("undecided", "unbounded")
    assert Fraction(result.details["ray"]["a"]) > 0
    assert certify.prove("a < 1e50", **domain, jobs=1).verdict == "refuted"


@pytest.mark.slow
def test_a_maximum_on_the_wrong_side_is_not_taken_for_a_ray():
    result = certify.maximum("sum(abs(x[i]), i, 1, 70)", {"x[1..70]": "[-1,1]"}, jobs=1)
    assert result.verdict == "undecided" and "convex" in result.message


@pytest.mark.slow
def test_every_solution_of_a_system(cli):
    found = cli("solutions", "x^2 + y^2 = 4", "exp(x) + y = 1", "--var=x=-3:3", "--var=y=-3:3", "--json").json
    roots = ["-1.8162640688251506", "1.0041687384746592"]
    assert found["verdict"] == "proved" and len(found["solutions"]) == 2
    for root, box in zip(roots, found["solutions"], strict=True):
        assert Fraction(box["x"][0]) < Fraction(root) < Fraction(box["x"][1])
    none = certify.solutions(["x^2 + y^2 = 1", "x*y = 0.51"], {"x": (-2, 2), "y": (-2, 2)}, jobs=1)
    assert none and none.details["solutions"] == []
