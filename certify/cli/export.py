import shlex
from pathlib import Path

import click

from ..base import files
from ..base.result import Result
from ..formats import coq
from ..trusted.limits import Rejected
from .display import print_json, report
from .options import command, json_option


@command()
@click.argument("certificate")
@click.option("--coq", "folder", required=True, metavar="FOLDER", help="Where the Coq files go.")
@click.option("--force", is_flag=True, help="Replace the files in the folder, whatever they hold.")
@click.option(
    "--tolerance",
    default="1e-6",
    metavar="NUMBER",
    help="The width to give an exact extremum.  [default: 1e-6]",
)
@json_option
def export(certificate: str, folder: str, force: bool, tolerance: str, as_json: bool) -> int:
    """Write an inequality or an extremum as a theorem for Coq to check."""
    path = Path(certificate)
    try:
        loaded = files.load(path)
        written = coq.export(loaded, Path(folder), force=force, tolerance=tolerance)
    except Rejected as error:
        return report(Result("rejected", "", certificate=path, message=str(error)), as_json)
    widened = "" if written is loaded else "the exact bounds are widened, since Coq needs a margin; "
    result = Result(
        "unchecked",
        str(written.statement),
        certificate=path,
        digest=loaded.digest,
        message=f"{widened}read the theorem in Claim.v, and have Coq check it: make -C {shlex.quote(folder)}",
        details={"folder": folder, "widened": written is not loaded},
    )
    if as_json:
        print_json(result.to_json())
    else:
        print(result)
    return 0
