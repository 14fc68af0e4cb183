"""Writes a draft to a claims file, and keeps all that its user has written there, to the byte.

Each drafted entry stands under a comment with its digest. While that fits, the entry is still ours, and a later scan
renews it or drops it. Any other text is the user's. It is never written out again from a parsed form, since that
would regroup the claims, tables and curves, and part them from their comments.
"""

import hashlib
import logging
import os
import re
from pathlib import Path
from typing import Any, NamedTuple

import tomlkit
from tomlkit.exceptions import InvalidStringError

from ..auditing import keys
from ..auditing.claims import VERSION, ClaimsFile, claims_in
from ..auditing.coverage import Source
from ..base import files, tomlfile
from ..base.outputs import Output
from ..base.project import Project
from ..trusted.limits import InputError
from . import draft
from .draft import Entry
from .statements import Statement

SPOTS = 8  # that an entry's comment lists
INTRODUCTION = """\
# Drafted by `certify scan`. To judge an unchecked entry, give its quantity under `of`, say what is claimed under `is`,
# and delete its `reason`. To set it aside, write your own `reason`. A later scan keeps each entry that you have changed.
"""
# An entry goes on to the next table's heading, so it is ours only if nothing but comments stands before that.
_DRAFTED = re.compile(
    r"^# [^\n]* \(draft (?P<digest>[0-9a-f]{8})\)\n"
    r'(?P<body>\[\[(?:claim|table|curve)\]\]\nid = "(?P<id>[^"\n]*)"\n(?:[^#\n][^\n]*\n)*+)'
    r"(?=(?:[ \t]*(?:#[^\n]*)?\n)*+(?:\[\[(?:claim|table|curve)\]\]|\[(?:quantity|let)\b|\Z))\n?",
    re.MULTILINE,
)
_SEAL = re.compile(r"^# certify replaces this file only while it is unchanged.*\n", re.MULTILINE)


class _Old(NamedTuple):
    text: str
    newline: str
    is_ours: bool  # whether the user has changed nothing in it


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def _is_ours(entry: re.Match[str]) -> bool:
    comment = entry[0].partition("\n")[0].rpartition(" (draft ")[0]
    return _digest(comment + entry["body"]) == entry["digest"]


def _value(value: Any) -> str:
    """LaTeX goes in single quotes where it can, to keep its backslashes single."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_value(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_value, value)) + "]"
    try:
        return tomlkit.string(value, literal="\\" in value or '"' in value).as_string()
    except InvalidStringError:
        return tomlkit.string(value).as_string()


def _written(entry: Entry) -> str:
    body = f"[[{entry.kind}]]\n"
    for key, value in entry.keys.items():
        is_long = key in ("rows", "points")
        text = "[\n" + "".join(f"    {_value(item)},\n" for item in value) + "]" if is_long else _value(value)
        body += f"{key} = {text}\n"
    spots = list(dict.fromkeys(map(str, entry.spots)))
    comment = "# " + "; ".join(spots[:SPOTS]) + f"; and {len(spots) - SPOTS} more" * (len(spots) > SPOTS)
    return f"{comment} (draft {_digest(comment + body)})\n{body}\n"


def _old(target: Output) -> _Old:
    """Raises InputError unless the file is absent, forced, our own unchanged draft, or a claims file."""
    if target.force or not target.path.is_file() or not (raw := files.read_bytes(target.path)):
        return _Old("", "\n", True)
    try:
        file = tomlfile.read_toml(target.path, VERSION)
        file.only(*keys.FILE)
    except InputError as error:
        advice = (
            "so it is no claims file to add to: mend it, choose another name, or add --force to replace it"
        )
        raise InputError(f"{error}; {advice}") from None
    text = files.decode(raw).lstrip("\ufeff")
    newline = "\r\n" if "\r\n" in text else "\n"
    text = _SEAL.sub("", text.replace("\r\n", "\n"))
    return _Old(text.rstrip("\n") + "\n\n", newline, target.is_replaceable)


def guard(target: Output) -> None:
    """Fail now, and not after the work."""
    if target.path.suffix.lower() != ".toml":
        raise InputError(f"{files.name(target.path)}: the name of a claims file ends in .toml")
    target._replace(force=True).guard()
    _old(target)


def _claims(text: str, path: Path, project: Project) -> ClaimsFile:
    return claims_in(tomlfile.parse_toml(text, path.name, VERSION), path, project, may_be_empty=True)


def _with_source(text: str, paper: Path, target: Output, project: Project) -> str:
    """The audit would refuse a source outside the project, so such a one is not named."""
    file = tomlfile.parse_toml(text, target.path.name, VERSION)
    if paper not in project:
        logging.getLogger("certify").warning(
            f"{files.name(paper.name)} is outside the project of {files.name(target.path.name)}, which therefore "
            "does not name it: to hold the claims to it, audit them with --source"
        )
        return text
    name = Path(os.path.relpath(os.path.realpath(paper), os.path.realpath(project.folder))).as_posix()
    if file.text("source", None) == name:
        return text
    lines = text.splitlines(keepends=True)
    if "source" in file:
        line = tomlkit.parse(lines[file.line("source") - 1])
        line["source"] = name
        lines[file.line("source") - 1] = line.as_string()
    else:
        lines.insert(file.line("title") - 1 if "title" in file else 0, f"source = {_value(name)}\n")
    return "".join(lines)


def write(
    target: Output, paper: Path, source: Source, statements: list[Statement], head: dict[str, str]
) -> Path:
    """Returns the file's folder of certificates."""
    project, path = target.project, target.path
    assert project
    old = _old(target)
    text = (
        old.text or INTRODUCTION + "".join(f"{key} = {_value(value)}\n" for key, value in head.items()) + "\n"
    )
    text = _with_source(text, paper, target, project)
    kept = _claims(_DRAFTED.sub(lambda entry: "" if _is_ours(entry) else entry[0], text), path, project)
    fresh = {entry.keys["id"]: _written(entry) for entry in draft.entries(source, statements, kept.claims)}
    text = _DRAFTED.sub(lambda entry: fresh.pop(entry["id"], "") if _is_ours(entry) else entry[0], text)
    content = (text + "".join(fresh.values())).rstrip("\n").replace("\n", old.newline) + old.newline
    if len(data := content.encode()) > tomlfile.FILE_BYTES - 200:
        raise InputError(
            f"the draft is over the limit of {tomlfile.FILE_BYTES:,} bytes for a claims file: scan each chapter apart"
        )
    if old.is_ours:
        target.write(content.replace("\r\n", "\n").encode())
    elif data != files.read_bytes(path):  # it gets no seal, since it holds the user's work
        files.write(path, data)
    return kept.folder
