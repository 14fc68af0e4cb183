"""The commands of an SMT-LIB file."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ...base import files, numbers
from ...trusted.language import syntax
from ...trusted.language.scope import function_names
from ...trusted.limits import InputError, quote
from .sexpressions import Expression, Fault, decode, parse, punctuated
from .terms import Macro, Sorted, Term, Terms, new_name
from .writing import write

SETTINGS = ("set-logic", "set-info", "set-option", "echo")
REQUESTS = (
    "model",
    "value",
    "info",
    "option",
    "assertions",
    "assignment",
    "proof",
    "unsat-core",
    "unsat-assumptions",
)
IGNORED = (*SETTINGS, *(f"get-{what}" for what in REQUESTS))
COMMANDS = (
    *("assert", "check-sat", "check-sat-assuming", "push", "pop", "reset", "reset-assertions"),
    *("declare-const", "declare-fun", "define-const", "define-fun", "minimize", "maximize"),
)
RESERVED = {*function_names(), "pi", "e", "inf", "and", "or", "not"}
SORTS = ("Real", "Int", "Bool")


class Variable(NamedTuple):
    symbol: str  # in the file
    sort: str  # a Bool is true where its variable is positive


class Question(NamedTuple):
    """One check-sat. `variables` has the statement's names for those that are declared there."""

    line: int
    table: Sequence[Term]
    assertions: int
    variables: dict[str, Variable]
    objectives: list[tuple[str, int]]  # "minimum" or "maximum", and of which term

    def _over(self, let: dict[str, str]) -> dict[str, Any]:
        keys: dict[str, Any] = {"vars": {}}
        for name, (_, sort) in self.variables.items():
            keys.setdefault("ints" if sort == "Int" else "vars", {})[name] = "(-inf, inf)"
        return keys | {"let": let} if let else keys

    def statement(self) -> dict[str, Any]:
        """That the assertions are false at every point."""
        claim, let = write([*self.table[: self.assertions + 1], Term("not", (self.assertions,), True)], "_t")
        return {"kind": "inequality", "claim": claim, "holds": True} | self._over(let)

    def extremum(self) -> dict[str, Any]:
        """The first objective's, over the points that satisfy the assertions. It has no bounds yet."""
        kind, objective = self.objectives[0]
        formula, let = write(self.table[: objective + 1], "_s")
        constraint, more = write(self.table[: self.assertions + 1], "_t")
        return {"kind": kind, "formula": formula, "where": [constraint]} | self._over(let | more)

    def model(self, witness: dict[str, str]) -> dict[str, str]:
        """A witness in the file's own names and sorts."""
        values = {}
        for name, (symbol, sort) in self.variables.items():
            values[symbol] = witness[name]
            if sort == "Bool":
                values[symbol] = "true" if numbers.approximate(witness[name]) > 0 else "false"
        return values


class _Level(NamedTuple):
    """What one push has put aside: how many levels it opened, and how much each part of the context held."""

    levels: int
    sizes: list[int]


class _Script:
    def __init__(self) -> None:
        self.terms = Terms()
        self.variables: dict[str, Variable] = {}
        self.assertions: list[int] = []
        self.objectives: list[tuple[str, int]] = []
        self.questions: list[Question] = []
        # Each of these grows at its end alone, so a pop need only cut it back.
        self.context: list[Any] = [self.assertions, self.objectives, self.variables]
        self.context += [self.terms.names, self.terms.macros, self.terms.built_in]
        self.blank = self.sizes()
        self.stack: list[_Level] = []

    def run(self, command: Expression) -> None:
        name, args = command.items[0].word, command.items[1:]
        if name in IGNORED:
            if name == "set-option" and [a.word for a in args] == [":global-declarations", "true"]:
                raise Fault(command.line, "the option :global-declarations is not supported")
            return
        match name, args:
            case "check-sat", []:
                self.ask(command.line, [])
            case "check-sat-assuming", [Expression(_, "", assumed)]:
                self.ask(command.line, [self.read(term, "Bool") for term in assumed])
            case "assert", [term]:
                self.assertions.append(self.read(term, "Bool"))
            case "minimize" | "maximize", [term]:
                self.objectives.append((f"{name[:3]}imum", self.read(term, "Real")))
            case "push" | "pop", [] | [_] if re.fullmatch(
                "[0-9]{1,9}", count := args[0].word if args else "1"
            ):
                if name == "push":
                    self.stack.append(_Level(int(count), self.sizes()))
                else:
                    self.pop(int(count), command.line)
            case "reset" | "reset-assertions", []:
                self.stack.clear()
                self.cut_back(self.blank)
            case ("declare-const", [symbol, *rest]) | (
                "declare-fun",
                [symbol, Expression(_, "", []), *rest],
            ) if rest:
                self.declare(symbol, *punctuated(rest))
            case ("define-const", [symbol, sort, body]) | (
                "define-fun",
                [symbol, Expression(_, "", []), sort, body],
            ):
                self.terms.declare(symbol, self.terms.read(body, self.sort(sort), {}))
            case "define-fun", [symbol, Expression(_, "", parameters), sort, body]:
                self.define(symbol, parameters, self.sort(sort), body)
            case "declare-fun", [_, Expression(_, "", [_, *_]), _]:
                raise Fault(command.line, "a declared function with arguments is not supported")
            case _ if name in COMMANDS:
                raise Fault(command.line, f"{name} has the wrong arguments")
            case _:
                raise Fault(command.line, f"the command {quote(name)} is not supported")

    def ask(self, line: int, assumed: list[int]) -> None:
        self.terms.spend(1 + len(self.assertions) + len(self.variables) + len(self.objectives), line)
        together = self.terms.all_of([*self.assertions, *assumed])
        self.questions.append(
            Question(line, self.terms.table, together, {**self.variables}, [*self.objectives])
        )

    def sizes(self) -> list[int]:
        return [len(part) for part in self.context]

    def cut_back(self, sizes: list[int]) -> None:
        for part, size in zip(self.context, sizes, strict=True):
            while len(part) > size:
                part.popitem() if isinstance(part, dict) else part.pop()

    def pop(self, count: int, line: int) -> None:
        while count:
            if not self.stack:
                raise Fault(line, "this pop has no push")
            levels, sizes = self.stack.pop()
            self.cut_back(sizes)
            if levels > count:
                self.stack.append(_Level(levels - count, sizes))
            count -= min(levels, count)

    @staticmethod
    def sort(expression: Expression) -> str:
        if expression.word not in SORTS:
            raise Fault(expression.line, f"the sort {quote(expression.word or '(...)')} is not supported")
        return expression.word

    def read(self, expression: Expression, sort: str) -> int:
        return self.terms.read(expression, sort, {}).term

    def declare(self, symbol: Expression, written: Expression, *bounds: Expression) -> None:
        """dReal lets a range follow the sort. That is one more assertion."""
        sort, make = self.sort(written), self.terms.make
        name = re.sub(r"[^A-Za-z0-9]", "", symbol.symbol)[:40]
        name = name if name[:1].isalpha() else f"x{name}"
        while name in RESERVED or name in self.variables or syntax.plain(name) != name:
            name += "_"
        self.terms.spend(len(name), symbol.line)
        self.variables[name] = Variable(symbol.symbol, sort)
        term = make(">", make(name), self.terms.zero, is_claim=True) if sort == "Bool" else make(name)
        match bounds:
            case [Expression(_, "["), lo, Expression(_, ","), hi, Expression(_, "]")] if sort != "Bool":
                self.assertions.append(make("<=", self.read(lo, "Real"), term, is_claim=True))
                self.assertions.append(make("<=", term, self.read(hi, "Real"), is_claim=True))
            case [_, *_]:
                raise Fault(symbol.line, "after the sort of a number, only a range [low, high] may follow")
        self.terms.declare(symbol, Sorted(term, sort))

    def define(self, symbol: Expression, parameters: list[Expression], sort: str, body: Expression) -> None:
        if any(len(parameter.items) != 2 or not parameter.items[0].word for parameter in parameters):
            raise Fault(symbol.line, "a parameter is written (name sort)")
        sorts = {
            new_name(name): self.sort(own) for name, own in (parameter.items for parameter in parameters)
        }
        if len(sorts) < len(parameters):
            raise Fault(symbol.line, "a parameter is given twice")
        stand_ins = {name: self.terms.parameter(own) for name, own in sorts.items()}
        self.terms.read(body, sort, stand_ins)  # so that it uses only what is declared by now, and not itself
        self.terms.declare(symbol, Macro(sorts, sort, body))


def read_smtlib(path: Path) -> list[Question]:
    """The whole file is read first, so one that is ill-formed anywhere gets no answer at all."""
    raw, script = files.read_bytes(path), _Script()
    try:
        for command in parse(decode(raw)):
            if command.word or not command.items or not command.items[0].word:
                raise Fault(
                    command.line, f"expected a command in brackets, not {quote(command.word or '(...)')}"
                )
            if command.items[0].word == "exit":
                break
            script.run(command)
        if not script.questions:
            raise InputError("it has no (check-sat), so it may be cut short")
        return script.questions
    except InputError as error:
        raise InputError(f"{files.name(path)}{',' if isinstance(error, Fault) else ':'} {error}") from None
