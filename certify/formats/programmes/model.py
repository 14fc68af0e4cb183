"""A linear programme as a file has it, and as a statement with its numbers in lists."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import accumulate
from math import inf
from typing import Any, Self

from ...base import numbers
from ...trusted.limits import InputError, quote

End = Fraction | float  # the only floats are ±∞
Terms = dict[str, Fraction]
NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
INFINITE = 10**20  # a bound of this size or more stands for none, as the solvers have it
LONGEST = 300  # characters of a number, and the size of its exponent


def decimal(text: str) -> Fraction:
    if not re.fullmatch(f"[-+]?{NUMBER}", text):
        raise InputError(f"{quote(text)} is no number, such as -2.5 or 1e-3")
    if len(text) > LONGEST or abs(int(text.lower().partition("e")[2] or 0)) > LONGEST:
        raise InputError(f"{quote(text)} is over the limit of {LONGEST} digits, or its exponent")
    return Fraction(text)


def bound(text: str) -> End:
    if re.fullmatch(r"[-+]?inf(inity)?", text.lower()) or abs(value := decimal(text)) >= INFINITE:
        return -inf if text.startswith("-") else inf
    return value


@dataclass
class Column:
    """An end that is None has not been given."""

    lo: End | None = None
    hi: End | None = None
    is_whole: bool = False


@dataclass
class Constraint:
    terms: Terms
    lo: End = -inf
    hi: End = inf


@dataclass
class Model:
    kind: str | None = None  # "maximum" or "minimum", if the file says which
    objective: Terms = field(default_factory=dict)
    constant: Fraction = Fraction(0)
    columns: dict[str, Column] = field(default_factory=dict)
    constraints: list[Constraint] = field(default_factory=list)

    def finished(self) -> Self:
        """With the real variables before the whole ones, and with every lower bound."""
        if not self.columns:
            raise InputError("the programme has no variable")
        for name, column in self.columns.items():
            if column.lo is None and column.hi is not None and column.hi < 0:
                raise InputError(
                    f"{quote(name)} has a negative upper bound and no lower one, which solvers read "
                    "in two ways: give it a lower bound, or -inf"
                )
            column.lo = Fraction(0) if column.lo is None else column.lo
        if any(row.lo == inf or row.hi == -inf for row in self._rows()):
            raise InputError(
                f"a lower bound is infinite, or an upper one is -inf; {INFINITE:.0e} counts as infinite"
            )
        self.columns = dict(sorted(self.columns.items(), key=lambda item: item[1].is_whole))
        return self

    def _rows(self) -> Iterator[Constraint]:
        yield from self.constraints
        for name, column in self.columns.items():
            assert column.lo is not None
            yield Constraint({name: Fraction(1)}, column.lo, inf if column.hi is None else column.hi)

    @property
    def _reals(self) -> int:
        return sum(not column.is_whole for column in self.columns.values())

    def values(self, witness: Mapping[str, str], letter: str = "x") -> dict[str, str]:
        """A witness under the file's own names."""
        reals = self._reals if letter == "x" else len(self.columns)
        return {
            name: witness[f"{letter if j <= reals else 'z'}[{j}]"] for j, name in enumerate(self.columns, 1)
        }

    def _parts(self) -> tuple[dict[str, Any], list[tuple[str, int, int]]]:
        """The variables and the lists; and for each relation, the first and the last row that has it."""
        sides: dict[str, list[tuple[Terms, End]]] = {"=": [], "<=": [], ">=": []}
        for row in self._rows():
            ends = {"=": row.lo} if row.lo == row.hi else {">=": row.lo, "<=": row.hi}
            for relation, end in ends.items():
                sides[relation] += [(row.terms, end)] * (abs(end) != inf)
        rows = [row for group in sides.values() for row in group]
        place = {name: j for j, name in enumerate(self.columns, 1)}
        lists: dict[str, Iterable[End | int]] = {
            "cost": (self.objective.get(name, 0) for name in self.columns),
            "start": accumulate((len(terms) for terms, _ in rows), initial=1),
            "column": (place[name] for terms, _ in rows for name in terms),
            "entry": (k for terms, _ in rows for k in terms.values()),
            "side": (end for _, end in rows),
        }
        let = {name: f"[{', '.join(map(_text, items)) or 0}]" for name, items in lists.items()}
        reals, size = self._reals, len(self.columns)
        keys: dict[str, Any] = {"vars": {f"x[1..{reals}]": "(-inf, inf)"} if reals else {}, "let": let}
        if reals < size:
            keys["ints"] = {f"z[{reals + 1}..{size}]": "(-inf, inf)"}
        let["X(j)"] = "x[j]" if reals == size else f"where(j <= {reals}, x[j], z[j])" if reals else "z[j]"
        let["row(i)"] = _row("X(column[k])")
        lasts = accumulate(map(len, sides.values()))
        groups = zip(sides, map(len, sides.values()), lasts, strict=True)
        return keys, [(relation, last - count + 1, last) for relation, count, last in groups if count]

    def optimum(self) -> dict[str, Any]:
        """A statement that lacks only its bounds."""
        keys, groups = self._parts()
        formula = f"sum(cost[j]*X(j), j, 1, {len(self.columns)})"
        formula += f" + {_text(self.constant)}" * bool(self.constant)
        where = [f"all(row(i) {relation} side[i], i, {first}, {last})" for relation, first, last in groups]
        return (
            {"kind": self.kind or "minimum", "formula": formula} | keys | ({"where": where} if where else {})
        )

    def infeasibility(self) -> dict[str, Any]:
        """The claim that the constraints never hold together."""
        data = self.optimum()
        claim = f"not ({' and '.join(data.get('where', ['0 = 0']))})"
        keys = {key: data[key] for key in ("vars", "ints", "let") if key in data}
        return {"kind": "inequality", "claim": claim, "holds": True} | keys

    def boundedness(self) -> dict[str, Any]:
        """The claim that no direction d, in which a feasible point can move without end, improves the objective."""
        keys, groups = self._parts()
        keys["vars"][f"d[1..{len(self.columns)}]"] = "(-inf, inf)"
        keys["let"]["slope(i)"] = _row("d[column[k]]")
        where = [f"all(slope(i) {relation} 0, i, {first}, {last})" for relation, first, last in groups]
        keys |= {"where": [*self.optimum()["where"], *where]} if where else {}
        claim = f"sum(cost[j]*d[j], j, 1, {len(self.columns)}) {'<=' if self.kind == 'maximum' else '>='} 0"
        return {"kind": "inequality", "claim": claim, "holds": True} | keys


def _row(variable: str) -> str:
    return f"sum(entry[k]*{variable}, k, start[i], start[i + 1] - 1)"


def _text(value: End | int) -> str:
    return str(value) if isinstance(value, int) else numbers.literal(Fraction(value))
