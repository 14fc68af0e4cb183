"""Names for the parts of a paper. Sections and floats are numbered as the standard classes number them.

A theorem is named by its kind and its label, since its number depends on counters that only TeX keeps.
"""

from collections import Counter

from . import commands
from .model import Block


class Outline:
    def __init__(self) -> None:
        self.section = ""
        self.blocks: tuple[Block, ...] = ()
        self.theorems = {name: name.capitalize() for name in commands.THEOREMS.split()}
        self._counts = [0, 0, 0, 0]  # of chapters, sections and so on
        self._captions = Counter[str]()
        self._is_appendix = False
        self._has_chapters = False

    def _number(self, level: int) -> str:
        first, *rest = self._counts[0 if self._has_chapters else 1 : level + 1]
        letter = self._is_appendix and 1 <= first <= 26
        return ".".join([chr(ord("A") + first - 1) if letter else str(first), *map(str, rest)])

    def begin_section(self, command: str, title: str | None) -> None:
        """One that has no number goes by its `title`."""
        level = commands.HEADINGS.index(command)
        if level >= len(self._counts):
            return
        if title is not None:
            self.section = title[:80]
            return
        if level == 0:
            self._has_chapters = True
            self._captions.clear()
        self._counts[level:] = [self._counts[level] + 1] + [0] * (len(self._counts) - level - 1)
        kind = "Appendix" if self._is_appendix else "Section" if level else "Chapter"
        self.section = f"{kind} {self._number(level)}"

    def begin_appendix(self) -> None:
        self._is_appendix = True
        self._counts = [0] * len(self._counts)

    def begin(self, environment: str) -> None:
        if name := self.theorems.get(environment) or commands.FLOATS.get(environment):
            self.blocks += (Block(environment, name),)
        elif environment in ("subfigure", "subtable"):  # its caption is not counted
            self.blocks += (Block(environment, ""),)

    def end(self, environment: str) -> None:
        if self.blocks and self.blocks[-1].kind == environment:
            self.blocks = self.blocks[:-1]

    def label(self, key: str) -> None:
        """Of the theorem or float, and not of a formula in it."""
        if self.blocks and not self.blocks[-1].label:
            self.blocks[-1].label = key[:60]

    def caption(self, is_in_tabular: bool) -> None:
        """A longtable has its caption inside it, and no float."""
        block = self.blocks[-1] if self.blocks else Block("", "")
        kind = commands.FLOATS.get(block.kind)
        if kind or is_in_tabular:
            self._captions[kind or "Table"] += 1
        if kind:
            chapter = f"{self._number(0)}." if self._has_chapters else ""
            block.name = f"{kind} {chapter}{self._captions[kind]}"
