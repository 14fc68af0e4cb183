"""The value of a syntax tree (proofs/finite.md).

Each tree is turned once into a Python function of a *frame*, which holds the values of the parameters and the
bound variables around it. Those are found by their place in the frame, so no name is ever captured.

A formula gives a value, and a claim gives True or False. Either may raise `Undefined`, `Unsettled` or
`OutOfWork` in its place. The walk itself only adds, subtracts and multiplies values. So a theory with values of
its own, such as linear forms, gives them those operators and overrides the methods under "What values mean".
"""

import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial, reduce
from itertools import count, islice, repeat, takewhile
from math import inf, prod
from typing import Any

from ... import functions
from ...core.logic import RELATIONS, Signs
from ...language.syntax import ADVICE, BINDERS, COMPLEX_FORMS, MATRIX_FORMS, Tree
from ...limits import quote
from . import values
from .definitions import ENTRIES, Definitions, literal
from .values import EXACT, OutOfWork, Table, Undefined, Unsettled, Value, key_of, listed, trimmed

STEPS = 100_000_000  # terms and calls, in the evaluation of one case
DEPTH = 1_000_000  # calls, one within the other
MEMORY = 500_000  # remembered values
STACK = 400  # Python's frames; a deeper call waits on a list
CHUNK = 64  # terms between two looks at the size of a total
COLUMNS = 256  # runs of that many terms that are kept during one case
GLANCE = 100_000  # terms that `all` and `any` try, of a range that is too long to finish

Names = tuple[str, ...]
Frame = tuple[Value, ...]
Code = Callable[[Frame], Value]
Column = Callable[[Frame, int, int], Iterable[Value]]  # the values as a bound variable goes from a to b
End = int | float  # the only floats are ±∞

_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": values.quotient}
_ARGUMENTS = {"gcd": ("a", "b"), "mod": ("a", "b"), "mangoldt": ("k",)}


class _Deeper(Exception):
    """A call that must be made from nearer the top of Python's stack."""


def every(questions: Iterable[Callable[[], bool]], decisive: bool = False) -> bool:
    """`and`; or `or`, if True is `decisive`. One decisive answer settles it, whatever the others lack."""
    doubt = None
    for question in questions:
        try:
            if question() is decisive:
                return decisive
        except Unsettled as failure:
            doubt = (
                failure
                if doubt is None or isinstance(doubt, Undefined) > isinstance(failure, Undefined)
                else doubt
            )
    if doubt:
        raise doubt
    return not decisive


class Walk(ABC):
    def __init__(self, definitions: Definitions, steps: int = STEPS) -> None:
        self.definitions = definitions
        self.variables: dict[str, Value] = {}  # their values in the case at hand
        self.steps = self.left = steps
        self.memory: dict[Hashable, Any] = {}  # each key holds all the values on which its entry depends
        self.columns: dict[Hashable, list[Value]] = {}  # in the case at hand
        self.codes: dict[tuple[str, Names], Code] = {}
        self.bodies: dict[str, tuple[Code, list[str], int]] = {}
        self.height = 0  # of Python's stack, above the outermost recursive call
        self.depth = 0

    def begin(self, variables: dict[str, Value]) -> None:
        self.variables = variables
        self.left = self.steps
        self.columns.clear()

    def spend(self, steps: int) -> None:
        self.left -= steps
        if self.left < 0:
            raise OutOfWork(f"it takes more than the limit of {self.steps:,} terms and calls")

    def remember(self, key: Hashable, entry: object) -> None:
        if len(self.memory) >= MEMORY:
            self.memory = dict(islice(self.memory.items(), MEMORY // 2, None))
        self.memory[key] = entry

    # What values mean.

    @abstractmethod
    def function(self, name: str) -> Callable[..., Value]:
        """A built-in function or constant, from the values of its arguments to its own."""

    @abstractmethod
    def analytic(self, tree: Tree, names: Names) -> Code:
        """An integral, a root, a derivative, or any other form that is not finite."""

    @abstractmethod
    def series(self, tree: Tree, names: Names, frame: Frame, first: End, last: End) -> Value:
        """A sum or a product with too many terms to go through."""

    def of_matrices(self, tree: Tree, names: Names) -> Code:
        from ..programmes import matrices  # loaded only for the formulas that need it

        return matrices.read(self, tree, names)

    def compare(self, a: Value, allowed: Signs, b: Value, tree: Tree) -> bool:
        """Whether a − b has one of these signs."""
        if hasattr(a, "comparable") or hasattr(b, "comparable"):  # a root of a polynomial may be real
            a, b = (getattr(x, "comparable", x) for x in (a, b))
        possible = values.signs(a - b)
        if possible <= allowed or possible.isdisjoint(allowed):
            return possible <= allowed
        raise Unsettled("tie", f"the sides of {tree.text[:200]} cannot be told apart")

    def are_equal(self, left: Tree, right: Tree, names: Names, frame: Frame) -> bool:
        """True only if two formulas, whose values cannot be told apart, certainly have the same one."""
        return False

    def larger(self, a: Value, b: Value) -> Value:
        return values.larger(a, b)

    def power(self, base: Value, exponent: Value) -> Value:
        return values.power(base, exponent)

    def add(self, total: Value, terms: Iterable[Value]) -> Value:
        return trimmed(sum(terms, total))

    # Formulas.

    def formula(self, tree: Tree, names: Names = ()) -> Code:
        if (tree.text, names) not in self.codes:
            code = self._formula(tree, names)
            is_constant = not (self.definitions.free(tree) & {*names} or self.variables_of(tree, names))
            self.codes[tree.text, names] = _once(code) if is_constant and tree.kind != "number" else code
        return self.codes[tree.text, names]

    def variables_of(self, tree: Tree, names: Names) -> list[str]:
        return sorted(self.definitions.needs(tree, names).intersection(self.definitions.variables))

    def _formula(self, tree: Tree, names: Names) -> Code:
        match tree.kind:
            case "number":
                value = literal(tree.text)
                return lambda frame: value
            case "name" if tree.text in names:
                return operator.itemgetter(len(names) - 1 - names[::-1].index(tree.text))
            case "name" | "call":
                return self._named(tree, names)
            case "or" | "and" | "not" | "chain":
                tree.fail(ADVICE["<"])
        first, *others = parts = [self.formula(part, names) for part in tree.parts]
        match tree.kind:
            case "bracket":
                return first
            case "list":
                return lambda frame: Table([part(frame) for part in parts])
            case "index":
                variable = self.definitions.variables.get(tree.parts[0].text)
                if variable and not variable.axes and variable.name not in names:
                    tree.fail(f"{variable.name} has no indices: declare it as {variable.name}[1..n]")
                return _indexed(first, others[0], tree)
            case "signed":
                return (lambda frame: -first(frame)) if tree.words[0] == "-" else first
            case "power":
                return _binary(self.power, first, others[0])
            case "sum" | "product" if len(parts) <= 3:
                for sign, part in zip(tree.words, others, strict=True):
                    first = _binary(_ARITHMETIC[sign], first, part)
                return first
            case "sum" | "product":
                return partial(_in_turn, first, [*zip(map(_ARITHMETIC.get, tree.words), others, strict=True)])
        raise KeyError(tree.kind)

    def _named(self, tree: Tree, names: Names) -> Code:
        name, known = tree.words[0], self.definitions
        if name in known.let and name not in names:
            parameters = known.let[name][0]
            if len(parameters) != len(tree.parts):
                tree.fail(
                    f"write {name}({', '.join(parameters)})" if parameters else f"{name} is no function"
                )
            args = [self.formula(part, names) for part in tree.parts]
            return lambda frame: self.call(name, tuple([trimmed(arg(frame)) for arg in args]))
        if name in known.own or name in names:
            if tree.parts:
                tree.fail(f"write a product with *, as in {name}*(, or an index as {name}[k]")
            return (
                (lambda frame: known.data[name]) if name in known.data else lambda frame: self.variables[name]
            )
        return self.built_in(tree, names)

    def built_in(self, tree: Tree, names: Names) -> Code:
        """A name or a call that is not the user's own."""
        name = tree.words[0]
        if name in ("sum", "product", "maxover", "minover"):
            return self.loop(tree, names)
        if name in ("all", "any", "isprime", "psd"):
            tree.fail(f"{name}(...) is a claim: write where({name}(...), 1, 0) for a number")
        if name in MATRIX_FORMS or self.definitions.is_of_roots(tree, names):
            return self.of_matrices(tree, names)
        if name in (*BINDERS, *COMPLEX_FORMS, "diff") or (name == "abs" and self.has_unit(tree, names)):
            return self.analytic(tree, names)
        if name == "where":
            return self._choice(tree, names)
        if name == "matrix":
            return self._matrix(tree, names)
        args = [self.formula(part, names) for part in tree.parts]
        if name in ("min", "max"):
            if len(args) < 2:
                tree.fail(f"write {name}(a, b, ...), or {name}over(f, k, a, b)")
            join = self.larger if name == "max" else self._smaller
            return lambda frame: reduce(join, [arg(frame) for arg in args])
        if name == "I":
            tree.fail("a real value is needed here: write re(...), im(...) or abs(...)")
        if name not in _ARGUMENTS and not functions.built_in(name):
            tree.fail(ADVICE.get(name, f"unknown name {quote(name)}"))
        usage = _ARGUMENTS.get(name) or functions.built_in(name).arguments  # type: ignore[union-attr]
        if len(args) != len(usage) and (name, len(args)) != ("log", 2):
            tree.fail(f"write {name}({', '.join(usage)})" if usage else f"write a product as {name}*(")
        function = self.function(name)
        if name == "mod" and tree.parts[0].kind == "power":
            base, exponent = (self.formula(part, names) for part in tree.parts[0].parts)

            def residue(frame: Frame) -> Value:
                a, n, m = base(frame), exponent(frame), args[1](frame)
                is_whole = type(a) is type(n) is type(m) is int and n >= 0 and m
                return pow(a, n, m) if is_whole else function(self.power(a, n), m)

            return residue
        if len(args) == 1:
            return lambda frame: function(args[0](frame))
        return lambda frame: function(*[arg(frame) for arg in args])

    def has_unit(self, tree: Tree, names: Names) -> bool:
        """Whether the tree depends on the imaginary unit."""
        return "I" in self.definitions.needs(tree, names) - self.definitions.own

    def _smaller(self, a: Value, b: Value) -> Value:
        return -self.larger(-a, -b)

    def _choice(self, tree: Tree, names: Names) -> Code:
        if len(tree.parts) != 3:
            tree.fail("write where(a < b, then, otherwise)")
        condition = self.claim(tree.parts[0], names, from_the_left=True)
        then, otherwise = (self.formula(part, names) for part in tree.parts[1:])
        return lambda frame: then(frame) if condition(frame) else otherwise(frame)

    def _matrix(self, tree: Tree, names: Names) -> Code:
        if len(tree.parts) != 4 or len({part.text for part in tree.parts[1:3] if part.kind == "name"}) != 2:
            tree.fail("write matrix(f, i, j, n), for the n by n matrix with the entries f")
        row = self.column(tree.parts[0], (*names, *self.definitions.binds(tree)))
        size = self.formula(tree.parts[3], names)

        def code(frame: Frame) -> Table:
            if (n := values.whole(size(frame))) is None or n < 1:
                raise Undefined("the size of a matrix must be a whole number, 1 or more")
            if n * n > ENTRIES:
                raise OutOfWork(f"a matrix is over the limit of {ENTRIES:,} entries")
            self.spend(n * n)
            return Table([Table(list(row((*frame, i), 1, n))) for i in range(1, n + 1)])

        return code

    # Claims.

    def claim(self, tree: Tree, names: Names = (), from_the_left: bool = False) -> Code:
        """In `where`, a lone chain of inequalities is read `from_the_left`, up to the first that fails."""
        match tree.kind:
            case "bracket":
                return self.claim(tree.parts[0], names, from_the_left)
            case "not" if "not" not in (*names, *self.definitions.own):
                inner = self.claim(tree.parts[0], names)
                return lambda frame: not inner(frame)
            case "and" | "or":
                parts = [self.claim(part, names) for part in tree.parts]
                return lambda frame: every([partial(part, frame) for part in parts], tree.kind == "or")
            case "chain":
                links = list(map(partial(self._link, tree, names), tree.parts, tree.words, tree.parts[1:]))
                if len(links) == 1:
                    return links[0]
                if from_the_left and not {"=", "!="} & {*tree.words}:
                    return lambda frame: all(link(frame) for link in links)
                return lambda frame: every([partial(link, frame) for link in links])
            case "call" if self.is_call(tree, names, ("all", "any")):
                return self.loop(tree, names)
            case "call" if self.is_call(tree, names, ("isprime",)) and len(tree.parts) == 1:
                number = self.formula(tree.parts[0], names)
                return lambda frame: values.is_prime(number(frame))
            case "call" if self.is_call(tree, names, ("psd",)):
                return self.of_matrices(tree, names)
        tree.fail("expected a comparison, such as x < 1")

    def is_call(self, tree: Tree, names: Names, built_in: Collection[str]) -> bool:
        word = tree.words[0] if tree.kind == "call" else ""
        return word in built_in and word not in names and word not in self.definitions.own

    def _link(self, tree: Tree, names: Names, left: Tree, relation: str, right: Tree) -> Code:
        allowed = RELATIONS[relation]
        first, second = self.formula(left, names), self.formula(right, names)

        def code(frame: Frame) -> bool:
            a, b = first(frame), second(frame)
            try:
                return self.compare(a, allowed, b, tree)
            except Unsettled:
                if self.are_equal(left, right, names, frame):
                    return 0 in allowed
                raise

        return code

    def instances(
        self, tree: Tree, names: Names, frame: Frame, through: Collection[str] = ("and", "all")
    ) -> Iterator[tuple[Tree, Names, Frame]]:
        """The claims that remain, in order, once brackets and those connectives and quantifiers are taken apart."""
        if tree.kind == "bracket" or tree.kind in through:
            for part in tree.parts:
                yield from self.instances(part, names, frame, through)
        elif self.is_call(tree, names, through):
            first, last = self.ends(tree, names)(frame)
            if first == -inf:
                raise OutOfWork(f"the range of {tree.text[:200]} has no beginning")
            for k in takewhile(lambda k: k <= last, count(first)):
                self.spend(1)
                yield from self.instances(tree.parts[0], (*names, tree.parts[1].text), (*frame, k), through)
        else:
            yield tree, names, frame

    # Forms over a range of whole numbers.

    def ends(self, tree: Tree, names: Names) -> Callable[[Frame], tuple[Value, Value]]:
        """The first and the last whole number in the range of form(f, k, a, b)."""

        def end(part: Tree, infinity: float, rounded: Callable[[Value], int]) -> Code:
            if part.text in ("inf", "+inf", "-inf") and "inf" not in (*names, *self.definitions.own):
                if float(part.text) != infinity:
                    part.fail("a range must go up: it cannot begin at inf or end at -inf")
                return partial(_same, infinity)
            code = self.formula(part, names)
            if part.kind == "number":
                return partial(_same, rounded(code(())))
            return lambda frame: x if type(x := code(frame)) is int else rounded(x)

        if len(tree.parts) != 4 or tree.parts[1].kind != "name":
            tree.fail(f"write {tree.words[0]}(f, k, a, b), for f as k goes from a to b")
        first = end(tree.parts[2], -inf, values.ceil)
        last = end(tree.parts[3], inf, values.floor)
        return lambda frame: (first(frame), last(frame))

    def loop(self, tree: Tree, names: Names) -> Code:
        """Where the same terms may come again, the total so far is remembered, and a longer range carries it on."""
        ends, advance = self.ends(tree, names), self.advance(tree, names)
        name, body, bound = tree.words[0], tree.parts[0], tree.parts[1].text
        empty = {"sum": 0, "product": 1, "all": True, "any": False}.get(name)
        used = self.definitions.free(body) - {bound}
        places = [place for place, local in enumerate(names) if local in used]
        variables = self.variables_of(body, (*names, bound))
        may_recur = len(places) + len(variables) < len(names) + len(self.definitions.variables)

        def code(frame: Frame) -> Value:
            first, last = ends(frame)
            if first > last and empty is None:
                raise Undefined(f"the range of {tree.text[:200]} is empty")
            if first > last:
                return empty
            if first == -inf or last == inf:
                return self._endless(tree, names, frame, first, last)
            done, total = first - 1, empty
            if may_recur:
                key: tuple[Hashable, ...] = (advance, first)
                for place in places:
                    key += (key_of(frame[place]),)
                for variable in variables:
                    key += (key_of(self.variables[variable]),)
                if (known := self.memory.get(key)) and known[0] <= last:
                    done, total = known
            if last - done > self.steps:
                return self._endless(tree, names, frame, first, last)
            total = advance(total, frame, done + 1, last)
            if may_recur:
                self.remember(key, (last, total))
            return total

        return code

    def advance(self, tree: Tree, names: Names) -> Callable[[Value, Frame, int, int], Value]:
        """From the total before a, to that up to b."""
        name, inner = tree.words[0], (*names, tree.parts[1].text)
        if name in ("all", "any"):
            claim, decisive = self.claim(tree.parts[0], inner), name == "any"

            def questions(frame: Frame, a: int, b: int) -> Iterator[Callable[[], bool]]:
                for k in range(a, b + 1):
                    self.spend(1)
                    yield partial(claim, (*frame, k))

            return lambda total, *rest: total if total is decisive else every(questions(*rest), decisive)
        terms = self.column(tree.parts[0], inner)
        joins: dict[str, Callable[[Value, Iterable[Value]], Value]] = {
            "sum": self.add,
            "product": lambda total, factors: trimmed(prod(factors, start=total)),
            "maxover": partial(_extreme, max, self.larger),
            "minover": partial(_extreme, min, self._smaller),
        }
        join = joins[name]

        def advance(total: Value, frame: Frame, a: int, b: int) -> Value:
            self.spend(b - a + 1)
            while b - a >= CHUNK:
                total = join(total, terms(frame, a, a + CHUNK - 1))
                a += CHUNK
            return join(total, terms(frame, a, b)) if a <= b else total

        return advance

    def _endless(self, tree: Tree, names: Names, frame: Frame, first: End, last: End) -> Value:
        name = tree.words[0]
        if name in ("sum", "product"):
            return self.series(tree, names, frame, first, last)
        if name in ("all", "any"):  # a part of the range can refute `all` or prove `any`, and nothing else
            start = int(first if first > -inf else min(last - GLANCE, -GLANCE // 2))
            decisive = name == "any"
            with suppress(Undefined):  # a later index may yet give the whole a value
                if self.advance(tree, names)(None, frame, start, int(min(last, start + GLANCE))) is decisive:
                    return decisive
        raise OutOfWork(f"the range of {tree.text[:200]} is over the limit of {self.steps:,} terms")

    def column(self, tree: Tree, names: Names) -> Column:
        """The values of a formula as the last name goes from a to b, for a ≤ b. This is only for speed."""
        code, bound = self.formula(tree, names), names[-1]
        if bound not in self.definitions.free(tree):
            return lambda frame, a, b: repeat(code((*frame, a)), b - a + 1)
        if tree.kind == "name":
            return lambda frame, a, b: range(a, b + 1)
        if tree.kind == "bracket":
            return self.column(tree.parts[0], names)
        if tree.kind in ("sum", "product") and len(tree.parts) <= CHUNK:
            first, *others = (self.column(part, names) for part in tree.parts)
            steps = list(zip((_ARITHMETIC[sign] for sign in tree.words), others, strict=True))

            def combined(frame: Frame, a: int, b: int) -> Iterable[Value]:
                found = first(frame, a, b)
                for operation, other in steps:
                    found = map(operation, found, other(frame, a, b))
                return found

            def shared(frame: Frame, a: int, b: int) -> Iterable[Value]:
                """It is the same in each round of the loops around it."""
                if (found := self.columns.get(key := (shared, a, b))) is None:
                    found = list(combined(frame, a, b))
                    if len(self.columns) < COLUMNS:
                        self.columns[key] = found
                return found

            is_shared = names[:-1] and self.definitions.free(tree).isdisjoint({*names} - {bound})
            return shared if is_shared else combined

        def each(frame: Frame, a: int, b: int) -> Iterable[Value]:
            return [code((*frame, k)) for k in range(a, b + 1)]

        if (
            tree.kind == "index"
            and tree.parts[1].text == bound
            and bound not in self.definitions.free(tree.parts[0])
        ):
            source = self.formula(tree.parts[0], names)

            def sliced(frame: Frame, a: int, b: int) -> Iterable[Value]:
                table = listed(source((*frame, a)))
                if table.first <= a and b - table.first < len(table.items):
                    return table.items[a - table.first : b - table.first + 1]
                return each(frame, a, b)

            return sliced
        return each

    # The user's functions.

    def body(self, name: str) -> tuple[Code, list[str], int]:
        """With the variables that it depends on, and the frames that it needs if it is recursive."""
        if name not in self.bodies:
            parameters, tree = self.definitions.let[name]
            cycle = [
                self.definitions.let[f][1] for f in self.definitions.reach(name) if f in self.definitions.let
            ]
            frames = 4 * max(map(_height, cycle)) if self.definitions.is_recursive(name) else 0
            self.bodies[name] = self.formula(tree, parameters), self.variables_of(tree, parameters), frames
        return self.bodies[name]

    def call(self, name: str, args: Frame) -> Value:
        code, variables, frames = self.body(name)
        key = (name, *map(key_of, args), *[key_of(self.variables[x]) for x in variables])
        if (found := self.memory.get(key)) is None:
            if frames and self.height > STACK:
                raise _Deeper((code, args, key, frames), self.depth)
            found = (self._unfold if frames and not self.height else self._enter)(code, args, key, frames)
        if isinstance(found, Unsettled):
            raise found.with_traceback(None)
        return found

    def _enter(self, code: Code, args: Frame, key: Hashable, frames: int) -> Value | Unsettled:
        self.spend(1)
        self.height += frames
        self.depth += 1
        try:
            found = trimmed(code(args))
        except Unsettled as failure:
            found = failure
        finally:
            self.height -= frames
            self.depth -= 1
        self.remember(key, found)
        return found

    def _unfold(self, *call: Any) -> Value | Unsettled:
        """A call that is too deep is made first, from here. Its caller then starts again, and finds it in memory."""
        waiting = [(call, outside := self.depth)]
        try:
            while waiting:
                call, self.depth = waiting[-1]
                if self.depth > DEPTH:
                    raise OutOfWork(f"the recursion of {call[2][0]} does not end within {DEPTH:,} calls")
                try:
                    found = self._enter(*call)
                    waiting.pop()
                except _Deeper as deeper:
                    waiting.append((deeper.args[0], deeper.args[1]))
        finally:
            self.depth = outside
        return found


def _height(tree: Tree) -> int:
    return 1 + max(map(_height, tree.parts), default=0)


def _same(value: Value, frame: Frame) -> Value:
    return value


def _once(code: Code) -> Code:
    """For a formula that depends on nothing."""
    known: list[Value] = []

    def constant(frame: Frame) -> Value:
        if not known:
            known.append(code(frame))
        return known[0]

    return constant


def _binary(operation: Callable[[Value, Value], Value], left: Code, right: Code) -> Code:
    return lambda frame: operation(left(frame), right(frame))


def _in_turn(first: Code, steps: Sequence[tuple[Any, Code]], frame: Frame) -> Value:
    value = first(frame)
    for operation, part in steps:
        value = operation(value, part(frame))
    return value


def _indexed(source: Code, index: Code, tree: Tree) -> Code:
    def code(frame: Frame) -> Value:
        table, k = listed(source(frame)), index(frame)
        try:
            return table.at(k)
        except Undefined as failure:
            raise Undefined(f"{tree.text[:200]} is undefined: {failure}") from None

    return code


def _extreme(
    of_exact: Any, of_two: Callable[[Value, Value], Value], total: Value, terms: Iterable[Value]
) -> Value:
    """Python's own `max` and `min` are right only for exact numbers."""
    found = [*terms] if total is None else [total, *terms]
    return of_exact(found) if {*map(type, found)} <= {*EXACT} else reduce(of_two, found)
