"""What the tabular reports share."""

from ...base.result import printable
from ..findings import VERDICTS, Audit, Finding

HEADINGS = ("verdict", "claim", "where", "printed", "certified", "note")


def plain(text: str) -> str:
    """On one line, with control codes spelt out."""
    return printable(" ".join(text.split()))


def note(finding: Finding, expected: bool) -> str:
    surprise = f"EXPECTED {finding.claim.expectation}" if expected and finding.surprising else ""
    return plain(": ".join(filter(None, [surprise, finding.message])))


def cells(finding: Finding, expected: bool = False) -> list[str]:
    claim = finding.claim
    texts = [finding.verdict, claim.id, claim.where, finding.printed, finding.enclosure]
    return [*map(plain, texts), note(finding, expected) or plain(finding.statement) * (not claim.printed)]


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
