"""Inputs on which one error term of the binary64 kernel, or one guard, is all that keeps its contract."""

import math

import pytest
import test_error_terms as contracts
from adversary import INF, ZERO, Lane, array, attack, leaning
from flint import arb
from test_error_terms import Term

from certify.binary64 import layout as at

HUGE = 1.7e308
ZIGZAG = [1.1, *[-2.2, 2.2] * 4]  # each term is twice the running sum


def holds(check, *inputs):
    return attack(lambda kernel, _: check(kernel, *inputs), 1)


def placed(*sides):
    work = array()
    return work, [contracts.put_interval(work, p, *side) for p, side in enumerate(sides)]


@pytest.mark.parametrize(
    ("name", "sides"),
    [
        ("square", [(1.1, 1.1 + 2.0**-24)]),  # m² is rounded, and then so is the sum
        ("div", [(2.0**-500, 2.0**-500), (2.0**400, 2.0**401)]),  # a slope underflows
        ("share", [(1.1, 1.1), (0.0013, 0.0013)]),  # the total is rounded, and then so is the quotient
        ("share", [(1e307, 1.79e308), (1e300, 1e300)]),  # a slope underflows
    ],
)
def test_an_operation(name, sides):
    assert holds(lambda kernel: contracts.check_operation(kernel, name, *placed(*sides)))


@pytest.mark.parametrize(
    "sides", [[(1e308, HUGE)] * 2, [(-3, 1), (0.5, 0.6)], [(0.5, 0.6), (-3, 1)]], ids=["overflow", "x", "y"]
)
def test_a_share_has_no_form_unless_its_midpoints_are_fit_for_one(sides):
    with leaning(1) as kernel:
        kernel._share(work := placed(*sides)[0], array(), 2, 0, 0, 1)
    assert work[2, at.REST_RAD] == INF


def test_a_sum_of_small_terms_after_a_large_one():
    weights = [1.1] + [1] * 8
    assert holds(
        lambda kernel: contracts.check_sum(kernel, placed(*[(1.3e-15,) * 2] * 8)[0], weights, weights)
    )


@pytest.mark.parametrize(
    ("form", "rest"),
    [([0] + [1.1] + [1.3e-15] * 50, 0), ([HUGE, 0], HUGE), ([0, 1e308], 1e308)],
    ids=["many sides", "the middle overflows", "the size overflows"],
)
def test_finishing_a_form(form, rest):
    work, d = array({(1, at.LO): -math.inf, (1, at.HI): math.inf, (1, at.REST): rest}), len(form) - 1
    with leaning(-1) as kernel:
        contracts.put_form(work, 0, d, lambda: 0, iter(form).__next__)
        assert all(margin >= 0 for _, margin in contracts.check_finish(kernel, work, array({(0, 0): 1}), d))


def test_a_sweep_whose_roots_cancel():
    def check(kernel):
        count, work = len(ZIGZAG), array({(n, at.MID): x for n, x in enumerate(ZIGZAG)})
        seeds = array({(0, k): -0.7 for k in range(count)})
        return contracts.check_sweep(
            kernel, [(at.SUM, 0, 0, 0)] * count, [], range(count), work, array(), seeds
        )

    assert holds(check)


@pytest.mark.parametrize(
    ("seed", "slopes", "radius"),
    [(0.7, ZIGZAG, 1), (2.0**-600, [2.0**-600], 2.0**960)],
    ids=["cancel", "underflow"],
)
def test_a_sweep_along_edges_to_one_variable(seed, slopes, radius):
    def check(kernel):
        steps, edges = [(at.VAR, 0, 0, 0), (at.SUM, 0, len(slopes), 0)], [0] * len(slopes)
        work, along = array({(0, at.RAD): radius}), array({(0, i): x for i, x in enumerate(slopes)})
        return contracts.check_sweep(kernel, steps, edges, [1], work, along, array({(0, 0): seed}))

    assert holds(check)


def form(size):
    return [0, size], 0


def error(size):
    return [0, 0], size


SMALL, LARGE = 2.0**-600, 2.0**500
TERMS = {
    "an error underflows under a large weight": [
        Term(1, 2.0**900, rest_rad=2.0**-290, factors=(form(SMALL), error(SMALL)))
    ],
    "the weight underflows before large forms": [
        Term(SMALL, SMALL, rest_rad=2.0**410, factors=(form(LARGE),) * 2)
    ],
    "the weight underflows before large errors": [
        Term(SMALL, SMALL, rest_rad=2.0**410, factors=(error(LARGE),) * 2)
    ],
    "cores cancel": [Term(0.7, 1, core=core, rest_rad=2.0**-40) for core in (1.1, -1.1)],
    "products cancel": [Term(0.7, w, rest_rad=2.0**-40, factors=(form(1.3),) * 2) for w in (1.1, -1.1)],
}


@pytest.mark.parametrize("name", TERMS)
def test_a_bound(name):
    assert holds(contracts.check_upper, TERMS[name])


def test_a_bound_in_which_many_small_rests_follow_a_large_one():
    with leaning(-1) as kernel:
        [(_, margin)] = contracts.check_upper(kernel, [Term(rest=1.1)] + [Term(rest=1.3e-15)] * 120)
    assert margin > 0


def test_a_bound_that_overflows_downward_is_no_bound():
    assert holds(contracts.check_upper, [Term(rest=-1e308)], -1e308)


@pytest.mark.parametrize("way", [-1, 1])
def test_a_crest_at_the_very_end_of_an_interval(way):
    with leaning(way) as kernel:
        crest = (2000 * arb.pi()).mid()
        assert kernel._meets(Lane(crest - 1), Lane(crest), 0.0)
        assert kernel._meets(Lane(crest), Lane(crest + 1), 0.0)


def test_the_derivative_of_x_log_x_where_its_terms_cancel():
    assert holds(contracts.check_derivative, "xlogx", 1 / math.e)


@pytest.mark.parametrize(("name", "side"), [("exp", (-1e300, -600)), ("atan", (-1e307, 1.79e308))])
def test_a_chord_whose_slope_is_lost(name, side):
    assert holds(lambda kernel: contracts.check_function(kernel, name, placed(side)[0]))


@pytest.mark.parametrize("shift", [-(2.0**-19), 2.0**-19])
def test_a_parabola_through_a_midpoint_that_is_not_quite_central(shift):
    def check(kernel):
        work = placed((0.75, 1.25))[0]
        work[0, at.MID] += shift
        work[0, at.RAD] += abs(shift)
        return contracts.check_function(kernel, "2.00000000001", work)

    assert holds(check)


@pytest.mark.parametrize(
    ("name", "side", "field", "none"),
    [
        ("10/3", (-0.01, 2), at.REST_RAD, INF),  # the midpoint is not central in what is left of the interval
        ("sin", (2.0**40, 2.0**40 + 2.0**-4), at.BEND, ZERO),  # nor need it be among so few doubles
        ("3", (2.0**-210, 1.01 * 2.0**-210), at.BEND, ZERO),  # products with r³ may underflow
    ],
)
def test_a_function_claims_nothing_where_its_derivation_does_not_apply(name, side, field, none):
    (op, _, e, parity), work = contracts.FUNCTIONS[name], placed(side)[0]
    program = contracts.code([(op, 0, 1, parity)] * 2, [0], numbers=[(e, e, -math.inf, math.inf)] * 2)
    with leaning(1) as kernel:
        kernel._function(program, work, array(), 1, 0, 0)
    assert work[1, field] == none
