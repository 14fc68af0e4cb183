"""From a paper's source to its audit (docs/scan.md). The audit gives every verdict; this only writes the claims.

prose        what the words around a formula say of it
symbols      what the paper means by its letters
statements   the comparisons that stand by themselves, each as a claim
draft        those, with an entry for every other number
revision     writes them to a claims file, beside what its user has made of it
"""

import os
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from ..auditing import engine
from ..auditing.claims import ClaimsFile, claims_in
from ..auditing.coverage import Source
from ..auditing.findings import Audit, Finding
from ..base.outputs import Output
from ..base.project import Project
from ..base.tomlfile import Table
from ..paper import read_paper
from ..running.run import Progress, Run
from . import draft, revision
from .statements import statements_of


def scan(
    paper: str | os.PathLike[str],
    *,
    output: str | os.PathLike[str] | None = None,
    force: bool = False,
    allow: Sequence[str | os.PathLike[str]] = (),
    arithmetic: str = "arb",
    jobs: int | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Audit:
    """Judge each statement of a paper that stands by itself, and list its other decimals as unchecked claims.

    With `output`, they are also drafted in that claims file, whose folder of certificates gets any that are made.
    """
    run = Run(
        arithmetic=arithmetic,
        jobs=jobs,
        time_limit=time_limit,
        memory_limit=memory_limit,
        scheduler=scheduler,
        progress=progress,
    )
    path = Path(paper)
    allowed = [allow] if isinstance(allow, str | os.PathLike) else allow
    with ExitStack() as stack:
        if output is None:
            folder = Path(stack.enter_context(TemporaryDirectory(prefix="certify-")))
            target = None
            project = Project.around(folder)
        else:
            folder = Path(output).parent
            project = Project.around(folder, allowed)
            target = Output(Path(output), force, ".toml", project)
            revision.guard(target)
        read = partial(claims_of, path, Project.around(path.parent, allowed), project, target)
        found = engine.judge(read, folder / path.name, project, run)
    return found if target else replace(found, file=str(path), claims=tuple(map(_unstored, found.claims)))


def claims_of(path: Path, papers: Project, project: Project, target: Output | None) -> ClaimsFile:
    """`project` is that of the claims, and `papers` that of the source."""
    papers.require(path, path.name)
    source = Source(read_paper(path, papers))
    statements = statements_of(source.paper, source.chains)
    head = {"title": source.paper.title or path.name}
    data = head | draft.sections(draft.entries(source, statements))
    file = claims_in(Table(path.name, data), project.folder / path.name, project, may_be_empty=True)
    if target:
        folder = revision.write(target, path, source, statements, head)
        file = replace(file, path=target.path, folder=folder)
    return source.check(replace(file, is_scanned=True))


def _unstored(finding: Finding) -> Finding:
    return replace(finding, evidence=tuple(replace(result, certificate=None) for result in finding.evidence))
