"""A printed curve against its certified enclosures. Floats here are for drawing only."""

import io
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...base import numbers
from ..exact import Digits
from ..findings import Finding
from .rows import plain

BLUE, RED, GREY = "#1f5fa8", "#b3261e", "#6b7280"
STYLE = {"text.parse_math": False, "text.usetex": False, "svg.hashsalt": "certify", "font.size": 9.5}


class Point(NamedTuple):
    x: float
    printed: float
    ends: tuple[float, float] | None
    misses: tuple[float, float] | None  # the ends less the printed value, in units of its last digit
    may_be_cut: bool  # whether any value that gives the digits when cut short is right
    finding: Finding


def _point(finding: Finding) -> Point:
    digits = Digits.read(finding.claim.printed or "")
    unit, ends, misses = Fraction(10) ** digits.place, None, None
    if finding.lower and finding.upper:
        low, high = Fraction(finding.lower), Fraction(finding.upper)
        ends = numbers.as_float(low), numbers.as_float(high)
        misses = numbers.as_float(low / unit - digits.units), numbers.as_float(high / unit - digits.units)
    x = numbers.as_float(numbers.approximate(finding.claim.x or ""))
    return Point(
        x, numbers.as_float(digits.units * unit), ends, misses, digits.tolerated[1].relation == "<", finding
    )


def _values(axes: Axes, points: list[Point]) -> None:
    known = [(p.x, p.ends[0]) for p in points if p.ends]
    axes.plot([x for x, _ in known], [y for _, y in known], ".-", color=BLUE, lw=1, ms=5, label="certified")
    for wrong, colour, label in ((False, GREY, "printed"), (True, RED, "printed, refuted")):
        if own := [p for p in points if (p.finding.verdict == "refuted") == wrong]:
            axes.scatter(
                [p.x for p in own], [p.printed for p in own], 48, "none", edgecolors=colour, label=label
            )
    axes.set_ylabel("value")


def _misses(axes: Axes, points: list[Point]) -> None:
    axes.axhspan(-0.5, 0.5, color="#dcefe0", label="rounds to the printed value")
    if all(p.printed > 0 and p.may_be_cut for p in points):
        axes.axhspan(0.5, 1, color="#fdf0cf", label="gives it if truncated")
    reach = [-1.0, 2.0]
    for p in points:
        if p.misses:
            wrong, reach = p.finding.verdict == "refuted", reach + list(p.misses)
            axes.plot([p.x, p.x], p.misses, "_-", color=RED if wrong else BLUE, lw=2, ms=6)
            if wrong:
                right = p.x > (points[0].x + points[-1].x) / 2
                axes.annotate(
                    f"{p.finding.digits or ''}\nprinted {plain(p.finding.claim.printed or '')}",
                    (p.x, p.misses[0]),
                    (-7 if right else 7, 0),
                    textcoords="offset points",
                    ha="right" if right else "left",
                    va="center",
                    color=RED,
                    fontsize=8,
                )
    axes.set_yscale("symlog", linthresh=1)
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:g}")
    axes.set_ylim(min(reach) * (4 if min(reach) < -1 else 1), max(reach) * (4 if max(reach) > 2 else 1))
    axes.set_ylabel("certified − printed,\nin units of the last digit")


def draw(findings: Sequence[Finding], variable: str) -> bytes:
    """As SVG. The findings are points of one curve that could be read."""
    points, image = sorted(map(_point, findings), key=lambda p: p.x), io.BytesIO()
    with matplotlib.rc_context(STYLE):  # type: ignore[arg-type]
        figure = Figure((9, 6.2), layout="constrained")
        top, bottom = figure.subplots(2, sharex=True)
        _values(top, points)
        _misses(bottom, points)
        bottom.set_xlabel(plain(variable))
        for axes in (top, bottom):
            axes.legend(frameon=False, ncols=3, loc="lower right", bbox_to_anchor=(1, 1))
            axes.spines[["top", "right"]].set_visible(False)
        figure.savefig(image, format="svg", metadata={"Date": None, "Creator": None})
    return image.getvalue()
