"""Claim.v and Hints.v: a certificate's statement as a Coq theorem, and its trees as hints for the proof."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ...trusted.certificate import Certificate
from ...trusted.language.syntax import plain
from ...trusted.limits import InputError, Rejected, quote
from . import packing
from .formulas import Comparison, Condition, Names, coq_name, distinct, refuse

_KEYS = {
    "inequality": {"claim", "holds"},
    "maximum": {"formula", "bounds"},
    "minimum": {"formula", "bounds"},
}
_DOMAIN_KEYS = {"kind", "vars", "let", "where", "where_defined"}

_HEADER = """\
(** Exported by certify from the certificate
    {origin}.

    Coq's [/], [sqrt] and [ln] give some number even where they should be undefined. So the theorem
    also says that each argument in the claim lies in its function's domain.{power} *)

From Coq Require Import Reals.
From Certify Require Import Formula Tactics.
Require Hints.
Open Scope R_scope.

"""
_POWER = "\n    [power x y] is exp (y * ln x) for x > 0, and 0 for x = 0."


def check_fragment(data: Mapping[str, Any]) -> None:
    """Refuse by name whatever in a statement Coq's checker does not take."""
    if data["kind"] not in _KEYS:
        refuse(
            f"a statement of the kind {quote(data['kind'])}", "it takes an inequality, a maximum or a minimum"
        )
    if data.get("where_defined"):
        refuse("--where-defined", "the formulas must be defined on the whole domain")
    if data.get("ints"):
        refuse("--int", "the variables must be real")
    for key in sorted(data.keys() - _KEYS[data["kind"]] - _DOMAIN_KEYS):
        refuse(f"a statement with {quote(key)}")
    for name, ends in data.get("vars", {}).items():
        if not isinstance(ends, list) or len(ends) != 2:
            refuse(f"the range of {quote(name)}", "a range must be closed, with finite constant ends")
    Claim(data)


class Claim:
    """What holds `everywhere` in the domain; and what holds `somewhere`, as alternatives."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        self.variables = {plain(name.strip()): ends for name, ends in data.get("vars", {}).items()}
        self.names = names = Names(self.variables, data.get("let", {}))
        self.ends = {name: tuple(map(names.formula, ends)) for name, ends in self.variables.items()}
        self.constraints = [link for text in data.get("where", []) for link in names.chain(text)]
        self.everywhere: list[Comparison] = []
        self.somewhere: list[Comparison] = []
        if data["kind"] != "inequality":
            formula = names.formula(data["formula"])
            for relation, bound in data["bounds"].items():
                outer = relation.startswith("<") == (data["kind"] == "maximum")
                part = self.everywhere if outer else self.somewhere
                part.append(Comparison(formula, relation, names.formula(bound)))
        elif data["holds"]:
            self.everywhere = names.chain(data["claim"])
        else:
            self.somewhere = [link.negated() for link in names.chain(data["claim"])]

    def _ranges(self) -> list[str]:
        return [f"{lo.text} <= {coq_name(name)} <= {hi.text}" for name, (lo, hi) in self.ends.items()]

    def _opening(self, quantifier: str) -> list[str]:
        binders = [f"{quantifier} {' '.join(map(coq_name, self.variables))} : R,"] if self.variables else []
        return binders + [f"let {name} := {text} in" for name, text in self.names.bindings]

    @property
    def premises(self) -> tuple[Condition, ...]:
        """Where one of these fails, Coq would read another domain or another constraint than the user's."""
        ends = [end.conditions for pair in self.ends.values() for end in pair]
        return distinct(*ends, *(link.conditions for link in self.constraints))

    @property
    def plain_constraints(self) -> list[Comparison]:
        """Those that are defined everywhere."""
        return [link for link in self.constraints if not link.conditions]

    def premises_hold(self) -> tuple[list[str], list[str]]:
        lines = self._opening("forall") + [
            f"{given} ->" for given in [*self._ranges(), *self.plain_constraints]
        ]
        lines += ["(* The ranges and the constraints are defined. *)"]
        lines += _conjunction([], [premise.text for premise in self.premises])
        steps = ["defined Trees.no_tree."] * (len(self.premises) - 1)
        return lines, ["cbv zeta. intros.", *steps, "in_domain Trees.no_tree."]

    def universal(self) -> tuple[list[str], list[str]]:
        """The lines of a statement, and of its proof."""
        lines = self._opening("forall") + [f"{given} ->" for given in [*self._ranges(), *self.constraints]]
        proof = ["cbv zeta. intros."]
        # Each condition is proved on the tree of the first comparison that needs it.
        trees: dict[str, str] = {}
        for number, link in enumerate(self.everywhere, 1):
            for condition in link.conditions:
                trees.setdefault(condition.text, f"Hints.tree{number}")
        lines += _conjunction(trees, map(str, self.everywhere))
        proof += [f"defined {tree}." for tree in trees.values()]
        count = len(self.everywhere)
        proof += [f"split; [certify Hints.tree{number}|]." for number in range(1, count)]
        return lines, [*proof, f"certify Hints.tree{count}."]

    def existential(self, witness: Mapping[str, str]) -> tuple[list[str], list[str]]:
        values = {plain(name.strip()): Names((), {}).formula(text) for name, text in witness.items()}
        conditions = [c.text for c in distinct(self.premises, *(link.conditions for link in self.somewhere))]
        alternatives = " \\/ ".join(map(str, self.somewhere))
        lines = self._opening("exists") + [f"{fact} /\\" for fact in [*self._ranges(), *self.constraints]]
        lines += _conjunction(conditions, [f"({alternatives})" if len(self.somewhere) > 1 else alternatives])
        return lines, [*(f"exists ({values[name].text})." for name in self.variables), "cbv zeta. at_point."]

    def sides(self, dimension: int) -> list[int]:
        """The variable of each coordinate: in order of name, without those whose range is one point."""

        def one_point(name: str) -> bool:
            lo, hi = self.ends[name]
            return lo.text == hi.text or (lo.value is not None and lo.value == hi.value)

        order = list(self.variables)
        return [order.index(name) for name in sorted(order) if not one_point(name)][:dimension]


def _conjunction(conditions: Iterable[str], conclusions: Iterable[str]) -> list[str]:
    *before, last = conclusions
    lines = [f"{condition} /\\" for condition in conditions]
    if lines:
        lines = ["(* The formulas are defined, *)", *lines, "(* and the claim holds. *)"]
    return [*lines, *(f"{conclusion} /\\" for conclusion in before), last]


def _indented(lines: Sequence[str], indent: str) -> str:
    options: dict[str, Any] = {"break_long_words": False, "break_on_hyphens": False}
    return "\n".join(
        textwrap.fill(line, 110, initial_indent=indent, subsequent_indent=indent + "    ", **options)
        for line in lines
    )


def _theorem(parts: Sequence[tuple[list[str], list[str]]]) -> str:
    if len(parts) == 1:
        statement, proof = (_indented(lines, "  ") for lines in parts[0])
    else:
        statement = "\n  /\\\n".join(f"  ({_indented(lines, '   ').lstrip()})" for lines, _ in parts)
        proof = f"  {'split; [|' * (len(parts) - 2)}split{']' * (len(parts) - 2)}.\n"
        proof += "\n".join(f"  - {_indented(steps, '    ').lstrip()}" for _, steps in parts)
    return f"Theorem claim :\n{statement}.\nProof.\n{proof}\nQed.\n"


def sources(certificate: Certificate, origin: str) -> dict[str, str]:
    """InputError names what is outside the fragment, and Rejected says how the proof is malformed."""
    check_fragment(certificate.content["statement"])
    claim, hints = Claim(certificate.content["statement"]), certificate.hints
    if claim.everywhere and hints.encoding != "box/1":
        refuse(
            f"a proof in the encoding {quote(hints.encoding)}",
            "it takes the trees of box/1, which a claim has if it holds with a margin",
        )
    try:
        regions = certificate.statement.obligations(hints).regions
    except InputError as error:
        raise Rejected(str(error)) from None
    if len(regions) != len(certificate.trees):
        raise Rejected(f"the statement needs {len(regions)} trees, and there are {len(certificate.trees)}")

    trees = [packing.PREAMBLE]
    for number, (region, tree) in enumerate(zip(regions, certificate.trees, strict=True), 1):
        switches = len(region.root) - region.dimension
        layout = packing.Layout(claim.sides(region.dimension), len(claim.constraints), switches)
        try:
            trees.append(packing.definition(f"tree{number}", tree, layout))
        except packing.BadTree as error:
            raise Rejected(str(error)) from None

    parts = [claim.universal()] if claim.everywhere else []
    if claim.everywhere and claim.premises:
        parts.insert(0, claim.premises_hold())
    if claim.somewhere:
        parts.append(claim.existential(hints.witnesses[0]))
    theorem = _theorem(parts)
    header = _HEADER.format(origin=origin, power=_POWER if "power " in theorem else "")
    return {"Claim.v": header + theorem, "Hints.v": "\n".join(trees)}
