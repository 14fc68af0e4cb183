"""A sentence with formulas in it: an author's, with `$…$`; or the statement of a certificate.

An author's formula is only laid out, and is given no meaning. It becomes boxes of known kinds and known symbols, so
none of its markup reaches a report. One with any other command stays text, as it was typed.
"""

import re
from collections.abc import Iterator

from ..trusted.limits import InputError
from .layout import ACCENTS, FONTS, SYMBOLS, Box, NotAFormula, row

DEEPEST = 20  # groups within groups
LONGEST = 2_000  # characters of one formula

# As in Pandoc, "$5 and $6" has no formula.
_MATH = re.compile(
    rf"\\\$|\$\$([^$]{{1,{LONGEST}}})\$\$|\$(?!\s)([^$]{{1,{LONGEST}}})(?<![\s\\])\$(?![0-9])"
    rf"|\\\((.{{1,{LONGEST}}}?)\\\)|\\\[(.{{1,{LONGEST}}}?)\\\]",
    re.DOTALL,
)
_BY_COMMAND = {command: symbol for symbol, command in SYMBOLS.items()}
_ALIASES = "leq:le geq:ge neq:ne leqslant:le geqslant:ge dots:ldots rightarrow:to lbrace:{ rbrace:} land:wedge lor:vee"
_BY_COMMAND |= {alias: _BY_COMMAND[name] for alias, name in (pair.split(":") for pair in _ALIASES.split())}
_BY_COMMAND |= {"vert": "|", "lvert": "|", "rvert": "|", "lt": "<", "gt": ">", "colon": ":"}
_FUNCTIONS = (
    "arccos arcsin arctan arg cos cosh cot coth csc deg det dim exp gcd inf lim liminf limsup ln log max min Pr sec "
    "sin sinh sup tan tanh bmod"
)
_SIZES = {size + side for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r")}
_UNSEEN = {*_SIZES, "!", "displaystyle", "textstyle", "limits", "nolimits", "nonumber", "notag"}
_SPACES = (",", ";", ":", " ", "quad", "qquad")
_OPENING = "([{⌊⌈⟨"
_CLOSING = ")]}⌋⌉⟩"
_TIGHT = "!.|‖′%"


def parts(text: str) -> Iterator[tuple[str, Box | None]]:
    """An author's text in parts, each with its layout if it is a formula."""
    start = 0
    for match in _MATH.finditer(text):
        if match.lastindex:
            try:
                box = _Reader(match[match.lastindex]).until("")
            except (NotAFormula, InputError):
                continue
            yield text[start : match.start()], None
            yield match[0], box
            start = match.end()
    yield text[start:], None


def _symbol(text: str) -> Box:
    if (
        len(text) != 1
        or not (text in SYMBOLS or text in "−′" or text.isascii())
        or text in '#$&\\^_~`"@'
        or not text.isprintable()
    ):
        raise NotAFormula
    text = text.replace("-", "−").replace("'", "′")
    if text.isdigit():
        return Box("number", text)
    if text.isalpha() or text in "∞∂":
        return Box("letter", text)
    if text in _OPENING or text in _CLOSING:
        return Box("open" if text in _OPENING else "close", text)
    return Box("prefix" if text in _TIGHT else "sign", text)


class _Reader:
    def __init__(self, text: str) -> None:
        from .notation.latex import pieces  # it loads pylatexenc

        self.text = text
        self.pieces = pieces(text)[::-1]
        self.depth = 0

    @property
    def next(self) -> str:
        return self.pieces[-1].text if self.pieces else ""

    def take(self) -> str:
        if not self.pieces:
            raise NotAFormula
        return self.pieces.pop().text

    def until(self, closing: str) -> Box:
        """All up to that piece, which is taken too."""
        boxes = list[Box]()
        while self.next != closing:
            box = Box("row") if self.next in ("^", "_") else self.atom()
            while box.kind == "number" and re.fullmatch(r"[0-9.]", self.next):
                box = Box("number", box.text + self.take())
            is_first = not boxes or boxes[-1].kind in ("sign", "open")
            if box.kind == "sign" and box.text in "+−±" and is_first:
                box = box._replace(kind="prefix")
            boxes.append(self.scripted(box))
        if closing:
            self.take()
        return row(*boxes)

    def scripted(self, base: Box) -> Box:
        scripts = dict[str, Box]()
        while self.next in ("^", "_"):
            if (mark := self.take()) in scripts:
                raise NotAFormula
            scripts[mark] = self.atom()
        if len(scripts) == 2:
            return Box("scripts", parts=[base, scripts["_"], scripts["^"]])
        for mark, script in scripts.items():
            return Box("power" if mark == "^" else "index", parts=[base, script])
        return base

    def atom(self) -> Box:
        self.depth += 1
        if self.depth > DEEPEST:
            raise NotAFormula
        match self.take():
            case "{":
                box = self.until("}")
            case "}":
                raise NotAFormula
            case "~":
                box = Box("space")
            case piece:
                box = self.command(piece[1:]) if piece.startswith("\\") else _symbol(piece)
        self.depth -= 1
        return box

    def words(self) -> str:
        """An argument that is no mathematics."""
        if self.next != "{":
            return self.take()
        start = self.pieces.pop().end
        while self.next != "}":
            if self.take() == "{":
                raise NotAFormula
        return self.text[start : self.pieces.pop().start]

    def delimiter(self) -> str:
        box = self.atom()
        if box.parts or len(box.text) != 1 or box.text not in f"{_OPENING}{_CLOSING}|‖.":
            raise NotAFormula
        return box.text

    def command(self, name: str) -> Box:
        if name in _BY_COMMAND:
            return _symbol(_BY_COMMAND[name])
        if name in _FUNCTIONS.split():
            return Box("function", name.replace("bmod", "mod"))
        if name in _UNSEEN or name in _SPACES:
            return Box("row" if name in _UNSEEN else "space")
        if name in ACCENTS:
            return Box("accent", name, [self.atom()])
        match name:
            case "frac" | "dfrac" | "tfrac" | "sfrac" | "nicefrac" | "binom" | "dbinom" | "tbinom":
                return Box(
                    "fraction" if name.endswith("frac") else "binomial", parts=[self.atom(), self.atom()]
                )
            case "sqrt":
                degree = self.until("]") if self.next == "[" and self.take() else Box("number")
                if degree.kind not in ("number", "letter"):
                    raise NotAFormula
                return Box("root", degree.text, [self.atom()])
            case "left":
                opening = self.delimiter()
                inner = self.until("\\right")
                return Box("fenced", opening + self.delimiter(), [inner])
            case "label":
                self.words()
                return Box("row")
            case "text" | "textrm" | "textit" | "mbox" if "\\" not in (words := self.words()):
                return Box("text", words)
            case "mathrm" | "operatorname" if re.fullmatch(r"[A-Za-z0-9]+", words := self.words()):
                return Box("function", words)
            case _ if name in FONTS and re.fullmatch(r"[A-Z]", letter := self.words()):
                return Box("font", name, [Box("letter", letter)])
        raise NotAFormula


def outside_brackets(text: str, separator: str) -> Iterator[str]:
    """The text in parts, and between them the matches of the separator that no bracket encloses."""
    depth = start = 0
    for match in re.finditer(rf"[][()]|{separator}", text):
        if match[0] in "([":
            depth += 1
        elif match[0] in ")]":
            depth -= 1
        elif depth == 0:
            yield from (text[start : match.start()], match[0])
            start = match.end()
    yield text[start:]
