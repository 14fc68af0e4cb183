"""A summary for a CI job: what needs attention, and the rest folded away."""

import re

from ..findings import Audit, Finding
from . import rows


def escape(text: str) -> str:
    """As entities, which no dialect reads as markup; and with no address left that would become a link."""
    text = re.sub(r"[\\`*_\[\]<>&|~$#!@]", lambda mark: f"&#{ord(mark[0])};", rows.plain(text))
    return re.sub(r"(?i)(?<=www)\.|:(?=//)", lambda mark: f"&#8203;{mark[0]}", text)


def _table(findings: list[Finding], expected: bool) -> list[str]:
    lines = [[*rows.HEADINGS, "statement"], ["---"] * (len(rows.HEADINGS) + 1)]
    lines += [[*map(escape, [*rows.cells(f, expected), f.statement])] for f in findings]
    return [*(f"| {' | '.join(line)} |" for line in lines), ""]


def render(audit: Audit, expected: bool) -> str:
    open_, folded = list[Finding](), list[Finding]()
    for finding in rows.gravest_first(audit, expected):
        (folded if finding.verdict == "proved" and not (expected and finding.surprising) else open_).append(
            finding
        )
    lines = [f"## Audit of {escape(audit.title)}", "", f"**{rows.headline(audit, expected)}.**", ""]
    lines += _table(open_, expected) if open_ else []
    if folded:
        lines += [
            f"<details><summary>{len(folded)} proved</summary>",
            "",
            *_table(folded, expected),
            "</details>",
            "",
        ]
    return "\n".join([*lines, rows.basis(audit), ""])
