"""What ties a claim to the paper's source: the numbers and formulas that the paper must print, and where it does."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from ..base.tomlfile import Table
from ..paper.model import Spot
from ..trusted.language.syntax import plain
from . import names
from .names import FileNames

_DECIMAL = re.compile(r"(?<![\w.])(?:[0-9]*\.[0-9]+(?:[eE][-+]?[0-9]{1,3})?|[0-9]+[eE]-[0-9]{1,3})")


@dataclass(frozen=True)
class Citation:
    printed: tuple[str, ...] = ()
    has_digits: bool = False  # whether the claim is about the last digit, so that 0.25 and 0.250 differ
    given: frozenset[str] = frozenset()  # the decimals that its quantities are given, such as a parameter
    quotes: tuple[str, ...] = ()  # its comparison as the paper writes it, and then any definitions
    is_elsewhere: bool = False  # whether it is no claim of the paper, as a correction is


class Origin(NamedTuple):
    spot: Spot
    sentence: str
    repeats: tuple[Spot, ...] = ()

    def to_json(self) -> dict[str, Any]:
        repeats = [spot.to_json() for spot in self.repeats]
        return {"source": self.spot.to_json(), "sentence": self.sentence, "repeats": repeats}


@dataclass(frozen=True)
class Coverage:
    """It counts each place where a decimal is printed."""

    numbers: int
    unchecked: int  # of them, those that only unchecked claims cover
    missing: tuple[tuple[str, Origin], ...]

    @property
    def covered(self) -> int:
        return self.numbers - len(self.missing)

    @property
    def summary(self) -> str:
        return (
            f"Decimals in the paper: {self.numbers:,}, with {self.covered - self.unchecked:,} in claims to be "
            f"judged, {self.unchecked:,} in unchecked claims, and {len(self.missing):,} in no claim."
        )

    def to_json(self) -> dict[str, Any]:
        missing = [{"printed": printed} | origin.spot.to_json() for printed, origin in self.missing]
        return {"numbers": self.numbers, "covered": self.covered, "missing": missing}


class Citations:
    def __init__(self, file: FileNames) -> None:
        self.file = file
        self._parts = cache(self._parts_of)

    def read(self, layers: list[Table], claim: Table, kind: str) -> Citation:
        if claim.flag("source", True) is False and "quote" in claim:
            claim.fail("'quote' does not go with source = false", "quote")
        subjects = [layer.data.get(key) for layer in layers for key in ("of", "than", "among")]
        return Citation(
            printed=tuple(names.texts(claim.data.get("printed"))),
            has_digits=kind in ("approximately", "best", "rounded up", "rounded down", "unchecked"),
            given=self._given(list(names.texts(subjects))),
            quotes=(claim.text("quote"),)
            if isinstance(claim.data.get("quote"), str)
            else tuple(claim.texts("quote", [])),
            is_elsewhere=not claim.flag("source", True),
        )

    def _parts_of(self, text: str) -> tuple[list[str], list[str]]:
        """Its decimals, and the texts of the file's quantities and definitions that it names."""
        words = set(map(plain, re.findall(r"\w+", text)))
        quantities = {text, *(key for word in words for key in self.file.quantities.get(word, ()))}
        named = [self.file.named.data.get(key) for key in quantities]
        defined = [self.file.let.data[key] for word in words for key in self.file.definitions.get(word, ())]
        return _DECIMAL.findall(text), list(names.texts([named, defined]))

    def _given(self, waiting: list[str]) -> frozenset[str]:
        seen = set[str]()
        while waiting:
            if (text := waiting.pop()) not in seen:
                seen.add(text)
                waiting += self._parts(text)[1]
        return frozenset(decimal for text in seen for decimal in self._parts(text)[0])
