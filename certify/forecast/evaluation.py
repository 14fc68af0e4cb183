"""Jobs that need no search: regret on one instance, and the bound that a mixture gives."""

import time
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ..base import numbers
from ..base.outcome import Candidate
from ..base.result import Result
from ..judge import door, verdicts
from ..running import output
from ..running.run import Run
from ..trusted.core import graph, point
from ..trusted.core.graph import Node
from ..trusted.core.region import Condition
from ..trusted.functions import apply
from ..trusted.limits import InputError
from ..trusted.statements.statement import read_witness
from ..trusted.theories.forecast import faces, mixture
from ..trusted.theories.forecast.minimax import Minimax
from ..trusted.theories.forecast.regret import Regret
from . import mixtures
from .rules import loss_key

HUGE = 1000  # the lower bound that is stated for an infinite regret


def evaluate(topic: dict[str, Any], instance: dict[str, str], run: Run, digits: int = 15) -> Result:
    started, data = time.monotonic(), topic | {"instance": instance}
    regret, facts = Regret(data | {"bounds": {">=": "0"}}).at(instance)
    for fact, failure in facts:
        if not point.holds(fact):
            raise InputError(failure)
    lo, hi = numbers.enclosure(regret) or (Fraction(0), Fraction(1))
    bounds = {">=": numbers.decimal(lo, False, digits), "<=": numbers.decimal(hi, True, digits)}
    if lo == hi and len(numbers.literal(lo)) < 60:
        bounds = dict.fromkeys(bounds, numbers.literal(lo))
    if "loss" in topic and numbers.enclosure(regret) is None:  # under log loss it may be infinite
        lo, hi = (
            (numbers.enclosure(graph.minimum(regret, graph.lift(HUGE))) or (lo, hi))[0],
            Fraction(2 * HUGE),
        )
        bounds = {">=": numbers.decimal(lo, False, digits)}
    statement = Regret(data | {"bounds": bounds})
    output.guard(run, [statement])
    result = door.decide(statement.data, Candidate.of(statement.data, {}), run, started)
    vague = "the rule is undefined at reports that occur, so the bounds cover every forecast there"
    return replace(result, message=vague) if hi - lo > 1e-9 else result


def why_infinite(topic: dict[str, Any], witness: dict[str, str]) -> str | None:
    """Under log loss: the pair of reports on which the rule certainly rules out a possible outcome."""
    statement = Regret(topic | {"bounds": {">=": "0"}})
    values = read_witness(witness, faces.PARAMETERS[statement.setting.signals])
    instance, _ = faces.witnessed(statement.setting, values)
    for pair in instance.pairs:
        f = instance.forecast(statement.forecast, pair)
        for said, gap, chance in ((0, f, pair.bayes), (1, 1 - f, 1 - pair.bayes)):
            if point.holds(Condition(-pair.weight * chance, strict=True)) and _is_zero(gap):
                x1, x2, bayes = (
                    numbers.outward(x, False, 6) for x in (pair.first.x, pair.second.x, pair.bayes)
                )
                return (
                    f"the regret is infinite: on the reports {x1} and {x2} the rule says {said}, "
                    f"but the outcome is 1 with probability {bayes}"
                )
    return None


def _is_zero(probability: Node) -> bool:
    """Arb takes log 0 for a huge negative number, so a sigmoid of it is tiny and not 0."""
    is_tiny = point.at_most(apply("log0", probability), graph.lift(-HUGE * HUGE))
    return is_tiny and not point.holds(Condition(-probability, strict=True))


def lower(file: mixtures.MixtureFile, target: str | None, run: Run) -> Result:
    started, reply = time.monotonic(), mixture.best_reply(file.instances, file.setting)
    topic = {"kind": "minimax"} | vars(file.setting) | loss_key(file.loss)
    value = Minimax(topic | {"bounds": {">=": "0"}}).least_regret(reply)
    lowest = numbers.outward(value, False)
    exact = {"exact": str(reply.regret)} if file.loss == "square" else {}
    shown = exact.get("exact", str(lowest))
    statement = Minimax(topic | {"bounds": {">=": target or shown}})
    if run.certificate:
        return verdicts.replay(run.certificate, run, statement)
    output.guard(run, [statement])
    tables = {"signals": mixtures.signal_table(reply), "profiles": mixtures.profile_table(reply, file.loss)}
    result = door.decide(
        statement.data, Candidate.of(statement.data, {"mixture": file.instances}), run, started
    )
    if not result and result.reason != "time":
        weak = (
            f"the mixture shows only {shown}, which falls short of the target; a stronger mixture may exist"
        )
        result = replace(result, message=weak, reason="work")
    return replace(result, lower=lowest, details={"quantity": "minimax"} | exact | tables)
