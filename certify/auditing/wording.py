"""A claim as a sentence, in which the formulas are marked so that a report can typeset them."""

from ..formats.prose import outside_brackets


class Math(str):
    """A formula or a comparison in the plain language, or a range such as "x in [0, 1]"."""


Words = tuple[str, ...]  # text and Math, to be put side by side

BOUNDS = {"<=": "at most", "<": "below", ">=": "at least", ">": "above"}


def domain(text: str) -> Words:
    """A statement's own text of its domain. What is not a formula among its parts is shown as text."""
    parts = outside_brackets(text, r", | such that | and (?=the )")
    return tuple(part if index % 2 else Math(part) for index, part in enumerate(parts))


def definitions(text: str) -> Words:
    """Each one in a statement's own text of them."""
    return tuple(map(Math, filter(None, list(outside_brackets(text.removeprefix(", with "), ", "))[::2])))
