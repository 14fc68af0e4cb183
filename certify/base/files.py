"""Reading files within the limits, and writing them whole or not at all."""

import base64
import json
import logging
import math
import os
import re
import stat
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ..trusted import limits
from ..trusted.certificate import FORMAT, VERSION, Certificate, read_certificate
from ..trusted.limits import InputError, Rejected, quote

LOCK_SECONDS = 60
UNICODE = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32"]
CODE_PAGES = ["cp1252", "latin_1"]
_ASCII = re.compile(r"[\t-~]+")


def name(path: os.PathLike[str] | str) -> str:
    """A path for a message."""
    return str(path) if str(path).isprintable() else quote(str(path), 300)


def read_bytes(path: Path) -> bytes:
    """One byte more than the limit at most, so that the reader can refuse it."""
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno())
            return file.read(
                min(limits.FILE_BYTES, size.st_size if stat.S_ISREG(size.st_mode) else 2**40) + 1
            )
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {name(path)}: {getattr(error, 'strerror', error)}") from None


def decode(raw: bytes, code_pages: bool = False) -> str:
    """The text of a user's file. Which Windows code page it has cannot be told, so `code_pages` is only for files
    whose meaning lies in the characters that all of them share."""
    from charset_normalizer import from_bytes

    allowed = [*UNICODE, *CODE_PAGES] if code_pages else UNICODE
    readings = from_bytes(raw, cp_isolation=allowed, threshold=math.inf, preemptive_behaviour=False)
    # The library ranks the readings as prose, and would take a short formula for Chinese. Ours are mostly ASCII.
    text = min(map(str, readings), key=lambda text: len(_ASCII.sub("", text)), default=None)
    if text is None or (text and not _ASCII.search(text)):
        raise InputError("this is not text in a known encoding: save the file as UTF-8")
    return text


def load(path: Path) -> Certificate:
    """InputError if there is no such file, and Rejected if it is not a well-formed certificate."""
    raw = read_bytes(path)
    try:
        return read_certificate(raw)
    except InputError as error:
        raise Rejected(str(error)) from None


def pack(trees: Sequence[bytes], level: int = 9) -> list[str]:
    def smallest(tree: bytes) -> bytes:
        attempts = []
        for strategy in (
            (zlib.Z_FILTERED, zlib.Z_DEFAULT_STRATEGY) if level == 9 else (zlib.Z_DEFAULT_STRATEGY,)
        ):
            stream = zlib.compressobj(min(level, 6), strategy=strategy)
            attempts.append(stream.compress(tree) + stream.flush())
        return min(attempts, key=len)

    return [base64.b64encode(smallest(tree)).decode() for tree in trees]


def encode(content: dict[str, Any]) -> bytes:
    """Indented, with each list of plain values on one line, and each tree on a line of its own."""

    def lines(value: Any, indent: str, key: str = "") -> str:
        inner = indent + "  "
        if isinstance(value, dict) and value:
            items = [
                f"{inner}{json.dumps(k, ensure_ascii=False)}: {lines(v, inner, k)}" for k, v in value.items()
            ]
            return "{\n" + ",\n".join(items) + f"\n{indent}}}"
        if isinstance(value, list) and value and (key == "trees" or isinstance(value[0], dict | list)):
            return "[\n" + ",\n".join(inner + lines(v, inner) for v in value) + f"\n{indent}]"
        return json.dumps(value, ensure_ascii=False)

    return (lines(content, "") + "\n").encode()


def certificate_bytes(statement: dict[str, Any], proof: dict[str, Any], trees: Sequence[bytes] = ()) -> bytes:
    proof = {key: value for key, value in (proof | {"trees": pack(trees)}).items() if value}
    return encode({"format": FORMAT, "version": VERSION, "statement": statement, "proof": proof})


def shortened(file_name: str, size: int) -> str:
    """To that many bytes, which is what file systems count."""
    file_name = file_name[:size]
    while len(os.fsencode(file_name)) > size:
        file_name = file_name[:-1]
    return file_name


def _draft(path: Path) -> Path:
    return path.with_name(f".{shortened(path.name, 100)}.{os.getpid()}.part")


def ensure_writable(path: Path) -> None:
    """Fail now, and not after the work, if `write` could not write there."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"cannot write {name(path)}: it is not a regular file")
        if path.exists() and not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK)):
            raise InputError(f"cannot write {name(path)}: it is read-only")
        draft = _draft(path.resolve())
        draft.unlink(missing_ok=True)  # a link of that name must not be followed
        draft.touch()
        draft.unlink()
    except (OSError, RuntimeError) as error:
        raise InputError(f"cannot write {name(path)}: {getattr(error, 'strerror', error)}") from None


def write(path: Path, data: bytes) -> None:
    """A reader sees the old file or the new one, whatever happens meanwhile."""
    ensure_writable(path)
    draft = _draft(target := path.resolve())
    try:
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {name(path)}: {error.strerror}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def lock(path: Path) -> Iterator[None]:
    """Keep other runs from this file for a moment. The lock is a file beside it, which is there only meanwhile."""
    from filelock import SoftFileLock

    target = path.resolve()
    guard = SoftFileLock(target.with_name(f".{shortened(target.name, 100)}.lock"), timeout=LOCK_SECONDS)
    try:
        guard.acquire()
    except OSError as error:
        raise InputError(f"cannot write {name(path)}: {error.strerror or error}") from None
    try:
        yield
    finally:
        guard.release()


def ensure_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {name(path)}: {error.strerror}") from None


def files_below(folder: Path, wanted: Callable[[Path], bool] = lambda _: True) -> Iterator[Path]:
    """In order of name, through links, and each folder once. What cannot be listed is given as if it were a
    file, so that its reader reports it."""
    waiting, seen = [folder], set[str]()
    while waiting:
        path = waiting.pop()
        if not os.path.isdir(path):
            yield path
        elif (real := os.path.realpath(path)) not in seen:
            seen.add(real)
            try:
                waiting += sorted(filter(wanted, path.iterdir()), reverse=True)
            except OSError:
                yield path


def _is_other_json(raw: bytes) -> bool:
    try:
        content = json.loads(raw)
    except (ValueError, RecursionError):
        return False
    return not (isinstance(content, dict) and content.keys() & {"format", "proof"})


def _may_be_certificate(path: Path) -> bool:
    """False only for what is plainly something else: a damaged or unreadable file must be reported."""
    if path.suffix == ".part":
        return False
    try:
        if not stat.S_ISREG(mode := path.stat().st_mode):
            return stat.S_ISDIR(mode) or path.suffix == ".json"
        with path.open("rb") as stream:
            head = stream.read(100)
    except OSError:
        return True
    if head.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"{") and FORMAT.encode() in head:
        return True
    if path.suffix != ".json":
        return False
    forked = path.name.startswith("._")  # macOS keeps a file's attributes there
    if forked or (not path.name.endswith(".cert.json") and _is_other_json(read_bytes(path))):
        logging.getLogger("certify").warning(f"{name(path)} is not a certificate, and is passed over")
        return False
    return True


def certificates_in(path: Path) -> list[Path]:
    """The file; or below a folder, all that is or may be a certificate."""
    if not os.path.isdir(path):
        return [path]
    found = list(filter(_may_be_certificate, files_below(path)))
    if not found:
        raise InputError(f"there is no certificate in {name(path)}")
    return found
