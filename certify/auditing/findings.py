"""What an audit returns."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from ..base.numbers import decimal, matching
from ..base.result import Reason, Result, printable
from .citations import Coverage
from .claims import Claim
from .exact import Digits
from .grades import Miss

VERDICTS = ("error", "rejected", "refuted", "undecided", "unsupported", "consistent", "unchecked", "proved")
EXIT_CODES = {"error": 2, "rejected": 4, "refuted": 1, "undecided": 3}


@dataclass(frozen=True)
class Finding:
    """The verdict on one claim. `evidence` holds the check of each certificate that it rests on."""

    claim: Claim
    verdict: str
    message: str = ""
    lower: str | None = None
    upper: str | None = None
    digits: str | None = None
    evidence: tuple[Result, ...] = ()
    witnessed: Result | None = None  # the one with the witness; after "refuted", only a counterexample
    miss: Miss | None = None  # after "refuted", how far off the claim is
    caveat: str = ""  # on which points the verdict speaks of, if not on all
    reason: Reason | None = None  # after "undecided", as for any other command

    @property
    def id(self) -> str:
        return self.claim.id

    @property
    def statement(self) -> str:
        return ", ".join(filter(None, [str(self.claim.relation or self.claim.text), self.caveat]))

    @property
    def remarks(self) -> list[str]:
        """What must stand beside the verdict, if the statement does not: points left out, and pasted formulas."""
        quantities = self.claim.relation.quantities if self.claim.relation else ()
        partial = self.caveat or any(quantity.where_defined for quantity in quantities)
        remarks = ["points where a formula is undefined are left out"] if partial else []
        remarks += filter(None, [self.quotation])
        return remarks + [f"{typed} is read as {read}" for typed, read in self.claim.readings]

    @property
    def quotation(self) -> str:
        """The paper's own formula beside the statement, if the claim quotes one."""
        claim = self.claim
        if not (claim.relation and claim.origin and claim.citation.quotes):
            return ""
        return f"{claim.origin.spot} has {' and '.join(claim.citation.quotes)}, judged as {self.statement}"

    @property
    def grade(self) -> str | None:
        return self.miss.grade if self.miss else None

    @property
    def printed(self) -> str:
        """The printed number, with what is claimed of it."""
        return f"{self.claim.sign} {self.claim.printed}".strip() if self.claim.printed else ""

    @property
    def surprising(self) -> bool:
        return self.verdict != self.claim.expect or self.claim.rounds_to not in (None, self.digits)

    @property
    def enclosure(self) -> str:
        """For display: rounded outward, and short, but never so short as to blur the printed number's digits."""
        printed = Digits.match(self.claim.printed or "")
        most = max(10, len(str(abs(printed.units))) + 2) if printed else 10
        if self.lower and self.upper:
            low, high = matching(
                Fraction(self.lower), Fraction(self.upper), most, printed.value if printed else None
            )
            return low if low == high else f"[{low}, {high}]"
        if self.lower:
            return f"≥ {decimal(Fraction(self.lower), False, most)}"
        return f"≤ {decimal(Fraction(self.upper), True, most)}" if self.upper else ""

    @property
    def arithmetic(self) -> str | None:
        """The weakest that was used. Constants are always Arb's, or exact."""
        if self.verdict not in ("proved", "refuted", "consistent", "unsupported"):
            return None
        return next((r.arithmetic for r in self.evidence if r.arithmetic != "arb"), "arb")

    def to_json(self) -> dict[str, Any]:
        main, claim = max(self.evidence, key=lambda result: result.leaves, default=None), self.claim
        return {
            "id": claim.id,
            "where": claim.where,
            "text": claim.text,
            "printed": claim.printed,
            **(claim.origin.to_json() if claim.origin else {}),
            "statement": self.statement,
            "verdict": self.verdict,
            "expected": claim.expect,
            "message": self.message,
            "reason": self.reason,
            "remarks": self.remarks,
            "main": claim.main,
            "grade": self.grade,
            "off_by": self.miss.words if self.miss else None,
            "digits": self.digits,
            "lower": self.lower,
            "upper": self.upper,
            "witness": self.witnessed.witness if self.witnessed else None,
            "leaves": sum(result.leaves for result in self.evidence),
            "arithmetic": self.arithmetic,
            "assumptions": list(dict.fromkeys(name for r in self.evidence for name in r.assumptions)),
            "certificate": str(main.certificate) if main else None,
            "seconds": {
                stage: round(sum(r.seconds[stage] for r in self.evidence), 3) for stage in ("search", "check")
            },
            "evidence": [result.to_json() for result in self.evidence],
        }


@dataclass(frozen=True, repr=False)
class Audit:
    """It is true in an `if` only when each verdict is the one that the claims file expects."""

    title: str
    file: str
    claims: tuple[Finding, ...]
    authors: tuple[str, ...] = ()
    address: str = ""
    coverage: Coverage | None = None  # if the paper's source was read

    def __bool__(self) -> bool:
        return not any(finding.surprising for finding in self.claims)

    def __getitem__(self, identifier: str) -> Finding:
        return self._by_id[identifier]

    @cached_property
    def _by_id(self) -> dict[str, Finding]:
        return {finding.id: finding for finding in self.claims}

    @property
    def counts(self) -> dict[str, int]:
        found = Counter(finding.verdict for finding in self.claims)
        return {verdict: found[verdict] for verdict in VERDICTS}

    @property
    def verdict(self) -> str:
        """The gravest of any claim."""
        return next((verdict for verdict, count in self.counts.items() if count), "unchecked")

    @property
    def summary(self) -> str:
        shown = ("proved", "refuted", "unsupported", "consistent", "unchecked", "undecided")
        names = [*shown, *(name for name in ("rejected", "error") if self.counts[name])]
        counts = ", ".join(f"{self.counts[name]} {name}" for name in names)
        return f"{len(self.claims)} claim{'s' * (len(self.claims) != 1)}: {counts}"

    def exit_code(self, expected: bool = False, complete: bool = False) -> int:
        """With `complete`, a number of the paper that no claim covers counts as an undecided claim does."""
        if complete and not (self.coverage and not self.coverage.missing):
            return self.exit_code(expected) or EXIT_CODES["undecided"]
        if expected and self.verdict not in ("error", "rejected"):
            return 0 if self else 1
        return EXIT_CODES.get(self.verdict, 0)

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints."""
        head = {
            "title": self.title,
            "authors": list(self.authors),
            "address": self.address or None,
            "verdict": self.verdict,
            "as_expected": bool(self),
            "counts": self.counts,
            **({"coverage": self.coverage.to_json()} if self.coverage else {}),
        }
        return head | {"claims": [finding.to_json() for finding in self.claims]}

    def __repr__(self) -> str:
        odd = [
            f"{f.id}: {f.verdict}, not {f.claim.expectation} as expected. {f.message}"
            for f in self.claims
            if f.surprising
        ]
        return "\n".join(map(printable, [self.summary, *odd]))
