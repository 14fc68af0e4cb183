"""A limit. It is the constant term of a tail that has no larger term, if that coefficient does not vary."""

from contextlib import suppress
from fractions import Fraction

from ...core.forms import is_real
from ...core.graph import Node
from ...core.interval import ZERO, down, up
from ...limits import NotShown
from ..tails import UNITY
from .binding import BOUND, Body, at
from .ends import BodyTails
from .evaluation import Evaluation, Model, dyadic
from .exact import Exact, as_exact, vanishes
from .paths import check_ends, closest


def one_sided(evaluation: Evaluation, f: Node, place: Node) -> Exact:
    """The limit of f at the place, which is a formula in a bound variable that falls to 0."""
    evaluation.exact = True
    for width, length in ((Fraction(1, 2**32), 6), (closest(), 16)):
        with suppress(NotShown):
            tails = BodyTails(evaluation, dyadic(width), length=length)
            terms = tails.plain(tails.of(at(f, place)))
            if min(terms, default=UNITY) >= UNITY and (value := as_exact(terms.get(UNITY, ZERO))):
                return value
    raise NotShown(f"its formula is not shown to be defined and to tend to a number{evaluation.work.cause}")


def exact_limit(evaluation: Evaluation, body: Body) -> Exact:
    """It is taken from above at the lower end, from below at the upper end, and at +∞ if there is neither."""
    check_ends(evaluation, body)
    sides = [("above", body.lo, 1), ("below", body.hi, -1)]
    values = []
    for name, end, sign in sides:
        try:
            values += [one_sided(evaluation, body.formula, end + sign * BOUND)] if end else []
        except NotShown as failure:
            raise NotShown(f"from {name}, {failure}") from None
    if not values:
        return one_sided(evaluation, body.formula, BOUND**-1)
    if len(values) == 2 and not vanishes(values[0].formula() - values[1].formula()):
        raise NotShown("its limits from above and from below are not shown to be equal")
    return values[0]


def limit(evaluation: Evaluation, body: Body) -> Model:
    value = exact_limit(evaluation, body)
    lo, hi = down(value), up(value)
    with suppress(NotShown):
        if evaluation.knows(formula := value.formula()) and is_real(z := evaluation.constant(formula)):
            return evaluation.model(z)._replace(lo=max(lo, z.lo), hi=min(hi, z.hi))
    return evaluation.interval(lo, hi)
