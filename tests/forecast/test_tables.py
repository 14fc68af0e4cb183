"""Tabulated rules: one table in many guises, and the cause of each refusal."""

import json
from fractions import Fraction

import pytest

import certify
from certify.forecast.tables import layout, read_table

PLAIN = "x1\\x2,0,0.5,1\n0,0,0.1,0.5\n0.25,0.2,0.4,0.7\n1,0.5,0.9,1\n"
TABLE = {
    "x1": ["0", "0.25", "1"],
    "x2": ["0", "0.5", "1"],
    "values": [["0", "0.1", "0.5"], ["0.2", "0.4", "0.7"], ["0.5", "0.9", "1"]],
    "lookup": "bilinear",
}
CELLS = [
    (a, b, v)
    for a, row in zip(TABLE["x1"], TABLE["values"], strict=True)
    for b, v in zip(TABLE["x2"], row, strict=True)
]
LONG = "".join(f"{a},{b},{v}\n" for a, b, v in CELLS)
GERMAN = PLAIN.replace(",", ";").replace(".", ",")
BLANK_CORNER = PLAIN.removeprefix("x1\\x2")


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "rule.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


SAME = {
    "plain": PLAIN,
    "blank corner": BLANK_CORNER,
    "words in the corner": "Matrix 1" + BLANK_CORNER,
    "no corner": BLANK_CORNER[1:],
    "semicolons and decimal commas": GERMAN,
    "tabs and decimal commas": GERMAN.replace(";", "\t"),
    "spaces and decimal commas": GERMAN.replace(";", "   "),
    "quoted decimal commas": "".join('"' + line.replace(";", '","') + '"\n' for line in GERMAN.splitlines()),
    "spaces after commas": PLAIN.replace(",", ", "),
    "stated separator": "sep=:\n" + PLAIN.replace(",", ":"),
    "BOM and CRLF": "\ufeff" + PLAIN.replace("\n", "\r\n"),
    "CR": PLAIN.replace("\n", "\r"),
    "UTF-16": GERMAN.encode("utf-16"),
    "UTF-16 unmarked": PLAIN.encode("utf-16-be"),
    "code page": ("Prognose für 2 Experten, Tabelle 1;;;\n" + GERMAN).encode("cp1252"),
    "titles": 'Our rule; final,,,\nalpha,0.585\n"two\nlines"\n\n,x2\n' + PLAIN,
    "comments and blank rows": "# made by a script\n" + PLAIN.replace("\n", "\n,,,\n\n") + "# the end\n",
    "margins": "".join(f",,{line},,\n" for line in BLANK_CORNER.splitlines()),
    "percent": ",0%,50%,100%\n0%,0%,10%,50 %\n25%,20%,40%,70\u00a0%\n100%,50%,90.0%,100%\n",
    "other notations": ",-0.0,1/2,1.\n0,0,1E-01,.5\n1/4,+0.2,4.000e-1,0.70\n1,0.5,0.9,1\n",
    "falling": ",1,0.5,0\n1,1,0.9,0.5\n0.25,0.7,0.4,0.2\n0,0.5,0.1,0\n",
    "turned, in LaTeX": "$x_2$/$x_{1}$,0,0.25,1\n0,0,0.2,0.5\n0.5,0.1,0.4,0.9\n1,0.5,0.7,1\n",
    "turned": "x2\\x1,0,0.25,1\n0,0,0.2,0.5\n0.5,0.1,0.4,0.9\n1,0.5,0.7,1\n",
    "turned by a label above": ",x1\n,0,0.25,1\n0,0,0.2,0.5\n0.5,0.1,0.4,0.9\n1,0.5,0.7,1\n",
    "a title that agrees": "# f(x1, x2), rows first\n" + BLANK_CORNER,
    "pandas": "x2,0,0.5,1\nx1,,,\n" + PLAIN.partition("\n")[2],
    "pandas, turned": "x1,0,0.25,1\nx2\n0,0,0.2,0.5\n0.5,0.1,0.4,0.9\n1,0.5,0.7,1\n",
    "numpy's headings": "# x2 x1 value\n" + "".join(f"{b} {a} {v}\n" for a, b, v in CELLS),
    "dates": "x1,x2,value,at\n" + LONG.replace("\n", ",2021-03-04 05:06:07\n"),
    "long": "x1,x2,value\n" + LONG,
    "long, bare": LONG,
    "long, other names": "first,second,forecast\n" + LONG,
    "long, any order": "Title\nout,X_2,x₁\n" + "".join(f"{v},{b},{a}\n" for a, b, v in reversed(CELLS)),
    "long, more columns": ",x1,x2,value,note\n"
    + "".join(f"{i},{line},fine\n" for i, line in enumerate(LONG.split())),
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_numbers_give_the_same_rule(name, saved):
    assert read_table(saved(SAME[name])) == TABLE


def test_a_bare_square_is_evenly_spaced(saved):
    table = read_table(saved("V1,V2,V3,V4\n0,0,0,0.5\n0,0.3,0.5,1\n0,0.5,0.7,1\n0.5,1,1,1\n"), "nearest")
    assert table["x1"] == table["x2"] == ["0", "1/3", "2/3", "1"]
    assert (table["values"][1], table["lookup"]) == (["0", "0.3", "0.5", "1"], "nearest")


def test_cell_centres_are_held_out_to_the_edges_with_a_note(saved, caplog):
    table = read_table(saved(",0,1\n0.25,0.1,0.2\n0.75,0.3,0.4\n"))
    assert table["x1"] == ["0", "0.25", "0.75", "1"]
    assert table["values"] == [["0.1", "0.2"]] * 2 + [["0.3", "0.4"]] * 2
    assert "x1 runs from 0.25 to 0.75" in caplog.text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("x1,x2,value\n", "no rows of numbers"),
        (b"PK\x03\x04...", "save the sheet as CSV"),
        (PLAIN.replace("0.4", ""), "line 3, column 3: the value is missing"),
        (PLAIN.replace(",0.7", ""), "line 3, column 4: the value is missing"),
        (PLAIN.replace("0.4", "#DIV/0!"), "line 3, column 3: the value is '#DIV/0!'"),
        (PLAIN.replace("0.4", "1/0"), "not a number"),
        (PLAIN.replace("0.4", "1e999999999"), "not a number"),
        (PLAIN.replace("0.4", "1.01"), r"line 3, column 3: .* outside \[0, 1\]"),
        (PLAIN.replace("0.4", "40"), "needs its % sign"),
        (PLAIN.replace("0.4", "0,4"), "line 3, column 5: .* semicolons"),
        (GERMAN.replace("0,4", "0.4"), "line 3, column 3: .* different decimal marks"),
        (PLAIN.replace("0.25", "0"), "line 3, column 1: .* twice"),
        (PLAIN + "Total,1,1,1\n", "line 5, column 1: .*'Total'"),
        (PLAIN + "the end\n", "line 5: this row holds no number"),
        (PLAIN.replace("1,0.5,0.9,1\n", ""), "x1 runs from 0 to 0.25"),
        (",0,1\n0.4,0,0\n0.6,1,1\n", "x1 runs from 0.4 to 0.6"),
        ("0" + BLANK_CORNER, "the corner holds a number"),
        ("0,0.05,0.9499999999999999\n0.05,0,0.5\n0.9499999999999999,0.5,1\n", "the corner holds a number"),
        ("0,0,0.25,0.5\n0,0,0,0\n0.25,0,0,0\n0.5,0,0,0\n", "the corner holds a number"),
        *(
            (corner + BLANK_CORNER, "rows or the columns")
            for corner in ("x2", "x1→ x2↓", "rows x2 / columns x1")
        ),
        ("NaN,0,0.5\n0,0.5,1\n0,1,1\n", "line 1, column 1: 'NaN' is no value"),
        ("0,0,0,0\n1,1,1,1\n", "must be square"),
        (LONG + "0,0,0\n", "line 10: x1 = 0, x2 = 0 is given again, after line 1"),
        (LONG.replace("0.25,1,0.7\n", ""), "no value for x1 = 0.25, x2 = 1"),
        ("# columns: x2, then x1\n" + LONG, "line 1: .* another order"),
        ("p2,p1,out\n" + LONG, "another order"),
        ("value,a,b\n" + LONG, "another order"),
        ("# columns are x1, rows are x2\n" + BLANK_CORNER, "line 1: .* unclear"),
        ("# f(x2, x1)\n0,1\n0,1\n", "unclear"),
        ("p=0,p=0.2,p=1\n0.5,0,0\n0,0.5,0\n0,0,0\n", "line 1: .* not evenly spaced"),
        ("# 0 0.2 1\n0.5,0,0\n0,0.5,0\n0,0,0\n", "not evenly spaced"),
        pytest.param(("0.5," * 1002 + "\n") * 3, "at most 1,001", id="wide"),
        ("x1,x2,a,b\n0,0,0,0\n", "line 1: there must be one column"),
    ],
)
def test_a_fault_is_named(content, cause, saved):
    with pytest.raises(certify.InputError, match=f"rule.csv.*{cause}"):
        read_table(saved(content))


def test_cell_centres_may_be_off_by_rounding(saved):
    table = read_table(saved(",0,1\n0.25,0.1,0.2\n0.7499999999999999,0.3,0.4\n"))
    assert table["x1"] == ["0", "0.25", "0.7499999999999999", "1"]


def test_a_date_above_a_bare_matrix_is_no_heading(saved):
    assert read_table(saved("Exported 2021-03-04\n0.5,0,0\n0,0.5,0\n0,0,0\n"))["x2"] == ["0", "0.5", "1"]


def test_the_layout_is_given(saved):
    assert layout(saved(SAME["turned"])).endswith("rows are x2 and columns are x1")
    assert layout(saved(SAME["numpy's headings"])).endswith("columns 2, 1 and 3")


def test_a_missing_file(tmp_path):
    with pytest.raises(certify.InputError, match="cannot read"):
        read_table(tmp_path / "none.csv")


@pytest.mark.parametrize(("lookup", "forecast"), [("bilinear", "0.28"), ("nearest", "0.4")])
def test_rows_are_x1_and_the_lookup_is_obeyed(lookup, forecast, saved):
    """Uninformed experts both report 0.2, which lies 0.8 of the way down and 0.4 of the way across."""
    table = saved(",0,0.5,1\n0,0,0.1,0.5\n0.25,0.4,0.25,0.7\n1,0.5,0.9,1\n")
    instance = {"theta1": 0, "theta2": 1, "prior": "0.2", "a1": 1, "a2": 1, "b1": 1, "b2": 1}
    result = certify.evaluate(certify.Rule(str(table), lookup=lookup), instance)
    assert Fraction(result.lower) <= (Fraction(forecast) - Fraction("0.2")) ** 2 <= Fraction(result.upper)


def test_a_table_of_the_average_has_its_regret_and_the_certificate_stands_alone(saved, tmp_path):
    table, path = saved("0,0.5\n0.5,1\n"), tmp_path / "table.cert.json"
    result = certify.regret(str(table), "1e-2", states="known", arithmetic="binary64", jobs=1, output=path)
    assert result and Fraction(result.lower) <= Fraction(1, 16) <= Fraction(result.upper)
    table.unlink()
    assert json.loads(path.read_text())["statement"]["rule"]["values"] == [["0", "0.5"], ["0.5", "1"]]
    assert certify.check(path, arithmetic="binary64", jobs=1)
