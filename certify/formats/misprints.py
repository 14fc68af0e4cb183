"""Pasted numbers that would parse, but as another number than the one on the page (docs/notation.md)."""

import re

from ..trusted.limits import InputError, quote

_START = r"(?<![\w.])"  # of a number that is not the tail of a name or of a decimal
_END = r"(?!\.?[0-9])"
_NUMBER = r"(?:[0-9]{1,99}(?:\.[0-9]{0,99})?)"
_DOT = "[·⋅∙•]"
_TIGHT_DOT = r"(?:\{\\cdot\}|\\!\s?\\cdot\s?\\!)"  # LaTeX's ways to set a raised decimal point
_TEN_TO_THE = r"10\s*(?:\^|\*\*|[⁺⁻⁰¹²³⁴-⁹])"

_RAISED_DOT = "may be a decimal or a product: write {0}.{1} or {0}*{1}"
_LOST_POWER = "looks like a power of ten whose exponent was pasted flat"

# Each pattern, with what to say of it. The groups of a match fill the advice.
_SUSPECTS = [
    (rf"{_START}(?<!{_DOT})([0-9]+){_DOT}(?!{_TEN_TO_THE})([0-9]+){_END}(?!{_DOT}[0-9])", _RAISED_DOT),
    (rf"{_START}([0-9]+)\s*{_DOT}\s*(0[0-9]+){_END}", _RAISED_DOT),
    (rf"{_START}([0-9]+){_TIGHT_DOT}(?!{_TEN_TO_THE})([0-9]+){_END}", _RAISED_DOT),
    (rf"{_START}(0)\\cdot\s*([0-9]+){_END}", _RAISED_DOT),
    (
        rf"{_START}({_NUMBER})\s*(?:(?:×|{_DOT})\s*10\s*[-−–]\s*|\*\s*10[−–])([0-9]+){_END}",
        _LOST_POWER + ": write {0}e-{1}, or {0}*10 - {1} for a difference",
    ),
    (
        rf"{_START}(?<!\^)10\s?[−–]([0-9]+){_END}(?![\w(*/^])",
        _LOST_POWER + ": write 1e-{0}, or 10 - {0} for a difference",
    ),
    (
        rf"{_START}([1-9](?:\.[0-9]+)?)\s*×\s*10([1-9][0-9]?){_END}(?!\s*\^)",
        _LOST_POWER + ": write {0}e{1}, or {0}*10{1} for a product",
    ),
    (
        rf"[/^]\s*({_NUMBER})\s*×\s*10[⁺⁻⁰¹²³⁴-⁹]+",
        "is ambiguous: put brackets around {0} and its power of ten if they are one number",
    ),
    (
        rf"{_START}([0-9]+)(?:,|\{{,\}})(0[0-9]+){_END}",
        "has a comma in a number: write a decimal point, as in {0}.{1}, or else {0}{1}",
    ),
    (rf"{_START}([0-9]+)\{{,\}}([0-9]+)", "has a comma in a number: write {0}.{1} or {0}{1}"),
    (rf"{_START}({_NUMBER})['’_]([0-9]{{3}})", "has a separator in a number: write {0}{1}"),
    (
        rf"{_START}({_NUMBER})\s*(?:…|\.\.\.)",
        "is not one number, since digits are left out: state a bound, such as {0}",
    ),
]
_MULTIPLE_OF_E = r"(?!1e)[0-9]{1,99}e\s+[-−–]\s+[1-9]"  # 2e − 1
_BROKEN_EXPONENT = (
    rf"{_START}(?!{_MULTIPLE_OF_E})({_NUMBER})[eE](?:[–—‐‑]|\s+[-−–]|[-−]\s)\s*([0-9]+)",
    "has a dash or a space in its exponent: write {0}e-{1} with a plain minus, or {0}*e - {1}",
)
_COMPILED = [(re.compile(pattern), advice) for pattern, advice in [*_SUSPECTS, _BROKEN_EXPONENT]]


def refuse(text: str, has_exponents: bool = True) -> None:
    """Raise InputError, with both readings, if the text holds such a number.

    In math mode no number has an exponent, as 2e-1 has in plain text.
    """
    for pattern, advice in _COMPILED if has_exponents else _COMPILED[:-1]:
        if match := pattern.search(text):
            raise InputError(f"{quote(match[0])} {advice.format(*(part[:30] for part in match.groups()))}")
