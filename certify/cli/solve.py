from typing import Any

import click

from .. import api
from ..base.result import printable
from .display import print_json
from .options import command, job_options, watched

WIDTH = 300  # characters of a line; a statement from a file can be very long


@command()
@click.argument("file", metavar="FILE")
@job_options
def solve(file: str, options: dict[str, Any], as_json: bool) -> int:
    """Decide an SMT-LIB file over the reals: unsat, sat or unknown.

    For an MPS or an LP file, the answer is optimal, infeasible, unbounded or unknown.
    """
    result = watched(api.solve, file, **options)
    answer = result.details.get("answer", "unknown")
    if as_json:
        print_json(result.to_json() | {"answer": answer})
    else:
        rows = [f"  {printable(name)} = {value}" for name, value in result.details.get("model", {}).items()]
        rows += [row for row in repr(result).splitlines() if not row.startswith(("  witness", "  instead"))]
        print(answer, *(row if len(row) <= WIDTH else f"{row[:WIDTH]} ..." for row in rows), sep="\n")
    return result.exit_code if answer == "unknown" else 0
