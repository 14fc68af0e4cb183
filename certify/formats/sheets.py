"""What the readers of CSV files share: the text of a sheet as spreadsheets and scripts save it, and its separator."""

import re
import unicodedata
from collections.abc import Sequence

from ..base import files
from ..trusted import limits
from ..trusted.limits import InputError

DATE = re.compile(r"\d{1,4}[-./]\d\d?[-./]\d{1,4}[ T]+\d\d?:\d\d[:.\d]*(?: ?[-+]\d\d:?\d\d)?")


class Fault(Exception):
    def __init__(self, problem: str, line: int = 0, column: int = 0) -> None:
        super().__init__(f", line {line}" * bool(line) + f", column {column}" * bool(column) + f": {problem}")


def decoded(raw: bytes) -> str:
    if len(raw) > limits.FILE_BYTES:
        raise Fault(f"the file is over the limit of {limits.FILE_BYTES:,} bytes")
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise Fault("this is a workbook or an archive: save the sheet as CSV")
    try:
        text = files.decode(raw, code_pages=True)
    except InputError as error:
        raise Fault(str(error)) from None
    text = re.sub(r"\r+\n|\r", "\n", text).rstrip("\x1a\x00")
    if "\x00" in text:
        raise Fault("this is not text: save the sheet as CSV", text.count("\n", 0, text.index("\x00")) + 1)
    spaces = {c: " " for c in set(text) if unicodedata.category(c) == "Zs"}
    return text.translate(str.maketrans({**spaces, "−": "-", "\ufeff": "", "\u200b": ""}))


def separator(lines: Sequence[str]) -> str:
    """Judged on the lines without words, so that a title has no say. A comma may be a decimal mark."""
    lines = [DATE.sub("0", line[:5_000]) for line in lines[:2_000] if line]
    sample = [
        line.strip() for line in lines if re.search(r"\d", line) and not re.search(r"[^\W\deE]|#", line)
    ]
    text = ",".join(part.strip(" \t") for part in "\n".join(sample or lines).split(","))
    spaced = re.search(r"""[\d%"'] +["']?[-+\d.]""", text)
    return next((mark for mark in ";|\t" if mark in text), " " if spaced else ",")
