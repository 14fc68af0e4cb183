"""Splits text that is not LaTeX: the plain language, pasted Unicode, and formulas of other systems."""

import re
import unicodedata
from itertools import pairwise

from .. import misprints
from . import spellings
from .names import Names, is_plain_function, spelt
from .source import Ambiguous, Source, UnknownSymbol, is_italic, shown
from .tokens import CONNECTIVES, Kind, Row, Space, Token, at, is_whole_side

RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾ⁿⁱˣʸᵏᵗᵃᵇᵐ"
LOWERED = "₀₁₂₃₄₅₆₇₈₉₊₋₌ₐᵢⱼₖₘₙₚₜₓ"
VULGAR = "½⅓⅔¼¾⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞"
_FULL_WIDTH = {code: code - ord("！") + ord("!") for code in range(ord("！"), ord("～") + 1)}
_GREEK = "α-ωµϕϵ"

_SPACE = re.compile(rf"[\s{spellings.INVISIBLE}]*")
_DECIMAL = re.compile(r"[0-9]+(?:\.[0-9]*)?|\.[0-9]+")
_SCIENTIFIC = re.compile(rf"(?:{_DECIMAL.pattern})(?:[eE][-+−]?[0-9]+)?")
_MULTIPLE_OF_E = re.compile(r"(?<![\w.])(?!1e)([0-9]{1,9}(?:\.[0-9]{1,9})?)e([-+−])([1-9][0-9]{0,9})")
_PLAIN_NAME = re.compile(rf"[A-Za-z_{_GREEK}][A-Za-z0-9_₀-₉]*")
_WORD = re.compile(
    rf"(?:{spellings.LIBRARY})?[A-Za-z_][A-Za-z0-9_]*[₀-₉]*|[{_GREEK}](?:_[A-Za-z0-9_]+|[0-9]+)"
)
_SUBSCRIPT = re.compile(r"_([0-9]+|[A-Za-z]+)")
_SCRIPT = re.compile(f"[{RAISED}]+|[{LOWERED}]+")
_DOUBLE = {"**": "^", "<=": "<=", ">=": ">=", "==": "=", "!=": "!=", "&&": "and"}
# A sign that is a whole superscript, as in x^* and (x - 1)^+, and not the start of an exponent.
_LONE_SIGN = re.compile(r"\^(?:\*|[-+](?=\s+[-+−]|\s*(?:$|[<>=≤≥,)*/^]))|\+(?=\s))|(?<=[)\]])\^\+")


def split(source: Source, names: Names) -> Row:
    text = source.text.translate(_FULL_WIDTH)
    misprints.refuse(text, has_exponents=not source.is_math)
    formula_sign = re.match(r"\s*=(?!=)", text)  # a spreadsheet's cell begins with =
    position = formula_sign.end() if formula_sign else 0
    tokens: Row = []
    while True:
        blank = _SPACE.match(text, position)
        assert blank
        if blank.end() == len(text):
            return tokens
        space = Space.THICK if "\n" in blank[0] else Space.THIN if blank[0] else Space.NONE
        tokens += _next(text, blank.end(), space, at(tokens, len(tokens) - 1), source, names)
        position = tokens[-1].end


def _next(text: str, start: int, space: Space, last: Token, source: Source, names: Names) -> Row:
    def token(kind: Kind, spelling: str, length: int, *rows: Row) -> Token:
        return Token(kind, spelling, start, start + length, space, rows)

    c = text[start]
    if match := (_DECIMAL if source.is_math else _SCIENTIFIC).match(text, start):
        if "−" in match[0] and "." not in match[0]:
            refuse_multiple_of_e(match[0])
        return [token("number", match[0].replace("−", "-"), len(match[0]))]
    if c == "_" and last.ends_operand and not space and text[start + 1 : start + 2] == "+":
        return [token("sub", "_", 2, [token("mark", "+", 2)])]
    if c == "_" and not space and (last.kind in ("letter", "accent", "operator")):
        if match := _SUBSCRIPT.match(text, start):
            return [token("sub", "_", len(match[0]), [_atom(match[1], start, match.end())])]
        return [token("mark", "_", 1)]
    if match := _PLAIN_NAME.match(text, start):
        if len(match[0]) > 1 and names.owns(match[0]) and not text.startswith((".", "::"), match.end()):
            return [token("word", match[0], len(match[0]))]
        if match := _WORD.match(text, start):
            return _word(token("word", match[0], len(match[0])), source, names)
    if match := _LONE_SIGN.match(text, start):
        script = token("sup", "^", 2, [token("mark", match[0][1], 2)])
        if match[0] == "^+" and re.match(r"[\w.(]", text[start + 2 : start + 3]):
            source.ambiguous("write max(x, 0) for a positive part, or leave the + out", last, script)
        return [script]
    if text[start : start + 2] in _DOUBLE:
        return [token("mark", _DOUBLE[text[start : start + 2]], 2)]
    return [unicode_token(text, start, space)]


def unicode_token(text: str, start: int, space: Space) -> Token:
    """One character, or a run of raised or lowered ones. LaTeX may hold these too."""
    c = text[start]
    if match := _SCRIPT.match(text, start):
        flat = re.findall(r"[0-9]+|.", unicodedata.normalize("NFKC", match[0]))
        inner = [_atom(part, start, match.end()) for part in flat]
        return Token("sup" if c in RAISED else "sub", c, start, match.end(), space, (inner,))
    if c in VULGAR:
        parts = unicodedata.normalize("NFKC", c).split("⁄")
        rows = tuple([_atom(part, start, start + 1)] for part in parts)
        return Token("form", "frac", start, start + 1, space, rows)
    if found := spellings.character(spellings.upright(c) if is_italic(c) else c):
        return Token(*found, start, start + 1, space)
    advice = spellings.ADVICE.get(c, "docs/notation.md lists what is")
    raise UnknownSymbol(
        f"the sign {shown(c)} ({unicodedata.name(c, 'unnamed').lower()}) is not read: {advice}"
    )


def _atom(text: str, start: int, end: int) -> Token:
    if text.isdigit():
        return Token("number", text, start, end)
    kind, spelling = spellings.character(text) or ("word", text)
    return Token(kind, spelling, start, end)


def _word(word: Token, source: Source, names: Names) -> Row:
    """Most words are one token. The dx of an integral is two, and so is log_b."""
    text, start = word.text, word.start
    if names.owns(text) or is_plain_function(text):
        return [word]
    if text in CONNECTIVES:
        return [Token("mark", text, start, word.end, word.space)]
    if "∫" in source.text and re.fullmatch(r"d[A-Za-z]", text):
        return [
            Token("letter", "d", start, start + 1, word.space),
            Token("word", text[1], start + 1, word.end),
        ]
    if match := re.fullmatch(r"([Ll]og)(?:_(\w+)|([₀-₉]+))", text):
        base = _atom(match[2] or spelt(match[3]), start + 3, word.end)
        head = Token("word", match[1], start, start + 3, word.space)
        return [head, Token("sub", "_", start + 3, word.end, rows=([base],))]
    return [word]


def refuse_doubtful(tokens: Row, source: Source) -> None:
    """Two plain forms have a second reading once the text around them is not plain."""
    is_typeset = not source.text.isascii() or any(
        left.kind == "bar" or (left.kind == "number" and right.starts_operand)
        for left, right in pairwise(tokens)
    )
    for index, token in enumerate(tokens):
        written = source.text[token.start : token.end]
        is_typed_bound = "-" in written and is_whole_side(tokens, index, index + 1)  # x² < 5e-3
        if is_typeset and token.kind == "number" and not is_typed_bound:
            refuse_multiple_of_e(written)
        if written == "!=" and not token.space:
            advice = "write a != b with spaces, or n! = b for a factorial"
            source.ambiguous(advice, at(tokens, index - 1), at(tokens, index + 1))
        if source.is_math and token.kind == "number":
            refuse_scientific(tokens, index, source)


def refuse_flat_exponent(row: Row, index: int, source: Source) -> None:
    """Of a letter among italic ones. A PDF gives 𝑒𝑥, 𝑒−𝑥 and (1 + 𝑥)𝑛 for powers, too."""
    letter, before = at(row, index), at(row, index - 1)
    follows_minus = before.is_mark("-") and not before.space
    base = at(row, index - 2) if follows_minus else before
    is_exponent = base.text == "e" or (
        base.is_group("(") and letter.text in ("k", "m", "n") and base is before
    )
    if letter.is_name and is_exponent and not letter.space:
        source.ambiguous(
            "an exponent may have been pasted flat; write ^ or *, or spaces around a minus", base, letter
        )


def refuse_multiple_of_e(text: str) -> None:
    """Among typeset mathematics, 2e-1 may be 0.2 or 2e minus 1. Only a program's 1.5e-3 is taken for a number."""
    for match in _MULTIPLE_OF_E.finditer(text):
        factor, sign, whole = match.groups()
        if not (sign == "-" and "." in factor and not factor.startswith("0")):
            sign = "+" if sign == "+" else "-"
            advice = f"write {factor}*e {sign} {whole}, or {factor}*10^({sign.strip('+')}{whole})"
            raise Ambiguous(f"{shown(match[0])} is ambiguous: {advice}")


def refuse_scientific(row: Row, index: int, source: Source, stands_alone: bool = False) -> None:
    """In math mode 2e-1 is 2e minus 1. But nobody means that by 1e-3, 2.5e-3 or 2e-05."""
    factor, e, sign, whole = (at(row, index + step) for step in range(4))
    if not (e.is_name and e.text in ("e", "E") and sign.is_mark("+", "-") and whole.is_whole):
        return
    is_tight = all(left.end == right.start for left, right in pairwise((factor, e, sign, whole)))
    is_program_style = factor.text == "1" or not factor.is_whole or whole.text.startswith("0")
    if is_program_style or (is_tight and stands_alone):
        power = f"{factor.text}\\cdot 10^{{{sign.text.strip('+')}{whole.text}}}"
        advice = f"write {power}, or {factor.text}\\cdot {e.text} {sign.text} {whole.text}"
        source.ambiguous(advice, factor, whole)
