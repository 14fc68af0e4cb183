"""Claims as papers print them and as new users write them, and the statement that is shown for each."""

import pytest

import certify
from certify.auditing.relations import Within

HEAD = """
authors = ["A", "B"]
[let]
"f(t)" = "t*exp(-t)"
c = "1/2"
unused = "nothing + known"
[quantity.peak]
maximum = "f(x)"
vars = { x = [0, 5] }
[quantity.twice]
value = "2peak"
[quantity.third]
value = "1/3"
[quantity.double]
value = "2*c"
[quantity.loop]
value = "loop + 1"
"""
HILL = 'maximum = "x*exp(-3x)", vars = { x = [0, 2] }'  # at 1/3

# The quantity, the rest of the claim, the verdict, and a part of the message.
CASES = {
    "dots": ('value = "pi"', 'is = "≈", printed = "3.1415…"', "proved", ""),
    "dots, equal": ('value = "pi"', 'is = "=", printed = "3.1415..."', "proved", ""),
    "dots, wrong": ('value = "pi"', 'is = "=", printed = "3.1414..."', "refuted", "3.1416"),
    "dots in a bound": ('value = "pi"', 'is = "<", printed = "3.1415…"', "error", "approximately"),
    "a power of zero": ('value = "0^pi + log(4)"', 'is = "=", printed = "2*log(2)"', "consistent", ""),
    "percent": ('value = "0.002749"', 'is = "≈", printed = "0.27%"', "proved", ""),
    "percent, wrong": ('value = "0.002849"', 'is = "≈", printed = "0.27%"', "refuted", "0.0028"),
    "power of ten": ('value = "1.23e-6"', 'is = "≈", printed = "1.2×10⁻⁶"', "proved", ""),
    "in LaTeX": ('value = "1.33e-6"', r"""is = "≈", printed = '1.2\times 10^{-6}'""", "refuted", ""),
    "grouped": ('value = "pi"', 'is = ">", printed = "3.14159 26536"', "refuted", ""),
    "raised dot": ('value = "0.01"', 'is = ">=", printed = "0·05"', "error", "0.05"),
    "flat power": ('value = "0.01"', 'is = "<", printed = "1.2×10−6"', "error", "1.2e-6"),
    "raised dot in a value": ('value = "1·05"', 'is = ">", printed = "2"', "error", "1.05"),
    "raised dot in minus": (f'{HILL}, minus = "0·05"', 'is = ">", printed = "0.1"', "error", "0.05"),
    "between": ("peak", 'is = "between", printed = [0.3678, 0.3679]', "proved", ""),
    "not between": ("peak", 'is = "between", printed = [0.3679, 0.37]', "refuted", ""),
    "at an end": ("third", 'is = "strictly between", printed = ["1/3", 1]', "refuted", ""),
    "one number": ("third", 'is = "between", printed = 1', "error", "two numbers"),
    "rounded up": ('value = "2.7551"', 'is = "rounded up", printed = 2.756', "proved", ""),
    "too far up": ('value = "2.755"', 'is = "rounded up", printed = 2.756', "refuted", ""),
    "not rounded down": ('value = "2.7559"', 'is = "rounded down", printed = 2.756', "refuted", ""),
    "a safe bound": (HILL, 'is = "≈", printed = 0.12264', "refuted", ""),
    "a safe bound, hinted": (HILL, 'is = "≈", printed = 0.122627', "refuted", '"rounded up"'),
    "argmax": (HILL.replace("maximum", "argmax"), 'is = "≈", printed = 0.333', "proved", ""),
    "argmax, wrong": (HILL.replace("maximum", "argmax"), 'is = "≈", printed = 0.334', "refuted", ""),
    "argmax by name": ('argmax = "peak"', 'is = "between", printed = [0.9, 1.1]', "proved", ""),
    "argmin at an end": (HILL.replace("maximum", "argmin"), 'is = "≈", printed = 0.0', "proved", ""),
    "two peaks": ('argmax = "x^2", vars = { x = [-1, 1] }', 'is = "≈", printed = 1.0', "undecided", ""),
    "best": (HILL, 'is = "best", vary = "x", printed = 0.33', "proved", ""),
    "derived": ('value = "1/twice + third"', 'is = "≈", printed = 1.69247', "proved", ""),
    "derived, below": ("twice", 'is = "<", printed = 0.73576', "proved", ""),
    "derived, not below": ("twice", 'is = "<", printed = 0.73575', "refuted", ""),
    "derived, compared": ("twice", 'is = ">", than = "peak"', "proved", ""),
    "derived, undefined": ('value = "log(peak - 1)"', 'is = "<", printed = 0', "undecided", ""),
    "circular": ("loop", 'is = "<", printed = 0', "error", "itself"),
    "a constant by name": ('inequality = "x < third + c", vars = { x = [0, 0.8] }', "", "proved", ""),
    "a maximum by name": (
        'inequality = "x < peak", vars = { x = [0, 0.1] }',
        "",
        "error",
        "only in a 'value'",
    ),
    "hidden": ('value = "c", let = { c = 2 }', 'is = "=", printed = 2', "proved", ""),
    "hidden by a variable": ('maximum = "c", vars = { c = [0, 2] }', 'is = ">", printed = 1', "proved", ""),
    "constraints": (f'{HILL}, constraints = ["x >= 1"]', 'is = "<", printed = 0.05', "proved", ""),
    "misplaced": (HILL, 'is = "<", printed = 0.05, where = "x ≥ 1"', "error", "constraints = "),
    "misplaced list": (HILL, 'is = "<", printed = 0.05, where = ["x >= 1"]', "error", "constraints = "),
    "a place": (HILL, 'is = "<", printed = 1, where = "The case x > 0"', "proved", ""),
    "a place like a constraint": (HILL, 'is = "<", printed = 1, place = "x > 0"', "proved", ""),
    "undefined": ('maximum = "log(x)", vars = { x = [-2, 2] }', 'is = ">", printed = 0.5', "proved", ""),
    "minus": (f'{HILL}, minus = "1/2 - 1/4"', 'is = "<", printed = 0', "proved", ""),
    "a slip": ('maximun = "x"', 'is = "<", printed = 0', "error", "did you mean 'maximum'"),
    "to infinity": (
        'maximum = "x*f(x)", vars = { x = "[0, inf)" }',
        'is = "≈", printed = 0.5413',
        "proved",
        "",
    ),
    "open, strict": (
        'minimum = "sin(x)/x", vars = { x = "(0, 1]" }',
        'is = ">", printed = 0.84',
        "proved",
        "",
    ),
    "not reached": (
        'maximum = "x/(1 + x)", vars = { x = "(0, inf)" }',
        'is = "<", printed = 0.99',
        "refuted",
        "",
    ),
    "whole": ('maximum = "n^2/2^n", ints = { n = "[1, 20]" }', 'is = "=", printed = "9/8"', "proved", ""),
    "whole argmax": ('argmax = "n^2/2^n", ints = { n = "[1, 20]" }', 'is = "≈", printed = 3', "proved", ""),
    "a tie": ("peak", 'is = "=", printed = "1/e"', "proved", ""),
    "equal constants": ('value = "log(4)/log(2)"', 'is = "=", printed = 2', "proved", ""),
    "logic": ('inequality = "x < c or f(x) > 0", vars = { x = [-1, 1] }', "", "proved", ""),
    "decreasing": ('formula = "f(x)", vars = { x = [1.5, 9] }', 'is = "decreasing"', "proved", ""),
    "not increasing": ('formula = "f(x)", vars = { x = [0, 1.1] }', 'is = "increasing"', "refuted", ""),
    "convex": (
        'formula = "y*f(x)", vars = { x = [3, 4], y = [1, 2] }',
        'is = "strictly convex", vary = "x"',
        "proved",
        "",
    ),
    "not concave": ('formula = "f(x)", vars = { x = [0, 2.1] }', 'is = "concave"', "refuted", ""),
    "flat at a point": (
        'formula = "x^3", vars = { x = [-1, 1] }',
        'is = "strictly increasing"',
        "proved",
        "",
    ),
    "across a pole": ('formula = "1/x", vars = { x = [-1, 1] }', 'is = "decreasing"', "undecided", ""),
    "across a jump": (
        'formula = "x - floor(x)", vars = { x = [0.5, 1.5] }',
        'is = "increasing"',
        "undecided",
        "",
    ),
    "across a gap": (
        'formula = "1/x", vars = { x = [-1, 1] }, where = "x^2 > c"',
        'is = "decreasing"',
        "error",
        "plain",
    ),
    "integral": ('value = "integral(f(t), t, 0, 1)"', 'is = "≈", printed = 0.26425', "refuted", "0.26424"),
    "own diff": (
        'formula = "-x", vars = { x = [-2, -1] }, let = { "diff(a, b)" = "1" }',
        'is = "increasing"',
        "error",
        "hides",
    ),
    "captured": (
        'maximum = "c*double", vars = { c = [0, 9] }',
        'is = ">", printed = 10',
        "error",
        "only in a",
    ),
    "large": ("peak", 'is = "≈", printed = 0.340', "refuted", ""),
    "small": ("peak", 'is = "≈", printed = 0.3670', "refuted", ""),
    "last digit": ("peak", 'is = "≈", printed = 0.36786', "refuted", ""),
    "counterexample": ('inequality = "x < 1", vars = { x = [0, 2] }', "", "refuted", ""),
}


def file_of(folder, cases):
    def line(name, of, rest):
        return f'{{ id = "{name}", of = {f"{{ {of} }}" if "=" in of else repr(of)}{rest and ", "}{rest} }},\n'

    rows = "".join(line(name, *case[:2]) for name, case in cases.items())
    (folder / "claims.toml").write_text(f"claim = [\n{rows}]{HEAD}", encoding="utf-8")
    return folder / "claims.toml"


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    return certify.audit(file_of(tmp_path_factory.mktemp("printed"), CASES), jobs=1)


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_verdict(found, name):
    assert found[name].verdict == CASES[name][2], found[name].message
    assert CASES[name][3] in found[name].message


@pytest.mark.slow
def test_a_replay_agrees(found):
    again = certify.audit(found.file, replay=True, jobs=1)
    assert [f.verdict for f in again.claims] == [f.verdict for f in found.claims]


@pytest.mark.slow
def test_the_statement_that_is_shown_is_the_one_that_was_judged(found):
    assert found["constraints"].statement == "sup{x*exp(-3*x) : x in [0, 2] such that x >= 1} < 0.05"
    assert found["minus"].statement.endswith("} - (1/2 - 1/4) < 0")
    assert found["hidden"].statement == "(c, with c = 2) = 2"
    assert found["undefined"].statement.endswith("where the formula is defined")
    assert found["derived"].evidence and "unused" not in found["derived"].statement


@pytest.mark.slow
def test_a_refutation_is_graded_by_its_size(found):
    for grade in ("large", "small", "last digit", "counterexample"):
        assert found[grade].grade == grade
    assert found["large"].to_json()["off_by"] == "off by about 8.1%"
    assert found["between"].grade is None


def test_a_quantity_may_stand_in_the_claim(tmp_path):
    (path := tmp_path / "claims.toml").write_text('[[claim]]\nid = "a"\nvalue = "1"\nis = "<"\nprinted = 2\n')
    assert certify.audit(path)["a"].verdict == "proved"


@pytest.mark.parametrize(
    ("of", "rest", "message"),
    [
        ('formula = "-x", vars = { x = [1, 1] }', 'is = "increasing"', "more than one point"),
        ('formula = "x^2", vars = { x = "[c, 1/2]" }', 'is = "concave"', "more than one point"),
        ('value = "2*e", let = { e = 0.01 }', 'is = "<", printed = "e"', "your own e"),
        ('value = "2*e", let = { e = 0.01 }', 'is = "<", printed = "e²"', "your own e"),
        ('value = "2*e", let = { e = 0.01 }', 'is = "<", printed = "ℯ"', "your own e"),
        ('value = "2*Pi", let = { Pi = 0.01 }', 'is = "<", printed = "Pi"', "your own Pi"),
        ('value = "sgn(2)", let = { "sgn(x)" = "x/4" }', 'is = "<", printed = "sgn(1)"', "your own sgn"),
        ('value = "1"', 'is = "between", printed = [0, "pi"]', "your own pi"),
        ('maximum = "x", vars = { x = [0, 1] }, minus = "π"', 'is = "<", printed = 0', "your own pi"),
        (
            'rule = "k + 0*e", params = { k = "e/3", e = 1.5 }, free = { k = [0.9, 1] }',
            'is = "<", printed = 0.3',
            "your own e",
        ),
    ],
)
def test_a_claim_that_would_be_judged_as_another_is_refused(tmp_path, of, rest, message):
    path = file_of(tmp_path, {"a": (of, rest)})
    path.write_text(path.read_text("utf-8").replace("[let]", "[let]\npi = 0.1"), "utf-8")
    finding = certify.audit(path, replay=True)["a"]
    assert finding.verdict == "error" and message in finding.message


def test_undecided_can_be_expected_of_a_replay(tmp_path):
    path = file_of(tmp_path, {"tie": ("peak", 'is = "<", printed = 1, expect = "undecided"')})
    assert certify.audit(path, replay=True).exit_code(expected=True) == 0


def test_a_fault_in_one_claim_does_not_end_the_rest(tmp_path, monkeypatch):
    monkeypatch.setattr(Within, "judge", lambda *_: 1 / 0)
    path = file_of(tmp_path, {name: CASES[name] for name in ("rounded up", "dots")})
    assert [finding.verdict for finding in certify.audit(path).claims] == ["error", "proved"]
