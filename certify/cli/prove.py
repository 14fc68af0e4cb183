from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import click

from .. import api
from ..trusted.limits import InputError
from .display import report
from .options import assignments, box_options, command, job_options, tolerance_option, watched, witness_option
from .plotting import plot_option, plotter


def _solve(
    kind: str,
    text: str,
    box: dict[str, Any],
    tolerance: str | None,
    plot: str | None,
    options: dict[str, Any],
    as_json: bool,
    witness: Sequence[str] = (),
) -> int:
    if text.lower().endswith(api.PROGRAMMES):
        if kind == "prove" or plot or any(box.values()):
            raise InputError(
                "an MPS or an LP file goes to solve, maximum or minimum, with no more ranges and no plot"
            )
        return report(watched(api.optimum, text, kind, tolerance or "1e-9", **options), as_json)
    if text.lower().endswith(".toml"):
        from ..formats import problems

        text, box, stated = problems.read_problem(Path(text), kind, box)
        tolerance = tolerance or stated
    extra: dict[str, Any] = {"tolerance": tolerance} if tolerance else {}
    extra |= {"witness": assignments("--witness", witness)} if witness else {}
    work = partial(watched, getattr(api, kind), text, **box, **extra, **options)
    if plot is None:
        return report(work(), as_json)
    from ..plots import inequality

    add_plot = plotter(plot, options)
    inequality.drawable(kind, text, box)
    result = work()
    return report(
        add_plot(result, lambda: inequality.picture(inequality.drawable(kind, text, box), result)), as_json
    )


@command()
@click.argument("claim")
@box_options
@plot_option
@job_options
def prove(claim: str, box: dict[str, Any], plot: str | None, options: dict[str, Any], as_json: bool) -> int:
    """Prove an inequality on a box, or refute it.

    CLAIM is a comparison such as "x*(1-x) < 0.26", a chain of them, or a .toml file.
    """
    return _solve("prove", claim, box, None, plot, options, as_json)


@command()
@click.argument("claim")
@box_options
@witness_option
@job_options
def exists(claim: str, **rest: Any) -> int:
    """Prove that a claim is true at some point, or refute that.

    The point is the --witness, if one is given, and is otherwise searched for. CLAIM may be a .toml file.
    """
    return _solve("exists", claim, tolerance=None, plot=None, **rest)


@command()
@click.argument("formula")
@box_options
@tolerance_option
@witness_option
@plot_option
@job_options
def maximum(formula: str, **rest: Any) -> int:
    """Enclose a formula's maximum on a box.

    FORMULA may be a .toml file; or an MPS or LP file, whose tolerance is 1e-9 by default.
    """
    return _solve("maximum", formula, **rest)


@command()
@click.argument("formula")
@box_options
@tolerance_option
@witness_option
@plot_option
@job_options
def minimum(formula: str, **rest: Any) -> int:
    """Enclose a formula's minimum on a box.

    FORMULA may be a .toml file; or an MPS or LP file, whose tolerance is 1e-9 by default.
    """
    return _solve("minimum", formula, **rest)
