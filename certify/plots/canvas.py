"""What all pictures share. Matplotlib is loaded only when one is drawn."""

import io
import textwrap
import warnings
from fractions import Fraction
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from ..base import files, numbers
from ..base.outputs import Output
from ..base.result import Result, needs_extra, printable
from ..trusted.limits import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = {".png": {"Software": None}, ".svg": {"Date": None}, ".pdf": {"CreationDate": None}}


def prepare(output: Output) -> None:
    """Fail now, and not after the proof."""
    if output.path.suffix.lower() not in FORMATS:
        raise InputError(f"cannot plot to {files.name(output.path)}: the name must end in .png, .svg or .pdf")
    if find_spec("matplotlib") is None:
        raise needs_extra("plots need Matplotlib", "matplotlib")
    output.guard()


def save(figure: "Figure", output: Output) -> None:
    import matplotlib

    kind, picture = output.path.suffix.lower(), io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "certify"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(picture, format=kind[1:], dpi=150, metadata=FORMATS[kind])
    output.write(picture.getvalue())


def plain(text: str, width: int = 75, size: int = 10) -> dict[str, Any]:
    """For Matplotlib, which would otherwise read users' text as TeX."""
    lines = textwrap.wrap(printable(text), width, max_lines=3, placeholder=" ...")
    return {"t": "\n".join(lines), "parse_math": False, "usetex": False, "fontsize": size}


def bounds(result: Result) -> str:
    """Short, and rounded outward."""
    ends = ("at least", result.lower, False), ("at most", result.upper, True)
    shown = [f"{words} {numbers.decimal(Fraction(end), upward, 8)}" for words, end, upward in ends if end]
    return ", ".join(shown) or "no bound"
