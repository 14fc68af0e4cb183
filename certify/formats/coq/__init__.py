"""Export a certificate as a folder that Coq checks (docs/coq.md).

Nothing here is trusted. What Coq accepts is the theorem in Claim.v, which the user can read.
"""

from importlib import resources
from pathlib import Path

from ...base import files
from ...base.outputs import Output
from ...base.project import Project
from ...trusted.certificate import Certificate
from . import claims, margins


def contents(certificate: Certificate, origin: str = "") -> dict[str, bytes]:
    """Each file of the folder, by its path there. A comment in Claim.v gives the origin, or else the digest."""
    here = resources.files(__package__)
    found = {
        name: text.encode()
        for name, text in claims.sources(certificate, origin or certificate.digest).items()
    }
    margins.require_premises(certificate)
    margins.require_margin(certificate)
    found |= {"Makefile": (here / "export.mk").read_bytes(), "_CoqProject": b"-Q Certify Certify\n"}
    library = sorted((here / "library").iterdir(), key=lambda file: file.name)
    return found | {f"Certify/{file.name}": file.read_bytes() for file in library if file.name.endswith(".v")}


def export(
    certificate: Certificate, folder: Path, *, force: bool = False, tolerance: str = "1e-6"
) -> Certificate:
    """Returns the certificate whose statement was written, which differs for an exact extremum.

    Only `force` replaces a file that is not our unchanged output.
    """
    project = Project.around(folder)
    if folder.is_dir():
        Output(folder / "Claim.v", force, project=project).guard()  # the likeliest obstacle, before any work
    written = margins.widened(certificate, tolerance)
    origin = (
        "" if written is certificate else f"{certificate.digest},\n    whose exact bounds are widened here"
    )
    wanted = {
        Output(folder / name, force, project=project): data
        for name, data in contents(margins.as_trees(written), origin or certificate.digest).items()
    }
    for output in wanted:
        output.refuse_stray_link()
        files.ensure_folder(output.path.parent)
        output.guard()
    for output, data in wanted.items():
        output.write(data)
    return written
