"""A bound that the worst case meets exactly, from one inequality in two variables (proofs/chord.md).

One expert knows nothing, and reports the prior mean m. The other's report B is the Bayes forecast. If the
loss is at most T·B/m for every B, then its mean is at most T.
"""

from dataclasses import replace
from fractions import Fraction

from ...core import graph
from ...core.graph import Node, substitute
from ...core.logic import RELATIONS, Literal
from ...core.region import Condition, Region
from ...limits import NotShown, Rejected
from ...statements.inequality import Inequality
from ...statements.statement import Hints, Obligations, number
from ..derivation import derived
from . import faces
from .algebra import MU, X1, X2, Algebra
from .bounded import BoundedRule
from .losses import SquareLoss
from .rule import Forecast

B, M = graph.symbol("b"), graph.symbol("m")


def obligations(statement: BoundedRule, hints: Hints) -> Obligations:
    """A derivation for the prior means up to a cut, and a tree for those from there to the cut's mirror image."""
    inequality, bound = Literal(excess(statement), RELATIONS["<="]), statement.bounds[0]
    match hints.steps:
        case [["cut", str(text)], *steps]:
            cut = number(text).node
        case _:
            raise Rejected("the first step of chord/1 must be a cut in (0, 1/2]")
    if not (cut.op == "const" and 0 < 2 * cut.data <= 1):
        raise Rejected("the first step of chord/1 must be a cut in (0, 1/2]")
    derivation = replace(hints, encoding="derivation/1", steps=steps)
    todo = derived.obligations(domain(cut.data), derivation, inequality, None)
    if 2 * cut.data < 1:
        face = faces.informed_face(1, mirror=True)
        regret, mean = statement.loss.regret(face.instance, statement.forecast), face.instance.mean.x
        constraints = [*face.constraints, Condition(cut - mean), Condition(mean - (1 - cut))]
        todo.regions.append(Region(face.dimension, bound.condition(regret), constraints))
    reduction = "informed-expert"
    if statement.setting.signals == "blackwell":
        reduction = "blackwell"
        certain, _ = statement.at(
            dict.fromkeys(faces.PARAMETERS["blackwell"].split(), "0") | {"informed": "1"}
        )
        todo.facts.append((bound.condition(certain), "the loss is too large where both reports are 0"))
    todo.lemmas[:0] = [statement.loss.lemma, "rule-limits", reduction, "symmetries", "chord"]
    return todo


def excess(statement: BoundedRule) -> Node:
    """The formula that must be defined and at most 0. Raises Rejected unless the lemma fits the statement."""
    rule, setting, (bound, *others) = statement.forecast, statement.setting, statement.bounds
    if others or bound.relation != "<=" or statement.instance is not None:
        raise Rejected("the encoding chord/1 gives one bound on the worst case, with <=")
    if (
        isinstance(statement.loss, SquareLoss)
        and isinstance(statement.rule, Node)
        and rule.swaps
        and rule.mirrors
    ):
        if setting.signals == "blackwell" and not statement.uses_mean:
            return _blackwell_excess(rule, bound.value.node)
        if setting.signals == "independent" and setting.states == "known" and rule.adds_logits:
            return _known_states_excess(statement.rule, bound.value.node)
    raise Rejected("the encoding chord/1 needs the square loss, a symmetric rule, and one informed expert")


def domain(cut: Fraction, claim: str = "0 <= 0") -> Inequality:
    """The variables of the inequality, with a claim about them."""
    return Inequality(
        {"kind": "inequality", "claim": claim, "holds": True, "vars": {"b": ["0", "1"], "m": f"(0, {cut}]"}}
    )


def _blackwell_excess(rule: Forecast, target: Node) -> Node:
    """m·(f(B, m) − B)² − T·B, for a rule whose rewritten formula has a value at all reports."""
    image = {X1: B, X2: M}
    for node in graph.walk(rule.formula):
        if node not in image:
            if node.op in ("settle", "name", "var", "table"):
                raise Rejected(
                    "the encoding chord/1 needs a formula of the reports that is defined everywhere"
                )
            image[node] = _plainly(node, [image[a] for a in node.args])
    return M * (image[rule.formula] - B) ** 2 - target * B


def _plainly(node: Node, args: list[Node]) -> Node:
    """In the operations that a derivation knows. The value is the same wherever the result is defined."""
    match node.op, args:
        case "share", [a, b]:
            return a / (a + b)
        case "lerp", [p, a, b]:
            return a + p * (b - a)
    return graph.rebuild(node, args)


def _known_states_excess(rule: Node, target: Node) -> Node:
    """m·(f − B)² − T·B times (d/g)², for a tame rule that adds the logits.

    Here the variable is the report g on which two experts would have to agree to give the Bayes forecast
    B = g²·(1 − m)/d. The rule's forecast is then f(g, g, m).
    """
    algebra, g, m = Algebra(), X1, MU
    d = g**2 * (1 - m) + (1 - g) ** 2 * m
    try:
        algebra.normal(rule)
        gap = algebra.normal((substitute(rule, {X2: g}) * d - g**2 * (1 - m)) / g)  # (f − B)·d/g
    except NotShown:
        raise Rejected("the encoding chord/1 needs a rule that exact algebra can follow") from None
    excess = m * (algebra.formula(gap.num) / algebra.formula(gap.den)) ** 2 - target * ((1 - m) * d)
    return substitute(excess, {g: B, m: M})
