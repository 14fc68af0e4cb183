"""How far off a refuted claim is. A grade is for the reader, and changes no verdict."""

from fractions import Fraction
from typing import NamedTuple

from ..base import numbers

GRADES = ("large", "counterexample", "small", "last digit")  # the gravest first
SMALL = Fraction(1, 100)  # of the printed value


class Miss(NamedTuple):
    grade: str
    words: str  # such as "off by about 8.7%"
    relative: Fraction | None = None
    better: str = ""  # the parameter that does better than the printed one


COUNTEREXAMPLE = Miss("counterexample", "false as stated")


def _share(relative: Fraction, upward: bool) -> str:
    if relative >= Fraction(1, 10_000):
        return f"{numbers.decimal(100 * relative, upward, 2)}%"
    return f"1 part in {int(Fraction(numbers.decimal(1 / relative, not upward, 2))):,}"


def miss(
    printed: Fraction,
    low: Fraction | None,
    high: Fraction | None,
    best: Fraction | None,
    unit: Fraction | None,
) -> Miss:
    """The value is between `low` and `high`, and `best` is the one of them that a search came closest with.

    `unit` is that of the last printed digit, if the number has decimal places.
    """
    distances = sorted(abs(end - printed) for end in (low, high) if end is not None)
    if not distances or not distances[-1]:
        return COUNTEREXAMPLE
    distance = abs(best - printed) if best is not None and best != printed else distances[-1]
    if len(distances) == 2 and distances[1] <= distances[0] * Fraction(3, 2):
        qualifier = "about"
    else:
        qualifier = "at most" if len(distances) == 2 and distance == distances[1] else "at least"
    upward = qualifier == "at most"
    if not printed:
        return Miss("large", f"off by {qualifier} {numbers.decimal(distance, upward, 2)}")
    relative = distance / abs(printed)
    grade = "large" if relative >= SMALL else "last digit" if unit and distance < 5 * unit else "small"
    return Miss(grade, f"off by {qualifier} {_share(relative, upward)}", relative)


def of_parameter(printed: Fraction, better: Fraction) -> Miss:
    """Of a claim that some value is the best one."""
    if not printed or printed == better:
        return COUNTEREXAMPLE
    relative = abs(better - printed) / abs(printed)
    words = f"a better value is {_share(relative, False)} away"
    return Miss("large" if relative >= SMALL else "small", words, relative, numbers.decimal(better, digits=8))
