"""Formulas in Coq's notation, as the user wrote them, with the conditions under which they are defined.

The trusted parser simplifies as it reads, so this is a reader of its own. It is given only text that the
trusted parser has accepted. Nothing is copied from that text: numbers are printed from their values, and
names must match `NAME`.
"""

import operator
import re
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import partial, reduce
from typing import NamedTuple, NoReturn

from ...trusted.language.syntax import plain
from ...trusted.limits import InputError, quote

NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?")
_TOKEN = re.compile(rf"{_NUMBER.pattern}|\w+|\*\*|[<>=!]=|\S")

FUNCTIONS = {
    "sqrt": "sqrt",
    "exp": "exp",
    "log": "ln",
    "sin": "sin",
    "cos": "cos",
    "atan": "atan",
    "abs": "Rabs",
}
EXTREMES = {"min": "Rmin", "max": "Rmax"}
OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}
FRAGMENT = f"+ - * / ^, {' '.join([*FUNCTIONS, *EXTREMES])}, pi and e"
_OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}

# Coq's keywords, with those that the loaded libraries add, and the names that a statement itself uses.
_KEYWORDS = """_ as at by cofix else end exists exists2 fix for forall fun if in is let match mod of return then
    using where with IF Prop SProp Set Type Axiom CoFixpoint Definition Eval Fixpoint Hypothesis Inline
    Parameter Theorem Variable nosimpl"""
_RESERVED = {*_KEYWORDS.split(), "R", "PI", "power", *FUNCTIONS.values(), *EXTREMES.values()}

# How loosely a piece of Coq binds. These are the levels of its notations.
ATOM, CALL, POWER, SIGNED, PRODUCT, SUM = 0, 10, 30, 35, 40, 50


class Term(NamedTuple):
    text: str
    level: int
    conditions: tuple[str, ...] = ()  # it is defined where these hold; inner ones come first
    value: Fraction | None = None  # if it is rational by exact arithmetic on its numbers

    def within(self, level: int) -> str:
        return self.text if self.level <= level else f"({self.text})"


_E = Term("exp 1", CALL)


class Comparison(NamedTuple):
    left: Term
    relation: str
    right: Term

    def __str__(self) -> str:
        return f"{self.left.text} {self.relation} {self.right.text}"

    @property
    def conditions(self) -> tuple[str, ...]:
        return distinct(self.left.conditions, self.right.conditions)

    def negated(self) -> "Comparison":
        return self._replace(relation=OPPOSITE[self.relation])


def distinct(*groups: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(item for group in groups for item in group))


def refuse(what: str, advice: str = "") -> NoReturn:
    raise InputError(f"the export to Coq does not take {what}{advice and '; ' + advice}")


def strictly(chain: str) -> str:
    return _TOKEN.sub(lambda token: {"<=": "<", ">=": ">"}.get(plain(token[0]), token[0]), chain)


def coq_name(text: str) -> str:
    """A user's name cannot have a prime, so one that Coq has taken gets one."""
    name = plain(text.strip())
    if not NAME.fullmatch(name):
        refuse(f"the name {quote(text)}")
    return f"{name}'" if name in _RESERVED else name


def _number(token: str) -> Term:
    value, places = Fraction(token), 0
    scaled = value
    while scaled.denominator != 1:
        scaled, places = scaled * 10, places + 1
    digits = f"{Decimal(scaled.numerator):f}".rjust(places + 1, "0")  # str() refuses a very long integer
    return Term(f"{digits[:-places]}.{digits[-places:]}" if places else digits, ATOM, value=value)


def _call(name: str, *arguments: Term, conditions: Iterable[str] = ()) -> Term:
    text = " ".join([name, *(argument.within(ATOM) for argument in arguments)])
    return Term(text, CALL, distinct(*(argument.conditions for argument in arguments), conditions))


def _needs(term: Term, shape: str, holds: Callable[[Fraction], bool]) -> list[str]:
    """The condition, unless it is about a rational number and plainly true."""
    return [] if term.value is not None and holds(term.value) else [shape.format(term.text)]


def _nonzero(term: Term) -> list[str]:
    return _needs(term, "{} <> 0", lambda x: x != 0)


def _positive(term: Term) -> list[str]:
    return _needs(term, "0 < {}", lambda x: x > 0)


def _nonnegative(term: Term) -> list[str]:
    return _needs(term, "0 <= {}", lambda x: x >= 0)


def _arithmetic(a: Term, sign: str, b: Term) -> Term:
    level = SUM if sign in "+-" else PRODUCT
    value = None
    if a.value is not None and b.value is not None and (sign != "/" or b.value):
        value = _OPERATIONS[sign](a.value, b.value)
    conditions = distinct(a.conditions, b.conditions, _nonzero(b) if sign == "/" else ())
    right = b.within(POWER if b.level == SIGNED else level - 1)
    return Term(f"{a.within(level)} {sign} {right}", level, conditions, value)


def _power(base: Term, exponent: Term) -> Term:
    """The domains are those of docs/formulas.md."""
    if base.text == _E.text:
        return _call("exp", exponent)
    n = exponent.value
    if n is None:
        inside = _positive(base)
        either = [f"({inside[0]} \\/ 0 <= {base.text} /\\ 0 < {exponent.text})"] if inside else []
        return _call("power", base, exponent, conditions=either)
    if n.denominator != 1:
        return _call("power", base, exponent, conditions=_nonnegative(base) if n > 0 else _positive(base))
    text, conditions = f"{base.within(CALL)} ^ {abs(n)}", distinct(base.conditions, exponent.conditions)
    value = None if base.value is None or (n < 0 and not base.value) else base.value ** int(n)
    if n < 0:
        return Term(f"1 / {text}", PRODUCT, distinct(conditions, _nonzero(base)), value)
    return Term(text, POWER, conditions, value)


class Names:
    """The variables and the named sub-formulas. `bindings` lists the latter, each after those that it uses."""

    def __init__(self, variables: Iterable[str], let: Mapping[str, str]) -> None:
        self.known = {plain(name.strip()): Term(coq_name(name), ATOM) for name in variables}
        self.pending = {plain(name.strip()): text for name, text in let.items()}
        self.bindings: list[tuple[str, str]] = []
        for name in let:
            if "(" in name:
                refuse(f"a function of the user's own, such as {quote(name)}")

    def find(self, name: str) -> Term | None:
        if name in self.pending:
            term = self.formula(self.pending.pop(name))
            self.known[name] = term._replace(text=coq_name(name), level=ATOM)
            self.bindings.append((coq_name(name), term.text))
        return self.known.get(name)

    def formula(self, text: str) -> Term:
        reader = _Reader(text, self)
        term = reader.sum()
        reader.expect("")
        return term

    def chain(self, text: str) -> list[Comparison]:
        reader = _Reader(text, self)
        left, links = reader.sum(), []
        while reader.next in OPPOSITE:
            links.append(Comparison(left, reader.take(), reader.sum()))
            left = links[-1].right
        reader.expect("")
        return links


class _Reader:
    """One method for each line of the grammar in docs/formulas.md."""

    def __init__(self, text: str, names: Names) -> None:
        self.names, self.at = names, 0
        self.tokens = [plain(token) for token in _TOKEN.findall(text)] + [""]

    @property
    def next(self) -> str:
        return self.tokens[self.at]

    def take(self) -> str:
        self.at += 1
        return self.tokens[self.at - 1]

    def expect(self, token: str) -> None:
        if self.next != token:
            refuse(f"{quote(self.next)} in a formula", "a claim or a constraint is a chain of < <= > >=")
        self.at += 1

    def sum(self) -> Term:
        term = self.product()
        while self.next in ("+", "-"):
            term = _arithmetic(term, self.take(), self.product())
        return term

    def product(self) -> Term:
        term = self.signed()
        while self.next in ("*", "/"):
            term = _arithmetic(term, self.take(), self.signed())
        return term

    def signed(self) -> Term:
        if self.next in ("+", "-"):
            sign, term = self.take(), self.signed()
            if sign == "+":
                return term
            return Term(f"- {term.within(POWER)}", SIGNED, term.conditions, term.value and -term.value)
        term = self.atom()
        if self.next != "^":
            return term
        self.take()
        return _power(term, self.signed())

    def atom(self) -> Term:
        token = self.take()
        if token == "(":
            term = self.sum()
            self.expect(")")
            return term
        if _NUMBER.fullmatch(token):
            return _number(token)
        if found := self.names.find(token):
            return found
        if token == "pi":
            return Term("PI", ATOM)
        if token == "e":
            return _E
        if token not in FUNCTIONS and token not in EXTREMES:
            refuse(f"{'the function ' if self.next == '(' else ''}{quote(token)}", f"it has {FRAGMENT}")
        return self.call(token)

    def call(self, name: str) -> Term:
        self.expect("(")
        first, others = self.sum(), []
        while self.next == ",":
            self.take()
            others.append(self.sum())
        self.expect(")")
        if name in EXTREMES:
            return reduce(partial(_call, EXTREMES[name]), others, first)
        if others:
            refuse(f"{name} with {1 + len(others)} arguments")
        domain = _positive(first) if name == "log" else _nonnegative(first) if name == "sqrt" else []
        return _call(FUNCTIONS[name], first, conditions=domain)
