"""Data files as people save them, and the places where they are used."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import certify
from certify.formats import data, notation, typeset
from certify.trusted.limits import InputError

MATRIX = "[[1, -0.5], [2.25, 1/3]]"


def read(tmp_path, content, name="data.csv"):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return data.read("A", tmp_path / name)


@pytest.mark.parametrize(
    "content",
    [
        "1,-0.5\n2.25,1/3\n",
        "\ufeffa,b\r\n1,−.5\r\n\r\n+2.25,1/3,,\r\n",
        "Table 3: weights\n\nx;y\n1;-0,5\n2,25;1/3\n\nSource: our runs\n",
        "1\t-0.5\n2.25\t1/3".encode("utf-16"),
        "# saved by a script\n1   -0.5\n2.25 1/3",
        '"1","-0,5"\n"2,25","1/3"',
        ",0,1\n0,1,-0.5\n1,2.25,1/3",
        "name,a,b\nfirst,1,-0.5\nsecond,2.25,1/3",
        '[[1, -0.5], [2.25, "1/3"]]',
        '{"title": "weights", "rows": [[1, -0.5], [2.25, "1/3"]]}',
    ],
)
def test_the_same_numbers(tmp_path, content):
    assert read(tmp_path, content) == MATRIX


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("0.1\n0.2\n3E-05\n", "[0.1, 0.2, 3e-5]"),
        ("1,2,3", "[1, 2, 3]"),
        ("h\n12.5%\n", "[12.5e-2]"),
        ("from,to\n1,2\n2,3", "[[1, 2], [2, 3]]"),
        ('"1,234.5"\n"1,000"', "[1234.5, 1000]"),
        ("1.234,5;2\n1.000;3", "[[1234.5, 2], [1000, 3]]"),
        ("[0.12345678901234567890123, 1e400]", "[0.12345678901234567890123, 1e400]"),
    ],
)
def test_every_digit_is_kept(tmp_path, content, expected):
    assert read(tmp_path, content) == expected


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("1,2,3\n4,,6", "line 2, column 2: a number is missing"),
        ("1,2,3\n4,5", "line 2, column 3: this row has 2 cells"),
        ("1.5\n\n2\n3", "line 2, column 1: a number may be missing"),
        ("#N/A\n2.5", "line 1, column 1: '#N/A' is not a number"),
        ("1.5\nnan\n2", "line 2, column 1"),
        ("1.5\n2.5\nmissing", "line 3, column 1"),
        ("0,5\n1,25", "line 1, column 1: '0,5' may be one number or two"),
        ("1,234;5\n2;3", "may be a decimal or a whole number"),
        ("1.234;5\n2;3", "may be a decimal or a whole number"),
        ("1,000,000\n2,000,000", "line 1, column 2"),
        ("1.5;2,5", "different decimal marks"),
        ("a,1.5\nb,2\nTotal,3.5", "line 3, column 1"),
        ("", "no numbers"),
        ('""\n1.5\n2.5', "line 1, column 1: a number is missing"),
        ("about 0.5\n1.5", "may be a heading or a number"),
        ("a,b,c\n1.5,2,\n3,4,", "line 1, column 3: the column 'c' has no numbers"),
        ("[1, NaN]", r"item \[2\]"),
        ("[[1], [true]]", r"item \[2\]\[1\]"),
        ("[1, 2", "line 1, column 6"),
        ('{"a": [1], "b": [2]}', "exactly one list"),
    ],
)
def test_a_doubtful_file_is_refused_at_its_cell(tmp_path, content, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, content)


def test_from_python():
    assert data.read("A", [[1, -0.5], ("2.25", Fraction(1, 3))]) == MATRIX
    assert data.read("A", np.array([0.1, 2], np.float32)) == "[0.1, 2]"
    assert certify.prove("a[1] + b[2] = 0.3", let={"a": [0.1]}, data={"b": np.array([0, 0.2])}, jobs=1)
    with pytest.raises(InputError, match="both data and a definition"):
        certify.prove("a[1] > 0", let={"a": "[1, 2]"}, data={"a": [1]})


def test_the_certificate_holds_long_data(cli):
    Path("a.csv").write_text("\n".join(f"{k}.5" for k in range(10_000)))
    outcome = cli("prove", "sum(a[k], k, 1, 10000) = 5e7", "--data=a=a.csv", "--output=a.json", "--json")
    assert outcome.code == 0 and "a list of 10,000 numbers (sha256:" in outcome.json["statement"]
    Path("a.csv").unlink()
    assert cli("check", "a.json").code == 0


def test_a_problem_file_names_its_data_from_its_own_folder(cli):
    Path("paper").mkdir()
    Path("paper/w.json").write_text("[1, 2, 4]")
    Path("paper/p.toml").write_text(
        'claim = "sum(w[k]*s[k], k, 1, 3) != c[1]"\n[data]\nw = "w.json"\nc = [5, 0.1]\n[ints]\n"s[1..3]" = [0, 1]'
    )
    assert cli("prove", "paper/p.toml", "--json").json["witness"] == {"s[1]": "1", "s[2]": "0", "s[3]": "1"}


def test_a_claims_file(cli):
    Path("w.csv").write_text("weight\n0.5\n0.25\n0.125\n")
    Path("claims.toml").write_text(
        r"""
        data.w = "w.csv"
        let."F(n)" = "where(n <= 2, 1, F(n - 1) + F(n - 2))"
        claim = [
          {id = "sum", value = "sum(w[k]/3, k, 1, 3)", is = "exactly", printed = "7/24"},
          {id = "pasted", value = 'F(10) \max_i w_i', is = "approximately", printed = "27.5"},
          {id = "own", value = "product(v[k], k, 1, 2)", data.v = [2, 3.5], is = "below", printed = "7"},
          {id = "cases", inequality = "sum(w[k]*s[k], k, 1, 3) < 1", ints."s[1..3]" = [0, 1]},
          {id = "most", maximum = "sum(mangoldt(k), k, 1, n)/n", ints.n = [1, 200], is = "rounded up", printed = "1.0389"},
          {id = "reals", maximum = "sum(w[k]*x[k], k, 1, 2)", vars."x[1..2]" = [0, 1], is = "at most", printed = "0.75"},
        ]
        """
    )
    for options in (["--report=audit.html"], ["--replay"]):
        verdicts = {
            c["id"]: c["verdict"] for c in cli("audit", "claims.toml", "--json", *options).json["claims"]
        }
        assert verdicts == dict.fromkeys(verdicts, "proved") | {"own": "refuted"} and len(verdicts) == 6
    assert "<msub><mi>w</mi><mi>k</mi></msub>" in Path("audit.html").read_text()


def test_a_claims_file_reads_no_data_outside_its_project(cli):
    Path("paper").mkdir()
    Path("w.csv").write_text("1.5")
    Path("paper/claims.toml").write_text('data.w = "../w.csv"\n[[claim]]\nid = "a"\ninequality = "w[1] > 0"')
    outcome = cli("audit", "paper/claims.toml")
    assert outcome.code == 2 and "leads out of the project" in outcome.err


@pytest.mark.parametrize(
    ("pasted", "plain"),
    [
        (r"\prod_{k=1}^{n} (1 - a_{k})", "product(1 - a[k], k, 1, n)"),
        (r"\max_{i} a_i^2", "maxover(a[i]^2, i, 1, 3)"),
        (r"\min_{1 \le i \le n} |x_{i-1}|", "minover(abs(x[i - 1]), i, 1, n)"),
        (r"\sum_i x_i", "sum(x[i], i, 0, 8)"),
        (r"\prod_i (n + 1)(1 + a_i)", "product((n + 1)*(1 + a[i]), i, 1, 3)"),
        (r"\max_i \sum_j A_{ij} a_1 j", "maxover(sum(A[i][j]*a1*j, j, 1, 2), i, 1, 2)"),
        (r"\prod_i \sum_j (A_{ij} n)", "product(sum(A[i][j]*n, j, 1, 2), i, 1, 2)"),
        (r"\prod_i \int_0^1 a_i n\,dt", "product(integral(a[i]*n, t, 0, 1), i, 1, 3)"),
        (r"\max_{1 \le k \le n} \sum_{j=k}^n j", "maxover(sum(j, j, k, n), k, 1, n)"),
        (r"\max_{r=1}^2 F_r", "maxover(F(r), r, 1, 2)"),
        (r"\max_{r \in [1, 2]} F_r", "maximum(F(r), r, 1, 2)"),
        (r"\max_{0 \le r \le 1} \int_r^1 t\,dt", "maximum(integral(t, t, r, 1), r, 0, 1)"),
        (r"\sum_{i=1}^2 \sum_{j=1}^2 A_{ij} A_{j,i}", "sum(sum(A[i][j]*A[j][i], j, 1, 2), i, 1, 2)"),
        (r"F_{n+1} + a_2 + a_1", "F(n + 1) + a[2] + a1"),
        ("2a[n]² + A[1, 2]", "2*a[n]^2 + A[1][2]"),
        ("n[1 - n] + [1 - n]^2 + F([n,])", "n*(1 - n) + (1 - n)^2 + F([n])"),
    ],
)
def test_pasted_sequences(pasted, plain):
    let = {"a": "[1, 2, 3]", "A": MATRIX, "F(n)": "n", "a1": "5"}
    assert notation.plain(pasted, ["n", "x[0..8]"], let) == plain


@pytest.mark.parametrize(
    "pasted",
    [
        r"\prod_{k=1}^n a_k n",
        r"\prod_{k=1}^n a_k / \prod_{k=1}^n k",
        r"\prod_i (1 + a_i)(1 + n)",
        r"\prod_i \frac{a_i}{2} n",
        r"\max_i |a_i| n",
        r"\prod_i \sum_j A_{ij} n",
        r"\prod_i \sum_j (A_{ij}) + A_{i1}",
        r"\prod_i \int_0^1 a_i\,dt \cdot n",
        r"\max_i \sum_j A_{ij} \max_j \sum_i A_{ij}",
        r"\max_{t \in [0, 1]} \sum_i t a_i \max_i a_i",
        r"\max_{1 \le r \le 2} F_r",
        r"\sup_{r \ge 1} \frac{1}{F_r}",
        r"\arg\max_{1 \le r \le 2} F_r",
        r"\max_{0 \le r \le 5} \binom{5}{r}",
        r"\max_{0 \le m \le 1} \int_m^1 t\,dt",
        r"\sup_{0 < t < 1} besselj(t, 0)",
        r"\sum_i b_i",
        r"\max_i a_i x_i",
        r"\sum_i a_{i+1}",
        r"\prod_{p \ge 2} p",
        "A_{12}",
    ],
)
def test_doubtful_sequences_are_refused(pasted):
    let = {"a": "[1, 2, 3]", "b": "[1, 2, [2 - 1]/2]", "A": MATRIX, "F(n)": "n"}
    with pytest.raises(InputError):
        notation.plain(pasted, ["n", "x[0..8]"], let)


def test_they_are_typeset():
    shown = typeset.latex("all(product(A[i][k], k, 1, n) <= maxover(mangoldt(j), j, 1, 9), i, 1, 3)")
    assert all(part in shown for part in (r"\prod", "for all", r"\Lambda", r"\ldots", "max"))


def test_json_is_as_python_writes_it(tmp_path):
    assert read(tmp_path, json.dumps([[1e-7, 2.0], [3]], indent=1), "a.json") == "[[1e-7, 2.0], [3]]"


@pytest.mark.parametrize(
    "content",
    [
        "1;2;3\n#NV;5;6\n7;8;9",
        "1,2,3\n####,5,6\n7,8,9",
        "1\n2\n#¡VALOR!",
        "#N/D\n1\n2",
        "1.5,2\n#SAKNAS,5\n7,8",
    ],
)
def test_a_failed_cell_does_not_make_its_row_a_comment(tmp_path, content):
    with pytest.raises(InputError, match="is not a number"):
        read(tmp_path, content)


@pytest.mark.parametrize(
    "comment", ["#x,y", "########", "#3,4", "# Note!", "#!/usr/bin/env plot", "#NAME,VALUE"]
)
def test_a_comment_is_passed_over(tmp_path, comment):
    assert read(tmp_path, f"{comment}\n1,-0.5\n2.25,1/3") == MATRIX


@pytest.mark.parametrize("text", ["sqrt(2)\n1\n2\n", "1\n2\n\nPI/2\n", "log(2),log(3)\n0.5,1\n"])
def test_a_formula_is_not_passed_over_as_a_heading_or_a_note(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(certify.InputError, match=r"is not a number|may be missing"):
        certify.prove("a[1] > 0", {}, data={"a": tmp_path / "a.csv"})
