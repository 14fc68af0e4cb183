"""Reading a tabulated rule from a file as spreadsheets and scripts save them (docs/tables.md)."""

import csv
import io
import logging
import os
import re
import unicodedata
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import groupby, pairwise, product
from pathlib import Path
from typing import Any, NamedTuple

from ..base import files, numbers
from ..formats import sheets
from ..formats.sheets import Fault
from ..trusted import shape
from ..trusted.limits import InputError, quote
from ..trusted.theories.forecast import sizes


class Grid(NamedTuple):
    x1: Sequence[Fraction]
    x2: Sequence[Fraction]
    values: Sequence[Sequence[Fraction]]  # values[i][j] is the forecast at (x1[i], x2[j])
    layout: str  # how the file was read, in words


SLACK = Fraction(1, 10**6)  # by which floating point may have moved a grid's ends

_REPORT = re.compile(r"(?<![a-z0-9])x ?([12])(?![0-9])")
_CORNER = r"write x1\x2 in the corner if the rows are x1, or x2\x1 if they are x2"
_NUMBER = re.compile(
    r"(?P<decimal>[-+]?(?:\d{1,99}(?:[.,]\d{0,99})?|[.,]\d{1,99})(?:[eE][-+]?\d{1,3})?) ?(?P<percent>%)?"
    r"|(?P<fraction>\d{1,99}/0*[1-9]\d{0,98})",
    re.ASCII,
)
_LAYOUTS = (
    "give the reports in the first row and column, around an empty corner, or use the columns x1, x2, value"
)


class _Cell(NamedTuple):
    text: str
    value: Fraction | None
    line: int
    column: int

    def fault(self, problem: str) -> Fault:
        return Fault(problem, self.line, self.column)

    def probability(self, what: str) -> Fraction:
        if self.value is None:
            found = f"is {quote(self.text)}, which is not a number" if self.text else "is missing"
            raise self.fault(f"{what} {found}")
        if not 0 <= self.value.numerator <= self.value.denominator:
            hint = "; a percentage needs its % sign" * (2 <= self.value <= 100 and "%" not in self.text)
            raise self.fault(f"{what} is {quote(self.text)}, which is outside [0, 1]{hint}")
        return self.value


Row = list[_Cell]


def _cell(text: str, line: int, column: int) -> _Cell:
    text = text.strip()
    if not (match := _NUMBER.fullmatch(text.removeprefix("=").strip("'\" "))):
        return _Cell(text, None, line, column)
    value = Fraction(match["fraction"] or match["decimal"].replace(",", "."))
    return _Cell(text, value / 100 if match["percent"] else value, line, column)


def _rows(text: str) -> tuple[list[Row], list[_Cell]]:
    """The rows, without blank ones and empty cells at the right; and the comments."""
    lines, comments = text.split("\n"), []
    for index, line in enumerate(lines):
        if re.match(r"\s*#(?![A-Z/0]+[!?]|N/A)|```", line):
            lines[index] = ""
            comments.append(_Cell(line.lstrip("# \t"), None, index + 1, 0))
    separator = sheets.separator(lines)
    if stated := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE):
        separator, lines[0] = stated[1], ""
    for comment in comments[:100]:  # numpy.savetxt writes its headings as a comment
        labels = [_words(part).replace(" ", "") for part in comment.text.split(separator.strip() or None)]
        if {"x1", "x2"} <= {*labels} and len(labels) > 2 and all(map(str.isalnum, labels)):
            after = next((line for line in lines[comment.line :] if line.strip()), "")
            if len(after.split(separator.strip() or None)) == len(labels) and not _REPORT.search(
                _words(after)
            ):
                lines[comment.line - 1] = comment.text
    lines = [line.strip() for line in lines] if separator == " " else lines
    texts: dict[int, list[str]] = {}  # by line
    start = 1
    try:
        reader = csv.reader(io.StringIO("\n".join(lines)), delimiter=separator, skipinitialspace=True)
        for row in reader:
            while row and not row[-1].strip():
                row.pop()
            if len(row) > 2 * sizes.TABLE_SIDE or len(texts) > 2 * sizes.TABLE_SIDE**2:
                raise _too_large(start)
            if row:
                texts[start] = row
            start = reader.line_num + 1
    except (csv.Error, ValueError) as error:
        raise Fault(f"this is not CSV ({error})", start) from None
    _refuse_early(texts)
    rows = [[_cell(text, line, column) for column, text in enumerate(row, 1)] for line, row in texts.items()]
    return rows, comments


def _too_large(line: int) -> Fault:
    return Fault(f"a table has at most {sizes.TABLE_SIDE:,} reports on a side", line)


def _refuse_early(texts: dict[int, list[str]]) -> None:
    """A matrix over the limit shows in its first row of numbers or in its length, before its cells are read."""
    wide = [line for line, row in texts.items() if len(row) > 100]
    if len(wide) > sizes.TABLE_SIDE + 100:
        raise _too_large(wide[-1])
    for index, line in enumerate(wide[:100]):
        if (count := sum(_cell(text, 0, 0).value is not None for text in texts[line])) > 100:
            if count > sizes.TABLE_SIDE or len(wide) - index > sizes.TABLE_SIDE + 1:
                raise _too_large(line)
            return


def _one_decimal_mark(rows: Sequence[Row]) -> None:
    cells = [cell for row in rows for cell in row if cell.value is not None]
    firsts = [next((cell for cell in cells if mark in cell.text), None) for mark in ".,"]
    if firsts[0] and firsts[1]:
        early, late = sorted((firsts[0], firsts[1]), key=lambda cell: (cell.line, cell.column))
        raise late.fault(
            f"{quote(late.text)} and {quote(early.text)} on line {early.line} have different decimal marks"
        )


def _words(text: str) -> str:
    return re.sub(r"[${}_'\"]", "", unicodedata.normalize("NFKC", text)).lower()


def _label(cell: _Cell) -> str:
    return "".join(_words(cell.text).split())


def _filled(row: Row, width: int) -> Row:
    if len(row) > width:
        raise row[width].fault(
            f"this row has {len(row)} cells, and {width} are expected; "
            "with decimal commas, separate the cells by semicolons"
        )
    return row + [_Cell("", None, row[-1].line, row[-1].column + 1 + i) for i in range(width - len(row))]


def _long(rows: Sequence[Row], heading: Row, notes: Row) -> Grid:
    labels, order, width = [_label(cell) for cell in heading], [0, 1, 2], 3
    if {"x1", "x2"} & {*labels}:
        others = [i for i, label in enumerate(labels) if label not in ("x1", "x2")]
        values = (
            others if len(others) == 1 else [i for i in others if labels[i] in ("value", "forecast", "f")]
        )
        if len(values) != 1 or labels.count("x1") != 1 or labels.count("x2") != 1:
            raise Fault("there must be one column headed x1, one x2, and one value", heading[0].line)
        order, width = [labels.index("x1"), labels.index("x2"), *values], len(labels)
    else:
        _check_usual_order(heading, notes)
    grid, lines = dict[tuple[Fraction, Fraction], Fraction](), dict[tuple[Fraction, Fraction], int]()
    for row in rows:
        first, second, value = (_filled(row, width)[i] for i in order)
        at = first.probability("x1"), second.probability("x2")
        if at in grid:
            raise Fault(f"{_place(*at)} is given again, after line {lines[at]}", first.line)
        grid[at], lines[at] = value.probability(f"the value at {_place(*at)}"), first.line
    x1, x2 = (sorted({at[side] for at in grid}) for side in (0, 1))
    if missing := len(x1) * len(x2) - len(grid):
        gap = next(at for at in product(x1, x2) if at not in grid)
        more = f", nor for {missing - 1:,} more pairs" * (missing > 1)
        raise Fault(f"there is no value for {_place(*gap)}{more}; each x1 must go with each x2")
    columns = "{}, {} and {}".format(*(_filled(rows[0], width)[i].column for i in order))
    layout = f"one row for each node, with x1, x2 and the value in columns {columns}"
    return Grid(x1, x2, [[grid[a, b] for b in x2] for a in x1], layout)


def _check_usual_order(heading: Row, notes: Row) -> None:
    """Refuse three columns without our headings, if the text above them speaks of another order."""
    labels = [_label(cell) for cell in heading]
    swapped = len(labels) == 3 and (
        bool({"value", "forecast", "f"} & {*labels[:2]})
        or labels[:2] in (["second", "first"], ["y", "x"])
        or ("2" in labels[0] and "1" in labels[1])
    )
    if swapped or _REPORT.findall(" ".join(_words(cell.text) for cell in notes))[:1] == ["2"]:
        problem = "the text above the table suggests another order: head the columns x1, x2 and value"
        raise Fault(problem, (heading or notes)[0].line)


def _turned(notes: Row, first_column: int) -> bool:
    """Whether the text above a matrix puts x1 on its columns. What is unclear is refused."""
    cells = [cell for cell in notes if _REPORT.search(_words(cell.text))]
    text = " ".join(_words(cell.text) for cell in cells)
    named = list(dict.fromkeys(_REPORT.findall(text)))
    if not cells:
        return False
    if len(named) == 1 and all(re.fullmatch(r"x[12](=.*|→)?", _label(cell)) for cell in cells):
        if cells[-1].column > first_column:
            return named == ["1"]
        if named == ["1"]:
            return False
    axes = re.findall(r"\b(row|down|col|across)", text)
    in_order = named == ["1", "2"] and cells[0].column <= cells[-1].column
    if in_order and axes[:1] not in (["col"], ["across"]):
        return False
    raise Fault(
        f"this text leaves it unclear whether x1 is the rows or the columns: {_CORNER}", cells[0].line
    )


def _place(x1: Fraction, x2: Fraction) -> str:
    return f"x1 = {numbers.literal(x1)}, x2 = {numbers.literal(x2)}"


def _axis(cells: Row, name: str) -> list[Fraction]:
    seen: dict[Fraction, None] = {}
    for cell in cells:
        if (report := cell.probability(f"the report {name}")) in seen:
            raise cell.fault(f"the report {name} = {cell.text} is given twice")
        seen[report] = None
    return list(seen)


def _matrix(
    rows: Sequence[Row], down: Sequence[Fraction], across: Sequence[Fraction], turned: bool, kind: str
) -> Grid:
    values = [[cell.probability("the value") for cell in row] for row in rows]
    if turned:
        return Grid(across, down, list(zip(*values, strict=True)), f"{kind}; rows are x2 and columns are x1")
    return Grid(down, across, values, f"{kind}; rows are x1 and columns are x2")


def _headed(top: Row, rows: Sequence[Row], text: str, notes: Row) -> Grid:
    corner = re.sub(r"[/|]", r"\\", "".join(_words(text).split()))
    if corner in (r"x1\x2", r"x2\x1"):
        turned = corner == r"x2\x1"
    else:
        turned = _turned(notes, rows[0][0].column)
        if _REPORT.search(_words(text)) and corner != ("x2" if turned else "x1"):
            raise Fault(f"the corner may name the rows or the columns: {_CORNER}", top[0].line)
    rows = [_filled(row, 1 + len(top)) for row in rows]
    down, across = (
        _axis([row[0] for row in rows], "x2" if turned else "x1"),
        _axis(top, "x1" if turned else "x2"),
    )
    return _matrix([row[1:] for row in rows], down, across, turned, "a matrix with its reports")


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


def _bare(rows: Sequence[Row], notes: Row) -> Grid:
    width = max(len(rows[0]), len(rows[-1]) if len(rows) == len(rows[-1]) else 0)
    if _like_reports(rows[0][1:]) and _like_reports([row[0] for row in rows[1:]]):
        raise rows[0][0].fault(
            "the first row and column look like reports, but the corner holds a number: "
            "empty the corner, or add a row and a column of reports if these are values"
        )
    rows = [_filled(row, width) for row in rows]
    if len(rows) != width or width < 2:
        raise Fault(
            f"a matrix without reports must be square and at least 2 by 2, and this is {len(rows)} by {width}; {_LAYOUTS}",
            rows[0][0].line,
        )
    axis = [Fraction(i, width - 1) for i in range(width)]
    _check_even(notes, axis)
    turned = _turned(notes, rows[0][0].column)
    return _matrix(rows, axis, axis, turned, "a bare matrix, evenly spaced from 0 to 1")


def _check_even(notes: Row, axis: Sequence[Fraction]) -> None:
    """Refuse a line of text with a number for each column, if they could be reports, and are not this axis."""
    for line, cells in groupby(notes, lambda cell: cell.line):
        text = _REPORT.sub(" ", " ; ".join(_words(cell.text) for cell in cells))
        readings = (re.findall(rf"\d{{1,99}}(?:[{marks}]\d{{1,99}})?%?", text) for marks in (".", ".,"))
        for found in (found for found in readings if len(found) == len(axis)):
            values = [_cell(number, 0, 0).value or 0 for number in found]
            counting = values[0] in (0, 1) and all(b - a == 1 for a, b in pairwise(values))
            reports = max(values) <= 1 or (values[0], values[-1]) == (0, 100)
            if (
                reports
                and not counting
                and any(abs(a - b) > 0.005 for a, b in zip(values, axis, strict=True))
            ):
                raise Fault(f"these headings hold reports that are not evenly spaced; {_LAYOUTS}", line)


def _pivoted(rows: list[Row]) -> list[Row]:
    """pandas names the columns in the corner, and the rows on a line of their own below it."""
    for index, (top, below) in enumerate(pairwise(rows[:100])):
        at = len(below) - 1
        alone = not any(cell.text for cell in below[:at]) and len(top) > at + 1
        if alone and {_label(top[at]), _label(below[at])} == {"x1", "x2"} and top[at + 1].value is not None:
            corner = top[at]._replace(text=f"{_label(below[at])}\\{_label(top[at])}")
            return [*rows[:index], [*top[:at], corner, *top[at + 1 :]], *rows[index + 2 :]]
    return rows


def _is_title(row: Row, width: int) -> bool:
    """Words only; or above a wide table, a word and a number such as "alpha, 0.585"."""
    cells = [cell for cell in row if cell.text]
    return all(cell.value is None for cell in cells) or (
        cells[0].value is None and len(cells) == 2 < width - 1
    )


def _grid(rows: list[Row], comments: Row) -> Grid:
    rows = _pivoted(rows)
    named = [
        i for i, row in enumerate(rows[:100]) if {"x1", "x2"} <= {*map(_label, row)} and _is_title(row, 0)
    ]
    width = sum(bool(cell.text) for cell in rows[-1]) if rows and not named else 0
    start = next(
        (i for i in range(named[0] if named else 0, len(rows)) if not _is_title(rows[i], width)), None
    )
    if start is None:
        hint = "; separate the cells by commas, semicolons, tabs or spaces" * (len(rows) > 1)
        raise Fault(f"it holds no rows of numbers{hint}" if rows else "the file is empty")
    margin = min(next(i for i, cell in enumerate(row) if cell.text) for row in rows[start:])
    heading = rows[named[0] if named else start - 1] if start else []
    margin = min(margin, next((i for i, cell in enumerate(heading) if cell.text), 0)) if named else margin
    heading = heading[margin:]
    notes = sorted([*comments, *(cell for row in rows[:start] for cell in row)], key=lambda cell: cell.line)
    rows = [row[margin:] for row in rows[start:]]
    for row in rows:
        if _is_title(row, 0):
            raise Fault("this row holds no number; text may stand above the table, or after a #", row[0].line)
    _one_decimal_mark(rows)
    top, body = rows[0], rows[1:]
    if named and (len(heading) > 2 or len(top) == 2):
        return _long(rows, heading, notes)
    if top[0].value is None and body:
        if not all(_ordered(cells) for cells in (top[1:], [row[0] for row in body])):
            raise top[0].fault(
                f"{quote(top[0].text) if top[0].text else 'an empty cell'} is no value; "
                "nor is it a corner, since the reports beside and below it are not in order"
            )
        return _headed(top[1:], body, top[0].text, notes)
    if body and all(len(row) == len(top) + 1 for row in body) and _like_reports(top):
        return _headed(top, body, "", notes)  # the corner is left out, as by R, or by spaces as separators
    return _long(rows, heading, notes) if len(top) == 3 < len(rows) else _bare(rows, notes)


def _reach(reports: Sequence[Fraction], name: str) -> tuple[dict[Fraction, int], list[str]]:
    """For each node of an axis from 0 to 1, the index of the report whose values it takes; and any note."""
    if not 2 <= len(reports) <= sizes.TABLE_SIDE:
        raise Fault(f"{name} must have from 2 to {sizes.TABLE_SIDE:,} different values, not {len(reports):,}")
    nodes = dict(sorted((x, index) for index, x in enumerate(reports)))
    lo, second, *_ = nodes
    hi = max(nodes)
    span = f"{name} runs from {numbers.literal(lo)} to {numbers.literal(hi)}"
    if abs(lo + hi - 1) > SLACK or lo > second - lo + SLACK:
        raise Fault(f"{span}, so the rule is not given for all reports: add the values at 0 and 1")
    notes = [] if hi - lo == 1 else [f"{span}; the outermost values are held out to 0 and 1"]
    return {Fraction(0): nodes[lo]} | nodes | {Fraction(1): nodes[hi]}, notes


@lru_cache(maxsize=2)
def _parsed(raw: bytes) -> tuple[dict[str, Any], str, list[str]]:
    grid = _grid(*_rows(sheets.decoded(raw)))
    (down, notes), (across, more) = _reach(grid.x1, "x1"), _reach(grid.x2, "x2")
    table = {
        "x1": [numbers.literal(x) for x in down],
        "x2": [numbers.literal(x) for x in across],
        "values": [[numbers.literal(grid.values[i][j]) for j in across.values()] for i in down.values()],
    }
    return table, grid.layout, notes + more


def _read(path: str | os.PathLike[str]) -> tuple[dict[str, Any], str, list[str]]:
    try:
        return _parsed(files.read_bytes(Path(path)))
    except Fault as fault:
        raise InputError(f"{files.name(path)}{fault}") from None


def read_table(path: str | os.PathLike[str], lookup: str = "bilinear") -> dict[str, Any]:
    """The rule as a statement holds it. Files with the same numbers give the same result."""
    shape.choice(lookup, "lookup", "bilinear", "nearest")
    table, _, notes = _read(path)
    for note in notes:
        logging.getLogger("certify").warning("%s: %s", files.name(path), note)
    return table | {"lookup": lookup}


def layout(path: str | os.PathLike[str]) -> str:
    """How the file is read, for a verdict to show."""
    return _read(path)[1]
