"""An author's formulas are typeset, and nothing else of their text becomes markup."""

import random
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

from certify.formats import citation, layout, typeset

TAGS = "span math mi mn mo mtext mspace mrow mfrac msup msub msubsup mover mroot msqrt p"
PIECES = (
    r"x 1 . ^ ^ _ _ { { } } ' - < & % # ~ [ ] / , \\ \, \{ \frac \sqrt \hat \sum \log \left( \right. \left\| \right\} "
    r"\text{<b>&#%} \mathbb{R} \mathcal{P} \mathrm{d} \displaystyle \alpha é ≤ \input \def \href{a}{b} ^^5c"
)


def tex(text):
    return typeset.sentence_in_latex(text).replace(r"\allowbreak", "").replace(" ", "")


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        (r"So $x_1^2 \leq \frac12$.", r"So$x_{1}^{2}\le\frac{1}{2}$."),
        (r"\(\sqrt[3]{10.5}\) & $$\left\{a\right.$$", r"$\sqrt[3]{10.5}$\&$\left\{a\right.$"),
        (r"${a^b}^c \text{ #1 }$", r"${a^{b}}^{c}\mbox{\#1}$"),
        ("$-f'(x) - 1$", r"$-f{}^\prime(x)-1$"),
        (
            r"$\left\text{([}\right)$",
            r"\$\textbackslash{}left\textbackslash{}text\{({[}\}\textbackslash{}right)\$",
        ),
        ("$5 and $6", r"\$5and\$6"),
        (r"$\input{a}$", r"\$\textbackslash{}input\{a\}\$"),
    ],
)
def test_a_sentence(text, shown):
    assert tex(text) == shown


def sentences():
    chance = random.Random(0)
    every = [f"$a \\{command} b$" for command in layout.SYMBOLS.values()]
    return every + [
        f"${' '.join(chance.choices(PIECES.split(), k=chance.randint(1, 6)))}$" for _ in range(2500)
    ]


def test_only_our_own_markup_comes_out():
    typeset_ones = 0
    for text in sentences():
        page = ElementTree.fromstring(f"<p>{typeset.sentence_in_html(text)}</p>".replace("<wbr>", ""))
        assert {element.tag for element in page.iter()} <= {*TAGS.split()}
        assert not re.search(r"\\(input|def|href)|\^\^|(?<!\\)[%#&]", typeset.sentence_in_latex(text))
        typeset_ones += len(page)
    assert typeset_ones > 400


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="no LaTeX")
def test_whatever_is_typeset_compiles(tmp_path):
    lines = [line for line in map(typeset.sentence_in_latex, sentences()) if line.startswith("$")]
    body = "\n\n".join(lines)
    (tmp_path / "a.tex").write_text(
        f"\\documentclass{{article}}\\begin{{document}}\n{body}\n\\end{{document}}"
    )
    command = ["pdflatex", "-no-shell-escape", "-draftmode", "-interaction=nonstopmode", "a.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert log.returncode == 0, re.findall(r"(?m)^!.*\n.*\n.*", log.stdout)[:5]


@pytest.mark.parametrize(
    ("statement", "shown"),
    [
        ("x^2 < 1 is false for some x in [0, 1]", r"$x^{2}<1$ is false for some $x\in [0,1]$"),
        (
            "M <= 1/2, for the infimum M of abs(x) over points such that c > 0, with abs(t) = t, c = 1",
            r"$M\le \frac{1}{2}$, for the infimum $M$ of $\mathop{\mathrm{abs}}\nolimits (x)$ over points such that $c>0$, "
            r"with $\mathop{\mathrm{abs}}\nolimits (t)=t$, $c=1$",
        ),
        (
            "Reg(f) < 0.1, for the rule f = x1^2, clipped to [0, 1]. Reg is the worst case",
            r"$\mathop{\mathrm{Reg}}\nolimits (f)<0.1$, for the rule $f=x_{1}^{2}$, clipped to {[}0, 1{]}. "
            "Reg is the worst case",
        ),
    ],
)
def test_a_cited_statement_is_mathematics(statement, shown):
    assert citation.statement(statement).replace(r"\allowbreak ", "") == shown
