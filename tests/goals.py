"""Goals written as text, for the tests of derivations."""

import mpmath

from certify.trusted.core import graph, logic
from certify.trusted.language.scope import Scope
from certify.trusted.theories.derivation.goal import Goal, variable

NAMES = ("v0", "v1", "v2")
V0, V1, V2 = map(variable, NAMES)
SHARED = (
    "exp log sqrt sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh erf erfc gamma digamma floor pi"
)
ORACLE = {name: getattr(mpmath, name) for name in SHARED.split()}
ORACLE |= {"lgamma": mpmath.loggamma, "erfcx": lambda x: mpmath.exp(x * x) * mpmath.erfc(x), "abs": abs}
ORACLE |= {"xlogx": lambda x: x * mpmath.log(x) if x else x, "sigmoid": lambda x: 1 / (1 + mpmath.exp(-x))}


def node(text):
    return graph.replace(Scope(NAMES).formula(text).node, {graph.symbol(n): variable(n) for n in NAMES})


def goal(*claims, integers=(), lax=()):
    """That the claims are never all true. Those in `lax` also count where they are undefined."""
    truths = [Scope(NAMES).claim(text).truth for text in claims]
    truths += [logic.not_false(Scope(NAMES).claim(text).truth) for text in lax]
    start = Goal(NAMES, frozenset(map(variable, integers)), tuple(truths))
    return start.replacing({graph.symbol(name): variable(name) for name in NAMES})


def oracle(text, *values):
    """In mpmath at its working precision. The text is the test's own, and has no fraction of two integers."""
    return eval(text.replace("^", "**"), ORACLE | dict(zip(NAMES, map(mpmath.mpf, values), strict=False)))
