"""Formulas as MathML and as LaTeX. What is not a formula comes out as text, never as markup."""

import html
import unicodedata
from collections.abc import Collection, Iterator, Sequence

from ..base.result import printable
from . import escaping, prose
from .layout import ACCENTS, FONTS, SYMBOLS, Box, NotAFormula, layout

LONGEST = 4_000  # characters; a longer formula is shown as it was typed
SHORT = 12  # characters, within which a list or a quotient is not cut
_BREAKS = {*"+−=<≤>≥≠,·/×∈"}

_TEX = {symbol: f"\\{name} " for symbol, name in SYMBOLS.items()} | {
    "−": "-",
    "′": r"{}^\prime ",
    "_": r"\_",
    ",": r",\allowbreak ",
    "/": r"/\allowbreak ",
}


def _laid_out(text: str, own: Collection[str]) -> Box | None:
    try:
        return layout(text, own) if len(text) <= LONGEST else None
    except NotAFormula:
        return None


def _element(box: Box) -> str:
    text, parts = html.escape(box.text), [_element(part) for part in box.parts]
    inner = "".join(parts)
    match box.kind:
        case "letter":
            return f'<mi mathvariant="normal">{text}</mi>' if "Γ" <= text <= "Ω" else f"<mi>{text}</mi>"
        case "word":
            return f"<mi>{text}</mi>"
        case "function":
            return f'<mo lspace="0.15em" rspace="0">{text}</mo>'
        case "number":
            return f"<mn>{text}</mn>"
        case "sign":
            return f'<mo form="infix">{text}</mo>' if text != "/" else '<mo lspace="0" rspace="0">/</mo>'
        case "prefix" | "open" | "close":
            return f'<mo stretchy="false" lspace="0" rspace="0">{text}</mo>'
        case "text":
            return f"<mtext>{text.replace(' ', '&#160;')}</mtext>"
        case "row":
            return f"<mrow>{inner}</mrow>"
        case "fenced":
            return f"<mrow><mo>{box.text[0].strip('.')}</mo>{inner}<mo>{box.text[1].strip('.')}</mo></mrow>"
        case "fraction":
            return f"<mfrac>{inner}</mfrac>"
        case "binomial":
            return f'<mrow><mo>(</mo><mfrac linethickness="0">{inner}</mfrac><mo>)</mo></mrow>'
        case "power":
            return f"<msup>{inner}</msup>"
        case "index":
            return f"<msub>{inner}</msub>"
        case "scripts":
            return f"<msubsup>{inner}</msubsup>"
        case "accent":
            return f'<mover accent="true">{inner}<mo>{ACCENTS[box.text]}</mo></mover>'
        case "font":
            return f"<mi>{_styled(box.parts[0].text, FONTS[box.text])}</mi>"
        case "space":
            return '<mspace width="0.25em"></mspace>'
        case "root":
            return f"<mroot>{inner}<mn>{text}</mn></mroot>" if text else f"<msqrt>{inner}</msqrt>"
        case "limits":
            return f"<msubsup><mo>{text}</mo>{inner}</msubsup>"
        case "cases":
            return f"<mrow><mo>{{</mo><mtable>{inner}</mtable></mrow>"
        case "line":
            return "<mtr>" + "".join(f"<mtd>{part}</mtd>" for part in parts) + "</mtr>"
    raise ValueError(box.kind)


def _styled(capital: str, style: str) -> str:
    try:
        return unicodedata.lookup(f"MATHEMATICAL {style} CAPITAL {capital}")
    except KeyError:  # a few were in Unicode before the rest
        return unicodedata.lookup(f"{style} CAPITAL {capital}")


def _pieces(parts: Sequence[Box]) -> Iterator[Sequence[Box]]:
    """Browsers do not break a line inside a formula, so it is cut after its operators."""
    start = 0
    for index, part in enumerate(parts, 1):
        may_break = part.kind == "text" or (part.kind == "sign" and part.text in _BREAKS)
        short = part.text in (",", "/", "∈") and sum(p.width for p in parts[start:index]) < SHORT
        if (may_break and not short) or index == len(parts):
            yield parts[start:index]
            start = index


def mathml(text: str, own: Collection[str] = ()) -> str:
    """HTML. `own` holds the user's names, which hide the built-in ones."""
    box = _laid_out(text, own)
    return html.escape(text) if box is None else _mathml(box, text, "true")


def sentence_in_html(text: str) -> str:
    """An author's text, with each `$…$` typeset."""
    parts = prose.parts(printable(" ".join(text.split())))
    return "".join(html.escape(part) if box is None else _mathml(box, part, "false") for part, box in parts)


def _mathml(box: Box, text: str, display: str) -> str:
    pieces = _pieces(box.parts if box.kind == "row" else [box])
    maths = "<wbr>".join(f'<math displaystyle="{display}">{"".join(map(_element, p))}</math>' for p in pieces)
    return f'<span class="formula" title="{html.escape(text)}">{maths}</span>'


def _tex(box: Box) -> str:
    text, parts = "".join(_TEX.get(c, c) for c in box.text), [_tex(part) for part in box.parts]
    match box.kind:
        case "letter" | "sign" | "prefix":
            return text
        case "number":
            return r"\allowbreak ".join(text[i : i + 40] for i in range(0, len(text), 40))
        case "open" | "close":
            return rf"\math{box.kind}{{{text}}}" if text == "|" else text
        case "word":
            return rf"\mathit{{{text}}}"
        case "function":
            return r"\,\mathrm{d}" if text == "d" else rf"\mathop{{\mathrm{{{text}}}}}\nolimits "
        case "text":
            return rf"\allowbreak\mbox{{{escaping.spaced(box.text)}}}"
        case "row":
            return "".join(parts)
        case "fenced":
            left, right = (_TEX.get(c, c) for c in box.text)
            return rf"\left{left}{parts[0]}\right{right}"
        case "fraction":
            return rf"\frac{{{parts[0]}}}{{{parts[1]}}}"
        case "binomial":
            return rf"{{{parts[0]} \choose {parts[1]}}}"
        case "power" | "index":
            return f"{_base(box, parts[0])}{'^' if box.kind == 'power' else '_'}{{{parts[1]}}}"
        case "scripts":
            return f"{_base(box, parts[0])}_{{{parts[1]}}}^{{{parts[2]}}}"
        case "accent":
            return rf"{{{{}}\{box.text}{{{parts[0]}}}}}"
        case "font":  # the double-struck letters need a package
            return rf"\{box.text.replace('mathbb', 'mathbf')}{{{parts[0]}}}"
        case "space":
            return r"\,"
        case "root":
            return rf"\sqrt{text and f'[{text}]'}{{{parts[0]}}}"
        case "limits":
            return f"{text}_{{{parts[0]}}}^{{{parts[1]}}}"
        case "cases":
            lines = r"\\{}".join(parts)
            return rf"\left\{{\begin{{array}}{{@{{}}ll@{{}}}}{lines}\end{{array}}\right."
        case "line":
            return " & ".join(parts)
    raise ValueError(box.kind)


def _base(scripted: Box, tex: str) -> str:
    """In braces, if TeX would else give the script to a part of it, or find two of one kind."""
    kind = scripted.parts[0].kind
    is_compound = kind in ("power", "number", "row", "scripts", "prefix", "space")
    return f"{{{tex}}}" if is_compound or (kind == "index" and scripted.kind != "power") else tex


def sentence_in_latex(text: str) -> str:
    """An author's text, with each `$…$` typeset."""
    parts = prose.parts(printable(" ".join(text.split())))
    return "".join(escaping.spaced(part) if box is None else f"${_tex(box) or '{}'}$" for part, box in parts)


def latex(text: str, own: Collection[str] = ()) -> str:
    """For running text. It needs no package."""
    box = _laid_out(text, own)
    return escaping.escape(text) if box is None else f"${_tex(box)}$"
