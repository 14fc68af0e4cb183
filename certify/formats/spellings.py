"""How LaTeX, Unicode, spreadsheets and programming languages spell the parts of a formula."""

import re
import unicodedata

from ..trusted.language import syntax
from ..trusted.limits import InputError, quote

GREEK = {syntax.plain(chr(code)) for code in range(ord("α"), ord("ω") + 1)}

# Other systems' names, in lower case, for the functions that we have.
FUNCTIONS = {
    "ln": "log",
    "fabs": "abs",
    "absolute": "abs",
    "power": "pow",
    "ceiling": "ceil",
    "sgn": "sign",
    "fact": "factorial",
    "comb": "binomial",
    "combin": "binomial",
    "expit": "sigmoid",
    "gammaln": "lgamma",
    "loggamma": "lgamma",
    "fmin": "min",
    "fmax": "max",
    "arctan2": "atan2",
    **{f"arc{f}": f"a{f}" for f in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{f"ar{f}": f"a{f}" for f in ("sinh", "cosh", "tanh")},
}
CONSTANTS = {"Pi": "pi", "PI": "pi", "M_PI": "pi", "oo": "inf", "Inf": "inf", "Infinity": "inf"}
# Names that other systems have too, with another meaning or another order of arguments.
FALSE_FRIENDS = {"sum", "diff", "root", "integral", "entropy", "minimum", "maximum"}
LIBRARY = r"(?:np|numpy|jnp|math|Math|mp|mpmath|sp|sympy|torch|(?:scipy\.)?special)\.|std::"


_SIGNS = {
    **dict.fromkeys("\u200b\ufeff\u2061", ""),
    "\u2062": " ",
    **dict.fromkeys("—‐‑", "-"),
    **dict.fromkeys("∕⁄", "/"),
    "∣": "|",
    "≠": "!=",
    "≦": "<=",
    "≧": ">=",
    "∞": " inf ",
    "∧": " and ",
    "∨": " or ",
    "¬": " not ",
    "ℯ": "e",
    "ℎ": "h",
}
_COMMANDS = {
    **dict.fromkeys(("cdot", "times", "ast"), "*"),
    **dict.fromkeys(("le", "leq", "leqslant"), "<="),
    **dict.fromkeys(("ge", "geq", "geqslant"), ">="),
    **dict.fromkeys(("ne", "neq"), "!="),
    **dict.fromkeys(("vert", "lvert", "rvert"), "|"),
    **dict.fromkeys(("frac", "dfrac", "tfrac", "cfrac"), r"\frac "),
    **dict.fromkeys(("binom", "dbinom", "tbinom"), r"\binom "),
    **dict.fromkeys(("dots", "ldots", "cdots"), "…"),
    **dict.fromkeys((*",;: ", "quad", "qquad", "displaystyle", "textstyle"), " "),
    **dict.fromkeys(("!", "left", "right"), ""),
    **{size + side: "" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r")},
    "lt": "<",
    "gt": ">",
    "div": "/",
    "%": "%",
    "{": "(",
    "}": ")",
    "sqrt": "√",
    "infty": " inf ",
    "lfloor": "⌊",
    "rfloor": "⌋",
    "lceil": "⌈",
    "rceil": "⌉",
    "land": " and ",
    "lor": " or ",
    "lnot": " not ",
    "neg": " not ",
}
_WORDS = {
    *GREEK,
    *(letter.capitalize() for letter in GREEK),
    *("exp", "log", "ln", "min", "max", "erf", "erfc"),
    *(arc + name + h for arc in ("", "arc") for name in ("sin", "cos", "tan") for h in ("", "h")),
}
_SCOPED = {"int": "integral(f, t, a, b)", "sum": "sum(f, k, a, b)", "sup": "maximum(f, t, a, b)"}
_SUBSCRIPT = r"(?:_(?:\{\s*(?P<braced>\w+)\s*\}|(?P<bare>[0-9]+|[A-Za-z])))?"


def _character(c: str) -> str:
    if c in _SIGNS:
        return _SIGNS[c]
    if "\U0001d400" <= c <= "\U0001d7ff" or "！" <= c <= "～":  # mathematical italics, and full width
        c = unicodedata.normalize("NFKC", c)
    if "Α" <= c <= "Ω" and c.isalpha():
        return " " + unicodedata.name(c).split()[-1].capitalize().replace("Lamda", "Lambda")
    return c


def _command(match: re.Match[str]) -> str:
    name, subscript = match["upright"] or match["name"], match["braced"] or match["bare"]
    if match["upright"] or name.removeprefix("var") in _WORDS:
        word = name if match["upright"] else name.removeprefix("var")
        return f" {word}_{subscript} " if subscript else f" {word} "
    if name in _SCOPED:
        raise InputError(f"LaTeX does not say where \\{name} ends: write {_SCOPED[name]}")
    if name not in _COMMANDS or subscript:
        raise InputError(f"the LaTeX {quote(match[0]).replace(chr(92) * 2, chr(92))} is not read")
    return _COMMANDS[name]


def is_latex(text: str) -> bool:
    return any(mark in text for mark in "\\${")


def unmarked(text: str) -> str:
    """With each sign and each LaTeX command in its plain spelling, but for \\frac and \\binom."""
    if not text.isascii():
        text = "".join(map(_character, text))
    text = re.sub(r"^\s*=(?!=)", "", text.replace("&&", " and "))  # a spreadsheet's cell begins with =
    if not is_latex(text):
        return text
    if match := re.fullmatch(r"\s*(?:\$\$?([^$]*)\$\$?|\\\((.*)\\\)|\\\[(.*)\\\])\s*", text, re.DOTALL):
        text = "".join(filter(None, match.groups()))
    text = re.sub(r"(?<![.\\])[.,]\s*$", "", text)  # the punctuation of the sentence around it
    upright = r"(?:operatorname|mathrm|mathit|text)\s*\{\s*(?P<upright>[A-Za-z][A-Za-z0-9]*)\s*\}"
    text = re.sub(rf"\\(?:{upright}|(?P<name>[A-Za-z]+|.)){_SUBSCRIPT}", _command, text.replace("~", " "))
    text = re.sub(r"(\\frac|\\binom)\s*([0-9])\s*([0-9])", r"\1{\2}{\3}", text)
    return re.sub(r"(?<=[A-Za-z])_\{\s*(\w+)\s*\}", r"_\1 ", text)
