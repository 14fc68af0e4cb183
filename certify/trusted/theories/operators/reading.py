"""From a call of an operator to its node."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import graph
from ...core.graph import Node
from ...language.syntax import Tree
from .binding import operator

if TYPE_CHECKING:
    from ...language.scope import Builder


def read(builder: Builder, tree: Tree) -> Node:
    """name(f, t, a, b). In f, the name t hides any other."""
    name, scope = tree.words[0], builder.scope
    if len(tree.parts) != 4 or tree.parts[1].kind != "name":
        tree.fail(f"write {name}(f, t, a, b), for the formula f as t goes from a to b")
    body, bound, lo, hi = tree.parts
    variable, noted = scope.dummy(), len(scope.operations)
    formula = builder.counted(builder.binding(bound.text, variable).inner(body), body)
    del scope.operations[noted:]  # they have no value outside
    ends = builder.end(lo), builder.end(hi)
    scope.lemmas["operators"] = None
    scope.work += len(graph.walk(formula))
    return operator(name, formula, variable, *ends, scope.exact_domains)
