"""Statements as papers print them. Each is judged, with a slip and without, or else left for the user."""

import pytest

import certify

PREAMBLE = r"""\documentclass{article}
\newcommand{\half}{\tfrac12} \newcommand{\dd}{\,\mathrm{d}} \def\ee{\mathrm{e}}
\newcommand{\rat}[2][1]{\frac{#1}{#2}} \DeclarePairedDelimiter{\abs}{\lvert}{\rvert}
\newtheorem{lem}{Lemma}
\begin{document}
"""


@pytest.fixture
def scan(tmp_path):
    def scanned(text):
        (tmp_path / "paper.tex").write_text(f"{PREAMBLE}{text}\n\\end{{document}}\n", encoding="utf-8")
        return certify.scan(tmp_path / "paper.tex", jobs=1)

    return scanned


def verdicts(found):
    return [finding.verdict for finding in found.claims if finding.verdict != "unchecked"]


# The text, with @ for the right digits or the slip.
JUDGED = [
    (r"Huxley obtained $89/1282 = @\ldots$ in 1993.", "0.0694", "0.0649"),
    (r"The exponent is \(\rat[13]{84}\approx @\).", "0.1548", "0.1584"),
    (r"$$\frac{1+\sqrt5}{2}=@\dots,$$ the golden ratio.", "1.61803", "1.61830"),
    (
        r"\begin{equation}\label{a} \int_0^1 \ee^{-x^2}\dd x = @\ldots \tag{2.1}\end{equation}",
        "0.74682",
        "0.74628",
    ),
    (r"\[ \sum_{k=1}^{\infty} \frac{1}{k^3} \approx @. \]", "1.20206", "1.20260"),
    (r"\[ \sum_{n=1}^{10} n^2 = @ \]", "385", "358"),
    (r"\[ \int_0^{\pi} \sin x \, dx = @ \]", "2.000", "2.010"),
    (
        r"\begin{align*} S &= \half + \frac13 \\ &= \frac{@}{6} \nonumber \\[2pt] &\le 0.9. \end{align*}",
        "5",
        "4",
    ),
    (
        r"\begin{align} A &= \frac12 + \frac13 \\ &\quad + \frac14 \\ &\approx @ \end{align}",
        "1.0833",
        "1.0383",
    ),
    (r"\begin{eqnarray} a & = & 2^{1/3} \\ & < & @, \\ b & = & 3 \end{eqnarray}", "1.26", "1.25"),
    (r"\begin{multline} 1 + \frac12 + {} \\ \frac14 = @ \end{multline}", "1.75", "1.25"),
    (
        r"\[ a = \sqrt2 \approx 1.414, \qquad b = \sqrt3 \approx @ \quad\text{and}\quad c = 2. \]",
        "1.732",
        "1.723",
    ),
    (
        r"\[ f(x) \le \begin{cases} x, & 0 \le x < \frac{3}{7} = @\ldots, \\ 1 & \text{else} \end{cases} \]",
        "0.4285",
        "0.4258",
    ),
    (
        r"Let $\varphi = \frac{1+\sqrt5}{2}$. We go on." "\n\n" r"Then $\varphi^2 \approx @$.",
        "2.618",
        "2.681",
    ),
    (r"Put $c_0 := \ln 2$ and $c_1 := 1/c_0$. \section{More} We have $c_1 = @\ldots$", "1.4426", "1.4462"),
    (r"We get $2\theta < @$, where $\theta = 1 - \ee^{-1}$.", "1.27", "1.26"),
    (r"The dimension is $\log 3/\log 2 \approx @$.", "1.585", "1.558"),
    (r"All logarithms are to base $2$. The entropy is $\log 3 = @\ldots$", "1.5849", "1.0986"),
    (r"Here $\log$ denotes the natural logarithm, and $\log 10 \simeq @$.", "2.3026", "2.3062"),
    (r"The tail is $e^{-10} \approx @ \times 10^{-5}$.", "4.54", "4.45"),
    (r"So $3/8 = @\%$ of the cases remain.", "37.5", "35.7"),
    (r"$\pi \approx 3.14159\,@$", "26536", "26563"),
    (r"Es gilt $\frac{2}{3} \approx 0{,}@$.", "67", "76"),
    (r"We find $\abs*{\pi - \frac{22}{7}} < @$.", "0.0013", "0.0012"),
    (r"\[ \boxed{\zeta(2) = \frac{\pi^2}{6} = \mathbf{@}} \]", "1.6449", "1.6494"),
    (r"\begin{lem}[Main] If $x \ge 7/9 = @\ldots$, then all is well. \end{lem}", "0.7777", "0.7787"),
    (r"No rule gets below $31/1326 \approx @$.", "0.0234", "0.0243"),
    (r"If $x > 0$, then $\Gamma(1/2) = \sqrt{\pi} \approx @$ is the limit.", "1.7725", "1.7752"),
    (r"\begin{tabular}{ll} A & $1-\frac{1}{250} = @$ \\ \end{tabular}", "0.996", "0.969"),
    (r"We have $@\ldots = 1/\sqrt{2\pi}$.\footnote{See Table 3.2.}", "0.3989", "0.3998"),
    (r"Thus $\binom{10}{5} 2^{-10} = \num{@}$.", "0.24609375", "0.24609357"),
    (r"The loss is $\cos(2) = -@\ldots$", "0.4161", "0.4116"),
    (r"Thus $\sqrt{2}$ = @ and we are done.", "1.414", "1.441"),
    (r"Thus $\sqrt{3} \approx$ @, and we are done.", "1.732", "1.723"),
    (r"Thus $2/7$ $\approx @$.", "0.2857", "0.2875"),
    (r"The exponent is 89/1282 = @\ldots\ by Huxley.", "0.0694", "0.0649"),
    (
        r"\begin{equation}\begin{split} K &= \sqrt{2} \cdot \sqrt{3} \\ &= @\ldots \end{split}\end{equation}",
        "2.449",
        "2.494",
    ),
    (r"\[ \frac{1}{e} \overset{(a)}{<} \frac25 = @ \]", "0.4", "0.5"),
    (r"When $n$ is large, $\frac{2}{\pi} \approx @$. The number $\pi$ is known.", "0.637", "0.673"),
    (
        r"\begin{align} x &\le \frac13 + \frac14 && \text{by Lemma 2} \\ &= @\ldots \end{align}",
        "0.583",
        "0.538",
    ),
    (r"\[ \int_0^1 x^2\,dx = \left[ \frac{x^3}{3} \right]_0^1 = @\ldots \]", "0.333", "0.343"),
    (r"Define \[ C = \frac{\pi^2}{6} - 1 . \] Numerically, $C \approx @$.", "0.6449", "1.6449"),
    (r"Let $\gamma$ be Euler's constant. Then $e^\gamma = @\ldots$", "1.7810", "1.7801"),
    (r"$\prod_{k=1}^{5} (1 + 1/k^2) \approx @$", "3.069", "3.096"),
    (r"\def\x{3} $\def\x{4} y$ and $1/\x = @$", "0.333", "0.250"),
    (r"\def\x{3} \begin{tabular}{cc} \def\x{4} a & $1/\x = @$ \end{tabular}", "0.333", "0.250"),
    (r"\def\x{4} \expandafter\def\csname x\endcsname{3} So $1/\x = @$", "0.333", "0.250"),
    (r"Suppose that $x > 0$. Then $2/7 = @\ldots$ suffices.", "0.2857", "0.02857"),
    (r"Recall that $2^{10} = @$.", "1024", "1042"),
]


@pytest.mark.parametrize(("text", "right", "slip"), JUDGED, ids=[right for _, right, _ in JUDGED])
def test_a_statement_is_proved_and_its_slip_is_found(scan, text, right, slip):
    assert set(verdicts(scan(text.replace("@", right)))) - {"consistent"} == {"proved"}
    assert "refuted" in verdicts(scan(text.replace("@", slip)))


# Each would be refuted by a reader that guessed.
LEFT = [
    "% $1/3 = 0.5$",
    r"\iffalse $1/3 = 0.5$ \ifx a b \fi $1/3 = 0.6$ \fi",
    r"\iftrue 1.5 \else $1/3 = 0.5$ \fi",
    r"\if0 $1/3 = 0.5$ \fi",
    r"\newif\ifold \ifold $1/3 = 0.5$ \fi",
    r"\ifpdf $1/3 = 0.5$ \fi",
    r"\begin{comment} $1/3 = 0.5$ \end{comment} \begin{verbatim} $1/3 = 0.5$ \end{verbatim} \verb|$1/3 = 0.5$|",
    r"\newcommand{\hide}[1]{} \hide{$1/3 = 0.5$} \newcommand{\unused}{$1/3 = 0.5$}",
    r"\newenvironment{old}{\comment}{\endcomment} \begin{old} $1/3 = 0.5$ \end{old}",
    r"\sout{$1/3 = 0.5$} \replaced{new}{$1/3 = 0.5$}",
    r"\ifpdf \def\k{3} \else \def\k{4} \fi $1/\k = 0.333$",
    r"\end{document} $1/3 = 0.5$",
    r"$\alpha/3 = 0.5$ and $f(1/3) = 0.5$ and $\mystery 1/3 = 0.5$",
    r"$\log 8 = 3.000$",
    r"$\log 2 = 0.6931\ldots$",
    r"Here $\log_2 x = \log\log x$, and $\log_2 16 = 1.0198\ldots$",
    r"Let $e$ be the eccentricity. Then $1 - e^2 = 0.9997$.",
    r"The orbit has $e = 0.0167$, so $1 - e = 0.9833$.",
    r"The prior is $\pi \in (0, 1)$, and $1 - \pi = 0.25$.",
    r"With $0 < \pi < 1$ we get $2\pi = 0.5$.",
    r"$\gamma = 0.99$ and $e^{\gamma} = 2.691$",
    r"Let $\zeta(x) = x^2$. Then $\zeta(3) = 9.0$.",
    r"$x + 1/3 = 0.5$, $1/3 = 0.5 - x$, $1/3 = 0.5x$ and $2 = 0.5\ldots(1-x)$",
    r"$x +$ $1/3 = 0.5$",
    r"$1/3 = 0.2$ $+\, x$",
    r"Twice $1/3 = 0.667$, and 3 times $1/4 = 0.75$, and $1/4 = 25.0$\% or $1/4 = 25.0$ percent.",
    r"\begin{align} y &= x \\ &\quad + 1/3 \\ &= 0.5 \end{align}",
    r"\begin{align} 1/3 &= 0.1 \\ &\qquad - x \end{align}",
    r"\begin{align} 1/3 &= 0.1 \\ &\qquad (1 + x) \end{align}",
    r"\begin{multline} x \\ - 1/3 = 0.5 \end{multline}",
    r"\begin{multline} (x + 1) \\ (1/3) = 0.5 \end{multline}",
    r"\[ x + {} \] \[ 1/3 = 0.5 \]",
    r"$P(1/3 = 0.5)$, $\{1/3 = 0.5\}$ and $1/2, 1/4 = 0.5, 0.25$",
    r"$1/2 = 0,5$ and $10^3 = 1,000$ and $1/3 = 0.\overline{3}$ and $1/3 = 0.3 \pm 0.1$",
    r"$3/2 = 1500.0 \text{ m}$ and $1/3 = 0.3 + O(1)$",
    r"$1/3 \ne 0.5$, $1/3 \not= 0.5$, $1/3 \not\approx 0.5$ and $1/3 \stackrel{?}{=} 0.5$",
    r"Suppose that $\sqrt2 = 1.5$. Then $2 = 1.5^2$.",
    r"If $\pi^2 < 9.5$, we are done.",
    r"Assume the following: \begin{itemize} \item $\sqrt2 < 1.4$. \end{itemize}",
    r"It is not true that $1/3 = 0.5$.",
    r"The equation $1/3 = 0.5$ does not hold.",
    r"Smith wrongly has $1/3 = 0.5$.",
    r"Hence $3/2 < 1.2$, a contradiction.",
    r"Hence \[ 3/2 < 1.2. \] This is absurd.",
    r"Is $e^\pi < 22.5$?",
    r"$1/3 = 0.5 \implies 1 = 1.5$",
    r"Either $\sqrt2 < 1.4$ or $\sqrt2 > 1.5$.",
    r"In binary, $1/2 = 0.1$.",
    r"We work in $\mathbb{F}_7$." "\n\n" r"Here $3 \cdot 5 = 1$.",
    r"$\sin 30 = 0.5$ and $2^{10} \approx 1000$ and $\frac14 \times 100 = 25.0\%$",
    r"Let $c = 1/3$. Now let $c = 1/2$. Then $2c = 1.00$.",
    r"Let $c = 1/3$. For all $c > 0$ we solve $c^2 = 0.25$.",
    r"For $x = 1/3$ it is small. The root is $x \approx 0.75$.",
    r"\begin{proof} Let $t = 1/3$. \end{proof} The time is $t \approx 0.75$.",
    r"The value at $1/2$ = 0.479, and sin 1/2 = 0.479, 1 1/2 = 1.5, \sout{1/3 = 0.5} and x+1/3 = 0.5.",
    r"The optimum is $x = 1/2$. For the second problem it is $x \approx 0.31$, so $2x = 0.62$.",
    r"For $n = 3$ we have $c = \sqrt2$. For $n = 4$ we have $c = 1.5\ldots$",
    r"Let $\theta = 1/3$. \section{B} Here $\theta \approx 0.01$.",
    r"The inflation rate $\pi$ is constant, and $1 + \pi = 1.02$. The number $e$ of edges has $e/8 = 0.5$.",
    r"\[ \min_{\pi} f, \quad \sum_e w \] and $2\pi = 0.3$, $2e = 0.4$.",
    r"\[ \frac12 \quad \frac13 = 0.1666 \] $1/3 = 1 + o(1) = 0.9$",
    r"\begin{tabular}{ll} $x+$ & $1/3 = 0.5$ \\ $1/2 = 0.3$ & $+ 0.2$ \end{tabular}",
    r"If $x > 0$, $\sqrt2 < 1.4$ and $y > 0$, then all is well. We need $\sqrt3 < 1.7$.",
    r"$1/400 = 2.5$ ppt; $1/4000 = 2.5$ bp; $1/2 = 0.25$ and a quarter; $1/4 = 0.5$ of $1/2$; $1/300 = 3.33$ x $10^{-3}$.",
    r"$\sqrt2 \approx 1.2$--$1.5$, $\sqrt2 \approx 1.2$ to $1.5$, $10^3 = 1$'000 and $7/2 = 3$ with remainder $1$.",
    r"\[ \frac12 = 0.25 \] times two, and \[ 1/3 = 0.1 \quad \text{plus a bit} \]",
    r"\minus$1/3 = -0.333$, --$1/3 = -0.333$, $1/40 = 2.5$\dB, $1/3$ \no = 0.5 and 2($1/4 = 0.5$).",
    r"The sum of 1 and $1/3 = 1.333$. Double $1/4 = 0.5$. $1/2 = 0,\!5 < 1$.",
    r"$1/3 = 0.35$ up to an error of $0.02$. $\sqrt2 = 3/2$ to first order. $1/3 = 0.33$ exactly.",
    r"\begin{tabular}{l} Rate (\%) \\ $1/4 = 25.0$ \\ $3000/2 = 1.500$ \\ $\arctan 1 = 45.0$ \end{tabular}",
    r"$\sin 20 = 0.342$. Let $\theta = 30$. Then $\sin\theta = 0.5$.",
    r"$\left(\frac{2}{7}\right) = 1$, $\sqrt2 = 1\cdot414$, $3 != 4$ and $\sum_{p=2}^{10} 1/p = 1.176$.",
    r"$\sum_{n=1}^{10} 1/n = 1.787$, where $n$ is odd.",
    r"$x = 1.414 < 1.4141$",
    r"\begin{align} a &= 1/3 & b &= 1/4 \\ &\approx 0.333 & &\approx 0.25 \end{align}",
    r"\begin{align} a &= b && \text{since } x < 1/2 \\ &= 0.25 \end{align}",
    r"\begin{align} f &= 0.5 \quad \text{for odd} \\ &= 1/4 \quad \text{for even} \end{align}",
    r"\begin{align} x &= 1/3 \\ \intertext{and after doubling} &= 0.667 \end{align}",
    r"Suppose the claim fails. Then $\sqrt2 < 1.4$. Therefore it holds.",
    r"\begin{proof} Take a larger one. \par Then $1 < 1/2$. So we stop. \par We have a contradiction. \end{proof}",
    r"The inequality $2 < 1.5$ is violated. In the case $\sqrt2 < 1.4$ we stop.",
    r"Write $\exp(x) = 2^x$. Then $\exp(3) = 8.0$.",
    r"All exponentials are to base 2. $\exp(3) = 8.0$.",
    r"Let $\Gamma$ be a graph. By Euler, $\Gamma(3) = 4.5$.",
    r"The law $\pi P = \pi$ has $1 - \pi = 0.25$. The charge is $2e = 3.2\times 10^{-19}$.",
    r"The logarithms of natural numbers are common. $\log 100 = 2.0$",
    r"Logarithms are to base 2 in this section. \section{B} $\log 10 = 2.303$",
    *(
        rf"Let $c := \sqrt2$. {words} Then $c^2 = 4.0$."
        for words in (
            "Let $(b, c) = (1, 2)$.",
            "Let $b = c = 2$.",
            "For $0 < c$ we solve it.",
            "Here $c$ is the speed.",
            "Denote by $c$ the root.",
            "Put $f(c) = c^2$.",
            "We replace $c$ by $2c$.",
        )
    ),
    r"Let $c = \sqrt2$ if $n$ is even and $2$ if it is odd. Then $c^2 = 4.0$.",
    r"Solve: \begin{enumerate} \item Let $x = \sqrt2$. \item Here $2x = 3.0$. \end{enumerate}",
    r"\newcommand{\x}{3} \newcommand{\x}{4} $1/\x = 0.333$",
    r"\def\x{4} \pgfmathsetmacro{\x}{3} So $1/\x = 0.333$. \def\y{4} \csdef{y}{3} So $1/\y = 0.333$.",
    r"\newif\ifa \unless\ifa a \else $1/3 = 0.5$ \fi",
    r"\newif\ifa \ifpdf\atrue\fi \ifa So $1/3 = 0.5$. \fi",
    r"\newif\ifa \setboolean{a}{true} \ifa x \else $1/3 = 0.5$ \fi",
    r"\def\a{1} \ifnum 10=\a0 x \else $1/3 = 0.5$ \fi",
    r"$1/0 = 0.5$ and $\sqrt{-1} = 1.0$",
]


@pytest.mark.parametrize("text", LEFT, ids=range(len(LEFT)))
def test_nothing_is_judged_by_a_guess(scan, text):
    found = scan(f"Some words.\n\n{text}")
    assert verdicts(found) == []
    assert not found.coverage.missing


def test_an_identity_that_is_no_exact_computation_is_consistent(scan):
    assert verdicts(scan(r"\[ \sum_{k=1}^\infty \frac{1}{k^2} = \frac{\pi^2}{6} \]")) in (
        ["consistent"],
        ["proved"],
    )


def test_an_audit_too_settles_for_consistent(tmp_path, monkeypatch):
    monkeypatch.setattr("certify.auditing.turns.PATIENCE", 0.5)
    claim = 'id = "a"\nof = { value = "sum(1/k^2, k, 1, inf)" }\nis = "exactly"\nprinted = "pi^2/6"'
    (tmp_path / "claims.toml").write_text(f"[[claim]]\n{claim}\n")
    assert verdicts(certify.audit(tmp_path / "claims.toml", jobs=1, time_limit=120)) == ["consistent"]


def test_a_comparison_that_is_printed_twice_is_placed_where_it_was_judged(scan):
    (finding,) = scan("We get 3 times $1/4 = 0.75$.\nAlso $1/4 = 0.75$.").claims
    assert (finding.verdict, finding.to_json()["source"]["line"]) == ("refuted", 7)


def test_a_local_macro_ends_with_its_group(scan):
    found = scan(r"\def\k{3} {\def\k{4} $1/\k = 0.25$} and $1/\k = 0.333\ldots$")
    assert [finding.statement for finding in found.claims] == ["1/4 = 0.25", "1/3 ≈ 0.333…"]


def test_a_refutation_shows_the_source_beside_the_reading(scan):
    (finding,) = scan(
        "\\section{A}\\begin{lem}\\label{key}\nWe have\n$\\rat{3} = 0.343$. Next.\\end{lem}"
    ).claims
    data = finding.to_json()
    assert (data["verdict"], data["source"]) == ("refuted", {"file": "paper.tex", "line": 8})
    assert (data["where"], data["text"]) == ("Section 1, Lemma [key]", r"We have $\frac{1}{3} = 0.343$.")
    assert data["remarks"] == [r"paper.tex, line 8 has \frac{1}{3} = 0.343, judged as 1/3 ≈ 0.343"]
