"""A theorem says what its statement was typed to say, and no more than its proof shows."""

import pytest
from flint import arb, ctx

import certify
from certify.base import files
from certify.trusted.certificate import read_certificate, read_statement
from certify.trusted.check import check
from certify.trusted.core import series
from certify.trusted.core.records import function
from certify.trusted.core.series import coefficients
from certify.trusted.limits import NotShown, Rejected

UNDEFINED = [
    "integral(1/t, t, 0, 1)",
    "sum(1/k, k, 1, inf)",
    "root(t^2 + 1, t, 0, 1)",
    "log(0)",
    "1/(pi - pi)",
]


def checked(statement, proof, trees=()):
    return check(read_certificate(files.certificate_bytes(statement, proof, trees)))


@pytest.mark.parametrize("argument", UNDEFINED)
@pytest.mark.parametrize("body", ["1", "where(1 < 2, 1, p)", "p - p + 1", "g(p)"])
def test_a_call_is_undefined_where_an_argument_is_that_it_drops(argument, body):
    let = {"h(p)": body, "g(q)": "1"}
    statement = {"kind": "inequality", "claim": f"h({argument}) > 0", "holds": True, "vars": {}, "let": let}
    for proof, trees in (
        ({"encoding": "derivation/1", "steps": [["signs"]]}, []),
        ({"encoding": "box/1"}, [b"\0"]),
    ):
        with pytest.raises(Rejected):
            checked(statement, proof, trees)
        assert checked(statement | {"claim": "h(pi) > 0"}, proof, trees)


def test_the_search_does_not_prove_it_either():
    let = {"h(p)": "1"}
    assert certify.prove("h(integral(1/t,t,0,1)) > 0", let=let).verdict == "undecided"
    assert certify.prove("h(integral(1/t,t,1,2)) > 0", let=let).verdict == "proved"


@pytest.mark.parametrize(
    ("formula", "bounds", "span", "says_so"),
    [
        ("sqrt(x)", {"<=": "0"}, ["-1", "1"], True),
        ("sqrt(x)", {"<=": "0"}, "(-1, 1)", True),
        ("sqrt(x)", {"<=": "0"}, ["0", "1"], False),
        ("x^2", {"<=": "0"}, "(-inf, inf)", False),
        ("sqrt(x)", {"<=": "0", ">=": "0"}, ["-1", "1"], False),  # this says that it is defined
    ],
)
def test_a_bound_from_a_witness_alone_says_that_points_may_be_left_out(formula, bounds, span, says_so):
    statement = read_statement({"kind": "minimum", "formula": formula, "bounds": bounds, "vars": {"x": span}})
    assert ("leaving out any point where it is undefined" in str(statement)) == says_so


@pytest.mark.parametrize(
    ("name", "order"), [("polygamma", 0), ("polygamma", 3), ("zeta", 2), ("rgamma", 1), ("erfinv", None)]
)
@pytest.mark.parametrize("cap", [1, 2, 3])
def test_a_series_that_another_thread_cuts_short_is_an_error(name, order, cap, monkeypatch):
    """The length of Arb's series is one value for all threads. Missing terms would read as 0."""
    monkeypatch.setattr(series, "ctx", type("Elsewhere", (), {"cap": 0}))
    monkeypatch.setattr(ctx, "cap", cap)
    with pytest.raises(NotShown):
        coefficients(function(name, order), arb(0.5), arb(0.5), 4)
