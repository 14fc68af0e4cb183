"""From a syntax tree to a complex value. Whatever needs a real one refuses a value that is not plainly real."""

from __future__ import annotations

from collections.abc import Mapping
from functools import reduce
from math import ceil, floor
from typing import TYPE_CHECKING

from ... import limits
from ...core import graph
from ...core.graph import Node, lift
from ...functions import apply
from ...language.syntax import Tree
from . import holomorphic
from .pairs import HALF, Pair

if TYPE_CHECKING:
    from ...language.scope import Builder, Scope

# A definition's or a parameter's complex value. No formula is ever built on it.
graph.OPERATIONS["pair"] = graph.Operation(total=lambda node: False)
BINDING = ("integral", "sum", "product")
KEEPING = ("exp", "conj", *holomorphic.FUNCTIONS)  # these give a complex value for one


def _is_pair(value: object) -> bool:
    return isinstance(value, Node) and value.op == "pair"


def _unpacked(node: Node) -> Pair:
    return Pair(*node.args) if node.op == "pair" else Pair.real(node)


def _packed(z: Pair) -> Node:
    return z.re if z.im is lift(0) else graph.make("pair", z.re, z.im)


class Reader:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.kinds: dict[str, bool] = {}  # whether each function may be complex for real arguments
        self.has_lost_roots = False  # whether a complex definition or argument has become a real one

    def formula(self, builder: Builder, tree: Tree) -> Node | None:
        """None, unless the tree itself, or the argument of which it takes a part, may be complex."""
        if self.has_lost_roots:  # in a call begun before that, a root or an extremum may leave out an end
            self.scope.calls.clear()
        if self.scope.finite and self.scope.finite.definitions.is_of_roots(tree, builder.local):
            return None  # only the evaluator has the roots of a polynomial
        if self.is_complex(builder, tree):
            if not (z := self._value(builder, tree)).is_real:
                tree.fail("a real value is needed here: write re(...), im(...) or abs(...)")
            return z.part(False)
        if (
            tree.kind != "call"
            or tree.words[0] not in ("re", "im", "abs", "conj")
            or builder.hides(tree.words[0])
        ):
            return None
        if tree.words[0] == "abs" and not any(self.is_complex(builder, part) for part in tree.parts):
            return None
        z = self._argument(builder, tree)
        return z.norm**HALF if tree.words[0] == "abs" else z.part(tree.words[0] == "im")

    def definition(self, builder: Builder, tree: Tree) -> Node:
        """It may be complex. A function's body is only tried here: a complex call builds it for itself."""
        return _packed(self._value(builder, tree) if builder.local else self._named(builder, tree))

    def _named(self, builder: Builder, tree: Tree) -> Pair:
        """The value of a definition or an argument. With no imaginary part, it is real from here on."""
        z = self._value(builder, tree)
        if z.im is lift(0) and self.is_complex(builder, tree):
            self.scope.exact_domains = False  # a negative number has roots only as a complex one
            self.has_lost_roots = True
        return z

    def is_complex(self, builder: Builder, tree: Tree) -> bool:
        return self._may_be_complex(tree, {name: _is_pair(value) for name, value in builder.local.items()})

    def _may_be_complex(self, tree: Tree, local: Mapping[str, bool]) -> bool:
        name, parts, scope = tree.words[0] if tree.words else "", tree.parts, self.scope
        if tree.kind == "name":
            if name in local:
                return local[name]
            found = scope.lookup(name)
            return _is_pair(found.node) if found else name == "I" and not scope.hides(name)
        if tree.kind == "call" and name in scope.functions and name not in local:
            if name not in self.kinds:
                parameters, body = scope.functions[name]
                self.kinds[name] = self._may_be_complex(body, dict.fromkeys(parameters, False))
            if self.kinds[name]:
                return True
        elif tree.kind == "call":
            if name in local or scope.hides(name) or name not in (*KEEPING, *BINDING, "where"):
                return False
            if name in BINDING:
                return len(parts) == 4 and self._may_be_complex(parts[0], {**local, parts[1].text: False})
            parts = parts[1:] if name == "where" else parts
        elif tree.kind not in ("bracket", "signed", "sum", "product", "power"):
            return False
        return any(self._may_be_complex(part, local) for part in parts)

    def _argument(self, builder: Builder, tree: Tree) -> Pair:
        if len(tree.parts) != 1:
            tree.fail(f"write {tree.words[0]}(z)")
        return self._value(builder, tree.parts[0])

    def _value(self, builder: Builder, tree: Tree) -> Pair:
        if not self.is_complex(builder, tree):
            return Pair.real(builder.inner(tree))
        self.scope.lemmas["complex"] = None
        self.scope.depth += 1
        limits.at_most(limits.NESTING, self.scope.depth, "nesting of a formula")
        z = self._call(builder, tree) if tree.kind == "call" else self._arithmetic(builder, tree)
        self.scope.depth -= 1
        return Pair(builder.counted(z.re, tree), builder.counted(z.im, tree))

    def _arithmetic(self, builder: Builder, tree: Tree) -> Pair:
        if tree.kind == "name":
            is_unit = not builder.hides(tree.text)
            return Pair(lift(0), lift(1)) if is_unit else _unpacked(builder.name(tree))
        first, *others = (self._value(builder, part) for part in tree.parts)
        if tree.kind == "power":
            return self._power(builder, tree, first, others[0])
        if not others:
            return -first if tree.words == ["-"] else first
        for sign, z in zip(tree.words, others, strict=True):
            match sign:
                case "+" | "-":
                    first += z if sign == "+" else -z
                case "*" | "/":
                    first = first * z if sign == "*" else first / z
        return first

    def _power(self, builder: Builder, tree: Tree, base: Pair, exponent: Pair) -> Pair:
        if exponent.im is lift(0) and exponent.re.op == "const" and exponent.re.data.denominator == 1:
            limits.at_most(limits.EXPONENT, abs(exponent.re.data.numerator), "an exponent")
            return base ** int(exponent.re.data)
        if tree.parts[0].text == "e" and not builder.hides("e"):
            return exponent.exp()
        if not self.is_complex(builder, tree.parts[0]):
            self.scope.exact_domains &= base.re.lo > 0  # any other has a power where the exponent is whole
            return (exponent * Pair.real(apply("log", base.re))).exp()
        self.scope.exact_domains &= base.norm.lo > 0  # 0 has powers, but no logarithm
        return (exponent * base.log()).exp()

    def _call(self, builder: Builder, tree: Tree) -> Pair:
        name, scope = tree.words[0], self.scope
        if name in scope.functions:
            return self._own_call(builder, tree)
        if name == "product":
            return self._product(builder, tree)
        if name in ("integral", "sum", "where"):  # each part by itself
            places = slice(1, 3) if name == "where" else slice(1)
            if (
                builder.hides("re")
                or builder.hides("im")
                or any(part.text in ("re", "im") for part in tree.parts)
            ):
                tree.fail(f"a complex {name} needs the built-in re and im, which your own names hide")
            return Pair(*(builder.inner(_of_part(tree, places, part)) for part in ("re", "im")))
        z = self._argument(builder, tree)
        return z.exp() if name == "exp" else z.conjugate() if name == "conj" else holomorphic.call(name, z)

    def _product(self, builder: Builder, tree: Tree) -> Pair:
        body, index = tree.parts[:2]
        first, last = map(builder.inner, tree.parts[2:])
        if index.kind != "name" or not first.op == last.op == "const":
            tree.fail("write product(f, k, a, b), with numbers for a and b if f is complex")
        limits.at_most(limits.TERMS, floor(last.data) - ceil(first.data) + 1, "factors in one product")
        indices = range(ceil(first.data), floor(last.data) + 1)
        factors = (self._value(builder.binding(index.text, lift(k)), body) for k in indices)
        return reduce(Pair.__mul__, factors, Pair.real(lift(1)))

    def _own_call(self, builder: Builder, tree: Tree) -> Pair:
        """It is undefined wherever an argument is."""
        parameters, body = self.scope.functions[tree.words[0]]
        if len(tree.parts) != len(parameters):
            tree.fail(f"write {tree.words[0]}({', '.join(parameters)})")

        def called(args: list[Node]) -> Pair:
            self.scope.work += body.size
            return self._value(self.scope.builder(dict(zip(parameters, args, strict=True))), body)

        if builder.bound:
            builder.refuse_capture(tree, _packed(called([self.scope.dummy() for _ in parameters])))
        args = [self._named(builder, part) for part in tree.parts]
        domains = (Pair.real(graph.zero_if_defined(z.part(False))) for z in args)
        return reduce(Pair.__add__, domains, called(list(map(_packed, args))))


def _of_part(tree: Tree, places: slice, part: str) -> Tree:
    """The call, with re or im around the arguments in those places."""
    parts = list(tree.parts)
    parts[places] = [
        inner._replace(kind="call", words=[part], parts=[inner], text=f"{part}({inner.text})")
        for inner in parts[places]
    ]
    return tree._replace(parts=parts, text=f"{tree.words[0]}({', '.join(inner.text for inner in parts)})")
