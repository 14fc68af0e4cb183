"""What people paste is read as they mean it, or refused; plain text is left as it is."""

import json
import random
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import certify
from certify.formats.notation import Notation, plain

READ = {
    "x²": "x^2",
    "=SIN(2πx)": "sin(2*pi*x)",
    r"\[ e^{x} \ge 1 + x. \]": "e^x>=1+x",
    "integral(t(1 - t), t, 0, 2x)": "integral(t*(1-t),t,0,2*x)",
    "sum(gamma(1 + gamma), gamma, 0, gamma(1 + x))": "sum(gamma*(1+gamma),gamma,0,gamma(1+x))",
    "sum(2^-Pi, Pi, 1, ∞)*Pi": "sum(2^(-Pi),Pi,1,inf)*pi",
    "x²y⁻¹": "x^2*y^(-1)",
    "1.2×10⁻⁶": "1.2*10^(-6)",
    "2ⁿ⁺¹": "2^(n+1)",
    "|x|": "abs(x)",
    "2|x - |y||": "2*abs(x-abs(y))",
    "|x||y|": "abs(x)*abs(y)",
    "|x| + |y|^2": "abs(x)+abs(y)^2",
    "n!": "factorial(n)",
    "2(n + 1)!/n!": "2*factorial(n+1)/factorial(n)",
    "5%": "0.05",
    "0.27 %*x": "0.0027*x",
    "SQRT(x)*PI()": "sqrt(x)*pi",
    "LN(x)": "log(x)",
    "Sin[x]^2 + ArcTan[Pi x]": "sin(x)^2+atan(pi*x)",
    "np.sin(np.pi*x)**2": "sin(pi*x)^2",
    "np.maximum(x, math.fabs(y))": "max(x,abs(y))",
    "2x": "2*x",
    "2x^2 - 3 x y": "2*x^2-3*x*y",
    "2x/3": "2*x/3",
    "x(1 - x)(2 - x)": "x*(1-x)*(2-x)",
    "x^2 y": "x^2*y",
    "[1 - x]^2": "(1-x)^2",
    "√2/2 + √(x + 1)": "sqrt(2)/2+sqrt(x+1)",
    "½x": "(1/2)*x",
    "sin²x + cos²(x)": "sin(x)^2+cos(x)^2",
    "x ≠ ∞": "x!=inf",
    "𝑥 − 1": "x-1",
    "⌊x⌋": "floor(x)",
    r"$\frac{x + 1}{2}y \le \sqrt{x}$": "((x+1)/2)*y<=sqrt(x)",
    r"\frac12 x": "(1/2)*x",
    r"1/\frac{x}{y}": "1/(x/y)",
    r"\frac{1}{x^2}^3": "(1/x^2)^3",
    r"\frac{1}{\sqrt[4]{x}}": "1/x^(1/4)",
    r"\sqrt[4]{x + 1}^y": "((x+1)^(1/4))^y",
    r"\ln\left(1 + e^{-2x}\right)": "log(1+e^(-2*x))",
    r"xe^{-xy}": "x*e^(-x*y)",
    r"-x\log_2 x - \ln 2/\ln 3": "-x*log2(x)-log(2)/log(3)",
    r"\log_{3}(x)": "log(x,3)",
    r"\sin^2 x \cos x": "sin(x)^2*cos(x)",
    r"2\pi x^2y": "2*pi*x^2*y",
    r"\min\{x_{1}, \alpha_2\}": "min(x1,alpha2)",
    r"\operatorname{erf}(x)\cdot 2\cdot3": "erf(x)*2*3",
    r"\binom{n}{2}\,\lvert x\rvert": "binomial(n,2)*abs(x)",
    r"\log\frac{x}{y}": "log(x/y)",
}
UNCHANGED = [
    *("x·y", "2·x", "2 · 3", "2·3·4", "2.5·3", "x1·2", "3·10^8", "2*10-6", "10 − 6", "10−2*x", "2×100"),
    *("max(x,0,5)", "max(x, 0, 5)", "max(x, 0.5,1)", "1e−4", "2e3", " ln( x ) ** 2 ", "sin (x)", "log₂(x)"),
    *(
        "α*x_1 ≤ 1",
        "-x^-2",
        "f(1 + x)",
        "x < 1 and not (y = 2 or x != 3)",
        "e^x",
        "(x",
        "x +",
    ),
    "integral(t^2, t, 0,1)",
    *(
        "e/(2e-1)",
        "4!=25",
        "log(8,2)",
        "sin(x + 1)^2",
        "2^+3",
        "α₁ ≤ 5e-3",
        "ζ(3)",
        "(" * 99 + "x" + ")" * 99,
    ),
]
REFUSED = {
    "x ≤ 1·05": "write 1.05 or 1*05",
    "0·0256": "0.0256",
    "2·5^x": "2.5",
    "x < 1.2×10−6": "1.2e-6",
    "1.2 × 10-6": "1.2e-6",
    "x < 10−6": "1e-6",
    "3×108": "3e8",
    "max(x, 0,5)": "write 0.5",
    "min(x, 1,000)": "1000",
    "min(x,1,000)": "1000",
    "1e–4": "1e-4",
    "1 000": "write 1000",
    "3.14…": "left out",
    "1/2x": "divisor",
    "1/2 x": "divisor",
    "1/-2x": "divisor",
    "1/x²y": "divisor",
    "1/2(x + 1)": "divisor",
    r"1/2\pi": "divisor",
    "1/2×10⁻⁶": "one number",
    "e^2x": "exponent",
    "e^-2 x": "exponent",
    "(x + 1)2": "power",
    "1.5(3)": "product",
    r"2\frac{1}{2}": "mixed number",
    "1½": "mixed number",
    "√2x": "brackets",
    "sin x/2": "brackets",
    r"\ln 2x": "brackets",
    r"\sin^{-1} x": "inverse",
    "sin^n(x)": "sin(x)^n",
    "y(0)": "write a product with *",
    "sin^√x": "sin(x)^n",
    "sin^cos x": "sin(x)^n",
    "sin^2(x)^3": "sin(x)^n",
    "LOG(x)": "log10",
    "Log[2, x]": "order",
    "n!!": "double factorial",
    "2^n!": "brackets",
    "x²^3": "brackets",
    "x % 2": "percentage",
    "7 % 2": "percentage",
    "|x": "bars",
    "|x|y|n|": "bars",
    "[x]": "floor",
    r"\input{x}": r"'\input' is not read",
    "√" * 5000 + "x": "limit",
}


@pytest.mark.parametrize("text", READ)
def test_a_pasted_formula_is_read(text):
    result = plain(text, "xyn")
    assert result.replace(" ", "") == READ[text]
    assert plain(result, "xyn") == result


@pytest.mark.parametrize("text", UNCHANGED)
def test_plain_text_is_left_as_it_is(text):
    assert plain(text, "xy", ["f"]) == text


@pytest.mark.parametrize("text", REFUSED, ids=lambda text: text[:20])
def test_two_readings_are_refused_with_the_fix(text):
    with pytest.raises(certify.InputError) as error:
        plain(text, "xyn")
    assert REFUSED[text] in str(error.value)


def test_every_formula_that_was_stored_passes_unchanged(root):
    paths = [*root.glob("tests/corpus/v1/*.cert.json"), *root.glob("certificates/*.cert.json")]
    for statement in (json.loads(path.read_bytes())["statement"] for path in paths):
        texts = [statement.get(key) for key in ("claim", "formula", "rule")] + statement.get("where", [])
        for text in [*texts, *statement.get("let", {}).values()]:
            if isinstance(text, str):
                assert plain(text, statement.get("vars", ()), statement.get("let", ())) == text
    assert paths


PIECES = [
    *"x2d |!%²^_/+-,.=&'()[]{}√½$∫\\",
    "sin",
    "e",
    "Pi",
    r"\frac",
    r"\sqrt",
    r"\left",
    r"\right",
    r"\sum_",
]


@given(st.lists(st.sampled_from(PIECES), max_size=9))
def test_any_text_is_read_or_refused(parts):
    try:
        assert isinstance(plain("".join(parts), "x"), str)
    except certify.InputError as error:
        assert str(error)


def test_the_users_own_names_hide_other_spellings(cli):
    assert plain("Sin(x) + oo", ["x", "oo"], ["Sin(t)"]) == "Sin(x) + oo"
    with pytest.raises(certify.InputError, match="your own factorial"):
        plain("n!", "n", ["factorial"])
    names = ("--let", "Pi=2", "--let", "c=2Pi", "--var", "x=0:Pi", "--where", "x < 9Pi")
    assert cli("prove", "x + c < 6.1", *names, "--jobs=1").code == 0


@pytest.mark.parametrize(
    "arguments",
    [
        ("prove", "x ≤ 1·05", "--var", "x=0:2"),
        ("prove", "x < 2", "--var", "x=0:1·05"),
        ("prove", "x < 2", "--var", "x=0:9", "--where", "x < 1·05"),
        ("prove", "x < c", "--var", "x=0:2", "--let", "c=1·05"),
        ("prove", "problem.toml"),
        ("prove", "1 < 2", "--time-limit", "1·05"),
        ("maximum", "1·05*x", "--var", "x=0:2"),
        ("minimum", "x", "--var", "x=0:2", "--tolerance", "1·05"),
        ("upper", "--rule", "average", "--target", "1·05"),
        ("upper", "--rule", "x1/c", "--param", "c=1·05", "--target", "1"),
        ("upper", "--rule", "x1/c", "--let", "c=1·05", "--target", "1"),
    ],
)
def test_every_door_has_the_gate(cli, root, arguments):
    Path("problem.toml").write_text('claim = "x ≤ 1·05"\nvars = { x = [0, 2] }', encoding="utf-8")
    mixture = (root / "proofs/prior-agnostic/mixtures/general.toml").read_text(encoding="utf-8")
    Path("mixture.toml").write_text(mixture.replace("weight = 1", 'weight = "1·05"'), encoding="utf-8")
    outcome = cli(*arguments)
    assert outcome.code == 2 and "write 1.05 or" in outcome.err


def test_the_verdict_shows_what_was_read(cli):
    Path("problem.toml").write_text(
        "claim = '2x² < \\frac{|c|}{2}'\nvars = { x = [0, '50%'] }\nlet = { c = '√2' }"
    )
    for outcome in (
        cli("prove", "problem.toml"),
        cli("prove", "2x² < (|c|/2)", "--var=x=0:50%", "--let=c=√2"),
    ):
        assert "PROVED: 2*x^2 < abs(c)/2 for all x in [0, 0.50], with c = sqrt(2)" in outcome.out


def test_what_is_taken_for_simple_is_plain():
    rng, simple = random.Random(0), 0
    pieces = [
        "x",
        "x",
        "y",
        "e",
        "pi",
        "ln",
        "2",
        "0.5",
        "10",
        "1e3",
        "x1",
        "not",
        "sin",
        "log(x)",
        "exp(",
        "(x)",
    ]
    pieces += [*"()+-*/^<= ", "<=", "^+", "^-", "*"]
    for _ in range(20_000):
        text = "".join(rng.choices(pieces, k=rng.randint(1, 7)))
        notation = Notation(rng.choice([["x", "y"], ["x", "e", "pi"], ["x", "ln"], ["x1", "x"]]))
        if notation._is_simple(text):
            simple += 1
            assert notation._reader().plain(text) == text
    assert simple > 300
