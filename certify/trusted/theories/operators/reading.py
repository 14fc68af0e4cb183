"""From a call of an operator to its node."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import graph
from ...core.graph import Node
from ...language.syntax import LIMITS, Tree
from .binding import limit, operator

if TYPE_CHECKING:
    from ...language.scope import Builder


def read(builder: Builder, tree: Tree) -> Node:
    """name(f, t, a, b), or limit(f, t, a). In f, the name t hides any other."""
    name, scope = tree.words[0], builder.scope
    if len(tree.parts) != (3 if name in LIMITS else 4) or tree.parts[1].kind != "name":
        if name in LIMITS:
            tree.fail(f"write {name}(f, t, a), for the formula f as t tends to a")
        tree.fail(f"write {name}(f, t, a, b), for the formula f as t goes from a to b")
    body, bound, *written = tree.parts
    variable, noted = scope.dummy(), len(scope.operations)
    formula = builder.counted(builder.binding(bound.text, variable).inner(body), body)
    del scope.operations[noted:]  # they have no value outside
    ends = [builder.end(end) for end in written]
    scope.lemmas["operators"] = None
    scope.work += len(graph.walk(formula))
    if name in LIMITS:
        return limit(name, formula, variable, ends[0])
    return operator(name, formula, variable, ends[0], ends[1], scope.exact_domains)
