"""What a TikZ picture prints: the points of its plots, and its labels. Its other coordinates only place things."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from .model import Spot
from .tex import Expander
from .tokens import END, Token, spelt

_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?")

Point = tuple[str, str, Spot]


class Plot(NamedTuple):
    points: list[Point]


class Label(NamedTuple):
    tokens: list[Token]
    is_legend: bool = False


def contents(tex: Expander, environment: str, spot: Spot) -> Iterator[Plot | Label]:
    """Reads to the end of the picture."""
    while (text := tex.take()[0]) != f"\\end{{{environment}}}":
        if text == END:
            spot.fail(f"\\begin{{{environment}}} is never ended, so the file is damaged or cut short")
        if text in ("\\addlegendentry", "\\legend"):
            tex.stream.option()
            yield Label(tex.stream.argument(), text == "\\addlegendentry")
        elif text in ("node", "\\node"):
            while tex.stream.peek() not in ("{", ";", "}", "]", "=", ",", END):
                if (opening := tex.stream.take()[0]) in ("[", "("):
                    tex.stream.until("]" if opening == "[" else ")")
            if tex.stream.peek() == "{":
                yield Label(tex.stream.argument())
        elif text == "\\addplot" and not tex.stream.skip("3"):
            yield from _plot(tex)


def _plot(tex: Expander) -> Iterator[Plot | Label]:
    stream = tex.stream
    stream.skip("+")
    stream.option()
    if stream.skip("coordinates"):
        yield Plot(list(_coordinates(tex)))
    elif stream.skip("table") or stream.skip("file"):
        options = spelt(stream.option() or [])
        yield Plot(list(_table(tex, options)))
    elif stream.skip("{") and _NUMBER.fullmatch(spelt(level := stream.until("}"))):
        yield Label(level)


def _coordinates(tex: Expander) -> Iterator[Point]:
    """An error bar, as in (1, 2) +- (0, 0.1), is no point."""
    if not tex.stream.skip("{"):
        return
    last = ""
    while (token := tex.stream.take_solid())[0] not in ("}", END):
        if token[0] == "(":
            x, _, y = tex.expanded(tex.stream.until(")")).partition(",")
            if last not in ("-", "=") and _NUMBER.fullmatch(y.strip()):
                yield x.strip(), y.strip(), token[1]
        last = token[0]


def _rows(tex: Expander) -> list[tuple[str, Spot]]:
    """Of a table that stands in the source, or in the file that the source names."""
    stream = tex.stream
    tokens = stream.argument()
    rows: list[tuple[str, Spot]] = []
    for index, (text, spot) in enumerate(tokens):
        if not rows or rows[-1][1] != spot or tokens[index - 1][0] == "\\\\":
            rows.append(("", spot))
        rows[-1] = (rows[-1][0] + text.replace("\\\\", "").replace("\\par", ""), spot)
    rows = [row for row in rows if row[0].strip()]
    if len(rows) != 1:
        return rows
    name, spot = tex.expanded(tokens), rows[0][1]
    if path := stream.find(name, spot, ""):
        lines = enumerate(stream.text_of(path).split("\n"), 1)
        return [(line, Spot(stream.shown(path), n)) for n, line in lines if line.strip()[:1] not in "#%"]
    stream.warn(spot, "the data of this plot are in no file here, so they are passed over")
    return []


def _table(tex: Expander, options: str) -> Iterator[Point]:
    rows = [(re.split(r"\s*[,;&]\s*|\s+", text.strip()), spot) for text, spot in _rows(tex)]
    names = rows[0][0] if rows else []
    columns = []
    for default, axis in enumerate("xy"):
        chosen = re.search(rf"(?:^|,)\s*{axis}( index| expr)?\s*=\s*\{{?([^,{{}}]*)", options)
        kind, value = (chosen[1], chosen[2].strip()) if chosen else (" index", str(default))
        if kind == " index" and re.fullmatch("[0-9]{1,4}", value):
            columns.append(int(value))
        elif not kind and value in names:
            columns.append(names.index(value))
        else:
            tex.stream.warn(tex.stream.spot, f"the {axis} of this plot is no column, so it is passed over")
            return
    for cells, spot in rows:
        if max(columns) < len(cells) and _NUMBER.fullmatch(cells[columns[1]]):
            yield cells[columns[0]], cells[columns[1]], spot
