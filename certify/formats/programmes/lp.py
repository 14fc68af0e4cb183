"""The LP format of CPLEX, which Gurobi, GLPK and HiGHS write too."""

import re
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from math import inf
from typing import NamedTuple, NoReturn

from ...trusted.limits import InputError, quote
from .model import NUMBER, Column, Constraint, End, Model, Terms, bound, decimal

# The first two may have their contents on the same line.
SECTIONS = re.compile(
    r"\s*(?:(?:(?P<maximum>max(?:imi[sz]e|imum)?)|(?P<minimum>min(?:imi[sz]e|imum)?)"
    r"|(?P<constraints>subject\s+to\s*:?|such\s+that|s\.t\.|st\.?))(?=\s|$)(?!\s*[:<=>])"
    r"|(?:(?P<bounds>bounds?)|(?P<general>gen(?:erals?)?|int(?:egers?)?)|(?P<binary>bin(?:ary|aries)?)|(?P<end>end)"
    r"|(?P<other>semi(?:s|-continuous)?|sos[12]?|lazy\s+constraints|user\s+cuts|general\s+constraints|pwlobj))\s*$)",
    re.IGNORECASE,
)
TOKEN = re.compile(
    rf"(?P<number>{NUMBER})|(?P<name>(?:[^\W\d]|[!\"#$%&(){{}}?@`'|~])[\w!\"#$%&(){{}}?@`'|~/,.;\[\]]*)"
    r"|(?P<relation><=?|=<|>=?|=>|==?)|(?P<sign>[-+])|(?P<colon>:)|(?P<other>\S)"
)
RELATIONS = {"<": -1, "<=": -1, "=<": -1, ">": 1, ">=": 1, "=>": 1, "=": 0, "==": 0}
INFINITIES = ("inf", "infinity")


class Token(NamedTuple):
    kind: str
    text: str
    line: int


def _tokens(lines: Sequence[str]) -> Iterator[Token]:
    has_objective = False
    for number, line in enumerate(lines, 1):
        text = line.partition("\\")[0]
        if (match := SECTIONS.match(text)) and not (
            has_objective and match.lastgroup in ("maximum", "minimum")
        ):
            yield Token("section", str(match.lastgroup), number)
            has_objective, text = True, text[match.end() :]
        yield from (Token(str(found.lastgroup), found[0], number) for found in TOKEN.finditer(text))
    yield from [Token("section", "", len(lines))] * 2


def read(lines: Sequence[str]) -> Model:
    reader = _Reader(list(_tokens(lines)))
    try:
        return reader.read()
    except InputError as error:
        raise InputError(f"line {reader.next.line}: {error}") from None


class _Reader:
    def __init__(self, tokens: Sequence[Token]) -> None:
        self.tokens, self.at = tokens, 0
        self.model = Model()
        self.binary: list[Column] = []

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    def fail(self, expected: str) -> NoReturn:
        if self.next.text in ("[", "^", "*"):
            raise InputError(f"{self.next.text} is not part of a linear programme")
        found = "the end of the section" if self.next.kind == "section" else quote(self.next.text)
        raise InputError(f"expected {expected}, not {found}")

    def take(self, kind: str, expected: str = "") -> str:
        if self.next.kind != kind:
            self.fail(expected or f"a {kind}")
        self.at += 1
        return self.tokens[self.at - 1].text

    def read(self) -> Model:
        if self.next[:2] not in (("section", "maximum"), ("section", "minimum")):
            raise InputError("an LP file begins with Maximize or Minimize; lp_solve's own format is not read")
        self.model.kind = self.take("section")
        self.label()
        self.model.objective, self.model.constant = self.expression()
        actions = {
            "constraints": self.constraint,
            "bounds": self.bound,
            "general": self.whole,
            "binary": self.bit,
        }
        section = ""
        while self.next[:2] != ("section", "end"):
            if self.next[:2] == ("section", ""):
                raise InputError("End is missing: the file is cut short")
            if self.next[:2] == ("section", "constraints") and section:
                raise InputError(
                    "Subject To stands once, after the objective, and no variable may be named st"
                )
            section = self.take("section", "+, - or Subject To")
            while self.next.kind != "section":
                if section not in actions:
                    raise InputError("this section is not part of a linear programme")
                actions[section]()
        self.at += 1
        if self.next[:2] != ("section", ""):
            raise InputError("there is more after End")
        for column in self.binary:
            column.lo = max(Fraction(0), column.lo or Fraction(0))
            column.hi = Fraction(1) if column.hi is None else min(Fraction(1), column.hi)
        return self.model

    def label(self) -> None:
        if self.next.kind in ("name", "number") and self.tokens[self.at + 1].kind == "colon":
            self.at += 2

    def variable(self) -> str:
        if self.next.text.lower() in (*INFINITIES, "nan"):
            self.fail("a variable")
        keyword = SECTIONS.fullmatch(self.next.text) if self.next.kind == "name" else None
        if keyword and keyword.lastgroup not in ("maximum", "minimum"):
            raise InputError(
                f"{quote(self.next.text)} begins a section: give it a line of its own, or rename the variable"
            )
        self.model.columns.setdefault(name := self.take("name", "a variable"), Column())
        return name

    def sign(self) -> int:
        sign = 1
        while self.next.kind == "sign":
            sign *= -1 if self.take("sign") == "-" else 1
        return sign

    def expression(self) -> tuple[Terms, Fraction]:
        terms: Terms = {}
        constant, start = Fraction(0), self.at
        while self.next.kind == "sign" or (
            self.at == start and self.next.kind not in ("section", "relation")
        ):
            k = Fraction(self.sign())
            if self.next.kind == "number":
                k *= decimal(self.take("number"))
                if self.next.kind != "name":
                    constant += k
                    continue
            name = self.variable()
            terms[name] = terms.get(name, 0) + k
        return terms, constant

    def end(self) -> End:
        sign = self.sign()
        return sign * bound(self.take("name" if self.next.text.lower() in INFINITIES else "number"))

    def _begins_with_end(self) -> bool:
        at = self.at
        while self.tokens[at].kind == "sign":
            at += 1
        is_end = self.tokens[at].kind == "number" or self.tokens[at].text.lower() in INFINITIES
        return is_end and self.tokens[at + 1].kind == "relation"

    def comparison(self, form: Callable[[], tuple[Terms, Fraction]]) -> tuple[Terms, End | None, End | None]:
        """A linear form with a number on one side or on both. It ends its line, unless a name and a colon follow."""
        ends: list[tuple[int, End]] = []
        if self._begins_with_end():
            end = self.end()
            ends.append((-RELATIONS[self.take("relation")], end))
        terms, constant = form()
        if not ends or self.next.kind == "relation":
            ends.append((RELATIONS[self.take("relation", "+, - or a comparison")], self.end()))
        if len(ends) == 2 and ends[0][0] * ends[1][0] != -1:
            raise InputError("the two comparisons of a range must go the same way")
        is_on_line = self.next.line == self.tokens[self.at - 1].line and self.next.kind != "section"
        if is_on_line and self.tokens[self.at + 1].kind != "colon":
            self.fail("the end of the line, since a comparison ends with one number")
        lo = next((end - constant for side, end in ends if side >= 0), None)
        hi = next((end - constant for side, end in ends if side <= 0), None)
        return terms, lo, hi

    def constraint(self) -> None:
        if self.next.kind == "relation":  # it would go on with the constraint before it
            self.fail("a new constraint")
        self.label()
        terms, lo, hi = self.comparison(self.expression)
        self.model.constraints.append(
            Constraint(terms, -inf if lo is None else lo, inf if hi is None else hi)
        )

    def bound(self) -> None:
        terms: Terms
        lo: End | None
        hi: End | None
        if self.tokens[self.at + 1].text.lower() == "free" and self.next.kind == "name":
            terms, lo, hi = {self.variable(): Fraction(1)}, -inf, inf
            self.at += 1
        else:
            terms, lo, hi = self.comparison(lambda: ({self.variable(): Fraction(1)}, Fraction(0)))
        column = self.model.columns[name := next(iter(terms))]
        if any(None not in pair and pair[0] != pair[1] for pair in ((lo, column.lo), (hi, column.hi))):
            raise InputError(f"{quote(name)} has two different bounds on one side")
        column.lo = column.lo if lo is None else lo
        column.hi = column.hi if hi is None else hi

    def whole(self) -> Column:
        column = self.model.columns[self.variable()]
        column.is_whole = True
        return column

    def bit(self) -> None:
        self.binary.append(self.whole())
