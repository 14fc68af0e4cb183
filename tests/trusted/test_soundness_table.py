"""Kinds of fault from other verifiers' public bug reports, each in both arithmetics."""

import struct
from fractions import Fraction

import pytest
from forging import accepted, both, extremum, grown, inequality, restated
from tampering import draft

import certify

BOX = {"encoding": "box/1"}


@pytest.fixture(params=["arb", "binary64"])
def options(request):
    return {"arithmetic": request.param, "jobs": 1}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("claim", "ends", "verdict"),
    [
        ("exp(x) <= 1 + 2^-40", ("0", "2^-40"), "refuted"),  # an approximation rounded outward, not the value
        ("(x - 1/2)^2 < 0.26", ("0", "1"), "proved"),  # NaN from a whole power
        ("x^0.585 < 0.6667", ("0", "1/2"), "proved"),  # a real power of a base that touches 0
        ("x^0.585 < 0.6666", ("0", "1/2"), "refuted"),
        ("x < 0.1 + 0.2", ("0", "0.3"), "refuted"),  # decimals read as doubles
        ("max(x, -3*x) < 2", ("-1", "1"), "refuted"),  # one branch's slope used at a kink
    ],
)
def test_search_verdict(claim, ends, verdict, options):
    assert certify.prove(claim, {"x": ends}, **options).verdict == verdict


def test_search_prints_bounds_rounded_outward(options):
    result = certify.maximum("x/3", {"x": ("0", "1")}, **options)
    assert Fraction(result.lower) <= Fraction(1, 3) < Fraction(result.upper)
    assert result.upper.endswith("4")


def test_search_does_not_clip_to_the_domain(options):
    result = certify.prove("sqrt(x) < 2", {"x": ("-1", "1")}, **options)
    assert not result and "sqrt(x)" in result.message and "undefined" in result.message


def test_search_refuses_a_reversed_range(options):
    with pytest.raises(certify.InputError, match="range of x is empty"):
        certify.prove("x < 2", {"x": ("1", "0")}, **options)


@both
@pytest.mark.parametrize(
    ("claim", "ends"),
    [
        ("exp(x) <= 1 + 2^-40", ("0", "2^-40")),
        ("x^0.585 < 0.6666", ("0", "1/2")),
        ("x < 0.1 + 0.2", ("0", "0.3")),
        ("max(x, -3*x) < 2", ("-1", "1")),
        ("sqrt(x) < 2", ("-1", "1")),
        ("x < 2", ("1", "0")),
        ("pi < 3.14159265358979323846", ("0", "0")),
        ("pi > 3.14159265358979323847", ("0", "0")),
        ("1.0201^(9999/2) > 1e50*x", ("0", "1")),
        # Beside a multiple of π/2, where a library's cosine can be dozens of ulps out.
        (
            "cos(x) > -172588460633290866024261114605/246076338991496319993671384853287689121233439",
            ("1424428998574701/8",) * 2,
        ),
    ],
)
def test_no_tree_proves_a_false_claim(claim, ends, arithmetic):
    for tree in (b"\0", b"\1\0\0", b"\xfe\1\0"):
        assert not accepted(draft(inequality(claim, x=ends), [tree], **BOX), arithmetic)


@both
@pytest.mark.parametrize(
    ("x", "y", "inside"),
    [
        ("1/2", "1/2", True), ("1", "0", True), ("0", "1/4", True),
        ("-1e-40", "1/4", False), ("1 + 1e-40", "0", False), ("1/2", "-1e-40", False),  # outside the box
        ("3/4", "1/2", False), ("0", "1/2", False), ("0", "0", False),  # each breaks one constraint
    ],
)  # fmt: skip
def test_a_witness_must_be_in_the_box_and_meet_each_constraint(x, y, inside, arithmetic):
    domain = {
        "vars": {"x": ["0", "1"], "y": ["0", "1"]},
        "where": ["x + y <= 1.1", "y - x < 1/2", "x + y > 0"],
    }
    for statement in (inequality("x < -1", False) | domain, extremum("maximum", "x", {">": "-1"}) | domain):
        assert accepted(draft(statement, witnesses=[{"x": x, "y": y}]), arithmetic) == inside


@both
def test_a_tree_must_cover_its_box_exactly(arithmetic):
    statement = inequality("x*y < 2", y=("0", "1"), where=["x <= y"])
    nodes = [b"\1", b"\2", b"\0", b"\xfe\0\x80", b"\2", b"\1", b"\0", b"\xff" + struct.pack(">f", 0.5), b"\0"]
    tree = b"".join(nodes)

    def stands(*trees):
        return accepted(draft(statement, trees, witnesses=[{"x": "0", "y": "0"}], **BOX), arithmetic)

    assert stands(tree)
    assert not stands()
    assert not stands(tree, tree)
    assert not any(stands(tree[:cut]) for cut in range(len(tree)))
    assert not any(stands(b"".join(nodes[:i] + nodes[i + 1 :])) for i in range(len(nodes)))
    assert not any(stands(tree + node) for node in [*nodes, tree])
    assert not stands(b"\3\0\0")


@both
def test_a_two_sided_claim_needs_both_sides(arithmetic):
    whole = grown(inequality("-1 < x < 2"), **BOX)
    assert accepted(whole, arithmetic)
    assert not accepted(whole._replace(trees=whole.trees[:1]), arithmetic)
    assert not any(
        accepted(restated(whole, claim=claim), arithmetic) for claim in ("0 < x < 2", "-1 < x < 1")
    )

    statement = extremum("maximum", "x", {">": "0.9", "<": "1.1"})
    assert accepted(draft(statement, [b"\0"], witnesses=[{"x": "1"}], **BOX), arithmetic)
    assert not accepted(draft(statement, [b"\0"], **BOX), arithmetic)
    assert not accepted(draft(statement, witnesses=[{"x": "1"}], **BOX), arithmetic)
