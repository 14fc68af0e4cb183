"""Where a claim is in the paper. In a claim `where` is a place, and in a quantity it is a constraint.

A constraint that is taken for a place would be left out, and another claim judged. So what could be one is refused.
"""

import re
import unicodedata
from contextlib import suppress

from ..base.tomlfile import Table
from ..formats.notation import Notation
from ..formats.prose import outside_brackets
from ..formats.vocabulary import CONSTANTS, FUNCTIONS
from ..trusted.language.scope import Scope
from ..trusted.language.syntax import plain
from ..trusted.limits import InputError
from . import exact, names
from .names import FileNames

MISPLACED = (
    "a claim's 'where' is its place in the paper, and this is a constraint: put it in the quantity, as "
    "constraints = [\"...\"]; if it is a place, name the key 'place'"
)
_RELATION = re.compile(
    r"[<>=≤≥≠⩽⩾≦≧≪≫∈∉＜＞＝≡≢∣∤≺≻⪯⪰≼≽]|\w ?\| ?\w|\\(?:[lg][et]|ne|in|notin|equiv|n?mid|succ|prec)"
    r"|\b(?:in|is|are|between|isprime|psd)\b"
)
_PROPERTY = re.compile(
    r"\b(?:even|odd|(?:non)?(?:positive|negative)|nonzero|whole|integer|(?:co)?prime|composite|squarefree"
    r"|divides|symmetric|(?:semi)?definite)\b"
)
_LINKS = {
    *("and", "or", "not", "if", "for", "all", "with", "when", "where", "such", "that", "subject", "to"),
    *("only", "in", "is", "are", "between", "inf", "non"),
}


def read_place(table: Table) -> str:
    if "place" in table and "where" in table:
        table.fail(
            "'place' and 'where' both give the place: put constraints under 'constraints', in 'of'", "where"
        )
    if isinstance(table.data.get("where"), list):
        table.fail(MISPLACED, "where")
    return table.text("place", table.text("where", ""))


def refuse_constraint(layer: Table, quantity: Table, file: FileNames) -> None:
    """If the `where` of a claim, a table or a row reads as a condition on the quantity's names."""
    read_place(layer)
    if not (whole := layer.text("where", "")):
        return
    own = names.own(quantity)
    let = quantity.mapping("params") | quantity.mapping("let")
    variables = own - set(map(names.head, let)) | set(map(plain, quantity.table("free", optional=True)))
    known = own | file.hiding
    notation = Notation(variables, known)
    for text in filter(str.strip, {whole, *outside_brackets(whole, "[,;:]| and ")}):
        try:
            read = notation.plain(text)
        except InputError:
            read = text
        is_property = text == whole and bool(_PROPERTY.search(text))
        indices = set[str]()
        with suppress(InputError):
            indices = names.bound(read)
        is_condition = any(
            (is_property or _RELATION.search(form)) and _is_about(form, known | indices)
            for form in (text, read)
        )
        if is_condition and not _is_so(read, variables, let, file):
            layer.fail(MISPLACED, "where")


def _is_about(text: str, known: set[str]) -> bool:
    """Whether it has some of the user's names, with no word of prose. It need not be well formed."""
    spelt = re.sub(r"\\([A-Za-z]+)", lambda macro: f" {macro[1]} " * (macro[1] in known), text)
    spelt = "".join(c if c in "₀₁₂₃₄₅₆₇₈₉" else unicodedata.normalize("NFKC", c) for c in spelt)
    meant = set[str]()
    for word in map(plain, re.findall(r"[A-Za-zα-ω][A-Za-z0-9_₀-₉]*", spelt)):
        letters = set(re.findall(r"[A-Za-z]", word))
        if word in known or letters <= known:  # such as xy, or the x2 of a superscript
            meant |= {word} if word in known else letters
        elif (
            len(word) > 2
            and not _PROPERTY.fullmatch(word)
            and word.lower() not in {*_LINKS, *FUNCTIONS, *CONSTANTS}
        ):
            return False
    return bool(meant)


def _is_so(text: str, variables: set[str], let: dict[str, str], file: FileNames) -> bool:
    """Whether it only repeats what the file says of some constants, as "c = 2" may."""
    with suppress(InputError):
        shared = names.mentioned(text) & file.definitions.keys() - variables - set(map(names.head, let))
        let = {key: file.let.text(key) for name in shared for key in file.definitions[name]} | {
            key: formula for key, formula in let.items() if names.head(key) not in variables
        }
        claim = Scope(tuple(variables), Notation(variables, let).definitions(let)).claim(text)
        return all(side.fixed for side in claim.sides) and exact.holds(claim.truth)
    return False
