"""The walk on numbers. What it cannot evaluate by itself, it builds as a graph and encloses."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, partial
from math import gcd, inf
from typing import TYPE_CHECKING, Any, NamedTuple

from flint import arb, ctx, fmpq_mpoly, fmpq_mpoly_ctx

from ... import functions, limits
from ...core import graph, point, records
from ...core.forms import VOID, is_real
from ...core.graph import OPERATORS, Node
from ...core.interval import exact
from ...functions.elementary import MACROS
from ...functions.further import logarithm
from ...language.syntax import FINITE_FORMS, Tree
from ...limits import InputError, NotShown
from . import values
from .definitions import Definitions
from .values import EXACT, OutOfWork, Table, Undefined, Unsettled, Value
from .walk import STEPS, Code, End, Frame, Names, Walk

if TYPE_CHECKING:
    from ...language.scope import Builder, Scope

POLYNOMIALS = fmpq_mpoly_ctx.get(("t", 12))  # one unknown for each level of nested integrals
OPERATOR_BITS = 1_024  # the most at which an operator is enclosed
TIE_BITS = 256  # the precision at which the zero test is asked
WHEEL = 30  # a prime above this is prime to it


class Effort(NamedTuple):
    precision: int
    head: int = 2**10  # terms of an infinite product, or of a series over primes, that are taken one by one
    encloses: bool = True  # whether to enclose the operators that have no exact value
    ties: bool = False  # whether to ask the zero test about sides that cannot be told apart


class _Graph:
    """Values as nodes. Each ball is a coordinate of the unit box, so no two are taken to be equal."""

    def __init__(self) -> None:
        self.dimension = 0

    def node(self, value: Value) -> Node | Table:
        if type(value) is Table:
            return Table(list(map(self.node, value.items)), value.first)
        if type(values.number(value)) in EXACT:
            return graph.lift(values.fraction(value))
        ends = value.lower(), value.upper()
        if any(abs(end.man_exp()[1]) > limits.NUMBER_BITS // 2 for end in ends):
            raise Unsettled("unsupported", "an argument is too large, or too near 0")
        lo, hi = map(exact, ends)
        self.dimension += 1
        return lo + (hi - lo) * graph.coordinate(self.dimension - 1)

    def value(self, node: Node, text: str, has_exact_domain: bool = True) -> Value:
        if not isinstance(node, Node):
            raise Unsettled("unsupported", f"{text} is not a real number")
        if (node := graph.substitute(node, {})).op == "const":
            return values.rational(node.data)
        operators = {part.op for part in graph.walk(node)}.intersection(OPERATORS)
        with ctx.workprec(min(ctx.prec, OPERATOR_BITS) if operators else ctx.prec):
            z = point.enclosure(node, self.dimension)
        if is_real(z):
            return z.lo.union(z.hi)
        if z.definedness == VOID and has_exact_domain:
            raise Undefined(f"{text} is undefined")
        if operators & {"integral", "summation"}:
            raise Unsettled("convergence", f"{text} is not shown to be defined and to converge")
        raise Unsettled("undefined", f"{text} is not shown to be defined")


class Evaluator(Walk):
    """To be run at the precision of its effort."""

    def __init__(self, definitions: Definitions, effort: Effort, steps: int = STEPS) -> None:
        super().__init__(definitions, steps)
        self.effort = effort
        self.is_cut = False  # whether a longer head would give a narrower ball

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (self.definitions, self.effort, self.steps)

    @cached_property
    def scope(self) -> Scope:
        scope = self.definitions.new_scope()
        scope.notice("[")
        assert scope.finite
        scope.finite.is_eager = scope.finite.is_written_out = True  # each entry gives way to its value
        return scope

    def function(self, name: str) -> Callable[..., Value]:
        shortcut = values.SHORTCUTS.get(name) or partial(_by_record, name)
        if name in FINITE_FORMS:
            return shortcut
        macro: Any = functions.built_in(name)

        def function(*args: Value) -> Value:
            if fmpq_mpoly in map(type, args):
                return _polynomial(macro.build, args)
            if (value := shortcut(*map(values.plain, args))) is not None:
                return value
            nodes = _Graph()
            text = f"{name}({', '.join(map(values.shown, args))})"
            build: Any = logarithm if (name, len(args)) == ("log", 2) else macro.build
            return nodes.value(build(*map(nodes.node, args)), text)

        return function

    def by_graph(self, tree: Tree, local: Mapping[str, Value], build: Callable[[Builder], Node]) -> Value:
        if not self.effort.encloses:
            raise OutOfWork(f"{tree.text[:200]} has no exact value")
        node = self._node(tree, local, build, nodes := _Graph())
        return nodes.value(node, tree.text[:200], self.scope.exact_domains)

    def are_equal(self, left: Tree, right: Tree, names: Names, frame: Frame) -> bool:
        if not (self.effort.ties and self.effort.precision == TIE_BITS):
            return False
        from ..derivation.identity import Identity  # loaded only for the certificates that ask for it
        from ..derivation.knowledge import Knowledge

        unroller, nodes = self.scope.finite, _Graph()
        assert unroller
        local = self.variables | dict(zip(names, frame, strict=True))  # so that each range is a constant
        with suppress(NotShown, InputError):
            a, b = (
                self._node(side, local, partial(unroller.in_full, tree=side), nodes) for side in (left, right)
            )
            if (a - b).fixed and is_real(point.enclosure(graph.substitute(a - b, {}))):
                return Identity(Knowledge(), lambda bases: []).is_zero(a - b)
        return False

    def _node(
        self, tree: Tree, local: Mapping[str, Value], build: Callable[[Builder], Node], nodes: _Graph
    ) -> Node:
        """`build` makes it from a builder, in which the tree's local names have their values."""
        used = {name: nodes.node(local[name]) for name in self.definitions.free(tree) if name in local}
        symbols = {
            graph.symbol(entry): nodes.node(x)
            for name in self.variables_of(tree, tuple(local))
            for entry, x in zip(
                self.definitions.variables[name].entries(),
                Table([self.variables[name]]).entries(),
                strict=True,
            )
        }
        self.scope.notice(tree.text)
        self.scope.work = self.scope.depth = 0
        self.scope.operations.clear()
        return graph.replace(build(self.scope.builder(used)), symbols)  # type: ignore[arg-type]

    def analytic(self, tree: Tree, names: Names) -> Code:
        polynomial = self._integral(tree, names) if tree.words[0] == "integral" else None

        def code(frame: Frame) -> Value:
            if polynomial:
                with suppress(
                    Unsettled, TypeError
                ):  # a polynomial refuses a ball as a factor with a TypeError
                    return polynomial(frame)
            return self.by_graph(
                tree, dict(zip(names, frame, strict=True)), lambda builder: builder.formula(tree)
            )

        return code

    def _integral(self, tree: Tree, names: Names) -> Code | None:
        """Of a polynomial, between ends that are polynomials in the variables of the integrals around it."""
        if len(tree.parts) != 4 or tree.parts[1].kind != "name" or "inf" in self.definitions.free(tree):
            return None
        body = self.formula(tree.parts[0], (*names, tree.parts[1].text))
        ends = [self.formula(part, names) for part in tree.parts[2:]]
        zero, unknowns = POLYNOMIALS.constant(0), POLYNOMIALS.gens()

        def code(frame: Frame) -> Value:
            outer = [x.degrees() for x in Table(frame).entries() if type(x) is fmpq_mpoly]
            unused = (i for i in range(len(unknowns)) if all(degrees[i] <= 0 for degrees in outer))
            if (i := next(unused, None)) is None:
                raise OutOfWork(f"integrals are nested more than {len(unknowns)} deep")
            lo, hi = (zero + end(frame) for end in ends)
            primitive = (zero + body((*frame, unknowns[i]))).integral(i)
            self.spend(len(primitive))
            at_lo, at_hi = (primitive.compose(*unknowns[:i], end, *unknowns[i + 1 :]) for end in (lo, hi))
            value = at_hi - at_lo
            return value.leading_coefficient() if value.is_constant() else value

        return code

    def series(self, tree: Tree, names: Names, frame: Frame, first: End, last: End) -> Value:
        """The first terms one by one, and the others as a sum of the graph: of their logarithms, for a product."""
        from ..operators.binding import operator  # loaded only for the formulas that have a series

        name, local = tree.words[0], dict(zip(names, frame, strict=True))
        body, bound = tree.parts[0], tree.parts[1].text
        weight, term = self._over_primes(body, (*names, bound), "0" if name == "sum" else "1")

        def tail(size: Callable[[Node], Node], start: End, residues: list[int], period: int) -> Value:
            def build(builder: Builder) -> Node:
                k = builder.scope.dummy()
                f = builder.binding(bound, k).inner(term)
                f = functions.apply("log", f) if name == "product" else f
                f = f * functions.apply("log", k) if weight == "mangoldt" else f
                lo, hi = (end if isinstance(end, float) else graph.lift(end) for end in (start, last))
                classes = (size(graph.replace(f, {k: period * k + r})) for r in residues)
                return graph.linear((1, operator("sum", g, k, lo, hi)) for g in classes)

            return self.by_graph(tree, local, build)

        if name == "sum" and not weight:
            return tail(lambda f: f, first, [0], 1)
        if first == -inf or last < inf:
            raise OutOfWork(f"the range of {tree.text[:200]} is over the limit of {self.steps:,} terms")
        cut = WHEEL * ((max(int(first), 0) + self.effort.head) // WHEEL + 1)
        head: Value = 0 if name == "sum" else 1
        if weight == "isprime":  # the other terms change nothing
            self.spend(cut - int(first))
            at_prime = self.formula(term, (*names, bound))
            for p in filter(values.is_prime, range(int(first), cut)):
                x = at_prime((*frame, p))
                head = values.trimmed(head + x if name == "sum" else head * x)
        else:
            head = self.advance(tree, names)(head, frame, int(first), cut - 1)
        if weight:  # each term lies between 0 and what it would be at a prime
            period = WHEEL if weight == "isprime" else 1
            classes = cut // period, [r for r in range(period) if gcd(r, period) == 1], period
            with ctx.workprec(64):
                signed, absolute = tail(lambda f: f, *classes), tail(graph.absolute, *classes)
            rest = arb(signed - absolute).union(arb(signed + absolute)) / 2
            self.is_cut = True
        else:
            rest = arb(tail(lambda f: f, cut, [0], 1))
        return values.finite(head + rest if name == "sum" else head * rest.exp())

    def _over_primes(self, body: Tree, names: Names, neutral: str) -> tuple[str, Tree]:
        """The f of where(isprime(k), f, neutral), or of mangoldt(k)·f in a sum, with the name of that weight."""

        def is_weight(tree: Tree, name: str) -> bool:
            return self.is_call(tree, names, [name]) and tree.parts[0].text == names[-1]

        if self.is_call(body, names, ["where"]) and is_weight(body.parts[0], "isprime"):
            return ("isprime", body.parts[1]) if body.parts[2].text == neutral else ("", body)
        if body.kind == "product" and neutral == "0":
            factors = list(zip(["*", *body.words], body.parts, strict=True))
            for index, (sign, factor) in enumerate(factors):
                if sign == "*" and is_weight(factor, "mangoldt"):
                    others = (sign + part.text for sign, part in factors[:index] + factors[index + 1 :])
                    return "mangoldt", self.definitions.parse("1" + "".join(others), names)
        return "", body


def _polynomial(build: Callable[..., Node], args: Sequence[Value]) -> Value:
    """The value of a built-in function whose graph is a polynomial, as that of legendre(5, t) is."""
    nodes = [_Graph().node(x) if type(x) in EXACT else graph.symbol(f"#{i}") for i, x in enumerate(args)]
    image: dict[Any, Value] = dict(zip(nodes, args, strict=True))
    for node in graph.walk(root := build(*nodes)):
        parts = [image[a] for a in node.args]
        if node.op == "const":
            image[node] = values.rational(node.data)
        elif node.op == "sum":
            image[node] = sum(values.rational(k) * x for k, x in zip(node.data, [1, *parts], strict=True))
        elif node.op in ("mul", "pow"):
            image[node] = (
                parts[0] * parts[1] if parts[1:] else values.power(parts[0], values.rational(node.data))
            )
        elif node not in image:
            raise Unsettled("unsupported", "it is not a polynomial")
    return image[root]


def _by_record(name: str, *args: Value) -> Value:
    """The value of a function that has a record, if its argument is well inside the domain; and else None."""
    record = records.FUNCTIONS.get(name)
    if not (record and record.public and record.analytic) or name in MACROS:
        return None
    if type(args[0]) in EXACT and (known := record.exact(values.fraction(args[0]))) is not None:
        return values.rational(known)
    x, domain = arb(args[0]), record.domain
    lo, hi = (arb(end if isinstance(end, float) else values.rational(end)) for end in domain[:2])
    if not lo < x < hi or domain.meets_pole(x.lower(), x.upper()):
        return None
    return value if (value := record.value(x)).is_finite() else None
