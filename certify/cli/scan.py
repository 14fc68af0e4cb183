from pathlib import Path
from typing import Any

import click

from .. import scanning
from ..auditing import engine, reports
from ..auditing.findings import Audit
from ..auditing.reports import terminal
from ..base import files
from ..base.outputs import Output, sealed
from ..trusted.limits import InputError
from .main import INTERRUPTED
from .options import command, run_options, watched


@command()
@click.argument("paper", metavar="PAPER.tex")
@click.option("--output", metavar="CLAIMS.toml", help="Draft a claims file, or bring one up to date.")
@click.option(
    "--report", multiple=True, metavar="FILE", help="Also write a .html, .md, .xml, .tex or .json report."
)
@click.option("--all", "shows_all", is_flag=True, help="List the numbers that were not judged too.")
@click.option("--force", is_flag=True, help="Replace each file that is written, whatever it holds.")
@click.option(
    "--allow", multiple=True, metavar="FOLDER", help="Let the paper reach this folder, outside its project."
)
@run_options
def scan(
    paper: str,
    output: str | None,
    report: list[str],
    shows_all: bool,
    force: bool,
    allow: list[str],
    options: dict[str, Any],
    as_json: bool,
) -> int:
    """Find the numbers in a paper's source, and judge each statement that stands by itself."""
    targets = [Output(Path(name), force) for name in report]
    for target in targets:
        if target.path.resolve() == Path(paper).resolve():
            raise InputError(f"{files.name(target.path)} is the paper: choose another name for the report")
        reports.prepare(target)
    try:
        found: Audit = watched(scanning.scan, paper, output=output, force=force, allow=allow, **options)
        code = found.exit_code()
    except engine.Interrupted as interrupted:
        found = interrupted.found
        code = INTERRUPTED
    for target in targets:
        target.write(reports.render(found, target.path.suffix))
    if as_json:
        print(sealed(reports.render(found, ".json"), ".json").decode(), end="", flush=True)
    else:
        terminal.show(found, False, () if shows_all else ("unchecked",))
        if output:
            print(f"The claims are in {files.name(output)}.")
        elif found.counts["unchecked"] and not shows_all:
            print(
                "--all lists the unchecked claims, and --output claims.toml drafts a file in which to state them."
            )
    return code
