"""Reports, plots, exports and the like: we replace only our own output, and only if it is unchanged.

Each such file carries a seal, which is the digest of the rest of it, in a place that its format ignores. So a
fresh clone needs nothing else to tell. A seal guards against accidents: anyone can compute one.
"""

import hashlib
import os
import re
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ..trusted.limits import InputError
from . import files
from .project import Project, repository

_WORDS = b"certify replaces this file only while it is unchanged: sha256:"
_SEAL = re.compile(re.escape(_WORDS) + b"[0-9a-f]{64}")


class _Format(NamedTuple):
    wrap: Callable[[bytes], bytes]
    before: bytes = b""  # the seal goes before the last of these, or else at the end
    is_text: bool = True  # Git may then have changed its line ends


def _png_chunk(seal: bytes) -> bytes:
    data = b"Comment\0" + seal
    return len(data).to_bytes(4) + b"tEXt" + data + zlib.crc32(b"tEXt" + data).to_bytes(4)


def _zip_comment(seal: bytes) -> bytes:
    """An archive ends with the length of its comment, which was 0. Those two bytes become the comment's last."""
    return (len(seal) + 2).to_bytes(2, "little") + seal


_FORMATS = {  # by suffix; a makefile has none
    **dict.fromkeys((".html", ".md", ".xml", ".svg"), _Format(lambda seal: b"\n<!-- %b -->\n" % seal)),
    ".tex": _Format(lambda seal: b"%% %b\n" % seal),
    ".v": _Format(lambda seal: b"(* %b *)\n" % seal),
    ".json": _Format(lambda seal: b',\n  "seal": "%b"' % seal, b"\n}"),
    ".pdf": _Format(lambda seal: b"%% %b\n" % seal, b"startxref", is_text=False),
    ".png": _Format(_png_chunk, b"\0\0\0\0IEND", is_text=False),
    ".whl": _Format(_zip_comment, b"\0\0", is_text=False),
    **dict.fromkeys((".toml", ".yml", ""), _Format(lambda seal: b"# %b\n" % seal)),
}


def sealed(content: bytes, suffix: str) -> bytes:
    form = _FORMATS[suffix.lower()]
    at = content.rindex(form.before)
    return content[:at] + form.wrap(_WORDS + hashlib.sha256(content).hexdigest().encode()) + content[at:]


def _is_unchanged(data: bytes, suffix: str) -> bool:
    """Whether taking the seal out, and sealing what is left, gives the same file."""
    form = _FORMATS[suffix.lower()]
    data = data.replace(b"\r\n", b"\n") if form.is_text else data
    for seal in _SEAL.findall(data)[-1:]:
        start, _, end = data.rpartition(form.wrap(seal))
        return form.before in start + end and sealed(start + end, suffix) == data
    return False


class Output(NamedTuple):
    """A file that we are to write. `force` lets it replace anything but a read-only file."""

    path: Path
    force: bool = False
    suffix: str = ""  # of its format, if its name need not say
    project: Project | None = None  # which no link in it may leave

    @property
    def _suffix(self) -> str:
        return self.suffix or self.path.suffix

    @property
    def is_replaceable(self) -> bool:
        if self.force or not self.path.is_file():
            return True
        old = files.read_bytes(self.path)
        return not old or _is_unchanged(old, self._suffix)

    def guard(self) -> None:
        """Fail now, and not after the work, if `write` would."""
        self.refuse_stray_link()
        files.ensure_writable(self.path)
        if not self.is_replaceable:
            raise InputError(
                f"{files.name(self.path)} holds something else than unchanged output of certify 2 or later: "
                "choose another name, or add --force to replace it"
            )

    def refuse_stray_link(self) -> None:
        """The user named this file, and not the one that a link in a stranger's folder leads to."""
        for step in filter(os.path.islink, (self.path, *self.path.parents)):
            if self.project and step.parent in self.project:
                is_stray = step not in self.project
            else:  # a link to a folder is the user's own, unless a repository brought it
                is_foreign = step == self.path or repository(step.parent)
                is_stray = bool(is_foreign) and step not in Project.around(step.parent)
            if is_stray:
                raise InputError(
                    f"{files.name(step)} is a link that leads out of the project: "
                    "delete it, or give the path that it leads to"
                )

    def write(self, content: bytes) -> None:
        """A file that has this content already is left alone, so that `make` sees no change."""
        data = sealed(content, self._suffix)
        if not (self.path.is_file() and files.read_bytes(self.path) == data):
            self.guard()
            files.write(self.path, data)
