"""A function's record is all that the checker and the search need of it."""

import json
from fractions import Fraction
from functools import reduce
from itertools import product

import pytest
from flint import arb, ctx
from pointwise import SAMPLES

import certify
from certify.trusted.core import forms, graph, point, records
from certify.trusted.core.records import Function, apply, rises
from certify.trusted.functions.elementary import PI


@pytest.fixture
def gudermannian():
    record = Function(
        lambda x: x.sinh().atan(),
        lambda x: graph.lift(1) / apply("cosh", x),
        range=(-2, 2),
        exact={0: 0}.get,
        zeros=(0,),
        parity=-1,
        smooth=True,
        far=lambda x, sign, _: sign * (PI / 2 - 2 * apply("atan", apply("exp", -sign * x))) if sign else None,
        bottom=rises,
    )
    records.define({"gd": record})
    yield
    del records.FUNCTIONS["gd"], graph.OPERATIONS["gd"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("claim", "span", "verdict"),
    [
        ("gd(x) - x/2 < 0.389", "[0, 3]", "proved"),
        ("gd(x) - x/2 < 0.388", "[0, 3]", "refuted"),
        ("gd(x) <= x", "[0, inf)", "proved"),
        ("gd(x) + gd(-x) = 0", "(-inf, inf)", "proved"),
        ("gd(x) < pi/2", "[1, inf)", "proved"),
        ("diff(gd(x), x) > 0.648", "[0, 1]", "proved"),
        ("integral(pi/2 - gd(t), t, 0, inf) < 1.83194 + x", "[0, 1]", "proved"),  # twice Catalan's constant
        ("integral(pi/2 - gd(t), t, 0, inf) < 1.83193 + x", "[0, 1]", "refuted"),
    ],
)
def test_a_new_function_needs_only_its_record(gudermannian, claim, span, verdict):
    assert certify.prove(claim, {"x": span}, jobs=1).verdict == verdict


def test_a_claim_and_an_operator_know_the_same_of_floor_at_infinity(tmp_path):
    result = certify.prove("floor(x)/x > 1/3", {"x": "[2, inf)"}, output=tmp_path, jobs=1)
    assert result and certify.prove("minimum(floor(x)/x, x, 2, inf) > 1/3", jobs=1)
    assert not certify.prove("floor(x)/x > 2/3 + 1e-6", {"x": "[2, inf)"}, jobs=1)
    earlier = json.loads(result.certificate.read_text())
    earlier["proof"]["encoding"] = "derivation/1"  # whose steps keep their meaning
    (tmp_path / "earlier.json").write_text(json.dumps(earlier))
    assert certify.check(tmp_path / "earlier.json", jobs=1).verdict == "rejected"


class Fixed:
    """The unknowns take the values that they are given."""

    def __init__(self, terms, thetas):
        self.terms, self.thetas = terms, list(thetas)

    def theta(self):
        return graph.lift(self.thetas.pop())

    def sign_of(self, node):
        return (node.data > 0) - (node.data < 0)


def ball(node):
    z = next(z for z in point.enclosures(node) if z.definedness != forms.PARTIAL and z.rad < 1e-60)
    return z.lo.union(z.hi) if z.definedness == forms.TOTAL else None


RECORDS = [
    *((name, None) for name in records.FUNCTIONS),
    *((name, data) for name in SAMPLES for data in SAMPLES[name]),
]


@pytest.mark.parametrize(("name", "data"), RECORDS)
def test_the_symbolic_facts_of_a_record_hold_at_points(name, data):
    f = records.function(name, data)
    for q in map(Fraction, ("-7/2", "-3/4", "-1/9", "1/9", "3/4", "3/2", "7/2", "41/2")):
        if not f.domain.lo < q < f.domain.hi:
            continue
        x = graph.lift(q)
        value = ball(graph.make(name, x, data=data))
        assert f.zeros is None or value > 0 or value < 0
        assert not f.parity or (f.parity * ball(graph.make(name, -x, data=data))).overlaps(value)
        rules = [lambda e, x=x, q=q: f.far(x, 1 if q > 0 else -1, e)]
        rules += [lambda e, x=x, near=near: near(x, e) for _, near in f.near]
        for rule, terms in product(rules, (1, 2, 5)):
            ends = [rule(Fixed(terms, thetas)) for thetas in product((0, 1), repeat=2)]
            if ends[0] is not None:
                with ctx.workprec(300):
                    assert reduce(arb.union, map(ball, ends)).overlaps(value), (q, terms)
