"""Splits LaTeX as TeX does in math mode: one token to a letter, and one token or one group to an argument."""

import re
from dataclasses import replace
from typing import NamedTuple

from pylatexenc import latexwalker, macrospec

from ...trusted.limits import InputError
from .. import misprints
from . import digits, spellings, typed
from .names import Names
from .source import Ambiguous, Source, UnknownSymbol, shown
from .tokens import CONNECTIVES, Kind, Row, Space, Token, at, is_one_symbol, is_whole_side

_SPACES = {
    **dict.fromkeys((",", ":", ">", "thinspace", "medspace"), Space.THIN),
    **dict.fromkeys((";", " ", "\n", "thickspace", "enspace"), Space.THICK),
    **dict.fromkeys(("quad", "qquad", "hfill"), Space.GAP),
    **dict.fromkeys(("!", "displaystyle", "textstyle", "limits", "nolimits", "allowbreak"), Space.NONE),
    **dict.fromkeys(("nonumber", "notag", "qedhere"), Space.NONE),
}
_UNPRINTED = {"label": Space.NONE, "tag": Space.NONE, "vphantom": Space.NONE, "hspace": Space.GAP}
_SIZES = {size + side: side for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r")}
_FORMS = {
    **dict.fromkeys(("frac", "dfrac", "tfrac", "cfrac", "sfrac", "nicefrac"), "frac"),
    **dict.fromkeys(("binom", "dbinom", "tbinom"), "binom"),
}
_UPRIGHT = ("operatorname", "mathrm", "mathit")
_TEXT = ("text", "textrm", "textit", "textup", "textnormal", "mbox", "hbox")
_PROSE = (*CONNECTIVES, "if", "for", "when", "otherwise", "else")
_MATH_ENDS = {"$": "$", "$$": "$$", "\\(": "\\)", "\\[": "\\]"}
_DOUBLE = {"<=": "<=", ">=": ">=", "==": "="}
_LONG_NUMBER = re.compile(r"\s*([0-9]\.?[0-9]+)")
_ROW_SKIP = re.compile(r"\*?(?:\[\s*-?[0-9.]+\s*(?:pt|ex|em|mm|cm|in|\\jot|\\baselineskip)\s*\])?")


class _Piece(NamedTuple):
    """One of TeX's own tokens. A command keeps its backslash, and an environment is \\begin{name}."""

    text: str
    start: int
    end: int

    @property
    def command(self) -> str:
        return self.text[1:] if self.text.startswith("\\") else ""


def split(source: Source, names: Names) -> Row:
    misprints.refuse(source.text.replace("{,}", ""), has_exponents=False)
    return _Splitter(source, names).formula()


def pieces(text: str) -> list[_Piece]:
    walker = latexwalker.LatexWalker(text, macrospec.LatexContextDb(), tolerant_parsing=False)
    state = walker.make_parsing_state()
    taken: list[_Piece] = []
    position = 0
    while True:
        try:
            found = walker.get_token(position, parsing_state=state)
        except latexwalker.LatexWalkerEndOfStream:
            if text[position:].strip():
                raise InputError("the formula ends in a backslash") from None
            return taken
        except latexwalker.LatexWalkerParseError:
            raise InputError(r"\begin and \end need a name in braces, as in \begin{cases}") from None
        start, position = found.pos, found.pos + found.len
        if found.tok == "comment":
            if _is_percentage(text, start):
                position = start + 1
                taken.append(_Piece("%", start, position))
        elif found.tok == "macro":
            taken.append(_Piece(f"\\{found.arg}", start, start + 1 + len(found.arg)))
        elif found.tok.endswith("_environment"):
            taken.append(_Piece(f"\\{found.tok.partition('_')[0]}{{{found.arg}}}", start, position))
        elif found.arg.strip() and found.arg not in spellings.INVISIBLE:
            taken.append(_Piece(found.arg, start, position))


def _is_percentage(text: str, start: int) -> bool:
    """To TeX a bare % begins a comment, but people also type 3% among LaTeX."""
    follows_digit = text[start - 1 : start].isdigit()
    if follows_digit == (text.find("\n", start) >= 0):
        raise Ambiguous(
            f"{shown(text[max(0, start - 9) : start + 9])} is ambiguous: "
            r"write \% for a percentage, and leave out a comment"
        )
    return follows_digit


class _Splitter:
    def __init__(self, source: Source, names: Names) -> None:
        self.source = source
        self.names = names
        self.pieces = pieces(source.text)
        self.index = 0

    @property
    def next(self) -> str:
        return self.pieces[self.index].text if self.index < len(self.pieces) else ""

    @property
    def reached(self) -> int:
        return self.pieces[self.index - 1].end

    def take(self) -> _Piece:
        if not self.next:
            raise InputError(f"{shown(self.source.text[-30:])} ends before its last command has its argument")
        self.index += 1
        return self.pieces[self.index - 1]

    def skip(self, text: str) -> bool:
        found = self.next == text
        self.index += found
        return found

    def formula(self) -> Row:
        if self.next not in _MATH_ENDS:
            row = self.row("")
            self.refuse_lone_scientific(row)
            return row
        row = self.row(_MATH_ENDS[self.take().text])
        if self.next in (".", ",", ";"):
            self.take()
        if self.next:
            rest = shown(self.source.text[self.take().start :])
            raise InputError(
                f"{rest} follows the end of the formula: give one formula, or join two with \\land"
            )
        return row

    def refuse_lone_scientific(self, row: Row) -> None:
        r"""Without dollars, x \le 5e-3 is as likely to be half typed as to be pasted."""
        for index, token in enumerate(row):
            if token.kind == "number" and is_whole_side(row, index, index + 4):
                typed.refuse_scientific(row, index, self.source, stands_alone=True)

    def row(self, closing: str) -> Row:
        """The tokens up to that piece, which is taken too."""
        row: Row = []
        with self.source.deeper():
            while True:
                space = self.space()
                if self.next == closing:
                    break
                if not self.next:
                    raise InputError(f"{shown(self.source.text)} lacks a closing {closing}")
                tokens = self.tokens()
                if tokens:
                    row += [replace(tokens[0], space=space), *tokens[1:]]
        self.index += bool(closing)
        return self.over(self.signs(self.words(digits.joined(row, self.source))))

    def space(self) -> Space:
        """Skips all that prints nothing, and says how wide it is."""
        width = 0
        while True:
            command = self.pieces[self.index].command if self.next else ""
            if self.skip("~"):
                width += Space.THICK
            elif command in _SPACES:
                width += _SPACES[self.take().command]
            elif command in _UNPRINTED:
                width += _UNPRINTED[self.take().command]
                self.skip("*")
                self.verbatim()
            else:
                return Space(min(width, Space.GAP))

    def verbatim(self) -> list[_Piece]:
        """An argument that is not read as mathematics."""
        if not self.skip("{"):
            return [self.take()]
        first = self.index
        depth = 1
        while depth:
            depth += {"{": 1, "}": -1}.get(self.take().text, 0)
        return self.pieces[first : self.index - 1]

    def argument(self, owner: _Piece) -> Row:
        if self.skip("{"):
            return self.row("}")
        with self.source.deeper():
            tokens = self.tokens()
        if not tokens or tokens[0].kind in ("open", "close", "bar", "sub", "sup"):
            self.source.refuse(
                f"gives {owner.text} only one character: write {owner.text}{{...}}",
                self.made("mark", "", owner),
            )
        return tokens

    def last_argument(self, owner: _Piece) -> Row:
        """TeX gives 2^10 the exponent 1, and its author seldom does."""
        if number := _LONG_NUMBER.match(self.source.text, self.reached):
            whole = Token("number", number[1], owner.start, number.end())
            advice = (
                f"TeX takes only the first digit; write {{{number[1][:30]}}} in braces, or that digit alone"
            )
            self.source.ambiguous(advice, whole)
        return self.argument(owner)

    def made(self, kind: Kind, text: str, first: _Piece, *rows: Row) -> Token:
        """The token that reaches from that piece to the last one taken."""
        return Token(kind, text, first.start, self.reached, rows=rows)

    def tokens(self) -> Row:
        """What the next piece makes, with its arguments."""
        piece = self.take()
        if piece.text in ("}", "\\right", "$", "$$", "\\)", "\\]") or piece.text.startswith("\\end{"):
            raise InputError(f"{shown(self.source.text[: piece.end][-40:])} closes what was not opened there")
        if piece.command:
            return self.command(piece)
        if piece.text == "{" and self.next == "\\rm":
            self.pieces[self.index] = piece  # {\rm e} is read as \mathrm{e}
            return self.upright(piece)
        if piece.text == "{":
            return [replace(self.made("group", "{", piece, self.row("}")), closing="}")]
        if piece.text in "^_":
            kind: Kind = "sup" if piece.text == "^" else "sub"
            return [self.made(kind, piece.text, piece, self.last_argument(piece))]
        if piece.text in "0123456789":
            return [self.made("number", piece.text, piece)]
        token = typed.unicode_token(self.source.text, piece.start, Space.NONE)
        while self.reached < token.end:
            self.take()
        return [token]

    def command(self, piece: _Piece) -> Row:
        name = piece.command
        if name in spellings.COMMANDS:
            return [self.made(*spellings.COMMANDS[name], piece)]
        if name in _FORMS:
            return [self.made("form", _FORMS[name], piece, self.argument(piece), self.argument(piece))]
        if name == "sqrt":
            degree = self.row("]") if self.skip("[") else []
            return [self.made("form", "root", piece, degree, self.last_argument(piece))]
        if name in spellings.ACCENTS:
            return self.accented(piece)
        if name in _UPRIGHT:
            self.skip("*")
            return self.upright(piece)
        if name in _TEXT:
            return self.text(piece)
        if name == "left":
            opening = self.delimiter().text
            inner = self.row("\\right")
            closing = self.delimiter().text
            return [replace(self.made("group", opening, piece, inner), closing=closing)]
        if name in _SIZES:
            return [self.sized(piece)]
        if name == "arg":
            self.space()
            for extremum in ("max", "min"):
                if self.skip(f"\\{extremum}"):
                    return [self.made("operator", f"arg{extremum}", piece)]
        if name == "not" and self.skip("="):
            return [self.made("mark", "!=", piece)]
        if name == "\\":
            return [self.row_end(piece)]
        if name.startswith("begin{"):
            return [self.environment(piece)]
        advice = spellings.ADVICE.get(name, "if it is a macro of the paper, write what it stands for")
        raise UnknownSymbol(f"the LaTeX {shown(piece.text)} is not read: {advice}")

    def delimiter(self) -> Token:
        with self.source.deeper():
            tokens = self.tokens()
        if len(tokens) != 1 or not (
            tokens[0].kind in ("open", "close", "bar") or tokens[0].is_mark(".", "/")
        ):
            self.source.refuse("is not a bracket that is read", *tokens)
        return tokens[0]

    def sized(self, piece: _Piece) -> Token:
        token = self.delimiter()
        sides: dict[str, Kind] = {"l": "open", "r": "close"}
        sized = self.made(sides.get(_SIZES[piece.command], token.kind), token.text, piece)
        return replace(sized, size=piece.command)

    def row_end(self, piece: _Piece) -> Token:
        skip = _ROW_SKIP.match(self.source.text, piece.end)
        assert skip
        while self.reached < skip.end():
            self.take()
        return self.made("mark", "\\\\", piece)

    def environment(self, piece: _Piece) -> Token:
        name = piece.command.removeprefix("begin{").removesuffix("}")
        if name in ("array", "alignat", "alignat*"):
            self.verbatim()  # the columns
        return self.made("environment", name.removesuffix("*"), piece, self.row(f"\\end{{{name}}}"))

    def accented(self, piece: _Piece) -> Row:
        symbol = self.argument(piece)
        accent = self.made("accent", piece.command, piece)
        if not (is_one_symbol(symbol) and symbol[0].is_name):
            self.source.refuse(f"is not read: {piece.text} may stand only on a name", accent)
        return [replace(symbol[0], start=piece.start), *symbol[1:], accent]

    def upright(self, piece: _Piece) -> Row:
        letters = self.verbatim()
        word = self.made("word", "".join(letter.text for letter in letters), piece)
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*", word.text):
            self.source.refuse("is not read: only a name may be set upright", word)
        if word.text in _PROSE and not self.names.owns(word.text):
            return [replace(word, kind="mark")]
        if word.text in ("sup", "inf") or (
            word.text in ("argmax", "argmin") and not self.names.owns(word.text)
        ):
            return [replace(word, kind="operator")]
        if (
            re.fullmatch(r"d[A-Za-z]", word.text)
            and "\\int" in self.source.text
            and not self.names.owns(word.text)
        ):
            return [replace(word, text="d"), replace(word, kind="letter", text=word.text[1])]
        return [word]

    def text(self, piece: _Piece) -> Row:
        """One name; or words such as "if" and "and", among punctuation and formulas in dollars."""
        if self.next != "{" or re.compile(r"\s*\{[A-Za-z][A-Za-z0-9]*\}").match(self.source.text, piece.end):
            return self.upright(piece)
        self.take()
        row: Row = []
        while True:
            self.space()
            first = self.take()
            if first.text == "}":
                return row
            if first.text in ("$", "\\("):
                row += self.row(_MATH_ENDS[first.text])
                continue
            while (
                first.text.isalpha() and self.next.isalpha() and self.pieces[self.index].start == self.reached
            ):
                self.take()
            word = self.made("mark", self.source.text[first.start : self.reached], first)
            if word.text not in (*_PROSE, ",", ".", ";"):
                self.source.refuse(
                    "is text that is not read: give ranges and conditions apart from the formula", word
                )
            row.append(word)

    def words(self, row: Row) -> Row:
        """Letters that are typed together are one name only if they spell a known one, as in sqrt(x) or x1."""
        done: Row = []
        index = 0
        while index < len(row):
            stop = index + 1
            while (
                self.is_latin(row[index])
                and self.is_latin(at(row, stop))
                and row[stop - 1].end == row[stop].start
            ):
                stop += 1
            if (
                self.is_latin(row[index])
                and at(row, stop).is_whole
                and self.spells_word(row[index : stop + 1])
            ):
                stop += 1
            run = row[index:stop]
            if len(run) > 1 and self.spells_word(run):
                word = self.source.text[run[0].start : run[-1].end]
                kind: Kind = "mark" if word in CONNECTIVES and not self.names.owns(word) else "run"
                run = [replace(run[0], kind=kind, text=word, end=run[-1].end)]
            done += run
            index = stop
        return done

    def is_latin(self, token: Token) -> bool:
        return token.kind == "letter" and self.source.text[token.start : token.end] == token.text

    def spells_word(self, run: Row) -> bool:
        word = self.source.text[run[0].start : run[-1].end]
        is_function = word.islower() and word.isalnum() and self.names.function(Token("word", word, 0, 0))
        return self.names.knows(word) or word in CONNECTIVES or bool(is_function)

    def signs(self, row: Row) -> Row:
        """Joins the relations that are typed as two characters."""
        done: Row = []
        for index, token in enumerate(row):
            last = at(done, len(done) - 1)
            pair = self.source.text[last.start : token.end] if last.kind == token.kind == "mark" else ""
            if pair == "!=" and at(done, len(done) - 2).end != last.start:
                self.source.ambiguous(r"write \ne, or n! = b for a factorial", last, token)
            if token.kind == "number":
                typed.refuse_scientific(row, index, self.source)
            if pair in _DOUBLE:
                done[-1] = replace(last, text=_DOUBLE[pair], end=token.end)
            else:
                done.append(token)
        return done

    def over(self, row: Row) -> Row:
        r"""\over and \choose divide the whole group in which they stand."""
        places = [index for index, token in enumerate(row) if token.is_mark("over", "choose")]
        if not places:
            return row
        if len(places) > 1:
            self.source.ambiguous("put braces around each fraction", *row)
        form = "frac" if row[places[0]].text == "over" else "binom"
        parts = (row[: places[0]], row[places[0] + 1 :])
        return [Token("form", form, row[0].start, row[-1].end, rows=parts)]
