"""The binary64 kernel's source, run in an arithmetic where an adversary chooses every rounding error.

Real rounding errors mostly cancel, so sampling cannot show that an error term is large enough. Here each
operation may be off by the most that IEEE 754 allows, either way, and `attack` seeks the worst ways.
"""

import math
import operator
import random
import sys
from collections import defaultdict
from contextlib import contextmanager
from functools import partial
from types import FunctionType, SimpleNamespace

import numpy as np
from flint import arb, ctx

from certify.binary64 import bound, forms, functions, operations, rounding, tables

FINE = 2400  # bits, enough to add any two doubles exactly
U, ETA = arb(2) ** -53, arb(2) ** -1075  # the most that one rounding loses: relatively, and by underflow
ZERO, INF, LARGEST = arb(0), arb("inf"), arb(sys.float_info.max)


class Errors:
    """The adversary's choices, each in [−1, 1], in the order that they are asked for."""

    choices, asked, inexact = (), 0, frozenset()

    @classmethod
    def start(cls, choices):
        cls.choices, cls.asked, cls.inexact = choices, 0, set()

    @classmethod
    def within(cls, most):
        cls.asked += 1
        if most.is_zero():
            return most
        cls.inexact.add(cls.asked)
        return most * cls.choices[cls.asked % len(cls.choices)]


def exact(x):
    return x.value if type(x) is Lane else x if type(x) is arb else arb(float(x))


def double(x):
    """What is left of x in the range of a double."""
    size = abs(x)
    return Lane(ZERO if size <= ETA else x.sgn() * INF if size > LARGEST else x.mid())


def rounded(operation, a, b):
    a, b = exact(a), exact(b)
    if not (x := operation(a, b).mid()).is_finite():
        with np.errstate(all="ignore"):
            return Lane(operation(np.float64(float(a)), np.float64(float(b))) + Errors.within(ZERO))
    most = ZERO if x.bits() <= 53 else U * abs(x)
    if operation in (operator.add, operator.sub):
        most = min(most, abs(a), abs(b))  # either term is a double that the sum could round to
    elif x != 0 and U * abs(x) < ETA:
        most = ETA
    elif b.bits() == 1 or (a.bits() == 1 and operation is operator.mul):
        most = ZERO
    y = x + Errors.within(most)
    return double(x if abs(x) <= ETA else arb(1) if (x - 1) * (y - 1) < 0 else y)  # it never steps over 1


class Lane:
    """One lane, as `certify.binary64.lanes` has eight."""

    __array_ufunc__ = None

    def __init__(self, value):
        self.value = exact(value)

    def __neg__(self):
        return Lane(-self.value)

    def __abs__(self):
        return Lane(abs(self.value))


def _compare(operation, a, b):
    return np.bool_(operation(a.value, exact(b)))


for _name in ("add", "sub", "mul", "truediv"):
    _op = getattr(operator, _name)
    setattr(Lane, f"__{_name}__", lambda a, b, op=_op: rounded(op, a, b))
    setattr(Lane, f"__r{_name}__", lambda a, b, op=_op: rounded(op, b, a))
for _name in ("lt", "le", "gt", "ge", "eq"):
    _op = getattr(operator, _name)
    setattr(Lane, f"__{_name}__", lambda a, b, op=_op: _compare(op, a, b))


def library(name, *arguments):
    """Within four ulps; the square root is rounded correctly."""
    x, *rest = map(exact, arguments)
    y = getattr(x, name)(*rest)
    if not (y.is_finite() and y.rad() < ETA + U * U * abs(y.mid())):  # at a pole, or out of range
        with np.errstate(all="ignore"):
            f = {"__pow__": np.power, "erf": math.erf, "erfc": math.erfc}.get(name) or getattr(
                np, name.replace("a", "arc", name[0] == "a")
            )
            return Lane(f(*(float(exact(a)) for a in arguments)) + Errors.within(ZERO))
    most = (1 if name == "sqrt" else 8) * (U * abs(y) + ETA)
    most += 2.0**-70 * (name in ("sin", "cos") and abs(x) > 1)
    trivial = y.is_exact() and (y == 0 or y == 1 or name == "acos")
    return double(y + Errors.within(ZERO if trivial else most))


def directed(operation, a, b):
    """Directed rounding has its own tests. Here it loses nothing, and 0·∞ = 0/0 = 0."""
    a, b = exact(a), exact(b)
    if operation is not operator.add and (a == 0 or (b == 0 and operation is operator.mul)):
        return Lane(0)
    return Lane(a * INF if b == 0 and operation is operator.truediv else operation(a, b).mid())


LIBRARY = {name: partial(library, name) for name in "exp log sqrt sin cos asin acos atan erf erfc".split()}  # noqa: SIM905
PRIMITIVES = {
    **LIBRARY,
    **{f"add_{way}": partial(directed, operator.add) for way in ("down", "up")},
    **{f"mul_{way}": partial(directed, operator.mul) for way in ("down", "up")},
    **{f"div_{way}": partial(directed, operator.truediv) for way in ("down", "up")},
    "lanes": SimpleNamespace(**LIBRARY),
    "power": partial(library, "__pow__"),
    "floor": lambda x: Lane(x.value.floor()),
    "spread": Lane,
    "float": Lane,
    "some": bool,
    "where": lambda mask, a, b: Lane(a if mask else b),
    "smaller": lambda a, b: Lane(a if exact(a) < exact(b) else b),
    "larger": lambda a, b: Lane(a if exact(a) > exact(b) else b),
    "get": lambda array, row, field: Lane(array[row, field]),
    "put": lambda array, row, field, value: array.__setitem__((row, field), exact(value)),
}


def array(entries=()):
    """What `get` and `put` work on: exact numbers by row and field."""
    return defaultdict(arb, {key: exact(value) for key, value in dict(entries).items()})


def kernel():
    """The kernel's functions by name. They call one another through it, so a test can replace one."""
    space = SimpleNamespace()
    for module in (rounding, forms, functions, operations, tables, bound):
        for name, thing in vars(module).items():
            source = getattr(thing, "py_func", thing)
            ours = type(source) is FunctionType and source.__module__.startswith("certify")
            setattr(space, name, FunctionType(source.__code__, vars(space)) if ours else thing)
    vars(space).update(PRIMITIVES)
    return space


@contextmanager
def leaning(way):
    """The kernel, with every error as far down (−1) or up (1) as it can go."""
    Errors.start([way])
    with ctx.workprec(FINE):
        yield kernel()


def attack(contract, cases, closest=2):
    """No margin that `contract(kernel, rng)` yields, as (name, number), may be negative or NaN.

    Every case meets one random choice of errors, and its opposite. For each name, the cases where that moves
    the margin most, for its size, then meet the worst choice: each error at the end that lowers the margin.
    """
    space, rng, found = kernel(), random.Random(0), defaultdict(list)
    original = dict(vars(space))

    def margins(seed, choices):
        vars(space).update(original)
        Errors.start(choices)
        least = {}
        for name, margin in contract(space, random.Random(seed)):
            assert margin.mid() >= 0, f"case {seed}: {name} is short by {float(-margin):.3g}"
            least[name] = min(least.get(name, INF), margin.mid())
        return least

    with ctx.workprec(FINE):
        for seed in range(cases):
            signs = rng.choices([-1, 1], k=500)
            first, second = margins(seed, signs), margins(seed, [-s for s in signs])
            for name in first.keys() & second.keys():
                swing = abs(first[name] - second[name]) / (first[name] + second[name])
                found[name].append((float(swing) if swing.is_finite() else 0, seed))
        for seed in sorted({seed for ranked in found.values() for _, seed in sorted(ranked)[-closest:]}):
            near = [s * 2.0**-20 for s in rng.choices([-1, 1], k=500)]  # off 0, where |error| has a kink
            before = margins(seed, near)
            worst = {name: [1] * len(near) for name in before}
            for i in sorted({i % len(near) for i in Errors.inexact}):
                for name, margin in margins(seed, [*near[:i], near[i] + 2.0**-30, *near[i + 1 :]]).items():
                    if name in before and margin > before[name]:
                        worst[name][i] = -1
            for choices in worst.values():
                margins(seed, choices)
    return found.keys()
