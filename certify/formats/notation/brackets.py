"""Pairs the brackets and the bars of a row, and takes away TeX's invisible braces."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from .names import Names
from .source import NESTING, Source
from .tokens import CONNECTIVES, END, RELATIONS, SIGNS, Row, Token, at, has_mark, is_one_symbol

CLOSING = {"(": ")", "[": "]", "\\{": "\\}", "|": "|", "⌊": "⌋", "⌈": "⌉"}
_LOOSE = (*RELATIONS, *CONNECTIVES, ",")


def paired(row: Row, source: Source, names: Names) -> Row:
    """The row, with each pair as a group. Whether the two sides match is left to the parser, for [0, 1)."""
    openings: Row = []
    rows: list[Row] = [[]]
    for token in row:
        if token.kind == "open":
            openings.append(token)
            rows.append([])
        elif token.kind != "close":
            rows[-1].append(token)
        elif openings:
            inner = rows.pop()
            rows[-1].append(
                replace(openings.pop(), kind="group", end=token.end, rows=(inner,), closing=token.text)
            )
        else:
            source.refuse("closes a bracket that was not opened", row[0], token)
    if openings:
        source.refuse("opens a bracket that is not closed", openings[-1], row[-1])
    outer = rows[0]
    if any(token.kind == "bar" for token in outer):
        return paired(_with_sides(outer, source, names), source, names)
    return outer


class _Pairing(NamedTuple):
    """A choice of sides for the bars so far, from the last one back."""

    opens: bool
    earlier: _Pairing | None


def _with_sides(row: Row, source: Source, names: Names) -> Row:
    """Gives each bar its side, if the row can be read in only one way."""
    places = [index for index, token in enumerate(row) if token.kind == "bar"]
    for size in sorted({row[index].size for index in places} - {""}):
        alike = [index for index in places if row[index].size == size]
        if len(alike) == 2:
            return _sided(row, {alike[0]: True, alike[1]: False})
    ways: dict[tuple[int, bool], list[_Pairing | None]] = {
        (0, True): [None]
    }  # by depth, and the last bar's side
    for index in places:
        before, after = at(row, index - 1), at(row, index + 1)
        may_open = after.starts_operand or after.kind == "bar" or after.is_mark(*SIGNS)
        follows_operand = before.ends_operand and not (before.kind != "letter" and names.function(before))
        further: dict[tuple[int, bool], list[_Pairing | None]] = {}
        for (depth, opened), pairings in ways.items():
            may_close = depth > 0 and (not opened if before.kind == "bar" else follows_operand)
            for opens in [True] * (may_open and depth < NESTING) + [False] * may_close:
                found = further.setdefault((depth + 1 if opens else depth - 1, opens), [])
                found += [_Pairing(opens, pairing) for pairing in pairings][: 2 - len(found)]
        ways = further
    complete = ways.get((0, False), [])
    if not complete:
        source.refuse("has bars that do not pair off: write |x| as abs(x)", *row)
    if len(complete) > 1 and not _are_separate_terms(row, places):
        source.ambiguous(r"its bars pair off in two ways; write abs(x), or \left|x\right|", *row)
    if len(complete) > 1:
        return _sided(row, {index: count % 2 == 0 for count, index in enumerate(places)})
    sides = {}
    pairing = complete[0]
    while pairing:
        sides[places.pop()] = pairing.opens
        pairing = pairing.earlier
    return _sided(row, sides)


def _sided(row: Row, opens: dict[int, bool]) -> Row:
    sided = list(row)
    for index in opens:
        sided[index] = replace(row[index], kind="open" if opens[index] else "close")
    return sided


def _are_separate_terms(row: Row, places: list[int]) -> bool:
    """As in |x| - 2|y|, which nobody reads as having |-2| inside."""
    return all(
        row[left].size == row[right].size
        and row[left + 1].starts_operand
        and row[right - 1].ends_operand
        and at(row, right + 1).kind in ("mark", "sup", "end")
        for left, right in zip(places[0::2], places[1::2], strict=True)
    )


def unbraced(row: Row, source: Source, names: Names) -> Row:
    """A reader does not see braces. Where the formula differs with and without them, it is refused."""
    done: Row = []
    for index, token in enumerate(row):
        if not token.is_group("{"):
            done.append(token)
            continue
        inner = unbraced(paired(token.inner, source, names), source, names)
        before, after = at(done, len(done) - 1), at(row, index + 1)
        if not _is_harmless(inner, before, after) or _ends_argument(done, inner, after, names):
            source.ambiguous("braces are not printed, so write round brackets or none", before, token, after)
        if inner:
            done += [replace(inner[0], space=max(token.space, inner[0].space)), *inner[1:]]
    return done


def _ends_argument(done: Row, inner: Row, after: Token, names: Names) -> bool:
    r"""Whether only the braces end a function's argument, as in \sin{x}y and {\sin x}y."""
    is_differential = after.text == "d" and not names.owns("d")
    goes_on = after.starts_operand and not (names.function(after) or is_differential)
    if not inner or inner[-1].is_group("(") or not (goes_on or after.kind == "sup" or after.is_mark("!")):
        return False
    head = next((token for token in reversed(done) if not token.is_script), END)
    return any(token.kind != "letter" and names.function(token) for token in [head, *inner[:-1]])


def _is_harmless(inner: Row, before: Token, after: Token) -> bool:
    if after.is_script or after.is_mark("!"):
        return len(inner) == 1 or is_one_symbol(inner)
    if len(inner) <= 1:
        return True
    is_loose_before = before.kind == "end" or before.is_mark(*_LOOSE, "+")
    is_loose_after = after.kind == "end" or after.is_mark(*_LOOSE, *SIGNS)
    if has_mark(inner, *_LOOSE):
        return before.kind == after.kind == "end"
    if has_mark(inner, *SIGNS):
        return is_loose_before and is_loose_after
    if has_mark(inner, "*", "·", "×", "/"):  # a/{b·c}, or \log{a·b}
        return is_loose_before or before.is_mark("-", "*", "·", "×")
    return True
