from pathlib import Path
from typing import Any

import click

from ..auditing import engine, reports
from ..auditing.reports import terminal
from ..running.run import Run
from . import display
from .options import command, run_options


@command()
@click.argument("claims", metavar="CLAIMS.toml")
@click.option("--replay", is_flag=True, help="Never search: a missing or damaged certificate is a failure.")
@click.option("--expected", is_flag=True, help="Exit 0 exactly when each verdict is what the file expects.")
@click.option("--only", multiple=True, metavar="ID", help="Just this claim, table or curve; * is a wildcard.")
@click.option(
    "--report", multiple=True, metavar="FILE", help="Also write a .html, .md, .xml, .tex or .json report."
)
@run_options
def audit(
    claims: str,
    replay: bool,
    expected: bool,
    only: list[str],
    report: list[str],
    options: dict[str, Any],
    as_json: bool,
) -> int:
    """Give a verdict on every claim in a claims file."""
    for target in report:
        reports.prepare(Path(target))
    with display.progress() as progress:
        found = engine.audit(Path(claims), Run(**options, progress=progress), replay, only)
    for target in report:
        reports.write(found, Path(target), expected)
    if as_json:
        display.print_json(found.to_json())
    else:
        terminal.show(found, expected)
    return found.exit_code(expected)
