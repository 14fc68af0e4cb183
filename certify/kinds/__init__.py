"""What the code around the checker needs to know of each kind of statement. A kind has one record."""

from pkgutil import resolve_name
from typing import Any

from ..trusted.statements.statement import Statement
from .record import Kind

_RECORDS = {  # each is loaded when it is first needed
    "inequality": "formulas:INEQUALITY",
    "maximum": "formulas:MAXIMUM",
    "minimum": "formulas:MINIMUM",
    "regret": "forecasting:REGRET",
    "minimax": "forecasting:MINIMAX",
}


def kind_of(data: dict[str, Any]) -> Kind:
    """Of a statement in its JSON form, with or without its bounds."""
    kind: Kind = resolve_name(f"{__name__}.{_RECORDS[data['kind']]}")
    return kind


def implies(own: Statement, other: Statement) -> bool:
    """True only if the other statement is the same, or plainly weaker."""
    return kind_of(own.data).implies(own, other)
