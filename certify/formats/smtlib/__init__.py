"""SMT-LIB files, read as the claim that their assertions never hold together (docs/smtlib.md).

sexpressions   the text, as nested lists
terms          their meaning, with each sub-term kept once
script         the commands
writing        the terms in the formula language
"""

from .script import Question, read_smtlib

__all__ = ["Question", "read_smtlib"]
