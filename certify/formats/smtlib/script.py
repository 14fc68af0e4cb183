"""The commands of an SMT-LIB file."""

import re
from pathlib import Path
from typing import Any, NamedTuple

from ...base import files, numbers
from ...trusted.certificate import read_statement
from ...trusted.language import syntax
from ...trusted.language.scope import function_names
from ...trusted.limits import InputError, quote
from .sexpressions import Expression, Fault, decode, parse
from .terms import Macro, Terms, new_name
from .writing import write

IGNORED = ("set-logic", "set-info", "set-option", "get-model", "get-value", "get-info", "echo")
RESERVED = {*function_names(), "pi", "e", "inf", "and", "or", "not"}
SORTS = ("Real", "Int", "Bool")


class Variable(NamedTuple):
    symbol: str  # in the file
    sort: str  # a Bool is true where its variable is positive


class Problem(NamedTuple):
    """`data` states that the assertions are false at every point. `variables` has the statement's names."""

    data: dict[str, Any]
    variables: dict[str, Variable]


class _Script:
    def __init__(self) -> None:
        self.terms, self.variables = Terms(), dict[str, Variable]()
        self.assertions: list[int] = []
        self.asked = False

    def run(self, command: Expression) -> None:
        name, args = command.items[0].word, command.items[1:]
        if name in IGNORED:
            return
        if self.asked and name in ("assert", "check-sat"):
            raise Fault(command.line, f"{name} after check-sat is not supported: a file asks one question")
        match name, args:
            case "check-sat", []:
                self.asked = True
            case "assert", [term]:
                self.assertions.append(self.read(term, "Bool"))
            case ("declare-const", [symbol, sort]) | ("declare-fun", [symbol, Expression(_, "", []), sort]):
                self.declare(symbol, self.sort(sort))
            case ("define-const", [symbol, sort, body]) | (
                "define-fun",
                [symbol, Expression(_, "", []), sort, body],
            ):
                self.terms.declare(symbol, self.read(body, self.sort(sort)))
            case "define-fun", [symbol, Expression(_, "", parameters), sort, body]:
                self.define(symbol, parameters, self.sort(sort), body)
            case "declare-fun", [_, Expression(_, "", [_, *_]), _]:
                raise Fault(command.line, "a declared function with arguments is not supported")
            case "check-sat" | "assert" | "declare-const" | "declare-fun" | "define-const" | "define-fun", _:
                raise Fault(command.line, f"{name} has the wrong arguments")
            case _:
                raise Fault(command.line, f"the command {quote(name)} is not supported")

    @staticmethod
    def sort(expression: Expression) -> str:
        if expression.word not in SORTS:
            raise Fault(expression.line, f"the sort {quote(expression.word or '(...)')} is not supported")
        return expression.word

    def read(self, expression: Expression, sort: str, local: dict[str, int] | None = None) -> int:
        term = self.terms.read(expression, local or {})
        if self.terms.table[term].is_claim != (sort == "Bool"):
            raise Fault(expression.line, f"this term is not of the sort {sort}")
        return term

    def declare(self, symbol: Expression, sort: str) -> None:
        name = re.sub(r"[^A-Za-z0-9]", "", symbol.symbol)[:40]
        name = name if name[:1].isalpha() else f"x{name}"
        while name in RESERVED or name in self.variables or syntax.plain(name) != name:
            name += "_"
        self.variables[name], term = Variable(symbol.symbol, sort), self.terms.make(name)
        self.terms.declare(
            symbol, self.terms.make(">", term, self.terms.zero, is_claim=True) if sort == "Bool" else term
        )

    def define(self, symbol: Expression, parameters: list[Expression], sort: str, body: Expression) -> None:
        if any(len(parameter.items) != 2 or not parameter.items[0].word for parameter in parameters):
            raise Fault(symbol.line, "a parameter is written (name sort)")
        stand_ins = {
            new_name(name): self.terms.true if self.sort(own) == "Bool" else self.terms.zero
            for name, own in (parameter.items for parameter in parameters)
        }
        if len(stand_ins) < len(parameters):
            raise Fault(symbol.line, "a parameter is given twice")
        self.read(body, sort, stand_ins)  # so that it uses only what is declared by now, and not itself
        self.terms.declare(symbol, Macro(list(stand_ins), body))

    def problem(self) -> Problem:
        never = self.terms.negated(self.terms.all_of(self.assertions))
        claim, let = write(self.terms.table, never, "_t")
        data: dict[str, Any] = {"kind": "inequality", "claim": claim, "holds": True, "vars": {}}
        for name, (_, sort) in self.variables.items():
            data.setdefault("ints" if sort == "Int" else "vars", {})[name] = "(-inf, inf)"
        data |= {"let": let} if let else {}
        read_statement(data)
        return Problem(data, self.variables)


def model(variables: dict[str, Variable], witness: dict[str, str]) -> dict[str, str]:
    """A witness in the file's own names and sorts."""
    values = {}
    for name, (symbol, sort) in variables.items():
        values[symbol] = witness[name]
        if sort == "Bool":
            values[symbol] = "true" if numbers.approximate(witness[name]) > 0 else "false"
    return values


def read_smtlib(path: Path) -> Problem:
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
        if not script.asked:
            raise InputError("it has no (check-sat), so it may be cut short")
        return script.problem()
    except InputError as error:
        raise InputError(f"{files.name(path)}{',' if isinstance(error, Fault) else ':'} {error}") from None
