"""Reading a tabulated rule from a file as spreadsheets and scripts save them (docs/tables.md)."""

import codecs
import csv
import io
import logging
import os
import re
import unicodedata
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise, product
from pathlib import Path
from typing import Any, NamedTuple

from ..base import files, numbers
from ..trusted import limits, shape
from ..trusted.limits import InputError, quote

Grid = dict[tuple[Fraction, Fraction], Fraction]  # the forecast at (x1, x2)

_NUMBER = re.compile(
    r"(?P<decimal>[-+]?(?:\d{1,99}(?:[.,]\d{0,99})?|[.,]\d{1,99})(?:[eE][-+]?\d{1,3})?) ?(?P<percent>%)?"
    r"|(?P<fraction>\d{1,99}/0*[1-9]\d{0,98})",
    re.ASCII,
)
_MARKS = {  # UTF-32's first, since one of them begins like UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_LAYOUTS = (
    "give the reports in the first row and column, around an empty corner, or use the columns x1, x2, value"
)


class _Fault(Exception):
    def __init__(self, problem: str, line: int = 0, column: int = 0) -> None:
        super().__init__(f", line {line}" * bool(line) + f", column {column}" * bool(column) + f": {problem}")


class _Cell(NamedTuple):
    text: str
    value: Fraction | None
    line: int
    column: int

    def fault(self, problem: str) -> _Fault:
        return _Fault(problem, self.line, self.column)

    def probability(self, what: str) -> Fraction:
        if self.value is None:
            found = f"is {quote(self.text)}, which is not a number" if self.text else "is missing"
            raise self.fault(f"{what} {found}")
        if not 0 <= self.value <= 1:
            hint = "; a percentage needs its % sign" * (2 <= self.value <= 100 and "%" not in self.text)
            raise self.fault(f"{what} is {quote(self.text)}, which is outside [0, 1]{hint}")
        return self.value


Row = list[_Cell]


def _decode(raw: bytes) -> str:
    if len(raw) > limits.FILE_BYTES:
        raise _Fault(f"the file is over the limit of {limits.FILE_BYTES:,} bytes")
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise _Fault("this is a workbook or an archive: save the sheet as CSV")
    unmarked = {0: "utf-16-be", 1: "utf-16-le"}.get(raw[:2].find(0), "utf-8")
    encoding = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), unmarked)
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise _Fault(f"this is not {encoding.upper()} text: save the file as UTF-8") from None
        text = raw.decode("cp1252", "replace")  # any code page will do, as all agree on digits
    text = re.sub(r"\r+\n|\r", "\n", text).rstrip("\x1a\x00")
    if "\x00" in text:
        raise _Fault("this is not text: save the sheet as CSV", text.count("\n", 0, text.index("\x00")) + 1)
    spaces = {c: " " for c in set(text) if unicodedata.category(c) == "Zs"}
    return text.translate(str.maketrans({**spaces, "−": "-", "\ufeff": "", "\u200b": ""}))


def _separator(lines: Sequence[str]) -> str:
    """Judged on the lines without words, so that a title has no say. A comma may be a decimal mark."""
    sample = [
        line.strip() for line in lines if re.search(r"\d", line) and not re.search(r"[^\W\deE]|#", line)
    ]
    text = ",".join(part.strip(" \t") for part in "\n".join(sample or lines).split(","))
    spaced = re.search(r"""[\d%"'] +["']?[-+\d.]""", text)
    return next((mark for mark in ";|\t" if mark in text), " " if spaced else ",")


def _cell(text: str, line: int, column: int) -> _Cell:
    text = text.strip()
    if not (match := _NUMBER.fullmatch(text.removeprefix("=").strip("'\" "))):
        return _Cell(text, None, line, column)
    value = Fraction(match["fraction"] or match["decimal"].replace(",", "."))
    return _Cell(text, value / 100 if match["percent"] else value, line, column)


def _rows(text: str) -> list[Row]:
    """Without blank rows and comments, nor empty columns at the left and empty cells at the right."""
    lines = ["" if re.match(r"\s*#(?![A-Z/0]+[!?]|N/A)|```", line) else line for line in text.split("\n")]
    separator = _separator(lines)
    if stated := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE):
        separator, lines[0] = stated[1], ""
    lines = [line.strip() for line in lines] if separator == " " else lines
    rows: list[Row] = []
    start = 1
    try:
        reader = csv.reader(io.StringIO("\n".join(lines)), delimiter=separator, skipinitialspace=True)
        for texts in reader:
            while texts and not texts[-1].strip():
                texts.pop()
            if len(texts) > 2 * limits.TABLE_SIDE or len(rows) > 2 * limits.TABLE_SIDE**2:
                raise _Fault(f"a table has at most {limits.TABLE_SIDE:,} reports on a side", start)
            if texts:
                rows.append([_cell(text, start, column) for column, text in enumerate(texts, 1)])
            start = reader.line_num + 1
    except (csv.Error, ValueError) as error:
        raise _Fault(f"this is not CSV ({error})", start) from None
    return rows


def _one_decimal_mark(rows: Sequence[Row]) -> None:
    cells = [cell for row in rows for cell in row if cell.value is not None]
    firsts = [next((cell for cell in cells if mark in cell.text), None) for mark in ".,"]
    if firsts[0] and firsts[1]:
        early, late = sorted((firsts[0], firsts[1]), key=lambda cell: (cell.line, cell.column))
        raise late.fault(
            f"{quote(late.text)} and {quote(early.text)} on line {early.line} have different decimal marks"
        )


def _label(cell: _Cell) -> str:
    return re.sub(r"[\s_'\"]", "", unicodedata.normalize("NFKC", cell.text)).lower()


def _filled(row: Row, width: int) -> Row:
    if len(row) > width:
        raise row[width].fault(
            f"this row has {len(row)} cells, and {width} are expected; "
            "with decimal commas, separate the cells by semicolons"
        )
    return row + [_Cell("", None, row[-1].line, row[-1].column + 1 + i) for i in range(width - len(row))]


def _long(rows: Sequence[Row], heading: Row) -> Grid:
    labels, order, width = [_label(cell) for cell in heading], [0, 1, 2], 3
    if {"x1", "x2"} & {*labels}:
        others = [i for i, label in enumerate(labels) if label not in ("x1", "x2")]
        values = (
            others if len(others) == 1 else [i for i in others if labels[i] in ("value", "forecast", "f")]
        )
        if len(values) != 1 or labels.count("x1") != 1 or labels.count("x2") != 1:
            raise _Fault("there must be one column headed x1, one x2, and one value", heading[0].line)
        order, width = [labels.index("x1"), labels.index("x2"), *values], len(labels)
    grid, lines = Grid(), dict[tuple[Fraction, Fraction], int]()
    for row in rows:
        first, second, value = (_filled(row, width)[i] for i in order)
        at = first.probability("x1"), second.probability("x2")
        if at in grid:
            raise _Fault(f"{_place(*at)} is given again, after line {lines[at]}", first.line)
        grid[at], lines[at] = value.probability(f"the value at {_place(*at)}"), first.line
    return grid


def _place(x1: Fraction, x2: Fraction) -> str:
    return f"x1 = {numbers.literal(x1)}, x2 = {numbers.literal(x2)}"


def _axis(cells: Row, name: str) -> list[Fraction]:
    seen: dict[Fraction, None] = {}
    for cell in cells:
        if (report := cell.probability(f"the report {name}")) in seen:
            raise cell.fault(f"the report {name} = {cell.text} is given twice")
        seen[report] = None
    return list(seen)


def _matrix(rows: Sequence[Row], down: Sequence[Fraction], across: Sequence[Fraction]) -> Grid:
    return {
        (x1, x2): cell.probability("the value")
        for x1, row in zip(down, rows, strict=True)
        for x2, cell in zip(across, row, strict=True)
    }


def _headed(top: Row, rows: Sequence[Row], text: str) -> Grid:
    text = re.sub(r"[${}_'\"]", "", unicodedata.normalize("NFKC", text)).lower()
    corner = re.sub(r"[/|]", r"\\", "".join(text.split()))
    if re.search(r"\bx ?[12]", text) and corner not in ("x1", r"x1\x2", r"x2\x1"):
        raise _Fault(r"the corner may name the rows or the columns: write x1\x2, or x2\x1", top[0].line)
    turned = corner == r"x2\x1"
    rows = [_filled(row, 1 + len(top)) for row in rows]
    down, across = (
        _axis([row[0] for row in rows], "x2" if turned else "x1"),
        _axis(top, "x1" if turned else "x2"),
    )
    grid = _matrix([row[1:] for row in rows], down, across)
    return {(b, a): value for (a, b), value in grid.items()} if turned else grid


def _ordered(cells: Row) -> bool:
    """Whether the numbers among them run one way, and are not mostly equal."""
    values = [cell.value for cell in cells if cell.value is not None]
    return sorted(values) in (values, values[::-1]) and 2 * len({*values}) > len(values) - (not values)


def _like_reports(cells: Row) -> bool:
    """Whether they run strictly one way, between ends that mirror each other or are far apart."""
    values = [cell.value for cell in cells if cell.value is not None]
    steps = {(a < b) - (a > b) for a, b in pairwise(values)}
    if len(values) < len(cells) or steps not in ({1}, {-1}):
        return False
    return abs(values[0] + values[-1] - 1) < 1e-3 or 2 * abs(values[0] - values[-1]) >= 1


def _bare(rows: Sequence[Row]) -> Grid:
    width = max(len(rows[0]), len(rows[-1]) if len(rows) == len(rows[-1]) else 0)
    if _like_reports(rows[0][1:]) and _like_reports([row[0] for row in rows[1:]]):
        raise rows[0][0].fault(
            "the first row and column look like reports, but the corner holds a number: "
            "empty the corner, or add a row and a column of reports if these are values"
        )
    rows = [_filled(row, width) for row in rows]
    if len(rows) != width or width < 2:
        raise _Fault(
            f"a matrix without reports must be square and at least 2 by 2, and this is {len(rows)} by {width}; {_LAYOUTS}",
            rows[0][0].line,
        )
    axis = [Fraction(i, width - 1) for i in range(width)]
    return _matrix(rows, axis, axis)


def _is_title(row: Row, width: int) -> bool:
    """Words only; or above a wide table, a word and a number such as "alpha, 0.585"."""
    cells = [cell for cell in row if cell.text]
    return all(cell.value is None for cell in cells) or (
        cells[0].value is None and len(cells) == 2 < width - 1
    )


def _grid(rows: list[Row]) -> Grid:
    named = [
        i for i, row in enumerate(rows[:100]) if {"x1", "x2"} <= {*map(_label, row)} and _is_title(row, 0)
    ]
    width = sum(bool(cell.text) for cell in rows[-1]) if rows and not named else 0
    start = next(
        (i for i in range(named[0] if named else 0, len(rows)) if not _is_title(rows[i], width)), None
    )
    if start is None:
        hint = "; separate the cells by commas, semicolons, tabs or spaces" * (len(rows) > 1)
        raise _Fault(f"it holds no rows of numbers{hint}" if rows else "the file is empty")
    margin = min(next(i for i, cell in enumerate(row) if cell.text) for row in rows[start:])
    heading = rows[named[0] if named else start - 1] if start else []
    margin = min(margin, next((i for i, cell in enumerate(heading) if cell.text), 0)) if named else margin
    heading = heading[margin:]
    rows = [row[margin:] for row in rows[start:]]
    for row in rows:
        if _is_title(row, 0):
            raise _Fault(
                "this row holds no number; text may stand above the table, or after a #", row[0].line
            )
    _one_decimal_mark(rows)
    top, body = rows[0], rows[1:]
    if named and (len(heading) > 2 or len(top) == 2):
        return _long(rows, heading)
    if top[0].value is None and body:
        if not all(_ordered(cells) for cells in (top[1:], [row[0] for row in body])):
            raise top[0].fault(
                f"{quote(top[0].text) if top[0].text else 'an empty cell'} is no value; "
                "nor is it a corner, since the reports beside and below it are not in order"
            )
        return _headed(top[1:], body, top[0].text)
    if body and all(len(row) == len(top) + 1 for row in body) and _like_reports(top):
        return _headed(top, body, "")  # the corner is left out, as by R, or by spaces as separators
    return _long(rows, heading) if len(top) == 3 < len(rows) else _bare(rows)


def _reach(reports: list[Fraction], name: str, file: str) -> dict[Fraction, Fraction]:
    """For each node of an axis from 0 to 1, the report whose values it takes."""
    if not 2 <= len(reports) <= limits.TABLE_SIDE:
        raise _Fault(
            f"{name} must have from 2 to {limits.TABLE_SIDE:,} different values, not {len(reports):,}"
        )
    lo, hi = reports[0], reports[-1]
    span = f"{name} runs from {numbers.literal(lo)} to {numbers.literal(hi)}"
    if lo + hi != 1 or lo > reports[1] - lo:
        raise _Fault(f"{span}, so the rule is not given for all reports: add the values at 0 and 1")
    if lo:
        logging.getLogger("certify").warning(
            "%s: %s; the outermost values are held out to 0 and 1", file, span
        )
    return {Fraction(0): lo} | {x: x for x in reports} | {Fraction(1): hi}


def read_table(path: str | os.PathLike[str], lookup: str = "bilinear") -> dict[str, Any]:
    """The rule as a statement holds it. Files with the same numbers give the same result."""
    shape.choice(lookup, "lookup", "bilinear", "nearest")
    file = files.name(path)
    try:
        grid = _grid(_rows(_decode(files.read_bytes(Path(path)))))
        reports = [sorted({at[side] for at in grid}) for side in (0, 1)]
        if missing := len(reports[0]) * len(reports[1]) - len(grid):
            first = next(at for at in product(*reports) if at not in grid)
            more = f", nor for {missing - 1:,} more pairs" * (missing > 1)
            raise _Fault(f"there is no value for {_place(*first)}{more}; each x1 must go with each x2")
        down, across = _reach(reports[0], "x1", file), _reach(reports[1], "x2", file)
    except _Fault as fault:
        raise InputError(f"{file}{fault}") from None
    return {
        "x1": [numbers.literal(x) for x in down],
        "x2": [numbers.literal(x) for x in across],
        "values": [[numbers.literal(grid[a, b]) for b in across.values()] for a in down.values()],
        "lookup": lookup,
    }
