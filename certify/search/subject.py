"""A statement as the search sees it: heights to climb, and witnesses to round."""

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from pkgutil import resolve_name
from typing import Any

from ..base import numbers
from ..base.outcome import GaveUp
from ..kinds import kind_of
from ..running.run import Run
from ..trusted.certificate import canonical, read_hints, read_statement
from ..trusted.core import graph, point
from ..trusted.core.graph import Node
from ..trusted.core.region import Condition
from ..trusted.limits import InputError
from .climb import Peak, Terrain, inland
from .precise import Obstacle

Witness = dict[str, str]


def witnessed(data: dict[str, Any], witness: Witness) -> bool:
    """Whether the witness does all that the statement needs of one."""
    try:
        hints = read_hints({"witnesses": [witness]})
        return all(point.holds(fact) for fact, _ in read_statement(data).obligations(hints).facts)
    except InputError:
        return False


def shown(x: float) -> str:
    """For a message."""
    return f"{round(x, 12) + 0.0:.6g}"


class Subject(ABC):
    """A bound on a *height* from above: what the trees prove, and what a counterexample must exceed."""

    infinite = math.inf  # a witness this high shows that there is no bound to look for

    def __init__(self, data: dict[str, Any], whole_box: bool = False) -> None:
        self.whole_box = whole_box  # whether to do without the lemmas that reduce the box
        self.data, self.statement = data, read_statement(data)
        self.sign = -1 if kind_of(data).is_least else 1

    @cached_property
    @abstractmethod
    def proof(self) -> dict[str, Any]:
        """The hints for a proof by trees. There is no encoding if none is known."""

    @cached_property
    @abstractmethod
    def terrains(self) -> list[Terrain]:
        """See `terrain_of` for which goes with a region of the proof."""

    @abstractmethod
    def at(self, witness: Witness) -> tuple[list[Node], list[tuple[Condition, str]]]:
        """The heights at a witness, and the facts that make it admissible."""

    @abstractmethod
    def admitted(self, values: dict[str, Fraction]) -> dict[str, Fraction]:
        """Rounded values, moved back to where a witness may lie."""

    @abstractmethod
    def locate(self, obstacle: Obstacle) -> tuple[str, GaveUp | None]:
        """Where the obstacle is, in the user's terms; and why the search gives up, if it is a singularity."""

    @property
    def method(self) -> str | None:
        """Names the checkpoint. Encodings that can resume one another's checkpoints have the same."""
        return self.proof.get("encoding")

    def resume(self, proof: dict[str, Any]) -> None:  # noqa: B027
        """Go on with the hints of a checkpoint, which an earlier release may have chosen."""

    def planted(self, data: dict[str, Any], run: Run) -> Sequence[bytes]:
        """The trees to start from for these bounds, if not blank ones. The hints in `proof` then go with them."""
        return ()

    def terrain_of(self, region: int) -> int:
        return region

    def exact_ends(self, values: dict[str, Node]) -> Witness:
        """Those of the values that are an end of their range, which may be irrational."""
        return {}

    def explain(self, obstacle: Obstacle) -> GaveUp:
        place, singular = self.locate(obstacle)
        if singular:
            return singular
        if obstacle.kind == "tie":
            return GaveUp(
                "tie", f"a tie: near {place}, the value cannot be told from the bound; leave a margin"
            )
        if obstacle.kind == "above":
            return GaveUp(
                "precision",
                f"the claim seems to fail near {place}, but no exact point there could be certified",
            )
        stuck = f"the search is stuck near {place}; leave a wider margin, or narrow the ranges"
        return GaveUp("singular" if obstacle.kind == "singular" else "work", stuck)

    def height(self, witness: Witness, bits: int = 70) -> Fraction | None:
        """A certified lower bound on the height at a witness, if that is certainly admissible."""
        try:
            heights, facts = self.at(witness)
        except InputError:
            return None
        if not all(point.holds(fact) for fact, _ in facts):
            return None
        return max((ends[0] for h in heights if (ends := numbers.enclosure(h, bits))), default=None)

    def witnesses(self, peak: Peak, level: float) -> Iterator[Witness]:
        """Exact points near a peak, shortest first. The last ones give up height down to the level."""
        seen = set()
        for witness in self._near(peak, level):
            if (key := canonical(witness)) not in seen:
                seen.add(key)
                yield witness

    def _near(self, peak: Peak, level: float) -> Iterator[Witness]:
        nodes = _values_at(peak)
        exact = {name: (numbers.enclosure(node, 400) or (Fraction(0),))[0] for name, node in nodes.items()}
        yield from self._rounded(exact)
        if ends := self.exact_ends(nodes):
            for witness in self._rounded(exact):
                yield witness | ends
        if peak.terrain.constraints and peak.height > level:
            nodes = _values_at(inland(peak, level))
            yield from self._rounded(
                {n: (numbers.enclosure(x) or (Fraction(0),))[0] for n, x in nodes.items()}
            )
        rng = random.Random(0)  # the peak may sit on a jump, where the side matters
        for digits in (9, 10, 11, 12, 13, 14) * 3:
            step = Fraction(1, 10**digits)
            yield self._tidy(
                {n: round(x / step + rng.randint(-3, 3) * (x % 1 != 0)) * step for n, x in exact.items()}
            )

    def _rounded(self, exact: dict[str, Fraction]) -> Iterator[Witness]:
        for digits in (*range(1, 18), 25, 40, 80, 160):
            yield self._tidy({name: Fraction(round(x * 10**digits), 10**digits) for name, x in exact.items()})
            if digits in (2, 4, 6):
                yield self._tidy({name: x.limit_denominator(10**digits) for name, x in exact.items()})
        yield self._tidy({name: Fraction(numbers.decimal(x, digits=17)) for name, x in exact.items()})
        yield self._tidy(exact)

    def _tidy(self, values: dict[str, Fraction]) -> Witness:
        return {name: numbers.literal(x) for name, x in self.admitted(values).items()}


def _values_at(peak: Peak) -> dict[str, Node]:
    place = {graph.coordinate(i): graph.lift(t) for i, t in enumerate(peak.point)}
    return {name: graph.substitute(node, place) for name, node in peak.terrain.values.items()}


def subject_of(data: dict[str, Any], whole_box: bool = False) -> Subject:
    subject: Subject = resolve_name(kind_of(data).subject)(data, whole_box)
    return subject
