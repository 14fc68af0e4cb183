"""Pictures of a rule and of its regret (docs/tuning.md). Matplotlib and NumPy are loaded only when needed."""

import math
import time
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from ..api import Variables
from ..base import numbers
from ..base.result import Result, printable
from ..kinds.forecasting import instance_details
from ..plots.canvas import bounds, plain
from ..running.run import Progress
from ..trusted.core.graph import Node
from ..trusted.theories.forecast.algebra import X1, X2
from ..trusted.theories.forecast.operations import tabulated
from ..trusted.theories.forecast.regret import Regret
from . import api
from .rules import Rule, regret_topic
from .tuning import family_topic, with_parameters

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PIXELS = 300  # on a side of a heat map
POINTS = 9  # on a parameter's range, besides the tuned value
COARSE = Fraction(1, 25)  # an enclosure's width, as a share of the regret
SECONDS = 15.0  # for one enclosure


def _figure(statement: Regret, size: tuple[float, float]) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=size, layout="constrained")
    named = [f"{name} = {statement.scope.known[name].text}" for name in statement.scope.named]
    figure.suptitle(**plain(", ".join([f"f = {statement.text}", *named])))
    return figure


def _worst_found(data: dict[str, Any]) -> dict[str, Any]:
    from ..search.climb import summit
    from ..search.subject import subject_of

    subject = subject_of(data)
    assert isinstance(subject.statement, Regret)
    peak = summit(subject.terrains)
    for witness in subject.witnesses(peak, peak.height - 1e-6):
        if (subject.height(witness) or -1) >= peak.height - 1e-6:
            return dict(instance_details(subject.statement, witness)["instance"])
    return {"prior_mean": "0.5", "pairs": []}


def heat_map(rule: Rule | str, setting: Mapping[str, Any], result: Result) -> "Figure":
    """The rule's forecasts, with the result's instance on top, or else the worst that a search finds."""
    import numpy as np

    from ..search.floats import Evaluator
    from ..search.forecast.mixture import divergence

    data = regret_topic(rule, **setting) | {"bounds": {"<=": "0"}}
    statement, instance = Regret(data), result.details.get("instance") or _worst_found(data)
    formula = statement.rule if isinstance(statement.rule, Node) else tabulated(statement.rule, X1, X2)
    x1, x2 = np.meshgrid(*[(np.arange(PIXELS) + 0.5) / PIXELS] * 2)
    mean = float(instance["prior_mean"])
    forecasts = Evaluator([formula])(np.column_stack([x1.ravel(), x2.ravel(), np.full(x1.size, mean)]))
    forecasts = np.clip(forecasts, 0, 1).reshape(x1.shape)

    figure = _figure(statement, (6.6, 6.6))
    axes = figure.subplots()
    axes.set_facecolor("0.6")  # shows where the rule is undefined
    image = axes.imshow(forecasts, origin="lower", extent=(0, 1, 0, 1), vmin=0, vmax=1, cmap="RdBu_r")
    figure.colorbar(image, shrink=0.8, label="forecast" + f", at mu = {mean:.4g}" * statement.uses_mean)
    axes.set(xlabel="x1", ylabel="x2")
    axes.set_title(f"certified regret: {bounds(result)}", fontsize=9, pad=14)

    places: dict[tuple[float, float], list[dict[str, str]]] = {}
    for pair in instance["pairs"]:
        if float(pair["probability"]) > 0:
            places.setdefault((float(pair["x1"]), float(pair["x2"])), []).append(pair)
    loss = setting.get("loss", "square")

    def regret(pairs: list[dict[str, str]]) -> float:
        rows = np.array(
            [[float(p[key]) for key in ("probability", "bayes", "forecast")] for p in pairs if p["forecast"]]
        )
        return float(rows[:, 0] @ divergence(loss, rows[:, 1], rows[:, 2])) if len(rows) else 0.0

    total = sum(map(regret, places.values()))
    for (x, y), pairs in places.items():
        share = regret(pairs) / total if total > 0 else 0.0
        weight = sum(float(pair["probability"]) for pair in pairs)
        bayes = " or ".join(dict.fromkeys(f"{float(pair['bayes']):.3f}" for pair in pairs))
        forecast = f"{float(pairs[0]['forecast']):.3f}" if pairs[0]["forecast"] else "undefined"
        axes.scatter(x, y, 25 + 500 * share, "gold", edgecolors="black", clip_on=False, zorder=3)
        axes.annotate(
            f"{share:.0%} of the regret\nP = {weight:.3f}\nf = {forecast}\nBayes = {bayes}",
            (x, y),
            xytext=(12 if x < 0.5 else -12, 12 if y < 0.5 else -12),
            textcoords="offset points",
            ha="left" if x < 0.5 else "right",
            va="bottom" if y < 0.5 else "top",
            fontsize=8,
            bbox={"boxstyle": "round", "facecolor": "white", "alpha": 0.85, "linewidth": 0},
        )
    which = (
        "the certificate's instance"
        if "instance" in result.details
        else "the worst instance found (not certified)"
    )
    figure.supxlabel(
        **plain(
            f"Circles: the report pairs of {which}, sized by their share of the regret. Setting: {statement.setting}.",
            95,
            8,
        )
    )
    return figure


class Enclosed(NamedTuple):
    """What is certified of the regret at one value of a parameter."""

    value: float
    lower: float | None
    upper: float | None


def _enclosed(value: str, result: Result) -> Enclosed:
    lower, upper = (None if end is None else float(end) for end in (result.lower, result.upper))
    return Enclosed(numbers.as_float(numbers.approximate(value)), lower, upper)


def profiles(
    rule: Rule | str,
    free: Variables,
    setting: dict[str, Any],
    centre: Mapping[str, str],
    jobs: int | None = None,
    seconds: float | None = None,
    progress: Progress | None = None,
) -> dict[str, list[Enclosed]]:
    """Enclosures in binary64 along each parameter's range, with the others held at the centre."""
    from ..search.climb import survey
    from ..search.forecast.family import Adversary, Family

    family = Family(family_topic(rule, free, setting))
    deadline = time.monotonic() + (math.inf if seconds is None else seconds)
    found: dict[str, list[Enclosed]] = {name: [] for name in family.names}
    for step in range(POINTS):
        for index, name in enumerate(family.names):
            if (left := deadline - time.monotonic()) <= 0:
                return found
            if progress:
                progress("plot", step / POINTS, 0)
            at = family.point(dict(centre))
            at[index] = step / (POINTS - 1)
            parameters = {**centre, name: family.parameters(at, 3)[name]}
            rough = max(survey(t, 4, 15)[0].height for t in Adversary(family).subject(parameters).terrains)
            result = api.regret(
                with_parameters(rule, parameters),
                numbers.decimal(COARSE * Fraction(max(rough, 0.01)), digits=1),
                **setting,
                arithmetic="binary64",
                jobs=jobs,
                time_limit=min(SECONDS, left),
            )
            found[name].append(_enclosed(parameters[name], result))
    return found


def regret_curves(
    topic: dict[str, Any], curves: Mapping[str, Sequence[Enclosed]], result: Result
) -> "Figure":
    """One panel for each parameter. Nothing is certified between the points, so no line joins them."""
    statement, tuned = Regret(topic | {"bounds": {">=": "0"}}), result.details.get("parameters") or {}
    columns = min(3, len(curves))
    rows = math.ceil(len(curves) / columns)
    figure = _figure(statement, (max(6.6, 4.2 * columns), 1 + 3.6 * rows))
    for index, (name, points) in enumerate(curves.items(), 1):
        axes = figure.add_subplot(rows, columns, index)
        closed = [(x, lo, hi) for x, lo, hi in points if lo is not None and hi is not None]
        if closed:
            x, lows, widths = zip(*((x, lo, hi - lo) for x, lo, hi in closed), strict=True)
            axes.errorbar(x, lows, ([0] * len(x), widths), fmt="none", capsize=5, label="certified enclosure")
        if below := [(x, lo) for x, lo, hi in points if lo is not None and hi is None]:
            axes.plot(*zip(*below, strict=True), "^", color="C1", label="certified lower bound only")
        if name in tuned and (end := result.lower or result.upper):
            value, label = _enclosed(tuned[name], result).value, f"tuned: {bounds(result)}"
            axes.plot(value, float(end), "*", color="C3", markersize=11, label=label)
        elif result.lower and not tuned:
            axes.axhline(
                float(result.lower), color="C3", linewidth=1, label=f"everywhere at least {result.lower}"
            )
        axes.set_xlabel(printable(name), parse_math=False, usetex=False)
        axes.set_ylabel("worst-case regret")
        low, high = axes.dataLim.intervaly
        if 0 < 5 * low < high:  # a narrower logarithmic axis could have a single label
            axes.set_yscale("log")
            axes.yaxis.set_minor_formatter(lambda y, _: f"{y:g}" if f"{y:e}"[0] in "2357" else "")
        axes.yaxis.set_major_formatter("{x:.10g}")
        axes.grid(which="both", alpha=0.25)
        if axes.get_legend_handles_labels()[0]:
            axes.legend(fontsize=8)
    held = " In each panel the other parameters are held fixed." * (len(curves) > 1)
    note = f"Enclosures are checked in binary64.{held} Setting: {statement.setting}."
    figure.supxlabel(**plain(note, 95, 8))
    return figure
