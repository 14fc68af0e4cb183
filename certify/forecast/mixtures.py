"""Mixture files, and the table that shows a best reply (docs/mixtures.md). Nothing here is trusted."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from typing import Any

from ..base.tomlfile import Key, Table, read_toml
from ..formats.notation import Notation
from ..trusted import limits
from ..trusted.forecast.mixture import BestReply
from ..trusted.forecast.setting import KNOWS, SIGNALS, STATES, Setting
from ..trusted.forecast.surd import Tower
from ..trusted.syntax import Scope

_DEPTHS = {"weight": 0, "states": 1, "prior": 1, "expert1": 2, "expert2": 2, "joint": 3}  # of nested lists
_NAME = re.compile(r"(?<![\w.])[A-Za-z_]\w*")


@dataclass(frozen=True)
class MixtureFile:
    """What a file says. `trusted.mixture.best_reply` checks that it is a mixture of the stated class."""

    setting: Setting
    instances: list[dict[str, Any]]  # in the JSON form, with the constants written out
    title: str | None
    constants: dict[str, str]  # written out, by their names in plain spelling


def read_mixture(path: str | os.PathLike[str]) -> MixtureFile:
    file = read_toml(path)
    file.only("version", "title", "setting", "let", "instance")
    stated = file.table("setting")
    stated.only("states", "signals", "knows")
    setting = Setting(
        stated.choice("states", STATES), stated.choice("signals", SIGNALS), stated.choice("knows", KNOWS)
    )
    with file.blame("let"):
        numbers = _Numbers(file.mapping("let"))
    with file.blame("instance"):
        limits.at_most(limits.INSTANCES, len(file.tables("instance")), "instances")
    instances = [_instance(table, numbers) for table in file.tables("instance")]
    return MixtureFile(setting, instances, file.text("title", None), numbers.constants)


def _instance(table: Table, numbers: _Numbers) -> dict[str, Any]:
    table.only("name", *_DEPTHS)
    if "joint" in table and ("expert1" in table or "expert2" in table):
        table.fail("give the signals either as expert1 and expert2, or as joint", "joint")

    def written_out(value: str | list[Any], *keys: Key) -> Any:
        if isinstance(value, list):
            return [written_out(item, *keys, index) for index, item in enumerate(value)]
        with table.blame(*keys):
            return numbers.read(value)

    instance = {"name": table.text("name")} if "name" in table else {}
    for key in ("weight", "states", "prior", *(["joint"] if "joint" in table else ["expert1", "expert2"])):
        instance[key] = written_out(table.array(key, _DEPTHS[key]) if _DEPTHS[key] else table.text(key), key)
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
            self.tower.number(Scope().constant(self.done[text]))
        return self.done[text]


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


def profile_table(reply: BestReply) -> list[dict[str, str]]:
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
            "pooled_probability": str(profile.probability),
            "best_reply": str(profile.reply),
            "contribution": str(profile.contribution),
        }
        for number, profile in enumerate(reply.profiles, 1)
        for pair in profile.pairs
    ]
