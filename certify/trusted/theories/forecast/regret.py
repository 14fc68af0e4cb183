"""The encodings that turn a bound on one rule's regret into regions and facts."""

from dataclasses import replace
from functools import reduce

from ... import limits
from ...core import graph
from ...core.region import Region
from ...limits import Rejected
from ...statements.statement import (
    Bound,
    Hints,
    Obligations,
    one_witness,
)
from . import faces
from .algebra import CUBE
from .bounded import BoundedRule
from .rule import Forecast

FIRST_ENCODINGS = ("extreme-states/1", "whole-box/1", "blackwell/1", "constant/1", "cover/1")  # of version 1


class Regret(BoundedRule):
    def forecast_for(self, hints: Hints) -> Forecast:
        return self.first_forecast if hints.encoding in FIRST_ENCODINGS else self.forecast

    def faces(self, hints: Hints) -> tuple[list[faces.Face], list[str]]:
        """Families of instances that between them reach the worst case, and the lemmas that say so."""
        swap, mirror = (name in hints.symmetries for name in ("swap", "mirror"))
        rule = self.forecast_for(hints)
        if (swap and not rule.swaps) or (mirror and not rule.mirrors):
            raise Rejected("the proof uses a symmetry that the rule is not shown to have")
        if hints.encoding == "lines/1":
            return self.faces(replace(hints, encoding="informed/1" if rule.adds_logits else "pairs/1"))
        if hints.encoding == "informed/1" and not rule.adds_logits:
            raise Rejected("the proof needs a rule of logit(x1) + logit(x2), which this is not shown to be")
        known = self.setting.states == "known"
        lemmas = ["symmetries"] if swap or mirror else []
        reduced = ["binary-signals"] if known else ["binary-signals", "extreme-states"]
        rewritten = (
            [*reduced, "coordinates"] if known or self.uses_mean else [*reduced, "coordinates", "blackwell"]
        )
        match self.setting.signals, hints.encoding:
            case "independent", "extreme-states/1":
                return faces.extreme_faces(known, swap, mirror), [*reduced, *lemmas]
            case "independent", "whole-box/1":
                face = faces.independent_face(*(("theta1", "theta2") if known else ("", "")), mirror, swap)
                return [face], ["binary-signals", *lemmas]
            case "independent", "pairs/1":
                found = faces.paired_faces(known, self.uses_mean, swap, mirror)
                return found, [*rewritten, *lemmas]
            case "independent", "informed/1":
                found = faces.informed_faces(known, self.uses_mean, swap, mirror)
                return found, [*([] if known else rewritten), "informed-expert", *lemmas]
            case "blackwell", "blackwell/1" | "blackwell/2":
                return faces.blackwell_faces(self.uses_mean, swap, mirror), ["blackwell", *lemmas]
        raise Rejected(f"the encoding {limits.quote(hints.encoding)} does not fit the statement")

    def face_names(self, hints: Hints) -> list[str]:
        """Of the faces of lines/1. The one informed expert that stands for known states has none."""
        known = self.setting.states == "known"
        names = faces.listed(known, "swap" in hints.symmetries, "mirror" in hints.symmetries)
        return names[1:] if self.forecast.adds_logits else names

    def regions(self, bound: Bound, hints: Hints) -> tuple[list[Region], list[str]]:
        """One for each face; or, where a line stands for an expert, one for each cell."""
        found, lemmas = self.faces(hints)
        rule = self.forecast_for(hints)
        lined: dict[int, list[Region]] = {}  # by the face's place
        if hints.encoding == "lines/1":
            from . import lines

            names = self.face_names(hints)
            for name, cells in lines.read_cells(hints.steps, names).items():
                line = lines.line(name)
                lined[names.index(name)] = [
                    *line.regions(self.loss.ceiling(line.instance, rule), bound, cells)
                ]
        regions = []
        for place, face in enumerate(found):
            if place in lined:
                regions += lined[place]
            else:
                objective = bound.condition(self.loss.ceiling(face.instance, rule))
                regions.append(Region(face.dimension, objective, face.constraints))
        return regions, [*lemmas, "line"] if lined else lemmas

    def obligations(self, hints: Hints) -> Obligations:
        if hints.encoding == "chord/1":
            from . import chord  # it loads the derivations

            return chord.obligations(self, hints)
        todo = Obligations(lemmas=[self.loss.lemma, "rule-limits"])
        for bound in self.bounds:
            if self.instance is not None:
                regret, facts = self.at(self.instance)
                todo.facts += [
                    *facts,
                    (bound.condition(regret), "the instance's regret is not within the bounds"),
                ]
            elif bound.upper and hints.encoding == "constant/1" and self.first_forecast.formula.fixed:
                regret = self.loss.divergence(CUBE[0], self.first_forecast.formula)
                todo.regions.append(Region(1, bound.condition(regret)))
                todo.lemmas.append("constant-rule")
            elif bound.upper:
                regions, lemmas = self.regions(bound, hints)
                todo.regions += regions
                todo.lemmas += lemmas
            elif not self.free.ends:
                regret, facts = self.at(one_witness(hints))
                todo.facts += [*facts, (bound.condition(regret), "the witness's regret is too small")]
            elif hints.encoding == "cover/1" and hints.witnesses:
                regrets, classes = zip(*map(self.at, hints.witnesses), strict=True)
                todo.facts += [fact for facts in classes for fact in facts]
                todo.regions.append(
                    Region(self.free.dimension, bound.condition(reduce(graph.maximum, regrets)))
                )
            else:
                raise Rejected("a bound for all parameters needs the encoding cover/1, and witnesses")
        return todo
