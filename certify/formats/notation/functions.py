"""A function with its argument. Where the argument has no brackets, it must be plain to see where it ends."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import TYPE_CHECKING

from ...trusted.language.scope import FORMS
from . import operators, spellings, tree
from .names import BINDERS, spelt
from .source import Source
from .symbols import Scripts
from .tokens import SIGNS, TIMES, Row, Token, cut, has_mark, is_one_symbol
from .tree import Node

if TYPE_CHECKING:
    from .grammar import Parser

_ANGLES = ("theta", "vartheta", "phi", "varphi", "ϕ")  # \cos\theta x is often x·cos θ


def applied(parser: Parser) -> str | None:
    """The built-in function that the next token names. Γ and ζ are functions only before a bracket."""
    function = parser.names.function(parser.next)
    if function and parser.next.kind == "letter":
        power = parser.ahead(1)
        has_power = power.kind == "sup" and len(power.inner) == 1 and power.inner[0].is_whole
        return function if parser.ahead(2 if has_power else 1).is_group("(") else None
    return function


def read(parser: Parser, function: str) -> Node:
    head = parser.take()
    if parser.source.is_latex and head.kind == "word" and head.text in spellings.TWOFOLD:
        advice = f"papers define it in two ways; write a formula in {spellings.TWOFOLD[head.text]}"
        parser.source.ambiguous(advice, head)
    scripts = parser.scripts()
    exponent = _power(parser, head, function, scripts)
    base = _base(parser, head, function, scripts)
    has_brackets = _has_brackets(parser, function)
    arguments = _bracketed(parser, head, function) if has_brackets else [_bare(parser, head, function)]
    if exponent and (parser.next.kind == "sup" or parser.next.is_mark("^", "!")):
        parser.source.ambiguous(f"write {function}(x)^n, with one power", head, parser.next)
    if base and len(arguments) > 1:
        parser.source.refuse("has a base and a second argument", head, parser.last)
    if function == "log" and len(arguments) == 1 and not base and head.text.lower() != "ln":
        parser.source.has_bare_log = True
    if base and str(base) in ("2", "10"):
        function = f"log{base}"
    elif base:
        arguments.append(base)
    node = _call(parser, head, function, arguments)
    return tree.power(node, exponent) if exponent else node


def _call(parser: Parser, head: Token, function: str, arguments: list[Node]) -> Node:
    if function not in spellings.QUOTIENTS:
        return parser.call(function, head, *arguments)
    top, bottom = spellings.QUOTIENTS[function]
    numerator = parser.call(top, head, *arguments) if top else tree.number(1)
    return tree.quotient(numerator, parser.call(bottom, head, *arguments))


def _power(parser: Parser, head: Token, function: str, scripts: Scripts) -> Node | None:
    """The 2 of sin²x."""
    advice = f"write {function}(x)^n for a power, or name the inverse function"
    if scripts.accents:
        parser.source.refuse("is not read: write a derivative as diff(f, x)", head, parser.last)
    if parser.next.is_mark("^") and not scripts.sup:
        parser.take()
        if not parser.take().is_whole:
            parser.source.ambiguous(advice, head, parser.last)
        return tree.number(parser.last.text)
    if scripts.sup is None:
        return None
    exponent = parser.exponent(scripts.sup, head)
    if str(exponent).startswith("-"):
        parser.source.ambiguous(advice, head, scripts.sup)
    return exponent


def _base(parser: Parser, head: Token, function: str, scripts: Scripts) -> Node | None:
    if head.text == "LOG":
        parser.source.ambiguous("a spreadsheet means log10; write that, or ln", head, parser.next)
    if scripts.sub is None:
        return None
    if function != "log" or head.text.lower() == "ln":
        parser.source.refuse("is not read: only log takes a subscript, which is its base", head, scripts.sub)
    return parser.read(scripts.sub.inner)


def _has_brackets(parser: Parser, function: str) -> bool:
    if parser.next.is_group("\\{"):
        return function in ("min", "max", "exp")
    if parser.next.is_group("[") and parser.source.is_math and function in spellings.BRACKETLESS:
        return not is_one_symbol(parser.next.inner)
    return parser.next.is_group("(", "[")


def _bracketed(parser: Parser, head: Token, function: str) -> list[Node]:
    group = parser.take()
    check_commas(function, head, group, parser.source)
    inner = parser.contents(group)
    if function in spellings.BRACKETLESS:
        _check_whole_argument(parser, head, inner)
    parts = cut(inner, ",")
    if function == "matrix" and len(parts) == 4 and all(len(p) == 1 and p[0].is_name for p in parts[1:3]):
        indices = [spelt(part[0].text) for part in parts[1:3]]
        return [parser.read(parts[0], *indices), *map(tree.name, indices), parser.read(parts[3])]
    if function in BINDERS and len(parts) > 1 and len(parts[1]) == 1 and parts[1][0].is_name:
        variable = spelt(parts[1][0].text)
        return [parser.read(parts[0], variable), tree.name(variable), *map(parser.read, parts[2:])]
    return [parser.read(part) for part in parts]


def _check_whole_argument(parser: Parser, head: Token, inner: Row) -> None:
    """In sin(n + 1)θ and log(2n)!, the brackets may hold only the start of the argument."""
    following = parser.next
    is_exponential = following.text == "e" and (parser.ahead(1).kind == "sup" or parser.ahead(1).is_mark("^"))
    goes_on = following.kind == "sup" or (_could_continue(parser) and not is_exponential)
    if following.is_mark("!") or (goes_on and not is_one_symbol(inner)):
        advice = "put brackets around the whole argument, or around the function with its argument"
        parser.source.ambiguous(advice, head, following)


def _could_continue(parser: Parser) -> bool:
    """Whether the next token could be a further factor of an argument. Another function begins anew."""
    return parser.next.starts_operand and not applied(parser) and not operators.begins(parser)


def _bare(parser: Parser, head: Token, function: str) -> Node:
    """The argument in ln x, cos 2πx or log log x."""
    needs_brackets = function in ("gamma", "zeta", *FORMS)
    if needs_brackets or not parser.next.starts_operand:
        parser.source.refuse(f"needs an argument in brackets: write {function}(...)", head, parser.next)
    advice = f"put the argument of {head.text} in brackets"
    factors: list[Node] = []
    rows: list[Row] = []
    while not factors or _could_continue(parser):
        start = parser.index
        factors.append(parser.factor())
        rows.append(parser.row[start : parser.index])
    operators.check_enclosed(parser, rows[0])
    is_clear = len(rows) == 1 or _is_monomial(parser, function, rows)
    has_power = has_mark(rows[0], "^") or (function == "sqrt" and rows[0][-1].kind == "sup")
    if has_power or not is_clear:
        parser.source.ambiguous(advice, head, parser.last)
    argument = tree.joined("product", factors, ["*"] * (len(factors) - 1))
    if not _ends_here(parser, function, argument):
        parser.source.ambiguous(advice, head, parser.next, parser.ahead(1))
    return argument


def _ends_here(parser: Parser, function: str, argument: Node) -> bool:
    """Whether what follows an argument without brackets is surely outside it."""
    sign = parser.next
    is_logarithm = function in spellings.LOGARITHMS
    meets_function = bool(parser.names.function(parser.ahead(1)))
    could_be_coefficient = argument.is_constant and function not in spellings.OF_ANGLES
    if sign.is_mark("/"):  # ln 2/ln 3 has one reading, but sin x/2 and ln 1/cos x have two
        is_alike = _are_alike(function, parser.names.function(parser.ahead(1)))
        return meets_function and str(argument) != "1" and (is_alike or not could_be_coefficient)
    if sign.is_mark(*TIMES) and not meets_function:  # sin 2·x and ln 2*x
        is_constant = argument.is_constant or str(argument).endswith("pi")
        return not (sign.text == "*" and not sign.space) and (is_logarithm or not is_constant)
    if following := applied(parser):  # log 2 sin x and log sin x cos x, but not log log x log y
        if is_logarithm and following in spellings.LOGARITHMS:
            return True
        return argument.form != "call" and (_are_alike(function, following) or not could_be_coefficient)
    return True


def _are_alike(function: str, other: str | None) -> bool:
    return function == other or {function, other} <= spellings.LOGARITHMS


def _is_monomial(parser: Parser, function: str, rows: list[Row]) -> bool:
    """A number and distinct letters with no space between them, of which the last may have a power."""
    *leading, last = rows
    letters = [row[0] for row in rows if row[0].kind != "number"]
    if function in spellings.LOGARITHMS and rows[0][0].kind == "number" and last[0].text != "pi":
        return False  # ln 2t is often t·ln 2
    return (
        function in spellings.BRACKETLESS
        and all(is_one_symbol(row) and row[0].text not in _ANGLES for row in leading)
        and is_one_symbol([token for token in last if token.kind != "sup"])
        and last[0].text != "e"
        and all(row[0].is_name and not row[0].space for row in rows[1:])
        and len({letter.text for letter in letters}) == len(letters)
    )


def radicand(parser: Parser, sign: Token) -> Node:
    """Pasted text has lost the line over the radicand, so only a bracket or one symbol can be under √."""
    first = parser.next
    if not first.starts_operand:
        parser.source.refuse("needs an argument, in brackets", sign)
    start = parser.index
    node = parser.atom() if first.is_group("(") else parser.factor()
    if first.is_group("("):
        is_clear = not (
            parser.next.kind == "sup" or parser.next.is_mark("!", "^") or parser.next.is_group("(")
        )
    else:
        taken = parser.row[start : parser.index]
        has_suffix = has_mark(taken, "^", "!") or any(token.kind == "sup" for token in taken)
        is_clear = not has_suffix and not (_could_continue(parser) and not parser.next.is_mark("√"))
        if parser.next.is_mark(*SIGNS, "/") and not parser.ahead(1).is_mark("√"):  # √1 − x² and √x+1
            is_square = sign.text == "√" and first.text in ("1", "4", "9", "16", "25")
            is_tight = first.is_name and parser.next.is_mark(*SIGNS) and not parser.next.space
            is_clear = is_clear and not (is_square or is_tight)
    if not is_clear:
        parser.source.ambiguous(
            f"put the argument of {sign.text} in brackets", sign, parser.last, parser.next
        )
    return node


def read_own(parser: Parser, name: str) -> Node:
    """A call of the user's function, or of one that is unknown."""
    if parser.next.text == "[":
        parser.source.refuse(
            "is not read: write a product with *, or a call with round brackets", parser.last, parser.next
        )
    arguments = cut(parser.contents(parser.take()), ",")
    return Node("call", name, tuple(map(parser.read, arguments)))


def check_commas(function: str, head: Token, group: Token, source: Source) -> None:
    """Refuse a comma that may be a decimal comma, and arguments whose order depends on the system."""
    inner = group.inner
    if not has_mark(inner, ","):
        return
    if head.text.lower() == "ln" or (function == "log" and source.is_latex and head.kind == "word"):
        source.ambiguous("write a decimal with a point, and a base as log_b(x)", head, group)
    is_foreign = group.text == "[" or head.text[0].isupper()
    if is_foreign and function in ("log", "atan", "atan2"):
        source.ambiguous("systems differ on the order; write log(x, base) or atan2(y, x)", head, group)
    if function in ("min", "max") and re.match(r"(?:np|numpy|jnp|torch)\.(?:min|max)$", head.text):
        source.ambiguous(f"there the second argument is an axis; write {function}(a, b)", head, group)
    has_spaced_comma = any(comma.is_mark(",") and comma.end < after.start for comma, after in pairwise(inner))
    if function in ("min", "max", "log") and has_spaced_comma:
        for a, comma, b in zip(inner, inner[1:], inner[2:], strict=False):
            if a.is_whole and comma.is_mark(",") and b.is_whole and a.end + 1 == b.start:
                advice = f"write {a.text[:30]}.{b.text[:30]} for a decimal, or put a space after the comma"
                source.ambiguous(advice, a, b)
