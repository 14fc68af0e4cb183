"""A table to include in a referee's report."""

from ...formats.citation import escape
from ..findings import Audit
from . import rows

MARK = "% Written by certify audit."
WIDTHS = (0.11, 0.19, 0.15, 0.13, 0.16, 0.19)  # of the line


def render(audit: Audit) -> str:
    columns = "".join(rf">{{\raggedright\arraybackslash}}p{{{width}\linewidth}}" for width in WIDTHS)
    return "\n".join(
        [
            rf"{MARK} It needs \usepackage{{array,booktabs,longtable}}.",
            r"\begingroup\footnotesize\setlength{\tabcolsep}{0.006\linewidth}",
            rf"\begin{{longtable}}{{@{{}}{columns}@{{}}}}",
            rf"\caption{{Audit of {escape(audit.title)}. {audit.summary}. {rows.basis(audit)}}}\\",
            r"\toprule",
            " & ".join(heading.capitalize() for heading in rows.HEADINGS) + r" \\",
            r"\midrule\endhead",
            r"\bottomrule\endfoot",
            *(" & ".join(map(escape, rows.cells(f))) + r" \\" for f in rows.gravest_first(audit)),
            r"\end{longtable}",
            r"\endgroup",
            "",
        ]
    )
