"""The definitions of a paper's own macros. One whose meaning cannot be told without TeX is `UNTOLD`."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from .tokens import END, Stream, Token, spelt

Body = tuple[str | int, ...]  # a number stands for that argument, counted from 0


class Macro(NamedTuple):
    body: Body
    defaults: tuple[Body | None, ...] = ()  # for each argument: its default, or None if it is required
    is_starred: bool = False  # whether a star may follow its name
    is_built_in: bool = False  # whether the body is one of LaTeX's own commands, under another name


UNTOLD = Macro(("\\untold",), is_built_in=True)
Definitions = Iterator[tuple[str, Macro]]


def _body(tokens: list[Token], arguments: int) -> Body:
    body: list[str | int] = []
    is_parameter = False
    for text, _ in tokens:
        if is_parameter and text[0] in "123456789"[:arguments]:
            body += [int(text[0]) - 1, *filter(None, [text[1:]])]
        elif is_parameter or text != "#":
            body.append(text)
        is_parameter = text == "#" and not is_parameter
    return tuple(body)


def _macro(tokens: list[Token], defaults: tuple[Body | None, ...]) -> Macro:
    is_programme = any(text[0] == "\\" and "@" in text[2:] + text[1:-1] for text, _ in tokens)
    return UNTOLD if is_programme else Macro(_body(tokens, len(defaults)), defaults)


def _name(stream: Stream) -> str:
    stream.skip("*")
    return spelt(stream.argument())


def next_name(stream: Stream) -> str:
    """After \\def or \\let."""
    name = stream.take_solid()[0]
    return "\\" + spelt(stream.until("\\endcsname")) if name == "\\csname" else name


def _defaults(stream: Stream) -> tuple[Body | None, ...]:
    count = spelt(stream.option() or [])
    default = stream.option()
    required = (None,) * (int(count) if re.fullmatch("[1-9]", count) else 0)
    return required if default is None else (_body(default, 0), *required[1:])


def command(stream: Stream) -> Definitions:
    """After \\newcommand."""
    name = _name(stream)
    defaults = _defaults(stream)
    yield name, _macro(stream.argument(), defaults)


def primitive(stream: Stream) -> Definitions:
    """After \\def. Arguments that end at a delimiter are not followed."""
    name = next_name(stream)
    pattern = ""
    while (text := stream.take()[0]) not in ("{", END):
        pattern += text
    body = stream.until("}")
    is_plain = "#1#2#3#4#5#6#7#8#9".startswith(pattern)
    yield name, _macro(body, (None,) * (len(pattern) // 2)) if is_plain else UNTOLD


def document_command(stream: Stream) -> Definitions:
    """After \\NewDocumentCommand."""
    name = _name(stream)
    kinds = spelt(stream.argument()).replace(" ", "")
    body = stream.argument()
    yield name, _macro(body, (None,) * len(kinds)) if re.fullmatch("m{0,9}", kinds) else UNTOLD


def computed(stream: Stream) -> Definitions:
    """After a command that works out a macro, or adds to it."""
    name = _name(stream)
    stream.argument()
    yield "\\" + name.removeprefix("\\"), UNTOLD


def loop(stream: Stream) -> Definitions:
    """After \\foreach."""
    while stream.peek().startswith(("\\", "/")):
        yield stream.take()[0], UNTOLD


def operator(stream: Stream) -> Definitions:
    """After \\DeclareMathOperator."""
    name = _name(stream)
    yield name, Macro(("\\operatorname", "{", *_body(stream.argument(), 0), "}"))


def delimiters(stream: Stream) -> Definitions:
    """After \\DeclarePairedDelimiter. The optional argument is a size."""
    name = _name(stream)
    left = _body(stream.argument(), 0)
    right = _body(stream.argument(), 0)
    yield name, Macro(("\\left", *left, 1, "\\right", *right), ((), None), is_starred=True)


def environment(stream: Stream) -> Definitions:
    """After \\newenvironment. One that swallows its text is passed over, as a comment is."""
    name = _name(stream)
    defaults = _defaults(stream)
    opening = stream.argument()
    closing = stream.argument()
    if re.search(r"\\(comment|verbatim|iffalse|setbox|begin\{lrbox)\b", spelt(opening)):
        stream.unprinted.add(name)
    else:
        yield f"\\begin{{{name}}}", _macro(opening, defaults)
        yield f"\\end{{{name}}}", _macro(closing, ())


def collecting_environment(stream: Stream) -> Definitions:
    """After \\NewEnviron, whose text is printed only where \\BODY stands."""
    name = _name(stream)
    _defaults(stream)
    if "\\BODY" not in spelt(stream.argument()):
        stream.unprinted.add(name)
    yield from ()


def author(stream: Stream) -> Definitions:
    """After \\addauthor, of the package color-edits. The paper is read with the edits made."""
    name = _name(stream)
    stream.argument()
    yield f"\\{name}edit", Macro((0,), (None,))
    yield f"\\{name}replace", Macro((1,), (None, None))
    for note in ("comment", "margincomment", "delete"):
        yield f"\\{name}{note}", Macro((), (None,))


DEFINERS = {
    **dict.fromkeys(
        ("\\newcommand", "\\renewcommand", "\\providecommand", "\\DeclareRobustCommand"), command
    ),
    **dict.fromkeys(("\\newrobustcmd", "\\renewrobustcmd"), command),
    **dict.fromkeys(("\\pgfmathsetmacro", "\\pgfmathtruncatemacro", "\\FPeval", "\\FPset"), computed),
    **{f"\\{how}{verb}": computed for how in ("", "g", "e", "x") for verb in ("appto", "preto")},
    **{f"\\cs{how}def": computed for how in ("", "g", "e", "x")},
    "\\foreach": loop,
    **dict.fromkeys(("\\def", "\\gdef", "\\edef", "\\xdef"), primitive),
    **{f"\\{verb}DocumentCommand": document_command for verb in ("New", "Renew", "Declare", "Provide")},
    **dict.fromkeys(("\\newenvironment", "\\renewenvironment"), environment),
    "\\DeclareMathOperator": operator,
    "\\DeclarePairedDelimiter": delimiters,
    "\\NewEnviron": collecting_environment,
    "\\addauthor": author,
}
