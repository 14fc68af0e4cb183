"""Cuts a formula into chains of sides and relations, such as  a < b = c.

A side is `whole` only if nothing beside it could be more of it. That is what keeps half of a formula from being
judged: where a row, a cell, a comma or a dollar might not end an expression, the sides on both hands are not whole.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

from . import runs
from .model import Formula, Number, Paper


def _spellings(groups: dict[str, str]) -> dict[str, str]:
    return {name: meaning for meaning, names in groups.items() for name in names.split()}


RELATIONS = _spellings(
    {
        "=": "=",
        "≈": r"≈ ≃ \approx \simeq \approxeq \thickapprox \doteq",
        "<": r"< \lt",
        ">": r"> \gt",
        "<=": r"<= ≤ ⩽ \le \leq \leqslant \leqq",
        ">=": r">= ≥ ⩾ \ge \geq \geqslant \geqq",
        ":=": r":= ≔ \coloneqq \coloneq \triangleq",
        "=:": r"=: \eqqcolon",
        "other": r"≠ ∈ ∼ ≡ \ne \neq \in \notin \sim \equiv \cong \ll \gg \lesssim \gtrsim \lessapprox \gtrapprox "
        r"\asymp \propto \to \rightarrow \longrightarrow \mapsto \gets \leftarrow \subset \subseteq \nless "
        r"\ngtr \nleq \ngeq \prec \succ \preceq \succeq",
    }
)

Kind = Literal["operand", "relation", "sign", "space", "gap", "comma", "stop", "bond", "cell", "row", "words"]
_KINDS: dict[Kind, str] = {
    "sign": r"+ - − * / × · \times \cdot \div \pm \mp",
    "space": r"~ \, \; \: \! \> \thinspace \enspace {}",
    "gap": r"\quad \qquad \hfill",
    "comma": ", ;",
    "stop": ".",
    "bond": r": \colon \mid \over \choose \atop",
    "cell": "&",
    "row": r"\\ \cr",
    "words": r"\implies \Rightarrow \Longrightarrow \iff \Leftrightarrow \Longleftrightarrow \Leftarrow "
    r"\impliedby \land \wedge \lor \vee \neg \lnot \therefore",
}
_KIND_OF: dict[str, Kind] = {name: kind for kind, names in _KINDS.items() for name in names.split()}
_KIND_OF |= {"\\ ": "space"}
_TOKEN = re.compile(
    r"(?P<open>\\begin\{[^{}]*\}|\\left(?![a-z])\s?(?:\\[A-Za-z]+|\\?.))"
    r"|(?P<close>\\end\{[^{}]*\}|\\right(?![a-z])\s?(?:\\[A-Za-z]+|\\?.))"
    r"|(?P<relation>\\not\s?(?:\\[A-Za-z]+|[=<>])|\\(?:overset|stackrel)\{(?:[^{}]|\{[^{}]*\})*\}\{(?:[=<>]|\\[a-z]+)\})"
    r"|(?P<text>\\(?:text(?:rm|it|normal)?|[mh]box|(?:short)?intertext)\s?\{(?P<inner>(?:[^{}]|\{[^{}]*\})*)\})"
    r"|[0-9]*\.?[0-9]+|\.\.\.|[_^]\s?[-+*=<>]|:=|=:|<=|>=|(?<![A-Za-z}])\{\}|\\[A-Za-z]+|\\.|[^\s$]"
)
_OPENING = {"(", "[", "{", "\\{", "\\langle", "\\lfloor", "\\lceil", "\\lbrace", "\\lbrack"}
_CLOSING = {")", "]", "}", "\\}", "\\rangle", "\\rfloor", "\\rceil", "\\rbrace", "\\rbrack"}
_LINKING = re.compile(
    r"\W*(?:and|or|for|if|when(?:ever)?|where|with|while|since|because|by|so|hence|thus|then|as|but|otherwise|i\.e)\b"
    r"|\s*[(,.;]"
)
_NEW_CASE = re.compile(r"intertext|\b(?:if|for|when(?:ever)?|otherwise|else|unless|case|or)\b")
_NESTED = re.compile(r"\\begin\{(aligned|alignedat|split|gathered|multlined|[dr]?cases\*?|array)\}")
_ONE_FORMULA = ("", "equation", "displaymath", "math", "dmath", "multline", "multlined", "split")


def _relation(sign: str) -> str:
    """What stands over a sign may make it a definition or a question. A reference there changes nothing."""
    if over := re.fullmatch(r"\\(?:overset|stackrel)\{(.*)\}\{([^{}]*)\}", sign):
        if "def" in over[1] or "triangle" in over[1]:
            return ":="
        sign = over[2] if re.fullmatch(r"(?:\\[a-z]+\{)?[(\[][\w:.,-]+[)\]]\}?", over[1]) else ""
    return RELATIONS.get(sign, "other")


class Atom(NamedTuple):
    """A token outside all brackets, or a whole bracket."""

    kind: Kind
    text: str
    start: int
    end: int


@dataclass
class Side:
    text: str
    start: int
    end: int
    whole: bool = True


@dataclass(eq=False)
class Chain:
    formula: Formula
    sides: list[Side] = field(default_factory=list)
    signs: list[str] = field(default_factory=list)  # the relations, as they are written

    @cached_property
    def relations(self) -> list[str]:
        return list(map(_relation, self.signs))

    @property
    def links(self) -> list[Link]:
        pairs = enumerate(pairwise(self.sides))
        return [Link(self, index) for index, (left, right) in pairs if left.text and right.text]


class Link(NamedTuple):
    """Two neighbours in a chain."""

    chain: Chain
    at: int

    @property
    def left(self) -> Side:
        return self.chain.sides[self.at]

    @property
    def right(self) -> Side:
        return self.chain.sides[self.at + 1]

    @property
    def relation(self) -> str:
        return self.chain.relations[self.at]

    @property
    def quote(self) -> str:
        return f"{self.left.text} {self.chain.signs[self.at]} {self.right.text}"

    @property
    def position(self) -> int:
        """Of its last decimal, or else of its right side."""
        numbers = self.numbers
        return numbers[-1].start if numbers else self.right.start

    @property
    def excerpt(self) -> str:
        return self.chain.formula.sentence.excerpt(self.left.start, self.right.end, self.quote)

    @property
    def numbers(self) -> list[Number]:
        return self.chain.formula.sentence.numbers_in(self.left.start, self.right.end)


def _atoms(text: str, start: int, end: int) -> list[Atom]:
    """None at all if the brackets do not balance, since no relation is then known to be outside them."""
    atoms: list[Atom] = []
    depth = 0
    opened = start
    for token in _TOKEN.finditer(text, start, end):
        word = token[0]
        if token["open"] or word in _OPENING:
            opened = opened if depth else token.start()
            depth += 1
        elif token["close"] or word in _CLOSING:
            depth -= 1
            if depth < 0:
                return []
            if not depth:
                atoms.append(Atom("operand", text[opened : token.end()], opened, token.end()))
        elif not depth:
            atoms.append(Atom(_kind(token, atoms), word, *token.span()))
    return [] if depth else atoms


def _kind(token: re.Match[str], before: list[Atom]) -> Kind:
    if token["relation"] or token[0] in RELATIONS:
        return "relation"
    if token["text"]:  # other words, such as a unit, stay in their side, and keep it from being read
        if runs.MORE_WORDS.match(token["inner"]):
            return "operand"
        last = next((atom.kind for atom in reversed(before) if atom.kind != "space"), "")
        is_remark = last == "cell" or (last == "gap" and " " in token["inner"].strip())
        is_apart = "inter" in token[0][:16] or last in ("comma", "stop") or is_remark
        return "words" if is_apart or _LINKING.match(token["inner"]) else "operand"
    return _KIND_OF.get(token[0], "operand")


class _Cutter:
    """Sides are gathered in one pass. At each run of separators, `_seam` says whether it ends the chain."""

    def __init__(self, formula: Formula, atoms: list[Atom], environment: str) -> None:
        self.formula = formula
        self.atoms = atoms
        self.environment = environment
        self.chains = [Chain(formula)]
        self.side: list[Atom] = []
        self.is_whole = True
        self.has_columns = False  # whether a chain has ended within this row
        self.is_aligned = False  # whether a relation in this row has begun a cell
        self.listed: list[int] = []  # the chains that only a comma parts from the next

    def cut(self) -> list[Chain]:
        between: list[Atom] = []
        last: Atom | None = None
        for index, atom in enumerate(self.atoms):
            if atom.kind not in ("operand", "sign", "relation"):
                between.append(atom)
                continue
            if between:
                self._join(last, between, index)
            between, last = [], atom
            if atom.kind == "relation":
                self._end_side(atom.start)
                self.chains[-1].signs.append(atom.text)
            else:
                self.side.append(atom)
        self._end_side(self.atoms[-1].end)
        for index in self.listed:  # as in  a, b = 0.5, 0.7
            left, right = self.chains[index : index + 2]
            if not (left.signs and right.signs):
                left.sides[-1].whole = right.sides[0].whole = False
        return self.chains

    def _join(self, last: Atom | None, between: list[Atom], index: int) -> None:
        seam = self._seam(last, between, index) if last else "none"
        kinds = {atom.kind for atom in between}
        is_relation = self.atoms[index].kind == "relation"
        if "row" in kinds:
            is_new_case = any(_NEW_CASE.search(atom.text) for atom in between)
            if is_relation and (self.has_columns or is_new_case):  # it is not known what it goes on with
                seam = "unsure"
            self.has_columns = self.is_aligned = False
        elif seam == "none" and is_relation and "cell" in kinds and self.is_aligned:
            seam = "unsure"
        self.has_columns |= seam != "none" and "row" not in kinds and bool(self.chains[-1].signs)
        self.is_aligned = (self.is_aligned and seam == "none") or (is_relation and "cell" in kinds)
        if seam == "none":
            self.side += [
                atom for atom in between if atom.kind == "space" and atom.text != "{}" and self.side
            ]
            return
        self.is_whole &= seam != "unsure"
        self._end_side(between[0].start)
        self.is_whole = seam != "unsure"
        if seam == "list":
            self.listed.append(len(self.chains) - 1)
        self.chains.append(Chain(self.formula))

    def _seam(self, last: Atom, between: list[Atom], index: int) -> Literal["none", "end", "list", "unsure"]:
        following = self.atoms[index]
        kinds = {atom.kind for atom in between} - {"space"}
        if not kinds:
            return "none"
        if "bond" in kinds or runs.MORE_WORDS.match(following.text.partition("\\text{")[2]):
            return "unsure"
        if kinds <= {"comma", "stop"}:
            is_in_number = last.text[-1].isdigit() and following.text[0].isdigit()
            is_tight = following.start - last.end == 1 or "stop" in kinds or between[-1].text == "\\!"
            return "unsure" if is_in_number and is_tight else "list"
        if following.kind == "relation" and "row" in kinds and not kinds & {"comma", "stop"}:
            return "none"  # also after a remark on the row above
        if kinds & {"comma", "stop", "words"}:
            if last.kind == "sign":
                return "unsure"
            if following.kind == "sign" and following.text != "-":
                return "unsure"
            return "list" if kinds == {"comma", "gap"} else "end"
        if last.kind != "operand":
            return "unsure" if last.kind == following.kind == "sign" and "row" in kinds else "none"
        if following.kind == "relation":
            return "none"
        if "row" in kinds:
            return self._new_row(between, index)
        if kinds == {"gap"} and not self.chains[-1].signs and not re.fullmatch(r"\(\w+\)", last.text):
            return "unsure"
        return (
            "unsure" if following.kind == "sign" or not self._relation_ahead(index, strict=False) else "end"
        )

    def _relation_ahead(self, index: int, strict: bool) -> bool:
        """Whether what begins here is a comparison of its own, or a remark. If `strict`, it must be aligned."""
        ahead = [atom for atom in self.atoms[index : index + 200] if atom.kind != "space"]
        if (
            not strict
            and ahead[0].text.startswith(("(", "\\text", "\\forall"))
            and ahead[0].text[1:2] != "\\"
        ):
            return not re.fullmatch(r"\([^A-Za-z]*[-+/][^A-Za-z]*\)", ahead[0].text)
        for position, atom in enumerate(ahead):
            if atom.kind == "relation":
                return not strict or any(a.kind == "cell" for a in ahead[position - 1 : position + 2])
            if atom.kind == "row":
                break
        return False

    def _new_row(self, between: list[Atom], index: int) -> Literal["none", "end", "unsure"]:
        following = self.atoms[index]
        after = between[max(i for i, atom in enumerate(between) if atom.kind == "row") :]
        is_indented = any(atom.kind in ("cell", "gap") for atom in after)
        is_aligned = not is_indented and self._relation_ahead(index, strict=True)
        if "cases" in self.environment:
            return "end" if not is_indented and following.text != "+" else "unsure"
        if following.kind == "sign":
            if following.text != "-" or (is_indented and not self._relation_ahead(index, strict=False)):
                return "none"
            return "end" if is_aligned else "unsure"
        is_apart = self.environment not in _ONE_FORMULA and self._relation_ahead(index, strict=False)
        is_flush = not is_indented or self.atoms[0].kind == "cell"
        return "end" if is_aligned or (is_apart and is_flush and self.chains[-1].signs) else "unsure"

    def _end_side(self, position: int) -> None:
        atoms = self.side
        while atoms and atoms[-1].kind == "space":
            atoms.pop()
        text = "".join(atom.text for atom in atoms[:1]) + "".join(
            " " * (atom.start > before.end) + atom.text for before, atom in pairwise(atoms)
        )
        is_spaced = (
            "\\int" not in text
            and any(  # as in  a = 1 \; b = 2
                atom.text in ("~", "\\;", "\\ ", "\\enspace")
                and before.kind != "sign"
                and after.kind == "operand"
                for before, atom, after in zip(atoms, atoms[1:], atoms[2:], strict=False)
            )
        )
        is_spaced &= not re.fullmatch(r"(?:[0-9.~]|\\[; ,]|\\[lc]?dots)+", text)
        whole = self.is_whole and not is_spaced and not text.startswith("+")
        span = (atoms[0].start, atoms[-1].end) if atoms else (position, position)
        self.chains[-1].sides.append(Side(text, *span, whole))
        self.side, self.is_whole = [], True


def _cut(formula: Formula, start: int, end: int, environment: str, depth: int = 0) -> list[Chain]:
    text = formula.sentence.text
    atoms = _atoms(text, start, end)
    solid = [atom for atom in atoms if atom.kind not in ("space", "comma", "stop")]
    if not solid or depth > 5:
        return []
    if len(solid) == 1 and solid[0].text[0] == "{":
        return _cut(formula, solid[0].start + 1, solid[0].end - 1, environment, depth + 1)
    chains = _Cutter(formula, atoms, environment).cut()
    for atom in solid:
        if opening := _NESTED.search(text, atom.start, min(atom.end, atom.start + 30)):
            closing = text.rfind(f"\\end{{{opening[1]}}}", atom.start, atom.end)
            inner = _cut(formula, opening.end(), closing, opening[1], depth + 1)
            if inner and len(solid) > 1 and "cases" not in opening[1] and opening[1] != "array":
                inner[0].sides[0].whole = inner[-1].sides[-1].whole = False
            chains += inner
    return chains


def chains_of(paper: Paper) -> Iterator[Chain]:
    sentences = paper.sentences if paper.has_formulas else []
    texts = ["", *(sentence.text for sentence in sentences), ""]
    for index, sentence in enumerate(sentences):
        for formula, is_open_before, is_open_after in runs.formulas_of(
            sentence, texts[index], texts[index + 2]
        ):
            chains = _cut(formula, formula.start, formula.end, formula.environment)
            sides = [side for chain in chains for side in chain.sides]
            if sides and is_open_before:
                min(sides, key=lambda side: side.start).whole = False
            if sides and is_open_after:
                max(sides, key=lambda side: side.end).whole = False
            yield from chains
