from typing import Any

from ..forecast import api, plots
from ..forecast.rules import Rule
from .display import report
from .options import command, job_options, rule_options, setting_options, tolerance_option, watched
from .plotting import plot_option, plotter


@command()
@rule_options
@setting_options
@tolerance_option
@plot_option
@job_options
def regret(
    rule: Rule,
    tolerance: str | None,
    plot: str | None,
    setting: dict[str, str],
    options: dict[str, Any],
    as_json: bool,
) -> int:
    """Enclose a rule's worst-case regret, with the worst instance."""
    add_plot = plotter(plot, options)
    result = watched(api.regret, rule, tolerance or "1e-6", **setting, **options)
    return report(add_plot(result, lambda: plots.heat_map(rule, setting, result)), as_json)
