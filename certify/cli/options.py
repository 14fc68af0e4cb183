"""The groups of options that commands share. Each decorator hands its command one finished argument."""

import functools
import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import click

from ..base import numbers
from ..trusted.limits import InputError, quote
from ..trusted.theories.forecast import setting
from . import display

Callback = Callable[..., int]


class Command(click.Command):
    """Refuses a repeated option, and reads an argument that begins with one minus as a formula."""

    ignore_unknown_options = True

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        known = {name for parameter in self.get_params(ctx) for name in parameter.opts}
        for argument in args[: args.index("--")] if "--" in args else args:
            if (match := re.fullmatch(r"(--[a-z][a-z0-9-]*)(=.*)?", argument)) and match[1] not in known:
                raise click.NoSuchOption(match[1], possibilities=_close(match[1], known), ctx=ctx)
        for parameter, count in Counter(self.make_parser(ctx).parse_args(list(args))[2]).items():
            if count > 1 and not parameter.multiple:
                raise click.UsageError(f"{parameter.opts[0]} is given more than once")
        return super().parse_args(ctx, ["--help"] if args == ["-h"] else args)


def _close(name: str, known: Iterable[str]) -> list[str]:
    import difflib

    return difflib.get_close_matches(name, known, 2)


command = functools.partial(click.command, cls=Command)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
tolerance_option = click.option(
    "--tolerance", metavar="NUMBER", help="The enclosure's greatest width.  [default: 1e-6]"
)
let_option = click.option(
    "--let", multiple=True, metavar="NAME=EXPR", help='A named sub-formula, or a function: "h(p)=...".'
)
data_option = click.option(
    "--data",
    multiple=True,
    metavar="NAME=FILE",
    help="A list or a matrix of exact numbers, from CSV or JSON.",
)
witness_option = click.option(
    "--witness", multiple=True, metavar="NAME=VALUE", help="A variable's value; or a list or a file of them."
)


def _stacked(function: Callback, *options: Callable[[Callback], Callback]) -> Callback:
    for option in reversed(options):
        function = option(function)
    return function


def assignments(option: str, items: Iterable[str]) -> dict[str, str]:
    values: dict[str, str] = {}
    for item in items:
        name, equals, value = (part.strip() for part in item.partition("="))
        if not (name and equals and value):
            raise InputError(f"{option} takes NAME=VALUE, not {quote(item)}")
        if name in values:
            raise InputError(f"{option}: {quote(name)} is given more than once")
        values[name] = value
    return values


def definitions(let: Iterable[str], data: Sequence[str]) -> dict[str, str]:
    named = assignments("--let", let)
    if not data:
        return named
    from ..formats.data import with_data

    return with_data(named, assignments("--data", data))


def ranges(option: str, items: Iterable[str]) -> dict[str, tuple[str, str]]:
    found = {}
    for name, value in assignments(option, items).items():
        if len(ends := value.split(":")) != 2:
            raise InputError(f"{option} takes NAME=LO:HI, not {quote(f'{name}={value}')}")
        found[name] = (ends[0].strip(), ends[1].strip())
    return found


def rule_options(function: Callback) -> Callback:
    """Passes `rule`."""

    @functools.wraps(function)
    def wrapper(
        *,
        alpha: str | None,
        gamma: str | None,
        rule: str | None,
        param: list[str],
        let: list[str],
        lookup: str,
        **rest: Any,
    ) -> int:
        from ..forecast.rules import Rule

        if rule is None and alpha is None:
            raise InputError("name a rule, with --alpha A or with --rule NAME-OR-FORMULA")
        short = [
            f"{name}={value}" for name, value in (("alpha", alpha), ("gamma", gamma)) if value is not None
        ]
        params = assignments("--param", [*short, *param])
        return function(
            rule=Rule("log-odds" if rule is None else rule, params, assignments("--let", let), lookup), **rest
        )

    return _stacked(
        wrapper,
        click.option("--alpha", metavar="NUMBER", help="The log-odds rule with this weight, in [0, 1]."),
        click.option("--gamma", metavar="NUMBER", help="Its weight on the prior mean, in [-1, 1]."),
        click.option(
            "--rule", metavar="RULE", help="A named rule, a formula in x1, x2 and mu, or a CSV table."
        ),
        click.option("--param", multiple=True, metavar="NAME=VALUE", help="A parameter of the rule."),
        let_option,
        click.option(
            "--lookup", type=click.Choice(["bilinear", "nearest"]), default="bilinear", help="For a table."
        ),
    )


def setting_options(function: Callback) -> Callback:
    """Passes `setting`, with only the keys that were given."""

    @functools.wraps(function)
    def wrapper(**rest: Any) -> int:
        given = {key: rest.pop(key) for key in ("states", "signals", "knows", "loss")}
        return function(setting={key: value for key, value in given.items() if value}, **rest)

    return _stacked(
        wrapper,
        click.option("--states", type=click.Choice(list(setting.STATES)), help="Any two, or 0 and 1."),
        click.option(
            "--signals", type=click.Choice(list(setting.SIGNALS)), help="How the signals are related."
        ),
        click.option("--knows", type=click.Choice(list(setting.KNOWS)), help="What the aggregator is told."),
        click.option("--loss", type=click.Choice(["square", "log"]), help="How a forecast is scored."),
    )


def box_options(function: Callback) -> Callback:
    """Passes `box`, the keyword arguments that say over what a formula ranges."""

    @functools.wraps(function)
    def wrapper(
        *,
        var: list[str],
        ints: list[str],
        where: list[str],
        where_defined: bool,
        let: list[str],
        data: list[str],
        **rest: Any,
    ) -> int:
        box = {"variables": assignments("--var", var), "ints": assignments("--int", ints)}
        named = definitions(let, data)
        return function(
            box=box | {"where": list(where), "let": named, "where_defined": where_defined}, **rest
        )

    return _stacked(
        wrapper,
        click.option(
            "--var",
            multiple=True,
            metavar="NAME=RANGE",
            help='A variable: x=0:1, "x=[0,inf)" or "x[1..9]=(0,1]".',
        ),
        click.option(
            "--int", "ints", multiple=True, metavar="NAME=RANGE", help="A variable that takes whole values."
        ),
        click.option("--where", multiple=True, metavar="CONSTRAINT", help='Such as "x + y <= 1".'),
        click.option(
            "--where-defined", is_flag=True, help="Leave out the points where a formula is undefined."
        ),
        let_option,
        data_option,
    )


def _limit(option: str, text: str | None) -> float | None:
    try:
        return None if text is None else numbers.as_float(numbers.approximate(numbers.text(text)))
    except InputError as error:
        raise InputError(f"{option}: {error}") from None


def run_options(function: Callback) -> Callback:
    """Passes `options`, the API's keyword arguments, and `as_json`."""

    @functools.wraps(function)
    def wrapper(**rest: Any) -> int:
        options = {key: rest.pop(key) for key in ("arithmetic", "jobs", "scheduler")}
        options["time_limit"] = _limit("--time-limit", rest.pop("time_limit"))
        options["memory_limit"] = _limit("--memory-limit", rest.pop("memory_limit"))
        return function(options=options, **rest)

    return _stacked(
        wrapper,
        click.option(
            "--arithmetic",
            type=click.Choice(["arb", "binary64"]),
            default="arb",
            help="What checks the leaves.",
        ),
        click.option("--jobs", type=int, metavar="N", help="Cores to use.  [default: all]"),
        click.option("--time-limit", metavar="SECONDS", help="Stop as undecided, and keep the work."),
        click.option(
            "--memory-limit", metavar="MB", help="Stop as undecided.  [default: half of the machine's memory]"
        ),
        click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster."),
        json_option,
    )


def job_options(function: Callback) -> Callback:
    """As `run_options`, with where the certificate goes to or comes from."""

    @functools.wraps(function)
    def wrapper(
        *, output: str | None, force: bool, certificate: str | None, options: dict[str, Any], **rest: Any
    ) -> int:
        if output is not None and certificate is not None:
            raise InputError("--certificate replays a file and writes none, so it does not go with --output")
        if output is not None and (os.path.isdir(output) or output.endswith(os.sep) or not output):
            raise InputError(f"cannot write {quote(output, 200)}: --output takes a file, not a folder")
        return function(
            options=options | {"output": output or ".", "force": force, "certificate": certificate}, **rest
        )

    return _stacked(
        run_options(wrapper),
        click.option(
            "--output", metavar="FILE", help="Where the certificate goes.  [default: a readable name, here]"
        ),
        click.option("--force", is_flag=True, help="Replace each file that is written, whatever it holds."),
        click.option("--certificate", metavar="FILE", help="No search: FILE must establish this statement."),
    )


def watched(job: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
    """Call a function of the API while its progress is shown."""
    with display.progress() as progress:
        return job(*arguments, **keywords, progress=progress)
