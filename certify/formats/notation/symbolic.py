"""A SymPy expression in the plain language, with SymPy's own meaning (docs/python.md).

The expression's tree is walked. It is never printed by SymPy, simplified or evaluated, and a class is known by its
identity and not by its name. Where the text has a value, that is SymPy's.
"""

import sys
from collections.abc import Mapping, Sequence
from enum import IntEnum
from itertools import chain, count
from typing import Any, NamedTuple

from ...trusted import limits
from ...trusted.language import syntax
from ...trusted.limits import InputError, quote
from .. import vocabulary
from . import Notation, floats
from .names import Names

_SAME = (
    "exp log sin cos tan sec csc cot sinc asin acos atan sinh cosh tanh asinh acosh atanh floor sign "
    "erf erfc erfinv erfcinv gamma digamma factorial zeta li re im"
)
_SAME_OF_TWO = "log atan2 binomial beta besselj bessely besseli besselk hermite legendre polylog"
# For each of SymPy's functions and its number of arguments, the formula. `a`, `b`, … are the arguments.
FUNCTIONS = {
    **{(name, 1): f"{name}(a)" for name in _SAME.split()},
    **{(name, 2): f"{name}(a, b)" for name in _SAME_OF_TWO.split()},
    ("Abs", 1): "abs(a)",
    ("ceiling", 1): "ceil(a)",
    ("frac", 1): "a - floor(a)",
    ("Mod", 2): "a - b*floor(a/b)",
    ("coth", 1): "1/tanh(a)",
    ("sech", 1): "1/cosh(a)",
    ("csch", 1): "1/sinh(a)",
    ("acot", 1): "atan(1/a)",
    ("asec", 1): "acos(1/a)",
    ("acsc", 1): "asin(1/a)",
    ("acoth", 1): "atanh(1/a)",
    ("asech", 1): "acosh(1/a)",
    ("acsch", 1): "asinh(1/a)",
    ("Heaviside", 2): "where(a < 0, 0, where(a > 0, 1, b))",
    ("loggamma", 1): "lgamma(a) + 0*log(a)",  # SymPy's is complex below 0
    ("harmonic", 1): "digamma(a + 1) + eulergamma",
    ("lowergamma", 2): "gamma(a)*gammainc(a, b)",
    ("uppergamma", 2): "gamma(a)*(1 - gammainc(a, b))",
    ("betainc_regularized", 4): "betainc(a, b, d) - betainc(a, b, c)",
    ("betainc", 4): "beta(a, b)*(betainc(a, b, d) - betainc(a, b, c))",
    ("LambertW", 1): "lambertw(a)",
    ("Ei", 1): "ei(a)",
    ("Li", 1): "li(a) - li(2)",
    ("Si", 1): "si(a)",
    ("Ci", 1): "ci(a)",
    ("elliptic_k", 1): "ellipk(a)",
    ("elliptic_e", 1): "ellipe(a)",
    ("chebyshevt", 2): "chebyshev(a, b)",
    ("conjugate", 1): "conj(a)",
}
# SymPy gives each of these a real value at some point where its formula here has none, as with acot(0).
NARROWER = (
    "acot li Li binomial beta lowergamma uppergamma betainc betainc_regularized polylog chebyshevt hyper"
)
CONSTANTS = {
    "Pi": "pi",
    "Exp1": "e",
    "EulerGamma": "eulergamma",
    "GoldenRatio": "(1 + sqrt(5))/2",
    "ImaginaryUnit": "I",
    "Infinity": "inf",
    "NegativeInfinity": "-inf",
    "NaN": "log(0)",
}
# What stands in for a built-in that one of the user's names hides.
SUBSTITUTES = {
    "e": "exp(1)",
    "pi": "acos(-1)",
    "eulergamma": "-digamma(1)",
    "gamma": "factorial(a - 1)",
    "beta": "gamma(a)*gamma(b)/gamma(a + b)",
}
_RELATIONS = {"==": "=", "!=": "!=", "<": "<", "<=": "<=", ">": ">", ">=": ">="}
_SIDES = {"+": "limitabove", "-": "limitbelow", "+-": "limit"}


class Level(IntEnum):
    """How tightly a text holds together."""

    CLAIM = 0
    COMPARISON = 1
    SUM = 2
    PRODUCT = 3
    POWER = 4
    ATOM = 5


_LEVELS = {"chain": Level.COMPARISON, "sum": Level.SUM, "product": Level.PRODUCT}


class Text(NamedTuple):
    text: str
    level: Level = Level.ATOM
    is_negated: bool = False  # whether it is a minus sign before one product

    def within(self, level: Level) -> str:
        return self.text if self.level >= level else f"({self.text})"


def _negated(text: Text) -> Text:
    return Text(f"-{text.within(Level.PRODUCT)}", Level.SUM, is_negated=True)


def refuse_narrower(expression: Any) -> None:
    """With `where_defined`, such a point would be left out unseen."""
    for name in NARROWER.split():
        if expression.has(getattr(sys.modules["sympy"], name)):
            raise InputError(
                f"where_defined does not go with SymPy's {name}, which has values where ours has none: "
                "leave points out with a constraint, or write the formula as text"
            )


def _joined(sign: str, parts: Sequence[Text], level: Level) -> Text:
    return Text(sign.join(part.within(Level(level + 1)) for part in parts), level)


class Printer:
    """`wholes` are the user's names that take whole values, each with its least if that is known. `symbols` holds
    the symbols that were met so far, by their plain names."""

    def __init__(self, names: Notation, wholes: Mapping[str, int | None], symbols: dict[str, Any]) -> None:
        self.sympy: Any = sys.modules["sympy"]
        self.names = names
        self.wholes = wholes
        self.symbols = symbols
        self.bound: dict[Any, str] = {}  # the variables of the integrals and sums around, with their names
        self.taken = set[str]()  # those names, with any that an inner variable hides
        self.counters: dict[
            Any, Any
        ] = {}  # those of sums, each as an expression that SymPy knows to be whole

    def whole(self, expression: Any) -> str:
        try:
            text = self.text(expression).text
        except RecursionError:
            raise InputError("the SymPy expression is nested too deeply") from None
        if self.names.plain(text) != text:
            raise InputError(f"the SymPy expression {quote(text)} has two readings: rename its symbols")
        return text

    def head(self, key: Any) -> str:
        """A key of `variables` or `let`: a symbol, or a function such as f(x, y)."""
        if isinstance(key, self.sympy.core.function.AppliedUndef):
            return f"{syntax.identifier(key.func.__name__)}({', '.join(map(self._name, key.args))})"
        return self._name(key)

    def _name(self, symbol: Any) -> str:
        if not isinstance(symbol, self.sympy.Symbol):
            raise InputError(f"a name must be a SymPy symbol, and not {quote(type(symbol).__name__)}")
        name = syntax.identifier(symbol.name)
        if self.symbols.setdefault(name, symbol) != symbol:
            raise InputError(f"two different SymPy symbols are both named {name}: use one, or rename one")
        return name

    def _own(self, name: str) -> str:
        if name not in self.names.own:
            raise InputError(
                f"the SymPy symbol {name} has no value here: give it a range, or define it with let"
            )
        return name

    def _is(self, expression: Any, name: str) -> bool:
        """A subclass may mean anything."""
        return type(expression) is getattr(self.sympy, name, None)

    def text(self, e: Any) -> Text:
        result = (
            self._claim(e) or self._number(e) or self._arithmetic(e) or self._operator(e) or self._call(e)
        )
        limits.at_most(limits.FORMULA_LENGTH, len(result.text), "characters of formula")
        return result

    def _claim(self, e: Any) -> Text | None:
        if e is self.sympy.true or e is self.sympy.false:
            raise InputError(
                f"SymPy has already made this comparison {e}, which proves nothing: write it as "
                "Lt(a, b, evaluate=False), or as text"
            )
        if isinstance(e, self.sympy.Rel):
            return _joined(f" {_RELATIONS[e.rel_op]} ", list(map(self.text, e.args)), Level.COMPARISON)
        if self._is(e, "And") or self._is(e, "Or"):
            return _joined(
                " and " if self._is(e, "And") else " or ", list(map(self.text, e.args)), Level.CLAIM
            )
        if self._is(e, "Not") and "not" not in self.names.own:
            return Text(f"not ({self.text(e.args[0]).text})", Level.CLAIM)
        if any(self._is(e, name) for name in ("Implies", "Equivalent", "Xor", "ITE")):
            return self.text(e.to_nnf(simplify=False))
        return None

    def _number(self, e: Any) -> Text | None:
        if isinstance(e, self.sympy.Symbol):
            return Text(self.bound[e] if e in self.bound else self._own(self._name(e)))
        if isinstance(e, self.sympy.Rational):
            limits.at_most(limits.NUMBER_BITS, max(abs(e.p), e.q).bit_length(), "bits of a number")
            size = Text(f"{abs(e.p)}") if e.q == 1 else Text(f"{abs(e.p)}/{e.q}", Level.PRODUCT)
            return _negated(size) if e.p < 0 else size
        if isinstance(e, self.sympy.Float):
            text = floats.shortest(e._mpf_, e._prec)
            return _negated(Text(text[1:])) if text.startswith("-") else Text(text)
        for name, formula in CONSTANTS.items():
            if e is getattr(self.sympy.S, name):
                return self._filled(formula)
        return None

    def _arithmetic(self, e: Any) -> Text | None:
        if self._is(e, "UnevaluatedExpr"):
            return self.text(e.args[0])
        if self._is(e, "Add"):
            first, *rest = map(self.text, e.as_ordered_terms())
            return Text(first.text + "".join(map(_further_term, rest)), Level.SUM)
        if self._is(e, "Mul"):
            return self._product(e.args)
        if self._is(e, "Pow"):
            return self._product([e]) if self._is_divisor(e) else self._power(*e.args)
        return None

    def _is_divisor(self, e: Any) -> bool:
        return self._is(e, "Pow") and isinstance(e.exp, self.sympy.Rational) and e.exp.p < 0

    def _power(self, base: Any, exponent: Any) -> Text:
        """A root of a negative number is complex to SymPy, so a cube root does not become `cbrt`."""
        if exponent is self.sympy.S.One:
            return self.text(base)
        if exponent is self.sympy.S.Half and "sqrt" not in self.names.own:
            return Text(f"sqrt({self.text(base).text})")
        return _joined("^", [self.text(base), self.text(exponent)], Level.POWER)

    def _product(self, factors: Sequence[Any]) -> Text:
        above = list[Text]()
        below = list[Text]()
        is_negative = False
        for factor in factors:
            if isinstance(factor, self.sympy.Rational):
                is_negative ^= factor.p < 0
                above += [self.text(self.sympy.Integer(abs(factor.p)))] * (abs(factor.p) != 1)
                below += [self.text(self.sympy.Integer(factor.q))] * (factor.q != 1)
            elif self._is_divisor(factor):
                below.append(self._power(factor.base, -factor.exp))
            else:
                above.append(self.text(factor))
        text = _joined("*", above or [Text("1")], Level.PRODUCT).text
        if below:
            divisor = below[0] if len(below) == 1 else _joined("*", below, Level.PRODUCT)
            text += f"/{divisor.within(Level.POWER)}"
        return _negated(Text(text, Level.PRODUCT)) if is_negative else Text(text, Level.PRODUCT)

    def _call(self, e: Any) -> Text:
        name = type(e).__name__
        if isinstance(e, self.sympy.core.function.AppliedUndef):
            return self._applied(self._own(syntax.identifier(name)), list(map(self.text, e.args)))
        if self._is(e, "Min") or self._is(e, "Max"):
            return self._built_in(name.lower(), list(map(self.text, e.args)))
        if self._is(e, "Piecewise"):
            return self._pieces(e.args)
        if self._is(e, "polygamma") and e.args[0] is self.sympy.S.Zero:
            return self._built_in("digamma", [self.text(e.args[1])])
        if self._is(e, "hyper") and len(e.ap) in (1, 2) and len(e.bq) == 1:
            return self._built_in(f"hyp{len(e.ap)}f1", list(map(self.text, (*e.ap, *e.bq, e.argument))))
        if self._is(e, name) and (formula := FUNCTIONS.get((name, len(e.args)))):
            return self._filled(formula, list(map(self.text, e.args)))
        arguments = f" with {len(e.args)} argument{'s' * (len(e.args) > 1)}" if e.args else ""
        raise InputError(f"SymPy's {quote(name)}{arguments} has no counterpart in the formula language")

    def _pieces(self, pieces: Sequence[Any]) -> Text:
        """Where no condition holds, there is no value."""
        if not pieces:
            return self.text(self.sympy.nan)
        value, condition = pieces[0].args
        if condition is self.sympy.true:
            return self.text(value)
        return self._built_in("where", [self.text(condition), self.text(value), self._pieces(pieces[1:])])

    @staticmethod
    def _applied(name: str, arguments: Sequence[Text]) -> Text:
        return Text(f"{name}({', '.join(argument.text for argument in arguments)})" if arguments else name)

    def _built_in(self, name: str, arguments: Sequence[Text]) -> Text:
        if not _is_built_in(name):
            raise InputError(f"the SymPy expression needs {name}, which the formula language lacks")
        if name not in self.names.own:
            return self._applied(name, arguments)
        if name in SUBSTITUTES:
            return self._filled(SUBSTITUTES[name], arguments)
        raise InputError(
            f"the SymPy expression needs the built-in {name}, which your own {name} hides: rename it"
        )

    def _filled(self, formula: str, arguments: Sequence[Text] = ()) -> Text:
        """One of the formulas above, with the arguments in the places of a, b, c and d."""

        def filled(tree: syntax.Tree) -> Text:
            parts = list(map(filled, tree.parts))
            match tree.kind:
                case "name" if tree.text in ("a", "b", "c", "d"):
                    return arguments["abcd".index(tree.text)]
                case "name" | "call":
                    return self._built_in(tree.words[0], parts)
                case "number":
                    return Text(tree.text)
                case "bracket":
                    return parts[0]
                case "signed":
                    return _negated(parts[0])
            level, space = _LEVELS[tree.kind], "" if tree.kind == "product" else " "
            rest = zip(tree.words, parts[1:], strict=True)
            text = "".join(f"{space}{sign}{space}{part.within(Level(level + 1))}" for sign, part in rest)
            return Text(parts[0].within(level) + text, level)

        return filled(syntax.parse(formula))

    def _operator(self, e: Any) -> Text | None:
        if self._is(e, "Derivative"):
            result = self.text(e.expr)
            for variable, order in e.variable_count:
                result = self._built_in("diff", [result, self.text(variable), self.text(order)])
            return result
        if self._is(e, "Limit"):
            body, variable, point, side = e.args
            name = "limit" if point.is_infinite else _SIDES[side.name]
            return self._built_in(name, [*self._binding(variable, None, body, ()), self.text(point)])
        for kind, name in (("Integral", "integral"), ("Sum", "sum"), ("Product", "product")):
            if self._is(e, kind):
                return self._ranging(name, e.function, e.limits)
        return None

    def _ranging(self, name: str, body: Any, ranges: Sequence[Any]) -> Text:
        """The last of the ranges is the outermost."""
        if not ranges:
            return self.text(body)
        if len(ranges[-1]) != 3:
            raise InputError(f"a SymPy {name} needs both of its ends, as in (x, 0, 1)")
        variable, lo, hi = ranges[-1]

        def between(lo: Any, hi: Any, counter: Any) -> Text:
            inside = self._binding(variable, counter, body, ranges[:-1], name)
            return self._built_in(name, [*inside, self.text(lo), self.text(hi)])

        if name == "integral":
            return between(lo, hi, None)
        first, last = self._as_whole(lo, -self.sympy.oo), self._as_whole(hi, self.sympy.oo)
        anywhere = self.sympy.Dummy(integer=True)
        if first.is_infinite:
            return between(lo, hi, anywhere)
        forward = between(lo, hi, first + self.sympy.Dummy(integer=True, nonnegative=True))
        if last.is_infinite or (last - first + 1).is_nonnegative:
            return forward
        # To SymPy, a sum that runs backwards is minus that over the numbers strictly between its ends.
        backward = between(hi + 1, lo - 1, anywhere)
        if name == "sum":
            return _joined(" - ", [forward, backward], Level.SUM)
        return _joined("/", [forward, backward], Level.PRODUCT)

    def _as_whole(self, end: Any, infinity: Any) -> Any:
        """An end of a sum, in symbols that have what the declared ranges say as their assumptions, and no more."""
        known = {}
        for symbol in end.free_symbols:
            if symbol in self.bound:
                known[symbol] = self.counters[symbol]
            elif (name := self._name(symbol)) not in self.wholes:
                known[symbol] = self.sympy.Dummy(real=True)
            elif (least := self.wholes[name]) is None:
                known[symbol] = self.sympy.Symbol(name, integer=True)
            else:
                known[symbol] = least + self.sympy.Symbol(name, integer=True, nonnegative=True)
        value = end.xreplace(known)
        if end is not infinity and not value.is_integer:
            raise InputError(
                f"the end {quote(self.text(end).text)} of a SymPy sum or product must be whole: "
                "declare its symbols under ints, or take its floor"
            )
        return value

    def _binding(
        self, variable: Any, counter: Any, body: Any, ranges: Sequence[Any], kind: str = ""
    ) -> list[Text]:
        """The body and its variable. That gets a new name if its own could mean anything else."""
        if not isinstance(variable, self.sympy.Symbol):
            raise InputError("the variable of a SymPy integral, sum or limit must be a symbol")
        wish = [variable.name] if variable.name.isascii() and variable.name.isalpha() else []
        taken = {*self.names.own, *self.taken, "and", "or", "not"}
        candidates = map(syntax.plain, chain(wish, (f"t{n}" for n in count(1))))
        name = next(
            n for n in candidates if n not in taken and not _is_built_in(n) and not Names().is_built_in(n)
        )
        inner = Printer(self.names, self.wholes, self.symbols)
        inner.taken = self.taken | {name}
        inner.bound = self.bound | {variable: name}
        inner.counters = self.counters | {
            variable: self.sympy.Dummy(real=True) if counter is None else counter
        }
        return [inner._ranging(kind, body, ranges), Text(name)]


def _is_built_in(name: str) -> bool:
    return name in vocabulary.FUNCTIONS or name in vocabulary.CONSTANTS or name == "inf"


def _further_term(term: Text) -> str:
    return f" - {term.text[1:]}" if term.is_negated else f" + {term.within(Level.PRODUCT)}"
