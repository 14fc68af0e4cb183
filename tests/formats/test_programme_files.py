"""MPS and LP files."""

from fractions import Fraction as Q
from math import inf
from pathlib import Path

import pytest
from fuzzing import LP, MPS

from certify import InputError
from certify.formats.programmes import read_model


def read(tmp_path, text, suffix):
    (path := tmp_path / f"own.{suffix}").write_bytes(text if isinstance(text, bytes) else text.encode())
    model = read_model(path)
    columns = {name: (c.lo, inf if c.hi is None else c.hi, c.is_whole) for name, c in model.columns.items()}
    rows = [(row.terms, row.lo, row.hi) for row in model.constraints]
    return model.kind, model.objective, model.constant, columns, rows


EXPECTED = (
    "maximum",
    {"x": Q(1, 10), "y": Q(5, 2), "n": -1},
    7,
    {"x": (0, 4, False), "y": (-inf, 1, False), "z": (-inf, inf, False), "n": (0, 1, True)},
    [
        ({"x": 1, "y": 1}, 2, 4),
        ({"x": 1, "z": Q(-3, 1000)}, Q(5, 4), inf),
        ({"y": -1, "n": 3}, Q(1, 2), 1),
        ({"z": 1}, 0, 0),
    ],
)


@pytest.mark.parametrize(("text", "suffix"), [(MPS, "mps"), (LP, "lp")])
def test_both_formats_give_the_programme(tmp_path, text, suffix):
    for saved in (
        text,
        text.replace("\n", "\r\n").encode("utf-16"),
        text.replace(" ", "\t"),
        text.replace("\n", "\n\n"),
    ):
        assert read(tmp_path, saved, suffix) == EXPECTED


def test_a_name_in_fixed_columns_may_hold_a_space(tmp_path):
    text = (
        "NAME\nROWS\n N  COST\n G  ROW 1\nCOLUMNS\n"
        "    X 1       COST               1.5   ROW 1            1D+01\n"
        "RHS\n              ROW 1                2\nENDATA\n"
    )
    assert read(tmp_path, text, "mps") == (
        None,
        {"X 1": 1.5},
        0,
        {"X 1": (0, inf, False)},
        [({"X 1": 10}, 2, inf)],
    )


def test_int_begins_the_whole_variables(tmp_path):
    columns = read(tmp_path, "min x + y\nbin\nx\nint\ny\nend", "lp")[3]
    assert columns == {"x": (0, 1, True), "y": (0, inf, True)}


def test_a_bound_ends_with_its_line(tmp_path):
    columns = read(tmp_path, "min x + y\nbounds\n1 <= x\n-5 <= y\nend", "lp")[3]
    assert columns == {"x": (1, inf, False), "y": (-5, inf, False)}


@pytest.mark.parametrize(
    ("text", "old", "new", "cause"),
    [
        (MPS, "ENDATA", "", "cut short"),
        (MPS, "ENDATA", "QUADOBJ\n x x 1\nENDATA", "not part of a linear"),
        (MPS, "ENDATA", "ENDATA\nQMATRIX", "after ENDATA"),
        (MPS, "2.5", "2,5", "line 13: '2,5' is no number"),
        (MPS, "2.5", "1e999999", "over the limit"),
        (MPS, "y a 1", "y b 1 b 2", "two entries"),
        (MPS, "y a 1", "y q 1", "no row 'q'"),
        (MPS, "R c 1", "S c 1", "two sets"),
        (MPS, "UP B x 4", "UP B x -4", "negative upper bound"),
        (MPS, "UP B x 4", "SC B x 4", "not 'SC'"),
        (MPS, " BV B n\n", "", "has no bound"),
        (MPS, "MAX", "MOST", "OBJSENSE"),
        (MPS, " R ", " *R* ", "a comment or an entry"),
        (MPS, " M 'MARKER'", " *M 'MARKER'", "a comment or an entry"),
        (LP, "End", "", "cut short"),
        (LP, " z + 1 = 1", " st + z = 1", "Subject To stands once"),
        (LP, "2.5 y", "2.5 gen", "'gen' begins a section"),
        (LP, "Binary\n n", "General\n x\nBinary n", "'Binary' begins a section"),
        (LP, ">= 1.25", ">= 1.25\n <= 3", "expected a new constraint"),
        (LP, "2.5 y", "2,5 y", "line 3"),
        (LP, "2.5 y", "2,5y", "line 3"),
        (LP, "2.5 y", "[ y^2 ]/2", "not part of a linear"),
        (LP, ">= 1.25", ">= 1.25 y", "end of the line"),
        (LP, ">= 1.25", ">= 1/4", "end of the line"),
        (LP, "<= 4\n b", ">= 4\n b", "the same way"),
        (LP, "Binary", "Semi-continuous", "not part of a linear"),
        (LP, "Maximize\n", "max: ", "lp_solve"),
    ],
)
def test_refusals(tmp_path, text, old, new, cause):
    assert old in text
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text.replace(old, new), "mps" if text is MPS else "lp")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "answer", "exact"),
    [
        ("max 0.1 x + 0.2 y\nst\n3 x + y <= 1\nx + 3 y <= 1\nend", "optimal", "0.075"),
        ("min x + 1\nst\n3 x >= 1\nend", "optimal", "4/3"),
        ("max 5 m + 4 n\nst\n6 m + 4 n <= 24\nm + 2 n <= 6\ngeneral\nm n\nend", "optimal", "20"),
        (LP, "optimal", "6.15"),
        ("max x\nst\nx + y <= 1\nx >= 1.000000000000000000000000000001\nend", "infeasible", None),
        ("max x + n\nst\nx - 2 n <= 1\ngeneral\nn\nend", "unbounded", None),
        ("min x\nbounds\nx free\nend", "unbounded", None),
    ],
)
def test_each_answer_has_a_certificate(cli, text, answer, exact):
    Path("own.lp").write_text(text)
    found = cli("solve", "own.lp", "--json", "--output=own.json")
    assert (found.code, found.json["answer"], found.json.get("exact")) == (0, answer, exact)
    assert cli("solve", "own.lp", "--json", "--certificate=own.json").json["answer"] == answer
    Path("own.lp").write_text("max x\nst\nx <= 17\nend")
    assert cli("solve", "own.lp", "--certificate=own.json").code == 4
    assert cli("maximum", "own.lp", "--json").json["exact"] == "17"
    assert cli("minimum", "own.lp").code == 2
