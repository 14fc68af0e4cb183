"""Linear programmes from MPS and LP files (docs/programmes.md). Every decimal is read exactly.

model       what a file says, and the statements about it
mps, lp     the two readers. Where solvers differ on what a form means, it is refused
solving     optimal, infeasible or unbounded
"""

from pathlib import Path

from ...base import files
from ...trusted import limits
from ...trusted.limits import InputError
from . import lp, mps
from .model import Model

READERS = {".mps": mps.read, ".lp": lp.read}


def read_model(path: Path) -> Model:
    raw = files.read_bytes(path)
    try:
        limits.at_most(limits.FILE_BYTES, len(raw), "bytes in the file")
        lines = files.decode(raw, code_pages=True).replace("\r\n", "\n").replace("\r", "\n").split("\n")
        return READERS[path.suffix.lower()](lines).finished()
    except InputError as error:
        raise InputError(f"{files.name(path)}: {error}") from None
