"""Export a certificate as a folder that Coq checks (docs/coq.md).

Nothing here is trusted. What Coq accepts is the theorem in Claim.v, which the user can read.
"""

from importlib import resources
from pathlib import Path

from ...base import files
from ...trusted.certificate import Certificate
from ...trusted.limits import InputError
from . import claims, margins


def contents(certificate: Certificate, origin: str = "") -> dict[str, bytes]:
    """Each file of the folder, by its path there. A comment in Claim.v gives the origin, or else the digest."""
    here = resources.files(__package__)
    found = {
        name: text.encode()
        for name, text in claims.sources(certificate, origin or certificate.digest).items()
    }
    margins.require_margin(certificate)
    found |= {"Makefile": (here / "export.mk").read_bytes(), "_CoqProject": b"-Q Certify Certify\n"}
    library = sorted((here / "library").iterdir(), key=lambda file: file.name)
    return found | {f"Certify/{file.name}": file.read_bytes() for file in library if file.name.endswith(".v")}


def export(
    certificate: Certificate, folder: Path, *, force: bool = False, tolerance: str = "1e-6"
) -> Certificate:
    """Returns the certificate whose statement was written, which differs for an exact extremum.

    A file that is there already is left alone if it is the same, and otherwise replaced only by `force`.
    """
    written = margins.widened(certificate, tolerance)
    origin = (
        "" if written is certificate else f"{certificate.digest},\n    whose exact bounds are widened here"
    )
    wanted = {folder / name: data for name, data in contents(written, origin).items()}
    present = {path: files.read_bytes(path) for path in wanted if path.is_file()}
    changed = {path: data for path, data in wanted.items() if present.get(path) != data}
    for path in changed:
        if path in present and not force:
            raise InputError(
                f"{files.name(path)} is there already, and differs: choose another folder, or --force"
            )
    for path in changed:
        files.ensure_folder(path.parent)
        files.ensure_writable(path)
    for path, data in changed.items():
        files.write(path, data)
    return written
