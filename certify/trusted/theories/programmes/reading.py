"""A statement as a programme: linear constraints, and matrices of linear forms that are semidefinite.

The value of a `max`, an `abs` or an `eigmax` of linear forms is one more unknown. What is true of it everywhere,
such as that a maximum is at least each of its arguments, is among the `facts`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import cached_property
from hashlib import sha256
from itertools import chain, combinations
from typing import NamedTuple

from flint import arb

from ...core.logic import ANY_SIGN, RELATIONS, Signs
from ...language.syntax import Tree
from ..finite import values
from ..finite.definitions import Definitions
from ..finite.evaluator import Effort, Evaluator
from ..finite.values import OutOfWork, Table, Unsettled, Value, key_of
from ..finite.walk import Frame, Names
from . import matrices
from .linear import ONE, Linear, Number, Triangle, combination, value_at
from .mirror import Mirror, square

PRECISION = 256
CASES = 100_000  # into which `or` divides a programme
CONSTRAINTS = 2_000_000
SHOWN = 200  # characters of a name; a longer one gives way to its digest


class Form:
    """A value that is linear in the unknowns, and depends on one at least."""

    def __init__(self, terms: Linear) -> None:
        self.terms = terms

    @cached_property
    def key(self) -> Hashable:
        return frozenset((name, key_of(k)) for name, k in self.terms.items())

    def __add__(self, other: Value) -> Value:
        return _value(combination([(1, self.terms), (1, linear(other))]))

    def __sub__(self, other: Value) -> Value:
        return _value(combination([(1, self.terms), (-1, linear(other))]))

    def __rsub__(self, other: Value) -> Value:
        return -self + other

    def __mul__(self, other: Value) -> Value:
        return _value(combination([(values.number(other), self.terms)]))

    def __neg__(self) -> Value:
        return self * -1

    __radd__ = __add__
    __rmul__ = __mul__


def linear(value: Value) -> Linear:
    return value.terms if type(value) is Form else {} if values.number(value) == 0 else {ONE: value}


def _value(terms: Linear) -> Value:
    return Form(terms) if len(terms) > (ONE in terms) else terms.get(ONE, 0)


def _text(value: Value) -> str:
    terms = (
        (name, k.str(12, radius=False) if type(k) is arb else str(k)) for name, k in linear(value).items()
    )
    texts = (k if name == ONE else name if k == "1" else f"{k}*{name}" for name, k in sorted(terms))
    return " + ".join(texts) or "0"


def _short(name: str) -> str:
    return name if len(name) <= SHOWN else f"{name[:40]}... sha256:{sha256(name.encode()).hexdigest()}"


class Row(NamedTuple):
    """form ≥ 0, form > 0 or form = 0."""

    name: str
    form: Linear
    relation: str


class Block(NamedTuple):
    """The symmetric matrix with this lower triangle is semidefinite."""

    name: str
    lower: list[list[Linear]]

    def entry(self, i: int, j: int) -> str:
        return f"{self.name}, entry {i + 1}, {j + 1}"


Case = list[Row | Block]  # all of these hold


def both(parts: Iterable[list[Case]]) -> list[Case]:
    """A condition is a list of cases, of which one holds. The parts after a false one are not looked at."""
    cases: list[Case] = [[]]
    for part in parts:
        if len(part) == 1:
            for case in cases:
                case += part[0]
        elif len(cases) * len(part) > CASES or len(part) * sum(map(len, cases)) > 10 * CONSTRAINTS:
            raise OutOfWork("the programme has too many cases")
        elif not (cases := [[*case, *more] for case in cases for more in part]):
            break
    return cases


def either(parts: Iterable[list[Case]]) -> list[Case]:
    cases: list[Case] = []
    for part in parts:
        if [] in part:
            return [[]]
        cases += part
    return cases


class Reader(Evaluator):
    """It raises Unsettled at anything that is not linear."""

    def __init__(self, definitions: Definitions) -> None:
        super().__init__(definitions, Effort(PRECISION))
        self.facts: Case = []
        self.meanings: dict[str, Callable[[Mapping[str, Number]], Number]] = {}  # of the further unknowns
        self.unknowns: dict[Hashable, Form] = {}
        self.namesakes = Counter[str]()
        self.has_balls = False  # in the arguments of a further unknown
        self.varies: dict[tuple[str, Names], bool] = {}  # whether a claim depends on a variable
        self.rows = 0
        declared = definitions.variables.values()
        self.begin({v.name: v.filled(Form({name: 1}) for name in v.entries()) for v in declared})

    def _unknown(self, function: str, args: list[Value]) -> tuple[Form, str | None]:
        """With its name, if it is new. Equal balls need not hold equal numbers, so they never share an unknown."""
        is_exact = not any(type(k) is arb for arg in args for k in linear(arg).values())
        self.has_balls |= not is_exact
        if is_exact and (key := (function, *map(key_of, args))) in self.unknowns:
            return self.unknowns[key], None
        self.namesakes[name := _short(f"{function}({', '.join(map(_text, args))})")] += 1
        name += f" number {self.namesakes[name]}" * (self.namesakes[name] > 1)
        if is_exact:
            self.unknowns[key] = Form({name: 1})
        return Form({name: 1}), name

    def remember(self, key: Hashable, entry: object) -> None:
        """For the same reason, a form is not remembered once such an unknown may be in it."""
        if not (self.has_balls and type(entry[1] if type(entry) is tuple else entry) in (Form, Table)):
            super().remember(key, entry)

    def larger(self, a: Value, b: Value) -> Value:
        if type(a - b) is not Form and (Form not in (type(a), type(b)) or type(a - b) is not arb):
            return values.larger(a, b)
        top, name = self._unknown("max", [a, b])
        if name:
            self.meanings[name] = lambda point: values.larger(*(value_at(linear(x), point) for x in (a, b)))
            self.facts.append(Row(f"{name} >= its first argument", linear(top - a), ">="))
            self.facts.append(Row(f"{name} >= its second argument", linear(top - b), ">="))
        return top

    def largest_eigenvalue(self, a: Triangle, b: Triangle | None = None) -> Value:
        if b is not None or Form not in map(type, chain(*a)):
            return matrices.largest_eigenvalue(a, b)
        top, name = self._unknown("eigmax", list(chain(*a)))
        if name:
            self.meanings[name] = lambda point: matrices.largest_eigenvalue(
                [[value_at(linear(x), point) for x in row] for row in a]
            )
            gaps = [[*(linear(-x) for x in row[:-1]), linear(top - row[-1])] for row in a]
            self.facts.append(Block(f"{name} bounds its matrix", gaps))
        return top

    def function(self, name: str) -> Callable[..., Value]:
        of_numbers = super().function(name)
        if name == "abs":
            return lambda x: self.larger(x, -x) if type(x) is Form else of_numbers(x)
        return of_numbers

    def power(self, base: Value, exponent: Value) -> Value:
        if type(base) is Form and values.number(exponent) == 1:
            return base
        return values.power(values.number(base) if type(base) is Form else base, exponent)

    def add(self, total: Value, terms: Iterable[Value]) -> Value:
        if Form not in map(type, addends := [total, *terms]):
            return super().add(total, addends[1:])
        whole = dict(linear(total))  # it may be long, so only the terms that change are worked on
        more = [linear(x) for x in addends[1:]]
        shared = {name: whole.pop(name) for form in more for name in form if name in whole}
        whole |= combination((1, form) for form in (shared, *more))
        return _value(whole)

    # Claims.

    def cases(self, tree: Tree, truth: bool, names: Names = (), frame: Frame = ()) -> list[Case]:
        """The claim has that truth value exactly where one of the cases holds."""
        if tree.kind == "bracket" or (tree.kind == "not" and "not" not in (*names, *self.definitions.own)):
            return self.cases(tree.parts[0], truth == (tree.kind == "bracket"), names, frame)
        if (tree.text, names) not in self.varies:
            self.varies[tree.text, names] = bool(self.variables_of(tree, names))
        if not self.varies[tree.text, names]:
            return [[]] if self.claim(tree, names)(frame) == truth else []
        for connectives, is_conjunction in ((("and", "all"), truth), (("or", "any"), not truth)):
            if tree.kind in connectives or self.is_call(tree, names, connectives):
                parts = self.instances(tree, names, frame, connectives)
                return (both if is_conjunction else either)(
                    self.cases(part, truth, *own) for part, *own in parts
                )
        place = "".join(f", at {name} = {k}" for name, k in zip(names, frame, strict=True))
        if tree.kind == "chain":
            sides = [(side.text, self.formula(side, names)(frame)) for side in tree.parts]
            signs = [RELATIONS[word] if truth else ANY_SIGN - RELATIONS[word] for word in tree.words]
            links = map(self.compared, sides, signs, sides[1:], [place] * len(signs))
            return (both if truth else either)(links)
        if truth and self.is_call(tree, names, ["psd"]) and len(tree.parts) == 1:
            return self._semidefinite(tree, names, frame, _short(tree.text) + place)
        raise Unsettled("unsupported", f"{tree.text[:200]} is no linear constraint")

    def compared(
        self, a: tuple[str, Value], signs: Signs, b: tuple[str, Value], place: str = ""
    ) -> list[Case]:
        """That a − b has one of the signs. Each side comes with its text."""
        if signs == RELATIONS["!="]:
            return either(self.compared(a, RELATIONS[word], b, place) for word in "<>")
        (large, x), (small, y) = (b, a) if -1 in signs else (a, b)
        if type(difference := x - y) is not Form:
            possible = values.signs(-difference if -1 in signs else difference)
            if possible <= signs or possible.isdisjoint(signs):
                return [[]] if possible <= signs else []
        self.rows += 1
        if self.rows + len(self.facts) > CONSTRAINTS:
            raise OutOfWork(f"a programme is over the limit of {CONSTRAINTS:,} constraints")
        relation = "=" if signs == RELATIONS["="] else ">=" if 0 in signs else ">"
        return [[Row(_short(f"{large} {relation} {small}") + place, linear(difference), relation)]]

    def _semidefinite(self, tree: Tree, names: Names, frame: Frame, name: str) -> list[Case]:
        rows = square(self.formula(tree.parts[0], names)(frame))
        are_alike = Mirror(self.definitions, tree.parts[0], dict(zip(names, frame, strict=True))).are_alike
        block = Block(name, [list(map(linear, row[: i + 1])) for i, row in enumerate(rows)])
        case: Case = [block]
        for j, i in combinations(range(len(rows)), 2):
            if (form := linear(gap := rows[i][j] - rows[j][i])) and not are_alike(i, j, gap):
                case.append(Row(f"{block.entry(i, j)} = its mirror image", form, "="))
        return [case]
