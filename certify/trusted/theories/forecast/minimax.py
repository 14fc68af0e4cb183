"""A lower bound on the worst-case regret of every rule, from a mixture of instances."""

from typing import Any

from ... import shape
from ...core import graph
from ...core.graph import Node
from ...core.region import Condition
from ...limits import InputError
from ...statements.statement import (
    Hints,
    Obligations,
    Statement,
    between,
    number,
    read_bounds,
)
from . import mixture
from .bounded import read_loss
from .losses import LOSSES, Loss
from .setting import Setting
from .surd import Surd


def _exactly(x: Surd) -> Node:
    return number(str(x)).node


def profile_regret(profile: mixture.Profile, reply: mixture.BestReply, loss: Loss) -> Node:
    """What the pairs that look alike add to the regret of the best reply."""
    weights = {instance.name: instance.weight for instance in reply.instances}
    regret = graph.lift(0)
    for pair in profile.pairs:
        if pair.bayes != profile.reply:
            mass = _exactly(weights[pair.instance] * pair.probability)
            regret += mass * loss.divergence(_exactly(pair.bayes), _exactly(profile.reply))
    return regret


class Minimax(Statement):
    """A lower bound on the worst-case regret of every rule."""

    def __init__(self, data: dict[str, Any]) -> None:
        self.data = shape.record(data, "the statement", "kind states signals knows bounds", "loss")
        self.setting = Setting(data["states"], data["signals"], data["knows"])
        self.loss = read_loss(data)
        self.bounds = read_bounds(data["bounds"])
        if self.bounds[-1].upper:
            raise InputError("a statement about every rule takes only a lower bound")

    def __str__(self) -> str:
        meaning = f"the worst case{self.loss.phrase} for {self.setting}"
        return f"every rule f has {between('Reg(f)', self.bounds)}. Reg is {meaning}"

    def least_regret(self, reply: mixture.BestReply) -> Node:
        """The best reply is the same under either loss: the mean of the Bayes forecasts that it answers."""
        if self.loss is LOSSES["square"]:
            return _exactly(reply.regret)
        return graph.linear((1, profile_regret(profile, reply, self.loss)) for profile in reply.profiles)

    def obligations(self, hints: Hints) -> Obligations:
        bound, reply = self.bounds[0], mixture.best_reply(hints.mixture, self.setting)
        gap, strict = bound.condition(self.least_regret(reply))
        if self.loss is LOSSES["square"] and (sign := reply.compare(bound.value.node)) is not None:
            gap = graph.lift(-sign)
        fact = (Condition(gap, strict), "the mixture's regret is too small")
        return Obligations([fact], lemmas=[self.loss.lemma, mixture.LEMMA])
