"""Questions about an inequality's domain that are put as statements of their own."""

import math
from dataclasses import replace
from typing import Any

from ..running.run import Run
from ..trusted.limits import InputError
from ..trusted.statements.inequality import Extremum, Inequality
from .climb import Peak, summit
from .forest import Forest
from .job import Above, Job
from .precise import Obstacle
from .subject import Subject, Witness, subject_of


def _parts(claim: str) -> list[str]:
    """The formulas and relations of a chain, as the parser spells it."""
    parts, depth = [""], 0
    for word in claim.split(" "):
        if depth == 0 and word in ("<", "<=", ">", ">="):
            parts += [word, ""]
        else:
            parts[-1] = f"{parts[-1]} {word}".strip()
            depth += word.count("(") - word.count(")")
    return parts


def _domain(data: dict[str, Any]) -> dict[str, Any]:
    return {key: data[key] for key in ("vars", "let", "where", "where_defined") if key in data}


def as_extremum(statement: Inequality, link: int) -> dict[str, Any]:
    """The quantity that one comparison of a chain bounds."""
    left, relation, right = _parts(statement.text)[2 * link : 2 * link + 3]
    small, large = (left, right) if relation[0] == "<" else (right, left)
    if statement.sides[2 * link].fixed:
        kind, formula = "minimum", large
    else:
        kind, formula = "maximum", small if statement.sides[2 * link + 1].fixed else f"{small} - ({large})"
    if statement.where_defined:  # the chain's other sides cut the domain too
        others = [side for side in _parts(statement.text)[::2] if side not in (left, right)]
        formula += "".join(
            f" + 0*({side})" for side in others if not statement.scope.formula(side).node.total
        )
    return _domain(statement.data) | {"kind": kind, "formula": formula}


def _admissible(subject: Subject, peak: Peak) -> Witness | None:
    """Any exact point near the peak that is certainly in the domain."""
    level = peak.height - 1 - abs(peak.height) if peak.height > -math.inf else peak.height
    return next((w for w in subject.witnesses(peak, level) if subject.height(w) is not None), None)


class _Emptiness(Job):
    """A search for a proof of a claim that is false at every point of the domain."""

    def above(self, peak: Peak) -> Witness | None:
        return _admissible(self.subject, peak)


def inhabitant(subject: Subject, peak: Peak, run: Run) -> Witness | None:
    """A point of the domain, if one is found. If the search shows that there is none, that is an error."""
    statement = subject.statement
    assert isinstance(statement, Inequality | Extremum)
    if peak.height > -math.inf and (witness := _admissible(subject, peak)):
        return witness
    zero = (
        " + ".join(f"0*({side})" for side in _parts(statement.text)[::2]) if statement.where_defined else "0"
    )
    probe = subject_of(_domain(subject.data) | {"kind": "inequality", "claim": f"{zero} > 1", "holds": True})
    if witness := _admissible(probe, summit(probe.terrains)):
        return witness
    try:
        unread = dict.fromkeys(statement.ranges.ends, "0")
        _Emptiness(probe, replace(run, output=None), {}).grow(
            Forest(probe.data, probe.proof | {"witnesses": [unread]})
        )
    except Above as above:
        return above.witness
    except Obstacle:
        return None
    causes = ["meets the constraints"] * bool(statement.constraints) + [
        "has the formulas defined"
    ] * statement.where_defined
    raise InputError(f"the region is empty: no point of the box {' and '.join(causes)}")
