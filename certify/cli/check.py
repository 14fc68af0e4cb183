import re
import sys
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from .. import api
from ..base import files
from ..base.result import Result
from ..formats import citation
from ..trusted.limits import InputError
from .display import print_json, report
from .options import command, run_options, watched


def _shard(text: str | None) -> tuple[int, int] | None:
    match = re.fullmatch(r"\s*([0-9]{1,9})\s*/\s*([0-9]{1,9})\s*", text or "")
    if text is not None and not (match and 1 <= int(match[1]) <= int(match[2])):
        raise InputError("--shard takes I/N, with I from 1 to N")
    return match and (int(match[1]), int(match[2]))


@command()
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@click.option(
    "--shard", metavar="I/N", help="Replay the I-th of N shares of the leaves, and leave a receipt."
)
@click.option(
    "--receipts",
    metavar="FOLDER",
    help="Where a shard's receipt goes; without --shard, conclude from those there.",
)
@click.option("--latex", is_flag=True, help="Print each proved statement as LaTeX, to cite.")
@run_options
def check(
    paths: list[str],
    shard: str | None,
    receipts: str | None,
    latex: bool,
    options: dict[str, Any],
    as_json: bool,
) -> int:
    """Replay certificates. A folder means all below it."""
    if latex and (as_json or shard):
        raise InputError("--latex goes with neither --json nor --shard")
    share, started, results = _shard(shard), time.monotonic(), list[Result]()
    found = [file for path in paths for file in files.certificates_in(Path(path))]
    for file in found:
        limit = options["time_limit"]
        left = limit - (time.monotonic() - started) if results and limit is not None else limit
        try:
            if results and left is not None and left <= 0:
                late = f"the time limit of {limit:g} s ran out before this file"
                result = Result("undecided", "", message=late, reason="time")
            else:
                shortened = options | {"time_limit": left and round(left, 2)}
                result = watched(api.check, file, shard=share, receipts=receipts, **shortened)
            results.append(replace(result, certificate=file))
        except InputError as error:
            if len(found) == 1 and not as_json:
                raise
            results.append(Result("error", "", certificate=file, message=str(error)))
        if latex and results[-1]:
            print(citation.latex(results[-1]), end="\n\n", flush=True)
        elif latex:  # standard output holds only what may be cited
            print(repr(results[-1]), file=sys.stderr)
        elif not as_json:
            report(results[-1], False)
    worst = max(results, key=lambda result: [0, 3, 2, 4].index(result.exit_code))
    if as_json:
        print_json({"verdict": worst.verdict, "results": [result.to_json() for result in results]})
    return worst.exit_code
