"""From a syntax tree to a graph: what each name and each rule of the grammar means. Every number is exact.

FROZEN: the order in which a graph is built decides how a stored proof numbers its parts.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import reduce
from graphlib import CycleError, TopologicalSorter
from math import inf
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn

from .. import functions, limits
from ..core import graph, logic
from ..core.graph import Node, lift
from ..core.logic import RELATIONS, Literal, Logic
from ..limits import InputError, quote
from .syntax import ADVICE, BINDERS, COMPLEX_FORMS, FINITE_FORMS, Tree, parse, parse_range, signature, tokens

if TYPE_CHECKING:
    from ..theories.complex.reading import Reader
    from ..theories.finite.unroll import Unroller

FORMS = (*BINDERS, *FINITE_FORMS, *COMPLEX_FORMS, "min", "max", "where", "diff")  # calls that have no record


def function_names() -> set[str]:
    return {*FORMS, *(name for name, macro in functions.all_built_in().items() if macro.arguments)}


class Formula(NamedTuple):
    node: Node
    text: str  # as it was read, in plain spelling


class Link(NamedTuple):
    """One comparison: `small` < `large`, or ≤ unless `strict`."""

    small: Node
    large: Node
    strict: bool


class Claim(NamedTuple):
    truth: Logic  # holds exactly where the claim is defined and true
    sides: list[Node]  # of all its comparisons
    links: list[Link] | None  # if it says just that all of these hold
    text: str = ""


class Span(NamedTuple):
    """A range. An end that is None is infinite."""

    lo: Formula | None
    hi: Formula | None
    has_lo: bool = True
    has_hi: bool = True

    def __str__(self) -> str:
        lo, hi = self.lo.text if self.lo else "-inf", self.hi.text if self.hi else "inf"
        return f"{'[' if self.has_lo else '('}{lo}, {hi}{']' if self.has_hi else ')'}"


class Definition(NamedTuple):
    """A user's function. A call builds its body again, with each parameter standing for its argument."""

    parameters: tuple[str, ...]
    body: Tree


class Scope:
    """Reads formulas in the given variables, named sub-formulas and functions."""

    def __init__(self, variables: tuple[str, ...] = (), let: Mapping[str, str] | None = None) -> None:
        self.declared, self.let = variables, dict(let or {})
        self.calls: dict[tuple[str, tuple[Node, ...]], Node] = {}
        self.operations: list[Formula] = []  # innermost first, to name the one that is undefined
        self.length = self.depth = self.work = self.dummies = 0
        self.lemmas: dict[str, None] = {}  # on which the meaning of the formulas rests
        self.exact_domains = True  # whether each formula's graph is defined wherever the formula is
        heads = [(*signature(key), text) for key, text in self.let.items()]
        self.own = {key.partition("[")[0] for key in variables}
        for name, _, _ in heads:
            if name in self.own:
                raise InputError(f"{quote(name)} is defined twice")
            self.own.add(name)
        self.finite: Unroller | None = None  # it takes the trees of that theory, and keeps their definitions
        self.complex: Reader | None = None
        self.notice(*variables, *self.let.values())
        uses = {} if self.finite else {f: {*tokens(text)} - {*xs} for f, xs, text in heads}
        try:
            TopologicalSorter(uses).prepare()
        except CycleError:  # recursion belongs to it too
            self.notice("[")
        heads = [head for head in heads if not (self.finite and self.finite.defines(head[0]))]
        self.variables = tuple(name for key in variables for name in self.entries(key))
        self.known = {name: Formula(graph.symbol(name), name) for name in self.variables}
        self.pending = {name: text for name, parameters, text in heads if not parameters}
        self.named = list(self.pending)
        self.functions = {f: Definition(xs, self._parse(text, xs)) for f, xs, text in heads if xs}
        for name in self.named:
            self.lookup(name)
        for name, (parameters, _) in self.functions.items():  # so that a mistake shows at once
            self._body(name, [self.dummy() for _ in parameters])

    def notice(self, *texts: str) -> None:
        """Load the theories that a text may need."""
        if not self.complex and any({"I", *COMPLEX_FORMS} & {*tokens(text)} - self.own for text in texts):
            from ..theories.complex.reading import Reader

            self.complex = Reader(self)
        if not self.finite and any("[" in text or {*FINITE_FORMS} & {*tokens(text)} for text in texts):
            from ..theories.finite.unroll import Unroller

            self.finite = Unroller(self)

    def entries(self, key: str) -> list[str]:
        """The variables that one declaration gives."""
        return self.finite.entries(key) if self.finite else [key]

    def builder(self, local: dict[str, Any]) -> "Builder":
        return Builder(self, local)

    def hides(self, name: str) -> bool:
        """Whether the name is the user's own."""
        return name in self.own

    def refuse_own_names(self, text: str) -> None:
        """For a constant that is read without the user's names, but is printed among them."""
        for token in tokens(text):
            if self.hides(token):
                raise InputError(f"{quote(text)} must be a constant, and here {token} is a name of your own")

    def dummy(self) -> Node:
        """A symbol that no text can name, and that has not been used before."""
        self.dummies += 1
        return graph.symbol(f"#{self.dummies}")

    def lookup(self, name: str) -> Formula | None:
        if name in self.pending:
            tree = self._parse(self.pending.pop(name))
            self.known[name] = Formula(Builder(self, {}).definition(tree), tree.text)
        return self.known.get(name)

    def call(self, name: str, args: list[Node]) -> Node:
        """It is undefined wherever an argument is, even one that the function makes no use of."""
        if (key := (name, tuple(args))) not in self.calls:
            body = self._body(name, args)
            parts = set(graph.walk(body))
            lazy = [part for part in parts if part.op in ("pick", *graph.OPERATORS)]
            doubtful = [a for a in args if not (a.total or a.op == "name")]
            hidden = {a for a in doubtful for part in lazy if a.args or part.op == "pick" or a in part.args}
            unneeded = [a for a in doubtful if a in hidden or not parts.issuperset(graph.terms(a)[1])]
            self.calls[key] = graph.linear([(1, body), *((0, a) for a in unneeded)])
        return self.calls[key]

    def _body(self, name: str, args: list[Node]) -> Node:
        parameters, body = self.functions[name]
        self.work += body.size
        builder = Builder(self, dict(zip(parameters, args, strict=True)))
        return builder.counted(builder.definition(body), body)

    def _count(self, text: str) -> str:
        self.length += len(text) + 1
        limits.at_most(limits.FORMULA_LENGTH, self.length, "characters of formula")
        return text

    def _parse(self, text: str, parameters: Sequence[str] = ()) -> Tree:
        self.notice(self._count(text))
        return parse(text, lambda name: name in parameters or self.hides(name))

    def formula(self, text: str) -> Formula:
        tree = self._parse(text)
        return Formula(Builder(self, {}).inner(tree), tree.text)

    def claim(self, text: str) -> Claim:
        tree = self._parse(text)
        claim = Builder(self, {}).claim(tree)
        graph.walk(*claim.sides)  # refuses too large a graph now
        return claim._replace(text=tree.text)

    def span(self, text: str) -> Span:
        tree = parse_range(self._count(text), self.hides)
        self.notice(*(part.text for part in tree.parts))
        closed = [bracket in "[]" for bracket in tree.words]
        ends = []
        for part, infinity, has_end in zip(tree.parts, (-inf, inf), closed, strict=True):
            end = Builder(self, {}).end(part)
            if isinstance(end, float) and (has_end or end != infinity):
                part.fail("an infinite end is open: write (-inf, ... or ..., inf)")
            ends.append(Formula(end, part.text) if isinstance(end, Node) else None)
        return Span(ends[0], ends[1], *closed)

    def constant(self, text: str) -> Node:
        node = self.formula(text).node
        if not node.fixed:
            raise InputError(f"{quote(text)} must be a constant")
        return graph.substitute(node, {})


class Builder(NamedTuple):
    scope: Scope
    local: dict[str, Any]  # parameters and bound variables, which hide all other names; a node, or a list
    bound: tuple[str, ...] = ()  # the bound ones

    def hides(self, name: str) -> bool:
        return name in self.local or self.scope.hides(name)

    def binding(self, name: str, variable: Node) -> "Builder":
        return Builder(self.scope, self.local | {name: variable}, (*self.bound, name))

    def claim(self, tree: Tree) -> Claim:
        if self.scope.finite and (found := self.scope.finite.claim(self, tree)):
            return Claim(*found, None)
        match tree.kind:
            case "or" | "and":
                claims = [self.claim(part) for part in tree.parts]
                join = logic.some_of if tree.kind == "or" else logic.all_of
                return Claim(join(c.truth for c in claims), [side for c in claims for side in c.sides], None)
            case "not" if not self.hides("not"):
                inner = self.claim(tree.parts[0])
                return Claim(logic.false(inner.truth), inner.sides, None)
            case "bracket":
                return self.claim(tree.parts[0])
            case "chain":
                return self.chain(tree)
        tree.fail("expected a comparison, such as x < 1")

    def chain(self, tree: Tree) -> Claim:
        limits.at_most(limits.CONSTRAINTS, len(tree.words), "comparisons in a chain")
        nodes = [self.formula(part) for part in tree.parts]
        literals, sides, links = [], [], []
        for left, relation, right in zip(nodes, tree.words, nodes[1:], strict=False):
            small, large = (right, left) if relation[0] == ">" else (left, right)
            literals.append(Literal(small - large, RELATIONS[relation.replace(">", "<")]))
            sides += [small, large]
            if relation not in ("=", "!="):
                links.append(Link(small, large, "=" not in relation))
        return Claim(logic.all_of(literals), sides, links if len(links) == len(literals) else None)

    def definition(self, tree: Tree) -> Node:
        return self.scope.complex.definition(self, tree) if self.scope.complex else self.inner(tree)

    def formula(self, tree: Tree) -> Node:
        if self.scope.complex and (found := self.scope.complex.formula(self, tree)):
            return found
        if self.scope.finite and (found := self.scope.finite.formula(self, tree)):
            return found
        match tree.kind:
            case "number":
                return self.number(tree)
            case "name":
                return self.name(tree)
            case "call":
                return self.call(tree)
            case "bracket":
                return self.inner(tree.parts[0])
            case "signed":
                node = self.inner(tree.parts[0])
                return node if tree.words[0] == "+" else self.counted(-node, tree)
            case "power":
                return self.noted(self.power(*tree.parts), tree)
            case "product":
                node, text = self.formula(tree.parts[0]), tree.parts[0].text
                for sign, part in zip(tree.words, tree.parts[1:], strict=True):
                    text = f"{text}{sign}{part.text}"[:300]
                    if sign == "*":
                        node = self.counted(node * self.formula(part), part)
                    else:
                        node = self.noted(node / self.formula(part), part._replace(text=text))
                return node
            case "sum":
                terms = [(1, self.formula(tree.parts[0]))]
                for sign, part in zip(tree.words, tree.parts[1:], strict=True):
                    terms.append((1 if sign == "+" else -1, self.counted(self.formula(part), part)))
                return self.counted(graph.linear(terms), tree)
        tree.fail(ADVICE["<"])

    def inner(self, tree: Tree) -> Node:
        """A formula one level down. The levels of definitions and of their callers add up."""
        self.scope.depth += 1
        limits.at_most(limits.NESTING, self.scope.depth, "nesting of a formula")
        try:
            node = self.formula(tree)
        except RecursionError:
            tree.fail("the formula is nested too deeply to be read")
        self.scope.depth -= 1
        return node

    def counted(self, node: Node, tree: Tree) -> Node:
        """Refuse a number too long to keep, and short text that unfolds into too much work."""
        numbers = node.data if node.op == "sum" else [node.data] if node.op == "const" else [0]
        self.scope.work += sum(1 + graph.bits(k) // 256 for k in numbers)
        limits.at_most(limits.WORK, self.scope.work, "size of a formula with its sums written out")
        if node.op == "big":
            tree.fail(f"the number is over the limit of {limits.NUMBER_BITS:,} bits")
        return node

    def noted(self, node: Node, tree: Tree) -> Node:
        """An operation that may be undefined."""
        self.scope.operations.append(Formula(self.counted(node, tree), tree.text[:300]))
        return node

    def number(self, tree: Tree) -> Node:
        digits, _, exponent = tree.text.lower().partition("e")
        if len(tree.text) > limits.DIGITS or abs(int(exponent or 0)) > limits.EXPONENT:
            tree.fail(f"a number is over the limit of {limits.DIGITS:,} digits, or its exponent")
        return self.counted(lift(Fraction(digits) * Fraction(10) ** int(exponent or 0)), tree)

    def power(self, below: Tree, above: Tree) -> Node:
        if below.text == "e" and not self.hides("e"):
            return functions.apply("exp", self.inner(above))
        base, exponent = self.formula(below), self.inner(above)
        if exponent.op != "const":
            from ..functions.powers import power  # loaded only for the formulas that have one

            return power(base, exponent)
        if abs(exponent.data) > limits.EXPONENT:
            above.fail(f"the exponent is over the limit of {limits.EXPONENT:,}")
        node: Node = base**exponent.data
        if base.op == "const" and base.data and exponent.data.denominator == 1 and node.op != "const":
            above.fail(f"the number is over the limit of {limits.NUMBER_BITS:,} bits")
        return node

    def name(self, tree: Tree) -> Node:
        name, scope = tree.text, self.scope
        if name in self.local:
            return lift(self.local[name])
        if name in scope.functions:
            tree.fail(f"write {name}({', '.join(scope.functions[name].parameters)})")
        if found := scope.lookup(name):
            self.refuse_capture(tree, found.node)
            return found.node
        macro = functions.built_in(name)
        if macro and not macro.arguments:
            return macro.build()
        if macro or name in FORMS:
            tree.fail(f"write {name}(x), with brackets")
        _unknown(tree, [*scope.known, *scope.pending][:20])

    def refuse_capture(self, tree: Tree, node: Node) -> None:
        """A definition keeps its own x. Where another x is bound, a reader would take it for that one."""
        name = tree.words[0]
        for x in graph.symbols(node).intersection(self.bound) if self.bound else ():
            advice = f"define {name}({x}), or rename one"
            tree.fail(f"{name} uses the outer {x}, not the one that is bound here: {advice}")

    def call(self, tree: Tree) -> Node:
        name = tree.words[0]
        if name in self.scope.functions and name not in self.local:
            return self.own_call(tree)
        if self.hides(name) or name in ("e", "pi"):
            tree.fail(f"write a product with *, as in {name}*(")
        if name in (*BINDERS, "diff"):
            return self.noted(self.form(tree), tree)
        if name == "where":
            return self.noted(self.choice(tree), tree)
        return self.noted(self.built_in(tree), tree)

    def form(self, tree: Tree) -> Node:
        """A call that belongs to a theory, which is loaded only now."""
        if tree.words[0] == "diff":
            from ..theories.calculus import read
        else:
            from ..theories.operators.reading import read
        return read(self, tree)

    def own_call(self, tree: Tree) -> Node:
        name, scope = tree.words[0], self.scope
        if len(tree.parts) != len(parameters := scope.functions[name].parameters):
            tree.fail(f"write {name}({', '.join(parameters)})")
        args = list(map(self.inner, tree.parts))
        if self.bound:
            self.refuse_capture(tree, scope.call(name, [scope.dummy() for _ in args]))
        return scope.call(name, args)

    def built_in(self, tree: Tree) -> Node:
        name = tree.words[0]
        macro = None if name in ("min", "max") else functions.built_in(name)
        if macro is None and name not in ("min", "max"):
            _unknown(tree, sorted(function_names()))
        args = list(map(self.counted, map(self.inner, tree.parts), tree.parts))
        if macro is None:
            if len(args) < 2:
                tree.fail(f"write {name}(a, b, ...)")
            return reduce(graph.minimum if name == "min" else graph.maximum, args)
        if name == "log" and len(args) == 2:
            from ..functions.further import logarithm  # loaded only for the formulas that have a base

            return logarithm(*args)
        if len(args) != len(macro.arguments):
            tree.fail(f"write {name}({', '.join(macro.arguments)}){' or log(x, base)' * (name == 'log')}")
        if macro.lemma:
            self.scope.lemmas[macro.lemma] = None
        return macro.build(*args)

    def choice(self, tree: Tree) -> Node:
        if len(tree.parts) != 3:
            tree.fail("write where(a < b, then, otherwise)")
        condition = self.claim(tree.parts[0])
        node, otherwise = map(self.counted, map(self.inner, tree.parts[1:]), tree.parts[1:])
        if condition.links is None:
            return graph.pick(logic.outcome(condition.truth), node, otherwise)
        for small, large, strict in reversed(condition.links):
            node = graph.pick(graph.test(small - large, strict), node, otherwise)
        return node

    def end(self, tree: Tree) -> Node | float:
        """Of a range: a formula, or ±∞."""
        if tree.text in ("inf", "+inf", "-inf") and not self.hides("inf"):
            return float(tree.text)
        return self.inner(tree)


def _unknown(tree: Tree, choices: Sequence[str]) -> NoReturn:
    name = tree.words[0]
    hint = f"known here: {', '.join(choices)}" if choices else "expected a number"
    tree.fail(ADVICE.get(name, f"unknown name {quote(name)}; {hint}"))
