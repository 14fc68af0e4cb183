"""Gathers a paper's tokens into sentences, formulas, tables and plots."""

import re
import unicodedata
from collections.abc import Callable
from pathlib import Path

from ..base.project import Project
from ..trusted.limits import InputError
from . import commands, numerals, pictures
from .model import Block, Formula, Paper, Sentence, Series, Spot, Tabular
from .outline import Outline
from .tex import Expander
from .tokens import END, Token, is_word, spelt

NESTING = 40  # of footnotes, captions and environments
_ASIDE_END = "\0"  # no file holds this token
_ABBREVIATIONS = re.compile(
    r"(?:\b(?:[A-Za-z]|cf|vs|al|eqs?|figs?|thm|sec|ch|no|pp|resp|approx|prop)|\.)\.$", re.I
)
_MATH_ENDS = {"$": "$", "\\(": "\\)", "\\[": "\\]"}


class _Writer:
    """One sentence, while it is being read."""

    def __init__(self) -> None:
        self.sentence = Sentence()
        self.pieces: list[str] = []
        self.length = 0
        self.is_at_opening = False  # of a formula

    def add(self, text: str, spot: Spot) -> None:
        last = self.pieces[-1] if self.pieces else " "
        if text == " " and (last == " " or self.is_at_opening):
            return
        if is_word(last) and text[0].isalnum():
            self.add(" ", spot)
        if self.sentence.spots[-1:] != [spot]:
            self.sentence.starts.append(self.length)
            self.sentence.spots.append(spot)
        self.is_at_opening = False
        self.pieces.append(text)
        self.length += len(text)

    def trim(self) -> None:
        if self.pieces[-1] == " ":
            self.length -= len(self.pieces.pop())

    @property
    def has_ended(self) -> bool:
        """Whether a space here would follow the end of a sentence."""
        if not self.pieces or self.pieces[-1] not in ".?!$)'":
            return False
        tail = "".join(self.pieces[-6:])
        return bool(re.search(r"[.?!][)']*$|(?<!\.|t)\. ?\$$", tail)) and not _ABBREVIATIONS.search(tail)


class _Reader:
    def __init__(self, path: Path, project: Project) -> None:
        self.tex = Expander(path, project)
        self.stream = self.tex.stream
        self.paper = Paper(path.name)
        self.outline = Outline()
        self.writer = _Writer()
        self.paragraph = 0
        self.documents: list[Spot] = []  # a subfile has one of its own
        self.environments: list[str] = []
        self.asides = 0
        self.leads: list[Sentence | None] = []  # of the open lists
        self.tabular: Tabular | None = None
        self.tabulars = 0  # that are open: one in a cell only breaks its lines
        self.groups: list[str] = []  # for each open brace, the unknown command whose argument it is in
        self.owner = ""  # the unknown command that a brace here would belong to
        self.actions: dict[str, Callable[[str, Spot], object]] = {
            **dict.fromkeys(_MATH_ENDS, self.math),
            **dict.fromkeys(commands.HEADINGS, self.heading),
            **dict.fromkeys(("\\footnote", "\\footnotetext"), self.footnote),
            **dict.fromkeys(("\\\\", "\\tabularnewline", "\\cr"), self.end_row),
            **dict.fromkeys(("\\par", "\\item"), self.end_paragraph),
            **dict.fromkeys(("\\newtheorem", "\\declaretheorem", "\\title", "\\documentclass"), self.declare),
            "&": self.end_cell,
            "\\multicolumn": self.span,
            "\\cmidrule": self.rule,
            "\\caption": self.caption,
            "\\label": lambda *_: self.outline.label(spelt(self.arguments("oP"))),
            "\\appendix": lambda *_: self.outline.begin_appendix(),
        }

    def read(self) -> Paper:
        self.text()
        if self.documents or self.tex.is_in_preamble:
            side = "end" if self.documents else "begin"
            self.stream.spot.fail(f"there is no \\{side}{{document}}, so the file is damaged or cut short")
        self.end_sentence()
        if not self.paper.sentences:
            raise InputError(f"{self.stream.spot.file} prints nothing: give the paper's main file")
        return self.paper

    # Text

    def text(self) -> None:
        """Reads to the end of the paper, or of an aside."""
        while True:
            text, spot = self.tex.take()
            if text in (END, _ASIDE_END):
                return
            if text == "\\end{document}":
                self.documents = self.documents[:-1]
                if not self.documents:
                    return
            elif text == "\\begin{document}":
                self.tex.is_in_preamble = False
                self.documents.append(spot)
            elif self.tex.is_in_preamble:
                if self.actions.get(text) == self.declare:
                    self.declare(text, spot)
            else:
                self.token(text, spot)

    def token(self, text: str, spot: Spot) -> None:
        owner, self.owner = self.owner, ""
        if text in self.actions:
            self.actions[text](text, spot)
        elif text == "{":
            self.groups.append(owner or self.veil)
        elif text == "}":
            self.owner = self.groups.pop() if self.groups else ""
        elif text == " " and self.writer.has_ended:
            self.end_sentence()
        elif text[0] == "\\" or text == "~":
            self.command(text, spot)
        else:
            self.writer.sentence.veil = self.writer.sentence.veil or self.veil
            self.writer.add(text, spot)

    @property
    def veil(self) -> str:
        return self.tex.veil or (self.groups[-1] if self.groups else "")

    def command(self, name: str, spot: Spot) -> None:
        if name.startswith("\\begin{"):
            self.begin(name[7:-1], spot)
        elif name.startswith("\\end{"):
            self.end(name[5:-1])
        elif name in commands.SYMBOLS:
            is_in_number = name == "\\," and self.stream.peek().isdigit()
            self.writer.add("\u2009" if is_in_number else commands.SYMBOLS[name], spot)
        elif name in commands.ACCENTS:
            letter = spelt(self.stream.argument())[-1:]
            if letter.isalpha():
                self.writer.add(unicodedata.normalize("NFC", letter + commands.ACCENTS[name]), spot)
        elif name in ("\\ensuremath", "\\num", "\\SI", "\\qty"):
            self.stream.push([("$", spot), *self.wrapped(name, spot), ("$", spot)], name)
        elif not self.is_known(name, spot, commands.TEXT_SIGNATURES):
            if self.stream.peek() == "[":
                self.stream.option()
            self.writer.sentence.holes.append(self.writer.length)
            self.owner = name if name != "\\untold" else "a macro that only TeX could expand"

    def is_known(self, name: str, spot: Spot, signatures: dict[str, str]) -> bool:
        """If so, its arguments are taken, and what it prints is read next."""
        if name in commands.REFERENCES:
            key = spelt(self.arguments("sooP"))
            self.writer.add(f"[{re.sub(r'[^A-Za-z0-9:,_-]+', '-', key)[:60]}]", spot)
        elif name in signatures:
            if printed := self.arguments(signatures[name]):
                self.stream.push([("{", spot), *printed, ("}", spot)], name)
        else:
            return False
        return True

    def arguments(self, signature: str) -> list[Token]:
        """Takes them, and returns the one that is printed."""
        printed: list[Token] = []
        for kind in signature:
            if kind == "s":
                self.stream.skip("*")
            elif kind == "o":
                self.stream.option()
            elif kind == "m":
                self.stream.argument()
            else:
                printed = self.stream.argument()
        return printed

    def end_sentence(self) -> None:
        writer, self.writer = self.writer, _Writer()
        if not writer.pieces:
            return
        sentence = writer.sentence
        sentence.text = "".join(writer.pieces).rstrip()
        sentence.section = self.outline.section
        sentence.blocks = tuple(block for block in self.outline.blocks if block.name)
        sentence.paragraph = self.paragraph
        sentence.lead = self.leads[-1] if self.leads else None
        sentence.numbers = numerals.decimals(sentence, bool(self.tabulars))
        self.paper.sentences.append(sentence)
        if self.tabular:
            self.tabular.rows[-1][-1].append(sentence)

    def end_paragraph(self, command: str, spot: Spot) -> None:
        self.end_sentence()
        self.paragraph += 1
        if command == "\\item" and (mark := self.stream.option()):
            self.stream.push([*mark, (" ", spot)], command)

    def aside(self, tokens: list[Token], spot: Spot) -> str:
        """Reads a footnote or the like apart from the sentence that it stands in. Returns its text."""
        if self.asides >= NESTING:
            spot.fail(f"footnotes or captions are nested over the limit of {NESTING}")
        kept = self.writer, self.tabular, self.tabulars, self.tex.is_in_preamble
        first = len(self.paper.sentences)
        self.writer, self.tabular, self.tabulars, self.tex.is_in_preamble = _Writer(), None, 0, False
        self.asides += 1
        self.stream.push([*tokens, (_ASIDE_END, spot)], "\\footnote")
        self.text()
        self.end_sentence()
        self.asides -= 1
        self.writer, self.tabular, self.tabulars, self.tex.is_in_preamble = kept
        return " ".join(sentence.text for sentence in self.paper.sentences[first:])

    # Structure

    def declare(self, command: str, spot: Spot) -> None:
        if command == "\\documentclass":
            self.arguments("om")
            self.tex.is_in_preamble = True
        elif command == "\\title":
            self.paper.title = self.aside(self.arguments("oP"), spot)
        else:
            name = spelt(self.arguments("soP"))
            shown = spelt(self.arguments("oPo")) if command == "\\newtheorem" else name
            self.outline.theorems[name] = (shown if shown.isalpha() else name).capitalize()

    def heading(self, command: str, spot: Spot) -> None:
        self.end_paragraph(command, spot)
        is_numbered = not self.stream.skip("*")
        if is_numbered:
            self.outline.begin_section(command, None)
        title = self.aside(self.arguments("oP"), spot)
        if not is_numbered:
            self.outline.begin_section(command, title)

    def footnote(self, command: str, spot: Spot) -> None:
        blocks = self.outline.blocks
        self.outline.blocks += (Block("footnote", "footnote"),)
        self.aside(self.arguments("oP"), spot)
        self.outline.blocks = blocks

    def caption(self, command: str, spot: Spot) -> None:
        if not self.stream.skip("*"):
            self.outline.caption(bool(self.tabulars))
        self.aside(self.arguments("oP"), spot)

    def begin(self, name: str, spot: Spot) -> None:
        self.arguments(commands.ENVIRONMENTS.get(name, ""))
        kind = name.rstrip("*")
        if kind in commands.DISPLAYS:
            self.formula(f"\\end{{{name}}}", kind, spot)
            return
        self.end_sentence()
        if kind in ("tikzpicture", "tikzcd", "picture", "pspicture"):
            self.picture(name, spot)
            return
        if len(self.environments) >= NESTING:
            spot.fail(f"environments are nested over the limit of {NESTING}")
        self.environments.append(name)
        title = self.stream.option() if kind == "restatable" or kind in self.outline.theorems else None
        if kind == "restatable":  # of the package thm-restate
            self.outline.theorems[kind] = spelt(self.arguments("Pm")).capitalize()
        self.outline.begin(kind)
        if kind in self.outline.theorems:
            self.paragraph += 1
            self.aside(title or [], spot)
        if kind in commands.LISTS:
            self.leads.append(self.paper.sentences[-1] if self.paper.sentences else None)
        if name in commands.TABULARS:
            self.tabulars += 1
            if self.tabulars == 1:
                self.tabular = Tabular()
                self.paper.tabulars.append(self.tabular)

    def end(self, name: str) -> None:
        """It also ends any that were left open inside it, as two branches of a conditional may leave them."""
        self.end_sentence()
        while name in self.environments:
            last = self.environments.pop()
            self.outline.end(last.rstrip("*"))
            if last.rstrip("*") in commands.LISTS:
                self.leads.pop()
            if last in commands.TABULARS and self.tabulars:
                self.tabulars -= 1
                self.tabular = self.tabular if self.tabulars else None
            if last == name:
                return

    # Tables and pictures

    def leave_cell(self) -> None:
        self.end_sentence()
        self.paragraph += 1
        if self.tabulars:  # a macro ends with its cell
            self.tex.group(False)
            self.tex.group(True)

    def end_cell(self, _: str, spot: Spot) -> None:
        self.leave_cell()
        if self.tabular and self.tabulars == 1:
            self.tabular.rows[-1].append([])

    def end_row(self, _: str, spot: Spot) -> None:
        self.skip_row_space()
        if not self.tabulars:
            self.writer.add(" ", spot)
            return
        self.leave_cell()
        if self.tabular and self.tabulars == 1:
            self.tabular.rows.append([[]])

    def skip_row_space(self) -> None:
        if self.stream.peek() == "*":
            self.stream.take()
        if self.stream.peek() == "[":
            self.stream.option()

    def span(self, command: str, spot: Spot) -> None:
        count = spelt(self.stream.argument())
        empty = [("&", spot)] * (int(count) - 1 if re.fullmatch("[0-9]{1,2}", count) else 0)
        self.stream.push([*self.arguments("mP"), *empty], command)

    def rule(self, command: str, spot: Spot) -> None:
        self.stream.option()
        if self.stream.skip("("):
            self.stream.until(")")
        self.stream.argument()

    def picture(self, name: str, spot: Spot) -> None:
        unnamed: list[Series] = []
        for part in pictures.contents(self.tex, name, spot):
            if isinstance(part, pictures.Label):
                text = self.aside(part.tokens, spot)
                if part.is_legend and unnamed:
                    unnamed.pop(0).legend = text
                continue
            series = Series()
            for x, y, place in part.points:
                self.writer.add(f"({re.sub(r'[$]', '', x)}, {y})", place)
                self.end_sentence()
                series.points.append(self.paper.sentences[-1])
            unnamed.append(series)
            self.paper.series.append(series)

    # Formulas

    def math(self, opening: str, spot: Spot) -> None:
        is_double = opening == "$" and self.stream.peek() == "$"
        if is_double:
            self.stream.take()
        self.formula(_MATH_ENDS[opening], "displaymath" if is_double or opening == "\\[" else "", spot)
        if is_double and not self.stream.skip("$"):
            spot.fail("this $$ is closed by a single $, so the file is damaged")

    def formula(self, closing: str, environment: str, opened: Spot) -> None:
        self.writer.add("$", opened)
        self.writer.is_at_opening = True
        start = self.writer.length
        veil = self.veil
        depth = 0
        self.tex.group(True)
        while True:
            text, spot = self.tex.take()
            veil = veil or self.tex.veil
            if text == closing and depth <= 0:
                break
            if text in (END, _ASIDE_END, "\\end{document}") or (text == "\\par" and not environment):
                opened.fail(f"this formula has no closing {closing}, so the file is damaged or cut short")
            depth += (text == "{") - (text == "}")
            if text[0] == "\\":
                self.math_command(text, spot)
            else:
                self.writer.add(text, spot)
        self.tex.group(False)
        self.writer.trim()
        sentence = self.writer.sentence
        sentence.formulas.append(Formula(sentence, start, self.writer.length, environment, veil))
        sentence.veil = sentence.veil or veil
        self.writer.add("$", spot)

    def math_command(self, name: str, spot: Spot) -> None:
        if name in ("\\footnote", "\\footnotetext"):
            self.footnote(name, spot)
        elif name in ("\\ensuremath", "\\num", "\\SI", "\\qty"):
            self.stream.push(self.wrapped(name, spot), name)
        elif name in commands.EMPHASES or name == "\\boxed":
            inner = self.stream.argument()
            if name != "\\boxed" and not re.fullmatch(r"-?[0-9]*\.[0-9]+", spelt(inner)):
                self.writer.add(name, spot)
                inner = [("{", spot), *inner, ("}", spot)]
            elif name == "\\boxed":
                inner = [("{", spot), *inner, ("}", spot)]
            self.stream.push(inner, name)
        elif name in commands.FRACTIONS and self.stream.peek().isdigit():  # \frac12 has two numbers
            self.writer.add(name, spot)
            top, bottom = self.stream.argument(), self.stream.argument()
            self.stream.push([("{", spot), *top, ("}", spot), ("{", spot), *bottom, ("}", spot)], name)
        elif name != "\\par" and not self.is_known(name, spot, commands.SIGNATURES):
            self.writer.add(name, spot)
            if name == "\\\\":
                self.skip_row_space()
            elif name.startswith("\\begin{"):
                self.arguments(commands.ENVIRONMENTS.get(name[7:-1], ""))

    def wrapped(self, name: str, spot: Spot) -> list[Token]:
        """The formula that \\ensuremath or a command of siunitx prints."""
        if name == "\\ensuremath":
            return self.stream.argument()
        is_plain = self.stream.option() is None  # an option may round it
        tokens = self.stream.argument()
        if power := re.fullmatch(r"([-0-9.]+)[eE]([-+]?[0-9]+)", spelt(tokens)):
            tokens = [(text, spot) for text in (power[1], "\\times", "10", "^", "{", power[2], "}")]
        if name == "\\num" and is_plain:
            return tokens
        unit = self.stream.argument() if name != "\\num" else []
        return [*tokens, ("\\,", spot), ("\\si", spot), ("{", spot), *unit, ("}", spot)]


def read_document(path: Path, project: Project) -> Paper:
    return _Reader(path, project).read()
