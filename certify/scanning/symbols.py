"""What a paper means by its letters: which are constants that it defines once, and whether e, π and log are ours.

Any sign that a letter has a second meaning, anywhere in the paper, leaves it unknown.
"""

import re
from collections import defaultdict
from contextlib import suppress
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from ..auditing.exact import Digits
from ..base import numbers
from ..formats import vocabulary
from ..formats.notation import Notation
from ..paper import numerals
from ..paper.chains import Chain, Link, Side
from ..paper.model import Formula, Paper, Sentence
from ..trusted.limits import InputError
from . import prose

_LETTER = r"(?:\\(?!frac|sqrt|infty|[lc]?dots)[A-Za-z]+|[^\W\d_])"
_SYMBOL = re.compile(
    rf"(?:\\[a-z]+\s?\{{\s?{_LETTER}\s?\}}|\\(?:hat|bar|tilde) {_LETTER}|{_LETTER})"
    r"(?:\s?(?:'|_\s?(?:\w|\\[A-Za-z]+|\{(?:[^{}]|\{[^{}]*\}){1,30}\})|\^\s?\{?(?:\*|\\ast|\\star|\\prime)\}?)){0,3}"
)
# The variable of a sum, an extremum or an integral.
_BOUND = re.compile(rf"_\s?\{{\s?({_LETTER})\s?(?:=|<|>|\\(?:in|[lg]eq?|to|sim)(?![a-z]))")
_SUBSCRIPT = re.compile(
    r"(?<!\\log)(?<!\\int)(?<!\\limits)_\s?\{?\s?(e|\\pi)\s?(?:\}|(?<=_e)|(?<=_\\pi)(?![a-z]))"
)
_NAMING = re.compile(r"\b[Tt]he (?:number|constant)s?$")
_UNDER_A_CONDITION = re.compile(r"\b(?:if|for|when(?:ever)?|case|with) \$", re.IGNORECASE)
_DEFINING = re.compile(r"\b(?:let|defin\w+|set|put|writ\w+|denot\w+|constant|abbreviat\w+)\b", re.IGNORECASE)
_CHOOSING = re.compile(
    r"\b(?:if|for|when(?:ever)?|at|with|case|tak\w+|choos\w+|choice|suppos\w+|assum\w+|unless|either|or|try|fix\w*)"
    r"(?: that| \$,?(?: and)?)*$",
    re.IGNORECASE,
)
_VARYING = re.compile(
    r"\b(?:let|all|any|every|each|some|exists?|fix|given|arbitrary)(?: an?| \w+)?$", re.IGNORECASE
)
# Before and after a letter that stands alone, and is given a meaning in words.
_RENAMING = re.compile(
    r"\b(?:denot\w+ by|replac\w+|redefin\w+|rescal\w+|updat\w+|write|call)$", re.IGNORECASE
)
_INTRODUCING = re.compile(r"(?:be|denotes?|stands? for|(?:is|are) (?:now|the|its|their))\b")
_ONE_OF_SEVERAL = re.compile(r"\$? ?,? ?(?:if|or|when(?:ever)?|unless|in case|initially|at first)\b")
_FUNCTION = re.compile(r"(?:\\(?:operatorname|mathrm)\s?\{|\\)([a-z]+)\}?\s?\(?(?:[a-z]|\\[a-z]+)\)?")
_ARGUMENTS = re.compile(r"(?:[A-Za-z]\s?)?\(([^()]*)\)")
_LOCAL = ("proof", "example", "remark", "exercise", "footnote")

# For each name that is built in, the words with which a paper speaks of that constant or function.
_CLASSICAL = {
    "e": r"Euler|Napier|natural log|base of|irrational|transcendental|digits|decimal",
    "pi": r"circle|circumference|Archimedes|irrational|transcendental|digits|decimal|approximat|radians",
    "zeta": r"Riemann|zeta.function|Ap.ry",
    "Gamma": r"gamma.function|Euler",
}
_EULERS = re.compile(r"Euler(?:['’]s|[-–— ]+Mascheroni(?:['’]s)?)? constant|Mascheroni")
_BASE = re.compile(
    r"(?:\blogarithms\b|\blogs\b|\$\\log(?: ?[a-z]|\(\\cdot\))?\$)[^$]{0,60}?"
    r"(?:(?P<natural>\bnatural\b(?! number))|(?P<binary>\bbinary\b)|\bbase[- ]\$?(?P<base>2|10|e|two|ten)\b(?![.,][0-9]))"
    r"|(?P<first>\bnatural) logarithms?[^$]{0,30}\$\\log(?: ?[a-z])?\$",
    re.IGNORECASE,
)
_LOCAL_BASE = re.compile(
    r"\blog[^.]{0,80}\bthis (?:(?:sub)?section|proof|example)|\bthis (?:(?:sub)?section|proof|example)[^.]{0,80}\blog",
    re.IGNORECASE,
)
_ITERATED = re.compile(r"iterated log|-fold log|\\log_\s?\{?[2k]\}?[^$=]{0,9}=\s?\\log\s?\(?\\log")


class Definition(NamedTuple):
    link: Link
    name: str

    @property
    def sentence(self) -> Sentence:
        return self.link.chain.formula.sentence


@cache
def name_of(text: str) -> str | None:
    """The plain name of a side that is one symbol."""
    if text in (r"\zeta", r"\Gamma"):
        return text[1:]
    with suppress(InputError):
        if _SYMBOL.fullmatch(text) and (name := Notation().read(f"${text}$").text).isidentifier():
            return name
    return None


def digits_of(side: Side) -> str | None:
    """A side that is one printed number, as a claims file writes it. In a formula, 2e-1 is no such thing."""
    minus = side.text[:1] in ("-", "−")
    match = numerals.NUMERAL.fullmatch(side.text[minus:].strip())
    if not match or match["exponent"] or re.fullmatch(r"[1-9][0-9]*\{,\}[0-9]{3}", match[0]):
        return None
    printed = "-" * minus + numerals.written(match)
    is_whole_with_dots = match["dots"] and not match["part"]
    return printed if Digits.match(printed) and not is_whole_with_dots else None


class Symbols:
    def __init__(self, paper: Paper, chains: list[Chain]) -> None:
        self._order = {sentence: index for index, sentence in enumerate(paper.sentences)}
        self._heads = defaultdict[str, list[Link]](list)  # the comparisons that begin with each symbol
        self._alone = defaultdict[str, list[Formula]](list)  # the formulas that are just that symbol
        self._bound = set[str]()
        self._reused = set[str]()  # the symbols that get a value or a range without beginning a comparison
        self._functions = set[str]()  # the usual names that the paper defines
        self._first: dict[str, Sentence] = {}  # where each symbol is first a side or a formula
        for chain in chains:
            self._note(chain)
        formulas = [formula.text for sentence in paper.sentences for formula in sentence.formulas]
        self._bound |= {
            name for text in formulas for letter in _BOUND.findall(text) if (name := name_of(letter))
        }
        self._bound |= {letter.lstrip("\\") for text in formulas for letter in _SUBSCRIPT.findall(text)}
        text = "\n".join(sentence.text for sentence in paper.sentences)
        self.own = {name for name in _CLASSICAL if self._is_own(name, text)}
        self.own |= self._functions
        if re.search(r"\bexponentials?\b[^.]{0,60}\bbase\b", text, re.IGNORECASE):
            self.own.add("exp")
        self.has_iterated_logs = bool(_ITERATED.search(text))
        self.log = _logarithm(text)
        self.definitions = {name: found for name in self._heads if (found := self._definition(name))}
        self.is_gamma_eulers = self._is_gamma_eulers()

    def _note_defined(self, chain: Chain) -> None:
        """What a chain such as f(c) = …, (b, c) = …, b = c = 2 or 0 < c may give a new meaning."""
        first = chain.sides[0]
        is_equation = chain.relations[0] in ("=", ":=")
        function = _FUNCTION.fullmatch(first.text) if is_equation else None
        arguments = _ARGUMENTS.fullmatch(first.text) if is_equation else None
        later = [
            name
            for index, side in enumerate(chain.sides[1:])
            if (name := name_of(side.text))
            and (digits_of(chain.sides[index]) or chain.relations[index : index + 2] == ["=", "="])
            and chain.relations[index] != "=:"
        ]
        if not (function or arguments or later):
            return
        opening = prose.before(chain.formula, first.start)
        if chain.relations[0] == ":=" or _DEFINING.search(opening[-30:]) or _CHOOSING.search(opening):
            self._functions.update(function.groups() if function else ())
            self._reused.update(later)
            parts = arguments[1].split(",") if arguments else []
            self._reused.update(filter(None, (name_of(part.strip()) for part in parts)))

    def _note(self, chain: Chain) -> None:
        if chain.signs:
            self._note_defined(chain)
        for index, side in enumerate(chain.sides):
            if not (name := name_of(side.text)):
                continue
            if not any(block.kind == "abstract" for block in chain.formula.sentence.blocks):
                self._first.setdefault(name, chain.formula.sentence)
            if not chain.signs:
                self._alone[name].append(chain.formula)
            elif index == 0:
                self._heads[name].append(Link(chain, 0))
            elif chain.relations[index - 1] == "=:":
                self._heads[name].append(Link(chain, index - 1))
            elif index < len(chain.signs) and {*chain.relations[index - 1 : index + 1]} <= {"<", "<="}:
                self._heads[name].append(Link(chain, index))

    # The names that are built in

    def _is_own(self, name: str, text: str) -> bool:
        classical = re.compile(_CLASSICAL[name], re.IGNORECASE)
        if name in ("zeta", "Gamma"):
            is_defined = re.search(rf"\\{name}\s?\([^()0-9]{{1,9}}\)\s?(?::?=|\\coloneqq)", text)
            is_letter = name in self._heads or name in self._alone or name in self._bound
            is_other = any(
                _is_introduced(formula) and not classical.search(formula.sentence.text[:2000])
                for formula in self._alone.get(name, ())
            )
            return is_other or (bool(is_defined or is_letter) and not classical.search(text))
        if name in self._bound or any(not _is_named(f, classical) for f in self._alone.get(name, ())):
            return True
        return not all(_fits(link, numbers.approximate(name)) for link in self._heads.get(name, ()))

    def _is_gamma_eulers(self) -> bool:
        """Whether the paper says so, and never gives the letter another meaning."""
        heads = self._heads.get("gamma", [])
        formulas = [*self._alone.get("gamma", ()), *(link.chain.formula for link in heads)]
        said = {formula for formula in formulas if _EULERS.search(formula.sentence.text[:2000])}
        if "eulergamma" not in vocabulary.CONSTANTS or "gamma" in self._bound or not said:
            return False
        others = (link for link in heads if link.chain.formula not in said)
        value = numbers.approximate("eulergamma")
        return said.issuperset(self._alone.get("gamma", ())) and all(_fits(link, value) for link in others)

    # The paper's constants

    def _definition(self, name: str) -> Definition | None:
        """The one equation that gives the symbol a value, if all else that begins with it only describes that."""
        if name in _CLASSICAL or name in self._bound or name in self._reused:
            return None
        equations = [link for link in self._heads[name] if _is_equation(link)]
        if not equations:
            return None
        link = equations[0]
        formula = link.chain.formula
        opening = prose.before(formula, link.chain.sides[0].start)
        is_marked = link.relation != "=" or bool(_DEFINING.search(opening[-80:]))
        is_first = self._first.get(name) in (formula.sentence, None)
        is_numeral = bool(digits_of(link.right))
        if _CHOOSING.search(opening) or not (is_marked or (is_first and not is_numeral)):
            return None
        if not is_marked and _UNDER_A_CONDITION.search(opening):
            return None
        if _ONE_OF_SEVERAL.match(prose.after(formula, link.chain.sides[-1].end)):
            return None
        if not (link.left.whole and link.right.whole) or formula.veil:
            return None
        for other in self._heads[name]:
            is_restated = other.quote == link.quote
            if not is_restated and not _describes(other, is_numeral):
                return None
            is_beside = is_marked and _chapter(other.chain.formula.sentence) == _chapter(formula.sentence)
            if other.relation in ("=", "≈") and not is_beside and _is_far(link, other):
                return None
        for alone in self._alone.get(name, ()):
            if alone.sentence is not formula.sentence and _is_introduced(alone):
                return None
        return Definition(link, name)

    def definition_at(self, name: str, link: Link) -> Definition | None:
        """The definition that is in force there. One after "where", or in a theorem, lasts to the end of its section."""
        if not (definition := self.definitions.get(name)) or definition.link == link:
            return None
        home, sentence = definition.sentence, link.chain.formula.sentence
        if home is sentence:
            return definition
        if self._order[home] > self._order[sentence]:
            return None
        if home.lead and home.lead is sentence.lead and home.paragraph != sentence.paragraph:
            return None  # each item of a list may be a case of its own
        if any(block.kind in _LOCAL and block not in sentence.blocks for block in home.blocks):
            return None
        opening = prose.before(definition.link.chain.formula, definition.link.chain.sides[0].start)
        is_lasting = definition.link.relation != "=" or _DEFINING.search(opening[-80:])
        is_in_theorem = any(block.kind not in ("definition", "abstract") for block in home.blocks)
        is_near = _chapter(home) == _chapter(sentence) or not home.section
        return definition if is_near or (is_lasting and not is_in_theorem) else None


def _chapter(sentence: Sentence) -> str:
    """Its section, without any subsection."""
    return sentence.section.partition(".")[0]


def _is_introduced(formula: Formula) -> bool:
    """Whether words give a meaning to a letter that stands alone."""
    opening = prose.before(formula, formula.start)
    sequel = prose.after(formula, formula.end + 1)
    return bool(_VARYING.search(opening) or _RENAMING.search(opening) or _INTRODUCING.match(sequel))


def _is_named(formula: Formula, classical: re.Pattern[str]) -> bool:
    """Whether a letter that stands alone is spoken of as the usual constant. "The number e of edges" is not."""
    is_number = _NAMING.search(prose.before(formula, formula.start))
    is_counted = prose.after(formula, formula.end + 1).startswith("of ")
    return bool(classical.search(formula.sentence.text[:2000]) or (is_number and not is_counted))


def _is_far(definition: Link, restated: Link) -> bool:
    """Whether the digits are off by over a tenth, as those of another quantity with the same letter would be."""
    with suppress(InputError):
        reading = Notation().read(f"${definition.right.text}$")
        if (digits := Digits.match(digits_of(restated.right) or "")) and not reading.unknown:
            value = numbers.approximate(reading.text)
            return abs(digits.value - value) > max(abs(value) / 10, digits.unit)
    return False


def _is_equation(link: Link) -> bool:
    """Whether it could define its symbol. Digits with dots do not."""
    return link.relation in ("=", ":=", "=:") and "…" not in (digits_of(link.right) or "")


def _describes(link: Link, has_numeral: bool) -> bool:
    """Whether a comparison that begins with a constant gives its digits or a bound, and not a new meaning."""
    opening = prose.before(link.chain.formula, link.chain.sides[0].start)
    if link.relation in ("other", ":=", "=:") or _CHOOSING.search(opening) or _VARYING.search(opening):
        return False
    if link.relation not in ("=", "≈"):
        return True
    printed = digits_of(link.right) or ""
    is_rounded = link.relation == "≈" or "…" in printed or len(printed.partition(".")[2]) >= 3
    return is_rounded and not has_numeral and not _DEFINING.search(opening[-30:])


def _fits(link: Link, value: Fraction) -> bool:
    """Whether a comparison that begins with e, π or γ can be about that constant. Digits that are off by over 1%
    are more likely those of another number than a slip."""
    chain = link.chain
    opening = prose.before(chain.formula, chain.sides[0].start)
    if link.relation in ("other", ":=", "=:") or _VARYING.search(opening) or _CHOOSING.search(opening):
        return False
    printed = [digits.value for side in chain.sides if (digits := Digits.match(digits_of(side) or ""))]
    if any(abs(number - value) <= value / 100 for number in printed):
        return True
    with suppress(InputError):
        reading = Notation().read(f"${link.right.text}$")
        if re.search(r"\b(?:sum|integral|product|limit)\(", reading.text):
            return not reading.unknown and not printed and not _DEFINING.search(opening[-30:])
        other = numbers.approximate(reading.text)
        is_bound = link.relation not in ("=", "≈") and (value < other) == link.relation.startswith("<")
        return not reading.unknown and (is_bound or abs(other - value) <= value / 100)
    return False


def _logarithm(text: str) -> str | None:
    """The LaTeX for the paper's \\log, if it says what base that has, and says it of one base alone."""
    spelt = {"e": r"\ln", "2": r"\log_{2}", "two": r"\log_{2}", "10": r"\log_{10}", "ten": r"\log_{10}"}
    if _LOCAL_BASE.search(text):
        return None
    found = {
        spelt[(match["base"] or ("2" if match["binary"] else "e")).lower()] if " not " not in match[0] else ""
        for match in _BASE.finditer(text)
    }
    return (found.pop() or None) if len(found) == 1 else None
