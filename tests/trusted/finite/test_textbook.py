"""Claims from textbooks, each with a false twin and the case in which that first fails."""

import pytest

import certify

LET = {
    "F(n)": "where(n <= 2, 1, F(n - 1) + F(n - 2))",
    "C(n)": "where(n = 0, 1, sum(C(k)*C(n - 1 - k), k, 0, n - 1))",
    "steps(n)": "where(n = 1, 0, 1 + steps(where(mod(n, 2) = 0, n/2, 3*n + 1)))",
    "parts(n, m)": "where(n = 0, 1, where(n < 0 or m = 0, 0, parts(n - m, m) + parts(n, m - 1)))",
    "A(m, n)": "where(m = 0, n + 1, where(n = 0, A(m - 1, 1), A(m - 1, A(m, n - 1))))",
    "heron(n)": "where(n = 0, 1, (heron(n - 1) + 2/heron(n - 1))/2)",
    "merge(n)": "where(n = 1, 0, merge(floor(n/2)) + merge(ceil(n/2)) + n - 1)",
    "pair(n)": "where(n = 0, [0, 1], [pair(n - 1)[2], pair(n - 1)[1] + pair(n - 1)[2]])",
    "T(n, x)": "where(n = 0, 1, where(n = 1, x, 2*x*T(n - 1, x) - T(n - 2, x)))",
    "H": "[[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1]]",
    "primes(n)": "sum(where(isprime(k), 1, 0), k, 1, n)",
}
OVER_N = {  # the claim, its twin, the range of n, and the first n that refutes the twin
    "Cassini": ("F(n + 1)*F(n - 1) - F(n)^2 = (-1)^n", "F(n + 1)*F(n - 1) - F(n)^2 = 1", (2, 1700), 3),
    "Binet": (
        "sqrt(5)*2^n*F(n) = (1 + sqrt(5))^n - (1 - sqrt(5))^n",
        "sqrt(5)*2^n*F(n) > (1 + sqrt(5))^n",
        (1, 6),
        2,
    ),
    "Euler's primes": ("isprime(n^2 - n + 41)", "isprime(n^2 + n + 41)", (0, 40), 40),
    "Goldbach": (
        "any(isprime(p) and isprime(2*n - p), p, 2, n)",
        "any(isprime(p) and isprime(2*n + 1 - p), p, 2, n)",
        (2, 300),
        5,
    ),
    "Bertrand": ("any(isprime(p), p, n + 1, 2*n)", "any(isprime(p), p, n + 1, n + 13)", (1, 300), 113),
    "Catalan": ("C(n) = binomial(2*n, n)/(n + 1)", "C(n) <= 3^n", (0, 40), 17),
    "Collatz": ("steps(n) <= 118", "steps(n) < 118", (1, 100), 97),
    "Wilson": (
        "mod(factorial(n - 1) + 1, n) = 0 or not isprime(n)",
        "mod(2^(n - 1), n) != 1 or isprime(n)",
        (2, 400),
        341,
    ),
    "harmonic": (
        "log(n) < sum(1/k, k, 1, n) <= log(n) + 1",
        "sum(1/k, k, 1, n) > log(n) + 0.58",
        (1, 2000),
        180,
    ),
    "Mangoldt": (
        "sum(where(mod(n, d) = 0, mangoldt(d), 0), d, 1, n) = log(n)",
        "mangoldt(n) = log(n)",
        (1, 12),
        4,
    ),
    "Vandermonde": (
        "sum(binomial(n, k)^2, k, 0, n) = binomial(2*n, n)",
        "binomial(2*n, n) >= 4^n/8",
        (0, 50),
        21,
    ),
    "Chebyshev": ("primes(n) < 1.25506*n/log(n)", "primes(n) < 1.25505*n/log(n)", (2, 1000), 113),
    "merge sort": ("merge(n) = n*ceil(log2(n)) - 2^ceil(log2(n)) + 1", "merge(n) < 5*n", (1, 100), 63),
    "Legendre": (
        "integral(legendre(n, x)^2, x, -1, 1) = 2/(2*n + 1)",
        "integral(legendre(n, x), x, -1, 1) > 0",
        (0, 6),
        1,
    ),
}
OTHERS = {
    "birthdays": ("product(1 - k/365, k, 0, 22) < 1/2", "product(1 - k/365, k, 0, 21) < 1/2", {}),
    "partitions": ("parts(50, 50) = 204226", "parts(50, 50) = 204227", {}),
    "Ackermann": ("A(3, 4) = 125", "A(3, 4) < 125", {}),
    "Heron": ("abs(heron(8) - sqrt(2)) < 1e-100", "abs(heron(7) - sqrt(2)) < 1e-100", {}),
    "pairs": ("pair(100)[1] = 354224848179261915075", "pair(100)[1] > F(100)", {}),
    "Hadamard": (
        "all(matrix(sum(H[i][k]*H[j][k], k, 1, 4), i, j, 4)[m][m] = 4, m, 1, 4)",
        "all(H[i][i] > 0, i, 1, 4)",
        {},
    ),
    "Wallis": (
        "abs(product(1 - 1/(4*k^2), k, 1, inf) - 2/pi) < 1e-9",
        "product(1 - 1/(4*k^2), k, 1, inf) < 0.6366197",
        {},
    ),
    "prime zeta": (
        "0.45 < sum(where(isprime(p), 1/p^2, 0), p, 2, inf) < 0.453",
        "sum(where(isprime(p), 1/p^2, 0), p, 2, inf) < 0.452",
        {},
    ),
    "a long number": ("F(30000) > 10^6269", "F(30000) > 10^6270", {}),
    "Fermat": (
        "a^3 + b^3 != c^3",
        "a^3 + b^3 != c^3 + 1 or a = 1",
        {"ints": {"c": (1, 12), "b": "[1, c]", "a": "[1, b]"}},
    ),
    "powers": ("all(x^k <= x, k, 1, 4)", "all(x^k <= x^2, k, 1, 4)", {"variables": {"x": (0, 1)}}),
    "a recursion in x": ("T(4, x) = 8*x^4 - 8*x^2 + 1", "T(4, x) > -1", {"variables": {"x": "(-2, 2)"}}),
    "a mean": (
        "maxover(x[i], i, 0, 1) >= sum(x[i], i, 0, 1)/2",
        "minover(x[i], i, 0, 1) >= x[1]",
        {"variables": {"x[0..1]": (0, 1)}},
    ),
    "steps": ("integral(H[2][floor(t)], t, 1, 4) < 1.01", "integral(H[2][floor(t)], t, 1, 4) < 0.99", {}),
}


@pytest.mark.parametrize("name", OVER_N)
def test_over_a_range(name):
    claim, twin, ends, first = OVER_N[name]
    assert certify.prove(claim, ints={"n": ends}, let=LET, jobs=1)
    result = certify.prove(twin, ints={"n": ends}, let=LET, jobs=1)
    assert (result.verdict, result.witness) == ("refuted", {"n": str(first)})


@pytest.mark.parametrize("name", OTHERS)
def test_others(name):
    *claims, over = OTHERS[name]
    assert [certify.prove(claim, **over, let=LET, jobs=1).verdict for claim in claims] == [
        "proved",
        "refuted",
    ]


def test_extrema_and_values():
    result = certify.maximum("sum(mangoldt(k), k, 1, n)/n", ints={"n": (1, 200)}, jobs=1)
    assert (result.witness, result.lower, result.upper) == ({"n": "113"}, "1.0388205", "1.0388206")
    result = certify.minimum("sum(H[2][k]*s[k], k, 1, 4)/3", ints={"s[1..4]": (0, 1)}, let=LET, jobs=1)
    assert (result.details["exact"], result.witness["s[2]"]) == ("-2/3", "1")
    assert certify.value("integral(integral(x*y, y, 0, x), x, 0, 1)").details["exact"] == "0.125"
