"""The plain name of a symbol: its letter, then its accents, then its subscript. No two symbols share one."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from . import spellings
from .names import Names, spelt
from .source import Source
from .tokens import Row, Token, cut

_ACCENT_NAMES = spellings.ACCENTS | spellings.RAISED_ACCENTS


@dataclass
class Scripts:
    """All that is attached to one symbol or bracket. TeX sets x_1^2 and x^2_1 alike."""

    sub: Token | None = None
    sup: Token | None = None
    accents: Row = field(default_factory=list)

    def add(self, token: Token, source: Source) -> None:
        if token.kind == "accent":
            self.accents.append(token)
        elif token.kind == "sub":
            if self.sub:
                source.refuse("has two subscripts", self.sub, token)
            self.sub = token
        else:
            self._add_superscript(token, source)

    def _add_superscript(self, token: Token, source: Source) -> None:
        """Primes and stars at its start belong to the name, as in x^{*2}."""
        exponent = list(token.inner)
        while (
            exponent
            and exponent[0].kind in ("accent", "mark")
            and exponent[0].text in spellings.RAISED_ACCENTS
        ):
            self.accents.append(exponent.pop(0))
        if token.inner and not exponent:
            return
        if self.sup:
            source.ambiguous("use brackets in a power of a power", self.sup, token)
        self.sup = replace(token, rows=(exponent,))

    @property
    def decorations(self) -> Row:
        return [*self.accents, *filter(None, [self.sub])]


def plain_name(letter: Token, scripts: Scripts, source: Source, names: Names) -> str:
    indices = _indices(scripts.sub, source) if scripts.sub else []
    ending = "".join(f"_{word}" for word in [*(_ACCENT_NAMES[a.text] for a in scripts.accents), *indices])
    name = spelt(letter.text + ending)
    if letter.text in spellings.VARIANTS and not names.owns(name):
        usual = spelt(spellings.VARIANTS[letter.text] + ending)
        name = usual if names.owns(usual) else name
    is_upright = source.is_latex and letter.kind == "word" and len(letter.text) == 1 and names.owns(name)
    if letter.kind == "letter" or is_upright:
        symbol = (letter.kind, letter.text, *(accent.text for accent in scripts.accents), "_", *indices)
        if source.symbols.setdefault(name, symbol) != symbol:
            source.ambiguous(
                f"another symbol here is also read as {name}; rename one", letter, *scripts.decorations
            )
    return name


def _indices(subscript: Token, source: Source) -> list[str]:
    """x_{ij} has one index, and x_{1,2} has two."""
    parts = cut(subscript.inner, ",")
    indices = [
        "".join(spelt(token.text) if token.text in ("ϕ", "ϵ") else token.text for token in part)
        for part in parts
    ]
    for index, part in zip(indices, parts, strict=True):
        is_name = index.isalnum() and all(token.is_name or token.is_whole for token in part)
        passes_for_another = index in _ACCENT_NAMES.values() or (
            index in spellings.LETTER_COMMANDS and (len(part) > 1 or part[0].kind != "letter")
        )
        if not is_name or passes_for_another:
            source.refuse(
                "is not read: a subscript may hold only letters and digits, as part of a name", subscript
            )
    if len(indices) > 1 and indices[-1].isdigit() and not indices[-2][-1].isdigit():  # x_a_1 is spelt as x_a1
        source.refuse("is not read: leave the comma out of the subscript", subscript)
    return indices
