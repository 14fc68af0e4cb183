"""The search for missing bounds: estimate each quantity, then prove just enough for all claims about it."""

import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import count
from pathlib import Path

from ..base import files, numbers
from ..base.outcome import Candidate
from ..base.result import Result, cause
from ..forecast import evaluation
from ..jobs import searched_apart
from ..judge.door import of_certificate
from ..kinds import kind_of
from ..running import output
from ..running.run import Run, Stopped
from ..running.workers import WorkerLost
from ..search.bisection import is_compiled
from ..search.climb import summit
from ..search.decide import enclose
from ..search.derive.claims import Summit
from ..search.derive.state import Found, Stuck
from ..search.subject import subject_of
from ..trusted.core.region import Condition
from ..trusted.statements.inequality import Extremum
from ..trusted.statements.statement import Bound
from ..trusted.theories.forecast.regret import Regret
from . import derived, turns
from .causes import undecided
from .evidence import Store
from .exact import bound, gives, meets
from .quantities import Quantity, Source
from .relations import Need

WITNESS_DIGITS = 9  # a witness's bound costs nothing, so it is stated this sharply whatever is needed
SLACK = Fraction(1, 10**14)  # by which a shorter witness may be lower than the best
TIE = Fraction(1, 10**11)  # a bound this near to an estimate may be the value itself
CLIMBS = 10  # to ever higher hills, for one estimate
COARSE = Fraction(1, 10**9)  # the tolerance of the single command that is asked if a search finds no estimate
FINE = Fraction(1, 10**28)  # that of a sharp estimate, relative to it


class Postponed(Exception):
    """The turn of this source ended before it had an estimate."""

    def __init__(self, source: Source) -> None:
        self.source = source


class Planner:
    def __init__(self, store: Store, folder: Path) -> None:
        self.store, self.folder = store, folder
        self.is_hasty = False  # whether a tie gets only a glance
        self.estimates: dict[Source, Fraction | None] = {}
        self.sharpened = set[Source]()  # those for which a sharp estimate has been sought
        self.unknown: dict[Source, Result] = {}  # why there is no estimate
        self.failures: dict[tuple[Source, Bound | None], Result] = {}
        self.apart = set[Source]()  # those whose two sides are to be proved one at a time
        self.refuted = set[Source]()  # those of which a search refuted a bound
        self.tried = set[Source]()  # those that have had a turn at a proof
        self.turns = turns.Turns()
        self.waiting: dict[Source, Result] = {}  # those whose turn in this round is over

    def next_round(self, waiting: int, time_left: float) -> None:
        self.turns.next_round(waiting, time_left)
        self.waiting.clear()

    def guess(self, quantity: Quantity, upper: bool, sharp: bool = False) -> Fraction | None:
        source, exact = quantity.side(upper), quantity.constant or (None if upper else quantity.floor)
        if quantity.formula:
            values = {name: self.guess(part, False) for name, part in quantity.parts.items()}
            spans = {name: derived.around(value, 30) for name, value in values.items() if value is not None}
            bounds = derived.enclosure(quantity.formula, spans) if len(spans) == len(values) else None
            return bounds and numbers.approximate(bounds[0].value.text)
        if exact:
            ends = numbers.enclosure(exact.node, 200)
            value = ends and ends[not upper]  # so that a bound equal to it seems true
        elif source:
            value = self._sharp_estimate(source) if sharp else self._estimate(source)
        else:
            value = None
        return value if value is None or not quantity.minus else value - numbers.approximate(quantity.minus)

    def _estimate(self, source: Source) -> Fraction | None:
        """The value at the best witness that a search finds. Raises Postponed if that needs another turn."""
        if source not in self.estimates and source.near:
            return self._estimate(source.near)
        if source not in self.estimates and source not in self.waiting:
            self.store.run(source.label).tick("estimate", 0, 0)
            found: Fraction | Result | None = _climbed(source) if _is_climbable(source) else None
            if found is None and isinstance(source.probes[False], Extremum):
                found = self._apart(source, partial(_surveyed, source))
            if not isinstance(found, Result):
                self.estimates[source] = found
            elif found.reason == "time":
                self.waiting[source] = found
            else:
                self.estimates[source] = None
                self.unknown[source] = found
        if source not in self.estimates:
            raise Postponed(source)
        return self.estimates[source]

    def _sharp_estimate(self, source: Source) -> Fraction | None:
        """From a narrow enclosure, if one is found. Raises Postponed if that needs another turn."""
        if (rough := self._estimate(source)) is None or source in self.sharpened:
            return rough
        if source not in self.waiting:
            found = self._apart(source, partial(_enclosed, source, tolerance=FINE * (abs(rough) or 1)))
            if isinstance(found, Result) and found.reason == "time":
                self.waiting[source] = found
            else:
                self.sharpened.add(source)
                self.estimates[source] = rough if isinstance(found, Result) else found
        if source not in self.sharpened:
            raise Postponed(source)
        return self.estimates[source]

    def _apart(self, source: Source, estimate: Callable[[Run], Fraction | Result]) -> Fraction | Result:
        with self.turns.taken(self.store.run(source.label)) as run:
            try:
                return run.apart(estimate)
            except Stopped as stopped:
                return stopped.result

    def failure(self, need: Need) -> Result | None:
        source, asked = _at_source(need)
        return self.failures.get((source, asked), self.waiting.get(source)) if source else None

    def _worthwhile(self, need: Need) -> bool:
        """A regret's tie is tried only where failing is cheap, or where a witness is in sight."""
        source, asked = _at_source(need)
        if source is None or self.failure(need) is not None:
            return False
        if not (asked and need.tie):
            return True
        statement = source.probes[False]
        if source.file or source.near:
            return False
        if isinstance(statement, Extremum):
            return True
        if asked.upper == kind_of(source.topic).is_least:
            return (value := self._estimate(source)) is not None and meets(value, asked)
        if not isinstance(statement, Regret) or statement.forecast.formula.fixed:
            return True
        return source.topic["signals"] == "blackwell" or numbers.approximate(asked.value.text) == 0

    def group(self, needs: Iterable[Need]) -> list[tuple[Source, list[Need]]]:
        """By source, in the order in which to prove them."""
        groups: dict[Source, tuple[Source, list[Need]]] = {}
        for need in filter(self._worthwhile, needs):
            source = _at_source(need)[0]
            assert source
            first, own = groups.get(source, (source, []))
            groups[source] = source if source.name else first, [*own, need]
        return sorted(groups.values(), key=lambda group: _rank(group[0]))

    def prove(self, source: Source, needs: list[Need]) -> None:
        """One certificate for the tightest need on each side. A failure lets the next tightest be tried."""
        sides: dict[bool, Bound] = {}
        for asked in filter(None, (_at_source(need)[1] for need in needs)):
            if asked.upper not in sides or gives(asked, sides[asked.upper]):
                sides[asked.upper] = asked
        inner = kind_of(source.topic).is_least  # the side that a witness gives
        if source in self.apart and len(sides) == 2:
            del sides[inner]
        hardest = sides.get(not inner) or sides.get(inner)
        ties = {_at_source(need)[1] for need in needs if need.tie} & {*sides.values()}
        glance = turns.glance(source, self.is_hasty) if ties else None
        try:
            with self.turns.taken(self.store.run(source.label), glance) as run:
                run.may_overrun = source not in self.tried  # only for a check that an earlier audit began
                self.tried.add(source)
                result = self._attempt(source, sides, inner, run)
        except WorkerLost:
            raise
        except Exception as error:  # one claim never ends the rest
            result = Result("error", "", message=cause(error))
        if result.reason == "time" and glance:
            result = replace(
                result, reason="tie", message="the two sides were not told apart, nor shown to be equal"
            )
        if result.reason == "time":
            self.waiting[source] = result
            return
        if result.verdict in ("proved", "refuted") and result.certificate:
            self.store.add(result.certificate, of_certificate(result))
        if result.verdict == "refuted" and (end := result.upper if inner or source.near else result.lower):
            self.estimates[source] = Fraction(end)
        if result.verdict == "refuted" and source.near:
            message = f"'params' may not be the best choice: {result.statement}"
            result = replace(result, message=message, reason="work")
        if result.verdict == "refuted":
            self.refuted.add(source)
        if result.verdict == "undecided" and len(sides) == 2 and not ties:
            self.apart.add(source)  # either bound may be the one that failed
            return
        for tried in ties if ties and not result else [hardest]:
            self.failures[source, tried] = result  # whatever came of it, it is not tried twice

    def _attempt(self, source: Source, sides: dict[bool, Bound], inner: bool, run: Run) -> Result:
        topic = source.topic
        if source.file:
            words = f"mixture {source.file.title or ''}"
            run = self._named(run, source, source.file.instances, words)
            return run.verdict_apart(partial(evaluation.lower, source.file, None))
        if "instance" in topic:
            rest = {key: value for key, value in topic.items() if key != "instance"}
            run = self._named(run, source, topic)
            return run.verdict_apart(partial(evaluation.evaluate, rest, topic["instance"]))
        if topic["kind"] == "inequality":
            return searched_apart(topic | {"holds": True}, self._named(run, source, topic))
        if "for_all" in topic:
            return searched_apart(data := source.data(sides[False]), self._named(run, source, data))
        value = self._estimate(source)
        if value is not None and topic["kind"] == "regret" and _is_tie(value, sides.get(True)):
            return searched_apart(
                data := source.data(sides[True]), self._named(run, source, data)
            )  # it is proved only alone
        if value is not None and not self._witnessed(source):
            margin = abs(value) / 10**12 * (1 if inner else -1)
            sharp = bound("<=" if inner else ">=", numbers.decimal(value + margin, inner, WITNESS_DIGITS))
            sides = sides | ({} if inner in sides and gives(sides[inner], sharp) else {inner: sharp})
        data = source.data(*(sides[upper] for upper in sorted(sides)))
        return searched_apart(data, self._named(run, source, data))

    def _witnessed(self, source: Source) -> bool:
        """Whether the estimate came from a stored witness, which the search might not find again."""
        return source in self.refuted

    def _named(self, run: Run, source: Source, request: object, words: str | None = None) -> Run:
        """With an output that is not yet taken. It is the same on a second try, which so finds its checkpoint."""
        files.ensure_folder(self.folder)
        run.output = self.folder
        words = words or source.label.replace("Reg(", "").replace("=", "")
        path = (
            self.folder / f"{source.name}.cert.json"
            if source.name
            else output.named(run, words, request).output
        )
        assert path
        stem = path.name.removesuffix(".cert.json")
        names = (path.with_name(f"{stem}-{n}.cert.json") if n > 1 else path for n in count(1))
        run.output = next(name for name in names if not os.path.lexists(name))
        run.own_name = False
        return run


def _is_tie(value: Fraction, asked: Bound | None) -> bool:
    return asked is not None and abs(numbers.approximate(asked.value.text) - value) < TIE


def _rank(source: Source) -> tuple[bool, int]:
    """Unknown states come first, since their upper bounds serve known states too. Then the easy ones come
    before the hard."""
    return source.topic.get("states") == "known", turns.weight(source)


def _is_climbable(source: Source) -> bool:
    """Whether floating-point search can roam over the quantity's domain."""
    statement = source.probes[False]
    if not isinstance(statement, Extremum):
        return True
    is_box = statement.plain and statement.has_graph
    return is_box and all(map(is_compiled, statement.region(Condition(statement.formula)).steps))


def _climbed(source: Source) -> Fraction | None:
    subject = subject_of(source.data(bound(">=" if kind_of(source.topic).is_least else "<=", "0")))
    if isinstance(subject.statement, Regret) and subject.statement.instance:
        return subject.height(subject.statement.instance) or Fraction(0)
    peak = summit(subject.terrains)
    found = map(subject.height, subject.witnesses(peak, peak.height - 1e-12 * abs(peak.height)))
    heights = [height for height in found if height is not None]
    return subject.sign * max(heights) if heights else None


def _surveyed(source: Source, run: Run) -> Fraction | Result:
    """On any domain: the top of the hill that a search climbs, once no point seems to be 1% higher."""
    statement = source.probes[False]
    if isinstance(statement, Extremum) and "finite" in statement.scope.lemmas:
        is_evaluated = statement.integers == statement.spans.keys()
        if is_evaluated or not statement.has_graph:
            return _enclosed(source, run)
    summit = Summit(source.topic, run, SLACK, {})
    with suppress(Stuck):
        summit.start()
        for _ in range(CLIMBS):
            level = Fraction(
                numbers.decimal(summit.height + (abs(summit.height) or Fraction(1)) / 100, True, 4)
            )
            try:
                summit.capped(summit.text(level))
                break
            except Found as found:
                summit.adopt(found.witness)
    return _enclosed(source, run) if summit.witness is None else summit.sign * summit.height


def _enclosed(source: Source, run: Run, tolerance: Fraction = COARSE) -> Fraction | Result:
    """What the single command finds, which is most likely why the quantity has no value."""
    outcome = enclose(source.topic, tolerance, run)
    if isinstance(outcome, Candidate):
        return numbers.approximate(outcome.statement["bounds"][">="])
    return undecided(outcome.reason, outcome.message)


def _at_source(need: Need) -> tuple[Source | None, Bound | None]:
    return need.source, need.bound and need.quantity.for_source(need.bound)
