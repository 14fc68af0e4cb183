"""Whether a text is in the plain language already, so that it must be left exactly as it is."""

import re

from . import brackets, functions
from .names import Names, is_plain_function, spelt
from .source import Source
from .tokens import END, Row, Token, at, walk

_ALPHABET = re.compile(r"(?!\s*=[^=])[\sA-Za-z0-9_.,()+\-*/^<>=!α-ωµϕϵ−–·⋅×∗÷≤⩽≥⩾≠₀-₉]*")


def is_plain(tokens: Row, source: Source, names: Names) -> bool:
    """Plain text may still be wrong, and then the trusted parser says how.

    Raises InputError if a comma in it may be a decimal comma.
    """
    if not _ALPHABET.fullmatch(source.text):
        return False
    if not all(_is_plain_token(token, at(tokens, index + 1), names) for index, token in enumerate(tokens)):
        return False
    letters = {token.text for token in tokens if token.kind == "letter"}
    if len(set(map(spelt, letters))) < len(letters):  # φ and ϕ
        return False
    if "," in source.text and source.text.count("(") == source.text.count(")"):
        _check_commas(brackets.paired(tokens, source, names), source, names)
    return True


def _is_plain_token(token: Token, following: Token, names: Names) -> bool:
    if token.is_mark("!") or token.kind == "sup":
        return False
    if token.kind == "sub":  # α₁ is a plain name
        return token.inner[0].is_whole and not following.starts_operand
    if not token.is_name:
        return not (token.ends_operand and (following.starts_operand or following.is_script))
    if following.kind == "sub":
        return token.kind == "letter"
    is_called = following.kind == "open"
    if following.starts_operand and not is_called:
        return False
    if names.owns(token.text):
        return not (is_called and spelt(token.text) in names.variables)
    if spelt(token.text) in names.own:  # ln, beside a log of the user's own
        return False
    if is_called:
        return is_plain_function(token.text) and names.function(token) is not None
    return not names.foreign_constant(token.text) and not (names.function(token) and following is not END)


def _check_commas(row: Row, source: Source, names: Names) -> None:
    for inner in [row, *(token.inner for token in walk(row) if token.kind == "group")]:
        for index, token in enumerate(inner):
            if at(inner, index + 1).kind == "group" and (function := names.function(token)):
                functions.check_commas(function, token, inner[index + 1], source)
