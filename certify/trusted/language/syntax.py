"""The formula language (docs/formulas.md). Text is parsed, never executed, and every number is exact.

claim   = all ("or" all)*
all     = single ("and" single)*
single  = "not" single | "(" claim ")" | sum (("<" | "<=" | "=" | "!=" | ">=" | ">") sum)+
range   = ("[" | "(") end "," end ("]" | ")")
sum     = product (("+" | "-") product)*
product = signed (("*" | "/") signed)*
signed  = ("+" | "-") signed | atom ("^" signed)?
atom    = number | name | name "(" arguments ")" | "(" sum ")"
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from typing import NamedTuple, NoReturn

from .. import limits
from ..core import graph, logic
from ..core.graph import Node, lift
from ..core.logic import RELATIONS, Literal, Logic
from ..limits import InputError, quote
from .macros import CALLS, CONSTANTS, Macro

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
_TOKEN = re.compile(rf"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?|{_NAME}|\*\*|[<>=!]=|\S")
_ALIASES = {"**": "^", "==": "=", "ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan"}

BINDERS = ("integral", "sum", "root", "minimum", "maximum")
FUNCTIONS = {*(name for name, _ in CALLS), *BINDERS, "min", "max", "where", "diff"}
_RESERVED_IN_VERSION_1 = {"pi", "min", "max", "where", *(n for (n, _), m in CALLS.items() if m.version == 1)}

_ADVICE = {
    "\\": r"LaTeX is not read: write \frac{a}{b} as (a)/(b), and \alpha as alpha",
    ",": "write a decimal point, as in 0.0256; a comma only separates a function's arguments",
    "|": "write |x| as abs(x)",
    "√": "write √x as sqrt(x)",
    **dict.fromkeys("{}[]", "use round brackets, as in x^(1/2)"),
    **dict.fromkeys("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "write a power with ^, as in x^2"),
    **dict.fromkeys((*RELATIONS, "and", "or", "not"), "a comparison cannot stand here"),
    **dict.fromkeys(("∞", "inf", "oo", "infinity"), "infinity can only be the end of a range"),
}  # fmt: skip


class Formula(NamedTuple):
    node: Node
    text: str  # as it was read, in plain spelling


class Link(NamedTuple):
    """One comparison: `small` < `large`, or ≤ unless `strict`."""

    small: Node
    large: Node
    strict: bool


class Claim(NamedTuple):
    truth: Logic  # holds exactly where the claim is defined and true
    sides: list[Node]  # of all its comparisons
    links: list[Link] | None  # if it says just that all of these hold
    text: str = ""


class Span(NamedTuple):
    """A range. An end that is None is infinite."""

    lo: Formula | None
    hi: Formula | None
    has_lo: bool = True
    has_hi: bool = True

    def __str__(self) -> str:
        lo, hi = self.lo.text if self.lo else "-inf", self.hi.text if self.hi else "inf"
        return f"{'[' if self.has_lo else '('}{lo}, {hi}{']' if self.has_hi else ')'}"


class Definition(NamedTuple):
    """A user's function. A call reads the text again, with each parameter standing for its argument."""

    parameters: tuple[str, ...]
    text: str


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


def signature(key: str) -> tuple[str, tuple[str, ...]]:
    """The name and the parameters in a key of `let`, such as "c" or "h(p, q)"."""
    match = re.fullmatch(r"([^(]*)\((.*)\)\s*", key)
    parameters = tuple(map(identifier, match[2].split(","))) if match else ()
    if len(set(parameters)) < len(parameters):
        raise InputError(f"{quote(key)} has a parameter twice")
    return identifier(match[1] if match else key), parameters


class Scope:
    """Reads formulas in the given variables, named sub-formulas and functions."""

    def __init__(self, variables: tuple[str, ...] = (), let: Mapping[str, str] | None = None) -> None:
        self.known = {name: Formula(graph.symbol(name), name) for name in variables}
        self.variables, self.pending = variables, dict[str, str]()
        self.functions: dict[str, Definition] = {}
        self.calls: dict[tuple[str, tuple[Node, ...]], Node] = {}
        self.calling: list[str] = []
        self.operations: list[Formula] = []  # innermost first, to name the one that is undefined
        self.length = self.depth = self.work = self.dummies = 0
        self.version = 1  # the first version of the certificate format whose language has all that was read
        self.lemmas: dict[str, None] = {}  # on which the meaning of those formulas rests
        self.exact_domains = True  # whether each formula's graph is defined wherever the formula is
        for key, text in (let or {}).items():
            name, parameters = signature(key)
            if name in self.known or name in self.pending or name in self.functions:
                raise InputError(f"{quote(name)} is defined twice")
            if parameters:
                self.functions[name] = Definition(parameters, text)
            else:
                self.pending[name] = text
        self.named = list(self.pending)
        if self.functions or _RESERVED_IN_VERSION_1 & {*variables, *self.named}:
            self.version = 2
        for name in self.named:
            self.lookup(name)
        for name, (parameters, text) in self.functions.items():  # so that a mistake shows at once
            self._parser(text)
            body = self._body(name, [self.dummy() for _ in parameters])
            self.functions[name] = Definition(parameters, body.text)

    def hides(self, name: str) -> bool:
        """Whether the name is the user's own."""
        return name in self.known or name in self.named or name in self.functions

    def refuse_own_names(self, text: str) -> None:
        """For a constant that is read without the user's names, but is printed among them."""
        for token in map(plain, _TOKEN.findall(text)):
            if self.hides(token):
                raise InputError(f"{quote(text)} must be a constant, and here {token} is a name of your own")

    def dummy(self) -> Node:
        """A symbol that no text can name, and that has not been used before."""
        self.dummies += 1
        return graph.symbol(f"#{self.dummies}")

    def lookup(self, name: str) -> Formula | None:
        if name in self.pending:  # taken off the list first, so a circular definition is an unknown name
            self.known[name] = self.formula(self.pending.pop(name))
        return self.known.get(name)

    def call(self, name: str, args: list[Node]) -> Node:
        """It is undefined wherever an argument is, even one that the function makes no use of."""
        if (key := (name, tuple(args))) not in self.calls:
            body = self._body(name, args).node
            parts = set(graph.walk(body))
            lazy = any(part.op in ("pick", *graph.OPERATORS) for part in parts)
            doubtful = [a for a in args if not (a.total or a.op == "name")]
            unneeded = [a for a in doubtful if lazy or not parts.issuperset(graph.terms(a)[1])]
            self.calls[key] = graph.linear([(1, body), *((0, a) for a in unneeded)])
        return self.calls[key]

    def _body(self, name: str, args: list[Node]) -> Formula:
        if name in self.calling:
            raise InputError(f"{name} is defined in terms of itself")
        parameters, text = self.functions[name]
        self.calling.append(name)
        parser = _Parser(text, self, dict(zip(parameters, args, strict=True)))
        self.work += len(parser.tokens)
        node = parser.exact(parser.sum())
        parser.expect("")
        self.calling.pop()
        return Formula(node, parser.since(0))

    def _parser(self, text: str) -> _Parser:
        self.length += len(text) + 1
        limits.at_most(limits.FORMULA_LENGTH, self.length, "characters of formula")
        return _Parser(text, self, {})

    def formula(self, text: str) -> Formula:
        parser = self._parser(text)
        node = parser.sum()
        parser.expect("")
        return Formula(node, parser.since(0))

    def claim(self, text: str) -> Claim:
        parser = self._parser(text)
        claim = parser.claim()
        parser.expect("")
        graph.walk(*claim.sides)  # refuses too large a graph now
        return claim._replace(text=parser.since(0))

    def span(self, text: str) -> Span:
        parser, self.version = self._parser(text), 2
        opening = parser.take() if parser.next in ("[", "(") else parser.fail("a range begins with [ or (")
        lo = parser.end(["-", "inf"], opening == "[")
        parser.expect(",")
        hi = parser.end(["inf"], parser.tokens[-2] == "]")
        closing = parser.take() if parser.next in ("]", ")") else parser.fail("a range ends with ] or )")
        parser.expect("")
        return Span(lo, hi, opening == "[", closing == "]")

    def constant(self, text: str) -> Node:
        node = self.formula(text).node
        if not node.fixed:
            raise InputError(f"{quote(text)} must be a constant")
        return graph.substitute(node, {})


class _Parser:
    def __init__(self, text: str, scope: Scope, local: dict[str, Node]) -> None:
        """The names in `local` are parameters or bound variables. They hide all others."""
        self.local, self.bound = local, list[str]()
        found = list(_TOKEN.finditer(text))
        self.text, self.scope, self.at = text, scope, 0
        self.tokens = [plain(match[0]) for match in found] + [""]
        self.columns = [match.start() for match in found] + [len(text)]
        self.shown = [", " if t == "," else f" {t} " if t in RELATIONS else t for t in self.tokens]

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

    def hides(self, name: str) -> bool:
        return name in self.local or self.scope.hides(name)

    def end(self, infinite: list[str], closed: bool) -> Formula | None:
        start = self.at
        if self.tokens[start : start + len(infinite)] != infinite or self.hides("inf"):
            return Formula(self.sum(), self.since(start))
        if closed:
            self.fail("an infinite end is open: write ( or )")
        self.at += len(infinite)
        return None

    def claim(self) -> Claim:
        return self.joined("or", logic.some_of, lambda: self.joined("and", logic.all_of, self.single))

    def joined(self, word: str, join: Callable[[list[Logic]], Logic], part: Callable[[], Claim]) -> Claim:
        parts = [part()]
        while self.next == word:
            self.shown[self.at], self.scope.version = f" {word} ", 2
            self.take()
            parts.append(part())
        if len(parts) == 1:
            return parts[0]
        return Claim(
            join([claim.truth for claim in parts]), [side for claim in parts for side in claim.sides], None
        )

    def single(self) -> Claim:
        self.scope.depth += 1
        limits.at_most(limits.NESTING + 1, self.scope.depth, "nesting of a formula")
        if self.next == "not" and not self.hides("not"):
            self.shown[self.at], self.scope.version = "not ", 2
            self.take()
            inner = self.single()
            claim = Claim(logic.false(inner.truth), inner.sides, None)
        elif self.next == "(" and self.opens_claim():
            self.take()
            claim, self.scope.version = self.claim(), 2
            self.expect(")")
        else:
            self.scope.depth -= 1
            return self.chain()
        self.scope.depth -= 1
        return claim

    def opens_claim(self) -> bool:
        """Whether the bracket here holds a comparison that is no function's argument."""
        calls: list[bool] = []
        for before, token in zip(["(", *self.tokens[self.at :]], self.tokens[self.at :], strict=False):
            if token == "(":
                named = bool(re.match(_NAME, before)) and (
                    before not in ("and", "or", "not") or self.hides(before)
                )
                calls.append(named or any(calls[-1:]))
            elif token == ")":
                calls.pop()
            if not calls or (token in RELATIONS and not calls[-1]):
                break
        return bool(calls) and token in RELATIONS

    def chain(self) -> Claim:
        left, literals, sides, links = self.sum(), [], [], []
        if self.next not in RELATIONS:
            self.expect("<")
        while self.next in RELATIONS:
            relation, right = self.take(), self.sum()
            small, large = (right, left) if relation[0] == ">" else (left, right)
            literals.append(Literal(small - large, RELATIONS[relation.replace(">", "<")]))
            sides += [small, large]
            if relation in ("=", "!="):
                self.scope.version = 2
            else:
                links.append(Link(small, large, "=" not in relation))
            left = right
        limits.at_most(limits.CONSTRAINTS, len(literals), "comparisons in a chain")
        return Claim(logic.all_of(literals), sides, links if len(links) == len(literals) else None)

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
                natural = self.tokens[start] == "e" and not self.hides("e")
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
        if token in self.local:
            return self.local[token]
        if token in self.scope.functions:
            return self.own_call(token)
        if found := self.scope.lookup(token):
            self.refuse_capture(token, found.node, start)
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
        if name == "diff":
            return self.derivative()
        if name in BINDERS:
            return self.binder(name)
        condition = self.claim() if name == "where" else None
        args = [] if condition else [self.sum()]
        while self.next == ",":
            self.take()
            args.append(self.sum())
        self.expect(")")
        for argument in args:
            self.exact(argument)
        if name in ("min", "max") and len(args) >= 2:
            return reduce(graph.minimum if name == "min" else graph.maximum, args)
        if condition and len(args) == 2:
            if condition.links is None:
                return graph.pick(logic.outcome(condition.truth), *args)
            node = args[0]
            for small, large, strict in reversed(condition.links):
                node = graph.pick(graph.test(small - large, strict), node, args[1])
            return node
        if (name, len(args)) in CALLS:
            return self.expand(CALLS[name, len(args)], args)
        usages = [macro.arguments for (other, _), macro in CALLS.items() if other == name]
        usages = usages or ["a < b, then, otherwise" if condition else "a, b, ..."]
        self.fail("write " + " or ".join(f"{name}({usage})" for usage in usages), self.at - 1)

    def own_call(self, name: str) -> Node:
        parameters, args = self.scope.functions[name].parameters, list[Node]()
        while self.next == ("," if args else "("):
            self.take()
            args.append(self.sum())
        if len(args) != len(parameters):
            self.fail(f"write {name}({', '.join(parameters)})")
        self.expect(")")
        if self.bound:
            self.refuse_capture(name, self.scope.call(name, [self.scope.dummy() for _ in args]), self.at - 1)
        return self.scope.call(name, args)

    def refuse_capture(self, name: str, node: Node, at: int) -> None:
        """A definition keeps its own x. Where another x is bound, a reader would take it for that one."""
        for x in graph.symbols(node).intersection(self.bound) if self.bound else ():
            self.fail(
                f"{name} uses the outer {x}, not the one that is bound here: define {name}({x}), or rename one",
                at,
            )

    def second_argument(self) -> int:
        """Where that argument begins, in the call whose first argument begins here."""
        depth = 0
        for at in range(self.at, len(self.tokens)):
            depth += {"(": 1, ")": -1}.get(self.tokens[at], 0)
            if depth < 0 or (depth == 0 and self.tokens[at] == ","):
                break
        return min(at + 1, len(self.tokens) - 1)

    def derivative(self) -> Node:
        """diff(f, x) or diff(f, x, n). If x is a parameter, f is differentiated before x gets its value."""
        from ..theories import calculus  # loaded only for the formulas that have a derivative

        name, outer = self.tokens[self.second_argument()], self.local
        if name not in outer and name not in self.scope.variables:
            self.fail("write diff(f, x) or diff(f, x, n), where x is a variable")
        x = self.scope.dummy() if name in outer else graph.symbol(name)
        bound = self.bound
        if name in outer:
            self.local, self.bound = outer | {name: x}, [*bound, name]
        elif x in graph.walk(*outer.values()):
            self.fail(
                f"an argument depends on {name}, so it is unclear what varies: make {name} a parameter too"
            )
        formula, order = self.sum(), lift(1)
        self.local, self.bound = outer, bound
        self.expect(",")
        self.expect(name)
        if self.next == ",":
            self.take()
            order = self.sum()
        if order.op != "const" or order.data not in range(limits.DERIVATIVE + 1):
            self.fail(f"the order of a derivative is a whole number, up to the limit of {limits.DERIVATIVE}")
        self.expect(")")
        self.scope.version, self.scope.lemmas["derivatives"] = 2, None
        self.scope.exact_domains &= calculus.is_exact(formula, x)
        node = calculus.derivative(formula, x, int(order.data))
        return graph.replace(node, {x: outer[name]}) if name in outer else node

    def binder(self, name: str) -> Node:
        """name(f, t, a, b). In f, the name t hides any other."""
        from ..theories.operators.binding import operator  # loaded only for the formulas that have one

        bound, outer, scope = self.tokens[self.second_argument()], self.local, self.scope
        usage = f"write {name}(f, t, a, b), for the formula f as t goes from a to b"
        if not re.fullmatch(_NAME, bound) or self.tokens[self.second_argument() + 1] != ",":
            self.fail(usage)
        self.local, recorded = outer | {bound: scope.dummy()}, len(scope.operations)
        self.bound.append(bound)
        variable, formula, self.local = self.local[bound], self.exact(self.sum()), outer
        self.bound.pop()
        del scope.operations[recorded:]  # they have no value outside
        self.expect(",")
        self.expect(bound)
        ends = [self.reach() if self.take() == "," else self.fail(usage, self.at - 1) for _ in range(2)]
        self.expect(")")
        scope.version, scope.lemmas["operators"] = 2, None
        scope.work += len(graph.walk(formula))
        return operator(name, formula, variable, ends[0], ends[1], scope.exact_domains)

    def reach(self) -> Node | float:
        """An end of an operator's range: a formula, or ±∞."""
        sign = self.next if self.next in ("+", "-") else ""
        if self.tokens[self.at + len(sign)] != "inf" or self.hides("inf"):
            return self.sum()
        self.at += len(sign) + 1
        return float(f"{sign}inf")

    def expand(self, macro: Macro, args: list[Node]) -> Node:
        self.scope.version = max(self.scope.version, macro.version)
        if macro.lemma:
            self.scope.lemmas[macro.lemma] = None
        return macro.build(*args)
