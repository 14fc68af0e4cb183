"""Saying why a search stopped, and where, in the user's terms."""

import numpy as np
from flint import ctx

from ..trusted import graph
from ..trusted.certificate import read_hints
from ..trusted.forecast.regret import Regret
from ..trusted.forms import TOTAL, VOID
from ..trusted.kinds.inequality import OnDomain
from ..trusted.leaves import edge
from .floats import Evaluator
from .precise import Obstacle
from .subject import Subject


def _number(x: float) -> str:
    return f"{round(x, 12) + 0.0:.6g}"


def _on_domain(statement: OnDomain, obstacle: Obstacle) -> tuple[str, str]:
    names = list(statement.ranges.ends)
    values = Evaluator([statement.ranges.values[graph.symbol(n)] for n in names])(
        np.array([obstacle.point], float)
    )
    place = (
        ", ".join(f"{name} = {_number(x)}" for name, x in zip(names, values[:, 0], strict=True))
        or "every point"
    )
    with ctx.workprec(128):
        for operation in statement.scope.operations if obstacle.kind == "singular" else ():
            gaps = edge.on_box(graph.substitute(operation.node, statement.ranges.values), obstacle.box).gaps
            if gaps != TOTAL and statement.where_defined:
                return (
                    place,
                    f"{operation.text} is singular near {place}, and no bound was found there; narrow the range",
                )
            if gaps != TOTAL:
                problem = "is undefined at" if gaps == VOID else "may be undefined near"
                return place, f"{operation.text} {problem} {place}; narrow the range, or add --where-defined"
    return place, ""


def _in_reports(subject: Subject, obstacle: Obstacle) -> tuple[str, str]:
    statement = subject.statement
    assert isinstance(statement, Regret)
    if subject.proof["encoding"] == "constant/1":
        undefined = "the rule is undefined, so the bound must cover every forecast"
        return "an outcome that is certain", undefined if statement.forecast.formula.op == "settle" else ""
    instance = statement.faces(read_hints(subject.proof))[0][obstacle.region].instance
    rows, point = [], np.array([obstacle.point], float)
    for pair in instance.pairs:
        weight, x1, x2, mu = Evaluator([pair.weight, pair.first.x, pair.second.x, instance.mean.x])(point)[
            :, 0
        ]
        with ctx.workprec(128):
            doubt = float(edge.on_box(instance.forecast(statement.forecast, pair), obstacle.box).rad)
        rows.append((weight * doubt, weight, f"x1 = {_number(x1)}, x2 = {_number(x2)}", _number(mu)))
    if obstacle.kind != "singular":
        reports = "; ".join(dict.fromkeys(text for _, weight, text, _ in rows if weight > 1e-9))
        return f"the instance with prior mean {rows[0][3]} and reports {reports}", ""
    _, _, reports, mean = max(rows)
    place = f"the reports {reports} (prior mean {mean})"
    return place, (
        f"the search is stuck near {place}. The rule is undefined or jumps there, or has a limit that "
        "intervals cannot see, so the bound must cover every forecast; give its value there with where(...)"
    )


def explain(subject: Subject, obstacle: Obstacle) -> str:
    statement = subject.statement
    place, singular = (
        _on_domain(statement, obstacle) if isinstance(statement, OnDomain) else _in_reports(subject, obstacle)
    )
    if singular:
        return singular
    if obstacle.kind == "tie":
        return f"a tie: near {place}, the value cannot be told from the bound; leave a margin"
    if obstacle.kind == "above":
        return f"the claim seems to fail near {place}, but no exact point there could be certified"
    return f"the search is stuck near {place}; leave a wider margin, or narrow the ranges"
