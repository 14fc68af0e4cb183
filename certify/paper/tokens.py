"""A paper's files as a stream of TeX's tokens, with no comment and no verbatim text.

One pattern does the splitting, since pylatexenc is too slow for a whole book. A run of letters or of digits is one
token here, and is split only where TeX takes a single character of it.
"""

import logging
import os
import re
from collections.abc import Iterable
from pathlib import Path

from ..base import files
from ..base.project import Project
from ..trusted import limits
from ..trusted.limits import InputError, quote
from .model import Spot

Token = tuple[str, Spot]

END = ""  # the text of the token that follows the last one
STREAK = 100_000  # tokens that macros may make before more of a file is read
GROWTH = 20  # tokens that may be handled for each character of the source, beyond one streak
OPEN_FILES = 32

_LINE_END = r"[ \t]*+(?:\n[ \t]*+(?!\n))?"
_PATTERN = (
    r"(?P<plain>[^\W\d_]+|[0-9]+|[^\\%\s])"
    r"|(?P<par>[^\S\n]*+\n[^\S\n]*+\n\s*)"
    r"|(?P<space>\s+)"
    r"|(?P<comment>%[^\n]*+(?:\n[ \t]*+(?!\n))?)"
    r"|\\(?P<side>begin|end)\s*\{(?P<environment>[\w*@ -]{1,60})\}"
    r"|(?P<verbatim>\\(?:url|href|nolinkurl)\s*\{[^{}\n]{0,999}\}"
    r"|\\(?:verb\*?|lstinline(?:\[[^\]\n]{0,200}\])?|mintinline\{\w+\})"
    r"(?:\{[^\n}]{0,999}\}|(?P<fence>[^\w\s{])[^\n]{0,999}?(?P=fence)))"
    rf"|(?P<word>\\[LETTERS]+){_LINE_END}"
    r"|(?P<symbol>\\.?)"
)
_TOKEN = {
    has_at: re.compile(_PATTERN.replace("LETTERS", "A-Za-z" + "@" * has_at), re.DOTALL)
    for has_at in (False, True)
}
_UNPRINTED = (
    "comment verbatim Verbatim BVerbatim lstlisting minted alltt filecontents thebibliography CCSXML "
    "sageblock sagesilent pycode luacode asy"
)


def is_word(text: str) -> bool:
    """Whether the token is a command such as \\alpha, which a letter must not follow."""
    return len(text) > 1 and text[0] == "\\" and text[-1].isalpha()


def spelt(tokens: Iterable[Token]) -> str:
    return "".join(text + " " * is_word(text) for text, _ in tokens).strip()


class _File:
    def __init__(self, path: Path, name: str, text: str, waiting: list[Token]) -> None:
        self.real = os.path.realpath(path)
        self.is_package = path.suffix == ".sty"
        self.text = text
        self.position = 0
        self.spot = Spot(name, 1)
        self.waiting = waiting  # the tokens that follow the file

    def advance(self, position: int) -> None:
        if lines := self.text.count("\n", self.position, position):
            self.spot = Spot(self.spot.file, (self.spot.line or 0) + lines)
        self.position = position


class Stream:
    def __init__(self, path: Path, project: Project) -> None:
        self.folder = path.parent
        self.project = project
        self.unprinted = set(_UNPRINTED.split())  # environments
        self.has_at = False  # whether @ is a letter
        self.spot = Spot(path.name, 1)  # of the last token that came from a file
        self._files: list[_File] = []
        self._waiting: list[Token] = []  # the next one last
        self._seen: set[str] = set()
        self._allowance = STREAK
        self._streak = 0
        self.open(path)

    # Files

    def find(self, name: str, spot: Spot, *suffixes: str) -> Path | None:
        """As in TeX, a name starts from the folder of the main file."""
        if "\0" in name or len(name) > 250:
            spot.fail(f"{quote(name)} is not a file's name")
        for suffix in suffixes:
            path = self.folder / f"{name}{suffix}"
            if path not in self.project:
                spot.fail(
                    f"{quote(name, 200)} leads out of the project, which is the paper's Git repository, or else "
                    "its folder: if you trust the paper, add --allow FOLDER"
                )
            if os.path.isfile(path):
                return path
        return None

    def shown(self, path: Path) -> str:
        return files.name(Path(os.path.relpath(path, self.folder)).as_posix())

    def text_of(self, path: Path) -> str:
        raw = files.read_bytes(path)
        try:
            limits.at_most(limits.FILE_BYTES, len(raw), "bytes in a file")
            text = files.decode(raw, code_pages=True)
        except InputError as error:
            raise InputError(f"{self.shown(path)}: {error}") from None
        text = re.sub(r"\r+\n|\r", "\n", text).lstrip("\ufeff").rstrip("\x1a")
        if damage := re.search(r"[\0-\x08\x0e-\x1f]|^(?:<{7}|>{7}) ", text, re.MULTILINE):
            cause = "a control character" if len(damage[0]) == 1 else "the mark of a merge conflict"
            spot = Spot(self.shown(path), text.count("\n", 0, damage.start()) + 1)
            spot.fail(f"this is {cause}, so the file is damaged, or is not LaTeX")
        if (real := os.path.realpath(path)) not in self._seen:
            self._seen.add(real)
            self._allowance += GROWTH * len(text)
        self._spend(len(text) + 100, "the same files are read again and again")
        return text

    def open(self, path: Path) -> None:
        if any(file.real == os.path.realpath(path) for file in self._files):
            circle = " → ".join([*(file.spot.file for file in self._files), self.shown(path)])
            self.spot.fail(f"the files input each other in a circle: {circle}")
        if len(self._files) >= OPEN_FILES:
            self.spot.fail(f"files are nested over the limit of {OPEN_FILES}")
        self._files.append(_File(path, self.shown(path), self.text_of(path), self._waiting))
        self._waiting = []

    def end_file(self) -> None:
        """After the present line, as \\endinput does."""
        for file in self._files[-1:]:
            file.text = file.text[: file.position] + file.text[file.position :].partition("\n")[0] * (
                file.spot == self.spot
            )

    @property
    def is_in_package(self) -> bool:
        return bool(self._files) and self._files[-1].is_package

    def warn(self, spot: Spot, problem: str) -> None:
        logging.getLogger("certify").warning(f"{spot}: {problem}")

    # Tokens

    def _spend(self, work: int, cause: str) -> None:
        self._allowance -= work
        if self._allowance < 0:
            self.spot.fail(f"{cause}, far beyond the size of the source")

    def push(self, tokens: list[Token], maker: str) -> None:
        """Put them before all that is still to be read."""
        self._streak += len(tokens) + 1
        if self._streak > STREAK + len(self._files[-1].text if self._files else "") // 8:
            self.spot.fail(f"the macro {maker} expands for ever, or to over {STREAK:,} tokens")
        self._spend(len(tokens) + 1, f"macros such as {maker} expand")
        self._waiting += reversed(tokens)

    def back(self, token: Token) -> None:
        self._waiting.append(token)

    def take(self) -> Token:
        while True:
            if self._waiting:
                return self._waiting.pop()
            if not self._files:
                return END, self.spot
            file = self._files[-1]
            match = _TOKEN[self.has_at or file.is_package].match(file.text, file.position)
            if match is None:
                self._waiting = self._files.pop().waiting
                return " ", self.spot
            self._streak = 0
            self.spot = file.spot
            if match.lastgroup == "plain":
                file.position = match.end()
                return match[0], file.spot
            file.advance(match.end())
            if text := self._text(match, file):
                return text, self.spot

    def _text(self, match: re.Match[str], file: _File) -> str:
        """Of a token that is more than its characters. It is empty for what is passed over."""
        if name := match["environment"]:
            if match["side"] == "begin" and name.rstrip("*") in self.unprinted:
                closing = re.compile(rf"\\end\s*\{{{re.escape(name)}\}}").search(file.text, file.position)
                if closing is None:
                    self.spot.fail(f"\\begin{{{name}}} is never ended")
                file.advance(closing.end())
                return "\\par"
            return f"\\{match['side']}{{{name}}}"
        if match["symbol"]:
            return match[0] if match[0][1:].strip() else "\\ "
        others = {"par": "\\par", "space": " ", "comment": "", "verbatim": "\\verb", "word": match["word"]}
        return others[match.lastgroup or ""]

    def peek(self) -> str:
        self.back(token := self.take())
        return token[0]

    def take_solid(self) -> Token:
        """The next token that is no space."""
        while (token := self.take())[0] == " ":
            pass
        return token

    def skip(self, text: str) -> bool:
        """Take the next token but for spaces, if it is this one."""
        first = self.take()
        token = self.take_solid() if first[0] == " " else first
        if token[0] != text:
            self._waiting += [token] if token is first else [token, first]
        return token[0] == text

    def until(self, closing: str) -> list[Token]:
        """The tokens before the first such one that is in no braces. That one is taken too."""
        spot = self.spot
        tokens: list[Token] = []
        depth = 0
        while (token := self.take())[0] != closing or depth > 0:
            if token[0] == END:
                spot.fail(f"the closing {closing} is missing, so the file is damaged or cut short")
            depth += (token[0] == "{") - (token[0] == "}")
            tokens.append(token)
        return tokens

    def argument(self) -> list[Token]:
        """A group without its braces, or else one of TeX's tokens."""
        text, spot = self.take_solid()
        if text == "{":
            return self.until("}")
        if text in (END, "}") or text[0] == "\0":
            self.back((text, spot))
            return []
        if len(text) > 1 and text[0] != "\\":
            self.back((text[1:], spot))
            return [(text[0], spot)]
        return [(text, spot)]

    def option(self) -> list[Token] | None:
        return self.until("]") if self.skip("[") else None
