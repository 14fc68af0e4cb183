"""The findings as files. In each format, text from a claims file stays text."""

import json

from ...base import files
from ...base.outputs import Output
from ...trusted.limits import InputError
from ..findings import Audit
from . import junit, latex, markdown, page

SUFFIXES = (".html", ".md", ".xml", ".tex", ".json")


def prepare(report: Output) -> None:
    """Fail before the audit, and not after it, if this report cannot be written."""
    path = report.path
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{files.name(path)}: a report's name ends in one of {', '.join(SUFFIXES)}")
    if path.name.lower().endswith(".cert.json"):
        raise InputError(f"{files.name(path)} is a certificate's name: choose another for the report")
    report.guard()


def render(audit: Audit, suffix: str, expected: bool = False) -> bytes:
    """With `expected`, a failure is a verdict that the file does not expect."""
    match suffix.lower():
        case ".html":
            text = page.render(audit, expected)
        case ".md":
            text = markdown.render(audit, expected)
        case ".xml":
            text = junit.render(audit, expected)
        case ".tex":
            text = latex.render(audit)
        case ".json":
            text = json.dumps(audit.to_json(), indent=2) + "\n"
        case _:
            raise ValueError(f"no report ends in {suffix}")
    return text.encode(errors="backslashreplace")
