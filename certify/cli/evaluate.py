import re
from typing import Any

import click

from ..forecast import api
from ..forecast.rules import Rule
from .display import print_table, report
from .options import assignments, command, job_options, rule_options, setting_options

_HELP = {
    "theta1": "The low state.",
    "theta2": "The high state.",
    "prior": "The probability of the high state.",
    **{
        f"{p}{j}": f"P(expert {i} sees signal 0 | theta{j})." for i, p in ((1, "a"), (2, "b")) for j in (1, 2)
    },
    "mu": "The prior mean.",
    **{f"reports{i}": f"Expert {i}'s reports, as LOW:HIGH." for i in (1, 2)},
}


def _instance_options(function: Any) -> Any:
    for name, text in reversed(_HELP.items()):
        function = click.option(
            f"--{name}", *["--prior-mean"] * (name == "mu"), name, metavar="VALUE", help=text
        )(function)
    return function


@command()
@click.argument("instance", nargs=-1, metavar="[NAME=VALUE]...")
@rule_options
@_instance_options
@setting_options
@job_options
def evaluate(
    rule: Rule,
    instance: list[str],
    setting: dict[str, str],
    options: dict[str, Any],
    as_json: bool,
    **named: str | None,
) -> int:
    """Enclose a rule's regret on one instance.

    Give the instance by signals (theta1, theta2, prior, a1, a2, b1, b2) or by reports (theta1, theta2,
    mu, reports1, reports2), as options or as NAME=VALUE. A certificate is written only with --output.
    """
    given = assignments("the instance", [*instance, *(f"{k}={v}" for k, v in named.items() if v is not None)])
    values = {k: re.split(r":|,(?![^()]*\))", v) if k.startswith("reports") else v for k, v in given.items()}
    arguments: dict[str, Any] = (
        setting | options | {"output": None if options["output"] == "." else options["output"]}
    )
    result = api.evaluate(rule, values, **arguments)
    if not as_json and "instance" in result.details:
        print_table(
            [
                {k: "undefined" if v is None else v for k, v in p.items()}
                for p in result.details["instance"]["pairs"]
            ]
        )
    return report(result, as_json)
