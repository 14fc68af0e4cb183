"""The comparisons of a paper that stand by themselves, each as the keys of a claim.

A side is *closed* if it is whole, and each symbol in it is a constant whose meaning is certain.
"""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from ..auditing import wording
from ..auditing.claims import read_claim
from ..auditing.exact import Digits
from ..base import numbers
from ..base.tomlfile import Table
from ..formats.notation import Notation, Reading
from ..paper import numerals
from ..paper.chains import Chain, Link, Side
from ..paper.model import Paper
from ..trusted.limits import InputError
from .prose import Prose, is_noun, says_exactly
from .symbols import Definition, Symbols, digits_of, name_of

DEPTH = 12  # of constants that are defined by other constants
BRIDGE = 8  # sides that may stand between a formula and its digits
# The functions that every paper means alike. Any other name, such as beta or entropy, may be the paper's own.
_STANDARD = {
    *("sqrt", "cbrt", "exp", "log", "log2", "log10", "abs", "sign", "floor", "ceil", "min", "max"),
    *("factorial", "binomial", "gamma", "zeta", "erf", "erfc"),
    *(arc + name + h for arc in ("", "a") for name in ("sin", "cos", "tan") for h in ("", "h")),
    *("integral", "sum", "product", "limit", "maximum", "minimum"),
}
_OPERATOR = re.compile(r"\b(?:integral|sum|product|limit|maximum|minimum)\(")
_REAL = re.compile(r"\b(?!abs|binomial|factorial|min\b|max\b|floor|ceil)[A-Za-z]|[0-9]\.[0-9]")
_BARE_LOG = re.compile(
    r"(?:\\log(?![A-Za-z])|\\(?:operatorname|mathrm)\{log\}|(?<![\\A-Za-z{])log)(?!\s?(?:\^\s?\S\s?)?_)"
)
_ANGLE = re.compile(r"\b(?:sin|cos|tan)\(-?([\w.]+)\)")
_TWO_READINGS = {
    r"(?:\\left)?\(\\[dt]?frac\s?\{-?[0-9]+\}\{[0-9]+\}(?:\\right)?\)": "it may be a Legendre symbol",
    r"[0-9]\\cdot ?[0-9]{3,}": "its dot may be a decimal point",
    r".* !": "!= may mean that the sides differ",
    r".*\\(?:sum|prod)(?:\\limits)?_\{[^{}]*(?<![A-Za-z\\])p(?![A-Za-z]).*": "p may run over the primes",
}
# Percent, thousands, millions and degrees, which a heading or an earlier sentence may have announced.
_SCALES = ("100", "1000", "10^6", "1/1000", "1/10^6", "180/pi")
_INEXACT = re.compile(
    r"^$|(?<![A-Za-z])(?:[Oo]|Omega|Theta)(?![A-Za-z])|\\(?:pm|mp|[bp]?mod|text[a-z]*)(?![a-z])|[0-9]\.[0-9]"
)
_FLIPPED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "=", "≈": "≈"}


class Open(Exception):
    """A side or a comparison does not stand by itself. The message says why."""


class Statement(NamedTuple):
    link: Link
    keys: dict[str, Any] | None  # of its claim, if it could be read
    doubt: str = ""  # why it is left for the user


@dataclass
class Closed:
    text: str  # in the plain language
    printed: str | None = None  # if it is one number
    let: dict[str, str] = field(default_factory=dict)
    quotes: list[str] = field(default_factory=list)  # of the definitions that it rests on

    @property
    def whole_text(self) -> str:
        return " ".join([self.text, *self.let.values()])

    @property
    def is_constant(self) -> bool:
        """Whether it can stand under `printed`."""
        return not self.let and not _OPERATOR.search(self.text)


@cache
def _read(latex: str, defined: frozenset[str] = frozenset()) -> Reading:
    try:
        return Notation(defined=defined).read(f"${latex}$")
    except InputError as error:
        cause = str(error).partition(": ")[0].replace("$", "")
        raise Open(f"its formula is not read, since {cause}") from None


class _Reader:
    def __init__(self, paper: Paper, chains: list[Chain]) -> None:
        self.symbols = Symbols(paper, chains)
        self.prose = Prose(paper)
        self.meanings: dict[str, Closed | str] = {}  # of each constant, or why it has none
        self.depth = 0

    # Sides

    def closed(self, side: Side, link: Link) -> Closed:
        if not side.whole:
            raise Open("it may be only a part of a formula")
        if printed := digits_of(side):
            return Closed(str(Digits.read(printed)), printed)
        for pattern, doubt in _TWO_READINGS.items():
            if re.fullmatch(pattern, side.text):
                raise Open(doubt)
        latex = _BARE_LOG.sub(lambda log: self.symbols.log or log[0], side.text)
        closed = Closed("")
        unknown = _read(latex).unknown
        for name in sorted(unknown):
            meaning = self.meaning(name, link)
            closed.let |= meaning.let | {name: meaning.text}
            closed.quotes += meaning.quotes
        reading = _read(latex, unknown)
        closed.text = reading.text
        self.refuse_guesses(reading.text, unknown)
        for angle in _ANGLE.findall(closed.text):
            if re.fullmatch(r"[1-9][0-9]+(?:\.[0-9]+)?", closed.let.get(angle, angle)):
                raise Open("its angle may be in degrees")
        if self.symbols.has_iterated_logs and "\\log_" in side.text:
            raise Open("the paper also writes iterated logarithms with a subscript")
        if reading.bare_log and not _is_free_of_base(latex, closed):
            raise Open("the paper does not say what base its log has")
        return closed

    def refuse_guesses(self, text: str, defined: frozenset[str]) -> None:
        used = set(re.findall(r"[A-Za-z]\w*", text)) - defined
        for name, symbol in (("e", "e"), ("pi", "pi"), ("zeta", "zeta"), ("gamma", "Gamma")):
            if name in used and symbol in self.symbols.own:
                raise Open(f"the paper may have a meaning of its own for {symbol}")
        for name in sorted(set(re.findall(r"(\w+)\(", text)) - (_STANDARD - self.symbols.own)):
            raise Open(f"the paper may have a meaning of its own for {name}")
        if "inf" in used and not _OPERATOR.search(text):
            raise Open("infinity is no number")

    def meaning(self, name: str, link: Link) -> Closed:
        if name == "gamma" and self.symbols.is_gamma_eulers:
            return Closed("eulergamma")
        if not (definition := self.symbols.definition_at(name, link)):
            raise Open(f"the symbol {name} has no single definition that is in force here")
        if name not in self.meanings:
            self.meanings[name] = f"{name} is defined in terms of itself"
            self.meanings[name] = self.defined(definition)
        if isinstance(meaning := self.meanings[name], str):
            raise Open(meaning)
        return meaning

    def defined(self, definition: Definition) -> Closed | str:
        link = definition.link
        side = link.left if link.relation == "=:" else link.right
        self.depth += 1
        try:
            if self.depth > DEPTH or self.prose.obstacle(link) or self.prose.denial(link):
                raise Open
            meaning = self.closed(side, link)
            return Closed(meaning.text, None, meaning.let, list(dict.fromkeys([link.quote, *meaning.quotes])))
        except Open:
            return f"the symbol {definition.name} is not defined as a constant"
        finally:
            self.depth -= 1

    def is_closed(self, side: Side, link: Link) -> bool:
        with suppress(Open):
            return bool(self.closed(side, link))
        return False

    # Comparisons

    def statement(self, link: Link) -> Statement:
        chain = link.chain
        first = self.first_of(link)
        try:
            keys, is_real = self.keys(first, link)
        except Open as reason:
            return Statement(link, None, str(reason))
        # In "if x < 2/3 = 0.666…" and in "no rule gets below 2/3 ≈ 0.667", the digits only explain a number.
        is_gloss = (
            link.relation in ("=", "≈")
            and bool(link.numbers)
            and first == link
            and (is_noun(chain) or not all(self.is_closed(side, link) for side in chain.sides))
        )
        doubt = self.prose.obstacle(link) or ("" if is_gloss else self.prose.denial(link))
        if not (is_real or _has_decimal(chain)) and self.prose.has_other_arithmetic:
            doubt = "the paper speaks of another arithmetic than that of the real numbers"
        if not is_gloss and (hypothesis := self.prose.hypothesis(link)):
            doubt = hypothesis
            self.prose.suppose(chain.formula.sentence)
        return Statement(link, keys, doubt)

    def first_of(self, link: Link) -> Link:
        """In "a = (some working) = 0.3", the decimal is compared with a. Returns the link that begins with that."""
        first = link
        while link.numbers and digits_of(link.right) and link.at - first.at < BRIDGE:
            if self.is_closed(first.left, first):
                return first if link.relation in ("=", "≈") and not digits_of(first.left) else link
            is_exact = first.left.whole and not _INEXACT.search(first.left.text)
            if not (first.at and is_exact and link.chain.relations[first.at - 1] == "="):
                break
            first = Link(link.chain, first.at - 1)
        return link

    def keys(self, first: Link, link: Link) -> tuple[dict[str, Any], bool]:
        """From the left side of `first` to the right side of `link`. Also returns whether the comparison can only
        be about real numbers."""
        relation = link.relation
        left, right = self.closed(first.left, first), self.closed(link.right, link)
        if left.printed and not right.printed:
            left, right, relation = right, left, _FLIPPED[relation]
        is_real = relation != "=" or bool(_REAL.search(f"{left.whole_text} {right.whole_text}"))
        is_rational = not any(map(_REAL.search, (left.let | right.let).values()))
        if (left.let or right.let) and is_rational and relation != "≈" and not _has_decimal(link.chain):
            raise Open("a letter that stands for a rational number may be a variable")
        if relation not in ("=", "≈") and _has_rounded_side(link):
            raise Open("a decimal in it may have been rounded")
        keys = (
            _equality(left, right, relation) if relation in ("=", "≈") else _inequality(left, right, relation)
        )
        if keys.get("is") == "approximately":
            if relation == "=" and "…" not in keys["printed"] and says_exactly(link):
                raise Open("it may be meant exactly, and not just to its last digit")
            _refuse_other_meanings(left, keys["printed"])
        if let := left.let | right.let:
            keys["of"]["let"] = let
        steps = [Link(link.chain, at).quote for at in range(link.at, first.at - 1, -1)]
        quotes = list(dict.fromkeys([*steps, *left.quotes, *right.quotes]))
        keys["quote"] = quotes if len(quotes) > 1 else quotes[0]
        try:
            read_claim(Table("its claim", {"id": "claim"} | keys))
        except InputError as error:
            raise Open(str(error).removeprefix("its claim: ")) from None
        return keys, is_real


def _has_decimal(chain: Chain) -> bool:
    return bool(chain.formula.sentence.numbers_in(chain.sides[0].start, chain.sides[-1].end))


def _has_rounded_side(link: Link) -> bool:
    """In  √2 = 1.414 < 1.4141, the bound is claimed of √2, and not of its digits."""
    relations = ["", *link.chain.relations, ""]
    beside = ((link.left, relations[link.at]), (link.right, relations[link.at + 2]))
    return any(relation in ("=", "≈") and "." in (digits_of(side) or "") for side, relation in beside)


def _refuse_other_meanings(left: Closed, printed: str) -> None:
    """Digits that are far off may be right in another unit, or with another meaning for e or π."""
    if not left.is_constant:
        return
    digits = Digits.read(printed)
    with suppress(InputError):
        value = numbers.approximate(left.text)
        if abs(value - digits.value) <= max(digits.unit, abs(value) / 2):
            return
        if re.search(r"\bpi\b|\be\b(?!\^)", left.text) and not re.search(r"\w\(|\^", left.text):
            raise Open("its digits are so far off that the paper may have a meaning of its own for a letter")
        scaled = (value * numbers.approximate(scale) for scale in _SCALES)
        if "×" not in printed and digits.value and any(abs(v - digits.value) < digits.unit for v in scaled):
            raise Open("its digits fit if they are in another unit, such as percent or degrees")


def _is_free_of_base(latex: str, closed: Closed) -> bool:
    """Whether the value is the same with each usual base, as that of log 3 / log 2 is."""
    if not closed.is_constant:
        return False
    with suppress(InputError, Open):
        natural, *others = (
            numbers.approximate(_read(_BARE_LOG.sub(log.replace("\\", "\\\\"), latex)).text)
            for log in (r"\ln ", r"\log_{2}", r"\log_{10}")
        )
        return all(abs(other - natural) * 10**40 <= abs(natural) for other in others)
    return False


def _equality(left: Closed, right: Closed, relation: str) -> dict[str, Any]:
    """Papers write = before rounded digits too, so a decimal after it is held to its last place."""
    printed = right.printed or ""
    if left.printed and (relation == "=" or len(left.printed) <= len(printed)):
        raise Open("both sides are printed numbers")
    if printed.endswith("%") and re.search(r"\b100\b", left.text):
        raise Open("its left side may already be a percentage")
    if relation == "≈" and (not printed or re.fullmatch(r"-?[0-9]*0%?", printed)):
        raise Open("it does not say how near the two sides are")
    if printed and (relation == "≈" or numerals.is_decimal(printed) or printed.endswith("%")):
        is_exact = relation == "=" and "…" not in printed and _is_exactly(left, right)
        return {
            "of": {"value": left.text},
            "is": "exactly" if is_exact else "approximately",
            "printed": printed,
        }
    if not printed and "." in left.whole_text + right.whole_text and not _is_exactly(left, right):
        raise Open("a decimal in it may have been rounded")
    if not right.is_constant:
        left, right = right, left
    if not right.is_constant:
        return {"of": {"inequality": f"{left.text} = {right.text}"}}
    return {"of": {"value": left.text}, "is": "exactly", "printed": right.printed or right.text}


def _is_exactly(left: Closed, right: Closed) -> bool:
    """Whether they are the same rational number. This only chooses which claim the audit is given."""
    with suppress(InputError):
        is_rational = not re.search("[A-Za-z]", left.text + right.text)
        return is_rational and numbers.approximate(f"({left.text}) - ({right.text})") == 0
    return False


def _inequality(left: Closed, right: Closed, relation: str) -> dict[str, Any]:
    if "…" in f"{left.printed}{right.printed}":
        raise Open("digits with dots are no bound")
    if not right.is_constant:
        left, right, relation = right, left, _FLIPPED[relation]
    if not right.is_constant:
        return {"of": {"inequality": f"{left.text} {relation} {right.text}"}}
    return {
        "of": {"value": left.text},
        "is": wording.BOUNDS[relation],
        "printed": right.printed or right.text,
    }


def _may_be_closed(link: Link, symbols: Symbols) -> bool:
    """A quick look, which spares the reader most of a paper's algebra."""
    if link.relation not in _FLIPPED:
        return False
    if definition := symbols.definitions.get(name_of(link.left.text) or ""):
        return definition.link.quote != link.quote
    text = re.sub(r"\\[A-Za-z]+|\{[a-z]{2,}\}", " ", f"{link.left.text} {link.right.text}")
    has_binder = re.search(r"\\(?:int|sum|prod|lim|max|min|sup|inf)(?![a-z])|[∫∑]", link.quote)
    letters = set(re.findall(r"(?<![A-Za-z_])[A-Za-z](?![A-Za-z])", text)) - {"e"}
    is_known = all(any(letter == name[0] for name in symbols.definitions) for letter in letters)
    return bool(link.numbers or has_binder or is_known)


def statements_of(paper: Paper, chains: list[Chain]) -> list[Statement]:
    """Each comparison that could be read, and each other one that has a decimal."""
    reader = _Reader(paper, chains)
    links = (link for chain in chains for link in chain.links if _may_be_closed(link, reader.symbols))
    return [
        statement for statement in map(reader.statement, links) if statement.keys or statement.link.numbers
    ]
