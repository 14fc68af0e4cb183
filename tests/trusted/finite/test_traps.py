"""What must not be proved with lists, quantifiers, recursion, products and primes; and forged certificates."""

import json
from fractions import Fraction
from math import gcd

import pytest
import sympy

import certify
from certify.base import files
from certify.trusted.certificate import read_certificate
from certify.trusted.check import check
from certify.trusted.limits import InputError, Rejected
from certify.trusted.theories.finite import cases, values, walk

LIST = {"x": "[3, 5, 7]"}
FIBONACCI = {"F(n)": "where(n = 1 or n = 2, 1, F(n - 1) + F(n - 2))"}


def prove(claim, variables=None, **keywords):
    return certify.prove(claim, variables, jobs=1, **keywords)


def checked(statement, **proof):
    statement = {"kind": "inequality", "holds": True, "vars": {}} | statement
    return check(read_certificate(files.certificate_bytes(statement, {"encoding": "finite/1"} | proof)))


@pytest.fixture
def shallow(monkeypatch):
    monkeypatch.setattr(walk, "DEPTH", 2_000)


@pytest.mark.parametrize(
    "formula",
    ["x[0]", "x[3/2]", "x[4]", "x[-1]", "x[pi]", "sum(x[k], k, 0, 2)", "sum(x[k], k, 2, 4)", "[1, x[4]][1]"],
)
@pytest.mark.parametrize("variables", [None, {"t": "(0, 1)"}], ids=["evaluated", "written out"])
def test_an_index_out_of_range_has_no_value_even_times_0(formula, variables):
    result = prove(f"0*{formula} < 1{' + t' * bool(variables)}", variables, let=LIST)
    assert (result.verdict, result.reason) == ("undecided", "undefined")


def test_an_indexed_variable_keeps_its_indices():
    assert prove("s[0] + s[1] <= 2", ints={"s[0..1]": (0, 1)})
    assert prove("s[2] <= 2", ints={"s[0..1]": (0, 1)}).reason == "undefined"
    assert prove("s[-1] < 1", ints={"s[-1..0]": (0, 1)}).witness == {"s[-1]": "1", "s[0]": "0"}


@pytest.mark.parametrize("end", ["10^9", "inf"])
def test_a_range_is_never_cut_short(end, monkeypatch):
    monkeypatch.setattr(walk, "GLANCE", 100)
    assert prove(f"all(k < 1000, k, 1, {end})").reason == "work"
    assert prove(f"not any(k > 1000, k, 1, {end})").reason == "work"
    assert prove(f"all(k < 50, k, 1, {end})").details["fails_at"] == {"k": "50"}


def test_a_bound_variable_captures_no_argument():
    let = {"f(a)": "sum(a*k, k, 1, 2)", "g(a)": "where(all(k < a, k, 1, 2), 1, 0)"}
    assert prove("sum(f(k), k, 1, 3) = 18 and g(3) = 1 and all(g(k) = 1, k, 3, 4)", let=let)
    assert prove("all(f(k)*t >= 3*k*t, k, 1, 3)", {"t": (0, 1)}, let=let)
    with pytest.raises(InputError, match="uses the outer n"):
        prove("all(c > 0, n, -1, 1)", ints={"n": (1, 2)}, let={"c": "n"})


def test_a_strict_claim_that_ties_at_one_point_is_refuted_there():
    assert prove("(n - 777)^2/3 > 0", ints={"n": (1, 2000)}, let=LIST).verdict == "refuted"
    result = prove("all(all((i - 7)^2 + (j - 9)^2/3 > 0, j, 1, 20), i, 1, 20)")
    assert result.details["fails_at"] == {"i": "7", "j": "9"}
    assert not prove("all(sin(k*pi/7) != 0, k, 1, 13)")


@pytest.mark.parametrize("over", [{"ints": {"t": (1, 2)}}, {"variables": {"t": "(1, 2)"}}])
def test_a_chain_in_where_is_read_from_the_left(over):
    assert prove("sum(where(k < 0 < x[k], 0, t), k, 4, 4) > 0", **over, let=LIST)
    assert not prove("sum(where(x[k] < 1 < 0, 0, t), k, 4, 4) > 0", **over, let=LIST)


def test_empty_ranges():
    assert prove("all(1 < 0, k, 1, 0) and not any(1 > 0, k, 1, 0) and product(0, k, 1, 0) = 1")
    assert prove("maxover(1, k, 1.2, 1.8) < 2").reason == "undefined"
    assert prove("all(t < 0, k, 1, 0)", {"t": (0, 1)})
    assert prove("minover(t, k, 1, 0) < 2", {"t": (0, 1)}).reason == "undefined"


@pytest.mark.slow
def test_a_recursion_that_does_not_end_has_no_value(shallow):
    with pytest.raises(InputError, match="no case that ends it"):
        prove("f(1) = f(2)", let={"f(n)": "f(n + 1)"})
    for claim in ("F(5/2) > 0", "0*F(0) = 0", "F(0) = F(0)"):
        result = prove(claim, let=FIBONACCI)
        assert result.reason == "work" and "does not end" in result.message
    assert not prove("0*F(0) < t", {"t": "(1, 2)"}, let=FIBONACCI)


def test_a_deep_recursion_does_without_pythons_stack():
    let = {"even(n)": "where(n = 0, 1, odd(n - 1))", "odd(n)": "where(n = 0, 0, even(n - 1))"}
    assert prove("even(5000) = 1 and even(5001) = 0", let=let)
    assert prove("f(3000) > 0", let={"f(n)": "where(n = 0, 1/0, f(n - 1))"}).reason == "undefined"


def test_nothing_is_remembered_under_other_parameters():
    let = {"f(k)": "where(k = 0, a, f(k - 1))", "b": "2*a", "g(v, k)": "sum(v[j], j, 1, k)"}
    claim = (
        "f(3) = a and b = 2*a and sum(a*k, k, 1, n) = a*n*(n + 1)/2 and g([a, 1], 2) = g([1, a], 2) = a + 1"
    )
    assert prove(claim, ints={"a": (-2, 2), "n": (0, 4)}, let=let)
    assert prove("f(3) = -2", ints={"a": (-2, 2)}, let=let).witness == {"a": "-1"}
    assert prove("all(all(sum(j, k, 1, 5 - m) = j*(5 - m), m, 0, 5), j, 1, 3)")
    assert prove("h(pi) != h(pi + 1e-30)", let={"h(t)": "sum(t, k, 1, 2)"})


@pytest.mark.parametrize(
    "claim",
    [
        "product(1 + 1/k, k, 1, inf) < 10^9",
        "product(1 - 1/k, k, 2, inf) < 1",
        "product(-1 - 1/k^2, k, 1, inf) < 10^9",
        "product(1 - 2/k^2, k, 1, inf) > 0",
        "sum(where(isprime(p), 1/p, 0), p, 2, inf) < 100",
        "sum(mangoldt(k)/k, k, 1, inf) < 100",
        "sum(where(isprime(p), where(p < 10^30, 0, 1), 0), p, 2, inf) < 1",
    ],
)
def test_products_and_series_that_diverge_or_are_negative(claim):
    assert not prove(claim)


@pytest.mark.slow
def test_a_tail_over_the_primes_is_not_judged_from_its_first_terms(monkeypatch):
    monkeypatch.setattr(cases, "LONGER_HEADS", [cases.Effort(96, 2**11)])
    late = "sum(where(isprime(p), 10^9/(p + 10^9)^2, 0), p, 2, inf)"  # about 1/21, nearly all of it far out
    assert not prove(f"{late} < 0.01") and not prove(f"-{late} > -0.01") and prove(f"{late} < 0.3")


def test_a_negative_factor_is_no_logarithm(tmp_path):
    assert prove("-0.217 < product(1 - 2/k^2, k, 1, inf) < -0.2169")
    assert not prove("product(t - k, k, 1, n) > 0", {"t": (0, "1/2")}, ints={"n": (1, 3)})
    over = {"ints": {"n": (3, 3)}}
    assert prove("product(-k, k, 1, n) < 0", **over, output=(path := tmp_path / "product.json"))
    assert prove("exp(sum(log(-k), k, 1, n)) < 0", **over, certificate=path).verdict == "rejected"


def test_the_bound_on_a_weighted_tail():
    for h in map(Fraction, (-3, 0, 2)):
        assert ((h - abs(h)) / 2, (h + abs(h)) / 2) == (min(h, 0), max(h, 0))
    assert all(gcd(p, 30) == 1 for p in sympy.primerange(6, 1000))


@pytest.mark.parametrize("n", [561, 3215031751, 3825123056546413051, 3317044064679887385961981, 1, 0, -7])
def test_a_pseudoprime_is_no_prime(n):
    assert not values.is_prime(n)


def test_primes_and_their_powers():
    assert prove("isprime(2^127 - 1) and not isprime(2^67 - 1)")
    assert prove("isprime(5/2) or not isprime(5/2)").reason == "undefined"
    for n in range(1, 1100):
        primes = sympy.factorint(n)
        assert values.prime_under(n) == (min(primes) if len(primes) == 1 else 1)


def test_a_users_name_hides_a_built_in_one():
    assert prove("mod(2, 3) = 5 and product = 2", let={"mod(a, b)": "a + b", "product": "2"})
    assert prove("sum(gcd, gcd, 1, 3) = 6 and f(2) = 4", let={"f(all)": "all^2"})


def test_where_defined_leaves_out_only_undefined_cases():
    over = {"ints": {"n": (0, 4)}, "let": LIST, "where_defined": True}
    assert prove("x[n] > 2", **over)
    assert prove("x[n] > 3", **over).witness == {"n": "1"}
    assert prove("n < 4 and x[n] > 2", **over)


def test_a_case_with_an_undefined_constraint_is_not_left_out():
    assert not prove("mod(n, 5) > 0", ints={"n": (0, 3)}, where=["1/n > 0"])


@pytest.mark.parametrize(
    ("statement", "proof"),
    [
        ({"claim": "n < 5", "ints": {"n": ["1", "5"]}}, {"cases": 4, "witnesses": [{"n": "1"}]}),
        ({"claim": "n < 5", "ints": {"n": ["1", "5"]}}, {"cases": 5, "witnesses": [{"n": "1"}]}),
        ({"claim": "n < 5", "ints": {"n": ["1", "5"]}}, {"witnesses": [{"n": "1"}]}),
        ({"claim": "t*t = t", "vars": {"t": ["0", "1"]}}, {"cases": 2}),
        (
            {"claim": "n < 0", "ints": {"n": ["1", "5"]}, "where": ["n > 5"]},
            {"cases": 5, "witnesses": [{"n": "6"}]},
        ),
        ({"claim": "n < 6", "holds": False, "ints": {"n": ["1", "5"]}}, {"witnesses": [{"n": "6"}]}),
        ({"claim": "n != 1.5", "holds": False, "ints": {"n": ["1", "5"]}}, {"witnesses": [{"n": "3/2"}]}),
        ({"claim": "t < 1", "holds": False, "vars": {"t": "[0, 1)"}}, {"witnesses": [{"t": "1"}]}),
        ({"claim": "1/t < 0", "holds": False, "vars": {"t": ["-1", "0"]}}, {"witnesses": [{"t": "0"}]}),
        ({"claim": "sqrt(2)^2 = 2"}, {"cases": 1}),
        ({"claim": "sqrt(2)^2 = 2 + 1e-200"}, {"cases": 1, "steps": [["zero-test"]]}),
        ({"claim": "1 < 2"}, {"cases": 1, "steps": [["box"]]}),
        (
            {"claim": "1 > 0", "vars": {"x[1..65]": ["0", "1"]}},
            {"encoding": "derivation/2", "steps": [["signs"]]},
        ),
    ],
)
def test_a_forged_certificate_is_rejected(statement, proof):
    with pytest.raises(Rejected):
        checked(statement, **proof)


def test_the_zero_test_is_named_when_it_is_used():
    assert checked({"claim": "sqrt(2)^2 = 2"}, cases=1, steps=[["zero-test"]]).assumptions == (
        "finite",
        "zero-test",
    )
    assert prove("sum(1/k, k, 1, 3) <= 11/6").assumptions[0] == "finite"


def test_changed_data_is_rejected(tmp_path):
    path = tmp_path / "x.json"
    assert prove("maxover(x[k], k, 1, 3) = 7", let=LIST, output=path)
    assert not prove("maxover(x[k], k, 1, 3) = 7", let={"x": "[3, 5, 8]"}, certificate=path)
    stored = json.loads(path.read_text())
    stored["statement"]["let"]["x"] = "[3, 8, 7]"
    path.write_text(json.dumps(stored))
    assert certify.check(path).verdict == "rejected"


@pytest.mark.parametrize(
    ("claim", "keywords", "words"),
    [
        ("x + 1 > 0", {"let": LIST}, "a list stands where a number is needed"),
        ("c[1] > 0", {"let": {"c": "3"}}, "only a list takes an index"),
        ("all(k, k, 1, 2)", {}, "expected a comparison"),
        ("isprime(3) + 1 > 0", {}, "is a claim"),
        ("maxover(k, k, 1) > 0", {}, "write maxover"),
        ("all(j > 0, k, 1, 2)", {}, "unknown name 'j'"),
        ("s[1] > 0", {"ints": {"s[3..1]": (0, 1)}}, "must go up"),
        ("s[1] > 0", {"ints": {"s[1..2000][1..2000]": (0, 1)}}, "over the limit"),
        ("s > 0", {"ints": {"s[1..2]": (0, 1), "s": (0, 1)}}, "exactly one range"),
        ("a[1] > 0", {"let": {"a": "[1,000, 2,000]"}}, "one number or two"),
    ],
)
def test_a_mistake_is_named(claim, keywords, words):
    with pytest.raises(InputError, match=words):
        prove(claim, **keywords)


def test_too_many_cases_are_declined_at_once():
    assert prove("mod(sum(s[k], k, 1, 100), 7) >= 0", ints={"s[1..100]": (0, 1)}).reason == "work"


@pytest.mark.parametrize("last", ["10^9", "inf"])
def test_a_part_of_a_range_does_not_show_that_a_quantifier_is_undefined(monkeypatch, last):
    """It is undefined at k = 1 and true at k = 201. So the case n = 2 counts, and the claim is false in it."""
    monkeypatch.setattr(walk, "GLANCE", 100)
    let = {"c": f"where(any(1/(k - 1) < 0 or k > 200, k, 1, {last}), 1, 0)"}
    statement = {
        "claim": "where(n = 1, 0, c) = 0",
        "ints": {"n": ["1", "2"]},
        "let": let,
        "where_defined": True,
    }
    with pytest.raises(Rejected, match="over the limit"):
        checked(statement, cases=2, witnesses=[{"n": "1"}])


@pytest.mark.parametrize(
    ("claim", "let", "message"),
    [
        ("g(t) = 0", {"g(t)": "diff(c, t)", "c": "x[2]*t^2"}, "uses the outer t"),
        ("sum(D(x[k]*t^k), k, 1, 2) < 1", {"D(u)": "diff(u, t)"}, "unclear what varies"),
        ("H(t^2) < 1", {"D(u)": "diff(u, t)", "H(v)": "x[1]*D(v)"}, "unclear what varies"),
        ("H([t, t^2]) < 1", {"H(v)": "diff(v[2], t)"}, "unclear what varies"),
    ],
)
def test_a_derivative_does_not_take_its_variable_for_a_constant(claim, let, message):
    with pytest.raises(InputError, match=message):
        prove(claim, {"t": (1, 2)}, let=LIST | let)


def test_a_derivative_in_a_parameter_or_beside_an_argument():
    let = LIST | {"g(t)": "diff(x[2]*t^2, t)", "D(k)": "diff(x[k]*t^k, t)", "h(u)": "u + D(1)"}
    assert prove("g(t) = 10*t and D(2) = 10*t and h(t) = t + 3", ints={"t": (1, 3)}, let=let)


def test_the_zero_test_does_not_lose_a_derivative():
    """The derivative is 2, so the sides differ by less than the precision at which the test is asked."""
    claim = "sqrt(2) + 1e-2000*diff(f(2), n) = sqrt(2)"
    statement = {"claim": claim, "ints": {"n": ["1", "1"]}, "let": {"f(t)": "t*n"}}
    with pytest.raises(Rejected, match="cannot be told apart"):
        checked(statement, cases=1, witnesses=[{"n": "1"}], steps=[["zero-test"]])


def test_a_datum_too_large_for_the_graph_is_still_exact():
    given = {"variables": {"x": (0, 1)}, "data": {"a": ["1e9000", 2]}}
    assert certify.prove("a[1]*x > -1", **given).verdict == "proved"
    assert certify.prove("a[1]*x < 5", **given).verdict == "refuted"


def test_a_function_does_not_differentiate_in_an_entry_that_its_argument_uses():
    let = {"f(t)": "diff(t*x[1], x[1])"}
    with pytest.raises(InputError, match="unclear what varies"):
        prove("f(x[1]) = x[1]", ints={"x[1..2]": (1, 2)}, let=let)
    assert prove("f(3) = 3", ints={"x[1..2]": (1, 2)}, let=let)


def test_an_operator_takes_an_entry_of_a_long_variable():
    assert prove("1.7 < integral(y[1]*exp(t), t, 0, 1) < 1.8", ints={"y[1..100]": (1, 1)})
