"""From a claims file to findings."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches
from fnmatch import fnmatchcase
from pathlib import Path

from ..base.result import Result
from ..running.run import OutOfTime, Run
from ..trusted.limits import InputError, quote
from .claims import Claim, read_claims
from .evidence import Store, Unusable, View
from .findings import Audit, Finding
from .relations import Judgement, Need, Relation

ROUNDS = 12  # of planning; each after the first follows a better estimate, or a bound that failed


def select(claims: list[Claim], only: Sequence[str]) -> list[Claim]:
    """An id picks a claim, or all rows of a table or curve. It may hold the wildcards * and ?."""

    def picks(pattern: str, claim: Claim) -> bool:
        return claim.id == pattern or claim.id.startswith(f"{pattern}/") or fnmatchcase(claim.id, pattern)

    for pattern in only:
        if not any(picks(pattern, claim) for claim in claims):
            near = get_close_matches(pattern[:99], [claim.id for claim in claims], 1)
            raise InputError(
                f"no claim has the id {quote(pattern)}" + "".join(f"; did you mean {quote(n)}?" for n in near)
            )
    return [claim for claim in claims if not only or any(picks(pattern, claim) for pattern in only)]


class _Auditor:
    def __init__(self, folder: Path, others: Sequence[Path], run: Run, replay: bool) -> None:
        self.options, self.replay, self.folder, self.position = run, replay, folder, ""
        self.store = Store(folder, others, self.run)
        self.obstacles: dict[int, Result] = {}  # why the search left a relation open, by its `id`

    def run(self, label: str) -> Run:
        """The options for one piece of work, on the clock of the whole audit."""
        whole, show = self.options, self.options.progress

        def progress(stage: str, fraction: float, leaves: int) -> None:
            if show:
                show(f"{self.position} {label[:70]}: {stage}", fraction, leaves)

        run = replace(whole, progress=progress)
        run.started = whole.started
        return run

    def judge(self, relation: Relation) -> tuple[Judgement | None, View]:
        """From the file's own certificates if they suffice. A search goes on without those that fail."""
        while True:
            try:
                for shared in (False, True):
                    judgement = relation.judge(view := View(self.store, shared))
                    if judgement and judgement.final:
                        break
                return judgement, view
            except Unusable as failure:
                if self.replay or failure.result.verdict != "rejected":
                    return Judgement(failure.result.verdict, failure.result.message), View(self.store)
                logging.getLogger("certify").warning(f"{failure.result.message}; it is left out")
                self.store.discard(failure.result.certificate)

    def unsettled(self, relations: list[Relation]) -> list[Relation]:
        still = []
        for index, relation in enumerate(relations, 1):
            self.position = f"claim {index} of {len(relations)},"
            judgement = self.judge(relation)[0]
            still += [relation] * (not (judgement and judgement.final))
        return still

    def lacks(self, need: Need) -> bool:
        try:
            return need.bound is None or not View(self.store).holds(need.quantity, need.bound)
        except Unusable as failure:
            self.store.discard(failure.result.certificate)
            return True

    def search(self, relations: list[Relation]) -> None:
        if not (relations := self.unsettled(relations)):
            return
        from .planner import Planner

        planner = Planner(self.store, self.folder)
        try:
            for _ in range(ROUNDS):
                needs = []
                for index, relation in enumerate(relations, 1):
                    self.position = f"claim {index} of {len(relations)},"
                    try:
                        own = list(filter(self.lacks, relation.needs(planner.guess)))
                    except InputError as error:
                        own, self.obstacles[id(relation)] = [], Result("error", "", message=str(error))
                    for failure in map(planner.failure, own):
                        self.obstacles |= {} if failure is None else {id(relation): failure}
                    needs += own
                if not (groups := planner.group(needs)):
                    return
                for index, (source, own) in enumerate(groups, 1):
                    self.position = f"proof {index} of {len(groups)},"
                    self.run(source.label).tick("search", 0, 0)
                    if own := list(filter(self.lacks, own)):
                        planner.prove(source, own)
                relations = self.unsettled(relations)
        except OutOfTime:
            late = Result("undecided", "", message="the time limit ran out; the same command resumes")
            self.obstacles = dict.fromkeys(map(id, relations), late) | self.obstacles

    def finding(self, claim: Claim) -> Finding:
        if (relation := claim.relation) is None:
            return Finding(claim, "error" if claim.faulty else "unchecked", claim.reason)
        judgement, view = self.judge(relation)
        if judgement is None and self.replay:
            causes = ["no stored certificate settles this", *self.store.unreadable[:3]]
            judgement = Judgement("rejected", "; ".join(causes))
        elif judgement is None:
            obstacle = self.obstacles.get(id(relation))
            judgement = Judgement(
                "error" if obstacle is not None and obstacle.verdict == "error" else "undecided",
                (obstacle is not None and obstacle.message)
                or "by floating-point estimates, this is a tie or beyond the evidence that the claim names",
            )
        lower, upper = (view.end(relation.quantity, side) for side in (False, True))
        evidence = tuple(entry.result for entry in view.used if entry.result)
        verdict, message, digits, _, witnessed = judgement
        if verdict != "refuted":
            witnessed = view.witness(relation.quantity, False) or view.witness(relation.quantity, True)
        return Finding(claim, verdict, message, lower, upper, digits, evidence, witnessed)


def audit(path: Path, run: Run, replay: bool = False, only: Sequence[str] = ()) -> Audit:
    file = read_claims(path)
    claims, findings = select(file.claims, only), []
    auditor = _Auditor(file.folder, file.others, run, replay)
    if not replay:
        auditor.search([claim.relation for claim in claims if claim.relation])
    for index, claim in enumerate(claims, 1):
        auditor.position = f"claim {index} of {len(claims)},"
        findings.append(auditor.finding(claim))
    return Audit(file.title, str(path), tuple(findings))


def replay_one(claim: Claim, certificate: Path, run: Run) -> Finding:
    """The verdict from one certificate alone."""
    if not certificate.is_file():
        return Finding(claim, "rejected", "there is no such file")
    auditor = _Auditor(certificate, (), run, replay=True)
    finding = auditor.finding(claim)
    stated = [f"it states that {entry.certificate.statement}" for entry in auditor.store.entries]
    return replace(finding, message="; ".join(filter(None, [finding.message, *stated])))
