"""Ranges and definitions as users write them, turned into a statement's."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from ..base import numbers
from ..base.numbers import Number
from ..trusted import limits
from ..trusted.core import graph
from ..trusted.language.scope import Scope
from ..trusted.language.syntax import declaration, signature
from ..trusted.limits import InputError, quote
from .notation import Notation
from .notation.source import is_math

Range = str | Sequence[Number]  # two ends, or text such as "0:1" and "(0, 1 - x]"
INFINITE = re.compile(r"[-−+]?\s*(inf|infinity|oo|∞|\\infty)", re.IGNORECASE)
_IN_MATH_MODE = re.compile(r"\$\$?([^$]*)\$\$?|\\\((.*)\\\)", re.DOTALL)
_SIZED = re.compile(r"\\(?:left|[bB]igg?l?)\s*([\[(\]].*)\\(?:right|[bB]igg?r?)\s*([\[)\]])", re.DOTALL)
_SPACES = re.compile(r"^(?:\s|\\[,;: ])+|(?:\\[,;: ]|\s){1,9}$")


def _top_level(text: str, mark: str) -> list[str]:
    r"""The text, cut at each mark that is outside all brackets. The marks in \, and \; are spaces."""
    parts = [""]
    depth = 0
    for piece in re.findall(r"\\.|.", text, re.DOTALL):
        depth += (piece[-1] in "([{") - (piece[-1] in ")]}")
        if piece == mark and depth == 0:
            parts.append("")
        else:
            parts[-1] += piece
    return parts


def split(name: str, given: Range) -> tuple[str, str, str]:
    """The two ends, and the two brackets."""
    brackets = "[]"
    if isinstance(given, str):
        limits.at_most(limits.FORMULA_LENGTH, len(given), "characters of a range")
        ends = _top_level(given, ":")
        if len(ends) == 1:
            ends, brackets = _interval(given.strip())
    else:
        ends = [numbers.written(end) for end in given] if isinstance(given, Sequence) else []
    if len(ends) != 2 or not all(map(str.strip, ends)):
        raise InputError(
            f"the range of {name} needs two ends, as in 0:1, [0, 1] or (0, inf), not {quote(given)}"
        )
    return ends[0].strip(), ends[1].strip(), brackets


def _interval(written: str) -> tuple[list[str], str]:
    """The ends of [a, b] or ]a, b[. If the interval is typeset, each end keeps the mode of the whole."""
    text = written
    if match := _IN_MATH_MODE.fullmatch(text):
        text = (match[1] or match[2] or "").strip()
    if match := _SIZED.fullmatch(text):
        text = match[1] + match[2]
    if not (len(text) > 1 and text[0] in "[(]" and text[-1] in "])["):
        return [], ""
    brackets = {"]": "("}.get(text[0], text[0]) + {"[": ")"}.get(text[-1], text[-1])
    ends = _top_level(text[1:-1], ";")
    if len(ends) == 1:
        ends = _top_level(text[1:-1], ",")
        if len(ends) == 2 and re.match(r"0[0-9]", ends[1]):
            from . import misprints

            misprints.refuse(text)  # [1,000]
    ends = [_SPACES.sub("", end) for end in ends]
    if text != written:
        return [f"${end}$" if end and not INFINITE.fullmatch(end) else end for end in ends], brackets
    for end in ends:
        if is_math(written) and not is_math(end):
            from .notation.typed import refuse_multiple_of_e

            refuse_multiple_of_e(end)
    return ends, brackets


def definitions(let: Mapping[str, Number], names: Notation) -> dict[str, str]:
    """A statement's `let`."""
    texts = {}
    for key, value in let.items():
        name, parameters = signature(key)
        texts[f"{name}({', '.join(parameters)})" if parameters else name] = numbers.written(value)
    if len(texts) < len(let):
        raise InputError("a name is given twice in let")
    return names.definitions(texts)


def read_range(name: str, given: Range, names: Notation, scope: Scope, earlier: Sequence[str]) -> Any:
    """A closed range with constant ends is a pair, as in format version 1. Any other is text."""
    lo, hi, brackets = split(name, given)
    ends, opening, closing, varies = [lo, hi], brackets[0], brackets[1], False
    for side, end in enumerate(ends):
        if INFINITE.fullmatch(end) and end.lstrip("-−+ ") not in names.own:
            if (end[0] in "-−") == bool(side):
                raise InputError(f"the range of {name} is empty: it cannot {('begin', 'end')[side]} at {end}")
            if "inf" in names.own:
                raise InputError(f"the range of {name} is infinite, so inf cannot be a name of your own")
            ends[side] = ("-inf", "inf")[side]
            opening, closing = (opening, ")") if side else ("(", closing)
            continue
        ends[side] = names.plain(end)
        used = graph.symbols(scope.formula(ends[side]).node)
        for other in sorted(used - {x for key in earlier for x in scope.entries(declaration(key))}):
            raise InputError(
                f"an end of the range of {name} uses {other}, which is not a variable given before it"
            )
        varies |= bool(used)
    return ends if opening + closing == "[]" and not varies else f"{opening}{ends[0]}, {ends[1]}{closing}"


def read_ranges(
    variables: Mapping[str, Range], integers: Mapping[str, Range], let: Mapping[str, str], names: Notation
) -> dict[str, dict[str, Any]]:
    """A statement's `vars` and `ints`. An end may use the variables before it, and all of the other kind."""
    scope = Scope(tuple(map(declaration, [*variables, *integers])), let)
    found: dict[str, dict[str, Any]] = {"vars": {}, "ints": {}}
    for key, own, other in (("vars", variables, integers), ("ints", integers, variables)):
        for name, given in own.items():
            found[key][name] = read_range(name, given, names, scope, [*other, *found[key]])
    return found
