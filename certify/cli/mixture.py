from typing import Any

import click

from ..forecast import api
from .lower import report_mixture
from .options import command, job_options, setting_options, watched


@command()
@click.argument("file", required=False, metavar="[MIXTURE.toml]")
@setting_options
@click.option("--target", metavar="NUMBER", help="The bound to prove.  [default: the mixture's value]")
@job_options
def mixture(
    file: str | None, target: str | None, setting: dict[str, Any], options: dict[str, Any], as_json: bool
) -> int:
    """Find a hard mixture, write it, and prove its lower bound."""
    return report_mixture(watched(api.mixture, file, target, **setting, **options), as_json)
