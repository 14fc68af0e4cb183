"""A formula that has been read, and its text in the plain language."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from ...trusted import limits

Form = Literal[
    "or",
    "and",
    "not",
    "chain",
    "sum",
    "product",
    "negative",
    "power",
    "call",
    "list",
    "index",
    "number",
    "name",
]

# How tightly each form holds together. The others never need brackets.
_LEVELS: dict[Form, int] = {
    "or": 0,
    "and": 1,
    "not": 2,
    "chain": 3,
    "sum": 4,
    "product": 5,
    "negative": 6,
    "power": 7,
}
_ATOM = 8


@dataclass
class Node:
    form: Form
    text: str = ""  # of a number, a name or a function
    parts: tuple[Node, ...] = ()
    signs: tuple[str, ...] = ()  # between the parts of a chain, a sum or a product
    size: int = field(init=False)
    depth: int = field(init=False)

    def __post_init__(self) -> None:
        """A form that repeats its argument, as cot does, could double the text at each level."""
        self.size = 1 + sum(part.size for part in self.parts)
        self.depth = 1 + max((part.depth for part in self.parts), default=0)
        limits.at_most(limits.FORMULA_LENGTH, self.size, "parts of a formula when it is written out")
        limits.at_most(2 * limits.NESTING, self.depth, "nesting of a formula when it is written out")

    @property
    def is_whole(self) -> bool:
        return self.form == "number" and self.text.isdigit()

    @property
    def has_sum_as_factor(self) -> bool:
        return self.form == "sum" or (
            self.form in ("product", "negative") and any(part.has_sum_as_factor for part in self.parts)
        )

    @property
    def is_constant(self) -> bool:
        return self.text in ("pi", "e") if self.form == "name" else all(p.is_constant for p in self.parts)

    def mentions(self, symbol: str) -> bool:
        return (self.form == "name" and self.text == symbol) or any(p.mentions(symbol) for p in self.parts)

    def __str__(self) -> str:
        level = _LEVELS.get(self.form, _ATOM)
        match self.form:
            case "number" | "name":
                return self.text
            case "call":
                return f"{self.text}({', '.join(map(str, self.parts))})"
            case "list":
                return f"[{', '.join(map(str, self.parts))}]"
            case "index":
                return f"{self.parts[0]}[{self.parts[1]}]"
            case "not":
                return f"not {self.parts[0].within(_ATOM)}"
            case "negative":
                # The plain language takes a minus into a sum, so -(a + b)/c would be another graph than the
                # one for which a stored certificate was made.
                operand = self.parts[0]
                return "-" + operand.after_sign(level if operand.has_sum_as_factor else _LEVELS["product"])
            case "power":
                return "^".join([part.within(_ATOM) for part in self.parts])
            case "or" | "and":
                return f" {self.form} ".join([part.within(level) for part in self.parts])
            case "chain":
                text = self.parts[0].within(level + 1)
                for sign, part in zip(self.signs, self.parts[1:], strict=True):
                    text += f" {sign} {part.within(level + 1)}"
                return text
            case "sum" | "product":
                is_fraction = self.form == "product" and "/" in self.parts[0].signs  # 1/2*x is easily misread
                text = self.parts[0].within(level + is_fraction)
                for sign, part in zip(self.signs, self.parts[1:], strict=True):
                    text += (f" {sign} " if self.form == "sum" else sign) + part.after_sign(level + 1)
                return text

    def within(self, level: int) -> str:
        """In brackets, unless it holds together at that level."""
        return str(self) if _LEVELS.get(self.form, _ATOM) >= level else f"({self})"

    def after_sign(self, level: int) -> str:
        text = self.within(level)
        return f"({text})" if text.startswith("-") else text


def number(text: str | int) -> Node:
    return Node("number", str(text))


def name(text: str) -> Node:
    return Node("name", text)


def negative(node: Node) -> Node:
    return Node("negative", parts=(node,))


def power(base: Node, exponent: Node) -> Node:
    return Node("power", parts=(base, exponent))


def quotient(top: Node, bottom: Node) -> Node:
    return Node("product", parts=(top, bottom), signs=("/",))


def joined(form: Form, parts: list[Node], signs: list[str]) -> Node:
    return parts[0] if len(parts) == 1 else Node(form, parts=tuple(parts), signs=tuple(signs))
