"""From text to a syntax tree (docs/formulas.md). Text is parsed, never executed.

    or      = and ("or" and)*
    and     = not ("and" not)*
    not     = "not" not | chain
    chain   = sum (("<" | "<=" | "=" | "!=" | ">=" | ">") sum)*
    sum     = product (("+" | "-") product)*
    product = signed (("*" | "/") signed)*
    signed  = ("+" | "-") signed | power
    power   = (number | bracket | index) ("^" signed)?
    index   = (name | call | list) ("[" or "]")*
    list    = "[" or ("," or)* "]"
    call    = name "(" or ("," or)* ")"
    bracket = "(" or ")"
    range   = ("[" | "(") or "," or ("]" | ")")

The tree says how the text is grouped, and nothing more. scope.py gives it a meaning.
"""

import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import NamedTuple, NoReturn

from .. import limits
from ..core.logic import RELATIONS
from ..limits import InputError, quote

LIMITS = ("limit", "limitabove", "limitbelow")  # in name(f, t, ...), these and the next bind t in f
BINDERS = ("integral", "sum", "root", "minimum", "maximum", "argmax", "argmin", *LIMITS)
LOOPS = ("product", "all", "any", "maxover", "minover")  # and so do these
MATRIX_FORMS = ("psd", "det", "eigmax", "eigmin", "eigabs", "polyroots")
FINITE_FORMS = (*LOOPS, *MATRIX_FORMS, "matrix", "isprime", "gcd", "mod", "mangoldt")
COMPLEX_FORMS = ("re", "im", "conj")

_GREEK = {
    chr(code): unicodedata.name(chr(code)).split()[-1].lower().replace("lamda", "lambda")
    for code in range(ord("α"), ord("ω") + 1)
}
_SPELLINGS = str.maketrans(
    _GREEK
    | {"µ": "mu", "ϕ": "phi", "ϵ": "epsilon", "−": "-", "–": "-", "·": "*", "⋅": "*", "×": "*", "∗": "*"}
    | {"÷": "/", "≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "≠": "!="}
    | dict(zip("₀₁₂₃₄₅₆₇₈₉", "0123456789", strict=True))
)
_NAME = rf"[A-Za-z_µϕϵ{''.join(_GREEK)}][A-Za-z0-9_₀-₉]*"
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?"
_TOKEN = re.compile(rf"{_NUMBER}|{_NAME}|\*\*|[<>=!]=|\S")
_ALIASES = {"**": "^", "==": "=", "ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan"}

# The rules that join parts with signs, from the loosest to the tightest.
_JOINING = {"or": ["or"], "and": ["and"], "chain": list(RELATIONS), "sum": ["+", "-"], "product": ["*", "/"]}
_LEVELS = {sign: level for level, signs in enumerate(_JOINING.values()) for sign in signs}

ADVICE = {
    "\\": r"LaTeX is not read: write \frac{a}{b} as (a)/(b), and \alpha as alpha",
    ",": "write a decimal point, as in 0.0256; a comma only separates a function's arguments",
    "|": "write |x| as abs(x)",
    "√": "write √x as sqrt(x)",
    **dict.fromkeys("{}[]", "use round brackets, as in x^(1/2)"),
    **dict.fromkeys("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "write a power with ^, as in x^2"),
    **dict.fromkeys((*RELATIONS, "and", "or", "not"), "a comparison cannot stand here"),
    **dict.fromkeys(("∞", "inf", "oo", "infinity"), "infinity can only be the end of a range"),
}  # fmt: skip


class Tree(NamedTuple):
    kind: str  # a rule of the grammar, or "number" or "name"
    words: Sequence[str]  # a number, a name, a range's brackets, or the signs beside its parts
    parts: Sequence["Tree"]
    text: str  # as it was read, in plain spelling
    size: int  # in tokens
    source: str  # the whole text as it was typed, in which the tree begins at this column
    column: int

    def fail(self, problem: str) -> NoReturn:
        _fail(self.source, self.column, problem)


def _fail(source: str, column: int, problem: str) -> NoReturn:
    marked = source[max(0, column - 30) : column] + "▸" + source[column : column + 30]
    raise InputError(f"at column {column + 1} of {quote(marked, 200)}: {problem}")


def plain(token: str) -> str:
    token = re.sub(r"(?<=[A-Za-z])_(?=[0-9]+$)", "", token.translate(_SPELLINGS))
    return _ALIASES.get(token, token)


def tokens(text: str) -> list[str]:
    return [plain(token) for token in _TOKEN.findall(text)]


def identifier(text: str) -> str:
    """The plain spelling of a name that a user gives to a variable, a parameter or a sub-formula.

    It hides any built-in name that is spelled alike.
    """
    name = plain(text.strip())
    if not re.fullmatch(_NAME, text.strip()):
        raise InputError(f"{quote(text)} cannot be a name: use a letter, and then letters and digits")
    return name


def declaration(text: str) -> str:
    """The plain spelling of a variable's name, with the ranges of its indices if it has any: r[1..10][0..3]."""
    axes = re.search(r"(\[ *-?[0-9]{1,9} *\.\. *-?[0-9]{1,9} *\] *){1,9}$", text)
    return identifier(text[: axes.start()]) + axes[0].replace(" ", "") if axes else identifier(text)


def signature(key: str) -> tuple[str, tuple[str, ...]]:
    """The name and the parameters in a key of `let`, such as "c" or "h(p, q)"."""
    match = re.fullmatch(r"([^(]*)\((.*)\)\s*", key)
    parameters = tuple(map(identifier, match[2].split(","))) if match else ()
    if len(set(parameters)) < len(parameters):
        raise InputError(f"{quote(key)} has a parameter twice")
    return identifier(match[1] if match else key), parameters


def parse(text: str, is_own: Callable[[str], bool] = lambda name: False) -> Tree:
    """`is_own` tells the user's names, which hide the word `not`."""
    parser = _Parser(text, is_own)
    tree = parser.joined()
    parser.expect("")
    return tree


def parse_range(text: str, is_own: Callable[[str], bool] = lambda name: False) -> Tree:
    parser = _Parser(text, is_own)
    opening = parser.take() if parser.next in ("[", "(") else parser.fail("a range begins with [ or (")
    lo = parser.joined()
    parser.expect(",")
    hi = parser.joined()
    closing = parser.take() if parser.next in ("]", ")") else parser.fail("a range ends with ] or )")
    parser.expect("")
    return parser.tree("range", [opening, closing], [lo, hi], 0)


class _Parser:
    def __init__(self, source: str, is_own: Callable[[str], bool]) -> None:
        self.source = source
        self.not_is_name = is_own("not") or re.search(r",\s*not\s*[,)]", source)  # as in sum(not, not, 1, 3)
        self.tokens = [*tokens(source), ""]
        self.columns = [*(match.start() for match in _TOKEN.finditer(source)), len(source)]
        self.shown = [", " if token == "," else token for token in self.tokens]
        self.at = self.depth = 0

    @property
    def next(self) -> str:
        return self.tokens[self.at]

    def take(self) -> str:
        self.at += 1
        return self.tokens[self.at - 1]

    def fail(self, problem: str) -> NoReturn:
        _fail(self.source, self.columns[self.at], problem)

    def expect(self, token: str) -> None:
        if self.next != token:
            if re.match(rf"[0-9.(]|{_NAME}", self.next):
                before, after = self.tokens[self.at - 1][:20], self.next[:20]
                advice = f"write a product with *, as in {before}*{after}"
                self.fail(f"{advice}; or a function with brackets, as in sin(x)^2")
            missing = f"expected {token!r}" if token else f"unexpected {quote(self.next)}"
            self.fail(ADVICE.get(self.next, missing))
        self.at += 1

    def tree(self, kind: str, words: Sequence[str], parts: Sequence[Tree], start: int) -> Tree:
        """Of the tokens from `start` to here."""
        text = "".join(self.shown[start : self.at])
        return Tree(kind, words, parts, text, self.at - start, self.source, self.columns[start])

    def joined(self, loosest: int = 0) -> Tree:
        """The rule of `_JOINING` with that number. One with a single part is just that part."""
        start = self.at
        tree = self.signed()
        while (level := _LEVELS.get(self.next, -1)) >= loosest:
            kind = list(_JOINING)[level]
            signs, parts = [], [tree]
            while _LEVELS.get(self.next) == level:
                self.shown[self.at] = self.next if kind == "product" else f" {self.next} "
                signs.append(self.take())
                parts.append(self.joined(level + 1))
            tree = self.tree(kind, signs, parts, start)
        return tree

    def signed(self) -> Tree:
        start = self.at
        self.depth += 1
        limits.at_most(limits.NESTING, self.depth, "nesting of a formula")
        if self.next == "not" and not self.not_is_name:
            self.shown[start] = "not "
            tree = self.tree("not", [self.take()], [self.joined(_LEVELS["<"])], start)
        elif self.next in ("+", "-"):
            tree = self.tree("signed", [self.take()], [self.signed()], start)
        else:
            tree = self.atom()
            if self.next == "^":
                tree = self.tree("power", [self.take()], [tree, self.signed()], start)
        self.depth -= 1
        return tree

    def atom(self) -> Tree:
        start = self.at
        if re.fullmatch(_NUMBER, self.next):
            return self.tree("number", [self.take()], [], start)
        if self.next == "(":
            return self.tree("bracket", [], self.enclosed(")", several=False), start)
        if self.next == "[":
            tree = self.tree("list", [], self.enclosed("]"), start)
        elif re.fullmatch(_NAME, self.next):
            name = [self.take()]
            parts = self.enclosed(")") if self.next == "(" else []
            tree = self.tree("call" if parts else "name", name, parts, start)
        else:
            self.fail(ADVICE.get(self.next, "expected a number, a name or '('"))
        while self.next == "[":
            tree = self.tree("index", [], [tree, *self.enclosed("]", several=False)], start)
        return tree

    def enclosed(self, closing: str, several: bool = True) -> list[Tree]:
        parts: list[Tree] = []
        while not parts or (several and self.next == ","):
            self.take()  # the opening bracket, or a comma
            parts.append(self.joined())
        self.expect(closing)
        return parts
