"""A summary for a CI job: what needs attention, and the rest folded away."""

import re

from ..findings import Audit, Finding
from . import rows, story

ROOM = 900_000  # bytes of rows; GitHub drops a summary of over 1 MiB
CELL = 1_000  # characters
DEFINITIONS = 20


def escape(text: str) -> str:
    """As entities, which no dialect reads as markup; and with no address left that would become a link."""
    text = re.sub(r"[\\`*_\[\]<>&|~$#!@]", lambda mark: f"&#{ord(mark[0])};", rows.plain(text))
    return re.sub(r"(?i)(?<=www)\.|:(?=//)", lambda mark: f"&#8203;{mark[0]}", text)


def _statement(finding: Finding, shared: dict[str, str]) -> str:
    local, others = story.local_definitions(finding, shared)
    if not others:
        return finding.statement
    return "".join(story.statement(finding) + others) + (f" Here {', '.join(local)}." if local else "")


def _table(audit: Audit, findings: list[Finding], expected: bool, room: int) -> list[str]:
    """As many rows as fit in that many bytes."""
    lines = [f"| {' | '.join([*rows.HEADINGS, 'statement'])} |", "| --- " * (len(rows.HEADINGS) + 1) + "|"]
    shared = story.shared_definitions(audit)
    for index, finding in enumerate(findings):
        cells = [*rows.cells(finding, expected, audit, has_statement=True), _statement(finding, shared)]
        line = f"| {' | '.join(escape(c if len(c) <= CELL else f'{c[:CELL]}…') for c in cells)} |"
        room -= len(line.encode(errors="backslashreplace")) + 1
        if room < 0:
            return [
                *lines,
                "",
                f"{len(findings) - index:,} more are left out here; the other reports have all.",
                "",
            ]
        lines.append(line)
    return [*lines, ""]


def render(audit: Audit, expected: bool) -> str:
    open_, folded = list[Finding](), list[Finding]()
    for finding in rows.gravest_first(audit, expected):
        quiet = finding.verdict == "proved" and not (expected and finding.surprising)
        (folded if quiet else open_).append(finding)
    opening = story.opening(audit)
    lines = [
        f"## Audit of {escape(audit.title[:CELL])}",
        "",
        f"**{opening.headline}** {' '.join(opening.details)}",
        "",
    ]
    lines += [f"{rows.headline(audit, expected)}.", ""]
    lines += _table(audit, open_, expected, ROOM * 2 // 3) if open_ else []
    if folded:
        table = _table(audit, folded, expected, ROOM // 3)
        lines += [f"<details><summary>{len(folded)} proved</summary>", "", *table, "</details>", ""]
    if shared := story.shared_definitions(audit):
        defined = [f"- {escape(text[:CELL])}" for text in list(shared.values())[:DEFINITIONS]]
        more = ["- The other reports have the rest."] * (len(shared) > DEFINITIONS)
        lines += ["<details><summary>Definitions</summary>", "", *defined, *more, "", "</details>", ""]
    if missing := story.missing(audit, 50):
        lines += ["Numbers that no claim covers:", "", *(f"- {escape(line[:CELL])}" for line in missing), ""]
    return "\n".join([*lines, rows.basis(audit), ""])
