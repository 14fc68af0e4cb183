"""Every solution of a system of equations (docs/programmes.md).

The claim is that each solution is near one of those known. A refutation of it is one more solution, whose existence
the checker has then verified. Once the claim is proved, none is missing.
"""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from . import jobs
from .base import numbers
from .base.numbers import Number
from .base.result import Result
from .running.run import Options, Run
from .trusted.certificate import read_statement
from .trusted.limits import InputError

MOST = 40  # solutions
Point = dict[str, Fraction]


def solutions(domain: dict[str, Any], tolerance: Number, options: Options) -> Result:
    width = numbers.approximate(jobs.constant(tolerance, "the tolerance"))
    if not Fraction(1, 10**11) <= width <= 1:
        raise InputError("the tolerance must be from 1e-11 to 1")
    if not domain.get("where") or not domain["vars"]:
        raise InputError("give the equations, and a range for each variable")
    if options.get("certificate"):
        raise InputError("the certificate of a system is replayed by `check`")
    place, run = numbers.magnitude(width) - 1, replace(Run.of(options), output=None)
    points: list[Point] = []
    while len(points) <= MOST:
        data = _claim(domain, points, width / 2)
        result = jobs.searched(data, run)
        if result.verdict != "refuted" or result.witness is None:
            if result and options.get("output"):
                result = jobs.decide(data, f"solutions {domain['where'][0][:40]}", options)
            break
        points.append(
            {name: numbers.to_place(_middle(x), place, False) for name, x in result.witness.items()}
        )
        points.sort(key=lambda point: list(point.values()))
    else:
        statement = str(read_statement(_claim(domain, [], width)))
        result = Result(
            "undecided", statement, message=f"there are more than {MOST} solutions", reason="work"
        )
    boxes = [
        {name: [numbers.literal(x - width / 2), numbers.literal(x + width / 2)] for name, x in point.items()}
        for point in points
    ]
    return replace(result, details=result.details | {"solutions": boxes})


def _claim(domain: dict[str, Any], points: list[Point], reach: Fraction) -> dict[str, Any]:
    """A point does not meet the conditions, or it is within reach of one of these."""
    parts = [f"not ({' and '.join(f'({text})' for text in domain['where'])})"]
    for point in points:
        gaps = [f"abs({name} {'-+'[x < 0]} {numbers.literal(abs(x))})" for name, x in point.items()]
        distance = f"max({', '.join(gaps)})" if len(gaps) > 1 else gaps[0]
        parts.append(f"{distance} <= {numbers.literal(reach)}")
    ranges = {key: value for key, value in domain.items() if key != "where"}
    return {"kind": "inequality", "claim": " or ".join(parts), "holds": True} | ranges


def _middle(text: str) -> Fraction:
    """Of a witness's value, or of its range."""
    ends = text[1:-1].split(",") if text.startswith("[") else [text]
    return sum(map(numbers.approximate, ends), Fraction(0)) / len(ends)
