"""Typeset integrals, sums and extrema: their variable, their ends, and how far their formula reaches."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from ...trusted.language.syntax import FINITE_FORMS, LIMITS
from . import lists, symbols, tree
from .names import BINDERS, spelt
from .tokens import CONNECTIVES, RELATIONS, SIGNS, TIMES, Row, Token, at, cut, has_mark, is_one_symbol, walk
from .tree import Node

if TYPE_CHECKING:
    from .grammar import Parser

_EXTREMA = {"max": "maximum", "sup": "maximum", "min": "minimum", "inf": "minimum"}
_PLACES = ("argmax", "argmin")
_SIDES = {"+": "limitabove", "-": "limitbelow"}
_OVER = {"maximum": "maxover", "minimum": "minover"}
_USAGE = {
    "integral": r"write \int_a^b f \, dx",
    "sum": r"write \sum_{k=a}^b, \sum_{k \ge a} or \sum_{a \le k \le b}",
    "product": r"write \prod_{k=a}^b, \prod_{k \ge a} or \prod_{a \le k \le b}",
    "limit": r"write \lim_{x \to a}, \lim_{x \to a^+} or \lim_{x \to \infty}",
    "extremum": r"write \max_{x \in [a, b]} or \max_{a \le x \le b}",
}


class _Range(NamedTuple):
    letter: Row  # the variable as it is written
    low: Node
    high: Node
    has_low: bool = True
    has_high: bool = True


def begins(parser: Parser) -> bool:
    return _is_operator(parser.row, parser.index)


def _is_operator(row: Row, index: int) -> bool:
    token = at(row, index)
    return token.kind == "operator" or (
        token.is_name and token.text in ("max", "min") and at(row, index + 1).kind == "sub"
    )


def read(parser: Parser) -> Node:
    head = parser.take()
    below, above = _limits(parser)
    if head.text == "integral":
        if not (below and above):
            parser.source.refuse(f"needs both of its ends: {_USAGE['integral']}", head, parser.last)
        return _integral(parser, head, parser.read(below), parser.read(above))
    if head.text == "lim":
        return _limit(parser, head, below, above)
    if head.text in _PLACES:
        return _extremum(parser, head, below, above)
    if not above and is_one_symbol(below) and below[0].is_name:
        return _over_list(parser, head, below)
    if head.text in ("sum", "product") or (above and len(cut(below, "=")) == 2) or _counts(parser, below):
        return _sum(parser, head, below, above)
    return _extremum(parser, head, below, above)


def _counts(parser: Parser, below: Row) -> bool:
    r"""Whether the i of \max_{1 \le i \le n} is a subscript further on, so that it takes whole values."""
    sides = cut(below, *RELATIONS)
    if len(sides) != 3 or len(sides[1]) != 1 or sides[1][0].text not in lists.COUNTERS:
        return False
    term = parser.row[parser.index : parser.index + 1] + _later_terms(parser)
    return any(_uses(script, sides[1][0]) for script in _subscripts(term, "sum", "product"))


def _subscripts(row: Row, *operators: str) -> Iterator[Row]:
    """Those of symbols and of these operators. The end of an integral and the base of a logarithm are no indices."""
    for part in [row, *(inner for token in walk(row) for inner in token.rows)]:
        is_index = False
        for token in part:
            if token.kind == "sub" and is_index:
                yield token.inner
            elif not token.is_script:
                is_symbol = token.is_name and token.text not in ("max", "min", "log")
                is_index = is_symbol or (token.kind == "operator" and token.text in operators)


def _function(head: Token) -> str:
    """The form over whole numbers that an operator stands for."""
    return _OVER[_EXTREMA[head.text]] if head.text in _EXTREMA else head.text


def _usage(head: Token) -> str:
    return _USAGE.get(head.text, _USAGE["extremum"])


def _term(parser: Parser, head: Token, letter: Token, variable: str, is_endless: bool) -> Node:
    """The formula of an operator over whole numbers. Only a sum is the same with a last factor inside or outside."""
    start = parser.index
    if head.text in _EXTREMA and parser.next.is_group("\\{"):  # as in max{a, b}
        parser.row[start] = replace(parser.next, text="(", rows=(parser.contents(parser.next),), closing=")")
    body = _body(parser, head, letter, variable, is_endless and head.text == "sum")
    if head.text == "sum" or parser.index == start + 1:
        return body
    inner, indices = body, [variable]
    while (
        _is_operator(parser.row, start) and inner.form == "call" and inner.text in BINDERS and inner.parts[1:]
    ):
        indices.append(inner.parts[1].text)
        inner = inner.parts[0]
    is_closed = inner is not body and parser.index - 1 in parser.openings  # by a bracket or a differential
    has_loose_factor = inner.form == "product" and not any(map(inner.parts[-1].mentions, indices))
    if _is_followed(parser, start) or body.form == "sum" or (has_loose_factor and not is_closed):
        parser.source.ambiguous("put brackets around the operator's formula", head, parser.last)
    return body


def _is_followed(parser: Parser, start: int) -> bool:
    """Whether the formula that was read from there has an operator after a factor, which may be outside it."""
    return any(_is_operator(parser.row, i) and i not in parser.openings for i in range(start, parser.index))


def _over_list(parser: Parser, head: Token, letter: Row) -> Node:
    r"""In \max_i a_i, the index goes through the list."""
    variable, start = _variable(parser, letter), parser.last
    if not parser.names.lists:
        parser.source.refuse(f"has a range that is not read: {_usage(head)}", head, start)
    body = _term(parser, head, letter[0], variable, is_endless=False)
    axes = set(lists.axes(parser, body, variable))
    if len(axes) != 1 or (axis := axes.pop()) is None:
        parser.source.refuse(
            f"has a range that is not known: write its ends, as in _{{{variable}=1}}^n", head, start
        )
    first, last = (tree.negative(tree.number(-k)) if k < 0 else tree.number(k) for k in (axis[0], axis[-1]))
    return _operator(parser, _function(head), head, body, variable, first, last)


def _limits(parser: Parser) -> tuple[Row, Row]:
    """What stands below the operator and above it."""
    rows: dict[str, Row] = {}
    while parser.next.kind in ("sub", "sup") or parser.next.is_mark("_", "^"):
        script = parser.take()
        side = "_" if script.kind == "sub" or script.is_mark("_") else "^"
        if side in rows:
            parser.source.refuse("gives an operator the same end twice", script)
        if script.kind == "mark":  # typed, as in ∑_(k=1)^n
            end = parser.take()
            rows[side] = parser.contents(end) if end.is_group("(") else [end]
        else:
            rows[side] = parser.prepared(script.inner)
    is_loose = parser.last.kind != "group" and (
        parser.ahead(-2).is_mark("_", "^") or parser.next.text == "pi"
    )
    if rows and is_loose and not (parser.next.space or parser.source.is_latex):  # ∫_0^2π
        parser.source.ambiguous("put brackets around the end, or a space after it", parser.last, parser.next)
    return rows.get("_", []), rows.get("^", [])


def _variable(parser: Parser, letter: Row) -> str:
    if not (is_one_symbol(letter) and letter[0].is_name):
        parser.source.refuse("cannot be the variable of an operator: write one letter", *letter)
    inner = parser.inside(letter)
    return symbols.plain_name(inner.take(), inner.scripts(), parser.source, parser.names)


def _bounded(parser: Parser, below: Row) -> _Range | None:
    """From a ≤ x ≤ b, x ≥ a or x ∈ [a, b]."""
    sides = cut(below, *RELATIONS)
    relations = [token.text for token in below if token.is_mark(*RELATIONS)]
    if len(sides) == 3 and set(relations) <= {"<", "<="}:
        low, high = parser.read(sides[0]), parser.read(sides[2])
        return _Range(sides[1], low, high, relations[0] == "<=", relations[1] == "<=")
    if relations in ([">"], [">="]):
        infinity = tree.name(parser.built_in("inf", below[0]))
        return _Range(sides[0], parser.read(sides[1]), infinity, relations == [">="], False)
    if relations == ["∈"] and len(sides[1]) == 1 and sides[1][0].is_group("(", "["):
        group = sides[1][0]
        low, high = parser.interval(group)
        return _Range(sides[0], low, high, group.text == "[", group.closing == "]")
    return None


def _operator(parser: Parser, function: str, head: Token, body: Node, variable: str, *ends: Node) -> Node:
    return parser.call(function, head, body, tree.name(variable), *ends)


# Sums and extrema


def _sum(parser: Parser, head: Token, below: Row, above: Row) -> Node:
    sides = cut(below, "=")
    if above and len(sides) == 2:
        span = _Range(sides[0], parser.read(sides[1]), parser.read(above))
        if any(token.text in ("frac", "/") or "." in token.text for token in sides[1]):
            parser.source.ambiguous(
                r"the first index may not be whole; write \sum_{a \le k \le b}", head, *below
            )
    elif not above and (found := _bounded(parser, below)):
        span = found
        if at(span.letter, 0).text == "p":
            parser.source.ambiguous(
                "p may run over the primes; use another letter for whole numbers", head, *below
            )
    else:
        parser.source.refuse(f"has a range that is not read: {_usage(head)}", head, parser.last)
    if head.text == "product" and at(span.letter, 0).text == "p":
        parser.source.ambiguous(
            "p may run over the primes; use another letter for whole numbers", head, *below
        )
    low, high = span.low, span.high
    is_endless = parser.is_infinite(high, "") or parser.is_infinite(low, "-")
    if not span.has_low and not parser.is_infinite(low, "-"):
        low = _next_whole(parser, head, low, "+")
    if not span.has_high and not parser.is_infinite(high, ""):
        high = _next_whole(parser, head, high, "-")
    variable = _variable(parser, span.letter)
    body = _term(parser, head, span.letter[0], variable, is_endless)
    if not above and not low.is_constant and parser.is_infinite(high, "") and not body.mentions(variable):
        parser.source.ambiguous(r"either letter may be the index; write \sum_{k=a}^b", head, *below)
    return _operator(parser, _function(head), head, body, variable, low, high)


def _next_whole(parser: Parser, head: Token, end: Node, sign: str) -> Node:
    """The first whole number beyond an end that is left out."""
    whole = end if end.is_whole else parser.call("floor" if sign == "+" else "ceil", head, end)
    return (
        tree.number(1)
        if (str(whole), sign) == ("0", "+")
        else tree.joined("sum", [whole, tree.number(1)], [sign])
    )


def _extremum(parser: Parser, head: Token, below: Row, above: Row) -> Node:
    span = None if above else _bounded(parser, below)
    if span is None:
        parser.source.refuse(f"has a range that is not read: {_USAGE['extremum']}", head, parser.last)
    variable = _variable(parser, span.letter)
    if variable in lists.COUNTERS:
        advice = f"{variable} may take only whole values; use another letter for a real variable"
        parser.source.ambiguous(advice + _for_whole(head, variable), head, *below)
    start = parser.index
    if parser.next.is_group("\\{") and not is_one_symbol(inner := parser.contents(parser.next)):
        parser.row[start] = replace(parser.next, text="(", rows=(inner,), closing=")")  # as in max{a, b}
    body = _body(parser, head, span.letter[0], variable, is_endless=False)
    taken = parser.row[start : parser.index]
    if _is_followed(parser, start):
        parser.source.ambiguous("put brackets around each extremum with its formula", head, parser.last)
    is_index = any(_uses(script, span.letter[0]) for script in _subscripts(taken))
    if (is_index or _is_in_factorial(body, variable)) and not has_mark(below, "∈"):
        advice = rf"{variable} may take only whole values; write {variable} \in [a, b] for a real variable"
        parser.source.ambiguous(advice + _for_whole(head, variable), head, *below)
    leaves_out_end = not (span.has_low or parser.is_infinite(span.low, "-")) or not (
        span.has_high or parser.is_infinite(span.high, "")
    )
    if head.text in _PLACES:
        if leaves_out_end:
            advice = "its formula may be extreme at an end that is left out; give a closed range"
            parser.source.refuse(f"is not read: {advice}", head, parser.last)
        return _operator(parser, head.text, head, body, variable, span.low, span.high)
    if leaves_out_end and not _is_continuous(parser, body, variable):
        advice = "its formula may jump at an end that is left out; give a closed range"
        parser.source.refuse(f"is not read: {advice}", head, parser.last)
    node = _operator(parser, _EXTREMA[head.text], head, body, variable, span.low, span.high)
    is_endless = parser.is_infinite(span.low, "-") or parser.is_infinite(span.high, "")
    are_apart = span.low.is_constant and span.high.is_constant and span.low != span.high
    if not leaves_out_end or is_endless or are_apart:
        return node
    has_points = tree.joined("chain", [span.low, span.high], ["<"])  # the closed range has one more
    return parser.call("where", head, has_points, node, parser.call("log", head, tree.number(0)))


def _for_whole(head: Token, variable: str) -> str:
    return "" if head.text in _PLACES else f", or _{{{variable}=a}}^b for a whole one"


def _is_in_factorial(node: Node, variable: str) -> bool:
    if node.form == "call" and node.text in ("factorial", "binomial"):
        return node.parts[-1].mentions(variable)
    return any(_is_in_factorial(part, variable) for part in node.parts)


def _limit(parser: Parser, head: Token, below: Row, above: Row) -> Node:
    """The variable is real. Where that limit exists, the one along whole numbers is the same."""
    sides = cut(below, "→")
    if above or len(sides) != 2 or not all(sides):
        parser.source.refuse(f"has a point that is not read: {_USAGE['limit']}", head, parser.last)
    letter, point = sides
    sign = point[-1].inner if point[-1].kind == "sup" else point[-1:]
    function = "limit"
    if len(point) > 1 and len(sign) == 1 and sign[0].is_mark(*_SIDES):
        function = _SIDES[sign[0].text]
        point = point[:-1]
    end = parser.read(point)
    variable = _variable(parser, letter)
    start = parser.index
    body = _body(parser, head, letter[0], variable, is_endless=False)
    if any(
        _is_operator(parser.row, i) and parser.row[i].text == "lim" for i in range(start + 1, parser.index)
    ):
        parser.source.ambiguous("put brackets around each limit with its formula", head, parser.last)
    return _operator(parser, function, head, body, variable, end)


def _is_continuous(parser: Parser, node: Node, variable: str) -> bool:
    """Wherever it is defined, as far as its text shows. Then an end does not change a supremum."""
    if node.form == "call" and node.text in ("floor", "ceil", "sign", "where", "atan2", "sum", "root", "pow"):
        return False
    if node.form == "call" and node.text in ("integral", *_PLACES, *LIMITS):
        return False
    if node.form == "index" or (node.form == "call" and node.text in FINITE_FORMS):
        return False
    if node.form in ("name", "call") and node.text in parser.names.own - parser.names.variables:
        return False
    if node.form == "call" and node.text in ("besselj", "besseli") and node.parts[0].mentions(variable):
        return False  # at 0, they jump with their order
    if node.form == "power" and node.parts[1].mentions(variable):  # 0^t jumps at t = 0
        base = node.parts[0]
        is_zero = base.form == "number" and not float(base.text)
        if is_zero or not (base.form == "number" or str(base) in ("e", "pi", variable)):
            return False
    return all(_is_continuous(parser, part, variable) for part in node.parts)


def _body(parser: Parser, head: Token, letter: Token, variable: str, is_endless: bool) -> Node:
    """One term, and any later ones that can only be inside, because they use the variable."""
    advice = "put brackets around the operator's formula, or around the operator with its formula"
    is_outer_name = parser.names.knows(variable)
    outer = (parser.names, parser.bound, parser.released)
    parser.released = {name: token for name, token in parser.released.items() if name != variable}
    parser.names = parser.names.with_variables([variable])
    parser.bound |= {variable}
    start = parser.index
    parser.openings.add(start)
    terms = [parser.product()]
    signs: list[str] = []
    is_bracketed = parser.index == start + 1 and parser.last.is_group("(", "[")
    later = _later_terms(parser) if parser.next.is_mark(*SIGNS) else []
    uses = [parser.index + 1 + step for step, token in enumerate(later) if _uses([token], letter)]
    while parser.next.is_mark(*SIGNS) and uses and parser.index < uses[-1]:
        signs.append(parser.take().text)
        terms.append(parser.product())
    parser.names, parser.bound, parser.released = outer
    if signs or not is_bracketed:
        _release(parser, head, variable)
    if signs and (is_outer_name or not terms[-1].mentions(variable)):
        parser.source.ambiguous(advice, head, parser.last)
    if parser.next.is_mark(*SIGNS):
        later = _later_terms(parser)
        meets_operator = _is_operator(parser.row, parser.index + 1 + len(later)) and not has_mark(
            later, *SIGNS
        )
        if not (meets_operator or is_endless or (is_bracketed and not signs)):
            parser.source.ambiguous(advice, head, parser.ahead(1))
    return tree.joined("sum", terms, signs)


def _release(parser: Parser, head: Token, variable: str) -> None:
    """If the variable has a meaning outside too, a later use of it could have either."""
    if parser.names.knows(variable):
        parser.released = parser.released | {variable: head}


def _later_terms(parser: Parser) -> Row:
    """From after the next sign, up to another operator or the end of the formula."""
    stop = parser.index + 1
    while stop < len(parser.row):
        if _is_operator(parser.row, stop) or parser.row[stop].is_mark(*RELATIONS, *CONNECTIVES, ","):
            break
        stop += 1
    return parser.row[parser.index + 1 : stop]


def _uses(row: Row, letter: Token) -> bool:
    return any(token.is_name and spelt(token.text) == spelt(letter.text) for token in walk(row))


def check_enclosed(parser: Parser, factor: Row) -> None:
    """As a divisor or an argument, a sum or an extremum must not run on over further signs."""
    places = [index for index in range(len(factor)) if _is_operator(factor, index)]
    if not places or (len(places) == 1 and factor[places[0]].text == "integral"):
        return
    if len(places) > 1 or has_mark(factor[places[0] :], *SIGNS, *TIMES, "/"):
        parser.source.ambiguous("put brackets around the operator with its formula", *factor)


# Integrals


def _integral(parser: Parser, head: Token, low: Node, high: Node) -> Node:
    """The integrand reaches to the differential. Of nested integrals, the innermost takes the first one."""
    start = parser.index
    waiting = 1
    while waiting:
        token = parser.next
        if token.kind == "end" or token.is_mark(*RELATIONS):
            parser.source.refuse(f"lacks its differential: {_USAGE['integral']}", head, parser.last)
        letter = _differential(parser, parser.row, parser.index)
        integrand_end = parser.index
        fraction: Row = []
        parser.index += 1 + len(letter)
        if letter:
            waiting -= 1
        elif token.kind == "operator" and token.text == "integral":
            waiting += 1
        elif token.kind == "form" and token.text == "frac":
            waiting, fraction, letter = _in_numerator(parser, token, waiting)
    parser.openings.update(range(start, parser.index))
    variable = _variable(parser, letter)
    integrand = parser.row[start:integrand_end] + fraction
    if integrand and integrand[-1].is_mark(*TIMES):
        integrand.pop()
    is_bare = not integrand
    integrand = integrand or [Token("number", "1", head.start, head.end)]
    if parser.next.is_mark("/") and _uses([parser.ahead(1)], letter[0]) and not parser.names.knows(variable):
        whole = Token("group", "(", head.end, parser.last.end, rows=(integrand,), closing=")")
        if has_mark(integrand[1:], *SIGNS):
            parser.source.ambiguous("put brackets around the integrand", head, parser.ahead(1))
        integrand = [whole, parser.take(), parser.take()]  # f dt/t
    following = parser.next
    goes_on = following.starts_operand and (is_bare or following.text != "integral")
    is_divided = following.is_mark("/") and parser.ahead(1).kind not in ("number", "operator")
    if goes_on or is_divided or following.is_script:
        advice = "end the integrand with its differential, and put brackets around the integral"
        parser.source.ambiguous(advice, head, following)
    body = parser.read(integrand, variable)
    if variable in parser.names.own - parser.names.variables and not body.mentions(variable):
        advice = f"{variable} is a definition of yours; write its derivative, or rename the variable"
        parser.source.ambiguous(advice, head, *letter)
    _release(parser, head, variable)
    return _operator(parser, "integral", head, body, variable, low, high)


def _differential(parser: Parser, row: Row, index: int) -> Row:
    """The variable, if dx begins at that place."""
    d = at(row, index)
    if not (d.is_name and d.text == "d" and at(row, index + 1).is_name) or parser.names.function(
        row[index + 1]
    ) not in (None, "zeta"):
        return []
    if parser.names.owns("d") and not (d.kind == "word" and parser.source.is_latex):
        has_upright = any(token.kind == "word" and token.text == "d" for token in walk(parser.row))
        if has_upright and parser.source.is_latex:
            return []
        parser.source.ambiguous(
            r"d is a name of your own, so write a differential as \mathrm{d}x", d, row[index + 1]
        )
    stop = index + 2
    while at(row, stop).kind in ("sub", "accent"):
        stop += 1
    return row[index + 1 : stop]


def _in_numerator(parser: Parser, fraction: Token, waiting: int) -> tuple[int, Row, Row]:
    r"""For \frac{f\,dx}{g}: the integrals that still wait, and if none, the fraction without dx, and x."""
    top, bottom = map(parser.prepared, fraction.rows)
    if any(token.kind == "operator" for token in top):
        return waiting, [], []
    for index in range(len(top)):
        letter = _differential(parser, top, index)
        waiting -= bool(letter)
        if not waiting:
            if index + 1 + len(letter) < len(top) or _differential(parser, bottom, 0):
                parser.source.refuse("is not read: end the numerator with the differential", fraction)
            rest = top[:index] or [Token("number", "1", fraction.start, fraction.end)]
            return 0, [replace(fraction, rows=(rest, bottom))], letter
    return waiting, [], []
