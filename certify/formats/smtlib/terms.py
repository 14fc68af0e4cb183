"""What SMT-LIB's terms mean. Each distinct term is kept once, however often the file repeats it."""

import re
from collections.abc import Generator, Mapping, Sequence
from functools import reduce
from itertools import combinations, pairwise
from typing import NamedTuple

from ...trusted.limits import quote
from .sexpressions import Expression, Fault

MOST_TERMS = 50_000
MOST_STEPS = 600_000  # of reading terms; a defined function is read again for each use
_NUMBER = re.compile(
    r"-?[0-9]+(\.[0-9]*)?([eE][-+]?[0-9]+)?|-?\.[0-9]+"
)  # the sign and the exponent are dReal's
_UNARY = ["exp", "log", "sqrt", "abs", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"]
# By SMT-LIB's or dReal's name: ours, and the number of arguments.
FUNCTIONS = {name: (name, 1) for name in _UNARY} | {
    f"arc{name}": (f"a{name}", 1) for name in ("sin", "cos", "tan")
}
FUNCTIONS |= {
    "to_int": ("floor", 1),
    "atan2": ("atan2", 2),
    "arctan2": ("atan2", 2),
    "^": ("^", 2),
    "pow": ("^", 2),
}
COMPARISONS = ("<", "<=", "=", ">=", ">")


class Term(NamedTuple):
    """`op` is an operator or a function of the formula language; or, with no `args`, a number or a name."""

    op: str
    args: tuple[int, ...] = ()
    is_claim: bool = False


class Macro(NamedTuple):
    parameters: list[str]
    body: Expression


Names = Mapping[str, int]
Reading = Generator[
    tuple[Expression, Names], int, int
]  # asks for the terms of its parts, and returns its own


def new_name(name: Expression) -> str:
    """The symbol that a declaration, a `let` or a parameter binds. |-1| is the symbol -1, but |1| is not 1."""
    if not name.word:
        raise Fault(name.line, "expected a name")
    if _NUMBER.fullmatch(name.symbol) and not re.match(r"\|[0-9]", name.word):
        raise Fault(name.line, f"{quote(name.symbol)} is read as a number, so it cannot be a name")
    return name.symbol


class Terms:
    """A term is named by its place in `table`, which is after that of each of its arguments."""

    def __init__(self) -> None:
        self.table: list[Term] = []
        self.places: dict[Term, int] = {}
        self.macros: dict[str, Macro] = {}
        self.built_in: set[str] = set()  # the functions that were applied with no definition in the file
        self.steps = 0
        self.zero = self.make("0")
        self.true, self.false = (
            self.make(relation, self.zero, self.zero, is_claim=True) for relation in ("<=", "<")
        )
        self.names = {"true": self.true, "false": self.false, "real.pi": self.make("pi")}

    def make(self, op: str, *args: int, is_claim: bool = False) -> int:
        if (term := Term(op, args, is_claim)) not in self.places:
            self.places[term] = len(self.table)
            self.table.append(term)
        return self.places[term]

    def read(self, expression: Expression, local: Names) -> int:
        """Without recursion, since files nest deeply."""
        stack, answer = [self._reading(expression, local)], None
        while stack:
            self.steps += 1
            if self.steps > MOST_STEPS or len(self.table) > MOST_TERMS:
                raise Fault(
                    expression.line,
                    f"the file is over the limit of {MOST_TERMS:,} different terms, or {MOST_STEPS:,} in all",
                )
            try:
                part, names = next(stack[-1]) if answer is None else stack[-1].send(answer)
            except StopIteration as finished:
                answer = finished.value
                stack.pop()
                continue
            answer = self._word(part, names) if part.word else None
            if answer is None:
                stack.append(self._reading(part, names))
        assert answer is not None
        return int(answer)

    def _word(self, expression: Expression, local: Names) -> int:
        if _NUMBER.fullmatch(expression.word):
            size = self.make(expression.word.removeprefix("-"))
            return self.make("neg", size) if expression.word.startswith("-") else size
        for names in (local, self.names):
            if expression.symbol in names:
                return names[expression.symbol]
        raise Fault(expression.line, f"{quote(expression.word)} is not declared")

    def _reading(self, expression: Expression, local: Names) -> Reading:
        if expression.word:
            return self._word(expression, local)
        if len(expression.items) < 2 or not expression.items[0].word:
            raise Fault(expression.line, "expected a function with its arguments")
        head, *rest = expression.items
        if head.word == "!":  # an annotation, which may name the term
            term = yield rest[0], local
            for key, name in pairwise(rest[1:]):
                if key.word == ":named":
                    self.declare(name, term)
            return term
        if head.word == "let":
            pairs = [binding.items for binding in rest[0].items]
            if len(rest) != 2 or not pairs or any(len(pair) != 2 or not pair[0].word for pair in pairs):
                raise Fault(head.line, "write (let ((name term) ...) term)")
            bound = {}
            for name, value in pairs:  # in parallel: no value sees another's name
                if new_name(name) in bound:
                    raise Fault(name.line, f"this let binds {quote(name.symbol)} twice")
                bound[name.symbol] = yield value, local
            self.steps += len(local) // 50
            return (yield rest[1], {**local, **bound})
        if head.word in ("forall", "exists", "match", "_", "as"):
            raise Fault(head.line, f"{head.word} is not supported")
        args = []
        for part in rest:
            args.append((yield part, local))
        if macro := self.macros.get(head.symbol):
            if len(args) != len(macro.parameters):
                raise Fault(head.line, f"{quote(head.symbol)} takes {len(macro.parameters)} arguments")
            return (yield macro.body, dict(zip(macro.parameters, args, strict=True)))
        self.built_in.add(head.symbol)
        return self._applied(head, args)

    def declare(self, name: Expression, meaning: int | Macro) -> None:
        if new_name(name) in self.names or name.symbol in self.macros:
            raise Fault(name.line, f"{quote(name.symbol)} is declared twice")
        if isinstance(meaning, Macro):
            if name.symbol in self.built_in:  # an earlier body, read again, would change its meaning
                raise Fault(
                    name.line, f"{quote(name.symbol)} is defined after its use as a built-in function"
                )
            self.macros[name.symbol] = meaning
        else:
            self.names[name.symbol] = meaning

    def all_of(self, claims: Sequence[int]) -> int:
        return (
            self.make("and", *claims, is_claim=True)
            if len(claims) > 1
            else claims[0]
            if claims
            else self.true
        )

    def negated(self, claim: int) -> int:
        return self.make("not", claim, is_claim=True)

    def _choice(self, condition: int, yes: int, no: int) -> int:
        cases = self.all_of([condition, yes]), self.all_of([self.negated(condition), no])
        return self.make("or", *cases, is_claim=True)

    def _applied(self, head: Expression, args: list[int]) -> int:
        name, count = head.symbol, len(args)
        claims = [self.table[a].is_claim for a in args]
        if name == "ite" and count == 3 and claims[0] and claims[1] == claims[2]:
            return self._choice(*args) if claims[1] else self.make("where", *args)
        if all(claims) and (term := self._of_claims(name, args)) is not None:
            return term
        if not any(claims) and (term := self._of_numbers(name, args)) is not None:
            return term
        known = (
            *FUNCTIONS,
            *COMPARISONS,
            *"+-*/",
            "min",
            "max",
            "distinct",
            "ite",
            "and",
            "or",
            "not",
            "=>",
            "xor",
        )
        if name in known:
            raise Fault(head.line, f"{name} does not take {count} arguments of these sorts")
        raise Fault(head.line, f"the function {quote(name)} is not supported")

    def _of_claims(self, name: str, args: list[int]) -> int | None:
        def differ(a: int, b: int) -> int:
            return self._choice(a, self.negated(b), b)

        if name in ("and", "or"):
            return self.make(name, *args, is_claim=True) if len(args) > 1 else args[0]
        if len(args) == 1:
            return self.negated(args[0]) if name == "not" else None
        match name:
            case "=>":
                return self.make("or", *map(self.negated, args[:-1]), args[-1], is_claim=True)
            case "xor":
                return reduce(differ, args)
            case "=":
                return self.all_of([self._choice(a, b, self.negated(b)) for a, b in pairwise(args)])
            case "distinct":
                return differ(*args) if len(args) == 2 else self.false
        return None

    def _of_numbers(self, name: str, args: list[int]) -> int | None:
        if (
            name in ("^", "pow")
            and len(args) == 2
            and not re.fullmatch(r"[0.]*[1-9][0-9.]*", self.table[args[1]].op)
        ):
            size = self.make(
                "+", *(self.make("abs", a) for a in args)
            )  # solvers disagree on 0^0, so it is left undefined
            return self.make("+", self.make("^", *args), self.make("/", self.zero, size))
        if name in FUNCTIONS:
            ours, count = FUNCTIONS[name]
            return self.make(ours, *args) if len(args) == count else None
        if len(args) == 1:
            return (
                self.make("neg", *args) if name == "-" else args[0] if name in ("+", "*", "to_real") else None
            )
        if name in COMPARISONS:
            return self.all_of([self.make(name, a, b, is_claim=True) for a, b in pairwise(args)])
        if name == "distinct" and len(args) <= 100:
            return self.all_of([self.make("!=", a, b, is_claim=True) for a, b in combinations(args, 2)])
        return self.make(name, *args) if name in ("+", "-", "*", "/", "min", "max") else None
