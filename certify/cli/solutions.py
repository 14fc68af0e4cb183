from typing import Any

import click

from .. import api
from ..trusted.limits import InputError
from .display import report
from .options import box_options, command, job_options, watched


@command()
@click.argument("equations", metavar="EQUATION...", nargs=-1)
@box_options
@click.option("--tolerance", metavar="NUMBER", help="Each enclosure's greatest width.  [default: 1e-9]")
@job_options
def solutions(
    equations: tuple[str, ...],
    box: dict[str, Any],
    tolerance: str | None,
    options: dict[str, Any],
    as_json: bool,
) -> int:
    """Enclose every solution of a square system of equations."""
    if box["ints"] or box["where_defined"]:
        raise InputError("a system takes neither --int nor --where-defined")
    extra = {"tolerance": tolerance} if tolerance else {}
    conditions = [*equations, *box["where"]]
    result = watched(api.solutions, conditions, box["variables"], let=box["let"], **extra, **options)
    return report(result, as_json)
