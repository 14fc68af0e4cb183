"""A formula in the plain language, laid out as mathematics. `typeset` writes the layout as MathML or LaTeX.

Brackets stay where they were written, unless a fraction bar, a script or a root shows the same grouping.
"""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ..trusted.language import syntax
from ..trusted.language.syntax import Tree
from ..trusted.limits import InputError

WIDE = 26  # characters; a wider fraction or pair of brackets is set so that a line can break inside it

GREEK = {
    syntax.plain(chr(code)): chr(code) for code in range(ord("α"), ord("ω") + 1) if chr(code) not in "ςο"
}
# Each symbol that any LaTeX has, before the name of its command.
_SYMBOLS = (
    "ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega ϵepsilon εvarepsilon ϕphi φvarphi ϑvartheta ϱvarrho "
    "ℓell ∂partial ∞infty ∫int ∑sum ∏prod ·cdot ×times ±pm ∓mp ∘circ ∗ast ≤le ≥ge ≠ne ≈approx ∼sim ≃simeq ≍asymp ≡equiv "
    "≪ll ≫gg ∝propto ∈in ∉notin ⊂subset ⊆subseteq ∪cup ∩cap ∖setminus ∅emptyset ∀forall ∃exists ∧wedge ∨vee ∇nabla "
    "→to ↦mapsto ⇒Rightarrow ⇔Leftrightarrow ∣mid …ldots ⋯cdots ℜRe ℑIm ⌊lfloor ⌋rfloor ⌈lceil ⌉rceil ⟨langle ⟩rangle "
    "‖| {{ }} %%"
)
SYMBOLS = {letter: name for name, letter in GREEK.items()} | {pair[0]: pair[1:] for pair in _SYMBOLS.split()}
ACCENTS = {
    "hat": "^",
    "widehat": "^",
    "tilde": "~",
    "widetilde": "~",
    "bar": "¯",
    "overline": "¯",
    "dot": "˙",
}
FONTS = {"mathbb": "DOUBLE-STRUCK", "mathcal": "SCRIPT", "mathbf": "BOLD"}  # with Unicode's word for each
_RELATIONS = {"<": "<", "<=": "≤", ">": ">", ">=": "≥", "=": "=", "!=": "≠"}
_FENCED = {"abs": "||", "floor": "⌊⌋", "ceil": "⌈⌉"}
_RANGED = {"minimum": "inf", "maximum": "sup", "root": "root", "argmax": "argmax", "argmin": "argmin"}
_SIDES = {"limitabove": "+", "limitbelow": "−"}


class Box(NamedTuple):
    """Leaves are a "letter", "word", "number", "sign" or "text". The other kinds have parts."""

    kind: str
    text: str = ""
    parts: Sequence["Box"] = ()

    @property
    def width(self) -> int:
        widths = [part.width for part in self.parts]
        if self.kind in ("fraction", "binomial", "cases"):
            return max(widths)
        return len(self.text) + sum(widths)

    @property
    def is_tall(self) -> bool:
        return self.kind in ("fraction", "binomial", "cases", "limits") or any(p.is_tall for p in self.parts)


class NotAFormula(Exception):
    pass


class _Term(NamedTuple):
    """`level` is how loosely it binds: 0 an atom, 1 a power or a product, 2 an operator with an open end, 3 a sum."""

    box: Box
    level: int = 0
    inside: "_Term | None" = None  # its brackets

    @property
    def bare(self) -> "_Term":
        return self.inside.bare if self.inside else self

    def within(self, level: int) -> Box:
        return self.box if self.level <= level else _fenced(self.box)


def _sign(text: str) -> Box:
    return Box("sign", text)


def row(*boxes: Box) -> Box:
    flat = [part for box in boxes for part in (box.parts if box.kind == "row" else [box])]
    return flat[0] if len(flat) == 1 else Box("row", parts=flat)


def _fenced(box: Box, fences: str = "()") -> Box:
    if box.is_tall and box.width <= WIDE:
        return Box("fenced", fences, [box])
    return row(Box("open", fences[0]), box, Box("close", fences[1]))


def _listed(boxes: Sequence[Box]) -> Box:
    return row(*[part for box in boxes for part in (_sign(","), box)][1:])


def _number(token: str) -> _Term:
    digits, _, exponent = token.lower().partition("e")
    if not exponent:
        return _Term(Box("number", token))
    power = Box("power", parts=[Box("number", "10"), Box("number", str(int(exponent)).replace("-", "−"))])
    return _Term(power if digits == "1" else row(Box("number", digits), _sign("×"), power), 1)


def _name(token: str) -> Box:
    match = re.fullmatch(r"([A-Za-z]+)(?:_?([0-9]+)|_([A-Za-z0-9]+))?", token)
    if not match or (len(match[1]) > 1 and match[1] not in GREEK):
        return Box("word", token)
    letter = Box("letter", GREEK.get(match[1], match[1]))
    if not (match[2] or match[3]):
        return letter
    return Box("index", parts=[letter, Box("number", match[2]) if match[2] else _name(match[3])])


def _product(left: _Term, right: _Term) -> _Term:
    """With a dot, unless setting them side by side has one reading."""
    last, first = left.within(1), right.within(2)
    while last.kind == "row":
        last = last.parts[-1]
    while first.kind in ("row", "power", "index"):
        first = first.parts[0]
    named = last.kind in ("letter", "word", "index")
    plain = first.kind in ("letter", "function", "root") or (first.kind in ("open", "fenced") and not named)
    between = [] if plain and last.kind != "word" else [_sign("·")]
    return _Term(row(left.within(1), *between, right.within(2)), max(1, min(2, right.level)))


def _quotient(top: _Term, bottom: _Term, small: bool) -> _Term:
    fraction = Box("fraction", parts=[top.bare.box, bottom.bare.box])
    if small or fraction.width > WIDE:
        is_scaled = _sign("×") in bottom.box.parts  # a number such as 2×10⁵
        return _Term(row(top.within(1), _sign("/"), bottom.within(0 if is_scaled else 1)), 2)
    return _Term(fraction, 1)


def _power(base: _Term, exponent: Box) -> _Term:
    """Brackets that are not one box carry the exponent on the closing one."""
    box = base.within(0)
    *before, last = box.parts if box.kind == "row" else [box]
    return _Term(row(*before, Box("power", parts=[last, exponent])), 1)


def _indexed(source: _Term, index: Box, is_row: bool) -> _Term:
    """A[i][j] has one subscript, with both indices. What has a subscript already keeps the square brackets."""
    if source.box.kind == "index" and is_row:
        letter, first = source.box.parts
        return _Term(Box("index", parts=[letter, _listed([first, index])]))
    if source.box.kind in ("letter", "word"):
        return _Term(Box("index", parts=[source.box, index]))
    return _Term(row(source.within(0), _fenced(index, "[]")))


def _signed(sign: str, term: _Term) -> _Term:
    return _Term(row(Box("prefix", sign.replace("-", "−")), term.within(2)), 3)


def _term(tree: Tree, own: Collection[str], small: bool = False) -> _Term:
    """An exponent is `small`."""
    if tree.kind == "power":
        base, exponent = tree.parts
        return _power(_term(base, own, small), _term(exponent, own, True).bare.box)
    if tree.kind == "product" and (head := tree.parts[0]).kind == "signed":  # −a·b is set as −(a·b)
        return _signed(head.words[0], _term(tree._replace(parts=[*head.parts, *tree.parts[1:]]), own, small))
    word = tree.words[0] if tree.words else ""
    terms = [_term(part, own, small) for part in tree.parts]
    match tree.kind:
        case "number":
            return _number(word)
        case "name":
            return _Term(Box("number", "∞") if word == "inf" and word not in own else _name(word))
        case "bracket":
            return _Term(_fenced(terms[0].box), 0, terms[0])
        case "range":
            return _Term(_fenced(_listed([term.box for term in terms]), "".join(tree.words)))
        case "list":
            return _Term(_fenced(_listed([term.box for term in terms]), "[]"))
        case "index":
            return _indexed(terms[0], terms[1].bare.box, is_row=tree.parts[0].kind == "index")
        case "call":
            special = None if word in own else _special(word, terms)
            letter = _name(word)
            head_box = Box("function", word) if letter.kind == "word" or word in ("gamma", "log2") else letter
            return special or _Term(row(head_box, _fenced(_listed([term.box for term in terms]))))
        case "signed":
            return _signed(word, terms[0])
        case "not":
            return _Term(row(Box("text", "not "), terms[0].box), 3)
    left = terms[0]
    for sign, right in zip(tree.words, terms[1:], strict=True):
        left = _joined(left, sign, right, small)
    return left


def _joined(left: _Term, sign: str, right: _Term, small: bool) -> _Term:
    match sign:
        case "*":
            return _product(left, right)
        case "/":
            return _quotient(left, right, small)
        case "+" | "-":
            return _Term(row(left.box, _sign(sign.replace("-", "−")), right.within(2)), 3)
        case "and" | "or":
            return _Term(row(left.box, Box("text", f" {sign} "), right.box), 3)
    return _Term(row(left.box, _sign(_RELATIONS[sign]), right.box), 3)


def _counted(variable: Box, first: Box, last: Box) -> Box:
    """The whole numbers between two ends."""
    return row(variable, _sign("="), _listed([first, _sign("…"), last]))


def _special(name: str, arguments: Sequence[_Term]) -> _Term | None:
    """The built-in functions and operators that have a notation of their own."""
    boxes = [argument.bare.box for argument in arguments]
    match name, arguments:
        case "sqrt" | "cbrt", [_] if boxes[0].width <= WIDE:
            return _Term(Box("root", "3" if name == "cbrt" else "", boxes), 1)
        case "abs" | "floor" | "ceil", [_]:
            return _Term(_fenced(boxes[0], _FENCED[name]))
        case "log", [_]:
            return _Term(row(Box("function", "ln"), _fenced(boxes[0])))
        case ("log", [_, _]) | ("log2" | "log10", [_]):
            base = boxes[1] if name == "log" else Box("number", name[3:])
            return _Term(row(Box("index", parts=[Box("function", "log"), base]), _fenced(boxes[0])))
        case "gamma", [_]:
            return _Term(row(Box("letter", "Γ"), _fenced(boxes[0])))
        case "pow", [base_term, _]:
            return _power(base_term, boxes[1])
        case "factorial", [argument]:
            return _Term(row(argument.within(0), Box("close", "!")), 1)
        case "binomial", [_, _]:
            return _Term(Box("binomial", parts=boxes))
        case "where", [_, _, _] if max(boxes[1].width + boxes[0].width, boxes[2].width) <= 2 * WIDE:
            lines = [(boxes[1], row(Box("text", "if "), boxes[0])), (boxes[2], Box("text", "otherwise"))]
            return _Term(Box("cases", parts=[Box("line", parts=line) for line in lines]), 2)
        case "integral", [body, _, _, _]:
            sign = Box("limits", "∫", boxes[2:])
            return _Term(row(sign, body.within(1), Box("function", "d"), boxes[1]), 2)
        case "sum" | "product", [body, _, _, _]:
            below = row(boxes[1], _sign("="), boxes[2])
            sign = Box("limits", "∑" if name == "sum" else "∏", [below, boxes[3]])
            return _Term(row(sign, body.within(1 if name == "sum" else 0)), 2)
        case "maxover" | "minover", [body, _, _, _]:
            operator = Box("index", parts=[Box("function", name[:3]), _counted(*boxes[1:])])
            return _Term(row(operator, body.within(0)), 2)
        case "all" | "any", [_, _, _, _]:
            words = Box("text", " for all " if name == "all" else " for some ")
            return _Term(_fenced(row(arguments[0].box, words, _counted(*boxes[1:]))))
        case "isprime", [argument]:
            return _Term(row(argument.within(1), Box("text", " is prime")), 3)
        case "mangoldt", [_]:
            return _Term(row(Box("letter", "Λ"), _fenced(boxes[0])))
        case "limit" | "limitabove" | "limitbelow", [body, _, point]:
            side = Box("power", parts=[point.within(0), _sign(_SIDES[name])]) if name in _SIDES else boxes[2]
            below = row(boxes[1], _sign("→"), side)
            return _Term(row(Box("index", parts=[Box("function", "lim"), below]), body.within(0)), 2)
        case "minimum" | "maximum" | "root" | "argmax" | "argmin", [body, _, _, _]:
            span = row(boxes[2], _sign("≤"), boxes[1], _sign("≤"), boxes[3])
            return _Term(row(Box("index", parts=[Box("function", _RANGED[name]), span]), body.within(0)), 2)
        case "diff", [body, _] | [body, _, _]:
            top, variable = Box("letter", "∂"), boxes[1]
            if boxes[2:]:
                top, variable = (Box("power", parts=[box, boxes[2]]) for box in (top, variable))
            sign = Box("fraction", parts=[top, row(Box("letter", "∂"), variable)])
            return _Term(row(sign, body.within(0)), 2)
    return None


def layout(text: str, own: Collection[str] = ()) -> Box:
    """`own` holds the user's names, which have no special notation. Raises NotAFormula."""
    try:
        if not (member := re.fullmatch(r"(whole )?(\w+)((?:\[-?\d+\.\.-?\d+\])*) in (.*)", text)):
            return _term(syntax.parse(text, own.__contains__), own).box
        span = _term(syntax.parse_range(member[4], own.__contains__), own)
    except (InputError, RecursionError):
        raise NotAFormula from None
    whole = [Box("text", member[1])] if member[1] else []
    name = _Term(_name(member[2]))
    for axis, ends in enumerate(re.findall(r"(-?\d+)\.\.(-?\d+)", member[3])):
        first, last = (Box("number", end.replace("-", "−")) for end in ends)
        name = _indexed(name, row(first, _sign("…"), last), is_row=axis > 0)
    return row(*whole, name.box, _sign("∈"), span.box)
