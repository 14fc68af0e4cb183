"""The public functions about forecasting (docs/python.md)."""

import os
import time
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any, Unpack

from .. import jobs
from ..base import files, numbers
from ..base.numbers import Number
from ..base.outputs import Output
from ..base.result import Result
from ..running import output
from ..running.run import Options, Run, limited
from ..trusted.limits import InputError
from ..trusted.theories.forecast.setting import Setting
from . import evaluation, instances, mixtures, tables
from .rules import NAMED, Rule, loss_key, regret_topic

File = str | os.PathLike[str]


def _setting_words(topic: dict[str, Any]) -> list[str]:
    """For a file's name: what differs from the default."""
    words = [] if topic["signals"] == "independent" else [topic["signals"]]
    if topic["states"] == "known":
        words.append("known-states")
    if "loss" in topic:
        words.append(f"{topic['loss']}-loss")
    return words


def _words(rule: Rule | str, topic: dict[str, Any]) -> str:
    rule = rule if isinstance(rule, Rule) else Rule(rule)
    name = rule.rule if rule.rule in NAMED else "rule"
    return " ".join([name, *map(numbers.text, rule.params.values()), *_setting_words(topic)])


def _explained(result: Result, rule: Rule | str, topic: dict[str, Any]) -> Result:
    """The verdict says if its witness has infinite regret, and how a table's file was read."""
    if "loss" in topic and result.witness and (cause := evaluation.why_infinite(topic, result.witness)):
        result = replace(result, message=cause, details=result.details | {"infinite": True})
    if isinstance(topic["rule"], str):
        return result
    path = (rule if isinstance(rule, str) else rule.rule).strip()
    return replace(result, details=result.details | {"layout": tables.layout(path)})


@limited
def upper(
    rule: Rule | str,
    target: Number,
    *,
    states: str = "unknown",
    signals: str = "independent",
    knows: str | None = None,
    loss: str = "square",
    at_most: bool = False,
    whole_box: bool = False,
    **options: Unpack[Options],
) -> Result:
    """Prove that the rule's worst-case regret is below the target, or refute it."""
    topic, bound = regret_topic(rule, states, signals, knows, loss=loss), jobs.constant(target, "the target")
    if whole_box and signals != "independent":
        raise InputError("the whole box is the box of independent signals")
    data = topic | {"bounds": {"<=" if at_most else "<": bound}}
    return _explained(
        jobs.decide(data, f"{_words(rule, topic)} target {bound}", options, whole_box), rule, topic
    )


@limited
def regret(
    rule: Rule | str,
    tolerance: Number = "1e-6",
    *,
    states: str = "unknown",
    signals: str = "independent",
    knows: str | None = None,
    loss: str = "square",
    **options: Unpack[Options],
) -> Result:
    """Enclose the rule's worst-case regret from both sides, and give the worst instance found."""
    topic = regret_topic(rule, states, signals, knows, loss=loss)
    return _explained(jobs.enclose(topic, tolerance, f"{_words(rule, topic)} regret", options), rule, topic)


@limited
def evaluate(
    rule: Rule | str,
    instance: instances.Instance,
    *,
    states: str = "unknown",
    signals: str = "independent",
    knows: str | None = None,
    loss: str = "square",
    **options: Unpack[Options],
) -> Result:
    """Enclose the rule's regret on one instance, given by signals or by reports."""
    topic = regret_topic(rule, states, signals, knows, loss=loss)
    values, run = instances.parameters(instance, signals, states), Run.of(options)
    if run.certificate:
        result = jobs.stored_enclosure(run.certificate, topic | {"instance": values}, Fraction(1, 10**9), run)
    else:
        result = evaluation.evaluate(
            topic, values, output.named(run, f"{_words(rule, topic)} instance", [topic, values])
        )
    return _explained(result, rule, topic)


@limited
def lower(
    mixture: File,
    target: Number | None = None,
    *,
    states: str | None = None,
    signals: str | None = None,
    knows: str | None = None,
    loss: str | None = None,
    **options: Unpack[Options],
) -> Result:
    """Prove that every rule has regret at least the target; by default, the mixture's value.

    A mixture gives a bound under either loss. By default it is the one that the file names, or the square loss.
    """
    file = mixtures.read_mixture(Path(mixture))
    bound = None if target is None else jobs.constant(target, "the target")
    for key, asked in {"states": states, "signals": signals, "knows": knows}.items():
        if asked not in (None, stated := getattr(file.setting, key)):
            raise InputError(f"{files.name(mixture)} states {key} = {stated}, not {asked}")
    file = replace(file, loss=loss or file.loss)
    request = [file.instances, vars(file.setting) | loss_key(file.loss), bound]
    return evaluation.lower(
        file, bound, output.named(Run.of(options), f"lower {Path(mixture).stem}", request)
    )


@limited
def mixture(
    file: File | None = None,
    target: Number | None = None,
    *,
    states: str = "unknown",
    signals: str = "independent",
    knows: str = "reports",
    loss: str = "square",
    **options: Unpack[Options],
) -> Result:
    """Search for a hard mixture of two instances, write it to the file, and prove its bound as `lower` does.

    By default the file is named after the setting. Only `force` replaces one that is not our unchanged output.
    """
    from ..search.forecast.mixture import hard_mixture

    setting, run = Setting(states, signals, knows), Run.of(options)
    words = _setting_words(vars(setting) | loss_key(loss)) + ([] if knows == "reports" else [knows])
    path = Path("-".join(["mixture", *words]) + ".toml" if file is None else file)
    if run.certificate:
        raise InputError("mixture searches, and replays nothing: give the certificate to lower, or to check")
    if target is not None:
        jobs.constant(target, "the target")
    if run.output and (run.output.suffix.lower() == ".toml" or run.output.resolve() == path.resolve()):
        raise InputError(
            f"--output names the certificate, and not the mixture: write certify mixture {files.name(run.output)}"
        )
    written = Output(path, run.force, ".toml")
    written.guard()
    written.write(
        mixtures.as_toml(setting, loss, hard_mixture(setting, loss, lambda: run.tick("search", 0.0, 0)))
    )
    searched = time.monotonic() - run.started
    result = lower(path, target, **options)
    return replace(
        result,
        message="; ".join(filter(None, [f"the mixture is in {files.name(path)}", result.message])),
        seconds=result.seconds | {"search": searched},
        details=result.details | {"mixture": str(path)},
    )
