"""The one grammar of LaTeX and of pasted text. It is the plain language's, with what papers leave unwritten.

claim   = all ("or" all)*
all     = single ("and" single)*
single  = "not" single | sum (relation sum)* | sum "∈" interval
sum     = product (("+" | "-") product)*
product = factor (("*" | "/")? factor)*
factor  = ("+" | "-") factor | operator | (atom | function) script* "!"? ("^" factor)?
atom    = number | symbol | group | fraction | root | cases
"""

from __future__ import annotations

from decimal import Decimal
from itertools import pairwise
from typing import NoReturn

from ...trusted.limits import InputError
from . import brackets, cases, functions, lists, operators, symbols, tree, typed
from .names import CONSTANTS, Names, spelt
from .source import Source
from .symbols import Scripts
from .tokens import (
    CONNECTIVES,
    RELATIONS,
    SIGNS,
    TIMES,
    Row,
    Space,
    Token,
    at,
    cut,
    has_mark,
    is_one_symbol,
    walk,
)
from .tree import Node

_FENCES = {"|": "abs", "⌊": "floor", "⌈": "ceil"}
_RADICALS = {"√": 2, "∛": 3, "∜": 4}
_DEGREES = tuple("³⁴⁵⁶⁷⁸⁹ⁿᵏᵐ")  # of a root
_LATTICE_SIGNS = ("∧", "∨", "\\wedge", "\\vee")
_MISPLACED = {
    ",": "write a decimal point in a number, and join two comparisons with 'and'",
    ":": "give a definition with let, and write a ratio with /",
    "&": "it may only align the rows of a whole display; write 'and' between two comparisons",
    "\\\\": "it may only end a row of a whole display, or of cases",
    "%": "it is read only as a percentage, straight after a number, as in 5%*x",
    **dict.fromkeys(
        ("if", "for", "when", "otherwise", "else"), "give ranges and conditions apart from the formula"
    ),
}


class Parser:
    """Reads one row. Each group and each script gets a parser of its own."""

    def __init__(self, row: Row, source: Source, names: Names, bound: frozenset[str] = frozenset()) -> None:
        self.source = source
        self.names = names
        self.bound = bound  # the variables of the operators around this place
        # Names of the user's that an earlier operator has bound, though it might still reach this far.
        self.released: dict[str, Token] = {}
        # Where an operator's formula begins, and all places within an integral.
        self.openings: set[int] = set()
        self.row = self.prepared(row)
        self.index = 0

    def prepared(self, row: Row) -> Row:
        return brackets.unbraced(brackets.paired(row, self.source, self.names), self.source, self.names)

    @property
    def next(self) -> Token:
        return at(self.row, self.index)

    @property
    def last(self) -> Token:
        return at(self.row, self.index - 1)

    def ahead(self, steps: int) -> Token:
        return at(self.row, self.index + steps)

    def take(self) -> Token:
        self.index += 1
        return self.last

    def inside(self, row: Row, *variables: str) -> Parser:
        """A parser for a part of this row, in which those variables are bound."""
        parser = Parser(row, self.source, self.names.with_variables(variables), self.bound.union(variables))
        parser.released = {name: head for name, head in self.released.items() if name not in variables}
        return parser

    def read(self, row: Row, *variables: str) -> Node:
        return self.inside(row, *variables).whole()

    def whole(self) -> Node:
        self.refuse_gaps()
        node = self.claim()
        if self.next.kind != "end":
            self.unexpected()
        return node

    def refuse_gaps(self) -> None:
        r"""A \quad parts two formulas, unless it stands beside a relation or after a sign."""
        for before, token in pairwise(self.row):
            could_begin_formula = token.starts_operand or token.is_mark(*SIGNS)
            is_differential = token.is_name and token.text == "d" and not self.names.owns("d")
            if (
                token.space == Space.GAP
                and before.ends_operand
                and could_begin_formula
                and not is_differential
            ):
                self.source.ambiguous(
                    "the gap may part two formulas; close it, or write 'and'", before, token
                )

    def unexpected(self) -> NoReturn:
        token = self.next
        if token.kind == "end":
            self.source.refuse("lacks a formula where one is needed", *self.row[-3:])
        advice = _MISPLACED.get(token.text, "a number, a name or a bracket is needed")
        excerpt = self.source.excerpt(self.last, token, self.ahead(1))
        raise InputError(f"{self.source.excerpt(token)} cannot stand where it does in {excerpt}: {advice}")

    def built_in(self, name: str, written: Token) -> str:
        if name in self.names.own:
            self.source.refuse(f"stands for {name}, which your own {name} hides: rename it", written)
        return name

    def call(self, function: str, written: Token, *arguments: Node) -> Node:
        return Node("call", self.built_in(function, written), arguments)

    # Claims

    def claim(self) -> Node:
        options = [self.all()]
        while self.next.is_mark("or"):
            self.take()
            options.append(self.all())
        return tree.joined("or", options, [])

    def all(self) -> Node:
        parts = [self.single()]
        while self.next.is_mark("and"):
            self.take()
            parts.append(self.single())
        return tree.joined("and", parts, [])

    def single(self) -> Node:
        if self.next.is_mark("not"):
            self.built_in("not", self.take())
            with self.source.deeper():
                return Node("not", parts=(self.single(),))
        sides = [self.side()]
        if self.next.is_mark("∈"):
            self.take()
            return self.membership(sides[0], self.take())
        relations: list[str] = []
        while self.next.is_mark(*RELATIONS) and not self.next.is_mark("∈"):
            relations.append(self.take().text)
            start = self.index
            sides.append(self.side())
            if self.next.is_mark(*RELATIONS):
                self.refuse_two_comparisons(self.row[start : self.index])
        if relations and self.next.text in ("and", "or"):
            self.refuse_minimum(relations[-1], sides[-1])
        return tree.joined("chain", sides, relations)

    def side(self) -> Node:
        """No operator reaches beyond one side of a comparison."""
        released = self.released
        node = self.sum()
        self.released = released
        return node

    def refuse_minimum(self, relation: str, left: Node) -> None:
        """0 < x ∧ y < 1 may bound the smaller of x and y."""
        sign = self.next
        if self.source.text[sign.start : sign.end] not in _LATTICE_SIGNS or left.is_constant:
            return
        right = cut(self.row[self.index + 1 :], *RELATIONS, *CONNECTIVES)[0]
        following = self.ahead(1 + len(right))
        is_chain = relation[0] in "<>" and following.is_mark(relation[0], f"{relation[0]}=")
        if is_chain and [token.text for token in right] not in (["0"], [str(left)]):
            advice = f"write '{sign.text}' between two comparisons, or min(a, b) or max(a, b)"
            self.source.ambiguous(advice, self.last, following)

    def refuse_two_comparisons(self, middle: Row) -> None:
        r"""x < 1 \; y < 2 is not x < 1·y < 2."""
        if any(token.kind == "operator" for token in middle):
            return
        for index, (before, token) in enumerate(pairwise(middle)):
            is_signed = token.is_mark(*SIGNS) and not at(middle, index + 2).space
            is_apart = token.space >= Space.THICK and (token.starts_operand or is_signed)
            follows_bound = not index and before.text in ("0", "1") and token.space and token.starts_operand
            if before.ends_operand and (is_apart or follows_bound):
                self.source.ambiguous(
                    "write a product with *, or 'and' between two comparisons", before, token
                )

    def interval(self, group: Token) -> list[Node]:
        ends = cut(self.prepared(group.inner), ",") if group.is_group("(", "[") else []
        if len(ends) != 2 or group.closing not in (")", "]"):
            self.source.refuse("is not an interval, such as [a, b] or (a, b)", group)
        return [self.read(end) for end in ends]

    def membership(self, member: Node, group: Token) -> Node:
        low, high = self.interval(group)
        sides = [member]
        relations = []
        if not self.is_infinite(low, "-"):
            sides.insert(0, low)
            relations.append("<=" if group.text == "[" else "<")
        if not self.is_infinite(high, ""):
            sides.append(high)
            relations.append("<=" if group.closing == "]" else "<")
        if not relations:
            self.source.refuse("is the whole line: leave the condition out", group)
        return tree.joined("chain", sides, relations)

    def is_infinite(self, node: Node, sign: str) -> bool:
        return str(node) == f"{sign}inf" and not self.names.owns("inf")

    # Sums and products

    def sum(self) -> Node:
        terms = [self.product()]
        signs = []
        while self.next.is_mark(*SIGNS):
            signs.append(self.take().text)
            terms.append(self.product())
        return tree.joined("sum", terms, signs)

    def product(self) -> Node:
        start = self.index
        released = self.released
        factors = [self.factor()]
        signs: list[str] = []
        while self.next.is_mark(*TIMES, "/") or self.next.starts_operand:
            left = self.row[start : self.index]
            if self.next.starts_operand:
                self.check_juxtaposition(left, is_divisor=signs[-1:] == ["/"])
                signs.append("*")
            else:
                if signs[-1:] == ["/"]:
                    self.check_power_of_ten(left)
                signs.append("/" if self.take().text == "/" else "*")
            start = self.index
            factors.append(self.factor())
            if signs[-1] == "/":
                operators.check_enclosed(self, self.row[start : self.index])
        # A differential surely ends its integral at the end of the term.
        self.released = released | {n: head for n, head in self.released.items() if head.text != "integral"}
        return tree.joined("product", factors, signs)

    def check_power_of_ten(self, divisor: Row) -> None:
        is_power = self.next.is_mark("×", "·") and self.ahead(1).text == "10" and self.ahead(2).kind == "sup"
        if is_power and divisor[-1].kind == "number":
            advice = "put brackets around the divisor and its power of ten if they are one number"
            self.source.ambiguous(advice, *divisor, self.ahead(2))

    def check_juxtaposition(self, left: Row, is_divisor: bool) -> None:
        """Refuse to put * between two factors, unless that is their only reading."""
        last, right = left[-1], self.next
        if is_divisor:
            slash = self.ahead(-len(left) - 1)
            self.source.ambiguous("put brackets around the divisor, or write *", slash, right)
        if right.kind == "number" and last.kind == "number":
            advice = f"write {last.text[:30]}{right.text[:30]} with no space, or a product with *"
            self.source.refuse(f"has a space in a number: {advice}", last, right)
        if right.kind == "number" and self.ahead(1).kind != "sup":
            advice = "write a product with *, a power with ^, and braces around a long script or argument"
            self.source.ambiguous(advice, *left, right)
        if last.kind == "number" and _is_numeric(right):
            self.source.ambiguous("write a product with *, or a mixed number with +", last, right)
        if right.space == Space.THICK and not self.source.is_latex:
            self.source.ambiguous("two lines may be a fraction; write * or / between them", last, right)
        if right.space and self.ahead(1).kind == "end" and _is_equation_number(right):
            self.source.ambiguous("leave out an equation's number, or write a product with *", last, right)
        if has_mark(left, "^"):
            is_ended = left[-2].is_mark("^") and (last.kind == "group" or right.space)
            if not is_ended:
                self.source.ambiguous("put brackets around the exponent, or write *", *left, right)

    # Factors

    def factor(self) -> Node:
        with self.source.deeper():
            if self.next.is_mark(*SIGNS):
                return self.factor() if self.take().text == "+" else self.negated()
            if operators.begins(self):
                return operators.read(self)
            first = self.next
            if first.kind == "run" and all(map(self.names.knows, first.text)):
                advice = r"write a product with \cdot, and a name with a backslash or in \mathrm{...}"
                self.source.ambiguous(advice, first)
            if function := functions.applied(self):
                node = functions.read(self, function)
            elif first.is_name:
                node = self.symbol()
            else:
                node = self.atom()
            if node.form == "list" or (
                node.form == "call" and node.text in ("matrix", "polyroots", *self.names.functions)
            ):
                node = lists.indexed(self, node)
            return self.suffixed(node, first)

    def negated(self) -> Node:
        sign, start = self.last, self.index
        node = self.factor()
        if self.source.is_cell and has_mark(self.row[start : self.index], "^"):
            self.source.ambiguous("a spreadsheet's -x^2 is (-x)^2; write that, or -(x^2)", sign, self.last)
        return tree.negative(node)

    def scripts(self) -> Scripts:
        scripts = Scripts()
        while self.next.is_script:
            is_degree = self.next.kind == "sup" and self.next.text in _DEGREES and self.ahead(1).is_mark("√")
            if (self.next.space and self.ahead(1).starts_operand and not self.ahead(1).space) or (
                is_degree and not self.ahead(1).space
            ):
                advice = "the script may belong to what follows it, as in a cube root; write * or cbrt(x)"
                self.source.ambiguous(advice, self.last, self.ahead(1))
            scripts.add(self.take(), self.source)
        return scripts

    def suffixed(self, node: Node, first: Token) -> Node:
        """With its powers and its factorial. `first` is where the node began."""
        node = self.scripted(node, first)
        if self.next.is_mark("!"):
            if self.last.kind == "sup" or (self.last.kind == "form" and self.last.text != "binom"):
                self.source.ambiguous("put brackets around what the factorial is of", first, self.next)
            node = self.call("factorial", self.take(), node)
            if self.next.is_mark("!"):
                self.source.refuse("is a double factorial: write it with factorial(...)", first, self.next)
            node = self.scripted(node, first)
        if self.next.is_mark("^"):
            if self.last.kind == "sup":
                self.source.ambiguous("use brackets in a power of a power", first, self.next)
            self.take()
            start = self.index
            node = tree.power(node, self.factor())
            end = self.last
            is_tower = self.source.is_cell and has_mark(self.row[start : self.index], "^")  # (2^3)^2 there
            if end.is_mark("!") or end.kind == "sup" or is_tower:
                self.source.ambiguous("put brackets around the exponent", first, end)
        return node

    def scripted(self, node: Node, first: Token) -> Node:
        """The scripts of anything but a name."""
        is_bracket = first is self.last and first.is_group("(", "[")
        scripts = self.scripts()
        if is_bracket and _is_plus(scripts.sub):
            node = self.call("max", self.last, node, tree.number(0))
            scripts.sub = None
        if scripts.decorations:
            self.source.refuse("is not read: only a name may have a subscript or an accent", first, self.last)
        if is_bracket and _is_plus(scripts.sup):
            return self.call("max", self.last, node, tree.number(0))
        return tree.power(node, self.exponent(scripts.sup, first)) if scripts.sup else node

    def exponent(self, script: Token, base: Token) -> Node:
        row = self.prepared(script.inner)
        if row and all(token.is_mark(*SIGNS) for token in row):
            advice = "write (x)^+ or max(x, 0) for a positive part, and braces around an exponent"
            self.source.ambiguous(advice, base, script)
        if len(row) == 1 and row[0].is_group("(") and is_one_symbol(row[0].inner) and base.text != "e":
            self.source.ambiguous(
                "it may be a derivative or an index; write a power without brackets", base, script
            )
        return self.read(row)

    def symbol(self) -> Node:
        letter = self.take()
        if not self.source.is_math and (constant := self.foreign_constant(letter)):
            return constant
        scripts = self.scripts()
        if item := lists.subscripted(self, letter, scripts):
            return tree.power(item, self.exponent(scripts.sup, letter)) if scripts.sup else item
        name = symbols.plain_name(letter, scripts, self.source, self.names)
        indices = [token.text for token in walk(scripts.sub.inner) if token.is_name] if scripts.sub else []
        typed_indices = letter.text.split("_")[1:] if {"∑", "∏"} & {*self.source.text} else []
        if self.bound.intersection(map(spelt, indices + typed_indices)):
            self.source.refuse(
                "is a term of a sequence: define it with let, as a list or as a function a(k)",
                letter,
                self.last,
            )
        if name in self.released:
            advice = f"the last {name} may be the operator's or your own; rename one, or use brackets"
            self.source.ambiguous(advice, self.released[name], letter)
        if self.source.is_math and not self.source.is_latex:
            typed.refuse_flat_exponent(self.row, self.index - 1, self.source)
        if letter.kind == "word" and self.source.is_latex and name == "e":
            self.built_in("e", letter)
        if name not in self.names.own and name not in CONSTANTS:
            self.source.unknown.add(name)
        if scripts.sup:
            is_called = self.next.is_group("(") and is_one_symbol(self.next.inner)
            if is_called and name != "e" and self.ahead(1).kind != "sup":  # y²(0) and π²(x)
                self.source.ambiguous(
                    f"write {name}(x)^n for a function, or a product with *", letter, self.next
                )
            return tree.power(tree.name(name), self.exponent(scripts.sup, letter))
        if lists.takes_index(self, name):
            return lists.indexed(self, tree.name(name))
        if self.next.is_group("(", "[") and not self.is_coefficient(name, letter, self.next):
            return functions.read_own(self, name)
        return tree.name(name)

    def foreign_constant(self, word: Token) -> Node | None:
        constant = self.names.foreign_constant(word.text) if word.kind == "word" else None
        if constant is None:
            return None
        if self.next.is_group("(") and not self.next.inner:  # a spreadsheet's PI()
            self.take()
        return tree.name(self.built_in(constant, word))

    def is_coefficient(self, name: str, letter: Token, group: Token) -> bool:
        """p(1 - p) is a product, but y(0) and π(x) may be values of functions."""
        if name not in self.names.variables and (name not in CONSTANTS or name in self.names.own):
            return False
        inner = self.prepared(group.inner)
        if name in self.names.variables:
            is_product = not is_one_symbol(inner) or self.ahead(1).kind == "sup"
        else:
            could_count_primes = at(inner, 0).text in ("x", "n", "N") and not self.ahead(-2).ends_operand
            is_product = name == "pi" and has_mark(inner[1:], *SIGNS) and not could_count_primes
        if has_mark(inner, ",") or not is_product:
            self.source.ambiguous(f"{name} is not a function here; write a product with *", letter, group)
        return True

    def atom(self) -> Node:
        if self.next.kind == "environment" or self.next.closing == ".":
            return cases.read(self, self.take())
        if not self.next.starts_operand:
            self.unexpected()
        token = self.take()
        if token.kind == "number":
            return self.percentage(token) if self.next.is_mark("%") else tree.number(token.text)
        if token.kind == "group":
            return self.group(token)
        if token.kind == "form":
            return self.form(token)
        if token.text == "∞":
            return tree.name(self.built_in("inf", token))
        return self.root(tree.number(_RADICALS[token.text]), functions.radicand(self, token), token)

    def percentage(self, number: Token) -> Node:
        if self.ahead(1).starts_operand or self.ahead(1).is_script:
            self.unexpected()
        self.take()
        mantissa, e, exponent = number.text.lower().partition("e")
        _, digits, place = Decimal(mantissa).as_tuple()
        return tree.number(f"{Decimal((0, digits, int(place) - 2)):f}{e}{exponent}")

    def contents(self, group: Token) -> Row:
        if group.closing != brackets.CLOSING.get(group.text):
            self.source.refuse("has brackets that do not match", group)
        return self.prepared(group.inner)

    def group(self, group: Token) -> Node:
        inner = self.contents(group)
        if group.text in _FENCES:
            return self.call(_FENCES[group.text], group, self.read(inner))
        if group.text == "\\{":
            advice = "it may be a set or a fractional part; use round brackets, or x - floor(x)"
            self.source.ambiguous(advice, group)
        if group.text == "[" and has_mark(inner, ",") and not self.source.is_math:
            return lists.literal(self, group)
        is_positive_part = self.next.is_script and _is_plus(self.next)
        if group.text == "[" and not (is_positive_part or self.is_grouping(inner)):
            self.source.ambiguous("it may be an index or a floor; use round brackets, or floor(...)", group)
        if group.text == "[" and has_mark(inner, *RELATIONS, *CONNECTIVES):
            self.source.ambiguous("use round brackets, or where(claim, 1, 0) for an indicator", group)
        return self.read(inner)

    def is_grouping(self, inner: Row) -> bool:
        """Of square brackets. Around a whole term such as [x + 1/2] they group nothing, and may be a floor."""
        before = self.ahead(-2)
        is_term = (before.kind == "end" or before.is_mark("+", *RELATIONS)) and (
            self.next.kind == "end" or self.next.is_mark(*SIGNS, *RELATIONS)
        )
        is_outer_pair = any(token.is_group("(") for token in walk(inner))
        return has_mark(inner[1:], *SIGNS) and (is_outer_pair or not is_term)

    def form(self, token: Token) -> Node:
        first, second = token.rows
        if token.text == "root":
            return self.root(self.read(first) if first else tree.number(2), self.read(second), token)
        if token.text == "binom":
            return self.call("binomial", token, self.read(first), self.read(second))
        if at(first, 0).text == at(second, 0).text == "d" and at(second, 1).is_name:
            self.source.ambiguous(r"write a derivative as diff(f, x), or a product with \cdot", token)
        return tree.quotient(self.read(first), self.read(second))

    def root(self, degree: Node, radicand: Node, written: Token) -> Node:
        """An odd root of a negative number is real."""
        if degree.is_whole and degree.text in ("2", "3"):
            return self.call("sqrt" if degree.text == "2" else "cbrt", written, radicand)
        exponent = tree.quotient(tree.number(1), degree)
        if not (degree.is_whole and degree.text[-1] in "13579") or radicand.form == "number":
            return tree.power(radicand, exponent)
        size = tree.power(self.call("abs", written, radicand), exponent)
        return tree.joined("product", [self.call("sign", written, radicand), size], ["*"])


def _is_plus(script: Token | None) -> bool:
    return (
        script is not None
        and script.kind != "accent"
        and len(script.inner) == 1
        and script.inner[0].is_mark("+")
    )


def _is_equation_number(token: Token) -> bool:
    """As (2.3) and (4b) may be."""
    if not token.is_group("("):
        return False
    digits = (
        token.inner[:-1] if at(token.inner, len(token.inner) - 1).text in ("a", "b", "c") else token.inner
    )
    return bool(digits) and all(part.kind == "number" for part in digits)


def _is_numeric(token: Token) -> bool:
    """Whether it could go on with the number before it, as in 2½ and 1.5(3)."""
    if not (token.is_group("(") or (token.kind == "form" and token.text == "frac")):
        return False
    return all(part.is_whole or part.is_mark("/") for row in token.rows for part in row)
