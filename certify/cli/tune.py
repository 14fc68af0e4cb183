import time
from typing import TYPE_CHECKING, Any

import click

from ..forecast import plots, tuning
from ..forecast.rules import Rule
from ..trusted.limits import InputError
from .display import report
from .options import command, job_options, ranges, rule_options, setting_options, tolerance_option, watched
from .plotting import plot_option, plotter

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@command()
@rule_options
@setting_options
@click.option("--free", multiple=True, metavar="NAME=LO:HI", help="A parameter to tune, and its range.")
@tolerance_option
@click.option(
    "--target", metavar="NUMBER", help="Prove the tuned rule's regret below this, with no enclosure."
)
@click.option(
    "--no-better-than",
    metavar="NUMBER",
    help="Prove that all values in the ranges have at least this regret.",
)
@plot_option
@job_options
def tune(
    rule: Rule,
    free: list[str],
    plot: str | None,
    setting: dict[str, Any],
    options: dict[str, Any],
    as_json: bool,
    **goal: Any,
) -> int:
    """Find good parameters for a rule, and certify them."""
    started, box, add_plot = time.monotonic(), ranges("--free", free), plotter(plot, options)
    result = watched(tuning.tune, rule, box, **goal, **setting, **options)

    def draw() -> "Figure":
        centre = result.details.get("parameters") or {
            name: f"(({lo}) + ({hi}))/2" for name, (lo, hi) in box.items()
        }
        left = None if options["time_limit"] is None else options["time_limit"] - (time.monotonic() - started)
        curves = watched(plots.profiles, rule, box, setting, centre, options["jobs"], left)
        if not any(curves.values()):
            raise InputError("the time limit ran out" if curves else "each range is a single point")
        return plots.regret_curves(tuning.family_topic(rule, box, setting), curves, result)

    return report(add_plot(result, draw), as_json)
