"""Hand-made certificates for false statements, and costly or malformed ones. None may be accepted."""

import base64
import json
import subprocess
import sys
import zlib

import pytest

from certify.formats.notation import Notation
from certify.formats.ranges import read_ranges
from certify.trusted.certificate import read_certificate
from certify.trusted.check import check
from certify.trusted.limits import InputError, Rejected

LEAF = base64.b64encode(zlib.compress(b"\0")).decode()
SIGNS = [["signs"]]


def claim(text, variables, holds=True, **more):
    return {"kind": "inequality", "claim": text, "holds": holds, "vars": variables, **more}


def certificate(statement, **proof):
    content = {"statement": statement, "proof": {"encoding": "derivation/1", **proof}}
    return json.dumps({"format": "certify-certificate", "version": 2, **content}).encode()


def accepted(statement, **proof):
    try:
        check(read_certificate(certificate(statement, **proof)))
    except (InputError, Rejected):
        return False
    return True


@pytest.mark.parametrize(("use", "let"), [("f", {"f": "x^3"}), ("h(1)", {"h(p)": "p*x^3"})])
def test_a_nested_derivative_sees_the_variable_in_a_definition(use, let):
    def equals(value):
        return accepted(claim(f"diff(diff({use}, x), x) = {value}", {"x": ["1", "2"]}, let=let), steps=SIGNS)

    assert not equals("0")
    assert equals("6*x")


def test_a_derivative_does_not_capture_an_argument():
    assert not accepted(claim("h(x) = 2*x", {"x": ["1", "2"]}, let={"h(p)": "diff(p*x, x)"}), steps=SIGNS)


def test_a_power_of_zero_is_not_positive_as_an_end():
    statement = claim("x > 0", {"x": ["0^pi", "1"]}, where_defined=True)
    assert not accepted(statement, steps=SIGNS, witnesses=[{"x": "1/2"}])


def test_a_power_of_zero_is_not_positive_at_a_witness():
    statement = claim("abs(sign(x^y) - 1/2) != sign(x^y) - 1/2", {"x": ["0", "0"], "y": ["1/2", "1"]}, False)
    assert not accepted(statement, witnesses=[{"x": "0", "y": "1/2"}])


def test_a_bound_is_not_read_past_the_users_names():
    statement = {"kind": "maximum", "formula": "x", "vars": {"x": ["0", "2"]}, "let": {"e": "1"}}
    assert not accepted(statement | {"bounds": {"<=": "e"}}, steps=SIGNS)


def test_an_infinite_end_does_not_become_the_users_inf():
    let = {"inf": "5"}
    try:
        ranges = read_ranges({"x": "0:oo"}, {}, let, Notation(["x", "inf"]))
    except InputError:
        return
    assert not accepted(claim("x < 6", ranges["vars"], let=let), steps=SIGNS)


def test_a_leading_coefficient_that_is_seen_late_to_be_zero_is_no_divisor():
    zero = "(1/y^150 + 1/z^60)*z/z - (1/z^60 + 1/y^150)*z/z"
    variables = {"t": "(0, 1/4]", "y": ["1", "2"], "z": ["1", "2"]}
    assert not accepted(
        claim(f"1/({zero} + t) < 0", variables, where_defined=True),
        steps=[["expand", 6, "v0", 2], ["box", 6, -1]],
        trees=[LEAF],
        witnesses=[{"t": "1/4", "y": "1", "z": "1"}],
    )


def test_deeply_nested_branches_are_no_crash():
    formula = "1/x"
    for i in range(6):
        chain = " < ".join(f"x + {j}*x^2" if j % 2 else f"{i + j}" for j in range(60))
        formula = f"where({chain}, {formula}, 0)"
    assert not accepted(claim(f"{formula} > 0", {"x": "(0, 1]"}), steps=SIGNS)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("span", "step"),
    [
        ("(0, exp(-10^30)]", ["expand", 2, "v0", 1]),
        ("(0, 1]", ["factor", 2, "1", "((((((v0 + 1)^2 - v0^2 - 2*v0 + 2)^200)^200)^200)^200)^200 - 5"]),
    ],
    ids=["a tiny range", "a long coefficient"],
)
def test_one_step_makes_no_huge_number(span, step, tmp_path):
    path = tmp_path / "costly.cert.json"
    path.write_bytes(certificate(claim("exp(-1/x) + x > 1", {"x": span}), steps=[step]))
    done = subprocess.run([sys.executable, "-m", "certify.trusted", path], capture_output=True, timeout=5)
    assert done.returncode == 4
