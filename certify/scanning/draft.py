"""The entries of a claims file for a paper: its statements, tables and plots, and a stub for each other number."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from ..auditing.claims import Claim
from ..auditing.coverage import Source, squeezed
from ..auditing.exact import Digits
from ..paper.model import Number, Sentence, Series, Spot, Tabular
from .statements import Statement

NO_FORMULA = "the paper gives no formula for it that stands by itself"


class Entry(NamedTuple):
    kind: str  # "claim", "table" or "curve"
    keys: dict[str, Any]
    spots: list[Spot]


def _slug(text: str) -> str:
    text = unicodedata.normalize("NFKD", re.sub(r"\[[^\[\]]*\]|\\(?:math|text|[dt]?frac)[a-z]*", " ", text))
    words = re.findall(r"[a-z0-9]+(?:\.[0-9]+)*", text.encode("ascii", "ignore").decode().lower())
    return "-".join(words[:5])[:40].strip("-")


class _Ids:
    def __init__(self, taken: Iterable[str] = ()) -> None:
        self.taken = set(taken)
        self.counts = Counter[str]()

    def new(self, wanted: str) -> str:
        name = wanted
        while name in self.taken:
            self.counts[wanted] += 1
            name = f"{wanted}-{self.counts[wanted] + 1}"
        self.taken.add(name)
        return name


class _Drafter:
    def __init__(self, source: Source, kept: Sequence[Claim]) -> None:
        self.source = source
        self.paper = source.paper
        self.done = source.covered_by(kept)  # the numbers that need no entry
        self.quoted = {squeezed(quote) for claim in kept for quote in claim.citation.quotes[:1]}
        self.ids = _Ids(claim.id.partition("/")[0] for claim in kept)
        self.doubts: dict[Number, str] = {}

    def left(self, sentences: Iterable[Sentence]) -> list[Number]:
        """Their numbers that still need an entry, and will now have it."""
        numbers = [number for sentence in sentences for number in sentence.numbers if number not in self.done]
        self.done.update(numbers)
        return numbers

    def statements(self, statements: list[Statement]) -> Iterator[Entry]:
        seen = set[str]()
        for link, keys, doubt in statements:
            sentence = link.chain.formula.sentence
            if keys is None:
                self.doubts |= dict.fromkeys(link.numbers, doubt)
                continue
            for quote in keys["quote"] if isinstance(keys["quote"], list) else [keys["quote"]]:
                self.done.update(() if quote in seen else self.source.numbers_in(quote))
                seen.add(quote)
            if squeezed(link.quote) in self.quoted:
                continue
            printed = _slug(keys.get("printed", "")) if Digits.match(keys.get("printed", "")) else ""
            head = {
                "id": self.ids.new(f"formula-{printed or _slug(link.quote)}"),
                "place": sentence.place,
                "text": link.excerpt,
                "quote": keys["quote"],
            }
            if doubt:
                advice = f'; if it is asserted, write is = "{keys.get("is", "true")}" and delete this reason'
                keys = keys | {"is": "unchecked", "reason": doubt + advice}
            yield Entry("claim", head | keys, [sentence.spot(link.position)])

    def head(self, sentence: Sentence, kind: str) -> dict[str, Any]:
        floats = [block.name for block in sentence.blocks if block.name.startswith(("Table ", "Figure "))]
        return {"id": self.ids.new(_slug(floats[-1]) if floats else kind), "place": sentence.place}

    def table(self, tabular: Tabular) -> Iterator[Entry]:
        def text(cell: list[Sentence]) -> str:
            return " ".join(sentence.text for sentence in cell)

        headings = [text(cell) for cell in tabular.rows[0]]
        ids = _Ids()
        rows, numbers = [], []
        for index, cells in enumerate(tabular.rows, 1):
            for column, cell in enumerate(cells):
                labels = [text(cells[0]) if column else "", *headings[column : column + 1] * (index > 1)]
                labels = [label for label in labels if 0 < len(label) <= 100]
                for number in self.left(cell):
                    name = ids.new("-".join(filter(None, map(_slug, labels))) or f"row-{index}")
                    said = "; ".join([*labels, number.excerpt])
                    rows.append({"id": name, "printed": number.printed, "text": said})
                    numbers.append(number)
        if numbers:
            keys = {"is": "unchecked", "reason": "the table's quantities are not yet given", "rows": rows}
            yield Entry("table", self.head(numbers[0].sentence, "table") | keys, [numbers[0].spot])

    def curve(self, series: Series) -> Iterator[Entry]:
        """A series that is no function of a number is left to the stubs."""
        points = [point for point in series.points if not self.done.issuperset(point.numbers)]
        pairs = [point.text[1:-1].rsplit(", ", 1) for point in points]
        is_function = len({x for x, _ in pairs}) == len(pairs)
        if pairs and is_function and all(Digits.match(text) for pair in pairs for text in pair):
            self.left(points)
            keys = {
                "text": series.legend,
                "is": "unchecked",
                "reason": "the curve's quantity is not yet given",
            }
            keys_with_points = self.head(points[0], "plot") | keys | {"points": pairs}
            yield Entry("curve", keys_with_points, [points[0].spot(0)])

    def stubs(self) -> Iterator[Entry]:
        repeats = defaultdict[str, list[Number]](list)
        for number in self.left(self.paper.sentences):
            repeats[number.printed.replace("…", "")].append(number)
        for digits, numbers in repeats.items():
            first = numbers[0]
            places = list(dict.fromkeys(filter(None, (number.sentence.place for number in numbers))))
            keys = {
                "id": self.ids.new(f"number-{'minus-' * digits.startswith('-')}{_slug(digits)}"),
                "place": "; ".join(places[:5] + [f"and {len(places) - 5} more"] * (len(places) > 5)),
                "text": first.excerpt,
                "is": "unchecked",
                "printed": first.printed,
                "reason": self.doubts.get(
                    first, NO_FORMULA if self.paper.has_formulas else "a PDF gives no formula"
                ),
            }
            yield Entry("claim", keys, [number.spot for number in numbers])


def entries(source: Source, statements: list[Statement], kept: Sequence[Claim] = ()) -> list[Entry]:
    """For all that the `kept` claims do not cover."""
    drafter = _Drafter(source, kept)
    found = [
        *drafter.statements(statements),
        *(entry for tabular in source.paper.tabulars for entry in drafter.table(tabular)),
        *(entry for series in source.paper.series for entry in drafter.curve(series)),
        *drafter.stubs(),
    ]
    return [
        entry._replace(keys={key: value for key, value in entry.keys.items() if value}) for entry in found
    ]


def sections(found: list[Entry]) -> dict[str, list[dict[str, Any]]]:
    """As the reader of a TOML file would give them."""
    return {
        kind: [entry.keys for entry in found if entry.kind == kind] for kind in ("claim", "table", "curve")
    }
