"""Lists, and their items: a[k], and the a_k of a paper."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ...trusted.limits import quote
from . import tree
from .names import spelt
from .source import Ambiguous
from .symbols import Scripts
from .tokens import SIGNS, Row, Token, at, cut, has_mark, walk
from .tree import Node

if TYPE_CHECKING:
    from .grammar import Parser

COUNTERS = set("ijklmnN")  # letters that stand for whole numbers


def _refuse_commas_in_numbers(text: str) -> None:
    tight = re.search(r"[0-9]{1,20},[0-9]{1,20}", text)
    if tight and re.search(r"[0-9],\s+[-+.0-9]|[0-9],0[0-9]", text):
        advice = "write decimals with a point, and a space after each comma of the list"
        raise Ambiguous(f"{quote(tight[0])} may be one number or two: {advice}")


def of_numbers(text: str) -> str | None:
    """A list that holds only plain numbers, or rows of them. It needs no parser, so it may be long."""
    if not text.lstrip().startswith("["):
        return None
    from ...trusted.theories.finite.definitions import DATA  # loaded only for the texts that may be one

    if not DATA.fullmatch(tidy := " ".join(text.split())):
        return None
    _refuse_commas_in_numbers(tidy)
    return tidy


def literal(parser: Parser, group: Token) -> Node:
    """It may end with a comma, which makes [x,] a list of one."""
    _refuse_commas_in_numbers(parser.source.text[group.start : group.end])
    rows = cut(parser.contents(group), ",")
    items = [
        literal(parser, row[0]) if len(row) == 1 and _is_row(parser, row[0]) else parser.read(row)
        for row in (rows[:-1] if rows[1:] and not rows[-1] else rows)
    ]
    return Node("list", parts=tuple(items))


def _is_row(parser: Parser, token: Token) -> bool:
    """Within a list, [x] is a row, but [1 - x] is a bracket."""
    return token.is_group("[") and not has_mark(parser.contents(token)[1:], *SIGNS)


def takes_index(parser: Parser, name: str) -> bool:
    """Whether the square bracket that follows a name is an index. For a number p, p[1 - p] is a product."""
    names, group = parser.names, parser.next
    if not group.is_group("[") or name not in names.own or name in parser.bound:
        return False
    if name not in names.variables:
        return name not in names.functions
    inner = parser.contents(group)
    is_indexed_elsewhere = re.search(rf"\b{re.escape(name)}\[\w+\]", parser.source.text)
    return name in names.parameters and bool(
        is_indexed_elsewhere or at(inner, 0).text in COUNTERS or not has_mark(inner[1:], *SIGNS)
    )


def indexed(parser: Parser, node: Node) -> Node:
    """With the indices that follow it. One with a sign is taken only where a list is certain."""
    while parser.next.is_group("[") and not (parser.next.space and node.form != "name"):
        inner = parser.contents(parser.next)
        is_certain = node.form in ("name", "list", "index") or node.text in ("matrix", "polyroots")
        if not is_certain and has_mark(inner[1:], *SIGNS):
            break
        parser.take()
        for index in cut(inner, ","):  # A[i, j] is A[i][j]
            node = Node("index", parts=(node, parser.read(index)))
    return node


def subscripted(parser: Parser, letter: Token, scripts: Scripts) -> Node | None:
    """a_k as an item of the user's list a, or as a value of their function a; unless a_k is a name itself."""
    names, name = parser.names, spelt(letter.text)
    if not scripts.sub or scripts.accents or name not in names.own or name in parser.bound:
        return None
    row = parser.prepared(scripts.sub.inner)
    whole_name = spelt("_".join([name, *("".join(token.text for token in part) for part in cut(row, ","))]))
    letters = {spelt(token.text) for token in walk(row) if token.is_name}
    is_counted = bool(letters & (parser.bound | (names.variables & COUNTERS)))
    if (names.owns(whole_name) and not letters & parser.bound) or name in names.variables - names.parameters:
        return None
    if name in names.functions:
        is_value = is_counted and not parser.next.is_group("(") and not _is_run(row)
        return Node("call", name, tuple(map(parser.read, cut(row, ",")))) if is_value else None
    if not (is_counted or name in names.lists):
        return None
    if len(row) == 1 and len(row[0].text) > 1 and row[0].is_whole and len(names.lists.get(name, ())) > 1:
        parser.source.ambiguous("put a comma between two indices", letter, scripts.sub)
    if _is_run(row) and len(row) != len(names.lists.get(name, ())):
        parser.source.ambiguous(
            r"put a comma between two indices, or \cdot in a product", letter, scripts.sub
        )
    node = tree.name(name)
    for index in [[token] for token in row] if _is_run(row) else cut(row, ","):
        node = Node("index", parts=(node, parser.read(index)))
    return node


def _is_run(row: Row) -> bool:
    """As the ij of A_{ij}, and the i1 of A_{i1}."""
    return len(row) > 1 and row[0].is_name and all(token.is_name or token.is_whole for token in row)


def axes(parser: Parser, node: Node, variable: str) -> Iterator[range | None]:
    """For each index in a formula that has the variable: its range, if that is known and it is the variable alone."""
    if node.form == "index" and node.parts[1].mentions(variable):
        source, depth = node.parts[0], 0
        while source.form == "index":
            source, depth = source.parts[0], depth + 1
        known = parser.names.lists.get(source.text, []) if source.form == "name" else []
        is_known = depth < len(known) and bool(known[depth]) and source.text not in parser.names.variables
        yield known[depth] if is_known and str(node.parts[1]) == variable else None
    for part in node.parts:
        yield from axes(parser, part, variable)
