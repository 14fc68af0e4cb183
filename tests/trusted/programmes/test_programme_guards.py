"""The guards of matrices and of the reading of a programme, each at an input that needs it."""

import pytest
from flint import acb, arb, ctx, fmpq

from certify.trusted.language.scope import Scope
from certify.trusted.theories.finite.definitions import definitions_of
from certify.trusted.theories.finite.evaluator import Effort, Evaluator
from certify.trusted.theories.finite.values import OutOfWork, Unsettled
from certify.trusted.theories.programmes import matrices, reading
from certify.trusted.theories.programmes.reading import Form, Reader, Row

X = Form({"x": 1})


def holds(claim, **variables):
    walk = Evaluator(definitions_of(Scope(tuple(variables))), Effort(64))
    walk.begin(variables)
    with ctx.workprec(64):
        return walk.claim(walk.definitions.parse(claim))(())


def reader():
    return Reader(definitions_of(Scope(("x", "y"))))


def cases(claim, truth=True, walk=None):
    walk = walk or reader()
    return walk.cases(walk.definitions.parse(claim), truth)


@pytest.mark.parametrize(
    "image", ["abs({})", "max({}, 0)", "sqrt({}^2)", "(abs({0}) + 1)*(n + 1) - n - 1 - n*abs({0})"]
)
def test_a_negative_product_is_not_its_own_size_in_a_mirror_image(image):
    """The graph of the product is exp(Σ log f), which is positive wherever it has a value."""
    product = "product(-k*1e-200, k, 1, n)"
    with pytest.raises(Unsettled, match="not shown to be symmetric"):
        holds(f"psd([[2, sqrt(2) + {product}], [sqrt(2) + {image.format(product)}, 2]])", n=1)


def test_entries_that_are_equal_by_algebra_are_mirror_images():
    assert holds("psd([[9, sqrt(2)*(n + 1)], [sqrt(2)*n + sqrt(2), 9]])", n=1)


def test_an_eigenvalue_just_below_a_simple_fraction_is_not_that_fraction():
    largest = 1 - fmpq(1, 10**40)
    with ctx.workprec(64):
        found = arb(matrices.largest_eigenvalue([[largest], [0, 0]]))
    with ctx.workprec(256):
        assert found.contains(largest)


def test_an_eigenvalue_that_the_midpoints_hide_is_not_enclosed():
    with ctx.workprec(64), pytest.raises(Unsettled, match="not enclosed"):
        matrices.largest_eigenvalue([[1], [0, 0], [0, arb(0, 10), 0]])


def test_a_root_is_real_only_if_its_conjugate_can_be_no_other_root():
    near = arb(0, 0.1)
    real, above, below, beside = acb(3, near), acb(0, 1), acb(0, -1), acb(3, near + 0.15)
    assert matrices._is_mirrored(real, real.conjugate(), [real, above, below])
    assert not matrices._is_mirrored(above, above.conjugate(), [real, above, below])
    assert not matrices._is_mirrored(real, real.conjugate(), [real, beside])


@pytest.mark.parametrize(("part", "value"), [("abs", 2), ("re", -2), ("im", 0), ("conj", -2)])
def test_the_parts_of_a_real_root(part, value):
    assert holds(f"{part}(polyroots([1, 2])[1]) = {value}")


def test_the_larger_of_two_values_with_a_constant_difference():
    assert reader().larger(1, 2) == 2
    assert reader().larger(X + 1, X).terms == {"x": 1, "": 1}


def test_the_first_power_of_an_unknown_is_linear():
    ((row,),) = cases("x^1 <= 1")
    assert row.form == {"": 1, "x": -1}


@pytest.mark.parametrize("claim", ["x^2 <= 1", "x^0 <= 1", "x^-1 <= 1"])
def test_a_power_of_an_unknown_is_not_linear(claim):
    with pytest.raises(Unsettled):
        cases(claim)


def test_that_a_matrix_is_not_semidefinite_is_no_constraint():
    with pytest.raises(Unsettled, match="no linear constraint"):
        cases("psd([[x, 0], [0, y]])", truth=False)


def test_each_entry_of_a_semidefinite_matrix_equals_its_mirror_image():
    (case,) = cases("psd([[1, x, 0], [y, 1, x], [y, 1, 1]])")
    equations = [row.form for row in case if type(row) is Row and row.relation == "="]
    assert equations == [{"y": 1, "x": -1}, {"y": 1}, {"": 1, "x": -1}]


def test_the_constraints_of_a_programme_are_limited():
    walk = reader()
    walk.rows = reading.CONSTRAINTS - 1
    assert cases("x <= 1", walk=walk)
    with pytest.raises(OutOfWork):
        cases("y <= 1", walk=walk)
