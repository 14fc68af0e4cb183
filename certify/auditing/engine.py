"""From a claims file to findings."""

import logging
import time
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
from ..base.result import Reason, Result, cause
from ..running import child
from ..running.run import OutOfTime, Run, Stopped
from ..running.workers import WorkerLost
from ..trusted.limits import InputError, quote
from ..trusted.statements.statement import Bound
from . import causes, grades, turns
from .causes import INTERRUPTED, LATE, Notes
from .claims import Claim, ClaimsFile, read_claims
from .coverage import checked
from .evidence import Store, Unusable, View, sole_search
from .exact import Digits
from .findings import Audit, Finding
from .quantities import Source
from .relations import Judgement, Need, Relation, expanded

if TYPE_CHECKING:
    from .planner import Planner

PLANS = 12  # in one round; each after the first follows a better estimate, or a bound that failed
MISSING = "no stored certificate settles this"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the findings so far."""

    def __init__(self, found: Audit) -> None:
        self.found = found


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
        self.is_hasty = False  # whether the searches are kept short, as a scan's are
        self.obstacles: dict[int, Result] = {}  # why the search left a relation open, by its `id`
        self.notes: Notes | None = None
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
                    result = failure.result
                    return Judgement(result.verdict, result.message, reason=result.reason), View(self.store)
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

        if self.is_hasty and self.options.time_limit is None:
            spent = time.monotonic() - self.options.started
            self.options.time_limit = round(spent + turns.HASTE + (turns.FIRST + turns.GLANCE) * len(claims))
        try:
            with sole_search(self.folder, self.run("another audit")):
                if self.store.refresh():
                    claims = self.unsettled(claims)
                planner = Planner(self.store, self.folder)
                planner.is_hasty = self.is_hasty
                self._rounds(planner, claims)
        except OutOfTime:
            late = causes.undecided("time", LATE)
            self.obstacles = {id(claim.relation): late for claim in claims} | self.obstacles
        self.unsettled(claims)

    def _rounds(self, planner: "Planner", claims: list[Claim]) -> None:
        """Until no claim waits for another turn."""
        waiting = len(claims)
        while claims:
            planner.next_round(waiting, self.options.time_left)
            claims = [claim for tier in turns.tiers(claims) for claim in self._planned(planner, tier)]
            claims = list(filter(self._is_waiting, claims))
            waiting = len(planner.waiting)
            if claims:
                self.run("the next round").tick("search", 0, 0)
                logging.getLogger("certify.search.checkpoint").setLevel(
                    logging.ERROR
                )  # all resume from now on

    def _is_waiting(self, claim: Claim) -> bool:
        obstacle = self.obstacles.get(id(claim.relation))
        return obstacle is not None and obstacle.reason == "time"

    def _planned(self, planner: "Planner", claims: list[Claim]) -> list[Claim]:
        """Give each search that the claims need its turn, and return those that are still open.

        Each claim is judged again as soon as a proof serves it, so a job that is cut off has told all it knew.
        """
        for plan in range(PLANS + 1):
            needs, users = list[Need](), defaultdict[Source | None, dict[int, Claim]](dict)
            for index, claim in enumerate(claims, 1):
                self.position = f"claim {index} of {len(claims)},"
                for need in self._needs(planner, claim):
                    needs.append(need)
                    users[need.source][id(claim)] = claim
            if not (groups := planner.group(needs)) or plan == PLANS:
                break
            for index, (source, own) in enumerate(groups, 1):
                self.position = f"proof {index} of {len(groups)},"
                self.run(source.label).tick("search", 0, 0)
                if own := list(filter(self.lacks, own)):
                    planner.prove(source, own)
                    still = self.unsettled(list(users[source].values()))
                    if source in planner.waiting:
                        self._note(still, source, planner.waiting[source])
            claims = self.unsettled(claims)
        for source, _ in groups:
            restless = causes.undecided(
                "work", "better points kept turning up, so the estimate never settled"
            )
            self._note(list(users[source].values()), source, restless)
        return self.unsettled(claims)

    def _note(self, claims: list[Claim], source: Source, result: Result) -> None:
        """That this is what the search for these claims came to."""
        if result.reason == "time" and self.options.time_left > 0:  # only its turn is over
            result = replace(result, message=LATE)
        for relation in filter(None, (claim.relation for claim in claims)):
            self.obstacles[id(relation)] = causes.of_search(result, source, relation)

    def _needs(self, planner: "Planner", claim: Claim) -> list[Need]:
        """The bounds that seem to settle the claim, and are not yet established. Notes why it is open so far."""
        from .planner import Postponed

        if (relation := claim.relation) is None:
            return []
        if self._is_waiting(claim):
            del self.obstacles[id(relation)]
        try:
            wanted = relation.needs(planner.guess)
            needs = [part for need in wanted for part in expanded(need, planner.guess) if self.lacks(part)]
            tried = [(need.source, planner.failure(need)) for need in needs]
            for source, result in sorted(
                tried, key=lambda pair: pair[1] is not None and pair[1].reason == "time"
            ):
                if source and result is not None and (result.reason or result.verdict == "error"):
                    self._note([claim], source, result)
            if id(relation) not in self.obstacles and not planner.group(needs):
                self.obstacles[id(relation)] = causes.impasse(relation, planner.guess, planner.unknown)
        except Postponed as postponed:
            self._note([claim], postponed.source, planner.waiting[postponed.source])
            return []
        except WorkerLost:
            raise
        except Exception as error:  # one claim never ends the rest
            self.obstacles[id(relation)] = Result("error", "", message=cause(error))
            return []
        return needs

    def _open(self, claim: Claim, relation: Relation) -> Judgement:
        """On a claim that the certificates do not settle."""
        if not self.replay:
            obstacle = self.obstacles.get(id(relation), causes.undecided("time", LATE))
            verdict = "error" if obstacle.verdict == "error" else "undecided"
            return Judgement(verdict, obstacle.message, reason=obstacle.reason)
        if note := self.notes and self.notes.get(claim.id, relation):
            return Judgement("undecided", note.message, reason=note.reason)
        if claim.expect == "undecided":
            return Judgement("undecided", MISSING, reason="work")
        return Judgement("rejected", "; ".join([MISSING, *self.store.unreadable[:3]]))

    def finding(self, claim: Claim) -> Finding:
        return self._finding(claim)[0]

    def _finding(self, claim: Claim) -> tuple[Finding, bool]:
        """Also returns whether it is final."""
        if (relation := claim.relation) is None:
            return _unjudged(claim), True
        judgement, view = self.judge(relation)
        final = bool(judgement and judgement.final)
        verdict, message, digits, _, witnessed, miss, reason = judgement or self._open(claim, relation)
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
            claim, verdict, message, lower, upper, digits, evidence, witnessed, miss, caveat, reason
        ), final


def _unjudged(claim: Claim, message: str = LATE, reason: Reason = "time") -> Finding:
    if claim.relation:
        return Finding(claim, "undecided", message, reason=reason)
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


def _read(path: Path, project: Project, source: Path | None) -> ClaimsFile:
    return checked(read_claims(path, project), project, source)


def _audit(
    read: Callable[[], ClaimsFile], project: Project, replay: bool, only: Sequence[str], run: Run
) -> None:
    """The job. It tells its caller of the claims, and then of each finding with the number of its claim."""
    whole = read()
    file = replace(whole, claims=select(whole.claims, only))
    child.tell(file)
    places = {id(claim): index for index, claim in enumerate(file.claims)}
    auditor = _Auditor(file.folder, file.others, project, run, replay)
    auditor.notes = Notes(file, project)
    auditor.is_hasty = file.is_scanned
    auditor.record = lambda finding: child.tell((places[id(finding.claim)], vars(finding) | {"claim": None}))
    (auditor.unsettled if replay else auditor.search)(turns.easy_first(file.claims))


def audit(
    path: Path,
    project: Project,
    run: Run,
    replay: bool = False,
    only: Sequence[str] = (),
    source: Path | None = None,
) -> Audit:
    """`source` is the paper, in place of any that the claims file names."""
    return judge(partial(_read, path, project, source), path, project, run, replay, only)


def judge(
    read: Callable[[], ClaimsFile],
    path: Path,
    project: Project,
    run: Run,
    replay: bool = False,
    only: Sequence[str] = (),
) -> Audit:
    """The claims are read within the job. If that is cut off, each claim that it had settled keeps its verdict.

    Raises Interrupted on Ctrl-C.
    """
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

    def cut_off(message: str, reason: Reason) -> None:
        """The cause for each claim that still waited for its turn."""
        for index, claim in enumerate(file.claims):
            if not is_read:
                unread = f"{message} while the file was being read"
                findings[index] = Finding(claim, "undecided", unread, reason=reason)
            elif index not in findings or (findings[index].reason == "time" and message != LATE):
                findings[index] = _unjudged(claim, message, reason)

    def concluded() -> Audit:
        found = tuple(findings[index] for index in range(len(file.claims)))
        if is_read and not replay:
            Notes(file, project).update(found, is_whole=not (only or file.is_scanned))
        return Audit(file.title, str(path), found, file.authors, file.address, file.coverage)

    try:
        run.apart(partial(_audit, read, project, replay, list(only)), heard)
    except Stopped as stopped:
        reason = stopped.result.reason or "time"
        cut_off(LATE if is_read and reason == "time" else str(stopped), reason)
    except KeyboardInterrupt:
        if not is_read:
            raise
        cut_off(INTERRUPTED, "time")
        raise Interrupted(concluded()) from None
    return concluded()


def replay_one(claim: Claim, certificate: Path, run: Run) -> Finding:
    """The verdict from one certificate alone."""
    if not certificate.is_file():
        return Finding(claim, "rejected", "there is no such file")
    auditor = _Auditor(certificate, (), Project(Path()), run, replay=True)
    finding = auditor.finding(claim)
    stated = [f"it states that {entry.certificate.statement}" for entry in auditor.store.entries]
    return replace(finding, message="; ".join(filter(None, [finding.message, *stated])))
