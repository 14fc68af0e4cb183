"""A claims file and a CI job to start from. Each paper in a repository has a job of its own."""

import hashlib
import os
import re
import shlex
from importlib import resources
from itertools import count
from pathlib import Path

import click

from ..auditing import engine
from ..base import files
from ..base.outputs import Output
from ..base.project import Project, repository
from ..base.result import printable
from ..formats import wheel
from ..running.run import Run
from ..trusted.limits import InputError
from .display import print_json
from .options import command, json_option

# Release 1.1.0 sealed nothing. This is the digest of its job, with CLAIMS for the claims file.
UNSEALED_JOB = "778a38307d5dbe67f9d98323c46e31bccbf134bc246b6963e40e3038000da7fa"


def _template(name: str) -> str:
    return resources.files(__package__).joinpath("templates", name).read_text(encoding="utf-8")


def _text(job: Path, project: Project) -> str:
    found = files.read_bytes(job) if job in project and job.is_file() else b""
    return found.decode(errors="replace").replace("\r\n", "\n")


def _job(workflows: Path, folder: Path, claims: str, project: Project) -> Path:
    """The job that audits this claims file, or else a name that is not taken."""
    for job in sorted(workflows.glob("certify*.yml")):
        if re.search(rf"certify audit {re.escape(claims)}\s", _text(job, project)):
            return job
    slug = re.sub(r"[^A-Za-z0-9]+", "-", folder.resolve().name).strip("-")[:60] or "paper"
    names = ({0: "certify", 1: f"certify-{slug}"}.get(n, f"certify-{slug}-{n}") for n in count())
    return next(job for name in names if not os.path.lexists(job := workflows / f"{name}.yml"))


def _is_unsealed_job(text: str, claims: str) -> bool:
    template = text.replace(f"certify audit {claims} ", "certify audit CLAIMS ")
    return hashlib.sha256(template.encode()).hexdigest() == UNSEALED_JOB


@command()
@click.argument("folder", default=".")
@click.option(
    "--force", is_flag=True, help="Replace the job even if it was edited. A claims file is always kept."
)
@json_option
def init(folder: str, force: bool, as_json: bool) -> int:
    """Start an audit: write a commented claims.toml, and a CI job that replays it."""
    claims, project = Path(folder) / "claims.toml", Project.around(Path(folder))
    top = repository(Path(folder)) or Path(folder).resolve()  # GitHub reads workflows only there
    inside = (Path(folder).resolve() / "claims.toml").relative_to(top).as_posix()
    if "${{" in inside or not inside.isprintable():
        raise InputError(f"a workflow cannot name {files.name(inside)}: choose another folder")
    argument = shlex.quote(f"./{inside}" if inside.startswith("-") else inside)
    github = Path(os.path.relpath(top / ".github"))
    path = _job(github / "workflows", Path(folder), argument, project)
    job = Output(path, force or _is_unsealed_job(_text(path, project), argument), project=project)
    text = _template("workflow.yml").replace("NAME", re.sub(r"[^\w-]", "-", path.stem))
    text = text.replace("WHEEL", f".github/{wheel.NAME}").replace("CLAIMS", argument)

    contents = {Output(github / wheel.NAME, force, project=project): wheel.build()}
    kept = {}
    is_new = not os.path.lexists(claims)
    if not is_new:
        kept[claims] = "it is yours"
    if job.is_replaceable:
        contents[job] = text.encode()
    else:
        kept[path] = f"it was edited. Have it install .github/{wheel.NAME}, or replace it with --force"
    for output in contents:
        output.refuse_stray_link()
        files.ensure_folder(output.path.parent)
        output.guard()
    if is_new:
        files.ensure_folder(claims.parent)
        files.write(claims, _template("claims.toml").encode())
    for output, content in contents.items():
        output.write(content)

    written, code = [str(claims)] * is_new + [str(output.path) for output in contents], 0
    if is_new:
        found = engine.audit(
            claims, project, Run(jobs=1)
        )  # so that the job has its certificates from the start
        written += {str(r.certificate): None for f in found.claims for r in f.evidence}
        code = found.exit_code(expected=True)
    if as_json:
        print_json({"files": written, "kept": list(map(str, kept))})
    else:
        print(*(f"wrote {printable(name)}" for name in written), sep="\n")
        for place, reason in kept.items():
            print(printable(f"kept {place}: {reason}"))
        print(f"Next: certify audit {printable(shlex.quote(str(claims)))} --report audit.html")
    return code
