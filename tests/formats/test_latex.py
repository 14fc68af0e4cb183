"""Typeset mathematics is read as TeX sets it and a mathematician reads it, or is refused with the fix."""

import json
import subprocess
import sys

import pytest

import certify
from certify.formats import ranges, vocabulary
from certify.formats.notation import Ambiguous, Notation, Reading, UnknownSymbol, plain, spellings
from certify.trusted.language.scope import Scope

VARIABLES = ("x", "y", "n", "theta")

READ = {
    r"\lim_{t \to 0} \frac{\sin t}{t} = 1": "limit(sin(t)/t, t, 0) = 1",
    r"\lim_{k\to\infty} (1 + x/k)^k < 3": "limit((1 + x/k)^k, k, inf) < 3",
    r"\lim_{t \to 0^+} t^t > \lim\limits_{t \rightarrow 1^{-}} t": "limitabove(t^t, t, 0) > limitbelow(t, t, 1)",
    r"\lim_{t \to -\infty} e^t = \lim_{t \to 0-} t": "limit(e^t, t, -inf) = limitbelow(t, t, 0)",
    r"\arg\max_{t \in [0, 1]} t(1-t) < x": "argmax(t*(1 - t), t, 0, 1) < x",
    r"\operatorname*{argmin}_{t \ge 0} (t-x)^2 < 1": "argmin((t - x)^2, t, 0, inf) < 1",
    r"\int_0^1 x\,dx + x": "integral(x, x, 0, 1) + x",
    r"\int_0^1 x\,dx \int_0^2 x\,dx": "integral(x, x, 0, 1)*integral(x, x, 0, 2)",
    r"\max_{x \in [0, 1]} x^2 < x": "maximum(x^2, x, 0, 1) < x",
    r"x < 1 \wedge y < 1 \wedge 0 < x \wedge 0 < y": "x < 1 and y < 1 and 0 < x and 0 < y",
    "=-(x^2) + 2^-x": "-x^2 + 2^(-x)",
    "(√5−1)/2 + √x + x²√y": "(sqrt(5) - 1)/2 + sqrt(x) + x^2*sqrt(y)",
    # Math mode, and the extent of an argument.
    r"\frac{e}{2e-1}": "e/(2*e - 1)",
    r"$2e+1$": "2*e + 1",
    "x² + 1.5e-3 + 1e−4": "x^2 + 1.5e-3 + 1e-4",
    "|x|² ≤ 5e-3": "abs(x)^2 <= 5e-3",
    "3e − 1": "3*e - 1",
    "2𝑒−1": "2*e - 1",
    "𝑥𝑦 + sin 𝜃": "x*y + sin(theta)",
    r"\sqrt[3]x y": "cbrt(x)*y",
    r"\frac1x\tfrac 2 3 + \dfrac\pi2": "(1/x)*(2/3) + pi/2",
    r"{x + 1 \over 2} + {n \choose 2}": "(x + 1)/2 + binomial(n, 2)",
    r"\log_N n + \log_{10} x": "log(n, N) + log10(x)",
    "log_N n": "log(n, N)",
    r"n2^{n}": "n*2^n",
    r"sqrt(x) \le 2*pi": "sqrt(x) <= 2*pi",
    "x % a remark\n \\le 2": "x <= 2",
    r"\frac{x}{2} + 3% + 5\%": "x/2 + 0.03 + 0.05",
    r"1{,}000 + 1\,000 + 1{,}234{,}567 + 0{,}125 + 3.14159\,26535": "1000 + 1000 + 1234567 + 0.125 + 3.1415926535",
    # Bars and brackets.
    r"\bigl|x-2|x-1|-1\bigr|": "abs(x - 2*abs(x - 1) - 1)",
    r"\big|x|-2|y\big|": "abs(x*abs(-2)*y)",
    "|x| - 2|y|": "abs(x) - 2*abs(y)",
    "||x| - |y||": "abs(abs(x) - abs(y))",
    r"|x|\ln|y|": "abs(x)*log(abs(y))",
    r"(x - 1)^+ y + [x]_+": "max(x - 1, 0)*y + max(x, 0)",
    r"\sin^{2}{\left(x \right)} + \left|{x - 1}\right|": "sin(x)^2 + abs(x - 1)",
    # Functions.
    r"\sec x + \csc x\cot x": "1/cos(x) + (1/sin(x))*(cos(x)/sin(x))",
    r"\cos 2\pi x": "cos(2*pi*x)",
    "cos 2πx": "cos(2*pi*x)",
    r"\sin n\theta \cos x^2": "sin(n*theta)*cos(x^2)",
    r"\log\log x \log^{n} y + \log n!": "log(log(x))*log(y)^n + log(factorial(n))",
    r"\Gamma(x + 1)^2\zeta(3)": "gamma(x + 1)^2*zeta(3)",
    r"\sqrt[5]{x}": "sign(x)*abs(x)^(1/5)",
    # Names.
    r"\hat{t}_{\max} + \bar x + x' + x^* + x^{*2}": "t_hat_max + x_bar + x_prime + x_star + x_star^2",
    r"x_1' + x'_1 + x^2_1 + x_{1,2} + x_{12} + \mathbf{x}": "x_prime1 + x_prime1 + x1^2 + x_1_2 + x12 + x_bf",
    "x' + x^* + x̄": "x_prime + x_star + x_bar",
    r"\varpi + \phi + \varphi + \vartheta": "varpi + phi + varphi + theta",
    "𝜛": "varpi",
    # Integrals.
    r"\int_0^1 x^2 + 1\,\mathrm{d}x + y": "integral(x^2 + 1, x, 0, 1) + y",
    r"\int_{-\infty}^\infty \frac{dt}{1+t^2}": "integral(1/(1 + t^2), t, -inf, inf)",
    r"\int_0^1\int_0^x xy\,dy\,dx": "integral(integral(x*y, y, 0, x), x, 0, 1)",
    r"\int_0^1\!\int_2^3 \frac{dx\,dy}{1+xy}": "integral(integral(1/(1 + x*y), x, 2, 3), y, 0, 1)",
    r"\int_0^1 \frac{\sin t\,dt}{t} \int_1^2 dt/t": "integral(sin(t)/t, t, 0, 1)*integral(1/t, t, 1, 2)",
    r"\int_1^2 e^{-t}\frac{{\rm d}t}{t}": "integral(e^(-t)*(1/t), t, 1, 2)",
    r"\int\limits_0^\pi \cos{\gamma} d\gamma": "integral(cos(gamma), gamma, 0, pi)",
    "∫₀¹ x² dx": "integral(x^2, x, 0, 1)",
    # Sums and extrema.
    r"\sum_{k=1}^\infty \frac1{k^2} - \frac{\pi^2}6": "sum(1/k^2, k, 1, inf) - pi^2/6",
    r"\sum_{k\ge 1} 2^{-k}": "sum(2^(-k), k, 1, inf)",
    r"\sum_{k>0} x^k": "sum(x^k, k, 1, inf)",
    r"\sum_{x<k<y} k": "sum(k, k, floor(x) + 1, ceil(y) - 1)",
    r"\sum_{k=1}^n \frac1k - \frac1{k+1}": "sum(1/k - 1/(k + 1), k, 1, n)",
    r"\sum_{k=1}^n k + 2\sum_{k=1}^n (k + 1) - 1": "sum(k, k, 1, n) + 2*sum(k + 1, k, 1, n) - 1",
    r"\sum_{j=1}^n\sum_{k=1}^j jk": "sum(sum(j*k, k, 1, j), j, 1, n)",
    "∑_(k=1)^∞ 1/k^2": "sum(1/k^2, k, 1, inf)",
    r"\max_{x\in[0,1]} x(1-x) \le \sup_{t>0} te^{-t}": "maximum(x*(1 - x), x, 0, 1) <= maximum(t*e^(-t), t, 0, inf)",
    r"\sup_{0<t<x} t": "where(0 < x, maximum(t, t, 0, x), log(0))",
    r"\inf_{0\le t\le 1} t^2 - t": "minimum(t^2 - t, t, 0, 1)",
    r"\min_{t\ge 0}\{t + 1\} - 1": "minimum(t + 1, t, 0, inf) - 1",
    # Cases and logic.
    r"\begin{cases} x & \text{if } x<0, \\ 2x & \text{otherwise}. \end{cases}": "where(x < 0, x, 2*x)",
    r"\begin{cases} 1, & x<0 \\ 2, & \text{if $x\in[1,2)$} \end{cases}": "where(x < 0, 1, where(1 <= x < 2, 2, log(0)))",
    r"\left\{\begin{array}{ll} 1 & x<0\\ 2 & x \ge 0\end{array}\right.": "where(x < 0, 1, 2)",
    r"x<1 \quad\text{ and }\quad (y<2 \lor \neg y \not= 3)": "x < 1 and (y < 2 or not (y != 3))",
    # Displays.
    r"\begin{align} x &\le y \label{a:b_c} \\[2pt] &\quad + 1 \nonumber\\ &< 3. \tag{*}\end{align}": "x <= y + 1 < 3",
    r"\begin{align*} x &\le y \\ -y &\le 3 \end{align*}": "x <= y and -y <= 3",
    r"x \le 2 \\ y \le 3": "x <= 2 and y <= 3",
    r"\begin{equation}\begin{split} x &= 1 + \\ & y\end{split}\,.\end{equation}": "x = 1 + y",
    r"\begin{eqnarray} x &<& 1 \\ && {} - y\end{eqnarray}": "x < 1 - y",
    r"$x \le 1$,": "x <= 1",
    "x ≤ y².": "x <= y^2",
}
REFUSED = {
    r"\lim_{t} t": "has a point that is not read",
    r"\limsup_{t \to 0} t": "only a limit",
    r"\lim_{t \to 0} t \lim_{t \to 1} t": "each limit",
    r"\arg\max_{t \in (0, 1)} t": "give a closed range",
    r"\sup_{t > 0} \int_0^\infty \frac{\sin(-tu)}{u}\,du": "may jump",
    # A variable of the user's, where an operator that binds it might still reach.
    r"\max_{x \in [0, 1]} x^2 - \int_0^x t\,dt": "may be the operator's",
    r"\int_0^1 x\,dx \int_0^x y\,dy": "may be the operator's",
    r"\int_0^1 \frac{dx}{1 + x} \cdot x": "may be the operator's",
    r"\sum_{n > y} 2^{-y}": "either letter",
    "∑_(i=1)^n x_i²": "sequence",
    # Signs with a second meaning.
    r"0 < x \wedge y < 1": "min(a, b)",
    "0 ≤ x ∨ 1 ≤ y": "max(a, b)",
    "[x + 1/2] < 1": "floor",
    r"\pi(x + y)": "not a function",
    r"$y^2(0)$": "for a function",
    r"1{\cdot}5": "decimal",
    r"0\cdot5": "decimal",
    "=EXP(-x^2)": "spreadsheet",
    "=2^3^2": "exponent",
    "np.max(x, 0)": "axis",
    r"\operatorname{si}(x)": "two ways",
    r"\operatorname{sinc} x": "two ways",
    # Arguments and scripts whose extent is lost.
    r"\log \frac12 \sin x": "in brackets",
    r"\ln \pi/\sin x": "in brackets",
    r"\arctan 2 \tan x": "in brackets",
    r"\sin \frac\pi2 \cdot x": "in brackets",
    "√1 − x²": "in brackets",
    "√x+1": "in brackets",
    "2³√8": "cube root",
    r"2\,^3\!\sqrt{x}": "cube root",
    "𝑒−𝑥": "pasted flat",
    "(1 + 𝑥)𝑛": "pasted flat",
    # What follows a formula.
    "x² < 1\n-y < 2": "two comparisons",
    "x² ≥ 0 y ≥ 0": "two comparisons",
    r"y < x \; (2a)": "equation's number",
    r"x \le 5e-3": r"5\cdot 10^{-3}",
    r"$x + 1e-3$": r"1\cdot 10^{-3}",
    "e/(2e−1)": "2*e - 1",
    "⌊0.5e+12⌋": "0.5*e + 12",
    "x² + 1.5e−1": "1.5*e - 1",
    "x² ≤ (y + 1) (2.3)": "equation's number",
    "x²\ny": "fraction",
    r"x_{pi}": "subscript",
    "1.2e − 6": "1.2e-6",
    "|x|/(2e-1)": "2*e - 1",
    "√(2e+1)": "2*e + 1",
    r"$2^10$": "{10}",
    r"\log_10 x": "{10}",
    r"\sum_{k=1}^10 k": "{10}",
    r"\int_0^1.5 x dx": "{1.5}",
    "∫_0^2π x dx": "brackets around the end",
    r"$x^-1$": "braces around an exponent",
    r"$x^(1/2)$": "^{...}",
    r"$x^2^3$": "power of a power",
    r"x^{(2)}": "derivative",
    r"$x^+$": "(x)^+",
    "(x - 1)^+x": "max(x, 0)",
    r"1{,}234": "decimal point",
    r"$2 3$": r"\cdot",
    r"2\,100^x": r"\cdot",
    "$x < 3% + 1\n$": r"\%",
    r"x != \pi": r"\ne",
    "(n + 1)!=2n": "with spaces",
    "|x-2|x-1|-1|": "two ways",
    "|x|y|-1|": "two ways",
    r"\|x\|": "|x|",
    r"\left(x\right]": "do not match",
    r"2{x+1}": "braces are not printed",
    r"{2x}^2": "braces are not printed",
    r"\sin{x}y": "braces are not printed",
    r"\sin{x}^2": "braces are not printed",
    r"1/{2x}": "divisor",
    r"\log(x+1)^2": "whole argument",
    r"\ln 2x": "brackets",
    r"\cos\theta x": "brackets",
    r"\cos x e^{x}": "brackets",
    r"\sin x\,y": "brackets",
    r"\log\sin x\cos x": "brackets",
    "sin 2*x": "brackets",
    "√(1 - x)(1 + x)": "brackets",
    r"\log(2,5)": "decimal",
    r"\pi(100)": "not a function",
    "γ(5)": "gamma has no value",
    r"\Pi": "Pi has no value",
    r"\zeta x": "zeta has no value",
    r"\theta + \vartheta": "also read as theta",
    "φ - ϕ": "also read as phi",
    r"\hat x - \widehat x": "also read as x_hat",
    r"x - \mathrm{x}": "also read as x",
    r"x_{\mathrm{hat}}": "subscript",
    r"x_{n+1}": "subscript",
    r"0.\overline{3}": "only on a name",
    r"\frac{d}{dx} x": "diff(f, x)",
    r"\prod_{k=1}^n k x": "put brackets around the operator's formula",
    r"\int x\,dx": "both of its ends",
    r"\int_0^1 x": "differential",
    r"\int_0^1 dx\, x": "differential",
    r"\int_0^1 dx\int_0^x y\,dy": "differential",
    r"\int_0^1 x\,d\mu(x)": "differential",
    r"\sum_{k=1}^n k + 1": "put brackets",
    r"\sum_{n=1}^3 n + n": "put brackets",
    r"1/\sum_{k=1}^n k \cdot 2": "put brackets",
    r"\sum_{k=1}^n a_k": "sequence",
    r"\sum_{k \le n} k": "range",
    r"\sum_{k=1/2}^n k": "whole",
    r"\sum_{p \ge 2} 1/p^2": "primes",
    r"\sum_{p=1}^3\sum_{i=1}^3 pi": r"\cdot",
    r"\sup_{0<t<1} \max(t - 1, 0)^t": "closed range",
    r"\max_{1\le k\le 3} k": "whole values",
    r"\sup_{t\in[0,1)} \lfloor t\rfloor": "closed range",
    r"\max_{t\in[0,1]} t \min_{t\in[0,1]} t": "each extremum",
    r"x \le 2 \\ y": "join the rows",
    r"x \\ y \le 2": "join the rows",
    r"x \le 2 \\ -y \le 3": "join the two rows",
    r"x \le 2 - \\ - y": "join the two rows",
    r"x &\le (y) \\ &(n) \le 3": r"\times",
    r"\begin{align} x &= 1 & -y &= 2 \end{align}": "more than one column",
    r"x < 1 & y < \pi": "more than one column",
    r"x \le 1 \qquad (y + 1)": "gap",
    r"x < 1 \; y < 2": "two comparisons",
    r"x \le 1 \text{ for all } x": "apart from the formula",
    r"$x$ $y$": "one formula",
    r"\begin{pmatrix} 1 \end{pmatrix}": "cases",
    r"\frac{x}": "argument",
    "x + \\": "backslash",
    "{" * 5000 + "x" + "}" * 5000: "nesting",
    "(" * 5000 + "2x" + ")" * 5000: "nesting",
    r"\sqrt" * 5000 + " x": "nesting",
    r"\left" * 5000: "nesting",
    "¬" * 5000 + "x < 1": "nesting",
    r"\cot(" * 30 + "x" + ")" * 30: "written out",
    r"\begin{cases}" + r"1 & x < 0 \\" * 500 + r"\end{cases}": "written out",
    "$" + "1" * 2000 + "$": "characters of a number",
    r"\pi + " * 10_000 + "1": "characters of formula",
}


@pytest.mark.parametrize("text", READ)
def test_a_typeset_formula_is_read(text):
    assert plain(text, VARIABLES) == READ[text]
    assert plain(READ[text], VARIABLES) == READ[text]


@pytest.mark.parametrize("text", REFUSED, ids=lambda text: text[:40])
def test_a_doubtful_formula_is_refused_with_the_fix(text):
    with pytest.raises(certify.InputError) as error:
        plain(text, VARIABLES)
    assert REFUSED[text] in str(error.value)


# Each claim is false as it is typeset.
FALSE = [
    (r"\frac{e}{2e-1} > 13", {}, "e/(2*e - 1) > 13"),
    ("$3e-1 < 1$", {}, "3*e - 1 < 1"),
    ("2𝑒−1 < 1", {}, "2*e - 1 < 1"),
    (r"\sqrt[3]x > 10", {"x": "8:27"}, "cbrt(x) > 10"),
    (r"\left|x-2\left|x-1\right|-1\right| \le 0.5", {"x": "1.9:2.1"}, "abs(x - 2*abs(x - 1) - 1) <= 0.5"),
    (r"\log_N n > 0.9", {"N": "9:10", "n": "2:3"}, "log(n, N) > 0.9"),
    (r"e^{-\gamma x} < 0.45", {"x": "1:2", "gamma": "0.5:0.6"}, "e^(-gamma*x) < 0.45"),
    ("(x-1)^+ + x < 1.8", {"x": "1.5:1.6"}, "max(x - 1, 0) + x < 1.8"),
    ("$4!=25$", {}, "factorial(4) = 25"),
]
UNREAD = [
    (r"\sqrt23 > 4.5", {}),
    (r"$2^10 > 1000$", {}),
    (r"\log_10 5 < 1", {}),
    (r"e^{-\gamma x} < 0.45", {"x": "1:2"}),
    (r"\{x\} > 1", {"x": "2:3"}),
    (r"\log (2n)! < 10", {"n": "5:6"}),
    ("ln(2,5) < 0.5", {}),
    (r"\sin(n+1)\theta > 1", {"n": "0.5:0.6", "theta": "2:3"}),
    (r"\varpi > 3", {}),
    (r"\eta > 1", {"t": "1:2", "a": "1:2"}),
    (r"\xi > 0", {"x": "1:2", "i": "1:2"}),
]


@pytest.mark.parametrize(("claim", "variables", "reading"), FALSE)
def test_a_false_claim_is_refuted_as_it_was_read(claim, variables, reading):
    result = certify.prove(claim, variables, jobs=1)
    assert result.verdict == "refuted" and result.claim.startswith(reading)


@pytest.mark.parametrize(("claim", "variables"), UNREAD)
def test_a_claim_with_no_one_reading_gets_no_verdict(claim, variables):
    with pytest.raises(certify.InputError):
        certify.prove(claim, variables, jobs=1)


@pytest.mark.parametrize(
    ("formula", "below", "above"),
    [
        (r"\sqrt[5]{-243}", "-3.0001", "-2.9999"),
        (r"\sec 1 + \csc 1 + \cot 1", "3.6813", "3.6814"),
        (r"\int_0^\infty \frac{dx}{1+x^2}", "1.5707", "1.5708"),
        (r"\sum_{k\ge 1} \frac{1}{k^2}", "1.6449", "1.6450"),
        (r"\max_{x\in[0,1]} x(1-x)", "0.2499", "0.2501"),
    ],
)
def test_what_is_read_has_the_right_value(formula, below, above):
    assert certify.prove(f"{below} < {formula} < {above}", jobs=1).verdict == "proved"


def test_cases_are_undefined_where_no_condition_holds():
    claim = r"\begin{cases} 1 & x < 1 \\ 2 & x > 2 \end{cases} > 0"
    assert certify.prove(claim, {"x": "3:4"}, jobs=1).verdict == "proved"
    assert certify.prove(claim, {"x": "0:4"}, jobs=1).verdict == "undecided"


@pytest.mark.parametrize("as_json", [False, True])
@pytest.mark.parametrize(
    ("arguments", "reading"),
    [
        (("prove", "$x < 2e-1$", "--var", "x=0:1"), "x < 2*e - 1"),
        (("prove", "$x > 2e-1$", "--var", "x=0:1"), "x > 2*e - 1"),
        (("prove", r"\ln x < 2e-1 + x", "--var", "x=-1:1"), "log(x) < 2*e - 1 + x"),
        (("prove", "x < c", "--var", "x=0:1", "--let", "c=$2e-1$"), "c = 2*e - 1"),
        (("prove", "x < 5", "--var", "x=0:9", "--where", "$x < 2e-1$"), "x < 2*e - 1"),
        (("prove", "x < 5", "--var", r"x=\left[0, 2e-1\right]"), "[0, 2*e - 1]"),
        (("maximum", r"\frac{x}{2e-1}", "--var", "x=0:1"), "x/(2*e - 1)"),
        (("minimum", r"\frac{x}{2e-1}", "--var", "x=1:2"), "x/(2*e - 1)"),
        (("maximum", r"\frac{1/x}{2e-1}", "--var", "x=(0,1]", "--time-limit", "0.2"), "/(2*e - 1)"),
        (("value", r"\frac{e}{2e-1}"), "e/(2*e - 1)"),
        (("upper", "--rule", r"\frac{x_1}{2e-1}", "--target", "$2e-5$"), "x1/(2*e - 1)"),
        (("upper", "--rule", r"\frac{x_1}{2e-1}", "--target", r"\frac{1}{9e-1}"), "1/(9*e - 1)"),
    ],
)
def test_each_verdict_shows_what_was_judged(cli, arguments, reading, as_json):
    outcome = cli(*arguments, "--jobs=1", *["--json"] * as_json)
    if as_json:
        found = json.loads(outcome.out)
        assert reading in (found["claim"] or found["statement"])
    else:
        assert reading in outcome.out.splitlines()[0]


def test_own_names_are_kept_apart_from_what_is_built_in():
    assert plain(r"\frac{rate}{x1}", ["rate", "x1"]) == "rate/x1"
    assert plain(r"\int_0^1 dx\,\mathrm{d}x", ["d"]) == "integral(d*x, x, 0, 1)"
    for text, variables, defined in [
        ("$xy$", ["x", "y", "xy"], []),
        (r"\Gamma(x)", ["x", "gamma"], []),
        (r"\mathrm{e}^x", ["x", "e"], []),
        (r"\ln 2", [], ["log(x)"]),
        ("ln(2)", [], ["log(x)"]),
        (r"\sec x", ["x"], ["cos(t)"]),
        (r"\int_0^1 x\,dx", ["d"], []),
        (r"\int_0^1 x\,dF", ["x"], ["F"]),
    ]:
        with pytest.raises(certify.InputError):
            plain(text, variables, defined)


@pytest.mark.parametrize(
    "text",
    ["np.sinc(1)", "mp.gammainc(1, 2)", "mp.betainc(1, 2, 0.5)", "BESSELJ(2, 1)", r"\operatorname{Li}(3)"],
)
def test_a_function_of_another_meaning_does_not_pass_for_ours(text):
    with pytest.raises(certify.InputError):
        Scope().formula(plain(text))


def test_a_function_of_the_same_meaning_is_read():
    assert plain("Si(1) + BesselJ[0, 1] + special.ellipk(0.5)") == "si(1) + besselj(0, 1) + ellipk(0.5)"
    assert set(spellings.UNIVERSAL) <= set(vocabulary.FUNCTIONS)


def test_two_forms_of_a_letter_do_not_meet_in_one_name_across_formulas():
    with pytest.raises(certify.InputError, match="another formula"):
        certify.prove(r"\phi < c", {"phi": (0, 1)}, let={"c": r"\varphi + 1"})
    notation = Notation(["phi"])
    assert [notation.plain(text) for text in (r"\varphi", r"2\varphi", "2φ")] == ["phi", "2*phi", "2*phi"]


def test_a_program_learns_of_unknown_symbols_and_bare_logarithms_as_data():
    read = Notation(["x"]).read
    assert read(r"\gamma x + f(\hat t)") == Reading(
        "gamma*x + f(t_hat)", frozenset({"gamma", "f", "t_hat"}), False
    )
    assert read(r"\sum_{k=1}^3 \log k") == Reading("sum(log(k), k, 1, 3)", frozenset(), True)
    assert read("log( y )") == Reading("log( y )", frozenset("y"), True)
    assert not read(r"\ln x + \log_2 x").bare_log
    with pytest.raises(UnknownSymbol):
        read(r"\LV(x)")
    with pytest.raises(Ambiguous):
        read(r"1/2\pi")


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (r"[1\,000,\; 2\,000]", ["1000", "2000"]),
        (r"0:\:\pi", ["0", "pi"]),
        (r"$[0, 2e-1]$", ["0", "2*e - 1"]),
        (r"\left(\tfrac12, \infty\right)", "(1/2, inf)"),
        (r"[0{,}5; \max\{1, 2\}]", ["0.5", "max(1, 2)"]),
        (r"[1e-3, \infty)", "[1e-3, inf)"),
    ],
)
def test_a_typeset_range_is_cut_only_between_its_ends(written, expected):
    assert ranges.read_ranges({"x": written}, {}, {}, Notation("x"))["vars"]["x"] == expected


@pytest.mark.parametrize("written", [r"[2e-1, 3\pi]", "[0,050]", r"[0, 1]\cup[2, 3]"])
def test_a_doubtful_range_is_refused(written):
    with pytest.raises(certify.InputError):
        ranges.read_ranges({"x": written}, {}, {}, Notation("x"))


def test_only_latex_loads_its_library():
    program = (
        "import sys; from certify.formats.notation import plain; "
        "plain('2x²'); print('pylatexenc' in sys.modules); plain('$x$'); print('pylatexenc' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == ["False", "True"]


@pytest.mark.parametrize(
    ("text", "stored"),
    [
        (r"-\frac{x+1}{y}", "-((x+1)/y)"),
        (r"-\frac{2(x+1)}{y} - \frac{-x}{y}e^{-\frac{x}{2}}", "-((2*(x+1))/y) - ((-x)/y)*e^(-(x/2))"),
        (r"\frac12 x\frac{y+1}{x+1}", "(1/2)*x*((y+1)/(x+1))"),
    ],
)
def test_a_reading_has_the_graph_that_a_stored_certificate_has(text, stored):
    scope = Scope(VARIABLES)
    assert scope.formula(plain(text, VARIABLES)).node is scope.formula(stored).node
