"""Results on standard output; progress and notes on standard error."""

import json
import logging
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

import click

from ..base.result import Result, printable
from ..running.run import Progress

QUIET_SECONDS = 10  # between lines of progress, away from a terminal
COLOURS = {"proved": "green", "partial": "green", "refuted": "red", "rejected": "red"}


class Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print(f"certify: {printable(record.getMessage())}", file=sys.stderr)


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2), flush=True)


def print_table(rows: Sequence[Mapping[str, object]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in rows[0]:
        table.add_column(heading.replace("_", " "), overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(str(cell))) for cell in row.values()))
    console = Console(width=None if sys.stdout.isatty() else 400)
    with console.capture() as captured:  # rich would exit with 1 on a broken pipe
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def report(result: Result, as_json: bool) -> int:
    """Returns the exit code."""
    if as_json:
        print_json(result.to_json())
    else:
        word = result.verdict.upper()
        click.echo(
            click.style(word, COLOURS.get(result.verdict, "yellow"), bold=True) + repr(result)[len(word) :]
        )
    return result.exit_code


def _done(fraction: float, leaves: int) -> str:
    """An estimate is never shown as 100%, and a stage that counts no leaves shows none."""
    share = f"about {min(fraction, 0.99):.0%}"
    return f"{share}, {leaves:,} leaves" if leaves else share if fraction else "under way"


@contextmanager
def progress() -> Iterator[Progress]:
    """A bar on a terminal, and elsewhere a line now and then."""
    if not sys.stderr.isatty():
        last = time.monotonic()

        def line(stage: str, fraction: float, leaves: int) -> None:
            nonlocal last
            if time.monotonic() - last > QUIET_SECONDS:
                last = time.monotonic()
                print(f"certify: {printable(stage)}: {_done(fraction, leaves)}", file=sys.stderr)

        yield line
        return

    from rich import progress as bars
    from rich.console import Console

    texts = [
        bars.TextColumn(text, markup=False)
        for text in ("{task.description}", "{task.fields[leaves]:,} leaves")
    ]
    columns = texts[0], bars.BarColumn(), bars.TaskProgressColumn(), texts[1], bars.TimeElapsedColumn()
    with bars.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("starting", total=1, leaves=0)
        yield lambda stage, done, leaves: bar.update(
            task, description=printable(stage), completed=min(done, 0.99), leaves=leaves
        )
