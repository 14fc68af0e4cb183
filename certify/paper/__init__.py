"""Reading what a paper prints (docs/scan.md). TeX is never run, and nothing here judges anything.

tokens     the files, split as TeX splits them
tex        follows \\input, expands the paper's macros, and takes the branches of conditionals
macros     reads their definitions
commands   what LaTeX's own commands print
outline    sections, theorems, tables and figures, by name
document   gathers sentences, formulas and tables
pictures   the series and labels of a pgfplots picture
runs       joins what a sentence's dollars divide
chains     cuts a formula into sides and relations
numerals   finds the numbers in a sentence
pdf        the numbers of a PDF file
model      what all of that gives
"""

from pathlib import Path

from ..base import files
from ..base.project import Project
from ..trusted.limits import InputError
from .model import Paper


def read_paper(path: Path, project: Project) -> Paper:
    """The files that it names must be in the project."""
    if not path.is_file():
        raise InputError(f"cannot read {files.name(path.name)}: there is no such file")
    if path.suffix.lower() == ".pdf":
        from .pdf import read_pdf

        return read_pdf(path)
    from .document import read_document

    return read_document(path, project)
