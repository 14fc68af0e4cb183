"""What `certify init` writes works as it is written."""

import re
import shlex
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from certify.formats import wheel

pytestmark = pytest.mark.slow
JOB = Path(".github/workflows/certify.yml")


def test_the_jobs_commands_work_from_the_top_of_the_repository(cli, spawn, tmp_path):
    Path(".git").mkdir()
    assert cli("init", "my paper").code == 0
    job = Path(".github/workflows/certify.yml").read_text()
    install, built = [sys.executable, "-m", "pip", "install"], re.search(r"pip install (\S+)", job)[1]
    subprocess.run([*install, "-q", "--no-deps", "--no-index", "--target=site", built], check=True)
    assert "Requires-Dist: python-flint" in next(Path("site").glob("*.dist-info/METADATA")).read_text()
    assert "certify/cli/templates/claims.toml" in zipfile.ZipFile(built).namelist()
    arguments = shlex.split(re.search(r"^ +certify (audit .*)", job, re.M)[1])
    process = spawn(*arguments, python=("site/bin/certify",), env={"PYTHONPATH": str(tmp_path / "site")})
    assert "all as expected" in process.communicate()[0] and process.returncode == 0
    assert "The main results hold." in Path("audit.html").read_text(encoding="utf-8")


def test_the_examples_in_comments_hold(cli):
    assert cli("init").code == 0
    path = Path("claims.toml")
    path.write_text(re.sub(r"(?m)^#(?=\S)", "", path.read_text(encoding="utf-8")), encoding="utf-8")
    outcome = cli("audit", path, "--expected", "--jobs=1")
    assert outcome.code == 0 and outcome.out.startswith("8 claims")


def test_a_claims_file_is_never_replaced(cli):
    Path("claims.toml").write_text("mine")
    assert cli("init", "--force", "--json").json["kept"] == ["claims.toml"]
    assert Path("claims.toml").read_text() == "mine" and JOB.exists()


def test_each_paper_in_a_repository_gets_a_job(cli):
    Path(".git").mkdir()
    assert [cli("init", folder).code for folder in ("one", "two", "one", "more/two", "two")] == [0] * 5
    jobs = {job.name: re.search(r"certify audit (\S+)", job.read_text())[1] for job in JOB.parent.iterdir()}
    assert jobs == {
        "certify.yml": "one/claims.toml",
        "certify-two.yml": "two/claims.toml",
        "certify-two-2.yml": "more/two/claims.toml",
    }


def test_after_an_upgrade_the_job_installs_the_new_release_unless_it_was_edited(cli, monkeypatch):
    assert cli("init").code == 0
    monkeypatch.setattr(wheel, "NAME", "certify-9.0.0-py3-none-any.whl")
    assert cli("init").code == 0 and wheel.NAME in JOB.read_text() and Path(".github", wheel.NAME).exists()
    JOB.write_text(edited := JOB.read_text().replace("ubuntu", "macos"))
    assert "it was edited" in cli("init").out and JOB.read_text() == edited
    assert cli("init", "--force").code == 0 and "ubuntu" in JOB.read_text()


def test_the_job_of_an_earlier_release_is_upgraded(cli, root):
    JOB.parent.mkdir(parents=True)
    Path("claims.toml").write_text("mine")
    JOB.write_bytes((root / "tests/cli/workflow-1.1.0.yml").read_bytes())
    assert cli("init").code == 0 and "@v4" not in JOB.read_text() and len(list(JOB.parent.iterdir())) == 1


def test_no_link_leads_the_job_out_of_the_project(cli):
    for name in ("paper", "elsewhere"):
        Path(name).mkdir()
    Path("paper/.github").symlink_to("../elsewhere")
    assert cli("init", "paper").code == 2 and not list(Path("elsewhere").iterdir())
