"""From a claims file to findings."""

import logging
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from difflib import get_close_matches
from fnmatch import fnmatchcase
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..base import numbers
from ..base.project import Project
from ..base.result import Result, cause
from ..running import child
from ..running.run import OutOfTime, Run, Stopped
from ..running.workers import WorkerLost
from ..trusted.limits import InputError, quote
from ..trusted.statements.statement import Bound
from . import grades
from .claims import Claim, ClaimsFile, read_claims
from .evidence import Store, Unusable, View, sole_search
from .exact import Digits
from .findings import Audit, Finding
from .quantities import Source
from .relations import Judgement, Need, Relation, expanded

if TYPE_CHECKING:
    from .planner import Planner

ROUNDS = 12  # of planning; each after the first follows a better estimate, or a bound that failed
TIE = "by floating-point estimates, this is a tie or beyond the evidence that the claim names"
LATE = "the time limit ran out; the same command resumes"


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
    def __init__(
        self, folder: Path, others: Sequence[Path], project: Project, run: Run, replay: bool
    ) -> None:
        self.options, self.replay, self.folder, self.position = run, replay, folder, ""
        self.store = Store(folder, others, project, self.run)
        self.obstacles: dict[int, Result] = {}  # why the search left a relation open, by its `id`
        self.record: Callable[[Finding], None] = lambda finding: None  # is given each new finding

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
            except WorkerLost:
                raise
            except Exception as error:  # one claim never ends the rest
                return Judgement("error", cause(error)), View(self.store)

    def unsettled(self, claims: list[Claim]) -> list[Claim]:
        """Judge each claim, and return those of which more bounds would say more."""
        still = []
        for index, claim in enumerate(claims, 1):
            self.position = f"claim {index} of {len(claims)},"
            finding, final = self._finding(claim)
            self.record(finding)
            if not final:
                still.append(claim)
        return still

    def lacks(self, need: Need) -> bool:
        try:
            return need.bound is None or not View(self.store).holds(need.quantity, need.bound)
        except Unusable as failure:
            self.store.discard(failure.result.certificate)
            return True

    def search(self, claims: list[Claim]) -> None:
        if not (claims := self.unsettled(claims)):
            return
        from .planner import Planner

        try:
            with sole_search(self.folder, self.run("another audit")):
                if self.store.refresh():
                    claims = self.unsettled(claims)
                self._rounds(Planner(self.store, self.folder), claims)
        except OutOfTime:
            late = Result("undecided", "", message=LATE)
            self.obstacles = {id(claim.relation): late for claim in claims} | self.obstacles
        self.unsettled(claims)

    def _rounds(self, planner: "Planner", claims: list[Claim]) -> None:
        """Each claim is judged again as soon as a proof serves it, so a job that is cut off has told all it knew."""
        for _ in range(ROUNDS):
            needs, users = list[Need](), defaultdict[Source | None, dict[int, Claim]](dict)
            for index, claim in enumerate(claims, 1):
                self.position = f"claim {index} of {len(claims)},"
                for need in self._needs(planner, claim):
                    needs.append(need)
                    users[need.source][id(claim)] = claim
            if not (groups := planner.group(needs)):
                break
            for index, (source, own) in enumerate(groups, 1):
                self.position = f"proof {index} of {len(groups)},"
                self.run(source.label).tick("search", 0, 0)
                if own := list(filter(self.lacks, own)):
                    planner.prove(source, own)
                    self.unsettled(list(users[source].values()))
            claims = self.unsettled(claims)

    def _needs(self, planner: "Planner", claim: Claim) -> list[Need]:
        """The bounds that seem to settle the claim, and are not yet established. Notes why any was not proved."""
        if (relation := claim.relation) is None:
            return []
        try:
            wanted = relation.needs(planner.guess)
            needs = [part for need in wanted for part in expanded(need, planner.guess) if self.lacks(part)]
        except WorkerLost:
            raise
        except Exception as error:  # one claim never ends the rest
            self.obstacles[id(relation)] = Result("error", "", message=cause(error))
            return []
        for failure in map(planner.failure, needs):
            if failure is not None:
                self.obstacles[id(relation)] = failure
        return needs

    def finding(self, claim: Claim) -> Finding:
        return self._finding(claim)[0]

    def _finding(self, claim: Claim) -> tuple[Finding, bool]:
        """Also returns whether it is final."""
        if (relation := claim.relation) is None:
            return _unjudged(claim), True
        judgement, view = self.judge(relation)
        final = bool(judgement and judgement.final)
        is_pending = judgement is None and not self.replay and id(relation) not in self.obstacles
        if judgement is None and self.replay and claim.expect == "undecided":
            judgement = Judgement("undecided", "no stored certificate settles this")
        elif judgement is None and self.replay:
            causes = ["no stored certificate settles this", *self.store.unreadable[:3]]
            judgement = Judgement("rejected", "; ".join(causes))
        elif judgement is None:
            obstacle = self.obstacles.get(id(relation))
            judgement = Judgement(
                "error" if obstacle is not None and obstacle.verdict == "error" else "undecided",
                (obstacle is not None and obstacle.message) or TIE,
            )
        verdict, message, digits, _, witnessed, miss = judgement
        if verdict == "refuted":
            miss = miss or _miss(claim, relation, view)
        else:
            witnessed = view.witness(relation.quantity, False) or view.witness(relation.quantity, True)
        lower, upper = (view.end(relation.quantity, side) for side in (False, True))
        evidence = tuple(entry.result for entry in view.used if entry.result)
        # A bound over the whole domain shows that the formula is defined on it, and a witness does not.
        partial = any(q.partial and not view.end(q, not q.witnessed_above) for q in relation.quantities)
        caveat = "where the formula is defined" if partial and verdict in ("proved", "refuted") else ""
        return Finding(
            claim, verdict, message, lower, upper, digits, evidence, witnessed, miss, caveat, is_pending
        ), final


def _unjudged(claim: Claim, cause: str = LATE) -> Finding:
    if claim.relation:
        return Finding(claim, "undecided", cause)
    return Finding(claim, "error" if claim.faulty else "unchecked", claim.reason)


def _miss(claim: Claim, relation: Relation, view: View) -> grades.Miss:
    if (target := relation.target(view)) is None:
        return grades.COUNTEREXAMPLE
    quantity, digits = relation.quantity, Digits.match(claim.printed or "")
    low, high = (Fraction(end) if (end := view.end(quantity, side)) else None for side in (False, True))
    if quantity.floor and low is None:
        low = numbers.approximate(quantity.from_source(Bound(">=", quantity.floor)).value.text)
    sharp = high if quantity.witnessed_above or quantity.floor else low
    return grades.miss(target, low, high, sharp, digits.unit if digits and digits.place < 0 else None)


def _audit(path: Path, project: Project, replay: bool, only: Sequence[str], run: Run) -> None:
    """The job. It tells its caller of the claims, and then of each finding with the number of its claim."""
    whole = read_claims(path, project)
    file = replace(whole, claims=select(whole.claims, only))
    child.tell(file)
    places = {id(claim): index for index, claim in enumerate(file.claims)}
    auditor = _Auditor(file.folder, file.others, project, run, replay)
    auditor.record = lambda finding: child.tell((places[id(finding.claim)], vars(finding) | {"claim": None}))
    (auditor.unsettled if replay else auditor.search)(file.claims)


def audit(path: Path, project: Project, run: Run, replay: bool = False, only: Sequence[str] = ()) -> Audit:
    """If the job is cut off, each claim that it had settled keeps its verdict."""
    file = ClaimsFile(path, path.name, path, claims=[Claim(path.name, "", "", None, "proved", 1)])
    findings: dict[int, Finding] = {}
    is_read = False

    def heard(news: Any) -> None:
        nonlocal file, is_read
        if isinstance(news, ClaimsFile):
            file, is_read = news, True
        else:
            index, fields = news
            findings[index] = Finding(**fields | {"claim": file.claims[index]})

    try:
        run.apart(partial(_audit, path, project, replay, list(only)), heard)
    except Stopped as stopped:
        cause = LATE if stopped.result.reason == "time" else str(stopped)
        for index, claim in enumerate(file.claims):
            if not is_read:
                findings[index] = Finding(claim, "undecided", f"{stopped} while the file was being read")
            elif index not in findings or findings[index].is_pending:
                findings[index] = _unjudged(claim, cause)
    found = tuple(findings[index] for index in range(len(file.claims)))
    return Audit(file.title, str(path), found, file.authors, file.address)


def replay_one(claim: Claim, certificate: Path, run: Run) -> Finding:
    """The verdict from one certificate alone."""
    if not certificate.is_file():
        return Finding(claim, "rejected", "there is no such file")
    auditor = _Auditor(certificate, (), Project(Path()), run, replay=True)
    finding = auditor.finding(claim)
    stated = [f"it states that {entry.certificate.statement}" for entry in auditor.store.entries]
    return replace(finding, message="; ".join(filter(None, [finding.message, *stated])))
