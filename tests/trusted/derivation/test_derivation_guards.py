"""The guards of witnesses and of the zero test, each at an input that needs it."""

import pytest

from certify.trusted.core import graph
from certify.trusted.language.scope import Scope
from certify.trusted.limits import NotShown
from certify.trusted.theories.derivation import identity
from certify.trusted.theories.derivation.identity import RING
from certify.trusted.theories.derivation.witness import Witness

NEARLY_0 = "(sqrt(2)^2 - 2 - 1e-2000)"  # it is negative, and no precision within the limit shows that


def test_an_argument_is_the_end_of_a_domain_only_if_it_has_a_value():
    witness = Witness({}, 0, lambda _: [])

    def edge(a):
        return Scope().formula(f"acos((1 + atan({a}))^2 - atan({a})*(2 + atan({a})))").node

    assert witness.at_edges(edge("sqrt(3)")) is graph.lift(0)
    assert witness.at_edges(undefined := edge(f"log({NEARLY_0})")) is undefined


def test_a_huge_product_is_refused_before_it_is_computed():
    p, q = (sum(RING.gen(i) ** k for k in range(110)) * 3**40_000 for i in (0, 1))
    with pytest.raises(NotShown):
        identity._times(p, q)


def test_no_common_factor_is_sought_where_the_quotient_could_be_huge():
    x, y, z, w = RING.gens()[:4]
    p = (x * y * z * w) ** 200 - 1
    assert identity._common_factor(p * x, x) == x
    with pytest.raises(NotShown):
        identity._common_factor(p, p)
