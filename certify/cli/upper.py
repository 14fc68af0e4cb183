from typing import Any

import click

from ..forecast import api, plots
from ..forecast.rules import Rule
from .display import report
from .options import command, job_options, rule_options, setting_options, watched
from .plotting import plot_option, plotter


@command()
@rule_options
@setting_options
@click.option("--target", required=True, metavar="NUMBER", help="The bound to prove.")
@click.option("--at-most", is_flag=True, help="Prove <= and not <.")
@click.option(
    "--whole-box", is_flag=True, help="Split all seven dimensions, without the extreme-state lemma."
)
@plot_option
@job_options
def upper(
    rule: Rule,
    target: str,
    plot: str | None,
    setting: dict[str, str],
    options: dict[str, Any],
    as_json: bool,
    **flags: bool,
) -> int:
    """Prove a bound on a rule's worst-case regret, or refute it."""
    add_plot = plotter(plot, options)
    result = watched(api.upper, rule, target, **setting, **flags, **options)
    return report(add_plot(result, lambda: plots.heat_map(rule, setting, result)), as_json)
