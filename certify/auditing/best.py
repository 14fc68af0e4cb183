"""A claim that a parameter is the best, as a comparison of one rule with all of its rivals."""

from dataclasses import replace

from ..base import numbers
from ..base.tomlfile import Table
from ..trusted.language.syntax import identifier
from ..trusted.limits import InputError, quote
from ..trusted.statements.statement import Bound, number
from . import grades
from .exact import Digits, gives, meets, order
from .quantities import Family
from .relations import Best


def read_best(claim: Table, family: Family) -> Best:
    with claim.blame("vary"):
        vary, printed = identifier(claim.text("vary")), numbers.text(claim.text("printed"))
    if "among" in claim:
        if family.free:
            claim.fail("'among' compares rules whose other parameters are fixed: leave out 'free'", "among")
        with claim.blame("among"):
            chosen, values = number(printed).node, list(map(numbers.text, claim.texts("among")))
            others = [v for v in values if order(number(v).node, chosen) != 0]
            rivals = [family.at(**{vary: v}) for v in others]
            if not 0 < len(rivals) < len(values):
                raise InputError(f"'among' must hold the printed value {printed}, and at least one other")
            own = family.at(**{vary: printed})
        misses = [grades.of_parameter(numbers.approximate(printed), numbers.approximate(v)) for v in others]
        words = f"{own.label} is the least for {vary} in {{{', '.join(values)}}}"
        return Best(own, rivals, words, finite=True, misses=misses)

    if vary not in family.free:
        claim.fail(f"give {quote(vary)} a range under 'free', or list its values under 'among'", "vary")
    family = replace(
        family, name=None, rule=replace(family.rule, params={vary: printed, **family.rule.params})
    )
    (lo, hi), digits, whole = family.free[vary], Digits.read(printed), family.least()
    start, stop, known = (
        numbers.approximate(numbers.text(text)) for text in (lo, hi, family.rule.params[vary])
    )
    if not (start <= known <= stop and start <= numbers.approximate(printed) <= stop):
        claim.fail(f"the values of {vary} must lie in its range, [{lo}, {hi}]", "printed")
    own, words = (
        replace(whole, low=whole.high),
        f"{whole.label} is approached only where {vary} ≈ {digits.shown}",
    )
    own = replace(own, label=own.high.label if own.high else "")
    for edges, note in digits.spans.items():
        before, after = _beyond(edges[0], lo), _beyond(edges[1], hi)
        if all(meets(known, edge) for edge in edges):
            rivals = [family.least(**{vary: span}) for span in (before, after) if span]
            return Best(own, rivals, words, note=note)
    inner = (before[1] if before else lo, after[0] if after else hi)
    return Best(
        own,
        [family.least(**{vary: inner})],
        words,
        upholds=False,
        misses=[grades.of_parameter(digits.value, known)],
    )


def _beyond(edge: Bound, end: str) -> tuple[str, str] | None:
    """The closed span from an edge out to that end of a range; None if even the end keeps to the edge."""
    if gives(Bound("<=" if edge.upper else ">=", number(end)), edge):
        return None
    return (edge.value.text, end) if edge.upper else (end, edge.value.text)
