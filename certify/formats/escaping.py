"""Any text as LaTeX that prints it, and does nothing else."""

import re
import unicodedata

from ..base.result import printable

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


# Letters and signs that every LaTeX has in its default encoding, each before its command.
_LETTERS = "§S ¶P ßss æae ÆAE øo ØO œoe ŒOE łl ŁL ıi ȷj †dag ‡ddag …ldots £pounds ©copyright"
_SIGNS = (
    "≠ne ∈in ∞infty ±pm →to ∑sum ∫int ∂partial ⊂subset ⊆subseteq ∪cup ∩cap ∀forall ∃exists ∼sim ≡equiv ℓell "
    "ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega"
)
_SPECIAL |= {pair[0]: f"\\{pair[1:]}{{}}" for pair in _LETTERS.split()}
_MATH |= {pair[0]: f"\\{pair[1:]}" for pair in _SIGNS.split()} | {
    "°": r"{}^\circ",
    "⁻": "{}^-",
    "½": r"\frac12",
}
_MATH |= {c: f"{{}}^{n}" for n, c in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")} | {
    c: f"{{}}_{n}" for n, c in enumerate("₀₁₂₃₄₅₆₇₈₉")
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)
_ACCENTS |= {
    "\u0326": "c",
    "\u0328": "c",
}  # the nearest that the default encoding has to a comma below or an ogonek


def _glyph(c: str) -> str:
    if c in _MATH:
        return rf"\ensuremath{{{_MATH[c]}}}"
    if c in _SPECIAL or c.isascii():
        return _SPECIAL.get(c, c) + (r"\allowbreak{}" if c in "/*" else "")
    letter, *marks = list(unicodedata.normalize("NFD", c))
    if not (letter.isascii() and letter.isalpha() and all(mark in _ACCENTS for mark in marks)):
        return f"{{[}}U+{ord(c):04X}{{]}}"
    letter = f"\\{letter}" if letter in "ij" and _ACCENTS[marks[0]] not in "cd" else letter
    for mark in marks:
        letter = f"\\{_ACCENTS[mark]}{{{letter}}}"
    return letter


def escape(text: str) -> str:
    """Text that pdfLaTeX prints as it stands. A character that it has no glyph for is given by its code."""
    text = printable(" ".join(unicodedata.normalize("NFC", text).split()))
    return "".join(map(_glyph, re.sub(r"[<>]=", lambda match: _RELATIONS[match[0]], text)))


def code(text: str) -> str:
    """In typewriter type, character by character, so that it can be typed back and can break anywhere."""

    def glyph(c: str) -> str:
        if c in "'\"":
            return r"\textquotesingle{}" if c == "'" else r"\symbol{34}"
        return "\\ " if c == " " else "-{}" if c == "-" else escape(c)

    pieces = ["".join(map(glyph, text[i : i + 8])) for i in range(0, len(text), 8)]
    return r"\texttt{" + r"\allowbreak{}".join(pieces) + "}"


def spaced(text: str) -> str:
    """As `escape`, for a part of a sentence, which keeps a space at either end."""
    inner = escape(text)
    return " " * text[:1].isspace() + inner + " " * (bool(inner) and text[-1:].isspace())
