"""What a claim is about, and where bounds on it come from."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from .. import api
from ..base.tomlfile import Table
from ..forecast import instances, mixtures
from ..forecast.rules import NAMED, Rule, plain_names, regret_topic, unused
from ..formats import problems
from ..trusted.certificate import canonical, read_statement
from ..trusted.forecast import mixture, setting
from ..trusted.forecast.surd import Surd
from ..trusted.limits import InputError, quote
from ..trusted.statement import Bound, Number, Ranges, Statement, number, variable_names
from ..trusted.syntax import Scope
from .exact import order

SETTING = {"states": setting.STATES, "signals": setting.SIGNALS, "knows": setting.KNOWS}
RULE_KEYS = ("rule", "params", "let", "lookup", *SETTING)
HOLDERS = ("let", "params", "vars")  # the keys under which a quantity defines names
ENTRIES = {  # of a mixture's table, with the keys that pick one
    "regret": (),
    "prior-mean": ("instance",),
    "report": ("instance", "expert", "signal"),
    "signal-probability": ("instance", "expert", "signal"),
    "pair-probability": ("instance", "pair"),
    "bayes": ("instance", "pair"),
    "best-reply": ("instance", "pair"),
}
KEYS = {  # the first key that is present decides the kind
    "entry": ("mixture", "instance", "expert", "signal", "pair"),
    "mixture": (*RULE_KEYS, "certificate"),
    "rule": (*RULE_KEYS, "instance", "free", "certificate"),
    "maximum": (*problems.DOMAIN_KEYS, "certificate"),
    "minimum": (*problems.DOMAIN_KEYS, "certificate"),
    "inequality": (*problems.DOMAIN_KEYS, "certificate"),
    "value": ("let",),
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
    """Lower bounds come from `low` and upper bounds from `high`, less `minus`. A constant has neither."""

    label: str
    low: Source | None = None
    high: Source | None = None
    constant: Number | None = None
    minus: str | None = None
    floor: Number | None = None  # all that a mixture can show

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
        return regret_topic(rule, states, signals, self.setting.get("knows"), free)

    def _words(self, rule: Rule, topic: dict[str, Any], *more: str) -> str:
        name = rule.rule if rule.rule in NAMED or isinstance(topic["rule"], str) else Path(rule.rule).name
        values = [f"{key} = {value}" for key, value in {**rule.params, **rule.let}.items()]
        values += ["nearest node"] * (rule.lookup == "nearest" and not isinstance(topic["rule"], str))
        return f"{', '.join([name, *values, *more])}; {setting_words(topic)}"

    def at(self, **params: str) -> Quantity:
        rule = replace(self.rule, params={**self.rule.params, **params})
        topic = self._topic(rule)
        source = _source(topic, f"Reg({self._words(rule, topic)})", name=None if params else self.name)
        return Quantity(source.label, source, source)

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
        low = _source(topic, f"least Reg({self._words(rule, topic, *spans)})", near=high, name=self.name)
        return Quantity(low.label, low, high)


def setting_words(topic: dict[str, Any]) -> str:
    signals = {"blackwell": "Blackwell order", "general": "general signals"}.get(topic["signals"])
    knows = {"prior-mean": "prior mean known", "marginals": "marginals known"}.get(topic["knows"])
    return ", ".join(filter(None, [f"{topic['states']} states", signals, knows]))


def _certificate_name(table: Table) -> str | None:
    name = table.text("certificate", None)
    if name is not None and not (0 < len(name) <= 100 and name[0].isalnum() and _is_plain(name)):
        table.fail("'certificate' is a plain name, of letters, digits, dots and dashes", "certificate")
    return name and name.removesuffix(".cert.json")


def _is_plain(name: str) -> bool:
    return name.isascii() and all(c.isalnum() or c in "._-" for c in name)


def read_family(table: Table, folder: Path, stated: dict[str, str] | None = None) -> Family:
    text, spans = table.text("rule"), table.table("free", optional=True)
    if text.lower().endswith((".csv", ".tsv", ".txt")):
        text = str(folder / text)
    with table.blame("params"):
        params = plain_names(table.mapping("params"), "params")
    for name in spans:
        if len(spans.texts(name)) != 2:
            spans.fail(f"a range has two ends, as in {name} = [0, 1]", name)
    rule = Rule(
        text, params, table.mapping("let"), table.choice("lookup", ("bilinear", "nearest"), "bilinear")
    )
    with table.blame("free"):
        free = variable_names({name: spans.texts(name) for name in spans})
    return Family(rule, stated or _setting(table), free, _certificate_name(table))


def _setting(table: Table) -> dict[str, str]:
    return {key: table.choice(key, choices) for key, choices in SETTING.items() if key in table}


def _regret(table: Table, folder: Path) -> Quantity:
    family = read_family(table, folder)
    if family.free and "instance" in table:
        table.fail("'free' does not go with 'instance'", "free")
    whole = family.least() if family.free else family.at()
    if "instance" not in table:
        return whole
    given, topic = table.table("instance"), whole.low.topic if whole.low else {}
    values = {k: given.texts(k) if isinstance(given.data[k], list) else given.text(k) for k in given}
    with table.blame("instance"):
        topic = topic | {"instance": instances.parameters(values, topic["signals"], topic["states"])}
        source = _source(topic, f"{whole.label} on the stated instance", name=family.name)
    return Quantity(source.label, source, source)


def _reply(table: Table, folder: Path) -> tuple[mixtures.MixtureFile, mixture.BestReply]:
    try:
        file = mixtures.read_mixture(folder / table.text("mixture"))
        return file, mixture.best_reply(file.instances, file.setting)
    except InputError as error:
        table.fail(str(error), "mixture")


def _minimax(table: Table, folder: Path) -> Quantity:
    file, reply = _reply(table, folder)
    own, stated = {"kind": "minimax"} | vars(file.setting), vars(file.setting) | _setting(table)
    label = f"minimax regret ({setting_words(stated)})"
    low = _source(own | stated, label, file=file, name=_certificate_name(table))
    if not read_statement(own | {"bounds": {">=": "0"}}).implies(low.probes[False]):
        table.fail(f"a mixture for {setting_words(own)} shows nothing for {setting_words(stated)}", "mixture")
    high = replace(read_family(table, folder, stated), name=None).at().high if "rule" in table else None
    return Quantity(label, low, high, floor=number(str(reply.regret)))


def _entry(table: Table, folder: Path) -> Quantity:
    entry, reply = table.choice("entry", ENTRIES), _reply(table, folder)[1]
    for key in KEYS["entry"][1:]:
        if key in table and key not in ENTRIES[entry]:
            table.fail(f'{quote(key)} does not go with entry = "{entry}"', key)
    value: Surd | None = reply.regret
    place = ""
    if ENTRIES[entry]:
        named = {instance.name: instance for instance in reply.instances}
        instance = named[table.choice("instance", named)]
        value, place = instance.prior_mean, f", instance {instance.name}"
    if "signal" in ENTRIES[entry]:
        expert, index = int(table.choice("expert", "12")), table.integer("signal")
        signal = instance.experts[expert - 1].get(index - 1)
        value = signal and (signal.report if entry == "report" else signal.probability)
        place += f", expert {expert}, signal {index}"
    if "pair" in ENTRIES[entry]:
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
    return Quantity(label, constant=number(str(value)))


def _formula(table: Table, kind: str) -> Quantity:
    text, box = table.text(kind), problems.read_domain(table)
    topic = {"kind": kind, "claim" if kind == "inequality" else "formula": text} | api.domain(**box)
    spans = [f"{name} in [{lo}, {hi}]" for name, (lo, hi) in box["variables"].items()] + box["where"]
    spans += [f"{name} = {value}" for name, value in box["let"].items()]
    spans += ["where defined"] * box["where_defined"]
    words = f"{text} for all" if kind == "inequality" else f"{kind} of {text} for"
    source = _source(topic, f"{words} {', '.join(spans)}" if spans else text, name=_certificate_name(table))
    return Quantity(source.label, source, source)


def _value(table: Table) -> Quantity:
    let = plain_names(table.mapping("let"), "let")
    value = number(table.text("value"), Scope(let=let))
    point = ", ".join(f"{name} = {text}" for name, text in let.items())
    return Quantity(f"{value.text} at {point}" if point else value.text, constant=value)


def used_names(names: Iterable[str], quantity: Table) -> set[str]:
    """Those of the names that the quantity's formulas use."""
    kind, box = kind_of(quantity), problems.read_domain(quantity)
    formula = quantity.text("rule" if kind == "mixture" else kind, "")
    if formula.strip() in NAMED:  # it refuses any name that it does not know
        return {*names}
    formulas = [formula, *box["where"], *(end for ends in box["variables"].values() for end in ends)]
    return {*names}.difference(unused(names, formulas, box["let"]))


def kind_of(table: Table) -> str:
    """Refuses any key that does not belong to the kind."""
    table.only("minus", *dict.fromkeys(key for kind, keys in KEYS.items() for key in (kind, *keys)))
    kind = next((kind for kind in KEYS if kind in table), None)
    if kind is None:
        table.fail(f"a quantity needs one of the keys {', '.join(map(quote, KEYS))}")
    table.only(kind, *KEYS[kind], *["minus"] * (kind not in ("value", "entry", "inequality")))
    return kind


def read_quantity(table: Table, folder: Path) -> Quantity:
    """`folder` is where the file's paths start."""
    kind = kind_of(table)
    with table.blame(kind):
        if kind in ("maximum", "minimum", "inequality"):
            quantity = _formula(table, kind)
        elif kind == "value":
            quantity = _value(table)
        else:
            quantity = {"rule": _regret, "mixture": _minimax, "entry": _entry}[kind](table, folder)
    if "minus" not in table:
        return quantity
    with table.blame("minus"):
        minus = number(table.text("minus")).text
    return replace(quantity, label=f"{quantity.label} minus {minus}", minus=minus)
