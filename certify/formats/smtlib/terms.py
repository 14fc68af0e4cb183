"""What SMT-LIB's terms mean. Each distinct term is kept once, however often the file repeats it."""

import re
from collections.abc import Generator, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from itertools import combinations, pairwise
from typing import NamedTuple

from ...trusted.limits import quote
from .sexpressions import Expression, Fault

MOST_TERMS = 50_000
MOST_STEPS = 600_000  # of reading terms; a defined function is read again for each use
# The sign, the exponent and the hexadecimal form are dReal's.
_DECIMAL = r"([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?"
_HEXADECIMAL = r"0[xX](?=\.?[0-9a-fA-F])([0-9a-fA-F]{0,200})\.?([0-9a-fA-F]{0,200})(?:[pP]([-+]?[0-9]{1,4}))?"
_NUMBER = re.compile(f"[-+]?({_DECIMAL}|{_HEXADECIMAL})")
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
KEEP_WHOLE = ("+", "-", "*", "abs", "min", "max", "div", "mod", "^", "pow")
OTHERS = ("/", "to_real", "is_int", "distinct", "ite", "and", "or", "not", "=>", "xor")


class Term(NamedTuple):
    """`op` is an operator or a function of the formula language; or, with no `args`, a number or a name."""

    op: str
    args: tuple[int, ...] = ()
    is_claim: bool = False


class Sorted(NamedTuple):
    """A term, with the sort that it has where it stands."""

    term: int
    sort: str

    def taken_as(self, sort: str, line: int) -> "Sorted":
        """An Int may stand for a Real, as in every solver."""
        if self.sort != sort and (self.sort, sort) != ("Int", "Real"):
            raise Fault(line, f"this term is not of the sort {sort}, but {self.sort}")
        return Sorted(self.term, sort)


class Macro(NamedTuple):
    parameters: dict[str, str]  # each with its sort
    sort: str
    body: Expression


Names = Mapping[str, Sorted]
Reading = Generator[tuple[Expression, Names], Sorted, Sorted]  # asks for its parts, and returns its own term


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
        self.built_in: dict[str, None] = {}  # the functions that were applied with no definition in the file
        self.open: set[int] = set()  # the terms that depend on a parameter of a definition
        self.expanding = 0  # how many definitions are being read again, one within the other
        self.steps = 0
        self.zero = self.make("0")
        self.true, self.false = (
            self.make(relation, self.zero, self.zero, is_claim=True) for relation in ("<=", "<")
        )
        self.names = {
            "true": Sorted(self.true, "Bool"),
            "false": Sorted(self.false, "Bool"),
            "real.pi": Sorted(self.make("pi"), "Real"),
        }

    def make(self, op: str, *args: int, is_claim: bool = False) -> int:
        if (term := Term(op, args, is_claim)) not in self.places:
            self.places[term] = len(self.table)
            self.table.append(term)
            if not self.open.isdisjoint(args):
                self.open.add(self.places[term])
        return self.places[term]

    def parameter(self, sort: str) -> Sorted:
        """What stands for a parameter while its definition is first read."""
        self.open.add(term := self.make(f"?{sort}", is_claim=sort == "Bool"))
        return Sorted(term, sort)

    def spend(self, steps: int, line: int) -> None:
        self.steps += steps
        if self.steps > MOST_STEPS or len(self.table) > MOST_TERMS:
            raise Fault(
                line,
                f"the file is over the limit of {MOST_TERMS:,} different terms, or {MOST_STEPS:,} in all",
            )

    def read(self, expression: Expression, sort: str, local: Names) -> Sorted:
        """Without recursion, since files nest deeply."""
        stack = [self._reading(expression, local)]
        answer: Sorted | None = None
        while stack:
            self.spend(1, expression.line)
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
        return answer.taken_as(sort, expression.line)

    def _word(self, expression: Expression, local: Names) -> Sorted:
        if _NUMBER.fullmatch(expression.word):
            return self._number(expression.word)
        for names in (local, self.names):
            if expression.symbol in names:
                return names[expression.symbol]
        raise Fault(expression.line, f"{quote(expression.word)} is not declared")

    def _number(self, word: str) -> Sorted:
        digits = word.lstrip("+-")
        if hexadecimal := re.fullmatch(_HEXADECIMAL, digits):
            whole, fraction, exponent = hexadecimal.groups()
            value = int(whole + fraction, 16) * Fraction(2) ** (int(exponent or 0) - 4 * len(fraction))
            size = self.make(str(value.numerator))
            if value.denominator > 1:
                size = self.make("/", size, self.make(str(value.denominator)))
        else:
            size = self.make(digits)
        return Sorted(
            self.make("neg", size) if word[0] == "-" else size, "Int" if digits.isdigit() else "Real"
        )

    def _reading(self, expression: Expression, local: Names) -> Reading:
        if expression.word:
            return self._word(expression, local)
        if len(expression.items) < 2 or not expression.items[0].word:
            raise Fault(expression.line, "expected a function with its arguments")
        head, *rest = expression.items
        if head.word == "!":
            annotated = yield rest[0], local
            self._annotate(annotated, rest[1:], head.line)
            return annotated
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
        if head.symbol in local and head.symbol in self.macros:
            raise Fault(head.line, f"{quote(head.symbol)} is a constant here, and takes no arguments")
        if macro := self.macros.get(head.symbol):
            if len(args) != len(macro.parameters):
                raise Fault(head.line, f"{quote(head.symbol)} takes {len(macro.parameters)} arguments")
            given = zip(macro.parameters.items(), args, rest, strict=True)
            passed = {name: arg.taken_as(sort, part.line) for (name, sort), arg, part in given}
            self.expanding += 1
            expanded = yield macro.body, passed
            self.expanding -= 1
            return expanded.taken_as(macro.sort, head.line)
        self.built_in[head.symbol] = None
        return self._applied(head, args)

    def _annotate(self, annotated: Sorted, attributes: list[Expression], line: int) -> None:
        """Only :named means anything. In a definition it names its term once, where that is first read."""
        if not attributes or not attributes[0].word.startswith(":") or attributes[-1].word == ":named":
            raise Fault(line, "write (! term :named name)")
        for key, name in pairwise(attributes):
            if key.word == ":named" and not self.expanding:
                if annotated.term in self.open:
                    raise Fault(name.line, f"{quote(name.symbol)} names a term that depends on a parameter")
                self.declare(name, annotated)

    def declare(self, name: Expression, meaning: Sorted | Macro) -> None:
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
        if len(claims) > 1:
            return self.make("and", *claims, is_claim=True)
        return claims[0] if claims else self.true

    def negated(self, claim: int) -> int:
        return self.make("not", claim, is_claim=True)

    def _choice(self, condition: int, yes: int, no: int) -> int:
        cases = self.all_of([condition, yes]), self.all_of([self.negated(condition), no])
        return self.make("or", *cases, is_claim=True)

    def _applied(self, head: Expression, given: list[Sorted]) -> Sorted:
        name = head.symbol
        args = [arg.term for arg in given]
        sorts = [arg.sort for arg in given]
        match name, sorts:
            case "ite", ["Bool", "Bool", "Bool"]:
                return Sorted(self._choice(*args), "Bool")
            case "ite", ["Bool", "Int" | "Real" as yes, "Int" | "Real" as no]:
                return Sorted(self.make("where", *args), yes if yes == no else "Real")
            case "div", ["Int", "Int", *more] if set(more) <= {"Int"}:
                return Sorted(reduce(self._quotient, args), "Int")
            case "mod", ["Int", "Int"]:
                return Sorted(self.make("-", args[0], self.make("*", args[1], self._quotient(*args))), "Int")
        if set(sorts) == {"Bool"} and (term := self._of_claims(name, args)) is not None:
            return Sorted(term, "Bool")
        if "Bool" not in sorts and (term := self._of_numbers(name, args)) is not None:
            return Sorted(term, "Bool" if self.table[term].is_claim else self._numeric_sort(name, given))
        if name in (*FUNCTIONS, *COMPARISONS, *KEEP_WHOLE, *OTHERS):
            raise Fault(head.line, f"{name} does not take {len(args)} arguments of these sorts")
        raise Fault(head.line, f"the function {quote(name)} is not supported")

    def _numeric_sort(self, name: str, given: list[Sorted]) -> str:
        if name in ("^", "pow") and not self.table[given[1].term].op.isdigit():
            return "Real"
        keeps = name in KEEP_WHOLE and all(arg.sort == "Int" for arg in given)
        return "Int" if keeps or name == "to_int" else "Real"

    def _quotient(self, a: int, b: int) -> int:
        """Euclid's, which leaves a remainder in [0, |b|) whatever the signs."""
        if self.table[b].op.isdigit():
            return self.make("floor", self.make("/", a, b))
        size = self.make("abs", b)
        return self.make("*", self.make("/", b, size), self.make("floor", self.make("/", a, size)))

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
        if name == "is_int" and len(args) == 1:
            return self.make("=", self.make("floor", *args), *args, is_claim=True)
        if len(args) == 1:
            return (
                self.make("neg", *args) if name == "-" else args[0] if name in ("+", "*", "to_real") else None
            )
        if name in COMPARISONS:
            return self.all_of([self.make(name, a, b, is_claim=True) for a, b in pairwise(args)])
        if name == "distinct" and len(args) <= 100:
            return self.all_of([self.make("!=", a, b, is_claim=True) for a, b in combinations(args, 2)])
        return self.make(name, *args) if name in ("+", "-", "*", "/", "min", "max") else None
