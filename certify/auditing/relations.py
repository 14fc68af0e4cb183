"""What can be claimed of a quantity.

`judge` gives a verdict from established bounds alone. `needs` says, from floating-point guesses, the
loosest bounds that would let it; a wrong guess can cost time, and never a verdict.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, Protocol

from ..base import numbers
from ..base.result import Reason, Result
from ..trusted.statements.statement import Bound, Number, between
from . import derived, wording
from .evidence import View
from .exact import Digits, bound, gives, meets, negated
from .grades import Miss
from .quantities import Quantity, Source
from .wording import Math, Words

CONSISTENT = Fraction(1, 10**9)  # how near to the claimed value an enclosure must be, relative to that value


class Guess(Protocol):
    def __call__(self, quantity: Quantity, upper: bool, sharp: bool = False) -> Fraction | None:
        """About the tightest bound that can be proved on that side. A `sharp` one is slow, and beats binary64."""


class Need(NamedTuple):
    quantity: Quantity
    bound: Bound | None  # None asks whether an inequality holds
    tie: bool = False  # whether the bound may well be the value itself

    @property
    def source(self) -> Source | None:
        """Whose certificate would meet it."""
        return self.quantity.side(self.bound.upper) if self.bound else self.quantity.low


class Judgement(NamedTuple):
    verdict: str
    message: str = ""
    digits: str | None = None  # the value, rounded to the printed place
    final: bool = True  # False if more bounds would say more
    counterexample: Result | None = None
    miss: Miss | None = None  # of a refutation that is not about one printed number
    reason: Reason | None = None  # after "undecided"


def expanded(need: Need, guess: Guess) -> Iterator[Need]:
    """For a formula in other quantities, the loosest bounds on those that seem to give what is needed."""
    quantity, asked = need.quantity, need.bound
    if not (quantity.formula and asked):
        yield need
        return
    values = {name: guess(part, False) for name, part in quantity.parts.items()}
    for digits in range(2, 14):
        spans = {name: derived.around(value, digits) for name, value in values.items() if value is not None}
        ends = derived.enclosure(quantity.formula, spans) if len(spans) == len(values) else None
        if ends and gives(ends[asked.upper], asked):
            for name, span in spans.items():
                for end in span:
                    yield from expanded(Need(quantity.parts[name], end), guess)
            return


@dataclass(frozen=True)
class Relation(ABC):
    quantity: Quantity

    @abstractmethod
    def __str__(self) -> str: ...

    @abstractmethod
    def words(self) -> Words:
        """The claim as a sentence."""

    @property
    def quantities(self) -> Sequence[Quantity]:
        """Those that the claim names."""
        return (self.quantity,)

    def target(self, view: View) -> Fraction | None:
        """The printed number that the quantity misses, if the claim is refuted."""
        return None

    @abstractmethod
    def judge(self, view: View) -> Judgement | None: ...

    @abstractmethod
    def needs(self, guess: Guess) -> Iterator[Need]: ...

    def likely(self, guess: Guess, *bounds: Bound) -> Iterator[Need]:
        """Those of the bounds that seem to be true."""
        for each in bounds:
            if (value := guess(self.quantity, each.upper)) is not None and meets(value, each):
                yield Need(self.quantity, each)


@dataclass(frozen=True)
class Holds(Relation):
    """An inequality is true at every point."""

    def __str__(self) -> str:
        return self.quantity.label

    def words(self) -> Words:
        return self.quantity.noun

    def judge(self, view: View) -> Judgement | None:
        assert self.quantity.low
        if view.establishes(self.quantity.low, True):
            return Judgement("proved")
        if view.establishes(self.quantity.low, False):
            found = next(iter(view.used)).result
            message = "it fails at the witness" if found and found.witness else "it is false"
            return Judgement("refuted", message, counterexample=found)
        return None

    def needs(self, guess: Guess) -> Iterator[Need]:
        yield Need(self.quantity, None)


@dataclass(frozen=True)
class Bounded(Relation):
    claimed: Bound

    def __str__(self) -> str:
        return f"{self.quantity.label} {self.claimed.relation} {self.claimed.value.text}"

    def words(self) -> Words:
        return (
            *self.quantity.noun,
            f" is {wording.BOUNDS[self.claimed.relation]} ",
            Math(self.claimed.value.text),
        )

    def target(self, view: View) -> Fraction | None:
        return numbers.approximate(self.claimed.value.text)

    @property
    def rule(self) -> Quantity:
        """For a minimax regret, the regret of the rule that bounds it from above."""
        return Quantity("", self.quantity.high, self.quantity.high, minus=self.quantity.minus)

    @property
    def out_of_reach(self) -> Bound:
        """What the rule's regret satisfies if the rule does not decide the claim."""
        return negated(self.claimed) if self.claimed.upper else self.claimed

    def judge(self, view: View) -> Judgement | None:
        quantity, opposite = self.quantity, negated(self.claimed)
        if view.holds(quantity, self.claimed):
            return Judgement("proved")
        if view.holds(quantity, opposite):
            own = view.promised(quantity, opposite.upper) or opposite
            if opposite.upper and quantity.high and quantity.high != quantity.low and not quantity.minus:
                return Judgement("refuted", f"{quantity.high.label} {own.relation} {own.value.text}")
            end = numbers.outward(own.value.node, own.upper, 10)
            words = wording.BOUNDS[own.relation if end else opposite.relation]
            end = end or opposite.value.text  # the value is too large to write down
            witness = view.witness(quantity, own.upper)
            return Judgement("refuted", f"the value is {words} {end}", counterexample=witness)
        if quantity.floor is None:
            return None
        floor = quantity.from_source(Bound(">=", quantity.floor))
        if gives(floor, self.out_of_reach) or (
            quantity.high and not view.holds(self.rule, self.out_of_reach)
        ):
            return None
        if self.claimed.upper:
            return Judgement("unsupported", "no rule that the claim names does that well")
        view.holds(quantity, floor)
        shown = numbers.outward(floor.value.node, False, 9)
        return Judgement("unsupported", f"the mixture shows only {floor.value.text}, about {shown}")

    def needs(self, guess: Guess) -> Iterator[Need]:
        needs = list(self.likely(guess, self.claimed, negated(self.claimed)))
        yield from needs[:1]
        if not needs and self.quantity.floor and self.quantity.high:
            yield Need(self.rule, self.out_of_reach)


@dataclass(frozen=True)
class Within(Relation):
    """Two bounds at once. `rounding` says how they come from one printed number, if they do."""

    span: tuple[Bound, Bound]
    rounding: str = ""

    def __str__(self) -> str:
        return between(self.quantity.label, self.span)

    def words(self) -> Words:
        if self.rounding:
            return (*self.quantity.noun, self.rounding)
        low, high = self.span
        strictly = " is strictly between " if low.relation == ">" else " is between "
        return (*self.quantity.noun, strictly, Math(low.value.text), " and ", Math(high.value.text))

    def target(self, view: View) -> Fraction | None:
        broken = next(end for end in self.span if view.holds(self.quantity, negated(end)))
        return numbers.approximate(broken.value.text)

    def judge(self, view: View) -> Judgement | None:
        if view.holds(self.quantity, *self.span):
            return Judgement("proved")
        for end in self.span:
            if view.holds(self.quantity, negated(end)):
                return Bounded(self.quantity, end).judge(view)
        return None

    def needs(self, guess: Guess) -> Iterator[Need]:
        yield from list(self.likely(guess, *map(negated, self.span))) or self.likely(guess, *self.span)


@dataclass(frozen=True)
class Approximately(Relation):
    printed: Digits

    def __str__(self) -> str:
        return f"{self.quantity.label} ≈ {self.printed.shown}"

    def words(self) -> Words:
        return (*self.quantity.noun, " is approximately ", Math(self.printed), "…" * self.printed.cut)

    def target(self, view: View) -> Fraction | None:
        return self.printed.value

    def _hint(self, view: View) -> str:
        """If the digits are right but for a sign, or as a bound that was rounded in the safe direction."""
        if self.printed.minus and not self.printed.units and view.holds(self.quantity, bound(">", "0")):
            return ", and is positive"
        for upward, side, way in ((True, "an upper", "up"), (False, "a lower", "down")):
            if view.holds(self.quantity, *self.printed.directed(upward)):
                return f'; if {self.printed} is meant as {side} bound, write is = "rounded {way}"'
        return ""

    def _digits(self, view: View) -> Digits | None:
        low, high = (view.promised(self.quantity, upper) for upper in (False, True))
        ends = [ends[0] for end in (low, high) if end and (ends := numbers.enclosure(end.value.node, 500))]
        if len(ends) < 2:
            return None
        digits = self.printed.nearest((ends[0] + ends[1]) / 2)
        return digits if view.holds(self.quantity, *digits.rounded) else None

    def _dots(self, view: View) -> str:
        """What to say of dots after digits that the value rounds to."""
        beyond = bound("<=" if self.printed.minus else ">=", self.printed.value)
        if view.holds(self.quantity, beyond):
            return "truncated, as the dots say"
        return (
            "rounded, though dots follow"
            if view.holds(self.quantity, negated(beyond))
            else "rounded or truncated"
        )

    def judge(self, view: View) -> Judgement | None:
        if view.holds(self.quantity, *self.printed.rounded):
            return Judgement("proved", self._dots(view) if self.printed.cut else "", str(self.printed))
        digits = self._digits(view)
        if view.holds(self.quantity, *self.printed.tolerated):
            if digits is None:
                return Judgement("proved", "rounded or truncated", final=False)
            return Judgement("proved", f"truncated: it rounds to {digits}", str(digits))
        for edge in self.printed.tolerated:
            if view.holds(self.quantity, negated(edge)):
                witness = view.witness(self.quantity, not edge.upper)
                if digits is None:
                    return Judgement(
                        "refuted", f"too {'low' if edge.upper else 'high'}", None, False, witness
                    )
                message = f"the value rounds to {digits}{self._hint(view)}"
                return Judgement("refuted", message, str(digits), True, witness)
        return None

    def needs(self, guess: Guess) -> Iterator[Need]:
        tolerated = self.printed.tolerated
        yield from self.likely(guess, *tolerated, *map(negated, tolerated))
        values = (guess(self.quantity, upper) for upper in (False, True))
        low, high = (None if value is None else self.printed.nearest(value) for value in values)
        if low and low == high:
            yield from self.likely(guess, *low.rounded)
        if len(list(self.likely(guess, *tolerated))) < 2:  # for the hint
            for upward in (False, True):
                directed = list(self.likely(guess, *self.printed.directed(upward)))
                yield from directed if len(directed) == 2 else ()


@dataclass(frozen=True)
class Exactly(Relation):
    value: Number

    def __str__(self) -> str:
        return f"{self.quantity.label} = {self.value.text}"

    def words(self) -> Words:
        return (*self.quantity.noun, " is exactly ", Math(self.value.text))

    def target(self, view: View) -> Fraction | None:
        return numbers.approximate(self.value.text)

    def judge(self, view: View) -> Judgement | None:
        if view.holds(self.quantity, Bound(">=", self.value), Bound("<=", self.value)):
            return Judgement("proved")
        for relation in ("<=", ">="):
            judgement = Bounded(self.quantity, Bound(relation, self.value)).judge(
                View(view.store, view.shared)
            )
            if judgement and judgement.verdict == "refuted":
                view.holds(self.quantity, negated(Bound(relation, self.value)))
                return judgement
        if near := self._near(CONSISTENT):
            if view.holds(self.quantity, *near):
                return Judgement("consistent", "enclosed to 1 part in 10^9, which does not prove equality")
        elif self.quantity.constant:
            message = "no enclosure is near to 0 for its size: equate the terms that cancel"
            return Judgement("undecided", message, reason="tie")
        return None

    def _near(self, share: Fraction) -> tuple[Bound, Bound] | None:
        """Bounds within that share of the claimed value. None if that may be 0, which has no size."""
        ends = numbers.enclosure(self.value.node)
        if not ends or ends[0] <= 0 <= ends[1]:
            return None
        margin = numbers.decimal(share * min(map(abs, ends)), False, 3)
        return bound(">=", f"{self.value.text} - {margin}"), bound("<=", f"{self.value.text} + {margin}")

    def needs(self, guess: Guess) -> Iterator[Need]:
        near = self._near(CONSISTENT / 2)
        noise = bound(">=", -CONSISTENT), bound("<=", CONSISTENT)  # within which an estimate may stand for 0
        if len(likely := list(self.likely(guess, *(near or noise)))) < 2:
            yield from self.likely(guess, Bound("<", self.value), Bound(">", self.value))
        else:
            yield from likely if near else ()
            yield from (Need(self.quantity, Bound(relation, self.value), True) for relation in (">=", "<="))


def below(view: View, small: Quantity, large: Quantity, strict: bool) -> bool:
    top = view.promised(small, True)
    if top is None:
        return False
    gap = Bound(">" if strict and top.relation == "<=" else ">=", top.value)
    return view.holds(large, gap) and view.holds(small, top)


def separate(guess: Guess, small: Quantity, large: Quantity) -> list[Need]:
    """Bounds that put one below the other. They meet near the larger, where a witness usually suffices;
    but near the smaller if the larger is an infimum, for which the guess may be too high."""
    low, high = guess(small, True), guess(large, False)
    if low is None or high is None or low >= high:
        return []
    step = (high - low) / 8
    level = low + 3 * step if large.low and large.low.near else high - step
    level = numbers.to_place(level, numbers.magnitude(step), upward=False)
    return [Need(small, bound("<=", level)), Need(large, bound(">", level))]


@dataclass(frozen=True)
class Compared(Relation):
    relation: str
    other: Quantity

    def __str__(self) -> str:
        return f"{self.quantity.label} {self.relation} {self.other.label}"

    def words(self) -> Words:
        return (*self.quantity.noun, f" is {wording.BOUNDS[self.relation]} ", *self.other.noun)

    @property
    def quantities(self) -> Sequence[Quantity]:
        return self.quantity, self.other

    def target(self, view: View) -> Fraction | None:
        side = self.other.witnessed_above
        end = view.end(self.other, side) or view.end(self.other, not side)
        return Fraction(end) if end else None

    @property
    def pair(self) -> tuple[Quantity, Quantity]:
        """With the one first that is claimed to be smaller."""
        return (self.quantity, self.other) if self.relation[0] == "<" else (self.other, self.quantity)

    def judge(self, view: View) -> Judgement | None:
        (small, large), strict = self.pair, "=" not in self.relation
        if below(view, small, large, strict):
            return Judgement("proved")
        if below(view, large, small, not strict):
            return _outranked(view, large, small)
        return None

    def needs(self, guess: Guess) -> Iterator[Need]:
        yield from separate(guess, *self.pair) or separate(guess, *reversed(self.pair))


def _outranked(view: View, small: Quantity, large: Quantity) -> Judgement:
    """The refutation by one quantity that is established to be below another."""

    def side(quantity: Quantity, upper: bool) -> str:
        own = view.promised(quantity, upper)
        assert own
        end = view.end(quantity, upper)
        return (
            f"{quantity.label} {own.relation} {end}"
            if end
            else f"{quantity.label} is too large to write down"
        )

    witness = view.witness(large, False) or view.witness(small, True)
    return Judgement("refuted", f"{side(small, True)}, and {side(large, False)}", counterexample=witness)


@dataclass(frozen=True)
class Best(Relation):
    """The quantity is below each of its rivals. That proves the claim if `upholds`, and else refutes it."""

    rivals: Sequence[Quantity]
    claim: str
    upholds: bool = True
    finite: bool = False  # whether a better rival refutes the claim
    note: str = ""
    misses: Sequence[Miss] = ()  # if each rival refutes the claim

    def __str__(self) -> str:
        return self.claim

    def words(self) -> Words:
        return (self.claim,)

    def judge(self, view: View) -> Judgement | None:
        trial = View(view.store, view.shared)
        if all(below(trial, self.quantity, rival, True) for rival in self.rivals):
            view.used |= trial.used
            if self.upholds:
                return Judgement("proved", self.note)
            return _outranked(view, self.quantity, self.rivals[0])._replace(miss=self.misses[0])
        for rival, miss in zip(self.rivals, self.misses, strict=True) if self.finite else ():
            if below(view, rival, self.quantity, True):
                return _outranked(view, rival, self.quantity)._replace(miss=miss)
        return None

    def needs(self, guess: Guess) -> Iterator[Need]:
        plans = [separate(guess, self.quantity, rival) for rival in self.rivals]
        if all(plans):
            yield from (need for plan in plans for need in plan)
        elif self.finite:
            winner = min(self.rivals, key=lambda rival: guess(rival, True) or 0)
            yield from separate(guess, winner, self.quantity)
