"""The option --plot."""

import logging
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import click

from ..base.result import Result
from ..plots import canvas
from ..running import deadline
from ..trusted.limits import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

plot_option = click.option("--plot", metavar="FILE", help="Also draw a picture: .png, .svg or .pdf.")


def _too_late(*_: object) -> NoReturn:
    raise InputError("the time limit ran out")


def plotter(plot: str | None, options: dict[str, Any]) -> Callable[[Result, Callable[[], "Figure"]], Result]:
    """Checks the path now. What it returns adds the picture to a result, and never changes the verdict."""
    started, limit = time.monotonic(), options["time_limit"]
    if plot is not None:
        canvas.check_path(Path(plot))
        for key in ("output", "certificate"):
            if options[key] and Path(options[key]).resolve() == Path(plot).resolve():
                raise InputError(f"--plot and --{key} name the same file")

    def add(result: Result, draw: Callable[[], "Figure"]) -> Result:
        if plot is None:
            return result
        try:
            if result.verdict == "rejected":
                raise InputError("the certificate is rejected")
            left = None if limit is None else limit - (time.monotonic() - started)
            if left is not None and left <= 0:
                _too_late()
            deadline.within(left, lambda: canvas.save(draw(), Path(plot)), _too_late)
        except InputError as error:
            logging.getLogger("certify").warning("there is no plot: %s", error)
            return replace(result, details=result.details | {"plot": None})
        return replace(result, details=result.details | {"plot": plot})

    return add
