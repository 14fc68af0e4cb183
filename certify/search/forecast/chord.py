"""Proving a bound on regret that the worst case meets exactly (proofs/chord.md)."""

from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np

from ...base import numbers
from ...base.outcome import Candidate, GaveUp, Outcome
from ...running.run import Run
from ...trusted.core import graph
from ...trusted.core.graph import Node
from ...trusted.limits import Rejected
from ...trusted.theories.derivation.goal import variable
from ...trusted.theories.forecast import chord
from ...trusted.theories.forecast.regret import Regret
from ..bisection import HOLE
from ..checkpoint import Checkpoint
from ..climb import summit
from ..derive.claims import Search
from ..derive.state import Found
from ..derive.text import Unwritable, write
from ..floats import Evaluator
from ..forest import Forest
from ..precise import Obstacle
from .subject import RegretSubject

CUTS = [Fraction(1, 2), Fraction(1, 4), Fraction(1, 3), Fraction(1, 5), Fraction(1, 8), Fraction(1, 16)]
NO_CHORD = GaveUp("unsupported", "no chord bounds the loss")


def _cut(excess: Node) -> Fraction | None:
    """A prior mean up to which the inequality seems to hold."""
    grid = np.array(list(product(np.linspace(0, 1, 201), np.linspace(0.005, 1, 200))))
    for cut in CUTS:
        values = Evaluator([excess])(grid, {"b": grid[:, 0], "m": grid[:, 1] * float(cut)})
        if (values <= 1e-14).all():
            return cut
    return None


def _is_tie(data: dict[str, Any]) -> bool:
    """Whether the worst case is as near to the bound as floating point can tell."""
    subject = RegretSubject(data)
    target = numbers.as_float(numbers.approximate(subject.statement.bounds[0].value.text))
    return abs(summit(subject.terrains).height - target) < 1e-12


def prove(data: dict[str, Any], run: Run) -> Outcome:
    """A derivation for the small prior means, and a tree for those between them and their mirror images."""
    statement = Regret(data)
    try:
        excess = chord.excess(statement)
        if (cut := _cut(excess)) is None or not _is_tie(data):
            return NO_CHORD
        text = write(graph.replace(excess, {x: variable(x.data) for x in (chord.B, chord.M)}))
        lemma = chord.domain(cut, f"{text} <= 0")
    except (Rejected, Unwritable):
        return NO_CHORD
    search = Search(lemma, replace(run, output=None))

    def work() -> Outcome:
        try:
            lines = search.derive(lemma.truth)
            steps = [["cut", str(cut)], *(line.step for line in lines)]
            proof = {"encoding": "chord/1", "steps": steps, "logarithms": search.logarithms.found}
            trees = [line.tree for line in lines if line.tree is not None]
            if cut == Fraction(1, 2):
                return Candidate.of(data, proof, trees)
            forest, nowhere = Forest(data, proof, [*trees, bytes([HOLE])]), Checkpoint(None, {})
            forest.grow(run, nowhere, lambda region, points: None)
            return forest.candidate(nowhere)
        except (Found, Obstacle):
            return NO_CHORD

    return search.outcome(work)
