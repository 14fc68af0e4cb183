"""The findings as files. In each format, text from a claims file stays text."""

import json
from pathlib import Path

from ...base import files
from ...trusted.certificate import FORMAT
from ...trusted.limits import InputError
from ..findings import Audit
from . import junit, latex, markdown, page

SUFFIXES = (".html", ".md", ".xml", ".tex", ".json")


def prepare(path: Path) -> None:
    """Fail before the audit, and not after it, if this report cannot be written."""
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{files.name(path)}: a report's name ends in one of {', '.join(SUFFIXES)}")
    files.ensure_writable(path)
    old = files.read_bytes(path).strip() if path.exists() else b""
    if FORMAT.encode() in old[:100] or path.name.lower().endswith(".cert.json"):
        raise InputError(f"{files.name(path)} is a certificate's name: choose another for the report")
    if (
        path.suffix.lower() == ".tex" and old and not old.startswith(latex.MARK.encode())
    ):  # the paper, perhaps
        raise InputError(f"{files.name(path)} is not an earlier report: choose another name")


def write(audit: Audit, path: Path, expected: bool = False) -> None:
    """The suffix decides the format. With `expected`, a failure is a verdict that the file does not expect."""
    prepare(path)
    match path.suffix.lower():
        case ".html":
            text = page.render(audit, expected)
        case ".md":
            text = markdown.render(audit, expected)
        case ".xml":
            text = junit.render(audit, expected)
        case ".tex":
            text = latex.render(audit)
        case _:
            text = json.dumps(audit.to_json(), indent=2) + "\n"
    files.write(path, text.encode(errors="backslashreplace"))
