"""The option --plot."""

import logging
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..base.result import Result
from ..running.run import Run, Stopped
from ..trusted.limits import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

plot_option = click.option("--plot", metavar="FILE", help="Also draw a picture: .png, .svg or .pdf.")


def plotter(plot: str | None, options: dict[str, Any]) -> Callable[[Result, Callable[[], "Figure"]], Result]:
    """Checks the path now. What it returns adds the picture to a result, and never changes the verdict."""
    from ..base.outputs import Output
    from ..plots import canvas

    run = Run(time_limit=options["time_limit"], memory_limit=options["memory_limit"])
    output = Output(Path(plot or ""), options["force"])
    if plot is not None:
        canvas.prepare(output)
        for key in ("output", "certificate"):
            if options[key] and Path(options[key]).resolve() == Path(plot).resolve():
                raise InputError(f"--plot and --{key} name the same file")

    def add(result: Result, draw: Callable[[], "Figure"]) -> Result:
        if plot is None:
            return result
        try:
            if result.verdict == "rejected":
                raise InputError("the certificate is rejected")
            if run.time_left <= 0:
                raise InputError("the time limit ran out")
            run.apart(lambda _: canvas.save(draw(), output))
        except (InputError, Stopped) as error:
            logging.getLogger("certify").warning("there is no plot: %s", error)
            return replace(result, details=result.details | {"plot": None})
        return replace(result, details=result.details | {"plot": plot})

    return add
