"""Unfinished trees on disk (docs/certificates.md). A checkpoint has its own format name, and is no proof."""

import hashlib
import logging
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from ..base import files
from ..trusted import limits, shape
from ..trusted.certificate import VERSION, canonical, read_json, read_statement, unpack
from ..trusted.limits import InputError

FORMAT = "certify-checkpoint"
log = logging.getLogger(__name__)


class Saved(NamedTuple):
    request: dict[str, Any]  # what was asked for
    statement: dict[str, Any]  # what the trees are to prove
    proof: dict[str, Any]  # without its trees
    trees: Sequence[bytes]  # with holes


def read_checkpoint(raw: bytes) -> Saved:
    content = shape.record(
        read_json(raw, FORMAT, VERSION), "the checkpoint", "format version request statement proof"
    )
    proof = dict(shape.typed(content["proof"], dict, "the proof"))
    trees = unpack(shape.listed(proof.pop("trees", None), str, "trees", limits.STEPS))
    return Saved(content["request"], read_statement(content["statement"]).data, proof, trees)


class Checkpoint:
    """Beside the output, and named after the request, so that other work there is never overwritten."""

    def __init__(self, output: Path | None, request: dict[str, Any]) -> None:
        tag = hashlib.sha256(canonical(request).encode()).hexdigest()[:8]
        self.path = output and output.with_name(f"{files.shortened(output.name, 200)}.{tag}.checkpoint")
        self.request, self.written = request, False

    def load(self) -> Saved | None:
        if not (self.path and self.path.exists()):
            return None
        try:
            saved = read_checkpoint(files.read_bytes(self.path))
        except InputError as error:
            raise self.unusable(str(error)) from None
        if saved.request != self.request:
            raise self.unusable("it belongs to another command")
        log.warning("resuming from %s", files.name(self.path))
        self.written = True
        return saved

    def unusable(self, cause: str) -> InputError:
        return InputError(
            f"cannot resume from {files.name(self.path or '')}: {cause}. Delete it to start again"
        )

    def save(self, statement: dict[str, Any], proof: dict[str, Any], trees: Sequence[bytes]) -> None:
        """If that fails, the last checkpoint stands, and the error stops a search whose work would be lost."""
        if self.path:
            head = {"format": FORMAT, "version": VERSION, "request": self.request, "statement": statement}
            files.write(self.path, files.encode(head | {"proof": proof | {"trees": files.pack(trees, 1)}}))
            self.written = True

    def discard(self) -> None:
        if self.path:
            with suppress(OSError):
                self.path.unlink()
