"""Gaussian elimination in rationals, in an order that keeps sparse equations sparse."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

from flint import fmpq, fmpq_mat

from ...trusted.theories.programmes.linear import ONE, Linear, combination, value_at

DENSE = 30  # once even the shortest equation is this long, FLINT takes the rest as one matrix


class Elimination:
    """Of the equations form = 0. `pivots` gives some unknowns in terms of later ones, and of the free ones."""

    def __init__(self, equations: Iterable[Linear], tick: Callable[[], None] = lambda: None) -> None:
        self.pivots: dict[str, Linear] = {}
        self.is_consistent = True
        rows = dict(enumerate(map(dict, equations)))
        holding = defaultdict[str, set[int]](set)  # the rows in which each unknown stands
        for i, row in rows.items():
            for name in row:
                holding[name].add(i)

        def priority(i: int) -> tuple[int, int]:
            is_alone = len(rows[i]) < 4 * DENSE and any(len(holding[name]) == 1 for name in rows[i] if name)
            return 0 if is_alone else len(rows[i]), i

        queue = sorted(map(priority, rows))
        while queue:
            length, i = heapq.heappop(queue)
            if i not in rows or 0 < length < len(rows[i]):
                continue
            if length > DENSE and len(rows) > DENSE and 20 * length > len(rows):
                self._densely(list(rows.values()))
                return
            if length > 8:
                tick()
            row = rows.pop(i)
            for name in row:
                holding[name].discard(i)
            if not (names := [name for name in row if name != ONE]):
                self.is_consistent &= not row
                continue
            pivot = min(names, key=lambda name: (len(holding[name]), -abs(row[name])))
            scale = fmpq(-1) / row.pop(pivot)
            self.pivots[pivot] = form = {name: scale * k for name, k in row.items()}
            changed = holding.pop(pivot)
            for j in changed:
                other = rows[j]
                factor = other.pop(pivot)
                for name, k in form.items():
                    if total := other.get(name, 0) + factor * k:
                        other[name] = total
                        holding[name].add(j)
                    else:
                        del other[name]
                        holding[name].discard(j)
            for j in changed.union(*(holding[name] for name in names if len(holding[name]) == 1)):
                heapq.heappush(queue, priority(j))

    def _densely(self, rows: list[Linear]) -> None:
        names = [*dict.fromkeys(name for row in rows for name in row if name != ONE), ONE]
        reduced, rank = fmpq_mat([[row.get(name, 0) for name in names] for row in rows]).rref()
        for entries in reduced.tolist()[:rank]:
            (pivot, _), *rest = ((name, k) for name, k in zip(names, entries, strict=True) if k)
            if pivot == ONE:
                self.is_consistent = False
            else:
                self.pivots[pivot] = {name: -k for name, k in rest}

    def solution(self, free: Mapping[str, fmpq]) -> dict[str, fmpq]:
        """An unknown that is neither a pivot nor given is 0."""
        point = defaultdict(fmpq, free)
        for name, form in reversed(self.pivots.items()):
            point[name] = fmpq(value_at(form, point))
        return point

    def substitution(self) -> Callable[[Linear], Linear]:
        """From a form to the one in the free unknowns alone that equals it where the equations hold."""
        known: dict[str, Linear] = {}

        def substituted(form: Linear) -> Linear:
            return combination((k, known.get(name, {name: 1})) for name, k in form.items())

        for name, form in reversed(self.pivots.items()):
            known[name] = substituted(form)
        return substituted


def transposed(forms: Mapping[str, Linear]) -> dict[str, Linear]:
    """For each unknown, its coefficient in each of the named forms."""
    columns = defaultdict[str, Linear](dict)
    for name, form in forms.items():
        for unknown, k in form.items():
            columns[unknown][name] = k
    return dict(columns)


def independent(forms: Mapping[str, Linear]) -> list[str]:
    """The names of as many forms as are linearly independent, without their constants."""
    return list(Elimination(column for name, column in transposed(forms).items() if name != ONE).pivots)


def as_float(q: fmpq | int) -> float:
    """Within the range that the solvers take."""
    return float(max(-(10**100), min(10**100, q)))
