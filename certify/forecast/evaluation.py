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
from ..trusted import point
from ..trusted.forecast import mixture
from ..trusted.forecast.regret import Minimax, Regret
from ..trusted.limits import InputError
from ..trusted.statement import number
from . import mixtures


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
    statement = Regret(data | {"bounds": bounds})
    output.guard(run, [statement])
    result = door.decide(statement.data, Candidate.of(statement.data, {}), run, started)
    vague = "the rule is undefined at reports that occur, so the bounds cover every forecast there"
    return replace(result, message=vague) if hi - lo > 1e-9 else result


def lower(file: mixtures.MixtureFile, target: str | None, run: Run) -> Result:
    started, reply = time.monotonic(), mixture.best_reply(file.instances, file.setting)
    exact = str(reply.regret)
    statement = Minimax({"kind": "minimax"} | vars(file.setting) | {"bounds": {">=": target or exact}})
    if run.certificate:
        return verdicts.replay(run.certificate, run, statement)
    output.guard(run, [statement])
    details = {
        "quantity": "minimax",
        "exact": exact,
        "signals": mixtures.signal_table(reply),
        "profiles": mixtures.profile_table(reply),
    }
    result = door.decide(
        statement.data, Candidate.of(statement.data, {"mixture": file.instances}), run, started
    )
    if not result:
        weak = (
            f"the mixture shows only {exact}, which falls short of the target; a stronger mixture may exist"
        )
        result = replace(result, message=weak)
    return replace(result, lower=numbers.outward(number(exact).node, False), details=details)
