from typing import Any

import click

from .. import api
from .display import report
from .options import command, data_option, definitions, job_options, let_option, watched


@command()
@click.argument("formula")
@let_option
@data_option
@click.option(
    "--tolerance", metavar="NUMBER", default="1e-9", help="The enclosure's greatest width.  [default: 1e-9]"
)
@job_options
def value(
    formula: str, let: list[str], data: list[str], tolerance: str, options: dict[str, Any], as_json: bool
) -> int:
    """Enclose a constant, such as "integral(exp(-t^2), t, 0, inf)"."""
    return report(watched(api.value, formula, tolerance, let=definitions(let, data), **options), as_json)
