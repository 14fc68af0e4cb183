"""A definition by cases. The first row whose condition holds gives the value."""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import tree
from .display import unpunctuated
from .tokens import Row, Token, at, cut
from .tree import Node

if TYPE_CHECKING:
    from .grammar import Parser

_OPPOSITE = {"<": ">=", "<=": ">", "=": "!=", "!=": "=", ">=": "<", ">": "<="}


def read(parser: Parser, token: Token) -> Node:
    rows = [_case(parser, row) for row in cut(_table(parser, token), "\\\\") if row]
    if not rows or any(condition is None for _, condition in rows[:-1]):
        parser.source.refuse("needs a condition in each row but the last", token)
    last_value, last_condition = rows[-1]
    if last_condition is None or (len(rows) == 2 and _are_opposite(rows[0][1], last_condition)):
        node = last_value
        rows.pop()
    else:
        node = parser.call("log", token, tree.number(0))  # undefined, where no condition holds
    for value, condition in reversed(rows):
        assert condition
        node = parser.call("where", token, condition, value, node)
    return node


def _table(parser: Parser, token: Token) -> Row:
    if token.kind == "environment" and token.text in ("cases", "dcases"):
        return token.inner
    if token.is_group("\\{") and len(token.inner) == 1:
        array = token.inner[0]
        if array.kind == "environment" and array.text == "array":
            return array.inner
    if token.kind == "group":
        parser.source.refuse("has a bracket on one side only", token)
    parser.source.refuse("is not read: inside a formula, the only environment is cases", token)


def _case(parser: Parser, row: Row) -> tuple[Node, Node | None]:
    """The value, and the condition unless that is "otherwise"."""
    cells = [unpunctuated(cell) for cell in cut(row, "&")]
    if len(cells) != 2:
        parser.source.refuse(r"is not a case: write value & \text{if } condition", *row)
    value, condition = cells
    if len(condition) == 1 and condition[0].is_mark("otherwise", "else"):
        return parser.read(value), None
    if at(condition, 0).is_mark("if", "for", "when"):
        condition = condition[1:]
    return parser.read(value), parser.read(condition)


def _are_opposite(first: Node | None, second: Node) -> bool:
    if first is None or first.form != "chain" or second.form != "chain" or len(first.signs) != 1:
        return False
    return first.parts == second.parts and second.signs == (_OPPOSITE[first.signs[0]],)
