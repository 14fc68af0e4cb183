"""The small faults that tools/mutate.py plants, one at a time, in the functions of a source file."""

import __future__

import ast
import copy
from collections import Counter
from functools import cache
from typing import NamedTuple

# Files of formulas, where a term may be an error term and a name may be an end of an interval.
ARITHMETIC = {
    *("bessel", "binormal", "bound", "edge", "elementary", "enclose", "evaluation", "expansion", "forms"),
    *(
        "functions",
        "further",
        "gamma",
        "holomorphic",
        "hypergeometric",
        "incomplete",
        "integrals",
        "interval",
    ),
    *("lookup", "normal", "operations", "pairs", "powers", "roots", "rounding", "series", "supremum"),
    *("tables", "tails", "taylor", "unary", "values", "wide"),
    *("breaks", "corners", "inner", "parts", "sums", "unique", "waves"),
}
ALLOWANCES = {"EPS", "TINY", "SAFE", "ROUGH", "LIBRARY_ERROR", "REDUCTION_ERROR"}
OPPOSITE = {ast.Lt: ast.GtE, ast.LtE: ast.Gt, ast.Eq: ast.NotEq, ast.Is: ast.IsNot, ast.In: ast.NotIn}
OPPOSITE |= {b: a for a, b in OPPOSITE.items()}
BOUNDARY = {ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt}
PAIRS = "down up, lower upper, min max, smaller larger, near far, add_down add_up, mul_down mul_up, div_down div_up"
SWAPS = dict(pair.split() for pair in f"{PAIRS}, lo hi, LO HI".split(", "))
SWAPS |= {b: a for a, b in SWAPS.items()} | {"all": "any"}


class Mutant(NamedTuple):
    name: str  # it stays the same while other functions change
    function: str
    line: int
    node: int  # its place in ast.walk of the function
    replacement: ast.AST


def changed(node, **fields):
    node = copy.copy(node)
    vars(node).update(fields)
    return node


def is_sum(node):
    return isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub)


def factors(node):
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
        return factors(node.left) + factors(node.right)
    return [node]


def dropped_anyway(function):
    """The allowances that are factors of a term, and so vanish with it."""
    sums = [node for node in ast.walk(function) if is_sum(node)]
    terms = [node.right for node in sums] + [node.left for node in sums if isinstance(node.op, ast.Add)]
    terms += [node.value for node in ast.walk(function) if isinstance(node, ast.AugAssign)]
    return {id(f) for term in terms for f in factors(term) if getattr(f, "id", None) in ALLOWANCES}


def annotations(function):
    typed = [node for node in ast.walk(function) if isinstance(node, ast.AnnAssign)]
    return {id(part) for node in typed for part in ast.walk(node.annotation)}


def faults(node, arithmetic):
    """Each fault of this node: its kind, and what takes the node's place."""
    match node:
        case ast.Compare(_, ops, sides):
            for i, op in enumerate(ops):
                yield "comparison", changed(node, ops=[*ops[:i], OPPOSITE[type(op)](), *ops[i + 1 :]])
                if type(op) in BOUNDARY and ast.unparse(sides[i]) in ("0", "ZERO"):
                    yield "tie", changed(node, ops=[*ops[:i], BOUNDARY[type(op)](), *ops[i + 1 :]])
        case ast.BinOp(left, ast.Add() | ast.Sub(), right) if arithmetic and not isinstance(
            right, ast.Constant
        ):
            yield "term", left
            if isinstance(node.op, ast.Add) and not isinstance(left, ast.Constant) and not is_sum(left):
                yield "term", right
        case ast.AugAssign(_, ast.Add() | ast.BitAnd()):
            yield "term", ast.Pass()
        case ast.Attribute(_, name, ast.Load()) if name in SWAPS:
            yield "end", changed(node, attr=SWAPS[name])
        case ast.Call(ast.Name(name) as function) if name in SWAPS:
            yield "end", changed(node, func=changed(function, id=SWAPS[name]))
        case ast.Name("LO" | "HI" as name):
            yield "end", changed(node, id=SWAPS[name])
        case ast.Name(name) if name in ALLOWANCES:
            yield "allowance", ast.Constant(0.0)
        case ast.BoolOp(ast.And(), values):
            for i in range(len(values)):
                yield "check", changed(node, values=[*values[:i], ast.Constant(True), *values[i + 1 :]])
        case ast.BinOp(left, ast.BitAnd() | ast.BitOr(), right) if arithmetic:
            yield from (("check", left), ("check", right))
        case ast.Raise() | ast.Expr(ast.Call(ast.Name("_mark" | "_doubt"))):
            yield "check", ast.Pass()
        case ast.Expr(ast.Call(ast.Attribute(_, "append"))):
            yield "skip", ast.Pass()
        case ast.For(_, items):
            yield "skip", changed(node, iter=ast.parse(f"[*({ast.unparse(items)})][1:]", mode="eval").body)


@cache
def parsed(path):
    return ast.parse(path.read_text())


def functions(tree):
    for node in tree.body:
        if isinstance(node, ast.FunctionDef):
            yield node.name, node
        elif isinstance(node, ast.ClassDef):
            yield from ((f"{node.name}.{name}", method) for name, method in functions(node))


def _short(node):
    text = ast.unparse(node).split("\n")[0]
    return text if len(text) <= 70 else f"{text[:34]}…{text[-35:]}"


def mutants(path):
    for name, function in functions(parsed(path)):
        if name.endswith(("__str__", "__repr__")):
            continue
        seen, body = Counter(), {id(node) for statement in function.body for node in ast.walk(statement)}
        body -= dropped_anyway(function) | annotations(function)
        for index, node in sorted(
            enumerate(ast.walk(function)), key=lambda pair: getattr(pair[1], "lineno", 0)
        ):
            for kind, new in faults(node, path.stem in ARITHMETIC) if id(node) in body else ():
                text = f"{path.parent.name}/{path.stem}.{name} {kind}: {_short(node)} → {_short(new)}"
                seen[text] += 1
                yield Mutant(text + f" #{seen[text]}" * (seen[text] > 1), name, node.lineno, index, new)


def mutated_code(path, mutant):
    """The code object of the mutant's function. This spoils the parsed file, so call it in a fork."""
    function = dict(functions(parsed(path)))[mutant.function]
    target = list(ast.walk(function))[mutant.node]

    class Plant(ast.NodeTransformer):
        def visit(self, node):
            return mutant.replacement if node is target else self.generic_visit(node)

    module = ast.parse("class Owner: pass")  # so that super() compiles
    module.body[0].body = [ast.fix_missing_locations(Plant().visit(function))]
    code = compile(module, str(path), "exec", __future__.annotations.compiler_flag)
    for name in ("Owner", function.name):
        code = next(c for c in code.co_consts if getattr(c, "co_name", None) == name)
    return code
