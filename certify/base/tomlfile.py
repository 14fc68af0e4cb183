"""The one reader of users' TOML files. Every fault is an `InputError` with the file, the line and the cause.

    file = read_toml("claims.toml")
    file.only("title", "claim")
    for claim in file.tables("claim"):
        claim.only("id", "printed")
        with claim.blame("printed"):
            value = Scope().constant(claim.text("printed"))

A number written without quotes is read as its text, so `0.0250` is "0.0250" and never a float.
"""

from __future__ import annotations

import os
import re
import tomllib
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any, NamedTuple, NoReturn, TypeVar, overload

from ..trusted import limits
from ..trusted.limits import InputError, quote
from . import files

FILE_BYTES = 2**22  # a claims file that is drafted for a book has some thousands of entries
NESTING = 32  # of brackets, and of the parts of a dotted key

T = TypeVar("T")
Key = str | int
Place = tuple[Key, ...]  # the way from the top of a file to a value

_REQUIRED: Any = object()
_KINDS: dict[type, str] = {
    str: "text or a number",
    bool: "true or false",
    list: "a list in [brackets]",
    dict: "a table",
}
# A string that is never closed still matches, which keeps the scan linear.
_TOKEN = re.compile(
    r'''"""(?:\\.?|[^\\])*?(?:"{3,5}|\Z)|"(?:\\.?|[^"\\\n])*+"?'''
    r"""|'''.*?(?:'{3,5}|\Z)|'[^'\n]*'?|\#[^\n]*|[][{}=,.\n]|[^][{}=,.\n \t"'\#]+""",
    re.DOTALL,
)
# Tried in order on a line that is not TOML, with its comment removed and its strings emptied.
_ADVICE = [
    (r"[“”„‘’«»]", 'use straight quotes, "like these"'),
    (r"[^\S \t]|[\u200b\ufeff]", "replace the invisible or non-breaking space by a plain one"),
    (r"^\s*```", "remove the Markdown fence"),
    (r"^\s*(//|;|%)", "a comment begins with #"),
    (r"^\s*[\w-]+\s*:", "write key = value"),
    (r"^[^=]*[^\x00-\x7f][^=]*=", 'put a key with such letters in quotes, as in "α" = "0.585"'),
    (r"=\s*[-+]?\d+,\d+\s*$", "write a decimal point, as in 0.0256"),
    (r"=\s*(True|False|TRUE|FALSE)\s*$", "write true or false in lower case"),
    (r"[\w)]\s*[/*^]|\(|−|(?<!\d)\.\d|\d\.(?!\d)", 'put a fraction or a formula in quotes, as in "1/2"'),
    (r"=\s*[^\W\d]", 'put text in quotes, as in "known"'),
]


@dataclass(frozen=True)
class Table:
    """A table of a file. A getter with no default requires its key."""

    file: str
    data: dict[str, Any]
    place: Place = ()
    lines: dict[Place, int] = field(default_factory=dict, repr=False)

    def __contains__(self, key: str) -> bool:
        return key in self.data

    def __iter__(self) -> Iterator[str]:
        return iter(self.data)

    def line(self, *keys: Key) -> int:
        """The line of the value under these keys and indices, or of the nearest one around it."""
        place = (*self.place, *keys)
        while place and place not in self.lines:
            place = place[:-1]
        return self.lines.get(place, 1)

    def fail(self, problem: str, *keys: Key) -> NoReturn:
        raise _Located(self.file, self.line(*keys), problem) from None

    @contextmanager
    def blame(self, *keys: Key) -> Iterator[None]:
        """Give the file and the line to any `InputError` that has none yet."""
        try:
            yield
        except _Located:
            raise
        except InputError as error:
            self.fail(str(error), *keys)

    def only(self, *known: str) -> None:
        """Refuse any other key."""
        for key in self.data:
            if key not in known:
                hint = _suggest(key, known) or f"; known here: {', '.join(known)}"
                self.fail(f"unknown key {quote(key)}{self._within()}{hint}", key)

    @overload
    def text(self, key: str) -> str: ...
    @overload
    def text(self, key: str, default: T) -> str | T: ...
    def text(self, key: str, default: Any = _REQUIRED) -> Any:
        """A string, or a bare number as it was written."""
        return self._get(key, str, default)

    def choice(self, key: str, choices: Iterable[str], default: str = _REQUIRED) -> str:
        value, choices = self.text(key, default), list(choices)
        if key in self and value not in choices:
            problem = f"{quote(key)} must be one of {', '.join(choices)}, not {quote(value)}"
            self.fail(problem + _suggest(value, choices), key)
        return value

    def flag(self, key: str, default: bool = _REQUIRED) -> bool:
        return self._get(key, bool, default)

    def integer(self, key: str, default: int = _REQUIRED) -> int:
        text = str(self.text(key, default))
        if not re.fullmatch(r"[-+]?[0-9]{1,18}", text):
            self.fail(f"{quote(key)} must be a whole number of at most 18 digits, not {quote(text)}", key)
        return int(text)

    def texts(self, key: str, default: list[str] = _REQUIRED) -> list[str]:
        return self.array(key, 1, default)

    def array(self, key: str, depth: int, default: list[Any] = _REQUIRED) -> list[Any]:
        """Lists of texts, nested `depth` deep."""

        def check(value: object, depth: int, *keys: Key) -> None:
            self._check(value, list if depth else str, *keys)
            for index, item in enumerate(value if isinstance(value, list) else ()):
                check(item, depth - 1, *keys, index)

        values = self._get(key, list, default)
        check(values, depth, key)
        return values

    def table(self, key: str, *, optional: bool = False) -> Table:
        """A table within this one. An optional one that is absent is empty."""
        return self._child(self._get(key, dict, {} if optional else _REQUIRED), key)

    def tables(self, key: str, *, optional: bool = False) -> list[Table]:
        """The tables headed [[key]], or a list of inline ones."""
        if isinstance(self.data.get(key), dict):
            self.fail(f"{quote(key)} is a list of tables: head each with double brackets, [[...]]", key)
        items = self._get(key, list, [] if optional else _REQUIRED)
        return [
            self._child(self._check(item, dict, key, index), key, index) for index, item in enumerate(items)
        ]

    def mapping(self, key: str) -> dict[str, str]:
        """An optional table of texts under names of the user's choice."""
        table = self.table(key, optional=True)
        return {name: table.text(name) for name in table}

    def _child(self, data: dict[str, Any], *keys: Key) -> Table:
        return Table(self.file, data, (*self.place, *keys), self.lines)

    def _within(self) -> str:
        return f" in {_label(self.place)}" if self.place else ""

    def _get(self, key: str, kind: type[T], default: T) -> T:
        if key not in self and default is _REQUIRED:
            problem = f"the key {quote(key)} is missing{self._within()}"
            for near in get_close_matches(key, self.data, 1, 0.8):
                self.fail(f"{problem}; is {quote(near)} a misspelling of it?", near)
            self.fail(problem if self.data or self.place else f"{problem}: the file is empty")
        return self._check(self.data[key], kind, key) if key in self else default

    def _check(self, value: object, kind: type[T], *keys: Key) -> T:
        if not isinstance(value, kind):
            found = quote(value) if isinstance(value, str) else _KINDS.get(type(value), "an unquoted date")
            self.fail(f"{_label(keys)} must be {_KINDS[kind]}, not {found}", *keys)
        return value


def read_toml(path: str | os.PathLike[str], version: int = 1) -> Table:
    """The file's top table. Its optional key `version` is checked against `version`, and removed."""
    name = os.fspath(path)
    name = name if name.isprintable() else quote(name, 200)
    try:
        with open(path, "rb") as file:
            content = file.read(FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise _Located(name, None, f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if len(content) > FILE_BYTES:
        raise _Located(name, None, f"the file is over the limit of {FILE_BYTES:,} bytes")
    try:
        text = files.decode(content)
    except InputError as error:
        raise _Located(name, None, str(error)) from None
    return parse_toml(text, name, version)


def parse_toml(text: str, name: str = "<text>", version: int = 1) -> Table:
    """As `read_toml`, for text."""
    text = re.sub(r"\r+\n?", lambda end: "\n" if "\n" in end[0] else "\n" * len(end[0]), text)
    text = text.lstrip("\ufeff").rstrip("\x1a")
    tokens = _tokens(text, name)
    try:
        data = _as_text(tomllib.loads(text, parse_float=lambda number: number.replace("_", "")))
    except tomllib.TOMLDecodeError as error:
        raise _explain(str(error), text, name) from None
    except RecursionError:
        raise _Located(name, None, "its tables are nested too deeply") from None
    top = Table(name, data, (), _Locator(tokens).lines)
    found = top.integer("version", version)
    if found > version:
        top.fail(
            f"version {found} is from a later release of certify; this one reads up to {version}", "version"
        )
    if found < 1:
        top.fail("the first version is 1", "version")
    data.pop("version", None)
    return top


class _Located(InputError):
    def __init__(self, file: str, line: int | None, problem: str) -> None:
        super().__init__(file, line, problem)

    def __str__(self) -> str:
        file, line, problem = self.args
        return f"{file}, line {line}: {problem}" if line else f"{file}: {problem}"


class _Token(NamedTuple):
    text: str
    line: int


def _label(place: Place) -> str:
    """As in "entry 2 of 'instance'"."""
    return " of ".join(f"entry {key + 1}" if isinstance(key, int) else quote(key) for key in reversed(place))


def _suggest(word: str, known: Iterable[str]) -> str:
    near = get_close_matches(unicodedata.normalize("NFKC", word[:99]).lower(), known, 1)
    return f"; did you mean {quote(near[0])}?" if near else ""


def _tokens(text: str, name: str) -> list[_Token]:
    """The text in pieces, without comments. Refuses what would cost `tomllib` too much."""
    tokens, line, depth, dots = [], 1, 0, 0
    for token in _TOKEN.findall(text):
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        dots = 0 if token in ("=", ",", "\n") else dots + (token == ".")
        if max(depth, dots) > NESTING:
            raise _Located(name, line, f"brackets or dotted keys are nested over the limit of {NESTING}")
        if token[0] != "#":
            if token[0] not in "\"'" and len(token) > limits.DIGITS:
                raise _Located(
                    name, line, f"a number or key is over the limit of {limits.DIGITS:,} characters"
                )
            tokens.append(_Token(token, line))
        line += token.count("\n")
    return tokens


def _as_text(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _as_text(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_as_text(item) for item in value]
    return str(value) if type(value) is int else value


def _explain(message: str, text: str, name: str) -> InputError:
    """A syntax error of `tomllib`, with the line's text and advice."""
    cause, _, position = message.rpartition(" (at ")
    lines = text.rstrip("\n").split("\n")
    at = re.match(r"line (\d+)", position)
    line = min(int(at[1]), len(lines)) if at else len(lines)
    source = lines[line - 1][:500]
    bare = _TOKEN.sub(lambda m: {"#": "", '"': '""', "'": '""'}.get(m[0][0], m[0]), source)
    if "\\" in source and re.search("escape|hex", cause):
        advice = r"put text with a backslash in single quotes, as in '\alpha'"
    elif re.search("overwrite|twice|Duplicate", cause):
        advice = "a key or a table is given twice"
    elif re.search(r"Illegal character '\\n'|Unterminated", cause):
        advice = "close the string with a straight quote"
    else:
        advice = next((advice for pattern, advice in _ADVICE if re.search(pattern, bare)), "")
    cause = cause[:1].lower() + cause[1:200]
    return _Located(
        name, line, f"{quote(source.strip(), 100)} is not TOML ({cause}){advice and ': '}{advice}"
    )


class _Locator:
    """Finds the line of each key and list entry, which `tomllib` does not keep. The tokens are valid TOML."""

    def __init__(self, tokens: list[_Token]) -> None:
        self.stack = [_Token("", 0), *reversed(tokens)]
        self.lines: dict[Place, int] = {}
        self.last: dict[Place, int] = {}  # of each list of tables, the index of its latest
        table: Place = ()
        while self.skip("\n"):
            if self.take("["):
                table = self.header()
            else:
                self.value(self.key(table))

    def take(self, text: str) -> bool:
        return self.stack[-1].text == text and bool(self.stack.pop())

    def skip(self, *texts: str) -> str:
        """Pass over these, and return what comes next."""
        while self.stack[-1].text in texts:
            self.stack.pop()
        return self.stack[-1].text

    def header(self) -> Place:
        line, repeated = self.stack[-1].line, self.take("[")
        place = self.key(())
        if repeated:
            self.take("]")
            self.last[place] = self.last.get(place, -1) + 1
            place = (*place, self.last[place])
        self.lines[place] = line
        return place

    def key(self, place: Place) -> Place:
        """Read a dotted key, and the = or ] after it."""
        while True:
            text, line = self.stack.pop()
            if place in self.last:
                place = (*place, self.last[place])
            place = (*place, tomllib.loads(f"key = {text}")["key"] if text[0] in "\"'" else text)
            self.lines.setdefault(place, line)
            if self.stack.pop().text != ".":
                return place

    def value(self, place: Place) -> None:
        self.lines.setdefault(place, self.stack[-1].line)
        if self.take("["):
            index = 0
            while self.skip("\n", ",") != "]":
                self.value((*place, index))
                index += 1
            self.stack.pop()
        elif self.take("{"):
            while self.skip("\n", ",") != "}":
                self.value(self.key(place))
            self.stack.pop()
        else:
            while self.stack[-1].text not in ("", "\n", ",", "]", "}"):
                self.stack.pop()
