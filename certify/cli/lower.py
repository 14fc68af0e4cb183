from typing import Any

import click

from ..base.result import Result
from ..forecast import api
from .display import print_table, report
from .options import command, job_options, setting_options


@command()
@click.argument("mixture", metavar="MIXTURE.toml")
@setting_options
@click.option("--target", metavar="NUMBER", help="The bound to prove.  [default: the mixture's exact value]")
@job_options
def lower(
    mixture: str, target: str | None, setting: dict[str, Any], options: dict[str, Any], as_json: bool
) -> int:
    """Prove a lower bound for every rule, from a mixture."""
    return report_mixture(api.lower(mixture, target, **setting, **options), as_json)


def report_mixture(result: Result, as_json: bool) -> int:
    if not as_json and "profiles" in result.details:
        print_table(result.details["signals"])
        print_table(result.details["profiles"])
        if "exact" in result.details:
            print(f"The best reply's regret is exactly {result.details['exact']}.\n")
    return report(result, as_json)
