"""The subject of a search, for each kind of statement."""

from typing import Any

from .subject import Subject


def subject_of(data: dict[str, Any], whole_box: bool = False) -> Subject:
    if data["kind"] == "regret":
        from .forecast.subject import RegretSubject

        return RegretSubject(data, whole_box)
    from .formula import FormulaSubject

    return FormulaSubject(data)
