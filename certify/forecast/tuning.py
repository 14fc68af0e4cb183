"""Choosing a rule's parameters (docs/tuning.md). The search, NumPy and SciPy are loaded only when needed."""

import time
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Unpack

from .. import jobs
from ..api import Variables
from ..base import files, numbers
from ..base.numbers import Number
from ..base.result import Result
from ..judge import verdicts
from ..kinds import forecasting
from ..running import output
from ..running.run import Options, OutOfTime, Run, limited
from ..trusted.certificate import read_statement
from ..trusted.core import graph
from ..trusted.limits import InputError, Rejected
from ..trusted.statements.statement import number, variable_names
from ..trusted.theories.forecast.bounded import REPORTS
from ..trusted.theories.forecast.regret import Regret
from . import api
from .rules import Rule, regret_topic

if TYPE_CHECKING:
    from ..search.forecast.family import Family

SLACK = Fraction(1, 10**7)  # the most regret that is given up for shorter decimals
CAVEAT = "The certificate is about this one rule, and does not show that no other values do better"


def with_parameters(rule: Rule | str, parameters: Mapping[str, Number]) -> Rule:
    rule = rule if isinstance(rule, Rule) else Rule(rule)
    return replace(rule, params={**rule.params, **parameters})


def family_topic(rule: Rule | str, free: Variables, setting: dict[str, Any]) -> dict[str, Any]:
    """A statement about the rule for all values of its free parameters, but for its bounds."""
    for name, ends in free.items():
        if not isinstance(ends, tuple | list) or len(ends) != 2:
            raise InputError(f"the range of {name} must be a pair (lo, hi)")
    ranges = variable_names({name: [numbers.text(end) for end in ends] for name, ends in free.items()})
    if not ranges:
        raise InputError("name a parameter to tune, with --free NAME=LO:HI")
    rule = with_parameters(rule, {})
    for name in ranges:
        if name in REPORTS:
            raise InputError(f"{name} is told to the rule, so it cannot be a free parameter")
        if name in rule.params or name in rule.let:
            raise InputError(f"{name} is free, so it cannot also be given a value")
    topic = regret_topic(rule, **setting, free=ranges)
    if not isinstance(topic["rule"], str):
        raise InputError("a table has no parameters to tune")
    for side in (0, 1):  # a named rule has its own ranges
        regret_topic(with_parameters(rule, {name: ends[side] for name, ends in ranges.items()}), **setting)
    used = graph.symbols(Regret(topic | {"bounds": {">=": "0"}}).scope.formula(topic["rule"]).node)
    for name in sorted(ranges.keys() - used):
        raise InputError(f"the rule does not depend on {name}")
    return topic


def _constant(value: Number, what: str) -> Fraction:
    try:
        return numbers.approximate(numbers.text(value))
    except InputError as error:
        raise InputError(f"{what}: {error}") from None


def _no_better(topic: dict[str, Any], bound: Number, run: Run) -> Result:
    _constant(bound, "the lower bound")
    data = topic | {"bounds": {">=": number(numbers.text(bound)).text}}
    if run.certificate:
        return verdicts.replay(run.certificate, run, read_statement(data))
    return jobs.searched(
        data, output.named(run, f"no better {' '.join(topic['for_all'])} than {bound}", data)
    )


def _stored(family: "Family", run: Run) -> dict[str, str] | Result:
    """The parameters that a certificate is about."""
    assert run.certificate
    try:
        statement = files.load(run.certificate).statement
    except Rejected:
        return verdicts.replay(run.certificate, run)
    return forecasting.parameters_in(family.statement, statement) or Result(
        "rejected",
        "",
        certificate=run.certificate,
        message=f"the certificate is not about this rule with parameters in these ranges: {statement}",
    )


def _search(
    family: "Family", run: Run, slack: Fraction, target: Fraction | None
) -> tuple[dict[str, Any], str]:
    """The details of a result, and why the search stopped early, if it did."""
    if not family.dimension:
        raise InputError("each range is a single point, so there is nothing to tune")
    if run.output and not run.output.is_dir():
        jobs.guard(run, family.statement)
    elif run.output:
        files.ensure_writable(run.output / "tuned.cert.json")
    from ..search.forecast.exchange import Exchange

    search, stopped = Exchange(family, run, float(slack)), ""
    try:
        best = search.minimise()
        if target is not None and target > best.regret:
            search.slack = min(search.slack, (numbers.as_float(target) - best.regret) / 10)
        search.shorten(best)
    except OutOfTime as error:
        stopped = str(error)
    found = search.best
    details = {"parameters": found and found.parameters, "estimate": found and f"{found.regret:.10g}"}
    return details | {"settled": search.settled}, stopped


@limited
def tune(
    rule: Rule | str,
    free: Variables,
    tolerance: Number | None = None,
    *,
    target: Number | None = None,
    no_better_than: Number | None = None,
    states: str = "unknown",
    signals: str = "independent",
    knows: str | None = None,
    loss: str = "square",
    **options: Unpack[Options],
) -> Result:
    """Find parameters with low worst-case regret, round them, and certify the rounded rule.

    Its regret is enclosed to the tolerance (1e-6 by default), or proved to be below the target.
    `details["parameters"]` holds the values. With `no_better_than`, prove instead that all values in
    the ranges have at least that regret.
    """
    if sum(goal is not None for goal in (tolerance, target, no_better_than)) > 1:
        raise InputError("give only one of --tolerance, --target and --no-better-than")
    setting: dict[str, Any] = {"states": states, "signals": signals, "knows": knows, "loss": loss}
    run, topic = Run.of(options), family_topic(rule, free, setting)
    if no_better_than is not None:
        return _no_better(topic, no_better_than, run)
    tolerance = "1e-6" if tolerance is None else tolerance
    width, goal = (
        _constant(tolerance, "the tolerance"),
        None if target is None else _constant(target, "the target"),
    )
    if not Fraction(1, 10**100) <= width <= 10**100:
        raise InputError("the tolerance must be positive, from 1e-100 to 1e100")
    from ..search.forecast.family import Family

    family, stopped = Family(topic), ""
    if run.certificate:
        if isinstance(stored := _stored(family, run), Result):
            return stored
        details: dict[str, Any] = {"parameters": stored}
    else:
        details, stopped = _search(family, run, max(min(SLACK, width / 10), SLACK / 1000), goal)
    spent = time.monotonic() - run.started
    listing = ", ".join(f"{name} = {value}" for name, value in (details["parameters"] or {}).items())
    if stopped:
        return Result(
            "undecided",
            f"a bound on the regret of f = {family.statement.text}, tuned over {family.statement.free}",
            message=stopped + f"; the best so far, with nothing certified, is {listing}" * bool(listing),
            seconds={"search": spent, "check": 0.0},
            details=details,
            reason="time",
        )
    if run.time_limit is not None:
        options["time_limit"] = max(0.0, round(run.time_limit - spent, 1))
    tuned = with_parameters(rule, details["parameters"])
    try:
        if target is None:
            result = api.regret(tuned, tolerance, **setting, **options)
        else:
            result = api.upper(tuned, target, **setting, **options)
    except InputError as error:
        raise InputError(f"{error} (the tuned values are {listing})") from None
    return replace(
        result,
        message=". ".join(
            filter(None, [f"tuned to {listing}", result.message, *_doubts(result, details), CAVEAT])
        ),
        seconds=result.seconds | {"search": result.seconds["search"] + spent},
        details=result.details | details,
    )


def _doubts(result: Result, details: dict[str, Any]) -> list[str]:
    if details.get("settled") is False:
        return ["The search had not settled when it stopped"]
    if (
        "estimate" in details
        and result.lower
        and Fraction(result.lower) > Fraction(details["estimate"]) + 10 * SLACK
    ):
        return ["The proof met a worse instance than any that the search had tuned for"]
    return []
