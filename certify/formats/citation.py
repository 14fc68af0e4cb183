"""A checked certificate as a paragraph of LaTeX, to cite in a paper."""

import re
import shlex

from ..base.result import Result
from ..trusted import __version__
from . import typeset
from .escaping import code, escape, spaced
from .prose import outside_brackets

# The words with which statements join their formulas. None of them can stand inside a formula.
_JOINTS = (
    r" for all | is false for some | is false|, for the (?:supremum|infimum) (?=M )| of | over (?:points)?"
    r"| such that | and (?=the )|, with |, for the rule |^every rule f has |, clipped to .*|\. Reg is .*|, "
)


def statement(text: str) -> str:
    """A statement's own text, with its formulas typeset. What is not a formula among its parts stays text."""
    parts = list(outside_brackets(text, _JOINTS))
    defined = (re.match(r"(\w+)(?:\([\w, ]*\))? = ", part) for part in parts[2::2])
    own = {match[1] for match in defined if match}
    return "".join(
        spaced(part) if index % 2 or part == "points" else typeset.latex(part, own)
        for index, part in enumerate(parts)
    )


def latex(result: Result) -> str:
    """Only for a result that is proved."""
    if not result:
        raise ValueError("only a proved statement can be cited")
    path = str(result.certificate)
    options = ["--arithmetic", "binary64"] * (result.arithmetic == "binary64")
    command = shlex.join(["certify", "check", f"./{path}" if path.startswith("-") else path, *options])
    method = "Arb ball arithmetic" if result.arithmetic == "arb" else "outward-rounded binary64 arithmetic"
    leaves = f"{result.leaves:,} {'leaf' if result.leaves == 1 else 'leaves'}, " * bool(result.leaves)
    lines = [
        r"\begin{quote}\raggedright",
        rf"\textbf{{Certified statement.}} {statement(result.statement)}.",
        "",
        rf"Checked by \texttt{{certify}} {__version__} ({leaves}{method}).",
        *[f"It rests on: {escape('; '.join(result.assumptions))}."] * bool(result.assumptions),
        f"The certificate's digest is {code(str(result.digest))}.",
        f"To replay it: {code(command)}",
        r"\end{quote}",
    ]
    return "\n".join(lines)
