"""What the tabular reports share."""

from ...base.result import printable
from ..findings import VERDICTS, Audit, Finding
from . import story

HEADINGS = ("verdict", "claim", "where", "printed", "certified", "note")


def plain(text: str) -> str:
    """On one line, with control codes spelt out."""
    return printable(" ".join(text.split()))


def note(finding: Finding, expected: bool, audit: Audit | None = None) -> str:
    """With the `audit`, paths start from the folder of its claims file."""
    surprise = f"EXPECTED {finding.claim.expectation}" if expected and finding.surprising else ""
    size = f" ({finding.miss.words})" if finding.miss and finding.grade != "counterexample" else ""
    message = finding.message if audit is None else story.local(audit, finding.message)
    return plain(": ".join(filter(None, [surprise, message])) + size)


def cells(
    finding: Finding, expected: bool = False, audit: Audit | None = None, has_statement: bool = False
) -> list[str]:
    """With `has_statement`, the table has a column of its own for that."""
    claim = finding.claim
    texts = [finding.verdict, claim.id, claim.where, finding.printed, finding.enclosure]
    said = note(finding, expected, audit) or ("" if claim.printed or has_statement else finding.statement)
    return [*map(plain, texts), plain("; ".join(filter(None, [said, *finding.remarks])))]


def gravest_first(audit: Audit, expected: bool = False) -> list[Finding]:
    return sorted(audit.claims, key=lambda f: (not (expected and f.surprising), VERDICTS.index(f.verdict)))


def headline(audit: Audit, expected: bool) -> str:
    odd = sum(finding.surprising for finding in audit.claims)
    return audit.summary + (f"; {odd} not as expected" if odd else "; all as expected") * expected


def basis(audit: Audit) -> str:
    """What the verdicts rest on."""
    checks = {result.digest: result for finding in audit.claims for result in finding.evidence}.values()
    leaves, compiled = sum(r.leaves for r in checks), any(r.arithmetic != "arb" for r in checks)
    words = f"{len(checks)} certificate{'s' * (len(checks) != 1)} with {leaves:,} lea{'f' if leaves == 1 else 'ves'}"
    return f"Checked {words}: " + ("leaves in binary64, and all else in Arb." if compiled else "all in Arb.")
