"""A checked certificate as a paragraph of LaTeX, to cite in a paper."""

import re
import shlex
import unicodedata

from ..base.result import Result, printable
from ..trusted import __version__

_SPECIAL = {c: "\\" + c for c in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    '"': "''",
    "`": r"\textasciigrave{}",
    "–": "--",
    "—": "---",
    "’": "'",
    "‘": "`",
    "“": "``",
    "”": "''",
}
_MATH = {"≈": r"\approx", "≤": r"\le", "≥": r"\ge", "−": "-", "×": r"\times", "·": r"\cdot", "√": r"\surd"}
_MATH |= {
    letter: "\\" + unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
_RELATIONS = {"<=": "≤", ">=": "≥"}


def escape(text: str) -> str:
    """Text that pdfLaTeX prints as it stands. A character that it has no glyph for is given by its code."""

    def glyph(c: str) -> str:
        if c in _MATH:
            return rf"\ensuremath{{{_MATH[c]}}}"
        known = c.isascii() or ("À" <= c <= "ÿ" and c not in "ÐÞðþ")
        return _SPECIAL.get(c, c if known else f"{{[}}U+{ord(c):04X}{{]}}") + r"\allowbreak{}" * (c in "/*")

    text = re.sub(r"[<>]=", lambda match: _RELATIONS[match[0]], printable(" ".join(text.split())))
    return "".join(map(glyph, text))


def _code(text: str) -> str:
    """In typewriter type, character by character, so that it can be typed back and can break anywhere."""

    def glyph(c: str) -> str:
        if c in "'\"":
            return r"\textquotesingle{}" if c == "'" else r"\symbol{34}"
        return "\\ " if c == " " else "-{}" if c == "-" else escape(c)

    pieces = ["".join(map(glyph, text[i : i + 8])) for i in range(0, len(text), 8)]
    return r"\texttt{" + r"\allowbreak{}".join(pieces) + "}"


def latex(result: Result) -> str:
    """Only for a result that is proved."""
    if not result:
        raise ValueError("only a proved statement can be cited")
    path = str(result.certificate)
    options = ["--arithmetic", "binary64"] * (result.arithmetic == "binary64")
    command = shlex.join(["certify", "check", f"./{path}" if path.startswith("-") else path, *options])
    method = "Arb ball arithmetic" if result.arithmetic == "arb" else "outward-rounded binary64 arithmetic"
    leaves = f"{result.leaves:,} {'leaf' if result.leaves == 1 else 'leaves'}, " * bool(result.leaves)
    lines = [
        r"\begin{quote}\raggedright",
        rf"\textbf{{Certified statement.}} {escape(result.statement)}.",
        "",
        rf"Checked by \texttt{{certify}} {__version__} ({leaves}{method}).",
        *[f"It rests on: {escape('; '.join(result.assumptions))}."] * bool(result.assumptions),
        f"The certificate's digest is {_code(str(result.digest))}.",
        f"To replay it: {_code(command)}",
        r"\end{quote}",
    ]
    return "\n".join(lines)
