from pathlib import Path
from typing import Any

import click

from ..auditing import engine, reports
from ..auditing.claims import VERSION
from ..auditing.reports import terminal
from ..base.outputs import Output, sealed
from ..base.project import Project
from ..base.tomlfile import read_toml
from ..running.run import Run
from ..trusted.limits import InputError
from . import display
from .main import INTERRUPTED
from .options import command, run_options


@command()
@click.argument("claims", metavar="CLAIMS.toml")
@click.option("--replay", is_flag=True, help="Never search: a missing or damaged certificate is a failure.")
@click.option("--expected", is_flag=True, help="Exit 0 exactly when each verdict is what the file expects.")
@click.option("--only", multiple=True, metavar="ID", help="Just this claim, table or curve; * is a wildcard.")
@click.option(
    "--report", multiple=True, metavar="FILE", help="Also write a .html, .md, .xml, .tex or .json report."
)
@click.option("--source", metavar="PAPER", help="Hold the claims to this .tex or .pdf file.")
@click.option("--complete", is_flag=True, help="Exit 3 if the paper prints a number that no claim covers.")
@click.option("--force", is_flag=True, help="Replace a report's file, whatever it holds.")
@click.option(
    "--allow",
    multiple=True,
    metavar="FOLDER",
    help="Let the claims file reach this folder, outside its project.",
)
@run_options
def audit(
    claims: str,
    replay: bool,
    expected: bool,
    only: list[str],
    report: list[str],
    source: str | None,
    complete: bool,
    force: bool,
    allow: list[str],
    options: dict[str, Any],
    as_json: bool,
) -> int:
    """Give a verdict on every claim in a claims file."""
    project = Project.around(Path(claims).parent, allow)
    outputs = [Output(Path(target), force, project=project) for target in report]
    for output in outputs:
        reports.prepare(output)
    if complete and source is None and "source" not in read_toml(claims, VERSION):
        raise InputError('--complete needs the paper: add source = "paper.tex" to the file, or give --source')
    paper = None if source is None else Path(source)
    try:
        with display.progress() as progress:
            found = engine.audit(
                Path(claims), project, Run(**options, progress=progress), replay, only, paper
            )
        code = found.exit_code(expected, complete)
    except engine.Interrupted as interrupted:
        found = interrupted.found
        code = INTERRUPTED
    for output in outputs:
        output.write(reports.render(found, output.path.suffix, expected))
    if as_json:
        print(sealed(reports.render(found, ".json"), ".json").decode(), end="", flush=True)
    else:
        terminal.show(found, expected)
    return code
