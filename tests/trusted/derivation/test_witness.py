"""A witness is accepted only if a point of its box certainly satisfies the condition."""

import pytest

from certify.trusted.core import graph
from certify.trusted.language.scope import Scope
from certify.trusted.theories.derivation.witness import Witness

NEARLY_0 = "(sqrt(2)^2 - 2 - 1e-2000)"  # no precision within the limit shows its sign


@pytest.mark.parametrize(
    ("condition", "ranges", "accepted"),
    [
        ("sqrt(2)^2 = 2", 0, True),
        (f"{NEARLY_0} = 0", 0, False),
        (f"0*sqrt({NEARLY_0}) = 0", 0, False),
        (f"sqrt({NEARLY_0}) >= 0", 0, False),
        (f"sqrt({NEARLY_0}) = sqrt({NEARLY_0})*(sqrt(2)^2 - 1)", 0, False),
        ("2*x = 1 and sqrt(x + 1) >= 0", 1, True),
        ("2*x = 1 and sqrt(0.4 - x) >= 0", 1, False),
        ("2*x = 1 and 1 = 2*x", 1, True),
        ("2*x = 3 or x < 2", 1, True),
        ("exp(10*x) = 1/2", 1, False),  # the slope at one end alone would promise a solution
        ("exp(-10*x) = 1/10^6", 1, False),
        ("exp(10 - 10*x) = 1/2", 1, False),
        ("x + y = 1 and x - y = 1/2", 2, True),
        ("2*x = 1 and y = 2", 2, False),
        ("2*x = 1 and y^2 - y + 0.26 = y/1000", 2, False),  # intervals do not show that there is no such y
        ("2*x = 1 and y*(2 - y) + y/9 = 1.2", 2, False),
        ("x*(2 - x) + x/9 = 1.12", 1, False),  # each is solvable along the slope at one end
        ("x*(2 - x) + 2*x = 3.1", 1, False),
        ("x^2 + 2*x - x*(1 - x)/2 = 3.05", 1, False),
        ("x = 2 and 2*y = 1", 2, False),
    ],
)
def test_a_witness_on_the_unit_box(condition, ranges, accepted):
    values = {graph.symbol(name): graph.coordinate(i) for i, name in enumerate("xy"[:ranges])}
    truth = Scope(("x", "y")).claim(condition).truth
    assert Witness(values, ranges, lambda _: []).satisfies(truth) == accepted
