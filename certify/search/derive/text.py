"""Formulas written out, so that the parser reads them back as the same graph wherever it can."""

from fractions import Fraction

from ...base import numbers
from ...trusted.core import graph
from ...trusted.core.graph import Node
from ...trusted.core.records import FUNCTIONS

LONGEST = 30_000


class Unwritable(Exception):
    """The formula is too long, or has an operation with no name."""


def number(q: Fraction) -> str:
    if graph.bits(q) > 3_000:
        raise Unwritable
    decimal, fraction = numbers.literal(q), str(q)
    return decimal if len(decimal) <= len(fraction) + 2 else fraction


def write(root: Node) -> str:
    """Terms of weight 0 are left out."""
    texts: dict[Node, str] = {}
    for node in graph.walk(root):
        try:
            texts[node] = _written(node, texts)
        except (Unwritable, KeyError):
            continue
        if len(texts[node]) > LONGEST:
            del texts[node]
    if root not in texts:
        raise Unwritable
    return texts[root]


def _written(node: Node, texts: dict[Node, str]) -> str:
    def inside(a: Node, *bare: str) -> str:
        simple = a.op not in ("sum", "mul", "div", "pow", "power", "const", "xlogx") or a.op in bare
        return (
            texts[a]
            if simple or texts[a].isdigit() or (texts[a].startswith("sqrt(") and a.op == "pow")
            else f"({texts[a]})"
        )

    match node.op, node.args:
        case "const", _:
            return number(node.data)
        case "pi", _:
            return "pi"
        case "real", _:
            return str(node.data)
        case "sum", terms:
            text = ""
            for k, term in zip(node.data[1:], terms, strict=True):
                if k:
                    alone = texts[term] if text or k > 0 else inside(term, "pow")
                    size = alone if abs(k) == 1 else f"{number(abs(k))}*{inside(term, 'pow')}"
                    text += f" {'+' if k > 0 else '-'} {size}"
            if node.data[0] or not text:
                text += f" {'+' if node.data[0] >= 0 else '-'} {number(abs(node.data[0]))}"
            return text[3:] if text[1] == "+" else f"-{text[3:]}"
        case "mul" | "div", (a, b):
            return f"{inside(a, 'mul', 'pow')}{'*' if node.op == 'mul' else '/'}{inside(b, 'pow')}"
        case "pow", (a,):
            return (
                f"sqrt({texts[a]})"
                if 2 * node.data == 1
                else f"{inside(a)}^" + (f"{node.data}" if node.data.denominator == 1 else f"({node.data})")
            )
        case "power", (a, b):
            return f"{inside(a)}^{inside(b)}"
        case "max", (a, b, _):
            return f"max({texts[a]}, {texts[b]})"
        case "test", (a,):
            return f"where({texts[a]} {'<' if node.data else '<='} 0, 1, 0)"
        case "pick", (outcome, yes, no):
            condition = f"{texts[outcome]} > 0"
            if outcome.op == "test":
                condition = f"{texts[outcome.args[0]]} {'<' if outcome.data else '<='} 0"
            return f"where({condition}, {texts[yes]}, {texts[no]})"
        case "xlogx", (a,):
            return f"{inside(a)}*log({texts[a]})"
        case "xlogx0", (a,):
            return f"xlogx({texts[a]})"
        case "rgamma", (a,) if not node.data:
            return f"(1/gamma({texts[a]}))"
        case op, (a,) if op in FUNCTIONS and FUNCTIONS[op].public:
            return f"{op}({texts[a]})"
    raise Unwritable
