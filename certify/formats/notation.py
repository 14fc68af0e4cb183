"""The gate that all of a user's formula text passes before the trusted parser (docs/notation.md).

It rewrites what people paste into the plain language, and refuses what has two readings. Plain text comes
out as it went in, and so does whatever is merely wrong, for the parser to explain. Nothing here is trusted:
a certificate holds the result, and each verdict shows it.
"""

import re
import unicodedata
from collections import deque
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import pairwise
from typing import NoReturn

from ..trusted import limits
from ..trusted.language import syntax
from ..trusted.language.scope import BINDERS, function_names
from ..trusted.limits import InputError, quote
from . import misprints, spellings

_TOKEN = re.compile(
    r"(?P<space>\s*+)(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)"
    rf"|(?P<name>(?:{spellings.LIBRARY})?[A-Za-z_α-ωµϕϵ][A-Za-z0-9_₀-₉]*)"
    r"|(?P<raised>[⁰¹²³⁴-⁹⁺⁻⁽⁾ⁿⁱˣʸᵏᵗ]+)|(?P<mark>\\[a-z]+|\*\*|[<>=!]=|\S))"
)
_CLOSING = {"(": ")", "[": "]", "{": "}", "|": "|", "⌊": "⌋", "⌈": "⌉"}
_FENCES = {"|": "abs", "⌊": "floor", "⌈": "ceil"}
_VULGAR = "½⅓⅔¼¾⅕⅙⅛"
_WORDS = ("and", "or", "not")
_OPERANDS = ("number", "name", "call", "group")


@dataclass(frozen=True)
class _Piece:
    """A token, a call, or a pair of brackets. Before a group is rewritten, its text is its opening bracket."""

    kind: str  # one of _OPERANDS, "mark" or "raised"
    text: str
    space: str = ""  # before it
    inner: list["_Piece"] = field(default_factory=list)
    padding: str = ""  # before a group's closing bracket
    sealed: bool = False  # whether it is an exponent that visibly ends, as a superscript does

    @property
    def sign(self) -> str:
        return syntax.plain(self.text) if self.kind == "mark" else ""

    @property
    def is_whole(self) -> bool:
        return self.kind == "number" and self.text.isdigit()

    @property
    def holds_sum(self) -> bool:
        return any(piece.sign in ("+", "-") for piece in self.inner[1:])

    @property
    def holds_list(self) -> bool:
        return any(piece.sign == "," for piece in self.inner)

    @property
    def bare(self) -> str:
        """Without a group's brackets."""
        return _text(self.inner) if self.kind == "group" else self.text

    @property
    def tight(self) -> str:
        """With brackets only if it needs them."""
        return self.inner[0].text if self.kind == "group" and len(self.inner) == 1 else self.text


def _text(pieces: Iterable[_Piece]) -> str:
    return "".join(piece.space + piece.text for piece in pieces).strip()


def _bracketed(group: _Piece, inner: list[_Piece]) -> _Piece:
    text = "".join(part.space + part.text for part in inner)
    return replace(group, text=f"({text}{group.padding})", inner=inner)


def _ambiguous(pieces: Iterable[_Piece], advice: str) -> NoReturn:
    raise InputError(f"{quote(_text(pieces))} is ambiguous: {advice}")


def _nested(text: str) -> list[_Piece] | None:
    """The tokens, in their brackets. None if those do not match."""
    stack = [_Piece("group", "")]
    for match in _TOKEN.finditer(text.rstrip()):
        assert match.lastgroup
        piece, top = _Piece(match.lastgroup, match[match.lastgroup], match["space"]), stack[-1]
        last = top.inner[-1] if top.inner else _Piece("mark", "")
        after_operand = last.kind != "mark" or last.text in ("!", "%")
        if piece.text == _CLOSING.get(top.text) and (piece.text != "|" or after_operand):
            stack.pop()
            stack[-1].inner.append(replace(top, padding=piece.space))
        elif piece.text in _CLOSING:
            stack.append(replace(piece, kind="group", inner=[]))
        else:
            top.inner.append(piece)
    if any(group.text == "|" for group in stack):
        raise InputError(f"the bars in {quote(text)} do not pair off: write |x| as abs(x)")
    return stack[0].inner if len(stack) == 1 else None


class Notation:
    """Reads formulas among the user's own names, which hide any that are built in.

    `defined` holds the keys of `let`, such as "c" and "h(p)".
    """

    def __init__(self, variables: Iterable[str] = (), defined: Iterable[str] = ()) -> None:
        self.variables = {syntax.plain(name.strip()) for name in variables}
        self.own = self.variables | {syntax.plain(key.partition("(")[0].strip()) for key in defined}

    def with_variables(self, names: Iterable[str]) -> "Notation":
        if not (more := set(map(syntax.plain, names))):
            return self
        wider = copy(self)
        wider.variables, wider.own = self.variables | more, self.own | more
        return wider

    def plain(self, text: str) -> str:
        if len(text) > limits.FORMULA_LENGTH:
            return text
        unmarked = spellings.unmarked(text)
        misprints.refuse(unmarked)
        if (pieces := _nested(unmarked)) is None:
            return unmarked
        try:
            result = _text(_Rewriter(self, spellings.is_latex(text)).row(pieces))
        except RecursionError:
            raise InputError(f"the nesting of a formula is over the limit of {limits.NESTING}") from None
        return text if result == text.strip() else result

    def definitions(self, let: Mapping[str, str]) -> dict[str, str]:
        """In a function's formula, its arguments are variables too."""
        return {
            key: self.with_variables(re.findall(r"\w+", key)[1:]).plain(text) for key, text in let.items()
        }


def plain(text: str, variables: Iterable[str] = (), defined: Iterable[str] = ()) -> str:
    """The formula in the plain language. Raises InputError if it is ambiguous."""
    return Notation(variables, defined).plain(text)


class _Rewriter:
    def __init__(self, names: Notation, latex: bool) -> None:
        self.names, self.latex = names, latex
        self.own, self.variables = names.own, names.variables

    def row(self, pieces: list[_Piece]) -> list[_Piece]:
        """What stands between two brackets, rewritten."""
        for bars, middle, more in zip(pieces, pieces[1:], pieces[2:], strict=False):
            if bars.text == more.text == "|" and middle.kind in ("name", "number") and not middle.space:
                raise InputError("the bars can be paired in two ways: write |x| as abs(x)")
        rest = deque(part for piece in pieces for part in self.letters(piece))
        done: list[_Piece] = []
        while rest:
            piece = self.take(rest)
            after_operand = bool(done) and done[-1].kind in _OPERANDS
            if piece.kind == "raised" and after_operand:
                done += [_Piece("mark", "^"), self.superscript(piece, rest)]
            elif piece.sign == "!" and after_operand:
                done[-1] = self.factorial(done, rest)
            elif piece.sign == "%" and after_operand:
                done[-1] = self.percentage(done[-1], rest)
            elif piece.kind in _OPERANDS and after_operand:
                self.check_product(done, piece)
                done += [_Piece("mark", "*"), replace(piece, space="")]
            else:
                done.append(piece)
        return done

    def letters(self, piece: _Piece) -> list[_Piece]:
        """In LaTeX, xy is a product, if x and y are names and xy is not. So is πx in any text."""
        if (piece.text[0].isascii() and not self.latex) or piece.kind != "name" or self.function(piece):
            return [piece]
        parts = re.findall(r".(?:_?[0-9]+|_[A-Za-z])?", piece.text)
        whole = syntax.plain(piece.text) in {*self.own, *_WORDS, "pi", "inf"}
        if whole or any(syntax.plain(part) not in {*self.own, "e", "pi"} for part in parts):
            return [piece]
        return [replace(piece, text=parts[0]), *(_Piece("name", part) for part in parts[1:])]

    def take(self, rest: deque[_Piece]) -> _Piece:
        """The next piece, with the arguments that belong to it."""
        piece = rest.popleft()
        if piece.kind == "group":
            return self.group(piece)
        if piece.kind == "name":
            return self.name(piece, rest)
        if piece.text in (r"\frac", r"\binom"):
            top, bottom = (self.braced(piece, rest) for _ in range(2))
            if piece.text == r"\binom":
                return self.call("binomial", f"{top.bare}, {bottom.bare}", piece)
            return self.fraction(top.tight, bottom.tight, piece)
        if piece.text in _VULGAR:
            top_digit, bottom_digit = unicodedata.normalize("NFKC", piece.text).split("⁄")
            return self.fraction(top_digit, bottom_digit, piece)
        if piece.text in ("√", "∛"):
            return self.radical(piece, rest)
        return replace(piece, text="*") if piece.text in ("∙", "•") else piece

    def round_group(self, piece: _Piece) -> _Piece:
        return _bracketed(piece, self.row(piece.inner))

    def group(self, piece: _Piece) -> _Piece:
        group = self.round_group(piece)
        if piece.text in _FENCES:
            return self.call(_FENCES[piece.text], group.bare, piece)
        if piece.text == "[" and group.holds_list:
            return replace(group, text=f"[{group.text[1:-1]}]")
        if piece.text == "[" and not group.holds_sum:
            raise InputError(
                f"{quote(f'[{group.bare}]')} may be an index or a floor: use round brackets, or floor(...)"
            )
        return group

    def built_in(self, name: str, written: _Piece) -> str:
        if name in self.own:
            raise InputError(
                f"{quote(written.text)} stands for {name}, which your own {name} hides: rename it"
            )
        return name

    def call(self, name: str, arguments: str, written: _Piece) -> _Piece:
        return _Piece("call", f"{self.built_in(name, written)}({arguments})", written.space)

    def fraction(self, top: str, bottom: str, written: _Piece) -> _Piece:
        parts = [_Piece("number" if text.isdigit() else "call", text) for text in (top, bottom)]
        return _Piece("group", f"({top}/{bottom})", written.space, [parts[0], _Piece("mark", "/"), parts[1]])

    def braced(self, command: _Piece, rest: deque[_Piece]) -> _Piece:
        if rest and rest[0].text == "{":
            return self.round_group(rest.popleft())
        if rest and (len(rest[0].text) == 1 or rest[0].text in spellings.GREEK) and rest[0].kind != "group":
            return rest.popleft()
        raise InputError(f"write {command.text}{{a}}{{b}}, with both pairs of braces")

    def radical(self, sign: _Piece, rest: deque[_Piece]) -> _Piece:
        degree = "3" if sign.text == "∛" else "2"
        if len(rest) > 1 and rest[0].text == "[" and rest[1].text == "{":
            degree = self.round_group(rest.popleft()).tight
        argument = self.argument(sign, rest)
        if degree in ("2", "3"):
            return self.call("sqrt" if degree == "2" else "cbrt", argument.bare, sign)
        power = _Piece("call", f"{argument.tight}^(1/{degree})")
        return _Piece("group", f"({power.text})", sign.space, [power, _Piece("mark", "")])

    def argument(self, head: _Piece, rest: deque[_Piece]) -> _Piece:
        """In brackets; or one operand, as in ln x, if nothing follows that could belong to it."""
        if rest and rest[0].text in ("(", "[", "{"):
            group = self.round_group(braces := rest.popleft())
            doubled = braces.text == "{" and len(group.inner) == 1 and group.inner[0].kind == "group"
            return group.inner[0] if doubled else group
        argument = self.take(rest) if rest else head
        if argument is head or argument.kind not in _OPERANDS:
            raise InputError(f"{quote(head.text)} needs an argument, in brackets")
        if rest and not self.ends_argument(head, rest):
            _ambiguous([head, argument, rest[0]], f"put the argument of {head.text} in brackets")
        return argument

    def ends_argument(self, head: _Piece, rest: deque[_Piece]) -> bool:
        if rest[0].sign == "/":  # √2/2 and ln 2/ln 3 have one reading, but sin x/2 has two
            return head.kind == "mark" or (len(rest) > 1 and bool(self.function(rest[1])))
        if rest[0].kind == "mark":
            return rest[0].sign not in ("^", "!", "%", "√", "∛", r"\frac", r"\binom", *_VULGAR)
        return rest[0].text in _WORDS or bool(self.function(rest[0]))

    def function(self, piece: _Piece) -> str | None:
        """The built-in function that a name stands for, unless it is the user's own."""
        if piece.kind != "name" or syntax.plain(piece.text) in self.own:
            return None
        written = re.sub(spellings.LIBRARY, "", piece.text)
        name = syntax.plain(written.lower())
        if written != piece.text and name in ("minimum", "maximum"):
            return name[:3]  # of two numbers, not over a range
        name = spellings.FUNCTIONS.get(name, name)
        if name in spellings.FALSE_FRIENDS and name != piece.text:
            return None
        return (
            name if name in function_names() else "log" if re.fullmatch(r"log(?:[0-9]+|_\w+)", name) else None
        )

    def name(self, piece: _Piece, rest: deque[_Piece]) -> _Piece:
        spelt, following = syntax.plain(piece.text), rest[0] if rest else _Piece("mark", "")
        if spelt in _WORDS and spelt not in self.own:
            return replace(piece, kind="mark")
        if (function := self.function(piece)) and (applied := self.application(function, piece, rest)):
            return applied
        if constant := self.constant(piece):
            if following.text == "(" and not following.inner:
                rest.popleft()
            return replace(piece, text=self.built_in(constant, piece))
        if following.text == "[" and spelt not in self.own:
            raise InputError(f"{quote(piece.text)} is not a function that is known here")
        if following.text == "(":
            group = self.round_group(rest.popleft())
            if (spelt in self.variables or spelt == "pi") and group.holds_sum and not group.holds_list:
                rest.appendleft(replace(group, kind="call"))  # p(1 - p) is a product; f(1) is not
                return piece
            return _Piece("call", piece.text + group.space + group.text, piece.space)
        return piece

    def constant(self, piece: _Piece) -> str | None:
        if piece.text in self.own:
            return None
        written = re.sub(spellings.LIBRARY, "", piece.text)
        if written != piece.text and written.lower() in ("pi", "e", "inf"):
            return written.lower()
        return spellings.CONSTANTS.get(written)

    def application(self, function: str, piece: _Piece, rest: deque[_Piece]) -> _Piece | None:
        """sin(x), Sin[x], sin x or sin²x. None if no argument follows, as when a bound variable has the name."""
        start = 0
        if rest and (rest[0].kind == "raised" or rest[0].sign == "^"):
            start = 1 if rest[0].kind == "raised" else 2
        if start >= len(rest) or rest[start].text in _WORDS:
            return None
        if rest[start].kind == "mark" and rest[start].text not in ("√", "∛", r"\frac", r"\binom"):
            return None
        power = [self.take(rest) for _ in range(start)]
        exponent = unicodedata.normalize("NFKC", power[-1].bare) if power else ""
        advice = f"write {function}(x)^n for a power, or name the inverse function"
        if power and not exponent.isdigit():  # as in sin^n(x), whose exponent has taken the argument
            _ambiguous([piece, *power], advice)
        brackets = rest[0].text
        binds = function in BINDERS and brackets == "("
        argument = self.binding(rest.popleft()) if binds else self.argument(piece, rest)
        self.check_arguments(function, piece, argument, brackets)
        if syntax.plain(piece.text) == function and brackets == "(":
            call = _Piece("call", piece.text + argument.space + argument.text, piece.space)
        else:
            base = re.search(r"log_?([0-9]+|(?<=_)\w+)$", syntax.plain(piece.text.lower()))
            arguments = f"{argument.bare}, {base[1]}" if base and function == "log" else argument.bare
            call = self.call(function, arguments, piece)
        if not power:
            return call
        if rest and (rest[0].kind == "raised" or rest[0].sign in ("^", "!")):
            _ambiguous([piece, *power], advice)
        return replace(call, text=f"({call.text}^{exponent})")

    def binding(self, group: _Piece) -> _Piece:
        """The arguments of an operator. Its variable is one of the user's names in the first two."""
        comma = next((i for i, piece in enumerate(group.inner[:-1]) if piece.sign == ","), None)
        if comma is None or group.inner[comma + 1].kind != "name":
            return self.round_group(group)
        names = self.names.with_variables([group.inner[comma + 1].text])
        inner = _Rewriter(names, self.latex).row(group.inner[: comma + 2]) + self.row(
            group.inner[comma + 2 :]
        )
        return _bracketed(group, inner)

    def check_arguments(self, function: str, piece: _Piece, argument: _Piece, brackets: str) -> None:
        if piece.text == "LOG":
            _ambiguous([piece, argument], "a spreadsheet means log10; write that, or ln")
        foreign = brackets == "[" or piece.text[0].isupper()
        if foreign and argument.holds_list and function in ("log", "atan", "atan2"):
            _ambiguous([piece, argument], "systems differ on the order; write log(x, base) or atan2(y, x)")
        inner = argument.inner if function in ("min", "max", "log") else []
        if any(comma.sign == "," and after.space for comma, after in pairwise(inner)):
            for a, comma, b in zip(inner, inner[1:], inner[2:], strict=False):
                if a.is_whole and comma.sign == "," and b.is_whole and not comma.space + b.space:
                    advice = f"write {a.text}.{b.text} for a decimal, or put a space after the comma"
                    _ambiguous([a, comma, b], advice)

    def superscript(self, piece: _Piece, rest: deque[_Piece]) -> _Piece:
        if rest and rest[0].sign == "^":
            _ambiguous([piece, rest[0]], "use brackets in a power of a power")
        text = unicodedata.normalize("NFKC", piece.text).replace("−", "-")
        exponent = self.round_group(_Piece("group", "(", inner=_nested(text) or []))
        return replace(exponent, text=exponent.tight, sealed=True)

    def factorial(self, done: list[_Piece], rest: deque[_Piece]) -> _Piece:
        if rest and rest[0].sign == "!":
            raise InputError("a double factorial is not read: write it with factorial(...)")
        if len(done) > 1 and done[-2].sign == "^":
            _ambiguous([*done[-3:], _Piece("mark", "!")], "use brackets")
        return self.call("factorial", done[-1].bare, replace(done[-1], text="!"))

    def percentage(self, number: _Piece, rest: deque[_Piece]) -> _Piece:
        if number.kind != "number" or (rest and rest[0].kind in _OPERANDS and rest[0].text not in _WORDS):
            raise InputError("% is read only as a percentage, straight after a number, as in 5%*x")
        mantissa, e, exponent = number.text.lower().partition("e")
        _, digits, place = Decimal(mantissa).as_tuple()
        return replace(number, text=f"{Decimal((0, digits, int(place) - 2)):f}{e}{exponent}")

    def check_product(self, done: list[_Piece], right: _Piece) -> None:
        """Refuse to put * between two operands, unless that is their only reading."""
        left = done[-1]
        if right.kind == "number" and left.kind == "number":
            advice = f"write {left.text}{right.text} with no space, or a product with *"
            raise InputError(f"{quote(_text([left, right]))} has a space in a number: {advice}"[:300])
        if right.kind == "number" and not left.sealed:
            _ambiguous([left, right], "write a power with ^, or a product with *")
        if left.kind == "number" and right.inner and all(p.is_whole or p.sign == "/" for p in right.inner):
            _ambiguous([left, right], "write a product with *, or a mixed number with +")
        start = len(done) - 1  # of the factor that ends on the left, with its powers and their signs
        while start and done[start - 1].sign in ("^", "-", "+"):
            if done[start - 1].sign == "^" and start > 1:
                start -= 2
            elif start > 1 and done[start - 2].sign in ("^", "/"):
                start -= 1
            else:
                break
        if start and done[start - 1].sign == "/":
            _ambiguous([*done[max(0, start - 2) :], right], "put brackets around the divisor, or write *")
        if any(piece.sign == "^" for piece in done[start:]):
            ended = left.kind == "group" or right.space or (self.latex and len(left.text) == 1)
            if not (ended and done[-2].sign == "^"):
                _ambiguous([*done[start:], right], "put brackets around the exponent, or write *")
