"""Claims about the shape of a formula: that it is monotone or convex, and where its maximum lies."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

from ..base import numbers
from ..base.tomlfile import Table
from ..kinds import kind_of
from ..trusted.core import graph, point
from ..trusted.core.region import Condition
from ..trusted.language.syntax import plain
from ..trusted.limits import quote
from ..trusted.statements.domain import OnDomain
from ..trusted.statements.inequality import Extremum
from ..trusted.statements.statement import Bound
from . import exceptions, grades, names
from .evidence import View
from .quantities import Quantity, read_formula
from .relations import Guess, Judgement, Need, Relation, below, separate
from .wording import Math, Words

# The order of the derivative, and its sign.
SHAPES = {"increasing": (1, ">"), "decreasing": (1, "<"), "convex": (2, ">"), "concave": (2, "<")}
NOISE = {False: Fraction(1, 10**12), True: Fraction(1, 10**26)}  # of a plain and a sharp estimate, relative


def _changed(table: Table, data: dict[str, Any], *dropped: str) -> Table:
    return replace(table, data={key: value for key, value in table.data.items() if key not in dropped} | data)


def _refuse_hidden(subject: Table, text: str) -> None:
    """The text is to be added to the quantity's own, where no name of the user's may change its meaning."""
    own = map(names.head, [*names.variables(subject), *subject.mapping("let")])
    for name in sorted(names.mentioned(text).intersection(own)):
        subject.fail(f"this claim needs the built-in {name}, which your own {name} hides: rename it")


def varied(claim: Table, subject: Table) -> str:
    """The variable that `vary` names, as the quantity spells it; or its only one."""
    known = {plain(name): name for name in names.variables(subject)}
    if "vary" not in claim and len(known) == 1:
        return next(iter(known.values()))
    if plain(claim.text("vary")) not in known:
        claim.fail(
            f"'vary' must be one of the quantity's variables: {', '.join(known) or 'it has none'}", "vary"
        )
    return known[plain(claim.text("vary"))]


@dataclass(frozen=True)
class Shaped(Relation):
    """The quantity is the inequality for a derivative that proves the shape, and so does the `lenient` one, which
    allows for a few exceptional points. A point where the `weak` inequality fails refutes the shape."""

    lenient: Quantity | None
    weak: Quantity
    sentence: Words

    def __str__(self) -> str:
        defined = ", ".join(self.quantity.definitions)
        return "".join(self.sentence) + (f", with {defined}" if defined else "")

    def words(self) -> Words:
        return self.sentence

    def judge(self, view: View) -> Judgement | None:
        assert self.quantity.low and self.weak.low
        if view.establishes(self.quantity.low, True):
            return Judgement("proved")
        if self.lenient and self.lenient.low and view.establishes(self.lenient.low, True):
            return Judgement("proved")
        if view.establishes(self.weak.low, False):
            message = "the derivative has the other sign at the witness"
            return Judgement("refuted", message, counterexample=next(iter(view.used)).result)
        return None

    def needs(self, guess: Guess) -> Iterator[Need]:
        yield Need(self.quantity, None)
        yield Need(self.weak, None)
        if self.lenient:
            yield Need(self.lenient, None)


def _refuse_other_ranges(subject: Table, whole: Quantity, variable: str) -> None:
    """The variable must range over one interval, whatever the others are, and leave their ranges alone."""
    statement = whole.low and whole.low.probes[True]
    assert isinstance(statement, OnDomain)
    for name, span in statement.spans.items():
        used = {symbol for end in (span.lo, span.hi) if end for symbol in graph.symbols(end.node)}
        if variable in used or (used and name == variable):
            subject.fail(
                f"the range of {variable} must not depend on a variable, nor another range on it", "vars"
            )
    lo, hi, *_ = statement.spans[variable]
    if lo and hi and not point.holds(Condition(graph.substitute(lo.node - hi.node, {}), strict=True)):
        # On one point every shape holds, whatever the derivative.
        subject.fail(f"the range of {variable} must be more than one point", "vars")


def read_shape(claim: Table, subject: Table, kind: str) -> Shaped:
    """A derivative's sign gives a shape only along an interval, so the variable must range over a fixed one."""
    vary, (order, sign) = varied(claim, subject), SHAPES[kind.removeprefix("strictly ")]
    for key in ("where", "where_defined"):
        if subject.data.get(key):
            subject.fail(
                f'is = "{kind}" needs plain ranges, with no {quote(key)}: a range may have open ends', key
            )
    if vary not in subject.table("vars", optional=True):
        claim.fail(f"{quote(vary)} takes whole numbers, so there is no derivative in it", "vary")
    _refuse_hidden(subject, "diff")
    whole = read_formula(_changed(subject, {"maximum": subject.text("formula")}, "formula"), "maximum")
    _refuse_other_ranges(subject, whole, plain(vary))
    formula, *rest = whole.noun[1:]
    derivative = f"diff({formula}, {plain(vary)}{', 2' if order == 2 else ''})"

    def inequality(text: str) -> Quantity:
        return read_formula(_changed(subject, {"inequality": text}, "formula"), "inequality")

    is_strict = kind.startswith("strictly")
    statement = whole.low and whole.low.probes[True]
    assert isinstance(statement, Extremum)
    lenient = exceptions.allowing(statement, plain(vary), derivative, sign, order, is_strict)
    weak = inequality(f"{derivative} {sign}= 0")
    everywhere = inequality(f"{derivative} {sign} 0") if is_strict else weak
    sentence = (formula, f" is {kind} in ", Math(plain(vary)), *rest)
    return Shaped(everywhere, inequality(lenient) if lenient else None, weak, sentence)


class Rival(NamedTuple):
    """If the extremum over the whole domain beats that over this part, the verdict follows."""

    part: Quantity
    verdict: str
    note: str = ""


@dataclass(frozen=True)
class Located(Relation):
    """The quantity, a supremum or an infimum, is approached only where one variable lies in a span."""

    rivals: Sequence[Rival]
    vary: str
    span: Words
    printed: Fraction

    def __str__(self) -> str:
        return f"{self.quantity.label} is approached only where {''.join(self.span)}"

    def words(self) -> Words:
        return (*self.quantity.noun, " is approached only where ", *self.span)

    @property
    def is_minimum(self) -> bool:
        assert self.quantity.low
        return kind_of(self.quantity.low.topic).is_least

    def _pair(self, rival: Rival) -> tuple[Quantity, Quantity]:
        return (self.quantity, rival.part) if self.is_minimum else (rival.part, self.quantity)

    def judge(self, view: View) -> Judgement | None:
        for rival in self.rivals:
            if below(view, *self._pair(rival), True):
                if rival.verdict == "proved":
                    return Judgement("proved", rival.note)
                found = view.witness(self.quantity, self.is_minimum)
                better = found and found.witness and found.witness.get(self.vary)
                miss = grades.of_parameter(self.printed, numbers.approximate(better)) if better else None
                return Judgement(
                    "refuted", "the witness does better than any such point", None, True, found, miss
                )
        return None

    def needs(self, guess: Guess) -> Iterator[Need]:
        for (sharp, noise), rival in product(NOISE.items(), self.rivals):
            small, large = self._pair(rival)
            low, high = guess(small, True, sharp), guess(large, False, sharp)
            if low is not None and high is not None and high - low > noise * abs(high):
                yield from separate(guess, small, large)
                return


def read_location(
    claim: Table, subject: Table, kind: str, spans: Mapping[tuple[Bound, Bound], str], shown: str
) -> Located:
    """`spans` are the ranges that count as right, the narrowest first, each with a note for the verdict."""
    vary, constraints = plain(varied(claim, subject)), subject.data.get("where", [])
    constraints = [constraints] if isinstance(constraints, str) else constraints

    def part(span: tuple[Bound, Bound], relation: str) -> Quantity:
        lo, hi = (f"({end.value.text})" for end in span)
        _refuse_hidden(subject, f"abs({lo} + {hi})")
        constraint = f"abs(2*{vary} - {lo} - {hi}) {relation} {hi} - {lo}"
        return read_formula(_changed(subject, {"where": [*constraints, constraint]}, "certificate"), kind)

    narrowest, widest = next(iter(spans)), list(spans)[-1]
    rivals = [Rival(part(span, ">="), "proved", note) for span, note in spans.items()]
    rivals.append(Rival(part(widest, "<="), "refuted"))
    middle = sum(numbers.approximate(end.value.text) for end in narrowest) / Fraction(2)
    return Located(read_formula(subject, kind), rivals, vary, (Math(vary), shown), middle)
