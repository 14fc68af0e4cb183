"""The public functions about forecasting (docs/python.md)."""

import os
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any, Unpack

from .. import jobs
from ..base import files, numbers
from ..base.numbers import Number
from ..base.result import Result
from ..running import output
from ..running.run import Options, Run
from ..trusted.limits import InputError
from . import evaluation, instances, mixtures, tables
from .rules import NAMED, Rule, regret_topic

File = str | os.PathLike[str]


def _words(rule: Rule | str, topic: dict[str, Any]) -> str:
    rule = Rule(rule) if isinstance(rule, str) else rule
    setting = [topic["signals"]] * (topic["signals"] != "independent") + ["known-states"] * (
        topic["states"] == "known"
    )
    return " ".join(
        [rule.rule if rule.rule in NAMED else "rule", *map(numbers.text, rule.params.values()), *setting]
    )


def _with_layout(result: Result, rule: Rule | str, topic: dict[str, Any]) -> Result:
    """The verdict on a table says how its file was read."""
    if isinstance(topic["rule"], str):
        return result
    path = (rule if isinstance(rule, str) else rule.rule).strip()
    return replace(result, details=result.details | {"layout": tables.layout(path)})


def upper(
    rule: Rule | str,
    target: Number,
    *,
    states: str = "unknown",
    signals: str = "independent",
    knows: str | None = None,
    at_most: bool = False,
    whole_box: bool = False,
    **options: Unpack[Options],
) -> Result:
    """Prove that the rule's worst-case regret is below the target, or refute it."""
    topic, bound = regret_topic(rule, states, signals, knows), jobs.constant(target, "the target")
    if whole_box and signals != "independent":
        raise InputError("the whole box is the box of independent signals")
    data = topic | {"bounds": {"<=" if at_most else "<": bound}}
    return _with_layout(
        jobs.decide(data, f"{_words(rule, topic)} target {bound}", options, whole_box), rule, topic
    )


def regret(
    rule: Rule | str,
    tolerance: Number = "1e-6",
    *,
    states: str = "unknown",
    signals: str = "independent",
    knows: str | None = None,
    **options: Unpack[Options],
) -> Result:
    """Enclose the rule's worst-case regret from both sides, and give the worst instance found."""
    topic = regret_topic(rule, states, signals, knows)
    return _with_layout(jobs.enclose(topic, tolerance, f"{_words(rule, topic)} regret", options), rule, topic)


def evaluate(
    rule: Rule | str,
    instance: instances.Instance,
    *,
    states: str = "unknown",
    signals: str = "independent",
    knows: str | None = None,
    **options: Unpack[Options],
) -> Result:
    """Enclose the rule's regret on one instance, given by signals or by reports."""
    topic = regret_topic(rule, states, signals, knows)
    values, run = instances.parameters(instance, signals, states), Run.of(options)
    if run.certificate:
        result = jobs.stored_enclosure(run.certificate, topic | {"instance": values}, Fraction(1, 10**9), run)
    else:
        result = evaluation.evaluate(
            topic, values, output.named(run, f"{_words(rule, topic)} instance", [topic, values])
        )
    return _with_layout(result, rule, topic)


def lower(
    mixture: File,
    target: Number | None = None,
    *,
    states: str | None = None,
    signals: str | None = None,
    knows: str | None = None,
    **options: Unpack[Options],
) -> Result:
    """Prove that every rule has regret at least the target; by default, the mixture's exact value."""
    file, bound = (
        mixtures.read_mixture(Path(mixture)),
        None if target is None else jobs.constant(target, "the target"),
    )
    for key, asked in {"states": states, "signals": signals, "knows": knows}.items():
        if asked not in (None, stated := getattr(file.setting, key)):
            raise InputError(f"{files.name(mixture)} states {key} = {stated}, not {asked}")
    run = output.named(
        Run.of(options), f"lower {Path(mixture).stem}", [file.instances, vars(file.setting), bound]
    )
    return evaluation.lower(file, bound, run)
