"""Mixture files, and the table that shows a best reply (docs/mixtures.md). Nothing here is trusted."""

from __future__ import annotations

import json
import os
import re
from dataclasses import dataclass
from typing import Any

from ..base.numbers import outward
from ..base.tomlfile import Key, Table, read_toml
from ..formats.notation import Notation
from ..trusted import limits
from ..trusted.language.scope import Scope
from ..trusted.theories.forecast import sizes
from ..trusted.theories.forecast.losses import LOSSES
from ..trusted.theories.forecast.minimax import profile_regret
from ..trusted.theories.forecast.mixture import BestReply, Profile
from ..trusted.theories.forecast.setting import KNOWS, SIGNALS, STATES, Setting
from ..trusted.theories.forecast.surd import Surd, Tower

_DEPTHS = {"weight": 0, "states": 1, "prior": 1, "expert1": 2, "expert2": 2, "joint": 3}  # of nested lists
_DEPTHS |= {"prior_mean": 0, "reports1": 1, "reports2": 1}
_WAYS = [("prior", "expert1", "expert2"), ("prior", "joint"), ("prior_mean", "reports1", "reports2")]
_NAME = re.compile(r"(?<![\w.])[A-Za-z_]\w*")


@dataclass(frozen=True)
class MixtureFile:
    """What a file says. `trusted.mixture.best_reply` checks that it is a mixture of the stated class."""

    setting: Setting
    instances: list[dict[str, Any]]  # in the JSON form, with the constants written out
    title: str | None
    constants: dict[str, str]  # written out, by their names in plain spelling
    loss: str = "square"


def read_mixture(path: str | os.PathLike[str]) -> MixtureFile:
    file = read_toml(path, version=2)
    file.only("version", "title", "setting", "let", "instance")
    stated = file.table("setting")
    stated.only("states", "signals", "knows", "loss")
    setting = Setting(
        stated.choice("states", STATES), stated.choice("signals", SIGNALS), stated.choice("knows", KNOWS)
    )
    with file.blame("let"):
        numbers = _Numbers(file.mapping("let"))
    with file.blame("instance"):
        limits.at_most(sizes.INSTANCES, len(file.tables("instance")), "instances")
    instances = [_instance(table, numbers) for table in file.tables("instance")]
    loss = stated.choice("loss", LOSSES, "square")
    return MixtureFile(setting, instances, file.text("title", None), numbers.constants, loss)


def as_toml(setting: Setting, loss: str, instances: list[dict[str, Any]]) -> bytes:
    """The instances hold only names and numbers that we made, and JSON writes those as TOML does."""
    tables = [("[setting]", vars(setting) | {"loss": loss}), *(("[[instance]]", i) for i in instances)]
    lines = ["# Found by `certify mixture`. `certify lower` proves its bound.", "version = 2"]
    for header, fields in tables:
        lines += ["", header, *(f"{key} = {json.dumps(value)}" for key, value in fields.items())]
    return "\n".join([*lines, ""]).encode()


def _instance(table: Table, numbers: _Numbers) -> dict[str, Any]:
    table.only("name", *_DEPTHS)
    ways = [keys for keys in _WAYS if any(key in table for key in keys if key != "prior")] or _WAYS[:1]
    if len(ways) > 1 or ("prior" in table and "prior" not in ways[0]):
        table.fail(
            "give the signals either as expert1 and expert2, or as joint, each with the prior; "
            "or else give prior_mean, reports1 and reports2",
            next(key for key in ways[-1][::-1] if key in table),
        )

    def written_out(value: str | list[Any], *keys: Key) -> Any:
        if isinstance(value, list):
            return [written_out(item, *keys, index) for index, item in enumerate(value)]
        with table.blame(*keys):
            return numbers.read(value)

    instance = {"name": table.text("name")} if "name" in table else {}
    for key in ("weight", "states", *ways[0]):
        instance[key] = written_out(table.array(key, _DEPTHS[key]) if _DEPTHS[key] else table.text(key), key)
    return _by_signals(instance, table, numbers) if "prior_mean" in instance else instance


def _by_signals(instance: dict[str, Any], table: Table, numbers: _Numbers) -> dict[str, Any]:
    """An instance with independent signals, from its states, its prior mean and its reports."""
    if len(instance["states"]) != 2:
        table.fail("states must have two entries", "states")
    theta1, theta2, mu = map(numbers.value, (*instance["states"], instance.pop("prior_mean")))
    if (mu - theta1).sign() * (theta2 - mu).sign() <= 0:
        table.fail("the prior mean must lie strictly between the states", "prior_mean")
    prior = (mu - theta1) / (theta2 - theta1)
    instance["prior"] = [str(prior * -1 + 1), str(prior)]
    for expert in "12":
        key = f"reports{expert}"
        reports = [numbers.value(text) for text in instance.pop(key)]
        if len(reports) not in (1, 2):
            table.fail("give one or two reports; for more signals, give expert1 and expert2", key)
        x, y = reports[0], reports[-1]
        if any((report - theta1).sign() * (theta2 - report).sign() < 0 for report in reports):
            table.fail("a report must lie between the states", key)
        if (mu - x).sign() * (y - mu).sign() < 0:
            table.fail("the prior mean must lie between an expert's reports, or be the only one", key)
        signals = [(mu, mu / mu)] if x == y else [(x, (y - mu) / (y - x)), (y, (mu - x) / (y - x))]
        instance[f"expert{expert}"] = [
            [str(chance * (other - report) / (other - mu)) for report, chance in signals]
            for other in (theta2, theta1)
        ]
    return instance


class _Numbers:
    """Writes the named constants out, and tries each formula while its line is still known."""

    def __init__(self, let: dict[str, str]) -> None:
        self.names = Notation(defined=let)
        self.scope, self.tower, self.length = Scope(let=self.names.definitions(let)), Tower(), 0
        self.constants: dict[str, str] = {}
        self.done: dict[str, str] = {}
        for name, formula in self.scope.known.items():  # each comes after those that it uses
            self.constants[name] = self.expand(formula.text)

    def expand(self, text: str) -> str:
        def value(name: re.Match[str]) -> str:
            if name[0] not in self.constants:
                return name[0]
            self.length += len(self.constants[name[0]])
            limits.at_most(limits.FORMULA_LENGTH, self.length, "characters of constants, written out")
            return f"({self.constants[name[0]]})"

        return self.constants.get(text) or _NAME.sub(value, text)

    def read(self, text: str) -> str:
        if text not in self.done:
            self.done[text] = self.expand(self.scope.formula(self.names.plain(text)).text)
            self.value(self.done[text])
        return self.done[text]

    def value(self, written_out: str) -> Surd:
        return self.tower.number(Scope().constant(written_out))


def signal_table(reply: BestReply) -> list[dict[str, str]]:
    """A row for each signal that an expert can see. Experts and signals are numbered from 1."""
    return [
        {
            "instance": instance.name,
            "weight": str(instance.weight),
            "prior_mean": str(instance.prior_mean),
            "expert": str(expert),
            "signal": str(index + 1),
            "probability": str(signal.probability),
            "report": str(signal.report),
        }
        for instance in reply.instances
        for expert, signals in enumerate(instance.experts, 1)
        for index, signal in signals.items()
    ]


def _pooled(profile: Profile, reply: BestReply, loss: str) -> dict[str, str]:
    regret = (
        profile.contribution
        if loss == "square"
        else outward(profile_regret(profile, reply, LOSSES[loss]), False, 9)
    )
    return {
        "pooled_probability": str(profile.probability),
        "best_reply": str(profile.reply),
        "contribution": str(regret),
    }


def profile_table(reply: BestReply, loss: str = "square") -> list[dict[str, str]]:
    """A row for each pair of signals in each instance, grouped by what the aggregator sees.

    `pooled_probability`, `best_reply` and `contribution` are the profile's, and repeat on each of its rows.
    """
    return [
        {
            "profile": str(number),
            "x1": str(profile.reports[0]),
            "x2": str(profile.reports[1]),
            "instance": pair.instance,
            "signals": f"{pair.signals[0] + 1}, {pair.signals[1] + 1}",
            "probability": str(pair.probability),
            "bayes": str(pair.bayes),
        }
        | pooled
        for number, profile in enumerate(reply.profiles, 1)
        for pooled in [_pooled(profile, reply, loss)]
        for pair in profile.pairs
    ]
