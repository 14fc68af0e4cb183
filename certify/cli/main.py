"""The entry point. Every way out has its own exit code; Python's default of 1 would read as "refuted"."""

import gc
import importlib
import io
import logging
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress

import click

from ..base.result import Reason, Result, cause, printable
from ..running.child import DIGITS, GC_THRESHOLD
from ..running.workers import WorkerLost, WorkerUnfit
from ..trusted import __version__
from ..trusted.limits import InputError
from . import display

FAULT, INTERRUPTED = 70, 130
COMMANDS = {
    "upper": "upper",
    "regret": "regret",
    "evaluate": "evaluate",
    "lower": "lower",
    "tune": "tune",
    "prove": "prove",
    "exists": "prove",
    "maximum": "prove",
    "minimum": "prove",
    "value": "value",
    "solve": "solve",
    "solutions": "solutions",
    "mixture": "mixture",
    "export": "export",
    "init": "init",
    "check": "check",
    "show": "show",
    "scan": "scan",
    "audit": "audit",
    "rules": "rules",
    "schema": "schema",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = getattr(
            importlib.import_module(f"{__package__}.{COMMANDS[cmd_name]}"), cmd_name
        )
        return command


@click.group("certify", cls=_Commands)
@click.version_option(__version__, prog_name="certify")
def commands() -> None:
    """Prove numerical claims with interval arithmetic, and replay the proofs.

    Exit codes: 0 proved, 1 refuted, 2 bad input, 3 undecided, 4 certificate rejected.
    """


def _dispatch(arguments: list[str]) -> int:
    """Not `commands.main`, which exits with 1 on Ctrl-C and on a broken pipe."""
    try:
        with commands.make_context("certify", arguments) as context:
            return int(commands.invoke(context))
    except click.exceptions.Exit as finished:
        return finished.exit_code
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return 2


def run(arguments: Sequence[str]) -> int:
    verdict = "error"
    reason: Reason | None = None
    try:
        code = _dispatch(list(arguments))
        sys.stdout.flush()
        return code
    except click.ClickException as error:
        code, message = 2, " ".join(error.format_message().split())
    except (InputError, WorkerUnfit) as error:
        code, message = 2, str(error)
    except KeyboardInterrupt:
        verdict, reason = "undecided", "time"
        code, message = INTERRUPTED, "interrupted; the same command resumes a search that has saved its work"
    except WorkerLost as error:
        code, message = FAULT, str(error)
    except OSError as error:  # a broken pipe or a full disk, most likely under standard output
        code, message = 2, f"input or output failed: {error}"
    except Exception as error:
        code, message = FAULT, cause(error)
    with suppress(OSError):
        print(f"certify: {printable(message)}", file=sys.stderr)
    with suppress(OSError):
        if "--json" in arguments:
            display.print_json(Result(verdict, "", message=message, reason=reason).to_json())
    return code


def main() -> None:
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # it was closed, so only the exit code can tell
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
    sys.set_int_max_str_digits(DIGITS)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    logging.getLogger("certify").addHandler(display.Notes())
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # NumPy's idle threads cost memory and start-up time
    gc.set_threshold(GC_THRESHOLD)
    code = run(sys.argv[1:])
    try:
        sys.stdout.flush()
    except OSError:  # or Python would try again on its way out, and change the exit code
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    gc.freeze()  # or a last collection would go through all of Numba
    sys.exit(code)
