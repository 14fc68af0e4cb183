"""What a claim is about, and where bounds on it come from."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from .. import api
from ..base import numbers
from ..base.project import Project
from ..base.tomlfile import Table
from ..forecast import instances, mixtures, tables
from ..forecast.rules import NAMED, Rule, loss_key, plain_names, regret_topic
from ..formats import problems
from ..formats.notation import plain
from ..kinds import implies, kind_of
from ..trusted.certificate import canonical, read_statement
from ..trusted.core import graph
from ..trusted.core.graph import Node
from ..trusted.language.scope import Scope
from ..trusted.limits import InputError
from ..trusted.statements.inequality import Extremum, Inequality
from ..trusted.statements.statement import (
    Bound,
    Number,
    Ranges,
    Statement,
    definitions,
    number,
    variable_names,
)
from ..trusted.theories.forecast import mixture, setting
from ..trusted.theories.forecast.losses import LOSSES
from ..trusted.theories.forecast.minimax import Minimax
from ..trusted.theories.forecast.surd import Surd
from . import keys, names, wording
from .exact import order
from .wording import Math, Words

SETTING: dict[str, Iterable[str]] = {
    "states": setting.STATES,
    "signals": setting.SIGNALS,
    "knows": setting.KNOWS,
    "loss": LOSSES,
}


@dataclass(frozen=True)
class Source:
    """A statement but for its bounds. Sources with the same `key` share their certificates."""

    topic: dict[str, Any] = field(compare=False)
    key: str
    label: str = field(compare=False)
    file: mixtures.MixtureFile | None = field(default=None, compare=False)  # the only mixture that counts
    near: "Source | None" = field(default=None, compare=False)  # whose value is a guess at this one's
    name: str | None = field(default=None, compare=False)  # of a new certificate

    def data(self, *bounds: Bound) -> dict[str, Any]:
        return self.topic | {"bounds": {bound.relation: bound.value.text for bound in bounds}}

    @cached_property
    def probes(self) -> dict[bool, Statement]:
        """For each side, a statement so weak that any bound on that side gives it."""
        if self.topic["kind"] == "inequality":
            return {holds: read_statement(self.topic | {"holds": holds}) for holds in (False, True)}
        sides = [(False, {">=": "-1e300"}), (True, {"<=": "1e300"})]
        one_sided = self.file or "for_all" in self.topic
        return {
            upper: read_statement(self.topic | {"bounds": b}) for upper, b in sides[: 1 if one_sided else 2]
        }


def _source(topic: dict[str, Any], label: str, **more: Any) -> Source:
    file = more.get("file")
    source = Source(topic, canonical([topic, file and file.instances]), label, **more)
    assert source.probes  # reading them finds any mistake in the topic
    return source


@dataclass(frozen=True)
class Quantity:
    """Lower bounds come from `low` and upper bounds from `high`, less `minus`.

    A constant has neither, and nor has a `formula` in other quantities, which are its `parts`.
    `label` names it in one line, with no loose end for a bound to run into. `noun` names it in a sentence.
    """

    label: str
    low: Source | None = None
    high: Source | None = None
    constant: Number | None = None
    minus: str | None = None
    floor: Number | None = None  # all that a mixture can show
    phrase: Words = ()
    definitions: Words = ()
    formula: Node | None = None
    parts: Mapping[str, "Quantity"] = field(default_factory=dict, hash=False)
    partial: bool = False  # whether it is an extremum of a formula that may be undefined somewhere
    where_defined: bool = False  # whether the points where a formula is undefined are left out of its domain

    @property
    def noun(self) -> Words:
        return self.phrase or (self.label,)

    @property
    def witnessed_above(self) -> bool:
        """Which bound a witness gives. That one is as sharp as the search could make it."""
        return bool(self.low and (kind_of(self.low.topic).is_least or self.low.near))

    def side(self, upper: bool) -> Source | None:
        return self.high if upper else self.low

    def for_source(self, bound: Bound) -> Bound:
        return self._moved(bound, "+")

    def from_source(self, bound: Bound) -> Bound:
        return self._moved(bound, "-")

    def _moved(self, bound: Bound, sign: str) -> Bound:
        if self.minus is None:
            return bound
        return Bound(bound.relation, number(f"({bound.value.text}) {sign} ({self.minus})"))


@dataclass(frozen=True)
class Family:
    """A rule in a setting, with parameters that a claim may vary."""

    rule: Rule
    setting: dict[str, str]
    free: dict[str, tuple[str, str]]
    name: str | None = None

    def _topic(self, rule: Rule, free: dict[str, tuple[str, str]] | None = None) -> dict[str, Any]:
        states, signals = self.setting.get("states", "unknown"), self.setting.get("signals", "independent")
        return regret_topic(
            rule, states, signals, self.setting.get("knows"), free, self.setting.get("loss", "square")
        )

    def _words(self, rule: Rule, topic: dict[str, Any], *more: str) -> str:
        name = rule.rule if rule.rule in NAMED else topic["rule"]
        if not isinstance(name, str):
            name = f"{Path(rule.rule).name}, read as {tables.layout(rule.rule)}"
        values = [f"{key} = {value}" for key, value in {**rule.params, **rule.let}.items()]
        values += ["nearest node"] * (rule.lookup == "nearest" and not isinstance(topic["rule"], str))
        return f"{', '.join([name, *values, *more])}; {setting_words(topic)}"

    def at(self, **params: str) -> Quantity:
        rule = replace(self.rule, params={**self.rule.params, **params})
        topic = self._topic(rule)
        source = _source(topic, f"Reg({self._words(rule, topic)})", name=None if params else self.name)
        phrase = f"the worst-case regret ({self._words(rule, topic)})"
        return Quantity(source.label, source, source, phrase=(phrase,))

    def least(self, **ranges: tuple[str, str]) -> Quantity:
        """The infimum over the free parameters. It is at most the regret at any point of their box."""
        free, inside = self.free | ranges, {}
        Ranges(free, Scope())
        for key, (lo, hi) in free.items():
            if key not in self.rule.params:
                raise InputError(f"params needs a value for {key} too: the best one that you know of")
            value = str(self.rule.params[key])
            after, before = (order(number(a).node, number(b).node) for a, b in ((value, lo), (hi, value)))
            inside[key] = lo if after not in (0, 1) else hi if before not in (0, 1) else value
        rule = replace(self.rule, params={k: v for k, v in self.rule.params.items() if k not in free})
        topic, high = self._topic(rule, free), self.at(**inside).high
        spans = [f"{key} in [{lo}, {hi}]" for key, (lo, hi) in free.items()]
        words = self._words(rule, topic, *spans)
        low = _source(topic, f"inf Reg({words})", near=high, name=self.name)
        return Quantity(low.label, low, high, phrase=(f"the infimum of the worst-case regret ({words})",))


def setting_words(topic: dict[str, Any]) -> str:
    signals = {"blackwell": "Blackwell order", "general": "general signals"}.get(topic["signals"])
    knows = {"prior-mean": "prior mean known", "marginals": "marginals known"}.get(topic["knows"])
    return ", ".join(
        filter(None, [f"{topic['states']} states", signals, knows, "log loss" if "loss" in topic else None])
    )


def _certificate_name(table: Table) -> str | None:
    name = table.text("certificate", None)
    if name is not None and not (0 < len(name) <= 100 and name[0].isalnum() and _is_plain(name)):
        table.fail("'certificate' is a plain name, of letters, digits, dots and dashes", "certificate")
    return name and name.removesuffix(".cert.json")


def _is_plain(name: str) -> bool:
    return name.isascii() and all(c.isalnum() or c in "._-" for c in name)


def read_family(table: Table, project: Project, stated: dict[str, str] | None = None) -> Family:
    text, spans = table.text("rule"), table.table("free", optional=True)
    if names.is_tabulated(table):
        with table.blame("rule"):
            text = str(project.path(text.strip()))
    else:
        keys.refuse_others(table, ("lookup",), (), "a rule that is no CSV table")
    with table.blame("params"):
        params = plain_names(table.mapping("params"), "params")
    for name in spans:
        if len(spans.texts(name)) != 2:
            spans.fail(f"a range has two ends, as in {name} = [0, 1]", name)
    rule = Rule(
        text, params, table.mapping("let"), table.choice("lookup", ("bilinear", "nearest"), "bilinear")
    )
    with table.blame("free"):
        free = variable_names({name: list(map(plain, spans.texts(name))) for name in spans})
    return Family(rule, stated or _setting(table), free, _certificate_name(table))


def _setting(table: Table) -> dict[str, str]:
    return {key: table.choice(key, choices) for key, choices in SETTING.items() if key in table}


def _regret(table: Table, project: Project) -> Quantity:
    family = read_family(table, project)
    if family.free and "instance" in table:
        table.fail("'free' does not go with 'instance'", "free")
    whole = family.least() if family.free else family.at()
    if "instance" not in table:
        return whole
    given, topic = table.table("instance"), whole.low.topic if whole.low else {}
    values = {k: given.texts(k) if isinstance(given.data[k], list) else given.text(k) for k in given}
    with table.blame("instance"):
        topic = topic | {"instance": instances.parameters(values, topic["signals"], topic["states"])}
        stated = ", ".join(f"{k} = {v if isinstance(v, str) else ' or '.join(v)}" for k, v in values.items())
        words = f"{whole.label.removeprefix('Reg')} on the instance ({stated})"
        source = _source(topic, f"Reg{words}", name=family.name)
    return Quantity(source.label, source, source, phrase=(f"the regret {words}",))


def _reply(table: Table, project: Project) -> tuple[mixtures.MixtureFile, mixture.BestReply]:
    try:
        file = mixtures.read_mixture(project.path(table.text("mixture")))
        return file, mixture.best_reply(file.instances, file.setting)
    except InputError as error:
        table.fail(str(error), "mixture")


def _minimax(table: Table, project: Project) -> Quantity:
    file, reply = _reply(table, project)
    if "rule" not in table:
        keys.refuse_others(table, ("lookup",), (), "a mixture that has no 'rule'")
    file = replace(file, loss=table.choice("loss", LOSSES, file.loss))
    own = {"kind": "minimax"} | vars(file.setting) | loss_key(file.loss)
    stated = (
        vars(file.setting) | {k: v for k, v in _setting(table).items() if k != "loss"} | loss_key(file.loss)
    )
    label = f"minimax regret ({setting_words(stated)})"
    low = _source(own | stated, label, file=file, name=_certificate_name(table))
    if not implies(read_statement(own | {"bounds": {">=": "0"}}), low.probes[False]):
        table.fail(f"a mixture for {setting_words(own)} shows nothing for {setting_words(stated)}", "mixture")
    high = replace(read_family(table, project, stated), name=None).at().high if "rule" in table else None
    value = Minimax(own | {"bounds": {">=": "0"}}).least_regret(reply)
    floor = str(reply.regret if file.loss == "square" else numbers.outward(value, False))
    return Quantity(label, low, high, floor=number(floor), phrase=(f"the {label}",))


def _entry(table: Table, project: Project) -> Quantity:
    entry, (file, reply) = table.choice("entry", keys.ENTRIES), _reply(table, project)
    if entry == "regret" and file.loss != "square":
        table.fail(
            f"under {file.loss} loss the regret is no exact entry: leave out 'entry', and bound it", "entry"
        )
    picking = ("mixture", *keys.ENTRIES[entry])
    keys.refuse_others(table, keys.QUANTITIES["entry"], picking, f'entry = "{entry}"')
    value: Surd | None = reply.regret
    place = ""
    if keys.ENTRIES[entry]:
        named = {instance.name: instance for instance in reply.instances}
        instance = named[table.choice("instance", named)]
        value, place = instance.prior_mean, f", instance {instance.name}"
    if "signal" in keys.ENTRIES[entry]:
        expert, index = int(table.choice("expert", "12")), table.integer("signal")
        signal = instance.experts[expert - 1].get(index - 1)
        value = signal and (signal.report if entry == "report" else signal.probability)
        place += f", expert {expert}, signal {index}"
    if "pair" in keys.ENTRIES[entry]:
        value, place = None, f"{place}, signals {' and '.join(table.texts('pair'))}"
        for profile in reply.profiles:
            for pair in profile.pairs:
                if (pair.instance, [str(i + 1) for i in pair.signals]) == (
                    instance.name,
                    table.texts("pair"),
                ):
                    value = {"bayes": pair.bayes, "best-reply": profile.reply}.get(entry, pair.probability)
    if value is None:
        table.fail(
            f"the mixture has no such entry{place}: signals are numbered from 1, and must occur", "entry"
        )
    label = f"{entry.replace('-', ' ')} ({Path(table.text('mixture')).stem} mixture{place})"
    phrase = label if entry == "bayes" else f"the {label}"
    return Quantity(label, constant=number(str(value)), phrase=(phrase,))


def read_formula(table: Table, kind: str) -> Quantity:
    """A maximum, a minimum or an inequality in the plain language. It is shown as its statement was read."""
    with table.blame(kind):
        box = problems.read_domain(table)
        text = table.text(kind)
        topic = {"kind": kind, "claim" if kind == "inequality" else "formula": text} | api.domain(**box)
        source = _source(topic, f"{kind} of {text}", name=_certificate_name(table))
    statement = source.probes[True]
    assert isinstance(statement, Extremum | Inequality)
    defined, domain = definitions(statement.scope), statement.domain if names.variables(table) else ""
    quantity = Quantity(
        "", source, source, definitions=wording.definitions(defined), where_defined=statement.where_defined
    )
    if isinstance(statement, Inequality):
        phrase = (Math(statement.text), *((" for all ", *wording.domain(domain)) if domain else ()))
        return replace(quantity, label="".join(phrase) + defined, phrase=phrase)
    inner = source.probes[kind == "minimum"]  # the bound that a witness gives
    assert isinstance(inner, Extremum)
    short, word = ("sup", "supremum") if kind == "maximum" else ("inf", "infimum")
    return replace(
        quantity,
        label=f"{short}{{{statement.text}{domain and ' : '}{domain}{defined}}}",
        phrase=(
            f"the {word} of ",
            Math(statement.text),
            *((" over ", *wording.domain(domain)) if domain else ()),
        ),
        partial=inner.leaves_points_out,
    )


def _value(table: Table, parts: Mapping[str, Quantity]) -> Quantity:
    text, scope = table.text("value"), Scope(tuple(parts), table.mapping("let"))
    defined, value = wording.definitions(definitions(scope)), scope.formula(text)
    meanings = [*defined, *(f"{name} = {part.label}" for name, part in parts.items())]
    label = f"({value.text}, with {', '.join(meanings)})" if meanings else value.text
    if not parts and any(node.op in (*graph.OPERATORS, "evaluated") for node in graph.walk(value.node)):
        # It is too costly to evaluate for each comparison, so a certificate bounds it, as a maximum over no variable.
        whole = read_formula(replace(table, data=table.data | {"maximum": text}), "maximum")
        return replace(whole, label=label, phrase=(Math(value.text),), partial=False)
    if not parts:
        return Quantity(label, constant=number(text, scope), phrase=(Math(value.text),), definitions=defined)
    phrase: Words = (Math(value.text),)
    for index, (name, part) in enumerate(parts.items()):
        phrase += (" and " if index else ", where ", Math(name), " is ", *part.noun)
        defined += tuple(text for text in part.definitions if text not in defined)
    return Quantity(
        label,
        phrase=(*phrase, ","),
        definitions=defined,
        formula=value.node,
        parts=parts,
        where_defined=any(part.where_defined for part in parts.values()),
    )


def read_quantity(table: Table, project: Project, parts: Mapping[str, Quantity]) -> Quantity:
    """`parts` are the other quantities that a `value` names."""
    kind = keys.kind_of(table)
    with table.blame(kind):
        if kind in ("maximum", "minimum", "inequality"):
            quantity = read_formula(table, kind)
        elif kind == "value":
            quantity = _value(table, parts)
        else:
            quantity = {"rule": _regret, "mixture": _minimax, "entry": _entry}[kind](table, project)
    if "minus" not in table:
        return quantity
    with table.blame("minus"):
        minus = number(numbers.text(table.text("minus"))).text
    shown = f"({minus})" if " " in minus else minus
    phrase = (*quantity.noun, ", less ", Math(minus), ",")
    return replace(quantity, label=f"{quantity.label} - {shown}", minus=minus, phrase=phrase)
