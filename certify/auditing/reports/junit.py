"""JUnit XML, with a test case for each claim. It fails exactly where the exit code does."""

from collections import Counter
from xml.etree import ElementTree

from ..findings import Audit, Finding
from . import rows, story


def _outcome(finding: Finding, expected: bool) -> str | None:
    if finding.verdict in ("error", "rejected"):
        return "error"
    if finding.surprising if expected else finding.verdict in ("refuted", "undecided"):
        return "failure"
    return (
        "skipped"
        if finding.verdict == "unchecked" or (finding.verdict == "unsupported" and not expected)
        else None
    )


def render(audit: Audit, expected: bool) -> str:
    title, counts = rows.plain(audit.title), Counter(_outcome(f, expected) for f in audit.claims)
    totals = {"tests": len(audit.claims), "failures": counts["failure"], "errors": counts["error"]}
    attributes = {key: str(n) for key, n in (totals | {"skipped": counts["skipped"]}).items()}
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(root, "testsuite", {"name": title} | attributes)
    for finding in audit.claims:
        case = ElementTree.SubElement(suite, "testcase", classname=title, name=rows.plain(finding.id))
        if outcome := _outcome(finding, expected):
            message = ": ".join(filter(None, [finding.verdict, rows.note(finding, expected, audit)]))
            element = ElementTree.SubElement(case, outcome, message=message, type=finding.verdict)
            shown = [message, finding.statement, *finding.remarks]
            element.text = "\n".join(map(rows.plain, shown))  # GitLab shows only this
        lines = [
            f"{finding.verdict}: {finding.statement}",
            rows.note(finding, expected, audit),
            *finding.remarks,
        ]
        lines += [
            finding.claim.where,
            finding.claim.text,
            finding.enclosure,
            *(f"{story.path(audit, result)} {result.digest}" for result in finding.evidence),
        ]
        ElementTree.SubElement(case, "system-out").text = "\n".join(map(rows.plain, filter(None, lines)))
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
