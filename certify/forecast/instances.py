"""An instance as the paper gives one, by states, prior mean and reports, turned into signal probabilities."""

from collections.abc import Iterable, Mapping, Sequence

from ..base import numbers
from ..base.numbers import Number
from ..trusted.core import point
from ..trusted.language.syntax import plain
from ..trusted.limits import InputError, quote
from ..trusted.statements.statement import number
from ..trusted.theories.forecast import faces

Instance = Mapping[str, Number | Sequence[Number]]
_BY_REPORTS = ("theta1", "theta2", "mu", "reports1", "reports2")
_ALIASES = {"prior_mean": "mu", "prior-mean": "mu", "lambda": "prior"}


def _short(formula: str) -> str:
    value = number(formula)
    return numbers.literal(value.node.data) if value.node.op == "const" else value.text


def _ordered(what: str, *formulas: str) -> None:
    nodes = [number(formula).node for formula in formulas]
    if not all(map(point.at_most, nodes, nodes[1:])):
        raise InputError(f"{what}, but {' <= '.join(number(f).text for f in formulas)} is false")


def _same(a: str, b: str) -> bool:
    return number(a).node is number(b).node


def _signals(theta1: str, theta2: str, mu: str, reports: Sequence[str]) -> list[str]:
    """P(low report | θ1) and P(low report | θ2)."""
    if len(reports) not in (1, 2):
        raise InputError("an expert has one or two reports")
    low, high = sorted((reports[0], reports[-1]), key=numbers.approximate)
    _ordered("reports lie between the states, on both sides of the prior mean", theta1, low, mu, high, theta2)
    if _same(low, mu) or _same(high, mu):
        return ["1", "1"]
    chance = f"(({high}) - ({mu}))/(({high}) - ({low}))"
    first = "1" if _same(high, theta2) else f"{chance}*(({theta2}) - ({low}))/(({theta2}) - ({mu}))"
    return [_short(first), _short(f"{chance}*(({low}) - ({theta1}))/(({mu}) - ({theta1}))")]


def parameters(instance: Instance, signals: str = "independent", states: str = "unknown") -> dict[str, str]:
    """The witness's parameters, from those or from theta1, theta2, mu, reports1 and reports2."""
    lists = {
        _ALIASES.get(plain(name), plain(name)): [
            numbers.text(x) for x in (v if isinstance(v, Iterable) and not isinstance(v, str) else [v])
        ]
        for name, v in instance.items()
    }
    if len(lists) < len(instance):
        raise InputError("the instance repeats a name")
    if states == "known" and signals == "independent":
        lists = {"theta1": ["0"], "theta2": ["1"]} | lists
    by_reports = signals == "independent" and bool(lists.keys() & _BY_REPORTS[2:])
    wanted = _BY_REPORTS if by_reports else faces.PARAMETERS[signals].split()
    if lists.keys() != set(wanted):
        odd = [f"lacks {n}" for n in wanted if n not in lists] + [
            f"has no {quote(n)}" for n in lists if n not in wanted
        ]
        other = f", or by {', '.join(_BY_REPORTS)}" * (signals == "independent")
        given = faces.PARAMETERS[signals].replace(" ", ", ")
        raise InputError(f"the instance {', '.join(odd)}: it is given by {given}{other}")
    for name, values in lists.items():
        if len(values) != 1 and not name.startswith("reports"):
            raise InputError(f"{name} must be one number")
        for value in values if name != "informed" else ():
            _ordered(f"{name} must lie in [0, 1]", "0", value, "1")
    if signals == "independent":
        _ordered("the states are in order", lists["theta1"][0], lists["theta2"][0])
    if not by_reports:
        return {name: lists[name][0] for name in wanted}
    (theta1,), (theta2,), (mu,), *experts = (lists[name] for name in _BY_REPORTS)
    chances = [p for reports in experts for p in _signals(theta1, theta2, mu, reports)]
    prior = "0" if _same(theta1, theta2) else _short(f"(({mu}) - ({theta1}))/(({theta2}) - ({theta1}))")
    return dict(zip(faces.PARAMETERS[signals].split(), [theta1, theta2, prior, *chances], strict=True))
