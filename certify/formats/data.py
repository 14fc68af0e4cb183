"""Lists and matrices of exact numbers, from CSV and JSON files or from Python (docs/finite.md).

Each becomes the text of a list, so that a statement holds it as one more of its definitions.
"""

import csv
import io
import json
import os
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from ..base import files, numbers
from ..base.tomlfile import Table
from ..trusted import limits
from ..trusted.language.scope import Scope
from ..trusted.limits import InputError, quote
from . import sheets
from .sheets import Fault

_DECIMAL = re.compile(r"([-+]?)([0-9]*)(?:\.([0-9]*))?(?:[eE]([-+]?[0-9]{1,4}))? ?(%?)")
_FRACTION = re.compile(r"(?:\+|(-))?([0-9]{1,999}) ?/ ?0*([1-9][0-9]{0,998})")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}(?:([,. '’])[0-9]{3})(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?%?")
_DOUBTFUL = re.compile(
    r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}%?"
)  # a decimal, or a whole number with its thousands
_MISSING = re.compile(r"#.*|nan|n/?a|n\.a\.?|null|none|nil|inf(inity)?|true|false", re.IGNORECASE)
# A spreadsheet's marks for a failed cell begin with # too, in any language: #DIV/0!, #¡VALOR!, #N/A, #NV, ####.
_FAILED = r"[^\s,;|#!?]+[!?]|N/?[AVDB]\b|Н/Д|(?:#+|[^\W\d][\w./]*)[,;|\t] *[-+]?[.,]?[0-9]"
_COMMENT = re.compile(rf"\s*#(?!{_FAILED})|```")
_NOTED = re.compile(r"(?!table|fig)\S+ +[-+]?[0-9]*[.,][0-9]+", re.IGNORECASE)  # as in "about 0.5"
_SUMMARY = re.compile(r"(grand |sub)?totals?|sum|mean|average", re.IGNORECASE)


class _Cell(NamedTuple):
    text: str
    line: int
    column: int

    def fault(self, problem: str) -> Fault:
        return Fault(problem, self.line, self.column)

    @property
    def is_label(self) -> bool:
        """Words, and not a damaged number, a formula for one, or a mark for a missing one."""
        text = self.text.lstrip("([<*_\"'")
        return text[:1].isalpha() and not _MISSING.fullmatch(text) and not _is_constant(self.text)


def _is_constant(text: str) -> bool:
    """A lone e is taken for a letter."""
    with suppress(InputError):
        return len(text) > 1 and bool(Scope().constant(text.lower()))
    return False


Row = list[_Cell]


def _number(text: str) -> str | None:
    """In the spelling of a list, if it is a decimal with a point, a percentage or a fraction."""
    if match := _FRACTION.fullmatch(text):
        return f"{match[1] or ''}{match[2]}/{match[3]}"
    if not (match := _DECIMAL.fullmatch(text)) or not (match[2] or match[3]) or len(text) > limits.DIGITS - 9:
        return None
    sign, units, decimals, exponent, percent = match.groups()
    place = int(exponent or 0) - 2 * bool(percent)
    digits = (units.lstrip("0") or "0") + (f".{decimals}" if decimals else "")
    return sign.strip("+") + digits + (f"e{place}" if place else "")


def _listed(items: list[str]) -> str:
    return f"[{', '.join(items)}]"


# Sheets


def _rows(text: str) -> tuple[list[Row], str]:
    """Without blank rows, comments, and empty cells at the right; and the separator."""
    lines = ["" if _COMMENT.match(line) else line for line in text.split("\n")]
    separator = sheets.separator(lines)
    if stated := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE):
        separator, lines[0] = stated[1], ""
    lines = [line.strip() for line in lines] if separator == " " else lines
    reader = csv.reader(io.StringIO("\n".join(lines)), delimiter=separator, skipinitialspace=True)
    rows, line = [], 1
    try:
        for texts in reader:
            row = [_Cell(t.strip().removeprefix("=").strip("'\" "), line, i) for i, t in enumerate(texts, 1)]
            is_one_empty_cell = (
                lines[line - 1].strip() == '""'
            )  # so a missing number in a single column is saved
            while row and not row[-1].text and not is_one_empty_cell:
                row.pop()
            rows += [row] * bool(row)
            line = reader.line_num + 1
    except csv.Error as error:
        raise Fault(f"this is not CSV ({error})", line) from None
    return rows, separator


def _is_words(row: Row) -> bool:
    return bool(row[-1].text) and all(cell.is_label or not cell.text for cell in row)


def _body(rows: list[Row]) -> tuple[list[Row], Row]:
    """Without titles, headings, notes and the labels of rows; and the last heading."""
    start = next((i for i, row in enumerate(rows) if not _is_words(row)), len(rows))
    heading, rows = rows[start - 1] if start else [], rows[start:]
    if not rows:
        raise Fault("it has no numbers")
    width = max(map(len, rows))
    if width == len(heading) == 1 and _NOTED.fullmatch(heading[0].text):
        raise heading[0].fault(
            f"{quote(heading[0].text)} may be a heading or a number: leave the number or the words out"
        )
    while _is_words(last := rows[-1]) and (
        width > 1 or " " in last[0].text or last[0].line > rows[-2][0].line + 1
    ):
        rows.pop()
    while all(len(row) > 1 and not row[0].text for row in rows):  # the table begins further to the right
        rows, heading = [row[1:] for row in rows], heading[1:]
    if not rows[0][0].text and len(rows[0]) > 1 < len(rows) and all(row[0].text for row in rows[1:]):
        if [cell.text for cell in rows[0][1:]] != [str(k) for k in range(len(rows[0]) - 1)]:
            raise rows[0][0].fault(
                "a number is missing; or if this row holds headings, begin each with a letter"
            )
        heading, rows = rows[0], rows[1:]  # the headings that pandas writes
    is_numbered = [row[0].text for row in rows] in (
        [str(k + first) for k in range(len(rows))] for first in (0, 1)
    )
    is_labelled = all(row[0].is_label for row in rows)
    if is_labelled or (is_numbered and heading and not heading[0].text and min(map(len, rows)) > 1):
        for row in rows:
            if _SUMMARY.fullmatch(row[0].text.rstrip(":")) or len(row) == 1:
                raise row[0].fault(f"the row {quote(row[0].text)} does not seem to be data: delete it")
        rows, heading = [row[1:] for row in rows], heading[1:]
    return rows, heading


def _refuse_bad_shape(rows: list[Row], heading: Row, separator: str) -> None:
    """A number that is lost or cut in two would move all those after it."""
    is_cut = separator == "," and max(map(len, rows)) == 2 and len(heading) != 2
    if is_cut and all(re.fullmatch(r"[-+]?[0-9]+(,[0-9]+)?", ",".join(c.text for c in row)) for row in rows):
        first, second = next(row for row in rows if len(row) == 2)
        advice = "write decimals with a point, or put a line with two headings above the two columns"
        raise first.fault(f"{quote(first.text + ',' + second.text)} may be one number or two: {advice}")
    if len(heading) > max(map(len, rows)) > 1:
        raise heading[-1].fault(
            f"the column {quote(heading[-1].text)} has no numbers: fill it in, or delete it"
        )
    for row in rows:
        if len(row) != len(rows[0]):
            counts = f"{len(row)} cells, and that on line {rows[0][0].line} has {len(rows[0])}"
            raise Fault(f"this row has {counts}", row[0].line, row[0].column + min(len(row), len(rows[0])))
        for cell in row[1:] if separator == "," else ():
            if re.match(r"0[0-9]{2}(?![0-9])", cell.text):
                raise cell.fault(
                    f"{quote(cell.text)} may be the end of the number before it: leave out 0s in front"
                )
    if len(rows[0]) == 1:
        steps = [(after[0].line - before[0].line, before[0]) for before, after in pairwise(rows)]
        least = min(steps, default=(1,))[0]
        for step, cell in steps:
            if step != least:
                raise Fault(
                    "a number may be missing here: fill the line in, or delete it", cell.line + 1, cell.column
                )


def _decimal_mark(cells: list[_Cell], separator: str) -> str:
    """The one that the file shows. A number such as 1,234 shows none."""
    shown: dict[str, _Cell] = {}
    doubtful: dict[str, _Cell] = {}
    for cell in cells:
        if marks := re.findall(r"[.,]", cell.text):
            is_grouping = len(marks) > 1 and len(set(marks)) == 1
            mark = ".,".replace(marks[0], "") if is_grouping else marks[-1]
            (doubtful if _DOUBTFUL.fullmatch(cell.text) else shown).setdefault(mark, cell)
    if len(shown) == 2:
        early, late = shown.values()
        raise late.fault(
            f"{quote(late.text)} and {quote(early.text)} on line {early.line} have different decimal marks"
        )
    if not shown and (first := doubtful.get(",") or (separator == ";" and doubtful.get("."))):
        advice = "save the file with decimal points, commas between its cells, and no marks between thousands"
        raise first.fault(f"{quote(first.text)} may be a decimal or a whole number: {advice}")
    return next(iter(shown), ".")


def _value(cell: _Cell, mark: str) -> str:
    text = cell.text
    if (grouped := _GROUPED.fullmatch(text)) and grouped[1] != mark:
        text = text.replace(grouped[1], "")
    if ".,".replace(mark, "") not in text and (number := _number(text.replace(mark, "."))):
        return number
    raise cell.fault(f"{quote(cell.text)} is not a number" if cell.text else "a number is missing")


def _of_sheet(text: str) -> str:
    """One row or one column is a list, and anything else a list of rows."""
    rows, separator = _rows(text)
    rows, heading = _body(rows)
    _refuse_bad_shape(rows, heading, separator)
    mark = _decimal_mark([cell for row in rows for cell in row if not cell.is_label], separator)
    values = [[_value(cell, mark) for cell in row] for row in rows]
    if len(values) == 1 or len(values[0]) == 1:
        return _listed([value for row in values for value in row])
    return _listed(list(map(_listed, values)))


# JSON, and Python's own lists


def _of_value(value: Any, place: str = "") -> str:
    if isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0:  # or an array of NumPy's
        if len(value) == 0 or place.count("[") > 2:
            raise Fault(
                f"the list {place} is {'nested too deeply' if len(value) else 'empty'}".replace("  ", " ")
            )
        value = (
            value.to_numpy() if hasattr(value, "to_numpy") else value
        )  # a table of pandas would give its headings
        return _listed([_of_value(item, f"{place}[{k}]") for k, item in enumerate(value, 1)])
    if not place:
        raise Fault("it must hold a list of numbers, or a list of rows")
    with suppress(InputError):
        if number := _number(value.strip() if isinstance(value, str) else numbers.written(value)):
            return number
    raise Fault(f"the item {place} is {quote(value)}, which is not a number")


def _of_json(text: str) -> str:
    """Its numbers are read as text, so that no digit is lost."""
    try:
        value = json.loads(text, parse_float=str, parse_int=str, object_pairs_hook=_only_list)
    except json.JSONDecodeError as error:
        raise Fault(f"this is not JSON: {error.msg}", error.lineno, error.colno) from None
    except RecursionError:
        raise Fault("its lists are nested too deeply") from None
    return _of_value(value)


def _only_list(pairs: list[tuple[str, Any]]) -> Any:
    """An object stands for the one list in it."""
    lists = [value for _, value in pairs if isinstance(value, list)]
    if len(lists) != 1:
        keys = ", ".join(quote(key) for key, _ in pairs[:5]) or "no keys"
        raise Fault(f"the object with {keys} must hold exactly one list: save the numbers as a list of rows")
    return lists[0]


def is_file(given: object) -> bool:
    return isinstance(given, os.PathLike) or (isinstance(given, str) and not given.lstrip().startswith("["))


def read(name: str, given: Any) -> str:
    """From the name of a file, from JSON text, or from a list."""
    try:
        if is_file(given):
            text = sheets.decoded(files.read_bytes(Path(given)))
            is_json = Path(given).suffix.lower() == ".json" or re.match(r"\s*(\{|\[\s*[-\[\]0-9\"])", text)
            return _of_json(text) if is_json else _of_sheet(text)
        return _of_json(given) if isinstance(given, str) else _of_value(given)
    except Fault as fault:
        raise InputError(f"{files.name(given) if is_file(given) else f'the data {name}'}{fault}") from None


def with_data(let: Mapping[Any, Any] | None, data: Mapping[str, Any] | None) -> dict[Any, Any]:
    """The definitions, and one more for each piece of data. A list among them is read as data is."""
    let = dict(let or {})
    for name in let.keys() & (data or {}).keys():
        raise InputError(f"{quote(name)} is both data and a definition")
    lists = {name: value for name, value in let.items() if isinstance(value, list | tuple | range)}
    return let | {name: read(name, given) for name, given in (lists | dict(data or {})).items()}


def as_definitions(table: Table, locate: Callable[[str], Path]) -> Table:
    """A table of a TOML file, with what its `data` names under its `let`. `locate` gives the path of a file."""
    if "data" not in table:
        return table
    let, data = table.mapping("let"), table.table("data")
    for name, given in data.data.items():
        with data.blame(name):
            let = with_data(let, {name: locate(given) if is_file(given) else given})
    return replace(
        table, data={key: value for key, value in table.data.items() if key != "data"} | {"let": let}
    )
