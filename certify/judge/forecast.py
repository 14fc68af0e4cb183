"""What the judge needs to know of statements about regret."""

from fractions import Fraction
from typing import Any

from ..base import numbers
from ..trusted.core import graph, point
from ..trusted.core.graph import Node
from ..trusted.limits import InputError
from ..trusted.statements.statement import Statement, number, read_witness
from ..trusted.theories.forecast import faces
from ..trusted.theories.forecast.regret import Regret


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
        same = Regret(member(family, found) | {"bounds": statement.data["bounds"]}).implies(statement)
    except (KeyError, InputError):
        return None
    inside = all(
        point.at_most(lo.node, values[name]) and point.at_most(values[name], hi.node)
        for name, (lo, hi) in family.free.ends.items()
    )
    return found if same and inside else None
