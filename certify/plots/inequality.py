"""A picture of an inequality or an extremum in one or two variables (docs/inequalities.md)."""

from collections.abc import Mapping
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

from .. import api
from ..base import files, numbers
from ..base.result import Result
from ..formats import notation, ranges
from ..trusted.core import graph, logic, tree
from ..trusted.core.graph import Node
from ..trusted.limits import InputError
from ..trusted.statements.domain import BOX, OnDomain
from ..trusted.statements.inequality import Extremum, Inequality
from .canvas import bounds, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_LEAVES = 20_000
SIZES = {
    (1, True): 1500,
    (2, True): 300,
    (1, False): 80,
    (2, False): 16,
}  # of a grid's side, by whether NumPy serves
TIE = 1e-5  # a gap below this share of the largest one is shown as a tie

Leaf = dict[str, tuple[float, float]]


def _varying(statement: OnDomain) -> list[str]:
    return [name for name, (lo, hi, *_) in statement.spans.items() if not (lo and hi and lo.node is hi.node)]


def drawable(kind: str, text: str, box: Mapping[str, Any]) -> Inequality | Extremum:
    """What a command is asked. It is refused now, and not after the proof, if it cannot be drawn."""
    domain = api.domain(**box)
    text = notation.plain(text, [*domain["vars"], *domain.get("ints", ())], domain.get("let", ()))
    statement: Inequality | Extremum
    if kind == "prove":
        statement = Inequality({"kind": "inequality", "claim": text, "holds": True} | domain)
    else:
        statement = Extremum({"kind": kind, "formula": text, "bounds": {"<=": "0"}} | domain)
    if (count := len(_varying(statement))) not in (1, 2):
        raise InputError(f"--plot draws one or two variables, not {count}: fix the others, as in --var z=1:1")
    return statement


def _witness(result: Result) -> dict[str, float]:
    """A witness may give a small range for a value."""
    return {
        name: numbers.as_float(numbers.approximate(ranges.split(name, text)[0] if text[0] == "[" else text))
        for name, text in (result.witness or {}).items()
    }


def _leaves(result: Result) -> list[Leaf]:
    """In the user's variables. Those of a derivation lie in variables of its own, and are not drawn."""
    from .sampling import constant

    if not (result.leaves and result.certificate and result.verdict in ("proved", "refuted")):
        return []
    certificate = files.load(result.certificate)
    stored = certificate.statement
    if certificate.hints.encoding != BOX or not isinstance(stored, OnDomain):
        return []
    ends = {
        name: [constant(end.node) for end in stored.ranges.ends[name]] for name in sorted(_varying(stored))
    }

    def side(name: str, number: int) -> tuple[float, float]:
        (lo, hi), parts = ends[name], 2 ** (number.bit_length() - 1)
        return lo + (hi - lo) * ((number - parts) / parts), lo + (hi - lo) * ((number + 1 - parts) / parts)

    pairs = zip(stored.obligations(certificate.hints).regions, certificate.trees, strict=True)
    boxes = islice((box for pair in pairs for box, _ in tree.leaves(*pair)), MOST_LEAVES)
    return [{name: side(name, number) for name, number in zip(ends, box, strict=False)} for box in boxes]


class _Scene(NamedTuple):
    """What is drawn. The arrays have one entry for each point of the grid, and NaN outside the domain."""

    names: list[str]
    axes: dict[str, Any]
    sides: list[Any]
    height: Any  # the formula of an extremum; or the claim's least gap, which is negative where it fails
    label: str
    mark: tuple[dict[str, float], str] | None
    leaves: list[Leaf]
    equations: list[Any]


def _scene(statement: Inequality | Extremum, result: Result) -> _Scene:
    import numpy as np

    from . import sampling

    names, witness = _varying(statement), _witness(result)
    axes = sampling.axes(statement, witness, SIZES[len(names), sampling.is_quick(statement.sides)])
    grids = np.meshgrid(*(axes[name] for name in names))
    points = {name: np.full(grids[0].size, xs[0]) for name, xs in axes.items()}
    points |= {name: grid.ravel() for name, grid in zip(names, grids, strict=True)}
    inside = sampling.holds(statement.inside, points) > 0

    def sampled(node: Node) -> Any:
        return np.where(inside, sampling.values(node, points), np.nan)

    sides = [sampled(side) for side in dict.fromkeys(statement.sides)]
    if isinstance(statement, Extremum):
        height, label = sides[0], "the formula"
    elif statement.links:
        height, label = np.min([-sampled(link.node) for link in statement.links], axis=0), "the gap"
    else:
        height = np.where(inside, 2 * sampling.holds(statement.truth, points) - 1, np.nan)
        label = "1 where the claim holds, else −1"
    if np.isnan(height).all():
        raise InputError("no point of the grid lies in the domain")
    mark = (witness, "witness") if witness.keys() >= {*names} else None
    if mark is None and label == "the gap":
        least = int(np.nanargmin(height))
        tie = abs(height[least]) <= TIE * np.nanmax(abs(height))
        mark = {name: points[name][least] for name in names}, "tie" if tie else "least gap on the grid"
    equations = [
        sampling.values(fact.node, points)
        for fact in logic.conjuncts(statement.inside)
        if isinstance(fact, logic.Literal) and fact.signs == logic.ZERO_SIGN and graph.symbols(fact.node)
    ]
    return _Scene(names, axes, sides, height, label, mark, _leaves(result), equations)


def _side_labels(statement: Inequality | Extremum, count: int) -> list[str]:
    if isinstance(statement, Extremum):
        return [statement.text]
    if count == 2 and len(statement.links) == 1:
        return ["the side claimed to be smaller", "the side claimed to be larger"]
    return [f"side {index}" for index in range(1, count + 1)]


def _curves(figure: "Figure", statement: Inequality | Extremum, scene: _Scene) -> None:
    (name,), is_claim = scene.names, isinstance(statement, Inequality)
    panels = figure.subplots(2 if is_claim else 1, sharex=True, squeeze=False)[:, 0]
    xs, style = scene.axes[name], "." if name in statement.integers else "-"
    for side, label in zip(scene.sides, _side_labels(statement, len(scene.sides)), strict=True):
        panels[0].plot(xs, side, style, label=label[:60])
    last = panels[-1]
    if is_claim:
        last.plot(xs, scene.height, style, color="C2", label=scene.label)
        last.axhline(0, color="0.3", linewidth=0.8)
    if edges := sorted({x for leaf in scene.leaves for x in leaf[name]}):
        place = last.get_xaxis_transform()
        last.vlines(
            edges, 0, 1, transform=place, color="0.8", linewidth=0.6, zorder=0, label="ends of leaves"
        )
    if scene.mark:
        last.axvline(scene.mark[0][name], color="C3", linestyle="--", linewidth=1.2, label=_marked(scene))
    last.set_xlabel(name)
    for panel in panels:
        panel.legend(fontsize=8)


def _marked(scene: _Scene) -> str:
    assert scene.mark
    return f"{scene.mark[1]}: " + ", ".join(f"{name} = {scene.mark[0][name]:.5g}" for name in scene.names)


def _map(figure: "Figure", axes: "Axes", scene: _Scene) -> None:
    import numpy as np
    from matplotlib.collections import PolyCollection
    from matplotlib.colors import CenteredNorm

    (x, y), shape = scene.names, [len(scene.axes[name]) for name in reversed(scene.names)]
    reach = float(np.nanpercentile(abs(scene.height), 98)) or 1.0
    colours: dict[str, Any] = (
        {} if scene.label == "the formula" else {"cmap": "RdBu", "norm": CenteredNorm(0, reach)}
    )
    axes.set_facecolor("0.85")
    mesh = axes.pcolormesh(
        scene.axes[x], scene.axes[y], scene.height.reshape(shape), rasterized=True, **colours
    )
    figure.colorbar(mesh, label=f"{scene.label}; grey is outside the domain")
    for equation in scene.equations if min(shape) > 1 else ():
        axes.contour(scene.axes[x], scene.axes[y], equation.reshape(shape), [0], colors="black")
    corners = [
        [(leaf[x][i], leaf[y][j]) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))] for leaf in scene.leaves
    ]
    if corners:
        leaves = PolyCollection(corners, facecolors="none", edgecolors="0.15", linewidths=0.3, label="leaves")
        axes.add_collection(leaves, autolim=False)
    if scene.mark:
        at = scene.mark[0][x], scene.mark[0][y]
        axes.scatter(
            *at,
            s=140,
            c="gold",
            marker="*",
            edgecolors="black",
            clip_on=False,
            zorder=3,
            label=_marked(scene),
        )
    axes.set(xlabel=x, ylabel=y)
    if corners or scene.mark:
        axes.legend(fontsize=8, loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False)


def picture(statement: Inequality | Extremum, result: Result) -> "Figure":
    from matplotlib.figure import Figure

    scene, figure = _scene(statement, result), Figure(figsize=(7, 6), layout="constrained")
    if len(scene.names) == 1:
        _curves(figure, statement, scene)
    else:
        _map(figure, figure.subplots(), scene)
    figure.suptitle(**plain(f"{result.verdict.upper()}: {result.claim or result.statement}"))
    notes = ["Curves and colours are floating-point values, and are not certified."]
    if isinstance(statement, Extremum):
        notes.append(f"Certified: {bounds(result)}.")
    if result and len(scene.leaves) < result.leaves:
        why = "" if scene.leaves else ": they lie in the variables of a derivation"
        notes.append(f"{result.leaves - len(scene.leaves):,} leaves are not drawn{why}.")
    figure.supxlabel(**plain(" ".join(notes), 110, 8))
    return figure
