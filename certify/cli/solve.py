import os
from collections.abc import Iterator
from typing import Any

import click

from .. import api
from ..base.result import Result, printable
from ..trusted.limits import InputError
from . import display
from .options import command, run_options

WIDTH = 300  # characters of a line; a statement from a file can be very long


def _results(file: str, options: dict[str, Any], alone: bool) -> Iterator[Result]:
    """Among several files, one that is refused does not stop the others."""
    try:
        with display.progress() as progress:
            yield from api.solve_each(file, **options, progress=progress)
    except InputError as error:
        if alone:
            raise
        yield Result("error", "", message=str(error), details={"answer": "unknown", "file": file})


def _show(result: Result, alone: bool) -> None:
    answer = "error" if result.verdict == "error" else result.details["answer"]
    rows = [f"  {printable(name)} = {value}" for name, value in result.details.get("model", {}).items()]
    rows += [row for row in repr(result).splitlines() if not row.startswith(("  witness", "  instead"))]
    if not alone:
        rows.append(f"  {'file':<12}{printable(result.details['file'])}")
    print(answer, *(row if len(row) <= WIDTH else f"{row[:WIDTH]} ..." for row in rows), sep="\n", flush=True)


def _exit_code(result: Result) -> int:
    return result.exit_code if result.details["answer"] == "unknown" else 0


@command()
@click.argument("paths", nargs=-1, required=True, metavar="FILE...")
@click.option(
    "--output", metavar="PATH", help="The certificate's file, or a folder for them.  [default: this folder]"
)
@click.option("--force", is_flag=True, help="Replace each file that is written, whatever it holds.")
@click.option("--certificate", metavar="PATH", help="No search: replay this file, or those in this folder.")
@run_options
def solve(
    paths: list[str],
    output: str | None,
    force: bool,
    certificate: str | None,
    options: dict[str, Any],
    as_json: bool,
) -> int:
    """Decide SMT-LIB files over the reals: unsat, sat or unknown. The limits hold for each check-sat.

    For an MPS or an LP file, the answer is optimal, infeasible, unbounded or unknown.
    """
    if output is not None and certificate is not None:
        raise InputError("--certificate replays a file and writes none, so it does not go with --output")
    alone = len(paths) == 1
    for option, given in (("--output", output), ("--certificate", certificate)):
        if given is not None and not os.path.isdir(given) and (not alone or not os.path.basename(given)):
            raise InputError(f"{option} must name a folder that exists or, for one problem, a file")
    options |= {"output": output or ".", "force": force, "certificate": certificate}
    results = []
    for path in paths:
        for result in _results(path, options, alone):
            results.append(result)
            if not as_json:
                _show(result, alone)
    worst = max(reversed(results), key=lambda result: [0, 3, 2, 4].index(_exit_code(result)))
    if as_json:
        each = [result.to_json() for result in results]
        display.print_json((each[0] if len(each) == 1 else {"verdict": worst.verdict}) | {"results": each})
    return _exit_code(worst)
