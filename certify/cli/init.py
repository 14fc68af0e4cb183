"""A claims file and a CI job to start from."""

import os
import shlex
from importlib import resources
from pathlib import Path

import click

from ..auditing import engine
from ..base import files
from ..base.result import printable
from ..formats import wheel
from ..running.run import Run
from ..trusted.limits import InputError
from .display import print_json
from .options import command, json_option


def _template(name: str) -> str:
    return resources.files(__package__).joinpath("templates", name).read_text(encoding="utf-8")


def _repository(folder: Path) -> Path:
    """GitHub reads workflows only at the top of a repository."""
    whole = folder.resolve()
    return next((place for place in (whole, *whole.parents) if (place / ".git").exists()), whole)


@command()
@click.argument("folder", default=".")
@json_option
def init(folder: str, as_json: bool) -> int:
    """Start an audit: write a commented claims.toml, and a CI job that replays it."""
    claims, top = Path(folder) / "claims.toml", _repository(Path(folder))
    inside = (Path(folder).resolve() / "claims.toml").relative_to(top).as_posix()
    if "${{" in inside or not inside.isprintable():
        raise InputError(f"a workflow cannot name {files.name(inside)}: choose another folder")
    job = _template("workflow.yml").replace("WHEEL", f".github/{wheel.NAME}")
    job = job.replace("CLAIMS", shlex.quote(f"./{inside}" if inside.startswith("-") else inside))
    github = Path(os.path.relpath(top / ".github"))
    written = {
        claims: _template("claims.toml").encode(),
        github / "workflows" / "certify.yml": job.encode(),
        github / wheel.NAME: wheel.build(),
    }
    for path in filter(os.path.lexists, written):
        raise InputError(f"{files.name(path)} exists already, and nothing was written")
    for path in written:
        files.ensure_folder(path.parent)
        files.ensure_writable(path)
    for path, content in written.items():
        files.write(path, content)
    found = engine.audit(claims, Run(jobs=1))  # so that the job has its certificates from the start
    paths = [*map(str, written), *{str(r.certificate): None for f in found.claims for r in f.evidence}]
    if as_json:
        print_json({"files": paths})
    else:
        print(*(f"wrote {printable(path)}" for path in paths), sep="\n")
        print(f"Next: certify audit {printable(shlex.quote(str(claims)))} --report audit.html")
    return found.exit_code(expected=True)
