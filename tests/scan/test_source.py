"""Reading a paper's files: what is printed, where, and what is refused."""

import pytest

from certify import InputError
from certify.base.project import Project
from certify.paper import read_paper


@pytest.fixture
def read(tmp_path):
    def paper(text, **others):
        folder = tmp_path / "paper"
        folder.mkdir(exist_ok=True)
        for name, content in (
            {"main.tex": text} | {k.replace("_", "."): v for k, v in others.items()}
        ).items():
            (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_paper(folder / "main.tex", Project.around(folder))

    return paper


def printed(paper):
    return [number.printed for number in paper.numbers]


def test_each_decimal_has_its_file_line_place_and_sentence(read):
    paper = read(
        "\\documentclass{report}\\usepackage{amsmath,mine}\n\\begin{document}\n\\chapter{A}\\section{B}\n"
        "\\input{part}\nAt last, cf. this, 3.5 is\nprinted. And so on.\n\\appendix\\chapter{C} \\best\n\\end{document}",
        part_tex="% 9.9\n\\begin{theorem}\\label{main} First. It is $x = 1.5$.\\footnote{Or 2.5.}\\end{theorem}",
        mine_sty="\\newcommand{\\best}{4.5} \\def\\section{\\@startsection}",
    )
    assert [(n.printed, *n.spot[:2], n.sentence.place, n.excerpt) for n in paper.numbers] == [
        ("2.5", "part.tex", 2, "Section 1.1, Theorem [main], footnote", "Or 2.5."),
        ("1.5", "part.tex", 2, "Section 1.1, Theorem [main]", "It is $x = 1.5$."),
        ("3.5", "main.tex", 5, "Section 1.1", "At last, cf. this, 3.5 is printed."),
        ("4.5", "main.tex", 7, "Appendix A", "4.5"),
    ]


def test_numbers_as_they_are_printed(read):
    text = r"$-0.5$, $x - 0.25$, .75, $6\times10^{-5}$, 12.5\%, $1{,}234.5$, $3.141\,592\ldots$, 1.5--2.5, \num{1.5e-3}"
    expected = "-0.5 0.25 0.75 6×10^-5 12.5% 1234.5 3.141592… 1.5 2.5 1.5×10^-3"
    assert printed(read(text)) == expected.split()


def test_a_sign_or_a_power_that_is_set_apart_belongs_to_its_number(read):
    paper = read(r"We get $-$0.25, --0.5, ${-}0.75$, $-\,1.5$, 2.5$\times 10^{-3}$ and 0.1--0.2.")
    assert printed(paper) == ["-0.25", "-0.5", "-0.75", "-1.5", "2.5×10^-3", "0.1", "0.2"]


def test_labels_and_lengths_are_no_numbers(read):
    text = (
        r"Theorems 1.2 and 3.4, \S 2.1, (3.2), v1.5, 1.2.3, \cite[Table 7.1]{a}, \vspace{0.5em} \url{a.org/1.5%20} "
        r"\\[0.5ex] \includegraphics[width=0.5\linewidth]{a} \renewcommand{\arraystretch}{1.5} \[ a \tag{2.1} \]"
        r"\begin{minipage}{0.4\textwidth}\end{minipage} \begin{tikzpicture}\draw (0.5,1.5);\end{tikzpicture}"
    )
    assert printed(read(text)) == []


def test_plots(read):
    paper = read(
        r"\begin{tikzpicture}\begin{axis}[xmax=1.5] \addplot+[red] coordinates {(0, 0.5) +- (0, 0.1) (1, 0.25)};"
        r"\addlegendentry{Ours} \addplot table[x=n, y=b, col sep=comma] {data.csv};"
        "\\addplot table {\nx y\n1 7.5\n2 8.5\n}; \\node at (0.1, 0.2) {Best: 0.3};\\end{axis}\\end{tikzpicture}",
        data_csv="n,a,b\n1,0.1,2.5\n",
    )
    assert [([point.text for point in series.points], series.legend) for series in paper.series] == [
        (["(0, 0.5)", "(1, 0.25)"], "Ours"),
        (["(1, 2.5)"], ""),
        (["(1, 7.5)", "(2, 8.5)"], ""),
    ]
    assert printed(paper) == ["0.5", "0.25", "2.5", "7.5", "8.5", "0.3"]
    assert paper.numbers[2].spot[:2] == ("data.csv", 2)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings_and_line_ends(read, encoding):
    paper = read("Erdős–Turán".replace("ő", "ö").join(["% 1.5\r\n", " has\r\n2.5."]).encode(encoding))
    assert [(number.printed, number.spot.line) for number in paper.numbers] == [("2.5", 3)]


DOUBLING = "".join(rf"\def\{'a' * (n + 1)}{{\{'a' * n}\{'a' * n}}}" for n in range(1, 40))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (r"\def\a{\a}\a", r"line 1: the macro \\a expands for ever"),
        (r"\newcommand{\a}[1]{\a{#1#1}}\a{x}", "expands for ever"),
        (rf"\def\a{{x}}{DOUBLING}\{'a' * 40}", "expands for ever"),
        (r"\def\a{\footnote{\a}}\a", "nested over the limit"),
        (r"\input{other}", "circle: main.tex → other.tex → main.tex"),
        (r"\input{../secret}", "leads out of the project"),
        (r"\input{absent}", "there is no file 'absent'"),
        ("a\n$1/3 = 0.5\n\nb$", r"line 2: this formula has no closing \$"),
        (r"\documentclass{a}\begin{document} 1.5", "cut short"),
        (r"\iffalse 1.5", r"no \\fi"),
        (r"\textbf{1.5", "the closing } is missing"),
        (r"\begin{comment} 1.5", "never ended"),
        ("The first line is whole.\nThe second is\0 not.", "line 2: this is a control character"),
        ("% 1.5", "prints nothing"),
        ("a\n<<<<<<< HEAD\n", "merge conflict"),
    ],
    ids=range(15),
)
def test_what_cannot_be_read_gets_a_message(read, tmp_path, text, message):
    (tmp_path / "secret.tex").write_text("1.5")
    with pytest.raises(InputError, match=message):
        read(text, other_tex=r"\input{main}")


def test_a_link_out_of_the_project_is_refused(read, tmp_path):
    (tmp_path / "secret.tex").write_text("1.5")
    read("Words.")
    (tmp_path / "paper/link.tex").symlink_to(tmp_path / "secret.tex")
    with pytest.raises(InputError, match="leads out of the project"):
        read(r"\input{link}")
