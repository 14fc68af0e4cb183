"""The records of statements about the regret of one rule, and of every rule."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ..base import numbers
from ..base.result import Result
from ..trusted.core import graph, point
from ..trusted.core.graph import Node
from ..trusted.limits import InputError
from ..trusted.statements.statement import Statement, number, read_witness
from ..trusted.theories.forecast import faces
from ..trusted.theories.forecast.minimax import Minimax
from ..trusted.theories.forecast.regret import Regret
from ..trusted.theories.forecast.setting import KNOWS, Setting
from .bounds import includes, is_tighter
from .record import Evidence, Kind, Witness, stated


def has_instances_of(own: Setting, other: Setting) -> bool:
    """Whether every instance of the other class is one of this class."""
    return own.states in ("unknown", other.states) and own.signals in ("general", other.signals)


def _regret_implies(own: Regret, other: Statement) -> bool:
    if not (isinstance(other, Regret) and own.rule == other.rule and includes(own.free, other.free)):
        return False
    if own.loss is not other.loss or not all(is_tighter(own, bound) for bound in other.bounds):
        return False
    if own.instance is not None or other.instance is not None:
        mine, theirs = ({k: number(v).node for k, v in (s.instance or {}).items()} for s in (own, other))
        if mine != theirs or own.instance is None or other.instance is None:
            return False
        return all(point.holds(fact) for fact, _ in other.at(other.instance)[1])  # it is in their class too
    return all(
        has_instances_of(own.setting, other.setting)
        if bound.upper
        else has_instances_of(other.setting, own.setting)
        for bound in other.bounds
    )


def _minimax_implies(own: Minimax, other: Statement) -> bool:
    knowledge = list(KNOWS)  # each entry determines those before it
    return (
        isinstance(other, Minimax)
        and own.loss is other.loss
        and has_instances_of(other.setting, own.setting)
        and knowledge.index(own.setting.knows) >= knowledge.index(other.setting.knows)
        and is_tighter(own, other.bounds[0])
    )


def _of_regret(statement: Regret, witnesses: Sequence[Witness]) -> Evidence:
    found, from_below = stated(statement, "regret"), not statement.bounds[0].upper
    if statement.instance:
        witness = statement.instance
    elif statement.free.ends:
        return replace(found, details=found.details | {"witnesses": list(witnesses)})
    elif from_below:
        witness = witnesses[0]
    else:
        return found
    found = replace(found, details=found.details | instance_details(statement, witness))
    return found.at_least(statement.at(witness)[0]).shown_by(witness) if from_below else found


def _weakened(asked: Regret, stored: Statement, result: Result) -> Result:
    """A bound or a witness for another class of instances need not be one for this class."""
    if asked.instance or not isinstance(stored, Regret):
        return result
    if not has_instances_of(asked.setting, stored.setting):
        return replace(result, lower=None, witness=None, details={"quantity": "regret"})
    return result if has_instances_of(stored.setting, asked.setting) else replace(result, upper=None)


def instance_details(statement: Regret, witness: dict[str, str]) -> dict[str, Any]:
    """The instance as the paper gives one: its prior mean, and each expert's reports. Rounded for display."""

    def shown(node: Node) -> str | None:
        """None if it has no one value."""
        ends = numbers.enclosure(graph.substitute(node, statement.free.values))
        if ends is None or ends[1] - ends[0] > 1e-9:
            return None
        return numbers.decimal(Fraction(round((ends[0] + ends[1]) * 10**9 / 2), 10**9))

    values = read_witness(witness, faces.PARAMETERS[statement.setting.signals])
    instance, _ = faces.witnessed(statement.setting, values)
    pairs = [
        {
            "probability": shown(p.weight),
            "x1": shown(p.first.x),
            "x2": shown(p.second.x),
            "bayes": shown(p.bayes),
        }
        | {"forecast": shown(instance.forecast(statement.forecast, p))}
        for p in instance.pairs
        if p.weight is not graph.lift(0)
    ]
    pairs = [pair for pair in pairs if pair["x1"] and pair["x2"] and pair["bayes"]]
    reports = [sorted({str(pair[x]) for pair in pairs}, key=Fraction) for x in ("x1", "x2")]
    return {"instance": {"prior_mean": shown(instance.mean.x), "reports": reports, "pairs": pairs}}


def member(family: Regret, parameters: dict[str, str]) -> dict[str, Any]:
    """A statement with `for_all`, about just one of its rules."""
    rest = {key: value for key, value in family.data.items() if key != "for_all"}
    return rest | {"let": parameters | rest.get("let", {})}


def parameters_in(family: Regret, statement: Statement) -> dict[str, str] | None:
    """If the statement is about one of the rules that `for_all` ranges over, that rule's parameters."""
    if not isinstance(statement, Regret) or statement.free.ends or statement.instance:
        return None
    try:
        found = {name: statement.data.get("let", {})[name] for name in family.free.ends}
        values = {name: number(text, family.scope).node for name, text in found.items()}
        same = _regret_implies(
            Regret(member(family, found) | {"bounds": statement.data["bounds"]}), statement
        )
    except (KeyError, InputError):
        return None
    inside = all(
        point.at_most(lo.node, values[name]) and point.at_most(values[name], hi.node)
        for name, (lo, hi) in family.free.ends.items()
    )
    return found if same and inside else None


def _member(family: Regret, other: Statement) -> tuple[dict[str, str], dict[str, Any]] | None:
    found = parameters_in(family, other) if family.free.ends else None
    return (found, member(family, found)) if found else None


REGRET = Kind(
    _regret_implies,
    lambda statement: [statement.rule],
    _of_regret,
    weakened=_weakened,
    member=_member,
    search="certify.search.decide:regret",
    subject="certify.search.forecast.subject:RegretSubject",
)
MINIMAX = Kind(_minimax_implies, lambda _: ["minimax"], lambda statement, _: stated(statement, "regret"))
