"""No structural mutation of a certificate for a false statement is accepted. CERTIFY_FORGERIES sets how many.

Each forgery starts as an honest proof of a true statement, with the statement then edited to be false.
A mutation can make it true again; the checker may accept that only if the referee upholds it.
"""

import os
import random
import struct
from collections import Counter
from functools import cache
from pathlib import Path

import pytest
import referee
from forging import (
    ARB,
    BINARY64,
    accepted,
    both,
    extremum,
    grown,
    inequality,
    instance,
    minimax,
    regret,
    restated,
)
from tampering import draft, tampered, unpacked

FORGERIES = int(os.environ.get("CERTIFY_FORGERIES", "600"))
AVERAGE, BOX = "(x1 + x2)/2", {"encoding": "box/1"}
ONE_KNOWS = instance(
    "0 1 1/2 1 0 1/2 1/2"
)  # on which the average has regret 1/16, its worst for known states
XOR = instance("1/4 1/4 1/4 1/4 0 1 1 0", "general")
KNOWN = {"weight": "1/2", "states": ["0", "1"]}
POOLED = [  # every rule has regret 9/400 on it
    KNOWN | {"prior": ["4/5", "1/5"], "expert1": [["1"], ["1"]], "expert2": [["15/16", "1/16"], ["0", "1"]]},
    KNOWN | {"prior": ["1/5", "4/5"], "expert1": [["1", "0"], ["1/16", "15/16"]], "expert2": [["1"], ["1"]]},
]
PARITY = [
    KNOWN
    | {
        "weight": "1",
        "prior": ["1/2", "1/2"],
        "joint": [[["1/2", "0"], ["0", "1/2"]], [["0", "1/2"], ["1/2", "0"]]],
    }
]
AT_ZERO, MULTIPLIER = b"\xfd" + struct.pack(">BqQ", 0, 0, 1), b"\xff" + struct.pack(">f", 1)

# An honest certificate, and the edit that makes its statement false.
CASES = {
    "inequality": (
        lambda: grown(inequality("x*(1 - x) + sin(3*y) < 1.26", y=("0", "1")), **BOX),
        {"claim": "x*(1 - x) + sin(3*y) < 1.24"},
    ),
    "two-sided": (
        lambda: grown(inequality("-0.01 < a < 1.01", let={"a": "x^2"}), **BOX),
        {"claim": "-0.01 < a < 0.99"},
    ),
    "tie": (lambda: grown(inequality("x <= 1"), **BOX), {"claim": "x < 1"}),
    "undefined": (lambda: grown(inequality("sqrt(x) < 2"), **BOX), {"vars": {"x": ["-1e-9", "1"]}}),
    "switch": (
        lambda: grown(inequality("where(x < 1/2, 2*x, 0) < 1.1"), **BOX),
        {"claim": "where(x < 1/2, 2*x, 0) < 0.9"},
    ),
    "constraint": (
        lambda: draft(
            inequality("x + y < 1.01", y=("0", "1"), where=["x + y <= 1"]),
            [MULTIPLIER],
            witnesses=[{"x": "0", "y": "0"}],
            **BOX,
        ),
        {"claim": "x + y < 0.99"},
    ),
    "edge": (
        lambda: draft(
            inequality("sin(x)/x < 1.01", x=("0", "1/4"), where_defined=True),
            [AT_ZERO],
            witnesses=[{"x": "1/4"}],
            **BOX,
        ),
        {"claim": "sin(x)/x < 0.999"},
    ),
    "counterexample": (
        lambda: draft(inequality("x^2 < 1/4", False, where=["x <= 1/2"]), witnesses=[{"x": "1/2"}]),
        {"claim": "x^2 <= 1/4"},
    ),
    "maximum": (
        lambda: grown(
            extremum("maximum", "x*(1 - x)", {">=": "1/4", "<": "0.26"}), witnesses=[{"x": "1/2"}], **BOX
        ),
        {"bounds": {">": "1/4", "<": "0.26"}},
    ),
    "minimum": (
        lambda: grown(
            extremum("minimum", "exp(x) - 2*x", {">": "0.6", "<": "0.62"}), witnesses=[{"x": "0.7"}], **BOX
        ),
        {"bounds": {">": "0.615", "<": "0.62"}},
    ),
    "regret upper": (
        lambda: grown(
            regret("1/2 + (x1 + x2 - 1)/100", {"<": "0.45"}),
            encoding="extreme-states/1",
            symmetries=["swap", "mirror"],
        ),
        {"bounds": {"<": "0.24"}},
    ),
    "regret blackwell": (
        lambda: grown(
            regret(AVERAGE, {"<": "0.2"}, "blackwell"), encoding="blackwell/1", symmetries=["swap"]
        ),
        {"rule": "x1*x2/8"},
    ),
    "regret constant": (
        lambda: grown(regret("1/2", {"<=": "1/4"}, "general"), encoding="constant/1"),
        {"bounds": {"<": "1/4"}},
    ),
    "regret lower": (
        lambda: draft(regret(AVERAGE, {">=": "1/16"}), witnesses=[ONE_KNOWS]),
        {"bounds": {">": "1/16"}},
    ),
    "instance": (
        lambda: draft(regret(AVERAGE, {">=": "1/4", "<=": "1/4"}, "general", instance=XOR)),
        {"bounds": {">": "0.2", "<": "1/4"}},
    ),
    "for all": (
        lambda: grown(
            regret("a*x1 + (1 - a)*x2", {">": "0.01"}, for_all={"a": ["0", "3/4"]}),
            encoding="cover/1",
            witnesses=[ONE_KNOWS],
        ),
        {"bounds": {">": "0.07"}},
    ),
    "minimax": (lambda: draft(minimax({">=": "9/400"}), mixture=POOLED), {"bounds": {">=": "0.0227"}}),
    "minimax class": (
        lambda: draft(minimax({">=": "1/4"}, "general"), mixture=PARITY),
        {"signals": "independent"},
    ),
}


@cache
def honest(name):
    return CASES[name][0]()


def forged(name):
    return restated(honest(name), **CASES[name][1])


@pytest.mark.slow
@both
@pytest.mark.parametrize("name", CASES)
def test_the_proof_stands_until_its_statement_is_false(name, arithmetic):
    assert not accepted(forged(name), arithmetic)
    assert accepted(honest(name), arithmetic)


@pytest.mark.parametrize("name", CASES)
def test_the_referee_tells_them_apart(name):
    assert referee.upholds(honest(name).content)
    assert not referee.upholds(forged(name).content)


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_no_mutation_is_accepted(name, record_property):
    rng, original, seen, tried = random.Random(name), forged(name), Counter(), {forged(name).pack()}
    while len(tried) <= -(-FORGERIES // len(CASES)):
        mutant = tampered(rng, original, forged(rng.choice(list(CASES))))
        if mutant.pack() in tried:
            continue
        tried.add(mutant.pack())
        if accepted(mutant, ARB) | accepted(mutant, BINARY64):
            assert mutant.content["statement"] != original.content["statement"], mutant
            assert referee.upholds(mutant.content), mutant
            seen["made true"] += 1
        else:
            seen["rejected"] += 1
    record_property("mutants", dict(seen))


# Certificates of the corpus, each with a change that makes its statement barely false. The referee does not read
# their language, so the statement stays as it is and only the proof is changed.
FALSE_CLAIMS = {
    "chain": "x/(1 + x) <= log(1 + x) < x",
    "defined": "sqrt(x^2 - x + 1/4 - 1e-30) < 1",
    "dependent-ends": "x*y < 0.25",
    "derivative": "diff(x*exp(x), x) > 1",
    "equation": "x + y < sqrt(2)",
    "guard": "where(x = 0, 0.8, sin(x)/x) > 0.8",
    "integral": "integral(exp(-a*t^2), t, 0, inf) < 0.8862",
    "kink": "abs(sin(x)) <= abs(x)*(1 - 1e-30)",
    "logic": "x < 1/2 or not (x^2 <= 1/4)",
    "min-max": "maximum(t*(a - t), t, 0, 1) < 0.25",
    "monotone": "exp(x) + y < exp(1) + 1",
    "solution-box": "x < 0.73908514",  # a refutation, so here the claim is true
    "sum-and-root": "sum(1/2^k, k, 1, inf) + root(t^2 - 2, t, 1, 2) < 2.414213",
    "tail": "x^2*exp(-x) < 0.54134",
    "tie": "1 + x + 1e-30*x <= exp(x)",
    "tie-along-a-line": "2*sqrt(x*y) < x + y",
    "tie-in-the-plane": "exp(x + y) + cosh(x - y) >= 2 + x + y + 1e-30*x",
    "whole-numbers": "n^2 > n",
}
FALSE = {f"v2/formula-{name}": {"claim": claim} for name, claim in FALSE_CLAIMS.items()} | {
    "v3/complex": {"claim": "abs(zeta(1/2 + I*t)) <= 0.4*t^(1/6)*log(t)"},
    "v3/finite-cases": {"claim": "sum(mangoldt(k), k, 1, n) < 1.0388*n"},  # fails at 113 alone
    "v3/finite-matrices": {"let": {"A": "[[2, 1], [1, 2 + 1e-30]]"}},
    "v3/finite-ties": {"let": {"a": "[1 + 1e-30, 2]"}},
    "v3/finite-tree": {"claim": "sum(c[k]*x[k]*(1 - x[k]), k, 1, 2) < 0.75 + T(3, x[1] - 1/2)^2"},
    "v3/finite-witness": {"claim": "not (sum(x[k]^3, k, 1, 3) = 31)"},  # no three cubes are 4 modulo 9
    "v3/formula-divisor": {"claim": "1/(1 + 5*cos(t)) > 1/6"},
    "v3/formula-floor": {"claim": "floor(x)/x > 0.6667"},
    "v3/formula-induction": {"claim": "sum(1/k, k, 1, n) < 1 + log(n)"},
    "v3/formula-limit": {"claim": "limit((1 + x/n)^n, n, inf) = exp(x) + 1e-30*x"},
    "v3/formula-rising-integral": {"claim": "integral(exp(-t^2), t, 0, x) < x*(1 - 1e-30)"},
    "v3/formula-squares": {"claim": "a*x + b*y + c*z < 1"},
    "v3/formula-unrolled": {"claim": "sum(x^k/factorial(k), k, 0, n) < exp(x)"},
    "v3/programme-irrational": {"bounds": {">=": "0.3934665", "<=": "0.39346651"}},
    "v3/programme-linear": {"bounds": {"<": "28/3"}},
    "v3/programme-semidefinite": {"claim": "x + y > 2*sqrt(2)"},
    "v3/programme-whole": {"bounds": {"<": "20"}},
    "v3/regret-lines": {"bounds": {"<": "1/16"}},
}


@pytest.mark.slow
@pytest.mark.parametrize("name", FALSE)
def test_no_change_of_a_stored_proof_proves_a_false_claim(name, record_property):
    def stored(name):
        return unpacked((Path(__file__).parents[1] / f"corpus/{name}.cert.json").read_bytes())

    rng, original = random.Random(name), restated(stored(name), **FALSE[name])
    assert accepted(stored(name)) and not accepted(original)
    for _ in range(count := -(-FORGERIES // (2 * len(FALSE)))):
        mutant = tampered(rng, original, stored(rng.choice(list(FALSE))), only_proof=True)
        assert not accepted(mutant), mutant
    record_property("mutants", {"rejected": count})
