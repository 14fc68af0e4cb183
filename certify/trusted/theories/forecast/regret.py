"""Statements about forecasting: the worst-case regret of one rule, and of every rule."""

import re
from fractions import Fraction
from functools import cached_property, lru_cache, reduce
from typing import Any

from ... import limits, shape
from ...core import graph, point
from ...core.graph import Node
from ...core.region import Condition, Region
from ...language.scope import Scope
from ...limits import InputError, Rejected
from ...statements.statement import (
    Hints,
    Obligations,
    Ranges,
    Statement,
    between,
    definitions,
    number,
    one_witness,
    read_bounds,
    read_witness,
    variable_names,
)
from . import faces, mixture
from .algebra import CUBE
from .losses import LOSSES, Loss
from .rule import Forecast
from .setting import Setting
from .surd import Surd
from .table import Table

REPORTS = ("x1", "x2", "mu")
FIRST_ENCODINGS = ("extreme-states/1", "whole-box/1", "blackwell/1", "constant/1", "cover/1")  # of version 1


def _loss(data: dict[str, Any]) -> Loss:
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
        *shape.listed(fields["values"], list, "a table's rows", limits.TABLE_SIDE),
    ]
    texts = tuple(tuple(shape.listed(row, str, "a table's row", limits.TABLE_SIDE)) for row in rows)
    return _parsed(texts, shape.choice(fields["lookup"], "lookup", "bilinear", "nearest") == "nearest")


class Regret(Statement):
    """Bounds on a rule's worst-case regret. With `for_all`, a lower bound for each choice of its
    parameters. With `instance`, bounds on its regret there."""

    def __init__(self, data: dict[str, Any]) -> None:
        self.data = shape.record(
            data, "the statement", "kind rule states signals knows bounds", "let for_all instance loss"
        )
        self.setting = Setting(data["states"], data["signals"], data["knows"])
        self.loss = _loss(data)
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

    def forecast_for(self, hints: Hints) -> Forecast:
        return self.first_forecast if hints.encoding in FIRST_ENCODINGS else self.forecast

    def __str__(self) -> str:
        each = f"for all {self.free}: " if self.free.ends else ""
        rule = f"{between('Reg(f)', self.bounds)}, for the rule f = {self.text}{definitions(self.scope)}"
        meaning = f"the worst case{self.loss.phrase} for {self.setting}"
        if self.instance is not None:
            meaning = f"the regret{self.loss.phrase} on the instance " + ", ".join(
                f"{k} = {v}" for k, v in self.instance.items()
            )
        return f"{each}{rule}, clipped to [0, 1]. Reg is {meaning}"

    def faces(self, hints: Hints) -> tuple[list[faces.Face], list[str]]:
        """Families of instances that between them reach the worst case, and the lemmas that say so."""
        swap, mirror = (name in hints.symmetries for name in ("swap", "mirror"))
        rule = self.forecast_for(hints)
        if (swap and not rule.swaps) or (mirror and not rule.mirrors):
            raise Rejected("the proof uses a symmetry that the rule is not shown to have")
        if hints.encoding == "informed/1" and not rule.adds_logits:
            raise Rejected("the proof needs a rule of logit(x1) + logit(x2), which this is not shown to be")
        known = self.setting.states == "known"
        lemmas = ["symmetries"] if swap or mirror else []
        reduced = ["binary-signals"] if known else ["binary-signals", "extreme-states"]
        rewritten = (
            [*reduced, "coordinates"] if known or self.uses_mean else [*reduced, "coordinates", "blackwell"]
        )
        match self.setting.signals, hints.encoding:
            case "independent", "extreme-states/1":
                return faces.extreme_faces(known, swap, mirror), [*reduced, *lemmas]
            case "independent", "whole-box/1":
                face = faces.independent_face(*(("theta1", "theta2") if known else ("", "")), mirror, swap)
                return [face], ["binary-signals", *lemmas]
            case "independent", "pairs/1":
                found = faces.paired_faces(known, self.uses_mean, swap, mirror)
                return found, [*rewritten, *lemmas]
            case "independent", "informed/1":
                found = faces.informed_faces(known, self.uses_mean, swap, mirror)
                return found, [*([] if known else rewritten), "informed-expert", *lemmas]
            case "blackwell", "blackwell/1" | "blackwell/2":
                return faces.blackwell_faces(self.uses_mean, swap, mirror), ["blackwell", *lemmas]
        raise Rejected(f"the encoding {limits.quote(hints.encoding)} does not fit the statement")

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

    def obligations(self, hints: Hints) -> Obligations:
        if hints.encoding == "chord/1":
            from . import chord  # it loads the derivations

            return chord.obligations(self, hints)
        todo = Obligations(lemmas=[self.loss.lemma, "rule-limits"])
        for bound in self.bounds:
            if self.instance is not None:
                regret, facts = self.at(self.instance)
                todo.facts += [
                    *facts,
                    (bound.condition(regret), "the instance's regret is not within the bounds"),
                ]
            elif bound.upper and hints.encoding == "constant/1" and self.first_forecast.formula.fixed:
                regret = self.loss.divergence(CUBE[0], self.first_forecast.formula)
                todo.regions.append(Region(1, bound.condition(regret)))
                todo.lemmas.append("constant-rule")
            elif bound.upper:
                found, lemmas = self.faces(hints)
                for face in found:
                    objective = bound.condition(self.loss.ceiling(face.instance, self.forecast_for(hints)))
                    todo.regions.append(Region(face.dimension, objective, face.constraints))
                todo.lemmas += lemmas
            elif not self.free.ends:
                regret, facts = self.at(one_witness(hints))
                todo.facts += [*facts, (bound.condition(regret), "the witness's regret is too small")]
            elif hints.encoding == "cover/1" and hints.witnesses:
                regrets, classes = zip(*map(self.at, hints.witnesses), strict=True)
                todo.facts += [fact for facts in classes for fact in facts]
                todo.regions.append(
                    Region(self.free.dimension, bound.condition(reduce(graph.maximum, regrets)))
                )
            else:
                raise Rejected("a bound for all parameters needs the encoding cover/1, and witnesses")
        return todo

    def implies(self, other: Statement) -> bool:
        if not (isinstance(other, Regret) and self.rule == other.rule and self.free.includes(other.free)):
            return False
        if self.loss is not other.loss:
            return False
        if self.instance is not None or other.instance is not None:
            own, asked = ({k: number(v).node for k, v in (s.instance or {}).items()} for s in (self, other))
            if own != asked or self.instance is None or other.instance is None:
                return False
            in_class = all(point.holds(fact) for fact, _ in other.at(other.instance)[1])
            return in_class and all(map(self.tighter, other.bounds))
        classes = {True: self.setting.includes(other.setting), False: other.setting.includes(self.setting)}
        return all(classes[bound.upper] and self.tighter(bound) for bound in other.bounds)


def _exactly(x: Surd) -> Node:
    return number(str(x)).node


def profile_regret(profile: mixture.Profile, reply: mixture.BestReply, loss: Loss) -> Node:
    """What the pairs that look alike add to the regret of the best reply."""
    weights = {instance.name: instance.weight for instance in reply.instances}
    regret = graph.lift(0)
    for pair in profile.pairs:
        if pair.bayes != profile.reply:
            mass = _exactly(weights[pair.instance] * pair.probability)
            regret += mass * loss.divergence(_exactly(pair.bayes), _exactly(profile.reply))
    return regret


class Minimax(Statement):
    """A lower bound on the worst-case regret of every rule."""

    def __init__(self, data: dict[str, Any]) -> None:
        self.data = shape.record(data, "the statement", "kind states signals knows bounds", "loss")
        self.setting = Setting(data["states"], data["signals"], data["knows"])
        self.loss = _loss(data)
        self.bounds = read_bounds(data["bounds"])
        if self.bounds[-1].upper:
            raise InputError("a statement about every rule takes only a lower bound")

    def __str__(self) -> str:
        meaning = f"the worst case{self.loss.phrase} for {self.setting}"
        return f"every rule f has {between('Reg(f)', self.bounds)}. Reg is {meaning}"

    def least_regret(self, reply: mixture.BestReply) -> Node:
        """The best reply is the same under either loss: the mean of the Bayes forecasts that it answers."""
        if self.loss is LOSSES["square"]:
            return _exactly(reply.regret)
        return graph.linear((1, profile_regret(profile, reply, self.loss)) for profile in reply.profiles)

    def obligations(self, hints: Hints) -> Obligations:
        bound, reply = self.bounds[0], mixture.best_reply(hints.mixture, self.setting)
        gap, strict = bound.condition(self.least_regret(reply))
        if self.loss is LOSSES["square"] and (sign := reply.compare(bound.value.node)) is not None:
            gap = graph.lift(-sign)
        fact = (Condition(gap, strict), "the mixture's regret is too small")
        return Obligations([fact], lemmas=[self.loss.lemma, mixture.LEMMA])

    def implies(self, other: Statement) -> bool:
        return (
            isinstance(other, Minimax)
            and self.loss is other.loss
            and other.setting.includes(self.setting)
            and self.setting.knows_as_much_as(other.setting)
            and self.tighter(other.bounds[0])
        )
