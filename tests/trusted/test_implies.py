"""A certificate answers for another statement only if that one follows from its own."""

from itertools import product

import pytest

from certify import kinds
from certify.trusted.certificate import read_statement

SETTING = {"states": "unknown", "signals": "independent", "knows": "reports"}
REGRET = {"kind": "regret", "rule": "a*x1 + (1 - a)*x2", "let": {"a": "0.5"}, **SETTING}
UPPER, LOWER = REGRET | {"bounds": {"<": "0.07"}}, REGRET | {"bounds": {">": "0.06"}}
EACH = LOWER | {"let": {}, "for_all": {"a": ["0.2", "0.8"]}}
PLACE = {"theta1": "0", "theta2": "1", "prior": "0.5", "a1": "0.8", "a2": "0.2", "b1": "0.7", "b2": "0.1"}
ONE = UPPER | {"instance": PLACE}
MINIMAX = {"kind": "minimax", **SETTING, "knows": "prior-mean", "bounds": {">=": "0.02"}}
BOX = {"vars": {"x": ["0", "1"]}}
CLAIM = {"kind": "inequality", "claim": "x*(1 - x) < 0.3", "holds": True, **BOX}
FALSE = CLAIM | {"claim": "x*(1 - x) < 0.2", "holds": False}
CUT, PARTIAL = CLAIM | {"where": ["x <= 0.5"]}, CLAIM | {"claim": "x*log(x) < 1", "where_defined": True}
MAXIMUM = {"kind": "maximum", "formula": "x*(1 - x)", "bounds": {">=": "0.24", "<=": "0.26"}, **BOX}
TABLE = {"x1": ["0", "1"], "x2": ["0", "1"], "values": [["0", "0.5"], ["0.5", "1"]], "lookup": "bilinear"}
TABULATED = UPPER | {"rule": TABLE, "let": {}}


def implies(own, other):
    return kinds.implies(read_statement(own), read_statement(other))


@pytest.mark.parametrize(
    ("own", "change"),
    [
        (UPPER, {"bounds": {"<=": "7/100"}}),
        (UPPER, {"bounds": {"<": "0.08"}}),
        (UPPER, {"let": {"a": "1/2"}}),
        (UPPER, {"rule": "(x1 + x2)/2", "let": {}}),
        (UPPER, {"states": "known"}),
        (UPPER, {"knows": "marginals"}),
        (LOWER, {"signals": "general"}),
        (EACH, {"for_all": {"a": ["0.3", "0.8"]}}),
        (ONE, {"instance": PLACE | {"prior": "1/2"}}),
        (ONE, {"states": "known"}),
        (MINIMAX, {"knows": "reports", "signals": "general", "bounds": {">": "0.019"}}),
        (CLAIM, {"claim": "0.4 >= x*(1 - x)", "vars": {"x": ["0.1", "pi/4"]}}),
        (CUT, {"claim": "x*(1 - x) < 0.4"}),
        (PARTIAL, {"claim": "x*log(x) < 2"}),
        (MAXIMUM, {"bounds": {">": "0.2", "<": "0.3"}}),
        (FALSE, {}),
        (TABULATED, {}),
    ],
)
def test_a_weaker_statement_follows(own, change):
    assert implies(own, own | change)


@pytest.mark.parametrize(
    ("own", "change"),
    [
        (UPPER, {"bounds": {"<": "0.07 - 1e-300"}}),
        (UPPER, {"bounds": {">": "0.01"}}),
        (UPPER, {"bounds": {">": "0.01", "<": "0.08"}}),
        (UPPER, {"let": {"a": "0.5001"}}),
        (UPPER, {"rule": "a*x1 + (1 - a)*x2 + 0*log(x1 - 1/2)"}),
        (UPPER, {"signals": "blackwell"}),
        (UPPER, {"signals": "general"}),
        (UPPER | {"states": "known"}, {"states": "unknown"}),
        (LOWER, {"states": "known"}),
        (LOWER, {"signals": "blackwell"}),
        (LOWER | {"signals": "general"}, {"signals": "independent"}),
        (EACH, {"for_all": {"a": ["0.1", "0.8"]}}),
        (ONE, {"instance": PLACE | {"prior": "0.4"}}),
        (ONE, {"bounds": {"<": "0.06"}}),
        (ONE | {"bounds": {">": "0.01", "<": "0.07"}}, {"bounds": {">": "0.01", "<": "0.06"}}),
        (ONE | {"instance": PLACE | {"theta1": "0.2"}}, {"states": "known"}),
        (MINIMAX, {"knows": "marginals"}),
        (MINIMAX, {"states": "known"}),
        (MINIMAX, {"bounds": {">": "0.02"}}),
        (CLAIM, {"vars": {"x": ["0", "1.1"]}}),
        (CLAIM, {"claim": "x*(1 - x) < 0.29"}),
        (CLAIM, {"claim": "x*(1 - x) > 0.3"}),
        (CLAIM, {"claim": "0 < x*(1 - x) < 0.3"}),
        (CLAIM, {"claim": "x*(1 - x) + 0*log(x) < 0.3"}),
        (CLAIM, {"claim": "x*(1 - x) + log(-1) < 0.3 + log(-1)"}),
        (CLAIM, {"where": ["x > 2"]}),
        (CLAIM, {"holds": False}),
        (CUT, {"where": []}),
        (CUT, {"where": ["x <= 0.6"]}),
        (CUT, {"vars": {"x": ["0.6", "1"]}}),
        (PARTIAL, {"where_defined": False}),
        (PARTIAL | {"claim": "x*log(x) < 1 < 2 + sqrt(x - 1/2)"}, {"claim": "x*log(x) < 1"}),
        (FALSE, {"holds": True}),
        (FALSE, {"vars": {"x": ["0", "0.1"]}}),
        (FALSE, {"claim": "x*(1 - x) < 0.3"}),
        (MAXIMUM, {"kind": "minimum"}),
        (MAXIMUM, {"vars": {"x": ["0", "0.1"]}}),
        (MAXIMUM, {"bounds": {"<": "0.26"}}),
        (TABULATED, {"rule": TABLE | {"lookup": "nearest"}}),
        (TABULATED, {"rule": TABLE | {"values": [["0", "0.5"], ["0.4", "1"]]}}),
    ],
)
def test_another_statement_does_not(own, change):
    assert not implies(own, own | change)


def test_across_kinds_only_an_extremum_gives_an_inequality():
    kinds = [UPPER, ONE, EACH, MINIMAX, CLAIM, FALSE, MAXIMUM]
    for own, other in product(kinds, repeat=2):
        assert implies(own, other) == (own is other or (own is MAXIMUM and other is CLAIM))
    assert not implies(MAXIMUM, CLAIM | {"claim": "x*(1 - x) >= 0.24"})
    assert not implies(MAXIMUM | {"bounds": {">=": "0.24"}}, CLAIM)


def test_bounds_imply_each_other_as_their_sets_of_numbers_do():
    tests = {"<": float.__lt__, "<=": float.__le__, ">": float.__gt__, ">=": float.__ge__}
    bounds, numbers = list(product(tests, (0.25, 0.5))), [k / 8 for k in range(8)]
    for (r, a), (s, b) in product(bounds, repeat=2):
        expected = all(tests[s](x, b) for x in numbers if tests[r](x, a))
        assert implies(REGRET | {"bounds": {r: str(a)}}, REGRET | {"bounds": {s: str(b)}}) == expected


def test_an_extremum_does_not_refute_what_it_proves():
    assert not implies(MAXIMUM, CLAIM | {"holds": False})


@pytest.mark.parametrize("other", [{"vars": {"x": "(0, 1)"}}, {"vars": {}, "ints": {"x": ["0", "1"]}}])
def test_a_claim_on_part_of_a_box_does_not_give_it_on_the_box(other):
    assert not implies(CLAIM | other, CLAIM)


def test_a_claim_on_a_box_does_not_reach_beyond_it():
    assert not implies(CLAIM, CLAIM | {"vars": {"x": "[0, inf)"}})
