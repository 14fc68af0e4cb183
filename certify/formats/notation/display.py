"""Makes one row of a copied display. Two rows are joined only where a sign or a relation says how."""

from dataclasses import replace

from .source import Source
from .tokens import RELATIONS, SIGNS, TIMES, Row, Space, Token, at, cut, has_mark

_ONE_FORMULA = ("equation", "displaymath", "math", "multline", "multlined", "split")
_DISPLAYS = (*_ONE_FORMULA, "align", "aligned", "alignat", "flalign", "gather", "gathered", "eqnarray")
_JOINING = (*RELATIONS, *SIGNS, *TIMES, "/", "and", "or")


def unpunctuated(row: Row) -> Row:
    """Without the punctuation of the sentence around it."""
    return row[:-1] if len(row) > 1 and row[-1].is_mark(".", ",", ";") else row


def one_row(tokens: Row, source: Source) -> Row:
    """Rows that are comparisons of their own must all hold."""
    environment = ""
    while (
        len(inner := unpunctuated(tokens)) == 1
        and inner[0].kind == "environment"
        and inner[0].text in _DISPLAYS
    ):
        environment = inner[0].text
        tokens = inner[0].inner
    is_one_formula = environment in _ONE_FORMULA
    formulas: list[Row] = []
    opening: Row = []  # the first line of the last formula
    for line in cut(tokens, "\\\\"):
        row = _unaligned(line, source)
        if not row:
            continue
        if formulas and _continues(formulas[-1], line, row, is_one_formula, source):
            formulas[-1] += [replace(row[0], space=Space.NONE), *row[1:]]
            continue
        if formulas and not formulas[-1][-1].is_mark(".", ",", ";"):
            is_indented = line[0].is_mark("&") and not opening[0].is_mark("&")
            if is_indented or (is_one_formula and not has_mark(line, "&")):
                advice = r"write \times between two factors, or a comma between two comparisons"
                source.ambiguous(advice, formulas[-1][-1], row[0])
        formulas.append(row)
        opening = line
    if len(formulas) < 2:
        return unpunctuated(formulas[0]) if formulas else []
    joined: Row = []
    for formula in map(unpunctuated, formulas):
        if not has_mark(formula, *RELATIONS):
            advice = "join the rows with a sign or a relation, or give one of them"
            source.ambiguous(advice, *formulas[0], *formulas[-1])
        start, end = formula[0].start, formula[-1].end
        joined += [
            Token("mark", "and", start, start),
            Token("group", "(", start, end, rows=(formula,), closing=")"),
        ]
    return joined[1:]


def _is_filler(token: Token) -> bool:
    return token.is_group("{") and not token.inner


def _unaligned(line: Row, source: Source) -> Row:
    """Without its alignment marks. One that begins a second column is refused."""
    line = [
        token for index, token in enumerate(line) if not _is_filler(token) or at(line, index + 1).is_script
    ]
    cells = cut(line, "&")
    while cells and not cells[-1]:
        cells.pop()
    if (
        len(cells) == 3
        and all(token.is_mark(*RELATIONS) for token in cells[1])
        and (cells[1] or not cells[0])
    ):
        cells = [cells[0], cells[1] + cells[2]]  # the three columns of eqnarray
    if len(cells) == 2 and cells[0]:
        left, right = cells
        is_joined = left[-1].is_mark(*_JOINING) or left[-1].kind == "open" or right[0].is_mark(*_JOINING)
        are_two = right[0].is_mark(*SIGNS) and has_mark(left[:-1], *RELATIONS) and has_mark(right, *RELATIONS)
        if is_joined and not are_two:
            return left + right
    elif len(cells) <= 2:
        return cells[-1] if cells else []
    source.refuse(r"has more than one column: give one formula, or join two with \land", *line)


def _continues(formula: Row, line: Row, row: Row, is_one_formula: bool, source: Source) -> bool:
    """Whether the row goes on with the formula above it. `line` is the row with its alignment marks."""
    last, first = formula[-1], row[0]
    advice = "join the two rows into one, or give one of them"
    if last.is_mark(".", ",", ";"):
        return False
    if last.is_mark(*_JOINING):
        if last.is_mark(*SIGNS) and first.is_mark(*SIGNS):  # some journals repeat the sign
            source.ambiguous(advice, last, first)
        return True
    if not first.is_mark(*SIGNS):
        return first.is_mark(*_JOINING)
    if has_mark(formula, *RELATIONS) and has_mark(row, *RELATIONS):
        cells = cut(line, "&")
        if len(cells) > 1 and cells[0] and at(cells[1], 0).is_mark(*RELATIONS):
            return False
        source.ambiguous(advice, last, *row)
    if first.is_mark("-") and not (is_one_formula or line[0].is_mark("&")):
        source.ambiguous(advice, last, *row)
    return True
