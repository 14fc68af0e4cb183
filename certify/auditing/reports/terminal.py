"""The table on standard output."""

import sys
from collections.abc import Collection

from ..findings import Audit
from . import rows, story

COLOURS = {"proved": "green", "refuted": "red", "rejected": "red", "error": "red", "unchecked": "dim"}


def show(audit: Audit, expected: bool, hidden: Collection[str] = ()) -> None:
    """Claims with a `hidden` verdict are counted, and get no row."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    console = Console(width=None if sys.stdout.isatty() else 10_000)
    table = Table(box=None, pad_edge=False)
    shown = [i for i, heading in enumerate(rows.HEADINGS) if heading != "where" or console.width >= 160]
    for i in shown:
        table.add_column(rows.HEADINGS[i], overflow="fold", min_width=0 if i else len("unsupported"))
    for finding in (f for f in rows.gravest_first(audit, expected) if f.verdict not in hidden):
        cells = rows.cells(finding, expected)
        table.add_row(*(Text(cells[i], "" if i else COLOURS.get(finding.verdict, "yellow")) for i in shown))
    with console.capture() as captured:  # rich would exit with 1 on a broken pipe
        console.print(table)
    lines = [line.rstrip() for line in captured.get().splitlines() if table.row_count]
    headline = rows.headline(audit, expected)
    opening = [story.opening(audit).headline] if any(f.claim.main for f in audit.claims) else []
    if audit.coverage:
        lines += ["", audit.coverage.summary, *(f"  {rows.plain(line)}" for line in story.missing(audit, 50))]
    print(
        "\n".join(
            [headline, *opening, "", *lines, "", rows.basis(audit), *[headline] * (len(audit.claims) > 20)]
        )
    )
