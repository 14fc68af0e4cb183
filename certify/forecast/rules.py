"""Aggregation rules, and the named ones. A certificate holds a rule's formula, never its name."""

import difflib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..base import numbers
from ..base.numbers import Number
from ..formats.notation import Notation
from ..formats.notation.objects import Objects
from ..trusted import shape
from ..trusted.core import graph, point
from ..trusted.language.scope import Scope
from ..trusted.language.syntax import identifier, plain
from ..trusted.limits import InputError, quote
from ..trusted.statements.statement import number
from ..trusted.theories.forecast.bounded import REPORTS
from ..trusted.theories.forecast.losses import LOSSES
from ..trusted.theories.forecast.setting import Setting


class Named(NamedTuple):
    about: str
    formula: str
    let: Mapping[str, str] = {}
    parameters: Mapping[str, tuple[int, int]] = {}  # with the range that the paper allows


def _bayes(prior: str) -> str:
    return f"x1*x2*(1 - {prior})/(x1*x2*(1 - {prior}) + (1 - x1)*(1 - x2)*{prior})"


def _kww(prior: str) -> str:
    yes = f"(1 - {prior})^(2*lambda - 1)*x1*x2"
    return f"{yes}/({yes} + {prior}^(2*lambda - 1)*(1 - x1)*(1 - x2))"


_MEAN = {"m": "(x1 + x2)/2"}
_SPREAD = {"s": "x1 + x2 - 1", "S": "s^2", "D": "(x1 - x2)^2"}
LOG_ODDS = "sigmoid(alpha*(logit(x1) + logit(x2)))"
LOG_ODDS_WITH_MEAN = "sigmoid(alpha*(logit(x1) + logit(x2)) - gamma*logit(mu))"
NAMED = {
    "log-odds": Named(
        "the paper's rule; without gamma, mu is not used",
        LOG_ODDS_WITH_MEAN,
        {},
        {"alpha": (0, 1), "gamma": (-1, 1)},
    ),
    "average": Named("the mean of the reports", "(x1 + x2)/2"),
    "average-prior": Named("Bayes' rule, with the mean report for the prior", _bayes("m"), _MEAN),
    "heuristic-prior": Named(
        "Bayes' rule, with a guess at the prior",
        _bayes("ep"),
        {"ep": "0.49*(x1 + x2) + where(x1 + x2 > 1, 0.02, 0)"},
    ),
    "kww": Named(
        "average-prior, for experts who neglect the base rate", _kww("m"), _MEAN, {"lambda": (0, 1)}
    ),
    "kww-true-prior": Named("kww, told the prior mean", _kww("mu"), {}, {"lambda": (0, 1)}),
    "bayes": Named("Bayes' rule for the states 0 and 1, told the prior mean", _bayes("mu")),
    "prior-mean": Named("ignores the experts", "mu"),
    "precision": Named(
        "weighs each report by its precision, or by the root of it",
        "where(abs(x1 - x2) > 0.4, (sqrt(phi1)*x1 + sqrt(phi2)*x2)/(sqrt(phi1) + sqrt(phi2)), "
        "(phi1*x1 + phi2*x2)/(phi1 + phi2))",
        {"phi1": "1/(x1*(1 - x1))", "phi2": "1/(x2*(1 - x2))"},
    ),
    "half": Named("always 1/2", "1/2"),
    "probit": Named(
        "log-odds, with the normal law in place of the logistic",
        "normcdf(alpha*(probit(x1) + probit(x2)))",
        {},
        {"alpha": (0, 1)},
    ),
    "entropy-weighted": Named(
        "weighs each report by the entropy of the other",
        "(entropy(x2)*x1 + entropy(x1)*x2)/(entropy(x1) + entropy(x2))",
    ),
    "tempered": Named(
        "log-odds, with a weight that grows as the reports agree",
        "sigmoid((logit(x1) + logit(x2))*w)",  # w = (0.4701 + 16.077·S)/(1 + 22.8691·S), with S written once
        {"S": "(x1 + x2 - 1)^2", "w": "16.077/22.8691 - (16.077/22.8691 - 0.4701)/(1 + 22.8691*S)"},
    ),
    # 2f − 1 = s·(1.098 + 8.3108·S − 2.9593·S² + 1.7026·D²)/Q. With the constant part of the quotient
    # taken out, and in Horner's form, its proof has a third of the leaves.
    "minimax": Named(
        "within 2e-6 of the best possible for unknown states",
        "1/2 + 0.7*s + s*(P/Q)/2",
        _SPREAD
        | {"P": "-0.302 + S*(0.69032 - 2.9593*S + 14.61642*D) + D*(1.16536 + D*(1.7026 - 3.19172*D))"}
        | {"Q": "1 + S*(5.4432 - 10.4403*D) + D*(2.2798*D^2 - 0.8324)"},
    ),
    "minimax-known-states": Named(
        "within 6e-7 of the best possible for known states",
        "sigmoid((logit(x1) + logit(x2))*(0.5 + 0.75*(x1 + x2 - 1)^2))",
    ),
    "minimax-exact": Named(
        "a cubic correction to log-odds at 1/2, for known states",
        "(1 + s + s^3*(1 - s^2)/4)/2",
        {"s": "2*sigmoid((logit(x1) + logit(x2))/2) - 1"},
    ),
    "minimax-known-mean": Named(
        "within 6e-7 of the best possible for unknown states, told the prior mean",
        "1/2 + (1.236*s*(1 + 2*D) - 0.46*m)/(2*(1 - 0.38*s*m))",
        {"s": "x1 + x2 - 1", "m": "2*mu - 1", "D": "(x1 - x2)^2"},
    ),
}


@dataclass(frozen=True)
class Rule:
    """A named rule, or a formula in x1, x2 and mu. `params` are constants and `let` sub-formulas.

    The path of a CSV file names a tabulated rule, which `lookup` reads as "bilinear" or "nearest".
    """

    rule: str
    params: Mapping[str, Number] = field(default_factory=dict)
    let: Mapping[str, str] = field(default_factory=dict)
    lookup: str = "bilinear"

    def __post_init__(self) -> None:
        """SymPy's expressions and symbols become text."""
        params = Objects().keyed(self.params)
        objects = Objects(dict.fromkeys([*REPORTS, *params]), let=self.let)
        object.__setattr__(self, "rule", objects.text(self.rule))
        object.__setattr__(self, "params", {name: objects.text(value) for name, value in params.items()})
        object.__setattr__(self, "let", objects.definitions())


def plain_names(values: Mapping[str, Number], what: str, names: Notation | None = None) -> dict[str, str]:
    plain = {identifier(name): numbers.text(value, names) for name, value in values.items()}
    if len(plain) < len(values):
        raise InputError(f"a name is given twice in {what}")
    return plain


def unused(names: Iterable[str], formulas: Iterable[str], let: Mapping[str, str]) -> list[str]:
    """The names that occur in none of the formulas, nor in a sub-formula that those use."""
    meanings, waiting, seen = {plain(name): text for name, text in let.items()}, list(formulas), set[str]()
    while waiting:
        found = set(map(plain, re.findall(r"[\d.]+(?:[eE][-+−]?\d+)?|\w+", waiting.pop()))) - seen
        waiting += [meanings[name] for name in found & meanings.keys()]
        seen |= found
    return [name for name in names if plain(name) not in seen]


def _named(name: str, params: dict[str, str], free: Mapping[str, object]) -> tuple[str, dict[str, str]]:
    _, formula, let, ranges = NAMED[name]
    given = {**params, **free}
    if name == "log-odds" and "gamma" not in given:
        formula, ranges = LOG_ODDS, {"alpha": ranges["alpha"]}
    for key in sorted(given.keys() - ranges.keys()):
        raise InputError(
            f"the rule {name} has no parameter {key}; it takes {', '.join(NAMED[name].parameters) or 'none'}"
        )
    for key, (lo, hi) in ranges.items():
        if key not in given:
            raise InputError(f"the rule {name} needs a value for {key}: add --param {key}=VALUE")
        value = number(params.get(key, "0")).node
        if not (point.at_most(graph.lift(lo), value) and point.at_most(value, graph.lift(hi))):
            raise InputError(
                f"{key} must lie in [{lo}, {hi}], not {params[key]}; type the formula for other values"
            )
    return formula, dict(let)


def loss_key(loss: str) -> dict[str, str]:
    """What a statement says of its loss. The square loss goes without saying, as in format version 1."""
    return {} if shape.choice(loss, "loss", *LOSSES) == "square" else {"loss": loss}


def regret_topic(
    rule: Rule | str,
    states: str = "unknown",
    signals: str = "independent",
    knows: str | None = None,
    free: Mapping[str, tuple[str, str]] | None = None,
    loss: str = "square",
) -> dict[str, Any]:
    """A statement about the rule's regret, but for its bounds. `free` parameters range over intervals."""
    rule = rule if isinstance(rule, Rule) else Rule(rule)
    text, free = rule.rule.strip(), free or {}
    names = Notation([*REPORTS, *free, *rule.params], rule.let)
    params, let = plain_names(rule.params, "params"), plain_names(rule.let, "let", names)
    for name, value in params.items():
        try:
            number(value)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    formula: str | dict[str, Any] = text
    own: dict[str, str] = {}
    if text.lower().endswith((".csv", ".tsv", ".txt")):
        from .tables import read_table

        if params or let:
            raise InputError(f"a table has no use for {', '.join([*params, *let])}")
        formula = read_table(text, rule.lookup)
    elif text in NAMED:
        if let:
            raise InputError(f"{text} is a named rule, and has no use for {', '.join(let)}: type its formula")
        formula, own = _named(text, params, free)
    elif re.fullmatch(r"[A-Za-z][A-Za-z_-]{2,}", text) and not {*text.split("-")} & {
        *params,
        *let,
        *free,
        *REPORTS,
    }:
        close = difflib.get_close_matches(text, NAMED, 1)
        raise InputError(
            f"no rule is named {quote(text)}; "
            + (f"did you mean {close[0]}?" if close else "see `certify rules`")
        )
    else:
        formula = text = names.plain(text)
    for name in sorted(params.keys() & let.keys()):
        raise InputError(f"{name} is defined twice")
    let = params | own | let
    for name in unused(params, [formula] if isinstance(formula, str) else [], let):
        Scope((*REPORTS, *free), let).formula(text)  # a mistake in it is the likelier cause
        raise InputError(f"the rule does not depend on {name}")
    if text in NAMED and "mu" in graph.symbols(Scope((*REPORTS, *free), let).formula(str(formula)).node):
        knows = knows or "prior-mean"
    setting = Setting(states, signals, knows or "reports")
    topic = {
        "kind": "regret",
        "rule": formula,
        "let": let,
        "for_all": {n: list(ends) for n, ends in free.items()},
    }
    return {
        key: value
        for key, value in (topic | vars(setting) | loss_key(loss)).items()
        if value or key == "rule"
    }
