"""Judges statements from their JSON, by sampling and from the definitions. It imports nothing of ours.

Formulas are read by Python's own parser, and regret is the difference of two expected losses.
"""

import ast
import operator
import random
import re
from collections import defaultdict
from fractions import Fraction
from functools import cache, reduce
from itertools import product

import pointwise
from flint import fmpq
from pointwise import ONE, ZERO

TIE = fmpq(1, 10**70)  # closer than this is equal
RELATIONS = {"<": ast.Lt, "<=": ast.LtE, ">": ast.Gt, ">=": ast.GtE}
ARITHMETIC = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: pointwise.divide}


class Undefined(Exception):
    pass


def _defined(value):
    if value is None:
        raise Undefined
    return value


def compares(a, relation, b):
    gap = b - a if relation in (ast.Lt, ast.LtE) else a - b
    return gap > TIE if relation in (ast.Lt, ast.Gt) else gap >= -TIE


@cache
def _parsed(text):
    quoted = re.sub(r"(?<![\w.])(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", r"'\g<0>'", text.strip().replace("^", "**"))
    return ast.parse(quoted, mode="eval").body


def _call(name, x):
    def f(name, x):
        return _defined(pointwise.function(name, x))

    match name:
        case "sqrt":
            return pointwise.power(x, ONE / 2)
        case "tan":
            return f("sin", x) / f("cos", x)
        case "log2":
            return f("log", x) / f("log", fmpq(2))
        case "logit":
            return f("log", x) - f("log", 1 - x)
        case "log10":
            return f("log", x) / f("log", fmpq(10))
        case "ceil":
            return x.ceil() * ONE
        case "sign":
            return pointwise.sign(x) * ONE
        case "xlogx":
            return f("xlogx0", x)
        case "entropy":
            return -f("xlogx0", x) - f("xlogx0", 1 - x)
        case "factorial":
            return f("gamma", x + 1)
        case "digamma" | "zeta":
            return pointwise.function("polygamma" if name == "digamma" else name, x, 0)
        case "normcdf":
            return (1 + f("erf", x / pointwise.power(2 * ONE, ONE / 2))) / 2
        case "probit":
            return f("erfinv", 2 * x - 1) * pointwise.power(2 * ONE, ONE / 2)
    return f(name, x)


def value(text, names=None):
    """`names` maps to numbers, or to the text of a sub-formula. A chain of comparisons gives a bool."""

    def of(node):
        match node:
            case ast.Constant(digits):
                return pointwise.rational(Fraction(digits))
            case ast.Name("pi"):
                return 4 * pointwise.function("atan", ONE)
            case ast.Name(name):
                return of(_parsed(names[name])) if isinstance(names[name], str) else names[name]
            case ast.UnaryOp(op, x):
                return -of(x) if isinstance(op, ast.USub) else of(x)
            case ast.BinOp(x, ast.Pow(), y):
                return _defined(pointwise.power(of(x), of(y)))
            case ast.BinOp(x, op, y):
                return _defined(ARITHMETIC[type(op)](of(x), of(y)))
            case ast.Compare(first, ops, rest):
                sides = [of(first), *map(of, rest)]
                return all(compares(a, type(op), b) for a, op, b in zip(sides, ops, sides[1:], strict=False))
            case ast.Call(ast.Name("where"), [test, yes, no]):
                return of(yes if of(test) else no)
            case ast.Call(ast.Name("min" | "max" as name), arguments):
                return reduce(min if name == "min" else max, map(of, arguments))
            case ast.Call(ast.Name(name), [x]):
                return _defined(_call(name, of(x)))
        raise SyntaxError(text)

    return of(_parsed(text))


def numbers(texts):
    return {name: value(text) for name, text in texts.items()}


def meets(quantity, bounds, relations="<>"):
    return all(
        compares(quantity, RELATIONS[r], value(text)) for r, text in bounds.items() if r[0] in relations
    )


def grid(ranges, steps):
    """Evenly spaced points, and points a hair inside each end."""
    axes = []
    for lo, hi in ([value(end) for end in ends] for ends in ranges.values()):
        axes.append(
            [
                lo + (hi - lo) * t
                for t in (fmpq(1, 10**20), 1 - fmpq(1, 10**20), *(fmpq(k, steps) for k in range(steps + 1)))
            ]
        )
    return [dict(zip(ranges, point, strict=True)) for point in product(*axes)]


def on_domain(statement, text, point):
    """The value at the point: None if the point is outside the domain, and Undefined if that is not allowed."""
    names = statement.get("let", {}) | point
    if not all(value(f"{lo} <= {name} <= {hi}", names) for name, (lo, hi) in statement["vars"].items()):
        return None
    try:
        return value(text, names) if all(value(c, names) for c in statement.get("where", [])) else None
    except Undefined:
        if statement.get("where_defined"):
            return None
        raise


def _formula_statement(statement, proof, steps=24):
    text, witnesses = (
        statement.get("claim") or statement["formula"],
        [numbers(w) for w in proof.get("witnesses", [])],
    )
    shown = [
        v
        for w in witnesses
        if w.keys() == statement["vars"].keys() and (v := on_domain(statement, text, w)) is not None
    ]
    if statement.get("holds") is False:
        return False in shown
    inner, outer = ("<", ">") if statement["kind"] == "minimum" else (">", "<")
    if "bounds" in statement and not any(r[0] == outer for r in statement["bounds"]):
        return any(meets(v, statement["bounds"]) for v in shown)
    seen = shown + [
        v for p in grid(statement["vars"], steps) if (v := on_domain(statement, text, p)) is not None
    ]
    if statement["kind"] == "inequality":
        return bool(seen) and all(seen)
    return bool(seen) and meets((max if inner == ">" else min)(seen), statement["bounds"])


def cells(signals, v):
    """Each pair of signals, with its probability and the chance of the outcome given it."""
    if signals == "general":
        return [(i, j, v[f"p{i}{j}"], v[f"q{i}{j}"]) for i in (0, 1) for j in (0, 1)]
    found = []
    if signals == "blackwell":
        for k, weight in ((1, 1 - v["weight"]), (2, v["weight"])):
            for report, chance in (("y", 1 - v[f"p{k}"]), ("z", v[f"p{k}"])):
                seen = [f"{report}{k}", k][:: 1 if v["informed"] == 1 else -1]
                found.append((*seen, weight * chance, v[f"{report}{k}"]))
        return found
    for k, prior in ((1, 1 - v["prior"]), (2, v["prior"])):
        first, second = ([v[f"{e}{k}"], 1 - v[f"{e}{k}"]] for e in "ab")
        found += [(i, j, prior * first[i] * second[j], v[f"theta{k}"]) for i in (0, 1) for j in (0, 1)]
    return found


def profiles(cells):
    """For each pair of signals that can occur: its probability, the reports, the prior mean, and Bayes."""

    def given(i=None, j=None):
        fitting = [(p, q) for a, b, p, q in cells if i in (None, a) and j in (None, b)]
        mass = sum(p for p, _ in fitting)
        return mass, sum(p * q for p, q in fitting) / mass

    pairs = dict.fromkeys((i, j) for i, j, p, _ in cells if p)
    return [(given(i, j)[0], given(i=i)[1], given(j=j)[1], given()[1], given(i, j)[1]) for i, j in pairs]


def loss(forecast, chance):
    return chance * (1 - forecast) ** 2 + (1 - chance) * forecast**2


def regret(rule, names, cells):
    """Raises Undefined if the rule is, at reports that can occur."""
    total = ZERO
    for mass, x1, x2, mu, bayes in profiles(cells):
        forecast = min(max(value(rule, names | {"x1": x1, "x2": x2, "mu": mu}), ZERO), ONE)
        total += mass * (loss(forecast, bayes) - loss(bayes, bayes))
    return total


def in_class(statement, v):
    chances = all(-TIE <= x <= 1 + TIE for name, x in v.items() if name != "informed")
    if statement["signals"] == "independent":
        return chances and (statement["states"] == "unknown" or {v["theta1"], v["theta2"]} == {ZERO, ONE})
    return (
        chances
        and sum(p for _, _, p, _ in cells(statement["signals"], v)) == 1
        and v.get("informed", 1) in (1, 2)
    )


def instances(statement, count=150):
    """Instances in the statement's class, many of them extreme."""
    rng, names = random.Random(0), "theta1 theta2 prior a1 a2 b1 b2 weight y1 z1 p1 y2 z2 p2 q00 q01 q10 q11"
    for _ in range(count):
        v = {name: fmpq(rng.choice([0, 0, 2, 3, 4, 6, 8, 8]), 8) for name in names.split()}
        v |= {"informed": rng.randint(1, 2)} | {f"p{i}{j}": ONE / 4 for i in (0, 1) for j in (0, 1)}
        yield v | ({"theta1": ZERO, "theta2": ONE} if statement["states"] == "known" else {})


def _regret_statement(statement, proof):
    def on(v, parameters):
        return regret(
            statement["rule"], statement.get("let", {}) | parameters, cells(statement["signals"], v)
        )

    bounds = statement["bounds"]
    if "instance" in statement:
        v = numbers(statement["instance"])
        return in_class(statement, v) and meets(on(v, {}), bounds)
    shown = [numbers(w) for w in proof.get("witnesses", [])] if any(r[0] == ">" for r in bounds) else []
    tried = [v for v in shown if in_class(statement, v)]
    tried += instances(statement) if any(r[0] == "<" for r in bounds) else []
    return all(meets(max(on(v, p) for v in tried), bounds) for p in grid(statement.get("for_all", {}), 16))


def _independent(law, given):
    """Whether the other two of (state, signal, signal) are, given this one."""

    def mass(cell, *kept):
        return sum(p for other, p in law.items() if all(other[n] == cell[n] for n in (given, *kept)))

    a, b = {0, 1, 2} - {given}
    return all(abs(p * mass(cell) - mass(cell, a) * mass(cell, b)) < TIE for cell, p in law.items())


def _minimax_statement(statement, proof):
    """The best reply to the proof's mixture, if that is one over the statement's class."""
    pools, weights = defaultdict(list), []
    for instance in proof["mixture"]:
        states, prior = ([value(text) for text in instance[key]] for key in ("states", "prior"))
        tables = instance.get("joint") or [
            [[f"({a})*({b})" for b in second] for a in first]
            for first, second in zip(instance["expert1"], instance["expert2"], strict=True)
        ]
        law = {
            (k, i, j): prior[k] * value(p)
            for k in (0, 1)
            for i, row in enumerate(tables[k])
            for j, p in enumerate(row)
        }

        fits = {
            "independent": _independent(law, 0),
            "blackwell": _independent(law, 1) or _independent(law, 2),
            "general": True,
        }
        chances = all(0 <= p <= 1 for p in (*law.values(), *states)) and abs(sum(law.values()) - 1) < TIE
        if not (
            chances
            and fits[statement["signals"]]
            and (statement["states"] == "unknown" or sorted(states) == [0, 1])
        ):
            return False
        weights.append(value(instance["weight"]))
        found = profiles([(i, j, p, states[k]) for (k, i, j), p in law.items()])
        marginals = tuple(
            frozenset((p[e], sum(q[0] for q in found if q[e] == p[e])) for p in found) for e in (1, 2)
        )
        for mass, x1, x2, mu, bayes in found if weights[-1] else []:
            told = {"reports": None, "prior-mean": mu, "marginals": marginals}[statement["knows"]]
            pools[x1, x2, told].append((weights[-1] * mass, bayes))
    total = ZERO
    for pool in pools.values():
        reply = sum(mass * bayes for mass, bayes in pool) / sum(mass for mass, _ in pool)
        total += sum(mass * (loss(reply, bayes) - loss(bayes, bayes)) for mass, bayes in pool)
    mixes = min(weights) >= 0 and abs(sum(weights) - 1) < TIE
    return mixes and all(r[0] == ">" for r in statement["bounds"]) and meets(total, statement["bounds"])


def upholds(content):
    """Whether the certificate's witnesses show what they must, and no sample contradicts the rest."""
    judges = {"regret": _regret_statement, "minimax": _minimax_statement}
    try:
        return judges.get(content["statement"]["kind"], _formula_statement)(
            content["statement"], content["proof"]
        )
    except Undefined:
        return False
