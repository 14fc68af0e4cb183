"""The numbers of a PDF file, with their pages. Its text does not say how a formula was set, so none is read."""

import io
import logging
import re
from importlib.util import find_spec
from pathlib import Path

from ..base import files
from ..trusted.limits import InputError
from . import numerals
from .model import Paper, Sentence, Spot


def _pages(path: Path) -> list[str]:
    from pypdf import PdfReader

    logging.getLogger("pypdf").setLevel(logging.ERROR)
    raw = files.read_bytes(path)
    try:
        return [page.extract_text() for page in PdfReader(io.BytesIO(raw)).pages]
    except MemoryError:
        raise
    except Exception as error:  # the library raises many kinds for a damaged file
        raise InputError(f"{files.name(path.name)} is damaged, locked or no PDF file: {error}") from None


def _mended(text: str) -> str:
    """Extraction leaves spaces in TeX's decimals and dots, and puts an exponent on the line."""
    text = re.sub(r"(?<=[0-9]) \. ?(?=[0-9])", ".", " ".join(text.replace("$", "＄").split()))
    text = re.sub(r"\. \. \.", "…", text)
    return re.sub(r"([×·]) ?10 ?[−-] ?([0-9]{1,3})", r"\g<1>10^{-\2}", text)


def read_pdf(path: Path) -> Paper:
    if find_spec("pypdf") is None:
        raise InputError("to read a PDF file, install certify with its 'pdf' extra; or give the LaTeX source")
    paper = Paper(path.name, has_formulas=False)
    for page, text in enumerate(_pages(path), 1):
        spot = Spot(files.name(path.name), None, page)
        for piece in filter(
            None, re.split(r"(?<=[a-z0-9)]{2}[.?!])(?<!Fig\.|Thm\.|Sec\.) (?=[A-Z])", _mended(text))
        ):
            sentence = Sentence(f"Page {page}", text=piece, starts=[0], spots=[spot])
            sentence.numbers = numerals.decimals(sentence)
            paper.sentences.append(sentence)
    if not paper.sentences:
        raise InputError(f"{files.name(path.name)} has no text: it may hold only pictures of its pages")
    return paper
