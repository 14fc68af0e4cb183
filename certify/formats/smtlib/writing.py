"""Terms in the formula language. One that is repeated, or is nested deeply, gets a name."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ...trusted import limits
from .terms import COMPARISONS, Term

SHORT = 12  # characters of a term that is not worth a name
DEEP = 20  # brackets
OR, AND, NOT, COMPARISON, SUM, PRODUCT, POWER, ATOM = range(8)  # how tightly each binds


class Text(NamedTuple):
    text: str
    binding: int
    depth: int = 0

    def within(self, binding: int) -> "Text":
        return self if self.binding >= binding else Text(f"({self.text})", ATOM, self.depth + 1)


def _joined(mark: str, binding: int, parts: Sequence[Text]) -> Text:
    return Text(mark.join(part.text for part in parts), binding, max(part.depth for part in parts))


def _written(op: str, args: Sequence[Text]) -> Text:
    if not args:
        return Text(op, ATOM)
    first, *rest = args
    if op in ("and", "or"):
        binding = AND if op == "and" else OR
        return _joined(f" {op} ", binding, [a.within(binding) for a in args])
    if op in (*COMPARISONS, "!="):
        return _joined(f" {op} ", COMPARISON, args)
    match op:
        case "not":
            inner = first.within(ATOM)
            return Text(f"not {inner.text}", NOT, inner.depth + 1)
        case "neg":
            inner = first.within(POWER)
            return Text(f"(-{inner.text})", ATOM, inner.depth + 2)
        case "+":
            return _joined(" + ", SUM, args)
        case "-":
            return _joined(" - ", SUM, [first, *(a.within(PRODUCT) for a in rest)])
        case "*":
            return _joined("*", PRODUCT, [a.within(PRODUCT) for a in args])
        case "/":
            return _joined("/", PRODUCT, [first.within(PRODUCT), *(a.within(POWER) for a in rest)])
        case "^":
            return _joined("^", POWER, [a.within(ATOM) for a in args])
    inner = _joined(", ", ATOM, args)
    return Text(f"{op}({inner.text})", ATOM, inner.depth + 1)


def write(table: Sequence[Term], prefix: str) -> tuple[str, dict[str, str]]:
    """The last term's text, and the named sub-formulas. In order of name, each uses only those before it."""
    root = len(table) - 1
    uses = Counter([root])
    for place in range(root, -1, -1):
        if uses[place]:
            uses.update(table[place].args)
    texts, let, length = dict[int, Text](), dict[str, str](), 0
    for place in sorted(place for place, count in uses.items() if count):
        op, args, is_claim = table[place]
        text = _written(op, [texts[a] for a in args])
        limits.at_most(
            limits.FORMULA_LENGTH, length + len(text.text), "characters of formula, with repeated terms named"
        )
        if not is_claim and ((uses[place] > 1 and len(text.text) > SHORT) or text.depth > DEEP):
            let[name := f"{prefix}{len(let):0{len(str(len(uses)))}}"] = text.text
            text, length = Text(name, ATOM), length + len(text.text)
        texts[place] = text
    return texts[root].text, let
