"""Eigenvalues, determinants and roots: the traps, and random matrices against mpmath."""

import random
from itertools import combinations

import mpmath
import pytest
from flint import arb, ctx, fmpq, fmpq_mat

import certify
from certify.trusted.theories.finite.values import Table
from certify.trusted.theories.programmes import matrices
from certify.trusted.theories.programmes.linear import is_semidefinite

ROOTS = {"R": "polyroots([1, 0, 1])", "S": "polyroots([1, 0, -2])", "part(z)": "im(z)"}


def verdict(claim, **domain):
    return certify.prove(claim, **domain, jobs=1, time_limit=30).verdict


@pytest.mark.slow
@pytest.mark.parametrize(
    ("claim", "expected"),
    [
        ("psd([[1, 1], [1, 1]])", "proved"),
        ("psd([[1 - 1e-40, 1], [1, 1 - 1e-40]])", "refuted"),
        ("psd([[0, 1], [1, 0]])", "refuted"),
        ("psd([[2, 1], [0, 2]])", "refuted"),
        ("psd([[2, sqrt(2)], [sqrt(2), 2]])", "proved"),
        ("psd([[2, sqrt(2)], [sqrt(2) + 1e-40, 2]])", "refuted"),
        ("psd([[2, sqrt(2)], [sqrt(2) + exp(-10^4), 2]])", "undecided"),
        ("psd([[1, 1/0], [1/0, -1]])", "undecided"),
        ("eigmax([[1, 5], [0, 2]]) < 100", "undecided"),
        ("eigmax([[1, 0], [0, 1]], [[1, 0], [0, -1]]) < 100", "undecided"),
        ("eigmax([[1, 0], [0, 1]], [[1, 0], [0, 0]]) < 100", "undecided"),
        ("eigmax([[0, 0], [0, 0]]) = 0 and eigmin([[2, 1], [1, 2]], [[2, 0], [0, 2]]) = 1/2", "proved"),
        ("eigmax([[1, 0], [0, 1 + 1e-60]]) <= 1", "refuted"),
        ("eigabs([[1, 2], [3, 4]], 3) >= 0", "undecided"),
        ("abs(polyroots([0, 1, 1])[1]) >= 0", "undecided"),
        ("abs(R[1]) = 1 and abs(im(R[1])) > 0.9 and re(R[2]^2) < -0.9", "proved"),
        ("im(R[1]) > 0", "undecided"),
        ("im(R[1]) < 0", "undecided"),
        ("im(R[1]) = 0", "undecided"),
        ("part(R[1]) = 0", "undecided"),
        ("R[1] < 5", "undecided"),
        ("abs(S[1]) > 1.4 and S[1] < 1.5 and S[2]^2 > 1.9", "proved"),
        ("eigabs([[exp(-10^20), 0], [0, 1]], 2) < 1", "undecided"),
        ("S[1] < S[2]", "undecided"),
        ("S[1] > S[2]", "undecided"),
        ("polyroots([1, 0, -1])[1] < 0", "undecided"),
        ("polyroots([1, 1e-50, -1])[1] > 0", "proved"),
    ],
)
def test_traps(claim, expected):
    assert verdict(claim, let=ROOTS) == expected


@pytest.mark.slow
@pytest.mark.parametrize("claim", ["x*im(R[1]) = 0", "x*part(R[1]) = 0", "0*R[1] + x < 3 and R[1]*x < 3"])
def test_a_complex_root_is_no_real_number_beside_a_variable(claim):
    result = certify.prove(claim, {"x": (1, 2)}, let=ROOTS, jobs=1, time_limit=3, arithmetic="arb")
    assert result.verdict == "undecided"


@pytest.mark.slow
@pytest.mark.parametrize("claim", ["R[1]^2 >= 0", "z^2 >= 0", "conj(z)^2 >= 0"])
def test_a_complex_root_is_not_left_out_as_undefined(claim):
    let = {"R": "polyroots([1, 0, x])", "z": "R[1]"}  # at x = 1, each square is −1
    result = certify.prove(claim, {"x": (0, 1)}, let=let, where_defined=True, jobs=1, time_limit=3)
    assert result.verdict in ("refuted", "undecided")


@pytest.mark.slow
def test_equal_balls_are_not_taken_for_equal_entries():
    let = {"f(a,b)": "eigmax([[1, a], [b, 1]])"}
    assert verdict("f(pi, pi + exp(-10^4)) < 5", let=let) == "undecided"


@pytest.mark.parametrize("text", ["det([1, 2]) = 1", "det([[1, 2], [3]]) = 1", "psd(3)", "psd([[1]]) = 1"])
def test_what_is_no_square_matrix_is_refused(text):
    with pytest.raises(certify.InputError):
        verdict(text)


def lower(matrix):
    return [row[: i + 1] for i, row in enumerate(matrix.tolist())]


def test_the_semidefinite_test_agrees_with_the_principal_minors():
    rng, answers = random.Random(1), set()
    for _ in range(300):
        n = rng.randint(1, 4)
        root = fmpq_mat(n, rank := rng.randint(1, n), [rng.randint(-2, 2) for _ in range(n * rank)]) / 3
        matrix = root * root.transpose()
        i, j = rng.randrange(n), rng.randrange(n)
        matrix[i, j] = matrix[j, i] = matrix[i, j] + rng.choice([0, 0, 1, -1]) * fmpq(1, 10**40)
        subsets = (chosen for size in range(n) for chosen in combinations(range(n), size + 1))
        minors = [fmpq_mat([[matrix[a, b] for b in chosen] for a in chosen]).det() for chosen in subsets]
        assert is_semidefinite(lower(matrix)) == (min(minors) >= 0)
        assert is_semidefinite(lower(matrix), definite=True) == (min(minors) > 0)
        answers.add((min(minors) >= 0, min(minors) > 0))
    assert len(answers) == 3


def holds(ball, value):
    return abs(arb(ball) - arb(mpmath.nstr(value, 60))).lower() < 1e-45 and arb(ball).rad() < 1e-15


def test_eigenvalues_and_roots_agree_with_mpmath():
    rng = random.Random(2)
    with ctx.workprec(128), mpmath.workdps(70):
        for _ in range(25):
            n = rng.randint(1, 5)
            a, root = (fmpq_mat(n, n, [rng.randint(-3, 3) for _ in range(n * n)]) for _ in "ab")
            a += a.transpose()
            b = root * root.transpose() + fmpq_mat([[int(i == j) for j in range(n)] for i in range(n)])
            own_a, own_b = (mpmath.matrix([list(map(int, row)) for row in m.tolist()]) for m in (a, b))
            inverse = mpmath.cholesky(own_b) ** -1
            assert holds(
                matrices.largest_eigenvalue(lower(a), lower(b)),
                max(mpmath.eigsy(inverse * own_a * inverse.T)[0]),
            )

            coefficients = [rng.randint(1, 9), *(rng.randint(-99, 99) for _ in range(n))]
            moduli = sorted(map(abs, mpmath.polyroots(coefficients, extraprec=300)))
            for kind in (int, lambda k: arb.pi() * k):
                found = matrices.polyroots(Table(list(map(kind, coefficients)))).items
                own = [z.part("abs") if isinstance(z, matrices.Complex) else abs(z) for z in found]
                assert all(map(holds, own, moduli)), coefficients
