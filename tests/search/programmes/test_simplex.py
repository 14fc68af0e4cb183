"""Random programmes, degenerate ones too, against the enumeration of their vertices."""

import random
from fractions import Fraction
from itertools import combinations

import pytest
from flint import fmpq, fmpq_mat

from certify import jobs
from certify.base.outcome import Infeasible
from certify.search.programmes import simplex
from certify.search.programmes.sparse import Elimination
from certify.trusted.theories.programmes.linear import ONE, combination, value_at
from certify.trusted.theories.programmes.reading import Row

NAMES = ["x[1]", "x[2]", "x[3]"]
FAR = 10**200  # beyond every vertex


def programme(rng):
    """Small coefficients make ties. A few differ from those by less than binary64 can hold."""

    def number():
        return fmpq(rng.choice([0, 0, 1, 1, -1, 2, -3]), rng.choice([1, 1, 3])) + fmpq(
            rng.random() < 0.1, 10**25
        )

    def form():
        return combination([(1, {name: number() for name in (*NAMES, ONE)})])

    return form(), [Row(f"r{i}", form(), rng.choice([">="] * 7 + ["="])) for i in range(rng.randint(1, 7))]


def by_vertices(objective, rows):
    walls = [{name: sign, ONE: FAR} for name in NAMES for sign in (1, -1)]
    forms, best = [*(row.form for row in rows), *walls], None
    for chosen in combinations(forms, 3):
        if (matrix := fmpq_mat([[form.get(name, 0) for name in NAMES] for form in chosen])).det():
            point = dict(
                zip(NAMES, matrix.solve(fmpq_mat([[-f.get(ONE, 0)] for f in chosen])).entries(), strict=True)
            )
            is_inside = all(value_at(form, point) >= 0 for form in forms)
            if is_inside and not any(value_at(row.form, point) for row in rows if row.relation == "="):
                best = value_at(objective, point) if best is None else max(best, value_at(objective, point))
    return "infeasible" if best is None else "unbounded" if best > 10**100 else best


def answer(found):
    return "infeasible" if found.point is None else "unbounded" if found.ray else found.cap


def test_the_exact_method_alone_and_after_highs():
    rng, kinds = random.Random(0), set()
    for _ in range(150):
        objective, rows = programme(rng)
        kinds.add(str(expected := by_vertices(objective, rows)).isalpha() and expected)
        assert answer(simplex.maximise(objective, rows, lambda: None)) == expected
        assert answer(simplex._Simplex(objective, rows, lambda: None).finish()) == expected
    assert kinds == {False, "infeasible", "unbounded"}


@pytest.mark.slow
def test_from_the_statement_to_the_verdict():
    def text(form):
        return " + ".join(f"({k})*{name or 1}" for name, k in form.items()) or "0"

    rng = random.Random(1)
    for _ in range(80):
        objective, rows = programme(rng)
        where = [f"{text(row.form)} {row.relation} 0" for row in rows]
        topic = {
            "kind": "maximum",
            "formula": text(objective),
            "vars": {"x[1..3]": "(-inf, inf)"},
            "where": where,
        }
        try:
            result = jobs.enclose(topic, "1e-6", "", {"jobs": 1, "arithmetic": "arb"})
            found = str(Fraction(result.details["exact"])) if result else result.details["programme"]
        except Infeasible:
            found = "infeasible"
        assert found == str(by_vertices(objective, rows)), topic


def test_elimination_of_a_dense_system():
    rng = random.Random(2)
    equations = [{name: fmpq(rng.randint(1, 9)) for name in (*map(str, range(45)), ONE)} for _ in range(40)]
    point = Elimination(equations).solution({})
    assert not any(value_at(form, point) for form in equations)
    assert not Elimination([*equations, equations[0] | {ONE: fmpq(10)}]).is_consistent
