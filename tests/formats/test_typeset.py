"""A typeset formula groups as the plain one does, and whatever is not a formula stays text."""

import re
from xml.etree import ElementTree

import pytest

from certify.formats import typeset

CASES = {
    "a/b*c": r"\frac{a}{b}c",
    "a/(b*c)": r"\frac{a}{bc}",
    "(a/b)^2": r"\left(\frac{a}{b}\right)^{2}",
    "a - (b - c)": "a-(b-c)",
    "-x^2 + (-x)^2": "-x^{2}+(-x)^{2}",
    "a*-b": "a·(-b)",
    "2*3*x*f": "2·3xf",
    "x^y^z": "x^{y^{z}}",
    "e^(a/b*c)": "e^{(a/b)c}",
    "1/2e-3": r"\frac{1}{2\times{10}^{-3}}",
    "e^(x/2e3)": r"e^{x/(2\times{10}^{3})}",
    "2e3^x": r"(2\times{10}^{3})^{x}",
    "sqrt(x)^3": r"(\sqrt{x})^{3}",
    "abs(alpha_1) <= pi": r"\mathopen{|}\alpha_{1}\mathclose{|}\le\pi",
    "factorial(n + 1)/binomial(n, 2)": r"\frac{(n+1)!}{{n\choose2}}",
    "log(x, b) != gamma(x)": r"log_{b}(x)\ne\Gamma(x)",
    "sum(k + 1, k, 1, inf)*x": r"\left(\sum_{k=1}^{\infty}(k+1)\right)x",
    "integral(t^2, t, 0, x)": r"\int_{0}^{x}t^{2}\,\mathrm{d}t",
    "maximum(t, t, 0, 1) + root(t - 1, t, 0, 2)": r"sup_{0\let\le1}t+root_{0\let\le2}(t-1)",
    "diff(x*y, x, 2)": r"\frac{\partial^{2}}{\partialx^{2}}(xy)",
    "not (x < 1 or y = 2)": r"\mbox{not}(x<1\mbox{or}y=2)",
    "whole n in [1, inf)": r"\mbox{whole}n\in[1,\infty)",
    "where(x > 0, 1, 2)": r"\left\{\begin{array}{@{}ll@{}}1&\mbox{if}x>0\\{}2&\mbox{otherwise}\end{array}\right.",
}


def bare(latex):
    latex = re.sub(r"\\mathop\{\\mathrm\{(\w+)\}\}\\nolimits", r"\1", latex)
    return latex.strip("$").replace(r"\allowbreak", "").replace(" ", "").replace(r"\cdot", "·")


@pytest.mark.parametrize("text", CASES)
def test_latex_and_mathml(text):
    assert bare(typeset.latex(text)) == CASES[text]
    page = ElementTree.fromstring(typeset.mathml(text).replace("<wbr>", ""))
    assert {child.tag for child in page} == {"math"} and page.get("title") == text
    for element in page.iter():
        assert element.tag not in ("mfrac", "msup", "msub", "mroot") or len(element) == 2


def test_a_users_function_has_no_special_notation():
    assert "Gamma" not in typeset.latex("gamma(x)", {"gamma"})


@pytest.mark.parametrize("text", ["<script>", r"\input{x}$", "the formulas are defined", "x +", "(" * 3000])
def test_what_is_no_formula_stays_text(text):
    assert "<" not in typeset.mathml(text)
    assert not re.search(r"\\input|(?<!\\)\$", typeset.latex(text))
