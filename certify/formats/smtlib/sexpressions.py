"""SMT-LIB text as nested lists, each with its line."""

import re
from typing import NamedTuple

from ...base import files
from ...trusted.limits import InputError

FILE_BYTES = 4 * 2**20
_TOKEN = re.compile(r"""\s+|;[^\n]*|[()]|\|[^|]*\|?|"(?:[^"]|"")*+"?|[^\s()|";]+""")


class Fault(InputError):
    def __init__(self, line: int, problem: str) -> None:
        super().__init__(f"line {line}: {problem}")


class Expression(NamedTuple):
    """A word, or else a list of `items`."""

    line: int
    word: str
    items: "list[Expression]"

    @property
    def symbol(self) -> str:
        """|x| and x are one symbol."""
        return self.word[1:-1] if self.word.startswith("|") else self.word


def decode(raw: bytes) -> str:
    if len(raw) > FILE_BYTES:
        raise InputError(f"the file is over the limit of {FILE_BYTES:,} bytes")
    text = files.decode(raw, code_pages=True)  # they matter only in comments, and in names to be told apart
    if "\0" in text:
        raise InputError("this is not text: save the file as UTF-8")
    return re.sub(r"\r\n?", "\n", text).rstrip("\x1a")


def parse(text: str) -> list[Expression]:
    stack, line = [Expression(1, "", [])], 1
    for token in _TOKEN.findall(text):
        if token == "(":
            stack.append(Expression(line, "", []))
        elif token == ")":
            if len(stack) == 1:
                raise Fault(line, "this ) closes nothing")
            closed = stack.pop()
            stack[-1].items.append(closed)
        elif token[0] in '|"' and (len(token) < 2 or token[-1] != token[0]):
            raise Fault(line, f"this {token[0]} is never closed")
        elif not (token[0].isspace() or token[0] == ";"):
            stack[-1].items.append(Expression(line, token, []))
        line += token.count("\n")
    if len(stack) > 1:
        raise Fault(stack[1].line, "this ( is never closed")
    return stack[0].items


def punctuated(items: list[Expression]) -> list[Expression]:
    """With the marks of dReal's range [low, high] as words of their own. Elsewhere they may be part of a name."""
    found = []
    for item in items:
        if item.word and item.word[0] not in '|"':
            found += [item._replace(word=word) for word in re.findall(r"[][,]|[^][,]+", item.word)]
        else:
            found.append(item)
    return found
