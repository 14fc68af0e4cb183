"""The encodings derivation/n: from a statement about formulas to its first goal, and its witness."""

from ... import shape
from ...core import graph, logic
from ...core.logic import Logic
from ...language.scope import Scope
from ...limits import Rejected
from ...statements.domain import DERIVATIONS, OnDomain
from ...statements.statement import Hints, Obligations, as_read, number, one_witness
from . import steps
from .goal import Goal, variable
from .witness import Witness

# The pages of proofs/ that a step rests on, besides that of derivations.
LEMMAS = {
    "factor": ["zero-test"],
    "change": ["zero-test"],
    "monotone": ["derivatives"],
    "advance": ["derivatives"],
    "squares": ["zero-test", "programmes"],
    "tangent": ["derivatives"],
    "expand": ["zero-test", "derivatives", "expansion"],
}


def against(statement: OnDomain, truth: Logic, encoding: str = DERIVATIONS[-1]) -> Goal:
    """The goal that no point of the domain fails to make a claim true. The variables become v0, v1, …"""
    if statement.where_defined:
        facts = [statement.inside, logic.false(truth)]
    else:  # a point at which a constraint is undefined counts as inside
        facts = [logic.not_false(statement.inside), logic.not_true(truth)]
    names = {name: f"v{i}" for i, name in enumerate(sorted(statement.spans))}
    integers = frozenset(variable(names[name]) for name in statement.integers)
    goal = Goal(tuple(names.values()), integers, tuple(facts), 1 + DERIVATIONS.index(encoding))
    return goal.replacing({graph.symbol(name): variable(names[name]) for name in names})


def located(statement: OnDomain, witness: dict[str, str], hints: Hints) -> Witness:
    values, dimension = {}, 0
    for name, text in sorted(shape.record(witness, "a witness", " ".join(statement.spans)).items()):
        if text.startswith("["):
            lo, hi, *_ = Scope().span(text)
            if not (lo and hi and lo.node.op == hi.node.op == "const"):
                raise Rejected("a range in a witness needs rational ends")
            value, dimension = lo.node + (hi.node - lo.node) * graph.coordinate(dimension), dimension + 1
        else:
            statement.scope.refuse_own_names(text)
            value = as_read(number(text))
        if name in statement.integers and not (value.op == "const" and value.data.denominator == 1):
            raise Rejected(f"the witness's {name} is no whole number")
        values[graph.symbol(name)] = value
    return Witness(values, dimension, lambda _: hints.logarithms)


def obligations(
    statement: OnDomain, hints: Hints, everywhere: Logic | None, somewhere: Logic | None
) -> Obligations:
    """One condition holds on all of the domain, which is not empty, and another at some point of it."""
    lemmas, regions = ["derivation"], []
    if somewhere is not None or statement.restricted:
        witness = located(statement, one_witness(hints), hints)
        if not witness.satisfies(logic.all_of([statement.inside, somewhere or logic.all_of([])])):
            raise Rejected("the witness is not shown to lie in the domain, and to do there what it must")
        lemmas += ["zero-test", "derivatives", "solution-box"] if witness.dimension else ["zero-test"]
    if everywhere is not None:
        goal = against(statement, everywhere, hints.encoding)
        regions = steps.regions(goal, hints.steps, lambda _: hints.logarithms)
        lemmas += [lemma for step in hints.steps for lemma in LEMMAS.get(str(step[0]), ())]
    return Obligations([], regions, list(dict.fromkeys([*lemmas, *statement.scope.lemmas])))
