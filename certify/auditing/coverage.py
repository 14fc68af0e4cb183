"""Holds a claims file to the paper's source (docs/scan.md): each claim's number must be printed, and each printed
decimal should be in some claim."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from ..base.project import Project
from ..paper import numerals, read_paper
from ..paper.chains import Chain, Link, chains_of
from ..paper.model import Number, Paper, Sentence
from ..trusted.limits import InputError, quote
from .citations import Coverage, Origin
from .claims import Claim, ClaimsFile
from .exact import Digits


def _key(printed: str, has_digits: bool) -> Hashable:
    """What two numbers share if they count as the same. Dots are left out of it."""
    if (digits := Digits.match(printed)) is None:
        return printed
    return (digits.units, digits.place) if has_digits else digits.value


def _keys(number: Number) -> set[Hashable]:
    spellings = [number.printed, *[f"-{number.printed}"] * number.is_subtracted]
    return {_key(printed, has_digits) for printed in spellings for has_digits in (False, True)}


def squeezed(formula: str) -> str:
    """A quote as it is compared: without its spaces, and with no regard to the size of a fraction."""
    return re.sub(r"\\[dt]frac", r"\\frac", re.sub(r"\s+|\$|~|\\[,;:! ]", "", formula))


def _wholes(formula: str) -> set[str]:
    return set(re.findall(r"[0-9]*\.?[0-9]+", formula))


class Source:
    """A paper, in which numbers and comparisons can be looked up."""

    def __init__(self, paper: Paper) -> None:
        self.paper = paper
        self.decimals = self._indexed(paper.numbers)
        self._quoted = Counter[Link]()  # claims that quote alike take the places of their quote in turn
        self._in_sentence: dict[str, dict[str, list[Link]]] = {}
        self._at_place: dict[Hashable, dict[str, list[Number]]] = {}

    @staticmethod
    def _indexed(numbers: Iterable[Number]) -> dict[Hashable, list[Number]]:
        index = defaultdict[Hashable, list[Number]](list)
        for number in numbers:
            for key in _keys(number):
                index[key].append(number)
        return index

    @cached_property
    def numerals(self) -> dict[Hashable, list[Number]]:
        """The whole numbers, and those that were taken for labels."""
        return self._indexed(
            number for sentence in self.paper.sentences for number in numerals.numerals(sentence)
        )

    @cached_property
    def chains(self) -> list[Chain]:
        return list(chains_of(self.paper))

    @cached_property
    def links(self) -> dict[str, list[Link]]:
        index = defaultdict[str, list[Link]](list)
        for chain in self.chains:
            for link in chain.links:
                index[squeezed(link.quote)].append(link)
        return index

    @cached_property
    def _sentences(self) -> dict[str, list[Sentence]]:
        """By each run of digits in them."""
        index = defaultdict[str, list[Sentence]](list)
        for sentence in self.paper.sentences:
            for digits in _wholes(sentence.text):
                index[digits].append(sentence)
        return index

    def numbers_in(self, formula: str) -> list[Number]:
        """Wherever the paper has that comparison."""
        return [number for link in self.links.get(squeezed(formula), ()) for number in link.numbers]

    def has_quotes(self, claim: Claim) -> bool:
        return bool(claim.citation.quotes) and self.paper.has_formulas

    def covered_by(self, claims: Iterable[Claim]) -> set[Number]:
        """A claim with a quote covers the numbers in that. Any other covers its numbers wherever they stand."""
        keys, quotes = set[Hashable](), set[str]()
        for claim in claims:
            cited = claim.citation
            if self.has_quotes(claim):
                quotes.update(cited.quotes)
            elif not cited.is_elsewhere:
                given = [
                    *cited.given,
                    claim.x or "",
                    *(part for text in cited.printed for part in self._parts(text)),
                ]
                keys |= {_key(printed, cited.has_digits) for printed in cited.printed}
                keys |= {_key(sign + text, True) for text in given for sign in ("", "-")}
        quoted = (number for text in quotes for number in self.numbers_in(text))
        return {*quoted, *(number for key in keys for number in self.decimals.get(key, ()))}

    @staticmethod
    def _parts(printed: str) -> set[str]:
        return set() if Digits.match(printed) else _wholes(printed)

    def origin(self, claim: Claim, taken: set[Number]) -> Origin | None:
        """Raises InputError if the paper lacks what the claim cites. `taken` are the numbers in quotes."""
        if claim.citation.is_elsewhere:
            return None
        if self.has_quotes(claim):
            return self._of_quotes(claim)
        found = [self._of_number(claim, printed, taken) for printed in claim.citation.printed]
        return found[0] if found else None

    def _of_quotes(self, claim: Claim) -> Origin:
        for text in claim.citation.quotes:
            if squeezed(text) not in self.links:
                raise InputError(f"{self.paper.name} has no comparison {text[:200]}")
        key = squeezed(claim.citation.quotes[0])
        if key not in self._in_sentence:
            self._in_sentence[key] = defaultdict(list)
            for link in self.links[key]:
                self._in_sentence[key][link.excerpt].append(link)
        links = self._in_sentence[key].get(claim.text) or self.links[key]
        link = links[self._quoted[links[0]] % len(links)]
        self._quoted[links[0]] += 1
        sentence = link.chain.formula.sentence
        shown = {key for number in link.numbers for key in _keys(number)}
        for printed in claim.citation.printed:
            is_decimal = numerals.is_decimal(printed) and Digits.match(printed)
            if is_decimal and _key(printed, claim.citation.has_digits) not in shown:
                raise InputError(
                    f"{sentence.spot(link.position)} has {link.quote[:200]}, without {quote(printed)}"
                )
        return Origin(sentence.spot(link.position), link.excerpt)

    def _of_number(self, claim: Claim, printed: str, taken: set[Number]) -> Origin | None:
        if not Digits.match(printed):
            return self._of_formula(printed)
        key = _key(printed, claim.citation.has_digits)
        if not (numbers := self.decimals.get(key) or self.numerals.get(key)):
            raise InputError(f"{self.paper.name} does not print {quote(printed)}")
        if key not in self._at_place:
            self._at_place[key] = defaultdict(list)
            for number in [number for number in numbers if number not in taken] or numbers:
                self._at_place[key][""].append(number)
                self._at_place[key][number.sentence.place or "-"].append(number)
        places = self._at_place[key]
        here = places.get(claim.where) or self._near(claim, places)
        at_point = (number for number in here[:1000] if number.sentence.text.startswith(f"({claim.x},"))
        first = next(at_point, here[0]) if claim.x else here[0]
        is_row = "/" in claim.id or not numerals.is_decimal(printed)
        repeats = () if is_row else tuple(number.spot for number in places[""] if number is not first)
        return Origin(first.spot, first.excerpt, repeats)

    @staticmethod
    def _near(claim: Claim, places: dict[str, list[Number]]) -> list[Number]:
        """Those in the first table, figure or section that the claim's place names, or else all."""
        for name in re.findall(r"[A-Z][a-z]+ [A-Z0-9](?:\.?[0-9])*|Abstract", claim.where)[:3]:
            for place, numbers in places.items():
                if name in place.split(", "):
                    return numbers
        return places[""]

    def _of_formula(self, printed: str) -> Origin | None:
        """A formula can be written in many ways, so all that is asked is that one sentence has its numbers."""
        if not (wanted := _wholes(printed)):
            return None
        rarest = min(sorted(wanted), key=lambda digits: len(self._sentences.get(digits, ())))
        for sentence in self._sentences.get(rarest, ()):
            if wanted <= _wholes(sentence.text):
                start = sentence.text.index(rarest)
                return Origin(sentence.spot(start), sentence.excerpt(start, start + len(rarest), printed))
        raise InputError(f"no sentence of {self.paper.name} has the numbers of {quote(printed)}")

    def check(self, file: ClaimsFile) -> ClaimsFile:
        """Each claim gains its origin, or becomes an error."""
        self._quoted.clear()
        taken = self.covered_by(filter(self.has_quotes, file.claims))
        claims = []
        for claim in file.claims:
            try:
                claims.append(claim if claim.faulty else replace(claim, origin=self.origin(claim, taken)))
            except InputError as error:
                problem = f"{file.path.name}, line {claim.line}: {error}"
                claims.append(replace(claim, relation=None, reason=problem, faulty=True))
        judged = self.covered_by(claim for claim in claims if claim.relation)
        covered = self.covered_by(claims)
        numbers = self.paper.numbers
        missing = tuple((n.printed, Origin(n.spot, n.excerpt)) for n in numbers if n not in covered)
        return replace(file, claims=claims, coverage=Coverage(len(numbers), len(covered - judged), missing))


def checked(file: ClaimsFile, project: Project, source: Path | None) -> ClaimsFile:
    """`source` is a paper that the user has named, so its own project is open to it too."""
    if source is not None:
        project = Project.around(source.parent, project.roots or ())
        project.require(source, source.name)
    elif file.source is not None:
        source = project.path(file.source)
    return file if source is None else Source(read_paper(source, project)).check(file)
