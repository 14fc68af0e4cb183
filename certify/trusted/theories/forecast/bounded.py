"""What a statement about one rule says. regret.py says how it is proved."""

import re
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

from ... import shape
from ...core import graph
from ...core.graph import Node
from ...core.region import Condition
from ...language.scope import Scope
from ...limits import InputError
from ...statements.statement import (
    Ranges,
    Statement,
    between,
    definitions,
    number,
    read_bounds,
    read_witness,
    variable_names,
)
from . import faces, sizes
from .algebra import CUBE
from .losses import LOSSES, Loss
from .rule import Forecast
from .setting import Setting
from .table import Table

REPORTS = ("x1", "x2", "mu")


def read_loss(data: dict[str, Any]) -> Loss:
    return LOSSES[shape.choice(data.get("loss", "square"), "loss", *LOSSES)]


def _entry(text: str) -> Fraction:
    if re.fullmatch(r"[0-9]{1,20}(\.[0-9]{1,60})?", text):  # as the parser would read it, but sooner
        return Fraction(text)
    if (node := Scope().constant(text)).op != "const":
        raise InputError("a table's entries must be rational")
    return Fraction(node.data)


@lru_cache(maxsize=2)
def _parsed(rows: tuple[tuple[str, ...], ...], nearest: bool) -> Table:
    """One job reads its statement many times, and a table can have a million entries."""
    x1, x2, *values = (tuple(map(_entry, row)) for row in rows)
    return Table(x1, x2, tuple(values), nearest)


def _table(value: object) -> Table:
    fields = shape.record(value, "a table", "x1 x2 values lookup")
    rows = [
        fields["x1"],
        fields["x2"],
        *shape.listed(fields["values"], list, "a table's rows", sizes.TABLE_SIDE),
    ]
    texts = tuple(tuple(shape.listed(row, str, "a table's row", sizes.TABLE_SIDE)) for row in rows)
    return _parsed(texts, shape.choice(fields["lookup"], "lookup", "bilinear", "nearest") == "nearest")


class BoundedRule(Statement):
    """Bounds on a rule's worst-case regret. With `for_all`, a lower bound for each choice of its
    parameters. With `instance`, bounds on its regret there."""

    def __init__(self, data: dict[str, Any]) -> None:
        self.data = shape.record(
            data, "the statement", "kind rule states signals knows bounds", "let for_all instance loss"
        )
        self.setting = Setting(data["states"], data["signals"], data["knows"])
        self.loss = read_loss(data)
        self.bounds = read_bounds(data["bounds"])
        free = variable_names(data.get("for_all", {}))
        if free.keys() & REPORTS or (free and self.bounds[-1].upper):
            raise InputError("for_all ranges over parameters of the rule, and takes only a lower bound")
        self.scope = Scope((*REPORTS, *free), shape.texts(data.get("let", {}), "let"))
        read_bounds(data["bounds"], self.scope)  # refuses a name that would be read in two ways
        self.free = Ranges(free, self.scope)
        self.instance: dict[str, str] | None = None
        if "instance" in data:
            given = shape.record(
                data["instance"], "the instance", "" if free else faces.PARAMETERS[self.setting.signals]
            )
            self.instance = {
                name: number(text).text for name, text in shape.texts(given, "the instance").items()
            }
        self.rule: Node | Table
        if isinstance(data["rule"], str):
            formula, self.text = self.scope.formula(data["rule"])
            self.uses_mean = "mu" in graph.symbols(formula)
            self.rule = graph.substitute(formula, dict(zip(map(graph.symbol, REPORTS), CUBE, strict=True)))
        else:
            self.rule, self.uses_mean = _table(data["rule"]), False
            self.text = (
                f"a {len(self.rule.x1)} by {len(self.rule.x2)} table with {data['rule']['lookup']} lookup"
            )
        if self.uses_mean and self.setting.knows == "reports":
            raise InputError("the rule uses mu, so the aggregator must be told it: add --knows prior-mean")

    @cached_property
    def forecast(self) -> Forecast:
        return self.first_forecast if self.free.ends else Forecast(self.rule)

    @cached_property
    def first_forecast(self) -> Forecast:
        """The rule as version 1 rewrites it, on which the trees of its encodings were grown."""
        return Forecast(self.rule, version=1)

    def __str__(self) -> str:
        each = f"for all {self.free}: " if self.free.ends else ""
        rule = f"{between('Reg(f)', self.bounds)}, for the rule f = {self.text}{definitions(self.scope)}"
        meaning = f"the worst case{self.loss.phrase} for {self.setting}"
        if self.instance is not None:
            meaning = f"the regret{self.loss.phrase} on the instance " + ", ".join(
                f"{k} = {v}" for k, v in self.instance.items()
            )
        return f"{each}{rule}, clipped to [0, 1]. Reg is {meaning}"

    def at(self, witness: dict[str, str]) -> tuple[Node, list[tuple[Condition, str]]]:
        """The regret on one instance, and the facts that put that instance in the class."""
        values = read_witness(witness, faces.PARAMETERS[self.setting.signals])
        instance, chances = faces.witnessed(self.setting, values)
        facts = [
            (Condition(x), "the instance is not in the stated class") for p in chances for x in (-p, p - 1)
        ]
        if self.instance is not None and self.uses_mean:  # else a limit may depend on the way there
            facts.append(
                (Condition(instance.mean.x * (instance.mean.x - 1), True), "the prior mean is 0 or 1")
            )
        return self.loss.regret(instance, self.forecast, self.free.values), facts
