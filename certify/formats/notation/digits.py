"""Joins the digits of LaTeX, which are a token each, into numbers."""

import re
from dataclasses import replace

from ...trusted import limits
from .source import Source
from .tokens import Row, Token, at

# In these, a space stands for any space between two digits, and a comma for {,}.
_WHOLE = r"(?:0|[1-9][0-9]*|[1-9][0-9]{0,2}(?: [0-9]{3})+)"
_DECIMALS = r"(?:[0-9]+|(?:[0-9]{3} )+[0-9]{1,4}|(?:[0-9]{5} )+[0-9]{1,5})"
_WITH_POINT = re.compile(rf"{_WHOLE}|{_WHOLE}?\.{_DECIMALS}")
_WITH_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(?:,000|(?:,[0-9]{3}){2,}|(?:,[0-9]{3})+\.[0-9]+)")
_WITH_DECIMAL_COMMA = re.compile(r"0,[0-9]+|[1-9][0-9]*,(?:[0-9]{1,2}|[0-9]{4,})")


def _separator(token: Token) -> str:
    if token.is_mark("."):
        return "."
    is_comma = token.is_group("{") and len(token.inner) == 1 and token.inner[0].is_mark(",")
    return "," if is_comma else ""


def joined(row: Row, source: Source) -> Row:
    done: Row = []
    index = 0
    while index < len(row):
        stop = index
        while at(row, stop).kind == "number" or (
            _separator(at(row, stop)) and at(row, stop + 1).kind == "number"
        ):
            stop += 1
        if stop == index:
            done.append(row[index])
        else:
            done.append(_number(row[index:stop], at(row, stop), source))
        index = max(stop, index + 1)
    return done


def _number(parts: Row, following: Token, source: Source) -> Token:
    written = ""
    for index, part in enumerate(parts):
        is_apart = index and (part.space or parts[index - 1].end != part.start)
        written += (" " if is_apart else "") + (_separator(part) or part.text)
    limits.at_most(limits.DIGITS, len(written), "characters of a number")
    if _WITH_DECIMAL_COMMA.fullmatch(written):
        text = written.replace(",", ".")
    elif _WITH_POINT.fullmatch(written) or _WITH_THOUSANDS.fullmatch(written):
        text = re.sub("[ ,]", "", written)
    else:
        advice = r"write one number with a decimal point and no separator, or a product with \cdot"
        source.ambiguous(advice, *parts)
    if " " in written and following.kind == "sup":
        source.ambiguous(r"write one number with no space, or a product with \cdot", *parts, following)
    return replace(parts[0], kind="number", text=text, end=parts[-1].end)
