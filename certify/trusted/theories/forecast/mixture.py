"""The least regret that any rule has on a mixture of instances, exactly.

It bounds every rule's worst case from below (proofs/mixture-bound.md). docs/mixtures.md has the JSON form.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from functools import cache, reduce
from operator import add
from typing import Any, NamedTuple

from ...core.graph import Node
from ...language.scope import Scope
from ...limits import InputError, at_most, quote
from ...shape import listed, record, typed
from . import sizes
from .setting import Setting
from .surd import Surd, Tower

LEMMA = "mixture-bound"

Matrix = list[list[Surd]]
Law = list[Matrix]  # law[k][i][j] = P(state k, expert 1 sees i, expert 2 sees j)


class Signal(NamedTuple):
    probability: Surd
    report: Surd


class Pair(NamedTuple):
    """A pair of signals in one instance: its probability there, and the forecast of one who sees it."""

    instance: str
    signals: tuple[int, int]
    probability: Surd
    bayes: Surd


@dataclass(frozen=True)
class Instance:
    """Signals are numbered from 0. Those of probability 0 have no report, and are left out."""

    name: str
    weight: Surd
    prior_mean: Surd
    experts: tuple[dict[int, Signal], dict[int, Signal]]
    pairs: tuple[Pair, ...]


@dataclass(frozen=True)
class Profile:
    """All the pairs that look alike to the aggregator, and her best reply to them."""

    reports: tuple[Surd, Surd]
    pairs: tuple[Pair, ...]
    probability: Surd
    reply: Surd
    contribution: Surd


@dataclass(frozen=True)
class BestReply:
    setting: Setting
    instances: tuple[Instance, ...]
    profiles: tuple[Profile, ...]
    regret: Surd

    def compare(self, bound: Node) -> int | None:
        """The sign of regret − bound, or None if exact arithmetic does not reach the bound."""
        return self.regret.compare(bound)


def best_reply(instances: object, setting: Setting) -> BestReply:
    """Check that the instances are a mixture over the setting's class, and find the best rule against it."""
    tower, scope = Tower(), Scope()
    number = cache(lambda text: tower.number(scope.constant(text)))
    mixture: dict[str, Instance] = {}
    for position, fields in enumerate(listed(instances, dict, "the instances", sizes.INSTANCES), 1):
        name = typed(fields.get("name", str(position)), str, f"the name of instance {position}")
        try:
            if name in mixture or not (name.isprintable() and 0 < len(name) <= sizes.NAME_LENGTH):
                raise InputError(
                    f"it needs a name of its own, of 1 to {sizes.NAME_LENGTH} printable characters"
                )
            mixture[name] = _instance(name, *_read(fields, number), setting)
        except InputError as error:
            raise InputError(f"instance {quote(name)}: {error}") from None
    _sums_to_one([instance.weight for instance in mixture.values()], "the weights of the instances")

    pools: dict[tuple[int, Surd, Surd], list[Pair]] = {}
    seen: dict[Hashable, int] = {}
    for instance in mixture.values():
        knowledge = seen.setdefault(_knowledge(instance, setting), len(seen))  # a number is quicker to hash
        first, second = instance.experts
        for pair in instance.pairs if instance.weight else ():
            i, j = pair.signals
            pools.setdefault((knowledge, first[i].report, second[j].report), []).append(pair)

    profiles = []
    for (_, x1, x2), pairs in pools.items():
        masses = [(mixture[pair.instance].weight * pair.probability, pair.bayes) for pair in pairs]
        probability = _sum(mass for mass, _ in masses)
        reply = _sum(mass * bayes for mass, bayes in masses) / probability
        contribution = _sum(mass * (reply - bayes) ** 2 for mass, bayes in masses)
        profiles.append(Profile((x1, x2), tuple(pairs), probability, reply, contribution))
    return BestReply(
        setting, tuple(mixture.values()), tuple(profiles), _sum(p.contribution for p in profiles)
    )


def _knowledge(instance: Instance, setting: Setting) -> Hashable:
    """What the aggregator knows besides the reports."""
    marginals = tuple(map(_marginal, instance.experts))
    return {"reports": None, "prior-mean": instance.prior_mean, "marginals": marginals}[setting.knows]


def _marginal(signals: dict[int, Signal]) -> frozenset[tuple[Surd, Surd]]:
    """The distribution of an expert's report, which several signals may share."""
    masses: dict[Surd, Surd] = {}
    for probability, report in signals.values():
        masses[report] = probability + masses.get(report, 0)
    return frozenset(masses.items())


def _instance(name: str, weight: Surd, states: list[Surd], law: Law, setting: Setting) -> Instance:
    if setting.states == "known" and states not in ([0, 1], [1, 0]):
        raise InputError(f"known states are 0 and 1, not {quote(states)}")
    if setting.signals == "independent" and not all(map(_is_product, law)):
        raise InputError("the signals are not independent given the state")
    swapped = [[list(column) for column in zip(*matrix, strict=True)] for matrix in law]
    if setting.signals == "blackwell" and not (_first_suffices(law) or _first_suffices(swapped)):
        raise InputError("the signals are not Blackwell-ordered: in the joint law, neither garbles the other")

    def forecast(v: Surd, u: Surd) -> Signal:
        """P(event) and P(outcome 1 | event), from v = P(event, first state) and u = P(event, second)."""
        return Signal(v + u, (v * states[0] + u * states[1]) / (v + u))

    def expert(law: Law) -> dict[int, Signal]:
        events = [(_sum(vs), _sum(us)) for vs, us in zip(*law, strict=True)]
        return {i: forecast(v, u) for i, (v, u) in enumerate(events) if v or u}

    pairs = [
        Pair(name, (i, j), *forecast(v, u))
        for i, rows in enumerate(zip(*law, strict=True))
        for j, (v, u) in enumerate(zip(*rows, strict=True))
        if v or u
    ]
    prior_mean = _sum(pair.probability * pair.bayes for pair in pairs)
    return Instance(name, weight, prior_mean, (expert(law), expert(swapped)), tuple(pairs))


def _is_product(matrix: Matrix) -> bool:
    """P(k, i, j)·P(k) = P(k, i)·P(k, j), in one state k."""
    rows, columns = list(map(_sum, matrix)), list(map(_sum, zip(*matrix, strict=True)))
    total = _sum(rows)
    return all(p * total == rows[i] * columns[j] for i, row in enumerate(matrix) for j, p in enumerate(row))


def _first_suffices(law: Law) -> bool:
    """Given the first signal, the second is independent of the state: it is a garbling of the first."""
    return all(_is_product([vs, us]) for vs, us in zip(*law, strict=True))


def _read(fields: dict[str, Any], number: Callable[[str], Surd]) -> tuple[Surd, list[Surd], Law]:
    """The weight, the states and the joint law of an instance in the JSON form."""

    def unit(value: object, what: str) -> Surd:
        text = typed(value, str, what)
        try:
            x = number(text)
        except InputError as error:
            raise InputError(f"{what}: {error}") from None
        if x.sign() >= 0 and (x - 1).sign() <= 0:
            return x
        raise InputError(f"{what}: {quote(text)} is not between 0 and 1")

    def row(value: object, what: str) -> list[Surd]:
        return [unit(text, what) for text in listed(value, str, what, sizes.SIGNAL_PAIRS)]

    def by_state(key: str) -> list[tuple[object, str]]:
        if len(typed(fields[key], list, key)) != 2:
            raise InputError(f"{key} must have two entries, one for each state")
        return [(value, f"{key} in state {k}") for k, value in enumerate(fields[key], 1)]

    def likelihoods(key: str) -> Matrix:
        return [_sums_to_one(row(value, what), what) for value, what in by_state(key)]

    record(
        fields, "it", "weight states prior " + ("joint" if "joint" in fields else "expert1 expert2"), "name"
    )
    states = [unit(*entry) for entry in by_state("states")]
    prior = _sums_to_one([unit(*entry) for entry in by_state("prior")], "prior")
    given: Law = []  # P(i, j | state k)
    if "joint" in fields:
        for value, what in by_state("joint"):
            rows = listed(value, list, what, sizes.SIGNAL_PAIRS)
            at_most(sizes.SIGNAL_PAIRS, sum(map(len, rows)), "pairs of signals")
            given.append([row(entries, what) for entries in rows])
            _sums_to_one([p for entries in given[-1] for p in entries], what)
    else:
        for first, second in zip(likelihoods("expert1"), likelihoods("expert2"), strict=True):
            at_most(sizes.SIGNAL_PAIRS, len(first) * len(second), "pairs of signals")
            given.append([[a * b for b in second] for a in first])
    if len({(len(matrix), len(entries)) for matrix in given for entries in matrix}) != 1:
        raise InputError("an expert must have the same number of signals in every row and in both states")
    law = [[[p * prior[k] for p in entries] for entries in given[k]] for k in (0, 1)]
    return unit(fields["weight"], "weight"), states, law


def _sums_to_one(probabilities: list[Surd], what: str) -> list[Surd]:
    total = _sum(probabilities) if probabilities else 0
    if total == 1:
        return probabilities
    raise InputError(f"{what} must sum to 1, not {quote(total)}")


def _sum(terms: Iterable[Surd]) -> Surd:
    return reduce(add, terms)
