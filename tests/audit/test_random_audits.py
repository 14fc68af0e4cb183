"""Random claims files, in which names hide one another. Each verdict is held against an evaluation in mpmath.

The model below follows docs/audit.md, and shares no code with the audit. Every extremum is of a quadratic on
an interval, so it is at an end or at the vertex. An `error` is always allowed, but most claims must be judged.
"""

import json
import random
from collections import Counter
from typing import NamedTuple

import mpmath
import pytest

import certify
from certify.auditing import keys

pytestmark = pytest.mark.slow

NAMES = ["c", "k", "e", "pi"]
SPELLINGS = {"pi": ["pi", "π"]}
BUILT_IN = {"e": mpmath.e, "pi": mpmath.pi}
BOUNDS = {"at most": -1, "below": -1, "<": -1, "at least": 1, "above": 1, "≥": 1}
CONSTRAINTS = ["{0} <= 1.5", "{0}² ≤ 2.25", "{0} <= 1.5 or {0} > 9", r"\frac{{{0}}}{{3}} \le 0.5"]  # all one


class Quantity(NamedTuple):
    """A value a·b + d, or the extremum of a·v − b·v², where each coefficient is a name or a number."""

    kind: str
    terms: list
    let: dict
    variable: str = ""
    whole: bool = False
    capped: bool = False  # at 1.5 and not 3
    floored: bool = False  # at 1 and not 0, since it is undefined below
    minus: str = "0"


class File:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.let, self.named, self.truths, self.sections = {}, {}, {}, []
        for name in self.random.sample(NAMES, 4):
            place = self.random.choice([self.let, self.named, None if name in BUILT_IN else self.let])
            if place is self.let:
                self.let[name] = self.number()
            elif place is self.named:
                self.named[name] = Quantity("value", [self.number() for _ in range(3)], {})
        self.let["g"] = self.random.choice(NAMES)  # it stands for twice that
        self.named["q"] = self.quantity("value", [*NAMES, "g"])
        self.named["peak"] = self.quantity("maximum", [*NAMES, "g"])
        for index in range(12):
            self.random.choice([self.claim, self.claim, self.claim, self.table, self.curve])(f"n{index}")
        self.rule("rule")
        self.sections.append(("claim", {"id": "aside", "is": "unchecked", "reason": "none"}))
        self.truths["aside"] = None

    def chance(self, share):
        return self.random.random() < share

    def number(self):
        return str(self.random.randint(11, 39) / 10)

    def quantity(self, kind, names):
        terms = [self.random.choice([*names, self.number()]) for _ in range(3 if kind == "value" else 2)]
        let = {name: self.number() for name in terms if name in NAMES and self.chance(0.25)}
        if kind == "value":
            return Quantity(kind, terms, let)
        variable = self.random.choice(
            [name for name in ["x", "x", *NAMES] if name not in [*terms, self.let["g"]]]
        )
        return Quantity(kind, terms, let, variable, self.chance(0.25), self.chance(0.4), self.chance(0.1))

    # What the manual says that it all means.

    def lookup(self, name, own, varied):
        for scope in (varied, own, self.let):
            if name in scope:
                return 2 * self.lookup(scope[name], own, varied) if name == "g" else mpmath.mpf(scope[name])
        if name in self.named:
            return self.value(self.named[name], varied)
        return +BUILT_IN[name] if name in BUILT_IN else mpmath.mpf(name)

    def best(self, quantity, varied):
        """The extremum, and where it is."""
        a, b = (self.lookup(term, quantity.let, varied) for term in quantity.terms)
        low, high = int(quantity.floored), 1.5 if quantity.capped else 3
        points = (
            range(low, int(high) + 1) if quantity.whole else [low, high, min(max(a / (2 * b), low), high)]
        )
        return (min if quantity.kind == "minimum" else max)((a * v - b * v * v, v) for v in points)

    def value(self, quantity, varied):
        if quantity.kind != "value":
            return self.best(quantity, varied)[0] - mpmath.mpf(quantity.minus)
        a, b, d = (self.lookup(term, quantity.let, varied) for term in quantity.terms)
        return a * b + d

    # The file.

    def written(self, quantity, key=None, more=""):
        terms = [self.random.choice(SPELLINGS.get(term, [term])) for term in quantity.terms]
        table, v = {"let": quantity.let} if quantity.let else {}, quantity.variable
        if quantity.kind == "value":
            return table | {"value": "{}*{} + {}".format(*terms)}
        formula = f"{terms[0]}*{v} - {terms[1]}*{v}{self.random.choice(['^2', '²'])}"
        table[key or quantity.kind] = formula + f" + 0*sqrt({v} - 1)" * quantity.floored + more
        table["ints" if quantity.whole else "vars"] = {v: self.random.choice([[0, 3], "[0, √9]", "0:3"])}
        if quantity.capped:
            table[self.random.choice(["where", "constraints"])] = self.random.choice(CONSTRAINTS).format(v)
        table |= {"where_defined": True} if quantity.floored else {}
        return table | ({"minus": quantity.minus} if quantity.minus != "0" else {})

    def digits(self, value):
        """Printed digits, and whether they are right. None if that is too close to call."""
        places, dots = self.random.choice([0, 1, 2, 3]), self.chance(0.2)
        unit = mpmath.mpf(10) ** -places
        units = int(abs(value) / unit) + self.random.choice([0, 0, 1, 2])
        off = abs(value) / unit - units
        cut = 0 <= off < 1 and (dots or off * unit <= abs(value) / 100)
        text = f"{'-' * (value < 0)}{units / 10**places:.{places}f}{'…' * dots}"
        edges = (abs(off) - 0.5, off - 1, off * unit - abs(value) / 100)
        return text, None if min(map(abs, edges)) < 1e-9 else abs(off) < 0.5 or cut

    def assertion(self, value):
        """The keys that say something of the value, and whether it is true."""
        near = round(float(value) + self.random.choice([-0.3, -0.02, 0.02, 0.3]), 3)
        match self.random.choice(["digits", "digits", "bound", "than", "between", "exactly", "rounded"]):
            case "digits":
                printed, truth = self.digits(value)
                return {"is": "approximately", "printed": printed, "rounds_to": "1"}, truth
            case "bound":
                relation = self.random.choice(list(BOUNDS))
                return {"is": relation, "printed": str(near)}, BOUNDS[relation] * (value - near) > 0
            case "than":
                relation, name = self.random.choice(list(BOUNDS)), self.random.choice(list(self.named))
                gap = value - self.value(self.named[name], {})
                return {"is": relation, "than": name}, BOUNDS[relation] * gap > 0 if abs(gap) > 1e-9 else None
            case "between":
                relation = self.random.choice(["between", "strictly between"])
                return {
                    "is": relation,
                    "printed": [str(near), f"{near + 0.1:.3f}"],
                }, near < value < near + 0.1
            case "exactly":
                return {"is": "exactly", "printed": str(near)}, False
        way, sign = self.random.choice([("up", 1), ("down", -1)])
        gap = sign * (mpmath.mpf(f"{near:.1f}") - value)
        truth = 0 < gap < 0.1 if min(abs(gap), abs(gap - 0.1)) > 1e-9 else None
        return {"is": f"rounded {way}", "printed": f"{near:.1f}"}, truth

    def claim(self, name):
        kind = self.random.choice(
            ["value", "value", "maximum", "minimum", "argmax", "argmin", "inequality", "formula"]
        )
        plain = {"argmax": "maximum", "argmin": "minimum"}.get(kind, kind)
        quantity = self.quantity(plain, [*NAMES, "g", "q", *["peak"] * (kind == "value")])
        if plain in ("maximum", "minimum") and self.chance(0.25):
            quantity = quantity._replace(minus="0.5")
        of = self.written(quantity, kind)
        if kind in ("argmax", "argmin"):
            printed, truth = self.digits(self.best(quantity, {})[1] - mpmath.mpf(quantity.minus))
            said = {"is": "approximately", "printed": printed, "vary": quantity.variable}
        elif kind == "inequality":
            step = self.random.choice([-0.1, 0.1])
            of, said = self.written(quantity, kind, f" < {float(self.value(quantity, {})) + step:.3f}"), {}
            truth = step > 0
        elif kind == "formula":
            a, b = (self.lookup(term, quantity.let, {}) for term in quantity.terms)
            slope = a - 2 * b * (1.5 if quantity.capped else 3)
            shapes = {"increasing": slope >= 0, "strictly concave": True, "convex": False}
            said = {"is": self.random.choice(list(shapes))}
            truth = shapes[said["is"]]
        else:
            said, truth = self.assertion(self.value(quantity, {}))
        place = {self.random.choice(["place", "where"]): "Section 2"}
        if "where" in of and self.chance(0.5):  # the usual slip
            place = {"where": of.pop("where")}
        of |= {"certificate": name} if kind != "formula" and self.chance(0.2) else {}
        direct = "where" not in of and self.chance(0.5)
        more = {"id": name, "text": "words", "main": self.chance(0.2), "expect": "proved"}
        self.sections.append(("claim", more | place | said | (of if direct else {"of": of})))
        self.truths[name] = truth

    def rule(self, name):
        """The constant forecast p has the regret max(p, 1 − p)²."""
        term = self.random.choice(NAMES)
        of = {
            "rule": f"{term}/20",
            "signals": "blackwell",
            "states": "unknown",
            "knows": "reports",
            "loss": "square",
        }
        if self.chance(0.3):
            printed = self.random.choice(["2", "3"])
            said, truth = (
                {"is": "best", "vary": term, "among": ["2", "3"], "printed": printed},
                printed == "3",
            )
        else:
            of["params"] = {term: self.number()} if self.chance(0.5) else {}
            forecast = self.lookup(term, of["params"], {}) / 20
            said, truth = self.assertion(max(forecast, 1 - forecast) ** 2)
        self.sections.append(("claim", {"id": name, "of": of} | said))
        self.truths[name] = truth

    def table(self, name):
        """Each row gives one of the quantity's names a value of its own."""
        quantity = self.quantity(self.random.choice(["value", "maximum"]), [*NAMES, "g", "q"])
        rows = []
        for row in "ab":
            let = {term: self.number() for term in quantity.terms[:1] if term in NAMES}
            said, truth = self.assertion(self.value(quantity._replace(let=quantity.let | let), {}))
            rows.append({"id": row, "of": {"let": let}} | said)
            self.truths[f"{name}/{row}"] = truth
        self.sections.append(("table", {"id": name, "of": self.written(quantity), "rows": rows}))

    def curve(self, name):
        quantity = self.quantity("value", [*NAMES, "g", "q", "q", "peak"])
        vary = self.random.choice([term for term in quantity.terms if term in NAMES] or ["c", "k"])
        points = []
        for x in ("1.5", "2.5"):
            printed, self.truths[f"{name}/{x}"] = self.digits(self.value(quantity, {vary: x}))
            points.append([x, printed])
        self.sections.append(
            ("curve", {"id": name, "of": self.written(quantity), "vary": vary, "points": points})
        )

    def __str__(self):
        top = {
            "version": 3,
            "title": "t",
            "authors": ["a"],
            "address": "b",
            "certificates": "c",
            "also_in": ["d"],
        }
        top["let"] = self.let | {"g": f"w[2]*{self.let['g']}"}
        top["data"] = {"w": [5, 2]}
        top["quantity"] = {name: self.written(quantity) for name, quantity in self.named.items()}
        for section, table in self.sections:
            top.setdefault(section, []).append(table)
        return "".join(f"{key} = {toml(value)}\n" for key, value in top.items())


def toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


SEEDS = range(4)


@pytest.mark.parametrize("seed", SEEDS)
def test_each_verdict_agrees_with_an_evaluation(tmp_path, seed):
    with mpmath.workdps(30):
        file = File(seed)
    (tmp_path / "claims.toml").write_text(str(file), encoding="utf-8")
    found = certify.audit(tmp_path / "claims.toml", jobs=1, arithmetic="binary64")
    assert {finding.id for finding in found.claims} == file.truths.keys()
    for finding in found.claims:
        assert "a fault in certify" not in finding.message
        if (truth := file.truths[finding.id]) is not None:
            allowed = ("error", "undecided", "proved" if truth else "refuted")
            assert finding.verdict in allowed, (finding.id, finding.statement, finding.message)
    counts = Counter(finding.verdict for finding in found.claims)
    assert counts["proved"] + counts["refuted"] >= len(found.claims) / 3, counts


def test_the_files_have_every_key_but_those_of_mixtures_tabulated_rules_and_families():
    text = " ".join(str(File(seed)) for seed in SEEDS).replace("\n", " ")
    others = {"entry", *keys.QUANTITIES["entry"], "lookup", "free", "source", "quote"}
    for key in {*keys.FILE, *keys.CLAIM, *keys.CURVE, *keys.DIRECT} - others:
        assert f" {key} = " in f" {text}", key
