"""The forms of this theory as graphs, so that trees and derivations can use them.

A form with constant ranges is written out, if that is not too much. Any other becomes one `evaluated` node,
whose arguments are the variables that it uses, and whose enclosure comes from the evaluator.

FROZEN: as in scope.py, the order in which a graph is built decides how a stored proof numbers its parts.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache, partial, reduce
from math import ceil, floor
from typing import TYPE_CHECKING, Any

from flint import arb, ctx

from ... import functions, limits
from ...core import graph, logic
from ...core.forms import PARTIAL, TOTAL, VOID, Enclosure, is_real, opaque
from ...core.graph import Node, lift
from ...core.interval import INF, NEG_INF, down, up
from ...core.logic import NEGATIVE, POSITIVE, ZERO_SIGN, Literal, Logic
from ...language.syntax import FINITE_FORMS, Tree, signature
from ...limits import InputError, NotShown
from . import values
from .definitions import Definitions, definitions_of
from .evaluator import Effort, Evaluator
from .values import EXACT, Table, Undefined, Unsettled, Value, listed

if TYPE_CHECKING:
    from ...language.scope import Builder, Scope

CONSTANT_STEPS = 50_000  # for the exact values of the constants in one form
CHOICES = 200  # items of a list whose index is not a constant
NOWHERE = graph.make("div", lift(1), lift(0))
Truth = tuple[Logic, list[Node]]  # with the sides of its comparisons


@dataclass(frozen=True)
class Evaluated:
    """A node's arguments are the values of these local names, and then of the entries of these variables."""

    text: str
    names: tuple[str, ...]
    variables: tuple[str, ...]
    is_claim: bool  # its value is then 1 or 0
    definitions: Definitions
    tree: Tree = field(compare=False)


def _enclose(node: Node, *args: Enclosure) -> Enclosure:
    ends = NEG_INF, INF, PARTIAL
    if all(a.op == "const" for a in node.args):
        if _of_constants(node, 64):  # work that runs out is not done again at each precision
            ends = _of_constants(node, ctx.prec) or ends
    elif all(map(is_real, args)):
        pairs = zip(node.args, args, strict=True)
        balls = [values.rational(a.data) if a.op == "const" else z.lo.union(z.hi) for a, z in pairs]
        ends = _evaluated(node.data, balls) or ends
    return opaque(*ends)


@lru_cache(maxsize=256)
def _of_constants(node: Node, precision: int) -> tuple[arb, arb, int] | None:
    with ctx.workprec(precision):
        return _evaluated(node.data, [values.rational(a.data) for a in node.args])


def _evaluated(form: Evaluated, args: list[Value]) -> tuple[arb, arb, int] | None:
    """The ends and the definedness of its enclosure, unless the work runs out."""
    walk, entries = Evaluator(form.definitions, Effort(ctx.prec)), iter(args[len(form.names) :])
    walk.begin({name: form.definitions.variables[name].filled(entries) for name in form.variables})
    code = (walk.claim if form.is_claim else walk.formula)(form.tree, form.names)
    try:
        value = code(tuple(args[: len(form.names)]))
        ball = arb(int(value) if form.is_claim else values.number(value))
    except Unsettled as failure:
        return NEG_INF, INF, VOID if isinstance(failure, Undefined) else PARTIAL
    except NotShown:
        return None
    return down(ball), up(ball), TOTAL


graph.OPERATIONS["evaluated"] = graph.Operation(
    lambda node: False, enclose=lambda node: partial(_enclose, node)
)


class Unroller:
    """Builds, for one scope, each tree that belongs to this theory. For any other it returns None."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.definitions = definitions_of(scope)
        self.is_written_out = (
            self.definitions.size <= limits.VARIABLES
        )  # each entry is a variable of the graph
        if any(variable.axes for variable in self.definitions.variables.values()):
            scope.lemmas["finite"] = None
        self.is_eager = bool(scope.declared)  # a statement with no variable has no use for a graph
        self.constants: Evaluator | None = None  # while a form is being written out
        self.calls: dict[tuple[Any, ...], Any] = {}
        self.reader = Evaluator(self.definitions, Effort(64))  # it only refuses mistakes, and is never run
        for name in filter(self.defines, self.definitions.let):
            self.reader.body(name)

    def entries(self, key: str) -> list[str]:
        """The variables of the graph for one declaration. If there are too many, it is one, and no graph is used."""
        return self.definitions.variables[key.partition("[")[0]].entries() if self.is_written_out else [key]

    def defines(self, name: str) -> bool:
        return name in self.definitions.own and self.definitions.is_finite(
            [name, *self.definitions.reach(name)]
        )

    def texts(self) -> list[str]:
        """Of the definitions that belong to this theory."""
        heads = [signature(key) for key in sorted(self.scope.let)]
        return [
            f"{name}{'(' + ', '.join(parameters) + ')' if parameters else ''} = {self.definitions.texts[name]}"
            for name, parameters in heads
            if self.defines(name)
        ]

    def _takes(self, builder: Builder, tree: Tree) -> bool:
        name = tree.words[0] if tree.kind in ("name", "call") else ""
        if name in builder.local:
            return type(builder.local[name]) is Table
        if (
            tree.kind in ("list", "index")
            or self.defines(name)
            or self.definitions.is_of_roots(tree, builder.local)
            or (name in FINITE_FORMS and not builder.hides(name))
        ):
            return True
        if tree.kind == "power" and all(part.text.isdigit() and len(part.text) < 20 for part in tree.parts):
            base, exponent = (int(part.text) for part in tree.parts)  # the graph would refuse it as too long
            return exponent > limits.EXPONENT or (base**exponent).bit_length() > limits.NUMBER_BITS
        if tree.kind != "call" or not (name in self.definitions.let or name in ("sum", "where")):
            return False
        if self.constants:
            return True
        return name != "where" and self.definitions.is_finite(self.definitions.needs(tree, builder.local))

    def formula(self, builder: Builder, tree: Tree) -> Node | None:
        if not self._takes(builder, tree):
            return None
        if self.constants:
            return _single(self.value(builder, tree))
        self.reader.formula(tree, tuple(builder.local))
        node = self._outermost(builder, tree, lambda: _single(self.value(builder, tree)), lambda node: [node])
        return builder.noted(node or self._evaluated(builder, tree, is_claim=False), tree)

    def in_full(self, builder: Builder, tree: Tree) -> Node:
        """Any formula, with its sums too as sums of nodes."""
        if not (node := self._outermost(builder, tree, partial(builder.inner, tree), lambda node: [node])):
            raise NotShown
        return node  # type: ignore[no-any-return]

    def claim(self, builder: Builder, tree: Tree) -> Truth | None:
        if not self.reader.is_call(tree, tuple(builder.local), FINITE_FORMS):
            return None
        if self.constants:
            return self._truth(builder, tree)
        self.reader.claim(tree, tuple(builder.local))
        if truth := self._outermost(
            builder, tree, partial(self._truth, builder, tree), lambda truth: truth[1]
        ):
            return truth  # type: ignore[no-any-return]
        self.scope.exact_domains = False  # its sides are not in the graph
        node = self._evaluated(builder, tree, is_claim=True)
        return Literal(1 - 2 * node, NEGATIVE), [node]

    def _outermost(
        self, builder: Builder, tree: Tree, build: Callable[[], Any], nodes: Callable[[Any], Any]
    ) -> Any:
        """The form written out, or None. Each has its own allowance of work."""
        scope = self.scope
        scope.lemmas |= dict.fromkeys(self.definitions.lemmas(tree, builder.local))
        self.definitions.refuse_capture(tree, tuple(builder.local), builder.bound)
        if not (self.is_written_out and (self.is_eager or builder.local)):
            return None
        before = scope.work, scope.depth, len(scope.operations)
        scope.work = 0
        self.constants = Evaluator(self.definitions, Effort(128, encloses=False), CONSTANT_STEPS)
        try:
            found = build()
            return found if len(graph.walk(*nodes(found))) <= limits.NODES // 2 else None
        except (InputError, NotShown, RecursionError):
            return None
        finally:
            self.constants, self.calls = None, {}
            scope.work, scope.depth, noted = before
            del scope.operations[noted:]

    def written_out(self, builder: Builder, tree: Tree) -> Any:
        """A node, or a table of them, with an allowance of work of its own. It raises if that is too little."""
        self.scope.work = self.scope.depth = 0
        self.scope.operations.clear()
        self.constants = Evaluator(self.definitions, Effort(128, encloses=False), CONSTANT_STEPS)
        return self.value(builder, tree)

    def _evaluated(self, builder: Builder, tree: Tree, is_claim: bool) -> Node:
        names = tuple(sorted(self.definitions.free(tree).intersection(builder.local)))
        variables = tuple(self.reader.variables_of(tree, names))
        args = [builder.local[name] for name in names]
        if any(type(arg) is Table for arg in args):
            tree.fail(
                "this is too large for a list that is an argument, inside an integral, a root or a series"
            )
        if any(arg.op == "pair" for arg in args):
            tree.fail("a real value is needed here: write re(...), im(...) or abs(...)")
        if "polyroots" in self.definitions.needs(tree, names) - self.definitions.own:
            self.scope.exact_domains = (
                False  # a node is real or undefined, but the square of a root may be −1
            )
        keys = sorted(key for key in self.scope.declared if key.partition("[")[0] in variables)
        by_name = {key.partition("[")[0]: self.entries(key) for key in keys}
        args += [graph.symbol(entry) for name in variables for entry in by_name[name]]
        form = Evaluated(tree.text, names, variables, is_claim, self.definitions, tree)
        return graph.make("evaluated", *args, data=form)

    # Writing a form out. A value is a node, or a table of them.

    def _constant(self, builder: Builder, tree: Tree, is_claim: bool = False) -> Any:
        """The exact value of a tree that depends on no variable, or None."""
        names = tuple(sorted(self.definitions.free(tree).intersection(builder.local)))
        args = [builder.local[name] for name in names]
        if self.reader.variables_of(tree, names) or not all(x.op == "const" for x in Table(args).entries()):
            return None
        assert self.constants
        walk = self.constants  # the only claims here are isprime(k) and the condition of a `where`
        code = walk.claim(tree, names, from_the_left=True) if is_claim else walk.formula(tree, names)
        with suppress(NotShown), ctx.workprec(self.constants.effort.precision):
            value = code(tuple(_mapped(lambda x: values.rational(x.data), arg) for arg in args))
            if is_claim:
                return lift(int(value))
            if all(
                type(x) in EXACT and values.bits(x) <= limits.NUMBER_BITS for x in Table([value]).entries()
            ):
                return _mapped(lambda x: lift(values.fraction(x)), value)
        return None

    def value(self, builder: Builder, tree: Tree) -> Any:
        if tree.kind == "bracket":
            return self.value(builder, tree.parts[0])
        if tree.kind == "name" and tree.text in builder.local:
            return builder.local[tree.text]
        if not self._takes(builder, tree):
            return builder.inner(tree)
        self.scope.depth += 1
        self.scope.work += 1
        limits.at_most(limits.NESTING, self.scope.depth, "nesting of a formula")
        limits.at_most(limits.WORK, self.scope.work, "size of a formula with its sums written out")
        is_own = tree.kind in ("name", "call") and builder.hides(tree.words[0])
        found = (
            self._own(builder, tree) if is_own else self._constant(builder, tree) or self._form(builder, tree)
        )
        self.scope.depth -= 1
        return found

    def _own(self, builder: Builder, tree: Tree) -> Any:
        name = tree.words[0]
        args = [self.value(builder, part) for part in tree.parts]
        if self.scope.complex and any(self.scope.complex.is_complex(builder, part) for part in tree.parts):
            self.scope.exact_domains = False  # it is taken for a real argument, which has fewer powers
        if (key := (name, self.scope.exact_domains, *args)) in self.calls:
            return self.calls[key]
        if variable := self.definitions.variables.get(name):
            found = variable.filled(map(graph.symbol, variable.entries()))
        elif (found := self._constant(builder, tree)) is None:
            if name in self.definitions.data:
                tree.fail(f"a number in this list is over the limit of {limits.NUMBER_BITS:,} bits")
            parameters, body = self.definitions.let[name]
            found = _needing(
                self.value(self.scope.builder(dict(zip(parameters, args, strict=True))), body), args
            )
        return self.calls.setdefault(key, found)

    def _form(self, builder: Builder, tree: Tree) -> Any:
        name = tree.words[0] if tree.kind == "call" else tree.kind
        if name in ("sum", "product", "maxover", "minover"):
            return self._loop(builder, tree)
        if name == "where":
            condition = self._constant(builder, tree.parts[0], is_claim=True)
            return (
                self.value(builder, tree.parts[1 if condition.data else 2])
                if condition
                else builder.choice(tree)
            )
        if name == "matrix":
            body, i, j, size = tree.parts
            indices = self._indices(lift(1), builder.inner(size))
            if lift(len(indices)) is not builder.inner(size) or not indices:
                raise NotShown
            rows = [builder.binding(i.text, k) for k in indices]
            items = [Table([self.value(row.binding(j.text, k), body) for k in indices]) for row in rows]
            return _needing(Table(items), items)
        args = [self.value(builder, part) for part in tree.parts]
        match name:
            case "list":
                return _needing(Table(args), args)
            case "index":
                return _item(listed(args[0]), _single(args[1]))
            case "det":
                from ..programmes.minors import determinant  # loaded only for the formulas that need it

                return determinant(args[0])
            case "mod":
                a, b = map(_single, args)
                return a - b * functions.apply("floor", a / b)
            case "mangoldt" if _single(args[0]).op == "const":
                return functions.apply("log", lift(values.prime_under(values.rational(args[0].data))))
        raise NotShown

    def _indices(self, first: Node | float, last: Node | float) -> list[Node]:
        if not (isinstance(first, Node) and isinstance(last, Node) and first.op == last.op == "const"):
            raise NotShown
        limits.at_most(limits.TERMS, floor(last.data) - ceil(first.data) + 1, "terms in one sum")
        return [lift(k) for k in range(ceil(first.data), floor(last.data) + 1)]

    def _each(self, builder: Builder, tree: Tree) -> Iterator[Builder]:
        indices = self._indices(builder.end(tree.parts[2]), builder.end(tree.parts[3]))
        self.scope.work += len(indices)
        return (builder.binding(tree.parts[1].text, k) for k in indices)

    def _loop(self, builder: Builder, tree: Tree) -> Node:
        name, body = tree.words[0], tree.parts[0]
        try:
            each = self._each(builder, tree)
        except (NotShown, InputError):
            if name == "sum":
                return builder.form(tree)
            if name != "product":
                raise
            from ..operators.binding import operator  # loaded only for the formulas that have one

            self.scope.exact_domains = False  # this graph has no value unless each factor is positive
            self.scope.lemmas["operators"] = None
            k = self.scope.dummy()
            logarithm = functions.apply("log", builder.binding(tree.parts[1].text, k).inner(body))
            first, last = map(builder.end, tree.parts[2:])
            return functions.apply("exp", operator("sum", logarithm, k, first, last))
        terms = [inner.counted(inner.inner(body), body) for inner in each]
        if name == "sum":
            return graph.linear((1, term) for term in terms)
        if name == "product":
            return reduce(Node.__mul__, terms, lift(1))
        return reduce(graph.maximum if name == "maxover" else graph.minimum, terms) if terms else NOWHERE

    def _truth(self, builder: Builder, tree: Tree) -> Truth:
        name = tree.words[0]
        if name == "psd":
            from ..programmes.minors import semidefinite  # loaded only for the claims that need it

            return semidefinite(self.value(builder, tree.parts[0]))
        if name == "isprime":
            if (known := self._constant(builder, tree, is_claim=True)) is None:
                raise NotShown
            return Literal(known, POSITIVE), []
        claims = [inner.claim(tree.parts[0]) for inner in self._each(builder, tree)]
        join = logic.all_of if name == "all" else logic.some_of
        truth = join(c.truth for c in claims) if claims else Literal(lift(int(name == "all")), POSITIVE)
        return truth, [side for c in claims for side in c.sides]


def _single(value: Any) -> Node:
    return value.refuse() if type(value) is Table else value  # type: ignore[no-any-return]


def _mapped(change: Callable[[Any], Any], value: Any) -> Any:
    return (
        Table([_mapped(change, x) for x in value.items], value.first)
        if type(value) is Table
        else change(value)
    )


def _needing(value: Any, parts: list[Any]) -> Any:
    """The same value, but undefined wherever one of the parts is."""
    doubtful = [x for x in Table(parts).entries() if not (x.total or x.op == "name")]
    guard = graph.linear((0, x) for x in doubtful)
    return _mapped(guard.__radd__, value) if doubtful else value


def _item(table: Table, index: Node) -> Any:
    if index.op == "const":
        is_inside = index.data.denominator == 1 and 0 <= index.data - table.first < len(table.items)
        return table.at(int(index.data)) if is_inside else _mapped(lambda _: NOWHERE, table.items[0])
    limits.at_most(CHOICES, len(table.items), "items to choose from")
    shift, weights = graph.terms(index)
    is_floor = shift.denominator == 1 and [term.op == "floor" and k == 1 for term, k in weights.items()] == [
        True
    ]
    x = next(iter(weights)).args[0] + shift if is_floor else index  # the index is then the whole part of x
    node = NOWHERE
    for k, item in reversed(list(enumerate(table.items, table.first))):
        is_chosen = graph.test(x - k - 1, True) if is_floor else logic.outcome(Literal(x - k, ZERO_SIGN))
        node = graph.pick(is_chosen, _single(item), node)
    return graph.pick(graph.test(x - table.first, True), NOWHERE, node)
