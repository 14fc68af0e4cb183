"""The formula language (docs/formulas.md). Text is parsed, never executed, and every number is exact.

claim   = sum (("<" | "<=" | ">" | ">=") sum)+
sum     = product (("+" | "-") product)*
product = signed (("*" | "/") signed)*
signed  = ("+" | "-") signed | atom ("^" signed)?
atom    = number | name | name "(" arguments ")" | "(" sum ")"
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from fractions import Fraction
from functools import reduce
from typing import NamedTuple, NoReturn

from . import graph, limits
from .graph import Node, lift
from .limits import InputError, quote
from .macros import CALLS, CONSTANTS, Macro

_GREEK = {
    chr(code): unicodedata.name(chr(code)).split()[-1].lower().replace("lamda", "lambda")
    for code in range(ord("α"), ord("ω") + 1)
}
_SPELLINGS = str.maketrans(
    _GREEK
    | {"µ": "mu", "ϕ": "phi", "ϵ": "epsilon", "−": "-", "–": "-", "·": "*", "⋅": "*", "×": "*", "∗": "*"}
    | {"÷": "/", "≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">="}
    | dict(zip("₀₁₂₃₄₅₆₇₈₉", "0123456789", strict=True))
)
_NAME = rf"[A-Za-z_µϕϵ{''.join(_GREEK)}][A-Za-z0-9_₀-₉]*"
_TOKEN = re.compile(rf"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?|{_NAME}|\*\*|[<>=!]=|\S")
_ALIASES = {"**": "^", "ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan"}
_RELATIONS = ("<", "<=", ">", ">=")

FUNCTIONS = {*(name for name, _ in CALLS), "min", "max", "where"}
_RESERVED_IN_VERSION_1 = {"pi", "min", "max", "where", *(n for (n, _), m in CALLS.items() if m.version == 1)}

_EQUALITY = "equality is not supported: solve for one variable and name it with --let, or use <= and >="
_ADVICE = {
    "\\": r"LaTeX is not read: write \frac{a}{b} as (a)/(b), and \alpha as alpha",
    ",": "write a decimal point, as in 0.0256; a comma only separates a function's arguments",
    "|": "write |x| as abs(x)",
    "√": "write √x as sqrt(x)",
    **dict.fromkeys("{}[]", "use round brackets, as in x^(1/2)"),
    **dict.fromkeys("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "write a power with ^, as in x^2"),
    **dict.fromkeys(("=", "==", "!=", "≠"), _EQUALITY),
    **dict.fromkeys(_RELATIONS, "a comparison cannot stand here"),
    **dict.fromkeys(("∞", "inf", "oo", "infinity"), "infinite ranges are not supported: cut the range "
                    "at a finite number, or substitute x = t/(1-t) with --where-defined"),
}  # fmt: skip


class Formula(NamedTuple):
    node: Node
    text: str  # as it was read, in plain spelling


class Link(NamedTuple):
    """One comparison: `small` < `large`, or ≤ unless `strict`."""

    small: Node
    large: Node
    strict: bool


def plain(token: str) -> str:
    token = re.sub(r"(?<=[A-Za-z])_(?=[0-9]+$)", "", token.translate(_SPELLINGS))
    return _ALIASES.get(token, token)


def identifier(text: str) -> str:
    """The plain spelling of a name that a user gives to a variable, a parameter or a sub-formula.

    It hides any built-in name that is spelled alike.
    """
    name = plain(text.strip())
    if not re.fullmatch(_NAME, text.strip()):
        raise InputError(f"{quote(text)} cannot be a name: use a letter, and then letters and digits")
    return name


class Scope:
    """Reads formulas in the given variables and named sub-formulas."""

    def __init__(self, variables: tuple[str, ...] = (), let: Mapping[str, str] | None = None) -> None:
        self.known = {name: Formula(graph.symbol(name), name) for name in variables}
        self.pending: dict[str, str] = {}
        self.operations: list[Formula] = []  # innermost first, to name the one that is undefined
        self.length = self.depth = self.work = 0
        self.version = 1  # the first version of the certificate format whose language has all that was read
        for name, text in (let or {}).items():
            if identifier(name) in self.known or identifier(name) in self.pending:
                raise InputError(f"{quote(name)} is defined twice")
            self.pending[identifier(name)] = text
        self.named = list(self.pending)
        if _RESERVED_IN_VERSION_1 & {*variables, *self.named}:
            self.version = 2
        for name in self.named:
            self.lookup(name)

    def lookup(self, name: str) -> Formula | None:
        if name in self.pending:  # taken off the list first, so a circular definition is an unknown name
            self.known[name] = self.formula(self.pending.pop(name))
        return self.known.get(name)

    def formula(self, text: str) -> Formula:
        parser = _Parser(text, self)
        node = parser.sum()
        parser.expect("")
        return Formula(node, parser.since(0))

    def claim(self, text: str) -> tuple[list[Link], str]:
        parser = _Parser(text, self)
        links = parser.chain()
        parser.expect("")
        graph.walk(*(side for link in links for side in link[:2]))  # refuses too large a graph now
        return links, parser.since(0)

    def constant(self, text: str) -> Node:
        node = self.formula(text).node
        if not node.fixed:
            raise InputError(f"{quote(text)} must be a constant")
        return graph.substitute(node, {})


class _Parser:
    def __init__(self, text: str, scope: Scope) -> None:
        scope.length += len(text) + 1
        limits.at_most(limits.FORMULA_LENGTH, scope.length, "characters of formula")
        found = list(_TOKEN.finditer(text))
        self.text, self.scope, self.at = text, scope, 0
        self.tokens = [plain(match[0]) for match in found] + [""]
        self.columns = [match.start() for match in found] + [len(text)]
        self.shown = [", " if t == "," else f" {t} " if t in _RELATIONS else t for t in self.tokens]

    @property
    def next(self) -> str:
        return self.tokens[self.at]

    def take(self) -> str:
        self.at += 1
        return self.tokens[self.at - 1]

    def since(self, start: int) -> str:
        return "".join(self.shown[start : self.at])

    def fail(self, problem: str, at: int | None = None) -> NoReturn:
        column = self.columns[self.at if at is None else at]
        marked = self.text[max(0, column - 30) : column] + "▸" + self.text[column : column + 30]
        raise InputError(f"at column {column + 1} of {quote(marked, 200)}: {problem}")

    def expect(self, token: str) -> None:
        if self.next != token:
            if re.match(rf"[0-9.(]|{_NAME}", self.next):
                self.fail(f"write a product with *, as in {self.tokens[self.at - 1][:20]}*{self.next[:20]}")
            missing = f"expected {token!r}" if token else f"unexpected {quote(self.next)}"
            self.fail(_ADVICE.get(self.next, missing))
        self.at += 1

    def chain(self) -> list[Link]:
        left, links = self.sum(), []
        if self.next not in _RELATIONS:
            self.expect("<")
        while self.next in _RELATIONS:
            relation, right = self.take(), self.sum()
            small, large = (left, right) if relation[0] == "<" else (right, left)
            links.append(Link(small, large, "=" not in relation))
            left = right
        limits.at_most(limits.CONSTRAINTS, len(links), "comparisons in a chain")
        return links

    def sum(self) -> Node:
        parts = [(1, self.product())]
        while self.next in ("+", "-"):
            self.shown[self.at] = f" {self.next} "
            parts.append((1 if self.take() == "+" else -1, self.product()))
            self.exact(parts[-1][1])
        return self.exact(graph.linear(parts)) if len(parts) > 1 else parts[0][1]

    def product(self) -> Node:
        start, node = self.at, self.signed()
        while self.next in ("*", "/"):
            node = node * self.signed() if self.take() == "*" else self.record(node / self.signed(), start)
            self.exact(node)
        return node

    def signed(self) -> Node:
        self.scope.depth += 1
        limits.at_most(limits.NESTING, self.scope.depth, "nesting of a formula")
        if self.next in ("+", "-"):
            node = self.signed() if self.take() == "+" else self.exact(-self.signed())
        else:
            start, node = self.at, self.atom()
            if self.next == "^":
                self.take()
                natural = self.tokens[start] == "e" and "e" not in self.scope.known
                exponent = self.signed()
                node = self.record(
                    graph.apply("exp", exponent) if natural else self.power(node, exponent), start
                )
        self.scope.depth -= 1
        return node

    def power(self, base: Node, exponent: Node) -> Node:
        if exponent.op != "const":
            return graph.make("power", base, exponent)
        if abs(exponent.data) > limits.EXPONENT:
            self.fail(f"the exponent is over the limit of {limits.EXPONENT:,}", self.at - 1)
        node: Node = base**exponent.data
        if base.op == "const" and base.data and exponent.data.denominator == 1 and node.op != "const":
            self.fail(f"the number is over the limit of {limits.NUMBER_BITS:,} bits", self.at - 1)
        return node

    def exact(self, node: Node) -> Node:
        """Refuse a number too long to keep, and short text that unfolds into too much work."""
        numbers = node.data if node.op == "sum" else [node.data] if node.op == "const" else [0]
        self.scope.work += sum(1 + graph.bits(k) // 256 for k in numbers)
        limits.at_most(limits.WORK, self.scope.work, "size of a formula with its sums written out")
        if node.op == "big":
            self.fail(f"the number is over the limit of {limits.NUMBER_BITS:,} bits", self.at - 1)
        return node

    def record(self, node: Node, start: int) -> Node:
        self.exact(node)
        self.scope.operations.append(Formula(node, "".join(self.shown[start : min(self.at, start + 99)])))
        return node

    def atom(self) -> Node:
        start, token = self.at, self.next
        if not re.match(rf"\.?[0-9]|\(|{_NAME}", token):
            self.fail(_ADVICE.get(token, "expected a number, a name or '('"))
        self.take()
        if token == "(":
            node = self.sum()
            self.expect(")")
            return node
        if token[0] in ".0123456789":
            digits, _, exponent = token.lower().partition("e")
            if len(token) > limits.DIGITS or abs(int(exponent or 0)) > limits.EXPONENT:
                self.fail(f"a number is over the limit of {limits.DIGITS:,} digits, or its exponent", start)
            return self.exact(lift(Fraction(digits) * Fraction(10) ** int(exponent or 0)))
        if found := self.scope.lookup(token):
            return found.node
        if token in self.scope.named:
            self.fail(f"{token} is defined in terms of itself", start)
        if token in FUNCTIONS:
            return self.record(self.call(token), start)
        if token in CONSTANTS:
            return self.expand(CONSTANTS[token], [])
        choices = sorted(FUNCTIONS) if self.next == "(" else [*self.scope.known, *self.scope.pending][:20]
        hint = f"; known here: {', '.join(choices)}" if choices else "; expected a number"
        self.fail(_ADVICE.get(token, f"unknown name {quote(token)}{hint}"), start)

    def call(self, name: str) -> Node:
        if self.next != "(":
            self.fail(f"write {name}(x)^2" if self.next == "^" else f"write {name}(x), with brackets")
        self.take()
        links = self.chain() if name == "where" else []
        args = [] if links else [self.sum()]
        while self.next == ",":
            self.take()
            args.append(self.sum())
        self.expect(")")
        for argument in args:
            self.exact(argument)
        if name in ("min", "max") and len(args) >= 2:
            return reduce(graph.minimum if name == "min" else graph.maximum, args)
        if name == "where" and len(args) == 2:
            node = args[0]
            for small, large, strict in reversed(links):
                node = graph.pick(graph.test(small - large, strict), node, args[1])
            return node
        if (name, len(args)) in CALLS:
            return self.expand(CALLS[name, len(args)], args)
        usages = [macro.arguments for (other, _), macro in CALLS.items() if other == name]
        usages = usages or ["a < b, then, otherwise" if links else "a, b, ..."]
        self.fail("write " + " or ".join(f"{name}({usage})" for usage in usages), self.at - 1)

    def expand(self, macro: Macro, args: list[Node]) -> Node:
        self.scope.version = max(self.scope.version, macro.version)
        return macro.build(*args)
