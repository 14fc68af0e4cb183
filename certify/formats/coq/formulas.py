"""Formulas in Coq's notation, as the user wrote them, with the conditions under which they are defined.

They are written from the checker's own syntax tree. No text is copied: numbers are printed from their values, and
names must match `NAME`.
"""

import operator
import re
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import partial, reduce
from typing import NamedTuple, NoReturn

from ...trusted.language.syntax import Tree, parse, plain, tokens
from ...trusted.limits import InputError, quote

NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")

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


class Condition(NamedTuple):
    text: str  # in Coq
    claim: str  # the same, in the formula language


class Term(NamedTuple):
    text: str
    level: int
    conditions: tuple[
        Condition, ...
    ] = ()  # Coq's value is the user's where these hold; inner ones come first
    value: Fraction | None = None  # if it is rational by exact arithmetic on its numbers
    typed: str = ""  # in the formula language

    def within(self, level: int) -> str:
        return self.text if self.level <= level else f"({self.text})"


_E = Term("exp 1", CALL)
_CONSTANTS = {"e": _E, "pi": Term("PI", ATOM)}


class Comparison(NamedTuple):
    left: Term
    relation: str
    right: Term

    def __str__(self) -> str:
        return f"{self.left.text} {self.relation} {self.right.text}"

    @property
    def claim(self) -> str:
        return f"{self.left.typed} {self.relation} {self.right.typed}"

    @property
    def conditions(self) -> tuple[Condition, ...]:
        return distinct(self.left.conditions, self.right.conditions)

    def negated(self) -> "Comparison":
        return self._replace(relation=OPPOSITE[self.relation])


def distinct(*groups: Iterable[Condition]) -> tuple[Condition, ...]:
    return tuple(dict.fromkeys(item for group in groups for item in group))


def refuse(what: str, advice: str = "") -> NoReturn:
    raise InputError(f"the export to Coq does not take {what}{advice and '; ' + advice}")


def strictly(chain: str) -> str:
    return " ".join({"<=": "<", ">=": ">"}.get(token, token) for token in tokens(chain))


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


def _call(name: str, *arguments: Term, conditions: Iterable[Condition] = ()) -> Term:
    text = " ".join([name, *(argument.within(ATOM) for argument in arguments)])
    return Term(text, CALL, distinct(*(argument.conditions for argument in arguments), conditions))


def _needs(term: Term, shape: str, holds: Callable[[Fraction], bool]) -> list[Condition]:
    """The condition, unless it is about a rational number and plainly true."""
    if term.value is not None and holds(term.value):
        return []
    return [Condition(shape.format(term.text), shape.replace("<>", "!=").format(term.typed))]


def _nonzero(term: Term) -> list[Condition]:
    return _needs(term, "{} <> 0", lambda x: x != 0)


def _positive(term: Term) -> list[Condition]:
    return _needs(term, "0 < {}", lambda x: x > 0)


def _nonnegative(term: Term) -> list[Condition]:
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
        either = [
            Condition(
                f"({inside.text} \\/ 0 <= {base.text} /\\ 0 < {exponent.text})",
                f"{inside.claim} or 0 <= {base.typed} and 0 < {exponent.typed}",
            )
            for inside in _positive(base)
        ]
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
        return self._term(parse(text, self._is_own))

    def chain(self, text: str) -> list[Comparison]:
        tree = parse(text, self._is_own)
        while tree.kind == "bracket":
            (tree,) = tree.parts
        for word in tree.words:
            if word not in OPPOSITE:
                refuse(f"{quote(word)} in a formula", "a claim or a constraint is a chain of < <= > >=")
        sides = [self._term(part) for part in tree.parts]
        return [Comparison(*link) for link in zip(sides, tree.words, sides[1:], strict=False)]

    def _is_own(self, name: str) -> bool:
        return name in self.known or name in self.pending

    def _term(self, tree: Tree) -> Term:
        return self._translated(tree)._replace(typed=tree.text)

    def _translated(self, tree: Tree) -> Term:
        word = tree.words[0] if tree.words else ""
        if tree.kind == "call" and word not in FUNCTIONS and word not in EXTREMES:
            refuse(f"the function {quote(word)}", f"it has {FRAGMENT}")
        match tree.kind, list(map(self._term, tree.parts)):
            case "number", _:
                return _number(word)
            case "name", _:
                return self.find(word) or _CONSTANTS.get(word) or refuse(quote(word), f"it has {FRAGMENT}")
            case "bracket", [term]:
                return term
            case "signed", [term] if word == "+":
                return term
            case "signed", [term]:
                return Term(f"- {term.within(POWER)}", SIGNED, term.conditions, term.value and -term.value)
            case "power", [base, exponent]:
                return _power(base, exponent)
            case "sum" | "product", [term, *others]:
                for sign, other in zip(tree.words, others, strict=True):
                    term = _arithmetic(term, sign, other)
                return term
            case "call", terms if word in EXTREMES:
                return reduce(partial(_call, EXTREMES[word]), terms)
            case "call", [term]:
                domain = _positive(term) if word == "log" else _nonnegative(term) if word == "sqrt" else []
                return _call(FUNCTIONS[word], term, conditions=domain)
        refuse(f"{word} with {len(tree.parts)} arguments")
